//! Terms as a script writes them: the nodes of the e-graph.

use crate::logic::{Int, Sort, Symbol, Term};
use egg::{Id, Language};
use smallvec::SmallVec;

/// The operators that take two arguments here, and any number in a script.
pub const ASSOCIATIVE: [&str; 6] = ["and", "or", "+", "*", "set.union", "set.inter"];

/// `store` on a `FinArray`. It obeys other laws, since it ignores a negative index.
pub const FINITE_STORE: &str = "fa.store";

/// `set.card` where the members are arrays or collections. Saturay proves no rule about it, so none applies.
pub const NESTED_CARD: &str = "nested.card";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    /// If its first argument is a `Sort`, it is written `(as name sort)`.
    Builtin(&'static str),
    Sort(Sort),
    Numeral(Int),
    Declared(Symbol),
    Variable(Term),
    Binder(&'static str, Box<[Term]>),
    /// `(_ fa.map name)`.
    Map(Box<str>),
}

impl Head {
    pub fn truth(value: bool) -> Head {
        Head::Builtin(if value { "true" } else { "false" })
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

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    pub head: Head,
    pub args: SmallVec<[Id; 3]>,
}

impl Node {
    pub fn leaf(head: Head) -> Node {
        Node {
            head,
            args: SmallVec::new(),
        }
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
    pub fn push(&mut self, node: Node, sort: Option<Sort>) -> Id {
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
