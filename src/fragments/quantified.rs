//! The procedure for quantifiers and sums: the steps that it takes with each candidate model.
//!
//! The search takes a quantified formula for an atom. Given its candidate model:
//!
//! 1. An existential gets witnesses.
//! 2. A universal that reads nothing at its variables is decided as Presburger arithmetic.
//! 3. If E-matching is on, it proposes the instances that triggers find.
//! 4. The other universals are grouped by their arrays, and instantiated at each group's index set.
//! 5. Counting sees whether the sums can be met.
//! 6. Each group's method completes its arrays. Inside the fragments, that is a model.
//! 7. A universal outside them is checked in that model, and instantiated where it fails.
//!
//! Once lemmas have been proposed the later steps are skipped, and the search goes on. Steps 3, 4
//! and 7 make the same kind of lemma, an *instance*, and differ in how they choose its terms. The
//! engine called `Instantiation` is the search with this procedure, whichever steps it takes.

use super::counting::{self, Counting, Filling, Step};
use super::model_check::{Checker, Search};
use super::presburger::Game;
use super::properties::index_set::IndexSet;
use super::properties::instances::{self, Selection};
use super::properties::{counterexamples, lines, mono, projection};
use super::universals::{Class, Group, Method, Property, completion, groups};
use crate::logic::{ArrayOp, IdMap, IdSet, Limited, Op, SortKind, Term};
use crate::proof::Rule;
use crate::smt::quantifiers::Matching;
use crate::smt::{Candidate, Procedure, Verdict};
use std::collections::hash_map::Entry;
use std::iter::zip;
use std::rc::Rc;

/// Along a chain such as `a[i] <= b[i]`, `b[i] <= c[i]`, ... each model violates only the next
/// link, which would cost a round for each. So in this one round, which easy problems do not reach,
/// a group that looks like a chain gets all its instances at once.
const ROUND_OF_EAGER_INSTANCES: usize = 12;
/// Beside E-matching, the other ways to find instances outside the fragments get this many rounds.
const ROUNDS_BESIDE_MATCHING: usize = 200;
/// A matching loop must not keep the decidable groups from their methods. They get a turn whenever
/// the generation of instances reaches a multiple of this.
const GENERATIONS_BETWEEN_METHODS: u32 = 3;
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

/// The procedure, with what it keeps from one candidate model to the next.
#[derive(Default)]
pub struct Properties {
    effort: Effort,
    /// How many candidates have come past step 2.
    round: usize,
    /// By the literal that states them.
    analysed: IdMap<Term, Rc<Property>>,
    /// For the Presburger universals, likewise.
    refuters: IdMap<Term, Refuter>,
    /// The conjunctions of premises for which SAT-MONO has stated its lemma.
    mono_premises: IdSet<Term>,
    counting: Counting,
    matching: Option<Matching>,
    /// Whether the last model has arrays that were completed outside the fragments. Nothing makes those
    /// agree with the ground formulas, so only the model check can tell whether it is one.
    pub has_guessed: bool,
}

impl Procedure for Properties {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict> {
        let relevant = candidate.relevant_terms();
        let claimed = self.claimed_properties(candidate, &relevant)?;
        keep_multiplicities_natural(candidate)?;
        if candidate.verdict() == Verdict::Refine {
            return Ok(Verdict::Refine);
        }

        let mut properties = Vec::new();
        for property in claimed {
            if property.shape.class == Class::Presburger {
                self.check_presburger(candidate, &property)?;
            } else {
                properties.push(property);
            }
        }
        self.round += 1;
        if let Some(verdict) = self.match_triggers(candidate, &properties, &relevant)? {
            return Ok(verdict);
        }
        self.refine_by_groups(candidate, properties, &relevant)
    }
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

    /// Tries E-matching before the other steps, for as long as it finds anything.
    pub fn by_matching() -> Properties {
        Properties {
            matching: Some(Matching::default()),
            ..Properties::attempting(ROUNDS_BESIDE_MATCHING)
        }
    }

    /// The sums, and the universals that the model claims. Existentials get witnesses on the way.
    fn claimed_properties(
        &mut self,
        candidate: &mut Candidate,
        relevant: &[Term],
    ) -> Limited<Vec<Rc<Property>>> {
        let mut properties = Vec::new();
        for &atom in relevant {
            let op = candidate.terms.op(atom);
            let is_sum = op == Op::Sum;
            if !is_sum && !op.is_quantifier() {
                continue;
            }
            let is_true = is_sum || candidate.is_true(atom);
            let literal = candidate.terms.signed(atom, is_true);
            let says_for_all = is_true == (op == Op::Forall);
            if !is_sum && !says_for_all {
                candidate.propose_witnesses(literal)?;
                continue;
            }

            if let Entry::Vacant(slot) = self.analysed.entry(literal) {
                slot.insert(Rc::new(Property::of(
                    candidate.terms,
                    literal,
                    candidate.budget,
                )?));
            }
            let property = &self.analysed[&literal];
            if is_sum {
                counting::relate_to_unwritten(candidate, atom)?;
            }
            candidate.require(atom, &property.parameters);
            properties.push(property.clone());
        }
        Ok(properties)
    }

    fn check_presburger(&mut self, candidate: &mut Candidate, property: &Property) -> Limited<()> {
        let refuter = match self.refuters.entry(property.literal) {
            Entry::Occupied(slot) => slot.into_mut(),
            Entry::Vacant(slot) => slot.insert(Refuter::new(candidate, property)?),
        };
        refuter.try_refute(candidate, property)
    }

    /// Runs E-matching if it is on. Gives a verdict if that ends the round.
    fn match_triggers(
        &mut self,
        candidate: &mut Candidate,
        properties: &[Rc<Property>],
        relevant: &[Term],
    ) -> Limited<Option<Verdict>> {
        let Some(matching) = &mut self.matching else {
            return Ok(None);
        };
        if matching.seems_to_loop() && properties.iter().any(|property| property.is_sealed()) {
            return Ok(Some(Verdict::GiveUp(OUTSIDE.into())));
        }
        let universals = properties.iter().filter(|property| !property.is_sum);
        let quantifiers: Vec<_> = universals.map(|property| property.quantifier()).collect();
        let level_before = matching.level;
        let has_matched = matching.propose(candidate, &quantifiers, relevant)?;
        let is_turn_of_methods = matching.level != level_before
            && matching.level.is_multiple_of(GENERATIONS_BETWEEN_METHODS);
        Ok((has_matched && !is_turn_of_methods).then_some(Verdict::Refine))
    }

    /// Steps 4 to 7.
    fn refine_by_groups(
        &mut self,
        candidate: &mut Candidate,
        mut properties: Vec<Rc<Property>>,
        relevant: &[Term],
    ) -> Limited<Verdict> {
        // A sealed universal may not be instantiated here, so no model can be vouched for.
        let has_sealed = properties.iter().any(|property| property.is_sealed());
        properties.retain(|property| !property.is_sealed());
        let mut groups = groups(candidate.terms, &properties, relevant);

        self.has_guessed = groups.iter().any(Group::is_outside);
        let has_lemmas = candidate.verdict() == Verdict::Refine;
        // Lines cost a check of the whole model, so they are tried ever more seldom.
        let may_guess = !has_lemmas && !has_sealed && self.round.is_power_of_two();
        if may_guess
            && lines::are_worth_trying(candidate.terms, &groups)
            && lines::try_complete(candidate, &groups)?
        {
            return Ok(Verdict::Accept);
        }
        // While E-matching makes progress, what is outside the fragments is left to it.
        if has_lemmas && self.matching.is_some() {
            groups.retain(|group| !group.is_outside());
        }

        let mut index_sets = Vec::new();
        for group in &groups {
            let verdict_before = candidate.verdict();
            index_sets.push(self.instantiate_at_index_set(candidate, group)?);
            let may_not_end = group.is_outside() && candidate.verdict() != verdict_before;
            if may_not_end && !self.take_round() {
                return Ok(Verdict::GiveUp(OUTSIDE.into()));
            }
        }
        if candidate.verdict() == Verdict::Refine {
            return Ok(Verdict::Refine);
        }

        let mut fillings = Vec::new();
        for group in &groups {
            match self.counting.check(candidate, group, relevant)? {
                Step::Done(filling) => fillings.extend(filling),
                Step::Refined => return Ok(Verdict::Refine),
                Step::Unsettled => return Ok(Verdict::GiveUp(UNSETTLED.into())),
            }
        }
        if has_sealed {
            return Ok(Verdict::GiveUp(OUTSIDE.into()));
        }
        if !complete_model(candidate, &groups, &index_sets, &fillings)? {
            return Ok(Verdict::GiveUp(UNSETTLED.into()));
        }
        self.check_outside(candidate, &groups)
    }

    /// Proposes what the group's universals lack at its index set, and returns that set.
    fn instantiate_at_index_set(
        &mut self,
        candidate: &mut Candidate,
        group: &Group,
    ) -> Limited<IndexSet> {
        let index_set = IndexSet::of(candidate, group)?;
        let looks_like_chain =
            !group.is_outside() && index_set.points.len() < group.properties.len();
        let is_eager = looks_like_chain && self.round == ROUND_OF_EAGER_INSTANCES;
        for property in group.universals() {
            let selection = if is_eager && property.variables.len() == 1 {
                Selection::Guarded
            } else {
                Selection::Violated
            };
            instances::propose_at_points(candidate, property, &index_set, selection)?;
        }
        if group.method == Method::Mono {
            mono::require_elements(candidate, group, &mut self.mono_premises)?;
        }
        Ok(index_set)
    }

    /// Checks the universals that are outside the fragments in the completed model. Gives up if
    /// some cannot be checked and none fails.
    fn check_outside(&mut self, candidate: &mut Candidate, groups: &[Group]) -> Limited<Verdict> {
        let mut checker = Checker::new(&candidate.model, candidate.budget);
        let mut failures = Vec::new();
        let mut is_undecided = false;
        let outside = groups.iter().filter(|group| group.is_outside());
        for property in outside.flat_map(Group::universals) {
            let negated = candidate.terms.not(property.body);
            match checker.search(candidate.terms, &property.variables, negated)? {
                Search::Found(values) => failures.push((property, values)),
                Search::Undecided(_) => is_undecided = true,
                Search::None => {}
            }
        }
        if failures.is_empty() && !is_undecided {
            return Ok(Verdict::Accept);
        }
        if failures.is_empty() || !self.take_round() {
            return Ok(Verdict::GiveUp(OUTSIDE.into()));
        }
        for (property, values) in failures {
            counterexamples::propose_instance(candidate, property, &values)?;
        }
        Ok(Verdict::Refine)
    }

    /// Uses up one of the rounds for what is outside the fragments. False if none is left.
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

/// The search for a counterexample to one Presburger universal.
struct Refuter {
    /// It is won where the universal fails.
    game: Game,
    /// What stands in the game for each parameter.
    constants: Vec<Term>,
}

impl Refuter {
    fn new(candidate: &mut Candidate, property: &Property) -> Limited<Refuter> {
        let terms = &mut *candidate.terms;
        let parameters = property.parameters.iter().copied();
        let constant_for = |parameter| terms.fresh("p", &[], terms.sort(parameter));
        let constants: Vec<Term> = parameters.clone().map(constant_for).collect();
        let body = terms.replace(property.body, zip(parameters, constants.iter().copied()));
        let negated = terms.not(body);
        let failure = terms.quantify(Op::Exists, &property.variables, negated);
        let game = Game::new(terms, failure, &[], candidate.budget)?;
        Ok(Refuter { game, constants })
    }

    /// If the universal fails at the values of its parameters, excludes a whole region of those.
    fn try_refute(&mut self, candidate: &mut Candidate, property: &Property) -> Limited<()> {
        let pairs = zip(
            self.constants.iter().copied(),
            property.parameters.iter().copied(),
        );
        let mut valuation = Vec::new();
        for (constant, parameter) in pairs.clone() {
            let value = candidate.value_term(parameter);
            valuation.push(candidate.terms.eq(constant, value));
        }
        if let Some(win) = self
            .game
            .play(candidate.terms, &valuation, candidate.budget)?
        {
            let region = candidate.terms.replace(win.region, pairs);
            let impossible = candidate.terms.and(&[property.literal, region]);
            let lemma = candidate.terms.not(impossible);
            candidate.propose(Rule::Projection, property.atom, lemma)?;
        }
        Ok(())
    }
}

/// To the core a multiset is an array of integers, which it may have made negative.
pub fn keep_multiplicities_natural(candidate: &mut Candidate) -> Limited<()> {
    let terms = &*candidate.terms;
    let is_bag = |array: Term| matches!(terms.sort_kind(terms.sort(array)), SortKind::Bag(_));
    let is_multiplicity =
        |&term: &Term| terms.op(term) == Op::Array(ArrayOp::Select) && is_bag(terms.args(term)[0]);
    let multiplicities: Vec<Term> = candidate.members().filter(is_multiplicity).collect();
    for multiplicity in multiplicities {
        let zero = candidate.terms.numeral(0);
        let lemma = candidate.terms.le(zero, multiplicity);
        if candidate.value(multiplicity).as_int().is_negative() {
            candidate.propose(Rule::Instance, multiplicity, lemma)?;
        }
    }
    Ok(())
}

/// Gives values to the cells that no term names. False if a sort cannot be made large enough.
fn complete_model(
    candidate: &mut Candidate,
    groups: &[Group],
    index_sets: &[IndexSet],
    fillings: &[Box<Filling>],
) -> Limited<bool> {
    for (group, index_set) in zip(groups, index_sets) {
        match group.method {
            Method::Projection | Method::Outside(_) => {
                projection::complete(candidate, group, index_set);
            }
            Method::Mono => mono::complete(candidate, group, index_set)?,
            // It has one of the fillings.
            Method::Counting => {}
        }
    }
    completion::redefine_functions_of_arrays(candidate);
    Ok(fillings.iter().all(|filling| filling.complete(candidate)))
}
