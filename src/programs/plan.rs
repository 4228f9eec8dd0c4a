//! The verdict: acceleration and the search for invariants take turns.
//!
//! Acceleration goes first, since it settles a flat program at once and finds bugs at any depth. It takes
//! only automata. The search for invariants takes any clauses.

use super::Decide;
use super::accelerate::Fallback;
use super::automaton::{Automaton, DeadEnds};
use super::clauses::{System, of_program};
use super::counterexample::{Counterexample, of_derivation};
use super::encodings::{Lane, Reachability, Verifier};
use super::execute::Runs;
use super::invariants::{InvariantSearch, Invariants, Verdict};
use super::program::{Program, Site};
use super::unfold::{TOO_DEEP, unfolded};
use crate::logic::scheduler::{Quota, Scheduler, Status};
use crate::logic::{Budget, Limited, Statistics, Term, Terms};

/// What each encoding may spend in the first round. It doubles with each round.
const FIRST_TICKS: u64 = 10_000_000;
/// The search for invariants gets as much as all encodings together, as it settles more of what is left.
const FIRST_TICKS_FOR_INVARIANTS: u64 = 5 * FIRST_TICKS;

/// Recursive calls are first written out this deep, and then half as deep again each time.
const FIRST_DEPTH: usize = 3;

const INVARIANTS: &str = "invariants";
const NO_REPLAY: &str = "a product or a bit operation on unknowns was taken for any value, and the run that this gave is none";

/// What is verified.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Program(&'a Program),
    /// With their automaton, if they are linear.
    Clauses(&'a System, Option<&'a Program>),
}

/// Whether a program can reach its error.
pub enum Safety {
    /// With the clauses and their invariants, if it was shown by those.
    Safe(Option<(System, Invariants)>),
    Unsafe(Counterexample),
    /// The statement at fault if one is, and the reason.
    Unknown(Option<Site>, String),
}

enum Task {
    Encoding(Lane),
    /// It is made in its first turn.
    Invariants(Option<Box<Started>>),
}

enum Recursion {
    Summaries(Option<Box<Started>>),
    Unfolding { depth: usize },
}

struct Started {
    system: System,
    search: InvariantSearch,
}

pub fn verify(
    terms: &mut Terms,
    subject: Subject,
    decide: Decide,
    statistics: &mut Statistics,
    budget: &Budget,
) -> Limited<Safety> {
    let program = match subject {
        Subject::Program(program) if !program.calls.is_empty() => {
            return verify_recursive(terms, program, decide, statistics, budget);
        }
        Subject::Program(program) => Some(program),
        Subject::Clauses(_, program) => program,
    };
    let automaton = program
        .map(|program| Automaton::new(terms, program, DeadEnds::Drop, budget))
        .transpose()?;
    let (Some(program), Some(Ok(automaton))) = (program, automaton) else {
        statistics.note("plan", INVARIANTS);
        statistics.note("procedure", INVARIANTS);
        return Ok(
            match resume_search(terms, subject, &mut None, decide, budget)? {
                Status::Answered(safety) => safety,
                Status::Paused | Status::Exhausted => Safety::Unknown(None, NO_REPLAY.into()),
            },
        );
    };
    statistics.add("loops", automaton.loops.list.len() as u64);

    let tasks = tasks(program);
    let names: Vec<&str> = tasks.iter().map(Task::name).collect();
    statistics.note("plan", names.join(", "));
    let mut scheduler = Scheduler::default();
    for task in tasks {
        let first = if matches!(task, Task::Invariants(_)) {
            FIRST_TICKS_FOR_INVARIANTS
        } else {
            FIRST_TICKS
        };
        scheduler.add(task, Quota::doubling(first));
    }

    let mut verifier = Verifier::new(terms, automaton, decide, budget)?;
    let safety = scheduler.run(|task, turn| match task {
        Task::Encoding(lane) => {
            statistics.note("procedure", "loop acceleration");
            Ok(match verifier.resume(lane, turn, statistics)? {
                Status::Answered(Reachability::Safe) => Status::Answered(Safety::Safe(None)),
                Status::Answered(Reachability::Unsafe(run)) => {
                    Status::Answered(Safety::Unsafe(run))
                }
                Status::Paused => Status::Paused,
                Status::Exhausted => Status::Exhausted,
            })
        }
        Task::Invariants(started) => {
            log::info!("{INVARIANTS}, round {}", turn.round);
            statistics.note("procedure", INVARIANTS);
            let status = budget.within(turn.ticks, || {
                resume_search(verifier.terms, subject, started, verifier.decide, budget)
            })?;
            Ok(status.unwrap_or(Status::Paused))
        }
    })?;
    Ok(safety.unwrap_or_else(|| {
        let (site, reason) = verifier.doubt();
        Safety::Unknown(site, reason)
    }))
}

/// Summaries of the procedures take turns with writing the calls out, which settles shallow recursion
/// whatever it does to arrays.
fn verify_recursive(
    terms: &mut Terms,
    program: &Program,
    decide: Decide,
    statistics: &mut Statistics,
    budget: &Budget,
) -> Limited<Safety> {
    let mut scheduler = Scheduler::default();
    for task in [
        Recursion::Summaries(None),
        Recursion::Unfolding { depth: FIRST_DEPTH },
    ] {
        scheduler.add(task, Quota::doubling(FIRST_TICKS));
    }
    let safety = scheduler.run(|task, turn| {
        let status = budget.within(turn.ticks, || match task {
            Recursion::Summaries(started) => {
                statistics.note("procedure", INVARIANTS);
                resume_search(terms, Subject::Program(program), started, decide, budget)
            }
            Recursion::Unfolding { depth } => loop {
                let flat = unfolded(terms, program, *depth, budget)?;
                match verify(terms, Subject::Program(&flat), decide, statistics, budget)? {
                    Safety::Unsafe(run) if run.site == TOO_DEEP => *depth += *depth / 2,
                    // These invariants are about the copies.
                    Safety::Safe(_) => return Ok(Status::Answered(Safety::Safe(None))),
                    Safety::Unsafe(run) => return Ok(Status::Answered(Safety::Unsafe(run))),
                    Safety::Unknown(..) => return Ok(Status::Exhausted),
                }
            },
        })?;
        Ok(status.unwrap_or(Status::Paused))
    })?;
    Ok(safety.unwrap_or_else(|| Safety::Unknown(None, NO_REPLAY.into())))
}

/// Looks for invariants alone, for a program that is known to be safe.
pub fn seek_invariants(
    terms: &mut Terms,
    subject: Subject,
    decide: Decide,
    budget: &Budget,
) -> Limited<Option<(System, Invariants)>> {
    Ok(
        match resume_search(terms, subject, &mut None, decide, budget)? {
            Status::Answered(Safety::Safe(found)) => found,
            _ => None,
        },
    )
}

fn tasks(program: &Program) -> Vec<Task> {
    let encoding = |runs, fallback| Task::Encoding(Lane::new(runs, fallback));
    // Definedness is left out at first: it rarely matters to a proof, and can take a formula out of its
    // fragment.
    let mut tasks = vec![encoding(Runs::All, Fallback::Approximate)];
    if program.edges.iter().any(|edge| edge.defined != Term::TRUE) {
        tasks.push(encoding(Runs::Defined, Fallback::Approximate));
    }
    tasks.extend([
        encoding(Runs::Defined, Fallback::Unroll(1)),
        Task::Invariants(None),
        encoding(Runs::All, Fallback::KeepRecurrences),
    ]);
    tasks
}

impl Task {
    fn name(&self) -> &'static str {
        match self {
            Task::Encoding(lane) => lane.name(),
            Task::Invariants(_) => INVARIANTS,
        }
    }
}

fn resume_search(
    terms: &mut Terms,
    subject: Subject,
    started: &mut Option<Box<Started>>,
    decide: Decide,
    budget: &Budget,
) -> Limited<Status<Safety>> {
    let Started { system, search } = match started {
        Some(started) => &mut **started,
        None => {
            let system = match subject {
                Subject::Program(program) => of_program(terms, program, budget)?,
                Subject::Clauses(system, _) => system.clone(),
            };
            let search = InvariantSearch::new(terms, &system, budget)?;
            started.insert(Box::new(Started { system, search }))
        }
    };
    Ok(match search.resume(terms, system, decide, budget)? {
        Status::Answered(Verdict::Safe(found)) => Status::Answered(Safety::Safe(
            found.map(|invariants| (system.clone(), invariants)),
        )),
        Status::Answered(Verdict::Unsafe(derivation)) => Status::Answered(Safety::Unsafe(
            of_derivation(terms, system, &derivation, budget)?,
        )),
        Status::Paused => Status::Paused,
        Status::Exhausted => Status::Exhausted,
    })
}
