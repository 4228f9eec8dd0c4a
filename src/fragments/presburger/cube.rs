//! From formulas that a model satisfies to linear constraints, and on to their projection.

use crate::logic::{
    ArithOp, Budget, IdMap, IdSet, Int, Limited, Linear, Op, Sort, Term, Terms, walk,
};
use crate::model::{Evaluator, Model, Value};
use crate::smt::theories::arith::{Constraint, Projection, Relation};

/// A remainder by more than this is eliminated through its quotient, not residue by residue.
const LARGEST_ENUMERATED_DIVISOR: i64 = 16;

pub struct Cube {
    /// Holds in the model, and is free of the eliminated constants.
    pub formula: Term,
    /// If they were asked for: terms for those constants, which satisfy the formulas wherever the cube holds.
    pub witnesses: Vec<Term>,
}

struct Builder<'a> {
    terms: &'a mut Terms,
    model: &'a Model,
    budget: &'a Budget,
    evaluator: Evaluator,
    eliminated: IdSet<Term>,
    /// Formulas whose value in the model has yet to be accounted for.
    pending: Vec<Term>,
    /// For each integer term: the same without conditionals, and without division of what is eliminated.
    linearised: IdMap<Term, (Term, bool)>,
    kept: Vec<Term>,
    projection: Projection,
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
    let (evaluator, linearised, kept, projection) = Default::default();
    let (eliminated, pending) = (constants.iter().copied().collect(), formulas.to_vec());
    let mut builder = Builder {
        terms,
        model,
        budget,
        evaluator,
        eliminated,
        pending,
        linearised,
        kept,
        projection,
    };
    let mut seen = IdSet::default();
    while let Some(formula) = builder.pending.pop() {
        if seen.insert(formula) {
            builder.account_for(formula)?;
        }
    }
    let Builder {
        terms,
        mut projection,
        mut kept,
        mut evaluator,
        ..
    } = builder;
    let mut images = IdMap::default();
    for &constant in constants {
        if projection.values.contains_key(&constant) {
            projection.variables.push(constant);
        } else if terms.sort(constant) == Sort::BOOL {
            images.insert(
                constant,
                Term::truth(
                    evaluator
                        .ground_value(terms, model, constant, budget)?
                        .is_true(),
                ),
            );
        } else {
            images.insert(constant, terms.numeral(0));
        }
    }
    budget.spend((projection.variables.len().pow(2) * projection.constraints.len()) as u64)?;
    projection.run(terms, needs_witnesses);
    kept.extend(
        projection
            .constraints
            .iter()
            .map(|constraint| constraint.formula(terms)),
    );
    let (mut witnesses, mut memo) = (Vec::new(), IdMap::default());
    if needs_witnesses {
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

    fn account_for(&mut self, formula: Term) -> Limited<()> {
        let (op, args, holds) = (
            self.terms.op(formula),
            self.terms.owned_args(formula),
            self.value(formula)?.is_true(),
        );
        match op {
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
            Op::Arith(ArithOp::Le) | Op::Eq => self.comparison(op, args[0], args[1], holds)?,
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
        let ((left, in_left), (right, in_right)) = (self.linearise(left)?, self.linearise(right)?);
        if !(in_left || in_right) {
            let atom = self.terms.build(op, &[left, right]);
            self.kept.push(self.terms.signed(atom, holds));
            return Ok(());
        }
        let mut sum = self.terms.difference(left, right);
        if !holds {
            sum = sum.scaled(&Int::from(if self.number(&sum)?.is_positive() {
                -1
            } else {
                1
            }));
            sum.constant += &Int::ONE;
        }
        self.constrain(
            sum,
            if holds && op == Op::Eq {
                Relation::Zero
            } else {
                Relation::AtMostZero
            },
        )
    }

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
        self.number(&sum).map(|_| {
            self.projection
                .constraints
                .push(Constraint { sum, relation })
        })
    }

    /// Also says whether the result mentions anything that is to be eliminated.
    fn linearise(&mut self, root: Term) -> Limited<(Term, bool)> {
        // Evaluating the root leaves the value of every condition at hand.
        self.value(root)?;
        let children = |builder: &mut Self, term, out: &mut Vec<Term>| match builder.terms.op(term)
        {
            Op::Ite => out.extend(builder.branch(term)),
            _ => out.extend(builder.terms.args(term)),
        };
        let mut memo = std::mem::take(&mut self.linearised);
        let result = walk::try_fold(
            self,
            root,
            &mut memo,
            children,
            |builder, term, parts: &[(Term, bool)]| {
                let (op, is_affected) = (builder.terms.op(term), parts.iter().any(|part| part.1));
                Ok(match op {
                    Op::Ite => parts[0],
                    Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod) if is_affected => {
                        (builder.division(op, parts[0].0, parts[1].0)?, true)
                    }
                    _ if parts.is_empty() => (term, builder.eliminated.contains(&term)),
                    _ => (
                        builder
                            .terms
                            .build(op, &parts.iter().map(|part| part.0).collect::<Vec<_>>()),
                        is_affected,
                    ),
                })
            },
        );
        self.linearised = memo;
        result
    }

    fn division(&mut self, op: Op, dividend: Term, divisor: Term) -> Limited<Term> {
        let (dividend, divisor) = (
            self.terms.linear(dividend),
            self.terms.linear(divisor).constant,
        );
        let value = self.number(&dividend)?;
        if op == Op::Arith(ArithOp::Mod) && divisor <= Int::from(LARGEST_ENUMERATED_DIVISOR) {
            let residue = value.rem_euclid(&divisor);
            self.constrain(
                Linear {
                    constant: &dividend.constant - &residue,
                    ..dividend
                },
                Relation::MultipleOf(divisor),
            )?;
            return Ok(self.terms.numeral(residue));
        }
        let quotient = self.terms.fresh("q", &[], Sort::INT);
        self.projection
            .values
            .insert(quotient, value.div_euclid(&divisor));
        self.projection.variables.push(quotient);
        let remainder = dividend.plus(&Linear::of(quotient), &-&divisor);
        self.constrain(remainder.scaled(&Int::MINUS_ONE), Relation::AtMostZero)?;
        self.constrain(
            Linear {
                constant: &remainder.constant - &divisor + Int::ONE,
                ..remainder.clone()
            },
            Relation::AtMostZero,
        )?;
        Ok(if op == Op::Arith(ArithOp::Div) {
            quotient
        } else {
            self.terms.sum(&remainder)
        })
    }
}
