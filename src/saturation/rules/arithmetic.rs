//! Integer terms in saturation: evaluation, a normal form for sums, and elimination of variables.
//!
//! ```text
//! evaluation    p(1 + a + 2 * a) | 3 <= 2          becomes  p(3 * a + 1)
//! solving       X + 1 != a | p(X)                  becomes  p(a - 1)
//! elimination   ~(a <= X) | ~(X <= b) | q          becomes  ~(a <= b) | q
//! ```
//!
//! Associativity and commutativity of addition are built into the normal form, so they need no
//! axioms. An equation or a comparison has its positive monomials on the left and the others on the
//! right.

use crate::logic::{Int, Linear};
use crate::saturation::bank::{Bank, Expr, Meaning};
use crate::saturation::clause::Literal;
use crate::saturation::cost;
use smallvec::SmallVec;

/// Normalisation recurses, so larger literals are left as they are.
const LARGEST_NORMALISED: u32 = 200;
/// Elimination makes a literal of each pair of a lower and an upper bound. With at most this many
/// pairs, the clause does not grow.
const MOST_BOUND_PAIRS: usize = 4;

/// A linear combination of terms that arithmetic does not look into.
type Sum = Linear<Expr>;

fn is_normalisable(bank: &Bank, literal: Literal) -> bool {
    literal.size(bank) <= LARGEST_NORMALISED
}

/// An integer term as a sum. What is not linear becomes one monomial.
fn linear(bank: &mut Bank, term: Expr) -> Sum {
    let operands = |bank: &mut Bank| [0, 1].map(|position| linear(bank, bank.args(term)[position]));
    let evaluated = match bank.meaning(term).cloned() {
        Some(Meaning::Numeral(value)) => Some(constant(value)),
        Some(Meaning::Sum) => {
            let [left, right] = operands(bank);
            Some(left.plus(&right, &Int::ONE))
        }
        Some(Meaning::Product) => match operands(bank) {
            [factor, other] | [other, factor] if factor.is_constant() => {
                Some(other.scaled(&factor.constant))
            }
            _ => None,
        },
        Some(Meaning::Quotient) => divided(operands(bank), Int::div_euclid),
        Some(Meaning::Remainder) => divided(operands(bank), Int::rem_euclid),
        Some(Meaning::AtMost) | None => None,
    };
    evaluated.unwrap_or_else(|| Sum::of(with_normal_arguments(bank, term)))
}

fn constant(value: Int) -> Sum {
    Sum::new(Vec::new(), value)
}

/// The result of a division of numerals. Division by zero has no fixed value.
fn divided([dividend, divisor]: [Sum; 2], divide: fn(&Int, &Int) -> Int) -> Option<Sum> {
    let has_value = dividend.is_constant() && divisor.is_constant() && !divisor.constant.is_zero();
    has_value.then(|| constant(divide(&dividend.constant, &divisor.constant)))
}

/// A term of any sort, with every sum in it in normal form.
fn normal(bank: &mut Bank, term: Expr) -> Expr {
    bank.ticks += cost::NORMALISED_TERM;
    if bank.is_operation(term) {
        let sum = linear(bank, term);
        sum_to_term(bank, &sum)
    } else {
        with_normal_arguments(bank, term)
    }
}

fn with_normal_arguments(bank: &mut Bank, term: Expr) -> Expr {
    if term.is_variable() {
        return term;
    }
    let mut args: SmallVec<[Expr; 4]> = bank.args(term).into();
    for arg in &mut args {
        *arg = normal(bank, *arg);
    }
    if args[..] == *bank.args(term) {
        term
    } else {
        bank.make(bank.head(term), &args)
    }
}

/// The normal form: the monomials in their order and then the constant, nested to the left.
fn sum_to_term(bank: &mut Bank, sum: &Sum) -> Expr {
    let numeral =
        |bank: &mut Bank, value: &Int| bank.make_interpreted(Meaning::Numeral(value.clone()), &[]);
    let mut summands: Vec<Expr> = Vec::new();
    for (term, coefficient) in &sum.monomials {
        if coefficient.is_one() {
            summands.push(*term);
        } else {
            let factor = numeral(bank, coefficient);
            summands.push(bank.make_interpreted(Meaning::Product, &[factor, *term]));
        }
    }
    if summands.is_empty() || !sum.constant.is_zero() {
        summands.push(numeral(bank, &sum.constant));
    }
    let add = |left, &right| bank.make_interpreted(Meaning::Sum, &[left, right]);
    summands[1..].iter().fold(summands[0], add)
}

/// The absolute values of those parts of a sum whose coefficients pass `is_kept`.
fn part(sum: &Sum, is_kept: fn(&Int) -> bool) -> Sum {
    let keep = |value: &Int| {
        if is_kept(value) {
            value.abs()
        } else {
            Int::ZERO
        }
    };
    let monomials = sum
        .monomials
        .iter()
        .map(|(term, coefficient)| (*term, keep(coefficient)));
    Sum::new(monomials.collect(), keep(&sum.constant))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Comparison {
    EqualsZero,
    AtMostZero,
}

/// A literal over the integers: `sum = 0` or `sum <= 0`, or the negation.
struct Constraint {
    sum: Sum,
    comparison: Comparison,
    positive: bool,
}

impl Constraint {
    fn of(bank: &mut Bank, literal: Literal) -> Option<Constraint> {
        let (comparison, [left, right]) = if bank.meaning(literal.left) == Some(&Meaning::AtMost) {
            let args = bank.args(literal.left);
            (Comparison::AtMostZero, [args[0], args[1]])
        } else if literal.is_equation() && bank.is_integer(literal.left) {
            (Comparison::EqualsZero, [literal.left, literal.right])
        } else {
            return None;
        };
        let sum = linear(bank, left).plus(&linear(bank, right), &Int::MINUS_ONE);
        Some(Constraint {
            sum,
            comparison,
            positive: literal.positive,
        })
    }

    /// The truth value, if the sum is a number.
    fn truth(&self) -> Option<bool> {
        if !self.sum.is_constant() {
            return None;
        }
        let atom_holds = match self.comparison {
            Comparison::EqualsZero => self.sum.constant.is_zero(),
            Comparison::AtMostZero => !self.sum.constant.is_positive(),
        };
        Some(atom_holds == self.positive)
    }

    /// The normal form, in which neither side has a negative coefficient.
    fn to_literal(&self, bank: &mut Bank) -> Literal {
        let left = sum_to_term(bank, &part(&self.sum, Int::is_positive));
        let right = sum_to_term(bank, &part(&self.sum, Int::is_negative));
        match self.comparison {
            Comparison::EqualsZero => Literal::new(left, right, self.positive),
            Comparison::AtMostZero => {
                let atom = bank.make_interpreted(Meaning::AtMost, &[left, right]);
                Literal::new(atom, Expr::TRUE, self.positive)
            }
        }
    }

    /// For an inequality: the sum that is at most zero exactly where the literal is false.
    fn negated_bound(&self) -> Sum {
        debug_assert!(self.comparison == Comparison::AtMostZero);
        if self.positive {
            // Over the integers, `s > 0` is `1 - s <= 0`.
            constant(Int::ONE).plus(&self.sum, &Int::MINUS_ONE)
        } else {
            self.sum.clone()
        }
    }

    /// The coefficient of a variable, if it is 1 or -1 and the variable is in no other monomial.
    fn unit_coefficient(&self, bank: &Bank, variable: Expr) -> Option<&Int> {
        let mut terms = self.sum.monomials.iter().map(|&(term, _)| term);
        if terms.any(|term| term != variable && bank.contains_variable(term, variable)) {
            return None;
        }
        self.sum
            .coefficient(variable)
            .filter(|coefficient| coefficient.is_unit())
    }
}

/// What evaluation has done to a clause.
pub enum Evaluation {
    /// A literal is true. What is left in the list means nothing.
    Tautology,
    Changed,
    Unchanged,
}

/// Brings the literals into normal form, and drops the false ones.
pub fn evaluate(bank: &mut Bank, literals: &mut Vec<Literal>) -> Evaluation {
    let before = literals.clone();
    literals.clear();
    for &literal in &before {
        if !is_normalisable(bank, literal) {
            literals.push(literal);
            continue;
        }
        let constraint = Constraint::of(bank, literal);
        match constraint.as_ref().and_then(Constraint::truth) {
            Some(true) => return Evaluation::Tautology,
            Some(false) => continue,
            None => {}
        }
        literals.push(match constraint {
            Some(constraint) if !defines_a_term(bank, literal) => constraint.to_literal(bank),
            _ => literal.map(|side| normal(bank, side)),
        });
    }

    let atoms = literals.iter().map(|literal| literal.atom());
    if atoms.eq(before.iter().map(|literal| literal.atom())) {
        Evaluation::Unchanged
    } else {
        Evaluation::Changed
    }
}

/// Whether it is an equation such as `f(X) = X - 2`. Its summands must not change sides, so that it
/// stays a rewrite rule for `f`.
fn defines_a_term(bank: &Bank, literal: Literal) -> bool {
    literal.is_equation()
        && !(bank.is_arithmetic(literal.left) && bank.is_arithmetic(literal.right))
}

/// The one value of a variable that makes the disequality at `position` false.
pub struct Solution {
    pub position: usize,
    pub variable: Expr,
    pub value: Expr,
}

/// Solves the first disequality that can be solved for a variable without dividing.
pub fn solve_disequality(bank: &mut Bank, literals: &[Literal]) -> Option<Solution> {
    for (position, &literal) in literals.iter().enumerate() {
        if !literal.is_disequality() || !is_normalisable(bank, literal) {
            continue;
        }
        let Some(constraint) = Constraint::of(bank, literal) else {
            continue;
        };
        for &(variable, _) in &constraint.sum.monomials {
            if variable.is_variable()
                && let Some(sign) = constraint.unit_coefficient(bank, variable)
            {
                // The variable cancels out of `variable - sign * sum`.
                let value = Sum::of(variable).plus(&constraint.sum, &-sign);
                let value = sum_to_term(bank, &value);
                return Some(Solution {
                    position,
                    variable,
                    value,
                });
            }
        }
    }
    None
}

/// A clause, read as "if the variable lies within these bounds, then one of the others holds".
/// Each bound is a sum that is at most zero.
#[derive(Default)]
struct Bounds {
    lower: Vec<Sum>,
    upper: Vec<Sum>,
    /// The literals without the variable.
    others: Vec<Literal>,
}

impl Bounds {
    /// Fails unless the variable occurs only in inequalities, with the coefficient 1 or -1.
    fn on(bank: &mut Bank, variable: Expr, literals: &[Literal]) -> Option<Bounds> {
        let mut bounds = Bounds::default();
        for &literal in literals {
            if !literal.contains_variable(bank, variable) {
                bounds.others.push(literal);
                continue;
            }
            if !is_inequality(bank, literal) {
                return None;
            }
            let constraint = Constraint::of(bank, literal)?;
            constraint.unit_coefficient(bank, variable)?;
            let bound = constraint.negated_bound();
            if bound.coefficient(variable).is_some_and(Int::is_one) {
                bounds.upper.push(bound);
            } else {
                bounds.lower.push(bound);
            }
        }
        Some(bounds)
    }

    /// The clause without the variable: it has a value unless a lower bound exceeds an upper one.
    fn combined(self, bank: &mut Bank) -> Vec<Literal> {
        let mut literals = self.others;
        for lower in &self.lower {
            for upper in &self.upper {
                let crossing = Constraint {
                    sum: lower.clone().plus(upper, &Int::ONE),
                    comparison: Comparison::AtMostZero,
                    positive: false,
                };
                literals.push(crossing.to_literal(bank));
            }
        }
        literals
    }
}

fn is_inequality(bank: &Bank, literal: Literal) -> bool {
    bank.meaning(literal.left) == Some(&Meaning::AtMost) && is_normalisable(bank, literal)
}

/// The clause without one variable that only has bounds. With the coefficients 1 and -1,
/// Fourier-Motzkin elimination is exact over the integers too.
pub fn eliminate_bounded(bank: &mut Bank, literals: &[Literal]) -> Option<Vec<Literal>> {
    let mut variables = Vec::new();
    for &literal in literals {
        if is_inequality(bank, literal) {
            bank.for_each_variable(literal.left, |variable| variables.push(variable));
        }
    }
    for variable in variables {
        if let Some(bounds) = Bounds::on(bank, variable, literals)
            && bounds.lower.len() * bounds.upper.len() <= MOST_BOUND_PAIRS
        {
            return Some(bounds.combined(bank));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::bank::{Functor, SortId};

    const INTEGERS: SortId = 1;

    /// A bank that interprets the integers, two integer constants and a variable.
    fn setting() -> (Bank, [Expr; 3]) {
        let mut bank = Bank::default();
        bank.integers = Some(INTEGERS);
        let [a, b] = [1, 2].map(|rank| {
            let head = bank.add_functor(Functor::auxiliary(INTEGERS, rank));
            bank.make(head, &[])
        });
        (bank, [a, b, Expr::variable(0, INTEGERS)])
    }

    fn exceeds(bank: &mut Bank, left: Expr, right: Expr) -> Literal {
        let atom = bank.make_interpreted(Meaning::AtMost, &[left, right]);
        Literal::new(atom, Expr::TRUE, false)
    }

    #[test]
    fn sums_are_equal_in_any_order() {
        let (mut bank, [a, b, _]) = setting();
        let [ab, ba] = [[a, b], [b, a]].map(|args| bank.make_interpreted(Meaning::Sum, &args));
        let mut equation = vec![Literal::new(ab, ba, true)];
        assert!(matches!(
            evaluate(&mut bank, &mut equation),
            Evaluation::Tautology
        ));

        let mut clause = vec![Literal::new(ab, ba, false), exceeds(&mut bank, a, b)];
        assert!(matches!(
            evaluate(&mut bank, &mut clause),
            Evaluation::Changed
        ));
        assert_eq!(clause, [exceeds(&mut bank, a, b)]);
    }

    #[test]
    fn division_by_zero_is_not_evaluated() {
        let (mut bank, _) = setting();
        let [zero, one] =
            [Int::ZERO, Int::ONE].map(|value| sum_to_term(&mut bank, &constant(value)));
        let by_zero = bank.make_interpreted(Meaning::Quotient, &[one, zero]);
        let by_one = bank.make_interpreted(Meaning::Quotient, &[zero, one]);
        assert_eq!(normal(&mut bank, by_zero), by_zero);
        assert_eq!(normal(&mut bank, by_one), zero);
    }

    #[test]
    fn only_a_disequality_with_a_unit_coefficient_is_solved() {
        let (mut bank, [a, _, x]) = setting();
        let twice = bank.make_interpreted(Meaning::Sum, &[x, x]);
        let mut solve = |literal| solve_disequality(&mut bank, &[literal]).map(|found| found.value);
        assert_eq!(solve(Literal::new(x, a, false)), Some(a));
        assert_eq!(solve(Literal::new(x, a, true)), None);
        assert_eq!(solve(Literal::new(twice, a, false)), None);
    }

    #[test]
    fn a_variable_is_eliminated_only_where_that_is_exact() {
        let (mut bank, [a, b, x]) = setting();
        let twice = bank.make_interpreted(Meaning::Sum, &[x, x]);
        let between = [exceeds(&mut bank, a, x), exceeds(&mut bank, x, b)];
        let even_between = [exceeds(&mut bank, a, twice), exceeds(&mut bank, twice, b)];
        let also_equated = [between[0], Literal::new(x, b, true)];

        let expected = vec![exceeds(&mut bank, a, b)];
        assert_eq!(eliminate_bounded(&mut bank, &between), Some(expected));
        assert_eq!(eliminate_bounded(&mut bank, &even_between), None);
        assert_eq!(eliminate_bounded(&mut bank, &also_equated), None);
    }
}
