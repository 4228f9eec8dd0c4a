//! `malloc`, `calloc`, `alloca` and `free`.
//!
//! An allocation must initialise a pointer, which is then the name of a new array. It never fails.
//!
//! ```text
//! int *a = malloc(n * sizeof *a);      input c;  a := c,  length(a) := (4 * n) div 4
//! free(a);                             length(a) := -1         defined if 0 <= length(a)
//! ```

use super::calls::callee;
use super::names::{Array, Binding, FREED_LENGTH, Region};
use super::state::Lowering;
use super::types::POINTERS;
use super::variables::FirstState;
use crate::logic::{ArithOp, Op, Term};
use crate::programs::c::automaton::conversions::wrap;
use crate::programs::c::integer::IntegerType;
use crate::programs::c::range::Range;
use crate::programs::program::Undefined;
use crate::syntax::Read;
use lang_c::ast::{BinaryOperator, CallExpression, Expression};
use lang_c::span::Node;

/// A number with the same low bits as a size, which has yet to be brought into a type.
struct UnwrappedSize {
    number: Term,
    range: Range,
}

/// `source` without casts such as `(int *)`.
fn without_pointer_casts(mut source: &Node<Expression>) -> &Node<Expression> {
    while let Expression::Cast(cast) = &source.node
        && cast.node.type_name.node.declarator.is_some()
    {
        source = &cast.node.expression;
    }
    source
}

/// The two factors, if it is a product.
fn factors(expression: &Node<Expression>) -> Option<[&Node<Expression>; 2]> {
    match &expression.node {
        Expression::BinaryOperator(binary)
            if binary.node.operator.node == BinaryOperator::Multiply =>
        {
            Some([&binary.node.lhs, &binary.node.rhs])
        }
        _ => None,
    }
}

fn has_sizeof_factor(expression: &Node<Expression>) -> bool {
    match &expression.node {
        Expression::SizeOfTy(_) | Expression::SizeOfVal(_) => true,
        _ => factors(expression).is_some_and(|both| both.into_iter().any(has_sizeof_factor)),
    }
}

impl<'a> Lowering<'a> {
    /// The array for the pointer `name`, whose initialiser `source` must allocate one.
    pub fn allocation(
        &mut self,
        name: &str,
        cell_type: IntegerType,
        source: &'a Node<Expression>,
    ) -> Read<Array> {
        // The size may mention the pointer, as in `sizeof *a`. Until then it has no cells.
        let unallocated = Array {
            cells: self.builder.zeros(),
            cell_type,
            length: self.builder.terms.numeral(0),
            is_pointer: true,
            region: Region::StackOrStatic,
        };
        self.bind(name, Binding::Array(unallocated));

        let source = without_pointer_casts(source);
        let Expression::Call(call) = &source.node else {
            return Err(self.unsupported(source.span, POINTERS));
        };
        let Some(function) = callee(&call.node).filter(|name| self.is_library_name(name)) else {
            return Err(self.unsupported(source.span, POINTERS));
        };
        let (contents, region) = match (function, call.node.arguments.len()) {
            ("calloc", 2) => (self.builder.zeros(), Region::Heap),
            ("malloc", 1) => (self.builder.array_input(name), Region::Heap),
            ("alloca" | "__builtin_alloca", 1) => {
                (self.builder.array_input(name), Region::StackOrStatic)
            }
            _ => return Err(self.unsupported(source.span, POINTERS)),
        };

        let bytes = self.allocated_bytes(call, function)?;
        let terms = &mut *self.builder.terms;
        let cell_bytes = terms.numeral(cell_type.bytes());
        let length = terms.divide(Op::Arith(ArithOp::Div), bytes, cell_bytes);
        let mut array = self.new_array(name, cell_type, FirstState { contents, length }, region);
        array.is_pointer = true;
        Ok(array)
    }

    /// Whether the program has no meaning of its own for `name`.
    fn is_library_name(&self, name: &str) -> bool {
        matches!(self.lookup(name), None | Some(Binding::DeclaredFunction(_)))
    }

    /// The size of an allocation. Since that succeeds, it is at most the greatest `long`.
    fn allocated_bytes(&mut self, call: &'a Node<CallExpression>, function: &str) -> Read<Term> {
        let long = self.model.long();
        let parameters = self.library_parameters(call, function, self.model.size_t())?;
        let mut factors = Vec::new();
        for (argument, parameter) in call.node.arguments.iter().zip(parameters) {
            // Read as a `long`, a size that is too large is negative. That mostly saves a `mod`.
            let ty = if parameter.bits < long.bits {
                parameter
            } else {
                long
            };
            let UnwrappedSize { number, range } = self.unwrapped_size(argument)?;
            factors.push(wrap(&mut self.builder, number, range, ty).term);
        }

        let builder = &mut self.builder;
        let bytes = builder.terms.mul(&factors);
        let zero = builder.terms.numeral(0);
        if let [count, width] = factors[..] {
            // Two sizes that are too large do not make a small one.
            let signs = [builder.terms.le(zero, count), builder.terms.le(zero, width)];
            let one_is_natural = builder.terms.or(&signs);
            builder.restrict_runs(one_is_natural);
        }
        let succeeds = builder.lies_in(bytes, Range::from_zero_to(long.greatest()));
        builder.restrict_runs(succeeds);
        Ok(bytes)
    }

    /// Evaluates a size so that a product with a `sizeof` wraps once, and not at each factor.
    fn unwrapped_size(&mut self, size: &'a Node<Expression>) -> Read<UnwrappedSize> {
        self.check_pure(size, "side effects in the size of an allocation")?;
        if let Some([left, right]) = factors(size)
            && has_sizeof_factor(size)
        {
            let left = self.unwrapped_size(left)?;
            let right = self.unwrapped_size(right)?;
            return Ok(UnwrappedSize {
                number: self.builder.terms.mul(&[left.number, right.number]),
                range: left.range.times(&right.range),
            });
        }
        let value = self.value(size)?;
        Ok(UnwrappedSize {
            number: self.builder.number(value),
            range: value.range(),
        })
    }

    pub fn free(&mut self, pointer: &Node<Expression>) -> Read<()> {
        let array = self.array(pointer)?;
        if !self.may_free(array.region) {
            let what = "calls of `free` other than plain ones on allocated arrays";
            return Err(self.unsupported(pointer.span, what));
        }
        let zero = self.builder.terms.numeral(0);
        let freed = self.builder.constant(FREED_LENGTH, IntegerType::LONG_LONG);
        let is_allocated = self.builder.terms.le(zero, array.length);
        self.builder.require(is_allocated, Undefined::Freed);
        self.builder.write(array.length, freed);
        // Accesses use the length's variable itself, so the assignment must take effect first.
        self.builder.flush();
        Ok(())
    }
}
