//! Schematic saturation (Lynch and Morawska, 2002; Lynch, Ranise, Ringeissen and Tran, 2011).
//!
//! The axioms and the schemas of all ground flat literals are closed under every rule of the prover,
//! simplifications included. If that ends, every clause that a real run keeps is an instance of a schema,
//! and over finitely many constants there are finitely many of those.
//!
//! A schema says what may be there, not what is. So it never makes another one redundant: only the
//! laws do that, the axioms that a run activates first and never loses.

mod rules;
mod schema;

use super::growing_family;
use super::results::{Bound, Ending, Termination};
use super::setup::{Setup, Vocabulary, is_law};
use crate::logic::{Budget, IdSet, Interrupt, Limited, OrderedMap};
use crate::saturation::bank::{ATOM_SORT, Bank, Expr};
use crate::saturation::clause::Literal;
use crate::saturation::order::Order;
use rules::{Rules, extended};
use schema::{Algebra, Schema};
use std::collections::BTreeSet;

/// A larger schema ends the attempt, which also bounds the recursion over its terms.
const LARGEST_SCHEMA: u32 = 400;
/// The work allowed for each schema that the limit allows.
const TICKS_PER_SCHEMA: u64 = 100_000;

struct Record {
    schema: Schema,
    /// The literals that may be maximal, each with the rest. Empty until the schema has had its turn.
    premises: Vec<(Literal, Schema)>,
    /// A law rewrites every instance, so none is ever given.
    is_transient: bool,
    has_had_turn: bool,
    parents: Vec<usize>,
}

struct Closure<'a> {
    algebra: &'a mut Algebra,
    budget: &'a Budget,
    limit: usize,
    /// The laws that are taken to stay active throughout a run, with the greater side on the left.
    laws: Vec<Literal>,
    /// Schemas that differ only in repeated literals over the variables of the others share a record.
    records: OrderedMap<Schema, Record>,
    /// By size.
    waiting: BTreeSet<(u32, usize)>,
}

/// Gives up beyond `limit` schemas.
pub fn analyse(setup: Setup, limit: usize, budget: &Budget) -> Termination {
    let mut ordering = setup.ordering(false);
    let Setup {
        bank,
        clauses,
        vocabulary,
        sorts,
        strategy,
        is_faithful,
        ..
    } = setup;
    let algebra = &mut Algebra::new(
        bank,
        Order::new(strategy.order, strategy.ranks_predicates),
        sorts,
    );
    let (laws, records, waiting) = Default::default();
    let mut closure = Closure {
        algebra,
        budget,
        limit,
        laws,
        records,
        waiting,
    };
    let work = TICKS_PER_SCHEMA.saturating_mul(limit as u64);
    let mut outcome = budget.within(work, || closure.close(&clauses, &vocabulary));
    // Telling the axioms' own constants apart is more precise, but takes more schemas and constrains the ordering.
    let named = vocabulary.constants(&mut closure.algebra.bank, |entry| !entry.is_fresh);
    if outcome == Ok(None) && !named.is_empty() {
        let name = |&constant: &Expr| {
            vocabulary.0[&closure.algebra.bank.head(constant)]
                .name
                .clone()
        };
        ordering.least = named.iter().rev().map(name).collect();
        closure.algebra.named = named;
        (closure.laws, closure.records, closure.waiting) = Default::default();
        outcome = budget.within(work, || closure.close(&clauses, &vocabulary));
    }
    let ending = match outcome {
        Ok(Some(())) if is_faithful && !closure.algebra.unifier.gave_up => Ending::Saturated,
        Ok(Some(())) => Ending::Incomplete,
        Ok(None) => Ending::ClauseLimit,
        Err(interrupt) => interrupt.into(),
    };
    let Closure {
        algebra, records, ..
    } = closure;
    let bank = &algebra.bank;
    let text =
        |record: &Record| vocabulary.clause(bank, &record.schema.once, &record.schema.repeated);
    let kept = || records.values().filter(|record| !record.is_transient);
    let is_active = |literal: Literal| {
        let escapes = |(variable, other): (Expr, Expr)| {
            variable.is_variable() && !bank.contains_variable(other, variable)
        };
        literal.positive && (escapes(literal.sides(false)) || escapes(literal.sides(true)))
    };
    let variable_active = kept()
        .find(|record| record.premises.iter().any(|premise| is_active(premise.0)))
        .map(text);
    let mut result = Termination {
        ending,
        ordering,
        clauses: Vec::new(),
        bound: None,
        variable_active,
        family: Vec::new(),
    };
    if ending == Ending::Saturated {
        result.clauses = kept().map(text).collect();
        result.bound = Some(bound(algebra, kept().map(|record| &record.schema)));
    } else {
        let describe = |record: &Record| (record.schema.size(bank), record.parents.clone());
        let family = growing_family(&records.values().map(describe).collect::<Vec<_>>());
        result.family = family
            .into_iter()
            .map(|position| text(&records[position]))
            .collect();
    }
    result
}

/// A literal with `k` wildcards has `n^k` instances, and a clause holds any subset of those of a repeated one.
fn bound<'a>(algebra: &Algebra, schemas: impl Iterator<Item = &'a Schema>) -> Bound {
    fn coefficient(polynomial: &mut Vec<usize>, degree: usize) -> &mut usize {
        polynomial.resize(polynomial.len().max(degree + 1), 0);
        &mut polynomial[degree]
    }
    let mut bound = Bound::default();
    for schema in schemas {
        *coefficient(
            &mut bound.factor,
            schema
                .once
                .iter()
                .map(|&literal| algebra.wildcards_in(literal))
                .sum(),
        ) += 1;
        let mut exponent = Vec::new();
        schema
            .repeated
            .iter()
            .for_each(|&literal| *coefficient(&mut exponent, algebra.wildcards_in(literal)) += 1);
        for (degree, count) in exponent.into_iter().enumerate() {
            let most = coefficient(&mut bound.exponent, degree);
            *most = count.max(*most);
        }
    }
    bound
}

/// The schemas of all ground flat literals over these constants.
fn flat_literals(
    bank: &mut Bank,
    vocabulary: &Vocabulary,
    constants: &[Expr],
    budget: &Budget,
) -> Limited<Vec<Literal>> {
    let of_sort = |bank: &Bank, sort| -> Vec<Expr> {
        let fitting = constants
            .iter()
            .copied()
            .filter(|&constant| bank.sort(constant) == sort);
        if sort == ATOM_SORT {
            vec![Expr::TRUE]
        } else {
            fitting.collect()
        }
    };
    let mut terms = constants.to_vec();
    for head in bank.heads() {
        let Some(entry) = vocabulary.0.get(&head).filter(|entry| !entry.is_constant) else {
            continue;
        };
        let mut lists = vec![Vec::new()];
        for &sort in &entry.parameters {
            lists = extended(&lists, &of_sort(bank, sort), budget)?;
        }
        terms.extend(lists.iter().map(|args| bank.make(head, args)));
    }
    let mut literals = Vec::new();
    for left in terms {
        budget.spend(20 * constants.len() as u64)?;
        for right in of_sort(bank, bank.sort(left)) {
            literals.extend([true, false].map(|sign| Literal::new(left, right, sign)));
        }
    }
    Ok(literals)
}

impl Closure<'_> {
    /// Fails with [`Interrupt::Share`] at the limit on schemas too.
    fn close(&mut self, clauses: &[Vec<Literal>], vocabulary: &Vocabulary) -> Limited<()> {
        let Algebra {
            bank,
            named,
            wildcards,
            ..
        } = self.algebra;
        let constants = [named, &wildcards[1..]].concat();
        let flat = flat_literals(bank, vocabulary, &constants, self.budget)?;
        let mut inputs = Vec::new();
        for clause in vocabulary.instances(bank, clauses, &constants, self.budget)? {
            let once = clause
                .iter()
                .map(|&literal| self.algebra.generalise(literal))
                .collect();
            inputs.push(Schema {
                once,
                repeated: Vec::new(),
            });
            self.budget.spend(100)?;
        }
        // A clause with a schematic constant is no law, so these are taken from before the instances.
        for clause in clauses {
            if is_law(&self.algebra.bank, clause)
                && self.algebra.generalise(clause[0]) == clause[0]
                && let Some(normal) = self.algebra.normalise(&Schema::default().with(clause[0]))
                && let [law] = normal.once[..]
            {
                let sides = [false, true].map(|flipped| law.sides(flipped));
                let oriented = sides
                    .into_iter()
                    .find(|&(left, right)| self.algebra.is_always_at_least(left, right));
                self.laws
                    .extend(oriented.map(|(left, right)| Literal::new(left, right, law.positive)));
            }
        }
        inputs.extend(
            flat.into_iter()
                .map(|literal| Schema::default().with(literal)),
        );
        loop {
            inputs.iter().try_for_each(|input| self.store(input, &[]))?;
            while let Some((_, position)) = self.waiting.pop_first() {
                self.take_turn(position)?;
            }
            if !self.drop_fragile_laws()? {
                return Ok(());
            }
            self.records.clear();
        }
    }

    /// Stops relying on the laws that another clause may simplify or subsume. Says whether there were any.
    fn drop_fragile_laws(&mut self) -> Limited<bool> {
        let count = self.laws.len();
        for law in std::mem::take(&mut self.laws) {
            let mut rules = Rules {
                algebra: self.algebra,
                budget: self.budget,
                conclusions: Vec::new(),
            };
            let (mut is_subsumed, schema) = (false, Schema::default().with(law));
            for record in self.records.values().filter(|record| !record.is_transient) {
                if !matches!(record.schema.once[..], [only] if only.positive == law.positive && only.atom() == law.atom())
                {
                    rules.simplify(&schema, &record.schema)?;
                    let mut units = record.schema.units().iter();
                    is_subsumed |=
                        units.any(|&unit| rules.algebra.matches_atom(unit, law.sides(false)));
                }
            }
            if rules.conclusions.is_empty() && !is_subsumed {
                self.laws.push(law);
            }
        }
        Ok(self.laws.len() < count)
    }

    fn take_turn(&mut self, position: usize) -> Limited<()> {
        let record = &mut self.records[position];
        record.has_had_turn = true;
        if !record.is_transient {
            let is_eligible =
                |(literal, rest): &(Literal, Schema)| self.algebra.may_be_maximal(*literal, rest);
            record.premises = record.schema.choices().filter(is_eligible).collect();
        }
        for partner in 0..self.records.len() {
            let (given, other) = (&self.records[position], &self.records[partner]);
            if !other.has_had_turn {
                continue;
            }
            let mut rules = Rules {
                algebra: self.algebra,
                budget: self.budget,
                conclusions: Vec::new(),
            };
            if partner == position {
                rules.clean_up(&given.schema);
                given
                    .premises
                    .iter()
                    .try_for_each(|(literal, rest)| rules.within((*literal, rest)))?;
            }
            for (first, second) in [(given, other), (other, given)]
                .into_iter()
                .filter(|pair| !pair.0.is_transient)
            {
                rules.combine(&first.premises, &second.premises)?;
                rules.simplify(&second.schema, &first.schema)?;
            }
            rules
                .conclusions
                .into_iter()
                .try_for_each(|conclusion| self.store(&conclusion, &[position, partner]))?;
        }
        Ok(())
    }

    fn store(&mut self, schema: &Schema, parents: &[usize]) -> Limited<()> {
        self.budget
            .spend(20 + std::mem::take(&mut self.algebra.bank.ticks))?;
        if schema
            .literals()
            .any(|literal| literal.size(&self.algebra.bank) > LARGEST_SCHEMA)
        {
            return Err(Interrupt::Share);
        }
        // A law that two constants differ decides every literal between them.
        let is_decided = |literal: &Literal| {
            self.laws
                .iter()
                .any(|law| !law.positive && law.atom() == literal.atom())
        };
        let mut schema = schema.clone();
        if schema
            .once
            .iter()
            .any(|literal| !literal.positive && is_decided(literal))
        {
            if schema.literals().count() > 1 {
                return Ok(());
            }
        } else {
            schema.once.retain(|literal| !is_decided(literal));
            schema.repeated.retain(|literal| !is_decided(literal));
        }
        let Some(schema) = self.algebra.normalise(&schema) else {
            return Ok(());
        };
        let key = self.key(&schema);
        let position = match self.records.get_index_of(&key) {
            Some(position) => position,
            None if self.records.len() >= self.limit => return Err(Interrupt::Share),
            None => {
                let record = Record {
                    is_transient: schema
                        .once
                        .iter()
                        .any(|&literal| self.is_reducible(literal)),
                    schema: Schema {
                        once: schema.once.clone(),
                        repeated: Vec::new(),
                    },
                    premises: Vec::new(),
                    has_had_turn: false,
                    parents: parents.to_vec(),
                };
                self.records.insert_full(key, record).0
            }
        };
        let record = &mut self.records[position];
        let count = record.schema.repeated.len();
        for literal in schema.repeated {
            let is_same = |known: &Literal| {
                known.atom() == literal.atom() && known.positive == literal.positive
            };
            if !record.schema.repeated.iter().any(is_same) {
                record.schema.repeated.push(literal);
            }
        }
        if record.schema.size(&self.algebra.bank) > LARGEST_SCHEMA {
            return Err(Interrupt::Share);
        } else if !record.has_had_turn || record.schema.repeated.len() > count {
            self.waiting
                .insert((key_size(self.algebra, &record.schema), position));
        }
        Ok(())
    }

    /// The literals that fix a schema's variables.
    fn key(&self, schema: &Schema) -> Schema {
        let (bank, mut variables) = (&self.algebra.bank, IdSet::default());
        let mut brings_variable = |literal: &Literal| {
            let count = variables.len();
            for side in [literal.left, literal.right] {
                bank.for_each_variable(side, |variable| _ = variables.insert(variable));
            }
            variables.len() > count
        };
        schema
            .once
            .iter()
            .for_each(|literal| _ = brings_variable(literal));
        Schema {
            once: schema.once.clone(),
            repeated: schema
                .repeated
                .iter()
                .copied()
                .filter(brings_variable)
                .collect(),
        }
    }

    /// Whether a law rewrites every instance of the literal.
    fn is_reducible(&mut self, literal: Literal) -> bool {
        let algebra = &mut *self.algebra;
        let subterms = [literal.left, literal.right]
            .map(|side| algebra.subterms(side))
            .concat();
        self.laws.iter().filter(|law| law.positive).any(|law| {
            let bank = &algebra.bank;
            let is_linear =
                bank.variable_mask(law.left).count_ones() == bank.variable_occurrences(law.left);
            subterms.iter().any(|&term| {
                // The prover may leave a whole side of an equation to superposition.
                let is_side = literal.positive && (term == literal.left || term == literal.right);
                (is_linear || algebra.is_exact(term))
                    && algebra.matches(&[law.left], &[term])
                    && !(is_side && algebra.matcher.is_renaming())
            })
        })
    }
}

/// The size without the repeated literals, which stays the same while a schema waits.
fn key_size(algebra: &Algebra, schema: &Schema) -> u32 {
    schema
        .once
        .iter()
        .map(|literal| literal.size(&algebra.bank))
        .sum()
}
