//! The two theories that take part in propagation, behind the search's hook.

use super::distinct::Tag;
use super::egraph::{EGraph, Node, Shape};
pub mod arith;

use crate::logic::Budget;
use crate::sat::{Halt, Lit, Theory, Trail, Var};
use arith::{Arithmetic, AtomId};

/// Who interprets a propositional variable.
#[derive(Clone, Copy)]
pub enum Owner {
    Nobody,
    Graph(Node),
    Bound(AtomId),
    /// A long `distinct`, by the position of its tags.
    Distinct(u32),
}

pub struct Theories {
    pub graph: EGraph,
    pub arithmetic: Arithmetic<Lit>,
    pub owners: Vec<Owner>,
    pub tags: Vec<Vec<Tag>>,
    /// By literal: whether the simplex must hear of it, if `filters` is set.
    pub is_needed: Vec<bool>,
    pub filters: bool,
    /// A literal that is needed now may have been held back, so the search must start over.
    pub has_missed: bool,
    /// Equations are tried false, whatever they were last.
    pub avoids_equations: bool,
    /// How much of the trail has been taken in.
    seen: usize,
}

impl Default for Theories {
    fn default() -> Self {
        Self {
            graph: EGraph::new(),
            arithmetic: Arithmetic::default(),
            owners: vec![Owner::Nobody],
            tags: Vec::new(),
            is_needed: Vec::new(),
            filters: false,
            has_missed: false,
            avoids_equations: false,
            seen: 0,
        }
    }
}

impl Theory for Theories {
    /// Goes from cheap to costly, and hands back to unit propagation as soon as something is implied.
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        while let Some(&lit) = trail.literals().get(self.seen) {
            self.seen += 1;
            match self.owners[lit.var().index()] {
                Owner::Nobody => {}
                Owner::Graph(node) => self.graph.assert(node, lit),
                Owner::Distinct(position) if lit.is_positive() => {
                    for tag in &self.tags[position as usize] {
                        self.graph.assert_equal(tag.application, tag.value, lit);
                    }
                }
                Owner::Distinct(_) => {}
                Owner::Bound(_)
                    if self.filters
                        && trail.level() > 0
                        && self.is_needed.get(lit.index()) != Some(&true) => {}
                Owner::Bound(atom) => self
                    .arithmetic
                    .assert(atom, lit.is_positive())
                    .map_err(Halt::Conflict)?,
            }
        }
        self.graph.propagate(trail).map_err(Halt::Conflict)?;
        self.arithmetic
            .propagate_bounds(&mut |lit| trail.imply(lit));
        budget.spend(std::mem::take(&mut self.graph.ticks))?;
        if trail.literals().len() == self.seen {
            if let Some(conflict) = self.arithmetic.check(budget)? {
                return Err(Halt::Conflict(conflict));
            }
            self.arithmetic.propagate_rows(&mut |lit| trail.imply(lit));
        }
        Ok(())
    }

    fn explain(&mut self, implied: Lit, reasons: &mut Vec<Lit>) {
        match self.owners[implied.var().index()] {
            Owner::Graph(node) => self
                .graph
                .explain(vec![(node, self.graph.root(node))], reasons),
            Owner::Bound(atom) => reasons.extend_from_slice(self.arithmetic.explanation(atom)),
            Owner::Nobody | Owner::Distinct(_) => {
                unreachable!("a theory implies only its own literals")
            }
        }
    }

    fn open_level(&mut self) {
        self.graph.open_level();
        self.arithmetic.open_level();
    }

    fn backtrack(&mut self, level: usize, assigned: usize) {
        self.graph.backtrack(level);
        self.arithmetic.backtrack(level);
        self.seen = self.seen.min(assigned);
    }

    fn preferred_phase(&self, variable: Var) -> Option<bool> {
        match self.owners[variable.index()] {
            Owner::Bound(atom) => self.arithmetic.current_truth(atom),
            Owner::Graph(node)
                if self.avoids_equations
                    && matches!(self.graph.shape(node), Shape::Equation(..)) =>
            {
                Some(false)
            }
            _ => None,
        }
    }
}
