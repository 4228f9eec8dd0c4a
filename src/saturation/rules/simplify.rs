//! Simplification and deletion, forward and backward.
//!
//! Every new clause gets the cheap rules: demodulation, clean-up, tautology deletion and unit
//! simplification. Only the given clause gets subsumption by longer clauses.

use super::arithmetic;
use crate::logic::{Budget, Limited};
use crate::proof::Rule;
use crate::saturation::bank::Expr;
use crate::saturation::clause::{ClauseId, Literal};
use crate::saturation::cost;
use crate::saturation::index::Features;
use crate::saturation::prover::Prover;
use crate::saturation::unify::Subsumption;

/// What one rule did to the literals. The clauses that it used are in `Prover::used`.
enum Effect {
    None,
    Changed(Rule),
    Redundant,
}

impl Prover {
    /// The clause that takes the place of `id`, unless it is redundant.
    pub fn simplify(
        &mut self,
        mut id: ClauseId,
        thoroughly: bool,
        budget: &Budget,
    ) -> Limited<Option<ClauseId>> {
        let mut literals = std::mem::take(&mut self.draft);
        literals.clear();
        literals.extend_from_slice(self.clauses.literals(id));
        // Rewriting may undo a normal form, so arithmetic gets only a few turns.
        let interprets = self.bank.integers.is_some() && !self.is_order_axiom(&self.clauses[id]);
        let (mut stage, mut arithmetic_turns) =
            (0, if interprets { 8 + literals.len() } else { 0 });
        let survives = loop {
            self.used.clear();
            let effect = match stage {
                _ if self.is_oversized(&literals) => Effect::Redundant,
                0 => {
                    self.demodulate(&mut literals, budget)?;
                    if self.used.is_empty() {
                        Effect::None
                    } else {
                        Effect::Changed(Rule::Demodulation)
                    }
                }
                1 => match self.clean_up(&mut literals) {
                    Effect::None if arithmetic_turns > 0 => {
                        arithmetic_turns -= 1;
                        self.calculate(&mut literals)
                    }
                    effect => effect,
                },
                2 => self.apply_units(&mut literals),
                3 if thoroughly && literals.len() > 1 => {
                    self.apply_subsumers(&mut literals, budget)?
                }
                3 | 4
                    if self.strategy.drops_joinable
                        && self.is_joinable(&literals, thoroughly, budget)? =>
                {
                    self.has_dropped_clauses = true;
                    Effect::Redundant
                }
                _ => break true,
            };
            match effect {
                Effect::None => stage += 1,
                Effect::Changed(rule) => {
                    id = self.replace(id, &literals, rule);
                    if rule == Rule::Demodulation {
                        self.clauses.record_rewrite_steps(id, &self.rewritten);
                    }
                    stage = if matches!(rule, Rule::EqualityResolution | Rule::Elimination) {
                        0
                    } else {
                        stage.max(1)
                    };
                }
                Effect::Redundant => {
                    self.dismiss(id);
                    break false;
                }
            }
        };
        self.draft = literals;
        Ok(survives.then_some(id))
    }

    /// Finds tautologies, drops repeated and false literals, and resolves `X != Y` away.
    ///
    /// Resolving `X != t` away as well would lose completeness (Waldmann, 2024).
    fn clean_up(&mut self, literals: &mut Vec<Literal>) -> Effect {
        let length = literals.len();
        self.bank.ticks += cost::CLEANED_LITERAL * length as u64;
        literals.retain(|literal| literal.positive || literal.left != literal.right);
        literals.sort_unstable_by_key(|literal| (literal.atom(), literal.positive));
        literals.dedup_by_key(|literal| (literal.atom(), literal.positive));
        if literals.iter().any(|literal| literal.left == literal.right)
            || literals
                .windows(2)
                .any(|pair| pair[0].atom() == pair[1].atom())
        {
            return Effect::Redundant;
        } else if literals.len() < length {
            return Effect::Changed(Rule::Cleanup);
        }
        let joins_variables = |literal: &Literal| {
            !literal.positive && literal.left.is_variable() && literal.right.is_variable()
        };
        let Some(position) = literals.iter().position(joins_variables) else {
            return Effect::None;
        };
        let resolved = literals[position];
        self.resolve_away(literals, position, resolved.left, resolved.right);
        Effect::Changed(Rule::EqualityResolution)
    }

    fn calculate(&mut self, literals: &mut Vec<Literal>) -> Effect {
        match arithmetic::evaluate(&mut self.bank, literals) {
            None => return Effect::Redundant,
            Some(Some(rule)) => return Effect::Changed(rule),
            Some(None) => {}
        }
        if let Some((position, variable, value)) = arithmetic::solvable(&mut self.bank, literals) {
            self.resolve_away(literals, position, variable, value);
        } else if !arithmetic::eliminate_bounded(&mut self.bank, literals) {
            return Effect::None;
        }
        Effect::Changed(Rule::Elimination)
    }

    /// Drops a disequality that is false with `value` for `variable`, and puts that in.
    fn resolve_away(
        &mut self,
        literals: &mut Vec<Literal>,
        position: usize,
        variable: Expr,
        value: Expr,
    ) {
        literals.swap_remove(position);
        self.matcher.clear();
        self.matcher.bind(variable, value);
        literals.iter_mut().for_each(|literal| {
            *literal = literal.map(|side| self.matcher.apply(&mut self.bank, side))
        });
    }

    fn apply_units(&mut self, literals: &mut Vec<Literal>) -> Effect {
        let length = literals.len();
        let mut position = 0;
        while let Some(&literal) = literals.get(position) {
            if let Some(unit) = self.implying_unit(literal, literal.positive) {
                self.used.clear();
                self.used.push(unit);
                return Effect::Redundant;
            } else if let Some(unit) = self.implying_unit(literal, !literal.positive) {
                self.used.push(unit);
                literals.remove(position);
            } else {
                position += 1;
            }
        }
        if literals.len() < length {
            Effect::Changed(Rule::UnitSimplification)
        } else {
            Effect::None
        }
    }

    /// An active unit that implies the literal's atom with the sign `positive`. An equation may do so
    /// inside a context that both sides share.
    fn implying_unit(&mut self, literal: Literal, positive: bool) -> Option<ClauseId> {
        let (units, bank) = (&self.active.units[usize::from(positive)], &self.bank);
        let mut sides = (literal.left, literal.right);
        while !units.is_empty() {
            self.search.start(&[sides.0, sides.1]);
            if let Some(clauses) = units.next(bank, &mut self.search) {
                return clauses.first().copied();
            }
            if !positive
                || sides.0.is_variable()
                || sides.1.is_variable()
                || bank.head(sides.0) != bank.head(sides.1)
            {
                break;
            }
            let mut differing = bank
                .args(sides.0)
                .iter()
                .zip(bank.args(sides.1))
                .filter(|(a, b)| a != b);
            let (Some((&left, &right)), None): (Option<(&Expr, &Expr)>, _) =
                (differing.next(), differing.next())
            else {
                break;
            };
            sides = (left, right);
        }
        None
    }

    fn apply_subsumers(&mut self, literals: &mut Vec<Literal>, budget: &Budget) -> Limited<Effect> {
        let mut candidates = Vec::new();
        self.active
            .features
            .generalisations(&Features::of(&self.bank, literals), &mut candidates);
        for general in candidates {
            self.report_work(budget)?;
            if let Some(outcome) =
                self.subsumer
                    .check(&self.bank, self.clauses.literals(general), literals)
            {
                self.used.push(general);
                return Ok(match outcome {
                    Subsumption::Subsumes => Effect::Redundant,
                    Subsumption::Cuts(position) => {
                        literals.remove(position);
                        Effect::Changed(Rule::SubsumptionResolution)
                    }
                });
            }
        }
        Ok(Effect::None)
    }

    /// Removes or shortens the active clauses that `general`, which is not active yet, subsumes or cuts.
    pub fn subsume_backward(
        &mut self,
        general: ClauseId,
        features: &Features,
        budget: &Budget,
    ) -> Limited<()> {
        let mut candidates = Vec::new();
        self.active
            .features
            .specialisations(features, &mut candidates);
        for special in candidates {
            self.report_work(budget)?;
            let outcome = self.subsumer.check(
                &self.bank,
                self.clauses.literals(general),
                self.clauses.literals(special),
            );
            self.used.clear();
            self.used.push(general);
            match outcome {
                None => {}
                Some(Subsumption::Subsumes) => self.dismiss(special),
                Some(Subsumption::Cuts(position)) => {
                    let mut literals = self.clauses.literals(special).to_vec();
                    literals.remove(position);
                    let shorter = self.replace(special, &literals, Rule::SubsumptionResolution);
                    self.enqueue(shorter);
                }
            }
        }
        Ok(())
    }
}
