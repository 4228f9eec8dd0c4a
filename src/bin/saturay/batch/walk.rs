//! Finds the problems under the paths of the command line.
//!
//! A file that is named there is taken whatever it is called. Inside a folder, only those with the
//! extension of a problem are, such as `a.smt2` or `b.p.gz`. What cannot be read still gets a line,
//! so that nothing is skipped in silence.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

/// Not `ax`: an axiom file is a part of other problems.
const EXTENSIONS: [&str; 6] = ["smt2", "smt", "p", "tptp", "c", "i"];
/// One of these may follow.
const PACKED_EXTENSIONS: [&str; 3] = ["gz", "xz", "zst"];

/// A path that gets a line.
pub struct Entry {
    pub path: PathBuf,
    /// Why it cannot be run.
    pub obstacle: Option<String>,
}

/// How the walk came to a path.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    CommandLine,
    Folder,
}

/// The files that are named, and the problems in the folders that are, in order of name.
/// Links are followed, but no folder is entered twice.
pub fn problems(roots: &[PathBuf]) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut entered = HashSet::new();
    let mut listed = HashSet::new();
    // A stack, so paths go on it in reverse.
    let mut pending = Vec::new();
    for root in roots.iter().rev() {
        pending.push((root.clone(), Origin::CommandLine));
    }
    while let Some((path, origin)) = pending.pop() {
        let obstacle = match path.metadata() {
            Ok(metadata) if metadata.is_dir() => match members(&path, &mut entered) {
                Ok(members) => {
                    for member in members.into_iter().rev() {
                        pending.push((member, Origin::Folder));
                    }
                    continue;
                }
                Err(cause) => Some(format!("cannot read the folder: {cause}")),
            },
            _ if origin == Origin::Folder && !has_problem_extension(&path) => continue,
            Ok(metadata) if metadata.is_file() => None,
            Ok(_) => Some("not a regular file".to_owned()),
            Err(cause) => Some(format!("cannot read the file: {cause}")),
        };
        if listed.insert(path.clone()) {
            entries.push(Entry { path, obstacle });
        }
    }
    entries
}

/// What is in `folder`, in order of name. Nothing, if it has been entered before.
fn members(folder: &Path, entered: &mut HashSet<PathBuf>) -> io::Result<Vec<PathBuf>> {
    if !entered.insert(folder.canonicalize()?) {
        return Ok(Vec::new());
    }
    let mut members = folder
        .read_dir()?
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<Vec<_>>>()?;
    members.sort();
    Ok(members)
}

fn has_problem_extension(path: &Path) -> bool {
    let unpacked = if has_extension(path, &PACKED_EXTENSIONS) {
        &path.with_extension("")
    } else {
        path
    };
    has_extension(unpacked, &EXTENSIONS)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| {
        extensions
            .iter()
            .any(|known| own.eq_ignore_ascii_case(known))
    })
}
