//! The theory of bit-vectors, by bit-blasting: words become circuits, and circuits clauses.
//!
//! ```text
//! x + 1 <= y        bits      x0 x1 .. and y0 y1 .. are inputs, and x + 1 has an adder's outputs
//!                   clauses   the atom's literal is the output of a comparator
//! ```
//!
//! The SAT solver then does the reasoning, so the theory takes no part in propagation. Towards
//! arrays and functions, words behave as numbers do: they go by their values, and the combination
//! makes an equation between two only where a model needs it.
//!
//! | file | job |
//! | --- | --- |
//! | `gates`, `circuits`, `clauses` | the graph of gates, each operator's part of it, and its clauses |
//! | `words` | the bits of each term |
//! | `products`, `conversions` | the laws of what has no circuit at first |
//! | `refinement` | when those laws are stated |

mod circuits;
mod clauses;
mod conversions;
mod gates;
mod products;
mod refinement;
#[cfg(test)]
mod tests;
mod words;

pub use words::GateFormulas;

use super::interface::{Check, Classes, Lemma, Literal, Request, Theory};
use crate::logic::{BitOp, Budget, IdSet, Int, Limited, Op, Sort, Term, Terms};
use crate::proof::Rule;
use crate::sat::Lit;
use crate::smt::assignment::{Assignment, Number, View};
use crate::smt::core::{Core, Member, Owner};
use crate::smt::egraph::{Node, NodePair};
use crate::smt::record::Record;
use refinement::Refinement;
use std::collections::VecDeque;
use words::{FirstValue, Words};

/// The cost of simulating a gate.
const TICKS_FOR_A_SIMULATED_GATE: u64 = 1;
/// The cost of reading the value of a word off its bits.
const TICKS_FOR_A_VALUE: u64 = 20;

/// Work on a term that has arrived. It waits, since a circuit may be too large to be built without
/// a look at the limits.
#[derive(Clone, Copy)]
enum Task {
    Unknown(Term),
    Operation(Term),
    Atom(Term, Lit),
    /// An equation of the e-graph, which may not be simplified.
    Equation([Term; 2], Lit),
    Conversion(Term),
    Expansion(Term),
}

#[derive(Default)]
pub struct Bits {
    pub words: Words,
    /// Whether any word is an argument or a result of a function.
    pub shares_words: bool,
    /// All words that have arrived.
    known: IdSet<Term>,
    /// Those of them that no circuit gives their bits.
    pub unknowns: Vec<Term>,
    /// Those of them that have nodes.
    shared: Vec<Member>,
    /// By node: the value of a shared word at the last final check.
    values: Vec<Option<Int>>,
    /// Operands come before the terms that they are in.
    tasks: VecDeque<Task>,
    refinement: Refinement,
}

impl Bits {
    pub fn has_word(&self, term: Term) -> bool {
        self.known.contains(&term)
    }

    /// A measure of what every final check has to do.
    pub fn size(&self) -> usize {
        self.known.len()
    }

    /// The value of a node at the last final check, if it is a word.
    pub fn number(&self, node: Node) -> Option<Number> {
        self.values.get(node.index())?.clone().map(Number::Int)
    }

    fn carry_out(
        &mut self,
        task: Task,
        core: &mut Core,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Limited<Vec<Request>> {
        match task {
            Task::Unknown(word) => {
                let first_value = if self.shares_words && terms.is_constant(word) {
                    FirstValue::Scattered
                } else {
                    FirstValue::Zero
                };
                self.words
                    .add_unknown(core, terms, word, first_value, budget)?;
            }
            Task::Operation(word) => self.words.add_operation(core, terms, word, budget)?,
            Task::Atom(atom, lit) => {
                self.words.define_atom(core, terms, atom, lit, budget)?;
                self.refinement.add_comparison(atom);
            }
            Task::Equation([left, right], lit) => {
                let atom = terms.make(Op::Eq, &[left.min(right), left.max(right)]);
                let simplified = terms.eq(left, right);
                if simplified != atom {
                    return Ok(equivalence(terms, atom, lit, simplified));
                }
                return self.carry_out(Task::Atom(atom, lit), core, terms, budget);
            }
            Task::Conversion(conversion) => {
                return Ok(vec![
                    self.refinement.add_conversion(terms, conversion, budget)?,
                ]);
            }
            Task::Expansion(word) => {
                self.words.expand(core, terms, word, budget)?;
                core.statistics.add("expanded products", 1);
            }
        }
        Ok(Vec::new())
    }
}

/// The lemmas that an equation, with this literal, says the same as its simplified form.
fn equivalence(terms: &mut Terms, equation: Term, lit: Lit, simplified: Term) -> Vec<Request> {
    let direction = |is_true: bool| {
        Request::Lemma(Lemma {
            given_equal: Vec::new(),
            literals: vec![
                Literal::Encoded(lit.signed(!is_true)),
                Literal::Formula(terms.signed(simplified, is_true)),
            ],
            record: Record::lemma(Rule::WordEquation, vec![equation]),
        })
    };
    [true, false].map(direction).into()
}

impl Theory for Bits {
    fn internalize(&mut self, core: &mut Core, terms: &mut Terms, term: Term) {
        if terms.sort(term) == Sort::BOOL {
            let lit = core.new_lit(Owner::Nobody);
            core.lits.insert(term, lit);
            self.tasks.push_back(Task::Atom(term, lit));
        } else if matches!(terms.op(term), Op::Bits(BitOp::ToInt | BitOp::FromInt(_))) {
            self.tasks.push_back(Task::Conversion(term));
        } else if terms.is_costly_word(term) {
            self.refinement.add_product(term);
        } else {
            self.known.insert(term);
            self.tasks.push_back(Task::Operation(term));
        }
    }

    fn new_unknown(&mut self, core: &mut Core, terms: &Terms, term: Term) {
        if terms.is_word(term) {
            core.sat.expect_circuits();
            self.known.insert(term);
            self.unknowns.push(term);
            self.tasks.push_back(Task::Unknown(term));
        }
    }

    fn new_node(&mut self, core: &mut Core, terms: &Terms, node: Node) {
        let term = core.term(node);
        if terms.is_word(term) {
            self.shared.push(Member { term, node });
        }
    }

    fn new_equation(&mut self, core: &mut Core, _: &Terms, sides: NodePair, lit: Lit) {
        let sides = [core.term(sides.left), core.term(sides.right)];
        self.tasks.push_back(Task::Equation(sides, lit));
    }

    /// Builds the circuits of the terms that have arrived.
    fn eager_lemmas(
        &mut self,
        core: &mut Core,
        terms: &mut Terms,
        requests: &mut Vec<Request>,
        budget: &Budget,
    ) -> Limited<()> {
        // A task stays in the queue while it runs, so that a limit does not lose it.
        while let Some(&task) = self.tasks.front() {
            requests.extend(self.carry_out(task, core, terms, budget)?);
            self.tasks.pop_front();
        }
        Ok(())
    }

    /// It has no atoms of its own: the SAT solver has clauses for all that they mean.
    fn conflict_rule(&self) -> Rule {
        Rule::Congruence
    }

    /// The clauses leave nothing to object to. This only works out the values for the others.
    fn final_check(&mut self, core: &mut Core, _: &mut Terms, budget: &Budget) -> Limited<Check> {
        if self.known.is_empty() {
            return Ok(Check::Passed);
        }
        budget.spend(
            TICKS_FOR_A_SIMULATED_GATE * self.words.gate_count() as u64
                + TICKS_FOR_A_VALUE * self.shared.len() as u64,
        )?;
        self.words.simulate(core);
        self.values.resize(core.graph.count(), None);
        for member in &self.shared {
            self.values[member.node.index()] = Some(self.words.value(member.term));
        }
        Ok(Check::Passed)
    }

    /// Words go by their bits, and their classes need no values.
    fn assign_values(
        &self,
        view: View,
        classes: &Classes,
        assignment: &mut Assignment,
        _: &Budget,
    ) -> Limited<()> {
        assignment.numbers.resize(view.core.graph.count(), None);
        for member in self
            .shared
            .iter()
            .filter(|member| view.terms.sort(member.term) == classes.sort)
        {
            assignment.numbers[member.node.index()] = self.number(member.node);
        }
        Ok(())
    }

    /// Products and conversions come last, when all cheaper objections have been met.
    fn check_values(
        &mut self,
        core: &Core,
        terms: &mut Terms,
        assignment: &Assignment,
        budget: &Budget,
    ) -> Limited<Check> {
        let mut round = refinement::Round {
            core,
            terms,
            words: &self.words,
            known: &self.known,
            assignment,
            budget,
            requests: Vec::new(),
            expansions: Vec::new(),
        };
        self.refinement.refine(&mut round)?;
        if round.requests.is_empty() && round.expansions.is_empty() {
            return Ok(Check::Passed);
        }
        self.tasks
            .extend(round.expansions.into_iter().map(Task::Expansion));
        Ok(Check::Continue(round.requests))
    }
}
