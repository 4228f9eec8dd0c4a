//! Quantifiers over arrays in the model check, eliminated by test points.
//!
//! An array that is indexed by arrays is, in a model, a finite table. Once the model is put in, a
//! quantified index `k` is therefore only compared with the keys of such tables. All values of `k`
//! other than the keys behave alike, so finitely many cases cover the quantifier:
//!
//! ```text
//! forall k. ite(k = w, 1, 0) <= n
//!
//! k is w:           1 <= n
//! k is any other:   0 <= n      (if the sort of k has another value in the model)
//! ```
//!
//! Listing all values of the sort would be simpler, but most array sorts have too many. It is the
//! fallback for a variable that is also read.

use crate::logic::Constructor;
use crate::logic::{Budget, IdMap, Limited, Op, Sort, SortKind, Term, Terms};
use crate::model::{Evaluator, Model, Obstacle};
use std::collections::BTreeSet;

/// The size of a sort that is infinite, or too large to count.
const COUNTLESS: u64 = u64::MAX;

/// The variable and the key of an equation between an array variable and a closed term.
pub fn as_key_test(terms: &Terms, term: Term) -> Option<(Term, Term)> {
    let (Op::Eq, &[left, right]) = (terms.op(term), terms.args(term)) else {
        return None;
    };
    [(left, right), (right, left)]
        .into_iter()
        .find(|&(variable, key)| is_array_variable(terms, variable) && terms.is_closed(key))
}

/// Whether `term` is a variable whose values are arrays, sets or multisets.
pub fn is_array_variable(terms: &Terms, term: Term) -> bool {
    terms.is_variable(term) && terms.is_array_sort(terms.sort(term))
}

/// Formulas without `variable` whose conjunction (for `Forall`) or disjunction (for `Exists`) means
/// the same in `model` as `body` with `variable` quantified. `None` if no finite list is known to.
///
/// `body` mentions none of the model's symbols.
pub fn cases(
    terms: &mut Terms,
    model: &Model,
    quantifier: Op,
    variable: Term,
    body: Term,
    budget: &Budget,
) -> Limited<Option<Vec<Term>>> {
    let sort = terms.sort(variable);
    let mut keys = Vec::new();
    let mut images = IdMap::default();
    for term in terms.subterms_where(&[body], |term| terms.has_free(term, variable)) {
        if !terms.has_free(term, variable) {
            // The replacement below must not enter a binder that uses the same variable.
            images.insert(term, term);
        } else if let Some((_, key)) = as_key_test(terms, term) {
            keys.push(key);
            images.insert(term, Term::FALSE);
        }
    }
    let mut at_other_values = terms.replace_with(body, &mut images);

    if terms.has_free(at_other_values, variable) && has_spare_cells(terms, model, sort) {
        // Whatever finitely many cells hold, the others can make the array differ from every key.
        let quantified = terms.quantify(quantifier, &[variable], at_other_values);
        at_other_values = terms.without_array_variables(quantified, budget)?;
    }
    let is_still_read = terms.subterms(&[at_other_values]).contains(&variable);

    let mut cases = Vec::new();
    if is_still_read {
        let Some(members) = model.members(terms, sort) else {
            return Ok(None);
        };
        keys = members
            .iter()
            .map(|member| member.to_term(terms, sort))
            .collect();
    } else {
        match has_other_value(terms, model, sort, &keys, budget) {
            Ok(true) => cases.push(at_other_values),
            Ok(false) => {}
            Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
            Err(_) => return Ok(None),
        }
    }
    for key in keys {
        cases.push(terms.substitute(body, &[variable], &[key]));
    }
    Ok(Some(cases))
}

/// Whether `sort` has a value in `model` that none of the closed terms `keys` has.
fn has_other_value(
    terms: &Terms,
    model: &Model,
    sort: Sort,
    keys: &[Term],
    budget: &Budget,
) -> Result<bool, Obstacle> {
    let size = size_of_sort(terms, model, sort);
    if size > keys.len() as u64 {
        return Ok(true);
    }
    let mut evaluator = Evaluator::default();
    let mut values = BTreeSet::new();
    for &key in keys {
        values.insert(evaluator.value(terms, model, key, budget)?);
    }
    Ok(size > values.len() as u64)
}

/// Whether arrays of this sort have countless cells, each of which can be changed.
fn has_spare_cells(terms: &Terms, model: &Model, sort: Sort) -> bool {
    let SortKind::Array(index, element) = terms.sort_kind(sort) else {
        return false;
    };
    size_of_sort(terms, model, index) == COUNTLESS && size_of_sort(terms, model, element) > 1
}

/// How many values `sort` has in `model`, up to [`COUNTLESS`].
fn size_of_sort(terms: &Terms, model: &Model, sort: Sort) -> u64 {
    let size = |part| size_of_sort(terms, model, part);
    let power =
        |base: u64, exponent: u64| base.saturating_pow(u32::try_from(exponent).unwrap_or(u32::MAX));
    match terms.sort_kind(sort) {
        SortKind::Bool => 2,
        SortKind::BitVector(width) => power(2, width.into()),
        SortKind::Int | SortKind::Real | SortKind::Bag(_) => COUNTLESS,
        SortKind::Data(_) if terms.least_size(sort) == usize::MAX => COUNTLESS,
        SortKind::Data(_) => {
            let count_with = |&constructor: &Constructor| {
                let fields = terms.constructor(constructor).fields.iter();
                fields
                    .map(|&field| size(terms.field(field).sort))
                    .fold(1, u64::saturating_mul)
            };
            terms
                .constructors_of(sort)
                .iter()
                .map(count_with)
                .fold(0, u64::saturating_add)
        }
        SortKind::Declared(_) => model
            .size(sort)
            .to_i64()
            .map_or(COUNTLESS, i64::unsigned_abs),
        SortKind::Array(index, element) => power(size(element), size(index)),
        SortKind::FinArray(element) => power(size(element), COUNTLESS),
        SortKind::Set(member) => power(2, size(member)),
    }
}
