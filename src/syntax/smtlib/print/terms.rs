//! Terms as s-expressions, without recursion.
//!
//! Written out, a term can be exponentially larger than it is in the store. So a large subterm that
//! occurs twice is bound by a `let`, as far out as its variables allow:
//!
//! ```text
//! (forall ((x Int)) (let ((?t (large x))) (= (f ?t) (g ?t))))
//! ```

use super::spelling::{
    bit_operator_text, data_operator_text, empty_text, integer_text, member_text, numeral_text,
    operator_name, qualified_text, real_text, sort_text, word_text,
};
use crate::logic::RealOp;
use crate::logic::{
    ArithOp, ArrayOp, IdMap, IdSet, Int, Op, SortKind, Symbol, SymbolKind, Term, Terms,
};
use crate::syntax::names::{Names, shared_parts};
use crate::syntax::smtlib::names::{is_own, own_name, symbol_text};
use std::borrow::Cow;
use std::fmt::Write;

/// A shared subterm with at most this many parts reads better in place than under a name.
pub const LARGEST_REPEATED_TERM: usize = 12;

/// Something that is still to be written or done. The pieces wait on a stack, the next one last.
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

/// Prints terms. A generated symbol has the same name in all that one printer prints.
pub struct Printer<'a> {
    terms: &'a Terms,
    names: Names,
    /// The names of the enclosing `let`s.
    bound: IdMap<Term, String>,
    /// The parts of the current term that deserve a name.
    shared: IdSet<Term>,
    /// The variables that are bound or free at this point.
    in_scope: IdSet<Term>,
}

impl<'a> Printer<'a> {
    /// A printer for `roots` and their subterms.
    pub fn new(terms: &'a Terms, roots: &[Term]) -> Self {
        Self {
            terms,
            names: Names::reserving(terms, roots),
            bound: IdMap::default(),
            shared: IdSet::default(),
            in_scope: IdSet::default(),
        }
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

    /// `((name sort) ...)`
    pub fn sorted_variables(&mut self, variables: &[Term]) -> String {
        let mut declarations = Vec::new();
        for &variable in variables {
            let sort = sort_text(self.terms, self.terms.sort(variable));
            declarations.push(format!("({} {sort})", self.head(variable)));
        }
        format!("({})", declarations.join(" "))
    }

    pub fn term(&mut self, root: Term) -> String {
        let terms = self.terms;
        let mut out = String::new();
        let mut pending = Vec::new();
        let subterms = terms.subterms(&[root]);
        self.shared = shared_parts(terms, &subterms, LARGEST_REPEATED_TERM);
        self.open_scope(terms.free_variables(root), subterms, root, &mut pending);
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out += &text,
                Piece::Name(term, Some(name)) => drop(self.bound.insert(term, name)),
                Piece::Name(term, None) => drop(self.bound.remove(&term)),
                Piece::Leave(variables) => {
                    for variable in &variables {
                        self.in_scope.remove(variable);
                    }
                }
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
        let terms = self.terms;
        let (variables, body) = terms.binder_parts(binder);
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

    /// Binds the shared ones among `parts` whose variables are now in scope, then writes `body`.
    fn open_scope(
        &mut self,
        variables: &[Term],
        mut parts: Vec<Term>,
        body: Term,
        pending: &mut Vec<Piece>,
    ) {
        let mut entering = Vec::new();
        for &variable in variables {
            if self.in_scope.insert(variable) {
                entering.push(variable);
            }
        }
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
            pieces.push(Piece::Text(format!("(let (({name} ").into()));
            pieces.push(Piece::Definition(part));
            pieces.push(Piece::Text(")) ".into()));
            pieces.push(Piece::Name(part, Some(name)));
        }
        pieces.push(Piece::Term(body));
        pieces.push(Piece::Text(")".repeat(parts.len()).into()));
        pieces.push(Piece::Leave(entering));
        // After the body, each part has again the name that it has now, if any.
        for part in parts {
            pieces.push(Piece::Name(part, self.bound.get(&part).cloned()));
        }
        pending.extend(pieces.into_iter().rev());
    }

    /// Writes the start of `term`, and leaves the rest pending.
    fn open_term(&mut self, term: Term, out: &mut String, pending: &mut Vec<Piece>) {
        let terms = self.terms;
        let is_set = |term| {
            !terms.prints_only_arrays
                && matches!(terms.sort_kind(terms.sort(term)), SortKind::Set(_))
        };
        match (terms.op(term), terms.args(term)) {
            (Op::Array(ArrayOp::ConstArray(sort)), _)
                if terms.has_finite_support(sort) && !terms.prints_only_arrays =>
            {
                out.push_str(&empty_text(terms, sort));
            }
            (Op::Array(ArrayOp::Select), &[set, member]) if is_set(set) => {
                open_application(&own_name(terms, "set.member"), &[member, set], out, pending);
            }
            (Op::Array(ArrayOp::Store), &[set, member, _]) if is_set(set) => {
                open_application(&own_name(terms, "set.insert"), &[member, set], out, pending);
            }
            (_, []) => out.push_str(&self.head(term)),
            (op, _) if op.is_binder() => {
                let (variables, _) = terms.binder_parts(term);
                let binder = self.head(term);
                let _ = write!(out, "({binder} {} ", self.sorted_variables(&variables));
                pending.push(Piece::Text(")".into()));
                pending.push(Piece::Body(term));
            }
            (_, args) => open_application(&self.head(term), args, out, pending),
        }
    }

    /// The operator of `term`, which for a constant is all of it.
    fn head(&mut self, term: Term) -> Cow<'static, str> {
        let terms = self.terms;
        let builtin = |name: &'static str| own_name(terms, name);
        match terms.op(term) {
            Op::Apply(symbol) | Op::Variable(symbol) => self.symbol(symbol).into(),
            Op::Forall => builtin("forall"),
            Op::Exists => builtin("exists"),
            Op::Lambda | Op::Collection(_) => builtin("lambda"),
            Op::Sum => builtin("@sum"),
            Op::Position => builtin("@position"),
            Op::Triggered => builtin("@triggered"),
            Op::Array(ArrayOp::MapDefined) => builtin("fa.map"),
            Op::Array(ArrayOp::Undefined(sort)) => qualified_text(terms, "fa.undef", sort).into(),
            Op::Array(ArrayOp::ConstArray(sort)) => qualified_text(terms, "const", sort).into(),
            Op::Member(sort, _) => {
                let position = terms.as_member(term).expect("the term is a member");
                member_text(terms, sort, position).into()
            }
            Op::Arith(ArithOp::Numeral(_)) => {
                let value = terms.as_numeral(term).expect("the term is a numeral");
                integer_text(terms, value).into()
            }
            Op::Real(RealOp::Numeral(_)) => {
                let value = terms.as_real_numeral(term).expect("the term is a numeral");
                real_text(terms, value).into()
            }
            Op::Bits(op) => match terms.as_word(term) {
                Some(value) => word_text(value, terms.width(term)).into(),
                None => bit_operator_text(terms, op).into(),
            },
            Op::Data(op) => data_operator_text(terms, op).into(),
            op => builtin(operator_name(op).expect("all other operators are named above")),
        }
    }

    /// A name that no symbol has.
    pub(super) fn unused_name(&mut self, hint: &str) -> String {
        self.names.unused(hint)
    }

    pub(super) fn symbol(&mut self, symbol: Symbol) -> String {
        let name = self.names.of_avoiding(self.terms, symbol, is_own);
        // A number that first-order reasoning takes for a distinct object still prints as one.
        if self.terms.kind(symbol) == SymbolKind::DistinctObject
            && let Some(value) = Int::parse(&name)
        {
            return numeral_text(&value);
        }
        symbol_text(&name).into_owned()
    }
}

fn open_application(head: &str, args: &[Term], out: &mut String, pending: &mut Vec<Piece>) {
    let _ = write!(out, "({head}");
    pending.push(Piece::Text(")".into()));
    for &arg in args.iter().rev() {
        pending.push(Piece::Term(arg));
        pending.push(Piece::Text(" ".into()));
    }
}
