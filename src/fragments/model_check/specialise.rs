//! Putting a model into a term, bottom up, so that none of its symbols is left.
//!
//! A closed subterm becomes its value. Under a binder that is not possible, so a function becomes
//! cases on its arguments: with `f = {1 -> 5, else 0}`, `f(x)` is `if x = 1 then 5 else 0`.

use super::Checker;
use super::array_variables::as_key_test;
use super::collections::{
    decide_conditions, mapped_cells, size_by_runs, symbolic_sum, with_listed_contents,
};
use crate::fragments::universals::completion::lookup;
use crate::logic::{
    ArithOp, ArrayOp, Budget, DataOp, IdMap, Limited, Op, RealOp, Term, Terms, walk,
};
use crate::model::{Model, Obstacle};

/// The cost of a term, which is rebuilt and perhaps evaluated.
const TICKS_FOR_A_TERM: u64 = 50;

impl Checker<'_> {
    /// A term with the same meaning in the model that mentions none of its symbols.
    pub fn specialise(&mut self, terms: &mut Terms, root: Term) -> Limited<Term> {
        let model = self.model;
        // The body of a symbol's definition counts as a last argument.
        let children = |terms: &mut Terms, term, out: &mut Vec<Term>| {
            out.extend(terms.args(term));
            if let Some(definition) = model.definition(terms.op(term)) {
                out.push(definition.body);
            }
        };
        let root = terms.simplify(root, &mut IdMap::default(), self.budget)?;
        let mut memo = std::mem::take(&mut self.specialised);
        let result = walk::try_fold(terms, root, &mut memo, children, |terms, term, args| {
            self.specialise_step(terms, term, args)
        });
        self.specialised = memo;
        result
    }

    /// Specialises a term whose arguments have become `args`.
    fn specialise_step(&mut self, terms: &mut Terms, term: Term, args: &[Term]) -> Limited<Term> {
        let Checker { model, budget, .. } = *self;
        budget.spend(TICKS_FOR_A_TERM)?;
        let op = terms.op(term);
        let sort = terms.sort(term);
        if let Some(definition) = model.definition(op)
            && let [args @ .., body] = args
        {
            let instance = terms.substitute(*body, &definition.parameters, args);
            return by_cells(terms, instance, budget);
        }

        let args = with_listed_contents(terms, model, op, args, budget)?;
        let mut built = terms.build(op, &args);
        if let Some(size) = size_by_runs(terms, model, built, budget)? {
            return Ok(terms.numeral(size));
        } else if let Some(sum) = symbolic_sum(terms, model, built, budget)? {
            return Ok(sum);
        } else if let Some(array) = mapped_cells(terms, model, built, self.depth, budget)? {
            return Ok(array);
        } else if op == Op::Ite && terms.is_closed(args[0]) && !terms.is_connective(term) {
            let condition = decide_conditions(terms, model, args[0], budget)?;
            built = terms.ite(condition, args[1], args[2]);
        }

        // Writes are how values are spelled, and to evaluate each of a chain would be quadratic.
        let is_spelled_out = matches!(op, Op::Array(ArrayOp::Store | ArrayOp::ConstArray(_)));
        if terms.is_closed(built) && !is_spelled_out {
            match self.evaluator.value(terms, model, built, budget) {
                Ok(value) => return Ok(value.to_term(terms, sort)),
                Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                Err(_) => {}
            }
        }

        // A recursive function has no cases to write out, so it stays, and the check says so.
        if is_uninterpreted(terms, op, &args) && model.recursion(op).is_none() {
            built = match model.function(op) {
                Some(table) => lookup(terms, table, &args, sort),
                None => model.default_value(terms, sort).to_term(terms, sort),
            };
        }
        // An equation between records has become one between their fields, which may be arrays.
        let compares_fields = op == Op::Eq && terms.datatype(terms.sort(args[0])).is_some();
        let takes_array =
            compares_fields || args.iter().any(|&arg| terms.is_array_sort(terms.sort(arg)));
        if !takes_array || terms.is_array_sort(sort) {
            return Ok(built);
        }
        // Reading a domain brings in the undefined element.
        let cells = by_cells(terms, built, budget)?;
        Ok(with_undefined_elements(terms, model, cells))
    }
}

/// Whether the model says what the operation is: a declared symbol, a division by zero, or a
/// selector on another constructor.
fn is_uninterpreted(terms: &Terms, op: Op, args: &[Term]) -> bool {
    match op {
        Op::Apply(_) => true,
        Op::Arith(ArithOp::Div | ArithOp::Mod) | Op::Real(RealOp::Divide) => terms
            .as_number(args[1])
            .is_some_and(|divisor| divisor.is_zero()),
        Op::Data(DataOp::Select(field)) => terms
            .as_construction(args[0])
            .is_some_and(|actual| actual != terms.field(field).constructor),
        _ => false,
    }
}

/// Puts the model's values for the undefined elements.
fn with_undefined_elements(terms: &mut Terms, model: &Model, root: Term) -> Term {
    let mut images = Vec::new();
    for part in terms.subterms(&[root]) {
        if let Op::Array(ArrayOp::Undefined(_)) = terms.op(part) {
            let value = model.constant(terms, part);
            images.push((part, value.to_term(terms, terms.sort(part))));
        }
    }
    if images.is_empty() {
        root
    } else {
        terms.replace(root, images)
    }
}

/// Pushes reads through, and states equations between arrays cell by cell. An equation between an
/// array variable and a value stays whole, since that is the form in which the variable is
/// eliminated.
fn by_cells(terms: &mut Terms, term: Term, budget: &Budget) -> Limited<Term> {
    terms.expand_reads(
        term,
        |terms, part| as_key_test(terms, part).is_none(),
        budget,
    )
}
