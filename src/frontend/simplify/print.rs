//! Writing an expression in SMT-LIB.
//!
//! A large shared part gets a `let` in its home scope, so that the text stays small where the
//! written-out term would be exponential. Nested uses of an associative operator are joined again:
//! `(+ (+ a b) c)` is written `(+ a b c)`. An explicit stack of [`Piece`]s takes the place of
//! recursion, since terms can be very deep.

use super::language::{ASSOCIATIVE, Expression, Head};
use super::sharing::{self, Occurrence, Scope};
use crate::logic::{IdMap, Limited, Op, Term};
use crate::syntax::smtlib::{LARGEST_REPEATED_TERM, Reader, numeral_text, sort_text, symbol_text};
use std::collections::{HashMap, HashSet};

/// The text of an expression. Nothing, if a variable has left its binder.
pub fn text(expression: &Expression, reader: &Reader) -> Limited<Option<String>> {
    let Some(occurrences) = sharing::occurrences(expression, reader.budget)? else {
        return Ok(None);
    };
    let builtins = occurrences.iter().filter_map(|part| part.head.spelling());
    let mut writer = Writer {
        reader,
        occurrences: &occurrences,
        labels: IdMap::default(),
        lets: IdMap::default(),
        names: IdMap::default(),
        taken: builtins.map(str::to_owned).collect(),
        suffixes: HashMap::new(),
    };
    writer.label_shared_parts();
    Ok(Some(writer.write()))
}

/// Something that is still to be written. A number is the position of an occurrence.
enum Piece {
    Text(String),
    /// A scope with its `let`s, and the term in it.
    Scope(Scope, usize),
    /// An occurrence, by its label if it has one.
    Use(usize),
    /// An occurrence in full, as in its `let`.
    Definition(usize),
    /// An argument of this associative operator, whose own arguments may take its place.
    Operand(usize, &'static str),
}

struct Writer<'a> {
    reader: &'a Reader<'a>,
    occurrences: &'a [Occurrence<'a>],
    /// The names of the occurrences that get a `let`.
    labels: IdMap<usize, String>,
    /// Those occurrences by their home, with arguments before their users.
    lets: IdMap<Scope, Vec<usize>>,
    /// The names given to bound variables.
    names: IdMap<Term, String>,
    /// The names that are in use in the text.
    taken: HashSet<String>,
    /// For each hint, the last suffix tried, so that none is tried twice.
    suffixes: HashMap<String, usize>,
}

impl Writer<'_> {
    fn label_shared_parts(&mut self) {
        for (position, part) in self.occurrences.iter().enumerate() {
            if part.uses > 1 && part.size > LARGEST_REPEATED_TERM {
                let label = self.unused("?t");
                self.labels.insert(position, label);
                self.lets.entry(part.home).or_default().push(position);
            }
        }
    }

    fn write(mut self) -> String {
        let all = self.occurrences;
        let mut out = String::new();
        let mut pending = vec![Piece::Scope(Scope::OUTERMOST, all.len() - 1)];
        while let Some(piece) = pending.pop() {
            let start = pending.len();
            match piece {
                Piece::Text(text) => out += &text,
                Piece::Scope(scope, body) => self.push_scope(scope, body, &mut pending),
                Piece::Use(part) | Piece::Operand(part, _) if self.labels.contains_key(&part) => {
                    out += &self.labels[&part]
                }
                Piece::Operand(part, name) if *all[part].head == Head::Builtin(name) => {
                    let left = Piece::Operand(all[part].args[0], name);
                    let right = Piece::Operand(all[part].args[1], name);
                    pending.extend([left, Piece::Text(" ".into()), right]);
                }
                Piece::Use(part) | Piece::Definition(part) | Piece::Operand(part, _) => {
                    self.push_application(&all[part], &mut pending)
                }
            }
            // The new pieces were pushed in reading order, and the first must be popped first.
            pending[start..].reverse();
        }
        out
    }

    /// Pushes the pieces of `body` inside the `let`s of its scope.
    fn push_scope(&mut self, scope: Scope, body: usize, pieces: &mut Vec<Piece>) {
        let shared = self.lets.remove(&scope).unwrap_or_default();
        for &part in &shared {
            pieces.push(Piece::Text(format!("(let (({} ", self.labels[&part])));
            pieces.push(Piece::Definition(part));
            pieces.push(Piece::Text(")) ".into()));
        }
        pieces.push(Piece::Use(body));
        pieces.push(Piece::Text(")".repeat(shared.len())));
    }

    /// Pushes the pieces of an operator with its arguments.
    fn push_application(&mut self, part: &Occurrence, pieces: &mut Vec<Piece>) {
        let mut head = self.head_text(part.head);
        let mut args = &part.args[..];
        if let [first, rest @ ..] = args
            && let Head::Sort(sort) = self.occurrences[*first].head
        {
            head = format!("(as {head} {})", sort_text(self.reader.terms, *sort));
            args = rest;
        }
        if args.is_empty() {
            pieces.push(Piece::Text(head));
            return;
        }
        pieces.push(Piece::Text(format!("({head}")));
        for &arg in args {
            let piece = match part.head {
                Head::Binder(..) => Piece::Scope(part.opens, arg),
                Head::Builtin(name) if ASSOCIATIVE.contains(name) => Piece::Operand(arg, name),
                _ => Piece::Use(arg),
            };
            pieces.extend([Piece::Text(" ".into()), piece]);
        }
        pieces.push(Piece::Text(")".into()));
    }

    fn head_text(&mut self, head: &Head) -> String {
        let terms = &*self.reader.terms;
        match head {
            Head::Builtin(_) => head.spelling().unwrap_or_default().to_owned(),
            Head::Sort(sort) => sort_text(terms, *sort),
            Head::Numeral(value) => numeral_text(value),
            Head::Declared(symbol) => symbol_text(terms.name(*symbol)).into_owned(),
            Head::Variable(variable) => self.name(*variable),
            Head::Map(name) => format!("(_ fa.map {})", symbol_text(name)),
            Head::Binder(binder, variables) => {
                let mut declarations = Vec::new();
                for &variable in variables {
                    let sort = sort_text(terms, terms.sort(variable));
                    declarations.push(format!("({} {sort})", self.name(variable)));
                }
                format!("{binder} ({})", declarations.join(" "))
            }
        }
    }

    /// The name of a bound variable, chosen on first use.
    fn name(&mut self, variable: Term) -> String {
        if !self.names.contains_key(&variable) {
            let terms = &*self.reader.terms;
            let Op::Variable(symbol) = terms.op(variable) else {
                unreachable!("binders bind variables")
            };
            let name = self.unused(terms.name(symbol));
            self.names.insert(variable, symbol_text(&name).into_owned());
        }
        self.names[&variable].clone()
    }

    /// A name like `hint` that hides no other.
    fn unused(&mut self, hint: &str) -> String {
        let suffix = self.suffixes.entry(hint.to_owned()).or_default();
        let mut name = hint.to_owned();
        while self.reader.environment.has_function(&name) || !self.taken.insert(name.clone()) {
            *suffix += 1;
            name = format!("{hint}_{suffix}");
        }
        name
    }
}
