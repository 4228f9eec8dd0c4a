//! The classifier: the decidable fragment that normalised formulas are in, or why they are in none.
//!
//! It does ahead of the search what the procedure does with each candidate model: it analyses each
//! quantifier, and groups the properties. But it takes every quantifier and every closed term at
//! once, so each group that the search can meet is a part of one that was seen here.

use super::universals::{Class, Departure, Group, Method, Property, groups, open_subterms};
use crate::logic::{ArrayOp, Budget, IdMap, IdSet, Limited, Op, Term, Terms};
use std::rc::Rc;

/// A problem whose groups are in several fragments is given the last of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fragment {
    Ground,
    Presburger,
    ArrayProperty,
    Monic,
    OneVariable,
    Collections,
    Cardinalities,
}

impl Fragment {
    pub fn name(self) -> &'static str {
        match self {
            Fragment::Ground => "quantifier-free",
            Fragment::Presburger => "Presburger arithmetic",
            Fragment::ArrayProperty => "array property fragment",
            Fragment::Monic => "monic flat array properties",
            Fragment::OneVariable => "flat array properties with one variable",
            Fragment::Collections => "finite sets and multisets",
            Fragment::Cardinalities => "sets and arrays with cardinalities",
        }
    }

    /// The name of the procedure that decides it.
    pub fn procedure(self) -> &'static str {
        match self {
            Fragment::Ground => "cdcl(t)",
            Fragment::Presburger => "model-based projection",
            Fragment::ArrayProperty => "index set instantiation",
            Fragment::Monic => "SAT-MULTI",
            Fragment::OneVariable => "SAT-MONO",
            Fragment::Collections | Fragment::Cardinalities => "power structures",
        }
    }
}

/// Why a problem is in no fragment.
#[derive(Clone, Debug)]
pub struct Outside {
    /// A subterm that leaves every fragment.
    pub culprit: Term,
    pub cause: &'static str,
    /// How the problem might be restated.
    pub hint: Option<&'static str>,
    /// Differences between the ends of the ranges of the universals that are outside. A model is
    /// easier to find if these are assumed to be small.
    pub lengths: Vec<Term>,
}

pub fn classify(
    terms: &mut Terms,
    formulas: &[Term],
    budget: &Budget,
) -> Limited<Result<Fragment, Outside>> {
    let parts = Parts::of(terms, formulas, budget)?;
    let mut fragment = if parts.has_quantifier {
        Fragment::Presburger
    } else {
        Fragment::Ground
    };
    let mut departure = sort_cycle(terms, &parts.properties);
    let mut lengths = Vec::new();
    for group in groups(terms, &parts.properties, &parts.ground) {
        match fragment_of(&group) {
            Ok(own) => fragment = fragment.max(own),
            Err(own) => {
                // A departure that comes with a hint helps the user most.
                if departure.is_none_or(|known| known.hint.is_none()) {
                    departure = Some(own);
                }
                lengths.extend(range_lengths(terms, &group));
            }
        }
    }
    let Some(Departure {
        culprit,
        cause,
        hint,
    }) = departure
    else {
        return Ok(Ok(fragment));
    };

    let mut simplified = IdMap::default();
    for length in &mut lengths {
        *length = terms.simplify(*length, &mut simplified, budget)?;
    }
    lengths.retain(|&length| terms.as_numeral(length).is_none());
    Ok(Err(Outside {
        culprit,
        cause,
        hint,
        lengths,
    }))
}

/// The closed subterms of a problem that the search may come to see.
#[derive(Default)]
struct Parts {
    /// The sums and quantifiers, except those that are Presburger arithmetic.
    properties: Vec<Rc<Property>>,
    /// All that are neither sums nor quantifiers.
    ground: Vec<Term>,
    has_quantifier: bool,
}

impl Parts {
    fn of(terms: &mut Terms, formulas: &[Term], budget: &Budget) -> Limited<Parts> {
        let mut parts = Parts::default();
        let mut seen = IdSet::default();
        let mut pending = formulas.to_vec();
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            let op = terms.op(term);
            if op.is_quantifier() || op == Op::Sum {
                let universal = terms.signed(term, op != Op::Exists);
                let property = Property::of(terms, universal, budget)?;
                pending.extend(&property.parameters);
                parts.has_quantifier = true;
                if property.shape.class != Class::Presburger {
                    parts.properties.push(Rc::new(property));
                }
            } else {
                parts.ground.push(term);
                pending.extend(mapped_quantifiers(terms, term, budget)?);
                pending.extend(terms.args(term).iter().filter(|&&arg| terms.is_closed(arg)));
            }
        }
        Ok(parts)
    }
}

/// If `term` maps a function with quantifiers over an array, the function at some element. Its
/// quantifiers come into the search in that form.
fn mapped_quantifiers(terms: &mut Terms, term: Term, budget: &Budget) -> Limited<Option<Term>> {
    let (Op::Array(ArrayOp::MapDefined), &[function, _]) = (terms.op(term), terms.args(term))
    else {
        return Ok(None);
    };
    let (parameters, body) = terms.binder_parts(function);
    if !terms.has_binder(body) {
        return Ok(None);
    }
    let element = terms.fresh("element", &[], terms.sort(parameters[0]));
    let result = terms.instantiate(function, &[element]);
    terms
        .simplify(result, &mut IdMap::default(), budget)
        .map(Some)
}

fn fragment_of(group: &Group) -> Result<Fragment, Departure> {
    match group.method {
        Method::Projection if group.period.is_one() => Ok(Fragment::ArrayProperty),
        Method::Projection => Ok(Fragment::Monic),
        Method::Mono => Ok(Fragment::OneVariable),
        Method::Counting if group.sums().next().is_some() => Ok(Fragment::Cardinalities),
        Method::Counting => Ok(Fragment::Collections),
        Method::Outside(departure) => Err(departure),
    }
}

/// The difference of each two integer cuts of one property.
fn range_lengths(terms: &mut Terms, group: &Group) -> Vec<Term> {
    let mut lengths = Vec::new();
    for property in &group.properties {
        let mut cuts = property.shape.cuts.clone();
        cuts.retain(|&cut| !terms.is_word(cut));
        for &end in &cuts {
            for &start in &cuts {
                lengths.push(terms.minus(end, start));
            }
        }
    }
    lengths
}

/// A term by which instances would never end. With `f` from `U` to `U`, the instance of
/// `forall u. P(f(u))` at `c` makes `f(c)`, which needs an instance of its own. The way from a
/// declared sort back to itself may also lead through several terms.
fn sort_cycle(terms: &Terms, properties: &[Rc<Property>]) -> Option<Departure> {
    let makes_members = |&term: &Term| {
        terms.is_declared_sort(terms.sort(term))
            && !terms.is_variable(term)
            && terms.op(term) != Op::Ite
    };
    let open = properties
        .iter()
        .flat_map(|property| open_subterms(terms, property.body));
    let mut makers: Vec<Term> = open.filter(makes_members).collect();
    // A term makes finitely many members if none of its variables ranges over a sort that grows.
    loop {
        let growing: IdSet<_> = makers.iter().map(|&term| terms.sort(term)).collect();
        let grows = |&variable: &Term| growing.contains(&terms.sort(variable));
        let count_before = makers.len();
        makers.retain(|&term| terms.free_variables(term).iter().any(grows));
        if makers.len() == count_before {
            let cause = "the term makes new members of a sort that is quantified over";
            return makers
                .first()
                .map(|&culprit| Departure::new(culprit, cause));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fragments::normalise::{Macros, Normalised};
    use crate::logic::testing::Fixture;

    const SORTED: &str = "(forall x (forall y (=> (<= x y) (<= (select a x) (select a y)))))";

    /// The fragment, or the cause of being outside.
    fn classified(texts: &[&str]) -> Result<Fragment, &'static str> {
        let mut terms = Fixture::default();
        let budget = Budget::new(None, None);
        let formulas: Vec<Term> = texts.iter().map(|text| terms.read(text)).collect();
        let normal = Normalised::new(&mut terms, &formulas, |_| false, Macros::Keep, &budget);
        let result = classify(&mut terms, &normal.unwrap().formulas, &budget);
        result.unwrap().map_err(|outside| outside.cause)
    }

    #[track_caller]
    fn assert_outside(texts: &[&str], words: &str) {
        let result = classified(texts);
        assert!(
            result.is_err_and(|cause| cause.contains(words)),
            "{result:?}"
        );
    }

    #[test]
    fn each_fragment_is_recognised() {
        for (text, fragment) in [
            ("(<= i (select a j))", Fragment::Ground),
            (
                "(forall x (exists y (< (+ x i) (* 2 y))))",
                Fragment::Presburger,
            ),
            (SORTED, Fragment::ArrayProperty),
            (
                "(forall x (=> (= (mod x 2) 0) (<= 0 (select a x))))",
                Fragment::Monic,
            ),
            ("(forall x (< x (select a x)))", Fragment::OneVariable),
        ] {
            assert_eq!(classified(&[text]), Ok(fragment), "{text}");
        }
    }

    #[test]
    fn a_strict_guard_is_inside_only_if_it_may_be_weakened() {
        let weak = "(forall x (forall y (=> (< x y) (<= (select a x) (select a y)))))";
        assert_eq!(classified(&[weak]), Ok(Fragment::ArrayProperty));
        let strict = "(forall x (forall y (=> (< x y) (< (select a x) (select a y)))))";
        assert_outside(&[strict], "two quantified indexes");
    }

    #[test]
    fn neighbours_are_inside_only_under_a_preorder_and_without_a_stride() {
        let chain = "(forall x (=> (<= i x) (<= (select a x) (select a (+ x 1)))))";
        assert_eq!(classified(&[chain]), Ok(Fragment::ArrayProperty));
        let strict = "(forall x (=> (<= i x) (< (select a x) (select a (+ x 1)))))";
        assert_outside(&[strict], "not a plain variable");
        let strided = "(forall x (=> (= (mod x 2) 0) (<= (select a x) (select a (+ x 1)))))";
        assert_outside(&[strided], "not a plain variable");
    }

    #[test]
    fn fragments_mix_only_on_arrays_that_are_not_linked() {
        let mixed = "(forall x (< x (select b x)))";
        assert_eq!(classified(&[SORTED, mixed]), Ok(Fragment::OneVariable));
        assert_outside(
            &[SORTED, mixed, "(= b (store a i 0))"],
            "relates indexes to elements",
        );
    }

    #[test]
    fn terms_that_would_need_ever_more_instances_are_outside() {
        assert_outside(
            &["(forall x (<= 0 (select a (select b x))))"],
            "used as an index",
        );
        assert_outside(&["(forall u (P (f u)))"], "new members");
        assert_eq!(
            classified(&["(forall u (P u))"]),
            Ok(Fragment::ArrayProperty)
        );
    }
}
