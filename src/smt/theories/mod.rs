//! The theories that take part in the search, and which operators and sorts belong to which.
//!
//! Theories are concrete fields, and the two macros here call them with static dispatch: the search
//! asks each theory something at every propagation, and most have nothing to do.

pub mod arith;
pub(super) mod arrays;
pub(super) mod bits;
mod datatypes;
mod distinct;
mod functions;
mod interface;

pub(super) use interface::{Check, Classes, Lemma, Literal, Request, Theory, Violations};

use super::assignment::Number;
use super::core::TheoryId;
use super::egraph::Node;
use crate::logic::{ArithOp, ArrayOp, BitOp, Int, Op, Sort, SortKind, Term, Terms};

/// One of each theory.
#[derive(Default)]
pub(super) struct Theories {
    pub functions: functions::Functions,
    pub arithmetic: arith::ArithmeticTheory,
    pub bits: bits::Bits,
    pub arrays: arrays::Arrays,
    pub datatypes: datatypes::Datatypes,
    pub distinct: distinct::Distincts,
}

impl Theories {
    /// In the order of the final check. Numbers and words come first, since the others read their
    /// values.
    pub const ALL: [TheoryId; 6] = [
        TheoryId::Arithmetic,
        TheoryId::Bits,
        TheoryId::Functions,
        TheoryId::Arrays,
        TheoryId::Datatypes,
        TheoryId::Distinct,
    ];

    /// The value of a node that is a number or a word.
    pub fn number(&self, node: Node) -> Option<Number> {
        self.arithmetic
            .number(node)
            .or_else(|| self.bits.number(node))
    }

    /// The value of an encoded integer or word.
    pub fn whole_value(&self, terms: &Terms, term: Term) -> Int {
        if terms.is_word(term) {
            self.bits.words.value(term)
        } else {
            self.arithmetic.value(terms, term)
        }
    }
}

/// `with_theory!(&mut theories, id, |theory| call)` makes the call on the theory with this id.
macro_rules! with_theory {
    ($theories:expr, $id:expr, |$theory:ident| $call:expr) => {{
        use $crate::smt::core::TheoryId;
        let $crate::smt::theories::Theories {
            functions,
            arithmetic,
            bits,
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
            TheoryId::Bits => {
                let $theory = bits;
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
        Op::Ite if terms.is_word(term) => Meaning::Interpreted(TheoryId::Bits),
        Op::Eq if is_about_bits(terms, term) => Meaning::Interpreted(TheoryId::Bits),
        // These have no circuit, or none at first, so congruence has something to say of them.
        Op::Bits(BitOp::ToInt | BitOp::FromInt(_)) => Meaning::Application(TheoryId::Bits),
        Op::Bits(_) if terms.is_costly_word(term) => Meaning::Application(TheoryId::Bits),
        Op::Bits(_) => Meaning::Interpreted(TheoryId::Bits),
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

/// Whether an equation is between words, and says so directly what their bits are that the e-graph
/// would add nothing.
fn is_about_bits(terms: &Terms, equation: Term) -> bool {
    let [left, right] = terms.operands(equation);
    terms.is_word(left) && (terms.width(left) == 1 || terms.is_value(left) || terms.is_value(right))
}

/// The theory that gives the terms of a sort their values.
pub(super) fn theory_of_sort(terms: &Terms, sort: Sort) -> TheoryId {
    match terms.sort_kind(sort) {
        SortKind::Bool | SortKind::Declared(_) => TheoryId::Functions,
        SortKind::Int | SortKind::Real => TheoryId::Arithmetic,
        SortKind::BitVector(_) => TheoryId::Bits,
        SortKind::Data(_) => TheoryId::Datatypes,
        SortKind::Array(..) | SortKind::FinArray(_) | SortKind::Set(_) | SortKind::Bag(_) => {
            TheoryId::Arrays
        }
    }
}
