//! C's types as far as they are modelled, and how a declarator builds one.
//!
//! A declaration has *specifiers*, which give a base type, and a *declarator* for each name, which
//! derives the name's type from that:
//!
//! ```text
//! unsigned x, a[9], *p, f();       Integer, Array, Pointer, Function
//! ```

use crate::logic::{Int, Term};
use crate::programs::c::integer::IntegerType;
use lang_c::ast::{
    ArraySize, Declarator, DeclaratorKind, DerivedDeclarator, Expression, ParameterDeclaration,
};
use lang_c::span::Node;
use std::rc::Rc;

// What a refusal calls the things that several places refuse.
pub const FUNCTION_POINTERS: &str = "pointers to functions";
pub const FLOATS: &str = "floating-point numbers";

/// The parameters of a function, as they are written.
pub type Parameters<'a> = &'a [Node<ParameterDeclaration>];

#[derive(Clone)]
pub enum Type<'a> {
    Void,
    Integer(IntegerType),
    Pointer(Rc<Type<'a>>),
    Array {
        cell: Rc<Type<'a>>,
        length: Length<'a>,
    },
    /// A position among the records of the translation.
    Struct(usize),
    Function {
        result: Rc<Type<'a>>,
        /// Empty for `f()`, which leaves them open. `f(void)` has one, of type `void`.
        parameters: Parameters<'a>,
    },
    /// Any other type, with what a refusal calls it.
    Unsupported(&'static str),
}

/// The number of cells in an array type.
#[derive(Clone, Copy)]
pub enum Length<'a> {
    /// Nothing stands between the brackets.
    Open,
    /// What stands there has not been evaluated.
    Written(&'a Node<Expression>),
    /// A numeral, or a variable that keeps its value while the type is in scope.
    Known(Term),
}

impl<'a> Type<'a> {
    pub fn pointer_to(pointee: Type<'a>) -> Type<'a> {
        Type::Pointer(pointee.into())
    }

    pub fn array_of(cell: Type<'a>, length: Term) -> Type<'a> {
        Type::Array {
            cell: cell.into(),
            length: Length::Known(length),
        }
    }

    /// What to refuse when this type stands where it cannot be used.
    pub fn objection(&self) -> &'static str {
        match self {
            Type::Unsupported(what) => what,
            Type::Void => "values of type void",
            Type::Function { .. } => FUNCTION_POINTERS,
            Type::Integer(_) | Type::Pointer(_) | Type::Array { .. } | Type::Struct(_) => {
                "such uses of a type"
            }
        }
    }

    /// Whether a length in it has yet to be evaluated.
    pub fn has_written_length(&self) -> bool {
        match self {
            Type::Array {
                length: Length::Written(_),
                ..
            } => true,
            Type::Array { cell: inner, .. } | Type::Pointer(inner) => inner.has_written_length(),
            _ => false,
        }
    }

    /// Whether it is the type of `f()`, which says nothing of the parameters.
    pub fn is_function_without_prototype(&self) -> bool {
        matches!(self, Type::Function { parameters: [], .. })
    }
}

pub const OWN_LAYOUT: &str =
    "structs with attributes or pragmas for their layout are not supported";

pub struct Member<'a> {
    pub name: &'a str,
    pub ty: Type<'a>,
}

pub struct Record<'a> {
    pub members: Vec<Member<'a>>,
    pub bytes: Int,
    pub alignment: i64,
}

/// A record, or the message that refuses its use.
pub type Definition<'a> = Result<Rc<Record<'a>>, String>;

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
    // Stars bind before brackets, and the last bracket is the innermost: `int a[2][3]` has two rows.
    let steps = &declarator.node.derived;
    let stars = steps
        .iter()
        .take_while(|step| matches!(step.node, DerivedDeclarator::Pointer(_)))
        .count();
    for step in steps[..stars].iter().chain(steps[stars..].iter().rev()) {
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
            Type::Unsupported(FUNCTION_POINTERS)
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
        (Step::Pointer(_), pointee) => Type::pointer_to(pointee),
        (Step::Array(array), cell) => {
            let length = match &array.node.size {
                ArraySize::VariableExpression(size) | ArraySize::StaticExpression(size) => {
                    Length::Written(size)
                }
                ArraySize::Unknown | ArraySize::VariableUnknown => Length::Open,
            };
            Type::Array {
                cell: cell.into(),
                length,
            }
        }
        (Step::Block(_), _) => Type::Unsupported(FUNCTION_POINTERS),
    }
}
