//! The names that a script has declared or defined, with scopes.

use crate::logic::{IdMap, Sort, Symbol, Term, Terms};
use crate::syntax::Span;
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Clone)]
pub enum Function {
    Declared(Symbol),
    /// Parameters and a body, expanded at each use.
    Defined(Arc<[Term]>, Term),
    /// The name given to a term by `:named`.
    Label(Term),
}

#[derive(Clone)]
pub enum SortName {
    /// A number that no other declaration has, and the arity.
    Declared(usize, usize),
    /// Placeholder sorts for the parameters, and a body.
    Defined(Arc<[Sort]>, Sort),
}

/// Names in order of declaration, so that a scope ends by truncation.
#[derive(Default)]
pub struct Environment {
    pub(super) functions: indexmap::IndexMap<String, Function>,
    pub(super) sorts: indexmap::IndexMap<String, SortName>,
    pub(super) sort_declarations: usize,
    /// Where each term was written, if that is being recorded.
    pub places: Option<Vec<(Term, Span)>>,
    /// The sort that a declared constructor gives for some arguments, and the way back.
    pub(super) sort_instances: IdMap<(usize, Vec<Sort>), Sort>,
    pub(super) constructor_of: IdMap<Sort, usize>,
    /// Without this, nested definitions would be expanded once for each path to them.
    pub(super) expansions: IdMap<(Term, Vec<Term>), Term>,
    /// The functions that have been mapped over arrays, as terms.
    pub(super) mapped: HashMap<String, Term>,
    /// The operations on sets and multisets, by name, qualifier and arguments.
    pub(super) collections: HashMap<(String, Option<Sort>, Vec<Term>), Term>,
}

/// The extent of an [`Environment`] at some moment.
#[derive(Clone, Copy, Default)]
pub struct Mark(usize, usize);

impl Environment {
    /// The declared symbols, in order.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.functions.values().filter_map(|function| {
            if let Function::Declared(symbol) = function { Some(*symbol) } else { None }
        })
    }

    pub fn named_formulas(&self, terms: &Terms) -> impl Iterator<Item = (&str, Term)> {
        self.functions.iter().filter_map(|(name, function)| match function {
            Function::Label(formula) if terms.sort(*formula) == Sort::BOOL => Some((name.as_str(), *formula)),
            _ => None,
        })
    }

    pub(super) fn note_place(&mut self, term: Term, span: Span) {
        self.places.iter_mut().for_each(|places| places.push((term, span)));
    }

    pub fn mark(&self) -> Mark {
        Mark(self.functions.len(), self.sorts.len())
    }

    /// Forgets every name introduced since `mark`.
    pub fn restore(&mut self, mark: Mark) {
        self.functions.truncate(mark.0);
        self.sorts.truncate(mark.1);
        self.expansions = IdMap::default();
        self.mapped.clear();
        self.collections.clear();
    }
}
