//! The core with its theories, and the steps that every kind of search is made of: assign literals,
//! backtrack, serve the requests of the theories, and read values.

use super::assignment::{Assignment, View};
use super::core::Core;
use super::egraph::Node;
use super::encode::{Encoder, is_encoded};
use super::propagation::{Hook, Progress};
use super::theories::{
    Classes, Lemma, Literal, Request, Theories, Theory, theory_of_sort, with_theory,
};
use crate::logic::{Budget, Limited, Sort, Term, Terms};
use crate::model::{Model, Value};
use crate::sat::{self, Lit};
use std::collections::{BTreeMap, VecDeque};

pub struct State {
    pub core: Core,
    pub theories: Theories,
    pub progress: Progress,
    /// A literal that every query assumes, and that guards the formulas which theories request.
    pub lemma_guard: Lit,
    /// Requests that a limit kept from being served. A theory asks only once, so they must not be
    /// lost. Invariant: none depends on the current assignment.
    unserved: VecDeque<Request>,
}

impl State {
    pub fn new(sat: sat::Solver) -> State {
        State {
            core: Core::new(sat),
            theories: Theories::default(),
            progress: Progress::default(),
            lemma_guard: Lit::TRUE,
            unserved: VecDeque::new(),
        }
    }

    /// A measure of what every search has to assign.
    pub fn size(&self) -> usize {
        self.core.sat.variable_count()
            + self.core.members().len()
            + self.theories.arithmetic.unknowns().len()
            + self.theories.bits.size()
    }

    pub fn is_encoded(&self, term: Term) -> bool {
        is_encoded(&self.core, &self.theories, term)
    }

    /// Whether some clause says something of a constant, if only inside a binder.
    pub fn mentions(&self, constant: Term) -> bool {
        self.is_encoded(constant) || self.core.constants_in_binders.contains(&constant)
    }

    pub fn encoder<'a>(&'a mut self, terms: &'a mut Terms, budget: &'a Budget) -> Encoder<'a> {
        Encoder {
            core: &mut self.core,
            theories: &mut self.theories,
            terms,
            budget,
        }
    }

    /// Calls `look` with a view in which numbers have the values that their theories give them now.
    pub fn view<T>(&self, terms: &Terms, look: impl FnOnce(View) -> T) -> T {
        look(View {
            core: &self.core,
            terms,
            number: &|node| self.theories.number(node),
        })
    }

    fn with_hook<T>(&mut self, run: impl FnOnce(&mut sat::Solver, &mut Hook) -> T) -> T {
        let mut hook = Hook {
            graph: &mut self.core.graph,
            owners: &self.core.owners,
            theories: &mut self.theories,
            progress: &mut self.progress,
        };
        run(&mut self.core.sat, &mut hook)
    }

    /// Runs CDCL with theory propagation, from the current assignment. `None` means that it has
    /// paused, as `reach` asked.
    pub fn assign_literals(
        &mut self,
        assumptions: &[Lit],
        reach: sat::Reach,
        budget: &Budget,
    ) -> Limited<Option<sat::Outcome>> {
        let conflicts_before = self.core.sat.conflicts();
        let outcome =
            self.with_hook(|sat, hook| sat.search_within(hook, assumptions, reach, budget));
        let conflicts = self.core.sat.conflicts() - conflicts_before;
        self.core.statistics.add("conflicts", conflicts);
        outcome
    }

    /// See [`sat::Solver::settle`].
    pub fn settle(&mut self, assumptions: &[Lit], budget: &Budget) -> Limited<bool> {
        let conflicts_before = self.core.sat.conflicts();
        let is_open = self.with_hook(|sat, hook| sat.settle(hook, assumptions, budget));
        let conflicts = self.core.sat.conflicts() - conflicts_before;
        if conflicts > 0 {
            self.core.statistics.add("conflicts", conflicts);
        }
        is_open
    }

    /// See [`sat::Solver::step`].
    pub fn step(&mut self, wanted: Option<Lit>) -> Option<sat::Outcome> {
        self.with_hook(|sat, hook| sat.step(hook, wanted))
    }

    pub fn backtrack(&mut self, level: usize) {
        self.with_hook(|sat, hook| sat.backtrack(level, hook));
    }

    /// Encodes what the theories have asked for, after any requests that are left from before.
    pub fn serve(
        &mut self,
        requests: Vec<Request>,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Limited<()> {
        for mut request in requests {
            if let Request::Lemma(lemma) = &mut request {
                self.explain_premises(lemma);
            }
            self.unserved.push_back(request);
        }
        while let Some(request) = self.unserved.pop_front() {
            if let Err(interrupt) = self.serve_one(&request, terms, budget) {
                self.unserved.push_front(request);
                return Err(interrupt);
            }
        }
        Ok(())
    }

    /// Serves the theories' eager lemmas, and those about the terms in these, until there are no
    /// more.
    pub fn add_eager_lemmas(&mut self, terms: &mut Terms, budget: &Budget) -> Limited<()> {
        loop {
            let mut requests = Vec::new();
            let collected = Theories::ALL.into_iter().try_for_each(|id| {
                with_theory!(&mut self.theories, id, |theory| theory.eager_lemmas(
                    &mut self.core,
                    terms,
                    &mut requests,
                    budget
                ))
            });
            if requests.is_empty() {
                return collected;
            }
            // Even after a limit, since that puts the requests where they are not lost.
            self.serve(requests, terms, budget)?;
            collected?;
        }
    }

    fn serve_one(&mut self, request: &Request, terms: &mut Terms, budget: &Budget) -> Limited<()> {
        match request {
            Request::Terms(wanted) => self.encoder(terms, budget).encode(wanted),
            Request::Formula { clauses, record } => {
                let guard = self.lemma_guard;
                let mut encoder = self.encoder(terms, budget);
                encoder.assert(clauses, guard, |_| record.clone())
            }
            Request::Lemma(lemma) => self.add_lemma(lemma, terms, budget).map(drop),
        }
    }

    /// Adds a lemma at once, and returns its clause.
    pub fn learn(
        &mut self,
        mut lemma: Lemma,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Limited<Vec<Lit>> {
        self.explain_premises(&mut lemma);
        self.add_lemma(&lemma, terms, budget)
    }

    /// Replaces the equalities that a lemma takes from the e-graph by the literals behind them.
    fn explain_premises(&mut self, lemma: &mut Lemma) {
        let mut reasons = Vec::new();
        let given_equal = std::mem::take(&mut lemma.given_equal);
        self.core.graph.explain(given_equal, &mut reasons);
        let negated = reasons.into_iter().map(|reason| Literal::Encoded(!reason));
        lemma.literals.splice(..0, negated);
    }

    fn add_lemma(
        &mut self,
        lemma: &Lemma,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Limited<Vec<Lit>> {
        debug_assert!(lemma.given_equal.is_empty());
        let mut encoder = self.encoder(terms, budget);
        let mut clause = Vec::with_capacity(lemma.literals.len());
        for &literal in &lemma.literals {
            if let Literal::TermsEqual(sides) | Literal::TermsUnequal(sides) = literal {
                encoder.encode(&sides)?;
            }
            clause.push(match literal {
                Literal::Encoded(lit) => lit,
                Literal::Formula(formula) => encoder.assumption(formula)?,
                Literal::Equal(sides) => encoder.equation(sides),
                Literal::Unequal(sides) => !encoder.equation(sides),
                Literal::TermsEqual(sides) => encoder.equation_of_terms(sides),
                Literal::TermsUnequal(sides) => !encoder.equation_of_terms(sides),
            });
        }

        let rule = lemma.record.rule().name();
        if cfg!(debug_assertions) {
            log::trace!("lemma by {rule}: {clause:?}");
        }
        self.core.statistics.add(rule, 1);
        self.core.add_clause(&clause, || lemma.record.clone());
        Ok(clause)
    }

    /// Gives each class a value. No theory may have anything left to object to.
    pub fn assignment(&self, terms: &Terms, budget: &Budget) -> Limited<Assignment> {
        let mut by_sort: BTreeMap<Sort, Vec<Node>> = BTreeMap::new();
        for root in self.core.roots() {
            by_sort
                .entry(terms.sort(root.term))
                .or_default()
                .push(root.node);
        }

        let mut assignment = Assignment::default();
        self.define_undefined_element(terms, Sort::INT, &mut assignment);
        self.define_undefined_element(terms, Sort::REAL, &mut assignment);
        let mut by_stratum = Vec::from_iter(by_sort);
        by_stratum.sort_by_key(|&(sort, _)| terms.stratum(sort));
        for (sort, roots) in by_stratum {
            let classes = Classes { sort, roots };
            self.view(terms, |view| {
                with_theory!(&self.theories, theory_of_sort(terms, sort), |theory| {
                    theory.assign_values(view, &classes, &mut assignment, budget)
                })
            })?;
            self.define_undefined_element(terms, sort, &mut assignment);
        }
        Ok(assignment)
    }

    /// Fixes what a `FinArray` with elements of this sort holds where it is undefined.
    fn define_undefined_element(&self, terms: &Terms, sort: Sort, assignment: &mut Assignment) {
        for &element in &self.theories.arrays.undefined_elements {
            if terms.sort(element) == sort {
                let value = self.value(terms, assignment, element);
                assignment.universe.define(terms.op(element), value);
            }
        }
    }

    /// The value that the search has given to an encoded term.
    pub fn value(&self, terms: &Terms, assignment: &Assignment, term: Term) -> Value {
        match terms.sort(term) {
            Sort::BOOL => Value::Bool(self.core.sat.holds(self.core.lits[&term])),
            Sort::INT => Value::Int(self.theories.arithmetic.value(terms, term)),
            Sort::REAL => self.theories.arithmetic.real_value(terms, term).into(),
            _ if terms.is_word(term) => Value::Int(self.theories.bits.words.value(term)),
            _ => assignment
                .of_class(self.core.graph.root(self.core.node(term)))
                .clone(),
        }
    }

    /// The candidate model: the values of the constants, and a table for each function.
    pub fn model(&self, terms: &Terms, assignment: &Assignment) -> Model {
        let mut model = assignment.universe.clone();
        let value = |term| self.value(terms, assignment, term);

        let formulas = self.core.lits.keys().copied();
        let words = self.theories.bits.unknowns.iter().copied();
        let numbers = self.theories.arithmetic.unknowns().chain(words);
        let others = self.core.members().iter().map(|member| member.term);
        for term in formulas.chain(numbers).chain(others) {
            if terms.is_constant(term) {
                model.define(terms.op(term), value(term));
            }
        }
        self.theories
            .functions
            .define(&self.core, terms, &mut model, value);
        model
    }
}
