//! Clauses for the tests, written in TPTP, and a prover that can be asked for single steps.

use crate::logic::{Budget, IdMap, Op, Terms};
use crate::proof::{Derivation, Rule};
use crate::sat::Lit;
use crate::saturation::clause::{Cause, ClauseId, Lineage, Literal};
use crate::saturation::clausify::{ClauseSet, Formula};
use crate::saturation::order::Precedence;
use crate::saturation::prover::{Event, Prover};
use crate::saturation::rules::Effort;
use crate::saturation::signature::Signature;
use crate::saturation::strategy::Strategy;
use crate::saturation::unify::Subsumption;
use crate::syntax::{Source, tptp};

/// A prover that knows the symbols of some clauses, but has been given none of them yet.
pub struct Workbench {
    pub prover: Prover,
    pub clauses: Vec<Vec<Literal>>,
}

impl Workbench {
    /// Reads the clauses. With equal arity, a symbol that is mentioned later is the greater.
    pub fn new(strategy: Strategy, texts: &[&str]) -> Workbench {
        let text: String = texts
            .iter()
            .map(|clause| format!("cnf(c, axiom, {clause})."))
            .collect();
        let mut terms = Terms::default();
        let mut derivation = Derivation::default();
        let statements = tptp::read(
            &mut terms,
            &Source::from_text("test.p", text),
            &[],
            &Budget::default(),
        )
        .unwrap();
        let as_clause = |statement: &tptp::Statement| {
            let formula = statement.formula;
            let term = if terms.op(formula) == Op::Forall {
                let (_, body) = terms.binder_parts(formula);
                body
            } else {
                formula
            };
            Formula {
                term,
                step: derivation.add(term, Rule::Input(0), []),
                is_goal: false,
            }
        };
        let set = ClauseSet {
            clauses: statements.iter().map(as_clause).collect(),
            is_faithful: true,
            sort_ranks: IdMap::default(),
        };
        let strategy = Strategy {
            precedence: Precedence::Arrays,
            ..strategy
        };
        let (mut signature, mut bank) = Signature::for_clauses(&terms, &set, &strategy, 0).unwrap();
        let clauses = set
            .clauses
            .iter()
            .map(|clause| signature.import(&terms, &mut bank, clause.term))
            .collect();
        Workbench {
            prover: Prover::new(bank, strategy, true),
            clauses,
        }
    }

    /// Queues the clause at this position.
    pub fn add(&mut self, number: usize, label: Option<Lit>) -> ClauseId {
        self.prover.add(
            &self.clauses[number],
            number as u32,
            label,
            Lineage::input(false),
        )
    }

    /// Gives the first `count` clauses in order, and nothing that follows from them.
    pub fn activate(&mut self, count: usize) {
        let budget = &Budget::default();
        for number in 0..count {
            let id = self.add(number, None);
            let simplified = self
                .prover
                .simplify_with(id, Effort::Thorough, budget)
                .unwrap();
            if let Some(given) = simplified {
                self.prover.activate(given, budget).unwrap();
            }
        }
    }

    /// Runs the loop to its end, and says whether that came without a contradiction.
    pub fn saturates(&mut self) -> bool {
        loop {
            match self.prover.next_event(&Budget::default()).unwrap() {
                Event::Given(given) => self.prover.activate(given, &Budget::default()).unwrap(),
                event => return event == Event::Saturated,
            }
        }
    }

    /// The stored clauses that the rule has derived.
    pub fn made_by(&self, rule: Rule) -> Vec<ClauseId> {
        self.prover
            .clauses
            .ids()
            .filter(|&id| self.prover.clauses[id].cause == Cause::Inferred(rule))
            .collect()
    }

    pub fn active_count(&self) -> usize {
        self.prover.active_clauses().len()
    }

    /// Whether the clause is `expected`, up to the order of literals and the names of variables.
    pub fn is_variant(&mut self, id: ClauseId, expected: &[Literal]) -> bool {
        let Prover {
            subsumer,
            bank,
            clauses,
            ..
        } = &mut self.prover;
        let found = clauses.literals(id);
        let mut subsumes = |a, b| subsumer.check(bank, a, b) == Some(Subsumption::Subsumes);
        subsumes(found, expected) && subsumes(expected, found)
    }
}
