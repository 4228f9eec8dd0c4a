//! Small queries, each of which needs one part of the core.

use super::{Assertion, Candidate, Context, Outcome, Preprocessor, Procedure, Recording, Verdict};
use crate::check::{Tally, verify};
use crate::logic::testing::Fixture;
use crate::logic::{Budget, Limited, Term};
use crate::model::Evaluator;
use crate::proof::{Derivation, Rule};

/// Decides the formulas. A model is evaluated, and gives `None`. A refutation is checked, and gives
/// its rules.
fn refute(texts: &[&str]) -> Option<Vec<Rule>> {
    let mut terms = Fixture::default();
    let budget = Budget::default();
    let formulas: Vec<Term> = texts.iter().map(|text| terms.read(text)).collect();
    let assertions: Vec<Assertion> = formulas.iter().copied().map(Assertion::plain).collect();
    let mut context = Context::new(0, Recording::On);

    if let Outcome::Model(model) = context
        .check(&mut terms, &assertions, &[], &mut [], &budget)
        .unwrap()
    {
        for &formula in &formulas {
            let value = Evaluator::default().value(&terms, &model, formula, &budget);
            assert!(value.unwrap().is_true(), "{}", terms.display(formula));
        }
        return None;
    }

    let mut derivation = Derivation::default();
    let inputs = (0..)
        .zip(&formulas)
        .map(|(position, &formula)| derivation.add(formula, Rule::Input(position), []))
        .collect();
    let last = context
        .refutation(&mut terms, &mut derivation, inputs, &budget)
        .unwrap()
        .unwrap();
    let verdict = verify(
        &mut terms,
        &derivation,
        last,
        &formulas,
        &mut Tally::default(),
        &budget,
    );
    assert!(verdict.unwrap().is_ok());
    Some(
        derivation
            .ancestors(&[last])
            .into_iter()
            .map(|step| derivation[step].rule)
            .collect(),
    )
}

#[track_caller]
fn assert_refuted_by(rule: Rule, texts: &[&str]) {
    let rules = refute(texts).expect("there is no model");
    assert!(rules.contains(&rule), "{rules:?}");
}

#[test]
fn congruence_follows_equal_arguments_only() {
    assert_refuted_by(
        Rule::Congruence,
        &["(= (f c) (f d))", "(P (f c))", "(not (P (f d)))"],
    );
    assert_eq!(refute(&["(= (f c) (f d))", "(P c)", "(not (P d))"]), None);
}

#[test]
fn bounds_conflict_only_if_they_cross() {
    assert_refuted_by(Rule::Farkas, &["(<= i j)", "(<= j k)", "(< k i)"]);
    assert_eq!(refute(&["(<= i j)", "(<= j k)", "(<= k i)"]), None);
}

#[test]
fn a_write_changes_its_own_cell_only() {
    let differs = "(not (= (select (store a i 1) j) (select a j)))";
    assert_refuted_by(Rule::ReadOverWrite, &[differs, "(< i j)"]);
    assert_eq!(refute(&[differs, "(<= i j)"]), None);
}

#[test]
fn arrays_differ_only_if_a_cell_does() {
    let differs = "(not (= (store a i j) a))";
    assert_refuted_by(
        Rule::Extensionality,
        &[differs, "(<= j (select a i))", "(<= (select a i) j)"],
    );
    assert_eq!(refute(&[differs, "(<= j (select a i))"]), None);
}

#[test]
fn arithmetic_shares_its_equalities_with_arrays() {
    let differs = "(< (select a i) (select a j))";
    assert!(refute(&[differs, "(<= i j)", "(<= j i)"]).is_some());
    assert_eq!(refute(&[differs, "(<= i j)", "(<= j (+ i 1))"]), None);
}

#[test]
fn each_pass_has_a_step_of_its_own() {
    assert_refuted_by(
        Rule::SolveEquations,
        &["(= (f d) c)", "(P c)", "(not (P (f d)))"],
    );
    assert_refuted_by(
        Rule::LiftConditionals,
        &["(= (ite (P c) 1 (ite (P d) 2 3)) 2)", "(not (P d))"],
    );
    let diamond = "(or (and (= (f c) d) (= d (f e))) (and (= (f c) c) (= c (f e))))";
    assert_refuted_by(Rule::LearnDiamonds, &[diamond, "(not (= (f c) (f e)))"]);
}

#[test]
fn branches_that_share_no_equation_teach_nothing() {
    let fork = "(or (and (= (f c) d) (= d (f e))) (and (= (f c) c) (= d (f e))))";
    assert_eq!(refute(&[fork, "(not (= (f c) (f e)))"]), None);
}

#[test]
fn a_cycle_or_a_frozen_constant_keeps_its_equation() {
    let mut terms = Fixture::default();
    let cycle = [terms.read("(= c (f d))"), terms.read("(= d (f c))")];
    for (is_frozen, definitions) in [(false, 1), (true, 0)] {
        let mut preprocessor = Preprocessor::default();
        let left = preprocessor
            .run(&mut terms, &cycle, &|_| is_frozen, &Budget::default())
            .unwrap();
        assert_eq!(preprocessor.definition_count(), definitions);
        assert_eq!(left.len(), 2 - definitions);
    }
}

#[test]
fn a_popped_scope_takes_its_definitions_with_it() {
    let mut terms = Fixture::default();
    let budget = Budget::default();
    let mut context = Context::auxiliary();
    for value in ["(= i 1)", "(= i 2)"] {
        let assertion = Assertion {
            depth: 1,
            ..Assertion::plain(terms.read(value))
        };
        let outcome = context.check(&mut terms, &[assertion], &[], &mut [], &budget);
        assert!(matches!(outcome, Ok(Outcome::Model(_))), "{value}");
        context.truncate(0);
    }
}

#[test]
fn a_core_names_only_what_the_refutation_needs() {
    let mut terms = Fixture::default();
    let assertions = ["q", "(<= i 0)"].map(|text| Assertion {
        is_tracked: true,
        ..Assertion::plain(terms.read(text))
    });
    let assumptions = [terms.read("(< 0 i)"), terms.read("p")];
    let outcome = Context::auxiliary().check(
        &mut terms,
        &assertions,
        &assumptions,
        &mut [],
        &Budget::default(),
    );
    let Ok(Outcome::Refuted {
        assertions,
        assumptions,
    }) = outcome
    else {
        panic!("{outcome:?}");
    };
    assert_eq!((assertions, assumptions), (vec![1], vec![0]));
}

/// Proposes one lemma to every candidate.
struct Insist(Term);

impl Procedure for Insist {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict> {
        candidate.propose(Rule::Instance, Term::TRUE, self.0)?;
        Ok(Verdict::Refine)
    }
}

#[test]
fn a_procedure_that_repeats_itself_ends_the_query() {
    let mut terms = Fixture::default();
    let assertions = [Assertion::plain(terms.read("(P c)"))];
    let mut outcome_with = |lemma: &str| {
        let mut procedure = Insist(terms.read(lemma));
        Context::auxiliary().check(
            &mut terms,
            &assertions,
            &[],
            &mut [&mut procedure],
            &Budget::default(),
        )
    };
    assert!(matches!(outcome_with("(P d)"), Ok(Outcome::GaveUp(_))));
    assert!(matches!(
        outcome_with("(not (P c))"),
        Ok(Outcome::Refuted { .. })
    ));
}
