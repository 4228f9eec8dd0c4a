//! The nodes of the e-graph, and the reasons for which two of them are merged.

use crate::sat::Lit;

/// A vertex of the e-graph. It stands for a term, a function symbol, a partial application or an
/// equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(pub(super) u32);

impl Node {
    pub const TRUE: Node = Node(0);
    pub const FALSE: Node = Node(1);

    /// The position of the node in tables that have an entry for each.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(super) fn truth(value: bool) -> Node {
        if value { Node::TRUE } else { Node::FALSE }
    }
}

/// Two nodes of one sort: the sides of an equation that holds, or that is in question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodePair {
    pub left: Node,
    pub right: Node,
}

impl NodePair {
    #[inline]
    pub fn new(left: Node, right: Node) -> NodePair {
        NodePair { left, right }
    }
}

/// What a node is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A constant, a function symbol, or a term whose inside is some theory's business.
    Leaf,
    /// A leaf that differs from all others of this shape, such as a numeral. It is always the root
    /// of its class.
    Value,
    /// A function and one argument: `f(a, b)` is `Apply(Apply(f, a), b)`.
    Apply(Node, Node),
    /// An equation between two nodes. Its class is that of true, of false, or of neither yet.
    Equation(Node, Node),
}

/// Why two nodes were merged.
#[derive(Clone, Copy, Debug)]
pub enum Cause {
    /// This literal is true.
    Asserted(Lit),
    /// Their first children are equal, and so are their second ones.
    Congruence,
    /// They are equations, and each side of one equals the other side of the other.
    CrossedCongruence,
    /// An equation is true, since its sides are in one class.
    SidesEqual(NodePair),
    /// An equation is false, since its sides are in the classes of different values.
    SidesDiffer(NodePair),
}
