//! The model check for formulas that still have words in them once the model is put in.
//!
//! No symbol is left in such a formula, so the ground solver decides it. A universal inside it is
//! checked in the same way in each of that solver's models, and instantiated where it fails. Each
//! level has one alternation fewer, so the recursion ends.

use super::{Checker, Search, solved_words};
use crate::fragments::universals::Property;
use crate::logic::{Budget, IdMap, Limited, Op, Term, Terms};
use crate::smt::{Assertion, Candidate, Context, Outcome, Procedure, Verdict};

/// How many instances of inner universals are tried: enough for every value of a byte.
const MOST_INSTANCES: usize = 300;

/// Looks for values of the constants that make a sentence true.
pub fn search(
    terms: &mut Terms,
    constants: &[Term],
    sentence: Term,
    budget: &Budget,
) -> Limited<Search> {
    let simplified = terms.simplify(sentence, &mut IdMap::default(), budget)?;
    let normal = terms.negation_normal_form(simplified, &mut IdMap::default(), budget)?;
    let assertions = [Assertion::plain(normal)];
    let mut quantifiers = InnerQuantifiers { instances: 0 };
    Ok(
        match Context::auxiliary().check(
            terms,
            &assertions,
            &[],
            &mut [&mut quantifiers],
            budget,
        )? {
            Outcome::Model(model) => Search::Found(
                constants
                    .iter()
                    .map(|&constant| model.constant(terms, constant))
                    .collect(),
            ),
            Outcome::Refuted { .. } => Search::None,
            Outcome::GaveUp(_) => Search::Undecided(sentence),
        },
    )
}

/// Accepts a model only after it has looked for a counterexample to each universal.
struct InnerQuantifiers {
    instances: usize,
}

impl Procedure for InnerQuantifiers {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict> {
        let mut quantifiers = candidate.relevant_terms();
        quantifiers.retain(|&term| candidate.terms.op(term).is_quantifier());
        for atom in quantifiers {
            let is_true = candidate.is_true(atom);
            let literal = candidate.terms.signed(atom, is_true);
            if is_true != (candidate.terms.op(atom) == Op::Forall) {
                candidate.propose_witnesses(literal)?;
                continue;
            }
            let property = Property::of(candidate.terms, literal, candidate.budget)?;
            let failure = candidate.terms.not(property.body);
            let mut checker = Checker::new(&candidate.model, candidate.budget);
            match checker.search(candidate.terms, &property.variables, failure)? {
                Search::None => {}
                Search::Found(values) if self.instances < MOST_INSTANCES => {
                    self.instances += 1;
                    let solved =
                        IdMap::from_iter(solved_words::terms_for(candidate, &property, &values)?);
                    let mut point = Vec::new();
                    for (&variable, value) in property.variables.iter().zip(&values) {
                        let as_value =
                            value.to_term(candidate.terms, candidate.terms.sort(variable));
                        point.push(solved.get(&variable).copied().unwrap_or(as_value));
                    }
                    property.quantifier().propose_instance(candidate, &point)?;
                    return Ok(Verdict::Refine);
                }
                Search::Found(_) | Search::Undecided(_) => {
                    return Ok(Verdict::GiveUp("too many instances".into()));
                }
            }
        }
        Ok(candidate.verdict())
    }
}
