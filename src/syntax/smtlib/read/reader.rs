//! The reader's state, and the checks that every part of it makes.

use crate::logic::{Budget, Sort, Term, Terms};
use crate::syntax::smtlib::environment::{Environment, Function};
use crate::syntax::smtlib::names::claim;
use crate::syntax::smtlib::print::sort_text;
use crate::syntax::smtlib::sexp::Expr;
use crate::syntax::{Flaw, Read};

/// A sort has at most this many parts when written out, so code that follows a sort may recurse.
pub const LARGEST_SORT: usize = 128;

/// Turns s-expressions into sorts, terms and declarations.
pub struct Reader<'r> {
    pub terms: &'r mut Terms,
    pub environment: &'r mut Environment,
    pub budget: &'r Budget,
}

impl Reader<'_> {
    /// Returns `term`, which was written at `place`, if it has the given sort.
    pub(super) fn expect_sort(&self, term: Term, sort: Sort, place: Expr) -> Read<Term> {
        if self.terms.sort(term) == sort {
            Ok(term)
        } else {
            Err(self.mismatch(term, &sort_text(self.terms, sort), place))
        }
    }

    /// As [`Reader::expect_sort`], but an integer is converted where a real is expected.
    pub(super) fn convert(&mut self, term: Term, sort: Sort, place: Expr) -> Read<Term> {
        if sort == Sort::REAL && self.terms.sort(term) == Sort::INT {
            return Ok(self.terms.as_real(term));
        }
        self.expect_sort(term, sort, place)
    }

    /// The error for a term of the wrong sort.
    pub(super) fn mismatch(&self, term: Term, expected: &str, place: Expr) -> Flaw {
        let found = sort_text(self.terms, self.terms.sort(term));
        let message = format!("expected a term of sort {expected}, found one of sort {found}");
        Flaw::invalid(place.span(), message)
    }

    pub(super) fn check_sort_size(&self, sort: Sort, place: Expr) -> Read<()> {
        if self.sort_size(sort) > LARGEST_SORT {
            return Err(too_large(place));
        }
        Ok(())
    }

    /// The number of parts: three for `(Array Int Bool)`.
    pub(super) fn sort_size(&self, sort: Sort) -> usize {
        let (_, parts) = self.terms.sort_outline(sort);
        let sizes = parts.into_iter().map(|part| self.sort_size(part));
        1 + sizes.sum::<usize>()
    }

    /// Gives a meaning to a name that has none.
    pub(super) fn introduce(&mut self, name: Expr, function: Function) -> Read<()> {
        let text = name.symbol()?;
        if !self.environment.is_function_name_free(text) {
            let message = format!("'{text}' is already declared");
            return Err(Flaw::invalid(name.span(), message));
        }
        claim(self.terms, text);
        self.environment.functions.insert(text.to_owned(), function);
        Ok(())
    }
}

pub fn size_limit() -> String {
    format!("a sort may have at most {LARGEST_SORT} parts")
}

pub fn too_large(place: Expr) -> Flaw {
    Flaw::invalid(place.span(), size_limit())
}
