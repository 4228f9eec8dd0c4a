//! The and-inverter graph: a circuit in which each gate exists once (structural hashing), and
//! negation is a mark on a wire.
//!
//! ```text
//! and(a, and(a, b))                          and(a, b)          two levels are looked at
//! and(not and(c, t), not and(not c, e))      not choice(c, t, e)
//! ```
//!
//! The two-level rules are those of Brummayer and Biere (2006), none of which adds a gate. A pure
//! and-inverter graph would spell an adder in nine gates and leave the encoder to find it again.
//! Here exclusive or, choice and majority are gates of their own, each with its few clauses.
//!
//! Every gate has a value: that of the last simulation, from which a new gate works out its own.

use crate::logic::{OrderedSet, hash_ids};
use hashbrown::HashTable;
use std::ops::Not;

/// The output of a gate, or its negation. A gate's inputs are older, and so smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Wire(u32);

impl Wire {
    pub const TRUE: Wire = Wire(0);
    pub const FALSE: Wire = Wire(1);

    /// The position of its gate.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// This wire if `positive` is true, and otherwise its negation.
    #[inline]
    pub fn signed(self, positive: bool) -> Wire {
        Wire(self.0 ^ u32::from(!positive))
    }

    /// The output of its gate.
    pub fn unsigned(self) -> Wire {
        Wire(self.0 & !1)
    }
}

impl Not for Wire {
    type Output = Wire;

    #[inline]
    fn not(self) -> Wire {
        Wire(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    True,
    /// It gets its value from outside.
    Input,
    And([Wire; 2]),
    /// A conjunction of more wires, by the position of their list.
    All(u32),
    /// Whether the two agree. Exclusive or is its negation.
    Same([Wire; 2]),
    /// The second wire if the first is true, and else the third.
    Choice([Wire; 3]),
    /// Whether at least two are true: the carry of an adder.
    Majority([Wire; 3]),
}

/// How far down a new gate looks for a simpler form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lookahead {
    /// At its inputs only. The proof checker builds the same circuits then.
    OneLevel,
    TwoLevels,
}

pub struct Circuit {
    gates: Vec<Gate>,
    /// By gate.
    values: Vec<bool>,
    /// The positions of all gates but the inputs, hashed by the gate.
    table: HashTable<u32>,
    lists: OrderedSet<Box<[Wire]>>,
    pub lookahead: Lookahead,
}

impl Default for Circuit {
    fn default() -> Circuit {
        Circuit {
            gates: vec![Gate::True],
            values: vec![true],
            table: HashTable::new(),
            lists: OrderedSet::default(),
            lookahead: Lookahead::TwoLevels,
        }
    }
}

/// Reading and simulating.
impl Circuit {
    pub fn size(&self) -> usize {
        self.gates.len()
    }

    pub fn gate(&self, wire: Wire) -> Gate {
        self.gates[wire.index()]
    }

    /// The wires that go into the gate of `wire`.
    pub fn inputs(&self, wire: Wire) -> &[Wire] {
        match &self.gates[wire.index()] {
            Gate::True | Gate::Input => &[],
            Gate::And(inputs) | Gate::Same(inputs) => inputs,
            Gate::Choice(inputs) | Gate::Majority(inputs) => inputs,
            Gate::All(list) => &self.lists[*list as usize],
        }
    }

    #[inline]
    pub fn value(&self, wire: Wire) -> bool {
        self.values[wire.index()] == wire.is_positive()
    }

    /// Gives every gate its value. An input keeps its own unless `given` has one for its position.
    pub fn simulate(&mut self, given: impl Fn(usize) -> Option<bool>) {
        for position in 0..self.gates.len() {
            self.values[position] = match self.gates[position] {
                Gate::Input => given(position).unwrap_or(self.values[position]),
                gate => self.output(gate),
            };
        }
    }

    #[inline]
    fn output(&self, gate: Gate) -> bool {
        let value = |wire| self.value(wire);
        match gate {
            Gate::True => true,
            Gate::Input => unreachable!("an input is given its value"),
            Gate::And([a, b]) => value(a) & value(b),
            Gate::All(list) => self.lists[list as usize].iter().all(|&wire| value(wire)),
            Gate::Same([a, b]) => value(a) == value(b),
            Gate::Choice([condition, then, otherwise]) => {
                value(if value(condition) { then } else { otherwise })
            }
            Gate::Majority([a, b, c]) => value(if value(a) == value(b) { a } else { c }),
        }
    }
}

/// Building, with simplification.
impl Circuit {
    pub fn input(&mut self, value: bool) -> Wire {
        self.push(Gate::Input, value)
    }

    fn push(&mut self, gate: Gate, value: bool) -> Wire {
        self.gates.push(gate);
        self.values.push(value);
        Wire((self.gates.len() as u32 - 1) << 1)
    }

    fn intern(&mut self, gate: Gate) -> Wire {
        let hash = hash_ids(gate);
        if let Some(&known) = self
            .table
            .find(hash, |&known| self.gates[known as usize] == gate)
        {
            return Wire(known << 1);
        }
        let wire = self.push(gate, self.output(gate));
        self.table
            .insert_unique(hash, wire.index() as u32, |&known| {
                hash_ids(self.gates[known as usize])
            });
        wire
    }

    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        if self.lookahead == Lookahead::TwoLevels {
            for [first, second] in [[a, b], [b, a]] {
                if let Some(simpler) = self.and_through(first, second) {
                    return simpler;
                }
            }
        }
        self.plain_and(a, b)
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        !self.and(!a, !b)
    }

    fn plain_and(&mut self, a: Wire, b: Wire) -> Wire {
        match [a.min(b), a.max(b)] {
            [Wire::TRUE, other] => other,
            [Wire::FALSE, _] => Wire::FALSE,
            _ if a == b => a,
            _ if a == !b => Wire::FALSE,
            inputs => self.intern(Gate::And(inputs)),
        }
    }

    /// A simpler form of `first and second`, from the inputs of `first` if that is an `And`.
    fn and_through(&mut self, first: Wire, second: Wire) -> Option<Wire> {
        let Gate::And([left, right]) = self.gate(first) else {
            return None;
        };
        let others = match self.gate(second) {
            Gate::And(inputs) => inputs,
            _ => [Wire::TRUE; 2],
        };
        let second_implies =
            |wire| second == wire || second.is_positive() && others.contains(&wire);

        for [own, rest] in [[left, right], [right, left]] {
            if second_implies(!own) {
                return Some(if first.is_positive() {
                    Wire::FALSE
                } else {
                    second
                });
            }
            if first.is_positive() && second == own {
                return Some(first);
            }
            if !first.is_positive() && second_implies(own) {
                return Some(self.plain_and(!rest, second));
            }
            if !first.is_positive()
                && !second.is_positive()
                && let Some(position) = others.iter().position(|&other| other == !own)
            {
                return Some(!self.choice(own, rest, others[1 - position]));
            }
        }
        None
    }

    pub fn all(&mut self, mut wires: Vec<Wire>) -> Wire {
        wires.retain(|&wire| wire != Wire::TRUE);
        wires.sort_unstable();
        wires.dedup();
        let has_opposites = wires.windows(2).any(|pair| pair[0] == !pair[1]);
        match wires[..] {
            [] => Wire::TRUE,
            [Wire::FALSE, ..] => Wire::FALSE,
            _ if has_opposites => Wire::FALSE,
            [only] => only,
            [a, b] => self.and(a, b),
            _ => {
                let (list, _) = self.lists.insert_full(wires.into());
                self.intern(Gate::All(list as u32))
            }
        }
    }

    /// Negations move out, so that `a xor b` and `a xor not b` share a gate.
    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        let is_negated_once = a.is_positive() != b.is_positive();
        let [older, newer] = [a.min(b), a.max(b)].map(Wire::unsigned);
        let agree = match self.gate(newer) {
            _ if older == newer => Wire::TRUE,
            _ if older == Wire::TRUE => newer,
            Gate::Same([same, other] | [other, same])
                if same == older && self.lookahead == Lookahead::TwoLevels =>
            {
                other
            }
            _ => self.intern(Gate::Same([older, newer])),
        };
        agree.signed(is_negated_once)
    }

    pub fn choice(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        if !condition.is_positive() {
            return self.choice(!condition, otherwise, then);
        }
        // Inside a branch, the condition is known.
        let within = |branch: Wire, known: Wire| {
            if branch.unsigned() == condition {
                known.signed(branch.is_positive())
            } else {
                branch
            }
        };
        if condition == Wire::TRUE {
            return then;
        }
        match [within(then, Wire::TRUE), within(otherwise, Wire::FALSE)] {
            [then, otherwise] if then == otherwise => then,
            [then, otherwise] if then == !otherwise => self.xor(condition, otherwise),
            [Wire::TRUE, otherwise] => !self.plain_and(!condition, !otherwise),
            [Wire::FALSE, otherwise] => self.plain_and(!condition, otherwise),
            [then, Wire::TRUE] => !self.plain_and(condition, !then),
            [then, Wire::FALSE] => self.plain_and(condition, then),
            [then, otherwise] => {
                let sign = then.is_positive();
                let gate = Gate::Choice([condition, then.signed(sign), otherwise.signed(sign)]);
                self.intern(gate).signed(sign)
            }
        }
    }

    pub fn majority(&mut self, mut inputs: [Wire; 3]) -> Wire {
        inputs.sort_unstable();
        match inputs {
            [a, b, _] | [_, a, b] if a == b => a,
            [a, b, other] | [other, a, b] if a == !b => other,
            [Wire::TRUE, a, b] => self.or(a, b),
            [Wire::FALSE, a, b] => self.and(a, b),
            _ => {
                let sign = inputs.iter().filter(|wire| wire.is_positive()).count() >= 2;
                let gate = Gate::Majority(inputs.map(|wire| wire.signed(sign)));
                self.intern(gate).signed(sign)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Random;

    /// A wire, and as the bits of a number its values under all assignments to three inputs.
    type Tabled = (Wire, u8);

    #[test]
    fn no_rule_changes_a_truth_table() {
        for seed in 0..2000 {
            let mut random = Random::new(seed);
            let mut circuit = Circuit::default();
            let mut pool: Vec<Tabled> = vec![(Wire::TRUE, 0xff)];
            pool.extend([0xaa, 0xcc, 0xf0].map(|table| (circuit.input(false), table)));
            for _ in 0..30 {
                let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| {
                    let (wire, table) = pool[random.below(pool.len())];
                    if random.below(2) == 0 {
                        (wire, table)
                    } else {
                        (!wire, !table)
                    }
                });
                pool.push(match random.below(10) {
                    0 => (circuit.xor(a, b), x ^ y),
                    1 => (circuit.choice(a, b, c), x & y | !x & z),
                    2 => (circuit.majority([a, b, c]), x & y | x & z | y & z),
                    3 => (circuit.all(vec![a, b, c]), x & y & z),
                    _ => (circuit.and(a, b), x & y),
                });
            }
            for row in 0..8 {
                circuit.simulate(|input| Some(row >> (input - 1) & 1 == 1));
                for &(wire, table) in &pool {
                    assert_eq!(circuit.value(wire), table >> row & 1 == 1, "seed {seed}");
                }
            }
        }
    }

    #[test]
    fn a_choice_that_is_spelt_with_conjunctions_is_one_gate() {
        let mut circuit = Circuit::default();
        let [c, t, e] = [(); 3].map(|()| circuit.input(false));
        let cases = [circuit.and(c, t), circuit.and(!c, e)];
        assert_eq!(circuit.or(cases[0], cases[1]), circuit.choice(c, t, e));
    }
}
