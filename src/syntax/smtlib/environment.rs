//! The names that a script has declared or defined, with scopes.
//!
//! Names are kept in order of declaration. So a `push` only notes how many there are, in a
//! [`Mark`], and a `pop` truncates. The terms and symbols themselves stay in the term store.

use super::names::{claim, is_writable};
use crate::logic::{IdMap, Sort, Symbol, SymbolKind, Term, Terms};
use crate::syntax::Span;
use std::collections::HashMap;
use std::sync::Arc;

/// What the name of a function or a constant means.
#[derive(Clone)]
pub enum Function {
    Declared(Symbol),
    /// It is expanded at each use.
    Defined {
        parameters: Arc<[Term]>,
        body: Term,
    },
    /// The name given to a term by `:named`, or by a local binding.
    Label(Term),
    Constructor(NamedConstructor),
    /// The selector of the field at this position.
    Selector(NamedConstructor, usize),
}

/// A constructor as the script names it, in all instances of its datatype at once.
#[derive(Clone, Copy)]
pub struct NamedConstructor {
    pub datatype: ConstructorId,
    pub position: usize,
}

/// A datatype as it is declared. In the sorts of its fields, a placeholder stands for each
/// parameter.
#[derive(Default)]
pub struct Template {
    pub name: String,
    pub placeholders: Vec<Sort>,
    pub constructors: Vec<TemplateConstructor>,
}

pub struct TemplateConstructor {
    pub name: String,
    /// The name of each selector, with the sort of its field.
    pub fields: Vec<(String, Sort)>,
}

/// What the name of a sort means.
#[derive(Clone)]
pub enum SortName {
    Declared {
        constructor: ConstructorId,
        arity: usize,
    },
    /// In the body, a placeholder sort stands for each parameter.
    Defined {
        placeholders: Arc<[Sort]>,
        body: Sort,
    },
}

/// Tells one `declare-sort` from every other, even from one of the same name in a closed scope.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ConstructorId(usize);

/// A use of an operation on sets or multisets.
#[derive(PartialEq, Eq, Hash)]
pub struct CollectionCall {
    pub name: String,
    pub qualifier: Option<Sort>,
    pub args: Vec<Term>,
}

/// A formula with `:lblpos` or `:lblneg`.
pub struct Label {
    pub name: String,
    pub formula: Term,
    pub is_positive: bool,
}

/// The names in scope, and the terms that their uses have been read as.
#[derive(Default)]
pub struct Environment {
    pub(super) functions: indexmap::IndexMap<String, Function>,
    pub(super) sorts: indexmap::IndexMap<String, SortName>,
    pub(super) labels: Vec<Label>,
    /// The commands that have introduced the sorts. They have the parameters that the term store forgets.
    pub(super) sort_commands: Vec<String>,
    /// The constants from `declare-var`.
    pub(super) rule_variables: crate::logic::IdSet<Symbol>,
    /// The sorts of the theories that are not read, by name.
    foreign: HashMap<String, ConstructorId>,
    constructor_count: usize,
    /// `(Set T)` is `(Array T Bool)`.
    pub(super) sets_are_arrays: bool,
    /// Beside a real, an integer that is no numeral needs `to_real`.
    pub forbids_mixed_operands: bool,
    /// Where each term was written, if that is being recorded.
    pub places: Option<Vec<(Term, Span)>>,
    /// The sort that a declared constructor gives for some arguments.
    pub(super) sort_instances: IdMap<(ConstructorId, Vec<Sort>), Sort>,
    /// The way back. Every declared sort that a script can name is here.
    pub(super) constructor_of: IdMap<Sort, ConstructorId>,
    pub(super) templates: IdMap<ConstructorId, Arc<Template>>,
    /// The instances of templates that have a sort, and no constructors yet.
    pub(super) unfilled: Vec<Sort>,
    /// The expansion of a definition's body for some arguments. Without this, nested definitions
    /// would be expanded once for each path to them.
    pub(super) expansions: IdMap<(Term, Vec<Term>), Term>,
    /// The functions that have been mapped over arrays, as terms.
    pub(super) mapped: HashMap<String, Term>,
    pub(super) collections: HashMap<CollectionCall, Term>,
}

/// The extent of an [`Environment`] at some moment.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    functions: usize,
    sorts: usize,
    labels: usize,
    sort_commands: usize,
}

/// Names that a script cannot take over. Every other built-in gives way to a declaration.
const CORE: [&str; 10] = [
    "true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite",
];

impl Mark {
    /// Whether a name has been introduced since `earlier`.
    pub fn is_beyond(self, earlier: Mark) -> bool {
        self.functions > earlier.functions
            || self.sorts > earlier.sorts
            || self.labels > earlier.labels
    }
}

impl Environment {
    /// From here on `(Set T)` means what it does in Z3, and finite sets are `(FiniteSet T)`.
    pub fn read_sets_as_arrays(&mut self, terms: &mut Terms) {
        self.sets_are_arrays = true;
        terms.claimed_names.insert("Set".into());
    }

    /// The declared symbols, in order.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.functions.values().filter_map(|function| {
            if let Function::Declared(symbol) = function {
                Some(*symbol)
            } else {
                None
            }
        })
    }

    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// A sort of a theory that is not read.
    pub(super) fn foreign_sort(&mut self, terms: &mut Terms, name: &str, args: Vec<Sort>) -> Sort {
        let new = self.new_constructor();
        let constructor = *self.foreign.entry(name.to_owned()).or_insert(new);
        self.declared_sort(terms, constructor, name, args)
    }

    pub fn has_function(&self, name: &str) -> bool {
        self.functions.contains_key(name)
    }

    /// The name that `fa.map` was given, where it was read as `lambda`.
    pub fn name_of_mapped(&self, lambda: Term) -> Option<&str> {
        self.mapped
            .iter()
            .filter(|&(_, &term)| term == lambda)
            .map(|(name, _)| name.as_str())
            .min()
    }

    /// The formulas that have a name from `:named`.
    pub fn named_formulas(&self, terms: &Terms) -> impl Iterator<Item = (&str, Term)> {
        self.functions
            .iter()
            .filter_map(|(name, function)| match function {
                Function::Label(formula) if terms.sort(*formula) == Sort::BOOL => {
                    Some((name.as_str(), *formula))
                }
                _ => None,
            })
    }

    pub(super) fn note_place(&mut self, term: Term, span: Span) {
        if let Some(places) = &mut self.places {
            places.push((term, span));
        }
    }

    pub(super) fn is_function_name_free(&self, name: &str) -> bool {
        !CORE.contains(&name) && !self.functions.contains_key(name)
    }

    pub(super) fn is_sort_name_free(&self, name: &str) -> bool {
        name != "Bool" && !self.sorts.contains_key(name)
    }

    /// The symbol with this name and these sorts, unless the name means something else.
    pub fn declare(
        &mut self,
        terms: &mut Terms,
        name: &str,
        parameters: &[Sort],
        result: Sort,
    ) -> Option<Symbol> {
        if let Some(&Function::Declared(symbol)) = self.functions.get(name) {
            let is_same = terms.parameters(symbol) == parameters && terms.result(symbol) == result;
            return is_same.then_some(symbol);
        }
        if !is_writable(name) || !self.is_function_name_free(name) {
            return None;
        }
        claim(terms, name);
        let symbol = terms.declare(name, parameters, result, SymbolKind::Declared);
        self.functions
            .insert(name.to_owned(), Function::Declared(symbol));
        Some(symbol)
    }

    /// A new sort without parameters, unless the name is taken.
    pub fn declare_sort(&mut self, terms: &mut Terms, name: &str) -> Option<Sort> {
        if !is_writable(name) {
            return None;
        }
        let constructor = self.name_plain_sort(name)?;
        Some(self.declared_sort(terms, constructor, name, Vec::new()))
    }

    /// Gives `name` a constructor without parameters, unless that would hide a sort or `Int`.
    pub(super) fn name_plain_sort(&mut self, name: &str) -> Option<ConstructorId> {
        if name == "Int" || !self.is_sort_name_free(name) {
            return None;
        }
        let constructor = self.new_constructor();
        let meaning = SortName::Declared {
            constructor,
            arity: 0,
        };
        self.sorts.insert(name.to_owned(), meaning);
        Some(constructor)
    }

    pub(super) fn new_constructor(&mut self) -> ConstructorId {
        self.constructor_count += 1;
        ConstructorId(self.constructor_count)
    }

    /// The one sort that `constructor` gives for `args`.
    pub(super) fn declared_sort(
        &mut self,
        terms: &mut Terms,
        constructor: ConstructorId,
        name: &str,
        args: Vec<Sort>,
    ) -> Sort {
        let instance = self.sort_instances.entry((constructor, args));
        let sort = *instance.or_insert_with_key(|(_, args)| {
            if !self.templates.contains_key(&constructor) {
                return terms.declare_sort(name, args);
            }
            let datatype = terms.declare_datatype(name, args);
            self.unfilled.push(datatype);
            datatype
        });
        self.constructor_of.insert(sort, constructor);
        if self.foreign.get(name) == Some(&constructor) {
            terms.foreign_sorts.insert(sort);
        }
        sort
    }

    pub fn mark(&self) -> Mark {
        Mark {
            functions: self.functions.len(),
            sorts: self.sorts.len(),
            labels: self.labels.len(),
            sort_commands: self.sort_commands.len(),
        }
    }

    /// Forgets every name introduced since `mark`.
    pub fn restore(&mut self, mark: Mark) {
        self.functions.truncate(mark.functions);
        self.sorts.truncate(mark.sorts);
        self.labels.truncate(mark.labels);
        self.sort_commands.truncate(mark.sort_commands);
        self.expansions = IdMap::default();
        self.mapped.clear();
        self.collections.clear();
    }
}
