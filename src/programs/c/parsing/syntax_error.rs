//! Puts the parser's complaints in a user's terms.
//!
//! The parser tells only where it stopped, and every token that it would have taken there. That may
//! be a slip in the program, which is an error. It may also be valid GNU C that the parser does not
//! know, which must be refused as unsupported, so that the answer is `unknown`.

use super::text::Text;
use super::tokens::{tokens, word_length};
use crate::syntax::{Flaw, Span};
use lang_c::driver::SyntaxError;

/// GNU keywords that the parser cannot read, and for which no other spelling would do.
const UNSUPPORTED_KEYWORDS: [&str; 7] = [
    "__label__",
    "__real__",
    "__imag__",
    "__builtin_types_compatible_p",
    "__builtin_convertvector",
    "__builtin_has_attribute",
    "__builtin_bit_cast",
];
/// The tokens that a message may suggest: those that end something, and so are easily forgotten.
const CLOSERS: [&str; 6] = [";", ",", ")", "]", "}", ":"];
/// If the parser would have taken more tokens than this, suggesting one of them would mislead.
const MOST_EXPECTED: usize = 6;
/// How many characters of an unexpected word are quoted, so that the message stays one line.
const LONGEST_QUOTE: usize = 40;

/// The error to report, located in the user's file.
pub fn explain(text: &Text, error: &SyntaxError) -> Flaw {
    let rest = text.code.get(error.offset..).unwrap_or("").trim_start();
    let Some(first) = rest.chars().next() else {
        let end = text.original.trim_end().len();
        return Flaw::syntax(Span { start: end, end }, "unexpected end of the file");
    };
    let start = text.code.len() - rest.len();

    if let Some(stray) = text.stray_in_line_of(start) {
        return Flaw::stray(text.original, stray);
    }
    if let Some(extension) = unsupported_extension(&text.code, start) {
        return Flaw::unsupported(text.original_span(start, start + 1), extension);
    }

    let length = word_length(rest).clamp(first.len_utf8(), LONGEST_QUOTE);
    let message = format!("unexpected `{}`{}", &rest[..length], suggestion(error));
    Flaw::syntax(text.original_span(start, start + length), message)
}

/// The name of a GNU form that the parser does not know, if the statement in which it stopped has
/// one up to the offset `stop`.
fn unsupported_extension(code: &str, stop: usize) -> Option<String> {
    let previous_end = code[..stop].rfind([';', '{', '}']);
    let statement_start = previous_end.map_or(0, |end| end + 1);
    let mut previous = "";
    for token in tokens(&code[statement_start..]) {
        if statement_start + token.start > stop {
            break;
        }
        match (previous, token.text) {
            (_, word) if UNSUPPORTED_KEYWORDS.contains(&word) => {
                return Some(format!("extensions such as `{word}`"));
            }
            ("?", ":") => return Some("conditionals without a middle operand".into()),
            // Without a left operand, `&&` takes the address of a label.
            ("goto", "*") | ("=" | "(" | "," | "", "&&") => {
                return Some("addresses of labels".into());
            }
            (_, "asm" | "__asm" | "__asm__") => return Some("assembler statements".into()),
            _ => previous = token.text,
        }
    }
    None
}

/// The end of the message, such as ``; expected `;` or `,` ``. It may be empty.
fn suggestion(error: &SyntaxError) -> String {
    // After a whole operand any operator may follow, and so may a comma. The list is long then,
    // but what is missing is most likely a closer.
    let follows_operand = error.expected.contains(",");
    if error.expected.len() > MOST_EXPECTED && !follows_operand {
        return String::new();
    }
    let mut closers = CLOSERS.to_vec();
    closers.retain(|closer| error.expected.contains(closer));
    if closers.is_empty() {
        return String::new();
    }
    format!("; expected `{}`", closers.join("` or `"))
}
