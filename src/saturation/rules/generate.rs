//! The generating rules of the superposition calculus (Bachmair and Ganzinger, 1994).
//!
//! ```text
//! superposition         C | l = r,  D[l']   =>  (C | D[r])σ            σ = mgu(l, l')
//! resolution            C | p,  D | ~p'     =>  (C | D)σ               σ = mgu(p, p')
//! factoring             C | p | p'          =>  (C | p)σ               σ = mgu(p, p')
//! equality resolution   C | s != s'         =>  Cσ                     σ = mgu(s, s')
//! equality factoring    C | s = t | s' = u  =>  (C | t != u | s' = u)σ σ = mgu(s, s')
//! ```
//!
//! The literals shown are eligible, and the positive ones still maximal under σ. `l'` is no variable and
//! lies in a side that is not the smaller; `lσ` is not below `rσ`, nor `sσ` below `tσ`. Superposition is
//! simultaneous: it replaces every occurrence of `l'`, which saves the steps in between.

use crate::logic::{Budget, Limited};
use crate::proof::Rule;
use crate::saturation::active::{Occurrence, for_each_target};
use crate::saturation::bank::Expr;
use crate::saturation::clause::{ClauseId, Direction, Literal};
use crate::saturation::index::{Candidate, Relation};
use crate::saturation::prover::Prover;
use crate::saturation::unify::Side::{self, First, Second};
use bumpalo::Bump;
use bumpalo::collections::Vec as ScratchVec;

/// The inferences of one given clause.
struct Generator<'a> {
    prover: &'a mut Prover,
    budget: &'a Budget,
    conclusion: ScratchVec<'a, Literal>,
}

impl Prover {
    /// Draws all inferences between the active clause `given` and the active clauses.
    pub fn generate(&mut self, given: ClauseId, scratch: &Bump, budget: &Budget) -> Limited<()> {
        let literals = scratch.alloc_slice_copy(self.clauses.literals(given));
        let mut generator = Generator {
            prover: self,
            budget,
            conclusion: ScratchVec::new_in(scratch),
        };
        let mut partners = Vec::new();
        for (position, &literal) in literals
            .iter()
            .enumerate()
            .filter(|(_, literal)| literal.eligible)
        {
            for direction in literal.decreasing_directions() {
                let flipped = direction == Direction::RightToLeft;
                let here = Occurrence {
                    clause: given,
                    literal: position as u32,
                    flipped,
                };
                generator.with_partners(here, literal, scratch, &mut partners)?;
                if literal.positive {
                    generator.factor(here, literals)?;
                } else if literal.is_equation() && !flipped {
                    generator.resolve_equality(here, literal)?;
                }
            }
        }
        Ok(())
    }
}

impl Generator<'_> {
    fn with_partners(
        &mut self,
        here: Occurrence,
        literal: Literal,
        scratch: &Bump,
        partners: &mut Vec<Candidate<Occurrence>>,
    ) -> Limited<()> {
        let side = literal.sides(here.flipped).0;
        if !literal.is_equation() || literal.positive {
            let Prover {
                active,
                bank,
                clauses,
                ..
            } = self.prover;
            let index = if literal.is_equation() {
                &mut active.targets
            } else {
                &mut active.atoms[usize::from(!literal.positive)]
            };
            index.candidates(
                bank,
                side,
                Relation::Unifiable,
                |there| clauses.is_active(there.clause),
                partners,
            );
            self.for_each_unifier((side, First), Second, partners, |generator, term, there| {
                if literal.is_equation() {
                    generator.superpose(here, there, term)
                } else {
                    generator.resolve(here, there)
                }
            })?;
        }
        let mut targets = ScratchVec::new_in(scratch);
        for_each_target(&self.prover.bank, literal, side, |term| {
            targets.push(term);
            true
        });
        targets.sort_unstable();
        targets.dedup();
        for target in targets {
            let Prover {
                active,
                bank,
                clauses,
                ..
            } = self.prover;
            active.sources.candidates(
                bank,
                target,
                Relation::Unifiable,
                |there| clauses.is_active(there.clause),
                partners,
            );
            // The given clause has met itself already, as the source.
            partners.retain(|partner| partner.occurrence.clause != here.clause);
            self.for_each_unifier((target, Second), First, partners, |generator, _, there| {
                generator.superpose(there, here, target)
            })?;
        }
        Ok(())
    }

    fn for_each_unifier(
        &mut self,
        query: (Expr, Side),
        partner_side: Side,
        partners: &mut Vec<Candidate<Occurrence>>,
        mut infer: impl FnMut(&mut Self, Expr, Occurrence) -> Limited<()>,
    ) -> Limited<()> {
        for group in partners.chunk_by(|a, b| a.term == b.term) {
            self.prover.report_work(self.budget)?;
            if self.prover.unifier.unify(
                &mut self.prover.bank,
                query,
                (group[0].term, partner_side),
            ) {
                for &Candidate {
                    term,
                    occurrence: there,
                } in group
                {
                    self.prover.unifier.start_clause();
                    self.conclusion.clear();
                    infer(self, term, there)?;
                }
            }
        }
        partners.clear();
        Ok(())
    }

    fn literal(&self, place: Occurrence) -> Literal {
        self.prover.clauses.literals(place.clause)[place.literal as usize]
    }

    /// The instance of the literal at `place`, unless that makes the chosen side the smaller.
    fn ordered_instance(&mut self, place: Occurrence, side: Side) -> Option<Literal> {
        let literal = self.literal(place);
        let Prover {
            unifier,
            bank,
            order,
            ..
        } = self.prover;
        let (left, right) = literal.sides(place.flipped);
        let instance =
            Literal::new(left, right, literal.positive).map(|term| unifier.apply(bank, term, side));
        (literal.oriented || !order.is_at_least(bank, instance.right, instance.left))
            .then_some(instance)
    }

    /// Adds the instances of the other literals of a premise. Fails if one is greater than `leader`.
    fn add_others(&mut self, place: Occurrence, side: Side, leader: Option<Literal>) -> bool {
        let Prover {
            unifier,
            bank,
            order,
            clauses,
            strategy,
            ..
        } = self.prover;
        let leader = leader.filter(|leader| leader.positive && strategy.selection.is_complete());
        for (_, literal) in (0..)
            .zip(clauses.literals(place.clause))
            .filter(|other| other.0 != place.literal)
        {
            let instance = literal.map(|term| unifier.apply(bank, term, side));
            if leader.is_some_and(|leader| order.literal_is_greater(bank, instance, leader)) {
                return false;
            }
            self.conclusion.push(instance);
        }
        true
    }

    fn conclude(&mut self, rule: Rule, parents: [ClauseId; 2]) -> Limited<()> {
        let Prover { unifier, bank, .. } = self.prover;
        for position in 0..unifier.constraints.len() {
            let [left, right] = unifier.constraints[position]
                .map(|sided| unifier.apply(bank, sided.term, sided.side));
            self.conclusion.push(Literal::new(left, right, false));
        }
        self.prover
            .add_inferred(&self.conclusion, rule, parents, self.budget)
    }

    fn superpose(&mut self, source: Occurrence, target: Occurrence, replaced: Expr) -> Limited<()> {
        // An equation whose side is an integer variable would rewrite every integer term.
        let (rewritten, bank) = (
            self.literal(source).sides(source.flipped).0,
            &self.prover.bank,
        );
        if rewritten.is_variable() && bank.is_integer(rewritten) {
            return Ok(());
        }
        let Some(equation) = self.ordered_instance(source, First) else {
            return Ok(());
        };
        if !self.literal(target).oriented && self.ordered_instance(target, Second).is_none()
            || !self.add_others(source, First, Some(equation))
        {
            return Ok(());
        }
        let Prover {
            unifier,
            bank,
            clauses,
            ..
        } = self.prover;
        for literal in clauses.literals(target.clause) {
            self.conclusion.push(literal.map(|term| {
                unifier.instantiate(bank, term, Second, Some((replaced, equation.right)))
            }));
        }
        self.conclude(Rule::Superposition, [source.clause, target.clause])
    }

    fn resolve(&mut self, first: Occurrence, second: Occurrence) -> Limited<()> {
        for (place, side) in [(first, First), (second, Second)] {
            let has_rivals = self.literal(place).positive
                && self.prover.clauses.literals(place.clause).len() > 1;
            let leader = if has_rivals {
                self.ordered_instance(place, side)
            } else {
                None
            };
            if !self.add_others(place, side, leader) {
                return Ok(());
            }
        }
        self.conclude(Rule::Resolution, [first.clause, second.clause])
    }

    fn unify_within(&mut self, s: Expr, t: Expr) -> bool {
        self.conclusion.clear();
        self.prover
            .unifier
            .unify(&mut self.prover.bank, (s, First), (t, First))
    }

    fn resolve_equality(&mut self, here: Occurrence, literal: Literal) -> Limited<()> {
        if self.unify_within(literal.left, literal.right) && self.add_others(here, First, None) {
            self.conclude(Rule::EqualityResolution, [here.clause; 2])?;
        }
        Ok(())
    }

    /// Factoring and equality factoring of the positive literal at `here`.
    fn factor(&mut self, here: Occurrence, literals: &[Literal]) -> Limited<()> {
        let literal = self.literal(here);
        for (position, other) in (0..).zip(literals) {
            if position == here.literal
                || !other.positive
                || other.is_equation() != literal.is_equation()
            {
                continue;
            }
            for (twin, opposite) in [false, true].map(|flipped| other.sides(flipped)) {
                if twin != Expr::TRUE
                    && self.unify_within(literal.sides(here.flipped).0, twin)
                    && let Some(instance) = self.ordered_instance(here, First)
                    && self.add_others(here, First, Some(instance))
                {
                    let mut rule = Rule::Factoring;
                    if literal.is_equation() {
                        let opposite =
                            self.prover
                                .unifier
                                .apply(&mut self.prover.bank, opposite, First);
                        self.conclusion
                            .push(Literal::new(instance.right, opposite, false));
                        rule = Rule::EqualityFactoring;
                    }
                    self.conclude(rule, [here.clause; 2])?;
                }
            }
        }
        Ok(())
    }
}
