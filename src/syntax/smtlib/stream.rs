//! Cutting a stream into commands, each as soon as its last parenthesis has arrived.
//!
//! A client on a pipe waits for the answer before it writes more, so reading ahead would hang.
//! Only parentheses are counted here, outside comments and quotes. Errors are left to the parser.

use std::io::{self, BufRead};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Within {
    #[default]
    Code,
    Comment,
    /// A string or a quoted symbol, which this byte ends.
    Quote(u8),
}

#[derive(Default)]
struct Scanner {
    within: Within,
    /// The number of open parentheses.
    depth: usize,
    /// A token has started outside all parentheses.
    in_stray_token: bool,
}

impl Scanner {
    /// Takes in one byte, and says whether it is the command's last.
    fn ends_with(&mut self, byte: u8) -> bool {
        match (self.within, byte) {
            (Within::Comment, b'\n' | b'\r') => self.within = Within::Code,
            (Within::Quote(mark), _) if byte == mark => self.within = Within::Code,
            (Within::Comment | Within::Quote(_), _) => {}
            (_, b';') => self.within = Within::Comment,
            (_, b'"' | b'|') => self.within = Within::Quote(byte),
            (_, b'(') => self.depth += 1,
            (_, b')') if self.depth <= 1 => return true,
            (_, b')') => self.depth -= 1,
            _ if byte.is_ascii_whitespace() => return self.in_stray_token && self.depth == 0,
            _ => self.in_stray_token |= self.depth == 0,
        }
        false
    }
}

/// The bytes up to the end of the next command or stray token. At the end of the input, none.
pub fn next_command(input: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    let mut scanner = Scanner::default();
    loop {
        let available = match input.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            other => other?,
        };
        let last = available.iter().position(|&byte| scanner.ends_with(byte));
        let length = last.map_or(available.len(), |last| last + 1);
        let is_done = last.is_some() || available.is_empty();
        text.extend_from_slice(&available[..length]);
        input.consume(length);
        if is_done {
            return Ok(text);
        }
    }
}
