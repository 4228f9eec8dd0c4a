//! Reading sorts.

use super::environment::SortName;
use super::sexp::{Expr, Kind};
use super::terms::Reader;
use crate::logic::{Sort, SortKind};
use crate::syntax::{Flaw, Read};

/// A sort has at most this many parts when written out. Code that follows a sort may therefore recurse.
pub const LARGEST_SORT: usize = 128;

/// What a sort or function of a theory that we do not read belongs to.
pub fn foreign_theory(name: &str) -> Option<&'static str> {
    let has_prefix = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    Some(match name {
        "Real" | "/" | "to_real" | "to_int" | "is_int" => "reals",
        "BitVec" | "concat" | "extract" | "int2bv" | "zero_extend" | "sign_extend" => "bit-vectors",
        "String" | "RegLan" | "Seq" => "strings and sequences",
        "FloatingPoint" | "RoundingMode" | "Float16" | "Float32" | "Float64" | "Float128" => {
            "floating-point numbers"
        }
        "match" | "is" => "datatypes",
        "Tuple" | "Relation" | "Table" | "UnitTuple" | "tuple" | "mkTuple" => {
            "relations and tuples"
        }
        _ if has_prefix(&["bv"]) => "bit-vectors",
        _ if has_prefix(&["str.", "re.", "seq."]) => "strings and sequences",
        _ if has_prefix(&["fp."]) => "floating-point numbers",
        _ if has_prefix(&["rel.", "tuple.", "table."]) => "relations and tuples",
        _ => return None,
    })
}

/// The error for a name that nothing defines.
pub fn unknown(what: &str, name: &str, place: Expr) -> Flaw {
    match foreign_theory(name) {
        Some(theory) => Flaw::unsupported(place.span(), format_args!("'{name}': {theory}")),
        None => Flaw::invalid(place.span(), format!("unknown {what} '{name}'")),
    }
}

fn size_limit() -> String {
    format!("a sort may have at most {LARGEST_SORT} parts")
}

pub fn too_large(place: Expr) -> Flaw {
    Flaw::invalid(place.span(), size_limit())
}

impl Reader<'_> {
    pub fn sort(&mut self, expr: Expr) -> Read<Sort> {
        self.sort_with(expr, &[], 0)
    }

    pub(super) fn sort_with(
        &mut self,
        expr: Expr,
        parameters: &[(&str, Sort)],
        depth: usize,
    ) -> Read<Sort> {
        if depth > LARGEST_SORT {
            return Err(too_large(expr));
        }
        let mut items = expr.items();
        let head = if expr.kind() == Kind::List {
            items.next().ok_or_else(|| expr.expected("a sort"))?
        } else {
            expr
        };
        let name = head.as_symbol().ok_or_else(|| head.expected("a sort"))?;
        if head.text() == "_" {
            return Err(unknown("sort", items.next().map_or("_", Expr::text), expr));
        }
        if let Some(&(_, sort)) = parameters.iter().find(|parameter| parameter.0 == name) {
            if expr.kind() == Kind::List {
                return Err(Flaw::invalid(
                    expr.span(),
                    format!("the parameter '{name}' takes no sorts"),
                ));
            }
            return Ok(sort);
        }
        let known = self.environment.sorts.get(name).cloned();
        let arity = match (&known, name) {
            (Some(SortName::Declared(_, arity)), _) => *arity,
            (Some(SortName::Defined(placeholders, _)), _) => placeholders.len(),
            (None, "Bool" | "Int") => 0,
            // As in Z3, an array may have several indexes. It is an array of arrays.
            (None, "Array") => items.clone().take(LARGEST_SORT).count().max(2),
            (None, "FinArray" | "Set" | "FiniteSet" | "Bag") => 1,
            (None, _) => return Err(unknown("sort", name, head)),
        };
        let args = items
            .map(|item| self.sort_with(item, parameters, depth + 1))
            .collect::<Read<Vec<Sort>>>()?;
        if args.len() != arity {
            return Err(Flaw::invalid(
                expr.span(),
                format!("'{name}' takes {arity} sort(s), not {}", args.len()),
            ));
        }
        let sort = match known {
            Some(SortName::Declared(constructor, _)) => {
                self.environment
                    .declared_sort(self.terms, constructor, name, args)
            }
            Some(SortName::Defined(placeholders, body)) => {
                self.expand_sort(body, &placeholders, &args)
            }
            None if name == "Set" && self.environment.sets_are_arrays => {
                self.terms.intern_sort(SortKind::Array(args[0], Sort::BOOL))
            }
            None => self.builtin_sort(name, &args),
        };
        self.sort_defect(sort)
            .map_or(Ok(sort), |defect| Err(Flaw::invalid(expr.span(), defect)))
    }

    /// Why the language does not have this sort, if it does not.
    pub fn sort_defect(&self, sort: Sort) -> Option<String> {
        if self.sort_size(sort) > LARGEST_SORT {
            return Some(size_limit());
        }
        self.has_compound_element(sort)
            .then(|| "the elements of a FinArray are Int, Bool or of a declared sort".into())
    }

    fn builtin_sort(&mut self, name: &str, args: &[Sort]) -> Sort {
        match (name, args) {
            ("Bool", _) => Sort::BOOL,
            ("Int", _) => Sort::INT,
            ("Bag", _) => self.terms.intern_sort(SortKind::Bag(args[0])),
            ("FinArray", _) => self.terms.intern_sort(SortKind::FinArray(args[0])),
            ("Set" | "FiniteSet", _) => self.terms.intern_sort(SortKind::Set(args[0])),
            _ => args
                .iter()
                .rev()
                .copied()
                .reduce(|element, index| self.terms.intern_sort(SortKind::Array(index, element)))
                .unwrap_or(Sort::BOOL),
        }
    }

    fn expand_sort(&mut self, body: Sort, placeholders: &[Sort], args: &[Sort]) -> Sort {
        if let Some(position) = placeholders
            .iter()
            .position(|&placeholder| placeholder == body)
        {
            return args[position];
        }
        let (name, parts) = self.terms.sort_outline(body);
        let name = name.to_owned();
        let parts: Vec<Sort> = parts
            .into_iter()
            .map(|part| self.expand_sort(part, placeholders, args))
            .collect();
        match self.environment.constructor_of.get(&body) {
            Some(&constructor) => {
                self.environment
                    .declared_sort(self.terms, constructor, &name, parts)
            }
            None => self.builtin_sort(&name, &parts),
        }
    }

    pub(super) fn check_sort_size(&self, sort: Sort, place: Expr) -> Read<()> {
        if self.sort_size(sort) > LARGEST_SORT {
            Err(too_large(place))
        } else {
            Ok(())
        }
    }

    fn has_compound_element(&self, sort: Sort) -> bool {
        self.terms
            .finite_array_element(sort)
            .is_some_and(|element| self.terms.is_array_sort(element))
            || self
                .terms
                .sort_outline(sort)
                .1
                .into_iter()
                .any(|part| self.has_compound_element(part))
    }

    fn sort_size(&self, sort: Sort) -> usize {
        1 + self
            .terms
            .sort_outline(sort)
            .1
            .into_iter()
            .map(|part| self.sort_size(part))
            .sum::<usize>()
    }
}
