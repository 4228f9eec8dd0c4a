//! Recursive functions, which are translated once, as procedures.
//!
//! ```text
//! int f(int n) { ... f(n - 1) ... }       argument := n - 1;   call f(argument) -> result
//! ```
//!
//! A call leaves the caller's own variables as they are. All others that the procedure uses are passed
//! to it, and those that it assigns are passed back. The depth of calls has no limit, but a run that
//! recurses for ever exhausts the stack, and so does not count.

use super::calls::ParameterTypes;
use super::effects::Wanted;
use super::expressions::ORDER_DEPENDENT;
use super::frame::{Attribution, Callee, Interface, Ordering};
use super::memory::{PartId, Region};
use super::names::Function;
use super::objects::Filling;
use super::operand::{Operand, Place};
use super::state::Lowering;
use super::types::{Type, declared_name};
use crate::logic::{OrderedSet, Term};
use crate::programs::c::automaton::{Event, Value, order_matters};
use crate::programs::c::integer::IntegerType;
use crate::programs::clauses::constants_in;
use crate::programs::program::{Call, Procedure, Undefined};
use crate::syntax::Read;
use lang_c::span::Span;

/// The variables of a procedure lie deeper than any outside it, whichever call is the first.
const DEPTH_OF_PROCEDURES: usize = 1 << 20;

impl<'a> Lowering<'a> {
    pub fn call_procedure(
        &mut self,
        function: &Function<'a>,
        signature: ParameterTypes<'a>,
        arguments: Vec<Operand<'a>>,
        wanted: Wanted,
        span: Span,
    ) -> Read<Option<Operand<'a>>> {
        let name = declared_name(&function.definition.node.declarator);
        let own = self.new_interface(function, &signature, span)?;
        for (parameter, argument) in own.parameters.iter().zip(arguments) {
            self.store(parameter, argument, span)?;
        }
        let from = self.builder.close_edge();
        let procedure = match self.callees.iter().position(|callee| callee.name == name) {
            Some(known) => {
                self.pass_pointers(
                    &own.parameters,
                    &self.callees[known].interface.parameters.clone(),
                    span,
                )?;
                known
            }
            None => self.new_procedure(function, signature, &own, span)?,
        };
        let returned = self.callees[procedure].interface.result.clone();
        self.pass_pointers(returned.as_slice(), own.result.as_slice(), span)?;

        let to = self.builder.new_point();
        let (arguments, results) = self.variables_of(&own);
        self.builder.program.calls.push(Call {
            from,
            to,
            procedure,
            arguments,
            results,
            site: self.builder.site,
        });
        self.builder.events.push(Event::Call(procedure));
        self.builder.continue_at(to);
        let Some(result) = own.result.filter(|_| wanted == Wanted::Value) else {
            return Ok(None);
        };
        let has_result = self.builder.truth(own.has_result.value());
        self.builder.require(has_result, Undefined::MissingValue);
        self.load(&result, span).map(Some)
    }

    fn new_interface(
        &mut self,
        function: &Function<'a>,
        signature: &ParameterTypes<'a>,
        span: Span,
    ) -> Read<Interface<'a>> {
        let name = declared_name(&function.definition.node.declarator);
        let parameters = signature
            .types
            .iter()
            .map(|ty| self.new_local("argument", ty, span))
            .collect::<Read<_>>()?;
        let result = match &function.signature {
            Type::Function { result, .. } if !matches!(**result, Type::Void) => {
                Some(self.new_local(&format!("{name}()"), result, span)?)
            }
            _ => None,
        };
        Ok(Interface {
            parameters,
            result,
            has_result: self.builder.new_variable("returned", IntegerType::BOOL),
        })
    }

    /// Those for the arguments, and those for the results.
    fn variables_of(&self, interface: &Interface<'a>) -> (Vec<Term>, Vec<Term>) {
        let within = |places: &[Place<'a>]| -> Vec<Term> {
            places
                .iter()
                .flat_map(|place| self.memory.variables_within(place.part()))
                .map(|variable| variable.term)
                .collect()
        };
        (
            within(&interface.parameters),
            [
                within(interface.result.as_slice()),
                vec![interface.has_result.term],
            ]
            .concat(),
        )
    }

    /// Notes what the pointers hold that pass from one side of a call to the other.
    fn pass_pointers(&mut self, from: &[Place<'a>], to: &[Place<'a>], span: Span) -> Read<()> {
        for (from, to) in from.iter().zip(to) {
            for (source, destination) in self.memory.within(from.part()).zip(to.part()..) {
                if !matches!(self.memory.parts[source].ty, Type::Pointer(_)) {
                    continue;
                }
                let contents = self.memory.contents(source);
                let has_copies =
                    |part: PartId| self.memory.parts[part].object.region == Region::Procedure;
                if contents
                    .targets
                    .iter()
                    .filter_map(|target| target.part())
                    .any(has_copies)
                {
                    return Err(self.unsupported(
                        span,
                        "pointers to the variables of a recursive function, in a recursive call,",
                    ));
                }
                self.admit(destination, &contents, span)?;
            }
        }
        Ok(())
    }

    /// Translates the body. `first` is the interface of the call that needs it.
    fn new_procedure(
        &mut self,
        function: &Function<'a>,
        signature: ParameterTypes<'a>,
        first: &Interface<'a>,
        span: Span,
    ) -> Read<usize> {
        let position = self.callees.len();
        let callers_depth = std::mem::replace(&mut self.block_depth, DEPTH_OF_PROCEDURES);
        let callers_procedure = self.procedure.replace(position);
        // What is being inlined outside is not being called again from here.
        let callers_stack = std::mem::replace(&mut self.call_stack, vec![""]);
        let outcome = self.in_dead_code(|this| {
            this.nested(span, |this| {
                this.procedure_body(function, signature, first, span)
            })
        });
        (self.block_depth, self.procedure, self.call_stack) =
            (callers_depth, callers_procedure, callers_stack);
        outcome.map(|()| position)
    }

    fn procedure_body(
        &mut self,
        function: &Function<'a>,
        signature: ParameterTypes<'a>,
        first: &Interface<'a>,
        span: Span,
    ) -> Read<()> {
        let Type::Function {
            parameters: declared,
            ..
        } = function.signature
        else {
            unreachable!("it has been called");
        };
        self.block_depth += 1;
        let interface = self.new_interface(function, &signature, span)?;
        self.block_depth -= 1;
        self.pass_pointers(&first.parameters, &interface.parameters, span)?;
        let position = self.callees.len();
        let name = declared_name(&function.definition.node.declarator);
        self.callees.push(Callee {
            name,
            interface: interface.clone(),
            events: OrderedSet::default(),
        });
        let (parameters, results) = self.variables_of(&interface);
        let entry = self.builder.new_point();
        self.builder.program.procedures.push(Procedure {
            entry,
            parameters,
            results,
            ..Procedure::default()
        });

        let (first_event, first_edge) = (self.builder.events.len(), self.builder.edge_count());
        self.builder.continue_at(entry);
        let arguments = interface
            .parameters
            .iter()
            .map(|parameter| self.load(parameter, span))
            .collect::<Read<_>>()?;
        let scope = self.bind_parameters(declared, signature, arguments, span)?;
        self.builder
            .write(interface.has_result.term, Value::zero_or_one(Term::TRUE));
        self.builder.close_edge();
        let at_end = |this: &mut Self| {
            this.builder
                .write(interface.has_result.term, Value::zero_or_one(Term::FALSE));
            interface
                .result
                .iter()
                .try_for_each(|result| this.fill(result, Filling::Arbitrary, span))
        };
        self.inline(
            function.definition,
            scope,
            interface.result.clone(),
            Attribution::OwnLines,
            at_end,
        )?;
        self.builder.program.procedures[position].exit = self.builder.close_edge();

        // A length in a type is used without an event.
        let edges = &self.builder.program.edges[first_edge..];
        let roots: Vec<Term> = edges
            .iter()
            .flat_map(|edge| edge.assigned_values().chain([edge.guard, edge.defined]))
            .collect();
        let reads = constants_in(&self.builder.terms, &roots)
            .into_iter()
            .map(Event::Read);
        let is_visible = |event: &Event| match event {
            Event::Read(variable) | Event::Write(variable) => self.memory.shared.contains(variable),
            Event::Stop | Event::Fail | Event::Call(_) => true,
        };
        self.callees[position].events = self.builder.events[first_event..]
            .iter()
            .copied()
            .chain(reads)
            .filter(is_visible)
            .collect();
        Ok(())
    }

    /// Says what each procedure shares with its callers, and judges the orders of evaluation that waited
    /// for that.
    pub fn finish_procedures(&mut self) -> Read<()> {
        for position in 0..self.callees.len() {
            let mut events = self.callees[position].events.clone();
            let mut done = 0;
            while let Some(&event) = events.get_index(done) {
                if let Event::Call(other) = event {
                    events.extend(&self.callees[other].events);
                }
                done += 1;
            }
            let procedure = &mut self.builder.program.procedures[position];
            let mut shared = OrderedSet::default();
            for &event in &events {
                if let Event::Read(variable) | Event::Write(variable) = event {
                    shared.insert(variable);
                }
                if let Event::Write(variable) = event {
                    procedure.assigned.push(variable);
                }
            }
            procedure.shared = shared.into_iter().collect();
            self.builder.events.extend(&events);
            self.callees[position].events = events;
        }

        for Ordering { operands, span } in &self.orderings {
            let (mut events, mut boundaries) = (Vec::new(), vec![0]);
            for operand in operands {
                for &event in operand {
                    match event {
                        Event::Call(procedure) => events.extend(&self.callees[procedure].events),
                        _ => events.push(event),
                    }
                }
                boundaries.push(events.len());
            }
            self.budget.spend(events.len() as u64)?;
            if order_matters(&events, &boundaries) {
                return Err(self.unsupported(*span, ORDER_DEPENDENT));
            }
        }
        Ok(())
    }
}
