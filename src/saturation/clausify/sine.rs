//! SInE (Hoder and Voronkov, 2011): selects the axioms that are likely to matter for a conjecture.
//!
//! A symbol *triggers* an axiom if it is among the rarest of the axiom's symbols, where rare means
//! that few formulas have it. The symbols of the conjecture select the axioms that they trigger,
//! the symbols of those select more, and so on.
//!
//! ```text
//! conjecture   mortal(socrates)
//! selected     human(socrates)            triggered by socrates
//! selected     human(X) => mortal(X)      triggered by mortal
//! left out     greek(X) => human(X)       human is common, so only greek triggers it
//! ```
//!
//! Following every shared symbol would be simpler, but a few common ones would select everything.
//! SInE may leave out an axiom that is needed, so a model of the selection shows nothing.

use super::formula::Formula;
use crate::logic::{Budget, IdMap, Limited, Symbol, Terms};

/// The cost of looking at one subterm for its symbol.
const TICKS_PER_SUBTERM: u64 = 10;

/// The two parameters of SInE. Raising either selects more axioms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reach {
    /// The tolerance, in tenths. At 15, a symbol triggers an axiom if it is in at most 1.5 times as
    /// many formulas as the rarest symbol of that axiom.
    pub tolerance_tenths: usize,
    /// How many steps of triggering may lie between the conjecture and a selected axiom.
    pub depth: usize,
}

/// The goals, the axioms that SInE selects for them, and the formulas without any symbol, in their
/// order. If no formula is a goal, all are returned.
pub fn relevant(
    terms: &Terms,
    formulas: &[Formula],
    reach: Reach,
    budget: &Budget,
) -> Limited<Vec<Formula>> {
    let mut symbols_by_formula = Vec::new();
    for formula in formulas {
        symbols_by_formula.push(symbols_of(terms, formula, budget)?);
    }

    // The positions of the formulas that the last step selected.
    let mut frontier: Vec<usize> = (0..formulas.len())
        .filter(|&position| formulas[position].is_goal)
        .collect();
    if frontier.is_empty() {
        return Ok(formulas.to_vec());
    }

    // Nothing could trigger a formula without symbols, such as `![X, Y]: X = Y`.
    let mut is_selected: Vec<bool> = (0..formulas.len())
        .map(|position| formulas[position].is_goal || symbols_by_formula[position].is_empty())
        .collect();
    let mut triggered_by = triggers(&symbols_by_formula, reach.tolerance_tenths);
    for _ in 0..reach.depth {
        for position in std::mem::take(&mut frontier) {
            for symbol in &symbols_by_formula[position] {
                // Removing the entry saves following the symbol a second time.
                for axiom in triggered_by.remove(symbol).unwrap_or_default() {
                    if !is_selected[axiom] {
                        is_selected[axiom] = true;
                        frontier.push(axiom);
                    }
                }
            }
        }
    }

    let selected: Vec<Formula> = (0..formulas.len())
        .filter(|&position| is_selected[position])
        .map(|position| formulas[position])
        .collect();
    log::debug!("SInE keeps {} of {}", selected.len(), formulas.len());
    Ok(selected)
}

/// The functions, predicates and constants of a formula, each once.
fn symbols_of(terms: &Terms, formula: &Formula, budget: &Budget) -> Limited<Vec<Symbol>> {
    let subterms = terms.subterms(&[formula.term]);
    budget.spend(TICKS_PER_SUBTERM * subterms.len() as u64)?;

    let heads = subterms.into_iter().filter_map(|term| terms.head(term));
    let mut symbols: Vec<Symbol> = heads.collect();
    symbols.sort_unstable();
    symbols.dedup();
    Ok(symbols)
}

/// For each symbol, the positions of the formulas that it triggers.
fn triggers(
    symbols_by_formula: &[Vec<Symbol>],
    tolerance_tenths: usize,
) -> IdMap<Symbol, Vec<usize>> {
    let mut frequency: IdMap<Symbol, usize> = IdMap::default();
    for &symbol in symbols_by_formula.iter().flatten() {
        *frequency.entry(symbol).or_default() += 1;
    }

    let mut triggered_by: IdMap<Symbol, Vec<usize>> = IdMap::default();
    for (position, symbols) in symbols_by_formula.iter().enumerate() {
        let Some(least_frequency) = symbols.iter().map(|symbol| frequency[symbol]).min() else {
            continue;
        };
        for symbol in symbols {
            let frequency_tenths = 10 * frequency[symbol];
            if frequency_tenths <= least_frequency * tolerance_tenths {
                triggered_by.entry(*symbol).or_default().push(position);
            }
        }
    }
    triggered_by
}

#[cfg(test)]
mod tests {
    use super::super::testing::Problem;
    use super::*;
    use pretty_assertions::assert_eq;

    /// The selection from a chain of formulas that starts with the goal `p`.
    fn selected(tolerance_tenths: usize, depth: usize) -> Vec<String> {
        let mut problem = Problem::of_axioms(&["p", "p | q", "q | r", "r | rare"]);
        problem.formulas[0].is_goal = true;
        let reach = Reach {
            tolerance_tenths,
            depth,
        };
        let formulas = problem.run(|terms, _, all, budget| relevant(terms, all, reach, budget));
        problem.texts(&formulas)
    }

    #[test]
    fn the_depth_limits_the_steps_from_the_goal() {
        assert_eq!(selected(10, 1), ["p", "p | q"]);
    }

    #[test]
    fn a_common_symbol_triggers_only_within_the_tolerance() {
        assert_eq!(selected(10, 9), ["p", "p | q", "q | r"]);
        assert_eq!(selected(20, 9), ["p", "p | q", "q | r", "r | rare"]);
    }

    #[test]
    fn without_a_goal_nothing_is_left_out() {
        let reach = Reach {
            tolerance_tenths: 10,
            depth: 1,
        };
        let mut problem = Problem::of_axioms(&["p", "q"]);
        let formulas = problem.run(|terms, _, all, budget| relevant(terms, all, reach, budget));
        assert_eq!(formulas.len(), 2);
    }
}
