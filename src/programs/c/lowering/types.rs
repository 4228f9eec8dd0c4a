//! C's types as far as they are modelled, and how a declarator builds one.
//!
//! A declaration has *specifiers*, which give a base type, and a *declarator* for each name, which
//! derives the name's type from that:
//!
//! ```text
//! unsigned x, a[9], *p, **q;       Integer, Array, Pointer, Unsupported
//! ```

use crate::programs::c::integer::IntegerType;
use lang_c::ast::{
    ArraySize, Declarator, DeclaratorKind, DerivedDeclarator, Expression, ParameterDeclaration,
};
use lang_c::span::Node;
use std::rc::Rc;

// What a refusal calls the things that several places refuse.
pub const POINTERS: &str = "pointers other than array arguments and freshly allocated arrays";
pub const STRUCTS: &str = "structs and unions";
pub const FLOATS: &str = "floating-point numbers";
pub const NESTED_ARRAYS: &str = "multi-dimensional arrays";

/// The parameters of a function, as they are written.
pub type Parameters<'a> = &'a [Node<ParameterDeclaration>];

#[derive(Clone)]
pub enum Type<'a> {
    Void,
    Integer(IntegerType),
    /// A pointer to integers of this type.
    Pointer(IntegerType),
    Array {
        cell: IntegerType,
        /// What stands between the brackets, not yet evaluated.
        size: Option<&'a Node<Expression>>,
    },
    Function {
        result: Rc<Type<'a>>,
        /// Empty for `f()`, which leaves them open. `f(void)` has one, of type `void`.
        parameters: Parameters<'a>,
    },
    /// Any other type, with what a refusal calls it.
    Unsupported(&'static str),
}

impl Type<'_> {
    /// What to refuse when this type stands where it cannot be used.
    pub fn objection(&self) -> &'static str {
        match self {
            Type::Unsupported(what) => what,
            Type::Void => "values of type void",
            Type::Integer(_) | Type::Pointer(_) | Type::Array { .. } | Type::Function { .. } => {
                POINTERS
            }
        }
    }

    /// Whether it is the type of `f()`, which says nothing of the parameters.
    pub fn is_function_without_prototype(&self) -> bool {
        matches!(self, Type::Function { parameters: [], .. })
    }
}

/// The name in a declarator, or the empty string if it has none.
pub fn declared_name(declarator: &Node<Declarator>) -> &str {
    match &declarator.node.kind.node {
        DeclaratorKind::Abstract => "",
        DeclaratorKind::Identifier(identifier) => &identifier.node.name,
        DeclaratorKind::Declarator(inner) => declared_name(inner),
    }
}

/// The type that a declarator makes of `base`.
pub fn derive<'a>(base: Type<'a>, declarator: Option<&'a Node<Declarator>>) -> Type<'a> {
    let Some(declarator) = declarator else {
        return base;
    };
    let mut ty = base;
    for step in &declarator.node.derived {
        ty = derive_once(ty, &step.node);
    }
    match &declarator.node.kind.node {
        DeclaratorKind::Declarator(inner) => derive(ty, Some(inner)),
        DeclaratorKind::Abstract | DeclaratorKind::Identifier(_) => ty,
    }
}

/// Applies one `*`, `[...]` or `(...)` to `base`.
fn derive_once<'a>(base: Type<'a>, step: &'a DerivedDeclarator) -> Type<'a> {
    use DerivedDeclarator as Step;
    match (step, base) {
        (Step::Function(_) | Step::KRFunction(_), Type::Function { .. }) => {
            Type::Unsupported(POINTERS)
        }
        (Step::Function(function), result) => Type::Function {
            result: result.into(),
            parameters: &function.node.parameters,
        },
        (Step::KRFunction(names), result) if names.is_empty() => Type::Function {
            result: result.into(),
            parameters: &[],
        },
        (Step::KRFunction(_), _) => Type::Unsupported("old-style parameter lists"),
        (Step::Pointer(_), Type::Integer(cell)) => Type::Pointer(cell),
        (Step::Array(array), Type::Integer(cell)) => {
            let size = match &array.node.size {
                ArraySize::VariableExpression(size) | ArraySize::StaticExpression(size) => {
                    Some(&**size)
                }
                ArraySize::Unknown | ArraySize::VariableUnknown => None,
            };
            Type::Array { cell, size }
        }
        (Step::Array(_), Type::Array { .. }) => Type::Unsupported(NESTED_ARRAYS),
        (_, Type::Unsupported(what)) => Type::Unsupported(what),
        _ => Type::Unsupported(POINTERS),
    }
}
