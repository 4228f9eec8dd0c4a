//! Guesses that an assertion about one cell holds of a range of cells, filtered to those that are
//! inductive together.
//!
//! ```text
//! the error needs          a[k] > a[m],  where a loop counts k up to n
//! guesses at that loop     no k with  0 <= k < n  and  a[k] > a[m]
//! at a loop before it      the same, and no k with  0 <= k < j  and  a[k] > a[m]      for each counter j
//! ```
//!
//! If the assertion compares two cells of one array, it may be about sorting. Then there are guesses that
//! all pairs in a range are in that order, and that some cell is the least or the greatest of a range.

use super::cubes::{Cube, Indexes, as_bound, normalised, read_indexes, solution};
use super::frames::{ALWAYS, Lemma, Level};
use super::projection::base_of;
use super::prover::{Place, Prover};
use crate::logic::{ArithOp, ArrayOp, Budget, Limited, Op, OrderedSet, Sort, Term, Terms};
use crate::programs::Substitution;
use crate::programs::clauses::{Application, Clause, PredicateId, System, constants_in};

/// More guesses than this for one predicate would take longer than the search.
const MOST_GUESSES: usize = 120;
/// A violation is carried back to so many predicates in all.
const MOST_VIOLATIONS: usize = 200;
/// A bound beyond this is that of a machine's integers, and says nothing of the program's purpose.
const LONGEST_CONSTANT_BITS: usize = 30;

/// What leads to the error, said of one predicate's parameters and of indexes.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Violation {
    predicate: PredicateId,
    /// The literals that read arrays.
    cells: Vec<Term>,
    /// Those that bound the index.
    bounds: Vec<Term>,
    /// Those without the index.
    conditions: Vec<Term>,
}

/// A filter that can be stopped and resumed.
pub struct Ranges {
    /// Its levels count the rounds that a guess has survived.
    prover: Prover,
    round: Level,
    /// The guesses that this round has yet to try, as positions among the lemmas of a predicate.
    pending: Vec<(PredicateId, usize)>,
    has_dropped: bool,
}

impl Ranges {
    /// `known` has the invariants that may be assumed.
    pub fn new(terms: &mut Terms, known: &Prover) -> Ranges {
        let mut prover = Prover::new(terms, known.system.clone(), known.indexes);
        for (own, known) in prover.knowledge.iter_mut().zip(&known.knowledge) {
            own.lemmas.clone_from(&known.lemmas);
            own.version += 1;
        }
        let indexes = prover.indexes;
        let mut guesses = vec![OrderedSet::default(); prover.knowledge.len()];
        for violation in violations(terms, &prover.system, indexes) {
            let cubes = if indexes.within(terms, &violation.cells).len() > 1 {
                violation.over_pairs(terms, &prover.system, indexes)
            } else {
                violation.over_ranges(terms, &prover.system, indexes.0[0])
            };
            guesses[violation.predicate].extend(cubes);
        }
        for (known, cubes) in prover.knowledge.iter_mut().zip(guesses) {
            known.lemmas.extend(
                cubes
                    .into_iter()
                    .take(MOST_GUESSES)
                    .map(|cube| Lemma::new(terms, prover.indexes, cube, 1)),
            );
        }
        Ranges {
            prover,
            round: 0,
            pending: Vec::new(),
            has_dropped: true,
        }
    }

    /// The guesses that are invariants.
    pub fn run(&mut self, terms: &mut Terms, budget: &Budget) -> Limited<Vec<(PredicateId, Cube)>> {
        loop {
            while let Some(&(predicate, position)) = self.pending.last() {
                let cube = self.prover.knowledge[predicate].lemmas[position]
                    .cube
                    .clone();
                let place = Place {
                    predicate,
                    level: self.round + 1,
                };
                if self
                    .prover
                    .blocked_part(terms, place, &cube, budget)?
                    .is_some()
                {
                    let known = &mut self.prover.knowledge[predicate];
                    known.lemmas[position].level += 1;
                    known.version += 1;
                } else {
                    self.has_dropped = true;
                }
                self.pending.pop();
            }
            self.round += 1;
            let mut survivors = Vec::new();
            for (predicate, known) in self.prover.knowledge.iter().enumerate() {
                let is_left = |&position: &usize| {
                    (self.round..ALWAYS).contains(&known.lemmas[position].level)
                };
                survivors.extend(
                    (0..known.lemmas.len())
                        .filter(is_left)
                        .map(|position| (predicate, position)),
                );
            }
            if !std::mem::take(&mut self.has_dropped) {
                let cube_of = |(predicate, position): (PredicateId, usize)| {
                    (
                        predicate,
                        self.prover.knowledge[predicate].lemmas[position]
                            .cube
                            .clone(),
                    )
                };
                return Ok(survivors.into_iter().map(cube_of).collect());
            }
            self.pending = survivors;
        }
    }
}

/// The integer parameters that a loop of the predicate changes.
fn counters(terms: &Terms, system: &System, predicate: PredicateId) -> Vec<Term> {
    let is_changed = |position: usize| {
        let mut into = system
            .clauses
            .iter()
            .filter(|clause| clause.head.predicate == predicate);
        into.any(|clause| {
            clause.premises.iter().any(|premise| {
                let (argument, is_own) =
                    (clause.head.args[position], premise.predicate == predicate);
                if is_own {
                    premise.args[position] != argument
                } else {
                    terms.op(argument) == Op::Arith(ArithOp::Add)
                }
            })
        })
    };
    let parameters = system.predicates[predicate].parameters.iter().enumerate();
    parameters
        .filter(|&(position, &parameter)| {
            terms.sort(parameter) == Sort::INT && is_changed(position)
        })
        .map(|(_, &parameter)| parameter)
        .collect()
}

/// The literals that speak only of a premise's arguments and of indexes, in terms of its parameters.
fn said_of(
    terms: &mut Terms,
    system: &System,
    premise: &Application,
    literals: &[Term],
    indexes: Indexes,
) -> Vec<Term> {
    let pairs = premise.args.iter().copied().zip(
        system.predicates[premise.predicate]
            .parameters
            .iter()
            .copied(),
    );
    let mut back = Substitution::new(pairs.filter(|&(arg, _)| terms.is_constant(arg)));
    let is_about_it = |&literal: &Term| {
        constants_in(terms, &[literal])
            .iter()
            .all(|variable| indexes.0.contains(variable) || premise.args.contains(variable))
    };
    let is_meant = |&literal: &Term| {
        as_bound(terms, literal).is_none_or(|bound| bound.constant.bits() <= LONGEST_CONSTANT_BITS)
    };
    let kept: Vec<Term> = literals
        .iter()
        .copied()
        .filter(is_about_it)
        .filter(is_meant)
        .collect();
    back.apply_all(terms, &kept)
}

/// Those of the clauses that conclude the error, and what they become on the way back from there.
fn violations(terms: &mut Terms, system: &System, indexes: Indexes) -> OrderedSet<Violation> {
    let mut found = OrderedSet::default();
    for clause in system
        .clauses
        .iter()
        .filter(|clause| clause.head.predicate == System::ERROR)
    {
        found.extend(violations_in(terms, system, clause, indexes));
    }
    let producers = system.producers();
    let mut done = 0;
    while let Some(later) = found
        .get_index(done)
        .filter(|_| found.len() < MOST_VIOLATIONS)
        .cloned()
    {
        for clause in producers[later.predicate]
            .iter()
            .map(|&position| &system.clauses[position])
        {
            for premise in clause
                .premises
                .iter()
                .filter(|premise| premise.predicate != later.predicate)
            {
                found.extend(later.before(terms, system, clause, premise, indexes));
            }
        }
        done += 1;
    }
    found
}

fn violations_in(
    terms: &mut Terms,
    system: &System,
    clause: &Clause,
    indexes: Indexes,
) -> Vec<Violation> {
    let index = indexes.0[0];
    let [premise] = &clause.premises[..] else {
        return Vec::new();
    };
    let conjuncts = terms.clauses(&[clause.constraint]);
    let mut found = Vec::new();
    // The index is a variable of the clause's own, or else one that a loop counts.
    let parameters = &system.predicates[premise.predicate].parameters;
    let counters = counters(terms, system, premise.predicate);
    let reads = Vec::from_iter(read_indexes(terms, &conjuncts));
    for variable in constants_in(terms, &reads) {
        let position = premise.args.iter().position(|&arg| arg == variable);
        if terms.sort(variable) != Sort::INT
            || position.is_some_and(|position| !counters.contains(&parameters[position]))
        {
            continue;
        }
        let literals = Substitution::new([(variable, index)]).apply_all(terms, &conjuncts);
        let literals = said_of(terms, system, premise, &literals, indexes);
        let (cells, scalars): (Vec<Term>, Vec<Term>) = literals
            .into_iter()
            .partition(|&literal| !read_indexes(terms, &[literal]).is_empty());
        let (bounds, conditions) = scalars
            .into_iter()
            .partition(|&literal| constants_in(terms, &[literal]).contains(&index));
        let whole = Violation {
            predicate: premise.predicate,
            cells,
            bounds,
            conditions,
        };
        // An assertion of two things may have a loop for each.
        if let [only] = whole.cells[..]
            && terms.op(only) == Op::Or
        {
            found.extend(terms.args(only).iter().map(|&part| Violation {
                cells: vec![part],
                ..whole.clone()
            }));
        }
        found.extend(whole.as_disorder(terms, indexes));
        found.push(whole);
    }
    found.retain(|violation| !violation.cells.is_empty());
    found
}

impl Violation {
    /// What it says of the premise of a clause that concludes its predicate: with the clause's own
    /// conditions on scalars, and without.
    fn before(
        &self,
        terms: &mut Terms,
        system: &System,
        clause: &Clause,
        premise: &Application,
        indexes: Indexes,
    ) -> Vec<Violation> {
        // A guess is about the array, whatever the clause writes to it.
        let mut head = clause.head.clone();
        for arg in &mut head.args {
            *arg = base_of(terms, *arg);
        }
        let [cells, bounds, conditions] =
            [&self.cells, &self.bounds, &self.conditions].map(|literals| {
                let at_head = system.at(&head).apply_all(terms, literals);
                said_of(terms, system, premise, &at_head, indexes)
            });
        if cells.len() < self.cells.len() {
            return Vec::new();
        }
        let plain = Violation {
            predicate: premise.predicate,
            cells,
            bounds,
            conditions,
        };
        let conjuncts = terms.clauses(&[clause.constraint]);
        let mut own = said_of(terms, system, premise, &conjuncts, indexes);
        own.retain(|&literal| {
            terms.op(terms.signed_atom(literal).0) != Op::Arith(ArithOp::Le)
                && read_indexes(terms, &[literal]).is_empty()
        });
        let conditional = (plain.conditions.is_empty() && !own.is_empty()).then(|| Violation {
            conditions: own,
            ..plain.clone()
        });
        [plain].into_iter().chain(conditional).collect()
    }

    /// If it compares two cells of one array: the same of any two indexes `k < l`.
    fn as_disorder(&self, terms: &mut Terms, indexes: Indexes) -> Option<Violation> {
        let [k, l, ..] = indexes.0;
        let [comparison] = self.cells[..] else {
            return None;
        };
        let [(first, _), (second, _)] = as_bound(terms, comparison)?.monomials[..] else {
            return None;
        };
        let is_read = |term: Term| terms.op(term) == Op::Array(ArrayOp::Select);
        if !is_read(first) || !is_read(second) || terms.args(first)[0] != terms.args(second)[0] {
            return None;
        }
        // Of neighbours, the later is the higher. Otherwise an inner loop counts the higher, and that is no `k`.
        let [at_first, at_second] = [first, second].map(|read| terms.args(read)[1]);
        let distance = terms.difference(at_first, at_second);
        let is_first_higher = if distance.is_constant() {
            distance.constant.is_positive()
        } else {
            indexes.within(terms, &[at_first]).is_empty()
        };
        let (lower, higher) = if is_first_higher {
            (second, first)
        } else {
            (first, second)
        };
        let (array, at_higher) = (terms.args(higher)[0], terms.args(higher)[1]);

        let counter = *constants_in(terms, &[at_higher]).first()?;
        let value = solution(terms, &terms.difference(at_higher, l), counter)?;
        let mut bounds = Substitution::new([(counter, value)])
            .apply_all(terms, &[&self.bounds[..], &self.conditions].concat());
        bounds.retain(|&bound| indexes.within(terms, &[bound]) == [l]);
        let cells = [
            (lower, terms.select(array, k)),
            (higher, terms.select(array, l)),
        ];
        Some(Violation {
            predicate: self.predicate,
            cells: vec![terms.replace(comparison, cells)],
            bounds,
            conditions: Vec::new(),
        })
    }

    /// For a disorder: the cubes in which it occurs within some range, or between a range and one cell.
    fn over_pairs(&self, terms: &mut Terms, system: &System, indexes: Indexes) -> Vec<Cube> {
        let [k, l, ..] = indexes.0;
        let zero = terms.numeral(0);
        let limits = constants_in(terms, &self.bounds);
        let mut cursors = system.predicates[self.predicate].parameters.clone();
        cursors.retain(|&parameter| {
            terms.sort(parameter) == Sort::INT && !limits.contains(&parameter)
        });

        let mut ranges = vec![Vec::new()];
        let mut extremes = Vec::new();
        for &cursor in &cursors {
            ranges.extend(
                [
                    terms.lt(k, cursor),
                    terms.lt(l, cursor),
                    terms.le(l, cursor),
                    terms.lt(cursor, l),
                ]
                .map(|side| vec![side]),
            );
            let is_greater = terms.replace(self.cells[0], [(l, cursor)]);
            let is_less = terms.replace(self.cells[0], [(k, cursor), (l, k)]);
            for &end in &cursors {
                extremes.push(vec![is_greater, terms.le(zero, k), terms.lt(k, end)]);
                for &start in cursors.iter().filter(|&&start| start != end) {
                    extremes.push(vec![is_less, terms.le(start, k), terms.lt(k, end)]);
                }
                ranges.extend((end != cursor).then(|| vec![terms.lt(cursor, l), terms.le(l, end)]));
            }
        }
        let common = [
            &self.cells[..],
            &self.bounds,
            &self.conditions,
            &[terms.le(zero, k), terms.lt(k, l)],
        ]
        .concat();
        let pairs = ranges
            .into_iter()
            .map(|range| [common.clone(), range].concat());
        pairs
            .chain(extremes)
            .map(|literals| normalised(terms, &literals))
            .collect()
    }

    /// The cubes in which it occurs anywhere in its bounds, or on one side of a counter.
    fn over_ranges(&self, terms: &mut Terms, system: &System, index: Term) -> Vec<Cube> {
        let zero = terms.numeral(0);
        let common = [&self.cells[..], &self.bounds, &self.conditions].concat();
        let mut sides = vec![Term::TRUE];
        for counter in counters(terms, system, self.predicate) {
            let next = terms.offset(index, 1);
            sides.extend([
                terms.lt(next, counter),
                terms.lt(index, counter),
                terms.le(index, counter),
                terms.le(counter, index),
                terms.lt(counter, index),
            ]);
        }
        let is_natural = terms.le(zero, index);
        sides
            .into_iter()
            .map(|side| normalised(terms, &[&common[..], &[is_natural, side]].concat()))
            .collect()
    }
}
