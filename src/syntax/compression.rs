//! Files packed with gzip, xz or Zstandard, as benchmark libraries ship them.
//!
//! A file is unpacked whole before any of it is parsed. The checksum comes last, and the part of a
//! problem before the damage may well be a problem with another answer.

use crate::logic::{Budget, Interrupt};
use ruzstd::decoding::StreamingDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use std::io::{self, Read};

/// A small file can unpack to any size. The terms of a text this long already take several times as
/// much memory.
pub const LARGEST_UNPACKED_SIZE: usize = 1 << 30;

/// Bytes unpacked between two looks at the limits: well under a millisecond of work.
const CHUNK: usize = 1 << 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Gzip,
    Xz,
    Zstandard,
}

/// Why a file was not unpacked.
#[derive(Debug, thiserror::Error)]
pub enum UnpackError {
    #[error("the {} data is truncated", .0.name())]
    Truncated(Format),
    #[error("the {} data is corrupt: {}", .0.name(), .1)]
    Corrupt(Format, String),
    #[error("it unpacks to more than the limit of {} MiB; unpack it first", .0 >> 20)]
    TooLarge(usize),
    #[error("a limit was reached")]
    Interrupted(Interrupt),
}

impl Format {
    pub const ALL: [Format; 3] = [Format::Gzip, Format::Xz, Format::Zstandard];

    /// Goes by the first bytes, with which no problem can start. Failing that it goes by the name,
    /// so that a file cut down to nothing does not pass for an empty problem.
    pub fn of(name: &str, bytes: &[u8]) -> Option<Format> {
        let by_content = Format::ALL
            .into_iter()
            .find(|format| bytes.starts_with(format.magic_number()));
        by_content.or_else(|| {
            Format::ALL
                .into_iter()
                .find(|format| format.strip_extension(name).is_some())
        })
    }

    fn name(self) -> &'static str {
        match self {
            Format::Gzip => "gzip",
            Format::Xz => "xz",
            Format::Zstandard => "Zstandard",
        }
    }

    fn magic_number(self) -> &'static [u8] {
        match self {
            Format::Gzip => b"\x1f\x8b",
            Format::Xz => b"\xfd7zXZ\0",
            Format::Zstandard => b"\x28\xb5\x2f\xfd",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Format::Gzip => "gz",
            Format::Xz => "xz",
            Format::Zstandard => "zst",
        }
    }

    fn strip_extension(self, name: &str) -> Option<&str> {
        let (stem, extension) = name.rsplit_once('.')?;
        extension
            .eq_ignore_ascii_case(self.extension())
            .then_some(stem)
    }

    /// The content of `packed`, which may be several streams in a row, if that has at most `limit`
    /// bytes.
    pub fn unpack(
        self,
        packed: &[u8],
        limit: usize,
        budget: &Budget,
    ) -> Result<Vec<u8>, UnpackError> {
        let mut input = Input {
            rest: packed,
            was_too_short: false,
        };
        let mut output = Output {
            bytes: Vec::new(),
            limit,
            budget,
        };
        let result = match self {
            Format::Gzip => output.fill_from(flate2::read::MultiGzDecoder::new(&mut input)),
            Format::Xz => {
                // The header asks for the dictionary, and none needs to be larger than the content.
                let dictionary_kib = (LARGEST_UNPACKED_SIZE >> 10) as u32;
                output.fill_from(lzma_rust2::XzReader::new_mem_limit(
                    &mut input,
                    true,
                    dictionary_kib,
                ))
            }
            Format::Zstandard => unpack_zstandard(&mut input, &mut output),
        };
        match result {
            Ok(()) => Ok(output.bytes),
            Err(Stop::Limit(error)) => Err(error),
            Err(Stop::Decoder(_)) if input.was_too_short => Err(UnpackError::Truncated(self)),
            Err(Stop::Decoder(cause)) => Err(UnpackError::Corrupt(self, cause)),
        }
    }
}

/// `problem.smt2` for `problem.smt2.xz`.
pub fn unpacked_name(name: &str) -> &str {
    Format::ALL
        .into_iter()
        .find_map(|format| format.strip_extension(name))
        .unwrap_or(name)
}

/// The packed bytes. Each decoder words an early end in its own way, so it is noticed here.
struct Input<'a> {
    rest: &'a [u8],
    was_too_short: bool,
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.was_too_short |= self.rest.is_empty() && !buffer.is_empty();
        self.rest.read(buffer)
    }
}

struct Output<'a> {
    bytes: Vec<u8>,
    limit: usize,
    budget: &'a Budget,
}

/// Why a decoder did not get to the end.
enum Stop {
    Decoder(String),
    Limit(UnpackError),
}

impl Output<'_> {
    fn fill_from(&mut self, mut decoder: impl Read) -> Result<(), Stop> {
        let mut chunk = [0; CHUNK];
        loop {
            let length = decoder
                .read(&mut chunk)
                .map_err(|error| Stop::Decoder(error.to_string()))?;
            if length == 0 {
                return Ok(());
            }
            if self.bytes.len() + length > self.limit {
                return Err(Stop::Limit(UnpackError::TooLarge(self.limit)));
            }
            self.budget
                .spend(length as u64)
                .map_err(|limit| Stop::Limit(UnpackError::Interrupted(limit)))?;
            self.bytes.extend_from_slice(&chunk[..length]);
        }
    }
}

/// The decoder reads one frame, and leaves the checksum to its caller.
fn unpack_zstandard(input: &mut Input, output: &mut Output) -> Result<(), Stop> {
    loop {
        let largest_window = LARGEST_UNPACKED_SIZE as u64;
        match StreamingDecoder::new_with_max_window_size(&mut *input, largest_window) {
            Ok(mut frame) => {
                output.fill_from(&mut frame)?;
                let stated = frame.decoder.get_checksum_from_data();
                if stated.is_some() && stated != frame.decoder.get_calculated_checksum() {
                    return Err(Stop::Decoder("the checksum does not match".to_owned()));
                }
            }
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                let Some(rest) = input.rest.get(length as usize..) else {
                    input.was_too_short = true;
                    return Err(Stop::Decoder("a skippable frame is incomplete".to_owned()));
                };
                input.rest = rest;
            }
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::BadMagicNumber(
                _,
            ))) => {
                return Err(Stop::Decoder("expected the start of a frame".to_owned()));
            }
            Err(error) => return Err(Stop::Decoder(error.to_string())),
        }
        if input.rest.is_empty() {
            return Ok(());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &[u8] =
        b"fof(fact, axiom, packed(packed_file)).\nfof(goal, conjecture, packed(packed_file)).\n";

    /// `TEXT`, as the format's own tool packs it.
    fn sample(format: Format) -> &'static [u8] {
        match format {
            Format::Gzip => include_bytes!("../../tests/packed/goal.p.gz"),
            Format::Xz => include_bytes!("../../tests/packed/goal.p.xz"),
            Format::Zstandard => include_bytes!("../../tests/packed/goal.p.zst"),
        }
    }

    fn unpack(format: Format, packed: &[u8]) -> Result<Vec<u8>, UnpackError> {
        format.unpack(packed, LARGEST_UNPACKED_SIZE, &Budget::default())
    }

    #[test]
    fn streams_in_a_row_are_all_read() {
        for format in Format::ALL {
            assert_eq!(
                unpack(format, &sample(format).repeat(3)).unwrap(),
                TEXT.repeat(3)
            );
        }
        let skippable = b"\x50\x2a\x4d\x18\x02\0\0\0ab";
        let packed = [skippable, sample(Format::Zstandard), skippable].concat();
        assert_eq!(unpack(Format::Zstandard, &packed).unwrap(), TEXT);
    }

    #[test]
    fn every_cut_inside_a_stream_is_reported() {
        for format in Format::ALL {
            let packed = sample(format).repeat(2);
            for length in (0..packed.len()).filter(|&length| length != sample(format).len()) {
                let result = unpack(format, &packed[..length]);
                assert!(
                    matches!(result, Err(UnpackError::Truncated(_))),
                    "{format:?}, {length}: {result:?}"
                );
            }
        }
    }

    #[test]
    fn no_flipped_bit_changes_the_text() {
        for format in Format::ALL {
            for bit in 0..8 * sample(format).len() {
                let mut packed = sample(format).to_vec();
                packed[bit / 8] ^= 1 << (bit % 8);
                assert!(
                    unpack(format, &packed).ok().is_none_or(|text| text == TEXT),
                    "{format:?}, {bit}"
                );
            }
        }
    }

    #[test]
    fn the_limit_is_exact() {
        for format in Format::ALL {
            let within = |limit| format.unpack(sample(format), limit, &Budget::default());
            assert!(within(TEXT.len()).is_ok());
            assert!(matches!(
                within(TEXT.len() - 1),
                Err(UnpackError::TooLarge(_))
            ));
        }
    }
}
