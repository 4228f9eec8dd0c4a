//! An automaton as Horn clauses: a point is a predicate over its live variables, and an edge a clause.
//!
//! A point of a procedure also has the values with which that was entered, so its exit relates
//! arguments to results. A second predicate says for which arguments the procedure fails.
//!
//! ```text
//! from(x)  and  exit(x, r)   =>  to(x, r)
//! from(x)  and  fails(x)     =>  ERROR          or that the calling procedure fails
//! ```

use super::{Application, Clause, Predicate, PredicateId, System, constant_like, constants_in};
use crate::logic::{Budget, IdMap, IdSet, Limited, OrderedSet, Term, Terms};
use crate::programs::program::{Call, Point, Program, Site};
use std::collections::BTreeSet;

/// The cost of a variable that is carried over an edge.
const TICKS_FOR_A_VARIABLE: u64 = 10;

/// What the callers of a procedure see of it.
struct Interface {
    /// Its parameters, and the shared variables that it uses.
    inputs: Vec<Term>,
    /// For each input, the constant for its value on entry.
    on_entry: Vec<Term>,
    /// Its results, and the shared variables that it assigns.
    outputs: Vec<Term>,
    fails: PredicateId,
}

struct Translation<'a> {
    program: &'a Program,
    system: System,
    interfaces: Vec<Interface>,
    /// By point: the procedure that it is in, unless that is the main one.
    owners: Vec<Option<usize>>,
}

/// The predicate of a point is the one after its number, since the error comes first.
fn predicate_of(point: Point) -> PredicateId {
    point + 1
}

pub fn of_program(terms: &mut Terms, program: &Program, budget: &Budget) -> Limited<System> {
    let mut system = System::default();
    system
        .predicates
        .resize(1 + program.points, Predicate::default());
    let mut translation = Translation {
        program,
        system,
        interfaces: Vec::new(),
        owners: vec![None; program.points],
    };
    translation.explore();
    for procedure in &program.procedures {
        let inputs = [&procedure.parameters[..], &procedure.shared].concat();
        let on_entry: Vec<Term> = inputs.iter().map(|&input| on_entry(terms, input)).collect();
        let fails = translation.system.predicates.len();
        translation.system.predicates.push(Predicate {
            parameters: on_entry.clone(),
            ..Predicate::default()
        });
        let outputs = [&procedure.results[..], &procedure.assigned].concat();
        translation.interfaces.push(Interface {
            inputs,
            on_entry,
            outputs,
            fails,
        });
    }
    translation.choose_parameters(terms, budget)?;
    translation.add_entries();
    translation.add_edges(terms);
    for call in &program.calls {
        translation.add_call(terms, call);
    }
    Ok(translation.system)
}

fn on_entry(terms: &mut Terms, variable: Term) -> Term {
    let name = format!("old({})", super::name_of(terms, variable));
    terms.fresh(&name, &[], terms.sort(variable))
}

impl Translation<'_> {
    /// Finds the procedure of each point, and the heads of loops, by a depth-first search.
    fn explore(&mut self) {
        let program = self.program;
        let mut next: Vec<Vec<(Point, Site)>> = vec![Vec::new(); program.points];
        for edge in program
            .edges
            .iter()
            .filter(|edge| edge.to != Program::ERROR)
        {
            next[edge.from].push((edge.to, edge.site));
        }
        for call in &program.calls {
            next[call.from].push((call.to, call.site));
        }

        let procedures = program
            .procedures
            .iter()
            .enumerate()
            .map(|(position, own)| (own.entry, Some(position)));
        let mut seen = IdSet::default();
        for (entry, owner) in procedures.chain([(Program::ENTRY, None)]) {
            let mut path = vec![(entry, 0)];
            let mut on_path = IdSet::from_iter([entry]);
            while let Some((point, taken)) = path.pop() {
                self.owners[point] = owner;
                let Some(&(to, site)) = next[point].get(taken) else {
                    on_path.remove(&point);
                    continue;
                };
                path.push((point, taken + 1));
                if on_path.contains(&to) {
                    self.system.predicates[predicate_of(to)]
                        .head_of
                        .get_or_insert(site);
                } else if seen.insert(to) {
                    on_path.insert(to);
                    path.push((to, 0));
                }
            }
        }
        for (position, procedure) in program.procedures.iter().enumerate() {
            self.owners[procedure.exit] = Some(position);
        }
    }

    /// Gives each point the variables that are live there.
    fn choose_parameters(&mut self, terms: &Terms, budget: &Budget) -> Limited<()> {
        let program = self.program;
        let mut live: Vec<OrderedSet<Term>> = vec![OrderedSet::default(); program.points];
        for (procedure, interface) in program.procedures.iter().zip(&self.interfaces) {
            live[procedure.exit].extend(&interface.outputs);
        }
        let mut edges_into = vec![Vec::new(); program.points];
        for edge in &program.edges {
            edges_into[edge.to].push(edge);
        }
        let mut calls_into = vec![Vec::new(); program.points];
        for call in &program.calls {
            calls_into[call.to].push(call);
        }

        let mut pending: BTreeSet<Point> = (0..program.points).collect();
        while let Some(point) = pending.pop_last() {
            let mut needs: Vec<(Point, OrderedSet<Term>)> = Vec::new();
            for edge in &edges_into[point] {
                let mut needed = live[point].clone();
                let mut used = vec![edge.guard, edge.defined];
                used.extend(
                    edge.updates
                        .iter()
                        .filter(|(variable, _)| needed.swap_remove(variable))
                        .map(|&(_, value)| value),
                );
                needed.extend(
                    constants_in(terms, &used)
                        .into_iter()
                        .filter(|variable| !edge.inputs.contains(variable)),
                );
                needs.push((edge.from, needed));
            }
            for call in &calls_into[point] {
                let mut needed = live[point].clone();
                needed.retain(|variable| !call.results.contains(variable));
                needed.extend(
                    call.arguments
                        .iter()
                        .chain(&program.procedures[call.procedure].shared),
                );
                needs.push((call.from, needed));
            }
            for (from, needed) in needs {
                budget.spend(TICKS_FOR_A_VARIABLE * (1 + needed.len() as u64))?;
                let known = live[from].len();
                live[from].extend(needed);
                if live[from].len() > known {
                    pending.insert(from);
                }
            }
        }

        for (point, mut variables) in live.into_iter().enumerate() {
            let mut parameters = Vec::new();
            if let Some(owner) = self.owners[point] {
                parameters.clone_from(&self.interfaces[owner].on_entry);
            }
            if program
                .procedures
                .iter()
                .all(|procedure| procedure.exit != point)
            {
                variables.sort_unstable();
            }
            parameters.extend(variables);
            self.system.predicates[predicate_of(point)].parameters = parameters;
        }
        Ok(())
    }

    /// The predicate of a point, with `values` for some of its variables.
    fn at(&self, point: Point, values: &IdMap<Term, Term>) -> Application {
        let predicate = predicate_of(point);
        let parameters = self.system.predicates[predicate].parameters.iter();
        Application {
            predicate,
            args: parameters
                .map(|variable| *values.get(variable).unwrap_or(variable))
                .collect(),
        }
    }

    /// What it means to reach the error from a point.
    fn failure_at(&self, point: Point) -> Application {
        let Some(owner) = self.owners[point] else {
            return Application::error();
        };
        let interface = &self.interfaces[owner];
        Application {
            predicate: interface.fails,
            args: interface.on_entry.clone(),
        }
    }

    fn add(&mut self, premises: Vec<Application>, head: Application, site: Site) {
        self.system.clauses.push(Clause {
            premises,
            constraint: Term::TRUE,
            head,
            inputs: Vec::new(),
            site,
        });
    }

    /// A procedure may be entered with any values. Its callers ask only about their own.
    fn add_entries(&mut self) {
        self.add(
            Vec::new(),
            self.at(Program::ENTRY, &IdMap::default()),
            Site::default(),
        );
        for (position, procedure) in self.program.procedures.iter().enumerate() {
            let Interface {
                inputs, on_entry, ..
            } = &self.interfaces[position];
            let values = on_entry
                .iter()
                .copied()
                .zip(inputs.iter().copied())
                .collect();
            self.add(
                Vec::new(),
                self.at(procedure.entry, &values),
                Site::default(),
            );
        }
    }

    fn add_edges(&mut self, terms: &mut Terms) {
        for edge in &self.program.edges {
            let head = match edge.to {
                Program::ERROR => self.failure_at(edge.from),
                to => self.at(to, &edge.updates.iter().copied().collect()),
            };
            self.system.clauses.push(Clause {
                premises: vec![self.at(edge.from, &IdMap::default())],
                constraint: terms.and(&[edge.guard, edge.defined]),
                head,
                inputs: edge.inputs.clone(),
                site: edge.site,
            });
        }
    }

    fn add_call(&mut self, terms: &mut Terms, call: &Call) {
        let procedure = &self.program.procedures[call.procedure];
        let before = self.at(call.from, &IdMap::default());
        let passed = [&call.arguments[..], &procedure.shared].concat();
        let changed = [&call.results[..], &procedure.assigned].concat();
        let returned: Vec<Term> = changed
            .iter()
            .map(|&variable| constant_like(terms, variable))
            .collect();

        let returns = Application {
            predicate: predicate_of(procedure.exit),
            args: [&passed[..], &returned].concat(),
        };
        let after = self.at(call.to, &changed.into_iter().zip(returned).collect());
        self.add(vec![before.clone(), returns], after, call.site);

        let fails = Application {
            predicate: self.interfaces[call.procedure].fails,
            args: passed,
        };
        self.add(vec![before, fails], self.failure_at(call.from), call.site);
    }
}
