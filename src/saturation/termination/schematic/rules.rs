//! The prover's rules on schemas. Whatever a rule can make of instances is an instance of what it makes here.
//!
//! Terms unify or match only if they do with wildcards for their constants, and then in the same way.
//! An ordering condition blocks a rule only if it does so in every instance.

use super::schema::{Algebra, Schema};
use crate::logic::{Budget, Limited};
use crate::saturation::bank::{ATOM_SORT, Expr};
use crate::saturation::clause::Literal;
use crate::saturation::unify::Side::{First, Second};

/// A literal that an inference uses, and the rest of its clause.
type Premise<'a> = (Literal, &'a Schema);

fn both_ways(literal: Literal) -> impl Iterator<Item = Literal> {
    let flipped = Literal::new(literal.right, literal.left, literal.positive);
    std::iter::once(literal).chain((literal.is_equation() && flipped != literal).then_some(flipped))
}

/// Each list with each of `lasts` at its end.
pub fn extended(lists: &[Vec<Expr>], lasts: &[Expr], budget: &Budget) -> Limited<Vec<Vec<Expr>>> {
    budget.spend((20 * lists.len() * lasts.len()) as u64)?;
    Ok(lists
        .iter()
        .flat_map(|list| lasts.iter().map(move |&last| [&list[..], &[last]].concat()))
        .collect())
}

/// The conclusions that have been drawn and not yet stored.
pub struct Rules<'a> {
    pub algebra: &'a mut Algebra,
    pub budget: &'a Budget,
    pub conclusions: Vec<Schema>,
}

impl Rules<'_> {
    fn report_work(&mut self) -> Limited<()> {
        self.budget
            .spend(10 + std::mem::take(&mut self.algebra.bank.ticks))
    }

    /// Whether the left side is never the greater. It pays to ask before unifying as well as after: a
    /// variable is the same in all its places, and the wildcards that replace it no longer show that.
    fn is_never_ordered(&mut self, literal: Literal) -> bool {
        literal.is_equation() && self.algebra.is_always_at_least(literal.right, literal.left)
    }

    /// Superposition and resolution, from a positive literal of `source` into `target`.
    pub fn combine(
        &mut self,
        source: &[(Literal, Schema)],
        target: &[(Literal, Schema)],
    ) -> Limited<()> {
        for (from, from_rest) in source.iter().filter(|premise| premise.0.positive) {
            for (into, into_rest) in target {
                self.report_work()?;
                if from.is_equation() {
                    for (from, into) in both_ways(*from)
                        .flat_map(|from| both_ways(*into).map(move |into| (from, into)))
                    {
                        self.superpose((from, from_rest), (into, into_rest))?;
                    }
                } else if !into.positive
                    && self.algebra.unifier.unify(
                        &mut self.algebra.bank,
                        (from.left, First),
                        (into.left, Second),
                    )
                {
                    let first = self.algebra.apply(from_rest, First);
                    self.conclusions
                        .push(first.join(&self.algebra.apply(into_rest, Second)));
                }
            }
        }
        Ok(())
    }

    fn superpose(&mut self, (from, from_rest): Premise, (into, into_rest): Premise) -> Limited<()> {
        if self.is_never_ordered(from) || self.is_never_ordered(into) {
            return Ok(());
        }
        let mut targets = self.algebra.subterms(into.left);
        targets.sort_unstable();
        targets.dedup();
        for target in targets {
            self.report_work()?;
            let algebra = &mut *self.algebra;
            if !algebra
                .unifier
                .unify(&mut algebra.bank, (from.left, First), (target, Second))
            {
                continue;
            }
            let (equation, changed) = (
                algebra.apply_to(from, First),
                algebra.apply_to(into, Second),
            );
            let others = algebra.apply(from_rest, First);
            if !algebra.may_be_maximal(equation, &others)
                || self.is_never_ordered(equation)
                || self.is_never_ordered(changed)
            {
                continue;
            } else if equation.left == equation.right {
                self.conclusions.push(
                    others
                        .join(&self.algebra.apply(into_rest, Second))
                        .with(changed),
                );
                continue;
            }
            // The prover replaces all occurrences at once, and any of these may be such an occurrence.
            let mut conclusions = vec![others];
            for (position, literal) in std::iter::once(into)
                .chain(into_rest.literals())
                .enumerate()
            {
                let variants = self.replacements(literal, target, equation.right, position == 0)?;
                self.budget
                    .spend((20 * conclusions.len() * variants.len() * (position + 1)) as u64)?;
                if position > into_rest.once.len() {
                    conclusions
                        .iter_mut()
                        .for_each(|conclusion| conclusion.repeated.extend(&variants));
                } else {
                    let extend = |start: &Schema| {
                        variants
                            .iter()
                            .map(|&next| start.clone().with(next))
                            .collect::<Vec<_>>()
                    };
                    conclusions = conclusions.iter().flat_map(extend).collect();
                }
            }
            self.conclusions.append(&mut conclusions);
        }
        Ok(())
    }

    /// The instances of a literal of the second premise, with `new` for some occurrences of `old`.
    fn replacements(
        &mut self,
        literal: Literal,
        old: Expr,
        new: Expr,
        must_change: bool,
    ) -> Limited<Vec<Literal>> {
        let (lefts, rights) = (
            self.with_holes(literal.left, old)?,
            self.with_holes(literal.right, old)?,
        );
        let mut variants = Vec::new();
        for &left in lefts
            .iter()
            .filter(|&&left| !must_change || left != literal.left)
        {
            for &right in &rights {
                self.report_work()?;
                let Algebra {
                    unifier,
                    bank,
                    hole,
                    ..
                } = self.algebra;
                let marked = Literal::new(left, right, literal.positive);
                variants.push(
                    marked.map(|side| unifier.instantiate(bank, side, Second, Some((*hole, new)))),
                );
            }
        }
        Ok(variants)
    }

    /// Recurses no deeper than a schema is large.
    fn with_holes(&mut self, term: Expr, old: Expr) -> Limited<Vec<Expr>> {
        if term == old {
            let hole = self.algebra.hole;
            return Ok(if self.algebra.is_exact(old) {
                vec![hole]
            } else {
                vec![hole, term]
            });
        } else if term.is_variable() {
            return Ok(vec![term]);
        }
        let mut lists = vec![Vec::new()];
        for arg in self.algebra.bank.args(term).to_vec() {
            let variants = self.with_holes(arg, old)?;
            lists = extended(&lists, &variants, self.budget)?;
        }
        let bank = &mut self.algebra.bank;
        Ok(lists
            .iter()
            .map(|args| bank.make(bank.head(term), args))
            .collect())
    }

    /// Equality resolution, factoring and equality factoring.
    pub fn within(&mut self, (literal, rest): Premise) -> Limited<()> {
        if !literal.positive {
            self.resolve_equality((literal, rest));
            return Ok(());
        }
        for leader in both_ways(literal) {
            if self.is_never_ordered(leader) {
                continue;
            }
            for other in rest
                .literals()
                .filter(|other| other.positive)
                .flat_map(both_ways)
            {
                self.report_work()?;
                let algebra = &mut *self.algebra;
                if algebra.unifier.unify(
                    &mut algebra.bank,
                    (leader.left, First),
                    (other.left, First),
                ) {
                    let (leader, others) =
                        (algebra.apply_to(leader, First), algebra.apply(rest, First));
                    let twin = algebra.apply_to(other, First);
                    if algebra.may_be_maximal(leader, &others) && !self.is_never_ordered(leader) {
                        self.conclusions.push(others.with(Literal::new(
                            leader.right,
                            twin.right,
                            false,
                        )));
                    }
                }
            }
        }
        Ok(())
    }

    fn resolve_equality(&mut self, (literal, rest): Premise) {
        let algebra = &mut *self.algebra;
        if algebra.unifier.unify(
            &mut algebra.bank,
            (literal.left, First),
            (literal.right, First),
        ) {
            self.conclusions.push(algebra.apply(rest, First));
        }
    }

    /// Drops `t != t` and resolves `X != Y`, maximal or not.
    pub fn clean_up(&mut self, schema: &Schema) {
        for (literal, rest) in schema.choices().filter(|choice| !choice.0.positive) {
            if literal.left == literal.right
                || literal.left.is_variable() && literal.right.is_variable()
            {
                self.resolve_equality((literal, &rest));
            }
        }
    }

    /// Each single step of demodulation, unit simplification and subsumption resolution by `tool`.
    pub fn simplify(&mut self, schema: &Schema, tool: &Schema) -> Limited<()> {
        let equations = tool
            .units()
            .iter()
            .filter(|unit| unit.positive && unit.is_equation());
        let rules: Vec<Literal> = equations
            .flat_map(|&unit| both_ways(unit))
            .filter(|&rule| self.is_rule(rule) && !self.is_never_ordered(rule))
            .collect();
        for (position, (literal, rest)) in schema.choices().enumerate() {
            self.report_work()?;
            let is_once = position < schema.once.len();
            for (&rule, sides) in rules
                .iter()
                .flat_map(|rule| both_ways(literal).map(move |sides| (rule, sides)))
            {
                for left in self.rewrites(sides.left, rule) {
                    let (result, mut conclusion) = (
                        Literal::new(left, sides.right, sides.positive),
                        rest.clone(),
                    );
                    if is_once {
                        &mut conclusion.once
                    } else {
                        &mut conclusion.repeated
                    }
                    .push(result);
                    self.conclusions.push(conclusion);
                }
            }
            if is_once && self.may_cut((literal, &rest), tool) {
                self.conclusions.push(rest);
            }
        }
        Ok(())
    }

    fn is_rule(&self, rule: Literal) -> bool {
        let (bank, mut is_rule) = (
            &self.algebra.bank,
            !rule.left.is_variable() && rule.left != rule.right,
        );
        bank.for_each_variable(rule.right, |variable| {
            is_rule &= bank.contains_variable(rule.left, variable)
        });
        is_rule
    }

    fn rewrites(&mut self, term: Expr, rule: Literal) -> Vec<Expr> {
        let (algebra, mut results) = (&mut *self.algebra, Vec::new());
        if term.is_variable() {
            return results;
        } else if algebra.matches(&[rule.left], &[term]) {
            let result = algebra.matcher.apply(&mut algebra.bank, rule.right);
            results.extend((!algebra.is_always_at_least(result, term)).then_some(result));
        }
        for position in 0..self.algebra.bank.args(term).len() {
            for result in self.rewrites(self.algebra.bank.args(term)[position], rule) {
                let bank = &mut self.algebra.bank;
                let mut args = bank.args(term).to_vec();
                args[position] = result;
                results.push(bank.make(bank.head(term), &args));
            }
        }
        results
    }

    fn may_cut(&mut self, (literal, rest): Premise, tool: &Schema) -> bool {
        // An equation also cuts a disequation whose sides differ by it inside a shared context.
        let (mut atoms, mut next, bank) = (vec![literal.sides(false)], 0, &self.algebra.bank);
        while let Some(&(left, right)) = atoms.get(next) {
            if !literal.positive
                && !left.is_variable()
                && !right.is_variable()
                && bank.sort(left) != ATOM_SORT
                && bank.head(left) == bank.head(right)
            {
                atoms.extend(
                    bank.args(left)
                        .iter()
                        .copied()
                        .zip(bank.args(right).iter().copied()),
                );
            }
            next += 1;
        }
        let algebra = &mut *self.algebra;
        tool.literals().enumerate().any(|(position, cutter)| {
            cutter.positive != literal.positive
                && atoms.iter().any(|&atom| algebra.matches_atom(cutter, atom))
                && tool.once.iter().enumerate().all(|(other, &needed)| {
                    other == position
                        || rest.literals().any(|present| {
                            present.positive == needed.positive
                                && algebra.matches_atom(needed, present.sides(false))
                        })
                })
        })
    }
}
