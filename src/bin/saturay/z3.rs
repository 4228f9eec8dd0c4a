//! The command line of Z3, which its clients pass whatever program they start.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// The version whose protocol is followed. Boogie and Dafny choose their options by it.
const VERSION: &str = "4.8.12";

/// Whether the program was started through a link whose name begins with `z3`.
pub fn is_started_as_z3() -> bool {
    let path = PathBuf::from(std::env::args_os().next().unwrap_or_default());
    path.file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"z3"))
}

/// The line to print, if a client has asked Z3 for its version.
pub fn version_line() -> Option<String> {
    let mut words = std::env::args_os().skip(1).take_while(|word| word != "--");
    let is_asked =
        is_started_as_z3() && words.any(|word| word == "--version" || word == "-version");
    is_asked.then(|| {
        format!(
            "Z3 version {VERSION} - {} bit (saturay {})",
            usize::BITS,
            env!("CARGO_PKG_VERSION")
        )
    })
}

/// The words of the command line, with those that Z3's clients pass put in saturay's terms.
pub fn translated_words(grammar: &clap::Command) -> Vec<OsString> {
    let mut given = std::env::args_os();
    let mut words = Vec::from_iter(given.next());
    while let Some(word) = given.next() {
        let text = word.to_str().unwrap_or_default();
        if text == "--" || grammar.find_subcommand(text).is_some() {
            words.push(word);
            words.extend(given.by_ref());
        } else if takes_value(grammar, text) {
            words.push(word);
            words.extend(given.next());
        } else {
            match translation(text) {
                Some(flags) => words.extend(flags.map(OsString::from)),
                None => words.push(word),
            }
        }
    }
    words
}

fn takes_value(grammar: &clap::Command, word: &str) -> bool {
    let mut flags = grammar
        .get_arguments()
        .filter(|flag| flag.get_action().takes_values());
    word.strip_prefix("--")
        .is_some_and(|name| flags.any(|flag| flag.get_long() == Some(name)))
}

/// If a word is one of Z3's: the flag that it stands for, unless it needs none.
fn translation(word: &str) -> Option<Option<String>> {
    Some(match word.split_once(':').unwrap_or((word, "")) {
        // Standard input is read anyway when no file is named, and zero is no limit.
        ("-in" | "-nw", "") | ("-T" | "-memory", "0") => None,
        ("-smt2", "") => Some("--lang=smt2".into()),
        ("-st", "") => Some("--stats".into()),
        ("-T", seconds) => Some(format!("--time-limit={seconds}")),
        ("-t", milliseconds) => Some(format!("--option=timeout={milliseconds}")),
        ("-memory", mebibytes) => Some(format!("--memory-limit={mebibytes}")),
        _ if is_setting(word) => Some(format!("--option={word}")),
        _ => return None,
    })
}

/// Whether a word is `key=value`, and not the name of a file, which may be misspelt.
fn is_setting(word: &str) -> bool {
    let is_key = |key: &str| {
        key.starts_with(char::is_alphabetic)
            && key
                .chars()
                .all(|each| each.is_alphanumeric() || "._-".contains(each))
    };
    let is_problem = Path::new(word)
        .extension()
        .is_some_and(|extension| ["smt2", "p", "c"].iter().any(|known| extension == *known));
    word.split_once('=').is_some_and(|(key, _)| is_key(key))
        && !is_problem
        && !Path::new(word).exists()
}
