//! Literals and clauses, as the checker sees them.
//!
//! In a derivation a clause is a formula: an `or` of its literals, a single literal, or `false`.
//! Here it is a sorted set, so that the order and the repetition of literals do not matter.

use crate::logic::{Op, Term, Terms};
use std::ops::Deref;

/// An atom, asserted or denied. Any formula may serve as an atom, even a conjunction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal {
    pub atom: Term,
    pub is_positive: bool,
}

impl Literal {
    /// The literal that always holds.
    pub const TRUE: Literal = Literal::positive(Term::TRUE);
    /// The literal that never holds. It is `not true`, so that it is the negation of `TRUE`.
    pub const FALSE: Literal = Literal::negative(Term::TRUE);

    pub const fn positive(atom: Term) -> Literal {
        Literal {
            atom,
            is_positive: true,
        }
    }

    pub const fn negative(atom: Term) -> Literal {
        Literal {
            atom,
            is_positive: false,
        }
    }

    /// Reads a formula as a literal, by taking off one `not` if it has one.
    pub fn of(terms: &Terms, formula: Term) -> Literal {
        let (atom, is_positive) = terms.signed_atom(formula);
        Literal { atom, is_positive }
    }

    pub fn negated(self) -> Literal {
        Literal {
            is_positive: !self.is_positive,
            ..self
        }
    }

    /// The literal with the same sign and another atom.
    pub fn with_atom(self, atom: Term) -> Literal {
        Literal { atom, ..self }
    }
}

/// A disjunction of literals.
///
/// Invariant: they are sorted, none is repeated, and none is [`Literal::FALSE`].
#[derive(Debug, Default)]
pub struct Clause {
    literals: Vec<Literal>,
}

impl Clause {
    pub fn new(mut literals: Vec<Literal>) -> Clause {
        literals.retain(|&literal| literal != Literal::FALSE);
        literals.sort_unstable();
        literals.dedup();
        Clause { literals }
    }

    /// Whether the clause has this literal. Every clause counts as having the false one.
    pub fn includes(&self, literal: Literal) -> bool {
        literal == Literal::FALSE || self.literals.binary_search(&literal).is_ok()
    }

    /// Whether the clause has the true literal, or some atom with both signs.
    pub fn is_tautology(&self) -> bool {
        // Sorting puts the two literals of an atom next to each other.
        let mut neighbours = self.literals.windows(2);
        self.includes(Literal::TRUE) || neighbours.any(|pair| pair[0].atom == pair[1].atom)
    }
}

impl Deref for Clause {
    type Target = [Literal];

    fn deref(&self) -> &[Literal] {
        &self.literals
    }
}

/// The arguments of a disjunction, in their order. Any other formula is its own only disjunct.
pub fn disjuncts(terms: &Terms, formula: Term) -> Vec<Term> {
    if terms.op(formula) == Op::Or {
        terms.args(formula).to_vec()
    } else {
        vec![formula]
    }
}

/// The atoms of some literals.
pub fn atoms(literals: &[Literal]) -> Vec<Term> {
    literals.iter().map(|literal| literal.atom).collect()
}

/// The two sides of an atom, if it is an equation.
pub fn equation_sides(terms: &Terms, atom: Term) -> Option<[Term; 2]> {
    (terms.op(atom) == Op::Eq).then(|| terms.operands(atom))
}

/// The two sides of any atom. As is usual in superposition, `p(x)` is read as `p(x) = true`.
pub fn sides(terms: &Terms, atom: Term) -> [Term; 2] {
    equation_sides(terms, atom).unwrap_or([atom, Term::TRUE])
}

/// The [`sides`] of an atom in each order that matters: two for an equation, and otherwise one.
pub fn orientations(terms: &Terms, atom: Term) -> Vec<[Term; 2]> {
    match equation_sides(terms, atom) {
        Some([left, right]) => vec![[left, right], [right, left]],
        None => vec![[atom, Term::TRUE]],
    }
}
