//! Model-based projection for the integers: the one case of Cooper's method that a model is in.
//!
//! The result holds in the model, implies that the variables have values, and comes from a finite set.

use crate::logic::{ArithOp, IdMap, Int, Linear, Op, Term, Terms};

/// A statement about a linear combination.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Relation {
    AtMostZero,
    Zero,
    MultipleOf(Int),
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub sum: Linear,
    pub relation: Relation,
}

impl Constraint {
    pub fn formula(&self, terms: &mut Terms) -> Term {
        let (mut sum, zero) = (terms.sum(&self.sum), terms.numeral(0));
        match &self.relation {
            Relation::AtMostZero => return terms.le(sum, zero),
            Relation::Zero => {}
            Relation::MultipleOf(divisor) => {
                let divisor = terms.numeral(divisor.clone());
                sum = terms.divide(Op::Arith(ArithOp::Mod), sum, divisor);
            }
        }
        terms.eq(sum, zero)
    }

    /// Cancels common factors. Returns false if no term is left, and so nothing is said.
    fn normalise(&mut self) -> bool {
        let mut content = self.sum.content();
        if let Relation::MultipleOf(divisor) = &mut self.relation {
            let residues = self
                .sum
                .monomials
                .iter()
                .map(|(term, factor)| (*term, factor.rem_euclid(divisor)));
            self.sum = Linear::new(residues.collect(), self.sum.constant.rem_euclid(divisor));
            content = self.sum.content().gcd(divisor);
            *divisor = divisor.div_euclid(&content);
        }
        if !self.sum.is_constant() {
            self.sum.divide_rounding_up(&content);
        }
        !self.sum.is_constant()
    }
}

/// What eliminating a variable loses, in the order of importance. Coefficients go by their length in bits.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    /// An equation loses nothing, and one with a small coefficient adds the least.
    least_in_equation: usize,
    lists_residues: bool,
    largest: usize,
}

/// An inequality `sum <= 0` that bounds the variable at hand.
struct Bound {
    sum: Linear,
    /// The absolute value of the variable's coefficient.
    size: Int,
    /// How far the sum is below zero in the model.
    slack: Int,
    /// Moving the variable to this bound holds for one residue of the rest only, of `size` many.
    lists_residues: bool,
}

#[derive(Default)]
pub struct Projection {
    pub constraints: Vec<Constraint>,
    /// The model's value for every term in the constraints, all of which it satisfies.
    pub values: IdMap<Term, Int>,
    /// The terms to eliminate.
    pub variables: Vec<Term>,
    /// Each step's variable and what it became, which mentions only variables of later steps.
    pub witnesses: Vec<(Term, Term)>,
}

impl Projection {
    /// Without `needs_witnesses`, a variable that is bounded on one side only just takes its constraints along.
    pub fn run(&mut self, terms: &mut Terms, needs_witnesses: bool) {
        self.constraints.retain_mut(Constraint::normalise);
        while let Some(position) =
            (0..self.variables.len()).min_by_key(|&position| self.cost(self.variables[position]))
        {
            let variable = self.variables.remove(position);
            if let Some((equation, _)) = self
                .occurrences(variable, |relation| *relation == Relation::Zero)
                .min_by_key(|entry| entry.1.abs())
            {
                let equation = equation.sum.clone();
                self.solve(terms, variable, equation);
            } else if !self.fix_residue(terms, variable) {
                self.take_nearest_bound(terms, variable, needs_witnesses);
            }
        }
    }

    fn occurrences(
        &self,
        variable: Term,
        is_wanted: impl Fn(&Relation) -> bool,
    ) -> impl Iterator<Item = (&Constraint, &Int)> {
        let wanted = self
            .constraints
            .iter()
            .filter(move |constraint| is_wanted(&constraint.relation));
        wanted
            .filter_map(move |constraint| Some((constraint, constraint.sum.coefficient(variable)?)))
    }

    fn cost(&self, variable: Term) -> Cost {
        let equations = self.occurrences(variable, |relation| *relation == Relation::Zero);
        let least_in_equation = equations.map(|(_, factor)| factor.bits()).min();
        let largest = self
            .occurrences(variable, |_| true)
            .map(|(_, factor)| factor.bits())
            .max()
            .unwrap_or(0);
        let lists_residues = least_in_equation.is_none()
            && largest > 1
            && self
                .nearest_bounds(variable)
                .iter()
                .all(|side| side.as_ref().is_some_and(|bound| bound.lists_residues));
        Cost {
            least_in_equation: least_in_equation.unwrap_or(usize::MAX),
            lists_residues,
            largest,
        }
    }

    fn value(&self, sum: &Linear) -> Int {
        sum.evaluate(|term| self.values[&term].clone())
    }

    /// Eliminates a variable by `equation = 0`.
    fn solve(&mut self, terms: &mut Terms, variable: Term, equation: Linear) {
        let factor = equation.coefficient(variable).cloned().unwrap_or(Int::ONE);
        let (scale, sign) = (factor.abs(), factor.div_euclid(&factor.abs()));
        let scaled_value = equation
            .substituted(variable, &Linear::default())
            .scaled(&-sign);
        for constraint in &mut self.constraints {
            if let Some(own) = constraint.sum.coefficient(variable).cloned() {
                constraint.sum = constraint
                    .sum
                    .scaled(&scale)
                    .substituted(variable, &Linear::default())
                    .plus(&scaled_value, &own);
                if let Relation::MultipleOf(divisor) = &mut constraint.relation {
                    *divisor *= &scale;
                }
            }
        }
        let operands = [terms.sum(&scaled_value), terms.numeral(scale.clone())];
        self.witnesses.push((
            variable,
            terms.divide(Op::Arith(ArithOp::Div), operands[0], operands[1]),
        ));
        self.constraints.push(Constraint {
            sum: scaled_value,
            relation: Relation::MultipleOf(scale),
        });
        self.constraints.retain_mut(Constraint::normalise);
    }

    /// Writes a variable that is in divisibility constraints as `period · new + residue`, which frees them of it.
    fn fix_residue(&mut self, terms: &mut Terms, variable: Term) -> bool {
        let periods = self
            .occurrences(variable, |_| true)
            .filter_map(|(constraint, factor)| match &constraint.relation {
                Relation::MultipleOf(divisor) => Some(divisor.div_euclid(&divisor.gcd(factor))),
                _ => None,
            });
        let Some(period) = periods.reduce(|a, b| a.lcm(&b)) else {
            return false;
        };
        let (quotient, value) = (
            terms.fresh("q", &[], crate::logic::Sort::INT),
            self.values[&variable].clone(),
        );
        self.values.insert(quotient, value.div_euclid(&period));
        self.variables.push(quotient);
        self.solve(
            terms,
            variable,
            Linear::new(
                vec![(variable, Int::MINUS_ONE), (quotient, period.clone())],
                value.rem_euclid(&period),
            ),
        );
        true
    }

    /// The lower and the upper bound that are nearest to a variable in the model.
    fn nearest_bounds(&self, variable: Term) -> [Option<Bound>; 2] {
        let as_bound = |(constraint, factor): (&Constraint, &Int)| {
            let size = factor.abs();
            let hinders_quotient =
                |(other, own): &(Term, Int)| !size.divides(own) && self.variables.contains(other);
            let lists_residues = constraint.sum.monomials.iter().any(hinders_quotient);
            Bound {
                sum: constraint.sum.clone(),
                slack: -self.value(&constraint.sum),
                size,
                lists_residues,
            }
        };
        [true, false].map(|is_lower| {
            let inequalities =
                self.occurrences(variable, |relation| *relation == Relation::AtMostZero);
            let side = inequalities
                .filter(|(_, factor)| factor.is_negative() == is_lower)
                .map(as_bound);
            side.min_by_key(|bound| {
                (
                    bound.slack.div_euclid(&bound.size),
                    bound.lists_residues,
                    bound.size.clone(),
                )
            })
        })
    }

    /// Moves a variable that is in inequalities only to the bound that is nearest in the model.
    fn take_nearest_bound(&mut self, terms: &mut Terms, variable: Term, needs_witness: bool) {
        let sides = self.nearest_bounds(variable);
        if sides.iter().any(Option::is_none) && !needs_witness {
            return self
                .constraints
                .retain(|constraint| constraint.sum.coefficient(variable).is_none());
        }
        let best = sides
            .into_iter()
            .flatten()
            .min_by_key(|bound| (bound.lists_residues, bound.size.clone()));
        let Some(Bound {
            sum,
            size,
            slack,
            lists_residues,
        }) = best
        else {
            return self.witnesses.push((variable, terms.numeral(0)));
        };
        if size.is_one() || lists_residues {
            let constant = &sum.constant + &slack.rem_euclid(&size);
            return self.solve(terms, variable, Linear { constant, ..sum });
        }
        // What is still to be eliminated divides evenly, so a quotient of the rest stands for all residues:
        // `60m + 3600h - t <= 0` is tight at `m + 60h = t div 60`.
        let is_eliminated =
            |(term, _): &(Term, Int)| *term == variable || self.variables.contains(term);
        let (eliminated, kept): (Vec<_>, Vec<_>) =
            sum.monomials.into_iter().partition(is_eliminated);
        let room = Linear::new(kept, sum.constant).scaled(&Int::MINUS_ONE);
        let operands = [terms.sum(&room), terms.numeral(size.clone())];
        let quotient = terms.make(Op::Arith(ArithOp::Div), &operands);
        self.values
            .insert(quotient, self.value(&room).div_euclid(&size));
        let mut equation: Vec<_> = eliminated
            .into_iter()
            .map(|(term, factor)| (term, -factor.div_euclid(&size)))
            .collect();
        equation.push((quotient, Int::ONE));
        self.solve(terms, variable, Linear::new(equation, Int::ZERO));
    }
}
