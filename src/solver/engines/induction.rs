//! E-matching on a problem with recursive definitions, with lemmas for induction added.

use super::instantiation::{Instantiation, Purpose};
use super::interface::{Engine, unless_unknown};
use crate::fragments::{Definitions, Macros, induction_lemmas};
use crate::logic::Limited;
use crate::logic::scheduler::{Status, Turn};
use crate::proof::Step;
use crate::solver::answer::Answer;
use crate::solver::query::Query;

pub struct Induction {
    definitions: Definitions,
    lemmas: Vec<Step>,
    /// Made in the first turn.
    run: Option<Instantiation>,
}

impl Induction {
    pub fn new(definitions: Definitions) -> Induction {
        Induction {
            definitions,
            lemmas: Vec::new(),
            run: None,
        }
    }

    fn solve(&mut self, query: &mut Query) -> Limited<Answer> {
        let run = match &mut self.run {
            Some(run) => run,
            None => {
                let mut formulas = query.witnessed()?;
                self.lemmas = induction_lemmas(query.terms, &self.definitions, &formulas);
                if self.lemmas.is_empty() {
                    return Ok(Answer::incomplete(
                        "there is no constant to do induction on",
                    ));
                }
                formulas.extend(self.lemmas.iter().map(|lemma| lemma.formula));
                let problem = query.normalise(&formulas, Macros::Keep)?;
                self.run
                    .insert(Instantiation::new(query, problem, Purpose::Match))
            }
        };
        query.lemmas.clone_from(&self.lemmas);
        let answer = run.solve(query);
        query.lemmas.clear();
        answer
    }
}

impl Engine for Induction {
    fn resume(&mut self, query: &mut Query, turn: Turn) -> Limited<Status<Answer>> {
        let budget = query.budget;
        budget
            .within(turn.ticks, || self.solve(query))
            .map(unless_unknown)
    }
}
