//! Finds the answers that a file declares, against which a batch checks its own.
//!
//! ```text
//! (set-info :status unsat)         SMT-LIB, before each query
//! % Status : Theorem               TPTP
//! // Status: safe                  C
//! ```
//!
//! The text is only scanned, so this works on a file that the library rejects.

/// The status of each query, in order, or nothing if the file declares none.
pub fn statuses(text: &str) -> Vec<String> {
    let text = text.trim_start_matches(is_blank);
    if text.starts_with(['(', ';']) {
        of_script(text)
    } else {
        text.split(['\n', '\r'])
            .find_map(of_comment)
            .into_iter()
            .collect()
    }
}

/// Only ASCII matters here, so a byte order mark or an unusual space counts as a blank.
fn is_blank(character: char) -> bool {
    !character.is_ascii_graphic()
}

/// `% Status : Theorem` in TPTP, `// Status: safe` in C.
fn of_comment(line: &str) -> Option<String> {
    let line = line.trim_start_matches(is_blank);
    let openers = ["%", "//", "/*"];
    let comment = openers
        .iter()
        .find_map(|opener| line.strip_prefix(opener))?;
    let (key, value) = comment.split_once(':')?;
    let word = value
        .trim_start()
        .split(|character: char| !character.is_alphabetic())
        .next()?;
    let is_status = key.trim().eq_ignore_ascii_case("status") && !word.is_empty();
    is_status.then(|| word.to_owned())
}

/// A `(set-info :status ...)` speaks of the next query alone.
fn of_script(text: &str) -> Vec<String> {
    let mut statuses = Vec::new();
    let mut next = None;
    // The two tokens before the present one.
    let mut previous = ["", ""];
    for token in tokens(text) {
        match (previous, token) {
            (["set-info", ":status"], status) => next = Some(status),
            ([_, "("], "check-sat" | "check-sat-assuming") => statuses.push(next.take()),
            _ => {}
        }
        previous = [previous[1], token];
    }
    if statuses.iter().all(Option::is_none) {
        return Vec::new();
    }
    statuses
        .into_iter()
        .map(|status| status.unwrap_or("unknown").to_owned())
        .collect()
}

/// The tokens of SMT-LIB, without comments.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    let next = move || {
        text = text.trim_start_matches(is_blank);
        let first = text.chars().next()?;
        let length = match first {
            '(' | ')' => Some(1),
            '"' | '|' => text[1..].find(first).map(|inside| inside + 2),
            ';' => text.find(['\n', '\r']),
            _ => text.find(|character: char| is_blank(character) || "()\"|;".contains(character)),
        };
        let (token, rest) = text.split_at(length.unwrap_or(text.len()));
        text = rest;
        Some(token)
    };
    std::iter::from_fn(next).filter(|token| !token.starts_with(';'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_status_speaks_of_the_next_query_alone() {
        let script = "(set-info :status sat) (check-sat) (check-sat)";
        assert_eq!(statuses(script), ["sat", "unknown"]);
        assert_eq!(statuses("% Status : Theorem\nfof("), ["Theorem"]);
    }

    #[test]
    fn comments_and_strings_of_a_script_declare_nothing() {
        assert!(statuses("; (set-info :status sat)\n(check-sat)").is_empty());
        assert!(statuses("(echo \"(set-info :status sat)\") (check-sat)").is_empty());
    }
}
