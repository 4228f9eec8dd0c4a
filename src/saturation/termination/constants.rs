//! The constants in the prover's terms, and the clauses that do not depend on them.

use crate::logic::{IdMap, walk};
use crate::saturation::bank::{ATOM_SORT, Bank, Expr};
use crate::saturation::clause::Literal;

pub fn is_constant(bank: &Bank, term: Expr) -> bool {
    !term.is_variable() && bank.args(term).is_empty()
}

/// Rebuilds a term with `change` applied to its constants. An atom is no constant here.
pub fn map_constants(bank: &mut Bank, root: Expr, change: impl Fn(&Bank, Expr) -> Expr) -> Expr {
    let list_args = |bank: &mut Bank, term: Expr, out: &mut Vec<Expr>| {
        if !term.is_variable() {
            out.extend(bank.args(term));
        }
    };
    let build = |bank: &mut Bank, term: Expr, args: &[Expr]| match args {
        [] if term.is_variable() || bank.sort(term) == ATOM_SORT => term,
        [] => change(bank, term),
        _ => bank.make(bank.head(term), args),
    };
    walk::fold(bank, root, &mut IdMap::default(), list_args, build)
}

/// Whether a clause is a *law*: an equation without constants, such as `car(cons(X, Y)) = X`, or
/// a disequation between two constants. A run activates the laws before all other clauses.
pub fn is_law(bank: &Bank, literals: &[Literal]) -> bool {
    let &[only] = literals else { return false };
    let mut is_law = only.is_equation();
    for side in [only.left, only.right] {
        bank.walk(side, |term| {
            // In an equation no subterm may be a constant, and in a disequation each must be.
            is_law &= is_constant(bank, term) != only.positive;
            is_law
        });
    }
    is_law
}
