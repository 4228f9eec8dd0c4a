//! E-matching against a naive matcher, on random terms, equations and triggers.
//!
//! The one axiom is `false`, so one match refutes a query. That must happen if the trigger matches in
//! every case that the disjunctions allow, and must not if it matches in none.

mod common;

use common::{Dice, options, output};
use saturay::{Engine, Source};
use std::fmt;

const DECLARATIONS: &str =
    "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U)
    (declare-const d U) (declare-fun f (U) U) (declare-fun g (U U) U) (declare-fun seen (U) Bool)";
const CONSTANTS: [&str; 4] = ["a", "b", "c", "d"];
const VARIABLES: [&str; 2] = ["x", "y"];

#[derive(Clone, PartialEq)]
struct Tree {
    head: &'static str,
    arguments: Vec<Tree>,
}

impl fmt::Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.arguments[..] {
            [] => out.write_str(self.head),
            arguments => write!(out, "({} {})", self.head, joined(arguments.iter())),
        }
    }
}

fn joined(items: impl Iterator<Item = impl ToString>) -> String {
    items
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(" ")
}

impl Tree {
    fn random(dice: &mut Dice, leaves: &[&'static str], depth: usize) -> Tree {
        if depth == 0 {
            return Tree {
                head: dice.pick(leaves),
                arguments: Vec::new(),
            };
        }
        let (head, arity) = dice.pick(&[("f", 1), ("g", 2)]);
        let mut argument = |_| {
            let lower = dice.roll(depth);
            Tree::random(dice, leaves, lower)
        };
        Tree {
            head,
            arguments: (0..arity).map(&mut argument).collect(),
        }
    }

    fn collect_parts<'a>(&'a self, parts: &mut Vec<&'a Tree>) {
        self.arguments
            .iter()
            .for_each(|argument| argument.collect_parts(parts));
        if !parts.contains(&self) {
            parts.push(self);
        }
    }
}

/// Congruence closure, by comparing all pairs until nothing changes.
struct Closure<'a> {
    terms: Vec<&'a Tree>,
    classes: Vec<usize>,
}

impl Closure<'_> {
    fn class(&self, term: &Tree) -> usize {
        self.classes[self.terms.iter().position(|&known| known == term).unwrap()]
    }

    fn merge(&mut self, left: &Tree, right: &Tree) {
        let (old, new) = (self.class(left), self.class(right));
        self.classes
            .iter_mut()
            .filter(|class| **class == old)
            .for_each(|class| *class = new);
        let pairs = self
            .terms
            .iter()
            .flat_map(|&one| self.terms.iter().map(move |&other| (one, other)));
        let is_due = |(one, other): &(&Tree, &Tree)| {
            let mut arguments = one.arguments.iter().zip(&other.arguments);
            one.head == other.head
                && self.class(one) != self.class(other)
                && arguments.all(|(s, t)| self.class(s) == self.class(t))
        };
        if let Some((one, other)) = pairs.into_iter().find(is_due) {
            self.merge(one, other);
        }
    }

    /// The class of a pattern where `x` and `y` are in these classes, if any term is of that form.
    fn evaluate(&self, pattern: &Tree, values: [usize; 2]) -> Option<usize> {
        if let Some(position) = VARIABLES.iter().position(|&name| name == pattern.head) {
            return Some(values[position]);
        }
        let arguments: Vec<usize> = pattern
            .arguments
            .iter()
            .map(|part| self.evaluate(part, values))
            .collect::<Option<_>>()?;
        let fits = |term: &&&Tree| {
            term.head == pattern.head
                && term
                    .arguments
                    .iter()
                    .map(|part| self.class(part))
                    .eq(arguments.iter().copied())
        };
        self.terms.iter().find(fits).map(|term| self.class(term))
    }

    fn matches(&self, trigger: &[Tree]) -> bool {
        let mut bindings = self
            .classes
            .iter()
            .flat_map(|&x| self.classes.iter().map(move |&y| [x, y]));
        bindings.any(|values| {
            trigger
                .iter()
                .all(|part| self.evaluate(part, values).is_some())
        })
    }
}

/// Two equations, of which at least one holds.
type Choice<'a> = [[&'a Tree; 2]; 2];

/// Whether the trigger matches, in each case.
fn matches_by_case(terms: &[&Tree], choices: &[Choice], trigger: &[Tree]) -> Vec<bool> {
    (0..1 << choices.len())
        .map(|case: usize| {
            let mut closure = Closure {
                terms: terms.to_vec(),
                classes: (0..terms.len()).collect(),
            };
            for (position, choice) in choices.iter().enumerate() {
                let [left, right] = choice[case >> position & 1];
                closure.merge(left, right);
            }
            closure.matches(trigger)
        })
        .collect()
}

/// A trigger in which every application has a variable, and the variables that it has.
fn random_trigger(dice: &mut Dice) -> (Vec<Tree>, Vec<&'static str>) {
    loop {
        let trigger: Vec<Tree> = (0..=dice.roll(2))
            .map(|_| Tree::random(dice, &["x", "x", "y", "a", "b"], 3))
            .collect();
        let mut parts = Vec::new();
        trigger
            .iter()
            .for_each(|part| part.collect_parts(&mut parts));
        if parts
            .iter()
            .all(|part| part.arguments.is_empty() || part.to_string().contains(['x', 'y']))
        {
            let variables = VARIABLES
                .into_iter()
                .filter(|&name| parts.iter().any(|part| part.head == name))
                .collect();
            return (trigger, variables);
        }
    }
}

#[test]
fn the_search_finds_exactly_the_matches_of_a_naive_matcher() {
    let mut refuted = 0;
    for seed in 0..400 {
        let dice = &mut Dice(seed);
        let (trigger, variables) = random_trigger(dice);
        let mut roots: Vec<Tree> = (0..4).map(|_| Tree::random(dice, &CONSTANTS, 2)).collect();
        roots.extend(CONSTANTS.map(|head| Tree {
            head,
            arguments: Vec::new(),
        }));
        let mut terms = Vec::new();
        roots.iter().for_each(|root| root.collect_parts(&mut terms));

        let bound = joined(variables.iter().map(|name| format!("({name} U)")));
        let mut script = format!(
            "{DECLARATIONS} (assert (forall ({bound}) (! false :pattern ({}))))",
            joined(trigger.iter())
        );
        script += &joined(roots.iter().map(|root| format!("(assert (seen {root}))")));
        let mut choices: Vec<Choice> = Vec::new();
        let mut expected = Vec::new();
        for _ in 0..8 {
            if !choices.is_empty() && dice.roll(4) == 0 {
                choices.pop();
                script += "(pop)";
            }
            let mut equation = || [dice.pick(&terms), dice.pick(&terms)];
            let first = equation();
            let choice = [
                first,
                if choices.len().is_multiple_of(2) {
                    first
                } else {
                    equation()
                },
            ];
            let cases = joined(
                choice
                    .iter()
                    .map(|[left, right]| format!("(= {left} {right})")),
            );
            script += &format!("(push) (assert (or {cases})) (check-sat)");
            choices.push(choice);
            expected.push(matches_by_case(&terms, &choices, &trigger));
        }

        let mut options = options(Engine::Auto);
        options.triggers_only = true;
        let answers = output(&Source::from_text("test.smt2", &script), &options);
        assert_eq!(answers.lines().count(), expected.len(), "{script}");
        for (answer, cases) in answers.lines().zip(expected) {
            assert!(cases.contains(&(answer == "unsat")), "{script}");
            refuted += usize::from(!cases.contains(&false));
        }
    }
    assert!(
        (600..2600).contains(&refuted),
        "{refuted} of 3200 queries are refuted"
    );
}
