//! The inputs of a failing run, read off a model, and written as pieces.

use super::automaton::Automaton;
use super::execute::Encoding;
use crate::fragments::Checker;
use crate::logic::{ArithOp, Budget, IdMap, Int, Limited, Op, Sort, Term, Terms};
use crate::model::Model;
use crate::programs::program::Site;
use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub struct Counterexample {
    pub inputs: Vec<Input>,
    /// Where the error is reached from.
    pub site: Site,
    /// The length of the run. None if it was too long to replay, and its accelerated path was checked in the model.
    pub steps: Option<u64>,
}

#[derive(Clone, Debug)]
pub struct Input {
    pub name: String,
    pub site: Site,
    /// The iterations of the loops around the site, outermost first, if the value depends on them.
    pub iterations: Vec<Term>,
    /// For an array, the variable for its index.
    pub index: Option<Term>,
    /// Each piece ends at a value of the index, or else of the innermost iteration; the last has no end.
    pub pieces: Vec<(Option<Int>, Term)>,
}

/// Each input as a term in the iterations of the loops around it, with no symbol in it.
pub fn supplied_values(
    terms: &mut Terms,
    automaton: &Automaton,
    encoding: &Encoding,
    model: &Model,
    budget: &Budget,
) -> Limited<IdMap<Term, Term>> {
    let (mut checker, mut values) = (Checker::new(model, budget), IdMap::default());
    for supply in encoding.supplies.iter().rev() {
        let (condition, value) = (
            checker.specialise(terms, supply.condition)?,
            checker.specialise(terms, supply.value)?,
        );
        let value = values
            .get(&supply.input)
            .map_or(value, |&later| terms.ite(condition, value, later));
        values.insert(supply.input, value);
    }
    for &input in automaton
        .leaving
        .iter()
        .flatten()
        .flat_map(|step| &step.edge.inputs)
    {
        let sort = terms.sort(input);
        values
            .entry(input)
            .or_insert_with(|| model.default_value(terms, sort).to_term(terms, sort));
    }
    Ok(values)
}

/// Describes the inputs that the program names and that `is_read` selects, in the order of the automaton.
pub fn describe(
    terms: &mut Terms,
    automaton: &Automaton,
    values: &IdMap<Term, Term>,
    mut is_read: impl FnMut(Term) -> bool,
    budget: &Budget,
) -> Limited<Vec<Input>> {
    let (loops, mut inputs, mut seen) = (&automaton.loops, Vec::new(), automaton.choices.clone());
    for edge in loops
        .order
        .iter()
        .flat_map(|&point| &automaton.leaving[point])
        .map(|step| &step.edge)
    {
        let used = terms.subterms(
            &edge
                .updates
                .iter()
                .map(|update| update.1)
                .chain([edge.guard])
                .collect::<Vec<_>>(),
        );
        for &input in edge.inputs.iter().filter(|&&input| {
            used.binary_search(&input).is_ok() && is_read(input) && seen.insert(input)
        }) {
            let mut iterations: Vec<Term> = loops.around[edge.from]
                .iter()
                .map(|&own| loops.list[own].iteration)
                .collect();
            iterations.retain(|_| !terms.is_closed(values[&input]));
            let index = terms
                .is_array_sort(terms.sort(input))
                .then(|| terms.variable("i", Sort::INT));
            let value = index.map_or(values[&input], |index| {
                terms.read_through(values[&input], index)
            });
            let value = terms.simplify(value, &mut IdMap::default(), budget)?;
            let pieces = match (index, iterations.last()) {
                (Some(index), _) => pieces(terms, value, index, None, budget)?,
                (None, Some(&iteration)) => {
                    pieces(terms, value, iteration, Some(Int::ZERO), budget)?
                }
                (None, None) => vec![(None, value)],
            };
            let name = terms
                .name(terms.head(input).expect("an input is a constant"))
                .to_owned();
            inputs.push(Input {
                name,
                site: edge.site,
                iterations,
                index,
                pieces,
            });
        }
    }
    Ok(inputs)
}

/// Cuts a term where its comparisons of `variable` with numerals change their truth.
fn pieces(
    terms: &mut Terms,
    value: Term,
    variable: Term,
    least: Option<Int>,
    budget: &Budget,
) -> Limited<Vec<(Option<Int>, Term)>> {
    let (mut comparisons, mut ends) = (Vec::new(), BTreeSet::new());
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
                ends.extend([&root - &Int::ONE, root]);
                comparisons.push(atom);
            }
        }
    }
    ends.retain(|end| least.as_ref().is_none_or(|least| end >= least));
    let beyond = ends.last().map_or(Int::ZERO, |last| last + &Int::ONE);
    let mut pieces: Vec<(Option<Int>, Term)> = Vec::new();
    for end in ends.into_iter().map(Some).chain([None]) {
        budget.spend(50 * comparisons.len() as u64)?;
        let sample = terms.numeral(end.clone().unwrap_or(beyond.clone()));
        let truths: Vec<(Term, Term)> = comparisons
            .iter()
            .map(|&atom| (atom, terms.replace(atom, [(variable, sample)])))
            .collect();
        let piece = terms.replace(value, truths);
        pieces.pop_if(|last| last.1 == piece);
        pieces.push((end, piece));
    }
    Ok(pieces)
}
