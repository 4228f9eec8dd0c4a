//! Model-based projection for the integers: the one case of Cooper's method that a model is in.
//!
//! Quantifier elimination turns `exists x. constraints` into a disjunction, with a case for each
//! bound that could be the tightest and for each residue. That is often huge. Given a model of the
//! constraints, projection builds only a case that holds in the model:
//!
//! ```text
//! exists x.  a <= x,  b <= x,  x <= c          in the model a = 1, b = 4, x = 6, c = 9
//! b is the nearest lower bound, so let x = b:  a <= b,  b <= c
//! ```
//!
//! The result holds in the model, and implies that the variables have values. It comes from a
//! finite set, so a caller that keeps asking for models outside the earlier results comes to an
//! end.
//!
//! A variable is eliminated by an equation if it has one. Otherwise it is first freed from its
//! divisibility constraints, and then set to one of its bounds.

use crate::logic::{ArithOp, IdMap, Int, Linear, Op, Sort, Term, Terms};

/// What a constraint says of its sum.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `sum <= 0`.
    AtMostZero,
    /// `sum = 0`.
    Zero,
    /// This positive number divides the sum.
    MultipleOf(Int),
}

/// A statement about a linear combination of integer terms.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub sum: Linear,
    pub relation: Relation,
}

impl Constraint {
    /// The constraint as a formula.
    pub fn formula(&self, terms: &mut Terms) -> Term {
        let sum = terms.sum(&self.sum);
        let zero = terms.numeral(0);
        match &self.relation {
            Relation::AtMostZero => terms.le(sum, zero),
            Relation::Zero => terms.eq(sum, zero),
            Relation::MultipleOf(divisor) => {
                let divisor = terms.numeral(divisor.clone());
                let remainder = terms.divide(Op::Arith(ArithOp::Mod), sum, divisor);
                terms.eq(remainder, zero)
            }
        }
    }

    /// Cancels common factors, and reduces the numbers of a divisibility constraint by its divisor.
    fn normalise(&mut self) {
        let mut common_factor = self.sum.content();
        if let Relation::MultipleOf(divisor) = &mut self.relation {
            let monomials = self.sum.monomials.iter();
            let residues = monomials.map(|(term, factor)| (*term, factor.rem_euclid(divisor)));
            self.sum = Linear::new(residues.collect(), self.sum.constant.rem_euclid(divisor));
            common_factor = self.sum.content().gcd(divisor);
            *divisor = divisor.div_euclid(&common_factor);
        }
        // Only an inequality can be rounded here. The others hold in a model, so they divide
        // evenly.
        if !self.sum.is_constant() {
            self.sum.divide_rounding_up(&common_factor);
        }
    }
}

/// A constraint in which the variable at hand occurs, with its coefficient there.
struct Occurrence<'a> {
    constraint: &'a Constraint,
    coefficient: &'a Int,
}

/// How a variable would be eliminated, from best to worst.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Method {
    /// By an equation, which loses no solution. The shorter the variable's coefficient in binary,
    /// the less the other constraints grow.
    Equation { coefficient_bits: usize },
    /// By a bound, without being confined to one residue.
    Bound,
    /// By a bound, where both of the nearest ones confine the result to one residue.
    BoundWithResidue,
}

/// What it costs to eliminate a variable next, the more important part first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    method: Method,
    /// The length in binary of its largest coefficient.
    largest_coefficient_bits: usize,
}

/// An inequality `sum <= 0`, seen as a bound on the variable at hand.
struct Bound {
    sum: Linear,
    /// The absolute value of the variable's coefficient.
    magnitude: Int,
    /// How far the sum is below zero in the model.
    slack: Int,
    /// The magnitude does not divide the coefficient of another variable that is to be eliminated.
    /// Using this bound then covers only the model's residue of the sum, one of `magnitude` many.
    fixes_residue: bool,
}

/// The lower and the upper bound that are nearest to a variable in the model, if it has any.
struct NearestBounds {
    lower: Option<Bound>,
    upper: Option<Bound>,
}

/// One projection. Fill in the first three fields, call [`Projection::run`], and read the result
/// from `constraints` and `witnesses`.
#[derive(Default)]
pub struct Projection {
    /// A conjunction that holds in the model, before, during and after the run.
    pub constraints: Vec<Constraint>,
    /// The model: a value for every term in the constraints' sums.
    pub values: IdMap<Term, Int>,
    /// The terms that are still to be eliminated.
    pub variables: Vec<Term>,
    /// Pairs of an eliminated variable and the term that it was set to, in the order of
    /// elimination. Such a term may mention variables of later pairs, some of which the run has
    /// introduced.
    pub witnesses: Vec<(Term, Term)>,
}

impl Projection {
    /// Eliminates all the variables, the cheapest first.
    ///
    /// Unless `needs_witnesses` is set, a variable that is bounded on one side only is dropped with
    /// its constraints. That gives a more general result, but no term for the variable.
    pub fn run(&mut self, terms: &mut Terms, needs_witnesses: bool) {
        self.normalise();
        while let Some(variable) = self.take_cheapest_variable() {
            if let Some(equation) = self.best_equation(variable) {
                let equation = equation.constraint.sum.clone();
                self.substitute(terms, variable, equation);
            } else if let Some(period) = self.period(variable) {
                self.fix_residue(terms, variable, period);
            } else {
                let nearest = self.nearest_bounds(variable);
                let is_one_sided = nearest.lower.is_none() || nearest.upper.is_none();
                if is_one_sided && !needs_witnesses {
                    self.constraints
                        .retain(|constraint| constraint.sum.coefficient(variable).is_none());
                } else {
                    self.move_to_bound(terms, variable, nearest);
                }
            }
        }
    }

    /// Normalises the constraints, and drops those without terms: they hold in the model, and so
    /// everywhere.
    fn normalise(&mut self) {
        for constraint in &mut self.constraints {
            constraint.normalise();
        }
        self.constraints
            .retain(|constraint| !constraint.sum.is_constant());
    }

    fn take_cheapest_variable(&mut self) -> Option<Term> {
        let positions = 0..self.variables.len();
        let cheapest = positions.min_by_key(|&position| self.cost(self.variables[position]))?;
        Some(self.variables.remove(cheapest))
    }

    fn cost(&self, variable: Term) -> Cost {
        let occurrences = self.occurrences(variable);
        let lengths = occurrences.map(|occurrence| occurrence.coefficient.bits());
        let largest_coefficient_bits = lengths.max().unwrap_or(0);

        // Coefficients of 1 and -1 never fix a residue, so the bounds need not be looked at for
        // them.
        let method = if let Some(equation) = self.best_equation(variable) {
            let coefficient_bits = equation.coefficient.bits();
            Method::Equation { coefficient_bits }
        } else if largest_coefficient_bits > 1 && self.must_fix_residue(variable) {
            Method::BoundWithResidue
        } else {
            Method::Bound
        };
        Cost {
            method,
            largest_coefficient_bits,
        }
    }

    /// Whether the variable has bounds on both sides, and both of the nearest ones fix a residue.
    fn must_fix_residue(&self, variable: Term) -> bool {
        let NearestBounds { lower, upper } = self.nearest_bounds(variable);
        let fixes_residue = |bound: Option<Bound>| bound.is_some_and(|bound| bound.fixes_residue);
        fixes_residue(lower) && fixes_residue(upper)
    }

    fn occurrences(&self, variable: Term) -> impl Iterator<Item = Occurrence<'_>> {
        self.constraints.iter().filter_map(move |constraint| {
            let coefficient = constraint.sum.coefficient(variable)?;
            Some(Occurrence {
                constraint,
                coefficient,
            })
        })
    }

    /// The equation in which the variable has the least absolute coefficient, if it is in any.
    fn best_equation(&self, variable: Term) -> Option<Occurrence<'_>> {
        self.occurrences(variable)
            .filter(|occurrence| occurrence.constraint.relation == Relation::Zero)
            .min_by_key(|occurrence| occurrence.coefficient.abs())
    }

    /// The value of a sum in the model.
    fn value(&self, sum: &Linear) -> Int {
        sum.evaluate(|term| self.values[&term].clone())
    }

    /// Eliminates a variable by `equation = 0`, which mentions it and holds in the model.
    fn substitute(&mut self, terms: &mut Terms, variable: Term, equation: Linear) {
        let without_variable = |sum: Linear| sum.substituted(variable, &Linear::default());

        // The equation is brought to the form `scale · variable = multiple`, with a positive scale.
        let coefficient = equation.coefficient(variable);
        let coefficient = coefficient.expect("the equation mentions the variable");
        let scale = coefficient.abs();
        let sign = coefficient.div_euclid(&scale);
        let multiple = without_variable(equation).scaled(&-sign);

        // Each constraint is multiplied by the scale, so that no fraction arises.
        for constraint in &mut self.constraints {
            let Some(factor) = constraint.sum.coefficient(variable).cloned() else {
                continue;
            };
            let rest = without_variable(constraint.sum.scaled(&scale));
            constraint.sum = rest.plus(&multiple, &factor);
            if let Relation::MultipleOf(divisor) = &mut constraint.relation {
                *divisor *= &scale;
            }
        }

        let dividend = terms.sum(&multiple);
        let divisor = terms.numeral(scale.clone());
        let witness = terms.divide(Op::Arith(ArithOp::Div), dividend, divisor);
        self.witnesses.push((variable, witness));

        // The variable was an integer, so the division must be exact.
        self.constraints.push(Constraint {
            sum: multiple,
            relation: Relation::MultipleOf(scale),
        });
        self.normalise();
    }

    /// The least step of the variable that changes none of its divisibility constraints, if it is
    /// in any.
    fn period(&self, variable: Term) -> Option<Int> {
        let periods = self.occurrences(variable).filter_map(|occurrence| {
            let Relation::MultipleOf(divisor) = &occurrence.constraint.relation else {
                return None;
            };
            Some(divisor.div_euclid(&divisor.gcd(occurrence.coefficient)))
        });
        periods.reduce(|a, b| a.lcm(&b))
    }

    /// Replaces a variable by `period · quotient + residue`, with its residue in the model. The
    /// quotient is a new variable to eliminate, which drops out of the divisibility constraints.
    fn fix_residue(&mut self, terms: &mut Terms, variable: Term, period: Int) {
        let value = self.values[&variable].clone();
        let quotient = terms.fresh("q", &[], Sort::INT);
        self.values.insert(quotient, value.div_euclid(&period));
        self.variables.push(quotient);

        let residue = value.rem_euclid(&period);
        let monomials = vec![(variable, Int::MINUS_ONE), (quotient, period)];
        self.substitute(terms, variable, Linear::new(monomials, residue));
    }

    /// On each side, the bound that lets the variable move by the fewest whole steps in the model.
    /// In a tie, it is the one that is cheaper to use.
    fn nearest_bounds(&self, variable: Term) -> NearestBounds {
        let nearest = |is_on_side: fn(&Int) -> bool| {
            self.occurrences(variable)
                .filter(|occurrence| occurrence.constraint.relation == Relation::AtMostZero)
                .filter(|occurrence| is_on_side(occurrence.coefficient))
                .map(|occurrence| self.as_bound(&occurrence))
                .min_by_key(|bound| {
                    let steps = bound.slack.div_euclid(&bound.magnitude);
                    (steps, bound.fixes_residue, bound.magnitude.clone())
                })
        };
        NearestBounds {
            lower: nearest(Int::is_negative),
            upper: nearest(Int::is_positive),
        }
    }

    fn as_bound(&self, inequality: &Occurrence) -> Bound {
        let sum = inequality.constraint.sum.clone();
        let magnitude = inequality.coefficient.abs();
        let fixes_residue = sum
            .monomials
            .iter()
            .any(|(term, factor)| !magnitude.divides(factor) && self.variables.contains(term));
        Bound {
            slack: -self.value(&sum),
            sum,
            magnitude,
            fixes_residue,
        }
    }

    /// Eliminates a variable that is only in inequalities, by moving it as far as the cheaper of
    /// its nearest bounds allows. No other bound is crossed on the way, so the model is still one.
    fn move_to_bound(&mut self, terms: &mut Terms, variable: Term, nearest: NearestBounds) {
        let candidates = [nearest.lower, nearest.upper].into_iter().flatten();
        let cheaper = candidates.min_by_key(|bound| (bound.fixes_residue, bound.magnitude.clone()));
        let Some(bound) = cheaper else {
            // No constraint mentions the variable, so any value will do.
            self.witnesses.push((variable, terms.numeral(0)));
            return;
        };

        let equation = if bound.magnitude.is_one() || bound.fixes_residue {
            // The variable moves the sum in steps of the magnitude, so this much slack remains.
            let mut sum = bound.sum;
            sum.constant += &bound.slack.rem_euclid(&bound.magnitude);
            sum
        } else {
            self.equation_with_quotient(terms, variable, bound)
        };
        self.substitute(terms, variable, equation);
    }

    /// The equation that makes a bound tight, where its magnitude divides the coefficients of all
    /// variables that are to be eliminated. A quotient of the other terms then stands for all their
    /// residues: `60m + 3600h - t <= 0` is tight at `m + 60h = t div 60`.
    fn equation_with_quotient(
        &mut self,
        terms: &mut Terms,
        variable: Term,
        bound: Bound,
    ) -> Linear {
        let Bound { sum, magnitude, .. } = bound;
        let mut equation = Vec::new();
        let mut kept = Vec::new();
        for (term, factor) in sum.monomials {
            if term == variable || self.variables.contains(&term) {
                equation.push((term, -factor.div_euclid(&magnitude)));
            } else {
                kept.push((term, factor));
            }
        }

        let dividend = Linear::new(kept, sum.constant).scaled(&Int::MINUS_ONE);
        let operands = [terms.sum(&dividend), terms.numeral(magnitude.clone())];
        let quotient = terms.make(Op::Arith(ArithOp::Div), &operands);
        let quotient_value = self.value(&dividend).div_euclid(&magnitude);
        self.values.insert(quotient, quotient_value);

        equation.push((quotient, Int::ONE));
        Linear::new(equation, Int::ZERO)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Eliminates the first term of the model from `left <= right` for each pair.
    fn project(terms: &mut Terms, model: &[(Term, i64)], at_most: &[(Term, Term)]) -> Vec<Term> {
        let mut projection = Projection::default();
        for &(term, value) in model {
            projection.values.insert(term, value.into());
        }
        let (variable, _) = model[0];
        projection.variables.push(variable);
        for &(left, right) in at_most {
            projection.constraints.push(Constraint {
                sum: terms.difference(left, right),
                relation: Relation::AtMostZero,
            });
        }

        projection.run(terms, false);
        let constraints = projection.constraints.iter();
        constraints
            .map(|constraint| constraint.formula(terms))
            .collect()
    }

    #[test]
    fn a_variable_becomes_its_nearest_bound() {
        let mut terms = Terms::default();
        let [x, a, b, c] = ["x", "a", "b", "c"].map(|name| terms.fresh(name, &[], Sort::INT));
        let model = [(x, 6), (a, 1), (b, 4), (c, 9)];
        let result = project(&mut terms, &model, &[(a, x), (b, x), (x, c)]);
        assert_eq!(result, [terms.le(a, b), terms.le(b, c)]);
    }

    #[test]
    fn a_variable_bounded_on_one_side_takes_its_constraints_along() {
        let mut terms = Terms::default();
        let [x, a, b] = ["x", "a", "b"].map(|name| terms.fresh(name, &[], Sort::INT));
        let result = project(&mut terms, &[(x, 6), (a, 1), (b, 4)], &[(a, x), (b, x)]);
        assert!(result.is_empty());
    }
}
