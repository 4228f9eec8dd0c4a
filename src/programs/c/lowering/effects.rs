//! What an expression may do to the open edge, judged from its syntax before it is translated.
//!
//! ```text
//! a[i] + 1                Pure
//! a[i++] = 1              Writes
//! f(x),  p && i++         ClosesEdge
//! ```
//!
//! A pure operand of `&&`, `||` or `?:` needs no branch, and the values of earlier operands must
//! be spilled before one that closes the edge.

use lang_c::ast::{BinaryOperator as Binary, Expression, UnaryOperator as Unary};
use lang_c::span::Node;

/// Each effect allows for those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    Pure,
    /// It may assign, but the edge stays open.
    Writes,
    /// It may close the open edge, after which the values of earlier operands mean nothing.
    ClosesEdge,
}

/// Whether the value of an expression is used. If not, a call needs no variable for its result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Value,
    EffectsOnly,
}

pub fn effect(expression: &Node<Expression>) -> Effect {
    match &expression.node {
        Expression::Call(_)
        | Expression::Comma(_)
        | Expression::Statement(_)
        | Expression::CompoundLiteral(_) => Effect::ClosesEdge,
        Expression::Cast(cast) => effect(&cast.node.expression),
        Expression::Member(member) => effect(&member.node.expression),
        Expression::UnaryOperator(unary) => {
            let own = match unary.node.operator.node {
                Unary::PreIncrement
                | Unary::PreDecrement
                | Unary::PostIncrement
                | Unary::PostDecrement => Effect::Writes,
                Unary::Address
                | Unary::Indirection
                | Unary::Plus
                | Unary::Minus
                | Unary::Complement
                | Unary::Negate => Effect::Pure,
            };
            own.max(effect(&unary.node.operand))
        }
        Expression::BinaryOperator(binary) => {
            let right = &binary.node.rhs;
            let after_left = match &binary.node.operator.node {
                Binary::LogicalAnd | Binary::LogicalOr => effect_if_optional(right),
                operator if is_assignment(operator) => effect(right).max(Effect::Writes),
                _ => effect(right),
            };
            effect(&binary.node.lhs).max(after_left)
        }
        Expression::Conditional(choice) => effect(&choice.node.condition)
            .max(effect_if_optional(&choice.node.then_expression))
            .max(effect_if_optional(&choice.node.else_expression)),
        // These evaluate no operand.
        Expression::Identifier(_)
        | Expression::Constant(_)
        | Expression::StringLiteral(_)
        | Expression::SizeOfTy(_)
        | Expression::SizeOfVal(_)
        | Expression::AlignOf(_) => Effect::Pure,
        // These are refused when they are translated.
        Expression::GenericSelection(_) | Expression::OffsetOf(_) | Expression::VaArg(_) => {
            Effect::Pure
        }
    }
}

pub fn is_pure(expression: &Node<Expression>) -> bool {
    effect(expression) == Effect::Pure
}

/// The effect of an operand that only some runs evaluate. Unless it is pure, that takes a branch.
fn effect_if_optional(operand: &Node<Expression>) -> Effect {
    if is_pure(operand) {
        Effect::Pure
    } else {
        Effect::ClosesEdge
    }
}

/// Whether it is `=`, or a compound assignment such as `+=`.
pub fn is_assignment(operator: &Binary) -> bool {
    *operator == Binary::Assign || compound_operator(operator).is_some()
}

/// The `+` of `+=`.
pub fn compound_operator(operator: &Binary) -> Option<Binary> {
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
