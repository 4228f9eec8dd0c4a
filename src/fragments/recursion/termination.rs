//! Showing that definitions have exactly one solution: their cases exclude each other, and they
//! terminate.
//!
//! Functions that call each other terminate if some *measure* falls with every call among them:
//!
//! ```text
//! f(i, n) = if i >= n then .. else .. f(i + 1, n)      the integer n - i, which is positive there
//! g(l)    = if l = nil then .. else .. g(tail(l))      the depth of l, which is a cons there
//! ```
//!
//! Integer measures are guessed from the parameters and the comparisons. The core proves each
//! condition, with the functions themselves uninterpreted.

use super::recognise::{Definitions, Function};
use crate::logic::{ArithOp, Budget, DataOp, IdSet, Limited, Op, Sort, Term, Terms};
use crate::smt::{Assertion, Context, Outcome};

/// What one condition may cost before it counts as not shown. Most take a thousandth of this.
const TICKS_FOR_A_CONDITION: u64 = 2_000_000;
/// The cost of a subterm on one path through a body. A body that shares its parts has many paths.
const TICKS_FOR_A_SUBTERM: u64 = 30;

/// A call, in the body of `caller`, that is made only if `condition` holds.
struct Call {
    caller: Op,
    condition: Term,
    application: Term,
}

/// Drops the definitions that cannot be shown to have one solution.
pub fn keep_well_founded(
    terms: &mut Terms,
    definitions: &mut Definitions,
    budget: &Budget,
) -> Limited<()> {
    let callees = definitions.callees(terms);
    let mut judged = IdSet::default();
    let mut rejected = IdSet::default();
    for (&op, function) in &definitions.functions {
        if !has_exclusive_cases(terms, function, budget)? {
            rejected.insert(op);
        }
        if judged.contains(&op) {
            continue;
        }
        let mut group: Vec<Op> = definitions.functions.keys().copied().collect();
        group.retain(|other| callees[&op].contains(other) && callees[other].contains(&op));
        judged.extend(group.iter().copied());
        if !group.is_empty() && !terminates(terms, definitions, &group, budget)? {
            rejected.extend(group);
        }
    }
    definitions.functions.retain(|op, _| !rejected.contains(op));
    Ok(())
}

fn has_exclusive_cases(terms: &mut Terms, function: &Function, budget: &Budget) -> Limited<bool> {
    for (position, case) in function.cases.iter().enumerate() {
        for earlier in &function.cases[..position] {
            let is_excluded = terms.not(earlier.guard);
            if !implies(terms, case.guard, is_excluded, budget)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

fn terminates(
    terms: &mut Terms,
    definitions: &Definitions,
    group: &[Op],
    budget: &Budget,
) -> Limited<bool> {
    let mut calls = Vec::new();
    for &caller in group {
        let function = &definitions.functions[&caller];
        let otherwise = terms.inhabitant(terms.sort(function.cases[0].value));
        let body = function.body(terms, otherwise);
        add_calls(terms, caller, body, group, &mut calls, budget)?;
    }

    let first = &definitions.functions[&group[0]];
    let mut measures: Vec<Measure> = (0..first.parameters.len()).map(Measure::Depth).collect();
    measures.extend(
        integer_measures(terms, first)
            .into_iter()
            .map(Measure::Integer),
    );
    'measures: for measure in measures {
        for call in &calls {
            let caller = &definitions.functions[&call.caller];
            let falls = measure.falls(
                terms,
                &first.parameters,
                &caller.parameters,
                call.application,
            );
            if !implies(terms, call.condition, falls, budget)? {
                continue 'measures;
            }
        }
        return Ok(true);
    }
    Ok(false)
}

/// Follows the order in which a model evaluates a body: see `Model::define_recursively`.
fn add_calls(
    terms: &mut Terms,
    caller: Op,
    body: Term,
    group: &[Op],
    calls: &mut Vec<Call>,
    budget: &Budget,
) -> Limited<()> {
    let mut pending = vec![(body, Term::TRUE)];
    let mut seen = IdSet::default();
    while let Some((term, mut condition)) = pending.pop() {
        budget.spend(TICKS_FOR_A_SUBTERM)?;
        if !seen.insert((term, condition)) {
            continue;
        }
        let op = terms.op(term);
        if group.contains(&op) {
            calls.push(Call {
                caller,
                condition,
                application: term,
            });
        }

        let args = terms.owned_args(term);
        if op == Op::Ite {
            let fails = terms.not(args[0]);
            pending.push((args[0], condition));
            pending.push((args[1], terms.and(&[condition, args[0]])));
            pending.push((args[2], terms.and(&[condition, fails])));
            continue;
        }
        for arg in args {
            pending.push((arg, condition));
            if matches!(op, Op::And | Op::Or | Op::Implies) {
                let goes_on = terms.signed(arg, op != Op::Or);
                condition = terms.and(&[condition, goes_on]);
            }
        }
    }
    Ok(())
}

/// Each integer parameter, and both differences of the sides of each comparison.
pub fn integer_measures(terms: &mut Terms, function: &Function) -> Vec<Term> {
    let mut measures = function.parameters.clone();
    measures.retain(|&parameter| terms.sort(parameter) == Sort::INT);
    let parts: Vec<Term> = function
        .cases
        .iter()
        .flat_map(|case| [case.guard, case.value])
        .collect();
    for atom in terms.subterms(&parts) {
        if let (Op::Arith(ArithOp::Le | ArithOp::Lt), &[left, right]) =
            (terms.op(atom), terms.args(atom))
        {
            measures.extend([terms.minus(left, right), terms.minus(right, left)]);
        }
    }
    // A measure may not depend on what is being defined.
    measures.retain(|&measure| {
        let mut parts = terms.subterms(&[measure]).into_iter();
        parts.all(|part| terms.head(part).is_none() || terms.is_constant(part))
    });
    measures
}

#[derive(Clone, Copy)]
enum Measure {
    /// The depth of the argument at this position, a value of a datatype.
    Depth(usize),
    /// A term over the parameters of the group's first function. The others' correspond by
    /// position.
    Integer(Term),
}

impl Measure {
    /// The condition under which it is smaller at `application` than at `parameters`, and cannot
    /// fall for ever.
    fn falls(
        self,
        terms: &mut Terms,
        reference: &[Term],
        parameters: &[Term],
        application: Term,
    ) -> Term {
        let args = terms.owned_args(application);
        match self {
            Measure::Depth(position) => match (args.get(position), parameters.get(position)) {
                (Some(&arg), Some(&parameter)) if arg != parameter => {
                    is_inside(terms, arg, parameter)
                }
                _ => Term::FALSE,
            },
            Measure::Integer(measure) => {
                let sorts = |list: &[Term]| {
                    list.iter()
                        .map(|&term| terms.sort(term))
                        .collect::<Vec<_>>()
                };
                if sorts(reference) != sorts(parameters) || sorts(reference) != sorts(&args) {
                    return Term::FALSE;
                }
                let before = terms.substitute(measure, reference, parameters);
                let after = terms.substitute(measure, reference, &args);
                let zero = terms.numeral(0);
                let conditions = [terms.le(zero, before), terms.lt(after, before)];
                terms.and(&conditions)
            }
        }
    }
}

/// That `part` is reached from `whole` by selectors, each on a value of its own constructor.
fn is_inside(terms: &mut Terms, mut part: Term, whole: Term) -> Term {
    let mut conditions = Vec::new();
    while part != whole {
        let Op::Data(DataOp::Select(field)) = terms.op(part) else {
            return Term::FALSE;
        };
        part = terms.args(part)[0];
        conditions.push(terms.tester(terms.field(field).constructor, part));
    }
    terms.and(&conditions)
}

/// Whether the core shows that, at all values of the free variables.
fn implies(terms: &mut Terms, premise: Term, conclusion: Term, budget: &Budget) -> Limited<bool> {
    let denial = terms.not(conclusion);
    let exception = terms.and(&[premise, denial]);
    let variables = terms.free_variables(exception).to_vec();
    let constants: Vec<Term> = variables
        .iter()
        .map(|&variable| terms.fresh("x", &[], terms.sort(variable)))
        .collect();
    let ground = [Assertion::plain(
        terms.substitute(exception, &variables, &constants),
    )];
    let check = || Context::auxiliary().check(terms, &ground, &[], &mut [], budget);
    Ok(matches!(
        budget.within(TICKS_FOR_A_CONDITION, check)?,
        Some(Outcome::Refuted { .. })
    ))
}
