//! The concrete interpreter. It runs the edges as they were given, and knows nothing of summaries.

use super::automaton::{Automaton, Liveness};
use super::machine::{Code, Datum, Machine, Register};
use super::simplify::Transition;
use crate::logic::{Budget, IdMap, Int, Limited, Term, Terms};
use crate::programs::program::{Point, Program, Site};

pub const MOST_STEPS: u64 = 100_000_000;

pub enum Run {
    /// The error was reached from this site. These inputs were read; a number that was read only once has its value.
    Fails {
        site: Site,
        steps: u64,
        inputs: IdMap<Term, Option<Int>>,
    },
    /// No edge could be taken, or the behaviour was undefined.
    Ends,
    TooLong,
}

struct Compiled {
    supply: Code,
    inputs: Vec<Register>,
    /// The simplified guard, which selects the edge.
    choice: Code,
    /// The guard as given, definedness, and then the value of each update.
    effect: Code,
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
    let (mut machine, mut values) = (Machine::default(), Vec::new());
    let mut compiled: Vec<Vec<Compiled>> = std::iter::repeat_with(Vec::new)
        .take(automaton.leaving.len())
        .collect();
    let (mut point, mut read): (Point, IdMap<Term, Option<Int>>) =
        (Program::ENTRY, IdMap::default());
    'steps: for steps in 1..=MOST_STEPS {
        budget.spend(2 + std::mem::take(&mut machine.work))?;
        if compiled[point].is_empty() {
            let compile = |step| compile(terms, &mut machine, automaton, live, inputs, step);
            compiled[point] = automaton.leaving[point].iter().map(compile).collect();
        }
        for (own, Transition { edge, .. }) in
            compiled[point].iter_mut().zip(&automaton.leaving[point])
        {
            machine.run(&own.supply);
            for (&input, &value) in own.inputs.iter().zip(&own.supply.results) {
                machine.registers[input] = machine.registers[value].clone();
                machine.registers[input].settle();
            }
            machine.run(&own.choice);
            machine.release(&own.choice);
            if !machine.registers[own.choice.results[0]].is_true() {
                continue;
            }
            machine.run(&own.effect);
            if !own.effect.results[..2]
                .iter()
                .all(|&check| machine.registers[check].is_true())
            {
                break;
            }
            own.times_taken += 1;
            for (&input, &register) in edge
                .inputs
                .iter()
                .zip(&own.inputs)
                .filter(|_| own.times_taken <= 2)
            {
                read.entry(input)
                    .and_modify(|value| *value = None)
                    .or_insert_with(|| machine.number(register).cloned());
            }
            if edge.to == Program::ERROR {
                return Ok(Run::Fails {
                    site: edge.site,
                    steps,
                    inputs: read,
                });
            }
            assign(&mut machine, own, &mut values);
            point = edge.to;
            continue 'steps;
        }
        return Ok(Run::Ends);
    }
    Ok(Run::TooLong)
}

fn assign(machine: &mut Machine, own: &Compiled, values: &mut Vec<Datum>) {
    values.extend(
        own.effect.results[2..]
            .iter()
            .map(|&result| machine.registers[result].clone()),
    );
    machine.release(&own.effect);
    own.variables
        .iter()
        .zip(values.drain(..))
        .for_each(|(&variable, value)| machine.registers[variable] = value);
    own.dropped
        .iter()
        .for_each(|&dead| machine.registers[dead] = Datum::Unknown);
    own.variables
        .iter()
        .for_each(|&variable| machine.registers[variable].settle());
    own.entered
        .iter()
        .for_each(|&counter| machine.registers[counter] = Datum::Number(Int::MINUS_ONE));
    if let Some(Datum::Number(count)) = own.advanced.map(|counter| &mut machine.registers[counter])
    {
        *count += &Int::ONE;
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
    let (Transition { edge, original }, loops) = (step, &automaton.loops);
    let supplied: Vec<Term> = edge.inputs.iter().map(|input| inputs[input]).collect();
    let effects: Vec<Term> = [original.guard, original.defined]
        .into_iter()
        .chain(original.updates.iter().map(|update| update.1))
        .collect();
    let variables = || original.updates.iter().map(|update| update.0);
    let is_dead = |variable: &Term| {
        terms.is_array_sort(terms.sort(*variable)) && !live[edge.to].contains(variable)
    };
    let entered = loops.around[edge.to]
        .iter()
        .filter(|own| !loops.around[edge.from].contains(own));
    Compiled {
        supply: machine.compile(terms, &supplied),
        inputs: edge
            .inputs
            .iter()
            .map(|&input| machine.register(input))
            .collect(),
        choice: machine.compile(terms, &[edge.guard]),
        effect: machine.compile(terms, &effects),
        variables: variables()
            .map(|variable| machine.register(variable))
            .collect(),
        dropped: live[edge.from]
            .iter()
            .copied()
            .chain(variables())
            .filter(is_dead)
            .map(|variable| machine.register(variable))
            .collect(),
        entered: entered
            .map(|&own| machine.register(loops.list[own].iteration))
            .collect(),
        advanced: loops
            .headed_by(edge.to)
            .map(|own| machine.register(loops.list[own].iteration)),
        times_taken: 0,
    }
}
