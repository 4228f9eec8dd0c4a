//! The tokens of TPTP.
//!
//! The first character decides what a word is: `X` is a variable, `f` and `'a b'` are names, `$sum`
//! is defined by TPTP, and `"apple"` is a *distinct object*, which differs from all other such.
//! A [`Lexer`] is cheap to copy, which is how the readers look far ahead.

use crate::syntax::source::is_blank;
use crate::syntax::{Flaw, Read, Span};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while1};
use nom::character::complete::{char, digit1, none_of, one_of, satisfy};
use nom::combinator::{opt, recognize, value};
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{IResult, Parser};
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    LowerWord,
    UpperWord,
    DollarWord,
    SingleQuoted,
    DistinctObject,
    Integer,
    /// A rational or a real.
    Fraction,
    Punctuation,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Token<'a> {
    /// The name that the token stands for: `'cat'` and `cat` are the same.
    pub fn name(&self) -> Cow<'a, str> {
        if !matches!(self.kind, Kind::SingleQuoted | Kind::DistinctObject) {
            return self.text.into();
        }
        let mut characters = self.text[1..self.text.len() - 1].chars().peekable();
        std::iter::from_fn(|| {
            let character = characters.next()?;
            let is_escaped = |next: &char| character == '\\' && matches!(next, '\\' | '\'' | '"');
            Some(characters.next_if(is_escaped).unwrap_or(character))
        })
        .collect()
    }

    /// Whether TPTP itself gives the word a meaning, as it does `$true` but not `$$true`.
    pub fn is_defined_word(&self) -> bool {
        self.kind == Kind::DollarWord && !self.text.starts_with("$$")
    }

    /// Like the name, but different for `$true` and `'$true'`, of which only the first is a defined
    /// word.
    pub fn key(&self) -> Cow<'a, str> {
        let name = self.name();
        let is_ambiguous = name.starts_with(['$', '\'']) && !name.starts_with("$$");
        if self.kind == Kind::SingleQuoted && is_ambiguous {
            format!("'{name}").into()
        } else {
            name
        }
    }
}

/// How many characters of an unexpected token an error shows.
const LONGEST_QUOTED_TOKEN: usize = 40;

/// Longer ones first, so that the first match is the longest.
const OPERATORS: [&str; 13] = [
    "<=>", "<~>", "-->", "=>", "<=", "~|", "~&", "!=", "!>", "?*", ":=", "==", "<<",
];

fn blanks(input: &str) -> IResult<&str, usize> {
    let line_comment = recognize((char('%'), take_till(|c| c == '\n' || c == '\r')));
    let block_comment = recognize((tag("/*"), take_until("*/"), tag("*/")));
    many0_count(alt((take_while1(is_blank), line_comment, block_comment))).parse(input)
}

fn quoted<'a>(
    quote: char,
) -> impl Parser<&'a str, Output = (), Error = nom::error::Error<&'a str>> {
    let inside = alt((
        preceded(char('\\'), none_of("\r\n")),
        none_of(if quote == '"' { "\"\\\r\n" } else { "'\\\r\n" }),
    ));
    value((), (char(quote), many0_count(inside), char(quote)))
}

fn word(input: &str) -> IResult<&str, Kind> {
    let tail = || take_while(|c: char| c.is_ascii_alphanumeric() || c == '_');
    let lower = (satisfy(|c| c.is_ascii_lowercase()), tail());
    let upper = (satisfy(|c| c.is_ascii_uppercase()), tail());
    let letter = satisfy(|c| c.is_ascii_alphabetic());
    let dollar = (char('$'), opt(char('$')), letter, tail());
    alt((
        value(Kind::LowerWord, lower),
        value(Kind::UpperWord, upper),
        value(Kind::DollarWord, dollar),
    ))
    .parse(input)
}

fn number(input: &str) -> IResult<&str, Kind> {
    let integer = || (opt(one_of("+-")), digit1);
    let exponent = || (one_of("eE"), integer());
    let fraction = alt((
        value((), (one_of("/."), digit1, opt(exponent()))),
        value((), exponent()),
    ));
    let (rest, (_, fraction)) = (integer(), opt(fraction)).parse(input)?;
    Ok((rest, fraction.map_or(Kind::Integer, |()| Kind::Fraction)))
}

fn punctuation(input: &str) -> IResult<&str, Kind> {
    for operator in OPERATORS {
        if let Some(rest) = input.strip_prefix(operator) {
            return Ok((rest, Kind::Punctuation));
        }
    }
    value(Kind::Punctuation, one_of("()[],.:!?~&|=*+>@^<-{}#")).parse(input)
}

fn token(input: &str) -> IResult<&str, Kind> {
    let name = value(Kind::SingleQuoted, quoted('\''));
    let object = value(Kind::DistinctObject, quoted('"'));
    alt((word, number, punctuation, name, object)).parse(input)
}

/// A stream of tokens with one of look-ahead.
#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    pub next: Token<'a>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Read<Self> {
        let mut lexer = Lexer {
            text,
            next: Token {
                kind: Kind::End,
                text: "",
                span: Span::default(),
            },
        };
        lexer.advance()?;
        Ok(lexer)
    }

    /// Returns the next token and moves past it.
    pub fn advance(&mut self) -> Read<Token<'a>> {
        let after = &self.text[self.next.span.end..];
        let input = blanks(after).map_or(after, |(rest, _)| rest);
        let start = self.text.len() - input.len();
        let here = Span {
            start,
            end: start + 1,
        };
        let (kind, end) = match token(input) {
            Ok((rest, kind)) => (kind, self.text.len() - rest.len()),
            Err(_) if input.is_empty() => (Kind::End, start),
            Err(_) if input.starts_with("/*") => {
                return Err(Flaw::syntax(here, "this comment is never closed"));
            }
            Err(_) if input.starts_with(['\'', '"']) => {
                return Err(Flaw::syntax(here, "this quote is never closed"));
            }
            Err(_) => return Err(Flaw::stray(self.text, start)),
        };
        // The end of the input is reported where the text stops, not after trailing blank lines.
        let span = if kind == Kind::End {
            Span {
                start: self.next.span.end,
                end,
            }
        } else {
            Span { start, end }
        };
        let text = &self.text[start..end];
        let token = Token { kind, text, span };
        Ok(std::mem::replace(&mut self.next, token))
    }

    /// Moves past the next token if it is `text`.
    pub fn eat(&mut self, text: &str) -> Read<bool> {
        let is_next = self.next.text == text;
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    pub fn expect(&mut self, text: &str) -> Read<Token<'a>> {
        if self.next.text == text {
            self.advance()
        } else {
            Err(self.unexpected(&format!("'{text}'")))
        }
    }

    pub fn expect_kind(&mut self, kinds: &[Kind], what: &str) -> Read<Token<'a>> {
        if kinds.contains(&self.next.kind) {
            self.advance()
        } else {
            Err(self.unexpected(what))
        }
    }

    /// The error that `expected` should have come next.
    pub fn unexpected(&self, expected: &str) -> Flaw {
        let found = match self.next.kind {
            Kind::End => "the end of the file".to_owned(),
            _ => {
                let start: String = self.next.text.chars().take(LONGEST_QUOTED_TOKEN).collect();
                format!("'{start}'")
            }
        };
        Flaw::syntax(
            self.next.span,
            format!("expected {expected}, found {found}"),
        )
    }

    /// Skips a formula or a general term, of which only the brackets are checked. It ends at a `,`
    /// or a `)`.
    pub fn skip_item(&mut self, what: &str) -> Read<()> {
        if matches!(self.next.text, "," | ")") {
            return Err(self.unexpected(what));
        }
        self.skip_until(&[",", ")"])
    }

    /// Skips balanced tokens up to the parenthesis that closes the current statement.
    pub fn skip_to_closing(&mut self) -> Read<()> {
        self.skip_until(&[")"])
    }

    /// Skips to the first of `ends` that is outside all brackets.
    fn skip_until(&mut self, ends: &[&str]) -> Read<()> {
        // The brackets that have yet to come, the next one last.
        let mut closers = Vec::new();
        let mut previous = "";
        while !(closers.is_empty() && ends.contains(&self.next.text)) {
            match self.next.text {
                "(" => closers.push(")"),
                "[" => closers.push("]"),
                "{" => closers.push("}"),
                text if closers.last() == Some(&text) => drop(closers.pop()),
                // The modal connectives `[.]`, `<.>`, `{.}` and `(.)`.
                "." if matches!(previous, "[" | "<" | "{" | "(") => {}
                ")" | "]" | "}" | "." | "" => {
                    let closer = closers.last().unwrap_or(&")");
                    return Err(self.unexpected(&format!("'{closer}'")));
                }
                _ => {}
            }
            previous = self.advance()?.text;
        }
        Ok(())
    }
}
