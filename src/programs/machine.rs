//! Terms compiled to straight-line code over registers, for runs of millions of steps.
//!
//! Each subterm has a register, and each operator becomes one instruction. A `store` must not copy
//! its array, and must not change it either while the same step may read the old one. So it only
//! lists the write beside the shared cells, and the writes are carried out when the step is over.

use crate::logic::{ArithOp, ArrayOp, BitOp, IdMap, Int, Op, Term, Terms};
use smallvec::SmallVec;
use std::rc::Rc;

pub type Register = usize;

/// What a register holds. Truth values are 0 and 1.
#[derive(Clone, Default)]
pub enum Datum {
    /// The result of a division by zero, or of a comparison of arrays that cannot be made.
    #[default]
    Unknown,
    Number(Int),
    /// The cells, and the writes of the present step in their order.
    Array(Rc<Cells>, Vec<Write>),
}

#[derive(Clone)]
pub struct Write {
    index: Int,
    value: Int,
}

/// An array that is given by a lambda.
#[derive(Clone)]
struct Formula {
    variable: Register,
    body: Rc<Code>,
}

/// The cells of an array as of the last step. A `Datum` lists the writes of the present step beside
/// them.
#[derive(Clone)]
pub struct Cells {
    /// What the cells that were never written hold.
    rest: Rest,
    written: IdMap<Int, Int>,
}

#[derive(Clone, PartialEq)]
enum Rest {
    Constant(Int),
    /// The position of a formula among the machine's.
    Formula(usize),
}

struct Instruction {
    op: Op,
    target: Register,
    operands: SmallVec<[Register; 3]>,
}

#[derive(Default)]
pub struct Code {
    instructions: Vec<Instruction>,
    /// The registers for intermediate arrays.
    arrays: Vec<Register>,
    pub results: Vec<Register>,
}

#[derive(Default)]
pub struct Machine {
    places: IdMap<Term, Register>,
    pub registers: Vec<Datum>,
    formulas: Vec<Formula>,
    /// Instructions executed and words of large numbers handled, since this was last reset.
    pub work: u64,
}

impl Datum {
    pub fn is_true(&self) -> bool {
        matches!(self, Datum::Number(value) if value.is_one())
    }

    fn truth(value: bool) -> Datum {
        Datum::Number(i64::from(value).into())
    }

    fn array(rest: Rest) -> Datum {
        Datum::Array(
            Rc::new(Cells {
                rest,
                written: IdMap::default(),
            }),
            Vec::new(),
        )
    }

    /// Carries out the listed writes: in place, unless another variable holds the same cells.
    pub fn settle(&mut self) {
        if let Datum::Array(cells, writes) = self
            && !writes.is_empty()
        {
            let pairs = writes.drain(..).map(|write| (write.index, write.value));
            Rc::make_mut(cells).written.extend(pairs);
        }
    }
}

impl Machine {
    pub fn register(&mut self, term: Term) -> Register {
        *self.places.entry(term).or_insert_with(|| {
            self.registers.push(Datum::Unknown);
            self.registers.len() - 1
        })
    }

    /// Code that leaves the values of `roots` in its result registers. The body of a lambda has no
    /// array.
    pub fn compile(&mut self, terms: &Terms, roots: &[Term]) -> Code {
        let mut code = Code::default();
        for term in terms.subterms_where(roots, |term| !terms.op(term).is_binder()) {
            let target = self.register(term);
            self.registers[target] = match (terms.op(term), terms.args(term)) {
                (Op::Apply(_) | Op::Variable(_), _) => continue,
                (op @ (Op::True | Op::False), _) => Datum::truth(op == Op::True),
                (Op::Arith(ArithOp::Numeral(_)), _) => terms
                    .as_numeral(term)
                    .cloned()
                    .map_or(Datum::Unknown, Datum::Number),
                (Op::Lambda, &[variable, body]) => {
                    let formula = Formula {
                        variable: self.register(variable),
                        body: Rc::new(self.compile(terms, &[body])),
                    };
                    self.formulas.push(formula);
                    Datum::array(Rest::Formula(self.formulas.len() - 1))
                }
                (op, args) => {
                    let operands = args.iter().map(|&arg| self.register(arg)).collect();
                    code.instructions.push(Instruction {
                        op,
                        target,
                        operands,
                    });
                    if terms.is_array_sort(terms.sort(term)) {
                        code.arrays.push(target);
                    }
                    continue;
                }
            };
        }
        code.results = roots.iter().map(|&root| self.register(root)).collect();
        code
    }

    pub fn run(&mut self, code: &Code) {
        self.work += code.instructions.len() as u64;
        for instruction in &code.instructions {
            let result = self.operate(instruction.op, &instruction.operands);
            self.registers[instruction.target] = result.unwrap_or_default();
        }
    }

    /// Lets go of the arrays that the code has made on its way, so that they can be written in
    /// place.
    pub fn release(&mut self, code: &Code) {
        for &register in &code.arrays {
            self.registers[register] = Datum::Unknown;
        }
    }

    pub fn number(&self, register: Register) -> Option<&Int> {
        if let Datum::Number(value) = &self.registers[register] {
            Some(value)
        } else {
            None
        }
    }

    /// None stands for an unknown result, which is also that of an operator that is not listed.
    fn operate(&mut self, op: Op, operands: &[Register]) -> Option<Datum> {
        let number = |position: usize| self.number(operands[position]);
        Some(match op {
            Op::Not => Datum::truth(number(0)?.is_zero()),
            Op::And | Op::Or | Op::Implies => Datum::truth(self.connective(op, operands)?),
            Op::Ite => {
                let branch = if number(0)?.is_zero() { 2 } else { 1 };
                self.registers[operands[branch]].clone()
            }
            Op::Eq => Datum::truth(self.are_equal(operands[0], operands[1])?),
            Op::Distinct => Datum::truth(self.are_distinct(operands)?),
            Op::Arith(ArithOp::Add) => Datum::Number(
                (0..operands.len())
                    .try_fold(Int::ZERO, |sum, position| Some(sum + number(position)?))?,
            ),
            Op::Arith(ArithOp::Mul) => {
                let product = (0..operands.len()).try_fold(Int::ONE, |product, position| {
                    Some(product * number(position)?)
                })?;
                self.work += product.bits() as u64 / 8;
                Datum::Number(product)
            }
            Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod) if number(1)?.is_zero() => {
                return None;
            }
            Op::Arith(ArithOp::Div) => Datum::Number(number(0)?.div_euclid(number(1)?)),
            Op::Arith(ArithOp::Mod) => Datum::Number(number(0)?.rem_euclid(number(1)?)),
            Op::Arith(ArithOp::Le) => Datum::truth(number(0)? <= number(1)?),
            Op::Arith(ArithOp::Lt) => Datum::truth(number(0)? < number(1)?),
            Op::Bits(BitOp::ToInt) => Datum::Number(number(0)?.clone()),
            Op::Bits(BitOp::FromInt(width)) => {
                Datum::Number(number(0)?.rem_euclid(&Int::power_of_two(width)))
            }
            Op::Bits(bitwise @ (BitOp::And | BitOp::Or | BitOp::Xor)) => {
                let combine = |left: Int, position| {
                    let right = number(position)?;
                    Some(match bitwise {
                        BitOp::And => left.bitwise_and(right),
                        BitOp::Or => left.bitwise_or(right),
                        _ => left.bitwise_xor(right),
                    })
                };
                Datum::Number((1..operands.len()).try_fold(number(0)?.clone(), combine)?)
            }
            Op::Array(ArrayOp::ConstArray(_)) => Datum::array(Rest::Constant(number(0)?.clone())),
            Op::Array(ArrayOp::Select) => {
                Datum::Number(self.read(operands[0], number(1)?.clone())?)
            }
            Op::Array(ArrayOp::Store) => {
                let Datum::Array(cells, writes) = &self.registers[operands[0]] else {
                    return None;
                };
                let write = Write {
                    index: number(1)?.clone(),
                    value: number(2)?.clone(),
                };
                Datum::Array(
                    cells.clone(),
                    writes.iter().cloned().chain([write]).collect(),
                )
            }
            _ => return None,
        })
    }

    /// A conjunction, disjunction or implication. One operand can decide it though others are
    /// unknown, as in `n != 0 and x div n > 1`.
    fn connective(&self, op: Op, operands: &[Register]) -> Option<bool> {
        let mut are_all_known = true;
        for (position, &operand) in operands.iter().enumerate() {
            let decides_if_false = op == Op::And || op == Op::Implies && position == 0;
            match self.number(operand) {
                Some(value) if value.is_zero() == decides_if_false => return Some(op != Op::And),
                Some(_) => {}
                None => are_all_known = false,
            }
        }
        are_all_known.then_some(op == Op::And)
    }

    fn are_distinct(&mut self, operands: &[Register]) -> Option<bool> {
        for (position, &later) in operands.iter().enumerate() {
            for &earlier in &operands[..position] {
                if self.are_equal(earlier, later)? {
                    return Some(false);
                }
            }
        }
        Some(true)
    }

    fn read(&mut self, array: Register, index: Int) -> Option<Int> {
        let Datum::Array(cells, writes) = &self.registers[array] else {
            return None;
        };
        let written = writes
            .iter()
            .rfind(|write| write.index == index)
            .map(|write| &write.value);
        match (written.or_else(|| cells.written.get(&index)), &cells.rest) {
            (Some(value), _) | (None, Rest::Constant(value)) => Some(value.clone()),
            (None, Rest::Formula(position)) => {
                let Formula { variable, body } = self.formulas[*position].clone();
                self.registers[variable] = Datum::Number(index);
                self.run(&body);
                self.number(body.results[0]).cloned()
            }
        }
    }

    /// None if that cannot be told, as for arrays that are given by different formulas.
    fn are_equal(&mut self, left: Register, right: Register) -> Option<bool> {
        let (Datum::Array(a, a_writes), Datum::Array(b, b_writes)) =
            (&self.registers[left], &self.registers[right])
        else {
            return Some(self.number(left)? == self.number(right)?);
        };
        let mut indexes: Vec<Int> = a_writes
            .iter()
            .chain(b_writes)
            .map(|write| write.index.clone())
            .collect();
        if !Rc::ptr_eq(a, b) {
            indexes.extend(a.written.keys().chain(b.written.keys()).cloned());
        }
        let rests_agree = match (&a.rest, &b.rest) {
            (Rest::Constant(a), Rest::Constant(b)) => Some(a == b),
            (a, b) => (a == b).then_some(true),
        };
        self.work += indexes.len() as u64;
        for index in indexes {
            if self.read(left, index.clone())? != self.read(right, index)? {
                return Some(false);
            }
        }
        rests_agree
    }
}
