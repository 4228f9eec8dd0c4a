//! What is wrong with an input, and where.
//!
//! Readers pass around a [`Flaw`], which holds a range of bytes. Only when it is reported does it
//! become an [`InputError`], with a file, a line and a column.

use super::Span;
use crate::logic::Interrupt;
use std::fmt;

/// The class of an [`InputError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputErrorKind {
    /// The text does not follow the grammar.
    Syntax,
    /// The text is well formed but means nothing: a sort error, an unknown name, a missing file.
    Invalid,
    /// The text uses a feature that saturay does not read, such as reals.
    Unsupported,
}

/// A place in an input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// Counted from 1.
    pub line: usize,
    /// Counted in characters, from 1.
    pub column: usize,
    /// The line, shortened if it is very long.
    pub excerpt: String,
    /// The bytes of `excerpt` that are at fault.
    pub highlight: std::ops::Range<usize>,
}

/// An input that was rejected. It displays as `FILE:LINE:COLUMN: message`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct InputError {
    /// The class of the error.
    pub kind: InputErrorKind,
    /// The file at fault, which may be an included one.
    pub file: String,
    /// Absent when the file could not be read at all.
    pub location: Option<Box<Location>>,
    /// What is wrong.
    pub message: String,
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (file, message) = (one_line(&self.file), one_line(&self.message));
        match &self.location {
            Some(place) => write!(out, "{file}:{}:{}: {message}", place.line, place.column),
            None => write!(out, "{file}: {message}"),
        }
    }
}

/// `text` with its control characters escaped, so that no name in it can pass for a line of its
/// own.
pub fn one_line(text: &str) -> String {
    let mut line = String::new();
    for character in text.chars() {
        if character.is_control() {
            line.extend(character.escape_default())
        } else {
            line.push(character)
        }
    }
    line
}

/// Why reading stopped, before a [`super::Source`] has turned the span into a line and a column.
#[derive(Debug)]
pub enum Flaw {
    At(Span, InputErrorKind, String),
    /// Already located, in another file.
    Located(InputError),
    Interrupted(Interrupt),
}

/// The result of reading.
pub type Read<T> = Result<T, Flaw>;

impl Flaw {
    pub fn syntax(span: Span, message: impl Into<String>) -> Flaw {
        Flaw::At(span, InputErrorKind::Syntax, message.into())
    }

    pub fn invalid(span: Span, message: impl Into<String>) -> Flaw {
        Flaw::At(span, InputErrorKind::Invalid, message.into())
    }

    /// `what` is a plural, such as "reals".
    pub fn unsupported(span: Span, what: impl fmt::Display) -> Flaw {
        Flaw::At(
            span,
            InputErrorKind::Unsupported,
            format!("{what} are not supported"),
        )
    }

    /// A character at which no token starts. Those that look like legal ones are named.
    pub fn stray(text: &str, start: usize) -> Flaw {
        let stray = text[start..].chars().next().unwrap_or(' ');
        let description = match stray {
            // The second range is where Windows-1252 has them.
            '\u{2018}' | '\u{2019}' | '\u{201c}' | '\u{201d}' | '\u{91}'..='\u{94}' => {
                "curly quote; use a straight one".to_owned()
            }
            '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{96}' | '\u{97}' => {
                "typographic dash; use '-'".to_owned()
            }
            _ => format!("character {stray:?}"),
        };
        let span = Span {
            start,
            end: start + stray.len_utf8(),
        };
        Flaw::syntax(
            span,
            format!("unexpected {description} (U+{:04X})", stray as u32),
        )
    }
}

impl From<Interrupt> for Flaw {
    fn from(interrupt: Interrupt) -> Flaw {
        Flaw::Interrupted(interrupt)
    }
}
