//! Integer terms in saturation: evaluation, a normal form for sums, and elimination of variables.
//!
//! Associativity and commutativity of addition are built into the normal form, so they need no axioms.
//! An equation or a comparison has its positive monomials on the left and the others on the right.

use crate::logic::{Int, Linear};
use crate::proof::Rule;
use crate::saturation::bank::{Bank, Expr, Meaning};
use crate::saturation::clause::Literal;
use crate::saturation::cost;

/// Normalisation recurses, so larger terms are left as they are.
const LARGEST_NORMALISED: u32 = 200;
const MOST_COMBINATIONS: usize = 4;

type Sum = Linear<Expr>;

/// A literal over the integers: `sum <= 0` or `sum = 0`, or the negation.
struct Constraint {
    sum: Sum,
    is_equation: bool,
    positive: bool,
}

fn linear(bank: &mut Bank, term: Expr) -> Sum {
    let operands = |bank: &mut Bank| [0, 1].map(|position| linear(bank, bank.args(term)[position]));
    match bank.meaning(term).cloned() {
        Some(Meaning::Numeral(value)) => Sum::new(Vec::new(), value),
        Some(Meaning::Sum) => {
            let [left, right] = operands(bank);
            left.plus(&right, &Int::ONE)
        }
        Some(Meaning::Product) => match operands(bank) {
            [factor, other] | [other, factor] if factor.is_constant() => {
                other.scaled(&factor.constant)
            }
            _ => Sum::of(with_normal_arguments(bank, term)),
        },
        Some(meaning @ (Meaning::Quotient | Meaning::Remainder)) => match operands(bank) {
            [a, b] if a.is_constant() && b.is_constant() && !b.constant.is_zero() => {
                let divide = if meaning == Meaning::Quotient {
                    Int::div_euclid
                } else {
                    Int::rem_euclid
                };
                Sum::new(Vec::new(), divide(&a.constant, &b.constant))
            }
            _ => Sum::of(with_normal_arguments(bank, term)),
        },
        _ => Sum::of(with_normal_arguments(bank, term)),
    }
}

fn with_normal_arguments(bank: &mut Bank, term: Expr) -> Expr {
    if term.is_variable() {
        return term;
    }
    let args: smallvec::SmallVec<[Expr; 4]> = (0..bank.args(term).len())
        .map(|position| normal(bank, bank.args(term)[position]))
        .collect();
    if args[..] == *bank.args(term) {
        term
    } else {
        bank.make(bank.head(term), &args)
    }
}

fn normal(bank: &mut Bank, term: Expr) -> Expr {
    bank.ticks += cost::NORMALISED_TERM;
    if bank.is_operation(term) {
        let sum = linear(bank, term);
        written(bank, &sum)
    } else {
        with_normal_arguments(bank, term)
    }
}

fn written(bank: &mut Bank, sum: &Sum) -> Expr {
    let mut summands: Vec<Expr> = Vec::new();
    for (term, factor) in &sum.monomials {
        let factor = (!factor.is_one())
            .then(|| bank.make_interpreted(Meaning::Numeral(factor.clone()), &[]));
        summands.push(factor.map_or(*term, |factor| {
            bank.make_interpreted(Meaning::Product, &[factor, *term])
        }));
    }
    if summands.is_empty() || !sum.constant.is_zero() {
        summands.push(bank.make_interpreted(Meaning::Numeral(sum.constant.clone()), &[]));
    }
    summands[1..].iter().fold(summands[0], |left, &right| {
        bank.make_interpreted(Meaning::Sum, &[left, right])
    })
}

impl Constraint {
    fn of(bank: &mut Bank, literal: Literal) -> Option<Constraint> {
        let is_equation = literal.is_equation();
        let (left, right) = match bank.meaning(literal.left) {
            Some(Meaning::AtMost) => (bank.args(literal.left)[0], bank.args(literal.left)[1]),
            _ if is_equation && bank.is_integer(literal.left) => (literal.left, literal.right),
            _ => return None,
        };
        let sum = linear(bank, left).plus(&linear(bank, right), &Int::MINUS_ONE);
        Some(Constraint {
            sum,
            is_equation,
            positive: literal.positive,
        })
    }

    fn truth(&self) -> Option<bool> {
        let holds =
            self.sum.constant.is_zero() || !self.is_equation && self.sum.constant.is_negative();
        self.sum.is_constant().then_some(holds == self.positive)
    }

    fn literal(&self, bank: &mut Bank) -> Literal {
        let side = |is_left: bool| {
            let keep = |factor: &Int| {
                if factor.is_positive() == is_left {
                    factor.abs()
                } else {
                    Int::ZERO
                }
            };
            Sum::new(
                self.sum
                    .monomials
                    .iter()
                    .map(|(term, factor)| (*term, keep(factor)))
                    .collect(),
                keep(&self.sum.constant),
            )
        };
        let [left, right] = [true, false].map(|is_left| written(bank, &side(is_left)));
        if self.is_equation {
            Literal::new(left, right, self.positive)
        } else {
            Literal::new(
                bank.make_interpreted(Meaning::AtMost, &[left, right]),
                Expr::TRUE,
                self.positive,
            )
        }
    }

    /// For a comparison: the sum that is at most zero where the literal is false.
    fn denial(&self) -> Sum {
        if self.positive {
            Sum::new(Vec::new(), Int::ONE).plus(&self.sum, &Int::MINUS_ONE)
        } else {
            self.sum.clone()
        }
    }

    /// The coefficient of a variable, if it is 1 or -1 and the variable is in no other monomial.
    fn unit_coefficient(&self, bank: &Bank, variable: Expr) -> Option<&Int> {
        let is_elsewhere = self
            .sum
            .monomials
            .iter()
            .any(|(term, _)| *term != variable && bank.contains_variable(*term, variable));
        self.sum
            .coefficient(variable)
            .filter(|factor| factor.is_unit() && !is_elsewhere)
    }
}

/// Brings the literals into normal form and drops the false ones. Fails if one is true.
pub fn evaluate(bank: &mut Bank, literals: &mut Vec<Literal>) -> Option<Option<Rule>> {
    let before = literals.clone();
    literals.clear();
    for &literal in &before {
        let constraint =
            (literal.size(bank) <= LARGEST_NORMALISED).then(|| Constraint::of(bank, literal));
        literals.push(match constraint {
            None => literal,
            Some(Some(constraint)) if let Some(truth) = constraint.truth() => {
                (!truth).then_some(())?;
                continue;
            }
            // An equation that defines a term stays a rule for it.
            Some(Some(constraint))
                if !literal.is_equation()
                    || bank.is_arithmetic(literal.left) && bank.is_arithmetic(literal.right) =>
            {
                constraint.literal(bank)
            }
            Some(_) => literal.map(|side| normal(bank, side)),
        });
    }
    let is_same = literals.len() == before.len()
        && literals
            .iter()
            .zip(&before)
            .all(|(new, old)| new.atom() == old.atom());
    Some((!is_same).then_some(Rule::Evaluation))
}

/// A variable that a disequality can be solved for, the position of that literal, and the variable's value.
pub fn solvable(bank: &mut Bank, literals: &[Literal]) -> Option<(usize, Expr, Expr)> {
    literals
        .iter()
        .enumerate()
        .filter(|entry| entry.1.is_disequality())
        .find_map(|(position, &literal)| {
            let constraint = (literal.size(bank) <= LARGEST_NORMALISED)
                .then(|| Constraint::of(bank, literal))??;
            let variables = constraint
                .sum
                .monomials
                .iter()
                .map(|monomial| monomial.0)
                .filter(|term| term.is_variable());
            let (variable, sign) = variables
                .filter_map(|variable| {
                    Some((variable, constraint.unit_coefficient(bank, variable)?))
                })
                .next()?;
            Some((
                position,
                variable,
                written(bank, &Sum::of(variable).plus(&constraint.sum, &-sign)),
            ))
        })
}

/// Eliminates a variable that occurs only in comparisons, with coefficient 1 or -1, where Fourier-Motzkin is exact.
pub fn eliminate_bounded(bank: &mut Bank, literals: &mut Vec<Literal>) -> bool {
    let is_comparison = |bank: &Bank, literal: Literal| {
        bank.meaning(literal.left) == Some(&Meaning::AtMost)
            && literal.size(bank) <= LARGEST_NORMALISED
    };
    let mut variables = Vec::new();
    for literal in literals
        .iter()
        .filter(|&&literal| is_comparison(bank, literal))
    {
        bank.for_each_variable(literal.left, |variable| variables.push(variable));
    }
    'variables: for variable in variables {
        let (mut bounds, mut others) = ([Vec::new(), Vec::new()], Vec::new());
        for &literal in literals.iter() {
            if !literal.contains_variable(bank, variable) {
                others.push(literal);
                continue;
            }
            let constraint = is_comparison(bank, literal)
                .then(|| Constraint::of(bank, literal))
                .flatten();
            let Some(denial) = constraint
                .filter(|own| own.unit_coefficient(bank, variable).is_some())
                .map(|own| own.denial())
            else {
                continue 'variables;
            };
            bounds[usize::from(denial.coefficient(variable).is_some_and(Int::is_one))].push(denial);
        }
        if bounds[0].len() * bounds[1].len() <= MOST_COMBINATIONS {
            for (lower, upper) in bounds[0]
                .iter()
                .flat_map(|lower| bounds[1].iter().map(move |upper| (lower, upper)))
            {
                others.push(
                    Constraint {
                        sum: lower.clone().plus(upper, &Int::ONE),
                        is_equation: false,
                        positive: false,
                    }
                    .literal(bank),
                );
            }
            *literals = others;
            return true;
        }
    }
    false
}
