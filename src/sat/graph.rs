//! The implication graph: which literals forced which.
//!
//! The graph is not stored as such. Its nodes are the literals on the trail, and the edges into a
//! literal come from its reason. If the clause `c or -a or -b` forced `c`, then the false literals
//! `-a` and `-b` are the *antecedents* of `c`.
//!
//! A literal that the theory implied has no clause at first. When its antecedents are wanted, the
//! theory explains it, and the explanation is kept as a clause so that the theory is asked once.

use super::arena::{Arena, HEADER_WORDS};
use super::literal::Lit;
use super::theory::Theory;
use super::trail::{Reason, Trail};

/// The trail, with the clauses that its reasons refer to.
#[derive(Default)]
pub struct ImplicationGraph {
    /// The nodes, each with its reason.
    pub trail: Trail,
    /// Holds every clause that is a reason on the trail, and all other long clauses.
    pub arena: Arena,
    /// How many words of the arena explanations have taken since the last garbage collection.
    pub explanation_words: usize,
}

impl ImplicationGraph {
    /// Appends to `out` the false literals that forced the true literal `implied`. A decision and a
    /// unit have none.
    pub fn antecedents(&mut self, implied: Lit, theory: &mut impl Theory, out: &mut Vec<Lit>) {
        match self.trail.reason_of(implied) {
            Reason::Decision | Reason::Unit => {}
            Reason::Binary(other) => out.push(other),
            Reason::Clause(clause) => {
                let literals = self.arena.literals(clause);
                debug_assert_eq!(literals[0], implied);
                out.extend_from_slice(&literals[1..]);
            }
            Reason::Theory => self.ask_theory(implied, theory, out),
        }
    }

    /// Appends the antecedents of a literal that the theory implied, and makes them its reason.
    fn ask_theory(&mut self, implied: Lit, theory: &mut impl Theory, out: &mut Vec<Lit>) {
        // The clause `implied or -reason or ...` is put together at the end of `out`, which saves
        // a buffer.
        let start = out.len();
        out.push(implied);
        theory.explain(implied, out);
        for reason in &mut out[start + 1..] {
            debug_assert!(self.trail.is_true(*reason));
            *reason = !*reason;
        }

        let explanation = &out[start..];
        let clause = self.arena.add_reason(explanation);
        self.explanation_words += HEADER_WORDS + explanation.len();
        self.trail.set_reason(implied, Reason::Clause(clause));

        // The literal is not its own antecedent.
        out.swap_remove(start);
    }
}
