//! The count of checked and trusted steps that `--check` reports.

use std::collections::BTreeMap;

/// For each rule, by name, how many of its steps were checked and how many were trusted.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    by_rule: BTreeMap<&'static str, Counts>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Counts {
    checked: u64,
    trusted: u64,
}

impl Tally {
    /// Counts one step of a rule: as checked if `is_checked`, and otherwise as trusted.
    pub fn count(&mut self, rule: &'static str, is_checked: bool) {
        let counts = self.by_rule.entry(rule).or_default();
        if is_checked {
            counts.checked += 1;
        } else {
            counts.trusted += 1;
        }
    }

    /// A line for each rule, in alphabetical order, such as `farkas: 12 checked, 0 trusted`.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.by_rule
            .iter()
            .map(|(rule, Counts { checked, trusted })| {
                format!("{rule}: {checked} checked, {trusted} trusted")
            })
    }
}
