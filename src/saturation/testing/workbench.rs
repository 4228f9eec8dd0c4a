//! Clauses for the tests, written in TPTP, and a prover that can be asked for single steps.

use crate::logic::{Budget, IdMap, Op, Terms};
use crate::proof::{Derivation, Rule};
use crate::saturation::clause::{Cause, ClauseId, Literal};
use crate::saturation::clausify::{ClauseSet, Formula};
use crate::saturation::prover::{Event, Prover};
use crate::saturation::signature::Signature;
use crate::saturation::strategy::Strategy;
use crate::syntax::{Source, tptp};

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
        let (mut terms, mut derivation) = (Terms::default(), Derivation::default());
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
                terms.binder_parts(formula).1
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
            precedence: crate::saturation::order::Precedence::Arrays,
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

    /// Gives the first `count` clauses in order, and nothing that follows from them.
    pub fn activate(&mut self, count: usize) {
        for number in 0..count {
            let given = self
                .prover
                .add(&self.clauses[number], number as u32, None, (0, false));
            if let Some(given) = self
                .prover
                .simplify(given, true, &Budget::default())
                .unwrap()
            {
                self.prover.activate(given, &Budget::default()).unwrap();
            }
        }
    }

    pub fn saturates(&mut self) -> bool {
        loop {
            match self.prover.next_event(&Budget::default()).unwrap() {
                Event::Given(given) => self.prover.activate(given, &Budget::default()).unwrap(),
                event => return event == Event::Saturated,
            }
        }
    }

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

    pub fn is_variant(&mut self, id: ClauseId, expected: &[Literal]) -> bool {
        let Prover {
            subsumer,
            bank,
            clauses,
            ..
        } = &mut self.prover;
        let found = clauses.literals(id);
        [(found, expected), (expected, found)].iter().all(|(a, b)| {
            subsumer.check(bank, a, b) == Some(crate::saturation::unify::Subsumption::Subsumes)
        })
    }
}
