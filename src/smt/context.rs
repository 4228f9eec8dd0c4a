//! The incremental solver: scopes, preprocessing, and the refinement loop around the search.
//!
//! A scope's clauses carry a *guard*, a literal that is assumed until the scope is popped:
//!
//! ```text
//! (assert p)                 p
//! (push) (assert (not p))    not g  or  not p       queries assume g
//! (pop)                      not g                  which satisfies the clause for good
//! ```
//!
//! So learned clauses survive a `pop`: one that depends on the scope has `not g` in it too. But
//! what popped scopes leave behind slows every later search. Once it outweighs the rest, the
//! context starts afresh from the live assertions, and all that it has learned is lost.

use super::assignment::Assignment;
use super::core::Owner;
use super::matcher::Matcher;
use super::passes::{self, Preprocessor};
use super::record::Record;
use super::refine::{Candidate, Learned, Procedure, Proposals, Verdict};
use super::refutation;
use super::search::{Found, Search};
use super::state::State;
use super::theories::arith::Filter;
use crate::logic::polarity::BOTH;
use crate::logic::{Budget, IdMap, Limited, Statistics, Term, Terms};
use crate::model::Model;
use crate::proof::{Derivation, Rule, StepId};
use crate::sat::{self, Arrivals, Lit};

/// Below this much waste, by [`State::size`], starting afresh would lose learned clauses for no
/// gain.
const TOLERATED_WASTE: usize = 50;
/// The cost of a candidate model, for each unit of [`State::size`]: a value, and an entry in a
/// table.
const TICKS_FOR_A_MODEL_ENTRY: u64 = 20;

/// A formula to be satisfied.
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

/// How a query ended.
#[derive(Debug)]
pub enum Outcome {
    /// A model that every procedure accepts. It has not been checked against the assertions.
    Model(Model),
    /// The positions of the tracked assertions and of the assumptions that the refutation needs.
    Refuted {
        assertions: Vec<usize>,
        assumptions: Vec<usize>,
    },
    /// A procedure could go no further, for this reason.
    GaveUp(String),
}

/// Whether a context keeps what [`Context::refutation`] needs, which costs time and memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Recording {
    #[default]
    Off,
    On,
}

/// An open scope that has assertions.
struct Scope {
    depth: usize,
    /// `Lit::TRUE` for the outermost scope.
    guard: Lit,
    /// Where it starts in the assertions, the clauses, the definitions and the lineage.
    first_assertion: usize,
    first_clause: usize,
    first_definition: usize,
    first_origin: usize,
    /// How much it has added to [`State::size`].
    size: usize,
}

/// The guard of one tracked assertion. The refutation needs the assertion if it needs the guard.
struct Selector {
    position: usize,
    guard: Lit,
}

/// What one query assumes.
struct Query {
    /// The formulas that the model must satisfy, preprocessed.
    roots: Vec<Term>,
    /// Guards, and then the literals of the caller's assumptions.
    assumed: Vec<Lit>,
    first_assumption: usize,
}

/// A solver for a sequence of queries over a stack of assertions.
pub struct Context {
    state: State,
    search: Search,
    /// If it is present, it does the searching.
    matcher: Option<Box<Matcher>>,
    seed: u64,
    recording: Recording,
    preprocessor: Preprocessor,
    /// How many assertions have been taken in.
    asserted: usize,
    /// The preprocessed assertions of the open scopes.
    clauses: Vec<Term>,
    selectors: Vec<Selector>,
    scopes: Vec<Scope>,
    learned: Learned,
    /// How much of the lineage is that of assertions. The rest is that of the last assumptions.
    asserted_origins: usize,
    /// The rewritten formula of each assumed literal, other than the guards.
    assumed: IdMap<Lit, Term>,
    /// Whether any pass but local rewriting is run.
    runs_passes: bool,
    /// How much of [`State::size`] is left from popped scopes and from assumptions.
    waste: usize,
    /// The clauses no longer match the assertions: a limit cut their encoding short, or some
    /// without a guard were dropped.
    must_start_afresh: bool,
}

impl Context {
    pub fn new(seed: u64, recording: Recording) -> Context {
        let mut preprocessor = Preprocessor::default();
        preprocessor.lineage.is_kept = recording == Recording::On;
        let mut sat = sat::Solver::new(seed);
        if recording == Recording::On {
            sat.start_log();
        }
        Context {
            state: State::new(sat),
            search: Search::default(),
            matcher: None,
            seed,
            recording,
            preprocessor,
            asserted: 0,
            clauses: Vec::new(),
            selectors: Vec::new(),
            scopes: Vec::new(),
            learned: Learned::default(),
            asserted_origins: 0,
            assumed: IdMap::default(),
            runs_passes: true,
            waste: 0,
            must_start_afresh: false,
        }
    }

    /// A context for a procedure's own side questions, which need no seed and no proof.
    pub fn auxiliary() -> Context {
        Context::new(0, Recording::Off)
    }

    /// A context for one query, whose proof has only steps that the checker has a procedure for.
    pub fn without_passes() -> Context {
        Context {
            runs_passes: false,
            ..Context::new(0, Recording::On)
        }
    }

    /// For a first query whose proof may not conclude that arrays are equal from their cells.
    pub fn forgo_sweeps(&mut self) {
        self.search.forgoes_sweeps = true;
    }

    /// Forgets all but the first `count` assertions, which ends one or more scopes.
    pub fn truncate(&mut self, count: usize) {
        while let Some(scope) = self.scopes.pop_if(|scope| scope.first_assertion >= count) {
            self.must_start_afresh |= scope.guard == Lit::TRUE;
            self.state.core.sat.add_clause(&[!scope.guard]);
            self.clauses.truncate(scope.first_clause);
            self.preprocessor.truncate(scope.first_definition);
            self.preprocessor.lineage.truncate(scope.first_origin);
            self.asserted_origins = scope.first_origin;
            self.waste += scope.size;
        }
        self.selectors.retain(|selector| selector.position < count);
        self.asserted = self.asserted.min(count);
    }

    /// Decides `assertions`, which extend those of the last call less what [`Context::truncate`]
    /// took.
    pub fn check(
        &mut self,
        terms: &mut Terms,
        assertions: &[Assertion],
        assumptions: &[Term],
        procedures: &mut [&mut dyn Procedure],
        budget: &Budget,
    ) -> Limited<Outcome> {
        let is_wasteful = self.waste > TOLERATED_WASTE.max(self.state.size() / 2);
        let starts_afresh = self.must_start_afresh || is_wasteful;
        if starts_afresh {
            log::debug!("the core starts afresh");
            let patience = self.matcher.as_ref().map(|matcher| matcher.patience);
            *self = Context::new(self.seed, self.recording);
            if let Some(patience) = patience {
                self.start_matching();
                self.set_patience(patience);
            }
        }
        if self.matcher.is_some() {
            self.state.backtrack(0);
            self.state.core.sat.set_arrivals(Arrivals::Dormant);
        }
        let is_first_query = self.asserted == 0;
        let is_plain = |assertion: &Assertion| assertion.depth == 0 && !assertion.is_tracked;
        let may_be_only_query =
            is_first_query && assumptions.is_empty() && assertions.iter().all(is_plain);
        self.preprocessor.removes_unconstrained =
            may_be_only_query && self.recording == Recording::Off;
        self.preprocessor.lineage.truncate(self.asserted_origins);
        self.take_in(terms, assertions, budget)?;
        self.asserted_origins = self.preprocessor.lineage.count();

        let size_before = self.state.size();
        let mut query = self.query(terms, assumptions, budget)?;
        // Else large assumptions that come with every query would have the core rebuilt for each.
        if !starts_afresh {
            self.waste += self.state.size() - size_before;
        }
        let symmetry_guard =
            if is_first_query && query.assumed.is_empty() && self.recording == Recording::Off {
                self.break_symmetries(terms, budget)?
            } else {
                None
            };
        query.assumed.extend(symmetry_guard);
        if let Some(matcher) = &mut self.matcher {
            let guards = query.assumed[..query.first_assumption - self.selectors.len()].to_vec();
            matcher.start_query(guards, query.roots[self.clauses.len()..].to_vec());
        }

        let outcome = self.refine(terms, &query, procedures, budget);

        // Matches that a limit has cut off are found again only if their level is undone.
        self.must_start_afresh |=
            outcome.is_err() && self.matcher.is_some() && self.state.core.sat.trail().level() == 0;
        // Later assertions may break a symmetry, so its clauses hold for this query alone.
        if let Some(guard) = symmetry_guard {
            self.state.core.sat.add_clause(&[!guard]);
        }
        if let Some(scope) = self.scopes.last_mut() {
            scope.size += self.state.size() - size_before;
        }
        outcome
    }

    /// Makes sure that a model gives these terms values of their own, even if preprocessing drops
    /// them.
    pub fn mention(
        &mut self,
        terms: &mut Terms,
        mentioned: &[Term],
        budget: &Budget,
    ) -> Limited<()> {
        self.state
            .encoder(terms, budget)
            .encode_used(mentioned, BOTH)
    }

    /// The counts since the last call.
    pub fn take_statistics(&mut self) -> Statistics {
        std::mem::take(&mut self.state.core.statistics)
    }

    /// Adds the last refutation, of the formulas that `inputs` derive, unless none is recorded.
    pub fn refutation(
        &self,
        terms: &mut Terms,
        derivation: &mut Derivation,
        inputs: Vec<StepId>,
        budget: &Budget,
    ) -> Limited<Option<StepId>> {
        let given = refutation::Given {
            lineage: &self.preprocessor.lineage,
            assumed: &self.assumed,
        };
        refutation::write(&self.state, given, terms, derivation, inputs, budget)
    }
}

/// E-matching.
impl Context {
    /// A context that instantiates quantifiers where their triggers match, and nowhere else. Its
    /// models are only candidates: they say nothing of the instances that were not made.
    pub fn matching(seed: u64, recording: Recording) -> Context {
        let mut context = Context::new(seed, recording);
        context.start_matching();
        context
    }

    fn start_matching(&mut self) {
        self.matcher = Some(Box::default());
        self.runs_passes = false;
        self.state.core.relevant = Some(Vec::new());
        self.state.lemma_guard = self.new_guard();
    }

    pub fn is_matching(&self) -> bool {
        self.matcher.is_some()
    }

    /// Sets the last generation of instances that are worth making.
    pub fn set_patience(&mut self, patience: Option<u32>) {
        if let Some(matcher) = &mut self.matcher {
            matcher.patience = patience;
        }
    }

    /// The truth values that the last candidate rests on. Their quantifiers are sealed.
    pub fn relevant_atoms(&self) -> IdMap<Term, bool> {
        let core = &self.state.core;
        let with_value = |&term: &Term| Some((term, core.sat.holds(*core.lits.get(&term)?)));
        core.relevant
            .iter()
            .flatten()
            .filter_map(with_value)
            .collect()
    }
}

/// Taking in assertions.
impl Context {
    fn take_in(
        &mut self,
        terms: &mut Terms,
        assertions: &[Assertion],
        budget: &Budget,
    ) -> Limited<()> {
        // This stays set if a limit ends the loop.
        self.must_start_afresh = true;
        let new = &assertions[self.asserted..];
        for batch in new.chunk_by(|earlier, later| earlier.depth == later.depth) {
            let size_before = self.state.size();
            let guard = self.enter_scope(batch[0].depth);
            let first_clause = self.clauses.len();
            for (position, assertion) in (self.asserted..).zip(batch) {
                self.preprocessor
                    .lineage
                    .assert(assertion.formula, position);
            }
            self.assert_untracked(terms, batch, guard, budget)?;
            self.assert_tracked(terms, batch, budget)?;
            if let Some(found) =
                passes::find_pigeonhole(terms, &self.clauses[first_clause..], budget)?
            {
                let record = |_| Record::lemma(Rule::Pigeonhole, found.pigeons.clone());
                self.state
                    .encoder(terms, budget)
                    .assert(&[found.clause], guard, record)?;
            }
            self.asserted += batch.len();

            let scope = self.scopes.last_mut().expect("a scope was entered");
            scope.size += self.state.size() - size_before;
        }
        self.must_start_afresh = false;
        Ok(())
    }

    /// The guard of the innermost scope, which is opened unless it has this depth.
    fn enter_scope(&mut self, depth: usize) -> Lit {
        if let Some(scope) = self.scopes.last().filter(|scope| scope.depth == depth) {
            return scope.guard;
        }
        let guard = if depth == 0 {
            Lit::TRUE
        } else {
            self.new_guard()
        };
        self.scopes.push(Scope {
            depth,
            guard,
            first_assertion: self.asserted,
            first_clause: self.clauses.len(),
            first_definition: self.preprocessor.definition_count(),
            first_origin: self.preprocessor.lineage.count(),
            size: 0,
        });
        guard
    }

    fn new_guard(&mut self) -> Lit {
        self.state.core.new_lit(Owner::Nobody)
    }

    fn assert_untracked(
        &mut self,
        terms: &mut Terms,
        batch: &[Assertion],
        guard: Lit,
        budget: &Budget,
    ) -> Limited<()> {
        let untracked = batch.iter().filter(|assertion| !assertion.is_tracked);
        let formulas: Vec<Term> = untracked.map(|assertion| assertion.formula).collect();
        if !self.runs_passes {
            return self.assert_apart(terms, &formulas, guard, budget);
        }
        let is_frozen = |constant| self.state.mentions(constant);
        let preprocessed = self
            .preprocessor
            .run(terms, &formulas, &is_frozen, budget)?;

        self.state
            .encoder(terms, budget)
            .assert(&preprocessed, guard, Record::Given)?;
        self.clauses.extend(preprocessed);
        Ok(())
    }

    /// No equation of a tracked assertion is solved: what it was used for could not be told.
    fn assert_tracked(
        &mut self,
        terms: &mut Terms,
        batch: &[Assertion],
        budget: &Budget,
    ) -> Limited<()> {
        for (position, assertion) in (self.asserted..).zip(batch) {
            if !assertion.is_tracked {
                continue;
            }
            let guard = self.new_guard();
            self.assert_apart(terms, &[assertion.formula], guard, budget)?;
            self.selectors.push(Selector { position, guard });
        }
        Ok(())
    }

    /// Asserts formulas that are each rewritten on their own.
    fn assert_apart(
        &mut self,
        terms: &mut Terms,
        formulas: &[Term],
        guard: Lit,
        budget: &Budget,
    ) -> Limited<()> {
        let mut clauses = Vec::new();
        for &formula in formulas {
            let rewritten = self.rewrite(terms, formula, budget)?;
            clauses.extend(self.preprocessor.split(terms, rewritten));
        }
        self.state
            .encoder(terms, budget)
            .assert(&clauses, guard, Record::Given)?;
        if let Some(matcher) = &mut self.matcher {
            matcher.assert(&mut self.state, terms, &clauses, guard);
        }
        self.clauses.extend(clauses);
        Ok(())
    }

    fn rewrite(&mut self, terms: &mut Terms, formula: Term, budget: &Budget) -> Limited<Term> {
        if self.runs_passes {
            return self.preprocessor.rewrite(terms, formula, budget);
        }
        let sealed = match self.matcher {
            Some(_) => terms.with_sealed_quantifiers(formula, budget)?,
            None => formula,
        };
        self.preprocessor
            .lineage
            .derive(sealed, Rule::Sealing, &[formula]);
        self.preprocessor.simplify(terms, sealed, budget)
    }

    fn query(
        &mut self,
        terms: &mut Terms,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Query> {
        let mut assumed = vec![self.state.lemma_guard];
        assumed.extend(self.scopes.iter().map(|scope| scope.guard));
        assumed.retain(|&guard| guard != Lit::TRUE);
        assumed.extend(self.selectors.iter().map(|selector| selector.guard));
        let mut query = Query {
            roots: self.clauses.clone(),
            first_assumption: assumed.len(),
            assumed,
        };
        self.assumed.clear();
        for (position, &assumption) in (self.asserted..).zip(assumptions) {
            self.preprocessor.lineage.assert(assumption, position);
            let formula = self.rewrite(terms, assumption, budget)?;
            query.roots.push(formula);
            let lit = self.state.encoder(terms, budget).assumption(formula)?;
            query.assumed.push(lit);
            self.assumed.insert(lit, formula);
        }
        Ok(query)
    }

    /// Adds clauses that break a symmetry, if there is one, and returns their guard.
    fn break_symmetries(&mut self, terms: &mut Terms, budget: &Budget) -> Limited<Option<Lit>> {
        let breakers = passes::symmetry_breakers(terms, &self.clauses, budget)?;
        if breakers.is_empty() {
            return Ok(None);
        }
        let guard = self.new_guard();
        let record = |_| unreachable!("no proof is wanted");
        self.state
            .encoder(terms, budget)
            .assert(&breakers, guard, record)?;
        Ok(Some(guard))
    }
}

/// What the procedures have made of one candidate.
enum Review {
    Accepted(Model),
    Objected(Proposals),
    GaveUp(String),
}

/// The refinement loop.
impl Context {
    /// Searches until there is no candidate left, or every procedure accepts one.
    fn refine(
        &mut self,
        terms: &mut Terms,
        query: &Query,
        procedures: &mut [&mut dyn Procedure],
        budget: &Budget,
    ) -> Limited<Outcome> {
        self.search.start_query(&mut self.state);
        // Procedures read the truth values of all comparisons, and their lemmas are seldom
        // differences.
        let is_plain = procedures.is_empty() && self.matcher.is_none();
        let arithmetic = &mut self.state.theories.arithmetic;
        arithmetic
            .relevancy
            .set_filter(if is_plain { Filter::On } else { Filter::Off });
        if is_plain && !arithmetic.shares_numbers {
            arithmetic.solver.try_differences();
        }

        loop {
            let found = match &mut self.matcher {
                Some(matcher) => matcher.run(&mut self.state, terms, &query.assumed, budget)?,
                None => self
                    .search
                    .run(&mut self.state, terms, &query.assumed, budget)?,
            };
            let assignment = match found {
                Found::Refutation(needed) => return Ok(self.unsat_core(query, needed)),
                Found::Assignment(assignment) => assignment,
            };
            match self.review(terms, query, &assignment, procedures, budget)? {
                Review::Accepted(mut model) => {
                    self.preprocessor.extend_model(terms, &mut model, budget)?;
                    return Ok(Outcome::Model(model));
                }
                Review::Objected(proposals) => self.learn(terms, proposals, budget)?,
                Review::GaveUp(reason) => return Ok(Outcome::GaveUp(reason)),
            }
        }
    }

    /// Shows the candidate to one procedure after another, until one objects.
    fn review(
        &mut self,
        terms: &mut Terms,
        query: &Query,
        assignment: &Assignment,
        procedures: &mut [&mut dyn Procedure],
        budget: &Budget,
    ) -> Limited<Review> {
        let model = self.state.model(terms, assignment);
        budget.spend(TICKS_FOR_A_MODEL_ENTRY * self.state.size() as u64)?;
        let mut candidate = Candidate {
            terms,
            model,
            budget,
            statistics: Statistics::default(),
            state: &self.state,
            assignment,
            roots: &query.roots,
            learned: &self.learned,
            proposals: Proposals::default(),
            simplified: IdMap::default(),
        };
        let mut verdicts = procedures
            .iter_mut()
            .map(|procedure| procedure.refine(&mut candidate));
        let objection = verdicts.find(|verdict| *verdict != Ok(Verdict::Accept));

        let Candidate {
            model,
            statistics,
            proposals,
            ..
        } = candidate;
        self.state.core.statistics.absorb(statistics);
        Ok(match objection.unwrap_or(Ok(Verdict::Accept))? {
            Verdict::Accept => Review::Accepted(model),
            Verdict::Refine if !proposals.is_empty() => Review::Objected(proposals),
            // It is only a candidate anyway.
            _ if self.matcher.is_some() => Review::Accepted(model),
            Verdict::GiveUp(reason) => Review::GaveUp(reason),
            Verdict::Refine => Review::GaveUp("no new lemma excludes the model".into()),
        })
    }

    fn learn(&mut self, terms: &mut Terms, proposals: Proposals, budget: &Budget) -> Limited<()> {
        for requirement in &proposals.requirements {
            self.mention(terms, &[requirement.term], budget)?;
            self.learned.add_requirement(requirement);
        }

        log::debug!(
            "a candidate is refuted by {} lemmas",
            proposals.lemmas.len()
        );
        self.state
            .core
            .statistics
            .add("instances added", proposals.lemmas.len() as u64);
        for lemma in &proposals.lemmas {
            let rule = lemma.record.rule().name();
            if cfg!(debug_assertions) {
                for &clause in &lemma.clauses {
                    log::trace!("lemma by {rule}: {}", terms.display(clause));
                }
            }
            let mut encoder = self.state.encoder(terms, budget);
            encoder.assert(&lemma.clauses, Lit::TRUE, |_| lemma.record.clone())?;
            self.state.core.statistics.add(rule, 1);
            self.learned.add_lemma(lemma);
        }
        Ok(())
    }

    /// Traces the assumed literals that a refutation needs back to assertions and assumptions.
    fn unsat_core(&self, query: &Query, mut needed: Vec<Lit>) -> Outcome {
        needed.sort_unstable();
        let is_needed = |lit: Lit| needed.binary_search(&lit).is_ok();
        let selectors = self
            .selectors
            .iter()
            .filter(|selector| is_needed(selector.guard));
        let assumptions =
            &query.assumed[query.first_assumption..][..query.roots.len() - self.clauses.len()];
        Outcome::Refuted {
            assertions: selectors.map(|selector| selector.position).collect(),
            assumptions: (0..assumptions.len())
                .filter(|&position| is_needed(assumptions[position]))
                .collect(),
        }
    }
}
