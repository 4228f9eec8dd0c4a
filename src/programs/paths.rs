//! Symbolic states, and the tree of conditions in which their paths share prefixes.

use crate::logic::{IdSet, OrderedMap, Sort, Term, Terms};

/// With more states at a point, they are merged in the order of their arrival.
const MOST_COMPARED_STATES: usize = 16;

/// A conjunction: a node of [`Paths`], which stands for the conditions from the root to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Path(usize);

#[derive(Clone, Default)]
pub struct State {
    pub path: Path,
    /// The live variables.
    pub values: OrderedMap<Term, Term>,
}

#[derive(Default)]
pub struct Paths {
    /// Each condition, with the path that it extends. Path zero is empty.
    nodes: Vec<(Path, Term)>,
    /// The constants that stand for inputs and for what a summary leaves open.
    pub unknowns: Vec<Term>,
}

impl Paths {
    pub fn unknown(&mut self, terms: &mut Terms, hint: &str, sort: Sort) -> Term {
        self.unknowns.push(terms.fresh(hint, &[], sort));
        self.unknowns[self.unknowns.len() - 1]
    }

    /// A longer path, unless a condition is plainly false.
    pub fn extend(
        &mut self,
        terms: &mut Terms,
        mut path: Path,
        conditions: &[Term],
    ) -> Option<Path> {
        for condition in terms.clauses(conditions) {
            (condition != Term::FALSE).then_some(())?;
            self.nodes.push((path, condition));
            path = Path(self.nodes.len());
        }
        Some(path)
    }

    /// The conditions of a path that come after those of its prefix `start`, last first.
    pub fn since(&self, start: Path, path: Path) -> impl Iterator<Item = Term> {
        let node = move |path: Path| (path != start).then(|| self.nodes[path.0 - 1]);
        std::iter::successors(node(path), move |last| node(last.0)).map(|node| node.1)
    }

    /// The common prefix, the further conditions that both paths have, and those that each has alone.
    fn compare(&self, mut ends: [Path; 2]) -> (Path, Vec<Term>, [Vec<Term>; 2]) {
        let mut own = [Vec::new(), Vec::new()];
        while ends[0] != ends[1] {
            let later = usize::from(ends[1] > ends[0]);
            let (prefix, condition) = self.nodes[ends[later].0 - 1];
            own[later].push(condition);
            ends[later] = prefix;
        }
        let sets = own
            .each_ref()
            .map(|list| list.iter().copied().collect::<IdSet<Term>>());
        let shared = own[0]
            .iter()
            .copied()
            .filter(|condition| sets[1].contains(condition))
            .collect();
        (0..2).for_each(|side| own[side].retain(|condition| !sets[1 - side].contains(condition)));
        (ends[0], shared, own)
    }

    /// One state for states whose paths exclude each other. The closest are merged first, so that a
    /// branch leaves no condition behind.
    pub fn merge(&mut self, terms: &mut Terms, mut states: Vec<State>) -> Option<State> {
        while states.len() > 1 {
            let first_compared = if states.len() > MOST_COMPARED_STATES {
                states.len() - 1
            } else {
                1
            };
            let distance = |&later: &usize| {
                self.compare([states[later - 1].path, states[later].path])
                    .2
                    .map(|own| own.len())
                    .iter()
                    .sum::<usize>()
            };
            let later = (first_compared..states.len()).rev().min_by_key(distance)?;
            let other = states.remove(later);
            self.absorb(terms, &mut states[later - 1], other);
        }
        states.pop()
    }

    fn absorb(&mut self, terms: &mut Terms, state: &mut State, other: State) {
        let (prefix, mut shared, own) = self.compare([state.path, other.path]);
        let mut cases = own.each_ref().map(|conditions| terms.and(conditions));
        let differ = state
            .values
            .iter()
            .any(|(variable, value)| other.values.get(variable).is_some_and(|own| own != value));
        if differ {
            let others: IdSet<Term> = own[1]
                .iter()
                .map(|&condition| terms.not(condition))
                .collect();
            let opposed = own[0]
                .iter()
                .rev()
                .copied()
                .find(|condition| others.contains(condition) && !terms.has_binder(*condition));
            // A universal must not become a condition: it would be asserted negatively too.
            let is_first = match opposed {
                Some(condition) => condition,
                None if !terms.has_binder(cases[0]) => cases[0],
                None if !terms.has_binder(cases[1]) => terms.not(cases[1]),
                None => {
                    let selector = self.unknown(terms, "branch", Sort::BOOL);
                    let selectors = [selector, terms.not(selector)];
                    cases = [0, 1].map(|side| terms.and(&[selectors[side], cases[side]]));
                    selector
                }
            };
            for (variable, value) in &mut state.values {
                *value = other
                    .values
                    .get(variable)
                    .map_or(*value, |&own| terms.ite(is_first, *value, own));
            }
        }
        shared.push(terms.or(&cases));
        state.path = self.extend(terms, prefix, &shared).unwrap_or(state.path);
    }
}
