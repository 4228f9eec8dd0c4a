use super::{Tstp, read};
use crate::logic::{Budget, Terms};
use crate::syntax::Source;

/// Reads one formula, and prints it or its error.
fn reprint(dialect: &str, formula: &str) -> String {
    let source = Source::from_text("test", format!("{dialect}(a, axiom, {formula})."));
    let mut terms = Terms::default();
    match read(&mut terms, &source, &[], &Budget::default()) {
        Ok(statements) => Tstp::new(&terms, &statements).formulas(&[statements[0].formula]),
        Err(flaw) => source.explain(flaw).unwrap().message,
    }
}

#[test]
fn a_quantifier_binds_tighter_than_a_connective() {
    assert_eq!(
        reprint("fof", "![X]: ~ p(X) & q"),
        "fof(c1, plain, (! [X0] : ~ p(X0) & q)).\n"
    );
    assert_eq!(
        reprint("fof", "![X]: p(X) & q(X)"),
        "the variable X is not quantified"
    );
}

#[test]
fn different_connectives_need_parentheses() {
    assert_eq!(
        reprint("fof", "p & q | r"),
        "'|' after '&' needs parentheses"
    );
    assert_eq!(
        reprint("fof", "p | q | r"),
        "cnf(c1, plain, (p | q | r)).\n"
    );
}

#[test]
fn what_follows_a_conditional_types_its_branches() {
    assert!(reprint("tff", "$ite(p, q, r)").contains("q: $o"));
    assert!(reprint("tff", "($ite(p, q, r)) = s").contains("q: $i"));
}

#[test]
fn only_the_typed_dialect_has_arithmetic() {
    assert!(reprint("tff", "$greater(2, 1)").contains("$less(1, 2)"));
    assert!(reprint("fof", "$greater(2, 1)").starts_with("expected a term of type $int"));
}
