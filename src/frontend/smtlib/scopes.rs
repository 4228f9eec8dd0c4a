//! `push`, `pop` and `reset-assertions`.
//!
//! The solver withdraws the assertions of a scope, and the environment forgets its names. With
//! `:global-declarations` the names stay, and so must the equations of recursive definitions.

use super::session::{Scope, Session};
use crate::solver::Role;
use crate::syntax::smtlib::{Expr, Mark};
use crate::syntax::{Flaw, Read};

impl Session {
    pub(super) fn push(&mut self, command: Expr) -> Read<()> {
        let depth = self.depth().checked_add(level_count(command)?);
        let depth = depth.ok_or_else(|| self.out_of_range(command))?;
        if depth > self.depth() {
            let names = self.environment.mark();
            self.scopes.push(Scope { names, depth });
        }
        self.solver.set_depth(depth);
        self.forget_withdrawn();
        Ok(())
    }

    pub(super) fn pop(&mut self, command: Expr) -> Read<()> {
        let depth = self.depth().checked_sub(level_count(command)?);
        let depth = depth.ok_or_else(|| self.out_of_range(command))?;
        let outermost_closed = self.scopes.get(self.scopes_within(depth)).copied();
        if let Some(scope) = outermost_closed {
            self.close_scopes(depth, scope.names);
        }
        self.solver.set_depth(depth);
        self.forget_withdrawn();
        // Terms can go only if the names of the scope are gone, and nothing else remembers them.
        let are_terms_remembered = self.has_global_names || self.environment.places.is_some();
        if outermost_closed.is_some() && !are_terms_remembered {
            self.solver.reclaim_terms();
        }
        Ok(())
    }

    pub(super) fn reset_assertions(&mut self) {
        self.close_scopes(0, Mark::default());
        self.solver.reset_assertions();
        self.forget_withdrawn();
    }

    fn out_of_range(&self, command: Expr) -> Flaw {
        let message = format!("{} scope(s) are open", self.depth());
        Flaw::invalid(command.span(), message)
    }

    /// How many entries of `scopes` reach no deeper than `depth`.
    fn scopes_within(&self, depth: usize) -> usize {
        self.scopes.partition_point(|scope| scope.depth <= depth)
    }

    /// Goes back to `depth`, where there were these `names`.
    fn close_scopes(&mut self, depth: usize, names: Mark) {
        self.scopes.truncate(self.scopes_within(depth));
        if self.depth() < depth {
            // Some levels of one `push` remain.
            self.scopes.push(Scope { names, depth });
        }
        if self.settings.global_declarations {
            self.has_global_names = true;
        } else {
            self.environment.restore(names);
        }
    }

    /// Drops what the solver has withdrawn. A recursive function whose name stays gets its equation
    /// back.
    fn forget_withdrawn(&mut self) {
        for withdrawn in self.asserted.split_off(self.solver.assertion_count()) {
            if let Some(equation) = withdrawn.equation
                && self.settings.global_declarations
            {
                self.solver.assert(equation, Role::Axiom);
                self.asserted.push(withdrawn);
            }
        }
    }
}

/// The `n` of `(push n)` or `(pop n)`, which may be left out.
fn level_count(command: Expr) -> Read<usize> {
    let args: Vec<Expr> = command.items().skip(1).collect();
    match args[..] {
        [] => Ok(1),
        [count] => count.count(),
        _ => Err(command.expected("one numeral")),
    }
}
