//! The defined symbols of TPTP, in terms of the store's operators.

use super::signature::type_name;
use crate::logic::{Op, Sort, Symbol, SymbolKind, Term, Terms};
use crate::syntax::{Flaw, Read, Span};
use std::collections::HashMap;

/// A term and the text that it came from.
pub type Operand = (Term, Span);

pub fn expect_sort(terms: &Terms, (term, span): Operand, sort: Sort) -> Read<Term> {
    if terms.sort(term) == sort {
        return Ok(term);
    }
    let describe = |sort| match sort {
        Sort::BOOL => "a formula".to_owned(),
        _ => format!("a term of type {}", type_name(terms, sort)),
    };
    Err(Flaw::invalid(span, format!("expected {}, found {}", describe(sort), describe(terms.sort(term)))))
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
            format!("'{name}' takes {} argument(s), not {}", sorts.len(), args.len()),
        ));
    }
    args.iter().zip(sorts).map(|(&arg, &sort)| expect_sort(terms, arg, sort)).collect()
}

#[derive(Default)]
pub struct Builtins {
    /// Each way to divide has its own unspecified result for a zero divisor.
    by_zero: HashMap<String, Symbol>,
}

impl Builtins {
    pub fn apply(&mut self, terms: &mut Terms, name: &str, span: Span, args: &[Operand]) -> Read<Term> {
        let sort_of = |position: usize| args.get(position).map_or(Sort::INT, |arg| terms.sort(arg.0));
        let sorts = match name {
            "$true" | "$false" => Vec::new(),
            "$distinct" => vec![sort_of(0); args.len().max(1)],
            "$ite" => vec![Sort::BOOL, sort_of(1), sort_of(1)],
            "$uminus" | "$abs" | "$floor" | "$ceiling" | "$truncate" | "$round" | "$to_int" | "$is_int"
            | "$is_rat" => {
                vec![Sort::INT]
            }
            "$sum" | "$difference" | "$product" | "$less" | "$lesseq" | "$greater" | "$greatereq"
            | "$quotient_e" | "$quotient_t" | "$quotient_f" | "$remainder_e" | "$remainder_t"
            | "$remainder_f" => vec![Sort::INT; 2],
            "$quotient" | "$to_rat" | "$to_real" => {
                return Err(Flaw::unsupported(span, "rationals and reals"));
            }
            _ => return Err(Flaw::invalid(span, format!("unknown defined symbol '{name}'"))),
        };
        let args = expect_arguments(terms, name, span, args, &sorts)?;
        Ok(match (name, &args[..]) {
            ("$true" | "$false", _) => Term::truth(name == "$true"),
            ("$distinct", [_]) | ("$is_int" | "$is_rat", _) => Term::TRUE,
            ("$distinct", _) => terms.make(Op::Distinct, &args),
            ("$ite", _) => terms.make(Op::Ite, &args),
            ("$sum", _) => terms.make(Op::Add, &args),
            ("$product", _) => terms.make(Op::Mul, &args),
            ("$less", _) => terms.make(Op::Lt, &args),
            ("$lesseq", _) => terms.make(Op::Le, &args),
            ("$greater", &[left, right]) => terms.make(Op::Lt, &[right, left]),
            ("$greatereq", &[left, right]) => terms.make(Op::Le, &[right, left]),
            ("$quotient_e", _) => terms.make(Op::Div, &args),
            ("$remainder_e", _) => terms.make(Op::Mod, &args),
            ("$uminus", &[term]) => terms.negative(term),
            ("$abs", &[term]) => terms.absolute(term),
            ("$difference", &[left, right]) => terms.minus(left, right),
            (_, &[dividend, divisor]) => self.rounded_division(terms, name, dividend, divisor),
            _ => args[0],
        })
    }

    /// Quotients and remainders that round towards zero (`_t`) or down (`_f`).
    fn rounded_division(&mut self, terms: &mut Terms, name: &str, dividend: Term, divisor: Term) -> Term {
        let zero = terms.numeral(0);
        let quotient = if name.ends_with("_t") {
            terms.truncated_quotient(dividend, divisor)
        } else {
            let mirrored = [terms.negative(dividend), terms.negative(divisor)];
            let cases = [
                terms.make(Op::Lt, &[divisor, zero]),
                terms.make(Op::Div, &mirrored),
                terms.make(Op::Div, &[dividend, divisor]),
            ];
            terms.make(Op::Ite, &cases)
        };
        let multiple = terms.make(Op::Mul, &[divisor, quotient]);
        let result = if name.starts_with("$quotient") { quotient } else { terms.minus(dividend, multiple) };
        let declare =
            || terms.declare(&format!("{}_by_zero", &name[1..]), &[Sort::INT], Sort::INT, SymbolKind::Fresh);
        let by_zero = *self.by_zero.entry(name.to_owned()).or_insert_with(declare);
        let cases = [terms.make(Op::Eq, &[divisor, zero]), terms.apply(by_zero, &[dividend]), result];
        terms.make(Op::Ite, &cases)
    }
}
