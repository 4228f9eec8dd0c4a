//! The values of the candidate model, once every variable is assigned and no theory objects.
//!
//! Numbers have their values from arithmetic. Everything else has one value for each class of the
//! e-graph: the classes of a declared sort are numbered, and a theory builds those of its own
//! sorts.
//!
//! ```text
//! classes of the sort U   {a, f(b)}  {b}        values  0, 1
//! classes of arrays       {m}, with m[b] = a    value   [1 -> 0, else the default]
//! ```

use super::core::Core;
use super::egraph::{Node, NodePair};
use crate::logic::{IdMap, Int, Rational, Terms};
use crate::model::{Model, Value};

/// The value of a node that is a number. A word counts as its unsigned value.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Number {
    Int(Int),
    Real(Box<Rational>),
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        match number {
            Number::Int(integer) => Value::Int(integer),
            Number::Real(real) => Value::from(*real),
        }
    }
}

/// What tells nodes apart in the candidate model. Nodes with one identity will get one value.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Identity {
    /// Numbers go by their values: two may be equal although the e-graph has never merged them.
    Number(Number),
    /// Anything else goes by the root of its class.
    Class(Node),
}

/// The state of the search, as a theory sees it when it checks or builds the candidate model.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub core: &'a Core,
    pub terms: &'a Terms,
    /// The value of a node that is a number.
    pub number: &'a dyn Fn(Node) -> Option<Number>,
}

impl View<'_> {
    pub fn identity(&self, node: Node) -> Identity {
        match (self.number)(node) {
            Some(number) => Identity::Number(number),
            None => Identity::Class(self.core.graph.root(node)),
        }
    }

    /// Whether the candidate model gives both nodes one value, by [`Identity`].
    pub fn agree(&self, pair: NodePair) -> bool {
        self.identity(pair.left) == self.identity(pair.right)
    }
}

/// The values of all nodes.
#[derive(Default)]
pub struct Assignment {
    /// By node, for those that are numbers. Equal numbers need not be in one class.
    pub numbers: Vec<Option<Number>>,
    /// By root, for all other nodes.
    classes: IdMap<Node, Value>,
    /// The part of the model that values depend on: the sizes of the declared sorts, and the
    /// element that a `FinArray` holds where it is undefined.
    pub universe: Model,
}

impl Assignment {
    pub fn set(&mut self, root: Node, value: Value) {
        let earlier = self.classes.insert(root, value);
        debug_assert!(earlier.is_none(), "a class has one value");
    }

    pub fn has_class(&self, root: Node) -> bool {
        self.classes.contains_key(&root)
    }

    pub fn number(&self, node: Node) -> Option<Number> {
        self.numbers.get(node.index())?.clone()
    }

    /// The value of the class with this root.
    pub fn of_class(&self, root: Node) -> &Value {
        &self.classes[&root]
    }

    pub fn of_identity(&self, identity: Identity) -> Value {
        match identity {
            Identity::Number(number) => number.into(),
            Identity::Class(root) => self.of_class(root).clone(),
        }
    }

    pub fn of_node(&self, view: View, node: Node) -> Value {
        self.of_identity(view.identity(node))
    }
}
