//! Property-directed reachability for Horn clauses (Komuravelli, Gurfinkel and Chaki, 2014).
//!
//! An *obligation* asks whether a predicate has a state in a cube, by a derivation no higher than its level.
//! The first one asks that of the error. The one of the lowest level is taken next:
//!
//! ```text
//! no clause gets there from the frames          it is blocked, and gives a lemma
//! a clause gets there from facts                it is reached, and gives a fact
//! a clause gets there from the frames           the first premise that is no fact gets an obligation
//! ```
//!
//! Once the error is blocked, lemmas are pushed to higher levels. If a level is left without any, those
//! above it are inductive.

use super::conjectures::{Shifts, composed, conjecture, shifts};
use super::cubes::{Cube, text, tightened};
use super::frames::{ALWAYS, Fact, Level};
use super::implicant::Implicant;
use super::projection::Projection;
use super::prover::{Place, Prover};
use super::steps::{Question, Reply};
use crate::logic::{Budget, IdMap, Limited, Term, Terms};
use crate::model::Model;
use crate::programs::clauses::{PredicateId, System};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A loop that goes through more predicates than this gets no conjectures.
const LONGEST_CYCLE: usize = 12;

struct Obligation {
    predicate: PredicateId,
    cube: Cube,
    /// The obligation that this one would lead to, and how the step there moves the parameters.
    parent: Option<(Rc<Obligation>, Shifts)>,
}

/// The order of the fields is the order of preference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    level: Level,
    newest_first: Reverse<usize>,
}

/// A way in which a clause concludes a state in an obligation's cube.
struct Step {
    clause: usize,
    /// So many premises are among the facts.
    reached: usize,
    model: Box<Model>,
}

pub enum Conclusion {
    /// The lemmas of the level [`ALWAYS`] exclude the error.
    Safe,
    /// The error has a fact.
    Unsafe,
}

pub struct Search {
    pub prover: Prover,
    /// The level at which the error is being blocked.
    pub depth: Level,
    queue: BTreeMap<Rank, Rc<Obligation>>,
    made: usize,
    /// For the cubes that have been obligations: the highest level at which they were blocked, or
    /// [`ALWAYS`] if they were reached.
    settled: IdMap<(PredicateId, Cube), Level>,
}

impl Search {
    pub fn new(prover: Prover) -> Search {
        Search {
            prover,
            depth: 0,
            queue: BTreeMap::new(),
            made: 0,
            settled: IdMap::default(),
        }
    }

    /// After a limit, another call goes on from where this one stopped.
    pub fn run(&mut self, terms: &mut Terms, budget: &Budget) -> Limited<Conclusion> {
        loop {
            while let Some((&rank, obligation)) = self.queue.first_key_value() {
                self.work_on(terms, rank, obligation.clone(), budget)?;
                if !self.prover.knowledge[System::ERROR].facts.is_empty() {
                    return Ok(Conclusion::Unsafe);
                }
            }
            self.push_lemmas(terms, budget)?;
            if self.prover.knowledge[System::ERROR].level_of(&[]) == ALWAYS {
                return Ok(Conclusion::Safe);
            }
            self.depth += 1;
            log::debug!(
                "invariants: level {}, after {} ticks",
                self.depth,
                budget.ticks()
            );
            self.enqueue(
                Obligation {
                    predicate: System::ERROR,
                    cube: Cube::new(),
                    parent: None,
                }
                .into(),
                self.depth,
            );
        }
    }

    fn enqueue(&mut self, obligation: Rc<Obligation>, level: Level) {
        self.made += 1;
        self.queue.insert(
            Rank {
                level,
                newest_first: Reverse(self.made),
            },
            obligation,
        );
    }

    fn work_on(
        &mut self,
        terms: &mut Terms,
        rank: Rank,
        obligation: Rc<Obligation>,
        budget: &Budget,
    ) -> Limited<()> {
        let Obligation {
            predicate, cube, ..
        } = &*obligation;
        let place = Place {
            predicate: *predicate,
            level: rank.level,
        };
        let mut level = self.prover.knowledge[*predicate].level_of(cube);
        if level < rank.level {
            match self.find_step(terms, place, cube, budget)? {
                Ok(step)
                    if step.reached == self.prover.system.clauses[step.clause].premises.len() =>
                {
                    self.add_fact(terms, step, budget)?;
                    log::trace!("reached {predicate}: {}", text(terms, cube));
                    self.settled.insert((*predicate, cube.clone()), ALWAYS);
                    self.queue.remove(&rank);
                    return Ok(());
                }
                Ok(step) => {
                    return self.add_child(terms, &obligation, step, rank.level - 1, budget);
                }
                Err(part) => level = self.learn(terms, place, part, budget)?,
            }
        }
        self.settled.insert((*predicate, cube.clone()), level);
        self.queue.remove(&rank);
        // It is likely to come up again at the next level.
        if level < self.depth {
            self.enqueue(obligation, level + 1);
        }
        Ok(())
    }

    /// A step into the cube with as many facts as can be had, or else a part of the cube that is blocked.
    fn find_step(
        &mut self,
        terms: &mut Terms,
        place: Place,
        cube: &[Term],
        budget: &Budget,
    ) -> Limited<Result<Step, Cube>> {
        let Prover {
            system,
            producers,
            knowledge,
            steppers,
            ..
        } = &mut self.prover;
        let mut clauses = producers[place.predicate].clone();
        // A clause that enters a loop gives a shorter derivation than one that goes round it.
        clauses.sort_by_key(|&position| {
            let premises = &system.clauses[position].premises;
            (
                premises
                    .iter()
                    .any(|premise| premise.predicate == place.predicate),
                premises.len(),
                position,
            )
        });

        let mut needed = Vec::new();
        let mut open = None;
        for clause in clauses {
            let premises = &system.clauses[clause].premises;
            let has_facts =
                |position: usize| !knowledge[premises[position].predicate].facts.is_empty();
            if open.is_some() && !(0..premises.len()).all(has_facts) {
                continue;
            }
            let mut question = Question {
                cube,
                level: place.level - 1,
                reached: 0,
            };
            let mut step = match steppers[clause].ask(terms, knowledge, &question, budget)? {
                Reply::Possible(model) => Step {
                    clause,
                    reached: 0,
                    model,
                },
                Reply::Impossible(positions) => {
                    needed.extend(positions.into_iter().map(|position| cube[position]));
                    continue;
                }
            };
            while step.reached < premises.len() && has_facts(step.reached) {
                question.reached += 1;
                let Reply::Possible(model) =
                    steppers[clause].ask(terms, knowledge, &question, budget)?
                else {
                    break;
                };
                step = Step {
                    clause,
                    reached: question.reached,
                    model,
                };
            }
            if step.reached == premises.len() {
                return Ok(Ok(step));
            }
            open.get_or_insert(step);
        }
        needed.sort_unstable();
        needed.dedup();
        Ok(open.ok_or(needed))
    }

    /// Adds a lemma that denies a blocked cube, and returns its level.
    fn learn(
        &mut self,
        terms: &mut Terms,
        mut place: Place,
        blocked: Cube,
        budget: &Budget,
    ) -> Limited<Level> {
        let mut cube = self.prover.generalise(terms, place, blocked, budget)?;
        while place.level < self.depth {
            let higher = Place {
                level: place.level + 1,
                ..place
            };
            let Some(part) = self.prover.blocked_part(terms, higher, &cube, budget)? else {
                break;
            };
            (cube, place) = (part, higher);
        }
        log::trace!(
            "lemma for {} at {}: not {}",
            place.predicate,
            place.level,
            text(terms, &cube)
        );
        self.prover.add_lemma(terms, place, cube);
        Ok(place.level)
    }

    /// For each premise that is among the facts, the position of one that holds in the model.
    fn facts_used(
        &self,
        implicant: &mut Implicant,
        clause: usize,
        reached: usize,
    ) -> Limited<Vec<usize>> {
        let mut used = Vec::new();
        for premise in 0..reached {
            for (position, &fact) in self.prover.steppers[clause]
                .facts(premise)
                .iter()
                .enumerate()
            {
                if implicant.value(fact)?.is_true() {
                    used.push(position);
                    break;
                }
            }
        }
        Ok(used)
    }

    fn add_fact(&mut self, terms: &mut Terms, mut step: Step, budget: &Budget) -> Limited<()> {
        let mut implicant = Implicant::new(terms, &mut step.model, budget);
        let premises = self.facts_used(&mut implicant, step.clause, step.reached)?;
        let Prover {
            system,
            steppers,
            knowledge,
            ..
        } = &mut self.prover;
        let clause = &system.clauses[step.clause];
        let mut formulas = vec![clause.constraint];
        formulas.extend(
            premises
                .iter()
                .enumerate()
                .map(|(premise, &fact)| steppers[step.clause].facts(premise)[fact]),
        );

        let parameters = &system.predicates[clause.head.predicate].parameters;
        let projection = Projection::new(&mut implicant, &formulas, parameters, &clause.head.args)?;
        let (leftovers, literals) = (projection.leftovers(), projection.literals);
        let formula = terms.and(&tightened(terms, &literals));
        knowledge[clause.head.predicate].facts.push(Fact {
            formula,
            leftovers,
            clause: step.clause,
            premises,
        });
        Ok(())
    }

    fn add_child(
        &mut self,
        terms: &mut Terms,
        parent: &Rc<Obligation>,
        mut step: Step,
        level: Level,
        budget: &Budget,
    ) -> Limited<()> {
        let mut formulas = self.prover.steppers[step.clause].formulas(terms, &parent.cube);
        let mut implicant = Implicant::new(terms, &mut step.model, budget);
        let facts = self.facts_used(&mut implicant, step.clause, step.reached)?;
        let Prover {
            system,
            steppers,
            indexes,
            ..
        } = &self.prover;
        let (clause, stepper) = (&system.clauses[step.clause], &steppers[step.clause]);
        formulas.extend(
            facts
                .iter()
                .enumerate()
                .map(|(premise, &fact)| stepper.facts(premise)[fact]),
        );
        for later in step.reached + 1..clause.premises.len() {
            formulas.extend(stepper.frame(later, level));
        }

        let premise = &clause.premises[step.reached];
        let predicate = premise.predicate;
        let shifts = shifts(
            &mut implicant,
            clause.constraint,
            &premise.args,
            &clause.head.args,
        )?;
        let mut projection = Projection::new(
            &mut implicant,
            &formulas,
            &system.predicates[predicate].parameters,
            &premise.args,
        )?;
        let mut cube = projection.as_cube(*indexes, indexes.0.len())?;
        // Its lemma has not been instantiated where this step needs it. One without indexes always is.
        if self.is_settled(predicate, &tightened(projection.terms(), &cube), level) {
            cube = projection.as_cube(*indexes, 0)?;
        }

        let guess = self
            .conjecture_for(terms, predicate, &cube, parent, &shifts)
            .map(|guess| tightened(terms, &guess));
        let guess = guess.filter(|guess| !self.is_settled(predicate, guess, level));
        log::trace!(
            "obligation for {predicate} at {level}: {}",
            text(terms, &cube)
        );
        let cube = guess
            .inspect(|guess| log::trace!("  conjecture: {}", text(terms, guess)))
            .unwrap_or_else(|| tightened(terms, &cube));
        self.enqueue(
            Obligation {
                predicate,
                cube,
                parent: Some((parent.clone(), shifts)),
            }
            .into(),
            level,
        );
        Ok(())
    }

    fn is_settled(&self, predicate: PredicateId, cube: &Cube, level: Level) -> bool {
        self.settled
            .get(&(predicate, cube.clone()))
            .is_some_and(|&settled| settled >= level)
    }

    /// Looks along the way from a new obligation to the error for another about its predicate.
    fn conjecture_for(
        &self,
        terms: &mut Terms,
        predicate: PredicateId,
        cube: &[Term],
        mut later: &Rc<Obligation>,
        first_step: &Shifts,
    ) -> Option<Cube> {
        let mut shifts = first_step.clone();
        for _ in 0..LONGEST_CYCLE {
            if later.predicate == predicate {
                let parameters = &self.prover.system.predicates[predicate].parameters;
                return conjecture(
                    terms,
                    self.prover.indexes,
                    parameters,
                    &shifts,
                    cube,
                    &later.cube,
                );
            }
            let (next, step) = later.parent.as_ref()?;
            shifts = composed(&shifts, step);
            later = next;
        }
        None
    }

    /// Raises each lemma by as many levels as it holds for, and makes invariants of those that are inductive.
    fn push_lemmas(&mut self, terms: &mut Terms, budget: &Budget) -> Limited<()> {
        for level in 1..=self.depth {
            let mut is_empty = true;
            for predicate in 0..self.prover.knowledge.len() {
                for position in 0..self.prover.knowledge[predicate].lemmas.len() {
                    let lemma = &self.prover.knowledge[predicate].lemmas[position];
                    if lemma.level != level {
                        continue;
                    }
                    let (cube, higher) = (
                        lemma.cube.clone(),
                        Place {
                            predicate,
                            level: level + 1,
                        },
                    );
                    match self.prover.blocked_part(terms, higher, &cube, budget)? {
                        Some(part) => self.prover.add_lemma(terms, higher, part),
                        None => is_empty = false,
                    }
                }
            }
            if is_empty {
                for known in &mut self.prover.knowledge {
                    for position in 0..known.lemmas.len() {
                        if known.lemmas[position].level > level {
                            known.raise(position, ALWAYS);
                        }
                    }
                }
                break;
            }
        }
        Ok(())
    }
}
