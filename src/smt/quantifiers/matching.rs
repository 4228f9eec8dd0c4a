//! E-matching (Detlefs, Nelson and Saxe, 2005), as a step of the refinement loop.
//!
//! A match waits until the model does not already satisfy its instance. Instances that the model
//! contradicts go first. The others go by generation: a term is one generation younger than the
//! youngest that was matched to make it, so a matching loop only ever gets its turn with the rest.
//! Matches are kept between rounds, and only applications whose arguments have changed are tried again.

use super::index::{Index, Known, bound};
use super::quantifier::Trigger;
use super::quantifier::{Quantifier, open_subterms};
use super::triggers::{self, is_application};
use crate::logic::{Args, Budget, IdMap, IdSet, Limited, Op, OrderedMap, Term, Terms};
use crate::smt::Candidate;

/// The most matches that a trigger may add in one round. If it has more, it starts afresh in the next.
const MOST_MATCHES: usize = 2000;
const MOST_INSTANCES: usize = 600;
/// What is added to the generation of a match of an inferred trigger, if the input gives others.
const UNASKED: u32 = 4;
/// Verifiers' axioms are tuned to Z3, which makes no instance of a later generation than this.
const LAST_CHEAP_GENERATION: u32 = 20;
/// A long, thin chain of instances is a recursion being unrolled, and is followed up to this length.
const INSTANCES_OF_A_LOOP: usize = 1000;

struct Matches {
    /// Each with what it adds to the generation.
    triggers: Vec<(Trigger, u32)>,
    seen: IdSet<Args>,
    /// Values for the variables, and the generation of the instance.
    waiting: Vec<(Args, u32)>,
    /// The last round in which all matches were found.
    complete_in: u64,
}

#[derive(Default)]
pub struct Matching {
    /// By the literal that states them.
    quantifiers: OrderedMap<Term, Matches>,
    generations: IdMap<Term, u32>,
    /// For each application of the last round, the digest of its arguments' classes.
    digests: IdMap<Term, u64>,
    round: u64,
    /// How many instances have been made.
    instances: usize,
    /// The greatest generation whose instances have been made without a conflict.
    pub level: u32,
}

/// The triggers of a universal, each with what it adds to the generation.
fn triggers_with_costs(
    terms: &mut Terms,
    property: &Quantifier,
    budget: &Budget,
) -> Limited<Vec<(Trigger, u32)>> {
    let weights = property
        .variables
        .iter()
        .filter_map(|&variable| Some(terms.annotation(variable)?.weight));
    let weight = weights.max().unwrap_or(0).max(1);
    let at_cost = |triggers: Vec<Trigger>, cost: u32| {
        triggers.into_iter().map(move |trigger| (trigger, cost))
    };
    if let Some(patterns) = &property.sealed_patterns {
        return Ok(at_cost(triggers::of_sealed(terms, property, patterns), weight).collect());
    }
    let given = triggers::given(terms, property, budget)?;
    let mut inferred = triggers::inferred(terms, property);
    inferred.retain(|trigger| !given.contains(trigger));
    let cost_of_inferred = weight.saturating_add(if given.is_empty() { 0 } else { UNASKED });
    Ok(at_cost(given, weight)
        .chain(at_cost(inferred, cost_of_inferred))
        .collect())
}

impl Matching {
    /// Whether so many generations and instances have been made that a matching loop is the likely cause.
    pub fn seems_to_loop(&self) -> bool {
        self.level >= LAST_CHEAP_GENERATION && self.instances >= INSTANCES_OF_A_LOOP
    }

    /// Proposes instances, if any match has one that the model does not satisfy.
    pub fn propose(
        &mut self,
        candidate: &mut Candidate,
        universals: &[Quantifier],
        relevant: &[Term],
    ) -> Limited<bool> {
        self.date(candidate, relevant, self.level);
        // Integers are often equal by accident, so that counts only when nothing else matches.
        for by_values in [false, true] {
            let index = Index::new(candidate, relevant, by_values);
            candidate.budget.spend(60 * relevant.len() as u64)?;
            self.collect(candidate, universals, &index)?;
            loop {
                match self.instantiate(candidate, universals, &index)? {
                    Some(true) => return Ok(true),
                    Some(false) => break,
                    None => {}
                }
            }
        }
        Ok(false)
    }

    /// Dates the terms that are new. A constant is of this generation, and another term no older than its arguments.
    fn date(&mut self, candidate: &Candidate, new: &[Term], generation: u32) {
        for &term in new {
            if !self.generations.contains_key(&term) {
                let of_arguments = candidate
                    .terms
                    .args(term)
                    .iter()
                    .filter_map(|arg| self.generations.get(arg))
                    .max();
                self.generations.insert(
                    term,
                    of_arguments
                        .copied()
                        .unwrap_or(if candidate.terms.is_constant(term) {
                            generation
                        } else {
                            0
                        }),
                );
            }
        }
    }

    fn collect(
        &mut self,
        candidate: &mut Candidate,
        universals: &[Quantifier],
        index: &Index,
    ) -> Limited<()> {
        let (terms, budget) = (&mut *candidate.terms, candidate.budget);
        self.round += 1;
        let (old, mut changed) = (
            std::mem::take(&mut self.digests),
            IdMap::<Op, Vec<Term>>::default(),
        );
        for (&op, applications) in &index.by_operator {
            for &application in applications {
                let digest = *self
                    .digests
                    .entry(application)
                    .or_insert_with(|| index.digest(terms, application));
                if old.get(&application) != Some(&digest) {
                    changed.entry(op).or_default().push(application);
                }
            }
        }
        for property in universals {
            if !self.quantifiers.contains_key(&property.literal) {
                let triggers = triggers_with_costs(terms, property, budget)?;
                self.quantifiers.insert(
                    property.literal,
                    Matches {
                        triggers,
                        seen: IdSet::default(),
                        waiting: Vec::new(),
                        complete_in: 0,
                    },
                );
            }
            let Matches {
                triggers,
                seen,
                waiting,
                complete_in,
            } = &mut self.quantifiers[&property.literal];
            let (is_current, mut is_complete) =
                (*complete_in > 0 && *complete_in + 1 == self.round, true);
            let own = self.generations.get(&property.atom).copied().unwrap_or(0);
            for (trigger, cost) in triggers.iter() {
                let mut inner = trigger
                    .iter()
                    .flat_map(|&part| open_subterms(terms, part))
                    .filter(|&part| part != trigger[0] && is_application(terms, part));
                let roots =
                    if is_current && !inner.any(|part| changed.contains_key(&terms.op(part))) {
                        &changed
                    } else {
                        &index.by_operator
                    };
                let Some(roots) = roots.get(&terms.op(trigger[0])) else {
                    continue;
                };
                let most = waiting.len() + MOST_MATCHES;
                index.matches(terms, trigger, roots, budget, |bindings, used| {
                    let values: Option<Args> = property
                        .variables
                        .iter()
                        .map(|&variable| bound(bindings, variable))
                        .collect();
                    if let Some(values) = values.filter(|values| seen.insert(values.clone())) {
                        let youngest = used
                            .iter()
                            .filter_map(|term| self.generations.get(term))
                            .fold(own, |a, &b| a.max(b));
                        waiting.push((values, youngest.saturating_add(*cost)));
                    }
                    is_complete &= waiting.len() < most;
                    waiting.len() < most
                })?;
            }
            *complete_in = if is_complete { self.round } else { 0 };
        }
        Ok(())
    }

    /// Whether it has proposed anything. Nothing, if all that it tried was known and others may still wait.
    fn instantiate(
        &mut self,
        candidate: &mut Candidate,
        universals: &[Quantifier],
        index: &Index,
    ) -> Limited<Option<bool>> {
        // Whether the model leaves it open, its generation, its rank within its quantifier, and where it is.
        let mut wanted: Vec<(bool, u32, usize, usize, usize)> = Vec::new();
        for (owner, property) in universals.iter().enumerate() {
            let (first, waiting) = (wanted.len(), &self.quantifiers[&property.literal].waiting);
            let size = if waiting.is_empty() {
                0
            } else {
                open_subterms(candidate.terms, property.body).len() as u64
            };
            for (position, (values, generation)) in waiting.iter().enumerate() {
                candidate.budget.spend(25 * size)?;
                let bindings: Vec<(Term, Term)> = property
                    .variables
                    .iter()
                    .copied()
                    .zip(values.iter().copied())
                    .collect();
                match index.evaluate(candidate.terms, property.body, &bindings) {
                    Some(Known::Truth(true)) => {}
                    value => wanted.push((
                        value.is_none(),
                        *generation,
                        wanted.len() - first,
                        owner,
                        position,
                    )),
                }
            }
        }
        wanted.sort_unstable();
        let least_open = wanted
            .iter()
            .find(|entry| entry.0)
            .map_or(0, |entry| entry.1);
        let has_conflict = wanted.first().is_some_and(|entry| !entry.0);
        self.level = if has_conflict {
            self.level
        } else {
            self.level.max(least_open)
        };
        let level = if has_conflict {
            least_open.min(self.level.max(1))
        } else {
            least_open
        };
        let (mut made, mut is_new, mut twins) = (Vec::new(), false, IdSet::default());
        for &(_, generation, _, owner, position) in wanted
            .iter()
            .filter(|entry| !entry.0 || entry.1 <= level)
            .take(MOST_INSTANCES)
        {
            let property = &universals[owner];
            let values = &self.quantifiers[&property.literal].waiting[position].0;
            if twins.insert((
                owner,
                values
                    .iter()
                    .map(|&value| index.class(value))
                    .collect::<Args>(),
            )) {
                made.push((owner, position));
                if property.propose_instance(candidate, values)? {
                    is_new = true;
                    self.instances += 1;
                    for term in candidate
                        .terms
                        .subterms_where(candidate.last_proposed(), |term| {
                            !self.generations.contains_key(&term)
                        })
                    {
                        self.generations.entry(term).or_insert(generation);
                    }
                }
            }
        }
        made.sort_unstable();
        for &(owner, position) in made.iter().rev() {
            self.quantifiers[&universals[owner].literal]
                .waiting
                .swap_remove(position);
        }
        Ok((is_new || made.is_empty()).then_some(is_new))
    }
}
