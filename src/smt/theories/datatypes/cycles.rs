//! Acyclicity: values are finite, so none is part of itself.
//!
//! ```text
//! l = cons(1, m),  m = cons(2, l)        the classes of l and m lead to each other
//! ```
//!
//! A depth-first search goes from each class to the classes of its construction's fields. An edge
//! back to a class on the path closes a cycle, and the lemma denies the equalities along it.

use crate::logic::{Budget, IdMap, Limited, Term};
use crate::proof::Rule;
use crate::smt::assignment::View;
use crate::smt::egraph::{Node, NodePair};
use crate::smt::record::Record;
use crate::smt::theories::interface::{Lemma, Violations};

/// The cost of following a field: three lookups.
const TICKS_FOR_A_FIELD: u64 = 6;

#[derive(Clone, Copy)]
enum Mark {
    /// At this position of the path.
    OnPath(usize),
    Done,
}

/// A construction on the path.
struct Frame {
    term: Term,
    /// How many of its fields have been followed. The path goes on through the last of them.
    followed: usize,
}

/// Adds a lemma for the first cycle that it finds.
pub fn find(
    view: View,
    constructions: &[Term],
    by_class: &IdMap<Node, Term>,
    found: &mut Violations,
    budget: &Budget,
) -> Limited<()> {
    let View { core, terms, .. } = view;
    let construction_for = |term: Term| by_class.get(&core.class(term)?).copied();
    let mut marks: IdMap<Term, Mark> = IdMap::default();
    let mut path: Vec<Frame> = Vec::new();

    for start in constructions
        .iter()
        .filter_map(|&term| construction_for(term))
    {
        if marks.contains_key(&start) {
            continue;
        }
        marks.insert(start, Mark::OnPath(0));
        path.push(Frame {
            term: start,
            followed: 0,
        });
        while let Some(frame) = path.last_mut() {
            budget.spend(TICKS_FOR_A_FIELD)?;
            let Some(&field) = terms.args(frame.term).get(frame.followed) else {
                marks.insert(frame.term, Mark::Done);
                path.pop();
                continue;
            };
            frame.followed += 1;
            let Some(next) = construction_for(field) else {
                continue;
            };
            match marks.get(&next) {
                Some(Mark::Done) => {}
                Some(&Mark::OnPath(position)) => {
                    found.lemmas.push(lemma(view, &path[position..]));
                    return Ok(());
                }
                None => {
                    marks.insert(next, Mark::OnPath(path.len()));
                    path.push(Frame {
                        term: next,
                        followed: 0,
                    });
                }
            }
        }
    }
    Ok(())
}

fn lemma(view: View, cycle: &[Frame]) -> Lemma {
    let mut given_equal = Vec::new();
    for (frame, next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
        let field = view.terms.args(frame.term)[frame.followed - 1];
        if field != next.term {
            given_equal.push(NodePair::new(
                view.core.node(field),
                view.core.node(next.term),
            ));
        }
    }
    let evidence = cycle.iter().map(|frame| frame.term).collect();
    Lemma {
        given_equal,
        literals: Vec::new(),
        record: Record::lemma(Rule::Acyclicity, evidence),
    }
}
