//! Makes objects, and fills and copies all their parts at once.
//!
//! ```text
//! s = t;       for  struct { int x; int v[4]; }        s.x := t.x,  s.v := t.v
//! ```

use super::memory::{Contents, OUTER_INDEXES, Object, Part, PartId, Region, Target};
use super::operand::Place;
use super::state::Lowering;
use super::types::{Length, Type};
use crate::logic::{Int, Sort, Term};
use crate::programs::c::automaton::conversions::wrap;
use crate::programs::c::automaton::{Value, Variable};
use crate::programs::c::integer::IntegerType;
use crate::programs::c::range::{Range, power_of_two};
use crate::programs::clauses::name_of;
use crate::syntax::Read;
use lang_c::span::Span;

/// Sorts have a limited size, and no program has more.
const MOST_DIMENSIONS: usize = 16;

/// Where a new part stands in its object.
#[derive(Clone)]
pub struct Position {
    pub name: String,
    pub rank: usize,
    pub extent: Option<Term>,
}

/// What a place is filled with.
#[derive(Clone, Copy)]
pub enum Filling {
    Arbitrary,
    /// Each byte has this value.
    Bytes(Value),
}

impl<'a> Lowering<'a> {
    /// A variable or a temporary of the present block. It has no value yet.
    pub fn new_local(&mut self, name: &str, ty: &Type<'a>, span: Span) -> Read<Place<'a>> {
        let region = if self.procedure.is_some() {
            Region::Procedure
        } else {
            Region::Stack
        };
        self.new_object(name, ty, region, self.block_depth, span)
    }

    pub fn new_object(
        &mut self,
        name: &str,
        ty: &Type<'a>,
        region: Region,
        depth: usize,
        span: Span,
    ) -> Read<Place<'a>> {
        let object = Object {
            root: self.memory.next_part,
            region,
            depth,
        };
        self.new_part(
            ty,
            object,
            Position {
                name: name.to_owned(),
                rank: 0,
                extent: None,
            },
            span,
        )?;
        Ok(self.whole(object.root))
    }

    pub fn whole(&self, root: PartId) -> Place<'a> {
        Place::at(self.memory.parts[root].ty.clone(), root, Vec::new())
    }

    pub fn new_part(
        &mut self,
        ty: &Type<'a>,
        object: Object,
        position: Position,
        span: Span,
    ) -> Read<()> {
        self.count_steps(span, 1)?;
        let Position { name, rank, extent } = position;
        if rank > MOST_DIMENSIONS {
            return Err(self.unsupported(span, format!("more than {MOST_DIMENSIONS} dimensions")));
        }
        let id = self.memory.next_part;
        let mut part = Part {
            ty: ty.clone(),
            object,
            rank,
            extent,
            variables: Vec::new(),
            end: id + 1,
        };
        self.memory.next_part += 1;
        if let Some(earlier) = self.memory.parts.get_mut(id) {
            assert!(
                earlier.rank == rank && earlier.object.root == object.root,
                "each pass makes the same parts"
            );
            self.memory.is_stale |= earlier.extent != extent;
            part.variables = std::mem::take(&mut earlier.variables);
            *earlier = part;
        } else {
            part.variables = self.variables_for(ty, &name, rank);
            let line = self.text.line_of(self.shown(span).start);
            self.memory
                .declared_at
                .extend(part.variables.iter().map(|variable| (variable.term, line)));
            if object.region != Region::Procedure {
                self.memory
                    .shared
                    .extend(part.variables.iter().map(|variable| variable.term));
            }
            self.memory.parts.push(part);
        }

        match ty {
            Type::Integer(_) | Type::Pointer(_) => {}
            Type::Array {
                cell,
                length: Length::Known(length),
            } => {
                self.new_part(
                    cell,
                    object,
                    Position {
                        name,
                        rank: rank + 1,
                        extent: Some(*length),
                    },
                    span,
                )?;
            }
            Type::Array { .. } => return Err(self.unsupported(span, "arrays without a size")),
            &Type::Struct(record) => {
                for member in &self.record(record, span)?.members {
                    let position = Position {
                        name: format!("{name}.{}", member.name),
                        rank,
                        extent: None,
                    };
                    self.nested(span, |this| {
                        this.new_part(&member.ty, object, position, span)
                    })?;
                }
            }
            other => return Err(self.unsupported(span, other.objection())),
        }
        self.memory.parts[id].end = self.memory.next_part;
        Ok(())
    }

    fn variables_for(&mut self, ty: &Type<'a>, name: &str, rank: usize) -> Vec<Variable> {
        let mut variable = |name: &str, ty| Variable {
            term: self.builder.new_array_variable(name, rank),
            ty,
        };
        match ty {
            &Type::Integer(ty) => vec![variable(name, ty)],
            Type::Pointer(_) => {
                let roles = ["tag", "offset"].into_iter().chain(["row"; OUTER_INDEXES]);
                roles
                    .map(|role| variable(&format!("{role}({name})"), IntegerType::LONG_LONG))
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    /// A variable beside the parts, which is the same in each pass.
    pub fn helper_variable(&mut self, name: &str, rank: usize, is_shared: bool) -> Variable {
        let memory = &mut self.memory;
        if memory.next_helper == memory.helpers.len() {
            let term = self.builder.new_array_variable(name, rank);
            memory.helpers.push(Variable {
                term,
                ty: IntegerType::LONG_LONG,
            });
            memory.shared.extend(is_shared.then_some(term));
        }
        memory.next_helper += 1;
        memory.helpers[memory.next_helper - 1]
    }

    pub fn admit(&mut self, pointer: PartId, contents: &Contents, span: Span) -> Read<()> {
        if !self.memory.admit(pointer, contents) {
            return Err(self.unsupported(
                span,
                "pointers that may outlive the variable that they point to",
            ));
        }
        Ok(())
    }

    pub fn zero_bytes(&mut self) -> Filling {
        Filling::Bytes(self.builder.constant(0, IntegerType::CHAR.to_unsigned()))
    }

    pub fn fill(&mut self, place: &Place<'a>, filling: Filling, span: Span) -> Read<()> {
        for location in &place.locations {
            for id in self.memory.within(location.part) {
                let part = self.memory.parts[id].clone();
                let rank = part.rank - location.indexes.len();
                for (position, &variable) in part.variables.iter().enumerate() {
                    let contents = match (&part.ty, filling) {
                        (Type::Pointer(_), _) => {
                            let tag = self.filling_of_pointer(id, filling, span)?.tag();
                            self.builder
                                .terms
                                .numeral(if position == 0 { tag } else { 0 })
                        }
                        (_, Filling::Bytes(byte)) => {
                            self.repeated(byte, variable.ty, rank, span)?
                        }
                        (_, Filling::Arbitrary) => self.arbitrary(variable, rank),
                    };
                    let terms = &self.builder.terms;
                    let sort = location
                        .indexes
                        .iter()
                        .fold(terms.sort(variable.term), |sort, _| {
                            terms.array_parts(sort).map_or(sort, |(_, element)| element)
                        });
                    let contents = if terms.sort(contents) == sort {
                        contents
                    } else {
                        self.builder.uniform(sort, contents)
                    };
                    self.builder.write_at(
                        variable,
                        &location.indexes,
                        contents,
                        location.condition,
                    );
                }
            }
        }
        Ok(())
    }

    fn arbitrary(&mut self, variable: Variable, rank: usize) -> Term {
        let name = name_of(&self.builder.terms, variable.term);
        if rank == 0 {
            self.builder.input(&name, variable.ty).term
        } else {
            self.builder.array_input(&name, rank)
        }
    }

    pub fn filling_of_pointer(
        &mut self,
        pointer: PartId,
        filling: Filling,
        span: Span,
    ) -> Read<Target> {
        let target = match filling {
            Filling::Arbitrary => Target::Unset,
            Filling::Bytes(byte) if self.builder.as_constant(byte) == Some(Int::ZERO) => {
                Target::Null
            }
            Filling::Bytes(_) => {
                return Err(
                    self.unsupported(span, "pointers that are filled with other bytes than 0")
                );
            }
        };
        self.admit(
            pointer,
            &Contents {
                targets: [target].into(),
                has_offset: false,
            },
            span,
        )?;
        Ok(target)
    }

    /// The integer whose bytes are all `byte`, for an array of this rank.
    fn repeated(&mut self, byte: Value, ty: IntegerType, rank: usize, span: Span) -> Read<Term> {
        let is_unknown = self.builder.as_constant(byte).is_none();
        if (ty == IntegerType::BOOL && !byte.is_zero_or_one()) || (rank > 0 && is_unknown) {
            return Err(self.unsupported(span, "such fillings"));
        }
        let ones = (power_of_two(8 * ty.bytes() as u32) - Int::ONE).div_euclid(&Int::from(255));
        let range = byte.range().times(&Range::only(ones.clone()));
        let factors = [self.builder.terms.numeral(ones), self.builder.number(byte)];
        let number = self.builder.terms.mul(&factors);
        Ok(wrap(&mut self.builder, number, range, ty).term)
    }

    /// Assigns a whole place from another of the same type.
    pub fn copy(&mut self, to: &Place<'a>, from: &Place<'a>, span: Span) -> Read<()> {
        let Some(first) = from.locations.first() else {
            // No run that counts gets here.
            return self.fill(to, Filling::Arbitrary, span);
        };
        for step in 0..self.memory.within(first.part).len() {
            let part = self.memory.parts[first.part + step].clone();
            let is_pointer = matches!(part.ty, Type::Pointer(_));
            for position in 0..part.variables.len() {
                let contents = self.read_variable(from, step, position);
                if !is_pointer && self.builder.terms.sort(contents) == Sort::INT {
                    self.restrict_cell(from, contents, part.variables[0].ty);
                }
                self.write_variable(to, step, position, contents);
            }
            for source in from.locations.iter().filter(|_| is_pointer) {
                let contents = self.memory.contents(source.part + step);
                for destination in &to.locations {
                    self.admit(destination.part + step, &contents, span)?;
                }
            }
        }
        Ok(())
    }

    /// What the variable at `position` holds, in the part that lies `step` after the place's own.
    pub fn read_variable(&mut self, place: &Place<'a>, step: usize, position: usize) -> Term {
        let mut result = None;
        for location in &place.locations {
            let variable = self.memory.parts[location.part + step].variables[position];
            let contents = self.builder.read_at(variable, &location.indexes);
            result = Some(result.map_or(contents, |other| {
                self.builder.terms.ite(location.condition, contents, other)
            }));
        }
        result.unwrap_or_else(|| self.builder.terms.numeral(0))
    }

    pub fn write_variable(
        &mut self,
        place: &Place<'a>,
        step: usize,
        position: usize,
        contents: Term,
    ) {
        for location in &place.locations {
            let variable = self.memory.parts[location.part + step].variables[position];
            self.builder
                .write_at(variable, &location.indexes, contents, location.condition);
        }
    }

    /// A cell lies in its type. To say that of all cells of an arbitrary array would take a quantifier.
    pub fn restrict_cell(&mut self, place: &Place<'a>, cell: Term, ty: IntegerType) {
        if place
            .locations
            .iter()
            .any(|location| self.memory.parts[location.part].rank > 0)
        {
            let is_in_type = self.builder.lies_in(cell, ty.range());
            self.builder.restrict_runs(is_in_type);
        }
    }
}
