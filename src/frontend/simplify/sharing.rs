//! Which parts of an expression are shared, and where a `let` for each could stand.
//!
//! A `let` must stand inside the binders of the part's free variables, and serves most uses if it
//! stands just inside the innermost of them. That scope is the part's *home*:
//!
//! ```text
//! (forall ((x Int)) (p (f x) (f x) (g a)))     (f x) is at home in the forall, (g a) outside
//! ```

use super::language::{Expression, Head};
use crate::logic::{Budget, IdMap, Limited, Term};
use egg::Id;

/// The cost of collecting a node's free variables, and of one visit to it. Each variable adds one.
const TICKS_PER_NODE: u64 = 10;
const TICKS_PER_VISIT: u64 = 30;
/// A long numeral takes as much room as a term: it counts one more for this many bits.
const BITS_PER_OPERATOR: usize = 16;

/// The body of a binder. An inner scope is greater than those around it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Scope(usize);

impl Scope {
    pub const OUTERMOST: Scope = Scope(0);
}

/// A node under one meaning of its free variables. A node may have several, since an expanded
/// definition may bind a variable again.
pub struct Occurrence<'a> {
    pub head: &'a Head,
    /// The positions of earlier occurrences.
    pub args: Vec<usize>,
    /// The scope in which a `let` for it would stand.
    pub home: Scope,
    /// The scope that it opens, if it is a binder.
    pub opens: Scope,
    /// How often it is an argument.
    pub uses: usize,
    /// The number of its operators when it is written out.
    pub size: usize,
}

/// A node is visited twice: before its arguments, and after them.
enum Visit {
    Enter,
    Leave { home: Scope, opens: Scope },
}

/// The occurrences, with arguments before their users and the root last. Nothing, if a variable
/// has left its binder.
pub fn occurrences<'a>(
    expression: &'a Expression,
    budget: &Budget,
) -> Limited<Option<Vec<Occurrence<'a>>>> {
    let free = free_variables(expression, budget)?;
    if !free[usize::from(expression.root())].is_empty() {
        return Ok(None);
    }

    let mut all: Vec<Occurrence> = Vec::new();
    let mut known: IdMap<(Id, Scope), usize> = IdMap::default();
    // The occurrences whose user has not been left yet.
    let mut finished = Vec::new();
    // For each variable, the open scopes that bind it, innermost last.
    let mut scopes_of: IdMap<Term, Vec<Scope>> = IdMap::default();
    let mut scope_count = 0;
    let mut pending = vec![(expression.root(), Visit::Enter)];
    while let Some((id, visit)) = pending.pop() {
        let node = expression.node(id);
        let free = &free[usize::from(id)];
        budget.spend(TICKS_PER_VISIT + free.len() as u64)?;
        match visit {
            Visit::Enter => {
                let binders = free
                    .iter()
                    .filter_map(|variable| scopes_of[variable].last());
                let home = binders.copied().max().unwrap_or(Scope::OUTERMOST);
                if let Some(&occurrence) = known.get(&(id, home)) {
                    finished.push(occurrence);
                    continue;
                }
                scope_count += 1;
                let opens = Scope(scope_count);
                for &variable in node.head.bound_variables() {
                    scopes_of.entry(variable).or_default().push(opens);
                }
                pending.push((id, Visit::Leave { home, opens }));
                pending.extend(node.args.iter().rev().map(|&arg| (arg, Visit::Enter)));
            }
            Visit::Leave { home, opens } => {
                for &variable in node.head.bound_variables() {
                    scopes_of.entry(variable).or_default().pop();
                }
                let args = finished.split_off(finished.len() - node.args.len());
                let mut size = own_size(&node.head);
                for &arg in &args {
                    let arg: &mut Occurrence = &mut all[arg];
                    arg.uses += 1;
                    size = size.saturating_add(arg.size);
                }
                known.insert((id, home), all.len());
                finished.push(all.len());
                all.push(Occurrence {
                    head: &node.head,
                    args,
                    home,
                    opens,
                    uses: 0,
                    size,
                });
            }
        }
    }
    Ok(Some(all))
}

fn own_size(head: &Head) -> usize {
    match head {
        Head::Numeral(value) => 1 + value.bits() / BITS_PER_OPERATOR,
        _ => 1,
    }
}

/// For each node, its free variables.
fn free_variables(expression: &Expression, budget: &Budget) -> Limited<Vec<Vec<Term>>> {
    let mut free: Vec<Vec<Term>> = Vec::new();
    for node in &expression.nodes {
        let mut own: Vec<Term> = Vec::new();
        for &arg in &node.args {
            own.extend(&free[usize::from(arg)]);
        }
        budget.spend(TICKS_PER_NODE + own.len() as u64)?;
        if let Head::Variable(variable) = node.head {
            own.push(variable);
        }
        own.sort();
        own.dedup();
        own.retain(|variable| !node.head.bound_variables().contains(variable));
        free.push(own);
    }
    Ok(free)
}
