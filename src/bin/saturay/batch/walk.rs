//! Finding the problems under some paths.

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

/// The files that are named, and the problems in the folders that are, in order of name.
/// Links are followed, but no folder is entered twice.
pub fn problems(roots: &[PathBuf]) -> Vec<Entry> {
    let mut pending: Vec<(PathBuf, bool)> = roots
        .iter()
        .rev()
        .map(|root| (root.clone(), true))
        .collect();
    let (mut entries, mut folders, mut listed) = (Vec::new(), HashSet::new(), HashSet::new());
    while let Some((path, is_named)) = pending.pop() {
        let obstacle = match path.metadata() {
            Ok(metadata) if metadata.is_dir() => match members(&path, &mut folders) {
                Ok(members) => {
                    pending.extend(members.into_iter().rev().map(|member| (member, false)));
                    continue;
                }
                Err(cause) => Some(format!("cannot read the folder: {cause}")),
            },
            _ if !is_named && !has_problem_extension(&path) => continue,
            Ok(metadata) => (!metadata.is_file()).then(|| "not a regular file".to_owned()),
            Err(cause) => Some(format!("cannot read the file: {cause}")),
        };
        if listed.insert(path.clone()) {
            entries.push(Entry { path, obstacle });
        }
    }
    entries
}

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
