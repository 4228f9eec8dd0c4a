//! Triggers, compiled into programs for a small backtracking machine.
//!
//! ```text
//! trigger   f(x, g(x, c))       registers 0 and 1 hold the arguments of an application of f
//!
//! Bind      g, in the class of register 1: its arguments go to registers 2 and 3
//! Compare   registers 0 and 2
//! Check     register 3 is c                  and x is register 0
//! ```
//!
//! A trigger of several terms has a program for each, which starts at that term.

use super::agenda::Generation;
use super::applications::{ApplicationId, Applications, Head, Place};
use crate::logic::{Budget, IdMap, Limited, Term, Terms};
use crate::smt::core::Core;
use crate::smt::egraph::{EGraph, Node, NodePair};
use crate::smt::theories::{Meaning, meaning};
use std::collections::VecDeque;

/// The machine recurses for each step. A larger trigger is never matched.
const MOST_REGISTERS: usize = 500;

/// The cost of one step of the machine.
const TICKS_FOR_A_STEP: u64 = 6;

pub type Register = usize;

#[derive(Clone, Copy)]
enum Step {
    /// For each application of `head` in a register's class, loads its arguments.
    Bind {
        head: Head,
        class: Register,
    },
    /// Likewise for each application that has a register's class in this place.
    Join {
        place: Place,
        class: Register,
    },
    /// Likewise for each application of a head.
    Scan(Head),
    Compare(Register, Register),
    Check(Register, Node),
}

/// A part of a trigger that the e-graph cannot look into, such as `i + 1`, and where its value is.
#[derive(Clone, Copy)]
pub struct Residue {
    pub pattern: Term,
    pub register: Register,
}

/// The way up from an application in a trigger to the term at which a program starts.
pub struct Path {
    pub head: Head,
    pub places: Vec<Place>,
}

pub struct Program {
    /// The head of the term at which it starts.
    pub head: Head,
    steps: Vec<Step>,
    pub variables: IdMap<Term, Register>,
    pub residues: Vec<Residue>,
}

/// Whether the e-graph has a term with its arguments.
pub fn is_matchable(terms: &Terms, term: Term) -> bool {
    matches!(meaning(terms, term), Meaning::Application(_))
}

/// A part of a trigger, and the register that will hold what it is matched with.
struct Task {
    pattern: Term,
    register: Register,
    /// The places above it, innermost first.
    places: Vec<Place>,
}

/// Compiles one program. The closed subterms of its trigger must have nodes.
pub struct Compiler<'a> {
    core: &'a Core,
    terms: &'a Terms,
    applications: &'a mut Applications,
    program: Program,
    registers: usize,
    nested: VecDeque<Task>,
    paths: Vec<Path>,
}

impl<'a> Compiler<'a> {
    pub fn new(
        core: &'a Core,
        terms: &'a Terms,
        applications: &'a mut Applications,
        start: Term,
    ) -> Compiler<'a> {
        let head = applications.head(terms, start);
        let program = Program {
            head,
            steps: Vec::new(),
            variables: IdMap::default(),
            residues: Vec::new(),
        };
        let mut compiler = Compiler {
            core,
            terms,
            applications,
            program,
            registers: 0,
            nested: VecDeque::new(),
            paths: Vec::new(),
        };
        compiler.load(start, Vec::new());
        compiler.descend();
        compiler
    }

    /// The program that goes on to match `others`, and the paths to the term at which it starts.
    pub fn finish(mut self, mut others: Vec<Term>) -> Option<(Program, Vec<Path>)> {
        let own_paths = self.paths.len();
        while !others.is_empty() {
            let joined = others.iter().position(|&part| self.join(part).is_some());
            let part = others.remove(joined.unwrap_or(0));
            let head = self.applications.head(self.terms, part);
            self.program.steps.push(match self.join(part) {
                Some((position, class)) => Step::Join {
                    place: Place { head, position },
                    class,
                },
                None => Step::Scan(head),
            });
            self.load(part, Vec::new());
            self.descend();
        }
        self.paths.truncate(own_paths);
        (self.registers <= MOST_REGISTERS).then_some((self.program, self.paths))
    }

    /// The position of an argument of `part` that is a variable with a register, and that register.
    fn join(&self, part: Term) -> Option<(usize, Register)> {
        let mut arguments = self.terms.args(part).iter().enumerate();
        arguments.find_map(|(position, argument)| {
            Some((position, *self.program.variables.get(argument)?))
        })
    }

    /// Gives the next registers to the arguments of `pattern`. Tests come before further search.
    fn load(&mut self, pattern: Term, above: Vec<Place>) {
        let head = self.applications.head(self.terms, pattern);
        for (position, &argument) in self.terms.args(pattern).iter().enumerate() {
            let register = self.registers;
            self.registers += 1;
            if self.terms.is_closed(argument) {
                let node = self.core.node(argument);
                self.program.steps.push(Step::Check(register, node));
                self.applications.expect(node, Place { head, position });
            } else if self.terms.is_variable(argument) {
                let first = *self.program.variables.entry(argument).or_insert(register);
                self.program
                    .steps
                    .extend((first != register).then_some(Step::Compare(first, register)));
            } else if is_matchable(self.terms, argument) {
                let places = [&[Place { head, position }], &above[..]].concat();
                self.nested.push_back(Task {
                    pattern: argument,
                    register,
                    places,
                });
            } else {
                self.program.residues.push(Residue {
                    pattern: argument,
                    register,
                });
            }
        }
        self.paths.push(Path {
            head,
            places: above,
        });
    }

    fn descend(&mut self) {
        while let Some(task) = self.nested.pop_front()
            && self.registers <= MOST_REGISTERS
        {
            let head = self.applications.head(self.terms, task.pattern);
            self.program.steps.push(Step::Bind {
                head,
                class: task.register,
            });
            self.load(task.pattern, task.places);
        }
    }
}

/// One run of a program.
pub struct Machine<'a, F> {
    pub graph: &'a EGraph,
    pub applications: &'a Applications,
    pub budget: &'a Budget,
    pub registers: &'a mut Vec<Node>,
    /// Gets the registers of each match, and the latest generation among the matched terms.
    pub on_match: F,
}

impl<F: FnMut(&[Node], Generation)> Machine<'_, F> {
    pub fn run(&mut self, program: &Program, start: ApplicationId) -> Limited<()> {
        self.registers.clear();
        self.try_with(start, &program.steps, 0)
    }

    /// Loads the arguments of an application, and carries out the remaining steps.
    fn try_with(
        &mut self,
        id: ApplicationId,
        mut steps: &[Step],
        generation: Generation,
    ) -> Limited<()> {
        self.budget.spend(TICKS_FOR_A_STEP)?;
        let (graph, applications) = (self.graph, self.applications);
        let generation = generation.max(applications[id].generation);
        self.registers
            .extend_from_slice(&applications[id].arguments);
        let registers = &*self.registers;
        let choices = loop {
            let Some(&step) = steps.split_off_first() else {
                (self.on_match)(registers, generation);
                return Ok(());
            };
            let required = match step {
                Step::Compare(first, second) => NodePair::new(registers[first], registers[second]),
                Step::Check(register, node) => NodePair::new(registers[register], node),
                Step::Bind { head, class } => {
                    break applications.in_class(graph, head, registers[class]);
                }
                Step::Join { place, class } => {
                    break applications.using(graph, place, registers[class]);
                }
                Step::Scan(head) => break applications.with_head(head),
            };
            if !graph.are_equal(required) {
                return Ok(());
            }
        };
        let loaded = registers.len();
        for choice in choices {
            self.registers.truncate(loaded);
            self.try_with(choice, steps, generation)?;
        }
        Ok(())
    }
}
