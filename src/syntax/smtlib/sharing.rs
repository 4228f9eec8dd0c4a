//! Names that are shared with input in another language, so that each means one thing.
//!
//! If a script declares `p` and a TPTP problem is then read into the same solver, its `p` is the
//! script's. A name that the problem introduces is *adopted*, so that later scripts can use it.

use super::environment::{Environment, Function, SortName};
use super::names::claim;
use crate::logic::{Sort, Symbol, Terms};

/// What a name means already.
pub enum Meaning<T> {
    Free,
    Shared(T),
    /// Something that only SMT-LIB can use: a defined function, or a sort with parameters.
    Private,
}

impl Environment {
    pub fn shared_symbol(&self, name: &str) -> Meaning<Symbol> {
        match self.functions.get(name) {
            None => Meaning::Free,
            Some(&Function::Declared(symbol)) => Meaning::Shared(symbol),
            Some(_) => Meaning::Private,
        }
    }

    pub fn shared_sort(&mut self, terms: &mut Terms, name: &str) -> Meaning<Sort> {
        match self.sorts.get(name) {
            None => Meaning::Free,
            Some(&SortName::Declared {
                constructor,
                arity: 0,
            }) => Meaning::Shared(self.declared_sort(terms, constructor, name, Vec::new())),
            Some(SortName::Defined { placeholders, body }) if placeholders.is_empty() => {
                Meaning::Shared(*body)
            }
            Some(_) => Meaning::Private,
        }
    }

    /// Makes a symbol known as `name`. A name that a script cannot take over, such as `not`, goes
    /// in single quotes.
    pub fn adopt_symbol(&mut self, terms: &mut Terms, name: &str, symbol: Symbol) {
        if self.has_function(name) {
            return;
        }
        let name = if self.is_function_name_free(name) {
            name.to_owned()
        } else {
            format!("'{name}'")
        };
        let printed = terms.name(symbol).to_owned();
        claim(terms, &printed);
        self.functions
            .entry(name)
            .or_insert(Function::Declared(symbol));
    }

    /// Makes a sort known as `name`, unless that would hide another sort.
    pub fn adopt_sort(&mut self, name: &str, sort: Sort) {
        // It needs a constructor, as a declared sort has: `define-sort` rebuilds its body by them.
        if let Some(constructor) = self.name_plain_sort(name) {
            self.sort_instances.insert((constructor, Vec::new()), sort);
            self.constructor_of.insert(sort, constructor);
        }
    }
}
