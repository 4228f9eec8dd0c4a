//! Inferring sorts for a problem that has too few, and copying its terms over them.

use super::laws::Vocabulary;
use crate::logic::{
    ArrayOp, IdMap, Op, OrderedMap, Sort, SortKind, Symbol, SymbolKind, Term, Terms,
};

/// An argument of a symbol, or its result after the last; a variable is a symbol without arguments.
type Position = (Op, usize);

#[derive(Default)]
struct Inference(IdMap<Position, Position>);

impl Inference {
    fn class(&mut self, mut position: Position) -> Position {
        while let Some(&parent) = self.0.get(&position) {
            if let Some(&grandparent) = self.0.get(&parent) {
                self.0.insert(position, grandparent);
            }
            position = parent;
        }
        position
    }

    fn link(&mut self, a: Position, b: Position) {
        let (a, b) = (self.class(a), self.class(b));
        self.0.extend((a != b).then_some((a, b)));
    }
}

fn result(terms: &Terms, term: Term) -> Position {
    (terms.op(term), terms.args(term).len())
}

pub struct Sorting {
    words: Vocabulary,
    inference: Inference,
    sorts: IdMap<Position, Sort>,
    pub copies: OrderedMap<Op, Symbol>,
}

impl Sorting {
    /// Fails if arrays are their own indexes or elements, or truth values are used as terms.
    pub fn infer(terms: &mut Terms, subterms: &[Term], words: Vocabulary) -> Option<Sorting> {
        let mut inference = Inference::default();
        for &term in subterms.iter().filter(|&&term| !terms.is_connective(term)) {
            let args = terms.args(term);
            args.iter()
                .all(|&arg| terms.is_declared_sort(terms.sort(arg)))
                .then_some(())?;
            match terms.op(term) {
                Op::Eq => inference.link(result(terms, args[0]), result(terms, args[1])),
                op => args.iter().enumerate().for_each(|(position, &arg)| {
                    inference.link((op, position), result(terms, arg))
                }),
            }
        }
        let (read, write) = (Op::Apply(words.read.0), Op::Apply(words.write.0));
        let [array, index, element] = words.write.1.map(|position| (write, position));
        // The axioms link all these, but one variable may stand in several of them.
        for (a, b) in [
            (array, (write, 3)),
            (array, (read, words.read.1[0])),
            (index, (read, words.read.1[1])),
            (element, (read, 2)),
        ] {
            inference.link(a, b);
        }
        let array = inference.class(array);
        (array != inference.class(index)
            && array != inference.class(element)
            && terms.is_declared_sort(terms.result(words.read.0)))
        .then_some(())?;
        let mut sorting = Sorting {
            words,
            inference,
            sorts: IdMap::default(),
            copies: OrderedMap::default(),
        };
        let kind = SortKind::Array(sorting.sort(terms, index), sorting.sort(terms, element));
        sorting.sorts.insert(array, terms.intern_sort(kind));
        Some(sorting)
    }

    fn sort(&mut self, terms: &mut Terms, position: Position) -> Sort {
        let name = format!("Sort{}", self.sorts.len());
        *self
            .sorts
            .entry(self.inference.class(position))
            .or_insert_with(|| terms.declare_sort(&name, &[]))
    }

    pub fn copy(&mut self, terms: &mut Terms, term: Term, args: &[Term]) -> Term {
        let op @ (Op::Apply(symbol) | Op::Variable(symbol)) = terms.op(term) else {
            return terms.with_args(term, args);
        };
        if symbol == self.words.read.0 {
            return terms.make(
                Op::Array(ArrayOp::Select),
                &self.words.read.1.map(|position| args[position]),
            );
        } else if symbol == self.words.write.0 {
            return terms.make(
                Op::Array(ArrayOp::Store),
                &self.words.write.1.map(|position| args[position]),
            );
        }
        if !self.copies.contains_key(&op) {
            let result = if terms.sort(term) == Sort::BOOL {
                Sort::BOOL
            } else {
                self.sort(terms, result(terms, term))
            };
            let (name, parameters): (String, Vec<Sort>) = (
                terms.name(symbol).into(),
                args.iter().map(|&arg| terms.sort(arg)).collect(),
            );
            self.copies.insert(
                op,
                terms.declare(&name, &parameters, result, SymbolKind::Declared),
            );
        }
        terms.make(
            if terms.is_variable(term) {
                Op::Variable(self.copies[&op])
            } else {
                Op::Apply(self.copies[&op])
            },
            args,
        )
    }
}
