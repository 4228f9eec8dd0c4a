//! The laws of sums and of finite collections.
//!
//! ```text
//! summation    Σ a - Σ b - (a(p) - b(p)) <= 0    or    exists x. x != p and a(x) - b(x) > 0
//! finiteness   exists x. x < t and not s[x]
//! universe     forall x. s[x] => universe[x]
//! ```
//!
//! Like its sort, it is a property of a term that a sum has only finitely many summands other than
//! zero. The reader makes no other sums.
//!
//! A prover that needs a law has it stated here, and may choose only what it is about.

use super::clause::Literal;
use super::context::Context;
use super::error::{Checked, Flaw, require};
use crate::logic::{ArithOp, ArrayOp, Budget, Int, Limited, Op, Sort, SymbolKind, Term, Terms};
use crate::proof::{Rule, Step};

/// One sum in a combination.
#[derive(Clone)]
pub struct Summand {
    pub factor: Int,
    pub sum: Term,
    /// The body of the sum at the law's index, in any form. Where the two differ, the law says nothing.
    pub weight: Term,
}

/// The law that a positive combination of sums has a positive part at some `index`, which is a
/// variable. The shares of `points` are left out of both.
pub fn summation(
    terms: &mut Terms,
    index: Term,
    summands: &[Summand],
    points: &[Term],
    budget: &Budget,
) -> Limited<Step> {
    let zero = terms.numeral(0);
    let mut rests = vec![zero];
    let mut weights = vec![zero];
    let mut exceptions = Vec::new();
    let mut evidence = vec![index];
    for Summand {
        factor,
        sum,
        weight,
    } in summands
    {
        let rest = without_shares(terms, *sum, *weight, index, points, budget)?;
        rests.push(times(terms, factor, rest));
        weights.push(times(terms, factor, *weight));
        let body = terms.instantiate_with_witnesses(*sum, &[index]);
        exceptions.push(terms.make(Op::Distinct, &[body, *weight]));
        evidence.extend([*sum, *weight]);
    }

    let [rest, weight] = [rests, weights].map(|parts| terms.make(Op::Arith(ArithOp::Add), &parts));
    let mut conditions = vec![Term::TRUE, less(terms, zero, weight)];
    conditions.extend(
        points
            .iter()
            .map(|&point| terms.make(Op::Distinct, &[index, point])),
    );
    exceptions.extend([Term::FALSE, terms.make(Op::And, &conditions)]);
    let is_exception = terms.make(Op::Or, &exceptions);
    let sides = [
        less(terms, zero, rest),
        terms.make(Op::Exists, &[index, is_exception]),
    ];

    evidence.extend(points);
    let mut law = Step::lemma(terms.make(Op::Implies, &sides), Rule::Summation, evidence);
    law.evidence.coefficients = summands
        .iter()
        .map(|summand| summand.factor.clone())
        .collect();
    Ok(law)
}

/// `sum`, less the weight at each point that equals no earlier one.
fn without_shares(
    terms: &mut Terms,
    sum: Term,
    weight: Term,
    index: Term,
    points: &[Term],
    budget: &Budget,
) -> Limited<Term> {
    let zero = terms.numeral(0);
    let mut parts = vec![zero, sum];
    for (position, &point) in points.iter().enumerate() {
        budget.spend(position as u64)?;
        let mut conditions = vec![Term::TRUE; 2];
        conditions.extend(
            points[..position]
                .iter()
                .map(|&earlier| terms.make(Op::Distinct, &[earlier, point])),
        );
        let mut own = terms.substitute(weight, &[index], &[point]);
        // The prover writes a count in this form, and the two must agree.
        if let (Op::Ite, &[condition, then, otherwise]) = (terms.op(own), terms.args(own))
            && otherwise == zero
        {
            conditions.push(condition);
            own = then;
        }
        let counts = terms.make(Op::And, &conditions);
        let share = terms.make(Op::Ite, &[counts, own, zero]);
        parts.push(terms.negative(share));
    }
    Ok(terms.make(Op::Arith(ArithOp::Add), &parts))
}

/// The evidence is the index, each sum with its weight, and the points. The factors are the coefficients.
pub fn check_summation(context: &mut Context, step: &Step) -> Checked {
    let terms = &mut *context.terms;
    let factors = &step.evidence.coefficients;
    let (&index, rest) = step.evidence.terms.split_first().ok_or(Flaw::Malformed)?;
    let (pairs, points) = rest
        .split_at_checked(2 * factors.len())
        .ok_or(Flaw::Malformed)?;
    let sort = terms.sort(index);
    require(terms.is_variable(index), Flaw::Malformed)?;
    require(
        points
            .iter()
            .all(|&point| terms.sort(point) == sort && terms.is_closed(point)),
        Flaw::Malformed,
    )?;

    let mut summands = Vec::new();
    for (factor, &[sum, weight]) in factors.iter().zip(pairs.as_chunks().0) {
        let is_sum = terms.op(sum) == Op::Sum && terms.sort(terms.args(sum)[0]) == sort;
        require(
            is_sum && terms.is_closed(sum) && terms.sort(weight) == Sort::INT,
            Flaw::Malformed,
        )?;
        summands.push(Summand {
            factor: factor.clone(),
            sum,
            weight,
        });
    }
    let law = summation(terms, index, &summands, points, context.budget)?;
    check_is_law(context, step, law.formula)
}

/// The law that some integer is beyond all the numbers among `subjects`, above them if `direction`
/// is positive and else below, and that the collections among them are blank there.
pub fn finiteness(terms: &mut Terms, index: Term, direction: Int, subjects: &[Term]) -> Step {
    let mut conditions = vec![Term::TRUE; 2];
    for &subject in subjects {
        let sort = terms.sort(subject);
        conditions.push(if sort != Sort::INT {
            let sides = [
                terms.make(Op::Array(ArrayOp::Select), &[subject, index]),
                terms.blank(sort),
            ];
            terms.make(Op::Eq, &sides)
        } else if direction.is_positive() {
            less(terms, subject, index)
        } else {
            less(terms, index, subject)
        });
    }
    let is_far = terms.make(Op::And, &conditions);
    let mut law = Step::lemma(
        terms.make(Op::Exists, &[index, is_far]),
        Rule::Finiteness,
        [&[index], subjects].concat(),
    );
    law.evidence.coefficients = vec![direction];
    law
}

pub fn check_finiteness(context: &mut Context, step: &Step) -> Checked {
    let terms = &mut *context.terms;
    let ([index, subjects @ ..], [direction]) =
        (&step.evidence.terms[..], &step.evidence.coefficients[..])
    else {
        return Err(Flaw::Malformed.into());
    };
    let is_fit = |&subject: &Term| {
        let sort = terms.sort(subject);
        let is_over_integers = terms
            .array_parts(sort)
            .is_some_and(|(own, _)| own == Sort::INT);
        terms.is_closed(subject)
            && (sort == Sort::INT || (terms.has_finite_support(sort) && is_over_integers))
    };
    require(
        terms.is_variable(*index) && terms.sort(*index) == Sort::INT && subjects.iter().all(is_fit),
        Flaw::Malformed,
    )?;
    let law = finiteness(terms, *index, direction.clone(), subjects);
    check_is_law(context, step, law.formula)
}

/// Checks that the formula says of a declared set, or of a set in a cell of a declared array, that
/// its members are in the universe.
pub fn check_universe(context: &mut Context, formula: Term) -> Checked {
    require(context.terms.op(formula) == Op::Forall, Flaw::Malformed)?;
    let (_, body) = context.terms.binder_parts(formula);
    let clause = context.normal_clause(body);
    let terms = &*context.terms;
    let membership = |literal: &Literal| {
        (terms.op(literal.atom) == Op::Array(ArrayOp::Select))
            .then(|| terms.operands::<2>(literal.atom))
    };
    let memberships = |is_positive: bool| {
        clause
            .iter()
            .filter(move |literal| literal.is_positive == is_positive)
            .filter_map(membership)
    };
    let is_included = |[set, member]: [Term; 2]| {
        let is_in_universe = |[other, own]: [Term; 2]| {
            terms.is_universe(other) && terms.sort(other) == terms.sort(set) && own == member
        };
        is_declared(terms, set) && memberships(true).any(is_in_universe)
    };
    require(memberships(false).any(is_included), Flaw::DoesNotFollow)
}

fn is_declared(terms: &Terms, mut set: Term) -> bool {
    while terms.op(set) == Op::Array(ArrayOp::Select) {
        set = terms.args(set)[0];
    }
    terms
        .head(set)
        .is_some_and(|symbol| terms.kind(symbol) == SymbolKind::Declared)
}

fn check_is_law(context: &mut Context, step: &Step, law: Term) -> Checked {
    if step.formula == law {
        return Ok(());
    }
    let clause = context.normal_clause(step.formula);
    super::instances::check_follows_by_simplifying(context, &clause, &[law])
}

fn less(terms: &mut Terms, left: Term, right: Term) -> Term {
    terms.make(Op::Arith(ArithOp::Lt), &[left, right])
}

fn times(terms: &mut Terms, factor: &Int, term: Term) -> Term {
    let factor = terms.numeral(factor.clone());
    terms.make(Op::Arith(ArithOp::Mul), &[factor, term])
}
