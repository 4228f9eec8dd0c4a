//! Negation normal form with miniscoping, then Skolemisation and distribution.

use super::Formula;
use crate::logic::{Args, Budget, IdMap, Limited, Op, Term, Terms, walk};
use crate::proof::{Derivation, Rule};
use std::rc::Rc;

pub fn clauses(
    terms: &mut Terms,
    derivation: &mut Derivation,
    formulas: &[Formula],
    budget: &Budget,
) -> Limited<Vec<Formula>> {
    let (mut clauses, mut normal_forms) = (Vec::new(), IdMap::default());
    for formula in formulas {
        let normal = terms.negation_normal_form(formula.term, &mut normal_forms, budget)?;
        for literals in distribute(terms, normal, budget)?.iter() {
            let clause = terms.or(literals);
            let clause = resolve_variables(terms, clause, budget)?;
            if clause != Term::TRUE {
                clauses.push(formula.becomes(clause, Rule::Clausification, &[], derivation));
            }
        }
    }
    Ok(clauses)
}

/// The clauses of a formula in negation normal form. A Skolem term depends only on the free variables
/// of the subformula that it is a witness for.
fn distribute(terms: &mut Terms, root: Term, budget: &Budget) -> Limited<Rc<Vec<Args>>> {
    let children = |terms: &mut Terms, formula, out: &mut Vec<Term>| match terms.op(formula) {
        Op::And | Op::Or => out.extend(terms.args(formula)),
        op @ (Op::Forall | Op::Exists) => {
            let variables = terms.binder_parts(formula).0;
            let value = |bound| {
                if op == Op::Forall {
                    terms.variable_like(bound)
                } else {
                    terms.fresh_over("sk", formula, terms.sort(bound))
                }
            };
            let values: Args = variables.into_iter().map(value).collect();
            out.push(terms.instantiate(formula, &values));
        }
        _ => {}
    };
    let mut size_before = terms.count();
    walk::try_fold(
        terms,
        root,
        &mut IdMap::default(),
        children,
        |terms, formula, parts: &[Rc<Vec<Args>>]| {
            budget.spend(
                20 * (1 + terms.count() - std::mem::replace(&mut size_before, terms.count()))
                    as u64,
            )?;
            Ok(match terms.op(formula) {
                Op::Forall | Op::Exists => parts[0].clone(),
                Op::And => Rc::new(parts.iter().flat_map(|part| part.iter().cloned()).collect()),
                Op::Or => {
                    let mut product = vec![Args::new()];
                    for part in parts {
                        budget.spend((product.len() * part.len()) as u64)?;
                        if let [only] = &part[..] {
                            product
                                .iter_mut()
                                .for_each(|clause| clause.extend_from_slice(only));
                        } else {
                            product = product
                                .iter()
                                .flat_map(|left| {
                                    part.iter().map(move |right| {
                                        left.iter().chain(right).copied().collect()
                                    })
                                })
                                .collect();
                        }
                    }
                    Rc::new(product)
                }
                _ => Rc::new(vec![Args::from_slice(&[formula])]),
            })
        },
    )
}

/// Turns `X != Y | C` into `C` with `Y` for `X`, and likewise for a ground term in place of `Y`.
fn resolve_variables(terms: &mut Terms, mut clause: Term, budget: &Budget) -> Limited<Term> {
    loop {
        let binding = terms
            .flattened(Op::Or, &[clause])
            .into_iter()
            .find_map(|literal| {
                let (atom, false) = terms.signed_atom(literal) else {
                    return None;
                };
                let (Op::Eq, &[left, right]) = (terms.op(atom), terms.args(atom)) else {
                    return None;
                };
                let is_binding = |&(variable, value): &(Term, Term)| {
                    terms.is_variable(variable)
                        && (terms.is_variable(value) || terms.is_closed(value))
                };
                [(left, right), (right, left)].into_iter().find(is_binding)
            });
        let Some(binding) = binding else {
            return Ok(clause);
        };
        let mut memo = IdMap::from_iter([binding]);
        clause = terms.transform(clause, &mut memo, |terms, term, args| {
            match terms.op(term) {
                Op::Eq if args[0] == args[1] => Term::TRUE,
                op @ (Op::Not | Op::Or) => terms.build(op, args),
                _ => terms.with_args(term, args),
            }
        });
        budget.spend(20 * memo.len() as u64)?;
    }
}
