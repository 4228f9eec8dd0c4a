//! Why each clause of the search holds, and the refutation that is made of these reasons.
//!
//! A propositional variable stands for its formula, and a guard for `true`. The search does not keep
//! Farkas coefficients: they are worked out for the few conflicts that the refutation uses.

use super::core::Core;
use super::egraph::Shape;
use super::theories::Owner;
use crate::logic::{Budget, IdMap, Int, Limited, Linear, Op, Term, Terms};
use crate::proof::{Derivation, Evidence, Rule, StepId};
use crate::sat::{Lit, Source};
use crate::smt::theories::arith::{self, Form, farkas_coefficients};

/// Why a clause was added. One without a record spells out the meaning of an operator.
#[derive(Clone)]
pub struct Record {
    pub rule: Rule,
    /// What the rule is applied to.
    pub terms: Vec<Term>,
    /// For an instance of a universal: the open formula that it is an instance of, and the rule for that.
    pub schema: Option<(Term, Rule)>,
    /// For a cut: the form that is at most zero, or else at least one.
    pub split: Option<Form>,
}

impl Record {
    pub fn new(rule: Rule, terms: Vec<Term>) -> Record {
        Record {
            rule,
            terms,
            schema: None,
            split: None,
        }
    }
}

struct Writer<'a> {
    core: &'a Core,
    terms: &'a mut Terms,
    derivation: &'a mut Derivation,
    budget: &'a Budget,
    summands: IdMap<arith::Var, Term>,
    /// By positive literal.
    atoms: IdMap<Lit, Term>,
    schemas: IdMap<Term, StepId>,
    /// The step that gives all the preprocessed clauses. Its formula is set once it is known which are used.
    preprocessed: StepId,
    conjuncts: Vec<Term>,
}

impl Core {
    pub(super) fn add_clause(&mut self, clause: &[Lit], record: &Record) {
        if self.sat.log().is_some() {
            self.records
                .insert(self.sat.added_clauses(), record.clone());
        }
        self.sat.add_clause(clause);
    }

    pub(super) fn add_lemma(&mut self, clause: &[Lit], record: &Record) {
        self.statistics.add(record.rule.name(), 1);
        self.add_clause(clause, record);
    }

    /// Adds the last refutation, of the formulas that `inputs` derive, unless none is recorded.
    pub fn refutation(
        &self,
        terms: &mut Terms,
        derivation: &mut Derivation,
        inputs: Vec<StepId>,
        budget: &Budget,
    ) -> Limited<Option<StepId>> {
        let Some(log) = self.sat.log() else {
            return Ok(None);
        };
        let is_named = |(term, lit): &(&Term, &Lit)| {
            terms.op(**term) != Op::Not
                && matches!(
                    self.theories.owners[lit.var().index()],
                    Owner::Nobody | Owner::Distinct(_)
                )
        };
        let named: Vec<(&Term, &Lit)> = self
            .lits
            .iter()
            .filter(is_named)
            .filter(|entry| entry.1.var() != Lit::TRUE.var())
            .collect();
        let mut writer = Writer {
            atoms: named
                .into_iter()
                .map(|(&term, lit)| (lit.var().lit(true), terms.signed(term, lit.is_positive())))
                .collect(),
            summands: self
                .variables
                .iter()
                .map(|(&term, &variable)| (variable, term))
                .collect(),
            preprocessed: derivation.add(Term::TRUE, Rule::Preprocessing, inputs),
            core: self,
            terms,
            derivation,
            budget,
            schemas: IdMap::default(),
            conjuncts: Vec::new(),
        };
        let (unmet, mut last) =
            log.write_out(|clause, source, premises| writer.step(clause, source, premises))?;
        let mut premises: Vec<StepId> = Vec::new();
        for &lit in unmet {
            let assumption = writer.literal(!lit);
            premises.extend((assumption != Term::TRUE).then(|| writer.given(&[assumption])));
        }
        if !premises.is_empty() {
            premises.push(last);
            last = writer
                .derivation
                .add(Term::FALSE, Rule::UnitPropagation, premises);
        }
        let conjunction = writer
            .terms
            .make(Op::And, &[&writer.conjuncts[..], &[Term::TRUE]].concat());
        writer.derivation[writer.preprocessed].formula = conjunction;
        Ok(Some(last))
    }
}

impl Writer<'_> {
    fn at_most_zero(&mut self, form: &Form) -> Term {
        let monomials = form
            .monomials
            .iter()
            .map(|(variable, factor)| (self.summands[variable], factor.clone()));
        self.terms
            .at_most_zero(Linear::new(monomials.collect(), form.constant.clone()))
    }

    fn literal(&mut self, lit: Lit) -> Term {
        let (core, positive) = (self.core, lit.var().lit(true));
        let atom = match (
            self.atoms.get(&positive),
            core.theories.owners[lit.var().index()],
        ) {
            (Some(&atom), _) => atom,
            (_, Owner::Nobody | Owner::Distinct(_)) => Term::TRUE,
            (_, Owner::Bound(atom)) => self.at_most_zero(&core.theories.arithmetic.meaning(atom)),
            (_, Owner::Graph(node)) => match core.theories.graph.shape(node) {
                Shape::Equation(left, right) => {
                    let [left, right] = [left, right].map(|side| core.member(side).term);
                    self.terms.make(Op::Eq, &[left.min(right), left.max(right)])
                }
                _ => core.member(node).term,
            },
        };
        self.atoms.insert(positive, atom);
        self.terms.signed(atom, lit.is_positive())
    }

    fn literals(&mut self, clause: &[Lit]) -> Vec<Term> {
        clause
            .iter()
            .map(|&lit| self.literal(lit))
            .filter(|&literal| literal != Term::FALSE)
            .collect()
    }

    fn given(&mut self, literals: &[Term]) -> StepId {
        self.conjuncts.push(self.terms.clause(literals));
        self.derivation.add(
            self.conjuncts[self.conjuncts.len() - 1],
            Rule::Conjunct,
            [self.preprocessed],
        )
    }

    fn step(&mut self, clause: &[Lit], source: &Source, premises: &[StepId]) -> Limited<StepId> {
        self.budget.spend(100 + 20 * clause.len() as u64)?;
        let (core, literals) = (self.core, self.literals(clause));
        let is_bound =
            |lit: &Lit| matches!(core.theories.owners[lit.var().index()], Owner::Bound(_));
        let (rule, premises, evidence) = match source {
            Source::Derived(_) => (Rule::UnitPropagation, premises.to_vec(), Vec::new()),
            Source::Theory if clause.iter().all(is_bound) => {
                return self.farkas(&literals, Rule::Farkas);
            }
            Source::Theory => (Rule::Congruence, Vec::new(), Vec::new()),
            Source::Added(number) => match core.records.get(number) {
                None => (Rule::Operator, Vec::new(), Vec::new()),
                Some(Record {
                    rule: Rule::Preprocessing,
                    ..
                }) => return Ok(self.given(&literals)),
                Some(Record {
                    split: Some(split), ..
                }) => return self.cut(&literals, split),
                Some(Record {
                    rule,
                    terms,
                    schema,
                    ..
                }) => {
                    let step = |(formula, rule)| {
                        *self
                            .schemas
                            .entry(formula)
                            .or_insert_with(|| self.derivation.add(formula, rule, []))
                    };
                    (*rule, Vec::from_iter(schema.map(step)), terms.clone())
                }
            },
        };
        let step = self
            .derivation
            .add(self.terms.clause(&literals), rule, premises);
        self.derivation[step].evidence.terms = evidence;
        Ok(step)
    }

    /// A clause of comparisons whose negations have no rational solution.
    fn farkas(&mut self, literals: &[Term], rule: Rule) -> Limited<StepId> {
        let negation = |&literal: &Term| {
            let (atom, positive) = self.terms.signed_atom(literal);
            let [left, right] = self.terms.operands(atom);
            let mut form = if positive {
                self.terms.difference(right, left)
            } else {
                self.terms.difference(left, right)
            };
            form.constant += &Int::from(i64::from(positive));
            form
        };
        let coefficients = farkas_coefficients(
            &literals.iter().map(negation).collect::<Vec<Linear>>(),
            self.budget,
        )?;
        let step = self.derivation.add(self.terms.clause(literals), rule, []);
        self.derivation[step].evidence = Evidence {
            coefficients,
            terms: Vec::new(),
        };
        Ok(step)
    }

    /// A cut holds on both sides of a split, between which there is no integer.
    fn cut(&mut self, literals: &[Term], split: &Form) -> Limited<StepId> {
        let (below, mut cases) = (self.at_most_zero(split), Vec::new());
        for case in [below, self.terms.not(below)]
            .into_iter()
            .filter(|&case| case != Term::TRUE)
        {
            let literals: Vec<Term> = literals
                .iter()
                .copied()
                .chain((case != Term::FALSE).then_some(case))
                .collect();
            cases.push(self.farkas(&literals, Rule::IntegerCut)?);
        }
        Ok(self
            .derivation
            .add(self.terms.clause(literals), Rule::UnitPropagation, cases))
    }
}
