//! `memset`, `memcpy` and `memmove`, on whole cells of the type that their arguments point to.
//!
//! ```text
//! memset(a, 0, sizeof a);             a := zeros
//! memcpy(p, q, n * sizeof *p);        for (i = 0; i < n; i++) p[i] = q[i];
//! ```

use super::allocation::UnwrappedSize;
use super::objects::Filling;
use super::operand::{Operand, Place, Pointer};
use super::pointers::Reach;
use super::state::Lowering;
use super::types::Type;
use crate::logic::{ArithOp, Int, Op, Term};
use crate::programs::c::automaton::Value;
use crate::programs::c::automaton::conversions::{convert, wrap};
use crate::programs::c::integer::IntegerType;
use crate::programs::program::Undefined;
use crate::syntax::Read;
use lang_c::ast::Expression;
use lang_c::span::{Node, Span};

/// The arguments of a call. They are valid on later edges too.
struct Block<'a> {
    start: Pointer<'a>,
    /// The byte, or the source.
    second: Operand<'a>,
    cells: Term,
}

#[derive(Clone, Copy)]
enum Direction {
    Up,
    Down,
}

/// The pointer without casts, which in such a call only hide its type.
fn without_casts(mut argument: &Node<Expression>) -> &Node<Expression> {
    while let Expression::Cast(cast) = &argument.node
        && cast.node.type_name.node.declarator.is_some()
        && matches!(
            cast.node.expression.node,
            Expression::Identifier(_) | Expression::UnaryOperator(_) | Expression::Member(_)
        )
    {
        argument = &cast.node.expression;
    }
    argument
}

impl<'a> Lowering<'a> {
    pub fn set_block(
        &mut self,
        [start, byte]: [&'a Node<Expression>; 2],
        size: &'a Node<Expression>,
        span: Span,
    ) -> Read<Operand<'a>> {
        let block = self.block([without_casts(start), byte], size, span)?;
        let Operand::Integer(byte) = block.second else {
            return Err(self.invalid(byte.span, "this is no number"));
        };
        let filling = Filling::Bytes(convert(
            &mut self.builder,
            byte,
            IntegerType::CHAR.to_unsigned(),
        ));
        match self
            .whole_array(&block.start, block.cells)
            .filter(|_| self.builder.as_constant(byte).is_some())
        {
            Some(whole) => {
                self.require_writable(&whole);
                self.fill(&whole, filling, span)?;
            }
            None => self.for_each_cell(block.cells, Direction::Up, |this, index| {
                let cell = this.cell(&block.start, index, span)?;
                this.require_writable(&cell);
                this.fill(&cell, filling, span)
            })?,
        }
        Ok(Operand::Pointer(Pointer {
            pointee: Type::Void,
            ..block.start
        }))
    }

    pub fn copy_block(
        &mut self,
        pointers: [&'a Node<Expression>; 2],
        size: &'a Node<Expression>,
        may_overlap: bool,
        span: Span,
    ) -> Read<Operand<'a>> {
        let Block {
            start: to,
            second,
            cells,
        } = self.block(pointers.map(without_casts), size, span)?;
        let from = Pointer {
            pointee: to.pointee.clone(),
            ..self.as_pointer(second, span)?
        };
        self.require_block(&from, cells, span)?;

        let share_array = self.share_array(&to, &from);
        let terms = &mut self.builder.terms;
        let [to_end, from_end] = [&to, &from].map(|pointer| terms.add(&[pointer.offset, cells]));
        let overlap = [
            share_array,
            terms.lt(to.offset, from_end),
            terms.lt(from.offset, to_end),
        ];
        let lies_above = [share_array, terms.lt(from.offset, to.offset)];
        let [overlaps, lies_above] = [terms.and(&overlap), terms.and(&lies_above)];
        if !may_overlap {
            let are_apart = terms.not(overlaps);
            self.builder.require(are_apart, Undefined::Overlap);
        }

        if let (Some(to), Some(from)) =
            (self.whole_array(&to, cells), self.whole_array(&from, cells))
        {
            self.require_writable(&to);
            self.copy(&to, &from, span)?;
        } else {
            let [up, down, end] = [(); 3].map(|()| self.builder.new_point());
            self.builder
                .fork(if may_overlap { lies_above } else { Term::FALSE }, down, up);
            for (start, direction) in [(up, Direction::Up), (down, Direction::Down)] {
                self.builder.continue_at(start);
                self.for_each_cell(cells, direction, |this, index| {
                    let (destination, source) =
                        (this.cell(&to, index, span)?, this.cell(&from, index, span)?);
                    this.require_writable(&destination);
                    this.copy(&destination, &source, span)
                })?;
                self.builder.jump(end);
            }
            self.builder.continue_at(end);
        }
        Ok(Operand::Pointer(Pointer {
            pointee: Type::Void,
            ..to
        }))
    }

    fn block(
        &mut self,
        arguments: [&'a Node<Expression>; 2],
        size: &'a Node<Expression>,
        span: Span,
    ) -> Read<Block<'a>> {
        let first_event = self.builder.events.len();
        let mut operands = self.operands(&arguments, span)?;
        self.spill(&mut operands, span)?;
        let start = self.as_pointer(operands[0].clone(), span)?;
        let middle = self.builder.events.len();
        let cells = self.cell_count(&start, size)?;
        self.check_order(&[first_event, middle, self.builder.events.len()], span)?;
        // A length keeps its value, and shows that an array is meant as a whole.
        let is_length = self
            .memory
            .helpers
            .iter()
            .any(|helper| helper.term == cells);
        let cells = if is_length {
            cells
        } else {
            self.builder
                .saved(Value::of_type(cells, self.model.long()))
                .term
        };
        self.builder.flush();
        self.require_block(&start, cells, span)?;
        Ok(Block {
            start,
            second: operands[1].clone(),
            cells,
        })
    }

    fn cell_count(&mut self, start: &Pointer<'a>, size: &'a Node<Expression>) -> Read<Term> {
        let cell_bytes = self.size(&start.pointee, size.span)?;
        let is_bytes = self
            .builder
            .terms
            .as_numeral(cell_bytes)
            .is_some_and(Int::is_one);
        let UnwrappedSize { number, range } = if is_bytes {
            // Such a size may be any expression, as in `strlen(s) + 1`.
            let value = self.value(size)?;
            UnwrappedSize {
                number: self.builder.number(value),
                range: value.range(),
            }
        } else {
            self.unwrapped_size(size)?
        };
        for part in start.parts() {
            let extent = self.extent(start, part);
            if self.builder.terms.mul(&[cell_bytes, extent]) == number {
                return Ok(extent);
            }
        }

        let terms = &mut self.builder.terms;
        let zero = terms.numeral(0);
        let sum = terms.difference(number, zero);
        let mut factors = sum
            .monomials
            .iter()
            .map(|(_, factor)| factor)
            .chain([&sum.constant]);
        if !terms
            .as_numeral(cell_bytes)
            .is_some_and(|bytes| factors.all(|factor| bytes.divides(factor)))
        {
            return Err(self.unsupported(size.span, "numbers of bytes that may not be whole cells"));
        }
        // Read as a `long`, a size that is too large is negative.
        let bytes = wrap(&mut self.builder, number, range, self.model.long()).term;
        Ok(self
            .builder
            .terms
            .divide(Op::Arith(ArithOp::Div), bytes, cell_bytes))
    }

    /// The behaviour is undefined unless there are so many cells from `start` on.
    fn require_block(&mut self, start: &Pointer<'a>, cells: Term, span: Span) -> Read<()> {
        let zero = self.builder.terms.numeral(0);
        let is_natural = self.builder.terms.le(zero, cells);
        self.builder.require(is_natural, Undefined::OutOfBounds);
        let end = self.displaced(start, cells);
        self.require_within(&end, Reach::End, span)
    }

    /// All cells at once, if the block is known to be just one array or one struct.
    fn whole_array(&mut self, start: &Pointer<'a>, cells: Term) -> Option<Place<'a>> {
        let [part] = start.parts()[..] else {
            return None;
        };
        let is_whole =
            start.offset == self.builder.terms.numeral(0) && self.extent(start, part) == cells;
        is_whole.then(|| Place::at(start.pointee.clone(), part, start.outer.clone()))
    }

    fn cell(&mut self, start: &Pointer<'a>, index: Term, span: Span) -> Read<Place<'a>> {
        let pointer = self.displaced(start, index);
        self.dereference(&pointer, span)
    }

    /// Makes a loop over the indexes below `cells`. The body must leave the edge open.
    fn for_each_cell(
        &mut self,
        cells: Term,
        direction: Direction,
        body: impl FnOnce(&mut Self, Term) -> Read<()>,
    ) -> Read<()> {
        let index = self.builder.new_variable("cell", IntegerType::LONG_LONG);
        let terms = &mut self.builder.terms;
        let zero = terms.numeral(0);
        let (first, goes_on, step) = match direction {
            Direction::Up => (zero, terms.lt(index.term, cells), 1),
            Direction::Down => (terms.offset(cells, -1), terms.le(zero, index.term), -1),
        };
        let next = terms.offset(index.term, step);
        self.builder.write_at(index, &[], first, Term::TRUE);
        let head = self.builder.close_edge();
        let [start, end] = [(); 2].map(|()| self.builder.new_point());
        self.builder.fork(goes_on, start, end);

        self.builder.continue_at(start);
        body(self, index.term)?;
        self.builder.write_at(index, &[], next, Term::TRUE);
        self.builder.jump(head);
        self.builder.continue_at(end);
        Ok(())
    }
}
