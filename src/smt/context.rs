//! The incremental solver: scopes, preprocessing, and the refinement loop around the core.
//!
//! A scope's clauses carry a guard, which is assumed until the scope is popped. What a popped scope
//! leaves behind would slow every later search, so once it outweighs the rest the core starts afresh.

use super::core::{Core, Found};
use super::lemmas::Record;
use super::passes::{Preprocessor, symmetry_breakers};
use super::refine::{Candidate, Lemma, Lemmas, Procedure, Verdict};

use crate::logic::polarity::BOTH;
use crate::logic::{Budget, Limited, Statistics, Term, Terms};
use crate::model::Model;
use crate::proof::{Derivation, Rule, StepId};
use crate::sat::Lit;

/// Below this much waste, starting afresh would lose learned clauses for no gain.
const TOLERATED_WASTE: usize = 50;

#[derive(Clone, Copy, Debug)]
pub struct Assertion {
    pub formula: Term,
    /// How many scopes were open when it was made.
    pub depth: usize,
    /// A refutation says whether it needs this assertion.
    pub is_tracked: bool,
}

impl Assertion {
    /// An assertion that is never popped or tracked.
    pub fn plain(formula: Term) -> Assertion {
        Assertion {
            formula,
            depth: 0,
            is_tracked: false,
        }
    }
}

#[derive(Debug)]
pub enum Outcome {
    /// A model that every procedure accepts. It has not been checked against the assertions.
    Model(Model),
    /// The positions of the tracked assertions and of the assumptions that the refutation needs.
    Refuted {
        assertions: Vec<usize>,
        assumptions: Vec<usize>,
    },
    GaveUp(String),
}

/// Where the assertions of one scope start, in each of the lists.
struct Scope {
    depth: usize,
    guard: Lit,
    assertions: usize,
    clauses: usize,
    definitions: usize,
    /// How much it has added to the core.
    size: usize,
}

pub struct Context {
    core: Core,
    seed: u64,
    preprocessor: Preprocessor,
    /// How many assertions have been taken in.
    asserted: usize,
    clauses: Vec<Term>,
    selectors: Vec<(usize, Lit)>,
    scopes: Vec<Scope>,
    lemmas: Lemmas,
    waste: usize,
    /// Taking in assertions was interrupted halfway.
    is_torn: bool,
}

impl Context {
    pub fn new(seed: u64, records_lemmas: bool) -> Context {
        let (preprocessor, clauses, selectors, scopes, lemmas) = Default::default();
        let core = Core::new(seed, records_lemmas);
        Context {
            core,
            seed,
            preprocessor,
            asserted: 0,
            clauses,
            selectors,
            scopes,
            lemmas,
            waste: 0,
            is_torn: false,
        }
    }

    /// For a first query whose proof may not conclude that arrays are equal from their cells.
    pub fn forgo_sweeps(&mut self) {
        self.core.forgoes_sweeps = true;
    }

    /// Forgets all but the first `count` assertions, which ends one or more scopes.
    pub fn truncate(&mut self, count: usize) {
        while let Some(scope) = self.scopes.pop_if(|scope| scope.assertions >= count) {
            self.is_torn |= scope.guard == Lit::TRUE;
            self.core.sat.add_clause(&[!scope.guard]);
            self.clauses.truncate(scope.clauses);
            self.preprocessor.truncate(scope.definitions);
            self.waste += scope.size;
        }
        self.selectors.retain(|selector| selector.0 < count);
        self.asserted = self.asserted.min(count);
    }

    /// Decides `assertions`, which extend those of the last call less what [`Context::truncate`] took.
    pub fn check(
        &mut self,
        terms: &mut Terms,
        assertions: &[Assertion],
        assumptions: &[Term],
        procedures: &mut [&mut dyn Procedure],
        budget: &Budget,
    ) -> Limited<Outcome> {
        let is_rebuilt = self.is_torn || self.waste > TOLERATED_WASTE.max(self.core.size() / 2);
        if is_rebuilt {
            *self = Context::new(self.seed, self.core.sat.log().is_some());
        }
        let is_first = self.asserted == 0;
        self.is_torn = true;
        for batch in assertions[self.asserted..].chunk_by(|a, b| a.depth == b.depth) {
            self.take_in(terms, batch, budget)?;
        }
        self.is_torn = false;

        let size_before = self.core.size();
        let mut roots = self.clauses.clone();
        let mut assumed: Vec<Lit> = self
            .scopes
            .iter()
            .map(|scope| scope.guard)
            .filter(|&guard| guard != Lit::TRUE)
            .collect();
        assumed.extend(self.selectors.iter().map(|selector| selector.1));
        let first_assumption = assumed.len();
        for &assumption in assumptions {
            roots.push(self.preprocessor.rewrite(terms, assumption, budget)?);
            assumed.push(self.core.lit(terms, roots[roots.len() - 1], budget)?);
        }
        // Else large assumptions that come with every query would have the core rebuilt for each.
        if !is_rebuilt {
            self.waste += self.core.size() - size_before;
        }
        // Later assertions may break a symmetry, so its clauses hold for this query alone.
        let breakers = if is_first && assumed.is_empty() {
            symmetry_breakers(terms, &self.clauses, budget)?
        } else {
            Vec::new()
        };
        if !breakers.is_empty() {
            assumed.push(self.core.new_lit());
            self.core.assert(
                terms,
                &breakers,
                assumed[0],
                &Record::new(Rule::Symmetry, Vec::new()),
                budget,
            )?;
        }

        self.core.start_query();
        self.core.filter_comparisons(procedures.is_empty());
        if procedures.is_empty() && !self.core.shares_integers {
            self.core.theories.arithmetic.try_differences();
        }
        let outcome = self.refine(terms, &roots, &assumed, procedures, budget);
        if !breakers.is_empty() {
            self.core.sat.add_clause(&[!assumed[0]]);
        }
        let size = self.core.size() - size_before;
        self.scopes
            .last_mut()
            .into_iter()
            .for_each(|scope| scope.size += size);
        Ok(outcome?.unwrap_or_else(|mut needed| {
            needed.sort_unstable();
            let is_needed = |lit: Lit| needed.binary_search(&lit).is_ok();
            Outcome::Refuted {
                assertions: self
                    .selectors
                    .iter()
                    .filter(|selector| is_needed(selector.1))
                    .map(|selector| selector.0)
                    .collect(),
                assumptions: (0..assumptions.len())
                    .filter(|position| is_needed(assumed[first_assumption + position]))
                    .collect(),
            }
        }))
    }

    /// Preprocesses and encodes assertions of one depth.
    fn take_in(&mut self, terms: &mut Terms, batch: &[Assertion], budget: &Budget) -> Limited<()> {
        let (depth, size_before) = (batch[0].depth, self.core.size());
        if self.scopes.last().is_none_or(|scope| scope.depth != depth) {
            let guard = if depth == 0 {
                Lit::TRUE
            } else {
                self.core.new_lit()
            };
            let (clauses, definitions) = (self.clauses.len(), self.preprocessor.definition_count());
            self.scopes.push(Scope {
                depth,
                guard,
                assertions: self.asserted,
                clauses,
                definitions,
                size: 0,
            });
        }
        let (last, given) = (
            self.scopes.len() - 1,
            Record::new(Rule::Preprocessing, Vec::new()),
        );
        let plain: Vec<Term> = batch
            .iter()
            .filter(|assertion| !assertion.is_tracked)
            .map(|assertion| assertion.formula)
            .collect();
        let clauses =
            self.preprocessor
                .clauses(terms, &plain, &|term| self.core.uses(term), budget)?;
        self.core
            .assert(terms, &clauses, self.scopes[last].guard, &given, budget)?;
        self.clauses.extend(clauses);
        for (position, assertion) in (self.asserted..)
            .zip(batch)
            .filter(|entry| entry.1.is_tracked)
        {
            let (formula, selector) = (
                self.preprocessor
                    .rewrite(terms, assertion.formula, budget)?,
                self.core.new_lit(),
            );
            let clauses = terms.clauses(&[formula]);
            self.core
                .assert(terms, &clauses, selector, &given, budget)?;
            self.clauses.extend(clauses);
            self.selectors.push((position, selector));
        }
        self.asserted += batch.len();
        self.scopes[last].size += self.core.size() - size_before;
        Ok(())
    }

    /// Makes sure that a model gives these terms values of their own, even if preprocessing drops them.
    pub fn mention(
        &mut self,
        terms: &mut Terms,
        mentioned: &[Term],
        budget: &Budget,
    ) -> Limited<()> {
        self.core.encode(terms, mentioned, budget)?;
        self.core.note_polarities(terms, mentioned, BOTH);
        Ok(())
    }

    /// Searches until every procedure accepts a model. Fails with the assumptions of a refutation.
    fn refine(
        &mut self,
        terms: &mut Terms,
        roots: &[Term],
        assumed: &[Lit],
        procedures: &mut [&mut dyn Procedure],
        budget: &Budget,
    ) -> Limited<Result<Outcome, Vec<Lit>>> {
        loop {
            let assignment = match self.core.search(terms, assumed, budget)? {
                Found::Refutation(needed) => return Ok(Err(needed)),
                Found::Assignment(assignment) => assignment,
            };
            let model = self.core.model(terms, &assignment);
            budget.spend(20 * self.core.size() as u64)?;
            let (core, lemmas, statistics) = (&self.core, &self.lemmas, Statistics::default());
            let mut candidate = Candidate {
                terms,
                model,
                budget,
                statistics,
                core,
                assignment: &assignment,
                roots,
                lemmas,
                proposed: Vec::new(),
                required: Vec::new(),
                simplified: Default::default(),
            };
            let mut verdicts = procedures
                .iter_mut()
                .map(|procedure| procedure.refine(&mut candidate));
            let objection = verdicts.find(|verdict| *verdict != Ok(Verdict::Accept));
            let Candidate {
                mut model,
                statistics,
                proposed,
                required,
                ..
            } = candidate;
            self.core.statistics.absorb(statistics);
            match objection.transpose()? {
                Some(Verdict::GiveUp(reason)) => return Ok(Ok(Outcome::GaveUp(reason))),
                Some(_) if proposed.is_empty() && required.is_empty() => {
                    return Ok(Ok(Outcome::GaveUp(
                        "no new lemma excludes the model".into(),
                    )));
                }
                Some(_) => {
                    for (premise, term) in required {
                        self.mention(terms, &[term], budget)?;
                        self.lemmas
                            .entry(premise)
                            .or_default()
                            .entry(term)
                            .or_default();
                    }
                    self.learn(terms, proposed, budget)?;
                }
                None => {
                    self.preprocessor.extend_model(terms, &mut model, budget)?;
                    return Ok(Ok(Outcome::Model(model)));
                }
            }
        }
    }

    fn learn(
        &mut self,
        terms: &mut Terms,
        lemmas: Vec<(Term, Lemma)>,
        budget: &Budget,
    ) -> Limited<()> {
        self.core
            .statistics
            .add("instances added", lemmas.len() as u64);
        for (premise, Lemma { clauses, record }) in lemmas {
            self.core
                .assert(terms, &clauses, Lit::TRUE, &record, budget)?;
            self.core.statistics.add(record.rule.name(), 1);
            self.lemmas.entry(premise).or_default().extend(
                clauses
                    .into_iter()
                    .map(|clause| (clause, Some(record.rule))),
            );
        }
        Ok(())
    }

    pub fn take_statistics(&mut self) -> Statistics {
        std::mem::take(&mut self.core.statistics)
    }

    /// Adds the last refutation, of the formulas that `inputs` derive, unless none is recorded.
    pub fn refutation(
        &self,
        terms: &mut Terms,
        derivation: &mut Derivation,
        inputs: Vec<StepId>,
        budget: &Budget,
    ) -> Limited<Option<StepId>> {
        self.core.refutation(terms, derivation, inputs, budget)
    }
}
