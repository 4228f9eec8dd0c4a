//! Random derivations in a family's grammar. Any derivation is well sorted and inside the family.

use crate::common::Dice;
use crate::disguise::Disguise;
use crate::families::Family;
use crate::problem::Problem;
use crate::sexp::Sexp;
use std::collections::BTreeMap;

pub struct Grammar(BTreeMap<&'static str, Vec<&'static str>>);

/// A shape, and a derivation for each `$Name` in it.
#[derive(Clone)]
pub struct Derivation {
    pub rule: &'static str,
    pub shape: &'static str,
    pub parts: Vec<Derivation>,
}

/// A problem with the way that it was derived.
#[derive(Clone)]
pub struct Draft {
    pub family: &'static Family,
    pub sorts: [Option<&'static str>; 2],
    pub assertions: Vec<Derivation>,
    pub disguises: Vec<Disguise>,
}

pub fn shuffled<T>(mut items: Vec<T>, dice: &mut Dice) -> Vec<T> {
    (1..items.len()).for_each(|last| items.swap(last, dice.roll(last + 1)));
    items
}

/// The name of each rule in a shape, and the text after it.
fn holes(shape: &str) -> impl Iterator<Item = (&str, &str)> {
    shape
        .split('$')
        .skip(1)
        .map(|rest| rest.split_at(rest.find([' ', ')']).unwrap_or(rest.len())))
}

impl Grammar {
    pub fn of(family: &Family) -> Grammar {
        let mut rules = BTreeMap::<_, Vec<_>>::new();
        for (name, shapes) in family
            .rules
            .iter()
            .flat_map(|text| text.lines())
            .flat_map(|l| l.split_once(": "))
        {
            rules
                .entry(&name.trim()[1..])
                .or_default()
                .extend(shapes.split(" | "));
        }
        Grammar(rules)
    }

    pub fn derive(&self, rule: &'static str, depth: usize, dice: &mut Dice) -> Derivation {
        let shapes = &self.0[rule];
        let leaves: Vec<&str> = shapes
            .iter()
            .copied()
            .filter(|shape| !shape.contains('$'))
            .collect();
        let shape = match (depth, leaves.is_empty()) {
            (0, true) => shapes[0],
            (0, false) => dice.pick(&leaves),
            _ => dice.pick(shapes),
        };
        Derivation {
            rule,
            ..self.fill(shape, depth.saturating_sub(1), dice)
        }
    }

    fn fill(&self, shape: &'static str, depth: usize, dice: &mut Dice) -> Derivation {
        let parts = holes(shape)
            .map(|(rule, _)| self.derive(rule, depth, dice))
            .collect();
        Derivation {
            rule: "",
            shape,
            parts,
        }
    }
}

impl Derivation {
    fn text(&self) -> String {
        let start = self.shape.split('$').next().unwrap().to_owned();
        holes(self.shape)
            .zip(&self.parts)
            .fold(start, |text, ((_, after), part)| {
                text + &part.text() + after
            })
    }
}

impl Draft {
    pub fn new(family: &'static Family, seed: u64) -> Draft {
        let (grammar, dice) = (Grammar::of(family), &mut Dice(seed));
        let sorts = [dice.pick(family.sorts), dice.pick(family.sorts)];
        let mut assertions: Vec<_> = family
            .frame
            .iter()
            .map(|shape| grammar.fill(shape, 2, dice))
            .collect();
        for _ in 0..family.facts.div_ceil(2) + dice.roll(family.facts + 1) {
            assertions.push(grammar.derive("Fact", 3 + dice.roll(2), dice));
        }
        Draft {
            family,
            sorts,
            assertions,
            disguises: Disguise::draw(family, dice),
        }
    }

    pub fn problem(&self) -> Problem {
        let formulas = self
            .assertions
            .iter()
            .map(|assertion| Sexp::parse(&assertion.text()))
            .collect();
        Problem {
            family: self.family,
            sorts: self.sorts,
            formulas,
            disguises: self.disguises.clone(),
        }
    }
}
