//! What the symbols that normal forms make up stand for, in case a proof must say.

use super::{Args, Sort, Symbol, Term, Terms};
use std::sync::Arc;

/// New symbols, each applied to the free variables of the term that it depends on.
#[derive(Clone)]
pub enum Introduction {
    /// Values that make an `exists` true, or a `forall` false, if anything does.
    Witnesses {
        quantified: Term,
        witnesses: Args,
    },
    Name {
        name: Term,
        meaning: Term,
    },
}

impl Introduction {
    /// The term that the new symbols depend on.
    pub fn subject(&self) -> Term {
        match *self {
            Introduction::Witnesses { quantified, .. } => quantified,
            Introduction::Name { meaning, .. } => meaning,
        }
    }

    pub fn new_terms(&self) -> &[Term] {
        match self {
            Introduction::Witnesses { witnesses, .. } => witnesses,
            Introduction::Name { name, .. } => std::slice::from_ref(name),
        }
    }
}

impl Terms {
    pub fn note_witnesses(&mut self, quantified: Term, witnesses: &[Term]) {
        self.introduce(Introduction::Witnesses {
            quantified,
            witnesses: witnesses.into(),
        });
    }

    /// A new symbol that abbreviates a term.
    pub fn name_for(&mut self, hint: &str, meaning: Term) -> Term {
        let name = self.fresh_over(hint, meaning, self.sort(meaning));
        self.note_name(name, meaning);
        name
    }

    pub fn note_name(&mut self, name: Term, meaning: Term) {
        self.introduce(Introduction::Name { name, meaning });
    }

    fn introduce(&mut self, introduction: Introduction) {
        let shared = Arc::new(introduction);
        for &term in shared.new_terms() {
            let symbol = self.head(term).expect("it applies a new symbol");
            self.introductions.insert(symbol, shared.clone());
        }
    }

    pub fn introduction_of(&self, symbol: Symbol) -> Option<&Introduction> {
        self.introductions
            .get(&symbol)
            .map(|introduction| &**introduction)
    }

    /// A variable for `j` in `a[i] <= a[j]`, where that follows from `a[i] <= a[i + 1]` by induction.
    pub fn end_of_chain(&mut self) -> Term {
        let variable = self.variable("j", Sort::INT);
        self.ends_of_chains.insert(variable);
        variable
    }

    pub fn is_end_of_chain(&self, variable: Term) -> bool {
        self.ends_of_chains.contains(&self.origin(variable))
    }
}
