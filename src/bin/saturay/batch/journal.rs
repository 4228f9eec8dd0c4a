//! The journal: where the lines of a batch go, and what an earlier run left there.
//!
//! Each line is written as soon as its file is done. A batch that is killed therefore leaves whole
//! lines, and at most the start of one more. `--resume` cuts that off, and keeps the others.

use super::record::Record;
use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

/// The records of an earlier run, by the bytes of their path.
pub type Earlier = HashMap<Vec<u8>, Record>;

/// What to do with an output file that is not empty.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Resume,
}

pub struct Journal {
    output: Box<dyn Write>,
}

impl Journal {
    /// Opens the file at `path`, or else standard output.
    pub fn open(path: Option<&Path>, existing: Existing) -> io::Result<(Journal, Earlier)> {
        let Some(path) = path else {
            let output = Box::new(io::stdout());
            return Ok((Journal { output }, Earlier::new()));
        };
        let (file, earlier) = open_file(path, existing)
            .map_err(|cause| io::Error::other(format!("{}: {cause}", path.display())))?;
        let output = Box::new(file);
        Ok((Journal { output }, earlier))
    }

    pub fn append(&mut self, line: &str) -> io::Result<()> {
        self.output.write_all(line.as_bytes())?;
        self.output.flush()
    }
}

fn open_file(path: &Path, existing: Existing) -> io::Result<(File, Earlier)> {
    let file = File::options()
        .read(existing == Existing::Resume)
        .append(true)
        .create(true)
        .open(path)?;
    // A pipe or a device has no earlier lines.
    if !file.metadata()?.is_file() {
        return Ok((file, Earlier::new()));
    }
    // A file system without locks is no reason to stop.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        return Err(io::Error::other("another run is writing to this file"));
    }
    let earlier = match existing {
        Existing::Resume => recover(&file)?,
        Existing::Refuse if file.metadata()?.len() == 0 => Earlier::new(),
        Existing::Refuse => {
            let message = "the file is not empty; pass --resume to add to it";
            return Err(io::Error::other(message));
        }
    };
    Ok((file, earlier))
}

/// Reads the lines, and cuts off a torn last one. A file with anything else in it is left as it is.
fn recover(file: &File) -> io::Result<Earlier> {
    let mut earlier = Earlier::new();
    let mut reader = BufReader::new(file);
    let mut intact_bytes = 0;
    for number in 1.. {
        let foreign = || {
            let message = format!("line {number} was not written by `saturay batch`");
            io::Error::other(message)
        };
        let mut line = Vec::new();
        reader.read_until(b'\n', &mut line)?;
        if !line.ends_with(b"\n") {
            if may_start_record(&line) {
                break;
            }
            return Err(foreign());
        }
        let (path, record) = Record::parse(&line).ok_or_else(foreign)?;
        earlier.insert(path, record);
        intact_bytes += line.len() as u64;
    }
    file.set_len(intact_bytes)?;
    Ok(earlier)
}

/// Whether `bytes`, which may be none, could be the start of a line that a batch wrote.
fn may_start_record(bytes: &[u8]) -> bool {
    let opening = Record::OPENING.as_bytes();
    bytes.starts_with(opening) || opening.starts_with(bytes)
}
