//! Local moves: changing one non-basic variable of the simplex, without a pivot.
//!
//! A move is made only if every variable stays within its bounds, and every integral one stays
//! integral. So it leads from a solution to one that is at least as good:
//!
//! ```text
//! 3x = s + 2t    with s = 1, t = 0, so x = 1/3      moving s to 0 or to 3 makes x an integer
//! ```
//!
//! Moves *patch* fractional values, which saves a branch. They also part terms that are equal only
//! by chance, which saves the combination of theories a case split on their equality.

use super::simplex::Simplex;
use super::system::System;
use super::tableau::{Fraction, RowId};
use super::variable::{Form, Side, Var};
use crate::logic::Int;

/// How many variables a perturbation tries. Each costs passes over its column, and the caller can
/// do without a move.
const PERTURBATION_CANDIDATES: usize = 3;

/// The addition of `change` to the value of a non-basic variable.
struct Move {
    variable: Var,
    change: Int,
}

/// Makes fractional original variables integral, where one move is enough for that.
pub fn patch<R: Copy>(system: &mut System<R>) {
    for id in system.simplex.tableau.row_ids() {
        let row = &system.simplex.tableau[id];
        if row.is_integral() || !system.is_original(row.basic) || !system.is_integer(row.basic) {
            continue;
        }
        for candidate in rounding_moves(&system.simplex, id) {
            if try_shift(&mut system.simplex, candidate.variable, &candidate.change) {
                break;
            }
        }
    }
}

/// The moves that take a row's basic variable to the integer below or above it. Only variables with
/// the coefficient 1 or -1 are tried, since those can make up any remainder.
fn rounding_moves<R: Copy>(simplex: &Simplex<R>, id: RowId) -> Vec<Move> {
    let row = &simplex.tableau[id];
    let remainder = row.total.rem_euclid(&row.scale);
    let changes_of_total = [-&remainder, &row.scale - &remainder];

    let mut moves = Vec::new();
    for entry in &row.entries {
        if entry.coefficient.is_unit() && !simplex.is_fixed(entry.variable) {
            moves.extend(changes_of_total.iter().map(|change| Move {
                variable: entry.variable,
                change: change * &entry.coefficient,
            }));
        }
    }
    moves
}

/// Tries to change the value of `form` by exactly `change` in one move. Returns whether it did.
pub fn try_move<R: Copy>(simplex: &mut Simplex<R>, form: &Form, change: &Int) -> bool {
    let expansion = simplex.tableau.expand(form);
    let scaled_change = change * &expansion.scale;
    for entry in &expansion.entries {
        if entry.coefficient.divides(&scaled_change) {
            let own_change = scaled_change.div_euclid(&entry.coefficient);
            if try_shift(simplex, entry.variable, &own_change) {
                return true;
            }
        }
    }
    false
}

/// Tries a random move, of 1 to `reach` steps up or down, that changes the first variable of
/// `form`. Returns whether it made one.
pub fn perturb<R: Copy>(simplex: &mut Simplex<R>, form: &Form, reach: usize) -> bool {
    let Some(&(target, _)) = form.monomials.first() else {
        return false;
    };
    // A basic variable moves with those of its row, and stays integral if they step by its scale.
    let (mut candidates, step) = match simplex.tableau.row(target) {
        Some(row) => {
            let variables = row.entries.iter().map(|entry| entry.variable);
            (variables.collect(), row.scale.clone())
        }
        None => (vec![target], Int::ONE),
    };
    candidates.retain(|&variable| !simplex.is_fixed(variable));
    simplex.random.shuffle(&mut candidates);
    candidates.truncate(PERTURBATION_CANDIDATES);

    let steps = 1 + simplex.random.below(reach);
    let distance = Int::from(steps as i64) * step;
    for variable in candidates {
        if try_shift(simplex, variable, &distance) || try_shift(simplex, variable, &-&distance) {
            return true;
        }
    }
    false
}

/// Adds `change` to a non-basic variable, unless that would put some variable out of bounds or make
/// an integral one fractional. Returns whether it did.
fn try_shift<R: Copy>(simplex: &mut Simplex<R>, variable: Var, change: &Int) -> bool {
    simplex.tableau.clean_column(variable);
    let mut new_value = simplex.tableau.position(variable).clone();
    new_value.value += change;
    let shifted = Fraction {
        numerator: &new_value.value,
        ..simplex.tableau.value(variable)
    };
    if !is_within_bounds(simplex, variable, shifted) {
        return false;
    }

    for &id in simplex.tableau.column(variable) {
        let row = &simplex.tableau[id];
        let coefficient = row.coefficient(variable).expect("the column is clean");
        let new_total = coefficient * change + &row.total;
        let turns_fractional = row.is_integral() && !row.scale.divides(&new_total);
        let shifted = Fraction {
            numerator: &new_total,
            ..row.value()
        };
        if turns_fractional || !is_within_bounds(simplex, row.basic, shifted) {
            return false;
        }
    }

    simplex.assign(variable, new_value);
    true
}

fn is_within_bounds<R: Copy>(simplex: &Simplex<R>, variable: Var, value: Fraction) -> bool {
    Side::BOTH.into_iter().all(|side| {
        let bound = simplex.bound(variable, side);
        bound.is_none_or(|bound| !value.violates(side, &bound.limit))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::smt::theories::arith::tests::form;

    #[test]
    fn a_move_respects_the_bounds_of_other_rows() {
        let mut simplex = Simplex::default();
        let x = simplex.add_variable();
        let triple = simplex.add_slack(&form(&[(3, x)], 0));
        simplex.tighten(triple, Side::Upper, Int::from(7), ());

        assert!(!try_move(&mut simplex, &Form::of(x), &Int::from(3)));
        assert!(!try_move(&mut simplex, &Form::of(triple), &Int::from(4)));
        assert!(try_move(&mut simplex, &Form::of(triple), &Int::from(6)));
        assert!(simplex.tableau.value(x).equals(&Int::from(2).into()));
    }
}
