//! The defined symbols of TPTP, in terms of the store's operators.

use super::signature::Scope;
use super::types::type_name;
use crate::logic::{ArithOp, ArrayOp, Op, Sort, SortKind, Term, Terms};
use crate::syntax::{Flaw, Read, Span};

/// A term and the text that it came from.
pub type Operand = (Term, Span);

pub fn expect_sort(terms: &Terms, (term, span): Operand, sort: Sort) -> Read<Term> {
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
    let sort_of = |position: usize| {
        args.get(position)
            .map_or(Sort::INT, |arg| terms.sort(arg.0))
    };
    let sorts = match name {
        "$true" | "$false" => Vec::new(),
        "$distinct" => vec![sort_of(0); args.len().max(1)],
        "$ite" => vec![Sort::BOOL, sort_of(1), sort_of(1)],
        "$select" | "$store" => {
            // Without arguments, only their number matters.
            let sorts = args
                .first()
                .map_or(Ok([Sort::INT; 3]), |&array| array_sorts(terms, array))?;
            sorts[..if name == "$select" { 2 } else { 3 }].to_vec()
        }
        "$uminus" | "$abs" | "$floor" | "$ceiling" | "$truncate" | "$round" | "$to_int"
        | "$is_int" | "$is_rat" => {
            vec![Sort::INT]
        }
        "$sum" | "$difference" | "$product" | "$less" | "$lesseq" | "$greater" | "$greatereq"
        | "$quotient_e" | "$quotient_t" | "$quotient_f" | "$remainder_e" | "$remainder_t"
        | "$remainder_f" => vec![Sort::INT; 2],
        "$quotient" | "$to_rat" | "$to_real" => {
            return Err(Flaw::unsupported(span, "rationals and reals"));
        }
        _ => {
            return Err(Flaw::invalid(
                span,
                format!("unknown defined symbol '{name}'"),
            ));
        }
    };
    let args = expect_arguments(terms, name, span, args, &sorts)?;
    Ok(match (name, &args[..]) {
        ("$true" | "$false", _) => Term::truth(name == "$true"),
        ("$distinct", [_]) | ("$is_int" | "$is_rat", _) => Term::TRUE,
        ("$distinct", _) => terms.make(Op::Distinct, &args),
        ("$ite", _) => terms.make(Op::Ite, &args),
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
        (_, &[dividend, divisor]) => rounded_division(terms, scope, name, dividend, divisor),
        _ => args[0],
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
        let mirrored = [terms.negative(dividend), terms.negative(divisor)];
        let cases = [
            terms.make(Op::Arith(ArithOp::Lt), &[divisor, zero]),
            terms.make(Op::Arith(ArithOp::Div), &mirrored),
            terms.make(Op::Arith(ArithOp::Div), &[dividend, divisor]),
        ];
        terms.make(Op::Ite, &cases)
    };
    let multiple = terms.make(Op::Arith(ArithOp::Mul), &[divisor, quotient]);
    let result = if name.starts_with("$quotient") {
        quotient
    } else {
        terms.minus(dividend, multiple)
    };
    let by_zero = scope.by_zero(terms, name);
    let cases = [
        terms.make(Op::Eq, &[divisor, zero]),
        terms.apply(by_zero, &[dividend]),
        result,
    ];
    terms.make(Op::Ite, &cases)
}

/// The sort of an array, of its indexes and of its elements.
fn array_sorts(terms: &Terms, (array, span): Operand) -> Read<[Sort; 3]> {
    let sort = terms.sort(array);
    match terms.sort_kind(sort) {
        SortKind::Array(index, element) => Ok([sort, index, element]),
        _ => Err(Flaw::invalid(
            span,
            format!("expected an array, found {}", describe(terms, sort)),
        )),
    }
}
