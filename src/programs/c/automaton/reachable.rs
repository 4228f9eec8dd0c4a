//! Drops the part of an automaton that no path from the entry reaches.
//!
//! The translation lowers dead code like any other, from points that no edge leads to: the code
//! after a `return`, say, or the operand of `sizeof`. One search at the end removes it all. Guards
//! are not looked at.

use crate::programs::program::{Point, Program};

/// `program` without its unreachable points and what starts at them. The other points are
/// renumbered in order, so the entry and the error keep their numbers.
pub fn reachable_part(mut program: Program) -> Program {
    let is_kept = points_to_keep(&program);
    let mut new_number: Vec<Point> = Vec::with_capacity(program.points);
    let mut kept_count = 0;
    for &kept in &is_kept {
        new_number.push(kept_count);
        kept_count += usize::from(kept);
    }

    program.points = kept_count;
    program.edges.retain(|edge| is_kept[edge.from]);
    for edge in &mut program.edges {
        edge.from = new_number[edge.from];
        edge.to = new_number[edge.to];
    }
    program.calls.retain(|call| is_kept[call.from]);
    for call in &mut program.calls {
        (call.from, call.to) = (new_number[call.from], new_number[call.to]);
    }
    for procedure in &mut program.procedures {
        (procedure.entry, procedure.exit) =
            (new_number[procedure.entry], new_number[procedure.exit]);
    }
    program.hazards.retain(|hazard| is_kept[hazard.from]);
    for hazard in &mut program.hazards {
        hazard.from = new_number[hazard.from];
    }
    program
}

/// For each point, whether it can be reached or is an end of the program or of a procedure.
fn points_to_keep(program: &Program) -> Vec<bool> {
    let mut successors = vec![Vec::new(); program.points];
    for edge in &program.edges {
        successors[edge.from].push(edge.to);
    }
    for call in &program.calls {
        successors[call.from].push(call.to);
    }
    let mut is_kept = vec![false; program.points];
    let mut pending = vec![Program::ENTRY, Program::ERROR];
    pending.extend(
        program
            .procedures
            .iter()
            .flat_map(|procedure| [procedure.entry, procedure.exit]),
    );
    while let Some(point) = pending.pop() {
        is_kept[point] = true;
        // This empties the list, so a second visit adds nothing and the search ends.
        pending.append(&mut successors[point]);
    }
    is_kept
}
