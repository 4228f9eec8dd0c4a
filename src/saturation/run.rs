//! One strategy at work on one clause set: the driver that joins the prover, the splitter and the
//! ground theory.
//!
//! ```text
//! prover    --- clauses to split, contradictions under labels --->   splitter
//! prover    <-- the components that the model makes true ---------   splitter
//! splitter  --- the ground literals of the model ---------------->   ground theory
//! splitter  <-- some that cannot hold together -------------------   ground theory
//! ```
//!
//! The ground theory takes part only where integers are interpreted (Reger, Bjørner, Suda and
//! Voronkov, 2016).

use super::clause::{ClauseId, LabelSet, Lineage};
use super::clausify::ClauseSet;
use super::cost;
use super::prover::{Counts, Event, Prover};
use super::record::Recorder;
use super::signature::Signature;
use super::split::Splitter;
use super::strategy::Strategy;
use crate::logic::{Budget, IdMap, Limited, Symbol, Term, Terms};
use crate::proof::{Derivation, Rule, StepId};

/// Finds among ground literals some that cannot hold together in Presburger arithmetic, and gives
/// their positions.
pub type GroundTheory<'a> = &'a mut dyn FnMut(&mut Terms, &[Term]) -> Limited<Option<Vec<usize>>>;

/// Asking the ground theory costs as much as this many given clauses.
const GIVEN_BETWEEN_CHECKS: u64 = 40;

/// How a turn has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Paused,
    /// The empty clause; or none, if it is the splitter's clauses that have no model.
    Refuted(Option<ClauseId>),
    Saturated,
}

/// A search that can be paused between given clauses.
pub struct Run {
    prover: Prover,
    signature: Signature,
    splitter: Option<Splitter>,
    /// The steps of the input clauses, by the number under which the prover knows them.
    inputs: Vec<StepId>,
    input_is_faithful: bool,
    /// The count of given clauses at which the ground theory is next asked. `None` while it has
    /// seen the splitter's current model.
    check_due: Option<u64>,
    /// Terms in first-order form, each with its arithmetic interpreted again.
    interpreted: IdMap<Term, Term>,
}

impl Run {
    /// Queues the clauses. `None` if they have more sorts than a bank can number.
    pub fn new(
        terms: &Terms,
        derivation: &Derivation,
        set: &ClauseSet,
        strategy: Strategy,
        seed: u64,
        budget: &Budget,
    ) -> Limited<Option<Run>> {
        let Some((mut signature, mut bank)) = Signature::for_clauses(terms, set, &strategy, seed)
        else {
            return Ok(None);
        };
        let mut imported = Vec::new();
        for clause in &set.clauses {
            imported.push(signature.import(terms, &mut bank, clause.term));
            budget.spend(cost::IMPORTED_CLAUSE + std::mem::take(&mut bank.ticks))?;
        }
        let has_equations = imported
            .iter()
            .flatten()
            .any(|literal| literal.is_positive_equation());

        let mut prover = Prover::new(bank, strategy, has_equations);
        // The order axioms come last, so everything from the first of them on counts as one.
        let mut is_order_axiom = false;
        for (number, clause) in set.clauses.iter().enumerate() {
            is_order_axiom |= derivation[clause.step].rule == Rule::OrderAxiom;
            let lineage = Lineage {
                order_axiom_uses: u8::from(is_order_axiom),
                ..Lineage::input(clause.is_goal)
            };
            prover.add(&imported[number], number as u32, None, lineage);
        }
        Ok(Some(Run {
            prover,
            signature,
            splitter: strategy.splits.then(|| Splitter::new(seed)),
            inputs: set.clauses.iter().map(|clause| clause.step).collect(),
            input_is_faithful: set.is_faithful,
            check_due: None,
            interpreted: IdMap::default(),
        }))
    }

    /// Makes a symbol the least in the precedence. The search must not have begun.
    pub fn put_last(&mut self, symbol: Symbol) {
        let bank = &mut self.prover.bank;
        let head = bank
            .heads()
            .find(|&head| bank.functor(head).symbol == Some(symbol));
        if let Some(head) = head {
            bank.set_rank(head, 0);
        }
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
            let progress = self.step(terms, theory, budget)?;
            if progress != Progress::Paused {
                return Ok(progress);
            }
        }
        Ok(Progress::Paused)
    }

    /// Asks the ground theory, or deals with one event of the prover.
    fn step(
        &mut self,
        terms: &mut Terms,
        theory: GroundTheory,
        budget: &Budget,
    ) -> Limited<Progress> {
        if self
            .check_due
            .is_some_and(|due| self.prover.counts.given >= due)
        {
            return self.check_model(terms, theory, budget);
        }
        match self.prover.next_event(budget)? {
            Event::Given(given) => self.split_or_activate(given, budget),
            Event::Contradiction(empty) => self.learn_from(empty, budget),
            Event::Saturated if self.check_due.is_some() => self.check_model(terms, theory, budget),
            Event::Saturated => Ok(Progress::Saturated),
        }
    }

    fn split_or_activate(&mut self, given: ClauseId, budget: &Budget) -> Limited<Progress> {
        if let Some(splitter) = &mut self.splitter
            && splitter.try_split(&mut self.prover, given)
        {
            return self.follow_model(GIVEN_BETWEEN_CHECKS, budget);
        }
        self.prover.activate(given, budget)?;
        if self.interprets_integers()
            && let Some(splitter) = &mut self.splitter
            && splitter.note_ground_unit(&mut self.prover, given)
        {
            return self.follow_model(GIVEN_BETWEEN_CHECKS, budget);
        }
        Ok(Progress::Paused)
    }

    /// An empty clause with labels refutes only the splitter's model.
    fn learn_from(&mut self, empty: ClauseId, budget: &Budget) -> Limited<Progress> {
        match &mut self.splitter {
            Some(splitter) if self.prover.clauses[empty].labels != LabelSet::EMPTY => {
                splitter.add(&self.prover, empty, Vec::new());
                self.follow_model(GIVEN_BETWEEN_CHECKS, budget)
            }
            _ => Ok(Progress::Refuted(Some(empty))),
        }
    }

    /// Has the theory check the ground literals of the splitter's model.
    fn check_model(
        &mut self,
        terms: &mut Terms,
        theory: GroundTheory,
        budget: &Budget,
    ) -> Limited<Progress> {
        self.check_due = None;
        let Some(splitter) = &mut self.splitter else {
            return Ok(Progress::Paused);
        };
        let (labels, literals): (Vec<_>, Vec<_>) =
            splitter.ground_literals(&self.prover.bank).unzip();
        let mut formulas = self.signature.export(terms, &self.prover.bank, &literals);
        for formula in &mut formulas {
            *formula = terms.with_arithmetic(*formula, &mut self.interpreted);
        }
        let Some(conflict) = theory(terms, &formulas)? else {
            return Ok(Progress::Paused);
        };
        splitter.exclude(conflict.into_iter().map(|position| labels[position]));
        // The next model may well have a conflict too, so it is checked at once.
        self.follow_model(0, budget)
    }

    /// Moves to a model of the splitter's clauses, which have just changed. Unless a check is due
    /// already, one is set for `check_delay` given clauses from now.
    fn follow_model(&mut self, check_delay: u64, budget: &Budget) -> Limited<Progress> {
        if let Some(splitter) = &mut self.splitter
            && !splitter.follow_model(&mut self.prover, budget)?
        {
            return Ok(Progress::Refuted(None));
        }
        if self.interprets_integers() && self.check_due.is_none() {
            self.check_due = Some(self.prover.counts.given + check_delay);
        }
        Ok(Progress::Paused)
    }

    fn interprets_integers(&self) -> bool {
        self.prover.bank.integers.is_some()
    }

    /// Whether saturation shows that the original formulas are satisfiable.
    pub fn is_complete(&self) -> bool {
        self.input_is_faithful && self.prover.is_complete()
    }

    pub fn counts(&self) -> Counts {
        self.prover.counts
    }

    /// The active clauses as terms, without their labels.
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

    /// Adds the refutation that [`Progress::Refuted`] reported to `derivation`, and returns its
    /// last step.
    pub fn refutation(
        &mut self,
        empty: Option<ClauseId>,
        terms: &mut Terms,
        derivation: &mut Derivation,
        budget: &Budget,
    ) -> Limited<StepId> {
        let mut recorder = Recorder {
            prover: &self.prover,
            signature: &mut self.signature,
            splitter: self.splitter.as_ref(),
            inputs: &self.inputs,
            terms,
            derivation,
            names: IdMap::default(),
        };
        match empty {
            Some(empty) => Ok(recorder.clause(empty, &mut IdMap::default())),
            None => recorder.splitter_refutation(budget),
        }
    }
}
