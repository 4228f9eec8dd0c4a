//! Properties that share arrays, with all the arrays that must be completed together.
//!
//! With `forall i. a[i] <= b[i]` and `c = store(a, k, 0)`, the *members* of the group are `a`, `b`,
//! `c` and the write. The write is built from `a`; the other three are *sources*.

use super::base::{Base, takes_arrays};
use super::property::Property;
use super::shape::Departure;
use crate::logic::{ArrayOp, Int, Op, OrderedSet, Sort, Term, Terms};
use std::rc::Rc;

/// The procedure that completes the arrays of a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// For the array property fragment, and SAT-MULTI.
    Projection,
    /// SAT-MONO.
    Mono,
    /// Power structures.
    Counting,
    /// None is known to work. Projection is tried, and the model then checked.
    Outside(Departure),
}

#[derive(Clone)]
pub struct Group {
    pub properties: Vec<Rc<Property>>,
    /// The array terms and functions that are connected to those that the properties read.
    pub members: OrderedSet<Base>,
    /// The equations between those arrays, true or false.
    pub equations: Vec<Term>,
    /// The least common multiple of the properties' periods.
    pub period: Int,
    /// A term that puts one of the arrays into a cell or an index of another.
    pub container: Option<Term>,
    pub method: Method,
}

impl Group {
    pub fn is_outside(&self) -> bool {
        matches!(self.method, Method::Outside(_))
    }

    pub fn has_array(&self, array: Term) -> bool {
        self.members.contains(&Base::Array(array))
    }

    /// The sort of the indexes that have an order, by which the arrays are completed. It is that of
    /// the integers, unless the variables are words instead.
    pub fn index_sort(&self, terms: &Terms) -> Sort {
        let ordered = self
            .ordered_variables(terms)
            .map(|variable| terms.sort(variable));
        ordered.min().unwrap_or(Sort::INT)
    }

    /// The variables that are integers or words.
    pub fn ordered_variables(&self, terms: &Terms) -> impl Iterator<Item = Term> {
        let variables = self
            .properties
            .iter()
            .flat_map(|property| &property.variables);
        variables
            .copied()
            .filter(|&variable| terms.sort(variable) == Sort::INT || terms.is_word(variable))
    }

    /// The properties that are statements.
    pub fn universals(&self) -> impl Iterator<Item = &Rc<Property>> {
        self.properties.iter().filter(|property| !property.is_sum)
    }

    pub fn sums(&self) -> impl Iterator<Item = &Rc<Property>> {
        self.properties.iter().filter(|property| property.is_sum)
    }

    /// Drops all that is about indexes of another sort.
    pub fn keep_index_sort(&mut self, terms: &Terms, sort: Sort) {
        let has_sort = |&variable: &Term| terms.sort(variable) == sort;
        self.properties
            .retain(|property| property.variables.iter().all(has_sort));
        self.members
            .retain(|member| member.index_sort(terms) == sort);
        self.equations
            .retain(|&equation| self.members.contains(&Base::Array(terms.args(equation)[0])));
    }

    /// The members that are not built from other terms.
    pub fn sources(&self, terms: &Terms) -> Vec<Base> {
        let is_built = |array: Term| {
            matches!(
                terms.op(array),
                Op::Ite | Op::Array(ArrayOp::Store | ArrayOp::ConstArray(_) | ArrayOp::Domain)
            )
        };
        let members = self.members.iter().copied();
        members
            .filter(|base| !base.as_array().is_some_and(is_built))
            .collect()
    }

    /// Whether some source is the result of a function or the cell of an array.
    pub fn has_inner_arrays(&self, terms: &Terms) -> bool {
        !self.sources(terms).iter().all(|base| base.is_symbol(terms))
    }

    /// The sources that no definition can change: cells of arrays, results of functions of arrays.
    pub fn enclosed_sources(&self, terms: &Terms) -> impl Iterator<Item = Term> {
        let arrays = self.sources(terms).into_iter().filter_map(Base::as_array);
        arrays.filter(|&array| terms.head(array).is_none() || takes_arrays(terms, array))
    }

    /// The index of a read or a write that may concern the group. That of any array may: arrays
    /// that are connected only by terms that are not relevant share cells all the same.
    pub fn accessed_index(&self, terms: &Terms, term: Term) -> Option<Term> {
        if terms.op(term) == Op::Array(ArrayOp::Store) {
            return Some(terms.args(term)[1]);
        }
        let (base, index) = Base::of(terms, term)?;
        (base.as_array().is_some() || self.members.contains(&base)).then_some(index)
    }

    /// The members that projection and SAT-MONO define: symbols over its sort of indexes that are
    /// not blank almost everywhere.
    pub fn to_complete(&self, terms: &Terms) -> Vec<Base> {
        let index_sort = self.index_sort(terms);
        let symbols = self
            .members
            .iter()
            .copied()
            .filter(|base| base.is_symbol(terms));
        symbols
            .filter(|base| !base.is_finite(terms) && base.index_sort(terms) == index_sort)
            .collect()
    }
}

/// What a term puts into a cell or an index of an array.
pub fn contents(terms: &Terms, term: Term) -> &[Term] {
    match terms.op(term) {
        Op::Array(ArrayOp::Store | ArrayOp::Select) => &terms.args(term)[1..],
        Op::Array(ArrayOp::ConstArray(_)) | Op::Data(_) => terms.args(term),
        _ => &[],
    }
}
