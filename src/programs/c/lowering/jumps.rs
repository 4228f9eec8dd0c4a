//! `switch` and `goto`, the jumps that can enter a block in the middle.
//!
//! Their edges are added once all labels are known: at the end of the `switch`, or of the function.
//! A variable whose declaration is skipped exists all the same, and holds any value:
//!
//! ```text
//! goto l;  int x = 1;  l: ...          the edge to l has   input n;  x := n
//! ```

use super::frame::{Anchor, Goto, Local, Switch};
use super::objects::Filling;
use super::state::Lowering;
use crate::logic::{IdSet, OrderedMap, Term};
use crate::programs::c::automaton::conversions::wrap;
use crate::programs::c::automaton::{Event, Value};
use crate::programs::c::integer::IntegerType;
use crate::programs::c::range::Range;
use crate::programs::program::Point;
use crate::syntax::Read;
use lang_c::ast::{Expression, Label, SwitchStatement};
use lang_c::span::{Node, Span};

/// An anchor copies the list of locals. So that many labels among many locals cannot take quadratic
/// room, this many copies count as one step.
const LOCALS_PER_STEP: usize = 16;

/// One way out of the head of a `switch`.
struct Dispatch<'s> {
    condition: Term,
    /// `None` leads past the `switch`.
    target: Option<&'s Anchor>,
}

/// The locals that are in scope at one place but not at the other.
fn locals_only_in<'l>(own: &'l [Local], other: &[Local]) -> &'l [Local] {
    let pairs = own.iter().zip(other);
    let shared = pairs.take_while(|(left, right)| left == right).count();
    &own[shared..]
}

impl<'a> Lowering<'a> {
    /// Closes the open edge at a point that a jump can start from or lead to.
    fn anchor(&mut self, span: Span) -> Read<Anchor> {
        self.count_steps(span, self.frame.locals.len() / LOCALS_PER_STEP)?;
        Ok(Anchor {
            point: self.builder.close_edge(),
            locals: self.frame.locals.clone(),
            span,
            site: self.builder.site,
        })
    }

    pub fn label(&mut self, label: &'a Node<Label>) -> Read<()> {
        let span = label.span;
        let anchor = self.anchor(span)?;
        let switch_type = self.frame.switches.last().map(|switch| switch.ty);
        let earlier = match (&label.node, switch_type) {
            (Label::Identifier(name), _) => self.frame.labels.insert(&name.node.name, anchor),
            (_, None) => return Err(self.invalid(span, "this is not inside a `switch`")),
            (Label::CaseRange(_), _) => return Err(self.unsupported(span, "ranges of cases")),
            (Label::Case(case), Some(ty)) => {
                let numeral = self.case_numeral(case, ty)?;
                self.innermost_switch().cases.insert(numeral, anchor)
            }
            (Label::Default, _) => self.innermost_switch().default.replace(anchor),
        };
        if earlier.is_some() {
            return Err(self.invalid(span, "this label occurs twice"));
        }
        Ok(())
    }

    fn innermost_switch(&mut self) -> &mut Switch {
        let switches = &mut self.frame.switches;
        switches.last_mut().expect("the label is in a `switch`")
    }

    fn case_numeral(&mut self, case: &'a Node<Expression>, ty: IntegerType) -> Read<Term> {
        let number = self.constant(case)?;
        let numeral = self.builder.terms.numeral(number.clone());
        Ok(wrap(&mut self.builder, numeral, Range::only(number), ty).term)
    }

    pub fn switch(&mut self, statement: &'a Node<SwitchStatement>) -> Read<()> {
        let value = self.value(&statement.node.expression)?;
        // The value is valid on this edge only, which waits until the body has shown its cases.
        let head = self.builder.take_open_edge();
        let end = self.builder.new_point();
        let site = self.builder.site;
        let switch = self.switch_body(&statement.node, value.ty.promoted(), end)?;

        self.builder.site = site;
        for Dispatch { condition, target } in self.dispatches(&switch, value) {
            self.builder.open_edge = head.clone();
            let Some(target) = target else {
                self.builder.add_branch(condition, end);
                continue;
            };
            let chosen = self.builder.new_point();
            self.builder.add_branch(condition, chosen);
            self.builder.continue_at(chosen);
            let skipped = locals_only_in(&target.locals, &self.frame.locals);
            self.jump_past(skipped, target.point, statement.span)?;
        }
        self.builder.continue_at(end);
        Ok(())
    }

    /// Translates the body of a `switch`, which nothing leads into yet, and collects its labels.
    fn switch_body(
        &mut self,
        statement: &'a SwitchStatement,
        ty: IntegerType,
        end: Point,
    ) -> Read<Switch> {
        self.frame.break_targets.push(end);
        self.frame.switches.push(Switch {
            ty,
            cases: OrderedMap::default(),
            default: None,
        });
        self.statement(&statement.statement)?;
        self.builder.jump(end);
        self.frame.break_targets.pop();
        Ok(self.frame.switches.pop().expect("it was pushed above"))
    }

    /// One for each case, and a last one for all other values.
    fn dispatches<'s>(&mut self, switch: &'s Switch, value: Value) -> Vec<Dispatch<'s>> {
        let number = self.builder.number(value);
        let terms = &mut self.builder.terms;
        let mut dispatches = Vec::new();
        let mut misses = Vec::new();
        for (&case, anchor) in &switch.cases {
            dispatches.push(Dispatch {
                condition: terms.eq(number, case),
                target: Some(anchor),
            });
            misses.push(terms.ne(number, case));
        }
        dispatches.push(Dispatch {
            condition: terms.and(&misses),
            target: switch.default.as_ref(),
        });
        dispatches
    }

    pub fn goto(&mut self, label: &'a str, span: Span) -> Read<()> {
        let anchor = self.anchor(span)?;
        // A jump back makes a loop, which may never end.
        if self.frame.labels.contains_key(label) {
            self.builder.events.push(Event::Stop);
        }
        self.frame.gotos.push(Goto { label, anchor });
        self.builder.take_open_edge();
        Ok(())
    }

    /// Adds the edges of the function's `goto`s, now that its labels are known.
    pub fn connect_gotos(&mut self) -> Read<()> {
        let labels = std::mem::take(&mut self.frame.labels);
        let gotos = std::mem::take(&mut self.frame.gotos);
        let mut jumps = Vec::new();
        // A jump back over a declaration keeps the variable's value, for a later jump past it to
        // find. To give it any value there would not be exact.
        let mut left_backwards: IdSet<&Local> = IdSet::default();
        for goto in &gotos {
            let from = &goto.anchor;
            let Some(to) = labels.get(goto.label) else {
                let message = format!("there is no label `{}`", goto.label);
                return Err(self.invalid(from.span, message));
            };
            if to.span.start < from.span.start {
                left_backwards.extend(locals_only_in(&from.locals, &to.locals));
            }
            jumps.push((from, to));
        }

        for (from, to) in jumps {
            let skipped = locals_only_in(&to.locals, &from.locals);
            if skipped.iter().any(|local| left_backwards.contains(local)) {
                let what = "jumps over one declaration in both directions";
                return Err(self.unsupported(from.span, what));
            }
            self.builder.continue_at(from.point);
            self.builder.site = from.site;
            self.jump_past(skipped, to.point, from.span)?;
        }
        Ok(())
    }

    /// Jumps to `target`, and gives any value to the variables whose declarations are `skipped`.
    fn jump_past(&mut self, skipped: &[Local], target: Point, span: Span) -> Read<()> {
        self.count_steps(span, skipped.len())?;
        for &local in skipped {
            match local {
                Local::Object(root) => self.fill(&self.whole(root), Filling::Arbitrary, span)?,
                Local::Barrier { .. } => {
                    let what = "jumps past an array of variable length or into an expression";
                    return Err(self.unsupported(span, what));
                }
            }
        }
        self.builder.jump(target);
        Ok(())
    }
}
