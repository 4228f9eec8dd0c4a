//! Copies between memories, such as `memcpy`: guarded equations that together define a new array.
//!
//! ```text
//! forall k. k < n => new[d + k] = old[s + k]
//! forall i. not i - d < n => new[i] = old[i]
//!
//! new := lambda i. if i - d < n then old[s + i - d] else if not i - d < n then old[i] else rest[i]
//! ```
//!
//! Two reads at different offsets are in no fragment, but a definition is simply inlined, at any
//! length. `rest` is a new array, for the cells of which no equation speaks. Where two guards may
//! both hold, a universal remains which says that their values agree.

use super::definitions::dependencies;
use crate::fragments::universals::words::is_shifted_variable;
use crate::fragments::universals::{Base, is_guard, open_subterms, pull_universals};
use crate::logic::{Budget, IdMap, IdSet, Limited, Op, OrderedMap, SortKind, Term, Terms};
use crate::smt::{Assertion, Context, Outcome};

/// What may be spent on showing that two guards exclude each other: a few comparators' worth.
const TICKS_FOR_TWO_GUARDS: u64 = 2_000_000;

/// Where a clause stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    formula: usize,
    clause: usize,
}

/// A clause, read as `guard => array[index] = value`. The index is that of the array's [`Target`].
#[derive(Clone, Copy)]
struct Piece {
    place: Place,
    guard: Term,
    value: Term,
}

/// An array with all the clauses that can be read as defining a part of it.
struct Target {
    index: Term,
    pieces: Vec<Piece>,
}

/// The order of the fields is the order of preference among arrays to define.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    /// A clause can be read from either side. The pieces of the array that was meant are many, and
    /// do not overlap.
    pieces_less_overlaps: isize,
    pieces: usize,
    /// New arrays tend to be declared after those that they are made from.
    declaration: Op,
}

struct Copies<'a> {
    terms: &'a mut Terms,
    budget: &'a Budget,
    targets: OrderedMap<Term, Target>,
    overlaps: IdMap<[Term; 2], bool>,
}

/// Takes the copies out of the formulas that `may_vanish`, and adds their definitions to `lambdas`.
pub fn take(
    terms: &mut Terms,
    formulas: &mut [Term],
    may_vanish: impl Fn(usize) -> bool,
    lambdas: &mut OrderedMap<Term, Term>,
    budget: &Budget,
) -> Limited<()> {
    let mut copies = Copies {
        terms,
        budget,
        targets: OrderedMap::default(),
        overlaps: IdMap::default(),
    };
    let mut clauses: IdMap<usize, Vec<Term>> = IdMap::default();
    for (position, &formula) in formulas.iter().enumerate() {
        if may_vanish(position) && copies.terms.has_binder(formula) {
            clauses.insert(position, copies.read_formula(position, formula)?);
        }
    }

    let mut used = IdSet::default();
    while let Some(array) = copies.best_target(&used, lambdas)? {
        let target = copies.targets.swap_remove(&array).expect("it is a target");
        lambdas.insert(array, copies.lambda(array, &target));
        for (position, &Piece { place, .. }) in target.pieces.iter().enumerate() {
            let own = clauses
                .get_mut(&place.formula)
                .expect("the piece is from there");
            own[place.clause] = copies.agreement(&target, position)?;
            formulas[place.formula] = copies.terms.and(own);
            used.insert(place);
        }
    }
    Ok(())
}

impl Copies<'_> {
    /// Notes the pieces in a formula, and returns its clauses.
    fn read_formula(&mut self, position: usize, formula: Term) -> Limited<Vec<Term>> {
        let normal =
            self.terms
                .negation_normal_form(formula, &mut IdMap::default(), self.budget)?;
        let clauses = self.terms.clauses(&[normal]);
        for (clause, &term) in clauses.iter().enumerate() {
            self.read_clause(
                Place {
                    formula: position,
                    clause,
                },
                term,
            );
        }
        Ok(clauses)
    }

    fn read_clause(&mut self, place: Place, clause: Term) {
        let terms = &mut *self.terms;
        let (variables, body) = pull_universals(terms, clause);
        let disjuncts = terms.flattened(Op::Or, &[body]);
        let (excuses, claims): (Vec<Term>, Vec<Term>) = disjuncts
            .into_iter()
            .partition(|&part| is_guard(terms, part));
        let (&[variable], &[equation]) = (&variables[..], &claims[..]) else {
            return;
        };
        if !terms.is_word(variable) || terms.op(equation) != Op::Eq || terms.has_binder(body) {
            return;
        }
        let excuse = terms.or(&excuses);
        let guard = terms.not(excuse);

        for read in open_subterms(terms, equation) {
            let Some((Base::Array(array), address)) = Base::of(terms, read) else {
                continue;
            };
            let is_memory = terms.is_constant(array)
                && matches!(terms.sort_kind(terms.sort(array)), SortKind::Array(..));
            if !is_memory || !is_shifted_variable(terms, address) {
                continue;
            }
            let new_target = || Target {
                index: terms.variable_like(variable),
                pieces: Vec::new(),
            };
            let target = self.targets.entry(array).or_insert_with(new_target);
            if let Some(value) = solved_for(terms, equation, read)
                && let Some(plain) = terms.isolate(address, target.index, &Terms::is_variable)
            {
                let [guard, value] =
                    [guard, value].map(|part| terms.replace(part, [(variable, plain.value)]));
                target.pieces.push(Piece {
                    place,
                    guard,
                    value,
                });
            }
        }
    }

    /// The array to define next. Its target is left with just the pieces that are to be used.
    fn best_target(
        &mut self,
        used: &IdSet<Place>,
        lambdas: &OrderedMap<Term, Term>,
    ) -> Limited<Option<Term>> {
        let terms = &*self.terms;
        self.targets.retain(|array, target| {
            target.pieces.retain(|piece| {
                let mut parts = [piece.guard, piece.value].into_iter();
                !used.contains(&piece.place)
                    && !parts.any(|part| dependencies(terms, part, lambdas).contains(array))
            });
            // Without an offset, the clauses are array properties as they stand.
            !lambdas.contains_key(array)
                && target
                    .pieces
                    .iter()
                    .any(|piece| has_offset(terms, piece.value))
        });

        let mut merits = Vec::new();
        for position in 0..self.targets.len() {
            let pieces = self.targets[position].pieces.clone();
            let mut overlaps = 0;
            for (later, piece) in pieces.iter().enumerate() {
                for earlier in &pieces[..later] {
                    overlaps += isize::from(self.may_overlap(earlier.guard, piece.guard)?);
                }
            }
            let (&array, _) = self.targets.get_index(position).expect("it is a position");
            let merit = Merit {
                pieces_less_overlaps: pieces.len() as isize - overlaps,
                pieces: pieces.len(),
                declaration: self.terms.op(array),
            };
            merits.push((merit, array));
        }
        Ok(merits.into_iter().max().map(|(_, array)| array))
    }

    fn may_overlap(&mut self, first: Term, second: Term) -> Limited<bool> {
        self.budget.spend(1)?;
        if let Some(&known) = self.overlaps.get(&[first, second]) {
            return Ok(known);
        }
        let both = self.terms.and(&[first, second]);
        let variables = self.terms.free_variables(both).to_vec();
        let constants: Vec<Term> = variables
            .iter()
            .map(|&variable| self.terms.fresh("i", &[], self.terms.sort(variable)))
            .collect();
        let assertions = [Assertion::plain(
            self.terms.substitute(both, &variables, &constants),
        )];
        let refute =
            || Context::auxiliary().check(self.terms, &assertions, &[], &mut [], self.budget);
        let outcome = self.budget.within(TICKS_FOR_TWO_GUARDS, refute)?;
        let may_overlap = !matches!(outcome, Some(Outcome::Refuted { .. }));
        self.overlaps.insert([first, second], may_overlap);
        Ok(may_overlap)
    }

    fn lambda(&mut self, array: Term, target: &Target) -> Term {
        let terms = &mut *self.terms;
        let rest = terms.name_for("rest", array);
        let mut body = terms.select(rest, target.index);
        for piece in target.pieces.iter().rev() {
            body = terms.ite(piece.guard, piece.value, body);
        }
        terms.make(Op::Lambda, &[target.index, body])
    }

    /// That a piece agrees with each earlier one, which the definition prefers where both apply.
    fn agreement(&mut self, target: &Target, position: usize) -> Limited<Term> {
        let own = target.pieces[position];
        let mut conditions = Vec::new();
        for earlier in &target.pieces[..position] {
            if self.may_overlap(earlier.guard, own.guard)? {
                let both_apply = self.terms.and(&[earlier.guard, own.guard]);
                let agree = self.terms.eq(earlier.value, own.value);
                conditions.push(self.terms.implies(both_apply, agree));
            }
        }
        let condition = self.terms.and(&conditions);
        let index = self.terms.variable_like(target.index);
        let renamed = self.terms.substitute(condition, &[target.index], &[index]);
        Ok(self.terms.quantify(Op::Forall, &[index], renamed))
    }
}

/// What an equation says that `read` is.
fn solved_for(terms: &mut Terms, equation: Term, read: Term) -> Option<Term> {
    let [left, right] = terms.operands(equation);
    let solve = |[side, other]: [Term; 2]| terms.isolate(side, other, &|_, term| term == read);
    [[left, right], [right, left]]
        .into_iter()
        .find_map(solve)
        .map(|solved| solved.value)
}

/// Whether something is read at an index that has a variable, and is not just that.
fn has_offset(terms: &Terms, value: Term) -> bool {
    let mut reads = open_subterms(terms, value)
        .into_iter()
        .filter_map(|term| Base::of(terms, term));
    reads.any(|(_, index)| !terms.is_closed(index) && !terms.is_variable(index))
}
