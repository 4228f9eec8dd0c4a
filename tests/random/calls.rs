//! Random sequences of calls to the typed interface, against scripts solved afresh.

use crate::common::Dice;
use crate::families::Form;
use crate::problem::{Problem, Verdict, agree};
use crate::sexp::Sexp;
use saturay::{Answer, ApiError, Operator, Solver, Source, Term, Value};

const OPERATORS: &[(&str, Operator)] = &[
    ("not", Operator::Not),
    ("and", Operator::And),
    ("or", Operator::Or),
    ("=>", Operator::Implies),
    ("ite", Operator::Ite),
    ("=", Operator::Eq),
    ("<", Operator::Lt),
    ("+", Operator::Add),
    ("select", Operator::Select),
    ("store", Operator::Store),
    ("fa.dim", Operator::Dimension),
    ("set.member", Operator::Member),
    ("set.card", Operator::Cardinality),
    ("bag.count", Operator::BagCount),
];

/// Mixes typed calls with text.
fn build(solver: &Solver, expr: &Sexp) -> Term {
    match OPERATORS.iter().find(|operator| operator.0 == expr.head()) {
        Some(&(_, operator)) => solver.apply(
            operator,
            &expr
                .args()
                .iter()
                .map(|arg| build(solver, arg))
                .collect::<Vec<_>>(),
        ),
        None => solver.parse_term(&expr.to_string()),
    }
    .unwrap()
}

type Facts = Vec<(Sexp, Term)>;

fn query(problem: &Problem, solver: &mut Solver, asserted: Facts, assumed: Facts) {
    let afresh = |facts: &Facts| problem.with(facts.iter().map(|fact| fact.0.clone()).collect());
    let mut facts = [&asserted[..], &assumed].concat();
    solver.set_time_limit(problem.options().time_limit);
    let answer = solver
        .check_assuming(&assumed.iter().map(|fact| fact.1).collect::<Vec<_>>())
        .unwrap();
    solver.set_time_limit(None);
    let found = (!matches!(answer, Answer::Unknown(_))).then_some(answer == Answer::Sat);
    problem.expect(
        afresh(&facts).solve(),
        found,
        &format!("{answer:?} for\n{}", afresh(&facts).script()),
    );
    assert_eq!(solver.core().is_ok(), answer == Answer::Unsat);
    if let Ok(model) = solver.model() {
        assert_eq!(answer, Answer::Sat);
        facts
            .iter()
            .for_each(|fact| assert_eq!(model.value(fact.1), Ok(Value::Bool(true)), "{}", fact.0));
    }
    if let Ok(core) = solver.core() {
        facts = asserted
            .into_iter()
            .chain(assumed.into_iter().filter(|fact| core.contains(&fact.1)))
            .collect();
        agree(
            found,
            afresh(&facts).solve(),
            &format!("the core\n{}", afresh(&facts).script()),
        );
    }
}

pub fn call_sequence(problem: &Problem, _: Verdict, dice: &mut Dice) {
    let (frame, facts) = problem.formulas.split_at(problem.family.frame.len());
    if problem.family.form == Form::Horn || facts.is_empty() {
        return;
    }
    let mut solver = Solver::with_options(&problem.options());
    solver.set_time_limit(None);
    let start = problem.declarations() + &problem.with(frame.to_vec()).assertions();
    solver
        .load(&Source::from_text("random.smt2", start))
        .unwrap();
    let made = |solver: &Solver, formula: &Sexp| (formula.clone(), build(solver, formula));
    let mut scopes: Vec<Facts> = vec![frame.iter().map(|formula| made(&solver, formula)).collect()];
    for _ in 0..12 {
        match dice.roll(8) {
            0 | 1 => {
                solver.push();
                scopes.push(Vec::new());
            }
            2 if scopes.len() == 1 => assert_eq!(solver.pop(), Err(ApiError::NoScope)),
            2 => {
                let local = solver.fresh_constant(saturay::Sort::BOOL).unwrap();
                solver.pop().unwrap();
                scopes.pop();
                assert_eq!(solver.assert(local), Err(ApiError::Expired));
            }
            3..6 => {
                let fact = made(&solver, &facts[dice.roll(facts.len())]);
                assert!(solver.apply(Operator::Add, &[fact.1, fact.1]).is_err());
                solver.assert(fact.1).unwrap();
                assert!(solver.model().is_err() && solver.core().is_err());
                scopes.last_mut().unwrap().push(fact);
            }
            _ => {
                let assumed = facts
                    .iter()
                    .filter(|_| dice.roll(2) == 0)
                    .map(|fact| made(&solver, fact))
                    .collect();
                query(problem, &mut solver, scopes.concat(), assumed);
            }
        }
    }
}
