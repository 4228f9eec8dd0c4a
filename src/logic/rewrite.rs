//! Local rewriting: constructors that simplify, and the pass that applies them everywhere.
//!
//! ```text
//! (p => p) and select(store(a, i, 5), i + 1) < 3        becomes        select(a, i + 1) <= 2
//! ```
//!
//! Each constructor looks only at the top of its arguments, which are simplified already. Every
//! rule is an equivalence. The result has no `Implies` or `Lt` and no short `Distinct`, and its
//! numbers are in the normal form of [`Terms::sum`].

use super::{
    Args, ArithOp, ArrayOp, Budget, IdMap, Limited, Linear, Op, Rational, RealOp, Sort, Term,
    Terms, walk,
};

/// Longer junctions are not merged into their parents: to merge each level of a deep one is
/// quadratic.
const LONGEST_MERGED_JUNCTION: usize = 24;
/// How far a read looks down a chain of writes. Without a bound, a read of each cell is quadratic.
const LONGEST_SKIPPED_CHAIN: usize = 1000;
/// The cost of simplifying a term, which is mostly a lookup in the store, and of each argument.
const TICKS_FOR_A_TERM: u64 = 20;
const TICKS_FOR_AN_ARGUMENT: u64 = 5;

impl Terms {
    pub fn not(&mut self, formula: Term) -> Term {
        match self.op(formula) {
            Op::True => Term::FALSE,
            Op::False => Term::TRUE,
            Op::Not => self.args(formula)[0],
            _ => self.make(Op::Not, &[formula]),
        }
    }

    /// `formula` or its negation.
    pub fn signed(&mut self, formula: Term, positive: bool) -> Term {
        if positive { formula } else { self.not(formula) }
    }

    pub fn and(&mut self, conjuncts: &[Term]) -> Term {
        self.junction(Op::And, conjuncts)
    }

    pub fn or(&mut self, disjuncts: &[Term]) -> Term {
        self.junction(Op::Or, disjuncts)
    }

    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        let negated = self.not(premise);
        self.or(&[negated, conclusion])
    }

    /// A conjunction or a disjunction.
    pub fn junction(&mut self, op: Op, operands: &[Term]) -> Term {
        let neutral = Term::truth(op == Op::And);
        let absorbing = Term::truth(op == Op::Or);
        let mut parts = Args::new();
        for &operand in operands {
            if operand == absorbing {
                return absorbing;
            } else if self.op(operand) == op && self.args(operand).len() <= LONGEST_MERGED_JUNCTION
            {
                parts.extend_from_slice(self.args(operand));
            } else if operand != neutral {
                parts.push(operand);
            }
        }
        parts.sort_unstable();
        parts.dedup();
        let clashes = |&part: &Term| {
            self.op(part) == Op::Not && parts.binary_search(&self.args(part)[0]).is_ok()
        };
        match parts[..] {
            [] => neutral,
            [only] => only,
            _ if parts.iter().any(clashes) => absorbing,
            _ => self.make(op, &parts),
        }
    }

    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        let (condition, positive) = self.signed_atom(condition);
        let (mut then, mut otherwise) = if positive {
            (then, otherwise)
        } else {
            (otherwise, then)
        };
        // Inside a branch, the condition is known.
        for (branch, position) in [(&mut then, 1), (&mut otherwise, 2)] {
            if self.op(*branch) == Op::Ite && self.args(*branch)[0] == condition {
                *branch = self.args(*branch)[position];
            }
        }
        match (condition, then, otherwise) {
            (Term::TRUE, ..) => then,
            (Term::FALSE, ..) => otherwise,
            _ if then == otherwise => then,
            (_, Term::TRUE, _) => self.or(&[condition, otherwise]),
            (_, _, Term::FALSE) => self.and(&[condition, then]),
            (_, _, Term::TRUE) => self.implies(condition, then),
            (_, Term::FALSE, _) => {
                let negated = self.not(condition);
                self.and(&[negated, otherwise])
            }
            _ => self.make(Op::Ite, &[condition, then, otherwise]),
        }
    }

    /// Whether two terms are equal, if their form alone decides it.
    pub fn evident_equality(&self, left: Term, right: Term) -> Option<bool> {
        if left == right {
            return Some(true);
        }
        if self.sort(left) == Sort::REAL {
            let difference = self.cleared_difference(left, right);
            return difference
                .is_constant()
                .then(|| difference.constant.is_zero());
        }
        if self.is_word(left) {
            // Only the offsets can differ, since equal ones would make one term.
            let [left, right] = [left, right].map(|side| self.address(side));
            return (left.base == right.base && left.offset != right.offset).then_some(false);
        }
        if let (Some(own), Some(other)) = (self.as_construction(left), self.as_construction(right))
        {
            return (own != other).then_some(false);
        }
        if self.op(left).is_arithmetic() || self.op(right).is_arithmetic() {
            if self.sort(left) != Sort::INT {
                return None;
            }
            let difference = self.difference(left, right);
            // `2x = 2y + 1` has no solution, and `x + 1 = 1 + x` has no unknown.
            let is_solvable = difference.content().divides(&difference.constant);
            return (!is_solvable || difference.is_constant()).then_some(is_solvable);
        }
        (self.is_value(left) && self.is_value(right)).then_some(false)
    }

    pub fn eq(&mut self, left: Term, right: Term) -> Term {
        if let Some(truth) = self.evident_equality(left, right) {
            return Term::truth(truth);
        }
        if self.is_word(left) {
            return self.equal_words(left, right);
        }
        if self.have_same_constructor(left, right) {
            return self.equal_fields(left, right);
        }
        // Between formulas, negations move out: `(not p) = q` is `not (p = q)`.
        let (left, left_sign) = self.signed_atom(left);
        let (right, right_sign) = self.signed_atom(right);
        let equation = match (left.min(right), left.max(right)) {
            (first, second) if first == second => Term::TRUE,
            (Term::TRUE, other) => other,
            (Term::FALSE, other) => self.not(other),
            (first, second) => self.make(Op::Eq, &[first, second]),
        };
        self.signed(equation, left_sign == right_sign)
    }

    pub fn ne(&mut self, left: Term, right: Term) -> Term {
        let equation = self.eq(left, right);
        self.not(equation)
    }

    /// A read, which skips the writes that are evidently elsewhere.
    pub fn select(&mut self, mut array: Term, index: Term) -> Term {
        if self.is_word(index) {
            array = self.last_relevant_write(array, index);
        }
        for _ in 0..LONGEST_SKIPPED_CHAIN {
            match (self.op(array), self.args(array)) {
                (Op::Array(ArrayOp::ConstArray(_)), &[value]) => return value,
                (Op::Array(ArrayOp::Store), &[below, written, value]) => {
                    match self.evident_equality(index, written) {
                        Some(true) => return value,
                        Some(false) => array = below,
                        None => break,
                    }
                }
                _ => break,
            }
        }
        self.make(Op::Array(ArrayOp::Select), &[array, index])
    }

    /// A write, without an earlier one at its index, and only if it may change the cell.
    pub fn store(&mut self, mut array: Term, index: Term, value: Term) -> Term {
        if self.op(array) == Op::Array(ArrayOp::Store) && self.args(array)[1] == index {
            array = self.args(array)[0];
        }
        let rewrites_itself =
            self.op(value) == Op::Array(ArrayOp::Select) && self.args(value) == [array, index];
        if rewrites_itself {
            array
        } else {
            self.make(Op::Array(ArrayOp::Store), &[array, index, value])
        }
    }

    /// `Forall` or `Exists` over those of `variables` that occur in `body`.
    pub fn quantify(&mut self, op: Op, variables: &[Term], body: Term) -> Term {
        let mut args: Args = variables
            .iter()
            .copied()
            .filter(|&bound| self.has_free(body, bound))
            .collect();
        if args.is_empty() {
            return body;
        }
        if self.op(body) == op {
            args.extend_from_slice(self.args(body));
        } else {
            args.push(body);
        }
        self.make(op, &args)
    }

    /// `formula` with its free variables universally quantified.
    pub fn universal_closure(&mut self, formula: Term) -> Term {
        let variables = self.free_variables(formula).to_vec();
        self.quantify(Op::Forall, &variables, formula)
    }

    /// `op(args)`, simplified at the top.
    pub fn build(&mut self, op: Op, args: &[Term]) -> Term {
        match (op, args) {
            (Op::Not, &[formula]) => self.not(formula),
            (Op::And | Op::Or, _) => self.junction(op, args),
            (Op::Implies, &[premise, conclusion]) => self.implies(premise, conclusion),
            (Op::Ite, &[condition, then, otherwise]) => self.ite(condition, then, otherwise),
            (Op::Eq, &[left, right]) => self.eq(left, right),
            (Op::Distinct, _) => self.distinct(args),
            (Op::Triggered, [body, ..]) if args.iter().all(|&arg| self.is_closed(arg)) => *body,
            (Op::Arith(ArithOp::Add), _) => self.add(args),
            (Op::Arith(ArithOp::Mul), _) => self.mul(args),
            (Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod), &[dividend, divisor]) => {
                self.divide(op, dividend, divisor)
            }
            (Op::Arith(ArithOp::Le), &[left, right]) => self.le(left, right),
            (Op::Arith(ArithOp::Lt), &[left, right]) => self.lt(left, right),
            (Op::Real(op), _) => self.build_real(op, args),
            (Op::Bits(op), _) => self.build_bits(op, args),
            (Op::Data(op), _) => self.build_data(op, args),
            (Op::Array(ArrayOp::Select), &[array, index]) => self.select(array, index),
            (Op::Array(ArrayOp::Store), &[array, index, value]) => self.store(array, index, value),
            (Op::Forall | Op::Exists, [variables @ .., body]) => {
                self.quantify(op, variables, *body)
            }
            (Op::Sum, &[_, weight])
                if self
                    .as_numeral(weight)
                    .is_some_and(|weight| weight.is_zero()) =>
            {
                weight
            }
            _ => self.make(op, args),
        }
    }

    /// Simplifies every subterm. Entries put into `memo` beforehand act as a substitution.
    pub fn simplify(
        &mut self,
        root: Term,
        memo: &mut IdMap<Term, Term>,
        budget: &Budget,
    ) -> Limited<Term> {
        self.simplify_under(&IdMap::default(), root, memo, budget)
    }

    /// Simplifies, and expands the constants that have `definitions`. These must not be circular.
    pub fn simplify_under(
        &mut self,
        definitions: &IdMap<Term, Term>,
        root: Term,
        memo: &mut IdMap<Term, Term>,
        budget: &Budget,
    ) -> Limited<Term> {
        // A sum is taken whole, since normalising each level of a deep one is quadratic.
        let children = |terms: &mut Terms, term, out: &mut Vec<Term>| match terms.op(term) {
            Op::Arith(ArithOp::Add) => {
                let monomials = terms.linear(term).monomials;
                out.extend(monomials.into_iter().map(|(summand, _)| summand));
            }
            Op::Real(RealOp::Add) => {
                let monomials = terms.fractional(term).numerator.monomials;
                out.extend(monomials.into_iter().map(|(summand, _)| summand));
            }
            Op::Apply(_) if terms.args(term).is_empty() => out.extend(definitions.get(&term)),
            _ => out.extend(terms.args(term)),
        };
        walk::try_fold(self, root, memo, children, |terms, term, parts| {
            budget.spend(TICKS_FOR_A_TERM + TICKS_FOR_AN_ARGUMENT * parts.len() as u64)?;
            terms.simplify_top(term, parts, budget)
        })
    }

    /// `parts` are the simplified arguments; or the summands of a sum, or the value of a constant.
    fn simplify_top(&mut self, term: Term, parts: &[Term], budget: &Budget) -> Limited<Term> {
        Ok(match self.op(term) {
            Op::Arith(ArithOp::Add) => {
                let Linear {
                    monomials,
                    constant,
                } = self.linear(term);
                let factors = monomials.into_iter().map(|(_, factor)| factor);
                let mut sum = self.combination(parts.iter().copied().zip(factors));
                sum.constant += &constant;
                self.sum(&sum)
            }
            Op::Real(RealOp::Add) => {
                let outline = self.fractional(term);
                let factors = outline
                    .numerator
                    .monomials
                    .iter()
                    .map(|(_, factor)| outline.ratio(factor));
                let constant = self.real_numeral(outline.ratio(&outline.numerator.constant));
                let summands = parts.iter().copied().zip(factors);
                self.weighted_sum(summands.chain([(constant, Rational::ONE)]), Sort::REAL)
            }
            Op::Real(RealOp::Mul) => {
                let numerals = parts.iter().filter_map(|&part| self.as_real_numeral(part));
                budget.spend(numerals.map(|value| value.bits() as u64 / 8).sum())?;
                self.build_real(RealOp::Mul, parts)
            }
            _ if self.is_constant(term) => parts.first().copied().unwrap_or(term),
            Op::Arith(ArithOp::Mul) => {
                // Nested squares double a numeral's length at each level, so each byte costs a
                // tick.
                let numerals = parts.iter().filter_map(|&part| self.as_numeral(part));
                budget.spend(numerals.map(|value| value.bits() as u64 / 8).sum())?;
                self.mul(parts)
            }
            Op::Bits(op) => {
                let built = self.build_bits(op, parts);
                budget.spend(
                    self.width_of(self.sort(built))
                        .map_or(0, |width| u64::from(width / 8)),
                )?;
                built
            }
            Op::Distinct => self.distinct_or_pairs(parts, budget)?,
            op => self.build(op, parts),
        })
    }
}
