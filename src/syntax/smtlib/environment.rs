//! The names that a script has declared or defined, with scopes.

use crate::logic::{IdMap, Sort, Symbol, SymbolKind, Term, Terms};
use crate::syntax::Span;
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Clone)]
pub enum Function {
    Declared(Symbol),
    /// Parameters and a body, expanded at each use.
    Defined(Arc<[Term]>, Term),
    /// The name given to a term by `:named`, or by a local binding.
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
    /// `(Set T)` is `(Array T Bool)`.
    pub(super) sets_are_arrays: bool,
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

/// Names that a script cannot take over. Every other built-in gives way to a declaration.
const CORE: [&str; 10] = [
    "true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite",
];

impl Mark {
    pub fn is_beyond(self, earlier: Mark) -> bool {
        self.0 > earlier.0 || self.1 > earlier.1
    }
}

fn is_writable(name: &str) -> bool {
    !name.contains(['|', '\\'])
}

impl Environment {
    /// From here on `(Set T)` means what it does in Z3, and finite sets are written `(FiniteSet T)`.
    pub fn read_sets_as_arrays(&mut self, terms: &mut Terms) {
        self.sets_are_arrays = true;
        terms.claimed_names.insert("Set".into());
    }

    /// The declared symbols, in order.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.functions.values().filter_map(|function| {
            if let Function::Declared(symbol) = function {
                Some(*symbol)
            } else {
                None
            }
        })
    }

    pub fn has_function(&self, name: &str) -> bool {
        self.functions.contains_key(name)
    }

    /// The name that `fa.map` was given, where it was read as `lambda`.
    pub fn name_of_mapped(&self, lambda: Term) -> Option<&str> {
        self.mapped
            .iter()
            .filter(|entry| *entry.1 == lambda)
            .map(|entry| entry.0.as_str())
            .min()
    }

    pub fn named_formulas(&self, terms: &Terms) -> impl Iterator<Item = (&str, Term)> {
        self.functions
            .iter()
            .filter_map(|(name, function)| match function {
                Function::Label(formula) if terms.sort(*formula) == Sort::BOOL => {
                    Some((name.as_str(), *formula))
                }
                _ => None,
            })
    }

    pub(super) fn note_place(&mut self, term: Term, span: Span) {
        self.places
            .iter_mut()
            .for_each(|places| places.push((term, span)));
    }

    pub(super) fn is_function_name_free(&self, name: &str) -> bool {
        !CORE.contains(&name) && !self.functions.contains_key(name)
    }

    pub(super) fn is_sort_name_free(&self, name: &str) -> bool {
        name != "Bool" && !self.sorts.contains_key(name)
    }

    /// The symbol with this name and these sorts, unless the name means something else.
    pub fn declare(
        &mut self,
        terms: &mut Terms,
        name: &str,
        parameters: &[Sort],
        result: Sort,
    ) -> Option<Symbol> {
        if let Some(&Function::Declared(symbol)) = self.functions.get(name) {
            return (terms.parameters(symbol) == parameters && terms.result(symbol) == result)
                .then_some(symbol);
        }
        (is_writable(name) && self.is_function_name_free(name)).then(|| {
            super::names::claim(terms, name);
            let symbol = terms.declare(name, parameters, result, SymbolKind::Declared);
            self.functions
                .insert(name.to_owned(), Function::Declared(symbol));
            symbol
        })
    }

    /// A new sort without parameters, unless the name is taken.
    pub fn declare_sort(&mut self, terms: &mut Terms, name: &str) -> Option<Sort> {
        (is_writable(name) && name != "Int" && self.is_sort_name_free(name)).then(|| {
            self.sort_declarations += 1;
            self.sorts.insert(
                name.to_owned(),
                SortName::Declared(self.sort_declarations, 0),
            );
            self.declared_sort(terms, self.sort_declarations, name, Vec::new())
        })
    }

    pub(super) fn declared_sort(
        &mut self,
        terms: &mut Terms,
        constructor: usize,
        name: &str,
        args: Vec<Sort>,
    ) -> Sort {
        let instance = self.sort_instances.entry((constructor, args));
        let sort = *instance.or_insert_with_key(|(_, args)| terms.declare_sort(name, args));
        self.constructor_of.insert(sort, constructor);
        sort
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
