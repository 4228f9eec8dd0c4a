//! E-matching inside the search (de Moura and Bjørner, 2007).
//!
//! ```text
//! propagate  ->  what has become relevant?  ->  what matches now?  ->  add the instances  -+
//!     ^                                                                                    |
//!     +---- decide, for the oldest goal  <---- none that is early enough  <----------------+
//! ```
//!
//! An instance is one *generation* later than the terms that it has matched. Instances up to a
//! *threshold* are made at once. The others wait until the theories accept an assignment, and then
//! the threshold rises. So a matching loop gets no further than the other axioms do.
//!
//! | file | job |
//! | --- | --- |
//! | `agenda`, `relevancy` | what counts, and what to decide next |
//! | `applications`, `program`, `paths`, `offsets` | the index, and triggers as programs over it |
//! | `axioms`, `matches`, `lemmas` | from a quantifier to its matches, and from those to clauses |

mod agenda;
mod applications;
mod axioms;
mod lemmas;
mod matches;
mod offsets;
mod paths;
mod program;
mod relevancy;

use super::search::{Found, Judgement, final_check};
use super::state::State;
use super::theories::{Literal, Request};
use crate::logic::{ArrayOp, Budget, DataOp, IdMap, Limited, Op, Sort, Term, Terms};
use crate::sat::{self, Arrivals, Lit};
use agenda::Generation;
use axioms::Axiom;
use lemmas::{Claims, Lemmas, Target};
use matches::Matches;
use relevancy::{Dated, Relevancy};

/// The threshold at the start of a query. Most proofs need little more.
const FIRST_THRESHOLD: Generation = 3;

/// Verifiers' axioms are tuned to Z3, which unless it is told otherwise makes no later instance.
const LAST_CHEAP_GENERATION: Generation = 20;

/// A long, thin chain of instances is a recursion being unrolled. It is followed past the last
/// cheap generation while it has fewer matches than this.
const MATCHES_OF_A_THIN_CHAIN: usize = 1000;

/// With this many matches on one branch of the search, some loop is feeding on itself.
const MOST_MATCHES: usize = 50_000;

/// The search gets its turn after this many instances, and may show the others to be needless.
const MOST_INSTANCES_AT_ONCE: usize = 200;

/// The state at the end of a decision level.
struct Level {
    relevancy: relevancy::Mark,
    matches: matches::Mark,
    introduced: usize,
    threshold: Generation,
}

#[derive(Default)]
pub struct Matcher {
    relevancy: Relevancy,
    matches: Matches,
    lemmas: Lemmas,
    /// The position of the axiom that a literal states.
    universals: IdMap<Term, usize>,
    /// The same for each sort of arrays.
    array_axioms: IdMap<Sort, usize>,
    /// For each sort of arrays, the write that has activated its axiom, as a position in
    /// [`Relevancy::settled`].
    first_writes: IdMap<Sort, usize>,
    /// How many of the relevant terms have been taken in.
    introduced: usize,
    levels: Vec<Level>,
    threshold: Generation,
    /// The guards of the scopes, with which the assumed literals begin.
    guards: Vec<Lit>,
    /// The formulas that this query assumes.
    assumptions: Vec<Term>,
    /// The last generation that the script wants, if it has named one.
    pub patience: Option<Generation>,
}

/// Queries.
impl Matcher {
    /// Takes in clauses that hold while `guard` does. The search must be at level 0.
    pub fn assert(&mut self, state: &mut State, terms: &Terms, clauses: &[Term], guard: Lit) {
        self.follow_level(state);
        for &term in clauses {
            let root = Dated {
                term,
                generation: 0,
            };
            if guard == Lit::TRUE {
                self.relevancy.claim(terms, root);
            } else {
                self.relevancy.add_root(guard, root);
            }
        }
    }

    pub fn start_query(&mut self, guards: Vec<Lit>, assumptions: Vec<Term>) {
        self.guards = guards;
        self.assumptions = assumptions;
        self.threshold = FIRST_THRESHOLD;
    }

    /// Searches until there is a refutation, or an assignment for which no instance is left.
    pub fn run(
        &mut self,
        state: &mut State,
        terms: &mut Terms,
        assumed: &[Lit],
        budget: &Budget,
    ) -> Limited<Found> {
        loop {
            state.core.sat.set_arrivals(Arrivals::Awake);
            state.add_eager_lemmas(terms, budget)?;
            if !state.settle(assumed, budget)? {
                return Ok(Found::Refutation(Vec::new()));
            }
            state.core.sat.set_arrivals(Arrivals::Dormant);
            if self.advance(state, terms, budget)? {
                continue;
            }
            state.core.sat.set_arrivals(Arrivals::Awake);
            let wanted = self.relevancy.next_decision(&state.core, terms);
            match state.step(wanted) {
                None => continue,
                Some(sat::Outcome::Refuted(needed)) => return Ok(Found::Refutation(needed)),
                Some(sat::Outcome::Assigned) => {}
            }
            state.core.relevant = Some(
                self.relevancy
                    .settled
                    .iter()
                    .map(|dated| dated.term)
                    .collect(),
            );
            match final_check(state, terms, budget)? {
                Judgement::Rejected(requests) => self.serve(requests, state, terms, budget)?,
                Judgement::Accepted(_) if self.raise_threshold() => {}
                Judgement::Accepted(assignment) => return Ok(Found::Assignment(assignment)),
            }
        }
    }

    /// Lets later instances in, unless there are none or they seem to loop.
    fn raise_threshold(&mut self) -> bool {
        let count = self.matches.count();
        let Some(next) = self.matches.waiting.first() else {
            return false;
        };
        log::debug!(
            "{count} matches; the next is of generation {}",
            next.generation
        );
        let is_cheap = next.generation <= self.patience.unwrap_or(LAST_CHEAP_GENERATION);
        if count >= MOST_MATCHES || !is_cheap && count >= MATCHES_OF_A_THIN_CHAIN {
            return false;
        }
        self.threshold = next.generation;
        true
    }

    /// Serves the theories. The cells at which two arrays differ are relevant whenever they do.
    fn serve(
        &mut self,
        requests: Vec<Request>,
        state: &mut State,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Limited<()> {
        let mut cells = Vec::new();
        for request in &requests {
            if let Request::Lemma(lemma) = request
                && let [Literal::TermsEqual(_), Literal::TermsUnequal(pair)] = lemma.literals[..]
            {
                cells.push(pair);
            }
        }
        state.serve(requests, terms, budget)?;
        for pair in cells {
            let differ = !state.encoder(terms, budget).equation_of_terms(pair);
            for term in pair {
                self.relevancy.add_root(
                    differ,
                    Dated {
                        term,
                        generation: self.threshold,
                    },
                );
            }
        }
        Ok(())
    }
}

/// The work between two decisions.
impl Matcher {
    /// Returns whether it has given the SAT solver anything to do.
    fn advance(&mut self, state: &mut State, terms: &mut Terms, budget: &Budget) -> Limited<bool> {
        self.follow_level(state);
        let work = |state: &State| {
            (
                state.core.sat.added_clauses(),
                state.core.sat.trail().literals().len(),
                state.core.graph.count(),
            )
        };
        let before = work(state);
        let level = state.core.sat.trail().level();
        if level == 1 {
            self.assumptions
                .iter()
                .for_each(|&formula| self.relevancy.add(terms, formula, 0));
        }
        let guard = self
            .guards
            .iter()
            .take(level)
            .next_back()
            .copied()
            .unwrap_or(Lit::TRUE);
        let mut target = Target {
            state,
            terms,
            budget,
            guard,
        };
        self.take_in_merges(&mut target);
        loop {
            self.relevancy
                .propagate(&mut target.state.core, target.terms);
            budget.spend(std::mem::take(&mut self.relevancy.ticks))?;
            if self.introduced < self.relevancy.settled.len() {
                self.introduce_relevant_terms(&mut target)?;
            } else if work(target.state) != before {
                // Congruence goes first, since it shadows many of the new terms.
                return Ok(true);
            } else {
                self.matches
                    .find(&target.state.core, target.terms, budget)?;
                if !self.make_instances(&mut target)? {
                    return Ok(false);
                }
            }
        }
    }

    /// Undoes what belongs to the levels that the search has left, and opens the new one.
    fn follow_level(&mut self, state: &mut State) {
        let level = state.core.sat.trail().level();
        let lowest = std::mem::replace(&mut state.progress.lowest_level, level);
        if let Some(kept) = self.levels.get(lowest) {
            self.relevancy.undo_to(kept.relevancy);
            self.matches.undo_to(kept.matches);
            self.introduced = kept.introduced;
            // One branch that has needed late instances must not flood the next with them.
            self.threshold = self.threshold.min(kept.threshold);
            self.first_writes
                .retain(|_, position| *position < self.introduced);
            self.levels.truncate(lowest);
        }
        while self.levels.len() < level {
            self.levels.push(Level {
                relevancy: self.relevancy.mark(),
                matches: self.matches.mark(),
                introduced: self.introduced,
                threshold: self.threshold,
            });
        }
    }

    fn take_in_merges(&mut self, target: &mut Target) {
        let news = target.state.core.graph.take_news();
        for node in news.moved {
            self.matches.note_move(&target.state.core.graph, node);
        }
        // Arithmetic would hear of these only at a final check, after many needless instances.
        for pair in news.congruences {
            let is_relevant = |node| self.relevancy.has(target.state.core.term(node));
            let is_number = target
                .state
                .theories
                .arithmetic
                .node_form(pair.left)
                .is_some();
            if is_number && is_relevant(pair.left) && is_relevant(pair.right) {
                target
                    .state
                    .encoder(target.terms, target.budget)
                    .equation(pair);
            }
        }
    }

    fn introduce_relevant_terms(&mut self, target: &mut Target) -> Limited<()> {
        while let Some(&Dated { term, generation }) = self.relevancy.settled.get(self.introduced) {
            let op = target.terms.op(term);
            if op.is_quantifier() {
                self.introduce_quantifier(target, term, generation)?;
            } else if program::is_matchable(target.terms, term) {
                self.matches
                    .add_application(&target.state.core, target.terms, term, generation);
            }
            if op == Op::Array(ArrayOp::Store) {
                self.introduce_write(target, term, generation)?;
            }
            if let Some(construction) = known_construction(target, term) {
                self.relevancy.add(target.terms, construction, generation);
            }
            self.introduced += 1;
        }
        Ok(())
    }

    fn introduce_quantifier(
        &mut self,
        target: &mut Target,
        atom: Term,
        generation: Generation,
    ) -> Limited<()> {
        let core = &target.state.core;
        let is_true = core.sat.holds(core.lits[&atom]);
        let literal = target.terms.signed(atom, is_true);
        if is_true != (target.terms.op(atom) == Op::Forall) {
            let claims = self.lemmas.witness(target, literal)?;
            self.claim(target.terms, claims, generation);
            return Ok(());
        }
        if !self.universals.contains_key(&literal) {
            let axiom = Axiom::universal(target.terms, literal);
            let position = self.add_axiom(target, axiom)?;
            self.universals.insert(literal, position);
        }
        self.matches.activate(self.universals[&literal], generation);
        Ok(())
    }

    fn introduce_write(
        &mut self,
        target: &mut Target,
        write: Term,
        generation: Generation,
    ) -> Limited<()> {
        let sort = target.terms.sort(write);
        if !self.array_axioms.contains_key(&sort) {
            let axiom = Axiom::read_over_write(target.terms, write);
            let position = self.add_axiom(target, axiom)?;
            self.array_axioms.insert(sort, position);
        }
        if *self.first_writes.entry(sort).or_insert(self.introduced) == self.introduced {
            self.matches.activate(self.array_axioms[&sort], 0);
        }
        let claims = self.lemmas.read_back(target, write)?;
        self.claim(target.terms, claims, generation);
        Ok(())
    }

    fn add_axiom(&mut self, target: &mut Target, mut axiom: Axiom) -> Limited<usize> {
        let Matches {
            axioms,
            applications,
            paths,
            ..
        } = &mut self.matches;
        axiom.compile(
            target.state,
            target.terms,
            applications,
            paths,
            target.budget,
        )?;
        axioms.push(axiom);
        Ok(axioms.len() - 1)
    }

    /// Returns whether any match was early enough.
    fn make_instances(&mut self, target: &mut Target) -> Limited<bool> {
        let mut made = 0;
        while made < MOST_INSTANCES_AT_ONCE
            && let Some(next) = self
                .matches
                .waiting
                .first()
                .filter(|next| next.generation <= self.threshold)
                .cloned()
        {
            let claims = self.lemmas.instance(
                target,
                next.axiom,
                &self.matches.axioms[next.axiom],
                next.values,
            )?;
            self.claim(target.terms, claims, next.generation);
            self.matches.waiting.take_first();
            made += 1;
        }
        Ok(made > 0)
    }

    fn claim(&mut self, terms: &Terms, claims: Claims, generation: Generation) {
        for term in claims {
            self.relevancy.claim(terms, Dated { term, generation });
        }
    }
}

/// For a record `r`, or a true `is-c(r)`: the term `c(fields of r)` that the theory of datatypes has
/// made. A trigger may be waiting for the constructor or for a field.
fn known_construction(target: &mut Target, term: Term) -> Option<Term> {
    let (core, terms) = (&target.state.core, &mut *target.terms);
    let (constructor, subject) = match (terms.op(term), terms.constructors_of(terms.sort(term))) {
        (Op::Data(DataOp::Test(constructor)), _) if core.sat.holds(core.lits[&term]) => {
            (constructor, terms.args(term)[0])
        }
        (Op::Data(DataOp::Construct(_)), _) => return None,
        (_, &[only]) => (only, term),
        _ => return None,
    };
    let fields = terms.selections(constructor, subject);
    let construction = terms.construct(constructor, &fields);
    core.find_node(construction).map(|_| construction)
}
