//! From gates to clauses (Tseitin's encoding), for just the gates that an atom depends on.
//!
//! ```text
//! g = majority(a, b, c)       (a b -g) (a c -g) (b c -g)   and the same with all signs turned
//! ```
//!
//! The upper half of a sum of which only the low byte is used gets no clauses, and neither does an
//! address that is never compared. Their values come from simulation.

use super::gates::{Circuit, Gate, Wire};
use crate::logic::{Budget, IdMap, Limited, Op, Term, Terms, walk};
use crate::sat::{Lit, Var};
use crate::smt::core::{Core, Owner};

/// The cost of a variable and its clauses.
const TICKS_FOR_A_GATE: u64 = 60;

/// What an input of the circuit stands for.
#[derive(Clone, Copy)]
pub enum Origin {
    Bit {
        word: Term,
        position: u32,
    },
    /// The condition of a choice.
    Formula(Term),
}

#[derive(Default)]
pub struct Encoding {
    /// By gate: the literal of its output, if it has one.
    lits: Vec<Option<Lit>>,
    /// The way back, kept only for a proof.
    wires: IdMap<Var, Wire>,
    /// By input, kept only for a proof.
    pub origins: IdMap<Wire, Origin>,
}

impl Encoding {
    /// The literal of the gate at this position, if it has been encoded.
    #[inline]
    pub fn of_gate(&self, position: usize) -> Option<Lit> {
        match position {
            0 => Some(Lit::TRUE),
            _ => self.lits.get(position).copied().flatten(),
        }
    }

    fn known(&self, wire: Wire) -> Option<Lit> {
        Some(self.of_gate(wire.index())?.signed(wire.is_positive()))
    }

    /// Makes `lit` the literal of the output of a gate.
    pub fn bind(&mut self, output: Wire, lit: Lit) {
        if self.lits.len() <= output.index() {
            self.lits.resize(output.index() + 1, None);
        }
        self.lits[output.index()] = Some(lit);
    }

    /// The literal of a wire. All gates below it get their clauses.
    pub fn lit(
        &mut self,
        core: &mut Core,
        circuit: &Circuit,
        root: Wire,
        budget: &Budget,
    ) -> Limited<Lit> {
        let mut pending = vec![root];
        while let Some(&wire) = pending.last() {
            if self.known(wire).is_some() {
                pending.pop();
                continue;
            }
            let waiting = pending.len();
            pending.extend(
                circuit
                    .inputs(wire)
                    .iter()
                    .filter(|&&input| self.known(input).is_none()),
            );
            if pending.len() == waiting {
                budget.spend(TICKS_FOR_A_GATE)?;
                self.encode_gate(core, circuit, wire.unsigned());
            }
        }
        Ok(self.known(root).expect("the root has been encoded"))
    }

    /// Its inputs have their literals.
    fn encode_gate(&mut self, core: &mut Core, circuit: &Circuit, output: Wire) {
        let whole = core.new_lit(Owner::Nobody);
        // Simulated values agree with all gates, so decisions that follow them meet no needless
        // conflict.
        core.sat.prefer(whole.signed(circuit.value(output)));
        self.bind(output, whole);
        if core.records_proof() {
            self.wires.insert(whole.var(), output);
        }

        let lit = |wire| self.known(wire).expect("inputs come first");
        match circuit.gate(output) {
            Gate::True | Gate::Input => {}
            Gate::And(_) | Gate::All(_) => {
                core.define_conjunction(
                    whole,
                    circuit.inputs(output).iter().copied().map(lit).collect(),
                );
            }
            Gate::Same([a, b]) => core.define_equivalence(whole, lit(a), lit(b)),
            Gate::Choice([condition, then, otherwise]) => {
                core.define_choice(whole, lit(condition), lit(then), lit(otherwise));
            }
            Gate::Majority([a, b, c]) => {
                for [first, second] in [[a, b], [a, c], [b, c]] {
                    core.sat.add_clause(&[lit(first), lit(second), !whole]);
                    core.sat.add_clause(&[!lit(first), !lit(second), whole]);
                }
            }
        }
    }

    /// For a proof: the formula over bits that a variable stands for, if it is a gate's.
    pub fn formula(
        &self,
        terms: &mut Terms,
        circuit: &Circuit,
        variable: Var,
        memo: &mut IdMap<Wire, Term>,
    ) -> Option<Term> {
        let children = |_: &mut Terms, wire: Wire, out: &mut Vec<Wire>| {
            if wire.is_positive() {
                out.extend(circuit.inputs(wire));
            } else {
                out.push(!wire);
            }
        };
        let build = |terms: &mut Terms, wire: Wire, inputs: &[Term]| match circuit.gate(wire) {
            _ if !wire.is_positive() => terms.not(inputs[0]),
            Gate::True => Term::TRUE,
            Gate::Input => match self.origins[&wire] {
                Origin::Bit { word, position } => terms.has_bit(word, position),
                Origin::Formula(formula) => formula,
            },
            Gate::And(_) | Gate::All(_) => symmetric(terms, Op::And, inputs),
            Gate::Same(_) => symmetric(terms, Op::Eq, inputs),
            Gate::Choice(_) => terms.make(Op::Ite, inputs),
            Gate::Majority(_) => {
                let pairs = [[0, 1], [0, 2], [1, 2]]
                    .map(|pair| symmetric(terms, Op::And, &pair.map(|at| inputs[at])));
                symmetric(terms, Op::Or, &pairs)
            }
        };
        Some(walk::fold(
            terms,
            *self.wires.get(&variable)?,
            memo,
            children,
            build,
        ))
    }
}

/// With the operands in ascending order, so that the formula does not depend on that of the gates.
fn symmetric(terms: &mut Terms, op: Op, operands: &[Term]) -> Term {
    let mut sorted = operands.to_vec();
    sorted.sort_unstable();
    terms.make(op, &sorted)
}
