//! The proof log: how each clause came about, so that a refutation can be written out.
//!
//! A derived clause is logged with premises from which it follows by *reverse unit propagation*: if
//! all its literals are assumed false, the premises propagate to a conflict.
//!
//! ```text
//! 0: (-a -c d)   added
//! 1: (-c e)      added
//! 2: (-d -e)     theory
//! 3: (-a -c)     derived from 0, 1, 2: given a and c, 0 forces d, 1 forces e, and 2 is false
//! ```
//!
//! The usual way is to give each clause an identifier, and collect those during conflict analysis.
//! Here a clause is known by its literals, and the premises are read off the implication graph in a
//! second pass. That is slower with proofs, but a search without them pays nothing.

use super::graph::ImplicationGraph;
use super::literal::Lit;
use super::theory::Theory;
use crate::logic::{IdMap, Limited, OrderedMap, walk};
use crate::proof::StepId;

/// The cost of sorting a premise and looking it up, in ticks of about one memory access.
const TICKS_PER_PREMISE: u64 = 30;

/// Where a clause of the log comes from.
pub enum Source {
    /// It was given to `Solver::add_clause`, in the call with this number, counting from zero.
    Added(usize),
    /// It is valid in the theory, which gave it as a conflict or as the reason for a literal.
    Theory,
    /// It follows by reverse unit propagation from the clauses at these earlier positions of the
    /// log.
    Derived(Vec<usize>),
}

/// Every clause that the solver has had, even if it has since been deleted.
///
/// Invariant: an added or derived clause is logged before the search uses it. So a reason that is
/// not in the log yet can only be the theory's.
#[derive(Default)]
pub struct ProofLog {
    /// In the order of their arrival. The literals are sorted, without repeats or `Lit::FALSE`.
    clauses: OrderedMap<Box<[Lit]>, Source>,
    /// How many added clauses have been logged, repeats included.
    added: usize,
    /// How many of the trail's literals of level 0 have been logged as unit clauses.
    units: usize,
    /// The position of the last refutation's conclusion: the empty clause, or negated assumptions.
    refutation: usize,
    /// A buffer in which a clause is brought into the form of a key of `clauses`.
    key: Vec<Lit>,
    /// Work that the solver has yet to charge to the budget.
    pub(super) ticks: u64,
}

impl ProofLog {
    /// Calls `step` for each clause that the last refutation rests on, premises first. It gets the
    /// clause, its source, and what it returned for the premises.
    ///
    /// Returns the conclusion and its step. The conclusion is the clause of the negated assumptions
    /// that were refuted, and is empty if none were needed.
    pub fn write_out(
        &self,
        mut step: impl FnMut(&[Lit], &Source, &[StepId]) -> Limited<StepId>,
    ) -> Limited<(&[Lit], StepId)> {
        let list_premises = |_: &mut (), position: usize, out: &mut Vec<usize>| {
            if let Source::Derived(premises) = &self.clauses[position] {
                out.extend(premises);
            }
        };
        let write_step = |_: &mut (), position: usize, premises: &[StepId]| {
            step(self.literals(position), &self.clauses[position], premises)
        };
        let mut written = IdMap::default();
        let last_step = walk::try_fold(
            &mut (),
            self.refutation,
            &mut written,
            list_premises,
            write_step,
        )?;
        Ok((self.literals(self.refutation), last_step))
    }

    /// Logs the next of the clauses that the solver was given.
    pub(super) fn record_added(&mut self, literals: &[Lit]) {
        self.insert(literals, Source::Added(self.added));
        self.added += 1;
    }

    /// Logs `conclusion` as derived from the clause `start`, and returns its position.
    ///
    /// Each literal of `start` must be in the conclusion, or be false on the trail for reasons that
    /// lead back to the conclusion's literals and to level 0. Those reasons become the premises.
    pub(super) fn record_derived(
        &mut self,
        start: &[Lit],
        conclusion: &[Lit],
        graph: &mut ImplicationGraph,
        theory: &mut impl Theory,
    ) -> usize {
        self.record_units(graph, theory);

        // The walk back through the graph stops at the conclusion, as if it had been there already.
        let mut visited: IdMap<Lit, ()> = conclusion.iter().map(|&lit| (lit, ())).collect();
        visited.insert(Lit::FALSE, ());

        // It also stops at level 0, where the premise is the literal's unit clause.
        let mut antecedents = |falsified: Lit, out: &mut Vec<Lit>| {
            if graph.trail.level_of(falsified) > 0 {
                graph.antecedents(!falsified, theory, out);
            }
        };

        // A literal is finished after its antecedents, which is the order of propagation.
        let mut premises = Vec::new();
        let mut reason = Vec::new();
        for &lit in start {
            walk::fold(
                &mut antecedents,
                lit,
                &mut visited,
                |antecedents, falsified, out| antecedents(falsified, out),
                |antecedents, falsified, _| {
                    reason.clear();
                    reason.push(!falsified);
                    antecedents(falsified, &mut reason);
                    premises.push(self.premise(&reason));
                },
            );
        }
        premises.push(self.premise(start));

        self.ticks += TICKS_PER_PREMISE * premises.len() as u64;
        self.insert(conclusion, Source::Derived(premises))
    }

    /// Like [`ProofLog::record_derived`], for the conclusion that [`ProofLog::write_out`] is to
    /// prove.
    pub(super) fn record_refutation(
        &mut self,
        start: &[Lit],
        conclusion: &[Lit],
        graph: &mut ImplicationGraph,
        theory: &mut impl Theory,
    ) {
        self.refutation = self.record_derived(start, conclusion, graph, theory);
    }

    /// Logs a clause as the resolvent of two that the log has.
    pub(super) fn record_resolvent(&mut self, resolvent: &[Lit], parents: [&[Lit]; 2]) {
        let premises = parents.map(|parent| self.premise(parent));
        self.insert(resolvent, Source::Derived(premises.to_vec()));
    }

    /// Derives a unit clause for each new literal of level 0. This must happen before garbage
    /// collection drops their reasons.
    pub(super) fn record_units(&mut self, graph: &mut ImplicationGraph, theory: &mut impl Theory) {
        let fixed = graph.trail.assigned_up_to(0);
        for position in self.units..fixed {
            let unit = graph.trail.literals()[position];
            let mut reason = vec![unit];
            graph.antecedents(unit, theory, &mut reason);

            // The antecedents come earlier on the trail, so their unit clauses are logged.
            let mut premises = Vec::new();
            for &antecedent in &reason[1..] {
                if antecedent != Lit::FALSE {
                    premises.push(self.premise(&[!antecedent]));
                }
            }
            premises.push(self.premise(&reason));
            self.insert(&[unit], Source::Derived(premises));
        }
        self.units = fixed;
    }

    /// The position of a clause that the search has used. If it is new, it is the theory's.
    fn premise(&mut self, literals: &[Lit]) -> usize {
        self.insert(literals, Source::Theory)
    }

    /// The position of a clause. One that is logged already keeps its first source, so that
    /// derivations have no cycles.
    fn insert(&mut self, literals: &[Lit], source: Source) -> usize {
        self.key.clear();
        self.key
            .extend(literals.iter().filter(|&&lit| lit != Lit::FALSE));
        self.key.sort_unstable();
        self.key.dedup();

        if let Some(position) = self.clauses.get_index_of(&self.key[..]) {
            return position;
        }
        self.clauses.insert(self.key[..].into(), source);
        self.clauses.len() - 1
    }

    fn literals(&self, position: usize) -> &[Lit] {
        let entry = self.clauses.get_index(position);
        let (literals, _) = entry.expect("the log never forgets a clause");
        literals
    }
}
