//! Sorts, terms and derivations as s-expressions. Shared subterms are bound by `let`, never expanded.

use super::sexp::is_symbol_character;
use crate::logic::{IdMap, Int, Op, Sort, SortKind, SymbolKind, Term, Terms};
use crate::proof::{Derivation, Rule, StepId};
use crate::syntax::names::Names;
use std::borrow::Cow;
use std::fmt::Write;

/// A shared subterm with at most this many parts reads better in place than under a name.
pub const LARGEST_REPEATED_TERM: usize = 12;

const RESERVED: [&str; 9] = ["_", "!", "as", "let", "exists", "forall", "match", "par", "lambda"];

pub fn symbol_text(name: &str) -> Cow<'_, str> {
    let is_simple =
        name.starts_with(|first: char| !first.is_ascii_digit()) && name.chars().all(is_symbol_character);
    if is_simple && !RESERVED.contains(&name) {
        name.into()
    } else {
        format!("|{}|", name.replace('|', "_")).into()
    }
}

pub fn string_literal(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

pub fn sort_text(terms: &Terms, sort: Sort) -> String {
    let (name, args) = terms.sort_outline(sort);
    let args: String = args.into_iter().map(|arg| format!(" {}", sort_text(terms, arg))).collect();
    if args.is_empty() { symbol_text(name).into() } else { format!("({}{args})", symbol_text(name)) }
}

/// The empty set or `FinArray`.
pub fn empty_text(terms: &Terms, sort: Sort) -> String {
    format!(
        "(as {}.empty {})",
        match terms.sort_kind(sort) {
            SortKind::FinArray(_) => "fa",
            SortKind::Bag(_) => "bag",
            _ => "set",
        },
        sort_text(terms, sort)
    )
}

pub fn member_text(terms: &Terms, sort: Sort, position: impl std::fmt::Display) -> String {
    format!(
        "(as {} {})",
        symbol_text(&format!("@{}_{position}", terms.sort_outline(sort).0)),
        sort_text(terms, sort)
    )
}

pub fn numeral_text(value: &Int) -> String {
    if value.is_negative() { format!("(- {})", -value) } else { value.to_string() }
}

enum Piece {
    /// A term that brings its own `let`s: a root, or the body of a binder.
    Scope(Term),
    Term(Term),
    Text(Cow<'static, str>),
    Name(Term, String),
    Forget(Term),
}

pub struct Printer<'a> {
    terms: &'a Terms,
    names: Names,
    bound: IdMap<Term, String>,
}

impl<'a> Printer<'a> {
    /// A printer for `roots` and their subterms.
    pub fn new(terms: &'a Terms, roots: &[Term]) -> Self {
        Self { terms, names: Names::reserving(terms, roots), bound: IdMap::default() }
    }

    /// One `(step NAME FORMULA :rule RULE :premises (NAME ...))` a line, for all that `root` rests on.
    pub fn derivation(terms: &Terms, derivation: &Derivation, root: StepId) -> String {
        let steps = derivation.ancestors(&[root]);
        let mut printer =
            Printer::new(terms, &steps.iter().map(|&id| derivation[id].formula).collect::<Vec<_>>());
        let numbers: IdMap<StepId, usize> = steps.iter().copied().zip(1..).collect();
        let mut out = String::new();
        for id in steps {
            let step = &derivation[id];
            let premises: Vec<String> =
                step.premises.iter().map(|premise| format!("s{}", numbers[premise])).collect();
            let reason = match step.rule {
                Rule::Input(position) => format!(":assertion {}", position + 1),
                _ => format!(":premises ({})", premises.join(" ")),
            };
            let formula = printer.closed_formula(step.formula);
            let evidence = [
                (
                    ":coefficients",
                    step.evidence.coefficients.iter().map(numeral_text).collect::<Vec<String>>(),
                ),
                (":terms", step.evidence.terms.iter().map(|&term| printer.term(term)).collect()),
            ];
            let reason = evidence
                .iter()
                .filter(|list| !list.1.is_empty())
                .fold(reason, |text, (keyword, items)| format!("{text} {keyword} ({})", items.join(" ")));
            let _ = writeln!(out, "(step s{} {formula} :rule {} {reason})", numbers[&id], step.rule.name());
        }
        out
    }

    /// A formula with its free variables universally quantified.
    pub fn closed_formula(&mut self, formula: Term) -> String {
        match self.terms.free_variables(formula) {
            [] => self.term(formula),
            free => format!("(forall {} {})", self.sorted_variables(free), self.term(formula)),
        }
    }

    pub fn sorted_variables(&mut self, variables: &[Term]) -> String {
        let declare = |&variable: &Term| {
            format!("({} {})", self.head(variable), sort_text(self.terms, self.terms.sort(variable)))
        };
        format!("({})", variables.iter().map(declare).collect::<Vec<_>>().join(" "))
    }

    pub fn term(&mut self, root: Term) -> String {
        let mut out = String::new();
        let mut pending = vec![Piece::Scope(root)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out += &text,
                Piece::Name(term, name) => drop(self.bound.insert(term, name)),
                Piece::Forget(term) => drop(self.bound.remove(&term)),
                Piece::Scope(term) => self.open_scope(term, &mut pending),
                Piece::Term(term) => match self.bound.get(&term) {
                    Some(name) => out += name,
                    None => self.open_term(term, &mut out, &mut pending),
                },
            }
        }
        out
    }

    fn open_scope(&mut self, root: Term, pending: &mut Vec<Piece>) {
        let terms = self.terms;
        let is_open = |term| !terms.op(term).is_binder() && !self.bound.contains_key(&term);
        let subterms = terms.subterms_where(&[root], is_open);
        // For each subterm: how often it is an argument, and its size when written out.
        let mut usage: IdMap<Term, (usize, usize)> = IdMap::default();
        for &term in &subterms {
            let mut size = if terms.op(term).is_binder() { usize::MAX } else { 1usize };
            for arg in terms.args(term).iter().filter(|_| is_open(term)) {
                let entry = usage.entry(*arg).or_default();
                entry.0 += 1;
                size = size.saturating_add(entry.1);
            }
            usage.insert(term, (0, if self.bound.contains_key(&term) { 1 } else { size }));
        }
        let shared: Vec<Term> = subterms
            .into_iter()
            .filter(|term| usage[term].0 > 1 && usage[term].1 > LARGEST_REPEATED_TERM)
            .collect();
        let mut pieces = Vec::new();
        for &term in &shared {
            let name = self.names.unused("?t");
            pieces.extend([Piece::Text(format!("(let (({name} ").into()), Piece::Term(term)]);
            pieces.extend([Piece::Text(")) ".into()), Piece::Name(term, name)]);
        }
        pieces.extend([Piece::Term(root), Piece::Text(")".repeat(shared.len()).into())]);
        pieces.extend(shared.into_iter().map(Piece::Forget));
        pending.extend(pieces.into_iter().rev());
    }

    fn open_term(&mut self, term: Term, out: &mut String, pending: &mut Vec<Piece>) {
        let (terms, args) = (self.terms, self.terms.args(term));
        let is_set = |term| matches!(terms.sort_kind(terms.sort(term)), SortKind::Set(_));
        match (terms.op(term), args) {
            (Op::ConstArray(sort), _) if terms.has_finite_support(sort) => {
                return out.push_str(&empty_text(terms, sort));
            }
            (op @ (Op::Select | Op::Store), &[set, member, ..]) if is_set(set) => {
                out.push_str(if op == Op::Select { "(set.member " } else { "(set.insert " });
                return pending.extend([
                    Piece::Text(")".into()),
                    Piece::Term(set),
                    Piece::Text(" ".into()),
                    Piece::Term(member),
                ]);
            }
            _ => {}
        }
        if args.is_empty() {
            return out.push_str(&self.head(term));
        }
        let _ = write!(out, "({}", self.head(term));
        pending.push(Piece::Text(")".into()));
        if self.terms.op(term).is_binder() {
            let (variables, body) = self.terms.binder_parts(term);
            let _ = write!(out, " {} ", self.sorted_variables(&variables));
            pending.push(Piece::Scope(body));
        } else {
            pending.extend(args.iter().rev().flat_map(|&arg| [Piece::Term(arg), Piece::Text(" ".into())]));
        }
    }

    fn head(&mut self, term: Term) -> Cow<'static, str> {
        let terms = self.terms;
        match terms.op(term) {
            Op::True => "true",
            Op::False => "false",
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Implies => "=>",
            Op::Ite => "ite",
            Op::Eq => "=",
            Op::Distinct => "distinct",
            Op::Add => "+",
            Op::Mul => "*",
            Op::Div => "div",
            Op::Mod => "mod",
            Op::Le => "<=",
            Op::Lt => "<",
            Op::Select => "select",
            Op::Store => "store",
            Op::Dimension => "fa.dim",
            Op::Domain => "fa.dom",
            Op::Injective => "fa.inj",
            Op::Sorted => "fa.sorted",
            Op::Precedes => "fa.le",
            Op::Prefix => "fa.prefix",
            Op::MapDefined => "fa.map",
            Op::Lambda | Op::Collection(_) => "lambda",
            Op::Sum => "@sum",
            Op::Position => "@position",
            Op::Undefined(sort) => return format!("(as fa.undef {})", sort_text(terms, sort)).into(),
            Op::Member(sort, position) => return member_text(terms, sort, position).into(),
            Op::Forall => "forall",
            Op::Exists => "exists",
            Op::Numeral(_) => return terms.as_numeral(term).map(numeral_text).unwrap_or_default().into(),
            Op::ConstArray(sort) => return format!("(as const {})", sort_text(terms, sort)).into(),
            Op::Apply(symbol) | Op::Variable(symbol) => {
                let name = self.names.of(terms, symbol);
                let value = Int::parse(&name).filter(|_| terms.kind(symbol) == SymbolKind::DistinctObject);
                return value
                    .map_or_else(|| symbol_text(&name).into_owned(), |value| numeral_text(&value))
                    .into();
            }
        }
        .into()
    }
}
