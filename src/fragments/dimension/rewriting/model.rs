//! From the saturated set to values (Lemma 4.3): an array holds the normal forms of its reads at
//! the named indexes, and is blank elsewhere.
//!
//! Terms with one normal form have one value. That is the core's value if a shared constant is
//! among them, and otherwise a new member of the sort.

use super::Rewriting;
use super::purify::{Application, Domain, Purified};
use crate::logic::{ArrayOp, IdMap, IdSet, Int, Limited, Op, OrderedMap, Sort, Term, Terms};
use crate::model::{Model, Value};
use crate::smt::Candidate;

/// The values of normal forms, as they are chosen.
struct Valuation<'a> {
    problem: &'a Purified,
    normal: IdMap<Term, Term>,
    /// By normal form.
    values: IdMap<Term, Value>,
    /// How many members each declared sort has been given.
    sizes: IdMap<Sort, i64>,
    /// The normal forms of the reads that a domain says are defined.
    must_be_defined: IdSet<Term>,
    /// For a sort of `FinArray`s, an element other than the undefined one.
    defined_elements: IdMap<Sort, Value>,
}

/// A named index, and the read of some array there.
struct Read {
    index: Term,
    cell: Term,
}

impl Rewriting {
    /// Adds the arrays, the functions and the declared sorts to the core's model.
    pub(super) fn complete_model(&mut self, candidate: &mut Candidate) -> Limited<()> {
        let problem = &self.problem;
        let is_array = |&constant: &Term| problem.is_array(candidate.terms.sort(constant));
        let (arrays, mut scalars): (Vec<Term>, Vec<Term>) =
            problem.constants.iter().copied().partition(is_array);
        scalars.extend(problem.truth_values);
        let mut queries = scalars.clone();
        for array in arrays {
            let reads = reads(problem, candidate.terms, array);
            queries.extend(reads.iter().map(|read| read.cell));
        }
        let indexes = possible_indexes(problem, candidate.terms);
        let normal =
            self.saturation
                .normal_forms(candidate.terms, &indexes, &queries, candidate.budget)?;

        let mut valuation = Valuation {
            problem,
            normal,
            values: IdMap::default(),
            sizes: IdMap::default(),
            must_be_defined: IdSet::default(),
            defined_elements: IdMap::default(),
        };
        valuation.choose_scalars(candidate, &scalars);
        valuation.respect_domains(candidate.terms);
        let Candidate { terms, model, .. } = candidate;
        valuation.define_symbols(terms, model);
        Ok(())
    }
}

impl Valuation<'_> {
    fn value(&self, constant: Term) -> &Value {
        &self.values[&self.normal[&constant]]
    }

    fn new_member(&mut self, sort: Sort) -> Value {
        let size = self.sizes.entry(sort).or_default();
        let member = Value::Int((*size).into());
        *size += 1;
        member
    }

    fn choose_scalars(&mut self, candidate: &Candidate, scalars: &[Term]) {
        for (&(outer, _), constant) in &self.problem.shared {
            self.values
                .insert(self.normal[constant], candidate.value(outer));
        }
        let [no, yes] = self.problem.truth_values;
        self.values.insert(self.normal[&no], Value::Bool(false));
        self.values.insert(self.normal[&yes], Value::Bool(true));
        for &constant in scalars {
            let normal = self.normal[&constant];
            if !self.values.contains_key(&normal) {
                let member = self.new_member(candidate.terms.sort(constant));
                self.values.insert(normal, member);
            }
        }
    }

    /// A read that equals no constant may hold anything, unless a domain says that it is defined.
    fn respect_domains(&mut self, terms: &mut Terms) {
        let problem = self.problem;
        let [_, yes] = problem.truth_values;
        for &Domain { array, set } in &problem.domains {
            let elements = reads(problem, terms, array);
            let memberships = reads(problem, terms, set);
            for (element, membership) in elements.iter().zip(memberships) {
                if self.normal[&membership.cell] == self.normal[&yes] {
                    self.must_be_defined.insert(self.normal[&element.cell]);
                }
            }
            let symbols = problem.arrays[&terms.sort(array)];
            if let Some(element) = terms.finite_array_element(symbols.original)
                && let Some(blank) = symbols.blank
                && !self.defined_elements.contains_key(&symbols.original)
            {
                let defined = match self.value(blank) {
                    Value::Bool(truth) => Value::Bool(!truth),
                    Value::Int(number) if element == Sort::INT => Value::Int(number + &Int::ONE),
                    _ => self.new_member(element),
                };
                self.defined_elements.insert(symbols.original, defined);
            }
        }
    }

    fn define_symbols(&self, terms: &mut Terms, model: &mut Model) {
        for (&sort, &size) in &self.sizes {
            model.set_size(sort, size.into());
        }
        // The undefined elements come first, since arrays are filled with them.
        for application in &self.problem.applications {
            if let op @ Op::Array(ArrayOp::Undefined(_)) = terms.op(application.term) {
                model.define(op, self.value(application.result).clone());
            }
        }
        // For each symbol, one application of it and its cases.
        let mut tables: OrderedMap<Op, (Term, Vec<_>)> = OrderedMap::default();
        for &Application {
            term,
            ref args,
            result,
        } in &self.problem.applications
        {
            let value = if self.problem.is_array(terms.sort(result)) {
                self.array_value(terms, model, result)
            } else {
                self.value(result).clone()
            };
            let args = args.iter().map(|&arg| self.value(arg).clone()).collect();
            let (_, cases) = tables.entry(terms.op(term)).or_insert((term, Vec::new()));
            cases.push((args, value));
        }
        for (sample, cases) in tables.into_values() {
            model.define_by_cases(terms, sample, cases);
        }
    }

    fn array_value(&self, terms: &mut Terms, model: &Model, constant: Term) -> Value {
        let sort = self.problem.arrays[&terms.sort(constant)].original;
        let mut array = model.default_value(terms, sort).as_array().clone();
        for Read { index, cell } in reads(self.problem, terms, constant) {
            let normal = self.normal[&cell];
            let element = match self.values.get(&normal) {
                None if self.must_be_defined.contains(&normal) => self.defined_elements.get(&sort),
                known => known,
            };
            if let Some(element) = element {
                array.set(self.value(index).clone(), element.clone());
            }
        }
        array.into()
    }
}

/// The normal form of an index may be any constant of its sort, such as a truth value.
fn possible_indexes(problem: &Purified, terms: &Terms) -> Vec<Term> {
    let sorts: IdSet<Sort> = problem
        .indexes
        .iter()
        .map(|&index| terms.sort(index))
        .collect();
    let constants = problem
        .constants
        .iter()
        .copied()
        .chain(problem.truth_values);
    constants
        .filter(|&constant| sorts.contains(&terms.sort(constant)))
        .collect()
}

/// The reads of an array at each named index of its sort.
fn reads(problem: &Purified, terms: &mut Terms, array: Term) -> Vec<Read> {
    let symbol = problem.arrays[&terms.sort(array)].read;
    let index_sort = terms.parameters(symbol)[1];
    let mut reads = Vec::new();
    for &index in &problem.indexes {
        if terms.sort(index) == index_sort {
            let cell = terms.apply(symbol, &[array, index]);
            reads.push(Read { index, cell });
        }
    }
    reads
}
