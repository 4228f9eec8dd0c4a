//! One run of the prover, without splitting, and a record of how it grows.

use super::growing_family;
use super::results::{Ending, Growth, Saturation, Selection};
use super::setup::{Setup, Vocabulary, is_law};
use crate::logic::{Budget, IdMap, Limited};
use crate::proof::Rule;

use crate::saturation::clause::{Cause, ClauseId, Literal};
use crate::saturation::prover::{Event, Prover};
use crate::saturation::select;
use crate::saturation::strategy::Strategy;

struct Observer {
    prover: Prover,
    given: Vec<ClauseId>,
    growth: Vec<Growth>,
    /// How many clauses `growth` has counted.
    counted: usize,
}

/// Saturates until `limit` clauses have been given.
pub fn observe(setup: Setup, selection: Selection, limit: usize, budget: &Budget) -> Saturation {
    let ordering = setup.ordering(true);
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
    let prover = Prover::new(
        bank,
        Strategy {
            selection,
            ..strategy
        },
        true,
    );
    let mut observer = Observer {
        prover,
        given: Vec::new(),
        growth: Vec::new(),
        counted: 0,
    };
    let ending = match observer
        .run(clauses, &vocabulary, limit, budget)
        .unwrap_or_else(Ending::from)
    {
        Ending::Saturated if !is_faithful || !observer.prover.is_complete() => Ending::Incomplete,
        ending => ending,
    };
    let family = if matches!(ending, Ending::Saturated | Ending::Refuted) {
        Vec::new()
    } else {
        observer.family()
    };
    let Observer {
        prover,
        given,
        growth,
        ..
    } = &observer;
    let text = |id| vocabulary.clause(&prover.bank, prover.clauses.literals(id), &[]);
    Saturation {
        ending,
        ordering,
        clauses: prover.active_clauses().into_iter().map(text).collect(),
        given: given
            .iter()
            .map(|&id| (text(id), observer.rule(id).unwrap_or("demodulation")))
            .collect(),
        growth: growth.clone(),
        family: family
            .into_iter()
            .map(|position| text(given[position]))
            .collect(),
    }
}

impl Observer {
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
            let id = self.prover.add(&law, 0, None, (0, false));
            if self.given.len() < limit
                && let Some(given) = self.prover.simplify(id, true, budget)?
            {
                if self.prover.clauses.literals(given).is_empty() {
                    return Ok(Ending::Refuted);
                }
                self.give(given, budget)?;
            }
        }
        for clause in others {
            self.prover.add(&clause, 0, None, (0, false));
            budget.spend(100)?;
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

    fn rule(&self, id: ClauseId) -> Option<&'static str> {
        match self.prover.clauses[id].cause {
            Cause::Given(_) => Some("input"),
            Cause::Inferred(rule) => Some(rule.name()),
            Cause::Copy => None,
        }
    }

    fn give(&mut self, given: ClauseId, budget: &Budget) -> Limited<()> {
        self.prover.activate(given, budget)?;
        self.given.push(given);
        self.growth
            .iter_mut()
            .for_each(|growth| growth.totals.push(growth.totals[self.given.len() - 2]));
        for id in self.prover.clauses.ids().skip(self.counted) {
            self.counted += 1;
            let Some(rule) = self.rule(id) else { continue };
            let position = self
                .growth
                .iter()
                .position(|growth| growth.rule == rule)
                .unwrap_or_else(|| {
                    self.growth.push(Growth {
                        rule,
                        totals: vec![0; self.given.len()],
                    });
                    self.growth.len() - 1
                });
            self.growth[position].totals[self.given.len() - 1] += 1;
        }
        Ok(())
    }

    fn family(&self) -> Vec<usize> {
        let Prover { clauses, bank, .. } = &self.prover;
        let positions: IdMap<ClauseId, usize> = self.given.iter().copied().zip(0..).collect();
        let describe = |&given: &ClauseId| {
            // Back through the simplifications, to the inference that made the clause.
            let mut id = given;
            while let [earlier, ..] = *clauses.premises(id)
                && !positions.contains_key(&earlier)
            {
                id = earlier;
            }
            let is_binary = matches!(
                clauses[id].cause,
                Cause::Inferred(Rule::Superposition | Rule::Resolution)
            );
            let parents = clauses.premises(id).iter().take(1 + usize::from(is_binary));
            let size = clauses
                .literals(given)
                .iter()
                .map(|literal| literal.size(bank))
                .sum();
            (
                size,
                parents
                    .filter_map(|parent| positions.get(parent).copied())
                    .collect(),
            )
        };
        growing_family(&self.given.iter().map(describe).collect::<Vec<_>>())
    }
}
