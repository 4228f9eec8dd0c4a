//! Dividing properties into groups: the components of a graph of what must be completed together.
//!
//! Two arrays are linked if one property reads both, or if a write, a conditional or an equation
//! may give them cells in common.

use super::base::Base;
use super::group::{Group, Method, contents};
use super::method;
use super::property::Property;
use crate::logic::{ArrayOp, IdMap, Int, Op, OrderedMap, OrderedSet, Sort, Term, Terms};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Base(Base),
    /// The results of one function, or the cells of arrays of one sort. Any two may be the same.
    Results(Op, Sort),
    /// A declared sort that counting may give new members. All that is said of the sort must hold
    /// of those too.
    Counted(Sort),
}

impl Node {
    fn array(array: Term) -> Node {
        Node::Base(Base::Array(array))
    }

    fn as_base(self) -> Option<Base> {
        match self {
            Node::Base(base) => Some(base),
            Node::Results(..) | Node::Counted(_) => None,
        }
    }
}

struct Graph {
    neighbours: OrderedMap<Node, Vec<Node>>,
    /// The declared sorts that some sum ranges over.
    counted: OrderedSet<Sort>,
    /// The equations between arrays.
    equations: Vec<Term>,
}

impl Graph {
    fn new(terms: &Terms, properties: &[Rc<Property>], ground: &[Term]) -> Graph {
        let sums = properties.iter().filter(|property| property.is_sum);
        let summed_over = sums.map(|sum| terms.sort(sum.variables[0]));
        let mut graph = Graph {
            neighbours: OrderedMap::default(),
            counted: summed_over
                .filter(|&sort| terms.is_declared_sort(sort))
                .collect(),
            equations: Vec::new(),
        };
        for &term in ground {
            graph.add_ground_term(terms, term);
        }
        for property in properties {
            let nodes = graph.nodes_of(terms, property);
            for &node in &nodes {
                graph.link(node, nodes[0]);
            }
        }
        graph
    }

    fn link(&mut self, a: Node, b: Node) {
        self.neighbours.entry(a).or_default().push(b);
        self.neighbours.entry(b).or_default().push(a);
    }

    fn add_ground_term(&mut self, terms: &Terms, term: Term) {
        let is_array = |term: Term| terms.is_array_sort(terms.sort(term));
        let node = Node::array(term);
        match (terms.op(term), terms.args(term)) {
            (Op::Array(ArrayOp::Store | ArrayOp::Domain), &[below, ..]) => {
                self.link(node, Node::array(below));
            }
            (Op::Ite, &[_, then, otherwise]) if is_array(term) => {
                self.link(node, Node::array(then));
                self.link(node, Node::array(otherwise));
            }
            (Op::Eq, &[left, right]) if is_array(left) => {
                self.link(Node::array(left), Node::array(right));
                self.equations.push(term);
            }
            (op @ (Op::Apply(_) | Op::Array(ArrayOp::Select)), [_, ..]) if is_array(term) => {
                self.link(node, Node::Results(op, terms.sort(term)));
            }
            // A constant array says something of every member of its index sort.
            (Op::Array(ArrayOp::ConstArray(sort)), _) if !terms.has_finite_support(sort) => {
                let index_sort = Base::Array(term).index_sort(terms);
                if self.counted.contains(&index_sort) {
                    self.link(node, Node::Counted(index_sort));
                }
            }
            _ => {}
        }
    }

    fn nodes_of(&self, terms: &Terms, property: &Property) -> OrderedSet<Node> {
        let bases = property.shape.bases.iter().copied().map(Node::Base);
        let sorts = property
            .variables
            .iter()
            .map(|&variable| terms.sort(variable));
        let counted = sorts
            .filter(|sort| self.counted.contains(sort))
            .map(Node::Counted);
        bases.chain(counted).collect()
    }

    /// All nodes that can be reached from some, breadth first.
    fn component(&self, mut reached: OrderedSet<Node>) -> OrderedSet<Node> {
        let mut next = 0;
        while let Some(&node) = reached.get_index(next) {
            reached.extend(&self.neighbours[&node]);
            next += 1;
        }
        reached
    }
}

/// `ground` are the closed terms whose writes, conditionals and equations connect arrays.
pub fn groups(terms: &Terms, properties: &[Rc<Property>], ground: &[Term]) -> Vec<Group> {
    let graph = Graph::new(terms, properties, ground);
    let mut groups: Vec<Group> = Vec::new();
    let mut group_of: IdMap<Node, usize> = IdMap::default();
    for property in properties {
        let nodes = graph.nodes_of(terms, property);
        let known = nodes.first().and_then(|node| group_of.get(node).copied());
        let position = known.unwrap_or(groups.len());
        if known.is_none() {
            let component = graph.component(nodes);
            group_of.extend(component.iter().map(|&node| (node, position)));
            let members = component.into_iter().filter_map(Node::as_base).collect();
            groups.push(empty_group(terms, members, &graph.equations, ground));
        }
        let group = &mut groups[position];
        group.period = group.period.lcm(&property.shape.period);
        group.properties.push(property.clone());
    }

    let all_bases = properties.iter().flat_map(|property| &property.shape.bases);
    let quantified: OrderedSet<Base> = all_bases.copied().collect();
    for group in &mut groups {
        group.method = method::choose(terms, group, ground, &quantified);
    }
    groups
}

/// A group that has its arrays, but no properties and no proper method yet.
fn empty_group(
    terms: &Terms,
    members: OrderedSet<Base>,
    all_equations: &[Term],
    ground: &[Term],
) -> Group {
    let is_member = |&array: &Term| members.contains(&Base::Array(array));
    let mut equations = all_equations.to_vec();
    equations.retain(|&equation| is_member(&terms.args(equation)[0]));
    let holds_member = |&term: &Term| contents(terms, term).iter().any(is_member);
    let container = ground.iter().copied().find(holds_member);
    Group {
        properties: Vec::new(),
        members,
        equations,
        period: Int::ONE,
        container,
        method: Method::Projection,
    }
}
