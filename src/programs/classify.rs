//! Which loops of a program are accelerated exactly, found by encoding it once and solving nothing.

use super::Hindrance;
use super::accelerate::Fallback;
use super::automaton::{Automaton, DeadEnds, Uses};
use super::execute::{Runs, encode};
use super::program::{Program, Site};
use crate::logic::{Budget, Limited, Terms};

pub struct LoopReport {
    pub site: Site,
    /// None if the loop is accelerated exactly.
    pub hindrance: Option<Hindrance>,
}

/// Says of each loop that can be reached whether it is accelerated.
pub fn classify_loops(
    terms: &mut Terms,
    program: &Program,
    budget: &Budget,
) -> Limited<Result<Vec<LoopReport>, Hindrance>> {
    let automaton = match Automaton::new(terms, program, DeadEnds::Keep, budget)? {
        Ok(automaton) => automaton,
        Err(hindrance) => return Ok(Err(hindrance)),
    };
    let live = automaton.liveness(terms, Uses::Guards, budget)?;
    let encoding = encode(
        terms,
        &automaton,
        &live,
        Runs::All,
        Fallback::Approximate,
        budget,
    )?;
    let mut reports = Vec::new();
    for id in 0..automaton.loops.list.len() {
        if let Some(&hindrance) = encoding.hindrances.get(&id) {
            let site = automaton.site_of_loop(id);
            reports.push(LoopReport { site, hindrance });
        }
    }
    Ok(Ok(reports))
}
