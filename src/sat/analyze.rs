//! Conflict analysis: learning at the first unique implication point (UIP), with recursive
//! minimisation.
//!
//! The false clause is resolved with the reasons of its literals, newest first, until one literal
//! of the current decision level is left. That literal's variable is the first UIP.
//!
//! ```text
//! level 1: a decided       level 2: b decided, c by (-b c), d by (-a -c d), e by (-c e)
//!
//! conflict            (-d -e)
//! resolve on e        (-d -c)
//! resolve on d        (-a -c)      only c is of level 2: learn this, and it forces -c at level 1
//! ```
//!
//! Resolving on, back to the decision `b`, would also give a valid clause, but it can only add
//! decision levels to it.
//!
//! Minimisation (Sörensson and Biere, 2009) then drops each literal whose falsity follows, by a
//! chain of reasons, from the falsity of the clause's other literals.

use super::arena::Glue;
use super::graph::ImplicationGraph;
use super::literal::{Lit, Var};
use super::order::DecisionOrder;
use super::theory::Theory;
use super::trail::{Reason, Trail};

/// The cost of a literal in a resolution step, in ticks of about one memory access: its level, its
/// mark, and its activity and place in the decision order.
const TICKS_PER_RESOLVED_LITERAL: u64 = 4;
/// The cost of a literal in minimisation, which reads its level and its mark.
const TICKS_PER_MINIMISED_LITERAL: u64 = 2;

/// What the running analysis knows of a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// It has been met already. For minimisation, which looks below the current level, that means
    /// that it is in the learned clause or follows from the literals that are.
    Seen,
    /// Minimisation found that it does not follow from the learned clause's literals.
    NotImplied,
}

/// A set of decision levels that may err towards yes, since levels 64 apart share a bit.
#[derive(Clone, Copy)]
struct LevelFilter(u64);

impl LevelFilter {
    fn of(literals: &[Lit], trail: &Trail) -> LevelFilter {
        let mut bits = 0;
        for &lit in literals {
            bits |= Self::bit(trail.level_of(lit));
        }
        LevelFilter(bits)
    }

    fn may_contain(self, level: usize) -> bool {
        self.0 & Self::bit(level) != 0
    }

    fn bit(level: usize) -> u64 {
        1 << (level % u64::BITS as usize)
    }
}

/// A literal on the current path of minimisation's depth-first search.
struct Ancestor {
    lit: Lit,
    /// The height of the stack below its antecedents. Back at this height, all of them are implied.
    stack_height: usize,
}

/// The working memory of conflict analysis. Between calls, every variable is [`Mark::Unseen`].
#[derive(Default)]
pub struct Analyzer {
    /// By variable.
    marks: Vec<Mark>,
    /// The variables whose marks have to be cleared.
    marked: Vec<Var>,
    /// False literals that are waiting to be looked at.
    pending: Vec<Lit>,
    /// The path from the literal that minimisation is testing to the one that it is looking at.
    path: Vec<Ancestor>,
    /// Work that the solver has yet to charge to the budget.
    pub ticks: u64,
}

impl Analyzer {
    /// Makes room for a new variable.
    pub fn add_variable(&mut self) {
        self.marks.push(Mark::Unseen);
    }

    /// The clause to learn from `conflict`, a false clause with a literal of the current level. Its
    /// first literal is the only one of that level. Bumps every variable that resolution meets.
    pub fn analyze(
        &mut self,
        conflict: &[Lit],
        graph: &mut ImplicationGraph,
        order: &mut DecisionOrder,
        theory: &mut impl Theory,
    ) -> Vec<Lit> {
        debug_assert!(self.marked.is_empty());
        debug_assert!(conflict.iter().all(|&lit| graph.trail.is_false(lit)));
        let mut learned = self.resolve_to_first_uip(conflict, graph, order, theory);

        let uip = learned[0];
        let levels = LevelFilter::of(&learned, &graph.trail);
        learned.retain(|&lit| lit == uip || !self.is_redundant(lit, levels, graph, theory));

        self.clear_marks();
        learned
    }

    /// The assumptions that force the assumption `failed` to be false, with `failed` itself. All
    /// decisions on the trail must be assumptions.
    pub fn failed_assumptions(
        &mut self,
        failed: Lit,
        graph: &mut ImplicationGraph,
        theory: &mut impl Theory,
    ) -> Vec<Lit> {
        let denied = self.decisions_behind(&[failed], graph, theory);
        std::iter::once(failed)
            .chain(denied.into_iter().map(|lit| !lit))
            .collect()
    }

    /// `clause` with its false literals replaced by the negations of the decisions that made them
    /// so.
    pub fn decisions_behind(
        &mut self,
        clause: &[Lit],
        graph: &mut ImplicationGraph,
        theory: &mut impl Theory,
    ) -> Vec<Lit> {
        let mut found = Vec::new();
        self.pending.clear();
        self.pending.extend(clause);
        while let Some(lit) = self.pending.pop() {
            if graph.trail.level_of(lit) == 0 || self.mark_of(lit) != Mark::Unseen {
                continue;
            }
            self.mark(lit, Mark::Seen);
            if graph.trail.is_true(lit) || graph.trail.reason_of(lit) == Reason::Decision {
                found.push(lit);
            } else {
                graph.antecedents(!lit, theory, &mut self.pending);
            }
        }
        self.clear_marks();
        found
    }

    /// The first-UIP clause, before minimisation. Its variables are left marked as seen.
    fn resolve_to_first_uip(
        &mut self,
        conflict: &[Lit],
        graph: &mut ImplicationGraph,
        order: &mut DecisionOrder,
        theory: &mut impl Theory,
    ) -> Vec<Lit> {
        // The resolvent is held in two parts. Its literals of lower levels are in `learned`, after
        // a placeholder for the UIP. Those of the current level are only marked and counted.
        let mut learned = vec![Lit::TRUE];
        let mut at_current_level = 0;
        let mut position = graph.trail.literals().len();

        let mut incoming = std::mem::take(&mut self.pending);
        incoming.clear();
        incoming.extend_from_slice(conflict);
        loop {
            self.ticks += TICKS_PER_RESOLVED_LITERAL * incoming.len() as u64;
            for lit in incoming.drain(..) {
                // A literal of level 0 is false for good, so the clause is as strong without it.
                let level = graph.trail.level_of(lit);
                if level == 0 || self.mark_of(lit) != Mark::Unseen {
                    continue;
                }
                self.mark(lit, Mark::Seen);
                order.bump(lit.var());
                if level == graph.trail.level() {
                    at_current_level += 1;
                } else {
                    learned.push(lit);
                }
            }

            // The newest literal goes first, since no later reason can bring it back.
            position -= 1;
            while self.mark_of(graph.trail.literals()[position]) == Mark::Unseen {
                position -= 1;
            }
            let newest = graph.trail.literals()[position];
            if at_current_level == 1 {
                learned[0] = !newest;
                break;
            }

            at_current_level -= 1;
            if let Reason::Clause(clause) = graph.trail.reason_of(newest) {
                graph.arena.mark_used(clause);
            }
            graph.antecedents(newest, theory, &mut incoming);
        }
        self.pending = incoming;
        learned
    }

    /// Whether `candidate`, a literal of the learned clause, is forced to be false by the others.
    /// That is so if every path back through its antecedents ends in the clause or at level 0.
    fn is_redundant(
        &mut self,
        candidate: Lit,
        clause_levels: LevelFilter,
        graph: &mut ImplicationGraph,
        theory: &mut impl Theory,
    ) -> bool {
        if graph.trail.reason_of(candidate) == Reason::Decision {
            return false;
        }
        self.pending.clear();
        self.path.clear();
        graph.antecedents(!candidate, theory, &mut self.pending);
        loop {
            // Both kinds of result are kept in the marks, so later candidates do not search again.
            let height = self.pending.len();
            while let Some(implied) = self.path.pop_if(|last| last.stack_height == height) {
                self.mark(implied.lit, Mark::Seen);
            }
            let Some(lit) = self.pending.pop() else {
                return true;
            };

            self.ticks += TICKS_PER_MINIMISED_LITERAL;
            let level = graph.trail.level_of(lit);
            let mark = self.mark_of(lit);
            if level == 0 || mark == Mark::Seen {
                continue;
            }

            // On a level where the clause has no literal, the search would run into the decision.
            let is_dead_end = mark == Mark::NotImplied
                || !clause_levels.may_contain(level)
                || graph.trail.reason_of(lit) == Reason::Decision;
            if is_dead_end {
                while let Some(ancestor) = self.path.pop() {
                    self.mark(ancestor.lit, Mark::NotImplied);
                }
                return false;
            }

            let stack_height = self.pending.len();
            self.path.push(Ancestor { lit, stack_height });
            graph.antecedents(!lit, theory, &mut self.pending);
        }
    }

    #[inline]
    fn mark_of(&self, lit: Lit) -> Mark {
        self.marks[lit.var().index()]
    }

    #[inline]
    fn mark(&mut self, lit: Lit, mark: Mark) {
        self.marks[lit.var().index()] = mark;
        self.marked.push(lit.var());
    }

    fn clear_marks(&mut self) {
        for variable in self.marked.drain(..) {
            self.marks[variable.index()] = Mark::Unseen;
        }
    }
}

/// The number of decision levels in a clause whose literals are sorted by level.
pub fn glue_of(sorted: &[Lit], trail: &Trail) -> Glue {
    let levels = sorted.chunk_by(|&a, &b| trail.level_of(a) == trail.level_of(b));
    Glue(levels.count() as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An implication graph that is built by hand.
    #[derive(Default)]
    struct Example {
        graph: ImplicationGraph,
        order: DecisionOrder,
        analyzer: Analyzer,
    }

    impl Example {
        /// A new true literal that `causes` force, or a decision if there are none.
        fn assign(&mut self, causes: &[Lit]) -> Lit {
            let lit = self.graph.trail.add_variable().lit(true);
            self.order.add_variable(lit.var(), 0.0);
            self.analyzer.add_variable();
            if causes.is_empty() {
                self.graph.trail.open_level();
                self.graph.trail.assign(lit, Reason::Decision);
            } else {
                let mut clause = vec![lit];
                clause.extend(causes.iter().map(|&cause| !cause));
                let reason = Reason::Clause(self.graph.arena.add_reason(&clause));
                self.graph.trail.assign(lit, reason);
            }
            lit
        }

        fn learn(&mut self, conflict: &[Lit]) -> Vec<Lit> {
            self.analyzer
                .analyze(conflict, &mut self.graph, &mut self.order, &mut ())
        }
    }

    #[test]
    fn resolution_stops_at_the_first_uip() {
        let mut example = Example::default();
        let a = example.assign(&[]);
        let b = example.assign(&[]);
        let c = example.assign(&[b]);
        let d = example.assign(&[a, c]);
        let e = example.assign(&[c]);
        assert_eq!(example.learn(&[!d, !e]), [!c, !a]);
    }

    #[test]
    fn a_literal_is_dropped_only_if_the_others_imply_it() {
        let mut example = Example::default();
        let a = example.assign(&[]);
        let between = example.assign(&[a]);
        let b = example.assign(&[between]);
        let c = example.assign(&[]);
        assert_eq!(example.learn(&[!a, !b, !c]), [!c, !a]);
        assert_eq!(example.learn(&[!b, !c]), [!c, !b]);
    }
}
