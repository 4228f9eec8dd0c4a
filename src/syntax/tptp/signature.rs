//! The types and symbols of a TPTP problem, declared or implicit.

use super::lexer::{Kind, Lexer, Token};
use crate::logic::{Sort, Symbol, SymbolKind, Term, Terms};
use crate::syntax::{Flaw, Read};
use std::collections::HashMap;

pub struct Signature {
    pub individual: Sort,
    sorts: HashMap<String, Sort>,
    symbols: HashMap<String, Symbol>,
    objects: HashMap<String, Term>,
}

/// The type as TPTP writes it.
pub fn type_name(terms: &Terms, sort: Sort) -> &str {
    match sort {
        Sort::BOOL => "$o",
        Sort::INT => "$int",
        _ => terms.sort_outline(sort).0,
    }
}

const NAMES: [Kind; 3] = [Kind::LowerWord, Kind::SingleQuoted, Kind::DollarWord];

impl Signature {
    pub fn new(terms: &mut Terms) -> Signature {
        let individual = terms.declare_sort("$i", &[]);
        let sorts = [
            ("$i", individual),
            ("$iType", individual),
            ("$o", Sort::BOOL),
            ("$oType", Sort::BOOL),
            ("$int", Sort::INT),
        ];
        let sorts = sorts.into_iter().map(|(name, sort)| (name.to_owned(), sort)).collect();
        Signature { individual, sorts, symbols: HashMap::new(), objects: HashMap::new() }
    }

    pub fn symbol(&self, name: &str) -> Option<Symbol> {
        self.symbols.get(name).copied()
    }

    /// Declares a symbol that is used without a type: it takes individuals.
    pub fn declare_implicitly(
        &mut self,
        terms: &mut Terms,
        token: Token,
        arity: usize,
        result: Sort,
    ) -> Symbol {
        let symbol =
            terms.declare(&token.name(), &vec![self.individual; arity], result, SymbolKind::Declared);
        self.symbols.insert(token.key().into_owned(), symbol);
        symbol
    }

    /// The individual that differs from all others made here. `spelling` includes any quotes.
    pub fn distinct_object(&mut self, terms: &mut Terms, spelling: &str) -> Term {
        *self.objects.entry(spelling.to_owned()).or_insert_with(|| {
            let symbol = terms.declare(spelling, &[], self.individual, SymbolKind::DistinctObject);
            terms.apply(symbol, &[])
        })
    }

    pub fn atomic_type(&self, lexer: &mut Lexer) -> Read<Sort> {
        let Token { text, span, kind } = lexer.next;
        match text {
            "$rat" | "$real" => return Err(Flaw::unsupported(span, "rationals and reals")),
            "[" => return Err(Flaw::unsupported(span, "tuples")),
            _ if kind == Kind::UpperWord || text == "!>" || text == "$tType" => {
                return Err(Flaw::unsupported(span, "polymorphic types (TF1)"));
            }
            _ => {}
        }
        let token = lexer.expect_kind(&NAMES, "a type")?;
        let unknown = || Flaw::invalid(span, format!("unknown type '{}'", token.name()));
        self.sorts.get(&*token.key()).copied().ok_or_else(unknown)
    }

    /// Reads `name: type`, in any number of parentheses.
    pub fn read_declaration(&mut self, terms: &mut Terms, lexer: &mut Lexer) -> Read<()> {
        let mut open = open_parentheses(lexer)?;
        let token = lexer.expect_kind(&NAMES, "a name to declare")?;
        if lexer.next.text == "<<" {
            return Err(Flaw::unsupported(lexer.next.span, "subtypes"));
        }
        lexer.expect(":")?;
        open += open_parentheses(lexer)?;
        let name = token.name();
        if lexer.eat("$tType")? {
            if matches!(lexer.next.text, ">" | "*") {
                return Err(Flaw::unsupported(token.span, "type constructors (TF1)"));
            }
            self.sorts.entry(token.key().into_owned()).or_insert_with(|| terms.declare_sort(&name, &[]));
        } else {
            let (parameters, result) = self.read_mapping(lexer, &mut open)?;
            self.declare(terms, token, &parameters, result)?;
        }
        (0..open).try_for_each(|_| lexer.expect(")").map(drop))
    }

    /// Reads `t` or `(t * ... * t) > t`. Parentheses carry no meaning in a first-order type.
    fn read_mapping(&self, lexer: &mut Lexer, open: &mut usize) -> Read<(Vec<Sort>, Sort)> {
        let mut parameters = Vec::new();
        let mut has_arrow = false;
        loop {
            *open += open_parentheses(lexer)?;
            let sort = self.atomic_type(lexer)?;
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

    fn declare(&mut self, terms: &mut Terms, token: Token, parameters: &[Sort], result: Sort) -> Read<()> {
        let (name, span) = (token.name(), token.span);
        let declare = || terms.declare(&name, parameters, result, SymbolKind::Declared);
        let symbol = *self.symbols.entry(token.key().into_owned()).or_insert_with(declare);
        if terms.parameters(symbol) != parameters || terms.result(symbol) != result {
            return Err(Flaw::invalid(span, format!("'{name}' already has another type")));
        }
        Ok(())
    }
}

fn open_parentheses(lexer: &mut Lexer) -> Read<usize> {
    let mut count = 0;
    while lexer.eat("(")? {
        count += 1;
    }
    Ok(count)
}
