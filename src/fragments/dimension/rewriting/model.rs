//! From the saturated set to values (Lemma 4.3): an array holds the normal forms of its reads at the
//! named indexes, and is blank elsewhere.

use super::Rewriting;
use super::purify::{ArraySymbols, Purified};
use crate::logic::{ArrayOp, IdMap, IdSet, Int, Limited, Op, OrderedMap, Sort, Term, Terms};
use crate::model::{Model, Value};
use crate::smt::Candidate;

impl Rewriting {
    pub(super) fn complete_model(&mut self, candidate: &mut Candidate) -> Limited<()> {
        let problem = &self.problem;
        // The normal form of an index may be another constant of its sort, such as a truth value.
        let sorts: IdSet<Sort> = problem
            .indexes
            .iter()
            .map(|&index| candidate.terms.sort(index))
            .collect();
        let mut indexes: Vec<Term> = problem
            .constants
            .iter()
            .chain(&problem.truth_values)
            .copied()
            .collect();
        indexes.retain(|&constant| sorts.contains(&candidate.terms.sort(constant)));
        let (arrays, mut queries): (Vec<Term>, Vec<Term>) = problem
            .constants
            .iter()
            .partition(|&&constant| problem.is_array(candidate.terms.sort(constant)));
        queries.extend(problem.truth_values);
        let scalars = queries.clone();
        queries.extend(
            arrays
                .iter()
                .flat_map(|&array| reads(problem, candidate.terms, array))
                .map(|read| read.1),
        );
        let normal =
            self.saturation
                .normal_forms(candidate.terms, &indexes, &queries, candidate.budget)?;

        let mut values: IdMap<Term, Value> = problem
            .shared
            .iter()
            .map(|(key, constant)| (normal[constant], candidate.value(key.0)))
            .collect();
        values.extend([false, true].map(|truth| {
            (
                normal[&problem.truth_values[usize::from(truth)]],
                Value::Bool(truth),
            )
        }));
        let Candidate { terms, model, .. } = candidate;
        let mut sizes: IdMap<Sort, i64> = IdMap::default();
        let mut new_member = |sort: Sort| {
            Value::Int((*sizes.entry(sort).and_modify(|size| *size += 1).or_insert(1) - 1).into())
        };
        for constant in scalars {
            values
                .entry(normal[&constant])
                .or_insert_with(|| new_member(terms.sort(constant)));
        }
        // A read that equals no constant may hold anything, unless a domain says that it is defined.
        let mut must_be_defined = IdSet::default();
        for &(array, domain) in &problem.domains {
            let pairs = reads(problem, terms, array)
                .into_iter()
                .zip(reads(problem, terms, domain));
            let members =
                pairs.filter(|(_, member)| normal[&member.1] == normal[&problem.truth_values[1]]);
            must_be_defined.extend(members.map(|(cell, _)| normal[&cell.1]));
        }
        let mut defined_values: IdMap<Sort, Value> = IdMap::default();
        for symbols in problem
            .domains
            .iter()
            .map(|domain| problem.arrays[&terms.sort(domain.0)])
        {
            let (Some(element), Some(blank)) =
                (terms.finite_array_element(symbols.original), symbols.blank)
            else {
                continue;
            };
            defined_values.entry(symbols.original).or_insert_with(|| {
                match &values[&normal[&blank]] {
                    Value::Bool(truth) => Value::Bool(!truth),
                    Value::Int(number) if element == Sort::INT => Value::Int(number + &Int::ONE),
                    _ => new_member(element),
                }
            });
        }
        sizes
            .into_iter()
            .for_each(|(sort, size)| model.set_size(sort, size.into()));

        let undefined = problem
            .applications
            .iter()
            .filter(|entry| matches!(terms.op(entry.0), Op::Array(ArrayOp::Undefined(_))));
        undefined.for_each(|(term, _, constant)| {
            model.define(terms.op(*term), values[&normal[constant]].clone())
        });
        let mut tables: OrderedMap<Op, (Term, Vec<_>)> = OrderedMap::default();
        for (term, args, own) in &problem.applications {
            let value = match problem.arrays.get(&terms.sort(*own)) {
                None => values[&normal[own]].clone(),
                Some(symbols) => {
                    let cell = |read: Term| {
                        values.get(&normal[&read]).or_else(|| {
                            defined_values
                                .get(&symbols.original)
                                .filter(|_| must_be_defined.contains(&normal[&read]))
                        })
                    };
                    let cells = reads(problem, terms, *own)
                        .into_iter()
                        .filter_map(|(index, read)| Some((&values[&normal[&index]], cell(read)?)));
                    array_value(terms, model, symbols, cells.collect())
                }
            };
            let case = (
                args.iter()
                    .map(|arg| values[&normal[arg]].clone())
                    .collect(),
                value,
            );
            tables
                .entry(terms.op(*term))
                .or_insert((*term, Vec::new()))
                .1
                .push(case);
        }
        tables
            .into_values()
            .for_each(|(sample, cases)| model.define_by_cases(terms, sample, cases));
        Ok(())
    }
}

/// Each named index of the array's sort, with the read there.
fn reads(problem: &Purified, terms: &mut Terms, array: Term) -> Vec<(Term, Term)> {
    let read = problem.arrays[&terms.sort(array)].read;
    let indexes: Vec<Term> = problem
        .indexes
        .iter()
        .copied()
        .filter(|&index| terms.sort(index) == terms.parameters(read)[1])
        .collect();
    indexes
        .into_iter()
        .map(|index| (index, terms.apply(read, &[array, index])))
        .collect()
}

fn array_value(
    terms: &Terms,
    model: &Model,
    symbols: &ArraySymbols,
    cells: Vec<(&Value, &Value)>,
) -> Value {
    let mut array = model
        .default_value(terms, symbols.original)
        .as_array()
        .clone();
    cells
        .into_iter()
        .for_each(|(index, element)| array.set(index.clone(), element.clone()));
    array.into()
}
