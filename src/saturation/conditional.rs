//! Saturation of fixed clauses together with assumptions that change from call to call.
//!
//! Each assumption is a label, so what was derived from the assumptions that stay is kept, and a
//! contradiction names those that it used.

use super::bank::Expr;
use super::clause::ClauseId;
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

pub struct Conditional {
    prover: Prover,
    signature: Signature,
    /// An assumption's position here is its label.
    known: OrderedSet<Assumption>,
    held: Vec<Lit>,
}

impl Conditional {
    /// The clauses are flat and in first-order form. `constants` are those that only assumptions may
    /// mention. In the ordering, a constant of a sort with a higher rank is greater, and then a newer one.
    pub fn new(
        terms: &Terms,
        clauses: &[Term],
        constants: &[Term],
        sort_ranks: IdMap<Sort, u64>,
    ) -> Option<Conditional> {
        let step = Derivation::default().add(Term::TRUE, Rule::TheoryAxiom, []);
        let mentioned = clauses
            .iter()
            .chain(constants)
            .map(|&term| Formula {
                term,
                step,
                is_goal: false,
            })
            .collect();
        let strategy = Strategy {
            splits: false,
            ..FLAT_PATHS
        };
        let (mut signature, bank) = Signature::for_clauses(
            terms,
            &ClauseSet {
                clauses: mentioned,
                is_faithful: true,
                sort_ranks,
            },
            &strategy,
            0,
        )?;
        let mut prover = Prover::new(bank, strategy, true);
        for &clause in clauses {
            let literals = signature.import(terms, &mut prover.bank, clause);
            prover.add(&literals, 0, None, (0, false));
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
        let label = Var::numbered(self.known.insert_full(assumption).0).lit(true);
        let is_new = !self.prover.labels.holds(label);
        if is_new {
            let literals = self
                .signature
                .import(terms, &mut self.prover.bank, assumption.clause);
            self.prover.assume(label);
            self.prover.add(&literals, 0, Some(label), (0, false));
            self.held.push(label);
        }
        is_new
    }

    /// Returns the conditions of some contradictions; none if the clauses are saturated.
    ///
    /// Disequalities between constants are too many to assume beforehand, so `separate` is asked for one
    /// whenever a clause offers to equate two constants.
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
                Event::Contradiction(empty) => {
                    let labels = self
                        .prover
                        .labels
                        .members(self.prover.clauses[empty].labels);
                    contradictions.push(
                        labels
                            .iter()
                            .map(|&label| self.assumption(label).condition)
                            .collect(),
                    );
                }
                Event::Saturated if !contradictions.is_empty() => break,
                Event::Saturated => {
                    let before = self.held.len();
                    self.prover
                        .active_clauses()
                        .into_iter()
                        .for_each(|clause| self.ask_about(terms, clause, &mut separate));
                    if self.held.len() == before {
                        break;
                    }
                }
            }
        }
        Ok(contradictions)
    }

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

    /// After saturation: the normal form of each flat ground term in the model that the clauses generate,
    /// with variables ranging over `indexes`.
    pub fn normal_forms(
        &mut self,
        terms: &mut Terms,
        indexes: &[Term],
        queries: &[Term],
        budget: &Budget,
    ) -> Limited<IdMap<Term, Term>> {
        let mut import = |term| self.signature.import(terms, &mut self.prover.bank, term)[0].left;
        let (indexes, imported): (Vec<Expr>, Vec<Expr>) = (
            indexes.iter().map(|&term| import(term)).collect(),
            queries.iter().map(|&term| import(term)).collect(),
        );
        let model = Interpretation::generate(&mut self.prover, &indexes, budget)?;
        let normal_form = |term| {
            let normal = model.normal_form(&mut self.prover.bank, term);
            self.signature.export_term(terms, &self.prover.bank, normal)
        };
        Ok(queries
            .iter()
            .copied()
            .zip(imported.into_iter().map(normal_form))
            .collect())
    }
}
