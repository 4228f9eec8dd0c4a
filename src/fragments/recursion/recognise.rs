//! Reading axioms as the cases of definitions.
//!
//! ```text
//! axiom                                          guard             value
//! forall n. n > 0 => f(n) = n + f(n - 1)         p > 0             p + f(p - 1)
//! forall x, l. len(cons(x, l)) = 1 + len(l)      is-cons(p)        1 + len(tail(p))
//! ```
//!
//! Nothing is simplified, since the order of a connective's operands can matter to termination.

use crate::logic::{IdMap, IdSet, Op, OrderedMap, SymbolKind, Term, Terms};

/// One axiom, over the parameters of its function.
#[derive(Clone)]
pub struct Case {
    pub axiom: Term,
    pub guard: Term,
    pub value: Term,
}

#[derive(Clone)]
pub struct Function {
    pub parameters: Vec<Term>,
    pub cases: Vec<Case>,
}

impl Function {
    /// The value of the first case whose guard holds, and else `otherwise`.
    pub fn body(&self, terms: &mut Terms, otherwise: Term) -> Term {
        let mut body = otherwise;
        for case in self.cases.iter().rev() {
            body = match case.guard {
                Term::TRUE => case.value,
                guard => terms.make(Op::Ite, &[guard, case.value, body]),
            };
        }
        body
    }
}

/// The functions of a problem that have axioms in the form of cases.
#[derive(Clone, Default)]
pub struct Definitions {
    pub functions: OrderedMap<Op, Function>,
}

impl Definitions {
    /// `None` unless some function is recursive.
    pub fn recognise(terms: &mut Terms, formulas: &[Term]) -> Option<Definitions> {
        let mut definitions = Definitions::default();
        for axiom in terms.flattened(Op::And, formulas) {
            definitions.add(terms, axiom);
        }
        let callees = definitions.callees(terms);
        let is_recursive = |(function, reached): (&Op, &IdSet<Op>)| reached.contains(function);
        callees.iter().any(is_recursive).then_some(definitions)
    }

    /// For each function, those that it calls, directly or not.
    pub fn callees(&self, terms: &Terms) -> IdMap<Op, IdSet<Op>> {
        let mut direct: IdMap<Op, IdSet<Op>> = IdMap::default();
        for (&op, function) in &self.functions {
            let parts: Vec<Term> = function
                .cases
                .iter()
                .flat_map(|case| [case.guard, case.value])
                .collect();
            let called = terms
                .subterms(&parts)
                .into_iter()
                .map(|term| terms.op(term));
            direct.insert(
                op,
                called
                    .filter(|op| self.functions.contains_key(op))
                    .collect(),
            );
        }

        let mut all = IdMap::default();
        for &op in self.functions.keys() {
            let mut reached = IdSet::default();
            let mut pending = vec![op];
            while let Some(caller) = pending.pop() {
                pending.extend(
                    direct[&caller]
                        .iter()
                        .filter(|&&callee| reached.insert(callee)),
                );
            }
            all.insert(op, reached);
        }
        all
    }

    /// The constants that the definitions mention.
    pub fn constants(&self, terms: &Terms) -> Vec<Term> {
        let cases = self.functions.values().flat_map(|function| &function.cases);
        let mut parts = terms.subterms(&cases.map(|case| case.axiom).collect::<Vec<_>>());
        parts.retain(|&part| terms.is_constant(part));
        parts
    }

    /// The formula without those of its conjuncts that are cases of these definitions.
    pub fn remove_from(&self, terms: &mut Terms, formula: Term) -> Term {
        let cases = self.functions.values().flat_map(|function| &function.cases);
        let mut conjuncts = terms.flattened(Op::And, &[formula]);
        conjuncts.retain(|&conjunct| cases.clone().all(|case| case.axiom != conjunct));
        terms.and(&conjuncts)
    }

    fn add(&mut self, terms: &mut Terms, axiom: Term) {
        if terms.op(axiom) != Op::Forall {
            return;
        }
        let (variables, mut body) = terms.binder_parts(axiom);
        if terms.has_binder(body) {
            return;
        }
        let mut premises = Vec::new();
        while let (Op::Implies, &[premise, conclusion]) = (terms.op(body), terms.args(body)) {
            premises.push(premise);
            body = conclusion;
        }

        // A predicate is defined by `p(x)` or `not p(x)` as well.
        let readings = match (terms.op(body), terms.args(body)) {
            (Op::Eq, &[left, right]) => vec![(left, right), (right, left)],
            (Op::Not, &[atom]) => vec![(atom, Term::FALSE)],
            _ => vec![(body, Term::TRUE)],
        };
        for (head, value) in readings {
            if let Some(mut function) = self.function_at(terms, head)
                && let Some(pattern) = Pattern::of(terms, head, &function.parameters)
                && variables
                    .iter()
                    .all(|variable| pattern.variables.contains(variable))
            {
                let premises = premises
                    .iter()
                    .map(|&premise| pattern.apply(terms, premise));
                let conditions = [pattern.conditions.clone(), premises.collect()].concat();
                let guard = if conditions.is_empty() {
                    Term::TRUE
                } else {
                    terms.make(Op::And, &conditions)
                };
                function.cases.push(Case {
                    axiom,
                    guard,
                    value: pattern.apply(terms, value),
                });
                self.functions.insert(terms.op(head), function);
                return;
            }
        }
    }

    /// What is known of the declared function at the head of a term.
    fn function_at(&self, terms: &mut Terms, head: Term) -> Option<Function> {
        let symbol = terms
            .head(head)
            .filter(|&symbol| terms.kind(symbol) == SymbolKind::Declared)?;
        if let Some(known) = self.functions.get(&Op::Apply(symbol)) {
            return Some(known.clone());
        }
        let args = terms.owned_args(head);
        let parameter = |arg: Term| {
            if terms.is_variable(arg) {
                terms.variable_like(arg)
            } else {
                terms.variable("x", terms.sort(arg))
            }
        };
        Some(Function {
            parameters: args.into_iter().map(parameter).collect(),
            cases: Vec::new(),
        })
    }
}

/// How the parameters must look for them to be the arguments of an axiom's left side.
#[derive(Default)]
struct Pattern {
    conditions: Vec<Term>,
    /// The axiom's variables, each with the part of a parameter that it stands for.
    variables: Vec<Term>,
    parts: Vec<Term>,
}

impl Pattern {
    /// Each argument must be made of constructors, closed terms and variables that occur once.
    fn of(terms: &mut Terms, head: Term, parameters: &[Term]) -> Option<Pattern> {
        let mut pattern = Pattern::default();
        let mut pending: Vec<(Term, Term)> = terms
            .args(head)
            .iter()
            .copied()
            .zip(parameters.iter().copied())
            .collect();
        while let Some((written, part)) = pending.pop() {
            if terms.is_variable(written) && !pattern.variables.contains(&written) {
                pattern.variables.push(written);
                pattern.parts.push(part);
            } else if terms.is_closed(written) {
                pattern
                    .conditions
                    .push(terms.make(Op::Eq, &[part, written]));
            } else {
                let constructor = terms.as_construction(written)?;
                pattern.conditions.push(terms.tester(constructor, part));
                let fields = terms.selections(constructor, part);
                pending.extend(terms.args(written).iter().copied().zip(fields));
            }
        }
        Some(pattern)
    }

    fn apply(&self, terms: &mut Terms, term: Term) -> Term {
        terms.substitute(term, &self.variables, &self.parts)
    }
}
