//! Products of unknowns and division by unknowns, as far as linear lemmas go.
//!
//! Where the model gets one wrong, a lemma says what it is for the present value of one operand.
//! That finds many models and some refutations, but need not end, so it stops after some rounds.
//!
//! If the model has `x = 2`, `y = 3` and `x * y = 7`, the lemmas are `y = 3 => x * y = 3 * x` and
//! `x = 2 => x * y = 2 * y`.

use crate::logic::{ArithOp, Int, Limited, Op, Term};
use crate::proof::Rule;
use crate::smt::{Candidate, Procedure, Verdict};

/// The procedure gives up after this. A round costs one, and more if its values are longer than a
/// machine word.
const MOST_EFFORT: usize = 200;

/// The procedure for non-linear terms. It is not complete.
#[derive(Default)]
pub struct Products {
    effort: usize,
}

impl Procedure for Products {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict> {
        let mut longest = 0;
        for premise in candidate.relevant_terms() {
            let Op::Arith(op @ (ArithOp::Mul | ArithOp::Div | ArithOp::Mod)) =
                candidate.terms.op(premise)
            else {
                continue;
            };
            let value = |&arg: &Term| candidate.value(arg).as_int().clone();
            let values: Vec<Int> = candidate.terms.args(premise).iter().map(value).collect();
            let expected = match op {
                ArithOp::Mul => values
                    .iter()
                    .fold(Int::ONE, |product, factor| product * factor),
                // Division by zero may be anything.
                _ if values[1].is_zero() => continue,
                ArithOp::Div => values[0].div_euclid(&values[1]),
                _ => values[0].rem_euclid(&values[1]),
            };
            if *candidate.value(premise).as_int() == expected {
                continue;
            }
            longest = values.iter().map(Int::bits).fold(longest, usize::max);
            // A product is linear in each factor, but a division only in its dividend.
            let linear_operands = if op == ArithOp::Mul { values.len() } else { 1 };
            for open in 0..linear_operands {
                let lemma = linear_case(candidate, premise, &values, open);
                candidate.propose(Rule::Arithmetic, premise, lemma)?;
            }
        }
        let verdict = candidate.verdict();
        if verdict == Verdict::Refine {
            if self.effort >= MOST_EFFORT {
                return Ok(Verdict::GiveUp("non-linear arithmetic".into()));
            }
            // Values become coefficients, and so may double in length with each round.
            self.effort += 1 + (longest / 64).pow(2);
        }
        Ok(verdict)
    }
}

/// What `term` is if every operand but the one at `open` has its value.
fn linear_case(candidate: &mut Candidate, term: Term, values: &[Int], open: usize) -> Term {
    let terms = &mut *candidate.terms;
    let mut cases = Vec::new();
    let mut args = terms.owned_args(term);
    for (position, value) in values.iter().enumerate() {
        if position == open {
            continue;
        }
        let numeral = terms.numeral(value.clone());
        cases.push(terms.ne(args[position], numeral));
        args[position] = numeral;
    }
    let linear = terms.build(terms.op(term), &args);
    cases.push(terms.eq(term, linear));
    terms.or(&cases)
}
