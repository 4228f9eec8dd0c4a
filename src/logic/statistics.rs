//! Named counters and notes about one query.

use std::fmt;

/// What `--stats` prints, in the order in which each name was first used.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    notes: indexmap::IndexMap<&'static str, String>,
    counts: indexmap::IndexMap<&'static str, u64>,
    /// By the name of the quantifier.
    pub instances: indexmap::IndexMap<std::sync::Arc<str>, u64>,
}

impl Statistics {
    /// Adds to a counter.
    pub fn add(&mut self, name: &'static str, amount: u64) {
        *self.counts.entry(name).or_default() += amount;
    }

    /// Sets a line of text, such as the procedure that answered.
    pub fn note(&mut self, name: &'static str, text: impl Into<String>) {
        self.notes.insert(name, text.into());
    }

    /// Takes over the counters and notes of a part of the work.
    pub fn absorb(&mut self, part: Statistics) {
        for (name, count) in part.counts().filter(|&(_, count)| count > 0) {
            self.add(name, count);
        }
        self.notes.extend(part.notes);
        for (name, count) in part.instances {
            *self.instances.entry(name).or_default() += count;
        }
    }

    pub fn noted(&self, name: &str) -> Option<&str> {
        self.notes.get(name).map(String::as_str)
    }

    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.counts.iter().map(|(&name, &count)| (name, count))
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, text) in &self.notes {
            writeln!(out, "{name}: {text}")?;
        }
        for (name, count) in self.counts() {
            writeln!(out, "{name}: {count}")?;
        }
        let mut instances: Vec<_> = self.instances.iter().collect();
        instances.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        for (name, count) in instances {
            writeln!(out, "instances of {}: {count}", name.escape_debug())?;
        }
        Ok(())
    }
}
