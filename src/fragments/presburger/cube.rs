//! Model-based projection: from formulas that a model satisfies to a cube without some constants.
//!
//! A cube is a conjunction of literals. The model picks one way in which the formulas hold, and the
//! constants are eliminated from that alone:
//!
//! ```text
//! formula      (p or y < x) and x < z         with  p = false, y = 0, x = 1, z = 5
//! literals     y < x,  x < z
//! without x    y + 1 < z
//! ```
//!
//! The cube holds in the model, and implies that the eliminated constants have suitable values.

use super::reals::{RealConstraint, RealProjection, Sign};
use crate::logic::{
    ArithOp, Budget, IdMap, IdSet, Int, Limited, Linear, Op, Sort, Term, Terms, walk,
};
use crate::logic::{Fractional, RealOp};
use crate::model::{Evaluator, Model, Value};
use crate::smt::theories::arith::{Constraint, Projection, Relation};

/// A remainder by more than this is eliminated through its quotient, not residue by residue.
const LARGEST_ENUMERATED_DIVISOR: i64 = 16;

/// The cost of substituting in a constraint, with its fractions.
const TICKS_FOR_A_REAL_CONSTRAINT: u64 = 50;

/// The result of a projection.
pub struct Cube {
    /// Holds in the model, and is free of the eliminated constants.
    pub formula: Term,
    /// If they were asked for: terms for those constants, which satisfy the formulas wherever the
    /// cube holds.
    pub witnesses: Vec<Term>,
}

/// A number without conditionals, and without division of what is eliminated.
#[derive(Clone, Copy)]
struct Linearised {
    term: Term,
    /// It mentions something that is to be eliminated.
    is_affected: bool,
}

struct Builder<'a> {
    terms: &'a mut Terms,
    model: &'a Model,
    budget: &'a Budget,
    evaluator: Evaluator,
    eliminated: IdSet<Term>,
    /// Formulas whose value in the model has yet to be accounted for.
    pending: Vec<Term>,
    linearised: IdMap<Term, Linearised>,
    /// The literals in which nothing is to be eliminated.
    kept: Vec<Term>,
    projection: Projection,
    /// The constraints with reals in them. They are dealt with first.
    reals: RealProjection,
}

/// Eliminates `constants` from Presburger formulas, without quantifiers, that hold in `model`.
pub fn project(
    terms: &mut Terms,
    formulas: &[Term],
    constants: &[Term],
    model: &Model,
    needs_witnesses: bool,
    budget: &Budget,
) -> Limited<Cube> {
    let mut builder = Builder {
        terms,
        model,
        budget,
        evaluator: Evaluator::default(),
        eliminated: constants.iter().copied().collect(),
        pending: formulas.to_vec(),
        linearised: IdMap::default(),
        kept: Vec::new(),
        projection: Projection::default(),
        reals: RealProjection::default(),
    };
    let mut seen = IdSet::default();
    while let Some(formula) = builder.pending.pop() {
        if seen.insert(formula) {
            builder.account_for(formula)?;
        }
    }
    let real_witnesses = builder.eliminate_reals(constants, needs_witnesses)?;
    let mut images = builder.sort_out(constants)?;
    images.extend(real_witnesses);
    let Builder {
        terms,
        mut projection,
        mut kept,
        ..
    } = builder;
    budget.spend((projection.variables.len().pow(2) * projection.constraints.len()) as u64)?;
    projection.run(terms, needs_witnesses);
    kept.extend(
        projection
            .constraints
            .iter()
            .map(|constraint| constraint.formula(terms)),
    );
    let mut witnesses = Vec::new();
    if needs_witnesses {
        let mut memo = IdMap::default();
        images.extend(projection.witnesses);
        for &constant in constants {
            witnesses.push(terms.simplify_under(&images, constant, &mut memo, budget)?);
        }
    }
    let formula = terms.and(&kept);
    Ok(Cube {
        formula: terms.simplify(formula, &mut IdMap::default(), budget)?,
        witnesses,
    })
}

impl Builder<'_> {
    fn value(&mut self, term: Term) -> Limited<Value> {
        self.evaluator
            .ground_value(self.terms, self.model, term, self.budget)
    }

    /// Hands the constrained integers to the projection, and gives witnesses for the other
    /// constants.
    fn sort_out(&mut self, constants: &[Term]) -> Limited<IdMap<Term, Term>> {
        let mut witnesses = IdMap::default();
        for &constant in constants {
            if self.projection.values.contains_key(&constant) {
                self.projection.variables.push(constant);
            } else if self.terms.sort(constant) == Sort::BOOL {
                witnesses.insert(constant, Term::truth(self.value(constant)?.is_true()));
            } else if self.terms.sort(constant) == Sort::INT {
                witnesses.insert(constant, self.terms.numeral(0));
            }
        }
        Ok(witnesses)
    }

    /// Collects literals that force the formula to have the value that it has in the model.
    fn account_for(&mut self, formula: Term) -> Limited<()> {
        let op = self.terms.op(formula);
        let args = self.terms.owned_args(formula);
        let holds = self.value(formula)?.is_true();
        match op {
            // One part is enough for a true disjunction, or a false conjunction.
            Op::And | Op::Or if holds == (op == Op::Or) => {
                for part in args {
                    if self.value(part)?.is_true() == holds {
                        self.pending.push(part);
                        break;
                    }
                }
            }
            Op::Ite => {
                let branch = self.branch(formula)?;
                self.pending.push(branch);
            }
            _ if self.terms.is_connective(formula) => self.pending.extend(args),
            Op::Arith(ArithOp::Le) | Op::Real(RealOp::Le) | Op::Eq => {
                self.comparison(op, args[0], args[1], holds)?
            }
            _ if self.eliminated.contains(&formula) => {}
            _ => self.kept.push(self.terms.signed(formula, holds)),
        }
        Ok(())
    }

    /// The branch that the model takes.
    fn branch(&mut self, conditional: Term) -> Limited<Term> {
        let [condition, then, otherwise] = self.terms.operands(conditional);
        self.pending.push(condition);
        Ok(if self.value(condition)?.is_true() {
            then
        } else {
            otherwise
        })
    }

    fn comparison(&mut self, op: Op, left: Term, right: Term, holds: bool) -> Limited<()> {
        let left = self.linearise(left)?;
        let right = self.linearise(right)?;
        if !(left.is_affected || right.is_affected) {
            let atom = self.terms.build(op, &[left.term, right.term]);
            self.kept.push(self.terms.signed(atom, holds));
            return Ok(());
        }
        if self.terms.sort(left.term) == Sort::REAL {
            return self.compare_reals(
                op,
                self.terms.cleared_difference(left.term, right.term),
                holds,
            );
        }
        let difference = self.terms.difference(left.term, right.term);
        if holds {
            let relation = if op == Op::Eq {
                Relation::Zero
            } else {
                Relation::AtMostZero
            };
            return self.constrain(difference, relation);
        }
        // The sides differ, and the model says which is the greater.
        let sign = if self.number(&difference)?.is_positive() {
            Int::MINUS_ONE
        } else {
            Int::ONE
        };
        let mut strict = difference.scaled(&sign);
        strict.constant += &Int::ONE;
        self.constrain(strict, Relation::AtMostZero)
    }

    /// The value of a sum. The projection is told the values of its summands.
    fn number(&mut self, sum: &Linear) -> Limited<Int> {
        for &(term, _) in &sum.monomials {
            if !self.projection.values.contains_key(&term) {
                let value = self.value(term)?.as_int().clone();
                self.projection.values.insert(term, value);
            }
        }
        Ok(sum.evaluate(|term| self.projection.values[&term].clone()))
    }

    fn constrain(&mut self, sum: Linear, relation: Relation) -> Limited<()> {
        self.number(&sum)?;
        self.projection
            .constraints
            .push(Constraint { sum, relation });
        Ok(())
    }

    fn linearise(&mut self, root: Term) -> Limited<Linearised> {
        // Evaluating the root leaves the value of every condition at hand.
        self.value(root)?;
        let children = |builder: &mut Self, term, out: &mut Vec<Term>| match builder.terms.op(term)
        {
            Op::Ite => out.extend(builder.branch(term)),
            _ => out.extend(builder.terms.args(term)),
        };
        let mut memo = std::mem::take(&mut self.linearised);
        let result = walk::try_fold(self, root, &mut memo, children, Self::linearise_step);
        self.linearised = memo;
        result
    }

    /// `parts` are the linearised arguments, or for a conditional the branch that is taken.
    fn linearise_step(&mut self, term: Term, parts: &[Linearised]) -> Limited<Linearised> {
        if parts.is_empty() {
            let is_affected = self.eliminated.contains(&term);
            return Ok(Linearised { term, is_affected });
        }
        let is_affected = parts.iter().any(|part| part.is_affected);
        let args: Vec<Term> = parts.iter().map(|part| part.term).collect();
        let term = match self.terms.op(term) {
            Op::Ite => args[0],
            op @ Op::Arith(ArithOp::Div | ArithOp::Mod) if is_affected => {
                self.division(op, args[0], args[1])?
            }
            Op::Real(RealOp::Floor) if is_affected => self.floor(args[0])?,
            op => self.terms.build(op, &args),
        };
        Ok(Linearised { term, is_affected })
    }

    /// A quotient or a remainder as a linear term, with the constraints that make it so.
    fn division(&mut self, op: Op, dividend: Term, divisor: Term) -> Limited<Term> {
        let dividend = self.terms.linear(dividend);
        let divisor = self.terms.linear(divisor).constant;
        let value = self.number(&dividend)?;
        if op == Op::Arith(ArithOp::Mod) && divisor <= Int::from(LARGEST_ENUMERATED_DIVISOR) {
            let residue = value.rem_euclid(&divisor);
            let mut multiple = dividend;
            multiple.constant -= &residue;
            self.constrain(multiple, Relation::MultipleOf(divisor))?;
            return Ok(self.terms.numeral(residue));
        }
        let quotient = self.terms.fresh("q", &[], Sort::INT);
        self.projection
            .values
            .insert(quotient, value.div_euclid(&divisor));
        self.projection.variables.push(quotient);
        // 0 <= remainder <= divisor - 1
        let remainder = dividend.plus(&Linear::of(quotient), &-&divisor);
        self.constrain(remainder.scaled(&Int::MINUS_ONE), Relation::AtMostZero)?;
        let mut excess = remainder.clone();
        excess.constant -= &(&divisor - &Int::ONE);
        self.constrain(excess, Relation::AtMostZero)?;
        Ok(if op == Op::Arith(ArithOp::Div) {
            quotient
        } else {
            self.terms.sum(&remainder)
        })
    }
}

/// The real part of the projection.
impl Builder<'_> {
    /// The real projection is told the values of the summands.
    fn note_values(&mut self, sum: &Linear) -> Limited<()> {
        for &(summand, _) in &sum.monomials {
            // A quotient or a floor that was named here is known only to the integer projection.
            let value = match self.projection.values.get(&summand) {
                Some(integer) => integer.clone().into(),
                None => self.value(summand)?.as_number(),
            };
            self.reals.values.insert(summand, value);
        }
        Ok(())
    }

    fn compare_reals(&mut self, op: Op, mut sum: Linear, holds: bool) -> Limited<()> {
        self.note_values(&sum)?;
        let sign = match (holds, op) {
            (true, Op::Eq) => Sign::Zero,
            (true, _) => Sign::AtMostZero,
            (false, _) => Sign::Negative,
        };
        if !holds && !self.reals.evaluate(&sum).is_negative() {
            sum = sum.scaled(&Int::MINUS_ONE);
        }
        self.reals.constraints.push(RealConstraint { sum, sign });
        Ok(())
    }

    /// A new integer `n`, to be eliminated, with `n <= real < n + 1`.
    fn floor(&mut self, real: Term) -> Limited<Term> {
        let sum = self.terms.fractional(real);
        self.note_values(&sum.numerator)?;
        let value = &self.reals.evaluate(&sum.numerator) * &sum.ratio(&Int::ONE);
        let floor = self.terms.fresh("floor", &[], Sort::INT);
        self.projection.values.insert(floor, value.floor());
        self.projection.variables.push(floor);

        let next = self.terms.offset(floor, 1);
        let at_most = Op::Real(RealOp::Le);
        self.compare_reals(at_most, self.terms.cleared_difference(floor, real), true)?;
        self.compare_reals(at_most, self.terms.cleared_difference(next, real), false)?;
        Ok(floor)
    }

    /// Eliminates the reals among `constants`, and returns their witnesses if those are needed.
    fn eliminate_reals(
        &mut self,
        constants: &[Term],
        needs_witnesses: bool,
    ) -> Limited<IdMap<Term, Term>> {
        let mut witnesses = IdMap::default();
        for &constant in constants {
            if self.terms.sort(constant) != Sort::REAL {
                continue;
            }
            self.budget
                .spend(TICKS_FOR_A_REAL_CONSTRAINT * self.reals.constraints.len() as u64)?;
            if needs_witnesses {
                witnesses.insert(
                    constant,
                    self.reals.eliminate_by_witness(self.terms, constant),
                );
            } else {
                self.reals.eliminate(constant);
            }
        }

        for RealConstraint { sum, sign } in std::mem::take(&mut self.reals.constraints) {
            if sign == Sign::Zero {
                self.keep_or_round(sum.scaled(&Int::MINUS_ONE), Sign::AtMostZero)?;
            }
            self.keep_or_round(sum, sign)?;
        }
        Ok(witnesses)
    }

    /// Passes on `sum < 0`, or else `sum <= 0`. If it has an integer that is still to be
    /// eliminated, its real part `r` is rounded: `n + r < 0` is `n + floor(r) < 0`, and
    /// `n + r <= 0` is `n <= floor(-r)`.
    fn keep_or_round(&mut self, sum: Linear, sign: Sign) -> Limited<()> {
        let is_variable = |term: &Term| {
            self.eliminated.contains(term) || self.projection.variables.contains(term)
        };
        if !sum
            .monomials
            .iter()
            .any(|(summand, _)| is_variable(summand))
        {
            let literal = if sign == Sign::Negative {
                let opposite = self.terms.nonpositive(sum.scaled(&Int::MINUS_ONE));
                self.terms.not(opposite)
            } else {
                self.terms.nonpositive(sum)
            };
            self.kept.push(literal);
            return Ok(());
        }

        let is_integer = |(summand, _): &(Term, Int)| self.terms.sort(*summand) == Sort::INT;
        let (integers, reals): (Vec<_>, Vec<_>) = sum.monomials.into_iter().partition(is_integer);
        let is_strict = sign == Sign::Negative;
        let direction = if is_strict { Int::ONE } else { Int::MINUS_ONE };
        let numerator = Linear::new(reals, Int::ZERO).scaled(&direction);
        let real = self.terms.real_sum(&Fractional {
            numerator,
            denominator: Int::ONE,
        });
        let floor = self.terms.build(Op::Real(RealOp::Floor), &[real]);

        let whole = Linear::new(integers, sum.constant + Int::from(i64::from(is_strict)));
        self.constrain(
            whole.plus(&self.terms.linear(floor), &direction),
            Relation::AtMostZero,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fragments::presburger::Player;
    use crate::logic::testing::Fixture;

    #[test]
    fn a_cube_holds_in_the_model_and_implies_the_formula_at_its_witness() {
        let mut terms = Fixture::default();
        let budget = Budget::default();
        let formula = terms.read("(and (or p (< j i)) (< i k) (= (mod i 3) 1))");
        let formula = terms
            .simplify(formula, &mut IdMap::default(), &budget)
            .unwrap();
        let [i, not_p] = ["i", "(not p)"].map(|text| terms.read(text));
        let model = Player::new(formula)
            .choose(&mut terms, &[not_p], &budget)
            .unwrap()
            .unwrap();

        let cube = project(&mut terms, &[formula], &[i], &model, true, &budget).unwrap();
        assert!(!terms.subterms(&[cube.formula]).contains(&i));
        let value = Evaluator::default().ground_value(&terms, &model, cube.formula, &budget);
        assert!(value.unwrap().is_true());

        let instance = terms.replace(formula, [(i, cube.witnesses[0])]);
        let mut refuter = Player::new(cube.formula);
        refuter.avoid(&mut terms, instance);
        assert!(refuter.choose(&mut terms, &[], &budget).unwrap().is_err());
    }
}
