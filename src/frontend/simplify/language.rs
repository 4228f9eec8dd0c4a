//! Terms as a script writes them: the nodes of the e-graph.
//!
//! The solver's own terms would not do. There `(set.union s t)` is a binder over one member, which
//! is far from what the user wrote, and from what the answer should look like.

use crate::logic::{Int, Sort, Symbol, Term};
use egg::{Id, Language};
use smallvec::SmallVec;

/// The operators that take two arguments here, and any number in a script.
pub const ASSOCIATIVE: [&str; 6] = ["and", "or", "+", "*", "set.union", "set.inter"];

/// `store` on a `FinArray`. It obeys other laws, since it ignores a negative index.
pub const FINITE_STORE: &str = "fa.store";

/// `set.card` where the members are arrays or collections. Saturay proves no rule about it, so
/// none applies.
pub const NESTED_CARD: &str = "nested.card";

/// The operator of a node.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    /// If its first argument is a `Sort`, it is written `(as name sort)`.
    Builtin(&'static str),
    /// A sort as an argument, so that a variable of a rule can match it.
    Sort(Sort),
    Numeral(Int),
    Declared(Symbol),
    Variable(Term),
    /// `forall`, `exists` or `lambda`, with its variables. The one argument is the body.
    Binder(&'static str, Box<[Term]>),
    /// `(_ fa.map name)`.
    Map(Box<str>),
}

impl Head {
    pub fn truth(value: bool) -> Head {
        Head::Builtin(if value { "true" } else { "false" })
    }

    /// The variables that it binds, if it is a binder.
    pub fn bound_variables(&self) -> &[Term] {
        match self {
            Head::Binder(_, variables) => variables,
            _ => &[],
        }
    }

    /// The name of the built-in that it is written with.
    pub fn spelling(&self) -> Option<&'static str> {
        match self {
            Head::Builtin(FINITE_STORE) => Some("store"),
            Head::Builtin(NESTED_CARD) => Some("set.card"),
            Head::Builtin(name) | Head::Binder(name @ "lambda", _) => Some(name),
            Head::Numeral(value) if value.is_negative() => Some("-"),
            _ => None,
        }
    }
}

/// An operator applied to classes of a graph, or to positions in an [`Expression`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    pub head: Head,
    pub args: SmallVec<[Id; 3]>,
}

impl Node {
    pub fn new(head: Head, args: &[Id]) -> Node {
        Node {
            head,
            args: args.into(),
        }
    }

    pub fn leaf(head: Head) -> Node {
        Node::new(head, &[])
    }
}

impl Language for Node {
    type Discriminant = Head;

    fn discriminant(&self) -> Head {
        self.head.clone()
    }

    fn matches(&self, other: &Node) -> bool {
        self.head == other.head && self.args.len() == other.args.len()
    }

    fn children(&self) -> &[Id] {
        &self.args
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.args
    }
}

/// A term with sharing. An argument is the position of an earlier node, and the root is last.
#[derive(Default)]
pub struct Expression {
    pub nodes: Vec<Node>,
    /// The sort of each node, where it is known.
    pub sorts: Vec<Option<Sort>>,
}

impl Expression {
    /// Adds a node, which becomes the root.
    pub fn push(&mut self, node: Node, sort: Option<Sort>) -> Id {
        debug_assert!(node.all(|arg| usize::from(arg) < self.nodes.len()));
        self.nodes.push(node);
        self.sorts.push(sort);
        self.root()
    }

    pub fn root(&self) -> Id {
        Id::from(self.nodes.len() - 1)
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[usize::from(id)]
    }
}
