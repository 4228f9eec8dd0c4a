//! The verdict: which encodings are tried in which order, and what their answers prove.
//!
//! Refuting an exact or over-approximated encoding shows safety. A model of any encoding only suggests
//! inputs. A flat program is settled by the first or the second encoding.

use super::Hindrance;
use super::automaton::{Automaton, Liveness, Uses};
use super::counterexample::{Counterexample, describe, supplied_values};
use super::execute::{Encoding, Fallback, encode};
use super::interpret::{MOST_STEPS, Run, interpret};
use crate::fragments::Checker;
use crate::logic::scheduler::{Quota, Scheduler, Status, Turn};
use crate::logic::{Budget, IdSet, Int, Limited, Sort, Statistics, Term, Terms};
use crate::model::{Model, Value};
use crate::programs::program::{Program, Site};

/// What each encoding may spend in the first round. It doubles with each round.
const FIRST_TICKS: u64 = 10_000_000;
/// What a run may spend whose inputs come from an over-approximation, in units of the round's share.
const SHARES_FOR_A_GUESS: u64 = 8;
const DEEPEST_UNROLLING: usize = 4096;
/// A counterexample is asked to keep below these numbers of iterations, in turn.
const LENGTHS: [i64; 3] = [1 << 18, 1 << 22, MOST_STEPS as i64];

/// The answer for a conjunction of formulas. A model has been checked.
pub enum Finding {
    Model(Model),
    Refuted,
    Unknown(String),
}

pub type Decide<'a> = &'a mut dyn FnMut(&mut Terms, &[Term]) -> Limited<Finding>;

pub enum Safety {
    Safe,
    Unsafe(Counterexample),
    /// The statement at fault if one is, and the reason.
    Unknown(Option<Site>, String),
}

pub struct LoopReport {
    pub site: Site,
    /// None if the loop is accelerated exactly.
    pub hindrance: Option<Hindrance>,
}

struct Verifier<'a> {
    terms: &'a mut Terms,
    automaton: Automaton,
    /// Without and with definedness, and for the interpreter.
    live: [Liveness; 3],
    decide: Decide<'a>,
    budget: &'a Budget,
    /// The first loop that has no exact summary.
    hindrance: Option<Hindrance>,
    doubt: String,
}

/// One way to encode the program.
struct Lane {
    /// Only runs whose behaviour is defined count.
    is_strict: bool,
    fallback: Fallback,
    /// Kept from turn to turn.
    encoding: Option<Encoding>,
}

impl Lane {
    fn new(is_strict: bool, fallback: Fallback) -> Lane {
        Lane {
            is_strict,
            fallback,
            encoding: None,
        }
    }

    fn name(&self) -> &'static str {
        match self.fallback {
            Fallback::Approximate if self.is_strict => "acceleration of defined runs",
            Fallback::Approximate => "acceleration",
            Fallback::Unroll(_) => "unrolling",
            Fallback::KeepRecurrences => "acceleration with recurrences",
        }
    }
}

pub fn verify(
    terms: &mut Terms,
    program: &Program,
    decide: Decide,
    statistics: &mut Statistics,
    budget: &Budget,
) -> Limited<Safety> {
    let automaton = match Automaton::new(terms, program, false, budget)? {
        Ok(automaton) => automaton,
        Err(Hindrance { site, cause }) => return Ok(Safety::Unknown(Some(site), cause.into())),
    };
    statistics.add("loops", automaton.loops.list.len() as u64);
    let live = |uses| automaton.liveness(terms, uses, budget);
    let live = [
        live(Uses::Guards)?,
        live(Uses::GuardsAndDefinedness)?,
        live(Uses::Everything)?,
    ];
    // Definedness is left out at first: it rarely matters to a proof, and can take a formula out of its fragment.
    let has_undefined = program.edges.iter().any(|edge| edge.defined != Term::TRUE);
    let mut lanes = vec![Lane::new(false, Fallback::Approximate)];
    lanes.extend(has_undefined.then(|| Lane::new(true, Fallback::Approximate)));
    lanes.push(Lane::new(true, Fallback::Unroll(1)));
    lanes.push(Lane::new(false, Fallback::KeepRecurrences));
    let names: Vec<&str> = lanes.iter().map(Lane::name).collect();
    statistics.note("plan", names.join(", "));

    let mut scheduler = Scheduler::default();
    for lane in lanes {
        scheduler.add(lane, Quota::doubling(FIRST_TICKS));
    }
    let mut verifier = Verifier {
        terms,
        automaton,
        live,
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

/// Says of each loop that can be reached whether it is accelerated.
pub fn classify_loops(
    terms: &mut Terms,
    program: &Program,
    budget: &Budget,
) -> Limited<Result<Vec<LoopReport>, Hindrance>> {
    let automaton = match Automaton::new(terms, program, true, budget)? {
        Ok(automaton) => automaton,
        Err(hindrance) => return Ok(Err(hindrance)),
    };
    let live = automaton.liveness(terms, Uses::Guards, budget)?;
    let hindrances = encode(
        terms,
        &automaton,
        &live,
        false,
        Fallback::Approximate,
        budget,
    )?
    .hindrances;
    let report = |own| {
        Some(LoopReport {
            site: automaton.site_of_loop(own),
            hindrance: *hindrances.get(&own)?,
        })
    };
    Ok(Ok((0..automaton.loops.list.len())
        .filter_map(report)
        .collect()))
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
            let status = self.attempt(
                lane.is_strict,
                lane.fallback,
                &mut lane.encoding,
                ticks_left,
            )?;
            match (status, lane.fallback) {
                (Status::Exhausted, Fallback::Unroll(depth)) if depth < DEEPEST_UNROLLING => {
                    *lane = Lane::new(lane.is_strict, Fallback::Unroll(depth + depth.div_ceil(2)));
                }
                (status, _) => return Ok(status),
            }
        }
    }

    fn attempt(
        &mut self,
        is_strict: bool,
        fallback: Fallback,
        kept: &mut Option<Encoding>,
        share: u64,
    ) -> Limited<Status<Safety>> {
        let budget = self.budget;
        if kept.is_none() {
            let work = || {
                encode(
                    self.terms,
                    &self.automaton,
                    &self.live[usize::from(is_strict)],
                    is_strict,
                    fallback,
                    budget,
                )
            };
            *kept = budget.within(share.saturating_mul(SHARES_FOR_A_GUESS), work)?;
        }
        let Some(encoding) = kept else {
            return Ok(Status::Paused);
        };
        let hindrance = encoding
            .hindrances
            .values()
            .flatten()
            .min_by_key(|hindrance| hindrance.site)
            .copied();
        self.hindrance = self.hindrance.or(hindrance);
        let model = match self.ask(&encoding.error, &[], share)? {
            None => return Ok(Status::Paused),
            Some(Finding::Model(model)) => model,
            Some(Finding::Refuted) => {
                let is_complete = matches!(
                    self.ask(&encoding.cut_off, &[], share)?,
                    Some(Finding::Refuted)
                );
                return Ok(if is_complete {
                    Status::Answered(Safety::Safe)
                } else {
                    Status::Exhausted
                });
            }
            Some(Finding::Unknown(doubt)) => {
                self.doubt = doubt;
                return Ok(Status::Exhausted);
            }
        };
        self.doubt = "the inputs that were found do not lead to the error".into();
        let is_guess = hindrance.is_some() && !matches!(fallback, Fallback::Unroll(_));
        let counts_as_defined = is_strict
            || self
                .automaton
                .leaving
                .iter()
                .flatten()
                .all(|step| step.edge.defined == Term::TRUE);
        let Some((model, is_short)) = self.shorten(encoding, model, share)? else {
            return Ok(Status::Paused);
        };
        if is_short {
            let ticks = if is_guess {
                share.saturating_mul(SHARES_FOR_A_GUESS)
            } else {
                u64::MAX
            };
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
        if !counts_as_defined || matches!(fallback, Fallback::Unroll(_)) {
            return Ok(Status::Exhausted);
        }
        let is_exact = self.terms.not(encoding.is_approximate);
        Ok(match self.ask(&encoding.error, &[is_exact], share)? {
            Some(Finding::Model(model)) => self
                .unreplayed(encoding, &model)?
                .map_or(Status::Exhausted, |found| {
                    Status::Answered(Safety::Unsafe(found))
                }),
            Some(_) => Status::Exhausted,
            None => Status::Paused,
        })
    }

    fn ask(&mut self, formulas: &[Term], further: &[Term], share: u64) -> Limited<Option<Finding>> {
        if formulas == [Term::FALSE] {
            return Ok(Some(Finding::Refuted));
        }
        self.budget.within(share, || {
            (self.decide)(self.terms, &[formulas, further].concat())
        })
    }

    /// A model with few iterations if there is one, and whether they are few enough to replay.
    fn shorten(
        &mut self,
        encoding: &Encoding,
        model: Model,
        share: u64,
    ) -> Limited<Option<(Model, bool)>> {
        let zero = self.terms.numeral(0);
        let length = encoding.counts.iter().fold(Int::ZERO, |sum, &count| {
            sum + model.constant(self.terms, count).as_int().abs()
        });
        for bound in LENGTHS
            .into_iter()
            .take_while(|&bound| length > Int::from(bound))
        {
            let (total, bound) = (self.terms.add(&encoding.counts), self.terms.numeral(bound));
            let mut bounds: Vec<Term> = encoding
                .counts
                .iter()
                .map(|&count| self.terms.le(zero, count))
                .collect();
            bounds.push(self.terms.le(total, bound));
            match self.ask(&encoding.error, &bounds, share)? {
                Some(Finding::Model(shorter)) => return Ok(Some((shorter, true))),
                Some(Finding::Refuted) => {}
                Some(Finding::Unknown(_)) => return Ok(Some((model, true))),
                None => return Ok(None),
            }
        }
        Ok(Some((model, length <= Int::from(MOST_STEPS as i64))))
    }

    fn replay(
        &mut self,
        encoding: &Encoding,
        model: &Model,
    ) -> Limited<Result<Counterexample, Run>> {
        let mut values =
            supplied_values(self.terms, &self.automaton, encoding, model, self.budget)?;
        match interpret(
            self.terms,
            &self.automaton,
            &self.live[2],
            &values,
            self.budget,
        )? {
            Run::Fails {
                site,
                steps,
                inputs,
            } => {
                for (&input, value) in inputs
                    .iter()
                    .filter(|read| self.terms.sort(*read.0) == Sort::INT)
                    .collect::<Vec<_>>()
                {
                    values.extend(
                        value
                            .clone()
                            .map(|value| (input, self.terms.numeral(value))),
                    );
                }
                let inputs = describe(
                    self.terms,
                    &self.automaton,
                    &values,
                    |input| inputs.contains_key(&input),
                    self.budget,
                )?;
                Ok(Ok(Counterexample {
                    inputs,
                    site,
                    steps: Some(steps),
                }))
            }
            other => Ok(Err(other)),
        }
    }

    /// The counterexample of a path whose summaries are all exact, and which has been checked in `model`.
    fn unreplayed(
        &mut self,
        encoding: &Encoding,
        model: &Model,
    ) -> Limited<Option<Counterexample>> {
        let Ok(Value::Int(site)) =
            Checker::new(model, self.budget).value(self.terms, encoding.site)
        else {
            return Ok(None);
        };
        let values = supplied_values(self.terms, &self.automaton, encoding, model, self.budget)?;
        let supplied: IdSet<Term> = encoding
            .supplies
            .iter()
            .map(|supply| supply.input)
            .collect();
        let inputs = describe(
            self.terms,
            &self.automaton,
            &values,
            |input| supplied.contains(&input),
            self.budget,
        )?;
        Ok(site.to_i64().map(|site| Counterexample {
            inputs,
            site: Site(site as usize),
            steps: None,
        }))
    }
}
