//! The lemmas of the theory of arrays: `read_over_write` and `extensionality`.
//!
//! A read-over-write lemma may span a whole chain of writes. The checker assumes its negation and
//! looks at one index. A write at another index links two arrays that agree there. The lemma is
//! valid if linked arrays are said to hold different values at the index:
//!
//! ```text
//! clause     i = j  or  store(a, j, v)[i] = a[i]
//! negation   i != j links store(a, j, v) with a, yet their reads at i differ
//! ```

use super::clause::{Clause, equation_sides};
use super::closure::Closure;
use super::context::Context;
use super::error::{Checked, Flaw, require};
use super::witnesses::WitnessRegistry;
use crate::logic::{ArrayOp, IdMap, IdSet, Op, Sort, Term, Terms};

/// Checks a read-over-write lemma. The evidence is the index, if it has a name, and then arrays.
/// The search for linked arrays starts from the last of those.
pub fn check_read_over_write(context: &mut Context, clause: &Clause, evidence: &[Term]) -> Checked {
    let closure = Closure::of_negation(context, clause, evidence)?;
    let terms = &*context.terms;
    let mut facts = Facts::new(terms, closure, clause);

    let &start = evidence.last().ok_or(Flaw::Malformed)?;
    let (index_sort, _) = terms
        .array_parts(terms.sort(start))
        .ok_or(Flaw::Malformed)?;
    let index = if terms.sort(evidence[0]) == index_sort {
        Index::Named(evidence[0])
    } else if facts.count_writes(terms.sort(start)) < terms.least_size(index_sort) {
        Index::Unwritten
    } else {
        Index::Arbitrary
    };

    let values = facts.values_at(start, index);
    context.budget.spend((values.len() * values.len()) as u64)?;

    let values_differ = values
        .iter()
        .any(|&a| values.iter().any(|&b| facts.differ(a, b)));
    require(
        values_differ || facts.closure.is_contradictory(),
        Flaw::NoContradiction,
    )
}

/// The index at which arrays are compared.
#[derive(Clone, Copy)]
enum Index {
    /// The value of this term.
    Named(Term),
    /// One that no write in the lemma is at. It exists, as there are more indexes than writes.
    Unwritten,
    /// One of which nothing is known, so that no write links two arrays.
    Arbitrary,
}

/// What is known of one class of equal arrays at the index.
#[derive(Default)]
struct Cell {
    /// The classes that a write at another index links with this one.
    linked: Vec<Term>,
    /// Terms for the element at the index.
    values: Vec<Term>,
}

/// Which terms are equal, and which differ, if a clause is false.
struct Facts<'a> {
    terms: &'a Terms,
    closure: Closure,
    /// Pairs of classes that differ, each in both orders.
    disequalities: IdSet<[Term; 2]>,
}

impl<'a> Facts<'a> {
    /// `closure` must be the congruence closure of the negation of `clause`.
    fn new(terms: &'a Terms, mut closure: Closure, clause: &Clause) -> Facts<'a> {
        let mut disequalities = IdSet::default();
        for literal in clause.iter().filter(|literal| literal.is_positive) {
            if let Some(sides) = equation_sides(terms, literal.atom) {
                let [left, right] = sides.map(|side| closure.class(side));
                disequalities.extend([[left, right], [right, left]]);
            }
        }
        Facts {
            terms,
            closure,
            disequalities,
        }
    }

    fn are_equal(&mut self, a: Term, b: Term) -> bool {
        self.closure.class(a) == self.closure.class(b)
            || self.terms.evident_equality(a, b) == Some(true)
    }

    fn differ(&mut self, a: Term, b: Term) -> bool {
        let classes = [self.closure.class(a), self.closure.class(b)];
        self.disequalities.contains(&classes) || self.terms.evident_equality(a, b) == Some(false)
    }

    /// Whether the term `position` is known to denote the index.
    fn hits(&mut self, position: Term, index: Index) -> bool {
        match index {
            Index::Named(name) => self.are_equal(name, position),
            Index::Unwritten | Index::Arbitrary => false,
        }
    }

    /// Whether a write at `position` is known to leave the index alone.
    fn misses(&mut self, position: Term, index: Index) -> bool {
        match index {
            Index::Named(name) => self.differ(name, position),
            Index::Unwritten => true,
            Index::Arbitrary => false,
        }
    }

    /// The number of writes to arrays of this sort.
    fn count_writes(&self, array_sort: Sort) -> usize {
        let is_write = |&&term: &&Term| {
            self.terms.op(term) == Op::Array(ArrayOp::Store) && self.terms.sort(term) == array_sort
        };
        self.closure.terms().iter().filter(is_write).count()
    }

    /// All terms for the element at the index, in `array` and in the arrays linked with it.
    fn values_at(&mut self, array: Term, index: Index) -> Vec<Term> {
        let mut cells = self.cells_at(index);
        let mut values = Vec::new();
        let mut pending = vec![self.closure.class(array)];
        while let Some(class) = pending.pop() {
            // Removing a cell marks its class as visited.
            if let Some(cell) = cells.remove(&class) {
                pending.extend(cell.linked);
                values.extend(cell.values);
            }
        }
        values
    }

    /// For each class of arrays, what the axioms say of it at the index.
    fn cells_at(&mut self, index: Index) -> IdMap<Term, Cell> {
        let terms = self.terms;
        let mut cells: IdMap<Term, Cell> = IdMap::default();
        for term in self.closure.terms().to_vec() {
            let class = self.closure.class(term);
            match (terms.op(term), terms.args(term)) {
                (Op::Array(ArrayOp::ConstArray(_)), &[value]) => {
                    cells.entry(class).or_default().values.push(value);
                }
                (Op::Array(ArrayOp::Select), &[array, position]) if self.hits(position, index) => {
                    let array_class = self.closure.class(array);
                    cells.entry(array_class).or_default().values.push(term);
                }
                (Op::Array(ArrayOp::Store), &[base, position, value]) => {
                    if self.hits(position, index) {
                        cells.entry(class).or_default().values.push(value);
                    } else if self.misses(position, index) {
                        let base_class = self.closure.class(base);
                        cells.entry(class).or_default().linked.push(base_class);
                        cells.entry(base_class).or_default().linked.push(class);
                    }
                }
                _ => {}
            }
        }
        cells
    }
}

/// Checks that the clause contains `a = b or a[k] != b[k]`, for a new constant `k`.
pub fn check_extensionality(
    context: &mut Context,
    witnesses: &mut WitnessRegistry,
    clause: &Clause,
) -> Checked {
    let mut outcome = Err(Flaw::Malformed.into());
    for literal in clause.iter().filter(|literal| !literal.is_positive) {
        let Some([left, right]) = equation_sides(context.terms, literal.atom) else {
            continue;
        };
        let reads = (as_read(context.terms, left), as_read(context.terms, right));
        let (Some([a, index]), Some([b, other_index])) = reads else {
            continue;
        };

        let equation = context.terms.make(Op::Eq, &[a, b]);
        let arrays_are_equal = context.normal_literal(equation);
        if index == other_index && clause.contains(&arrays_are_equal) {
            outcome = witnesses.register(context.terms, &[index], arrays_are_equal.atom, &[a, b]);
            if outcome.is_ok() {
                break;
            }
        }
    }
    outcome
}

/// The array and the index of a term that is a read.
fn as_read(terms: &Terms, term: Term) -> Option<[Term; 2]> {
    (terms.op(term) == Op::Array(ArrayOp::Select)).then(|| terms.operands(term))
}
