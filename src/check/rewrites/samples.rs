//! Rewrites of words, datatypes and divisions, tested by evaluating both sides.
//!
//! They have too many laws to state twice. So each subterm that the simplifier cannot look into gets an
//! arbitrary value, several times over, and the evaluator of models must find the two sides equal. That
//! catches a rewrite which is wrong for a fair share of values or at a corner, but it is no proof.

use super::Rewrite;
use crate::logic::{
    ArithOp, Budget, IdSet, Int, Limited, Op, Random, Rational, RealOp, Sort, SortKind, Term, Terms,
};
use crate::model::{Evaluator, Model, Obstacle, Value};

/// Each costs an evaluation of the problem. This many keep the check within the time of a search.
const SAMPLES: usize = 4;
/// A sample of a datatype has the default value below this depth.
const DEEPEST_VALUE: usize = 2;
/// Numbers and members are drawn from so few that they are often equal.
const SMALL_VALUES: usize = 7;

pub struct Samples {
    evaluators: [Evaluator; SAMPLES],
    model: Model,
    random: Random,
    /// The terms that the evaluators can work out.
    prepared: IdSet<Term>,
}

impl Default for Samples {
    fn default() -> Samples {
        Samples {
            evaluators: Default::default(),
            model: Model::default(),
            random: Random::new(0),
            prepared: IdSet::default(),
        }
    }
}

impl Samples {
    pub fn agree(
        &mut self,
        terms: &Terms,
        Rewrite { before, after }: Rewrite,
        budget: &Budget,
    ) -> Limited<bool> {
        let is_new = |term: Term| !self.prepared.contains(&term) && is_evaluated(terms, term);
        for term in terms.subterms_where(&[before, after], is_new) {
            if self.prepared.insert(term) && !is_evaluated(terms, term) {
                for position in 0..SAMPLES {
                    let value = self.value_for(terms, term);
                    self.evaluators[position].assume(term, value);
                }
            }
        }

        for evaluator in &mut self.evaluators {
            match [before, after].map(|side| evaluator.value(terms, &self.model, side, budget)) {
                [Ok(old), Ok(new)] if old == new => {}
                [Err(Obstacle::Interrupted(interrupt)), _]
                | [_, Err(Obstacle::Interrupted(interrupt))] => return Err(interrupt),
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    fn value_for(&mut self, terms: &Terms, term: Term) -> Value {
        // Distinct objects and members must differ from each other.
        if terms.is_value(term) {
            return Value::Int(Int::from(term.index() as i64));
        }
        self.value_of(terms, terms.sort(term), DEEPEST_VALUE)
    }

    fn value_of(&mut self, terms: &Terms, sort: Sort, depth: usize) -> Value {
        let small = Int::from(self.random.below(SMALL_VALUES) as i64 - SMALL_VALUES as i64 / 2);
        match terms.sort_kind(sort) {
            SortKind::Bool => Value::Bool(self.random.below(2) == 0),
            SortKind::Int if self.random.below(2) == 0 => {
                Value::Int(Int::from(self.random.word() as i64))
            }
            SortKind::Int | SortKind::Declared(_) => Value::Int(small),
            SortKind::Real => Rational::new(small, Int::from(2)).into(),
            SortKind::BitVector(width) => {
                let number = match self.random.below(4) {
                    0 => small,
                    1 => small + Int::power_of_two(width - 1),
                    _ => {
                        Int::from(self.random.word() as i64) * &Int::from(self.random.word() as i64)
                    }
                };
                Value::Int(number.wrapped(width))
            }
            SortKind::Data(_) if depth > 0 => {
                let constructors = terms.constructors_of(sort);
                let constructor = constructors[self.random.below(constructors.len())];
                let fields = terms.constructor(constructor).fields.iter();
                Value::construct(
                    constructor,
                    fields
                        .map(|&field| self.value_of(terms, terms.field(field).sort, depth - 1))
                        .collect(),
                )
            }
            _ => self.model.default_value(terms, sort),
        }
    }
}

/// Whether a rewrite that is tested may look into this term.
fn is_evaluated(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        // Nested squares would have values of exponential length.
        Op::Arith(ArithOp::Mul) | Op::Real(RealOp::Mul) => {
            terms
                .args(term)
                .iter()
                .filter(|&&factor| terms.as_number(factor).is_none())
                .count()
                <= 1
        }
        Op::Arith(_) | Op::Real(_) | Op::Bits(_) | Op::Data(_) => true,
        Op::True
        | Op::False
        | Op::Not
        | Op::And
        | Op::Or
        | Op::Implies
        | Op::Ite
        | Op::Eq
        | Op::Distinct => true,
        _ => false,
    }
}
