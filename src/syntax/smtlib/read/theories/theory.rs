//! What a theory tells the reader, and the standard's ways to apply an operator to many arguments.

use crate::logic::{Args, Op, Sort, Term, Terms};
use crate::syntax::Read;
use crate::syntax::smtlib::read::{call::Call, reader::Reader};
use crate::syntax::smtlib::sexp::Expr;

/// The vocabulary of one theory.
///
/// Each method that reads returns `Ok(None)` for what is not the theory's own. Otherwise it checks
/// the number and the sorts of the arguments, which the term store takes on trust.
pub trait Theory {
    fn sorts(&self) -> &'static [BuiltinSort];

    /// Why the theory forbids a sort that its constructors can make, if it does.
    fn sort_defect(&self, _terms: &Terms, _sort: Sort) -> Option<&'static str> {
        None
    }

    /// Reads a constant, or an application such as `(+ x 1)`.
    fn function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>>;

    /// Reads an application such as `((_ divisible 3) x)`.
    fn indexed_function(&self, _reader: &mut Reader, _call: &Call) -> Read<Option<Term>> {
        Ok(None)
    }

    /// Reads an atom that is not a symbol, such as `42`.
    fn literal(&self, _reader: &mut Reader, _atom: Expr) -> Read<Option<Term>> {
        Ok(None)
    }
}

/// A sort of a theory, such as `Int`, or a constructor of sorts, such as `Array`.
pub struct BuiltinSort {
    /// Each name that [`Terms::sort_outline`] gives a built-in sort must be among these.
    pub name: &'static str,
    pub arity: Arity,
    /// Is given as many sorts as `arity` allows.
    pub make: fn(&mut Terms, &[Sort]) -> Sort,
}

#[derive(Clone, Copy)]
pub enum Arity {
    Exactly(usize),
    AtLeast(usize),
}

/// An associative operator, which the term store applies to two or more arguments.
pub fn associative(terms: &mut Terms, op: Op, args: &[Term]) -> Term {
    match args {
        [only] => *only,
        _ => terms.make(op, args),
    }
}

/// `(f a b c)` is `(f (f a b) c)`. There is at least one argument.
pub fn left_associative(
    terms: &mut Terms,
    args: &[Term],
    combine: impl Fn(&mut Terms, Term, Term) -> Term,
) -> Term {
    args[1..]
        .iter()
        .fold(args[0], |left, &right| combine(terms, left, right))
}

/// `(< a b c)` is `(and (< a b) (< b c))`. There are at least two arguments.
pub fn chainable(
    terms: &mut Terms,
    args: &[Term],
    relate: impl Fn(&mut Terms, Term, Term) -> Term,
) -> Term {
    let links: Args = args
        .windows(2)
        .map(|pair| relate(terms, pair[0], pair[1]))
        .collect();
    associative(terms, Op::And, &links)
}

/// Applies `op` to two terms.
pub fn binary(op: Op) -> impl Fn(&mut Terms, Term, Term) -> Term {
    move |terms, left, right| terms.make(op, &[left, right])
}
