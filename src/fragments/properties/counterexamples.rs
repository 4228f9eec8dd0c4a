//! Model-based instantiation: from values at which a universal fails to terms for an instance.
//!
//! If `forall i. i <= n => a[i] < a[i + 1]` fails at 7 in a model with `n = 7`, the instance at 7
//! excludes that model, and the next may fail at 8. The instance at `n` excludes both. So a term
//! of the problem is preferred to a value.

use crate::fragments::model_check::{Checker, solved_words};
use crate::fragments::presburger::{is_presburger_operation, project};
use crate::fragments::universals::{Property, open_subterms};
use crate::logic::{IdMap, Limited, Sort, Term, Terms};
use crate::model::{Evaluator, Model, Obstacle, Value};
use crate::smt::Candidate;

/// Proposes an instance that fails in the completed model, as the body does at `values`.
pub fn propose_instance(
    candidate: &mut Candidate,
    property: &Property,
    values: &[Value],
) -> Limited<()> {
    let mut projected = projected_terms(candidate, property, values)?;
    projected.extend(solved_words::terms_for(candidate, property, values)?);
    let mut chosen = Vec::new();
    for (variable, value) in property.variables.iter().zip(values) {
        let sort = candidate.terms.sort(*variable);
        if let Some(&term) = projected.get(variable)
            && candidate.terms.as_numeral(term).is_none()
        {
            chosen.push(term);
        } else if let Some(term) = oldest_name(candidate, sort, value) {
            chosen.push(term);
        } else if candidate.terms.is_declared_sort(sort) {
            // No term can denote this member. The next model will have one more that is named.
            let name = candidate.terms.fresh("some", &[], sort);
            candidate.require(property.atom, &[name]);
            return Ok(());
        } else {
            chosen.push(value.to_term(candidate.terms, sort));
        }
    }

    let quantifier = property.quantifier();
    let is_new = quantifier.propose_instance(candidate, &chosen)?;
    let is_scalar = |&term: &Term| {
        candidate.terms.is_word(term)
            || matches!(
                candidate.terms.sort(term),
                Sort::INT | Sort::REAL | Sort::BOOL
            )
    };
    if !is_new && property.variables.iter().all(is_scalar) {
        let exact = as_terms(candidate.terms, property, values);
        quantifier.propose_instance(candidate, &exact)?;
    }
    Ok(())
}

/// The oldest term of the problem that has a value. A truth value is its own best name.
fn oldest_name(candidate: &Candidate, sort: Sort, value: &Value) -> Option<Term> {
    if sort == Sort::BOOL {
        return None;
    }
    let of_sort = candidate
        .members()
        .filter(|&term| candidate.terms.sort(term) == sort);
    of_sort
        .filter(|&term| candidate.value(term) == *value)
        .min()
}

fn as_terms(terms: &mut Terms, property: &Property, values: &[Value]) -> Vec<Term> {
    std::iter::zip(&property.variables, values)
        .map(|(&variable, value)| value.to_term(terms, terms.sort(variable)))
        .collect()
}

/// A body as ground arithmetic. Its variables and parameters become new constants, and whatever
/// else is not arithmetic becomes its value at the counterexample.
#[derive(Default)]
struct Abstraction {
    images: IdMap<Term, Term>,
    /// What each new constant stands for.
    originals: IdMap<Term, Term>,
    /// The constants that stand for variables.
    eliminated: Vec<Term>,
    /// The values of the new constants.
    model: Model,
}

impl Abstraction {
    /// `None` if some part of the body cannot be evaluated.
    fn of(
        candidate: &mut Candidate,
        property: &Property,
        values: &[Value],
    ) -> Limited<Option<Abstraction>> {
        let terms = &mut *candidate.terms;
        let mut checker = Checker::new(&candidate.model, candidate.budget);
        let point = as_terms(terms, property, values);
        let is_operation = |term| {
            is_presburger_operation(terms, term)
                && !terms.is_variable(term)
                && !terms.op(term).is_binder()
        };
        let mut leaves = terms.subterms_where(&[property.body], is_operation);
        leaves.retain(|&term| !is_operation(term));

        let mut abstraction = Abstraction::default();
        for leaf in leaves {
            let at_point = terms.substitute(leaf, &property.variables, &point);
            match checker.value(terms, at_point) {
                Ok(value) => abstraction.add_leaf(terms, leaf, value),
                Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                Err(Obstacle::Binder(_) | Obstacle::IllFormed(_)) => return Ok(None),
            }
        }
        Ok(Some(abstraction))
    }

    fn add_leaf(&mut self, terms: &mut Terms, leaf: Term, value: Value) {
        let sort = terms.sort(leaf);
        if terms.is_word(leaf) || !terms.is_closed(leaf) && !terms.is_variable(leaf) {
            self.images.insert(leaf, value.to_term(terms, sort));
            return;
        }
        let constant = terms.fresh("x", &[], sort);
        self.model.define(terms.op(constant), value);
        self.images.insert(leaf, constant);
        self.originals.insert(constant, leaf);
        if terms.is_variable(leaf) {
            self.eliminated.push(constant);
        }
    }
}

/// Terms for the variables that occur in arithmetic, by model-based projection of the failure.
fn projected_terms(
    candidate: &mut Candidate,
    property: &Property,
    values: &[Value],
) -> Limited<IdMap<Term, Term>> {
    let Some(abstraction) = Abstraction::of(candidate, property, values)? else {
        return Ok(IdMap::default());
    };
    let Abstraction {
        mut images,
        originals,
        eliminated,
        model,
    } = abstraction;
    let terms = &mut *candidate.terms;
    let budget = candidate.budget;
    let read_at = variables_read_at(terms, property.body);
    let negated = terms.not(property.body);
    let failure = terms.replace_with(negated, &mut images);
    let witnesses = project(terms, &[failure], &eliminated, &model, true, budget)?.witnesses;

    let mut found = IdMap::default();
    for (constant, mut witness) in eliminated.into_iter().zip(witnesses) {
        let variable = originals[&constant];
        // What is read at a variable would change with it. So such a variable keeps its value, and
        // is written as an offset from the bound that projection chose.
        if read_at.contains(&variable) {
            let reached = Evaluator::default().ground_value(terms, &model, witness, budget)?;
            if let Value::Int(reached) = reached
                && let Value::Int(wanted) = model.constant(terms, constant)
            {
                witness = terms.offset(witness, wanted - reached);
            }
        }
        found.insert(
            variable,
            terms.replace_with(witness, &mut originals.clone()),
        );
    }
    Ok(found)
}

/// The variables that occur under an operation that is not Presburger arithmetic.
fn variables_read_at(terms: &Terms, body: Term) -> Vec<Term> {
    let mut opaque = open_subterms(terms, body);
    opaque.retain(|&term| !is_presburger_operation(terms, term));
    opaque
        .into_iter()
        .flat_map(|term| terms.free_variables(term))
        .copied()
        .collect()
}
