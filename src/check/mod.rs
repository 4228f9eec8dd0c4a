//! The proof checker. It shares the term store and its local rewriting with the engines, and nothing else.
//!
//! Each step that a refutation rests on is replayed from its premises, or else counted as trusted.

mod arithmetic;
mod arrays;
mod closure;
mod inferences;
mod instances;
mod matching;
mod propositional;

use crate::logic::{ArithOp, Budget, IdMap, IdSet, Limited, Op, SymbolKind, Term, Terms};
use crate::proof::{Derivation, Rule, Step, StepId};
use std::collections::BTreeMap;

/// An atom in normal form, and whether it is asserted or denied.
type Literal = (Term, bool);

/// By rule, how many steps were checked and how many were taken on trust.
#[derive(Clone, Debug, Default)]
pub struct Tally(BTreeMap<&'static str, [u64; 2]>);

impl Tally {
    pub fn count(&mut self, rule: &'static str, is_checked: bool) {
        self.0.entry(rule).or_default()[usize::from(!is_checked)] += 1;
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(rule, [checked, trusted])| {
            format!("{rule}: {checked} checked, {trusted} trusted")
        })
    }
}

struct Checker<'a> {
    terms: &'a mut Terms,
    derivation: &'a Derivation,
    budget: &'a Budget,
    literals: IdMap<Term, Literal>,
    /// The subterms of the input and of its preprocessed form, among which no witness may be.
    given: IdSet<Term>,
    /// For each witness, the formula that it is a witness for.
    witnesses: IdMap<Term, Term>,
}

/// Replays the refutation that ends in `last`, whose inputs must be `inputs`. Returns the first step that does not follow.
pub fn check(
    terms: &mut Terms,
    derivation: &Derivation,
    last: StepId,
    inputs: &[Term],
    tally: &mut Tally,
    budget: &Budget,
) -> Limited<Option<StepId>> {
    let steps = derivation.ancestors(&[last]);
    let preprocessed = steps
        .iter()
        .filter(|&&id| derivation[id].rule.is_preprocessing())
        .map(|&id| derivation[id].formula);
    let given = terms
        .subterms(
            &preprocessed
                .chain(inputs.iter().copied())
                .collect::<Vec<_>>(),
        )
        .into_iter()
        .collect();
    let mut checker = Checker {
        terms,
        derivation,
        budget,
        literals: IdMap::default(),
        given,
        witnesses: IdMap::default(),
    };
    let mut conjuncts: IdMap<StepId, IdSet<Term>> = IdMap::default();
    for id in steps {
        let step = &derivation[id];
        budget.spend(100)?;
        let verdict = match (step.rule, &step.premises[..]) {
            _ if step.premises.iter().any(|&premise| premise >= id) => Some(false),
            (Rule::Input(position), _) => {
                Some(inputs.get(position as usize) == Some(&step.formula))
            }
            (Rule::Conjunct, &[whole]) => {
                let (terms, formula) = (&*checker.terms, derivation[whole].formula);
                let parts = conjuncts
                    .entry(whole)
                    .or_insert_with(|| terms.args(formula).iter().copied().collect());
                Some(terms.op(formula) == Op::And && parts.contains(&step.formula))
            }
            _ => checker.follows(step)?,
        };
        if verdict == Some(false) {
            return Ok(Some(id));
        }
        tally.count(step.rule.name(), verdict.is_some());
    }
    Ok((derivation[last].formula != Term::FALSE).then_some(last))
}

impl Checker<'_> {
    /// Nothing, if steps of this rule are trusted.
    fn follows(&mut self, step: &Step) -> Limited<Option<bool>> {
        let premises: Vec<Term> = step
            .premises
            .iter()
            .map(|&premise| self.derivation[premise].formula)
            .collect();
        let (clause, evidence) = (self.clause(step.formula), &step.evidence.terms[..]);
        let written = if premises.is_empty() || step.rule == Rule::UnitPropagation {
            Vec::new()
        } else {
            self.written(step.formula)
        };
        Ok(Some(match step.rule {
            Rule::Input(_) | Rule::Conjunct => false,
            Rule::NegateConjecture => {
                let claim = self.terms.and(&premises);
                step.formula == self.terms.not(claim)
            }
            Rule::UnitPropagation => self.propagates(&clause, &premises)?,
            Rule::Operator => self.spells_out_operator(&clause),
            Rule::Farkas | Rule::IntegerCut => arithmetic::sums_to_contradiction(
                self.terms,
                step.formula,
                &step.evidence.coefficients,
            ),
            Rule::Congruence => self.refuting(&clause, &[])?.is_contradictory(),
            Rule::ReadOverWrite => self.reads_agree(&clause, evidence)?,
            Rule::Extensionality => self.names_difference(&clause),
            Rule::TotalOrder => self.excludes_cycle(&clause)?,
            Rule::Universal => self.opens_universal(step.formula),
            Rule::Instance => self.is_instance(&clause, &premises, evidence)?,
            Rule::Witness => self.is_witness(&clause, evidence)?,
            Rule::Resolution
            | Rule::Factoring
            | Rule::Superposition
            | Rule::EqualityResolution
            | Rule::EqualityFactoring => self.is_inferred(step.rule, &written, &premises)?,
            Rule::Demodulation => self.is_rewritten(&written, &premises, evidence)?,
            Rule::Cleanup | Rule::UnitSimplification | Rule::SubsumptionResolution => {
                self.is_shortened(&written, &premises)?
            }
            Rule::Renaming => self.is_supplied((Term::TRUE, false), &premises, &written)?,
            Rule::Evaluation => self.is_evaluated(step.formula, &premises),
            Rule::Elimination => self.is_eliminated(step.formula, &premises),
            Rule::Component => self.is_component(&written, &premises)?,
            Rule::Split => self.is_split(&written, &premises)?,
            Rule::Preprocessing
            | Rule::LearnDiamonds
            | Rule::SolveEquations
            | Rule::LiftConditionals
            | Rule::BreakSymmetries
            | Rule::Symmetry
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
            | Rule::Saturation => return Ok(None),
        }))
    }

    /// One form for all ways to write a literal. `true` is `(TRUE, true)`, and `false` its negation.
    fn literal(&mut self, formula: Term) -> Literal {
        if let Some(&known) = self.literals.get(&formula) {
            return known;
        }
        let (mut atom, mut positive) = (formula, true);
        while self.terms.op(atom) == Op::Not {
            (atom, positive) = (self.terms.args(atom)[0], !positive);
        }
        let normal = match (self.terms.op(atom), self.terms.args(atom)) {
            (Op::Arith(ArithOp::Le), &[left, right]) => self.terms.le(left, right),
            (Op::Eq, &[left, right]) => match self.terms.evident_equality(left, right) {
                Some(truth) => Term::truth(truth),
                None => self.terms.make(Op::Eq, &[left.min(right), left.max(right)]),
            },
            _ => atom,
        };
        let (atom, sign) = if normal == Term::FALSE {
            (Term::TRUE, false)
        } else {
            self.terms.signed_atom(normal)
        };
        *self
            .literals
            .entry(formula)
            .or_insert((atom, sign == positive))
    }

    /// The literals of a clause that are not plainly false, sorted.
    fn clause(&mut self, formula: Term) -> Vec<Literal> {
        let mut literals: Vec<Literal> = disjuncts(self.terms, formula)
            .into_iter()
            .map(|part| self.literal(part))
            .collect();
        literals.retain(|&literal| literal != (Term::TRUE, false));
        literals.sort_unstable();
        literals.dedup();
        literals
    }

    /// Takes new constants as the witnesses for a formula. Each may serve one formula only, which must be older.
    fn adopt_witnesses(&mut self, constants: &[Term], formula: Term, parts: &[Term]) -> bool {
        constants.iter().enumerate().all(|(position, &constant)| {
            let is_new = self.terms.is_constant(constant)
                && self
                    .terms
                    .head(constant)
                    .is_some_and(|symbol| self.terms.kind(symbol) == SymbolKind::Fresh);
            is_new
                && parts.iter().all(|&part| part < constant)
                && !self.given.contains(&constant)
                && !constants[..position].contains(&constant)
                && *self.witnesses.entry(constant).or_insert(formula) == formula
        })
    }
}

fn disjuncts(terms: &Terms, formula: Term) -> Vec<Term> {
    if terms.op(formula) == Op::Or {
        terms.args(formula).to_vec()
    } else {
        vec![formula]
    }
}

fn negated((atom, positive): Literal) -> Literal {
    (atom, !positive)
}

/// Whether a sorted clause has a literal.
fn has(clause: &[Literal], literal: Literal) -> bool {
    literal == (Term::TRUE, false) || clause.binary_search(&literal).is_ok()
}

fn is_tautology(clause: &[Literal]) -> bool {
    clause.contains(&(Term::TRUE, true)) || clause.windows(2).any(|pair| pair[0].0 == pair[1].0)
}
