//! The types and symbols of TPTP input, declared or implicit.
//!
//! All that one solver reads has one [`Signature`]. With a `$i` for each source, `![X, Y]: X = Y`
//! in one would say nothing about `c != d` in the next.

use super::lexer::Token;
use crate::logic::{Sort, Symbol, SymbolKind, Term, Terms};
use crate::syntax::Span;
use crate::syntax::smtlib::{Environment, Meaning};
use crate::syntax::{Flaw, Read};
use indexmap::IndexMap;
use std::collections::HashMap;

/// Names in order of declaration, so that a scope ends by truncation.
#[derive(Default)]
pub struct Signature {
    /// Outlives every scope, since a caller of the API may hold on to a sort.
    individual: Option<Sort>,
    sorts: IndexMap<String, Sort>,
    symbols: IndexMap<String, Symbol>,
    /// The distinct objects, by their spelling.
    objects: IndexMap<String, Symbol>,
    /// Each way to divide has its own unspecified result for a zero divisor.
    by_zero: IndexMap<String, Symbol>,
    /// Which of the two the store's one sort of reals stands for, once either has been used.
    fractions: Option<Fractions>,
}

/// No formula that is read can tell the two apart, unless it has both.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fractions {
    Rational,
    Real,
}

/// The extent of a [`Signature`] at some moment.
#[derive(Clone, Copy)]
pub struct Mark {
    sorts: usize,
    symbols: usize,
    objects: usize,
    by_zero: usize,
    fractions: Option<Fractions>,
}

impl Signature {
    pub fn mark(&self) -> Mark {
        Mark {
            sorts: self.sorts.len(),
            symbols: self.symbols.len(),
            objects: self.objects.len(),
            by_zero: self.by_zero.len(),
            fractions: self.fractions,
        }
    }

    /// Forgets every name introduced since `mark`.
    pub fn restore(&mut self, mark: Mark) {
        self.sorts.truncate(mark.sorts);
        self.symbols.truncate(mark.symbols);
        self.objects.truncate(mark.objects);
        self.by_zero.truncate(mark.by_zero);
        self.fractions = mark.fractions;
    }

    /// Lets SMT-LIB use `$i` and the names introduced since `mark`.
    pub fn publish(&self, mark: Mark, terms: &mut Terms, environment: &mut Environment) {
        if let Some(individual) = self.individual {
            environment.adopt_sort("$i", individual);
        }
        for (name, &sort) in &self.sorts[mark.sorts..] {
            environment.adopt_sort(name, sort);
        }
        for &symbol in self.symbols[mark.symbols..].values() {
            let name = terms.name(symbol).to_owned();
            environment.adopt_symbol(terms, &name, symbol);
        }
    }
}

/// The names that a source may use: those of TPTP, and behind them those of SMT-LIB and the API.
pub struct Scope<'s> {
    /// The sort `$i`.
    pub individual: Sort,
    pub signature: &'s mut Signature,
    outer: &'s mut Environment,
    /// For each name, the symbols that the open `$let`s have given it, innermost last.
    pub locals: HashMap<String, Vec<Symbol>>,
}

impl<'s> Scope<'s> {
    pub fn new(
        terms: &mut Terms,
        signature: &'s mut Signature,
        outer: &'s mut Environment,
    ) -> Scope<'s> {
        let individual = match outer.shared_sort(terms, "$i") {
            Meaning::Shared(sort) if terms.is_declared_sort(sort) => sort,
            _ => signature
                .individual
                .unwrap_or_else(|| terms.declare_sort("$i", &[])),
        };
        signature.individual = Some(individual);
        Scope {
            individual,
            signature,
            outer,
            locals: HashMap::new(),
        }
    }

    /// The sort for `$rat` or `$real`, unless the other is in use.
    pub fn use_fractions(&mut self, kind: Fractions, span: Span) -> Read<Sort> {
        if *self.signature.fractions.get_or_insert(kind) != kind {
            return Err(Flaw::unsupported(
                span,
                "problems with both $rat and $real, and $is_rat on $real",
            ));
        }
        Ok(Sort::REAL)
    }

    fn known_sort(&mut self, terms: &mut Terms, token: Token) -> Read<Option<Sort>> {
        let key = token.key();
        Ok(match &*key {
            "$i" | "$iType" => Some(self.individual),
            "$o" | "$oType" => Some(Sort::BOOL),
            "$int" => Some(Sort::INT),
            "$rat" => Some(self.use_fractions(Fractions::Rational, token.span)?),
            "$real" => Some(self.use_fractions(Fractions::Real, token.span)?),
            _ => match self.signature.sorts.get(&*key) {
                Some(&sort) => Some(sort),
                None => {
                    let meaning = self.outer.shared_sort(terms, &key);
                    usable(meaning, token, "a sort with parameters")?
                }
            },
        })
    }

    pub fn sort(&mut self, terms: &mut Terms, token: Token) -> Read<Sort> {
        let unknown = || Flaw::invalid(token.span, format!("unknown type '{}'", token.name()));
        self.known_sort(terms, token)?.ok_or_else(unknown)
    }

    /// Declares a type, unless it is known.
    pub fn declare_sort(&mut self, terms: &mut Terms, token: Token) -> Read<()> {
        if self.known_sort(terms, token)?.is_none() {
            let sort = terms.declare_sort(&token.name(), &[]);
            self.signature.sorts.insert(token.key().into_owned(), sort);
        }
        Ok(())
    }

    /// The symbol that `token` names, if it is known.
    pub fn symbol(&self, token: Token) -> Read<Option<Symbol>> {
        let key = token.key();
        let local = self.locals.get(&*key).and_then(|meanings| meanings.last());
        match local.or_else(|| self.signature.symbols.get(&*key)) {
            Some(&symbol) => Ok(Some(symbol)),
            None if token.is_defined_word() => Ok(None),
            None => usable(
                self.outer.shared_symbol(&token.name()),
                token,
                "a definition",
            ),
        }
    }

    /// The symbol with this name and this type, which is declared if it is new.
    pub fn declare(
        &mut self,
        terms: &mut Terms,
        token: Token,
        parameters: &[Sort],
        result: Sort,
    ) -> Read<Symbol> {
        let name = token.name();
        match self.symbol(token)? {
            Some(known)
                if terms.parameters(known) == parameters && terms.result(known) == result =>
            {
                Ok(known)
            }
            Some(_) => Err(Flaw::invalid(
                token.span,
                format!("'{name}' already has another type"),
            )),
            None => {
                let symbol = terms.declare(&name, parameters, result, SymbolKind::Declared);
                self.signature
                    .symbols
                    .insert(token.key().into_owned(), symbol);
                Ok(symbol)
            }
        }
    }

    /// The individual that differs from all others made here. `spelling` includes any quotes.
    pub fn distinct_object(&mut self, terms: &mut Terms, spelling: &str) -> Term {
        let declare = || terms.declare(spelling, &[], self.individual, SymbolKind::DistinctObject);
        let symbol = *self
            .signature
            .objects
            .entry(spelling.to_owned())
            .or_insert_with(declare);
        terms.apply(symbol, &[])
    }

    /// The function that gives the result of `division`, such as `$quotient_t`, for a zero divisor.
    pub fn by_zero(&mut self, terms: &mut Terms, division: &str) -> Symbol {
        let name = format!("{}_by_zero", &division[1..]);
        let declare =
            |name: &String| terms.declare(name, &[Sort::INT], Sort::INT, SymbolKind::Fresh);
        *self
            .signature
            .by_zero
            .entry(name)
            .or_insert_with_key(declare)
    }
}

/// What the name of `token` means outside TPTP. `private` describes what it is if TPTP cannot use
/// it.
fn usable<T>(meaning: Meaning<T>, token: Token, private: &str) -> Read<Option<T>> {
    match meaning {
        Meaning::Free => Ok(None),
        Meaning::Shared(item) => Ok(Some(item)),
        Meaning::Private => {
            let message = format!(
                "'{}' is already {private} of SMT-LIB, which TPTP cannot use",
                token.name()
            );
            Err(Flaw::invalid(token.span, message))
        }
    }
}
