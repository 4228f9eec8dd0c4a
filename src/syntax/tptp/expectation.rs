//! Whether a formula or a term is expected, which gives an undeclared symbol its type.
//!
//! That depends on the constructs around the symbol, and on what follows it:
//!
//! ```text
//! p(a) & q             p and q are predicates, and a is a constant
//! p(a) = q             p is a function, and q is a constant
//! $ite(p, q, r)        q and r are predicates
//! $ite(p, q, r) = s    q and r are constants, which shows only after the parenthesis
//! ```

use super::builtins::Operand;
use super::lexer::{Kind, Lexer, Token};
use super::signature::Scope;
use crate::logic::{Op, Sort, Symbol, Term, Terms};
use crate::syntax::Span;
use std::collections::{HashMap, HashSet};

pub const CONNECTIVES: [&str; 8] = ["&", "|", "=>", "<=", "<=>", "<~>", "~|", "~&"];

/// A construct that waits for its next operand. A span is that of its first token.
pub enum Open<'a> {
    Parenthesis(Span),
    Negation(Span),
    Quantifier(Op, Span, Vec<Quantified<'a>>),
    Connective(&'a str, Vec<Operand>),
    Application(Token<'a>, Vec<Operand>),
    Equation {
        left: Operand,
        is_positive: bool,
    },
    /// The right side of a definition in a `$let`, or else its body.
    Let(Let<'a>, Option<Defined<'a>>),
}

pub struct Let<'a> {
    pub head: Token<'a>,
    pub declared: Vec<(Token<'a>, Symbol)>,
    /// Whether its definitions stand in square brackets.
    pub has_list: bool,
}

/// The left side of a definition.
pub struct Defined<'a> {
    pub symbol: Symbol,
    pub parameters: Vec<Quantified<'a>>,
}

/// `$ite`, or one of the older names that say whether it chooses between formulas or terms.
pub fn is_conditional(word: &str) -> bool {
    matches!(word, "$ite" | "$ite_f" | "$ite_t")
}

pub struct Quantified<'a> {
    pub name: &'a str,
    pub variable: Term,
}

/// For the offset of the opening parenthesis of an `$ite`, the input after its closing one, if any.
type Followers<'a> = HashMap<usize, Option<Lexer<'a>>>;

/// What surrounds the operand that is being read.
#[derive(Default)]
pub struct Context<'a> {
    /// The innermost construct comes last.
    pub stack: Vec<Open<'a>>,
    /// Those of the last outermost `$ite`, and of each one inside it.
    followers: Followers<'a>,
    /// Where each `$ite` or `$let` starts that stands in the place of a formula.
    formula_conditionals: HashSet<usize>,
}

impl<'a> Context<'a> {
    /// Whether the operand is the right side of an equation.
    pub fn is_in_equation(&self) -> bool {
        matches!(self.stack.last(), Some(Open::Equation { .. }))
    }

    /// Whether the operand that ends before `rest` is a formula, if its own symbols do not say.
    pub fn is_formula_before(&self, terms: &Terms, names: &Scope, rest: Lexer<'a>) -> bool {
        match self.after_parentheses(rest) {
            "=" | "!=" => false,
            following if CONNECTIVES.contains(&following) && !self.is_in_equation() => true,
            _ => self.expects_formula(terms, names),
        }
    }

    /// Notes whether the `$ite` or `$let` at `head` gives a formula. `lexer` is just past `opening`.
    pub fn open_conditional(
        &mut self,
        terms: &Terms,
        names: &Scope,
        lexer: &Lexer<'a>,
        head: Token,
        opening: Span,
    ) {
        if !self.followers.contains_key(&opening.start) {
            self.followers = followers(lexer.clone(), opening);
        }
        // An `$ite` that is never closed is reported when the reader gets there.
        let rest = self.followers.get(&opening.start).cloned().flatten();
        if rest.is_none_or(|rest| self.is_formula_before(terms, names, rest)) {
            self.formula_conditionals.insert(head.span.start);
        }
    }

    /// The first token of `rest` after the parentheses that enclose nothing but the operand.
    fn after_parentheses(&self, mut rest: Lexer<'a>) -> &'a str {
        for open in self.stack.iter().rev() {
            let is_closed_here =
                matches!(open, Open::Parenthesis(_)) && matches!(rest.eat(")"), Ok(true));
            if !is_closed_here {
                break;
            }
        }
        rest.next.text
    }

    /// Whether the innermost construct, parentheses aside, asks for a formula.
    fn expects_formula(&self, terms: &Terms, names: &Scope) -> bool {
        let mut from_inside = self.stack.iter().rev();
        let enclosing = from_inside.find(|open| !matches!(open, Open::Parenthesis(_)));
        match enclosing {
            Some(Open::Equation { left, .. }) => terms.sort(left.term) == Sort::BOOL,
            Some(Open::Application(head, args)) if is_conditional(head.text) => match args[..] {
                [] => true,
                [_] => self.formula_conditionals.contains(&head.span.start),
                [_, then, ..] => terms.sort(then.term) == Sort::BOOL,
            },
            Some(Open::Let(_, Some(defined))) => terms.result(defined.symbol) == Sort::BOOL,
            Some(Open::Let(whole, None)) => {
                self.formula_conditionals.contains(&whole.head.span.start)
            }
            Some(Open::Application(head, args)) => {
                next_argument_sort(terms, names, *head, args) == Some(Sort::BOOL)
            }
            _ => true,
        }
    }
}

/// The sort of the argument of `head` that comes after `args`, if that is known.
fn next_argument_sort(terms: &Terms, names: &Scope, head: Token, args: &[Operand]) -> Option<Sort> {
    if let Ok(Some(symbol)) = names.symbol(head) {
        return terms.parameters(symbol).get(args.len()).copied();
    }
    if !matches!(head.text, "$select" | "$store") {
        return None;
    }
    let (index, element) = terms.array_parts(terms.sort(args.first()?.term))?;
    Some(if args.len() == 1 { index } else { element })
}

/// One scan serves the `$ite` at `opening` and all inside it. One for each would be quadratic.
fn followers(mut lexer: Lexer<'_>, opening: Span) -> Followers<'_> {
    let mut found = HashMap::from([(opening.start, None)]);
    let mut open = vec![opening.start];
    let mut previous = "(";
    while !open.is_empty()
        && let Ok(token) = lexer.advance()
        && token.kind != Kind::End
    {
        if token.text == "(" {
            open.push(token.span.start);
            if is_conditional(previous) || previous == "$let" {
                found.insert(token.span.start, None);
            }
        } else if token.text == ")"
            && let Some(start) = open.pop()
            && let Some(rest) = found.get_mut(&start)
        {
            *rest = Some(lexer.clone());
        }
        previous = token.text;
    }
    found
}
