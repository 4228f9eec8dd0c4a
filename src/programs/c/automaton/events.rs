//! Finds out whether the order in which operands are evaluated can matter.
//!
//! C leaves that order open for most operators and for the arguments of a call. The translation
//! picks one order, and logs what each operand does, inside called functions too. If the logs of
//! two operands conflict, another compiler might compute something else, and the program is
//! refused. Following every order would be exact as well, but multiplies the automaton.
//!
//! ```text
//! g + f()     with  int f() { return ++g; }      Read(g) | Read(g) Write(g)      conflict
//! g + f()     with  int f() { return g; }        Read(g) | Read(g)               none
//! ```

use crate::logic::{IdSet, Term};

/// Something that evaluating an expression may do. An array counts as one variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Event {
    Read(Term),
    Write(Term),
    /// The run may end without an error, or loop for ever.
    Stop,
    /// The run may reach the error.
    Fail,
    /// All that the procedure at this position does, which is known only once it is translated.
    Call(usize),
}

impl Event {
    /// Whether it matters if this event comes before or after one of `others`.
    fn conflicts_with(self, others: &IdSet<Event>) -> bool {
        match self {
            Event::Read(variable) => others.contains(&Event::Write(variable)),
            Event::Write(variable) => {
                others.contains(&Event::Read(variable)) || others.contains(&self)
            }
            // Whichever of the two comes first decides the verdict.
            Event::Stop => others.contains(&Event::Fail),
            Event::Fail => others.contains(&Event::Stop),
            Event::Call(_) => false,
        }
    }
}

/// Whether two operands conflict. The events of operand `i` are those from `boundaries[i]` up to
/// `boundaries[i + 1]`.
pub fn order_matters(events: &[Event], boundaries: &[usize]) -> bool {
    let mut earlier = IdSet::default();
    for ends in boundaries.windows(2) {
        let operand = &events[ends[0]..ends[1]];
        if operand.iter().any(|event| event.conflicts_with(&earlier)) {
            return true;
        }
        earlier.extend(operand.iter().copied());
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Sort, Terms};

    #[test]
    fn only_events_of_different_operands_conflict() {
        let variable = Terms::default().fresh("g", &[], Sort::INT);
        let (read, write) = (Event::Read(variable), Event::Write(variable));
        assert!(order_matters(&[read, write], &[0, 1, 2]));
        assert!(order_matters(&[Event::Stop, Event::Fail], &[0, 1, 2]));
        assert!(!order_matters(&[read, write], &[0, 2, 2]));
        assert!(!order_matters(&[read, read], &[0, 1, 2]));
    }
}
