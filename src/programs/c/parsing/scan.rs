//! The first pass over C text: it blanks what the parser cannot read, and finds out whether a
//! preprocessor is needed.
//!
//! Nothing is deleted. Each byte is kept or becomes a space, so an offset means the same in the
//! result as in the original:
//!
//! ```text
//! original        #pragma once⏎int x; /* count */ int y;
//! with_comments               ⏎int x; /* count */ int y;
//! code                        ⏎int x;             int y;
//! ```
//!
//! Line markers and pragmas do not call for a preprocessor, since they are all that one leaves
//! behind. So a preprocessed file can be read on a machine without a compiler.

use super::tokens::{quoted_length, word_length};
use crate::syntax::{Flaw, Read, Span, is_blank};

/// What a scan finds. Both texts are as long as the original, and in both every blank is a space
/// or `\n`.
#[derive(Default)]
pub struct Scan {
    /// For the preprocessor: without line markers and pragmas.
    pub with_comments: String,
    /// For the parser: also without comments.
    pub code: String,
    /// The offset of the first thing that needs a preprocessor: a directive, or a backslash that
    /// may join two lines.
    pub first_directive: Option<usize>,
    /// The offsets of the characters that cannot be part of a token, such as curly quotes.
    pub strays: Vec<usize>,
}

/// The unit in which the text is scanned.
struct Piece<'a> {
    kind: Kind,
    text: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// A string or character literal, or any other single character that is not blank.
    Code,
    Comment,
    /// A blank character, a line marker or a pragma.
    Ignored,
}

impl Scan {
    /// Scans `text`. It fails only on a comment that is never closed.
    pub fn of(text: &str) -> Read<Scan> {
        // The space keeps the length.
        let text = text.replace("\r\n", " \n").replace('\r', "\n");
        let mut scan = Scan::default();
        // Whether the line has had no code so far, so that a `#` would start a directive.
        let mut is_line_start = true;

        while let Some(first) = text[scan.code.len()..].chars().next() {
            let start = scan.code.len();
            let rest = &text[start..];
            let piece = if is_line_start && is_ignored_directive(rest) {
                ignored_directive(rest)
            } else {
                next_piece(rest, first).ok_or_else(|| unclosed_comment(start))?
            };

            if piece.kind == Kind::Code {
                let is_directive = first == '#' && is_line_start;
                if is_directive || piece.text.trim_end().ends_with('\\') {
                    scan.first_directive.get_or_insert(start);
                } else if !first.is_ascii_graphic() || matches!(first, '@' | '`') {
                    scan.strays.push(start);
                }
                is_line_start = false;
            } else if first == '\n' {
                is_line_start = true;
            }
            scan.append(&piece);
        }
        debug_assert_eq!(scan.with_comments.len(), text.len());
        Ok(scan)
    }

    fn append(&mut self, piece: &Piece) {
        match piece.kind {
            Kind::Code | Kind::Comment => self.with_comments.push_str(piece.text),
            Kind::Ignored => self.with_comments.extend(blanks_for(piece.text)),
        }
        match piece.kind {
            Kind::Code => self.code.push_str(piece.text),
            Kind::Comment | Kind::Ignored => self.code.extend(blanks_for(piece.text)),
        }
    }
}

/// Whether reading `text` would start the system's preprocessor, which a fuzzer must avoid.
#[cfg(feature = "internals")]
pub fn needs_preprocessor(text: &str) -> bool {
    Scan::of(text).is_ok_and(|scan| scan.first_directive.is_some())
}

/// A space for each byte of `text`, except that line ends stay.
pub fn blanks_for(text: &str) -> impl Iterator<Item = char> {
    text.bytes()
        .map(|byte| if byte == b'\n' { '\n' } else { ' ' })
}

/// The error for a `/*` at the offset `start` that has no `*/`.
pub fn unclosed_comment(start: usize) -> Flaw {
    let end = start + "/*".len();
    Flaw::syntax(Span { start, end }, "this comment is never closed")
}

/// The piece at the start of `rest`, whose first character is `first`. `None` if that is a comment
/// without an end.
fn next_piece(rest: &str, first: char) -> Option<Piece<'_>> {
    let (kind, length) = if rest.starts_with("//") {
        (Kind::Comment, logical_line(rest).len())
    } else if let Some(inside) = rest.strip_prefix("/*") {
        (Kind::Comment, inside.find("*/")? + "/**/".len())
    } else if matches!(first, '"' | '\'') {
        (Kind::Code, quoted_length(rest))
    } else if is_blank(first) {
        (Kind::Ignored, first.len_utf8())
    } else {
        (Kind::Code, first.len_utf8())
    };
    let text = &rest[..length];
    Some(Piece { kind, text })
}

/// Whether `rest` starts with `#line`, `#pragma`, `#ident`, or a line marker such as `# 7 "a.c"`.
fn is_ignored_directive(rest: &str) -> bool {
    let Some(after_hash) = rest.strip_prefix('#') else {
        return false;
    };
    let after_hash = after_hash.trim_start_matches([' ', '\t']);
    let name = &after_hash[..word_length(after_hash)];
    let is_line_marker = name.starts_with(|first: char| first.is_ascii_digit());
    is_line_marker || matches!(name, "line" | "pragma" | "ident")
}

/// The directive that `rest` starts with.
fn ignored_directive(rest: &str) -> Piece<'_> {
    let line = logical_line(rest);
    // A comment may run on past the line, so it is left to be a piece of its own. But in a line
    // with a string, the `/*` may be part of a path.
    let text = match line.split_once("/*") {
        Some((before_comment, _)) if !line.contains('"') => before_comment,
        _ => line,
    };
    let kind = Kind::Ignored;
    Piece { kind, text }
}

/// The first line of `text` with those that backslashes join to it, without the last line end.
fn logical_line(text: &str) -> &str {
    for (end, _) in text.match_indices('\n') {
        let line = &text[..end];
        if !line.trim_end_matches([' ', '\t']).ends_with('\\') {
            return line;
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_are_blanked_in_place_but_not_inside_strings() {
        let scan = Scan::of("a/* é\r\n*/\"//\"// b\\\nc").unwrap();
        assert_eq!(scan.code, "a      \n  \"//\"     \n ");
    }

    #[test]
    fn only_real_directives_need_a_preprocessor() {
        let first_directive = |text| Scan::of(text).unwrap().first_directive;
        assert_eq!(first_directive("# 1 \"a.c\"\n#pragma once\n"), None);
        assert_eq!(first_directive("x # y"), None);
        assert_eq!(first_directive("x\n /**/#define N"), Some(7));
    }
}
