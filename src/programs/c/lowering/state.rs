//! The state of a translation: its names, its limits and the lines that it has met.
//!
//! Inlining can make a short program exponentially large or very deep, so every statement and
//! expression passes through [`Lowering::nested`], which counts both.

use super::effects::is_pure;
use super::frame::{Attribution, Callee, Frame, Ordering};
use super::memory::Memory;
use super::names::{Binding, Scope};
use super::types::Definition;
use crate::logic::{Budget, IdMap, Terms};
use crate::programs::c::Semantics;
use crate::programs::c::attributes::Attributes;
use crate::programs::c::automaton::{Builder, Origin};
use crate::programs::c::integer::DataModel;
use crate::programs::c::parsing::{Statement, Text};
use crate::programs::program::Site;
use crate::syntax::{Flaw, InputErrorKind, Read};
use lang_c::ast::Expression;
use lang_c::span::{Node, Span};

/// How deep statements, expressions and calls may be inside each other. It bounds the stack.
const DEEPEST: usize = 3000;
/// How many statements and expressions there may be once calls are inlined. It bounds the memory.
const MOST_STEPS: usize = 500_000;
/// The cost of translating one statement, expression or declaration.
pub const TICKS_PER_STEP: u64 = 100;

pub struct Lowering<'a> {
    pub builder: Builder,
    pub text: &'a Text<'a>,
    pub model: DataModel,
    pub budget: &'a Budget,
    pub globals: Scope<'a>,
    /// Static locals, by the offsets of their declarators. All calls of a function share them.
    pub statics: IdMap<usize, Binding<'a>>,
    /// The call that is being inlined.
    pub frame: Frame<'a>,
    /// The functions that are being inlined, from `main` on. To meet one again is recursion.
    pub call_stack: Vec<&'a str>,
    /// Whether the user's file seems to call `free`. If not, no access need test for a freed array.
    pub mentions_free: bool,
    /// Whether it has a pragma that moves the members of structs.
    pub has_packing: bool,
    pub memory: Memory<'a>,
    /// By the position that their type has.
    pub records: Vec<Definition<'a>>,
    /// How many blocks are open, in all the calls that are being inlined. That of `main` does not count.
    pub block_depth: usize,
    /// The depth of the body of the innermost loop, or 0.
    pub loop_depth: usize,
    /// The recursive functions, in the order of their procedures.
    pub callees: Vec<Callee<'a>>,
    /// The one whose body is being translated.
    pub procedure: Option<usize>,
    /// The expressions whose order of evaluation can be judged only at the end.
    pub orderings: Vec<Ordering>,
    /// While the text of a library function is translated: the user's call of it.
    pub library_call: Option<Span>,
    /// The variable that is being given a value, after which an allocation is named.
    pub destination: Option<&'a str>,
    depth: usize,
    steps: usize,
}

/// Whether `free(` occurs in `text`. A call that this misses is refused when it is met.
fn mentions_free(text: &str) -> bool {
    let mut after_each = text.split("free").skip(1);
    after_each.any(|rest| rest.trim_start().starts_with('('))
}

impl<'a> Lowering<'a> {
    pub fn new(
        terms: Terms,
        text: &'a Text<'a>,
        semantics: Semantics,
        memory: Memory<'a>,
        budget: &'a Budget,
    ) -> Self {
        let mut builder = Builder::new(terms);
        builder.checks_safety = semantics.checks_safety;
        Lowering {
            builder,
            text,
            model: semantics.model,
            budget,
            globals: Scope::new(),
            statics: IdMap::default(),
            frame: Frame::default(),
            call_stack: Vec::new(),
            mentions_free: mentions_free(text.original),
            has_packing: text
                .original
                .lines()
                .any(|line| line.to_lowercase().contains("pragma") && line.contains("pack")),
            memory,
            records: Vec::new(),
            block_depth: 0,
            loop_depth: 0,
            callees: Vec::new(),
            procedure: None,
            orderings: Vec::new(),
            library_call: None,
            destination: None,
            depth: 0,
            steps: 0,
        }
    }

    /// Runs `work` as dead code, for the types and the constants that it finds.
    pub fn in_dead_code<T>(&mut self, work: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let open_edge = self.builder.take_open_edge();
        let event_count = self.builder.events.len();
        let site = self.builder.site;
        let premises = std::mem::take(&mut self.builder.premises);
        let result = work(self);
        self.builder.premises = premises;
        self.builder.open_edge = open_edge;
        self.builder.events.truncate(event_count);
        self.builder.site = site;
        result
    }

    /// The edges from now on belong to the line of `span`.
    pub fn locate(&mut self, span: Span) {
        if self.frame.attribution == Attribution::OwnLines {
            let origin = Origin {
                line: self.text.line_of(span.start),
                trap: None,
            };
            let (index, _) = self.builder.origins.insert_full(origin);
            self.builder.site = Site(index);
        }
    }

    /// The line of each `Site`, for quoting.
    pub fn sites(&self) -> Vec<Statement> {
        let origins = self.builder.origins.iter();
        origins
            .map(|&Origin { line, trap }| Statement {
                trap,
                ..self.text.statement(line)
            })
            .collect()
    }
}

/// Refusals and limits.
impl Lowering<'_> {
    /// Refuses C that is not modelled. `what` names such things, in the plural.
    pub fn unsupported(&self, span: Span, what: impl std::fmt::Display) -> Flaw {
        let span = self.shown(span);
        Flaw::unsupported(self.text.original_span(span.start, span.end), what)
    }

    /// Refuses the program with a whole message.
    pub fn refuse(&self, span: Span, message: String) -> Flaw {
        self.text.refuse(self.shown(span).start, message)
    }

    /// The part of the user's text that stands for `span`.
    pub fn shown(&self, span: Span) -> Span {
        self.library_call.unwrap_or(span)
    }

    /// Rejects what is not C.
    pub fn invalid(&self, span: Span, message: impl Into<String>) -> Flaw {
        let span = self.shown(span);
        Flaw::invalid(self.text.original_span(span.start, span.end), message)
    }

    /// Refuses the code at `span` if `visit` finds an attribute there that changes a declaration.
    pub fn check_attributes(&self, span: Span, visit: impl FnOnce(&mut Attributes)) -> Read<()> {
        self.budget.spend((span.end - span.start) as u64)?;
        let mut attributes = Attributes::default();
        visit(&mut attributes);
        if attributes.changes_declaration {
            return Err(self.unsupported(span, "attributes that change a type or run code"));
        }
        Ok(())
    }

    /// Refuses `expression` as `what`, unless it is pure.
    pub fn check_pure(&self, expression: &Node<Expression>, what: &str) -> Read<()> {
        if !is_pure(expression) {
            return Err(self.unsupported(expression.span, what));
        }
        Ok(())
    }

    /// Runs `work` as one step, one level further in.
    pub fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        self.count_steps(span, 1)?;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Pays for `steps`, and refuses the program at `span` if it has become too large or deep.
    pub fn count_steps(&mut self, span: Span, steps: usize) -> Read<()> {
        self.budget.spend(TICKS_PER_STEP * steps as u64)?;
        self.steps += steps;
        let limit = if self.depth >= DEEPEST {
            format!("be nested at most {DEEPEST} deep")
        } else if self.steps.max(self.builder.edge_count()) > MOST_STEPS {
            format!("have at most {MOST_STEPS} statements and expressions")
        } else {
            return Ok(());
        };
        let message = format!("with its calls inlined, a program may {limit}");
        Err(self.refuse(span, message))
    }

    /// Runs `work` for something that matters only if it is used. If that is refused or invalid,
    /// the inner result holds the message. The outer one fails only for an interruption.
    pub fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<Result<T, String>> {
        match work(self) {
            Err(Flaw::At(_, InputErrorKind::Unsupported | InputErrorKind::Invalid, message)) => {
                Ok(Err(message))
            }
            other => other.map(Ok),
        }
    }
}

/// Names.
impl<'a> Lowering<'a> {
    /// The innermost binding of `name`, usable or not.
    pub fn lookup(&self, name: &str) -> Option<Binding<'a>> {
        let mut scopes = self.frame.scopes.iter().rev().chain([&self.globals]);
        scopes.find_map(|scope| scope.get(name)).cloned()
    }

    /// The binding of a name that is used at `span`. It is neither `Unusable` nor `Refused`.
    pub fn resolve(&self, name: &str, span: Span) -> Read<Binding<'a>> {
        match self.lookup(name) {
            Some(Binding::Unusable(what)) => Err(self.unsupported(span, what)),
            Some(Binding::Refused(message)) => {
                Err(self.refuse(span, format!("`{name}`: {message}")))
            }
            Some(binding) => Ok(binding),
            None if name.starts_with("__") => {
                Err(self.unsupported(span, format!("built-ins such as `{name}`")))
            }
            None => Err(self.invalid(span, format!("`{name}` is not declared"))),
        }
    }

    /// Binds `name` in the innermost scope.
    pub fn bind(&mut self, name: &str, binding: Binding<'a>) {
        let scope = self.frame.scopes.last_mut().unwrap_or(&mut self.globals);
        scope.insert(name.to_owned(), binding);
    }

    /// Runs `work` in a block of its own.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let outer_locals = self.frame.locals.len();
        self.frame.scopes.push(Scope::new());
        // The outermost block of `main` lasts as long as the run.
        let step = usize::from(self.call_stack.len() > 1 || self.frame.scopes.len() > 2);
        self.block_depth += step;
        let result = work(self);
        self.block_depth -= step;
        self.frame.scopes.pop();
        self.frame.locals.truncate(outer_locals);
        result
    }
}
