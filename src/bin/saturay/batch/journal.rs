//! Where the lines go, and what an earlier run left there.

use super::record::Record;
use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

/// Records by the bytes of their path.
type Earlier = HashMap<Vec<u8>, Record>;

pub struct Journal(Box<dyn Write>);

impl Journal {
    pub fn open(path: Option<&Path>, resume: bool) -> io::Result<(Journal, Earlier)> {
        let Some(path) = path else {
            return Ok((Journal(Box::new(io::stdout())), Earlier::new()));
        };
        let (file, earlier) = open_file(path, resume)
            .map_err(|cause| io::Error::other(format!("{}: {cause}", path.display())))?;
        Ok((Journal(Box::new(file)), earlier))
    }

    pub fn append(&mut self, line: &str) -> io::Result<()> {
        self.0.write_all(line.as_bytes())?;
        self.0.flush()
    }
}

fn open_file(path: &Path, resume: bool) -> io::Result<(File, Earlier)> {
    let mut file = File::options()
        .read(resume)
        .append(true)
        .create(true)
        .open(path)?;
    if !file.metadata()?.is_file() {
        return Ok((file, Earlier::new()));
    }
    // A file system without locks is no reason to stop.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        return Err(io::Error::other("another run is writing to this file"));
    }
    if !resume && file.metadata()?.len() > 0 {
        return Err(io::Error::other(
            "the file is not empty; pass --resume to add to it",
        ));
    }
    let earlier = if resume {
        recover(&mut file)?
    } else {
        Earlier::new()
    };
    Ok((file, earlier))
}

/// Reads the lines, and cuts off a torn last one. A file with anything else in it is left as it is.
fn recover(file: &mut File) -> io::Result<Earlier> {
    let (mut earlier, mut reader, mut intact) = (Earlier::new(), BufReader::new(&*file), 0);
    for number in 1.. {
        let mut line = Vec::new();
        reader.read_until(b'\n', &mut line)?;
        let is_last = !line.ends_with(b"\n");
        if is_last
            && line
                .iter()
                .zip(Record::OPENING.as_bytes())
                .all(|(a, b)| a == b)
        {
            break;
        }
        let (path, record) = Record::parse(&line).filter(|_| !is_last).ok_or_else(|| {
            io::Error::other(format!("line {number} was not written by `saturay batch`"))
        })?;
        earlier.insert(path, record);
        intact += line.len() as u64;
    }
    file.set_len(intact)?;
    Ok(earlier)
}
