//! C's types, as far as they are modelled, and the types of literals.

use super::DataModel;
use super::effects::{Effect, effect};
use super::extensions::Original;
use super::lowering::{Binding, Lowering};
use super::range::{Range, power_of_two};
use crate::logic::Int;
use crate::syntax::Read;
use lang_c::ast::{
    self, ArraySize, Constant, DeclarationSpecifier, Declarator, DeclaratorKind, DerivedDeclarator,
    EnumType, Expression, IntegerBase, IntegerSize, ParameterDeclaration, SpecifierQualifier,
    StructDeclaration, TypeName, TypeOf, TypeSpecifier,
};
use lang_c::span::Node;
use std::rc::Rc;

pub const POINTERS: &str = "pointers other than array arguments and freshly allocated arrays";
pub const STRUCTS: &str = "structs and unions";
pub const FLOATS: &str = "floating-point numbers";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Integer {
    pub bits: u32,
    pub signed: bool,
}

impl Integer {
    pub const BOOL: Integer = Integer {
        bits: 1,
        signed: false,
    };
    pub const INT: Integer = Integer {
        bits: 32,
        signed: true,
    };
    pub const LONG_LONG: Integer = Integer {
        bits: 64,
        signed: true,
    };

    pub fn unsigned(self) -> Integer {
        Integer {
            signed: false,
            ..self
        }
    }

    pub fn least(self) -> Int {
        if self.signed {
            -power_of_two(self.bits - 1)
        } else {
            Int::ZERO
        }
    }

    pub fn greatest(self) -> Int {
        power_of_two(self.bits - u32::from(self.signed)) - Int::ONE
    }

    pub fn range(self) -> Range {
        Range {
            low: self.least(),
            high: self.greatest(),
        }
    }

    pub fn bytes(self) -> i64 {
        self.bits.div_ceil(8).into()
    }

    pub fn promoted(self) -> Integer {
        if self.bits < 32 { Integer::INT } else { self }
    }

    /// The usual arithmetic conversions.
    pub fn common(self, other: Integer) -> Integer {
        std::cmp::max_by_key(self.promoted(), other.promoted(), |kind| {
            (kind.bits, !kind.signed)
        })
    }
}

impl DataModel {
    pub(super) fn long(self) -> Integer {
        match self {
            DataModel::Lp64 => Integer::LONG_LONG,
            DataModel::Ilp32 => Integer::INT,
        }
    }

    /// `size_t`.
    pub(super) fn size(self) -> Integer {
        self.long().unsigned()
    }
}

#[derive(Clone)]
pub enum Type<'a> {
    Void,
    Integer(Integer),
    Pointer(Integer),
    Array(Integer, Option<&'a Node<Expression>>),
    Function(Rc<Type<'a>>, &'a [Node<ParameterDeclaration>]),
    /// What such types are called in a refusal.
    Other(&'static str),
}

impl Type<'_> {
    /// Why a value cannot have this type.
    pub fn objection(&self) -> &'static str {
        match self {
            Type::Other(what) => what,
            Type::Void => "values of type void",
            _ => POINTERS,
        }
    }
}

/// The value and the type of a literal, or what such literals are called in a refusal.
pub fn literal(constant: &Constant, model: DataModel) -> Result<(Int, Integer), &'static str> {
    match constant {
        Constant::Integer(integer) => {
            integer_literal(integer, model).ok_or("numbers that fit no integer type")
        }
        Constant::Character(text) => match character_code(text) {
            Some(code) => Ok((i64::from(code.cast_signed()).into(), Integer::INT)),
            None => Err("wide and multi-character literals"),
        },
        Constant::Float(_) => Err(FLOATS),
    }
}

fn integer_literal(integer: &ast::Integer, model: DataModel) -> Option<(Int, Integer)> {
    let radix = match integer.base {
        IntegerBase::Binary => 2,
        IntegerBase::Octal => 8,
        IntegerBase::Decimal => 10,
        IntegerBase::Hexadecimal => 16,
    };
    let number = Int::parse(
        &u64::from_str_radix(&integer.number, radix)
            .ok()?
            .to_string(),
    )?;
    let suffix = &integer.suffix;
    let narrowest = match suffix.size {
        IntegerSize::Int => Integer::INT,
        IntegerSize::Long => model.long(),
        IntegerSize::LongLong => Integer::LONG_LONG,
    };
    let allowed = |kind: &Integer| {
        let sign_fits = if kind.signed {
            !suffix.unsigned
        } else {
            suffix.unsigned || radix != 10
        };
        sign_fits && kind.bits >= narrowest.bits && number <= kind.greatest()
    };
    let kinds = [
        Integer::INT,
        Integer::INT.unsigned(),
        Integer::LONG_LONG,
        Integer::LONG_LONG.unsigned(),
    ];
    let kind = kinds
        .into_iter()
        .find(allowed)
        .filter(|_| !suffix.imaginary)?;
    Some((number, kind))
}

fn character_code(text: &str) -> Option<u8> {
    let inside = text.strip_prefix('\'')?.strip_suffix('\'')?;
    match inside.as_bytes() {
        [code] | [b'\\', code @ (b'\\' | b'\'' | b'"' | b'?')] => Some(*code),
        [b'\\', b'x', ..] => u8::from_str_radix(&inside[2..], 16).ok(),
        [b'\\', b'0'..=b'7', ..] if inside.len() <= 4 => u8::from_str_radix(&inside[1..], 8).ok(),
        [b'\\', letter] => (7..)
            .zip(b"abtnvfr")
            .find(|escape| escape.1 == letter)
            .map(|escape| escape.0),
        _ => None,
    }
}

pub fn declared_name(mut declarator: &Declarator) -> &str {
    loop {
        match &declarator.kind.node {
            DeclaratorKind::Abstract => return "",
            DeclaratorKind::Identifier(identifier) => return &identifier.node.name,
            DeclaratorKind::Declarator(inner) => declarator = &inner.node,
        }
    }
}

/// The type that a declarator makes of `base`.
pub fn derive<'a>(mut base: Type<'a>, declarator: Option<&'a Node<Declarator>>) -> Type<'a> {
    let Some(Node {
        node: declarator, ..
    }) = declarator
    else {
        return base;
    };
    for derived in &declarator.derived {
        base = match (&derived.node, base) {
            (
                DerivedDeclarator::Function(_) | DerivedDeclarator::KRFunction(_),
                Type::Function(..),
            ) => Type::Other(POINTERS),
            (DerivedDeclarator::Function(function), result) => {
                Type::Function(result.into(), &function.node.parameters)
            }
            (DerivedDeclarator::KRFunction(names), result) if names.is_empty() => {
                Type::Function(result.into(), &[])
            }
            (DerivedDeclarator::KRFunction(_), _) => Type::Other("old-style parameter lists"),
            (DerivedDeclarator::Pointer(_), Type::Integer(cell)) => Type::Pointer(cell),
            (DerivedDeclarator::Array(array), Type::Integer(cell)) => match &array.node.size {
                ArraySize::VariableExpression(size) | ArraySize::StaticExpression(size) => {
                    Type::Array(cell, Some(size))
                }
                _ => Type::Array(cell, None),
            },
            (DerivedDeclarator::Array(_), Type::Array(..)) => {
                Type::Other("multi-dimensional arrays")
            }
            (_, other) => Type::Other(if let Type::Other(what) = other {
                what
            } else {
                POINTERS
            }),
        };
    }
    match &declarator.kind.node {
        DeclaratorKind::Declarator(inner) => derive(base, Some(inner)),
        _ => base,
    }
}

fn type_specifiers(list: &[Node<SpecifierQualifier>]) -> Vec<&Node<TypeSpecifier>> {
    let specifiers = list.iter().filter_map(|item| match &item.node {
        SpecifierQualifier::TypeSpecifier(specifier) => Some(specifier),
        _ => None,
    });
    specifiers.collect()
}

impl<'a> Lowering<'a> {
    pub fn base_type(&mut self, list: &'a [Node<DeclarationSpecifier>]) -> Read<Type<'a>> {
        let specifiers = list.iter().filter_map(|item| match &item.node {
            DeclarationSpecifier::TypeSpecifier(specifier) => Some(specifier),
            _ => None,
        });
        self.specified(specifiers.collect())
    }

    pub fn named_type(&mut self, name: &'a Node<TypeName>) -> Read<Type<'a>> {
        self.check_attributes(name.span, |visitor| {
            lang_c::visit::visit_type_name(visitor, &name.node, &name.span);
        })?;
        Ok(derive(
            self.specified(type_specifiers(&name.node.specifiers))?,
            name.node.declarator.as_ref(),
        ))
    }

    /// An array parameter is a pointer.
    pub fn parameter_type(&mut self, parameter: &'a ParameterDeclaration) -> Read<Type<'a>> {
        Ok(
            match derive(
                self.base_type(&parameter.specifiers)?,
                parameter.declarator.as_ref(),
            ) {
                Type::Array(_, Some(size)) if effect(size) != Effect::Pure => {
                    Type::Other("side effects in the size of a parameter")
                }
                Type::Array(cell, _) => Type::Pointer(cell),
                other => other,
            },
        )
    }

    /// Also declares the enumerations that the specifiers define.
    fn specified(&mut self, specifiers: Vec<&'a Node<TypeSpecifier>>) -> Read<Type<'a>> {
        let (mut kind, mut is_long) = (Integer::INT, false);
        for specifier in specifiers {
            match self.text.respelled.get(&specifier.span.start) {
                Some(Original::AutoType) => {
                    return Ok(Type::Other("declarations with `__auto_type`"));
                }
                Some(Original::Int128) => {
                    kind.bits = 128;
                    kind.signed &= specifier.node != TypeSpecifier::Unsigned;
                    continue;
                }
                None => {}
            }
            match &specifier.node {
                TypeSpecifier::Int | TypeSpecifier::Signed => {}
                TypeSpecifier::Unsigned => kind.signed = false,
                TypeSpecifier::Char => kind.bits = 8,
                TypeSpecifier::Short => kind.bits = 16,
                TypeSpecifier::Long if is_long => kind.bits = Integer::LONG_LONG.bits,
                TypeSpecifier::Long => (kind.bits, is_long) = (self.model.long().bits, true),
                TypeSpecifier::Bool => kind = Integer::BOOL,
                TypeSpecifier::Void => return Ok(Type::Void),
                TypeSpecifier::Enum(enumeration) => return self.enumeration(&enumeration.node),
                TypeSpecifier::TypedefName(name) => return Ok(self.type_called(&name.node.name)),
                TypeSpecifier::Struct(record) => {
                    for member in record.node.declarations.iter().flatten() {
                        if let StructDeclaration::Field(field) = &member.node {
                            self.specified(type_specifiers(&field.node.specifiers))?;
                        }
                    }
                    return Ok(Type::Other(STRUCTS));
                }
                TypeSpecifier::TypeOf(operand) => return self.type_of(&operand.node),
                TypeSpecifier::Atomic(_) => return Ok(Type::Other("atomic types")),
                _ => return Ok(Type::Other(FLOATS)),
            }
        }
        Ok(Type::Integer(kind))
    }

    fn type_of(&mut self, operand: &'a TypeOf) -> Read<Type<'a>> {
        let found = self.attempt(|this| match operand {
            TypeOf::Type(name) => this.named_type(name),
            TypeOf::Expression(expression) => Ok(Type::Integer(
                this.aside(|this| this.value(expression))?.kind,
            )),
        })?;
        Ok(match found {
            Ok(integer @ Type::Integer(_)) => integer,
            _ => Type::Other("uses of `typeof` on what is not an integer"),
        })
    }

    fn type_called(&self, name: &str) -> Type<'a> {
        match self.lookup(name) {
            Some(Binding::Type(named)) => named,
            _ => Type::Other("built-in and incomplete types, and those with attributes,"),
        }
    }

    fn enumeration(&mut self, enumeration: &'a EnumType) -> Read<Type<'a>> {
        const ODD: &str = "enumerations whose values are not constants of type int";
        let tag = enumeration
            .identifier
            .as_ref()
            .map(|tag| format!("enum {}", tag.node.name));
        if enumeration.enumerators.is_empty() {
            return Ok(self.type_called(&tag.unwrap_or_default()));
        }
        let (mut next, mut signed, mut exact) = (Some(0), false, true);
        for Node {
            node: enumerator, ..
        } in &enumeration.enumerators
        {
            if let Some(expression) = &enumerator.expression {
                next = self
                    .attempt(|this| this.constant(expression))?
                    .ok()
                    .and_then(|number| number.to_i64());
            }
            let value = next.and_then(|value| i32::try_from(value).ok());
            self.bind(
                &enumerator.identifier.node.name,
                value.map_or(Binding::Unusable(ODD.into()), Binding::Constant),
            );
            signed |= value.is_some_and(|value| value < 0);
            exact &= value.is_some();
            next = value.map(|value| i64::from(value) + 1);
        }
        let named = if exact {
            Type::Integer(Integer { bits: 32, signed })
        } else {
            Type::Other(ODD)
        };
        if let Some(tag) = tag {
            self.bind(&tag, Binding::Type(named.clone()));
        }
        Ok(named)
    }
}
