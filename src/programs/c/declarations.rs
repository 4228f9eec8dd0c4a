//! Declarations, and the first values of variables.

use super::arithmetic::Value;
use super::calls::callee;
use super::effects::{Effect, Event, effect};
use super::lowering::{Array, Binding, Lowering};
use super::range::Range;
use super::statements::Local;
use super::types::{Integer, POINTERS, Type, declared_name, derive};
use crate::logic::{ArithOp, Int, Op, Term};
use crate::programs::program::Undefined;
use crate::syntax::Read;
use lang_c::ast::{
    BinaryOperator, CallExpression, Declaration, DeclarationSpecifier, Designator, Expression,
    FunctionDefinition, InitDeclarator, Initializer, StorageClassSpecifier as Storage,
};
use lang_c::span::Node;
use lang_c::visit::Visit;

fn has_storage(declaration: &Declaration, class: Storage) -> bool {
    let mut specifiers = declaration.specifiers.iter();
    specifiers.any(
        |item| matches!(&item.node, DeclarationSpecifier::StorageClass(own) if own.node == class),
    )
}

/// What a declarator that makes no variable declares.
fn without_storage<'a>(declaration: &Declaration, declared: &Type<'a>) -> Option<Binding<'a>> {
    match (has_storage(declaration, Storage::Typedef), declared) {
        (true, Type::Array(..)) => Some(Binding::Type(Type::Other("names for array types"))),
        (true, _) => Some(Binding::Type(declared.clone())),
        (false, Type::Function(..)) => Some(Binding::Function(declared.clone(), None)),
        _ => None,
    }
}

impl<'a> Lowering<'a> {
    pub fn define(&mut self, definition: &'a Node<FunctionDefinition>) -> Read<()> {
        let FunctionDefinition {
            specifiers,
            declarator,
            ..
        } = &definition.node;
        let name = declared_name(&declarator.node);
        if let Some(Binding::Function(_, Some(_))) = self.lookup(name) {
            return Err(self.invalid(declarator.span, format!("`{name}` is defined twice")));
        }
        let signature = derive(self.base_type(specifiers)?, Some(declarator));
        self.bind(name, Binding::Function(signature, Some(definition)));
        Ok(())
    }

    pub fn declare_globals(
        &mut self,
        declaration: &'a Node<Declaration>,
        has_attributes: bool,
    ) -> Read<()> {
        const ATTRIBUTES: &str = "attributes that change a type or a name";
        let declaration = &declaration.node;
        let base = self.base_type(&declaration.specifiers)?;
        for specifier in declaration.specifiers.iter().filter(|_| has_attributes) {
            if let DeclarationSpecifier::TypeSpecifier(specifier) = &specifier.node
                && let lang_c::ast::TypeSpecifier::Enum(enumeration) = &specifier.node
                && let Some(tag) = &enumeration.node.identifier
            {
                self.bind(
                    &format!("enum {}", tag.node.name),
                    Binding::Unusable(ATTRIBUTES.into()),
                );
            }
        }
        for item in &declaration.declarators {
            let name = declared_name(&item.node.declarator.node);
            let declared = derive(base.clone(), Some(&item.node.declarator));
            let is_defined = matches!(
                self.lookup(name),
                Some(
                    Binding::Scalar(..)
                        | Binding::Array(_)
                        | Binding::Refused(_)
                        | Binding::Function(_, Some(_))
                )
            );
            let binding = match (
                without_storage(declaration, &declared),
                &item.node.initializer,
            ) {
                _ if has_attributes => Binding::Unusable(ATTRIBUTES.into()),
                (_, None) if is_defined => continue,
                (Some(Binding::Function(Type::Function(_, []), _)), _)
                    if self.prototype(name).is_some() =>
                {
                    continue;
                }
                (Some(binding), _) => binding,
                (_, None) if has_storage(declaration, Storage::Extern) => {
                    Binding::Unusable("variables that another file defines".into())
                }
                _ => self
                    .attempt(|this| this.static_variable(item, &declared))?
                    .unwrap_or_else(|message| Binding::Refused(message.into())),
            };
            self.bind(name, binding);
        }
        Ok(())
    }

    pub fn declare_locals(&mut self, declaration: &'a Node<Declaration>) -> Read<()> {
        let Node {
            node: declaration,
            span,
        } = declaration;
        self.check_attributes(*span, |visitor| {
            visitor.visit_declaration(declaration, span)
        })?;
        self.locate(*span);
        let base = self.base_type(&declaration.specifiers)?;
        for item in &declaration.declarators {
            self.grow(item.span, 1)?;
            let name = declared_name(&item.node.declarator.node);
            let declared = derive(base.clone(), Some(&item.node.declarator));
            let binding = match without_storage(declaration, &declared) {
                Some(Binding::Type(Type::Other(what))) => {
                    return Err(self.unsupported(item.span, what));
                }
                Some(function @ Binding::Function(..)) => match self.globals.get(name) {
                    // This declaration may say what the parameters are.
                    None | Some(Binding::Function(Type::Function(_, []), None)) => function,
                    Some(global) => global.clone(),
                },
                Some(binding) => binding,
                None if has_storage(declaration, Storage::Extern) => {
                    (self.globals.get(name).cloned()).unwrap_or(Binding::Unusable(
                        "variables that another file defines".into(),
                    ))
                }
                None if has_storage(declaration, Storage::Static) => {
                    if !self.statics.contains_key(&item.span.start) {
                        let binding = self.static_variable(item, &declared)?;
                        self.statics.insert(item.span.start, binding);
                    }
                    self.statics[&item.span.start].clone()
                }
                None => self.local_variable(item, &declared)?,
            };
            self.bind(name, binding);
            self.flow.settle();
        }
        Ok(())
    }

    fn static_variable(
        &mut self,
        item: &'a Node<InitDeclarator>,
        declared: &Type<'a>,
    ) -> Read<Binding<'a>> {
        self.aside(|this| {
            let (events, edges) = (this.flow.events.len(), this.flow.edges());
            let (binding, variable, first) = match (this.variable(item, declared, true)?, declared)
            {
                (Binding::Scalar(variable, kind), _) => {
                    let value = this.flow.get(variable, kind);
                    (
                        Binding::Scalar(variable, kind),
                        variable,
                        this.flow.number(value),
                    )
                }
                (Binding::Array(array), Type::Array(..)) => (
                    Binding::Array(array),
                    array.cells,
                    this.flow.get_array(array.cells),
                ),
                _ => return Err(this.unsupported(item.span, POINTERS)),
            };
            let is_own =
                |event: &Event| [Event::Read(variable), Event::Write(variable)].contains(event);
            let is_closed =
                this.flow.events[events..].iter().all(is_own) && this.flow.edges() == edges;
            if !is_closed
                || !this.flow.draft.defined.is_empty()
                || !this.flow.draft.inputs.is_empty()
            {
                return Err(this.unsupported(
                    item.span,
                    "static variables whose size or value is not constant",
                ));
            }
            this.initial.push((variable, first));
            Ok(binding)
        })
    }

    fn local_variable(
        &mut self,
        item: &'a Node<InitDeclarator>,
        declared: &Type<'a>,
    ) -> Read<Binding<'a>> {
        let binding = self.variable(item, declared, false)?;
        self.frame.locals.push(match binding {
            Binding::Scalar(variable, kind) => Local::Scalar(variable, kind),
            Binding::Array(array)
                if !array.is_pointer && self.flow.terms.as_numeral(array.length).is_some() =>
            {
                Local::Array(array.cells)
            }
            _ => Local::Barrier(item.span.start),
        });
        Ok(binding)
    }

    /// Makes a variable, and assigns its first value in the draft.
    fn variable(
        &mut self,
        item: &'a Node<InitDeclarator>,
        declared: &Type<'a>,
        zeroed: bool,
    ) -> Read<Binding<'a>> {
        let name = declared_name(&item.node.declarator.node);
        let initializer = item.node.initializer.as_ref();
        let size = if let Type::Array(_, Some(size)) = declared {
            Some(self.value(size)?)
        } else {
            None
        };
        self.bind(
            name,
            Binding::Unusable("initialisers that mention their own variable".into()),
        );
        match (declared, initializer) {
            (&Type::Integer(kind), _) => {
                let value = match initializer {
                    Some(initializer) => self.value(self.single(initializer)?)?,
                    None if zeroed => self.flow.literal(0, kind),
                    None => self.flow.input(name, kind),
                };
                let (variable, value) = (self.flow.scalar(name), self.flow.convert(value, kind));
                self.flow.set(variable, value);
                Ok(Binding::Scalar(variable, kind))
            }
            (&Type::Array(cell, _), Some(initializer)) => {
                self.listed_array(name, cell, size, initializer)
            }
            (&Type::Array(cell, _), None) => {
                let size =
                    size.ok_or_else(|| self.unsupported(item.span, "arrays without a size"))?;
                let (zero, length) = (self.flow.numeral(0), self.flow.number(size));
                let positive = self.flow.terms.lt(zero, length);
                if positive == Term::FALSE {
                    return Err(self.unsupported(item.span, "arrays without cells"));
                }
                self.flow.require(positive, Undefined::ArrayLength);
                let first = if zeroed {
                    self.flow.zeros()
                } else {
                    self.flow.array_input(name)
                };
                Ok(Binding::Array(
                    self.new_array(name, cell, length, first, false),
                ))
            }
            (&Type::Pointer(cell), Some(initializer)) => {
                self.allocation(name, cell, self.single(initializer)?)
            }
            _ => Err(self.unsupported(item.span, declared.objection())),
        }
    }

    fn single(&self, initializer: &'a Node<Initializer>) -> Read<&'a Node<Expression>> {
        match &initializer.node {
            Initializer::Expression(expression) => Ok(expression),
            Initializer::List(items) => match &items[..] {
                [only] if only.node.designation.is_empty() => self.single(&only.node.initializer),
                _ => Err(self.unsupported(initializer.span, "lists that initialise a scalar")),
            },
        }
    }

    fn new_array(
        &mut self,
        name: &str,
        cell: Integer,
        mut length: Term,
        first: Term,
        is_on_heap: bool,
    ) -> Array {
        if self.flow.terms.as_numeral(length).is_none() || is_on_heap && self.frees {
            let variable = self.flow.scalar(&format!("length({name})"));
            self.flow
                .set(variable, Value::any(length, Integer::LONG_LONG));
            length = variable;
        }
        let cells = self.flow.array(name);
        self.flow.set_array(cells, first);
        Array {
            cells,
            cell,
            length,
            is_pointer: false,
            is_on_heap,
        }
    }

    fn listed_array(
        &mut self,
        name: &str,
        cell: Integer,
        size: Option<Value>,
        initializer: &'a Node<Initializer>,
    ) -> Read<Binding<'a>> {
        let Initializer::List(items) = &initializer.node else {
            return Err(self.unsupported(initializer.span, "strings"));
        };
        let (mut indices, mut expressions) = (Vec::<Int>::new(), Vec::new());
        for item in items {
            indices.push(match &item.node.designation[..] {
                [] => indices.last().map_or(Int::ZERO, |last| last + &Int::ONE),
                [
                    Node {
                        node: Designator::Index(index),
                        ..
                    },
                ] => self.constant(index)?,
                _ => return Err(self.unsupported(item.span, "designators other than one index")),
            });
            expressions.push(self.single(&item.node.initializer)?);
        }
        let length = size.map_or(indices.iter().max().map(|last| last + &Int::ONE), |size| {
            self.flow.known(size)
        });
        let fits = |length: &Int| {
            length.is_positive()
                && indices
                    .iter()
                    .all(|index| !index.is_negative() && index < length)
        };
        let Some(length) = length.filter(fits) else {
            return Err(self.unsupported(initializer.span, "lists that do not fit a constant size"));
        };
        let values = self.operands(&expressions, initializer.span)?;
        let mut first = self.flow.zeros();
        for (index, value) in indices.into_iter().zip(values) {
            let value = self.flow.convert(value, cell);
            let (index, value) = (self.flow.numeral(index), self.flow.number(value));
            first = self.flow.terms.store(first, index, value);
        }
        let length = self.flow.numeral(length);
        Ok(Binding::Array(
            self.new_array(name, cell, length, first, false),
        ))
    }

    fn allocation(
        &mut self,
        name: &str,
        cell: Integer,
        mut source: &'a Node<Expression>,
    ) -> Read<Binding<'a>> {
        while let Expression::Cast(cast) = &source.node
            && cast.node.type_name.node.declarator.is_some()
        {
            source = &cast.node.expression;
        }
        // The size may mention the pointer, as in `sizeof *a`. Until the allocation it has no cells.
        let (cells, length) = (self.flow.zeros(), self.flow.numeral(0));
        self.bind(
            name,
            Binding::Array(Array {
                cells,
                cell,
                length,
                is_pointer: true,
                is_on_heap: false,
            }),
        );
        let Expression::Call(call) = &source.node else {
            return Err(self.unsupported(source.span, POINTERS));
        };
        let is_library =
            |name: &&str| matches!(self.lookup(name), None | Some(Binding::Function(_, None)));
        let (function, factors) = (callee(&call.node).filter(is_library), &call.node.arguments);
        let (first, is_on_heap) = match (function, factors.len()) {
            (Some("calloc"), 2) => (self.flow.zeros(), true),
            (Some("malloc"), 1) => (self.flow.array_input(name), true),
            (Some("alloca" | "__builtin_alloca"), 1) => (self.flow.array_input(name), false),
            _ => return Err(self.unsupported(source.span, POINTERS)),
        };
        let bytes = self.allocated_bytes(call, function.unwrap_or_default())?;
        let width = self.flow.numeral(cell.bytes());
        let length = self
            .flow
            .terms
            .divide(Op::Arith(ArithOp::Div), bytes, width);
        Ok(Binding::Array(Array {
            is_pointer: true,
            ..self.new_array(name, cell, length, first, is_on_heap)
        }))
    }

    /// The size of an allocation, which succeeds: so it is at most the greatest `long`.
    fn allocated_bytes(&mut self, call: &'a Node<CallExpression>, name: &str) -> Read<Term> {
        let (long, mut factors) = (self.model.long(), Vec::new());
        let parameters = self.library_parameters(call, name, self.model.size())?;
        for (argument, parameter) in call.node.arguments.iter().zip(parameters) {
            // Read as a `long`, a size that is too large is negative. That mostly saves a remainder.
            let kind = if parameter.bits < long.bits {
                parameter
            } else {
                long
            };
            let (size, range) = self.unwrapped_size(argument)?;
            factors.push(self.flow.wrap(size, range, kind).term);
        }
        let (bytes, zero) = (self.flow.terms.mul(&factors), self.flow.numeral(0));
        if let [count, width] = factors[..] {
            // Two sizes that are too large do not make a small one.
            let signs = [
                self.flow.terms.le(zero, count),
                self.flow.terms.le(zero, width),
            ];
            let is_one_natural = self.flow.terms.or(&signs);
            self.flow.presume(is_one_natural);
        }
        let succeeds = self.flow.lies_in(bytes, Range::up_to(long.greatest()));
        self.flow.presume(succeeds);
        Ok(bytes)
    }

    /// A number with the same low bits as a size. A product with a `sizeof` wraps once, and not at each factor.
    fn unwrapped_size(&mut self, size: &'a Node<Expression>) -> Read<(Term, Range)> {
        fn has_sizeof(factor: &Node<Expression>) -> bool {
            matches!(
                factor.node,
                Expression::SizeOfTy(_) | Expression::SizeOfVal(_)
            ) || factors(factor).is_some_and(|factors| factors.into_iter().any(has_sizeof))
        }
        fn factors(product: &Node<Expression>) -> Option<[&Node<Expression>; 2]> {
            let Expression::BinaryOperator(binary) = &product.node else {
                return None;
            };
            (binary.node.operator.node == BinaryOperator::Multiply)
                .then_some([&binary.node.lhs, &binary.node.rhs])
        }
        self.refuse_effects(size, "side effects in the size of an allocation")?;
        if let Some([left, right]) = factors(size).filter(|_| has_sizeof(size)) {
            let (left, left_range) = self.unwrapped_size(left)?;
            let (right, right_range) = self.unwrapped_size(right)?;
            return Ok((
                self.flow.terms.mul(&[left, right]),
                left_range.times(&right_range),
            ));
        }
        let value = self.value(size)?;
        Ok((self.flow.number(value), value.range()))
    }

    pub fn refuse_effects(&self, expression: &Node<Expression>, what: &str) -> Read<()> {
        if effect(expression) == Effect::Pure {
            Ok(())
        } else {
            Err(self.unsupported(expression.span, what))
        }
    }
}
