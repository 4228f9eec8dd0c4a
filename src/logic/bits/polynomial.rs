//! Words as polynomials modulo `2^width`, which decide equations that hold by the laws of a ring.
//!
//! ```text
//! (x + y) * (x + y) - x * x - y * y        2 * x * y
//! ```
//!
//! A polynomial is only a view. Terms are not kept in this form, which can be exponentially larger.

use crate::logic::{Args, BitOp, Int, Term, Terms};
use std::collections::BTreeMap;

/// How many operators are opened for one word. Below that, a word counts as a variable.
const MOST_OPENED: usize = 200;
/// A product that would have more monomials than this counts as a variable too.
const MOST_MONOMIALS: usize = 128;

/// The coefficient of each monomial, which is a sorted list of factors. No coefficient is zero.
pub(super) struct Polynomial {
    pub monomials: BTreeMap<Args, Int>,
    width: u32,
}

impl Polynomial {
    pub fn of_difference(terms: &Terms, left: Term, right: Term) -> Polynomial {
        let [left, right] =
            [left, right].map(|side| Polynomial::of(terms, side, &mut { MOST_OPENED }));
        left.plus(right, &Int::MINUS_ONE)
    }

    /// Takes the constant out.
    pub fn take_constant(&mut self) -> Int {
        self.monomials.remove(&Args::new()).unwrap_or_default()
    }

    fn monomial(factors: &[Term], coefficient: Int, width: u32) -> Polynomial {
        let mut polynomial = Polynomial {
            monomials: BTreeMap::new(),
            width,
        };
        polynomial.add(Args::from_slice(factors), coefficient);
        polynomial
    }

    /// Takes one from `allowance` for each operator that it opens, which bounds the recursion.
    fn of(terms: &Terms, word: Term, allowance: &mut usize) -> Polynomial {
        let width = terms.width(word);
        if let Some(value) = terms.as_word(word) {
            return Polynomial::monomial(&[], value.clone(), width);
        }
        let variable = Polynomial::monomial(&[word], Int::ONE, width);
        let Some(op) = terms.bit_op(word).filter(|_| *allowance > 0) else {
            return variable;
        };
        *allowance -= 1;

        let mut of = |operand| Polynomial::of(terms, operand, allowance);
        match (op, terms.args(word)) {
            (BitOp::Add, &[left, right]) => of(left).plus(of(right), &Int::ONE),
            (BitOp::Sub, &[left, right]) => of(left).plus(of(right), &Int::MINUS_ONE),
            (BitOp::Mul, &[left, right]) => of(left).times(&of(right)).unwrap_or(variable),
            (BitOp::Not, &[inner]) => {
                Polynomial::monomial(&[], Int::MINUS_ONE, width).plus(of(inner), &Int::MINUS_ONE)
            }
            // This is what a product by a power of two has become.
            (BitOp::Concat, &[kept, zeros]) if terms.is_zero_word(zeros) => {
                let slice = terms.as_slice(kept);
                if slice.bits.start > 0 || terms.width(slice.word) != width {
                    return variable;
                }
                let factor = Int::power_of_two(terms.width(zeros));
                Polynomial::monomial(&[], Int::ZERO, width).plus(of(slice.word), &factor)
            }
            _ => variable,
        }
    }

    fn add(&mut self, monomial: Args, coefficient: Int) {
        let earlier = self.monomials.remove(&monomial).unwrap_or_default();
        let total = (earlier + coefficient).wrapped(self.width);
        if !total.is_zero() {
            self.monomials.insert(monomial, total);
        }
    }

    /// `self + factor * other`.
    fn plus(mut self, other: Polynomial, factor: &Int) -> Polynomial {
        for (monomial, coefficient) in other.monomials {
            self.add(monomial, coefficient * factor);
        }
        self
    }

    fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        if self.monomials.len() * other.monomials.len() > MOST_MONOMIALS {
            return None;
        }
        let mut product = Polynomial::monomial(&[], Int::ZERO, self.width);
        for (own_factors, own_coefficient) in &self.monomials {
            for (other_factors, other_coefficient) in &other.monomials {
                let mut factors: Args = own_factors.iter().chain(other_factors).copied().collect();
                factors.sort_unstable();
                product.add(factors, own_coefficient * other_coefficient);
            }
        }
        Some(product)
    }
}
