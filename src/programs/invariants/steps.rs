//! The one question that the search asks: can this clause conclude a state in this cube, from premises
//! that are in some frame, or among the facts?
//!
//! Each clause has an incremental solver. A lemma is asserted under the *guard* of its level, which implies
//! the guards above it, so a frame is one assumption. A lemma with indexes is instantiated on demand: at the
//! reads of the clause and of the cube, wherever a model violates it.

use super::cubes::{Indexes, denial, read_indexes};
use super::frames::{ALWAYS, Knowledge, Level};
use crate::logic::{Budget, IdMap, Limited, OrderedMap, OrderedSet, Sort, Term, Terms};
use crate::model::{Evaluator, Model};
use crate::programs::Substitution;
use crate::programs::clauses::{Clause, PredicateId, System, constant_like};
use crate::smt::{Assertion, Context, Outcome};
use std::rc::Rc;

/// A lemma has no more instances than this in one question.
const MOST_INSTANCES: usize = 200;
/// The solver starts afresh when it has this many assertions, and twice what it started with.
const TOLERATED_ASSERTIONS: usize = 200;
/// The cost of a question beside the search itself, and of looking at a lemma or an instance.
const TICKS_FOR_A_QUESTION: u64 = 1500;
const TICKS_FOR_A_LEMMA: u64 = 10;

type SharedTerms = Rc<[Term]>;

/// The instances of formulas with indexes.
#[derive(Default)]
pub struct Instances {
    /// By a formula and the reads that it is matched with.
    known: IdMap<(Term, SharedTerms), SharedTerms>,
}

impl Instances {
    pub fn of(
        &mut self,
        terms: &mut Terms,
        all: Indexes,
        formula: Term,
        reads: &Rc<[Term]>,
        budget: &Budget,
    ) -> Limited<Rc<[Term]>> {
        if let Some(known) = self.known.get(&(formula, reads.clone())) {
            return Ok(known.clone());
        }
        let mut tuples: Vec<Vec<(Term, Term)>> = vec![Vec::new()];
        for index in all.within(terms, &[formula]) {
            let values = all.matches(terms, formula, index, reads);
            let extended = tuples.iter().flat_map(|tuple| {
                values
                    .iter()
                    .map(move |&value| [tuple, &[(index, value)][..]].concat())
            });
            tuples = extended.take(MOST_INSTANCES).collect();
        }
        budget.spend(TICKS_FOR_A_QUESTION / 3 * tuples.len() as u64)?;
        let instances: OrderedSet<Term> = tuples
            .into_iter()
            .map(|tuple| terms.replace(formula, tuple))
            .collect();
        let instances: Rc<[Term]> = instances
            .into_iter()
            .filter(|&instance| instance != Term::TRUE)
            .collect();
        self.known
            .insert((formula, reads.clone()), instances.clone());
        Ok(instances)
    }
}

/// What the solver has been told about one premise.
struct Premise {
    predicate: PredicateId,
    at_args: Substitution,
    /// By level.
    guards: Vec<Term>,
    /// The formulas without indexes that have been asserted, each with its highest level.
    asserted: OrderedMap<Term, Level>,
    version: usize,
    /// The facts, at the arguments.
    facts: Vec<Term>,
    /// It implies that one of the facts holds.
    some_fact: Term,
}

pub struct Question<'a> {
    pub cube: &'a [Term],
    /// That of the frames.
    pub level: Level,
    /// So many premises, from the first on, are among the facts instead.
    pub reached: usize,
}

pub enum Reply {
    Possible(Box<Model>),
    /// The positions of the literals of the cube that suffice to rule it out.
    Impossible(Vec<usize>),
}

pub struct Stepper {
    constraint: Term,
    head: PredicateId,
    at_head: Substitution,
    premises: Vec<Premise>,
    /// Where the clause reads and writes arrays.
    reads: OrderedSet<Term>,
    indexes: Indexes,
    instances: Instances,
    context: Context,
    assertions: Vec<Assertion>,
    most_assertions: usize,
}

impl Stepper {
    pub fn new(terms: &Terms, system: &System, clause: &Clause, indexes: Indexes) -> Stepper {
        let premises = clause.premises.iter().map(|premise| Premise {
            predicate: premise.predicate,
            at_args: system.at(premise),
            guards: Vec::new(),
            asserted: OrderedMap::default(),
            version: 0,
            facts: Vec::new(),
            some_fact: Term::FALSE,
        });
        Stepper {
            constraint: clause.constraint,
            head: clause.head.predicate,
            at_head: system.at(&clause.head),
            premises: premises.collect(),
            reads: read_indexes(terms, &clause.roots()),
            indexes,
            instances: Instances::default(),
            context: Context::auxiliary(),
            assertions: vec![Assertion::plain(clause.constraint)],
            most_assertions: TOLERATED_ASSERTIONS,
        }
    }

    pub fn ask(
        &mut self,
        terms: &mut Terms,
        knowledge: &[Knowledge],
        question: &Question,
        budget: &Budget,
    ) -> Limited<Reply> {
        if question.level == 0 && question.reached < self.premises.len() {
            return Ok(Reply::Impossible(Vec::new()));
        }
        budget.spend(TICKS_FOR_A_QUESTION)?;
        self.catch_up(terms, knowledge);
        let goal = self.at_head.apply_all(terms, question.cube);
        let reads = self.reads_for(terms, &goal);

        let mut assumptions = vec![Term::TRUE];
        for (position, premise) in self.premises.iter_mut().enumerate() {
            if position < question.reached {
                assumptions.push(premise.some_fact);
                continue;
            }
            assumptions.push(premise.guard(terms, question.level, &mut self.assertions));
            // As in a proof by induction, it may be taken to lie outside the cube.
            if premise.predicate == self.head {
                let outside = denial(terms, question.cube);
                let outside = premise.at_args.apply(terms, outside);
                let instances = self
                    .instances
                    .of(terms, self.indexes, outside, &reads, budget)?;
                assumptions.push(terms.and(&instances));
            }
        }
        let first_literal = assumptions.len();
        assumptions.extend(goal);

        loop {
            match self
                .context
                .check(terms, &self.assertions, &assumptions, &mut [], budget)?
            {
                Outcome::Refuted {
                    assumptions: needed,
                    ..
                } => {
                    return Ok(Reply::Impossible(
                        needed
                            .into_iter()
                            .filter_map(|position| position.checked_sub(first_literal))
                            .collect(),
                    ));
                }
                Outcome::Model(model)
                    if !self.instantiate(terms, knowledge, question, &reads, &model, budget)? =>
                {
                    return Ok(Reply::Possible(Box::new(model)));
                }
                Outcome::Model(_) => {}
                Outcome::GaveUp(_) => unreachable!("only procedures give up"),
            }
        }
    }

    /// The constraint, and the cube at the head.
    pub fn formulas(&mut self, terms: &mut Terms, cube: &[Term]) -> Vec<Term> {
        [vec![self.constraint], self.at_head.apply_all(terms, cube)].concat()
    }

    /// What the solver has been told of a premise's frame.
    pub fn frame(&self, premise: usize, level: Level) -> impl Iterator<Item = Term> {
        let asserted = self.premises[premise].asserted.iter();
        asserted
            .filter(move |&(_, &own)| own >= level)
            .map(|(&formula, _)| formula)
    }

    /// The facts about a premise, at its arguments.
    pub fn facts(&self, premise: usize) -> &[Term] {
        &self.premises[premise].facts
    }

    fn reads_for(&self, terms: &Terms, goal: &[Term]) -> Rc<[Term]> {
        let mut reads = read_indexes(terms, goal);
        reads.extend(&self.reads);
        reads.sort_unstable();
        reads.into_iter().collect()
    }

    /// Asserts the lemmas without indexes, and the facts, that are new.
    fn catch_up(&mut self, terms: &mut Terms, knowledge: &[Knowledge]) {
        let starts_afresh = self.assertions.len() > self.most_assertions;
        if starts_afresh {
            self.context = Context::auxiliary();
            self.assertions.truncate(1);
            self.instances = Instances::default();
        }
        for premise in &mut self.premises {
            if starts_afresh {
                premise.forget();
            }
            let known = &knowledge[premise.predicate];
            if std::mem::replace(&mut premise.version, known.version) != known.version {
                for lemma in known.lemmas.iter().filter(|lemma| lemma.level > 0) {
                    let formula = premise.at_args.apply(terms, lemma.formula);
                    if lemma.indexes.is_empty() {
                        premise.assert(terms, formula, lemma.level, &mut self.assertions);
                    } else {
                        // A lemma such as `a[k] <= a[m]` may need another one at `m`.
                        let reads = read_indexes(terms, &[formula]).into_iter();
                        self.reads.extend(
                            reads.filter(|&read| self.indexes.within(terms, &[read]).is_empty()),
                        );
                    }
                }
            }
            for fact in &known.facts[premise.facts.len()..] {
                let copies: Vec<(Term, Term)> = fact
                    .leftovers
                    .iter()
                    .map(|&variable| (variable, constant_like(terms, variable)))
                    .collect();
                let formula = terms.replace(fact.formula, copies);
                let formula = premise.at_args.apply(terms, formula);
                let cases = terms.or(&[formula, premise.some_fact]);
                premise.some_fact = terms.fresh("reached", &[], Sort::BOOL);
                premise.facts.push(formula);
                self.assertions
                    .push(Assertion::plain(terms.implies(premise.some_fact, cases)));
            }
        }
        if starts_afresh {
            self.most_assertions = TOLERATED_ASSERTIONS + 2 * self.assertions.len();
        }
    }

    /// Asserts the instances that the model violates. Returns whether there are any.
    fn instantiate(
        &mut self,
        terms: &mut Terms,
        knowledge: &[Knowledge],
        question: &Question,
        reads: &Rc<[Term]>,
        model: &Model,
        budget: &Budget,
    ) -> Limited<bool> {
        let known = self.assertions.len();
        let mut evaluator = Evaluator::default();
        for premise in &mut self.premises[question.reached..] {
            let lemmas = &knowledge[premise.predicate].lemmas;
            for lemma in lemmas
                .iter()
                .filter(|lemma| lemma.level >= question.level && !lemma.indexes.is_empty())
            {
                let formula = premise.at_args.apply(terms, lemma.formula);
                for &instance in self
                    .instances
                    .of(terms, self.indexes, formula, reads, budget)?
                    .iter()
                {
                    budget.spend(TICKS_FOR_A_LEMMA)?;
                    if !evaluator
                        .ground_value(terms, model, instance, budget)?
                        .is_true()
                    {
                        premise.assert(terms, instance, lemma.level, &mut self.assertions);
                    }
                }
            }
        }
        Ok(self.assertions.len() > known)
    }
}

impl Premise {
    fn forget(&mut self) {
        self.guards.clear();
        self.asserted.clear();
        self.facts.clear();
        self.version = 0;
        self.some_fact = Term::FALSE;
    }

    fn guard(&mut self, terms: &mut Terms, level: Level, assertions: &mut Vec<Assertion>) -> Term {
        if level == ALWAYS {
            return Term::TRUE;
        }
        while self.guards.len() <= level {
            let guard = terms.fresh("level", &[], Sort::BOOL);
            if let Some(&below) = self.guards.last() {
                assertions.push(Assertion::plain(terms.implies(below, guard)));
            }
            self.guards.push(guard);
        }
        self.guards[level]
    }

    fn assert(
        &mut self,
        terms: &mut Terms,
        formula: Term,
        level: Level,
        assertions: &mut Vec<Assertion>,
    ) {
        if self
            .asserted
            .get(&formula)
            .is_some_and(|&known| known >= level)
        {
            return;
        }
        self.asserted.insert(formula, level);
        let guard = self.guard(terms, level, assertions);
        assertions.push(Assertion::plain(terms.implies(guard, formula)));
    }
}
