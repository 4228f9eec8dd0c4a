//! Pointers: taking an address, following one, and arithmetic.
//!
//! ```text
//! *(p + 1)     with p in a or b        tag(p) = tag of a ? a[offset(p) + 1] : b[offset(p) + 1]
//! ```
//!
//! Bytes are not modelled, so memory may be used only as the type that it has.

use super::memory::{PartId, Region, Target};
use super::operand::{Location, Operand, Place, Pointer};
use super::state::Lowering;
use super::types::{Length, Type};
use crate::logic::{Int, Sort, Term};
use crate::programs::c::automaton::{Event, Value, Variable, arithmetic};
use crate::programs::program::Undefined;
use crate::syntax::Read;
use lang_c::ast::BinaryOperator as Binary;
use lang_c::span::Span;

pub const AS_INTEGERS: &str = "conversions between pointers and integers";

impl<'a> Lowering<'a> {
    pub fn null(&mut self, pointee: Type<'a>) -> Pointer<'a> {
        let zero = self.builder.terms.numeral(0);
        Pointer {
            pointee,
            targets: [Target::Null].into(),
            tag: zero,
            offset: zero,
            outer: Vec::new(),
        }
    }

    /// An operand where a pointer must stand. Of the integers, only the constant 0 is one.
    pub fn as_pointer(&mut self, operand: Operand<'a>, span: Span) -> Read<Pointer<'a>> {
        match operand {
            Operand::Pointer(pointer) => Ok(pointer),
            Operand::Integer(value) if self.builder.as_constant(value) == Some(Int::ZERO) => {
                Ok(self.null(Type::Void))
            }
            Operand::Integer(_) => Err(self.unsupported(span, AS_INTEGERS)),
            Operand::Struct(_) => Err(self.invalid(span, "a struct is no pointer")),
        }
    }

    pub fn address(&mut self, place: &Place<'a>) -> Pointer<'a> {
        let mut result = Pointer {
            targets: [].into(),
            ..self.null(place.ty.clone())
        };
        for Location {
            condition,
            part,
            indexes,
        } in &place.locations
        {
            let (outer, own) = indexes.split_at(self.memory.outer_rank(*part));
            let own = Pointer {
                pointee: place.ty.clone(),
                targets: [Target::Part(*part)].into(),
                tag: self.builder.terms.numeral(Target::Part(*part).tag()),
                offset: own
                    .first()
                    .copied()
                    .unwrap_or_else(|| self.builder.terms.numeral(0)),
                outer: outer.to_vec(),
            };
            result = self.choose_pointer(*condition, own, result);
        }
        result
    }

    pub fn choose_pointer(
        &mut self,
        condition: Term,
        then: Pointer<'a>,
        otherwise: Pointer<'a>,
    ) -> Pointer<'a> {
        if otherwise.targets.is_empty() {
            return then;
        }
        let terms = &mut self.builder.terms;
        let outer = (0..then.outer.len().max(otherwise.outer.len())).map(|position| {
            match (then.outer.get(position), otherwise.outer.get(position)) {
                (Some(&left), Some(&right)) => terms.ite(condition, left, right),
                (left, right) => *left.or(right).expect("one of them is that long"),
            }
        });
        Pointer {
            outer: outer.collect(),
            tag: terms.ite(condition, then.tag, otherwise.tag),
            offset: terms.ite(condition, then.offset, otherwise.offset),
            targets: &then.targets | &otherwise.targets,
            pointee: if matches!(then.pointee, Type::Void) {
                otherwise.pointee
            } else {
                then.pointee
            },
        }
    }

    /// The formula that a pointer which is not null has this target.
    pub fn points_to(&mut self, pointer: &Pointer<'a>, part: PartId) -> Term {
        if pointer.parts().len() == 1 {
            return Term::TRUE;
        }
        let tag = self.builder.terms.numeral(Target::Part(part).tag());
        self.builder.terms.eq(pointer.tag, tag)
    }

    pub fn is_not_null(&mut self, pointer: &Pointer<'a>) -> Term {
        if !pointer.targets.contains(&Target::Null) {
            return Term::TRUE;
        }
        let zero = self.builder.terms.numeral(0);
        self.builder.terms.lt(zero, pointer.tag)
    }

    /// The place that a pointer points to. The behaviour is undefined unless there is one.
    pub fn dereference(&mut self, pointer: &Pointer<'a>, span: Span) -> Read<Place<'a>> {
        self.require_within(pointer, Reach::Cells, span)?;
        let mut locations = Vec::new();
        for part in pointer.parts() {
            let mut indexes = pointer.outer[..self.memory.outer_rank(part)].to_vec();
            indexes.extend(self.memory.parts[part].extent.map(|_| pointer.offset));
            locations.push(Location {
                condition: self.points_to(pointer, part),
                part,
                indexes,
            });
        }
        Ok(Place {
            ty: pointer.pointee.clone(),
            locations,
        })
    }

    /// A pointer so many cells further on, which may be anywhere.
    pub fn displaced(&mut self, pointer: &Pointer<'a>, cells: Term) -> Pointer<'a> {
        Pointer {
            offset: self.builder.terms.add(&[pointer.offset, cells]),
            ..pointer.clone()
        }
    }

    pub fn require_within(&mut self, pointer: &Pointer<'a>, reach: Reach, span: Span) -> Read<()> {
        let is_not_null = self.is_not_null(pointer);
        self.builder.require(is_not_null, Undefined::NullPointer);
        for part in pointer.parts() {
            let condition = self.points_to(pointer, part);
            self.only_if(condition, |this| {
                let stored = this.memory.parts[part].ty.clone();
                this.require_type(&pointer.pointee, &stored, span)?;
                this.require_live(pointer, part);
                let extent = this.extent(pointer, part);
                let terms = &mut this.builder.terms;
                let zero = terms.numeral(0);
                let is_below_end = match reach {
                    Reach::Cells => terms.lt(pointer.offset, extent),
                    Reach::End => terms.le(pointer.offset, extent),
                };
                for bound in [terms.le(zero, pointer.offset), is_below_end] {
                    this.builder.require(bound, Undefined::OutOfBounds);
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// The length of the array that a pointer with this target is in.
    pub fn extent(&mut self, pointer: &Pointer<'a>, part: PartId) -> Term {
        let Some(extent) = self.memory.parts[part].extent else {
            return self.builder.terms.numeral(1);
        };
        if self.builder.terms.is_constant(extent) {
            self.builder.events.push(Event::Read(extent));
        }
        self.of_allocation(extent, pointer)
    }

    /// A plural allocation has an array where another has an integer.
    fn of_allocation(&mut self, term: Term, pointer: &Pointer<'a>) -> Term {
        let terms = &mut self.builder.terms;
        if terms.sort(term) == Sort::INT {
            term
        } else {
            terms.select(term, pointer.outer[0])
        }
    }

    /// Returns the variable that says whether the target is live, if it may be freed.
    pub fn require_live(&mut self, pointer: &Pointer<'a>, part: PartId) -> Option<Variable> {
        let Region::Heap {
            is_live: Some(variable),
            ..
        } = self.memory.parts[part].object.region
        else {
            return None;
        };
        let flags = self.builder.read_at(variable, &[]);
        let flag = self.of_allocation(flags, pointer);
        let zero = self.builder.terms.numeral(0);
        let is_live = self.builder.terms.lt(zero, flag);
        self.builder.require(is_live, Undefined::Freed);
        Some(variable)
    }

    /// Refuses to use memory as another type. Lengths that are no constants must turn out equal.
    pub fn require_type(&mut self, used: &Type<'a>, stored: &Type<'a>, span: Span) -> Read<()> {
        let is_same = match (used, stored) {
            (Type::Integer(left), Type::Integer(right)) => left == right,
            (Type::Struct(left), Type::Struct(right)) => left == right,
            // Their own targets are looked at when they are followed.
            (Type::Pointer(_), Type::Pointer(_)) => true,
            (
                Type::Array {
                    cell: left,
                    length: Length::Known(claimed),
                },
                Type::Array {
                    cell: right,
                    length: Length::Known(real),
                },
            ) => {
                self.require_type(left, right, span)?;
                let are_equal = self.builder.terms.eq(*claimed, *real);
                self.builder.require(are_equal, Undefined::OutOfBounds);
                are_equal != Term::FALSE
            }
            _ => false,
        };
        if !is_same {
            return Err(self.unsupported(span, "uses of memory as another type than its own"));
        }
        Ok(())
    }

    /// A binary operator of which an operand is no integer.
    pub fn pointer_operator(
        &mut self,
        operator: &Binary,
        left: Operand<'a>,
        right: Operand<'a>,
        span: Span,
    ) -> Read<Operand<'a>> {
        match (operator, left, right) {
            (Binary::Plus, Operand::Pointer(pointer), Operand::Integer(cells))
            | (Binary::Plus, Operand::Integer(cells), Operand::Pointer(pointer)) => {
                self.moved(&pointer, cells, 1, span)
            }
            (Binary::Minus, Operand::Pointer(pointer), Operand::Integer(cells)) => {
                self.moved(&pointer, cells, -1, span)
            }
            (Binary::Equals | Binary::NotEquals, left, right) => {
                let (left, right) = (self.as_pointer(left, span)?, self.as_pointer(right, span)?);
                let are_equal = self.are_equal(&left, &right, span)?;
                Ok(Operand::Integer(Value::zero_or_one(
                    self.builder
                        .terms
                        .signed(are_equal, *operator == Binary::Equals),
                )))
            }
            (
                Binary::Minus
                | Binary::Less
                | Binary::Greater
                | Binary::LessOrEqual
                | Binary::GreaterOrEqual,
                Operand::Pointer(left),
                Operand::Pointer(right),
            ) => {
                self.check_comparable(&left, &right);
                for pointer in [&left, &right]
                    .into_iter()
                    .filter(|_| *operator == Binary::Minus)
                {
                    self.require_within(pointer, Reach::End, span)?;
                }
                let related = [self.is_not_null(&left), self.share_array(&left, &right)];
                let are_related = self.builder.terms.and(&related);
                self.builder
                    .require(are_related, Undefined::UnrelatedPointers);
                let long = self.model.long();
                let [left, right] =
                    [left, right].map(|pointer| Value::of_type(pointer.offset, long));
                if *operator == Binary::Minus {
                    return Ok(Operand::Integer(Value::of_type(
                        self.builder.terms.minus(left.term, right.term),
                        long,
                    )));
                }
                Ok(Operand::Integer(arithmetic::apply(
                    &mut self.builder,
                    operator,
                    left,
                    right,
                )))
            }
            _ => Err(self.invalid(span, "this operator does not take such operands")),
        }
    }

    fn moved(
        &mut self,
        pointer: &Pointer<'a>,
        cells: Value,
        direction: i64,
        span: Span,
    ) -> Read<Operand<'a>> {
        let factors = [
            self.builder.terms.numeral(direction),
            self.builder.number(cells),
        ];
        let cells = self.builder.terms.mul(&factors);
        let moved = self.displaced(pointer, cells);
        self.require_within(&moved, Reach::End, span)?;
        Ok(Operand::Pointer(moved))
    }

    /// The formula that two pointers have the same target and the same outer indexes.
    pub fn share_array(&mut self, left: &Pointer<'a>, right: &Pointer<'a>) -> Term {
        let mut cases = Vec::new();
        for part in left
            .parts()
            .into_iter()
            .filter(|&part| right.targets.contains(&Target::Part(part)))
        {
            let mut conditions = Vec::new();
            for pointer in [left, right] {
                conditions.extend([self.is_not_null(pointer), self.points_to(pointer, part)]);
            }
            let rows = left
                .outer
                .iter()
                .zip(&right.outer)
                .take(self.memory.outer_rank(part));
            conditions.extend(rows.map(|(&own, &other)| self.builder.terms.eq(own, other)));
            cases.push(self.builder.terms.and(&conditions));
        }
        self.builder.terms.or(&cases)
    }

    fn are_equal(&mut self, left: &Pointer<'a>, right: &Pointer<'a>, span: Span) -> Read<Term> {
        let zero = self.builder.terms.numeral(0);
        let is_literal = |part: &PartId| self.memory.parts[*part].object.region == Region::Literal;
        let literals = |pointer: &Pointer| pointer.parts().into_iter().filter(is_literal);
        if literals(left).any(|own| literals(right).any(|other| own != other)) {
            // A compiler may or may not keep equal strings in one place.
            return Err(
                self.unsupported(span, "equations between the addresses of string literals")
            );
        }
        let is_typed = |pointer: &Pointer| !matches!(pointer.pointee, Type::Void);
        let is_start = |pointer: &Pointer| pointer.offset == zero && is_typed(pointer);
        if !(is_start(left) && is_start(right) && self.have_one_type(left, right)) {
            self.check_comparable(left, right);
            self.check_same_row(left, right, span)?;
        }
        let same_cell = [
            self.share_array(left, right),
            self.builder.terms.eq(left.offset, right.offset),
        ];
        let are_set = [self.is_not_null(left), self.is_not_null(right)];
        let terms = &mut self.builder.terms;
        let one_is_set = terms.or(&are_set);
        let cases = [terms.and(&same_cell), terms.not(one_is_set)];
        Ok(terms.or(&cases))
    }

    /// Whether no target of one can begin where another of the same object does, as a first member would.
    fn have_one_type(&self, left: &Pointer<'a>, right: &Pointer<'a>) -> bool {
        let encloses = |outer: PartId, inner: PartId| {
            outer != inner && self.memory.within(outer).contains(&inner)
        };
        left.parts().into_iter().all(|own| {
            right
                .parts()
                .into_iter()
                .all(|other| !encloses(own, other) && !encloses(other, own))
        })
    }

    /// The layout of an object decides how pointers to different parts of it compare, so no run may ask.
    fn check_comparable(&mut self, left: &Pointer<'a>, right: &Pointer<'a>) {
        let mut cases = Vec::new();
        for own in left.parts() {
            for other in right.parts() {
                if own != other
                    && self.memory.parts[own].object.root == self.memory.parts[other].object.root
                {
                    let both = [self.points_to(left, own), self.points_to(right, other)];
                    cases.push(self.builder.terms.and(&both));
                }
            }
        }
        let are_members = self.builder.terms.or(&cases);
        let are_comparable = self.builder.terms.not(are_members);
        self.builder.refuse_unless(
            are_comparable,
            "comparisons of pointers to different members",
        );
    }

    /// The end of a row is the start of the next, which the indexes do not show.
    fn check_same_row(&self, left: &Pointer<'a>, right: &Pointer<'a>, span: Span) -> Read<()> {
        for part in left
            .parts()
            .into_iter()
            .filter(|&part| right.targets.contains(&Target::Part(part)))
        {
            let first_row = usize::from(self.memory.is_plural(self.memory.parts[part].object.root));
            let rows = first_row..self.memory.outer_rank(part);
            if left.outer[rows.clone()] != right.outer[rows] {
                return Err(
                    self.unsupported(span, "equations between pointers into rows that may differ")
                );
            }
        }
        Ok(())
    }
}

/// Where in its array a pointer may be.
#[derive(Clone, Copy)]
pub enum Reach {
    Cells,
    /// Just past the last cell too.
    End,
}
