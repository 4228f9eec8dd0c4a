//! Lifting if-then-else: a comparison of a numeral with a choice among numerals is a Boolean
//! formula.
//!
//! ```text
//! ite(p, 1, ite(q, 2, 3)) = 2        becomes        not p and q
//! ```
//!
//! Program counters and enumerations are written so, and arithmetic then never hears of them. The
//! least and the greatest numeral of each choice cut the work short, as for `... <= 3` above. A
//! choice with any other leaf is left alone, since lifting it would multiply the atoms.

use super::problem::{Pass, Problem};
use crate::logic::{ArithOp, Budget, IdMap, Int, Limited, Op, Sort, Term, Terms, walk};
use crate::proof::Rule;

/// The cost of visiting a subterm of the formula.
const TICKS_FOR_A_SUBTERM: u64 = 10;
/// The cost of one branch of a choice, for which a formula is built.
const TICKS_FOR_A_BRANCH: u64 = 30;

/// The pass. Its tables are kept, since later assertions tend to compare the same choices.
#[derive(Default)]
pub struct LiftConditionals {
    lifted: IdMap<Term, Term>,
    choices: Choices,
}

impl Pass for LiftConditionals {
    const RULE: Rule = Rule::LiftConditionals;

    fn apply(&mut self, problem: &mut Problem) -> Limited<()> {
        problem.rewrite_each(Self::RULE, None, |problem, clause| {
            self.lift(problem.terms, clause, problem.budget)
        })
    }
}

impl LiftConditionals {
    /// An equivalent formula, with every such comparison replaced.
    pub fn lift(&mut self, terms: &mut Terms, formula: Term, budget: &Budget) -> Limited<Term> {
        let children = |terms: &mut Terms, term, out: &mut Vec<Term>| out.extend(terms.args(term));
        walk::try_fold(
            terms,
            formula,
            &mut self.lifted,
            children,
            |terms, term, args| {
                budget.spend(TICKS_FOR_A_SUBTERM)?;
                let is_unchanged = terms.args(term) == args;
                let term = if is_unchanged {
                    term
                } else {
                    terms.build(terms.op(term), args)
                };

                let (atom, is_positive) = terms.signed_atom(term);
                match Comparison::read(terms, atom) {
                    Some(comparison) if self.choices.range(terms, comparison.choice).is_some() => {
                        let formula = self.choices.formula(terms, comparison, budget)?;
                        Ok(terms.signed(formula, is_positive))
                    }
                    _ => Ok(term),
                }
            },
        )
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Relation {
    Equal,
    AtMost,
}

/// `choice = numeral` or `choice <= numeral`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Comparison {
    choice: Term,
    relation: Relation,
    numeral: Term,
}

impl Comparison {
    fn read(terms: &mut Terms, atom: Term) -> Option<Comparison> {
        let relation = match terms.op(atom) {
            Op::Eq => Relation::Equal,
            Op::Arith(ArithOp::Le) => Relation::AtMost,
            _ => return None,
        };
        let [left, right] = terms.operands(atom);
        if terms.sort(left) != Sort::INT {
            return None;
        }
        let difference = terms.difference(left, right);
        let [(choice, factor)] = &difference.monomials[..] else {
            return None;
        };
        let divides_exactly =
            factor.is_one() || relation == Relation::Equal && factor.divides(&difference.constant);
        if terms.op(*choice) != Op::Ite || !divides_exactly {
            return None;
        }
        let numeral = terms.numeral((-&difference.constant).div_euclid(factor));
        Some(Comparison {
            choice: *choice,
            relation,
            numeral,
        })
    }

    /// The truth value, if the range of the choice settles it. That of a numeral always does.
    fn evident_truth(self, terms: &Terms, range: &Range) -> Option<bool> {
        let value = terms.as_numeral(self.numeral)?;
        match self.relation {
            _ if *value < range.least => Some(false),
            Relation::Equal if *value > range.greatest => Some(false),
            Relation::Equal => (range.least == range.greatest).then_some(true),
            Relation::AtMost => (*value >= range.greatest).then_some(true),
        }
    }
}

/// The extremes among the numerals of a choice.
#[derive(Clone)]
struct Range {
    least: Int,
    greatest: Int,
}

#[derive(Default)]
struct Choices {
    /// `None` for a term that is no choice among numerals.
    ranges: IdMap<Term, Option<Range>>,
    formulas: IdMap<Comparison, Term>,
}

impl Choices {
    fn range(&mut self, terms: &Terms, choice: Term) -> Option<Range> {
        let children = |_: &mut (), term, out: &mut Vec<Term>| out.extend(branches(terms, term));
        walk::fold(
            &mut (),
            choice,
            &mut self.ranges,
            children,
            |_, term, ranges| match ranges {
                [Some(first), Some(second)] => Some(Range {
                    least: (&first.least).min(&second.least).clone(),
                    greatest: (&first.greatest).max(&second.greatest).clone(),
                }),
                _ => terms.as_numeral(term).map(|value| Range {
                    least: value.clone(),
                    greatest: value.clone(),
                }),
            },
        )
    }

    /// The comparison as a formula over the conditions of its choice, whose range is known.
    fn formula(&mut self, terms: &mut Terms, root: Comparison, budget: &Budget) -> Limited<Term> {
        let evident_truth = |terms: &Terms, comparison: Comparison| {
            comparison.evident_truth(terms, self.ranges[&comparison.choice].as_ref()?)
        };
        let cases = |terms: &mut Terms, comparison: Comparison, out: &mut Vec<Comparison>| {
            if evident_truth(terms, comparison).is_none() {
                let branches = branches(terms, comparison.choice).iter();
                out.extend(branches.map(|&choice| Comparison {
                    choice,
                    ..comparison
                }));
            }
        };
        walk::try_fold(
            terms,
            root,
            &mut self.formulas,
            cases,
            |terms, comparison, cases| {
                budget.spend(TICKS_FOR_A_BRANCH)?;
                Ok(match *cases {
                    [then, otherwise] => {
                        terms.ite(terms.args(comparison.choice)[0], then, otherwise)
                    }
                    _ => Term::truth(evident_truth(terms, comparison) == Some(true)),
                })
            },
        )
    }
}

fn branches(terms: &Terms, term: Term) -> &[Term] {
    match terms.op(term) {
        Op::Ite => &terms.args(term)[1..],
        _ => &[],
    }
}
