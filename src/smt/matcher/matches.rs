//! Finding the new matches of the active axioms, as terms arrive and classes merge.

use super::agenda::{Agenda, Generation};
use super::applications::{ApplicationId, Applications};
use super::axioms::Axiom;
use super::offsets::Bindings;
use super::paths::{Attempt, Paths, ProgramId};
use super::program::{Machine, Program};
use crate::logic::{Args, Budget, IdSet, Limited, Term, Terms, hash_ids};
use crate::smt::core::Core;
use crate::smt::egraph::{EGraph, Node};
use smallvec::SmallVec;

/// The cost of a match, whether it is new or not.
const TICKS_FOR_A_MATCH: u64 = 30;

/// Values for the variables of an axiom.
#[derive(Clone)]
pub struct Match {
    pub axiom: usize,
    pub values: Args,
    /// That of the instance.
    pub generation: Generation,
}

/// A match as the machine has found it.
struct Loaded {
    registers: SmallVec<[Node; 8]>,
    generation: Generation,
}

/// A point to come back to.
#[derive(Clone, Copy)]
pub struct Mark {
    applications: usize,
    paths: usize,
    waiting: usize,
    fingerprints: usize,
}

#[derive(Default)]
pub struct Matches {
    pub axioms: Vec<Axiom>,
    pub applications: Applications,
    pub paths: Paths,
    pub waiting: Agenda<Match>,
    /// A hash of the axiom and the classes of each match. Matches at equal terms say the same.
    fingerprints: IdSet<u64>,
    fingerprints_by_age: Vec<u64>,
}

impl Matches {
    /// Has the axiom at this position matched, from now until the search backtracks.
    pub fn activate(&mut self, axiom: usize, generation: Generation) {
        self.axioms[axiom].generation = generation;
        for (position, entry) in self.axioms[axiom].entries.iter().enumerate() {
            let program = ProgramId { axiom, position };
            for &stop in &entry.stops {
                self.paths.enter(stop, program);
            }
            for start in self.applications.with_head(entry.program.head) {
                self.paths.attempt(Attempt { program, start });
            }
        }
    }

    pub fn add_application(
        &mut self,
        core: &Core,
        terms: &Terms,
        term: Term,
        generation: Generation,
    ) {
        let id = self.applications.add(core, terms, term, generation);
        self.note_change(&core.graph, id);
    }

    /// Takes in that a node has joined another class.
    pub fn note_move(&mut self, graph: &EGraph, node: Node) {
        if let Some(id) = self.applications.of_node(node) {
            self.paths.note_move(graph, &self.applications, id);
        }
        for id in self.applications.affected_by_move(graph, node) {
            self.note_change(graph, id);
        }
    }

    fn note_change(&mut self, graph: &EGraph, id: ApplicationId) {
        if !self.applications.shadow_if_congruent(graph, id) {
            self.paths.note_change(graph, &self.applications, id);
        }
    }

    /// Runs the programs that the changes since the last call have woken.
    pub fn find(&mut self, core: &Core, terms: &mut Terms, budget: &Budget) -> Limited<()> {
        let mut registers = Vec::new();
        let mut found = Vec::new();
        for Attempt { program: id, start } in self.paths.take_attempts() {
            let axiom = &self.axioms[id.axiom];
            let program = &axiom.entries[id.position].program;
            let mut count = 0;
            let on_match = |registers: &[Node], generation| {
                count += 1;
                let fingerprint = fingerprint(&core.graph, id, axiom, registers);
                if self.fingerprints.insert(fingerprint) {
                    self.fingerprints_by_age.push(fingerprint);
                    found.push(Loaded {
                        registers: registers.into(),
                        generation,
                    });
                }
            };
            Machine {
                graph: &core.graph,
                applications: &self.applications,
                budget,
                registers: &mut registers,
                on_match,
            }
            .run(program, start)?;
            budget.spend(TICKS_FOR_A_MATCH * count)?;
            for loaded in found.drain(..) {
                let Some(bindings) = bindings(core, terms, program, &loaded.registers, budget)?
                else {
                    continue;
                };
                let Some(values) = axiom
                    .variables
                    .iter()
                    .map(|&variable| bindings.value(variable))
                    .collect()
                else {
                    continue;
                };
                let generation = loaded
                    .generation
                    .max(axiom.generation)
                    .saturating_add(axiom.weight)
                    .saturating_add(bindings.delay);
                self.waiting.push(
                    generation,
                    Match {
                        axiom: id.axiom,
                        values,
                        generation,
                    },
                );
            }
        }
        budget.spend(self.applications.ticks.take())
    }

    /// How many matches there are on the present branch of the search.
    pub fn count(&self) -> usize {
        self.fingerprints_by_age.len()
    }

    pub fn mark(&self) -> Mark {
        Mark {
            applications: self.applications.mark(),
            paths: self.paths.mark(),
            waiting: self.waiting.mark(),
            fingerprints: self.count(),
        }
    }

    pub fn undo_to(&mut self, mark: Mark) {
        self.applications.undo_to(mark.applications);
        self.paths.undo_to(mark.paths);
        self.waiting.undo_to(mark.waiting);
        for fingerprint in self.fingerprints_by_age.drain(mark.fingerprints..) {
            self.fingerprints.remove(&fingerprint);
        }
    }
}

fn fingerprint(graph: &EGraph, id: ProgramId, axiom: &Axiom, registers: &[Node]) -> u64 {
    let program = &axiom.entries[id.position].program;
    let bound = axiom
        .variables
        .iter()
        .filter_map(|variable| program.variables.get(variable).copied());
    let solved = program.residues.iter().map(|residue| residue.register);
    let classes: SmallVec<[Node; 8]> = bound
        .chain(solved)
        .map(|register| graph.root(registers[register]))
        .collect();
    // The same classes give other values through other offsets.
    let offsets = (!program.residues.is_empty()).then_some(id.position);
    hash_ids((id.axiom, offsets, classes))
}

/// The values of a match, unless one of its residues does not fit.
fn bindings(
    core: &Core,
    terms: &mut Terms,
    program: &Program,
    registers: &[Node],
    budget: &Budget,
) -> Limited<Option<Bindings>> {
    let (variables, values) = program
        .variables
        .iter()
        .map(|(&variable, &register)| (variable, core.term(registers[register])))
        .unzip();
    let mut bindings = Bindings {
        variables,
        values,
        delay: 0,
    };
    for residue in &program.residues {
        if !bindings.solve(
            core,
            terms,
            residue.pattern,
            core.term(registers[residue.register]),
            budget,
        )? {
            return Ok(None);
        }
    }
    Ok(Some(bindings))
}
