//! Relevancy of comparisons: one that the formulas need only to be true is kept from the simplex while it is false.
//!
//! The formulas are monotone in such an atom, so they hold in the model whatever it really comes to. Procedures
//! read the values of atoms, so with any of them nothing is held back.

use super::core::Core;
use crate::logic::polarity::{NEGATIVE, POSITIVE, Polarity, extend_polarities};
use crate::logic::{ArithOp, Op, Term, Terms};
use crate::sat::Lit;

impl Core {
    /// Notes how encoded formulas use their comparisons.
    pub(super) fn note_polarities(&mut self, terms: &Terms, roots: &[Term], polarity: Polarity) {
        if self.variables.is_empty() {
            return;
        }
        let mut widened = Vec::new();
        let roots = roots.iter().map(|&root| (root, polarity));
        extend_polarities(terms, roots, &mut self.polarities, |term, sign| {
            widened.extend((terms.op(term) == Op::Arith(ArithOp::Le)).then_some((term, sign)))
        });
        for (atom, signs) in widened {
            let Some(&lit) = self.lits.get(&atom) else {
                continue;
            };
            for (sign, lit) in [(POSITIVE, lit), (NEGATIVE, !lit)] {
                if signs & sign != 0 {
                    self.need(lit);
                }
            }
        }
    }

    /// Has the simplex told whenever this literal is true.
    pub(super) fn need(&mut self, lit: Lit) {
        let needed = &mut self.theories.is_needed;
        if needed.len() <= lit.index() {
            needed.resize(lit.index() + 2, false);
        }
        let is_new = !std::mem::replace(&mut needed[lit.index()], true);
        self.theories.has_missed |=
            is_new && self.theories.filters && self.sat.trail().is_true(lit);
    }

    /// Says whether comparisons may be held back in the searches that follow.
    pub fn filter_comparisons(&mut self, filters: bool) {
        self.theories.has_missed |=
            std::mem::replace(&mut self.theories.filters, filters) && !filters;
    }
}
