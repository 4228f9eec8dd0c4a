//! The proof checker: it replays each step of a refutation from the step's premises.
//!
//! The checker is worth something only if it does not repeat the engines' mistakes. So it has its own
//! congruence closure, unification and axioms, all written to be plain rather than fast. It shares
//! the term store, and confirms what the store's simplifier does for it: see `rewrites`.
//!
//! A step is *checked* if it has a subproof or its rule has a procedure here, and otherwise *trusted*. The match in
//! `Checker::replay_rule` says which is which, and a [`Tally`] counts both kinds for the user.

mod arithmetic;
mod array_axioms;
mod arrays;
mod axioms;
mod clause;
mod closure;
mod collections;
mod context;
mod datatypes;
mod division;
mod elimination;
mod error;
mod generating;
mod induction;
mod instances;
mod operators;
mod passes;
mod prime_factors;
mod products;
mod rewrites;
mod simplifying;
mod splitting;
mod subsumption;
mod tally;
mod total_order;
mod unification;
mod unit_propagation;
mod witnesses;
mod words;

pub use array_axioms::Erasure;
pub use axioms::{axioms_about, interval};
pub use collections::{Summand, finiteness, summation};
pub use error::{CheckError, Flaw};
pub use tally::Tally;

use crate::logic::{Budget, IdSet, Limited, Term, Terms};
use crate::proof::{Derivation, Rule, Step, StepId, Subproof, obligation};
use clause::Clause;
use context::Context;
use error::{Checked, Failure, require};
use generating::Inference;
use witnesses::WitnessRegistry;

/// The price of reading a step's formula and premises. Rules that search spend more themselves.
const TICKS_PER_STEP: u64 = 100;

/// Checks that the step `last` of the derivation refutes the formulas `inputs`.
///
/// The outer error is a limit of the budget, and the inner one the first step that does not follow.
/// The steps before that one are added to `tally`.
pub fn verify(
    terms: &mut Terms,
    derivation: &Derivation,
    last: StepId,
    inputs: &[Term],
    tally: &mut Tally,
    budget: &Budget,
) -> Limited<Result<(), CheckError>> {
    let steps = derivation.ancestors(&[last]);
    let mut checker = Checker {
        witnesses: WitnessRegistry::new(terms, inputs),
        context: Context::new(terms, budget),
        derivation,
        inputs,
        rewritings: passes::Rewritings::default(),
        used_in_induction: IdSet::default(),
        circuits: words::Circuits::default(),
        is_translated: false,
    };

    for id in steps {
        budget.spend(TICKS_PER_STEP)?;
        let replayed = checker.replay(id, tally);
        let context = &mut checker.context;
        match replayed.and_then(|status| {
            context
                .journal
                .confirm(context.terms, budget)
                .map(|()| status)
        }) {
            Ok(status) => tally.count(derivation[id].rule.name(), status == Status::Checked),
            Err(Failure::Flaw(flaw)) => return Ok(Err(CheckError::new(derivation, id, flaw))),
            Err(Failure::Interrupted(interrupt)) => return Err(interrupt),
        }
    }

    if derivation[last].formula != Term::FALSE {
        return Ok(Err(CheckError::new(derivation, last, Flaw::NoRefutation)));
    }
    Ok(Ok(()))
}

/// On what grounds a step was accepted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Checked,
    Trusted,
}

/// What is kept from step to step while one refutation is replayed.
struct Checker<'a> {
    context: Context<'a>,
    derivation: &'a Derivation,
    inputs: &'a [Term],
    /// The constants that steps have introduced so far.
    witnesses: WitnessRegistry,
    rewritings: passes::Rewritings,
    /// The constants that the induction steps so far have mentioned.
    used_in_induction: IdSet<Term>,
    circuits: words::Circuits,
    /// Whether a step has translated the problem.
    is_translated: bool,
}

impl Checker<'_> {
    /// Accepts or rejects one step, given that its premises hold.
    fn replay(&mut self, id: StepId, tally: &mut Tally) -> Result<Status, Failure> {
        let step = &self.derivation[id];
        let mut premises = Vec::new();
        for &premise in &step.premises {
            require(premise < id, Flaw::LaterPremise(premise))?;
            premises.push(self.derivation[premise].formula);
        }

        let context = &mut self.context;
        if let Some(Subproof { derivation, last }) = step.evidence.subproof.as_deref() {
            let inputs = obligation(context.terms, step.rule, &premises, step.formula);
            let verdict = verify(
                context.terms,
                derivation,
                *last,
                &inputs,
                tally,
                context.budget,
            )?;
            verdict.map_err(|error| {
                log::info!("{}", error.describe(context.terms));
                Flaw::InSubproof(error.rule)
            })?;
            return Ok(Status::Checked);
        }
        // These rules compare formulas as they stand, without reading them as clauses.
        match step.rule {
            Rule::Input(position) => {
                let input = self.inputs.get(position as usize);
                require(input == Some(&step.formula), Flaw::NotTheInput)?;
            }
            Rule::Sealing => passes::check_sealing(context.terms, step.formula, &premises)?,
            Rule::Rewriting => self.rewritings.check(context, step.formula, &premises)?,
            Rule::SolveEquations => passes::check_solved(context.terms, step.formula, &premises)?,
            Rule::Conjunction => passes::check_conjunction(context.terms, step.formula, &premises)?,
            Rule::Conjunct => passes::check_conjunct(context.terms, step.formula, &premises)?,
            Rule::ArrayAxioms | Rule::PrimeFactors => {
                // A second translation could give the new sorts another meaning.
                require(
                    !std::mem::replace(&mut self.is_translated, true),
                    Flaw::Malformed,
                )?;
                let (witnesses, evidence) = (&mut self.witnesses, &step.evidence.terms);
                if step.rule == Rule::ArrayAxioms {
                    array_axioms::check_sorts(context.terms, step.formula, self.inputs)?;
                    array_axioms::check(context, witnesses, step.formula, &premises, evidence)?;
                } else {
                    prime_factors::check(context, witnesses, step.formula, &premises, evidence)?;
                }
            }
            Rule::Abbreviation => self
                .witnesses
                .check_abbreviation(context.terms, step.formula)?,
            _ => return self.replay_rule(step, &premises),
        }
        Ok(Status::Checked)
    }

    /// Hands a step to the procedure for its rule. `premises` are the formulas of its premises.
    fn replay_rule(&mut self, step: &Step, premises: &[Term]) -> Result<Status, Failure> {
        let context = &mut self.context;
        let witnesses = &mut self.witnesses;
        let evidence = &step.evidence.terms[..];

        // The conclusion is read in two ways. The rules of CDCL(T) know what numerals mean, and
        // take `normal`. Those of superposition do not, and take `syntactic`.
        let normal = context.normal_clause(step.formula);
        let may_be_superposition = !premises.is_empty() && step.rule != Rule::UnitPropagation;
        let syntactic = if may_be_superposition {
            context.syntactic_clause(step.formula)
        } else {
            Clause::default()
        };

        let mut infer = |inference| generating::check(context, inference, &syntactic, premises);
        let outcome = match step.rule {
            // `replay` has dealt with these rules.
            Rule::Input(_)
            | Rule::Sealing
            | Rule::Rewriting
            | Rule::SolveEquations
            | Rule::Conjunction
            | Rule::Conjunct
            | Rule::ArrayAxioms
            | Rule::PrimeFactors
            | Rule::Abbreviation => Err(Flaw::Malformed.into()),
            Rule::Unit => passes::check_unit(context, &normal, premises),
            Rule::NegateConjecture => check_negation(context.terms, step.formula, premises),

            Rule::UnitPropagation => unit_propagation::check(context, &normal, premises),
            Rule::Operator => operators::check(context, &normal),
            Rule::Congruence => closure::check_congruence(context, &normal),
            Rule::Farkas | Rule::IntegerCut => {
                arithmetic::check_farkas(context.terms, step.formula, &step.evidence.coefficients)
            }
            Rule::ReadOverWrite => arrays::check_read_over_write(context, &normal, evidence),
            Rule::Extensionality => arrays::check_extensionality(context, witnesses, &normal),
            Rule::Datatype => datatypes::check_axiom(context, &normal, evidence),
            Rule::Acyclicity => datatypes::check_acyclicity(context, &normal, evidence),
            Rule::Pigeonhole => datatypes::check_pigeonhole(context, &normal, evidence),
            Rule::Induction => {
                induction::check(context, step, self.inputs, &mut self.used_in_induction)
            }
            Rule::BitBlasting => {
                words::check_bit_blasting(context, &mut self.circuits, &normal, evidence)
            }
            Rule::WordEquation => words::check_equation(context, &normal, evidence),
            Rule::WordLaw => words::check_law(context, &normal, evidence),
            Rule::Division => division::check(context, &normal, evidence),
            Rule::Product => products::check(context, &normal, evidence),
            Rule::Summation => collections::check_summation(context, step),
            Rule::Finiteness => collections::check_finiteness(context, step),
            Rule::Universe => collections::check_universe(context, step.formula),
            Rule::TotalOrder => total_order::check(context, &normal),
            Rule::Universal => instances::check_universal(context.terms, step.formula),
            Rule::Instance => instances::check_instance(context, step.formula, premises, evidence),
            Rule::Witness => instances::check_witness(context, witnesses, &normal, evidence),

            Rule::Resolution => infer(Inference::Resolution),
            Rule::Superposition => infer(Inference::Superposition),
            Rule::EqualityResolution => infer(Inference::EqualityResolution),
            Rule::Factoring | Rule::EqualityFactoring => infer(Inference::Factoring),
            Rule::Demodulation => {
                simplifying::check_demodulation(context, &syntactic, premises, evidence)
            }
            Rule::Cleanup | Rule::UnitSimplification | Rule::SubsumptionResolution => {
                simplifying::check_literal_deletion(context, &syntactic, premises)
            }
            Rule::Renaming => simplifying::check_renaming(context, &syntactic, premises),
            Rule::Evaluation => elimination::check_evaluation(context, step.formula, premises),
            Rule::Elimination => elimination::check_elimination(context, step.formula, premises),
            Rule::Component => splitting::check_component(context, &syntactic, premises),
            Rule::Split => splitting::check_split(context, &syntactic, premises),

            Rule::Preprocessing
            | Rule::LearnDiamonds
            | Rule::Isolation
            | Rule::LiftConditionals
            | Rule::MergeSums
            | Rule::Simplification
            | Rule::Definition
            | Rule::TheoryAxiom
            | Rule::OrderAxiom
            | Rule::FirstOrderForm
            | Rule::Naming
            | Rule::Unfolding
            | Rule::Weakening
            | Rule::Clausification
            | Rule::NormalForm
            | Rule::Arithmetic
            | Rule::Projection
            | Rule::Elements
            | Rule::Cardinality
            | Rule::Saturation => return Ok(Status::Trusted),
        };
        outcome?;
        Ok(Status::Checked)
    }
}

/// Checks that `conclusion` denies the conjunction of the conjectures.
fn check_negation(terms: &mut Terms, conclusion: Term, conjectures: &[Term]) -> Checked {
    let claim = terms.and(conjectures);
    require(conclusion == terms.not(claim), Flaw::DoesNotFollow)
}

#[cfg(test)]
mod tests;
