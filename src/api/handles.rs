//! Handles, which are checked on each use: they name their solver, and the scope that they were
//! made in.
//!
//! When a scope ends, the numbers of its terms are used again. A handle that held only a number
//! would then stand for some other term. Scope numbers are never used again, so it expires instead.

use super::ApiError;
use crate::logic::{self, OrderedMap, Symbol};
use std::hash::{BuildHasher, RandomState};

/// A sort of one [`Solver`](super::Solver).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort {
    /// None for the sorts that every solver has.
    owner: Option<u64>,
    sort: logic::Sort,
}

impl Sort {
    /// The truth values, in any solver.
    pub const BOOL: Sort = Sort {
        owner: None,
        sort: logic::Sort::BOOL,
    };
    /// The integers, in any solver.
    pub const INT: Sort = Sort {
        owner: None,
        sort: logic::Sort::INT,
    };
    /// The reals, in any solver.
    pub const REAL: Sort = Sort {
        owner: None,
        sort: logic::Sort::REAL,
    };
}

/// A term or a formula of one [`Solver`](super::Solver). Without binders, terms that are built
/// alike are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(Handle<logic::Term>);

/// An uninterpreted function of one [`Solver`](super::Solver).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Function(Handle<Symbol>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Handle<T> {
    owner: u64,
    scope: u64,
    item: T,
}

#[derive(Default)]
struct Scope {
    number: u64,
    /// How many terms had been handed out before it.
    terms: usize,
    /// And how many functions.
    functions: usize,
}

/// Hands out the handles of one solver, and checks those that come back.
pub struct Handles {
    /// Random, since a counter would be global state. It never shows in any output.
    owner: u64,
    /// By ascending number. The first is the outermost scope, which never ends.
    open: Vec<Scope>,
    /// How many scopes have ever been opened, which is how they are numbered.
    opened: u64,
    /// What has been handed out, with the scope in which that first happened.
    terms: OrderedMap<logic::Term, u64>,
    functions: OrderedMap<Symbol, u64>,
}

impl Default for Handles {
    fn default() -> Handles {
        Handles {
            owner: RandomState::new().hash_one(0),
            open: vec![Scope::default()],
            opened: 0,
            terms: OrderedMap::default(),
            functions: OrderedMap::default(),
        }
    }
}

impl Handles {
    pub fn open_scope(&mut self) {
        self.opened += 1;
        self.open.push(Scope {
            number: self.opened,
            terms: self.terms.len(),
            functions: self.functions.len(),
        });
    }

    pub fn close_scope(&mut self) {
        if let Some(scope) = self.open.pop() {
            self.terms.truncate(scope.terms);
            self.functions.truncate(scope.functions);
        }
    }

    fn scope(&self) -> u64 {
        self.open[self.open.len() - 1].number
    }

    pub fn sort(&self, sort: logic::Sort) -> Sort {
        let owner = match sort {
            logic::Sort::BOOL | logic::Sort::INT | logic::Sort::REAL => None,
            _ => Some(self.owner),
        };
        Sort { owner, sort }
    }

    pub fn term(&mut self, item: logic::Term) -> Term {
        let scope = self.scope();
        Term(Handle {
            owner: self.owner,
            scope: *self.terms.entry(item).or_insert(scope),
            item,
        })
    }

    pub fn function(&mut self, item: Symbol) -> Function {
        let scope = self.scope();
        Function(Handle {
            owner: self.owner,
            scope: *self.functions.entry(item).or_insert(scope),
            item,
        })
    }

    fn item<T>(&self, handle: Handle<T>) -> Result<T, ApiError> {
        if handle.owner != self.owner {
            return Err(ApiError::Foreign);
        }
        self.open
            .binary_search_by_key(&handle.scope, |scope| scope.number)
            .map(|_| handle.item)
            .or(Err(ApiError::Expired))
    }

    pub fn resolve(&self, term: Term) -> Result<logic::Term, ApiError> {
        self.item(term.0)
    }

    pub fn resolve_all(&self, terms: &[Term]) -> Result<logic::Args, ApiError> {
        terms.iter().map(|&term| self.resolve(term)).collect()
    }

    pub fn resolve_function(&self, function: Function) -> Result<Symbol, ApiError> {
        self.item(function.0)
    }

    pub fn resolve_sort(&self, sort: Sort) -> Result<logic::Sort, ApiError> {
        if sort.owner.is_none_or(|owner| owner == self.owner) {
            Ok(sort.sort)
        } else {
            Err(ApiError::Foreign)
        }
    }
}
