//! Conflict analysis: the first unique implication point, with recursive minimisation.

use super::trail::Reason;
use super::{Lit, Solver, Theory};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    None,
    /// In the learned clause, or implied by its literals.
    Covered,
    /// Known not to be implied by the learned clause's literals.
    Needed,
}

impl Solver {
    /// Appends the false literals that forced the true literal `implied`.
    pub(super) fn antecedents(
        &mut self,
        implied: Lit,
        theory: &mut impl Theory,
        out: &mut Vec<Lit>,
    ) {
        match self.trail.origins[implied.var().index()].reason {
            Reason::Decision => {}
            Reason::Binary(other) => out.push(other),
            Reason::Clause(clause) => out.extend_from_slice(&self.arena.literals(clause)[1..]),
            Reason::Theory => {
                let start = out.len();
                out.push(!implied);
                theory.explain(implied, out);
                out[start..].iter_mut().for_each(|lit| *lit = !*lit);
                // Kept unwatched until the next reduction, so that the theory is asked once.
                let clause = self.arena.add(&out[start..], 0);
                self.arena.delete(clause);
                self.explanation_words += out.len() - start + 2;
                self.trail.origins[implied.var().index()].reason = Reason::Clause(clause);
                out.swap_remove(start);
            }
        }
    }

    fn mark(&mut self, lit: Lit, mark: Mark) {
        self.marks[lit.var().index()] = mark;
        self.marked.push(lit.var());
    }

    fn clear_marks(&mut self) {
        self.marked
            .drain(..)
            .for_each(|variable| self.marks[variable.index()] = Mark::None);
    }

    /// Learns from false literals, some of them at the current level, then backjumps and asserts.
    pub(super) fn learn(&mut self, mut reasons: Vec<Lit>, theory: &mut impl Theory) {
        let (mut learned, conflict) = (vec![Lit::TRUE], self.log.as_ref().map(|_| reasons.clone()));
        let (mut open, mut position) = (0, self.trail.literals.len());
        loop {
            self.ticks += 4 * reasons.len() as u64;
            for lit in reasons.drain(..) {
                let level = self.trail.level_of(lit);
                if level > 0 && self.marks[lit.var().index()] == Mark::None {
                    self.mark(lit, Mark::Covered);
                    self.order.bump(lit.var());
                    if level == self.trail.level() {
                        open += 1
                    } else {
                        learned.push(lit)
                    }
                }
            }
            position -= 1;
            while self.marks[self.trail.literals[position].var().index()] == Mark::None {
                position -= 1;
            }
            let resolved = self.trail.literals[position];
            open -= 1;
            if open == 0 {
                learned[0] = !resolved;
                break;
            }
            if let Reason::Clause(clause) = self.trail.origins[resolved.var().index()].reason {
                self.arena.mark_used(clause);
            }
            self.antecedents(resolved, theory, &mut reasons);
        }
        self.minimise(&mut learned, theory, &mut reasons);
        self.clear_marks();
        if let Some(conflict) = conflict {
            self.log_derivation(&conflict, &learned, theory);
        }
        learned[1..].sort_unstable_by_key(|&lit| std::cmp::Reverse(self.trail.level_of(lit)));
        let glue = learned
            .chunk_by(|&a, &b| self.trail.level_of(a) == self.trail.level_of(b))
            .count() as u32;
        self.restarts.record_conflict(glue);
        self.order.decay();
        self.backtrack(
            learned.get(1).map_or(0, |&lit| self.trail.level_of(lit)),
            theory,
        );
        let reason = if learned.len() == 1 {
            Reason::Decision
        } else {
            self.attach(&learned, glue)
        };
        self.trail.assign(learned[0], reason);
    }

    fn minimise(
        &mut self,
        learned: &mut Vec<Lit>,
        theory: &mut impl Theory,
        pending: &mut Vec<Lit>,
    ) {
        let levels = learned
            .iter()
            .fold(0u64, |set, &lit| set | 1 << (self.trail.level_of(lit) % 64));
        let (asserting, mut path) = (learned[0], Vec::new());
        learned.retain(|&lit| {
            lit == asserting || !self.is_implied(lit, levels, theory, pending, &mut path)
        });
    }

    /// Whether the other literals of the learned clause, on the decision levels in `levels`, imply `root`.
    fn is_implied(
        &mut self,
        root: Lit,
        levels: u64,
        theory: &mut impl Theory,
        pending: &mut Vec<Lit>,
        path: &mut Vec<(Lit, usize)>,
    ) -> bool {
        let is_decision = |solver: &Self, lit: Lit| {
            solver.trail.origins[lit.var().index()].reason == Reason::Decision
        };
        if is_decision(self, root) {
            return false;
        }
        pending.clear();
        path.clear();
        self.antecedents(!root, theory, pending);
        loop {
            while let Some((done, _)) = path.pop_if(|&mut (_, start)| start == pending.len()) {
                self.mark(done, Mark::Covered);
            }
            let Some(lit) = pending.pop() else {
                return true;
            };
            let (level, mark) = (self.trail.level_of(lit), self.marks[lit.var().index()]);
            self.ticks += 2;
            if level == 0 || mark == Mark::Covered {
                continue;
            }
            if mark == Mark::Needed || levels & 1 << (level % 64) == 0 || is_decision(self, lit) {
                path.drain(..)
                    .for_each(|(ancestor, _)| self.mark(ancestor, Mark::Needed));
                return false;
            }
            path.push((lit, pending.len()));
            self.antecedents(!lit, theory, pending);
        }
    }

    /// The assumptions that make the assumption `failed` false, and itself.
    pub(super) fn assumptions_against(
        &mut self,
        failed: Lit,
        theory: &mut impl Theory,
    ) -> Vec<Lit> {
        let (mut core, mut pending) = (vec![failed], vec![failed]);
        while let Some(lit) = pending.pop() {
            if self.trail.level_of(lit) > 0 && self.marks[lit.var().index()] == Mark::None {
                self.mark(lit, Mark::Covered);
                if self.trail.origins[lit.var().index()].reason == Reason::Decision {
                    core.push(!lit);
                }
                self.antecedents(!lit, theory, &mut pending);
            }
        }
        self.clear_marks();
        core
    }
}
