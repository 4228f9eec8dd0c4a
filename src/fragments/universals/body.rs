//! Taking apart the body of a universal: its inner universals, its parameters, and its cuts.

use super::words::is_word_operation;
use crate::fragments::presburger::is_presburger_operation;
use crate::logic::{Args, ArithOp, IdMap, Int, Linear, Op, Sort, Term, Terms, walk};
use crate::smt::quantifiers::open_subterms;

/// The variables and the body of a formula in negation normal form, with inner universals pulled
/// out: `p or forall x. q(x)` gives a new `x'` and `p or q(x')`.
pub fn pull_universals(terms: &mut Terms, root: Term) -> (Vec<Term>, Term) {
    let mut variables = Vec::new();
    let children = |terms: &mut Terms, formula, out: &mut Vec<Term>| match terms.op(formula) {
        Op::Forall => {
            let (bound, _) = terms.binder_parts(formula);
            let fresh: Args = bound
                .into_iter()
                .map(|old| terms.variable_like(old))
                .collect();
            variables.extend(&fresh);
            out.push(terms.instantiate(formula, &fresh));
        }
        Op::And | Op::Or if terms.has_binder(formula) => out.extend(terms.args(formula)),
        _ => {}
    };
    let build = |terms: &mut Terms, formula, parts: &[Term]| match parts {
        [] => formula,
        [only] => *only,
        _ => terms.junction(terms.op(formula), parts),
    };
    let body = walk::fold(terms, root, &mut IdMap::default(), children, build);
    (variables, body)
}

/// Whether only Presburger arithmetic is applied to the variables. So nothing is read at one.
pub fn is_arithmetic(terms: &Terms, formula: Term) -> bool {
    let open = open_subterms(terms, formula);
    open.into_iter()
        .all(|term| is_presburger_operation(terms, term))
}

/// Whether only the operators of numbers and words are applied to the variables.
pub fn is_guard(terms: &Terms, formula: Term) -> bool {
    let open = open_subterms(terms, formula);
    open.into_iter()
        .all(|term| is_presburger_operation(terms, term) || is_word_operation(terms, term))
}

/// The largest closed subterms, looking through linear arithmetic and connectives.
pub fn parameters_of(terms: &Terms, body: Term) -> Vec<Term> {
    let is_transparent = |term| {
        !terms.is_closed(term)
            || (is_presburger_operation(terms, term) && !terms.op(term).is_quantifier())
    };
    let mut parameters = terms.subterms_where(&[body], is_transparent);
    parameters.retain(|&term| !is_transparent(term));
    parameters
}

/// The left side of a comparison of integers less its right side, in two parts.
pub struct Difference {
    /// The summands that have a variable, with their factors.
    pub open: Vec<(Term, Int)>,
    pub closed: Linear,
}

impl Difference {
    /// `None` unless `atom` is `<=` or `=` between integers.
    pub fn of(terms: &Terms, atom: Term) -> Option<Difference> {
        let (Op::Arith(ArithOp::Le) | Op::Eq, &[left, right]) = (terms.op(atom), terms.args(atom))
        else {
            return None;
        };
        if terms.sort(left) != Sort::INT {
            return None;
        }
        let Linear {
            monomials,
            constant,
        } = terms.difference(left, right);
        let (closed, open) = monomials
            .into_iter()
            .partition(|(summand, _)| terms.is_closed(*summand));
        Some(Difference {
            open,
            closed: Linear::new(closed, constant),
        })
    }
}

/// For a comparison of one variable with a closed term, the terms just after which it changes its
/// truth: `t div 2` for `2 * i <= t`, and both `t` and `t - 1` for `i = t`.
pub fn cuts_of(terms: &mut Terms, atom: Term) -> Option<Vec<Term>> {
    let Difference { open, closed } = Difference::of(terms, atom)?;
    let [(variable, factor)] = &open[..] else {
        return None;
    };
    if !terms.is_variable(*variable) {
        return None;
    }

    // The atom compares `size * variable` with `bound`.
    let sign = factor.div_euclid(&factor.abs());
    let bound = terms.sum(&closed.scaled(&-sign));
    let size = terms.numeral(factor.abs());
    let minus_one = terms.numeral(-1);
    let below_bound = terms.add(&[bound, minus_one]);

    let is_equation = terms.op(atom) == Op::Eq;
    let mut cuts = Vec::new();
    if is_equation || factor.is_positive() {
        cuts.push(terms.divide(Op::Arith(ArithOp::Div), bound, size));
    }
    if is_equation || factor.is_negative() {
        cuts.push(terms.divide(Op::Arith(ArithOp::Div), below_bound, size));
    }
    Some(cuts)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::testing::Fixture;

    fn cuts(atom: &str) -> Option<Vec<i64>> {
        let mut terms = Fixture::default();
        let atom = terms.read(atom);
        let cuts = cuts_of(&mut terms, atom)?;
        cuts.iter()
            .map(|&cut| terms.as_numeral(cut)?.to_i64())
            .collect()
    }

    #[test]
    fn a_guard_changes_just_after_its_cuts() {
        assert_eq!(cuts("(<= (* 2 x) 7)"), Some(vec![3]));
        assert_eq!(cuts("(<= 6 (* 2 x))"), Some(vec![2]));
        assert_eq!(cuts("(= x 5)"), Some(vec![5, 4]));
    }

    #[test]
    fn only_a_lone_integer_variable_has_cuts() {
        for atom in ["(<= x y)", "(<= (select a x) 3)", "(= u c)"] {
            assert_eq!(cuts(atom), None, "{atom}");
        }
    }
}
