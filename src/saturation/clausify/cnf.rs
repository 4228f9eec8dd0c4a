//! Conjunctive normal form: miniscoping, inner Skolemisation and distribution.
//!
//! ```text
//! input                    ![X]: ?[Y]: (p(X) => q(Y) & r(Y))
//! negation normal form     ![X]: ~p(X)  |  ?[Y]: (q(Y) & r(Y))      with quantifiers pushed in
//! Skolemisation            ~p(X) | (q(sk) & r(sk))
//! distribution             ~p(X) | q(sk),   ~p(X) | r(sk)
//! ```
//!
//! A Skolem term has only the free variables of its own subformula as arguments. Pulling all
//! quantifiers to the front first would give `sk(X)` above, and with it a larger search space.
//!
//! Distribution can be exponential, so [`super::naming`] must have run before.

use super::formula::Formula;
use crate::logic::{Args, Budget, IdMap, Limited, Op, Term, Terms, walk};
use crate::proof::{Derivation, Rule};
use std::rc::Rc;

/// The cost of visiting or making one term.
const TICKS_PER_TERM: u64 = 20;

/// The clauses of a subformula, each as a list of literals. The walker copies its results, so they
/// are shared.
type Clauses = Rc<Vec<Args>>;

/// The clauses of the formulas, which must be simplified and in first-order form. Those that
/// simplify to `true` are left out.
pub fn clauses(
    terms: &mut Terms,
    derivation: &mut Derivation,
    formulas: &[Formula],
    budget: &Budget,
) -> Limited<Vec<Formula>> {
    let mut clauses = Vec::new();
    let mut normal_forms = IdMap::default();
    for formula in formulas {
        // This also does the miniscoping: it pushes each quantifier as far in as it goes.
        let normal = terms.negation_normal_form(formula.term, &mut normal_forms, budget)?;

        for literals in skolemise_and_distribute(terms, normal, budget)?.iter() {
            let disjunction = terms.or(literals);
            let clause = eliminate_variables(terms, disjunction, budget)?;
            if clause != Term::TRUE {
                clauses.push(formula.derive(clause, Rule::Clausification, derivation));
            }
        }
    }
    Ok(clauses)
}

/// The clauses of a formula in negation normal form. Quantifiers are removed on the way down, and
/// clauses are combined on the way up.
fn skolemise_and_distribute(terms: &mut Terms, root: Term, budget: &Budget) -> Limited<Clauses> {
    let list_parts = |terms: &mut Terms, formula, parts: &mut Vec<Term>| match terms.op(formula) {
        Op::And | Op::Or => parts.extend(terms.args(formula)),
        Op::Forall | Op::Exists => parts.push(remove_quantifier(terms, formula)),
        _ => {}
    };

    // The way down cannot spend ticks, so the terms that it makes are paid for on the way up.
    let mut terms_paid_for = terms.count();
    let combine = |terms: &mut Terms, formula, parts: &[Clauses]| -> Limited<Clauses> {
        let new_terms = terms.count() - terms_paid_for;
        terms_paid_for = terms.count();
        budget.spend(TICKS_PER_TERM * (1 + new_terms as u64))?;

        Ok(match terms.op(formula) {
            Op::Forall | Op::Exists => Rc::clone(&parts[0]),
            Op::And => Rc::new(parts.iter().flat_map(|part| part.iter().cloned()).collect()),
            Op::Or => Rc::new(distribute(parts, budget)?),
            // Anything else is a literal.
            _ => Rc::new(vec![Args::from_slice(&[formula])]),
        })
    };
    walk::try_fold(terms, root, &mut IdMap::default(), list_parts, combine)
}

/// The body of a quantified formula, with Skolem terms for existential variables and new free
/// variables for universal ones. Those must be new because miniscoping copies quantifiers, and two
/// copies may end up in one clause.
fn remove_quantifier(terms: &mut Terms, formula: Term) -> Term {
    let (variables, _) = terms.binder_parts(formula);
    let mut values = Args::new();
    for variable in variables {
        let value = if terms.op(formula) == Op::Forall {
            terms.variable_like(variable)
        } else {
            terms.fresh_over("sk", formula, terms.sort(variable))
        };
        values.push(value);
    }
    if terms.op(formula) == Op::Exists {
        terms.note_witnesses(formula, &values);
    }
    terms.instantiate(formula, &values)
}

/// The clauses of a disjunction: one for each way to choose a clause from every disjunct.
fn distribute(disjuncts: &[Clauses], budget: &Budget) -> Limited<Vec<Args>> {
    let mut product = vec![Args::new()];
    for disjunct in disjuncts {
        budget.spend((product.len() * disjunct.len()) as u64)?;

        // Extending in place keeps a long disjunction of literals linear.
        if let [only] = &disjunct[..] {
            for clause in &mut product {
                clause.extend_from_slice(only);
            }
            continue;
        }

        let mut extended = Vec::with_capacity(product.len() * disjunct.len());
        for start in &product {
            for end in disjunct.iter() {
                extended.push(start.iter().chain(end).copied().collect());
            }
        }
        product = extended;
    }
    Ok(product)
}

/// A literal `variable != value`. The rest of its clause matters only where the two are equal.
struct Binding {
    variable: Term,
    value: Term,
}

/// Destructive equality resolution: turns `X != t | C` into `C` with `t` for `X`, as long as there
/// is such a literal in which `t` is a variable or ground.
fn eliminate_variables(terms: &mut Terms, mut clause: Term, budget: &Budget) -> Limited<Term> {
    while let Some(Binding { variable, value }) = find_binding(terms, clause) {
        // What is in the memo of `transform` beforehand acts as a substitution. It turns the
        // literal into `t != t`, which is then simplified away.
        let mut memo = IdMap::from_iter([(variable, value)]);
        clause = terms.transform(clause, &mut memo, |terms, term, args| {
            match terms.op(term) {
                Op::Eq if args[0] == args[1] => Term::TRUE,
                op @ (Op::Not | Op::Or) => terms.build(op, args),
                _ => terms.with_args(term, args),
            }
        });
        budget.spend(TICKS_PER_TERM * memo.len() as u64)?;
    }
    Ok(clause)
}

/// The first literal of the clause that [`eliminate_variables`] can resolve.
fn find_binding(terms: &Terms, clause: Term) -> Option<Binding> {
    for literal in terms.flattened(Op::Or, &[clause]) {
        let (atom, is_positive) = terms.signed_atom(literal);
        if is_positive || terms.op(atom) != Op::Eq {
            continue;
        }
        let [left, right] = terms.operands(atom);
        for (variable, value) in [(left, right), (right, left)] {
            if terms.is_variable(variable) && (terms.is_variable(value) || terms.is_closed(value)) {
                return Some(Binding { variable, value });
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::super::testing::Problem;
    use super::*;
    use pretty_assertions::assert_eq;

    fn clauses_of(formula: &str) -> Vec<String> {
        let mut problem = Problem::of_axioms(&[formula]);
        let result = problem.run(clauses);
        problem.texts(&result)
    }

    #[test]
    fn a_skolem_term_has_only_the_variables_that_it_depends_on() {
        let independent = clauses_of("![X]: ?[Y]: (p(X) => (q(Y) & r(Y)))");
        assert_eq!(independent, ["q(sk) | ~p(X)", "r(sk) | ~p(X)"]);
        assert_eq!(clauses_of("![X]: ?[Y]: p(X, Y)"), ["p(X, sk(X))"]);
    }

    #[test]
    fn tautologies_are_left_out() {
        assert_eq!(clauses_of("p | (~p & q)"), ["p | q"]);
    }

    #[test]
    fn a_variable_is_eliminated_only_by_a_disequation() {
        assert_eq!(clauses_of("![X]: (X != a | p(X))"), ["p(a)"]);
        assert_eq!(clauses_of("![X]: (X = a | p(X))"), ["(X = a) | p(X)"]);
        let cyclic = clauses_of("![X]: (X != f(X) | p(X))");
        assert_eq!(cyclic, ["p(X) | ~(X = f(X))"]);
    }
}
