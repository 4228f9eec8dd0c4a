//! The theory FixedSizeBitVectors, with the operators of the logic QF_BV and Z3's spellings.
//!
//! ```text
//! #b0101   #x5   (_ bv5 4)             three ways to write one numeral
//! (bvadd a b c)                        (bvadd (bvadd a b) c)
//! (bvugt a b)                          (not (bvule a b))
//! ```

use super::theory::{BuiltinSort, Theory, associative, binary, left_associative};
use crate::logic::bits::{GREATEST_WIDTH, Overflow};
use crate::logic::{BitOp, Int, Op, Sort, Term, Terms};
use crate::syntax::smtlib::read::{call::Call, reader::Reader};
use crate::syntax::smtlib::sexp::{Expr, Kind};
use crate::syntax::{Flaw, Read, read_integer};

pub struct BitVectors;

impl Theory for BitVectors {
    /// Its one sort is indexed, and is read by [`word_sort`].
    fn sorts(&self) -> &'static [BuiltinSort] {
        &[]
    }

    fn function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        if call.name == "concat" {
            return concat(reader, call).map(Some);
        }
        if let Some(op) = left_associative_operator(call.name) {
            let sort = first_word_sort(reader, call)?;
            reader.expect_all(call, 1, sort)?;
            return Ok(Some(left_associative(
                reader.terms,
                call.args,
                binary(Op::Bits(op)),
            )));
        }
        if let Some(operate) = unary_operator(call.name) {
            let word = only_word(reader, call)?;
            return Ok(Some(operate(reader.terms, word)));
        }
        let Some(operate) = binary_operator(call.name) else {
            return Ok(None);
        };
        let [left, right] = call.operands()?;
        let sort = first_word_sort(reader, call)?;
        reader.expect_arguments(call, &[sort; 2])?;
        Ok(Some(operate(reader.terms, left, right)))
    }

    fn indexed_function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        let term = match (call.name, call.indexes) {
            ("extract", &[high, low]) => extract(reader, call, high, low)?,
            ("extract", _) => return Err(call.head.expected("(_ extract high low)")),
            ("zero_extend" | "sign_extend", &[count]) => extend(reader, call, count)?,
            ("repeat", &[count]) => repeat(reader, call, count)?,
            ("rotate_left" | "rotate_right", &[distance]) => rotate(reader, call, distance)?,
            ("bit2bool", &[position]) => {
                let bit = extract(reader, call, position, position)?;
                reader.terms.has_bit(bit, 0)
            }
            ("int_to_bv" | "int2bv" | "nat2bv", &[width]) => {
                let width = read_width(width)?;
                reader.expect_arguments(call, &[Sort::INT])?;
                reader.terms.make_bits(BitOp::FromInt(width), call.args)
            }
            // Some clients give the width, which says nothing new.
            ("bv2int" | "bv2nat", &[_]) => {
                let word = only_word(reader, call)?;
                reader.terms.make_bits(BitOp::ToInt, &[word])
            }
            (name, &[width]) if let Some(digits) = decimal_digits(name) => {
                reader.expect_arguments(call, &[])?;
                let value = read_integer(digits, call.head.span())?;
                reader.terms.word(read_width(width)?, value)
            }
            _ => return Ok(None),
        };
        Ok(Some(term))
    }

    fn literal(&self, reader: &mut Reader, atom: Expr) -> Read<Option<Term>> {
        if atom.kind() != Kind::BitVector {
            return Ok(None);
        }
        let (prefix, digits) = atom.text().split_at(2);
        let (bits_per_digit, expected) = match prefix {
            "#b" => (1, "binary digits after #b"),
            _ => (4, "hexadecimal digits after #x"),
        };
        let width = checked_width(bits_per_digit * digits.len() as u64, atom)?;
        let value =
            Int::parse_radix(digits, 1 << bits_per_digit).ok_or_else(|| atom.expected(expected))?;
        Ok(Some(reader.terms.word(width, value)))
    }
}

/// Reads `(_ BitVec width)`.
pub fn word_sort(terms: &mut Terms, expr: Expr) -> Read<Sort> {
    let [_, _, width] = expr.exactly("(_ BitVec width)")?;
    Ok(terms.word_sort(read_width(width)?))
}

/// Why there are no words of this width, if there are none.
pub fn width_defect(width: u64) -> Option<String> {
    if width == 0 {
        return Some("a bit-vector has at least one bit".into());
    }
    (width > u64::from(GREATEST_WIDTH))
        .then(|| format!("a bit-vector may have at most {GREATEST_WIDTH} bits"))
}

fn checked_width(width: u64, place: Expr) -> Read<u32> {
    match width_defect(width) {
        Some(defect) => Err(Flaw::invalid(place.span(), defect)),
        None => Ok(width as u32),
    }
}

/// An index that counts bits. One that is too large for any word reads as the greatest `u32`.
fn read_count(index: Expr) -> Read<u64> {
    if index.kind() != Kind::Numeral {
        return Err(index.expected("a numeral"));
    }
    Ok(u64::from(index.text().parse().unwrap_or(u32::MAX)))
}

fn read_width(index: Expr) -> Read<u32> {
    checked_width(read_count(index)?, index)
}

/// The `5` of `bv5`.
fn decimal_digits(name: &str) -> Option<&str> {
    let is_numeral =
        |digits: &&str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    name.strip_prefix("bv").filter(is_numeral)
}

fn expect_word(reader: &Reader, call: &Call, position: usize) -> Read<u32> {
    let arg = call.args[position];
    let width = reader.terms.width_of(reader.terms.sort(arg));
    width.ok_or_else(|| reader.mismatch(arg, "(_ BitVec _)", call.place(position)))
}

fn first_word_sort(reader: &Reader, call: &Call) -> Read<Sort> {
    let &first = call
        .args
        .first()
        .ok_or_else(|| call.wrong_count("at least 1"))?;
    expect_word(reader, call, 0)?;
    Ok(reader.terms.sort(first))
}

fn only_word(reader: &Reader, call: &Call) -> Read<Term> {
    let [word] = call.operands()?;
    expect_word(reader, call, 0)?;
    Ok(word)
}

fn left_associative_operator(name: &str) -> Option<BitOp> {
    Some(match name {
        "bvand" => BitOp::And,
        "bvor" => BitOp::Or,
        "bvxor" => BitOp::Xor,
        "bvadd" => BitOp::Add,
        "bvmul" => BitOp::Mul,
        _ => return None,
    })
}

fn unary_operator(name: &str) -> Option<fn(&mut Terms, Term) -> Term> {
    Some(match name {
        "bvnot" => |terms, word| terms.make_bits(BitOp::Not, &[word]),
        "bvneg" => Terms::negated_word,
        "ubv_to_int" | "bv2nat" | "bv2int" => |terms, word| terms.make_bits(BitOp::ToInt, &[word]),
        "sbv_to_int" => Terms::signed_value,
        "bvnego" => |terms, word| {
            let least = terms.least_signed(terms.width(word));
            terms.make(Op::Eq, &[word, least])
        },
        "bvredand" => |terms, word| {
            let ones = terms.all_ones(terms.width(word));
            comparison_bit(terms, Op::Eq, word, ones)
        },
        "bvredor" => |terms, word| {
            let zero = terms.word(terms.width(word), 0);
            comparison_bit(terms, Op::Distinct, word, zero)
        },
        _ => return None,
    })
}

/// Z3 prints a division with the suffix `_i` where it has dealt with a zero divisor itself.
fn binary_operator(name: &str) -> Option<fn(&mut Terms, Term, Term) -> Term> {
    use BitOp::{AtMost, ShiftLeft, ShiftRight, SignedAtMost};
    Some(match name {
        "bvsub" => |terms, a, b| terms.make_bits(BitOp::Sub, &[a, b]),
        "bvudiv" | "bvudiv_i" => |terms, a, b| terms.make_bits(BitOp::Div, &[a, b]),
        "bvurem" | "bvurem_i" => |terms, a, b| terms.make_bits(BitOp::Rem, &[a, b]),
        "bvsdiv" | "bvsdiv_i" => Terms::signed_quotient,
        "bvsrem" | "bvsrem_i" => Terms::signed_remainder,
        "bvsmod" | "bvsmod_i" => Terms::signed_modulus,
        "bvshl" => |terms, a, b| terms.make_bits(ShiftLeft, &[a, b]),
        "bvlshr" => |terms, a, b| terms.make_bits(ShiftRight, &[a, b]),
        "bvashr" => |terms, a, b| terms.make_bits(BitOp::ShiftRightSigned, &[a, b]),
        "ext_rotate_left" => |terms, a, b| terms.rotated_by(a, b, [ShiftLeft, ShiftRight]),
        "ext_rotate_right" => |terms, a, b| terms.rotated_by(a, b, [ShiftRight, ShiftLeft]),
        "bvnand" => |terms, a, b| complemented(terms, BitOp::And, a, b),
        "bvnor" => |terms, a, b| complemented(terms, BitOp::Or, a, b),
        "bvxnor" => |terms, a, b| complemented(terms, BitOp::Xor, a, b),
        "bvcomp" => |terms, a, b| comparison_bit(terms, Op::Eq, a, b),
        "bvule" => |terms, a, b| terms.make_bits(AtMost, &[a, b]),
        "bvuge" => |terms, a, b| terms.make_bits(AtMost, &[b, a]),
        "bvult" => |terms, a, b| terms.word_less(AtMost, a, b),
        "bvugt" => |terms, a, b| terms.word_less(AtMost, b, a),
        "bvsle" => |terms, a, b| terms.make_bits(SignedAtMost, &[a, b]),
        "bvsge" => |terms, a, b| terms.make_bits(SignedAtMost, &[b, a]),
        "bvslt" => |terms, a, b| terms.word_less(SignedAtMost, a, b),
        "bvsgt" => |terms, a, b| terms.word_less(SignedAtMost, b, a),
        "bvuaddo" => |terms, a, b| terms.overflows(Overflow::UnsignedSum, a, b),
        "bvsaddo" => |terms, a, b| terms.overflows(Overflow::SignedSum, a, b),
        "bvusubo" => |terms, a, b| terms.overflows(Overflow::UnsignedDifference, a, b),
        "bvssubo" => |terms, a, b| terms.overflows(Overflow::SignedDifference, a, b),
        "bvumulo" => |terms, a, b| terms.overflows(Overflow::UnsignedProduct, a, b),
        "bvsmulo" => |terms, a, b| terms.overflows(Overflow::SignedProduct, a, b),
        "bvsdivo" => |terms, a, b| terms.overflows(Overflow::SignedQuotient, a, b),
        "bvumul_noovfl" => |terms, a, b| {
            let overflows = terms.overflows(Overflow::UnsignedProduct, a, b);
            terms.make(Op::Not, &[overflows])
        },
        // A signed product can be too large only if the signs agree, and else only too small.
        "bvsmul_noovfl" => |terms, a, b| {
            let conditions = [
                terms.overflows(Overflow::SignedProduct, a, b),
                terms.signs_differ([a, b]),
            ];
            terms.make(Op::Implies, &conditions)
        },
        "bvsmul_noudfl" => |terms, a, b| {
            let conditions = [
                terms.overflows(Overflow::SignedProduct, a, b),
                terms.signs_differ([a, b]),
            ];
            let is_too_small = terms.make(Op::And, &conditions);
            terms.make(Op::Not, &[is_too_small])
        },
        _ => return None,
    })
}

fn complemented(terms: &mut Terms, op: BitOp, left: Term, right: Term) -> Term {
    let result = terms.make_bits(op, &[left, right]);
    terms.make_bits(BitOp::Not, &[result])
}

fn comparison_bit(terms: &mut Terms, relation: Op, left: Term, right: Term) -> Term {
    let holds = terms.make(relation, &[left, right]);
    terms.bit_of(holds)
}

fn concat(reader: &mut Reader, call: &Call) -> Read<Term> {
    first_word_sort(reader, call)?;
    let mut width = 0;
    for position in 0..call.args.len() {
        width += u64::from(expect_word(reader, call, position)?);
    }
    checked_width(width, call.whole)?;
    Ok(associative(
        reader.terms,
        Op::Bits(BitOp::Concat),
        call.args,
    ))
}

fn extract(reader: &mut Reader, call: &Call, high: Expr, low: Expr) -> Read<Term> {
    let word = only_word(reader, call)?;
    let width = reader.terms.width(word);
    let [high_bit, low_bit] = [read_count(high)? as u32, read_count(low)? as u32];
    if high_bit >= width {
        let message = format!("a bit-vector of width {width} has no bit {}", high.text());
        return Err(Flaw::invalid(high.span(), message));
    }
    if low_bit > high_bit {
        let message = format!(
            "the low bit {} is above the high bit {high_bit}",
            low.text()
        );
        return Err(Flaw::invalid(low.span(), message));
    }
    Ok(reader.terms.make_bits(
        BitOp::Extract {
            high: high_bit,
            low: low_bit,
        },
        &[word],
    ))
}

fn extend(reader: &mut Reader, call: &Call, index: Expr) -> Read<Term> {
    let word = only_word(reader, call)?;
    let count = read_count(index)?;
    checked_width(count + u64::from(reader.terms.width(word)), index)?;
    Ok(match call.name {
        "sign_extend" if count > 0 => reader
            .terms
            .make_bits(BitOp::SignExtend(count as u32), &[word]),
        _ => reader.terms.zero_extended(word, count as u32),
    })
}

fn repeat(reader: &mut Reader, call: &Call, index: Expr) -> Read<Term> {
    let word = only_word(reader, call)?;
    let count = read_count(index)?;
    checked_width(count * u64::from(reader.terms.width(word)), index)?;
    Ok(associative(
        reader.terms,
        Op::Bits(BitOp::Concat),
        &vec![word; count as usize],
    ))
}

fn rotate(reader: &mut Reader, call: &Call, index: Expr) -> Read<Term> {
    let word = only_word(reader, call)?;
    let width = reader.terms.width(word);
    read_count(index)?;
    let distance = read_integer(index.text(), index.span())?;
    let leftwards = if call.name == "rotate_left" {
        distance
    } else {
        -distance
    };
    let leftwards = leftwards.rem_euclid(&i64::from(width).into());
    Ok(reader.terms.rotated_left(word, leftwards.capped(width)))
}
