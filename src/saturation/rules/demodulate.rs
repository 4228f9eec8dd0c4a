//! Demodulation: rewriting with unit equations, where the instance decreases.
//!
//! One case would lose completeness: rewriting a whole side of a positive unit `s = t` to something
//! that is not below `t`, by a rule whose left side is a variant of `s`. That is left to superposition
//! (encompassment demodulation, Duarte and Korovin, 2022).
//!
//! Terms remember when they were last irreducible and what they last rewrote to.

use crate::logic::{Budget, Limited};
use crate::saturation::active::rewrite_directions;
use crate::saturation::bank::{Expr, RewriteLink};
use crate::saturation::clause::{ClauseId, Literal, RewriteStep};
use crate::saturation::cost;
use crate::saturation::index::{Candidate, Relation};
use crate::saturation::prover::Prover;

impl Prover {
    /// Rewrites the literals to normal form, and lists the rules in `self.used`.
    pub fn demodulate(&mut self, literals: &mut [Literal], budget: &Budget) -> Limited<()> {
        self.rewritten.clear();
        let is_rule = matches!(literals, [only] if only.positive && only.is_equation());
        for literal in literals {
            if is_rule {
                literal.left = self.normal_side(literal.left, literal.right, budget)?;
                literal.right = self.normal_side(literal.right, literal.left, budget)?;
            } else {
                literal.left = self.normal_form(literal.left, true, budget)?;
                literal.right = self.normal_form(literal.right, true, budget)?;
            }
        }
        Ok(())
    }

    fn normal_side(&mut self, side: Expr, other: Expr, budget: &Budget) -> Limited<Expr> {
        if self.bank.normal_at(side) >= self.active.date {
            return Ok(side);
        }
        let mut smaller = self.normal_form(side, false, budget)?;
        if smaller == side {
            let Some((result, rule)) = self.rewrite_top(side, Some(other)) else {
                return Ok(side);
            };
            self.used.push(rule);
            self.rewritten.push(RewriteStep {
                from: side,
                to: result,
            });
            smaller = result;
        }
        self.normal_form(smaller, true, budget)
    }

    /// Rewrites innermost first. Unless `at_root` is set, only the arguments of `root` are rewritten.
    pub fn normal_form(&mut self, root: Expr, at_root: bool, budget: &Budget) -> Limited<Expr> {
        if self.bank.normal_at(root) >= self.active.date {
            return Ok(root);
        }
        let (mut tasks, mut values) = std::mem::take(&mut self.rewriting);
        tasks.push((root, false));
        while let Some((term, is_expanded)) = tasks.pop() {
            self.bank.ticks += cost::REWRITE_VISIT;
            let may_rewrite = at_root || !tasks.is_empty();
            if is_expanded {
                self.bank.rebuild(term, &mut values);
                if !may_rewrite {
                    break;
                } else if let Some(changed) = values.pop_if(|&mut built| built != term) {
                    tasks.push((changed, false));
                } else if let Some((result, rule)) = self.rewrite_top(term, None) {
                    self.bank.set_rewrite_link(
                        term,
                        RewriteLink {
                            result,
                            clause: rule.0,
                        },
                    );
                    values.pop();
                    tasks.push((term, false));
                    self.report_work(budget)?;
                }
            } else if self.bank.normal_at(term) >= self.active.date {
                values.push(term);
            } else if let Some(RewriteLink {
                result,
                clause: rule,
            }) = self.bank.rewrite_link(term)
                && may_rewrite
                && self.clauses.is_active(ClauseId(rule))
            {
                self.used.push(ClauseId(rule));
                self.rewritten.push(RewriteStep {
                    from: term,
                    to: result,
                });
                tasks.push((result, false));
            } else if self.bank.size(term) > self.largest_term {
                // The clause is dropped for its size anyway.
                values.push(term);
            } else {
                tasks.push((term, true));
                tasks.extend(self.bank.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        let normal = values.pop().expect("the root leaves its normal form");
        self.rewriting = (tasks, values);
        Ok(normal)
    }

    /// One step at the top of a term whose arguments are irreducible. `opposite` is the other side, if
    /// the term is a side of a positive unit.
    fn rewrite_top(&mut self, term: Expr, opposite: Option<Expr>) -> Option<(Expr, ClauseId)> {
        let Prover {
            bank,
            active,
            search,
            matcher,
            order,
            ..
        } = self;
        let mut is_normal = true;
        search.start_after(&[term], bank.normal_at(term));
        while let Some(rules) = active.rules.next(bank, search) {
            for rule in rules {
                matcher.clear();
                rule.variables
                    .iter()
                    .zip(&search.bindings)
                    .for_each(|(&variable, &value)| matcher.bind(variable, value));
                let result = matcher.apply(bank, rule.right);
                if rule.oriented || order.is_greater(bank, term, result) {
                    if opposite.is_none_or(|other| {
                        !matcher.is_renaming() || order.is_at_least(bank, other, result)
                    }) {
                        return Some((result, rule.clause));
                    }
                    is_normal = false;
                }
            }
        }
        if is_normal {
            bank.set_normal_at(term, active.date);
        }
        None
    }

    /// Sends back to simplification every active clause that the new active clause `rule` rewrites.
    pub fn demodulate_backward(&mut self, rule: ClauseId, budget: &Budget) -> Limited<()> {
        let mut candidates = Vec::new();
        for (left, right) in rewrite_directions(&self.bank, self.clauses.literals(rule)) {
            let is_live = |clause| self.clauses.is_active(clause);
            self.active.subterms.candidates(
                &mut self.bank,
                left,
                Relation::Instance,
                is_live,
                &mut candidates,
            );
            for Candidate {
                term,
                occurrence: clause,
            } in candidates.drain(..)
            {
                if clause != rule
                    && self.clauses.is_active(clause)
                    && self.rewrites(rule, (left, right), term, clause)
                {
                    self.reconsider(clause, budget)?;
                }
            }
        }
        Ok(())
    }

    fn rewrites(
        &mut self,
        rule: ClauseId,
        (left, right): (Expr, Expr),
        term: Expr,
        clause: ClauseId,
    ) -> bool {
        let Prover {
            bank,
            matcher,
            order,
            clauses,
            ..
        } = self;
        matcher.clear();
        if !matcher.extend(bank, left, term) {
            return false;
        }
        let result = matcher.apply(bank, right);
        let opposite = match *clauses.literals(clause) {
            [only] if only.positive && only.left == term => Some(only.right),
            [only] if only.positive && only.right == term => Some(only.left),
            _ => None,
        };
        (clauses.literals(rule)[0].oriented || order.is_greater(bank, term, result))
            && opposite.is_none_or(|other| {
                !matcher.is_renaming() || order.is_at_least(bank, other, result)
            })
    }
}
