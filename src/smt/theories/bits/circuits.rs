//! Bit-blasting: the circuit of each operator, over the wires of its operands, the lowest bit first.
//!
//! ```text
//! x + y       a chain of full adders: the sum is a xor b xor carry, the next carry their majority
//! x <= y      the last carry of y - x
//! x * y       a row of adders for each bit of y
//! x / y       long division: a subtraction for each bit of x
//! x << y      a row of choices for each bit of y
//! ```
//!
//! These are the textbook circuits. Faster ones, such as carry lookahead, have more gates, and a
//! SAT solver gains nothing from a shallow circuit. `check/words/circuits.rs` builds the same gates,
//! so a change here needs one there.

use super::gates::{Circuit, Wire};
use crate::logic::{BitOp, Budget, Limited};
use std::iter::zip;

/// The cost of one bit of one row: a few gates, each looked up in a table.
const TICKS_FOR_A_BIT: u64 = 20;

struct Sum {
    bits: Vec<Wire>,
    carry: Wire,
}

struct Division {
    quotient: Vec<Wire>,
    remainder: Vec<Wire>,
}

pub struct Blaster<'a> {
    pub circuit: &'a mut Circuit,
    pub budget: &'a Budget,
}

impl Blaster<'_> {
    /// The bits of `op(operands)`. A comparison has one.
    pub fn operate(&mut self, op: BitOp, operands: &[&[Wire]]) -> Limited<Vec<Wire>> {
        let left = operands[0];
        let right = operands[operands.len() - 1];
        let bits = match op {
            BitOp::Not => negated(left),
            BitOp::And => self.bit_by_bit(Circuit::and, left, right),
            BitOp::Or => self.bit_by_bit(Circuit::or, left, right),
            BitOp::Xor => self.bit_by_bit(Circuit::xor, left, right),
            BitOp::Add => self.add(left, right, Wire::FALSE).bits,
            BitOp::Sub => self.subtract(left, right).bits,
            BitOp::Mul => self.multiply(left, right)?,
            BitOp::Div => self.divide(left, right)?.quotient,
            BitOp::Rem => self.divide(left, right)?.remainder,
            BitOp::ShiftRight => self.shift_right(left, right, Wire::FALSE)?,
            BitOp::ShiftRightSigned => self.shift_right(left, right, left[left.len() - 1])?,
            BitOp::ShiftLeft => reversed(&self.shift_right(&reversed(left), right, Wire::FALSE)?),
            BitOp::Concat => operands
                .iter()
                .rev()
                .flat_map(|&part| part)
                .copied()
                .collect(),
            BitOp::Extract { high, low } => left[low as usize..=high as usize].to_vec(),
            BitOp::SignExtend(count) => {
                [left, &vec![left[left.len() - 1]; count as usize]].concat()
            }
            BitOp::AtMost => vec![self.at_most(left, right)],
            BitOp::SignedAtMost => {
                vec![self.at_most(&with_flipped_sign(left), &with_flipped_sign(right))]
            }
            BitOp::Numeral(..) | BitOp::ToInt | BitOp::FromInt(_) => {
                unreachable!("{op:?} has no circuit")
            }
        };
        self.spend_on_row(&bits)?;
        Ok(bits)
    }

    pub fn equal(&mut self, left: &[Wire], right: &[Wire]) -> Limited<Wire> {
        self.spend_on_row(left)?;
        let differences = self.bit_by_bit(Circuit::xor, left, right);
        Ok(self.circuit.all(negated(&differences)))
    }

    pub fn choose(
        &mut self,
        condition: Wire,
        then: &[Wire],
        otherwise: &[Wire],
    ) -> Limited<Vec<Wire>> {
        self.spend_on_row(then)?;
        Ok(zip(then, otherwise)
            .map(|(&then, &otherwise)| self.circuit.choice(condition, then, otherwise))
            .collect())
    }

    fn spend_on_row(&self, row: &[Wire]) -> Limited<()> {
        self.budget.spend(TICKS_FOR_A_BIT * row.len() as u64)
    }

    fn bit_by_bit(
        &mut self,
        gate: fn(&mut Circuit, Wire, Wire) -> Wire,
        left: &[Wire],
        right: &[Wire],
    ) -> Vec<Wire> {
        zip(left, right)
            .map(|(&a, &b)| gate(self.circuit, a, b))
            .collect()
    }

    fn add(&mut self, left: &[Wire], right: &[Wire], mut carry: Wire) -> Sum {
        let mut bits = Vec::with_capacity(left.len());
        for (&a, &b) in zip(left, right) {
            let half = self.circuit.xor(a, b);
            bits.push(self.circuit.xor(half, carry));
            carry = self.circuit.majority([a, b, carry]);
        }
        Sum { bits, carry }
    }

    /// `left + ~right + 1`. Its carry says that `right <= left`.
    fn subtract(&mut self, left: &[Wire], right: &[Wire]) -> Sum {
        self.add(left, &negated(right), Wire::TRUE)
    }

    fn at_most(&mut self, left: &[Wire], right: &[Wire]) -> Wire {
        zip(left, right).fold(Wire::TRUE, |below, (&a, &b)| {
            self.circuit.majority([!a, b, below])
        })
    }

    fn multiply(&mut self, left: &[Wire], right: &[Wire]) -> Limited<Vec<Wire>> {
        let mut product = vec![Wire::FALSE; left.len()];
        for (row, &factor) in right.iter().enumerate() {
            if factor == Wire::FALSE {
                continue;
            }
            let kept = &left[..left.len() - row];
            self.spend_on_row(kept)?;
            let summand: Vec<Wire> = kept
                .iter()
                .map(|&bit| self.circuit.and(bit, factor))
                .collect();
            let sum = self.add(&product[row..], &summand, Wire::FALSE);
            product[row..].copy_from_slice(&sum.bits);
        }
        Ok(product)
    }

    /// A zero divisor fits at each step, which gives the standard's results with no special case.
    fn divide(&mut self, dividend: &[Wire], divisor: &[Wire]) -> Limited<Division> {
        let mut quotient = Vec::with_capacity(dividend.len());
        // It grows by a bit in each step, so only as many bits of the divisor are subtracted.
        let mut remainder = Vec::new();
        for &bit in dividend.iter().rev() {
            remainder.insert(0, bit);
            let (low, high) = divisor.split_at(remainder.len());
            let difference = self.subtract(&remainder, low);
            let fits = self
                .circuit
                .all([&negated(high)[..], &[difference.carry]].concat());
            remainder = self.choose(fits, &difference.bits, &remainder)?;
            quotient.push(fits);
            self.spend_on_row(divisor)?;
        }
        quotient.reverse();
        Ok(Division {
            quotient,
            remainder,
        })
    }

    /// Bit `k` of the distance shifts by `2^k`. The bits that would shift all out share a last row.
    fn shift_right(&mut self, word: &[Wire], distance: &[Wire], fill: Wire) -> Limited<Vec<Wire>> {
        let rows = word.len().next_power_of_two().ilog2() as usize;
        let mut shifted = word.to_vec();
        for (row, &is_shifted) in distance[..rows].iter().enumerate() {
            let further = [&shifted[1 << row..], &vec![fill; 1 << row]].concat();
            shifted = self.choose(is_shifted, &further, &shifted)?;
        }
        let is_near = self.circuit.all(negated(&distance[rows..]));
        self.choose(is_near, &shifted, &vec![fill; word.len()])
    }
}

fn negated(word: &[Wire]) -> Vec<Wire> {
    word.iter().map(|&bit| !bit).collect()
}

fn reversed(word: &[Wire]) -> Vec<Wire> {
    word.iter().rev().copied().collect()
}

/// This maps the order of two's complement to the unsigned one.
fn with_flipped_sign(word: &[Wire]) -> Vec<Wire> {
    let (&sign, rest) = word.split_last().expect("a word has a bit");
    [rest, &[!sign]].concat()
}
