//! A finite model in TPTP's own form: the members of each type, and a table for each symbol.
//!
//! ```text
//! fof(domain0, fi_domain, ! [X] : (X = "0" | X = "1")).
//! fof(symbol0, fi_functors, (f("0") = "1" & f("1") = "0")).
//! fof(symbol1, fi_predicates, (p("0") & ~ p("1"))).
//! ```

use super::words::{sort_word, type_text, word};
use super::writer::is_uninterpreted;
use crate::logic::{Budget, Op, OrderedMap, OrderedSet, Sort, Symbol, Term, Terms};
use crate::model::{Evaluator, Model, Value};
use crate::syntax::names::Names;

/// Longer tables are of no use to a reader, and SMT-LIB writes them with a default.
const MOST_ENTRIES: usize = 100_000;

/// A member of a type.
struct Member {
    value: Value,
    name: String,
}

/// Nothing, unless the formulas have only declared types, and the tables are short.
pub fn finite_model_text(
    terms: &mut Terms,
    model: &Model,
    formulas: &[Term],
    is_typed: bool,
    budget: &Budget,
) -> Option<String> {
    let parts = terms.subterms(formulas);
    let mut sorts: OrderedSet<Sort> = parts.iter().map(|&part| terms.sort(part)).collect();
    sorts.shift_remove(&Sort::BOOL);
    let symbols: OrderedSet<Symbol> = parts.iter().filter_map(|&part| terms.head(part)).collect();
    let (tabled, objects): (Vec<Symbol>, Vec<Symbol>) = symbols
        .iter()
        .partition(|&&symbol| is_uninterpreted(terms, symbol));

    let mut names = Names::reserving(terms, formulas);
    let mut domains = OrderedMap::default();
    let mut text = String::new();
    for (number, &sort) in sorts.iter().enumerate() {
        let values = model
            .members(terms, sort)
            .filter(|_| terms.is_declared_sort(sort))?;
        let members = named_members(terms, model, sort, values, &objects, &mut names);
        text += &domain_text(terms, sort, &members, number, is_typed);
        domains.insert(sort, members);
    }

    let mut room = MOST_ENTRIES;
    for (number, symbol) in tabled.into_iter().enumerate() {
        let role = if terms.result(symbol) == Sort::BOOL {
            "fi_predicates"
        } else {
            "fi_functors"
        };
        let entries = table(terms, model, symbol, &domains, room, budget)?;
        room -= entries.len();
        if is_typed {
            let ty = type_text(terms, terms.parameters(symbol), terms.result(symbol));
            text += &format!(
                "tff(type{number}, type, {}: {ty}).\n",
                word(terms.name(symbol))
            );
        }
        text += &format!(
            "{}(symbol{number}, {role},\n  ({})).\n",
            keyword(is_typed),
            entries.join("\n  & ")
        );
    }
    Some(text)
}

fn keyword(is_typed: bool) -> &'static str {
    if is_typed { "tff" } else { "fof" }
}

fn is_individual(terms: &Terms, sort: Sort) -> bool {
    sort_word(terms, sort) == "$i"
}

/// An individual is a distinct object: that of the input which has its value, or else a new one. A member
/// of another type is a new constant.
fn named_members(
    terms: &Terms,
    model: &Model,
    sort: Sort,
    values: Vec<Value>,
    objects: &[Symbol],
    names: &mut Names,
) -> Vec<Member> {
    let is_taken = |name: &String| objects.iter().any(|&object| terms.name(object) == name);
    let mut new_objects = (0..)
        .map(|number| format!("\"{number}\""))
        .filter(|name| !is_taken(name));
    let member = |value: Value| {
        let is_it = |&&object: &&Symbol| {
            terms.result(object) == sort
                && model.apply(terms, Op::Apply(object), &[], sort) == value
        };
        let name = match objects.iter().find(is_it) {
            Some(&object) => terms.name(object).to_owned(),
            None if is_individual(terms, sort) => {
                new_objects.next().expect("the numbers do not end")
            }
            None => {
                word(&names.unused(&format!("{}_member", terms.sort_outline(sort).0))).into_owned()
            }
        };
        Member { value, name }
    };
    values.into_iter().map(member).collect()
}

fn domain_text(
    terms: &Terms,
    sort: Sort,
    members: &[Member],
    number: usize,
    is_typed: bool,
) -> String {
    let ty = sort_word(terms, sort);
    let names: Vec<&str> = members.iter().map(|member| member.name.as_str()).collect();
    let mut text = String::new();
    if !is_individual(terms, sort) {
        text += &format!("tff(sort{number}, type, {ty}: $tType).\n");
        for (position, name) in names.iter().enumerate() {
            text += &format!("tff(member{number}_{position}, type, {name}: {ty}).\n");
        }
        if names.len() > 1 {
            text += &format!(
                "tff(distinct{number}, fi_domain, $distinct({})).\n",
                names.join(", ")
            );
        }
    }
    let variable = if is_typed {
        format!("X: {ty}")
    } else {
        "X".to_owned()
    };
    text + &format!(
        "{}(domain{number}, fi_domain, ! [{variable}] : (X = {})).\n",
        keyword(is_typed),
        names.join(" | X = ")
    )
}

/// A literal for each tuple of arguments, if there are at most `room`, and none is a truth value.
fn table(
    terms: &mut Terms,
    model: &Model,
    symbol: Symbol,
    domains: &OrderedMap<Sort, Vec<Member>>,
    room: usize,
    budget: &Budget,
) -> Option<Vec<String>> {
    let sorts = terms.parameters(symbol).to_vec();
    let mut tuples: Vec<Vec<&Member>> = vec![Vec::new()];
    for sort in &sorts {
        let members = domains
            .get(sort)
            .filter(|members| tuples.len() * members.len() <= room)?;
        tuples = tuples
            .iter()
            .flat_map(|tuple| {
                members
                    .iter()
                    .map(move |member| [&tuple[..], &[member]].concat())
            })
            .collect();
    }
    let mut evaluator = Evaluator::default();
    let mut entries = Vec::new();
    for tuple in tuples {
        let args: Vec<Term> = tuple
            .iter()
            .zip(&sorts)
            .map(|(member, &sort)| member.value.to_term(terms, sort))
            .collect();
        let application = terms.apply(symbol, &args);
        let value = evaluator.value(terms, model, application, budget).ok()?;
        let names: Vec<&str> = tuple.iter().map(|member| member.name.as_str()).collect();
        let name = word(terms.name(symbol));
        let left = if names.is_empty() {
            name.into_owned()
        } else {
            format!("{name}({})", names.join(", "))
        };
        entries.push(match domains.get(&terms.result(symbol)) {
            Some(members) => format!(
                "{left} = {}",
                members.iter().find(|member| member.value == value)?.name
            ),
            None if value.is_true() => left,
            None => format!("~ {left}"),
        });
    }
    (entries.len() <= room).then_some(entries)
}
