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
use super::literals::{self, Literal};
use super::names::Binding;
use super::state::Lowering;
use super::types::{POINTERS, Type};
use crate::logic::Int;
use crate::programs::c::automaton::conversions::{convert, wrap};
use crate::programs::c::automaton::{Value, arithmetic, order_matters};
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
    pub fn value(&mut self, expression: &'a Node<Expression>) -> Read<Value> {
        let value = self.evaluate(expression, Wanted::Value)?;
        value.ok_or_else(|| self.invalid(expression.span, "this has no value"))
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
    ) -> Read<Option<Value>> {
        self.nested(expression.span, |this| match &expression.node {
            Expression::BinaryOperator(binary) => this.binary(expression, &binary.node).map(Some),
            Expression::UnaryOperator(unary) => this.unary(expression, unary).map(Some),
            Expression::Call(call) => this.call(call, wanted),
            Expression::Cast(cast) => this.cast(cast),
            Expression::Conditional(choice) => this.conditional(&choice.node, wanted),
            Expression::Comma(parts) => this.comma(parts, wanted),
            Expression::Statement(block) => this.statement_expression(block, wanted),
            _ => this.leaf(expression).map(Some),
        })
    }

    /// The values of expressions that C evaluates in any order.
    pub fn operands(
        &mut self,
        expressions: &[&'a Node<Expression>],
        span: Span,
    ) -> Read<Vec<Value>> {
        let mut values = Vec::new();
        let mut spilled = 0;
        let mut boundaries = vec![self.builder.events.len()];
        for expression in expressions {
            if spilled < values.len() && effect(expression) == Effect::ClosesEdge {
                self.builder.spill(&mut values[spilled..]);
                spilled = values.len();
            }
            values.push(self.value(expression)?);
            boundaries.push(self.builder.events.len());
        }
        self.check_order(&boundaries, span)?;
        Ok(values)
    }

    /// Refuses operands whose events conflict. `boundaries` are as for [`order_matters`].
    pub fn check_order(&self, boundaries: &[usize], span: Span) -> Read<()> {
        let event_count = self.builder.events.len() - boundaries[0];
        self.budget.spend(TICKS_PER_EVENT * event_count as u64)?;
        if order_matters(&self.builder.events, boundaries) {
            return Err(self.unsupported(span, ORDER_DEPENDENT));
        }
        Ok(())
    }

    /// Applies an operator that evaluates both operands and assigns nothing.
    pub fn apply(
        &mut self,
        operator: &Binary,
        left: Value,
        right: Value,
        span: Span,
    ) -> Read<Value> {
        let what = "bit operations without a constant mask or shift count";
        let result = arithmetic::apply(&mut self.builder, operator, left, right);
        result.ok_or_else(|| self.unsupported(span, what))
    }

    /// A literal, a name or a `sizeof`. Any other kind of expression that gets here is refused.
    fn leaf(&mut self, expression: &'a Node<Expression>) -> Read<Value> {
        let span = expression.span;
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
            Expression::SizeOfTy(size) => match self.named_type(&size.node.0)? {
                Type::Integer(ty) => Ok(self.builder.constant(ty.bytes(), self.model.size_t())),
                other => Err(self.unsupported(span, other.objection())),
            },
            Expression::SizeOfVal(size) => self.size_of(&size.node.0),
            _ => self.read_place(expression),
        }
    }

    fn size_of(&mut self, operand: &'a Node<Expression>) -> Read<Value> {
        let size_t = self.model.size_t();
        if let Expression::Identifier(name) = &operand.node
            && let Some(Binding::Array(array)) = self.lookup(&name.node.name)
            && !array.is_pointer
        {
            let cell_bytes = self.builder.terms.numeral(array.cell_type.bytes());
            let bytes = self.builder.terms.mul(&[cell_bytes, array.length]);
            let range = IntegerType::LONG_LONG.to_unsigned().range();
            return Ok(wrap(&mut self.builder, bytes, range, size_t));
        }
        let ty = self.type_of_value(operand)?;
        Ok(self.builder.constant(ty.bytes(), size_t))
    }

    fn comma(&mut self, parts: &'a [Node<Expression>], wanted: Wanted) -> Read<Option<Value>> {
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

    fn cast(&mut self, cast: &'a Node<CastExpression>) -> Read<Option<Value>> {
        match self.named_type(&cast.node.type_name)? {
            Type::Void => {
                self.execute(&cast.node.expression)?;
                Ok(None)
            }
            Type::Integer(ty) => {
                let value = self.value(&cast.node.expression)?;
                Ok(Some(convert(&mut self.builder, value, ty)))
            }
            other => Err(self.unsupported(cast.span, other.objection())),
        }
    }

    fn unary(
        &mut self,
        whole: &'a Node<Expression>,
        unary: &'a Node<UnaryOperatorExpression>,
    ) -> Read<Value> {
        let operand = &unary.node.operand;
        match unary.node.operator.node {
            Unary::PreIncrement => Ok(self.change_by_one(unary, Binary::Plus)?.new),
            Unary::PostIncrement => Ok(self.change_by_one(unary, Binary::Plus)?.old),
            Unary::PreDecrement => Ok(self.change_by_one(unary, Binary::Minus)?.new),
            Unary::PostDecrement => Ok(self.change_by_one(unary, Binary::Minus)?.old),
            Unary::Indirection => self.read_place(whole),
            Unary::Address => Err(self.unsupported(unary.span, POINTERS)),
            Unary::Negate => {
                let truth = self.condition(operand)?;
                Ok(Value::zero_or_one(self.builder.terms.not(truth)))
            }
            Unary::Plus => {
                let value = self.value(operand)?;
                Ok(convert(&mut self.builder, value, value.ty.promoted()))
            }
            Unary::Minus => self.subtract_operand(unary, |_| Int::ZERO),
            // `~x` is the number whose bits are all set, less `x`.
            Unary::Complement => self.subtract_operand(unary, |ty| ty.least() + ty.greatest()),
        }
    }

    /// Subtracts the operand of `unary` from the `minuend` for its promoted type.
    fn subtract_operand(
        &mut self,
        unary: &'a Node<UnaryOperatorExpression>,
        minuend: fn(IntegerType) -> Int,
    ) -> Read<Value> {
        let value = self.value(&unary.node.operand)?;
        let ty = value.ty.promoted();
        let minuend = self.builder.constant(minuend(ty), ty);
        self.apply(&Binary::Minus, minuend, value, unary.span)
    }

    fn binary(
        &mut self,
        whole: &'a Node<Expression>,
        binary: &'a BinaryOperatorExpression,
    ) -> Read<Value> {
        match &binary.operator.node {
            Binary::Index => self.read_place(whole),
            Binary::LogicalAnd | Binary::LogicalOr => self.logical(whole, binary),
            operator if is_assignment(operator) => self.assignment(binary, whole.span),
            operator => {
                let values = self.operands(&[&binary.lhs, &binary.rhs], whole.span)?;
                self.apply(operator, values[0], values[1], whole.span)
            }
        }
    }
}
