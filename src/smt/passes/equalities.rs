//! Solving asserted equations for constants, so that the search need not find their values.
//!
//! ```text
//! x = y + 1,  p,  f(x) = f(y)  or  not p        becomes  f(y + 1) = f(y),  with  x := y + 1,  p := true
//! ```
//!
//! All equations of a round are solved at once and substituted in one sweep. To substitute each as
//! it is found would be quadratic on a long chain of definitions. The price is a search for cycles,
//! such as `x = f(y), y = g(x)`, of which one equation has to stay.

use super::problem::{Pass, Problem, Simplify};
use crate::logic::{Budget, IdMap, Limited, Linear, Op, OrderedMap, Sort, SymbolKind, Term, Terms};
use crate::proof::Rule;

/// Solving equations can reveal others. Past this many rounds, the search does it as cheaply.
const MOST_ROUNDS: usize = 8;
/// Solving a longer linear equation makes every row in which its constant occurs that much denser.
const LONGEST_SOLVED_SUM: usize = 8;
/// The cost of following one edge in the search for cycles: two lookups.
const TICKS_FOR_AN_EDGE: u64 = 5;

pub struct SolveEquations;

impl Pass for SolveEquations {
    const RULE: Rule = Rule::SolveEquations;

    fn apply(&mut self, problem: &mut Problem) -> Limited<()> {
        for _ in 0..MOST_ROUNDS {
            let mut solutions = solutions(problem);
            let constants = break_cycles(problem.terms, &mut solutions, problem.budget)?;
            if constants.is_empty() {
                break;
            }
            for constant in constants.into_iter().rev() {
                let solution = &solutions[&constant];
                problem.definitions.add(constant, solution.value);
                let clause = std::mem::replace(&mut problem.clauses[solution.clause], Term::TRUE);
                if problem.lineage.is_kept {
                    let terms = &mut *problem.terms;
                    let is_restated = terms.signed_atom(clause).0 == constant
                        || terms.op(clause) == Op::Eq
                            && terms.args(clause) == [solution.value, constant];
                    let rule = if is_restated {
                        Self::RULE
                    } else {
                        Rule::Isolation
                    };
                    problem.lineage.derive(
                        terms.make(Op::Eq, &[constant, solution.value]),
                        rule,
                        &[clause],
                    );
                }
            }
            Simplify.apply(problem)?;
        }
        Ok(())
    }
}

/// What one clause says that a constant is.
struct Solution {
    value: Term,
    /// The position of the clause.
    clause: usize,
}

/// At most one solution for each constant, and one from each clause.
fn solutions(problem: &mut Problem) -> OrderedMap<Term, Solution> {
    let mut solutions = OrderedMap::default();
    for (position, &clause) in problem.clauses.iter().enumerate() {
        let is_solvable = |terms: &Terms, term: Term| {
            // A distinct object differs from the others, which no definition would say.
            let kind = terms.head(term).map(|symbol| terms.kind(symbol));
            terms.is_constant(term)
                && kind != Some(SymbolKind::DistinctObject)
                && !(problem.is_frozen)(term)
                && !solutions.contains_key(&term)
        };
        if let Some((constant, value)) = solve(problem.terms, clause, is_solvable) {
            solutions.insert(
                constant,
                Solution {
                    value,
                    clause: position,
                },
            );
        }
    }
    solutions
}

/// Reads a clause as `constant = value`.
fn solve(
    terms: &mut Terms,
    clause: Term,
    is_solvable: impl Fn(&Terms, Term) -> bool,
) -> Option<(Term, Term)> {
    let (atom, is_positive) = terms.signed_atom(clause);
    if is_solvable(terms, atom) {
        return Some((atom, Term::truth(is_positive)));
    }
    let (Op::Eq, &[left, right]) = (terms.op(atom), terms.args(atom)) else {
        return None;
    };
    if let Some(solution) = solve_bit(terms, clause, &is_solvable) {
        return Some(solution);
    }
    // Only between truth values is a disequation an equation too: `p != q` is `p = not q`.
    let is_equation = is_positive || terms.sort(left) == Sort::BOOL;
    if !is_equation || terms.has_binder(atom) {
        return None;
    }

    if terms.sort(left) == Sort::INT {
        solve_linear(terms, [left, right], is_solvable)
    } else if is_solvable(terms, right) {
        Some((right, terms.signed(left, is_positive)))
    } else if is_solvable(terms, left) {
        Some((left, terms.signed(right, is_positive)))
    } else if terms.is_word(left) {
        let solved = terms
            .isolate(right, left, &is_solvable)
            .or_else(|| terms.isolate(left, right, &is_solvable))?;
        Some((solved.unknown, solved.value))
    } else {
        None
    }
}

/// Reads a clause as saying what a word of one bit is: `not x = 1`, or `(x = 1) = p`.
fn solve_bit(
    terms: &mut Terms,
    clause: Term,
    is_solvable: impl Fn(&Terms, Term) -> bool,
) -> Option<(Term, Term)> {
    let (atom, is_positive) = terms.signed_atom(clause);
    let [left, right] = terms.operands(atom);
    for [test, truth] in [[atom, Term::TRUE], [left, right], [right, left]] {
        if let Some(bit) = terms.tested_bit(test)
            && is_solvable(terms, bit)
            && !terms.has_binder(truth)
        {
            let is_set = terms.signed(truth, is_positive);
            return Some((bit, terms.indicator(is_set)));
        }
    }
    None
}

/// Solves for a constant whose factor is 1 or -1. Any other would need a fraction.
fn solve_linear(
    terms: &mut Terms,
    sides: [Term; 2],
    is_solvable: impl Fn(&Terms, Term) -> bool,
) -> Option<(Term, Term)> {
    let mut difference = terms.difference(sides[0], sides[1]);
    // This is exact: simplification has made the equation false if it has a remainder.
    difference.divide_rounding_up(&difference.content());
    if difference.monomials.len() > LONGEST_SOLVED_SUM {
        return None;
    }

    // A constant that is a whole side is likely to be what the author meant to define.
    let (constant, factor) = difference
        .monomials
        .iter()
        .filter(|(summand, factor)| factor.is_unit() && is_solvable(terms, *summand))
        .max_by_key(|(summand, _)| sides.contains(summand))?;
    let value = Linear::of(*constant).plus(&difference, &-factor);
    Some((*constant, terms.sum(&value)))
}

#[derive(Clone, Copy)]
enum Mark {
    OnPath,
    Done,
}

/// A term on the path of the depth-first search.
struct Frame {
    term: Term,
    next_child: usize,
}

/// Drops solutions until no constant depends on itself. Lists the constants that are left, each
/// after those that it depends on.
fn break_cycles(
    terms: &Terms,
    solutions: &mut OrderedMap<Term, Solution>,
    budget: &Budget,
) -> Limited<Vec<Term>> {
    let mut marks: IdMap<Term, Mark> = IdMap::default();
    let mut order = Vec::new();
    let mut path = Vec::new();
    let roots: Vec<Term> = solutions.keys().copied().collect();
    for root in roots {
        if !marks.contains_key(&root) {
            path.push(Frame {
                term: root,
                next_child: 0,
            });
        }
        while let Some(Frame { term, next_child }) = path.pop() {
            budget.spend(TICKS_FOR_AN_EDGE)?;
            let children = match solutions.get(&term) {
                Some(solution) => std::slice::from_ref(&solution.value),
                None => terms.args(term),
            };
            let Some(&child) = children.get(next_child) else {
                marks.insert(term, Mark::Done);
                if solutions.contains_key(&term) {
                    order.push(term);
                }
                continue;
            };

            marks.insert(term, Mark::OnPath);
            path.push(Frame {
                term,
                next_child: next_child + 1,
            });
            match marks.get(&child) {
                None => path.push(Frame {
                    term: child,
                    next_child: 0,
                }),
                Some(Mark::Done) => {}
                // Terms alone have no cycles, so the nearest solved constant on the path is on this
                // one.
                Some(Mark::OnPath) => {
                    while let Some(abandoned) = path.pop() {
                        marks.remove(&abandoned.term);
                        if solutions.swap_remove(&abandoned.term).is_some() {
                            break;
                        }
                    }
                }
            }
        }
    }
    Ok(order)
}
