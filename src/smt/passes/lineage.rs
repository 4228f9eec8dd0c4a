//! Where each preprocessed formula comes from. It is kept only when a proof is wanted.
//!
//! ```text
//! x = y + 1  and  f(x) = 0      asserted
//! f(x) = 0                      rewriting, of the assertion
//! f(y + 1) = 0                  rewriting, of f(x) = 0 under the definitions
//! ```

use crate::logic::{OrderedMap, Term};
use crate::proof::Rule;

pub enum Origin {
    /// It is the assertion at this position. The assumptions count as the last ones.
    Asserted(usize),
    Derived {
        rule: Rule,
        premises: Vec<Term>,
    },
}

/// Invariant: a formula's premises come before it.
#[derive(Default)]
pub struct Lineage {
    pub is_kept: bool,
    origins: OrderedMap<Term, Origin>,
}

impl Lineage {
    pub fn assert(&mut self, formula: Term, position: usize) {
        if self.is_kept {
            self.origins
                .entry(formula)
                .or_insert(Origin::Asserted(position));
        }
    }

    /// Notes where a formula comes from, unless that is known.
    pub fn derive(&mut self, formula: Term, rule: Rule, premises: &[Term]) {
        if self.is_kept {
            debug_assert!(
                premises
                    .iter()
                    .all(|premise| self.origins.contains_key(premise))
            );
            self.origins
                .entry(formula)
                .or_insert_with(|| Origin::Derived {
                    rule,
                    premises: premises.to_vec(),
                });
        }
    }

    pub fn origin(&self, formula: Term) -> &Origin {
        &self.origins[&formula]
    }

    pub fn count(&self) -> usize {
        self.origins.len()
    }

    /// Forgets all but the first `count` formulas.
    pub fn truncate(&mut self, count: usize) {
        self.origins.truncate(count);
    }
}
