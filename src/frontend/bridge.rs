//! Saturay as the back end of a checker that is built on [`egg`].
//!
//! Say once what each node of your [`Language`] means. The [`Bridge`] then checks rules, guards
//! rewrites, and merges e-classes.
//!
//! ```
//! use saturay::bridge::egg::{Id, define_language};
//! use saturay::bridge::{Bridge, Verdict};
//! use saturay::{Operator, Solver, Sort};
//!
//! define_language! {
//!     enum Math {
//!         Number(i64),
//!         "*" = Mul([Id; 2]),
//!         "/" = Div([Id; 2]),
//!         "<" = Less([Id; 2]),
//!     }
//! }
//!
//! let bridge = Bridge::new(Solver::new(), |solver, node: &Math, args| match node {
//!     Math::Number(value) => Ok(solver.integer(*value)),
//!     Math::Mul(_) => solver.apply(Operator::Mul, args),
//!     Math::Div(_) => solver.apply(Operator::Div, args),
//!     Math::Less(_) => solver.apply(Operator::Lt, args),
//! });
//! let sorts = [("?x".parse()?, Sort::INT)];
//! let check = |left: &str, right: &str| {
//!     bridge.check_rule(&left.parse().unwrap(), &right.parse().unwrap(), None, &sorts)
//! };
//! assert_eq!(check("(/ (* ?x 2) 2)", "?x")?, Verdict::Sound);
//! let Verdict::Counterexample(values) = check("(* (/ ?x 2) 2)", "?x")? else { panic!() };
//! assert_eq!(values[0].1.to_i64().unwrap().rem_euclid(2), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

/// The version of egg that the bridge speaks.
pub use egg;

use crate::api::{Answer, ApiError, Operator, Reason, Solver, Sort, Term, Value};
use crate::logic::{IdMap, OrderedMap, walk};
use egg::{Analysis, Condition, EGraph, ENodeOrVar, Id, Language, Pattern, RecExpr, Subst, Var};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What checking a rule has found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Both sides are equal wherever the condition holds.
    Sound,
    /// The condition holds and the sides differ at these values of the variables.
    Counterexample(Vec<(Var, Value)>),
    /// Neither was shown.
    Unknown(Reason),
}

/// Gives the term of a node from those of its children.
type Meaning<L> = dyn Fn(&Solver, &L, &[Term]) -> Result<Term, ApiError> + Send;

/// A solver, and the meaning of a language in its terms. Clones share the solver and its cache.
///
/// Everything is proved under the solver's assertions. If these contradict each other,
/// everything follows.
pub struct Bridge<L>(Arc<Mutex<State<L>>>);

/// What the clones of a bridge share.
struct State<L> {
    solver: Solver,
    meaning: Box<Meaning<L>>,
    /// For each formula that has been asked about, whether it was proved.
    proved: IdMap<Term, bool>,
    queries: u64,
    /// The first error in a condition, which egg gives no way to return.
    error: Option<ApiError>,
}

/// An e-class, and the term that it means.
#[derive(Clone, Copy)]
struct Class {
    id: Id,
    term: Term,
}

/// What the solver says about one class and a group of others.
enum Comparison {
    /// It is equal to this one of them.
    Equal(Id),
    /// The present model tells it from one of them.
    Separated,
    Undecided,
}

/// The [`Condition`] that [`Bridge::proves`] makes.
pub struct Proves<L> {
    bridge: Bridge<L>,
    guard: Pattern<L>,
}

impl<L> Clone for Bridge<L> {
    fn clone(&self) -> Self {
        Bridge(self.0.clone())
    }
}

impl<L: Language> Bridge<L> {
    /// `meaning` gets a node and the terms of its children. It may call [`Solver::constant`] for a
    /// symbol each time it meets it.
    pub fn new(
        solver: Solver,
        meaning: impl Fn(&Solver, &L, &[Term]) -> Result<Term, ApiError> + Send + 'static,
    ) -> Self {
        let state = State {
            solver,
            meaning: Box::new(meaning),
            proved: IdMap::default(),
            queries: 0,
            error: None,
        };
        Bridge(Arc::new(Mutex::new(state)))
    }

    fn state(&self) -> MutexGuard<'_, State<L>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds an assumption for all that is proved from now on.
    ///
    /// # Errors
    /// If the expression does not mean a formula.
    pub fn assume(&self, formula: &RecExpr<L>) -> Result<(), ApiError> {
        let state = &mut *self.state();
        let formula = state.instance(&Pattern::from(formula.as_ref()), |_, _| {
            unreachable!("an expression has no variables")
        })?;
        state.solver.assert(formula)?;
        // What was not proved before may follow now.
        state.proved.retain(|_, is_proved| *is_proved);
        Ok(())
    }

    /// Checks `left => right if condition`, for all values of the variables in their `sorts`.
    ///
    /// # Errors
    /// If a variable has no sort, or the rule is ill-sorted.
    pub fn check_rule(
        &self,
        left: &Pattern<L>,
        right: &Pattern<L>,
        condition: Option<&Pattern<L>>,
        sorts: &[(Var, Sort)],
    ) -> Result<Verdict, ApiError> {
        let state = &mut *self.state();
        state.solver.push();
        let verdict = state.check_rule(left, right, condition, sorts);
        state.solver.pop().and(verdict)
    }

    /// A condition that lets a rule fire only where `guard`, with the matched e-classes for its
    /// variables, is proved.
    pub fn proves(&self, guard: Pattern<L>) -> Proves<L> {
        Proves {
            bridge: self.clone(),
            guard,
        }
    }

    /// Merges the e-classes that are proved equal, rebuilds, and returns the number of merges.
    ///
    /// # Errors
    /// If some e-class has no meaning. Then the graph is unchanged.
    pub fn merge_equal<N: Analysis<L>>(&self, graph: &mut EGraph<L, N>) -> Result<usize, ApiError> {
        let pairs = self.state().equal_classes(graph)?;
        let mut merges = 0;
        for (a, b) in pairs {
            if graph.union_trusted(a, b, "saturay") {
                merges += 1;
            }
        }
        graph.rebuild();
        Ok(merges)
    }

    /// How many questions have gone to the solver. Those answered from the cache do not count.
    pub fn queries(&self) -> u64 {
        self.state().queries
    }

    /// The first error that kept a condition from being checked since the last call. Such a rule
    /// does not fire.
    pub fn take_error(&self) -> Option<ApiError> {
        self.state().error.take()
    }
}

impl<L: Language, N: Analysis<L>> Condition<L, N> for Proves<L> {
    fn check(&self, graph: &mut EGraph<L, N>, _: Id, matched: &Subst) -> bool {
        let state = &mut *self.bridge.state();
        let mut memo = IdMap::default();
        let guard = state.instance(&self.guard, |state, variable| {
            state.class(graph, matched[variable], &mut memo)
        });
        match guard.and_then(|guard| state.is_proved(guard)) {
            Ok(is_proved) => is_proved,
            Err(error) => {
                state.error.get_or_insert(error);
                false
            }
        }
    }

    fn vars(&self) -> Vec<Var> {
        self.guard.vars()
    }
}

impl<L: Language> State<L> {
    /// The term of a pattern, with the terms that `value` gives for its variables.
    fn instance(
        &self,
        pattern: &Pattern<L>,
        mut value: impl FnMut(&Self, Var) -> Result<Term, ApiError>,
    ) -> Result<Term, ApiError> {
        let mut terms: Vec<Term> = Vec::new();
        for node in pattern.ast.as_ref() {
            terms.push(match node {
                ENodeOrVar::Var(variable) => value(self, *variable)?,
                ENodeOrVar::ENode(node) => {
                    let args: Vec<Term> = node
                        .children()
                        .iter()
                        .map(|&child| terms[usize::from(child)])
                        .collect();
                    (self.meaning)(&self.solver, node, &args)?
                }
            });
        }
        terms
            .pop()
            .ok_or(ApiError::IllSorted("the expression is empty".into()))
    }

    /// The term that an e-class was first added as. Its children are older, so there is no cycle.
    fn class<N: Analysis<L>>(
        &self,
        graph: &EGraph<L, N>,
        class: Id,
        memo: &mut IdMap<Id, Term>,
    ) -> Result<Term, ApiError> {
        let children =
            |_: &mut (), id, out: &mut Vec<Id>| out.extend(graph.id_to_node(id).children());
        walk::try_fold(&mut (), class, memo, children, |_, id, args| {
            (self.meaning)(&self.solver, graph.id_to_node(id), args)
        })
    }

    /// Whether the formulas can hold together with the assertions.
    fn ask(&mut self, formulas: &[Term]) -> Result<Answer, ApiError> {
        self.queries += 1;
        self.solver.check_assuming(formulas)
    }

    fn is_proved(&mut self, formula: Term) -> Result<bool, ApiError> {
        if !self.proved.contains_key(&formula) {
            let negation = self.solver.apply(Operator::Not, &[formula])?;
            let answer = self.ask(&[negation])?;
            // A cancelled check says nothing about the next one.
            if answer == Answer::Unknown(Reason::Cancelled) {
                return Ok(false);
            }
            self.proved.insert(formula, answer == Answer::Unsat);
        }
        Ok(self.proved[&formula])
    }

    /// Looks for values, of a new constant for each variable, at which the sides differ.
    fn check_rule(
        &mut self,
        left: &Pattern<L>,
        right: &Pattern<L>,
        condition: Option<&Pattern<L>>,
        sorts: &[(Var, Sort)],
    ) -> Result<Verdict, ApiError> {
        let mut constants: OrderedMap<Var, Term> = OrderedMap::default();
        let mut constant = |state: &Self, variable: Var| {
            let Some(&(_, sort)) = sorts.iter().find(|&&(known, _)| known == variable) else {
                return Err(ApiError::IllSorted(format!("{variable} has no sort")));
            };
            if !constants.contains_key(&variable) {
                constants.insert(variable, state.solver.fresh_constant(sort)?);
            }
            Ok(constants[&variable])
        };
        let sides = [
            self.instance(left, &mut constant)?,
            self.instance(right, &mut constant)?,
        ];
        let mut formulas = vec![self.solver.apply(Operator::Distinct, &sides)?];
        if let Some(condition) = condition {
            formulas.push(self.instance(condition, &mut constant)?);
        }
        Ok(match self.ask(&formulas)? {
            Answer::Unsat => Verdict::Sound,
            Answer::Unknown(reason) => Verdict::Unknown(reason),
            Answer::Sat => {
                let model = self.solver.model()?;
                let mut values = Vec::new();
                for (variable, constant) in constants {
                    values.push((variable, model.value(constant)?));
                }
                Verdict::Counterexample(values)
            }
        })
    }

    /// Pairs of classes that are proved equal, by partition refinement.
    ///
    /// A *group* holds classes that may still be equal: at first, all of one sort. Each model that
    /// separates two classes splits all groups, so few pairs are asked about.
    fn equal_classes<N: Analysis<L>>(
        &mut self,
        graph: &EGraph<L, N>,
    ) -> Result<Vec<(Id, Id)>, ApiError> {
        let mut groups = self.classes_by_sort(graph)?;
        let mut pairs = Vec::new();
        while let Some(mut group) = groups.pop() {
            let Some(last) = group.pop() else { continue };
            match self.compare(last, &group)? {
                Comparison::Equal(other) => {
                    pairs.push((other, last.id));
                    groups.push(group);
                }
                Comparison::Separated => {
                    group.push(last);
                    groups.push(group);
                    groups = groups
                        .into_iter()
                        .flat_map(|group| self.split(group))
                        .collect();
                }
                Comparison::Undecided => groups.push(group),
            }
        }
        Ok(pairs)
    }

    fn classes_by_sort<N: Analysis<L>>(
        &self,
        graph: &EGraph<L, N>,
    ) -> Result<Vec<Vec<Class>>, ApiError> {
        let mut ids: Vec<Id> = graph.classes().map(|class| class.id).collect();
        ids.sort_unstable();

        let mut memo = IdMap::default();
        let mut by_sort: OrderedMap<Sort, Vec<Class>> = OrderedMap::default();
        for id in ids {
            let term = self.class(graph, id, &mut memo)?;
            let sort = self.solver.sort_of(term)?;
            by_sort.entry(sort).or_default().push(Class { id, term });
        }
        Ok(by_sort.into_values().collect())
    }

    /// Asks about `class` and each of `others`, until an answer helps.
    fn compare(&mut self, class: Class, others: &[Class]) -> Result<Comparison, ApiError> {
        for other in others {
            let differ = self
                .solver
                .apply(Operator::Distinct, &[other.term, class.term])?;
            match self.ask(&[differ])? {
                Answer::Unsat => return Ok(Comparison::Equal(other.id)),
                Answer::Sat if self.separates(other.term, class.term) => {
                    return Ok(Comparison::Separated);
                }
                Answer::Sat | Answer::Unknown(_) => {}
            }
        }
        Ok(Comparison::Undecided)
    }

    /// A value in the present model by which terms may be told apart. Equal arrays can be written
    /// differently, so an array has none.
    fn key(&self, term: Term) -> Option<Value> {
        let value = self.solver.model().ok()?.value(term).ok()?;
        let is_canonical = matches!(value, Value::Bool(_) | Value::Int(_) | Value::Member(_));
        is_canonical.then_some(value)
    }

    /// Whether the present model gives two terms different keys.
    fn separates(&self, a: Term, b: Term) -> bool {
        matches!((self.key(a), self.key(b)), (Some(a), Some(b)) if a != b)
    }

    /// Splits a group by the keys of its terms. A term without a key stays with all others.
    fn split(&self, group: Vec<Class>) -> Vec<Vec<Class>> {
        let mut parts: OrderedMap<Value, Vec<Class>> = OrderedMap::default();
        let mut undecided = Vec::new();
        for class in group {
            match self.key(class.term) {
                Some(key) => parts.entry(key).or_default().push(class),
                None => undecided.push(class),
            }
        }
        if parts.is_empty() {
            return vec![undecided];
        }
        parts
            .into_values()
            .map(|part| [undecided.clone(), part].concat())
            .collect()
    }
}
