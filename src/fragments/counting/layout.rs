//! Giving each region a run of indexes, and each base its value on the runs.

use super::Filling;
use crate::fragments::universals::analysis::Base;
use crate::logic::{Int, Limited, Op, Sort, Term, Terms};
use crate::model::{Definition, Value};
use crate::smt::Candidate;
use std::collections::{BTreeMap, BTreeSet};

/// A finite collection with at most this many cells is listed member by member.
const MOST_LISTED: i64 = 16;

/// From the first index to the last, these elements.
type Run<'a> = (Int, Int, &'a [Value]);

impl Filling {
    /// Whether only named indexes hold anything, so that the core's collections are right as they are.
    pub fn is_trivial(&self) -> bool {
        self.runs.is_empty()
    }

    /// Proposes to name one of the indexes that a region fills.
    pub fn name_an_index(&self, candidate: &mut Candidate) -> Limited<()> {
        let (problem, terms) = (&self.problem, &mut *candidate.terms);
        let (point, zero) = (
            terms.fresh("at", &[], terms.sort(problem.variables[0])),
            terms.numeral(0),
        );
        let needs: Vec<Term> = problem
            .rests
            .iter()
            .map(|&rest| terms.ne(rest, zero))
            .collect();
        let reads: Vec<Term> = [point]
            .into_iter()
            .chain(
                problem
                    .classes
                    .iter()
                    .map(|class| class[0].read(terms, point)),
            )
            .collect();
        let weighs: Vec<Term> = problem
            .weights
            .iter()
            .map(|&weight| terms.ne(weight, zero))
            .collect();
        let (is_needed, weighs) = (terms.or(&needs), terms.or(&weighs));
        let mut example: Vec<Term> = problem
            .named
            .iter()
            .map(|&named| terms.ne(named, point))
            .collect();
        example.push(terms.substitute(weighs, &problem.variables, &reads));
        let (premise, example) = (
            terms.and(&[problem.premise, is_needed]),
            terms.and(&example),
        );
        let lemma = terms.implies(premise, example);
        candidate
            .propose(crate::proof::Rule::Cardinality, Term::TRUE, lemma)
            .map(drop)
    }

    fn lay_out(&self, sort: Sort, named: &BTreeSet<Int>, members: Int) -> Vec<Run<'_>> {
        let (cuts, mut runs) = (&self.problem.cuts, Vec::new());
        let mut next_free: BTreeMap<usize, Int> = BTreeMap::new();
        for (size, elements) in &self.runs {
            let segment = if sort == Sort::INT {
                cuts.partition_point(|cut| cut < elements[0].as_int())
            } else {
                0
            };
            let start = next_free.entry(segment).or_insert_with(|| {
                match (segment.checked_sub(1), cuts.first()) {
                    (Some(below), _) => &cuts[below] + &Int::ONE,
                    (_, Some(first)) => self
                        .runs
                        .iter()
                        .fold(first - &Int::from(named.len() as i64), |start, run| {
                            start - &run.0
                        }),
                    _ if sort == Sort::INT => Int::ZERO,
                    _ => members.clone(),
                }
            });
            // Named indexes inside a run keep their own elements, so the run grows by one for each.
            let mut last = &*start + size - Int::ONE;
            for point in named.range(start.clone()..) {
                if *point <= last {
                    last += &Int::ONE;
                }
            }
            runs.push((
                std::mem::replace(start, &last + &Int::ONE),
                last,
                &elements[..],
            ));
        }
        runs
    }

    /// Defines every base that is a symbol, or the value of one at closed arguments. Returns whether it could.
    pub fn complete(&self, candidate: &mut Candidate) -> bool {
        let (problem, sort) = (
            &self.problem,
            candidate.terms.sort(self.problem.variables[0]),
        );
        if sort == Sort::BOOL {
            return true;
        }
        let runs = self.lay_out(sort, &self.named, candidate.model.size(sort));
        for (position, class) in (1..).zip(&problem.classes) {
            for &base in class {
                let cells: Vec<(Int, Value)> = self
                    .named
                    .iter()
                    .map(|point| (point.clone(), base.cell(candidate, point)))
                    .collect();
                self.define(candidate, base, &cells, &runs, position);
            }
        }
        sort == Sort::INT
            || runs
                .last()
                .is_none_or(|last| candidate.model.grow(sort, &last.1 + &Int::ONE))
    }

    fn define(
        &self,
        candidate: &mut Candidate,
        base: Base,
        cells: &[(Int, Value)],
        runs: &[Run],
        position: usize,
    ) {
        let ((sort, element), terms) = (base.sorts(candidate.terms), &mut *candidate.terms);
        let finite = match base {
            Base::Array(array) => {
                Some(terms.sort(array)).filter(|&own| terms.has_finite_support(own))
            }
            Base::Function(_) => None,
        };
        let blank = finite.map(|own| {
            candidate
                .model
                .default_value(terms, own)
                .as_array()
                .default_value()
                .clone()
        });
        let runs: Vec<&Run> = runs
            .iter()
            .filter(|run| Some(&run.2[position]) != blank.as_ref())
            .collect();
        if runs.is_empty() && (finite.is_some() || sort != Sort::INT) {
            return;
        }
        let index = terms.variable("i", sort);
        let length = runs
            .iter()
            .fold(Int::ZERO, |length, run| length + &run.1 - &run.0 + Int::ONE);
        let mut pieces: Vec<(Int, Int, Value)> = runs
            .iter()
            .map(|run| (run.0.clone(), run.1.clone(), run.2[position].clone()))
            .collect();
        let mut body = match (&blank, &self.remainders[..], self.problem.cuts.first()) {
            (None, [below, above], first) => {
                let [below, above] =
                    [below, above].map(|elements| elements[position].to_term(terms, element));
                let end = terms.numeral(first.cloned().unwrap_or_default());
                let is_below = terms.le(index, end);
                terms.ite(is_below, below, above)
            }
            _ => blank
                .clone()
                .unwrap_or_else(|| candidate.model.default_value(terms, element))
                .to_term(terms, element),
        };
        let is_covered = |point: &Int| runs.iter().any(|run| run.0 <= *point && *point <= run.1);
        let telling = cells
            .iter()
            .filter(|cell| Some(&cell.1) != blank.as_ref() || is_covered(&cell.0));
        pieces.extend(telling.map(|(point, value)| (point.clone(), point.clone(), value.clone())));
        let value = match finite.filter(|_| length <= Int::from(MOST_LISTED)) {
            Some(own) => {
                let mut listed = candidate.model.default_value(terms, own).as_array().clone();
                for (first, last, value) in pieces {
                    points(first, last).for_each(|point| listed.set(point, value.clone()));
                }
                Value::from(listed).to_term(terms, own)
            }
            None => {
                for (first, last, value) in pieces {
                    let (is_inside, value) = (
                        is_between(terms, index, first, last),
                        value.to_term(terms, element),
                    );
                    body = terms.ite(is_inside, value, body);
                }
                terms.make(finite.map_or(Op::Lambda, Op::Collection), &[index, body])
            }
        };
        match base {
            Base::Function(op) => candidate.model.define_by_formula(
                op,
                Definition {
                    parameters: vec![index],
                    body,
                },
            ),
            Base::Array(array) => crate::fragments::universals::completion::define_at_arguments(
                candidate, array, value,
            ),
        }
    }
}

fn points(first: Int, last: Int) -> impl Iterator<Item = Value> {
    std::iter::successors(Some(first), |point| Some(point + &Int::ONE))
        .take_while(move |point| *point <= last)
        .map(Value::Int)
}

/// A few members of a declared sort are listed, since no input can speak of their positions.
fn is_between(terms: &mut Terms, index: Term, first: Int, last: Int) -> Term {
    let sort = terms.sort(index);
    let are_few = &last - &first < Int::from(MOST_LISTED);
    let is_listed = if sort == Sort::INT {
        first == last
    } else {
        are_few
    };
    if is_listed {
        let is_at = |point: Value| {
            let member = point.to_term(terms, sort);
            terms.eq(index, member)
        };
        let cases: Vec<Term> = points(first, last).map(is_at).collect();
        return terms.or(&cases);
    }
    let place = if sort == Sort::INT {
        index
    } else {
        terms.make(Op::Position, &[index])
    };
    let [first, last] = [first, last].map(|end| terms.numeral(end));
    let bounds = [terms.le(first, place), terms.le(place, last)];
    terms.and(&bounds)
}
