//! The theories that take part in the search, and which operators and sorts belong to which.
//!
//! Theories are concrete fields, and the two macros here call them with static dispatch: the search
//! asks each theory something at every propagation, and most have nothing to do.

pub mod arith;
pub(super) mod arrays;
mod datatypes;
mod distinct;
mod functions;
mod interface;

pub(super) use interface::{Check, Classes, Lemma, Literal, Request, Theory, Violations};

use super::core::TheoryId;
use crate::logic::{ArithOp, ArrayOp, Op, Sort, SortKind, Term, Terms};

/// One of each theory.
#[derive(Default)]
pub(super) struct Theories {
    pub functions: functions::Functions,
    pub arithmetic: arith::ArithmeticTheory,
    pub arrays: arrays::Arrays,
    pub datatypes: datatypes::Datatypes,
    pub distinct: distinct::Distincts,
}

impl Theories {
    /// In the order of the final check. Arithmetic comes first, since the others read its values.
    pub const ALL: [TheoryId; 5] = [
        TheoryId::Arithmetic,
        TheoryId::Functions,
        TheoryId::Arrays,
        TheoryId::Datatypes,
        TheoryId::Distinct,
    ];
}

/// `with_theory!(&mut theories, id, |theory| call)` makes the call on the theory with this id.
macro_rules! with_theory {
    ($theories:expr, $id:expr, |$theory:ident| $call:expr) => {{
        use $crate::smt::core::TheoryId;
        let $crate::smt::theories::Theories {
            functions,
            arithmetic,
            arrays,
            datatypes,
            distinct,
        } = $theories;
        match $id {
            TheoryId::Functions => {
                let $theory = functions;
                $call
            }
            TheoryId::Arithmetic => {
                let $theory = arithmetic;
                $call
            }
            TheoryId::Arrays => {
                let $theory = arrays;
                $call
            }
            TheoryId::Datatypes => {
                let $theory = datatypes;
                $call
            }
            TheoryId::Distinct => {
                let $theory = distinct;
                $call
            }
        }
    }};
}

/// `for_each_theory!(&mut theories, |theory| call)` makes the call on each theory in turn.
macro_rules! for_each_theory {
    ($theories:expr, |$theory:ident| $call:expr) => {
        for id in $crate::smt::theories::Theories::ALL {
            $crate::smt::theories::with_theory!($theories, id, |$theory| $call);
        }
    };
}

pub(super) use {for_each_theory, with_theory};

/// What gives a term its meaning in the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    /// Clauses do: it is a connective, an equation or a conditional.
    Logical,
    /// Nothing does: it is a constant, or a binder that is left to a procedure.
    Unknown,
    /// It is a node with children in the e-graph, and this theory may say more about it.
    Application(TheoryId),
    /// This theory alone does, and congruence does not look inside.
    Interpreted(TheoryId),
}

/// The meaning of a simplified term.
pub(super) fn meaning(terms: &Terms, term: Term) -> Meaning {
    let uninterpreted = if terms.args(term).is_empty() {
        Meaning::Unknown
    } else {
        Meaning::Application(TheoryId::Functions)
    };
    match terms.op(term) {
        Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::Ite | Op::Eq => Meaning::Logical,
        Op::Implies | Op::Arith(ArithOp::Lt) => unreachable!("simplification removes these"),
        Op::Distinct => Meaning::Interpreted(TheoryId::Distinct),
        Op::Arith(_) | Op::Real(_) if arith::is_linear(terms, term) => {
            Meaning::Interpreted(TheoryId::Arithmetic)
        }
        Op::Array(ArrayOp::Select | ArrayOp::Store | ArrayOp::ConstArray(_)) => {
            Meaning::Application(TheoryId::Arrays)
        }
        // Procedures check products and the operators of `FinArray`s against the candidate model.
        Op::Arith(_) | Op::Real(_) | Op::Array(_) => uninterpreted,
        // These are functions, about which the theory of datatypes adds lemmas as it sees their
        // nodes.
        Op::Data(_) => uninterpreted,
        Op::Apply(_) | Op::Variable(_) | Op::Member(..) | Op::Position | Op::Triggered => {
            uninterpreted
        }
        Op::Forall | Op::Exists | Op::Lambda | Op::Collection(_) | Op::Sum => Meaning::Unknown,
    }
}

/// The theory that gives the terms of a sort their values.
pub(super) fn theory_of_sort(terms: &Terms, sort: Sort) -> TheoryId {
    match terms.sort_kind(sort) {
        SortKind::Bool | SortKind::Declared(_) => TheoryId::Functions,
        SortKind::Int | SortKind::Real => TheoryId::Arithmetic,
        SortKind::Data(_) => TheoryId::Datatypes,
        SortKind::Array(..) | SortKind::FinArray(_) | SortKind::Set(_) | SortKind::Bag(_) => {
            TheoryId::Arrays
        }
    }
}
