//! Lifting if-then-else: a comparison of a numeral with a choice among numerals is a Boolean formula.

use crate::logic::{ArithOp, Budget, IdMap, Int, Limited, Op, Sort, Term, Terms, walk};

#[derive(Default)]
pub struct Lifter {
    lifted: IdMap<Term, Term>,
    /// For a choice among numerals, the least and the greatest.
    ranges: IdMap<Term, Option<(Int, Int)>>,
    /// By operator, choice and numeral.
    comparisons: IdMap<(Op, Term, Term), Term>,
}

impl Lifter {
    pub fn lift(&mut self, terms: &mut Terms, formula: Term, budget: &Budget) -> Limited<Term> {
        let Lifter {
            lifted,
            ranges,
            comparisons,
        } = self;
        walk::try_fold(
            terms,
            formula,
            lifted,
            |terms, term, out| out.extend(terms.args(term)),
            |terms, term, args| {
                budget.spend(10)?;
                let term = if terms.args(term) == args {
                    term
                } else {
                    terms.build(terms.op(term), args)
                };
                let (atom, positive) = terms.signed_atom(term);
                let Some((op, choice, numeral)) = as_comparison(terms, atom) else {
                    return Ok(term);
                };
                if range(terms, choice, ranges).is_none() {
                    return Ok(term);
                }
                let formula = compare(terms, (op, choice, numeral), ranges, comparisons, budget)?;
                Ok(terms.signed(formula, positive))
            },
        )
    }
}

/// The atom as `choice = numeral` or `choice <= numeral`.
fn as_comparison(terms: &mut Terms, atom: Term) -> Option<(Op, Term, Term)> {
    let (op @ (Op::Eq | Op::Arith(ArithOp::Le)), &[left, right]) =
        (terms.op(atom), terms.args(atom))
    else {
        return None;
    };
    if terms.sort(left) != Sort::INT {
        return None;
    }
    let difference = terms.difference(left, right);
    let [(choice, factor)] = &difference.monomials[..] else {
        return None;
    };
    let is_plain = terms.op(*choice) == Op::Ite
        && (factor.is_one() || op == Op::Eq && factor.divides(&difference.constant));
    is_plain.then(|| {
        (
            op,
            *choice,
            terms.numeral((-&difference.constant).div_euclid(factor)),
        )
    })
}

fn branches(terms: &Terms, term: Term) -> &[Term] {
    if terms.op(term) == Op::Ite {
        &terms.args(term)[1..]
    } else {
        &[]
    }
}

fn range(
    terms: &Terms,
    choice: Term,
    ranges: &mut IdMap<Term, Option<(Int, Int)>>,
) -> Option<(Int, Int)> {
    walk::fold(
        &mut (),
        choice,
        ranges,
        |_, term, out| out.extend(branches(terms, term)),
        |_, term, parts| match parts {
            [Some(a), Some(b)] => {
                Some((a.0.clone().min(b.0.clone()), a.1.clone().max(b.1.clone())))
            }
            _ => terms
                .as_numeral(term)
                .map(|value| (value.clone(), value.clone())),
        },
    )
}

fn compare(
    terms: &mut Terms,
    root: (Op, Term, Term),
    ranges: &IdMap<Term, Option<(Int, Int)>>,
    comparisons: &mut IdMap<(Op, Term, Term), Term>,
    budget: &Budget,
) -> Limited<Term> {
    let evident = |terms: &Terms, (op, choice, numeral): (Op, Term, Term)| {
        let ((least, greatest), value) =
            (ranges.get(&choice)?.as_ref()?, terms.as_numeral(numeral)?);
        if value < least || op == Op::Eq && value > greatest {
            return Some(false);
        }
        (value >= greatest && (op == Op::Arith(ArithOp::Le) || least == greatest)).then_some(true)
    };
    let children = |terms: &mut Terms, key: (Op, Term, Term), out: &mut Vec<_>| {
        out.extend(
            branches(terms, key.1)
                .iter()
                .filter(|_| evident(terms, key).is_none())
                .map(|&branch| (key.0, branch, key.2)),
        );
    };
    walk::try_fold(terms, root, comparisons, children, |terms, key, cases| {
        budget.spend(30)?;
        Ok(match *cases {
            [then, otherwise] => terms.ite(terms.args(key.1)[0], then, otherwise),
            _ => Term::truth(evident(terms, key) == Some(true)),
        })
    })
}
