//! The verdict: which encodings are tried in which order, and what their answers prove.
//!
//! To refute an exact or over-approximated encoding shows safety. A model of any encoding only
//! suggests inputs, which the interpreter has to confirm. The encodings take turns:
//!
//! | runs    | a loop without an exact summary is | good for                                  |
//! | ------- | ---------------------------------- | ----------------------------------------- |
//! | all     | over-approximated                  | most programs                             |
//! | defined | over-approximated                  | proofs that rely on the ranges of types   |
//! | defined | unrolled, ever deeper              | bugs, and loops with few iterations       |
//! | all     | approximated, with recurrences     | cells that are computed from earlier ones |
//!
//! A flat program, whose loops all have exact summaries, is settled by the first two.

use super::Hindrance;
use super::accelerate::Fallback;
use super::automaton::{Automaton, DeadEnds, Liveness, Uses};
use super::counterexample::{Counterexample, describe, supplied_values};
use super::execute::{Encoding, Runs, encode};
use super::interpret::{MOST_STEPS, Run, interpret};
use crate::fragments::Checker;
use crate::logic::scheduler::{Quota, Scheduler, Status, Turn};
use crate::logic::{Budget, IdSet, Int, Limited, Sort, Statistics, Term, Terms};
use crate::model::{Model, Value};
use crate::programs::program::{Program, Site};

/// What each encoding may spend in the first round. It doubles with each round.
const FIRST_TICKS: u64 = 10_000_000;
/// What a run may spend whose inputs come from an over-approximation, in units of the round's
/// share.
const SHARES_FOR_A_GUESS: u64 = 8;
/// A loop that goes on beyond this is not worth writing out: the formula grows with each copy.
const DEEPEST_UNROLLING: usize = 4096;
/// A counterexample is asked to keep below these numbers of iterations, in turn.
const LENGTHS: [i64; 3] = [1 << 18, 1 << 22, MOST_STEPS as i64];

/// The answer for a conjunction of formulas. A model has been checked.
#[expect(clippy::large_enum_variant, reason = "there is one at a time")]
pub enum Finding {
    Model(Model),
    Refuted,
    Unknown(String),
}

/// Decides a conjunction of formulas. The solver is in a higher layer, and hands this in.
pub type Decide<'a> = &'a mut dyn FnMut(&mut Terms, &[Term]) -> Limited<Finding>;

/// Whether a program can reach its error.
pub enum Safety {
    Safe,
    Unsafe(Counterexample),
    /// The statement at fault if one is, and the reason.
    Unknown(Option<Site>, String),
}

struct Verifier<'a> {
    terms: &'a mut Terms,
    automaton: Automaton,
    live_in_all_runs: Liveness,
    live_in_defined_runs: Liveness,
    live_in_interpreter: Liveness,
    decide: Decide<'a>,
    budget: &'a Budget,
    /// The first loop that has no exact summary.
    hindrance: Option<Hindrance>,
    /// Why the latest attempt gave no verdict.
    doubt: String,
}

/// A model of an encoding, after the search for one with fewer iterations.
#[expect(clippy::large_enum_variant, reason = "there is one at a time")]
enum Witness {
    /// The interpreter may get to the end of its run.
    Replayable(Model),
    TooLong,
}

/// One way to encode the program.
struct Lane {
    runs: Runs,
    fallback: Fallback,
    /// Kept from turn to turn.
    encoding: Option<Encoding>,
}

impl Lane {
    fn new(runs: Runs, fallback: Fallback) -> Lane {
        Lane {
            runs,
            fallback,
            encoding: None,
        }
    }

    fn name(&self) -> &'static str {
        match self.fallback {
            Fallback::Approximate if self.runs == Runs::Defined => "acceleration of defined runs",
            Fallback::Approximate => "acceleration",
            Fallback::Unroll(_) => "unrolling",
            Fallback::KeepRecurrences => "acceleration with recurrences",
        }
    }
}

/// Decides whether the program can reach its error.
pub fn verify(
    terms: &mut Terms,
    program: &Program,
    decide: Decide,
    statistics: &mut Statistics,
    budget: &Budget,
) -> Limited<Safety> {
    let automaton = match Automaton::new(terms, program, DeadEnds::Drop, budget)? {
        Ok(automaton) => automaton,
        Err(Hindrance { site, cause }) => return Ok(Safety::Unknown(Some(site), cause.into())),
    };
    statistics.add("loops", automaton.loops.list.len() as u64);
    let live = |uses| automaton.liveness(terms, uses, budget);
    let live_in_all_runs = live(Uses::Guards)?;
    let live_in_defined_runs = live(Uses::GuardsAndDefinedness)?;
    let live_in_interpreter = live(Uses::Everything)?;

    // Definedness is left out at first: it rarely matters to a proof, and can take a formula out of
    // its fragment.
    let has_undefined = program.edges.iter().any(|edge| edge.defined != Term::TRUE);
    let mut lanes = vec![Lane::new(Runs::All, Fallback::Approximate)];
    if has_undefined {
        lanes.push(Lane::new(Runs::Defined, Fallback::Approximate));
    }
    lanes.push(Lane::new(Runs::Defined, Fallback::Unroll(1)));
    lanes.push(Lane::new(Runs::All, Fallback::KeepRecurrences));
    let names: Vec<&str> = lanes.iter().map(Lane::name).collect();
    statistics.note("plan", names.join(", "));

    let mut scheduler = Scheduler::default();
    for lane in lanes {
        scheduler.add(lane, Quota::doubling(FIRST_TICKS));
    }
    let mut verifier = Verifier {
        terms,
        automaton,
        live_in_all_runs,
        live_in_defined_runs,
        live_in_interpreter,
        decide,
        budget,
        hindrance: None,
        doubt: String::new(),
    };
    if let Some(safety) = scheduler.run(|lane, turn| verifier.resume(lane, turn, statistics))? {
        return Ok(safety);
    }
    Ok(match verifier.hindrance {
        Some(Hindrance { site, cause }) => {
            Safety::Unknown(Some(site), format!("a loop is not accelerated: {cause}"))
        }
        None => Safety::Unknown(None, verifier.doubt),
    })
}

impl Verifier<'_> {
    fn resume(
        &mut self,
        lane: &mut Lane,
        turn: Turn,
        statistics: &mut Statistics,
    ) -> Limited<Status<Safety>> {
        // The fallbacks differ only on a loop that has no exact summary.
        if lane.fallback != Fallback::Approximate && self.hindrance.is_none() {
            return Ok(Status::Exhausted);
        }
        log::info!("{}, round {}", lane.name(), turn.round);
        let start = self.budget.ticks();
        loop {
            statistics.add("encodings tried", 1);
            let ticks_left = turn.ticks.saturating_sub(self.budget.ticks() - start);
            let status = self.attempt(lane, ticks_left)?;
            match (status, lane.fallback) {
                (Status::Exhausted, Fallback::Unroll(depth)) if depth < DEEPEST_UNROLLING => {
                    let half_as_deep_again = depth + depth.div_ceil(2);
                    *lane = Lane::new(lane.runs, Fallback::Unroll(half_as_deep_again));
                }
                (status, _) => return Ok(status),
            }
        }
    }

    /// Encodes the program if the lane has not yet, and asks whether the error can be reached.
    /// Each question may spend `share` ticks.
    fn attempt(&mut self, lane: &mut Lane, share: u64) -> Limited<Status<Safety>> {
        if lane.encoding.is_none() {
            let budget = self.budget;
            let live = match lane.runs {
                Runs::All => &self.live_in_all_runs,
                Runs::Defined => &self.live_in_defined_runs,
            };
            let work = || {
                encode(
                    self.terms,
                    &self.automaton,
                    live,
                    lane.runs,
                    lane.fallback,
                    budget,
                )
            };
            lane.encoding = budget.within(share.saturating_mul(SHARES_FOR_A_GUESS), work)?;
        }
        let Some(encoding) = &lane.encoding else {
            return Ok(Status::Paused);
        };
        self.hindrance = self.hindrance.or(encoding.first_hindrance());
        Ok(match self.ask(&encoding.error, &[], share)? {
            None => Status::Paused,
            Some(Finding::Model(model)) => self.confirm(lane, encoding, model, share)?,
            // That shows safety only if no run goes beyond the unrolling.
            Some(Finding::Refuted) => match self.ask(&encoding.cut_off, &[], share)? {
                Some(Finding::Refuted) => Status::Answered(Safety::Safe),
                Some(Finding::Model(_) | Finding::Unknown(_)) | None => Status::Exhausted,
            },
            Some(Finding::Unknown(doubt)) => {
                self.doubt = doubt;
                Status::Exhausted
            }
        })
    }

    /// Tries to turn a model of the error paths into a run that fails.
    fn confirm(
        &mut self,
        lane: &Lane,
        encoding: &Encoding,
        model: Model,
        share: u64,
    ) -> Limited<Status<Safety>> {
        self.doubt = "the inputs that were found do not lead to the error".into();
        let is_unrolled = matches!(lane.fallback, Fallback::Unroll(_));
        let Some(witness) = self.shorten(encoding, model, share)? else {
            return Ok(Status::Paused);
        };
        if let Witness::Replayable(model) = witness {
            // On inputs from an over-approximation, the program may run for ever.
            let is_guess = encoding.first_hindrance().is_some() && !is_unrolled;
            let ticks = if is_guess {
                share.saturating_mul(SHARES_FOR_A_GUESS)
            } else {
                u64::MAX
            };
            let budget = self.budget;
            match budget.within(ticks, || self.replay(encoding, &model))? {
                None => return Ok(Status::Paused),
                Some(Ok(counterexample)) => {
                    return Ok(Status::Answered(Safety::Unsafe(counterexample)));
                }
                Some(Err(Run::TooLong)) => {}
                Some(Err(_)) => return Ok(Status::Exhausted),
            }
        }
        self.doubt = format!("the run that was found has more than {MOST_STEPS} steps");
        // With no interpreter to check it, the formula itself must say that the run is defined.
        let is_defined = lane.runs == Runs::Defined
            || self
                .automaton
                .edges()
                .all(|edge| edge.defined == Term::TRUE);
        if !is_defined || is_unrolled {
            return Ok(Status::Exhausted);
        }
        self.find_exact_path(encoding, share)
    }

    /// Looks for an error path whose summaries are all exact. It needs no replay.
    fn find_exact_path(&mut self, encoding: &Encoding, share: u64) -> Limited<Status<Safety>> {
        let is_exact = self.terms.not(encoding.is_approximate);
        Ok(match self.ask(&encoding.error, &[is_exact], share)? {
            Some(Finding::Model(model)) => match self.unreplayed(encoding, &model)? {
                Some(counterexample) => Status::Answered(Safety::Unsafe(counterexample)),
                None => Status::Exhausted,
            },
            Some(Finding::Refuted | Finding::Unknown(_)) => Status::Exhausted,
            None => Status::Paused,
        })
    }

    /// Decides the two lists together. None if the share runs out.
    fn ask(&mut self, formulas: &[Term], further: &[Term], share: u64) -> Limited<Option<Finding>> {
        if formulas == [Term::FALSE] {
            return Ok(Some(Finding::Refuted));
        }
        self.budget.within(share, || {
            (self.decide)(self.terms, &[formulas, further].concat())
        })
    }

    /// Prefers a model with few iterations to the given one. None if the share runs out.
    fn shorten(
        &mut self,
        encoding: &Encoding,
        model: Model,
        share: u64,
    ) -> Limited<Option<Witness>> {
        let zero = self.terms.numeral(0);
        let mut length = Int::ZERO;
        for &count in &encoding.counts {
            length += &model.constant(self.terms, count).as_int().abs();
        }
        for bound in LENGTHS {
            if length <= Int::from(bound) {
                return Ok(Some(Witness::Replayable(model)));
            }
            let total = self.terms.add(&encoding.counts);
            let bound = self.terms.numeral(bound);
            let mut bounds = Vec::new();
            for &count in &encoding.counts {
                bounds.push(self.terms.le(zero, count));
            }
            bounds.push(self.terms.le(total, bound));
            match self.ask(&encoding.error, &bounds, share)? {
                Some(Finding::Model(shorter)) => return Ok(Some(Witness::Replayable(shorter))),
                Some(Finding::Refuted) => {}
                Some(Finding::Unknown(_)) => return Ok(Some(Witness::Replayable(model))),
                None => return Ok(None),
            }
        }
        Ok(Some(Witness::TooLong))
    }

    /// Runs the program on the inputs of a model. The error is a run that does not fail.
    fn replay(
        &mut self,
        encoding: &Encoding,
        model: &Model,
    ) -> Limited<Result<Counterexample, Run>> {
        let automaton = &self.automaton;
        let mut values = supplied_values(self.terms, automaton, encoding, model, self.budget)?;
        let live = &self.live_in_interpreter;
        let run = interpret(self.terms, automaton, live, &values, self.budget)?;
        let Run::Fails {
            site,
            steps,
            inputs: read,
        } = run
        else {
            return Ok(Err(run));
        };
        // An input that was read once is shown as that number, not as a term in the iterations.
        for (&input, value) in &read {
            if let Some(value) = value
                && self.terms.sort(input) == Sort::INT
            {
                values.insert(input, self.terms.numeral(value.clone()));
            }
        }
        let is_read = |input| read.contains_key(&input);
        let inputs = describe(self.terms, automaton, &values, is_read, self.budget)?;
        Ok(Ok(Counterexample {
            inputs,
            site,
            steps: Some(steps),
        }))
    }

    /// The counterexample of a path whose summaries are all exact, and which has been checked in
    /// `model`.
    fn unreplayed(
        &mut self,
        encoding: &Encoding,
        model: &Model,
    ) -> Limited<Option<Counterexample>> {
        let mut checker = Checker::new(model, self.budget);
        let Ok(Value::Int(site)) = checker.value(self.terms, encoding.site) else {
            return Ok(None);
        };
        let values = supplied_values(self.terms, &self.automaton, encoding, model, self.budget)?;
        let supplied: IdSet<Term> = encoding
            .supplies
            .iter()
            .map(|supply| supply.input)
            .collect();
        let is_read = |input| supplied.contains(&input);
        let inputs = describe(self.terms, &self.automaton, &values, is_read, self.budget)?;
        Ok(site.to_i64().map(|site| Counterexample {
            inputs,
            site: Site(site as usize),
            steps: None,
        }))
    }
}
