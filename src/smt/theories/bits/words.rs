//! The bits of the encoded words, and the clauses that tie atoms to them.

use super::circuits::Blaster;
use super::clauses::{Encoding, Origin};
use super::gates::{Circuit, Lookahead, Wire};
use crate::logic::{BitOp, Budget, IdMap, Int, Limited, Op, Random, Term, Terms};
use crate::proof::Rule;
use crate::sat::{Lit, Var};
use crate::smt::core::Core;
use crate::smt::record::Record;
use smallvec::SmallVec;

/// The cost of making an input of the circuit.
const TICKS_FOR_AN_INPUT: u64 = 4;
/// How many of the lowest bits of a scattered unknown are random. With a few thousand unknowns,
/// hardly any two are then near each other.
const SCATTERED_BITS: u32 = 32;

/// The value that an unknown has until the search gives it another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FirstValue {
    Zero,
    /// Addresses that are equal by accident cost lemmas, so they start far apart.
    Scattered,
}

#[derive(Default)]
pub struct Words {
    circuit: Circuit,
    encoding: Encoding,
    /// The wires of each word, the lowest first.
    bits: IdMap<Term, Box<[Wire]>>,
    /// The input for each atom or connective that is the condition of a choice.
    conditions: IdMap<Term, Wire>,
    random: Random,
}

impl Words {
    pub fn gate_count(&self) -> usize {
        self.circuit.size()
    }

    /// Gives a word inputs for its bits.
    pub fn add_unknown(
        &mut self,
        core: &Core,
        terms: &Terms,
        word: Term,
        first_value: FirstValue,
        budget: &Budget,
    ) -> Limited<()> {
        budget.spend(TICKS_FOR_AN_INPUT * u64::from(terms.width(word)))?;
        let noise = self.random.word();
        let inputs = (0..terms.width(word)).map(|position| {
            let is_scattered = first_value == FirstValue::Scattered && position < SCATTERED_BITS;
            let input = self
                .circuit
                .input(is_scattered && noise >> position & 1 == 1);
            if core.records_proof() {
                self.encoding
                    .origins
                    .insert(input, Origin::Bit { word, position });
            }
            input
        });
        let inputs = inputs.collect();
        self.bits.insert(word, inputs);
        Ok(())
    }

    /// Gives a word the circuit of its operator. Its operands have their bits.
    pub fn add_operation(
        &mut self,
        core: &Core,
        terms: &Terms,
        word: Term,
        budget: &Budget,
    ) -> Limited<()> {
        let bits = match terms.as_word(word) {
            Some(value) => (0..terms.width(word))
                .map(|position| Wire::TRUE.signed(value.bit(position)))
                .collect(),
            None => self.blast(core, terms, terms.op(word), terms.args(word), budget)?,
        };
        self.bits.insert(word, bits.into());
        Ok(())
    }

    /// Makes `lit`, the literal of an equation or a comparison, the output of its circuit.
    pub fn define_atom(
        &mut self,
        core: &mut Core,
        terms: &Terms,
        atom: Term,
        lit: Lit,
        budget: &Budget,
    ) -> Limited<()> {
        let output = self.blast(core, terms, terms.op(atom), terms.args(atom), budget)?[0];
        if !core.sat.trail().is_assigned(lit.var()) {
            core.sat.prefer(lit.signed(self.circuit.value(output)));
        }
        self.tie(core, atom, lit, output, budget)
    }

    /// Makes the bits of a product or a quotient, which were unknowns, the outputs of its circuit.
    pub fn expand(
        &mut self,
        core: &mut Core,
        terms: &mut Terms,
        word: Term,
        budget: &Budget,
    ) -> Limited<()> {
        let outputs = self.blast(core, terms, terms.op(word), terms.args(word), budget)?;
        for (position, output) in outputs.into_iter().enumerate() {
            let lit = self
                .encoding
                .lit(core, &self.circuit, self.bits[&word][position], budget)?;
            self.tie(
                core,
                terms.has_bit(word, position as u32),
                lit,
                output,
                budget,
            )?;
        }
        Ok(())
    }

    fn tie(
        &mut self,
        core: &mut Core,
        atom: Term,
        lit: Lit,
        output: Wire,
        budget: &Budget,
    ) -> Limited<()> {
        let output = self.encoding.lit(core, &self.circuit, output, budget)?;
        for clause in [[!lit, output], [lit, !output]] {
            core.add_clause(&clause, || Record::lemma(Rule::BitBlasting, vec![atom]));
        }
        Ok(())
    }

    fn blast(
        &mut self,
        core: &Core,
        terms: &Terms,
        op: Op,
        args: &[Term],
        budget: &Budget,
    ) -> Limited<Vec<Wire>> {
        if core.records_proof() {
            self.circuit.lookahead = Lookahead::OneLevel;
        }
        let condition = (op == Op::Ite).then(|| self.condition(core, terms, args[0]));
        let words = args.iter().filter(|&&arg| terms.is_word(arg));
        let operands: SmallVec<[&[Wire]; 2]> = words.map(|word| &*self.bits[word]).collect();
        let mut blaster = Blaster {
            circuit: &mut self.circuit,
            budget,
        };
        match (op, condition) {
            (_, Some(condition)) => blaster.choose(condition, operands[0], operands[1]),
            (Op::Bits(op), _) => blaster.operate(op, &operands),
            _ => Ok(vec![blaster.equal(operands[0], operands[1])?]),
        }
    }

    fn condition(&mut self, core: &Core, terms: &Terms, formula: Term) -> Wire {
        let (atom, is_positive) = terms.signed_atom(formula);
        if let Some(bit) = self.bit_named_by(terms, atom) {
            return bit.signed(is_positive);
        }
        let input = *self.conditions.entry(atom).or_insert_with(|| {
            let lit = core.lits[&atom];
            let input = self.circuit.input(core.sat.preferred(lit));
            self.encoding.bind(input, lit);
            if core.records_proof() {
                self.encoding.origins.insert(input, Origin::Formula(atom));
            }
            input
        });
        input.signed(is_positive)
    }

    /// The wire of the bit that an atom says is set. A proof spells that wire as this very atom, so
    /// the atom must not get a second one.
    fn bit_named_by(&self, terms: &Terms, atom: Term) -> Option<Wire> {
        let (Op::Eq, &[left, right]) = (terms.op(atom), terms.args(atom)) else {
            return None;
        };
        match (&**self.bits.get(&left)?, &**self.bits.get(&right)?) {
            ([Wire::TRUE], &[bit]) | (&[bit], [Wire::TRUE]) => Some(bit),
            _ => None,
        }
    }

    /// Gives all words their values under the assignment, which must be total.
    pub fn simulate(&mut self, core: &Core) {
        self.circuit
            .simulate(|gate| self.encoding.of_gate(gate).map(|lit| core.sat.holds(lit)));
    }

    /// The value of a word in the last simulation.
    pub fn value(&self, word: Term) -> Int {
        Int::from_bits(self.bits[&word].iter().map(|&bit| self.circuit.value(bit)))
    }

    /// The value that the operator of a word gives to the values of its operands.
    pub fn due_value(&self, terms: &Terms, op: BitOp, word: Term) -> Option<Int> {
        let [left, right] = terms.operands(word).map(|operand| self.value(operand));
        crate::logic::bits::fold(terms, op, terms.args(word), &[&left, &right])
    }

    /// For a proof: the formula over bits that a variable stands for, if it is a gate's.
    pub fn formula(
        &self,
        terms: &mut Terms,
        variable: Var,
        known: &mut GateFormulas,
    ) -> Option<Term> {
        self.encoding
            .formula(terms, &self.circuit, variable, &mut known.0)
    }
}

/// The formulas of the gates that a proof has mentioned so far.
#[derive(Default)]
pub struct GateFormulas(IdMap<Wire, Term>);
