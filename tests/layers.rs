//! The imports follow the table of layers in the architecture page, and make no circle in a folder.

mod common;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// A path of modules from the crate's root, such as `["smt", "passes", "diamonds"]`.
type Module = Vec<String>;

/// Each folder of `src/`, with its row of the table.
fn rows() -> BTreeMap<&'static str, usize> {
    let page = include_str!("../docs/internals/architecture.md");
    let table = page
        .lines()
        .skip_while(|line| !line.starts_with("| `src/`"));
    let first_cells = table
        .skip(2)
        .map_while(|line| line.strip_prefix("| ")?.split(" | ").next());
    let mut rows = BTreeMap::new();
    for (row, cell) in first_cells.enumerate() {
        for folder in cell.split(", ") {
            rows.insert(folder.trim_matches('`').split('/').next().unwrap(), row);
        }
    }
    rows
}

fn module_of(file: &Path) -> Module {
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("src");
    let relative = file.strip_prefix(root).unwrap().with_extension("");
    let mut module: Module = relative
        .iter()
        .map(|part| part.to_str().unwrap().to_owned())
        .collect();
    module.pop_if(|last| last == "mod");
    module
}

/// Every path in `code` that starts with `crate` or `super`, from the crate's root.
fn imports(module: &Module, code: &str) -> Vec<Module> {
    let lines = code.lines().map(|line| line.split("//").next().unwrap());
    let mut spaced = lines.collect::<Vec<_>>().join(" ").replace("::", " :: ");
    for mark in "{}(),;<>&[]$!|".chars() {
        spaced = spaced.replace(mark, &format!(" {mark} "));
    }

    let mut found = Vec::new();
    let mut tokens = spaced.split_whitespace().peekable();
    while let Some(token) = tokens.next() {
        let start = match token {
            "crate" => Vec::new(),
            "super" => module[..module.len() - 1].to_vec(),
            _ => continue,
        };
        if tokens.next_if_eq(&"::").is_some() {
            read_path(start, &mut tokens, &mut found);
        }
    }
    found
}

/// Reads what follows a `::`, which may be a list in braces.
fn read_path(
    mut path: Module,
    tokens: &mut std::iter::Peekable<std::str::SplitWhitespace>,
    found: &mut Vec<Module>,
) {
    match tokens.next().unwrap() {
        "{" => {
            while tokens.next_if_eq(&"}").is_none() {
                read_path(path.clone(), tokens, found);
                while tokens
                    .next_if(|&token| token != "," && token != "}")
                    .is_some()
                {}
                tokens.next_if_eq(&",");
            }
            return;
        }
        "super" => drop(path.pop()),
        name => path.push(name.to_owned()),
    }
    if tokens.next_if_eq(&"::").is_some() {
        read_path(path, tokens, found);
    } else {
        found.push(path);
    }
}

/// The imports of each module of the library's folders, without those of its tests.
fn all_imports() -> BTreeMap<Module, Vec<Module>> {
    let mut all = BTreeMap::new();
    for file in common::files("src", "rs") {
        let module = module_of(&file);
        let is_test = module
            .iter()
            .any(|name| name.ends_with("tests") || name == "testing");
        // The binary is a crate of its own, and sees only the public API.
        if !is_test && module[0] != "lib" && module[0] != "bin" {
            let text = std::fs::read_to_string(&file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            all.insert(module.clone(), imports(&module, code));
        }
    }
    all
}

#[test]
fn imports_are_read_across_lines_and_braces() {
    let module = vec!["a".to_owned(), "b".to_owned()];
    let code = "use crate::{x::{Y, Z as W},\n v};\n// crate::no\nfn f() { super::c::g() }";
    let paths: Vec<String> = imports(&module, code)
        .iter()
        .map(|path| path.join("."))
        .collect();
    assert_eq!(paths, ["x.Y", "x.Z", "v", "a.c.g"]);
}

#[test]
fn a_folder_imports_only_from_the_rows_above_its_own() {
    let rows = rows();
    for (module, imports) in all_imports() {
        let folder = module[0].as_str();
        let own_row = rows[folder];
        for import in imports
            .iter()
            .map(|path| path[0].as_str())
            .filter(|&import| import != folder)
        {
            let is_above = rows.get(import).is_some_and(|&row| row < own_row);
            let is_allowed = match folder {
                // It shares no reasoning with the solver. It tests some rewrites with the evaluator.
                "check" => ["logic", "model", "proof"].contains(&import),
                "smt" => is_above && import != "saturation",
                _ => is_above,
            };
            assert!(is_allowed, "{module:?} imports {import}");
        }
    }
}

#[test]
fn the_modules_of_a_folder_import_each_other_in_no_circle() {
    let all = all_imports();
    // An import is an edge between the two modules at which its path and the importer's part ways.
    let mut edges: BTreeSet<(&[String], &[String])> = BTreeSet::new();
    for (module, imports) in &all {
        for import in imports {
            let shared = module
                .iter()
                .zip(import)
                .take_while(|(own, other)| own == other)
                .count();
            if shared < module.len()
                && shared < import.len()
                && all.contains_key(&import[..=shared])
            {
                edges.insert((&module[..=shared], &import[..=shared]));
            }
        }
    }
    assert!(edges.len() > 100);

    // What is left when no more ends can be cut off lies on circles.
    loop {
        let importers: BTreeSet<_> = edges.iter().map(|edge| edge.0).collect();
        let imported: BTreeSet<_> = edges.iter().map(|edge| edge.1).collect();
        let count = edges.len();
        edges.retain(|(from, to)| imported.contains(from) && importers.contains(to));
        if edges.len() == count {
            break;
        }
    }
    let circles: Vec<String> = edges
        .iter()
        .map(|(from, to)| format!("{} -> {}", from.join("/"), to.join("/")))
        .collect();
    assert!(circles.is_empty(), "{circles:#?}");
}
