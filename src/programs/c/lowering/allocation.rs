//! `malloc`, `calloc`, `alloca` and `free`.
//!
//! Each call in the text is one object, of the type that its result is converted to. It never fails.
//!
//! ```text
//! int *a = malloc(n * sizeof *a);      input c;  a := c,  length(a) := (4 * n) div 4,  live(a) := 1
//! free(a);                             live(a) := 0            defined if 0 < live(a)
//! ```
//!
//! If a result may outlive the iteration that has allocated it, the object is *plural*: it has one more
//! dimension, and a counter says which row the next call gets.

use super::calls::callee;
use super::memory::{Object, PartId, Region};
use super::names::Binding;
use super::objects::{Filling, Position};
use super::operand::{Place, Pointer};
use super::state::Lowering;
use super::types::Type;
use crate::logic::{ArithOp, Op, Term};
use crate::programs::c::automaton::Value;
use crate::programs::c::automaton::conversions::wrap;
use crate::programs::c::integer::IntegerType;
use crate::programs::c::range::Range;
use crate::programs::program::Undefined;
use crate::syntax::Read;
use lang_c::ast::{BinaryOperator, CallExpression, Expression};
use lang_c::span::{Node, Span};

pub const UNTYPED: &str = "allocations that are not converted at once to a pointer of their type";

/// A number with the same low bits as a size, which has yet to be brought into a type.
pub struct UnwrappedSize {
    pub number: Term,
    pub range: Range,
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

/// The name of the allocating function that is called.
pub fn allocator(call: &CallExpression) -> Option<&str> {
    let name = callee(call)?;
    let arguments = match name {
        "calloc" => 2,
        "malloc" | "alloca" | "__builtin_alloca" => 1,
        _ => return None,
    };
    (call.arguments.len() == arguments).then_some(name)
}

impl<'a> Lowering<'a> {
    pub fn is_allocation(&self, expression: &Node<Expression>) -> bool {
        let Expression::Call(call) = &expression.node else {
            return false;
        };
        // The program may have a meaning of its own for the name.
        allocator(&call.node).is_some_and(|name| {
            matches!(self.lookup(name), None | Some(Binding::DeclaredFunction(_)))
        })
    }

    /// A pointer to new cells of type `cell`.
    pub fn allocation(
        &mut self,
        call: &'a Node<CallExpression>,
        cell: &Type<'a>,
    ) -> Read<Pointer<'a>> {
        let span = call.span;
        let function = allocator(&call.node).expect("it is an allocation");
        if let Type::Void = cell {
            return Err(self.unsupported(span, UNTYPED));
        }
        let bytes = self.allocated_bytes(call, function)?;
        let cell_bytes = self.size(cell, span)?;
        let length = self
            .builder
            .terms
            .divide(Op::Arith(ArithOp::Div), bytes, cell_bytes);
        let is_single = bytes == cell_bytes
            && matches!(
                call.node.arguments[..],
                [Node {
                    node: Expression::SizeOfTy(_) | Expression::SizeOfVal(_),
                    ..
                }]
            );

        let name = format!("{function}@{}", self.text.line_of(self.shown(span).start));
        let name = self.destination.take().map_or(name, str::to_owned);
        let root = self.memory.next_part;
        let is_plural = self.memory.is_plural(root);
        if is_plural && self.builder.terms.as_numeral(cell_bytes).is_none() {
            return Err(self.unsupported(span, "repeated allocations of rows of variable length"));
        }
        let mut indexes = Vec::from_iter(is_plural.then(|| self.next_row(&name)));
        let object = self.allocated_object(function, &name, &indexes, span)?;
        let extent = (!is_single).then(|| self.kept_length(&name, length, &indexes));
        let rank = indexes.len() + usize::from(!is_single);
        self.new_part(cell, object, Position { name, rank, extent }, span)?;

        let filling = if function == "calloc" {
            self.zero_bytes()
        } else {
            Filling::Arbitrary
        };
        if is_plural {
            self.fill_before_the_start(root, filling, span)?;
        } else {
            self.fill(&Place::at(cell.clone(), root, Vec::new()), filling, span)?;
        }
        // Accesses use the variables for lengths themselves, so their assignments must take effect first.
        let mut row = Vec::from_iter(indexes.pop().map(|row| {
            self.builder
                .saved(Value::of_type(row, IntegerType::LONG_LONG))
                .term
        }));
        self.builder.flush();
        row.extend(extent.map(|_| self.builder.terms.numeral(0)));
        Ok(self.address(&Place::at(cell.clone(), root, row)))
    }

    /// Counts a call of a plural allocation, and returns how many came before it.
    fn next_row(&mut self, name: &str) -> Term {
        let counter = self.helper_variable(&format!("count({name})"), 0, true);
        self.builder.ensure_initial_value(counter.term);
        let row = self.builder.read_at(counter, &[]);
        let next = self.builder.terms.offset(row, 1);
        self.builder.write_at(counter, &[], next, Term::TRUE);
        row
    }

    fn allocated_object(
        &mut self,
        function: &str,
        name: &str,
        row: &[Term],
        span: Span,
    ) -> Read<Object> {
        let root = self.memory.next_part;
        let is_repeated = self.procedure.is_some() || !self.frame.labels.is_empty();
        let depth = if is_repeated {
            usize::MAX
        } else {
            self.loop_depth
        };
        if function.ends_with("alloca") {
            if self.procedure.is_some() {
                return Err(self.unsupported(span, "calls of `alloca` in recursive functions"));
            }
            return Ok(Object {
                root,
                region: Region::Stack,
                depth: depth.max(self.frame.depth),
            });
        }
        let is_live = self
            .mentions_free
            .then(|| self.helper_variable(&format!("live({name})"), row.len(), true));
        if let Some(variable) = is_live {
            let one = self.builder.terms.numeral(1);
            self.builder.ensure_initial_value(variable.term);
            self.builder.write_at(variable, row, one, Term::TRUE);
        }
        let is_plural = !row.is_empty();
        Ok(Object {
            root,
            region: Region::Heap { is_live },
            depth: if is_plural { 0 } else { depth },
        })
    }

    /// The extent of an allocation: a numeral, or else a variable, since a term such as `n` may change.
    fn kept_length(&mut self, name: &str, length: Term, row: &[Term]) -> Term {
        let variable = self.helper_variable(&format!("length({name})"), row.len(), true);
        if self.builder.terms.as_numeral(length).is_some() {
            return length;
        }
        self.builder.ensure_initial_value(variable.term);
        self.builder.write_at(variable, row, length, Term::TRUE);
        variable.term
    }

    /// No row of a plural allocation is used twice, so all can be filled at once.
    fn fill_before_the_start(&mut self, root: PartId, filling: Filling, span: Span) -> Read<()> {
        for id in self.memory.within(root) {
            let part = self.memory.parts[id].clone();
            for variable in &part.variables {
                self.builder.ensure_initial_value(variable.term);
            }
            match (&part.ty, filling) {
                (Type::Integer(_), Filling::Arbitrary) => {
                    self.builder.set_initial_input(part.variables[0].term)
                }
                (Type::Pointer(_), _) => {
                    let target = self.filling_of_pointer(id, filling, span)?;
                    let (tags, tag) = (
                        part.variables[0].term,
                        self.builder.terms.numeral(target.tag()),
                    );
                    let everywhere = self.builder.uniform(self.builder.terms.sort(tags), tag);
                    self.builder.set_initial_value(tags, everywhere);
                }
                _ => {}
            }
        }
        Ok(())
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
    pub fn unwrapped_size(&mut self, size: &'a Node<Expression>) -> Read<UnwrappedSize> {
        self.check_pure(size, "side effects in a number of bytes")?;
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
        if let Some(number) = self.size_of(size)? {
            let constant = self.builder.terms.as_numeral(number).cloned();
            // No object is larger than the greatest `long`.
            let range = constant.map_or(
                Range::from_zero_to(self.model.long().greatest()),
                Range::only,
            );
            return Ok(UnwrappedSize { number, range });
        }
        let value = self.value(size)?;
        Ok(UnwrappedSize {
            number: self.builder.number(value),
            range: value.range(),
        })
    }

    pub fn free(&mut self, argument: &'a Node<Expression>) -> Read<()> {
        let span = argument.span;
        if !self.mentions_free {
            return Err(self.unsupported(span, "calls of `free` other than plain ones"));
        }
        let pointer = self.pointer(argument)?;
        let is_not_null = self.is_not_null(&pointer);
        let zero = self.builder.terms.numeral(0);
        for part in pointer.parts() {
            let chosen = [is_not_null, self.points_to(&pointer, part)];
            let condition = self.builder.terms.and(&chosen);
            let root = self.memory.parts[part].object.root;
            if part != root && matches!(self.memory.parts[part].object.region, Region::Heap { .. })
            {
                return Err(self.unsupported(span, "calls of `free` on a member"));
            }
            let is_live = self.only_if(condition, |this| {
                let is_live = this.require_live(&pointer, part);
                let is_start = if is_live.is_some() {
                    this.builder.terms.eq(pointer.offset, zero)
                } else {
                    Term::FALSE
                };
                this.builder.require(is_start, Undefined::InvalidFree);
                Ok(is_live)
            })?;
            if let Some(variable) = is_live {
                self.builder.write_at(
                    variable,
                    &pointer.outer[..self.memory.outer_rank(part)],
                    zero,
                    condition,
                );
            }
        }
        Ok(())
    }
}
