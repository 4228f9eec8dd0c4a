//! The Knuth-Bendix ordering, in linear time (after Löchner, 2006).
//!
//! `s > t` if no variable occurs more often in `t` than in `s` (the variable condition), and
//!
//! - `s` is heavier, or
//! - `s` is as heavy and has a greater head, or
//! - `s` is as heavy, has the same head, and is greater in the first argument that differs.
//!
//! Applying this definition as it stands would count the variables again at each level, which takes
//! quadratic time. Here the way down finds the pair of subterms that decides, by cached weights
//! alone. The way back up checks the variable condition at each level with one running balance.
//!
//! ```text
//! f(g(X), Y) against f(X, g(Y))    same weight and head: down to the first arguments
//!   g(X) against X                 heavier; the balance of X is 0
//! back up, add Y against g(Y)      the balance of Y is 0, so the first term is the greater
//! ```

use crate::saturation::bank::{Bank, Expr};
use crate::saturation::cost;
use std::cmp::Ordering::{self, Greater, Less};

/// Two terms with the same weight and head, which the way down has passed.
struct Level {
    s: Expr,
    t: Expr,
    /// The first argument in which they differ.
    position: usize,
}

/// For each variable, its occurrences in the would-be greater term less those in the other.
#[derive(Default)]
struct Balance {
    /// By variable number. All zero between comparisons.
    counts: Vec<i32>,
    /// The numbers whose counts have changed, once for each change.
    touched: Vec<usize>,
    /// How many counts are negative. The variable condition holds if none is.
    deficits: usize,
}

impl Balance {
    fn add_pair(&mut self, bank: &Bank, greater: Expr, smaller: Expr) {
        self.add(bank, greater, 1);
        self.add(bank, smaller, -1);
    }

    fn add(&mut self, bank: &Bank, term: Expr, change: i32) {
        bank.for_each_variable(term, |variable| {
            let number = variable.number();
            if number >= self.counts.len() {
                self.counts.resize(number + 1, 0);
            }
            let count = &mut self.counts[number];
            self.deficits -= usize::from(*count < 0);
            *count += change;
            self.deficits += usize::from(*count < 0);
            self.touched.push(number);
        });
    }

    fn clear(&mut self) {
        for number in self.touched.drain(..) {
            self.counts[number] = 0;
        }
        self.deficits = 0;
    }
}

/// Scratch space for comparisons. Weights and the precedence come from the bank.
#[derive(Default)]
pub struct Kbo {
    /// The levels above the deciding pair, outermost first.
    path: Vec<Level>,
    balance: Balance,
}

impl Kbo {
    /// How `s` compares to a different term `t`, or `None` if they are incomparable.
    pub fn compare(&mut self, bank: &mut Bank, mut s: Expr, mut t: Expr) -> Option<Ordering> {
        debug_assert_ne!(s, t);
        self.path.clear();

        // The only result that is possible, if the variable condition allows it.
        let candidate = loop {
            bank.ticks += 1;
            if t.is_variable() {
                break Greater;
            }
            if s.is_variable() {
                break Less;
            }
            if bank.weight(s) != bank.weight(t) {
                break bank.weight(s).cmp(&bank.weight(t));
            }
            if bank.head(s) != bank.head(t) {
                let is_lower = bank.precedes(bank.head(s), bank.head(t));
                break if is_lower { Less } else { Greater };
            }
            let (s_args, t_args) = (bank.args(s), bank.args(t));
            let position = s_args.iter().zip(t_args).position(|(a, b)| a != b)?;
            self.path.push(Level { s, t, position });
            (s, t) = (s_args[position], t_args[position]);
        };

        let holds = self.variable_condition_holds(bank, s, t, candidate);
        bank.ticks += cost::COUNTED_VARIABLE * self.balance.touched.len() as u64;
        self.balance.clear();
        holds.then_some(candidate)
    }

    /// Checks the variable condition for the deciding pair `s`, `t` and for each level above it.
    fn variable_condition_holds(
        &mut self,
        bank: &Bank,
        s: Expr,
        t: Expr,
        candidate: Ordering,
    ) -> bool {
        let greater_first = |s, t| if candidate == Greater { (s, t) } else { (t, s) };
        let (greater, smaller) = greater_first(s, t);
        if !bank.may_have_variables_of(greater, smaller) {
            return false;
        }
        if self.path.is_empty() && bank.is_ground(smaller) {
            return true;
        }

        self.balance.add_pair(bank, greater, smaller);
        while self.balance.deficits == 0 {
            let Some(level) = self.path.pop() else {
                return true;
            };
            // Earlier arguments are equal and cancel, and the differing one is counted already.
            let (greater, smaller) = greater_first(level.s, level.t);
            let args = bank.args(greater).iter().zip(bank.args(smaller));
            for (&a, &b) in args.skip(level.position + 1) {
                self.balance.add_pair(bank, a, b);
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::testing::{ORDERED, Workbench};

    fn compare_sides(equation: &str) -> Option<Ordering> {
        let mut bench = Workbench::new(ORDERED, &[equation]);
        let literal = bench.clauses[0][0];
        Kbo::default().compare(&mut bench.prover.bank, literal.left, literal.right)
    }

    #[test]
    fn the_variable_condition_is_checked_at_every_level() {
        assert_eq!(compare_sides("f(g(X), Y) = f(X, g(Y))"), Some(Greater));
        assert_eq!(compare_sides("f(g(X), Y) = f(X, g(Z))"), None);
        assert_eq!(compare_sides("f(g(X), Y) = f(Y, g(X))"), None);
        assert_eq!(compare_sides("g(g(g(X))) = f(X, X)"), None);
    }
}
