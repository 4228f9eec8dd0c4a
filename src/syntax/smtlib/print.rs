//! Sorts, terms and derivations as s-expressions. Shared subterms are bound by `let`, never expanded.

use super::names::{is_own, own_name, symbol_text};
use crate::logic::{
    ArithOp, ArrayOp, IdMap, IdSet, Int, Op, Sort, SortKind, SymbolKind, Term, Terms,
};
use crate::proof::{Derivation, Rule, StepId};
use crate::syntax::names::{Names, shared_parts};
use std::borrow::Cow;
use std::fmt::Write;

/// A shared subterm with at most this many parts reads better in place than under a name.
pub const LARGEST_REPEATED_TERM: usize = 12;

pub fn string_literal(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// The name of an operator that takes nothing but its arguments.
pub fn operator_name(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::True => "true",
        Op::False => "false",
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Implies => "=>",
        Op::Ite => "ite",
        Op::Eq => "=",
        Op::Distinct => "distinct",
        Op::Arith(ArithOp::Add) => "+",
        Op::Arith(ArithOp::Mul) => "*",
        Op::Arith(ArithOp::Div) => "div",
        Op::Arith(ArithOp::Mod) => "mod",
        Op::Arith(ArithOp::Le) => "<=",
        Op::Arith(ArithOp::Lt) => "<",
        Op::Array(ArrayOp::Select) => "select",
        Op::Array(ArrayOp::Store) => "store",
        Op::Array(ArrayOp::Dimension) => "fa.dim",
        Op::Array(ArrayOp::Domain) => "fa.dom",
        Op::Array(ArrayOp::Injective) => "fa.inj",
        Op::Array(ArrayOp::Sorted) => "fa.sorted",
        Op::Array(ArrayOp::Precedes) => "fa.le",
        Op::Array(ArrayOp::Prefix) => "fa.prefix",
        _ => return None,
    })
}

pub fn sort_text(terms: &Terms, sort: Sort) -> String {
    let (mut name, args) = terms.sort_outline(sort);
    if matches!(terms.sort_kind(sort), SortKind::Set(_)) && terms.claimed_names.contains(name) {
        name = "FiniteSet";
    }
    let args: String = args
        .into_iter()
        .map(|arg| format!(" {}", sort_text(terms, arg)))
        .collect();
    if args.is_empty() {
        symbol_text(name).into()
    } else {
        format!("({}{args})", symbol_text(name))
    }
}

/// The empty set or `FinArray`.
pub fn empty_text(terms: &Terms, sort: Sort) -> String {
    let name = match terms.sort_kind(sort) {
        SortKind::FinArray(_) => "fa.empty",
        SortKind::Bag(_) => "bag.empty",
        _ => "set.empty",
    };
    format!("(as {} {})", own_name(terms, name), sort_text(terms, sort))
}

pub fn member_text(terms: &Terms, sort: Sort, position: impl std::fmt::Display) -> String {
    format!(
        "(as {} {})",
        symbol_text(&own_name(
            terms,
            format!("@{}_{position}", terms.sort_outline(sort).0)
        )),
        sort_text(terms, sort)
    )
}

pub fn numeral_text(value: &Int) -> String {
    if value.is_negative() {
        format!("(- {})", -value)
    } else {
        value.to_string()
    }
}

/// As [`numeral_text`], even if the input has taken the name `-`.
pub(super) fn integer_text(terms: &Terms, value: &Int) -> String {
    if value.is_negative() {
        format!("({} {})", own_name(terms, "-"), -value)
    } else {
        value.to_string()
    }
}

enum Piece {
    /// The body of a binder, which brings its own `let`s.
    Body(Term),
    Term(Term),
    /// A term written out, even if it has a name.
    Definition(Term),
    Text(Cow<'static, str>),
    /// From here on the term has this name, or none.
    Name(Term, Option<String>),
    /// These variables go out of scope.
    Leave(Vec<Term>),
}

pub struct Printer<'a> {
    terms: &'a Terms,
    names: Names,
    bound: IdMap<Term, String>,
    /// The parts of the current term that deserve a name.
    shared: IdSet<Term>,
    in_scope: IdSet<Term>,
}

impl<'a> Printer<'a> {
    /// A printer for `roots` and their subterms.
    pub fn new(terms: &'a Terms, roots: &[Term]) -> Self {
        let (bound, shared, in_scope) = Default::default();
        Self {
            terms,
            names: Names::reserving(terms, roots),
            bound,
            shared,
            in_scope,
        }
    }

    /// One `(step NAME FORMULA :rule RULE :premises (NAME ...))` a line, for all that `root` rests on.
    pub fn derivation(terms: &Terms, derivation: &Derivation, root: StepId) -> String {
        let steps = derivation.ancestors(&[root]);
        let mut printer = Printer::new(
            terms,
            &steps
                .iter()
                .map(|&id| derivation[id].formula)
                .collect::<Vec<_>>(),
        );
        let numbers: IdMap<StepId, usize> = steps.iter().copied().zip(1..).collect();
        let mut out = String::new();
        for id in steps {
            let step = &derivation[id];
            let premises: Vec<String> = step
                .premises
                .iter()
                .map(|premise| format!("s{}", numbers[premise]))
                .collect();
            let reason = match step.rule {
                Rule::Input(position) => format!(":assertion {}", position + 1),
                _ => format!(":premises ({})", premises.join(" ")),
            };
            let formula = printer.closed_formula(step.formula);
            let evidence = [
                (
                    ":coefficients",
                    step.evidence
                        .coefficients
                        .iter()
                        .map(numeral_text)
                        .collect::<Vec<String>>(),
                ),
                (
                    ":terms",
                    step.evidence
                        .terms
                        .iter()
                        .map(|&term| printer.term(term))
                        .collect(),
                ),
            ];
            let reason = evidence
                .iter()
                .filter(|list| !list.1.is_empty())
                .fold(reason, |text, (keyword, items)| {
                    format!("{text} {keyword} ({})", items.join(" "))
                });
            let _ = writeln!(
                out,
                "(step s{} {formula} :rule {} {reason})",
                numbers[&id],
                step.rule.name()
            );
        }
        out
    }

    /// A formula with its free variables universally quantified.
    pub fn closed_formula(&mut self, formula: Term) -> String {
        match self.terms.free_variables(formula) {
            [] => self.term(formula),
            free => format!(
                "(forall {} {})",
                self.sorted_variables(free),
                self.term(formula)
            ),
        }
    }

    pub fn sorted_variables(&mut self, variables: &[Term]) -> String {
        let declare = |&variable: &Term| {
            format!(
                "({} {})",
                self.head(variable),
                sort_text(self.terms, self.terms.sort(variable))
            )
        };
        format!(
            "({})",
            variables.iter().map(declare).collect::<Vec<_>>().join(" ")
        )
    }

    pub fn term(&mut self, root: Term) -> String {
        let (terms, mut out, mut pending) = (self.terms, String::new(), Vec::new());
        let subterms = terms.subterms(&[root]);
        self.shared = shared_parts(terms, &subterms, LARGEST_REPEATED_TERM);
        self.open_scope(terms.free_variables(root), subterms, root, &mut pending);
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out += &text,
                Piece::Name(term, Some(name)) => drop(self.bound.insert(term, name)),
                Piece::Name(term, None) => drop(self.bound.remove(&term)),
                Piece::Leave(variables) => variables
                    .iter()
                    .for_each(|gone| _ = self.in_scope.remove(gone)),
                Piece::Body(binder) => self.open_body(binder, &mut pending),
                Piece::Term(term) if self.bound.contains_key(&term) => out += &self.bound[&term],
                Piece::Term(term) | Piece::Definition(term) => {
                    self.open_term(term, &mut out, &mut pending)
                }
            }
        }
        out
    }

    /// What does not depend on the binder's variables has got its name further out.
    fn open_body(&mut self, binder: Term, pending: &mut Vec<Piece>) {
        let (terms, (variables, body)) = (self.terms, self.terms.binder_parts(binder));
        let depends = |term| {
            variables
                .iter()
                .any(|&variable| terms.has_free(term, variable))
        };
        let mut parts = if self.shared.is_empty() {
            Vec::new()
        } else {
            terms.subterms_where(&[body], depends)
        };
        parts.retain(|&part| self.shared.contains(&part) && depends(part));
        self.open_scope(&variables, parts, body, pending);
    }

    /// Binds the shared ones among `parts` as soon as their variables are in scope, then writes `body`.
    fn open_scope(
        &mut self,
        variables: &[Term],
        mut parts: Vec<Term>,
        body: Term,
        pending: &mut Vec<Piece>,
    ) {
        let new = variables
            .iter()
            .copied()
            .filter(|&variable| self.in_scope.insert(variable))
            .collect();
        let is_in_scope = |part| {
            self.terms
                .free_variables(part)
                .iter()
                .all(|free| self.in_scope.contains(free))
        };
        parts.retain(|&part| self.shared.contains(&part) && is_in_scope(part));
        let mut pieces = Vec::new();
        for &part in &parts {
            let name = self.names.unused("?t");
            pieces.extend([
                Piece::Text(format!("(let (({name} ").into()),
                Piece::Definition(part),
            ]);
            pieces.extend([Piece::Text(")) ".into()), Piece::Name(part, Some(name))]);
        }
        pieces.extend([
            Piece::Term(body),
            Piece::Text(")".repeat(parts.len()).into()),
            Piece::Leave(new),
        ]);
        pieces.extend(
            parts
                .into_iter()
                .map(|part| Piece::Name(part, self.bound.get(&part).cloned())),
        );
        pending.extend(pieces.into_iter().rev());
    }

    fn open_term(&mut self, term: Term, out: &mut String, pending: &mut Vec<Piece>) {
        let (terms, args) = (self.terms, self.terms.args(term));
        let is_set = |term| matches!(terms.sort_kind(terms.sort(term)), SortKind::Set(_));
        match (terms.op(term), args) {
            (Op::Array(ArrayOp::ConstArray(sort)), _) if terms.has_finite_support(sort) => {
                return out.push_str(&empty_text(terms, sort));
            }
            (op @ (Op::Array(ArrayOp::Select) | Op::Array(ArrayOp::Store)), &[set, member, ..])
                if is_set(set) =>
            {
                let name = if op == Op::Array(ArrayOp::Select) {
                    "set.member"
                } else {
                    "set.insert"
                };
                let _ = write!(out, "({} ", own_name(terms, name));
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
            let (variables, _) = self.terms.binder_parts(term);
            let _ = write!(out, " {} ", self.sorted_variables(&variables));
            pending.push(Piece::Body(term));
        } else {
            pending.extend(
                args.iter()
                    .rev()
                    .flat_map(|&arg| [Piece::Term(arg), Piece::Text(" ".into())]),
            );
        }
    }

    fn head(&mut self, term: Term) -> Cow<'static, str> {
        let terms = self.terms;
        let name = match terms.op(term) {
            Op::Array(ArrayOp::MapDefined) => "fa.map",
            Op::Forall => "forall",
            Op::Exists => "exists",
            Op::Lambda | Op::Collection(_) => "lambda",
            Op::Sum => "@sum",
            Op::Position => "@position",
            Op::Array(ArrayOp::Undefined(sort)) => {
                return format!(
                    "(as {} {})",
                    own_name(terms, "fa.undef"),
                    sort_text(terms, sort)
                )
                .into();
            }
            Op::Member(sort, _) => {
                let position = terms.as_member(term).expect("the term is a member");
                return member_text(terms, sort, position).into();
            }
            Op::Triggered => "@triggered",
            Op::Arith(ArithOp::Numeral(_)) => {
                return terms
                    .as_numeral(term)
                    .map(|value| integer_text(terms, value))
                    .unwrap_or_default()
                    .into();
            }
            Op::Array(ArrayOp::ConstArray(sort)) => {
                return format!(
                    "(as {} {})",
                    own_name(terms, "const"),
                    sort_text(terms, sort)
                )
                .into();
            }
            Op::Apply(symbol) | Op::Variable(symbol) => {
                let name = self.names.of_avoiding(terms, symbol, is_own);
                let value =
                    Int::parse(&name).filter(|_| terms.kind(symbol) == SymbolKind::DistinctObject);
                return value
                    .map_or_else(
                        || symbol_text(&name).into_owned(),
                        |value| numeral_text(&value),
                    )
                    .into();
            }
            op => operator_name(op).expect("all other operators are named above"),
        };
        own_name(terms, name)
    }
}
