//! What all theories share: the SAT solver, the e-graph, and the maps between these and terms.
//!
//! A formula has a literal. A term that congruence must know of has a node. The core holds these
//! and knows no theory; the encoder decides what each term gets.
//!
//! ```text
//! f(x) = y  or  x <= 3        literals  f(x) = y   owned by the e-graph
//!                                       x <= 3     owned by arithmetic
//!                             nodes     f, x, f(x), y, and the equation
//! ```

use super::egraph::{EGraph, Node};
use super::record::Record;
use crate::logic::{IdMap, IdSet, Statistics, Term};
use crate::sat::{self, Lit};

/// Names a theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TheoryId {
    /// Uninterpreted functions. To the search, that includes the operators of the procedures.
    Functions,
    Arithmetic,
    Bits,
    Arrays,
    Datatypes,
    /// A `distinct` that is too long to be written out in pairs.
    Distinct,
}

/// The position of an atom among those of its theory.
#[derive(Clone, Copy, Debug)]
pub struct Atom(u32);

impl Atom {
    pub fn numbered(position: usize) -> Atom {
        Atom(position as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Who must hear that a propositional variable has been assigned.
#[derive(Clone, Copy, Debug)]
pub enum Owner {
    /// Clauses say all that there is to say about it.
    Nobody,
    /// It is the truth value of this node.
    Graph(Node),
    Theory(TheoryId, Atom),
}

/// A term that has a node.
#[derive(Clone, Copy)]
pub struct Member {
    pub term: Term,
    pub node: Node,
}

/// Invariants: `owners` has an entry for each variable of `sat`, and `members`, `nodes` and
/// `node_terms` hold the same pairs. Nothing is ever removed, not even by backtracking.
pub struct Core {
    pub sat: sat::Solver,
    pub graph: EGraph,
    /// By propositional variable.
    pub owners: Vec<Owner>,
    /// The literal of each encoded formula.
    pub lits: IdMap<Term, Lit>,
    nodes: IdMap<Term, Node>,
    /// Oldest first.
    members: Vec<Member>,
    /// By node. Function symbols, partial applications and equations stand for no term.
    node_terms: Vec<Option<Term>>,
    /// Whether a quantifier or another binder has been encoded, as an opaque atom or constant.
    pub has_binders: bool,
    /// The constants that occur inside binders, where the encoder does not look.
    pub constants_in_binders: IdSet<Term>,
    /// Under E-matching, which assigns only what is relevant: the relevant terms, other than
    /// connectives, at the last final check.
    pub relevant: Option<Vec<Term>>,
    /// By the number that `sat` gives to an added clause.
    records: IdMap<usize, Record>,
    pub statistics: Statistics,
}

impl Core {
    pub fn new(sat: sat::Solver) -> Core {
        let mut core = Core {
            sat,
            graph: EGraph::new(),
            // The one variable that a solver starts with is that of `Lit::TRUE`.
            owners: vec![Owner::Nobody],
            lits: IdMap::from_iter([(Term::TRUE, Lit::TRUE), (Term::FALSE, Lit::FALSE)]),
            nodes: IdMap::default(),
            members: Vec::new(),
            node_terms: Vec::new(),
            has_binders: false,
            constants_in_binders: IdSet::default(),
            relevant: None,
            records: IdMap::default(),
            statistics: Statistics::default(),
        };
        core.add_member(Term::TRUE, Node::TRUE);
        core.add_member(Term::FALSE, Node::FALSE);
        core
    }

    /// The positive literal of a new variable.
    pub fn new_lit(&mut self, owner: Owner) -> Lit {
        let lit = self.sat.new_variable();
        debug_assert_eq!(lit.var().index(), self.owners.len());
        self.owners.push(owner);
        if let Owner::Graph(node) = owner {
            self.graph.set_lit(node, lit);
        }
        lit
    }

    pub fn owner(&self, lit: Lit) -> Owner {
        self.owners[lit.var().index()]
    }

    /// Notes that `node` stands for `term`.
    pub fn add_member(&mut self, term: Term, node: Node) {
        let earlier = self.nodes.insert(term, node);
        debug_assert!(earlier.is_none(), "a term has one node");
        self.node_terms.resize(self.graph.count(), None);
        self.node_terms[node.index()] = Some(term);
        self.members.push(Member { term, node });
    }

    /// Every term with a node, oldest first.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// One member of each class: its root.
    pub fn roots(&self) -> impl Iterator<Item = Member> {
        let is_root = |member: &Member| self.graph.root(member.node) == member.node;
        self.members.iter().copied().filter(is_root)
    }

    /// The node of a term, if it has one.
    pub fn find_node(&self, term: Term) -> Option<Node> {
        self.nodes.get(&term).copied()
    }

    /// The node of a term that is known to have one.
    pub fn node(&self, term: Term) -> Node {
        self.nodes[&term]
    }

    /// The root of the class of a term, if the term has a node.
    pub fn class(&self, term: Term) -> Option<Node> {
        self.find_node(term).map(|node| self.graph.root(node))
    }

    /// The term that a member's node stands for.
    pub fn term(&self, node: Node) -> Term {
        self.node_terms[node.index()].expect("the node stands for a term")
    }

    /// Whether clauses are recorded, so that a refutation can be written out.
    pub fn records_proof(&self) -> bool {
        self.sat.log().is_some()
    }

    /// Adds a clause. Its record is made only if a proof is wanted.
    pub fn add_clause(&mut self, clause: &[Lit], record: impl FnOnce() -> Record) {
        if self.records_proof() {
            self.records.insert(self.sat.added_clauses(), record());
        }
        self.sat.add_clause(clause);
    }

    /// The record of the added clause with this number.
    pub fn record(&self, number: usize) -> Option<&Record> {
        self.records.get(&number)
    }

    /// A new literal that is true exactly if all the conjuncts are (Tseitin's encoding).
    pub fn conjunction(&mut self, conjuncts: Vec<Lit>) -> Lit {
        let whole = self.new_lit(Owner::Nobody);
        self.define_conjunction(whole, conjuncts);
        whole
    }

    /// Adds clauses that make `whole` true exactly if all the conjuncts are.
    pub fn define_conjunction(&mut self, whole: Lit, conjuncts: Vec<Lit>) {
        for &conjunct in &conjuncts {
            self.sat.add_clause(&[!whole, conjunct]);
        }
        let mut converse: Vec<Lit> = conjuncts.into_iter().map(|conjunct| !conjunct).collect();
        converse.push(whole);
        self.sat.add_clause(&converse);
    }

    /// Adds clauses that make `whole` equal `then` if `condition` is true, and else `otherwise`.
    pub fn define_choice(&mut self, whole: Lit, condition: Lit, then: Lit, otherwise: Lit) {
        for (case, value) in [(condition, then), (!condition, otherwise)] {
            self.sat.add_clause(&[!case, !value, whole]);
            self.sat.add_clause(&[!case, value, !whole]);
        }
    }

    /// Adds clauses that make `whole` true exactly if `left` and `right` agree.
    pub fn define_equivalence(&mut self, whole: Lit, left: Lit, right: Lit) {
        self.define_choice(whole, left, right, !right);
    }
}
