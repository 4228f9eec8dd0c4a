//! Symbolic states, and the tree of conditions in which their paths share prefixes.
//!
//! States that meet at a point are merged, which keeps the encoding linear in the program:
//!
//! ```text
//! path: p, q       x = 1
//! path: p, not q   x = 2        become        path: p     x = ite(q, 1, 2)
//! ```

use crate::logic::{IdSet, OrderedMap, Sort, Term, Terms};

/// With more states at a point, they are merged in the order of their arrival.
const MOST_COMPARED_STATES: usize = 16;

/// A conjunction: a node of [`Paths`], which stands for the conditions from the root to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Path(usize);

/// The runs that satisfy a path's conditions, and their values as terms in the inputs.
#[derive(Clone, Default)]
pub struct State {
    pub path: Path,
    /// The live variables.
    pub values: OrderedMap<Term, Term>,
}

/// A path that is one condition longer than another.
#[derive(Clone, Copy)]
struct Node {
    prefix: Path,
    condition: Term,
}

/// How two paths differ.
struct Fork {
    prefix: Path,
    /// The conditions after the prefix that both paths have.
    shared: Vec<Term>,
    /// For each path, the conditions that it has alone, last first.
    alone: [Vec<Term>; 2],
}

#[derive(Default)]
pub struct Paths {
    /// Path zero is empty, and path `n` ends in node `n - 1`. A prefix is less than its extensions.
    nodes: Vec<Node>,
    /// The constants that stand for inputs and for what a summary leaves open.
    pub unknowns: Vec<Term>,
}

impl Paths {
    pub fn unknown(&mut self, terms: &mut Terms, hint: &str, sort: Sort) -> Term {
        let unknown = terms.fresh(hint, &[], sort);
        self.unknowns.push(unknown);
        unknown
    }

    /// A longer path, unless a condition is plainly false.
    pub fn extend(
        &mut self,
        terms: &mut Terms,
        mut path: Path,
        conditions: &[Term],
    ) -> Option<Path> {
        for condition in terms.clauses(conditions) {
            if condition == Term::FALSE {
                return None;
            }
            self.nodes.push(Node {
                prefix: path,
                condition,
            });
            path = Path(self.nodes.len());
        }
        Some(path)
    }

    /// The conditions of a path that come after those of its prefix `start`, last first.
    pub fn since(&self, start: Path, path: Path) -> impl Iterator<Item = Term> {
        let node = move |path: Path| (path != start).then(|| self.last_node(path));
        std::iter::successors(node(path), move |last| node(last.prefix)).map(|node| node.condition)
    }

    fn last_node(&self, Path(number): Path) -> Node {
        self.nodes[number - 1]
    }

    fn fork(&self, mut ends: [Path; 2]) -> Fork {
        let mut alone = [Vec::new(), Vec::new()];
        while ends[0] != ends[1] {
            let later = usize::from(ends[1] > ends[0]);
            let node = self.last_node(ends[later]);
            alone[later].push(node.condition);
            ends[later] = node.prefix;
        }
        let in_first: IdSet<Term> = alone[0].iter().copied().collect();
        let in_second: IdSet<Term> = alone[1].iter().copied().collect();
        let shared = alone[0]
            .extract_if(.., |condition| in_second.contains(condition))
            .collect();
        alone[1].retain(|condition| !in_first.contains(condition));
        Fork {
            prefix: ends[0],
            shared,
            alone,
        }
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
                let fork = self.fork([states[later - 1].path, states[later].path]);
                fork.alone[0].len() + fork.alone[1].len()
            };
            let later = (first_compared..states.len()).rev().min_by_key(distance)?;
            let other = states.remove(later);
            self.absorb(terms, &mut states[later - 1], other);
        }
        states.pop()
    }

    /// Makes `state` stand for the runs of `other` too.
    fn absorb(&mut self, terms: &mut Terms, state: &mut State, other: State) {
        let Fork {
            prefix,
            mut shared,
            alone,
        } = self.fork([state.path, other.path]);
        let mut cases = alone.each_ref().map(|conditions| terms.and(conditions));
        let differs = |(variable, value)| {
            other
                .values
                .get::<Term>(variable)
                .is_some_and(|theirs| theirs != value)
        };
        if state.values.iter().any(differs) {
            let is_first = self.discriminator(terms, &alone, &mut cases);
            for (variable, value) in &mut state.values {
                if let Some(&theirs) = other.values.get(variable) {
                    *value = terms.ite(is_first, *value, theirs);
                }
            }
        }
        shared.push(terms.or(&cases));
        state.path = self.extend(terms, prefix, &shared).unwrap_or(state.path);
    }

    /// A condition that holds on the first path and not on the second. `cases` are the conjunctions
    /// of `alone`; if a new constant has to tell them apart, it is added to them.
    fn discriminator(
        &mut self,
        terms: &mut Terms,
        alone: &[Vec<Term>; 2],
        cases: &mut [Term; 2],
    ) -> Term {
        let denied: IdSet<Term> = alone[1]
            .iter()
            .map(|&condition| terms.not(condition))
            .collect();
        // A universal must not become a condition: it would be asserted negatively too.
        let is_opposed =
            |condition: &Term| denied.contains(condition) && !terms.has_binder(*condition);
        match alone[0].iter().copied().rfind(is_opposed) {
            Some(condition) => condition,
            None if !terms.has_binder(cases[0]) => cases[0],
            None if !terms.has_binder(cases[1]) => terms.not(cases[1]),
            None => {
                let selector = self.unknown(terms, "branch", Sort::BOOL);
                let selectors = [selector, terms.not(selector)];
                *cases = [0, 1].map(|side| terms.and(&[selectors[side], cases[side]]));
                selector
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::testing::Fixture;

    #[test]
    fn a_branch_leaves_a_conditional_value_and_no_condition() {
        let mut terms = Fixture::default();
        let [p, q, not_q, i, one, two] =
            ["p", "q", "(not q)", "i", "1", "2"].map(|text| terms.read(text));
        let mut paths = Paths::default();
        let prefix = paths.extend(&mut terms, Path::default(), &[p]).unwrap();
        let states = [(q, one), (not_q, two)].map(|(condition, value)| State {
            path: paths.extend(&mut terms, prefix, &[condition]).unwrap(),
            values: OrderedMap::from_iter([(i, value)]),
        });
        let merged = paths.merge(&mut terms, states.into()).unwrap();
        assert_eq!(merged.path, prefix);
        assert_eq!(merged.values[&i], terms.ite(q, one, two));
    }
}
