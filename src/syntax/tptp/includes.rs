//! The parts of an `include`: where its file is, and which formulas it selects.

use super::lexer::{Kind, Lexer, Token};
use crate::syntax::compression::Format;
use crate::syntax::{Read, Source};
use std::collections::HashMap;
use std::iter::once;
use std::path::{Path, PathBuf};

/// The tokens that can name a formula.
pub const FORMULA_NAMES: [Kind; 3] = [Kind::LowerWord, Kind::SingleQuoted, Kind::Integer];

/// The names that an `include` lists.
pub struct Selection {
    is_found: HashMap<String, bool>,
}

impl Selection {
    pub fn of(names: &[Token]) -> Selection {
        let names = names.iter().map(|name| name.name().into_owned());
        Selection {
            is_found: names.map(|name| (name, false)).collect(),
        }
    }

    /// Whether a formula of this name is selected. If so, the name counts as found.
    pub fn admit(&mut self, name: &str) -> bool {
        let Some(is_found) = self.is_found.get_mut(name) else {
            return false;
        };
        *is_found = true;
        true
    }

    pub fn has_found(&self, name: &Token) -> bool {
        self.is_found[&*name.name()]
    }
}

/// Reads `, [name, ...]`. Nothing, or `, *`, selects everything.
pub fn read_selected_names<'a>(lexer: &mut Lexer<'a>) -> Read<Option<Vec<Token<'a>>>> {
    if !lexer.eat(",")? || lexer.eat("*")? {
        return Ok(None);
    }
    lexer.expect("[")?;
    let mut names = vec![lexer.expect_kind(&FORMULA_NAMES, "a formula's name")?];
    while lexer.eat(",")? {
        names.push(lexer.expect_kind(&FORMULA_NAMES, "a formula's name")?);
    }
    lexer.expect("]")?;
    Ok(Some(names))
}

/// Looks beside the including file, in `include_dirs`, and in the folders above the including file.
pub fn find(name: &str, including: &Source, include_dirs: &[PathBuf]) -> Option<PathBuf> {
    let beside = including.path().and_then(Path::parent);
    let beside = beside.unwrap_or(Path::new(""));
    let absolute = Path::new(".")
        .join(beside)
        .canonicalize()
        .unwrap_or_default();
    let given = include_dirs.iter().map(PathBuf::as_path);
    let above = absolute.ancestors().skip(1);
    let folders = once(beside).chain(given).chain(above);

    // A library that was packed file by file still includes the plain names.
    let packed = Format::ALL.map(|format| format!("{name}.{}", format.extension()));
    let names = || once(name).chain(packed.iter().map(String::as_str));
    folders
        .flat_map(|folder| names().map(|name| folder.join(name)))
        .find(|path| path.is_file())
}
