//! Reading and assigning variables and the cells of arrays, which C calls lvalues.
//!
//! ```text
//! a[i] += 1;      a := store(a, i, select(a, i) + 1)
//!                 defined if 0 <= i < length(a), and the cell and the sum fit the type
//! ```

use super::effects::{Effect, compound_operator, effect};
use super::expressions::ORDER_DEPENDENT;
use super::names::{Array, Binding};
use super::state::Lowering;
use super::types::{NESTED_ARRAYS, POINTERS, STRUCTS};
use crate::logic::Term;
use crate::programs::c::automaton::conversions::convert;
use crate::programs::c::automaton::{Event, Value, Variable};
use crate::programs::c::integer::IntegerType;
use crate::programs::program::Undefined;
use crate::syntax::Read;
use lang_c::ast::{
    BinaryOperator as Binary, BinaryOperatorExpression, Expression, UnaryOperator as Unary,
    UnaryOperatorExpression,
};
use lang_c::span::{Node, Span};

/// What can be assigned to. Like a value, it is valid only until the open edge is closed.
#[derive(Clone, Copy)]
enum Place {
    Scalar(Variable),
    Cell { array: Array, index: Term },
}

/// What an increment or a decrement did.
pub struct Change {
    pub old: Value,
    pub new: Value,
}

impl<'a> Lowering<'a> {
    /// The array that `expression` names.
    pub fn array(&self, expression: &Node<Expression>) -> Read<Array> {
        let what = match &expression.node {
            Expression::Identifier(name) => match self.resolve(&name.node.name, expression.span)? {
                Binding::Array(array) => return Ok(array),
                _ => POINTERS,
            },
            Expression::BinaryOperator(binary) if binary.node.operator.node == Binary::Index => {
                NESTED_ARRAYS
            }
            Expression::Member(_) => STRUCTS,
            _ => POINTERS,
        };
        Err(self.unsupported(expression.span, what))
    }

    /// What the place that `expression` names holds. Anything but a place is refused.
    pub fn read_place(&mut self, expression: &'a Node<Expression>) -> Read<Value> {
        let place = self.place(expression)?;
        Ok(self.load(place))
    }

    /// `=`, or a compound assignment. Gives the value that was assigned.
    pub fn assignment(&mut self, binary: &'a BinaryOperatorExpression, span: Span) -> Read<Value> {
        let start = self.builder.events.len();
        let mut value = self.value(&binary.rhs)?;
        if effect(&binary.lhs) == Effect::ClosesEdge {
            self.builder.spill(std::slice::from_mut(&mut value));
        }
        let middle = self.builder.events.len();
        let place = self.place(&binary.lhs)?;
        if let Some(operator) = compound_operator(&binary.operator.node) {
            let old = self.load(place);
            value = self.apply(&operator, old, value, span)?;
        }
        self.check_order(&[start, middle, self.builder.events.len()], span)?;
        // What a called function writes comes before the assignment. The write in `i = i++` need
        // not.
        if let Place::Scalar(variable) = place
            && !matches!(binary.rhs.node, Expression::Call(_))
            && self.builder.events[start..middle].contains(&Event::Write(variable.term))
        {
            return Err(self.unsupported(span, ORDER_DEPENDENT));
        }
        Ok(self.store(place, value))
    }

    /// `++` or `--`, for which `operator` is `+` or `-`.
    pub fn change_by_one(
        &mut self,
        unary: &'a Node<UnaryOperatorExpression>,
        operator: Binary,
    ) -> Read<Change> {
        let place = self.place(&unary.node.operand)?;
        let old = self.load(place);
        let one = self.builder.constant(1, IntegerType::INT);
        let result = self.apply(&operator, old, one, unary.span)?;
        let new = self.store(place, result);
        Ok(Change { old, new })
    }

    /// Converts `value` to the type of `variable` and assigns it. Gives what that then holds.
    pub fn assign_to(&mut self, variable: Variable, value: Value) -> Value {
        let value = convert(&mut self.builder, value, variable.ty);
        self.builder.write(variable.term, value);
        value
    }

    fn place(&mut self, expression: &'a Node<Expression>) -> Read<Place> {
        let what = match &expression.node {
            Expression::Identifier(name) => match self.resolve(&name.node.name, expression.span)? {
                Binding::Scalar(variable) => return Ok(Place::Scalar(variable)),
                _ => POINTERS,
            },
            Expression::BinaryOperator(binary) if binary.node.operator.node == Binary::Index => {
                let array = self.array(&binary.node.lhs)?;
                let index = self.value(&binary.node.rhs)?;
                let index = self.builder.number(index);
                return Ok(Place::Cell { array, index });
            }
            Expression::UnaryOperator(unary) if unary.node.operator.node == Unary::Indirection => {
                let array = self.array(&unary.node.operand)?;
                let index = self.builder.terms.numeral(0);
                return Ok(Place::Cell { array, index });
            }
            Expression::Member(_) | Expression::OffsetOf(_) => STRUCTS,
            Expression::StringLiteral(_) => "strings",
            _ => "expressions of this kind",
        };
        Err(self.unsupported(expression.span, what))
    }

    fn load(&mut self, place: Place) -> Value {
        match place {
            Place::Scalar(variable) => self.builder.read(variable),
            Place::Cell { array, index } => {
                self.require_cell(array, index);
                let contents = self.builder.read_array(array.cells);
                let cell = self.builder.terms.select(contents, index);
                // To say this of all cells of an arbitrary array would take a quantifier.
                let is_in_type = self.builder.lies_in(cell, array.cell_type.range());
                self.builder.restrict_runs(is_in_type);
                Value::of_type(cell, array.cell_type)
            }
        }
    }

    /// Gives the value that the place then holds.
    fn store(&mut self, place: Place, value: Value) -> Value {
        match place {
            Place::Scalar(variable) => self.assign_to(variable, value),
            Place::Cell { array, index } => {
                let value = convert(&mut self.builder, value, array.cell_type);
                self.require_cell(array, index);
                let contents = self.builder.read_array(array.cells);
                let number = self.builder.number(value);
                let written = self.builder.terms.store(contents, index, number);
                self.builder.write_array(array.cells, written);
                value
            }
        }
    }

    /// The behaviour is undefined unless `array` has a cell at `index`.
    fn require_cell(&mut self, array: Array, index: Term) {
        let zero = self.builder.terms.numeral(0);
        // The bounds imply this. It comes first so that the user is told the better reason.
        if self.may_free(array.region) {
            let is_allocated = self.builder.terms.le(zero, array.length);
            self.builder.require(is_allocated, Undefined::Freed);
        }
        let is_not_negative = self.builder.terms.le(zero, index);
        let is_below_length = self.builder.terms.lt(index, array.length);
        self.builder
            .require(is_not_negative, Undefined::OutOfBounds);
        self.builder
            .require(is_below_length, Undefined::OutOfBounds);
    }
}
