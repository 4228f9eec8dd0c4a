//! The schedule for problems outside the decidable fragments, in either language.
//!
//! The features of the problem choose the lanes and their shares. Each turn is twice as long as the
//! last, counted in ticks. A lane answers only what it can justify: a model is checked against the
//! input, and a refutation counts only if nothing was added to the problem.

use super::features::Features;
use super::first_order::Saturation;
use super::quantified::Instantiation;
use super::{Answer, Engine, Solver};
use crate::fragments::{Normalised, Outside, Properties, classify, over_small_sorts};
use crate::logic::{Budget, Limited, Term};

const FIRST_TURN: u64 = 500_000;
const LONGEST_TURN: u64 = 64_000_000;
/// A lane that starts afresh each time stops after this many turns.
const RESTARTS: u32 = 10;
const FIRST_ROUNDS: usize = 8;
const LARGEST_SORT: usize = 24;

enum Lane {
    /// The assertions that are in a fragment, without the others.
    DecidablePart(Box<Instantiation>),
    Matching(Box<Instantiation>),
    /// Model-based instantiation, afresh in each turn, with macros unfolded. `lengths` are bounded if there are any.
    Models {
        lengths: Vec<Term>,
    },
    SmallSorts {
        size: usize,
        run: Option<Box<Instantiation>>,
    },
    Saturation(Option<Box<Saturation>>),
}

enum Turn {
    Answered(Answer),
    Paused,
    Finished,
}

impl Solver {
    /// `normalised` is the problem and why it is outside, unless it is a large first-order theory and was not looked at.
    pub(super) fn attempt(
        &mut self,
        features: Features,
        normalised: Option<(Normalised, Outside)>,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Answer>> {
        let may_saturate = self.options.engine == Engine::Auto && features.is_first_order();
        let small_sorts = features
            .quantified_sorts
            .then_some(Lane::SmallSorts { size: 1, run: None });
        let is_plain = may_saturate && !features.integers && !features.arrays;
        // Each lane with its share, in eighths of a turn.
        let mut lanes: Vec<(Lane, u64)> = Vec::from_iter(
            may_saturate.then_some((Lane::Saturation(None), if is_plain { 48 } else { 20 })),
        );
        if let Some((problem, outside)) = normalised {
            let part = if is_plain {
                None
            } else {
                self.decidable_part(&problem, budget)?
            };
            lanes.push((
                Lane::Matching(self.instantiation(
                    problem,
                    &[],
                    assumptions,
                    Properties::by_matching(),
                )),
                if is_plain { 3 } else { 16 },
            ));
            if !is_plain {
                lanes.extend((!outside.lengths.is_empty()).then_some((
                    Lane::Models {
                        lengths: outside.lengths,
                    },
                    6,
                )));
                lanes.push((
                    Lane::Models {
                        lengths: Vec::new(),
                    },
                    8,
                ));
                lanes.extend(part.map(|part| {
                    (
                        Lane::DecidablePart(self.instantiation(
                            part,
                            &[],
                            assumptions,
                            Properties::deciding(),
                        )),
                        8,
                    )
                }));
            }
        }
        lanes.extend(small_sorts.map(|lane| (lane, 3)));
        // Saturation divides its strategies itself.
        let (saturation, others): (Vec<_>, Vec<_>) = lanes
            .into_iter()
            .partition(|lane| matches!(lane.0, Lane::Saturation(_)));
        let (mut lanes, mut unfolded) = (self.share.of(others), None);
        lanes.splice(
            if is_plain {
                0..0
            } else {
                lanes.len()..lanes.len()
            },
            saturation,
        );
        for turn in 0u32.. {
            let length = (FIRST_TURN << turn.min(RESTARTS)).min(LONGEST_TURN);
            for (mut lane, share) in std::mem::take(&mut lanes) {
                let ticks = if matches!(lane, Lane::Models { .. }) {
                    FIRST_TURN << turn
                } else {
                    length
                } * share
                    / 8;
                match self.take_turn(
                    &mut lane,
                    (turn, ticks),
                    &mut unfolded,
                    features,
                    assumptions,
                    budget,
                )? {
                    Turn::Answered(answer) => return Ok(Some(answer)),
                    Turn::Paused => lanes.push((lane, share)),
                    Turn::Finished => {}
                }
            }
            if lanes.is_empty() {
                break;
            }
        }
        Ok(None)
    }

    /// The problem with `true` for each assertion that is outside on its own, if the rest has quantifiers and is inside.
    fn decidable_part(
        &mut self,
        problem: &Normalised,
        budget: &Budget,
    ) -> Limited<Option<Normalised>> {
        let mut part = problem.clone();
        for formula in &mut part.formulas {
            let mut clauses = self.terms.clauses(&[*formula]);
            for clause in clauses
                .iter_mut()
                .filter(|clause| self.terms.has_binder(**clause))
                .collect::<Vec<_>>()
            {
                if classify(&mut self.terms, &[*clause], budget)?.is_err() {
                    *clause = Term::TRUE;
                }
            }
            *formula = self.terms.and(&clauses);
        }
        let has_quantifiers = part
            .formulas
            .iter()
            .any(|&formula| self.terms.has_binder(formula));
        Ok(
            (has_quantifiers && classify(&mut self.terms, &part.formulas, budget)?.is_ok())
                .then_some(part),
        )
    }

    fn take_turn(
        &mut self,
        lane: &mut Lane,
        (turn, ticks): (u32, u64),
        unfolded: &mut Option<Normalised>,
        features: Features,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Turn> {
        let (procedure, refutes) = match lane {
            Lane::DecidablePart(_) => ("decidable part", true),
            Lane::Matching(_) => ("e-matching", true),
            Lane::Models { lengths } => ("model-based instantiation", lengths.is_empty()),
            Lane::SmallSorts { .. } => ("finite models", false),
            Lane::Saturation(_) => ("superposition", true),
        };
        self.statistics.note("procedure", procedure);
        let answer = match lane {
            Lane::Saturation(running) => {
                let saturation = match running {
                    Some(saturation) => saturation,
                    None => running.insert(self.saturation(assumptions, budget)?),
                };
                return Ok(match self.saturate_for(saturation, ticks, budget)? {
                    None => Turn::Paused,
                    Some(Answer::Unknown(_)) => Turn::Finished,
                    Some(answer) => Turn::Answered(answer),
                });
            }
            Lane::DecidablePart(run) | Lane::Matching(run) => budget.within(ticks, || {
                self.instantiate(run, features, assumptions, budget)
            })?,
            Lane::Models { .. } if turn >= RESTARTS => return Ok(Turn::Finished),
            Lane::Models { lengths } => budget.within(ticks, || {
                let problem = match unfolded {
                    Some(problem) => problem,
                    None => unfolded.insert(self.normalised(assumptions, true, budget)?),
                };
                let longest = self.terms.numeral(1i64 << turn.saturating_sub(1));
                let bounds: Vec<Term> = lengths
                    .iter()
                    .map(|&length| self.terms.le(length, longest))
                    .collect();
                let mut run = self.instantiation(
                    problem.clone(),
                    &bounds,
                    assumptions,
                    Properties::attempting(FIRST_ROUNDS << turn),
                );
                self.instantiate(&mut run, features, assumptions, budget)
            })?,
            Lane::SmallSorts { size, run } => budget.within(ticks, || {
                self.try_sizes(size, run, features, assumptions, budget)
            })?,
        };
        Ok(match (answer, &*lane) {
            (Some(answer @ Answer::Satisfied(_)), _) => Turn::Answered(answer),
            (Some(answer @ Answer::Refuted(_)), _) if refutes => {
                Turn::Answered(self.with_finer_proof(answer, features, assumptions, budget))
            }
            (None, Lane::SmallSorts { run: None, .. }) if turn >= RESTARTS => Turn::Finished,
            (None, _) | (_, Lane::Models { .. }) => Turn::Paused,
            _ => Turn::Finished,
        })
    }

    /// Goes on with the present size and then with larger ones, until one has a model or the sizes run out.
    fn try_sizes(
        &mut self,
        size: &mut usize,
        kept: &mut Option<Box<Instantiation>>,
        features: Features,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        loop {
            let run = match kept {
                Some(run) => run,
                None => {
                    let formulas = self.witnessed(assumptions, budget)?;
                    let expanded = over_small_sorts(&mut self.terms, &formulas, *size, budget)?;
                    let problem =
                        Normalised::new(&mut self.terms, &expanded, |_| false, false, budget)?;
                    let mut run = self.instantiation(
                        problem,
                        &[],
                        &[],
                        Properties::attempting(FIRST_ROUNDS << 3),
                    );
                    run.seek_only_models(self.options.seed);
                    kept.insert(run)
                }
            };
            let answer = self.instantiate(run, features, assumptions, budget)?;
            if matches!(answer, Answer::Satisfied(_)) || *size == LARGEST_SORT {
                return Ok(answer);
            }
            (*size, *kept) = (*size + 1, None);
        }
    }
}
