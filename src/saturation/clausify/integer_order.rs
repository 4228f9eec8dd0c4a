//! Axioms for the order of the integers, for the strategies that reason about it by resolution.
//!
//! ```text
//! X <= Y & Y <= Z  =>  X <= Z                transitivity
//! X <= Y & Y <= X  =>  X = Y                 antisymmetry
//! X <= Y | Y <= X                            totality
//! X <= Y | Y + 1 <= X                        nothing lies between Y and Y + 1
//! ~(X <= Y & Y + 1 <= X)                     Y + 1 is greater than Y
//! X <= Y & Z <= W  =>  X + Z <= Y + W        addition is monotonic
//! ```
//!
//! They are true but far from complete, so they help only to find refutations.

use super::formula::{Formula, terms_of};
use crate::logic::{Op, Sort, Terms};
use crate::proof::{Derivation, Rule};

/// Appends the axioms to `clauses`, if any of these compares integers.
///
/// The prover restricts inferences with the axioms, and expects them to be the last clauses.
pub fn add_order_axioms(
    terms: &mut Terms,
    derivation: &mut Derivation,
    clauses: &mut Vec<Formula>,
) {
    // The symbols that stand for `<=`, `+` and 1 in first-order form.
    let [at_most, sum, one] = ["$lesseq", "$sum", "1"].map(|name| terms.arithmetic_symbol(name));
    let compares_integers = terms
        .subterms(&terms_of(clauses))
        .into_iter()
        .any(|term| terms.head(term) == Some(at_most));
    if !compares_integers {
        return;
    }

    let [x, y, z, w] = ["X", "Y", "Z", "W"].map(|name| terms.variable(name, Sort::INT));
    let one = terms.apply(one, &[]);
    let y_plus_1 = terms.apply(sum, &[y, one]);
    let x_plus_z = terms.apply(sum, &[x, z]);
    let y_plus_w = terms.apply(sum, &[y, w]);
    let x_equals_y = terms.make(Op::Eq, &[x, y]);

    // The literals `left <= right` and `~(left <= right)`.
    let le = |terms: &mut Terms, left, right| terms.apply(at_most, &[left, right]);
    let not_le = |terms: &mut Terms, left, right| {
        let atom = le(terms, left, right);
        terms.not(atom)
    };

    let transitivity = [not_le(terms, x, y), not_le(terms, y, z), le(terms, x, z)];
    let antisymmetry = [not_le(terms, x, y), not_le(terms, y, x), x_equals_y];
    let totality = [le(terms, x, y), le(terms, y, x)];
    let discreteness = [le(terms, x, y), le(terms, y_plus_1, x)];
    let successor_is_greater = [not_le(terms, x, y), not_le(terms, y_plus_1, x)];
    let monotonicity = [
        not_le(terms, x, y),
        not_le(terms, z, w),
        le(terms, x_plus_z, y_plus_w),
    ];

    for literals in [
        &transitivity[..],
        &antisymmetry,
        &totality,
        &discreteness,
        &successor_is_greater,
        &monotonicity,
    ] {
        let axiom = terms.clause(literals);
        clauses.push(Formula::introduce(axiom, Rule::OrderAxiom, derivation));
    }
}

#[cfg(test)]
mod tests {
    use super::super::clausify_in_full;
    use super::super::testing::Problem;
    use super::*;
    use pretty_assertions::assert_eq;

    fn axioms_added_to(formula: &str) -> usize {
        let mut problem = Problem::read(&format!("tff(a, axiom, ?[X: $int, Y: $int]: {formula})."));
        let mut clauses = problem.run(clausify_in_full).clauses;
        let before = clauses.len();
        add_order_axioms(&mut problem.terms, &mut problem.derivation, &mut clauses);
        clauses.len() - before
    }

    #[test]
    fn the_axioms_are_added_only_if_integers_are_compared() {
        assert_eq!(axioms_added_to("$less(X, Y)"), 6);
        assert_eq!(axioms_added_to("$sum(X, 1) = Y"), 0);
    }
}
