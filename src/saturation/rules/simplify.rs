//! Simplification and deletion: forward, of a new clause by the active ones, and backward.
//!
//! ```text
//! clean-up                 p | p | a != a                       becomes  p
//! unit simplification      ~p(a) | q          with p(X)         becomes  q
//! subsumption              p(a) | q(a) | r    with p(X) | q(X)  is deleted
//! subsumption resolution   ~p(a) | q(a) | r   with p(X) | q(X)  becomes  q(a) | r
//! ```
//!
//! Each step stores a new clause, so that the proof has one rule a step.

use super::arithmetic::{self, Evaluation};
use crate::logic::{Budget, Limited};
use crate::proof::Rule;
use crate::saturation::bank::{Bank, Expr};
use crate::saturation::clause::{ClauseId, Literal, State};
use crate::saturation::cost;
use crate::saturation::index::Features;
use crate::saturation::state::Prover;
use crate::saturation::unify::Subsumption;

/// Rewriting may undo an arithmetic normal form, and the two could alternate for ever. So
/// arithmetic gets this many turns on a clause, and one more for each literal.
const SPARE_ARITHMETIC_TURNS: usize = 8;

/// How hard to try. Most new clauses are never given, so costly tests would be wasted on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// For every new clause: demodulation, clean-up, arithmetic, units and rearranged sums.
    Cheap,
    /// For the given clause: also subsumption by longer clauses, and joining its instances.
    Thorough,
}

/// The simplifications, in the order in which they are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Demodulation,
    /// Clean-up and arithmetic, which need no other clause.
    Local,
    Units,
    Subsumption,
    Joinability,
}

impl Stage {
    fn next(self) -> Option<Stage> {
        match self {
            Stage::Demodulation => Some(Stage::Local),
            Stage::Local => Some(Stage::Units),
            Stage::Units => Some(Stage::Subsumption),
            Stage::Subsumption => Some(Stage::Joinability),
            Stage::Joinability => None,
        }
    }

    /// Where to go on after `rule` has changed the clause at this stage.
    fn resumed_after(self, rule: Rule) -> Stage {
        let substitutes = matches!(rule, Rule::EqualityResolution | Rule::Elimination);
        if substitutes {
            // The new terms may be reducible.
            Stage::Demodulation
        } else if self == Stage::Demodulation {
            // It has reached a normal form in one go.
            Stage::Local
        } else {
            self
        }
    }
}

/// What one rule did to the literals. The clauses that it used are the prover's side premises.
enum Effect {
    None,
    Changed(Rule),
    Redundant,
    /// The clause is given up although it may be needed.
    Dropped,
}

/// Forward simplification.
impl Prover {
    /// Simplifies the newest clause cheaply, and queues what is left of it.
    pub(super) fn admit(&mut self, newest: ClauseId, budget: &Budget) -> Limited<()> {
        let frozen_before = self.counts.frozen;
        match self.simplify_with(newest, Effort::Cheap, budget)? {
            Some(kept) => self.enqueue(kept),
            // Unless a form of it was frozen, nothing refers to it, and its room can be used again.
            None if self.counts.frozen == frozen_before => self.clauses.truncate(newest),
            None => {}
        }
        self.report_work(budget)
    }

    /// Takes an active clause through simplification again.
    pub(super) fn reconsider(&mut self, id: ClauseId, budget: &Budget) -> Limited<()> {
        self.set_aside(id, State::Retired);
        let copy = self.copy(id);
        self.admit(copy, budget)
    }

    /// The clause that takes the place of `id`, unless it is deleted.
    pub fn simplify_with(
        &mut self,
        mut id: ClauseId,
        effort: Effort,
        budget: &Budget,
    ) -> Limited<Option<ClauseId>> {
        let mut literals = std::mem::take(&mut self.draft);
        literals.clear();
        literals.extend_from_slice(self.clauses.literals(id));
        let mut arithmetic_turns = self.arithmetic_turns(id);
        let mut stage = Stage::Demodulation;

        let survivor = loop {
            self.side_premises.clear();
            let effect = match stage {
                _ if self.is_oversized(&literals) => Effect::Dropped,
                Stage::Demodulation => self.apply_rewrite_rules(&mut literals, budget)?,
                Stage::Local => self.simplify_locally(&mut literals, &mut arithmetic_turns),
                Stage::Units => self.apply_units(&mut literals),
                Stage::Subsumption => self.apply_subsumers(&mut literals, effort, budget)?,
                Stage::Joinability => self.drop_if_joinable(&literals, effort, budget)?,
            };
            match effect {
                Effect::None => match stage.next() {
                    Some(next) => stage = next,
                    None => break Some(id),
                },
                Effect::Changed(rule) => {
                    id = self.replace(id, &literals, rule);
                    if rule == Rule::Demodulation {
                        self.clauses.record_rewrite_steps(id, &self.rewrite_steps);
                    }
                    stage = stage.resumed_after(rule);
                }
                Effect::Redundant | Effect::Dropped => {
                    self.has_dropped_clauses |= matches!(effect, Effect::Dropped);
                    self.remove_redundant(id);
                    break None;
                }
            }
        };
        self.draft = literals;
        Ok(survivor)
    }

    /// How often arithmetic may work on a clause. Never on an order axiom: being true of the
    /// integers, it would be simplified away.
    fn arithmetic_turns(&self, id: ClauseId) -> usize {
        if self.bank.integers.is_none() || self.clauses[id].lineage.is_order_axiom() {
            return 0;
        }
        SPARE_ARITHMETIC_TURNS + self.clauses.literals(id).len()
    }

    fn apply_rewrite_rules(
        &mut self,
        literals: &mut [Literal],
        budget: &Budget,
    ) -> Limited<Effect> {
        self.demodulate(literals, budget)?;
        if self.side_premises.is_empty() {
            return Ok(Effect::None);
        }
        Ok(Effect::Changed(Rule::Demodulation))
    }

    fn simplify_locally(
        &mut self,
        literals: &mut Vec<Literal>,
        arithmetic_turns: &mut usize,
    ) -> Effect {
        match self.clean_up(literals) {
            Effect::None if *arithmetic_turns > 0 => {
                *arithmetic_turns -= 1;
                self.calculate(literals)
            }
            effect => effect,
        }
    }

    /// Finds tautologies, drops repeated and false literals, and resolves `X != Y` away.
    ///
    /// Resolving `X != t` away as well would lose completeness (Waldmann, 2024).
    fn clean_up(&mut self, literals: &mut Vec<Literal>) -> Effect {
        let length = literals.len();
        self.bank.ticks += cost::CLEANED_LITERAL * length as u64;
        literals.retain(|literal| literal.positive || literal.left != literal.right);
        // Sorting brings equal and complementary literals together.
        literals.sort_unstable_by_key(|literal| (literal.atom(), literal.positive));
        literals.dedup_by_key(|literal| (literal.atom(), literal.positive));

        let has_true_literal = literals.iter().any(|literal| literal.left == literal.right);
        let has_complements = literals
            .windows(2)
            .any(|pair| pair[0].atom() == pair[1].atom());
        if has_true_literal || has_complements {
            return Effect::Redundant;
        }
        if literals.len() < length {
            return Effect::Changed(Rule::Cleanup);
        }

        let separates_variables = |literal: &Literal| {
            !literal.positive && literal.left.is_variable() && literal.right.is_variable()
        };
        let Some(position) = literals.iter().position(separates_variables) else {
            return Effect::None;
        };
        let resolved = literals[position];
        self.resolve_away(literals, position, resolved.left, resolved.right);
        Effect::Changed(Rule::EqualityResolution)
    }

    /// Evaluates the integer terms, or else eliminates one integer variable.
    fn calculate(&mut self, literals: &mut Vec<Literal>) -> Effect {
        match arithmetic::evaluate(&mut self.bank, literals) {
            Evaluation::Tautology => return Effect::Redundant,
            Evaluation::Changed => return Effect::Changed(Rule::Evaluation),
            Evaluation::Unchanged => {}
        }
        if let Some(solution) = arithmetic::solve_disequality(&mut self.bank, literals) {
            self.resolve_away(
                literals,
                solution.position,
                solution.variable,
                solution.value,
            );
            return Effect::Changed(Rule::Elimination);
        }
        if let Some(remaining) = arithmetic::eliminate_bounded(&mut self.bank, literals) {
            *literals = remaining;
            return Effect::Changed(Rule::Elimination);
        }
        Effect::None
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
        for literal in literals {
            *literal = literal.map(|side| self.matcher.apply(&mut self.bank, side));
        }
    }

    /// Deletes the clause if a unit implies a literal, and cuts the literals that a unit refutes.
    fn apply_units(&mut self, literals: &mut Vec<Literal>) -> Effect {
        let mut effect = Effect::None;
        let mut position = 0;
        while let Some(&literal) = literals.get(position) {
            if let Some(unit) = self.implying_unit(literal) {
                // The units that cut earlier literals are not needed for this.
                self.side_premises.clear();
                self.side_premises.push(unit);
                return Effect::Redundant;
            }
            if let Some(unit) = self.implying_unit(literal.negated()) {
                self.side_premises.push(unit);
                literals.remove(position);
                effect = Effect::Changed(Rule::UnitSimplification);
            } else {
                position += 1;
            }
        }
        effect
    }

    /// An active unit that implies the literal. An equation may do so inside a context that both
    /// sides share: `a = b` implies `f(a, c) = f(b, c)`.
    fn implying_unit(&mut self, literal: Literal) -> Option<ClauseId> {
        let units = self.active.units.get(literal.positive);
        if units.is_empty() {
            return None;
        }
        let mut sides = [literal.left, literal.right];
        loop {
            self.search.start(&sides);
            if let Some(clauses) = units.next(&self.bank, &mut self.search) {
                return clauses.first().copied();
            }
            if !literal.positive {
                return None;
            }
            sides = only_differing_arguments(&self.bank, sides)?;
        }
    }

    fn apply_subsumers(
        &mut self,
        literals: &mut Vec<Literal>,
        effort: Effort,
        budget: &Budget,
    ) -> Limited<Effect> {
        // Only a unit can simplify a unit, and those have had their turn.
        if effort == Effort::Cheap || literals.len() <= 1 {
            return Ok(Effect::None);
        }
        let features = Features::of(&self.bank, literals);
        let mut candidates = Vec::new();
        self.active
            .features
            .generalisations(&features, &mut candidates);
        for general in candidates {
            self.report_work(budget)?;
            let outcome = self
                .subsumer
                .check(&self.bank, self.clauses.literals(general), literals);
            let Some(outcome) = outcome else { continue };
            self.side_premises.push(general);
            return Ok(match outcome {
                Subsumption::Subsumes => Effect::Redundant,
                Subsumption::Cuts(position) => {
                    literals.remove(position);
                    Effect::Changed(Rule::SubsumptionResolution)
                }
            });
        }
        Ok(Effect::None)
    }

    fn drop_if_joinable(
        &mut self,
        literals: &[Literal],
        effort: Effort,
        budget: &Budget,
    ) -> Limited<Effect> {
        if self.strategy.drops_joinable && self.is_joinable(literals, effort, budget)? {
            return Ok(Effect::Dropped);
        }
        Ok(Effect::None)
    }
}

/// Backward simplification.
impl Prover {
    /// Removes or shortens the active clauses that `general` subsumes or cuts.
    pub fn subsume_backward(
        &mut self,
        general: ClauseId,
        features: &Features,
        budget: &Budget,
    ) -> Limited<()> {
        debug_assert!(!self.clauses.is_active(general));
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
            self.side_premises.clear();
            self.side_premises.push(general);
            match outcome {
                None => {}
                Some(Subsumption::Subsumes) => {
                    self.remove_redundant(special);
                }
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

/// If two terms have the same head and differ in just one argument: those arguments.
fn only_differing_arguments(bank: &Bank, [s, t]: [Expr; 2]) -> Option<[Expr; 2]> {
    if s.is_variable() || t.is_variable() || bank.head(s) != bank.head(t) {
        return None;
    }
    let mut differing = bank
        .args(s)
        .iter()
        .zip(bank.args(t))
        .filter(|(a, b)| a != b);
    let (&left, &right) = differing.next()?;
    differing.next().is_none().then_some([left, right])
}
