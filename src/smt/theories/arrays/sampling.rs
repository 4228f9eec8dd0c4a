//! Guesses which arrays are equal, by evaluating them on one pseudo-random sample.
//!
//! In the sample, different classes have different values, so no two indexes are equal unless they
//! must be. The value of an array is a hash that does not depend on the order of the writes.
//!
//! ```text
//! store(store(a, i, v), j, w)  and  store(store(a, j, w), i, v)      one hash: worth a proof
//! store(a, i, a[i])            and  a                                one hash: worth a proof
//! ```
//!
//! A guess proves nothing. Sweeping tries to prove it.

use super::accesses::Write;
use crate::logic::{ArrayOp, Budget, IdMap, Limited, Op, Random, Term, Terms, hash_ids};
use crate::smt::core::Core;
use crate::smt::egraph::Node;
use rpds::RedBlackTreeMap;

/// The cost of sampling one term.
const TICKS_FOR_A_SAMPLE: u64 = 10;

type Hash = u64;

fn mix(left: Hash, right: Hash) -> Hash {
    Random::new(Random::new(left).word() ^ right).word()
}

/// The value of a term in the sample.
#[derive(Clone)]
struct Sample {
    hash: Hash,
    /// For an array: the hash of the array under all the writes, which gives the unwritten cells.
    bottom: Hash,
    /// For an array: the elements that have been written, by index.
    written: RedBlackTreeMap<Hash, Hash>,
}

impl Sample {
    fn opaque(hash: Hash) -> Sample {
        Sample {
            hash,
            bottom: hash,
            written: RedBlackTreeMap::new(),
        }
    }

    fn select(&self, index: Hash) -> Hash {
        match self.written.get(&index) {
            Some(&element) => element,
            None => mix(self.bottom, index),
        }
    }

    fn store(&self, index: Hash, element: Hash) -> Sample {
        // Exclusive or takes the old cell out of the hash and puts the new one in.
        let old_cell = mix(index, self.select(index));
        let new_cell = mix(index, element);
        Sample {
            hash: self.hash ^ old_cell ^ new_cell,
            bottom: self.bottom,
            written: self.written.insert(index, element),
        }
    }
}

/// The result of each write that has the sample of an earlier array, after the last such array.
pub fn likely_equal(
    core: &Core,
    terms: &Terms,
    writes: &[Write],
    budget: &Budget,
) -> Limited<Vec<[Term; 2]>> {
    let arrays = writes.iter().flat_map(|write| [write.result, write.base]);
    let arrays: Vec<Term> = arrays.map(|array| core.term(array)).collect();
    let samples = sample(core, terms, &arrays, budget)?;

    let mut last_with: IdMap<Hash, Term> = IdMap::default();
    let mut pairs = Vec::new();
    for write in writes {
        let base = core.term(write.base);
        let result = core.term(write.result);
        last_with.entry(samples[&base].hash).or_insert(base);
        if let Some(earlier) = last_with.insert(samples[&result].hash, result)
            && terms.sort(earlier) == terms.sort(result)
        {
            pairs.push([earlier, result]);
        }
    }
    Ok(pairs)
}

/// The sample of every subterm of `roots`.
fn sample(
    core: &Core,
    terms: &Terms,
    roots: &[Term],
    budget: &Budget,
) -> Limited<IdMap<Term, Sample>> {
    let mut samples: IdMap<Term, Sample> = IdMap::default();
    let mut by_class: IdMap<Node, Sample> = IdMap::default();
    for term in terms.subterms(roots) {
        budget.spend(TICKS_FOR_A_SAMPLE)?;
        let hash = |term: &Term| samples[term].hash;
        let own = match (terms.op(term), terms.args(term)) {
            (Op::Array(ArrayOp::Store), [base, index, element]) => {
                samples[base].store(hash(index), hash(element))
            }
            (Op::Array(ArrayOp::Select), [array, index]) => {
                Sample::opaque(samples[array].select(hash(index)))
            }
            (op, args) => Sample::opaque(args.iter().map(hash).fold(hash_ids(op), mix)),
        };
        // Terms that are known to be equal take the sample of the first of them.
        let sample = match core.class(term) {
            Some(class) => by_class.entry(class).or_insert(own).clone(),
            None => own,
        };
        samples.insert(term, sample);
    }
    Ok(samples)
}

#[cfg(test)]
mod tests {
    use super::Sample;

    #[test]
    fn the_hash_of_an_array_depends_on_its_cells_alone() {
        let array = Sample::opaque(1);
        let written = array.store(2, 20).store(3, 30);

        assert_eq!(written.hash, array.store(3, 30).store(2, 20).hash);
        assert_eq!(array.hash, array.store(2, array.select(2)).hash);
        assert_ne!(written.hash, array.store(2, 30).store(3, 20).hash);
    }
}
