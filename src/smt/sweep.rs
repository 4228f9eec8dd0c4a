//! Sweeping, as in the equivalence checking of circuits: writes that look equal are proved so, from the bottom up.
//!
//! Two chains of writes that are equal often meet at many points on the way. The search alone would follow one index
//! down every path. With an equation for each meeting point, it only ever has a few writes to look at.

use super::arrays::{Read, Scene, Write};
use super::combine::Identity;
use super::core::Core;
use super::egraph::Node;
use crate::logic::{
    ArrayOp, Budget, IdMap, Limited, Op, OrderedSet, Random, Term, Terms, hash_ids,
};
use crate::sat::{Lit, Outcome, Reach};
use rpds::RedBlackTreeMap;

/// A search with fewer conflicts is not worth a sweep.
const FIRST_SWEEP: u64 = 100;
/// The most writes, on either side, between two meeting points.
const WINDOW: usize = 8;
const ROUNDS_FOR_A_PAIR: usize = 100;
const CONFLICTS_FOR_A_PAIR: u64 = 1000;
/// By how many the failed pairs may outnumber the proved ones. Each leaves an index that the search must deal with.
const TOLERATED_FAILURES: usize = 3;

/// A hash of a term's value where no two indexes are equal unless they must be.
#[derive(Clone, Default)]
struct Sample {
    value: u64,
    /// For an array: the value of the one at the bottom, and the cells written since.
    base: u64,
    cells: RedBlackTreeMap<u64, u64>,
}

fn mix(left: u64, right: u64) -> u64 {
    Random::new(Random::new(left).word() ^ right).word()
}

impl Sample {
    fn opaque(value: u64) -> Sample {
        Sample {
            value,
            base: value,
            ..Sample::default()
        }
    }

    fn cell(&self, index: u64) -> u64 {
        self.cells
            .get(&index)
            .copied()
            .unwrap_or_else(|| mix(self.base, index))
    }

    fn with(&self, index: u64, element: u64) -> Sample {
        let value = self.value ^ mix(index, self.cell(index)) ^ mix(index, element);
        Sample {
            value,
            base: self.base,
            cells: self.cells.insert(index, element),
        }
    }
}

impl Core {
    /// The count of conflicts at which a sweep is due: each time that those of the query have doubled.
    pub(super) fn next_sweep(&self) -> u64 {
        if self.forgoes_sweeps || self.arrays.writes.is_empty() {
            u64::MAX
        } else {
            self.query.start + FIRST_SWEEP + 2 * self.query.swept
        }
    }

    pub(super) fn sweep(
        &mut self,
        terms: &mut Terms,
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Limited<()> {
        self.sat.backtrack(assumptions.len(), &mut self.theories);
        let pairs = self.lookalikes(terms, budget)?;
        let mut reads: IdMap<Node, Vec<Read>> = IdMap::default();
        self.arrays
            .reads
            .iter()
            .for_each(|&read| reads.entry(read.array).or_default().push(read));
        let mut credit = TOLERATED_FAILURES;
        for &pair in &pairs {
            self.sat.backtrack(assumptions.len(), &mut self.theories);
            let Some(writes) = self.window(terms, pair) else {
                continue;
            };
            let arrays: OrderedSet<Node> = writes.iter().flat_map(|write| write.ends).collect();
            let reads = arrays
                .iter()
                .filter_map(|array| reads.get(array))
                .flatten()
                .copied()
                .collect();
            match self.prove_equal(terms, pair, &writes, reads, assumptions, budget)? {
                true => credit += 1,
                false if credit == 0 => break,
                false => credit -= 1,
            }
        }
        self.query.swept = self.sat.conflicts() - self.query.start;
        Ok(())
    }

    /// Each write, with the last array before it that has the same sample.
    fn lookalikes(&self, terms: &Terms, budget: &Budget) -> Limited<Vec<[Term; 2]>> {
        let ends: Vec<[Term; 2]> = self
            .arrays
            .writes
            .iter()
            .map(|write| write.ends.map(|end| self.member(end).term))
            .collect();
        let (mut samples, mut by_class): (IdMap<Term, Sample>, IdMap<Node, Sample>) =
            Default::default();
        for term in terms.subterms(ends.as_flattened()) {
            budget.spend(10)?;
            let value = |term: &Term| samples[term].value;
            let sample = match (terms.op(term), terms.args(term)) {
                (Op::Array(ArrayOp::Store), [below, index, element]) => {
                    samples[below].with(value(index), value(element))
                }
                (Op::Array(ArrayOp::Select), [array, index]) => {
                    Sample::opaque(samples[array].cell(value(index)))
                }
                (op, args) => Sample::opaque(args.iter().map(value).fold(hash_ids(op), mix)),
            };
            let sample = match self.nodes.get(&term) {
                Some(&node) => by_class
                    .entry(self.theories.graph.root(node))
                    .or_insert(sample)
                    .clone(),
                None => sample,
            };
            samples.insert(term, sample);
        }
        let (mut last, mut pairs) = (IdMap::default(), Vec::new());
        for &[array, below] in &ends {
            last.entry(samples[&below].value).or_insert(below);
            let earlier = last.insert(samples[&array].value, array);
            let is_comparable = |&earlier: &Term| terms.sort(earlier) == terms.sort(array);
            pairs.extend(
                earlier
                    .filter(is_comparable)
                    .map(|earlier| [earlier, array]),
            );
        }
        Ok(pairs)
    }

    /// The writes that lead to two arrays from the nearest class that both are built on, if they are few.
    fn window(&self, terms: &Terms, pair: [Term; 2]) -> Option<Vec<Write>> {
        let below = |&array: &Term| {
            (terms.op(array) == Op::Array(ArrayOp::Store)).then(|| terms.args(array)[0])
        };
        let [left, right] = pair.map(|top| {
            std::iter::successors(Some(top), below)
                .take(WINDOW + 1)
                .collect::<Vec<Term>>()
        });
        let class = |array: &Term| self.theories.graph.root(self.nodes[array]);
        let meeting = |(depth, own)| {
            Some((
                depth,
                right.iter().position(|other| class(other) == class(own))?,
            ))
        };
        let (left_depth, right_depth) = left.iter().enumerate().find_map(meeting)?;
        let write = |&array: &Term| {
            let [below, index, _] = terms.operands(array);
            Write {
                ends: [self.nodes[&array], self.nodes[&below]],
                index: self.nodes[&index],
            }
        };
        let writes: Vec<Write> = left[..left_depth]
            .iter()
            .chain(&right[..right_depth])
            .map(write)
            .collect();
        (!writes.is_empty()).then_some(writes)
    }

    /// Assumes that two arrays differ, and decides only the atoms of the lemmas about these writes and reads.
    fn prove_equal(
        &mut self,
        terms: &mut Terms,
        pair: [Term; 2],
        writes: &[Write],
        mut reads: Vec<Read>,
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Limited<bool> {
        let (equal, known_reads) = (
            self.equation(terms, self.nodes[&pair[0]], self.nodes[&pair[1]]),
            self.arrays.reads.len(),
        );
        self.add_witness(terms, equal, pair, budget)?;
        reads.extend(&self.arrays.reads[known_reads..]);
        // Arithmetic has no model of a partial assignment, so integers too go by their classes.
        let identity = |core: &Core, node| Identity::Class(core.theories.graph.root(node));
        let (scene, assumptions) = (
            Scene {
                reads: &reads,
                writes,
                identity,
            },
            [assumptions, &[!equal]].concat(),
        );
        let (mut atoms, pause_at) = (
            OrderedSet::default(),
            self.sat.conflicts() + CONFLICTS_FOR_A_PAIR,
        );
        for _ in 0..ROUNDS_FOR_A_PAIR {
            let focus: Vec<_> = atoms.iter().copied().collect();
            match self.decide(
                &assumptions,
                Reach {
                    focus: Some(&focus),
                    pause_at,
                },
                budget,
            )? {
                Some(Outcome::Refuted(_)) => return Ok(true),
                Some(Outcome::Assigned) => {}
                None => break,
            }
            let clashes = self.read_clashes(terms, &scene, budget)?;
            if clashes.is_empty() {
                break;
            }
            for clash in &clashes {
                atoms.extend(
                    self.learn_read_lemma(terms, clash)
                        .into_iter()
                        .map(Lit::var),
                );
            }
        }
        Ok(false)
    }
}
