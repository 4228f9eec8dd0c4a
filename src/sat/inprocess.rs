//! Inprocessing: now and then the search stops, and the clauses are simplified.
//!
//! It pays on circuits, where most variables are gates that no theory reads, and it is done only
//! for those. A round first vivifies learned clauses. If the search has worked long enough for the
//! size of the problem, subsumption and variable elimination follow. Each gets a share of the ticks
//! that the search has used, so a problem on which they gain nothing loses little.

use super::arena::{Arena, Glue};
use super::eliminate::Elimination;
use super::literal::{Lit, Var};
use super::occurrences::{Literals, Occurrences};
use super::solver::Solver;
use super::theory::Theory;
use super::trail::Reason;
use crate::logic::{Budget, Limited};

/// Vivification gets one tick for so many of the search.
const SEARCH_TICKS_PER_VIVIFYING_TICK: u64 = 10;
/// A round of elimination may cost this much for each word of the arena, which is about what it
/// takes to finish.
const TICKS_PER_WORD: u64 = 100;
/// The first round comes when the search has used one part in so many of that. Later rounds find
/// less, and each waits twice as long. With 1, hard refutations spent most of their time before it.
const EAGERNESS: u64 = 4;
/// By round of elimination, how many more clauses a variable may leave than it had. Those that
/// cost nothing go first.
const GROWTH: [usize; 4] = [0, 2, 4, 8];

impl Solver {
    /// One round. The search must be at level 0, with nothing left to propagate.
    pub(super) fn inprocess(&mut self, theory: &mut impl Theory, budget: &Budget) -> Limited<()> {
        let search_ticks = std::mem::take(&mut self.schedule.search_ticks);
        self.schedule.rounds += 1;
        self.schedule.conflicts_at_last = self.conflicts();
        self.schedule.saved_ticks += search_ticks;

        let ticks = TICKS_PER_WORD * self.graph.arena.size() as u64;
        let wait = (ticks / EAGERNESS) << self.schedule.eliminations.min(GROWTH.len());
        if self.schedule.saved_ticks >= wait {
            self.schedule.saved_ticks = 0;
            self.eliminate(theory, ticks);
        }
        if self.is_refuted {
            return Ok(());
        }
        self.vivify(
            theory,
            search_ticks / SEARCH_TICKS_PER_VIVIFYING_TICK,
            budget,
        )
    }

    /// Subsumption and variable elimination, for about so many ticks.
    pub(super) fn eliminate(&mut self, theory: &mut impl Theory, ticks: u64) {
        debug_assert_eq!(self.trail().level(), 0);
        let mut is_free: Vec<bool> = (0..self.variable_count())
            .map(Var::numbered)
            .map(|variable| !theory.has_atom(variable) && !self.eliminated.was_restored(variable))
            .collect();
        // The guard of a scope stays in the resolvents, so they go when the scope does.
        for assumption in &self.assumptions {
            is_free[assumption.var().index()] = false;
        }

        let (given, learned) = self.take_clauses(theory);
        let mut clauses = Occurrences::new(is_free.len(), self.proof_log.as_deref_mut());
        for literals in given {
            clauses.add(literals);
        }
        let mut elimination = Elimination {
            last_tick: clauses.ticks + ticks,
            clauses: &mut clauses,
            eliminated: &mut self.eliminated,
            growth: GROWTH[self.schedule.eliminations.min(GROWTH.len() - 1)],
        };
        elimination.run(|variable| is_free[variable.index()]);
        self.ticks += clauses.ticks;
        self.schedule.eliminations += 1;

        let kept = clauses.into_clauses();
        log::info!(
            "{} of {} variables are eliminated, and {} clauses are left",
            self.eliminated.count(),
            is_free.len(),
            kept.len()
        );
        self.put_back_learned(&learned);
        for literals in kept {
            self.attach_clause(&mut literals.to_vec(), Glue::NOT_LEARNED, theory);
        }
    }

    /// Empties the solver. Returns the clauses that were not learned, less what level 0 has fixed,
    /// and the old arena. Binary clauses do not show whether they were learned, and count as not.
    fn take_clauses(&mut self, theory: &mut impl Theory) -> (Vec<Literals>, Arena) {
        let arena = &self.graph.arena;
        let long = arena
            .clauses()
            .filter(|&clause| arena.glue(clause) == Glue::NOT_LEARNED);
        let mut clauses: Vec<Literals> = self
            .propagator
            .binary_clauses()
            .map(|pair| Literals::from_slice(&pair))
            .collect();
        clauses.extend(long.map(|clause| Literals::from_slice(arena.literals(clause))));
        clauses.retain(|clause| !clause.iter().any(|&lit| self.graph.trail.is_true(lit)));

        let mut scratch: Vec<Lit> = Vec::new();
        for clause in &mut clauses {
            scratch.clear();
            scratch.extend_from_slice(clause);
            self.drop_fixed_literals(&mut scratch, theory);
            scratch.sort_unstable();
            *clause = Literals::from_slice(&scratch);
        }

        // The reasons of the fixed literals go with the arena.
        if let Some(proof_log) = &mut self.proof_log {
            proof_log.record_units(&mut self.graph, theory);
        }
        for position in 0..self.trail().literals().len() {
            self.graph
                .trail
                .set_reason(self.trail().literals()[position], Reason::Unit);
        }
        self.propagator.unwatch_all();
        self.graph.explanation_words = 0;
        (clauses, std::mem::take(&mut self.graph.arena))
    }

    /// Copies the learned clauses of an old arena that have no eliminated variable.
    fn put_back_learned(&mut self, old: &Arena) {
        for clause in old
            .clauses()
            .filter(|&clause| old.glue(clause) != Glue::NOT_LEARNED)
        {
            let literals = old.literals(clause);
            if !literals
                .iter()
                .any(|&lit| self.eliminated.has(lit.var()) || self.trail().is_true(lit))
            {
                let copy = self.graph.arena.copy_from(old, clause);
                self.propagator.watch(literals[0], literals[1], copy);
            }
        }
    }

    /// Brings back the clauses of those literals' variables that have been eliminated.
    pub(super) fn restore(&mut self, literals: &[Lit], theory: &mut impl Theory) {
        for lit in literals {
            if self.eliminated.has(lit.var()) {
                for mut clause in self
                    .eliminated
                    .restore(lit.var(), |variable| self.order.insert(variable))
                {
                    self.attach_clause(&mut clause, Glue::NOT_LEARNED, theory);
                }
            }
        }
    }
}
