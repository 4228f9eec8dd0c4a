//! The commands that introduce names.
//!
//! A `define-fun` is a macro, which is expanded at each use and leaves no symbol. A recursive
//! definition cannot be expanded, so `(define-fun-rec f ((x Int)) Int body)` declares `f` and gives
//! the axiom `(forall ((x Int)) (= (f x) body))`, as the standard says.

use super::locals::Locals;
use super::reader::Reader;
use super::sorts::SortParameter;
use crate::logic::{Op, Sort, Symbol, SymbolKind, Term};
use crate::syntax::smtlib::environment::{Function, SortName};
use crate::syntax::smtlib::sexp::Expr;
use crate::syntax::{Flaw, Read};

/// Whether a command that is not `assert` is for [`Reader::declaration`]. That rejects those it
/// does not know, such as `assert-soft`, since to skip one would change the problem.
pub fn is_declaration(name: &str) -> bool {
    let prefixes = ["assert", "declare-", "define-"];
    prefixes.iter().any(|prefix| name.starts_with(prefix))
}

/// The text of a function's definition.
struct Definition<'a> {
    name: Expr<'a>,
    parameters: Expr<'a>,
    sort: Expr<'a>,
    body: Expr<'a>,
}

impl<'a> Definition<'a> {
    /// That of a command which must look like `form`.
    fn of_command(command: Expr<'a>, form: &str) -> Read<Self> {
        let [_, name, parameters, sort, body] = command.exactly(form)?;
        Ok(Definition {
            name,
            parameters,
            sort,
            body,
        })
    }

    /// Those of a `define-funs-rec`.
    fn of_group(command: Expr<'a>) -> Read<Vec<Self>> {
        let [_, heads, bodies] =
            command.exactly("(define-funs-rec (declaration ...) (term ...))")?;
        let head_count = heads.list("a list of declarations")?.count();
        let body_count = bodies.list("a list of terms")?.count();
        if head_count != body_count {
            return Err(bodies.expected("one term for each declaration"));
        }
        let mut definitions = Vec::new();
        for (head, body) in heads.items().zip(bodies.items()) {
            let [name, parameters, sort] = head.exactly("(name ((name sort) ...) sort)")?;
            definitions.push(Definition {
                name,
                parameters,
                sort,
                body,
            });
        }
        Ok(definitions)
    }
}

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
            "declare-rel" => self.declare_relation(command)?,
            "declare-var" => self.declare_rule_variable(command)?,
            "define-const" => {
                let [_, name, sort, body] = command.exactly("(define-const name sort term)")?;
                let body = self.body(sort, body, &mut Locals::default())?;
                let parameters = [].into();
                self.introduce(name, Function::Defined { parameters, body })?;
            }
            "define-fun" => {
                let form = "(define-fun name ((name sort) ...) sort term)";
                self.define(Definition::of_command(command, form)?)?;
            }
            "define-fun-rec" => {
                let form = "(define-fun-rec name ((name sort) ...) sort term)";
                return self.define_recursively(&[Definition::of_command(command, form)?]);
            }
            "define-funs-rec" => return self.define_recursively(&Definition::of_group(command)?),
            "declare-datatype" | "declare-datatypes" => self.declare_datatypes(command)?,
            _ => {
                return Err(Flaw::unsupported(
                    command.span(),
                    format!("'{name}' commands"),
                ));
            }
        }
        if name.ends_with("-sort") || name.starts_with("declare-datatype") {
            self.environment
                .sort_commands
                .push(command.text().to_owned());
        }
        Ok(Vec::new())
    }

    pub(super) fn introduce_sort(&mut self, name: Expr, meaning: SortName) -> Read<()> {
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
        let constructor = self.environment.new_constructor();
        self.introduce_sort(name, SortName::Declared { constructor, arity })
    }

    fn define_sort(&mut self, command: Expr) -> Read<()> {
        let [_, name, names, body] = command.exactly("(define-sort name (name ...) sort)")?;
        let mut parameters = Vec::new();
        for parameter in names.list("a list of names")? {
            parameters.push(SortParameter {
                name: parameter.symbol()?,
                placeholder: self.terms.declare_sort(parameter.text(), &[]),
            });
        }
        let sort = self.sort_with(body, &parameters, 0);
        self.complete_sorts(body)?;
        let body = sort?;
        let placeholders = parameters.iter().map(|each| each.placeholder).collect();
        self.introduce_sort(name, SortName::Defined { placeholders, body })
    }

    fn declare_function<'a>(
        &mut self,
        name: Expr,
        parameters: impl Iterator<Item = Expr<'a>>,
        result: Expr,
    ) -> Read<Symbol> {
        let parameters = parameters
            .map(|sort| self.sort(sort))
            .collect::<Read<Vec<Sort>>>()?;
        let result = self.sort(result)?;
        self.declare_symbol(name, &parameters, result)
    }

    pub(super) fn declare_symbol(
        &mut self,
        name: Expr,
        parameters: &[Sort],
        result: Sort,
    ) -> Read<Symbol> {
        let symbol = self
            .terms
            .declare(name.symbol()?, parameters, result, SymbolKind::Declared);
        if !self.environment.overload(self.terms, symbol) {
            self.introduce(name, Function::Declared(symbol))?;
        }
        Ok(symbol)
    }

    /// Reads the body of a definition, which must have the sort that is written for it.
    fn body<'a>(&mut self, sort: Expr, body: Expr<'a>, locals: &mut Locals<'a>) -> Read<Term> {
        let sort = self.sort(sort)?;
        let value = self.term_with(body, locals)?;
        self.convert(value, sort, body)
    }

    fn define(&mut self, definition: Definition) -> Read<()> {
        let mut locals = Locals::default();
        let parameters = self
            .bind_variables(definition.parameters, &mut locals)?
            .into();
        let body = self.body(definition.sort, definition.body, &mut locals)?;
        self.introduce(definition.name, Function::Defined { parameters, body })
    }

    /// All the functions are declared first, since each body may use any of them.
    fn define_recursively(&mut self, definitions: &[Definition]) -> Read<Vec<Term>> {
        let mut symbols = Vec::new();
        for definition in definitions {
            let parameters = definition.parameters.items();
            let sorts = parameters.map(|parameter| parameter.items().last().unwrap_or(parameter));
            symbols.push(self.declare_function(definition.name, sorts, definition.sort)?);
        }
        let mut axioms = Vec::new();
        for (definition, symbol) in definitions.iter().zip(symbols) {
            let mut locals = Locals::default();
            let variables = self.bind_variables(definition.parameters, &mut locals)?;
            let application = self.terms.apply(symbol, &variables);
            let body = self.body(definition.sort, definition.body, &mut locals)?;
            let equation = self.terms.make(Op::Eq, &[application, body]);
            axioms.push(self.terms.universal_closure(equation));
        }
        Ok(axioms)
    }
}
