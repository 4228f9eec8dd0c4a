//! The lengths in array types, and the sizes of all types.
//!
//! ```text
//! int a[n][3];                     length(a) := n,  and `sizeof a` is 12 * length(a)
//! struct { char c; int i; }        8 bytes: a member starts at a multiple of its alignment
//! ```

use super::effects::is_pure;
use super::state::Lowering;
use super::types::{Length, Type};
use crate::logic::{Int, Term};
use crate::programs::c::automaton::Value;
use crate::programs::c::integer::IntegerType;
use crate::programs::program::Undefined;
use crate::syntax::Read;
use lang_c::ast::Expression;
use lang_c::span::{Node, Span};

/// What a length that is no constant becomes.
#[derive(Clone, Copy)]
pub enum VariableLengths<'n> {
    Refused,
    /// Its term, which is valid on the open edge only.
    Momentary,
    /// A variable, called after this name. That closes the open edge.
    Kept(&'n str),
}

impl<'a> Lowering<'a> {
    /// `ty` with its written lengths evaluated.
    pub fn evaluated(&mut self, ty: &Type<'a>, mode: VariableLengths) -> Read<Type<'a>> {
        Ok(match ty {
            Type::Pointer(pointee) if ty.has_written_length() => {
                Type::pointer_to(self.evaluated(pointee, mode)?)
            }
            Type::Array { cell, length } => {
                let length = match *length {
                    Length::Written(written) => Length::Known(self.length(written, mode)?),
                    other => other,
                };
                Type::Array {
                    cell: self.evaluated(cell, mode)?.into(),
                    length,
                }
            }
            _ => ty.clone(),
        })
    }

    fn length(&mut self, written: &'a Node<Expression>, mode: VariableLengths) -> Read<Term> {
        let length = match mode {
            VariableLengths::Kept(_) => self.value(written)?,
            VariableLengths::Momentary if is_pure(written) => self.value(written)?,
            VariableLengths::Momentary | VariableLengths::Refused => {
                let constant = self.constant(written)?;
                self.builder.constant(constant, IntegerType::INT128)
            }
        };
        let length = self.builder.number(length);
        let zero = self.builder.terms.numeral(0);
        let has_cells = self.builder.terms.lt(zero, length);
        if has_cells == Term::FALSE {
            return Err(self.unsupported(written.span, "arrays without cells"));
        }
        self.builder.require(has_cells, Undefined::ArrayLength);
        let VariableLengths::Kept(name) = mode else {
            return Ok(length);
        };

        // A term such as `n` may change later, and the length must not change with it.
        let variable =
            self.helper_variable(&format!("length({name})"), 0, self.procedure.is_none());
        if self.builder.terms.as_numeral(length).is_some() {
            return Ok(length);
        }
        self.builder
            .write(variable.term, Value::of_type(length, variable.ty));
        self.builder.flush();
        Ok(self.builder.read(variable).term)
    }

    /// The bytes that a type takes.
    pub fn size(&mut self, ty: &Type<'a>, span: Span) -> Read<Term> {
        let bytes: Int = match ty {
            Type::Integer(integer) => integer.bytes().into(),
            Type::Pointer(_) => self.model.long().bytes().into(),
            &Type::Struct(id) => self.record(id, span)?.bytes.clone(),
            Type::Array {
                cell,
                length: Length::Known(length),
            } => {
                let cell = self.size(cell, span)?;
                return Ok(self.builder.terms.mul(&[cell, *length]));
            }
            other => return Err(self.unsupported(span, other.objection())),
        };
        Ok(self.builder.terms.numeral(bytes))
    }

    /// What the address of a member of this type is a multiple of.
    pub fn alignment(&self, ty: &Type<'a>, span: Span) -> Read<i64> {
        let word = self.model.long().bytes();
        Ok(match ty {
            Type::Integer(integer) if integer.bits == IntegerType::INT128.bits => integer.bytes(),
            // On 32-bit x86, a `long long` needs only four bytes.
            Type::Integer(integer) => integer.bytes().min(word),
            Type::Array { cell, .. } => self.alignment(cell, span)?,
            &Type::Struct(id) => self.record(id, span)?.alignment,
            _ => word,
        })
    }
}
