//! A plain congruence closure: union-find, and passes over all terms until nothing changes.

use super::{Checker, Literal, has, negated};
use crate::logic::{
    Args, ArithOp, ArrayOp, Budget, IdMap, IdSet, Limited, Op, Sort, SymbolKind, Term, Terms,
};

pub struct Closure {
    /// Arguments first.
    pub members: Vec<Term>,
    parents: IdMap<Term, Term>,
    /// For each class that has one, its numeral, object or truth value.
    values: IdMap<Term, Term>,
    has_clash: bool,
}

impl Closure {
    /// Each term in a class of its own. Binders are opaque.
    pub fn new(terms: &Terms, roots: &[Term]) -> Closure {
        let members = terms.subterms_where(&[roots, &[Term::TRUE, Term::FALSE]].concat(), |term| {
            !terms.op(term).is_binder()
        });
        let is_value = |&&term: &&Term| match terms.op(term) {
            Op::Apply(symbol) => terms.kind(symbol) == SymbolKind::DistinctObject,
            op => matches!(op, Op::True | Op::False | Op::Arith(ArithOp::Numeral(_))),
        };
        let values = members
            .iter()
            .filter(is_value)
            .map(|&value| (value, value))
            .collect();
        Closure {
            members,
            parents: IdMap::default(),
            values,
            has_clash: false,
        }
    }

    pub fn class(&mut self, mut term: Term) -> Term {
        while let Some(&parent) = self.parents.get(&term) {
            if let Some(&grandparent) = self.parents.get(&parent) {
                self.parents.insert(term, grandparent);
            }
            term = parent;
        }
        term
    }

    pub fn merge(&mut self, a: Term, b: Term) {
        let (a, b) = (self.class(a), self.class(b));
        if a != b {
            self.parents.insert(a, b);
            if let Some(value) = self.values.remove(&a) {
                self.has_clash |= self.values.insert(b, value).is_some();
            }
        }
    }

    pub fn close(&mut self, terms: &Terms, budget: &Budget) -> Limited<()> {
        loop {
            let (merges, mut seen) = (self.parents.len(), IdMap::default());
            budget.spend(20 * self.members.len() as u64)?;
            for position in 0..self.members.len() {
                let (term, op) = (self.members[position], terms.op(self.members[position]));
                if terms.args(term).is_empty() || op.is_binder() {
                    continue;
                }
                let mut args: Args = terms
                    .args(term)
                    .iter()
                    .map(|&arg| self.class(arg))
                    .collect();
                if op == Op::Eq {
                    args.sort_unstable();
                    if args[0] == args[1] || args.iter().all(|side| self.values.contains_key(side))
                    {
                        self.merge(term, Term::truth(args[0] == args[1]));
                    } else if self.class(term) == self.class(Term::TRUE) {
                        self.merge(args[0], args[1]);
                    }
                }
                if op == Op::Distinct && self.class(term) == self.class(Term::TRUE) {
                    let classes: IdSet<Term> = args.iter().copied().collect();
                    self.has_clash |= classes.len() < args.len();
                }
                let twin = *seen.entry((op, args)).or_insert(term);
                self.merge(term, twin);
            }
            if self.has_clash || merges == self.parents.len() {
                return Ok(());
            }
        }
    }

    pub fn is_contradictory(&self) -> bool {
        self.has_clash
    }
}

impl Checker<'_> {
    /// The closure of the negation of a clause, which knows the `further` terms too.
    pub(super) fn refuting(&mut self, clause: &[Literal], further: &[Term]) -> Limited<Closure> {
        let roots: Vec<Term> = clause
            .iter()
            .map(|literal| literal.0)
            .chain(further.iter().copied())
            .collect();
        let mut closure = Closure::new(self.terms, &roots);
        for position in 0..closure.members.len() {
            let member = closure.members[position];
            if self.terms.sort(member) == Sort::BOOL {
                let literal = self.literal(member);
                for (denied, truth) in [(literal, Term::FALSE), (negated(literal), Term::TRUE)] {
                    if has(clause, denied) {
                        closure.merge(member, truth);
                    }
                }
            }
        }
        closure.close(self.terms, self.budget).map(|()| closure)
    }

    /// Whether the negation of the clause orders elements in a cycle that no total order has.
    pub(super) fn excludes_cycle(&mut self, clause: &[Literal]) -> Limited<bool> {
        let (mut closure, mut below, mut apart) =
            (self.refuting(clause, &[])?, Vec::new(), Vec::new());
        for &(atom, positive) in clause {
            if let (op @ (Op::Array(ArrayOp::Precedes) | Op::Eq), &[left, right]) =
                (self.terms.op(atom), self.terms.args(atom))
            {
                let (left, right) = (closure.class(left), closure.class(right));
                below.extend((op == Op::Array(ArrayOp::Precedes)).then_some(if positive {
                    (right, left)
                } else {
                    (left, right)
                }));
                apart.extend(positive.then_some((left, right)));
            }
        }
        self.budget
            .spend((below.len() * below.len() * apart.len()) as u64)?;
        let leads = |from: Term, to: Term| {
            let (mut reached, mut done) = (vec![from], 0);
            while let Some(&next) = reached.get(done) {
                let new: Vec<Term> = below
                    .iter()
                    .filter(|edge| edge.0 == next && !reached.contains(&edge.1))
                    .map(|edge| edge.1)
                    .collect();
                reached.extend(new);
                done += 1;
            }
            reached.contains(&to)
        };
        Ok(closure.is_contradictory() || apart.iter().any(|&(a, b)| leads(a, b) && leads(b, a)))
    }
}
