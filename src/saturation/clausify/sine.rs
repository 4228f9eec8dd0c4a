//! SInE (Hoder and Voronkov, 2011): keeps the axioms that the conjecture's symbols lead to.
//!
//! A symbol leads to an axiom if it is among the rarest of the axiom's symbols.

use super::Formula;
use crate::logic::{Budget, IdMap, Limited, Symbol, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reach {
    /// How much more common than the rarest a symbol may be and still count, in tenths.
    pub tolerance_tenths: usize,
    pub depth: usize,
}

/// The relevant formulas; all of them if there is no conjecture.
pub fn relevant(
    terms: &Terms,
    formulas: &[Formula],
    reach: Reach,
    budget: &Budget,
) -> Limited<Vec<Formula>> {
    let mut symbols: Vec<Vec<Symbol>> = Vec::new();
    let mut frequency: IdMap<Symbol, usize> = IdMap::default();
    for formula in formulas {
        let subterms = terms.subterms(&[formula.term]);
        budget.spend(10 * subterms.len() as u64)?;
        let mut own: Vec<Symbol> = subterms
            .into_iter()
            .filter_map(|term| terms.head(term))
            .collect();
        own.sort_unstable();
        own.dedup();
        own.iter()
            .for_each(|&symbol| *frequency.entry(symbol).or_default() += 1);
        symbols.push(own);
    }
    let mut leads_to: IdMap<Symbol, Vec<usize>> = IdMap::default();
    for (position, own) in symbols.iter().enumerate() {
        let rarest = own
            .iter()
            .map(|symbol| frequency[symbol])
            .min()
            .unwrap_or(0);
        for symbol in own
            .iter()
            .filter(|&symbol| 10 * frequency[symbol] <= rarest * reach.tolerance_tenths)
        {
            leads_to.entry(*symbol).or_default().push(position);
        }
    }
    let mut frontier: Vec<usize> = (0..formulas.len())
        .filter(|&position| formulas[position].is_goal)
        .collect();
    let mut is_kept: Vec<bool> = formulas
        .iter()
        .zip(&symbols)
        .map(|(formula, own)| frontier.is_empty() || formula.is_goal || own.is_empty())
        .collect();
    for _ in 0..reach.depth {
        let reached = frontier
            .iter()
            .flat_map(|&position| &symbols[position])
            .filter_map(|symbol| leads_to.remove(symbol));
        frontier = reached
            .flatten()
            .filter(|&position| !std::mem::replace(&mut is_kept[position], true))
            .collect();
    }
    Ok(formulas
        .iter()
        .zip(is_kept)
        .filter_map(|(&formula, is_kept)| is_kept.then_some(formula))
        .collect())
}
