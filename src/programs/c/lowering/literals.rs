//! The values and the types of literals (C11, 6.4.4).
//!
//! A number has the first type that holds it, among those that its suffix and its base allow:
//!
//! ```text
//! 2147483647  int        2147483648  64 bits, signed        0x80000000  unsigned
//! ```

use super::types::FLOATS;
use crate::logic::Int;
use crate::programs::c::integer::{DataModel, IntegerType};
use lang_c::ast::{Constant, Integer, IntegerBase, IntegerSize};

/// The types of numbers, in the order in which they are tried. `long` is like one of them.
const CANDIDATE_TYPES: [IntegerType; 4] = [
    IntegerType::INT,
    IntegerType::INT.to_unsigned(),
    IntegerType::LONG_LONG,
    IntegerType::LONG_LONG.to_unsigned(),
];

pub struct Literal {
    pub number: Int,
    pub ty: IntegerType,
}

/// Reads a literal. The error is what a refusal calls such literals.
pub fn read(constant: &Constant, model: DataModel) -> Result<Literal, &'static str> {
    match constant {
        Constant::Integer(integer) => {
            read_number(integer, model).ok_or("numbers that fit no integer type")
        }
        Constant::Character(text) => {
            let code = character_code(text).ok_or("wide and multi-character literals")?;
            // Plain `char` is signed, so '\xff' is -1.
            Ok(Literal {
                number: i64::from(code.cast_signed()).into(),
                ty: IntegerType::INT,
            })
        }
        Constant::Float(_) => Err(FLOATS),
    }
}

fn read_number(integer: &Integer, model: DataModel) -> Option<Literal> {
    let suffix = &integer.suffix;
    if suffix.imaginary {
        return None;
    }
    let radix = match integer.base {
        IntegerBase::Binary => 2,
        IntegerBase::Octal => 8,
        IntegerBase::Decimal => 10,
        IntegerBase::Hexadecimal => 16,
    };
    let word = u64::from_str_radix(&integer.number, radix).ok()?;
    let number = Int::parse(&word.to_string())?;

    let narrowest = match suffix.size {
        IntegerSize::Int => IntegerType::INT,
        IntegerSize::Long => model.long(),
        IntegerSize::LongLong => IntegerType::LONG_LONG,
    };
    let is_allowed = |ty: &IntegerType| {
        let has_allowed_sign = if ty.is_signed {
            !suffix.unsigned
        } else {
            suffix.unsigned || integer.base != IntegerBase::Decimal
        };
        has_allowed_sign && ty.bits >= narrowest.bits && number <= ty.greatest()
    };
    let ty = CANDIDATE_TYPES.into_iter().find(is_allowed)?;
    Some(Literal { number, ty })
}

/// The bytes of neighbouring string literals, with their quotes, but without the closing zero.
pub fn string_bytes(pieces: &[String]) -> Result<Vec<u8>, &'static str> {
    const UNREAD: &str = "wide strings and such escapes";
    let mut bytes = Vec::new();
    for piece in pieces {
        let mut rest = piece
            .strip_prefix('"')
            .and_then(|piece| piece.strip_suffix('"'))
            .ok_or(UNREAD)?;
        while let Some((plain, escape)) = rest.split_once('\\') {
            let length = match escape.as_bytes() {
                [b'x', digits @ ..] => {
                    1 + digits
                        .iter()
                        .take_while(|digit| digit.is_ascii_hexdigit())
                        .count()
                }
                digits => digits
                    .iter()
                    .take(3)
                    .take_while(|digit| matches!(digit, b'0'..=b'7'))
                    .count()
                    .max(1),
            };
            let (own, after) = escape.split_at_checked(length).ok_or(UNREAD)?;
            bytes.extend(plain.bytes());
            bytes.push(character_code(&format!("'\\{own}'")).ok_or(UNREAD)?);
            rest = after;
        }
        bytes.extend(rest.bytes());
    }
    Ok(bytes)
}

/// The byte that a character literal, with its quotes, stands for.
fn character_code(text: &str) -> Option<u8> {
    let inside = text.strip_prefix('\'')?.strip_suffix('\'')?;
    match inside.as_bytes() {
        [code] | [b'\\', code @ (b'\\' | b'\'' | b'"' | b'?')] => Some(*code),
        [b'\\', b'x', ..] => u8::from_str_radix(&inside[2..], 16).ok(),
        // An octal escape has at most three digits. A fourth is another character.
        [b'\\', b'0'..=b'7', more @ ..] if more.len() <= 2 => {
            u8::from_str_radix(&inside[1..], 8).ok()
        }
        b"\\a" => Some(0x07),
        b"\\b" => Some(0x08),
        b"\\t" => Some(b'\t'),
        b"\\n" => Some(b'\n'),
        b"\\v" => Some(0x0b),
        b"\\f" => Some(0x0c),
        b"\\r" => Some(b'\r'),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_literal_is_one_byte() {
        for newline in [r"'\n'", r"'\12'", r"'\012'", r"'\xa'"] {
            assert_eq!(character_code(newline), Some(b'\n'));
        }
        for other in ["'ab'", r"'\0012'", r"'\x100'", "L'a'"] {
            assert_eq!(character_code(other), None);
        }
    }
}
