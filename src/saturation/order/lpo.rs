//! The lexicographic path ordering.
//!
//! `s > t` if an argument of `s` is at least `t`, or `s` is greater than every argument of `t` and has
//! a greater head, or the same head and a greater first differing argument.
//!
//! The heads choose which of these to try, as in Löchner (2006), which keeps the search polynomial.

use crate::saturation::bank::{Bank, Expr};

#[derive(Clone, Copy)]
enum Goal {
    /// The differing arguments are being compared.
    Lexicographic,
    /// `s` is greater than each remaining argument of `t`.
    AboveAll,
    /// Some remaining argument of `s` is at least `t`.
    SomeReaches,
}

struct Frame {
    s: Expr,
    t: Expr,
    goal: Goal,
    next: usize,
}

#[derive(Default)]
pub struct Lpo {
    frames: Vec<Frame>,
}

impl Lpo {
    pub fn is_greater(&mut self, bank: &mut Bank, s: Expr, t: Expr) -> bool {
        let mut answer = self.open(bank, s, t);
        while let Some(frame) = self.frames.last_mut() {
            bank.ticks += 1;
            match (frame.goal, answer) {
                (Goal::Lexicographic, true) => frame.goal = Goal::AboveAll,
                (Goal::Lexicographic, false) => frame.goal = Goal::SomeReaches,
                (Goal::AboveAll, false) | (Goal::SomeReaches, true) => drop(self.frames.pop()),
                (goal, _) => {
                    let (s, t, position) = (frame.s, frame.t, frame.next);
                    frame.next += 1;
                    let is_above_all = matches!(goal, Goal::AboveAll);
                    match bank.args(if is_above_all { t } else { s }).get(position) {
                        None => drop(self.frames.pop()),
                        Some(&arg) if is_above_all => answer = self.open(bank, s, arg),
                        Some(&arg) => answer = arg == t || self.open(bank, arg, t),
                    }
                }
            }
        }
        answer
    }

    /// Answers `s > t` at once, or pushes frames and returns the answer that lets the top one go on.
    fn open(&mut self, bank: &Bank, mut s: Expr, mut t: Expr) -> bool {
        loop {
            if s == t || s.is_variable() || bank.variable_mask(t) & !bank.variable_mask(s) != 0 {
                return false;
            } else if t.is_variable() {
                return bank.contains_variable(s, t);
            } else if bank.head(s) != bank.head(t) {
                let is_higher = bank.precedes(bank.head(t), bank.head(s));
                self.frames.push(Frame {
                    s,
                    t,
                    goal: if is_higher {
                        Goal::AboveAll
                    } else {
                        Goal::SomeReaches
                    },
                    next: 0,
                });
                return is_higher;
            }
            let position = bank
                .args(s)
                .iter()
                .zip(bank.args(t))
                .take_while(|(a, b)| a == b)
                .count();
            self.frames.push(Frame {
                s,
                t,
                goal: Goal::Lexicographic,
                next: position + 1,
            });
            (s, t) = (bank.args(s)[position], bank.args(t)[position]);
        }
    }
}
