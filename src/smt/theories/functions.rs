//! Uninterpreted functions and sorts.
//!
//! The e-graph does nearly all of this theory's work. What it cannot see is that two numbers are
//! equal by their values alone:
//!
//! ```text
//! x <= y, y <= x, f(x) != f(y)     x and y are in different classes, and both have the value 0
//! ```
//!
//! The final check finds such applications, and has the search decide `x = y`.

use super::interface::{Classes, Theory, Violations};
use super::{Meaning, meaning};
use crate::logic::{
    ArithOp, Budget, IdMap, IdSet, Int, Limited, Op, OrderedMap, Sort, Term, Terms,
};
use crate::logic::{DataOp, RealOp};
use crate::model::{Model, Value};
use crate::proof::Rule;
use crate::smt::assignment::{Assignment, Identity, View};
use crate::smt::core::{Core, TheoryId};
use crate::smt::egraph::{EGraph, Node, NodePair, Shape};
use smallvec::SmallVec;

#[derive(Default)]
pub struct Functions {
    /// The leaf of the e-graph for each operator. The sort, of the first argument, tells apart the
    /// uses of an operator that has many sorts.
    symbols: IdMap<(Op, Sort), Node>,
    /// The applications that only congruence constrains, oldest first.
    applications: Vec<Term>,
    /// Whether some application has a number or a word as an argument or as its result. If none has,
    /// congruence misses nothing.
    pub has_numbers: bool,
}

/// A function with the identities of its arguments.
#[derive(PartialEq, Eq, Hash)]
struct Point {
    function: Op,
    arguments: SmallVec<[Identity; 2]>,
}

/// The finite part of a function in the model.
struct Table {
    /// Any application of the function, which shows its sorts.
    sample: Term,
    /// The values of the arguments, with that of the result.
    cases: Vec<(Vec<Value>, Value)>,
}

impl Functions {
    /// The leaf that stands for the operator of an application.
    pub fn symbol(&mut self, graph: &mut EGraph, terms: &Terms, application: Term) -> Node {
        let first_sort = terms.sort(terms.args(application)[0]);
        let entry = self.symbols.entry((terms.op(application), first_sort));
        *entry.or_insert_with(|| graph.add(Shape::Leaf))
    }

    /// Defines each function in `model` by the values of its applications.
    pub fn define(
        &self,
        core: &Core,
        terms: &Terms,
        model: &mut Model,
        value: impl Fn(Term) -> Value,
    ) {
        let mut tables: OrderedMap<Op, Table> = OrderedMap::default();
        let applications = core.relevant.as_ref().unwrap_or(&self.applications);
        for &application in applications
            .iter()
            .filter(|&&term| meaning(terms, term) == Meaning::Application(TheoryId::Functions))
        {
            // Division by zero and a selector on the wrong constructor are some functions, so the
            // model has tables for them.
            // Other operators have a fixed meaning, which a procedure has checked.
            let op = terms.op(application);
            if !matches!(
                op,
                Op::Apply(_)
                    | Op::Arith(ArithOp::Div | ArithOp::Mod)
                    | Op::Real(RealOp::Divide)
                    | Op::Data(DataOp::Select(_))
            ) {
                continue;
            }
            let arguments = terms.args(application).iter().map(|&arg| value(arg));
            let table = tables.entry(op).or_insert(Table {
                sample: application,
                cases: Vec::new(),
            });
            table.cases.push((arguments.collect(), value(application)));
        }
        for table in tables.into_values() {
            model.define_by_cases(terms, table.sample, table.cases);
        }
    }
}

impl Theory for Functions {
    fn internalize(&mut self, _: &mut Core, _: &mut Terms, application: Term) {
        self.applications.push(application);
    }

    fn conflict_rule(&self) -> Rule {
        Rule::Congruence
    }

    /// Finds applications that agree on all arguments but not on the result.
    fn violations(&self, view: View, found: &mut Violations, _: &Budget) -> Limited<()> {
        if !self.has_numbers {
            return Ok(());
        }
        let View { core, terms, .. } = view;
        if let Some(relevant) = &core.relevant {
            found.undecided.extend(equal_arguments(view, relevant));
            return Ok(());
        }
        let arguments = |application| terms.args(application).iter().map(|&arg| core.node(arg));
        let mut first_at: IdMap<Point, Term> = IdMap::default();
        for &application in &self.applications {
            let point = Point {
                function: terms.op(application),
                arguments: arguments(application)
                    .map(|arg| view.identity(arg))
                    .collect(),
            };
            let first = *first_at.entry(point).or_insert(application);
            if first == application
                || view.agree(NodePair::new(core.node(first), core.node(application)))
            {
                continue;
            }
            for (left, right) in arguments(first).zip(arguments(application)) {
                let pair = NodePair::new(left, right);
                if !core.graph.are_equal(pair) {
                    found.undecided.push(pair);
                }
            }
        }
        Ok(())
    }

    /// A declared sort gets one member for each class.
    fn assign_values(
        &self,
        _: View,
        classes: &Classes,
        assignment: &mut Assignment,
        _: &Budget,
    ) -> Limited<()> {
        let size = Int::from(classes.roots.len() as i64);
        assignment.universe.set_size(classes.sort, size);
        for (position, &root) in classes.roots.iter().enumerate() {
            let value = if classes.sort == Sort::BOOL {
                Value::Bool(root == Node::TRUE)
            } else {
                Value::Int(Int::from(position as i64))
            };
            assignment.set(root, value);
        }
        Ok(())
    }
}

/// Arguments that are equal by value alone. To merge any two may give a trigger a match, even if no
/// function tells them apart.
fn equal_arguments(view: View, relevant: &[Term]) -> Vec<NodePair> {
    let View { core, terms, .. } = view;
    let applications = relevant
        .iter()
        .filter(|&&term| matches!(meaning(terms, term), Meaning::Application(_)));
    let mut classes = IdSet::default();
    let mut first_with = IdMap::default();
    let mut pairs = Vec::new();
    for &argument in applications.flat_map(|&application| terms.args(application)) {
        let node = core.node(argument);
        if classes.insert(core.graph.root(node))
            && let Some(number) = (view.number)(node)
        {
            let first = *first_with
                .entry((terms.sort(argument), number))
                .or_insert(node);
            pairs.extend((first != node).then_some(NodePair::new(first, node)));
        }
    }
    pairs
}
