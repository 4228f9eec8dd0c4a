//! Finds the scalar or struct that each expression of an initialiser is for (C11, 6.7.9).
//!
//! ```text
//! int m[][2] = {1, 2, {3}, [4][1] = 5};       [0][0] = 1, [0][1] = 2, [1][0] = 3, [4][1] = 5;  5 rows
//! ```

use super::literals::string_bytes;
use super::operand::Operand;
use super::state::Lowering;
use super::types::{Length, Type};
use crate::programs::c::integer::IntegerType;
use crate::syntax::Read;
use lang_c::ast::{Designator, Expression, Initializer, InitializerListItem};
use lang_c::span::{Node, Span};
use std::collections::BTreeSet;

const MISFIT: &str = "lists that do not fit a constant size";

/// The positions of the members and cells that lead to a part.
type Path = Vec<usize>;

pub struct Item<'a> {
    pub path: Path,
    ty: Type<'a>,
    source: Origin<'a>,
}

#[derive(Clone, Copy)]
enum Origin<'a> {
    Expression(&'a Node<Expression>),
    /// A character of a string.
    Byte(u8),
}

pub struct Items<'a> {
    /// With the length that the items give it, if it had none.
    pub ty: Type<'a>,
    pub list: Vec<Item<'a>>,
    /// The parts that have been given a list or a value, and all around them.
    touched: BTreeSet<Path>,
}

impl Items<'_> {
    /// Whether one expression gives the whole value.
    pub fn is_whole(&self) -> bool {
        matches!(&self.list[..], [only] if only.path.is_empty())
    }
}

fn is_characters(ty: &Type) -> bool {
    matches!(ty, Type::Array { cell, .. } if matches!(**cell, Type::Integer(cell) if cell.bits == IntegerType::CHAR.bits))
}

impl<'a> Lowering<'a> {
    pub fn items(&mut self, ty: &Type<'a>, initializer: &'a Node<Initializer>) -> Read<Items<'a>> {
        let expression = match &initializer.node {
            Initializer::List(list) => return self.items_of_list(ty, list, initializer.span),
            Initializer::Expression(expression) => expression,
        };
        let mut items = Items {
            ty: ty.clone(),
            list: Vec::new(),
            touched: BTreeSet::new(),
        };
        self.add_expression(&mut items, Path::new(), expression)?;
        self.with_length(items, initializer.span)
    }

    pub fn items_of_list(
        &mut self,
        ty: &Type<'a>,
        list: &'a [Node<InitializerListItem>],
        span: Span,
    ) -> Read<Items<'a>> {
        let mut items = Items {
            ty: ty.clone(),
            list: Vec::new(),
            touched: BTreeSet::new(),
        };
        self.add_list(&mut items, &Path::new(), list, span)?;
        self.with_length(items, span)
    }

    /// The values of the items, in their order.
    pub fn operands_of(&mut self, items: &Items<'a>, span: Span) -> Read<Vec<Operand<'a>>> {
        let (mut expressions, mut types) = (Vec::new(), Vec::new());
        for item in &items.list {
            if let Origin::Expression(expression) = item.source {
                expressions.push(expression);
                types.push(item.ty.clone());
            }
        }
        let mut values = self.operands_for(&expressions, &types, span)?.into_iter();
        let operands = items.list.iter().filter_map(|item| match item.source {
            Origin::Expression(_) => values.next(),
            Origin::Byte(byte) => Some(Operand::Integer(
                self.builder.constant(i64::from(byte), IntegerType::INT),
            )),
        });
        Ok(operands.collect())
    }

    fn with_length(&mut self, mut items: Items<'a>, span: Span) -> Read<Items<'a>> {
        if let Type::Array {
            length: length @ Length::Open,
            ..
        } = &mut items.ty
        {
            let last = items
                .touched
                .last()
                .and_then(|path| path.first())
                .ok_or_else(|| self.unsupported(span, MISFIT))?;
            *length = Length::Known(self.builder.terms.numeral(*last as i64 + 1));
        }
        Ok(items)
    }

    fn type_at(&self, items: &Items<'a>, path: &[usize], span: Span) -> Read<Type<'a>> {
        path.iter().try_fold(items.ty.clone(), |outer, &position| {
            self.inner_type(&outer, position, span)
        })
    }

    /// How many members or cells a type has. A scalar has none.
    fn capacity(&self, ty: &Type<'a>, span: Span) -> Read<usize> {
        Ok(match *ty {
            Type::Struct(id) => self.record(id, span)?.members.len(),
            Type::Array {
                length: Length::Known(length),
                ..
            } => {
                let length = self
                    .builder
                    .terms
                    .as_numeral(length)
                    .and_then(|length| length.to_i64());
                length.ok_or_else(|| self.unsupported(span, MISFIT))? as usize
            }
            Type::Array { .. } => usize::MAX,
            _ => 0,
        })
    }

    /// Notes that a part gets its value now.
    fn touch(&self, items: &mut Items<'a>, path: &[usize], span: Span) -> Read<()> {
        let is_inside_value = items
            .list
            .last()
            .is_some_and(|item| item.path.len() < path.len() && path.starts_with(&item.path));
        if is_inside_value || !items.touched.insert(path.to_vec()) {
            return Err(self.unsupported(span, "initialisers that override others"));
        }
        items
            .touched
            .extend((0..path.len()).map(|length| path[..length].to_vec()));
        Ok(())
    }

    /// A list in braces, for the part at `base`.
    fn add_list(
        &mut self,
        items: &mut Items<'a>,
        base: &Path,
        list: &'a [Node<InitializerListItem>],
        span: Span,
    ) -> Read<()> {
        let ty = self.type_at(items, base, span)?;
        if let [only] = list
            && let ([], Initializer::Expression(expression)) =
                (&only.node.designation[..], &only.node.initializer.node)
            && (self.capacity(&ty, span)? == 0
                || (is_characters(&ty) && matches!(expression.node, Expression::StringLiteral(_))))
        {
            return self
                .add_expression(items, base.clone(), expression)
                .map(drop);
        }
        self.touch(items, base, span)?;
        let mut next = (self.capacity(&ty, span)? > 0).then(|| [&base[..], &[0]].concat());
        for item in list {
            self.count_steps(item.span, 1)?;
            let path = match &item.node.designation[..] {
                [] => next.ok_or_else(|| self.unsupported(item.span, MISFIT))?,
                designators => self.designated(items, base.clone(), designators)?,
            };
            let filled = match &item.node.initializer.node {
                Initializer::List(inner) => {
                    self.nested(item.span, |this| {
                        this.add_list(items, &path, inner, item.span)
                    })?;
                    path
                }
                Initializer::Expression(expression) => {
                    self.add_expression(items, path, expression)?
                }
            };
            next = self.successor(items, base.len(), filled, item.span)?;
        }
        Ok(())
    }

    fn designated(
        &mut self,
        items: &Items<'a>,
        mut path: Path,
        designators: &'a [Node<Designator>],
    ) -> Read<Path> {
        for designator in designators {
            let span = designator.span;
            let ty = self.type_at(items, &path, span)?;
            let position = match (&designator.node, &ty) {
                (Designator::Member(name), &Type::Struct(id)) => {
                    Some(self.member_position(id, &name.node.name, span)?)
                }
                (Designator::Index(index), Type::Array { .. }) => self
                    .constant(index)?
                    .to_i64()
                    .and_then(|index| usize::try_from(index).ok()),
                _ => return Err(self.unsupported(span, "such designators")),
            };
            let capacity = self.capacity(&ty, span)?;
            path.push(
                position
                    .filter(|&position| position < capacity)
                    .ok_or_else(|| self.unsupported(span, MISFIT))?,
            );
        }
        Ok(path)
    }

    /// The part after the one at `path`, within the braces at `depth`.
    fn successor(
        &self,
        items: &Items<'a>,
        depth: usize,
        mut path: Path,
        span: Span,
    ) -> Read<Option<Path>> {
        while path.len() > depth
            && let Some(position) = path.pop()
        {
            if position + 1 < self.capacity(&self.type_at(items, &path, span)?, span)? {
                path.push(position + 1);
                return Ok(Some(path));
            }
        }
        Ok(None)
    }

    /// Gives an expression to the part at `path`, or else to the first within that it fits. Returns which.
    fn add_expression(
        &mut self,
        items: &mut Items<'a>,
        mut path: Path,
        expression: &'a Node<Expression>,
    ) -> Read<Path> {
        let span = expression.span;
        loop {
            let ty = self.type_at(items, &path, span)?;
            let fits = match (&ty, &expression.node) {
                (_, Expression::StringLiteral(pieces)) if is_characters(&ty) => {
                    self.add_string(items, &path, &pieces.node, span)?;
                    return Ok(path);
                }
                (Type::Array { .. }, _) => false,
                (&Type::Struct(id), _) => {
                    path.is_empty()
                        || (!self.is_allocation(expression)
                            && matches!(self.type_of_expression(expression)?, Type::Struct(own) if own == id))
                }
                _ => true,
            };
            if fits {
                self.touch(items, &path, span)?;
                items.list.push(Item {
                    path: path.clone(),
                    ty,
                    source: Origin::Expression(expression),
                });
                return Ok(path);
            }
            path.push(0);
        }
    }

    fn add_string(
        &mut self,
        items: &mut Items<'a>,
        path: &Path,
        pieces: &[String],
        span: Span,
    ) -> Read<()> {
        let bytes = string_bytes(pieces).map_err(|what| self.unsupported(span, what))?;
        self.count_steps(span, bytes.len())?;
        let ty = self.type_at(items, path, span)?;
        let capacity = self.capacity(&ty, span)?;
        if bytes.len() > capacity {
            return Err(self.unsupported(span, MISFIT));
        }
        self.touch(items, path, span)?;
        // The closing zero is left out if there is no room for it.
        for (position, byte) in bytes.into_iter().chain([0]).take(capacity).enumerate() {
            let path = [&path[..], &[position]].concat();
            items.touched.insert(path.clone());
            items.list.push(Item {
                path,
                ty: self.inner_type(&ty, position, span)?,
                source: Origin::Byte(byte),
            });
        }
        Ok(())
    }
}
