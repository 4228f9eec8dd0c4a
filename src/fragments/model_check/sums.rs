//! Sums with free variables, in closed form, for the model check.
//!
//! With the model put in, the body `f` of a sum changes only between a *cut* and its successor, and
//! is zero far out. Summation by parts then gives `Σ f(x) = Σ c · (f(c) - f(c + 1))` over the
//! different cuts `c`. For example, `f(x) = ite(0 <= x < n, 1, 0)` has the cuts `-1` and `n - 1`,
//! which give `n` where `n > 0`. A count takes only numerals as values, so each product is a choice
//! among multiples of the cut.

use crate::logic::{
    ArithOp, Budget, IdMap, Int, Limited, Linear, Op, OrderedSet, Sort, SortKind, Term, Terms, walk,
};
use crate::model::Model;

/// The closed form has a copy of the body for each residue and cut, and compares the cuts in pairs.
const LONGEST_PERIOD: i64 = 64;
/// Each conditional in a comparison can double its cases.
const MOST_CASES_OF_AN_ATOM: usize = 1024;

/// A sum as a term without the summation.
pub struct ClosedForm {
    pub value: Term,
    /// The body is not zero far out, and the value means nothing.
    pub is_infinite: Term,
}

/// Nothing, if the body of the sum depends on its variable other than through linear guards.
pub fn closed_form(
    terms: &mut Terms,
    model: &Model,
    sum: Term,
    budget: &Budget,
) -> Limited<Option<ClosedForm>> {
    let [variable, body] = terms.operands(sum);
    let index = terms.variable("x", Sort::INT);
    let body = match terms.sort_kind(terms.sort(variable)) {
        SortKind::Bool => {
            let cases =
                [Term::FALSE, Term::TRUE].map(|truth| terms.replace(body, [(variable, truth)]));
            return Ok(Some(ClosedForm {
                value: terms.add(&cases),
                is_infinite: Term::FALSE,
            }));
        }
        SortKind::Int => terms.replace(body, [(variable, index)]),
        SortKind::Declared(_) => by_position(terms, model, body, variable, index),
        SortKind::Real
        | SortKind::BitVector(_)
        | SortKind::Data(_)
        | SortKind::Array(..)
        | SortKind::FinArray(_)
        | SortKind::Set(_)
        | SortKind::Bag(_) => {
            return Ok(None);
        }
    };
    let period = period(terms, body, index);
    let Some(period) = period.to_i64().filter(|&period| period <= LONGEST_PERIOD) else {
        return Ok(None);
    };
    let mut values = Vec::new();
    let mut tails = Vec::new();
    // On the indexes of one residue, each division is linear.
    for residue in 0..period {
        let cell = terms.sum(&Linear::new(vec![(index, period.into())], residue.into()));
        let strand = terms.replace(body, [(index, cell)]);
        let Some(cuts) = cuts(terms, strand, index) else {
            return Ok(None);
        };
        // A member of a declared sort may be used other than through its position.
        if terms.has_free(body, variable) {
            return Ok(None);
        }
        let form = by_parts(terms, strand, index, &cuts, budget)?;
        values.push(form.value);
        tails.push(form.is_infinite);
    }
    Ok(Some(ClosedForm {
        value: terms.add(&values),
        is_infinite: terms.or(&tails),
    }))
}

/// The body of a sum over a declared sort, as a function of the position of the member.
fn by_position(terms: &mut Terms, model: &Model, body: Term, member: Term, position: Term) -> Term {
    let mut images = IdMap::default();
    for atom in terms.subterms_where(&[body], |term| terms.has_free(term, member)) {
        match (terms.op(atom), terms.args(atom)) {
            (Op::Position, &[own]) if own == member => {
                images.insert(atom, position);
            }
            (Op::Eq, &[left, right]) if terms.sort(left) == terms.sort(member) => {
                let sides = [left, right].map(|side| position_of(terms, side));
                let equation = terms.eq(sides[0], sides[1]);
                let own_position = terms.make(Op::Position, &[member]);
                images.insert(own_position, position);
                let image = terms.replace_with(equation, &mut images);
                images.insert(atom, image);
            }
            _ => {}
        }
    }
    let weight = terms.replace_with(body, &mut images);
    let zero = terms.numeral(0);
    let size = terms.numeral(model.size(terms.sort(member)));
    let bounds = [terms.le(zero, position), terms.lt(position, size)];
    let is_member = terms.and(&bounds);
    terms.ite(is_member, weight, zero)
}

/// The position of a member, taken inside the conditionals that choose it.
fn position_of(terms: &mut Terms, choice: Term) -> Term {
    let children = |terms: &mut Terms, term, out: &mut Vec<Term>| out.extend(branches(terms, term));
    walk::fold(
        terms,
        choice,
        &mut IdMap::default(),
        children,
        |terms, term, cases| match *cases {
            [then, otherwise] => terms.ite(terms.args(term)[0], then, otherwise),
            _ if let Some(position) = terms.as_member(term).cloned() => terms.numeral(position),
            _ => terms.make(Op::Position, &[term]),
        },
    )
}

fn branches(terms: &Terms, term: Term) -> &[Term] {
    if terms.op(term) == Op::Ite {
        &terms.args(term)[1..]
    } else {
        &[]
    }
}

/// A common multiple of all that `index` is divided by.
fn period(terms: &Terms, body: Term, index: Term) -> Int {
    let mut period = Int::ONE;
    for term in terms.subterms_where(&[body], |term| terms.has_free(term, index)) {
        if let (Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod), &[dividend, divisor]) =
            (terms.op(term), terms.args(term))
            && terms.has_free(dividend, index)
            && let Some(divisor) = terms
                .as_numeral(divisor)
                .filter(|divisor| divisor.is_positive())
        {
            period = period.lcm(divisor);
        }
    }
    period
}

/// Terms among which is every index after which `body` changes.
fn cuts(terms: &mut Terms, body: Term, index: Term) -> Option<OrderedSet<Term>> {
    // The integer terms whose value may follow the index, and not only jump with a guard.
    let mut sloped = OrderedSet::from_iter([index]);
    let mut cuts = OrderedSet::default();
    for term in terms.subterms_where(&[body], |term| terms.has_free(term, index)) {
        let has_slope = terms.args(term).iter().any(|arg| sloped.contains(arg));
        match (terms.op(term), terms.args(term)) {
            (op, _) if op.is_binder() && terms.has_free(term, index) => return None,
            _ if !has_slope => {}
            (Op::Arith(ArithOp::Le) | Op::Eq, &[left, right]) => {
                let difference = terms.difference(left, right);
                for case in linear_cases(terms, difference, index)? {
                    cuts.extend(cuts_of_comparison(terms, case, index));
                }
            }
            (op, _)
                if matches!(op, Op::Arith(ArithOp::Add) | Op::Ite)
                    || terms.as_multiple(term).is_some() =>
            {
                sloped.insert(term);
            }
            _ => return None,
        }
    }
    (!sloped.contains(&body)).then_some(cuts)
}

/// What a combination may be, with a branch taken of each conditional that depends on the index.
fn linear_cases(terms: &Terms, combination: Linear, index: Term) -> Option<Vec<Linear>> {
    let mut pending = vec![combination];
    let mut cases = Vec::new();
    while let Some(case) = pending.pop() {
        let mut summands = case.monomials.iter().map(|(summand, _)| *summand);
        match summands.find(|&summand| summand != index && terms.has_free(summand, index)) {
            None => cases.push(case),
            Some(choice) if terms.op(choice) == Op::Ite && cases.len() < MOST_CASES_OF_AN_ATOM => {
                let taking =
                    |&branch: &Term| case.clone().substituted(choice, &terms.linear(branch));
                pending.extend(branches(terms, choice).iter().map(taking));
            }
            Some(_) => return None,
        }
    }
    Some(cases)
}

/// The indexes after which `combination` may change its sign, or become or stop being zero.
fn cuts_of_comparison(terms: &mut Terms, combination: Linear, index: Term) -> Vec<Term> {
    let Some(slope) = combination.coefficient(index).cloned() else {
        return Vec::new();
    };
    let rest = combination.substituted(index, &Linear::default());
    let sign = if slope.is_negative() {
        Int::ONE
    } else {
        Int::MINUS_ONE
    };
    let scaled_root = terms.sum(&rest.scaled(&sign));
    let size = terms.numeral(slope.abs());
    let root = terms.divide(Op::Arith(ArithOp::Div), scaled_root, size);
    vec![terms.offset(root, -1), root]
}

/// Summation by parts, for a body that changes only after the `cuts`.
fn by_parts(
    terms: &mut Terms,
    body: Term,
    index: Term,
    cuts: &OrderedSet<Term>,
    budget: &Budget,
) -> Limited<ClosedForm> {
    let zero = terms.numeral(0);
    let size = terms.subterms(&[body]).len() as u64;
    let mut summands = Vec::new();
    // The ways in which the body can be other than zero far out.
    let mut tails = Vec::new();
    if cuts.is_empty() {
        let constant = terms.replace(body, [(index, zero)]);
        tails.push(terms.ne(constant, zero));
    }
    for (place, &cut) in cuts.iter().enumerate() {
        budget.spend(100 * (size + cuts.len() as u64))?;
        let successor = terms.offset(cut, 1);
        let [before, after] = [cut, successor].map(|point| terms.replace(body, [(index, point)]));
        let fall = terms.minus(before, after);
        let share = times(terms, cut, fall);
        // Cuts that have the same value count once.
        let is_new: Vec<Term> = cuts[..place]
            .iter()
            .map(|&earlier| terms.ne(earlier, cut))
            .collect();
        let is_new = terms.and(&is_new);
        summands.push(terms.ite(is_new, share, zero));

        let mut starts_early: Vec<Term> = cuts.iter().map(|&other| terms.le(cut, other)).collect();
        starts_early.push(terms.ne(before, zero));
        let mut ends_late: Vec<Term> = cuts.iter().map(|&other| terms.le(other, cut)).collect();
        ends_late.push(terms.ne(after, zero));
        tails.extend([terms.and(&starts_early), terms.and(&ends_late)]);
    }
    Ok(ClosedForm {
        value: terms.add(&summands),
        is_infinite: terms.or(&tails),
    })
}

/// `factor · weight`, multiplied into sums and conditionals, so that it is linear if their leaves
/// are numerals.
fn times(terms: &mut Terms, factor: Term, weight: Term) -> Term {
    let is_combination = |terms: &Terms, term| {
        terms.op(term) == Op::Arith(ArithOp::Add) || terms.as_multiple(term).is_some()
    };
    let children = |terms: &mut Terms, term, out: &mut Vec<Term>| match terms.as_multiple(term) {
        _ if terms.as_numeral(factor).is_some() => {}
        Some((_, inner)) => out.push(inner),
        None if is_combination(terms, term) => out.extend(terms.args(term)),
        None => out.extend(branches(terms, term)),
    };
    walk::fold(
        terms,
        weight,
        &mut IdMap::default(),
        children,
        |terms, term, parts| match terms.op(term) {
            _ if parts.is_empty() => terms.mul(&[factor, term]),
            Op::Arith(ArithOp::Add) => terms.add(parts),
            Op::Arith(ArithOp::Mul) => terms.mul(&[terms.args(term)[0], parts[0]]),
            _ => terms.ite(terms.args(term)[0], parts[0], parts[1]),
        },
    )
}
