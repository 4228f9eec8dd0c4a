//! Limits on time and memory, and the tick counter that makes schedules deterministic.
//!
//! All long work calls [`Budget::spend`] as it goes, and passes an [`Interrupt`] up with `?`. That
//! is the only way in which work is stopped, so no thread is killed and every structure stays
//! usable.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Why work stopped before it was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interrupt {
    Time,
    Memory,
    Cancelled,
    /// The ticks given by [`Budget::with_tick_limit`] are used up.
    Ticks,
    /// The share given by [`Budget::within`] is used up. It never leaves that call.
    Share,
}

/// The result of work that a limit may cut short.
pub type Limited<T> = Result<T, Interrupt>;

/// Well under a millisecond, and still so rare that reading the clock does not show in a profile.
const TICKS_BETWEEN_POLLS: u64 = 20_000;
/// Asking the system for the resident size costs as much as a few thousand ticks.
const POLLS_BETWEEN_MEMORY_CHECKS: u64 = 8;

/// Counts work in ticks, each about one memory access, and looks at the limits now and then.
#[derive(Clone, Debug)]
pub struct Budget {
    deadline: Option<Instant>,
    memory_bytes: Option<usize>,
    tick_limit: u64,
    /// Flags that other threads may raise.
    stops: Vec<Arc<AtomicBool>>,
    ticks: Cell<u64>,
    /// Invariant: it is at most `share_end`, so that `spend` needs one comparison.
    next_poll: Cell<u64>,
    /// Where the innermost [`Budget::within`] ends.
    share_end: Cell<u64>,
    polls: Cell<u64>,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(None, None)
    }
}

impl Budget {
    pub fn new(deadline: Option<Instant>, memory_bytes: Option<usize>) -> Self {
        Self {
            deadline,
            memory_bytes,
            tick_limit: u64::MAX,
            stops: Vec::new(),
            ticks: Cell::new(0),
            next_poll: Cell::new(TICKS_BETWEEN_POLLS),
            share_end: Cell::new(u64::MAX),
            polls: Cell::new(0),
        }
    }

    /// The same budget, but cancelled as soon as any of these flags is raised.
    pub fn stopped_by(mut self, flags: impl IntoIterator<Item = Arc<AtomicBool>>) -> Self {
        self.stops.extend(flags);
        self
    }

    /// The same budget, with a limit that is reached at the same point on every machine.
    pub fn with_tick_limit(mut self, ticks: u64) -> Self {
        self.tick_limit = ticks;
        self.next_poll.set(self.next_poll.get().min(ticks));
        self
    }

    /// A budget with the same limits, for work that is also to stop when `flag` is raised.
    pub fn beside(&self, flag: &Arc<AtomicBool>) -> Budget {
        Budget::new(self.deadline, self.memory_bytes)
            .with_tick_limit(self.tick_limit)
            .stopped_by(self.stops.iter().chain([flag]).cloned())
    }

    pub fn ticks(&self) -> u64 {
        self.ticks.get()
    }

    /// Records work, and fails once a limit is passed.
    #[inline]
    pub fn spend(&self, ticks: u64) -> Limited<()> {
        self.ticks.set(self.ticks.get() + ticks);
        if self.ticks.get() < self.next_poll.get() {
            Ok(())
        } else {
            self.poll()
        }
    }

    /// Fails if a limit has been passed.
    pub fn check(&self) -> Limited<()> {
        self.polls.set(0);
        self.poll()
    }

    #[cold]
    fn poll(&self) -> Limited<()> {
        if self
            .deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
        {
            return Err(Interrupt::Time);
        }
        if self.stops.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Interrupt::Cancelled);
        }
        if let Some(limit) = self.memory_bytes
            && self.polls.get().is_multiple_of(POLLS_BETWEEN_MEMORY_CHECKS)
            && memory_stats::memory_stats().is_some_and(|usage| usage.physical_mem > limit)
        {
            return Err(Interrupt::Memory);
        }
        if self.ticks() >= self.tick_limit {
            return Err(Interrupt::Ticks);
        }
        if self.ticks() >= self.share_end.get() {
            return Err(Interrupt::Share);
        }
        self.polls.set(self.polls.get() + 1);
        self.next_poll
            .set((self.ticks() + TICKS_BETWEEN_POLLS).min(self.share_end.get()));
        Ok(())
    }

    /// Runs `work` for at most `ticks`; `None` means that it needed more.
    pub fn within<T>(&self, ticks: u64, work: impl FnOnce() -> Limited<T>) -> Limited<Option<T>> {
        let outer_end = self.share_end.get();
        self.share_end
            .set(outer_end.min(self.ticks().saturating_add(ticks)));
        self.next_poll
            .set(self.next_poll.get().min(self.share_end.get()));
        let result = work();
        self.share_end.set(outer_end);
        match result {
            Err(Interrupt::Share) if self.ticks() < outer_end => Ok(None),
            other => other.map(Some),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pretty_assertions::assert_eq;

    fn forever(budget: &Budget) -> Limited<()> {
        loop {
            budget.spend(7)?;
        }
    }

    #[test]
    fn a_share_ends_only_its_own_work() {
        let budget = Budget::default();
        let outer = budget.within(1000, || {
            assert_eq!(budget.within(10, || forever(&budget)), Ok(None));
            budget.within(5000, || forever(&budget))
        });
        assert_eq!(outer, Ok(None));
        assert!((1000..1007).contains(&budget.ticks()));
        assert_eq!(budget.spend(1_000_000), Ok(()));
    }

    #[test]
    fn limits_pass_through_shares() {
        let late = Budget::new(Some(Instant::now()), None);
        assert_eq!(
            late.within(1_000_000, || forever(&late)),
            Err(Interrupt::Time)
        );
        assert_eq!(forever(&Budget::new(None, Some(1))), Err(Interrupt::Memory));
    }
}
