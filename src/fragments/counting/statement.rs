//! All that a group says of one index `i`, gathered into one formula and a weight for each sum.
//!
//! ```text
//! group         s = t,    forall x. s[x] => a[x] > 0,    Σ ite(t[x], 1, 0)
//! constraint    s[i] = t[i]  and  (s[i] => a[i] > 0)
//! weights       ite(t[i], 1, 0)
//! ```

use crate::fragments::universals::{Base, Group};
use crate::logic::{ArrayOp, IdMap, Limited, Op, OrderedMap, Sort, SortKind, Term, Terms};
use crate::smt::Candidate;

/// What a variable stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Purpose {
    Index,
    Element(Base),
    /// The weight of the sum at this position.
    Weight(usize),
}

/// The same variable for the same purpose in every round, so that equal problems are equal terms.
#[derive(Default)]
pub struct Variables {
    made: IdMap<(Purpose, Sort), Term>,
}

impl Variables {
    pub fn get(&mut self, terms: &mut Terms, purpose: Purpose, sort: Sort) -> Term {
        *self
            .made
            .entry((purpose, sort))
            .or_insert_with(|| terms.variable("d", sort))
    }
}

/// A sum, and the term that it adds for the index.
pub struct Sum {
    pub total: Term,
    pub weight: Term,
}

pub struct Statement {
    /// The literals of the candidate model on which the rest depends.
    pub premises: Vec<Term>,
    /// The index, then an element for each of `classes`.
    pub variables: Vec<Term>,
    /// The group's sources, with those that the core has found equal together.
    pub classes: Vec<Vec<Base>>,
    /// The element that stands for each read of a source at the index.
    pub elements_of_reads: IdMap<Term, Term>,
    /// For each finite collection, that its element is blank.
    pub blanks: Vec<Term>,
    /// This and the weights still have reads, not elements.
    pub constraint: Term,
    pub sums: Vec<Sum>,
}

impl Statement {
    pub fn of(
        candidate: &mut Candidate,
        group: &Group,
        relevant: &[Term],
        variables: &mut Variables,
    ) -> Limited<Statement> {
        let classes = classes_of_sources(candidate, group);
        let mut equations = group.equations.clone();
        equations.retain(|&equation| candidate.is_true(equation));
        let terms = &mut *candidate.terms;
        let sort = terms.sort(group.properties[0].variables[0]);
        let index = variables.get(terms, Purpose::Index, sort);
        let mut statement = Statement {
            premises: Vec::new(),
            variables: vec![index],
            classes: Vec::new(),
            elements_of_reads: IdMap::default(),
            blanks: Vec::new(),
            constraint: Term::TRUE,
            sums: Vec::new(),
        };

        let mut conjuncts = Vec::new();
        for equation in equations {
            let sides = terms.operands(equation);
            let [left, right] = sides.map(|array| terms.read_through(array, index));
            statement.premises.push(equation);
            conjuncts.push(terms.eq(left, right));
        }
        for property in &group.properties {
            let body = terms.substitute(property.body, &property.variables, &[index]);
            if property.is_sum {
                statement.sums.push(Sum {
                    total: property.literal,
                    weight: body,
                });
            } else {
                statement.premises.push(property.literal);
                conjuncts.push(body);
            }
        }
        for array in group.members.iter().filter_map(|member| member.as_array()) {
            conjuncts.push(limits_of_sort(terms, array, index, relevant));
        }
        for class in classes {
            statement.add_class(terms, class, variables);
        }
        // There are only two truth values, so none is left to be an unnamed index.
        conjuncts.push(Term::truth(sort != Sort::BOOL));

        let constraint = terms.and(&conjuncts);
        let mut simplified = IdMap::default();
        statement.constraint = terms.simplify(constraint, &mut simplified, candidate.budget)?;
        for sum in &mut statement.sums {
            sum.weight = terms.simplify(sum.weight, &mut simplified, candidate.budget)?;
        }
        Ok(statement)
    }

    /// The constraint, then the weights.
    pub fn parts(&self) -> Vec<Term> {
        let weights = self.sums.iter().map(|sum| sum.weight);
        std::iter::once(self.constraint).chain(weights).collect()
    }

    /// Gives some equal sources one element.
    fn add_class(&mut self, terms: &mut Terms, class: Vec<Base>, variables: &mut Variables) {
        let index = self.variables[0];
        let element = variables.get(
            terms,
            Purpose::Element(class[0]),
            class[0].element_sort(terms),
        );
        self.variables.push(element);
        for &base in &class {
            self.elements_of_reads
                .insert(base.read(terms, index), element);
            let (Base::Array(array), Base::Array(first)) = (base, class[0]) else {
                continue;
            };
            self.premises.push(terms.eq(first, array));
            if base.is_finite(terms) {
                let blank = terms.blank(terms.sort(array));
                self.blanks.push(terms.eq(element, blank));
            }
        }
        self.classes.push(class);
    }
}

fn classes_of_sources(candidate: &Candidate, group: &Group) -> Vec<Vec<Base>> {
    // Constants are equal only by way of equations, which are in the constraint already.
    let may_be_congruent = group.has_inner_arrays(candidate.terms);
    let mut classes: OrderedMap<Base, Vec<Base>> = OrderedMap::default();
    for base in group.sources(candidate.terms) {
        let representative = match base {
            Base::Array(array) if may_be_congruent => Base::Array(candidate.representative(array)),
            _ => base,
        };
        classes.entry(representative).or_default().push(base);
    }
    classes.into_values().collect()
}

/// What the sort of an array, and its dimension if that is relevant, say of one cell.
fn limits_of_sort(terms: &mut Terms, array: Term, index: Term, relevant: &[Term]) -> Term {
    let sort = terms.sort(array);
    let zero = terms.numeral(0);
    let cell = terms.read_through(array, index);
    match terms.sort_kind(sort) {
        SortKind::Bag(_) => terms.le(zero, cell),
        SortKind::FinArray(_) => {
            let dimension = terms.make(Op::Array(ArrayOp::Dimension), &[array]);
            let blank = terms.blank(sort);
            let mut bounds = vec![terms.le(zero, index)];
            if relevant.binary_search(&dimension).is_ok() {
                bounds.push(terms.lt(index, dimension));
            }
            let is_in_bounds = terms.and(&bounds);
            let is_blank = terms.eq(cell, blank);
            terms.or(&[is_in_bounds, is_blank])
        }
        SortKind::Array(..) | SortKind::Set(_) => Term::TRUE,
        SortKind::Bool
        | SortKind::Int
        | SortKind::Real
        | SortKind::BitVector(_)
        | SortKind::Data(_)
        | SortKind::Declared(_) => unreachable!("it is an array"),
    }
}
