//! Printed names for generated symbols, chosen so that none collides with a name from the input.
//!
//! A generated symbol has only a hint, such as `x`, which many share. The first to be printed gets
//! `x`, unless the input has it, and the next ones get `x1`, `x2` and so on.

use crate::logic::{IdMap, IdSet, Op, Symbol, SymbolKind, Term, Terms};
use std::collections::{HashMap, HashSet};

#[derive(Default)]
pub struct Names {
    taken: HashSet<String>,
    /// For each hint, the last number that was tried.
    last_suffix: HashMap<String, usize>,
    chosen: IdMap<Symbol, String>,
}

impl Names {
    /// Keeps every declared name that occurs in `roots` for its owner.
    pub fn reserving(terms: &Terms, roots: &[Term]) -> Names {
        let mut names = Names::default();
        let mut sorts = IdSet::default();
        for term in terms.subterms(roots) {
            if let Op::Apply(symbol) = terms.op(term)
                && terms.kind(symbol) != SymbolKind::Fresh
            {
                names.taken.insert(terms.name(symbol).to_owned());
            }
            if sorts.insert(terms.sort(term)) {
                for &constructor in terms.constructors_of(terms.sort(term)) {
                    names
                        .taken
                        .insert(terms.constructor(constructor).name.to_string());
                }
                let selectors = terms
                    .fields_of(terms.sort(term))
                    .map(|field| terms.field(field).name.to_string());
                names.taken.extend(selectors);
            }
        }
        names
    }

    /// `hint`, with a number added if it is taken.
    pub fn unused(&mut self, hint: &str) -> String {
        let mut name = hint.to_owned();
        while !self.taken.insert(name.clone()) {
            let suffix = self.last_suffix.entry(hint.to_owned()).or_default();
            *suffix += 1;
            name = format!("{hint}{suffix}");
        }
        name
    }

    /// The name of `symbol`, which is the same each time.
    pub fn of(&mut self, terms: &Terms, symbol: Symbol) -> String {
        self.of_avoiding(terms, symbol, |_| false)
    }

    /// The name of `symbol`. A generated one also avoids the names that the language `uses`.
    pub fn of_avoiding(&mut self, terms: &Terms, symbol: Symbol, uses: fn(&str) -> bool) -> String {
        if terms.kind(symbol) != SymbolKind::Fresh {
            return terms.name(symbol).to_owned();
        }
        if !self.chosen.contains_key(&symbol) {
            let hint = terms.name(symbol);
            let name = if uses(hint) {
                self.unused(&format!("_{hint}"))
            } else {
                self.unused(hint)
            };
            self.chosen.insert(symbol, name);
        }
        self.chosen[&symbol].clone()
    }
}

/// Those of `subterms`, which come arguments first, that occur twice and have more than `most`
/// parts written out.
pub fn shared_parts(terms: &Terms, subterms: &[Term], most: usize) -> IdSet<Term> {
    let mut sizes: IdMap<Term, usize> = IdMap::default();
    let mut seen = IdSet::default();
    let mut shared = IdSet::default();
    for &term in subterms {
        let mut size = 1usize;
        for arg in terms.args(term) {
            size = size.saturating_add(sizes[arg]);
            if sizes[arg] > most && !seen.insert(*arg) {
                shared.insert(*arg);
            }
        }
        sizes.insert(term, size);
    }
    shared
}
