//! Annotated terms: `(! term attribute ...)`.
//!
//! `:named` introduces a name for the term. `:pattern`, `:no-pattern`, `:qid` and `:weight` say how
//! to instantiate the quantifier whose body the term is. `:lblpos` and `:lblneg` are for `(labels)`.
//! Any other attribute is skipped.

use super::locals::Locals;
use super::reader::Reader;
use crate::logic::{Annotation, Term};
use crate::syntax::smtlib::environment::{Function, Label};
use crate::syntax::smtlib::sexp::{Expr, Kind};
use crate::syntax::{Flaw, Read};

#[derive(Clone, Copy)]
struct Attribute<'a> {
    keyword: Expr<'a>,
    value: Option<Expr<'a>>,
}

fn attributes(annotated: Expr) -> impl Iterator<Item = Attribute> {
    let mut items = annotated.items().skip(2).peekable();
    std::iter::from_fn(move || {
        let keyword = items.next()?;
        let value = items.next_if(|next| next.kind() != Kind::Keyword);
        Some(Attribute { keyword, value })
    })
}

impl Reader<'_> {
    /// For each attribute, the terms in it. They must be read before [`Self::annotate`] is called.
    pub(super) fn attribute_terms<'a>(
        &self,
        annotated: Expr<'a>,
        locals: &Locals,
    ) -> Vec<Vec<Expr<'a>>> {
        attributes(annotated)
            .map(|attribute| self.pattern_terms(attribute, locals))
            .collect()
    }

    /// A `:pattern` is a list of terms, though many write a lone term, as after `:no-pattern`.
    /// So `(a b)` is one term if `a` is a function, and else two.
    fn pattern_terms<'a>(&self, attribute: Attribute<'a>, locals: &Locals) -> Vec<Expr<'a>> {
        let (":pattern" | ":no-pattern", Some(value)) = (attribute.keyword.text(), attribute.value)
        else {
            return Vec::new();
        };
        let items: Vec<Expr> = value.items().collect();
        if items.len() > 1 && self.is_function(items[0], locals) {
            vec![value]
        } else {
            items
        }
    }

    /// Whether `head` can only be the start of a term, and no term by itself.
    fn is_function(&self, head: Expr, locals: &Locals) -> bool {
        let Some(name) = head.as_symbol() else {
            let mut words = head.items().map(Expr::text);
            return match words.next() {
                Some("_") => true,
                Some("as") => words.next() == Some("const"),
                _ => false,
            };
        };
        if locals.get(name).is_some() {
            return false;
        }
        match self.environment.functions.get(name) {
            Some(Function::Declared(symbol)) => !self.terms.parameters(*symbol).is_empty(),
            Some(Function::Defined { parameters, .. }) => !parameters.is_empty(),
            Some(Function::Label(_)) => false,
            Some(Function::Selector(..)) => true,
            Some(Function::Constructor(named)) => {
                let template = &self.environment.templates[&named.datatype];
                !template.constructors[named.position].fields.is_empty()
            }
            None => !matches!(name, "true" | "false"),
        }
    }

    /// Carries out the attributes of `expr`, which annotates `term`. Their terms are `patterns`, of
    /// which each attribute has as many as `counts` says.
    pub(super) fn annotate(
        &mut self,
        expr: Expr,
        term: Term,
        mut patterns: &[Term],
        counts: &[usize],
        annotation: &mut Annotation,
    ) -> Read<()> {
        for (Attribute { keyword, value }, &count) in attributes(expr).zip(counts) {
            let own = patterns.split_off(..count).unwrap_or_default();
            match keyword.keyword()? {
                ":named" => {
                    let name = value.ok_or_else(|| keyword.expected("a name after :named"))?;
                    self.name_term(name, term)?;
                }
                ":pattern" if count > 0 => annotation.patterns.push(own.to_vec()),
                ":no-pattern" => annotation.excluded.extend(own),
                kind @ (":lblpos" | ":lblneg") if self.terms.is_closed(term) => {
                    let name = value.ok_or_else(|| keyword.expected("a name for the label"))?;
                    let name = name.as_symbol().unwrap_or(name.text()).to_owned();
                    self.environment.labels.push(Label {
                        name,
                        formula: term,
                        is_positive: kind == ":lblpos",
                    });
                }
                ":qid" => {
                    let name = value.map(|name| name.as_symbol().unwrap_or(name.text()));
                    annotation.name = name.map(str::to_owned);
                }
                ":weight" => {
                    let weight = value.and_then(|weight| weight.text().parse().ok());
                    annotation.weight = weight.unwrap_or(0);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn name_term(&mut self, name: Expr, term: Term) -> Read<()> {
        if !self.terms.is_closed(term) {
            let message = "a named term must have no free variables";
            return Err(Flaw::invalid(name.span(), message));
        }
        self.introduce(name, Function::Label(term))
    }
}
