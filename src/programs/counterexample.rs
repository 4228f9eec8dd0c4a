//! The inputs of a failing run, read off a model, and written as pieces.
//!
//! An array, or an input that is read in a loop, can have millions of values. It is shown as a few
//! intervals with a term for each: `a[i] = 0 for i <= -1, 1 for i = 0, 0 for i >= 1`.

use super::automaton::Automaton;
use super::execute::Encoding;
use crate::fragments::Checker;
use crate::logic::{ArithOp, Budget, IdMap, Int, Limited, Op, Sort, Term, Terms};
use crate::model::Model;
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
}

/// The values that one input of the program takes.
#[derive(Clone, Debug)]
pub struct Input {
    pub name: String,
    pub site: Site,
    /// The iterations of the loops around the site, outermost first, if the value depends on them.
    pub iterations: Vec<Term>,
    /// For an array, the variable for its index.
    pub index: Option<Term>,
    /// Consecutive intervals of the index, or else of the innermost iteration.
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
    mut value: Term,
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
    let is_array = terms.is_array_sort(terms.sort(input));
    let index = is_array.then(|| terms.variable("i", Sort::INT));
    if let Some(index) = index {
        value = terms.read_through(value, index);
    }
    let value = terms.simplify(value, &mut IdMap::default(), budget)?;
    let pieces = match (index, iterations.last()) {
        (Some(index), _) => pieces(terms, value, index, None, budget)?,
        (None, Some(&iteration)) => pieces(terms, value, iteration, Some(Int::ZERO), budget)?,
        (None, None) => vec![Piece { end: None, value }],
    };
    let symbol = terms.head(input).expect("an input is a constant");
    Ok(Input {
        name: terms.name(symbol).to_owned(),
        site: edge.site,
        iterations,
        index,
        pieces,
    })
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
