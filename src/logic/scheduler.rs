//! The scheduler: the one loop that deals out ticks among tasks of which any might find the answer.
//!
//! Tasks take turns, and each round is twice as long as the last.
//!
//! ```text
//! quotas    A: 100 at first, at most 200        B: 10 at first, for two rounds
//! turns     A 100, B 10,    A 200, B 20,    A 200,    A 200, ...
//! ```
//!
//! An easy problem is thus solved early by whichever task suits it, and a task that must start
//! afresh in each turn repeats at most half of its work. Turns are counted in ticks and not in
//! seconds, so that the same task wins on every machine.
//!
//! The solver schedules its engines so, superposition its strategies, and the program verifier its
//! encodings. That is why this is in the lowest layer.

use super::Limited;
use std::collections::VecDeque;

/// How many ticks a task gets in each round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quota {
    /// In the first round.
    pub first: u64,
    /// Doubling stops here, which bounds how long the other tasks wait.
    pub longest: u64,
    /// The task is dropped after this many.
    pub rounds: u32,
}

impl Quota {
    /// Starts at `first`, and doubles without end.
    pub const fn doubling(first: u64) -> Quota {
        Quota {
            first,
            longest: u64::MAX,
            rounds: u32::MAX,
        }
    }

    fn ticks_in(self, round: u32) -> u64 {
        let doubled = self.first.saturating_mul(2u64.saturating_pow(round));
        doubled.min(self.longest)
    }
}

/// What a task is given. It is for the task to stop near the end of its ticks.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    /// How many turns the task has had before.
    pub round: u32,
    pub ticks: u64,
}

/// How a turn ended.
#[derive(Debug, PartialEq, Eq)]
pub enum Status<A> {
    /// No task need go on.
    Answered(A),
    /// More ticks might help.
    Paused,
    /// More ticks would not.
    Exhausted,
}

impl<A> Status<A> {
    /// The status of work that [`Budget::within`](super::Budget::within) may have cut short.
    pub fn of(answer: Option<A>) -> Status<A> {
        answer.map_or(Status::Paused, Status::Answered)
    }
}

struct Entry<T> {
    task: T,
    quota: Quota,
    round: u32,
}

/// A queue of tasks, the next in front.
pub struct Scheduler<T> {
    queue: VecDeque<Entry<T>>,
}

impl<T> Default for Scheduler<T> {
    fn default() -> Self {
        Scheduler {
            queue: VecDeque::new(),
        }
    }
}

impl<T> Scheduler<T> {
    /// Adds a task after the others.
    pub fn add(&mut self, task: T, quota: Quota) {
        self.queue.push_back(Entry {
            task,
            quota,
            round: 0,
        });
    }

    /// Gives the next task a turn. The status is that of them all: exhausted only when none is
    /// left.
    pub fn step<A>(
        &mut self,
        resume: impl FnOnce(&mut T, Turn) -> Limited<Status<A>>,
    ) -> Limited<Status<A>> {
        // The task stays in the queue while it runs, so that a limit does not lose it.
        let Some(entry) = self.queue.front_mut() else {
            return Ok(Status::Exhausted);
        };
        let turn = Turn {
            round: entry.round,
            ticks: entry.quota.ticks_in(entry.round),
        };
        let status = resume(&mut entry.task, turn)?;
        entry.round = entry.round.saturating_add(1);

        match status {
            Status::Answered(answer) => return Ok(Status::Answered(answer)),
            Status::Paused if entry.round < entry.quota.rounds => self.queue.rotate_left(1),
            Status::Paused | Status::Exhausted => drop(self.queue.pop_front()),
        }
        Ok(if self.queue.is_empty() {
            Status::Exhausted
        } else {
            Status::Paused
        })
    }

    /// Deals out turns until a task answers, or none is left.
    pub fn run<A>(
        &mut self,
        mut resume: impl FnMut(&mut T, Turn) -> Limited<Status<A>>,
    ) -> Limited<Option<A>> {
        loop {
            match self.step(&mut resume)? {
                Status::Answered(answer) => return Ok(Some(answer)),
                Status::Exhausted => return Ok(None),
                Status::Paused => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_double_up_to_their_quotas() {
        let mut scheduler = Scheduler::default();
        scheduler.add(
            'A',
            Quota {
                longest: 200,
                ..Quota::doubling(100)
            },
        );
        scheduler.add(
            'B',
            Quota {
                rounds: 2,
                ..Quota::doubling(10)
            },
        );
        scheduler.add('C', Quota::doubling(1));

        let mut turns = Vec::new();
        let answer = scheduler.run(|&mut task, turn| {
            turns.push(format!("{task}{}", turn.ticks));
            Ok(match (task, turn.round) {
                ('A', 3) => Status::Answered(task),
                ('C', _) => Status::Exhausted,
                _ => Status::Paused,
            })
        });
        assert_eq!(answer, Ok(Some('A')));
        assert_eq!(turns.join(" "), "A100 B10 C1 A200 B20 A200 A200");
    }

    #[test]
    fn a_late_round_does_not_overflow() {
        assert_eq!(Quota::doubling(3).ticks_in(200), u64::MAX);
    }
}
