//! Inferring sorts for a problem that has too few, and copying its terms over them.
//!
//! Each argument and each result of a symbol starts with a sort of its own. `f(g(X)) = c` then
//! unites the argument of `f` with the result of `g`, and the result of `f` with that of `c`.

use super::laws::Vocabulary;
use crate::logic::{
    ArrayOp, IdMap, IdSet, Op, OrderedMap, Sort, SortKind, Symbol, SymbolKind, Term, Terms,
};
use std::collections::BTreeMap;

/// An argument of a symbol, or its result after the last; a variable is a symbol without arguments.
type Position = (Op, usize);

/// A union-find of the positions that must have one sort.
#[derive(Default)]
struct Inference {
    parents: IdMap<Position, Position>,
}

impl Inference {
    fn class(&mut self, mut position: Position) -> Position {
        while let Some(&parent) = self.parents.get(&position) {
            if let Some(&grandparent) = self.parents.get(&parent) {
                self.parents.insert(position, grandparent);
            }
            position = parent;
        }
        position
    }

    fn link(&mut self, first: Position, second: Position) {
        let first = self.class(first);
        let second = self.class(second);
        if first != second {
            self.parents.insert(first, second);
        }
    }

    /// Links the sides of an equation, or each argument with the place where it stands.
    fn link_arguments(&mut self, terms: &Terms, term: Term) {
        let op = terms.op(term);
        let args = terms.args(term);
        if op == Op::Eq {
            self.link(result(terms, args[0]), result(terms, args[1]));
            return;
        }
        for (position, &arg) in args.iter().enumerate() {
            self.link((op, position), result(terms, arg));
        }
    }
}

fn is_plain(terms: &Terms, sort: Sort) -> bool {
    terms.is_declared_sort(sort) || sort == Sort::INT
}

fn result(terms: &Terms, term: Term) -> Position {
    (terms.op(term), terms.args(term).len())
}

/// The inferred sorts, and the copies that have been made over them.
pub struct Sorting {
    words: Vocabulary,
    inference: Inference,
    /// By the representative of a class.
    sorts: IdMap<Position, Sort>,
    copies: OrderedMap<Op, Symbol>,
    copied_terms: IdMap<Term, Term>,
}

impl Sorting {
    /// Fails if arrays are their own indexes or elements, or truth values are used as terms.
    pub fn infer(terms: &mut Terms, subterms: &[Term], words: Vocabulary) -> Option<Sorting> {
        let mut inference = Inference::default();
        for &term in subterms
            .iter()
            .filter(|&&term| !terms.is_connective(term) && !terms.op(term).is_quantifier())
        {
            let is_individual = |&arg: &Term| is_plain(terms, terms.sort(arg));
            if !terms.args(term).iter().all(is_individual) {
                return None;
            }
            inference.link_arguments(terms, term);
        }
        let read = Op::Apply(words.read.symbol);
        let write = Op::Apply(words.write.symbol);
        let array = (write, words.write.array);
        let index = (write, words.write.index);
        let element = (write, words.write.element);
        // The axioms link all these, but one variable may stand in several of them.
        inference.link(array, (write, 3));
        inference.link(array, (read, words.read.array));
        inference.link(index, (read, words.read.index));
        inference.link(element, (read, 2));

        let array = inference.class(array);
        let is_circular = array == inference.class(index) || array == inference.class(element);
        let [array_sort, index_sort, element_sort] =
            [words.write.array, words.write.index, words.write.element]
                .map(|position| terms.parameters(words.write.symbol)[position]);
        if is_circular || !terms.is_declared_sort(array_sort) || !is_plain(terms, element_sort) {
            return None;
        }
        let mut sorting = Sorting {
            words,
            inference,
            sorts: IdMap::default(),
            copies: OrderedMap::default(),
            copied_terms: IdMap::default(),
        };
        let kind = SortKind::Array(
            sorting.sort(terms, index, index_sort),
            sorting.sort(terms, element, element_sort),
        );
        sorting.sorts.insert(array, terms.intern_sort(kind));
        Some(sorting)
    }

    /// The new sort for a position whose sort was `old`. Only a declared one is divided.
    fn sort(&mut self, terms: &mut Terms, position: Position, old: Sort) -> Sort {
        if !terms.is_declared_sort(old) {
            return old;
        }
        let name = format!("Sort{}", self.sorts.len());
        let class = self.inference.class(position);
        *self
            .sorts
            .entry(class)
            .or_insert_with(|| terms.declare_sort(&name, &[]))
    }

    /// The formulas over sorted symbols, with built-in reads and writes.
    pub fn copy_all(&mut self, terms: &mut Terms, formulas: &[Term]) -> Vec<Term> {
        let mut memo = std::mem::take(&mut self.copied_terms);
        let mut step = |terms: &mut Terms, term, args: &[Term]| self.copy(terms, term, args);
        let copy = |&formula: &Term| terms.transform(formula, &mut memo, &mut step);
        let copies = formulas.iter().map(copy).collect();
        self.copied_terms = memo;
        copies
    }

    /// The copies of functions, predicates and constants.
    pub fn symbols(&self) -> Vec<Symbol> {
        let functions = self
            .copies
            .iter()
            .filter(|(op, _)| matches!(op, Op::Apply(_)));
        functions.map(|(_, &copy)| copy).collect()
    }

    /// The vocabulary over variables, and each new symbol with a term that it is the copy of. `names`
    /// are further constants, each with the copy that it replaces.
    pub fn evidence(&self, terms: &mut Terms, names: &[[Term; 2]]) -> Vec<Term> {
        let Vocabulary { read, write } = self.words;
        let sorts = terms.parameters(write.symbol).to_vec();
        let operands: Vec<Term> = sorts
            .into_iter()
            .map(|sort| terms.variable("X", sort))
            .collect();
        let [array, index, element] =
            [write.array, write.index, write.element].map(|position| operands[position]);
        let read_operands = if read.array == 0 {
            [array, index]
        } else {
            [index, array]
        };
        let mut evidence = vec![
            array,
            index,
            element,
            terms.apply(read.symbol, &read_operands),
            terms.apply(write.symbol, &operands),
        ];

        let originals: BTreeMap<Term, Term> = self
            .copied_terms
            .iter()
            .map(|(&original, &copy)| (copy, original))
            .collect();
        let mut seen = IdSet::default();
        for (&copy, &original) in &originals {
            if terms.head(copy).is_some_and(|symbol| seen.insert(symbol)) {
                evidence.extend([copy, original]);
            }
        }
        evidence.extend(
            names
                .iter()
                .flat_map(|[name, copy]| [*name, originals[copy]]),
        );
        evidence
    }

    /// Copies a term whose arguments have become `args`.
    fn copy(&mut self, terms: &mut Terms, term: Term, args: &[Term]) -> Term {
        let op @ (Op::Apply(symbol) | Op::Variable(symbol)) = terms.op(term) else {
            return terms.with_args(term, args);
        };
        let Vocabulary { read, write } = self.words;
        if symbol == read.symbol {
            let args = [args[read.array], args[read.index]];
            return terms.make(Op::Array(ArrayOp::Select), &args);
        } else if symbol == write.symbol {
            let args = [args[write.array], args[write.index], args[write.element]];
            return terms.make(Op::Array(ArrayOp::Store), &args);
        }
        if !self.copies.contains_key(&op) {
            let result = self.sort(terms, result(terms, term), terms.sort(term));
            let name = terms.name(symbol).to_owned();
            let parameters: Vec<Sort> = args.iter().map(|&arg| terms.sort(arg)).collect();
            let copy = terms.declare(&name, &parameters, result, SymbolKind::Declared);
            self.copies.insert(op, copy);
        }
        let copy = self.copies[&op];
        let op = if terms.is_variable(term) {
            Op::Variable(copy)
        } else {
            Op::Apply(copy)
        };
        terms.make(op, args)
    }
}
