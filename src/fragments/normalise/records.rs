//! Records of arrays, taken apart. The procedures can define an array anew only if it is a
//! constant.
//!
//! ```text
//! forall i. cells(v)[i] = 0        becomes        forall i. c[i] = 0        with  v := vec(c, n)
//! ```

use crate::logic::{Budget, IdMap, Limited, Op, OrderedMap, Sort, Term, Terms};
use crate::model::Definition;

/// The cost of a field, for which a constant is declared.
const TICKS_FOR_A_FIELD: u64 = 50;

/// Replaces each constant that is a record with an array in it. Returns the definitions of those.
pub fn take_apart(
    terms: &mut Terms,
    formulas: &mut [Term],
    budget: &Budget,
) -> Limited<OrderedMap<Op, Definition>> {
    let mut definitions = OrderedMap::default();
    if !terms.has_datatypes() {
        return Ok(definitions);
    }
    let mut images = IdMap::default();
    for constant in terms.subterms(formulas) {
        if terms.is_constant(constant) && is_record_of_arrays(terms, terms.sort(constant)) {
            let body = new_value(terms, "field", constant, budget)?;
            images.insert(constant, body);
            definitions.insert(
                terms.op(constant),
                Definition {
                    parameters: Vec::new(),
                    body,
                },
            );
        }
    }
    if !images.is_empty() {
        for formula in formulas {
            *formula = terms.simplify(*formula, &mut images, budget)?;
        }
    }
    Ok(definitions)
}

fn is_record_of_arrays(terms: &Terms, sort: Sort) -> bool {
    let is_record = terms
        .datatype(sort)
        .is_some_and(|datatype| datatype.as_record().is_some());
    is_record
        && terms
            .sorts_within(sort)
            .into_iter()
            .any(|part| terms.is_array_sort(part))
}

/// `whole` as a construction from new constants. The recursion is no deeper than the simplest value of the sort, which is bounded.
fn new_value(terms: &mut Terms, name: &str, whole: Term, budget: &Budget) -> Limited<Term> {
    let sort = terms.sort(whole);
    budget.spend(TICKS_FOR_A_FIELD)?;
    if !is_record_of_arrays(terms, sort) {
        return Ok(terms.name_for(name, whole));
    }
    let constructor = terms.constructors_of(sort)[0];
    let mut fields = Vec::new();
    let selections = terms.selections(constructor, whole);
    for (field, part) in terms
        .constructor(constructor)
        .fields
        .clone()
        .into_iter()
        .zip(selections)
    {
        let name = terms.field(field).name.clone();
        fields.push(new_value(terms, &name, part, budget)?);
    }
    Ok(terms.construct(constructor, &fields))
}
