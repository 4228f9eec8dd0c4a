//! Congruence closure in its plainest form, and the rule `congruence`.
//!
//! A union-find structure keeps terms in classes of equal ones. A pass over all terms merges those
//! that apply one operator to equal arguments, and passes repeat until nothing changes. Formulas
//! are terms too: one that holds is in the class of `true`.
//!
//! ```text
//! clause     a != b  or  f(a) = f(b)
//! negation   {a = b, true}  {f(a) = f(b), false}
//! pass 1     merges a and b, then f(a) and f(b), and so f(a) = f(b) and true: a contradiction
//! ```
//!
//! The solver's e-graph avoids the repeated passes by use lists. Lemmas are small, so the checker
//! does without, and shares no code with it.

use super::clause::{Clause, atoms};
use super::context::Context;
use super::error::{Checked, Flaw, require};
use crate::logic::{
    Args, ArithOp, BitOp, Budget, DataOp, IdMap, IdSet, Limited, Op, RealOp, Sort, SymbolKind,
    Term, Terms,
};

/// The price of one term in one pass: finding the classes of its arguments, and hashing them.
const TICKS_PER_TERM: u64 = 20;

/// Checks that the negation of the clause contradicts the laws of equality.
pub fn check_congruence(context: &mut Context, clause: &Clause) -> Checked {
    let closure = Closure::of_negation(context, clause, &[])?;
    require(closure.is_contradictory(), Flaw::NoContradiction)
}

/// Classes of terms that are known to be equal. A class is named by its representative.
pub struct Closure {
    /// The terms that a pass looks at, with arguments before the terms over them.
    terms_in_order: Vec<Term>,
    /// The union-find forest. A term without an entry is a representative.
    parents: IdMap<Term, Term>,
    /// The classes that hold a value: a numeral, a truth value or a distinct object.
    classes_with_value: IdSet<Term>,
    is_contradictory: bool,
}

impl Closure {
    /// Each subterm of `roots` in a class of its own. Binders are not looked into.
    pub fn new(terms: &Terms, roots: &[Term]) -> Closure {
        let roots = [roots, &[Term::TRUE, Term::FALSE]].concat();
        let terms_in_order = terms.subterms_where(&roots, |term| !terms.op(term).is_binder());
        let values = terms_in_order
            .iter()
            .copied()
            .filter(|&term| is_value(terms, term));
        Closure {
            classes_with_value: values.collect(),
            terms_in_order,
            parents: IdMap::default(),
            is_contradictory: false,
        }
    }

    /// All equalities that follow if the clause is false, among its subterms and those of
    /// `other_terms`.
    pub fn of_negation(
        context: &mut Context,
        clause: &Clause,
        other_terms: &[Term],
    ) -> Limited<Closure> {
        let mut roots = atoms(clause);
        roots.extend(other_terms);
        let mut closure = Closure::new(context.terms, &roots);

        // An atom of the clause may also occur as an argument, and be written differently there.
        for term in closure.terms_in_order.clone() {
            if context.terms.sort(term) != Sort::BOOL {
                continue;
            }
            let literal = context.normal_literal(term);
            if clause.includes(literal) {
                closure.merge(term, Term::FALSE);
            }
            if clause.includes(literal.negated()) {
                closure.merge(term, Term::TRUE);
            }
        }

        closure.close(context.terms, context.budget)?;
        Ok(closure)
    }

    /// The terms that the closure was made for, subterms included.
    pub fn terms(&self) -> &[Term] {
        &self.terms_in_order
    }

    /// Whether terms that must differ have become equal.
    pub fn is_contradictory(&self) -> bool {
        self.is_contradictory
    }

    /// The representative of a term's class. It shortens the paths that it follows.
    pub fn class(&mut self, mut term: Term) -> Term {
        while let Some(&parent) = self.parents.get(&term) {
            if let Some(&grandparent) = self.parents.get(&parent) {
                self.parents.insert(term, grandparent);
            }
            term = parent;
        }
        term
    }

    /// Joins the classes of two terms. The consequences are drawn by [`Closure::close`].
    pub fn merge(&mut self, left: Term, right: Term) {
        let absorbed = self.class(left);
        let kept = self.class(right);
        if absorbed == kept {
            return;
        }

        self.parents.insert(absorbed, kept);
        if self.classes_with_value.remove(&absorbed) {
            // Two classes never hold the same value, so these are different values.
            self.is_contradictory |= self.classes_with_value.contains(&kept);
            self.classes_with_value.insert(kept);
        }
    }

    /// Draws all consequences of the merges so far, or stops at a contradiction.
    pub fn close(&mut self, terms: &Terms, budget: &Budget) -> Limited<()> {
        loop {
            budget.spend(TICKS_PER_TERM * self.terms_in_order.len() as u64)?;
            let merges_before = self.parents.len();
            self.pass(terms);
            if self.is_contradictory || self.parents.len() == merges_before {
                return Ok(());
            }
        }
    }

    /// Merges terms with the same signature: the operator, and the classes of the arguments.
    fn pass(&mut self, terms: &Terms) {
        let mut by_signature: IdMap<(Op, Args), Term> = IdMap::default();
        for position in 0..self.terms_in_order.len() {
            let term = self.terms_in_order[position];
            let op = terms.op(term);
            if terms.args(term).is_empty() || op.is_binder() {
                continue;
            }

            let mut classes: Args = terms
                .args(term)
                .iter()
                .map(|&arg| self.class(arg))
                .collect();
            if op == Op::Eq {
                // Equality is symmetric, so `a = b` and `b = a` get one signature.
                classes.sort_unstable();
                self.interpret_equation(term, classes[0], classes[1]);
            }
            if op == Op::Distinct && self.is_true(term) {
                let different: IdSet<Term> = classes.iter().copied().collect();
                self.is_contradictory |= different.len() < classes.len();
            }

            let congruent = *by_signature.entry((op, classes)).or_insert(term);
            self.merge(term, congruent);
        }
    }

    /// Relates the truth of an equation to the classes of its sides, `left` and `right`.
    fn interpret_equation(&mut self, equation: Term, left: Term, right: Term) {
        let has_value = |class| self.classes_with_value.contains(&class);
        if left == right {
            self.merge(equation, Term::TRUE);
        } else if has_value(left) && has_value(right) {
            self.merge(equation, Term::FALSE);
        } else if self.is_true(equation) {
            self.merge(left, right);
        }
    }

    fn is_true(&mut self, formula: Term) -> bool {
        self.class(formula) == self.class(Term::TRUE)
    }
}

/// Whether the term differs from every other term of which this holds.
fn is_value(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::True | Op::False | Op::Arith(ArithOp::Numeral(_)) => true,
        Op::Real(RealOp::Numeral(_)) | Op::Bits(BitOp::Numeral(..)) | Op::Member(..) => true,
        Op::Data(DataOp::Construct(_)) => terms.args(term).is_empty(),
        Op::Apply(symbol) => terms.kind(symbol) == SymbolKind::DistinctObject,
        _ => false,
    }
}
