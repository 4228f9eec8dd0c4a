//! When to restart: to undo all decisions, but keep the learned clauses, activities and phases.
//!
//! Frequent restarts suit refutations, and long runs suit finding a model. Nobody knows beforehand
//! which is wanted, so two modes alternate, as in CaDiCaL, each for longer than the last.
//!
//! ```text
//! conflicts   0 ..... 2000 ....... 8000 ........ 18000 ........ 32000 ...
//! mode        focused      stable       focused        stable
//! ```
//!
//! The *focused* mode restarts when the latest learned clauses are clearly worse than usual
//! (Audemard and Simon). Worse means of higher *glue*, the number of decision levels in a clause.
//! The *stable* mode restarts after runs of 1, 2, 1, 4, 1, 2, 1, 8, ... times a fixed number of
//! conflicts.

use super::arena::Glue;

/// The conflicts of the first mode. Mode `k` ends at `k²` times as many, so easy queries never
/// leave the focused mode.
const FIRST_MODE_LENGTH: u64 = 2000;
/// The fewest conflicts between restarts. After each one the theory has to redo its work, so they
/// are rarer than in a pure SAT solver.
const SHORTEST_RUN: u64 = 50;
/// The conflicts of the shortest run in stable mode: some ten times those of a focused run.
const STABLE_RUN: u64 = 512;
/// About how many conflicts make up the recent glue. It is less than a run, so that the average
/// speaks of the present run.
const RECENT_WINDOW: u64 = 32;
/// About how many conflicts make up the usual glue: those of many runs.
const USUAL_WINDOW: u64 = 8192;
/// By what factor the recent glue must exceed the usual one. Nearer to 1, noise causes restarts.
const MARGIN: f64 = 1.1;

/// Which rule decides on restarts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Focused,
    Stable,
}

/// The schedule of restarts, over all searches of one solver.
#[derive(Default)]
pub struct Restarts {
    /// The conflicts from which a clause was learned.
    conflicts: u64,
    /// What `conflicts` was at the last restart.
    conflicts_at_last: u64,
    /// The moving average of the glue over [`RECENT_WINDOW`].
    recent_glue: f64,
    /// The moving average of the glue over [`USUAL_WINDOW`].
    usual_glue: f64,
    /// The restarts so far, in both modes.
    restarts: u64,
    /// Those of them in stable mode.
    stable_restarts: u64,
}

impl Restarts {
    /// Counts a conflict, from which a clause of this glue was learned.
    pub fn record_conflict(&mut self, Glue(glue): Glue) {
        self.conflicts += 1;
        // An exponential moving average. Until the window is full it is the plain mean, or else the
        // initial zero would drag it down.
        let update = |average: &mut f64, window: u64| {
            *average += (f64::from(glue) - *average) / window.min(self.conflicts) as f64;
        };
        update(&mut self.recent_glue, RECENT_WINDOW);
        update(&mut self.usual_glue, USUAL_WINDOW);
    }

    /// Whether the search should restart before its next decision.
    pub fn is_due(&self) -> bool {
        let run = self.conflicts - self.conflicts_at_last;
        if run < SHORTEST_RUN {
            return false;
        }
        match self.mode() {
            Mode::Focused => self.recent_glue > MARGIN * self.usual_glue,
            Mode::Stable => {
                // Run `n` is stretched by the greatest power of two that divides `n`.
                let doublings = (self.stable_restarts + 1).trailing_zeros();
                run >= STABLE_RUN << doublings
            }
        }
    }

    /// Counts a restart, and reports the first, second, fourth, eighth and so on.
    pub fn record_restart(&mut self) {
        let mode = self.mode();
        self.conflicts_at_last = self.conflicts;
        self.restarts += 1;
        if mode == Mode::Stable {
            self.stable_restarts += 1;
        }
        if self.restarts.is_power_of_two() {
            log::info!(
                "SAT restart {} after {} conflicts, average glue {:.1}",
                self.restarts,
                self.conflicts,
                self.usual_glue
            );
        }
    }

    pub fn is_stable(&self) -> bool {
        self.mode() == Mode::Stable
    }

    fn mode(&self) -> Mode {
        let finished_modes = (self.conflicts / FIRST_MODE_LENGTH).isqrt();
        if finished_modes.is_multiple_of(2) {
            Mode::Focused
        } else {
            Mode::Stable
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Has conflicts of one glue until a restart is due, and returns how many it took.
    fn run(restarts: &mut Restarts, glue: Glue) -> u64 {
        let mut conflicts = 0;
        while !restarts.is_due() {
            restarts.record_conflict(glue);
            conflicts += 1;
        }
        restarts.record_restart();
        conflicts
    }

    #[test]
    fn steady_glue_restarts_only_in_stable_mode() {
        let mut restarts = Restarts::default();
        let runs = [(); 4].map(|()| run(&mut restarts, Glue(5)));
        assert_eq!(runs, [FIRST_MODE_LENGTH, 1024, 512, 2048]);
    }

    #[test]
    fn rising_glue_restarts_soon() {
        let mut restarts = Restarts::default();
        for _ in 0..500 {
            restarts.record_conflict(Glue(5));
        }
        assert!(run(&mut restarts, Glue(20)) < 5);
    }
}
