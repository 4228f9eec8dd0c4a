//! The functions that verification tasks call without defining them.
//!
//! ```text
//! __VERIFIER_nondet_int()      an input
//! __VERIFIER_assume(c)         a guard
//! assert(c)                    a branch to the error
//! abort(), exit(0)             an edge that leads nowhere
//! ```
//!
//! `allocation`, `blocks` and `strings` have those of the standard library. Any other function without a
//! body is refused, for nothing says what it does.

use super::allocation::{UNTYPED, allocator};
use super::conditions::as_logical;
use super::effects::Wanted;
use super::names::Binding;
use super::operand::Operand;
use super::state::Lowering;
use super::types::{Parameters, Type};
use crate::logic::Term;
use crate::programs::c::automaton::conversions::convert;
use crate::programs::c::integer::{DataModel, IntegerType};
use crate::programs::program::{Program, Undefined};
use crate::syntax::Read;
use lang_c::ast::{CallExpression, Expression};
use lang_c::span::Node;

/// The type that `__VERIFIER_nondet_` and this suffix stand for.
fn input_type(suffix: &str, model: DataModel) -> Option<IntegerType> {
    Some(match suffix {
        "bool" | "_Bool" => IntegerType::BOOL,
        "char" => IntegerType::CHAR,
        "uchar" | "u8" => IntegerType::CHAR.to_unsigned(),
        "short" => IntegerType::SHORT,
        "ushort" | "u16" => IntegerType::SHORT.to_unsigned(),
        "int" => IntegerType::INT,
        "uint" | "unsigned" | "u32" => IntegerType::INT.to_unsigned(),
        "long" => model.long(),
        "ulong" | "size_t" => model.size_t(),
        "longlong" => IntegerType::LONG_LONG,
        "ulonglong" | "u64" => IntegerType::LONG_LONG.to_unsigned(),
        "int128" => IntegerType::INT128,
        "uint128" => IntegerType::INT128.to_unsigned(),
        _ => return None,
    })
}

impl<'a> Lowering<'a> {
    /// A call of a function without a body. `result` is its type, if it has been declared.
    pub fn call_library(
        &mut self,
        call: &'a Node<CallExpression>,
        name: &str,
        result: Option<&Type<'a>>,
        wanted: Wanted,
    ) -> Read<Option<Operand<'a>>> {
        match (name, &call.node.arguments[..]) {
            ("abort" | "__builtin_abort" | "__builtin_trap", []) => self.builder.stop(),
            ("__builtin_unreachable", []) => {
                self.builder.require(Term::FALSE, Undefined::Unreachable);
                self.builder.stop();
            }
            ("__builtin_expect", [value, expected]) => {
                let values = self.operands(&[value, expected], call.span)?;
                let long = Type::Integer(self.model.long());
                return self
                    .converted(values[0].clone(), &long, call.span)
                    .map(Some);
            }
            ("exit" | "_Exit" | "_exit", [status]) => {
                self.value(status)?;
                self.builder.stop();
            }
            ("assert" | "__VERIFIER_assert", [claim]) => self.assertion(call, name, claim)?,
            ("__VERIFIER_assume" | "assume_abort_if_not", [assumption]) => {
                let parameters = self.library_parameters(call, name, IntegerType::INT)?;
                let condition = self.passed_condition(assumption, parameters[0])?;
                self.builder.assume(condition);
            }
            ("free", [pointer]) => self.free(pointer)?,
            _ if allocator(&call.node).is_some() => {
                return Err(self.unsupported(call.span, UNTYPED));
            }
            ("memset", [start, byte, size]) => {
                return self.set_block([start, byte], size, call.span).map(Some);
            }
            ("memcpy" | "memmove", [to, from, size]) => {
                return self
                    .copy_block([to, from], size, name == "memmove", call.span)
                    .map(Some);
            }
            ("printf" | "fprintf" | "puts" | "fputs" | "putchar" | "fflush", _) => {
                self.print(call, name, wanted)?
            }
            _ if let Some(function) = self.string_function(name, call.span)? => {
                return self.call_defined(call, &function, wanted);
            }
            (_, []) if let Some(suffix) = name.strip_prefix("__VERIFIER_nondet_") => {
                // The name tells the type only where no declaration does.
                let ty = match (result, input_type(suffix, self.model)) {
                    (Some(&Type::Integer(declared)), _) => declared,
                    (None, Some(named)) => named,
                    _ => return Err(self.unsupported(call.span, "inputs that are not integers")),
                };
                return Ok(Some(Operand::Integer(
                    self.builder.input(&format!("{name}()"), ty),
                )));
            }
            _ => {
                let what = format!("calls of functions without a body, such as `{name}`,");
                return Err(self.unsupported(call.span, what));
            }
        }
        Ok(None)
    }

    fn assertion(
        &mut self,
        call: &Node<CallExpression>,
        name: &str,
        claim: &'a Node<Expression>,
    ) -> Read<()> {
        let next = self.builder.new_point();
        // Undeclared, `assert` is the macro, which tests its argument as it is.
        let default = if name == "assert" {
            IntegerType::BOOL
        } else {
            IntegerType::INT
        };
        let parameters = self.library_parameters(call, name, default)?;
        if as_logical(claim).is_some() {
            // Its value is 0 or 1, which no conversion changes.
            self.branch(claim, next, Program::ERROR)?;
        } else {
            let condition = self.passed_condition(claim, parameters[0])?;
            self.builder.fork(condition, next, Program::ERROR);
        }
        self.builder.continue_at(next);
        Ok(())
    }

    /// The parameters of a function without a body, if a declaration lists them.
    pub fn prototype(&self, name: &str) -> Option<Parameters<'a>> {
        match self.lookup(name)? {
            Binding::DeclaredFunction(Type::Function { parameters, .. })
                if !parameters.is_empty() =>
            {
                Some(parameters)
            }
            _ => None,
        }
    }

    /// The type to which a function without a body converts each argument. Without a prototype,
    /// that is `default`.
    pub fn library_parameters(
        &mut self,
        call: &Node<CallExpression>,
        name: &str,
        default: IntegerType,
    ) -> Read<Vec<IntegerType>> {
        let Some(parameters) = self.prototype(name) else {
            return Ok(vec![default; call.node.arguments.len()]);
        };
        let types = self.parameter_types(call, parameters)?.types;
        let as_integer = |declared: Type| match declared {
            Type::Integer(ty) => Ok(ty),
            other => Err(self.unsupported(call.span, other.objection())),
        };
        types.into_iter().map(as_integer).collect()
    }

    /// The formula that an argument is not zero once it has the type of its parameter. Only a
    /// narrower type can change that: `1L << 32` is zero as an `int`.
    fn passed_condition(
        &mut self,
        argument: &'a Node<Expression>,
        parameter: IntegerType,
    ) -> Read<Term> {
        let mut operand = self.operand(argument)?;
        if let Operand::Integer(value) = &mut operand
            && parameter.bits < value.ty.bits
        {
            *value = convert(&mut self.builder, *value, parameter);
        }
        self.truth(operand, argument.span)
    }
}
