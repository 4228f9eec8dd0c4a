//! Bounds and linear equalities that a loop keeps, found by dropping candidates until the rest are
//! inductive (Houdini: Flanagan and Leino, 2001).

use super::{Accelerator, Changing};
use crate::logic::{ArithOp, Budget, Int, Limited, Op, OrderedSet, Sort, Term, Terms};
use crate::model::Evaluator;
use crate::programs::{Substitution, open_reads};
use crate::smt::{Assertion, Context, Outcome};

const TICKS_FOR_INVARIANTS: u64 = 20_000_000;
/// Pairs are formed among this many integers.
const MOST_PAIRED: usize = 10;

/// Formulas over the `before` constants and the iteration that hold at the start of each iteration, and after the last.
pub(super) fn infer(accelerator: &mut Accelerator, unsolved: &[Changing]) -> Limited<Vec<Term>> {
    let (body, budget) = (accelerator.body, accelerator.budget);
    let mut candidates = candidates(accelerator, unsolved);
    let now = accelerator.terms.fresh("now", &[], Sort::INT);
    let mut premises = vec![accelerator.terms.le(accelerator.range.start, now)];
    for own in body
        .changing
        .iter()
        .filter(|own| !accelerator.open.contains(&own.before))
    {
        let value = accelerator
            .range
            .at(accelerator.terms, accelerator.solved[&own.before], now);
        premises.extend(
            (!accelerator.terms.has_binder(value)).then(|| accelerator.terms.eq(own.before, value)),
        );
    }
    let terms = &mut *accelerator.terms;
    premises.extend(body.guards.iter().chain(&body.facts));
    let state = |iteration, value: fn(&Changing) -> Term| {
        Substitution::new(
            body.changing
                .iter()
                .map(|own| (own.before, value(own)))
                .chain([(body.iteration, iteration)]),
        )
    };
    let mut on_entry = state(accelerator.range.start, |own| own.entry);
    let (mut before, mut after) = (
        state(now, |own| own.before),
        state(terms.offset(now, 1), |own| own.after),
    );
    let work = || {
        sift(
            terms,
            &body.facts,
            &mut candidates,
            None,
            &mut on_entry,
            budget,
        )?;
        sift(
            terms,
            &premises,
            &mut candidates,
            Some(&mut before),
            &mut after,
            budget,
        )
    };
    Ok(budget
        .within(TICKS_FOR_INVARIANTS, work)?
        .map_or(Vec::new(), |()| candidates))
}

fn candidates(accelerator: &mut Accelerator, unsolved: &[Changing]) -> Vec<Term> {
    let (body, terms, zero) = (
        accelerator.body,
        &mut *accelerator.terms,
        accelerator.range.start,
    );
    let mut found = OrderedSet::default();
    let mut compare = |terms: &mut Terms, left, right| {
        found.extend([terms.le(left, right), terms.le(right, left)])
    };
    let moved =
        |terms: &mut Terms, own: &Changing| terms.sum(&terms.difference(own.before, own.entry));
    let integers: Vec<&Changing> = unsolved
        .iter()
        .filter(|own| terms.sort(own.before) == Sort::INT)
        .collect();
    let mut distances = vec![body.iteration];
    for own in &integers {
        let distance = moved(terms, own);
        compare(terms, own.before, zero);
        compare(terms, distance, zero);
        for &other in distances.iter().take(MOST_PAIRED) {
            let sum = terms.add(&[distance, other]);
            compare(terms, distance, other);
            compare(terms, sum, zero);
        }
        distances.push(distance);
        for other in body
            .changing
            .iter()
            .filter(|other| terms.sort(other.before) == Sort::INT)
            .take(MOST_PAIRED)
            .collect::<Vec<_>>()
        {
            compare(terms, own.before, other.before);
        }
        // A step that is sometimes taken bounds the whole distance.
        for branch in terms.subterms_where(&[own.after], |term| terms.op(term) == Op::Ite) {
            let step =
                (terms.sort(branch) == Sort::INT).then(|| terms.difference(branch, own.before));
            if let Some(step) = step.filter(|step| step.is_constant()) {
                let line = terms.sum(&terms.combination([(body.iteration, step.constant)]));
                compare(terms, distance, line);
            }
        }
    }
    for &atom in &body.hints {
        let (atom, _) = terms.signed_atom(atom);
        found.extend([atom, terms.not(atom)]);
        if let (Op::Arith(ArithOp::Le) | Op::Eq, &[left, right]) =
            (terms.op(atom), terms.args(atom))
            && terms.sort(left) == Sort::INT
        {
            // A bound is overshot by the last step.
            let difference = terms.difference(left, right);
            for (sign, slack) in [(1, 0), (1, 1), (-1, 0), (-1, 1)] {
                let mut bound = difference.scaled(&Int::from(sign));
                bound.constant -= &Int::from(slack);
                found.insert(terms.at_most_zero(bound));
            }
        }
    }
    for (position, own) in unsolved
        .iter()
        .enumerate()
        .filter(|pair| terms.sort(pair.1.before) != Sort::INT)
        .collect::<Vec<_>>()
    {
        let alike = unsolved[..position]
            .iter()
            .filter(|other| terms.sort(other.before) == terms.sort(own.before));
        let others: Vec<Term> = alike.map(|other| other.before).chain([own.entry]).collect();
        found.extend(others.into_iter().map(|other| terms.eq(own.before, other)));
    }
    let is_useful = |&candidate: &Term| {
        let parts = terms.subterms(&[candidate]);
        !terms.has_binder(candidate)
            && unsolved
                .iter()
                .any(|own| parts.binary_search(&own.before).is_ok())
    };
    found.into_iter().filter(is_useful).collect()
}

/// Keeps the candidates that follow, in the state `claimed`, from the premises and from all of them in the state `assumed`.
fn sift(
    terms: &mut Terms,
    premises: &[Term],
    candidates: &mut Vec<Term>,
    mut assumed: Option<&mut Substitution>,
    claimed: &mut Substitution,
    budget: &Budget,
) -> Limited<()> {
    let premises = premises
        .iter()
        .map(|&premise| open_reads(terms, premise, budget).map(Assertion::plain));
    let (premises, mut context) = (
        premises.collect::<Limited<Vec<Assertion>>>()?,
        Context::auxiliary(),
    );
    let mut entries = Vec::new();
    for &candidate in candidates.iter() {
        let (hypothesis, claim) = (
            assumed
                .as_mut()
                .map_or(Term::TRUE, |state| state.apply(terms, candidate)),
            claimed.apply(terms, candidate),
        );
        entries.push((
            candidate,
            open_reads(terms, hypothesis, budget)?,
            open_reads(terms, claim, budget)?,
        ));
    }
    // The number of entries, at the end of the list, that have been shown since one was last dropped.
    let mut shown = 0;
    while shown < entries.len() {
        let mut assumptions: Vec<Term> = entries.iter().map(|entry| entry.1).collect();
        assumptions.push(terms.not(entries[0].2));
        let outcome = if entries[0].2 == Term::TRUE {
            None
        } else {
            Some(context.check(terms, &premises, &assumptions, &mut [], budget)?)
        };
        if let Some(Outcome::Model(model)) = outcome {
            let mut evaluator = Evaluator::default();
            entries.remove(0);
            entries.retain(|entry| {
                evaluator
                    .value(terms, &model, entry.2, budget)
                    .map_or(true, |value| value.is_true())
            });
            shown = 0;
        } else {
            entries.rotate_left(1);
            shown += 1;
        }
    }
    *candidates = entries.into_iter().map(|entry| entry.0).collect();
    Ok(())
}
