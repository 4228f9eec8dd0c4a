//! What must be refuted to show that a formula is true in a model.
//!
//! ```text
//! formula   forall i. i < n => a[i] = 0
//! model     n = 3,  a = lambda i. if i <= 2 then 0 else 1
//! denial    not forall i. i < 3 => (lambda i. if i <= 2 then 0 else 1)[i] = 0
//! ```
//!
//! Symbols are replaced and nothing is evaluated. What the model says of a recursive function, of a
//! division by zero and the like is left out: a refutation then holds whatever it says.

use super::Model;
use crate::logic::{
    ArrayOp, Budget, IdMap, Limited, Op, OrderedSet, Sort, SortKind, SymbolKind, Term, Terms, walk,
};

/// A sort with more members gets no axiom that lists them. The search would be lost among the cases.
const MOST_LISTED_MEMBERS: usize = 64;
/// The price of rebuilding a term.
const TICKS_PER_TERM: u64 = 20;

/// Formulas that cannot hold together if `formula` is true in the model: its negation there, and
/// what the model says of its sorts.
pub fn denial(
    terms: &mut Terms,
    model: &Model,
    formula: Term,
    budget: &Budget,
) -> Limited<Vec<Term>> {
    let sentence = in_model(terms, model, formula, budget)?;
    let parts = terms.subterms(&[sentence]);
    let sorts: OrderedSet<Sort> = parts
        .iter()
        .flat_map(|&part| terms.sorts_within(terms.sort(part)))
        .collect();
    let has_positions = parts.iter().any(|&part| terms.op(part) == Op::Position);

    let mut formulas = vec![terms.not(sentence)];
    for sort in sorts {
        if terms.finite_array_element(sort).is_some() {
            let undefined = terms.blank(sort);
            let value = model
                .constant(terms, undefined)
                .to_term(terms, terms.sort(undefined));
            formulas.push(terms.make(Op::Eq, &[undefined, value]));
        }
        let members = members(terms, model, sort);
        if members.is_empty() {
            continue;
        }
        let variable = terms.variable("x", sort);
        let cases: Vec<Term> = members
            .iter()
            .map(|&member| terms.make(Op::Eq, &[variable, member]))
            .collect();
        let is_member = terms.clause(&cases);
        formulas.push(terms.make(Op::Forall, &[variable, is_member]));
        for (position, member) in (0..).zip(members).filter(|_| has_positions) {
            let sides = [terms.make(Op::Position, &[member]), terms.numeral(position)];
            formulas.push(terms.make(Op::Eq, &sides));
        }
    }
    Ok(formulas)
}

/// Those of a declared sort, if they are few.
fn members(terms: &mut Terms, model: &Model, sort: Sort) -> Vec<Term> {
    if !terms.is_declared_sort(sort) || model.size(sort) > (MOST_LISTED_MEMBERS as i64).into() {
        return Vec::new();
    }
    let values = model.members(terms, sort).unwrap_or_default();
    values
        .iter()
        .map(|value| value.to_term(terms, sort))
        .collect()
}

/// `root`, with what the model says in place of each symbol.
pub fn in_model(terms: &mut Terms, model: &Model, root: Term, budget: &Budget) -> Limited<Term> {
    // The body of a symbol's definition counts as a last argument.
    let children = |terms: &mut Terms, term, out: &mut Vec<Term>| {
        out.extend(terms.args(term));
        out.extend(
            model
                .definition(terms.op(term))
                .map(|definition| definition.body),
        );
    };
    walk::try_fold(
        terms,
        root,
        &mut IdMap::default(),
        children,
        |terms, term, args| {
            budget.spend(TICKS_PER_TERM)?;
            let op = terms.op(term);
            Ok(match (model.definition(op), args, terms.head(term)) {
                (Some(definition), [args @ .., body], _) => {
                    terms.substitute(*body, &definition.parameters, args)
                }
                (.., Some(symbol))
                    if model.recursion(op).is_none()
                        && terms.kind(symbol) != SymbolKind::Opaque =>
                {
                    look_up(terms, model, term, args)
                }
                _ => terms.with_args(term, args),
            })
        },
    )
}

/// The table of the symbol at the head of `application`, which is an array of arrays, read at `args`.
fn look_up(terms: &mut Terms, model: &Model, application: Term, args: &[Term]) -> Term {
    let mut sort = terms.sort(application);
    let Some(table) = model.function(terms.op(application)) else {
        return model.default_value(terms, sort).to_term(terms, sort);
    };
    for &arg in args.iter().rev() {
        sort = terms.intern_sort(SortKind::Array(terms.sort(arg), sort));
    }
    let table = table.to_term(terms, sort);
    args.iter().fold(table, |array, &arg| {
        terms.make(Op::Array(ArrayOp::Select), &[array, arg])
    })
}
