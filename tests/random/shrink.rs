//! Making a failing problem small. Each step is another derivation, so the problem stays in its family.

use crate::common::Dice;
use crate::generate::{Derivation, Draft, Grammar};

fn size(derivation: &Derivation) -> usize {
    1 + derivation.parts.iter().map(size).sum::<usize>()
}

fn descendants(derivation: &Derivation) -> Vec<&Derivation> {
    derivation
        .parts
        .iter()
        .flat_map(|part| [vec![part], descendants(part)].concat())
        .collect()
}

/// The derivation with one part replaced by a leaf, or by a part of that part.
fn smaller(derivation: &Derivation, grammar: &Grammar) -> Vec<Derivation> {
    let mut found: Vec<Derivation> = descendants(derivation)
        .into_iter()
        .filter(|part| part.rule == derivation.rule)
        .cloned()
        .collect();
    if !derivation.rule.is_empty() {
        found.extend((0..3).map(|seed| grammar.derive(derivation.rule, 0, &mut Dice(seed))));
        found.retain(|other| size(other) < size(derivation));
    }
    for (position, part) in derivation.parts.iter().enumerate() {
        for part in smaller(part, grammar) {
            found.push(derivation.clone());
            found.last_mut().unwrap().parts[position] = part;
        }
    }
    found
}

pub fn shrink(mut draft: Draft, fails: impl Fn(&Draft) -> bool) -> Draft {
    let grammar = Grammar::of(draft.family);
    loop {
        let edited = |position: usize, replacement: Option<Derivation>| {
            let mut other = draft.clone();
            other.assertions.splice(position..=position, replacement);
            other
        };
        let removals = (draft.family.frame.len()..draft.assertions.len())
            .map(|position| edited(position, None));
        let replacements = draft
            .assertions
            .iter()
            .enumerate()
            .flat_map(|(position, assertion)| {
                smaller(assertion, &grammar)
                    .into_iter()
                    .map(move |part| edited(position, Some(part)))
            });
        let plainer = (0..draft.disguises.len()).map(|position| {
            let mut other = draft.clone();
            other.disguises.remove(position);
            other
        });
        let Some(next) = plainer.chain(removals).chain(replacements).find(&fails) else {
            return draft;
        };
        draft = next;
    }
}

#[test]
fn only_what_makes_a_problem_fail_is_left() {
    let family = crate::families::FAMILIES
        .iter()
        .find(|family| family.name == "arrays")
        .unwrap();
    let has_write = |draft: &Draft| draft.problem().mentions("store");
    let large = (0..)
        .map(|seed| Draft::new(family, seed))
        .find(has_write)
        .unwrap();
    let small = shrink(large, has_write).problem();
    assert_eq!(small.formulas.len(), 1);
    assert!(small.disguises.is_empty());
    assert_eq!(small.assertions().matches("store").count(), 1);
}
