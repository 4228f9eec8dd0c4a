//! Writes out the refutation that the search has found, as proof steps.
//!
//! The SAT solver's log says which clauses the refutation rests on. Each becomes a step whose rule
//! depends on where the clause came from:
//!
//! ```text
//! learned from a conflict            unit_propagation, from earlier steps
//! a theory's conflict or reason      that theory's rule, such as congruence or farkas
//! added with a record                the record's rule
//! added without one                  operator: it spells out a connective
//! ```
//!
//! A variable stands for its formula, and the guard of a scope for `true`. The search keeps no
//! Farkas coefficients, which would slow every conflict. They are worked out here, for the few that
//! are used.

use super::core::Owner;
use super::egraph::Shape;
use super::passes::{Lineage, Origin};
use super::record::{Record, Schema};
use super::state::State;
use super::theories::arith::{Inequality, farkas_coefficients};
use super::theories::bits::GateFormulas;
use super::theories::{Theory, with_theory};
use crate::logic::{Budget, IdMap, Int, Limited, Linear, Op, Sort, Term, Terms};
use crate::proof::{Derivation, Rule, StepId};
use crate::sat::{Lit, Source, Var};

/// The cost of a step, and of each of its literals: both build terms.
const TICKS_FOR_A_STEP: u64 = 100;
const TICKS_FOR_A_LITERAL: u64 = 20;

/// What the search was given, and where that comes from.
pub struct Given<'a> {
    pub lineage: &'a Lineage,
    /// The formula of each assumed literal, other than the guards.
    pub assumed: &'a IdMap<Lit, Term>,
}

/// Adds the last refutation to `derivation`, if the search kept a log. `inputs` derive the formulas
/// that were asserted.
pub fn write(
    state: &State,
    given: Given,
    terms: &mut Terms,
    derivation: &mut Derivation,
    inputs: Vec<StepId>,
    budget: &Budget,
) -> Limited<Option<StepId>> {
    let Some(log) = state.core.sat.log() else {
        return Ok(None);
    };
    let mut writer = Writer {
        formulas: connectives(state, terms),
        derived: inputs
            .iter()
            .map(|&input| (derivation[input].formula, input))
            .collect(),
        given,
        state,
        terms,
        derivation,
        budget,
        inputs,
        gates: GateFormulas::default(),
        schemas: IdMap::default(),
        all_inputs: None,
    };

    let (denied_assumptions, step) =
        log.write_out(|clause, source, premises| writer.step(clause, source, premises))?;
    Ok(Some(writer.discharge(denied_assumptions, step)))
}

/// The formula of each variable that has no owner to ask for it.
fn connectives(state: &State, terms: &mut Terms) -> IdMap<Var, Term> {
    let mut formulas = IdMap::default();
    for (&term, &lit) in &state.core.lits {
        let has_no_owner = matches!(state.core.owner(lit), Owner::Nobody);
        if has_no_owner && terms.op(term) != Op::Not && lit.var() != Lit::TRUE.var() {
            formulas.insert(lit.var(), terms.signed(term, lit.is_positive()));
        }
    }
    formulas
}

struct Writer<'a> {
    state: &'a State,
    terms: &'a mut Terms,
    derivation: &'a mut Derivation,
    budget: &'a Budget,
    inputs: Vec<StepId>,
    formulas: IdMap<Var, Term>,
    gates: GateFormulas,
    /// The step for each schema, which all its instances share.
    schemas: IdMap<Term, StepId>,
    given: Given<'a>,
    /// The step for each formula of the lineage that has one.
    derived: IdMap<Term, StepId>,
    /// The step for the conjunction of the inputs.
    all_inputs: Option<StepId>,
}

impl Writer<'_> {
    fn step(&mut self, clause: &[Lit], source: &Source, premises: &[StepId]) -> Limited<StepId> {
        self.budget
            .spend(TICKS_FOR_A_STEP + TICKS_FOR_A_LITERAL * clause.len() as u64)?;
        let mut literals: Vec<Term> = clause.iter().map(|&lit| self.literal(lit)).collect();
        literals.retain(|&literal| literal != Term::FALSE);

        let state = self.state;
        let record = match source {
            Source::Derived(_) => return Ok(self.add(&literals, Rule::UnitPropagation, premises)),
            Source::Theory => return self.theory_lemma(clause, &literals),
            Source::Added(number) => state.core.record(*number),
        };
        let (step, evidence) = match record {
            None => return Ok(self.add(&literals, Rule::Operator, &[])),
            Some(Record::Given(clause)) => return Ok(self.given(*clause)),
            Some(Record::Cut { split }) => return self.cut(&literals, split),
            Some(Record::Lemma { rule, evidence }) => (self.add(&literals, *rule, &[]), evidence),
            Some(Record::Aided { rule, aids }) => {
                let step = self.add(&literals, *rule, &[]);
                self.derivation[step].evidence.aids = aids.to_vec();
                return Ok(step);
            }
            Some(Record::Law(law)) => {
                let step = self.add(&literals, law.rule, &[]);
                self.derivation[step].evidence = law.evidence.clone();
                return Ok(step);
            }
            Some(Record::Instance { schema, values }) => {
                let premise = self.schema(*schema);
                (self.add(&literals, Rule::Instance, &[premise]), values)
            }
        };
        self.derivation[step].evidence.terms.clone_from(evidence);
        Ok(step)
    }

    fn add(&mut self, literals: &[Term], rule: Rule, premises: &[StepId]) -> StepId {
        self.derivation
            .add(self.terms.clause(literals), rule, premises)
    }

    fn literal(&mut self, lit: Lit) -> Term {
        let formula = match self.formulas.get(&lit.var()) {
            Some(&known) => known,
            None => {
                let words = &self.state.theories.bits.words;
                let of_gate = words.formula(self.terms, lit.var(), &mut self.gates);
                of_gate.unwrap_or_else(|| self.owned_formula(self.state.core.owner(lit)))
            }
        };
        self.formulas.insert(lit.var(), formula);
        self.terms.signed(formula, lit.is_positive())
    }

    fn owned_formula(&mut self, owner: Owner) -> Term {
        let core = &self.state.core;
        match owner {
            // Connectives and gates have been seen to, so this is a guard.
            Owner::Nobody => Term::TRUE,
            Owner::Theory(id, atom) => {
                with_theory!(&self.state.theories, id, |theory| theory
                    .formula(self.terms, atom))
            }
            Owner::Graph(node) => match core.graph.shape(node) {
                Shape::Equation(left, right) => {
                    let [left, right] = [left, right].map(|side| core.term(side));
                    self.terms.make(Op::Eq, &[left.min(right), left.max(right)])
                }
                _ => core.term(node),
            },
        }
    }

    /// A conflict or an explanation. It is made of one owner's literals, who names its rule.
    fn theory_lemma(&mut self, clause: &[Lit], literals: &[Term]) -> Limited<StepId> {
        let state = self.state;
        let rule = clause.iter().find_map(|&lit| match state.core.owner(lit) {
            Owner::Nobody => None,
            Owner::Graph(_) => Some(Rule::Congruence),
            Owner::Theory(id, _) => {
                Some(with_theory!(&state.theories, id, |theory| theory.conflict_rule()))
            }
        });
        // The log also counts the clause `true` as a theory's, and that has no owner.
        debug_assert!(rule.is_some() || clause == [Lit::TRUE], "{clause:?}");
        match rule.unwrap_or(Rule::Congruence) {
            Rule::Farkas => self.farkas(literals, Rule::Farkas),
            rule => Ok(self.add(literals, rule, &[])),
        }
    }

    fn schema(&mut self, schema: Schema) -> StepId {
        let add = || self.derivation.add(schema.formula, schema.rule, []);
        *self.schemas.entry(schema.formula).or_insert_with(add)
    }

    /// The step for a formula of the lineage, after those that it comes from.
    fn given(&mut self, root: Term) -> StepId {
        let mut pending = vec![root];
        while let Some(&formula) = pending.last() {
            if self.derived.contains_key(&formula) {
                pending.pop();
                continue;
            }
            let step = match self.given.lineage.origin(formula) {
                Origin::Asserted(position) => self.asserted(formula, *position),
                Origin::Derived { rule, premises } => {
                    let steps: Option<Vec<StepId>> = premises
                        .iter()
                        .map(|premise| self.derived.get(premise).copied())
                        .collect();
                    let Some(steps) = steps else {
                        pending.extend(premises);
                        continue;
                    };
                    self.derivation.add(formula, *rule, steps)
                }
            };
            self.derived.insert(formula, step);
        }
        self.derived[&root]
    }

    /// The step for an assertion that is no input, but some form of the one at its position.
    fn asserted(&mut self, formula: Term, position: usize) -> StepId {
        let all_inputs = *self.all_inputs.get_or_insert_with(|| {
            let parts = self
                .inputs
                .iter()
                .map(|&input| self.derivation[input].formula);
            let parts: Vec<Term> = parts.chain([Term::TRUE]).collect();
            self.derivation.add(
                self.terms.make(Op::And, &parts),
                Rule::Conjunction,
                self.inputs.clone(),
            )
        });
        let premises: Vec<StepId> = self
            .inputs
            .get(position)
            .copied()
            .into_iter()
            .chain([all_inputs])
            .collect();
        self.derivation.add(formula, Rule::Preprocessing, premises)
    }

    /// Derives `false` from the step which says that not all assumptions hold.
    fn discharge(&mut self, denied_assumptions: &[Lit], denial: StepId) -> StepId {
        let mut premises = Vec::new();
        for &denied in denied_assumptions {
            if let Some(&assumption) = self.given.assumed.get(&!denied) {
                let (premise, literal) = (self.given(assumption), self.literal(!denied));
                premises.push(self.add(&[literal], Rule::Unit, &[premise]));
            }
        }
        if premises.is_empty() {
            return denial;
        }
        premises.push(denial);
        self.derivation
            .add(Term::FALSE, Rule::UnitPropagation, premises)
    }

    /// A clause of comparisons whose negations have no rational solution.
    fn farkas(&mut self, literals: &[Term], rule: Rule) -> Limited<StepId> {
        let negations: Vec<_> = literals
            .iter()
            .map(|&literal| self.negation(literal))
            .collect();
        let coefficients = farkas_coefficients(&negations, self.budget)?;
        let step = self.add(literals, rule, &[]);
        self.derivation[step].evidence.coefficients = coefficients;
        Ok(step)
    }

    /// What holds if this comparison, or negated comparison, is false.
    fn negation(&self, literal: Term) -> Inequality<Term> {
        let (comparison, is_positive) = self.terms.signed_atom(literal);
        let [left, right] = self.terms.operands(comparison);
        if !is_positive {
            return Inequality {
                form: self.terms.cleared_difference(left, right),
                is_strict: false,
            };
        }
        let mut form = self.terms.cleared_difference(right, left);
        let is_strict = self.terms.sort(left) == Sort::REAL;
        if !is_strict {
            // Over the integers, `right < left` is `right - left + 1 <= 0`.
            form.constant += &Int::ONE;
        }
        Inequality { form, is_strict }
    }

    /// A cut holds on both sides of a split, between which there is no integer.
    fn cut(&mut self, literals: &[Term], split: &Linear) -> Limited<StepId> {
        let below = self.terms.at_most_zero(split.clone());
        let mut cases = Vec::new();
        for other_side in [below, self.terms.not(below)] {
            let clause = match other_side {
                Term::TRUE => continue,
                Term::FALSE => literals.to_vec(),
                _ => [literals, &[other_side]].concat(),
            };
            cases.push(self.farkas(&clause, Rule::IntegerCut)?);
        }
        Ok(self.add(literals, Rule::UnitPropagation, &cases))
    }
}
