//! A derivation as a script in which any SMT solver can confirm each step.
//!
//! ```text
//! (define-fun s1 () Bool (< 0 x))                  ; input
//! (define-fun s2 () Bool (not (<= x 0)))           ; rewriting
//! (push 1) (assert s1) (assert (not s2)) (check-sat) (pop 1)
//! ```
//!
//! An input has no query. Neither has a step that says what a new symbol is: it is an assumption.

use super::spelling::sort_text;
use super::terms::Printer;
use crate::logic::{IdMap, Op, OrderedMap, OrderedSet, Symbol, SymbolKind, Term, Terms};
use crate::proof::{Derivation, Rule, StepId};
use crate::syntax::smtlib::names::symbol_text;

/// `datatypes` are the script's own declarations of those, which have the parameters that the term
/// store has forgotten.
pub fn steps_text(
    terms: &mut Terms,
    derivation: &Derivation,
    root: StepId,
    datatypes: &[&str],
) -> String {
    let steps = derivation.ancestors(&[root]);
    let mut unsealed = IdMap::default();
    let formulas: Vec<Term> = steps
        .iter()
        .map(|&id| terms.without_seals(derivation[id].formula, &mut unsealed))
        .collect();
    let mut printer = Printer::new(terms, &formulas);
    let parts = terms.subterms(&formulas);
    let mut text = "(set-logic ALL)\n".to_owned() + &sort_declarations(terms, &parts);
    for declaration in datatypes {
        text = text + declaration + "\n";
    }
    text += &symbol_declarations(terms, &parts, &mut printer);

    let mut names = IdMap::default();
    for (id, formula) in steps.into_iter().zip(formulas) {
        let step = &derivation[id];
        let name = printer.unused_name("step");
        text += &format!(
            "(define-fun {name} () Bool {}) ; {}\n",
            printer.closed_formula(formula),
            step.rule.name()
        );
        if !matches!(step.rule, Rule::Input(_)) && !step.rule.introduces_symbols() {
            let premises: String = step
                .premises
                .iter()
                .map(|premise| format!("(assert {}) ", names[premise]))
                .collect();
            text += &format!("(push 1) {premises}(assert (not {name})) (check-sat) (pop 1)\n");
        }
        names.insert(id, name);
    }
    text + "(exit)"
}

fn sort_declarations(terms: &Terms, parts: &[Term]) -> String {
    let mut pending: OrderedSet<_> = parts
        .iter()
        .flat_map(|&term| terms.sorts_within(terms.sort(term)))
        .collect();
    let mut arities = OrderedMap::default();
    let mut next = 0;
    while let Some(&sort) = pending.get_index(next) {
        next += 1;
        let (name, arguments) = terms.sort_outline(sort);
        if terms.is_declared_sort(sort) && !terms.foreign_sorts.contains(&sort) {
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
        // A numeral of first-order form is printed as the number.
        if terms.kind(symbol) == SymbolKind::DistinctObject
            && terms.arithmetic_value(symbol).is_some()
        {
            continue;
        }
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
