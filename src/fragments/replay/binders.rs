//! Lambdas and sums in a subproof, where each lemma must be one of the checker's laws.
//!
//! ```text
//! (lambda x. t(x))[i] = t(i)             at the indexes that are read
//! Σ a = Σ b, unless a(k) != b(k)         for two forms of one sum
//! Σ a = a(p) + a(q), unless ...          for a sum over a short range, or over the runs of a model
//! ```

use crate::check::{Summand, axioms_about};
use crate::fragments::counting::aids::{both_ways, interval_with_length, plain_summand};
use crate::fragments::model_check::{Checker, Run, index_at, runs_of};
use crate::fragments::normalise::points_of_range;
use crate::logic::{ArrayOp, IdSet, Int, Limited, Op, Sort, Term};
use crate::model::{Model, Value};
use crate::proof::Rule;
use crate::smt::Candidate;

/// The law for so many points already has two thousand pairs of them to tell apart.
const MOST_POINTS: usize = 64;

/// Says what the lambdas hold where they themselves are read.
pub fn read_lambdas(candidate: &mut Candidate, relevant: &[Term]) -> Limited<()> {
    for &read in relevant {
        if let (Op::Array(ArrayOp::Select), &[array, index]) =
            (candidate.terms.op(read), candidate.terms.args(read))
            && candidate.terms.op(array).is_lambda()
        {
            read_lambda(candidate, array, index)?;
        }
    }
    Ok(())
}

/// Says what the lambdas hold wherever any array is read, since that may be equal to one.
pub fn read_lambdas_everywhere(candidate: &mut Candidate, relevant: &[Term]) -> Limited<()> {
    let indexes = candidate.index_terms();
    for &lambda in relevant {
        if candidate.terms.op(lambda).is_lambda() {
            let own = own_indexes(candidate, lambda);
            for &index in indexes.values().chain(&own) {
                read_lambda(candidate, lambda, index)?;
            }
        }
    }
    Ok(())
}

/// The closed indexes of the writes in a lambda, which the search does not see, and one more value.
fn own_indexes(candidate: &mut Candidate, lambda: Term) -> Vec<Term> {
    let terms = &mut *candidate.terms;
    let sort = terms.sort(terms.args(lambda)[0]);
    let writes = terms
        .subterms(&[lambda])
        .into_iter()
        .filter(|&part| terms.op(part) == Op::Array(ArrayOp::Store));
    let mut indexes: Vec<Term> = writes.map(|write| terms.args(write)[1]).collect();
    indexes.retain(|&index| terms.sort(index) == sort && terms.is_closed(index));
    if sort == Sort::INT {
        indexes.push(terms.numeral(0));
    }
    indexes
}

fn read_lambda(candidate: &mut Candidate, lambda: Term, index: Term) -> Limited<()> {
    for axiom in axioms_about(candidate.terms, lambda, &[index]) {
        candidate.propose_at(Rule::Instance, lambda, &[index], axiom)?;
    }
    Ok(())
}

/// The laws of sums that have been proposed. Each binds a new variable, so none would be known again.
#[derive(Default)]
pub struct Sums {
    /// For each, its sums and then its points.
    stated: IdSet<Vec<Term>>,
}

impl Sums {
    /// Relates the sums that differ in value, although one is a rewritten form of the other.
    pub fn relate_copies(&mut self, candidate: &mut Candidate, sums: &[Term]) -> Limited<()> {
        for (position, &later) in sums.iter().enumerate() {
            for &earlier in &sums[..position] {
                let [own, other] = [later, earlier]
                    .map(|sum| candidate.terms.origin(candidate.terms.args(sum)[0]));
                if own == other && candidate.value(later) != candidate.value(earlier) {
                    self.state(candidate, later, vec![(Int::MINUS_ONE, earlier)], &[])?;
                }
            }
        }
        Ok(())
    }

    /// Says what a sum is, if it has few summands or no symbol.
    pub fn write_out(
        &mut self,
        candidate: &mut Candidate,
        sizes: &Model,
        sum: Term,
    ) -> Limited<()> {
        let variable = candidate.terms.args(sum)[0];
        let sort = candidate.terms.sort(variable);
        let Some(runs) = runs_without_symbols(candidate, sizes, sum)? else {
            return match points_of_range(candidate, sum) {
                Some(points) => self.state(candidate, sum, Vec::new(), &points),
                None => Ok(()),
            };
        };

        if sort != Sort::INT {
            let positions = runs.iter().flat_map(|run| {
                std::iter::successors(Some(run.first.clone()), |position| {
                    Some(position + &Int::ONE)
                })
                .take_while(|position| *position <= run.last)
            });
            let points: Vec<Term> = positions
                .take(MOST_POINTS)
                .map(|position| index_at(sort, &position).to_term(candidate.terms, sort))
                .collect();
            return self.state(candidate, sum, Vec::new(), &points);
        }
        let mut intervals = Vec::new();
        for Run { first, last, value } in runs {
            let [low, high] = [first - Int::ONE, last].map(|bound| candidate.terms.numeral(bound));
            let (size, length) = interval_with_length(candidate.terms, variable, low, high);
            candidate.propose_law(sum, length)?;
            intervals.push((-value.as_int(), size));
        }
        self.state(candidate, sum, intervals, &[])
    }

    /// Proposes, once, that `sum` and the multiples of `others` cancel, except at the points.
    fn state(
        &mut self,
        candidate: &mut Candidate,
        sum: Term,
        others: Vec<(Int, Term)>,
        points: &[Term],
    ) -> Limited<()> {
        let sums = std::iter::once(sum).chain(others.iter().map(|&(_, other)| other));
        if !self
            .stated
            .insert(sums.chain(points.iter().copied()).collect())
        {
            return Ok(());
        }
        let terms = &mut *candidate.terms;
        let index = terms.variable_like(terms.args(sum)[0]);
        let multiples = std::iter::once((Int::ONE, sum)).chain(others);
        let summands: Vec<Summand> = multiples
            .map(|(factor, sum)| plain_summand(terms, factor, sum, index))
            .collect();
        for law in both_ways(terms, index, &summands, points, candidate.budget)? {
            candidate.propose_law(sum, law)?;
        }
        Ok(())
    }
}

/// The runs of a sum that is the same in every model.
fn runs_without_symbols(
    candidate: &mut Candidate,
    sizes: &Model,
    sum: Term,
) -> Limited<Option<Vec<Run>>> {
    let terms = &mut *candidate.terms;
    if terms.symbols_in(&[sum]).next().is_some() {
        return Ok(None);
    }
    let [variable, body] = terms.operands(sum);
    let body = Checker::new(sizes, candidate.budget).specialise(terms, body)?;
    let plain = terms.make(Op::Sum, &[variable, body]);
    runs_of(
        terms,
        sizes,
        plain,
        &Value::Int(Int::ZERO),
        candidate.budget,
    )
}
