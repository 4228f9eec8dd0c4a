//! Finds the products and conversions that a candidate model gets wrong, and states their next laws.
//!
//! The last law of each says all that there is to say, so each is wrong only a few times.

use super::conversions::{self, FAULTS_BEFORE_BITS, FAULTS_BEFORE_LAWS};
use super::products::{self, MOST_VALUE_LEMMAS};
use super::words::Words;
use crate::logic::{BitOp, Budget, IdSet, Limited, Op, OrderedMap, Term, Terms};
use crate::proof::Rule;
use crate::smt::assignment::{Assignment, Number};
use crate::smt::core::Core;
use crate::smt::record::Record;
use crate::smt::theories::interface::Request;

/// The cost of looking at one term: a few values, each read off its bits.
const TICKS_FOR_A_TERM: u64 = 60;

#[derive(Default)]
pub struct Refinement {
    /// Each wide product or quotient, and each unsigned value, with how often it has been wrong.
    faults: OrderedMap<Term, usize>,
    /// The equations and comparisons of words that have no law for conversions yet.
    comparisons: Vec<Term>,
}

/// The work on one candidate model.
pub struct Round<'a> {
    pub core: &'a Core,
    pub terms: &'a mut Terms,
    pub words: &'a Words,
    /// The words that have been encoded.
    pub known: &'a IdSet<Term>,
    pub assignment: &'a Assignment,
    pub budget: &'a Budget,
    pub requests: Vec<Request>,
    /// The products that are to get their circuits.
    pub expansions: Vec<Term>,
}

impl Refinement {
    pub fn add_product(&mut self, product: Term) {
        self.faults.insert(product, 0);
    }

    pub fn add_comparison(&mut self, atom: Term) {
        self.comparisons.push(atom);
    }

    /// Returns what is to be stated of it at once.
    pub fn add_conversion(
        &mut self,
        terms: &mut Terms,
        conversion: Term,
        budget: &Budget,
    ) -> Limited<Request> {
        if terms.op(conversion) == Op::Bits(BitOp::ToInt) {
            self.faults.insert(conversion, 0);
        }
        let law = conversions::first_law(terms, conversion);
        request(terms, law, vec![conversion], budget)
    }

    pub fn refine(&mut self, round: &mut Round) -> Limited<()> {
        let mut wrong = Vec::new();
        // The words whose comparisons are to be stated of their values too.
        let mut converted = IdSet::default();
        for (&term, &faults) in &self.faults {
            round.budget.spend(TICKS_FOR_A_TERM)?;
            let is_wrong = match round.terms.op(term) {
                Op::Bits(BitOp::ToInt) => round.refine_conversion(term, faults, &mut converted)?,
                Op::Bits(op) => round.refine_product(op, term, faults)?,
                op => unreachable!("{op:?} is not refined"),
            };
            wrong.extend(is_wrong.then_some(term));
        }

        if !converted.is_empty() {
            let is_concerned = |atom: &Term| {
                round
                    .terms
                    .args(*atom)
                    .iter()
                    .any(|side| converted.contains(side))
            };
            let (concerned, others): (Vec<Term>, _) =
                self.comparisons.iter().copied().partition(is_concerned);
            for atom in concerned {
                round.state_comparison(atom)?;
            }
            self.comparisons = others;
        }
        // Only now, since a limit loses the requests.
        for term in wrong {
            self.faults[&term] += 1;
        }
        Ok(())
    }
}

impl Round<'_> {
    fn state(&mut self, law: Term, evidence: Vec<Term>) -> Limited<()> {
        self.requests
            .push(request(self.terms, law, evidence, self.budget)?);
        Ok(())
    }

    fn state_comparison(&mut self, atom: Term) -> Limited<()> {
        let law = conversions::comparison_law(self.terms, atom);
        self.state(law, vec![atom])
    }

    fn value_term(&mut self, word: Term) -> Term {
        self.terms
            .word(self.terms.width(word), self.words.value(word))
    }

    /// Returns whether the model has it wrong.
    fn refine_product(&mut self, op: BitOp, product: Term, faults: usize) -> Limited<bool> {
        if self.words.due_value(self.terms, op, product) == Some(self.words.value(product)) {
            return Ok(false);
        }
        if faults > MOST_VALUE_LEMMAS {
            self.expansions.push(product);
            return Ok(true);
        }
        if faults == 0 {
            let mut laws = products::cheap_laws(self.terms, product);
            laws.extend(products::division_law(self.terms, product, |word| {
                self.known.contains(&word)
            }));
            for law in laws {
                self.state(law, vec![product])?;
            }
        }
        let values = self
            .terms
            .operands(product)
            .map(|operand| self.value_term(operand));
        let law = products::value_law(self.terms, product, values);
        self.state(law, vec![product, values[0], values[1]])?;
        Ok(true)
    }

    /// Returns whether the model has it wrong.
    fn refine_conversion(
        &mut self,
        conversion: Term,
        faults: usize,
        converted: &mut IdSet<Term>,
    ) -> Limited<bool> {
        let [word] = self.terms.operands(conversion);
        let Some(Number::Int(claimed)) = self.assignment.number(self.core.node(conversion)) else {
            unreachable!("a conversion is a shared integer");
        };
        if claimed == self.words.value(word) {
            return Ok(false);
        }
        if faults >= FAULTS_BEFORE_BITS {
            let law = conversions::bits_law(self.terms, conversion);
            self.state(law, vec![conversion, word])?;
            return Ok(true);
        }
        if faults == FAULTS_BEFORE_LAWS {
            converted.insert(word);
            if let Some(law) = conversions::operator_law(self.terms, conversion) {
                self.state(law, vec![conversion])?;
            }
        }
        // Either side may be the one that cannot give way.
        let claimed = self.terms.word(self.terms.width(word), claimed);
        for value in [claimed, self.value_term(word)] {
            let equation = self.terms.make(Op::Eq, &[word, value]);
            self.state_comparison(equation)?;
        }
        Ok(true)
    }
}

/// A law about the first term of the evidence, as clauses.
fn request(terms: &mut Terms, law: Term, evidence: Vec<Term>, budget: &Budget) -> Limited<Request> {
    let simplified = terms.simplify_around(evidence[0], law, budget)?;
    Ok(Request::Formula {
        clauses: terms.clauses(&[simplified]),
        record: Record::lemma(Rule::WordLaw, evidence),
    })
}
