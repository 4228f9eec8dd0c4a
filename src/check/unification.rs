//! Syntactic unification (Robinson), and unification with abstraction for integer terms.
//!
//! `p(x + 1)` and `p(3)` have no unifier, although arithmetic can make them equal. With
//! *abstraction*, such a pair of integer subterms is set aside as a *constraint*, and the inference
//! adds the literal `x + 1 != 3` to its conclusion.
//!
//! Terms here are in first-order form, where numerals and arithmetic operations are plain symbols.

use crate::logic::{IdMap, IdSet, Sort, Term, Terms, walk};

/// What to do with integer subterms that only arithmetic could make equal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Fail.
    Syntactic,
    /// Set them aside as constraints.
    WithAbstraction,
}

/// A substitution that makes two terms equal, provided that its constraints hold.
#[derive(Default)]
pub struct Unifier {
    /// Invariant: a value may mention other bound variables, but never in a circle.
    bindings: IdMap<Term, Term>,
    /// The pairs that were set aside. The substitution has not been applied to them.
    pub constraints: Vec<[Term; 2]>,
}

/// The rewriting that superposition does: `to` takes the place of each occurrence of `from`.
#[derive(Clone, Copy)]
pub struct Replacement {
    /// A subterm, as it is before the substitution.
    pub from: Term,
    /// Its replacement, with the substitution already applied.
    pub to: Term,
}

/// A term that [`Unifier::apply_replacing`] visits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Visit {
    term: Term,
    /// The replacement applies to the term itself, but not inside the values of its variables.
    is_replacing: bool,
}

impl Unifier {
    /// The most general unifier of two terms, if they have one.
    pub fn of(terms: &mut Terms, left: Term, right: Term, mode: Mode) -> Option<Unifier> {
        let mut unifier = Unifier::default();
        let mut seen = IdSet::default();
        let mut pending = vec![(left, right)];
        while let Some((s, t)) = pending.pop() {
            let is_whole_pair = (s, t) == (left, right);
            let (s, t) = (unifier.resolve(s), unifier.resolve(t));
            // If either is a variable, it is `s` from here on.
            let (s, t) = if terms.is_variable(s) { (s, t) } else { (t, s) };
            if s == t || !seen.insert((s, t)) {
                continue;
            }
            if terms.sort(s) != terms.sort(t) {
                return None;
            }

            let may_abstract =
                mode == Mode::WithAbstraction && !is_whole_pair && terms.sort(s) == Sort::INT;
            if terms.is_variable(s) {
                let value = unifier.apply(terms, t);
                if !terms.has_free(value, s) {
                    unifier.bindings.insert(s, value);
                } else if may_abstract && is_operation(terms, t) {
                    // The occurs check fails for `x` and `2 * x`, yet they are equal at 0.
                    unifier.constraints.push([s, t]);
                } else {
                    return None;
                }
            } else if may_abstract && needs_arithmetic(terms, s, t) {
                unifier.constraints.push([s, t]);
            } else if terms.have_same_head(s, t) {
                pending.extend(terms.argument_pairs(s, t));
            } else {
                return None;
            }
        }
        Some(unifier)
    }

    /// Follows bindings until the term is not a bound variable.
    fn resolve(&self, mut term: Term) -> Term {
        while let Some(&value) = self.bindings.get(&term) {
            term = value;
        }
        term
    }

    /// The instance of `root` under the substitution.
    pub fn apply(&self, terms: &mut Terms, root: Term) -> Term {
        self.apply_replacing(terms, root, None)
    }

    /// The instance of `root`, with the replacement made if one is given.
    pub fn apply_replacing(
        &self,
        terms: &mut Terms,
        root: Term,
        replacement: Option<Replacement>,
    ) -> Term {
        // The walk takes a memo entry as the finished result for its term.
        let mut memo = IdMap::default();
        if let Some(Replacement { from, to }) = replacement {
            memo.insert(
                Visit {
                    term: from,
                    is_replacing: true,
                },
                to,
            );
        }

        let children = |terms: &mut Terms, visit: Visit, out: &mut Vec<Visit>| {
            if let Some(&value) = self.bindings.get(&visit.term) {
                out.push(Visit {
                    term: value,
                    is_replacing: false,
                });
            } else if visit.is_replacing || !terms.is_closed(visit.term) {
                let args = terms.args(visit.term);
                out.extend(args.iter().map(|&term| Visit { term, ..visit }));
            }
        };
        let rebuild = |terms: &mut Terms, visit: Visit, results: &[Term]| match results {
            [] => visit.term,
            &[value] if terms.is_variable(visit.term) => value,
            args => terms.with_args(visit.term, args),
        };
        let start = Visit {
            term: root,
            is_replacing: replacement.is_some(),
        };
        walk::fold(terms, start, &mut memo, children, rebuild)
    }
}

/// Whether arithmetic, and not their form, decides if two integer terms are equal.
fn needs_arithmetic(terms: &Terms, s: Term, t: Term) -> bool {
    is_operation(terms, s) || is_operation(terms, t) || is_numeral(terms, s) != is_numeral(terms, t)
}

fn is_operation(terms: &Terms, term: Term) -> bool {
    let head = terms.head(term);
    head.is_some_and(|symbol| terms.arithmetic_operation(symbol).is_some())
}

fn is_numeral(terms: &Terms, term: Term) -> bool {
    let head = terms.head(term);
    head.is_some_and(|symbol| terms.arithmetic_value(symbol).is_some())
}
