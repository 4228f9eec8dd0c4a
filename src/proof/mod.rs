//! Derivations: every formula that a refutation uses, with its rule and its premises.

use crate::logic::{Int, Term};

/// The position of a step. Premises come before their conclusions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StepId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// The input formula at this position.
    Input(u32),
    NegateConjecture,
    /// Local rewriting by equivalences.
    Simplification,
    /// Defines a new symbol.
    Definition,
    /// An axiom of arrays, of the two truth values or of distinct objects.
    TheoryAxiom,
    /// An axiom for the order of the integers, or for addition under it.
    OrderAxiom,
    /// Replaces theory operations, conditional terms and Boolean arguments by plain symbols.
    FirstOrderForm,
    /// Replaces subformulas or subterms by the names that its other premises define.
    Naming,
    Unfolding,
    /// Keeps one direction of a predicate's definition.
    Weakening,
    /// Normal form, Skolemisation and distribution.
    Clausification,
    /// The same clause over the variables that simplification steps share.
    Renaming,
    Resolution,
    Factoring,
    Superposition,
    EqualityResolution,
    EqualityFactoring,
    Demodulation,
    /// Integer terms are put into normal form, and literals without unknowns decided.
    Evaluation,
    /// An integer variable is solved for, or eliminated between its bounds.
    Elimination,
    /// Drops repeated literals and those of the form `t != t`.
    Cleanup,
    UnitSimplification,
    SubsumptionResolution,
    /// A part of a split clause, under the label that names it.
    Component,
    /// The labels of a clause's parts, as a propositional clause.
    Split,
    /// The inputs, simplified and with equations solved, give this conjunction. It may have new names.
    Preprocessing,
    /// Preprocessing that adds the equations which every branch of a disjunction implies.
    #[allow(dead_code)]
    LearnDiamonds,
    /// Preprocessing that solves equations for constants and substitutes the solutions.
    #[allow(dead_code)]
    SolveEquations,
    /// Preprocessing that turns comparisons of conditional terms into Boolean formulas.
    #[allow(dead_code)]
    LiftConditionals,
    /// Preprocessing that adds clauses which break symmetries among constants.
    #[allow(dead_code)]
    BreakSymmetries,
    Conjunct,
    /// Some model satisfies this clause too, if there is any.
    Symmetry,
    /// Unit propagation over the premises refutes the negation of the clause.
    UnitPropagation,
    /// Part of the meaning of one connective, conditional, quotient or equation between integers.
    Operator,
    /// The negations of the literals have no model by the laws of equality.
    Congruence,
    /// The negations of the literals, weighted by the coefficients, sum to a contradiction.
    Farkas,
    /// A universal implies its body.
    Universal,
    /// A universal implies a rewritten form of its body.
    NormalForm,
    /// Two reads of arrays that are linked by writes elsewhere give the same value.
    ReadOverWrite,
    /// Arrays that differ do so at a new index.
    Extensionality,
    /// As `Farkas`, for one side of a split between two integers. Both sides together give a cut.
    IntegerCut,
    /// What a quotient or a product is in some case, or that Presburger arithmetic refutes these labels.
    Arithmetic,
    /// An instance of the axiom that defines an operator.
    Instance,
    /// New constants show why a universal statement fails, or what an existential one is about.
    Witness,
    /// A universal over the integers fails in this region of its parameters.
    Projection,
    /// Every index has elements that satisfy these universals.
    Elements,
    /// The sums over the unnamed indexes obey this law, or some such index is an exception to it.
    Cardinality,
    /// A cycle that no total order has.
    TotalOrder,
    /// Superposition refuted the negations of these literals.
    Saturation,
}

impl Rule {
    /// Whether the step is preprocessing, as a whole or by one pass.
    pub fn is_preprocessing(self) -> bool {
        matches!(
            self,
            Rule::Preprocessing
                | Rule::LearnDiamonds
                | Rule::SolveEquations
                | Rule::LiftConditionals
                | Rule::BreakSymmetries
        )
    }

    pub fn name(self) -> &'static str {
        match self {
            Rule::Input(_) => "input",
            Rule::NegateConjecture => "negate_conjecture",
            Rule::Simplification => "simplification",
            Rule::Definition => "definition",
            Rule::TheoryAxiom => "theory_axiom",
            Rule::FirstOrderForm => "first_order_form",
            Rule::Naming => "naming",
            Rule::Unfolding => "unfolding",
            Rule::Weakening => "weakening",
            Rule::Clausification => "clausification",
            Rule::Renaming => "renaming",
            Rule::Resolution => "resolution",
            Rule::Factoring => "factoring",
            Rule::Superposition => "superposition",
            Rule::EqualityResolution => "equality_resolution",
            Rule::EqualityFactoring => "equality_factoring",
            Rule::Demodulation => "demodulation",
            Rule::OrderAxiom => "order_axiom",
            Rule::Evaluation => "evaluation",
            Rule::Elimination => "elimination",
            Rule::Cleanup => "cleanup",
            Rule::UnitSimplification => "unit_simplification",
            Rule::SubsumptionResolution => "subsumption_resolution",
            Rule::Component => "component",
            Rule::Split => "split",
            Rule::Preprocessing => "preprocessing",
            Rule::LearnDiamonds => "diamonds",
            Rule::SolveEquations => "solve_equations",
            Rule::LiftConditionals => "lift_conditionals",
            Rule::BreakSymmetries => "break_symmetries",
            Rule::Conjunct => "conjunct",
            Rule::Symmetry => "symmetry",
            Rule::UnitPropagation => "unit_propagation",
            Rule::Operator => "operator",
            Rule::Congruence => "congruence",
            Rule::Farkas => "farkas",
            Rule::Universal => "universal",
            Rule::NormalForm => "normal_form",

            Rule::ReadOverWrite => "read_over_write",
            Rule::Extensionality => "extensionality",
            Rule::IntegerCut => "integer_cut",
            Rule::Arithmetic => "arithmetic",
            Rule::Instance => "instance",
            Rule::Witness => "witness",
            Rule::Projection => "projection",
            Rule::Elements => "elements",
            Rule::Cardinality => "cardinality",
            Rule::TotalOrder => "total_order",
            Rule::Saturation => "saturation",
        }
    }
}

/// A formula and its reason. Free variables are universally quantified.
#[derive(Clone, Debug)]
pub struct Step {
    pub formula: Term,
    pub rule: Rule,
    pub premises: Vec<StepId>,
    pub evidence: Evidence,
}

/// What spares a checker a search. The rule says what it means.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    pub terms: Vec<Term>,
    /// One for each literal.
    pub coefficients: Vec<Int>,
}

#[derive(Debug, Default)]
pub struct Derivation {
    steps: Vec<Step>,
}

impl Derivation {
    pub fn add(&mut self, formula: Term, rule: Rule, premises: impl Into<Vec<StepId>>) -> StepId {
        self.steps.push(Step {
            formula,
            rule,
            premises: premises.into(),
            evidence: Evidence::default(),
        });
        StepId(self.steps.len() as u32 - 1)
    }

    /// The steps that `roots` rest on, themselves included, premises first.
    pub fn ancestors(&self, roots: &[StepId]) -> Vec<StepId> {
        let mut needed = vec![false; self.steps.len()];
        roots.iter().for_each(|root| needed[root.0 as usize] = true);
        for position in (0..self.steps.len()).rev() {
            if needed[position] {
                self.steps[position]
                    .premises
                    .iter()
                    .for_each(|premise| needed[premise.0 as usize] = true);
            }
        }
        (0..self.steps.len() as u32)
            .filter(|&position| needed[position as usize])
            .map(StepId)
            .collect()
    }

    /// The positions of the input formulas that `root` rests on.
    pub fn inputs_of(&self, root: StepId) -> Vec<usize> {
        let position = |step| {
            if let Rule::Input(position) = self[step].rule {
                Some(position as usize)
            } else {
                None
            }
        };
        self.ancestors(&[root])
            .into_iter()
            .filter_map(position)
            .collect()
    }
}

impl std::ops::Index<StepId> for Derivation {
    type Output = Step;

    fn index(&self, id: StepId) -> &Step {
        &self.steps[id.0 as usize]
    }
}

impl std::ops::IndexMut<StepId> for Derivation {
    fn index_mut(&mut self, id: StepId) -> &mut Step {
        &mut self.steps[id.0 as usize]
    }
}
