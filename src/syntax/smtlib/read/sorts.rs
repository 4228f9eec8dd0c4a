//! Reading sorts.
//!
//! A name is looked up among the parameters of the `define-sort` being read, then among the
//! script's sorts, and last among those of the theories. A defined sort is expanded where it is
//! used: after `(define-sort Row (T) (Array Int T))`, `(Row Bool)` is `(Array Int Bool)`.

use super::reader::{LARGEST_SORT, Reader, size_limit, too_large};
use super::theories::{self, Arity, BuiltinSort, unknown};
use crate::logic::Sort;
use crate::syntax::smtlib::environment::SortName;
use crate::syntax::smtlib::sexp::{Expr, Kind};
use crate::syntax::{Flaw, Read};

/// A parameter of `define-sort`.
pub struct SortParameter<'a> {
    pub name: &'a str,
    /// A new sort, which stands for the parameter in the body.
    pub placeholder: Sort,
}

/// What makes a sort of other sorts.
enum Constructor {
    OfScript(SortName),
    Builtin(&'static BuiltinSort),
    /// Of a theory that is not read. Verifiers declare such sorts whether a program uses them or not.
    Foreign {
        arity: usize,
    },
}

impl Constructor {
    fn arity(&self) -> Arity {
        match self {
            Self::OfScript(SortName::Declared { arity, .. }) | Self::Foreign { arity } => {
                Arity::Exactly(*arity)
            }
            Self::OfScript(SortName::Defined { placeholders, .. }) => {
                Arity::Exactly(placeholders.len())
            }
            Self::Builtin(builtin) => builtin.arity,
        }
    }
}

impl Reader<'_> {
    pub fn sort(&mut self, expr: Expr) -> Read<Sort> {
        let sort = self.sort_with(expr, &[], 0);
        self.complete_sorts(expr)?;
        sort
    }

    /// Reads a sort that stands inside `depth` others.
    pub(super) fn sort_with(
        &mut self,
        expr: Expr,
        parameters: &[SortParameter],
        depth: usize,
    ) -> Read<Sort> {
        if depth > LARGEST_SORT {
            return Err(too_large(expr));
        }
        let mut items = expr.items();
        let head = items.next().unwrap_or(expr);
        let name = head.as_symbol().ok_or_else(|| head.expected("a sort"))?;
        if head.text() == "_" {
            return match items.next().and_then(Expr::as_symbol) {
                Some("BitVec") => theories::word_sort(self.terms, expr),
                Some("FloatingPoint") => {
                    let [_, _, exponent, significand] =
                        expr.exactly("(_ FloatingPoint numeral numeral)")?;
                    let name = float_name([exponent.count()?, significand.count()?]);
                    Ok(self.environment.foreign_sort(self.terms, &name, Vec::new()))
                }
                other => Err(unknown("sort", other.unwrap_or("_"), expr)),
            };
        }
        // In the older form of a datatype, its own name stands for it with or without its
        // parameters.
        let is_applied_sort =
            expr.kind() == Kind::List && self.environment.sorts.contains_key(name);
        if let Some(parameter) = parameters.iter().find(|parameter| parameter.name == name)
            && !is_applied_sort
        {
            if expr.kind() == Kind::List {
                let message = format!("the parameter '{name}' takes no sorts");
                return Err(Flaw::invalid(expr.span(), message));
            }
            return Ok(parameter.placeholder);
        }
        let Some(constructor) = self.constructor(name) else {
            return Err(unknown("sort", name, head));
        };
        let mut args = Vec::new();
        for item in items {
            args.push(self.sort_with(item, parameters, depth + 1)?);
        }
        let arity = match constructor.arity() {
            Arity::Exactly(arity) => arity,
            Arity::AtLeast(least) => args.len().clamp(least, LARGEST_SORT),
        };
        if args.len() != arity {
            let message = format!("'{name}' takes {arity} sort(s), not {}", args.len());
            return Err(Flaw::invalid(expr.span(), message));
        }
        let sort = self.construct(constructor, name, args);
        match self.sort_defect(sort) {
            Some(defect) => Err(Flaw::invalid(expr.span(), defect)),
            None => Ok(sort),
        }
    }

    /// Why the language does not have this sort, if it does not.
    pub fn sort_defect(&self, sort: Sort) -> Option<String> {
        if self.sort_size(sort) > LARGEST_SORT {
            return Some(size_limit());
        }
        if let Some(width) = self.terms.width_of(sort) {
            return theories::width_defect(width.into());
        }
        theories::sort_defect(self.terms, sort).map(str::to_owned)
    }

    fn constructor(&self, name: &str) -> Option<Constructor> {
        if let Some(known) = self.environment.sorts.get(name) {
            return Some(Constructor::OfScript(known.clone()));
        }
        if name == "Set" && self.environment.sets_are_arrays {
            return Some(Constructor::Builtin(&theories::SET_AS_ARRAY));
        }
        match name {
            "String" | "RegLan" | "RoundingMode" | "Float16" | "Float32" | "Float64"
            | "Float128" => Some(Constructor::Foreign { arity: 0 }),
            "Seq" | "RegEx" => Some(Constructor::Foreign { arity: 1 }),
            _ => theories::builtin_sort(name).map(Constructor::Builtin),
        }
    }

    fn construct(&mut self, constructor: Constructor, name: &str, args: Vec<Sort>) -> Sort {
        match constructor {
            Constructor::OfScript(SortName::Declared { constructor, .. }) => self
                .environment
                .declared_sort(self.terms, constructor, name, args),
            Constructor::OfScript(SortName::Defined { placeholders, body }) => {
                self.expand_sort(body, &placeholders, &args)
            }
            Constructor::Foreign { .. } => self.environment.foreign_sort(self.terms, name, args),
            Constructor::Builtin(builtin) => (builtin.make)(self.terms, &args),
        }
    }

    /// Rebuilds `body` with `args` in place of the placeholders.
    pub(super) fn expand_sort(&mut self, body: Sort, placeholders: &[Sort], args: &[Sort]) -> Sort {
        if let Some(position) = placeholders.iter().position(|&other| other == body) {
            return args[position];
        }
        if self.terms.is_word_sort(body) {
            return body;
        }
        let (name, mut parts) = self.terms.sort_outline(body);
        let name = name.to_owned();
        for part in &mut parts {
            *part = self.expand_sort(*part, placeholders, args);
        }
        if let Some(&constructor) = self.environment.constructor_of.get(&body) {
            return self
                .environment
                .declared_sort(self.terms, constructor, &name, parts);
        }
        let builtin = theories::builtin_sort(&name).expect("a sort is declared or of a theory");
        (builtin.make)(self.terms, &parts)
    }
}

/// The name of the floating-point numbers with so many bits of exponent and of significand.
fn float_name(widths: [usize; 2]) -> String {
    match widths {
        [5, 11] | [8, 24] | [11, 53] | [15, 113] => format!("Float{}", widths[0] + widths[1]),
        [exponent, significand] => format!("FloatingPoint{exponent}x{significand}"),
    }
}
