//! The fragment that normalised formulas are in, and short ranges to try where they are in none.

use crate::fragments::universals::analysis::{Class, Departure, Property, open_subterms};
use crate::fragments::universals::groups::{Method, groups};
use crate::logic::{ArrayOp, Budget, IdMap, IdSet, Limited, Op, Term, Terms};
use std::rc::Rc;

/// Each is named only if no later one is needed.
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

#[derive(Clone, Debug)]
pub struct Outside {
    pub culprit: Term,
    pub cause: &'static str,
    pub hint: Option<&'static str>,
    /// Differences between the ends of the ranges of the universals that are outside.
    pub lengths: Vec<Term>,
}

pub fn classify(
    terms: &mut Terms,
    formulas: &[Term],
    budget: &Budget,
) -> Limited<Result<Fragment, Outside>> {
    let (mut properties, mut ground, mut seen, mut pending) =
        (Vec::new(), Vec::new(), IdSet::default(), formulas.to_vec());
    let mut fragment = Fragment::Ground;
    while let Some(term) = pending.pop() {
        if !seen.insert(term) {
            continue;
        } else if !terms.op(term).is_quantifier() && terms.op(term) != Op::Sum {
            ground.push(term);
            if let (Op::Array(ArrayOp::MapDefined), &[function, _]) =
                (terms.op(term), terms.args(term))
                && terms.has_binder(terms.binder_parts(function).1)
            {
                // The function's quantifiers come into the search with its instances.
                let element = terms.fresh("element", &[], terms.sort(terms.args(function)[0]));
                let instance = terms.instantiate(function, &[element]);
                pending.push(terms.simplify(instance, &mut IdMap::default(), budget)?);
            }
            pending.extend(terms.args(term).iter().filter(|&&arg| terms.is_closed(arg)));
            continue;
        }
        let literal = terms.signed(term, terms.op(term) != Op::Exists);
        let property = Property::of(terms, literal, budget)?;
        pending.extend(&property.parameters);
        fragment = fragment.max(Fragment::Presburger);
        properties.extend((property.class != Class::Presburger).then(|| Rc::new(property)));
    }
    let (mut departure, mut lengths) = (feeds_own_sort(terms, &properties), Vec::new());
    for group in groups(terms, &properties, &ground) {
        match group.method {
            Method::Projection => {
                fragment = fragment.max(if group.period.is_one() {
                    Fragment::ArrayProperty
                } else {
                    Fragment::Monic
                })
            }
            Method::Mono => fragment = fragment.max(Fragment::OneVariable),
            Method::Counting if group.properties.iter().any(|property| property.is_sum) => {
                fragment = Fragment::Cardinalities
            }
            Method::Counting => fragment = fragment.max(Fragment::Collections),
            Method::Outside(own) => {
                departure = departure.filter(|known| known.hint.is_some()).or(Some(own));
                for cuts in group.properties.iter().map(|property| &property.cuts) {
                    lengths.extend(
                        cuts.iter()
                            .flat_map(|&a| cuts.iter().map(move |&b| (a, b)))
                            .map(|(a, b)| terms.minus(a, b)),
                    );
                }
            }
        }
    }
    let mut memo = IdMap::default();
    let mut lengths = lengths
        .into_iter()
        .map(|length| terms.simplify(length, &mut memo, budget))
        .collect::<Limited<Vec<Term>>>()?;
    lengths.retain(|&length| terms.as_numeral(length).is_none());
    Ok(departure.map_or(
        Ok(fragment),
        |Departure {
             culprit,
             cause,
             hint,
         }| {
            Err(Outside {
                culprit,
                cause,
                hint,
                lengths,
            })
        },
    ))
}

/// A term whose instances are new members of a sort that its own variables range over, if only by way of other terms.
fn feeds_own_sort(terms: &Terms, properties: &[Rc<Property>]) -> Option<Departure> {
    let open = properties
        .iter()
        .flat_map(|property| open_subterms(terms, property.body));
    let mut sources: Vec<Term> = open
        .filter(|&term| terms.is_declared_sort(terms.sort(term)) && !terms.is_variable(term))
        .collect();
    sources.retain(|&term| terms.op(term) != Op::Ite);
    loop {
        let (fed, count): (IdSet<_>, _) = (
            sources.iter().map(|&term| terms.sort(term)).collect(),
            sources.len(),
        );
        sources.retain(|&term| {
            terms
                .free_variables(term)
                .iter()
                .any(|&variable| fed.contains(&terms.sort(variable)))
        });
        if sources.len() == count {
            let cause = "the term makes new members of a sort that is quantified over";
            return sources.first().map(|&culprit| Departure {
                culprit,
                cause,
                hint: None,
            });
        }
    }
}
