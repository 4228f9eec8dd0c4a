//! When to restart: when recent learned clauses have clearly more glue than usual (Audemard and Simon).
//!
//! Such restarts suit refutations. Finding a model wants long runs, so the two modes alternate, each
//! for longer than the last.

const FIRST_MODE_LENGTH: u64 = 2000;
const SHORTEST_RUN: u64 = 50;
const STABLE_RUN: u64 = 512;

#[derive(Default)]
pub struct Restarts {
    conflicts: u64,
    last_restart: u64,
    recent_glue: f64,
    usual_glue: f64,
    stable_restarts: u64,
}

impl Restarts {
    pub fn record_conflict(&mut self, glue: u32) {
        self.conflicts += 1;
        let blend = |average: &mut f64, window: u64| {
            *average += (f64::from(glue) - *average) / window.min(self.conflicts) as f64;
        };
        blend(&mut self.recent_glue, 32);
        blend(&mut self.usual_glue, 8192);
    }

    /// Whether to restart now. A yes counts as the restart.
    pub fn take_due(&mut self) -> bool {
        let run = self.conflicts - self.last_restart;
        if run < SHORTEST_RUN {
            return false;
        }
        let is_stable = (self.conflicts / FIRST_MODE_LENGTH).isqrt() % 2 == 1;
        let is_due = if is_stable {
            run >= STABLE_RUN << (self.stable_restarts + 1).trailing_zeros()
        } else {
            self.recent_glue > 1.1 * self.usual_glue
        };
        if is_due {
            self.last_restart = self.conflicts;
            self.stable_restarts += u64::from(is_stable);
        }
        is_due
    }
}
