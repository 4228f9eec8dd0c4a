//! The checker accepts the engines' proofs, and rejects a corrupted step of each kind that it
//! claims to check.

use super::answer::Proof;
use crate::check::{Tally, verify};
use crate::logic::{Budget, IdMap, Int, Op, Term, Terms};
use crate::proof::{Derivation, Rule, Step, StepId};
use crate::solver::{Answer, Engine, Options, Refutation, Role, Solver};
use crate::syntax::smtlib::{Environment, Reader, Tree};
use std::collections::BTreeSet;

const DECLARATIONS: &str = "(declare-sort U 0) (declare-fun f (U) U) (declare-fun g (U U) U) (declare-fun p (U) Bool)
    (declare-fun q (U) Bool) (declare-const c U) (declare-const d U) (declare-const e U) (declare-const i Int) (declare-const j Int)
    (declare-const k Int) (declare-const a (Array Int Int)) (declare-const b (Array Int Int)) (declare-const l (FinArray U))
    (declare-fun sum (Int) Int) (declare-const r Real) (declare-const s Real) (declare-datatype List ((nil) (cons (tail List)))) (declare-const list List)
    (declare-datatype Side ((left) (right))) (declare-fun side (U) Side)
    (declare-fun put (U U U) U) (declare-const one (Set U)) (declare-const other (Set U)) (declare-const numbers (Set Int))
    (declare-const v (_ BitVec 20)) (declare-const w (_ BitVec 20)) (declare-fun h ((_ BitVec 20)) U)";

const GROUND: [&str; 24] = [
    "(= (f c) d) (or (= c e) (= (f e) d)) (distinct (f e) d)",
    "(< i j) (< j (ite (p c) i k)) (< k i)",
    "(= (+ (* 60 i) (* (- 90) j) k) 1) (<= 2 k 24)",
    "(distinct i j) (distinct (store (store a i 1) j 2) (store (store a j 2) i 1))",
    "(fa.sorted l) (not (fa.inj l)) (<= (fa.dim l) 1)",
    "(fa.le c d) (fa.le d e) (not (fa.le c e))",
    "(forall ((x Int)) (< (select a x) (select b x))) (exists ((x Int)) (< (select b x) (select a x)))",
    "(< r s) (< s (to_int r))",
    "(> r 2) (> s 3) (< (* r s) 6)",
    "(> j 0) (>= (mod i j) j)",
    "(forall ((x Int)) (or (< x i) (> x j))) (< i j)",
    "(distinct (side c) (side d) (side e))",
    "(bvugt (bvurem v w) v)",
    "(bvule v w) (bvule w v) (distinct (h (bvadd v #x00001)) (h (bvadd w #x00001)))",
    "(is-cons list) (= (tail list) list)",
    "(forall ((x Int)) (= (sum x) (ite (<= x 0) 0 (+ x (sum (- x 1)))))) (< (sum i) 0)",
    "(set.subset one other) (> (set.card (set.union one other)) (set.card other))",
    "(set.member c one) (not (set.member c (as set.universe (Set U))))",
    "(= (set.card (set.filter (lambda ((x Int)) (= (select (store a i 1) x) 1)) (set.range 0 k))) 0) (<= 0 i k)",
    "(forall ((x Int)) (=> (> x k) (set.member x numbers)))",
    "(= (* 2 (set.card (set.range i j))) (+ 1 (* 2 (set.card numbers)))) ",
    "(forall ((x Int)) (< x (select a x) k))",
    "(> i 0) (> j 0) (= (* i i) (* 2 j j))",
    "(forall ((x U) (y U) (z U)) (= (g (put x y z) y) z)) (forall ((x U) (y U) (z U) (u U)) (or (= y u) (= (g (put x y z) u) (g x u)))) (distinct d (f d)) (distinct (g (put c d e) (f d)) (g c (f d)))",
];

const FIRST_ORDER: [&str; 7] = [
    "(forall ((x Int)) (= (select a (+ x 1)) (+ x 3))) (or (distinct (select a k) (+ 2 k)) (< (+ j 1) j))",
    "(forall ((x U) (y U) (z U)) (= (g (g x y) z) (g x (g y z)))) (forall ((x U)) (= (g e x) x)) (forall ((x U)) (= (g (f x) x) e)) (distinct (g c e) c)",
    "(forall ((x U) (y U)) (or (p (g x y)) (p (g y x)))) (forall ((x U) (y U)) (or (not (p (g x y))) (not (p (g y x)))))",
    "(forall ((x U) (y U)) (or (= (g x y) c) (= (g y x) c))) (forall ((x U) (y U)) (or (distinct (g x y) c) (distinct (g y x) c)))",
    "(forall ((x Int)) (or (distinct (+ x 1) (* 2 k)) (= (select a x) 1))) (distinct (select a (+ k k (- 1))) 1) (forall ((x U) (y U)) (or (distinct (g x c) (g d y)) (p x)))",
    "(forall ((x U) (y U)) (or (p x) (q y))) (not (p c)) (not (q d))",
    "(forall ((x U)) (or (p x) (q x))) (forall ((x U)) (or (not (p (f x))) (q (f x)))) (forall ((x U) (y U)) (or (distinct (f x) (f y)) (not (q (f (f x)))) (not (q (f (f y))))))",
];

fn rejected_step(
    terms: &mut Terms,
    derivation: &Derivation,
    last: StepId,
    inputs: &[Term],
    tally: &mut Tally,
) -> Option<StepId> {
    let verdict = verify(terms, derivation, last, inputs, tally, &Budget::default());
    verdict.unwrap().err().map(|error| error.step)
}

fn solver_for(formulas: &str, engine: Engine) -> Solver {
    let mut solver = Solver::new(&Options {
        engine,
        check_proofs: true,
        ..Options::default()
    });
    let (budget, mut environment, text) = (
        Budget::default(),
        Environment::default(),
        format!("{DECLARATIONS} {formulas}"),
    );
    let mut tree = Tree::new(&text);
    while let Some(expr) = tree.read(&budget).unwrap() {
        let mut reader = Reader {
            terms: &mut solver.terms,
            environment: &mut environment,
            budget: &budget,
        };
        match expr.items().next().unwrap().text() {
            name if name.starts_with("declare-") => drop(reader.declaration(name, expr).unwrap()),
            _ => {
                let formula = reader.formula(expr).unwrap();
                solver.assert(formula, Role::Tracked);
            }
        }
    }
    solver
}

/// Steps that differ from an honest one in a detail: a literal is dropped or negated, a numeral or a
/// coefficient is off by one, or a premise is missing.
fn mutants(terms: &mut Terms, honest: &Step) -> Vec<Step> {
    let is_clause = terms.op(honest.formula) == Op::Or;
    let literals = if is_clause {
        terms.args(honest.formula).to_vec()
    } else {
        vec![honest.formula]
    };
    let mut formulas = Vec::new();
    for position in 0..literals.len() {
        let mut changed = literals.clone();
        changed[position] = terms.not(literals[position]);
        if is_clause {
            changed.remove(position);
        }
        formulas.push(terms.clause(&changed));
    }
    for part in terms.subterms(&[honest.formula]) {
        if terms.as_numeral(part).is_some() {
            let mut images = IdMap::from_iter([(part, terms.offset(part, 1))]);
            formulas.push(terms.transform(honest.formula, &mut images, Terms::with_args));
        }
    }

    let mut mutants: Vec<Step> = formulas
        .into_iter()
        .map(|formula| Step {
            formula,
            ..honest.clone()
        })
        .collect();
    let mut other = honest.clone();
    if let Some(coefficient) = other.evidence.coefficients.first_mut() {
        *coefficient += &Int::ONE;
    } else {
        other.premises.pop();
    }
    mutants.push(other);
    mutants
}

#[test]
fn a_subtle_change_to_a_step_of_each_kind_is_rejected() {
    let (budget, mut rejected, mut tally) = (Budget::default(), BTreeSet::new(), Tally::default());
    let problems = GROUND
        .map(|text| (text, Engine::Auto))
        .into_iter()
        .chain(FIRST_ORDER.map(|text| (text, Engine::Superposition)));
    for (text, engine) in problems {
        let mut solver = solver_for(text, engine);
        let Answer::Refuted(Refutation {
            proof:
                Some(Proof {
                    mut derivation,
                    last,
                    ..
                }),
            ..
        }) = solver.check(&[], &budget)
        else {
            panic!("{text}")
        };
        let (inputs, terms) = (solver.formulas(&[]), &mut solver.terms);
        assert_eq!(
            rejected_step(terms, &derivation, last, &inputs, &mut tally),
            None
        );

        for id in derivation.ancestors(&[last]) {
            let honest = derivation[id].clone();
            if rejected.contains(honest.rule.name()) {
                continue;
            }
            for mutant in mutants(terms, &honest) {
                derivation[id] = mutant;
                if rejected_step(terms, &derivation, last, &inputs, &mut Tally::default())
                    == Some(id)
                {
                    rejected.insert(honest.rule.name());
                }
            }
            derivation[id] = honest;
        }
    }
    let checked = "component congruence demodulation equality_factoring equality_resolution extensionality factoring farkas input \
        instance integer_cut operator read_over_write resolution split subsumption_resolution superposition total_order unit_propagation \
        unit_simplification universal witness cleanup renaming evaluation elimination datatype acyclicity pigeonhole product induction \
        bit_blasting word_equation word_law rewriting preprocessing clausification abbreviation division projection summation finiteness \
        universe cardinality elements array_axioms prime_factors conjunct first_order_form";
    let missed: Vec<&str> = checked
        .split(' ')
        .filter(|rule| !rejected.contains(rule))
        .collect();
    assert!(missed.is_empty(), "{missed:?} among {tally:?}");
}

#[test]
fn a_witness_may_not_be_a_constant_of_the_input() {
    let (mut solver, budget) = (solver_for(GROUND[3], Engine::Auto), Budget::default());
    let Answer::Refuted(Refutation {
        proof: Some(Proof {
            derivation, last, ..
        }),
        ..
    }) = solver.check(&[], &budget)
    else {
        panic!()
    };
    let step = derivation
        .ancestors(&[last])
        .into_iter()
        .find(|&id| derivation[id].rule == Rule::Extensionality)
        .unwrap();
    let inputs = [solver.formulas(&[]), vec![derivation[step].formula]].concat();
    assert_eq!(
        rejected_step(
            &mut solver.terms,
            &derivation,
            last,
            &inputs,
            &mut Tally::default()
        ),
        Some(step)
    );
}

/// The rules of the steps that `--check` has trusted, in a refutation of these formulas.
fn trusted_rules(formulas: &str, engine: Engine) -> Vec<String> {
    let mut solver = solver_for(formulas, engine);
    assert!(
        matches!(solver.check(&[], &Budget::default()), Answer::Refuted(_)),
        "{formulas}"
    );
    solver
        .tally
        .lines()
        .filter(|line| !line.ends_with(" 0 trusted"))
        .collect()
}

#[test]
fn passes_and_procedures_need_no_trust() {
    let chain = "(forall ((x Int)) (=> (<= 0 x k) (<= (select a x) (select a (+ x 1))))) (<= 0 i j k) (> (select a i) (select a j))";
    let shift = "(forall ((x Int)) (=> (<= 0 x) (and (> (select a (+ x k)) 0) (< (select a (+ x k)) 9)))) (not (forall ((x Int)) (=> (> x k) (> (select a x) 0))))";
    for formulas in GROUND.into_iter().chain([chain, shift]) {
        assert_eq!(trusted_rules(formulas, Engine::Auto), [""; 0], "{formulas}");
    }
    let skolem = "(forall ((x U)) (exists ((y U)) (and (p (g x y)) (q y)))) (forall ((y U)) (= (q y) (not (p (g c y)))))";
    for formulas in FIRST_ORDER.into_iter().chain([skolem]) {
        assert_eq!(
            trusted_rules(formulas, Engine::Superposition),
            [""; 0],
            "{formulas}"
        );
    }
}

#[test]
fn a_chain_across_a_gap_is_caught() {
    let sorted = "(forall ((x Int) (y Int)) (=> (<= 0 x y) (<= (select a x) (select a y))))";
    let gap = "(forall ((x Int)) (=> (and (<= 0 x) (distinct x k)) (<= (select a x) (select a (+ x 1)))))";
    let mut solver = solver_for(&format!("{gap} {sorted}"), Engine::Auto);
    let [premise, conclusion] = solver.formulas(&[])[..] else {
        panic!()
    };
    let mut derivation = Derivation::default();
    let input = derivation.add(premise, Rule::Input(0), []);
    let last = derivation.add(conclusion, Rule::Preprocessing, [input]);
    let mut proof = Proof {
        derivation,
        last,
        is_clausal: false,
    };
    let wrong_rule = super::certify::certify(&mut solver.terms, &mut proof, &Budget::default());
    assert_eq!(wrong_rule, Ok(Some(Rule::Preprocessing)));
}

#[test]
fn the_truth_of_a_quantifier_in_a_model_is_replayed() {
    let formulas = "(forall ((x Int)) (=> (<= 0 x k) (> (select a x) x))) (> k 1000) (forall ((x U)) (exists ((y U)) (distinct x y))) (= (set.card numbers) 500)";
    let (mut solver, budget) = (solver_for(formulas, Engine::Auto), Budget::default());
    let Answer::Satisfied(model) = solver.check(&[], &budget) else {
        panic!()
    };
    assert!(
        solver
            .tally
            .lines()
            .any(|line| line == "model: 3 checked, 0 trusted"),
        "{:?}",
        solver.tally
    );

    let mut tally = Tally::default();
    let falsehood = solver.terms.not(solver.formulas(&[])[0]);
    super::certify::replay_model(&mut solver.terms, &model, &[falsehood], &mut tally, &budget)
        .unwrap()
        .unwrap();
    assert_eq!(
        Vec::from_iter(tally.lines()),
        ["model: 0 checked, 1 trusted"]
    );
}

/// Whether the checker accepts a refutation of `formulas` after `change` is made to its step by `rule`.
fn survives(formulas: &str, rule: Rule, change: impl FnOnce(&mut Step)) -> bool {
    let mut solver = solver_for(formulas, Engine::Auto);
    let Answer::Refuted(Refutation {
        proof: Some(Proof {
            mut derivation,
            last,
            ..
        }),
        ..
    }) = solver.check(&[], &Budget::default())
    else {
        panic!("{formulas}")
    };
    let id = derivation
        .ancestors(&[last])
        .into_iter()
        .find(|&id| derivation[id].rule == rule)
        .unwrap();
    change(&mut derivation[id]);
    let inputs = solver.formulas(&[]);
    rejected_step(
        &mut solver.terms,
        &derivation,
        last,
        &inputs,
        &mut Tally::default(),
    )
    .is_none()
}

#[test]
fn a_translation_needs_its_side_conditions() {
    let [.., primes, arrays] = GROUND;
    assert!(survives(arrays, Rule::ArrayAxioms, |_| {}));
    // Each of the two axioms is replaced by the other.
    assert!(!survives(arrays, Rule::ArrayAxioms, |step| step.premises
        [0] =
        step.premises[1]));
    assert!(!survives(arrays, Rule::ArrayAxioms, |step| step.premises
        [1] =
        step.premises[0]));
    // One number is not said to be positive, or both get one multiset.
    assert!(!survives(primes, Rule::PrimeFactors, |step| step
        .premises[0] =
        step.premises[1]));
    assert!(!survives(primes, Rule::PrimeFactors, |step| step
        .evidence
        .terms[2] =
        step.evidence.terms[4]));
}
