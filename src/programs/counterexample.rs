//! The inputs of a failing run, read off a model, and written as pieces.
//!
//! An array, or an input that is read in a loop, can have millions of values. It is shown as a few
//! intervals with a term for each: `a[i] = 0 for i <= -1, 1 for i = 0, 0 for i >= 1`.

use super::automaton::Automaton;
use super::clauses::{System, name_of};
use super::execute::Encoding;
use super::invariants::Derivation;
use crate::fragments::Checker;
use crate::logic::{ArithOp, Budget, IdMap, Int, Limited, Op, Sort, Term, Terms};
use crate::model::{Evaluator, Model};
use crate::programs::program::{Edge, Site};
use std::collections::BTreeSet;

/// A run that reaches the error.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub inputs: Vec<Input>,
    /// Where the error is reached from.
    pub site: Site,
    /// The length of the run. None if it was too long to replay, and its accelerated path was
    /// checked in the model.
    pub steps: Option<u64>,
    /// For clauses with predicates of their own: the derivation in preorder, in place of the inputs.
    pub tree: Vec<Derived>,
}

/// A predicate that holds of some values, or else the error.
#[derive(Clone, Debug)]
pub struct Derived {
    pub atom: Term,
    /// That of the clause which concludes it.
    pub site: Site,
    /// How far it is from the root.
    pub depth: usize,
}

/// The values that one input of the program takes.
#[derive(Clone, Debug)]
pub struct Input {
    pub name: String,
    pub site: Site,
    /// The iterations of the loops around the site, outermost first, if the value depends on them.
    pub iterations: Vec<Term>,
    /// For an array, a variable for the index in each dimension.
    pub indexes: Vec<Term>,
    /// Consecutive intervals of the first index, or else of the innermost iteration.
    pub pieces: Vec<Piece>,
}

/// An interval that starts after the piece before it, and the value there.
#[derive(Clone, Debug)]
pub struct Piece {
    /// Inclusive. The last piece has none.
    pub end: Option<Int>,
    pub value: Term,
}

/// Each input as a term in the iterations of the loops around it, with no symbol in it.
pub fn supplied_values(
    terms: &mut Terms,
    automaton: &Automaton,
    encoding: &Encoding,
    model: &Model,
    budget: &Budget,
) -> Limited<IdMap<Term, Term>> {
    let mut checker = Checker::new(model, budget);
    let mut values = IdMap::default();
    for supply in encoding.supplies.iter().rev() {
        let condition = checker.specialise(terms, supply.condition)?;
        let mut value = checker.specialise(terms, supply.value)?;
        if let Some(&later) = values.get(&supply.input) {
            value = terms.ite(condition, value, later);
        }
        values.insert(supply.input, value);
    }
    // The interpreter may go where the encoding did not.
    for &input in automaton.edges().flat_map(|edge| &edge.inputs) {
        let sort = terms.sort(input);
        values
            .entry(input)
            .or_insert_with(|| model.default_value(terms, sort).to_term(terms, sort));
    }
    Ok(values)
}

/// Describes the inputs that the program names and that `is_read` selects, in the order of the
/// automaton.
pub fn describe(
    terms: &mut Terms,
    automaton: &Automaton,
    values: &IdMap<Term, Term>,
    mut is_read: impl FnMut(Term) -> bool,
    budget: &Budget,
) -> Limited<Vec<Input>> {
    let mut inputs = Vec::new();
    // Choices are no inputs of the source, so they count as described.
    let mut described = automaton.choices.clone();
    for &point in &automaton.loops.order {
        for edge in automaton.edges_from(point) {
            let roots: Vec<Term> = edge.assigned_values().chain([edge.guard]).collect();
            let used = terms.subterms(&roots);
            for &input in &edge.inputs {
                let is_used = used.binary_search(&input).is_ok();
                if is_used && is_read(input) && described.insert(input) {
                    let value = values[&input];
                    inputs.push(describe_input(
                        terms, automaton, edge, input, value, budget,
                    )?);
                }
            }
        }
    }
    Ok(inputs)
}

fn describe_input(
    terms: &mut Terms,
    automaton: &Automaton,
    edge: &Edge,
    input: Term,
    value: Term,
    budget: &Budget,
) -> Limited<Input> {
    let loops = &automaton.loops;
    let mut iterations = Vec::new();
    if !terms.is_closed(value) {
        iterations.extend(
            loops.around[edge.from]
                .iter()
                .map(|&id| loops.list[id].iteration),
        );
    }
    in_pieces(
        terms,
        name_of(terms, input),
        edge.site,
        iterations,
        value,
        budget,
    )
}

fn in_pieces(
    terms: &mut Terms,
    name: String,
    site: Site,
    iterations: Vec<Term>,
    mut value: Term,
    budget: &Budget,
) -> Limited<Input> {
    let mut indexes = Vec::new();
    while terms.is_array_sort(terms.sort(value)) {
        let index = terms.variable("i", Sort::INT);
        value = terms.read_through(value, index);
        indexes.push(index);
    }
    let value = terms.simplify(value, &mut IdMap::default(), budget)?;
    let pieces = match (indexes.first(), iterations.last()) {
        (Some(&index), _) => pieces(terms, value, index, None, budget)?,
        (None, Some(&iteration)) => pieces(terms, value, iteration, Some(Int::ZERO), budget)?,
        (None, None) => vec![Piece { end: None, value }],
    };
    Ok(Input {
        name,
        site,
        iterations,
        indexes,
        pieces,
    })
}

/// The counterexample of a derivation. An input that is read several times is listed each time.
pub fn of_derivation(
    terms: &mut Terms,
    system: &System,
    derivation: &Derivation,
    budget: &Budget,
) -> Limited<Counterexample> {
    let mut evaluator = Evaluator::default();
    let mut value_of = |terms: &mut Terms, term: Term| {
        let value = evaluator.ground_value(terms, &derivation.model, term, budget)?;
        Limited::Ok(value.to_term(terms, terms.sort(term)))
    };
    // The failure of a call has that of the callee as its last premise.
    let nodes = derivation.in_order_of_run();
    let mut failure = 0;
    while let [_, last] = &derivation.nodes[failure].clause.premises[..]
        && system.predicates[last.predicate].symbol.is_none()
    {
        failure = derivation
            .nodes
            .iter()
            .position(|node| node.parent == Some((failure, 1)))
            .expect("each premise has a node");
    }
    let mut run = Counterexample {
        inputs: Vec::new(),
        site: derivation.nodes[failure].clause.site,
        steps: Some(nodes.len() as u64),
        tree: Vec::new(),
    };

    if system
        .predicates
        .iter()
        .any(|predicate| predicate.symbol.is_some())
    {
        for node in &derivation.nodes {
            let head = &node.clause.head;
            let values = head
                .args
                .iter()
                .map(|&arg| value_of(terms, arg))
                .collect::<Limited<Vec<Term>>>()?;
            let atom = system.predicates[head.predicate]
                .symbol
                .map_or(Term::FALSE, |symbol| terms.apply(symbol, &values));
            run.tree.push(Derived {
                atom,
                site: node.clause.site,
                depth: node.depth,
            });
        }
        return Ok(run);
    }
    for node in nodes {
        let used = node.clause.variables(terms);
        for &input in node
            .clause
            .inputs
            .iter()
            .filter(|input| used.contains(input))
        {
            let value = value_of(terms, input)?;
            run.inputs.push(in_pieces(
                terms,
                name_of(terms, input),
                node.clause.site,
                Vec::new(),
                value,
                budget,
            )?);
        }
    }
    Ok(run)
}

/// Cuts a term where its comparisons of `variable` with numerals change their truth.
fn pieces(
    terms: &mut Terms,
    value: Term,
    variable: Term,
    least: Option<Int>,
    budget: &Budget,
) -> Limited<Vec<Piece>> {
    let mut comparisons = Vec::new();
    let mut ends = BTreeSet::new();
    for atom in terms.subterms(&[value]) {
        if let (Op::Arith(ArithOp::Le) | Op::Eq, &[left, right]) =
            (terms.op(atom), terms.args(atom))
            && terms.sort(left) == Sort::INT
        {
            let difference = terms.difference(left, right);
            if let [(only, factor)] = &difference.monomials[..]
                && *only == variable
            {
                let root = (-&difference.constant).div_euclid(factor);
                // An equation changes its truth on both sides of its root.
                ends.extend([&root - &Int::ONE, root]);
                comparisons.push(atom);
            }
        }
    }
    ends.retain(|end| least.as_ref().is_none_or(|least| end >= least));
    let beyond = ends.last().map_or(Int::ZERO, |last| last + &Int::ONE);
    let mut pieces: Vec<Piece> = Vec::new();
    for end in ends.into_iter().map(Some).chain([None]) {
        budget.spend(50 * comparisons.len() as u64)?;
        let sample = terms.numeral(end.clone().unwrap_or(beyond.clone()));
        let truths: Vec<(Term, Term)> = comparisons
            .iter()
            .map(|&atom| (atom, terms.replace(atom, [(variable, sample)])))
            .collect();
        let piece = terms.replace(value, truths);
        pieces.pop_if(|last| last.value == piece);
        pieces.push(Piece { end, value: piece });
    }
    Ok(pieces)
}
