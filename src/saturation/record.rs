//! Writing a refutation out as steps that the proof checker can replay.
//!
//! The checker knows no labels. So each label gets a fresh atom, defined as its component, and a
//! clause gets the negations of its labels as further literals:
//!
//! ```text
//! the label a of p(X)     split0 = (forall X. p(X))     by definition
//! p(X) under {a}          p(X) | ~split0                from the definition
//! q(c) under {a}          q(c) | ~split0                by the rule that derived q(c)
//! ```
//!
//! Only the ancestors of the contradiction are written.

use super::clause::{Cause, ClauseId};
use super::cost;
use super::prover::Prover;
use super::signature::Signature;
use super::split::{COMPONENT, Origin, Splitter};
use crate::logic::{Budget, IdMap, Limited, Op, Sort, Term, Terms, walk};
use crate::proof::{Derivation, Rule, StepId};
use crate::sat::{Lit, Source, Var};

/// The steps of the clauses that have been written so far.
type Written = IdMap<ClauseId, StepId>;

/// What stands for a label in the proof.
#[derive(Clone, Copy)]
pub struct Name {
    literal: Term,
    /// The step that defines the literal's atom.
    definition: StepId,
}

/// Turns the clauses of a finished run into steps.
pub struct Recorder<'a> {
    pub prover: &'a Prover,
    pub signature: &'a mut Signature,
    pub splitter: Option<&'a Splitter>,
    /// The steps of the input clauses, by the number under which the prover knows them.
    pub inputs: &'a [StepId],
    pub terms: &'a mut Terms,
    pub derivation: &'a mut Derivation,
    /// The names of the positive labels that have come up so far.
    pub names: IdMap<Var, Name>,
}

impl Recorder<'_> {
    /// Writes the solver's proof that the splitter's clauses have no model, and all that it uses.
    pub fn splitter_refutation(&mut self, budget: &Budget) -> Limited<StepId> {
        let splitter = self.splitter.expect("the splitter has refuted its clauses");
        let log = splitter.solver.log().expect("the splitter keeps a log");
        let mut written = Written::default();
        let write_step = |labels: &[Lit], source: &Source, premises: &[StepId]| {
            budget.spend(cost::PROOF_STEP + cost::PROOF_LITERAL * labels.len() as u64)?;
            let names: Vec<Name> = labels.iter().map(|&label| self.name(label)).collect();
            let definitions = names.iter().map(|name| name.definition);
            let (rule, premises) = match *source {
                Source::Added(number) => match splitter.origins[number] {
                    Origin::Clause(clause) => {
                        let clause = self.clause(clause, &mut written);
                        (
                            Rule::Split,
                            std::iter::once(clause).chain(definitions).collect(),
                        )
                    }
                    Origin::Theory => (Rule::Arithmetic, definitions.collect()),
                },
                Source::Derived(_) => (Rule::UnitPropagation, premises.to_vec()),
                Source::Theory => unreachable!("the splitter searches without a theory"),
            };
            let literals: Vec<Term> = names.iter().map(|name| name.literal).collect();
            Ok(self.add_step(&literals, rule, premises))
        };
        let (_, last) = log.write_out(write_step)?;
        Ok(last)
    }

    /// Writes a clause after its ancestors, and returns its step.
    pub fn clause(&mut self, root: ClauseId, written: &mut Written) -> StepId {
        let premises = |recorder: &mut Self, id, out: &mut Vec<ClauseId>| {
            out.extend(recorder.prover.clauses.premises(id));
        };
        walk::fold(self, root, written, premises, Self::clause_from)
    }

    /// Writes a clause whose premises have these steps.
    fn clause_from(&mut self, id: ClauseId, premises: &[StepId]) -> StepId {
        let Prover {
            clauses,
            bank,
            labels,
            ..
        } = self.prover;
        let mut premises = premises.to_vec();
        let rule = match clauses[id].cause {
            Cause::Given(COMPONENT) => Rule::Component,
            Cause::Given(number) => {
                let input = self.inputs[number as usize];
                if self.terms.is_closed(self.derivation[input].formula) {
                    return input;
                }
                // The bank has numbered its variables anew.
                premises.push(input);
                Rule::Renaming
            }
            Cause::Copy => return premises[0],
            Cause::Inferred(rule) => rule,
        };

        let mut literals = self
            .signature
            .export(self.terms, bank, clauses.literals(id));
        let rewrites = clauses
            .rewrite_steps(id)
            .iter()
            .flat_map(|step| [step.from, step.to]);
        let evidence = rewrites
            .map(|term| self.signature.export_term(self.terms, bank, term))
            .collect();
        for &label in labels.members(clauses[id].labels) {
            let name = self.name(!label);
            literals.push(name.literal);
            if rule == Rule::Component {
                premises.push(name.definition);
            }
        }
        let step = self.add_step(&literals, rule, premises);
        self.derivation[step].evidence.terms = evidence;
        step
    }

    fn add_step(&mut self, literals: &[Term], rule: Rule, premises: Vec<StepId>) -> StepId {
        // Not simplified, so that a step shows exactly what its rule made.
        let clause = self.terms.clause(literals);
        self.derivation.add(clause, rule, premises)
    }

    fn name(&mut self, label: Lit) -> Name {
        let variable = label.var();
        let name = match self.names.get(&variable) {
            Some(&known) => known,
            None => self.define(variable),
        };
        Name {
            literal: self.terms.signed(name.literal, label.is_positive()),
            ..name
        }
    }

    /// Makes an atom for a variable of the splitter, and writes its definition.
    fn define(&mut self, variable: Var) -> Name {
        let splitter = self.splitter.expect("labels come from the splitter");
        let component = &splitter.components[&variable.lit(true)];
        let literals = self
            .signature
            .export(self.terms, &self.prover.bank, &component.literals);
        let clause = self.terms.or(&literals);
        let closure = self.terms.universal_closure(clause);
        let atom = self.terms.fresh("split", &[], Sort::BOOL);
        let equivalence = self.terms.make(Op::Eq, &[atom, closure]);
        let name = Name {
            literal: atom,
            definition: self.derivation.add(equivalence, Rule::Abbreviation, []),
        };
        self.names.insert(variable, name);
        name
    }
}
