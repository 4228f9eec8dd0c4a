//! The names that `let`, binders and parameters give. They hide declarations and built-ins alike.

use crate::logic::{Annotation, Term};
use crate::syntax::smtlib::sexp::Expr;
use crate::syntax::{Flaw, Read};
use std::collections::{HashMap, HashSet};

/// What `let` and binders have put in scope: for each name its meanings, innermost last.
#[derive(Default)]
pub(super) struct Locals<'a> {
    meanings: HashMap<&'a str, Vec<Term>>,
    /// How many variables of binders and definitions are in scope.
    pub variables: usize,
    /// For each open binder, innermost last, the attributes found on its body so far.
    pub annotations: Vec<Option<Annotation>>,
}

impl<'a> Locals<'a> {
    /// Gives the names in `((name ..) ...)` these values.
    pub fn bind(&mut self, bindings: Expr<'a>, values: &[Term]) -> Read<()> {
        let mut seen = HashSet::new();
        for (binding, &value) in bindings.items().zip(values) {
            let name = binding.items().next().unwrap_or(binding).symbol()?;
            if values.len() > 1 && !seen.insert(name) {
                return Err(Flaw::invalid(
                    binding.span(),
                    format!("'{name}' is bound twice"),
                ));
            }
            self.meanings.entry(name).or_default().push(value);
        }
        Ok(())
    }

    pub fn unbind(&mut self, bindings: Expr<'a>) {
        let name_in = |binding: Expr<'a>| binding.items().next()?.as_symbol();
        for name in bindings.items().filter_map(name_in) {
            if let Some(meanings) = self.meanings.get_mut(name) {
                meanings.pop();
            }
        }
    }

    pub fn bind_name(&mut self, name: &'a str, value: Term) {
        self.meanings.entry(name).or_default().push(value);
    }

    pub fn unbind_name(&mut self, name: &str) {
        self.meanings.get_mut(name).and_then(Vec::pop);
    }

    pub fn get(&self, name: &str) -> Option<Term> {
        self.meanings.get(name)?.last().copied()
    }

    /// Fails if `name`, which is used as a function, is bound here.
    pub fn expect_function(&self, name: Expr) -> Read<()> {
        match name.as_symbol().filter(|text| self.get(text).is_some()) {
            Some(text) => Err(Flaw::invalid(
                name.span(),
                format!("'{text}' is not a function"),
            )),
            None => Ok(()),
        }
    }
}
