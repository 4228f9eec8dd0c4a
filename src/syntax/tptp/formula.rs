//! Formulas and terms of CNF, FOF and TFF0, read with an explicit stack of unfinished constructs.
//!
//! Reading alternates between two moves: `start` opens constructs until it meets a leaf, and
//! `finish` closes all those that the leaf completes. For `~ p(a) & q`:
//!
//! ```text
//! read         stack                          operand
//! ~ p( a       Negation, Application p        a
//! )                                           ~ p(a)
//! & q          Connective & [~ p(a)]          q
//! ```
//!
//! Negation and quantifiers bind tighter than the binary connectives, and `=` tighter still. Those
//! connectives have no precedence among themselves, so mixing them needs parentheses.

use super::Dialect;
use super::builtins::{self, Operand, expect_arguments, expect_sort};
use super::expectation::{CONNECTIVES, Context, Defined, Let, Open, Quantified, is_conditional};
use super::fractions;
use super::lexer::{Kind, Lexer, Token};
use super::signature::Scope;
use super::types::{read_local_declaration, read_type};
use crate::logic::{Budget, IdMap, Op, Sort, Symbol, Term, Terms};
use crate::syntax::{Flaw, Read, check_variable_count, read_integer};
use std::collections::HashMap;

/// The cost of opening one construct, or of reading a leaf and closing what it completes.
const TICKS_PER_MOVE: u64 = 50;

pub struct FormulaReader<'r, 'a, 's> {
    terms: &'r mut Terms,
    names: &'r mut Scope<'s>,
    lexer: &'r mut Lexer<'a>,
    dialect: Dialect,
    context: Context<'a>,
    /// For each name, the variables that it has stood for, innermost last.
    variables: HashMap<&'a str, Vec<Term>>,
    variables_in_scope: usize,
    /// What each `$let` has defined: the parameters, and then the right side.
    definitions: IdMap<Symbol, Vec<Term>>,
}

impl<'r, 'a, 's> FormulaReader<'r, 'a, 's> {
    pub fn new(
        terms: &'r mut Terms,
        names: &'r mut Scope<'s>,
        lexer: &'r mut Lexer<'a>,
        dialect: Dialect,
    ) -> Self {
        // An error may have left some open.
        names.locals.clear();
        Self {
            terms,
            names,
            lexer,
            dialect,
            context: Context::default(),
            variables: HashMap::new(),
            variables_in_scope: 0,
            definitions: IdMap::default(),
        }
    }

    /// Reads one formula, and closes it if it is a clause.
    pub fn read(mut self, budget: &Budget) -> Read<Term> {
        loop {
            budget.spend(TICKS_PER_MOVE)?;
            if let Some(operand) = self.start()?
                && let Some(whole) = self.finish(operand)?
            {
                let formula = expect_sort(self.terms, whole, Sort::BOOL)?;
                return Ok(self.terms.universal_closure(formula));
            }
        }
    }

    /// Reads a leaf, or opens a construct.
    fn start(&mut self) -> Read<Option<Operand>> {
        self.check_start()?;
        let token = self.lexer.advance()?;
        let span = token.span;
        let is_name = matches!(
            token.kind,
            Kind::LowerWord | Kind::SingleQuoted | Kind::DollarWord
        );
        let open = match token.text {
            "(" => Open::Parenthesis(span),
            "~" => Open::Negation(span),
            "!" => Open::Quantifier(Op::Forall, span, self.bind_variables()?),
            "?" => Open::Quantifier(Op::Exists, span, self.bind_variables()?),
            "$let" => self.open_let(token)?,
            _ if is_name && self.lexer.next.text == "(" => {
                let opening = self.lexer.advance()?.span;
                if is_conditional(token.text) {
                    self.context
                        .open_conditional(self.terms, self.names, self.lexer, token, opening);
                }
                Open::Application(token, Vec::new())
            }
            _ => {
                let term = self.leaf(token)?;
                return Ok(Some(Operand { term, span }));
            }
        };
        self.context.stack.push(open);
        Ok(None)
    }

    /// Fails unless the next token can start a formula or a term of this dialect.
    fn check_start(&self) -> Read<()> {
        let Token { kind, text, span } = self.lexer.next;
        Err(match text {
            "[" | "{" => Flaw::unsupported(span, "tuples and non-classical connectives"),
            "^" | "@" | "!>" | "?*" => Flaw::unsupported(span, "higher-order formulas"),
            "!" | "?" if self.dialect == Dialect::Cnf => {
                Flaw::syntax(span, "a clause has no quantifiers; use fof")
            }
            "(" | "~" | "!" | "?" => return Ok(()),
            _ if matches!(kind, Kind::Punctuation | Kind::End) => {
                self.lexer.unexpected("a formula or a term")
            }
            _ => return Ok(()),
        })
    }

    fn bind(&mut self, token: Token<'a>, sort: Sort) -> Read<Term> {
        self.variables_in_scope += 1;
        check_variable_count(self.variables_in_scope, token.span)?;
        let variable = self.terms.variable(token.text, sort);
        self.variables.entry(token.text).or_default().push(variable);
        Ok(variable)
    }

    /// Reads `[X, Y: type] :` and puts the variables in scope.
    fn bind_variables(&mut self) -> Read<Vec<Quantified<'a>>> {
        self.lexer.expect("[")?;
        let mut variables = Vec::new();
        loop {
            let token = self.lexer.expect_kind(&[Kind::UpperWord], "a variable")?;
            let is_typed = self.dialect == Dialect::Tff && self.lexer.eat(":")?;
            let sort = if is_typed {
                read_type(self.terms, self.names, self.lexer)?
            } else {
                self.names.individual
            };
            variables.push(Quantified {
                name: token.text,
                variable: self.bind(token, sort)?,
            });
            if !self.lexer.eat(",")? {
                self.lexer.expect("]")?;
                self.lexer.expect(":")?;
                return Ok(variables);
            }
        }
    }

    fn leaf(&mut self, token: Token<'a>) -> Read<Term> {
        match token.kind {
            Kind::UpperWord => self.variable(token),
            Kind::DistinctObject => Ok(self.names.distinct_object(self.terms, token.text)),
            Kind::Fraction if self.dialect == Dialect::Tff => {
                fractions::numeral(self.terms, self.names, token)
            }
            Kind::Fraction => Err(Flaw::unsupported(
                token.span,
                "fractions in untyped formulas",
            )),
            Kind::Integer => {
                let value = read_integer(token.text, token.span)?;
                Ok(match self.dialect {
                    Dialect::Tff => self.terms.numeral(value),
                    // The untyped dialects have no arithmetic, but their numbers differ.
                    Dialect::Cnf | Dialect::Fof => {
                        self.names.distinct_object(self.terms, &value.to_string())
                    }
                })
            }
            _ => self.application(token, &[]),
        }
    }

    fn variable(&mut self, token: Token<'a>) -> Read<Term> {
        let meanings = self.variables.get(token.text);
        match meanings.and_then(|meanings| meanings.last()) {
            Some(&variable) => Ok(variable),
            // The variables of a clause are bound by their first occurrence.
            None if self.dialect == Dialect::Cnf => self.bind(token, self.names.individual),
            None => {
                let message = format!("the variable {} is not quantified", token.text);
                Err(Flaw::invalid(token.span, message))
            }
        }
    }

    fn application(&mut self, head: Token<'a>, args: &[Operand]) -> Read<Term> {
        let name = head.name();
        let symbol = match self.names.symbol(head)? {
            Some(symbol) => symbol,
            None if head.is_defined_word() => {
                return builtins::apply(self.terms, self.names, &name, head.span, args);
            }
            None => self.declare_by_use(head, args.len())?,
        };
        let parameters = self.terms.parameters(symbol);
        let args = expect_arguments(self.terms, &name, head.span, args, parameters)?;
        Ok(
            match self
                .definitions
                .get(&symbol)
                .and_then(|definition| definition.split_last())
            {
                Some((&body, parameters)) => self.terms.substitute(body, parameters, &args),
                None => self.terms.apply(symbol, &args),
            },
        )
    }

    /// An undeclared symbol takes individuals. It is a predicate if it stands for a formula.
    fn declare_by_use(&mut self, head: Token, arity: usize) -> Read<Symbol> {
        let individual = self.names.individual;
        let rest = self.lexer.clone();
        let is_predicate = self.context.is_formula_before(self.terms, self.names, rest);
        let result = if is_predicate { Sort::BOOL } else { individual };
        let parameters = vec![individual; arity];
        self.names.declare(self.terms, head, &parameters, result)
    }

    /// Closes every construct that `operand` completes. Returns the formula once none is left.
    fn finish(&mut self, mut operand: Operand) -> Read<Option<Operand>> {
        loop {
            let closed = if let Some(infix) = self.infix_after(operand)? {
                self.proceed(infix)?
            } else if let Some(open) = self.context.stack.pop() {
                self.close(open, operand)?
            } else {
                return Ok(Some(operand));
            };
            match closed {
                Some(larger) => operand = larger,
                None => return Ok(None),
            }
        }
    }

    /// The construct that the next token opens, if that takes `left` from the innermost open one.
    fn infix_after(&self, left: Operand) -> Read<Option<Open<'a>>> {
        let next = self.lexer.next;
        if matches!(next.text, "=" | "!=") && !self.context.is_in_equation() {
            let is_positive = next.text == "=";
            return Ok(Some(Open::Equation { left, is_positive }));
        }
        let can_start_connective = matches!(
            self.context.stack.last(),
            None | Some(Open::Parenthesis(_) | Open::Application(..) | Open::Let(..))
        );
        if !CONNECTIVES.contains(&next.text) || !can_start_connective {
            return Ok(None);
        }
        if self.dialect == Dialect::Cnf && next.text != "|" {
            let message = "a clause has no connective but '|' and '~'; use fof";
            return Err(Flaw::syntax(next.span, message));
        }
        Ok(Some(Open::Connective(next.text, vec![left])))
    }

    /// Gives `open` its next operand. Returns the whole, unless it goes on to wait for another.
    fn close(&mut self, open: Open<'a>, last: Operand) -> Read<Option<Operand>> {
        let next = self.lexer.next;
        let (term, span) = match open {
            Open::Parenthesis(start) => (last.term, start.to(self.lexer.expect(")")?.span)),
            Open::Negation(start) => {
                let formula = expect_sort(self.terms, last, Sort::BOOL)?;
                (self.terms.make(Op::Not, &[formula]), start.to(last.span))
            }
            Open::Quantifier(op, start, variables) => {
                (self.quantifier(op, &variables, last)?, start.to(last.span))
            }
            Open::Equation { left, is_positive } => {
                let right = expect_sort(self.terms, last, self.terms.sort(left.term))?;
                let equation = self.terms.make(Op::Eq, &[left.term, right]);
                let literal = self.terms.signed(equation, is_positive);
                (literal, left.span.to(last.span))
            }
            Open::Connective(connective, mut operands) => {
                operands.push(last);
                if next.text == connective && matches!(connective, "&" | "|") {
                    return self.proceed(Open::Connective(connective, operands));
                }
                let formula = self.connective(connective, &operands)?;
                (formula, operands[0].span.to(last.span))
            }
            Open::Let(whole, Some(defined)) => {
                self.define(defined, last)?;
                let open = self.after_definition(whole)?;
                self.context.stack.push(open);
                return Ok(None);
            }
            Open::Let(Let { head, declared, .. }, None) => {
                for (name, _) in declared {
                    self.names
                        .locals
                        .entry(name.key().into_owned())
                        .or_default()
                        .pop();
                }
                (last.term, head.span.to(self.lexer.expect(")")?.span))
            }
            Open::Application(head, mut args) => {
                args.push(last);
                if next.text == "," {
                    return self.proceed(Open::Application(head, args));
                }
                if !self.lexer.eat(")")? {
                    return Err(self.lexer.unexpected("',' or ')'"));
                }
                (self.application(head, &args)?, head.span.to(next.span))
            }
        };
        Ok(Some(Operand { term, span }))
    }

    /// Moves past an infix token, and leaves `open` waiting for what follows it.
    fn proceed(&mut self, open: Open<'a>) -> Read<Option<Operand>> {
        self.lexer.advance()?;
        self.context.stack.push(open);
        Ok(None)
    }

    fn quantifier(&mut self, op: Op, bound: &[Quantified<'a>], body: Operand) -> Read<Term> {
        let mut args = self.unbind(bound);
        args.push(expect_sort(self.terms, body, Sort::BOOL)?);
        Ok(self.terms.make(op, &args))
    }

    /// Ends the scope of some variables, and returns them.
    fn unbind(&mut self, bound: &[Quantified<'a>]) -> Vec<Term> {
        for Quantified { name, .. } in bound {
            if let Some(meanings) = self.variables.get_mut(name) {
                meanings.pop();
            }
        }
        self.variables_in_scope -= bound.len();
        bound.iter().map(|quantified| quantified.variable).collect()
    }

    /// Applies a connective that has all its operands.
    fn connective(&mut self, connective: &str, operands: &[Operand]) -> Read<Term> {
        let next = self.lexer.next;
        if CONNECTIVES.contains(&next.text) {
            let message = format!("'{}' after '{connective}' needs parentheses", next.text);
            return Err(Flaw::syntax(next.span, message));
        }
        let mut formulas = Vec::with_capacity(operands.len());
        for &operand in operands {
            formulas.push(expect_sort(self.terms, operand, Sort::BOOL)?);
        }
        if connective == "<=" {
            formulas.reverse();
        }
        let op = match connective {
            "&" | "~&" => Op::And,
            "|" | "~|" => Op::Or,
            "=>" | "<=" => Op::Implies,
            "<=>" | "<~>" => Op::Eq,
            _ => unreachable!("{connective} is no connective"),
        };
        let formula = self.terms.make(op, &formulas);
        Ok(self.terms.signed(formula, !connective.contains('~')))
    }
}

/// `$let([c: $int, f: $int > $int], [c := 1, f(X) := $sum(X, X)], body)`. The names mean the new symbols
/// only in the body, where each use is expanded.
impl<'a> FormulaReader<'_, 'a, '_> {
    fn open_let(&mut self, head: Token<'a>) -> Read<Open<'a>> {
        let opening = self.lexer.expect("(")?.span;
        self.context
            .open_conditional(self.terms, self.names, self.lexer, head, opening);
        let has_list = self.lexer.eat("[")?;
        let mut declared = vec![read_local_declaration(self.terms, self.names, self.lexer)?];
        while has_list && !self.lexer.eat("]")? {
            self.lexer.expect(",")?;
            declared.push(read_local_declaration(self.terms, self.names, self.lexer)?);
        }
        self.lexer.expect(",")?;
        let has_list = self.lexer.eat("[")?;
        self.open_definition(Let {
            head,
            declared,
            has_list,
        })
    }

    /// Reads `name(X, ...) :=`.
    fn open_definition(&mut self, whole: Let<'a>) -> Read<Open<'a>> {
        if self.lexer.next.text == "[" {
            return Err(Flaw::unsupported(self.lexer.next.span, "tuples"));
        }
        let name = self.lexer.advance()?;
        let is_due = |(token, symbol): &&(Token, Symbol)| {
            token.key() == name.key() && !self.definitions.contains_key(symbol)
        };
        let Some(&(_, symbol)) = whole.declared.iter().find(is_due) else {
            return Err(Flaw::invalid(
                name.span,
                "expected a name that this $let declares, and has not defined yet",
            ));
        };
        let mut parameters = Vec::new();
        for sort in self.terms.parameters(symbol).to_vec() {
            self.lexer
                .expect(if parameters.is_empty() { "(" } else { "," })?;
            let token = self.lexer.expect_kind(&[Kind::UpperWord], "a variable")?;
            if parameters
                .iter()
                .any(|earlier: &Quantified| earlier.name == token.text)
            {
                return Err(Flaw::invalid(
                    token.span,
                    "the variables of a definition must differ",
                ));
            }
            parameters.push(Quantified {
                name: token.text,
                variable: self.bind(token, sort)?,
            });
        }
        if !parameters.is_empty() {
            self.lexer.expect(")")?;
        }
        self.lexer.expect(":=")?;
        Ok(Open::Let(whole, Some(Defined { symbol, parameters })))
    }

    fn define(&mut self, Defined { symbol, parameters }: Defined<'a>, right: Operand) -> Read<()> {
        let mut definition = self.unbind(&parameters);
        definition.push(expect_sort(self.terms, right, self.terms.result(symbol))?);
        self.definitions.insert(symbol, definition);
        Ok(())
    }

    /// Goes on to the next definition, or to the body.
    fn after_definition(&mut self, whole: Let<'a>) -> Read<Open<'a>> {
        if whole.has_list && !self.lexer.eat("]")? {
            self.lexer.expect(",")?;
            return self.open_definition(whole);
        }
        self.lexer.expect(",")?;
        for (name, symbol) in &whole.declared {
            if !self.definitions.contains_key(symbol) {
                return Err(Flaw::invalid(
                    name.span,
                    format!("'{}' has no definition", name.name()),
                ));
            }
            self.names
                .locals
                .entry(name.key().into_owned())
                .or_default()
                .push(*symbol);
        }
        Ok(Open::Let(whole, None))
    }
}
