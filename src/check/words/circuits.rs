//! What each bit of a word is, as a formula over the bits of the unknowns in it. Bits are listed
//! from the lowest.

use super::gates::{all, and, choice, majority, or, xor};
use crate::logic::{BitOp, Budget, IdMap, Limited, Op, Term, Terms, walk};
use std::iter::zip;
use std::rc::Rc;

/// The price of one bit of one row of gates.
const TICKS_PER_BIT: u64 = 100;

type Word = Rc<[Term]>;

/// The circuits that the steps of one proof have needed.
#[derive(Default)]
pub struct Circuits {
    words: IdMap<Term, Word>,
    /// For a word whose bits count as unknowns, the outputs of its operator.
    expansions: IdMap<Term, Word>,
}

impl Circuits {
    /// Formulas that say the same as `atom`. There are none unless it is about words.
    pub fn meanings(
        &mut self,
        terms: &mut Terms,
        atom: Term,
        budget: &Budget,
    ) -> Limited<Vec<Term>> {
        let (op @ (Op::Eq | Op::Bits(BitOp::AtMost | BitOp::SignedAtMost)), &[left, right]) =
            (terms.op(atom), terms.args(atom))
        else {
            return Ok(Vec::new());
        };
        if !terms.is_word(left) {
            return Ok(Vec::new());
        }
        let sides = [
            self.word(terms, left, budget)?,
            self.word(terms, right, budget)?,
        ];
        let mut meanings = Builder { terms, budget }.operate(op, &sides)?;

        for side in [left, right] {
            if let (Op::Bits(BitOp::Extract { low, .. }), &[word]) =
                (terms.op(side), terms.args(side))
                && terms.is_costly_word(word)
                && terms.has_bit(word, low) == atom
            {
                meanings.push(self.expansion(terms, word, budget)?[low as usize]);
            }
        }
        Ok(meanings)
    }

    fn expansion(&mut self, terms: &mut Terms, word: Term, budget: &Budget) -> Limited<Word> {
        if !self.expansions.contains_key(&word) {
            let [left, right] = terms.operands(word);
            let operands = [
                self.word(terms, left, budget)?,
                self.word(terms, right, budget)?,
            ];
            let op = terms.op(word);
            self.expansions.insert(
                word,
                Builder { terms, budget }.operate(op, &operands)?.into(),
            );
        }
        Ok(self.expansions[&word].clone())
    }

    fn word(&mut self, terms: &mut Terms, root: Term, budget: &Budget) -> Limited<Word> {
        let operands = |terms: &mut Terms, word: Term, out: &mut Vec<Term>| match terms.op(word) {
            Op::Ite => out.extend(&terms.args(word)[1..]),
            Op::Bits(BitOp::FromInt(_)) => {}
            Op::Bits(_) if !terms.is_costly_word(word) => out.extend(terms.args(word)),
            _ => {}
        };
        walk::try_fold(
            terms,
            root,
            &mut self.words,
            operands,
            |terms, word, operands| {
                let positions = 0..terms.width(word);
                if let Some(value) = terms.as_word(word) {
                    return Ok(positions
                        .map(|position| Term::truth(value.bit(position)))
                        .collect());
                }
                let (op, first) = (terms.op(word), terms.args(word).first().copied());
                let mut builder = Builder { terms, budget };
                Ok(match (op, first, operands) {
                    (_, _, []) => positions
                        .map(|position| builder.terms.has_bit(word, position))
                        .collect(),
                    (Op::Ite, Some(condition), [then, otherwise]) => {
                        builder.choose(condition, then, otherwise)?.into()
                    }
                    _ => builder.operate(op, operands)?.into(),
                })
            },
        )
    }
}

struct Builder<'a> {
    terms: &'a mut Terms,
    budget: &'a Budget,
}

impl Builder<'_> {
    /// The bits of a word, or the one bit that an atom is.
    fn operate(&mut self, op: Op, operands: &[Word]) -> Limited<Vec<Term>> {
        let (x, y) = (&operands[0][..], &operands[operands.len() - 1][..]);
        let sign = x[x.len() - 1];
        let Op::Bits(op) = op else {
            let differences = self.pairwise(xor, x, y)?;
            let agreements = self.negated(&differences);
            return Ok(vec![all(self.terms, agreements)]);
        };
        Ok(match op {
            BitOp::Not => self.negated(x),
            BitOp::And => self.pairwise(and, x, y)?,
            BitOp::Or => self.pairwise(or, x, y)?,
            BitOp::Xor => self.pairwise(xor, x, y)?,
            BitOp::Add => self.add(x, y, &mut { Term::FALSE })?,
            BitOp::Sub => self.subtract(x, y, &mut { Term::TRUE })?,
            BitOp::Mul => self.multiply(x, y)?,
            BitOp::Div | BitOp::Rem => self.divide(op, x, y)?,
            BitOp::ShiftLeft => self.shift(x, y, Term::FALSE, |position, step| {
                position.checked_sub(step)
            })?,
            BitOp::ShiftRight => {
                self.shift(x, y, Term::FALSE, |position, step| Some(position + step))?
            }
            BitOp::ShiftRightSigned => {
                self.shift(x, y, sign, |position, step| Some(position + step))?
            }
            BitOp::Concat => operands
                .iter()
                .rev()
                .flat_map(|part| part.iter().copied())
                .collect(),
            BitOp::Extract { high, low } => x[low as usize..=high as usize].to_vec(),
            BitOp::SignExtend(count) => [x, &vec![sign; count as usize]].concat(),
            BitOp::AtMost | BitOp::SignedAtMost => vec![self.compare(op, x, y)],
            BitOp::Numeral(..) | BitOp::ToInt | BitOp::FromInt(_) => {
                unreachable!("{op:?} has no operands that are listed")
            }
        })
    }

    fn negated(&mut self, word: &[Term]) -> Vec<Term> {
        word.iter().map(|&bit| self.terms.not(bit)).collect()
    }

    fn pairwise(
        &mut self,
        mut gate: impl FnMut(&mut Terms, Term, Term) -> Term,
        x: &[Term],
        y: &[Term],
    ) -> Limited<Vec<Term>> {
        self.budget.spend(TICKS_PER_BIT * x.len() as u64)?;
        Ok(zip(x, y).map(|(&a, &b)| gate(self.terms, a, b)).collect())
    }

    fn choose(&mut self, condition: Term, then: &[Term], otherwise: &[Term]) -> Limited<Vec<Term>> {
        self.pairwise(
            |terms, a, b| choice(terms, condition, a, b),
            then,
            otherwise,
        )
    }

    /// `carry` goes in at the lowest bit, and comes out at the highest.
    fn add(&mut self, x: &[Term], y: &[Term], carry: &mut Term) -> Limited<Vec<Term>> {
        let full_adder = |terms: &mut Terms, a, b| {
            let half = xor(terms, a, b);
            let sum = xor(terms, half, *carry);
            *carry = majority(terms, [a, b, *carry]);
            sum
        };
        self.pairwise(full_adder, x, y)
    }

    /// With `true` going in, `carry` comes out as `y <= x`.
    fn subtract(&mut self, x: &[Term], y: &[Term], carry: &mut Term) -> Limited<Vec<Term>> {
        let complement = self.negated(y);
        self.add(x, &complement, carry)
    }

    /// The highest bit at which the words differ decides. A set sign bit makes a word smaller.
    fn compare(&mut self, op: BitOp, x: &[Term], y: &[Term]) -> Term {
        let mut holds = Term::TRUE;
        for (position, (&a, &b)) in zip(x, y).enumerate() {
            let is_sign = op == BitOp::SignedAtMost && position + 1 == x.len();
            let inputs = [
                self.terms.signed(a, is_sign),
                self.terms.signed(b, !is_sign),
                holds,
            ];
            holds = majority(self.terms, inputs);
        }
        holds
    }

    fn multiply(&mut self, x: &[Term], y: &[Term]) -> Limited<Vec<Term>> {
        let mut product = vec![Term::FALSE; x.len()];
        for row in (0..y.len()).filter(|&row| y[row] != Term::FALSE) {
            let summand = self.pairwise(and, x, &vec![y[row]; x.len() - row])?;
            let sum = self.add(&product[row..], &summand, &mut { Term::FALSE })?;
            product.splice(row.., sum);
        }
        Ok(product)
    }

    /// Long division. After `k` steps the remainder has `k` bits.
    fn divide(&mut self, op: BitOp, x: &[Term], y: &[Term]) -> Limited<Vec<Term>> {
        let (mut quotient, mut remainder) = (Vec::new(), Vec::new());
        for &bit in x.iter().rev() {
            remainder.insert(0, bit);
            let mut low_part_fits = Term::TRUE;
            let difference =
                self.subtract(&remainder, &y[..remainder.len()], &mut low_part_fits)?;
            let mut conditions = self.negated(&y[remainder.len()..]);
            conditions.push(low_part_fits);
            let fits = all(self.terms, conditions);
            remainder = self.choose(fits, &difference, &remainder)?;
            quotient.insert(0, fits);
        }
        Ok(if op == BitOp::Div {
            quotient
        } else {
            remainder
        })
    }

    /// `source` gives the position that a bit comes from, in a shift by so many.
    fn shift(
        &mut self,
        x: &[Term],
        distance: &[Term],
        fill: Term,
        source: fn(usize, usize) -> Option<usize>,
    ) -> Limited<Vec<Term>> {
        let mut word = x.to_vec();
        let mut row = 0;
        while 1 << row < x.len() {
            let bit_at =
                |position| source(position, 1 << row).and_then(|from| word.get(from).copied());
            let shifted: Vec<Term> = (0..x.len())
                .map(|position| bit_at(position).unwrap_or(fill))
                .collect();
            word = self.choose(distance[row], &shifted, &word)?;
            row += 1;
        }
        let high_bits_are_clear = self.negated(&distance[row..]);
        let is_near = all(self.terms, high_bits_are_clear);
        self.choose(is_near, &word, &vec![fill; x.len()])
    }
}
