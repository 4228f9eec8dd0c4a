//! From formulas to clauses. Each pass keeps satisfiability and records what it derives.

mod arrays;
mod cnf;
mod definitions;
mod lower;
mod naming;
mod reshape;
mod sine;

pub use reshape::{Shape, reshape};
pub use sine::{Reach, relevant};

use crate::logic::{Budget, IdMap, Limited, Op, Sort, Term, Terms};
use crate::proof::{Derivation, Rule, StepId};

/// A formula or a clause, with the step that derives it.
#[derive(Clone, Copy, Debug)]
pub struct Formula {
    pub term: Term,
    pub step: StepId,
    /// It comes from the conjecture, which the search favours.
    pub is_goal: bool,
}

impl Formula {
    /// A formula that needs no premise.
    fn introduced(term: Term, rule: Rule, derivation: &mut Derivation) -> Formula {
        Formula {
            term,
            step: derivation.add(term, rule, []),
            is_goal: false,
        }
    }

    /// What `rule` makes of this formula with the help of `others`.
    fn becomes(
        self,
        term: Term,
        rule: Rule,
        others: &[StepId],
        derivation: &mut Derivation,
    ) -> Formula {
        if term == self.term {
            return self;
        }
        Formula {
            term,
            step: derivation.add(term, rule, [&[self.step], others].concat()),
            ..self
        }
    }
}

/// Disjunctions of literals over plain symbols and equality, with free variables.
#[derive(Clone, Debug)]
pub struct ClauseSet {
    pub clauses: Vec<Formula>,
    /// A model of the clauses gives one of the whole input: nothing is pruned, and every built-in is axiomatised.
    pub is_faithful: bool,
    /// Higher for arrays than for their elements, and for those than for indexes. Empty without arrays.
    pub sort_ranks: IdMap<Sort, u64>,
}

pub fn clausify(
    terms: &mut Terms,
    derivation: &mut Derivation,
    input: &[Formula],
    budget: &Budget,
) -> Limited<ClauseSet> {
    let mut lowered = lower::first_order_form(terms, derivation, input, budget)?;
    definitions::weaken_predicate_definitions(terms, derivation, &mut lowered.clauses, budget)?;
    let named = naming::name_subformulas(terms, derivation, &lowered.clauses, budget)?;
    let mut clauses = cnf::clauses(terms, derivation, &named, budget)?;
    definitions::remove_pure_predicates(terms, &mut clauses);
    Ok(ClauseSet { clauses, ..lowered })
}

/// Drops nothing that further clauses over the same symbols could need.
pub fn clausify_in_full(
    terms: &mut Terms,
    derivation: &mut Derivation,
    input: &[Formula],
    budget: &Budget,
) -> Limited<ClauseSet> {
    let lowered = lower::first_order_form(terms, derivation, input, budget)?;
    let named = naming::name_subformulas(terms, derivation, &lowered.clauses, budget)?;
    Ok(ClauseSet {
        clauses: cnf::clauses(terms, derivation, &named, budget)?,
        ..lowered
    })
}

fn terms_of(formulas: &[Formula]) -> Vec<Term> {
    formulas.iter().map(|formula| formula.term).collect()
}

/// Adds the axioms for the order of the integers and for addition under it, last of all, if the clauses compare any.
pub fn add_order_axioms(
    terms: &mut Terms,
    derivation: &mut Derivation,
    clauses: &mut Vec<Formula>,
) {
    let [at_most, sum, one] = ["$lesseq", "$sum", "1"].map(|name| terms.arithmetic_symbol(name));
    if !terms
        .subterms(&terms_of(clauses))
        .into_iter()
        .any(|term| terms.head(term) == Some(at_most))
    {
        return;
    }
    let ([x, y, z, w], one) = (
        ["X", "Y", "Z", "W"].map(|name| terms.variable(name, Sort::INT)),
        terms.apply(one, &[]),
    );
    let [after_y, x_z, y_w] =
        [[y, one], [x, z], [y, w]].map(|operands| terms.apply(sum, &operands));
    let equal = terms.make(Op::Eq, &[x, y]);
    let mut le = |left, right, positive| {
        let atom = terms.apply(at_most, &[left, right]);
        terms.signed(atom, positive)
    };
    let axioms = [
        vec![le(x, y, false), le(y, z, false), le(x, z, true)],
        vec![le(x, y, false), le(y, x, false), equal],
        vec![le(x, y, true), le(y, x, true)],
        vec![le(x, y, true), le(after_y, x, true)],
        vec![le(x, y, false), le(after_y, x, false)],
        vec![le(x, y, false), le(z, w, false), le(x_z, y_w, true)],
    ];
    clauses.extend(axioms.map(|literals| {
        Formula::introduced(terms.clause(&literals), Rule::OrderAxiom, derivation)
    }));
}
