//! Formulas and terms in TPTP, written without recursion.
//!
//! Each binary connective brings its own parentheses, so precedence never matters. Variables are
//! numbered as they appear: `! [X0] : (p(X0) => X0 != a)`.

use super::words::{function_name, sort_word, word};
use crate::logic::RealOp;
use crate::logic::{ArithOp, ArrayOp, IdMap, Op, SortKind, Symbol, SymbolKind, Term, Terms};
use crate::syntax::names::Names;
use crate::syntax::smtlib::data_operator_text;
use std::borrow::Cow;

pub struct Writer<'a> {
    pub terms: &'a Terms,
    pub names: Names,
    /// Whether variables are declared with their types.
    pub is_typed: bool,
    /// The defined symbol that stands for a term. It takes the free variables of the term.
    pub abbreviations: IdMap<Term, String>,
}

/// The numbers of the variables in one annotated formula.
#[derive(Default)]
pub struct Variables {
    numbers: IdMap<Term, usize>,
}

impl Variables {
    fn name(&mut self, variable: Term) -> String {
        let next = self.numbers.len();
        format!("X{}", self.numbers.entry(variable).or_insert(next))
    }
}

/// Something that is still to be written. The pieces wait on a stack, the next one last.
enum Piece {
    Term(Term),
    Text(&'static str),
}

/// How one term is written, given how its parts are.
struct Layout<'a> {
    before: Cow<'static, str>,
    parts: &'a [Term],
    between: &'static str,
    after: &'static str,
}

impl<'a> Layout<'a> {
    fn prefix(before: impl Into<Cow<'static, str>>, parts: &'a [Term]) -> Self {
        Layout {
            before: before.into(),
            parts,
            between: "",
            after: "",
        }
    }

    fn infix(between: &'static str, parts: &'a [Term]) -> Self {
        Layout {
            between,
            ..Layout::prefix("", parts)
        }
    }

    fn connective(between: &'static str, parts: &'a [Term]) -> Self {
        Layout {
            before: "(".into(),
            parts,
            between,
            after: ")",
        }
    }

    fn application(name: String, parts: &'a [Term]) -> Self {
        if parts.is_empty() {
            return Layout::prefix(name, parts);
        }
        Layout {
            before: (name + "(").into(),
            parts,
            between: ", ",
            after: ")",
        }
    }
}

/// Whether the symbol is written as a plain word, and has a type to declare.
pub fn is_uninterpreted(terms: &Terms, symbol: Symbol) -> bool {
    matches!(terms.kind(symbol), SymbolKind::Declared | SymbolKind::Fresh)
}

impl<'a> Writer<'a> {
    /// `! [X0, X1] : `, or nothing if `term` is closed.
    pub fn closure(&self, term: Term, variables: &mut Variables) -> String {
        match self.terms.free_variables(term) {
            [] => String::new(),
            free => self.quantifier('!', free, variables),
        }
    }

    pub fn text(&mut self, root: Term, variables: &mut Variables) -> String {
        let mut out = String::new();
        let mut pending = vec![Piece::Term(root)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out += text,
                Piece::Term(term) => out += &self.open(term, variables, &mut pending),
            }
        }
        out
    }

    /// Returns the start of `term`, and leaves the rest pending.
    fn open(
        &mut self,
        term: Term,
        variables: &mut Variables,
        pending: &mut Vec<Piece>,
    ) -> Cow<'static, str> {
        let terms = self.terms;
        let layout = match (self.abbreviations.get(&term), terms.op(term)) {
            (Some(name), _) => Layout::application(name.clone(), terms.free_variables(term)),
            (
                None,
                op @ (Op::Arith(ArithOp::Add | ArithOp::Mul) | Op::Real(RealOp::Add | RealOp::Mul)),
            ) => {
                // These take two arguments, so more are nested to the left.
                let (first, others) = terms.args(term).split_at(1);
                for &arg in others.iter().rev() {
                    pending.extend([Piece::Text(")"), Piece::Term(arg), Piece::Text(", ")]);
                }
                let opening = format!("{}(", function_name(op));
                Layout::prefix(opening.repeat(others.len()), first)
            }
            (None, _) => self.layout(term, variables),
        };
        pending.push(Piece::Text(layout.after));
        for (position, &part) in layout.parts.iter().enumerate().rev() {
            pending.push(Piece::Term(part));
            if position > 0 {
                pending.push(Piece::Text(layout.between));
            }
        }
        layout.before
    }

    fn layout(&mut self, term: Term, variables: &mut Variables) -> Layout<'a> {
        let terms = self.terms;
        let args = terms.args(term);
        let is_equation = |term| terms.op(term) == Op::Eq && !terms.is_connective(term);
        match terms.op(term) {
            Op::True => Layout::prefix("$true", &[]),
            Op::False => Layout::prefix("$false", &[]),
            Op::Not if is_equation(args[0]) => Layout::infix(" != ", terms.args(args[0])),
            Op::Not => Layout::prefix("~ ", args),
            Op::And => Layout::connective(" & ", args),
            Op::Or => Layout::connective(" | ", args),
            Op::Implies => Layout::connective(" => ", args),
            Op::Eq if is_equation(term) => Layout::infix(" = ", args),
            Op::Eq => Layout::connective(" <=> ", args),
            Op::Forall => self.binder('!', args, variables),
            Op::Exists => self.binder('?', args, variables),
            Op::Lambda | Op::Collection(_) => self.binder('^', args, variables),
            Op::Sum => {
                let lambda = self.binder('^', args, variables);
                Layout {
                    before: format!("$$sum({}", lambda.before).into(),
                    after: ")",
                    ..lambda
                }
            }
            Op::Variable(_) => Layout::prefix(variables.name(term), &[]),
            Op::Arith(ArithOp::Numeral(_)) => {
                let value = terms.as_numeral(term).expect("the term is a numeral");
                Layout::prefix(value.to_string(), &[])
            }
            Op::Real(RealOp::Numeral(_)) => {
                let value = terms.as_real_numeral(term).expect("the term is a numeral");
                let whole = format!("{}.0", value.numerator());
                let fraction = format!("$quotient({whole}, {}.0)", value.denominator());
                Layout::prefix(if value.is_whole() { whole } else { fraction }, &[])
            }
            // TPTP has no datatypes, so these go by their names in SMT-LIB.
            Op::Data(op) => {
                Layout::application(word(&data_operator_text(terms, op)).into_owned(), args)
            }
            op => Layout::application(self.function(op, args), args),
        }
    }

    fn function(&mut self, op: Op, args: &[Term]) -> String {
        let terms = self.terms;
        let is_array = |term| matches!(terms.sort_kind(terms.sort(term)), SortKind::Array(..));
        match op {
            Op::Apply(symbol) if is_uninterpreted(terms, symbol) => {
                word(&self.names.of(terms, symbol)).into_owned()
            }
            Op::Apply(symbol) => terms.name(symbol).to_owned(),
            Op::Array(ArrayOp::Select) if is_array(args[0]) => "$select".to_owned(),
            Op::Array(ArrayOp::Store) if is_array(args[0]) => "$store".to_owned(),
            _ => function_name(op).to_owned(),
        }
    }

    fn binder(&self, mark: char, args: &'a [Term], variables: &mut Variables) -> Layout<'a> {
        let (bound, body) = args.split_at(args.len() - 1);
        Layout::prefix(self.quantifier(mark, bound, variables), body)
    }

    fn quantifier(&self, mark: char, bound: &[Term], variables: &mut Variables) -> String {
        let mut declarations = Vec::new();
        for &variable in bound {
            let mut declaration = variables.name(variable);
            if self.is_typed {
                declaration += ": ";
                declaration += &sort_word(self.terms, self.terms.sort(variable));
            }
            declarations.push(declaration);
        }
        format!("{mark} [{}] : ", declarations.join(", "))
    }
}
