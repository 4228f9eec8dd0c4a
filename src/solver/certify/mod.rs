//! Proving again the steps that are cheaper to prove than to record.
//!
//! A pass such as the normal form of quantifiers says only what it has made of what. Here each such
//! step that a refutation uses gets a *subproof*: a refutation of its premises and its negated
//! conclusion, by a core that runs no pass. The checker replays that like any other. If there is a
//! model of those formulas instead, the step is wrong. If neither is found, it stays trusted.

mod introductions;
mod search;

use super::answer::Proof;
use crate::check::{CheckError, Tally, verify};
use crate::fragments::{Replay, Subject};
use crate::logic::{Budget, IdMap, Introduction, Limited, Term, Terms};
use crate::model::{Model, denial};
use crate::proof::{Derivation, Rule, Step, StepId, Subproof, obligation};
use introductions::Introductions;

/// What the subproofs may spend together: half a second, and more for a longer search or proof. So a
/// check never takes much longer than the answer did.
const TICKS_FOR_ALL: u64 = 100_000_000;
/// The same for a model, which has passed one check already: a twentieth of a second.
const TICKS_FOR_A_MODEL: u64 = 10_000_000;
const TICKS_FOR_EACH_TICK_OF_SEARCH: u64 = 4;
const TICKS_FOR_EACH_STEP: u64 = 100_000;
/// One attempt gets this fraction of what is left, so that a failure leaves enough for the others.
const SHARES: u64 = 3;
/// After so many steps without a subproof, the proof needs trust anyway, and more tries would only
/// delay the answer.
const MOST_FAILURES: usize = 3;
/// A subproof of a projection may use the normal form of a body, whose own subproof needs no more.
const DEEPEST_NESTING: usize = 2;

/// What the subproofs of one answer share, at all depths.
struct Certifier<'a> {
    terms: &'a mut Terms,
    budget: &'a Budget,
    /// The count of ticks at which it stops trying.
    last_tick: u64,
    failures: usize,
    /// How many levels of subproofs may still be made.
    nesting: usize,
    /// The rule of a step that has a counterexample.
    wrong_rule: Option<Rule>,
}

/// The copy of one derivation, in which steps have their subproofs.
struct Rebuilt {
    derivation: Derivation,
    introductions: Introductions,
    /// The step for each aid, by its formula.
    aids: IdMap<Term, StepId>,
}

/// Adds subproofs. Returns the rule of a step that has turned out not to follow, if there is one.
pub fn certify(terms: &mut Terms, proof: &mut Proof, budget: &Budget) -> Limited<Option<Rule>> {
    let mut certifier = Certifier::new(terms, TICKS_FOR_ALL, budget);
    let certified = certifier.with_subproofs(&proof.derivation, proof.last)?;
    (proof.derivation, proof.last) = (certified.derivation, certified.last);
    Ok(certifier.wrong_rule)
}

/// Has the checker replay, for each formula with a binder, a refutation of its being false in the
/// model. Returns the error for a step that is rejected.
pub fn replay_model(
    terms: &mut Terms,
    model: &Model,
    formulas: &[Term],
    tally: &mut Tally,
    budget: &Budget,
) -> Limited<Result<(), CheckError>> {
    let mut certifier = Certifier::new(terms, TICKS_FOR_A_MODEL, budget);
    for &formula in formulas {
        if !certifier.terms.has_binder(formula) {
            continue;
        }
        certifier.last_tick += TICKS_FOR_EACH_STEP;
        let found = certifier.truth_in(model, formula)?;
        if let Some((inputs, Subproof { derivation, last })) = &found
            && let Err(error) = verify(certifier.terms, derivation, *last, inputs, tally, budget)?
        {
            return Ok(Err(error));
        }
        tally.count("model", found.is_some());
    }
    Ok(Ok(()))
}

impl<'a> Certifier<'a> {
    /// The formulas which say that `formula` is false in the model, with their refutation.
    fn truth_in(&mut self, model: &Model, formula: Term) -> Limited<Option<(Vec<Term>, Subproof)>> {
        if self.failures >= MOST_FAILURES {
            return Ok(None);
        }
        let Some(inputs) =
            self.within_share(|this| denial(this.terms, model, formula, this.budget))?
        else {
            return Ok(None);
        };
        let replay = search::replay_for(self.terms, model, self.budget)?;
        let subproof = self.subproof(&inputs, replay)?;
        if subproof.is_none() {
            log::info!(
                "no subproof for the truth of {}",
                self.terms.display(inputs[0])
            );
            self.failures += 1;
        }
        Ok(subproof.map(|subproof| (inputs, subproof)))
    }

    fn new(terms: &'a mut Terms, ticks: u64, budget: &'a Budget) -> Certifier<'a> {
        let last_tick = ticks + (1 + TICKS_FOR_EACH_TICK_OF_SEARCH) * budget.ticks();
        Certifier {
            terms,
            budget,
            last_tick,
            failures: 0,
            nesting: DEEPEST_NESTING,
            wrong_rule: None,
        }
    }

    fn with_subproofs(&mut self, derivation: &Derivation, last: StepId) -> Limited<Subproof> {
        let mut copy = Rebuilt {
            derivation: Derivation::default(),
            introductions: Introductions::new(self.terms, &derivation.inputs()),
            aids: IdMap::default(),
        };
        let mut copies: IdMap<StepId, StepId> = IdMap::default();
        for id in derivation.ancestors(&[last]) {
            let step = &derivation[id];
            let premises = step
                .premises
                .iter()
                .map(|premise| copies[premise])
                .collect();
            copies.insert(id, self.add(&mut copy, step, premises)?);
        }
        Ok(Subproof {
            derivation: copy.derivation,
            last: copies[&last],
        })
    }

    fn add(
        &mut self,
        copy: &mut Rebuilt,
        step: &Step,
        mut premises: Vec<StepId>,
    ) -> Limited<StepId> {
        if !step.rule.is_proved_again() || self.nesting == 0 {
            let id = copy.derivation.add(step.formula, step.rule, premises);
            copy.derivation[id].evidence = step.evidence.clone();
            return Ok(id);
        }
        for aid in &step.evidence.aids {
            if !copy.aids.contains_key(&aid.formula) {
                let id = self.add(copy, aid, Vec::new())?;
                copy.aids.insert(aid.formula, id);
            }
            premises.push(copy.aids[&aid.formula]);
        }
        self.add_with_subproof(copy, step, premises)
    }

    fn add_with_subproof(
        &mut self,
        copy: &mut Rebuilt,
        step: &Step,
        premises: Vec<StepId>,
    ) -> Limited<StepId> {
        let Step { formula, rule, .. } = *step;
        self.last_tick += TICKS_FOR_EACH_STEP;
        // Preprocessing names its own input, and then all inputs. The first is mostly enough.
        let first_try = if rule == Rule::Preprocessing {
            1
        } else {
            premises.len()
        };
        let mut used = premises.clone();
        for count in first_try..=premises.len() {
            if self.failures >= MOST_FAILURES {
                break;
            }
            used = premises[..count].to_vec();
            let replay = self.introduce_symbols(copy, step, &mut used)?;
            let formulas: Vec<Term> = used
                .iter()
                .map(|&premise| copy.derivation[premise].formula)
                .collect();
            let inputs = obligation(self.terms, rule, &formulas, formula);
            if let Some(subproof) = self.subproof(&inputs, replay)? {
                let id = copy.derivation.add(formula, rule, used);
                copy.derivation[id].evidence.subproof = Some(subproof.into());
                return Ok(id);
            }
            let has_all_grounds = count == premises.len()
                && copy
                    .introductions
                    .explain_all(self.terms, formula, &formulas);
            if has_all_grounds
                && self.within_share(|this| search::has_model(this.terms, &inputs, this.budget))?
                    == Some(true)
            {
                self.wrong_rule = Some(rule);
            }
        }
        log::info!(
            "no subproof for {}: {}",
            rule.name(),
            self.terms.display(formula)
        );
        self.failures += 1;
        Ok(copy.derivation.add(formula, rule, used))
    }

    /// Adds to the premises the steps that say what the new symbols of a step are. Returns a procedure
    /// that knows the witnesses among them.
    fn introduce_symbols(
        &mut self,
        copy: &mut Rebuilt,
        step: &Step,
        premises: &mut Vec<StepId>,
    ) -> Limited<Replay> {
        let mut replay = Replay::default();
        replay.subject = match step.rule {
            Rule::Cardinality => Subject::Sums,
            Rule::Projection => Subject::Numbers,
            _ => Subject::Forms,
        };
        // These lemmas hold whatever their symbols mean.
        if matches!(
            step.rule,
            Rule::NormalForm | Rule::Projection | Rule::Elements
        ) {
            return Ok(replay);
        }

        let known = match step.rule {
            // All its symbols are in the laws, but for those of its own.
            Rule::Cardinality => &premises[..],
            _ => &premises[..premises.len().min(1)],
        };
        let known: Vec<Term> = known
            .iter()
            .map(|&premise| copy.derivation[premise].formula)
            .collect();
        for introduction in copy.introductions.needed(self.terms, step.formula, &known) {
            if let Introduction::Witnesses {
                quantified,
                witnesses,
            } = &introduction
                && self.terms.is_closed(*quantified)
            {
                let mut read = |term| {
                    if step.rule.rests_on_meanings() {
                        self.terms.meaning(term)
                    } else {
                        term
                    }
                };
                let (quantified, witnesses) = (
                    read(*quantified),
                    witnesses.iter().copied().map(read).collect::<Vec<_>>(),
                );
                replay.note_witnesses(self.terms, quantified, &witnesses);
            }
            premises.extend(copy.introductions.steps(
                self.terms,
                &introduction,
                &mut copy.derivation,
                self.budget,
            )?);
        }
        Ok(replay)
    }

    fn subproof(&mut self, inputs: &[Term], replay: Replay) -> Limited<Option<Subproof>> {
        let found =
            self.within_share(|this| search::refute(this.terms, inputs, replay, this.budget))?;
        let Some(Subproof { derivation, last }) = found.flatten() else {
            return Ok(None);
        };
        self.nesting -= 1;
        let certified = self.with_subproofs(&derivation, last);
        self.nesting += 1;
        certified.map(Some)
    }

    fn within_share<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Limited<T>,
    ) -> Limited<Option<T>> {
        let budget = self.budget;
        budget.within(
            self.last_tick.saturating_sub(budget.ticks()) / SHARES,
            || work(self),
        )
    }
}
