//! The concrete interpreter, which confirms a counterexample.
//!
//! It runs the edges as they were given, and knows nothing of summaries. So a mistake in the
//! acceleration cannot make a replayed run fail. A point's edges are compiled on the first visit.

use super::automaton::{Automaton, Liveness};
use super::machine::{Code, Datum, Machine, Register};
use super::simplify::Transition;
use crate::logic::{Budget, IdMap, Int, Limited, Term, Terms};
use crate::programs::program::{Edge, Program, Site};

/// A longer run is not replayed. The guide and the output name this number.
pub const MOST_STEPS: u64 = 100_000_000;

/// How a run ends.
pub enum Run {
    /// The error was reached from this site. These inputs were read; a number that was read only
    /// once has its value.
    Fails {
        site: Site,
        steps: u64,
        inputs: IdMap<Term, Option<Int>>,
    },
    /// No edge could be taken, or the behaviour was undefined.
    Ends,
    TooLong,
}

/// How many results of `Compiled::effect` are conditions that must hold.
const CHECKS: usize = 2;

/// A transition as code for the machine.
struct Compiled {
    /// Computes the inputs from the counters of the loops.
    supply: Code,
    inputs: Vec<Register>,
    /// The simplified guard, which selects the edge.
    choice: Code,
    /// The guard as given, definedness, and then the value of each update.
    effect: Code,
    /// Where the updates go.
    variables: Vec<Register>,
    /// Arrays that are dead from here on. Holding on to one could force a copy.
    dropped: Vec<Register>,
    /// The counters of the loops that the edge enters, and of the one whose head it leads to.
    entered: Vec<Register>,
    advanced: Option<Register>,
    times_taken: u64,
}

/// Runs the program. `inputs` gives each input as a term in the iterations of the loops around it.
pub fn interpret(
    terms: &Terms,
    automaton: &Automaton,
    live: &Liveness,
    inputs: &IdMap<Term, Term>,
    budget: &Budget,
) -> Limited<Run> {
    let mut machine = Machine::default();
    let mut buffer = Vec::new();
    let mut compiled: Vec<Vec<Compiled>> = std::iter::repeat_with(Vec::new)
        .take(automaton.leaving.len())
        .collect();
    let mut point = Program::ENTRY;
    let mut read = IdMap::default();
    'steps: for steps in 1..=MOST_STEPS {
        budget.spend(2 + std::mem::take(&mut machine.work))?;
        let leaving = &automaton.leaving[point];
        if compiled[point].is_empty() {
            let compile = |step| compile(terms, &mut machine, automaton, live, inputs, step);
            compiled[point] = leaving.iter().map(compile).collect();
        }
        for (code, Transition { edge, .. }) in compiled[point].iter_mut().zip(leaving) {
            if !code.is_chosen(&mut machine) {
                continue;
            }
            if !code.is_allowed(&mut machine) {
                break;
            }
            code.note_inputs(&machine, edge, &mut read);
            if edge.to == Program::ERROR {
                return Ok(Run::Fails {
                    site: edge.site,
                    steps,
                    inputs: read,
                });
            }
            code.assign(&mut machine, &mut buffer);
            point = edge.to;
            continue 'steps;
        }
        return Ok(Run::Ends);
    }
    Ok(Run::TooLong)
}

impl Compiled {
    /// Supplies the inputs, and evaluates the simplified guard.
    fn is_chosen(&self, machine: &mut Machine) -> bool {
        machine.run(&self.supply);
        for (&input, &value) in self.inputs.iter().zip(&self.supply.results) {
            machine.registers[input] = machine.registers[value].clone();
            machine.registers[input].settle();
        }
        machine.run(&self.choice);
        machine.release(&self.choice);
        machine.registers[self.choice.results[0]].is_true()
    }

    /// Evaluates the edge as it was given, and says whether its guard holds and it is defined.
    fn is_allowed(&self, machine: &mut Machine) -> bool {
        machine.run(&self.effect);
        let checks = &self.effect.results[..CHECKS];
        checks
            .iter()
            .all(|&check| machine.registers[check].is_true())
    }

    /// Records the inputs as read, with their values if this is the first time.
    fn note_inputs(&mut self, machine: &Machine, edge: &Edge, read: &mut IdMap<Term, Option<Int>>) {
        self.times_taken += 1;
        // The second time has already wiped the values.
        if self.times_taken > 2 {
            return;
        }
        for (&input, &register) in edge.inputs.iter().zip(&self.inputs) {
            read.entry(input)
                .and_modify(|value| *value = None)
                .or_insert_with(|| machine.number(register).cloned());
        }
    }

    /// Carries out the updates, all at once, and counts iterations.
    fn assign(&self, machine: &mut Machine, buffer: &mut Vec<Datum>) {
        let results = &self.effect.results[CHECKS..];
        buffer.extend(
            results
                .iter()
                .map(|&result| machine.registers[result].clone()),
        );
        machine.release(&self.effect);
        for (&variable, value) in self.variables.iter().zip(buffer.drain(..)) {
            machine.registers[variable] = value;
        }
        for &dead in &self.dropped {
            machine.registers[dead] = Datum::Unknown;
        }
        // Only now have the other holders of the cells let go, so that nothing is copied.
        for &variable in &self.variables {
            machine.registers[variable].settle();
        }
        for &counter in &self.entered {
            machine.registers[counter] = Datum::Number(Int::MINUS_ONE);
        }
        if let Some(counter) = self.advanced
            && let Datum::Number(count) = &mut machine.registers[counter]
        {
            *count += &Int::ONE;
        }
    }
}

fn compile(
    terms: &Terms,
    machine: &mut Machine,
    automaton: &Automaton,
    live: &Liveness,
    inputs: &IdMap<Term, Term>,
    step: &Transition,
) -> Compiled {
    let Transition { edge, original } = step;
    let loops = &automaton.loops;
    let supplied: Vec<Term> = edge.inputs.iter().map(|input| inputs[input]).collect();
    let effects: Vec<Term> = [original.guard, original.defined]
        .into_iter()
        .chain(original.assigned_values())
        .collect();
    let is_dead = |variable: &Term| {
        terms.is_array_sort(terms.sort(*variable)) && !live[edge.to].contains(variable)
    };
    let entered = loops.around[edge.to]
        .iter()
        .filter(|id| !loops.around[edge.from].contains(id));
    Compiled {
        supply: machine.compile(terms, &supplied),
        inputs: edge
            .inputs
            .iter()
            .map(|&input| machine.register(input))
            .collect(),
        choice: machine.compile(terms, &[edge.guard]),
        effect: machine.compile(terms, &effects),
        variables: original
            .assigned_variables()
            .map(|variable| machine.register(variable))
            .collect(),
        dropped: live[edge.from]
            .iter()
            .copied()
            .chain(original.assigned_variables())
            .filter(is_dead)
            .map(|variable| machine.register(variable))
            .collect(),
        entered: entered
            .map(|&id| machine.register(loops.list[id].iteration))
            .collect(),
        advanced: loops
            .headed_by(edge.to)
            .map(|id| machine.register(loops.list[id].iteration)),
        times_taken: 0,
    }
}
