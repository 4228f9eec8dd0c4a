//! Inputs that are read in a loop, as arrays with a cell for each iteration.
//!
//! In `a[k + t] = nondet()` the input of iteration `t` becomes `inputs[k + t]`, not `inputs[t]`. A
//! property of `a` then reads both arrays at one index, which keeps it in a decidable fragment.

use super::Accelerator;
use crate::logic::{ArrayOp, Limited, Op, Term};

impl Accelerator<'_> {
    /// Solves the locals that are no arrays. One that is would need an array of arrays.
    pub(super) fn supply_locals(&mut self) -> Limited<()> {
        if let Some(index) = self.moving_index()? {
            self.cell = index;
        }
        for &local in &self.body.locals {
            if self.is_array(local) {
                continue;
            }
            let value = match self.fixed_value(local) {
                Some(numeral) => numeral,
                None => self.unknown_at("inputs", self.cell, self.terms.sort(local)),
            };
            self.open.remove(&local);
            self.solved.insert(local, value);
        }
        Ok(())
    }

    /// An index that differs in each iteration: one that the body writes, or else one that it
    /// reads.
    fn moving_index(&mut self) -> Limited<Option<Term>> {
        let roots: Vec<Term> = self.body.roots().collect();
        let parts = self
            .terms
            .subterms_where(&roots, |term| !self.terms.op(term).is_binder());
        let mut accesses: Vec<Term> = Vec::new();
        for op in [ArrayOp::Store, ArrayOp::Select] {
            accesses.extend(
                parts
                    .iter()
                    .filter(|&&part| self.terms.op(part) == Op::Array(op)),
            );
        }
        for access in accesses {
            let index = self.current(self.terms.args(access)[1])?;
            if self.range.moves(self.terms, index) && self.is_closed_form(index, &[]) {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// The numeral that a guard equates a local with, as it does a choice among edges.
    fn fixed_value(&self, local: Term) -> Option<Term> {
        self.body.guards.iter().find_map(|&guard| {
            match (self.terms.op(guard), self.terms.args(guard)) {
                (Op::Eq, &[side, value] | &[value, side])
                    if side == local && self.terms.as_numeral(value).is_some() =>
                {
                    Some(value)
                }
                _ => None,
            }
        })
    }
}
