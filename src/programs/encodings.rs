//! The encodings of a program by acceleration, and what their answers prove.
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

use super::accelerate::Fallback;
use super::automaton::{Automaton, Liveness, Uses};
use super::counterexample::{Counterexample, describe, supplied_values};
use super::execute::{Encoding, Runs, encode};
use super::interpret::{MOST_STEPS, Run, interpret};
use super::{Decide, Finding, Hindrance};
use crate::fragments::Checker;
use crate::logic::scheduler::{Status, Turn};
use crate::logic::{Budget, IdSet, Int, Limited, Sort, Statistics, Term, Terms};
use crate::model::{Model, Value};
use crate::programs::program::Site;

/// What a run may spend whose inputs come from an over-approximation, in units of the round's
/// share.
const SHARES_FOR_A_GUESS: u64 = 8;
/// A loop that goes on beyond this is not worth writing out: the formula grows with each copy.
const DEEPEST_UNROLLING: usize = 4096;
/// A counterexample is asked to keep below these numbers of iterations, in turn.
const LENGTHS: [i64; 3] = [1 << 18, 1 << 22, MOST_STEPS as i64];

/// Whether a program can reach its error.
pub enum Reachability {
    Safe,
    Unsafe(Counterexample),
}

pub struct Verifier<'a> {
    pub terms: &'a mut Terms,
    automaton: Automaton,
    live_in_all_runs: Liveness,
    live_in_defined_runs: Liveness,
    live_in_interpreter: Liveness,
    pub decide: Decide<'a>,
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
pub struct Lane {
    runs: Runs,
    fallback: Fallback,
    /// Kept from turn to turn.
    encoding: Option<Encoding>,
}

impl Lane {
    pub fn new(runs: Runs, fallback: Fallback) -> Lane {
        Lane {
            runs,
            fallback,
            encoding: None,
        }
    }

    pub fn name(&self) -> &'static str {
        match self.fallback {
            Fallback::Approximate if self.runs == Runs::Defined => "acceleration of defined runs",
            Fallback::Approximate => "acceleration",
            Fallback::Unroll(_) => "unrolling",
            Fallback::KeepRecurrences => "acceleration with recurrences",
        }
    }
}

impl<'a> Verifier<'a> {
    pub fn new(
        terms: &'a mut Terms,
        automaton: Automaton,
        decide: Decide<'a>,
        budget: &'a Budget,
    ) -> Limited<Verifier<'a>> {
        let live = |uses| automaton.liveness(terms, uses, budget);
        Ok(Verifier {
            live_in_all_runs: live(Uses::Guards)?,
            live_in_defined_runs: live(Uses::GuardsAndDefinedness)?,
            live_in_interpreter: live(Uses::Everything)?,
            terms,
            automaton,
            decide,
            budget,
            hindrance: None,
            doubt: String::new(),
        })
    }

    /// The statement at fault, if one is, and why no encoding has given a verdict.
    pub fn doubt(self) -> (Option<Site>, String) {
        match self.hindrance {
            Some(Hindrance { site, cause }) => {
                (Some(site), format!("a loop is not accelerated: {cause}"))
            }
            None => (None, self.doubt),
        }
    }

    pub fn resume(
        &mut self,
        lane: &mut Lane,
        turn: Turn,
        statistics: &mut Statistics,
    ) -> Limited<Status<Reachability>> {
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
    fn attempt(&mut self, lane: &mut Lane, share: u64) -> Limited<Status<Reachability>> {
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
                Some(Finding::Refuted) => Status::Answered(Reachability::Safe),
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
    ) -> Limited<Status<Reachability>> {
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
                    return Ok(Status::Answered(Reachability::Unsafe(counterexample)));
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
    fn find_exact_path(
        &mut self,
        encoding: &Encoding,
        share: u64,
    ) -> Limited<Status<Reachability>> {
        let is_exact = self.terms.not(encoding.is_approximate);
        Ok(match self.ask(&encoding.error, &[is_exact], share)? {
            Some(Finding::Model(model)) => match self.unreplayed(encoding, &model)? {
                Some(counterexample) => Status::Answered(Reachability::Unsafe(counterexample)),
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
            tree: Vec::new(),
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
            tree: Vec::new(),
        }))
    }
}
