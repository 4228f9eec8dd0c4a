//! How often a harmless edit changes the outcome, for saturay and for the `z3` on the path.
//!
//! ```sh
//! cargo bench --bench stability -- FOLDER [SECONDS]
//! ```
//!
//! Each SMT-LIB file is run in five versions, with its declared names replaced and its assertions
//! shuffled. It is *unstable* if some versions are refuted and others are not.

use std::collections::HashMap;
use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

const VERSIONS: u64 = 5;
const PROVERS: [(&str, &str); 2] = [("saturay", env!("CARGO_BIN_EXE_saturay")), ("Z3", "z3")];

fn noise(seed: u64, item: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    (seed, item).hash(&mut hasher);
    hasher.finish()
}

/// The tokens of each command.
fn commands(mut text: &str) -> Vec<Vec<&str>> {
    let mut commands = vec![Vec::new()];
    let mut depth = 0;
    while let Some(first) = text.chars().next() {
        let through = |end: char| {
            text[1..]
                .find(end)
                .map_or(text.len(), |position| position + 2)
        };
        let length = match first {
            ';' => through('\n'),
            '|' | '"' => through(first),
            _ => text
                .find(|each: char| each.is_whitespace() || "()|\";".contains(each))
                .unwrap_or(text.len())
                .max(first.len_utf8()),
        };
        let token;
        (token, text) = text.split_at(length);
        if first == ';' || first.is_whitespace() {
            continue;
        }
        commands.last_mut().expect("there is one").push(token);
        depth += i32::from(first == '(') - i32::from(first == ')');
        if depth == 0 {
            commands.push(Vec::new());
        }
    }
    commands.retain(|command| command.len() > 2);
    commands
}

fn edited(text: &str, seed: u64) -> String {
    let mut commands = commands(text);
    let is_declaration =
        |command: &[&str]| ["declare-fun", "declare-const", "define-fun"].contains(&command[1]);
    let declared = commands.iter().filter(|command| is_declaration(command));
    let names: HashMap<&str, String> = declared
        .map(|command| command[2].trim_matches('|'))
        .map(|name| (name, format!("n{:x}", noise(seed, name))))
        .collect();

    // Between two commands that act, the declarations keep their order and go first.
    let is_passive = |command: &[&str]| {
        ["assert", "declare-", "define-"]
            .iter()
            .any(|start| command[1].starts_with(start))
    };
    for run in commands.chunk_by_mut(|earlier, later| is_passive(earlier) && is_passive(later)) {
        run.sort_by_cached_key(|command| (command[1] == "assert").then(|| noise(seed, command)));
    }
    let tokens = commands.iter().flatten();
    let renamed = tokens.map(|&token| {
        names
            .get(token.trim_matches('|'))
            .map_or(token, String::as_str)
    });
    renamed.collect::<Vec<_>>().join(" ")
}

fn refutes(program: &str, file: &Path, seconds: &str) -> io::Result<bool> {
    let output = Command::new(program)
        .arg(format!("-T:{seconds}"))
        .arg(file)
        .output()?;
    Ok(String::from_utf8_lossy(&output.stdout)
        .lines()
        .any(|line| line == "unsat"))
}

fn scripts(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if path.is_dir() {
            found.extend(scripts(&path)?);
        } else if path
            .extension()
            .is_some_and(|extension| extension == "smt2")
        {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    let Some(folder) = arguments.first() else {
        println!("stability: name a folder of SMT-LIB files");
        return Ok(());
    };
    let seconds = arguments.get(1).map_or("2", String::as_str);
    let scripts = scripts(Path::new(folder))?;
    let scratch = std::env::temp_dir().join(format!("stability-{}.smt2", std::process::id()));
    for (name, program) in PROVERS {
        // By the number of versions that were refuted.
        let mut counts = [0; VERSIONS as usize + 1];
        for script in &scripts {
            let text = std::fs::read_to_string(script)?;
            let mut refuted = 0;
            for seed in 0..VERSIONS {
                std::fs::write(&scratch, edited(&text, seed))?;
                refuted += usize::from(refutes(program, &scratch, seconds)?);
            }
            counts[refuted] += 1;
            if refuted % VERSIONS as usize != 0 {
                println!("  {refuted} of {VERSIONS}: {}", script.display());
            }
        }
        let [never, sometimes @ .., always] = counts;
        let unstable: usize = sometimes.iter().sum();
        println!(
            "{name}: of {}, {always} always refuted, {unstable} unstable, {never} never",
            scripts.len()
        );
    }
    Ok(std::fs::remove_file(scratch)?)
}
