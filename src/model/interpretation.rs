//! A total interpretation of all sorts and symbols.
//!
//! The members of a declared sort are the numbers below its size. A function is a table or a
//! formula:
//!
//! ```text
//! f(0, 1) = 5, else 0        a table: the array  [0 -> [1 -> 5, else 0], else [else 0]]
//! a[i] = 2 * i for all i     a definition: the parameter i and the body 2 * i
//! ```

use super::{ArrayValue, Domain, Value};
use crate::logic::{ArrayOp, IdMap, Int, Op, OrderedMap, Sort, SortKind, Symbol, Term, Terms};
use crate::logic::{Constructor, Rational};
use std::collections::BTreeMap;

/// A sort with more values than this counts as unlimited when it is an index: no problem that can
/// be solved writes to so many cells of such an array.
const MOST_LISTED_VALUES: usize = 4096;

/// The meaning of a symbol whose cells are too many to list: a term in linear or periodic pieces.
#[derive(Clone, Debug)]
pub struct Definition {
    pub parameters: Vec<Term>,
    pub body: Term,
}

/// The total order on a sort that has none of its own. It lists the least members, and the others
/// follow by their values.
#[derive(Clone, Debug)]
struct Order {
    ascending: Vec<Value>,
    /// The positions in `ascending`.
    ranks: BTreeMap<Value, usize>,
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
    /// These come before `functions` too. They may use each other in circles, and are known to
    /// terminate.
    recursions: IdMap<Op, Definition>,
    /// For a set of integers with a definition, its ranges, with both ends included.
    ranges: IdMap<Op, Vec<(Int, Int)>>,
    orders: BTreeMap<Sort, Order>,
    /// The constants that stand for the variables of outer existentials, each with its variable's
    /// name.
    pub witnesses: Vec<Symbol>,
}

impl Model {
    /// The number of values of a sort whose values are the first natural numbers.
    fn count_below(&self, terms: &Terms, sort: Sort) -> Int {
        terms
            .width_of(sort)
            .map_or_else(|| self.size(sort), Int::power_of_two)
    }

    /// The number of members of a declared sort.
    pub fn size(&self, sort: Sort) -> Int {
        self.sizes.get(&sort).cloned().unwrap_or(Int::ONE)
    }

    /// The sorts that have been given a size.
    pub fn sizes(&self) -> impl Iterator<Item = (Sort, &Int)> {
        self.sizes.iter().map(|(&sort, size)| (sort, size))
    }

    /// Must come before any array or function over the sort is made.
    pub fn set_size(&mut self, sort: Sort, size: Int) {
        self.sizes.insert(sort, size);
    }

    /// Gives a declared sort more members. Refuses if some table is indexed by all arrays of a
    /// sort.
    #[must_use]
    pub fn grow(&mut self, sort: Sort, size: Int) -> bool {
        let mut tables = self
            .functions
            .iter()
            .filter(|(op, _)| self.definition(**op).is_none());
        if tables.any(|(_, table)| table.cannot_grow()) {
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

    /// The indexes of an array over this sort.
    pub fn domain(&self, terms: &Terms, sort: Sort) -> Domain {
        if terms.is_declared_sort(sort) || terms.is_word_sort(sort) {
            return Domain::Below(sort, self.count_below(terms, sort));
        }
        self.members(terms, sort)
            .map_or(Domain::Unlimited, |members| Domain::Listed(members.into()))
    }

    /// All values of a sort that has few, in a fixed order.
    pub fn members(&self, terms: &Terms, sort: Sort) -> Option<Vec<Value>> {
        match terms.sort_kind(sort) {
            SortKind::Bool => Some(vec![Value::Bool(false), Value::Bool(true)]),
            SortKind::Declared(_) | SortKind::BitVector(_) => {
                let size = self
                    .count_below(terms, sort)
                    .to_i64()
                    .filter(|&size| size <= MOST_LISTED_VALUES as i64)?;
                Some(
                    (0..size)
                        .map(|position| Value::Int(position.into()))
                        .collect(),
                )
            }
            SortKind::Array(..) | SortKind::Set(_) => self.all_arrays(terms, sort),
            SortKind::Data(_) => self.all_constructions(terms, sort),
            SortKind::Int | SortKind::Real | SortKind::FinArray(_) | SortKind::Bag(_) => None,
        }
    }

    fn all_constructions(&self, terms: &Terms, sort: Sort) -> Option<Vec<Value>> {
        let constructors = terms.constructors_of(sort);
        // A long enumeration is as cheap to list as it was to declare.
        let most = MOST_LISTED_VALUES.max(constructors.len());
        if terms.least_size(sort) > most {
            return None;
        }
        let mut all = Vec::new();
        for &constructor in constructors {
            let mut tuples = vec![Vec::new()];
            for &field in &terms.constructor(constructor).fields {
                let choices = self.members(terms, terms.field(field).sort)?;
                if all.len() + tuples.len() * choices.len() > most {
                    return None;
                }
                for tuple in std::mem::take(&mut tuples) {
                    let extended =
                        |choice: &Value| [&tuple[..], std::slice::from_ref(choice)].concat();
                    tuples.extend(choices.iter().map(extended));
                }
            }
            all.extend(
                tuples
                    .into_iter()
                    .map(|fields| Value::construct(constructor, fields)),
            );
        }
        Some(all)
    }

    /// A value for each field of a constructor: the default of its sort.
    pub fn default_fields(&self, terms: &Terms, constructor: Constructor) -> Vec<Value> {
        let fields = terms.constructor(constructor).fields.iter();
        fields
            .map(|&field| self.default_value(terms, terms.field(field).sort))
            .collect()
    }

    fn all_arrays(&self, terms: &Terms, sort: Sort) -> Option<Vec<Value>> {
        let (index_sort, element_sort) = terms.array_parts(sort)?;
        let elements = self.members(terms, element_sort)?;
        let constant = self.default_value(terms, sort);
        if elements.len() == 1 {
            return Some(vec![constant]);
        }

        // Each index multiplies the arrays so far by the number of elements.
        let mut arrays = vec![constant.as_array().clone()];
        for index in self.members(terms, index_sort)? {
            if arrays.len() * elements.len() > MOST_LISTED_VALUES {
                return None;
            }
            for array in std::mem::take(&mut arrays) {
                for element in &elements {
                    let mut written = array.clone();
                    written.set(index.clone(), element.clone());
                    arrays.push(written);
                }
            }
        }
        Some(arrays.into_iter().map(Value::from).collect())
    }

    /// The value of a symbol that the model says nothing of. For a collection it is the empty one.
    pub fn default_value(&self, terms: &Terms, sort: Sort) -> Value {
        let filled = |index, element| self.constant_array(terms, index, element).into();
        match terms.sort_kind(sort) {
            SortKind::Bool => Value::Bool(false),
            SortKind::Int | SortKind::BitVector(_) | SortKind::Declared(_) => Value::Int(Int::ZERO),
            SortKind::Real => Rational::ZERO.into(),
            SortKind::Data(_) => {
                let base = terms.datatype(sort).and_then(|datatype| datatype.base);
                let base = base.expect("a completed datatype has a finite value");
                Value::construct(base, self.default_fields(terms, base))
            }
            SortKind::Array(index, element) => filled(index, self.default_value(terms, element)),
            SortKind::Set(member) => filled(member, Value::Bool(false)),
            SortKind::Bag(member) => filled(member, Value::Int(Int::ZERO)),
            SortKind::FinArray(element) => {
                let undefined =
                    self.apply(terms, Op::Array(ArrayOp::Undefined(element)), &[], element);
                filled(Sort::INT, undefined)
            }
        }
    }

    pub fn set_order(&mut self, sort: Sort, ascending: Vec<Value>) {
        let ranks = ascending.iter().cloned().zip(0..).collect();
        self.orders.insert(sort, Order { ascending, ranks });
    }

    pub fn orders(&self) -> impl Iterator<Item = (Sort, impl Iterator<Item = &Value>)> {
        self.orders
            .iter()
            .map(|(&sort, order)| (sort, order.ascending.iter()))
    }

    /// Whether `a` is at most `b` in the total order on elements.
    pub fn precedes(&self, sort: Sort, a: &Value, b: &Value) -> bool {
        let rank = |value| {
            self.orders
                .get(&sort)
                .and_then(|order| order.ranks.get(value))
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

    /// The definition must terminate, when a conditional evaluates only the branch that it takes,
    /// and a connective its operands from the left until one decides.
    pub fn define_recursively(&mut self, op: Op, definition: Definition) {
        self.definitions.swap_remove(&op);
        self.recursions.insert(op, definition);
    }

    pub fn recursion(&self, op: Op) -> Option<&Definition> {
        self.recursions.get(&op)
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

    /// Defines the function at the head of `sample` by pairs of arguments and a value. Elsewhere it
    /// has the default of its sort.
    pub fn define_by_cases(
        &mut self,
        terms: &Terms,
        sample: Term,
        mut cases: Vec<(Vec<Value>, Value)>,
    ) {
        cases.sort();
        let mut default = self.default_value(terms, terms.sort(sample));
        // Each pass makes one array of the cases that differ only in their last remaining argument.
        for (last, &argument) in terms.args(sample).iter().enumerate().rev() {
            let empty = self.constant_array(terms, terms.sort(argument), default);
            let mut folded = Vec::new();
            for group in cases.chunk_by(|(args, _), (other, _)| args[..last] == other[..last]) {
                let mut array = empty.clone();
                for (args, value) in group {
                    array.set(args[last].clone(), value.clone());
                }
                let (shared, _) = &group[0];
                folded.push((shared[..last].to_vec(), array.into()));
            }
            cases = folded;
            default = empty.into();
        }
        let table = cases.pop().map_or(default, |(_, table)| table);
        self.define(terms.op(sample), table);
    }

    /// Looks a symbol's table up. It must have no definition by a formula.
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
