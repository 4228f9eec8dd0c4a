//! Arrays for superposition, after Armando, Ranise and Rusinowitch (2003): axioms and witnesses.
//!
//! Extensionality makes saturation diverge, so a disequality between arrays becomes one between their
//! cells at a fresh index. That is all that is needed in a ground problem in which arrays are only read,
//! written and compared. Otherwise the axiom is added as well.

use super::{Formula, terms_of};
use crate::logic::polarity::{BOTH, NEGATIVE, POSITIVE, polarities};
use crate::logic::{ArrayOp, IdMap, Op, OrderedSet, Sort, Term, Terms};
use crate::proof::{Derivation, Rule};

/// What arrays are used for in a problem.
pub struct ArrayUse {
    pub sorts: OrderedSet<Sort>,
    constant_sorts: OrderedSet<Sort>,
    pub needs_extensionality: bool,
}

impl ArrayUse {
    pub fn of(terms: &Terms, formulas: &[Formula]) -> ArrayUse {
        let (mut sorts, mut constant_sorts) = (OrderedSet::default(), OrderedSet::default());
        let (mut is_compared, mut is_passed) = (false, false);
        let is_array = |term: &Term| terms.is_array_sort(terms.sort(*term));
        for term in terms.subterms(&terms_of(formulas)) {
            sorts.extend(is_array(&term).then(|| terms.sort(term)));
            match terms.op(term) {
                Op::Eq => is_compared |= is_array(&terms.args(term)[0]),
                Op::Apply(_) => is_passed |= terms.args(term).iter().any(is_array),
                Op::Array(ArrayOp::ConstArray(sort)) => drop(constant_sorts.insert(sort)),
                _ => {}
            }
        }
        let mut next = 0;
        while let Some((index, element)) = sorts
            .get_index(next)
            .and_then(|&sort| terms.array_parts(sort))
        {
            for nested in [index, element]
                .into_iter()
                .filter(|&part| terms.is_array_sort(part))
            {
                sorts.insert(nested);
                is_passed = true;
            }
            next += 1;
        }
        let is_ground = !formulas
            .iter()
            .any(|formula| terms.has_binder(formula.term));
        ArrayUse {
            sorts,
            constant_sorts,
            needs_extensionality: is_passed || is_compared && !is_ground,
        }
    }
}

/// Gives each closed equation between arrays that may be false an index at which they then differ.
pub fn add_witnesses(terms: &mut Terms, derivation: &mut Derivation, formulas: &mut Vec<Formula>) {
    let signs = polarities(
        terms,
        formulas.iter().map(|formula| (formula.term, POSITIVE)),
    );
    let (mut replaced, mut definitions) = (IdMap::default(), Vec::new());
    for term in terms.subterms(&terms_of(formulas)) {
        if let (Op::Eq, &[left, right]) = (terms.op(term), terms.args(term))
            && let Some((index, _)) = terms.array_parts(terms.sort(left))
            && signs[&term] & NEGATIVE != 0
            && terms.is_closed(term)
        {
            let witness = terms.fresh("diff", &[], index);
            let cells = [left, right]
                .map(|array| terms.make(Op::Array(ArrayOp::Select), &[array, witness]));
            let agree = terms.eq(cells[0], cells[1]);
            if signs[&term] == BOTH {
                definitions.push(Formula::introduced(
                    terms.implies(agree, term),
                    Rule::Definition,
                    derivation,
                ));
            } else {
                replaced.insert(term, agree);
            }
        }
    }
    for formula in formulas.iter_mut() {
        let term = terms.transform(formula.term, &mut replaced, Terms::with_args);
        *formula = Formula {
            is_goal: formula.is_goal || term != formula.term,
            ..formula.becomes(term, Rule::FirstOrderForm, &[], derivation)
        };
    }
    formulas.extend(definitions);
}

/// The axioms for the array sorts in use, over `Select`, `Store` and `ConstArray`.
pub fn axioms(terms: &mut Terms, usage: &ArrayUse) -> Vec<Term> {
    let mut axioms = Vec::new();
    for &sort in &usage.sorts {
        let Some((index, element)) = terms.array_parts(sort) else {
            continue;
        };
        let [a, b, i, j, e] = [
            ("A", sort),
            ("B", sort),
            ("I", index),
            ("J", index),
            ("E", element),
        ]
        .map(|(name, sort)| terms.variable(name, sort));
        let mut read = |array, index| terms.make(Op::Array(ArrayOp::Select), &[array, index]);
        let old = read(a, j);
        let written = terms.make(Op::Array(ArrayOp::Store), &[a, i, e]);
        let [here, elsewhere] =
            [i, j].map(|index| terms.make(Op::Array(ArrayOp::Select), &[written, index]));
        axioms.push(terms.make(Op::Eq, &[here, e]));
        let cases = [
            terms.make(Op::Eq, &[i, j]),
            terms.make(Op::Eq, &[elsewhere, old]),
        ];
        axioms.push(terms.make(Op::Or, &cases));
        if usage.constant_sorts.contains(&sort) {
            let constant = terms.make(Op::Array(ArrayOp::ConstArray(sort)), &[e]);
            let cell = terms.make(Op::Array(ArrayOp::Select), &[constant, i]);
            axioms.push(terms.make(Op::Eq, &[cell, e]));
        }
        if usage.needs_extensionality {
            let witness = terms.fresh("diff", &[a, b], index);
            let cells =
                [a, b].map(|array| terms.make(Op::Array(ArrayOp::Select), &[array, witness]));
            let agree = terms.make(Op::Eq, &cells);
            let cases = [terms.make(Op::Eq, &[a, b]), terms.not(agree)];
            axioms.push(terms.make(Op::Or, &cases));
        }
    }
    axioms
}
