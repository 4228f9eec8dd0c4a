//! Formulas and terms of CNF, FOF and TFF0, read with an explicit stack of unfinished constructs.

use super::Dialect;
use super::builtins::{self, Operand, expect_arguments, expect_sort};
use super::lexer::{Kind, Lexer, Token};
use super::signature::Scope;
use super::types::read_type;
use crate::logic::{Budget, Op, Sort, Term, Terms};
use crate::syntax::{Flaw, Read, Span, check_variable_count, read_integer};
use std::collections::{HashMap, HashSet};

const CONNECTIVES: [&str; 8] = ["&", "|", "=>", "<=", "<=>", "<~>", "~|", "~&"];

/// A construct that waits for its next operand.
enum Open<'a> {
    Parenthesis(Span),
    Negation(Span),
    Quantifier(Op, Span, Vec<(&'a str, Term)>),
    Connective(&'a str, Vec<Operand>),
    Application(Token<'a>, Vec<Operand>),
    Equation(Operand, bool),
}

pub struct FormulaReader<'r, 'a, 's> {
    terms: &'r mut Terms,
    names: &'r mut Scope<'s>,
    lexer: &'r mut Lexer<'a>,
    dialect: Dialect,
    stack: Vec<Open<'a>>,
    /// For each name, the variables that it has stood for, innermost last.
    scope: HashMap<&'a str, Vec<Term>>,
    variables_in_scope: usize,
    /// What [`followers`] found for the last outermost `$ite`.
    followers: HashMap<usize, Option<Lexer<'a>>>,
    /// Where each `$ite` starts that stands in the place of a formula.
    formula_conditionals: HashSet<usize>,
}

impl<'r, 'a, 's> FormulaReader<'r, 'a, 's> {
    pub fn new(
        terms: &'r mut Terms,
        names: &'r mut Scope<'s>,
        lexer: &'r mut Lexer<'a>,
        dialect: Dialect,
    ) -> Self {
        let (stack, scope, followers, formula_conditionals) = Default::default();
        Self {
            terms,
            names,
            lexer,
            dialect,
            stack,
            scope,
            variables_in_scope: 0,
            followers,
            formula_conditionals,
        }
    }

    /// Reads one formula, and closes it if it is a clause.
    pub fn read(mut self, budget: &Budget) -> Read<Term> {
        loop {
            budget.spend(50)?;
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
        let token = self.lexer.next;
        let is_name = matches!(
            token.kind,
            Kind::LowerWord | Kind::SingleQuoted | Kind::DollarWord
        );
        match token.text {
            "[" | "{" => {
                return Err(Flaw::unsupported(
                    token.span,
                    "tuples and non-classical connectives",
                ));
            }
            "^" | "@" | "!>" | "?*" => {
                return Err(Flaw::unsupported(token.span, "higher-order formulas"));
            }
            "$let" => return Err(Flaw::unsupported(token.span, "let expressions")),
            "!" | "?" if self.dialect == Dialect::Cnf => {
                return Err(Flaw::syntax(
                    token.span,
                    "a clause has no quantifiers; use fof",
                ));
            }
            "(" | "~" | "!" | "?" => {}
            _ if matches!(token.kind, Kind::Punctuation | Kind::End) => {
                return Err(self.lexer.unexpected("a formula or a term"));
            }
            _ => {}
        }
        self.lexer.advance()?;
        let open = match token.text {
            "(" => Open::Parenthesis(token.span),
            "~" => Open::Negation(token.span),
            "!" => Open::Quantifier(Op::Forall, token.span, self.bind_variables()?),
            "?" => Open::Quantifier(Op::Exists, token.span, self.bind_variables()?),
            _ if is_name && self.lexer.next.text == "(" => {
                let opening = self.lexer.advance()?.span;
                if token.text == "$ite" {
                    self.open_conditional(token, opening);
                }
                Open::Application(token, Vec::new())
            }
            _ => return Ok(Some((self.leaf(token)?, token.span))),
        };
        self.stack.push(open);
        Ok(None)
    }

    fn bind(&mut self, token: Token<'a>, sort: Sort) -> Read<Term> {
        self.variables_in_scope += 1;
        check_variable_count(self.variables_in_scope, token.span)?;
        let variable = self.terms.variable(token.text, sort);
        self.scope.entry(token.text).or_default().push(variable);
        Ok(variable)
    }

    fn bind_variables(&mut self) -> Read<Vec<(&'a str, Term)>> {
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
            variables.push((token.text, self.bind(token, sort)?));
            if !self.lexer.eat(",")? {
                self.lexer.expect("]")?;
                self.lexer.expect(":")?;
                return Ok(variables);
            }
        }
    }

    fn leaf(&mut self, token: Token<'a>) -> Read<Term> {
        match token.kind {
            Kind::UpperWord => match self
                .scope
                .get(token.text)
                .and_then(|shadows| shadows.last())
            {
                Some(&variable) => Ok(variable),
                None if self.dialect == Dialect::Cnf => self.bind(token, self.names.individual),
                None => Err(Flaw::invalid(
                    token.span,
                    format!("the variable {} is not quantified", token.text),
                )),
            },
            Kind::DistinctObject => Ok(self.names.distinct_object(self.terms, token.text)),
            Kind::Fraction => Err(Flaw::unsupported(token.span, "rationals and reals")),
            Kind::Integer => {
                let value = read_integer(token.text, token.span)?;
                Ok(match self.dialect {
                    Dialect::Tff => self.terms.numeral(value),
                    _ => self.names.distinct_object(self.terms, &value.to_string()),
                })
            }
            _ => self.application(token, &[]),
        }
    }

    /// Whether the context asks for a formula rather than a term, which types an undeclared symbol.
    fn expects_formula(&self) -> bool {
        let enclosing = self
            .stack
            .iter()
            .rev()
            .find(|open| !matches!(open, Open::Parenthesis(_)));
        match enclosing {
            Some(Open::Equation(left, _)) => self.terms.sort(left.0) == Sort::BOOL,
            Some(Open::Application(head, args)) if head.text == "$ite" => match args[..] {
                [] => true,
                [_] => self.formula_conditionals.contains(&head.span.start),
                [_, (then, _), ..] => self.terms.sort(then) == Sort::BOOL,
            },
            Some(Open::Application(head, args)) => {
                self.argument_sort(*head, args) == Some(Sort::BOOL)
            }
            _ => true,
        }
    }

    /// The sort of the argument of `head` that comes after `args`, if that is known.
    fn argument_sort(&self, head: Token, args: &[Operand]) -> Option<Sort> {
        if let Ok(Some(symbol)) = self.names.symbol(head) {
            return self.terms.parameters(symbol).get(args.len()).copied();
        }
        let (index, element) = self.terms.array_parts(self.terms.sort(args.first()?.0))?;
        matches!(head.text, "$select" | "$store").then_some(if args.len() == 1 {
            index
        } else {
            element
        })
    }

    /// Whether the operand that ends before `following` is a formula, if its own symbols do not say.
    fn is_formula_before(&self, following: &str) -> bool {
        match following {
            "=" | "!=" => false,
            _ if CONNECTIVES.contains(&following)
                && !matches!(self.stack.last(), Some(Open::Equation(..))) =>
            {
                true
            }
            _ => self.expects_formula(),
        }
    }

    /// Notes whether the `$ite` that starts here chooses between formulas. That depends on what follows it:
    /// `q` is a predicate in `$ite(p, q, r)`, but a constant in `$ite(p, q, r) = s`.
    fn open_conditional(&mut self, head: Token, opening: Span) {
        if !self.followers.contains_key(&opening.start) {
            self.followers = followers(self.lexer.clone(), opening);
        }
        // An `$ite` that is never closed is reported when the reader gets there.
        let rest = self.followers.get(&opening.start).cloned().flatten();
        if rest.is_none_or(|rest| self.is_formula_before(self.after_parentheses(rest))) {
            self.formula_conditionals.insert(head.span.start);
        }
    }

    fn application(&mut self, head: Token<'a>, args: &[Operand]) -> Read<Term> {
        let name = head.name();
        let symbol = match self.names.symbol(head)? {
            Some(symbol) => symbol,
            None if head.is_defined_word() => {
                return builtins::apply(self.terms, self.names, &name, head.span, args);
            }
            None => {
                let individual = self.names.individual;
                let is_predicate =
                    self.is_formula_before(self.after_parentheses(self.lexer.clone()));
                let result = if is_predicate { Sort::BOOL } else { individual };
                self.names
                    .declare(self.terms, head, &vec![individual; args.len()], result)?
            }
        };
        let args = expect_arguments(
            self.terms,
            &name,
            head.span,
            args,
            self.terms.parameters(symbol),
        )?;
        Ok(self.terms.apply(symbol, &args))
    }

    /// The first token of `rest` after the parentheses that enclose nothing but the present operand.
    fn after_parentheses(&self, mut rest: Lexer<'a>) -> &'a str {
        for _ in self
            .stack
            .iter()
            .rev()
            .take_while(|open| matches!(open, Open::Parenthesis(_)))
        {
            if !matches!(rest.eat(")"), Ok(true)) {
                break;
            }
        }
        rest.next.text
    }

    /// Closes every construct that `operand` completes. Returns the formula once none is left.
    fn finish(&mut self, mut operand: Operand) -> Read<Option<Operand>> {
        loop {
            let next = self.lexer.next;
            let binds_tighter = matches!(
                self.stack.last(),
                Some(
                    Open::Negation(_)
                        | Open::Quantifier(..)
                        | Open::Equation(..)
                        | Open::Connective(..)
                )
            );
            if matches!(next.text, "=" | "!=")
                && !matches!(self.stack.last(), Some(Open::Equation(..)))
            {
                return self.proceed(Open::Equation(operand, next.text == "="));
            }
            if CONNECTIVES.contains(&next.text) && !binds_tighter {
                if self.dialect == Dialect::Cnf && next.text != "|" {
                    return Err(Flaw::syntax(
                        next.span,
                        "a clause has no connective but '|' and '~'; use fof",
                    ));
                }
                return self.proceed(Open::Connective(next.text, vec![operand]));
            }
            let Some(open) = self.stack.pop() else {
                return Ok(Some(operand));
            };
            operand = match open {
                Open::Parenthesis(start) => (operand.0, start.to(self.lexer.expect(")")?.span)),
                Open::Negation(start) => {
                    let formula = expect_sort(self.terms, operand, Sort::BOOL)?;
                    (self.terms.make(Op::Not, &[formula]), start.to(operand.1))
                }
                Open::Quantifier(op, start, variables) => (
                    self.quantifier(op, &variables, operand)?,
                    start.to(operand.1),
                ),
                Open::Equation(left, positive) => {
                    let right = expect_sort(self.terms, operand, self.terms.sort(left.0))?;
                    let equation = self.terms.make(Op::Eq, &[left.0, right]);
                    (self.terms.signed(equation, positive), left.1.to(operand.1))
                }
                Open::Connective(connective, mut operands) => {
                    operands.push(operand);
                    if next.text == connective && matches!(connective, "&" | "|") {
                        return self.proceed(Open::Connective(connective, operands));
                    } else if CONNECTIVES.contains(&next.text) {
                        let message =
                            format!("'{}' after '{connective}' needs parentheses", next.text);
                        return Err(Flaw::syntax(next.span, message));
                    }
                    (
                        self.connective(connective, &operands)?,
                        operands[0].1.to(operand.1),
                    )
                }
                Open::Application(head, mut args) => {
                    args.push(operand);
                    if next.text == "," {
                        return self.proceed(Open::Application(head, args));
                    } else if !self.lexer.eat(")")? {
                        return Err(self.lexer.unexpected("',' or ')'"));
                    }
                    (self.application(head, &args)?, head.span.to(next.span))
                }
            };
        }
    }

    /// Moves past an infix token, and leaves `open` waiting for what follows it.
    fn proceed(&mut self, open: Open<'a>) -> Read<Option<Operand>> {
        self.lexer.advance()?;
        self.stack.push(open);
        Ok(None)
    }

    fn quantifier(&mut self, op: Op, variables: &[(&'a str, Term)], body: Operand) -> Read<Term> {
        let mut args = Vec::with_capacity(variables.len() + 1);
        for (name, variable) in variables {
            self.scope.get_mut(name).and_then(Vec::pop);
            args.push(*variable);
        }
        self.variables_in_scope -= variables.len();
        args.push(expect_sort(self.terms, body, Sort::BOOL)?);
        Ok(self.terms.make(op, &args))
    }

    fn connective(&mut self, connective: &str, operands: &[Operand]) -> Read<Term> {
        let formulas = operands
            .iter()
            .map(|&operand| expect_sort(self.terms, operand, Sort::BOOL));
        let mut formulas = formulas.collect::<Read<Vec<Term>>>()?;
        if connective == "<=" {
            formulas.reverse();
        }
        let op = match connective {
            "&" | "~&" => Op::And,
            "|" | "~|" => Op::Or,
            "=>" | "<=" => Op::Implies,
            _ => Op::Eq,
        };
        let formula = self.terms.make(op, &formulas);
        Ok(self.terms.signed(formula, !connective.contains('~')))
    }
}

/// The rest of the input after the `$ite` whose parenthesis is `opening`, and after each one inside it, by the
/// offset of that parenthesis. One scan serves them all, since one for each would be quadratic.
fn followers(mut lexer: Lexer<'_>, opening: Span) -> HashMap<usize, Option<Lexer<'_>>> {
    let mut found = HashMap::from([(opening.start, None)]);
    let (mut open, mut previous) = (vec![opening.start], "(");
    while !open.is_empty()
        && let Ok(token) = lexer.advance()
        && token.kind != Kind::End
    {
        if token.text == "(" {
            open.push(token.span.start);
            if previous == "$ite" {
                found.insert(token.span.start, None);
            }
        } else if token.text == ")"
            && let Some(rest) = open.pop().and_then(|start| found.get_mut(&start))
        {
            *rest = Some(lexer.clone());
        }
        previous = token.text;
    }
    found
}
