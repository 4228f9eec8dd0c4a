//! Unused predicate definition removal: drops the directions of a definition that nothing can use.
//!
//! `p(X) <=> F` says two things. `p(X) => F` is of use only where `p` is asserted, and `F => p(X)`
//! only where it is denied. So if `p` occurs elsewhere with one sign, one direction is enough:
//!
//! ```text
//! ![X]: (p(X) <=> q(X) & r(X))      becomes      ![X]: (p(X) => q(X) & r(X))
//! p(a)                                           p(a)
//! ```
//!
//! If `p` occurs nowhere else, the definition goes altogether. A model of the result becomes a
//! model of the input when `p` is taken to be exactly `F`.

use super::formula::Formula;
use crate::logic::polarity::{BOTH, NEGATIVE, POSITIVE, Polarity, polarities};
use crate::logic::{Budget, IdMap, Limited, Op, OrderedMap, Symbol, SymbolKind, Term, Terms};
use crate::proof::{Derivation, Rule};

/// How long a chain of definitions can be weakened. Weakening one takes signs away from the
/// predicates in its body, which the next round sees. Each round walks the whole problem.
const ROUNDS: usize = 8;

/// The cost of finding the polarity of one subterm.
const TICKS_PER_SUBTERM: u64 = 10;

/// Whether `head = body` has the form of a definition: `head` applies an uninterpreted symbol to
/// distinct variables, and `body` has no other free variables. The symbol may occur in `body`.
pub fn has_form_of_definition(terms: &Terms, head: Term, body: Term) -> bool {
    let Some(symbol) = terms.head(head) else {
        return false;
    };
    let is_uninterpreted = matches!(terms.kind(symbol), SymbolKind::Declared | SymbolKind::Fresh);

    let args = terms.args(head);
    let has_distinct_variables = args.iter().all(|&arg| terms.is_variable(arg))
        && args.len() == terms.free_variables(head).len();

    let is_parameter = |&variable: &Term| terms.has_free(head, variable);
    is_uninterpreted
        && has_distinct_variables
        && terms.free_variables(body).iter().all(is_parameter)
}

/// A formula `atom <=> body`, with its variables universally quantified.
struct Definition {
    /// Its position among the formulas.
    position: usize,
    /// The predicate that it defines, at the head of `atom`.
    predicate: Symbol,
    atom: Term,
    body: Term,
    /// The directions that are still needed: `POSITIVE` for `atom => body`, and `NEGATIVE` for
    /// `body => atom`. These are also the signs with which `body` then occurs.
    directions: Polarity,
}

impl Definition {
    /// Reads the formula at `position` as a definition, if it is one.
    fn recognise(terms: &mut Terms, formula: Term, position: usize) -> Option<Definition> {
        let mut matrix = formula;
        if terms.op(formula) == Op::Forall {
            (_, matrix) = terms.binder_parts(formula);
        }

        // Simplification writes `p <=> ~F` as `~(p <=> F)`.
        let (equivalence, is_positive) = terms.signed_atom(matrix);
        if terms.op(equivalence) != Op::Eq || !terms.is_connective(equivalence) {
            return None;
        }

        let [left, right] = terms.operands(equivalence);
        let (atom, body) = [(left, right), (right, left)]
            .into_iter()
            .find(|&(atom, body)| has_form_of_definition(terms, atom, body))?;
        Some(Definition {
            position,
            predicate: terms.head(atom)?,
            atom,
            body: terms.signed(body, is_positive),
            directions: BOTH,
        })
    }
}

/// Replaces each predicate definition among the simplified `formulas` by the directions of it that
/// the other occurrences of the predicate can use.
pub fn weaken_predicate_definitions(
    terms: &mut Terms,
    derivation: &mut Derivation,
    formulas: &mut [Formula],
    budget: &Budget,
) -> Limited<()> {
    // A second definition of a predicate constrains it, and so counts among the other formulas.
    let mut definitions: OrderedMap<Symbol, Definition> = OrderedMap::default();
    let mut others = Vec::new();
    for (position, formula) in formulas.iter().enumerate() {
        match Definition::recognise(terms, formula.term, position) {
            Some(definition) if !definitions.contains_key(&definition.predicate) => {
                definitions.insert(definition.predicate, definition);
            }
            _ => others.push(formula.term),
        }
    }
    if definitions.is_empty() {
        return Ok(());
    }

    for _ in 0..ROUNDS {
        let used = signs_in_use(terms, &others, &definitions, budget)?;
        for (predicate, definition) in &mut definitions {
            definition.directions &= used.get(predicate).copied().unwrap_or_default();
        }
    }

    for definition in definitions.into_values() {
        let weakened = match definition.directions {
            BOTH => continue,
            POSITIVE => terms.implies(definition.atom, definition.body),
            NEGATIVE => terms.implies(definition.body, definition.atom),
            _ => Term::TRUE,
        };
        let closed = terms.universal_closure(weakened);
        let formula = &mut formulas[definition.position];
        *formula = formula.derive(closed, Rule::Weakening, derivation);
    }
    Ok(())
}

/// The signs with which each symbol occurs in the `others`, and in the bodies of the `definitions`.
fn signs_in_use(
    terms: &Terms,
    others: &[Term],
    definitions: &OrderedMap<Symbol, Definition>,
    budget: &Budget,
) -> Limited<IdMap<Symbol, Polarity>> {
    let asserted = others.iter().map(|&formula| (formula, POSITIVE));
    let bodies = definitions
        .values()
        .map(|definition| (definition.body, definition.directions));
    let polarity_of = polarities(terms, asserted.chain(bodies));
    budget.spend(TICKS_PER_SUBTERM * polarity_of.len() as u64)?;

    let mut signs: IdMap<Symbol, Polarity> = IdMap::default();
    for (term, polarity) in polarity_of {
        if let Some(symbol) = terms.head(term) {
            *signs.entry(symbol).or_default() |= polarity;
        }
    }
    Ok(signs)
}

#[cfg(test)]
mod tests {
    use super::super::testing::Problem;
    use super::*;
    use pretty_assertions::assert_eq;

    /// What becomes of the first of the axioms.
    fn weakened(axioms: &[&str]) -> String {
        let mut problem = Problem::of_axioms(axioms);
        let formulas = problem.run_in_place(|terms, derivation, formulas, budget| {
            weaken_predicate_definitions(terms, derivation, formulas, budget)
        });
        problem.texts(&formulas).remove(0)
    }

    #[test]
    fn a_definition_keeps_the_directions_that_are_used() {
        let definition = "p <=> (q & r)";
        assert_eq!(weakened(&[definition]), "true");
        assert_eq!(weakened(&[definition, "p"]), "(q & r) | ~p");
        assert_eq!(weakened(&[definition, "~p"]), "p | ~(q & r)");
        assert_eq!(weakened(&[definition, "p | s", "~p | t"]), "(q & r) = p");
    }

    #[test]
    fn a_use_in_an_unused_definition_does_not_count() {
        assert_eq!(weakened(&["p <=> (q & r)", "s <=> (p & t)"]), "true");
    }

    #[test]
    fn a_formula_that_constrains_other_symbols_is_no_definition() {
        for axioms in [
            &["![X, Y]: (p(X) <=> (q(X) & r(Y)))"][..],
            &["p <=> (~p & q)"],
            &["p <=> (q & r)", "p <=> (s & t)"],
        ] {
            assert!(weakened(axioms).contains(" = "), "{axioms:?}");
        }
    }
}
