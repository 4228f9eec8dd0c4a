//! Closing a set of schemas under the rules: a given-clause loop on schemas.
//!
//! Each schema has a *turn*, smallest first, in which it meets every schema that has had one. A
//! schema that gains a repeated literal has another turn.
//!
//! The loop starts by trusting every law to stay active throughout a real run. If it then finds a
//! schema that could simplify a law away, that law is *fragile*, and it starts again without it.

use super::algebra::Algebra;
use super::rules::{Rules, TICKS_PER_PART, extended};
use super::schema::{Premise, Schema, is_same_literal};
use crate::logic::{Budget, IdSet, Interrupt, Limited, OrderedMap};
use crate::saturation::bank::{ATOM_SORT, Bank, Expr};
use crate::saturation::clause::Literal;
use crate::saturation::termination::constants::is_law;
use crate::saturation::termination::setup::TICKS_PER_CLAUSE;
use crate::saturation::termination::vocabulary::Vocabulary;
use std::collections::BTreeSet;

/// A larger schema ends the attempt, which also bounds the recursion over its terms.
const LARGEST_SCHEMA: u32 = 400;
/// The cost of storing a conclusion, apart from the work on terms that the bank counts.
const TICKS_PER_CONCLUSION: u64 = 20;

/// A schema that has been derived.
pub struct Record {
    pub schema: Schema,
    /// The literals that may be maximal. Empty until the schema has had its turn.
    pub premises: Vec<Premise>,
    /// A law rewrites every instance, so none is ever given.
    pub is_transient: bool,
    /// The positions of the records that it was first derived from.
    pub parents: Vec<usize>,
    has_had_turn: bool,
}

/// A record that waits for its turn. The order of the fields is the order of preference.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// The size without the repeated literals, which stays the same while a schema waits.
    size: u32,
    position: usize,
}

/// The state of one attempt.
pub struct Closure<'a> {
    algebra: &'a mut Algebra,
    budget: &'a Budget,
    /// The most records.
    limit: usize,
    /// The laws that are taken to stay active throughout a run, with the greater side on the left.
    laws: Vec<Literal>,
    /// By their [`key`]: schemas that differ only in repeated literals over the variables of the
    /// others share a record.
    records: OrderedMap<Schema, Record>,
    waiting: BTreeSet<Waiting>,
}

impl<'a> Closure<'a> {
    pub fn new(algebra: &'a mut Algebra, limit: usize, budget: &'a Budget) -> Closure<'a> {
        Closure {
            algebra,
            budget,
            limit,
            laws: Vec::new(),
            records: OrderedMap::default(),
            waiting: BTreeSet::new(),
        }
    }

    pub fn into_records(self) -> Vec<Record> {
        self.records.into_values().collect()
    }

    /// Closes the clauses and all flat literals under the rules. Fails with [`Interrupt::Share`]
    /// at the limits on schemas too.
    pub fn close(&mut self, clauses: &[Vec<Literal>], vocabulary: &Vocabulary) -> Limited<()> {
        let inputs = self.input_schemas(clauses, vocabulary)?;
        // A clause with a schematic constant is no law, so these are not taken from the instances.
        for clause in clauses {
            if let Some(law) = self.oriented_law(clause) {
                self.laws.push(law);
            }
        }
        loop {
            for input in &inputs {
                self.store(input, &[])?;
            }
            while let Some(next) = self.waiting.pop_first() {
                self.take_turn(next.position)?;
            }
            if !self.drop_fragile_laws()? {
                return Ok(());
            }
            self.records.clear();
        }
    }

    /// The schemas of the clauses, and then those of the flat literals.
    fn input_schemas(
        &mut self,
        clauses: &[Vec<Literal>],
        vocabulary: &Vocabulary,
    ) -> Limited<Vec<Schema>> {
        let constants = self.algebra.constants();
        let bank = &mut self.algebra.bank;
        let flat = flat_literals(bank, vocabulary, &constants, self.budget)?;
        let instances = vocabulary.instances(bank, clauses, &constants, self.budget)?;

        let mut inputs = Vec::new();
        for clause in instances {
            let literals = clause
                .iter()
                .map(|&literal| self.algebra.generalise(literal));
            inputs.push(Schema::new(literals.collect()));
            self.budget.spend(TICKS_PER_CLAUSE)?;
        }
        inputs.extend(flat.into_iter().map(Schema::unit));
        Ok(inputs)
    }

    /// The clause with its greater side on the left, if it is a law that needs no wildcard and
    /// has the same greater side in all instances.
    fn oriented_law(&mut self, clause: &[Literal]) -> Option<Literal> {
        if !is_law(&self.algebra.bank, clause) || self.algebra.generalise(clause[0]) != clause[0] {
            return None;
        }
        let normal = self.algebra.normalise(&Schema::unit(clause[0]))?;
        let [law] = normal.once[..] else { return None };
        for (left, right) in [(law.left, law.right), (law.right, law.left)] {
            if self.algebra.is_always_at_least(left, right) {
                return Some(Literal::new(left, right, law.positive));
            }
        }
        None
    }

    /// Stops relying on the fragile laws. Says whether there were any.
    fn drop_fragile_laws(&mut self) -> Limited<bool> {
        let count = self.laws.len();
        for law in std::mem::take(&mut self.laws) {
            if !self.is_fragile(law)? {
                self.laws.push(law);
            }
        }
        Ok(self.laws.len() < count)
    }

    /// Whether another clause may simplify or subsume the law.
    fn is_fragile(&mut self, law: Literal) -> Limited<bool> {
        let schema = Schema::unit(law);
        let mut rules = Rules::new(self.algebra, self.budget);
        let mut is_subsumed = false;
        for record in self.records.values() {
            let is_itself = matches!(record.schema.once[..], [only] if is_same_literal(only, law));
            if record.is_transient || is_itself {
                continue;
            }
            rules.simplify(&schema, &record.schema)?;
            let mut units = record.schema.units().iter();
            is_subsumed |= units.any(|&unit| rules.algebra.matches_atom(unit, law.sides(false)));
        }
        Ok(is_subsumed || !rules.conclusions.is_empty())
    }

    fn take_turn(&mut self, position: usize) -> Limited<()> {
        let record = &mut self.records[position];
        record.has_had_turn = true;
        if !record.is_transient {
            let is_eligible =
                |premise: &Premise| self.algebra.may_be_maximal(premise.literal, &premise.rest);
            record.premises = record.schema.choices().filter(is_eligible).collect();
        }
        for partner in 0..self.records.len() {
            if !self.records[partner].has_had_turn {
                continue;
            }
            for conclusion in self.conclusions(position, partner)? {
                self.store(&conclusion, &[position, partner])?;
            }
        }
        Ok(())
    }

    /// What the rules make of two records, in both roles. The two may be the same.
    fn conclusions(&mut self, position: usize, partner: usize) -> Limited<Vec<Schema>> {
        let given = &self.records[position];
        let other = &self.records[partner];
        let mut rules = Rules::new(self.algebra, self.budget);
        if partner == position {
            rules.clean_up(&given.schema);
            for premise in &given.premises {
                rules.within(premise)?;
            }
        }
        for (source, target) in [(given, other), (other, given)] {
            // A transient clause is simplified, but never acts on another.
            if !source.is_transient {
                rules.combine(&source.premises, &target.premises)?;
                rules.simplify(&target.schema, &source.schema)?;
            }
        }
        Ok(rules.conclusions)
    }

    /// Records a schema, and queues it for a turn if it adds anything.
    fn store(&mut self, schema: &Schema, parents: &[usize]) -> Limited<()> {
        let bank = &mut self.algebra.bank;
        self.budget
            .spend(TICKS_PER_CONCLUSION + std::mem::take(&mut bank.ticks))?;
        if schema
            .literals()
            .any(|literal| literal.size(bank) > LARGEST_SCHEMA)
        {
            return Err(Interrupt::Share);
        }
        let reduced = self.without_decided_literals(schema);
        let Some(schema) = reduced.and_then(|schema| self.algebra.normalise(&schema)) else {
            return Ok(());
        };

        let position = self.record_for(&schema, parents)?;
        let record = &mut self.records[position];
        let mut has_grown = false;
        for literal in schema.repeated {
            let repeated = &mut record.schema.repeated;
            if !repeated.iter().any(|&old| is_same_literal(old, literal)) {
                repeated.push(literal);
                has_grown = true;
            }
        }

        let bank = &self.algebra.bank;
        if record.schema.size(bank) > LARGEST_SCHEMA {
            return Err(Interrupt::Share);
        }
        if has_grown || !record.has_had_turn {
            let size = schema.once.iter().map(|literal| literal.size(bank)).sum();
            self.waiting.insert(Waiting { size, position });
        }
        Ok(())
    }

    /// Applies the laws of the form `a != b`, which decide every literal between `a` and `b`.
    /// Nothing is left of a schema that such a law subsumes, unless it is the law itself.
    fn without_decided_literals(&self, schema: &Schema) -> Option<Schema> {
        let is_decided = |literal: &Literal| {
            self.laws
                .iter()
                .any(|law| !law.positive && law.atom() == literal.atom())
        };
        let is_true = |literal: &Literal| !literal.positive && is_decided(literal);
        let mut schema = schema.clone();
        if schema.once.iter().any(is_true) {
            let is_the_law = schema.literals().count() == 1;
            return is_the_law.then_some(schema);
        }
        schema.once.retain(|literal| !is_decided(literal));
        schema.repeated.retain(|literal| !is_decided(literal));
        Some(schema)
    }

    /// The position of a schema's record. A new record starts without repeated literals.
    fn record_for(&mut self, schema: &Schema, parents: &[usize]) -> Limited<usize> {
        let key = key(&self.algebra.bank, schema);
        if let Some(position) = self.records.get_index_of(&key) {
            return Ok(position);
        }
        let position = self.records.len();
        if position >= self.limit {
            return Err(Interrupt::Share);
        }
        let record = Record {
            is_transient: schema
                .once
                .iter()
                .any(|&literal| self.is_reducible(literal)),
            schema: Schema::new(schema.once.clone()),
            premises: Vec::new(),
            parents: parents.to_vec(),
            has_had_turn: false,
        };
        self.records.insert(key, record);
        Ok(position)
    }

    /// Whether a law rewrites every instance of the literal.
    fn is_reducible(&mut self, literal: Literal) -> bool {
        let algebra = &mut *self.algebra;
        let mut subterms = algebra.subterms(literal.left);
        subterms.extend(algebra.subterms(literal.right));
        for law in self.laws.iter().filter(|law| law.positive) {
            let variables = algebra.bank.variable_mask(law.left).count_ones();
            let is_linear = variables == algebra.bank.variable_occurrences(law.left);
            for &term in &subterms {
                // `f(X, X)` matches `f(_, _)`, but not all its instances.
                let match_is_certain = is_linear || algebra.is_exact(term);
                if !match_is_certain || !algebra.matches(&[law.left], &[term]) {
                    continue;
                }
                // The prover may leave a whole side of an equation to superposition.
                let is_side = literal.positive && (term == literal.left || term == literal.right);
                if !(is_side && algebra.matcher.is_renaming()) {
                    return true;
                }
            }
        }
        false
    }
}

/// The literals that fix a schema's variables: those that occur once, and each repeated one that
/// brings a new variable.
fn key(bank: &Bank, schema: &Schema) -> Schema {
    let mut key = Schema::new(schema.once.clone());
    let mut variables = IdSet::default();
    for (position, literal) in schema.literals().enumerate() {
        let mut brings_variable = false;
        for side in [literal.left, literal.right] {
            bank.for_each_variable(side, |variable| {
                brings_variable |= variables.insert(variable)
            });
        }
        if brings_variable && !schema.is_once(position) {
            key.repeated.push(literal);
        }
    }
    key
}

/// The schemas of all ground flat literals over these constants.
fn flat_literals(
    bank: &mut Bank,
    vocabulary: &Vocabulary,
    constants: &[Expr],
    budget: &Budget,
) -> Limited<Vec<Literal>> {
    let of_sort = |bank: &Bank, sort| -> Vec<Expr> {
        if sort == ATOM_SORT {
            return vec![Expr::TRUE];
        }
        let all = constants.iter().copied();
        all.filter(|&constant| bank.sort(constant) == sort)
            .collect()
    };

    let mut left_sides = constants.to_vec();
    for head in bank.heads() {
        if let Some(entry) = vocabulary.entries.get(&head)
            && !entry.is_constant
        {
            let mut lists = vec![Vec::new()];
            for &sort in &entry.parameters {
                lists = extended(&lists, &of_sort(bank, sort), budget)?;
            }
            left_sides.extend(lists.iter().map(|args| bank.make(head, args)));
        }
    }

    let mut literals = Vec::new();
    for left in left_sides {
        budget.spend(TICKS_PER_PART * constants.len() as u64)?;
        for right in of_sort(bank, bank.sort(left)) {
            literals.extend([true, false].map(|sign| Literal::new(left, right, sign)));
        }
    }
    Ok(literals)
}
