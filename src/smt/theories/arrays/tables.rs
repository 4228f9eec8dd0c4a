//! Reads at an unknown address from a long run of writes, as in a look-up table.
//!
//! ```text
//! t = store(store(store(m, 0, a), 1, b), 2, c)
//!
//! lemmas    x = 0 => t[x] = a        x = 1 => t[x] = b        x = 2 => t[x] = c
//! ```
//!
//! On demand these would come one in each round, and a round costs the length of the run. So a read
//! that keeps failing gets them all at once. To give them to every read from the start would cost
//! the product of reads and writes, where most reads need only a few.

use crate::logic::{ArrayOp, Budget, IdMap, Limited, Op, Term, Terms};
use crate::proof::Rule;
use crate::smt::record::Record;
use crate::smt::theories::interface::Request;

/// All the lemmas of a read cost about as much as this many rounds.
const FAILURES_BEFORE_A_TABLE: u32 = 8;
/// Along a shorter run the rounds are too few and too cheap to matter.
const SHORTEST_TABLE: usize = 32;
/// The cost of building one lemma.
const TICKS_FOR_AN_ENTRY: u64 = 200;

#[derive(Default)]
pub struct Tables {
    /// By read: how many lemmas it has had.
    failures: IdMap<Term, u32>,
    /// The reads whose lemmas are all to be added.
    due: Vec<Term>,
}

impl Tables {
    /// Takes in that a read has needed a lemma.
    pub fn note_failure(&mut self, read: Term) {
        let failures = self.failures.entry(read).or_default();
        *failures += 1;
        if *failures == FAILURES_BEFORE_A_TABLE {
            self.due.push(read);
        }
    }

    pub fn request_lemmas(
        &mut self,
        terms: &mut Terms,
        requests: &mut Vec<Request>,
        budget: &Budget,
    ) -> Limited<()> {
        while let Some(read) = self.due.pop() {
            let [array, index] = terms.operands(read);
            let (addresses, below) = run_of(terms, array);
            if addresses.len() < SHORTEST_TABLE {
                continue;
            }
            budget.spend(TICKS_FOR_AN_ENTRY * addresses.len() as u64)?;
            requests.extend(
                addresses
                    .into_iter()
                    .map(|address| entry(terms, read, address)),
            );

            // If the address is none of these, another run may have it.
            if terms.op(below) == Op::Array(ArrayOp::Store) {
                requests.push(Request::Terms(vec![terms.select(below, index)]));
            }
        }
        Ok(())
    }
}

/// The addresses of the last writes to `array` that have one base, and the array below those.
fn run_of(terms: &Terms, mut array: Term) -> (Vec<Term>, Term) {
    let mut addresses = Vec::new();
    while let (Op::Array(ArrayOp::Store), &[below, address, _]) =
        (terms.op(array), terms.args(array))
    {
        let has_base_of = |&first: &Term| terms.address(first).base == terms.address(address).base;
        if !addresses.first().is_none_or(has_base_of) {
            break;
        }
        addresses.push(address);
        array = below;
    }
    (addresses, array)
}

/// The lemma that says what `read` is if its index is `address`.
fn entry(terms: &mut Terms, read: Term, address: Term) -> Request {
    let [array, index] = terms.operands(read);
    let content = terms.select(array, address);
    let is_here = terms.eq(index, address);
    let has_content = terms.eq(read, content);
    let lemma = terms.implies(is_here, has_content);
    Request::Formula {
        clauses: terms.clauses(&[lemma]),
        record: Record::lemma(Rule::Instance, vec![read, address]),
    }
}
