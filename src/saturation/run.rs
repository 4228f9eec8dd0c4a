//! One strategy at work on one clause set: the prover, its splitter, and the way back to a derivation.

use super::clause::{Cause, ClauseId, LabelSet};
use super::clausify::ClauseSet;
use super::cost;
use super::prover::{Counts, Event, Prover};
use super::signature::Signature;
use super::split::{COMPONENT, Splitter};
use super::strategy::Strategy;
use crate::logic::{Budget, IdMap, Limited, Op, Sort, Term, Terms, walk};
use crate::proof::{Derivation, Rule, StepId};
use crate::sat::{Lit, Source, Var};

/// Finds among ground literals some that cannot hold together in Presburger arithmetic, by their positions.
pub type GroundTheory<'a> = &'a mut dyn FnMut(&mut Terms, &[Term]) -> Limited<Option<Vec<usize>>>;

/// Asking the ground theory costs as much as this many given clauses.
const GIVEN_BETWEEN_CHECKS: u64 = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Paused,
    /// The empty clause; or none, if it is the splitter's clauses that have no model.
    Refuted(Option<ClauseId>),
    Saturated,
}

pub struct Run {
    prover: Prover,
    signature: Signature,
    splitter: Option<Splitter>,
    /// The steps of the input clauses, by the number under which the prover knows them.
    inputs: Vec<StepId>,
    input_is_faithful: bool,
    /// The count of given clauses at which the ground parts are next checked, if they have changed.
    check_due: Option<u64>,
    interpreted: IdMap<Term, Term>,
}

impl Run {
    pub fn new(
        terms: &Terms,
        derivation: &Derivation,
        clauses: &ClauseSet,
        strategy: Strategy,
        seed: u64,
        budget: &Budget,
    ) -> Limited<Option<Run>> {
        let Some((mut signature, mut bank)) =
            Signature::for_clauses(terms, clauses, &strategy, seed)
        else {
            return Ok(None);
        };
        let mut imported = Vec::new();
        for clause in &clauses.clauses {
            imported.push(signature.import(terms, &mut bank, clause.term));
            budget.spend(cost::IMPORTED_CLAUSE + std::mem::take(&mut bank.ticks))?;
        }
        let has_equations = imported
            .iter()
            .flatten()
            .any(|literal| literal.is_positive_equation());
        let mut prover = Prover::new(bank, strategy, has_equations);
        let own = clauses
            .clauses
            .iter()
            .take_while(|clause| derivation[clause.step].rule != Rule::OrderAxiom)
            .count();
        prover.order_axioms = own as u32..clauses.clauses.len() as u32;
        for (number, (literals, clause)) in (0..).zip(imported.iter().zip(&clauses.clauses)) {
            prover.add(literals, number, None, (0, clause.is_goal));
        }
        let splitter = strategy.splits.then(|| Splitter::new(seed));
        let inputs = clauses.clauses.iter().map(|clause| clause.step).collect();
        Ok(Some(Run {
            prover,
            signature,
            splitter,
            inputs,
            input_is_faithful: clauses.is_faithful,
            check_due: None,
            interpreted: IdMap::default(),
        }))
    }

    /// Works for about `ticks`, and pauses only between given clauses.
    pub fn advance(
        &mut self,
        ticks: u64,
        terms: &mut Terms,
        theory: GroundTheory,
        budget: &Budget,
    ) -> Limited<Progress> {
        let end = budget.ticks().saturating_add(ticks);
        while budget.ticks() < end {
            let is_due = self
                .check_due
                .is_some_and(|due| self.prover.counts.given >= due);
            let event = if is_due {
                Event::Saturated
            } else {
                self.prover.next_event(budget)?
            };
            let (interprets, prover) = (self.prover.bank.integers.is_some(), &mut self.prover);
            let has_changed = match (event, &mut self.splitter) {
                (Event::Saturated, _) if self.check_due.is_some() => {
                    self.check_due = None;
                    self.consult(terms, theory)?
                }
                (Event::Saturated, _) => return Ok(Progress::Saturated),
                (Event::Contradiction(empty), Some(splitter))
                    if prover.clauses[empty].labels != LabelSet::EMPTY =>
                {
                    splitter.add(prover, empty, Vec::new());
                    true
                }
                (Event::Contradiction(empty), _) => return Ok(Progress::Refuted(Some(empty))),
                (Event::Given(given), splitter) => {
                    splitter
                        .as_mut()
                        .is_some_and(|splitter| splitter.try_split(prover, given))
                        || {
                            prover.activate(given, budget)?;
                            interprets
                                && splitter
                                    .as_mut()
                                    .is_some_and(|splitter| splitter.note_unit(prover, given))
                        }
                }
            };
            if has_changed && let Some(splitter) = &mut self.splitter {
                if !splitter.follow_model(&mut self.prover, budget)? {
                    return Ok(Progress::Refuted(None));
                }
                // A model that the theory has just refuted is followed by another check at once.
                let wait = if event == Event::Saturated {
                    0
                } else {
                    GIVEN_BETWEEN_CHECKS
                };
                self.check_due = self
                    .check_due
                    .or(interprets.then_some(self.prover.counts.given + wait));
            }
        }
        Ok(Progress::Paused)
    }

    /// Has the theory check the ground parts of the splitter's model (Reger, Bjørner, Suda and Voronkov, 2016). Returns whether it objects.
    fn consult(&mut self, terms: &mut Terms, theory: GroundTheory) -> Limited<bool> {
        let Some(splitter) = &mut self.splitter else {
            return Ok(false);
        };
        let (labels, literals): (Vec<Lit>, Vec<_>) =
            splitter.ground_parts(&self.prover).into_iter().unzip();
        let exported = self.signature.export(terms, &self.prover.bank, &literals);
        let formulas: Vec<Term> = exported
            .into_iter()
            .map(|literal| terms.with_arithmetic(literal, &mut self.interpreted))
            .collect();
        let conflict = theory(terms, &formulas)?;
        Ok(conflict
            .map(|positions| {
                splitter.exclude(positions.into_iter().map(|position| labels[position]))
            })
            .is_some())
    }

    /// Whether saturation shows that the original formulas are satisfiable.
    pub fn is_complete(&self) -> bool {
        self.input_is_faithful && self.prover.is_complete()
    }

    pub fn counts(&self) -> Counts {
        self.prover.counts
    }

    pub fn active_clauses(&mut self, terms: &mut Terms) -> Vec<Term> {
        let Prover { clauses, bank, .. } = &self.prover;
        let export = |id| {
            let literals = self.signature.export(terms, bank, clauses.literals(id));
            terms.or(&literals)
        };
        self.prover
            .active_clauses()
            .into_iter()
            .map(export)
            .collect()
    }

    /// Adds the refutation to `derivation`, and returns its last step.
    pub fn refutation(
        &mut self,
        empty: Option<ClauseId>,
        terms: &mut Terms,
        derivation: &mut Derivation,
        budget: &Budget,
    ) -> Limited<StepId> {
        let Run {
            prover,
            signature,
            splitter,
            inputs,
            ..
        } = self;
        let (splitter, mut steps) = (splitter.as_ref(), IdMap::default());
        let mut recorder = Recorder {
            prover,
            signature,
            splitter,
            inputs,
            terms,
            derivation,
            names: IdMap::default(),
        };
        if let Some(empty) = empty {
            return Ok(recorder.clause(empty, &mut steps));
        }
        let (splitter, log) = splitter
            .and_then(|own| Some((own, own.solver.log()?)))
            .expect("the splitter has refuted its clauses");
        let step = |labels: &[Lit], source: &Source, premises: &[StepId]| {
            budget.spend(cost::PROOF_STEP + cost::PROOF_LITERAL * labels.len() as u64)?;
            let (literals, definitions): (Vec<Term>, Vec<StepId>) =
                labels.iter().map(|&label| recorder.label(label)).unzip();
            let (rule, premises) = match *source {
                Source::Added(number) => match splitter.abstractions[number] {
                    Some(clause) => (
                        Rule::Split,
                        [vec![recorder.clause(clause, &mut steps)], definitions].concat(),
                    ),
                    None => (Rule::Arithmetic, definitions),
                },
                _ => (Rule::UnitPropagation, premises.to_vec()),
            };
            Ok(recorder
                .derivation
                .add(recorder.terms.clause(&literals), rule, premises))
        };
        log.write_out(step).map(|(_, last)| last)
    }
}

/// Turns clauses into steps. A clause `C` under the label `l` becomes `C | ~l`.
struct Recorder<'a> {
    prover: &'a Prover,
    signature: &'a mut Signature,
    splitter: Option<&'a Splitter>,
    inputs: &'a [StepId],
    terms: &'a mut Terms,
    derivation: &'a mut Derivation,
    names: IdMap<Var, (Term, StepId)>,
}

impl Recorder<'_> {
    /// The literal for a label, and the step that defines its atom.
    fn label(&mut self, label: Lit) -> (Term, StepId) {
        let (name, definition) = *self.names.entry(label.var()).or_insert_with(|| {
            let Recorder {
                signature,
                prover,
                splitter,
                ..
            } = self;
            let component = &splitter
                .as_ref()
                .expect("labels come from the splitter")
                .components[&label.var().lit(true)];
            let literals = signature.export(self.terms, &prover.bank, &component.literals);
            let clause = self.terms.or(&literals);
            let sides = [
                self.terms.fresh("split", &[], Sort::BOOL),
                self.terms.universal_closure(clause),
            ];
            (
                sides[0],
                self.derivation
                    .add(self.terms.make(Op::Eq, &sides), Rule::Definition, []),
            )
        });
        (self.terms.signed(name, label.is_positive()), definition)
    }

    fn clause(&mut self, root: ClauseId, steps: &mut IdMap<ClauseId, StepId>) -> StepId {
        let premises = |recorder: &mut Self, id, out: &mut Vec<ClauseId>| {
            out.extend(recorder.prover.clauses.premises(id))
        };
        walk::fold(self, root, steps, premises, |recorder, id, premises| {
            let (prover, signature, inputs) =
                (recorder.prover, &mut *recorder.signature, recorder.inputs);
            let mut premises = premises.to_vec();
            let rule = match prover.clauses[id].cause {
                Cause::Given(COMPONENT) => Rule::Component,
                Cause::Given(number) => {
                    let input = inputs[number as usize];
                    if recorder.terms.is_closed(recorder.derivation[input].formula) {
                        return input;
                    }
                    premises.push(input);
                    Rule::Renaming
                }
                Cause::Copy => return premises[0],
                Cause::Inferred(rule) => rule,
            };
            let mut literals =
                signature.export(recorder.terms, &prover.bank, prover.clauses.literals(id));
            let rewrites = prover
                .clauses
                .rewrite_steps(id)
                .iter()
                .flat_map(|step| [step.from, step.to]);
            let evidence = rewrites
                .map(|term| signature.export_term(recorder.terms, &prover.bank, term))
                .collect();

            for label in prover.labels.members(prover.clauses[id].labels).to_owned() {
                let (literal, definition) = recorder.label(!label);
                literals.push(literal);
                premises.extend((rule == Rule::Component).then_some(definition));
            }
            // Not simplified, so that a step shows exactly what its rule made.
            let step = recorder
                .derivation
                .add(recorder.terms.clause(&literals), rule, premises);
            recorder.derivation[step].evidence.terms = evidence;
            step
        })
    }
}
