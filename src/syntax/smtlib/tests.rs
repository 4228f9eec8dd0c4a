use super::{Environment, Printer, Reader, Tree, next_command};
use crate::logic::{Budget, Terms};
use crate::syntax::{Flaw, Read};

const DECLARATIONS: &str = "
    (declare-const p Bool) (declare-const q Bool) (declare-const i Int) (declare-const j Int)
    (declare-const m (Array Int Int Int)) (declare-const s (Set Int)) (declare-const b (Bag Int))";

/// Reads a term after the `declarations`, and prints it or its error.
fn read_after(declarations: &str, term: &str) -> String {
    match try_read(declarations, term) {
        Ok(text) => text,
        Err(Flaw::At(_, kind, message)) => format!("{kind:?}: {message}"),
        Err(other) => panic!("{other:?}"),
    }
}

fn try_read(declarations: &str, term: &str) -> Read<String> {
    let budget = &Budget::default();
    let mut reader = Reader {
        terms: &mut Terms::default(),
        environment: &mut Environment::default(),
        budget,
    };
    let mut commands = Tree::new(declarations);
    while let Some(command) = commands.read(budget)? {
        reader.declaration(command.items().next().unwrap().text(), command)?;
    }
    let term = reader.term(Tree::new(term).read(budget)?.unwrap())?;
    Ok(Printer::new(reader.terms, &[term]).term(term))
}

fn read(term: &str) -> String {
    read_after(DECLARATIONS, term)
}

#[test]
fn abbreviations_are_read_as_what_they_stand_for() {
    for (short, long) in [
        ("(xor p q)", "(not (= p q))"),
        ("(=> p q p)", "(=> p (=> q p))"),
        ("(or)", "false"),
        ("(> i j 0)", "(and (< j i) (< 0 j))"),
        ("((_ divisible 3) i)", "(= (mod i 3) 0)"),
        ("(store m i j 0)", "(store m i (store (select m i) j 0))"),
        ("(select s i)", "(set.member i s)"),
        ("(bag.member i b)", "(< 0 (select b i))"),
        ("(let ((i j) (j i)) (< i j))", "(< j i)"),
    ] {
        assert_eq!(read(short), long);
    }
}

#[test]
fn a_theory_declines_the_sorts_of_others() {
    for term in [
        "(+ i p)",
        "(select b i)",
        "(set.card b)",
        "(bag.card s)",
        "(fa.dim m)",
    ] {
        assert!(
            read(term).starts_with("Invalid: expected a term of sort"),
            "{term}"
        );
    }
}

#[test]
fn a_theory_that_is_not_read_is_told_from_a_typo() {
    assert!(read("(str.len i)").starts_with("Unsupported"));
    assert_eq!(
        read("(set.cardd s)"),
        "Invalid: unknown function 'set.cardd'"
    );
    assert_eq!(read("k"), "Invalid: unknown constant 'k'");
}

#[test]
fn a_hidden_builtin_is_read_and_printed_after_an_at_sign() {
    let hiding = "(declare-fun mod (Int) Int)";
    assert_eq!(read_after(hiding, "(@mod (mod 1) 2)"), "(@mod (mod 1) 2)");
    assert_eq!(read_after("", "(@mod 1 2)"), "(mod 1 2)");
}

#[test]
fn a_defined_sort_is_checked_where_it_is_expanded() {
    let rows = "(define-sort Rows (T) (Set (FinArray T)))";
    assert_eq!(
        read_after(rows, "(as set.empty (Rows Int))"),
        "(as set.empty (Set (FinArray Int)))"
    );
    let nested = read_after(rows, "(as set.empty (Rows (Set Int)))");
    assert!(nested.starts_with("Invalid: the elements of a FinArray"));
}

#[test]
fn a_command_ends_at_its_own_parenthesis() {
    let mut input: &[u8] = b"(echo \")\" ; )\n |)|) (exit)";
    assert_eq!(next_command(&mut input).unwrap(), b"(echo \")\" ; )\n |)|)");
    assert_eq!(input, b" (exit)");
}
