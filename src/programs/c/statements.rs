//! Statements, and the jumps between them.

use super::arithmetic::Value;
use super::effects::Event;
use super::lowering::{Lowering, Scope};
use super::range::Range;
use super::types::Integer;
use crate::logic::{IdSet, OrderedMap, Term};
use crate::programs::program::{Point, Site};
use crate::syntax::Read;
use lang_c::ast::{
    BlockItem, DoWhileStatement, Expression, ForInitializer, ForStatement, IfStatement, Label,
    LabeledStatement, Statement, SwitchStatement,
};
use lang_c::span::{Node, Span};
use std::collections::HashMap;

/// What a jump may skip the declaration of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Local {
    Scalar(Term, Integer),
    Array(Term),
    /// An array of variable length or a statement expression, by its position. No jump may enter it.
    Barrier(usize),
}

/// An end of a jump.
struct Anchor {
    point: Point,
    locals: Vec<Local>,
    span: Span,
    site: Site,
}

/// The labels of a `switch`, by their numerals. `None` is the default.
type Cases = OrderedMap<Option<Term>, Anchor>;

/// One call of a function.
#[derive(Default)]
pub struct Frame<'a> {
    pub scopes: Vec<Scope<'a>>,
    /// Those in scope, oldest first.
    pub locals: Vec<Local>,
    /// Whether its statements count as the line that calls it.
    pub is_wrapper: bool,
    exit: Point,
    /// The variable for the returned value, if the caller uses that.
    result: Option<Value>,
    breaks: Vec<Point>,
    continues: Vec<Point>,
    switches: Vec<(Integer, Cases)>,
    labels: HashMap<&'a str, Anchor>,
    gotos: Vec<(&'a str, Anchor)>,
}

impl<'a> Frame<'a> {
    pub fn new(
        parameters: Scope<'a>,
        exit: Point,
        result: Option<Value>,
        is_wrapper: bool,
    ) -> Self {
        Frame {
            scopes: vec![parameters],
            exit,
            result,
            is_wrapper,
            ..Frame::default()
        }
    }
}

/// The locals that are in scope at `inner` but not at `outer`.
fn beyond<'l>(inner: &'l [Local], outer: &[Local]) -> &'l [Local] {
    &inner[inner
        .iter()
        .zip(outer)
        .take_while(|(left, right)| left == right)
        .count()..]
}

impl<'a> Lowering<'a> {
    pub fn statement(&mut self, statement: &'a Node<Statement>) -> Read<()> {
        let span = statement.span;
        if !matches!(statement.node, Statement::Compound(_)) {
            self.locate(span);
        }
        self.nested(span, |this| match &statement.node {
            Statement::Compound(items) => this.scoped(|this| this.items(items)),
            Statement::Expression(None) => Ok(()),
            Statement::Expression(Some(expression)) => {
                this.evaluate(expression, false).map(|_| this.flow.settle())
            }
            Statement::If(choice) => this.choice(&choice.node),
            Statement::While(own) => {
                this.repeat(Some(&own.node.expression), &own.node.statement, None)
            }
            Statement::For(own) => this.scoped(|this| this.for_loop(&own.node)),
            Statement::DoWhile(own) => this.do_loop(&own.node),
            Statement::Switch(switch) => this.switch(switch),
            Statement::Labeled(labeled) => this
                .label(labeled)
                .and_then(|()| this.statement(&labeled.node.statement)),
            Statement::Goto(label) => this.goto(&label.node.name, span),
            Statement::Break => this.leave(this.frame.breaks.last().copied(), span),
            Statement::Continue => this.leave(this.frame.continues.last().copied(), span),
            Statement::Return(value) => this.give_back(value.as_deref(), span),
            Statement::Asm(_) => Err(this.unsupported(span, "assembler statements")),
        })
    }

    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let locals = self.frame.locals.len();
        self.frame.scopes.push(Scope::new());
        let result = work(self);
        self.frame.scopes.pop();
        self.frame.locals.truncate(locals);
        result
    }

    fn items(&mut self, items: &'a [Node<BlockItem>]) -> Read<()> {
        for item in items {
            match &item.node {
                BlockItem::Declaration(declaration) => self.declare_locals(declaration)?,
                BlockItem::Statement(statement) => self.statement(statement)?,
                BlockItem::StaticAssert(_) => {}
            }
        }
        Ok(())
    }

    /// A statement expression, `({ ... })`.
    pub fn block_value(&mut self, block: &'a Node<Statement>, wanted: bool) -> Read<Option<Value>> {
        let site = self.flow.site;
        let value = self.scoped(|this| {
            this.frame.locals.push(Local::Barrier(block.span.start));
            if let Statement::Compound(items) = &block.node
                && let [
                    before @ ..,
                    Node {
                        node: BlockItem::Statement(last),
                        ..
                    },
                ] = &items[..]
                && let Statement::Expression(Some(last)) = &last.node
            {
                this.items(before)?;
                return this.evaluate(last, wanted);
            }
            this.statement(block).map(|()| None)
        });
        self.flow.site = site;
        value
    }

    fn choice(&mut self, choice: &'a IfStatement) -> Read<()> {
        let [yes, no] = [(); 2].map(|()| self.flow.point());
        let end = if choice.else_statement.is_some() {
            self.flow.point()
        } else {
            no
        };
        self.branch(&choice.condition, yes, no)?;
        for (point, arm) in [
            (yes, Some(&choice.then_statement)),
            (no, choice.else_statement.as_ref()),
        ] {
            if let Some(arm) = arm {
                self.flow.resume(point);
                self.statement(arm)?;
                self.flow.jump(end);
            }
        }
        self.flow.resume(end);
        Ok(())
    }

    fn for_loop(&mut self, own: &'a ForStatement) -> Read<()> {
        let site = self.flow.site;
        match &own.initializer.node {
            ForInitializer::Expression(expression) => drop(self.evaluate(expression, false)?),
            ForInitializer::Declaration(declaration) => self.declare_locals(declaration)?,
            ForInitializer::Empty | ForInitializer::StaticAssert(_) => {}
        }
        self.flow.site = site;
        self.repeat(
            own.condition.as_deref(),
            &own.statement,
            own.step.as_deref(),
        )
    }

    fn repeat(
        &mut self,
        condition: Option<&'a Node<Expression>>,
        body: &'a Node<Statement>,
        step: Option<&'a Node<Expression>>,
    ) -> Read<()> {
        let (head, start, end) = (self.flow.step(), self.flow.point(), self.flow.point());
        match condition {
            Some(condition) => self.branch(condition, start, end)?,
            None => self.flow.jump(start),
        }
        self.flow.resume(start);
        self.loop_body(body, end)?;
        if let Some(step) = step {
            self.evaluate(step, false)?;
        }
        self.flow.jump(head);
        self.flow.resume(end);
        Ok(())
    }

    fn do_loop(&mut self, own: &'a DoWhileStatement) -> Read<()> {
        let (head, end) = (self.flow.step(), self.flow.point());
        // This edge carries the site of the loop.
        self.flow.step();
        self.loop_body(&own.statement, end)?;
        self.locate(own.expression.span);
        self.branch(&own.expression, head, end)?;
        self.flow.resume(end);
        Ok(())
    }

    fn loop_body(&mut self, body: &'a Node<Statement>, end: Point) -> Read<()> {
        let (next, site) = (self.flow.point(), self.flow.site);
        self.flow.events.push(Event::Stop);
        self.frame.breaks.push(end);
        self.frame.continues.push(next);
        self.statement(body)?;
        self.frame.breaks.pop();
        self.frame.continues.pop();
        self.flow.site = site;
        self.flow.enter(next);
        Ok(())
    }

    fn leave(&mut self, target: Option<Point>, span: Span) -> Read<()> {
        let target = target.ok_or_else(|| self.invalid(span, "this is not inside a loop"))?;
        self.flow.jump(target);
        Ok(())
    }

    fn give_back(&mut self, expression: Option<&'a Node<Expression>>, span: Span) -> Read<()> {
        match (expression, self.frame.result) {
            (Some(expression), Some(result)) => {
                let value = self.value(expression)?;
                let value = self.flow.convert(value, result.kind);
                self.flow.set(result.term, value);
            }
            (Some(expression), None) => drop(self.evaluate(expression, false)?),
            (None, Some(_)) => {
                return Err(self.unsupported(span, "returns without the value that is used"));
            }
            (None, None) => {}
        }
        self.flow.jump(self.frame.exit);
        Ok(())
    }

    fn anchor(&mut self, span: Span) -> Read<Anchor> {
        self.grow(span, self.frame.locals.len() / 16)?;
        Ok(Anchor {
            point: self.flow.step(),
            locals: self.frame.locals.clone(),
            span,
            site: self.flow.site,
        })
    }

    fn label(&mut self, labeled: &'a Node<LabeledStatement>) -> Read<()> {
        let Node { node: label, span } = &labeled.node.label;
        let anchor = self.anchor(*span)?;
        let earlier = match (label, self.frame.switches.last().map(|switch| switch.0)) {
            (Label::Identifier(name), _) => self.frame.labels.insert(&name.node.name, anchor),
            (_, None) => return Err(self.invalid(*span, "this is not inside a `switch`")),
            (Label::CaseRange(_), _) => return Err(self.unsupported(*span, "ranges of cases")),
            (_, Some(kind)) => {
                let number = if let Label::Case(case) = label {
                    Some(self.constant(case)?)
                } else {
                    None
                };
                let key = number.map(|number| {
                    let numeral = self.flow.numeral(number.clone());
                    self.flow.wrap(numeral, Range::only(number), kind).term
                });
                self.frame
                    .switches
                    .last_mut()
                    .and_then(|switch| switch.1.insert(key, anchor))
            }
        };
        earlier.map_or(Ok(()), |_| {
            Err(self.invalid(*span, "this label occurs twice"))
        })
    }

    fn switch(&mut self, switch: &'a Node<SwitchStatement>) -> Read<()> {
        let value = self.value(&switch.node.expression)?;
        let (dispatch, end, site) = (self.flow.suspend(), self.flow.point(), self.flow.site);
        self.frame.breaks.push(end);
        self.frame
            .switches
            .push((value.kind.promoted(), Cases::default()));
        self.statement(&switch.node.statement)?;
        self.flow.jump(end);
        self.frame.breaks.pop();
        let cases = self
            .frame
            .switches
            .pop()
            .map(|switch| switch.1)
            .unwrap_or_default();

        let (number, mut misses) = (self.flow.number(value), Vec::new());
        let mut arms = Vec::new();
        for (key, anchor) in &cases {
            if let Some(key) = *key {
                arms.push((self.flow.terms.eq(number, key), Some(anchor)));
                misses.push(self.flow.terms.ne(number, key));
            }
        }
        arms.push((self.flow.terms.and(&misses), cases.get(&None)));
        self.flow.site = site;
        for (condition, anchor) in arms {
            let point = if anchor.is_some() {
                self.flow.point()
            } else {
                end
            };
            self.flow.draft = dispatch.clone();
            self.flow.exit(condition, point);
            if let Some(anchor) = anchor {
                self.flow.resume(point);
                self.land(
                    beyond(&anchor.locals, &self.frame.locals),
                    anchor.point,
                    switch.span,
                )?;
            }
        }
        self.flow.resume(end);
        Ok(())
    }

    fn goto(&mut self, label: &'a str, span: Span) -> Read<()> {
        let anchor = self.anchor(span)?;
        if self.frame.labels.contains_key(label) {
            self.flow.events.push(Event::Stop);
        }
        self.frame.gotos.push((label, anchor));
        self.flow.suspend();
        Ok(())
    }

    /// Adds the edges of the function's `goto`s, now that its labels are known.
    pub fn connect_gotos(&mut self) -> Read<()> {
        let (labels, gotos) = (
            std::mem::take(&mut self.frame.labels),
            std::mem::take(&mut self.frame.gotos),
        );
        let mut jumps = Vec::new();
        for (name, from) in &gotos {
            let to = labels
                .get(name)
                .ok_or_else(|| self.invalid(from.span, format!("there is no label `{name}`")))?;
            jumps.push((from, to));
        }
        // A jump back over a declaration keeps the variable's value, for a later jump past it to find.
        let backward = jumps
            .iter()
            .filter(|(from, to)| to.span.start < from.span.start);
        let kept: IdSet<&Local> = backward
            .flat_map(|(from, to)| beyond(&from.locals, &to.locals))
            .collect();
        for (from, to) in jumps {
            let skipped = beyond(&to.locals, &from.locals);
            if skipped.iter().any(|local| kept.contains(local)) {
                return Err(
                    self.unsupported(from.span, "jumps over one declaration in both directions")
                );
            }
            self.flow.resume(from.point);
            self.flow.site = from.site;
            self.land(skipped, to.point, from.span)?;
        }
        Ok(())
    }

    /// Jumps to `target`. The variables whose declarations are skipped hold any value.
    fn land(&mut self, skipped: &[Local], target: Point, span: Span) -> Read<()> {
        self.grow(span, skipped.len())?;
        for &local in skipped {
            let (Local::Scalar(variable, _) | Local::Array(variable)) = local else {
                return Err(
                    self.unsupported(span, "jumps past an allocation or into an expression")
                );
            };
            let terms = &self.flow.terms;
            let name = terms
                .head(variable)
                .map_or("", |symbol| terms.name(symbol))
                .to_owned();
            if let Local::Scalar(_, kind) = local {
                let input = self.flow.input(&name, kind);
                self.flow.set(variable, input);
            } else {
                let input = self.flow.array_input(&name);
                self.flow.set_array(variable, input);
            }
        }
        self.flow.jump(target);
        Ok(())
    }
}
