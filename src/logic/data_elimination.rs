//! Getting rid of datatypes under quantifiers, so that procedures for numbers and arrays can go on.
//!
//! ```text
//! forall p: Pair. P(p)                       forall x, y. P(pair(x, y))
//! forall c: Colour. P(c)                     P(red) and P(green)
//! first(ite(q, pair(1, 2), pair(3, 4)))      ite(q, 1, 3)
//! ```
//!
//! Each step is an equivalence. A variable of a recursive sort stays, since its cases never end.

use super::{Args, Budget, DataOp, IdMap, Limited, Op, Sort, Term, Terms, walk};

/// A quantifier with more cases than this stays whole. Matching then finds the few that matter.
const MOST_CASES: usize = 1024;
/// The cost of a term that is visited or made.
const TICKS_FOR_A_TERM: u64 = 20;

impl Terms {
    /// Writes out the cases of each quantified variable of a datatype that is not recursive. A
    /// quantifier that `is_kept` stays as it is.
    pub fn without_datatype_variables(
        &mut self,
        root: Term,
        is_kept: impl Fn(&Terms, Term) -> bool,
        budget: &Budget,
    ) -> Limited<Term> {
        if !self.has_datatypes() {
            return Ok(root);
        }
        walk::try_fold(
            self,
            root,
            &mut IdMap::default(),
            walk::towards_binders,
            |terms, term, args| {
                let term = if args.is_empty() {
                    term
                } else {
                    terms.with_args(term, args)
                };
                match terms.op(term) {
                    Op::Forall | Op::Exists if !is_kept(terms, term) => {
                        terms.by_constructors(term, budget)
                    }
                    Op::Sum | Op::Collection(_) => terms.by_members(term, budget),
                    _ => Ok(term),
                }
            },
        )
    }

    fn by_constructors(&mut self, quantified: Term, budget: &Budget) -> Limited<Term> {
        let quantifier = self.op(quantified);
        let (variables, body) = self.binder_parts(quantified);
        let mut cases: Vec<Args> = vec![Args::new()];
        for &variable in &variables {
            let shapes = match self.shapes(self.sort(variable), MOST_CASES / cases.len(), budget)? {
                Some(shapes) if self.datatype(self.sort(variable)).is_some() => shapes,
                _ => vec![variable],
            };
            cases = product(&cases, &shapes);
        }
        if cases[0] == variables {
            return Ok(quantified);
        }

        let mut parts = Vec::new();
        for values in cases {
            let count_before = self.count();
            let instance = self.substitute(body, &variables, &values);
            let instance = self.simplify(instance, &mut IdMap::default(), budget)?;
            let bound: Vec<Term> = values
                .iter()
                .flat_map(|&value| self.free_variables(value))
                .copied()
                .collect();
            parts.push(self.quantify(quantifier, &bound, instance));
            budget.spend(TICKS_FOR_A_TERM * (self.count() - count_before) as u64)?;
        }
        Ok(self.junction(
            if quantifier == Op::Forall {
                Op::And
            } else {
                Op::Or
            },
            &parts,
        ))
    }

    /// A sum or a collection over a datatype with few values, with a part for each of them.
    fn by_members(&mut self, binder: Term, budget: &Budget) -> Limited<Term> {
        let sort = self.sort(self.args(binder)[0]);
        if self.datatype(sort).is_none() {
            return Ok(binder);
        }
        let shapes = self.shapes(sort, MOST_CASES, budget)?;
        let Some(members) =
            shapes.filter(|shapes| shapes.iter().all(|&shape| self.is_closed(shape)))
        else {
            return Ok(binder);
        };
        let count_before = self.count();
        let values: Vec<Term> = members
            .iter()
            .map(|&member| self.instantiate(binder, &[member]))
            .collect();
        budget.spend(TICKS_FOR_A_TERM * (self.count() - count_before) as u64)?;

        let whole = if self.op(binder) == Op::Sum {
            self.add(&values)
        } else {
            let mut collection = self.empty(self.sort(binder));
            for (member, value) in members.into_iter().zip(values) {
                collection = self.store(collection, member, value);
            }
            collection
        };
        self.simplify(whole, &mut IdMap::default(), budget)
    }

    /// Terms over new variables, such that each value of the sort is an instance of one. `None` if
    /// that takes more than `most`.
    fn shapes(&mut self, sort: Sort, most: usize, budget: &Budget) -> Limited<Option<Vec<Term>>> {
        budget.spend(TICKS_FOR_A_TERM)?;
        if sort == Sort::BOOL && most >= 2 {
            return Ok(Some(vec![Term::FALSE, Term::TRUE]));
        }
        if self
            .datatype(sort)
            .is_none_or(|datatype| datatype.is_recursive())
        {
            return Ok(Some(vec![self.variable("field", sort)]));
        }
        let mut shapes = Vec::new();
        for constructor in self.constructors_of(sort).to_vec() {
            let mut tuples = vec![Args::new()];
            for field in self.constructor(constructor).fields.clone() {
                let room = (most - shapes.len()) / tuples.len();
                let Some(choices) = self.shapes(self.field(field).sort, room, budget)? else {
                    return Ok(None);
                };
                tuples = product(&tuples, &choices);
            }
            shapes.extend(
                tuples
                    .iter()
                    .map(|fields| self.construct(constructor, fields)),
            );
            if shapes.len() > most {
                return Ok(None);
            }
        }
        Ok(Some(shapes))
    }

    /// Moves each selector, tester and equation into the branches of conditionals among its
    /// operands.
    pub fn with_data_in_branches(&mut self, root: Term, budget: &Budget) -> Limited<Term> {
        let children = |terms: &mut Terms, term, out: &mut Vec<Term>| out.extend(terms.args(term));
        walk::try_fold(
            self,
            root,
            &mut IdMap::default(),
            children,
            |terms, term, args| match (terms.op(term), args) {
                (op @ Op::Data(DataOp::Select(_) | DataOp::Test(_)), &[operand]) => {
                    terms.map_branches(operand, budget, |terms, leaf| Ok(terms.build(op, &[leaf])))
                }
                (Op::Eq, &[left, right]) if terms.datatype(terms.sort(left)).is_some() => terms
                    .map_branches(left, budget, |terms, left| {
                        terms.map_branches(right, budget, |terms, right| Ok(terms.eq(left, right)))
                    }),
                _ if terms.args(term) == args => Ok(term),
                (op, _) => Ok(terms.build(op, args)),
            },
        )
    }

    fn map_branches(
        &mut self,
        root: Term,
        budget: &Budget,
        mut at_leaf: impl FnMut(&mut Terms, Term) -> Limited<Term>,
    ) -> Limited<Term> {
        let branches = |terms: &mut Terms, term, out: &mut Vec<Term>| {
            if terms.op(term) == Op::Ite {
                out.extend(&terms.args(term)[1..]);
            }
        };
        walk::try_fold(
            self,
            root,
            &mut IdMap::default(),
            branches,
            |terms, term, mapped| {
                budget.spend(TICKS_FOR_A_TERM)?;
                match *mapped {
                    [then, otherwise] => Ok(terms.ite(terms.args(term)[0], then, otherwise)),
                    _ => at_leaf(terms, term),
                }
            },
        )
    }
}

/// Each tuple, extended by each choice.
fn product(tuples: &[Args], choices: &[Term]) -> Vec<Args> {
    let mut extended = Vec::new();
    for tuple in tuples {
        extended.extend(
            choices
                .iter()
                .map(|&choice| tuple.iter().copied().chain([choice]).collect::<Args>()),
        );
    }
    extended
}
