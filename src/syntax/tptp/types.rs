//! Types and type declarations, read and written.
//!
//! ```text
//! tff(list_type, type, list: $tType).                  declares a sort
//! tff(cons_type, type, cons: ($int * list) > list).    declares a symbol
//! ```

use super::lexer::{Kind, Lexer, Token};
use super::signature::Scope;
use crate::logic::{Sort, SortKind, Symbol, SymbolKind, Terms};
use crate::syntax::smtlib::{LARGEST_SORT, sort_text};
use crate::syntax::{Flaw, Read};

/// The tokens that can name a type or a symbol.
const NAMES: [Kind; 3] = [Kind::LowerWord, Kind::SingleQuoted, Kind::DollarWord];

/// The type as TPTP writes it, for a message.
pub fn type_name(terms: &Terms, sort: Sort) -> String {
    match terms.sort_kind(sort) {
        SortKind::Bool => "$o".to_owned(),
        SortKind::Int => "$int".to_owned(),
        SortKind::Real => "$real".to_owned(),
        SortKind::Array(index, element) => {
            format!(
                "$array({}, {})",
                type_name(terms, index),
                type_name(terms, element)
            )
        }
        SortKind::BitVector(_) => sort_text(terms, sort),
        SortKind::Declared(_)
        | SortKind::Data(_)
        | SortKind::FinArray(_)
        | SortKind::Set(_)
        | SortKind::Bag(_) => match terms.sort_outline(sort) {
            (name, parts) if parts.is_empty() => name.to_owned(),
            _ => sort_text(terms, sort),
        },
    }
}

/// Reads the type of a variable, an argument or a result.
pub fn read_type(terms: &mut Terms, scope: &mut Scope, lexer: &mut Lexer) -> Read<Sort> {
    read_part(terms, scope, lexer, &mut 0)
}

/// `parts` counts what has been read of the whole type, and its limit bounds the recursion.
fn read_part(
    terms: &mut Terms,
    scope: &mut Scope,
    lexer: &mut Lexer,
    parts: &mut usize,
) -> Read<Sort> {
    let span = lexer.next.span;
    match lexer.next.text {
        "[" => return Err(Flaw::unsupported(span, "tuples")),
        text if lexer.next.kind == Kind::UpperWord || text == "!>" || text == "$tType" => {
            return Err(Flaw::unsupported(span, "polymorphic types (TF1)"));
        }
        _ => {}
    }
    let token = lexer.expect_kind(&NAMES, "a type")?;
    let is_array = token.text == "$array" && lexer.eat("(")?;
    let named = if is_array {
        None
    } else {
        Some(scope.sort(terms, token)?)
    };
    *parts += named.map_or(1, |sort| size(terms, sort));
    if *parts > LARGEST_SORT {
        return Err(Flaw::invalid(
            span,
            format!("a type may have at most {LARGEST_SORT} parts"),
        ));
    }
    if let Some(sort) = named {
        return Ok(sort);
    }
    let index = read_part(terms, scope, lexer, parts)?;
    lexer.expect(",")?;
    let element = read_part(terms, scope, lexer, parts)?;
    lexer.expect(")")?;
    Ok(terms.intern_sort(SortKind::Array(index, element)))
}

/// More than 1 only where SMT-LIB has given a name to a compound sort.
fn size(terms: &Terms, sort: Sort) -> usize {
    let (_, parts) = terms.sort_outline(sort);
    let sizes = parts.into_iter().map(|part| size(terms, part));
    1 + sizes.sum::<usize>()
}

/// Reads `name: type`, in any number of parentheses.
pub fn read_declaration(terms: &mut Terms, scope: &mut Scope, lexer: &mut Lexer) -> Read<()> {
    let mut open = open_parentheses(lexer)?;
    let token = lexer.expect_kind(&NAMES, "a name to declare")?;
    if lexer.next.text == "<<" {
        return Err(Flaw::unsupported(lexer.next.span, "subtypes"));
    }
    lexer.expect(":")?;
    open += open_parentheses(lexer)?;
    if lexer.eat("$tType")? {
        if matches!(lexer.next.text, ">" | "*") {
            return Err(Flaw::unsupported(token.span, "type constructors (TF1)"));
        }
        scope.declare_sort(terms, token)?;
    } else {
        let (parameters, result) = read_mapping(terms, scope, lexer, &mut open)?;
        scope.declare(terms, token, &parameters, result)?;
    }
    for _ in 0..open {
        lexer.expect(")")?;
    }
    Ok(())
}

/// Reads the `name: type` of a `$let`. Its symbol is in no signature.
pub fn read_local_declaration<'a>(
    terms: &mut Terms,
    scope: &mut Scope,
    lexer: &mut Lexer<'a>,
) -> Read<(Token<'a>, Symbol)> {
    let token = lexer.expect_kind(&NAMES, "a name to declare")?;
    lexer.expect(":")?;
    let mut open = 0;
    let (parameters, result) = read_mapping(terms, scope, lexer, &mut open)?;
    for _ in 0..open {
        lexer.expect(")")?;
    }
    Ok((
        token,
        terms.declare(&token.name(), &parameters, result, SymbolKind::Fresh),
    ))
}

/// Reads `t` or `(t * ... * t) > t`. Parentheses carry no meaning in a first-order type, so they
/// are only counted, in `open`.
fn read_mapping(
    terms: &mut Terms,
    scope: &mut Scope,
    lexer: &mut Lexer,
    open: &mut usize,
) -> Read<(Vec<Sort>, Sort)> {
    let mut parameters = Vec::new();
    let mut has_arrow = false;
    loop {
        *open += open_parentheses(lexer)?;
        let sort = read_type(terms, scope, lexer)?;
        while *open > 0 && lexer.eat(")")? {
            *open -= 1;
        }
        match lexer.next.text {
            "*" | ">" if has_arrow => {
                return Err(Flaw::unsupported(lexer.next.span, "higher-order types"));
            }
            "*" | ">" => has_arrow = lexer.advance()?.text == ">",
            _ if has_arrow || parameters.is_empty() => return Ok((parameters, sort)),
            _ => return Err(lexer.unexpected("'>'")),
        }
        parameters.push(sort);
    }
}

fn open_parentheses(lexer: &mut Lexer) -> Read<usize> {
    let mut count = 0;
    while lexer.eat("(")? {
        count += 1;
    }
    Ok(count)
}
