//! Proving again the steps that are cheaper to prove than to record.
//!
//! A pass such as the normal form of quantifiers says only what it has made of what. Here each such
//! step that a refutation uses gets a *subproof*: a refutation of its premises and its negated
//! conclusion, by a core that runs no pass. The checker replays that like any other. A step for which
//! none is found stays trusted, and is counted so.

use super::answer::Proof;
use super::features::Features;
use crate::fragments::{Closures, Replay};
use crate::logic::{Budget, IdMap, IdSet, Introduction, Limited, Op, Symbol, Term, Terms};
use crate::proof::{Derivation, Rule, StepId, Subproof, obligation};
use crate::smt::{Assertion, Context, Outcome, Procedure};

/// What the subproofs may spend together: half a second, and more for a longer search or proof. So a
/// check never takes much longer than the answer did.
const TICKS_FOR_ALL: u64 = 100_000_000;
const TICKS_FOR_EACH_TICK_OF_SEARCH: u64 = 4;
const TICKS_FOR_EACH_STEP: u64 = 100_000;

/// One attempt gets this fraction of what is left, so that a failure leaves enough for the others.
const SHARES: u64 = 3;

/// After so many steps without a subproof, the proof needs trust anyway, and more tries would only
/// delay the answer.
const MOST_FAILURES: usize = 3;

/// A subproof of a projection may use the normal form of a body, whose own subproof needs no more.
const DEEPEST_NESTING: usize = 2;

struct Certifier<'a> {
    terms: &'a mut Terms,
    budget: &'a Budget,
    /// The count of ticks at which it stops trying.
    last_tick: u64,
    derivation: Derivation,
    /// By the first new term of an introduction: the steps that state it.
    introducing_steps: IdMap<Term, Vec<StepId>>,
    /// The symbols of the inputs, which are not new here even if some pass has once made them up.
    given: IdSet<Symbol>,
    failures: usize,
    /// How many levels of subproofs may still be made.
    nesting: usize,
}

pub fn certify(terms: &mut Terms, proof: &mut Proof, budget: &Budget) -> Limited<()> {
    let certified = with_subproofs(
        terms,
        &proof.derivation,
        proof.last,
        DEEPEST_NESTING,
        budget,
    )?;
    (proof.derivation, proof.last) = (certified.derivation, certified.last);
    Ok(())
}

fn with_subproofs(
    terms: &mut Terms,
    derivation: &Derivation,
    last: StepId,
    nesting: usize,
    budget: &Budget,
) -> Limited<Subproof> {
    let given = terms
        .subterms(&derivation.inputs())
        .into_iter()
        .filter_map(|term| terms.head(term))
        .collect();
    let mut certifier = Certifier {
        given,
        terms,
        budget,
        last_tick: TICKS_FOR_ALL + (1 + TICKS_FOR_EACH_TICK_OF_SEARCH) * budget.ticks(),
        derivation: Derivation::default(),
        introducing_steps: IdMap::default(),
        failures: 0,
        nesting,
    };
    let mut copies: IdMap<StepId, StepId> = IdMap::default();
    for id in derivation.ancestors(&[last]) {
        let step = &derivation[id];
        let premises: Vec<StepId> = step
            .premises
            .iter()
            .map(|premise| copies[premise])
            .collect();
        let copy = if step.rule.is_proved_again() && nesting > 0 {
            certifier.add_with_subproof(step.formula, step.rule, premises)?
        } else {
            let copy = certifier.derivation.add(step.formula, step.rule, premises);
            certifier.derivation[copy].evidence = step.evidence.clone();
            copy
        };
        copies.insert(id, copy);
    }
    Ok(Subproof {
        derivation: certifier.derivation,
        last: copies[&last],
    })
}

impl Certifier<'_> {
    fn add_with_subproof(
        &mut self,
        formula: Term,
        rule: Rule,
        premises: Vec<StepId>,
    ) -> Limited<StepId> {
        self.last_tick += TICKS_FOR_EACH_STEP;
        // Preprocessing names its own input, and then all inputs. The first is mostly enough.
        let first_try = if rule == Rule::Preprocessing {
            1
        } else {
            premises.len()
        };
        for count in first_try..=premises.len() {
            if self.failures >= MOST_FAILURES {
                break;
            }
            let mut used = premises[..count].to_vec();
            let mut replay = Replay::default();
            // These lemmas hold whatever their symbols mean.
            let is_valid = matches!(rule, Rule::NormalForm | Rule::Projection | Rule::Saturation);
            let introductions = if is_valid {
                Vec::new()
            } else {
                self.introductions(formula, &used)
            };
            for introduction in introductions {
                if let Introduction::Witnesses {
                    quantified,
                    witnesses,
                } = &introduction
                    && self.terms.is_closed(*quantified)
                {
                    replay.note_witnesses(self.terms, *quantified, witnesses);
                }
                used.extend(self.introducing_steps(&introduction)?);
            }
            let used_formulas: Vec<Term> = used
                .iter()
                .map(|&premise| self.derivation[premise].formula)
                .collect();
            let inputs = obligation(self.terms, &used_formulas, formula);
            let budget = self.budget;
            let ticks = self.last_tick.saturating_sub(budget.ticks()) / SHARES;
            if let Some(subproof) = budget
                .within(ticks, || self.refute(&inputs, replay))?
                .flatten()
            {
                let id = self.derivation.add(formula, rule, used);
                self.derivation[id].evidence.subproof = Some(subproof.into());
                return Ok(id);
            }
        }
        log::info!(
            "no subproof for {}: {}",
            rule.name(),
            self.terms.display(formula)
        );
        self.failures += 1;
        Ok(self.derivation.add(formula, rule, premises))
    }

    /// The introductions of the symbols that a conclusion has and its first premise lacks, and of those in
    /// what they stand for.
    fn introductions(&self, conclusion: Term, premises: &[StepId]) -> Vec<Introduction> {
        let terms = &*self.terms;
        let is_introduced = |&symbol: &Symbol| {
            terms.introduction_of(symbol).is_some() && !self.given.contains(&symbol)
        };
        let symbols = |root: Term| {
            terms
                .subterms(&[root])
                .into_iter()
                .filter_map(|term| terms.head(term))
                .filter(is_introduced)
        };
        let mut pending: Vec<Symbol> = symbols(conclusion).collect();
        if pending.is_empty() {
            return Vec::new();
        }
        let mut known: IdSet<Symbol> = premises
            .iter()
            .take(1)
            .flat_map(|&premise| symbols(self.derivation[premise].formula))
            .collect();
        let mut found = Vec::new();
        while let Some(symbol) = pending.pop() {
            if let Some(introduction) = terms.introduction_of(symbol)
                && !known.contains(&symbol)
            {
                known.extend(
                    introduction
                        .new_terms()
                        .iter()
                        .filter_map(|&term| terms.head(term)),
                );
                pending.extend(symbols(introduction.subject()));
                found.push(introduction.clone());
            }
        }
        found
    }

    fn introducing_steps(&mut self, introduction: &Introduction) -> Limited<Vec<StepId>> {
        let key = introduction.new_terms()[0];
        if let Some(known) = self.introducing_steps.get(&key) {
            return Ok(known.clone());
        }
        let steps = match *introduction {
            Introduction::Name { name, meaning } => vec![self.derivation.add(
                self.terms.make(Op::Eq, &[name, meaning]),
                Rule::Abbreviation,
                [],
            )],
            Introduction::Witnesses {
                quantified,
                ref witnesses,
            } => self.witness_steps(quantified, witnesses)?,
        };
        Ok(self.introducing_steps.entry(key).or_insert(steps).clone())
    }

    fn witness_steps(&mut self, quantified: Term, witnesses: &[Term]) -> Limited<Vec<StepId>> {
        let terms = &mut *self.terms;
        let body = terms.instantiate_with_witnesses(quantified, witnesses);
        let sides = if terms.op(quantified) == Op::Exists {
            [quantified, body]
        } else {
            [body, quantified]
        };
        let lemma = terms.make(Op::Implies, &sides);
        let lemma = terms.simplify(lemma, &mut IdMap::default(), self.budget)?;
        let mut steps = Vec::new();
        for clause in terms.clauses(&[lemma]) {
            let step = self.derivation.add(clause, Rule::Witness, []);
            self.derivation[step].evidence.terms = [&[quantified], witnesses].concat();
            steps.push(step);
        }
        Ok(steps)
    }

    fn refute(&mut self, inputs: &[Term], mut replay: Replay) -> Limited<Option<Subproof>> {
        let features = Features::default().with(self.terms, inputs);
        let mut closures = Closures;
        let mut procedures: Vec<&mut dyn Procedure> = Vec::new();
        if features.needs_closures() {
            procedures.push(&mut closures);
        }
        if features.quantifiers {
            procedures.push(&mut replay);
        }
        let assertions: Vec<Assertion> = inputs.iter().copied().map(Assertion::plain).collect();
        let mut context = Context::without_passes();
        let Outcome::Refuted { .. } =
            context.check(self.terms, &assertions, &[], &mut procedures, self.budget)?
        else {
            return Ok(None);
        };
        let mut derivation = Derivation::default();
        let steps = (0..)
            .zip(inputs)
            .map(|(position, &input)| derivation.add(input, Rule::Input(position), []))
            .collect();
        let last = context.refutation(self.terms, &mut derivation, steps, self.budget)?;
        last.map(|last| {
            with_subproofs(self.terms, &derivation, last, self.nesting - 1, self.budget)
        })
        .transpose()
    }
}
