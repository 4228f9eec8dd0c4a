//! Bounded variable elimination (Eén and Biere, 2005).
//!
//! The clauses with a variable are replaced by all their resolvents on it, if those are no more.
//!
//! ```text
//! (-g a) (-g b) (g -a -b)  and  (g c)        become        (a c) (b c)
//! ```
//!
//! The first three *define* `g`. Two clauses outside a definition need not be resolved with each
//! other, since that follows from the other resolvents. Most gates of a circuit go in this way.

use super::extension::Eliminated;
use super::literal::{Lit, Var};
use super::occurrences::{ClauseId, Literals, Occurrences};
use smallvec::SmallVec;

/// A variable with more pairs of clauses than this is not tried. It would hardly ever go.
const MOST_PAIRS: usize = 2000;
/// Longer resolvents propagate too seldom to replace short clauses.
const LONGEST_RESOLVENT: usize = 24;
/// The largest gate has this many inputs, so that a truth table of them fits a byte.
const MOST_INPUTS: usize = 3;
/// By input, the rows of that table in which it is true.
const ROWS_OF_INPUTS: [u8; MOST_INPUTS] = [0xaa, 0xcc, 0xf0];
/// The cost of resolving two short clauses.
const TICKS_PER_PAIR: u64 = 6;

pub struct Elimination<'a, 'b> {
    pub clauses: &'a mut Occurrences<'b>,
    pub eliminated: &'a mut Eliminated,
    /// How many more clauses there may be after a variable has gone.
    pub growth: usize,
    /// Work stops when the ticks of `clauses` reach this.
    pub last_tick: u64,
}

struct Resolvent {
    literals: Literals,
    parents: [ClauseId; 2],
}

impl Elimination<'_, '_> {
    /// Tries the variables that `may_go`, the cheapest first, and again when their clauses change.
    pub fn run(&mut self, may_go: impl Fn(Var) -> bool) {
        loop {
            self.clauses.subsume(self.last_tick);
            let mut candidates = Vec::new();
            for variable in (0..self.clauses.is_touched.len()).map(Var::numbered) {
                if std::mem::take(&mut self.clauses.is_touched[variable.index()])
                    && may_go(variable)
                    && !self.eliminated.has(variable)
                {
                    candidates.push((self.pair_count(variable), variable));
                }
            }
            if candidates.is_empty() {
                return;
            }
            candidates.sort_unstable();
            for (_, variable) in candidates {
                if self.clauses.ticks >= self.last_tick {
                    return;
                }
                self.try_variable(variable);
                self.clauses.subsume(self.last_tick);
            }
        }
    }

    fn pair_count(&mut self, variable: Var) -> usize {
        self.clauses.with(variable.lit(true)).len() * self.clauses.with(variable.lit(false)).len()
    }

    fn try_variable(&mut self, variable: Var) {
        if self.pair_count(variable) > MOST_PAIRS {
            return;
        }
        let [positive, negative] =
            [true, false].map(|sign| self.clauses.with(variable.lit(sign)).to_vec());
        let Some(resolvents) = self.resolvents(variable, &positive, &negative) else {
            return;
        };
        let all = positive.iter().chain(&negative);
        self.eliminated.push(
            variable,
            all.clone().map(|&clause| self.clauses.literals(clause)),
        );
        for &clause in all {
            self.clauses.remove(clause);
        }
        for Resolvent { literals, parents } in resolvents {
            self.clauses.add_resolvent(literals, parents);
        }
    }

    /// `None` if they are too many or too long.
    fn resolvents(
        &mut self,
        pivot: Var,
        positive: &[ClauseId],
        negative: &[ClauseId],
    ) -> Option<Vec<Resolvent>> {
        let definition = self.definition(pivot, &[positive, negative].concat());
        let most = positive.len() + negative.len() + self.growth;
        let mut resolvents = Vec::new();
        for &first in positive {
            for &second in negative {
                if !definition.is_empty()
                    && !definition.contains(&first)
                    && !definition.contains(&second)
                {
                    continue;
                }
                self.clauses.ticks += TICKS_PER_PAIR;
                let Some(literals) = resolve(
                    self.clauses.literals(first),
                    self.clauses.literals(second),
                    pivot,
                ) else {
                    continue;
                };
                if literals.len() > LONGEST_RESOLVENT || resolvents.len() == most {
                    return None;
                }
                resolvents.push(Resolvent {
                    literals,
                    parents: [first, second],
                });
            }
        }
        Some(resolvents)
    }

    /// Some of the clauses that fix the pivot for all values of a few inputs, or else none. The
    /// clauses of a gate come together, and so the inputs are gathered from one short clause on.
    fn definition(&mut self, pivot: Var, clauses: &[ClauseId]) -> Vec<ClauseId> {
        let mut short = clauses.to_vec();
        short.retain(|&clause| self.clauses.literals(clause).len() <= MOST_INPUTS);
        short.sort_unstable();
        for start in 0..short.len().min(2 * MOST_INPUTS) {
            self.clauses.ticks += TICKS_PER_PAIR * short.len() as u64;
            let mut inputs = SmallVec::new();
            let mut definition = Vec::new();
            // The rows in which no clause so far forces the pivot.
            let mut open_rows = u8::MAX;
            for &clause in &short[start..] {
                if let Some(rows) =
                    satisfying_rows(self.clauses.literals(clause), pivot, &mut inputs)
                {
                    definition.push(clause);
                    open_rows &= rows;
                }
                if open_rows == 0 {
                    return definition;
                }
            }
        }
        Vec::new()
    }
}

/// The rows in which a clause holds without its pivot. Its variables join the inputs, unless they
/// would be too many.
fn satisfying_rows(
    clause: &[Lit],
    pivot: Var,
    inputs: &mut SmallVec<[Var; MOST_INPUTS]>,
) -> Option<u8> {
    let others = clause.iter().filter(|lit| lit.var() != pivot);
    let new: SmallVec<[Var; MOST_INPUTS]> = others
        .clone()
        .map(|lit| lit.var())
        .filter(|variable| !inputs.contains(variable))
        .collect();
    if inputs.len() + new.len() > MOST_INPUTS {
        return None;
    }
    inputs.extend(new);
    let mut rows = 0;
    for lit in others {
        let where_true = ROWS_OF_INPUTS[inputs.iter().position(|&input| input == lit.var())?];
        rows |= if lit.is_positive() {
            where_true
        } else {
            !where_true
        };
    }
    Some(rows)
}

/// `None` for a tautology.
fn resolve(first: &[Lit], second: &[Lit], pivot: Var) -> Option<Literals> {
    let mut literals: Literals = first
        .iter()
        .chain(second)
        .copied()
        .filter(|lit| lit.var() != pivot)
        .collect();
    literals.sort_unstable();
    literals.dedup();
    let is_tautology = literals.windows(2).any(|pair| pair[0] == !pair[1]);
    (!is_tautology).then_some(literals)
}
