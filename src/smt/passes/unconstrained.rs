//! Removing unconstrained terms (Bruttomesso, 2008; Brummayer, 2009).
//!
//! A word that occurs just once can often make the term around it anything at all. That term is
//! then a new constant, which may be unconstrained in its turn:
//!
//! ```text
//! x + y * z = t,  with x nowhere else        u = t,  with x := u - y * z        p
//! ```
//!
//! The usual definition of `x` is any that fits. Here it is a change of variables, under which `x`
//! can still take every value. So an assertion that comes later may mention `x` after all.

use super::problem::{Pass, Problem, Simplify};
use crate::logic::bits::Isolated;
use crate::logic::{Args, ArrayOp, BitOp, IdMap, IdSet, Limited, Op, Sort, SortKind, Term, Terms};
use crate::proof::Rule;

/// The cost of counting a term's occurrences, and of rebuilding it.
const TICKS_FOR_A_TERM: u64 = 20;

pub struct RemoveUnconstrained;

/// A term's new form, with the definitions of its operands that make it so.
struct Change {
    result: Term,
    definitions: Vec<Isolated>,
}

impl Pass for RemoveUnconstrained {
    const RULE: Rule = Rule::Preprocessing;

    fn apply(&mut self, problem: &mut Problem) -> Limited<()> {
        let terms = &mut *problem.terms;
        // Under a binder, one occurrence stands for many.
        if !terms.has_words()
            || problem
                .clauses
                .iter()
                .any(|&clause| terms.has_binder(clause))
        {
            return Ok(());
        }
        let subterms = terms.subterms(&problem.clauses);
        problem
            .budget
            .spend(TICKS_FOR_A_TERM * subterms.len() as u64)?;
        let mut seen = IdSet::default();
        let occurrences = subterms
            .iter()
            .flat_map(|&term| terms.args(term))
            .chain(&problem.clauses);
        let shared: IdSet<Term> = occurrences
            .copied()
            .filter(|&term| !seen.insert(term))
            .collect();

        let count_before = problem.definitions.count();
        let mut images: IdMap<Term, Term> = IdMap::default();
        for term in subterms {
            let args: Args = terms.args(term).iter().map(|arg| images[arg]).collect();
            let is_free = |(original, &image): (&Term, &Term)| {
                !shared.contains(original)
                    && terms.is_constant(image)
                    && !(problem.is_frozen)(image)
            };
            let free: Vec<bool> = terms.args(term).iter().zip(&args).map(is_free).collect();
            let mut image = terms.with_args(term, &args);
            if let Some(change) = change_of_variables(terms, image, &free) {
                for definition in change.definitions {
                    problem
                        .definitions
                        .add(definition.unknown, definition.value);
                }
                image = change.result;
            }
            images.insert(term, image);
        }

        if problem.definitions.count() == count_before {
            return Ok(());
        }
        for clause in &mut problem.clauses {
            *clause = images[clause];
        }
        Simplify.apply(problem)
    }
}

fn fresh_like(terms: &mut Terms, term: Term) -> Term {
    terms.fresh("any", &[], terms.sort(term))
}

/// `is_free` says which operands of `term` are constants that occur nowhere else.
fn change_of_variables(terms: &mut Terms, term: Term, is_free: &[bool]) -> Option<Change> {
    let position = is_free.iter().position(|&is_free| is_free)?;
    let args = terms.owned_args(term);
    let unknown = args[position];
    let defining = |result, value| Change {
        result,
        definitions: vec![Isolated { unknown, value }],
    };
    Some(match terms.op(term) {
        _ if terms.is_invertible(term) => {
            let result = fresh_like(terms, term);
            defining(
                result,
                terms
                    .undo(
                        Isolated {
                            unknown: term,
                            value: result,
                        },
                        position,
                    )
                    .value,
            )
        }
        Op::Bits(BitOp::Extract { high, low }) => {
            let [result, rest] = [fresh_like(terms, term), fresh_like(terms, unknown)];
            let width = terms.width(unknown);
            let above = (high + 1 < width).then(|| terms.extract(rest, high + 1..width));
            let below = (low > 0).then(|| terms.extract(rest, 0..low));
            let parts: Args = above.into_iter().chain([result]).chain(below).collect();
            defining(result, terms.concat(&parts))
        }
        Op::Array(ArrayOp::Select)
            if position == 0
                && terms.is_word(term)
                && matches!(terms.sort_kind(terms.sort(unknown)), SortKind::Array(..)) =>
        {
            let [result, rest] = [fresh_like(terms, term), fresh_like(terms, unknown)];
            defining(result, terms.store(rest, args[1], result))
        }
        Op::Ite if terms.is_word(term) && is_free[1] && is_free[2] => {
            let [result, other] = [(); 2].map(|()| fresh_like(terms, term));
            let definitions = [(args[1], [result, other]), (args[2], [other, result])].map(
                |(unknown, [then, otherwise])| Isolated {
                    unknown,
                    value: terms.ite(args[0], then, otherwise),
                },
            );
            Change {
                result,
                definitions: definitions.into(),
            }
        }
        Op::Eq | Op::Bits(BitOp::AtMost | BitOp::SignedAtMost) if terms.is_word(unknown) => {
            of_comparison(terms, term, position)
        }
        _ => return None,
    })
}

/// A comparison becomes a new proposition. The unknown at `position` is any word that agrees with
/// that, or else one that is known to.
fn of_comparison(terms: &mut Terms, atom: Term, position: usize) -> Change {
    let op = terms.op(atom);
    let mut sides: [Term; 2] = terms.operands(atom);
    let (unknown, bound) = (sides[position], sides[1 - position]);
    let width = terms.width(unknown);
    let least = if op == Op::Bits(BitOp::AtMost) {
        terms.word(width, 0)
    } else {
        terms.least_signed(width)
    };
    // This makes the atom false, if any word does.
    let spoiler = match (op, position) {
        (Op::Eq, _) => terms.build_bits(BitOp::Not, &[bound]),
        (_, 0) => terms.build_bits(BitOp::Not, &[least]),
        _ => least,
    };
    let is_always_true = terms.eq(spoiler, bound);
    let choice = terms.fresh("any", &[], Sort::BOOL);
    let result = terms.or(&[choice, is_always_true]);

    let any = fresh_like(terms, unknown);
    sides[position] = any;
    let holds = terms.build(op, &sides);
    let cases = [terms.ite(holds, any, bound), terms.ite(holds, spoiler, any)];
    let value = terms.ite(result, cases[0], cases[1]);
    Change {
        result,
        definitions: vec![Isolated { unknown, value }],
    }
}
