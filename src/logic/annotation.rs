//! What the input says about a quantifier besides its meaning: its name, and how to instantiate it.
//!
//! Normalisation splits, merges and renames quantifiers, so an annotation belongs to the variables,
//! and a renamed variable remembers the one that it is a copy of.

use super::{Op, Term, Terms};

/// Enough to tell the quantifiers of one assertion apart, and short enough for a line of `--stats`.
const VARIABLES_IN_A_NAME: usize = 4;

/// The attributes of one quantifier.
#[derive(Clone, Debug, Default)]
pub struct Annotation {
    /// The `:qid`, or else where the quantifier stands.
    pub name: Option<String>,
    /// Each is a list of terms that must all be matched.
    pub patterns: Vec<Vec<Term>>,
    /// Terms that are no triggers.
    pub excluded: Vec<Term>,
    /// The `:weight`. Instances of a heavier quantifier are made later.
    pub weight: u32,
    /// The input has no such quantifier: it spells out an operator, such as `set.subset`.
    pub spells_operator: bool,
}

impl Terms {
    /// The variable of the input that this one is a copy of.
    pub fn origin(&self, variable: Term) -> Term {
        self.origins.get(&variable).copied().unwrap_or(variable)
    }

    pub fn annotation(&self, variable: Term) -> Option<&Annotation> {
        self.annotations
            .get(&self.origin(variable))
            .map(|annotation| &**annotation)
    }

    pub fn annotate(&mut self, variables: &[Term], annotation: Annotation) {
        let shared = std::sync::Arc::new(annotation);
        self.annotations
            .extend(variables.iter().map(|&variable| (variable, shared.clone())));
    }

    /// A binder that stands for an operator of the input.
    pub fn spell_operator(&mut self, binder: Op, variable: Term, body: Term) -> Term {
        if binder.is_quantifier() {
            self.annotate(
                &[variable],
                Annotation {
                    spells_operator: true,
                    ..Annotation::default()
                },
            );
        }
        self.make(binder, &[variable, body])
    }

    /// Whether a quantifier stands for an operator of the input.
    pub fn spells_operator(&self, quantified: Term) -> bool {
        self.annotation(self.args(quantified)[0])
            .is_some_and(|annotation| annotation.spells_operator)
    }

    /// Whether the input gives a `:pattern` to this quantifier.
    pub fn has_own_patterns(&self, quantified: Term) -> bool {
        self.annotation(self.args(quantified)[0])
            .is_some_and(|annotation| !annotation.patterns.is_empty())
    }

    /// Whether the input gives a `:pattern` to some quantifier of these formulas.
    pub fn has_patterns(&self, formulas: &[Term]) -> bool {
        let parts = self.subterms_where(formulas, |term| self.has_binder(term));
        parts
            .into_iter()
            .any(|term| self.op(term).is_quantifier() && self.has_own_patterns(term))
    }

    /// Gives a name to the quantifiers of a formula that have none: `name`, and their first
    /// variables.
    pub fn name_quantifiers(&mut self, formula: Term, mut name: impl FnMut() -> String) {
        let mut quantifiers = self.subterms_where(&[formula], |term| self.has_binder(term));
        quantifiers.retain(|&term| matches!(self.op(term), Op::Forall | Op::Exists));
        for quantifier in quantifiers {
            let (variables, _) = self.binder_parts(quantifier);
            let mut annotation = self.annotation(variables[0]).cloned().unwrap_or_default();
            if annotation.name.is_none() {
                let first = variables.iter().take(VARIABLES_IN_A_NAME);
                let bound: Vec<&str> = first
                    .map(|&variable| self.variable_name(variable))
                    .collect();
                annotation.name = Some(format!("{} ({})", name(), bound.join(" ")));
                self.annotate(&variables, annotation);
            }
        }
    }
}
