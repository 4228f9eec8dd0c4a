//! Printed names for generated symbols, chosen so that none collides with a name from the input.

use crate::logic::{IdMap, Op, Symbol, SymbolKind, Term, Terms};
use std::collections::{HashMap, HashSet};

#[derive(Default)]
pub struct Names {
    taken: HashSet<String>,
    next_suffix: HashMap<String, usize>,
    chosen: IdMap<Symbol, String>,
}

impl Names {
    /// Keeps every declared name that occurs in `roots` for its owner.
    pub fn reserving(terms: &Terms, roots: &[Term]) -> Names {
        let mut names = Names::default();
        for term in terms.subterms(roots) {
            if let Op::Apply(symbol) = terms.op(term)
                && terms.kind(symbol) != SymbolKind::Fresh
            {
                names.taken.insert(terms.name(symbol).to_owned());
            }
        }
        names
    }

    /// `hint`, with a number added if it is taken.
    pub fn unused(&mut self, hint: &str) -> String {
        let mut name = hint.to_owned();
        while !self.taken.insert(name.clone()) {
            let suffix = self.next_suffix.entry(hint.to_owned()).or_default();
            *suffix += 1;
            name = format!("{hint}{suffix}");
        }
        name
    }

    pub fn of(&mut self, terms: &Terms, symbol: Symbol) -> String {
        if terms.kind(symbol) != SymbolKind::Fresh {
            return terms.name(symbol).to_owned();
        }
        if !self.chosen.contains_key(&symbol) {
            let name = self.unused(terms.name(symbol));
            self.chosen.insert(symbol, name);
        }
        self.chosen[&symbol].clone()
    }
}
