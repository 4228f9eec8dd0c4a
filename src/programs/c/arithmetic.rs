//! C's operators on integers, as terms over the mathematical ones.

use super::flow::Flow;
use super::range::{Range, power_of_two};
use super::types::Integer;
use crate::logic::{ArithOp, Int, Op, Sort, Term};
use crate::programs::program::Undefined;
use lang_c::ast::BinaryOperator as Binary;

#[derive(Clone, Copy)]
pub struct Value {
    /// A number, or a formula that stands for 0 or 1.
    pub term: Term,
    pub kind: Integer,
    /// Bounds that hold in every run without undefined behaviour. `None` stands for that of the type.
    low: Option<i64>,
    high: Option<i64>,
}

impl Value {
    pub fn any(term: Term, kind: Integer) -> Value {
        Value {
            term,
            kind,
            low: None,
            high: None,
        }
    }

    pub fn of_formula(term: Term) -> Value {
        Value {
            term,
            kind: Integer::INT,
            low: Some(0),
            high: Some(1),
        }
    }

    /// The term lies both in the type and in the range.
    fn within(term: Term, kind: Integer, range: Range) -> Value {
        let Range { low, high } = range.intersection(kind.range());
        Value {
            term,
            kind,
            low: low.to_i64(),
            high: high.to_i64(),
        }
    }

    pub fn range(self) -> Range {
        Range {
            low: self.low.map_or_else(|| self.kind.least(), Int::from),
            high: self.high.map_or_else(|| self.kind.greatest(), Int::from),
        }
    }

    fn fits(self, kind: Integer) -> bool {
        self.range().is_within(&kind.range())
    }
}

impl Flow<'_> {
    pub fn numeral(&mut self, number: impl Into<Int>) -> Term {
        self.terms.numeral(number.into())
    }

    pub fn literal(&mut self, number: impl Into<Int>, kind: Integer) -> Value {
        let number = number.into();
        Value::within(self.numeral(number.clone()), kind, Range::only(number))
    }

    pub fn known(&mut self, value: Value) -> Option<Int> {
        let term = self.number(value);
        self.terms.as_numeral(term).cloned()
    }

    pub fn number(&mut self, value: Value) -> Term {
        if self.terms.sort(value.term) != Sort::BOOL {
            return value.term;
        }
        let (one, zero) = (self.numeral(1), self.numeral(0));
        self.terms.ite(value.term, one, zero)
    }

    pub fn truth(&mut self, value: Value) -> Term {
        if self.terms.sort(value.term) == Sort::BOOL {
            return value.term;
        }
        let zero = self.numeral(0);
        self.terms.ne(value.term, zero)
    }

    pub fn lies_in(&mut self, term: Term, range: Range) -> Term {
        let (low, high) = (self.numeral(range.low), self.numeral(range.high));
        let bounds = [self.terms.le(low, term), self.terms.le(term, high)];
        self.terms.and(&bounds)
    }

    fn by_power(&mut self, op: Op, term: Term, exponent: u32) -> Term {
        let power = self.numeral(power_of_two(exponent));
        if op == Op::Arith(ArithOp::Mul) {
            self.terms.mul(&[power, term])
        } else {
            self.terms.divide(op, term, power)
        }
    }

    fn tightened(&mut self, value: Value) -> Value {
        self.known(value)
            .map_or(value, |number| self.literal(number, value.kind))
    }

    pub fn convert(&mut self, value: Value, kind: Integer) -> Value {
        if value.fits(kind) {
            return Value::within(value.term, kind, value.range());
        }
        if kind == Integer::BOOL {
            return Value::any(self.truth(value), kind);
        }
        let number = self.number(value);
        self.wrap(number, value.range(), kind)
    }

    /// The value of the type that has the same low bits as a number in `range`.
    pub fn wrap(&mut self, number: Term, range: Range, kind: Integer) -> Value {
        if range.is_within(&kind.range()) {
            return self.tightened(Value::within(number, kind, range));
        }
        let least = self.numeral(kind.least());
        let shifted = self.terms.minus(number, least);
        let wrapped = self.by_power(Op::Arith(ArithOp::Mod), shifted, kind.bits);
        let term = self.terms.add(&[wrapped, least]);
        self.tightened(Value::any(term, kind))
    }

    /// The result of an operation whose exact value is `term`: unsigned ones wrap, signed ones must fit.
    fn result(&mut self, term: Term, kind: Integer, range: Range) -> Value {
        let range = self
            .terms
            .as_numeral(term)
            .cloned()
            .map_or(range, Range::only);
        if !kind.signed {
            return self.wrap(term, range, kind);
        }
        if range.low < kind.least() {
            let least = self.numeral(kind.least());
            let bound = self.terms.le(least, term);
            self.require(bound, Undefined::Overflow);
        }
        if range.high > kind.greatest() {
            let greatest = self.numeral(kind.greatest());
            let bound = self.terms.le(term, greatest);
            self.require(bound, Undefined::Overflow);
        }
        let range = range.intersection(kind.range());
        if range.is_empty() {
            self.literal(0, kind)
        } else {
            Value::within(term, kind, range)
        }
    }

    pub fn choose(&mut self, condition: Term, then: Value, otherwise: Value) -> Value {
        let kind = then.kind.common(otherwise.kind);
        let (then, otherwise) = (self.convert(then, kind), self.convert(otherwise, kind));
        let range = then.range().hull(otherwise.range());
        let is_truth = range.is_within(&Integer::BOOL.range());
        let mut view = |value| {
            if is_truth {
                self.truth(value)
            } else {
                self.number(value)
            }
        };
        let (then, otherwise) = (view(then), view(otherwise));
        let term = self.terms.ite(condition, then, otherwise);
        self.tightened(Value::within(term, kind, range))
    }

    /// An operator that evaluates both operands and assigns nothing. `None` if arithmetic cannot express it.
    pub fn operate(&mut self, operator: &Binary, left: Value, right: Value) -> Option<Value> {
        if matches!(operator, Binary::ShiftLeft | Binary::ShiftRight) {
            let count = self.known(right)?;
            return Some(self.shift(*operator == Binary::ShiftLeft, left, count));
        }
        let kind = left.kind.common(right.kind);
        let (left, right) = (self.convert(left, kind), self.convert(right, kind));
        let (x, y) = (self.number(left), self.number(right));
        let formula = match operator {
            Binary::Less => self.terms.lt(x, y),
            Binary::Greater => self.terms.lt(y, x),
            Binary::LessOrEqual => self.terms.le(x, y),
            Binary::GreaterOrEqual => self.terms.le(y, x),
            Binary::Equals | Binary::NotEquals => {
                let equation = match self.truths(left, right) {
                    Some([left, right]) => self.terms.eq(left, right),
                    None => self.terms.eq(x, y),
                };
                self.terms.signed(equation, *operator == Binary::Equals)
            }
            Binary::Plus => {
                let sum = self.terms.add(&[x, y]);
                return Some(self.result(sum, kind, left.range().plus(&right.range())));
            }
            Binary::Minus => {
                let difference = self.terms.difference(x, y);
                let difference = self.terms.sum(&difference);
                return Some(self.result(difference, kind, left.range().minus(&right.range())));
            }
            Binary::Multiply => {
                let product = self.terms.mul(&[x, y]);
                return Some(self.result(product, kind, left.range().times(&right.range())));
            }
            Binary::Divide => return Some(self.truncate(Op::Arith(ArithOp::Div), left, right)),
            Binary::Modulo => return Some(self.truncate(Op::Arith(ArithOp::Mod), left, right)),
            _ => return self.bitwise(operator, left, right),
        };
        Some(Value::of_formula(formula))
    }

    /// Both as formulas, if one is a formula already and the other is 0 or 1.
    fn truths(&mut self, left: Value, right: Value) -> Option<[Term; 2]> {
        let any_formula = [left, right]
            .iter()
            .any(|value| self.terms.sort(value.term) == Sort::BOOL);
        (any_formula && left.fits(Integer::BOOL) && right.fits(Integer::BOOL))
            .then(|| [self.truth(left), self.truth(right)])
    }

    fn truncate(&mut self, op: Op, dividend: Value, divisor: Value) -> Value {
        let (x, y, zero, kind) = (
            self.number(dividend),
            self.number(divisor),
            self.numeral(0),
            dividend.kind,
        );
        let nonzero = self.terms.ne(y, zero);
        self.require(nonzero, Undefined::DivisionByZero);
        if nonzero == Term::FALSE {
            return self.literal(0, kind);
        }
        if kind.signed && dividend.range().low == kind.least() && divisor.range().low.is_negative()
        {
            let (least, minus_one) = (self.numeral(kind.least()), self.numeral(-1));
            let escapes = [self.terms.ne(x, least), self.terms.ne(y, minus_one)];
            let no_overflow = self.terms.or(&escapes);
            self.require(no_overflow, Undefined::Overflow);
        }
        let mut term = self.terms.divide(op, x, y);
        if dividend.range().low.is_negative() {
            let minus_one = self.numeral(-1);
            let negated = self.terms.mul(&[minus_one, x]);
            let mirrored = self.terms.divide(op, negated, y);
            let (natural, mirrored) = (
                self.terms.le(zero, x),
                self.terms.mul(&[minus_one, mirrored]),
            );
            term = self.terms.ite(natural, term, mirrored);
        }
        let (dividend, divisor) = (dividend.range(), divisor.range());
        let high = if op == Op::Arith(ArithOp::Mod) {
            (divisor.magnitude() - Int::ONE).max(Int::ZERO)
        } else {
            dividend.magnitude()
        };
        let is_natural = !dividend.low.is_negative()
            && (op == Op::Arith(ArithOp::Mod) || !divisor.low.is_negative());
        let low = if is_natural { Int::ZERO } else { -&high };
        self.tightened(Value::within(term, kind, Range { low, high }))
    }

    fn shift(&mut self, leftwards: bool, value: Value, count: Int) -> Value {
        let (kind, number) = (value.kind.promoted(), self.number(value));
        let count = count.to_i64().and_then(|count| u32::try_from(count).ok());
        let Some(count) = count.filter(|&count| count < kind.bits) else {
            self.require(Term::FALSE, Undefined::ShiftCount);
            return self.literal(0, kind);
        };
        let (Range { low, high }, power) = (value.range(), power_of_two(count));
        if !leftwards {
            let quotient = self.by_power(Op::Arith(ArithOp::Div), number, count);
            return self.result(
                quotient,
                kind,
                Range {
                    low: low.div_euclid(&power),
                    high: high.div_euclid(&power),
                },
            );
        }
        if low.is_negative() {
            let zero = self.numeral(0);
            let natural = self.terms.le(zero, number);
            self.require(natural, Undefined::NegativeShifted);
        }
        let product = self.by_power(Op::Arith(ArithOp::Mul), number, count);
        self.result(product, kind, Range::up_to(high.max(Int::ZERO) * power))
    }

    fn bitwise(&mut self, operator: &Binary, left: Value, right: Value) -> Option<Value> {
        let kind = left.kind;
        if left.fits(Integer::BOOL) && right.fits(Integer::BOOL) {
            let truths = [self.truth(left), self.truth(right)];
            let formula = match operator {
                Binary::BitwiseAnd => self.terms.and(&truths),
                Binary::BitwiseOr => self.terms.or(&truths),
                _ => self.terms.ne(truths[0], truths[1]),
            };
            return Some(Value {
                kind,
                ..Value::of_formula(formula)
            });
        }
        let (value, mask) = self
            .known(right)
            .map(|mask| (left, mask))
            .or_else(|| Some((right, self.known(left)?)))?;
        let number = self.number(value);
        let common = self.masked(number, mask.clone());
        let factor = match operator {
            Binary::BitwiseAnd if !mask.is_negative() => {
                return Some(self.result(common, kind, Range::up_to(mask)));
            }
            Binary::BitwiseAnd => return Some(self.tightened(Value::any(common, kind))),
            Binary::BitwiseOr => self.numeral(-1),
            _ => self.numeral(-2),
        };
        let summands = [
            number,
            self.numeral(mask),
            self.terms.mul(&[factor, common]),
        ];
        let term = self.terms.add(&summands);
        Some(self.tightened(Value::any(term, kind)))
    }

    /// `number & mask` in two's complement: a summand for each run of ones.
    fn masked(&mut self, number: Term, mut mask: Int) -> Term {
        let (mut summands, mut position, two) = (vec![self.numeral(0)], 0, Int::from(2));
        while !mask.is_zero() {
            let (start, is_set) = (position, !two.divides(&mask));
            // A negative mask ends in ones that go on for ever.
            while mask != Int::MINUS_ONE && two.divides(&mask) != is_set {
                (mask, position) = (mask.div_euclid(&two), position + 1);
            }
            if !is_set {
                continue;
            }
            let mut field = self.by_power(Op::Arith(ArithOp::Div), number, start);
            if mask == Int::MINUS_ONE {
                mask = Int::ZERO;
            } else {
                field = self.by_power(Op::Arith(ArithOp::Mod), field, position - start);
            }
            summands.push(self.by_power(Op::Arith(ArithOp::Mul), field, start));
        }
        self.terms.add(&summands)
    }
}
