//! The procedure that proves a formula from another form of itself.
//!
//! ```text
//! premise      forall i. not (0 <= i and a[i] < 0)
//! conclusion   forall i'. i' < 0 or 0 <= a[i']        denied, with the witness k for i'
//! instance     at k, since i' is a copy of i
//! ```
//!
//! It takes each quantifier as it stands, so that every lemma is one that the checker replays. Where
//! copies do not suffice, as after a shift of the index, E-matching finds the terms.
//! In pure arithmetic, model-based projection does.

mod binders;

use super::presburger::{Game, project};
use super::quantified::keep_multiplicities_natural;
use super::universals::{Class, Property};
use crate::logic::{Args, IdMap, Limited, Op, Sort, Term, Terms};
use crate::model::Model;
use crate::proof::Rule;
use crate::smt::quantifiers::{Matching, Quantifier};
use crate::smt::{Candidate, Procedure, Verdict};
use std::iter::zip;

/// Each level of nested quantifiers takes a round or two for each way through the formula.
const MOST_ROUNDS: usize = 400;

/// The instances of one quantifier in one round. Copies give one or two; more come from guessing.
const MOST_TUPLES: usize = 64;

#[derive(Default)]
pub struct Replay {
    /// By a variable of the input: the witnesses for it and for its copies.
    witnesses: IdMap<Term, Vec<Term>>,
    all_witnesses: Vec<Term>,
    /// A constant of which nothing is known, for each sort.
    arbitrary: IdMap<Sort, Term>,
    matching: Matching,
    sums: binders::Sums,
    pub subject: Subject,
    /// If the inputs say what is false of a model: that model, for the sizes of its sorts.
    pub sizes: Model,
    rounds: usize,
}

/// Which witnesses a variable is instantiated with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Copies,
    /// One clause of a formula need not have all its variables, and then any value will do.
    CopiesOrAny,
    WholeSort,
    /// Also the indexes at which arrays are read, and the members of declared sorts.
    Indexes,
}

/// What is to be proved, which decides how lemmas are looked for.
#[derive(Clone, Copy, Default)]
pub enum Subject {
    /// That two forms of a formula agree.
    #[default]
    Forms,
    /// A lemma about sums, from laws that are among the inputs.
    Sums,
    /// A formula of arithmetic. To try witnesses would only make more of them.
    Numbers,
}

/// A way to find lemmas.
#[derive(Clone, Copy)]
enum Means {
    Instances(Reach),
    /// E-matching, and all the witnesses of a sort.
    Matching,
    CopiesOfSums,
    ShortSums,
    Lambdas,
    Counterexamples,
}

/// Each is tried only if those before it find nothing new. The ones that guess least come first.
const MEANS: [Means; 8] = [
    Means::Instances(Reach::Copies),
    Means::CopiesOfSums,
    Means::Lambdas,
    Means::Instances(Reach::CopiesOrAny),
    Means::ShortSums,
    Means::Matching,
    Means::Counterexamples,
    Means::Instances(Reach::Indexes),
];
const MEANS_BESIDE_LAWS: [Means; 3] = [
    Means::Instances(Reach::WholeSort),
    Means::Lambdas,
    Means::Instances(Reach::Indexes),
];

impl Procedure for Replay {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict> {
        let relevant = candidate.relevant_terms();
        let mut universals = Vec::new();
        for &atom in relevant
            .iter()
            .filter(|&&term| candidate.terms.op(term).is_quantifier())
            .collect::<Vec<_>>()
        {
            let is_true = candidate.is_true(atom);
            let literal = candidate.terms.signed(atom, is_true);
            if is_true == (candidate.terms.op(atom) == Op::Forall) {
                universals.push(Quantifier::as_it_stands(candidate.terms, literal));
            } else {
                self.propose_witnesses(candidate, literal)?;
            }
        }
        keep_multiplicities_natural(candidate)?;
        binders::read_lambdas(candidate, &relevant)?;

        let means: &[Means] = match self.subject {
            Subject::Forms => &MEANS,
            Subject::Sums => &MEANS_BESIDE_LAWS,
            Subject::Numbers => &[Means::Counterexamples, Means::Matching],
        };
        for (position, &means) in means.iter().enumerate() {
            if position == 0 || candidate.verdict() == Verdict::Accept {
                self.apply(means, candidate, &universals, &relevant)?;
            }
        }

        self.rounds += 1;
        Ok(match candidate.verdict() {
            Verdict::Refine if self.rounds < MOST_ROUNDS => Verdict::Refine,
            _ => Verdict::GiveUp("no instance is left".into()),
        })
    }
}

impl Replay {
    /// Takes in that these constants stand for the variables of a quantifier.
    pub fn note_witnesses(&mut self, terms: &Terms, quantified: Term, constants: &[Term]) {
        for (&variable, &constant) in terms.args(quantified).iter().zip(constants) {
            self.witnesses
                .entry(terms.origin(variable))
                .or_default()
                .push(constant);
            self.all_witnesses.push(constant);
        }
    }

    fn apply(
        &mut self,
        means: Means,
        candidate: &mut Candidate,
        universals: &[Quantifier],
        relevant: &[Term],
    ) -> Limited<()> {
        let mut sums = relevant.to_vec();
        sums.retain(|&term| candidate.terms.op(term) == Op::Sum);
        match means {
            Means::Instances(reach) => self.instantiate(candidate, universals, reach),
            Means::Matching => {
                self.matching.propose(candidate, universals, relevant)?;
                self.instantiate(candidate, universals, Reach::WholeSort)
            }
            Means::CopiesOfSums => self.sums.relate_copies(candidate, &sums),
            Means::ShortSums => sums
                .into_iter()
                .try_for_each(|sum| self.sums.write_out(candidate, &self.sizes, sum)),
            Means::Lambdas => binders::read_lambdas_everywhere(candidate, relevant),
            Means::Counterexamples => instantiate_at_counterexamples(candidate, universals),
        }
    }

    fn propose_witnesses(&mut self, candidate: &mut Candidate, literal: Term) -> Limited<()> {
        let constants = candidate.propose_witnesses(literal)?;
        let (atom, is_positive) = candidate.terms.signed_atom(literal);
        let (variables, _) = candidate.terms.binder_parts(atom);
        self.note_witnesses(candidate.terms, atom, &constants);
        if let (&[_, later], &[first, last]) = (&variables[..], &constants[..])
            && candidate.terms.is_end_of_chain(later)
        {
            let body = candidate.terms.instantiate(atom, &constants);
            let claim = candidate.terms.signed(body, is_positive);
            self.propose_induction(candidate, claim, [first, last], atom)?;
        }
        Ok(())
    }

    /// If a chain of neighbours fails between two indexes, it does so first at some index, and the
    /// link to that one is then at fault.
    fn propose_induction(
        &mut self,
        candidate: &mut Candidate,
        claim: Term,
        [first, last]: [Term; 2],
        atom: Term,
    ) -> Limited<()> {
        let terms = &mut *candidate.terms;
        let least = terms.fresh("least", &[], terms.sort(last));
        let before = terms.offset(least, -1);
        let measure = terms.sum(&terms.difference(least, first));
        let zero = terms.numeral(0);
        let descends = terms.le(zero, measure);
        let [at_least, at_before] =
            [least, before].map(|value| terms.replace(claim, [(last, value)]));
        let exception = terms.and(&[descends, at_before]);
        let parts = [at_least, terms.not(exception)];
        let conclusion = terms.make(Op::And, &parts);
        let lemma = terms.make(Op::Implies, &[claim, conclusion]);
        self.note_witnesses(terms, atom, &[before]);
        candidate
            .propose_with(
                Rule::Induction,
                atom,
                vec![claim, last, least, measure, before],
                lemma,
            )
            .map(drop)
    }

    fn instantiate(
        &mut self,
        candidate: &mut Candidate,
        universals: &[Quantifier],
        reach: Reach,
    ) -> Limited<()> {
        for universal in universals {
            let mut tuples = vec![Args::new()];
            for &variable in &universal.variables {
                let mut values = self.values(candidate.terms, variable, reach);
                if reach == Reach::Indexes {
                    values.extend(self.indexes(candidate, candidate.terms.sort(variable)));
                }
                let extended = tuples.iter().flat_map(|tuple| {
                    values
                        .iter()
                        .map(|&value| tuple.iter().copied().chain([value]).collect())
                });
                tuples = extended.take(MOST_TUPLES).collect();
            }
            for tuple in tuples {
                universal.propose_instance(candidate, &tuple)?;
            }
        }
        Ok(())
    }

    fn indexes(&self, candidate: &mut Candidate, sort: Sort) -> Vec<Term> {
        if sort == Sort::BOOL {
            return vec![Term::TRUE, Term::FALSE];
        }
        let mut indexes: Vec<Term> = candidate
            .members()
            .filter(|&term| candidate.terms.as_member(term).is_some())
            .collect();
        indexes.extend(candidate.index_terms().into_values());
        indexes.retain(|&index| candidate.terms.sort(index) == sort);
        indexes
    }

    /// The newest first, since they belong to the part of the formula that is in question.
    fn values(&mut self, terms: &mut Terms, variable: Term, reach: Reach) -> Vec<Term> {
        let witnesses = match reach {
            Reach::Copies | Reach::CopiesOrAny => self
                .witnesses
                .get(&terms.origin(variable))
                .map_or(&[][..], Vec::as_slice),
            Reach::WholeSort | Reach::Indexes => &self.all_witnesses,
        };
        let sort = terms.sort(variable);
        let values: Vec<Term> = witnesses
            .iter()
            .rev()
            .copied()
            .filter(|&witness| terms.sort(witness) == sort)
            .collect();
        if values.is_empty() && reach != Reach::Copies {
            return vec![
                *self
                    .arbitrary
                    .entry(sort)
                    .or_insert_with(|| terms.fresh("any", &[], sort)),
            ];
        }
        values
    }
}

/// For the universals that are about numbers alone.
fn instantiate_at_counterexamples(
    candidate: &mut Candidate,
    universals: &[Quantifier],
) -> Limited<()> {
    for universal in universals {
        let property = Property::of(candidate.terms, universal.literal, candidate.budget)?;
        if property.shape.class != Class::Presburger {
            continue;
        }
        candidate.require(property.atom, &property.parameters);
        if property
            .parameters
            .iter()
            .all(|&parameter| candidate.knows(parameter))
            && let Some(values) = counterexample(candidate, &property)?
        {
            property.quantifier().propose_instance(candidate, &values)?;
        }
    }
    Ok(())
}

/// Terms in the parameters at which a universal fails, in a whole region around the candidate model.
fn counterexample(candidate: &mut Candidate, property: &Property) -> Limited<Option<Vec<Term>>> {
    let budget = candidate.budget;
    let values: Vec<Term> = property
        .parameters
        .iter()
        .map(|&parameter| candidate.value_term(parameter))
        .collect();
    let terms = &mut *candidate.terms;
    let originals = [&property.parameters[..], &property.variables].concat();
    let constants: Vec<Term> = originals
        .iter()
        .map(|&original| terms.fresh("x", &[], terms.sort(original)))
        .collect();
    let body = terms.replace(
        property.body,
        zip(originals.iter().copied(), constants.iter().copied()),
    );
    let failure = terms.not(body);
    let (fixed, chosen) = constants.split_at(values.len());

    // The first game finds values for the variables, and the second a region of them and the parameters.
    let mut valuation: Vec<Term> = zip(fixed, values)
        .map(|(&constant, value)| terms.eq(constant, value))
        .collect();
    let Some(first) = Game::new(terms, failure, chosen, budget)?.play(terms, &valuation, budget)?
    else {
        return Ok(None);
    };
    for &constant in chosen {
        let value = first
            .model
            .constant(terms, constant)
            .to_term(terms, terms.sort(constant));
        valuation.push(terms.eq(constant, value));
    }
    let Some(second) = Game::new(terms, failure, &[], budget)?.play(terms, &valuation, budget)?
    else {
        return Ok(None);
    };

    let witnesses =
        project(terms, &[second.region], chosen, &second.model, true, budget)?.witnesses;
    let mut back = zip(constants.iter().copied(), originals).collect();
    Ok(Some(
        witnesses
            .into_iter()
            .map(|witness| terms.replace_with(witness, &mut back))
            .collect(),
    ))
}
