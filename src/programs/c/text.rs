//! The text that the parser sees, and the way from it back to the user's file.

use super::extensions::{Original, Respelled, UNREAD_WORDS, respell};
use super::nesting::tokens;
use super::preprocessor::{self, OWN_FILE, Outcome};
use super::{DataModel, Statement};
use crate::logic::{Budget, IdMap};
use crate::syntax::is_blank;
use crate::syntax::{Flaw, InputErrorKind, Read, Source, Span};
use lang_c::driver::SyntaxError;
use std::path::Path;

/// Characters kept of a line that is shown in a trace.
const LONGEST_STATEMENT: usize = 100;
/// A longer list of what the parser expected does not help.
const MOST_EXPECTED: usize = 6;

pub struct Text<'a> {
    /// Without comments and directives, and with GNU forms respelled.
    pub code: String,
    /// The type specifiers in `code` that stand for others, by position.
    pub respelled: IdMap<usize, Original>,
    pub original: &'a str,
    /// Where each line of the original starts.
    starts: Vec<usize>,
    /// After preprocessing: where each line of `code` starts, and the original line it is from.
    origins: Option<Vec<(usize, usize)>>,
    /// The characters of the original that cannot be part of a token.
    strays: Vec<usize>,
}

impl<'a> Text<'a> {
    pub fn prepare(source: &'a Source, model: DataModel, budget: &Budget) -> Read<Text<'a>> {
        let original = source.text();
        budget.spend(original.len() as u64)?;
        let Scan {
            plain,
            code,
            directive,
            strays,
        } = Scan::of(original)?;
        let breaks = plain.match_indices('\n').map(|(offset, _)| offset + 1);
        let starts = std::iter::once(0).chain(breaks).collect();
        let mut text = Text {
            code,
            respelled: IdMap::default(),
            original,
            starts,
            origins: None,
            strays,
        };
        if let Some(offset) = directive {
            let directive = text.line_span(text.line(offset));
            match preprocessor::run(
                &plain,
                source.path().and_then(Path::parent),
                model,
                directive,
                budget,
            )? {
                Outcome::Expanded(output) => {
                    text.origins = Some(origins(&output, text.starts.len()));
                    text.code = Scan::of(&output)
                        .map_err(|_| unclosed_comment(directive.start))?
                        .code;
                }
                Outcome::Rejected(line, message) => {
                    let span = line.map_or(directive, |line| text.line_span(line));
                    return Err(Flaw::invalid(span, message));
                }
            }
        }
        let Respelled { code, originals } = respell(&text.code, budget)?;
        Ok(Text {
            code,
            respelled: originals,
            ..text
        })
    }

    /// The line of the user's file that an offset in `code` comes from.
    pub fn line(&self, offset: usize) -> usize {
        match &self.origins {
            Some(origins) => origins[origins.partition_point(|origin| origin.0 <= offset) - 1].1,
            None => self.starts.partition_point(|&start| start <= offset),
        }
    }

    fn line_span(&self, line: usize) -> Span {
        let line = line.clamp(1, self.starts.len());
        let (start, end) = (
            self.starts[line - 1],
            *self.starts.get(line).unwrap_or(&self.original.len()),
        );
        let content = self.original[start..end].trim_end_matches(is_blank);
        let indent = content.len() - content.trim_start_matches(is_blank).len();
        Span {
            start: start + indent,
            end: start + content.len(),
        }
    }

    pub fn statement(&self, line: usize) -> Statement {
        let Span { start, end } = self.line_span(line);
        let whole = &self.original[start..end];
        let cut = whole.char_indices().nth(LONGEST_STATEMENT);
        Statement {
            line,
            text: cut.map_or_else(|| whole.into(), |cut| format!("{}...", &whole[..cut.0])),
        }
    }

    /// Where a part of `code` is in the user's file: the whole line, if macros have changed it.
    pub fn span(&self, start: usize, end: usize) -> Span {
        let place = |start: usize, length: usize| Span {
            start: self.original.floor_char_boundary(start),
            end: self.original.ceil_char_boundary(start + length),
        };
        if self.origins.is_none() {
            return place(start, end - start);
        }
        let line = self.line_span(self.line(start));
        let rest = self
            .code
            .get(start..)
            .and_then(|rest| rest.lines().next())
            .unwrap_or("")
            .trim_end();
        match self.original[line.start..line.end].rfind(rest) {
            Some(column) if !rest.is_empty() => {
                place(line.start + column, rest.len().min(end - start))
            }
            _ => line,
        }
    }

    pub fn refuse(&self, offset: usize, message: String) -> Flaw {
        Flaw::At(
            self.span(offset, offset + 1),
            InputErrorKind::Unsupported,
            message,
        )
    }

    /// The GNU form that stopped the parser at `offset`, if the statement there has one that it does not know.
    fn unread_extension(&self, offset: usize) -> Option<String> {
        let start = self.code[..offset]
            .rfind([';', '{', '}'])
            .map_or(0, |last| last + 1);
        let mut previous = "";
        for (_, token) in tokens(&self.code[start..]).take_while(|token| start + token.0 <= offset)
        {
            match (std::mem::replace(&mut previous, token), token) {
                (_, word) if UNREAD_WORDS.contains(&word) => {
                    return Some(format!("extensions such as `{word}`"));
                }
                ("?", ":") => return Some("conditionals without a middle operand".into()),
                ("goto", "*") | ("=" | "(" | "," | "", "&&") => {
                    return Some("addresses of labels".into());
                }
                (_, "asm" | "__asm" | "__asm__") => return Some("assembler statements".into()),
                _ => {}
            }
        }
        None
    }

    pub fn syntax_error(&self, error: &SyntaxError) -> Flaw {
        let rest = self.code.get(error.offset..).unwrap_or("").trim_start();
        let Some(first) = rest.chars().next() else {
            let end = self.original.trim_end().len();
            return Flaw::syntax(Span { start: end, end }, "unexpected end of the file");
        };
        let start = self.code.len() - rest.len();
        let line = self.line_span(self.line(start));
        if let Some(&stray) = self
            .strays
            .iter()
            .find(|stray| (line.start..line.end).contains(stray))
        {
            return Flaw::stray(self.original, stray);
        }
        if let Some(what) = self.unread_extension(start) {
            return Flaw::unsupported(self.span(start, start + 1), what);
        }
        let length = rest
            .chars()
            .take(40)
            .take_while(|&next| is_word(next))
            .count()
            .max(first.len_utf8());
        let closers = [";", ",", ")", "]", "}", ":"];
        let expected: Vec<&str> =
            if error.expected.len() <= MOST_EXPECTED || error.expected.contains(",") {
                closers
                    .into_iter()
                    .filter(|closer| error.expected.contains(closer))
                    .collect()
            } else {
                Vec::new()
            };
        let hint = if expected.is_empty() {
            String::new()
        } else {
            format!("; expected `{}`", expected.join("` or `"))
        };
        Flaw::syntax(
            self.span(start, start + length),
            format!("unexpected `{}`{hint}", &rest[..length]),
        )
    }
}

#[cfg(feature = "internals")]
pub fn needs_preprocessor(text: &str) -> bool {
    Scan::of(text).is_ok_and(|scan| scan.directive.is_some())
}

pub fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// The length of the string or character literal that `text` starts with. It ends with its line at most.
pub fn literal_length(text: &str) -> usize {
    let (bytes, mut escaped) = (text.as_bytes(), false);
    for (position, &byte) in bytes.iter().enumerate().skip(1) {
        match byte {
            b'\n' | b'\r' => return position,
            _ if byte == bytes[0] && !escaped => return position + 1,
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    text.len()
}

/// The length of the first line, with those that backslashes join to it.
fn logical_line_length(text: &str) -> usize {
    let ends_line = |&end: &usize| {
        let before = &text[..end];
        let inside_break = before.ends_with('\r') && text[end..].starts_with('\n');
        !inside_break && !before.trim_end_matches([' ', '\t']).ends_with('\\')
    };
    text.match_indices(['\n', '\r'])
        .map(|found| found.0)
        .find(ends_line)
        .unwrap_or(text.len())
}

fn unclosed_comment(start: usize) -> Flaw {
    Flaw::syntax(
        Span {
            start,
            end: start + 2,
        },
        "this comment is never closed",
    )
}

/// Two versions of a text, in which every byte keeps its position.
#[derive(Default)]
struct Scan {
    /// With ordinary blanks and line ends, and without line markers and pragmas.
    plain: String,
    /// Also without comments.
    code: String,
    /// The first thing that needs a preprocessor.
    directive: Option<usize>,
    strays: Vec<usize>,
}

impl Scan {
    fn of(text: &str) -> Read<Scan> {
        let text = text.replace("\r\n", " \n").replace('\r', "\n");
        let (mut scan, mut starts_line) = (Scan::default(), true);
        let blank = |out: &mut String, part: &str| {
            out.extend(
                part.bytes()
                    .map(|byte| if byte == b'\n' { '\n' } else { ' ' }),
            );
        };
        while let Some(first) = text[scan.code.len()..].chars().next() {
            let start = scan.code.len();
            let rest = &text[start..];
            let (length, in_plain, in_code) = match first {
                '/' if rest.starts_with("//") => (logical_line_length(rest), true, false),
                '/' if rest.starts_with("/*") => (
                    rest[2..]
                        .find("*/")
                        .ok_or_else(|| unclosed_comment(start))?
                        + 4,
                    true,
                    false,
                ),
                '"' | '\'' => (literal_length(rest), true, true),
                '#' if starts_line && is_ignored_directive(&rest[1..]) => {
                    let line = &rest[..logical_line_length(rest)];
                    (
                        line.find("/*")
                            .filter(|_| !line.contains('"'))
                            .unwrap_or(line.len()),
                        false,
                        false,
                    )
                }
                _ => (first.len_utf8(), !is_blank(first), !is_blank(first)),
            };
            let part = &rest[..length];
            if in_code && (first == '#' && starts_line || part.trim_end().ends_with('\\')) {
                scan.directive.get_or_insert(start);
            } else if in_code && (!first.is_ascii_graphic() || matches!(first, '@' | '`')) {
                scan.strays.push(start);
            }
            starts_line = first == '\n' || starts_line && !in_code;
            for (out, kept) in [(&mut scan.plain, in_plain), (&mut scan.code, in_code)] {
                if kept {
                    out.push_str(part)
                } else {
                    blank(out, part)
                }
            }
        }
        Ok(scan)
    }
}

fn is_ignored_directive(text: &str) -> bool {
    let name = text
        .trim_start_matches([' ', '\t'])
        .split(|next| !is_word(next))
        .next()
        .unwrap_or("");
    matches!(name, "line" | "pragma" | "ident")
        || name.starts_with(|first: char| first.is_ascii_digit())
}

/// Follows the line markers. What a header contributes belongs to the line that includes it.
fn origins(output: &str, lines: usize) -> Vec<(usize, usize)> {
    let (mut origins, mut offset, mut line, mut own) = (Vec::new(), 0, 1, true);
    for content in output.split('\n') {
        origins.push((offset, line.clamp(1, lines)));
        offset += content.len() + 1;
        let marker = content
            .strip_prefix("# ")
            .and_then(|rest| rest.split_once(" \""));
        match marker.and_then(|(number, file)| Some((number.parse().ok()?, file))) {
            Some((number, file)) => {
                own = file.starts_with(OWN_FILE);
                line = if own { number } else { line };
            }
            None => line += usize::from(own),
        }
    }
    origins
}
