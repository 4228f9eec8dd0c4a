//! The lexicographic path ordering, in polynomial time (after Löchner, 2006).
//!
//! `s > t` if `t` is a variable inside `s`, or
//!
//! - some argument of `s` is at least `t`, or
//! - `s` has a greater head, and is greater than every argument of `t`, or
//! - `s` has the same head, is greater in the first argument that differs, and is greater than
//!   every argument of `t`.
//!
//! Trying the three cases in turn takes exponential time. But the heads, or the first differing
//! arguments, tell which single case can succeed, and only that one is tried.
//!
//! ```text
//! x * (y + z) > x * y + x * z    as * is above +: the left side is greater than both products
//! ```
//!
//! The recursion runs on an explicit stack, since terms can be deep.

use crate::saturation::bank::{Bank, Expr};

/// What remains to be shown for `s > t`.
#[derive(Clone, Copy)]
enum Goal {
    /// The heads are the same. The comparison of the first differing arguments is under way, and
    /// will choose one of the other two goals for the arguments after those.
    FirstDifference,
    /// `s` is greater than each remaining argument of `t`.
    AboveAllArguments,
    /// Some remaining argument of `s` is at least `t`.
    SomeArgumentAtLeast,
}

/// A comparison `s > t` that waits for the answer to a smaller one.
struct Frame {
    s: Expr,
    t: Expr,
    goal: Goal,
    /// The first remaining argument.
    next: usize,
}

/// Scratch space for comparisons. The precedence comes from the bank.
#[derive(Default)]
pub struct Lpo {
    /// Empty between comparisons.
    frames: Vec<Frame>,
}

impl Lpo {
    /// Whether `s > t`.
    pub fn is_greater(&mut self, bank: &mut Bank, s: Expr, t: Expr) -> bool {
        // The answer to the last comparison that the top frame asked for. When a frame is popped,
        // this is also the frame's own answer, and so passes to the frame below.
        let mut answer = self.begin(bank, s, t);
        while let Some(frame) = self.frames.last_mut() {
            bank.ticks += 1;
            let Frame { s, t, goal, next } = *frame;
            match goal {
                Goal::FirstDifference if answer => frame.goal = Goal::AboveAllArguments,
                Goal::FirstDifference => frame.goal = Goal::SomeArgumentAtLeast,
                Goal::AboveAllArguments => {
                    if answer && let Some(&arg) = bank.args(t).get(next) {
                        frame.next += 1;
                        answer = self.begin(bank, s, arg);
                    } else {
                        self.frames.pop();
                    }
                }
                Goal::SomeArgumentAtLeast => {
                    if !answer && let Some(&arg) = bank.args(s).get(next) {
                        frame.next += 1;
                        answer = arg == t || self.begin(bank, arg, t);
                    } else {
                        self.frames.pop();
                    }
                }
            }
        }
        answer
    }

    /// Starts the comparison `s > t`. Returns its answer if that is plain. Otherwise pushes frames,
    /// and returns the answer with which the top one goes on: true for "all", false for "some".
    fn begin(&mut self, bank: &Bank, mut s: Expr, mut t: Expr) -> bool {
        loop {
            if s == t || s.is_variable() || !bank.may_have_variables_of(s, t) {
                return false;
            }
            if t.is_variable() {
                return bank.contains_variable(s, t);
            }

            if bank.head(s) != bank.head(t) {
                let has_greater_head = bank.precedes(bank.head(t), bank.head(s));
                let goal = if has_greater_head {
                    Goal::AboveAllArguments
                } else {
                    Goal::SomeArgumentAtLeast
                };
                let next = 0;
                self.frames.push(Frame { s, t, goal, next });
                return has_greater_head;
            }

            let (s_args, t_args) = (bank.args(s), bank.args(t));
            let pairs = s_args.iter().zip(t_args);
            let differing = pairs.take_while(|(a, b)| a == b).count();
            self.frames.push(Frame {
                s,
                t,
                goal: Goal::FirstDifference,
                next: differing + 1,
            });
            (s, t) = (s_args[differing], t_args[differing]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::testing::{ORDERED, Workbench};

    /// In the workbench's precedence, a functor with more arguments is the greater.
    fn left_is_greater(equation: &str) -> bool {
        let mut bench = Workbench::new(ORDERED, &[equation]);
        let literal = bench.clauses[0][0];
        Lpo::default().is_greater(&mut bench.prover.bank, literal.left, literal.right)
    }

    #[test]
    fn each_case_of_the_definition_applies() {
        assert!(!left_is_greater("g(f(X, Y)) = f(X, X)"));
        assert!(left_is_greater("g(f(g(X), Y)) = f(X, Y)"));
        assert!(left_is_greater("f(X, Y) = g(g(g(X)))"));
        assert!(left_is_greater("f(g(X), Y) = f(X, f(X, Y))"));
        assert!(!left_is_greater("f(g(X), Y) = f(X, h(X, X, Y))"));
    }
}
