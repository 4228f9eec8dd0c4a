//! Schemas: clauses with wildcards, and with literals that may occur any number of times.
//!
//! ```text
//! schema                         some instances
//! p(_, X) | (X = _)*             p(a, X)        p(a, X) | X = a | X = b
//! ```

use crate::saturation::bank::Bank;
use crate::saturation::clause::Literal;

/// Whether two literals are the same, with their sides either way round.
pub fn is_same_literal(a: Literal, b: Literal) -> bool {
    a.positive == b.positive && a.atom() == b.atom()
}

/// A literal that an inference uses, and the rest of its clause.
pub struct Premise {
    pub literal: Literal,
    pub rest: Schema,
}

/// Stands for the clauses that have one instance of each literal in `once`, and any number of
/// instances of those in `repeated`. An instance has some constant for each occurrence of a
/// wildcard.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Schema {
    pub once: Vec<Literal>,
    pub repeated: Vec<Literal>,
}

impl Schema {
    /// A schema without repeated literals.
    pub fn new(once: Vec<Literal>) -> Schema {
        Schema {
            once,
            repeated: Vec::new(),
        }
    }

    pub fn unit(literal: Literal) -> Schema {
        Schema::new(vec![literal])
    }

    /// Whether the literal at this position of [`Schema::literals`] is not a repeated one.
    pub fn is_once(&self, position: usize) -> bool {
        position < self.once.len()
    }

    /// The literals that occur once, and then the repeated ones.
    pub fn literals(&self) -> impl Iterator<Item = Literal> {
        self.once.iter().chain(&self.repeated).copied()
    }

    /// Each literal, with what is left of the clause without one instance of it.
    pub fn choices(&self) -> impl Iterator<Item = Premise> {
        self.literals().enumerate().map(|(position, literal)| {
            let mut rest = self.clone();
            if self.is_once(position) {
                rest.once.remove(position);
            }
            Premise { literal, rest }
        })
    }

    /// The literals that may be a whole instance.
    pub fn units(&self) -> &[Literal] {
        match self.once.len() {
            0 => &self.repeated,
            1 => &self.once,
            _ => &[],
        }
    }

    pub fn with(mut self, literal: Literal) -> Schema {
        self.once.push(literal);
        self
    }

    /// The disjunction of two schemas.
    pub fn join(mut self, other: &Schema) -> Schema {
        self.once.extend(&other.once);
        self.repeated.extend(&other.repeated);
        self
    }

    pub fn size(&self, bank: &Bank) -> u32 {
        self.literals()
            .fold(0, |sum, literal| sum.saturating_add(literal.size(bank)))
    }
}
