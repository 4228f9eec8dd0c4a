//! The rules of clause splitting (AVATAR): `component` and `split`.
//!
//! A *component* is a part of a clause that shares no variable with the rest. The prover gives each
//! a *label*, a new proposition, and lets a SAT solver choose among the labels:
//!
//! ```text
//! clause        p(x) or q(y)
//! definitions   L1 = forall x. p(x)        L2 = forall y. q(y)
//! split         L1 or L2
//! component     not L1 or p(x)
//! ```
//!
//! The definitions are trusted steps, which these rules take as premises.

use super::clause::{Clause, Literal, equation_sides};
use super::closure::Closure;
use super::context::Context;
use super::error::{Checked, Flaw, require};
use super::subsumption::subsumes;
use crate::logic::{Limited, Op, OrderedMap, Term, Terms};

/// A label, or the negation of one, with the clause that is equivalent to it.
struct Meaning {
    label: Literal,
    component: Vec<Literal>,
}

/// Checks that the conclusion says that some label implies its component.
pub fn check_component(
    context: &mut Context,
    conclusion: &Clause,
    definitions: &[Term],
) -> Checked {
    for Meaning { label, component } in meanings(context, definitions) {
        if conclusion.includes(label.negated()) && subsumes(context, &component, conclusion)? {
            return Ok(());
        }
    }
    Err(Flaw::DoesNotFollow.into())
}

/// Checks that each component of the first premise implies a label in the conclusion. The other
/// premises define the labels.
pub fn check_split(context: &mut Context, conclusion: &Clause, premises: &[Term]) -> Checked {
    let (&main_premise, definitions) = premises.split_first().ok_or(Flaw::Malformed)?;
    let original = context.syntactic_clause(main_premise);

    let mut meanings = meanings(context, definitions);
    meanings.retain(|meaning| conclusion.includes(meaning.label));
    for component in components(context.terms, &original, conclusion) {
        let is_labelled = implies_some_label(context, &component, &meanings)?;
        require(is_labelled, Flaw::LostLiteral(component[0].atom))?;
    }
    Ok(())
}

fn implies_some_label(
    context: &Context,
    component: &[Literal],
    meanings: &[Meaning],
) -> Limited<bool> {
    for meaning in meanings {
        if subsumes(context, component, &meaning.component)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The components of `clause`, without the literals that `conclusion` has as they are. Those are
/// the labels of earlier splits.
fn components(terms: &Terms, clause: &Clause, conclusion: &Clause) -> Vec<Vec<Literal>> {
    // Only the union-find of the closure is used, to connect atoms through their variables.
    let mut connected = Closure::new(terms, &[]);
    for literal in clause.iter() {
        for &variable in terms.free_variables(literal.atom) {
            connected.merge(literal.atom, variable);
        }
    }

    let mut by_class: OrderedMap<Term, Vec<Literal>> = OrderedMap::default();
    for &literal in clause.iter() {
        if !conclusion.includes(literal) {
            let class = connected.class(literal.atom);
            by_class.entry(class).or_default().push(literal);
        }
    }
    by_class.into_values().collect()
}

/// Reads definitions of the form `label = clause` and `label = forall variables. clause`.
fn meanings(context: &mut Context, definitions: &[Term]) -> Vec<Meaning> {
    let mut meanings = Vec::new();
    for &definition in definitions {
        let Some([label, mut body]) = equation_sides(context.terms, definition) else {
            continue;
        };
        let is_quantified = context.terms.op(body) == Op::Forall;
        if is_quantified {
            (_, body) = context.terms.binder_parts(body);
        }
        let component = context.syntactic_clause(body).to_vec();

        // A ground literal and its negation share one label, with opposite signs.
        if !is_quantified && let [literal] = component[..] {
            meanings.push(Meaning {
                label: Literal::negative(label),
                component: vec![literal.negated()],
            });
        }
        meanings.push(Meaning {
            label: Literal::positive(label),
            component,
        });
    }
    meanings
}
