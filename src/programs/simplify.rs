//! Edges as front ends emit them, turned into guarded assignments.
//!
//! Equations are solved for inputs. Where a Boolean input stands for a branch inside the edge, and so
//! hides an equation, the edge is split on it. Last, edges that could both be taken get an input that
//! chooses, so that the inputs determine the run.

use super::{Substitution, are_contradictory};
use crate::logic::{Budget, IdMap, IdSet, Limited, Op, Sort, Term, Terms};
use crate::programs::program::Edge;
use crate::smt::Preprocessor;

const MOST_CASES: usize = 64;
/// With more edges out of a point, it is not worth asking which pairs exclude each other.
const MOST_COMPARED_EDGES: usize = 16;

/// A simplified edge.
#[derive(Clone)]
pub struct Transition {
    pub edge: Edge,
    /// The edge as it was given, with terms put for the inputs that are gone. The interpreter runs this.
    pub original: Edge,
}

/// The transitions for the edges that leave one point.
pub fn transitions(
    terms: &mut Terms,
    edges: &[&Edge],
    budget: &Budget,
) -> Limited<Vec<Transition>> {
    let mut owners: IdMap<Term, usize> = IdMap::default();
    edges
        .iter()
        .flat_map(|edge| &edge.inputs)
        .for_each(|&input| *owners.entry(input).or_default() += 1);
    let mut transitions = Vec::new();
    for &edge in edges {
        let own = edge
            .inputs
            .iter()
            .copied()
            .filter(|input| owners[input] == 1)
            .collect();
        transitions.extend(cases(terms, edge, &own, budget)?);
    }
    Ok(transitions)
}

fn cases(
    terms: &mut Terms,
    edge: &Edge,
    own: &IdSet<Term>,
    budget: &Budget,
) -> Limited<Vec<Transition>> {
    let (mut pending, mut cases) = (vec![(edge.guard, edge.inputs.clone())], Vec::new());
    while let Some((guard, mut values)) = pending.pop() {
        let (mut solver, mut clauses) = (Preprocessor::default(), vec![guard]);
        loop {
            let solved = solver.definition_count();
            let is_frozen = |constant| !own.contains(&constant);
            clauses = solver.run(terms, &clauses, &is_frozen, budget)?.clauses;
            if solver.definition_count() == solved {
                break;
            }
        }
        for value in &mut values {
            *value = solver.rewrite(terms, *value, budget)?;
        }
        let guard = terms.and(&clauses);
        match branch_input(terms, &clauses, own)
            .filter(|_| pending.len() + cases.len() + 2 <= MOST_CASES)
        {
            _ if guard == Term::FALSE => {}
            Some(input) => pending.extend([Term::FALSE, Term::TRUE].map(|truth| {
                let mut case = Substitution::new([(input, truth)]);
                (
                    case.apply(terms, guard),
                    values
                        .iter()
                        .map(|&value| case.apply(terms, value))
                        .collect(),
                )
            })),
            None => cases.push(instance(terms, edge, guard, &values, budget)?),
        }
    }
    Ok(cases)
}

/// A Boolean input among the alternatives of a clause, if some clause has an equation for an input among its own.
fn branch_input(terms: &Terms, clauses: &[Term], own: &IdSet<Term>) -> Option<Term> {
    let defines_input = |&part: &Term| {
        terms.op(part) == Op::Eq && terms.args(part).iter().any(|side| own.contains(side))
    };
    let alternatives = clauses
        .iter()
        .filter(|&&clause| terms.op(clause) == Op::Or)
        .map(|&clause| terms.args(clause));
    let literals = alternatives
        .filter(|parts| parts.iter().any(defines_input))
        .flatten();
    literals
        .map(|&literal| terms.signed_atom(literal).0)
        .find(|atom| own.contains(atom))
}

fn instance(
    terms: &mut Terms,
    given: &Edge,
    guard: Term,
    values: &[Term],
    budget: &Budget,
) -> Limited<Transition> {
    let mut memo: IdMap<Term, Term> = given
        .inputs
        .iter()
        .copied()
        .zip(values.iter().copied())
        .collect();
    // An equation that defined an input now has the same term on both sides, and need not be evaluated.
    let rebuild = |terms: &mut Terms, term, args: &[Term]| match (terms.op(term), args) {
        (Op::Eq, [left, right]) if left == right => Term::TRUE,
        (Op::And, _) => terms.and(args),
        _ => terms.with_args(term, args),
    };
    let mut put = |terms: &mut Terms, term| terms.transform(term, &mut memo, rebuild);
    let kept = given
        .inputs
        .iter()
        .zip(values)
        .filter(|pair| pair.0 == pair.1)
        .map(|pair| *pair.0);
    let original = Edge {
        inputs: kept.collect(),
        guard: put(terms, given.guard),
        defined: put(terms, given.defined),
        updates: given
            .updates
            .iter()
            .map(|&(variable, value)| (variable, put(terms, value)))
            .filter(|update| update.0 != update.1)
            .collect(),
        ..*given
    };
    let (mut edge, mut memo) = (
        Edge {
            guard,
            ..original.clone()
        },
        IdMap::default(),
    );
    for term in edge
        .updates
        .iter_mut()
        .map(|update| &mut update.1)
        .chain([&mut edge.defined])
    {
        *term = terms.simplify(*term, &mut memo, budget)?;
    }
    edge.updates.retain(|update| update.0 != update.1);
    Ok(Transition { edge, original })
}

/// Gives the input that chooses among the transitions from one point, if they need one.
pub fn determinise(
    terms: &mut Terms,
    transitions: &mut [Transition],
    budget: &Budget,
) -> Limited<Option<Term>> {
    let count = transitions.len();
    let mut overlaps = vec![count > MOST_COMPARED_EDGES; count];
    for later in 0..count {
        for earlier in 0..later {
            if !(overlaps[earlier] && overlaps[later]) {
                let (first, second) = (
                    transitions[earlier].edge.guard,
                    transitions[later].edge.guard,
                );
                if first != terms.not(second)
                    && !are_contradictory(terms, &[first, second], budget)?
                {
                    (overlaps[earlier], overlaps[later]) = (true, true);
                }
            }
        }
    }
    let choice = overlaps
        .contains(&true)
        .then(|| terms.fresh("choice", &[], Sort::INT));
    let contested = transitions.iter_mut().zip(overlaps).filter(|pair| pair.1);
    for (number, (Transition { edge, .. }, _)) in (0..).zip(contested) {
        let (choice, number) = (choice.expect("edges overlap"), terms.numeral(number));
        let is_chosen = terms.eq(choice, number);
        edge.guard = terms.and(&[edge.guard, is_chosen]);
        edge.inputs.push(choice);
    }
    Ok(choice)
}
