//! Formulas as people write them, brought into the shapes that the fragments are defined on.

use crate::fragments::macros::unfold_macros;
use crate::fragments::presburger::is_presburger_operation;
use crate::fragments::universals::analysis::{Base, open_subterms, pull_universals};
use crate::logic::{
    Args, ArithOp, ArrayOp, Budget, IdMap, IdSet, Int, Limited, Linear, Op, OrderedMap, SymbolKind,
    Term, Terms, walk,
};
use crate::model::Definition;

/// What becomes of a function that a universal defines, as `forall x. f(x) = x + 1` does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Macros {
    Keep,
    /// Its uses are replaced by its definition.
    Unfold,
}

#[derive(Clone)]
pub struct Normalised {
    /// One for each formula given, then the definitions of new names.
    pub formulas: Vec<Term>,
    /// The arrays and the macros that were inlined.
    pub inlined: OrderedMap<Op, Definition>,
    /// What the language says of `set.universe`. They are among the formulas, and a model must satisfy them.
    pub axioms: Vec<Term>,
}

impl Normalised {
    /// A formula's definition of an array or a function is inlined only if `may_vanish` says so of its position.
    pub fn new(
        terms: &mut Terms,
        input: &[Term],
        may_vanish: impl Fn(usize) -> bool,
        macros: Macros,
        budget: &Budget,
    ) -> Limited<Normalised> {
        let mut memo = IdMap::default();
        let mut formulas = input
            .iter()
            .map(|&formula| terms.simplify(formula, &mut memo, budget))
            .collect::<Limited<Vec<Term>>>()?;
        let mut inlined = if macros == Macros::Unfold {
            unfold_macros(terms, &mut formulas, &may_vanish, budget)?
        } else {
            OrderedMap::default()
        };
        let arrays = take_definitions(terms, &mut formulas, may_vanish, budget)?;
        inlined.extend(arrays.iter().map(|(&array, &body)| {
            (
                terms.op(array),
                Definition {
                    parameters: Vec::new(),
                    body,
                },
            )
        }));
        let axioms = universe_axioms(terms, input);
        formulas.extend(&axioms);
        let (definitions, mut memo) = (arrays.into_iter().collect(), IdMap::default());
        let (mut names, mut normal_forms, mut next) = (IdMap::default(), IdMap::default(), 0);
        while let Some(&formula) = formulas.get(next) {
            let formula = terms.simplify_under(&definitions, formula, &mut memo, budget)?;
            if terms.has_binder(formula) {
                let formula = terms.without_array_variables(formula, budget)?;
                let formula = terms.expand_reads(
                    formula,
                    |terms, term| {
                        terms
                            .args(term)
                            .iter()
                            .any(|&arg| is_built_on_lambda(terms, arg))
                    },
                    budget,
                )?;
                let is_given = next < input.len();
                let formula =
                    name_inner_binders(terms, formula, is_given, &mut names, &mut formulas);
                let normal = terms.negation_normal_form(formula, &mut normal_forms, budget)?;
                formulas[next] = reshape_quantifiers(terms, normal, budget)?;
            } else {
                formulas[next] = formula;
            }
            next += 1;
        }
        Ok(Normalised {
            formulas,
            inlined,
            axioms,
        })
    }
}

/// The universe holds every declared set. A function is empty where it is not applied, but an array's cells need a quantifier.
fn universe_axioms(terms: &mut Terms, formulas: &[Term]) -> Vec<Term> {
    let (subterms, mut axioms) = (terms.subterms(formulas), Vec::new());
    for universe in subterms
        .iter()
        .copied()
        .filter(|&term| terms.is_universe(term))
        .collect::<Vec<_>>()
    {
        for mut cell in subterms
            .iter()
            .copied()
            .filter(|&term| {
                terms
                    .head(term)
                    .is_some_and(|symbol| terms.kind(symbol) != SymbolKind::Fresh)
            })
            .collect::<Vec<_>>()
        {
            while let Some((index, _)) = terms.array_parts(terms.sort(cell)) {
                let (is_set, variable) = (
                    terms.sort(cell) == terms.sort(universe),
                    terms.variable("x", index),
                );
                cell = terms.select(cell, variable);
                if is_set {
                    let is_inside = terms.select(universe, variable);
                    let inclusion = terms.implies(cell, is_inside);
                    axioms.push(terms.universal_closure(inclusion));
                }
            }
        }
    }
    axioms
}

fn is_built_on_lambda(terms: &Terms, term: Term) -> bool {
    terms.has_binder(term)
        && terms.is_array_sort(terms.sort(term))
        && matches!(
            terms.op(term),
            Op::Lambda | Op::Collection(_) | Op::Array(ArrayOp::Store) | Op::Ite
        )
}

/// Takes out each unconditional `forall j. a[j] = t` or `a = lambda` that keeps the definitions acyclic.
fn take_definitions(
    terms: &mut Terms,
    formulas: &mut [Term],
    may_vanish: impl Fn(usize) -> bool,
    budget: &Budget,
) -> Limited<OrderedMap<Term, Term>> {
    let mut inlined: OrderedMap<Term, Term> = OrderedMap::default();
    for position in (0..formulas.len()).filter(|&position| may_vanish(position)) {
        if !terms.has_binder(formulas[position]) {
            continue;
        }
        let mut clauses = terms.clauses(&[formulas[position]]);
        for clause in &mut clauses {
            for (array, lambda) in definitions_in(terms, *clause) {
                let (mut reached, mut pending) = (IdSet::default(), vec![lambda]);
                while let Some(term) = pending.pop() {
                    pending.extend(
                        terms
                            .args(term)
                            .iter()
                            .chain(inlined.get(&term))
                            .filter(|&&part| reached.insert(part)),
                    );
                }
                budget.spend(10 * reached.len() as u64)?;
                if *clause != Term::TRUE
                    && !reached.contains(&array)
                    && !inlined.contains_key(&array)
                {
                    inlined.insert(array, lambda);
                    *clause = Term::TRUE;
                }
            }
        }
        formulas[position] = terms.and(&clauses);
    }
    Ok(inlined)
}

fn definitions_in(terms: &mut Terms, clause: Term) -> Vec<(Term, Term)> {
    let (variable, equation) = match (terms.op(clause), terms.args(clause)) {
        (Op::Forall, &[variable, body]) => (Some(variable), body),
        _ => (None, clause),
    };
    let (Op::Eq, &[left, right]) = (terms.op(equation), terms.args(equation)) else {
        return Vec::new();
    };
    let mut found = Vec::new();
    for (defined, value) in [(left, right), (right, left)] {
        found.extend(match (variable, Base::of(terms, defined)) {
            (None, _) if terms.op(value) == Op::Lambda => Some((defined, value)),
            (Some(variable), Some((Base::Array(array), index))) if index == variable => {
                Some((array, terms.make(Op::Lambda, &[variable, value])))
            }
            _ => None,
        });
    }
    found.retain(|&(array, _)| {
        terms.is_constant(array) && !terms.has_finite_support(terms.sort(array))
    });
    found
}

/// Names the closed lambdas and quantifiers that are arguments of terms, and adds their definitions.
/// Counts are named too, except in a definition: an index or a bound must have a value before any array has.
fn name_inner_binders(
    terms: &mut Terms,
    root: Term,
    names_counts: bool,
    names: &mut IdMap<Term, Term>,
    definitions: &mut Vec<Term>,
) -> Term {
    terms.transform(root, &mut IdMap::default(), |terms, term, args| {
        let mut args = Args::from_slice(args);
        for arg in args
            .iter_mut()
            .filter(|_| {
                !terms.is_connective(term)
                    && terms.op(term) != Op::Array(ArrayOp::MapDefined)
                    && !terms.op(term).is_binder()
            })
            .collect::<Vec<_>>()
        {
            let is_formula = terms.is_connective(*arg) && terms.has_binder(*arg);
            let is_count = names_counts && terms.op(*arg) == Op::Sum;
            if terms.is_closed(*arg) && (is_formula || is_count || terms.op(*arg).is_lambda()) {
                *arg = *names.entry(*arg).or_insert_with(|| {
                    let name = terms.fresh("named", &[], terms.sort(*arg));
                    definitions.push(terms.eq(name, *arg));
                    name
                });
            }
        }
        terms.with_args(term, &args)
    })
}

/// Skolemises the outer existentials of a formula in negation normal form, and reshapes its universals.
fn reshape_quantifiers(terms: &mut Terms, root: Term, budget: &Budget) -> Limited<Term> {
    let children = |terms: &mut Terms, formula, out: &mut Vec<Term>| match terms.op(formula) {
        Op::Exists => {
            let witnesses: Args = terms
                .binder_parts(formula)
                .0
                .into_iter()
                .map(|bound| terms.fresh("sk", &[], terms.sort(bound)))
                .collect();
            out.push(terms.instantiate(formula, &witnesses));
        }
        Op::And | Op::Or if terms.has_binder(formula) => out.extend(terms.args(formula)),
        _ => {}
    };
    walk::try_fold(
        terms,
        root,
        &mut IdMap::default(),
        children,
        |terms, formula, parts| match (terms.op(formula), parts) {
            (Op::Forall, _) => reshape_universal(terms, formula, budget),
            (_, []) => terms.simplify(formula, &mut IdMap::default(), budget),
            (Op::Exists, _) => Ok(parts[0]),
            (op, _) => Ok(terms.junction(op, parts)),
        },
    )
}

fn has_open_read(terms: &Terms, formula: Term) -> bool {
    open_subterms(terms, formula)
        .into_iter()
        .any(|term| !is_presburger_operation(terms, term))
}

fn reshape_universal(terms: &mut Terms, universal: Term, budget: &Budget) -> Limited<Term> {
    let body = terms.binder_parts(universal).1;
    if !has_open_read(terms, body) || terms.op(terms.signed_atom(body).0) == Op::Triggered {
        return terms.simplify(universal, &mut IdMap::default(), budget);
    }
    let (mut pending, mut universals) = (vec![universal], Vec::new());
    while let Some(formula) = pending.pop() {
        let body = pull_universals(terms, formula).1;
        let body = terms.simplify(body, &mut IdMap::default(), budget)?;
        let mut literals = terms.flattened(Op::Or, &[body]);
        // A guard is distributed over the one conjunction that it guards.
        let is_conjunction = |&part: &Term| terms.op(part) == Op::And && has_open_read(terms, part);
        if let [conjunction] = literals
            .iter()
            .copied()
            .filter(is_conjunction)
            .collect::<Vec<_>>()[..]
        {
            literals.retain(|&literal| literal != conjunction);
            pending.extend(
                terms
                    .owned_args(conjunction)
                    .into_iter()
                    .map(|part| terms.or(&[&literals[..], &[part]].concat())),
            );
        } else if let Some((variable, value)) = literals
            .iter()
            .find_map(|&literal| binding(terms, literal))
            .or_else(|| shift(terms, body))
        {
            pending.push(terms.substitute(body, &[variable], &[value]));
        } else {
            let body = chain_neighbours(terms, body, &literals).unwrap_or(body);
            universals.push(terms.universal_closure(body));
        }
    }
    Ok(terms.and(&universals))
}

/// The variable and the value of a guard `i = t`, where `t` is closed or a variable.
fn binding(terms: &Terms, literal: Term) -> Option<(Term, Term)> {
    let (atom, false) = terms.signed_atom(literal) else {
        return None;
    };
    let (Op::Eq, &[left, right]) = (terms.op(atom), terms.args(atom)) else {
        return None;
    };
    [(left, right), (right, left)]
        .into_iter()
        .find(|&(variable, value)| {
            terms.is_variable(variable) && (terms.is_variable(value) || terms.is_closed(value))
        })
}

/// The distinct indexes of the reads that depend on `variable`.
fn indexes_with(terms: &Terms, body: Term, variable: Term) -> Vec<Term> {
    let reads = open_subterms(terms, body)
        .into_iter()
        .filter_map(|term| Base::of(terms, term));
    let is_direct = |index: &Term| {
        terms.sort(*index) == crate::logic::Sort::INT
            && terms.linear(*index).coefficient(variable).is_some()
    };
    let mut indexes: Vec<Term> = reads.map(|read| read.1).filter(is_direct).collect();
    indexes.sort_unstable();
    indexes.dedup();
    indexes
}

/// For a variable that is read at one index `±i + t` only, or at that and its successor: a change of
/// variable that makes the index plain.
fn shift(terms: &mut Terms, body: Term) -> Option<(Term, Term)> {
    terms
        .free_variables(body)
        .to_vec()
        .into_iter()
        .find_map(|variable| {
            let are_neighbours =
                |low, high| terms.difference(high, low) == Linear::new(Vec::new(), Int::ONE);
            let index = match indexes_with(terms, body, variable)[..] {
                [only] => only,
                [a, b] if are_neighbours(a, b) => a,
                [a, b] if are_neighbours(b, a) => b,
                _ => return None,
            };
            let linear = terms.linear(index);
            let sign = linear
                .coefficient(variable)
                .filter(|sign| sign.is_unit() && index != variable)?
                .clone();
            let rest = linear.substituted(variable, &Linear::default());
            let renamed = rest
                .monomials
                .iter()
                .all(|monomial| terms.is_closed(monomial.0))
                .then(|| terms.variable_like(variable))?;
            Some((
                variable,
                terms.sum(
                    &Linear::of(renamed)
                        .plus(&rest, &Int::MINUS_ONE)
                        .scaled(&sign),
                ),
            ))
        })
}

/// Turns `lo <= i <= hi => a[i] R a[i+1]` into `lo <= i <= j <= hi+1 => a[i] R a[j]`, for a reflexive and
/// transitive `R`. Any other guard would break the chain.
fn chain_neighbours(terms: &mut Terms, body: Term, literals: &[Term]) -> Option<Term> {
    let &[variable] = terms.free_variables(body) else {
        return None;
    };
    let (relations, guards): (Vec<Term>, Vec<Term>) = literals
        .iter()
        .partition(|&&literal| has_open_read(terms, literal));
    let [plain, successor] = indexes_with(terms, body, variable)[..] else {
        return None;
    };
    let reads: Vec<Term> = open_subterms(terms, body)
        .into_iter()
        .filter(|&term| Base::of(terms, term).is_some())
        .collect();
    let [first, second] = reads[..] else {
        return None;
    };
    let is_next = plain == variable
        && terms.difference(successor, plain) == Linear::new(Vec::new(), Int::ONE);
    let base = Base::of(terms, first)?.0;
    // If the array changes with the index, one link does not end at the cell where the next one starts.
    let is_fixed = !matches!(base, Base::Array(array) if !terms.is_closed(array));
    if !is_next || !is_fixed || base != Base::of(terms, second)?.0 {
        return None;
    }
    let relation = terms.or(&relations);
    let mut preorders = vec![terms.eq(first, second)];
    for (a, b) in [(first, second), (second, first)]
        .into_iter()
        .filter(|_| !terms.is_array_sort(terms.sort(first)))
        .collect::<Vec<_>>()
    {
        let order = terms.element_order(a, b);
        preorders.push(terms.build(terms.op(order), &[a, b]));
    }
    preorders.contains(&relation).then_some(())?;
    let (later, minus_one) = (
        terms.variable("j", crate::logic::Sort::INT),
        terms.numeral(-1),
    );
    let before_later = terms.add(&[later, minus_one]);
    let mut disjuncts = vec![
        terms.replace(relation, [(successor, later)]),
        terms.lt(later, variable),
    ];
    for guard in guards {
        let (atom, positive) = terms.signed_atom(guard);
        if terms.is_closed(guard) {
            disjuncts.push(guard);
            continue;
        }
        let (Op::Arith(ArithOp::Le), &[sum, _]) = (terms.op(atom), terms.args(atom)) else {
            return None;
        };
        let linear = terms.linear(sum);
        linear
            .monomials
            .iter()
            .all(|monomial| monomial.0 == variable || terms.is_closed(monomial.0))
            .then_some(())?;
        let excuses_large = linear.coefficient(variable)?.is_negative() == positive;
        disjuncts.push(if excuses_large {
            terms.replace(guard, [(variable, before_later)])
        } else {
            guard
        });
    }
    Some(terms.or(&disjuncts))
}
