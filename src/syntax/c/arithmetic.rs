//! C's operators on integers, as terms over the mathematical ones.

use super::flow::Flow;
use super::types::Integer;
use crate::logic::{Int, Op, Sort, Term};
use lang_c::ast::BinaryOperator as Binary;

#[derive(Clone, Copy)]
pub struct Value {
    /// A number, or a formula that stands for 0 or 1.
    pub term: Term,
    pub kind: Integer,
    /// Bounds that hold in every run without undefined behaviour.
    low: i128,
    high: i128,
}

impl Value {
    pub fn any(term: Term, kind: Integer) -> Value {
        Value { term, kind, low: kind.least(), high: kind.greatest() }
    }

    pub fn of_formula(term: Term) -> Value {
        Value { term, kind: Integer::INT, low: 0, high: 1 }
    }

    fn fits(self, kind: Integer) -> bool {
        kind.least() <= self.low && self.high <= kind.greatest()
    }
}

impl Flow<'_> {
    pub fn numeral(&mut self, number: i128) -> Term {
        let digits = || Int::parse(&number.unsigned_abs().to_string()).expect("these are digits");
        let big = |_| if number < 0 { -digits() } else { digits() };
        self.terms.numeral(i64::try_from(number).map_or_else(big, Int::from))
    }

    pub fn literal(&mut self, number: i128, kind: Integer) -> Value {
        Value { term: self.numeral(number), kind, low: number, high: number }
    }

    pub fn known(&mut self, value: Value) -> Option<i128> {
        let term = self.number(value);
        let number = self.terms.as_numeral(term)?;
        number.to_i64().map(i128::from).or_else(|| number.to_string().parse().ok())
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

    pub fn between(&mut self, low: i128, term: Term, high: i128) -> Term {
        let (low, high) = (self.numeral(low), self.numeral(high));
        let bounds = [self.terms.le(low, term), self.terms.le(term, high)];
        self.terms.and(&bounds)
    }

    fn by_power(&mut self, op: Op, term: Term, exponent: u32) -> Term {
        let power = self.numeral(1 << exponent);
        if op == Op::Mul { self.terms.mul(&[power, term]) } else { self.terms.divide(op, term, power) }
    }

    fn tightened(&mut self, value: Value) -> Value {
        self.known(value).map_or(value, |number| self.literal(number, value.kind))
    }

    pub fn convert(&mut self, value: Value, kind: Integer) -> Value {
        if value.fits(kind) {
            return Value { kind, ..value };
        }
        if kind == Integer::BOOL {
            return Value::any(self.truth(value), kind);
        }
        let (number, least) = (self.number(value), self.numeral(kind.least()));
        let shifted = self.terms.minus(number, least);
        let wrapped = self.by_power(Op::Mod, shifted, kind.bits);
        let term = self.terms.add(&[wrapped, least]);
        self.tightened(Value::any(term, kind))
    }

    /// The result of an operation whose exact value is `term`: unsigned ones wrap, signed ones must fit.
    fn result(&mut self, term: Term, kind: Integer, low: i128, high: i128) -> Value {
        let exact = self.tightened(Value { term, kind, low, high });
        if !kind.signed {
            return self.convert(exact, kind);
        }
        let (least, greatest) = (kind.least(), kind.greatest());
        if exact.low < least {
            let least = self.numeral(least);
            let bound = self.terms.le(least, term);
            self.require(bound);
        }
        if exact.high > greatest {
            let greatest = self.numeral(greatest);
            let bound = self.terms.le(term, greatest);
            self.require(bound);
        }
        if exact.high < least || exact.low > greatest {
            return self.literal(0, kind);
        }
        Value { low: exact.low.max(least), high: exact.high.min(greatest), ..exact }
    }

    pub fn choose(&mut self, condition: Term, then: Value, otherwise: Value) -> Value {
        let kind = then.kind.common(otherwise.kind);
        let (then, otherwise) = (self.convert(then, kind), self.convert(otherwise, kind));
        let (low, high) = (then.low.min(otherwise.low), then.high.max(otherwise.high));
        let mut view = |value| if low >= 0 && high <= 1 { self.truth(value) } else { self.number(value) };
        let (then, otherwise) = (view(then), view(otherwise));
        let term = self.terms.ite(condition, then, otherwise);
        self.tightened(Value { term, kind, low, high })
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
                return Some(self.result(sum, kind, left.low + right.low, left.high + right.high));
            }
            Binary::Minus => {
                let difference = self.terms.difference(x, y);
                let difference = self.terms.sum(&difference);
                return Some(self.result(difference, kind, left.low - right.high, left.high - right.low));
            }
            Binary::Multiply => {
                let corners =
                    [left.low, left.high].map(|a| [right.low, right.high].map(|b| a.saturating_mul(b)));
                let (corners, product) = (corners.as_flattened(), self.terms.mul(&[x, y]));
                return Some(self.result(product, kind, *corners.iter().min()?, *corners.iter().max()?));
            }
            Binary::Divide => return Some(self.truncate(Op::Div, left, right)),
            Binary::Modulo => return Some(self.truncate(Op::Mod, left, right)),
            _ => return self.bitwise(operator, left, right),
        };
        Some(Value::of_formula(formula))
    }

    /// Both as formulas, if one is a formula already and the other is 0 or 1.
    fn truths(&mut self, left: Value, right: Value) -> Option<[Term; 2]> {
        let any_formula = [left, right].iter().any(|value| self.terms.sort(value.term) == Sort::BOOL);
        (any_formula && left.fits(Integer::BOOL) && right.fits(Integer::BOOL))
            .then(|| [self.truth(left), self.truth(right)])
    }

    fn truncate(&mut self, op: Op, dividend: Value, divisor: Value) -> Value {
        let (x, y, zero, kind) =
            (self.number(dividend), self.number(divisor), self.numeral(0), dividend.kind);
        let nonzero = self.terms.ne(y, zero);
        self.require(nonzero);
        if nonzero == Term::FALSE {
            return self.literal(0, kind);
        }
        if kind.signed && dividend.low == kind.least() && divisor.low < 0 {
            let (least, minus_one) = (self.numeral(kind.least()), self.numeral(-1));
            let escapes = [self.terms.ne(x, least), self.terms.ne(y, minus_one)];
            let no_overflow = self.terms.or(&escapes);
            self.require(no_overflow);
        }
        let mut term = self.terms.divide(op, x, y);
        if dividend.low < 0 {
            let minus_one = self.numeral(-1);
            let negated = self.terms.mul(&[minus_one, x]);
            let mirrored = self.terms.divide(op, negated, y);
            let (natural, mirrored) = (self.terms.le(zero, x), self.terms.mul(&[minus_one, mirrored]));
            term = self.terms.ite(natural, term, mirrored);
        }
        let magnitude = |value: Value| value.high.max(-value.low);
        let most = if op == Op::Mod { (magnitude(divisor) - 1).max(0) } else { magnitude(dividend) };
        let low = if dividend.low >= 0 && (op == Op::Mod || divisor.low >= 0) { 0 } else { -most };
        self.tightened(Value { term, kind, low: low.max(kind.least()), high: most.min(kind.greatest()) })
    }

    fn shift(&mut self, leftwards: bool, value: Value, count: i128) -> Value {
        let (kind, number) = (value.kind.promoted(), self.number(value));
        let Some(count) = u32::try_from(count).ok().filter(|&count| count < kind.bits) else {
            self.require(Term::FALSE);
            return self.literal(0, kind);
        };
        if !leftwards {
            let quotient = self.by_power(Op::Div, number, count);
            return self.result(quotient, kind, value.low >> count, value.high >> count);
        }
        if value.low < 0 {
            let zero = self.numeral(0);
            let natural = self.terms.le(zero, number);
            self.require(natural);
        }
        let product = self.by_power(Op::Mul, number, count);
        self.result(product, kind, 0, value.high.max(0) << count)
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
            return Some(Value { kind, ..Value::of_formula(formula) });
        }
        let (value, mask) =
            self.known(right).map(|mask| (left, mask)).or_else(|| Some((right, self.known(left)?)))?;
        let number = self.number(value);
        let common = self.masked(number, mask);
        let factor = match operator {
            Binary::BitwiseAnd if mask >= 0 => return Some(self.result(common, kind, 0, mask)),
            Binary::BitwiseAnd => return Some(self.tightened(Value::any(common, kind))),
            Binary::BitwiseOr => self.numeral(-1),
            _ => self.numeral(-2),
        };
        let summands = [number, self.numeral(mask), self.terms.mul(&[factor, common])];
        let term = self.terms.add(&summands);
        Some(self.tightened(Value::any(term, kind)))
    }

    /// `number & mask` in two's complement: a summand for each run of ones.
    fn masked(&mut self, number: Term, mut mask: i128) -> Term {
        let mut summands = vec![self.numeral(0)];
        while mask != 0 {
            let start = mask.trailing_zeros();
            let mut field = self.by_power(Op::Div, number, start);
            if mask >> start == -1 {
                mask = 0;
            } else {
                let length = (mask >> start).trailing_ones();
                field = self.by_power(Op::Mod, field, length);
                mask &= -1 << (start + length);
            }
            summands.push(self.by_power(Op::Mul, field, start));
        }
        self.terms.add(&summands)
    }
}
