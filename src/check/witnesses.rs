//! The freshness condition on witnesses (Skolem constants).
//!
//! A lemma such as `a = b or a[k] != b[k]` is not valid. It is harmless only because any model can
//! be made to satisfy it, by choosing the value of `k`. That choice must be free, so:
//!
//! - `k` does not occur in the problem;
//! - `k` is the witness for one formula only, here `a = b`;
//! - `k` was made after the terms that its value depends on, here `a` and `b`. So no two witnesses
//!   depend on each other, and their values can be chosen in the order in which they were made.
//!
//! A witness for a formula with free variables is a new function of just those. The same conditions
//! make it harmless to abbreviate a term by a new symbol.

use super::error::{Checked, Flaw, require};
use crate::logic::{IdMap, IdSet, Op, Symbol, SymbolKind, Term, Terms};

/// The symbols that the steps of one proof have introduced.
pub struct WitnessRegistry {
    in_problem: IdSet<Symbol>,
    /// For each symbol: how it was first applied, and the formula that it is a witness for.
    first_uses: IdMap<Symbol, [Term; 2]>,
}

impl WitnessRegistry {
    /// No witnesses yet, for a proof about the formulas `problem`.
    pub fn new(terms: &Terms, problem: &[Term]) -> WitnessRegistry {
        WitnessRegistry {
            in_problem: terms.symbols_in(problem).collect(),
            first_uses: IdMap::default(),
        }
    }

    /// Records `witnesses` as those for `formula`, if they meet the freshness condition. Their values
    /// depend on the terms `dependencies`.
    pub fn register(
        &mut self,
        terms: &Terms,
        witnesses: &[Term],
        formula: Term,
        dependencies: &[Term],
    ) -> Checked {
        // Symbols are numbered in the order in which they are made.
        let newest = terms.symbols_in(dependencies).max();
        for (position, &witness) in witnesses.iter().enumerate() {
            let flaw = Flaw::WitnessIsNotNew(witness);
            let symbol = terms.head(witness).ok_or(flaw)?;
            require(
                terms.kind(symbol) == SymbolKind::Fresh
                    && !self.in_problem.contains(&symbol)
                    && !terms.is_translated(symbol),
                flaw,
            )?;
            require(
                newest < Some(symbol) && !witnesses[..position].contains(&witness),
                flaw,
            )?;
            let arguments = terms.args(witness);
            require(
                arguments
                    .iter()
                    .all(|&argument| terms.is_variable(argument)),
                flaw,
            )?;
            let mut variables = dependencies
                .iter()
                .flat_map(|&term| terms.free_variables(term));
            require(variables.all(|variable| arguments.contains(variable)), flaw)?;
            require(
                *self.first_uses.entry(symbol).or_insert([witness, formula]) == [witness, formula],
                flaw,
            )?;
        }
        Ok(())
    }

    /// Records that a translation of the problem says what the symbols of these terms are. They must be new.
    pub fn reserve(&mut self, applications: &[Term], terms: &Terms) -> Checked {
        for &application in applications {
            let flaw = Flaw::WitnessIsNotNew(application);
            let symbol = terms.head(application).ok_or(flaw)?;
            let is_unused = !self.first_uses.contains_key(&symbol) && !terms.is_translated(symbol);
            require(
                is_unused
                    && terms.kind(symbol) != SymbolKind::DistinctObject
                    && self.in_problem.insert(symbol),
                flaw,
            )?;
        }
        Ok(())
    }

    /// Checks that a formula is `name = meaning`, for a new name.
    pub fn check_abbreviation(&mut self, terms: &Terms, formula: Term) -> Checked {
        require(terms.op(formula) == Op::Eq, Flaw::Malformed)?;
        let [name, meaning] = terms.operands(formula);
        self.register(terms, &[name], formula, &[meaning])
    }
}
