//! The text of an input: decoding, and the way from byte offsets to lines and columns.

use super::{Flaw, InputError, InputErrorKind, Location};
use crate::logic::Interrupt;
use std::path::{Path, PathBuf};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// A place in a [`Source`] whose line is known.
#[derive(Default)]
pub struct Cursor {
    skipped: (usize, usize),
    offset: usize,
    position: (usize, usize),
}

/// Characters shown on each side of an error in a long line.
const CONTEXT: usize = 80;

/// An input and its name.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    path: Option<PathBuf>,
    text: String,
    /// The lines, and the characters of the last line, that a stream delivered before `text`.
    skipped: (usize, usize),
}

impl Source {
    /// An input held in memory. `name` stands for the file in errors and answers.
    pub fn from_text(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source { name: name.into(), path: None, text: text.into(), skipped: (0, 0) }
    }

    /// An input held in memory, decoded as a file is.
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Source {
        Source::from_text(name, decode(bytes.into()))
    }

    /// Reads a file in UTF-8 or UTF-16. Bytes that are not UTF-8 are read as Latin-1.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Source, InputError> {
        let path = path.as_ref();
        let name = path.display().to_string();
        match std::fs::read(path) {
            Ok(bytes) => Ok(Source { path: Some(path.into()), ..Source::from_bytes(name, bytes) }),
            Err(cause) => {
                let message = format!("cannot read the file: {cause}");
                Err(InputError { kind: InputErrorKind::Invalid, file: name, location: None, message })
            }
        }
    }

    /// Replaces the text by the next part of the same stream.
    pub(crate) fn continue_with(&mut self, bytes: Vec<u8>) {
        self.skipped = self.position(self.text.len());
        self.text = decode(bytes);
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The lines before `offset`, and the characters before it in its line.
    fn position(&self, offset: usize) -> (usize, usize) {
        Source::advance(self.skipped, &self.text[..offset])
    }

    /// The line of `offset`. Asking for ascending offsets with one cursor reads the text only once.
    pub(crate) fn line(&self, offset: usize, cursor: &mut Cursor) -> usize {
        if cursor.skipped != self.skipped || cursor.offset > offset {
            *cursor = Cursor { skipped: self.skipped, offset: 0, position: self.skipped };
        }
        (cursor.position, cursor.offset) =
            (Source::advance(cursor.position, &self.text[cursor.offset..offset]), offset);
        cursor.position.0 + 1
    }

    fn advance((mut lines, mut column): (usize, usize), text: &str) -> (usize, usize) {
        let mut previous = ' ';
        for character in text.chars() {
            match character {
                '\n' if previous == '\r' => {}
                '\n' | '\r' => (lines, column) = (lines + 1, 0),
                _ => column += 1,
            }
            previous = character;
        }
        (lines, column)
    }

    pub(crate) fn locate(&self, span: Span) -> Location {
        let in_line = |character: &char| !matches!(character, '\n' | '\r');
        let start = span.start.min(self.text.len());
        let before: usize =
            self.text[..start].chars().rev().take_while(in_line).take(CONTEXT).map(char::len_utf8).sum();
        let after: usize =
            self.text[start..].chars().take_while(in_line).take(CONTEXT).map(char::len_utf8).sum();
        let (lines, column) = self.position(start);
        Location {
            line: lines + 1,
            column: column + 1,
            excerpt: self.text[start - before..start + after].to_owned(),
            highlight: before..before + after.min(span.end.saturating_sub(start)),
        }
    }

    /// The located error, unless it was a limit that stopped the reader.
    pub(crate) fn explain(&self, flaw: Flaw) -> Result<InputError, Interrupt> {
        match flaw {
            Flaw::At(span, kind, message) => Ok(InputError {
                kind,
                file: self.name.clone(),
                location: Some(self.locate(span).into()),
                message,
            }),
            Flaw::Located(error) => Ok(error),
            Flaw::Interrupted(interrupt) => Err(interrupt),
        }
    }
}

/// Every input starts with an ASCII character, so a zero byte there shows UTF-16 that has no mark.
pub fn is_utf16(start: &[u8]) -> bool {
    matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [1..=127, 0, ..] | [0, 1..=127, ..])
}

fn decode(mut bytes: Vec<u8>) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units = bytes.chunks(2).map(|pair| unit([pair[0], pair.get(1).copied().unwrap_or(0xff)]));
        char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    match bytes[..] {
        [0xff, 0xfe, ..] => return utf16(&bytes[2..], u16::from_le_bytes),
        [0xfe, 0xff, ..] => return utf16(&bytes[2..], u16::from_be_bytes),
        [0, ..] if is_utf16(&bytes) => return utf16(&bytes, u16::from_be_bytes),
        _ if is_utf16(&bytes) => return utf16(&bytes, u16::from_le_bytes),
        [0xef, 0xbb, 0xbf, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
        }
        text
    })
}

/// Space between tokens, including what word processors and concatenated files leave there.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}'
}
