//! Literals in equational form.
//!
//! Every literal is an equation or the negation of one, so that orderings, indexes and rules treat
//! all alike:
//!
//! ```text
//! f(X) != a    left: f(X)   right: a      positive: false
//! p(b)         left: p(b)   right: TRUE   positive: true
//! ```

use crate::saturation::bank::{Bank, Expr};

/// A way to read an equation. Rules replace the side that is read first by the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    LeftToRight,
    RightToLeft,
}

impl Direction {
    pub const BOTH: [Direction; 2] = [Direction::LeftToRight, Direction::RightToLeft];
}

/// An equation or a predicate atom, with a sign. An atom is always on the left, with [`Expr::TRUE`]
/// on the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub left: Expr,
    pub right: Expr,
    pub positive: bool,
    /// No instance makes `right` greater than `left`. Set when the clause becomes active.
    pub oriented: bool,
    /// Generating inferences may use this literal. Set when the clause becomes active.
    pub eligible: bool,
}

impl Literal {
    /// A literal that is not yet marked as oriented or eligible.
    #[inline]
    pub fn new(left: Expr, right: Expr, positive: bool) -> Literal {
        Literal {
            left,
            right,
            positive,
            oriented: false,
            eligible: false,
        }
    }

    /// Whether it is an equation or a disequality, rather than a predicate literal.
    #[inline]
    pub fn is_equation(self) -> bool {
        self.right != Expr::TRUE
    }

    #[inline]
    pub fn is_positive_equation(self) -> bool {
        self.positive && self.is_equation()
    }

    #[inline]
    pub fn is_disequality(self) -> bool {
        !self.positive && self.is_equation()
    }

    /// The literal with the opposite sign. Its marks are copied as they are.
    #[inline]
    pub fn negated(self) -> Literal {
        Literal {
            positive: !self.positive,
            ..self
        }
    }

    /// The literal with its sides swapped. Its marks are copied as they are.
    #[inline]
    pub fn flipped(self) -> Literal {
        Literal {
            left: self.right,
            right: self.left,
            ..self
        }
    }

    /// The literal with the side that `direction` reads first on the left.
    #[inline]
    pub fn read(self, direction: Direction) -> Literal {
        match direction {
            Direction::LeftToRight => self,
            Direction::RightToLeft => self.flipped(),
        }
    }

    /// The left side and the right one; the other way round if `flipped` is set.
    #[inline]
    pub fn sides(self, flipped: bool) -> (Expr, Expr) {
        if flipped {
            (self.right, self.left)
        } else {
            (self.left, self.right)
        }
    }

    /// The directions that start from a side which is the greater in some instance.
    #[inline]
    pub fn decreasing_directions(self) -> impl Iterator<Item = Direction> {
        let count = if self.oriented { 1 } else { 2 };
        Direction::BOTH.into_iter().take(count)
    }

    /// The directions in which the literal can be written: both for an equation, one for an atom.
    #[inline]
    pub fn symmetric_directions(self) -> impl Iterator<Item = Direction> {
        let count = if self.is_equation() { 2 } else { 1 };
        Direction::BOTH.into_iter().take(count)
    }

    /// A key that is the same for `s = t`, `t = s` and their negations, and for no other literal.
    #[inline]
    pub fn atom(self) -> (Expr, Expr) {
        (self.left.max(self.right), self.left.min(self.right))
    }

    /// Applies `change` to the left side and then to the right one. The result has no marks.
    #[inline]
    pub fn map(self, mut change: impl FnMut(Expr) -> Expr) -> Literal {
        Literal::new(change(self.left), change(self.right), self.positive)
    }

    /// The number of functors and variables, not counting the `TRUE` of a predicate literal.
    #[inline]
    pub fn size(self, bank: &Bank) -> u32 {
        if self.is_equation() {
            bank.size(self.left).saturating_add(bank.size(self.right))
        } else {
            bank.size(self.left)
        }
    }

    #[inline]
    pub fn variable_occurrences(self, bank: &Bank) -> usize {
        let left = bank.variable_occurrences(self.left) as usize;
        left + bank.variable_occurrences(self.right) as usize
    }

    pub fn is_ground(self, bank: &Bank) -> bool {
        bank.is_ground(self.left) && bank.is_ground(self.right)
    }

    pub fn contains_variable(self, bank: &Bank, variable: Expr) -> bool {
        bank.contains_variable(self.left, variable) || bank.contains_variable(self.right, variable)
    }

    /// Calls `visit` on each occurrence of a variable, from left to right.
    pub fn for_each_variable(self, bank: &Bank, mut visit: impl FnMut(Expr)) {
        bank.for_each_variable(self.left, &mut visit);
        bank.for_each_variable(self.right, &mut visit);
    }
}
