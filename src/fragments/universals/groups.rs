//! Properties that share arrays, and the one method that completes those arrays.

use super::analysis::{Base, Class, Departure, Property, open_subterms};
use super::completion::takes_arrays;
use crate::logic::{ArrayOp, IdMap, Int, Op, OrderedMap, OrderedSet, Sort, Term, Terms};
use std::rc::Rc;

/// Projection names a point for each residue, so with a longer period one variable is better served by SAT-MONO.
const SHORT_PERIOD: i64 = 12;
pub const LONGEST_PERIOD: i64 = 4096;
const ENCLOSED: &str = "an array inside another term is read at a quantified index";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Projection,
    Mono,
    Counting,
    /// Projection is tried, and the model then checked.
    Outside(Departure),
}

#[derive(Clone)]
pub struct Group {
    pub properties: Vec<Rc<Property>>,
    /// The array terms and functions that are connected to those that the properties read.
    pub members: OrderedSet<Base>,
    /// The equations between those arrays.
    pub equations: Vec<Term>,
    pub period: Int,
    /// A term that puts one of the arrays into a cell or an index of another.
    pub container: Option<Term>,
    pub method: Method,
}

impl Group {
    /// The properties that are statements, not sums.
    pub fn universals(&self) -> impl Iterator<Item = &Rc<Property>> {
        self.properties.iter().filter(|property| !property.is_sum)
    }

    /// Drops all that is about indexes of another sort.
    pub fn keep_index_sort(&mut self, terms: &Terms, sort: Sort) {
        self.properties.retain(|property| {
            property
                .variables
                .iter()
                .all(|&own| terms.sort(own) == sort)
        });
        self.members.retain(|member| member.sorts(terms).0 == sort);
        self.equations
            .retain(|&equation| self.members.contains(&Base::Array(terms.args(equation)[0])));
    }

    /// The members that are not built from others.
    pub fn sources(&self, terms: &Terms) -> Vec<Base> {
        let is_built = |base: &Base| matches!(*base, Base::Array(array) if matches!(terms.op(array), Op::Array(ArrayOp::Store) | Op::Ite | Op::Array(ArrayOp::ConstArray(_)) | Op::Array(ArrayOp::Domain)));
        self.members
            .iter()
            .copied()
            .filter(|base| !is_built(base))
            .collect()
    }

    /// Whether some source is the result of a function or the cell of an array.
    pub fn has_inner_arrays(&self, terms: &Terms) -> bool {
        self.sources(terms)
            .iter()
            .any(|base| matches!(*base, Base::Array(array) if !terms.is_constant(array)))
    }

    /// The sources that no definition can change: cells of arrays, and results of functions of arrays.
    pub fn enclosed_sources(&self, terms: &Terms) -> impl Iterator<Item = Term> {
        self.sources(terms)
            .into_iter()
            .filter_map(|base| match base {
                Base::Array(array) if terms.head(array).is_none() || takes_arrays(terms, array) => {
                    Some(array)
                }
                _ => None,
            })
    }

    /// The index of a read or a write that may concern the group. Arrays that are connected only by terms
    /// that are not relevant share cells all the same.
    pub fn access(&self, terms: &Terms, term: Term) -> Option<Term> {
        let (base, index) = match (terms.op(term), terms.args(term)) {
            (Op::Array(ArrayOp::Store), &[_, index, _]) => return Some(index),
            _ => Base::of(terms, term)?,
        };
        (matches!(base, Base::Array(_)) || self.members.contains(&base)).then_some(index)
    }

    /// The members over integer indexes that are symbols of the model, and are not finite.
    pub fn completed<'a>(&'a self, terms: &'a Terms) -> impl Iterator<Item = Base> + 'a {
        let is_symbol =
            |base: &Base| !matches!(*base, Base::Array(array) if !terms.is_constant(array));
        self.members
            .iter()
            .copied()
            .filter(is_symbol)
            .filter(|&base| is_infinite_over_integers(terms, base))
    }
}

/// What must be completed together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Tie {
    Base(Base),
    /// The results of one function, or the cells of arrays of one sort. Any two may turn out to be the same.
    Results(Op, Sort),
    /// A declared sort that counting may give new members, of which all that is said of that sort must hold.
    Counted(Sort),
}

#[derive(Default)]
struct Links(OrderedMap<Tie, Vec<Tie>>);

impl Links {
    fn add(&mut self, a: Tie, b: Tie) {
        [(a, b), (b, a)]
            .into_iter()
            .for_each(|(from, to)| self.0.entry(from).or_default().push(to))
    }

    fn closure(&self, mut reached: OrderedSet<Tie>) -> OrderedSet<Tie> {
        let mut next = 0;
        while let Some(tie) = reached.get_index(next).copied() {
            reached.extend(&self.0[&tie]);
            next += 1;
        }
        reached
    }
}

/// The links that closed terms make between arrays, and the equations among those terms.
fn ground_links(terms: &Terms, ground: &[Term], counted: &OrderedSet<Sort>) -> (Links, Vec<Term>) {
    let (mut links, mut equations) = (Links::default(), Vec::new());
    let (tie, is_array) = (
        |array| Tie::Base(Base::Array(array)),
        |term: &&Term| terms.is_array_sort(terms.sort(**term)),
    );
    for &term in ground {
        match (terms.op(term), terms.args(term)) {
            (Op::Array(ArrayOp::Store) | Op::Array(ArrayOp::Domain), &[below, ..]) => {
                links.add(tie(term), tie(below))
            }
            (Op::Ite, args) => args
                .iter()
                .filter(is_array)
                .for_each(|&branch| links.add(tie(term), tie(branch))),
            (Op::Eq, &[left, right]) if is_array(&&left) => {
                links.add(tie(left), tie(right));
                equations.push(term);
            }
            (op @ (Op::Apply(_) | Op::Array(ArrayOp::Select)), [_, ..]) if is_array(&&term) => {
                links.add(tie(term), Tie::Results(op, terms.sort(term)))
            }
            (Op::Array(ArrayOp::ConstArray(sort)), _) if !terms.has_finite_support(sort) => {
                let index = Base::Array(term).sorts(terms).0;
                counted
                    .get(&index)
                    .into_iter()
                    .for_each(|&index| links.add(tie(term), Tie::Counted(index)))
            }
            _ => {}
        }
    }
    (links, equations)
}

/// `ground` are the closed terms whose writes, conditionals and equations connect arrays.
pub fn groups(terms: &Terms, properties: &[Rc<Property>], ground: &[Term]) -> Vec<Group> {
    let sums = properties.iter().filter(|property| property.is_sum);
    let counted: OrderedSet<Sort> = sums
        .map(|sum| terms.sort(sum.variables[0]))
        .filter(|&sort| terms.is_declared_sort(sort))
        .collect();
    let ties = |property: &Property| -> OrderedSet<Tie> {
        let sorts = property
            .variables
            .iter()
            .filter_map(|&variable| counted.get(&terms.sort(variable)));
        property
            .bases
            .iter()
            .copied()
            .map(Tie::Base)
            .chain(sorts.copied().map(Tie::Counted))
            .collect()
    };
    let (mut links, equations) = ground_links(terms, ground, &counted);
    for own in properties.iter().map(|property| ties(property)) {
        own.iter().for_each(|&tie| links.add(tie, own[0]));
    }

    let (mut groups, mut group_of): (Vec<Group>, IdMap<Tie, usize>) = Default::default();
    for property in properties {
        let own = ties(property);
        let position = own
            .first()
            .and_then(|tie| group_of.get(tie).copied())
            .unwrap_or_else(|| {
                let reached = links.closure(own);
                group_of.extend(reached.iter().map(|&tie| (tie, groups.len())));
                let members: OrderedSet<Base> = reached
                    .into_iter()
                    .filter_map(|tie| {
                        if let Tie::Base(base) = tie {
                            Some(base)
                        } else {
                            None
                        }
                    })
                    .collect();
                let own = equations
                    .iter()
                    .copied()
                    .filter(|&equation| members.contains(&Base::Array(terms.args(equation)[0])))
                    .collect();
                let holds_member = |&term: &Term| {
                    contents(terms, term)
                        .iter()
                        .any(|&arg| members.contains(&Base::Array(arg)))
                };
                let container = ground.iter().copied().find(holds_member);
                groups.push(Group {
                    properties: Vec::new(),
                    members,
                    container,
                    equations: own,
                    period: Int::ONE,
                    method: Method::Projection,
                });
                groups.len() - 1
            });
        groups[position].period = groups[position].period.lcm(&property.period);
        groups[position].properties.push(property.clone());
    }
    let quantified: OrderedSet<Base> = properties
        .iter()
        .flat_map(|property| property.bases.iter().copied())
        .collect();
    for group in &mut groups {
        group.method = match (
            method(terms, group, ground),
            nested_read(terms, group, &quantified),
        ) {
            (method @ Method::Outside(_), _) | (method, None) => method,
            (_, Some(culprit)) => {
                let cause =
                    "a function that is read at a quantified index is also applied to an element";
                Method::Outside(Departure {
                    culprit,
                    cause,
                    hint: None,
                })
            }
        };
    }
    groups
}

fn is_infinite_over_integers(terms: &Terms, base: Base) -> bool {
    !base.is_finite(terms) && base.sorts(terms).0 == Sort::INT
}

/// What a term puts into a cell or an index of an array.
fn contents(terms: &Terms, term: Term) -> &[Term] {
    match terms.op(term) {
        Op::Array(ArrayOp::Store) | Op::Array(ArrayOp::Select) => &terms.args(term)[1..],
        Op::Array(ArrayOp::ConstArray(_)) => terms.args(term),
        _ => &[],
    }
}

/// An infinite array inside another term. Counting completes those even if every member of a collection is named.
fn enclosed_infinite_array(terms: &Terms, group: &Group, ground: &[Term]) -> Option<Term> {
    let is_infinite_member = |&array: &Term| {
        group.members.contains(&Base::Array(array))
            && is_infinite_over_integers(terms, Base::Array(array))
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

/// `f(a[i])` is a statement about elements only while no property makes `f` an array, which completion changes.
fn nested_read(terms: &Terms, group: &Group, quantified: &OrderedSet<Base>) -> Option<Term> {
    let is_nested = |&term: &Term| {
        Base::of(terms, term).is_some_and(|(base, index)| {
            terms.sort(index) == Sort::INT
                && !terms.is_variable(index)
                && quantified.contains(&base)
        })
    };
    let foreign = group
        .properties
        .iter()
        .filter(|property| property.foreign.is_some());
    foreign
        .flat_map(|property| open_subterms(terms, property.body))
        .find(is_nested)
}

fn method(terms: &Terms, group: &Group, ground: &[Term]) -> Method {
    let outside = |culprit, cause, hint| {
        Method::Outside(Departure {
            culprit,
            cause,
            hint,
        })
    };
    let properties = || group.properties.iter();
    if let Some(departure) = properties().find_map(|property| {
        if let Class::Outside(departure) = property.class {
            Some(departure)
        } else {
            None
        }
    }) {
        return Method::Outside(departure);
    }
    let has_sums = properties().any(|property| property.is_sum);
    if has_sums
        || group
            .members
            .iter()
            .any(|base| base.is_finite(terms) && base.sorts(terms).0 == Sort::INT)
    {
        let is_member = |arg: &Term| group.members.contains(&Base::Array(*arg));
        let is_global = |&&term: &&Term| {
            matches!(
                terms.op(term),
                Op::Array(ArrayOp::Injective)
                    | Op::Array(ArrayOp::Sorted)
                    | Op::Array(ArrayOp::Prefix)
                    | Op::Array(ArrayOp::MapDefined)
            ) && (is_member(&term) || terms.args(term).iter().any(is_member))
        };
        let is_plain = |property: &&Rc<Property>| {
            property.variables.len() == 1
                && property.class == Class::Separated
                && property.period.is_one()
                && !terms.is_array_sort(terms.sort(property.variables[0]))
        };
        return match (
            properties().find(|property| !is_plain(property)),
            ground.iter().find(is_global),
        ) {
            (Some(property), _) => outside(
                property.atom,
                "beside finite collections, a property has one variable, which is only read at or compared with ground terms",
                None,
            ),
            (_, Some(&global)) => {
                outside(global, "the array is also counted or quantified over", None)
            }
            _ => enclosed_infinite_array(terms, group, ground)
                .map_or(Method::Counting, |array| outside(array, ENCLOSED, None)),
        };
    }
    for &member in group
        .members
        .iter()
        .filter(|member| member.sorts(terms).0 == Sort::INT)
    {
        let Base::Array(array) = member else { continue };
        if !(terms.is_constant(array)
            || matches!(
                terms.op(array),
                Op::Array(ArrayOp::Store) | Op::Ite | Op::Array(ArrayOp::ConstArray(_))
            ))
        {
            return outside(array, ENCLOSED, None);
        }
    }
    if let Some(container) = group
        .container
        .filter(|_| group.completed(terms).next().is_some())
    {
        return outside(
            container,
            "an array that is read at a quantified index is put inside another",
            None,
        );
    }
    let is_scalar = |base: &Base| matches!(base.sorts(terms), (Sort::INT, Sort::INT | Sort::BOOL));
    let against_mono = properties().find_map(|property| {
        if property.variables.len() > 1 {
            Some(property.atom)
        } else {
            property.foreign
        }
    });
    let can_be_mono = against_mono.is_none() && group.members.iter().all(is_scalar);
    let mixed = properties().find(|property| property.class == Class::Mixed);
    match (mixed, properties().find_map(|property| property.ordering)) {
        _ if can_be_mono && (mixed.is_some() || group.period > Int::from(SHORT_PERIOD)) => {
            Method::Mono
        }
        (Some(mixed), _) => outside(
            against_mono.unwrap_or(mixed.atom),
            "these arrays also have a property that relates indexes to elements, which allows one variable and arithmetic only",
            None,
        ),
        (_, Some(guard)) if !group.period.is_one() => outside(
            guard,
            "a guard orders two indexes of arrays that also have guards with divisibility",
            None,
        ),
        _ if group.period > Int::from(LONGEST_PERIOD) => outside(
            group.properties[0].atom,
            "the guards repeat only after more than 4096 indexes",
            None,
        ),
        _ => Method::Projection,
    }
}
