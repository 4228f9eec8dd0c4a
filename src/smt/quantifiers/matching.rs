//! E-matching (Detlefs, Nelson and Saxe, 2005), as a step of the refinement loop.
//!
//! ```text
//! quantifier   forall x. f(x) = f(g(x))      with the trigger f(x)
//! match        f(c)                          generation 0
//! instance     f(c) = f(g(c))                generation 1, whose f(g(c)) matches again
//! ```
//!
//! The *generation* of an instance, and of the terms that it makes, is one more than the greatest
//! among the terms that were matched. Instances that the model falsifies go first. The others go by
//! generation, so a *matching loop* such as this one only ever gets its turn with the rest.
//!
//! A match waits while the model satisfies its instance. Matches are kept between rounds, and only
//! applications whose arguments have changed are tried again.

use super::evaluation::{Binding, Known, value_of};
use super::index::{Equality, Index};
use super::quantifier::{Quantifier, Trigger, open_subterms};
use super::triggers::{self, is_application};
use crate::logic::{Args, Budget, IdMap, IdSet, Limited, Op, OrderedMap, Term, Terms};
use crate::smt::Candidate;
use std::ops::ControlFlow;

type Generation = u32;
/// Applications, by their operator.
type Applications = IdMap<Op, Vec<Term>>;

/// The most matches that a trigger may add in a round. If it has more, the next starts afresh.
const MOST_MATCHES: usize = 2000;
/// After this many instances the search gets its turn, and may show the others to be needless.
const MOST_INSTANCES: usize = 600;
/// If the input gives triggers, the matches of inferred ones come this many generations later.
const DELAY_OF_INFERRED: Generation = 4;
/// Verifiers' axioms are tuned to Z3, which makes no instance of a later generation than this.
const LAST_CHEAP_GENERATION: Generation = 20;
/// A long, thin chain of instances is a recursion being unrolled, and is followed this far.
const INSTANCES_OF_A_LOOP: usize = 1000;
/// The cost of entering a term into the tables of the index.
const TICKS_TO_INDEX_A_TERM: u64 = 60;
/// The cost of evaluating one subterm of an instance.
const TICKS_TO_EVALUATE_A_TERM: u64 = 25;

struct WeightedTrigger {
    trigger: Trigger,
    /// What a match of it adds to the generation.
    weight: Generation,
}

/// A match whose instance has not been made yet.
struct WaitingMatch {
    /// One for each variable of the quantifier.
    values: Args,
    generation: Generation,
}

/// What is remembered of one quantifier.
struct Matches {
    triggers: Vec<WeightedTrigger>,
    /// The values of every match so far, waiting or not.
    seen: IdSet<Args>,
    waiting: Vec<WaitingMatch>,
    /// The last round in which it was matched, if no trigger was cut short then.
    complete_in: Option<u64>,
}

/// What the model says of an instance that it does not satisfy.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Falsified,
    /// The instance has terms that the model has no value for.
    Open,
}

/// Where a [`WaitingMatch`] is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct MatchId {
    /// A position among the quantifiers of this round.
    quantifier: usize,
    /// A position in [`Matches::waiting`].
    position: usize,
}

/// The order of the fields is the order of preference.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct PendingInstance {
    /// Instances that the model falsifies come first: each one is a conflict.
    standing: Standing,
    generation: Generation,
    /// Position among its quantifier's instances, so that quantifiers take turns.
    rank: usize,
    source: MatchId,
}

/// What came of one batch of instances.
enum Batch {
    SomeNew,
    /// All were lemmas already. Other matches may still wait.
    AllKnown,
    /// The model satisfies the instance of every match.
    Empty,
}

/// The state of E-matching from one candidate model to the next.
#[derive(Default)]
pub struct Matching {
    /// By the literal that states the quantifier.
    matches: OrderedMap<Term, Matches>,
    generations: IdMap<Term, Generation>,
    /// For each application of the last round, the digest of its arguments' classes.
    digests: IdMap<Term, u64>,
    /// How many indexes have been searched.
    round: u64,
    /// How many instances have been made.
    instances: usize,
    /// The greatest generation whose instances have been made without a conflict.
    pub level: Generation,
}

impl Matching {
    /// Whether there are so many generations and instances that a matching loop is likely.
    pub fn seems_to_loop(&self) -> bool {
        self.level >= LAST_CHEAP_GENERATION && self.instances >= INSTANCES_OF_A_LOOP
    }

    /// Proposes instances that the model does not satisfy. Returns whether there are any.
    pub fn propose(
        &mut self,
        candidate: &mut Candidate,
        quantifiers: &[Quantifier],
        relevant: &[Term],
    ) -> Limited<bool> {
        self.date_new_terms(candidate.terms, relevant);
        // Integers are often equal by accident, so that counts only when nothing else matches.
        for equality in [Equality::Derived, Equality::InModel] {
            let index = Index::new(candidate, relevant, equality);
            candidate
                .budget
                .spend(TICKS_TO_INDEX_A_TERM * relevant.len() as u64)?;
            self.round += 1;
            let changed = self.changed_applications(candidate.terms, &index);
            for quantifier in quantifiers {
                self.find_matches(candidate, quantifier, &index, &changed)?;
            }
            loop {
                match self.propose_batch(candidate, quantifiers, &index)? {
                    Batch::SomeNew => return Ok(true),
                    Batch::AllKnown => {}
                    Batch::Empty => break,
                }
            }
        }
        Ok(false)
    }

    /// Gives generations to terms that no match has made. A constant, such as a witness, is of the
    /// current level. Any other term has the greatest generation of its arguments.
    fn date_new_terms(&mut self, terms: &Terms, relevant: &[Term]) {
        for &term in relevant {
            if self.generations.contains_key(&term) {
                continue;
            }
            let generation = if terms.is_constant(term) {
                self.level
            } else {
                greatest_generation(&self.generations, terms.args(term))
            };
            self.generations.insert(term, generation);
        }
    }

    /// The applications that are new since the last round, or have an argument whose class changed.
    fn changed_applications(&mut self, terms: &Terms, index: &Index) -> Applications {
        let old_digests = std::mem::take(&mut self.digests);
        let mut changed = Applications::default();
        for (&op, applications) in &index.by_operator {
            for &application in applications {
                let entry = self.digests.entry(application);
                let digest = *entry.or_insert_with(|| index.digest(terms, application));
                if old_digests.get(&application) != Some(&digest) {
                    changed.entry(op).or_default().push(application);
                }
            }
        }
        changed
    }

    /// Adds the new matches of a quantifier to those that wait.
    fn find_matches(
        &mut self,
        candidate: &mut Candidate,
        quantifier: &Quantifier,
        index: &Index,
        changed: &Applications,
    ) -> Limited<()> {
        let terms = &mut *candidate.terms;
        if !self.matches.contains_key(&quantifier.literal) {
            let matches = Matches {
                triggers: weighted_triggers(terms, quantifier, candidate.budget)?,
                seen: IdSet::default(),
                waiting: Vec::new(),
                complete_in: None,
            };
            self.matches.insert(quantifier.literal, matches);
        }
        let matches = &mut self.matches[&quantifier.literal];
        let was_complete = matches.complete_in == Some(self.round - 1);
        let own_generation = greatest_generation(&self.generations, &[quantifier.atom]);

        let mut is_complete = true;
        for WeightedTrigger { trigger, weight } in &matches.triggers {
            let roots = if was_complete && !has_changed_below_root(terms, trigger, changed) {
                changed
            } else {
                &index.by_operator
            };
            let Some(roots) = roots.get(&terms.op(trigger[0])) else {
                continue;
            };
            let most_waiting = matches.waiting.len() + MOST_MATCHES;
            index.matches(
                terms,
                trigger,
                roots,
                candidate.budget,
                |bindings, matched| {
                    let variables = quantifier.variables.iter();
                    let values: Option<Args> = variables
                        .map(|&variable| value_of(bindings, variable))
                        .collect();
                    if let Some(values) = values
                        && matches.seen.insert(values.clone())
                    {
                        let parent = greatest_generation(&self.generations, matched);
                        let generation = parent.max(own_generation).saturating_add(*weight);
                        matches.waiting.push(WaitingMatch { values, generation });
                    }
                    if matches.waiting.len() < most_waiting {
                        return ControlFlow::Continue(());
                    }
                    is_complete = false;
                    ControlFlow::Break(())
                },
            )?;
        }
        matches.complete_in = is_complete.then_some(self.round);
        Ok(())
    }

    /// Proposes the most preferred instances, and takes their matches off the waiting lists.
    fn propose_batch(
        &mut self,
        candidate: &mut Candidate,
        quantifiers: &[Quantifier],
        index: &Index,
    ) -> Limited<Batch> {
        let mut pending = self.pending_instances(candidate, quantifiers, index)?;
        let last_generation = self.advance_level(&pending);
        pending.retain(|instance| {
            instance.standing == Standing::Falsified || instance.generation <= last_generation
        });
        pending.truncate(MOST_INSTANCES);

        let instances_before = self.instances;
        let mut used = Vec::new();
        let mut classes_used = IdSet::default();
        for PendingInstance {
            source, generation, ..
        } in pending
        {
            let quantifier = &quantifiers[source.quantifier];
            let values = &self.matches[&quantifier.literal].waiting[source.position].values;
            // Instances at equal terms say the same. All but one wait, in case the terms part.
            let classes: Args = values.iter().map(|&value| index.class(value)).collect();
            if !classes_used.insert((source.quantifier, classes)) {
                continue;
            }
            used.push(source);
            if quantifier.propose_instance(candidate, values)? {
                self.instances += 1;
                self.date_last_lemma(candidate, generation);
            }
        }

        // From the back, so that no removal moves a match that is still to be removed.
        used.sort_unstable();
        for source in used.iter().rev() {
            let matches = &mut self.matches[&quantifiers[source.quantifier].literal];
            matches.waiting.swap_remove(source.position);
        }
        Ok(if self.instances > instances_before {
            Batch::SomeNew
        } else if used.is_empty() {
            Batch::Empty
        } else {
            Batch::AllKnown
        })
    }

    /// The instances of waiting matches that the model does not satisfy, the most preferred first.
    fn pending_instances(
        &self,
        candidate: &Candidate,
        quantifiers: &[Quantifier],
        index: &Index,
    ) -> Limited<Vec<PendingInstance>> {
        let mut pending = Vec::new();
        for (owner, quantifier) in quantifiers.iter().enumerate() {
            let waiting = &self.matches[&quantifier.literal].waiting;
            if waiting.is_empty() {
                continue;
            }
            let size = open_subterms(candidate.terms, quantifier.body).len() as u64;
            let first = pending.len();
            for (position, WaitingMatch { values, generation }) in waiting.iter().enumerate() {
                candidate.budget.spend(TICKS_TO_EVALUATE_A_TERM * size)?;
                let bindings: Vec<Binding> = std::iter::zip(&quantifier.variables, values)
                    .map(|(&variable, &value)| Binding { variable, value })
                    .collect();
                let truth = index
                    .known
                    .evaluate(candidate.terms, quantifier.body, &bindings);
                let standing = match truth {
                    Some(Known::Truth(true)) => continue,
                    Some(_) => Standing::Falsified,
                    None => Standing::Open,
                };
                pending.push(PendingInstance {
                    standing,
                    generation: *generation,
                    rank: pending.len() - first,
                    source: MatchId {
                        quantifier: owner,
                        position,
                    },
                });
            }
        }
        pending.sort_unstable();
        Ok(pending)
    }

    /// The last generation whose open instances are made now: the earliest that has any. But while
    /// there are conflicts, which may settle the problem, the level does not rise.
    fn advance_level(&mut self, pending: &[PendingInstance]) -> Generation {
        let first_open = pending
            .iter()
            .find(|instance| instance.standing == Standing::Open);
        let earliest = first_open.map_or(0, |instance| instance.generation);
        let has_conflict = pending
            .first()
            .is_some_and(|best| best.standing == Standing::Falsified);
        if has_conflict {
            earliest.min(self.level.max(1))
        } else {
            self.level = self.level.max(earliest);
            earliest
        }
    }

    /// Gives the generation of the instance that was just proposed to the terms that it has made.
    fn date_last_lemma(&mut self, candidate: &Candidate, generation: Generation) {
        let is_new = |term| !self.generations.contains_key(&term);
        let subterms = candidate
            .terms
            .subterms_where(candidate.last_proposed(), is_new);
        for term in subterms {
            self.generations.entry(term).or_insert(generation);
        }
    }
}

fn greatest_generation(generations: &IdMap<Term, Generation>, among: &[Term]) -> Generation {
    let known = among.iter().filter_map(|term| generations.get(term));
    known.copied().max().unwrap_or(0)
}

/// Whether a trigger may have new matches at a root that has not changed itself.
fn has_changed_below_root(terms: &Terms, trigger: &[Term], changed: &Applications) -> bool {
    let parts = trigger
        .iter()
        .flat_map(|&pattern| open_subterms(terms, pattern));
    parts
        .filter(|&part| part != trigger[0] && is_application(terms, part))
        .any(|part| changed.contains_key(&terms.op(part)))
}

/// The triggers of a quantifier. Their weight is its `:weight`, and at least 1.
fn weighted_triggers(
    terms: &mut Terms,
    quantifier: &Quantifier,
    budget: &Budget,
) -> Limited<Vec<WeightedTrigger>> {
    let annotations = quantifier
        .variables
        .iter()
        .filter_map(|&bound| terms.annotation(bound));
    let weight = annotations
        .map(|annotation| annotation.weight)
        .fold(1, Generation::max);
    let weighted = |triggers: Vec<Trigger>, weight: Generation| {
        triggers
            .into_iter()
            .map(move |trigger| WeightedTrigger { trigger, weight })
    };
    if let Some(patterns) = &quantifier.sealed_patterns {
        let only = triggers::of_sealed(terms, quantifier, patterns);
        return Ok(weighted(only, weight).collect());
    }

    let given = triggers::given(terms, quantifier, budget)?;
    let mut inferred = triggers::inferred(terms, quantifier);
    inferred.retain(|trigger| !given.contains(trigger));
    let delay = if given.is_empty() {
        0
    } else {
        DELAY_OF_INFERRED
    };
    let inferred = weighted(inferred, weight.saturating_add(delay));
    Ok(weighted(given, weight).chain(inferred).collect())
}
