//! New variables, and their first values.
//!
//! ```text
//! int x;                     in a block:  input n;  x := n          at the file's level:  x := 0
//! int a[4] = {7, [2] = 9};   a := store(store(zeros, 0, 7), 2, 9),  with the numeral 4 as length
//! int b[n];                  length(b) := n;  input c;  b := c      defined if 0 < n
//! ```

use super::frame::Local;
use super::initialisers::Items;
use super::memory::Region;
use super::names::Binding;
use super::objects::Filling;
use super::operand::Place;
use super::sizes::VariableLengths;
use super::state::Lowering;
use super::types::{Type, declared_name};
use crate::programs::c::automaton::Event;
use crate::programs::clauses::constants_in;
use crate::syntax::Read;
use lang_c::ast::{CompoundLiteral, InitDeclarator};
use lang_c::span::{Node, Span};

impl<'a> Lowering<'a> {
    /// Makes a global or a static local. Without an initialiser it starts as zero.
    pub fn static_variable(
        &mut self,
        item: &'a Node<InitDeclarator>,
        ty: &Type<'a>,
    ) -> Read<Binding<'a>> {
        let name = declared_name(&item.node.declarator);
        let ty = self.evaluated(ty, VariableLengths::Refused)?;
        let place = self.before_the_start(item.span, |this| {
            let items = this.items_of(&ty, item)?;
            let place = match this.lookup(name) {
                // Its address may have been taken since a declaration without a value.
                Some(Binding::Object(root)) if this.frame.scopes.is_empty() => this.whole(root),
                _ => this.new_object(
                    name,
                    items.as_ref().map_or(&ty, |items| &items.ty),
                    Region::Static,
                    0,
                    item.span,
                )?,
            };
            this.bind(name, Binding::Object(place.part()));
            let zeros = this.zero_bytes();
            this.fill(&place, zeros, item.span)?;
            if let Some(items) = items {
                this.initialise(&place, &items, item.span)?;
            }
            Ok(place)
        })?;
        Ok(Binding::Object(place.part()))
    }

    /// Runs `work`, whose assignments take effect before the code starts. So they must not depend on
    /// the state.
    pub fn before_the_start<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        self.in_dead_code(|this| {
            let earlier_edges = this.builder.edge_count();
            let result = work(this)?;
            let updates = this.builder.updates();
            let values: Vec<_> = updates.iter().map(|&(_, value)| value).collect();
            let is_constant = constants_in(&this.builder.terms, &values).is_empty()
                && this.builder.edge_count() == earlier_edges
                && this.builder.open_edge.is_always_defined();
            if !is_constant {
                return Err(
                    this.unsupported(span, "static variables whose size or value is not constant")
                );
            }
            for (variable, value) in updates {
                this.builder.set_initial_value(variable, value);
            }
            Ok(result)
        })
    }

    /// Makes an ordinary local, and notes it for the jumps that skip its declaration.
    pub fn automatic_variable(
        &mut self,
        item: &'a Node<InitDeclarator>,
        ty: &Type<'a>,
    ) -> Read<Binding<'a>> {
        let name = declared_name(&item.node.declarator);
        // The name hides an outer one in its initialiser, but not yet in its size.
        let earlier_edges = self.builder.edge_count();
        let ty = self.evaluated(ty, VariableLengths::Kept(name))?;
        let has_variable_length = self.builder.edge_count() != earlier_edges;
        let items = self.items_of(&ty, item)?;
        let place = self.new_local(
            name,
            items.as_ref().map_or(&ty, |items| &items.ty),
            item.span,
        )?;
        self.bind(name, Binding::Object(place.part()));
        self.destination = Some(name);
        match items {
            Some(items) => self.initialise(&place, &items, item.span)?,
            None => self.fill(&place, Filling::Arbitrary, item.span)?,
        }
        self.destination = None;
        let barrier = Local::Barrier {
            offset: item.span.start,
        };
        self.frame.locals.push(if has_variable_length {
            barrier
        } else {
            Local::Object(place.part())
        });
        Ok(Binding::Object(place.part()))
    }

    /// Such as `(struct point){1, 2}`.
    pub fn compound_literal(&mut self, literal: &'a Node<CompoundLiteral>) -> Read<Place<'a>> {
        let written = self.named_type(&literal.node.type_name)?;
        let ty = self.evaluated(&written, VariableLengths::Refused)?;
        let items = self.items_of_list(&ty, &literal.node.initializer_list, literal.span)?;
        let place = self.new_local("literal", &items.ty, literal.span)?;
        self.initialise(&place, &items, literal.span)?;
        Ok(place)
    }

    fn items_of(
        &mut self,
        ty: &Type<'a>,
        item: &'a Node<InitDeclarator>,
    ) -> Read<Option<Items<'a>>> {
        item.node
            .initializer
            .as_ref()
            .map(|initializer| self.items(ty, initializer))
            .transpose()
    }

    /// Assigns the items of an initialiser. What they leave out is zero.
    fn initialise(&mut self, place: &Place<'a>, items: &Items<'a>, span: Span) -> Read<()> {
        let start = self.builder.events.len();
        let operands = self.operands_of(items, span)?;
        let own = self.memory.variables_within(place.part());
        if own
            .iter()
            .any(|variable| self.builder.events[start..].contains(&Event::Read(variable.term)))
        {
            return Err(self.unsupported(span, "initialisers that read their own variable"));
        }
        if !items.is_whole() {
            let zeros = self.zero_bytes();
            self.fill(place, zeros, span)?;
        }
        for (item, operand) in items.list.iter().zip(operands) {
            let inner = item
                .path
                .iter()
                .try_fold(place.clone(), |outer, &position| {
                    self.member_at(&outer, position, span)
                })?;
            self.store(&inner, operand, span)?;
        }
        Ok(())
    }
}
