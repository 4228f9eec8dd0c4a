//! Derivations, one step a line:
//!
//! ```text
//! (step NAME FORMULA :rule RULE :premises (NAME ...))
//! ```
//!
//! An input has `:assertion` and its number in place of premises. A step that carries evidence for
//! the checker ends with `:coefficients` or `:terms`.

use super::spelling::numeral_text;
use super::terms::Printer;
use crate::logic::{IdMap, Term, Terms};
use crate::proof::{Derivation, Rule, StepId};

impl Printer<'_> {
    /// All the steps that `root` rests on, numbered from 1.
    pub fn derivation(terms: &Terms, derivation: &Derivation, root: StepId) -> String {
        let steps = derivation.ancestors(&[root]);
        let formulas: Vec<Term> = steps.iter().map(|&id| derivation[id].formula).collect();
        let mut printer = Printer::new(terms, &formulas);
        let numbers: IdMap<StepId, usize> = steps.iter().copied().zip(1..).collect();
        let name = |id: &StepId| format!("s{}", numbers[id]);
        let mut out = String::new();
        for id in steps {
            let step = &derivation[id];
            let formula = printer.closed_formula(step.formula);
            out += &format!("(step {} {formula} :rule {}", name(&id), step.rule.name());
            if let Rule::Input(position) = step.rule {
                out += &format!(" :assertion {}", position + 1);
            } else {
                out += &list(":premises", step.premises.iter().map(name));
            }
            let evidence = &step.evidence;
            if !evidence.coefficients.is_empty() {
                out += &list(
                    ":coefficients",
                    evidence.coefficients.iter().map(numeral_text),
                );
            }
            if !evidence.terms.is_empty() {
                let texts = evidence.terms.iter().map(|&term| printer.term(term));
                out += &list(":terms", texts);
            }
            out += ")\n";
        }
        out
    }
}

/// An attribute whose value is a list, with a blank before it.
fn list(keyword: &str, items: impl Iterator<Item = String>) -> String {
    let items: Vec<String> = items.collect();
    format!(" {keyword} ({})", items.join(" "))
}
