use super::*;
use crate::logic::testing::Fixture;

/// The value of a closed term where `k` is 3 and `a` is 1 from 0 to 2, and 0 elsewhere.
fn value(build: impl FnOnce(&mut Fixture) -> Term) -> Option<Value> {
    let mut terms = Fixture::default();
    let term = build(&mut terms);
    let [a, k] = ["a", "k"].map(|name| terms.read(name));
    let mut model = Model::default();
    let mut cells = model
        .default_value(&terms, terms.sort(a))
        .as_array()
        .clone();
    for index in 0..3 {
        cells.set(Value::Int(index.into()), Value::Int(1.into()));
    }
    model.define(terms.op(a), cells.into());
    model.define(terms.op(k), Value::Int(3.into()));
    Checker::new(&model, &Budget::default())
        .value(&mut terms, term)
        .ok()
}

fn truth(text: &str) -> Option<bool> {
    value(|terms| terms.read(text)).map(|value| value.is_true())
}

fn sum_over_x(body: &str) -> Option<Value> {
    value(|terms| {
        let parts = [terms.read("x"), terms.read(body)];
        terms.make(Op::Sum, &parts)
    })
}

#[test]
fn a_property_of_an_array_is_decided() {
    assert_eq!(
        truth("(forall x (=> (and (<= 0 x) (< x k)) (< 0 (select a x))))"),
        Some(true)
    );
    assert_eq!(
        truth("(forall x (=> (and (<= 0 x) (<= x k)) (< 0 (select a x))))"),
        Some(false)
    );
}

#[test]
fn alternations_are_decided() {
    assert_eq!(
        truth("(forall x (exists y (and (<= x (* k y)) (< (* k y) (+ x 3)))))"),
        Some(true)
    );
    assert_eq!(
        truth("(forall x (exists y (and (<= x (* k y)) (< (* k y) (+ x 2)))))"),
        Some(false)
    );
    assert_eq!(truth("(exists y (forall x (<= x y)))"), Some(false));
}

#[test]
fn a_product_of_variables_is_left_undecided() {
    assert_eq!(truth("(forall x (forall y (<= 0 (* x y))))"), None);
}

#[test]
fn only_a_finite_sum_has_a_value() {
    let over_a_long_range = sum_over_x("(ite (and (<= 0 x) (< x 1000000)) 2 0)");
    assert_eq!(over_a_long_range, Some(Value::Int(2_000_000.into())));
    let over_a_residue = sum_over_x("(ite (and (<= 0 x) (< x 10) (= (mod x k) 0)) 1 0)");
    assert_eq!(over_a_residue, Some(Value::Int(4.into())));
    assert_eq!(sum_over_x("(ite (<= 0 x) 1 0)"), None);
}
