//! Arrays as functions: reads pushed through writes, conditionals and lambdas.
//!
//! ```text
//! store(lambda k. k + 1, i, 0)[j]        becomes        ite(j = i, 0, j + 1)
//! ```
//!
//! The core does better without this, since it needs no case for each write. But under a
//! quantifier, the procedures must see which cells of which arrays are read.

use super::{ArrayOp, Budget, IdMap, Limited, Op, Term, Terms, walk};

impl Terms {
    /// A read in which only arrays that are not built from others are read. A lambda's body is not
    /// simplified.
    pub fn read_through(&mut self, root: Term, index: Term) -> Term {
        let children = |terms: &mut Terms, array, out: &mut Vec<Term>| match terms.op(array) {
            Op::Array(ArrayOp::Store) | Op::Array(ArrayOp::Domain) => {
                out.push(terms.args(array)[0])
            }
            Op::Ite => out.extend(&terms.args(array)[1..]),
            _ => {}
        };
        walk::fold(
            self,
            root,
            &mut IdMap::default(),
            children,
            |terms, array, reads| match (terms.op(array), terms.args(array), reads) {
                (Op::Array(ArrayOp::Store), &[_, written, value], &[below]) => {
                    let is_here = terms.eq(index, written);
                    terms.ite(is_here, value, below)
                }
                (Op::Ite, &[condition, ..], &[then, otherwise]) => {
                    terms.ite(condition, then, otherwise)
                }
                (Op::Array(ArrayOp::Domain), &[finite], &[cell]) => {
                    let blank = terms.blank(terms.sort(finite));
                    terms.ne(cell, blank)
                }
                _ if terms.op(array).is_lambda() => terms.instantiate(array, &[index]),
                _ => terms.select(array, index),
            },
        )
    }

    /// Simplifies. The `chosen` reads are pushed through, and the `chosen` equations between arrays
    /// are stated cell by cell.
    pub fn expand_reads(
        &mut self,
        mut root: Term,
        chosen: impl Fn(&Terms, Term) -> bool,
        budget: &Budget,
    ) -> Limited<Term> {
        // Each round opens one level of nested arrays or lambdas.
        loop {
            let simplified = self.simplify(root, &mut IdMap::default(), budget)?;
            root = self.transform(
                simplified,
                &mut IdMap::default(),
                |terms, term, args| match (terms.op(term), args) {
                    (Op::Array(ArrayOp::Select), &[array, index]) if chosen(terms, term) => {
                        terms.read_through(array, index)
                    }
                    (Op::Eq, &[left, right])
                        if terms.is_array_sort(terms.sort(left)) && chosen(terms, term) =>
                    {
                        terms.equal_cells(left, right)
                    }
                    _ => terms.with_args(term, args),
                },
            );
            if root == simplified {
                return Ok(root);
            }
        }
    }

    fn equal_cells(&mut self, left: Term, right: Term) -> Term {
        let Some((index, _)) = self.array_parts(self.sort(left)) else {
            return self.eq(left, right);
        };
        let index = self.variable("i", index);
        let cells = [left, right].map(|array| self.read_through(array, index));
        let agree = self.eq(cells[0], cells[1]);
        self.quantify(Op::Forall, &[index], agree)
    }

    /// Puts terms for subterms, and simplifies above them. No binder inside may capture a variable
    /// of those terms.
    pub fn replace(&mut self, root: Term, images: impl IntoIterator<Item = (Term, Term)>) -> Term {
        self.replace_with(root, &mut images.into_iter().collect())
    }

    /// [`Terms::replace`] with the images in a memo, which may serve several calls.
    pub fn replace_with(&mut self, root: Term, memo: &mut IdMap<Term, Term>) -> Term {
        self.transform(root, memo, |terms, term, args| {
            if terms.args(term) == args {
                term
            } else {
                terms.build(terms.op(term), args)
            }
        })
    }
}
