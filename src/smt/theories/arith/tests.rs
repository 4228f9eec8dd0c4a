//! Tests of [`Arithmetic`] as the search uses it, and helpers for the tests of its parts.

use super::variable::Range;
use super::{Arithmetic, AtomId, Form, Step, Var};
use crate::logic::{Budget, Int, Random};

/// The form `Σ coefficient · variable + constant`.
pub fn form(monomials: &[(i64, Var)], constant: i64) -> Form {
    let monomials = monomials.iter();
    let converted = monomials.map(|&(coefficient, variable)| (variable, coefficient.into()));
    Form::new(converted.collect(), constant.into())
}

/// A form with coefficients from -9 to 9, and a constant from -20 to 20.
pub fn random_form(random: &mut Random, variables: &[Var]) -> Form {
    let mut number = |largest: usize| random.below(2 * largest + 1) as i64 - largest as i64;
    let monomials: Vec<(i64, Var)> = variables.iter().map(|&each| (number(9), each)).collect();
    form(&monomials, number(20))
}

/// Every assignment of the values from -7 to 7 to the first `count` variables.
pub fn points_near_zero(count: usize) -> impl Iterator<Item = impl Fn(Var) -> Int> {
    // The values are the digits of a number in base 15.
    (0..15i64.pow(count as u32)).map(|number| {
        move |variable: Var| Int::from(number / 15i64.pow(variable.index() as u32) % 15 - 7)
    })
}

/// Stands in for the search. A literal is the number of its atom, and `!` is the bitwise
/// complement.
#[derive(Default)]
struct Search {
    arithmetic: Arithmetic<i32>,
    atoms: Vec<AtomId>,
    asserted: Vec<i32>,
}

impl Search {
    fn literal(&mut self, at_most_zero: Form) -> i32 {
        self.arithmetic.at_most_zero(at_most_zero, |id| {
            self.atoms.push(id);
            self.atoms.len() as i32 - 1
        })
    }

    fn atom(&self, literal: i32) -> AtomId {
        self.atoms[literal.max(!literal) as usize]
    }

    fn assert(&mut self, at_most_zero: Form) -> i32 {
        let literal = self.literal(at_most_zero);
        let result = self.arithmetic.assert(self.atom(literal), literal >= 0);
        assert_eq!(result, Ok(()));
        self.asserted.push(literal);
        literal
    }

    /// The literals that propagation offers, other than the asserted ones.
    fn implied(&mut self) -> Vec<i32> {
        let mut implied = Vec::new();
        let mut imply = |literal: i32| {
            let is_new = !self.asserted.contains(&literal);
            if is_new {
                implied.push(literal);
            }
            is_new
        };
        self.arithmetic.propagate_bounds(&mut imply);
        self.arithmetic.propagate_rows(&mut imply);
        implied
    }
}

#[test]
fn a_comparison_and_its_negation_share_an_atom() {
    let mut search = Search::default();
    let [x, y] = [(); 2].map(|()| search.arithmetic.new_variable(Range::Integers));
    let at_most = search.literal(form(&[(2, x), (4, y)], -7));
    let at_least = search.literal(form(&[(-1, x), (-2, y)], 4));

    assert_eq!(at_least, !at_most);
    let meaning = search.arithmetic.meaning(search.atom(at_most));
    assert_eq!(meaning.form, form(&[(1, x), (2, y)], -3));
}

#[test]
fn a_bound_decides_only_the_looser_atoms_of_its_variable() {
    let mut search = Search::default();
    let x = search.arithmetic.new_variable(Range::Integers);
    let [_, at_most_five] = [3, 5].map(|bound| search.literal(form(&[(1, x)], -bound)));
    let at_most_four = search.assert(form(&[(1, x)], -4));

    assert_eq!(search.implied(), [at_most_five]);
    let explanation = search.arithmetic.explanation(search.atom(at_most_five));
    assert_eq!(explanation, [at_most_four]);
}

#[test]
fn a_row_implies_a_rounded_bound_and_no_tighter_one() {
    let mut search = Search::default();
    let [x, y] = [(); 2].map(|()| search.arithmetic.new_variable(Range::Integers));
    let [_, at_most_two] = [1, 2].map(|bound| search.literal(form(&[(1, y)], -bound)));
    let sum_bound = search.assert(form(&[(1, x), (2, y)], -7));
    let x_bound = search.assert(form(&[(-1, x)], 2));

    assert_eq!(search.implied(), [at_most_two]);
    let explanation = search.arithmetic.explanation(search.atom(at_most_two));
    assert_eq!(explanation, [x_bound, sum_bound]);
}

#[test]
fn an_even_number_is_not_odd() {
    let budget = Budget::default();
    let mut search = Search::default();
    let [x, y] = [(); 2].map(|()| search.arithmetic.new_variable(Range::Integers));
    for equation in [form(&[(1, x), (-2, y)], 0), form(&[(1, x)], -1)] {
        search.assert(equation.scaled(&Int::MINUS_ONE));
        search.assert(equation);
    }

    assert_eq!(search.arithmetic.check(&budget), Ok(None));
    let Ok(Step::Cut(cut)) = search.arithmetic.integer_step(&budget) else {
        panic!("the GCD test applies");
    };
    assert_eq!(cut.form, form(&[], 1));
}
