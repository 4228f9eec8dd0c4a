//! A program with its recursive calls written out to some depth, so that it has none.
//!
//! A deeper call leads to the error, at the site [`TOO_DEEP`]. So if the result is safe, the program is, and
//! a run that fails at another site is one of the program.

use super::Substitution;
use super::clauses::{constant_like, constants_in};
use super::program::{Call, Edge, Point, Program, Site};
use crate::logic::{Budget, IdMap, Limited, OrderedSet, Term, Terms};
use crate::model::Model;

pub const TOO_DEEP: Site = Site(usize::MAX);

/// The cost of copying an edge, and each of its assignments.
const TICKS_FOR_AN_EDGE: u64 = 500;

/// One call, or the main program.
#[derive(Default)]
struct Instance {
    /// A position among the procedures.
    procedure: Option<usize>,
    depth: usize,
    points: IdMap<Point, Point>,
    /// The points whose edges have yet to be copied.
    pending: Vec<Point>,
    variables: Substitution,
}

struct Unfolder<'a> {
    terms: &'a mut Terms,
    original: &'a Program,
    result: Program,
    /// The copies of variables that are assigned.
    copies: OrderedSet<Term>,
}

pub fn unfolded(
    terms: &mut Terms,
    original: &Program,
    deepest: usize,
    budget: &Budget,
) -> Limited<Program> {
    let mut leaving = vec![Vec::new(); original.points];
    for edge in &original.edges {
        leaving[edge.from].push(edge);
    }
    let mut unfolder = Unfolder {
        terms,
        original,
        result: Program::default(),
        copies: OrderedSet::default(),
    };
    let mut instances = vec![Instance {
        points: [(Program::ENTRY, Program::ENTRY)].into_iter().collect(),
        pending: vec![Program::ENTRY],
        ..Instance::default()
    }];
    while let Some(mut instance) = instances.pop() {
        while let Some(point) = instance.pending.pop() {
            for edge in &leaving[point] {
                budget.spend(TICKS_FOR_AN_EDGE * (1 + edge.updates.len() as u64))?;
                unfolder.copy_edge(&mut instance, edge);
            }
            for call in original.calls.iter().filter(|call| call.from == point) {
                if instance.depth < deepest {
                    instances.push(unfolder.enter(&mut instance, call));
                } else {
                    unfolder.link(
                        instance.points[&point],
                        Program::ERROR,
                        Vec::new(),
                        TOO_DEEP,
                    );
                }
            }
        }
    }
    Ok(unfolder.finish())
}

impl Unfolder<'_> {
    fn point(&mut self, instance: &mut Instance, point: Point) -> Point {
        if point == Program::ERROR {
            return point;
        }
        *instance.points.entry(point).or_insert_with(|| {
            instance.pending.push(point);
            self.result.new_point()
        })
    }

    /// A term with the instance's own copies of the variables that it does not share.
    fn term(&mut self, instance: &mut Instance, term: Term) -> Term {
        let Some(procedure) = instance.procedure else {
            return term;
        };
        for variable in constants_in(self.terms, &[term]) {
            if !self.original.procedures[procedure]
                .shared
                .contains(&variable)
            {
                instance
                    .variables
                    .images
                    .entry(variable)
                    .or_insert_with(|| constant_like(self.terms, variable));
            }
        }
        instance.variables.apply(self.terms, term)
    }

    fn terms(&mut self, instance: &mut Instance, terms: &[Term]) -> Vec<Term> {
        terms
            .iter()
            .map(|&term| self.term(instance, term))
            .collect()
    }

    fn copy_edge(&mut self, instance: &mut Instance, edge: &Edge) {
        let updates = edge
            .updates
            .iter()
            .map(|&(variable, value)| (self.term(instance, variable), self.term(instance, value)));
        let copy = Edge {
            updates: updates.collect(),
            from: instance.points[&edge.from],
            to: self.point(instance, edge.to),
            inputs: self.terms(instance, &edge.inputs),
            guard: self.term(instance, edge.guard),
            defined: self.term(instance, edge.defined),
            site: edge.site,
        };
        if let Some(procedure) = instance.procedure {
            let shared = &self.original.procedures[procedure].shared;
            self.copies.extend(
                copy.assigned_variables()
                    .filter(|variable| !shared.contains(variable)),
            );
        }
        self.result.edges.push(copy);
    }

    /// Adds the edges into a new instance and out of it.
    fn enter(&mut self, caller: &mut Instance, call: &Call) -> Instance {
        let procedure = &self.original.procedures[call.procedure];
        let mut callee = Instance {
            procedure: Some(call.procedure),
            depth: caller.depth + 1,
            ..Instance::default()
        };
        let passed = self
            .terms(&mut callee, &procedure.parameters)
            .into_iter()
            .zip(self.terms(caller, &call.arguments));
        let entry = self.point(&mut callee, procedure.entry);
        self.link(
            caller.points[&call.from],
            entry,
            passed.collect(),
            call.site,
        );

        let returned = self
            .terms(caller, &call.results)
            .into_iter()
            .zip(self.terms(&mut callee, &procedure.results));
        let (exit, after) = (
            self.point(&mut callee, procedure.exit),
            self.point(caller, call.to),
        );
        self.link(exit, after, returned.collect(), call.site);
        callee
    }

    fn link(&mut self, from: Point, to: Point, updates: Vec<(Term, Term)>, site: Site) {
        self.result.edges.push(Edge {
            from,
            to,
            inputs: Vec::new(),
            guard: Term::TRUE,
            defined: Term::TRUE,
            updates,
            site,
        });
    }

    /// A pointer's other targets are read on paths that have not assigned them, so each copy needs a value.
    fn finish(mut self) -> Program {
        let defaults = Model::default();
        let first_value = |&variable: &Term| {
            let sort = self.terms.sort(variable);
            (
                variable,
                defaults
                    .default_value(self.terms, sort)
                    .to_term(self.terms, sort),
            )
        };
        let first_values: Vec<(Term, Term)> = self.copies.iter().map(first_value).collect();
        for edge in self
            .result
            .edges
            .iter_mut()
            .filter(|edge| edge.from == Program::ENTRY)
        {
            edge.updates.extend(&first_values);
        }
        self.result
    }
}
