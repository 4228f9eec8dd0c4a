//! What is said about a script of Horn clauses, in terms of the lines of its clauses.

use super::session::Session;
use crate::frontend::programs::{counterexample_lines, loops_text};
use crate::programs::program::Site;
use crate::programs::{Counterexample, classify_loops};
use crate::syntax::Source;

/// How much of a clause is quoted.
const LONGEST_QUOTE: usize = 100;

impl Session {
    /// The line of a clause, and its start. An assumption is on the line of its query.
    pub(super) fn clause(&self, site: Site, query_line: usize) -> (usize, String) {
        let Some(clause) = self.asserted.get(site.0) else {
            return (query_line, "an assumption".to_owned());
        };
        let text = clause.text.split_whitespace().collect::<Vec<_>>().join(" ");
        let end = text.char_indices().nth(LONGEST_QUOTE).map(|(end, _)| end);
        (
            clause.line,
            end.map_or(text.clone(), |end| format!("{}...", &text[..end])),
        )
    }

    /// A failing run, as comments. A client in a dialogue expects one line, unless it has asked for more.
    pub(super) fn run_text(&self, run: &Counterexample, query_line: usize) -> Option<String> {
        let options = &self.solver.options;
        let lines = counterexample_lines(&self.solver.terms, run, &|site| {
            self.clause(site, query_line)
        });
        (!self.is_dialogue || options.print_model || options.print_proof)
            .then(|| format!("; {}", lines.join("\n; ")))
    }

    pub(super) fn classify_loops(&mut self, source: &Source) -> String {
        let budget = self.limits.budget(None);
        let loops = self
            .solver
            .horn_program(&[], &budget)
            .and_then(|program| match program {
                Ok(program) => classify_loops(&mut self.solver.terms, &program, &budget),
                Err(hindrance) => Ok(Err(hindrance)),
            });
        loops_text(loops, source.name(), &|site| self.clause(site, 0))
    }
}
