//! Cutting a stream into commands, each as soon as its last parenthesis has arrived.

use std::io::{self, BufRead};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Code,
    Comment,
    /// A string or a quoted symbol, which this byte ends.
    Quote(u8),
}

/// The bytes up to the end of the next command, or of the next stray token. None are left at the end.
pub fn next_command(input: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let (mut text, mut depth, mut within, mut in_stray_token) =
        (Vec::new(), 0usize, Within::Code, false);
    loop {
        let available = match input.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            other => other?,
        };
        let last = available.iter().position(|&byte| {
            match (within, byte) {
                (Within::Comment, b'\n' | b'\r') => within = Within::Code,
                (Within::Quote(mark), _) if byte == mark => within = Within::Code,
                (Within::Comment | Within::Quote(_), _) => {}
                (_, b';') => within = Within::Comment,
                (_, b'"' | b'|') => within = Within::Quote(byte),
                (_, b'(') => depth += 1,
                (_, b')') if depth <= 1 => return true,
                (_, b')') => depth -= 1,
                _ if byte.is_ascii_whitespace() => return in_stray_token && depth == 0,
                _ => in_stray_token |= depth == 0,
            }
            false
        });
        let (length, is_done) = (
            last.map_or(available.len(), |last| last + 1),
            last.is_some() || available.is_empty(),
        );
        text.extend_from_slice(&available[..length]);
        input.consume(length);
        if is_done {
            return Ok(text);
        }
    }
}
