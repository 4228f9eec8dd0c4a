//! New variables, and their first values.
//!
//! ```text
//! int x;                     in a block:  input n;  x := n          at the file's level:  x := 0
//! int a[4] = {7, [2] = 9};   a := store(store(zeros, 0, 7), 2, 9),  with the numeral 4 as length
//! int b[n];                  input c;  b := c,  length(b) := n      defined if 0 < n
//! ```

use super::frame::Local;
use super::names::{Array, Binding, Region};
use super::state::Lowering;
use super::types::{POINTERS, Type, declared_name};
use crate::logic::{Int, Term};
use crate::programs::c::automaton::conversions::convert;
use crate::programs::c::automaton::{Event, Value};
use crate::programs::c::integer::IntegerType;
use crate::programs::program::Undefined;
use crate::syntax::Read;
use lang_c::ast::{Designator, Expression, InitDeclarator, Initializer, InitializerListItem};
use lang_c::span::{Node, Span};

/// The storage duration of a variable, which decides what it holds without an initialiser.
#[derive(Clone, Copy)]
enum Storage {
    /// It lasts for the whole run, and starts as zero.
    Static,
    /// It lasts for its block, and starts with any value.
    Automatic,
}

/// What an array starts as.
pub struct FirstState {
    pub contents: Term,
    pub length: Term,
}

impl<'a> Lowering<'a> {
    /// Makes a global or a static local. Its first value is assigned before the code starts, so it
    /// must not depend on the state.
    pub fn static_variable(
        &mut self,
        item: &'a Node<InitDeclarator>,
        ty: &Type<'a>,
    ) -> Read<Binding<'a>> {
        self.in_dead_code(|this| {
            let earlier_events = this.builder.events.len();
            let earlier_edges = this.builder.edge_count();
            let binding = this.variable(item, ty, Storage::Static)?;
            let (variable, first_value) = match binding {
                Binding::Scalar(variable) => {
                    let value = this.builder.read(variable);
                    (variable.term, this.builder.number(value))
                }
                Binding::Array(array) if !array.is_pointer => {
                    (array.cells, this.builder.read_array(array.cells))
                }
                _ => return Err(this.unsupported(item.span, POINTERS)),
            };

            let own_events = [Event::Read(variable), Event::Write(variable)];
            let events = &this.builder.events[earlier_events..];
            let is_constant = events.iter().all(|event| own_events.contains(event))
                && this.builder.edge_count() == earlier_edges
                && this.builder.open_edge.is_always_defined()
                && !this.builder.open_edge.has_inputs();
            if !is_constant {
                let what = "static variables whose size or value is not constant";
                return Err(this.unsupported(item.span, what));
            }
            this.builder.set_initial_value(variable, first_value);
            Ok(binding)
        })
    }

    /// Makes an ordinary local, and notes it for the jumps that skip its declaration.
    pub fn automatic_variable(
        &mut self,
        item: &'a Node<InitDeclarator>,
        ty: &Type<'a>,
    ) -> Read<Binding<'a>> {
        let binding = self.variable(item, ty, Storage::Automatic)?;
        let has_constant_length = |array: Array| {
            !array.is_pointer && self.builder.terms.as_numeral(array.length).is_some()
        };
        let local = match binding {
            Binding::Scalar(variable) => Local::Scalar(variable),
            Binding::Array(array) if has_constant_length(array) => Local::Array(array.cells),
            _ => Local::Barrier {
                offset: item.span.start,
            },
        };
        self.frame.locals.push(local);
        Ok(binding)
    }

    /// Makes a variable, and assigns its first value on the open edge.
    fn variable(
        &mut self,
        item: &'a Node<InitDeclarator>,
        ty: &Type<'a>,
        storage: Storage,
    ) -> Read<Binding<'a>> {
        let name = declared_name(&item.node.declarator);
        // The name hides an outer one in its initialiser, but not yet in its size.
        let size = match ty {
            Type::Array {
                size: Some(size), ..
            } => Some(self.value(size)?),
            _ => None,
        };
        let unusable = Binding::Unusable("initialisers that mention their own variable");
        self.bind(name, unusable);

        match (ty, &item.node.initializer) {
            (&Type::Integer(ty), initializer) => {
                let value = match (initializer, storage) {
                    (Some(initializer), _) => self.value(self.sole_expression(initializer)?)?,
                    (None, Storage::Static) => self.builder.constant(0, ty),
                    (None, Storage::Automatic) => self.builder.input(name, ty),
                };
                let variable = self.builder.new_variable(name, ty);
                self.assign_to(variable, value);
                Ok(Binding::Scalar(variable))
            }
            (&Type::Array { cell, .. }, initializer) => {
                let first = match initializer {
                    Some(initializer) => self.listed_cells(cell, size, initializer)?,
                    None => self.unlisted_cells(name, size, storage, item.span)?,
                };
                let array = self.new_array(name, cell, first, Region::StackOrStatic);
                Ok(Binding::Array(array))
            }
            (&Type::Pointer(cell), Some(initializer)) => {
                let source = self.sole_expression(initializer)?;
                self.allocation(name, cell, source).map(Binding::Array)
            }
            _ => Err(self.unsupported(item.span, ty.objection())),
        }
    }

    /// The expression that initialises a scalar, which may stand in braces.
    fn sole_expression(&self, initializer: &'a Node<Initializer>) -> Read<&'a Node<Expression>> {
        match &initializer.node {
            Initializer::Expression(expression) => Ok(expression),
            Initializer::List(items) => match &items[..] {
                [only] if only.node.designation.is_empty() => {
                    self.sole_expression(&only.node.initializer)
                }
                _ => Err(self.unsupported(initializer.span, "lists that initialise a scalar")),
            },
        }
    }

    /// Makes the variables of an array, and assigns them on the open edge.
    pub fn new_array(
        &mut self,
        name: &str,
        cell_type: IntegerType,
        first: FirstState,
        region: Region,
    ) -> Array {
        let mut length = first.length;
        // A term such as `n` may change later, and the length must not change with it.
        if self.builder.terms.as_numeral(length).is_none() || self.may_free(region) {
            let ty = IntegerType::LONG_LONG;
            let variable = self.builder.new_variable(&format!("length({name})"), ty);
            self.builder
                .write(variable.term, Value::of_type(length, ty));
            length = variable.term;
        }
        let cells = self.builder.new_array_variable(name);
        self.builder.write_array(cells, first.contents);
        Array {
            cells,
            cell_type,
            length,
            is_pointer: false,
            region,
        }
    }

    /// An array without an initialiser.
    fn unlisted_cells(
        &mut self,
        name: &str,
        size: Option<Value>,
        storage: Storage,
        span: Span,
    ) -> Read<FirstState> {
        let size = size.ok_or_else(|| self.unsupported(span, "arrays without a size"))?;
        let zero = self.builder.terms.numeral(0);
        let length = self.builder.number(size);
        let has_cells = self.builder.terms.lt(zero, length);
        if has_cells == Term::FALSE {
            return Err(self.unsupported(span, "arrays without cells"));
        }
        self.builder.require(has_cells, Undefined::ArrayLength);
        let contents = match storage {
            Storage::Static => self.builder.zeros(),
            Storage::Automatic => self.builder.array_input(name),
        };
        Ok(FirstState { contents, length })
    }

    /// An array with a list in braces. The cells that it leaves out are zero.
    fn listed_cells(
        &mut self,
        cell_type: IntegerType,
        size: Option<Value>,
        initializer: &'a Node<Initializer>,
    ) -> Read<FirstState> {
        let Initializer::List(items) = &initializer.node else {
            return Err(self.unsupported(initializer.span, "strings"));
        };
        let mut indices = Vec::new();
        let mut expressions = Vec::new();
        for item in items {
            let index = self.listed_index(item, indices.last())?;
            indices.push(index);
            expressions.push(self.sole_expression(&item.node.initializer)?);
        }
        let Some(length) = self.listed_length(size, &indices) else {
            return Err(self.unsupported(initializer.span, "lists that do not fit a constant size"));
        };

        let values = self.operands(&expressions, initializer.span)?;
        let mut contents = self.builder.zeros();
        for (index, value) in indices.into_iter().zip(values) {
            let value = convert(&mut self.builder, value, cell_type);
            let index = self.builder.terms.numeral(index);
            let number = self.builder.number(value);
            contents = self.builder.terms.store(contents, index, number);
        }
        let length = self.builder.terms.numeral(length);
        Ok(FirstState { contents, length })
    }

    /// The cell that an item of a list is for: the one that it designates, or else the next.
    fn listed_index(
        &mut self,
        item: &'a Node<InitializerListItem>,
        previous: Option<&Int>,
    ) -> Read<Int> {
        match &item.node.designation[..] {
            [] => Ok(previous.map_or(Int::ZERO, |previous| previous + &Int::ONE)),
            [only] if let Designator::Index(index) = &only.node => self.constant(index),
            _ => Err(self.unsupported(item.span, "designators other than one index")),
        }
    }

    /// The length of an array with a list, if it is a positive constant that covers `indices`.
    fn listed_length(&mut self, size: Option<Value>, indices: &[Int]) -> Option<Int> {
        let length = match size {
            Some(size) => self.builder.as_constant(size)?,
            None => indices.iter().max()? + &Int::ONE,
        };
        let is_covered = |index: &Int| !index.is_negative() && *index < length;
        let fits = length.is_positive() && indices.iter().all(is_covered);
        fits.then_some(length)
    }
}
