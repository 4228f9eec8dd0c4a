//! Relevancy of comparisons: the simplex hears only of those that the formulas depend on.
//!
//! ```text
//! x <= 3  or  p        with p true, the search may well assign  x <= 3  false
//! ```
//!
//! The comparison occurs only positively, so the clause holds whatever `x` comes to, and the bound
//! `x > 3` is withheld from the simplex. Procedures read the truth values of atoms, so when any of
//! them takes part nothing is withheld.

use crate::logic::polarity::{NEGATIVE, POSITIVE, Polarity, extend_polarities};
use crate::logic::{IdMap, Term, Terms};
use crate::sat::{Lit, Trail};
use crate::smt::core::Core;

/// Whether comparisons that the formulas do not depend on are withheld from the simplex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Filter {
    #[default]
    Off,
    On,
}

/// Invariant: unless `has_missed` is set, the simplex has heard of each true literal that is
/// needed.
#[derive(Default)]
pub struct Relevancy {
    filter: Filter,
    /// The signs with which each subformula of the encoded formulas occurs.
    polarities: IdMap<Term, Polarity>,
    /// By literal: whether some formula may depend on its being true.
    is_needed: Vec<bool>,
    /// A literal that is needed now may have been withheld.
    has_missed: bool,
}

impl Relevancy {
    pub fn filter(&self) -> Filter {
        self.filter
    }

    pub fn set_filter(&mut self, filter: Filter) {
        self.has_missed |= self.filter == Filter::On && filter == Filter::Off;
        self.filter = filter;
    }

    /// Whether the simplex is spared this true literal. Nothing is withheld at level zero, since
    /// no backtracking would bring it up again.
    #[inline]
    pub fn withholds(&self, lit: Lit, trail: &Trail) -> bool {
        self.filter == Filter::On
            && trail.level() > 0
            && self.is_needed.get(lit.index()) != Some(&true)
    }

    /// Whether the search must go back to level zero, so that withheld literals are assigned anew.
    pub fn take_restart(&mut self) -> bool {
        std::mem::take(&mut self.has_missed)
    }

    /// Has the simplex hear of this literal whenever it is true.
    pub fn need(&mut self, lit: Lit, trail: &Trail) {
        if self.is_needed.len() <= lit.index() {
            self.is_needed.resize(lit.index() + 1, false);
        }
        let was_needed = std::mem::replace(&mut self.is_needed[lit.index()], true);
        self.has_missed |= !was_needed && self.filter == Filter::On && trail.is_true(lit);
    }

    /// Notes with which signs the encoded `roots`, which occur with `polarity`, use comparisons.
    pub fn note(&mut self, core: &Core, terms: &Terms, roots: &[Term], polarity: Polarity) {
        let mut comparisons = Vec::new();
        let roots = roots.iter().map(|&root| (root, polarity));
        extend_polarities(terms, roots, &mut self.polarities, |term, signs| {
            if terms.as_comparison(term).is_some() {
                comparisons.push((term, signs));
            }
        });

        for (comparison, signs) in comparisons {
            // A comparison inside a binder has no literal.
            let Some(&lit) = core.lits.get(&comparison) else {
                continue;
            };
            if signs & POSITIVE != 0 {
                self.need(lit, core.sat.trail());
            }
            if signs & NEGATIVE != 0 {
                self.need(!lit, core.sat.trail());
            }
        }
    }
}
