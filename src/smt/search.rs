//! The main loop of CDCL(T): assign every literal, then have the theories judge the result.
//!
//! ```text
//! assign literals, with theory propagation  <------------------------+
//!   | all assigned                                                   |
//! each theory on its own      integrality, a false `distinct`     ---+
//!   |                                                                |  lemmas,
//! the combination             functions and arrays over numbers   ---+  atoms to decide
//!   |                                                                |
//! the values                  extensionality                      ---+
//!   |
//! a candidate model
//! ```
//!
//! Each stage relies on those before it, so the first one that objects sends the search back. It
//! goes on from its current assignment, with no restart.

use super::assignment::Assignment;
use super::propagation::EquationPhase;
use super::state::State;
use super::theories::arith::Filter;
use super::theories::{Check, Theories, Theory, with_theory};
use super::{combine, sweep};
use crate::logic::{Budget, Limited, Terms};
use crate::sat::{self, Lit};

/// From this many conflicts on, a query about writes tries equations false. Saved phases keep those
/// indexes equal that once were, and each such pair costs lemmas. But they serve easy queries
/// better.
const CONFLICTS_WITH_SAVED_EQUATIONS: u64 = 1000;
/// A query with fewer conflicts than this is not worth a sweep.
const CONFLICTS_BEFORE_A_SWEEP: u64 = 100;
/// The cost, for each node, of the scans that a final check makes.
const TICKS_FOR_A_CHECKED_NODE: u64 = 4;

/// How a search ended.
pub enum Found {
    /// These of the assumptions cannot hold together.
    Refutation(Vec<Lit>),
    /// Values with which all theories agree.
    Assignment(Box<Assignment>),
}

/// Decides when the search changes its ways, by the conflicts that the current query has had.
#[derive(Default)]
pub struct Search {
    /// The conflicts of all earlier queries.
    conflicts_before_query: u64,
    /// The conflicts of this query, up to the end of its last sweep.
    conflicts_swept: u64,
    pub forgoes_sweeps: bool,
}

impl Search {
    pub fn start_query(&mut self, state: &mut State) {
        self.conflicts_before_query = state.core.sat.conflicts();
        self.conflicts_swept = 0;
        state.theories.arithmetic.solver.start_query();
    }

    /// Goes on from where the last run stopped.
    pub fn run(
        &mut self,
        state: &mut State,
        terms: &mut Terms,
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Limited<Found> {
        let mut requests = Vec::new();
        loop {
            state.serve(std::mem::take(&mut requests), terms, budget)?;
            state.add_eager_lemmas(terms, budget)?;
            if state.theories.arithmetic.relevancy.take_restart() {
                state.backtrack(0);
            }
            state.progress.equation_phase = self.equation_phase(state);

            let reach = sat::Reach {
                focus: None,
                pause_at: self.next_sweep(state),
            };
            match state.assign_literals(assumptions, reach, budget)? {
                Some(sat::Outcome::Refuted(needed)) => return Ok(Found::Refutation(needed)),
                Some(sat::Outcome::Assigned) => match final_check(state, terms, budget)? {
                    Judgement::Accepted(assignment) => return Ok(Found::Assignment(assignment)),
                    Judgement::Rejected(wanted) => requests = wanted,
                },
                None => {
                    sweep::sweep(state, terms, assumptions, budget)?;
                    self.conflicts_swept = self.conflicts(state);
                }
            }
        }
    }

    /// The conflicts of this query so far.
    fn conflicts(&self, state: &State) -> u64 {
        state.core.sat.conflicts() - self.conflicts_before_query
    }

    fn equation_phase(&self, state: &State) -> EquationPhase {
        // The filter is off when procedures take part, whose rounds gain from saved phases.
        let has_procedures = state.theories.arithmetic.relevancy.filter() == Filter::Off;
        let is_hard = self.conflicts(state) >= CONFLICTS_WITH_SAVED_EQUATIONS;
        if is_hard && has_writes(state) && !has_procedures {
            EquationPhase::False
        } else {
            EquationPhase::Saved
        }
    }

    /// The solver's count of conflicts at which a sweep is due: each time that those of the query
    /// have doubled, so that sweeps take a bounded share of the work.
    fn next_sweep(&self, state: &State) -> u64 {
        if self.forgoes_sweeps || !has_writes(state) {
            return u64::MAX;
        }
        self.conflicts_before_query + CONFLICTS_BEFORE_A_SWEEP + 2 * self.conflicts_swept
    }
}

fn has_writes(state: &State) -> bool {
    !state.theories.arrays.accesses.writes.is_empty()
}

/// What the theories make of a total assignment.
pub enum Judgement {
    Accepted(Box<Assignment>),
    /// The search must serve these requests and go on.
    Rejected(Vec<super::theories::Request>),
}

pub fn final_check(state: &mut State, terms: &mut Terms, budget: &Budget) -> Limited<Judgement> {
    state.core.statistics.add("final checks", 1);
    budget.spend(TICKS_FOR_A_CHECKED_NODE * state.core.members().len() as u64)?;

    for id in Theories::ALL {
        let check = with_theory!(&mut state.theories, id, |theory| {
            theory.final_check(&mut state.core, terms, budget)?
        });
        if let Check::Continue(requests) = check {
            return Ok(Judgement::Rejected(requests));
        }
    }

    if let Check::Continue(requests) = combine::check(state, terms, budget)? {
        return Ok(Judgement::Rejected(requests));
    }

    let assignment = state.assignment(terms, budget)?;
    for id in Theories::ALL {
        let check = with_theory!(&mut state.theories, id, |theory| {
            theory.check_values(&state.core, terms, &assignment, budget)?
        });
        if let Check::Continue(requests) = check {
            return Ok(Judgement::Rejected(requests));
        }
    }
    Ok(Judgement::Accepted(Box::new(assignment)))
}
