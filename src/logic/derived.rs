//! Operations of the input languages that are spelt with the store's operators. Nothing is simplified.

use super::{Op, Term, Terms};

impl Terms {
    pub fn negative(&mut self, term: Term) -> Term {
        if let Some(value) = self.as_numeral(term) {
            return self.numeral(-value);
        }
        let minus_one = self.numeral(-1);
        self.make(Op::Mul, &[minus_one, term])
    }

    pub fn minus(&mut self, left: Term, right: Term) -> Term {
        let negated = self.negative(right);
        self.make(Op::Add, &[left, negated])
    }

    pub fn absolute(&mut self, term: Term) -> Term {
        let zero = self.numeral(0);
        let cases = [self.make(Op::Le, &[zero, term]), term, self.negative(term)];
        self.make(Op::Ite, &cases)
    }

    /// The quotient rounded towards zero, for a divisor that is not zero.
    pub fn truncated_quotient(&mut self, dividend: Term, divisor: Term) -> Term {
        let (zero, negated) = (self.numeral(0), self.negative(dividend));
        let mirrored = self.make(Op::Div, &[negated, divisor]);
        let cases = [
            self.make(Op::Le, &[zero, dividend]),
            self.make(Op::Div, &[dividend, divisor]),
            self.negative(mirrored),
        ];
        self.make(Op::Ite, &cases)
    }
}
