//! Matching: one-sided unification, with bindings that can be undone in order.
//!
//! ```text
//! pattern f(X, X)   target f(g(Y), g(Y))   binds X := g(Y)
//! pattern f(X, a)   target f(b, Y)         fails: the variables of a target are never bound
//! ```
//!
//! Since only the pattern's variables are bound, and a binding is never looked into, the pattern
//! and the target may use the same variable numbers.

use crate::saturation::bank::{Bank, Expr, Visit};

/// Two applications whose arguments are yet to be matched.
struct Pair {
    pattern: Expr,
    target: Expr,
}

/// A substitution for the variables of patterns, which grows by matching.
#[derive(Default)]
pub struct Matcher {
    /// By variable number.
    bindings: Vec<Option<Expr>>,
    /// The numbers of the bound variables, in the order in which they were bound.
    trail: Vec<usize>,
    /// Work that has not yet been charged to a budget.
    pub ticks: u64,

    // Stacks, kept for their capacity.
    unmatched: Vec<Pair>,
    visits: Vec<Visit>,
    values: Vec<Expr>,
}

impl Matcher {
    /// How many variables are bound. [`Matcher::undo`] returns to this point.
    #[inline]
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Keeps only the first `mark` bindings.
    #[inline]
    pub fn undo(&mut self, mark: usize) {
        for number in self.trail.drain(mark..) {
            self.bindings[number] = None;
        }
    }

    /// Forgets all bindings.
    #[inline]
    pub fn clear(&mut self) {
        self.undo(0);
    }

    #[inline]
    pub fn binding(&self, variable: Expr) -> Option<Expr> {
        self.bindings.get(variable.number()).copied().flatten()
    }

    #[inline]
    pub fn bind(&mut self, variable: Expr, value: Expr) {
        debug_assert!(variable.is_variable());
        let number = variable.number();
        if number >= self.bindings.len() {
            self.bindings.resize(number + 1, None);
        }
        self.bindings[number] = Some(value);
        self.trail.push(number);
    }

    /// Extends the bindings so that they turn `pattern` into `target`, if that is possible. A
    /// failure may leave some new bindings, which the caller must undo.
    #[inline]
    pub fn extend(&mut self, bank: &Bank, pattern: Expr, target: Expr) -> bool {
        // Below the top, equal heads imply equal sorts.
        if pattern.is_variable() && bank.sort(pattern) != bank.sort(target) {
            return false;
        }
        self.unmatched.clear();
        if !self.match_top(bank, pattern, target) {
            return false;
        }
        while let Some(Pair { pattern, target }) = self.unmatched.pop() {
            for (&pattern_arg, &target_arg) in bank.args(pattern).iter().zip(bank.args(target)) {
                if !self.match_top(bank, pattern_arg, target_arg) {
                    return false;
                }
            }
        }
        true
    }

    /// Compares the tops of two terms, and leaves their arguments for later.
    #[inline]
    fn match_top(&mut self, bank: &Bank, pattern: Expr, target: Expr) -> bool {
        self.ticks += 1;
        if pattern.is_variable() {
            if let Some(value) = self.binding(pattern) {
                return value == target;
            }
            self.bind(pattern, target);
            return true;
        }
        if bank.is_ground(pattern) {
            return pattern == target;
        }

        self.unmatched.push(Pair { pattern, target });
        // An instance is never smaller than its pattern, which refutes many pairs early.
        !target.is_variable()
            && bank.head(pattern) == bank.head(target)
            && bank.size(pattern) <= bank.size(target)
    }

    /// Whether the bindings only rename: their values are distinct variables.
    pub fn is_renaming(&self) -> bool {
        let values = self
            .trail
            .iter()
            .filter_map(|&number| self.bindings[number]);
        let mut values: Vec<Expr> = values.collect();
        values.sort_unstable();
        let are_distinct = values.windows(2).all(|pair| pair[0] != pair[1]);
        are_distinct && values.iter().all(|value| value.is_variable())
    }

    /// The instance of a pattern. Unbound variables stay as they are.
    pub fn apply(&mut self, bank: &mut Bank, pattern: Expr) -> Expr {
        self.visits.push(Visit::Enter(pattern));
        while let Some(visit) = self.visits.pop() {
            self.ticks += 1;
            match visit {
                Visit::Enter(term) if term.is_variable() => {
                    self.values.push(self.binding(term).unwrap_or(term));
                }
                Visit::Enter(term) if bank.is_ground(term) => self.values.push(term),
                Visit::Enter(term) => {
                    self.visits.push(Visit::Leave(term));
                    let args = bank.args(term).iter().rev();
                    self.visits.extend(args.map(|&arg| Visit::Enter(arg)));
                }
                Visit::Leave(term) => bank.rebuild(term, &mut self.values),
            }
        }
        self.values.pop().expect("the pattern leaves its instance")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::testing::random::{self, BINARY, SORT};

    #[test]
    fn only_the_pattern_is_instantiated() {
        let (bank, mut matcher) = (&mut random::bank(), Matcher::default());
        let [x, y] = [0, 1].map(|number| Expr::variable(number, SORT));
        let [f_xy, f_yx, f_xx] = [[x, y], [y, x], [x, x]].map(|args| bank.make(BINARY, &args));

        assert!(matcher.extend(bank, f_xy, f_yx));
        assert!(matcher.is_renaming());
        assert_eq!(matcher.apply(bank, f_xy), f_yx);

        matcher.clear();
        assert!(matcher.extend(bank, f_xy, f_xx));
        assert!(!matcher.is_renaming());

        matcher.clear();
        assert!(!matcher.extend(bank, f_xx, f_xy));
    }
}
