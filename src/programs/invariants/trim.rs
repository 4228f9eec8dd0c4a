//! Keeping only the lemmas that the proof needs, so that a person can read the invariants.
//!
//! The error needs some lemmas, each of those needs others to be inductive, and so on. Unsat cores say which.

use super::cubes::read_indexes;
use super::frames::{ALWAYS, Lemma};
use super::prover::Prover;
use super::steps::Instances;
use crate::logic::{Budget, Limited, Op, OrderedSet, Term, Terms};
use crate::programs::clauses::{PredicateId, System, name_of};
use crate::smt::{Assertion, Context, Outcome};

/// A predicate, and the position of a lemma among its own.
pub type LemmaId = (PredicateId, usize);

/// All the invariants that the search has found.
pub fn invariants(
    prover: &Prover,
    predicate: PredicateId,
) -> impl Iterator<Item = (LemmaId, &Lemma)> {
    let lemmas = prover.knowledge[predicate].lemmas.iter().enumerate();
    lemmas
        .filter(|(_, lemma)| lemma.level == ALWAYS)
        .map(move |(position, lemma)| ((predicate, position), lemma))
}

/// Nothing, if the instances that are tried here do not suffice.
pub fn needed_lemmas(
    terms: &mut Terms,
    prover: &Prover,
    budget: &Budget,
) -> Limited<Option<OrderedSet<LemmaId>>> {
    let system = &prover.system;
    let mut needed: OrderedSet<LemmaId> = invariants(prover, System::ERROR)
        .map(|(id, _)| id)
        .collect();
    let mut instances = Instances::default();
    let mut contexts: Vec<Context> = system
        .clauses
        .iter()
        .map(|_| Context::auxiliary())
        .collect();
    let mut next = 0;
    while let Some(&(predicate, position)) = needed.get_index(next) {
        next += 1;
        for &producer in &prover.producers[predicate] {
            let clause = &system.clauses[producer];
            let goal = system
                .at(&clause.head)
                .apply_all(terms, &prover.knowledge[predicate].lemmas[position].cube);
            let mut hypotheses = Vec::new();
            for premise in &clause.premises {
                let mut at_args = system.at(premise);
                hypotheses.extend(
                    invariants(prover, premise.predicate)
                        .map(|(id, lemma)| (id, at_args.apply(terms, lemma.formula))),
                );
            }
            // The solver tries its assumptions in order, so those that are needed anyway come first.
            hypotheses.sort_by_key(|(id, _)| !needed.contains(id));

            let mut reads = read_indexes(terms, &[&goal[..], &clause.roots()].concat());
            for &(_, formula) in &hypotheses {
                reads.extend(
                    read_indexes(terms, &[formula])
                        .into_iter()
                        .filter(|&read| prover.indexes.within(terms, &[read]).is_empty()),
                );
            }
            let reads = reads.into_iter().collect();
            let mut assumptions = vec![terms.and(&goal)];
            for &(_, formula) in &hypotheses {
                let own = instances.of(terms, prover.indexes, formula, &reads, budget)?;
                assumptions.push(terms.and(&own));
            }
            let constraint = [Assertion::plain(clause.constraint)];
            let Outcome::Refuted {
                assumptions: used, ..
            } = contexts[producer].check(terms, &constraint, &assumptions, &mut [], budget)?
            else {
                return Ok(None);
            };
            needed.extend(
                used.into_iter()
                    .filter_map(|position| Some(hypotheses[position.checked_sub(1)?].0)),
            );
        }
    }
    Ok(Some(needed))
}

/// A lemma as a closed formula.
pub fn statement(terms: &mut Terms, lemma: &Lemma) -> Term {
    let variable_for = |&index: &Term| terms.variable(&name_of(terms, index), terms.sort(index));
    let variables: Vec<Term> = lemma.indexes.iter().map(variable_for).collect();
    let body = terms.replace(
        lemma.formula,
        lemma.indexes.iter().copied().zip(variables.iter().copied()),
    );
    terms.quantify(Op::Forall, &variables, body)
}
