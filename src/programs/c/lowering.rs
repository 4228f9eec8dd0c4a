//! The state of a translation: names, limits and sites.

use super::effects::Attributes;
use super::flow::Flow;
use super::statements::Frame;
use super::text::Text;
use super::types::{Integer, Type};
use super::{DataModel, Translation};
use crate::logic::{Budget, IdMap, OrderedSet, Term, Terms};
use crate::programs::program::Site;
use crate::syntax::{self, Flaw, InputErrorKind, Read};
use lang_c::ast::{ExternalDeclaration, FunctionDefinition, TranslationUnit};
use lang_c::span::{Node, Span};
use lang_c::visit::Visit;
use std::collections::HashMap;
use std::rc::Rc;

/// Of statements, expressions and calls inside each other. It bounds the stack.
const DEEPEST: usize = 300;
/// Statements and expressions, once calls are inlined.
const MOST_STEPS: usize = 500_000;

#[derive(Clone, Copy)]
pub struct Array {
    pub cells: Term,
    pub cell: Integer,
    /// A numeral, or a variable. It is -1 once the array is freed.
    pub length: Term,
    /// Whether the name stands for a pointer to the array.
    pub is_pointer: bool,
    pub is_on_heap: bool,
}

#[derive(Clone)]
pub enum Binding<'a> {
    Scalar(Term, Integer),
    Array(Array),
    Constant(i32),
    Type(Type<'a>),
    Function(Type<'a>, Option<&'a Node<FunctionDefinition>>),
    /// Harmless until it is used. Holds what such things are called in a refusal.
    Unusable(Rc<str>),
    /// A global whose declaration was refused with this message.
    Refused(Rc<str>),
}

pub type Scope<'a> = HashMap<String, Binding<'a>>;

pub struct Lowering<'a> {
    pub flow: Flow<'a>,
    pub text: &'a Text<'a>,
    pub model: DataModel,
    pub budget: &'a Budget,
    pub globals: Scope<'a>,
    /// Static locals, by the position of their declarators.
    pub statics: IdMap<usize, Binding<'a>>,
    /// The first values of globals and static locals.
    pub initial: Vec<(Term, Term)>,
    /// The function that is being inlined.
    pub frame: Frame<'a>,
    pub callers: Vec<&'a str>,
    /// Whether the program may call `free`, so that lengths on the heap can change.
    pub frees: bool,
    lines: OrderedSet<usize>,
    depth: usize,
    steps: usize,
}

pub fn lower<'a>(
    terms: &'a mut Terms,
    text: &'a Text<'a>,
    unit: &'a TranslationUnit,
    model: DataModel,
    budget: &'a Budget,
) -> Read<Translation> {
    let mut lowering = Lowering {
        flow: Flow::new(terms),
        text,
        model,
        budget,
        globals: Scope::new(),
        statics: IdMap::default(),
        initial: Vec::new(),
        frame: Frame::default(),
        callers: Vec::new(),
        frees: text
            .original
            .split("free")
            .skip(1)
            .any(|rest| rest.trim_start().starts_with('(')),
        lines: OrderedSet::default(),
        depth: 0,
        steps: 0,
    };
    for item in &unit.0 {
        budget.spend(100)?;
        let mut attributes = Attributes::default();
        attributes.visit_external_declaration(&item.node, &item.span);
        if attributes.runs_code {
            return Err(lowering.unsupported(item.span, "constructors and destructors"));
        }
        match &item.node {
            ExternalDeclaration::Declaration(declaration) => {
                lowering.declare_globals(declaration, attributes.changes_meaning)?;
            }
            ExternalDeclaration::FunctionDefinition(definition) => lowering.define(definition)?,
            ExternalDeclaration::StaticAssert(_) => {}
        }
    }
    let Some(Binding::Function(signature, Some(main))) = lowering.lookup("main") else {
        return Err(Flaw::invalid(
            syntax::Span::default(),
            "the program defines no function `main`",
        ));
    };
    lowering.run_main(&signature, main)?;
    let sites = lowering
        .lines
        .iter()
        .map(|&line| text.statement(line))
        .collect();
    Ok(Translation {
        program: lowering.flow.finish(lowering.initial),
        sites,
    })
}

impl<'a> Lowering<'a> {
    pub fn unsupported(&self, span: Span, what: impl std::fmt::Display) -> Flaw {
        Flaw::unsupported(self.text.span(span.start, span.end), what)
    }

    pub fn invalid(&self, span: Span, message: impl Into<String>) -> Flaw {
        Flaw::invalid(self.text.span(span.start, span.end), message)
    }

    pub fn check_attributes(&self, span: Span, visit: impl FnOnce(&mut Attributes)) -> Read<()> {
        let mut attributes = Attributes::default();
        self.budget.spend((span.end - span.start) as u64)?;
        visit(&mut attributes);
        if attributes.changes_meaning {
            return Err(self.unsupported(span, "attributes that change a type or run code"));
        }
        Ok(())
    }

    /// Runs `work` one level further in, within the limits.
    pub fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        self.grow(span, 1)?;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub fn grow(&mut self, span: Span, steps: usize) -> Read<()> {
        self.budget.spend(100 * steps as u64)?;
        self.steps += steps;
        let limit = if self.depth >= DEEPEST {
            format!("be nested at most {DEEPEST} deep")
        } else if self.steps.max(self.flow.edges()) > MOST_STEPS {
            format!("have at most {MOST_STEPS} statements and expressions")
        } else {
            return Ok(());
        };
        Err(self.text.refuse(
            span.start,
            format!("with its calls inlined, a program may {limit}"),
        ))
    }

    /// Hands back the message of a refusal, for what matters only if it is used.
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

    /// Runs `work` where no run gets, for the types and the constants that it finds.
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let (draft, events, site) = (self.flow.suspend(), self.flow.events.len(), self.flow.site);
        let result = work(self);
        (self.flow.draft, self.flow.site) = (draft, site);
        self.flow.events.truncate(events);
        result
    }

    /// The edges from now on belong to the line of `span`.
    pub fn locate(&mut self, span: Span) {
        if !self.frame.is_wrapper {
            self.flow.site = Site(self.lines.insert_full(self.text.line(span.start)).0);
        }
    }

    pub fn lookup(&self, name: &str) -> Option<Binding<'a>> {
        self.frame
            .scopes
            .iter()
            .rev()
            .chain([&self.globals])
            .find_map(|scope| scope.get(name))
            .cloned()
    }

    pub fn resolve(&self, name: &str, span: Span) -> Read<Binding<'a>> {
        match self.lookup(name) {
            Some(Binding::Unusable(what)) => Err(self.unsupported(span, what)),
            Some(Binding::Refused(message)) => {
                Err(self.text.refuse(span.start, format!("`{name}`: {message}")))
            }
            Some(binding) => Ok(binding),
            None if name.starts_with("__") => {
                Err(self.unsupported(span, format!("built-ins such as `{name}`")))
            }
            None => Err(self.invalid(span, format!("`{name}` is not declared"))),
        }
    }

    pub fn bind(&mut self, name: &str, binding: Binding<'a>) {
        self.frame
            .scopes
            .last_mut()
            .unwrap_or(&mut self.globals)
            .insert(name.to_owned(), binding);
    }
}
