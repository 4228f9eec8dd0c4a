//! A derivation as a script in which any SMT solver can confirm each step.
//!
//! ```text
//! (define-fun s1 () Bool (< 0 x))                  ; input
//! (define-fun s2 () Bool (not (<= x 0)))           ; rewriting
//! (push 1) (assert s1) (assert (not s2)) (check-sat) (pop 1)
//! ```
//!
//! An input has no query. Neither has an axiom, or a step that says what a new symbol is: those are
//! assumptions.

use super::portable::{Portable, add_axioms, empty_sums, is_axiom};
use super::spelling::sort_text;
use super::terms::Printer;
use crate::logic::{IdMap, Op, OrderedMap, OrderedSet, Sort, Symbol, Term, Terms};
use crate::proof::{Derivation, Rule, Step, StepId};
use crate::syntax::smtlib::environment::Environment;
use crate::syntax::smtlib::names::symbol_text;

/// A step as it is exported.
struct Query {
    id: StepId,
    formula: Term,
    /// What it may assume besides its premises.
    axioms: Vec<Term>,
}

pub fn steps_text(
    terms: &mut Terms,
    environment: &Environment,
    derivation: &Derivation,
    root: StepId,
) -> String {
    let mut portable = Portable::default();
    let mut queries = Vec::new();
    for id in derivation.ancestors(&[root]) {
        let mut axioms = OrderedSet::default();
        add_axioms(terms, &derivation[id], &mut axioms);
        let formulas = formulas_of(derivation, &derivation[id]);
        axioms.extend(objects_differ(terms, &formulas));
        axioms.extend(empty_sums(terms, &formulas));
        queries.push(Query {
            id,
            formula: portable.formula(terms, derivation[id].formula),
            axioms: axioms
                .into_iter()
                .map(|axiom| portable.formula(terms, axiom))
                .collect(),
        });
    }

    // No symbol of the script hides a built-in any more.
    let claimed_names = std::mem::take(&mut terms.claimed_names);
    terms.prints_only_arrays = true;
    let text = script(terms, environment, derivation, &queries);
    terms.prints_only_arrays = false;
    terms.claimed_names = claimed_names;
    text
}

fn script(
    terms: &Terms,
    environment: &Environment,
    derivation: &Derivation,
    queries: &[Query],
) -> String {
    let formulas: Vec<Term> = queries
        .iter()
        .flat_map(|query| query.axioms.iter().chain([&query.formula]))
        .copied()
        .collect();
    let mut printer = Printer::new(terms, &formulas);
    let parts = terms.subterms(&formulas);
    let mut text = "(set-logic ALL)\n".to_owned() + &sort_declarations(terms, environment, &parts);
    for command in &environment.sort_commands {
        text = text + command + "\n";
    }
    text += &symbol_declarations(terms, &parts, &mut printer);

    let mut names = IdMap::default();
    for Query {
        id,
        formula,
        axioms,
    } in queries
    {
        let step = &derivation[*id];
        let name = printer.unused_name("step");
        text += &format!(
            "(define-fun {name} () Bool {}) ; {}\n",
            printer.closed_formula(*formula),
            step.rule.name()
        );
        if !is_assumption(step) {
            text += "(push 1) ";
            for &axiom in axioms {
                text += &format!("(assert {}) ", printer.closed_formula(axiom));
            }
            for premise in &step.premises {
                text += &format!("(assert {}) ", names[premise]);
            }
            text += &format!("(assert (not {name})) (check-sat) (pop 1)\n");
        }
        names.insert(*id, name);
    }
    text + "(exit)"
}

fn is_assumption(step: &Step) -> bool {
    // Where one of these has a subproof, its premises say what its symbols are.
    let is_definition = matches!(step.rule, Rule::Definition | Rule::TheoryAxiom)
        && step.evidence.subproof.is_none();
    matches!(step.rule, Rule::Input(_) | Rule::NegateConjecture)
        || step.rule.introduces_symbols()
        || is_axiom(step.rule)
        || is_definition
}

/// All that a step speaks of.
fn formulas_of(derivation: &Derivation, step: &Step) -> Vec<Term> {
    let premises = step
        .premises
        .iter()
        .map(|&premise| derivation[premise].formula);
    premises
        .chain([step.formula])
        .chain(step.evidence.terms.iter().copied())
        .collect()
}

/// For each sort, that the distinct objects in the formulas differ.
fn objects_differ(terms: &mut Terms, formulas: &[Term]) -> Vec<Term> {
    let mut by_sort: OrderedMap<Sort, Vec<Term>> = OrderedMap::default();
    for term in terms.subterms(formulas) {
        if terms.head(term).is_some() && terms.is_value(term) && !terms.sort(term).is_number() {
            by_sort.entry(terms.sort(term)).or_default().push(term);
        }
    }
    let groups = by_sort.into_values().filter(|objects| objects.len() > 1);
    groups
        .map(|objects| terms.make(Op::Distinct, &objects))
        .collect()
}

/// For the sorts that no command of the input has introduced.
fn sort_declarations(terms: &Terms, environment: &Environment, parts: &[Term]) -> String {
    let mut pending: OrderedSet<_> = parts
        .iter()
        .flat_map(|&term| terms.sorts_within(terms.sort(term)))
        .collect();
    let mut arities = OrderedMap::default();
    let mut next = 0;
    while let Some(&sort) = pending.get_index(next) {
        next += 1;
        let (name, arguments) = terms.sort_outline(sort);
        if terms.is_declared_sort(sort)
            && !terms.foreign_sorts.contains(&sort)
            && !environment.sorts.contains_key(name)
        {
            arities.insert(name, arguments.len());
        }
        pending.extend(arguments);
    }
    arities
        .into_iter()
        .map(|(name, arity)| format!("(declare-sort {} {arity})\n", symbol_text(name)))
        .collect()
}

fn symbol_declarations(terms: &Terms, parts: &[Term], printer: &mut Printer) -> String {
    let applied = parts.iter().filter_map(|&term| {
        if let Op::Apply(symbol) = terms.op(term) {
            Some(symbol)
        } else {
            None
        }
    });
    let mut text = String::new();
    for symbol in applied.collect::<OrderedSet<Symbol>>() {
        let parameters: Vec<String> = terms
            .parameters(symbol)
            .iter()
            .map(|&sort| sort_text(terms, sort))
            .collect();
        text += &format!(
            "(declare-fun {} ({}) {})\n",
            printer.symbol(symbol),
            parameters.join(" "),
            sort_text(terms, terms.result(symbol))
        );
    }
    text
}
