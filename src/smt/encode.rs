//! From simplified terms to clauses, nodes and the atoms of theories.
//!
//! Terms are encoded from the leaves up, each once, by their [`Meaning`].
//!
//! ```text
//! p or (q and r)        a new literal g, with the clauses for g <=> q and r (Tseitin's encoding)
//! f(x)                  a node, whose children are the nodes of f and x
//! ite(c, s, t)          an unknown u, with the clauses  c => u = s  and  not c => u = t
//! x <= 3                an atom of arithmetic
//! forall i. a[i] = 0    a literal that nothing here constrains; it is left to a procedure
//! ```
//!
//! All of this may happen in the middle of a search, which is how lemmas arrive.

use super::core::{Core, Owner, TheoryId};
use super::egraph::{Node, NodePair, Shape};
use super::record::Record;
use super::theories::{
    Meaning, Theories, Theory, for_each_theory, meaning, theory_of_sort, with_theory,
};
use crate::logic::polarity::{POSITIVE, Polarity};
use crate::logic::{ArithOp, ArrayOp, Budget, Limited, Op, RealOp, Sort, SymbolKind, Term, Terms};
use crate::sat::Lit;
use smallvec::SmallVec;

/// The cost of encoding a term, apart from its arguments.
const TICKS_FOR_A_TERM: u64 = 40;
/// The cost of each argument: a clause, or a node.
const TICKS_FOR_AN_ARGUMENT: u64 = 10;

/// Whether a term has been encoded. A numeral or a sum counts only once it has a node: arithmetic
/// keeps nothing for it.
pub fn is_encoded(core: &Core, theories: &Theories, term: Term) -> bool {
    core.lits.contains_key(&term)
        || theories.bits.has_word(term)
        || theories.arithmetic.has_variable(term)
        || core.find_node(term).is_some()
}

pub struct Encoder<'a> {
    pub core: &'a mut Core,
    pub theories: &'a mut Theories,
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
}

impl Encoder<'_> {
    /// Asserts that each clause, as [`Terms::clauses`] gives them, holds while `guard` is true.
    /// `record` says why, if a proof is wanted.
    pub fn assert(
        &mut self,
        clauses: &[Term],
        guard: Lit,
        record: impl Fn(Term) -> Record,
    ) -> Limited<()> {
        let mut all_literals = Vec::new();
        for clause in clauses {
            all_literals.extend_from_slice(disjuncts(self.terms, clause));
        }
        self.encode_used(&all_literals, POSITIVE)?;

        let mut lits = Vec::new();
        for clause in clauses {
            lits.clear();
            let literals = disjuncts(self.terms, clause);
            lits.extend(literals.iter().map(|literal| self.core.lits[literal]));
            lits.push(!guard);
            self.core.add_clause(&lits, || record(*clause));
        }
        Ok(())
    }

    /// The literal of a formula that is going to be assumed, or to be part of a clause.
    pub fn assumption(&mut self, formula: Term) -> Limited<Lit> {
        self.encode_used(&[formula], POSITIVE)?;
        Ok(self.core.lits[&formula])
    }

    /// Encodes terms that the problem uses with this polarity.
    pub fn encode_used(&mut self, roots: &[Term], polarity: Polarity) -> Limited<()> {
        self.encode(roots)?;
        if self.core.relevant.is_none() {
            let arithmetic = &mut self.theories.arithmetic;
            arithmetic.note_polarity(self.core, self.terms, roots, polarity);
        }
        Ok(())
    }

    /// Encodes terms, and sees to it that each has a node.
    pub fn encode_with_nodes(&mut self, roots: &[Term]) -> Limited<()> {
        self.encode(roots)?;
        for &root in roots {
            self.node(root);
        }
        Ok(())
    }

    /// Encodes terms and their subterms, but nothing inside a binder.
    pub fn encode(&mut self, roots: &[Term]) -> Limited<()> {
        let is_new = |term| !self.is_encoded(term);
        let is_open = |term| is_new(term) && !self.terms.op(term).is_binder();
        let mut new_terms = self.terms.subterms_where(roots, is_open);
        new_terms.retain(|&term| is_new(term));
        self.note_shared_numbers(&new_terms);
        // Under E-matching, no pass and no procedure asks what the binders hold.
        if self.core.relevant.is_none() {
            self.note_binders(&new_terms);
        }

        for term in new_terms {
            let arity = self.terms.args(term).len() as u64;
            self.budget
                .spend(TICKS_FOR_A_TERM + TICKS_FOR_AN_ARGUMENT * arity)?;
            // A remainder is encoded along with its quotient.
            if self.is_encoded(term) {
                continue;
            }
            match meaning(self.terms, term) {
                Meaning::Logical => self.encode_logical(term),
                Meaning::Unknown => self.encode_unknown(term),
                Meaning::Application(theory) => self.encode_application(term, theory),
                Meaning::Interpreted(theory) => self.encode_interpreted(term, theory),
            }
        }
        Ok(())
    }

    fn is_encoded(&self, term: Term) -> bool {
        is_encoded(self.core, self.theories, term)
    }

    fn is_number(&self, term: Term) -> bool {
        theory_of_sort(self.terms, self.terms.sort(term)) == TheoryId::Arithmetic
    }

    /// How an equation between numbers is encoded depends on whether any function has numbers, so
    /// this looks ahead.
    fn note_shared_numbers(&mut self, new_terms: &[Term]) {
        for &term in new_terms {
            let Meaning::Application(owner) = meaning(self.terms, term) else {
                continue;
            };
            for &part in self.terms.args(term).iter().chain([&term]) {
                match theory_of_sort(self.terms, self.terms.sort(part)) {
                    TheoryId::Arithmetic => self.theories.arithmetic.shares_numbers = true,
                    TheoryId::Bits if owner != TheoryId::Bits => {
                        self.theories.bits.shares_words = true
                    }
                    _ => continue,
                }
                self.theories.functions.has_numbers = true;
            }
        }
    }

    fn note_binders(&mut self, new_terms: &[Term]) {
        let mut binders = new_terms.to_vec();
        binders.retain(|&term| self.terms.op(term).is_binder());
        self.core.has_binders |= !binders.is_empty();
        for term in self.terms.subterms(&binders) {
            if self.terms.is_constant(term) {
                self.core.constants_in_binders.insert(term);
            }
        }
    }

    fn encode_logical(&mut self, term: Term) {
        if self.terms.sort(term) != Sort::BOOL {
            return self.encode_conditional(term);
        }
        let args = self.terms.owned_args(term);
        let lit_of = |position: usize| self.core.lits[&args[position]];
        let lit = match self.terms.op(term) {
            Op::Not => !lit_of(0),
            Op::And => {
                let conjuncts = (0..args.len()).map(lit_of).collect();
                self.core.conjunction(conjuncts)
            }
            Op::Or => {
                let negated = (0..args.len()).map(|position| !lit_of(position)).collect();
                !self.core.conjunction(negated)
            }
            Op::Ite => {
                let [condition, then, otherwise] = [0, 1, 2].map(lit_of);
                let whole = self.core.new_lit(Owner::Nobody);
                self.core.define_choice(whole, condition, then, otherwise);
                whole
            }
            Op::Eq if self.terms.is_connective(term) => {
                let [left, right] = [0, 1].map(lit_of);
                let whole = self.core.new_lit(Owner::Nobody);
                self.core.define_equivalence(whole, left, right);
                whole
            }
            Op::Eq => match self.equation_within_theory([args[0], args[1]]) {
                Some(conjuncts) => {
                    let whole = self.core.conjunction(conjuncts.clone());
                    self.core.sat.accompany(whole, &conjuncts);
                    whole
                }
                None => self.equation_of_terms([args[0], args[1]]),
            },
            op => unreachable!("{op:?} is no connective, or has its literal from the start"),
        };
        self.core.lits.insert(term, lit);
    }

    /// Encodes a conditional that is not a formula, as an unknown that equals one of its branches.
    fn encode_conditional(&mut self, term: Term) {
        self.encode_unknown(term);
        let [condition, then, otherwise] = self.terms.operands(term);
        let condition = self.core.lits[&condition];
        if self.terms.datatype(self.terms.sort(term)).is_some() {
            // It is never split, so only a branch can give it a value.
            self.core.sat.wake(condition);
        }
        for (case, branch) in [(condition, then), (!condition, otherwise)] {
            let consequences = match self.equation_within_theory([term, branch]) {
                Some(conjuncts) => conjuncts,
                None => vec![self.equation_of_terms([term, branch])],
            };
            for consequence in consequences {
                self.core.sat.add_clause(&[!case, consequence]);
                self.wake_if_late(consequence, condition);
            }
        }
    }

    /// Propagation sets `effect` from `cause`. But if that has its value already, it may keep it when
    /// backtracking frees the effect, and then only a decision assigns the effect again.
    fn wake_if_late(&mut self, effect: Lit, cause: Lit) {
        if self.core.sat.trail().is_assigned(cause.var()) {
            self.core.sat.wake(effect);
        }
    }

    fn encode_unknown(&mut self, term: Term) {
        self.announce_unknown(term);
        // A formula, a number or a word gets a node only when it turns out to need one.
        if self.terms.sort(term) == Sort::BOOL {
            let lit = self.core.new_lit(Owner::Nobody);
            self.core.lits.insert(term, lit);
        } else if !self.is_number(term) && !self.terms.is_word(term) {
            self.node(term);
        }
    }

    fn encode_application(&mut self, term: Term, owner: TheoryId) {
        let node = self.application_node(term);
        self.announce_unknown(term);
        self.add_member(term, node);
        if self.terms.sort(term) == Sort::BOOL {
            let lit = self.core.new_lit(Owner::Graph(node));
            self.core.lits.insert(term, lit);
        }
        self.internalize(term, owner);
    }

    fn encode_interpreted(&mut self, term: Term, owner: TheoryId) {
        // A `distinct` works through the e-graph, unless arithmetic alone knows its operands.
        if owner == TheoryId::Distinct {
            let operands = self.terms.owned_args(term);
            if !self.is_number(operands[0]) || self.theories.arithmetic.shares_numbers {
                for operand in operands {
                    self.node(operand);
                }
            }
        }
        self.internalize(term, owner);
    }

    fn internalize(&mut self, term: Term, owner: TheoryId) {
        with_theory!(&mut *self.theories, owner, |theory| {
            theory.internalize(self.core, self.terms, term)
        });
    }

    fn announce_unknown(&mut self, term: Term) {
        for_each_theory!(&mut *self.theories, |theory| {
            theory.new_unknown(self.core, self.terms, term)
        });
    }

    fn add_member(&mut self, term: Term, node: Node) {
        self.core.add_member(term, node);
        for_each_theory!(&mut *self.theories, |theory| {
            theory.new_node(self.core, self.terms, node)
        });
    }

    /// Builds the curried application of a term's operator to the nodes of its arguments.
    fn application_node(&mut self, term: Term) -> Node {
        let args = self.terms.owned_args(term);
        let args: SmallVec<[Node; 4]> = args.into_iter().map(|arg| self.node(arg)).collect();
        let op = self.terms.op(term);
        let graph = &mut self.core.graph;
        if op == Op::Array(ArrayOp::Select) {
            // An array is its own function, which saves a node for each read.
            return graph.add(Shape::Apply(args[0], args[1]));
        }

        let function = self.theories.functions.symbol(graph, self.terms, term);
        let mut node = function;
        for arg in args {
            node = graph.add(Shape::Apply(node, arg));
        }
        if matches!(op, Op::Arith(ArithOp::Mul) | Op::Real(RealOp::Mul)) {
            // A product has any number of factors. Without a mark at its end, `x * y` would be the
            // partial application inside `x * y * z`.
            node = graph.add(Shape::Apply(node, function));
        }
        node
    }

    /// The node of an encoded term. One that has none yet becomes a leaf.
    fn node(&mut self, term: Term) -> Node {
        if let Some(node) = self.core.find_node(term) {
            return node;
        }
        let kind = self.terms.head(term).map(|symbol| self.terms.kind(symbol));
        let is_value = kind == Some(SymbolKind::DistinctObject)
            || self.terms.as_member(term).is_some()
            || self.terms.as_number(term).is_some()
            || self.terms.as_word(term).is_some()
            || self.terms.as_construction(term).is_some();
        // A constructor that comes here has no fields.
        let shape = if is_value { Shape::Value } else { Shape::Leaf };
        let node = self.core.graph.add(shape);

        if let Some(&own) = self.core.lits.get(&term) {
            // The formula's own literal may be assigned already, or have another owner.
            let copy = self.core.new_lit(Owner::Graph(node));
            self.core.sat.add_clause(&[!copy, own]);
            self.core.sat.add_clause(&[copy, !own]);
            self.wake_if_late(copy, own);
        }
        self.add_member(term, node);
        node
    }

    fn equation_within_theory(&mut self, sides: [Term; 2]) -> Option<Vec<Lit>> {
        let owner = theory_of_sort(self.terms, self.terms.sort(sides[0]));
        with_theory!(&mut *self.theories, owner, |theory| {
            theory.own_equation(self.core, self.terms, sides)
        })
    }

    /// The literal for an equation between encoded terms, in the e-graph.
    pub fn equation_of_terms(&mut self, sides: [Term; 2]) -> Lit {
        let [left, right] = sides.map(|side| self.node(side));
        self.equation(NodePair::new(left, right))
    }

    /// The literal for an equation between nodes. The theory of their sort hears of a new one.
    pub fn equation(&mut self, sides: NodePair) -> Lit {
        let left = self.core.term(sides.left);
        let right = self.core.term(sides.right);
        if let Some(truth) = self.terms.evident_equality(left, right) {
            return Lit::TRUE.signed(truth);
        }
        let node = self
            .core
            .graph
            .add(Shape::Equation(sides.left, sides.right));
        if let Some(known) = self.core.graph.lit(node) {
            return known;
        }

        let lit = self.core.new_lit(Owner::Graph(node));
        let sort = self.terms.sort(left);
        if sort == Sort::BOOL {
            // The e-graph does not know that there are only two truth values.
            let [left, right] = [left, right].map(|side| self.core.lits[&side]);
            self.core.define_equivalence(lit, left, right);
        }
        let owner = theory_of_sort(self.terms, sort);
        with_theory!(&mut *self.theories, owner, |theory| {
            theory.new_equation(self.core, self.terms, sides, lit)
        });
        lit
    }
}

/// The literals of a clause.
fn disjuncts<'a>(terms: &'a Terms, clause: &'a Term) -> &'a [Term] {
    if terms.op(*clause) == Op::Or {
        terms.args(*clause)
    } else {
        std::slice::from_ref(clause)
    }
}
