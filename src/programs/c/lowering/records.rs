//! The types of structs. A tag may be used before its members are known, as in a list's `next`.

use super::names::{Binding, struct_key};
use super::sizes::VariableLengths;
use super::specifiers::without_qualifiers;
use super::state::Lowering;
use super::types::{Definition, Member, OWN_LAYOUT, Record, Type, declared_name, derive};
use crate::logic::Int;
use crate::programs::c::attributes::Attributes;
use crate::syntax::Read;
use lang_c::ast::{StructDeclaration, StructField, StructKind, StructType};
use lang_c::span::{Node, Span};
use lang_c::visit::Visit;
use std::rc::Rc;

impl<'a> Lowering<'a> {
    pub fn record(&self, id: usize, span: Span) -> Read<Rc<Record<'a>>> {
        self.records[id]
            .clone()
            .map_err(|message| self.refuse(span, message))
    }

    pub fn struct_type(&mut self, specifier: &'a Node<StructType>) -> Read<Type<'a>> {
        let key = specifier
            .node
            .identifier
            .as_ref()
            .map(|tag| struct_key(&tag.node.name));
        // Members define the tag of their own scope, and hide an outer one.
        let known = key
            .as_ref()
            .and_then(|key| match specifier.node.declarations {
                Some(_) => self
                    .frame
                    .scopes
                    .last()
                    .unwrap_or(&self.globals)
                    .get(key)
                    .cloned(),
                None => self.lookup(key),
            });
        let id = match known {
            Some(Binding::Type(Type::Struct(id))) => id,
            _ => {
                self.records.push(Err(
                    "structs whose members are not declared are not supported".into(),
                ));
                self.records.len() - 1
            }
        };
        if let Some(key) = key.filter(|_| known.is_none()) {
            self.bind(&key, Binding::Type(Type::Struct(id)));
        }
        if let Some(declarations) = &specifier.node.declarations {
            self.records[id] = self.definition(specifier, declarations)?;
        }
        Ok(Type::Struct(id))
    }

    fn definition(
        &mut self,
        specifier: &'a Node<StructType>,
        declarations: &'a [Node<StructDeclaration>],
    ) -> Read<Definition<'a>> {
        // All fields are read in any case, since an enumeration or a struct among them is declared outside.
        let mut members = Ok(Vec::new());
        for declaration in declarations {
            if let StructDeclaration::Field(field) = &declaration.node {
                let own = self.attempt(|this| this.members_of(field))?;
                members = members.and_then(|mut earlier| {
                    own.map(|own| {
                        earlier.extend(own);
                        earlier
                    })
                });
            }
        }
        let mut attributes = Attributes::default();
        attributes.visit_struct_type(&specifier.node, &specifier.span);
        if specifier.node.kind.node == StructKind::Union {
            return Ok(Err("unions are not supported".into()));
        }
        if attributes.changes_layout || attributes.changes_declaration || self.has_packing {
            return Ok(Err(OWN_LAYOUT.into()));
        }
        match members {
            Ok(members) => self.attempt(|this| this.laid_out(members, specifier.span).map(Rc::new)),
            Err(message) => Ok(Err(message)),
        }
    }

    fn members_of(&mut self, field: &'a Node<StructField>) -> Read<Vec<Member<'a>>> {
        let base = self.specified_type(without_qualifiers(&field.node.specifiers))?;
        if field.node.declarators.is_empty() {
            return Err(self.unsupported(field.span, "members without a name"));
        }
        let mut members = Vec::new();
        for item in &field.node.declarators {
            let (Some(declarator), None) = (&item.node.declarator, &item.node.bit_width) else {
                return Err(self.unsupported(item.span, "bit-fields"));
            };
            let ty = self.evaluated(
                &derive(base.clone(), Some(declarator)),
                VariableLengths::Refused,
            )?;
            members.push(Member {
                name: declared_name(declarator),
                ty,
            });
        }
        Ok(members)
    }

    fn laid_out(&mut self, members: Vec<Member<'a>>, span: Span) -> Read<Record<'a>> {
        let rounded_up =
            |bytes: Int, alignment: i64| bytes.div_ceil(&alignment.into()) * Int::from(alignment);
        let (mut bytes, mut alignment) = (Int::ZERO, 1);
        for member in &members {
            let size = self.size(&member.ty, span)?;
            let Some(size) = self.builder.terms.as_numeral(size) else {
                return Err(self.unsupported(span, "members of variable size"));
            };
            let own_alignment = self.alignment(&member.ty, span)?;
            bytes = rounded_up(bytes, own_alignment) + size;
            alignment = alignment.max(own_alignment);
        }
        if members.is_empty() {
            return Err(self.unsupported(span, "structs without members"));
        }
        Ok(Record {
            members,
            bytes: rounded_up(bytes, alignment),
            alignment,
        })
    }
}
