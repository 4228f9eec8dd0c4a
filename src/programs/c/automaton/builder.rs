//! Builds a control-flow automaton by symbolic execution, one edge at a time.
//!
//! There is always one *open edge*, which has a start but no end yet. Assignments and conditions
//! collect on it until a jump closes it. Reading a variable gives the term last assigned on that
//! edge, so all terms speak of the state at its start, and its assignments are simultaneous:
//!
//! ```text
//! y = x++ * 2;       x := x + 1, y := 2 * x       defined if x + 1 and 2 * x fit an `int`
//! ```
//!
//! It follows that a [`Value`] is valid only until the open edge is closed. One that is needed
//! later must be put in a variable first, by [`Builder::saved`].
//!
//! An edge has two conditions. Its *guard* says when the program takes it. *Defined* says when the
//! run counts: its behaviour is defined, and its inputs lie in their types. They are kept apart
//! because a proof of safety may ignore the second, which only adds runs.

use super::events::Event;
use super::reachable::reachable_part;
use super::value::{Value, Variable};
use crate::logic::{ArrayOp, IdSet, Int, Op, OrderedMap, OrderedSet, Sort, SortKind, Term, Terms};
use crate::programs::c::integer::IntegerType;
use crate::programs::c::range::Range;
use crate::programs::clauses::constant_like;
use crate::programs::program::{Edge, Hazard, Point, Program, Site, Trap, Undefined};

/// A hazard, the record of an operation that may be undefined, copies the conditions before it on
/// its edge. So that a huge expression does not take quadratic room, none is recorded after this
/// many conditions and inputs. That may lose a remark to the user, but changes no verdict.
const LONGEST_HAZARD_CONTEXT: usize = 64;

/// An edge that has no end yet.
#[derive(Clone, Default)]
pub struct OpenEdge {
    from: Point,
    /// The constants that take a new, arbitrary value each time that the edge is taken.
    inputs: Vec<Term>,
    /// The conjuncts of the guard.
    guard: Vec<Term>,
    /// The conjuncts of the condition under which a run counts.
    defined: Vec<Term>,
    /// The last value assigned to each integer variable.
    scalars: OrderedMap<Term, Value>,
    /// The last contents assigned to each array variable.
    arrays: OrderedMap<Term, Term>,
    /// Whether it directly follows a jump, so that no run gets here.
    is_dead: bool,
}

impl OpenEdge {
    fn starting_at(from: Point) -> OpenEdge {
        OpenEdge {
            from,
            ..OpenEdge::default()
        }
    }

    fn is_empty(&self) -> bool {
        self.condition_and_input_count() == 0 && self.scalars.is_empty() && self.arrays.is_empty()
    }

    fn condition_and_input_count(&self) -> usize {
        self.inputs.len() + self.guard.len() + self.defined.len()
    }

    /// Whether every run along it counts, whatever the state.
    pub fn is_always_defined(&self) -> bool {
        self.defined.is_empty()
    }
}

/// What a site stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Origin {
    pub line: usize,
    /// For an edge to the error that the program has not written itself.
    pub trap: Option<Trap>,
}

/// An automaton under construction.
pub struct Builder {
    pub terms: Terms,
    pub open_edge: OpenEdge,
    /// The line of the program to which new edges and hazards are attributed.
    pub site: Site,
    /// What all the code so far does, in order. It shows which operands conflict, and which
    /// variables are ever read.
    pub events: Vec<Event>,
    /// By site.
    pub origins: OrderedSet<Origin>,
    /// Whether undefined behaviour leads to the error.
    pub checks_safety: bool,
    /// What is being built is evaluated only where all of these hold.
    pub premises: Vec<Term>,
    /// The closed edges.
    pub program: Program,
    /// The arbitrary values among the initial ones.
    initial_inputs: Vec<Term>,
    /// The variables that have a value before the code starts, each with that value.
    initial_values: OrderedMap<Term, Term>,
}

/// Points and edges.
impl Builder {
    /// Where the code starts: the first point after the entry and the error.
    const START: Point = 2;

    pub fn new(terms: Terms) -> Self {
        let mut program = Program::default();
        let start = program.new_point();
        debug_assert_eq!(start, Self::START);
        Builder {
            terms,
            open_edge: OpenEdge::starting_at(start),
            site: Site::default(),
            events: Vec::new(),
            origins: OrderedSet::default(),
            checks_safety: false,
            premises: Vec::new(),
            program,
            initial_inputs: Vec::new(),
            initial_values: OrderedMap::default(),
        }
    }

    pub fn new_point(&mut self) -> Point {
        self.program.new_point()
    }

    pub fn edge_count(&self) -> usize {
        self.program.edges.len()
    }

    /// Opens an empty edge at `point`. The edge that was open is discarded.
    pub fn continue_at(&mut self, point: Point) {
        self.open_edge = OpenEdge::starting_at(point);
    }

    /// Takes the open edge away. What is built next is dead code, until [`Self::continue_at`].
    pub fn take_open_edge(&mut self) -> OpenEdge {
        let mut dead = OpenEdge::starting_at(self.new_point());
        dead.is_dead = true;
        std::mem::replace(&mut self.open_edge, dead)
    }

    /// Adds a copy of the open edge that leads to `to` where `condition` holds. The edge stays
    /// open, for the other branches.
    pub fn add_branch(&mut self, condition: Term, to: Point) {
        let edge = self.open_edge.clone();
        let mut conjuncts = edge.guard;
        conjuncts.push(condition);
        let guard = self.terms.and(&conjuncts);
        if guard == Term::FALSE {
            return;
        }
        if to == Program::ERROR {
            self.events.push(Event::Fail);
        }

        let updates = self.updates();
        let defined = self.terms.and(&edge.defined);
        self.program.edges.push(Edge {
            from: edge.from,
            to,
            inputs: edge.inputs,
            guard,
            defined,
            updates,
            site: self.site,
        });
    }

    /// The assignments on the open edge.
    pub fn updates(&mut self) -> Vec<(Term, Term)> {
        let mut updates: Vec<(Term, Term)> = self.open_edge.arrays.clone().into_iter().collect();
        for (variable, value) in self.open_edge.scalars.clone() {
            updates.push((variable, self.number(value)));
        }
        updates
    }

    /// Closes the open edge at `to`. What follows is dead code.
    pub fn jump(&mut self, to: Point) {
        self.add_branch(Term::TRUE, to);
        self.take_open_edge();
    }

    /// Closes the open edge at `yes` where `condition` holds, and at `no` elsewhere. What follows
    /// is dead code.
    pub fn fork(&mut self, condition: Term, yes: Point, no: Point) {
        let negated = self.terms.not(condition);
        self.add_branch(condition, yes);
        self.add_branch(negated, no);
        self.take_open_edge();
    }

    /// Closes the open edge at `point`, and continues from there.
    pub fn pass_through(&mut self, point: Point) {
        self.add_branch(Term::TRUE, point);
        self.continue_at(point);
    }

    /// Closes the open edge at a new point, which it returns, and continues from there.
    pub fn close_edge(&mut self) -> Point {
        let point = self.new_point();
        self.pass_through(point);
        point
    }

    /// Closes the open edge unless it is empty, so that its assignments take effect.
    pub fn flush(&mut self) {
        if !self.open_edge.is_empty() {
            self.close_edge();
        }
    }

    /// Ends the run without an error, as `exit` does.
    pub fn stop(&mut self) {
        let abandoned = self.take_open_edge();
        // The `abort()` in `reach_error(); abort();` stops no run.
        if !abandoned.is_dead {
            self.events.push(Event::Stop);
        }
    }

    /// The finished automaton. Its first edge sets the initial values.
    pub fn finish(&mut self) -> Program {
        // Headers declare many globals, and one that is never read would only enlarge the state.
        let events: IdSet<Event> = self.events.drain(..).collect();
        let mut updates: Vec<(Term, Term)> = self.initial_values.drain(..).collect();
        updates.retain(|&(variable, _)| events.contains(&Event::Read(variable)));
        let initialisation = Edge {
            from: Program::ENTRY,
            to: Self::START,
            inputs: std::mem::take(&mut self.initial_inputs),
            guard: Term::TRUE,
            defined: Term::TRUE,
            updates,
            site: Site::default(),
        };
        self.program.edges.insert(0, initialisation);
        reachable_part(std::mem::take(&mut self.program))
    }
}

/// Conditions on the open edge.
impl Builder {
    /// The program ends the run unless `condition` holds.
    pub fn assume(&mut self, condition: Term) {
        self.events.push(Event::Stop);
        self.open_edge.guard.push(condition);
    }

    /// Runs in which `condition` is false do not count. No program is to blame for them: they have
    /// an input outside its type, say.
    pub fn restrict_runs(&mut self, condition: Term) {
        let condition = self.under_premises(condition);
        if condition != Term::TRUE {
            self.open_edge.defined.push(condition);
        }
    }

    fn under_premises(&mut self, condition: Term) -> Term {
        let premise = self.terms.and(&self.premises);
        self.terms.implies(premise, condition)
    }

    /// The behaviour is undefined unless `condition` holds. Such runs do not count either, but a
    /// hazard is recorded, so that the user can be told of one. If safety is checked, they fail.
    pub fn require(&mut self, condition: Term, kind: Undefined) {
        let requirement = self.under_premises(condition);
        let edge = &self.open_edge;
        if requirement == Term::TRUE
            || edge.defined.contains(&requirement)
            || edge.guard.contains(&requirement)
        {
            return;
        }
        // In dead code, a requirement shows that an expression is no constant.
        if self.checks_safety && !edge.is_dead {
            return self.trap_unless(requirement, Trap::Undefined(kind));
        }
        if edge.condition_and_input_count() <= LONGEST_HAZARD_CONTEXT {
            self.program.hazards.push(Hazard {
                from: edge.from,
                inputs: edge.inputs.clone(),
                context: [&edge.guard[..], &edge.defined[..], &self.premises[..]].concat(),
                condition,
                kind,
                site: self.site,
            });
        }
        self.open_edge.defined.push(requirement);
    }

    /// A run in which `condition` is false does something that is not modelled.
    pub fn refuse_unless(&mut self, condition: Term, what: &'static str) {
        let requirement = self.under_premises(condition);
        if requirement != Term::TRUE {
            self.trap_unless(requirement, Trap::Unsupported(what));
        }
    }

    fn trap_unless(&mut self, requirement: Term, trap: Trap) {
        // The value of a global comes before any line.
        let line = self
            .origins
            .get_index(self.site.0)
            .map_or(1, |origin| origin.line);
        let origin = Origin {
            line,
            trap: Some(trap),
        };
        let violation = self.terms.not(requirement);
        let edge = &mut self.open_edge;
        self.program.edges.push(Edge {
            from: edge.from,
            to: Program::ERROR,
            inputs: edge.inputs.clone(),
            guard: self.terms.and(&[&edge.guard[..], &[violation]].concat()),
            defined: self.terms.and(&edge.defined),
            updates: Vec::new(),
            site: Site(self.origins.insert_full(origin).0),
        });
        edge.guard.push(requirement);
    }
}

/// Variables and inputs. A `name` is only shown in counterexamples, and need not be unique.
impl Builder {
    pub fn new_variable(&mut self, name: &str, ty: IntegerType) -> Variable {
        let term = self.terms.fresh(name, &[], Sort::INT);
        Variable { term, ty }
    }

    /// A new variable that takes so many indexes to give an integer. No length is part of it.
    pub fn new_array_variable(&mut self, name: &str, rank: usize) -> Term {
        let sort = (0..rank).fold(Sort::INT, |element, _| {
            self.terms.intern_sort(SortKind::Array(Sort::INT, element))
        });
        self.terms.fresh(name, &[], sort)
    }

    /// Gives `variable` the closed term `value` before the code starts.
    pub fn set_initial_value(&mut self, variable: Term, value: Term) {
        self.initial_values.insert(variable, value);
    }

    /// Gives an array arbitrary contents before the code starts.
    pub fn set_initial_input(&mut self, variable: Term) {
        let input = constant_like(&mut self.terms, variable);
        self.initial_inputs.push(input);
        self.set_initial_value(variable, input);
    }

    /// Makes sure that `variable` has some value on every path.
    pub fn ensure_initial_value(&mut self, variable: Term) {
        let zero = self.terms.numeral(0);
        let zeros = self.uniform(self.terms.sort(variable), zero);
        self.initial_values.entry(variable).or_insert(zeros);
    }

    /// An arbitrary value of type `ty`.
    pub fn input(&mut self, name: &str, ty: IntegerType) -> Value {
        let input = self.new_variable(name, ty);
        let is_in_type = self.lies_in(input.term, ty.range());
        self.open_edge.inputs.push(input.term);
        // Safety seldom hinges on the bounds of a wide signed type, so they go where a proof may
        // ignore them. That an `unsigned` is not negative, or a `char` small, it often needs.
        if ty.is_signed && ty.bits > IntegerType::CHAR.bits {
            self.restrict_runs(is_in_type);
        } else {
            self.open_edge.guard.push(is_in_type);
        }
        input.value()
    }

    /// An array with arbitrary contents. Whoever reads a cell must restrict it to its type.
    pub fn array_input(&mut self, name: &str, rank: usize) -> Term {
        let input = self.new_array_variable(name, rank);
        self.open_edge.inputs.push(input);
        input
    }

    /// What `variable` holds after the assignments on the open edge.
    pub fn read(&mut self, variable: Variable) -> Value {
        self.events.push(Event::Read(variable.term));
        let assigned = self.open_edge.scalars.get(&variable.term);
        assigned.copied().unwrap_or(variable.value())
    }

    /// Assigns `value`, as it is, to the term of an integer variable.
    pub fn write(&mut self, variable: Term, value: Value) {
        debug_assert!(self.terms.sort(variable) == Sort::INT);
        self.events.push(Event::Write(variable));
        self.open_edge.scalars.insert(variable, value);
    }

    /// What a variable of any rank holds at some indexes, after the assignments on the open edge.
    pub fn read_at(&mut self, variable: Variable, indexes: &[Term]) -> Term {
        if self.terms.sort(variable.term) == Sort::INT {
            let value = self.read(variable);
            return self.number(value);
        }
        self.events.push(Event::Read(variable.term));
        let whole = self
            .open_edge
            .arrays
            .get(&variable.term)
            .copied()
            .unwrap_or(variable.term);
        indexes
            .iter()
            .fold(whole, |array, &index| self.terms.select(array, index))
    }

    /// Assigns what a variable of any rank holds at some indexes, where `condition` holds.
    pub fn write_at(
        &mut self,
        variable: Variable,
        indexes: &[Term],
        mut contents: Term,
        condition: Term,
    ) {
        if condition != Term::TRUE {
            let old = self.read_at(variable, indexes);
            contents = self.terms.ite(condition, contents, old);
        }
        if self.terms.sort(variable.term) == Sort::INT {
            return self.write(variable.term, Value::of_type(contents, variable.ty));
        }
        for (position, &index) in indexes.iter().enumerate().rev() {
            let array = self.read_at(variable, &indexes[..position]);
            contents = self.terms.store(array, index, contents);
        }
        self.events.push(Event::Write(variable.term));
        self.open_edge.arrays.insert(variable.term, contents);
    }

    /// Assigns `value` to a new variable, whose value it returns. That is valid once the edge is closed.
    pub fn saved(&mut self, mut value: Value) -> Value {
        if self.terms.as_numeral(value.term).is_none() {
            let temporary = self.new_variable("operand", value.ty);
            self.write(temporary.term, value);
            value.term = temporary.term;
        }
        value
    }
}

/// Terms, which leave the open edge as it is.
impl Builder {
    /// The value of a constant, which must lie in `ty`.
    pub fn constant(&mut self, number: impl Into<Int>, ty: IntegerType) -> Value {
        let number = number.into();
        let numeral = self.terms.numeral(number.clone());
        Value::within(numeral, ty, Range::only(number))
    }

    /// The number that `value` is, if its term has folded to one.
    pub fn as_constant(&mut self, value: Value) -> Option<Int> {
        let term = self.number(value);
        self.terms.as_numeral(term).cloned()
    }

    /// Whether the term of `value` is a formula, and not a number.
    pub fn is_formula(&self, value: Value) -> bool {
        self.terms.sort(value.term) == Sort::BOOL
    }

    /// `value` as a term of sort `Int`.
    pub fn number(&mut self, value: Value) -> Term {
        if !self.is_formula(value) {
            return value.term;
        }
        let one = self.terms.numeral(1);
        let zero = self.terms.numeral(0);
        self.terms.ite(value.term, one, zero)
    }

    /// The formula that `value` is not zero, which is what C takes for true.
    pub fn truth(&mut self, value: Value) -> Term {
        if self.is_formula(value) {
            return value.term;
        }
        let zero = self.terms.numeral(0);
        self.terms.ne(value.term, zero)
    }

    /// The formula that `number` lies in `range`.
    pub fn lies_in(&mut self, number: Term, range: Range) -> Term {
        let low = self.terms.numeral(range.low);
        let high = self.terms.numeral(range.high);
        let bounds = [self.terms.le(low, number), self.terms.le(number, high)];
        self.terms.and(&bounds)
    }

    /// `number`, or the array of this sort that holds it everywhere.
    pub fn uniform(&mut self, sort: Sort, number: Term) -> Term {
        let Some((_, element)) = self.terms.array_parts(sort) else {
            return number;
        };
        let cell = self.uniform(element, number);
        self.terms
            .make(Op::Array(ArrayOp::ConstArray(sort)), &[cell])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_read_sees_a_write_only_on_the_same_edge() {
        let mut builder = Builder::new(Terms::default());
        let x = builder.new_variable("x", IntegerType::INT);
        let seven = builder.constant(7, IntegerType::INT);
        builder.write(x.term, seven);
        assert_eq!(builder.read(x).term, seven.term);
        builder.flush();
        assert_eq!(builder.read(x).term, x.term);
    }

    #[test]
    fn dead_code_leaves_nothing_behind() {
        let mut builder = Builder::new(Terms::default());
        builder.stop();
        builder.require(Term::FALSE, Undefined::Unreachable);
        builder.jump(Program::ERROR);
        let program = builder.finish();
        assert_eq!((program.edges.len(), program.hazards.len()), (1, 0));
    }
}
