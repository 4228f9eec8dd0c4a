//! The function symbols of arrays with dimension.

use super::builtins::Call;
use super::sexp::Expr;
use super::sorts::unknown;
use super::terms::Reader;
use crate::logic::{ArrayOp, Op, Sort, Term};
use crate::syntax::{Flaw, Read};

impl Reader<'_> {
    pub(super) fn finite_array_operation(&mut self, call: &Call) -> Read<Term> {
        let (op, arity) = match call.name {
            "fa.undef" => {
                let sort = call
                    .qualifier
                    .filter(|&sort| !self.terms.is_array_sort(sort));
                let sort = sort.ok_or_else(|| {
                    call.whole
                        .expected("(as fa.undef E), with Int, Bool or a declared sort for E")
                })?;
                return call
                    .operands::<0>()
                    .map(|_| self.terms.make(Op::Array(ArrayOp::Undefined(sort)), &[]));
            }
            "fa.empty" => {
                let sort = call
                    .qualifier
                    .filter(|&sort| self.terms.finite_array_element(sort).is_some());
                let sort = sort.ok_or_else(|| call.whole.expected("(as fa.empty (FinArray E))"))?;
                return call.operands::<0>().map(|_| self.terms.empty(sort));
            }
            "fa.le" => {
                let [smaller, larger] = call.operands()?;
                if self.terms.is_array_sort(self.terms.sort(smaller)) {
                    return Err(self.mismatch(
                        smaller,
                        "Int, Bool or a declared one",
                        call.place(0),
                    ));
                }
                return self
                    .expect_uniform(call, 2, None)
                    .map(|()| self.terms.element_order(smaller, larger));
            }
            "fa.dim" => (Op::Array(ArrayOp::Dimension), 1),
            "fa.dom" => (Op::Array(ArrayOp::Domain), 1),
            "fa.inj" => (Op::Array(ArrayOp::Injective), 1),
            "fa.sorted" => (Op::Array(ArrayOp::Sorted), 1),
            "fa.prefix" => (Op::Array(ArrayOp::Prefix), 2),
            name => return Err(unknown("function", name, call.head)),
        };
        self.expect_finite_arrays(call, arity)?;
        Ok(self.terms.make(op, call.args))
    }

    /// Checks for `count` arguments of one `FinArray` sort, and returns its element sort.
    fn expect_finite_arrays(&self, call: &Call, count: usize) -> Read<Sort> {
        let &first = call.args.first().ok_or_else(|| call.wrong_count(count))?;
        let sort = self.terms.sort(first);
        let element = self
            .terms
            .finite_array_element(sort)
            .ok_or_else(|| self.mismatch(first, "(FinArray _)", call.place(0)))?;
        self.expect_arguments(call, &vec![sort; count])
            .map(|()| element)
    }

    pub(super) fn map_defined(&mut self, call: &Call, function: Expr) -> Read<Term> {
        let (element, name) = (self.expect_finite_arrays(call, 1)?, function.symbol()?);
        let known = self
            .environment
            .functions
            .get(name)
            .cloned()
            .ok_or_else(|| unknown("function", name, function))?;
        let variable = self.terms.variable("x", element);
        let body = match self.apply(
            &known,
            &Call {
                name,
                args: &[variable],
                ..*call
            },
        ) {
            Ok(body) if self.terms.sort(body) == element => body,
            Err(stop @ Flaw::Interrupted(_)) => return Err(stop),
            _ => {
                return Err(Flaw::invalid(
                    function.span(),
                    "expected a function from the array's elements to its elements",
                ));
            }
        };
        // One term for each function, so that equal maps are one term too.
        let lambda = self.terms.make(Op::Lambda, &[variable, body]);
        let lambda = *self
            .environment
            .mapped
            .entry(name.to_owned())
            .or_insert(lambda);
        Ok(self
            .terms
            .make(Op::Array(ArrayOp::MapDefined), &[lambda, call.args[0]]))
    }
}
