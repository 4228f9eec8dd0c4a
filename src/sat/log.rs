//! The record of how each clause came about, from which a refutation is written out.
//!
//! A clause is known by its literals, so the search needs no identifiers. The premises of a learned
//! clause are read off the implication graph once more, which leaves conflict analysis as it is.

use super::{Lit, Solver, Theory};
use crate::logic::{IdMap, Limited, OrderedMap, walk};
use crate::proof::StepId;

pub enum Source {
    /// The clause that was added with this number, counting from zero.
    Added(usize),
    /// A conflict of the theory, or its reason for a literal.
    Theory,
    /// Unit propagation over these earlier clauses refutes its negation.
    Derived(Vec<usize>),
}

#[derive(Default)]
pub struct Log {
    /// The literals are sorted, and `Lit::FALSE` is left out.
    clauses: OrderedMap<Box<[Lit]>, Source>,
    taken_in: usize,
    /// How much of the trail at level zero has its unit clauses.
    units: usize,
    /// The clause behind the last refutation: the empty one, or the negations of some assumptions.
    pub(super) last: usize,
    key: Vec<Lit>,
}

impl Log {
    /// The position of a clause, which has this source if it is new.
    fn enter(&mut self, literals: &[Lit], source: Source) -> usize {
        self.key.clear();
        self.key
            .extend(literals.iter().filter(|&&lit| lit != Lit::FALSE));
        self.key.sort_unstable();
        self.key.dedup();
        self.clauses
            .get_index_of(&self.key[..])
            .unwrap_or_else(|| self.clauses.insert_full(self.key[..].into(), source).0)
    }

    pub(super) fn take_in(&mut self, literals: &[Lit]) {
        self.taken_in += 1;
        self.enter(literals, Source::Added(self.taken_in - 1));
    }

    /// Has `step` write out each clause that the last refutation rests on, premises first.
    /// Returns the last clause and its step.
    pub fn write_out(
        &self,
        mut step: impl FnMut(&[Lit], &Source, &[StepId]) -> Limited<StepId>,
    ) -> Limited<(&[Lit], StepId)> {
        let premises = |_: &mut (), position: usize, out: &mut Vec<usize>| {
            if let Source::Derived(premises) = &self.clauses[position] {
                out.extend(premises);
            }
        };
        let literals = |position| {
            &self
                .clauses
                .get_index(position)
                .expect("the clause was entered")
                .0[..]
        };
        let build = |_: &mut (), position, premises: &[StepId]| {
            step(literals(position), &self.clauses[position], premises)
        };
        walk::try_fold(&mut (), self.last, &mut IdMap::default(), premises, build)
            .map(|last| (literals(self.last), last))
    }
}

impl Solver {
    /// Logs `conclusion`, given a clause whose literals are false or in the conclusion.
    pub(super) fn log_derivation(
        &mut self,
        start: &[Lit],
        conclusion: &[Lit],
        theory: &mut impl Theory,
    ) -> usize {
        self.log_units(theory);
        let Some(mut log) = self.log.take() else {
            return 0;
        };
        let (mut premises, mut reason) = (Vec::new(), Vec::new());
        let mut done: IdMap<Lit, ()> = conclusion
            .iter()
            .chain([&Lit::FALSE])
            .map(|&lit| (lit, ()))
            .collect();
        let causes =
            |(solver, theory): &mut (&mut Solver, &mut _), lit: Lit, out: &mut Vec<Lit>| {
                if solver.trail.level_of(lit) > 0 {
                    solver.antecedents(!lit, &mut **theory, out);
                }
            };
        for &lit in start {
            walk::fold(
                &mut (&mut *self, &mut *theory),
                lit,
                &mut done,
                causes,
                |context, lit, _| {
                    reason.clear();
                    reason.push(!lit);
                    causes(context, lit, &mut reason);
                    premises.push(log.enter(&reason, Source::Theory));
                },
            );
        }
        premises.push(log.enter(start, Source::Theory));
        self.ticks += 30 * premises.len() as u64;
        let position = log.enter(conclusion, Source::Derived(premises));
        self.log = Some(log);
        position
    }

    /// Logs what holds for good, before garbage collection forgets the reasons.
    pub(super) fn log_units(&mut self, theory: &mut impl Theory) {
        let Some(mut log) = self.log.take() else {
            return;
        };
        let end = self
            .trail
            .level_starts
            .first()
            .copied()
            .unwrap_or(self.trail.literals.len());
        for position in std::mem::replace(&mut log.units, end)..end {
            let mut reason = vec![self.trail.literals[position]];
            self.antecedents(reason[0], theory, &mut reason);
            let falsified = reason[1..].iter().filter(|&&lit| lit != Lit::FALSE);
            let mut premises: Vec<usize> = falsified
                .map(|&lit| log.enter(&[!lit], Source::Theory))
                .collect();
            premises.push(log.enter(&reason, Source::Theory));
            log.enter(&reason[..1], Source::Derived(premises));
        }
        self.log = Some(log);
    }

    pub(super) fn log_refutation(
        &mut self,
        start: &[Lit],
        conclusion: &[Lit],
        theory: &mut impl Theory,
    ) {
        let last = self.log_derivation(start, conclusion, theory);
        self.log.iter_mut().for_each(|log| log.last = last);
    }
}
