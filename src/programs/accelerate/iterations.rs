//! Statements about a range of iterations, in the shapes that the array procedures decide.
//!
//! Those procedures want an array to be read at the quantified variable itself. So a statement is
//! quantified over the index that it reads, and not over the iteration:
//!
//! ```text
//! for 0 <= t < count:  a[k + t] != 0       is      forall i. 0 <= i - k < count => a[i] != 0
//! for 0 <= t < count:  k + t < n           is      count <= 0 or (k < n and k + count - 1 < n)
//! ```

use crate::fragments::is_presburger_operation;
use crate::logic::{
    ArithOp, ArrayOp, Budget, IdMap, Int, Limited, Linear, Op, OrderedSet, Sort, Term, Terms,
};
use crate::programs::open_reads;

/// Looking further for the end of a loop would not make it a short one.
const SMALL_BOUND: i64 = 16;
/// A property that reads at several indexes is stated over each of the first few.
const MOST_RESTATEMENTS: usize = 3;

/// The iterations `start <= variable < end`.
#[derive(Clone, Copy)]
pub struct Iterations {
    pub variable: Term,
    pub start: Term,
    pub end: Term,
}

impl Iterations {
    /// The iterations from the same start to another end.
    pub fn until(self, end: Term) -> Iterations {
        Iterations { end, ..self }
    }

    /// What a term is in one iteration.
    pub fn at(self, terms: &mut Terms, term: Term, iteration: Term) -> Term {
        terms.replace(term, [(self.variable, iteration)])
    }

    pub fn last(self, terms: &mut Terms) -> Term {
        terms.offset(self.end, -1)
    }

    pub fn is_empty(self, terms: &mut Terms) -> Term {
        terms.le(self.end, self.start)
    }

    pub fn contains(self, terms: &mut Terms, iteration: Term) -> Term {
        let bounds = [
            terms.le(self.start, iteration),
            terms.lt(iteration, self.end),
        ];
        terms.and(&bounds)
    }

    /// The stride and the offset of `stride * variable + offset`.
    pub fn affine(self, terms: &Terms, term: Term) -> Option<(Int, Linear)> {
        let linear = terms.linear(term);
        let stride = linear
            .coefficient(self.variable)
            .cloned()
            .unwrap_or_default();
        let offset = linear.substituted(self.variable, &Linear::default());
        let is_fixed = |&(part, _): &(Term, Int)| !terms.has_free(part, self.variable);
        let is_affine = offset.monomials.iter().all(is_fixed);
        is_affine.then_some((stride, offset))
    }

    /// Whether an index is affine with a stride other than zero.
    pub fn moves(self, terms: &Terms, index: Term) -> bool {
        self.affine(terms, index)
            .is_some_and(|(stride, _)| !stride.is_zero())
    }

    /// The first iteration in which one of the guards is false by its form, if that is an early
    /// one.
    pub fn small_bound(self, terms: &mut Terms, guards: &[Term]) -> Option<i64> {
        let mut bounds = guards.to_vec();
        bounds.retain(|&guard| {
            terms
                .subterms(&[guard])
                .iter()
                .all(|&part| !terms.is_array_sort(terms.sort(part)))
        });
        let guard = terms.and(&bounds);
        (0..=SMALL_BOUND).find(|&number| {
            let number = terms.numeral(number);
            self.at(terms, guard, number) == Term::FALSE
        })
    }

    /// For an index that moves: the condition that `cell` is that index in one of the iterations,
    /// and `term` in that iteration. A negative stride mirrors the interval.
    pub fn by_index(self, terms: &mut Terms, index: Term, cell: Term, term: Term) -> (Term, Term) {
        let (stride, offset) = self.affine(terms, index).expect("the index is affine");
        let sign = if stride.is_negative() {
            Int::MINUS_ONE
        } else {
            Int::ONE
        };
        let travelled = terms
            .linear(cell)
            .plus(&offset, &Int::MINUS_ONE)
            .scaled(&sign);
        let size = stride.abs();
        let distance = terms.sum(&travelled);
        let divisor = terms.numeral(size.clone());
        let zero = terms.numeral(0);
        let last = self.last(terms);
        let [first, last] = [self.start, last].map(|end| terms.mul(&[divisor, end]));
        let remainder = terms.divide(Op::Arith(ArithOp::Mod), distance, divisor);
        let conditions = [
            terms.le(first, distance),
            terms.le(distance, last),
            terms.eq(remainder, zero),
        ];
        let iteration = terms.divide(Op::Arith(ArithOp::Div), distance, divisor);
        let mut images = vec![(self.variable, iteration)];
        // Multiples of the stride need no division.
        for part in terms.subterms_where(&[term], |part| terms.has_free(part, self.variable)) {
            let is_sum =
                terms.op(part) == Op::Arith(ArithOp::Add) || terms.as_multiple(part).is_some();
            if is_sum
                && let Some((factor, rest)) = self.affine(terms, part)
                && !factor.is_zero()
                && size.divides(&factor)
            {
                let image = rest.plus(&travelled, &factor.div_euclid(&size));
                images.push((part, terms.sum(&image)));
            }
        }
        (terms.and(&conditions), terms.replace(term, images))
    }

    /// That `formula` holds in all the iterations.
    pub fn all(self, terms: &mut Terms, formula: Term, budget: &Budget) -> Limited<Term> {
        let formula = open_reads(terms, formula, budget)?;
        let is_empty = self.is_empty(terms);
        let last = self.last(terms);
        let open = terms.subterms_where(&[formula], |part| !terms.is_closed(part));
        let is_arithmetic = open
            .iter()
            .all(|&part| terms.is_closed(part) || is_presburger_operation(terms, part));
        let mut statements = Vec::new();
        // The instances at both ends say it all if the formula is convex, and else are a help.
        if is_arithmetic {
            statements.extend([self.start, last].map(|end| self.at(terms, formula, end)));
        }
        if !self.is_convex(terms, formula) {
            let reads = open
                .into_iter()
                .filter(|&part| terms.op(part) == Op::Array(ArrayOp::Select))
                .map(|read| terms.args(read)[1]);

            let mut indexes: OrderedSet<Term> =
                reads.filter(|&index| self.moves(terms, index)).collect();
            if indexes.is_empty() {
                indexes.insert(self.variable);
            }
            for index in indexes.into_iter().take(MOST_RESTATEMENTS) {
                let cell = terms.variable("i", Sort::INT);
                let (is_visited, instance) = self.by_index(terms, index, cell, formula);
                let body = terms.implies(is_visited, instance);
                let body = terms.simplify(body, &mut IdMap::default(), budget)?;
                statements.push(terms.quantify(Op::Forall, &[cell], body));
            }
        }
        let statement = terms.and(&statements);
        Ok(terms.or(&[is_empty, statement]))
    }

    /// Whether a formula holds on an interval if it does at both ends.
    fn is_convex(self, terms: &Terms, formula: Term) -> bool {
        let mut moving = terms.flattened(Op::Or, &[formula]);
        moving.retain(|&part| terms.has_free(part, self.variable));
        let is_bound = |&literal: &Term| {
            let (atom, positive) = terms.signed_atom(literal);
            let is_affine =
                |&side: &Term| terms.sort(side) == Sort::INT && self.affine(terms, side).is_some();
            let op = terms.op(atom);
            let is_interval = op == Op::Arith(ArithOp::Le) || op == Op::Eq && positive;
            is_interval && terms.args(atom).iter().all(is_affine)
        };
        moving.len() <= 1 && terms.flattened(Op::And, &moving).iter().all(is_bound)
    }
}
