//! The search for a run that reaches undefined behaviour.
//!
//! Such runs do not count, so a program in which every run overruns an array is safe. That is
//! rarely what its author meant. The search treats each hazard as an error, and asks the encodings
//! that the verdict uses. It decides nothing, so it may give up, and a path whose summaries are all
//! exact is not replayed.

use super::accelerate::Fallback;
use super::automaton::{Automaton, Uses};
use super::counterexample::supplied_values;
use super::execute::{Runs, encode};
use super::interpret::{Run, interpret};
use super::plan::{Safety, Subject, verify};
use super::{Decide, Finding};
use crate::fragments::Checker;
use crate::logic::{Budget, Limited, Statistics, Term, Terms};
use crate::model::Value;
use crate::programs::program::{Edge, Hazard, Program, Site};

/// What is tried for a loop without an exact summary. Deeper unrolling costs more than a remark is
/// worth.
const FALLBACKS: [Fallback; 4] = [
    Fallback::Approximate,
    Fallback::Unroll(2),
    Fallback::Unroll(8),
    Fallback::Unroll(40),
];
/// Inputs from an over-approximation may run for ever. This leaves ticks for the unrollings.
const TICKS_FOR_A_REPLAY: u64 = 3_000_000;

/// A hazard that some run reaches with its condition false, if one is found.
pub fn find_undefined_behaviour<'a>(
    terms: &mut Terms,
    program: &'a Program,
    decide: Decide,
    budget: &Budget,
) -> Limited<Option<&'a Hazard>> {
    let recast = with_hazards_as_errors(terms, program, budget)?;
    let Ok(automaton) = Automaton::of_exclusive_edges(terms, &recast, budget)? else {
        let safety = verify(
            terms,
            Subject::Program(&recast),
            decide,
            &mut Statistics::default(),
            budget,
        )?;
        return Ok(match safety {
            Safety::Unsafe(run) => program.hazards.get(run.site.0),
            Safety::Safe(_) | Safety::Unknown(..) => None,
        });
    };
    let live = automaton.liveness(terms, Uses::GuardsAndDefinedness, budget)?;
    for fallback in FALLBACKS {
        let encoding = encode(terms, &automaton, &live, Runs::Defined, fallback, budget)?;
        let model = match decide(terms, &encoding.error)? {
            Finding::Model(model) => model,
            Finding::Refuted if encoding.cut_off == [Term::FALSE] => return Ok(None),
            Finding::Refuted | Finding::Unknown(_) => continue,
        };
        let mut checker = Checker::new(&model, budget);
        let is_exact = encoding.first_hindrance().is_none()
            || matches!(
                checker.value(terms, encoding.is_approximate),
                Ok(Value::Bool(false))
            );
        if is_exact && let Ok(Value::Int(site)) = checker.value(terms, encoding.site) {
            return Ok(site
                .to_i64()
                .and_then(|site| program.hazards.get(site as usize)));
        }
        let inputs = supplied_values(terms, &automaton, &encoding, &model, budget)?;
        let read = automaton.liveness(terms, Uses::Everything, budget)?;
        let replay = || interpret(terms, &automaton, &read, &inputs, budget);
        if let Some(Run::Fails { site, .. }) = budget.within(TICKS_FOR_A_REPLAY, replay)? {
            return Ok(program.hazards.get(site.0));
        }
    }
    Ok(None)
}

/// The site of each edge to the error is the position of its hazard. These edges come first,
/// because the interpreter takes the first edge whose guard holds.
fn with_hazards_as_errors(
    terms: &mut Terms,
    program: &Program,
    budget: &Budget,
) -> Limited<Program> {
    let mut edges = Vec::new();
    for (position, hazard) in program.hazards.iter().enumerate() {
        budget.spend(100 + 20 * hazard.context.len() as u64)?;
        let violation = terms.not(hazard.condition);
        edges.push(Edge {
            from: hazard.from,
            to: Program::ERROR,
            inputs: hazard.inputs.clone(),
            guard: terms.and(&[&hazard.context[..], &[violation]].concat()),
            defined: Term::TRUE,
            updates: Vec::new(),
            site: Site(position),
        });
    }
    edges.extend(
        program
            .edges
            .iter()
            .filter(|edge| edge.to != Program::ERROR)
            .cloned(),
    );
    Ok(Program {
        points: program.points,
        edges,
        procedures: program.procedures.clone(),
        calls: program.calls.clone(),
        hazards: Vec::new(),
    })
}
