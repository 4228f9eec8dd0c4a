//! Removes what cannot matter: unused directions of predicate definitions, and pure predicates.

use super::Formula;
use crate::logic::polarity::{BOTH, NEGATIVE, POSITIVE, Polarity, flipped, polarities};
use crate::logic::{Budget, IdMap, Limited, Op, OrderedMap, Symbol, SymbolKind, Term, Terms};
use crate::proof::{Derivation, Rule};

/// Each round can weaken the definitions that those of the last round used.
const ROUNDS: usize = 8;

/// Whether `term` applies an uninterpreted symbol to distinct variables that include all of `body`'s.
pub fn defines(terms: &Terms, term: Term, body: Term) -> bool {
    terms.head(term).is_some_and(|symbol| {
        matches!(terms.kind(symbol), SymbolKind::Declared | SymbolKind::Fresh)
    }) && terms.args(term).iter().all(|&arg| terms.is_variable(arg))
        && terms.args(term).len() == terms.free_variables(term).len()
        && terms
            .free_variables(body)
            .iter()
            .all(|&variable| terms.has_free(term, variable))
}

struct Definition {
    position: usize,
    atom: Term,
    body: Term,
    /// `POSITIVE` if the atom must imply the body, `NEGATIVE` if the body must imply the atom.
    directions: Polarity,
}

/// Of `p(X) <=> F`, keeps only the directions that the other occurrences of `p` can use.
pub fn weaken_predicate_definitions(
    terms: &mut Terms,
    derivation: &mut Derivation,
    formulas: &mut [Formula],
    budget: &Budget,
) -> Limited<()> {
    let (mut definitions, mut others): (OrderedMap<Symbol, Definition>, Vec<Term>) =
        Default::default();
    for (position, formula) in formulas.iter().enumerate() {
        match as_definition(terms, formula.term) {
            Some((symbol, atom, body)) if !definitions.contains_key(&symbol) => {
                definitions.insert(
                    symbol,
                    Definition {
                        position,
                        atom,
                        body,
                        directions: BOTH,
                    },
                );
            }
            _ => others.push(formula.term),
        }
    }
    for _ in 0..if definitions.is_empty() { 0 } else { ROUNDS } {
        let bodies = definitions
            .values()
            .map(|definition| (definition.body, definition.directions));
        let signs = polarities(
            terms,
            others.iter().map(|&term| (term, POSITIVE)).chain(bodies),
        );
        budget.spend(10 * signs.len() as u64)?;
        let mut used: IdMap<Symbol, Polarity> = IdMap::default();
        signs
            .iter()
            .filter_map(|(&term, &sign)| Some((terms.head(term)?, sign)))
            .for_each(|(symbol, sign)| *used.entry(symbol).or_default() |= sign);
        definitions.iter_mut().for_each(|(symbol, definition)| {
            definition.directions &= used.get(symbol).copied().unwrap_or(0)
        });
    }
    for Definition {
        position,
        atom,
        body,
        directions,
    } in definitions.into_values()
    {
        let weakened = match directions {
            BOTH => continue,
            POSITIVE => terms.implies(atom, body),
            NEGATIVE => terms.implies(body, atom),
            _ => Term::TRUE,
        };
        formulas[position] = formulas[position].becomes(
            terms.universal_closure(weakened),
            Rule::Weakening,
            &[],
            derivation,
        );
    }
    Ok(())
}

fn as_definition(terms: &mut Terms, formula: Term) -> Option<(Symbol, Term, Term)> {
    let matrix = if terms.op(formula) == Op::Forall {
        terms.binder_parts(formula).1
    } else {
        formula
    };
    let (equivalence, positive) = terms.signed_atom(matrix);
    let (Op::Eq, true, &[left, right]) = (
        terms.op(equivalence),
        terms.is_connective(equivalence),
        terms.args(equivalence),
    ) else {
        return None;
    };
    let (atom, body) = [(left, right), (right, left)]
        .into_iter()
        .find(|&(atom, body)| defines(terms, atom, body))?;
    Some((terms.head(atom)?, atom, terms.signed(body, positive)))
}

/// Drops the clauses with a predicate that occurs with one sign only, until there are none.
pub fn remove_pure_predicates(terms: &Terms, clauses: &mut Vec<Formula>) {
    let signed_predicates = |clause: &Formula| -> Vec<(Symbol, Polarity)> {
        let literals = terms
            .flattened(Op::Or, &[clause.term])
            .into_iter()
            .map(|literal| terms.signed_atom(literal));
        literals
            .filter_map(|(atom, positive)| {
                let predicate = terms
                    .head(atom)
                    .filter(|&symbol| terms.kind(symbol) != SymbolKind::Interpreted)?;
                Some((predicate, if positive { POSITIVE } else { NEGATIVE }))
            })
            .collect()
    };
    let contents: Vec<_> = clauses.iter().map(signed_predicates).collect();
    // For each signed predicate: the clauses that have it, and how many of its occurrences remain.
    let mut occurrences: IdMap<(Symbol, Polarity), (Vec<usize>, usize)> = IdMap::default();
    for (position, predicates) in contents.iter().enumerate() {
        for &predicate in predicates {
            let (holders, remaining) = occurrences.entry(predicate).or_default();
            holders.push(position);
            *remaining += 1;
        }
    }
    let opposite = |(symbol, sign): (Symbol, Polarity)| (symbol, flipped(sign));
    let mut pure: Vec<_> = occurrences
        .keys()
        .copied()
        .filter(|&key| !occurrences.contains_key(&opposite(key)))
        .collect();
    let mut is_kept = vec![true; clauses.len()];
    while let Some(predicate) = pure.pop() {
        for position in occurrences
            .get_mut(&predicate)
            .map(|entry| std::mem::take(&mut entry.0))
            .unwrap_or_default()
        {
            if std::mem::replace(&mut is_kept[position], false) {
                for other in &contents[position] {
                    let remaining = &mut occurrences.entry(*other).or_default().1;
                    *remaining -= 1;
                    pure.extend((*remaining == 0).then(|| opposite(*other)));
                }
            }
        }
    }
    let mut is_kept = is_kept.into_iter();
    clauses.retain(|_| is_kept.next() == Some(true));
}
