//! Demodulation: rewriting with unit equations, where the instance decreases.
//!
//! ```text
//! f(X) = X             rewrites   p(f(f(a)))   to   p(a)
//! g(X, Y) = g(Y, X)    rewrites   p(g(b, a))   to   p(g(a, b))   if b > a, and never back
//! ```
//!
//! One case would lose completeness: rewriting a whole side of a positive unit `s = t` to something
//! that is not below `t`, by a rule whose left side is a variant of `s`. That is left to
//! superposition (encompassment demodulation, Duarte and Korovin, 2022).
//!
//! Terms are shared, so the same ones come up again and again. Each remembers the date at which it
//! was last irreducible, after which only newer rules are tried, and what it last rewrote to.

use crate::logic::{Budget, Limited};
use crate::saturation::active::rewrite_directions;
use crate::saturation::bank::{Bank, Expr, RewriteLink, Visit};
use crate::saturation::clause::{ClauseId, Literal, RewriteStep};
use crate::saturation::cost;
use crate::saturation::index::{Candidate, Relation};
use crate::saturation::order::Order;
use crate::saturation::state::{Prover, RewriteStacks};
use crate::saturation::unify::Matcher;

/// Where in a term rules may apply.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Everywhere,
    BelowRoot,
}

/// Forward demodulation: the active rules on a new clause.
impl Prover {
    /// Rewrites the literals to normal form. The rules that it uses become side premises.
    pub(super) fn demodulate(&mut self, literals: &mut [Literal], budget: &Budget) -> Limited<()> {
        self.rewrite_steps.clear();
        if let [unit] = literals
            && unit.is_positive_equation()
        {
            unit.left = self.normal_side(unit.left, unit.right, budget)?;
            unit.right = self.normal_side(unit.right, unit.left, budget)?;
            return Ok(());
        }
        for literal in literals {
            literal.left = self.normal_form(literal.left, budget)?;
            literal.right = self.normal_form(literal.right, budget)?;
        }
        Ok(())
    }

    /// The normal form of one side of a positive unit equation. Only a first step at the root is
    /// restricted: after any other, the equation is already smaller than it was.
    fn normal_side(&mut self, side: Expr, opposite: Expr, budget: &Budget) -> Limited<Expr> {
        if self.is_known_normal(side) {
            return Ok(side);
        }
        let mut smaller = self.rewrite(side, Scope::BelowRoot, budget)?;
        if smaller == side {
            let Some(step) = self.rewrite_root(side, Some(opposite)) else {
                return Ok(side);
            };
            smaller = self.take_step(side, step);
        }
        self.normal_form(smaller, budget)
    }

    pub(super) fn normal_form(&mut self, term: Expr, budget: &Budget) -> Limited<Expr> {
        self.rewrite(term, Scope::Everywhere, budget)
    }

    #[inline]
    fn is_known_normal(&self, term: Expr) -> bool {
        self.bank.normal_at(term) >= self.active.date
    }

    /// Notes a step for the proof, and returns its result.
    #[inline]
    fn take_step(&mut self, from: Expr, step: RewriteLink) -> Expr {
        self.side_premises.push(ClauseId(step.clause));
        self.rewrite_steps.push(RewriteStep {
            from,
            to: step.result,
        });
        step.result
    }

    /// Rewrites innermost first, until no rule applies within `scope`.
    fn rewrite(&mut self, root: Expr, scope: Scope, budget: &Budget) -> Limited<Expr> {
        if self.is_known_normal(root) {
            return Ok(root);
        }
        let mut stacks = std::mem::take(&mut self.rewrite_stacks);
        stacks.visits.push(Visit::Enter(root));
        while let Some(visit) = stacks.visits.pop() {
            self.bank.ticks += cost::REWRITE_VISIT;
            let is_root = stacks.visits.is_empty();
            let is_in_scope = scope == Scope::Everywhere || !is_root;
            match visit {
                Visit::Enter(term) if self.is_known_normal(term) => stacks.values.push(term),
                Visit::Enter(term) if is_in_scope && let Some(step) = self.cached_step(term) => {
                    let result = self.take_step(term, step);
                    stacks.visits.push(Visit::Enter(result));
                }
                Visit::Enter(term) => self.descend(term, &mut stacks),
                Visit::Leave(term) if is_in_scope => self.leave(term, &mut stacks, budget)?,
                Visit::Leave(term) => self.bank.rebuild(term, &mut stacks.values),
            }
        }
        let normal = stacks
            .values
            .pop()
            .expect("the root leaves its normal form");
        self.rewrite_stacks = stacks;
        Ok(normal)
    }

    /// The step that last rewrote the term, if its rule is still active.
    #[inline]
    fn cached_step(&self, term: Expr) -> Option<RewriteLink> {
        let step = self.bank.rewrite_link(term)?;
        self.clauses
            .is_active(ClauseId(step.clause))
            .then_some(step)
    }

    /// Schedules the arguments of a term, and then the term again.
    #[inline]
    fn descend(&self, term: Expr, stacks: &mut RewriteStacks) {
        if self.bank.size(term) > self.largest_literal {
            // The clause is dropped for its size anyway.
            stacks.values.push(term);
            return;
        }
        stacks.visits.push(Visit::Leave(term));
        let args = self.bank.args(term).iter().rev();
        stacks.visits.extend(args.map(|&arg| Visit::Enter(arg)));
    }

    /// Goes on with a term whose arguments have their normal forms on the stack.
    #[inline]
    fn leave(&mut self, term: Expr, stacks: &mut RewriteStacks, budget: &Budget) -> Limited<()> {
        self.bank.rebuild(term, &mut stacks.values);
        if let Some(rebuilt) = stacks.values.pop_if(|&mut rebuilt| rebuilt != term) {
            // It is another term now, with caches of its own.
            stacks.visits.push(Visit::Enter(rebuilt));
        } else if let Some(step) = self.rewrite_root(term, None) {
            // The next visit finds the step in the cache, and takes it.
            self.bank.set_rewrite_link(term, step);
            stacks.values.pop();
            stacks.visits.push(Visit::Enter(term));
            self.report_work(budget)?;
        }
        Ok(())
    }

    /// One step at the root of a term whose arguments are irreducible. `opposite` is the other
    /// side, if the term is a side of a positive unit.
    fn rewrite_root(&mut self, term: Expr, opposite: Option<Expr>) -> Option<RewriteLink> {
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
                for (&variable, &value) in rule.variables.iter().zip(&search.bindings) {
                    matcher.bind(variable, value);
                }
                let result = matcher.apply(bank, rule.right);
                if !rule.oriented && !order.is_greater(bank, term, result) {
                    continue;
                }
                if keeps_completeness(bank, order, matcher, result, opposite) {
                    return Some(RewriteLink {
                        result,
                        clause: rule.clause.0,
                    });
                }
                // The rule would apply to the same term in another place.
                is_normal = false;
            }
        }
        if is_normal {
            bank.set_normal_at(term, active.date);
        }
        None
    }
}

/// Backward demodulation: a new rule on the active clauses.
impl Prover {
    /// Sends back to simplification every other active clause that `given` rewrites.
    pub fn demodulate_backward(&mut self, given: ClauseId, budget: &Budget) -> Limited<()> {
        let mut candidates = Vec::new();
        for rule in rewrite_directions(&self.bank, self.clauses.literals(given)) {
            let is_live = |clause| self.clauses.is_active(clause);
            self.active.subterms.candidates(
                &mut self.bank,
                rule.left,
                Relation::Instance,
                is_live,
                &mut candidates,
            );
            for Candidate {
                term,
                occurrence: clause,
            } in candidates.drain(..)
            {
                // An earlier candidate may have sent the clause back already.
                if clause != given
                    && self.clauses.is_active(clause)
                    && self.rewrites(rule, term, clause)
                {
                    self.reconsider(clause, budget)?;
                }
            }
        }
        Ok(())
    }

    /// Whether `rule`, read from left to right, may rewrite `term` where it stands in `clause`.
    fn rewrites(&mut self, rule: Literal, term: Expr, clause: ClauseId) -> bool {
        let Prover {
            bank,
            matcher,
            order,
            clauses,
            ..
        } = self;
        matcher.clear();
        if !matcher.extend(bank, rule.left, term) {
            return false;
        }
        let result = matcher.apply(bank, rule.right);
        let opposite = match *clauses.literals(clause) {
            [unit] if unit.positive && unit.left == term => Some(unit.right),
            [unit] if unit.positive && unit.right == term => Some(unit.left),
            _ => None,
        };
        let decreases = rule.oriented || order.is_greater(bank, term, result);
        decreases && keeps_completeness(bank, order, matcher, result, opposite)
    }
}

/// The condition of encompassment demodulation, for a step to `result` under the bindings of
/// `matcher`. `opposite` is the other side, if a whole side of a positive unit is rewritten.
#[inline]
fn keeps_completeness(
    bank: &mut Bank,
    order: &mut Order,
    matcher: &Matcher,
    result: Expr,
    opposite: Option<Expr>,
) -> bool {
    opposite
        .is_none_or(|opposite| !matcher.is_renaming() || order.is_at_least(bank, opposite, result))
}
