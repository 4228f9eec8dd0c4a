//! Calls, which are inlined: each gets its own copy of the body, with its own variables.
//!
//! ```text
//! int twice(int n) { return 2 * n; }
//! y = twice(x + 1);                        n := x + 1;   twice() := 2 * n;   y := twice()
//! ```
//!
//! The automaton then needs no stack, and a pointer parameter mostly has one target. A function that
//! calls itself is left to `recursion`.

use super::effects::Wanted;
use super::frame::{Attribution, Frame};
use super::names::{Binding, Function, Scope};
use super::objects::Filling;
use super::operand::{Operand, Place};
use super::sizes::VariableLengths;
use super::state::Lowering;
use super::types::{FUNCTION_POINTERS, Parameters, Type, declared_name};
use crate::logic::Term;
use crate::programs::program::{Program, Site, Undefined};
use crate::syntax::{self, Flaw, Read};
use lang_c::ast::{CallExpression, Expression, FunctionDefinition, ParameterDeclaration};
use lang_c::span::{Node, Span};
use lang_c::visit::Visit;

/// To call one of these is the error, whatever body the program gives it.
const ERROR_FUNCTIONS: [&str; 3] = ["reach_error", "__VERIFIER_error", "__assert_fail"];

/// The parameters of a function, for one call.
pub struct ParameterTypes<'a> {
    /// One for each argument.
    pub types: Vec<Type<'a>>,
    /// The names that the types declare, such as those of an enumeration.
    pub scope: Scope<'a>,
}

/// The name of the called function, unless an expression computes that.
pub fn callee(call: &CallExpression) -> Option<&str> {
    match &call.callee.node {
        Expression::Identifier(name) => Some(&name.node.name),
        _ => None,
    }
}

fn parameter_name(parameter: &Node<ParameterDeclaration>) -> &str {
    parameter.node.declarator.as_ref().map_or("", declared_name)
}

/// Whether the name is one that programs give to a function that only tests its argument.
fn is_wrapper(name: &str) -> bool {
    name.ends_with("assert") || matches!(name, "assume_abort_if_not" | "__VERIFIER_assume")
}

impl<'a> Lowering<'a> {
    pub fn run_main(&mut self) -> Read<()> {
        let Some(Binding::DefinedFunction(main)) = self.lookup("main") else {
            let message = "the program defines no function `main`";
            return Err(Flaw::invalid(syntax::Span::default(), message));
        };
        let Type::Function { parameters, .. } = main.signature else {
            return Err(self.unsupported(main.definition.span, main.signature.objection()));
        };
        let mut scope = Scope::new();
        for parameter in parameters {
            let unusable = Binding::Unusable("the parameters of `main`");
            scope.insert(parameter_name(parameter).to_owned(), unusable);
        }
        self.locate(main.definition.node.declarator.span);
        self.inline(main.definition, scope, None, Attribution::OwnLines, |_| {
            Ok(())
        })
    }

    pub fn call(
        &mut self,
        call: &'a Node<CallExpression>,
        wanted: Wanted,
    ) -> Read<Option<Operand<'a>>> {
        let name =
            callee(&call.node).ok_or_else(|| self.unsupported(call.span, FUNCTION_POINTERS))?;
        if ERROR_FUNCTIONS.contains(&name) {
            // The arguments are not evaluated, since they are mostly strings.
            for argument in &call.node.arguments {
                self.check_pure(argument, "side effects in the arguments of an error")?;
            }
            self.builder.jump(Program::ERROR);
            return Ok(None);
        }
        if self.lookup(name).is_none() {
            return self.call_library(call, name, None, wanted);
        }
        match self.resolve(name, call.span)? {
            Binding::DefinedFunction(function) => self.call_defined(call, &function, wanted),
            Binding::DeclaredFunction(Type::Function { result, .. }) => {
                self.call_library(call, name, Some(&result), wanted)
            }
            _ => Err(self.invalid(call.span, format!("`{name}` is not a function"))),
        }
    }

    pub fn call_defined(
        &mut self,
        call: &'a Node<CallExpression>,
        function: &Function<'a>,
        wanted: Wanted,
    ) -> Read<Option<Operand<'a>>> {
        let (span, name) = (
            call.span,
            declared_name(&function.definition.node.declarator),
        );
        let Type::Function { result, parameters } = &function.signature else {
            return Err(self.unsupported(span, function.signature.objection()));
        };
        let signature = self.in_text_of(function, span, |this| {
            this.parameter_types(call, parameters)
        })?;
        let expressions: Vec<_> = call.node.arguments.iter().collect();
        let arguments = self.operands_for(&expressions, &signature.types, span)?;
        if self.memory.is_recursive(name) {
            return self.call_procedure(function, signature, arguments, wanted, span);
        }
        if self.call_stack.contains(&name) {
            self.memory.note_recursion(name);
            return Err(self.unsupported(span, format!("such recursive calls of `{name}`")));
        }

        let result = match **result {
            Type::Void => None,
            _ if wanted == Wanted::EffectsOnly => None,
            _ => Some(self.new_local(&format!("{name}()"), result, span)?),
        };
        self.in_text_of(function, span, |this| {
            let scope = this.bind_parameters(parameters, signature, arguments, span)?;
            // A wrapper's test joins the edge that binds its argument, which keeps the condition a formula.
            if !is_wrapper(name) {
                this.builder.close_edge();
            }
            let attribution = if is_wrapper(name) || function.is_library {
                Attribution::LineOfCall
            } else {
                this.frame.attribution
            };
            let call_site = this.builder.site;
            let at_end = |this: &mut Self| this.miss_value(call_site, span);
            this.nested(span, |this| {
                this.inline(
                    function.definition,
                    scope,
                    result.clone(),
                    attribution,
                    at_end,
                )
            })
        })?;
        result.map(|result| self.load(&result, span)).transpose()
    }

    /// To use the value of a function that ended without `return` is undefined.
    fn miss_value(&mut self, call_site: Site, span: Span) -> Read<()> {
        let Some(result) = self.frame.result.clone() else {
            return Ok(());
        };
        self.builder.site = call_site;
        self.builder.require(Term::FALSE, Undefined::MissingValue);
        self.fill(&result, Filling::Arbitrary, span)
    }

    /// Runs `work` on the text of a function that is called at `span`.
    fn in_text_of<T>(
        &mut self,
        function: &Function<'a>,
        span: Span,
        work: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        let outer = self.library_call;
        self.library_call = outer.or(function.is_library.then_some(span));
        let result = work(self);
        self.library_call = outer;
        result
    }

    /// The types of `parameters`, which must be as many as the arguments of `call`.
    pub fn parameter_types(
        &mut self,
        call: &Node<CallExpression>,
        parameters: Parameters<'a>,
    ) -> Read<ParameterTypes<'a>> {
        // The names in the parameters' types are those of the file, not the caller's.
        let callers_scopes = std::mem::replace(&mut self.frame.scopes, vec![Scope::new()]);
        let types: Read<Vec<Type>> = parameters
            .iter()
            .map(|parameter| self.parameter_type(&parameter.node))
            .collect();
        let scope = self.frame.scopes.pop().unwrap_or_default();
        self.frame.scopes = callers_scopes;

        let mut types = types?;
        if let [Type::Void] = types[..] {
            types.clear();
        }
        if types.len() != call.node.arguments.len() {
            let what = "calls whose arguments do not match the parameters in number";
            return Err(self.unsupported(call.span, what));
        }
        Ok(ParameterTypes { types, scope })
    }

    /// Makes the parameters and assigns them. Gives the scope that has their names.
    pub fn bind_parameters(
        &mut self,
        parameters: Parameters<'a>,
        signature: ParameterTypes<'a>,
        mut arguments: Vec<Operand<'a>>,
        span: Span,
    ) -> Read<Scope<'a>> {
        // A length may mention earlier parameters, as in `int n, int m[][n]`, and closes the edge.
        if signature.types.iter().any(Type::has_written_length) {
            self.spill(&mut arguments, span)?;
        }
        let callers_scopes = std::mem::replace(&mut self.frame.scopes, vec![signature.scope]);
        // They last as long as the variables of the body.
        self.block_depth += 1;
        let outcome = parameters
            .iter()
            .zip(signature.types)
            .zip(arguments)
            .try_for_each(|((parameter, ty), argument)| {
                self.check_attributes(parameter.span, |attributes| {
                    attributes.visit_parameter_declaration(&parameter.node, &parameter.span)
                })?;
                let name = parameter_name(parameter);
                let ty = self.evaluated(&ty, VariableLengths::Kept(name))?;
                let place = self.new_local(name, &ty, parameter.span)?;
                self.bind(name, Binding::Object(place.part()));
                self.store(&place, argument, span).map(drop)
            });
        self.block_depth -= 1;
        let scope = std::mem::replace(&mut self.frame.scopes, callers_scopes).swap_remove(0);
        outcome.map(|()| scope)
    }

    /// Translates a body in a new frame, and continues where it returns to. `at_end` is run for its
    /// closing brace.
    pub fn inline(
        &mut self,
        definition: &'a Node<FunctionDefinition>,
        parameters: Scope<'a>,
        result: Option<Place<'a>>,
        attribution: Attribution,
        at_end: impl FnOnce(&mut Self) -> Read<()>,
    ) -> Read<()> {
        let exit = self.builder.new_point();
        let (call_site, loop_depth) = (self.builder.site, self.loop_depth);
        // After a label, a `goto` may repeat the call.
        if !self.frame.labels.is_empty() {
            self.loop_depth = loop_depth.max(self.block_depth + 1);
        }
        let depth = self.block_depth + usize::from(!self.call_stack.is_empty());
        let frame = Frame {
            scopes: vec![parameters],
            attribution,
            depth,
            exit,
            result,
            ..Frame::default()
        };
        let callers_frame = std::mem::replace(&mut self.frame, frame);
        self.call_stack
            .push(declared_name(&definition.node.declarator));

        // The caller's state is restored after a refusal too, since `attempt` goes on from one.
        let outcome = self.statement(&definition.node.statement).and_then(|()| {
            at_end(self)?;
            self.builder.jump(exit);
            self.connect_gotos()
        });
        self.call_stack.pop();
        self.frame = callers_frame;
        (self.builder.site, self.loop_depth) = (call_site, loop_depth);
        self.builder.continue_at(exit);
        outcome
    }
}
