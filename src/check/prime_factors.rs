//! The rule `prime_factors`: a positive number as the multiset of its prime factors.
//!
//! ```text
//! x * y = 12       forall p. X[p] + Y[p] = (if p = 3 then 1 else if p = 2 then 2 else 0)
//! x mod y = 0      forall p. Y[p] <= X[p]
//! ```
//!
//! Both lines are equivalences if `X[p]` is the exponent of the prime `p` in `x`, and zero where `p`
//! is no prime.

use super::context::Context;
use super::error::{Checked, Failure, Flaw, require};
use super::witnesses::WitnessRegistry;
use crate::logic::{
    ArithOp, ArrayOp, Budget, IdMap, Int, Limited, Op, Sort, SortKind, Term, Terms,
};

/// The evidence is the variable `p`, and then each constant with its new multiset. The conclusion has a
/// conjunct for each premise.
pub fn check(
    context: &mut Context,
    witnesses: &mut WitnessRegistry,
    conclusion: Term,
    premises: &[Term],
    evidence: &[Term],
) -> Checked {
    let (&prime, pairs) = evidence.split_first().ok_or(Flaw::Malformed)?;
    require(
        context.terms.is_variable(prime) && context.terms.sort(prime) == Sort::INT,
        Flaw::Malformed,
    )?;
    let mut formulas = Vec::new();
    for &premise in premises {
        formulas.push(context.simplify(premise)?);
    }

    let terms = &mut *context.terms;
    let clauses = terms.clauses(&formulas);
    let mut translation = Translation {
        prime,
        exponents: IdMap::default(),
        formulas: IdMap::default(),
    };
    for &[constant, bag] in pairs.as_chunks().0 {
        let is_bag =
            terms.is_constant(bag) && terms.sort_kind(terms.sort(bag)) == SortKind::Bag(Sort::INT);
        require(
            is_bag
                && clauses
                    .iter()
                    .any(|&clause| says_positive(terms, clause, constant)),
            Flaw::Malformed,
        )?;
        witnesses.reserve(&[bag], terms)?;
        translation.exponents.insert(
            constant,
            terms.make(Op::Array(ArrayOp::Select), &[bag, prime]),
        );
    }
    for term in terms.subterms(&formulas) {
        translation.add(terms, term, context.budget)?;
    }

    require(terms.op(conclusion) == Op::And, Flaw::Malformed)?;
    let conjuncts = terms.owned_args(conclusion);
    require(
        conjuncts.len() == formulas.len() + 1 && conjuncts.last() == Some(&Term::TRUE),
        Flaw::Malformed,
    )?;
    for (formula, conjunct) in formulas.into_iter().zip(conjuncts) {
        let expected = *translation.formulas.get(&formula).ok_or(Flaw::Malformed)?;
        require(
            context.simplify(expected)? == context.simplify(conjunct)?,
            Flaw::DoesNotFollow,
        )?;
    }
    Ok(())
}

/// Whether the clause is `not (number <= n)`, for a numeral `n` that is not negative.
fn says_positive(terms: &Terms, clause: Term, number: Term) -> bool {
    let (atom, is_positive) = terms.signed_atom(clause);
    let (Op::Arith(ArithOp::Le), &[left, right]) = (terms.op(atom), terms.args(atom)) else {
        return false;
    };
    !is_positive
        && left == number
        && terms
            .as_numeral(right)
            .is_some_and(|bound| !bound.is_negative())
}

/// A term that has no translation is in neither table.
struct Translation {
    prime: Term,
    /// For each positive number, the exponent of `prime` in it.
    exponents: IdMap<Term, Term>,
    formulas: IdMap<Term, Term>,
}

impl Translation {
    /// Translates a term, after its arguments.
    fn add(&mut self, terms: &mut Terms, term: Term, budget: &Budget) -> Result<(), Failure> {
        let args = terms.owned_args(term);
        let images = |table: &IdMap<Term, Term>| {
            args.iter()
                .map(|arg| table.get(arg).copied())
                .collect::<Option<Vec<Term>>>()
        };
        if let Some(value) = terms
            .as_numeral(term)
            .filter(|value| value.is_positive())
            .cloned()
        {
            let exponent = self.exponent_in(terms, value, budget)?;
            self.exponents.insert(term, exponent);
        } else if terms.op(term) == Op::Arith(ArithOp::Mul)
            && let Some(exponents) = images(&self.exponents)
        {
            self.exponents
                .insert(term, terms.make(Op::Arith(ArithOp::Add), &exponents));
        } else if terms.sort(term) == Sort::BOOL
            && (terms.is_truth_functional(term) || terms.is_constant(term))
        {
            let parts = images(&self.formulas).ok_or(Flaw::Malformed)?;
            self.formulas.insert(term, terms.with_args(term, &parts));
        } else if let Some(claim) = self.claim_about_exponents(terms, term) {
            self.formulas
                .insert(term, terms.make(Op::Forall, &[self.prime, claim]));
        }
        Ok(())
    }

    /// What an atom says of each prime.
    fn claim_about_exponents(&self, terms: &mut Terms, atom: Term) -> Option<Term> {
        let &[left, right] = terms.args(atom) else {
            return None;
        };
        let exponents = |numbers: [Term; 2]| {
            Some([
                *self.exponents.get(&numbers[0])?,
                *self.exponents.get(&numbers[1])?,
            ])
        };
        let is_zero = |term: Term| terms.as_numeral(term).is_some_and(Int::is_zero);
        let (relation, sides) = match (terms.op(atom), terms.as_numeral(right)) {
            (Op::Eq, _) if is_zero(left) || is_zero(right) => {
                let remainder = if is_zero(left) { right } else { left };
                let (Op::Arith(ArithOp::Mod), &[dividend, divisor]) =
                    (terms.op(remainder), terms.args(remainder))
                else {
                    return None;
                };
                (Op::Arith(ArithOp::Le), exponents([divisor, dividend])?)
            }
            (Op::Eq, _) => (Op::Eq, exponents([left, right])?),
            (Op::Arith(ArithOp::Le), Some(bound)) if bound.is_one() => {
                (Op::Eq, exponents([left, right])?)
            }
            (Op::Arith(ArithOp::Le), Some(bound)) if !bound.is_positive() => {
                return self.exponents.contains_key(&left).then_some(Term::FALSE);
            }
            _ => return None,
        };
        Some(terms.make(relation, &sides))
    }

    /// By trial division.
    fn exponent_in(&self, terms: &mut Terms, mut number: Int, budget: &Budget) -> Limited<Term> {
        let mut exponent = terms.numeral(0);
        let mut divisor = Int::from(2);
        while !number.is_one() {
            budget.spend(1)?;
            if &divisor * &divisor > number {
                divisor = number.clone();
            }
            let mut count = 0;
            while divisor.divides(&number) {
                number = number.div_euclid(&divisor);
                count += 1;
            }
            if count > 0 {
                let sides = [self.prime, terms.numeral(divisor.clone())];
                let cases = [terms.make(Op::Eq, &sides), terms.numeral(count), exponent];
                exponent = terms.make(Op::Ite, &cases);
            }
            divisor += &Int::ONE;
        }
        Ok(exponent)
    }
}
