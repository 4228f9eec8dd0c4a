//! A total interpretation of all sorts and symbols.

use super::{ArrayValue, Domain, Value};
use crate::logic::{ArrayOp, IdMap, Int, Op, OrderedMap, Sort, SortKind, Symbol, Term, Terms};
use std::collections::BTreeMap;

/// An array sort with more values than this counts as unlimited when it is an index.
const MOST_LISTED_ARRAYS: usize = 4096;

/// The meaning of a symbol whose cells are too many to list: a term in linear or periodic pieces.
#[derive(Clone, Debug)]
pub struct Definition {
    pub parameters: Vec<Term>,
    pub body: Term,
}

/// What is not set has a default: a declared sort has one member, and a function a constant value.
#[derive(Clone, Debug, Default)]
pub struct Model {
    sizes: IdMap<Sort, Int>,
    /// A function is an array by its first argument, of functions of the rest. `Div` and `Mod` are
    /// looked up here for a zero divisor.
    functions: IdMap<Op, Value>,
    /// These come before `functions`. They may use other symbols, but not in a circle.
    definitions: OrderedMap<Op, Definition>,
    /// For a set of integers with a definition, its ranges, with both ends included.
    ranges: IdMap<Op, Vec<(Int, Int)>>,
    /// For a declared sort, the least members under its order, ascending. The others follow by number.
    orders: BTreeMap<Sort, (Vec<Value>, BTreeMap<Value, usize>)>,
    /// The constants that stand for the variables of outer existentials, each with its variable's name.
    pub witnesses: Vec<Symbol>,
}

impl Model {
    /// The number of members of a declared sort.
    pub fn size(&self, sort: Sort) -> Int {
        self.sizes.get(&sort).cloned().unwrap_or(Int::ONE)
    }

    /// Must come before any array or function over the sort is made.
    pub fn set_size(&mut self, sort: Sort, size: Int) {
        self.sizes.insert(sort, size);
    }

    /// Gives a declared sort more members. Refuses if some table is indexed by all arrays of a sort.
    #[must_use]
    pub fn grow(&mut self, sort: Sort, size: Int) -> bool {
        let mut tables = self
            .functions
            .iter()
            .filter(|entry| !self.definitions.contains_key(entry.0));
        if tables.any(|entry| matches!(entry.1, Value::Array(array) if array.lists_arrays())) {
            return false;
        }
        for function in self.functions.values_mut() {
            if let Value::Array(array) = function {
                *function = array.grown(sort, &size).into();
            }
        }
        self.set_size(sort, size);
        true
    }

    pub fn domain(&self, terms: &Terms, sort: Sort) -> Domain {
        if terms.is_declared_sort(sort) {
            return Domain::Below(sort, self.size(sort));
        }
        self.members(terms, sort)
            .map_or(Domain::Unlimited, |members| Domain::Listed(members.into()))
    }

    /// All values of a sort that has few, in a fixed order.
    pub fn members(&self, terms: &Terms, sort: Sort) -> Option<Vec<Value>> {
        match terms.sort_kind(sort) {
            SortKind::Bool => Some(vec![Value::Bool(false), Value::Bool(true)]),
            SortKind::Declared(_) => {
                let size = self
                    .size(sort)
                    .to_i64()
                    .filter(|&size| size <= MOST_LISTED_ARRAYS as i64)?;
                Some(
                    (0..size)
                        .map(|position| Value::Int(position.into()))
                        .collect(),
                )
            }
            SortKind::Array(..) | SortKind::Set(_) => {
                let (index, element) = terms.array_parts(sort)?;
                let elements = self.members(terms, element)?;
                let mut arrays = vec![self.default_value(terms, sort).as_array().clone()];
                for index in if elements.len() > 1 {
                    self.members(terms, index)?
                } else {
                    Vec::new()
                } {
                    if arrays.len() * elements.len() > MOST_LISTED_ARRAYS {
                        return None;
                    }
                    let with = |array: &ArrayValue, element: &Value| {
                        let mut array = array.clone();
                        array.set(index.clone(), element.clone());
                        array
                    };
                    arrays = arrays
                        .iter()
                        .flat_map(|array| elements.iter().map(|element| with(array, element)))
                        .collect();
                }
                Some(arrays.into_iter().map(Value::from).collect())
            }
            _ => None,
        }
    }

    pub fn default_value(&self, terms: &Terms, sort: Sort) -> Value {
        match terms.array_parts(sort) {
            Some((index, element)) => {
                let undefined = terms
                    .finite_array_element(sort)
                    .and_then(|element| self.function(Op::Array(ArrayOp::Undefined(element))))
                    .cloned();
                self.constant_array(
                    terms,
                    index,
                    undefined.unwrap_or_else(|| self.default_value(terms, element)),
                )
                .into()
            }
            None if sort == Sort::BOOL => Value::Bool(false),
            None => Value::Int(Int::ZERO),
        }
    }

    pub fn set_order(&mut self, sort: Sort, ascending: Vec<Value>) {
        let ranks = ascending.iter().cloned().zip(0..).collect();
        self.orders.insert(sort, (ascending, ranks));
    }

    pub fn orders(&self) -> impl Iterator<Item = (Sort, impl Iterator<Item = &Value>)> {
        self.orders
            .iter()
            .map(|(&sort, order)| (sort, order.0.iter()))
    }

    /// Whether `a` is at most `b` in the total order on elements.
    pub fn precedes(&self, sort: Sort, a: &Value, b: &Value) -> bool {
        let rank = |value| {
            self.orders
                .get(&sort)
                .and_then(|order| order.1.get(value))
                .copied()
                .unwrap_or(usize::MAX)
        };
        (rank(a), a) <= (rank(b), b)
    }

    pub fn constant_array(&self, terms: &Terms, index: Sort, value: Value) -> ArrayValue {
        ArrayValue::constant(self.domain(terms, index), value)
    }

    /// The meaning of a symbol, if it has been given one.
    pub fn function(&self, op: Op) -> Option<&Value> {
        self.functions.get(&op)
    }

    pub fn define(&mut self, op: Op, value: Value) {
        self.definitions.swap_remove(&op);
        self.functions.insert(op, value);
    }

    pub fn define_by_formula(&mut self, op: Op, definition: Definition) {
        self.definitions.insert(op, definition);
    }

    pub fn set_ranges(&mut self, op: Op, ranges: Vec<(Int, Int)>) {
        self.ranges.insert(op, ranges);
    }

    pub fn ranges(&self, op: Op) -> Option<&[(Int, Int)]> {
        self.ranges.get(&op).map(Vec::as_slice)
    }

    pub fn definition(&self, op: Op) -> Option<&Definition> {
        self.definitions.get(&op)
    }

    pub fn definitions(&self) -> impl Iterator<Item = (Op, &Definition)> {
        self.definitions
            .iter()
            .map(|(&op, definition)| (op, definition))
    }

    /// Defines the function at the head of `sample` by its values at some arguments. Elsewhere it has the default of its sort.
    pub fn define_by_cases(
        &mut self,
        terms: &Terms,
        sample: Term,
        mut cases: Vec<(Vec<Value>, Value)>,
    ) {
        cases.sort();
        let mut default = self.default_value(terms, terms.sort(sample));
        // Each pass folds the last remaining argument into arrays.
        for (position, &argument) in terms.args(sample).iter().enumerate().rev() {
            let empty = self.constant_array(terms, terms.sort(argument), default);
            let fold = |group: &[(Vec<Value>, Value)]| {
                let mut array = empty.clone();
                group
                    .iter()
                    .for_each(|(args, value)| array.set(args[position].clone(), value.clone()));
                (group[0].0[..position].to_vec(), array.into())
            };
            cases = cases
                .chunk_by(|a, b| a.0[..position] == b.0[..position])
                .map(fold)
                .collect();
            default = empty.into();
        }
        self.define(terms.op(sample), cases.pop().map_or(default, |case| case.1));
    }

    pub fn apply(&self, terms: &Terms, op: Op, args: &[Value], result: Sort) -> Value {
        match self.function(op) {
            Some(function) => args
                .iter()
                .fold(function.clone(), |partial, arg| partial.as_array().get(arg)),
            None => self.default_value(terms, result),
        }
    }

    /// The value of a term that has no arguments.
    pub fn constant(&self, terms: &Terms, constant: Term) -> Value {
        self.apply(terms, terms.op(constant), &[], terms.sort(constant))
    }
}
