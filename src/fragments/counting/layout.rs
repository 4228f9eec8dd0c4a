//! Putting regions into the model: each gets a run of indexes, and each base its value on the runs.
//!
//! ```text
//! regions    10^9 indexes in s and t,  then 5 in s only
//! runs       0 ... 999999999           1000000000 ... 1000000004
//! ```
//!
//! So the size of a model depends on the number of regions, not on the sizes of its sets.

use super::power::Region;
use super::problem::Problem;
use crate::fragments::universals::Base;
use crate::fragments::universals::completion::define_at_arguments;
use crate::logic::{Int, Op, Sort, Term, Terms};
use crate::model::{Definition, Evaluator, Value};
use crate::smt::Candidate;
use std::collections::{BTreeMap, BTreeSet};

/// A finite collection with at most this many cells reads better if listed member by member.
const MOST_LISTED: i64 = 16;

/// How the unnamed indexes of a group are filled.
///
/// A list of elements has a value for each of the problem's variables, so first one for the index.
pub struct Filling {
    pub(super) problem: Problem,
    /// The values of the named indexes, from before completion redefines the arrays that they read.
    named: BTreeSet<Int>,
    blocks: Vec<Block>,
    /// The elements below all cuts and above them. Only the integers have these.
    tails: Vec<Vec<Value>>,
}

/// A positive number of indexes that have the same elements.
struct Block {
    size: Int,
    elements: Vec<Value>,
}

/// The indexes from `first` to `last` hold `content`.
struct Run<T> {
    first: Int,
    last: Int,
    content: T,
}

impl<T> Run<T> {
    fn contains(&self, position: &Int) -> bool {
        self.first <= *position && *position <= self.last
    }

    fn length(&self) -> Int {
        &self.last - &self.first + Int::ONE
    }

    fn positions(&self) -> impl Iterator<Item = Value> {
        std::iter::successors(Some(self.first.clone()), |position| {
            Some(position + &Int::ONE)
        })
        .take_while(|position| *position <= self.last)
        .map(Value::Int)
    }

    /// The formula that `index` is in the run. A few members of a declared sort are listed, since
    /// no input can speak of their positions.
    fn membership(&self, terms: &mut Terms, index: Term) -> Term {
        let sort = terms.sort(index);
        let most_listed = if sort == Sort::INT { 1 } else { MOST_LISTED };
        if self.length() <= Int::from(most_listed) {
            let mut cases = Vec::new();
            for position in self.positions() {
                let member = position.to_term(terms, sort);
                cases.push(terms.eq(index, member));
            }
            return terms.or(&cases);
        }
        let position = if sort == Sort::INT {
            index
        } else {
            terms.make(Op::Position, &[index])
        };
        let first = terms.numeral(self.first.clone());
        let last = terms.numeral(self.last.clone());
        let bounds = [terms.le(first, position), terms.le(position, last)];
        terms.and(&bounds)
    }
}

impl Filling {
    pub(super) fn new<'a>(
        candidate: &Candidate,
        problem: Problem,
        sized_regions: impl Iterator<Item = (Int, &'a Region)>,
        tails: Vec<Vec<Value>>,
    ) -> Filling {
        let blocks = sized_regions
            .filter(|(size, _)| size.is_positive())
            .map(|(size, region)| Block {
                size,
                elements: region.elements.clone(),
            })
            .collect();
        let mut evaluator = Evaluator::default();
        let mut named = BTreeSet::new();
        for &point in &problem.named {
            let value = evaluator.value(candidate.terms, &candidate.model, point, candidate.budget);
            // A member of a declared sort is its position. A truth value needs none.
            if let Ok(Value::Int(position)) = value {
                named.insert(position);
            }
        }
        Filling {
            problem,
            named,
            blocks,
            tails,
        }
    }

    /// Whether only named indexes hold anything, so that the core's collections are right already.
    pub fn is_trivial(&self) -> bool {
        self.blocks.is_empty()
    }

    /// Defines every base that is a symbol, or the value of one at closed arguments. Returns false
    /// if a declared sort cannot be given the members that this takes.
    pub fn complete(&self, candidate: &mut Candidate) -> bool {
        let sort = candidate.terms.sort(self.problem.index());
        if sort == Sort::BOOL {
            return true;
        }
        let runs = self.lay_out(sort, &candidate.model.size(sort));
        for (column, class) in (1..).zip(&self.problem.classes) {
            for &base in class {
                self.define(candidate, base, &runs, column);
            }
        }
        match runs.last() {
            Some(run) if sort != Sort::INT => candidate.model.grow(sort, &run.last + &Int::ONE),
            _ => true,
        }
    }

    /// Places each block in the segment in which its region was found. In a declared sort they come
    /// after the members that the model has.
    fn lay_out(&self, sort: Sort, member_count: &Int) -> Vec<Run<&[Value]>> {
        let mut runs = Vec::new();
        let mut next_free: BTreeMap<usize, Int> = BTreeMap::new();
        for Block { size, elements } in &self.blocks {
            let start = if sort == Sort::INT {
                let segment = self
                    .problem
                    .cuts
                    .partition_point(|cut| cut < elements[0].as_int());
                next_free
                    .entry(segment)
                    .or_insert_with(|| self.start_of(segment))
            } else {
                next_free.entry(0).or_insert_with(|| member_count.clone())
            };
            let first = start.clone();
            // Named indexes inside a run keep their own elements, so the run grows by one for each.
            let mut last = &first + size - Int::ONE;
            for position in self.named.range(&first..) {
                if *position <= last {
                    last += &Int::ONE;
                }
            }
            *start = &last + &Int::ONE;
            runs.push(Run {
                first,
                last,
                content: &elements[..],
            });
        }
        runs
    }

    /// Where the runs of a segment of the integers start. Segment 0 is the lower tail.
    fn start_of(&self, segment: usize) -> Int {
        let cuts = &self.problem.cuts;
        if segment > 0 {
            return &cuts[segment - 1] + &Int::ONE;
        }
        let Some(least_cut) = cuts.first() else {
            return Int::ZERO;
        };
        // Low enough to leave room for every block and every named index.
        let below_named = least_cut - &Int::from(self.named.len() as i64);
        self.blocks
            .iter()
            .fold(below_named, |start, block| start - &block.size)
    }

    /// Defines a base whose elements are those at `column`.
    fn define(&self, candidate: &mut Candidate, base: Base, runs: &[Run<&[Value]>], column: usize) {
        let terms = &*candidate.terms;
        let index_sort = base.index_sort(terms);
        let element_sort = base.element_sort(terms);
        // For a finite collection: its sort, and what its cells hold by default.
        let array_sort = base.as_array().map(|array| terms.sort(array));
        let collection = array_sort.filter(|&sort| terms.has_finite_support(sort));
        let blank = collection.map(|sort| {
            let empty = candidate.model.default_value(terms, sort);
            empty.as_array().default_value().clone()
        });

        let mut pieces = Vec::new();
        for Run {
            first,
            last,
            content,
        } in runs
        {
            if Some(&content[column]) != blank.as_ref() {
                let content = content[column].clone();
                pieces.push(Run {
                    first: first.clone(),
                    last: last.clone(),
                    content,
                });
            }
        }
        // The core's table is right unless there are runs or tails to add.
        if pieces.is_empty() && (collection.is_some() || index_sort != Sort::INT) {
            return;
        }
        let length = pieces
            .iter()
            .fold(Int::ZERO, |length, run| length + run.length());
        pieces.extend(self.named_cells(candidate, base, blank.as_ref(), &pieces));

        let index = candidate.terms.variable("i", index_sort);
        let mut body = match blank {
            Some(blank) => blank.to_term(candidate.terms, element_sort),
            None => self.background(candidate, index, element_sort, column),
        };
        let terms = &mut *candidate.terms;
        let value = if let Some(sort) = collection
            && length <= Int::from(MOST_LISTED)
        {
            let mut listed = candidate
                .model
                .default_value(terms, sort)
                .as_array()
                .clone();
            for piece in &pieces {
                for position in piece.positions() {
                    listed.set(position, piece.content.clone());
                }
            }
            Value::from(listed).to_term(terms, sort)
        } else {
            for piece in &pieces {
                let is_inside = piece.membership(terms, index);
                let content = piece.content.to_term(terms, element_sort);
                body = terms.ite(is_inside, content, body);
            }
            terms.make(
                collection.map_or(Op::Lambda, Op::Collection),
                &[index, body],
            )
        };
        match base {
            Base::Array(array) => define_at_arguments(candidate, array, value),
            Base::Function(op) => {
                let parameters = vec![index];
                candidate
                    .model
                    .define_by_formula(op, Definition { parameters, body });
            }
        }
    }

    /// The named cells of a base, which override the runs. A blank one outside them is left out.
    fn named_cells(
        &self,
        candidate: &Candidate,
        base: Base,
        blank: Option<&Value>,
        runs: &[Run<Value>],
    ) -> Vec<Run<Value>> {
        let mut cells = Vec::new();
        for position in &self.named {
            let content = base.cell(candidate, position);
            if Some(&content) != blank || runs.iter().any(|run| run.contains(position)) {
                cells.push(Run {
                    first: position.clone(),
                    last: position.clone(),
                    content,
                });
            }
        }
        cells
    }

    /// What an infinite array holds outside the runs.
    fn background(
        &self,
        candidate: &mut Candidate,
        index: Term,
        sort: Sort,
        column: usize,
    ) -> Term {
        let terms = &mut *candidate.terms;
        let [below, above] = &self.tails[..] else {
            return candidate
                .model
                .default_value(terms, sort)
                .to_term(terms, sort);
        };
        let below = below[column].to_term(terms, sort);
        let above = above[column].to_term(terms, sort);
        let least_cut = terms.numeral(self.problem.cuts.first().cloned().unwrap_or_default());
        let is_below = terms.le(index, least_cut);
        terms.ite(is_below, below, above)
    }
}
