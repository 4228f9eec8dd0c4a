//! Operations of the input languages that are spelt with the store's operators.
//!
//! `x - y` is `x + (-1 * y)`, and the empty set is the constant array of `false`. The fewer
//! operators there are, the fewer each procedure must know. Nothing is simplified here.

use super::{ArithOp, ArrayOp, BitOp, Op, Rational, RealOp, Sort, SortKind, Term, Terms};

impl Terms {
    /// The disjunction of exactly these literals. One that is a disjunction itself stays one
    /// literal.
    pub fn clause(&mut self, literals: &[Term]) -> Term {
        match *literals {
            [] => Term::FALSE,
            [only] if self.op(only) != Op::Or => only,
            _ => self.make(Op::Or, literals),
        }
    }

    /// `-term`, in either sort of numbers.
    pub fn negative(&mut self, term: Term) -> Term {
        let sort = self.sort(term);
        if let Some(value) = self.as_number(term) {
            return self.number(-&value, sort);
        }
        let minus_one = self.number(Rational::MINUS_ONE, sort);
        self.make(Op::times(sort), &[minus_one, term])
    }

    pub fn minus(&mut self, left: Term, right: Term) -> Term {
        let negated = self.negative(right);
        self.make(Op::plus(self.sort(left)), &[left, negated])
    }

    pub fn absolute(&mut self, term: Term) -> Term {
        let zero = self.number(Rational::ZERO, self.sort(term));
        let cases = [self.element_order(zero, term), term, self.negative(term)];
        self.make(Op::Ite, &cases)
    }

    /// `left < right`, in either sort of numbers.
    pub fn strictly_less(&mut self, left: Term, right: Term) -> Term {
        if self.sort(left) == Sort::INT {
            return self.make(Op::Arith(ArithOp::Lt), &[left, right]);
        }
        let at_least = self.make(Op::Real(RealOp::Le), &[right, left]);
        self.make(Op::Not, &[at_least])
    }

    /// A number of either sort as a real.
    pub fn as_real(&mut self, number: Term) -> Term {
        match self.as_number(number) {
            _ if self.sort(number) == Sort::REAL => number,
            Some(value) => self.real_numeral(value),
            None => self.make(Op::Real(RealOp::FromInt), &[number]),
        }
    }

    /// That a real is a whole number.
    pub fn is_whole(&mut self, real: Term) -> Term {
        let floor = self.make(Op::Real(RealOp::Floor), &[real]);
        let rounded = self.as_real(floor);
        self.make(Op::Real(RealOp::Le), &[real, rounded])
    }

    /// What the cells of a set, a multiset or a `FinArray` of this sort hold where nothing is
    /// stored.
    pub fn blank(&mut self, sort: Sort) -> Term {
        match self.sort_kind(sort) {
            SortKind::FinArray(element) => self.make(Op::Array(ArrayOp::Undefined(element)), &[]),
            SortKind::Bag(_) => self.numeral(0),
            _ => Term::FALSE,
        }
    }

    /// The constant `set.universe` of a sort of sets.
    pub fn universe(&mut self, sort: Sort) -> Term {
        if !self.universes.contains_key(&sort) {
            let universe = self.fresh("set.universe", &[], sort);
            self.universes.insert(sort, universe);
        }
        self.universes[&sort]
    }

    /// A constant of which nothing is known but that its sort is not empty. It is the same in every
    /// call.
    pub fn inhabitant(&mut self, sort: Sort) -> Term {
        if !self.inhabitants.contains_key(&sort) {
            let inhabitant = self.fresh("some", &[], sort);
            self.inhabitants.insert(sort, inhabitant);
        }
        self.inhabitants[&sort]
    }

    pub fn universes(&self) -> impl Iterator<Item = Term> {
        self.universes.values().copied()
    }

    pub fn is_universe(&self, term: Term) -> bool {
        self.universes.get(&self.sort(term)) == Some(&term)
    }

    /// The empty set, multiset or `FinArray`.
    pub fn empty(&mut self, sort: Sort) -> Term {
        let blank = self.blank(sort);
        self.make(Op::Array(ArrayOp::ConstArray(sort)), &[blank])
    }

    /// A write to a `FinArray`. Below zero it writes the undefined element, which is there already.
    pub fn finite_store(&mut self, array: Term, index: Term, value: Term) -> Term {
        let (zero, blank) = (self.numeral(0), self.blank(self.sort(array)));
        let cases = [
            self.make(Op::Arith(ArithOp::Lt), &[index, zero]),
            blank,
            value,
        ];
        let written = self.make(Op::Ite, &cases);
        self.make(Op::Array(ArrayOp::Store), &[array, index, written])
    }

    /// The order by which a `FinArray` is sorted.
    pub fn element_order(&mut self, smaller: Term, larger: Term) -> Term {
        let op = match self.sort_kind(self.sort(smaller)) {
            SortKind::Int => Op::Arith(ArithOp::Le),
            SortKind::Real => Op::Real(RealOp::Le),
            SortKind::BitVector(_) => Op::Bits(BitOp::AtMost),
            SortKind::Bool => Op::Implies,
            // These have no order of their own, so a model chooses one.
            SortKind::Declared(_)
            | SortKind::Data(_)
            | SortKind::Array(..)
            | SortKind::FinArray(_)
            | SortKind::Set(_)
            | SortKind::Bag(_) => Op::Array(ArrayOp::Precedes),
        };
        self.make(op, &[smaller, larger])
    }

    /// The quotient rounded towards zero, for a divisor that is not zero.
    pub fn truncated_quotient(&mut self, dividend: Term, divisor: Term) -> Term {
        let (zero, negated) = (self.numeral(0), self.negative(dividend));
        let mirrored = self.make(Op::Arith(ArithOp::Div), &[negated, divisor]);
        let cases = [
            self.make(Op::Arith(ArithOp::Le), &[zero, dividend]),
            self.make(Op::Arith(ArithOp::Div), &[dividend, divisor]),
            self.negative(mirrored),
        ];
        self.make(Op::Ite, &cases)
    }
}
