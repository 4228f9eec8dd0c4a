//! Why the checker rejects a proof.
//!
//! The procedure for a rule knows only formulas, and reports a [`Flaw`]. The main loop adds which
//! step it was, which gives a [`CheckError`].

use crate::logic::{Interrupt, Term, Terms};
use crate::proof::{Derivation, Rule, StepId};

/// A step that the checker rejects, with all that is needed to look into it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CheckError {
    pub step: StepId,
    /// The rule that the step claims to follow.
    pub rule: Rule,
    /// The formula of the step.
    pub conclusion: Term,
    /// The formulas of its premises.
    pub premises: Vec<Term>,
    /// The terms that the step gave as hints.
    pub evidence: Vec<Term>,
    pub flaw: Flaw,
}

/// What is wrong with a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// This premise does not come before the step, so the proof may be circular.
    LaterPremise(StepId),
    /// The step is the last one, but its formula is not `false`.
    NoRefutation,
    /// The formula is not the input that it claims to be.
    NotTheInput,
    /// The conclusion, the premises or the evidence do not have the shape that the rule needs.
    Malformed,
    /// The rule does not give this conclusion, in any way of applying it.
    DoesNotFollow,
    /// Assuming that the conclusion is false leads to no contradiction by the means of the rule.
    NoContradiction,
    /// This literal of a Farkas lemma is no inequality, or has a negative coefficient.
    UnusableInequality(Term),
    /// This term is introduced as a witness, but is not a new constant.
    WitnessIsNotNew(Term),
    /// A step of this rule in its subproof is rejected.
    InSubproof(Rule),
    /// The simplifier has rewritten a term to one that is not the same.
    WrongRewrite { before: Term, after: Term },
    /// No premise gives this equation, by which the step has rewritten.
    UnjustifiedEquation(Term),
    /// A literal with this atom is in the premise, and nothing accounts for it in the conclusion.
    LostLiteral(Term),
}

impl CheckError {
    /// The error for a flaw in the step `id`.
    pub(super) fn new(derivation: &Derivation, id: StepId, flaw: Flaw) -> CheckError {
        let step = &derivation[id];
        let formula_of = |&premise: &StepId| derivation[premise].formula;
        CheckError {
            step: id,
            rule: step.rule,
            conclusion: step.formula,
            premises: step.premises.iter().map(formula_of).collect(),
            evidence: step.evidence.terms.clone(),
            flaw,
        }
    }

    /// A report of several lines, with the terms written out.
    pub fn describe(&self, terms: &Terms) -> String {
        let flaw = self.flaw.describe(terms);
        let mut lines = vec![
            format!("the checker rejects a step of {}: {flaw}", self.rule.name()),
            format!("  conclusion: {}", terms.display(self.conclusion)),
        ];
        for &premise in &self.premises {
            lines.push(format!("  premise: {}", terms.display(premise)));
        }
        for &hint in &self.evidence {
            lines.push(format!("  evidence: {}", terms.display(hint)));
        }
        lines.join("\n")
    }
}

impl Flaw {
    fn describe(self, terms: &Terms) -> String {
        let about = |text: &str, term: Term| format!("{text} {}", terms.display(term));
        match self {
            Flaw::LaterPremise(_) => "a premise does not come before it".into(),
            Flaw::NoRefutation => "it ends the proof, but is not false".into(),
            Flaw::NotTheInput => "it is not that input".into(),
            Flaw::Malformed => "it does not have the shape that the rule needs".into(),
            Flaw::DoesNotFollow => "the rule does not give its conclusion".into(),
            Flaw::InSubproof(rule) => {
                format!("a step of {} in its subproof is rejected", rule.name())
            }
            Flaw::WrongRewrite { before, after } => format!(
                "{} {}",
                about("the simplifier makes", after),
                about("of", before)
            ),
            Flaw::NoContradiction => "its negation leads to no contradiction".into(),
            Flaw::UnusableInequality(literal) => about("the sum cannot use", literal),
            Flaw::WitnessIsNotNew(witness) => about("a new constant must stand for", witness),
            Flaw::UnjustifiedEquation(equation) => about("no premise gives", equation),
            Flaw::LostLiteral(atom) => about("it loses the literal with the atom", atom),
        }
    }
}

/// Why the check of one step did not succeed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Flaw(Flaw),
    /// The budget ran out, which says nothing about the step.
    Interrupted(Interrupt),
}

impl From<Flaw> for Failure {
    fn from(flaw: Flaw) -> Failure {
        Failure::Flaw(flaw)
    }
}

impl From<Interrupt> for Failure {
    fn from(interrupt: Interrupt) -> Failure {
        Failure::Interrupted(interrupt)
    }
}

/// The result of checking one step.
pub type Checked = Result<(), Failure>;

/// Fails with `flaw` unless `condition` holds.
pub fn require(condition: bool, flaw: Flaw) -> Checked {
    if condition { Ok(()) } else { Err(flaw.into()) }
}
