//! The text of an input: decoding, and the way from byte offsets to lines and columns.
//!
//! Readers count only bytes. Lines are counted when they are asked for, from the nearest
//! *checkpoint*: a place whose line and column have been noted. A line ends at `\n`, `\r\n` or
//! `\r`.

use super::compression::{Format, LARGEST_UNPACKED_SIZE, UnpackError, unpacked_name};
use super::{Flaw, InputError, InputErrorKind, Location};
use crate::logic::{Budget, Interrupt};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Span) -> Span {
        Span {
            start: self.start,
            end: last.end,
        }
    }
}

/// How much text comes before some place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Position {
    lines: usize,
    /// The characters since the last line break.
    characters: usize,
    /// If so, a line feed that follows ends no further line.
    is_after_return: bool,
}

impl Position {
    fn after(mut self, text: &str) -> Position {
        for character in text.chars() {
            match character {
                '\n' if self.is_after_return => {}
                '\n' | '\r' => {
                    self.lines += 1;
                    self.characters = 0;
                }
                _ => self.characters += 1,
            }
            self.is_after_return = character == '\r';
        }
        self
    }
}

/// A place in a [`Source`] whose line is known.
#[derive(Default)]
pub struct Cursor {
    /// Tells which part of a stream `offset` is in.
    skipped: Position,
    offset: usize,
    position: Position,
}

/// Bytes from one checkpoint to the next: a microsecond to scan, for a table of 3% of the text's
/// size.
const CHECKPOINT_DISTANCE: usize = 1024;

/// Characters shown on each side of an error in a long line.
const CONTEXT: usize = 80;

/// Why a file gave no text.
#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("cannot read the file: {0}")]
    Unreadable(#[from] std::io::Error),
    #[error("cannot unpack the file: {0}")]
    Packed(#[from] UnpackError),
}

/// An input and its name.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    path: Option<PathBuf>,
    text: String,
    /// What a stream delivered before `text`.
    skipped: Position,
    /// Positions at regular distances, noted at the first error, so that no later one scans the
    /// whole text.
    checkpoints: OnceLock<Vec<Position>>,
}

impl Source {
    /// An input held in memory. `name` stands for the file in errors and answers.
    pub fn from_text(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source {
            name: name.into(),
            path: None,
            text: text.into(),
            skipped: Position::default(),
            checkpoints: OnceLock::new(),
        }
    }

    /// An input held in memory, decoded as a file is.
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Source {
        Source::from_text(name, decode(bytes.into()))
    }

    /// Reads a file in UTF-8 or UTF-16. Bytes that are not UTF-8 are read as Latin-1.
    ///
    /// A file packed with gzip, xz or Zstandard is unpacked, and `problem.p.gz` has the language of
    /// `problem.p`.
    ///
    /// # Errors
    /// If the file cannot be read; or if it is packed and is truncated, is corrupt or holds more
    /// than 1 GiB.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Source, InputError> {
        let path = path.as_ref();
        Source::read_within(path, &Budget::default()).map_err(|cause| InputError {
            kind: InputErrorKind::Invalid,
            file: path.display().to_string(),
            location: None,
            message: cause.to_string(),
        })
    }

    /// Like [`Source::from_file`], but unpacking stops when the budget ends.
    pub(crate) fn read_within(path: &Path, budget: &Budget) -> Result<Source, FileError> {
        let name = path.display().to_string();
        let mut bytes = std::fs::read(path)?;
        if let Some(format) = Format::of(&name, &bytes) {
            bytes = format.unpack(&bytes, LARGEST_UNPACKED_SIZE, budget)?;
        }
        Ok(Source {
            path: Some(path.into()),
            ..Source::from_bytes(name, bytes)
        })
    }

    /// Replaces the text by the next part of the same stream.
    pub(crate) fn continue_with(&mut self, bytes: Vec<u8>) {
        self.skipped = self.skipped.after(&self.text);
        self.text = decode(bytes);
        self.checkpoints = OnceLock::new();
    }

    /// The name without `.gz`, `.xz` or `.zst`.
    pub(crate) fn unpacked_name(&self) -> &str {
        unpacked_name(&self.name)
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The input, unpacked and decoded.
    pub fn text(&self) -> &str {
        &self.text
    }

    fn position(&self, offset: usize) -> Position {
        let start_of = |checkpoint: usize| {
            self.text
                .floor_char_boundary(checkpoint * CHECKPOINT_DISTANCE)
        };
        let checkpoints = self.checkpoints.get_or_init(|| {
            let mut positions = vec![self.skipped];
            for last in 0..self.text.len() / CHECKPOINT_DISTANCE {
                let stretch = &self.text[start_of(last)..start_of(last + 1)];
                positions.push(positions[last].after(stretch));
            }
            positions
        });
        let nearest = offset / CHECKPOINT_DISTANCE;
        checkpoints[nearest].after(&self.text[start_of(nearest)..offset])
    }

    /// The line of `offset`. Asking for ascending offsets with one cursor reads the text only once.
    pub(crate) fn line(&self, offset: usize, cursor: &mut Cursor) -> usize {
        let position = if cursor.skipped == self.skipped && cursor.offset <= offset {
            cursor.position.after(&self.text[cursor.offset..offset])
        } else {
            self.position(offset)
        };
        *cursor = Cursor {
            skipped: self.skipped,
            offset,
            position,
        };
        position.lines + 1
    }

    /// Where `span` starts, with the text around it.
    pub(crate) fn locate(&self, span: Span) -> Location {
        let start = span.start.min(self.text.len());
        let before = context_length(self.text[..start].chars().rev());
        let after = context_length(self.text[start..].chars());
        let position = self.position(start);
        Location {
            line: position.lines + 1,
            column: position.characters + 1,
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

/// How many bytes of `characters` an excerpt shows.
fn context_length(characters: impl Iterator<Item = char>) -> usize {
    let in_line = characters.take_while(|character| !matches!(character, '\n' | '\r'));
    in_line.take(CONTEXT).map(char::len_utf8).sum()
}

/// Every input starts with an ASCII character, so a zero byte there shows UTF-16 that has no mark.
pub fn is_utf16(start: &[u8]) -> bool {
    matches!(
        start,
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [1..=127, 0, ..] | [0, 1..=127, ..]
    )
}

/// Never fails: a stray byte in a comment must not cost the answer.
fn decode(mut bytes: Vec<u8>) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units = bytes
            .chunks(2)
            .map(|pair| unit([pair[0], pair.get(1).copied().unwrap_or(0xff)]));
        char::decode_utf16(units)
            .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn checkpoints_agree_with_a_scan_from_the_start() {
        // The period is odd, so checkpoints fall inside the wide character and inside "\r\n".
        let text = "a\u{2200}\r\nb\rc\nd".repeat(CHECKPOINT_DISTANCE);
        let source = Source::from_text("lines", &*text);
        for offset in (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)) {
            assert_eq!(
                source.position(offset),
                Position::default().after(&text[..offset])
            );
        }
        let end = source.locate(Span {
            start: text.len(),
            end: text.len(),
        });
        assert_eq!((end.line, end.column), (3 * CHECKPOINT_DISTANCE + 1, 2));
    }
}
