//! The prover's rules on schemas. Whatever a rule can make of instances is an instance of what it
//! makes here.
//!
//! Terms unify or match only if they do with wildcards for their constants, and then in the same
//! way. An ordering condition blocks a rule only if it does so in every instance. Where it matters
//! whether two wildcards are the same constant, both cases give a conclusion:
//!
//! ```text
//! f(_) = _   into   p(f(_), f(_))     gives     p(_, _),   p(_, f(_)),   p(f(_), _)
//! ```

use super::algebra::Algebra;
use super::schema::{Premise, Schema};
use crate::logic::{Budget, Limited};
use crate::saturation::bank::{ATOM_SORT, Bank, Expr};
use crate::saturation::clause::Literal;
use crate::saturation::unify::Side::{First, Second};

/// The cost of one attempt at a rule, apart from the work on terms that the bank counts.
const TICKS_PER_ATTEMPT: u64 = 10;
/// The cost of copying one argument or literal where all combinations are listed.
pub const TICKS_PER_PART: u64 = 20;

/// A literal, and for an equation also the one with its sides exchanged.
fn both_ways(literal: Literal) -> impl Iterator<Item = Literal> {
    let flipped = Literal::new(literal.right, literal.left, literal.positive);
    let is_symmetric = !literal.is_equation() || flipped == literal;
    let count = if is_symmetric { 1 } else { 2 };
    [literal, flipped].into_iter().take(count)
}

/// Each list with each of `lasts` at its end.
pub fn extended(lists: &[Vec<Expr>], lasts: &[Expr], budget: &Budget) -> Limited<Vec<Vec<Expr>>> {
    budget.spend(TICKS_PER_PART * (lists.len() * lasts.len()) as u64)?;
    let mut longer = Vec::new();
    for list in lists {
        for &last in lasts {
            longer.push([&list[..], &[last]].concat());
        }
    }
    Ok(longer)
}

/// A premise whose literal is turned so that the inference uses its left side.
#[derive(Clone, Copy)]
struct Oriented<'a> {
    literal: Literal,
    rest: &'a Schema,
}

impl Oriented<'_> {
    fn both_ways(premise: &Premise) -> impl Iterator<Item = Oriented<'_>> {
        let rest = &premise.rest;
        both_ways(premise.literal).map(move |literal| Oriented { literal, rest })
    }
}

/// What a superposition puts in place of a subterm of its second premise.
#[derive(Clone, Copy)]
struct Replacement {
    /// The subterm, before the unifier is applied.
    old: Expr,
    /// The right side of the equation, after it.
    new: Expr,
}

/// Applies rules, and collects the conclusions that have been drawn and not yet stored.
pub struct Rules<'a> {
    pub algebra: &'a mut Algebra,
    pub conclusions: Vec<Schema>,
    budget: &'a Budget,
}

impl<'a> Rules<'a> {
    pub fn new(algebra: &'a mut Algebra, budget: &'a Budget) -> Rules<'a> {
        Rules {
            algebra,
            conclusions: Vec::new(),
            budget,
        }
    }

    fn report_work(&mut self) -> Limited<()> {
        let on_terms = std::mem::take(&mut self.algebra.bank.ticks);
        self.budget.spend(TICKS_PER_ATTEMPT + on_terms)
    }

    /// Whether the left side is never the greater. It pays to ask before unifying as well as
    /// after: a variable is the same in all its places, and the wildcards that replace it no
    /// longer show that.
    fn is_never_ordered(&mut self, literal: Literal) -> bool {
        literal.is_equation() && self.algebra.is_always_at_least(literal.right, literal.left)
    }

    /// Superposition and resolution, from a positive literal of `source` into `target`.
    pub fn combine(&mut self, source: &[Premise], target: &[Premise]) -> Limited<()> {
        for from in source.iter().filter(|premise| premise.literal.positive) {
            for into in target {
                self.report_work()?;
                if from.literal.is_equation() {
                    for from in Oriented::both_ways(from) {
                        for into in Oriented::both_ways(into) {
                            self.superpose(from, into)?;
                        }
                    }
                } else if !into.literal.positive {
                    self.resolve(from, into);
                }
            }
        }
        Ok(())
    }

    fn resolve(&mut self, positive: &Premise, negative: &Premise) {
        let algebra = &mut *self.algebra;
        if algebra.unify(
            (positive.literal.left, First),
            (negative.literal.left, Second),
        ) {
            let first = algebra.apply(&positive.rest, First);
            let second = algebra.apply(&negative.rest, Second);
            self.conclusions.push(first.join(&second));
        }
    }

    /// Superposition into each subterm of the left side of `into`.
    fn superpose(&mut self, from: Oriented, into: Oriented) -> Limited<()> {
        if self.is_never_ordered(from.literal) || self.is_never_ordered(into.literal) {
            return Ok(());
        }
        let mut targets = self.algebra.subterms(into.literal.left);
        targets.sort_unstable();
        targets.dedup();
        for target in targets {
            self.report_work()?;
            if !self
                .algebra
                .unify((from.literal.left, First), (target, Second))
            {
                continue;
            }
            let equation = self.algebra.apply_to(from.literal, First);
            let changed = self.algebra.apply_to(into.literal, Second);
            let others = self.algebra.apply(from.rest, First);
            if !self.algebra.may_be_maximal(equation, &others)
                || self.is_never_ordered(equation)
                || self.is_never_ordered(changed)
            {
                continue;
            }
            if equation.left == equation.right {
                // As in `_ = _`: the instances change, but their schema does not.
                let rest = self.algebra.apply(into.rest, Second);
                self.conclusions.push(others.join(&rest).with(changed));
            } else {
                let replacement = Replacement {
                    old: target,
                    new: equation.right,
                };
                self.conclude_superposition(others, into, replacement)?;
            }
        }
        Ok(())
    }

    /// Adds `others` joined with each variant of the second premise. The prover replaces all
    /// occurrences of a subterm at once, and any that look like it here may be such occurrences.
    fn conclude_superposition(
        &mut self,
        others: Schema,
        into: Oriented,
        replacement: Replacement,
    ) -> Limited<()> {
        let mut conclusions = vec![others];
        let premise = Schema::unit(into.literal).join(into.rest);
        for (position, literal) in premise.literals().enumerate() {
            let mut lefts = self.with_holes(literal.left, replacement.old)?;
            let rights = self.with_holes(literal.right, replacement.old)?;
            if position == 0 {
                // This is the side that is superposed into, so something in it must change.
                lefts.retain(|&left| left != literal.left);
            }
            let mut variants = Vec::new();
            for &left in &lefts {
                for &right in &rights {
                    self.report_work()?;
                    let marked = Literal::new(left, right, literal.positive);
                    variants.push(self.fill_holes(marked, replacement.new));
                }
            }

            let copied = conclusions.len() * variants.len() * (position + 1);
            self.budget.spend(TICKS_PER_PART * copied as u64)?;
            if premise.is_once(position) {
                conclusions = with_one_of(&conclusions, &variants);
            } else {
                for conclusion in &mut conclusions {
                    conclusion.repeated.extend(&variants);
                }
            }
        }
        self.conclusions.append(&mut conclusions);
        Ok(())
    }

    /// Applies the unifier to a literal of the second premise, with `new` for its holes.
    fn fill_holes(&mut self, literal: Literal, new: Expr) -> Literal {
        let Algebra {
            unifier,
            bank,
            hole,
            ..
        } = self.algebra;
        literal.map(|side| unifier.instantiate(bank, side, Second, Some((*hole, new))))
    }

    /// The variants of `term` with a hole for some occurrences of `old`, or for all if `old` has
    /// no wildcard. Recurses no deeper than a schema is large.
    fn with_holes(&mut self, term: Expr, old: Expr) -> Limited<Vec<Expr>> {
        if term == old {
            let mut variants = vec![self.algebra.hole];
            if !self.algebra.is_exact(old) {
                variants.push(term);
            }
            return Ok(variants);
        }
        if term.is_variable() {
            return Ok(vec![term]);
        }
        let mut lists = vec![Vec::new()];
        for arg in self.algebra.bank.args(term).to_vec() {
            let variants = self.with_holes(arg, old)?;
            lists = extended(&lists, &variants, self.budget)?;
        }
        let bank = &mut self.algebra.bank;
        let head = bank.head(term);
        Ok(lists.iter().map(|args| bank.make(head, args)).collect())
    }

    /// The inferences within one clause: equality resolution, factoring and equality factoring.
    pub fn within(&mut self, premise: &Premise) -> Limited<()> {
        if !premise.literal.positive {
            self.resolve_equality(premise);
            return Ok(());
        }
        for leader in Oriented::both_ways(premise) {
            if self.is_never_ordered(leader.literal) {
                continue;
            }
            let positives = premise.rest.literals().filter(|other| other.positive);
            for other in positives.flat_map(both_ways) {
                self.report_work()?;
                self.factor(leader, other);
            }
        }
        Ok(())
    }

    /// From `s = t | s' = u` to `t != u | s' = u`, where `s` and `s'` unify. For atoms, `t` and `u`
    /// are both `true`, so this is plain factoring.
    fn factor(&mut self, leader: Oriented, other: Literal) {
        let algebra = &mut *self.algebra;
        if !algebra.unify((leader.literal.left, First), (other.left, First)) {
            return;
        }
        let equation = algebra.apply_to(leader.literal, First);
        let rest = algebra.apply(leader.rest, First);
        let twin = algebra.apply_to(other, First);
        if algebra.may_be_maximal(equation, &rest) && !self.is_never_ordered(equation) {
            let sides_differ = Literal::new(equation.right, twin.right, false);
            self.conclusions.push(rest.with(sides_differ));
        }
    }

    fn resolve_equality(&mut self, premise: &Premise) {
        let Literal { left, right, .. } = premise.literal;
        if self.algebra.unify((left, First), (right, First)) {
            self.conclusions
                .push(self.algebra.apply(&premise.rest, First));
        }
    }

    /// Drops `t != t` and resolves `X != Y`, maximal or not.
    pub fn clean_up(&mut self, schema: &Schema) {
        for choice in schema.choices() {
            let Literal { left, right, .. } = choice.literal;
            let is_trivial = left == right || (left.is_variable() && right.is_variable());
            if is_trivial && !choice.literal.positive {
                self.resolve_equality(&choice);
            }
        }
    }

    /// Each single step of demodulation, unit simplification and subsumption resolution by `tool`.
    pub fn simplify(&mut self, schema: &Schema, tool: &Schema) -> Limited<()> {
        let rules = self.rewrite_rules(tool);
        for (position, choice) in schema.choices().enumerate() {
            self.report_work()?;
            let is_once = schema.is_once(position);
            for rewritten in self.demodulate(choice.literal, &rules) {
                let mut conclusion = choice.rest.clone();
                if is_once {
                    conclusion.once.push(rewritten);
                } else {
                    conclusion.repeated.push(rewritten);
                }
                self.conclusions.push(conclusion);
            }
            // To cut an instance of a repeated literal gives another instance of the schema.
            if is_once && self.may_cut(&choice, tool) {
                self.conclusions.push(choice.rest);
            }
        }
        Ok(())
    }

    /// The equations with which an instance of `tool` may rewrite from left to right.
    fn rewrite_rules(&mut self, tool: &Schema) -> Vec<Literal> {
        let mut rules = Vec::new();
        for &unit in tool.units() {
            if !unit.positive || !unit.is_equation() {
                continue;
            }
            for rule in both_ways(unit) {
                if is_rule(&self.algebra.bank, rule) && !self.is_never_ordered(rule) {
                    rules.push(rule);
                }
            }
        }
        rules
    }

    /// The results of one step with one of the rules, anywhere in `literal`.
    fn demodulate(&mut self, literal: Literal, rules: &[Literal]) -> Vec<Literal> {
        let mut results = Vec::new();
        for &rule in rules {
            for turned in both_ways(literal) {
                for left in self.rewrites(turned.left, rule) {
                    results.push(Literal::new(left, turned.right, turned.positive));
                }
            }
        }
        results
    }

    /// The results of one step with `rule`, anywhere in `term`.
    fn rewrites(&mut self, term: Expr, rule: Literal) -> Vec<Expr> {
        let mut results = Vec::new();
        if term.is_variable() {
            return results;
        }
        let algebra = &mut *self.algebra;
        if algebra.matches(&[rule.left], &[term]) {
            let result = algebra.matcher.apply(&mut algebra.bank, rule.right);
            if !algebra.is_always_at_least(result, term) {
                results.push(result);
            }
        }
        let args = algebra.bank.args(term).to_vec();
        for (position, &arg) in args.iter().enumerate() {
            for result in self.rewrites(arg, rule) {
                let mut args = args.clone();
                args[position] = result;
                let bank = &mut self.algebra.bank;
                results.push(bank.make(bank.head(term), &args));
            }
        }
        results
    }

    /// Whether `tool` may remove the chosen literal: one of its literals contradicts that, and
    /// the others may subsume the rest.
    fn may_cut(&mut self, choice: &Premise, tool: &Schema) -> bool {
        let atoms = cuttable_atoms(&self.algebra.bank, choice.literal);
        let algebra = &mut *self.algebra;
        for (position, cutter) in tool.literals().enumerate() {
            let contradicts = cutter.positive != choice.literal.positive
                && atoms.iter().any(|&atom| algebra.matches_atom(cutter, atom));
            let is_covered = |(other, &needed): (usize, &Literal)| {
                other == position || matches_one_of(algebra, needed, &choice.rest)
            };
            if contradicts && tool.once.iter().enumerate().all(is_covered) {
                return true;
            }
        }
        false
    }
}

/// Each schema with each one of the literals.
fn with_one_of(schemas: &[Schema], literals: &[Literal]) -> Vec<Schema> {
    let mut longer = Vec::new();
    for schema in schemas {
        for &literal in literals {
            longer.push(schema.clone().with(literal));
        }
    }
    longer
}

/// Whether an equation has the form of a rewrite rule: its left side is no variable, differs from
/// the right side, and has all the variables of that.
fn is_rule(bank: &Bank, equation: Literal) -> bool {
    let Literal { left, right, .. } = equation;
    let mut is_rule = !left.is_variable() && left != right;
    bank.for_each_variable(right, |variable| {
        is_rule &= bank.contains_variable(left, variable)
    });
    is_rule
}

/// Whether `general` matches some literal of the schema.
fn matches_one_of(algebra: &mut Algebra, general: Literal, schema: &Schema) -> bool {
    let mut same_sign = schema
        .literals()
        .filter(|literal| literal.positive == general.positive);
    same_sign.any(|literal| algebra.matches_atom(general, literal.sides(false)))
}

/// The pairs of terms that a cutting literal may match. These are the sides of `literal`, and for
/// a disequation also their parts in a shared context: `a = b` cuts `f(a) != f(b)`.
fn cuttable_atoms(bank: &Bank, literal: Literal) -> Vec<(Expr, Expr)> {
    let mut atoms = vec![(literal.left, literal.right)];
    if literal.positive {
        return atoms;
    }
    let mut next = 0;
    while let Some(&(left, right)) = atoms.get(next) {
        next += 1;
        if left.is_variable() || right.is_variable() || bank.sort(left) == ATOM_SORT {
            continue;
        }
        if bank.head(left) == bank.head(right) {
            let pairs = bank.args(left).iter().zip(bank.args(right));
            atoms.extend(pairs.map(|(&left, &right)| (left, right)));
        }
    }
    atoms
}
