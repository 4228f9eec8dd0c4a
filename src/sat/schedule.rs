//! When the next round of inprocessing is due, and what it may spend.

/// The conflicts before the first round, which easy queries never reach. Each interval is this much
/// longer than the last.
const INTERVAL: u64 = 500;

#[derive(Default)]
pub struct Schedule {
    pub rounds: u64,
    pub conflicts_at_last: u64,
    pub eliminations: usize,
    /// The work of the search since the last round.
    pub search_ticks: u64,
    /// The work of the search from the last elimination up to the last round.
    pub saved_ticks: u64,
}

impl Schedule {
    pub fn is_due(&self, conflicts: u64) -> bool {
        conflicts - self.conflicts_at_last >= INTERVAL * (self.rounds + 1)
    }
}
