//! Recognising functors that are associative and commutative (AC), and sums that differ only by
//! those laws.
//!
//! Once `X + Y = Y + X` and `(X + Y) + Z = X + (Y + Z)` are active, superposition derives every
//! rearrangement of every sum, such as `a + (b + (c + d)) = (d + b) + (a + c)`. To spot these
//! without sorting, a term gets a digest in which the summands of a sum are simply added up.

use super::bank::{Bank, Expr, FunctorId};
use super::clause::Literal;
use crate::logic::{IdMap, Random, hash_ids};

/// What unit equations have stated of one binary functor.
#[derive(Clone, Copy, Default)]
struct Laws {
    is_commutative: bool,
    is_associative: bool,
}

impl Laws {
    fn is_ac(self) -> bool {
        self.is_commutative && self.is_associative
    }
}

/// The laws that are known so far. None is ever withdrawn.
#[derive(Default)]
pub struct AcLaws {
    laws: IdMap<FunctorId, Laws>,
    has_ac_functor: bool,
}

impl AcLaws {
    /// Takes note of a positive unit equation that holds unconditionally, if it is one of the laws.
    pub fn note(&mut self, bank: &Bank, equation: Literal) {
        if equation.left.is_variable() {
            return;
        }
        let head = bank.head(equation.left);
        let Some(left) = operands(bank, head, equation.left) else {
            return;
        };
        let Some(right) = operands(bank, head, equation.right) else {
            return;
        };

        let laws = self.laws.entry(head).or_default();
        laws.is_commutative |= commutes(left, right);
        laws.is_associative |=
            associates(bank, head, left, right) || associates(bank, head, right, left);
        self.has_ac_functor |= laws.is_ac();
    }

    pub fn has_ac_functor(&self) -> bool {
        self.has_ac_functor
    }

    /// Whether the sides differ only by the order and the grouping of sums. A collision of digests
    /// gives a wrong yes, so the answer is good only for dropping the equation.
    pub fn is_rearrangement(&self, bank: &Bank, equation: Literal) -> bool {
        bank.size(equation.left) == bank.size(equation.right)
            && self.digest(bank, equation.left, None) == self.digest(bank, equation.right, None)
    }

    /// `enclosing_sum` is the head of the term's parent, if that is AC.
    fn digest(&self, bank: &Bank, term: Expr, enclosing_sum: Option<FunctorId>) -> u64 {
        if term.is_variable() {
            return scrambled(hash_ids(term));
        }
        let head = bank.head(term);
        if !self.laws.get(&head).is_some_and(|laws| laws.is_ac()) {
            let mut digest = hash_ids(head);
            for &arg in bank.args(term) {
                digest = hash_ids((digest, self.digest(bank, arg, None)));
            }
            return scrambled(digest);
        }

        let mut sum = 0u64;
        for &arg in bank.args(term) {
            sum = sum.wrapping_add(self.digest(bank, arg, Some(head)));
        }
        // A nested sum hands up its bare total, which is what hides the grouping.
        if enclosing_sum == Some(head) {
            sum
        } else {
            scrambled(hash_ids((head, sum)))
        }
    }
}

/// The hash of identifiers is nearly linear, so sums of unscrambled ones would often collide.
fn scrambled(digest: u64) -> u64 {
    Random::new(digest).word()
}

/// The two arguments of `term`, if it is a binary application of `head`.
fn operands(bank: &Bank, head: FunctorId, term: Expr) -> Option<[Expr; 2]> {
    if term.is_variable() || bank.head(term) != head {
        return None;
    }
    bank.args(term).try_into().ok()
}

/// Whether these are the operands of `X + Y` and of `Y + X`.
fn commutes([x, y]: [Expr; 2], right: [Expr; 2]) -> bool {
    right == [y, x] && are_distinct_variables(&[x, y])
}

/// Whether these are the operands of `(X + Y) + Z` and of `X + (Y + Z)`.
fn associates(bank: &Bank, head: FunctorId, [xy, z]: [Expr; 2], [x, yz]: [Expr; 2]) -> bool {
    let Some([first, y]) = operands(bank, head, xy) else {
        return false;
    };
    first == x && operands(bank, head, yz) == Some([y, z]) && are_distinct_variables(&[x, y, z])
}

fn are_distinct_variables(terms: &[Expr]) -> bool {
    let mut numbered = terms.iter().enumerate();
    numbered.all(|(position, term)| term.is_variable() && !terms[..position].contains(term))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::testing::{ORDERED, Workbench};

    const COMMUTATIVITY: &str = "f(X, Y) = f(Y, X)";
    const ASSOCIATIVITY: &str = "f(f(X, Y), Z) = f(X, f(Y, Z))";

    fn rearranges([first, second]: [&str; 2], equation: &str) -> bool {
        let bench = Workbench::new(ORDERED, &[first, second, equation]);
        let mut laws = AcLaws::default();
        for law in &bench.clauses[..2] {
            laws.note(&bench.prover.bank, law[0]);
        }
        laws.is_rearrangement(&bench.prover.bank, bench.clauses[2][0])
    }

    #[test]
    fn a_rearrangement_needs_both_laws_and_the_same_summands() {
        let both = [COMMUTATIVITY, ASSOCIATIVITY];
        let reversal = "g(f(a, f(b, X))) = g(f(f(X, b), a))";
        assert!(rearranges(both, reversal));
        assert!(!rearranges(both, "f(a, f(b, b)) = f(f(a, a), b)"));
        assert!(!rearranges(["f(X, a) = f(a, X)", ASSOCIATIVITY], reversal));
        assert!(!rearranges(
            [COMMUTATIVITY, "f(f(X, Y), X) = f(X, f(Y, X))"],
            reversal
        ));
    }
}
