//! Reading and assigning variables, members and the cells of arrays, which C calls lvalues.
//!
//! ```text
//! a[i] += 1;      a := store(a, i, select(a, i) + 1)
//!                 defined if 0 <= i < length(a), and the cell and the sum fit the type
//! ```

use super::effects::{Effect, Wanted, compound_operator, effect};
use super::expressions::ORDER_DEPENDENT;
use super::memory::{Contents, OUTER_INDEXES, Region, Target};
use super::names::Binding;
use super::operand::{Operand, Place, Pointer};
use super::pointers::Reach;
use super::state::Lowering;
use super::types::{FUNCTION_POINTERS, Type};
use crate::logic::Term;
use crate::programs::c::automaton::{Event, Value, Variable};
use crate::programs::c::integer::IntegerType;
use crate::programs::program::Undefined;
use crate::syntax::Read;
use lang_c::ast::{
    BinaryOperator as Binary, BinaryOperatorExpression, Expression, MemberExpression,
    MemberOperator, UnaryOperator as Unary, UnaryOperatorExpression,
};
use lang_c::span::{Node, Span};

/// What an increment or a decrement did.
pub struct Change<'a> {
    pub old: Operand<'a>,
    pub new: Operand<'a>,
}

/// Finding places.
impl<'a> Lowering<'a> {
    /// Whether an expression has the form of a place.
    pub fn names_place(&self, expression: &Node<Expression>) -> bool {
        match &expression.node {
            Expression::Identifier(name) => {
                !matches!(self.lookup(&name.node.name), Some(Binding::Enumerator(_)))
            }
            Expression::BinaryOperator(binary) => binary.node.operator.node == Binary::Index,
            Expression::UnaryOperator(unary) => unary.node.operator.node == Unary::Indirection,
            Expression::Member(_)
            | Expression::StringLiteral(_)
            | Expression::CompoundLiteral(_) => true,
            _ => false,
        }
    }

    pub fn place(&mut self, expression: &'a Node<Expression>) -> Read<Place<'a>> {
        let span = expression.span;
        if let Some(pointer) = self.followed_pointer(expression)? {
            return self.dereference(&pointer, span);
        }
        match &expression.node {
            Expression::Identifier(name) => match self.resolve(&name.node.name, span)? {
                Binding::Object(root) => Ok(self.whole(root)),
                _ => Err(self.unsupported(span, FUNCTION_POINTERS)),
            },
            Expression::Member(member) => self.nested(span, |this| this.member(member)),
            Expression::StringLiteral(pieces) => self.string_literal(pieces),
            Expression::CompoundLiteral(literal) => self.compound_literal(literal),
            _ => Err(self.unsupported(span, "expressions of this kind")),
        }
    }

    /// The pointer that `*p` or `p[i]` follows.
    fn followed_pointer(&mut self, expression: &'a Node<Expression>) -> Read<Option<Pointer<'a>>> {
        Ok(match &expression.node {
            Expression::UnaryOperator(unary) if unary.node.operator.node == Unary::Indirection => {
                Some(self.pointer(&unary.node.operand)?)
            }
            Expression::BinaryOperator(binary) if binary.node.operator.node == Binary::Index => {
                let operands =
                    self.operands(&[&binary.node.lhs, &binary.node.rhs], expression.span)?;
                let ([Operand::Pointer(pointer), Operand::Integer(index)]
                | [Operand::Integer(index), Operand::Pointer(pointer)]) = &operands[..]
                else {
                    return Err(
                        self.invalid(expression.span, "a subscript needs an array and an integer")
                    );
                };
                let index = self.builder.number(*index);
                Some(self.displaced(pointer, index))
            }
            _ => None,
        })
    }

    /// `&`. It undoes a subscript, so `&a[n]` needs no cell there.
    pub fn address_of(&mut self, operand: &'a Node<Expression>) -> Read<Pointer<'a>> {
        let Some(pointer) = self.followed_pointer(operand)? else {
            let place = self.place(operand)?;
            return Ok(self.address(&place));
        };
        if matches!(operand.node, Expression::BinaryOperator(_)) {
            self.require_within(&pointer, Reach::End, operand.span)?;
        }
        Ok(pointer)
    }

    fn member(&mut self, access: &'a Node<MemberExpression>) -> Read<Place<'a>> {
        let MemberExpression {
            operator,
            expression,
            identifier,
        } = &access.node;
        let whole = match operator.node {
            MemberOperator::Indirect => {
                let pointer = self.pointer(expression)?;
                self.dereference(&pointer, access.span)?
            }
            MemberOperator::Direct if self.names_place(expression) => self.place(expression)?,
            MemberOperator::Direct => match self.operand(expression)? {
                Operand::Struct(place) => place,
                _ => return Err(self.invalid(expression.span, "this is no struct")),
            },
        };
        let Type::Struct(id) = whole.ty else {
            return Err(self.invalid(expression.span, "this is no struct"));
        };
        let position = self.member_position(id, &identifier.node.name, identifier.span)?;
        self.member_at(&whole, position, access.span)
    }

    pub fn member_position(&self, record: usize, name: &str, span: Span) -> Read<usize> {
        let position = self
            .record(record, span)?
            .members
            .iter()
            .position(|member| member.name == name);
        position.ok_or_else(|| self.invalid(span, format!("there is no member `{name}`")))
    }

    /// A member of a struct or a cell of an array, by its position.
    pub fn member_at(&mut self, whole: &Place<'a>, position: usize, span: Span) -> Read<Place<'a>> {
        let mut place = whole.clone();
        place.ty = self.inner_type(&whole.ty, position, span)?;
        for location in &mut place.locations {
            if matches!(whole.ty, Type::Struct(_)) {
                location.part = self.memory.member(location.part, position);
            } else {
                location.part += 1;
                location
                    .indexes
                    .push(self.builder.terms.numeral(position as i64));
            }
        }
        Ok(place)
    }

    pub fn inner_type(&self, whole: &Type<'a>, position: usize, span: Span) -> Read<Type<'a>> {
        match whole {
            Type::Array { cell, .. } => Ok((**cell).clone()),
            &Type::Struct(id) => Ok(self.record(id, span)?.members[position].ty.clone()),
            _ => Err(self.invalid(span, "this has no members")),
        }
    }
}

/// Reading and writing them.
impl<'a> Lowering<'a> {
    /// What a place holds. For an array, that is a pointer to its first cell.
    pub fn load(&mut self, place: &Place<'a>, span: Span) -> Read<Operand<'a>> {
        Ok(match &place.ty {
            &Type::Integer(ty) => Operand::Integer(match self.plain_variable(place) {
                Some(variable) => self.builder.read(variable),
                None => {
                    let cell = self.read_variable(place, 0, 0);
                    self.restrict_cell(place, cell, ty);
                    Value::of_type(cell, ty)
                }
            }),
            Type::Pointer(pointee) => {
                Operand::Pointer(self.load_pointer(place, (**pointee).clone()))
            }
            Type::Array { .. } => {
                let first = self.member_at(place, 0, span)?;
                Operand::Pointer(self.address(&first))
            }
            Type::Struct(_) => {
                let variables = place
                    .locations
                    .iter()
                    .flat_map(|location| self.memory.variables_within(location.part));
                self.builder
                    .events
                    .extend(variables.map(|variable| Event::Read(variable.term)));
                Operand::Struct(place.clone())
            }
            other => return Err(self.unsupported(span, other.objection())),
        })
    }

    /// The variable that an integer place is as a whole. Its value keeps its bounds along the open edge.
    fn plain_variable(&self, place: &Place<'a>) -> Option<Variable> {
        match &place.locations[..] {
            [only] if only.indexes.is_empty() && only.condition == Term::TRUE => {
                Some(self.memory.parts[only.part].variables[0])
            }
            _ => None,
        }
    }

    fn load_pointer(&mut self, place: &Place<'a>, pointee: Type<'a>) -> Pointer<'a> {
        let mut all = Contents::default();
        for location in &place.locations {
            let contents = self.memory.contents(location.part);
            all.targets.extend(contents.targets);
            all.has_offset |= contents.has_offset;
        }
        let zero = self.builder.terms.numeral(0);
        let mut tag = self.read_variable(place, 0, 0);
        if all.targets.remove(&Target::Unset) {
            let is_set = self.builder.terms.le(zero, tag);
            self.builder.require(is_set, Undefined::UnsetPointer);
        }
        if let (1, Some(only)) = (all.targets.len(), all.targets.first()) {
            tag = self.builder.terms.numeral(only.tag());
        }
        let parts = all.targets.iter().filter_map(|target| target.part());
        let outer_rank = parts
            .map(|part| self.memory.outer_rank(part))
            .max()
            .unwrap_or(0);
        Pointer {
            pointee,
            tag,
            offset: if all.has_offset {
                self.read_variable(place, 0, 1)
            } else {
                zero
            },
            outer: (0..outer_rank)
                .map(|row| self.read_variable(place, 0, 2 + row))
                .collect(),
            targets: all.targets,
        }
    }

    /// Converts `operand` to the type of `place` and assigns it. Gives what that then holds.
    pub fn store(
        &mut self,
        place: &Place<'a>,
        operand: Operand<'a>,
        span: Span,
    ) -> Read<Operand<'a>> {
        let operand = self.converted(operand, &place.ty, span)?;
        match &operand {
            &Operand::Integer(value) => match self.plain_variable(place) {
                Some(variable) => self.builder.write(variable.term, value),
                None => {
                    let number = self.builder.number(value);
                    self.write_variable(place, 0, 0, number);
                }
            },
            Operand::Pointer(pointer) => self.store_pointer(place, pointer, span)?,
            Operand::Struct(source) => {
                self.copy(place, source, span)?;
                return Ok(Operand::Struct(place.clone()));
            }
        }
        Ok(operand)
    }

    fn store_pointer(&mut self, place: &Place<'a>, pointer: &Pointer<'a>, span: Span) -> Read<()> {
        if pointer.outer.len() > OUTER_INDEXES {
            return Err(self.unsupported(span, "stored pointers into more than three dimensions"));
        }
        let zero = self.builder.terms.numeral(0);
        let contents = Contents {
            targets: pointer.targets.clone(),
            has_offset: pointer.offset != zero,
        };
        for location in &place.locations {
            self.admit(location.part, &contents, span)?;
        }
        let mut values = [&[pointer.tag, pointer.offset], &pointer.outer[..]].concat();
        values.resize(2 + OUTER_INDEXES, zero);
        for (position, value) in values.into_iter().enumerate() {
            self.write_variable(place, 0, position, value);
        }
        Ok(())
    }

    pub fn require_writable(&mut self, place: &Place<'a>) {
        for location in &place.locations {
            if self.memory.parts[location.part].object.region == Region::Literal {
                let is_elsewhere = self.builder.terms.not(location.condition);
                self.builder.require(is_elsewhere, Undefined::ReadOnly);
            }
        }
    }

    /// `=`, or a compound assignment. Gives the value that was assigned.
    pub fn assignment(
        &mut self,
        binary: &'a BinaryOperatorExpression,
        span: Span,
    ) -> Read<Operand<'a>> {
        let start = self.builder.events.len();
        let mut value = if self.is_allocation(&binary.rhs) {
            let ty = self.type_of_expression(&binary.lhs)?;
            if let Expression::Identifier(name) = &binary.lhs.node {
                self.destination = Some(&name.node.name);
            }
            self.operand_for(&binary.rhs, &ty)?
        } else {
            self.operand(&binary.rhs)?
        };
        if effect(&binary.lhs) == Effect::ClosesEdge {
            self.spill(std::slice::from_mut(&mut value), span)?;
        }
        let middle = self.builder.events.len();
        let place = self.place(&binary.lhs)?;
        if let Some(operator) = compound_operator(&binary.operator.node) {
            let old = self.load(&place, span)?;
            value = self.apply(&operator, old, value, span)?;
        }
        self.check_order(&[start, middle, self.builder.events.len()], span)?;

        // What a called function writes comes before the assignment. The write in `i = i++` need not.
        let wholes = place
            .locations
            .iter()
            .filter(|location| location.indexes.is_empty());
        let mut variables = wholes.flat_map(|location| self.memory.variables_within(location.part));
        let earlier = &self.builder.events[start..middle];
        if !matches!(binary.rhs.node, Expression::Call(_))
            && variables.any(|variable| earlier.contains(&Event::Write(variable.term)))
        {
            return Err(self.unsupported(span, ORDER_DEPENDENT));
        }
        self.require_writable(&place);
        self.store(&place, value, span)
    }

    /// `++` or `--`, for which `operator` is `+` or `-`.
    pub fn change_by_one(
        &mut self,
        unary: &'a Node<UnaryOperatorExpression>,
        operator: Binary,
    ) -> Read<Change<'a>> {
        let place = self.place(&unary.node.operand)?;
        let old = self.load(&place, unary.span)?;
        let one = Operand::Integer(self.builder.constant(1, IntegerType::INT));
        let result = self.apply(&operator, old.clone(), one, unary.span)?;
        self.require_writable(&place);
        let new = self.store(&place, result, unary.span)?;
        Ok(Change { old, new })
    }

    /// Moves operands into new variables and closes the edge. They are then valid on later edges.
    pub fn spill(&mut self, operands: &mut [Operand<'a>], span: Span) -> Read<()> {
        let mut temporaries = Vec::new();
        for (position, operand) in operands.iter_mut().enumerate() {
            if let Operand::Integer(value) = operand {
                *value = self.builder.saved(*value);
            } else {
                let temporary = self.new_local("operand", &operand.ty(), span)?;
                self.store(&temporary, operand.clone(), span)?;
                temporaries.push((position, temporary));
            }
        }
        self.builder.flush();
        for (position, temporary) in temporaries {
            operands[position] = self.load(&temporary, span)?;
        }
        Ok(())
    }

    /// The type of an expression that is not evaluated. An array keeps its own.
    pub fn type_of_expression(&mut self, expression: &'a Node<Expression>) -> Read<Type<'a>> {
        self.in_dead_code(|this| {
            if let Some(pointer) = this.followed_pointer(expression)? {
                return Ok(pointer.pointee);
            }
            if this.names_place(expression) {
                return Ok(this.place(expression)?.ty);
            }
            Ok(this
                .evaluate(expression, Wanted::Value)?
                .map_or(Type::Void, |operand| operand.ty()))
        })
    }
}
