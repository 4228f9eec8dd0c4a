//! Derivations in TSTP.

use super::types::type_name;
use super::{Dialect, Statement};
use crate::logic::{
    ArithOp, ArrayOp, IdMap, Op, OrderedSet, Sort, SortKind, SymbolKind, Term, Terms,
};
use crate::proof::{Derivation, Rule, StepId};
use crate::syntax::names::{Names, shared_parts};
use crate::syntax::one_line;
use std::borrow::Cow;
use std::fmt::Write;

/// TPTP has no `let`, so a part that is larger than this and occurs twice in a formula gets a definition.
const LARGEST_REPEATED_TERM: usize = 200;

/// A name as an atomic word, quoted if need be.
pub fn word(name: &str) -> Cow<'_, str> {
    let bare = name.strip_prefix("$$").unwrap_or(name);
    let is_plain = bare.starts_with(|c: char| c.is_ascii_lowercase())
        && bare.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_plain {
        name.into()
    } else {
        format!(
            "'{}'",
            one_line(name).replace('\\', "\\\\").replace('\'', "\\'")
        )
        .into()
    }
}

/// A sort with parts that TPTP does not have is named by its text in SMT-LIB.
fn sort_word(terms: &Terms, sort: Sort) -> String {
    let name = type_name(terms, sort);
    match terms.sort_kind(sort) {
        SortKind::Array(index, element) => {
            format!(
                "$array({}, {})",
                sort_word(terms, index),
                sort_word(terms, element)
            )
        }
        SortKind::Bool | SortKind::Int => name,
        _ if name == "$i" => name,
        _ => word(&name).into(),
    }
}

/// Adds the sorts that are named in the type of `sort`.
fn collect_sorts(terms: &Terms, sort: Sort, sorts: &mut OrderedSet<Sort>) {
    if let SortKind::Array(index, element) = terms.sort_kind(sort) {
        collect_sorts(terms, index, sorts);
        collect_sorts(terms, element, sorts);
    } else {
        sorts.insert(sort);
    }
}

fn type_text(terms: &Terms, parameters: &[Sort], result: Sort) -> String {
    let parameters: Vec<_> = parameters
        .iter()
        .map(|&sort| sort_word(terms, sort))
        .collect();
    let domain = match &parameters[..] {
        [] => String::new(),
        [only] => format!("{only} > "),
        _ => format!("({}) > ", parameters.join(" * ")),
    };
    domain + &sort_word(terms, result)
}

enum Piece {
    Term(Term),
    Text(&'static str),
}

/// Prints the steps of one derivation, with the same names for generated symbols throughout.
pub struct Tstp<'a> {
    terms: &'a Terms,
    statements: &'a [Statement],
    names: Names,
    is_typed: bool,
    /// The defined symbol that stands for a term. It takes the free variables of the term.
    abbreviations: IdMap<Term, String>,
}

impl<'a> Tstp<'a> {
    pub fn new(terms: &'a Terms, statements: &'a [Statement]) -> Self {
        let formulas: Vec<Term> = statements
            .iter()
            .map(|statement| statement.formula)
            .collect();
        let is_typed = statements
            .iter()
            .any(|statement| statement.dialect == Dialect::Tff);
        Self {
            terms,
            statements,
            names: Names::reserving(terms, &formulas),
            is_typed,
            abbreviations: IdMap::default(),
        }
    }

    /// The steps that `roots` rest on, one annotated formula a line.
    pub fn derivation(&mut self, derivation: &Derivation, roots: &[StepId]) -> String {
        let steps = derivation.ancestors(roots);
        let mut out = self.declarations(
            &steps
                .iter()
                .map(|&id| derivation[id].formula)
                .collect::<Vec<_>>(),
        );
        let numbers: IdMap<StepId, usize> = steps.iter().copied().zip(1..).collect();
        for id in steps {
            let step = &derivation[id];
            let premises: Vec<String> = step
                .premises
                .iter()
                .map(|premise| format!("s{}", numbers[premise]))
                .collect();
            let inference = |status| {
                format!(
                    "inference({}, [status({status})], [{}])",
                    step.rule.name(),
                    premises.join(", ")
                )
            };
            let (role, source) = match step.rule {
                Rule::Input(position) => {
                    let Statement {
                        name, role, file, ..
                    } = &self.statements[position as usize];
                    let name = if name.parse::<i64>().is_ok() {
                        name.into()
                    } else {
                        word(name)
                    };
                    (role.as_str(), format!("file({}, {name})", word(file)))
                }
                Rule::Definition => ("definition", "introduced(definition, [], [])".to_owned()),
                Rule::TheoryAxiom | Rule::OrderAxiom => {
                    ("axiom", "introduced(theory, [], [])".to_owned())
                }
                Rule::NegateConjecture => ("negated_conjecture", inference("cth")),
                Rule::Clausification
                | Rule::FirstOrderForm
                | Rule::Naming
                | Rule::Preprocessing
                | Rule::LearnDiamonds
                | Rule::SolveEquations
                | Rule::LiftConditionals => ("plain", inference("esa")),
                rule if premises.is_empty() => (
                    "plain",
                    format!("introduced(theory, [{}], [])", rule.name()),
                ),
                _ => ("plain", inference("thm")),
            };
            out += &self.annotated(
                &format!("s{}", numbers[&id]),
                role,
                step.formula,
                &format!(", {source}"),
            );
        }
        out
    }

    /// Formulas without their history.
    pub fn formulas(&mut self, formulas: &[Term]) -> String {
        let mut out = self.declarations(formulas);
        for (number, &formula) in (1..).zip(formulas) {
            out += &self.annotated(&format!("c{number}"), "plain", formula, "");
        }
        out
    }

    fn declarations(&mut self, formulas: &[Term]) -> String {
        let (terms, mut out) = (self.terms, String::new());
        let subterms = if self.is_typed {
            terms.subterms(formulas)
        } else {
            Vec::new()
        };
        let mut sorts = OrderedSet::default();
        subterms
            .iter()
            .for_each(|&term| collect_sorts(terms, terms.sort(term), &mut sorts));
        let name = |sort| sort_word(terms, sort);
        for (number, &sort) in sorts.iter().enumerate() {
            if !name(sort).starts_with('$') {
                let _ = writeln!(out, "tff(sort{number}, type, {}: $tType).", name(sort));
            }
        }
        let symbols: OrderedSet<_> = subterms
            .iter()
            .filter_map(|&term| terms.head(term))
            .collect();
        for (number, &symbol) in symbols.iter().enumerate() {
            if matches!(terms.kind(symbol), SymbolKind::Declared | SymbolKind::Fresh) {
                let declared = self.names.of(terms, symbol);
                let signature = type_text(terms, terms.parameters(symbol), terms.result(symbol));
                let _ = writeln!(
                    out,
                    "tff(symbol{number}, type, {}: {signature}).",
                    word(&declared)
                );
            }
        }
        out
    }

    /// Defines a symbol for each large part that `formula` repeats.
    fn abbreviate(&mut self, formula: Term) -> String {
        let (terms, mut out) = (self.terms, String::new());
        let mut parts = terms.subterms(&[formula]);
        let shared = shared_parts(terms, &parts, LARGEST_REPEATED_TERM);
        parts.retain(|part| shared.contains(part) && !self.abbreviations.contains_key(part));
        for part in parts {
            let (name, free) = (self.names.unused("shared"), terms.free_variables(part));
            let (mut variables, mut closure, mut left, mut right) = Default::default();
            if !free.is_empty() {
                self.quantifier('!', free, &mut variables, &mut closure);
            }
            self.write(part, &mut variables, &mut right);
            self.abbreviations.insert(part, name.clone());
            self.write(part, &mut variables, &mut left);
            if self.is_typed {
                let parameters: Vec<Sort> =
                    free.iter().map(|&variable| terms.sort(variable)).collect();
                let signature = type_text(terms, &parameters, terms.sort(part));
                let _ = writeln!(out, "tff({name}_type, type, {name}: {signature}).");
            }
            let _ = writeln!(
                out,
                "{}({name}, definition, {closure}({left} {} {right}), introduced(definition, [], [])).",
                if self.is_typed { "tff" } else { "fof" },
                if terms.sort(part) == Sort::BOOL {
                    "<=>"
                } else {
                    "="
                },
            );
        }
        out
    }

    fn annotated(&mut self, name: &str, role: &str, formula: Term, source: &str) -> String {
        let (terms, definitions) = (self.terms, self.abbreviate(formula));
        let literals = if terms.op(formula) == Op::Or {
            terms.args(formula)
        } else {
            std::slice::from_ref(&formula)
        };
        let is_literal = |&literal: &Term| {
            literal == Term::FALSE || !terms.is_connective(terms.signed_atom(literal).0)
        };
        let is_clause =
            !self.is_typed && !role.contains("conjecture") && literals.iter().all(is_literal);
        let mut variables = IdMap::default();
        let mut text = String::new();
        if !is_clause && !terms.is_closed(formula) {
            self.quantifier(
                '!',
                terms.free_variables(formula),
                &mut variables,
                &mut text,
            );
        }
        self.write(formula, &mut variables, &mut text);
        let language = if self.is_typed {
            "tff"
        } else if is_clause {
            "cnf"
        } else {
            "fof"
        };
        format!("{definitions}{language}({name}, {role}, {text}{source}).\n")
    }

    fn quantifier(
        &self,
        mark: char,
        bound: &[Term],
        variables: &mut IdMap<Term, usize>,
        out: &mut String,
    ) {
        let declarations: Vec<String> = bound
            .iter()
            .map(
                |&variable| match (variable_name(variable, variables), self.is_typed) {
                    (name, true) => format!(
                        "{name}: {}",
                        sort_word(self.terms, self.terms.sort(variable))
                    ),
                    (name, false) => name,
                },
            )
            .collect();
        let _ = write!(out, "{mark} [{}] : ", declarations.join(", "));
    }

    fn write(&mut self, root: Term, variables: &mut IdMap<Term, usize>, out: &mut String) {
        let terms = self.terms;
        let mut pending = vec![Piece::Term(root)];
        while let Some(piece) = pending.pop() {
            let term = match piece {
                Piece::Term(term) => term,
                Piece::Text(text) => {
                    out.push_str(text);
                    continue;
                }
            };
            let mut args = terms.args(term);
            let is_equation = |term| terms.op(term) == Op::Eq && !terms.is_connective(term);
            let (before, between, after): (Cow<str>, _, _) = match terms.op(term) {
                _ if self.abbreviations.contains_key(&term) => {
                    args = terms.free_variables(term);
                    application(self.abbreviations[&term].clone(), args)
                }
                Op::True => ("$true".into(), "", ""),
                Op::False => ("$false".into(), "", ""),
                Op::Not if is_equation(args[0]) => {
                    args = terms.args(args[0]);
                    ("".into(), " != ", "")
                }
                Op::Not => ("~ ".into(), "", ""),
                Op::And => ("(".into(), " & ", ")"),
                Op::Or => ("(".into(), " | ", ")"),
                Op::Implies => ("(".into(), " => ", ")"),
                Op::Eq if is_equation(term) => ("".into(), " = ", ""),
                Op::Eq => ("(".into(), " <=> ", ")"),
                op if op.is_binder() => {
                    let bound;
                    (bound, args) = args.split_at(args.len() - 1);
                    out.push_str(if op == Op::Sum { "$$sum(" } else { "" });
                    let mark = match op {
                        Op::Forall => '!',
                        Op::Exists => '?',
                        _ => '^',
                    };
                    self.quantifier(mark, bound, variables, out);
                    ("".into(), "", if op == Op::Sum { ")" } else { "" })
                }
                Op::Variable(_) => (variable_name(term, variables).into(), "", ""),
                Op::Arith(ArithOp::Numeral(_)) => (
                    terms
                        .as_numeral(term)
                        .map(ToString::to_string)
                        .unwrap_or_default()
                        .into(),
                    "",
                    "",
                ),
                op @ (Op::Arith(ArithOp::Add) | Op::Arith(ArithOp::Mul)) => {
                    // These take two arguments, so more are nested to the left.
                    out.push_str(&format!("{}(", function_name(op)).repeat(args.len() - 1));
                    for &arg in args[1..].iter().rev() {
                        pending.extend([Piece::Text(")"), Piece::Term(arg), Piece::Text(", ")]);
                    }
                    args = &args[..1];
                    ("".into(), "", "")
                }
                op => {
                    let name = match op {
                        Op::Apply(symbol)
                            if matches!(
                                terms.kind(symbol),
                                SymbolKind::Declared | SymbolKind::Fresh
                            ) =>
                        {
                            word(&self.names.of(terms, symbol)).into_owned()
                        }
                        Op::Apply(symbol) => terms.name(symbol).to_owned(),
                        Op::Array(ArrayOp::Select) | Op::Array(ArrayOp::Store)
                            if matches!(
                                terms.sort_kind(terms.sort(args[0])),
                                SortKind::Array(..)
                            ) =>
                        {
                            if op == Op::Array(ArrayOp::Select) {
                                "$select"
                            } else {
                                "$store"
                            }
                            .to_owned()
                        }
                        _ => function_name(op).to_owned(),
                    };
                    application(name, args)
                }
            };
            out.push_str(&before);
            pending.push(Piece::Text(after));
            for (position, &arg) in args.iter().enumerate().rev() {
                pending.extend([
                    Piece::Term(arg),
                    Piece::Text(if position > 0 { between } else { "" }),
                ]);
            }
        }
    }
}

/// What comes before, between and after the arguments.
fn application(name: String, args: &[Term]) -> (Cow<'static, str>, &'static str, &'static str) {
    if args.is_empty() {
        (name.into(), "", "")
    } else {
        ((name + "(").into(), ", ", ")")
    }
}

fn variable_name(variable: Term, variables: &mut IdMap<Term, usize>) -> String {
    let next = variables.len();
    format!("X{}", variables.entry(variable).or_insert(next))
}

fn function_name(op: Op) -> &'static str {
    match op {
        Op::Arith(ArithOp::Add) => "$sum",
        Op::Arith(ArithOp::Mul) => "$product",
        Op::Arith(ArithOp::Div) => "$quotient_e",
        Op::Arith(ArithOp::Mod) => "$remainder_e",
        Op::Arith(ArithOp::Le) => "$lesseq",
        Op::Arith(ArithOp::Lt) => "$less",
        Op::Ite => "$ite",
        Op::Distinct => "$distinct",
        // TPTP has no names for the rest, which only the API can bring here, nor for reading and writing
        // finite arrays, sets and multisets.
        Op::Array(ArrayOp::Select) => "$$select",
        Op::Array(ArrayOp::Store) => "$$store",
        Op::Array(ArrayOp::ConstArray(_)) => "$$const",
        Op::Array(ArrayOp::Undefined(_)) => "$$undef",
        Op::Array(ArrayOp::Dimension) => "$$dim",
        Op::Array(ArrayOp::Domain) => "$$dom",
        Op::Array(ArrayOp::Injective) => "$$inj",
        Op::Array(ArrayOp::Sorted) => "$$sorted",
        Op::Array(ArrayOp::Precedes) => "$$le",
        Op::Array(ArrayOp::Prefix) => "$$prefix",
        Op::Array(ArrayOp::MapDefined) => "$$map",
        Op::Triggered => "$$triggered",
        _ => unreachable!("{op:?} is printed elsewhere, or occurs in models only"),
    }
}
