//! What the candidate model says of an instance, found without making any term.
//!
//! If the model has `f(k) = 3` and `k = 2`, then `f(x) <= 1` is false with 2 for `x`. With 5 for
//! `x` it is open: the problem has no such application, so its value is still to be chosen.

use crate::logic::{ArithOp, BitOp, IdMap, Int, Op, Sort, Term, Terms, bits, walk};

/// What a term is known to be: a number or a truth value in the model, or else its class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Known {
    Number(Int),
    Truth(bool),
    Class(Term),
}

/// A variable, and the closed term that a match has found for it.
#[derive(Clone, Copy)]
pub struct Binding {
    pub variable: Term,
    pub value: Term,
}

pub fn value_of(bindings: &[Binding], variable: Term) -> Option<Term> {
    let binding = bindings
        .iter()
        .find(|binding| binding.variable == variable)?;
    Some(binding.value)
}

/// The part of the model that the relevant terms fix.
#[derive(Default)]
pub struct KnownValues {
    pub of_terms: IdMap<Term, Known>,
    /// By the operator and the values of the arguments.
    of_applications: IdMap<(Op, Vec<Known>), Known>,
}

impl KnownValues {
    /// Makes the value of an application that of every other with equal arguments.
    pub fn add_application(&mut self, terms: &Terms, application: Term) {
        let args = terms.args(application).iter();
        let args = args.map(|arg| self.of_terms.get(arg).cloned()).collect();
        if let Some(args) = args
            && let Some(value) = self.of_terms.get(&application)
        {
            self.of_applications
                .insert((terms.op(application), args), value.clone());
        }
    }

    /// The value of `root` under `bindings`, if the known values decide it.
    pub fn evaluate(&self, terms: &Terms, root: Term, bindings: &[Binding]) -> Option<Known> {
        let children = |_: &mut (), term, out: &mut Vec<Term>| match value_of(bindings, term) {
            Some(value) => out.push(value),
            None if self.of_terms.contains_key(&term) || terms.op(term).is_binder() => {}
            None => out.extend(terms.args(term)),
        };
        let build = |_: &mut (), term, args: &[Option<Known>]| match self.of_terms.get(&term) {
            Some(value) => Some(value.clone()),
            None => self.apply(terms, term, args),
        };
        walk::fold(&mut (), root, &mut IdMap::default(), children, build)
    }

    /// The operator of `term` at the values of its arguments. A variable's is what it is bound to.
    fn apply(&self, terms: &Terms, term: Term, args: &[Option<Known>]) -> Option<Known> {
        let number = |position: usize| match &args[position] {
            Some(Known::Number(value)) => Some(value),
            _ => None,
        };
        let truth = |position: usize| Some(*args[position].as_ref()? == Known::Truth(true));
        Some(match terms.op(term) {
            Op::Variable(_) => args.first()?.clone()?,
            Op::Triggered => args[0].clone()?,
            Op::True => Known::Truth(true),
            Op::False => Known::Truth(false),
            Op::Not => Known::Truth(!truth(0)?),
            op @ (Op::And | Op::Or) => {
                let absorbing = op == Op::Or;
                if args.contains(&Some(Known::Truth(absorbing))) {
                    Known::Truth(absorbing)
                } else if args.iter().all(Option::is_some) {
                    Known::Truth(!absorbing)
                } else {
                    return None;
                }
            }
            Op::Ite => {
                let branch = if truth(0)? { 1 } else { 2 };
                args[branch].clone()?
            }
            Op::Eq => Known::Truth(args[0].as_ref()? == args[1].as_ref()?),
            Op::Arith(ArithOp::Numeral(_)) => Known::Number(terms.as_numeral(term)?.clone()),
            Op::Arith(ArithOp::Le) => Known::Truth(number(0)? <= number(1)?),
            Op::Arith(ArithOp::Add) => {
                let add = |sum: Int, position| Some(sum + number(position)?);
                Known::Number((0..args.len()).try_fold(Int::ZERO, add)?)
            }
            Op::Arith(ArithOp::Mul) if terms.as_multiple(term).is_some() => {
                Known::Number(number(0)? * number(1)?)
            }
            Op::Bits(BitOp::Numeral(..)) => Known::Number(terms.as_word(term)?.clone()),
            Op::Bits(op) => {
                let values: Vec<&Int> = (0..args.len()).map(number).collect::<Option<_>>()?;
                let value = bits::fold(terms, op, terms.args(term), &values)?;
                if terms.sort(term) == Sort::BOOL {
                    Known::Truth(value.is_one())
                } else {
                    Known::Number(value)
                }
            }
            // Any other operator is known only where the problem applies it.
            op => {
                let args = args.iter().cloned().collect::<Option<_>>()?;
                self.of_applications.get(&(op, args))?.clone()
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::testing::Fixture;

    #[test]
    fn an_instance_is_decided_only_where_the_problem_has_its_terms() {
        let mut terms = Fixture::default();
        let [array, cell] = ["a", "(select a k)"].map(|text| terms.read(text));
        let mut known = KnownValues::default();
        known.of_terms.insert(array, Known::Class(array));
        known
            .of_terms
            .insert(terms.read("k"), Known::Number(2.into()));
        known.of_terms.insert(cell, Known::Number(3.into()));
        known.add_application(&terms, cell);

        let mut at = |value: &str| {
            let binding = Binding {
                variable: terms.read("x"),
                value: terms.read(value),
            };
            let body = terms.read("(or (<= 9 x) (<= (select a x) 1))");
            known.evaluate(&terms, body, &[binding])
        };
        assert_eq!(at("2"), Some(Known::Truth(false)));
        assert_eq!(at("5"), None);
        assert_eq!(at("9"), Some(Known::Truth(true)));
    }
}
