//! Choosing the method for a group, or the reason why none is known to work.
//!
//! Each method completes arrays in its own way, so all properties of a group must suit the same
//! one. `i <= j => a[i] <= a[j]` suits projection and `i < a[i]` suits SAT-MONO, but together
//! they are outside.

use super::base::Base;
use super::group::{Group, Method, contents};
use super::property::Property;
use super::shape::{Class, Departure};
use crate::logic::{ArrayOp, Int, Op, OrderedSet, Sort, Term, Terms};
use crate::smt::quantifiers::open_subterms;

/// Projection names a point for each residue. Past this period SAT-MONO is used if it can be.
const SHORT_PERIOD: i64 = 12;
/// Past this period, projection would name too many points to be tried at all.
pub const LONGEST_PERIOD: i64 = 4096;
const ENCLOSED: &str = "an array inside another term is read at a quantified index";

/// `quantified` are the bases that the properties of any group read at a variable.
pub fn choose(
    terms: &Terms,
    group: &Group,
    ground: &[Term],
    quantified: &OrderedSet<Base>,
) -> Method {
    try_choose(terms, group, ground, quantified).unwrap_or_else(Method::Outside)
}

fn try_choose(
    terms: &Terms,
    group: &Group,
    ground: &[Term],
    quantified: &OrderedSet<Base>,
) -> Result<Method, Departure> {
    for property in &group.properties {
        if let Some(departure) = property.shape.departure() {
            return Err(departure);
        }
    }
    check_words(terms, group)?;

    let is_collection = |base: &Base| base.is_finite(terms) && base.is_over_integers(terms);
    let method = if group.sums().next().is_some() || group.members.iter().any(is_collection) {
        check_countable(terms, group, ground)?;
        Method::Counting
    } else {
        check_definable(terms, group)?;
        projection_or_mono(terms, group)?
    };
    let cause = "a function that is read at a quantified index is also applied to an element";
    forbid(nested_read(terms, group, quantified), cause)?;
    Ok(method)
}

fn forbid(culprit: Option<Term>, cause: &'static str) -> Result<(), Departure> {
    match culprit {
        Some(culprit) => Err(Departure::new(culprit, cause)),
        None => Ok(()),
    }
}

/// Only projection knows indexes that are words, and it orders the indexes of one sort.
fn check_words(terms: &Terms, group: &Group) -> Result<(), Departure> {
    let Some(word) = group
        .ordered_variables(terms)
        .find(|&variable| terms.is_word(variable))
    else {
        return Ok(());
    };
    let other = group
        .ordered_variables(terms)
        .find(|&variable| terms.sort(variable) != terms.sort(word));
    forbid(
        other,
        "the same arrays have indexes that are bit-vectors, and others of another sort",
    )?;
    let has_collections =
        group.sums().next().is_some() || group.members.iter().any(|base| base.is_finite(terms));
    forbid(
        has_collections.then_some(word),
        "a bit-vector variable ranges over a set or a multiset",
    )
}

/// Counting moves elements between indexes, so nothing but a guard may tell two indexes apart.
fn check_countable(terms: &Terms, group: &Group, ground: &[Term]) -> Result<(), Departure> {
    let is_plain = |property: &Property| {
        matches!(property.variables[..], [only] if !terms.is_array_sort(terms.sort(only)))
            && property.shape.class == Class::Separated
            && property.shape.period.is_one()
    };
    let unsuited = group.properties.iter().find(|property| !is_plain(property));
    let cause = "beside finite collections, a property has one variable, \
                 which is only read at or compared with ground terms";
    forbid(unsuited.map(|property| property.atom), cause)?;

    let is_unsuited = |&term: &Term| {
        matches!(terms.op(term), Op::Array(op) if !suits_counting(op))
            && (group.has_array(term) || terms.args(term).iter().any(|&arg| group.has_array(arg)))
    };
    let unsuited = ground.iter().copied().find(is_unsuited);
    forbid(unsuited, "the array is also counted or quantified over")?;
    forbid(enclosed_infinite_array(terms, group, ground), ENCLOSED)
}

/// Whether an operation keeps its value when counting fills the cells that no term names.
fn suits_counting(op: ArrayOp) -> bool {
    match op {
        ArrayOp::Select
        | ArrayOp::Store
        | ArrayOp::ConstArray(_)
        | ArrayOp::Undefined(_)
        | ArrayOp::Dimension
        | ArrayOp::Domain
        | ArrayOp::Precedes => true,
        ArrayOp::Injective | ArrayOp::Sorted | ArrayOp::Prefix | ArrayOp::MapDefined => false,
    }
}

/// An infinite array inside another term. Counting completes those even if every member of a
/// collection is named.
fn enclosed_infinite_array(terms: &Terms, group: &Group, ground: &[Term]) -> Option<Term> {
    let is_infinite_member = |&array: &Term| {
        group.has_array(array) && Base::Array(array).is_infinite_over_integers(terms)
    };
    let containers = if group.container.is_some() {
        ground
    } else {
        &[]
    };
    let contained = containers
        .iter()
        .flat_map(|&term| contents(terms, term))
        .copied();
    group
        .enclosed_sources(terms)
        .chain(contained)
        .find(is_infinite_member)
}

/// Projection and SAT-MONO define symbols anew. Every other member must follow from those, and no
/// other array may depend on them.
fn check_definable(terms: &Terms, group: &Group) -> Result<(), Departure> {
    let follows_from_symbols = |array: Term| {
        let op = terms.op(array);
        terms.is_constant(array)
            || matches!(
                op,
                Op::Ite | Op::Array(ArrayOp::Store | ArrayOp::ConstArray(_))
            )
    };
    let index_sort = group.index_sort(terms);
    let ordered = group
        .members
        .iter()
        .filter(|member| member.index_sort(terms) == index_sort);
    let mut arrays = ordered.filter_map(|member| member.as_array());
    forbid(arrays.find(|&array| !follows_from_symbols(array)), ENCLOSED)?;

    if group.to_complete(terms).is_empty() {
        return Ok(());
    }
    forbid(
        group.container,
        "an array that is read at a quantified index is put inside another",
    )
}

fn projection_or_mono(terms: &Terms, group: &Group) -> Result<Method, Departure> {
    let properties = &group.properties;
    let obstacle_to_mono = properties.iter().find_map(|property| {
        if property.variables.len() > 1 {
            Some(property.atom)
        } else {
            property.shape.non_arithmetic
        }
    });
    let is_arithmetic = |base: &Base| {
        base.is_over_integers(terms)
            && matches!(
                base.element_sort(terms),
                Sort::INT | Sort::REAL | Sort::BOOL
            )
    };
    let can_be_mono = obstacle_to_mono.is_none() && group.members.iter().all(is_arithmetic);
    let mixed = properties
        .iter()
        .find(|property| property.shape.class == Class::Mixed);
    if can_be_mono && (mixed.is_some() || group.period > Int::from(SHORT_PERIOD)) {
        return Ok(Method::Mono);
    }

    if let Some(mixed) = mixed {
        let cause = "these arrays also have a property that relates indexes to elements, \
                     which allows one variable and arithmetic only";
        return Err(Departure::new(
            obstacle_to_mono.unwrap_or(mixed.atom),
            cause,
        ));
    }
    // Copying from an index with the same residue does not keep the order of indexes.
    if !group.period.is_one() {
        let ordering = properties
            .iter()
            .find_map(|property| property.shape.ordering);
        let cause = "a guard orders two indexes of arrays that also have guards with divisibility";
        forbid(ordering, cause)?;
    }
    if group.period > Int::from(LONGEST_PERIOD) {
        let cause = "the guards repeat only after more than 4096 indexes";
        return Err(Departure::new(properties[0].atom, cause));
    }
    Ok(Method::Projection)
}

/// `f(a[i])` is a statement about elements only while no property makes `f` an array, which
/// completion changes.
fn nested_read(terms: &Terms, group: &Group, quantified: &OrderedSet<Base>) -> Option<Term> {
    let is_nested = |&term: &Term| {
        Base::of(terms, term).is_some_and(|(base, index)| {
            (terms.sort(index) == Sort::INT || terms.is_word(index))
                && !terms.is_variable(index)
                && quantified.contains(&base)
        })
    };
    let properties = group.properties.iter();
    properties
        .filter(|property| property.shape.non_arithmetic.is_some())
        .flat_map(|property| open_subterms(terms, property.body))
        .find(is_nested)
}
