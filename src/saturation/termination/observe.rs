//! One run of the prover, without splitting, and a record of how it grows.
//!
//! The prover takes one clause at a time, the *given* clause, and draws its inferences with the
//! earlier ones. The observer drives that loop itself, and counts the new clauses after each turn.

use super::constants::is_law;
use super::family::{Descent, growing_family};
use super::results::{Ending, Growth, Saturation, Selection};
use super::setup::{Runs, Setup, TICKS_PER_CLAUSE};
use super::vocabulary::Vocabulary;
use crate::logic::{Budget, IdMap, Limited};
use crate::proof::Rule;
use crate::saturation::clause::{Cause, ClauseId, Lineage, Literal};
use crate::saturation::prover::{Event, Prover};
use crate::saturation::rules::Effort;
use crate::saturation::select;
use crate::saturation::strategy::Strategy;

/// A prover, and what it has done so far.
struct Observer {
    prover: Prover,
    given: Vec<ClauseId>,
    /// Each entry has one total for each given clause.
    growth: Vec<Growth>,
    /// How many clauses `growth` has counted.
    counted: usize,
}

/// Saturates until `limit` clauses have been given.
pub fn observe(setup: Setup, selection: Selection, limit: usize, budget: &Budget) -> Saturation {
    let ordering = setup.ordering(Runs::One);
    let Setup {
        bank,
        clauses,
        vocabulary,
        strategy,
        is_faithful,
        ..
    } = setup;
    let selection = match selection {
        Selection::None => select::Selection::Maximal,
        Selection::Largest => select::Selection::Largest,
        Selection::Maximal => select::Selection::MaximalNegative,
        Selection::Ground => select::Selection::GroundFirst,
    };
    let strategy = Strategy {
        selection,
        ..strategy
    };
    let prover = Prover::new(bank, strategy, true);
    let mut observer = Observer {
        prover,
        given: Vec::new(),
        growth: Vec::new(),
        counted: 0,
    };
    let outcome = observer.run(clauses, &vocabulary, limit, budget);
    let is_complete = is_faithful && observer.prover.is_complete();
    let ending = match outcome {
        Ok(Ending::Saturated) if !is_complete => Ending::Incomplete,
        Ok(ending) => ending,
        Err(interrupt) => interrupt.into(),
    };
    let family = match ending {
        Ending::Saturated | Ending::Refuted => Vec::new(),
        _ => observer.family(),
    };

    let prover = &observer.prover;
    let text = |id| vocabulary.clause(&prover.bank, prover.clauses.literals(id), &[]);
    let with_rule = |&id| (text(id), observer.rule(id).unwrap_or("demodulation"));
    Saturation {
        ending,
        ordering,
        clauses: prover.active_clauses().into_iter().map(text).collect(),
        given: observer.given.iter().map(with_rule).collect(),
        growth: observer.growth.clone(),
        family: family.into_iter().map(text).collect(),
    }
}

impl Observer {
    /// Adds the instances of the clauses, and runs the loop.
    fn run(
        &mut self,
        clauses: Vec<Vec<Literal>>,
        vocabulary: &Vocabulary,
        limit: usize,
        budget: &Budget,
    ) -> Limited<Ending> {
        let bank = &mut self.prover.bank;
        let constants = vocabulary.constants(bank, |_| true);
        let clauses = vocabulary.instances(bank, &clauses, &constants, budget)?;
        // Schematic saturation relies on the laws being there to simplify every other clause.
        let (laws, others): (Vec<_>, Vec<_>) =
            clauses.into_iter().partition(|clause| is_law(bank, clause));
        for law in laws {
            let id = self.prover.add(&law, 0, None, Lineage::input(false));
            if self.given.len() < limit
                && let Some(given) = self.prover.simplify_with(id, Effort::Thorough, budget)?
            {
                if self.prover.clauses.literals(given).is_empty() {
                    return Ok(Ending::Refuted);
                }
                self.give(given, budget)?;
            }
        }
        for clause in others {
            self.prover.add(&clause, 0, None, Lineage::input(false));
            budget.spend(TICKS_PER_CLAUSE)?;
        }
        loop {
            match self.prover.next_event(budget)? {
                Event::Saturated => return Ok(Ending::Saturated),
                Event::Contradiction(_) => return Ok(Ending::Refuted),
                Event::Given(_) if self.given.len() >= limit => return Ok(Ending::ClauseLimit),
                Event::Given(given) => self.give(given, budget)?,
            }
        }
    }

    /// The name of the rule that made a clause. A copy has none.
    fn rule(&self, id: ClauseId) -> Option<&'static str> {
        match self.prover.clauses[id].cause {
            Cause::Given(_) => Some("input"),
            Cause::Inferred(rule) => Some(rule.name()),
            Cause::Copy => None,
        }
    }

    /// Draws the inferences of a given clause, and counts the clauses that are new.
    fn give(&mut self, given: ClauseId, budget: &Budget) -> Limited<()> {
        self.prover.activate(given, budget)?;
        let turn = self.given.len();
        self.given.push(given);
        for growth in &mut self.growth {
            growth.totals.push(growth.totals[turn - 1]);
        }
        for id in self.prover.clauses.ids().skip(self.counted) {
            self.counted += 1;
            if let Some(rule) = self.rule(id) {
                self.growth_of(rule).totals[turn] += 1;
            }
        }
        Ok(())
    }

    /// The entry for a rule, which is made on its first use.
    fn growth_of(&mut self, rule: &'static str) -> &mut Growth {
        let known = self.growth.iter().position(|growth| growth.rule == rule);
        let position = known.unwrap_or(self.growth.len());
        if known.is_none() {
            let totals = vec![0; self.given.len()];
            self.growth.push(Growth { rule, totals });
        }
        &mut self.growth[position]
    }

    /// A growing family among the given clauses.
    fn family(&self) -> Vec<ClauseId> {
        let positions: IdMap<ClauseId, usize> = self.given.iter().copied().zip(0..).collect();
        let descent = |&given: &ClauseId| self.descent(given, &positions);
        let descents: Vec<Descent> = self.given.iter().map(descent).collect();
        let family = growing_family(&descents).into_iter();
        family.map(|position| self.given[position]).collect()
    }

    /// The size of a given clause, and its parents by their `positions` among the given ones.
    fn descent(&self, given: ClauseId, positions: &IdMap<ClauseId, usize>) -> Descent {
        let Prover { clauses, bank, .. } = &self.prover;
        // Back through the simplifications, to the inference that made the clause.
        let mut id = given;
        while let [earlier, ..] = *clauses.premises(id)
            && !positions.contains_key(&earlier)
        {
            id = earlier;
        }
        // Any further premises only simplified the conclusion.
        let parent_count = match clauses[id].cause {
            Cause::Inferred(Rule::Superposition | Rule::Resolution) => 2,
            _ => 1,
        };
        let parents = clauses.premises(id).iter().take(parent_count);
        let literals = clauses.literals(given).iter();
        Descent {
            size: literals.map(|literal| literal.size(bank)).sum(),
            parents: parents
                .filter_map(|id| positions.get(id).copied())
                .collect(),
        }
    }
}
