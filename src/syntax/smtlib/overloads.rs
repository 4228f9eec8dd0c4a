//! Declared functions that share a name, as Z3 allows if their parameters differ.
//!
//! ```text
//! (declare-fun f (Int Int) Int)        is kept as   f
//! (declare-fun f (Int) Int)            is kept as   f|1
//! ```
//!
//! No symbol has a bar in it, so these keys hide no name, and scopes treat them like any other.

use super::environment::{Environment, Function};
use crate::logic::{Sort, Symbol, Term, Terms};

impl Environment {
    /// The symbols that are declared as `name`, oldest first.
    fn overloads(&self, name: &str) -> impl Iterator<Item = Symbol> {
        (0..).map_while(
            move |position| match self.functions.get(&key(name, position)) {
                Some(&Function::Declared(symbol)) => Some(symbol),
                _ => None,
            },
        )
    }

    /// Adds `symbol` as a further meaning of its name. Returns false unless the name has only
    /// declared meanings so far, all with other parameters.
    pub(super) fn overload(&mut self, terms: &Terms, symbol: Symbol) -> bool {
        let name = terms.name(symbol);
        let earlier: Vec<Symbol> = self.overloads(name).collect();
        let clashes = |&other: &Symbol| terms.parameters(other) == terms.parameters(symbol);
        if earlier.is_empty() || earlier.iter().any(clashes) {
            return false;
        }
        self.functions
            .insert(key(name, earlier.len()), Function::Declared(symbol));
        true
    }

    /// What `name` means when it is applied to `args`. If no meaning fits them, the first.
    pub(super) fn function_for(
        &self,
        terms: &Terms,
        name: &str,
        args: &[Term],
    ) -> Option<Function> {
        let first = self.functions.get(name)?;
        let &Function::Declared(oldest) = first else {
            return Some(first.clone());
        };
        let sorts = || args.iter().map(|&arg| terms.sort(arg));
        let fits = |&symbol: &Symbol| terms.parameters(symbol).iter().copied().eq(sorts());
        if fits(&oldest) {
            return Some(Function::Declared(oldest));
        }
        let converts = |(given, &wanted): (Sort, &Sort)| {
            given == wanted || (given, wanted) == (Sort::INT, Sort::REAL)
        };
        let fits_with_reals = |&symbol: &Symbol| {
            let parameters = terms.parameters(symbol);
            parameters.len() == args.len() && sorts().zip(parameters).all(converts)
        };
        let chosen = self
            .overloads(name)
            .find(fits)
            .or_else(|| self.overloads(name).find(fits_with_reals));
        Some(Function::Declared(chosen.unwrap_or(oldest)))
    }
}

fn key(name: &str, position: usize) -> String {
    if position == 0 {
        name.to_owned()
    } else {
        format!("{name}|{position}")
    }
}
