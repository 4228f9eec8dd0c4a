//! Macros: `forall x. f(x) = t`, where `t` does not depend on `f`, defines `f`, which can then be unfolded.

use crate::logic::{
    Args, Budget, IdMap, IdSet, Int, Limited, Linear, Op, OrderedMap, Sort, SymbolKind, Term,
    Terms, walk,
};
use crate::model::Definition;

/// Takes the definitions out of the formulas that `may_vanish` allows, and unfolds them in all.
pub fn unfold_macros(
    terms: &mut Terms,
    formulas: &mut [Term],
    may_vanish: impl Fn(usize) -> bool,
    budget: &Budget,
) -> Limited<OrderedMap<Op, Definition>> {
    let mut macros: OrderedMap<Op, Definition> = OrderedMap::default();
    for position in (0..formulas.len())
        .filter(|&position| may_vanish(position) && terms.has_binder(formulas[position]))
        .collect::<Vec<_>>()
    {
        let mut clauses = terms.clauses(&[formulas[position]]);
        for clause in &mut clauses {
            for (head, body) in candidates(terms, *clause) {
                if !macros.contains_key(&terms.op(head))
                    && !depends_on(terms, body, terms.op(head), &macros, budget)?
                {
                    macros.insert(
                        terms.op(head),
                        Definition {
                            parameters: terms.args(head).to_vec(),
                            body,
                        },
                    );
                    *clause = Term::TRUE;
                    break;
                }
            }
        }
        formulas[position] = terms.and(&clauses);
    }
    let mut memo = IdMap::default();
    let children = |terms: &mut Terms, term, out: &mut Vec<Term>| {
        out.extend(terms.args(term));
        out.extend(
            macros
                .get(&terms.op(term))
                .map(|definition| definition.body),
        );
    };
    for formula in formulas.iter_mut().filter(|_| !macros.is_empty()) {
        *formula = walk::try_fold(terms, *formula, &mut memo, children, |terms, term, args| {
            let size = terms.count();
            let unfolded = match (macros.get(&terms.op(term)), args) {
                (Some(definition), [args @ .., body]) => {
                    terms.substitute(*body, &definition.parameters, args)
                }
                _ => terms.with_args(term, args),
            };
            budget
                .spend(20 + 30 * (terms.count() - size) as u64)
                .map(|()| unfolded)
        })?;
    }
    Ok(macros)
}

/// The ways to read a clause as a function at distinct variables and a term over those.
fn candidates(terms: &mut Terms, clause: Term) -> Vec<(Term, Term)> {
    if terms.op(clause) != Op::Forall {
        return Vec::new();
    }
    let (atom, positive) = terms.signed_atom(terms.binder_parts(clause).1);
    let mut found = vec![(atom, Term::truth(positive))];
    match (terms.op(atom), terms.args(atom)) {
        (Op::Eq, &[left, right]) if terms.sort(left) == Sort::INT && positive => {
            let difference = terms.difference(left, right);
            for (head, sign) in difference
                .monomials
                .iter()
                .filter(|monomial| monomial.1.is_unit())
            {
                found.push((
                    *head,
                    terms.sum(&Linear::of(*head).plus(&difference, &(sign * &Int::MINUS_ONE))),
                ));
            }
        }
        (Op::Eq, &[left, right]) if positive || terms.sort(left) == Sort::BOOL => found.extend(
            [(left, right), (right, left)].map(|(head, body)| (head, terms.signed(body, positive))),
        ),
        _ => {}
    }
    found.retain(|&(head, body)| {
        let mut variables = Args::from_slice(terms.args(head));
        variables.sort_unstable();
        terms
            .head(head)
            .is_some_and(|symbol| terms.kind(symbol) == SymbolKind::Declared)
            && !variables.is_empty()
            && !terms.has_finite_support(terms.sort(head))
            && variables[..] == *terms.free_variables(head)
            && terms
                .free_variables(body)
                .iter()
                .all(|free| variables.contains(free))
    });
    found
}

fn depends_on(
    terms: &Terms,
    body: Term,
    function: Op,
    macros: &OrderedMap<Op, Definition>,
    budget: &Budget,
) -> Limited<bool> {
    let (mut seen, mut pending) = (IdSet::default(), vec![body]);
    while let Some(term) = pending.pop() {
        budget.spend(10)?;
        if terms.op(term) == function {
            return Ok(true);
        }
        let unfolded = macros
            .get(&terms.op(term))
            .map(|definition| &definition.body);
        pending.extend(
            terms
                .args(term)
                .iter()
                .chain(unfolded)
                .filter(|&&part| seen.insert(part)),
        );
    }
    Ok(false)
}
