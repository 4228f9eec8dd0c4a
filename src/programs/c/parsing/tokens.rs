//! A rough tokeniser, for the passes that look at C before the parser does.
//!
//! It tells words, literals and punctuation apart, and never fails. It is not C's own lexer:
//! `x += 1.5` is `x`, `+`, `=`, `1`, `.`, `5`, which is enough to match brackets and find keywords.

/// The keywords with which a declaration or a type name can start.
const TYPE_KEYWORDS: &str = "void char short int long float double signed unsigned _Bool _Complex \
    _Atomic struct union enum const volatile restrict register static extern auto inline typeof \
    __typeof __typeof__ __signed __signed__ __const __volatile __volatile__ __restrict \
    __restrict__ __complex __complex__ _Alignas __attribute __attribute__ __builtin_va_list \
    _Float16 _Float32 _Float64 _Float128 _Float32x _Float64x _Float128x _Decimal32 _Decimal64 \
    _Decimal128 _Decimal64x _Decimal128x";

/// A word, a string or character literal, or punctuation. The default is an empty token, which
/// stands for the start of the text.
#[derive(Clone, Copy, Default)]
pub struct Token<'a> {
    /// The offset of its first byte.
    pub start: usize,
    pub text: &'a str,
}

impl Token<'_> {
    /// The offset after its last byte.
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    /// Whether it is a keyword, an identifier or a number.
    pub fn is_word(self) -> bool {
        self.text.starts_with(is_word_character)
    }

    /// Whether it is a string or a character literal.
    pub fn is_quoted(self) -> bool {
        self.text.starts_with(['"', '\''])
    }
}

/// The tokens of `code`, which must have no comments.
pub fn tokens(code: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = code;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let length = match rest.chars().next()? {
            '"' | '\'' => quoted_length(rest),
            first if is_word_character(first) => word_length(rest),
            '&' | '|' | '=' | '!' | '<' | '>' if rest[1..].starts_with(['&', '|', '=']) => 2,
            first => first.len_utf8(),
        };
        let token = Token {
            start: code.len() - rest.len(),
            text: &rest[..length],
        };
        rest = &rest[length..];
        Some(token)
    })
}

/// The keywords with which a declaration or a type name can start.
pub fn type_keywords<'a>() -> impl Iterator<Item = &'a str> {
    TYPE_KEYWORDS.split_whitespace()
}

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// The length of the word that `text` starts with, or zero if it starts with none.
pub fn word_length(text: &str) -> usize {
    text.find(|next| !is_word_character(next))
        .unwrap_or(text.len())
}

/// The length of the string or character literal that `text` starts with. One that is not closed
/// ends with its line.
pub fn quoted_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let quote = bytes[0];
    let mut is_escaped = false;
    for (position, &byte) in bytes.iter().enumerate().skip(1) {
        if byte == b'\n' {
            return position;
        }
        if byte == quote && !is_escaped {
            return position + 1;
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_is_one_token_whatever_it_holds() {
        let found: Vec<&str> = tokens(r#"a_1&&"(\"" '\\')"#)
            .map(|token| token.text)
            .collect();
        assert_eq!(found, ["a_1", "&&", r#""(\"""#, r"'\\'", ")"]);
    }
}
