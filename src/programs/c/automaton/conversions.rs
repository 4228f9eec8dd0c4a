//! Brings a mathematical integer into a C type: by wrapping, or by requiring that it fit.
//!
//! ```text
//! (signed char) x       ((x + 128) mod 256) - 128
//! u + 1, unsigned       (u + 1) mod 2^32
//! x + 1, signed         x + 1, and the behaviour is undefined unless x + 1 <= INT_MAX
//! ```
//!
//! Remainders are costly for the solver and keep loops from being accelerated. So each function
//! first looks at the bounds of its operand, and adds nothing if they show that it fits.

use super::builder::Builder;
use super::value::Value;
use crate::logic::{ArithOp, Op, Term};
use crate::programs::c::integer::IntegerType;
use crate::programs::c::range::{Range, power_of_two};
use crate::programs::program::Undefined;

/// Converts `value` to `ty`, as a cast or an assignment does. A signed type wraps too, as in GCC.
pub fn convert(builder: &mut Builder, value: Value, ty: IntegerType) -> Value {
    if value.fits(ty) {
        return Value::within(value.term, ty, value.range());
    }
    if ty == IntegerType::BOOL {
        // `_Bool` does not wrap: all but zero becomes 1.
        return Value::of_type(builder.truth(value), ty);
    }
    let number = builder.number(value);
    wrap(builder, number, value.range(), ty)
}

/// The value of type `ty` that has the same low bits as `number`, which lies in `range`.
pub fn wrap(builder: &mut Builder, number: Term, range: Range, ty: IntegerType) -> Value {
    if range.is_within(&ty.range()) {
        return tighten(builder, Value::within(number, ty, range));
    }
    let least = builder.terms.numeral(ty.least());
    let above_least = builder.terms.minus(number, least);
    let remainder = low_bits(builder, above_least, ty.bits);
    let wrapped = builder.terms.add(&[remainder, least]);
    tighten(builder, Value::of_type(wrapped, ty))
}

/// The result of an operation in type `ty` whose mathematical result is `exact`, which lies in
/// `range`. An unsigned result wraps. A signed one must fit, or the behaviour is undefined.
pub fn fit_result(builder: &mut Builder, exact: Term, range: Range, ty: IntegerType) -> Value {
    let range = match builder.terms.as_numeral(exact) {
        Some(number) => Range::only(number.clone()),
        None => range,
    };
    if !ty.is_signed {
        return wrap(builder, exact, range, ty);
    }

    if range.low < ty.least() {
        let least = builder.terms.numeral(ty.least());
        let is_not_too_small = builder.terms.le(least, exact);
        builder.require(is_not_too_small, Undefined::Overflow);
    }
    if range.high > ty.greatest() {
        let greatest = builder.terms.numeral(ty.greatest());
        let is_not_too_large = builder.terms.le(exact, greatest);
        builder.require(is_not_too_large, Undefined::Overflow);
    }

    let range = range.intersection(ty.range());
    if range.is_empty() {
        // It always overflows. No run that counts sees the result, so any value will do.
        return builder.constant(0, ty);
    }
    Value::within(exact, ty, range)
}

/// `value`, with exact bounds if its term has folded to a constant.
pub fn tighten(builder: &mut Builder, value: Value) -> Value {
    match builder.as_constant(value) {
        Some(number) => builder.constant(number, value.ty),
        None => value,
    }
}

/// The lowest `count` bits of `number` in two's complement: `number mod 2^count`.
pub fn low_bits(builder: &mut Builder, number: Term, count: u32) -> Term {
    let power = builder.terms.numeral(power_of_two(count));
    builder.terms.divide(Op::Arith(ArithOp::Mod), number, power)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Terms;

    #[test]
    fn only_narrowing_changes_a_term() {
        let builder = &mut Builder::new(Terms::default());
        let x = builder.new_variable("x", IntegerType::SHORT).value();
        assert_eq!(convert(builder, x, IntegerType::INT).term, x.term);
        assert_ne!(convert(builder, x, IntegerType::CHAR).term, x.term);

        let large = builder.constant(200, IntegerType::INT);
        let narrowed = convert(builder, large, IntegerType::CHAR);
        assert_eq!(builder.as_constant(narrowed), Some((-56).into()));
    }
}
