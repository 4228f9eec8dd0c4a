//! The pigeonhole principle: among more terms than an enumeration has values, two are equal.
//!
//! ```text
//! Colour = red | green        x != y,  y != z,  x != z        add  x = y  or  y = z  or  x = z
//! ```
//!
//! The search would need exponentially many conflicts to find that out. Disequalities are the edges
//! of a graph, in which a clique is grown greedily from each term.

use crate::logic::{Budget, IdSet, Limited, Op, OrderedMap, Sort, Term, Terms};

/// The lemma is quadratic in the number of values.
const MOST_VALUES: usize = 256;
/// Most problems have no such clique, so the search for one gets some tens of milliseconds.
const TICKS_FOR_A_SORT: u64 = 10_000_000;

/// A valid clause that the disequalities contradict.
pub struct Pigeonhole {
    pub pigeons: Vec<Term>,
    pub clause: Term,
}

pub fn find_pigeonhole(
    terms: &mut Terms,
    clauses: &[Term],
    budget: &Budget,
) -> Limited<Option<Pigeonhole>> {
    if !terms.has_datatypes() {
        return Ok(None);
    }
    let mut graphs: OrderedMap<Sort, Graph> = OrderedMap::default();
    for &clause in clauses {
        let members = match terms.signed_atom(clause) {
            (atom, false) if terms.op(atom) == Op::Eq => terms.args(atom),
            (atom, true) if terms.op(atom) == Op::Distinct => terms.args(atom),
            _ => continue,
        };
        let sort = terms.sort(members[0]);
        if let Some(size @ ..=MOST_VALUES) = terms.enumeration_size(sort) {
            let enough = &members[..members.len().min(size + 1)];
            graphs.entry(sort).or_default().connect(enough);
        }
    }

    for (sort, mut graph) in graphs {
        let mut values: Vec<Term> = graph.neighbours.keys().copied().collect();
        values.retain(|&term| terms.as_construction(term).is_some());
        graph.connect(&values);

        let size = terms.constructors_of(sort).len() + 1;
        let clique = budget.within(TICKS_FOR_A_SORT, || graph.clique(size, budget))?;
        if let Some(pigeons) = clique.flatten() {
            let clause = two_are_equal(terms, &pigeons);
            return Ok(Some(Pigeonhole { pigeons, clause }));
        }
    }
    Ok(None)
}

fn two_are_equal(terms: &mut Terms, pigeons: &[Term]) -> Term {
    let mut equations = Vec::new();
    for (position, &later) in pigeons.iter().enumerate() {
        for &earlier in &pigeons[..position] {
            equations.push(terms.eq(earlier, later));
        }
    }
    equations.retain(|&equation| equation != Term::FALSE);
    terms.clause(&equations)
}

/// Terms, each with those that it differs from.
#[derive(Default)]
struct Graph {
    neighbours: OrderedMap<Term, IdSet<Term>>,
}

impl Graph {
    /// Joins each two of the terms.
    fn connect(&mut self, members: &[Term]) {
        for &member in members {
            let others = members.iter().filter(|&&other| other != member);
            self.neighbours.entry(member).or_default().extend(others);
        }
    }

    /// So many terms that all differ, if they are easy to find.
    fn clique(&self, size: usize, budget: &Budget) -> Limited<Option<Vec<Term>>> {
        for (&first, neighbours) in &self.neighbours {
            let mut clique = vec![first];
            // Those that differ from all of the clique.
            let mut candidates: Vec<Term> = neighbours.iter().copied().collect();
            candidates.sort_unstable();
            while clique.len() + candidates.len() >= size {
                if clique.len() == size {
                    return Ok(Some(clique));
                }
                budget.spend(candidates.len().pow(2) as u64)?;
                let next = self.best_connected(&candidates);
                clique.push(next);
                candidates.retain(|candidate| self.neighbours[&next].contains(candidate));
            }
        }
        Ok(None)
    }

    /// The candidate that leaves the most others.
    fn best_connected(&self, candidates: &[Term]) -> Term {
        let degree = |term: &&Term| {
            let own = &self.neighbours[*term];
            candidates
                .iter()
                .filter(|other| own.contains(other))
                .count()
        };
        *candidates
            .iter()
            .max_by_key(degree)
            .expect("there is a candidate")
    }
}
