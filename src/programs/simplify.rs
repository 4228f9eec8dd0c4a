//! Edges as front ends emit them, turned into guarded assignments.
//!
//! Equations are solved for inputs. Where a Boolean input stands for a branch inside the edge, and
//! so hides an equation, the edge is split on it. Last, edges that could both be taken get an input
//! that chooses, so that the inputs determine the run.
//!
//! ```text
//! inputs y;  y = x + 1 and y < 9;  x := y        becomes        x + 1 < 9;  x := x + 1
//! ```

use super::{Substitution, are_contradictory};
use crate::logic::{Budget, IdMap, IdSet, Limited, Op, Sort, Term, Terms};
use crate::programs::program::Edge;
use crate::smt::Preprocessor;

/// An edge is split into at most this many, since each Boolean input can double their number.
const MOST_CASES: usize = 64;
/// With more edges out of a point, it is not worth asking which pairs exclude each other.
const MOST_COMPARED_EDGES: usize = 16;

/// A simplified edge.
#[derive(Clone)]
pub struct Transition {
    pub edge: Edge,
    /// The edge as it was given, with terms put for the inputs that are gone. The interpreter runs
    /// this.
    pub original: Edge,
}

/// An edge with some of its inputs fixed.
struct Case {
    guard: Term,
    /// For each input of the edge, what it has become.
    values: Vec<Term>,
}

/// The transitions for the edges that leave one point.
pub fn transitions(
    terms: &mut Terms,
    edges: &[&Edge],
    budget: &Budget,
) -> Limited<Vec<Transition>> {
    let mut owners: IdMap<Term, usize> = IdMap::default();
    for &input in edges.iter().flat_map(|edge| &edge.inputs) {
        *owners.entry(input).or_default() += 1;
    }
    let mut transitions = Vec::new();
    for &edge in edges {
        // An input that several edges share must stay the same in all of them.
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

/// Solves the guard for the `own` inputs, and splits the edge where that helps.
fn cases(
    terms: &mut Terms,
    edge: &Edge,
    own: &IdSet<Term>,
    budget: &Budget,
) -> Limited<Vec<Transition>> {
    let mut pending = vec![Case {
        guard: edge.guard,
        values: edge.inputs.clone(),
    }];
    let mut finished = Vec::new();
    while let Some(mut case) = pending.pop() {
        let clauses = case.solve(terms, own, budget)?;
        if case.guard == Term::FALSE {
            continue;
        }
        let has_room = pending.len() + finished.len() + 2 <= MOST_CASES;
        if has_room && let Some(input) = branch_input(terms, &clauses, own) {
            pending.push(case.with(terms, input, Term::FALSE));
            pending.push(case.with(terms, input, Term::TRUE));
        } else {
            finished.push(instance(terms, edge, case.guard, &case.values, budget)?);
        }
    }
    Ok(finished)
}

impl Case {
    /// Eliminates the `own` inputs that the guard defines, and gives the clauses that are left of
    /// it.
    fn solve(
        &mut self,
        terms: &mut Terms,
        own: &IdSet<Term>,
        budget: &Budget,
    ) -> Limited<Vec<Term>> {
        let mut solver = Preprocessor::default();
        let mut clauses = vec![self.guard];
        let is_frozen = |constant| !own.contains(&constant);
        loop {
            let solved = solver.definition_count();
            clauses = solver.run(terms, &clauses, &is_frozen, budget)?;
            if solver.definition_count() == solved {
                break;
            }
        }
        for value in &mut self.values {
            *value = solver.rewrite(terms, *value, budget)?;
        }
        self.guard = terms.and(&clauses);
        Ok(clauses)
    }

    fn with(&self, terms: &mut Terms, input: Term, truth: Term) -> Case {
        let mut fixed = Substitution::new([(input, truth)]);
        let mut put = |&term: &Term| fixed.apply(terms, term);
        Case {
            guard: put(&self.guard),
            values: self.values.iter().map(put).collect(),
        }
    }
}

/// A Boolean input among the alternatives of a clause, if some clause has an equation for an input
/// among its own.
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
        .map(|&literal| terms.signed_atom(literal))
        .find_map(|(atom, _)| own.contains(&atom).then_some(atom))
}

/// The edge with `values` put for its inputs. `guard` is its guard, already simplified.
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
    // An equation that defined an input now has the same term on both sides, and need not be
    // evaluated.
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
        .filter(|(input, value)| input == value)
        .map(|(&input, _)| input);
    let original = Edge {
        inputs: kept.collect(),
        guard: put(terms, given.guard),
        defined: put(terms, given.defined),
        updates: given
            .updates
            .iter()
            .map(|&(variable, value)| (variable, put(terms, value)))
            .filter(|(variable, value)| variable != value)
            .collect(),
        ..*given
    };
    let mut edge = Edge {
        guard,
        ..original.clone()
    };
    let mut simplified = IdMap::default();
    for (_, value) in &mut edge.updates {
        *value = terms.simplify(*value, &mut simplified, budget)?;
    }
    edge.defined = terms.simplify(edge.defined, &mut simplified, budget)?;
    edge.updates.retain(|(variable, value)| variable != value);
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
            if overlaps[earlier] && overlaps[later] {
                continue;
            }
            let first = transitions[earlier].edge.guard;
            let second = transitions[later].edge.guard;
            if first != terms.not(second) && !are_contradictory(terms, &[first, second], budget)? {
                overlaps[earlier] = true;
                overlaps[later] = true;
            }
        }
    }
    if !overlaps.contains(&true) {
        return Ok(None);
    }
    let choice = terms.fresh("choice", &[], Sort::INT);
    let contested = (0..count).filter(|&position| overlaps[position]);
    for (number, position) in (0..).zip(contested) {
        let edge = &mut transitions[position].edge;
        let number = terms.numeral(number);
        let is_chosen = terms.eq(choice, number);
        edge.guard = terms.and(&[edge.guard, is_chosen]);
        edge.inputs.push(choice);
    }
    Ok(Some(choice))
}
