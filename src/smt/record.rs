//! Why a clause was added to the search. Records are kept only when a proof is wanted, and are
//! turned into proof steps only for the clauses that a refutation uses.

use crate::logic::{Linear, Term, Terms};
use crate::proof::{Rule, Step};
use std::sync::Arc;

/// The reason for one clause. A clause without a record spells out the meaning of an operator.
#[derive(Clone, Debug)]
pub enum Record {
    /// It is this clause of the preprocessed problem.
    Given(Term),
    /// It follows by `rule`, applied to the `evidence`.
    Lemma { rule: Rule, evidence: Vec<Term> },
    /// It follows by `rule`, and a subproof of that needs these lemmas.
    Aided { rule: Rule, aids: Arc<[Step]> },
    /// It is `schema` with `values` for its free variables.
    Instance { schema: Schema, values: Vec<Term> },
    /// It is a clause of this lemma.
    Law(Arc<Step>),
    /// It is a cut: it holds where this sum is at most zero, and also where it is at least one.
    Cut { split: Linear },
}

/// An open formula that says that a universal implies its body.
#[derive(Clone, Copy, Debug)]
pub struct Schema {
    pub formula: Term,
    /// Why it holds: the body is the universal's own, or a normal form of that.
    pub rule: Rule,
}

impl Record {
    pub fn lemma(rule: Rule, evidence: Vec<Term>) -> Record {
        Record::Lemma { rule, evidence }
    }

    /// For the instance of `schema` with `values` for `variables`.
    pub fn instance(terms: &Terms, schema: Schema, variables: &[Term], values: &[Term]) -> Record {
        let value_of = |free: &Term| {
            let position = variables.iter().position(|variable| variable == free);
            values[position.expect("each variable has a value")]
        };
        Record::Instance {
            schema,
            values: terms
                .free_variables(schema.formula)
                .iter()
                .map(value_of)
                .collect(),
        }
    }

    /// The rule under which the clause is counted.
    pub fn rule(&self) -> Rule {
        match self {
            Record::Given(_) => Rule::Rewriting,
            Record::Lemma { rule, .. } | Record::Aided { rule, .. } => *rule,
            Record::Instance { .. } => Rule::Instance,
            Record::Law(law) => law.rule,
            Record::Cut { .. } => Rule::IntegerCut,
        }
    }
}
