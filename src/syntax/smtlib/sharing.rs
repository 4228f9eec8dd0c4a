//! Names that are shared with input in another language, so that a name means one thing in a solver.

use super::environment::{Environment, Function, SortName};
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
            Some(&SortName::Declared(constructor, 0)) => {
                Meaning::Shared(self.declared_sort(terms, constructor, name, Vec::new()))
            }
            Some(SortName::Defined(parameters, sort)) if parameters.is_empty() => {
                Meaning::Shared(*sort)
            }
            Some(_) => Meaning::Private,
        }
    }

    /// Makes a symbol known as `name`. A name that a script cannot take over, such as `not`, goes in single quotes.
    pub fn adopt_symbol(&mut self, terms: &mut Terms, name: &str, symbol: Symbol) {
        if !self.has_function(name) {
            let name = if self.is_function_name_free(name) {
                name.to_owned()
            } else {
                format!("'{name}'")
            };
            let printed = terms.name(symbol).to_owned();
            super::names::claim(terms, &printed);
            self.functions
                .entry(name)
                .or_insert(Function::Declared(symbol));
        }
    }

    /// Makes a sort known as `name`, unless that would hide another sort.
    pub fn adopt_sort(&mut self, name: &str, sort: Sort) {
        if name != "Int" && self.is_sort_name_free(name) {
            // It needs a constructor, as a declared sort has: `define-sort` rebuilds its body from them.
            self.sort_declarations += 1;
            let constructor = self.sort_declarations;
            self.sorts
                .insert(name.to_owned(), SortName::Declared(constructor, 0));
            self.sort_instances.insert((constructor, Vec::new()), sort);
            self.constructor_of.insert(sort, constructor);
        }
    }
}
