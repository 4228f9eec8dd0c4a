//! Eliminating quantified arrays that are only read and written.
//!
//! ```text
//! forall a. a[i] <= a[j]        becomes        forall x, y. (i = j => x = y) => x <= y
//! ```
//!
//! Reads are pushed through the writes. If no index depends on a variable that is bound further
//! inside, the array matters at finitely many cells. A variable for each of them will then do,
//! under the condition that equal indexes have equal cells (Ackermann, 1954). Every step is an
//! equivalence.

use super::{ArrayOp, Budget, IdMap, Limited, Op, SortKind, Term, Terms, walk};

/// The condition is quadratic in the reads: this many give 2,016 implications.
const MOST_READS: usize = 64;
/// The cost of rebuilding a term.
const TICKS_FOR_A_TERM: u64 = 20;

/// A body in which variables have taken the place of an array's cells.
struct Reduction {
    cells: Vec<Term>,
    /// Equal indexes have equal cells.
    condition: Term,
    body: Term,
}

impl Terms {
    /// An equivalent formula, without those quantified arrays that can be eliminated.
    pub fn without_array_variables(&mut self, root: Term, budget: &Budget) -> Limited<Term> {
        let rebuild = |terms: &mut Terms, term, args: &[Term]| {
            budget.spend(TICKS_FOR_A_TERM)?;
            let is_unchanged = args.is_empty() || terms.args(term) == args;
            let term = if is_unchanged {
                term
            } else {
                terms.build(terms.op(term), args)
            };
            if terms.op(term).is_quantifier() {
                terms.eliminate_arrays(term, budget)
            } else {
                Ok(term)
            }
        };
        walk::try_fold(
            self,
            root,
            &mut IdMap::default(),
            walk::towards_binders,
            rebuild,
        )
    }

    fn eliminate_arrays(&mut self, quantified: Term, budget: &Budget) -> Limited<Term> {
        let quantifier = self.op(quantified);
        let (variables, mut body) = self.binder_parts(quantified);
        // The cells of an array of arrays join this list in their turn.
        let mut pending = variables.to_vec();
        let mut kept = Vec::new();
        while let Some(variable) = pending.pop() {
            let is_array = matches!(self.sort_kind(self.sort(variable)), SortKind::Array(..));
            if let Some(value) = self.written_value(quantifier, variable, body) {
                body = self.substitute(body, &[variable], &[value]);
            } else if is_array && let Some(reduction) = self.by_cells(variable, body, budget)? {
                pending.extend(reduction.cells);
                body = match quantifier {
                    Op::Forall => self.implies(reduction.condition, reduction.body),
                    _ => self.and(&[reduction.condition, reduction.body]),
                };
            } else {
                kept.insert(0, variable);
            }
        }
        if kept[..] == variables[..] {
            return Ok(quantified);
        }
        Ok(self.quantify(quantifier, &kept, body))
    }

    /// If only a case with `store(a, i, variable) = b` matters, the variable is `b[i]`. Such an
    /// equation is a conjunct under `exists`, and its negation a disjunct under `forall`.
    fn written_value(&mut self, quantifier: Op, variable: Term, body: Term) -> Option<Term> {
        let (body, is_positive) = self.signed_atom(body);
        let is_conjunction = is_positive == (quantifier == Op::Exists);
        let junction = if is_conjunction { Op::And } else { Op::Or };
        for literal in self.flattened(junction, &[body]) {
            let (atom, sign) = self.signed_atom(literal);
            if self.op(atom) != Op::Eq || sign != is_conjunction {
                continue;
            }
            let [left, right] = self.operands(atom);
            for (write, whole) in [(left, right), (right, left)] {
                if let (Op::Array(ArrayOp::Store), &[_, index, value]) =
                    (self.op(write), self.args(write))
                    && value == variable
                    && !self.has_free(whole, variable)
                    && !self.has_free(index, variable)
                {
                    return Some(self.select(whole, index));
                }
            }
        }
        None
    }

    fn by_cells(&mut self, array: Term, body: Term, budget: &Budget) -> Limited<Option<Reduction>> {
        let is_read_of_it = |terms: &Terms, term| {
            terms.op(term) == Op::Array(ArrayOp::Select)
                && terms.has_free(terms.args(term)[0], array)
        };
        let body = self.expand_reads(body, is_read_of_it, budget)?;
        let mut uses = self.subterms_where(&[body], |term| self.has_free(term, array));
        uses.retain(|&term| self.args(term).contains(&array));
        let is_fixed_cell = |&read: &Term| {
            let mut variables = self.free_variables(read).iter();
            self.op(read) == Op::Array(ArrayOp::Select)
                && self.args(read)[0] == array
                && variables.all(|&free| self.has_free(body, free))
        };
        if uses.len() > MOST_READS || !uses.iter().all(is_fixed_cell) {
            return Ok(None);
        }

        let cells: Vec<Term> = uses
            .iter()
            .map(|&read| self.variable("cell", self.sort(read)))
            .collect();
        let mut images: IdMap<Term, Term> =
            uses.iter().copied().zip(cells.iter().copied()).collect();
        // An index may itself read the array.
        let indexes: Vec<Term> = uses
            .iter()
            .map(|&read| self.replace_with(self.args(read)[1], &mut images))
            .collect();
        let mut conditions = Vec::new();
        for later in 0..cells.len() {
            for earlier in 0..later {
                let same_index = self.eq(indexes[earlier], indexes[later]);
                let same_cell = self.eq(cells[earlier], cells[later]);
                conditions.push(self.implies(same_index, same_cell));
            }
        }
        let condition = self.and(&conditions);
        let body = self.replace_with(body, &mut images);
        Ok(Some(Reduction {
            cells,
            condition,
            body,
        }))
    }
}
