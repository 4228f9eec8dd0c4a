//! Evaluates expressions symbolically: the result is a value, and the side effects go on the open
//! edge.
//!
//! Operands are evaluated from left to right, and the program is refused if another order could
//! differ. An operand that closes the edge would invalidate the values before it, so those are
//! spilled into variables first:
//!
//! ```text
//! (x + 1) * f()        operand := x + 1;   the edges of f;   the value is operand * f()
//! ```

use super::effects::{Effect, Wanted, effect, is_assignment, is_pure};
use super::frame::Ordering;
use super::literals::{self, Literal};
use super::names::Binding;
use super::operand::{Operand, Pointer};
use super::pointers::AS_INTEGERS;
use super::sizes::VariableLengths;
use super::state::Lowering;
use super::types::Type;
use crate::logic::{Int, Term};
use crate::programs::c::automaton::conversions::{convert, wrap};
use crate::programs::c::automaton::{Event, Value, arithmetic, order_matters};
use crate::programs::c::integer::IntegerType;
use crate::syntax::Read;
use lang_c::ast::{
    BinaryOperator as Binary, BinaryOperatorExpression, CastExpression, Expression,
    UnaryOperator as Unary, UnaryOperatorExpression,
};
use lang_c::span::{Node, Span};

pub const ORDER_DEPENDENT: &str = "expressions whose result may depend on the order of evaluation";

/// The cost of comparing an event with those of earlier operands: a few lookups.
const TICKS_PER_EVENT: u64 = 5;

impl<'a> Lowering<'a> {
    /// Evaluates an expression that must have a value.
    pub fn operand(&mut self, expression: &'a Node<Expression>) -> Read<Operand<'a>> {
        let operand = self.evaluate(expression, Wanted::Value)?;
        operand.ok_or_else(|| self.invalid(expression.span, "this has no value"))
    }

    /// The same where it will be converted to `ty`, which tells an allocation what it is for.
    pub fn operand_for(
        &mut self,
        expression: &'a Node<Expression>,
        ty: &Type<'a>,
    ) -> Read<Operand<'a>> {
        match (&expression.node, ty) {
            (Expression::Call(call), Type::Pointer(cell)) if self.is_allocation(expression) => {
                self.allocation(call, cell).map(Operand::Pointer)
            }
            _ => self.operand(expression),
        }
    }

    /// Evaluates an expression that must be an integer.
    pub fn value(&mut self, expression: &'a Node<Expression>) -> Read<Value> {
        match self.operand(expression)? {
            Operand::Integer(value) => Ok(value),
            Operand::Pointer(_) => Err(self.unsupported(expression.span, AS_INTEGERS)),
            Operand::Struct(_) => Err(self.invalid(expression.span, "a struct is no number")),
        }
    }

    pub fn pointer(&mut self, expression: &'a Node<Expression>) -> Read<Pointer<'a>> {
        let operand = self.operand(expression)?;
        self.as_pointer(operand, expression.span)
    }

    /// Converts as an assignment or a cast does.
    pub fn converted(
        &mut self,
        operand: Operand<'a>,
        ty: &Type<'a>,
        span: Span,
    ) -> Read<Operand<'a>> {
        Ok(match (operand, ty) {
            (Operand::Integer(value), &Type::Integer(ty)) => {
                Operand::Integer(convert(&mut self.builder, value, ty))
            }
            (Operand::Pointer(pointer), &Type::Integer(IntegerType::BOOL)) => Operand::Integer(
                Value::of_type(self.is_not_null(&pointer), IntegerType::BOOL),
            ),
            (Operand::Pointer(_), Type::Integer(_)) => {
                return Err(self.unsupported(span, AS_INTEGERS));
            }
            (operand, Type::Pointer(pointee)) => Operand::Pointer(Pointer {
                pointee: (**pointee).clone(),
                ..self.as_pointer(operand, span)?
            }),
            (Operand::Struct(place), &Type::Struct(id)) if matches!(place.ty, Type::Struct(own) if own == id) => {
                Operand::Struct(place)
            }
            (_, Type::Unsupported(_) | Type::Function { .. }) => {
                return Err(self.unsupported(span, ty.objection()));
            }
            _ => {
                return Err(self.invalid(
                    span,
                    "this value cannot be converted to the type that it needs",
                ));
            }
        })
    }

    /// Evaluates an expression for its side effects.
    pub fn execute(&mut self, expression: &'a Node<Expression>) -> Read<()> {
        self.evaluate(expression, Wanted::EffectsOnly)?;
        Ok(())
    }

    /// The number that a constant expression, such as that of a `case`, stands for.
    pub fn constant(&mut self, expression: &'a Node<Expression>) -> Read<Int> {
        self.in_dead_code(|this| {
            let value = this.value(expression)?;
            let is_plain = is_pure(expression) && this.builder.open_edge.is_always_defined();
            match this.builder.as_constant(value) {
                Some(number) if is_plain => Ok(number),
                _ => Err(this.unsupported(expression.span, "constants that cannot be evaluated")),
            }
        })
    }

    /// `None` if the type is void. A value that is not wanted may be left out too.
    pub fn evaluate(
        &mut self,
        expression: &'a Node<Expression>,
        wanted: Wanted,
    ) -> Read<Option<Operand<'a>>> {
        self.nested(expression.span, |this| match &expression.node {
            _ if this.names_place(expression) => {
                let place = this.place(expression)?;
                this.load(&place, expression.span).map(Some)
            }
            Expression::BinaryOperator(binary) => this.binary(expression, &binary.node).map(Some),
            Expression::UnaryOperator(unary) => this.unary(unary).map(Some),
            Expression::Call(call) => this.call(call, wanted),
            Expression::Cast(cast) => this.cast(cast),
            Expression::Conditional(choice) => this.conditional(choice, wanted),
            Expression::Comma(parts) => this.comma(parts, wanted),
            Expression::Statement(block) => this.statement_expression(block, wanted),
            _ => Ok(Some(Operand::Integer(this.leaf(expression)?))),
        })
    }

    /// The values of expressions that C evaluates in any order.
    pub fn operands(
        &mut self,
        expressions: &[&'a Node<Expression>],
        span: Span,
    ) -> Read<Vec<Operand<'a>>> {
        self.operands_for(expressions, &[], span)
    }

    /// The same where the first ones will be converted to `types`.
    pub fn operands_for(
        &mut self,
        expressions: &[&'a Node<Expression>],
        types: &[Type<'a>],
        span: Span,
    ) -> Read<Vec<Operand<'a>>> {
        let mut operands = Vec::new();
        let mut spilled = 0;
        let mut boundaries = vec![self.builder.events.len()];
        for (position, expression) in expressions.iter().enumerate() {
            if spilled < operands.len() && effect(expression) == Effect::ClosesEdge {
                // To save an operand is not part of evaluating the next.
                let event_count = self.builder.events.len();
                self.spill(&mut operands[spilled..], span)?;
                self.builder.events.truncate(event_count);
                spilled = operands.len();
            }
            operands
                .push(self.operand_for(expression, types.get(position).unwrap_or(&Type::Void))?);
            boundaries.push(self.builder.events.len());
        }
        self.check_order(&boundaries, span)?;
        Ok(operands)
    }

    /// Refuses operands whose events conflict. `boundaries` are as for [`order_matters`].
    pub fn check_order(&mut self, boundaries: &[usize], span: Span) -> Read<()> {
        let events = &self.builder.events;
        self.budget
            .spend(TICKS_PER_EVENT * (events.len() - boundaries[0]) as u64)?;
        if order_matters(events, boundaries) {
            return Err(self.unsupported(span, ORDER_DEPENDENT));
        }
        if events[boundaries[0]..]
            .iter()
            .any(|event| matches!(event, Event::Call(_)))
        {
            let operands = boundaries
                .windows(2)
                .map(|ends| events[ends[0]..ends[1]].to_vec())
                .collect();
            self.orderings.push(Ordering {
                operands,
                span: self.shown(span),
            });
        }
        Ok(())
    }

    /// Applies an operator that evaluates both operands and assigns nothing.
    pub fn apply(
        &mut self,
        operator: &Binary,
        left: Operand<'a>,
        right: Operand<'a>,
        span: Span,
    ) -> Read<Operand<'a>> {
        match (left, right) {
            (Operand::Integer(left), Operand::Integer(right)) => Ok(Operand::Integer(
                arithmetic::apply(&mut self.builder, operator, left, right),
            )),
            (left, right) => self.pointer_operator(operator, left, right, span),
        }
    }

    /// A literal, an enumerator or a `sizeof`. Any other kind of expression that gets here is refused.
    fn leaf(&mut self, expression: &'a Node<Expression>) -> Read<Value> {
        let span = expression.span;
        if let Some(bytes) = self.size_of(expression)? {
            let size_t = self.model.size_t();
            // No object is larger than the greatest `long`, but a type may be.
            return Ok(wrap(
                &mut self.builder,
                bytes,
                IntegerType::LONG_LONG.to_unsigned().range(),
                size_t,
            ));
        }
        match &expression.node {
            Expression::Constant(constant) => match literals::read(&constant.node, self.model) {
                Ok(Literal { number, ty }) => Ok(self.builder.constant(number, ty)),
                Err(what) => Err(self.unsupported(span, what)),
            },
            Expression::Identifier(name)
                if let Some(Binding::Enumerator(number)) = self.lookup(&name.node.name) =>
            {
                Ok(self.builder.constant(i64::from(number), IntegerType::INT))
            }
            _ => Err(self.unsupported(span, "expressions of this kind")),
        }
    }

    /// The bytes that a `sizeof` stands for. `None` for any other expression.
    pub fn size_of(&mut self, expression: &'a Node<Expression>) -> Read<Option<Term>> {
        let ty = match &expression.node {
            Expression::SizeOfTy(size) => {
                let written = self.named_type(&size.node.0)?;
                self.evaluated(&written, VariableLengths::Momentary)?
            }
            Expression::SizeOfVal(size) => self.type_of_expression(&size.node.0)?,
            _ => return Ok(None),
        };
        let bytes = self.size(&ty, expression.span)?;
        // Only then is the operand evaluated.
        if let (Expression::SizeOfVal(size), None) =
            (&expression.node, self.builder.terms.as_numeral(bytes))
        {
            self.check_pure(
                &size.node.0,
                "side effects in the size of an array of variable length",
            )?;
        }
        Ok(Some(bytes))
    }

    fn comma(
        &mut self,
        parts: &'a [Node<Expression>],
        wanted: Wanted,
    ) -> Read<Option<Operand<'a>>> {
        let Some((last, earlier)) = parts.split_last() else {
            return Ok(None);
        };
        for part in earlier {
            self.builder.flush();
            self.execute(part)?;
        }
        self.builder.flush();
        self.evaluate(last, wanted)
    }

    fn cast(&mut self, cast: &'a Node<CastExpression>) -> Read<Option<Operand<'a>>> {
        let source = &cast.node.expression;
        let written = self.named_type(&cast.node.type_name)?;
        if let Type::Void = written {
            self.execute(source)?;
            return Ok(None);
        }
        // An allocation closes the edge anyway.
        let mode = if self.is_allocation(source) {
            VariableLengths::Kept("row")
        } else {
            VariableLengths::Refused
        };
        let ty = self.evaluated(&written, mode)?;
        let operand = self.operand_for(source, &ty)?;
        self.converted(operand, &ty, cast.span).map(Some)
    }

    fn unary(&mut self, unary: &'a Node<UnaryOperatorExpression>) -> Read<Operand<'a>> {
        let operand = &unary.node.operand;
        Ok(match unary.node.operator.node {
            Unary::PreIncrement => self.change_by_one(unary, Binary::Plus)?.new,
            Unary::PostIncrement => self.change_by_one(unary, Binary::Plus)?.old,
            Unary::PreDecrement => self.change_by_one(unary, Binary::Minus)?.new,
            Unary::PostDecrement => self.change_by_one(unary, Binary::Minus)?.old,
            Unary::Indirection => unreachable!("it names a place"),
            Unary::Address => Operand::Pointer(self.address_of(operand)?),
            Unary::Negate => {
                let truth = self.condition(operand)?;
                Operand::Integer(Value::zero_or_one(self.builder.terms.not(truth)))
            }
            Unary::Plus => {
                let value = self.value(operand)?;
                Operand::Integer(convert(&mut self.builder, value, value.ty.promoted()))
            }
            Unary::Minus => self.subtract_operand(unary, |_| Int::ZERO)?,
            // `~x` is the number whose bits are all set, less `x`.
            Unary::Complement => self.subtract_operand(unary, |ty| ty.least() + ty.greatest())?,
        })
    }

    /// Subtracts the operand of `unary` from the `minuend` for its promoted type.
    fn subtract_operand(
        &mut self,
        unary: &'a Node<UnaryOperatorExpression>,
        minuend: fn(IntegerType) -> Int,
    ) -> Read<Operand<'a>> {
        let value = self.value(&unary.node.operand)?;
        let ty = value.ty.promoted();
        let minuend = self.builder.constant(minuend(ty), ty);
        Ok(Operand::Integer(arithmetic::apply(
            &mut self.builder,
            &Binary::Minus,
            minuend,
            value,
        )))
    }

    fn binary(
        &mut self,
        whole: &'a Node<Expression>,
        binary: &'a BinaryOperatorExpression,
    ) -> Read<Operand<'a>> {
        match &binary.operator.node {
            Binary::LogicalAnd | Binary::LogicalOr => {
                self.logical(whole, binary).map(Operand::Integer)
            }
            operator if is_assignment(operator) => self.assignment(binary, whole.span),
            operator => {
                let operands = self.operands(&[&binary.lhs, &binary.rhs], whole.span)?;
                self.apply(
                    operator,
                    operands[0].clone(),
                    operands[1].clone(),
                    whole.span,
                )
            }
        }
    }
}
