//! Sets, multisets and counting over arrays, as a power structure.
//!
//! A size is a sum over all indexes: `|s|` is `Σ ite(s[i], 1, 0)`. The term that is summed is a
//! *weight*. The core gives each sum a value, and this module sees whether cells can bear that out:
//!
//! ```text
//! candidate    |s| = 5,  |s ∩ t| = 2,  and k is in s but not in t
//! named        k has the weights (1, 0), which leaves (4, 2) for the indexes that no term names
//! regions      2 indexes in both sets, of weights (1, 1), and 2 in s only, of weights (1, 0)
//! ```
//!
//! `statement` and `problem` pose this question, and `power` answers it. If there are such regions,
//! `layout` puts them into the model. If not, `lemmas` tells the core why.
//!
//! A *region* is one solution of the formula for one index. The *tails* are the two infinite ranges
//! of integer indexes, below and above all the bounds that guards mention.

pub mod aids;
mod layout;
mod lemmas;
mod power;
mod problem;
mod statement;
mod writes;

use crate::fragments::model_check::Checker;
use crate::fragments::universals::{Group, Method};
use crate::logic::{IdMap, Int, Limited, Sort, Term, Terms};
use crate::model::Value;
use crate::smt::{Candidate, Verdict};
use power::{Outcome, Power};
use problem::Problem;
use statement::{Purpose, Variables};
use std::collections::hash_map::Entry;
use std::iter::zip;

pub use layout::Filling;
pub use problem::points_of;
pub use writes::relate_to_unwritten;

/// Sums of multiplicities have infinitely many regions, so listing them must stop somewhere.
const MOST_REGIONS_OF_MULTISETS: usize = 64;
/// A collection inside another term cannot be given runs of members, so its members are named, one
/// in each round. That must stop too.
const MOST_NAMED_MEMBERS: usize = 64;

/// What counting has made of one group.
pub enum Step {
    /// All sums can be met, with this filling if the model needs one.
    Done(Option<Box<Filling>>),
    /// Lemmas have been proposed.
    Refined,
    /// Neither could be done within the limits above.
    Unsettled,
}

/// A problem at some values of its parameters, as ground arithmetic.
struct Posed {
    power: Power,
    /// What stands there for each of the problem's variables, and then for each weight.
    constants: Vec<Term>,
}

/// What counting keeps from one candidate model to the next.
#[derive(Default)]
pub struct Counting {
    /// Regions stay valid while the formula for one index and the sizes of its sorts do.
    posed: IdMap<Vec<Term>, Posed>,
    variables: Variables,
    named_members: usize,
}

impl Counting {
    /// `relevant` are the candidate's relevant terms, sorted.
    pub fn check(
        &mut self,
        candidate: &mut Candidate,
        group: &Group,
        relevant: &[Term],
    ) -> Limited<Step> {
        let terms = &*candidate.terms;
        let Some(counted) = countable_part(terms, group) else {
            return Ok(Step::Done(None));
        };
        let is_inside = group.method == Method::Counting;
        let is_enclosed =
            group.container.is_some() || group.enclosed_sources(terms).next().is_some();

        let filling = match self.fill(candidate, &counted, relevant)? {
            Step::Done(Some(filling)) => filling,
            step => return Ok(step),
        };
        if is_inside && (filling.is_trivial() || !is_enclosed) {
            return Ok(Step::Done(Some(filling)));
        }
        if filling.is_trivial() {
            return Ok(Step::Done(None));
        }
        // Runs cannot be written into these arrays, so the core has to name their members.
        if self.named_members >= MOST_NAMED_MEMBERS {
            return Ok(Step::Unsettled);
        }
        self.named_members += 1;
        lemmas::name_an_index(candidate, &filling.problem)?;
        Ok(Step::Refined)
    }

    /// Finds elements for the unnamed indexes, or proposes why there are none.
    fn fill(
        &mut self,
        candidate: &mut Candidate,
        group: &Group,
        relevant: &[Term],
    ) -> Limited<Step> {
        let problem = Problem::of(candidate, group, relevant, &mut self.variables)?;
        candidate.require(Term::TRUE, &problem.parameters);
        if candidate.verdict() == Verdict::Refine {
            return Ok(Step::Refined);
        }
        let with_value = |&parameter: &Term| (parameter, candidate.value_term(parameter));
        let valuation: Vec<(Term, Term)> = problem.parameters.iter().map(with_value).collect();
        let Some(Posed { power, constants }) = self.pose(candidate, &problem, &valuation)? else {
            return Ok(Step::Unsettled);
        };

        let mut tails: Vec<Vec<Value>> = Vec::new();
        for &condition in &problem.tail_conditions {
            let renaming = zip(problem.variables.iter().copied(), constants.iter().copied());
            let images = valuation.iter().copied().chain(renaming).collect();
            let ground = in_numbers(candidate.terms, condition, images);
            let Some(region) = power.find(candidate.terms, &[ground], candidate.budget)? else {
                lemmas::tail(candidate, &problem, condition)?;
                return Ok(Step::Refined);
            };
            tails.push(region.elements);
        }

        let Some(totals) = problem.values_of_totals(candidate, group)? else {
            return Ok(Step::Unsettled);
        };
        lemmas::keep_counts_natural(candidate, &problem, &totals)?;
        if candidate.verdict() == Verdict::Refine {
            return Ok(Step::Refined);
        }
        realise(candidate, problem, power, &totals, tails)
    }

    /// `None` if the formula for one index cannot be put into arithmetic.
    fn pose(
        &mut self,
        candidate: &mut Candidate,
        problem: &Problem,
        valuation: &[(Term, Term)],
    ) -> Limited<Option<&mut Posed>> {
        let terms = &mut *candidate.terms;
        let mut at_values = |term: Term| terms.replace(term, valuation.iter().copied());
        let constraint = at_values(problem.constraint);
        let weights: Vec<Term> = problem.weights.iter().copied().map(at_values).collect();
        let names: Vec<Term> = (0..weights.len())
            .map(|position| {
                self.variables
                    .get(terms, Purpose::Weight(position), Sort::INT)
            })
            .collect();
        let mut conjuncts: Vec<Term> = zip(&names, weights)
            .map(|(&name, weight)| terms.eq(name, weight))
            .collect();
        conjuncts.push(constraint);
        let formula = terms.and(&conjuncts);

        let mut checker = Checker::new(&candidate.model, candidate.budget);
        let mut key = vec![checker.specialise(terms, formula)?];
        for &variable in &problem.variables {
            let size = candidate.model.size(terms.sort(variable));
            key.extend([variable, terms.numeral(size)]);
        }
        let slot = match self.posed.entry(key) {
            Entry::Occupied(known) => return Ok(Some(known.into_mut())),
            Entry::Vacant(slot) => slot,
        };
        let variables = [&problem.variables[..], &names].concat();
        let Ok((constants, formula)) = checker.in_arithmetic(terms, &variables, formula)? else {
            return Ok(None);
        };
        let (elements, weights) = constants.split_at(problem.variables.len());
        let power = Power::new(formula, elements.to_vec(), weights.to_vec());
        Ok(Some(slot.insert(Posed { power, constants })))
    }
}

/// All of a group whose method is counting. The laws of sizes also hold of one that is outside the
/// fragments: for its properties with one variable, of the sort that its first sum ranges over.
fn countable_part(terms: &Terms, group: &Group) -> Option<Group> {
    let mut part = group.clone();
    part.properties
        .retain(|property| property.variables.len() == 1 && property.shape.departure().is_none());
    if group.method != Method::Counting {
        let sort = terms.sort(part.sums().next()?.variables[0]);
        part.keep_index_sort(terms, sort);
    }
    Some(part)
}

/// Asks for regions that make the totals, and turns the answer into a filling or a lemma.
fn realise(
    candidate: &mut Candidate,
    problem: Problem,
    power: &mut Power,
    totals: &[Int],
    tails: Vec<Vec<Value>>,
) -> Limited<Step> {
    let most_regions = if problem.counts_only {
        usize::MAX
    } else {
        MOST_REGIONS_OF_MULTISETS
    };
    match power.realise(candidate.terms, totals, most_regions, candidate.budget)? {
        Outcome::Sizes(sizes) => {
            let filling = Filling::new(candidate, problem, zip(sizes, &power.regions), tails);
            return Ok(Step::Done(Some(Box::new(filling))));
        }
        Outcome::Unsettled => return Ok(Step::Unsettled),
        Outcome::Inequality(multipliers) => lemmas::inequality(candidate, &problem, &multipliers)?,
        Outcome::Exhausted => lemmas::only_known_regions(candidate, &problem, power)?,
    }
    Ok(Step::Refined)
}

/// A term with `images` put in, where a member of a declared sort becomes its position.
fn in_numbers(terms: &mut Terms, root: Term, mut images: IdMap<Term, Term>) -> Term {
    for image in images.values_mut() {
        if let Some(position) = terms.as_member(*image).cloned() {
            *image = terms.numeral(position);
        }
    }
    terms.replace(root, images)
}
