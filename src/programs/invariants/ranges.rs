//! Guesses that an assertion about one cell holds of a range of cells, filtered to those that are
//! inductive together.
//!
//! ```text
//! the error needs          a[k] > a[m],  where a loop counts k up to n
//! guesses at that loop     no k with  0 <= k < n  and  a[k] > a[m]
//! at a loop before it      the same, and no k with  0 <= k < j  and  a[k] > a[m]      for each counter j
//! ```

use super::cubes::{Cube, as_bound, normalised, read_indexes};
use super::frames::{ALWAYS, Lemma, Level};
use super::prover::{Place, Prover};
use crate::logic::{ArithOp, Budget, Limited, Op, OrderedSet, Sort, Term, Terms};
use crate::programs::Substitution;
use crate::programs::clauses::{Application, Clause, PredicateId, System, constants_in};

/// More guesses than this for one predicate would take longer than the search.
const MOST_GUESSES: usize = 120;
/// A violation is carried back to so many predicates in all.
const MOST_VIOLATIONS: usize = 200;
/// A bound beyond this is that of a machine's integers, and says nothing of the program's purpose.
const LONGEST_CONSTANT_BITS: usize = 30;

/// What leads to the error, said of one predicate's parameters and one index.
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
        let index = prover.indexes.0[0];
        let mut guesses = vec![OrderedSet::default(); prover.knowledge.len()];
        for violation in violations(terms, &prover.system, index) {
            let cubes = violation.over_ranges(terms, &prover.system, index);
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

/// The literals that speak only of a premise's arguments and of `index`, in terms of its parameters.
fn said_of(
    terms: &mut Terms,
    system: &System,
    premise: &Application,
    literals: &[Term],
    index: Term,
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
            .all(|variable| *variable == index || premise.args.contains(variable))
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
fn violations(terms: &mut Terms, system: &System, index: Term) -> OrderedSet<Violation> {
    let mut found = OrderedSet::default();
    for clause in system
        .clauses
        .iter()
        .filter(|clause| clause.head.predicate == System::ERROR)
    {
        found.extend(violations_in(terms, system, clause, index));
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
                found.extend(later.before(terms, system, clause, premise, index));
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
    index: Term,
) -> Vec<Violation> {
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
        let literals = said_of(terms, system, premise, &literals, index);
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
        index: Term,
    ) -> Vec<Violation> {
        let [cells, bounds, conditions] =
            [&self.cells, &self.bounds, &self.conditions].map(|literals| {
                let at_head = system.at(&clause.head).apply_all(terms, literals);
                said_of(terms, system, premise, &at_head, index)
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
        let mut own = said_of(terms, system, premise, &conjuncts, index);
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

    /// The cubes in which it occurs anywhere in its bounds, or on one side of a counter.
    fn over_ranges(&self, terms: &mut Terms, system: &System, index: Term) -> Vec<Cube> {
        let zero = terms.numeral(0);
        let common = [&self.cells[..], &self.bounds, &self.conditions].concat();
        let mut sides = vec![Term::TRUE];
        for counter in counters(terms, system, self.predicate) {
            sides.extend([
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
