//! The engine that looks for a model in which recursive functions are their definitions.

use std::collections::VecDeque;

use super::interface::Engine;
use crate::fragments::{
    Definitions, Macros, Normalised, Properties, Unfolding, close_definitions, keep_well_founded,
};
use crate::logic::scheduler::{Status, Turn};
use crate::logic::{Limited, Sort, Term, Terms};
use crate::smt::{Assertion, Context, Outcome, Recording};
use crate::solver::answer::{Answer, Reason};
use crate::solver::query::{GroundProblem, Query};

/// Rounds for the problem's other quantifiers, if they are in no fragment.
const ROUNDS_FOR_OTHER_QUANTIFIERS: usize = 16;

/// A value with more nodes is not small any more, and the bound would outweigh the problem.
const MOST_BOUNDED_NODES: i64 = 256;

/// Each turn starts afresh. It tries small arguments first, which need few unfoldings.
pub struct Recursion {
    definitions: Definitions,
    /// Whether those that may not terminate have been dropped.
    is_sifted: bool,
}

impl Recursion {
    pub fn new(definitions: Definitions) -> Recursion {
        Recursion {
            definitions,
            is_sifted: false,
        }
    }

    fn attempt(&mut self, query: &mut Query, round: u32) -> Limited<Status<Answer>> {
        if !self.is_sifted {
            keep_well_founded(query.terms, &mut self.definitions, query.budget)?;
            self.is_sifted = true;
        }
        if self.definitions.functions.is_empty() {
            return Ok(Status::Exhausted);
        }

        // The definitions hold in the model by its construction, so only the rest is solved and
        // checked.
        let mut rest = query.witnessed()?;
        for formula in &mut rest {
            *formula = self.definitions.remove_from(query.terms, *formula);
        }
        let problem = Normalised::new(query.terms, &rest, |_| true, Macros::Keep, query.budget)?;
        for bounds in [self.bounds(query, &problem.formulas, round), Vec::new()] {
            if let Some(answer) = self.solve(query, &problem, &bounds, &rest)? {
                return Ok(Status::Answered(answer));
            }
        }
        Ok(Status::Paused)
    }

    /// That each argument is small: within four to the power of `round`, or of that many nodes.
    fn bounds(&self, query: &mut Query, formulas: &[Term], round: u32) -> Vec<Term> {
        let terms = &mut *query.terms;
        let size = 4i64.pow(round + 1);
        let [least, greatest] = [-size, size].map(|bound| terms.numeral(bound));
        let mut bounds = Vec::new();
        for application in terms.subterms(formulas) {
            let op = terms.op(application);
            if !self.definitions.functions.contains_key(&op) {
                continue;
            }
            for arg in terms.owned_args(application) {
                if !terms.is_closed(arg) || terms.is_value(arg) {
                    continue;
                }
                if terms.sort(arg) == Sort::INT {
                    bounds.extend([terms.le(least, arg), terms.le(arg, greatest)]);
                } else {
                    bounds.extend(end_after(terms, arg, size.min(MOST_BOUNDED_NODES)));
                }
            }
        }
        bounds
    }

    /// A checked model, if one is found. A refutation does not count, as its steps are not kept.
    fn solve(
        &self,
        query: &mut Query,
        problem: &Normalised,
        bounds: &[Term],
        rest: &[Term],
    ) -> Limited<Option<Answer>> {
        let formulas = problem.formulas.iter().chain(bounds);
        let assertions: Vec<Assertion> = formulas.copied().map(Assertion::plain).collect();
        let ground = GroundProblem {
            features: query.features,
            ..GroundProblem::plain(&assertions)
        };
        let mut procedure = Unfolding::after(
            Properties::attempting(ROUNDS_FOR_OTHER_QUANTIFIERS),
            &self.definitions,
        );
        let mut context = Context::new(query.options.seed, Recording::Off);
        // Preprocessing must not solve for a constant that a definition mentions out of its sight.
        let constants = self.definitions.constants(query.terms);
        context.mention(query.terms, &constants, query.budget)?;

        let Outcome::Model(mut model) = query.search(&mut context, ground, Some(&mut procedure))?
        else {
            return Ok(None);
        };
        for (&op, definition) in &problem.inlined {
            model.define_by_formula(op, definition.clone());
        }
        close_definitions(query.terms, &mut model, query.budget)?;
        let answer = query.check_model_of(model, &[rest, &problem.axioms].concat())?;
        Ok(matches!(
            answer,
            Answer::Satisfied(_) | Answer::Unknown(Reason::FailedCheck(_))
        )
        .then_some(answer))
    }
}

/// That `root` ends after its first `nodes` nodes, breadth first. Says nothing unless it is of a
/// recursive datatype.
fn end_after(terms: &mut Terms, root: Term, nodes: i64) -> Vec<Term> {
    let mut frontier = VecDeque::from([root]);
    let mut ends = Vec::new();
    let mut visited = 0;
    while let Some(node) = frontier.pop_front() {
        let datatype = terms.datatype(terms.sort(node));
        let Some(datatype) = datatype.filter(|datatype| datatype.is_recursive()).cloned() else {
            continue;
        };
        visited += 1;
        if visited > nodes {
            ends.extend(datatype.base.map(|base| terms.tester(base, node)));
            continue;
        }
        for constructor in datatype.constructors {
            frontier.extend(terms.selections(constructor, node));
        }
    }
    ends
}

impl Engine for Recursion {
    fn resume(&mut self, query: &mut Query, turn: Turn) -> Limited<Status<Answer>> {
        let budget = query.budget;
        let status = budget.within(turn.ticks, || self.attempt(query, turn.round))?;
        Ok(status.unwrap_or(Status::Paused))
    }
}
