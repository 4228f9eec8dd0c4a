//! Matching modulo arithmetic: the parts of a trigger that are solved for, and not looked up.
//!
//! ```text
//! pattern    term         result
//! p + i      k + p + 1    i := k + 1
//! i + j      k + 1        i := 1, j := k
//! i + 1      k            if i has a value already, a match only where k is in the class of i + 1
//! ```

use super::agenda::Generation;
use crate::logic::{ArithOp, Budget, IdMap, Int, Limited, Linear, Op, Sort, Term, Terms};
use crate::smt::core::Core;

/// `i + 1` matches any number at all, and each instance tends to bring a new one. So a match comes
/// this many generations later if it invents a value that the term does not spell out.
const DELAY_OF_AN_INVENTION: Generation = 3;

/// The values that a match has found so far.
pub struct Bindings {
    pub variables: Vec<Term>,
    pub values: Vec<Term>,
    /// What the match adds to its generation.
    pub delay: Generation,
}

impl Bindings {
    pub fn value(&self, variable: Term) -> Option<Term> {
        Some(self.values[self.variables.iter().position(|&known| known == variable)?])
    }

    fn bind(&mut self, variable: Term, value: Term) {
        self.variables.push(variable);
        self.values.push(value);
    }

    /// Extends the bindings so that `pattern` equals `term`. Returns whether that can be done.
    pub fn solve(
        &mut self,
        core: &Core,
        terms: &mut Terms,
        pattern: Term,
        term: Term,
        budget: &Budget,
    ) -> Limited<bool> {
        let known = terms.substitute(pattern, &self.variables, &self.values);
        let known = terms.simplify(known, &mut IdMap::default(), budget)?;
        if terms.is_closed(known) {
            return Ok(known == term || core.class(known) == core.class(term));
        }
        if terms.sort(known) != Sort::INT {
            return Ok(false);
        }
        let mut fixed = terms.linear(known);
        let unknowns: Vec<(Term, Int)> = fixed
            .monomials
            .extract_if(.., |(summand, _)| !terms.is_closed(*summand))
            .collect();
        if unknowns
            .iter()
            .any(|(summand, factor)| !terms.is_variable(*summand) || !factor.is_unit())
        {
            return Ok(false);
        }
        let mut rest = terms.linear(term).plus(&fixed, &Int::MINUS_ONE);
        for (position, (variable, factor)) in unknowns.iter().enumerate() {
            let share = if position + 1 == unknowns.len() {
                Some(rest.clone())
            } else {
                split_off_summand(&mut rest)
            };
            let Some(share) = share else {
                return Ok(false);
            };
            let value = terms.sum(&share.scaled(factor));
            let is_spelled_out = terms.op(term) == Op::Arith(ArithOp::Add)
                && share.monomials.len() <= terms.args(term).len();
            if !is_spelled_out && core.find_node(value).is_none() {
                self.delay = DELAY_OF_AN_INVENTION;
            }
            self.bind(*variable, value);
        }
        Ok(true)
    }
}

/// Takes one summand out of a sum that has several.
fn split_off_summand(sum: &mut Linear) -> Option<Linear> {
    if !sum.constant.is_zero() && !sum.is_constant() {
        return Some(Linear::new(
            Vec::new(),
            std::mem::replace(&mut sum.constant, Int::ZERO),
        ));
    }
    (sum.monomials.len() > 1).then(|| Linear::new(vec![sum.monomials.remove(0)], Int::ZERO))
}
