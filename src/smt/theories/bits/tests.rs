//! Every rewrite, circuit and definition of the evaluator against plain evaluation on machine
//! integers, at all values of two words of up to four bits.

use super::circuits::Blaster;
use super::gates::{Circuit, Wire};
use crate::logic::{BitOp, Budget, IdMap, Op, Random, Sort, Term, Terms, walk};
use crate::model::{Evaluator, Model, Value};
use std::rc::Rc;

const BINARY: [BitOp; 11] = [
    BitOp::And,
    BitOp::Or,
    BitOp::Xor,
    BitOp::Add,
    BitOp::Sub,
    BitOp::Mul,
    BitOp::Div,
    BitOp::Rem,
    BitOp::ShiftLeft,
    BitOp::ShiftRight,
    BitOp::ShiftRightSigned,
];
const RELATIONS: [Op; 3] = [
    Op::Eq,
    Op::Bits(BitOp::AtMost),
    Op::Bits(BitOp::SignedAtMost),
];

/// A term's value at each value of `x` and `y`.
type Table = Rc<[i64]>;

struct Bench {
    terms: Terms,
    width: u32,
    unknowns: [Term; 2],
    tables: IdMap<Term, Table>,
    simplified: IdMap<Term, Term>,
}

fn plain_value(terms: &Terms, term: Term, args: &[i64]) -> i64 {
    let (a, b) = (args[0], args[args.len() - 1]);
    let width_of = |position: usize| terms.width(terms.args(term)[position]);
    let signed = |value: i64| value << (64 - width_of(0)) >> (64 - width_of(0));
    let unbounded = match terms.op(term) {
        Op::Not => 1 - a,
        Op::And => i64::from(!args.contains(&0)),
        Op::Or => i64::from(args.contains(&1)),
        Op::Eq => i64::from(a == b),
        Op::Ite => args[2 - a as usize],
        Op::Bits(op) => match op {
            BitOp::Not => !a,
            BitOp::And => a & b,
            BitOp::Or => a | b,
            BitOp::Xor => a ^ b,
            BitOp::Add => a + b,
            BitOp::Sub => a - b,
            BitOp::Mul => a * b,
            BitOp::Div => a.checked_div(b).unwrap_or(-1),
            BitOp::Rem => a.checked_rem(b).unwrap_or(a),
            BitOp::ShiftLeft => a << b.min(20),
            BitOp::ShiftRight => a >> b.min(20),
            BitOp::ShiftRightSigned => signed(a) >> b.min(20),
            BitOp::Concat => (0..args.len()).fold(0, |above, at| above << width_of(at) | args[at]),
            BitOp::Extract { low, .. } => a >> low,
            BitOp::SignExtend(_) => signed(a),
            BitOp::AtMost => i64::from(a <= b),
            BitOp::SignedAtMost => i64::from(signed(a) <= signed(b)),
            BitOp::ToInt | BitOp::FromInt(_) | BitOp::Numeral(..) => a,
        },
        op => panic!("{op:?}"),
    };
    terms
        .width_of(terms.sort(term))
        .map_or(unbounded, |width| unbounded & ((1 << width) - 1))
}

impl Bench {
    fn new(width: u32) -> Bench {
        let mut terms = Terms::default();
        let sort = terms.word_sort(width);
        let unknowns = ["x", "y"].map(|name| terms.fresh(name, &[], sort));
        let rows = || 0..1i64 << (2 * width);
        let tables = [
            rows().map(|row| row >> width).collect(),
            rows().map(|row| row % (1 << width)).collect(),
        ];
        Bench {
            terms,
            width,
            unknowns,
            tables: unknowns.into_iter().zip(tables).collect(),
            simplified: IdMap::default(),
        }
    }

    fn table(&mut self, root: Term) -> Table {
        let (terms, rows) = (&self.terms, 1 << (2 * self.width));
        let children = |_: &mut (), term, out: &mut Vec<Term>| out.extend(terms.args(term));
        walk::fold(
            &mut (),
            root,
            &mut self.tables,
            children,
            |_, term, tables| {
                if tables.is_empty() {
                    let number = terms.as_word(term).or(terms.as_numeral(term));
                    let value = number.map_or(i64::from(term == Term::TRUE), |value| {
                        value.to_i64().unwrap()
                    });
                    return vec![value; rows].into();
                }
                let mut args = Vec::new();
                let at_row = |row: usize| {
                    args.clear();
                    args.extend(tables.iter().map(|table| table[row]));
                    plain_value(terms, term, &args)
                };
                (0..rows).map(at_row).collect()
            },
        )
    }

    fn check_rewriting(&mut self, term: Term) {
        let simplified = self
            .terms
            .simplify(term, &mut self.simplified, &Budget::default())
            .unwrap();
        if simplified != term {
            let agree = self.terms.sort(term) == self.terms.sort(simplified)
                && self.table(term) == self.table(simplified);
            assert!(
                agree,
                "{} is not {}",
                self.terms.display(term),
                self.terms.display(simplified)
            );
            self.tables.remove(&term);
        }
    }

    fn leaves(&mut self, width: u32) -> Vec<Term> {
        let mut leaves: Vec<Term> = (0..1i64 << width.min(4))
            .map(|value| self.terms.word(width, value))
            .collect();
        leaves.extend(self.unknowns.into_iter().filter(|_| width == self.width));
        leaves
    }

    /// Every operator on `word`, with each of `others` on either side if it takes two.
    fn applications(&mut self, word: Term, others: &[Term]) -> Vec<Term> {
        let (terms, mut all) = (&mut self.terms, Vec::new());
        let width = terms.width(word);
        let slices =
            (0..width).flat_map(|high| (0..=high).map(move |low| BitOp::Extract { high, low }));
        for op in slices.chain([BitOp::Not, BitOp::SignExtend(1)]) {
            all.push(terms.make_bits(op, &[word]));
        }
        for op in BINARY
            .into_iter()
            .chain([BitOp::Concat])
            .map(Op::Bits)
            .chain(RELATIONS)
        {
            for &other in others {
                all.extend([
                    terms.make(op, &[word, other]),
                    terms.make(op, &[other, word]),
                ]);
            }
        }
        all
    }

    fn random_word(&mut self, random: &mut Random, width: u32, depth: usize) -> Term {
        let part = 1 + random.below(width.max(2) as usize - 1) as u32;
        let (op, widths) = match random.below(if depth == 0 { 2 } else { 14 }) {
            0 => {
                return self
                    .terms
                    .word(width, [0, 1, -1, random.word() as i64][random.below(4)]);
            }
            1 if width > self.width => return self.random_word(random, width, 1),
            1 => {
                let low = random.below((self.width - width + 1) as usize) as u32;
                return self
                    .terms
                    .extract(self.unknowns[random.below(2)], low..low + width);
            }
            2 => {
                let condition = self.random_atom(random, depth - 1);
                let [then, otherwise] =
                    [(); 2].map(|()| self.random_word(random, width, depth / 2));
                return self.terms.make(Op::Ite, &[condition, then, otherwise]);
            }
            3 => {
                let word = self.random_word(random, part + width / 2, depth - 1);
                let value = self.terms.make_bits(BitOp::ToInt, &[word]);
                return self.terms.make_bits(BitOp::FromInt(width), &[value]);
            }
            4 | 5 if part < width => (BitOp::Concat, vec![part, width - part]),
            6 if part < width => (BitOp::SignExtend(part), vec![width - part]),
            7 if width < 8 => (
                BitOp::Extract {
                    high: part + width - 2,
                    low: part - 1,
                },
                vec![width + part],
            ),
            8 => (BitOp::Not, vec![width]),
            9 | 10 => ([BitOp::Add, BitOp::Sub][random.below(2)], vec![width; 2]),
            _ => (BINARY[random.below(BINARY.len())], vec![width; 2]),
        };
        let args: Vec<Term> = widths
            .into_iter()
            .map(|width| {
                let depth = random.below(depth).max(depth / 2);
                self.random_word(random, width, depth)
            })
            .collect();
        self.terms.make_bits(op, &args)
    }

    fn random_atom(&mut self, random: &mut Random, depth: usize) -> Term {
        let sides = [depth, random.below(depth + 1)]
            .map(|depth| self.random_word(random, self.width, depth));
        self.terms
            .make(RELATIONS[random.below(5).saturating_sub(2)], &sides)
    }
}

#[test]
fn rewriting_keeps_the_value_of_every_term_with_two_operators() {
    for width in 1..=4 {
        let mut bench = Bench::new(width);
        let leaves = bench.leaves(width);
        for &leaf in &leaves {
            for inner in bench.applications(leaf, &leaves) {
                bench.check_rewriting(inner);
                if leaf == bench.unknowns[0] && bench.terms.is_word(inner) {
                    let others = bench.leaves(bench.terms.width(inner));
                    for outer in bench.applications(inner, &others) {
                        bench.check_rewriting(outer);
                    }
                }
            }
        }
    }
}

#[test]
fn rewriting_keeps_the_value_of_random_deeper_terms() {
    for width in 1..=4 {
        let (mut bench, mut random) = (Bench::new(width), Random::new(width.into()));
        for round in 0..12_000 {
            let atom = bench.random_atom(&mut random, 2 + round % 3);
            for term in [bench.terms.args(atom)[0], atom] {
                bench.check_rewriting(term);
            }
        }
    }
}

#[test]
fn each_circuit_and_the_evaluator_give_the_plain_value() {
    let budget = Budget::default();
    for width in 1..=4 {
        let mut bench = Bench::new(width);
        let [x, y] = bench.unknowns;
        let mut circuit = Circuit::default();
        let [y_bits, x_bits]: [Vec<Wire>; 2] =
            [(); 2].map(|()| (0..width).map(|_| circuit.input(false)).collect());

        for term in bench.applications(x, &[y]) {
            let (table, terms) = (bench.table(term), &bench.terms);
            let operands: Vec<&[Wire]> = terms
                .args(term)
                .iter()
                .map(|&arg| if arg == x { &x_bits[..] } else { &y_bits })
                .collect();
            let mut blaster = Blaster {
                circuit: &mut circuit,
                budget: &budget,
            };
            let outputs = match terms.op(term) {
                Op::Bits(op) => blaster.operate(op, &operands).unwrap(),
                _ => vec![blaster.equal(operands[0], operands[1]).unwrap()],
            };
            for (row, &expected) in table.iter().enumerate() {
                circuit.simulate(|input| Some(row >> (input - 1) & 1 == 1));
                let simulated = outputs
                    .iter()
                    .rev()
                    .fold(0, |above, &bit| 2 * above + i64::from(circuit.value(bit)));
                assert_eq!(simulated, expected, "{} in row {row}", terms.display(term));

                let mut evaluator = Evaluator::default();
                for unknown in [x, y] {
                    evaluator.assume(unknown, Value::Int(bench.tables[&unknown][row].into()));
                }
                let expected = if terms.sort(term) == Sort::BOOL {
                    Value::Bool(expected == 1)
                } else {
                    Value::Int(expected.into())
                };
                assert_eq!(
                    evaluator.value(terms, &Model::default(), term, &budget),
                    Ok(expected)
                );
            }
        }
    }
}
