//! The imports follow the table of layers in the architecture page.

mod common;

use std::collections::HashMap;
use std::path::Path;

/// Each folder of `src/`, with its row.
fn rows() -> HashMap<&'static str, usize> {
    let table = include_str!("../docs/architecture.md")
        .lines()
        .skip_while(|line| !line.starts_with("| `src/`"))
        .skip(2);
    let cells = table.map_while(|line| line.strip_prefix("| ")?.split(" | ").next());
    cells
        .enumerate()
        .flat_map(|(row, cell)| {
            cell.split(", ")
                .map(move |name| (name.trim_matches('`').split('/').next().unwrap(), row))
        })
        .collect()
}

/// The first name after each `crate::`, and those in braces there.
fn imports(code: &str) -> Vec<&str> {
    let paths = code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .flat_map(|line| line.split("crate::").skip(1));
    let listed = paths.flat_map(|path| {
        path.strip_prefix('{')
            .map_or(vec![path], |list| list.split(", ").collect())
    });
    listed
        .filter_map(|path| {
            path.split(|character: char| !character.is_alphanumeric() && character != '_')
                .next()
        })
        .collect()
}

#[test]
fn a_folder_imports_only_from_the_rows_above_its_own() {
    let (rows, root, mut seen) = (rows(), Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), 0);
    for path in common::files("src", "rs")
        .into_iter()
        .filter(|path| path.parent() != Some(&root))
    {
        let folder = path
            .strip_prefix(&root)
            .unwrap()
            .iter()
            .next()
            .unwrap()
            .to_str()
            .unwrap();
        let (own, code) = (
            *rows
                .get(folder)
                .unwrap_or_else(|| panic!("{folder} is in no row")),
            std::fs::read_to_string(&path).unwrap(),
        );
        // The binary is a crate of its own, and sees only the public API.
        for import in imports(&code)
            .into_iter()
            .filter(|&import| import != folder && folder != "bin")
        {
            assert!(
                rows.get(import).is_some_and(|&row| row < own),
                "{} imports {import}",
                path.display()
            );
            assert!(
                folder != "check" || ["logic", "proof"].contains(&import),
                "the checker imports {import}"
            );
            seen += 1;
        }
    }
    assert!(seen > 100);
}
