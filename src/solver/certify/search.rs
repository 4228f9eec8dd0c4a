//! The searches for a subproof, and for a model in its place.

use crate::fragments::{Checker, Closures, Products, Properties, Replay};
use crate::logic::{Budget, Introduction, Limited, Sort, Term, Terms, Witnesses};
use crate::model::{Model, Obstacle, in_model};
use crate::proof::{Derivation, Rule, Subproof};
use crate::smt::{Assertion, Context, Outcome, Procedure};
use crate::solver::features::Features;

/// A wrong step has a small counterexample, as a rule.
const ROUNDS_FOR_A_MODEL: usize = 64;
/// Its integers are kept within this of zero, so that a range has few indexes to be instantiated at.
const LARGEST_NUMBER: i64 = 4;

/// A refutation of the inputs by a core that runs no pass.
pub fn refute(
    terms: &mut Terms,
    inputs: &[Term],
    mut replay: Replay,
    budget: &Budget,
) -> Limited<Option<Subproof>> {
    let mut context = Context::without_passes();
    let Outcome::Refuted { .. } = search(terms, &mut context, inputs, &mut replay, budget)? else {
        return Ok(None);
    };
    let mut derivation = Derivation::default();
    let steps = (0..)
        .zip(inputs)
        .map(|(position, &input)| derivation.add(input, Rule::Input(position), []))
        .collect();
    let last = context.refutation(terms, &mut derivation, steps, budget)?;
    Ok(last.map(|last| Subproof { derivation, last }))
}

/// Whether a model of the inputs is found, in which each has been evaluated. They are not normalised,
/// since the normal form may be the very step that is in doubt.
pub fn has_model(terms: &mut Terms, inputs: &[Term], budget: &Budget) -> Limited<bool> {
    if Features::default().with(terms, inputs).lambdas {
        return Ok(false);
    }
    let mut witnesses = Witnesses::default();
    let inputs = inputs
        .iter()
        .map(|&input| witnesses.put_into(terms, input, budget))
        .collect::<Limited<Vec<Term>>>()?;
    let mut bounded = inputs.clone();
    let [least, greatest] = [-LARGEST_NUMBER, LARGEST_NUMBER].map(|bound| terms.numeral(bound));
    for part in terms.subterms(&inputs) {
        if terms.is_constant(part) && terms.sort(part) == Sort::INT {
            bounded.extend([terms.le(least, part), terms.le(part, greatest)]);
        }
    }
    let mut procedure = Properties::attempting(ROUNDS_FOR_A_MODEL);
    let Outcome::Model(model) = search(
        terms,
        &mut Context::without_passes(),
        &bounded,
        &mut procedure,
        budget,
    )?
    else {
        return Ok(false);
    };
    let mut checker = Checker::new(&model, budget);
    for input in inputs {
        match checker.value(terms, input) {
            Ok(value) if value.is_true() => {}
            Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
            _ => return Ok(false),
        }
    }
    Ok(true)
}

/// A procedure that knows the model's values for the outer existentials.
pub fn replay_for(terms: &mut Terms, model: &Model, budget: &Budget) -> Limited<Replay> {
    let mut replay = Replay::default();
    for (sort, size) in model.sizes() {
        replay.sizes.set_size(sort, size.clone());
    }
    for &symbol in &model.witnesses {
        if let Some(Introduction::Witnesses {
            quantified,
            witnesses,
        }) = terms.introduction_of(symbol).cloned()
            && terms.head(witnesses[0]) == Some(symbol)
        {
            let values = witnesses
                .iter()
                .map(|&witness| in_model(terms, model, witness, budget))
                .collect::<Limited<Vec<Term>>>()?;
            replay.note_witnesses(terms, quantified, &values);
        }
    }
    Ok(replay)
}

fn search(
    terms: &mut Terms,
    context: &mut Context,
    inputs: &[Term],
    for_binders: &mut dyn Procedure,
    budget: &Budget,
) -> Limited<Outcome> {
    let features = Features::default().with(terms, inputs);
    let mut closures = Closures;
    let mut products = Products::default();
    let mut procedures: Vec<&mut dyn Procedure> = Vec::new();
    if features.needs_closures() {
        procedures.push(&mut closures);
    }
    if features.has_binders() {
        procedures.push(for_binders);
    } else if features.products {
        procedures.push(&mut products);
    }
    let assertions: Vec<Assertion> = inputs.iter().copied().map(Assertion::plain).collect();
    context.check(terms, &assertions, &[], &mut procedures, budget)
}
