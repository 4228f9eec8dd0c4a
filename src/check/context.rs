//! What the procedure for every rule works with, and the two ways to read a formula as a clause.
//!
//! One literal can be written in many ways, and the checker must see that they are the same:
//!
//! ```text
//! as written       normal         syntactic
//! b = a            a = b          a = b
//! not not p        p              p
//! x + 1 <= 3       x <= 2         x <= 2
//! 1 = 2            false          1 = 2
//! ```
//!
//! The *normal* reading is for the rules of CDCL(T). The *syntactic* one is for superposition, to
//! which numerals and distinct objects are plain constants: there, `1 = 2` is a literal like any
//! other, which a later step may still use.

use super::clause::{Clause, Literal, disjuncts, equation_sides};
use super::rewrites::{Journal, Simplifier};
use crate::logic::{ArithOp, Budget, IdMap, Limited, Op, RealOp, Term, Terms};

/// The term store and the budget, with a cache of the literals that have been read.
pub struct Context<'a> {
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
    normal_literals: IdMap<Term, Literal>,
    simplifier: Simplifier,
    pub journal: Journal,
}

impl<'a> Context<'a> {
    pub fn new(terms: &'a mut Terms, budget: &'a Budget) -> Context<'a> {
        Context {
            terms,
            budget,
            normal_literals: IdMap::default(),
            simplifier: Simplifier::default(),
            journal: Journal::default(),
        }
    }

    /// The simplified form of a term. The rewrites that lead to it are noted.
    pub fn simplify(&mut self, term: Term) -> Limited<Term> {
        self.simplifier
            .run(self.terms, term, &mut self.journal, self.budget)
    }

    /// A formula as a literal in normal form.
    pub fn normal_literal(&mut self, formula: Term) -> Literal {
        if let Some(&known) = self.normal_literals.get(&formula) {
            return known;
        }

        let mut atom = formula;
        let mut is_negated = false;
        while self.terms.op(atom) == Op::Not {
            atom = self.terms.args(atom)[0];
            is_negated = !is_negated;
        }

        let normal = self.normalise_atom(atom);
        let unsigned = match self.journal.note(atom, normal) {
            Term::FALSE => Literal::FALSE,
            normal => Literal::of(self.terms, normal),
        };
        let literal = if is_negated {
            unsigned.negated()
        } else {
            unsigned
        };
        self.normal_literals.insert(formula, literal);
        literal
    }

    /// The normal form of an atom. It may be a truth value, or a negated inequality.
    fn normalise_atom(&mut self, atom: Term) -> Term {
        match (self.terms.op(atom), self.terms.args(atom)) {
            (Op::Arith(ArithOp::Le), &[left, right]) => self.terms.le(left, right),
            (Op::Real(RealOp::Le), &[left, right]) => self.terms.at_most(left, right),
            (Op::Eq, &[left, right]) => match self.terms.evident_equality(left, right) {
                Some(truth) => Term::truth(truth),
                None => self.ordered_equation(left, right),
            },
            _ => atom,
        }
    }

    fn ordered_equation(&mut self, left: Term, right: Term) -> Term {
        self.terms.make(Op::Eq, &[left.min(right), left.max(right)])
    }

    /// A formula as a clause of literals in normal form.
    pub fn normal_clause(&mut self, formula: Term) -> Clause {
        let mut literals = Vec::new();
        for disjunct in disjuncts(self.terms, formula) {
            literals.push(self.normal_literal(disjunct));
        }
        Clause::new(literals)
    }

    /// As [`Context::normal_clause`], except that the only equations decided are those like
    /// `t = t`.
    pub fn syntactic_clause(&mut self, formula: Term) -> Clause {
        let mut literals = Vec::new();
        for disjunct in disjuncts(self.terms, formula) {
            let written = Literal::of(self.terms, disjunct);
            let literal = match equation_sides(self.terms, written.atom) {
                Some([left, right]) if left != right => {
                    written.with_atom(self.ordered_equation(left, right))
                }
                _ => self.normal_literal(disjunct),
            };
            literals.push(literal);
        }
        Clause::new(literals)
    }
}
