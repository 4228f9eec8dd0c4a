//! Robinson unification with triangular bindings, and unification with abstraction for integers
//! (Reger, Suda and Voronkov, 2018).
//!
//! Every clause numbers its variables from zero. Instead of renaming one premise apart, which would
//! make new terms for each attempt, a term is paired with the [`Side`] that it comes from. A
//! binding may mention bound variables (it is triangular); only [`Unifier::apply`] builds terms.
//! With a prime for the second side:
//!
//! ```text
//! unify   f(X0, g(X0))  with  f(h(X1'), X0')
//! binds   X0 := h(X1'),  X0' := g(X0)
//! apply   to X0'  gives  g(h(X0))              the free variable X1' is renumbered from zero
//! ```
//!
//! Abstraction: `p(a + 1)` and `p(b)` do not unify, but arithmetic may make them equal. So they
//! count as unified under the constraint `a + 1 = b`, whose negation joins the conclusion.

use crate::saturation::bank::{Bank, Expr};

/// A unifier can be exponentially large, and the occurs check walks it as a tree. Unification is
/// abandoned after this many steps: far more than any useful inference takes, yet a short time.
const MOST_STEPS: u64 = 5_000_000;

/// Which premise a term comes from. Equal numbers on different sides are different variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    First,
    Second,
}

/// A term, with the premise that its variables belong to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SidedTerm {
    pub term: Expr,
    pub side: Side,
}

impl SidedTerm {
    /// Another term of the same premise.
    #[inline]
    fn with_term(self, term: Expr) -> SidedTerm {
        SidedTerm { term, ..self }
    }

    /// The position of a variable in [`Unifier::slots`].
    #[inline]
    fn slot(self) -> usize {
        2 * self.term.number() + self.side as usize
    }
}

/// What is known of one variable of one side.
#[derive(Clone, Copy, Default)]
struct Slot {
    binding: Option<SidedTerm>,
    /// What the variable has become in the conclusion that is being built.
    instance: Option<Expr>,
}

/// A step of [`Unifier::instantiate`].
enum Task {
    /// Push the instance of the term on the stack of values.
    Enter {
        term: Expr,
        side: Side,
        /// The replacement applies here. It does not inside the binding of a variable.
        replaces: bool,
    },
    /// The instances of the term's arguments are on the stack.
    Rebuild(Expr),
    /// The top of the stack is the instance of the variable with this slot.
    Remember(usize),
}

/// Holds one most general unifier at a time, and applies it.
#[derive(Default)]
pub struct Unifier {
    slots: Vec<Slot>,
    /// The slots that have a binding.
    bound: Vec<usize>,
    /// The slots that have an instance.
    instantiated: Vec<usize>,
    /// The number that the next unbound variable gets in the conclusion.
    next_variable: usize,
    /// Pairs of integer terms that the current unifier leaves for arithmetic to make equal.
    pub constraints: Vec<[SidedTerm; 2]>,
    /// Some unification was abandoned, so an inference may be missing. Never reset.
    pub gave_up: bool,

    // Stacks, kept for their capacity.
    unsolved: Vec<[SidedTerm; 2]>,
    unsearched: Vec<SidedTerm>,
    tasks: Vec<Task>,
    values: Vec<Expr>,
}

impl Unifier {
    /// Forgets all bindings. Applying the unifier then only renumbers variables.
    pub fn clear(&mut self) {
        for slot in self.bound.drain(..) {
            self.slots[slot].binding = None;
        }
        self.start_clause();
    }

    /// Begins a new conclusion under the same bindings: its variables are numbered from zero.
    pub fn start_clause(&mut self) {
        for slot in self.instantiated.drain(..) {
            self.slots[slot].instance = None;
        }
        self.next_variable = 0;
    }

    /// Looks for a most general unifier of `s` and `t`, which takes the place of the last one.
    pub fn unify(
        &mut self,
        bank: &mut Bank,
        (s, s_side): (Expr, Side),
        (t, t_side): (Expr, Side),
    ) -> bool {
        self.clear();
        self.constraints.clear();
        self.unsolved.clear();
        let sided = |term, side| SidedTerm { term, side };
        self.unsolved.push([sided(s, s_side), sided(t, t_side)]);

        // Below the top, equal heads imply equal sorts.
        let mut steps = 0;
        let unifies = bank.sort(s) == bank.sort(t) && self.solve(bank, &mut steps);
        self.gave_up |= steps > MOST_STEPS;
        bank.ticks += steps;
        unifies
    }

    /// Makes each unsolved pair equal, or a constraint. Counts its work in `steps`.
    fn solve(&mut self, bank: &Bank, steps: &mut u64) -> bool {
        while let Some([s, t]) = self.unsolved.pop() {
            // Abstraction at the top would let any two integer terms unify.
            let is_below_top = *steps > 0;
            let may_abstract = is_below_top && bank.is_integer(s.term);
            *steps += 1;

            let (s, t) = (self.resolve(s), self.resolve(t));
            if s.term == t.term && (s.side == t.side || bank.is_ground(s.term)) {
                continue;
            }

            if s.term.is_variable() || t.term.is_variable() {
                let (variable, value) = if s.term.is_variable() { (s, t) } else { (t, s) };
                if !self.occurs(bank, variable, value, steps) {
                    self.bind(variable, value);
                } else if may_abstract && bank.is_operation(value.term) {
                    // `Y` and `Z + Y` have no unifier, but arithmetic may make them equal.
                    self.constraints.push([variable, value]);
                } else {
                    return false;
                }
            } else if may_abstract && is_left_to_arithmetic(bank, s.term, t.term) {
                self.constraints.push([s, t]);
            } else if clash(bank, s.term, t.term) || *steps > MOST_STEPS {
                return false;
            } else {
                let args = bank.args(s.term).iter().zip(bank.args(t.term));
                self.unsolved
                    .extend(args.map(|(&a, &b)| [s.with_term(a), t.with_term(b)]));
            }
        }
        true
    }

    /// Follows bindings to an application or an unbound variable.
    #[inline]
    fn resolve(&self, mut current: SidedTerm) -> SidedTerm {
        while current.term.is_variable()
            && let Some(slot) = self.slots.get(current.slot())
            && let Some(binding) = slot.binding
        {
            current = binding;
        }
        current
    }

    #[inline]
    fn bind(&mut self, variable: SidedTerm, value: SidedTerm) {
        self.slot_mut(variable).binding = Some(value);
        self.bound.push(variable.slot());
    }

    #[inline]
    fn slot_mut(&mut self, variable: SidedTerm) -> &mut Slot {
        let slot = variable.slot();
        if slot >= self.slots.len() {
            self.slots.resize(slot + 1, Slot::default());
        }
        &mut self.slots[slot]
    }

    /// The occurs check, under the bindings. `value` is resolved and is not `variable` itself.
    /// Running out of steps counts as an occurrence.
    fn occurs(
        &mut self,
        bank: &Bank,
        variable: SidedTerm,
        value: SidedTerm,
        steps: &mut u64,
    ) -> bool {
        if value.term.is_variable() || bank.is_ground(value.term) {
            return false;
        }
        self.unsearched.clear();
        self.unsearched.push(value);
        while let Some(next) = self.unsearched.pop() {
            *steps += 1;
            let next = self.resolve(next);
            if next == variable || *steps > MOST_STEPS {
                return true;
            }
            if !next.term.is_variable() && !bank.is_ground(next.term) {
                let args = bank.args(next.term).iter();
                self.unsearched.extend(args.map(|&arg| next.with_term(arg)));
            }
        }
        false
    }

    /// The instance of a term. Unbound variables are numbered in the order in which they have been
    /// met since [`Unifier::start_clause`], which also keeps those of the two sides apart.
    #[inline]
    pub fn apply(&mut self, bank: &mut Bank, term: Expr, side: Side) -> Expr {
        if bank.is_ground(term) {
            term
        } else {
            self.instantiate(bank, term, side, None)
        }
    }

    /// Like [`Unifier::apply`]. With a `replacement` of `(old, new)`, each occurrence of `old` in
    /// `root` becomes `new`, which is taken as it is.
    pub fn instantiate(
        &mut self,
        bank: &mut Bank,
        root: Expr,
        side: Side,
        replacement: Option<(Expr, Expr)>,
    ) -> Expr {
        // Without a replacement, no task looks at these.
        let (old, new) = replacement.unwrap_or((Expr::TRUE, Expr::TRUE));
        let old_size = bank.size(old);

        self.tasks.push(Task::Enter {
            term: root,
            side,
            replaces: replacement.is_some(),
        });
        while let Some(task) = self.tasks.pop() {
            bank.ticks += 1;
            match task {
                Task::Enter {
                    term,
                    side,
                    replaces,
                } => {
                    let may_contain_old = || replaces && bank.size(term) > old_size;
                    if replaces && term == old {
                        self.values.push(new);
                    } else if term.is_variable() {
                        self.enter_variable(bank, SidedTerm { term, side });
                    } else if bank.is_ground(term) && !may_contain_old() {
                        self.values.push(term);
                    } else {
                        self.tasks.push(Task::Rebuild(term));
                        let enter = |&term| Task::Enter {
                            term,
                            side,
                            replaces,
                        };
                        self.tasks.extend(bank.args(term).iter().rev().map(enter));
                    }
                }
                Task::Rebuild(term) => bank.rebuild(term, &mut self.values),
                Task::Remember(slot) => {
                    self.slots[slot].instance = self.values.last().copied();
                    self.instantiated.push(slot);
                }
            }
        }
        self.values.pop().expect("the root leaves its instance")
    }

    /// Pushes the instance of a variable, or the tasks that will. Each variable's instance is built
    /// once, so that applying takes time in the size of the bindings rather than of the result.
    #[inline]
    fn enter_variable(&mut self, bank: &Bank, variable: SidedTerm) {
        let Slot { binding, instance } = *self.slot_mut(variable);
        if let Some(instance) = instance {
            self.values.push(instance);
            return;
        }

        self.tasks.push(Task::Remember(variable.slot()));
        if let Some(SidedTerm { term, side }) = binding {
            self.tasks.push(Task::Enter {
                term,
                side,
                replaces: false,
            });
        } else {
            let renumbered = Expr::variable(self.next_variable, bank.sort(variable.term));
            self.next_variable += 1;
            self.values.push(renumbered);
        }
    }
}

/// Whether two different applications can be seen not to unify without a look at their arguments.
#[inline]
fn clash(bank: &Bank, s: Expr, t: Expr) -> bool {
    bank.head(s) != bank.head(t) || bank.is_ground(s) && bank.is_ground(t)
}

/// Whether two integer applications become a constraint: one is an operation such as a sum, or
/// exactly one is a numeral. Two numerals, or two uninterpreted terms, are unified as usual.
#[inline]
fn is_left_to_arithmetic(bank: &Bank, s: Expr, t: Expr) -> bool {
    bank.is_operation(s) || bank.is_operation(t) || bank.is_arithmetic(s) != bank.is_arithmetic(t)
}

#[cfg(test)]
mod tests {
    use super::Side::{First, Second};
    use super::*;
    use crate::saturation::testing::random::{self, is_instance, shape};
    use proptest::prelude::*;

    #[test]
    fn the_occurs_check_tells_the_sides_apart() {
        let (bank, mut unifier) = (&mut random::bank(), Unifier::default());
        let x = Expr::variable(0, random::SORT);
        let f_x = bank.make(random::UNARY[0], &[x]);
        assert!(!unifier.unify(bank, (x, First), (f_x, First)));
        assert!(unifier.unify(bank, (x, First), (f_x, Second)));
    }

    #[test]
    fn variables_of_different_sorts_do_not_unify() {
        let (bank, mut unifier) = (&mut random::bank(), Unifier::default());
        let [x, y] = [1, 2].map(|sort| Expr::variable(0, sort));
        assert!(!unifier.unify(bank, (x, First), (y, Second)));
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(random::CASES))]

        #[test]
        fn a_unifier_unifies_and_exists_for_instances(s in shape(), t in shape()) {
            let (bank, mut unifier) = (&mut random::bank(), Unifier::default());
            let (s, t) = (random::term(bank, &s, 3), random::term(bank, &t, 3));
            if unifier.unify(bank, (s, First), (t, Second)) {
                prop_assert_eq!(unifier.apply(bank, s, First), unifier.apply(bank, t, Second));
            } else {
                prop_assert!(!is_instance(bank, s, t) && !is_instance(bank, t, s));
            }
        }
    }
}
