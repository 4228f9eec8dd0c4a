//! Quantifiers over array indexes: the array property fragment, and flat array properties.
//!
//! An existential gets witnesses. A universal without reads at its variables is Presburger arithmetic.
//! The others are grouped by the arrays that they read, and one procedure completes each group's arrays.
//! What is in no fragment is matched against the terms at hand, or else checked in the completed model and
//! instantiated where it fails.

use super::counting::{self, Counting, Step};
use super::model_check::{Checker, Search};
use super::presburger::Game;
use super::properties::{counterexamples, instances, lines, mono, projection};
use super::universals::analysis::{Class, Property};
use super::universals::completion;
use super::universals::groups::{Group, Method, groups};
use crate::logic::{Args, ArrayOp, IdMap, IdSet, Limited, Op, Sort, SortKind, Term};
use crate::proof::Rule;
use crate::smt::quantifiers::Matching;
use crate::smt::{Candidate, Procedure, Verdict};
use instances::Points;
use std::collections::hash_map::Entry;
use std::rc::Rc;

const PATIENT_ROUNDS: usize = 12;
const ROUNDS_AFTER_MATCHING: usize = 200;
const LEVELS_BETWEEN_PROCEDURES: u32 = 3;
const UNSETTLED: &str = "a size could not be settled";
const OUTSIDE: &str = "the quantifiers are in no decidable fragment";

/// How long the procedure goes on where its instances are not known to suffice.
#[derive(Clone, Copy, Default)]
enum Effort {
    /// The problem as a whole is in a fragment, so the procedure goes on until it has an answer.
    #[default]
    Decide,
    /// This many more rounds may instantiate what is in no fragment.
    Attempt { rounds_left: usize },
}

#[derive(Default)]
pub struct Properties {
    /// By the literal that states them.
    analysed: IdMap<Term, Rc<Property>>,
    /// The game in which a Presburger universal fails, with the constants that stand for its parameters.
    games: IdMap<Term, (Game, Vec<Term>)>,
    effort: Effort,
    /// The conjunctions of premises for which SAT-MONO has stated its lemma.
    merged: IdSet<Term>,
    counting: Counting,
    matching: Option<Matching>,
    /// How many candidates have been seen.
    rounds: usize,
}

impl Properties {
    /// For a problem that the classifier has placed in a fragment.
    pub fn deciding() -> Properties {
        Properties::default()
    }

    /// For any other problem: gives up after `rounds` rounds of instances outside the fragments.
    pub fn attempting(rounds: usize) -> Properties {
        Properties {
            effort: Effort::Attempt {
                rounds_left: rounds,
            },
            ..Properties::default()
        }
    }

    /// Tries E-matching before the procedures, for as long as it finds anything.
    pub fn by_matching() -> Properties {
        Properties {
            matching: Some(Matching::default()),
            ..Properties::attempting(ROUNDS_AFTER_MATCHING)
        }
    }

    /// Whether lines through the named cells satisfy all universals. If so they are in the model.
    fn try_lines(&mut self, candidate: &mut Candidate, groups: &[Group]) -> Limited<bool> {
        let is_outside = |group: &Group| matches!(group.method, Method::Outside(_));
        let is_over_integers = |group: &Group| {
            group.method != Method::Counting
                && group
                    .members
                    .iter()
                    .all(|base| base.sorts(candidate.terms).0 == Sort::INT)
        };
        if !self.rounds.is_power_of_two()
            || !groups.iter().any(is_outside)
            || !groups
                .iter()
                .all(|group| is_over_integers(group) && !group.members.is_empty())
        {
            return Ok(false);
        }
        let original = candidate.model.clone();
        let mut claims = Vec::new();
        for group in groups {
            let points = instances::points(candidate, group)?;
            lines::complete(candidate, group, &points);
            claims.extend(group.universals().map(|property| (property.literal, true)));
            claims.extend(
                group
                    .equations
                    .iter()
                    .map(|&equation| (equation, candidate.is_true(equation))),
            );
        }
        let mut checker = Checker::new(&candidate.model, candidate.budget);
        let holds = |&(formula, truth): &(Term, bool)| {
            checker
                .value(candidate.terms, formula)
                .is_ok_and(|value| value.is_true() == truth)
        };
        let all_hold = claims.iter().all(holds);
        if all_hold {
            completion::redefine_functions_of_arrays(candidate);
        } else {
            candidate.model = original;
        }
        Ok(all_hold)
    }

    /// The universals that the model claims. Existentials, and new parameters, are seen to on the way.
    fn universals(
        &mut self,
        candidate: &mut Candidate,
        relevant: &[Term],
    ) -> Limited<Vec<Rc<Property>>> {
        let mut universals = Vec::new();
        for &atom in relevant
            .iter()
            .filter(|&&term| {
                candidate.terms.op(term).is_quantifier() || candidate.terms.op(term) == Op::Sum
            })
            .collect::<Vec<_>>()
        {
            let is_sum = candidate.terms.op(atom) == Op::Sum;
            let holds = is_sum || candidate.is_true(atom);
            let terms = &mut *candidate.terms;
            let literal = terms.signed(atom, holds);
            if is_sum || holds == (terms.op(atom) == Op::Forall) {
                if let Entry::Vacant(slot) = self.analysed.entry(literal) {
                    slot.insert(Rc::new(Property::of(terms, literal, candidate.budget)?));
                }
                if is_sum {
                    counting::relate_to_unwritten(candidate, atom)?;
                }
                universals.push(self.analysed[&literal].clone());
                candidate.require(atom, &self.analysed[&literal].parameters);
            } else if !candidate.has_lemma(atom, Rule::Witness) {
                let terms = &mut *candidate.terms;
                let witnesses: Args = terms
                    .binder_parts(atom)
                    .0
                    .into_iter()
                    .map(|bound| terms.fresh("sk", &[], terms.sort(bound)))
                    .collect();
                let instance = terms.instantiate(atom, &witnesses);
                let claim = terms.signed(instance, holds);
                let lemma = terms.implies(literal, claim);
                candidate.propose_at(Rule::Witness, atom, &witnesses, lemma)?;
            }
        }
        Ok(universals)
    }

    /// If a Presburger universal fails, excludes a whole region of its parameters.
    fn refute(&mut self, candidate: &mut Candidate, property: &Property) -> Limited<()> {
        if let Entry::Vacant(slot) = self.games.entry(property.literal) {
            let terms = &mut *candidate.terms;
            let constants: Vec<Term> = property
                .parameters
                .iter()
                .map(|&parameter| terms.fresh("p", &[], terms.sort(parameter)))
                .collect();
            let body = terms.replace(
                property.body,
                property
                    .parameters
                    .iter()
                    .copied()
                    .zip(constants.iter().copied()),
            );
            let negated = terms.not(body);
            let failure = terms.quantify(Op::Exists, &property.variables, negated);
            slot.insert((Game::new(terms, failure, &[], candidate.budget)?, constants));
        }
        let Some((game, constants)) = self.games.get_mut(&property.literal) else {
            return Ok(());
        };
        let pairs = || {
            constants
                .iter()
                .copied()
                .zip(property.parameters.iter().copied())
        };
        let fix = |(constant, parameter)| {
            let value = candidate.value_term(parameter);
            candidate.terms.eq(constant, value)
        };
        let valuation: Vec<Term> = pairs().map(fix).collect();
        if let Some(win) = game.play(candidate.terms, &valuation, candidate.budget)? {
            let region = candidate.terms.replace(win.region, pairs());
            let impossible = candidate.terms.and(&[property.literal, region]);
            let lemma = candidate.terms.not(impossible);
            candidate.propose(Rule::Projection, property.atom, lemma)?;
        }
        Ok(())
    }

    /// Proposes what the group's universals lack at the named indexes. Nothing, if no more rounds are allowed for that.
    fn instantiate(&mut self, candidate: &mut Candidate, group: &Group) -> Limited<Option<Points>> {
        let (points, before) = (instances::points(candidate, group)?, candidate.verdict());
        // Along a chain of properties each model violates only the next link, which would cost a round for each.
        let is_chain = self.rounds == PATIENT_ROUNDS
            && !matches!(group.method, Method::Outside(_))
            && points.named.len() < group.properties.len();
        for property in group.universals() {
            instances::at_points(
                candidate,
                property,
                &points,
                is_chain && property.variables.len() == 1,
            )?;
        }
        if group.method == Method::Mono {
            mono::require_elements(candidate, group, &mut self.merged)?;
        }
        let may_not_end =
            matches!(group.method, Method::Outside(_)) && candidate.verdict() != before;
        Ok((!may_not_end || self.take_round()).then_some(points))
    }

    /// Checks universals in the completed model. Gives up if some cannot be checked and none fails.
    fn check_outside(
        &mut self,
        candidate: &mut Candidate,
        universals: &[Rc<Property>],
    ) -> Limited<Verdict> {
        let (mut checker, mut failures, mut is_undecided) = (
            Checker::new(&candidate.model, candidate.budget),
            Vec::new(),
            false,
        );
        for property in universals {
            let negated = candidate.terms.not(property.body);
            match checker.search(candidate.terms, &property.variables, negated)? {
                Search::Found(values) => failures.push((property, values)),
                Search::Undecided(_) => is_undecided = true,
                Search::None => {}
            }
        }
        if failures.is_empty() && !is_undecided {
            return Ok(Verdict::Accept);
        } else if failures.is_empty() || !self.take_round() {
            return Ok(Verdict::GiveUp(OUTSIDE.into()));
        }
        failures.into_iter().try_for_each(|(property, values)| {
            counterexamples::instantiate(candidate, property, &values)
        })?;
        Ok(Verdict::Refine)
    }

    fn take_round(&mut self) -> bool {
        match &mut self.effort {
            Effort::Decide => true,
            Effort::Attempt { rounds_left: 0 } => false,
            Effort::Attempt { rounds_left } => {
                *rounds_left -= 1;
                true
            }
        }
    }
}

impl Procedure for Properties {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict> {
        let relevant = candidate.relevant_terms();
        let universals = self.universals(candidate, &relevant)?;
        keep_multiplicities_natural(candidate)?;
        if candidate.verdict() == Verdict::Refine {
            return Ok(Verdict::Refine);
        }
        let (arithmetic, mut others): (Vec<_>, Vec<_>) = universals
            .into_iter()
            .partition(|property| property.class == Class::Presburger);
        arithmetic
            .iter()
            .try_for_each(|property| self.refute(candidate, property))?;
        self.rounds += 1;
        let count = others.len();
        if let Some(matching) = &mut self.matching {
            if matching.seems_to_loop()
                && others
                    .iter()
                    .any(|property| property.sealed_patterns.is_some())
            {
                return Ok(Verdict::GiveUp(OUTSIDE.into()));
            }
            let (level, statements): (_, Vec<_>) = (
                matching.level,
                others
                    .iter()
                    .filter(|property| !property.is_sum)
                    .map(|property| property.quantifier())
                    .collect(),
            );
            let has_matched = matching.propose(candidate, &statements, &relevant)?;
            // A matching loop must not keep the decidable parts from their procedures.
            if has_matched
                && (matching.level == level || matching.level % LEVELS_BETWEEN_PROCEDURES != 0)
            {
                return Ok(Verdict::Refine);
            }
        }
        others.retain(|property| property.sealed_patterns.is_none());
        let has_sealed = others.len() < count;
        let mut groups = groups(candidate.terms, &others, &relevant);
        if candidate.verdict() == Verdict::Accept
            && !has_sealed
            && self.try_lines(candidate, &groups)?
        {
            return Ok(Verdict::Accept);
        } else if self.matching.is_some() && candidate.verdict() == Verdict::Refine {
            groups.retain(|group| !matches!(group.method, Method::Outside(_)));
        }
        let mut points = Vec::new();
        for group in &groups {
            let Some(own) = self.instantiate(candidate, group)? else {
                return Ok(Verdict::GiveUp(OUTSIDE.into()));
            };
            points.push(own);
        }
        if candidate.verdict() == Verdict::Refine {
            return Ok(Verdict::Refine);
        }
        let mut fillings = Vec::new();
        for group in &groups {
            match self.counting.check(candidate, group, &relevant)? {
                Step::Done(filling) => fillings.extend(filling),
                Step::Refined => return Ok(Verdict::Refine),
                Step::Unsettled => return Ok(Verdict::GiveUp(UNSETTLED.into())),
            }
        }
        if has_sealed {
            return Ok(Verdict::GiveUp(OUTSIDE.into()));
        }
        let mut outside = Vec::new();
        for (group, points) in groups.iter().zip(&points) {
            match group.method {
                Method::Counting => {}
                Method::Mono => mono::complete(candidate, group, points)?,
                Method::Projection => projection::complete(candidate, group, points),
                Method::Outside(_) => {
                    projection::complete(candidate, group, points);
                    outside.extend(group.universals().cloned());
                }
            }
        }
        completion::redefine_functions_of_arrays(candidate);
        if !fillings.iter().all(|filling| filling.complete(candidate)) {
            return Ok(Verdict::GiveUp(UNSETTLED.into()));
        }
        self.check_outside(candidate, &outside)
    }
}

fn keep_multiplicities_natural(candidate: &mut Candidate) -> Limited<()> {
    let terms = &*candidate.terms;
    let is_multiplicity = |&term: &Term| {
        terms.op(term) == Op::Array(ArrayOp::Select)
            && matches!(
                terms.sort_kind(terms.sort(terms.args(term)[0])),
                SortKind::Bag(_)
            )
    };
    for count in candidate
        .members()
        .filter(is_multiplicity)
        .collect::<Vec<_>>()
    {
        let zero = candidate.terms.numeral(0);
        let lemma = candidate.terms.le(zero, count);
        if candidate.value(count).as_int().is_negative() {
            candidate.propose(Rule::Instance, count, lemma)?;
        }
    }
    Ok(())
}
