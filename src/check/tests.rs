//! For each family of rules, a step that the checker accepts and a near miss that it rejects.
//! Whole proofs from the engines are corrupted and checked in the tests of `solver`.

use super::{CheckError, Flaw, Tally, verify};
use crate::logic::testing::Fixture;
use crate::logic::{Budget, Int, Op, Term};
use crate::proof::{Derivation, Evidence, Rule};

/// One step, whose premises are the inputs of its proof.
struct Case {
    terms: Fixture,
    rule: Rule,
    premises: Vec<Term>,
    evidence: Evidence,
}

impl Case {
    fn new(rule: Rule, premises: &[&str], evidence: &[&str]) -> Case {
        let mut terms = Fixture::default();
        let premises = premises.iter().map(|text| terms.read(text)).collect();
        let evidence = Evidence {
            terms: evidence.iter().map(|text| terms.read(text)).collect(),
            ..Evidence::default()
        };
        Case {
            terms,
            rule,
            premises,
            evidence,
        }
    }

    /// The error for a proof that ends with this conclusion, which must not be `false`.
    fn error(&mut self, conclusion: &str) -> CheckError {
        let mut derivation = Derivation::default();
        let mut premises = Vec::new();
        for (position, &premise) in (0..).zip(&self.premises) {
            premises.push(derivation.add(premise, Rule::Input(position), []));
        }
        let last = derivation.add(self.terms.read(conclusion), self.rule, premises);
        derivation[last].evidence = self.evidence.clone();

        let (mut tally, budget) = (Tally::default(), Budget::default());
        let outcome = verify(
            &mut self.terms,
            &derivation,
            last,
            &self.premises,
            &mut tally,
            &budget,
        );
        outcome.unwrap().unwrap_err()
    }

    /// Whether the step follows, so that the only flaw of the proof is that it stops there.
    fn gives(&mut self, conclusion: &str) -> bool {
        self.error(conclusion).flaw == Flaw::NoRefutation
    }

    #[track_caller]
    fn tells_apart(&mut self, right: &str, wrong: &str) {
        assert!(self.gives(right), "{right} is rejected");
        assert!(!self.gives(wrong), "{wrong} is accepted");
    }
}

#[test]
fn an_error_holds_the_rule_and_the_terms() {
    let mut case = Case::new(Rule::Cleanup, &["(or p q)"], &[]);
    let error = case.error("p");

    assert_eq!(error.flaw, Flaw::LostLiteral(case.terms.read("q")));
    assert_eq!(
        error.describe(&case.terms),
        "the checker rejects a step of cleanup: it loses the literal with the atom q\n  \
         conclusion: p\n  premise: (or p q)"
    );
}

#[test]
fn unit_propagation_does_not_guess() {
    Case::new(Rule::UnitPropagation, &["(or p q)", "(or p (not q))"], &[]).tells_apart("p", "r");
}

#[test]
fn operator_lemmas() {
    let mut case = Case::new(Rule::Operator, &[], &[]);
    case.tells_apart("(or (not (and p q)) p)", "(or (not (or p q)) p)");
    case.tells_apart("(or (not p) (= (ite p c d) c))", "(or p (= (ite p c d) c))");
    case.tells_apart("(or (not (= i j)) (<= i j))", "(or (= i j) (not (<= i j)))");
    case.tells_apart("(<= (mod i 3) 2)", "(<= (mod i 3) 1)");
}

#[test]
fn congruence_is_not_injectivity() {
    Case::new(Rule::Congruence, &[], &[]).tells_apart(
        "(or (not (= c d)) (= (f c) (f d)))",
        "(or (= c d) (not (= (f c) (f d))))",
    );
}

#[test]
fn farkas_needs_a_contradiction_and_no_negative_coefficient() {
    let mut case = Case::new(Rule::Farkas, &[], &[]);
    case.evidence.coefficients = vec![Int::ONE, Int::ONE];
    case.tells_apart(
        "(or (not (<= i 0)) (<= i 1))",
        "(or (not (<= i 1)) (<= i 0))",
    );

    case.evidence.coefficients = vec![Int::MINUS_ONE, Int::MINUS_ONE];
    let flaw = case.error("(or (not (<= i 5)) (<= i 0))").flaw;
    assert!(matches!(flaw, Flaw::UnusableInequality(_)));
}

#[test]
fn a_read_passes_only_a_write_that_misses_it() {
    Case::new(Rule::ReadOverWrite, &[], &["i", "a"]).tells_apart(
        "(or (= i j) (= (select (store a j 1) i) (select a i)))",
        "(or (= i k) (= (select (store a j 1) i) (select a i)))",
    );
}

#[test]
fn a_declared_constant_is_no_witness() {
    let mut case = Case::new(Rule::Extensionality, &[], &[]);
    let flaw = case
        .error("(or (= a b) (not (= (select a i) (select b i))))")
        .flaw;
    assert_eq!(flaw, Flaw::WitnessIsNotNew(case.terms.read("i")));
}

#[test]
fn an_instance_is_at_the_terms_of_its_evidence() {
    Case::new(Rule::Instance, &["(P u)"], &["c"]).tells_apart("(P c)", "(P d)");
}

#[test]
fn generating_inferences() {
    Case::new(Rule::Resolution, &["(or (P u) q)", "(not (P c))"], &[]).tells_apart("q", "r");
    Case::new(Rule::Superposition, &["(= (f u) u)", "(P (f c))"], &[])
        .tells_apart("(P c)", "(P d)");
    Case::new(Rule::Factoring, &["(or (P u) (P c))"], &[]).tells_apart("(P c)", "(P u)");
    Case::new(Rule::EqualityResolution, &["(or (not (= u c)) (P u))"], &[])
        .tells_apart("(P c)", "(P d)");
}

#[test]
fn unification_has_an_occurs_check() {
    assert!(!Case::new(Rule::EqualityResolution, &["(or (not (= u (f u))) q)"], &[]).gives("q"));
}

#[test]
fn demodulation_uses_only_instances_of_its_premises() {
    let premises = ["(P (f c))", "(= (f u) u)"];
    assert!(Case::new(Rule::Demodulation, &premises, &["(f c)", "c"]).gives("(P c)"));
    assert!(!Case::new(Rule::Demodulation, &premises, &["(f c)", "d"]).gives("(P d)"));
}

#[test]
fn elimination_between_bounds_needs_unit_coefficients() {
    let unit = "(or (not (<= i x)) (not (<= x j)))";
    assert!(Case::new(Rule::Elimination, &[unit], &[]).gives("(not (<= i j))"));
    let doubled = "(or (not (<= i (* 2 x))) (not (<= (* 2 x) j)))";
    assert!(!Case::new(Rule::Elimination, &[doubled], &[]).gives("(not (<= i j))"));
}

#[test]
fn literals_that_share_a_variable_are_not_split() {
    let [first, second] = ["(= p (forall u (P u)))", "(= q (forall u (P (f u))))"];
    assert!(
        Case::new(Rule::Split, &["(or (P u) (P (f v)))", first, second], &[]).gives("(or p q)")
    );
    assert!(
        !Case::new(Rule::Split, &["(or (P u) (P (f u)))", first, second], &[]).gives("(or p q)")
    );
}

#[test]
fn rewriting_uses_the_equations_as_they_are() {
    let mut case = Case::new(
        Rule::Rewriting,
        &[
            "(and (P c) (or p (<= i j)))",
            "(and (= c d) (= p false) true)",
        ],
        &[],
    );
    case.tells_apart("(P d)", "(P e)");
    case.tells_apart("(P d)", "p");
    assert!(!Case::new(Rule::Rewriting, &["(P c)", "(or (= c d) p)"], &[]).gives("(P d)"));
    assert!(!Case::new(Rule::Rewriting, &["(or (P c) (P d))"], &[]).gives("(P d)"));
}

#[test]
fn a_solved_equation_keeps_the_sign_of_its_premise() {
    Case::new(Rule::SolveEquations, &["(not p)"], &[]).tells_apart("(= p false)", "(= p true)");
    Case::new(Rule::SolveEquations, &["(= (f d) c)"], &[]).tells_apart("(= c (f d))", "(= c d)");
    assert!(!Case::new(Rule::SolveEquations, &["(not (= (f d) c))"], &[]).gives("(= c (f d))"));
}

#[test]
fn a_conjunction_has_only_its_premises_and_a_unit_all_of_one() {
    Case::new(Rule::Conjunction, &["p", "q"], &[]).tells_apart("(and p q true)", "(and p q r)");
    Case::new(Rule::Unit, &["(or p q)"], &[]).tells_apart("(or r (or p q))", "(or r p)");
    Case::new(Rule::Sealing, &["(forall u (P u))"], &[])
        .tells_apart("(forall u (P u))", "(forall u (P (f u)))");
}

#[test]
fn a_name_is_new_and_has_every_variable_of_its_meaning() {
    let mut case = Case::new(Rule::Abbreviation, &[], &[]);
    assert!(!case.gives("(= c d)"));
    let (meaning, variable) = (case.terms.read("(f u)"), case.terms.read("u"));
    let sort = case.terms.sort(meaning);
    let names = [
        case.terms.fresh("n", &[variable], sort),
        case.terms.fresh("n", &[], sort),
    ];
    let flaws = names.map(|name| {
        let mut derivation = Derivation::default();
        let last = derivation.add(
            case.terms.make(Op::Eq, &[name, meaning]),
            Rule::Abbreviation,
            [],
        );
        let verdict = verify(
            &mut case.terms,
            &derivation,
            last,
            &[],
            &mut Tally::default(),
            &Budget::default(),
        );
        verdict.unwrap().unwrap_err().flaw
    });
    assert_eq!(flaws, [Flaw::NoRefutation, Flaw::WitnessIsNotNew(names[1])]);
}

#[test]
fn a_wrong_rewrite_is_caught() {
    let mut terms = Fixture::default();
    let mut is_confirmed = |before: &str, after: &str| {
        let mut journal = super::rewrites::Journal::default();
        journal.note(terms.read(before), terms.read(after));
        journal.confirm(&mut terms, &Budget::default()).is_ok()
    };
    for [before, right, wrong] in [
        ["(<= (* 2 i) 2001)", "(<= i 1000)", "(<= i 1001)"],
        [
            "(< i j)",
            "(not (<= (+ j (* -1 i)) 0))",
            "(not (<= (+ j (* -1 i)) -1))",
        ],
        ["(+ i (* 2 (+ i 1)))", "(+ (* 3 i) 2)", "(+ (* 3 i) 1)"],
        ["(= (* 2 i) (+ (* 2 j) 1))", "false", "true"],
        ["(or p (or q r))", "(or p q r)", "(or p q)"],
        ["(and p (and q p))", "(and p q)", "(and p q r)"],
        ["(ite p false q)", "(and q (not p))", "(and q p)"],
        ["(= (not p) q)", "(not (= p q))", "(= p q)"],
        ["(select (store a (+ i 1) 5) i)", "(select a i)", "5"],
        [
            "(store (store a i 1) i 2)",
            "(store a i 2)",
            "(store a i 1)",
        ],
        ["(forall x (<= i 0))", "(<= i 0)", "true"],
        [
            "(div (+ (* 4 i) j) 4)",
            "(+ i (div j 4))",
            "(+ i (div j 2))",
        ],
    ] {
        assert!(is_confirmed(before, right), "{before}");
        assert!(!is_confirmed(before, wrong), "{before}");
    }
    assert!(!is_confirmed("(select (store a j 5) i)", "(select a i)"));
}

#[test]
fn a_lambda_holds_its_body_and_an_existential_follows_from_an_example() {
    let lambda = "(lambda x (+ x 1))";
    Case::new(Rule::Instance, &[], &[lambda, "i"]).tells_apart(
        &format!("(= (select {lambda} i) (+ i 1))"),
        &format!("(= (select {lambda} i) i)"),
    );
    let some = "(exists u (P u))";
    Case::new(Rule::Instance, &[], &[some, "c"]).tells_apart(
        &format!("(or {some} (not (P c)))"),
        &format!("(or (not {some}) (P c))"),
    );
}
