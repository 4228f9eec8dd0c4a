//! The Knuth-Bendix ordering, in linear time.
//!
//! `s > t` if no variable occurs more often in `t` than in `s`, and `s` is heavier, or as heavy with a
//! greater head, or as heavy with the same head and a greater first differing argument.
//!
//! Weights are cached, so the way down finds the pair that decides without counting. The way back up
//! then checks the variables at each level with one running balance, after Löchner (2006).

use crate::saturation::bank::{Bank, Expr};
use std::cmp::Ordering::{self, Greater, Less};

#[derive(Default)]
pub struct Kbo {
    /// The pairs above the deciding one, each with the position of its differing argument.
    path: Vec<(Expr, Expr, usize)>,
    /// By variable: occurrences on the greater side, less those on the smaller.
    balance: Vec<i32>,
    touched: Vec<usize>,
    deficits: usize,
}

impl Kbo {
    /// Compares two different terms.
    pub fn compare(&mut self, bank: &mut Bank, mut s: Expr, mut t: Expr) -> Option<Ordering> {
        self.path.clear();
        let s_wins = loop {
            bank.ticks += 1;
            if s.is_variable() || t.is_variable() {
                break t.is_variable();
            } else if bank.weight(s) != bank.weight(t) {
                break bank.weight(s) > bank.weight(t);
            } else if bank.head(s) != bank.head(t) {
                break bank.precedes(bank.head(t), bank.head(s));
            }
            let position = bank
                .args(s)
                .iter()
                .zip(bank.args(t))
                .position(|(a, b)| a != b)?;
            self.path.push((s, t, position));
            (s, t) = (bank.args(s)[position], bank.args(t)[position]);
        };
        let holds = self.variables_allow(bank, (s, t), s_wins);
        bank.ticks += 2 * self.touched.len() as u64;
        self.touched
            .drain(..)
            .for_each(|number| self.balance[number] = 0);
        self.deficits = 0;
        holds.then_some(if s_wins { Greater } else { Less })
    }

    fn variables_allow(&mut self, bank: &Bank, deciding: (Expr, Expr), s_wins: bool) -> bool {
        let ranked = |(s, t)| if s_wins { (s, t) } else { (t, s) };
        let (greater, smaller) = ranked(deciding);
        if bank.variable_mask(smaller) & !bank.variable_mask(greater) != 0 {
            return false;
        } else if self.path.is_empty() && bank.is_ground(smaller) {
            return true;
        }
        self.count(bank, greater, smaller);
        while self.deficits == 0 {
            let Some((s, t, position)) = self.path.pop() else {
                return true;
            };
            let (greater, smaller) = ranked((s, t));
            for (&a, &b) in bank
                .args(greater)
                .iter()
                .zip(bank.args(smaller))
                .skip(position + 1)
            {
                self.count(bank, a, b);
            }
        }
        false
    }

    fn count(&mut self, bank: &Bank, greater: Expr, smaller: Expr) {
        for (term, change) in [(greater, 1), (smaller, -1)] {
            bank.for_each_variable(term, |variable| {
                let number = variable.number();
                if number >= self.balance.len() {
                    self.balance.resize(number + 1, 0);
                }
                self.deficits -= usize::from(self.balance[number] < 0);
                self.balance[number] += change;
                self.deficits += usize::from(self.balance[number] < 0);
                self.touched.push(number);
            });
        }
    }
}
