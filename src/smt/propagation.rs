//! Theory propagation: the hook through which the SAT solver consults the e-graph and the theories.
//!
//! Each newly assigned literal goes to its [`Owner`]. The work then goes from cheap to costly, and
//! control returns to unit propagation as soon as anything is implied:
//!
//! ```text
//! assert the new literals -> congruence -> cheap propagation -> nothing implied? -> costly checks
//! ```

use super::core::Owner;
use super::egraph::{EGraph, NodePair, Shape};
use super::theories::{Theories, Theory, for_each_theory, with_theory};
use crate::logic::Budget;
use crate::sat::{self, Halt, Lit, Trail, Var};

/// Which truth value the search tries first for an equation.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum EquationPhase {
    /// The one that it had last.
    #[default]
    Saved,
    False,
}

/// What the hook keeps from one search to the next.
#[derive(Default)]
pub struct Progress {
    /// How many literals of the trail have gone to their owners.
    asserted: usize,
    pub equation_phase: EquationPhase,
    /// The lowest level that the search has been at since E-matching last looked.
    pub lowest_level: usize,
}

pub struct Hook<'a> {
    pub graph: &'a mut EGraph,
    /// By propositional variable.
    pub owners: &'a [Owner],
    pub theories: &'a mut Theories,
    pub progress: &'a mut Progress,
}

impl sat::Theory for Hook<'_> {
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        while let Some(&lit) = trail.literals().get(self.progress.asserted) {
            self.progress.asserted += 1;
            match self.owners[lit.var().index()] {
                Owner::Nobody => {}
                Owner::Graph(node) => self.graph.assert(node, lit),
                Owner::Theory(owner, atom) => with_theory!(&mut *self.theories, owner, |theory| {
                    theory.assert(self.graph, trail, atom, lit)?
                }),
            }
        }

        self.graph.propagate(trail).map_err(Halt::Conflict)?;
        for_each_theory!(&mut *self.theories, |theory| theory.propagate(trail));
        budget.spend(std::mem::take(&mut self.graph.ticks))?;

        let has_implied = trail.literals().len() > self.progress.asserted;
        if !has_implied {
            for_each_theory!(&mut *self.theories, |theory| theory.check(trail, budget)?);
        }
        Ok(())
    }

    fn explain(&mut self, implied: Lit, reasons: &mut Vec<Lit>) {
        match self.owners[implied.var().index()] {
            Owner::Graph(node) => {
                let with_truth_value = NodePair::new(node, self.graph.root(node));
                self.graph.explain(vec![with_truth_value], reasons);
            }
            Owner::Theory(owner, atom) => with_theory!(&mut *self.theories, owner, |theory| {
                theory.explain(atom, reasons)
            }),
            Owner::Nobody => unreachable!("only its owner implies a literal"),
        }
    }

    fn open_level(&mut self) {
        self.graph.open_level();
        for_each_theory!(&mut *self.theories, |theory| theory.open_level());
    }

    fn backtrack(&mut self, level: usize, assigned: usize) {
        self.graph.backtrack(level);
        for_each_theory!(&mut *self.theories, |theory| theory.backtrack(level));
        self.progress.asserted = self.progress.asserted.min(assigned);
        self.progress.lowest_level = self.progress.lowest_level.min(level);
    }

    fn has_atom(&self, variable: Var) -> bool {
        !matches!(self.owners[variable.index()], Owner::Nobody)
    }

    fn preferred_phase(&self, variable: Var) -> Option<bool> {
        match self.owners[variable.index()] {
            Owner::Nobody => None,
            Owner::Graph(node) => {
                let is_tried_false = self.progress.equation_phase == EquationPhase::False
                    && matches!(self.graph.shape(node), Shape::Equation(..));
                is_tried_false.then_some(false)
            }
            Owner::Theory(owner, atom) => {
                with_theory!(&*self.theories, owner, |theory| theory.current_truth(atom))
            }
        }
    }
}
