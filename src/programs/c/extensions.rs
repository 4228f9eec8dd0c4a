//! Respells the GNU forms that the parser does not know, and keeps every other byte in its place.
//!
//! `unsigned __int128 x __attribute__((unused));` becomes `unsigned long     x                        ;`, with a
//! note of what that `long` stands for.

use super::effects::Attributes;
use super::nesting::{is_type_word, tokens};
use crate::logic::{Budget, IdMap, Limited};
use std::ops::Range;

/// What a type specifier was before it was respelled.
#[derive(Clone, Copy)]
pub enum Original {
    Int128,
    AutoType,
}

/// Words that the parser cannot read and that have no respelling. They are valid C, so not syntax errors.
pub const UNREAD_WORDS: [&str; 7] = [
    "__label__",
    "__real__",
    "__imag__",
    "__builtin_types_compatible_p",
    "__builtin_convertvector",
    "__builtin_has_attribute",
    "__builtin_bit_cast",
];

pub struct Respelled {
    pub code: String,
    /// By the position of the specifier.
    pub originals: IdMap<usize, Original>,
}

impl Respelled {
    /// Line ends stay, so that an error still finds its column.
    fn blank(&mut self, part: Range<usize>) {
        let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
        let blanks: String = self.code[part.clone()].bytes().map(blank).collect();
        self.code.replace_range(part, &blanks);
    }

    fn overwrite(&mut self, start: usize, text: &str) {
        self.code.replace_range(start..start + text.len(), text);
    }
}

/// A word that the parser takes in the same places, and is no longer.
fn substitute(word: &str) -> Option<(&'static str, Option<Original>)> {
    Some(match word {
        "__int128" | "__int128__" | "__int128_t" => ("long", Some(Original::Int128)),
        "__uint128_t" => ("unsigned", Some(Original::Int128)),
        "__auto_type" => ("int", Some(Original::AutoType)),
        "__float80" | "__float128" | "__ibm128" | "__fp16" | "__bf16" => ("float", None),
        // There is one thread, and the others only steer warnings.
        "__thread" | "__extension__" | "_Nullable" | "_Nonnull" | "_Null_unspecified" => ("", None),
        _ => return None,
    })
}

/// Where the brackets that `tokens` starts with are closed, and whether an attribute in them matters.
fn bracketed<'a>(
    tokens: &mut impl Iterator<Item = (usize, &'a str)>,
) -> Option<(usize, Attributes)> {
    let (mut depth, mut attributes) = (0_usize, Attributes::default());
    for (offset, token) in tokens {
        match token {
            "(" | "[" => depth += 1,
            ")" | "]" => depth = depth.checked_sub(1)?,
            // Names stand inside two brackets, and their arguments further in.
            name if depth == 2 => attributes.note(name),
            _ => {}
        }
        if depth == 0 {
            return Some((offset + token.len(), attributes));
        }
    }
    None
}

pub fn respell(code: &str, budget: &Budget) -> Limited<Respelled> {
    let mut respelled = Respelled {
        code: code.to_owned(),
        originals: IdMap::default(),
    };
    let (mut tokens, mut previous) = (tokens(code).peekable(), (0, ""));
    let mut braces = 0_usize;
    while let Some((start, token)) = tokens.next() {
        budget.spend(20)?;
        let next = tokens.peek().map_or("", |next| next.1);
        match (token, next) {
            ("__attribute__" | "__attribute", "(") => {
                let Some((end, attributes)) = bracketed(&mut tokens) else {
                    break;
                };
                if !attributes.matter() {
                    // The parser takes attributes in fewer places than GCC does: not as a statement, for one.
                    respelled.blank(start..end);
                    continue;
                }
                if let (tag_start, "struct" | "union" | "enum") = previous {
                    // It takes them before this keyword, and not after it.
                    let swapped = [&code[start..end], &respelled.code[tag_start..start]].concat();
                    respelled.overwrite(tag_start, &swapped);
                }
            }
            ("[", "[") => {
                let Some((end, attributes)) =
                    bracketed(&mut [(start, token)].into_iter().chain(&mut tokens))
                else {
                    break;
                };
                if !attributes.matter() {
                    respelled.blank(start..end);
                    continue;
                }
            }
            // A label that ends a block, or stands before a declaration, gets an empty statement.
            _ if previous.1 == ":"
                && previous.0 + 1 < start
                && (token == "}" || is_type_word(token)) =>
            {
                respelled.overwrite(previous.0 + 1, ";");
            }
            (";", _) if braces == 0 && matches!(previous.1, "" | ";") => {
                respelled.blank(start..start + 1)
            }
            _ => {
                if let Some((word, original)) = substitute(token) {
                    respelled.blank(start..start + token.len());
                    respelled.overwrite(start, word);
                    respelled
                        .originals
                        .extend(original.map(|original| (start, original)));
                }
            }
        }
        braces = (braces + usize::from(token == "{")).saturating_sub(usize::from(token == "}"));
        previous = (start, token);
    }
    Ok(respelled)
}
