//! What an unnamed index must satisfy, and what the sums leave for such indexes.
//!
//! Named indexes are the core's business, so their share is subtracted from each sum. Cuts divide
//! the integers into segments, and a segment has room for only so many indexes:
//!
//! ```text
//!   tail    |      segment       |     tail
//!  ... low  |  low + 1 ... high  |  high + 1 ...
//! ```
//!
//! So each segment is one more sum, of weight 1 inside it, whose total is its length. The two
//! *tails* are infinite. It is enough that they can be filled with every finite collection blank.

use super::statement::{Statement, Variables};
use crate::fragments::universals::{Base, Group, Property, cuts_of, open_subterms, parameters_of};
use crate::logic::{Int, Limited, Linear, Op, OrderedSet, Sort, Term, Terms};
use crate::model::{Evaluator, Obstacle};
use crate::smt::Candidate;
use std::collections::BTreeMap;

/// What a weight adds up to over all indexes.
#[derive(Clone, Copy)]
pub struct Total {
    pub whole: Term,
    /// It has reads at the index, not elements.
    pub weight: Term,
    /// The cuts at its two ends, if it is the length of a segment.
    pub segment: Option<[Term; 2]>,
}

/// `weights`, `totals`, `unnamed_totals` and `general_totals` have one entry for each sum.
pub struct Problem {
    /// The part of the candidate model on which all this depends.
    pub premise: Term,
    /// The index, then an element for each of `classes`.
    pub variables: Vec<Term>,
    /// The group's sources, with those that the core has found equal together.
    pub classes: Vec<Vec<Base>>,
    /// Over `variables` and `parameters`, as the weights and the tail conditions are.
    pub constraint: Term,
    pub weights: Vec<Term>,
    pub totals: Vec<Total>,
    /// Each weight's sum over the unnamed indexes.
    pub unnamed_totals: Vec<Term>,
    /// Each weight's sum over all indexes but the exceptions.
    pub general_totals: Vec<Term>,
    /// The named indexes that a guard `i = t` singles out. The constraint holds of all others.
    pub exceptions: OrderedSet<Term>,
    /// Every weight chooses between two numerals, so there are finitely many regions.
    pub counts_only: bool,
    /// What must be possible below all cuts, and above them. Only the integers have tails.
    pub tail_conditions: Vec<Term>,
    pub parameters: Vec<Term>,
    pub named: OrderedSet<Term>,
    pub cut_terms: Vec<Term>,
    /// The values of the cuts, ascending.
    pub cuts: Vec<Int>,
}

impl Problem {
    pub fn of(
        candidate: &mut Candidate,
        group: &Group,
        relevant: &[Term],
        variables: &mut Variables,
    ) -> Limited<Problem> {
        let statement = Statement::of(candidate, group, relevant, variables)?;
        let parts = statement.parts();
        let index = statement.variables[0];
        let sort = candidate.terms.sort(index);
        let mut named = named_indexes(candidate, group, sort);
        let terms = &mut *candidate.terms;

        let mut exceptions = OrderedSet::default();
        if sort == Sort::BOOL {
            // The constraint rules out unnamed truth values, so it says nothing of the named ones.
            exceptions.clone_from(&named);
        }
        let mut images = statement.elements_of_reads;
        let mut cuts = OrderedSet::default();
        let open: Vec<Term> = parts
            .iter()
            .flat_map(|&part| open_subterms(terms, part))
            .collect();
        for atom in open {
            if let Some(point) = point_of(terms, atom, index) {
                named.insert(point);
                exceptions.insert(point);
                images.insert(atom, Term::FALSE);
            } else {
                cuts.extend(cuts_of(terms, atom).unwrap_or_default());
            }
        }

        let mut at_unnamed_index = |term: Term| terms.replace(term, images.clone());
        let constraint = at_unnamed_index(statement.constraint);
        let weights = statement
            .sums
            .iter()
            .map(|sum| at_unnamed_index(sum.weight))
            .collect();
        let mut problem = Problem {
            premise: terms.and(&statement.premises),
            variables: statement.variables,
            classes: statement.classes,
            constraint,
            weights,
            totals: Vec::new(),
            unnamed_totals: Vec::new(),
            general_totals: Vec::new(),
            exceptions,
            counts_only: statement
                .sums
                .iter()
                .all(|sum| numeral_cases(terms, sum.weight).is_some()),
            tail_conditions: Vec::new(),
            parameters: Vec::new(),
            named,
            cut_terms: cuts.iter().copied().collect(),
            cuts: Vec::new(),
        };
        for sum in &statement.sums {
            problem.add_total(
                terms,
                Total {
                    whole: sum.total,
                    weight: sum.weight,
                    segment: None,
                },
            );
        }
        let mentioned = terms.make(Op::And, &[&parts[..], &statement.blanks].concat());
        problem.parameters = parameters_of(terms, mentioned);
        problem
            .parameters
            .retain(|&parameter| !terms.is_array_sort(terms.sort(parameter)));
        if sort == Sort::INT {
            problem.add_segments(candidate, &cuts);
            problem.add_tails(candidate.terms, &cuts, &statement.blanks);
        }
        debug_assert_eq!(problem.weights.len(), problem.unnamed_totals.len());
        Ok(problem)
    }

    pub fn index(&self) -> Term {
        self.variables[0]
    }

    /// The values of `unnamed_totals` in the candidate model, if it can evaluate them.
    pub fn values_of_totals(
        &self,
        candidate: &Candidate,
        group: &Group,
    ) -> Limited<Option<Vec<Int>>> {
        let mut evaluator = Evaluator::default();
        let sums = group.sums().map(|sum| &sum.atom);
        for &known in self.parameters.iter().chain(sums) {
            evaluator.assume(known, candidate.value(known));
        }
        let mut values = Vec::new();
        for &total in &self.unnamed_totals {
            match evaluator.value(candidate.terms, &candidate.model, total, candidate.budget) {
                Ok(value) => values.push(value.as_int().clone()),
                Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                Err(Obstacle::Binder(_) | Obstacle::IllFormed(_)) => return Ok(None),
            }
        }
        Ok(Some(values))
    }

    /// `whole`, less the weights of the named indexes.
    pub fn unnamed_part(&self, terms: &mut Terms, whole: Term, weight: Term) -> Term {
        total_without(terms, whole, weight, self.index(), &self.named)
    }

    /// What each variable stands for, if the index is `point`.
    pub fn values_at(&self, terms: &mut Terms, point: Term) -> Vec<Term> {
        let reads = self.classes.iter().map(|class| class[0].read(terms, point));
        std::iter::once(point).chain(reads).collect()
    }

    fn add_total(&mut self, terms: &mut Terms, total: Total) {
        let unnamed = self.unnamed_part(terms, total.whole, total.weight);
        let general = total_without(
            terms,
            total.whole,
            total.weight,
            self.index(),
            &self.exceptions,
        );
        self.unnamed_totals.push(unnamed);
        self.general_totals.push(general);
        self.totals.push(total);
    }

    /// Adds a sum for the segment between each two cuts that are neighbours in the model.
    fn add_segments(&mut self, candidate: &mut Candidate, cuts: &OrderedSet<Term>) {
        let terms = &mut *candidate.terms;
        let mut evaluator = Evaluator::default();
        let mut by_value = BTreeMap::new();
        for &cut in cuts {
            if let Ok(value) = evaluator.value(terms, &candidate.model, cut, candidate.budget) {
                by_value.insert(value.as_int().clone(), cut);
            }
        }

        let index = self.index();
        let zero = terms.numeral(0);
        let one = terms.numeral(1);
        for (&low, &high) in by_value.values().zip(by_value.values().skip(1)) {
            let bounds = [terms.lt(low, index), terms.le(index, high)];
            let is_inside = terms.and(&bounds);
            let difference = terms.minus(high, low);
            // Lemmas must also hold in models that have the cuts in another order.
            let is_proper = terms.lt(low, high);
            let weight = terms.ite(is_inside, one, zero);
            let length = terms.ite(is_proper, difference, zero);
            self.weights.push(weight);
            self.add_total(
                terms,
                Total {
                    whole: length,
                    weight,
                    segment: Some([low, high]),
                },
            );
        }
        self.cuts = by_value.into_keys().collect();
    }

    fn add_tails(&mut self, terms: &mut Terms, cuts: &OrderedSet<Term>, blanks: &[Term]) {
        let index = self.index();
        let mut below = blanks.to_vec();
        below.extend(cuts.iter().map(|&cut| terms.le(index, cut)));
        self.tail_conditions.push(terms.and(&below));
        let mut above = blanks.to_vec();
        above.extend(cuts.iter().map(|&cut| terms.lt(cut, index)));
        self.tail_conditions.push(terms.and(&above));
    }
}

/// The integers at which the group is read or written. Of any other sort, all terms.
fn named_indexes(candidate: &Candidate, group: &Group, sort: Sort) -> OrderedSet<Term> {
    let terms = &*candidate.terms;
    let index_of = |term| {
        if sort == Sort::INT {
            group.accessed_index(terms, term)
        } else {
            Some(term)
        }
    };
    let indexes = candidate.members().filter_map(index_of);
    indexes.filter(|&index| terms.sort(index) == sort).collect()
}

/// The two cases of a weight `ite(condition, numeral, numeral)`.
pub fn numeral_cases(terms: &Terms, weight: Term) -> Option<[&Int; 2]> {
    let (Op::Ite, &[_, then, otherwise]) = (terms.op(weight), terms.args(weight)) else {
        return None;
    };
    Some([terms.as_numeral(then)?, terms.as_numeral(otherwise)?])
}

/// The integers that guards of a property say its variable is.
pub fn points_of(terms: &mut Terms, property: &Property) -> Vec<Term> {
    let mut points = Vec::new();
    for atom in open_subterms(terms, property.body) {
        points.extend(point_of(terms, atom, property.variables[0]));
    }
    points.retain(|&point| terms.sort(point) == Sort::INT);
    points
}

/// The closed term that an equation says the index is.
fn point_of(terms: &mut Terms, atom: Term, index: Term) -> Option<Term> {
    let (Op::Eq, &[left, right]) = (terms.op(atom), terms.args(atom)) else {
        return None;
    };
    let point = if terms.sort(left) == Sort::INT {
        let difference = terms.difference(left, right);
        let sign = difference
            .coefficient(index)
            .filter(|sign| sign.is_unit())?
            .clone();
        let others = difference.substituted(index, &Linear::default());
        terms.sum(&others.scaled(&-sign))
    } else if left == index {
        right
    } else if right == index {
        left
    } else {
        return None;
    };
    terms.is_closed(point).then_some(point)
}

/// `total`, less the weight at each of some points. Points that are equal count once.
fn total_without(
    terms: &mut Terms,
    total: Term,
    weight: Term,
    index: Term,
    points: &OrderedSet<Term>,
) -> Term {
    let zero = terms.numeral(0);
    let mut summands = vec![total];
    for (position, &point) in points.iter().enumerate() {
        let differences: Vec<Term> = points[..position]
            .iter()
            .map(|&earlier| terms.ne(earlier, point))
            .collect();
        let is_first = terms.and(&differences);
        let own_weight = terms.replace(weight, [(index, point)]);
        let share = match (terms.op(own_weight), terms.args(own_weight)) {
            (Op::Ite, &[condition, then, otherwise]) if otherwise == zero => {
                let counts = terms.and(&[is_first, condition]);
                terms.ite(counts, then, zero)
            }
            _ => terms.ite(is_first, own_weight, zero),
        };
        summands.push(terms.negative(share));
    }
    terms.add(&summands)
}
