//! The values of datatypes in the candidate model.
//!
//! A class with a construction gets that constructor over the values of its fields. Any other class
//! is *free*: its sort is recursive, and it only has to differ from all others. Free classes get
//! ever deeper values.
//!
//! ```text
//! l, m free,  k = cons(0, l)       spacing 1:  l = [0],     m = [0, 0] = k        a collision
//!                                  spacing 2:  l = [0, 0],  m = [0, 0, 0, 0]
//! ```
//!
//! Once the spacing exceeds the number of classes, no construction over one free value can reach
//! the next. Most often a small one will do, and gives a model that is easier to read.

use crate::logic::{Budget, IdMap, Limited, Sort, Term, Terms, walk};
use crate::model::{Model, Value};
use crate::smt::assignment::{Assignment, View};
use crate::smt::core::Member;
use crate::smt::egraph::Node;
use std::collections::BTreeSet;

/// The cost of making a value and comparing it with a few others.
const TICKS_FOR_A_VALUE: u64 = 40;

/// Gives values to all classes of datatypes in one stratum. They must have no cycle.
pub fn assign(
    view: View,
    stratum: usize,
    constructions: &IdMap<Node, Term>,
    assignment: &mut Assignment,
    budget: &Budget,
) -> Limited<()> {
    let terms = view.terms;
    let mut classes: Vec<Member> = view.core.roots().collect();
    classes.retain(|class| terms.stratum(terms.sort(class.term)) == stratum);

    let mut spacing = 1;
    let values = loop {
        let mut values = free_values(
            terms,
            &classes,
            constructions,
            &assignment.universe,
            spacing,
            budget,
        )?;
        for class in &classes {
            build(
                view,
                class.node,
                constructions,
                assignment,
                &mut values,
                budget,
            )?;
        }
        // What still collides at the widest spacing holds equal arrays, which extensionality will
        // part.
        let different: BTreeSet<&Value> =
            classes.iter().map(|class| &values[&class.node]).collect();
        let has_free_class = classes
            .iter()
            .any(|class| !constructions.contains_key(&class.node));
        if different.len() == classes.len() || !has_free_class || spacing > classes.len() {
            break values;
        }
        spacing *= 2;
    };
    for class in classes {
        assignment.set(class.node, values[&class.node].clone());
    }
    Ok(())
}

fn free_values(
    terms: &Terms,
    classes: &[Member],
    constructions: &IdMap<Node, Term>,
    universe: &Model,
    spacing: usize,
    budget: &Budget,
) -> Limited<IdMap<Node, Value>> {
    let mut values = IdMap::default();
    // The deepest value of each sort so far. The next is deeper than those of all sorts.
    let mut deepest: IdMap<Sort, Value> = IdMap::default();
    let mut height = 0;
    for class in classes
        .iter()
        .filter(|class| !constructions.contains_key(&class.node))
    {
        let sort = terms.sort(class.term);
        let value = deepest
            .entry(sort)
            .or_insert_with(|| universe.default_value(terms, sort));
        let wanted = height.max(value.as_data().height()) + spacing;
        while value.as_data().height() < wanted {
            budget.spend(TICKS_FOR_A_VALUE)?;
            *value = wrapped(terms, universe, sort, value.clone());
        }
        height = value.as_data().height();
        values.insert(class.node, value.clone());
    }
    Ok(values)
}

/// A value of a recursive sort that has `inner`, of the same sort, inside it.
fn wrapped(terms: &Terms, universe: &Model, sort: Sort, mut inner: Value) -> Value {
    let datatype = terms
        .datatype(sort)
        .expect("the stratum is one of datatypes");
    assert!(
        datatype.is_recursive(),
        "a term of any other sort has been split"
    );
    for &field in datatype.cycle.iter().rev() {
        let field = terms.field(field);
        let mut fields = universe.default_fields(terms, field.constructor);
        fields[field.position] = inner;
        inner = Value::construct(field.constructor, fields);
    }
    inner
}

/// Adds the value of a class, and of those inside it, to `values`.
fn build(
    view: View,
    class: Node,
    constructions: &IdMap<Node, Term>,
    assignment: &Assignment,
    values: &mut IdMap<Node, Value>,
    budget: &Budget,
) -> Limited<Value> {
    let View { core, terms, .. } = view;
    let stratum_of = |node: Node| terms.stratum(terms.sort(core.term(node)));
    let own_stratum = stratum_of(class);
    let fields = |_: &mut (), node: Node, out: &mut Vec<Node>| {
        if stratum_of(node) == own_stratum {
            for &field in terms.args(constructions[&node]) {
                // A number or a word goes by its own value, and anything else by that of its class.
                let node = core.node(field);
                out.push(if (view.number)(node).is_some() {
                    node
                } else {
                    core.graph.root(node)
                });
            }
        }
    };
    walk::try_fold(&mut (), class, values, fields, |_, node, fields| {
        budget.spend(TICKS_FOR_A_VALUE)?;
        if stratum_of(node) != own_stratum {
            return Ok(assignment.of_node(view, node));
        }
        let constructor = terms
            .as_construction(constructions[&node])
            .expect("it is a construction");
        Ok(Value::construct(constructor, fields.to_vec()))
    })
}
