//! What is said about a script of Horn clauses, in terms of the lines of its clauses.

use super::session::Session;
use crate::frontend::programs::{counterexample_lines, loops_text};
use crate::programs::program::Site;
use crate::programs::{Counterexample, classify_loops};
use crate::syntax::Source;

/// How much of a clause is quoted.
const LONGEST_QUOTE: usize = 100;

impl Session {
    /// An assumption is on the line of its query.
    pub(super) fn clause_line(&self, Site(position): Site, query_line: usize) -> usize {
        let clause = self.asserted.get(position);
        clause.map_or(query_line, |clause| clause.line)
    }

    /// The start of a clause, on one line.
    fn quote(&self, Site(position): Site) -> String {
        let Some(clause) = self.asserted.get(position) else {
            return "the query".to_owned();
        };
        let text = clause.text.split_whitespace().collect::<Vec<_>>().join(" ");
        match text.char_indices().nth(LONGEST_QUOTE) {
            Some((end, _)) => format!("{}...", &text[..end]),
            None => text,
        }
    }

    fn clause(&self, site: Site, query_line: usize) -> (usize, String) {
        (self.clause_line(site, query_line), self.quote(site))
    }

    /// A failing run, as comments. A client in a dialogue expects one line, unless it has asked for
    /// more.
    pub(super) fn run_text(&self, run: &Counterexample, query_line: usize) -> Option<String> {
        let options = &self.solver.options;
        if self.is_dialogue && !options.print_model && !options.print_proof {
            return None;
        }
        let locate = |site| self.clause(site, query_line);
        let lines = counterexample_lines(&self.solver.terms, run, &locate);
        Some(format!("; {}", lines.join("\n; ")))
    }

    pub(super) fn classify_loops(&mut self, source: &Source) -> String {
        let budget = self.limits.budget(None);
        let loops = self
            .solver
            .horn_program(&budget)
            .and_then(|program| match program {
                Ok(program) => classify_loops(&mut self.solver.terms, &program, &budget),
                Err(hindrance) => Ok(Err(hindrance)),
            });
        loops_text(loops, source.name(), &|site| self.clause(site, 0))
    }
}
