//! A value for a `set.universe` that no assertion mentions, so that a model can be asked about it.
//!
//! The universe holds every declared set of its sort, so the union of those will do: with `s = {1}`
//! and `t = {2}` it is `{1, 2}`. The assertions stay true, because they do not depend on it.

use super::close_definitions;
use crate::logic::{Budget, Limited, Op, Sort, Symbol, Term, Terms};
use crate::model::{Definition, Model, Value};
use std::borrow::Cow;

/// The cost of adding one member to the universe.
const TICKS_FOR_A_MEMBER: u64 = 20;

/// `model`, with a value for each universe in `asked` that it says nothing of.
pub fn with_universes<'m>(
    terms: &mut Terms,
    model: &'m Model,
    declared: impl Iterator<Item = Symbol>,
    asked: &[Term],
    budget: &Budget,
) -> Limited<Cow<'m, Model>> {
    let is_open = |op| model.function(op).is_none() && model.definition(op).is_none();
    let mut universes = terms.subterms(asked);
    universes.retain(|&term| terms.is_universe(term) && is_open(terms.op(term)));
    if universes.is_empty() {
        return Ok(Cow::Borrowed(model));
    }
    let declared: Vec<Symbol> = declared.collect();
    let mut completed = model.clone();
    for universe in universes {
        define_as_union(terms, &mut completed, &declared, universe, budget)?;
    }
    Ok(Cow::Owned(completed))
}

/// Lists the members of the sets that are tables. Those that are formulas make it a formula too.
fn define_as_union(
    terms: &mut Terms,
    model: &mut Model,
    declared: &[Symbol],
    universe: Term,
    budget: &Budget,
) -> Limited<()> {
    let sort = terms.sort(universe);
    let (member_sort, _) = terms.array_parts(sort).expect("a universe is a set");
    let member = terms.variable("x", member_sort);
    let mut listed = model.default_value(terms, sort).as_array().clone();
    // For each symbol that is given by a formula, the claim that one of its sets has `member`.
    let mut claims = Vec::new();
    for &symbol in declared {
        let Some(indexes) = indexes_down_to(terms, symbol, sort) else {
            continue;
        };
        if model.definition(Op::Apply(symbol)).is_some() {
            claims.push(holds_somewhere(terms, symbol, &indexes, member));
        } else if let Some(table) = model.function(Op::Apply(symbol)) {
            for set in values_at_depth(table, indexes.len()) {
                for (member, _) in set.as_array().cells() {
                    budget.spend(TICKS_FOR_A_MEMBER)?;
                    listed.set(member.clone(), Value::Bool(true));
                }
            }
        }
    }
    let listed = Value::from(listed);
    if claims.is_empty() {
        model.define(terms.op(universe), listed);
        return Ok(());
    }
    let listed = listed.to_term(terms, sort);
    claims.push(terms.select(listed, member));
    let is_inside = terms.or(&claims);
    let body = terms.make(Op::Collection(sort), &[member, is_inside]);
    model.define_by_formula(
        terms.op(universe),
        Definition {
            parameters: Vec::new(),
            body,
        },
    );
    close_definitions(terms, model, budget)
}

/// The sorts of the arguments, and then of the indexes, that lead from `symbol` to the sort `set`.
fn indexes_down_to(terms: &Terms, symbol: Symbol, set: Sort) -> Option<Vec<Sort>> {
    let mut indexes = terms.parameters(symbol).to_vec();
    let mut sort = terms.result(symbol);
    while sort != set {
        let (index, element) = terms.array_parts(sort)?;
        indexes.push(index);
        sort = element;
    }
    Some(indexes)
}

/// That at some arguments and indexes, of these sorts, `symbol` gives a set that has `member`.
fn holds_somewhere(terms: &mut Terms, symbol: Symbol, indexes: &[Sort], member: Term) -> Term {
    let variables: Vec<Term> = indexes
        .iter()
        .map(|&sort| terms.variable("i", sort))
        .collect();
    let (arguments, indexes) = variables.split_at(terms.parameters(symbol).len());
    let result = terms.apply(symbol, arguments);
    let set = indexes
        .iter()
        .fold(result, |array, &index| terms.select(array, index));
    let is_member = terms.select(set, member);
    terms.quantify(Op::Exists, &variables, is_member)
}

/// All that `depth` reads in a row can give.
fn values_at_depth(table: &Value, depth: usize) -> Vec<&Value> {
    let mut values = vec![table];
    for _ in 0..depth {
        for outer in std::mem::take(&mut values) {
            let array = outer.as_array();
            values.extend(array.cells().map(|(_, element)| element));
            values.push(array.default_value());
        }
        // Tables share their parts, and each is to be visited once.
        values.sort_by_key(|value| std::ptr::from_ref(value.as_array()));
        values.dedup_by_key(|value| std::ptr::from_ref(value.as_array()));
    }
    values
}
