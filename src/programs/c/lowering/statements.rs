//! Blocks, branches and loops. Each statement starts on the open edge, and leaves one open.
//!
//! ```text
//! for (init; c; step) body       init  -> head
//!                                head  -> start    guard c
//!                                head  -> end      guard not c
//!                                start -> next     body; `continue` leads to next, `break` to end
//!                                next  -> head     step
//! ```

use super::effects::Wanted;
use super::frame::Local;
use super::operand::Operand;
use super::state::Lowering;
use crate::programs::c::automaton::Event;
use crate::programs::program::Point;
use crate::syntax::Read;
use lang_c::ast::{
    BlockItem, DoWhileStatement, Expression, ForInitializer, ForStatement, IfStatement, Statement,
};
use lang_c::span::{Node, Span};

impl<'a> Lowering<'a> {
    pub fn statement(&mut self, statement: &'a Node<Statement>) -> Read<()> {
        let span = statement.span;
        if !matches!(statement.node, Statement::Compound(_)) {
            self.locate(span);
        }
        self.nested(span, |this| match &statement.node {
            Statement::Compound(items) => this.scoped(|this| this.block_items(items)),
            Statement::Expression(None) => Ok(()),
            Statement::Expression(Some(expression)) => {
                this.execute(expression)?;
                this.builder.flush();
                Ok(())
            }
            Statement::If(choice) => this.if_statement(&choice.node),
            Statement::While(own) => this.repeatedly(|this| {
                this.while_loop(Some(&own.node.expression), &own.node.statement, None)
            }),
            Statement::For(own) => this.scoped(|this| this.for_loop(&own.node)),
            Statement::DoWhile(own) => this.repeatedly(|this| this.do_loop(&own.node)),
            Statement::Switch(switch) => this.switch(switch),
            Statement::Labeled(labeled) => {
                this.label(&labeled.node.label)?;
                this.statement(&labeled.node.statement)
            }
            Statement::Goto(label) => this.goto(&label.node.name, span),
            Statement::Break => this.leave(this.frame.break_targets.last().copied(), span),
            Statement::Continue => this.leave(this.frame.continue_targets.last().copied(), span),
            Statement::Return(value) => this.return_statement(value.as_deref(), span),
            Statement::Asm(_) => Err(this.unsupported(span, "assembler statements")),
        })
    }

    fn block_items(&mut self, items: &'a [Node<BlockItem>]) -> Read<()> {
        for item in items {
            match &item.node {
                BlockItem::Declaration(declaration) => self.declare_locals(declaration)?,
                BlockItem::Statement(statement) => self.statement(statement)?,
                BlockItem::StaticAssert(_) => {}
            }
        }
        Ok(())
    }

    /// GNU's `({ ...; e; })`, whose value is that of `e`.
    pub fn statement_expression(
        &mut self,
        block: &'a Node<Statement>,
        wanted: Wanted,
    ) -> Read<Option<Operand<'a>>> {
        let site = self.builder.site;
        let value = self.scoped(|this| {
            let offset = block.span.start;
            this.frame.locals.push(Local::Barrier { offset });
            if let Statement::Compound(items) = &block.node
                && let Some((last, earlier)) = items.split_last()
                && let BlockItem::Statement(last) = &last.node
                && let Statement::Expression(Some(last)) = &last.node
            {
                this.block_items(earlier)?;
                return this.evaluate(last, wanted);
            }
            this.statement(block)?;
            Ok(None)
        });
        self.builder.site = site;
        value
    }

    fn if_statement(&mut self, choice: &'a IfStatement) -> Read<()> {
        let yes = self.builder.new_point();
        let no = self.builder.new_point();
        let end = match choice.else_statement {
            Some(_) => self.builder.new_point(),
            None => no,
        };
        self.branch(&choice.condition, yes, no)?;
        self.statement_between(yes, &choice.then_statement, end)?;
        if let Some(otherwise) = &choice.else_statement {
            self.statement_between(no, otherwise, end)?;
        }
        self.builder.continue_at(end);
        Ok(())
    }

    fn statement_between(
        &mut self,
        start: Point,
        statement: &'a Node<Statement>,
        end: Point,
    ) -> Read<()> {
        self.builder.continue_at(start);
        self.statement(statement)?;
        self.builder.jump(end);
        Ok(())
    }

    fn for_loop(&mut self, own: &'a ForStatement) -> Read<()> {
        let site = self.builder.site;
        match &own.initializer.node {
            ForInitializer::Expression(expression) => self.execute(expression)?,
            ForInitializer::Declaration(declaration) => self.declare_locals(declaration)?,
            ForInitializer::Empty | ForInitializer::StaticAssert(_) => {}
        }
        self.builder.site = site;
        let condition = own.condition.as_deref();
        self.repeatedly(|this| this.while_loop(condition, &own.statement, own.step.as_deref()))
    }

    /// Translates a loop. What its body declares is new in each iteration.
    fn repeatedly(&mut self, work: impl FnOnce(&mut Self) -> Read<()>) -> Read<()> {
        let outer = self.loop_depth;
        self.loop_depth = outer.max(self.block_depth + 1);
        let result = work(self);
        self.loop_depth = outer;
        result
    }

    /// A loop that tests before its body: a `while`, or the rest of a `for`.
    fn while_loop(
        &mut self,
        condition: Option<&'a Node<Expression>>,
        body: &'a Node<Statement>,
        step: Option<&'a Node<Expression>>,
    ) -> Read<()> {
        let head = self.builder.close_edge();
        let start = self.builder.new_point();
        let end = self.builder.new_point();
        match condition {
            Some(condition) => self.branch(condition, start, end)?,
            None => self.builder.jump(start),
        }
        self.builder.continue_at(start);
        self.loop_body(body, end)?;
        if let Some(step) = step {
            self.execute(step)?;
        }
        self.builder.jump(head);
        self.builder.continue_at(end);
        Ok(())
    }

    fn do_loop(&mut self, own: &'a DoWhileStatement) -> Read<()> {
        let head = self.builder.close_edge();
        let end = self.builder.new_point();
        // This empty edge carries the site of the loop.
        self.builder.close_edge();
        self.loop_body(&own.statement, end)?;
        self.locate(own.expression.span);
        self.branch(&own.expression, head, end)?;
        self.builder.continue_at(end);
        Ok(())
    }

    /// Translates the body of a loop that ends at `end`, and goes on from where `continue` leads.
    fn loop_body(&mut self, body: &'a Node<Statement>, end: Point) -> Read<()> {
        let next = self.builder.new_point();
        let site = self.builder.site;
        // The loop may never end.
        self.builder.events.push(Event::Stop);
        self.frame.break_targets.push(end);
        self.frame.continue_targets.push(next);
        self.statement(body)?;
        self.frame.break_targets.pop();
        self.frame.continue_targets.pop();
        self.builder.site = site;
        self.builder.pass_through(next);
        Ok(())
    }

    /// `break` or `continue`.
    fn leave(&mut self, target: Option<Point>, span: Span) -> Read<()> {
        let target = target.ok_or_else(|| self.invalid(span, "this is not inside a loop"))?;
        self.builder.jump(target);
        Ok(())
    }

    fn return_statement(
        &mut self,
        expression: Option<&'a Node<Expression>>,
        span: Span,
    ) -> Read<()> {
        match (expression, self.frame.result.clone()) {
            (Some(expression), Some(result)) => {
                let value = self.operand_for(expression, &result.ty)?;
                self.store(&result, value, span)?;
            }
            (Some(expression), None) => self.execute(expression)?,
            (None, Some(_)) => {
                return Err(self.unsupported(span, "returns without the value that is used"));
            }
            (None, None) => {}
        }
        self.builder.jump(self.frame.exit);
        Ok(())
    }
}
