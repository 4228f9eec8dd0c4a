//! The search for invariants, for any Horn clauses over integers, reals, truth values and arrays.
//!
//! ```text
//! seeds         cheap invariants, by filtering guesses
//! ranges        the same for guesses about ranges of cells
//! search        property-directed reachability, with `conjectures` for loops and `prover` for lemmas
//! certificate   the invariants, checked against the original clauses
//! derivation    or else a counterexample, replayed on them
//! refinement    if it does not replay, the clauses are made more precise
//! ```
//!
//! `docs/internals/invariants.md` follows one program through these.

mod certificate;
mod conjectures;
mod cubes;
mod derivation;
mod frames;
mod implicant;
mod projection;
mod prover;
mod ranges;
mod refinement;
mod search;
mod seeds;
mod steps;
mod trim;

pub use certificate::Invariants;
pub use derivation::Derivation;

use super::Decide;
use super::clauses::{PredicateId, Reduced, System, reduce};
use crate::logic::scheduler::Status;
use crate::logic::{Budget, Limited, Term, Terms};
use certificate::{Certificate, Validity};
use cubes::{Cube, Indexes};
use frames::ALWAYS;
use prover::{Place, Prover};
use ranges::Ranges;
use search::{Conclusion, Search};
use seeds::Seeds;

/// After this the search starts without seeds: a fifth of a second. It is spent only on large systems.
const TICKS_FOR_SEEDS: u64 = 40_000_000;

/// The same for guesses about ranges. Those for a sorting loop take up to half a second.
const TICKS_FOR_RANGES: u64 = 150_000_000;

/// What the search has shown.
pub enum Verdict {
    /// With invariants, unless their check was left open.
    Safe(Option<Invariants>),
    Unsafe(Box<Derivation>),
}

enum Stage {
    Seeding {
        seeds: Seeds,
        ticks_left: u64,
    },
    Ranging {
        ranges: Box<Ranges>,
        ticks_left: u64,
    },
    Searching,
    Concluded(Conclusion),
}

/// A search that can be stopped and resumed.
pub struct InvariantSearch {
    reduced: Reduced,
    search: Search,
    stage: Stage,
}

impl InvariantSearch {
    pub fn new(terms: &mut Terms, system: &System, budget: &Budget) -> Limited<InvariantSearch> {
        let reduced = reduce(terms, system, budget)?;
        log::debug!(
            "invariants: {} clauses are reduced to {}",
            system.clauses.len(),
            reduced.system.clauses.len()
        );
        let stage = Stage::Seeding {
            seeds: Seeds::new(terms, &reduced.system),
            ticks_left: TICKS_FOR_SEEDS,
        };
        let indexes = Indexes::new(terms);
        let search = Search::new(Prover::new(terms, reduced.system.clone(), indexes));
        Ok(InvariantSearch {
            reduced,
            search,
            stage,
        })
    }

    /// Works until there is a verdict or a limit is reached. `system` is the one that it was made for, and
    /// may be replaced by an equivalent one.
    pub fn resume(
        &mut self,
        terms: &mut Terms,
        system: &mut System,
        decide: Decide,
        budget: &Budget,
    ) -> Limited<Status<Verdict>> {
        loop {
            self.stage = match &mut self.stage {
                Stage::Seeding { seeds, ticks_left } => {
                    let found = within_allowance(ticks_left, budget, || {
                        seeds.run(terms, &self.reduced.system, budget)
                    })?;
                    for (predicate, cubes) in found.into_iter().flatten().enumerate() {
                        for cube in cubes {
                            self.add_invariant(terms, predicate, cube);
                        }
                    }
                    Stage::Ranging {
                        ranges: Box::new(Ranges::new(terms, &self.search.prover)),
                        ticks_left: TICKS_FOR_RANGES,
                    }
                }
                Stage::Ranging { ranges, ticks_left } => {
                    let found = within_allowance(ticks_left, budget, || ranges.run(terms, budget))?;
                    for (predicate, cube) in found.into_iter().flatten() {
                        self.add_invariant(terms, predicate, cube);
                    }
                    Stage::Searching
                }
                Stage::Searching => Stage::Concluded(self.search.run(terms, budget)?),
                Stage::Concluded(Conclusion::Safe) => {
                    return self.certify(terms, system, decide, budget);
                }
                Stage::Concluded(Conclusion::Unsafe) => {
                    let Reduced {
                        system: reduced,
                        outlines,
                        ..
                    } = &self.reduced;
                    let clauses = derivation::clauses_used(
                        reduced,
                        outlines,
                        &self.search.prover.knowledge,
                        budget,
                    )?;
                    if let Some(found) =
                        derivation::derive(terms, system, &clauses, decide, budget)?
                    {
                        return Ok(Status::Answered(Verdict::Unsafe(Box::new(found))));
                    }
                    let Some(refined) =
                        refinement::refined(terms, system, &clauses, decide, budget)?
                    else {
                        return Ok(Status::Exhausted);
                    };
                    *self = InvariantSearch::new(terms, &refined, budget)?;
                    *system = refined;
                    continue;
                }
            };
        }
    }

    fn add_invariant(&mut self, terms: &mut Terms, predicate: PredicateId, cube: Cube) {
        log::trace!("seed for {predicate}: not {}", cubes::text(terms, &cube));
        self.search.prover.add_lemma(
            terms,
            Place {
                predicate,
                level: ALWAYS,
            },
            cube,
        );
    }

    fn certify(
        &self,
        terms: &mut Terms,
        system: &System,
        decide: Decide,
        budget: &Budget,
    ) -> Limited<Status<Verdict>> {
        let prover = &self.search.prover;
        let needed = trim::needed_lemmas(terms, prover, budget)?;
        let mut kept = Vec::new();
        for predicate in 0..system.predicates.len() {
            let lemmas = trim::invariants(prover, predicate)
                .filter(|(id, _)| needed.as_ref().is_none_or(|needed| needed.contains(id)));
            let statements: Vec<Term> = lemmas
                .map(|(_, lemma)| trim::statement(terms, lemma))
                .collect();
            kept.push(terms.and(&statements));
        }
        log::debug!("invariants: found, after {} ticks", budget.ticks());
        let certificate = Certificate::new(terms, system, &self.reduced, &kept, budget)?;
        Ok(match certificate.check(terms, decide, budget)? {
            Validity::Valid => Status::Answered(Verdict::Safe(Some(certificate.invariants))),
            Validity::Open => Status::Answered(Verdict::Safe(None)),
            Validity::Invalid => {
                debug_assert!(false, "the invariants fail their check");
                log::info!("the invariants fail their check");
                Status::Exhausted
            }
        })
    }
}

/// Runs work that may be resumed, until it has spent `ticks_left` in all.
fn within_allowance<T>(
    ticks_left: &mut u64,
    budget: &Budget,
    work: impl FnOnce() -> Limited<T>,
) -> Limited<Option<T>> {
    let start = budget.ticks();
    let result = budget.within(*ticks_left, work);
    *ticks_left = ticks_left.saturating_sub(budget.ticks() - start);
    result
}
