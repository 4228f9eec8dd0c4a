//! Model-based projection for the integers: the one case of Cooper's method that a model is in.
//!
//! The result holds in the model, implies that the variables have values, and comes from a finite set.

use crate::logic::{IdMap, Int, Linear, Op, Term, Terms};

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
                sum = terms.divide(Op::Mod, sum, divisor);
            }
        }
        terms.eq(sum, zero)
    }

    /// Cancels common factors. Returns false if no term is left, and so nothing is said.
    fn normalise(&mut self) -> bool {
        let mut content = self.sum.content();
        if let Relation::MultipleOf(divisor) = &mut self.relation {
            let residues =
                self.sum.monomials.iter().map(|(term, factor)| (*term, factor.rem_euclid(divisor)));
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
        let wanted = self.constraints.iter().filter(move |constraint| is_wanted(&constraint.relation));
        wanted.filter_map(move |constraint| Some((constraint, constraint.sum.coefficient(variable)?)))
    }

    /// Equations first, then small coefficients: these steps lose the least.
    fn cost(&self, variable: Term) -> (usize, usize) {
        let least = self
            .occurrences(variable, |relation| *relation == Relation::Zero)
            .map(|entry| entry.1.bits())
            .min();
        (
            least.unwrap_or(usize::MAX),
            self.occurrences(variable, |_| true).map(|entry| entry.1.bits()).max().unwrap_or(0),
        )
    }

    fn value(&self, sum: &Linear) -> Int {
        sum.evaluate(|term| self.values[&term].clone())
    }

    /// Eliminates a variable by `equation = 0`.
    fn solve(&mut self, terms: &mut Terms, variable: Term, equation: Linear) {
        let factor = equation.coefficient(variable).cloned().unwrap_or(Int::ONE);
        let (scale, sign) = (factor.abs(), factor.div_euclid(&factor.abs()));
        let scaled_value = equation.substituted(variable, &Linear::default()).scaled(&-sign);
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
        self.witnesses.push((variable, terms.divide(Op::Div, operands[0], operands[1])));
        self.constraints.push(Constraint { sum: scaled_value, relation: Relation::MultipleOf(scale) });
        self.constraints.retain_mut(Constraint::normalise);
    }

    /// Writes a variable that is in divisibility constraints as `period · new + residue`, which frees them of it.
    fn fix_residue(&mut self, terms: &mut Terms, variable: Term) -> bool {
        let periods =
            self.occurrences(variable, |_| true).filter_map(|(constraint, factor)| {
                match &constraint.relation {
                    Relation::MultipleOf(divisor) => Some(divisor.div_euclid(&divisor.gcd(factor))),
                    _ => None,
                }
            });
        let Some(period) = periods.reduce(|a, b| a.lcm(&b)) else { return false };
        let (quotient, value) =
            (terms.fresh("q", &[], crate::logic::Sort::INT), self.values[&variable].clone());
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

    /// Moves a variable that is in inequalities only to the bound that is nearest in the model.
    fn take_nearest_bound(&mut self, terms: &mut Terms, variable: Term, needs_witness: bool) {
        let nearest = |is_lower: bool| {
            let side = self.occurrences(variable, |_| true).filter(|entry| entry.1.is_negative() == is_lower);
            side.map(|(bound, factor)| (factor.abs(), (-self.value(&bound.sum)), bound.sum.clone()))
                .min_by_key(|(size, slack, _)| (slack.div_euclid(size), size.clone()))
        };
        let sides = [nearest(true), nearest(false)];
        if sides.iter().any(Option::is_none) && !needs_witness {
            return self.constraints.retain(|constraint| constraint.sum.coefficient(variable).is_none());
        }
        let Some((size, slack, bound)) = sides.into_iter().flatten().min_by_key(|side| side.0.clone()) else {
            return self.witnesses.push((variable, terms.numeral(0)));
        };
        let rest = bound.clone().substituted(variable, &Linear::default());
        if size.is_one() || rest.monomials.iter().any(|monomial| self.variables.contains(&monomial.0)) {
            return self.solve(
                terms,
                variable,
                Linear { constant: &bound.constant + &slack.rem_euclid(&size), ..bound },
            );
        }
        // Nothing in the bound is left to eliminate, so a quotient may stand for all residues at once.
        let sign = bound.coefficient(variable).map_or(Int::ONE, |factor| factor.div_euclid(&size));
        let room = rest.scaled(&Int::MINUS_ONE);
        let operands = [terms.sum(&room), terms.numeral(size.clone())];
        let quotient = terms.make(Op::Div, &operands);
        self.values.insert(quotient, self.value(&room).div_euclid(&size));
        self.solve(terms, variable, Linear::new(vec![(variable, -sign), (quotient, Int::ONE)], Int::ZERO));
    }
}
