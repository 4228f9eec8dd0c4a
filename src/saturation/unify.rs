//! Unification and matching. Bindings live in reused tables, so neither allocates.

use super::bank::{Bank, Expr};

/// Which premise a term comes from. Equal numbers on different sides are different variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    First,
    Second,
}

/// Unifiers can be exponentially large. One that takes more steps than this is abandoned.
const MOST_STEPS: u64 = 5_000_000;

#[derive(Clone, Copy, Default)]
struct Slot {
    binding: Option<(Expr, Side)>,
    instance: Option<Expr>,
}

enum Task {
    /// A term, and whether the replacement applies inside it.
    Visit(Expr, Side, bool),
    Build(Expr),
    Remember(usize),
}

#[derive(Default)]
pub struct Unifier {
    slots: Vec<Slot>,
    bound: Vec<usize>,
    instantiated: Vec<usize>,
    next_variable: usize,
    pairs: Vec<(Expr, Side, Expr, Side)>,
    searched: Vec<(Expr, Side)>,
    tasks: Vec<Task>,
    values: Vec<Expr>,
    /// A unification was abandoned, so an inference may be missing.
    pub gave_up: bool,
    /// Integer terms that the last unifier makes equal only if arithmetic does (unification with abstraction).
    pub constraints: Vec<[(Expr, Side); 2]>,
}

#[inline]
fn slot(variable: Expr, side: Side) -> usize {
    2 * variable.number() + side as usize
}

impl Unifier {
    #[inline]
    fn resolve(&self, mut term: Expr, mut side: Side) -> (Expr, Side) {
        while term.is_variable()
            && let Some(Slot {
                binding: Some(binding),
                ..
            }) = self.slots.get(slot(term, side))
        {
            (term, side) = *binding;
        }
        (term, side)
    }

    #[inline]
    fn slot_mut(&mut self, index: usize) -> &mut Slot {
        if index >= self.slots.len() {
            self.slots.resize(index + 1, Slot::default());
        }
        &mut self.slots[index]
    }

    /// Forgets all bindings.
    pub fn clear(&mut self) {
        self.bound
            .drain(..)
            .for_each(|index| self.slots[index].binding = None);
        self.start_clause();
    }

    /// Makes the following instances number their variables from zero.
    pub fn start_clause(&mut self) {
        self.instantiated
            .drain(..)
            .for_each(|index| self.slots[index].instance = None);
        self.next_variable = 0;
    }

    /// Finds a most general unifier, in place of the last one.
    pub fn unify(
        &mut self,
        bank: &mut Bank,
        (s, s_side): (Expr, Side),
        (t, t_side): (Expr, Side),
    ) -> bool {
        self.clear();
        self.pairs.clear();
        self.constraints.clear();
        self.pairs.push((s, s_side, t, t_side));
        let mut steps = 0;
        let unifies = bank.sort(s) == bank.sort(t) && self.solve(bank, &mut steps);
        self.gave_up |= steps > MOST_STEPS;
        bank.ticks += steps;
        unifies
    }

    fn solve(&mut self, bank: &Bank, steps: &mut u64) -> bool {
        while let Some((s, s_side, t, t_side)) = self.pairs.pop() {
            let may_abstract = *steps > 0 && bank.is_integer(s);
            *steps += 1;
            let (s, t) = (self.resolve(s, s_side), self.resolve(t, t_side));
            if s.0 == t.0 && (s.1 == t.1 || bank.is_ground(s.0)) {
                continue;
            }
            if s.0.is_variable() || t.0.is_variable() {
                let (variable, value) = if s.0.is_variable() { (s, t) } else { (t, s) };
                if self.occurs(bank, variable, value, steps) {
                    // `Y` and `3 + Y` have no unifier, but whether they are equal is for arithmetic to say.
                    if may_abstract && bank.is_operation(value.0) {
                        self.constraints.push([variable, value]);
                        continue;
                    }
                    return false;
                }
                self.slot_mut(slot(variable.0, variable.1)).binding = Some(value);
                self.bound.push(slot(variable.0, variable.1));
            } else if may_abstract
                && (bank.is_operation(s.0)
                    || bank.is_operation(t.0)
                    || bank.is_arithmetic(s.0) != bank.is_arithmetic(t.0))
            {
                self.constraints.push([s, t]);
            } else if bank.head(s.0) != bank.head(t.0)
                || bank.is_ground(s.0) && bank.is_ground(t.0)
                || *steps > MOST_STEPS
            {
                return false;
            } else {
                self.pairs.extend(
                    bank.args(s.0)
                        .iter()
                        .zip(bank.args(t.0))
                        .map(|(&a, &b)| (a, s.1, b, t.1)),
                );
            }
        }
        true
    }

    fn occurs(
        &mut self,
        bank: &Bank,
        variable: (Expr, Side),
        value: (Expr, Side),
        steps: &mut u64,
    ) -> bool {
        if value.0.is_variable() || bank.is_ground(value.0) {
            return false;
        }
        self.searched.clear();
        self.searched.push(value);
        while let Some((term, side)) = self.searched.pop() {
            *steps += 1;
            let (term, side) = self.resolve(term, side);
            if (term, side) == variable || *steps > MOST_STEPS {
                return true;
            } else if !term.is_variable() && !bank.is_ground(term) {
                self.searched
                    .extend(bank.args(term).iter().map(|&arg| (arg, side)));
            }
        }
        false
    }

    /// The instance of a term, with its remaining variables renamed apart.
    #[inline]
    pub fn apply(&mut self, bank: &mut Bank, term: Expr, side: Side) -> Expr {
        if bank.is_ground(term) {
            term
        } else {
            self.instantiate(bank, term, side, None)
        }
    }

    /// The instance of a term in which each occurrence of `replaced.0` gives way to `replaced.1`.
    pub fn instantiate(
        &mut self,
        bank: &mut Bank,
        root: Expr,
        side: Side,
        replaced: Option<(Expr, Expr)>,
    ) -> Expr {
        let (old, new) = replaced.unwrap_or((Expr::TRUE, Expr::TRUE));
        let old_size = bank.size(old);
        self.tasks.push(Task::Visit(root, side, replaced.is_some()));
        while let Some(task) = self.tasks.pop() {
            bank.ticks += 1;
            match task {
                Task::Visit(term, _, true) if term == old => self.values.push(new),
                Task::Visit(term, side, _) if term.is_variable() => {
                    self.visit_variable(bank, term, side)
                }
                Task::Visit(term, _, replacing)
                    if bank.is_ground(term) && !(replacing && bank.size(term) > old_size) =>
                {
                    self.values.push(term);
                }
                Task::Visit(term, side, replacing) => {
                    self.tasks.push(Task::Build(term));
                    self.tasks.extend(
                        bank.args(term)
                            .iter()
                            .rev()
                            .map(|&arg| Task::Visit(arg, side, replacing)),
                    );
                }
                Task::Build(term) => rebuild(bank, term, &mut self.values),
                Task::Remember(index) => {
                    self.slots[index].instance = self.values.last().copied();
                    self.instantiated.push(index);
                }
            }
        }
        self.values.pop().expect("the root leaves its instance")
    }

    #[inline]
    fn visit_variable(&mut self, bank: &Bank, variable: Expr, side: Side) {
        let index = slot(variable, side);
        match *self.slot_mut(index) {
            Slot {
                instance: Some(instance),
                ..
            } => self.values.push(instance),
            Slot {
                binding: Some((value, side)),
                ..
            } => {
                self.tasks
                    .extend([Task::Remember(index), Task::Visit(value, side, false)]);
            }
            _ => {
                self.values
                    .push(Expr::variable(self.next_variable, bank.sort(variable)));
                self.next_variable += 1;
                self.tasks.push(Task::Remember(index));
            }
        }
    }
}

/// Replaces the last values, one for each argument of `term`, by the term with those arguments.
#[inline]
pub fn rebuild(bank: &mut Bank, term: Expr, values: &mut Vec<Expr>) {
    let start = values.len() - bank.args(term).len();
    let is_same = bank
        .args(term)
        .iter()
        .zip(&values[start..])
        .all(|(old, new)| old == new);
    let built = if is_same {
        term
    } else {
        bank.make(bank.head(term), &values[start..])
    };
    values.truncate(start);
    values.push(built);
}

/// Binds the variables of patterns; those of the targets are rigid.
#[derive(Default)]
pub struct Matcher {
    bindings: Vec<Option<Expr>>,
    bound: Vec<usize>,
    pairs: Vec<(Expr, Expr)>,
    /// A term, and whether its arguments are done.
    tasks: Vec<(Expr, bool)>,
    values: Vec<Expr>,
    pub ticks: u64,
}

impl Matcher {
    /// How many variables are bound, for [`Matcher::undo`].
    #[inline]
    pub fn mark(&self) -> usize {
        self.bound.len()
    }

    #[inline]
    pub fn undo(&mut self, mark: usize) {
        self.bound
            .drain(mark..)
            .for_each(|number| self.bindings[number] = None);
    }

    #[inline]
    pub fn binding(&self, variable: Expr) -> Option<Expr> {
        self.bindings.get(variable.number()).copied().flatten()
    }

    #[inline]
    pub fn bind(&mut self, number: usize, value: Expr) {
        if number >= self.bindings.len() {
            self.bindings.resize(number + 1, None);
        }
        self.bindings[number] = Some(value);
        self.bound.push(number);
    }

    /// Extends the bindings so that `pattern` becomes `target`. After a failure some may be left to undo.
    #[inline]
    pub fn extend(&mut self, bank: &Bank, pattern: Expr, target: Expr) -> bool {
        if pattern.is_variable() && bank.sort(pattern) != bank.sort(target) {
            return false;
        }
        self.pairs.clear();
        if !self.step(bank, pattern, target) {
            return false;
        }
        while let Some((pattern, target)) = self.pairs.pop() {
            if !bank
                .args(pattern)
                .iter()
                .zip(bank.args(target))
                .all(|(&p, &t)| self.step(bank, p, t))
            {
                return false;
            }
        }
        true
    }

    /// Compares the tops, and leaves the arguments for later.
    #[inline]
    fn step(&mut self, bank: &Bank, pattern: Expr, target: Expr) -> bool {
        self.ticks += 1;
        if pattern.is_variable() {
            let known = self.binding(pattern);
            if known.is_none() {
                self.bind(pattern.number(), target);
            }
            known.is_none_or(|value| value == target)
        } else if bank.is_ground(pattern) {
            pattern == target
        } else {
            self.pairs.push((pattern, target));
            !target.is_variable()
                && bank.head(pattern) == bank.head(target)
                && bank.size(pattern) <= bank.size(target)
        }
    }

    /// Whether the bindings only rename variables.
    pub fn is_renaming(&self) -> bool {
        let mut values: Vec<Expr> = self
            .bound
            .iter()
            .filter_map(|&number| self.bindings[number])
            .collect();
        values.sort_unstable();
        values.iter().all(|value| value.is_variable())
            && values.windows(2).all(|pair| pair[0] != pair[1])
    }

    /// The instance of a pattern. Unbound variables stay.
    pub fn apply(&mut self, bank: &mut Bank, pattern: Expr) -> Expr {
        self.tasks.push((pattern, false));
        while let Some((term, is_expanded)) = self.tasks.pop() {
            self.ticks += 1;
            if is_expanded {
                rebuild(bank, term, &mut self.values);
            } else if term.is_variable() {
                self.values.push(self.binding(term).unwrap_or(term));
            } else if bank.is_ground(term) {
                self.values.push(term);
            } else {
                self.tasks.push((term, true));
                self.tasks
                    .extend(bank.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        self.values.pop().expect("the pattern leaves its instance")
    }
}
