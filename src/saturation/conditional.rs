//! Saturation of fixed clauses together with assumptions that change from call to call.
//!
//! This is how a SAT search uses the prover as a decision procedure. It assumes the clauses that
//! its current assignment makes true, and gets back the conditions of those that contradict:
//!
//! ```text
//! fixed:    f(a) = b
//! assumed:  a = c  under p,    f(c) != b  under q,    d = e  under r      contradiction: {p, q}
//! ```
//!
//! Each assumption is a label, so what was derived from the assumptions that stay is kept.

use super::bank::Expr;
use super::clause::{ClauseId, Lineage, Literal};
use super::clausify::{ClauseSet, Formula};
use super::interpretation::Interpretation;
use super::prover::{Event, Prover};
use super::signature::Signature;
use super::strategy::{FLAT_PATHS, Strategy};
use crate::logic::{Budget, IdMap, Limited, OrderedSet, Sort, Statistics, Term, Terms};
use crate::proof::{Derivation, Rule};
use crate::sat::{Lit, Var};

/// Going on after a contradiction finds others for less than a new call would cost.
const MOST_CONTRADICTIONS: usize = 32;

/// A clause, and the caller's formula under which it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Assumption {
    pub condition: Term,
    pub clause: Term,
}

/// A prover whose labels are assumptions.
pub struct Conditional {
    prover: Prover,
    signature: Signature,
    /// An assumption's position here is its label.
    known: OrderedSet<Assumption>,
    /// The labels that hold.
    held: Vec<Lit>,
}

impl Conditional {
    /// The clauses are flat and in first-order form. `constants` are those that only assumptions
    /// may mention. In the ordering, a constant of a sort with a higher rank is greater, and then a
    /// newer one. `None` if there are more sorts than a bank can number.
    pub fn new(
        terms: &Terms,
        clauses: &[Term],
        constants: &[Term],
        sort_ranks: IdMap<Sort, u64>,
    ) -> Option<Conditional> {
        // The set serves only to list the symbols, so its steps mean nothing.
        let step = Derivation::default().add(Term::TRUE, Rule::TheoryAxiom, []);
        let as_formula = |&term| Formula {
            term,
            step,
            is_goal: false,
        };
        let mentioned = ClauseSet {
            clauses: clauses.iter().chain(constants).map(as_formula).collect(),
            is_faithful: true,
            sort_ranks,
        };
        let strategy = Strategy {
            splits: false,
            ..FLAT_PATHS
        };
        let (mut signature, bank) = Signature::for_clauses(terms, &mentioned, &strategy, 0)?;
        let mut prover = Prover::new(bank, strategy, true);
        for &clause in clauses {
            let literals = signature.import(terms, &mut prover.bank, clause);
            add(&mut prover, &literals, None);
        }
        Some(Conditional {
            prover,
            signature,
            known: OrderedSet::default(),
            held: Vec::new(),
        })
    }

    fn assumption(&self, label: Lit) -> Assumption {
        self.known[label.var().index()]
    }

    /// Withdraws the assumptions that fail `is_kept`.
    pub fn retain(&mut self, mut is_kept: impl FnMut(Assumption) -> bool) {
        let (kept, withdrawn): (Vec<Lit>, Vec<Lit>) = self
            .held
            .iter()
            .partition(|&&label| is_kept(self.assumption(label)));
        self.held = kept;
        self.prover.retract(&withdrawn);
    }

    /// Returns false if it is assumed already.
    pub fn assume(&mut self, terms: &Terms, assumption: Assumption) -> bool {
        let (position, _) = self.known.insert_full(assumption);
        let label = Var::numbered(position).lit(true);
        if self.prover.labels.holds(label) {
            return false;
        }
        let literals = self
            .signature
            .import(terms, &mut self.prover.bank, assumption.clause);
        self.prover.assume(label);
        add(&mut self.prover, &literals, Some(label));
        self.held.push(label);
        true
    }

    /// Returns the conditions of some contradictions; none if the clauses are saturated.
    ///
    /// Disequalities between constants are too many to assume beforehand, so `separate` is asked
    /// for one whenever a clause offers to equate two constants.
    pub fn saturate(
        &mut self,
        terms: &mut Terms,
        mut separate: impl FnMut(&mut Terms, Term, Term) -> Option<Assumption>,
        statistics: &mut Statistics,
        budget: &Budget,
    ) -> Limited<Vec<Vec<Term>>> {
        let mut contradictions = Vec::new();
        while contradictions.len() < MOST_CONTRADICTIONS {
            match self.prover.next_event(budget)? {
                Event::Given(given) => {
                    statistics.add("clauses kept", 1);
                    self.ask_about(terms, given, &mut separate);
                    self.prover.activate(given, budget)?;
                }
                Event::Contradiction(empty) => contradictions.push(self.conditions(empty)),
                Event::Saturated if !contradictions.is_empty() => break,
                Event::Saturated => {
                    // Clauses kept from earlier calls have not been asked about in this one.
                    let held_before = self.held.len();
                    for clause in self.prover.active_clauses() {
                        self.ask_about(terms, clause, &mut separate);
                    }
                    if self.held.len() == held_before {
                        break;
                    }
                }
            }
        }
        Ok(contradictions)
    }

    /// The conditions of the assumptions from which the clause was derived.
    fn conditions(&self, clause: ClauseId) -> Vec<Term> {
        let labels = self
            .prover
            .labels
            .members(self.prover.clauses[clause].labels);
        labels
            .iter()
            .map(|&label| self.assumption(label).condition)
            .collect()
    }

    /// Assumes what `separate` has against each equation between constants in the clause.
    fn ask_about(
        &mut self,
        terms: &mut Terms,
        clause: ClauseId,
        separate: &mut impl FnMut(&mut Terms, Term, Term) -> Option<Assumption>,
    ) {
        for literal in self.prover.clauses.literals(clause).to_vec() {
            let bank = &self.prover.bank;
            let is_constant = |side: Expr| !side.is_variable() && bank.args(side).is_empty();
            if literal.positive && is_constant(literal.left) && is_constant(literal.right) {
                let [left, right] = [literal.left, literal.right]
                    .map(|side| self.signature.export_term(terms, bank, side));
                if let Some(assumption) = separate(terms, left.min(right), left.max(right)) {
                    self.assume(terms, assumption);
                }
            }
        }
    }

    /// After saturation: the normal form of each flat ground term in the model that the clauses
    /// generate, with variables ranging over `indexes`.
    pub fn normal_forms(
        &mut self,
        terms: &mut Terms,
        indexes: &[Term],
        queries: &[Term],
        budget: &Budget,
    ) -> Limited<IdMap<Term, Term>> {
        // A term is imported as the atom of a unit clause.
        let mut import = |&term| self.signature.import(terms, &mut self.prover.bank, term)[0].left;
        let indexes: Vec<Expr> = indexes.iter().map(&mut import).collect();
        let imported: Vec<Expr> = queries.iter().map(&mut import).collect();
        let model = Interpretation::generate(&mut self.prover, &indexes, budget)?;
        let normal_forms = imported.into_iter().map(|term| {
            let normal = model.normal_form(&mut self.prover.bank, term);
            self.signature.export_term(terms, &self.prover.bank, normal)
        });
        Ok(queries.iter().copied().zip(normal_forms).collect())
    }
}

/// Queues a clause. No proof is written out, so it needs no number of its own.
fn add(prover: &mut Prover, literals: &[Literal], label: Option<Lit>) {
    prover.add(literals, 0, label, Lineage::input(false));
}
