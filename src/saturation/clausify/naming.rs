//! Names for the subformulas that distribution would multiply (after Nonnengart and Weidenbach, 2001).
//!
//! A name is defined only in the directions in which it is used.

use super::{Formula, terms_of};
use crate::logic::polarity::{BOTH, NEGATIVE, POSITIVE, Polarity, polarities};
use crate::logic::{Budget, IdMap, Limited, Op, OrderedSet, Sort, Term, Terms, walk};
use crate::proof::{Derivation, Rule, StepId};

/// A product of clause sets may have at most this many clauses.
const LARGEST_PRODUCT: u64 = 24;
/// A subformula with more literals than this is named if it is shared.
const LARGEST_COPIED: u64 = 40;
/// Any larger subformula is named, or a deep one would be copied at every level.
const LARGEST_NESTED: u64 = 1000;

/// How large the clausal form of a formula is.
#[derive(Clone, Copy)]
struct Cost {
    /// The clauses for the formula and for its negation.
    clauses: [u64; 2],
    atoms: u64,
}

const ATOMIC: Cost = Cost {
    clauses: [1, 1],
    atoms: 1,
};

fn subformulas(terms: &Terms, formula: Term) -> &[Term] {
    let args = terms.args(formula);
    if terms.op(formula).is_binder() {
        &args[args.len() - 1..]
    } else if terms.is_connective(formula) {
        args
    } else {
        &[]
    }
}

fn cost(op: Op, parts: &[Cost]) -> Cost {
    let clauses = [0, 1].map(|sign| {
        let of = |position: usize, sign: usize| parts[position].clauses[sign];
        let counts = parts.iter().map(|part| part.clauses[sign]);
        match (op, sign) {
            (Op::Not, _) => of(0, 1 - sign),
            (Op::And, 0) | (Op::Or, 1) => counts.fold(0, u64::saturating_add),
            (Op::Eq, _) => of(0, 1)
                .saturating_mul(of(1, sign))
                .saturating_add(of(0, 0).saturating_mul(of(1, 1 - sign))),
            (Op::Ite, _) => of(0, 1)
                .saturating_mul(of(1, sign))
                .saturating_add(of(0, 0).saturating_mul(of(2, sign))),
            _ => counts.fold(1, u64::saturating_mul),
        }
    });
    Cost {
        clauses,
        atoms: parts.iter().map(|part| part.atoms).sum(),
    }
}

/// The positions of the parts to name, so that the products that `polarity` needs stay small.
fn costly_parts(op: Op, polarity: Polarity, parts: &[Cost]) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..parts.len()).collect();
    match op {
        Op::And | Op::Or => {
            let (sign, needed) = if op == Op::Or {
                (0, POSITIVE)
            } else {
                (1, NEGATIVE)
            };
            positions.sort_by_key(|&position| parts[position].clauses[sign]);
            let mut product = 1u64;
            positions.retain(|&position| {
                product = product.saturating_mul(parts[position].clauses[sign]);
                polarity & needed != 0 && product > LARGEST_PRODUCT
            });
        }
        Op::Eq | Op::Ite => {
            positions.sort_by_key(|&position| {
                std::cmp::Reverse(parts[position].clauses.into_iter().max())
            });
            let mut parts = parts.to_vec();
            positions.retain(|&position| {
                let [positive, negative] = cost(op, &parts)
                    .clauses
                    .map(|count| count > LARGEST_PRODUCT);
                parts[position] = ATOMIC;
                positive && polarity & POSITIVE != 0 || negative && polarity & NEGATIVE != 0
            });
        }
        _ => positions.clear(),
    }
    positions
}

pub fn name_subformulas(
    terms: &mut Terms,
    derivation: &mut Derivation,
    formulas: &[Formula],
    budget: &Budget,
) -> Limited<Vec<Formula>> {
    let signs = polarities(
        terms,
        formulas.iter().map(|formula| (formula.term, POSITIVE)),
    );
    let mut connectives =
        terms.subterms_where(&terms_of(formulas), |term| terms.is_connective(term));
    connectives.retain(|&term| !subformulas(terms, term).is_empty());
    let mut uses: IdMap<Term, u32> = IdMap::default();
    connectives
        .iter()
        .flat_map(|&term| subformulas(terms, term))
        .for_each(|&part| *uses.entry(part).or_default() += 1);

    let (mut costs, mut named): (IdMap<Term, Cost>, OrderedSet<Term>) = Default::default();
    for &formula in &connectives {
        let (op, parts) = (terms.op(formula), subformulas(terms, formula));
        budget.spend(20 * parts.len() as u64)?;
        let cost_of = |part: &Term, named: &OrderedSet<Term>| {
            costs
                .get(part)
                .copied()
                .filter(|_| !named.contains(part))
                .unwrap_or(ATOMIC)
        };
        for part in parts {
            if cost_of(part, &named).atoms
                > if uses[part] > 1 {
                    LARGEST_COPIED
                } else {
                    LARGEST_NESTED
                }
            {
                named.insert(*part);
            }
        }
        let mut part_costs: Vec<Cost> = parts.iter().map(|part| cost_of(part, &named)).collect();
        for position in costly_parts(op, signs[&formula], &part_costs) {
            if std::mem::replace(&mut part_costs[position], ATOMIC).atoms > 1 {
                named.insert(parts[position]);
            }
        }
        costs.insert(formula, cost(op, &part_costs));
    }

    let mut result = Vec::new();
    let mut memo: IdMap<Term, (Term, Vec<StepId>)> = IdMap::default();
    for formula in formulas {
        let children = |terms: &mut Terms, term, out: &mut Vec<Term>| {
            out.extend(
                terms
                    .args(term)
                    .iter()
                    .filter(|_| terms.is_connective(term)),
            )
        };
        let (term, definitions) = walk::fold(
            terms,
            formula.term,
            &mut memo,
            children,
            |terms, term, parts| {
                let args: Vec<Term> = parts.iter().map(|part| part.0).collect();
                let body = if args.is_empty() {
                    term
                } else {
                    terms.with_args(term, &args)
                };
                if !named.contains(&term) {
                    return (
                        body,
                        parts
                            .iter()
                            .flat_map(|part| part.1.iter().copied())
                            .collect(),
                    );
                }
                let name = terms.fresh_over("def", body, Sort::BOOL);
                let definition = match signs[&term] {
                    BOTH => terms.make(Op::Eq, &[name, body]),
                    POSITIVE => terms.implies(name, body),
                    _ => terms.implies(body, name),
                };
                let definition = Formula::introduced(
                    terms.universal_closure(definition),
                    Rule::Definition,
                    derivation,
                );
                result.push(Formula {
                    is_goal: formula.is_goal,
                    ..definition
                });
                (name, vec![definition.step])
            },
        );
        result.push(formula.becomes(term, Rule::Naming, &definitions, derivation));
    }
    Ok(result)
}
