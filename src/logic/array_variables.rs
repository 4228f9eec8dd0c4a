//! Eliminating quantified arrays that are only read and written.
//!
//! Reads are pushed through the writes. If no index depends on a variable that is bound further inside,
//! the array matters at finitely many cells, so a variable for each of them will do, under the condition
//! that equal indexes have equal cells (Ackermann, 1954). Every step is an equivalence.

use super::{ArrayOp, Budget, IdMap, Limited, Op, SortKind, Term, Terms, walk};

/// The condition is quadratic in the reads.
const MOST_READS: usize = 64;

impl Terms {
    pub fn without_array_variables(&mut self, root: Term, budget: &Budget) -> Limited<Term> {
        let children = |terms: &mut Terms, term, out: &mut Vec<Term>| {
            out.extend(terms.args(term).iter().filter(|_| terms.has_binder(term)))
        };
        walk::try_fold(
            self,
            root,
            &mut IdMap::default(),
            children,
            |terms, term, args| {
                budget.spend(20)?;
                let term = if args.is_empty() || terms.args(term) == args {
                    term
                } else {
                    terms.build(terms.op(term), args)
                };
                if terms.op(term).is_quantifier() {
                    terms.eliminate_arrays(term, budget)
                } else {
                    Ok(term)
                }
            },
        )
    }

    fn eliminate_arrays(&mut self, quantified: Term, budget: &Budget) -> Limited<Term> {
        let (op, (variables, mut body)) = (self.op(quantified), self.binder_parts(quantified));
        let (mut pending, mut kept) = (variables.to_vec(), Vec::new());
        while let Some(variable) = pending.pop() {
            if let Some(value) = self.written_value(variable, body, op == Op::Exists) {
                body = self.substitute(body, &[variable], &[value]);
            } else if matches!(self.sort_kind(self.sort(variable)), SortKind::Array(..))
                && let Some((cells, condition, reduced)) = self.by_cells(variable, body, budget)?
            {
                pending.extend(cells);
                body = if op == Op::Forall {
                    self.implies(condition, reduced)
                } else {
                    self.and(&[condition, reduced])
                };
            } else {
                kept.insert(0, variable);
            }
        }
        Ok(if kept[..] == variables[..] {
            quantified
        } else {
            self.quantify(op, &kept, body)
        })
    }

    /// Where the body needs `store(a, i, variable) = b`, the variable is `b[i]`.
    fn written_value(&mut self, variable: Term, body: Term, is_existential: bool) -> Option<Term> {
        let (body, positive) = self.signed_atom(body);
        let junction = if positive == is_existential {
            Op::And
        } else {
            Op::Or
        };
        let (whole, index) = self
            .flattened(junction, &[body])
            .into_iter()
            .find_map(|literal| {
                let (atom, sign) = self.signed_atom(literal);
                let (Op::Eq, &[left, right], true) = (
                    self.op(atom),
                    self.args(atom),
                    sign == (junction == Op::And),
                ) else {
                    return None;
                };
                [(left, right), (right, left)]
                    .into_iter()
                    .find_map(|(written, whole)| {
                        let (Op::Array(ArrayOp::Store), &[_, index, value]) =
                            (self.op(written), self.args(written))
                        else {
                            return None;
                        };
                        (value == variable
                            && !self.has_free(whole, variable)
                            && !self.has_free(index, variable))
                        .then_some((whole, index))
                    })
            })?;
        Some(self.select(whole, index))
    }

    /// A variable for each read of `array`, the condition on those, and the body over them.
    fn by_cells(
        &mut self,
        array: Term,
        body: Term,
        budget: &Budget,
    ) -> Limited<Option<(Vec<Term>, Term, Term)>> {
        let is_read_of_it = |terms: &Terms, term| {
            terms.op(term) == Op::Array(ArrayOp::Select)
                && terms.has_free(terms.args(term)[0], array)
        };
        let body = self.expand_reads(body, is_read_of_it, budget)?;
        let mut users = self.subterms_where(&[body], |term| self.has_free(term, array));
        users.retain(|&term| self.args(term).contains(&array));
        let is_plain_read = |&read: &Term| {
            self.op(read) == Op::Array(ArrayOp::Select)
                && self.args(read)[0] == array
                && self
                    .free_variables(read)
                    .iter()
                    .all(|&free| self.has_free(body, free))
        };
        if users.len() > MOST_READS || !users.iter().all(is_plain_read) {
            return Ok(None);
        }
        let cells: Vec<Term> = users
            .iter()
            .map(|&read| self.variable("cell", self.sort(read)))
            .collect();
        let mut images: IdMap<Term, Term> =
            users.iter().copied().zip(cells.iter().copied()).collect();
        let indexes: Vec<Term> = users
            .iter()
            .map(|&read| self.replace_with(self.args(read)[1], &mut images))
            .collect();
        let mut conditions = Vec::new();
        for (later, earlier) in
            (0..cells.len()).flat_map(|later| (0..later).map(move |earlier| (later, earlier)))
        {
            let [same_index, same_cell] =
                [&indexes, &cells].map(|list| self.eq(list[earlier], list[later]));
            conditions.push(self.implies(same_index, same_cell));
        }
        Ok(Some((
            cells,
            self.and(&conditions),
            self.replace_with(body, &mut images),
        )))
    }
}
