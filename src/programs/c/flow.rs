//! Builds the automaton, one edge at a time.

use super::arithmetic::Value;
use super::effects::Event;
use super::types::Integer;
use crate::logic::{ArrayOp, Op, OrderedMap, Sort, SortKind, Term, Terms};
use crate::programs::program::{Edge, Hazard, Point, Program, Site, Undefined};

/// Each hazard copies the conditions before it on its edge. So that a huge expression does not take quadratic
/// room, those with more than this many are not recorded. That loses a remark at most.
const LONGEST_CONTEXT: usize = 64;

/// How many requirements there were at some moment.
#[derive(Clone, Copy)]
pub struct Requirements {
    defined: usize,
    hazards: usize,
}

/// An edge that has no end yet. Its terms, and every [`Value`] at hand, speak of the state at `from`.
#[derive(Clone, Default)]
pub struct Draft {
    from: Point,
    pub inputs: Vec<Term>,
    guard: Vec<Term>,
    pub defined: Vec<Term>,
    scalars: OrderedMap<Term, Value>,
    arrays: OrderedMap<Term, Term>,
    /// Whether it follows a jump, so that no run gets here.
    pub is_dead: bool,
}

pub struct Flow<'a> {
    pub terms: &'a mut Terms,
    pub draft: Draft,
    pub site: Site,
    /// All that was lowered so far does, in order.
    pub events: Vec<Event>,
    program: Program,
}

impl<'a> Flow<'a> {
    /// Where the code starts, once the globals have their values.
    const START: Point = 2;

    pub fn new(terms: &'a mut Terms) -> Self {
        let draft = Draft {
            from: Self::START,
            ..Draft::default()
        };
        let program = Program {
            points: Self::START + 1,
            ..Program::default()
        };
        Flow {
            terms,
            draft,
            site: Site::default(),
            events: Vec::new(),
            program,
        }
    }

    pub fn point(&mut self) -> Point {
        self.program.new_point()
    }

    pub fn edges(&self) -> usize {
        self.program.edges.len()
    }

    pub fn resume(&mut self, from: Point) {
        self.draft = Draft {
            from,
            ..Draft::default()
        };
    }

    /// Takes the draft away. What follows cannot be reached.
    pub fn suspend(&mut self) -> Draft {
        let from = self.point();
        std::mem::replace(
            &mut self.draft,
            Draft {
                from,
                is_dead: true,
                ..Draft::default()
            },
        )
    }

    /// Adds a copy of the draft that leads to `to` where `condition` holds.
    pub fn exit(&mut self, condition: Term, to: Point) {
        let draft = self.draft.clone();
        let guard = self.terms.and(&[&draft.guard[..], &[condition]].concat());
        if guard == Term::FALSE {
            return;
        }
        if to == Program::ERROR {
            self.events.push(Event::Fail);
        }
        let mut updates: Vec<_> = draft.arrays.into_iter().collect();
        updates.extend(
            draft
                .scalars
                .into_iter()
                .map(|(variable, value)| (variable, self.number(value))),
        );
        let (defined, site) = (self.terms.and(&draft.defined), self.site);
        self.program.edges.push(Edge {
            from: draft.from,
            to,
            inputs: draft.inputs,
            guard,
            defined,
            updates,
            site,
        });
    }

    pub fn jump(&mut self, to: Point) {
        self.exit(Term::TRUE, to);
        self.suspend();
    }

    pub fn fork(&mut self, condition: Term, yes: Point, no: Point) {
        let negated = self.terms.not(condition);
        self.exit(condition, yes);
        self.exit(negated, no);
        self.suspend();
    }

    /// Goes to `point`, and on from there.
    pub fn enter(&mut self, point: Point) {
        self.exit(Term::TRUE, point);
        self.resume(point);
    }

    pub fn step(&mut self) -> Point {
        let point = self.point();
        self.enter(point);
        point
    }

    /// Ends the draft, unless it is empty.
    pub fn settle(&mut self) {
        let Draft {
            inputs,
            guard,
            defined,
            scalars,
            arrays,
            ..
        } = &self.draft;
        if inputs.len() + guard.len() + defined.len() + scalars.len() + arrays.len() > 0 {
            self.step();
        }
    }

    pub fn assume(&mut self, condition: Term) {
        self.events.push(Event::Stop);
        self.draft.guard.push(condition);
    }

    pub fn stop(&mut self) {
        if !self.suspend().is_dead {
            self.events.push(Event::Stop);
        }
    }

    /// Runs in which this is false do not exist, as with an input outside its type.
    pub fn presume(&mut self, condition: Term) {
        if condition != Term::TRUE {
            self.draft.defined.push(condition);
        }
    }

    /// The behaviour is undefined unless this holds.
    pub fn require(&mut self, condition: Term, kind: Undefined) {
        let Draft {
            from,
            inputs,
            guard,
            defined,
            ..
        } = &self.draft;
        let is_short = inputs.len() + guard.len() + defined.len() <= LONGEST_CONTEXT;
        if condition != Term::TRUE && is_short && !defined.contains(&condition) {
            let (from, inputs, context) = (*from, inputs.clone(), [&guard[..], defined].concat());
            self.program.hazards.push(Hazard {
                from,
                inputs,
                context,
                condition,
                kind,
                site: self.site,
            });
        }
        self.presume(condition);
    }

    pub fn requirements(&self) -> Requirements {
        Requirements {
            defined: self.draft.defined.len(),
            hazards: self.program.hazards.len(),
        }
    }

    /// Makes the requirements after the `earlier` ones apply only where `condition` holds.
    pub fn require_only_if(&mut self, condition: Term, earlier: Requirements) {
        for hazard in &mut self.program.hazards[earlier.hazards..] {
            hazard.context.push(condition);
        }
        let later = self.draft.defined.split_off(earlier.defined);
        let all = self.terms.and(&later);
        let conditional = self.terms.implies(condition, all);
        self.presume(conditional);
    }

    pub fn scalar(&mut self, name: &str) -> Term {
        self.terms.fresh(name, &[], Sort::INT)
    }

    pub fn array(&mut self, name: &str) -> Term {
        let sort = self.array_sort();
        self.terms.fresh(name, &[], sort)
    }

    fn array_sort(&mut self) -> Sort {
        self.terms
            .intern_sort(SortKind::Array(Sort::INT, Sort::INT))
    }

    pub fn zeros(&mut self) -> Term {
        let (sort, zero) = (self.array_sort(), self.terms.numeral(0));
        self.terms
            .make(Op::Array(ArrayOp::ConstArray(sort)), &[zero])
    }

    pub fn input(&mut self, name: &str, kind: Integer) -> Value {
        let input = self.scalar(name);
        let range = self.lies_in(input, kind.range());
        self.draft.inputs.push(input);
        if kind.signed && kind.bits > 8 {
            self.presume(range)
        } else {
            self.draft.guard.push(range)
        }
        Value::any(input, kind)
    }

    pub fn array_input(&mut self, name: &str) -> Term {
        let input = self.array(name);
        self.draft.inputs.push(input);
        input
    }

    pub fn get(&mut self, variable: Term, kind: Integer) -> Value {
        self.events.push(Event::Read(variable));
        self.draft
            .scalars
            .get(&variable)
            .copied()
            .unwrap_or(Value::any(variable, kind))
    }

    pub fn set(&mut self, variable: Term, value: Value) {
        self.events.push(Event::Write(variable));
        self.draft.scalars.insert(variable, value);
    }

    pub fn get_array(&mut self, variable: Term) -> Term {
        self.events.push(Event::Read(variable));
        self.draft
            .arrays
            .get(&variable)
            .copied()
            .unwrap_or(variable)
    }

    pub fn set_array(&mut self, variable: Term, cells: Term) {
        self.events.push(Event::Write(variable));
        self.draft.arrays.insert(variable, cells);
    }

    /// Moves values into variables, where they outlast the draft.
    pub fn keep(&mut self, values: &mut [Value]) {
        for value in values {
            if self.terms.as_numeral(value.term).is_none() {
                let variable = self.scalar("operand");
                self.set(variable, *value);
                value.term = variable;
            }
        }
        self.settle();
    }

    /// The part of the automaton that can be reached, after an edge that sets the globals it uses.
    pub fn finish(mut self, mut initial: Vec<(Term, Term)>) -> Program {
        let used: crate::logic::IdSet<Event> = self.events.into_iter().collect();
        initial.retain(|update| used.contains(&Event::Read(update.0)));
        let (guard, defined, site) = (Term::TRUE, Term::TRUE, Site::default());
        let (from, to) = (Program::ENTRY, Self::START);
        self.program.edges.insert(
            0,
            Edge {
                from,
                to,
                inputs: Vec::new(),
                guard,
                defined,
                updates: initial,
                site,
            },
        );

        let mut successors = vec![Vec::new(); self.program.points];
        self.program
            .edges
            .iter()
            .for_each(|edge| successors[edge.from].push(edge.to));
        let mut reached = vec![false; self.program.points];
        let mut pending = vec![Program::ENTRY, Program::ERROR];
        while let Some(point) = pending.pop() {
            reached[point] = true;
            pending.append(&mut successors[point]);
        }
        let kept: Vec<Point> = (0..reached.len()).filter(|&point| reached[point]).collect();
        let renumbered = |point| kept.partition_point(|&other| other < point);
        let edges = self
            .program
            .edges
            .into_iter()
            .filter(|edge| reached[edge.from]);
        let edges = edges.map(|edge| Edge {
            from: renumbered(edge.from),
            to: renumbered(edge.to),
            ..edge
        });
        let hazards = self
            .program
            .hazards
            .into_iter()
            .filter(|hazard| reached[hazard.from]);
        let hazards = hazards.map(|hazard| Hazard {
            from: renumbered(hazard.from),
            ..hazard
        });
        Program {
            points: kept.len(),
            edges: edges.collect(),
            hazards: hazards.collect(),
        }
    }
}
