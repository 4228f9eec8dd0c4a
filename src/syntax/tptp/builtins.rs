//! The defined symbols of TPTP, in terms of the store's operators.
//!
//! Arithmetic on fractions is in a file of its own. On `$int`, `$floor` and its like change
//! nothing. The store divides as `$quotient_e` does, with a remainder that is never negative. The
//! other ways are built on it.

use super::fractions;
use super::signature::Scope;
use super::types::type_name;
use crate::logic::{ArithOp, ArrayOp, Op, Sort, SortKind, Term, Terms};
use crate::syntax::{Flaw, Read, Span};

/// A term and the text that it came from.
#[derive(Clone, Copy)]
pub struct Operand {
    pub term: Term,
    pub span: Span,
}

pub fn expect_sort(terms: &Terms, Operand { term, span }: Operand, sort: Sort) -> Read<Term> {
    if terms.sort(term) == sort {
        return Ok(term);
    }
    let [expected, found] = [sort, terms.sort(term)].map(|sort| describe(terms, sort));
    Err(Flaw::invalid(
        span,
        format!("expected {expected}, found {found}"),
    ))
}

fn describe(terms: &Terms, sort: Sort) -> String {
    match sort {
        Sort::BOOL => "a formula".to_owned(),
        _ => format!("a term of type {}", type_name(terms, sort)),
    }
}

/// Checks for one argument of each of these sorts.
pub fn expect_arguments(
    terms: &Terms,
    name: &str,
    span: Span,
    args: &[Operand],
    sorts: &[Sort],
) -> Read<Vec<Term>> {
    if args.len() != sorts.len() {
        return Err(Flaw::invalid(
            span,
            format!(
                "'{name}' takes {} argument(s), not {}",
                sorts.len(),
                args.len()
            ),
        ));
    }
    args.iter()
        .zip(sorts)
        .map(|(&arg, &sort)| expect_sort(terms, arg, sort))
        .collect()
}

/// A defined symbol, applied.
pub fn apply(
    terms: &mut Terms,
    scope: &mut Scope,
    name: &str,
    span: Span,
    args: &[Operand],
) -> Read<Term> {
    let sorts = parameter_sorts(terms, name, span, args)?;
    let args = expect_arguments(terms, name, span, args, &sorts)?;
    if let Some(term) = fractions::apply(terms, scope, name, span, &args)? {
        return Ok(term);
    }
    Ok(match (name, &args[..]) {
        ("$true" | "$false", _) => Term::truth(name == "$true"),
        ("$distinct", [_]) | ("$is_int" | "$is_rat", _) => Term::TRUE,
        ("$distinct", _) => terms.make(Op::Distinct, &args),
        ("$ite" | "$ite_f" | "$ite_t", _) => terms.make(Op::Ite, &args),
        ("$select", _) => terms.make(Op::Array(ArrayOp::Select), &args),
        ("$store", _) => terms.make(Op::Array(ArrayOp::Store), &args),
        ("$sum", _) => terms.make(Op::Arith(ArithOp::Add), &args),
        ("$product", _) => terms.make(Op::Arith(ArithOp::Mul), &args),
        ("$less", _) => terms.make(Op::Arith(ArithOp::Lt), &args),
        ("$lesseq", _) => terms.make(Op::Arith(ArithOp::Le), &args),
        ("$greater", &[left, right]) => terms.make(Op::Arith(ArithOp::Lt), &[right, left]),
        ("$greatereq", &[left, right]) => terms.make(Op::Arith(ArithOp::Le), &[right, left]),
        ("$quotient_e", _) => terms.make(Op::Arith(ArithOp::Div), &args),
        ("$remainder_e", _) => terms.make(Op::Arith(ArithOp::Mod), &args),
        ("$uminus", &[term]) => terms.negative(term),
        ("$abs", &[term]) => terms.absolute(term),
        ("$difference", &[left, right]) => terms.minus(left, right),
        ("$quotient_t" | "$quotient_f" | "$remainder_t" | "$remainder_f", &[dividend, divisor]) => {
            rounded_division(terms, scope, name, dividend, divisor)
        }
        ("$floor" | "$ceiling" | "$truncate" | "$round" | "$to_int", &[integer]) => integer,
        _ => unreachable!("{name} has parameters, but no meaning"),
    })
}

/// The sorts that the arguments of a defined symbol must have. Some follow from the arguments.
fn parameter_sorts(terms: &Terms, name: &str, span: Span, args: &[Operand]) -> Read<Vec<Sort>> {
    // Where an argument is missing any sort will do, since the error is about their number.
    let sort_at = |position: usize| {
        args.get(position)
            .map_or(Sort::INT, |arg| terms.sort(arg.term))
    };
    let number = if sort_at(0) == Sort::REAL {
        Sort::REAL
    } else {
        Sort::INT
    };
    let of_array = || match args.first() {
        Some(&array) => array_sorts(terms, array),
        None => Ok([Sort::INT; 3]),
    };
    Ok(match name {
        "$true" | "$false" => Vec::new(),
        "$distinct" => vec![sort_at(0); args.len().max(1)],
        "$ite" | "$ite_f" | "$ite_t" => vec![Sort::BOOL, sort_at(1), sort_at(1)],
        "$select" => of_array()?[..2].to_vec(),
        "$store" => of_array()?.to_vec(),
        "$uminus" | "$abs" | "$floor" | "$ceiling" | "$truncate" | "$round" | "$to_int"
        | "$is_int" | "$is_rat" | "$to_rat" | "$to_real" => vec![number],
        "$sum" | "$difference" | "$product" | "$less" | "$lesseq" | "$greater" | "$greatereq"
        | "$quotient_e" | "$quotient_t" | "$quotient_f" | "$remainder_e" | "$remainder_t"
        | "$remainder_f" | "$quotient" => vec![number; 2],

        _ => {
            let message = format!("unknown defined symbol '{name}'");
            return Err(Flaw::invalid(span, message));
        }
    })
}

/// Quotients and remainders that round towards zero (`_t`) or down (`_f`).
fn rounded_division(
    terms: &mut Terms,
    scope: &mut Scope,
    name: &str,
    dividend: Term,
    divisor: Term,
) -> Term {
    let zero = terms.numeral(0);
    let quotient = if name.ends_with("_t") {
        terms.truncated_quotient(dividend, divisor)
    } else {
        floored_quotient(terms, dividend, divisor)
    };
    let multiple = terms.make(Op::Arith(ArithOp::Mul), &[divisor, quotient]);
    let result = if name.starts_with("$quotient") {
        quotient
    } else {
        terms.minus(dividend, multiple)
    };
    let by_zero = scope.by_zero(terms, name);
    let is_by_zero = terms.make(Op::Eq, &[divisor, zero]);
    let unspecified = terms.apply(by_zero, &[dividend]);
    terms.make(Op::Ite, &[is_by_zero, unspecified, result])
}

/// The store's division rounds down if the divisor is positive, so a negative one is mirrored.
fn floored_quotient(terms: &mut Terms, dividend: Term, divisor: Term) -> Term {
    let zero = terms.numeral(0);
    let negated = [terms.negative(dividend), terms.negative(divisor)];
    let is_negative = terms.make(Op::Arith(ArithOp::Lt), &[divisor, zero]);
    let mirrored = terms.make(Op::Arith(ArithOp::Div), &negated);
    let direct = terms.make(Op::Arith(ArithOp::Div), &[dividend, divisor]);
    terms.make(Op::Ite, &[is_negative, mirrored, direct])
}

/// The sort of an array, of its indexes and of its elements.
fn array_sorts(terms: &Terms, Operand { term, span }: Operand) -> Read<[Sort; 3]> {
    let sort = terms.sort(term);
    match terms.sort_kind(sort) {
        SortKind::Array(index, element) => Ok([sort, index, element]),
        _ => Err(Flaw::invalid(
            span,
            format!("expected an array, found {}", describe(terms, sort)),
        )),
    }
}
