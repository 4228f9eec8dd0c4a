//! Instances and witnesses, on their way into the SAT solver.
//!
//! A lemma is valid, but its clause has a guard all the same: that of the innermost scope. It then
//! goes when the scope does. And an instance that is one literal does not send the search back to
//! level 0, as a unit clause would.
//!
//! The clause stays when the search backtracks, but is no longer relevant. If its match is found
//! again, it is only looked up.

use super::axioms::{Axiom, Statement, reads_around_write};
use crate::logic::{Args, ArrayOp, Budget, IdMap, Limited, Op, Term, Terms};
use crate::proof::Rule;
use crate::sat::{Arrivals, Lit};
use crate::smt::quantifiers::Quantifier;
use crate::smt::record::{Record, Schema};
use crate::smt::state::State;
use crate::smt::theories::{Lemma, Literal};

/// The cost of substituting into a body, beyond that of simplifying and encoding the result.
const TICKS_FOR_AN_INSTANCE: u64 = 400;

/// The clauses and terms that are relevant while a lemma is.
pub type Claims = Args;

struct Stated {
    claims: Claims,
    guard: Lit,
}

#[derive(Default)]
pub struct Lemmas {
    /// By the position of the axiom, and the values of its variables.
    instances: IdMap<(usize, Args), Stated>,
    /// By the existential or the write that they are about.
    others: IdMap<Term, Claims>,
    simplified: IdMap<Term, Term>,
}

/// What stating a lemma needs.
pub struct Target<'a> {
    pub state: &'a mut State,
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
    /// The guard of the innermost scope that has been assumed.
    pub guard: Lit,
}

impl Lemmas {
    /// States the instance of the axiom at `position`, unless the SAT solver has it.
    pub fn instance(
        &mut self,
        target: &mut Target,
        position: usize,
        axiom: &Axiom,
        values: Args,
    ) -> Limited<Claims> {
        let key = (position, values);
        if let Some(known) = self.instances.get(&key)
            && target.state.core.sat.holds(known.guard)
        {
            return Ok(known.claims.clone());
        }
        target.budget.spend(TICKS_FOR_AN_INSTANCE)?;
        let values = &key.1;
        let claims = match &axiom.statement {
            Statement::Universal(quantifier) => self.state_instance(target, quantifier, values)?,
            Statement::ReadOverWrite => {
                let reads =
                    reads_around_write(target.terms, [0, 1, 2, 3].map(|position| values[position]));
                state_equations(
                    target,
                    &[[values[1], values[3]], reads],
                    reads[0],
                    target.guard,
                )?;
                reads.into_iter().collect()
            }
        };
        self.instances.insert(
            key,
            Stated {
                claims: claims.clone(),
                guard: target.guard,
            },
        );
        Ok(claims)
    }

    fn state_instance(
        &mut self,
        target: &mut Target,
        quantifier: &Quantifier,
        values: &[Term],
    ) -> Limited<Claims> {
        let terms = &mut *target.terms;
        let instance = terms.substitute(quantifier.body, &quantifier.variables, values);
        let mut record = Record::lemma(Rule::Instance, Vec::new());
        if target.state.core.records_proof() {
            let formula = terms.make(Op::Implies, &[quantifier.literal, quantifier.body]);
            record = Record::instance(
                terms,
                Schema {
                    formula,
                    rule: Rule::Universal,
                },
                &quantifier.variables,
                values,
            );
        }
        let statistics = &mut target.state.core.statistics;
        statistics.add("instances added", 1);
        *statistics
            .instances
            .entry(quantifier.name.clone())
            .or_default() += 1;
        self.state_implication(target, [quantifier.literal, instance], target.guard, record)
    }

    /// States that new constants bear out `literal`, which says "there is".
    pub fn witness(&mut self, target: &mut Target, literal: Term) -> Limited<Claims> {
        if let Some(known) = self.others.get(&literal) {
            return Ok(known.clone());
        }
        let terms = &mut *target.terms;
        let (atom, is_positive) = terms.signed_atom(literal);
        let (variables, _) = terms.binder_parts(atom);
        let witnesses: Args = variables
            .into_iter()
            .map(|variable| terms.fresh("sk", &[], terms.sort(variable)))
            .collect();
        let body = terms.instantiate(atom, &witnesses);
        let claim = terms.signed(body, is_positive);
        let record = Record::lemma(Rule::Witness, [&[atom], &witnesses[..]].concat());
        let claims =
            self.state_implication(target, [literal, claim], target.lasting_guard(), record)?;
        self.others.insert(literal, claims.clone());
        Ok(claims)
    }

    /// States that a write can be read back.
    pub fn read_back(&mut self, target: &mut Target, write: Term) -> Limited<Claims> {
        if let Some(known) = self.others.get(&write) {
            return Ok(known.clone());
        }
        let [_, index, value] = target.terms.operands(write);
        let read = target
            .terms
            .make(Op::Array(ArrayOp::Select), &[write, index]);
        state_equations(target, &[[read, value]], read, target.lasting_guard())?;
        Ok(self
            .others
            .entry(write)
            .or_insert([read].into_iter().collect())
            .clone())
    }

    fn state_implication(
        &mut self,
        target: &mut Target,
        [premise, conclusion]: [Term; 2],
        guard: Lit,
        record: Record,
    ) -> Limited<Claims> {
        let terms = &mut *target.terms;
        let conclusion = terms.simplify(conclusion, &mut self.simplified, target.budget)?;
        let lemma = terms.implies(premise, conclusion);
        let clauses = terms.clauses(&[lemma]);
        target
            .state
            .encoder(terms, target.budget)
            .assert(&clauses, guard, |_| record.clone())?;
        Ok(clauses.into_iter().collect())
    }
}

impl Target<'_> {
    /// For a lemma that is stated only once.
    fn lasting_guard(&self) -> Lit {
        if self.guard == Lit::TRUE {
            Lit::TRUE
        } else {
            self.state.lemma_guard
        }
    }
}

/// States a clause about a `read` of a write. Relevancy does not see it, so its atoms are awake.
fn state_equations(
    target: &mut Target,
    equations: &[[Term; 2]],
    read: Term,
    guard: Lit,
) -> Limited<()> {
    let mut literals: Vec<Literal> = equations.iter().copied().map(Literal::TermsEqual).collect();
    literals.push(Literal::Encoded(!guard));
    let [write, index] = target.terms.operands(read);
    let evidence = vec![index, target.terms.args(write)[0], write];
    let lemma = Lemma {
        given_equal: Vec::new(),
        literals,
        record: Record::lemma(Rule::ReadOverWrite, evidence),
    };
    target.state.core.sat.set_arrivals(Arrivals::Awake);
    let learned = target.state.learn(lemma, target.terms, target.budget);
    target.state.core.sat.set_arrivals(Arrivals::Dormant);
    learned.map(drop)
}
