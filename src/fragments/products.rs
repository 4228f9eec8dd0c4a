//! Products of unknowns and division by unknowns, as far as linear lemmas go.
//!
//! Where the model gets one wrong, a lemma says what it is for the present value of one operand. That
//! finds many models and some refutations, but need not end, so it stops after some rounds.

use crate::logic::{ArithOp, Int, Limited, Op, Term};
use crate::proof::Rule;
use crate::smt::{Candidate, Procedure, Verdict};

/// A round costs one, and more if its values are longer than a machine word.
const MOST_EFFORT: usize = 200;

#[derive(Default)]
pub struct Products {
    effort: usize,
}

impl Procedure for Products {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict> {
        let mut longest = 0;
        for premise in candidate.relevant_terms() {
            let (
                op @ (Op::Arith(ArithOp::Mul) | Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod)),
                args,
            ) = (
                candidate.terms.op(premise),
                candidate.terms.owned_args(premise),
            )
            else {
                continue;
            };
            let values: Vec<Int> = args
                .iter()
                .map(|&arg| candidate.value(arg).as_int().clone())
                .collect();
            let expected = match op {
                Op::Arith(ArithOp::Mul) => values
                    .iter()
                    .fold(Int::ONE, |product, factor| product * factor),
                _ if values[1].is_zero() => continue,
                Op::Arith(ArithOp::Div) => values[0].div_euclid(&values[1]),
                _ => values[0].rem_euclid(&values[1]),
            };
            if *candidate.value(premise).as_int() != expected {
                longest = values.iter().map(Int::bits).fold(longest, usize::max);
                for open in if op == Op::Arith(ArithOp::Mul) {
                    0..args.len()
                } else {
                    0..1
                } {
                    let lemma = linear_case(candidate, premise, &values, open);
                    candidate.propose(Rule::Arithmetic, premise, lemma)?;
                }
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
    let (terms, mut cases) = (&mut *candidate.terms, Vec::new());
    let mut args = terms.owned_args(term);
    for (position, value) in values.iter().enumerate().filter(|entry| entry.0 != open) {
        let numeral = terms.numeral(value.clone());
        cases.push(terms.ne(std::mem::replace(&mut args[position], numeral), numeral));
    }
    let linear = terms.build(terms.op(term), &args);
    cases.push(terms.eq(term, linear));
    terms.or(&cases)
}
