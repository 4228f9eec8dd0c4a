//! Derivations: the record from which a proof is printed and checked.
//!
//! A derivation is a list of steps. Each step holds a formula, the rule that justifies it, and its
//! premises, which are earlier steps. A refutation is a step whose formula is `false`:
//!
//! ```text
//! s1  x <= 0                     input
//! s2  not x <= 1                 input
//! s3  x <= 1  or  not x <= 0     farkas, with the coefficients 1 and 1
//! s4  false                      unit_propagation from s1, s2, s3
//! ```
//!
//! An engine may add steps that it turns out not to need. The proof of a step consists of its
//! [ancestors](Derivation::ancestors) only. Nothing is validated here: that is the job of `check`.

mod rule;

pub use rule::Rule;

use crate::logic::{Int, Op, Term, Terms};
use std::ops::{Index, IndexMut};
use std::sync::Arc;

/// The position of a step in its [`Derivation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StepId(u32);

impl StepId {
    fn position(self) -> usize {
        self.0 as usize
    }
}

/// A formula and the reason why it holds.
#[derive(Clone, Debug)]
pub struct Step {
    /// The conclusion. Its free variables are universally quantified. Read as a clause, its
    /// literals are the arguments of its outermost `or`, and they may be any formulas.
    pub formula: Term,
    /// How the conclusion follows.
    pub rule: Rule,
    /// The steps that it follows from. For some rules their order matters.
    pub premises: Vec<StepId>,
    /// Hints for the checker. Most rules need none.
    pub evidence: Evidence,
}

impl Step {
    /// A step without premises.
    pub fn lemma(formula: Term, rule: Rule, terms: Vec<Term>) -> Step {
        Step {
            formula,
            rule,
            premises: Vec::new(),
            evidence: Evidence {
                terms,
                ..Evidence::default()
            },
        }
    }
}

/// Hints that spare the checker a search. Each [`Rule`] that uses them says what they mean.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    /// For example the terms at which a universal is instantiated.
    pub terms: Vec<Term>,
    /// The weights of a linear combination, one for each literal of the conclusion.
    pub coefficients: Vec<Int>,
    /// If there is one, it justifies the step, whatever the rule is.
    pub subproof: Option<Arc<Subproof>>,
    /// Lemmas that a subproof of the step will need. The checker sees them only once they are premises.
    pub aids: Vec<Step>,
}

/// A refutation of the [`obligation`] of a step.
#[derive(Debug)]
pub struct Subproof {
    pub derivation: Derivation,
    pub last: StepId,
}

/// The closed formulas that cannot hold together if the conclusion follows from the premises.
pub fn obligation(terms: &mut Terms, rule: Rule, premises: &[Term], conclusion: Term) -> Vec<Term> {
    let mut closed = |formula: Term| match terms.free_variables(formula) {
        [] => formula,
        variables => terms.make(Op::Forall, &[variables, &[formula]].concat()),
    };
    let mut formulas: Vec<Term> = premises.iter().copied().map(&mut closed).collect();
    let claim = closed(conclusion);
    formulas.push(terms.not(claim));

    if rule.rests_on_meanings() {
        for formula in &mut formulas {
            *formula = terms.meaning(*formula);
        }
    }
    formulas
}

/// A growing list of steps, indexed by [`StepId`].
///
/// Invariant: the premises of a step come before it, so no step depends on itself.
#[derive(Debug, Default)]
pub struct Derivation {
    steps: Vec<Step>,
}

impl Derivation {
    /// Appends a step without evidence. To give it some, assign to `derivation[id].evidence`.
    pub fn add(&mut self, formula: Term, rule: Rule, premises: impl Into<Vec<StepId>>) -> StepId {
        let id = StepId(self.steps.len() as u32);
        let premises = premises.into();
        debug_assert!(premises.iter().all(|&premise| premise < id));

        self.steps.push(Step {
            formula,
            rule,
            premises,
            evidence: Evidence::default(),
        });
        id
    }

    /// Appends a step that has no premises.
    pub fn add_lemma(&mut self, lemma: &Step) -> StepId {
        let id = self.add(lemma.formula, lemma.rule, []);
        self[id].evidence = lemma.evidence.clone();
        id
    }

    /// The steps that `roots` depend on, themselves included, with premises before conclusions.
    pub fn ancestors(&self, roots: &[StepId]) -> Vec<StepId> {
        let mut is_needed = vec![false; self.steps.len()];
        for root in roots {
            is_needed[root.position()] = true;
        }

        // Premises come earlier, so one sweep from the end reaches them all.
        let mut ancestors = Vec::new();
        for (position, step) in self.steps.iter().enumerate().rev() {
            if is_needed[position] {
                ancestors.push(StepId(position as u32));
                for premise in &step.premises {
                    is_needed[premise.position()] = true;
                }
            }
        }
        ancestors.reverse();
        ancestors
    }

    /// The formulas of all steps by [`Rule::Input`].
    pub fn inputs(&self) -> Vec<Term> {
        let inputs = self
            .steps
            .iter()
            .filter(|step| matches!(step.rule, Rule::Input(_)));
        inputs.map(|step| step.formula).collect()
    }

    /// The positions of the input formulas that `root` depends on. For a refutation, these
    /// formulas are an unsatisfiable core.
    pub fn inputs_of(&self, root: StepId) -> Vec<usize> {
        let mut positions = Vec::new();
        for id in self.ancestors(&[root]) {
            if let Rule::Input(position) = self[id].rule {
                positions.push(position as usize);
            }
        }
        positions
    }
}

impl Index<StepId> for Derivation {
    type Output = Step;

    fn index(&self, id: StepId) -> &Step {
        &self.steps[id.position()]
    }
}

impl IndexMut<StepId> for Derivation {
    fn index_mut(&mut self, id: StepId) -> &mut Step {
        &mut self.steps[id.position()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_proof_leaves_out_the_steps_that_it_does_not_use() {
        let mut derivation = Derivation::default();
        derivation.add(Term::TRUE, Rule::Input(0), []);
        let used = derivation.add(Term::FALSE, Rule::Input(1), []);
        let last = derivation.add(Term::FALSE, Rule::UnitPropagation, [used]);

        assert_eq!(derivation.ancestors(&[last]), [used, last]);
        assert_eq!(derivation.inputs_of(last), [1]);
    }
}
