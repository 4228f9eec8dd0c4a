//! Calls, which are inlined: each gets its own copy of the body, with its own variables.
//!
//! ```text
//! int twice(int n) { return 2 * n; }
//! y = twice(x + 1);                        n := x + 1;   twice() := 2 * n;   y := twice()
//! ```
//!
//! The automaton then needs no stack, and an array parameter is just the caller's array. The price
//! is that recursion is refused.

use super::effects::Wanted;
use super::frame::{Attribution, Frame};
use super::names::{Binding, Function, Scope};
use super::state::Lowering;
use super::types::{POINTERS, Parameters, Type, declared_name};
use crate::logic::Term;
use crate::programs::c::automaton::{Value, Variable};
use crate::programs::c::integer::IntegerType;
use crate::programs::program::{Program, Site, Undefined};
use crate::syntax::{self, Flaw, Read};
use lang_c::ast::{CallExpression, Expression, FunctionDefinition, ParameterDeclaration};
use lang_c::span::Node;
use lang_c::visit::Visit;

/// To call one of these is the error, whatever body the program gives it.
const ERROR_FUNCTIONS: [&str; 3] = ["reach_error", "__VERIFIER_error", "__assert_fail"];

/// The parameters of a function, for one call.
pub struct ParameterTypes<'a> {
    /// One for each argument.
    pub types: Vec<Type<'a>>,
    /// The names that the types declare, such as those of an enumeration.
    scope: Scope<'a>,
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
        self.inline(main.definition, scope, None, Attribution::OwnLines)
    }

    pub fn call(&mut self, call: &'a Node<CallExpression>, wanted: Wanted) -> Read<Option<Value>> {
        let name = callee(&call.node).ok_or_else(|| self.unsupported(call.span, POINTERS))?;
        if ERROR_FUNCTIONS.contains(&name) {
            // The arguments are not evaluated, since they are mostly strings.
            for argument in &call.node.arguments {
                self.check_pure(argument, "side effects in the arguments of an error")?;
            }
            self.builder.jump(Program::ERROR);
            return Ok(None);
        }
        if self.lookup(name).is_none() {
            return self.call_library(call, name, None);
        }
        match self.resolve(name, call.span)? {
            Binding::DefinedFunction(function) => self.call_defined(call, name, &function, wanted),
            Binding::DeclaredFunction(Type::Function { result, .. }) => {
                self.call_library(call, name, Some(&result))
            }
            _ => Err(self.invalid(call.span, format!("`{name}` is not a function"))),
        }
    }

    fn call_defined(
        &mut self,
        call: &'a Node<CallExpression>,
        name: &str,
        function: &Function<'a>,
        wanted: Wanted,
    ) -> Read<Option<Value>> {
        let Type::Function { result, parameters } = &function.signature else {
            return Err(self.unsupported(call.span, function.signature.objection()));
        };
        if self.call_stack.contains(&name) {
            let what = format!("recursive functions such as `{name}`");
            return Err(self.unsupported(call.span, what));
        }
        let result = match **result {
            Type::Integer(ty) if wanted == Wanted::Value => {
                Some(self.builder.new_variable(&format!("{name}()"), ty))
            }
            Type::Integer(_) | Type::Void => None,
            _ => return Err(self.unsupported(call.span, result.objection())),
        };
        let scope = self.pass_arguments(call, parameters)?;
        let attribution = if is_wrapper(name) {
            // Its test joins the edge that binds its argument, which keeps the condition a formula.
            Attribution::LineOfCall
        } else {
            self.builder.close_edge();
            self.frame.attribution
        };
        self.nested(call.span, |this| {
            this.inline(function.definition, scope, result, attribution)
        })?;
        Ok(result.map(Variable::value))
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

    /// Evaluates the arguments, and gives the scope in which the parameters stand for them.
    fn pass_arguments(
        &mut self,
        call: &'a Node<CallExpression>,
        parameters: Parameters<'a>,
    ) -> Read<Scope<'a>> {
        let ParameterTypes { types, mut scope } = self.parameter_types(call, parameters)?;
        let mut integer_parameters = Vec::new();
        let mut integer_arguments = Vec::new();
        for (position, argument) in call.node.arguments.iter().enumerate() {
            let parameter = &parameters[position];
            self.check_attributes(parameter.span, |attributes| {
                attributes.visit_parameter_declaration(&parameter.node, &parameter.span);
            })?;
            let name = parameter_name(parameter);
            match &types[position] {
                Type::Integer(ty) => {
                    integer_parameters.push((name, *ty));
                    integer_arguments.push(argument);
                }
                Type::Pointer(cell_type) => {
                    scope.insert(name.to_owned(), self.passed_array(argument, *cell_type)?);
                }
                other => return Err(self.unsupported(parameter.span, other.objection())),
            }
        }

        let values = self.operands(&integer_arguments, call.span)?;
        for ((name, ty), value) in integer_parameters.into_iter().zip(values) {
            let variable = self.builder.new_variable(name, ty);
            self.assign_to(variable, value);
            scope.insert(name.to_owned(), Binding::Scalar(variable));
        }
        Ok(scope)
    }

    /// What a parameter that points to `cell_type` stands for.
    fn passed_array(
        &self,
        argument: &Node<Expression>,
        cell_type: IntegerType,
    ) -> Read<Binding<'a>> {
        let mut array = self.array(argument)?;
        if array.cell_type != cell_type {
            return Err(self.unsupported(argument.span, "arrays passed as those of another type"));
        }
        array.is_pointer = true;
        Ok(Binding::Array(array))
    }

    /// Translates a body in a new frame, and continues where it returns to.
    fn inline(
        &mut self,
        definition: &'a Node<FunctionDefinition>,
        parameters: Scope<'a>,
        result: Option<Variable>,
        attribution: Attribution,
    ) -> Read<()> {
        let exit = self.builder.new_point();
        let call_site = self.builder.site;
        let frame = Frame {
            scopes: vec![parameters],
            attribution,
            exit,
            result,
            ..Frame::default()
        };
        let callers_frame = std::mem::replace(&mut self.frame, frame);
        let name = declared_name(&definition.node.declarator);
        self.call_stack.push(name);

        // The caller's state is restored after a refusal too, since `attempt` goes on from one.
        let outcome = self.function_body(&definition.node, call_site);
        self.call_stack.pop();
        self.frame = callers_frame;
        self.builder.site = call_site;
        self.builder.continue_at(exit);
        outcome
    }

    fn function_body(&mut self, definition: &'a FunctionDefinition, call_site: Site) -> Read<()> {
        self.statement(&definition.statement)?;
        if let Some(result) = self.frame.result {
            // To use the value of a function that ended without `return` is undefined.
            let zero = self.builder.constant(0, result.ty);
            self.builder.site = call_site;
            self.builder.require(Term::FALSE, Undefined::MissingValue);
            self.builder.write(result.term, zero);
        }
        self.builder.jump(self.frame.exit);
        self.connect_gotos()
    }
}
