//! The commands that introduce names.

use super::environment::{Function, SortName};
use super::locals::Locals;
use super::sexp::Expr;
use super::terms::Reader;
use crate::logic::{Op, Sort, SymbolKind, Term};
use crate::syntax::{Flaw, Read};

impl Reader<'_> {
    /// Carries out a `declare-` or `define-` command. Returns the axioms of recursive definitions.
    pub fn declaration(&mut self, name: &str, command: Expr) -> Read<Vec<Term>> {
        match name {
            "declare-sort" => self.declare_sort(command)?,
            "define-sort" => self.define_sort(command)?,
            "declare-const" => {
                let [_, name, sort] = command.exactly("(declare-const name sort)")?;
                self.declare_function(name, std::iter::empty(), sort)?;
            }
            "declare-fun" => {
                let [_, name, parameters, sort] =
                    command.exactly("(declare-fun name (sort ...) sort)")?;
                self.declare_function(name, parameters.list("a list of sorts")?, sort)?;
            }
            "define-const" => {
                let [_, name, sort, body] = command.exactly("(define-const name sort term)")?;
                let value = self.body(sort, body, &mut Locals::default())?;
                self.introduce(name, Function::Defined([].into(), value))?;
            }
            "define-fun" => {
                let [_, name, parameters, sort, body] =
                    command.exactly("(define-fun name ((name sort) ...) sort term)")?;
                let mut locals = Locals::default();
                let variables = self.bind_variables(parameters, &mut locals)?;
                let value = self.body(sort, body, &mut locals)?;
                self.introduce(name, Function::Defined(variables.into(), value))?;
            }
            "define-fun-rec" => {
                let [_, name, parameters, sort, body] =
                    command.exactly("(define-fun-rec name ((name sort) ...) sort term)")?;
                return self.define_recursively(&[([name, parameters, sort], body)]);
            }
            "define-funs-rec" => {
                let [_, heads, bodies] =
                    command.exactly("(define-funs-rec (declaration ...) (term ...))")?;
                if heads.list("a list of declarations")?.count()
                    != bodies.list("a list of terms")?.count()
                {
                    return Err(bodies.expected("one term for each declaration"));
                }
                let heads = heads
                    .items()
                    .map(|head| head.exactly("(name ((name sort) ...) sort)"));
                let definitions = heads
                    .zip(bodies.items())
                    .map(|(head, body)| Ok((head?, body)));
                return self.define_recursively(&definitions.collect::<Read<Vec<_>>>()?);
            }
            _ if name.contains("datatype") => {
                return Err(Flaw::unsupported(command.span(), "datatypes"));
            }
            _ => {
                return Err(Flaw::unsupported(
                    command.span(),
                    format_args!("'{name}' commands"),
                ));
            }
        }
        Ok(Vec::new())
    }

    pub(super) fn introduce(&mut self, name: Expr, function: Function) -> Read<()> {
        let text = name.symbol()?;
        if !self.environment.is_function_name_free(text) {
            return Err(Flaw::invalid(
                name.span(),
                format!("'{text}' is already declared"),
            ));
        }
        super::names::claim(self.terms, text);
        self.environment.functions.insert(text.to_owned(), function);
        Ok(())
    }

    fn introduce_sort(&mut self, name: Expr, meaning: SortName) -> Read<()> {
        let text = name.symbol()?;
        if !self.environment.is_sort_name_free(text) {
            return Err(Flaw::invalid(
                name.span(),
                format!("the sort '{text}' is already declared"),
            ));
        }
        if text == "Set" {
            // The built-in has a second name to be printed by.
            self.terms.claimed_names.insert(text.into());
        }
        self.environment.sorts.insert(text.to_owned(), meaning);
        Ok(())
    }

    fn declare_sort(&mut self, command: Expr) -> Read<()> {
        let (name, arity) = match command.items().collect::<Vec<_>>()[..] {
            [_, name] => (name, 0),
            [_, name, arity] => (name, arity.count()?),
            _ => return Err(command.expected("(declare-sort name arity)")),
        };
        self.environment.sort_declarations += 1;
        self.introduce_sort(
            name,
            SortName::Declared(self.environment.sort_declarations, arity),
        )
    }

    fn define_sort(&mut self, command: Expr) -> Read<()> {
        let [_, name, parameters, body] = command.exactly("(define-sort name (name ...) sort)")?;
        let mut placeholders = Vec::new();
        for parameter in parameters.list("a list of names")? {
            placeholders.push((
                parameter.symbol()?,
                self.terms.declare_sort(parameter.text(), &[]),
            ));
        }
        let body = self.sort_with(body, &placeholders, 0)?;
        self.introduce_sort(
            name,
            SortName::Defined(placeholders.iter().map(|named| named.1).collect(), body),
        )
    }

    fn declare_function<'a>(
        &mut self,
        name: Expr,
        parameters: impl Iterator<Item = Expr<'a>>,
        result: Expr,
    ) -> Read<crate::logic::Symbol> {
        let parameters = parameters
            .map(|sort| self.sort(sort))
            .collect::<Read<Vec<Sort>>>()?;
        let result = self.sort(result)?;
        let symbol = self
            .terms
            .declare(name.symbol()?, &parameters, result, SymbolKind::Declared);
        self.introduce(name, Function::Declared(symbol))
            .map(|()| symbol)
    }

    fn body<'a>(&mut self, sort: Expr, body: Expr<'a>, locals: &mut Locals<'a>) -> Read<Term> {
        let (sort, value) = (self.sort(sort)?, self.term_with(body, locals)?);
        self.expect_sort(value, sort, body)
    }

    /// As the standard says: declarations, and an equation for each.
    fn define_recursively(&mut self, definitions: &[([Expr; 3], Expr)]) -> Read<Vec<Term>> {
        let mut symbols = Vec::new();
        for &([name, parameters, sort], _) in definitions {
            let sorts = parameters
                .items()
                .map(|parameter| parameter.items().last().unwrap_or(parameter));
            symbols.push(self.declare_function(name, sorts, sort)?);
        }
        let mut axioms = Vec::new();
        for (&([_, parameters, sort], body), symbol) in definitions.iter().zip(symbols) {
            let mut locals = Locals::default();
            let variables = self.bind_variables(parameters, &mut locals)?;
            let sides = [
                self.terms.apply(symbol, &variables),
                self.body(sort, body, &mut locals)?,
            ];
            let equation = self.terms.make(Op::Eq, &sides);
            axioms.push(self.terms.universal_closure(equation));
        }
        Ok(axioms)
    }
}
