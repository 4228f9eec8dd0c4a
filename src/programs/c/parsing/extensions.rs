//! Respells the GNU and C23 forms that the parser does not know as forms that it does.
//!
//! ```text
//! unsigned __int128 x __attribute__((unused));
//! unsigned long     x                        ;      and a note that this `long` is `__int128`
//! ```
//!
//! No byte moves, so the parser's offsets stay valid for error messages. This spares a fork of the
//! parser, at the price that a replacement can be no longer than what it replaces.

use super::scan::blanks_for;
use super::tokens::{Token, tokens, type_keywords};
use crate::logic::{Budget, IdMap, Limited};
use crate::programs::c::attributes::Attributes;
use std::ops::Range;

/// What a token is charged to the budget: a rough measure of the work, in the solver's ticks.
const TICKS_PER_TOKEN: u64 = 20;

/// What a type specifier was before it was respelled.
#[derive(Clone, Copy)]
pub enum RespelledType {
    /// `__int128`, now `long`; or `__uint128_t`, now `unsigned`.
    Int128,
    /// `__auto_type`, now `int`.
    AutoType,
}

/// The code after respelling. It is as long as it was before.
pub struct Respelled {
    pub code: String,
    /// The type specifiers that stand in for others, by their offsets.
    pub types: IdMap<usize, RespelledType>,
}

/// Respells `code`, which must have no comments or directives.
pub fn respell(code: &str, budget: &Budget) -> Limited<Respelled> {
    let mut respelled = Respelled {
        code: code.to_owned(),
        types: IdMap::default(),
    };
    let mut tokens = tokens(code).peekable();
    // The last token that is not part of a blanked attribute.
    let mut previous = Token::default();
    let mut open_braces = 0_usize;

    while let Some(token) = tokens.next() {
        budget.spend(TICKS_PER_TOKEN)?;
        let next = tokens.peek().map_or("", |next| next.text);
        let is_gnu_attribute = matches!(token.text, "__attribute__" | "__attribute") && next == "(";
        let is_standard_attribute = token.text == "[" && next == "[";

        if is_gnu_attribute || is_standard_attribute {
            let Some(list) = AttributeList::read(token, &mut tokens) else {
                // The parser will report the bracket that is not closed.
                break;
            };
            if list.attributes.are_harmless() {
                // The parser takes attributes in fewer places than GCC does.
                respelled.blank(token.start..list.end);
                continue;
            }
            if is_gnu_attribute && matches!(previous.text, "struct" | "union" | "enum") {
                // It takes them before these keywords, but not after.
                respelled.swap(previous.start..token.start, token.start..list.end);
            }
        } else if is_label_without_statement(previous, token) {
            respelled.overwrite(previous.end(), ";");
        } else if token.text == ";" && open_braces == 0 && matches!(previous.text, "" | ";") {
            // The parser takes no empty declaration.
            respelled.blank(token.start..token.end());
        } else {
            respelled.replace_keyword(token);
        }

        match token.text {
            "{" => open_braces += 1,
            "}" => open_braces = open_braces.saturating_sub(1),
            _ => {}
        }
        previous = token;
    }
    debug_assert_eq!(respelled.code.len(), code.len());
    Ok(respelled)
}

/// Whether `previous` ends a label that a declaration or the end of a block follows, with room
/// between for the empty statement that C11 wants there.
fn is_label_without_statement(previous: Token, token: Token) -> bool {
    previous.text == ":"
        && previous.end() < token.start
        && (token.text == "}" || type_keywords().any(|keyword| keyword == token.text))
}

impl Respelled {
    /// Replaces `token`, if it is a keyword that the parser does not know, by one that it takes in
    /// the same places.
    fn replace_keyword(&mut self, token: Token) {
        let (replacement, note) = match token.text {
            "__int128" | "__int128__" | "__int128_t" => ("long", Some(RespelledType::Int128)),
            "__uint128_t" => ("unsigned", Some(RespelledType::Int128)),
            "__auto_type" => ("int", Some(RespelledType::AutoType)),
            // All floating types are refused alike.
            "__float80" | "__float128" | "__ibm128" | "__fp16" | "__bf16" => ("float", None),
            // There is only one thread.
            "__thread" => ("", None),
            // These only steer warnings.
            "__extension__" | "_Nullable" | "_Nonnull" | "_Null_unspecified" => ("", None),
            _ => return,
        };
        self.blank(token.start..token.end());
        self.overwrite(token.start, replacement);
        if let Some(note) = note {
            self.types.insert(token.start, note);
        }
    }

    /// Line ends stay, so that an error still finds its column.
    fn blank(&mut self, part: Range<usize>) {
        let blanks: String = blanks_for(&self.code[part.clone()]).collect();
        self.code.replace_range(part, &blanks);
    }

    fn overwrite(&mut self, start: usize, text: &str) {
        self.code.replace_range(start..start + text.len(), text);
    }

    /// Exchanges two neighbouring parts of the code.
    fn swap(&mut self, first: Range<usize>, second: Range<usize>) {
        debug_assert_eq!(first.end, second.start);
        let start = first.start;
        let swapped = [&self.code[second], &self.code[first]].concat();
        self.overwrite(start, &swapped);
    }
}

/// `__attribute__((a, b(1)))` or `[[a, b(1)]]`.
struct AttributeList {
    /// The offset after its last bracket.
    end: usize,
    attributes: Attributes,
}

impl AttributeList {
    /// Reads the list that starts with `first` and goes on in `rest`. `None` if it is never closed.
    fn read<'a>(
        first: Token<'a>,
        rest: &mut impl Iterator<Item = Token<'a>>,
    ) -> Option<AttributeList> {
        /// In both spellings the names stand inside two brackets, and their arguments further in.
        const DEPTH_OF_NAMES: usize = 2;
        let mut attributes = Attributes::default();
        let mut depth = usize::from(first.text == "[");
        for token in rest {
            match token.text {
                "(" | "[" => depth += 1,
                ")" | "]" => depth = depth.checked_sub(1)?,
                name if depth == DEPTH_OF_NAMES => attributes.note(name),
                _ => {}
            }
            if depth == 0 {
                let end = token.end();
                return Some(AttributeList { end, attributes });
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn respelled(code: &str) -> String {
        respell(code, &Budget::default()).unwrap().code
    }

    #[test]
    fn forms_are_respelled_in_place() {
        assert_eq!(respelled("__int128 x;;"), "long     x; ");
        assert_eq!(respelled("{ a: [[b]] }"), "{ a:;      }");
        assert_eq!(
            respelled("enum __attribute((packed)) e"),
            "__attribute((packed))enum  e"
        );
    }

    #[test]
    fn what_matters_is_left_alone() {
        for code in ["int x __attribute__((mode(QI)));", "{ for (;;) a: b; }"] {
            assert_eq!(respelled(code), code);
        }
    }
}
