//! Formulas and terms of CNF, FOF and TFF0, read with an explicit stack of unfinished constructs.

use super::Dialect;
use super::builtins::{Builtins, Operand, expect_arguments, expect_sort};
use super::lexer::{Kind, Lexer, Token};
use super::signature::Signature;
use crate::logic::{Budget, Op, Sort, Term, Terms};
use crate::syntax::{Flaw, Read, Span, check_variable_count, read_integer};
use std::collections::HashMap;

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

pub struct FormulaReader<'r, 'a> {
    terms: &'r mut Terms,
    signature: &'r mut Signature,
    builtins: &'r mut Builtins,
    lexer: &'r mut Lexer<'a>,
    dialect: Dialect,
    stack: Vec<Open<'a>>,
    /// For each name, the variables that it has stood for, innermost last.
    scope: HashMap<&'a str, Vec<Term>>,
    variables_in_scope: usize,
}

impl<'r, 'a> FormulaReader<'r, 'a> {
    pub fn new(
        terms: &'r mut Terms,
        signature: &'r mut Signature,
        builtins: &'r mut Builtins,
        lexer: &'r mut Lexer<'a>,
        dialect: Dialect,
    ) -> Self {
        let (stack, scope) = (Vec::new(), HashMap::new());
        Self { terms, signature, builtins, lexer, dialect, stack, scope, variables_in_scope: 0 }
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
        let is_name = matches!(token.kind, Kind::LowerWord | Kind::SingleQuoted | Kind::DollarWord);
        match token.text {
            "[" | "{" => return Err(Flaw::unsupported(token.span, "tuples and non-classical connectives")),
            "^" | "@" | "!>" | "?*" => return Err(Flaw::unsupported(token.span, "higher-order formulas")),
            "$let" => return Err(Flaw::unsupported(token.span, "let expressions")),
            "!" | "?" if self.dialect == Dialect::Cnf => {
                return Err(Flaw::syntax(token.span, "a clause has no quantifiers; use fof"));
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
            _ if is_name && self.lexer.eat("(")? => Open::Application(token, Vec::new()),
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
            let sort =
                if is_typed { self.signature.atomic_type(self.lexer)? } else { self.signature.individual };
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
            Kind::UpperWord => match self.scope.get(token.text).and_then(|shadows| shadows.last()) {
                Some(&variable) => Ok(variable),
                None if self.dialect == Dialect::Cnf => self.bind(token, self.signature.individual),
                None => {
                    Err(Flaw::invalid(token.span, format!("the variable {} is not quantified", token.text)))
                }
            },
            Kind::DistinctObject => Ok(self.signature.distinct_object(self.terms, token.text)),
            Kind::Fraction => Err(Flaw::unsupported(token.span, "rationals and reals")),
            Kind::Integer => {
                let value = read_integer(token.text, token.span)?;
                Ok(match self.dialect {
                    Dialect::Tff => self.terms.numeral(value),
                    _ => self.signature.distinct_object(self.terms, &value.to_string()),
                })
            }
            _ => self.application(token, &[]),
        }
    }

    /// Whether what was just read stands where a term is needed, which types an undeclared symbol.
    fn is_in_term_position(&self) -> bool {
        let enclosing = self.stack.iter().rev().find(|open| !matches!(open, Open::Parenthesis(_)));
        matches!(self.lexer.next.text, "=" | "!=")
            || match enclosing {
                Some(Open::Application(head, args)) => head.text != "$ite" || !args.is_empty(),
                Some(Open::Equation(..)) => true,
                _ => false,
            }
    }

    fn application(&mut self, head: Token<'a>, args: &[Operand]) -> Read<Term> {
        let name = head.name();
        let symbol = match self.signature.symbol(&head.key()) {
            Some(symbol) => symbol,
            None if head.kind == Kind::DollarWord && !name.starts_with("$$") => {
                return self.builtins.apply(self.terms, &name, head.span, args);
            }
            None => {
                let result = if self.is_in_term_position() { self.signature.individual } else { Sort::BOOL };
                self.signature.declare_implicitly(self.terms, head, args.len(), result)
            }
        };
        let args = expect_arguments(self.terms, &name, head.span, args, self.terms.parameters(symbol))?;
        Ok(self.terms.apply(symbol, &args))
    }

    /// Closes every construct that `operand` completes. Returns the formula once none is left.
    fn finish(&mut self, mut operand: Operand) -> Read<Option<Operand>> {
        loop {
            let next = self.lexer.next;
            let binds_tighter = matches!(
                self.stack.last(),
                Some(Open::Negation(_) | Open::Quantifier(..) | Open::Equation(..) | Open::Connective(..))
            );
            if matches!(next.text, "=" | "!=") && !matches!(self.stack.last(), Some(Open::Equation(..))) {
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
            let Some(open) = self.stack.pop() else { return Ok(Some(operand)) };
            operand = match open {
                Open::Parenthesis(start) => (operand.0, start.to(self.lexer.expect(")")?.span)),
                Open::Negation(start) => {
                    let formula = expect_sort(self.terms, operand, Sort::BOOL)?;
                    (self.terms.make(Op::Not, &[formula]), start.to(operand.1))
                }
                Open::Quantifier(op, start, variables) => {
                    (self.quantifier(op, &variables, operand)?, start.to(operand.1))
                }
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
                        let message = format!("'{}' after '{connective}' needs parentheses", next.text);
                        return Err(Flaw::syntax(next.span, message));
                    }
                    (self.connective(connective, &operands)?, operands[0].1.to(operand.1))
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
        let formulas = operands.iter().map(|&operand| expect_sort(self.terms, operand, Sort::BOOL));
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
