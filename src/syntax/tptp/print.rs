//! Derivations in TSTP: one annotated formula for each step, with its role and its source.
//!
//! ```text
//! cnf(s1, axiom, p(a), file('problem.p', fact)).
//! cnf(s3, plain, $false, inference(resolution, [status(thm)], [s1, s2])).
//! ```
//!
//! The *status* says how a conclusion relates to its premises. With `thm` it follows from them,
//! with `cth` its negation does, and with `esa` it has a model exactly if they have one.

use super::words::{sort_word, type_text, word};
use super::writer::{Variables, Writer, is_uninterpreted};
use super::{Dialect, Statement};
use crate::logic::{IdMap, Op, OrderedSet, Sort, SortKind, Term, Terms};
use crate::proof::{Derivation, Rule, StepId};
use crate::syntax::names::{Names, shared_parts};

/// TPTP has no `let`, so a part that is larger than this and occurs twice in a formula gets a
/// definition.
const LARGEST_REPEATED_TERM: usize = 200;

const DEFINITION: &str = "introduced(definition, [], [])";

/// Prints the steps of one derivation, with the same names for generated symbols throughout.
pub struct Tstp<'a> {
    terms: &'a Terms,
    /// The inputs, in the order in which a derivation numbers them.
    statements: &'a [Statement],
    writer: Writer<'a>,
}

impl<'a> Tstp<'a> {
    pub fn new(terms: &'a Terms, statements: &'a [Statement]) -> Self {
        let formulas: Vec<Term> = statements.iter().map(|input| input.formula).collect();
        let writer = Writer {
            terms,
            names: Names::reserving(terms, &formulas),
            is_typed: statements.iter().any(|input| input.dialect == Dialect::Tff),
            abbreviations: IdMap::default(),
        };
        Self {
            terms,
            statements,
            writer,
        }
    }

    /// The steps that `roots` rest on, one annotated formula a line.
    pub fn derivation(&mut self, derivation: &Derivation, roots: &[StepId]) -> String {
        let steps = derivation.ancestors(roots);
        let formulas: Vec<Term> = steps.iter().map(|&id| derivation[id].formula).collect();
        let mut out = self.declarations(&formulas);
        let numbers: IdMap<StepId, usize> = steps.iter().copied().zip(1..).collect();
        let name = |id: &StepId| format!("s{}", numbers[id]);
        for id in steps {
            let step = &derivation[id];
            let premises: Vec<String> = step.premises.iter().map(name).collect();
            let (role, source) = self.role_and_source(step.rule, &premises);
            out += &self.annotated(&name(&id), role, step.formula, &format!(", {source}"));
        }
        out
    }

    /// `[[a, b]|_]` for one tuple, and `[([a, b]|[c, d])|_]` if it is not known which of several is an answer.
    pub fn answer(&mut self, tuples: &[Vec<Term>]) -> String {
        let variables = &mut Variables::default();
        let mut tuple_text = |tuple: &Vec<Term>| {
            let values: Vec<String> = tuple
                .iter()
                .map(|&value| self.writer.text(value, variables))
                .collect();
            format!("[{}]", values.join(", "))
        };
        match &tuples.iter().map(&mut tuple_text).collect::<Vec<_>>()[..] {
            [only] => format!("[{only}|_]"),
            several => format!("[({})|_]", several.join("|")),
        }
    }

    /// Formulas without their history.
    pub fn formulas(&mut self, formulas: &[Term]) -> String {
        let mut out = self.declarations(formulas);
        for (number, &formula) in (1..).zip(formulas) {
            out += &self.annotated(&format!("c{number}"), "plain", formula, "");
        }
        out
    }

    fn role_and_source(&self, rule: Rule, premises: &[String]) -> (&'a str, String) {
        let name = rule.name();
        let list = premises.join(", ");
        let inference = |status| format!("inference({name}, [status({status})], [{list}])");
        match rule {
            Rule::Input(position) => {
                let input = &self.statements[position as usize];
                (&input.role, file_source(input))
            }
            Rule::Definition | Rule::Abbreviation => ("definition", DEFINITION.to_owned()),
            Rule::TheoryAxiom | Rule::OrderAxiom => {
                ("axiom", "introduced(theory, [], [])".to_owned())
            }
            Rule::NegateConjecture => ("negated_conjecture", inference("cth")),
            Rule::Clausification
            | Rule::FirstOrderForm
            | Rule::Naming
            | Rule::Preprocessing
            | Rule::ArrayAxioms
            | Rule::PrimeFactors => ("plain", inference("esa")),
            Rule::Simplification
            | Rule::Unfolding
            | Rule::Weakening
            | Rule::Renaming
            | Rule::Resolution
            | Rule::Factoring
            | Rule::Superposition
            | Rule::EqualityResolution
            | Rule::EqualityFactoring
            | Rule::Demodulation
            | Rule::Evaluation
            | Rule::Elimination
            | Rule::Cleanup
            | Rule::UnitSimplification
            | Rule::SubsumptionResolution
            | Rule::Component
            | Rule::Split
            | Rule::Sealing
            | Rule::Rewriting
            | Rule::LearnDiamonds
            | Rule::SolveEquations
            | Rule::Isolation
            | Rule::LiftConditionals
            | Rule::MergeSums
            | Rule::Conjunction
            | Rule::Unit
            | Rule::UnitPropagation
            | Rule::Operator
            | Rule::Congruence
            | Rule::Farkas
            | Rule::Universal
            | Rule::NormalForm
            | Rule::ReadOverWrite
            | Rule::Extensionality
            | Rule::IntegerCut
            | Rule::Datatype
            | Rule::Acyclicity
            | Rule::Pigeonhole
            | Rule::BitBlasting
            | Rule::WordEquation
            | Rule::WordLaw
            | Rule::Product
            | Rule::Division
            | Rule::Induction
            | Rule::Arithmetic
            | Rule::Instance
            | Rule::Witness
            | Rule::Projection
            | Rule::Elements
            | Rule::Cardinality
            | Rule::TotalOrder
            | Rule::Conjunct
            | Rule::Summation
            | Rule::Finiteness
            | Rule::Universe
            | Rule::Saturation => {
                if premises.is_empty() {
                    ("plain", format!("introduced(theory, [{name}], [])"))
                } else {
                    ("plain", inference("thm"))
                }
            }
        }
    }

    /// The types of the sorts and symbols in `formulas`, if the problem is typed.
    fn declarations(&mut self, formulas: &[Term]) -> String {
        let terms = self.terms;
        let mut out = String::new();
        if !self.writer.is_typed {
            return out;
        }
        let mut sorts = OrderedSet::default();
        let mut symbols = OrderedSet::default();
        for term in terms.subterms(formulas) {
            collect_sorts(terms, terms.sort(term), &mut sorts);
            symbols.extend(terms.head(term));
        }
        for (number, &sort) in sorts.iter().enumerate() {
            let name = sort_word(terms, sort);
            if !name.starts_with('$') {
                out += &format!("tff(sort{number}, type, {name}: $tType).\n");
            }
        }
        for (number, &symbol) in symbols.iter().enumerate() {
            if is_uninterpreted(terms, symbol) {
                let name = self.writer.names.of(terms, symbol);
                let name = word(&name);
                let signature = type_text(terms, terms.parameters(symbol), terms.result(symbol));
                out += &format!("tff(symbol{number}, type, {name}: {signature}).\n");
            }
        }
        out
    }

    /// Defines a symbol for each large part that `formula` repeats.
    fn abbreviate(&mut self, formula: Term) -> String {
        let mut parts = self.terms.subterms(&[formula]);
        let shared = shared_parts(self.terms, &parts, LARGEST_REPEATED_TERM);
        let known = &self.writer.abbreviations;
        parts.retain(|part| shared.contains(part) && !known.contains_key(part));
        parts.into_iter().map(|part| self.define(part)).collect()
    }

    fn define(&mut self, part: Term) -> String {
        let terms = self.terms;
        let writer = &mut self.writer;
        let name = writer.names.unused("shared");
        let variables = &mut Variables::default();
        let closure = writer.closure(part, variables);
        // The same term is written before it has its abbreviation, and after.
        let right = writer.text(part, variables);
        writer.abbreviations.insert(part, name.clone());
        let left = writer.text(part, variables);

        let sort = terms.sort(part);
        let equals = if sort == Sort::BOOL { "<=>" } else { "=" };
        let formula = format!("{closure}({left} {equals} {right})");
        let definition = format!("({name}, definition, {formula}, {DEFINITION}).\n");
        if !writer.is_typed {
            return format!("fof{definition}");
        }
        let free = terms.free_variables(part);
        let parameters: Vec<Sort> = free.iter().map(|&variable| terms.sort(variable)).collect();
        let signature = type_text(terms, &parameters, sort);
        format!("tff({name}_type, type, {name}: {signature}).\ntff{definition}")
    }

    /// One annotated formula, after the definitions that it needs.
    fn annotated(&mut self, name: &str, role: &str, formula: Term, source: &str) -> String {
        let definitions = self.abbreviate(formula);
        let language = if self.writer.is_typed {
            "tff"
        } else if !role.contains("conjecture") && is_clause(self.terms, formula) {
            "cnf"
        } else {
            "fof"
        };
        let variables = &mut Variables::default();
        let mut text = String::new();
        if language != "cnf" {
            text += &self.writer.closure(formula, variables);
        }
        text += &self.writer.text(formula, variables);
        format!("{definitions}{language}({name}, {role}, {text}{source}).\n")
    }
}

fn file_source(input: &Statement) -> String {
    let is_number = input.name.parse::<i64>().is_ok();
    let name = if is_number {
        input.name.as_str().into()
    } else {
        word(&input.name)
    };
    format!("file({}, {name})", word(&input.file))
}

fn is_clause(terms: &Terms, formula: Term) -> bool {
    let is_literal = |&literal: &Term| {
        let (atom, _) = terms.signed_atom(literal);
        literal == Term::FALSE || !terms.is_connective(atom)
    };
    if terms.op(formula) == Op::Or {
        terms.args(formula).iter().all(is_literal)
    } else {
        is_literal(&formula)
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
