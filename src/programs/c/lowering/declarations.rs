//! Declarations: which binding each declarator gives its name.
//!
//! A local that is not modelled is refused at once. A global is refused only where it is used,
//! since headers declare many that the program never touches:
//!
//! ```text
//! double scale;                           no harm yet
//! int main() { return scale > 1; }        refused here
//! ```

use super::names::{Binding, Function, enumeration_key};
use super::sizes::VariableLengths;
use super::specifiers::type_specifiers;
use super::state::{Lowering, TICKS_PER_STEP};
use super::types::{Type, declared_name, derive};
use crate::programs::c::attributes::Attributes;
use crate::syntax::Read;
use lang_c::ast::{
    Declaration, DeclarationSpecifier, ExternalDeclaration, FunctionDefinition, InitDeclarator,
    StorageClassSpecifier as StorageClass, TypeSpecifier,
};
use lang_c::span::Node;
use lang_c::visit::Visit;

const DEFINED_ELSEWHERE: &str = "variables that another file defines";

fn has_storage_class(declaration: &Declaration, class: StorageClass) -> bool {
    declaration.specifiers.iter().any(|item| match &item.node {
        DeclarationSpecifier::StorageClass(own) => own.node == class,
        _ => false,
    })
}

/// The binding for a declarator of type `ty`, unless it declares a variable.
fn type_or_function<'a>(declaration: &Declaration, ty: &Type<'a>) -> Option<Binding<'a>> {
    let is_typedef = has_storage_class(declaration, StorageClass::Typedef);
    match ty {
        _ if is_typedef => Some(Binding::Type(ty.clone())),
        Type::Function { .. } => Some(Binding::DeclaredFunction(ty.clone())),
        _ => None,
    }
}

/// At the level of the file.
impl<'a> Lowering<'a> {
    pub fn declare_external(&mut self, item: &'a Node<ExternalDeclaration>) -> Read<()> {
        self.budget.spend(TICKS_PER_STEP)?;
        let mut attributes = Attributes::default();
        attributes.visit_external_declaration(&item.node, &item.span);
        if attributes.runs_around_main {
            return Err(self.unsupported(item.span, "constructors and destructors"));
        }
        match &item.node {
            ExternalDeclaration::Declaration(declaration) if attributes.changes_declaration => {
                self.declare_unusable(&declaration.node)
            }
            ExternalDeclaration::Declaration(declaration) => {
                self.declare_globals(&declaration.node)
            }
            ExternalDeclaration::FunctionDefinition(definition) => self.define_function(definition),
            ExternalDeclaration::StaticAssert(_) => Ok(()),
        }
    }

    fn define_function(&mut self, definition: &'a Node<FunctionDefinition>) -> Read<()> {
        let declarator = &definition.node.declarator;
        let name = declared_name(declarator);
        if let Some(Binding::DefinedFunction(_)) = self.lookup(name) {
            return Err(self.invalid(declarator.span, format!("`{name}` is defined twice")));
        }
        let base = self.base_type(&definition.node.specifiers)?;
        let function = Function {
            signature: derive(base, Some(declarator)),
            definition,
            is_library: false,
        };
        self.bind(name, Binding::DefinedFunction(function));
        Ok(())
    }

    /// Handles a declaration with an attribute that changes it. Only its enumerators stay usable.
    fn declare_unusable(&mut self, declaration: &'a Declaration) -> Read<()> {
        let unusable = Binding::Unusable("attributes that change a type or a name");
        self.base_type(&declaration.specifiers)?;
        for specifier in type_specifiers(&declaration.specifiers) {
            if let TypeSpecifier::Enum(enumeration) = &specifier.node
                && let Some(tag) = &enumeration.node.identifier
            {
                self.bind(&enumeration_key(&tag.node.name), unusable.clone());
            }
        }
        for item in &declaration.declarators {
            self.bind(declared_name(&item.node.declarator), unusable.clone());
        }
        Ok(())
    }

    fn declare_globals(&mut self, declaration: &'a Declaration) -> Read<()> {
        let base = self.base_type(&declaration.specifiers)?;
        for item in &declaration.declarators {
            let ty = self.declared_type(declaration, &base, item)?;
            if let Some(binding) = self.global_binding(declaration, item, &ty)? {
                self.bind(declared_name(&item.node.declarator), binding);
            }
        }
        Ok(())
    }

    /// The lengths in a `typedef` are evaluated where it stands, and must be constants.
    fn declared_type(
        &mut self,
        declaration: &Declaration,
        base: &Type<'a>,
        item: &'a Node<InitDeclarator>,
    ) -> Read<Type<'a>> {
        let ty = derive(base.clone(), Some(&item.node.declarator));
        if !has_storage_class(declaration, StorageClass::Typedef) {
            return Ok(ty);
        }
        let evaluated = self.attempt(|this| this.evaluated(&ty, VariableLengths::Refused))?;
        Ok(evaluated.unwrap_or(Type::Unsupported(
            "names for array types of variable length",
        )))
    }

    /// `None` if an earlier declaration of the name says more, and so stays.
    fn global_binding(
        &mut self,
        declaration: &Declaration,
        item: &'a Node<InitDeclarator>,
        ty: &Type<'a>,
    ) -> Read<Option<Binding<'a>>> {
        let name = declared_name(&item.node.declarator);
        let has_initializer = item.node.initializer.is_some();
        if !has_initializer && self.is_defined(name) {
            return Ok(None);
        }
        if let Some(binding) = type_or_function(declaration, ty) {
            let loses_prototype = matches!(binding, Binding::DeclaredFunction(_))
                && ty.is_function_without_prototype()
                && self.prototype(name).is_some();
            return Ok(if loses_prototype { None } else { Some(binding) });
        }
        if !has_initializer && has_storage_class(declaration, StorageClass::Extern) {
            return Ok(Some(Binding::Unusable(DEFINED_ELSEWHERE)));
        }
        let variable = self.attempt(|this| this.static_variable(item, ty))?;
        let binding = variable.unwrap_or_else(|message| Binding::Refused(message.into()));
        Ok(Some(binding))
    }

    /// Whether `name` already has its storage or its body.
    fn is_defined(&self, name: &str) -> bool {
        self.lookup(name).is_some_and(|binding| match binding {
            Binding::Object(_) | Binding::Refused(_) | Binding::DefinedFunction(_) => true,
            Binding::Enumerator(_)
            | Binding::Type(_)
            | Binding::DeclaredFunction(_)
            | Binding::Unusable(_) => false,
        })
    }
}

/// In a block.
impl<'a> Lowering<'a> {
    pub fn declare_locals(&mut self, declaration: &'a Node<Declaration>) -> Read<()> {
        self.check_attributes(declaration.span, |attributes| {
            attributes.visit_declaration(&declaration.node, &declaration.span);
        })?;
        self.locate(declaration.span);
        let base = self.base_type(&declaration.node.specifiers)?;
        for item in &declaration.node.declarators {
            self.count_steps(item.span, 1)?;
            let ty = self.declared_type(&declaration.node, &base, item)?;
            let binding = self.local_binding(&declaration.node, item, &ty)?;
            self.bind(declared_name(&item.node.declarator), binding);
            self.builder.flush();
        }
        Ok(())
    }

    fn local_binding(
        &mut self,
        declaration: &Declaration,
        item: &'a Node<InitDeclarator>,
        ty: &Type<'a>,
    ) -> Read<Binding<'a>> {
        let global = self.globals.get(declared_name(&item.node.declarator));
        match type_or_function(declaration, ty) {
            Some(Binding::Type(Type::Unsupported(what))) => Err(self.unsupported(item.span, what)),
            Some(function @ Binding::DeclaredFunction(_)) => Ok(match global {
                None => function,
                // This declaration may say what the parameters are.
                Some(Binding::DeclaredFunction(old)) if old.is_function_without_prototype() => {
                    function
                }
                Some(global) => global.clone(),
            }),
            Some(binding) => Ok(binding),
            None if has_storage_class(declaration, StorageClass::Extern) => {
                let elsewhere = Binding::Unusable(DEFINED_ELSEWHERE);
                Ok(global.cloned().unwrap_or(elsewhere))
            }
            None if has_storage_class(declaration, StorageClass::Static) => {
                self.static_local(item, ty)
            }
            None => self.automatic_variable(item, ty),
        }
    }

    /// Makes the variable the first time that its function is inlined, and finds it after that.
    fn static_local(&mut self, item: &'a Node<InitDeclarator>, ty: &Type<'a>) -> Read<Binding<'a>> {
        if let Some(binding) = self.statics.get(&item.span.start) {
            return Ok(binding.clone());
        }
        let binding = self.static_variable(item, ty)?;
        self.statics.insert(item.span.start, binding.clone());
        Ok(binding)
    }
}
