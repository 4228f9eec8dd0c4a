//! What a group says of one unnamed index, and what its sums leave for such indexes.

use crate::fragments::universals::analysis::{Base, cuts_of, open_subterms, parameters_of};
use crate::fragments::universals::groups::Group;
use crate::logic::{
    ArrayOp, IdMap, Int, Limited, Op, OrderedMap, OrderedSet, Sort, SortKind, Term, Terms,
};
use crate::model::{Evaluator, Value};
use crate::proof::Rule;
use crate::smt::Candidate;
use std::collections::BTreeMap;

/// The same variable for the same purpose in every round, so that equal problems are equal terms.
#[derive(Default)]
pub struct Variables(IdMap<((Option<Base>, usize), Sort), Term>);

impl Variables {
    pub fn get(&mut self, terms: &mut Terms, purpose: (Option<Base>, usize), sort: Sort) -> Term {
        *self
            .0
            .entry((purpose, sort))
            .or_insert_with(|| terms.variable("d", sort))
    }
}

pub struct Problem {
    pub premise: Term,
    /// The index, then an element for each of `classes`.
    pub variables: Vec<Term>,
    /// The bases, with those that the core has found equal together.
    pub classes: Vec<Vec<Base>>,
    pub constraint: Term,
    pub weights: Vec<Term>,
    /// For each weight, its sum over the unnamed indexes.
    pub rests: Vec<Term>,
    /// For each weight, its sum over all indexes but the exceptions.
    general_totals: Vec<Term>,
    /// The named indexes that a guard singles out. The constraint and the weights hold of all others.
    exceptions: OrderedSet<Term>,
    /// Every weight is zero or one.
    pub counts_only: bool,
    /// What must be possible below all cuts, and above them.
    pub remainders: Vec<Term>,
    pub parameters: Vec<Term>,
    pub named: OrderedSet<Term>,
    pub cuts: Vec<Int>,
}

/// A term with members of declared sorts as their positions, and `images` put in.
pub fn numbered(terms: &mut Terms, root: Term, mut images: IdMap<Term, Term>) -> Term {
    for image in images.values_mut() {
        if let Some(position) = terms.as_member(*image).cloned() {
            *image = terms.numeral(position);
        }
    }
    terms.replace(root, images)
}

impl Problem {
    pub fn of(
        candidate: &mut Candidate,
        group: &Group,
        relevant: &[Term],
        variables: &mut Variables,
    ) -> Limited<Problem> {
        let sort = candidate.terms.sort(group.properties[0].variables[0]);
        let index = variables.get(candidate.terms, (None, usize::MAX), sort);
        let mut premises: Vec<Term> = group
            .equations
            .iter()
            .copied()
            .filter(|&equation| candidate.is_true(equation))
            .collect();
        let mut by_class: OrderedMap<Base, Vec<Base>> = OrderedMap::default();
        for base in group.sources(candidate.terms) {
            // Constants are equal only by way of equations, which are constraints already.
            let class = match base {
                Base::Array(array) if group.has_inner_arrays(candidate.terms) => {
                    Base::Array(candidate.representative(array))
                }
                _ => base,
            };
            by_class.entry(class).or_default().push(base);
        }
        let classes: Vec<Vec<Base>> = by_class.into_values().collect();
        let is_accessed = |&term: &Term| group.access(candidate.terms, term);
        let accesses = candidate.members().filter_map(|term| {
            if sort == Sort::INT {
                is_accessed(&term)
            } else {
                Some(term)
            }
        });
        let mut named: OrderedSet<Term> = accesses
            .filter(|&term| candidate.terms.sort(term) == sort)
            .collect();

        let terms = &mut *candidate.terms;
        let mut conjuncts: Vec<Term> = premises
            .iter()
            .map(|&equation| terms.operands::<2>(equation))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|sides| {
                let cells = sides.map(|array| terms.read_through(array, index));
                terms.eq(cells[0], cells[1])
            })
            .collect();
        let (mut sums, mut bodies) = (Vec::new(), Vec::new());
        for property in &group.properties {
            let body = terms.substitute(property.body, &property.variables, &[index]);
            let (heads, parts) = if property.is_sum {
                (&mut sums, &mut bodies)
            } else {
                (&mut premises, &mut conjuncts)
            };
            heads.push(property.literal);
            parts.push(body);
        }
        let (mut images, mut own_variables, mut blanks) =
            (IdMap::default(), vec![index], Vec::new());
        conjuncts.extend(
            group
                .members
                .iter()
                .map(|&member| limits(terms, member, index, relevant)),
        );
        for class in &classes {
            let element = variables.get(terms, (Some(class[0]), 0), class[0].element_sort(terms));
            own_variables.push(element);
            for &base in class {
                images.insert(base.read(terms, index), element);
                let (Base::Array(array), Base::Array(first)) = (base, class[0]) else {
                    continue;
                };
                premises.push(terms.eq(first, array));
                if terms.has_finite_support(terms.sort(array)) {
                    let blank = terms.blank(terms.sort(array));
                    blanks.push(terms.eq(element, blank));
                }
            }
        }
        conjuncts.push(Term::truth(sort != Sort::BOOL));
        let (whole, mut memo) = (terms.and(&conjuncts), IdMap::default());
        let statements = [whole]
            .iter()
            .chain(&bodies)
            .map(|&term| terms.simplify(term, &mut memo, candidate.budget))
            .collect::<Limited<Vec<Term>>>()?;
        let mut cut_terms = OrderedSet::default();
        // The constraint rules out unnamed truth values, so it says nothing of the named ones.
        let mut exceptions = if sort == Sort::BOOL {
            named.clone()
        } else {
            OrderedSet::default()
        };
        for atom in statements
            .iter()
            .flat_map(|&statement| open_subterms(terms, statement))
            .collect::<Vec<_>>()
        {
            match point_of(terms, atom, index) {
                Some(point) => {
                    named.insert(point);
                    exceptions.insert(point);
                    images.insert(atom, Term::FALSE);
                }
                None => cut_terms.extend(cuts_of(terms, atom).unwrap_or_default()),
            }
        }
        let unnamed: Vec<Term> = statements
            .iter()
            .map(|&statement| terms.replace(statement, images.clone()))
            .collect();
        let mut problem = Problem {
            premise: terms.and(&premises),
            variables: own_variables,
            classes,
            constraint: unnamed[0],
            weights: unnamed[1..].to_vec(),
            rests: Vec::new(),
            general_totals: Vec::new(),
            exceptions,
            counts_only: statements[1..].iter().all(|&body| {
                terms.op(body) == Op::Ite
                    && terms.args(body)[1..]
                        .iter()
                        .all(|&case| terms.as_numeral(case).is_some())
            }),
            remainders: Vec::new(),
            parameters: Vec::new(),
            named,
            cuts: Vec::new(),
        };
        for (&sum, &body) in sums.iter().zip(&statements[1..]) {
            problem.add_total(terms, sum, body);
        }
        let mentioned = terms.make(Op::And, &[&statements[..], &blanks].concat());
        problem.parameters = parameters_of(terms, mentioned);
        problem
            .parameters
            .retain(|&parameter| !terms.is_array_sort(terms.sort(parameter)));
        if sort == Sort::INT {
            problem.add_segments(candidate, &cut_terms, &blanks);
        }
        Ok(problem)
    }

    /// Notes that `weight`, over all indexes, sums to `total`.
    fn add_total(&mut self, terms: &mut Terms, total: Term, weight: Term) {
        let index = self.variables[0];
        self.rests
            .push(rest(terms, total, (index, weight), &self.named));
        self.general_totals
            .push(rest(terms, total, (index, weight), &self.exceptions));
    }

    /// The lists of totals of which a law of the weights holds. The model violates it for the unnamed
    /// indexes. Stated for the named ones too, it spares the search their arrangements.
    pub fn totals_to_bound(&self) -> impl Iterator<Item = &[Term]> {
        [&self.rests[..], &self.general_totals[..]].into_iter()
    }

    fn add_segments(
        &mut self,
        candidate: &mut Candidate,
        cut_terms: &OrderedSet<Term>,
        blanks: &[Term],
    ) {
        let mut evaluator = Evaluator::default();
        let valued = cut_terms.iter().filter_map(|&cut| {
            Some((
                evaluator
                    .value(candidate.terms, &candidate.model, cut, candidate.budget)
                    .ok()?,
                cut,
            ))
        });
        let cuts: BTreeMap<Value, Term> = valued.collect();
        let (terms, index) = (&mut *candidate.terms, self.variables[0]);
        let [zero, one] = [0, 1].map(|value| terms.numeral(value));
        for (&low, &high) in cuts.values().zip(cuts.values().skip(1)) {
            let bounds = [terms.lt(low, index), terms.le(index, high)];
            let (is_inside, difference, is_proper) = (
                terms.and(&bounds),
                terms.minus(high, low),
                terms.lt(low, high),
            );
            let (weight, length) = (
                terms.ite(is_inside, one, zero),
                terms.ite(is_proper, difference, zero),
            );
            self.weights.push(weight);
            self.add_total(terms, length, weight);
        }
        for is_above in [false, true] {
            let mut conditions = blanks.to_vec();
            conditions.extend(cut_terms.iter().map(|&cut| {
                if is_above {
                    terms.lt(cut, index)
                } else {
                    terms.le(index, cut)
                }
            }));
            self.remainders.push(terms.and(&conditions));
        }
        self.cuts = cuts
            .into_keys()
            .map(|value| value.as_int().clone())
            .collect();
    }

    /// If some count has a negative total, proposes that none has: else each of them would cost a round.
    pub fn keep_counts_natural(&self, candidate: &mut Candidate, totals: &[Int]) -> Limited<()> {
        let terms = &*candidate.terms;
        let is_natural = |&case: &Term| {
            terms
                .as_numeral(case)
                .is_some_and(|value| !value.is_negative())
        };
        let is_count =
            |weight| terms.op(weight) == Op::Ite && terms.args(weight)[1..].iter().all(is_natural);
        let counts: Vec<usize> = (0..totals.len())
            .filter(|&position| is_count(self.weights[position]))
            .collect();
        if counts
            .iter()
            .any(|&position| totals[position].is_negative())
        {
            let zero = candidate.terms.numeral(0);
            for position in counts {
                let bound = candidate.terms.le(zero, self.rests[position]);
                let lemma = candidate.terms.implies(self.premise, bound);
                candidate.propose(Rule::Cardinality, Term::TRUE, lemma)?;
            }
        }
        Ok(())
    }

    /// Proposes that if `trigger` holds, some unnamed index and its elements satisfy `condition`. No values
    /// do so now, so without parameters none ever will.
    pub fn propose_some_index(
        &self,
        candidate: &mut Candidate,
        trigger: Term,
        condition: Term,
    ) -> Limited<()> {
        let terms = &mut *candidate.terms;
        let example = terms.and(&[self.constraint, condition]);
        let is_fixed = terms
            .subterms(&[example])
            .iter()
            .all(|&term| crate::fragments::presburger::is_presburger_operation(terms, term));
        let witnesses: Vec<Term> = self
            .variables
            .iter()
            .map(|&variable| terms.fresh("sk", &[], terms.sort(variable)))
            .collect();
        let example = if is_fixed {
            Term::FALSE
        } else {
            terms.substitute(example, &self.variables, &witnesses)
        };
        let premise = terms.and(&[self.premise, trigger]);
        let lemma = terms.implies(premise, example);
        candidate
            .propose(Rule::Cardinality, Term::TRUE, lemma)
            .map(drop)
    }
}

/// What the sort of a multiset or a `FinArray`, and its dimension if that is relevant, say of one cell.
fn limits(terms: &mut Terms, member: Base, index: Term, relevant: &[Term]) -> Term {
    let Base::Array(array) = member else {
        return Term::TRUE;
    };
    let (sort, zero, cell) = (
        terms.sort(array),
        terms.numeral(0),
        terms.read_through(array, index),
    );
    match terms.sort_kind(sort) {
        SortKind::Bag(_) => terms.le(zero, cell),
        SortKind::FinArray(_) => {
            let (dimension, blank) = (
                terms.make(Op::Array(ArrayOp::Dimension), &[array]),
                terms.blank(sort),
            );
            let bounds = [
                terms.le(zero, index),
                if relevant.binary_search(&dimension).is_ok() {
                    terms.lt(index, dimension)
                } else {
                    Term::TRUE
                },
            ];
            let cases = [terms.and(&bounds), terms.eq(cell, blank)];
            terms.or(&cases)
        }
        _ => Term::TRUE,
    }
}

/// The closed term that an equation says the index is.
pub fn point_of(terms: &mut Terms, atom: Term, index: Term) -> Option<Term> {
    let (Op::Eq, &[left, right]) = (terms.op(atom), terms.args(atom)) else {
        return None;
    };
    if terms.sort(left) != Sort::INT {
        return [(left, right), (right, left)]
            .into_iter()
            .find(|pair| pair.0 == index && terms.is_closed(pair.1))
            .map(|pair| pair.1);
    }
    let difference = terms.difference(left, right);
    let sign = difference
        .coefficient(index)
        .filter(|sign| sign.is_unit())?
        .clone();
    let point = terms.sum(
        &difference
            .substituted(index, &Default::default())
            .scaled(&-sign),
    );
    terms.is_closed(point).then_some(point)
}

/// `total`, less the weight at each different named index.
fn rest(
    terms: &mut Terms,
    total: Term,
    (index, weight): (Term, Term),
    named: &OrderedSet<Term>,
) -> Term {
    let (mut summands, zero) = (vec![total], terms.numeral(0));
    for (position, &point) in named.iter().enumerate() {
        let differences: Vec<Term> = named[..position]
            .iter()
            .map(|&earlier| terms.ne(earlier, point))
            .collect();
        let (is_first, own) = (
            terms.and(&differences),
            terms.replace(weight, [(index, point)]),
        );
        let share = match (terms.op(own), terms.args(own)) {
            (Op::Ite, &[condition, then, otherwise]) if otherwise == zero => {
                let counts = terms.and(&[is_first, condition]);
                terms.ite(counts, then, zero)
            }
            _ => terms.ite(is_first, own, zero),
        };
        summands.push(terms.negative(share));
    }
    terms.add(&summands)
}
