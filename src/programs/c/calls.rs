//! Calls: the functions that verification tasks take for granted, and the inlining of the others.

use super::DataModel;
use super::arithmetic::Value;
use super::lowering::{Array, Binding, Lowering, Scope};
use super::statements::Frame;
use super::types::{Integer, POINTERS, Type, declared_name};
use crate::logic::Term;
use crate::programs::program::{Program, Undefined};
use crate::syntax::Read;
use lang_c::ast::{
    BinaryOperator, CallExpression, Expression, FunctionDefinition, ParameterDeclaration,
};
use lang_c::span::Node;
use lang_c::visit::Visit;

pub fn callee(call: &CallExpression) -> Option<&str> {
    if let Expression::Identifier(name) = &call.callee.node {
        Some(&name.node.name)
    } else {
        None
    }
}

fn parameter_name(parameter: &Node<ParameterDeclaration>) -> &str {
    parameter
        .node
        .declarator
        .as_ref()
        .map_or("", |declarator| declared_name(&declarator.node))
}

/// Whether it is `&&` or `||`, whose values no conversion changes.
fn is_logical(expression: &Node<Expression>) -> bool {
    matches!(&expression.node, Expression::BinaryOperator(binary)
        if matches!(binary.node.operator.node, BinaryOperator::LogicalAnd | BinaryOperator::LogicalOr))
}

/// The type that `__VERIFIER_nondet_` and this suffix stand for.
fn input_type(suffix: &str, model: DataModel) -> Option<Integer> {
    let (bits, signed) = match suffix {
        "bool" | "_Bool" => (1, false),
        "char" => (8, true),
        "uchar" | "u8" => (8, false),
        "short" => (16, true),
        "ushort" | "u16" => (16, false),
        "int" => (32, true),
        "uint" | "unsigned" | "u32" => (32, false),
        "long" => (model.long().bits, true),
        "ulong" | "size_t" => (model.long().bits, false),
        "longlong" => (64, true),
        "ulonglong" | "u64" => (64, false),
        "int128" => (128, true),
        "uint128" => (128, false),
        _ => return None,
    };
    Some(Integer { bits, signed })
}

impl<'a> Lowering<'a> {
    pub fn run_main(
        &mut self,
        signature: &Type<'a>,
        main: &'a Node<FunctionDefinition>,
    ) -> Read<()> {
        let Type::Function(_, parameters) = signature else {
            return Err(self.unsupported(main.span, signature.objection()));
        };
        let unusable = Binding::Unusable("the parameters of `main`".into());
        let scope = parameters
            .iter()
            .map(|item| (parameter_name(item).to_owned(), unusable.clone()))
            .collect();
        self.locate(main.node.declarator.span);
        self.inline(main, scope, None, false)
    }

    pub fn call(&mut self, call: &'a Node<CallExpression>, wanted: bool) -> Read<Option<Value>> {
        let name = callee(&call.node).ok_or_else(|| self.unsupported(call.span, POINTERS))?;
        if matches!(name, "reach_error" | "__VERIFIER_error" | "__assert_fail") {
            for argument in &call.node.arguments {
                self.refuse_effects(argument, "side effects in the arguments of an error")?;
            }
            self.flow.jump(Program::ERROR);
            return Ok(None);
        }
        match self
            .lookup(name)
            .map(|_| self.resolve(name, call.span))
            .transpose()?
        {
            Some(Binding::Function(signature, Some(definition))) => {
                self.call_defined(call, name, &signature, definition, wanted)
            }
            Some(Binding::Function(Type::Function(result, _), None)) => {
                self.call_library(call, name, Some(&result))
            }
            None => self.call_library(call, name, None),
            Some(_) => Err(self.invalid(call.span, format!("`{name}` is not a function"))),
        }
    }

    fn call_library(
        &mut self,
        call: &'a Node<CallExpression>,
        name: &str,
        result: Option<&Type<'a>>,
    ) -> Read<Option<Value>> {
        match (name, &call.node.arguments[..]) {
            ("abort" | "__builtin_abort" | "__builtin_trap", []) => self.flow.stop(),
            ("__builtin_unreachable", []) => {
                self.flow.require(Term::FALSE, Undefined::Unreachable);
                self.flow.stop();
            }
            ("__builtin_expect", [value, expected]) => {
                let values = self.operands(&[value, expected], call.span)?;
                return Ok(Some(self.flow.convert(values[0], self.model.long())));
            }
            ("exit" | "_Exit" | "_exit", [status]) => {
                self.value(status)?;
                self.flow.stop();
            }
            ("assert" | "__VERIFIER_assert", [claim]) => {
                let next = self.flow.point();
                // Undeclared, `assert` is the macro, which tests its argument as it is.
                let default = if name == "assert" {
                    Integer::BOOL
                } else {
                    Integer::INT
                };
                let parameter = self.library_parameters(call, name, default)?[0];
                if is_logical(claim) {
                    self.branch(claim, next, Program::ERROR)?;
                } else {
                    let condition = self.passed_condition(claim, parameter)?;
                    self.flow.fork(condition, next, Program::ERROR);
                }
                self.flow.resume(next);
            }
            ("__VERIFIER_assume" | "assume_abort_if_not", [assumption]) => {
                let parameter = self.library_parameters(call, name, Integer::INT)?[0];
                let condition = self.passed_condition(assumption, parameter)?;
                self.flow.assume(condition);
            }
            ("free", [pointer]) => self.free(pointer)?,
            (_, []) if let Some(suffix) = name.strip_prefix("__VERIFIER_nondet_") => {
                // The name tells the type only where no declaration does.
                let kind = match (result, input_type(suffix, self.model)) {
                    (Some(&Type::Integer(declared)), _) => declared,
                    (None, Some(named)) => named,
                    _ => return Err(self.unsupported(call.span, "inputs that are not integers")),
                };
                return Ok(Some(self.flow.input(&format!("{name}()"), kind)));
            }
            _ => {
                return Err(self.unsupported(
                    call.span,
                    format!("calls of functions without a body, such as `{name}`,"),
                ));
            }
        }
        Ok(None)
    }

    /// The parameters of a function without a body, if a declaration lists them.
    pub fn prototype(&self, name: &str) -> Option<&'a [Node<ParameterDeclaration>]> {
        match self.lookup(name)? {
            Binding::Function(Type::Function(_, parameters @ [_, ..]), None) => Some(parameters),
            _ => None,
        }
    }

    /// The types to which a function without a body converts its arguments: `default`, if it has no prototype.
    pub fn library_parameters(
        &mut self,
        call: &Node<CallExpression>,
        name: &str,
        default: Integer,
    ) -> Read<Vec<Integer>> {
        let Some(parameters) = self.prototype(name) else {
            return Ok(vec![default; call.node.arguments.len()]);
        };
        let (types, _) = self.parameter_types(call, parameters)?;
        let integer = |declared: Type| match declared {
            Type::Integer(kind) => Ok(kind),
            other => Err(self.unsupported(call.span, other.objection())),
        };
        types.into_iter().map(integer).collect()
    }

    /// Whether an argument is still not zero once it has the type of its parameter.
    fn passed_condition(
        &mut self,
        argument: &'a Node<Expression>,
        parameter: Integer,
    ) -> Read<Term> {
        let mut value = self.value(argument)?;
        if parameter.bits < value.kind.bits {
            value = self.flow.convert(value, parameter);
        }
        Ok(self.flow.truth(value))
    }

    fn free(&mut self, pointer: &Node<Expression>) -> Read<()> {
        let Array {
            length, is_on_heap, ..
        } = self.array(pointer)?;
        if !is_on_heap || !self.frees {
            return Err(self.unsupported(
                pointer.span,
                "calls of `free` other than plain ones on allocated arrays",
            ));
        }
        let (zero, freed) = (
            self.flow.numeral(0),
            self.flow.literal(-1, Integer::LONG_LONG),
        );
        let is_allocated = self.flow.terms.le(zero, length);
        self.flow.require(is_allocated, Undefined::Freed);
        self.flow.set(length, freed);
        self.flow.settle();
        Ok(())
    }

    fn call_defined(
        &mut self,
        call: &'a Node<CallExpression>,
        name: &str,
        signature: &Type<'a>,
        definition: &'a Node<FunctionDefinition>,
        wanted: bool,
    ) -> Read<Option<Value>> {
        let Type::Function(result, parameters) = signature else {
            return Err(self.unsupported(call.span, signature.objection()));
        };
        if self.callers.contains(&name) {
            return Err(
                self.unsupported(call.span, format!("recursive functions such as `{name}`"))
            );
        }
        let result = match **result {
            Type::Integer(kind) => {
                wanted.then(|| Value::any(self.flow.scalar(&format!("{name}()")), kind))
            }
            Type::Void => None,
            _ => return Err(self.unsupported(call.span, result.objection())),
        };
        let scope = self.pass_arguments(call, parameters)?;
        // A wrapper's test joins the edge that binds its argument, which keeps the condition a formula.
        let is_wrapper =
            name.ends_with("assert") || matches!(name, "assume_abort_if_not" | "__VERIFIER_assume");
        if !is_wrapper {
            self.flow.step();
        }
        self.nested(call.span, |this| {
            this.inline(definition, scope, result, is_wrapper)
        })?;
        Ok(result)
    }

    /// A type for each argument, and the names that the types declare.
    fn parameter_types(
        &mut self,
        call: &Node<CallExpression>,
        parameters: &'a [Node<ParameterDeclaration>],
    ) -> Read<(Vec<Type<'a>>, Scope<'a>)> {
        // The names in the parameters' types are those of the file, not the caller's.
        let caller = std::mem::replace(&mut self.frame.scopes, vec![Scope::new()]);
        let types: Read<Vec<Type>> = parameters
            .iter()
            .map(|item| self.parameter_type(&item.node))
            .collect();
        let scope = std::mem::replace(&mut self.frame.scopes, caller)
            .pop()
            .unwrap_or_default();
        let mut types = types?;
        if let [Type::Void] = types[..] {
            types.clear();
        }
        if types.len() != call.node.arguments.len() {
            return Err(self.unsupported(
                call.span,
                "calls whose arguments do not match the parameters in number",
            ));
        }
        Ok((types, scope))
    }

    fn pass_arguments(
        &mut self,
        call: &'a Node<CallExpression>,
        parameters: &'a [Node<ParameterDeclaration>],
    ) -> Read<Scope<'a>> {
        let (types, mut scope) = self.parameter_types(call, parameters)?;
        let (mut scalars, mut expressions) = (Vec::new(), Vec::new());
        for ((parameter, declared), argument) in
            parameters.iter().zip(&types).zip(&call.node.arguments)
        {
            self.check_attributes(parameter.span, |visitor| {
                visitor.visit_parameter_declaration(&parameter.node, &parameter.span);
            })?;
            match *declared {
                Type::Integer(kind) => {
                    scalars.push((parameter_name(parameter), kind));
                    expressions.push(argument);
                }
                Type::Pointer(cell) => {
                    let array = Array {
                        is_pointer: true,
                        ..self.array(argument)?
                    };
                    if array.cell != cell {
                        return Err(self
                            .unsupported(argument.span, "arrays passed as those of another type"));
                    }
                    scope.insert(parameter_name(parameter).to_owned(), Binding::Array(array));
                }
                _ => return Err(self.unsupported(parameter.span, declared.objection())),
            }
        }
        for (value, (name, kind)) in self
            .operands(&expressions, call.span)?
            .into_iter()
            .zip(scalars)
        {
            let (variable, value) = (self.flow.scalar(name), self.flow.convert(value, kind));
            self.flow.set(variable, value);
            scope.insert(name.to_owned(), Binding::Scalar(variable, kind));
        }
        Ok(scope)
    }

    fn inline(
        &mut self,
        definition: &'a Node<FunctionDefinition>,
        parameters: Scope<'a>,
        result: Option<Value>,
        is_wrapper: bool,
    ) -> Read<()> {
        let (exit, site) = (self.flow.point(), self.flow.site);
        let frame = Frame::new(
            parameters,
            exit,
            result,
            is_wrapper || self.frame.is_wrapper,
        );
        let caller = std::mem::replace(&mut self.frame, frame);
        self.callers
            .push(declared_name(&definition.node.declarator.node));
        let outcome = self.statement(&definition.node.statement).and_then(|()| {
            if let Some(result) = result {
                // To use the value of a function that returned none is undefined.
                let zero = self.flow.literal(0, result.kind);
                self.flow.site = site;
                self.flow.require(Term::FALSE, Undefined::MissingValue);
                self.flow.set(result.term, zero);
            }
            self.flow.jump(exit);
            self.connect_gotos()
        });
        self.callers.pop();
        (self.frame, self.flow.site) = (caller, site);
        self.flow.resume(exit);
        outcome
    }
}
