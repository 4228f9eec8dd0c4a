//! Pure predicate elimination.
//!
//! A predicate is *pure* if all its occurrences have the same sign. Making it true everywhere, or
//! false everywhere, satisfies every clause that has it and harms no other. So those clauses go,
//! and that may make more predicates pure:
//!
//! ```text
//! p(X) | q(X)      p is pure, so this goes
//! ~q(a) | r        then q is pure, so this goes
//! ~r               and then r is
//! ```

use super::formula::Formula;
use crate::logic::{IdMap, Op, Symbol, SymbolKind, Term, Terms};

/// A predicate with the sign of a literal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SignedPredicate {
    predicate: Symbol,
    is_positive: bool,
}

impl SignedPredicate {
    fn opposite(self) -> SignedPredicate {
        SignedPredicate {
            is_positive: !self.is_positive,
            ..self
        }
    }
}

/// The literals with one signed predicate.
#[derive(Default)]
struct Occurrences {
    /// For each literal, the position of its clause.
    clauses: Vec<usize>,
    /// How many of the literals are in clauses that have not been removed.
    remaining: usize,
}

/// Removes the clauses with a pure predicate, until there are none. The others keep their order.
pub fn remove_pure_predicates(terms: &Terms, clauses: &mut Vec<Formula>) {
    let predicates_by_clause: Vec<Vec<SignedPredicate>> = clauses
        .iter()
        .map(|clause| uninterpreted_predicates(terms, clause.term))
        .collect();

    let mut occurrences: IdMap<SignedPredicate, Occurrences> = IdMap::default();
    for (position, predicates) in predicates_by_clause.iter().enumerate() {
        for &predicate in predicates {
            let entry = occurrences.entry(predicate).or_default();
            entry.clauses.push(position);
            entry.remaining += 1;
        }
    }

    let mut pure: Vec<SignedPredicate> = occurrences.keys().copied().collect();
    pure.retain(|predicate| !occurrences.contains_key(&predicate.opposite()));

    let mut is_removed = vec![false; clauses.len()];
    while let Some(predicate) = pure.pop() {
        let satisfied = std::mem::take(&mut occurrences.entry(predicate).or_default().clauses);
        for position in satisfied {
            if is_removed[position] {
                continue;
            }
            is_removed[position] = true;

            for &other in &predicates_by_clause[position] {
                let entry = occurrences.entry(other).or_default();
                entry.remaining -= 1;
                if entry.remaining == 0 {
                    pure.push(other.opposite());
                }
            }
        }
    }

    let mut is_removed = is_removed.into_iter();
    clauses.retain(|_| is_removed.next() == Some(false));
}

/// The predicates of a clause's literals, as far as a model is free to choose them. It is not free
/// to choose equality, or the stand-in for a predicate of a theory, such as `$lesseq`.
fn uninterpreted_predicates(terms: &Terms, clause: Term) -> Vec<SignedPredicate> {
    let mut predicates = Vec::new();
    for literal in terms.flattened(Op::Or, &[clause]) {
        let (atom, is_positive) = terms.signed_atom(literal);
        if let Some(predicate) = terms.head(atom)
            && matches!(
                terms.kind(predicate),
                SymbolKind::Declared | SymbolKind::Fresh
            )
        {
            predicates.push(SignedPredicate {
                predicate,
                is_positive,
            });
        }
    }
    predicates
}

#[cfg(test)]
mod tests {
    use super::super::clausify_in_full;
    use super::super::testing::Problem;
    use super::*;
    use pretty_assertions::assert_eq;

    fn remaining(mut problem: Problem) -> Vec<String> {
        let mut clauses = problem.run(clausify_in_full).clauses;
        remove_pure_predicates(&problem.terms, &mut clauses);
        problem.texts(&clauses)
    }

    #[test]
    fn removing_a_clause_makes_other_predicates_pure() {
        let problem = Problem::of_axioms(&["![X]: (p(X) | q(X))", "~q(a) | r", "~r", "a = b"]);
        assert_eq!(remaining(problem), ["a = b"]);
    }

    #[test]
    fn a_predicate_with_both_signs_stays() {
        let problem = Problem::of_axioms(&["p(a)", "~p(b)"]);
        assert_eq!(remaining(problem), ["p(a)", "~p(b)"]);
    }

    #[test]
    fn the_order_of_the_integers_is_never_pure() {
        let problem = Problem::read("tff(a, axiom, ![X: $int, Y: $int]: $lesseq(X, Y)).");
        assert!(remaining(problem)[0].contains("$lesseq"));
    }
}
