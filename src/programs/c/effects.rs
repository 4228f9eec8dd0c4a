//! What evaluating an expression may do, and whether the order of two evaluations matters.

use crate::logic::{IdMap, Term};
use lang_c::ast::{Attribute, BinaryOperator as Binary, Expression, UnaryOperator as Unary};
use lang_c::span::{Node, Span};
use lang_c::visit::Visit;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    Pure,
    /// It assigns or takes inputs, within the edge that is being built.
    Writes,
    /// It may end that edge, after which the values of earlier operands mean nothing.
    Moves,
}

pub fn effect(expression: &Node<Expression>) -> Effect {
    let optional = |operand| {
        if effect(operand) == Effect::Pure {
            Effect::Pure
        } else {
            Effect::Moves
        }
    };
    match &expression.node {
        Expression::Call(_) | Expression::Comma(_) | Expression::Statement(_) => Effect::Moves,
        Expression::Cast(cast) => effect(&cast.node.expression),
        Expression::UnaryOperator(unary) => match unary.node.operator.node {
            Unary::PreIncrement
            | Unary::PreDecrement
            | Unary::PostIncrement
            | Unary::PostDecrement => effect(&unary.node.operand).max(Effect::Writes),
            _ => effect(&unary.node.operand),
        },
        Expression::BinaryOperator(binary) => {
            effect(&binary.node.lhs).max(match &binary.node.operator.node {
                Binary::LogicalAnd | Binary::LogicalOr => optional(&binary.node.rhs),
                operator if *operator == Binary::Assign || compounded(operator).is_some() => {
                    effect(&binary.node.rhs).max(Effect::Writes)
                }
                _ => effect(&binary.node.rhs),
            })
        }
        Expression::Conditional(choice) => effect(&choice.node.condition)
            .max(optional(&choice.node.then_expression))
            .max(optional(&choice.node.else_expression)),
        _ => Effect::Pure,
    }
}

/// The `+` of `+=`.
pub fn compounded(operator: &Binary) -> Option<Binary> {
    Some(match operator {
        Binary::AssignMultiply => Binary::Multiply,
        Binary::AssignDivide => Binary::Divide,
        Binary::AssignModulo => Binary::Modulo,
        Binary::AssignPlus => Binary::Plus,
        Binary::AssignMinus => Binary::Minus,
        Binary::AssignShiftLeft => Binary::ShiftLeft,
        Binary::AssignShiftRight => Binary::ShiftRight,
        Binary::AssignBitwiseAnd => Binary::BitwiseAnd,
        Binary::AssignBitwiseXor => Binary::BitwiseXor,
        Binary::AssignBitwiseOr => Binary::BitwiseOr,
        _ => return None,
    })
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Event {
    Read(Term),
    Write(Term),
    /// The run may end, or never go on.
    Stop,
    Fail,
}

/// Whether operands interfere. The events of each lie between two neighbours in `bounds`.
pub fn order_matters(events: &[Event], bounds: &[usize]) -> bool {
    let mut first_operand = IdMap::default();
    bounds.windows(2).enumerate().any(|(operand, range)| {
        events[range[0]..range[1]].iter().any(|&event| {
            first_operand.entry(event).or_insert(operand);
            let rivals = match event {
                Event::Read(variable) => [Event::Write(variable); 2],
                Event::Write(variable) => [Event::Read(variable), event],
                Event::Stop => [Event::Fail; 2],
                Event::Fail => [Event::Stop; 2],
            };
            rivals.iter().any(|rival| {
                first_operand
                    .get(rival)
                    .is_some_and(|&other| other < operand)
            })
        })
    })
}

/// Looks for the attributes that change what a program does.
#[derive(Default)]
pub struct Attributes {
    /// One that matters to whoever uses the declared name.
    pub changes_meaning: bool,
    /// One that runs code around `main`.
    pub runs_code: bool,
}

impl Visit<'_> for Attributes {
    fn visit_attribute(&mut self, attribute: &Attribute, _: &Span) {
        self.note(&attribute.name.node);
    }
}

impl Attributes {
    pub fn matter(&self) -> bool {
        self.changes_meaning || self.runs_code
    }

    pub fn note(&mut self, name: &str) {
        match name.trim_matches('_') {
            "mode" | "vector_size" | "packed" | "cleanup" | "alias" => self.changes_meaning = true,
            "constructor" | "destructor" => self.runs_code = true,
            _ => {}
        }
    }
}
