//! Expressions: their values, their side effects, and the order of both.

use super::arithmetic::Value;
use super::effects::{Effect, Event, compounded, effect, order_matters};
use super::lowering::{Array, Binding, Lowering};
use super::types::{self, Integer, POINTERS, STRUCTS, Type};
use crate::logic::{Int, Term};
use crate::programs::program::{Point, Undefined};
use crate::syntax::Read;
use lang_c::ast::{
    BinaryOperator as Binary, BinaryOperatorExpression, CastExpression, ConditionalExpression,
    Expression, UnaryOperator as Unary, UnaryOperatorExpression,
};
use lang_c::span::{Node, Span};

const OPEN_ORDER: &str = "expressions whose result may depend on the order of evaluation";

/// What can be assigned to.
#[derive(Clone, Copy)]
enum Place {
    Scalar(Term, Integer),
    Cell(Array, Term),
}

impl<'a> Lowering<'a> {
    pub fn value(&mut self, expression: &'a Node<Expression>) -> Read<Value> {
        self.evaluate(expression, true)?
            .ok_or_else(|| self.invalid(expression.span, "this has no value"))
    }

    pub fn constant(&mut self, expression: &'a Node<Expression>) -> Read<Int> {
        self.aside(|this| {
            let value = this.value(expression)?;
            let is_plain = effect(expression) == Effect::Pure && this.flow.draft.defined.is_empty();
            let number = this.flow.known(value).filter(|_| is_plain);
            number.ok_or_else(|| {
                this.unsupported(expression.span, "constants that cannot be evaluated")
            })
        })
    }

    /// `None` if the type is void. A value that is not `wanted` may be left out too.
    pub fn evaluate(
        &mut self,
        expression: &'a Node<Expression>,
        wanted: bool,
    ) -> Read<Option<Value>> {
        self.nested(expression.span, |this| match &expression.node {
            Expression::BinaryOperator(binary) if binary.node.operator.node != Binary::Index => {
                this.binary(expression, &binary.node).map(Some)
            }
            Expression::UnaryOperator(unary) if unary.node.operator.node != Unary::Indirection => {
                this.unary(unary).map(Some)
            }
            Expression::Call(call) => this.call(call, wanted),
            Expression::Cast(cast) => this.cast(cast),
            Expression::Conditional(choice) => this.conditional(&choice.node, wanted),
            Expression::Comma(parts) => this.sequence(parts, wanted),
            Expression::Statement(block) => this.block_value(block, wanted),
            _ => this.leaf(expression).map(Some),
        })
    }

    fn leaf(&mut self, expression: &'a Node<Expression>) -> Read<Value> {
        let span = expression.span;
        match &expression.node {
            Expression::Constant(constant) => {
                let (number, kind) = types::literal(&constant.node, self.model)
                    .map_err(|what| self.unsupported(span, what))?;
                Ok(self.flow.literal(number, kind))
            }
            Expression::Identifier(name)
                if let Some(Binding::Constant(number)) = self.lookup(&name.node.name) =>
            {
                Ok(self.flow.literal(i64::from(number), Integer::INT))
            }
            Expression::SizeOfTy(size) => match self.named_type(&size.node.0)? {
                Type::Integer(kind) => Ok(self.flow.literal(kind.bytes(), self.model.size())),
                other => Err(self.unsupported(span, other.objection())),
            },
            Expression::SizeOfVal(size) => self.size_of(&size.node.0),
            _ => {
                let place = self.place(expression)?;
                Ok(self.load(place))
            }
        }
    }

    fn size_of(&mut self, operand: &'a Node<Expression>) -> Read<Value> {
        if let Expression::Identifier(name) = &operand.node
            && let Some(Binding::Array(
                array @ Array {
                    is_pointer: false, ..
                },
            )) = self.lookup(&name.node.name)
        {
            let width = self.flow.numeral(array.cell.bytes());
            let bytes = self.flow.terms.mul(&[width, array.length]);
            return Ok(self.flow.wrap(
                bytes,
                Integer::LONG_LONG.unsigned().range(),
                self.model.size(),
            ));
        }
        let kind = self.aside(|this| this.value(operand))?.kind;
        Ok(self.flow.literal(kind.bytes(), self.model.size()))
    }

    fn sequence(&mut self, parts: &'a [Node<Expression>], wanted: bool) -> Read<Option<Value>> {
        let mut last = None;
        for (position, part) in parts.iter().enumerate() {
            self.flow.settle();
            last = self.evaluate(part, wanted && position + 1 == parts.len())?;
        }
        Ok(last)
    }

    fn cast(&mut self, cast: &'a Node<CastExpression>) -> Read<Option<Value>> {
        match self.named_type(&cast.node.type_name)? {
            Type::Void => self.evaluate(&cast.node.expression, false).map(|_| None),
            Type::Integer(kind) => self
                .value(&cast.node.expression)
                .map(|value| Some(self.flow.convert(value, kind))),
            other => Err(self.unsupported(cast.span, other.objection())),
        }
    }

    /// The values of expressions that C evaluates in any order.
    pub fn operands(
        &mut self,
        expressions: &[&'a Node<Expression>],
        span: Span,
    ) -> Read<Vec<Value>> {
        let (mut values, mut kept, mut bounds) = (Vec::new(), 0, vec![self.flow.events.len()]);
        for expression in expressions {
            if kept < values.len() && effect(expression) == Effect::Moves {
                self.flow.keep(&mut values[kept..]);
                kept = values.len();
            }
            values.push(self.value(expression)?);
            bounds.push(self.flow.events.len());
        }
        self.check_order(&bounds, span)?;
        Ok(values)
    }

    fn check_order(&self, bounds: &[usize], span: Span) -> Read<()> {
        self.budget
            .spend(5 * (self.flow.events.len() - bounds[0]) as u64)?;
        if order_matters(&self.flow.events, bounds) {
            Err(self.unsupported(span, OPEN_ORDER))
        } else {
            Ok(())
        }
    }

    pub fn array(&self, expression: &Node<Expression>) -> Read<Array> {
        match &expression.node {
            Expression::Identifier(name) => match self.resolve(&name.node.name, expression.span)? {
                Binding::Array(array) => Ok(array),
                _ => Err(self.unsupported(expression.span, POINTERS)),
            },
            Expression::BinaryOperator(binary) if binary.node.operator.node == Binary::Index => {
                Err(self.unsupported(expression.span, "multi-dimensional arrays"))
            }
            Expression::Member(_) => Err(self.unsupported(expression.span, STRUCTS)),
            _ => Err(self.unsupported(expression.span, POINTERS)),
        }
    }

    fn place(&mut self, expression: &'a Node<Expression>) -> Read<Place> {
        let what = match &expression.node {
            Expression::Identifier(name) => match self.resolve(&name.node.name, expression.span)? {
                Binding::Scalar(variable, kind) => return Ok(Place::Scalar(variable, kind)),
                _ => POINTERS,
            },
            Expression::BinaryOperator(binary) if binary.node.operator.node == Binary::Index => {
                let (array, index) = (self.array(&binary.node.lhs)?, self.value(&binary.node.rhs)?);
                return Ok(Place::Cell(array, self.flow.number(index)));
            }
            Expression::UnaryOperator(unary) if unary.node.operator.node == Unary::Indirection => {
                return Ok(Place::Cell(
                    self.array(&unary.node.operand)?,
                    self.flow.numeral(0),
                ));
            }
            Expression::Member(_) | Expression::OffsetOf(_) => STRUCTS,
            Expression::StringLiteral(_) => "strings",
            _ => "expressions of this kind",
        };
        Err(self.unsupported(expression.span, what))
    }

    /// The cells of an array, of which `index` must be one.
    fn cells_around(&mut self, array: Array, index: Term) -> Term {
        let zero = self.flow.numeral(0);
        if array.is_on_heap && self.frees {
            let is_allocated = self.flow.terms.le(zero, array.length);
            self.flow.require(is_allocated, Undefined::Freed);
        }
        for bound in [
            self.flow.terms.le(zero, index),
            self.flow.terms.lt(index, array.length),
        ] {
            self.flow.require(bound, Undefined::OutOfBounds);
        }
        self.flow.get_array(array.cells)
    }

    fn load(&mut self, place: Place) -> Value {
        match place {
            Place::Scalar(variable, kind) => self.flow.get(variable, kind),
            Place::Cell(array, index) => {
                let cells = self.cells_around(array, index);
                let cell = self.flow.terms.select(cells, index);
                let range = self.flow.lies_in(cell, array.cell.range());
                self.flow.presume(range);
                Value::any(cell, array.cell)
            }
        }
    }

    /// Gives the value that the place then holds.
    fn store(&mut self, place: Place, value: Value) -> Value {
        let (Place::Scalar(_, kind) | Place::Cell(Array { cell: kind, .. }, _)) = place;
        let value = self.flow.convert(value, kind);
        match place {
            Place::Scalar(variable, _) => self.flow.set(variable, value),
            Place::Cell(array, index) => {
                let (cells, number) = (self.cells_around(array, index), self.flow.number(value));
                let written = self.flow.terms.store(cells, index, number);
                self.flow.set_array(array.cells, written);
            }
        }
        value
    }

    fn operate(&mut self, operator: &Binary, left: Value, right: Value, span: Span) -> Read<Value> {
        let result = self.flow.operate(operator, left, right);
        result.ok_or_else(|| {
            self.unsupported(
                span,
                "bit operations without a constant mask or shift count",
            )
        })
    }

    fn unary(&mut self, unary: &'a Node<UnaryOperatorExpression>) -> Read<Value> {
        let (operator, span) = (&unary.node.operator.node, unary.span);
        let change = match operator {
            Unary::PreIncrement | Unary::PostIncrement => Binary::Plus,
            Unary::PreDecrement | Unary::PostDecrement => Binary::Minus,
            Unary::Address | Unary::Indirection => return Err(self.unsupported(span, POINTERS)),
            _ => {
                let value = self.value(&unary.node.operand)?;
                if *operator == Unary::Negate {
                    let truth = self.flow.truth(value);
                    return Ok(Value::of_formula(self.flow.terms.not(truth)));
                }
                let kind = value.kind.promoted();
                let minuend = match operator {
                    Unary::Plus => return Ok(self.flow.convert(value, kind)),
                    Unary::Minus => self.flow.literal(0, kind),
                    _ => self.flow.literal(kind.least() + kind.greatest(), kind),
                };
                return self.operate(&Binary::Minus, minuend, value, span);
            }
        };
        let place = self.place(&unary.node.operand)?;
        let (old, one) = (self.load(place), self.flow.literal(1, Integer::INT));
        let new = self.operate(&change, old, one, span)?;
        let new = self.store(place, new);
        Ok(
            if matches!(operator, Unary::PreIncrement | Unary::PreDecrement) {
                new
            } else {
                old
            },
        )
    }

    fn binary(
        &mut self,
        whole: &'a Node<Expression>,
        binary: &'a BinaryOperatorExpression,
    ) -> Read<Value> {
        match &binary.operator.node {
            Binary::LogicalAnd | Binary::LogicalOr => self.logical(whole, binary),
            operator if *operator == Binary::Assign || compounded(operator).is_some() => {
                self.assign(binary, whole.span)
            }
            operator => {
                let values = self.operands(&[&binary.lhs, &binary.rhs], whole.span)?;
                self.operate(operator, values[0], values[1], whole.span)
            }
        }
    }

    fn assign(&mut self, binary: &'a BinaryOperatorExpression, span: Span) -> Read<Value> {
        let start = self.flow.events.len();
        let mut value = self.value(&binary.rhs)?;
        if effect(&binary.lhs) == Effect::Moves {
            self.flow.keep(std::slice::from_mut(&mut value));
        }
        let middle = self.flow.events.len();
        let place = self.place(&binary.lhs)?;
        if let Some(operator) = compounded(&binary.operator.node) {
            let old = self.load(place);
            value = self.operate(&operator, old, value, span)?;
        }
        self.check_order(&[start, middle, self.flow.events.len()], span)?;
        // What a called function writes comes before the assignment, but not the write in `i = i++`.
        if let Place::Scalar(variable, _) = place
            && !matches!(binary.rhs.node, Expression::Call(_))
            && self.flow.events[start..middle].contains(&Event::Write(variable))
        {
            return Err(self.unsupported(span, OPEN_ORDER));
        }
        Ok(self.store(place, value))
    }

    fn logical(
        &mut self,
        whole: &'a Node<Expression>,
        binary: &'a BinaryOperatorExpression,
    ) -> Read<Value> {
        if effect(&binary.rhs) != Effect::Pure {
            let ([yes, no, end], result) = (
                [(); 3].map(|()| self.flow.point()),
                self.flow.scalar("condition"),
            );
            self.branch(whole, yes, no)?;
            for (point, truth) in [(yes, Term::TRUE), (no, Term::FALSE)] {
                self.flow.resume(point);
                self.flow.set(result, Value::of_formula(truth));
                self.flow.jump(end);
            }
            self.flow.resume(end);
            return Ok(Value::of_formula(result));
        }
        let is_and = binary.operator.node == Binary::LogicalAnd;
        let left = self.condition(&binary.lhs)?;
        let goes_on = self.flow.terms.signed(left, is_and);
        let right = self.value_if(goes_on, &binary.rhs)?;
        let both = [left, self.flow.truth(right)];
        Ok(Value::of_formula(if is_and {
            self.flow.terms.and(&both)
        } else {
            self.flow.terms.or(&both)
        }))
    }

    pub fn condition(&mut self, expression: &'a Node<Expression>) -> Read<Term> {
        self.value(expression).map(|value| self.flow.truth(value))
    }

    /// The value of a pure expression that is evaluated only where `condition` holds.
    fn value_if(&mut self, condition: Term, expression: &'a Node<Expression>) -> Read<Value> {
        let earlier = self.flow.requirements();
        let value = self.value(expression)?;
        self.flow.require_only_if(condition, earlier);
        Ok(value)
    }

    pub fn branch(&mut self, condition: &'a Node<Expression>, yes: Point, no: Point) -> Read<()> {
        if let Expression::BinaryOperator(binary) = &condition.node
            && let operator @ (Binary::LogicalAnd | Binary::LogicalOr) = &binary.node.operator.node
            && effect(&binary.node.rhs) != Effect::Pure
        {
            let middle = self.flow.point();
            let (first_yes, first_no) = if *operator == Binary::LogicalAnd {
                (middle, no)
            } else {
                (yes, middle)
            };
            return self.nested(condition.span, |this| {
                this.branch(&binary.node.lhs, first_yes, first_no)?;
                this.flow.resume(middle);
                this.branch(&binary.node.rhs, yes, no)
            });
        }
        let formula = self.condition(condition)?;
        self.flow.fork(formula, yes, no);
        Ok(())
    }

    fn conditional(
        &mut self,
        choice: &'a ConditionalExpression,
        wanted: bool,
    ) -> Read<Option<Value>> {
        let (then, otherwise) = (&*choice.then_expression, &*choice.else_expression);
        if !wanted || effect(then).max(effect(otherwise)) != Effect::Pure {
            return self.branching_conditional(choice, wanted);
        }
        let condition = self.condition(&choice.condition)?;
        let negated = self.flow.terms.not(condition);
        let (then, otherwise) = (
            self.value_if(condition, then)?,
            self.value_if(negated, otherwise)?,
        );
        Ok(Some(self.flow.choose(condition, then, otherwise)))
    }

    fn branching_conditional(
        &mut self,
        choice: &'a ConditionalExpression,
        wanted: bool,
    ) -> Read<Option<Value>> {
        let [yes, no, end] = [(); 3].map(|()| self.flow.point());
        self.branch(&choice.condition, yes, no)?;
        let mut arms = Vec::new();
        for (point, arm) in [
            (yes, &choice.then_expression),
            (no, &choice.else_expression),
        ] {
            self.flow.resume(point);
            arms.push((self.evaluate(arm, wanted)?, self.flow.suspend()));
        }
        let kind = arms[0]
            .0
            .zip(arms[1].0)
            .map(|(then, otherwise)| then.kind.common(otherwise.kind));
        let result = kind
            .filter(|_| wanted)
            .map(|kind| Value::any(self.flow.scalar("choice"), kind));
        for (value, draft) in arms {
            self.flow.draft = draft;
            if let Some((result, value)) = result.zip(value) {
                let value = self.flow.convert(value, result.kind);
                self.flow.set(result.term, value);
            }
            self.flow.jump(end);
        }
        self.flow.resume(end);
        Ok(result)
    }
}
