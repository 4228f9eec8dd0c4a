//! The base type that the specifiers of a declaration stand for, such as `unsigned long`.
//!
//! Reading them can bind names: `enum colour { RED, GREEN } c;` declares a tag and two constants.

use super::effects::is_pure;
use super::names::{Binding, enumeration_key};
use super::state::Lowering;
use super::types::{FLOATS, Length, OWN_LAYOUT, Type, derive};
use crate::programs::c::attributes::Attributes;
use crate::programs::c::integer::IntegerType;
use crate::programs::c::parsing::RespelledType;
use crate::syntax::Read;
use lang_c::ast::{
    DeclarationSpecifier, EnumType, Enumerator, Expression, ParameterDeclaration,
    SpecifierQualifier, TypeName, TypeOf, TypeSpecifier,
};
use lang_c::span::Node;
use lang_c::visit::Visit;

const ODD_ENUMERATIONS: &str = "enumerations whose values are not constants of type int";

/// The specifiers of a declaration that speak of its type, unlike `static` or `const`.
pub fn type_specifiers(list: &[Node<DeclarationSpecifier>]) -> Vec<&Node<TypeSpecifier>> {
    let specifiers = list.iter().filter_map(|item| match &item.node {
        DeclarationSpecifier::TypeSpecifier(specifier) => Some(specifier),
        _ => None,
    });
    specifiers.collect()
}

/// The same for a cast or a member of a struct.
pub fn without_qualifiers(list: &[Node<SpecifierQualifier>]) -> Vec<&Node<TypeSpecifier>> {
    let specifiers = list.iter().filter_map(|item| match &item.node {
        SpecifierQualifier::TypeSpecifier(specifier) => Some(specifier),
        _ => None,
    });
    specifiers.collect()
}

impl<'a> Lowering<'a> {
    pub fn base_type(&mut self, list: &'a [Node<DeclarationSpecifier>]) -> Read<Type<'a>> {
        let ty = self.specified_type(type_specifiers(list))?;
        // An attribute after the closing brace of a struct is a specifier of its own.
        if let Type::Struct(id) = ty
            && type_specifiers(list).iter().any(|specifier| matches!(&specifier.node, TypeSpecifier::Struct(own) if own.node.declarations.is_some()))
        {
            let mut attributes = Attributes::default();
            for specifier in list {
                attributes.visit_declaration_specifier(&specifier.node, &specifier.span);
            }
            if attributes.changes_layout || attributes.changes_declaration {
                self.records[id] = Err(OWN_LAYOUT.into());
            }
        }
        Ok(ty)
    }

    /// The type in a cast or a `sizeof`.
    pub fn named_type(&mut self, name: &'a Node<TypeName>) -> Read<Type<'a>> {
        self.check_attributes(name.span, |attributes| {
            attributes.visit_type_name(&name.node, &name.span);
        })?;
        let base = self.specified_type(without_qualifiers(&name.node.specifiers))?;
        Ok(derive(base, name.node.declarator.as_ref()))
    }

    /// The type of a parameter. One that is written as an array is a pointer.
    pub fn parameter_type(&mut self, parameter: &'a ParameterDeclaration) -> Read<Type<'a>> {
        let base = self.base_type(&parameter.specifiers)?;
        let written = derive(base, parameter.declarator.as_ref());
        let Type::Array { cell, length } = written else {
            return Ok(written);
        };
        Ok(
            if !matches!(length, Length::Written(size) if !is_pure(size)) {
                Type::Pointer(cell)
            } else {
                Type::Unsupported("side effects in the size of a parameter")
            },
        )
    }

    /// Starts from `int`, which keywords such as `unsigned` modify in any order.
    pub fn specified_type(&mut self, specifiers: Vec<&'a Node<TypeSpecifier>>) -> Read<Type<'a>> {
        let mut ty = IntegerType::INT;
        let mut has_seen_long = false;
        for specifier in specifiers {
            let is_in_text = self.library_call.is_none();
            match self
                .text
                .respelled_types
                .get(&specifier.span.start)
                .filter(|_| is_in_text)
            {
                Some(RespelledType::AutoType) => {
                    return Ok(Type::Unsupported("declarations with `__auto_type`"));
                }
                Some(RespelledType::Int128) => {
                    ty.bits = IntegerType::INT128.bits;
                    ty.is_signed &= specifier.node != TypeSpecifier::Unsigned;
                    continue;
                }
                None => {}
            }
            match &specifier.node {
                TypeSpecifier::Int | TypeSpecifier::Signed => {}
                TypeSpecifier::Unsigned => ty.is_signed = false,
                TypeSpecifier::Char => ty.bits = IntegerType::CHAR.bits,
                TypeSpecifier::Short => ty.bits = IntegerType::SHORT.bits,
                TypeSpecifier::Long if has_seen_long => ty.bits = IntegerType::LONG_LONG.bits,
                TypeSpecifier::Long => {
                    ty.bits = self.model.long().bits;
                    has_seen_long = true;
                }
                TypeSpecifier::Bool => ty = IntegerType::BOOL,
                TypeSpecifier::Void => return Ok(Type::Void),
                TypeSpecifier::Enum(enumeration) => return self.enumeration(&enumeration.node),
                TypeSpecifier::TypedefName(name) => return Ok(self.type_called(&name.node.name)),
                TypeSpecifier::Struct(record) => return self.struct_type(record),
                TypeSpecifier::TypeOf(operand) => return self.type_of(&operand.node),
                TypeSpecifier::Atomic(_) => return Ok(Type::Unsupported("atomic types")),
                TypeSpecifier::Float
                | TypeSpecifier::Double
                | TypeSpecifier::Complex
                | TypeSpecifier::TS18661Float(_) => return Ok(Type::Unsupported(FLOATS)),
            }
        }
        Ok(Type::Integer(ty))
    }

    /// GNU's `typeof`.
    fn type_of(&mut self, operand: &'a TypeOf) -> Read<Type<'a>> {
        let found = self.attempt(|this| match operand {
            TypeOf::Type(name) => this.named_type(name),
            TypeOf::Expression(expression) => this.type_of_expression(expression),
        })?;
        Ok(found
            .ok()
            .filter(|ty| !ty.has_written_length())
            .unwrap_or(Type::Unsupported("such uses of `typeof`")))
    }

    fn type_called(&self, name: &str) -> Type<'a> {
        match self.lookup(name) {
            Some(Binding::Type(named)) => named,
            _ => Type::Unsupported("built-in and incomplete types, and those with attributes,"),
        }
    }

    fn enumeration(&mut self, enumeration: &'a EnumType) -> Read<Type<'a>> {
        let tag = enumeration.identifier.as_ref();
        let key = tag.map(|tag| enumeration_key(&tag.node.name));
        if enumeration.enumerators.is_empty() {
            return Ok(self.type_called(&key.unwrap_or_default()));
        }
        let ty = self.declare_enumerators(&enumeration.enumerators)?;
        if let Some(key) = key {
            self.bind(&key, Binding::Type(ty.clone()));
        }
        Ok(ty)
    }

    /// Binds the constants of an enumeration, and gives its type. As in GCC, that is `unsigned`
    /// unless one of them is negative.
    fn declare_enumerators(&mut self, enumerators: &'a [Node<Enumerator>]) -> Read<Type<'a>> {
        let mut ty = IntegerType::INT.to_unsigned();
        let mut are_all_known = true;
        let mut next = Some(0);
        for enumerator in enumerators {
            let value = match &enumerator.node.expression {
                Some(expression) => self.enumerator_value(expression)?,
                None => next,
            };
            let name = &enumerator.node.identifier.node.name;
            if let Some(value) = value {
                self.bind(name, Binding::Enumerator(value));
                ty.is_signed |= value < 0;
            } else {
                self.bind(name, Binding::Unusable(ODD_ENUMERATIONS));
                are_all_known = false;
            }
            next = value.and_then(|value| value.checked_add(1));
        }
        Ok(if are_all_known {
            Type::Integer(ty)
        } else {
            Type::Unsupported(ODD_ENUMERATIONS)
        })
    }

    /// `None` unless `expression` is a constant that fits an `int`.
    fn enumerator_value(&mut self, expression: &'a Node<Expression>) -> Read<Option<i32>> {
        let number = self.attempt(|this| this.constant(expression))?;
        let word = number.ok().and_then(|number| number.to_i64());
        Ok(word.and_then(|word| i32::try_from(word).ok()))
    }
}
