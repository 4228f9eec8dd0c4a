//! Array lemmas, against the axioms for reading a write and a constant array, and extensionality.

use super::closure::Closure;
use super::{Checker, Literal};
use crate::logic::{ArrayOp, IdMap, IdSet, Limited, Op, Term, Terms};

/// What the negation of a clause says about which terms are equal and which differ.
struct Facts {
    closure: Closure,
    apart: IdSet<(Term, Term)>,
}

impl Facts {
    fn are_equal(&mut self, terms: &Terms, a: Term, b: Term) -> bool {
        self.closure.class(a) == self.closure.class(b) || terms.evident_equality(a, b) == Some(true)
    }

    fn differ(&mut self, terms: &Terms, a: Term, b: Term) -> bool {
        self.apart
            .contains(&(self.closure.class(a), self.closure.class(b)))
            || terms.evident_equality(a, b) == Some(false)
    }
}

impl Checker<'_> {
    /// The evidence is an index, if any, and arrays. Going from the last array across writes at other indexes
    /// must meet two values for that cell that differ. Without an index, the cell is one that no write is at.
    pub(super) fn reads_agree(&mut self, clause: &[Literal], evidence: &[Term]) -> Limited<bool> {
        let (mut facts, terms) = (
            Facts {
                closure: self.refuting(clause, evidence)?,
                apart: IdSet::default(),
            },
            &*self.terms,
        );
        let Some(&start) = evidence.last() else {
            return Ok(false);
        };
        let Some((index_sort, _)) = terms.array_parts(terms.sort(start)) else {
            return Ok(false);
        };
        let index = Some(evidence[0]).filter(|&first| terms.sort(first) == index_sort);
        let writes = facts.closure.members.iter().filter(|&&term| {
            terms.op(term) == Op::Array(ArrayOp::Store) && terms.sort(term) == terms.sort(start)
        });
        let has_unwritten = writes.count() < terms.least_size(index_sort);
        for &(atom, _) in clause
            .iter()
            .filter(|literal| literal.1 && terms.op(literal.0) == Op::Eq)
        {
            let [left, right] = terms.operands(atom).map(|side| facts.closure.class(side));
            facts.apart.extend([(left, right), (right, left)]);
        }
        // By class of arrays: those that agree with it at the index, and what it holds there.
        let mut known: IdMap<Term, (Vec<Term>, Vec<Term>)> = IdMap::default();
        for term in facts.closure.members.clone() {
            let mut is_here =
                |other| index.is_some_and(|index| facts.are_equal(terms, index, other));
            let (array, value) = match (terms.op(term), terms.args(term)) {
                (Op::Array(ArrayOp::ConstArray(_)), &[value]) => (term, value),
                (Op::Array(ArrayOp::Select), &[array, read]) if is_here(read) => (array, term),
                (Op::Array(ArrayOp::Store), &[_, written, value]) if is_here(written) => {
                    (term, value)
                }
                (Op::Array(ArrayOp::Store), &[below, written, _])
                    if index.map_or(has_unwritten, |index| facts.differ(terms, index, written)) =>
                {
                    let ends = [term, below].map(|end| facts.closure.class(end));
                    (0..2)
                        .for_each(|end| known.entry(ends[end]).or_default().0.push(ends[1 - end]));
                    continue;
                }
                _ => continue,
            };
            known
                .entry(facts.closure.class(array))
                .or_default()
                .1
                .push(value);
        }
        let (mut pending, mut values) = (vec![facts.closure.class(start)], Vec::new());
        while let Some(class) = pending.pop() {
            let (neighbours, held) = known.remove(&class).unwrap_or_default();
            pending.extend(neighbours);
            values.extend(held);
        }
        self.budget.spend((values.len() * values.len()) as u64)?;
        Ok(facts.closure.is_contradictory()
            || values
                .iter()
                .any(|&a| values.iter().any(|&b| facts.differ(terms, a, b))))
    }

    /// Whether the clause is `a = b | a[k] != b[k]`, with a new `k`.
    pub(super) fn names_difference(&mut self, clause: &[Literal]) -> bool {
        clause
            .iter()
            .filter(|literal| !literal.1)
            .any(|&(agreement, _)| {
                let read = |cell| {
                    (self.terms.op(cell) == Op::Array(ArrayOp::Select))
                        .then(|| self.terms.operands::<2>(cell))
                };
                let (Op::Eq, &[left, right]) =
                    (self.terms.op(agreement), self.terms.args(agreement))
                else {
                    return false;
                };
                let (Some([a, index]), Some([b, same])) = (read(left), read(right)) else {
                    return false;
                };
                let equation = self.terms.make(Op::Eq, &[a, b]);
                let equation = self.literal(equation);
                index == same
                    && clause.contains(&equation)
                    && self.adopt_witnesses(&[index], equation.0, &[a, b])
            })
    }
}
