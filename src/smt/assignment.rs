//! From a consistent state of the theories to values and a model.

use super::combine::Identity;
use super::core::Core;
use super::egraph::Node;
use crate::logic::{ArithOp, Budget, IdMap, Int, Limited, Op, OrderedMap, Sort, Term, Terms};
use crate::model::{ArrayValue, Model, Value};
use std::collections::BTreeMap;

/// The values of the classes that are not integers, and what arrays depend on: sizes of sorts, and undefined elements.
#[derive(Default)]
pub struct Assignment {
    classes: IdMap<Node, Value>,
    sizes: Model,
}

impl Assignment {
    pub fn class_value(&self, class: Node) -> &Value {
        &self.classes[&class]
    }
}

impl Core {
    pub(super) fn assignment(&self, terms: &Terms, budget: &Budget) -> Limited<Assignment> {
        let mut assignment = Assignment::default();
        let mut classes: BTreeMap<Sort, Vec<Node>> = BTreeMap::new();
        for member in self.members.iter().filter(|member| {
            member.form.is_none() && self.theories.graph.root(member.node) == member.node
        }) {
            classes
                .entry(terms.sort(member.term))
                .or_default()
                .push(member.node);
        }
        for (&sort, roots) in classes
            .iter()
            .filter(|entry| !terms.is_array_sort(*entry.0))
        {
            assignment
                .sizes
                .set_size(sort, Int::from(roots.len() as i64));
            let value = |position: i64, root| {
                if sort == Sort::BOOL {
                    Value::Bool(root == Node::TRUE)
                } else {
                    Value::Int(position.into())
                }
            };
            assignment.classes.extend(
                (0..)
                    .zip(roots)
                    .map(|(position, &root)| (root, value(position, root))),
            );
        }
        for &undefined in &self.undefined {
            let value = self
                .value(terms, &assignment, undefined)
                .expect("the term is encoded");
            assignment.sizes.define(terms.op(undefined), value);
        }
        // A sort comes after its parts, so indexes and elements have their values by now.
        let mut graph = self.write_graph(&self.arrays.scene());
        let (reads, mut found) = (std::mem::take(&mut graph.reads), Vec::new());
        for (&sort, roots) in &classes {
            let Some((index_sort, _)) = terms.array_parts(sort) else {
                continue;
            };
            let unread = assignment.sizes.default_value(terms, sort);
            let mut arrays: IdMap<usize, ArrayValue> = IdMap::default();
            for &root in roots {
                let Some(vertex) = graph.vertex(root) else {
                    assignment.classes.insert(root, unread.clone());
                    continue;
                };
                let constant = graph
                    .constants
                    .get(&graph.component_of[vertex])
                    .map(|reads| self.node_value(&assignment, reads[0].1.value));
                let filled =
                    constant.map(|value| assignment.sizes.constant_array(terms, index_sort, value));
                arrays.insert(vertex, filled.unwrap_or_else(|| unread.as_array().clone()));
            }
            for ((component, identity), reads) in reads
                .iter()
                .filter(|entry| arrays.contains_key(&entry.0.0))
                .collect::<Vec<_>>()
            {
                let index = match identity {
                    Identity::Number(number) => Value::Int(number.clone()),
                    Identity::Class(class) => assignment.class_value(*class).clone(),
                };
                graph.start_floods();
                for (start, read) in [
                    &reads[..],
                    graph.constants.get(component).map_or(&[], Vec::as_slice),
                ]
                .concat()
                {
                    let value = self.node_value(&assignment, read.value);
                    graph.flood(start, Some(identity), &mut found);
                    budget.spend(30 * found.len() as u64)?;
                    for vertex in &found {
                        arrays
                            .entry(*vertex)
                            .and_modify(|array| array.set(index.clone(), value.clone()));
                    }
                }
            }
            assignment.classes.extend(
                roots
                    .iter()
                    .filter_map(|&root| Some((root, arrays.remove(&graph.vertex(root)?)?.into()))),
            );
        }
        Ok(assignment)
    }

    fn node_value(&self, assignment: &Assignment, node: Node) -> Value {
        self.number(node).map_or_else(
            || {
                assignment
                    .class_value(self.theories.graph.root(node))
                    .clone()
            },
            Value::Int,
        )
    }

    /// The value that the search gave to a term, if it knows the term.
    pub fn value(&self, terms: &Terms, assignment: &Assignment, term: Term) -> Option<Value> {
        match terms.sort(term) {
            Sort::BOOL => self
                .lits
                .get(&term)
                .map(|&lit| Value::Bool(self.sat.trail().is_true(lit))),
            Sort::INT => {
                let is_known = terms
                    .linear(term)
                    .monomials
                    .iter()
                    .all(|monomial| self.variables.contains_key(&monomial.0));
                is_known
                    .then(|| Value::Int(self.theories.arithmetic.value(&self.form(terms, term))))
            }
            _ => self
                .nodes
                .get(&term)
                .map(|&node| self.node_value(assignment, node)),
        }
    }

    pub fn model(&self, terms: &Terms, assignment: &Assignment) -> Model {
        let mut model = assignment.sizes.clone();
        let value = |term| {
            self.value(terms, assignment, term)
                .expect("the term is encoded")
        };
        for &constant in self
            .lits
            .keys()
            .chain(self.variables.keys())
            .chain(self.nodes.keys())
            .filter(|&&term| terms.is_constant(term))
        {
            model.define(terms.op(constant), value(constant));
        }
        let mut tables: OrderedMap<Op, (Term, Vec<_>)> = OrderedMap::default();
        for &term in self.applications.iter().filter(|&&term| {
            matches!(
                terms.op(term),
                Op::Apply(_) | Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod)
            )
        }) {
            let case = (
                terms.args(term).iter().map(|&arg| value(arg)).collect(),
                value(term),
            );
            tables
                .entry(terms.op(term))
                .or_insert((term, Vec::new()))
                .1
                .push(case);
        }
        tables
            .into_values()
            .for_each(|(sample, cases)| model.define_by_cases(terms, sample, cases));
        model
    }
}
