//! Sets, multisets and counting over arrays, as a power structure.
//!
//! Named indexes are the core's business: their share is subtracted from each sum. The other indexes must
//! make up the rest. Guards cut the integers into segments, and each bounded segment is one more sum, whose
//! total is its length. What lies beyond all cuts is infinite, so finite collections are blank there.

mod layout;
mod power;
mod problem;
mod writes;

use crate::fragments::model_check::Checker;
use crate::fragments::universals::analysis::{Class, Property, open_subterms};
use crate::fragments::universals::groups::{Group, Method};
use crate::logic::{IdMap, Int, Limited, Sort, Term, Terms};
use crate::model::{Evaluator, Obstacle, Value};
use crate::smt::{Candidate, Verdict};
use power::{Outcome, Power, Region, combination};
use std::collections::BTreeSet;

use problem::Problem;
pub use writes::relate_to_unwritten;

/// Sums of multiplicities have infinitely many regions, so listing them must stop somewhere.
const MOST_REGIONS_OF_MULTISETS: usize = 64;

/// A collection inside another term cannot be given runs of members, so its members are named, up to this many.
const MOST_NAMED_MEMBERS: usize = 64;

/// How the unnamed indexes of a group are filled.
pub struct Filling {
    problem: Problem,
    /// The values of the named indexes, taken before completion redefines the arrays that their terms read.
    named: BTreeSet<Int>,
    /// A number of indexes, and their elements: the index that was found, then one for each class of bases.
    runs: Vec<(Int, Vec<Value>)>,
    /// The elements below all cuts and above them. Only the integers have these.
    remainders: Vec<Vec<Value>>,
}

pub enum Step {
    /// All sums can be met, with this filling if the model needs one.
    Done(Option<Box<Filling>>),
    Refined,
    Unsettled,
}

#[derive(Default)]
pub struct Counting {
    /// Regions stay valid while the statement about one index and the values of its parameters do.
    powers: IdMap<Vec<Term>, (Power, Vec<Term>)>,
    variables: problem::Variables,
    named_members: usize,
}

impl Counting {
    pub fn check(
        &mut self,
        candidate: &mut Candidate,
        group: &Group,
        relevant: &[Term],
    ) -> Limited<Step> {
        // The laws of sizes also hold outside the fragments, for the properties that have one variable.
        let (mut counted, is_inside) = (group.clone(), group.method == Method::Counting);
        counted.properties.retain(|property| {
            property.variables.len() == 1 && !matches!(property.class, Class::Outside(_))
        });
        let terms = &*candidate.terms;
        if !is_inside {
            let Some(sum) = counted.properties.iter().find(|property| property.is_sum) else {
                return Ok(Step::Done(None));
            };
            counted.keep_index_sort(terms, terms.sort(sum.variables[0]));
        }
        let is_enclosed =
            group.container.is_some() || group.enclosed_sources(terms).next().is_some();
        Ok(match self.fill(candidate, &counted, relevant)? {
            Step::Done(Some(filling)) if filling.is_trivial() => {
                Step::Done(is_inside.then_some(filling))
            }
            Step::Done(Some(filling)) if is_enclosed || !is_inside => {
                if self.named_members >= MOST_NAMED_MEMBERS {
                    return Ok(Step::Unsettled);
                }
                self.named_members += 1;
                filling.name_an_index(candidate).map(|()| Step::Refined)?
            }
            step => step,
        })
    }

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
        let values: Vec<(Term, Term)> = problem
            .parameters
            .iter()
            .map(|&parameter| (parameter, candidate.value_term(parameter)))
            .collect();
        let mut key: Vec<Term> = [problem.constraint]
            .iter()
            .chain(&problem.weights)
            .map(|&term| candidate.terms.replace(term, values.clone()))
            .collect();
        let weights: Vec<Term> = (0..problem.weights.len())
            .map(|position| {
                self.variables
                    .get(candidate.terms, (None, position), Sort::INT)
            })
            .collect();
        let mut conjuncts: Vec<Term> = weights
            .iter()
            .zip(&key[1..])
            .map(|(&weight, &value)| candidate.terms.eq(weight, value))
            .collect();
        conjuncts.push(key[0]);
        let formula = candidate.terms.and(&conjuncts);
        let variables = [&problem.variables[..], &weights].concat();
        let mut checker = Checker::new(&candidate.model, candidate.budget);
        key = vec![checker.specialise(candidate.terms, formula)?];
        key.extend(problem.variables.iter().flat_map(|&variable| {
            [
                variable,
                candidate
                    .terms
                    .numeral(candidate.model.size(candidate.terms.sort(variable))),
            ]
        }));
        if !self.powers.contains_key(&key) {
            let Ok((constants, formula)) =
                checker.in_arithmetic(candidate.terms, &variables, formula)?
            else {
                return Ok(Step::Unsettled);
            };
            let (elements, weights) = constants.split_at(problem.variables.len());
            self.powers.insert(
                key.clone(),
                (
                    Power::new(formula, elements.to_vec(), weights.to_vec()),
                    constants,
                ),
            );
        }
        let Some((power, constants)) = self.powers.get_mut(&key) else {
            return Ok(Step::Unsettled);
        };

        let mut remainders = Vec::new();
        for &condition in &problem.remainders {
            let images = values.iter().copied().chain(
                problem
                    .variables
                    .iter()
                    .copied()
                    .zip(constants.iter().copied()),
            );
            let fixed = problem::numbered(candidate.terms, condition, images.collect());
            match power.find(candidate.terms, &[fixed], candidate.budget)? {
                Some(region) => remainders.push(region.elements),
                None => {
                    return problem
                        .propose_some_index(candidate, Term::TRUE, condition)
                        .map(|()| Step::Refined);
                }
            }
        }
        let Some(totals) = totals(candidate, group, &problem)? else {
            return Ok(Step::Unsettled);
        };
        problem.keep_counts_natural(candidate, &totals)?;
        if candidate.verdict() == Verdict::Refine {
            return Ok(Step::Refined);
        }
        let most_regions = if problem.counts_only {
            usize::MAX
        } else {
            MOST_REGIONS_OF_MULTISETS
        };
        let terms = &mut *candidate.terms;
        let (claims, escape) =
            match power.realise(terms, &totals, most_regions, candidate.budget)? {
                Outcome::Unsettled => return Ok(Step::Unsettled),
                Outcome::Sizes(sizes) => {
                    let run = |(size, region): (Int, &Region)| {
                        size.is_positive().then(|| (size, region.elements.clone()))
                    };
                    let runs = sizes
                        .into_iter()
                        .zip(&power.regions)
                        .filter_map(run)
                        .collect();
                    let named = positions(candidate, &problem);
                    return Ok(Step::Done(Some(Box::new(Filling {
                        problem,
                        named,
                        runs,
                        remainders,
                    }))));
                }
                Outcome::Inequality(multipliers) => {
                    let zero = terms.numeral(0);
                    let claims = problem.totals_to_bound().map(|totals| {
                        let total = combination(terms, &multipliers, totals);
                        terms.le(total, zero)
                    });
                    let claims: Vec<Term> = claims.collect();
                    let weight = combination(terms, &multipliers, &problem.weights);
                    (claims, terms.lt(zero, weight))
                }
                Outcome::Exhausted => {
                    let claim = power.sizes_make(terms, &problem.rests).1;
                    (
                        vec![claim],
                        power.is_unknown_region(terms, &problem.weights),
                    )
                }
            };
        let claim = terms.and(&claims);
        let violation = terms.not(claim);
        problem
            .propose_some_index(candidate, violation, escape)
            .map(|()| Step::Refined)
    }
}

/// Where the named indexes are. Booleans need no place.
fn positions(candidate: &Candidate, problem: &Problem) -> BTreeSet<Int> {
    let mut evaluator = Evaluator::default();
    let position = |&point: &Term| match evaluator.value(
        candidate.terms,
        &candidate.model,
        point,
        candidate.budget,
    ) {
        Ok(Value::Int(position)) => Some(position),
        _ => None,
    };
    problem.named.iter().filter_map(position).collect()
}

/// What the unnamed indexes must add to each sum.
fn totals(candidate: &Candidate, group: &Group, problem: &Problem) -> Limited<Option<Vec<Int>>> {
    let mut evaluator = Evaluator::default();
    let sums = group
        .properties
        .iter()
        .filter(|property| property.is_sum)
        .map(|sum| &sum.atom);
    problem
        .parameters
        .iter()
        .chain(sums)
        .for_each(|&known| evaluator.assume(known, candidate.value(known)));
    let value = |&rest: &Term| {
        evaluator
            .value(candidate.terms, &candidate.model, rest, candidate.budget)
            .map(|value| value.as_int().clone())
    };
    match problem.rests.iter().map(value).collect() {
        Err(Obstacle::Interrupted(interrupt)) => Err(interrupt),
        totals => Ok(totals.ok()),
    }
}

/// The integers that guards of a property say its variable is.
pub fn points_of(terms: &mut Terms, property: &Property) -> Vec<Term> {
    let points: Vec<Term> = open_subterms(terms, property.body)
        .into_iter()
        .filter_map(|atom| problem::point_of(terms, atom, property.variables[0]))
        .collect();
    points
        .into_iter()
        .filter(|&point| terms.sort(point) == Sort::INT)
        .collect()
}
