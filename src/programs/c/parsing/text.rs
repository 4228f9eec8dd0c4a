//! The text that the parser sees, and the source map from it back to the user's file.
//!
//! Without a preprocessor the map is trivial, because the other steps keep every byte in its
//! place. With one, only lines can be traced, through the line markers in its output:
//!
//! ```text
//! # 1 "/usr/include/assert.h"      what follows belongs to the line of the `#include`
//! extern void __assert_fail(...);
//! # 2 "<stdin>"                    what follows is line 2 of the user's file
//! int main() {
//! ```

use super::extensions::{RespelledType, respell};
use super::preprocessor::{self, INPUT_NAME, Outcome};
use super::scan::{Scan, unclosed_comment};
use crate::logic::{Budget, IdMap};
use crate::programs::c::integer::DataModel;
use crate::programs::program::Trap;
use crate::syntax::{Flaw, InputErrorKind, Read, Source, Span, is_blank};
use std::path::Path;

/// How many characters of a line a counterexample shows: about what fits a terminal.
const LONGEST_STATEMENT: usize = 100;

/// A line of the user's own file, as a counterexample or a remark quotes it.
#[derive(Clone, Debug)]
pub struct Statement {
    /// Counted from 1.
    pub line: usize,
    /// The line, trimmed and shortened.
    pub text: String,
    /// What leads to the error there, if no assertion does.
    pub trap: Option<Trap>,
}

/// A C file that is ready to be parsed. Lines are counted from 1.
pub struct Text<'a> {
    /// What the parser reads: without comments and directives, and with GNU forms respelled.
    pub code: String,
    /// The type specifiers in `code` that stand in for others, by their offsets.
    pub respelled_types: IdMap<usize, RespelledType>,
    /// The user's file.
    pub original: &'a str,
    /// The offset in `original` of each of its lines.
    line_starts: Vec<usize>,
    /// An entry for each line of `code`, if a preprocessor ran. If none did, `code` and `original`
    /// have the same offsets.
    origins: Option<Vec<Origin>>,
    /// The offsets in `original` of the characters that cannot be part of a token.
    strays: Vec<usize>,
}

/// Where a line of preprocessed code comes from.
struct Origin {
    /// The offset of the line in the code.
    start: usize,
    /// The line of the user's file.
    line: usize,
}

impl<'a> Text<'a> {
    /// Blanks comments, runs the preprocessor if the file needs it, and respells GNU forms.
    pub fn prepare(source: &'a Source, model: DataModel, budget: &Budget) -> Read<Text<'a>> {
        let original = source.text();
        budget.spend(original.len() as u64)?;
        let scan = Scan::of(original)?;
        let mut line_starts = vec![0];
        for (line_end, _) in scan.with_comments.match_indices('\n') {
            line_starts.push(line_end + 1);
        }
        let mut text = Text {
            code: scan.code,
            respelled_types: IdMap::default(),
            original,
            line_starts,
            origins: None,
            strays: scan.strays,
        };

        if let Some(offset) = scan.first_directive {
            let directive = text.line_span(text.line_of(offset));
            let folder = source.path().and_then(Path::parent);
            let outcome = preprocessor::run(&scan.with_comments, folder, model, directive, budget)?;
            text.adopt(outcome, directive)?;
        }

        let respelled = respell(&text.code, budget)?;
        text.code = respelled.code;
        text.respelled_types = respelled.types;
        Ok(text)
    }

    /// Takes the preprocessor's output as the code. An error without a line of its own is reported
    /// at `directive`.
    fn adopt(&mut self, outcome: Outcome, directive: Span) -> Read<()> {
        match outcome {
            Outcome::Expanded(output) => {
                self.origins = Some(origins(&output, self.line_starts.len()));
                // The second scan blanks the line markers.
                let scan = Scan::of(&output).map_err(|_| unclosed_comment(directive.start))?;
                self.code = scan.code;
                Ok(())
            }
            Outcome::Rejected { line, message } => {
                let span = line.map_or(directive, |line| self.line_span(line));
                Err(Flaw::invalid(span, message))
            }
        }
    }

    /// The line of the user's file that an offset in `code` comes from.
    pub fn line_of(&self, offset: usize) -> usize {
        match &self.origins {
            Some(origins) => {
                let started = origins.partition_point(|origin| origin.start <= offset);
                origins[started - 1].line
            }
            None => self.line_starts.partition_point(|&start| start <= offset),
        }
    }

    /// Where a line is in the user's file, without the blanks around it.
    fn line_span(&self, line: usize) -> Span {
        let line = line.clamp(1, self.line_starts.len());
        let start = self.line_starts[line - 1];
        let end = *self.line_starts.get(line).unwrap_or(&self.original.len());
        let content = self.original[start..end].trim_end_matches(is_blank);
        let indent = content.len() - content.trim_start_matches(is_blank).len();
        Span {
            start: start + indent,
            end: start + content.len(),
        }
    }

    /// A line of the user's file, for quoting.
    pub fn statement(&self, line: usize) -> Statement {
        let Span { start, end } = self.line_span(line);
        let whole = &self.original[start..end];
        let text = match whole.char_indices().nth(LONGEST_STATEMENT) {
            Some((cut, _)) => format!("{}...", &whole[..cut]),
            None => whole.to_owned(),
        };
        Statement {
            trap: None,
            line,
            text,
        }
    }

    /// Where `code[start..end]` is in the user's file: the whole line, if macros have changed it.
    pub fn original_span(&self, start: usize, end: usize) -> Span {
        let length = end - start;
        if self.origins.is_none() {
            return self.whole_characters(start, length);
        }
        // The column is found by looking for the rest of the expanded line in the original one.
        let line = self.line_span(self.line_of(start));
        let following = self.code.get(start..).unwrap_or("");
        let rest_of_line = following.lines().next().unwrap_or("").trim_end();
        match self.original[line.start..line.end].rfind(rest_of_line) {
            Some(column) if !rest_of_line.is_empty() => {
                self.whole_characters(line.start + column, length.min(rest_of_line.len()))
            }
            _ => line,
        }
    }

    /// A span of the user's file, widened so that it splits no character.
    fn whole_characters(&self, start: usize, length: usize) -> Span {
        Span {
            start: self.original.floor_char_boundary(start),
            end: self.original.ceil_char_boundary(start + length),
        }
    }

    /// Refuses the program at an offset in `code`: it may be valid C, but is not supported.
    pub fn refuse(&self, offset: usize, message: String) -> Flaw {
        let span = self.original_span(offset, offset + 1);
        Flaw::At(span, InputErrorKind::Unsupported, message)
    }

    /// The first character that cannot be part of a token, in the line that an offset in `code`
    /// comes from. The result is an offset in `original`.
    pub(super) fn stray_in_line_of(&self, offset: usize) -> Option<usize> {
        let line = self.line_span(self.line_of(offset));
        let mut strays = self.strays.iter().copied();
        strays.find(|stray| (line.start..line.end).contains(stray))
    }
}

/// Traces each line of a preprocessor's `output` to one of the `line_count` lines of its input.
fn origins(output: &str, line_count: usize) -> Vec<Origin> {
    let mut origins = Vec::new();
    let mut start = 0;
    let mut line = 1;
    let mut is_in_header = false;
    for content in output.split('\n') {
        origins.push(Origin {
            start,
            line: line.clamp(1, line_count),
        });
        start += content.len() + 1;

        // Inside a header the count stands still, at the line that includes it.
        match LineMarker::parse(content) {
            Some(LineMarker::Input { next_line }) => (is_in_header, line) = (false, next_line),
            Some(LineMarker::Header) => is_in_header = true,
            None if is_in_header => {}
            None => line += 1,
        }
    }
    origins
}

/// A line such as `# 12 "<stdin>" 2`, which says where the following lines come from.
enum LineMarker {
    Input { next_line: usize },
    Header,
}

impl LineMarker {
    fn parse(content: &str) -> Option<LineMarker> {
        let (number, file) = content.strip_prefix("# ")?.split_once(" \"")?;
        let next_line = number.parse().ok()?;
        if file.starts_with(INPUT_NAME) {
            Some(LineMarker::Input { next_line })
        } else {
            Some(LineMarker::Header)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_belongs_to_the_line_that_includes_it() {
        let output = "int a;\n# 1 \"h.h\" 1\nint b;\nint c;\n# 3 \"<stdin>\" 2\nint d;";
        let lines: Vec<usize> = origins(output, 3).iter().map(|own| own.line).collect();
        assert_eq!(lines, [1, 2, 2, 2, 2, 3]);
    }
}
