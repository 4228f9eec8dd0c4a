//! The literals by which a model makes formulas true, without conditionals and without reads of writes.
//!
//! ```text
//! formula    store(a, i, 0)[k] > ite(p, x, y)          with p true, k = 1, i = 4
//! literals   p,   k < i,   a[k] > x
//! ```

use crate::logic::{
    ArithOp, ArrayOp, Budget, IdMap, IdSet, Int, Limited, Op, OrderedSet, Sort, Term, Terms, walk,
};
use crate::model::{Evaluator, Model, Value};

/// A remainder by at least this is a wrap-around of a machine integer. Its quotient is nearly always the
/// same, so it is taken from the model.
const LEAST_WRAPPING_DIVISOR: i64 = 256;

pub struct Implicant<'a> {
    pub terms: &'a mut Terms,
    /// It has a value for every constant, and may be given more.
    pub model: &'a mut Model,
    pub budget: &'a Budget,
    evaluator: Evaluator,
    /// Formulas whose values have yet to be accounted for.
    pending: Vec<Term>,
    /// The terms that the present literals account for, with what they have become.
    reduced: IdMap<Term, Term>,
}

impl<'a> Implicant<'a> {
    pub fn new(terms: &'a mut Terms, model: &'a mut Model, budget: &'a Budget) -> Implicant<'a> {
        Implicant {
            terms,
            model,
            budget,
            evaluator: Evaluator::default(),
            pending: Vec::new(),
            reduced: IdMap::default(),
        }
    }

    pub fn value(&mut self, term: Term) -> Limited<Value> {
        self.evaluator
            .ground_value(self.terms, self.model, term, self.budget)
    }

    /// Gives `constant` the value of `term`.
    pub fn define(&mut self, constant: Term, term: Term) -> Limited<()> {
        let value = self.value(term)?;
        self.evaluator.assume(constant, value.clone());
        self.model.define(self.terms.op(constant), value);
        Ok(())
    }

    /// A new constant with the value of `term`.
    pub fn name(&mut self, term: Term) -> Limited<Term> {
        let constant = self.terms.fresh("cell", &[], self.terms.sort(term));
        self.define(constant, term)?;
        Ok(constant)
    }

    /// Literals that hold in the model, and imply the formulas. Those must hold there too.
    pub fn of(&mut self, formulas: &[Term]) -> Limited<Vec<Term>> {
        self.reduced.clear();
        self.pending = formulas.to_vec();
        let mut seen = IdSet::default();
        let mut literals = OrderedSet::default();
        while let Some(formula) = self.pending.pop() {
            if !seen.insert(formula) {
                continue;
            }
            let holds = self.value(formula)?.is_true();
            let args = self.terms.owned_args(formula);
            match self.terms.op(formula) {
                op @ (Op::And | Op::Or) if holds == (op == Op::Or) => {
                    let part = self.deciding_part(&args, holds, &seen)?;
                    self.pending.push(part);
                }
                Op::Ite => {
                    let branch = self.branch(formula)?;
                    self.pending.push(branch);
                }
                _ if self.terms.is_connective(formula) => self.pending.extend(args),
                op => {
                    let operands = args
                        .into_iter()
                        .map(|arg| self.term(arg))
                        .collect::<Limited<Vec<Term>>>()?;
                    let atom = self.apply(op, &operands)?;
                    literals.insert(self.terms.signed(atom, holds));
                }
            }
        }
        Ok(literals
            .into_iter()
            .filter(|&literal| literal != Term::TRUE)
            .collect())
    }

    /// One of `parts` that has this value: if possible, one that is accounted for anyway.
    fn deciding_part(&mut self, parts: &[Term], value: bool, seen: &IdSet<Term>) -> Limited<Term> {
        let mut deciding = Vec::new();
        for &part in parts {
            if self.value(part)?.is_true() == value {
                deciding.push(part);
            }
        }
        let is_known = |part: &Term| seen.contains(&self.terms.signed_atom(*part).0);
        Ok(deciding
            .iter()
            .copied()
            .find(is_known)
            .unwrap_or(deciding[0]))
    }

    fn branch(&mut self, conditional: Term) -> Limited<Term> {
        let [condition, then, otherwise] = self.terms.operands(conditional);
        self.pending.push(condition);
        Ok(if self.value(condition)?.is_true() {
            then
        } else {
            otherwise
        })
    }

    /// What a term comes to in the cases that the model takes.
    pub fn term(&mut self, root: Term) -> Limited<Term> {
        // This leaves the value of every condition at hand.
        self.value(root)?;
        let children = |this: &mut Self, term, out: &mut Vec<Term>| match this.terms.op(term) {
            _ if this.terms.sort(term) == Sort::BOOL => {}
            Op::Ite => out.extend(this.branch(term)),
            _ => out.extend(this.terms.args(term)),
        };
        let mut memo = std::mem::take(&mut self.reduced);
        let result = walk::try_fold(
            self,
            root,
            &mut memo,
            children,
            |this, term, parts| match this.terms.op(term) {
                _ if this.terms.sort(term) == Sort::BOOL => {
                    this.pending.push(term);
                    Ok(Term::truth(this.value(term)?.is_true()))
                }
                Op::Ite => Ok(parts[0]),
                op => this.apply(op, parts),
            },
        );
        self.reduced = memo;
        result
    }

    fn apply(&mut self, op: Op, operands: &[Term]) -> Limited<Term> {
        match (op, operands) {
            (Op::Array(ArrayOp::Select), &[array, index]) => self.read(array, index),
            (Op::Arith(ArithOp::Mod), &[dividend, divisor]) => self.remainder(dividend, divisor),
            _ => Ok(self.terms.build(op, operands)),
        }
    }

    fn read(&mut self, mut array: Term, index: Term) -> Limited<Term> {
        while let (Op::Array(ArrayOp::Store), &[below, written, value]) =
            (self.terms.op(array), self.terms.args(array))
        {
            let relation = self.relation(index, written)?;
            self.pending.push(relation);
            if self.value(index)? == self.value(written)? {
                return Ok(value);
            }
            array = below;
        }
        Ok(self.terms.select(array, index))
    }

    /// Whichever of `<`, `=` and `>` holds between two integers.
    pub fn relation(&mut self, left: Term, right: Term) -> Limited<Term> {
        Ok(match self.value(left)?.cmp(&self.value(right)?) {
            std::cmp::Ordering::Less => self.terms.lt(left, right),
            std::cmp::Ordering::Equal => self.terms.eq(left, right),
            std::cmp::Ordering::Greater => self.terms.lt(right, left),
        })
    }

    fn remainder(&mut self, dividend: Term, divisor: Term) -> Limited<Term> {
        let modulus = self.value(divisor)?.as_int().clone();
        let quotient = self.value(dividend)?.as_int().div_euclid(&modulus);
        if modulus < Int::from(LEAST_WRAPPING_DIVISOR) || quotient.abs() > Int::ONE {
            return Ok(self
                .terms
                .divide(Op::Arith(ArithOp::Mod), dividend, divisor));
        }
        let remainder = self.terms.offset(dividend, -(quotient * &modulus));
        let zero = self.terms.numeral(0);
        self.pending.extend([
            self.terms.le(zero, remainder),
            self.terms.lt(remainder, divisor),
        ]);
        Ok(remainder)
    }
}
