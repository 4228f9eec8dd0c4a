//! The clauses with a list of occurrences for each literal, and subsumption among them.
//!
//! ```text
//! (a b)   subsumes       (a b c)                   which is dropped
//! (a b)   strengthens    (-a b c)   to   (b c)     their resolvent, which subsumes it
//! ```
//!
//! The search watches two literals of a clause. Simplification must find all clauses with a
//! literal, so it takes them out into this form, and gives them back when it is done.

use super::literal::{Lit, Var};
use super::proof_log::ProofLog;
use smallvec::SmallVec;

/// A clause is not used for subsumption if each of its variables occurs more often than this. The
/// time would be quadratic, and such clauses seldom subsume.
const MOST_OCCURRENCES: usize = 1000;
/// The cost of storing a literal and listing its occurrence.
const TICKS_PER_ADDED_LITERAL: u64 = 4;

/// Sorted, with no variable twice.
pub type Literals = SmallVec<[Lit; 4]>;
/// A position among the clauses.
pub type ClauseId = u32;

struct Entry {
    literals: Literals,
    /// A bit for each variable, modulo 64. A clause subsumes only those that have all its bits.
    signature: u64,
    is_removed: bool,
}

/// How one clause bears on another.
enum Relation {
    Subsumes,
    /// The other can do without this literal.
    Strengthens(Lit),
}

pub struct Occurrences<'a> {
    clauses: Vec<Entry>,
    /// By literal. A list may still have clauses that are removed.
    lists: Vec<Vec<ClauseId>>,
    /// How many clauses have been tried for subsuming others.
    tried: usize,
    /// By variable: whether its clauses have changed since this was last cleared.
    pub is_touched: Vec<bool>,
    proof_log: Option<&'a mut ProofLog>,
    pub ticks: u64,
}

impl<'a> Occurrences<'a> {
    pub fn new(variable_count: usize, proof_log: Option<&'a mut ProofLog>) -> Self {
        Occurrences {
            clauses: Vec::new(),
            lists: vec![Vec::new(); 2 * variable_count],
            tried: 0,
            is_touched: vec![false; variable_count],
            proof_log,
            ticks: 0,
        }
    }

    /// Adds a clause that the proof log has.
    pub fn add(&mut self, literals: Literals) {
        debug_assert!(literals.is_sorted_by(|a, b| a.var() < b.var()));
        self.ticks += TICKS_PER_ADDED_LITERAL * literals.len() as u64;
        let mut signature = 0;
        for lit in &literals {
            signature |= 1 << (lit.var().index() % u64::BITS as usize);
            self.lists[lit.index()].push(self.clauses.len() as ClauseId);
            self.is_touched[lit.var().index()] = true;
        }
        self.clauses.push(Entry {
            literals,
            signature,
            is_removed: false,
        });
    }

    /// Adds the resolvent of two clauses, which may have been removed.
    pub fn add_resolvent(&mut self, literals: Literals, parents: [ClauseId; 2]) {
        if let Some(proof_log) = &mut self.proof_log {
            proof_log.record_resolvent(
                &literals,
                parents.map(|parent| &self.clauses[parent as usize].literals[..]),
            );
        }
        self.add(literals);
    }

    pub fn remove(&mut self, clause: ClauseId) {
        let entry = &mut self.clauses[clause as usize];
        entry.is_removed = true;
        for lit in &entry.literals {
            self.is_touched[lit.var().index()] = true;
        }
    }

    pub fn literals(&self, clause: ClauseId) -> &[Lit] {
        &self.clauses[clause as usize].literals
    }

    /// The clauses that have this literal.
    pub fn with(&mut self, lit: Lit) -> &[ClauseId] {
        let list = &mut self.lists[lit.index()];
        self.ticks += list.len() as u64;
        list.retain(|&clause| !self.clauses[clause as usize].is_removed);
        list
    }

    /// At least as many as there are clauses with this variable.
    fn occurrence_bound(&self, variable: Var) -> usize {
        self.lists[variable.lit(true).index()].len() + self.lists[variable.lit(false).index()].len()
    }

    pub fn into_clauses(self) -> Vec<Literals> {
        let kept = self.clauses.into_iter().filter(|entry| !entry.is_removed);
        kept.map(|entry| entry.literals).collect()
    }

    /// Has each new clause subsume and strengthen the others, until `ticks` reach `last_tick`.
    pub fn subsume(&mut self, last_tick: u64) {
        while self.tried < self.clauses.len() && self.ticks < last_tick {
            if !self.clauses[self.tried].is_removed {
                self.subsume_by(self.tried as ClauseId);
            }
            self.tried += 1;
        }
    }

    fn subsume_by(&mut self, clause: ClauseId) {
        let variables = self.literals(clause).iter().map(|lit| lit.var());
        let Some(rarest) = variables.min_by_key(|&variable| self.occurrence_bound(variable)) else {
            return;
        };
        if self.literals(clause).len() > 1 && self.occurrence_bound(rarest) > MOST_OCCURRENCES {
            return;
        }
        for lit in [rarest.lit(true), rarest.lit(false)] {
            // Strengthened clauses join the list, and have nothing more to lose to this one.
            for position in 0..self.lists[lit.index()].len() {
                let other = self.lists[lit.index()][position];
                self.ticks += 1;
                let Some(relation) = self.relation(clause, other) else {
                    continue;
                };
                self.remove(other);
                if let Relation::Strengthens(needless) = relation {
                    let kept = self
                        .literals(other)
                        .iter()
                        .copied()
                        .filter(|&own| own != needless);
                    self.add_resolvent(kept.collect(), [clause, other]);
                }
            }
        }
    }

    fn relation(&self, clause: ClauseId, other: ClauseId) -> Option<Relation> {
        let [small, large] = [clause, other].map(|id| &self.clauses[id as usize]);
        if clause == other || large.is_removed || small.signature & !large.signature != 0 {
            return None;
        }
        let mut relation = Relation::Subsumes;
        let mut rest = large.literals.iter();
        for &lit in &small.literals {
            let &found = rest.find(|candidate| candidate.var() >= lit.var())?;
            match relation {
                _ if found == lit => {}
                Relation::Subsumes if found == !lit => relation = Relation::Strengthens(found),
                _ => return None,
            }
        }
        Some(relation)
    }
}
