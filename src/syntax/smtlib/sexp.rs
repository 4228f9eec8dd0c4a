//! Tokens, and s-expressions stored flat in prefix order.
//!
//! Each node knows where its descendants end, which is where its next sibling starts:
//!
//! ```text
//! position   0               1   2       3   4   5
//! node       (f (g a) b)     f   (g a)   g   a   b
//! after      6               2   5       4   5   6
//! ```
//!
//! So nothing recurses, not even dropping a tree, however deep the text nests.

use crate::logic::Budget;
use crate::syntax::source::is_blank;
use crate::syntax::{Flaw, Read, Span};
use nom::branch::alt;
use nom::bytes::complete::{take_till, take_while1};
use nom::character::complete::{char, one_of};
use nom::combinator::{recognize, value};
use nom::multi::{many0_count, many1_count};
use nom::{IResult, Parser};

/// The cost of reading one token.
const TICKS_PER_TOKEN: u64 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    List,
    Symbol,
    QuotedSymbol,
    Keyword,
    Numeral,
    /// Any other word that starts with a digit.
    Decimal,
    BitVector,
    String,
}

pub fn is_symbol_character(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || matches!(
            character,
            '~' | '!' | '@' | '$' | '%' | '^' | '&' | '*' | '_'
        )
        || matches!(character, '-' | '+' | '=' | '<' | '>' | '.' | '?' | '/')
}

fn blanks(input: &str) -> IResult<&str, usize> {
    let comment = recognize((char(';'), take_till(|c| c == '\n' || c == '\r')));
    many0_count(alt((take_while1(is_blank), comment))).parse(input)
}

fn atom(input: &str) -> IResult<&str, Kind> {
    // Other solvers accept these marks inside a symbol, and their clients rely on it.
    let word = || take_while1(|c| is_symbol_character(c) || matches!(c, '#' | '\'' | ','));
    let between = |mark| (char(mark), take_till(move |c| c == mark), char(mark));
    let classify = |word: &str| match word.bytes().next() {
        Some(b'0'..=b'9') if word.bytes().all(|byte| byte.is_ascii_digit()) => Kind::Numeral,
        Some(b'0'..=b'9') => Kind::Decimal,
        _ => Kind::Symbol,
    };
    alt((
        value(Kind::BitVector, (char('#'), one_of("xb"), word())),
        word().map(classify),
        value(Kind::QuotedSymbol, between('|')),
        value(Kind::Keyword, (char(':'), word())),
        value(Kind::String, many1_count(between('"'))),
    ))
    .parse(input)
}

struct Node {
    kind: Kind,
    span: Span,
    /// The position just after this node's last descendant.
    after: usize,
}

/// The s-expressions of a text, one at a time.
pub struct Tree<'a> {
    text: &'a str,
    offset: usize,
    nodes: Vec<Node>,
}

impl<'a> Tree<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            offset: 0,
            nodes: Vec::new(),
        }
    }

    /// How much of the text has been read.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Reads the next expression, in place of the last one.
    pub fn read(&mut self, budget: &Budget) -> Read<Option<Expr<'_>>> {
        self.nodes.clear();
        // The positions of the lists that are not closed yet, outermost first.
        let mut open: Vec<usize> = Vec::new();
        loop {
            budget.spend(TICKS_PER_TOKEN)?;
            let start = self.start_of_token();
            let Some(&first) = self.text.as_bytes().get(start) else {
                self.offset = start;
                return match open.first() {
                    Some(&list) => Err(never_closed(self.nodes[list].span, b'(')),
                    None => Ok(None),
                };
            };
            let end = start + 1;
            let here = Span { start, end };
            self.offset = end;
            match first {
                b'(' => {
                    open.push(self.nodes.len());
                    self.push(Kind::List, here);
                }
                b')' => {
                    let Some(list) = open.pop() else {
                        return Err(Flaw::syntax(here, "this ')' closes nothing"));
                    };
                    self.nodes[list].span.end = end;
                    self.nodes[list].after = self.nodes.len();
                }
                _ => self.read_atom(first, here)?,
            }
            if open.is_empty() {
                return Ok(Some(Expr {
                    tree: self,
                    position: 0,
                }));
            }
        }
    }

    fn start_of_token(&self) -> usize {
        let input = &self.text[self.offset..];
        if input.starts_with(['(', ')']) {
            return self.offset;
        }
        let rest = blanks(input).map_or(input, |(rest, _)| rest);
        self.text.len() - rest.len()
    }

    /// Reads the atom whose `first` byte is `here`.
    fn read_atom(&mut self, first: u8, here: Span) -> Read<()> {
        let Ok((rest, kind)) = atom(&self.text[here.start..]) else {
            return Err(match first {
                b'|' | b'"' => never_closed(here, first),
                _ => Flaw::stray(self.text, here.start),
            });
        };
        let end = self.text.len() - rest.len();
        self.offset = end;
        self.push(kind, Span { end, ..here });
        Ok(())
    }

    fn push(&mut self, kind: Kind, span: Span) {
        let after = self.nodes.len() + 1;
        self.nodes.push(Node { kind, span, after });
    }
}

fn never_closed(span: Span, mark: u8) -> Flaw {
    Flaw::syntax(span, format!("this '{}' is never closed", char::from(mark)))
}

/// A view of one s-expression.
#[derive(Clone, Copy)]
pub struct Expr<'a> {
    tree: &'a Tree<'a>,
    position: usize,
}

impl<'a> Expr<'a> {
    pub fn kind(self) -> Kind {
        self.tree.nodes[self.position].kind
    }

    pub fn span(self) -> Span {
        self.tree.nodes[self.position].span
    }

    /// The expression as it was written.
    pub fn text(self) -> &'a str {
        &self.tree.text[self.span().start..self.span().end]
    }

    /// The members of a list; none for an atom.
    pub fn items(self) -> impl Iterator<Item = Expr<'a>> + Clone {
        let tree = self.tree;
        let end = tree.nodes[self.position].after;
        let within = move |position: usize| (position < end).then_some(position);
        std::iter::successors(within(self.position + 1), move |&position| {
            within(tree.nodes[position].after)
        })
        .map(move |position| Expr { tree, position })
    }

    /// The error that `what` should have stood here.
    pub fn expected(self, what: &str) -> Flaw {
        Flaw::syntax(self.span(), format!("expected {what}"))
    }

    pub fn list(self, what: &str) -> Read<impl Iterator<Item = Expr<'a>> + Clone> {
        if self.kind() == Kind::List {
            Ok(self.items())
        } else {
            Err(self.expected(what))
        }
    }

    /// The members of a list that must look like `form`.
    pub fn exactly<const N: usize>(self, form: &str) -> Read<[Expr<'a>; N]> {
        let mut items = self.list(form)?;
        if items.clone().take(N + 1).count() != N {
            return Err(self.expected(form));
        }
        Ok(std::array::from_fn(|_| items.next().unwrap_or(self)))
    }

    /// The name of a symbol, without its bars.
    pub fn as_symbol(self) -> Option<&'a str> {
        match self.kind() {
            Kind::Symbol => Some(self.text()),
            Kind::QuotedSymbol => Some(&self.text()[1..self.text().len() - 1]),
            _ => None,
        }
    }

    pub fn symbol(self) -> Read<&'a str> {
        self.as_symbol().ok_or_else(|| self.expected("a symbol"))
    }

    /// The symbol with which this command starts.
    pub fn command_name(self) -> Read<&'a str> {
        let head = self.items().next();
        head.ok_or_else(|| self.expected("a command"))?.symbol()
    }

    /// Whether this `set-logic` command announces Horn clauses.
    pub fn names_horn_logic(self) -> bool {
        self.items().nth(1).and_then(Expr::as_symbol) == Some("HORN")
    }

    pub fn keyword(self) -> Read<&'a str> {
        if self.kind() == Kind::Keyword {
            Ok(self.text())
        } else {
            Err(self.expected("a keyword"))
        }
    }

    /// A numeral that counts something.
    pub fn count(self) -> Read<usize> {
        match (self.kind(), self.text().parse()) {
            (Kind::Numeral, Ok(count)) => Ok(count),
            _ => Err(self.expected("a small numeral")),
        }
    }

    /// The contents of a string literal, in which `""` stands for one quote.
    pub fn string(self) -> Read<String> {
        match self.kind() {
            Kind::String => Ok(self.text()[1..self.text().len() - 1].replace("\"\"", "\"")),
            _ => Err(self.expected("a string")),
        }
    }
}
