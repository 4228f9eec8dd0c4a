//! The operators that may skip an operand: `&&`, `||` and `?:`.
//!
//! If that operand is pure, the whole stays one term, which keeps the body of a loop on few paths.
//! Only what the operand requires becomes conditional. Otherwise the automaton branches.
//!
//! ```text
//! i < n && a[i] > 0      one formula, defined if  i < n  implies  0 <= i < length(a)
//! i < n && f(i)          a branch on i < n, with the edges of f on one side
//! ```

use super::effects::{Wanted, is_pure};
use super::operand::Operand;
use super::state::Lowering;
use super::types::Type;
use crate::logic::Term;
use crate::programs::c::automaton::{OpenEdge, Value, arithmetic};
use crate::programs::c::integer::IntegerType;
use crate::programs::program::Point;
use crate::syntax::Read;
use lang_c::ast::{
    BinaryOperator as Binary, BinaryOperatorExpression, ConditionalExpression, Expression,
};
use lang_c::span::{Node, Span};

/// An arm of `?:` that has been evaluated. Its edge waits until the type of the whole is known.
struct Arm<'a> {
    value: Option<Operand<'a>>,
    open_edge: OpenEdge,
}

/// The operator and the operands, if it is `&&` or `||`.
pub fn as_logical(expression: &Node<Expression>) -> Option<&BinaryOperatorExpression> {
    let Expression::BinaryOperator(binary) = &expression.node else {
        return None;
    };
    match binary.node.operator.node {
        Binary::LogicalAnd | Binary::LogicalOr => Some(&binary.node),
        _ => None,
    }
}

/// The type of a choice between two operands. A null pointer takes that of the other.
fn common_type<'a>(then: &Operand<'a>, otherwise: &Operand<'a>) -> Type<'a> {
    match (then, otherwise) {
        (Operand::Integer(then), Operand::Integer(otherwise)) => {
            Type::Integer(then.ty.common(otherwise.ty))
        }
        (Operand::Integer(_), other) => other.ty(),
        (Operand::Pointer(own), other @ Operand::Pointer(_))
            if matches!(own.pointee, Type::Void) =>
        {
            other.ty()
        }
        _ => then.ty(),
    }
}

impl<'a> Lowering<'a> {
    /// The formula that `expression` is not zero.
    pub fn condition(&mut self, expression: &'a Node<Expression>) -> Read<Term> {
        let operand = self.operand(expression)?;
        self.truth(operand, expression.span)
    }

    pub fn truth(&mut self, operand: Operand<'a>, span: Span) -> Read<Term> {
        match operand {
            Operand::Integer(value) => Ok(self.builder.truth(value)),
            Operand::Pointer(pointer) => Ok(self.is_not_null(&pointer)),
            Operand::Struct(_) => Err(self.invalid(span, "a struct is no condition")),
        }
    }

    /// Leads to `yes` where `condition` holds, and to `no` elsewhere. What follows is dead code.
    pub fn branch(&mut self, condition: &'a Node<Expression>, yes: Point, no: Point) -> Read<()> {
        if let Some(logical) = as_logical(condition)
            && !is_pure(&logical.rhs)
        {
            let undecided = self.builder.new_point();
            return self.nested(condition.span, |this| {
                if logical.operator.node == Binary::LogicalAnd {
                    this.branch(&logical.lhs, undecided, no)?;
                } else {
                    this.branch(&logical.lhs, yes, undecided)?;
                }
                this.builder.continue_at(undecided);
                this.branch(&logical.rhs, yes, no)
            });
        }
        let formula = self.condition(condition)?;
        self.builder.fork(formula, yes, no);
        Ok(())
    }

    /// The value of `&&` or `||`.
    pub fn logical(
        &mut self,
        whole: &'a Node<Expression>,
        logical: &'a BinaryOperatorExpression,
    ) -> Read<Value> {
        if !is_pure(&logical.rhs) {
            return self.branching_logical(whole);
        }
        let is_and = logical.operator.node == Binary::LogicalAnd;
        let left = self.condition(&logical.lhs)?;
        let is_undecided = self.builder.terms.signed(left, is_and);
        let right = self.only_if(is_undecided, |this| this.condition(&logical.rhs))?;
        let both = [left, right];
        let formula = if is_and {
            self.builder.terms.and(&both)
        } else {
            self.builder.terms.or(&both)
        };
        Ok(Value::zero_or_one(formula))
    }

    /// Branches on `condition`, and joins the branches with 1 or 0 in a new variable.
    fn branching_logical(&mut self, condition: &'a Node<Expression>) -> Read<Value> {
        let yes = self.builder.new_point();
        let no = self.builder.new_point();
        let end = self.builder.new_point();
        let result = self.builder.new_variable("condition", IntegerType::INT);
        self.branch(condition, yes, no)?;
        for (point, truth) in [(yes, Term::TRUE), (no, Term::FALSE)] {
            self.builder.continue_at(point);
            self.builder.write(result.term, Value::zero_or_one(truth));
            self.builder.jump(end);
        }
        self.builder.continue_at(end);
        Ok(Value::zero_or_one(result.term))
    }

    /// Runs `work`, which leaves the edge open, for code that is evaluated only where `condition` holds.
    pub fn only_if<T>(
        &mut self,
        condition: Term,
        work: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        self.builder.premises.push(condition);
        let result = work(self);
        self.builder.premises.pop();
        result
    }

    /// `?:`.
    pub fn conditional(
        &mut self,
        whole: &'a Node<ConditionalExpression>,
        wanted: Wanted,
    ) -> Read<Option<Operand<'a>>> {
        let (choice, span) = (&whole.node, whole.span);
        let is_one_term = wanted == Wanted::Value
            && is_pure(&choice.then_expression)
            && is_pure(&choice.else_expression);
        if !is_one_term {
            return self.branching_conditional(choice, wanted, span);
        }

        let condition = self.condition(&choice.condition)?;
        let negated = self.builder.terms.not(condition);
        let then = self.only_if(condition, |this| this.operand(&choice.then_expression))?;
        let otherwise = self.only_if(negated, |this| this.operand(&choice.else_expression))?;
        let ty = common_type(&then, &otherwise);
        Ok(Some(
            match (
                self.converted(then, &ty, span)?,
                self.converted(otherwise, &ty, span)?,
            ) {
                (Operand::Integer(then), Operand::Integer(otherwise)) => Operand::Integer(
                    arithmetic::choose(&mut self.builder, condition, then, otherwise),
                ),
                (Operand::Pointer(then), Operand::Pointer(otherwise)) => {
                    Operand::Pointer(self.choose_pointer(condition, then, otherwise))
                }
                (Operand::Struct(mut then), Operand::Struct(mut otherwise)) => {
                    for (place, is_chosen) in [(&mut then, condition), (&mut otherwise, negated)] {
                        for location in &mut place.locations {
                            location.condition =
                                self.builder.terms.and(&[is_chosen, location.condition]);
                        }
                    }
                    then.locations.extend(otherwise.locations);
                    Operand::Struct(then)
                }
                _ => unreachable!("they have one type"),
            },
        ))
    }

    fn branching_conditional(
        &mut self,
        choice: &'a ConditionalExpression,
        wanted: Wanted,
        span: Span,
    ) -> Read<Option<Operand<'a>>> {
        let yes = self.builder.new_point();
        let no = self.builder.new_point();
        let end = self.builder.new_point();
        self.branch(&choice.condition, yes, no)?;
        let then = self.arm(yes, &choice.then_expression, wanted)?;
        let otherwise = self.arm(no, &choice.else_expression, wanted)?;

        let result = match (wanted, &then.value, &otherwise.value) {
            (Wanted::Value, Some(then), Some(otherwise)) => {
                Some(self.new_local("choice", &common_type(then, otherwise), span)?)
            }
            _ => None,
        };
        for arm in [then, otherwise] {
            self.builder.open_edge = arm.open_edge;
            if let (Some(result), Some(value)) = (&result, arm.value) {
                self.store(result, value, span)?;
            }
            self.builder.jump(end);
        }
        self.builder.continue_at(end);
        result.map(|result| self.load(&result, span)).transpose()
    }

    fn arm(
        &mut self,
        start: Point,
        expression: &'a Node<Expression>,
        wanted: Wanted,
    ) -> Read<Arm<'a>> {
        self.builder.continue_at(start);
        let value = self.evaluate(expression, wanted)?;
        let open_edge = self.builder.take_open_edge();
        Ok(Arm { value, open_edge })
    }
}
