//! The names and literals of the theories that are not read.
//!
//! A script that uses one is not wrong, so its error is of the kind *unsupported*, and names the
//! theory. These lists are consulted only after every theory that is read has declined.

use crate::syntax::Flaw;
use crate::syntax::smtlib::sexp::{Expr, Kind};

/// The theory to which a sort or a function belongs.
fn theory_of(name: &str) -> Option<&'static str> {
    let has_prefix = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    Some(match name {
        "String" | "RegLan" | "Seq" => "strings and sequences",
        "FloatingPoint" | "RoundingMode" | "Float16" | "Float32" | "Float64" | "Float128" => {
            "floating-point numbers"
        }
        "Relation" | "Table" => "relations",

        _ if has_prefix(&["str.", "re.", "seq."]) => "strings and sequences",
        _ if has_prefix(&["fp."]) => "floating-point numbers",
        _ if has_prefix(&["rel.", "table."]) => "relations",
        _ => return None,
    })
}

/// The error for a name that nothing defines. `what` is its role, such as "sort".
pub fn unknown(what: &str, name: &str, place: Expr) -> Flaw {
    match theory_of(name) {
        Some(theory) => Flaw::unsupported(place.span(), format_args!("'{name}': {theory}")),
        None => Flaw::invalid(place.span(), format!("unknown {what} '{name}'")),
    }
}

/// The error for an atom that no theory reads.
pub fn unknown_literal(atom: Expr) -> Flaw {
    let theory = match atom.kind() {
        Kind::String => "strings",
        _ => return atom.expected("a term"),
    };
    Flaw::unsupported(atom.span(), theory)
}
