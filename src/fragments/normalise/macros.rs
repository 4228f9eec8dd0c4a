//! Macros: `forall x. f(x) = t`, where `t` does not depend on `f`, defines `f`.
//!
//! ```text
//! forall x. f(x) - x = 1,   f(k) > k        becomes  k + 1 > k,   with  f(x) := x + 1
//! ```
//!
//! Unfolding it removes the quantifier, and gives `f` a model that no table could.

use crate::logic::{
    Args, Budget, IdMap, IdSet, Limited, Linear, Op, OrderedMap, Sort, SymbolKind, Term, Terms,
    walk,
};
use crate::model::Definition;

/// The cost of visiting one term in the search for a cycle.
const TICKS_FOR_A_VISIT: u64 = 10;
/// The cost of unfolding at one term, and that of each term that this makes.
const TICKS_TO_UNFOLD: u64 = 20;
const TICKS_FOR_A_NEW_TERM: u64 = 30;

/// A clause, read as `head = body`.
struct Equation {
    head: Term,
    body: Term,
}

/// Takes the definitions out of the formulas that `may_vanish` allows, and unfolds them in all.
pub fn unfold(
    terms: &mut Terms,
    formulas: &mut [Term],
    may_vanish: impl Fn(usize) -> bool,
    budget: &Budget,
) -> Limited<OrderedMap<Op, Definition>> {
    let mut macros = OrderedMap::default();
    for (position, formula) in formulas.iter_mut().enumerate() {
        if may_vanish(position) && terms.has_binder(*formula) {
            *formula = take_macros(terms, *formula, &mut macros, budget)?;
        }
    }
    if macros.is_empty() {
        return Ok(macros);
    }

    // A macro's body is the last child of its applications, so it is unfolded once, before them.
    let children = |terms: &mut Terms, term, out: &mut Vec<Term>| {
        out.extend(terms.args(term));
        if let Some(definition) = macros.get(&terms.op(term)) {
            out.push(definition.body);
        }
    };
    let build = |terms: &mut Terms, term, parts: &[Term]| {
        let count_before = terms.count();
        let unfolded = match (macros.get(&terms.op(term)), parts) {
            (Some(definition), [args @ .., body]) => {
                terms.substitute(*body, &definition.parameters, args)
            }
            _ => terms.with_args(term, parts),
        };
        let made = (terms.count() - count_before) as u64;
        budget.spend(TICKS_TO_UNFOLD + TICKS_FOR_A_NEW_TERM * made)?;
        Limited::Ok(unfolded)
    };
    let mut memo = IdMap::default();
    for formula in formulas {
        *formula = walk::try_fold(terms, *formula, &mut memo, children, build)?;
    }
    Ok(macros)
}

/// Moves the clauses of a formula that define new macros to `macros`. Returns what is left.
fn take_macros(
    terms: &mut Terms,
    formula: Term,
    macros: &mut OrderedMap<Op, Definition>,
    budget: &Budget,
) -> Limited<Term> {
    let mut clauses = terms.clauses(&[formula]);
    for clause in &mut clauses {
        for Equation { head, body } in readings(terms, *clause) {
            let function = terms.op(head);
            if macros.contains_key(&function) || depends_on(terms, body, function, macros, budget)?
            {
                continue;
            }
            let parameters = terms.args(head).to_vec();
            macros.insert(function, Definition { parameters, body });
            *clause = Term::TRUE;
            break;
        }
    }
    Ok(terms.and(&clauses))
}

/// The ways to read a clause as a definition.
fn readings(terms: &mut Terms, clause: Term) -> Vec<Equation> {
    if terms.op(clause) != Op::Forall {
        return Vec::new();
    }
    let (_, literal) = terms.binder_parts(clause);
    let (atom, is_positive) = terms.signed_atom(literal);
    let mut found = vec![Equation {
        head: atom,
        body: Term::truth(is_positive),
    }];
    if let (Op::Eq, &[left, right]) = (terms.op(atom), terms.args(atom)) {
        if is_positive && terms.sort(left) == Sort::INT {
            let difference = terms.difference(left, right);
            for (summand, factor) in &difference.monomials {
                if factor.is_unit() {
                    let body = terms.sum(&Linear::of(*summand).plus(&difference, &-factor));
                    found.push(Equation {
                        head: *summand,
                        body,
                    });
                }
            }
        } else if is_positive || terms.sort(left) == Sort::BOOL {
            found.push(Equation {
                head: left,
                body: terms.signed(right, is_positive),
            });
            found.push(Equation {
                head: right,
                body: terms.signed(left, is_positive),
            });
        }
    }
    found.retain(|equation| is_definition(terms, equation));
    found
}

/// Whether the head is a declared function at distinct variables, and the body has no others. A set
/// must be finite, which a definition does not say.
fn is_definition(terms: &Terms, &Equation { head, body }: &Equation) -> bool {
    let is_declared = terms
        .head(head)
        .is_some_and(|head| terms.kind(head) == SymbolKind::Declared);
    let mut args = Args::from_slice(terms.args(head));
    args.sort_unstable();
    let are_distinct_variables = !args.is_empty() && args[..] == *terms.free_variables(head);
    is_declared
        && are_distinct_variables
        && !terms.has_finite_support(terms.sort(head))
        && terms
            .free_variables(body)
            .iter()
            .all(|free| args.contains(free))
}

/// Whether `body` applies `function`, if only by way of macros.
fn depends_on(
    terms: &Terms,
    body: Term,
    function: Op,
    macros: &OrderedMap<Op, Definition>,
    budget: &Budget,
) -> Limited<bool> {
    let mut seen = IdSet::default();
    let mut pending = vec![body];
    while let Some(term) = pending.pop() {
        budget.spend(TICKS_FOR_A_VISIT)?;
        if terms.op(term) == function {
            return Ok(true);
        }
        let unfolded = macros
            .get(&terms.op(term))
            .map(|definition| &definition.body);
        for &part in terms.args(term).iter().chain(unfolded) {
            if seen.insert(part) {
                pending.push(part);
            }
        }
    }
    Ok(false)
}
