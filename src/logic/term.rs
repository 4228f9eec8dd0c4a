//! The hash-consed term store: each distinct term exists once, and is known by its position.
//!
//! ```text
//! f(x) + f(x)        0: true   1: false   2: x   3: f(2)   4: +(3, 3)
//! ```
//!
//! So terms are compared in one step, shared subterms are worked on once, and sorting by id puts
//! arguments before the terms that they are in.

use super::datatype::{ConstructorInfo, FieldInfo};
use super::{
    Annotation, ArithOp, ArrayOp, IdMap, IdSet, Int, Op, OrderedSet, Sort, SortKind, hash_ids,
};
use super::{BitOp, DataOp, Datatype, Rational, RealOp};
use hashbrown::HashTable;
use smallvec::SmallVec;

/// A term or formula. Equal terms have equal ids, and a term's arguments have smaller ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    pub const TRUE: Term = Term(0);
    pub const FALSE: Term = Term(1);

    /// The position of the term in tables that have an entry for each.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn truth(value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }
}

/// A function, predicate, constant or variable. Symbols are told apart by id, never by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

/// Where a symbol comes from, and what is known of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// Named by the input.
    Declared,
    /// Made by us. Its name is only a hint, which a printer makes unique.
    Fresh,
    /// A constant that differs from every other one of this kind.
    DistinctObject,
    /// Stands for an operation of a theory in first-order form, and is printed verbatim.
    Interpreted,
    /// Stands for a `set.comprehension` that may be infinite. Nothing is concluded about it.
    Opaque,
}

#[derive(Clone)]
struct SymbolData {
    name: Box<str>,
    parameters: Box<[Sort]>,
    result: Sort,
    kind: SymbolKind,
}

/// An owned copy of a term's arguments, for use while the store grows.
pub type Args = SmallVec<[Term; 4]>;

/// One term. What is asked of it often is worked out once, when it is made.
#[derive(Clone)]
struct Node {
    op: Op,
    sort: Sort,
    /// Its arguments are `arity` entries of [`Terms::arguments`] from here.
    first_arg: u32,
    arity: u32,
    /// The position in `variable_sets` of the free variables; 0 is the empty set.
    free: u32,
    has_binder: bool,
    has_distinct: bool,
}

/// Owns sorts, symbols and terms, in flat tables: dropping a deep term follows no pointer.
///
/// Variables have names, not indexes. An open term never has a variable both free and bound,
/// because [`Terms::substitute`] renames every binder under which it puts an open term.
#[derive(Clone)]
pub struct Terms {
    nodes: Vec<Node>,
    arguments: Vec<Term>,
    /// All terms, hashed by operator and arguments.
    table: HashTable<Term>,
    variable_sets: OrderedSet<Box<[Term]>>,
    numbers: indexmap::IndexSet<Int>,
    fractions: indexmap::IndexSet<Rational>,
    symbols: Vec<SymbolData>,
    /// For a sort of sets, the constant that holds every declared one.
    pub(super) universes: super::OrderedMap<Sort, Term>,
    /// For a sort, a constant that shows that it is not empty.
    pub(super) inhabitants: IdMap<Sort, Term>,
    /// By variable of the input: what was said of its quantifier.
    pub(super) annotations: IdMap<Term, std::sync::Arc<Annotation>>,
    /// By renamed variable: the variable of the input.
    pub(super) origins: IdMap<Term, Term>,
    /// By name, the symbols of arithmetic in first-order form.
    pub(super) arithmetic_symbols: std::collections::HashMap<Box<str>, Symbol>,
    /// By write to a memory: the run that it ends, if a read has needed that.
    pub(super) runs: IdMap<Term, super::bits::Run>,
    pub(super) sorts: OrderedSet<SortKind>,
    pub(super) sort_names: Vec<super::sort::SortName>,
    pub(super) datatypes: Vec<Datatype>,
    pub(super) constructors: Vec<ConstructorInfo>,
    pub(super) fields: Vec<FieldInfo>,
    /// The datatypes that have been declared and not yet completed.
    pub(super) incomplete: Vec<Sort>,
    /// By the sorts of their members.
    pub(super) tuples: IdMap<Vec<Sort>, Sort>,
    /// The names of operators and values that the input uses for something else.
    pub claimed_names: OrderedSet<Box<str>>,
    /// The members of declared sorts are printed as Z3 prints them.
    pub has_z3_members: bool,
    /// `FinArray`s, sets and multisets are printed as the arrays that they are.
    pub prints_only_arrays: bool,
    /// Sorts of theories that are not read, such as `String`. They are taken for declared ones, of
    /// which more can be true.
    pub foreign_sorts: IdSet<Sort>,
    /// What the symbols that normal forms make up stand for.
    pub(super) introductions: IdMap<Symbol, std::sync::Arc<super::Introduction>>,
    /// The variables that stand for the far end of a chain of neighbours.
    pub(super) ends_of_chains: IdSet<Term>,
    pub(super) stand_ins: super::meanings::StandIns,
}

/// How many terms, symbols, numbers and sets of variables a store has.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    terms: usize,
    symbols: usize,
    numbers: usize,
    fractions: usize,
    variable_sets: usize,
}

impl Extent {
    /// A new store has the truth values and the empty set of variables.
    pub const EMPTY: Extent = Extent {
        terms: 2,
        symbols: 0,
        numbers: 0,
        fractions: 0,
        variable_sets: 1,
    };

    pub fn size(self) -> usize {
        self.terms + self.symbols + self.numbers + self.fractions + self.variable_sets
    }
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Terms {
            nodes: Vec::new(),
            arguments: Vec::new(),
            table: HashTable::new(),
            variable_sets: [Box::default()].into_iter().collect(),
            numbers: indexmap::IndexSet::new(),
            fractions: indexmap::IndexSet::new(),
            symbols: Vec::new(),
            universes: Default::default(),
            inhabitants: IdMap::default(),
            annotations: IdMap::default(),
            origins: IdMap::default(),
            arithmetic_symbols: Default::default(),
            runs: IdMap::default(),
            sorts: [SortKind::Bool, SortKind::Int, SortKind::Real]
                .into_iter()
                .collect(),
            sort_names: Vec::new(),
            datatypes: Vec::new(),
            constructors: Vec::new(),
            fields: Vec::new(),
            incomplete: Vec::new(),
            tuples: IdMap::default(),
            claimed_names: OrderedSet::default(),
            has_z3_members: false,
            prints_only_arrays: false,
            foreign_sorts: IdSet::default(),
            introductions: IdMap::default(),
            ends_of_chains: IdSet::default(),
            stand_ins: Default::default(),
        };
        terms.make(Op::True, &[]);
        terms.make(Op::False, &[]);
        terms
    }
}

impl Terms {
    pub fn declare(
        &mut self,
        name: &str,
        parameters: &[Sort],
        result: Sort,
        kind: SymbolKind,
    ) -> Symbol {
        self.symbols.push(SymbolData {
            name: name.into(),
            parameters: parameters.into(),
            result,
            kind,
        });
        Symbol(self.symbols.len() as u32 - 1)
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.symbols[symbol.0 as usize].name
    }

    pub fn rename(&mut self, symbol: Symbol, name: &str) {
        self.symbols[symbol.0 as usize].name = name.into();
    }

    pub fn parameters(&self, symbol: Symbol) -> &[Sort] {
        &self.symbols[symbol.0 as usize].parameters
    }

    pub fn result(&self, symbol: Symbol) -> Sort {
        self.symbols[symbol.0 as usize].result
    }

    pub fn kind(&self, symbol: Symbol) -> SymbolKind {
        self.symbols[symbol.0 as usize].kind
    }

    /// The number of distinct terms made so far.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn extent(&self) -> Extent {
        Extent {
            terms: self.nodes.len(),
            symbols: self.symbols.len(),
            numbers: self.numbers.len(),
            fractions: self.fractions.len(),
            variable_sets: self.variable_sets.len(),
        }
    }

    /// Forgets all terms and symbols beyond an earlier extent. Their ids will be used again. Sorts
    /// stay.
    pub fn truncate(&mut self, extent: Extent) {
        let Extent {
            terms,
            symbols,
            numbers,
            fractions,
            variable_sets,
        } = extent;
        if let Some(first_forgotten) = self.nodes.get(terms) {
            self.arguments.truncate(first_forgotten.first_arg as usize);
        }
        let is_kept = |term: Term| (term.0 as usize) < terms;
        self.table.retain(|term| is_kept(*term));
        self.universes.retain(|_, term| is_kept(*term));
        self.inhabitants.retain(|_, term| is_kept(*term));
        self.annotations.retain(|term, _| is_kept(*term));
        self.introductions
            .retain(|symbol, _| (symbol.0 as usize) < symbols);
        self.ends_of_chains.retain(|term| is_kept(*term));
        self.stand_ins
            .retain(|symbol| (symbol.0 as usize) < symbols);
        self.origins.retain(|term, _| is_kept(*term));
        self.runs.retain(|term, _| is_kept(*term));
        self.arithmetic_symbols
            .retain(|_, symbol| (symbol.0 as usize) < symbols);
        self.nodes.truncate(terms);
        self.symbols.truncate(symbols);
        self.numbers.truncate(numbers);
        self.fractions.truncate(fractions);
        self.variable_sets.truncate(variable_sets);
    }

    /// The term `op(args)`, exactly as given. The caller has checked the sorts.
    pub fn make(&mut self, op: Op, args: &[Term]) -> Term {
        let hash = hash_ids((op, args));
        let is_same = |&term: &Term| self.op(term) == op && self.args(term) == args;
        if let Some(&known) = self.table.find(hash, is_same) {
            return known;
        }
        let term = Term(self.nodes.len() as u32);
        let node = Node {
            op,
            sort: self.result_sort(op, args),
            first_arg: self.arguments.len() as u32,
            arity: args.len() as u32,
            free: self.free_set(term, op, args),
            has_binder: op.is_binder() || args.iter().any(|&arg| self.has_binder(arg)),
            has_distinct: op == Op::Distinct || args.iter().any(|&arg| self.has_distinct(arg)),
        };
        self.nodes.push(node);
        self.arguments.extend_from_slice(args);
        let (nodes, arguments) = (&self.nodes, &self.arguments);
        self.table.insert_unique(hash, term, |other| {
            let node = &nodes[other.0 as usize];
            hash_ids((
                node.op,
                &arguments[node.first_arg as usize..][..node.arity as usize],
            ))
        });
        term
    }

    fn result_sort(&mut self, op: Op, args: &[Term]) -> Sort {
        match op {
            Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::Implies => Sort::BOOL,
            Op::Eq | Op::Distinct | Op::Forall | Op::Exists | Op::Triggered => Sort::BOOL,
            Op::Ite => self.sort(args[1]),
            Op::Sum | Op::Position => Sort::INT,
            Op::Lambda => self.intern_sort(SortKind::Array(self.sort(args[0]), self.sort(args[1]))),
            Op::Member(sort, _) | Op::Collection(sort) => sort,
            Op::Apply(symbol) | Op::Variable(symbol) => self.result(symbol),
            Op::Arith(op) => match op {
                ArithOp::Numeral(_) | ArithOp::Add | ArithOp::Mul => Sort::INT,
                ArithOp::Div | ArithOp::Mod => Sort::INT,
                ArithOp::Le | ArithOp::Lt => Sort::BOOL,
            },
            Op::Real(op) => match op {
                RealOp::Numeral(_) | RealOp::Add | RealOp::Mul => Sort::REAL,
                RealOp::Divide | RealOp::FromInt => Sort::REAL,
                RealOp::Floor => Sort::INT,
                RealOp::Le => Sort::BOOL,
            },
            Op::Bits(op) => self.bits_result_sort(op, args),
            Op::Data(DataOp::Construct(constructor)) => self.constructor(constructor).datatype,
            Op::Data(DataOp::Select(field)) => self.field(field).sort,
            Op::Data(DataOp::Test(_)) => Sort::BOOL,
            Op::Array(op) => self.array_result_sort(op, args),
        }
    }

    fn array_result_sort(&mut self, op: ArrayOp, args: &[Term]) -> Sort {
        match op {
            ArrayOp::Select => {
                let (_, element) = self
                    .array_parts(self.sort(args[0]))
                    .expect("arrays are read");
                element
            }
            ArrayOp::Store => self.sort(args[0]),
            ArrayOp::MapDefined => self.sort(args[1]),
            ArrayOp::ConstArray(sort) | ArrayOp::Undefined(sort) => sort,
            ArrayOp::Dimension => Sort::INT,
            ArrayOp::Domain => self.intern_sort(SortKind::Set(Sort::INT)),
            ArrayOp::Injective | ArrayOp::Sorted | ArrayOp::Precedes | ArrayOp::Prefix => {
                Sort::BOOL
            }
        }
    }

    /// The position in `variable_sets` of the free variables of a new term.
    fn free_set(&mut self, term: Term, op: Op, args: &[Term]) -> u32 {
        let mut variables = Vec::new();
        if let Op::Variable(_) = op {
            variables.push(term);
        } else if op.is_binder()
            && let Some((&body, bound)) = args.split_last()
        {
            variables.extend(
                self.free_variables(body)
                    .iter()
                    .filter(|free| !bound.contains(free)),
            );
        } else {
            // Most often all open arguments have the same variables, and no set need be built.
            let sets = args.iter().map(|arg| self.nodes[arg.0 as usize].free);
            let mut nonempty = sets.filter(|&set| set != 0);
            let first = nonempty.next().unwrap_or(0);
            if nonempty.all(|set| set == first) {
                return first;
            }
            variables.extend(args.iter().flat_map(|&arg| self.free_variables(arg)));
            variables.sort();
            variables.dedup();
        }
        let (position, _) = self.variable_sets.insert_full(variables.into());
        position as u32
    }

    #[inline]
    pub fn op(&self, term: Term) -> Op {
        self.nodes[term.0 as usize].op
    }

    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.0 as usize].sort
    }

    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        let node = &self.nodes[term.0 as usize];
        &self.arguments[node.first_arg as usize..][..node.arity as usize]
    }

    pub fn owned_args(&self, term: Term) -> Args {
        Args::from_slice(self.args(term))
    }

    /// The arguments of a term whose arity is known.
    #[inline]
    pub fn operands<const N: usize>(&self, term: Term) -> [Term; N] {
        self.args(term)
            .try_into()
            .expect("the operator fixes the arity")
    }

    /// Whether two terms have the same operator and the same number of arguments.
    pub fn have_same_head(&self, left: Term, right: Term) -> bool {
        self.op(left) == self.op(right) && self.args(left).len() == self.args(right).len()
    }

    /// The arguments of two terms, paired by position.
    pub fn argument_pairs(&self, left: Term, right: Term) -> impl Iterator<Item = (Term, Term)> {
        let right_args = self.args(right).iter().copied();
        self.args(left).iter().copied().zip(right_args)
    }

    /// The free variables, in ascending order.
    pub fn free_variables(&self, term: Term) -> &[Term] {
        &self.variable_sets[self.nodes[term.0 as usize].free as usize]
    }

    pub fn has_free(&self, term: Term, variable: Term) -> bool {
        self.free_variables(term).binary_search(&variable).is_ok()
    }

    #[inline]
    pub fn is_closed(&self, term: Term) -> bool {
        self.nodes[term.0 as usize].free == 0
    }

    #[inline]
    pub fn has_binder(&self, term: Term) -> bool {
        self.nodes[term.0 as usize].has_binder
    }

    pub fn has_distinct(&self, term: Term) -> bool {
        self.nodes[term.0 as usize].has_distinct
    }

    /// Whether the term differs from every other term of which this holds.
    pub fn is_value(&self, term: Term) -> bool {
        match self.op(term) {
            Op::True | Op::False | Op::Arith(ArithOp::Numeral(_)) | Op::Member(..) => true,
            Op::Real(RealOp::Numeral(_)) | Op::Bits(BitOp::Numeral(..)) => true,
            Op::Data(DataOp::Construct(_)) => self.args(term).is_empty(),
            Op::Apply(symbol) => self.kind(symbol) == SymbolKind::DistinctObject,
            _ => false,
        }
    }

    pub fn is_variable(&self, term: Term) -> bool {
        matches!(self.op(term), Op::Variable(_))
    }

    /// The symbol at the head of an application or a constant.
    pub fn head(&self, term: Term) -> Option<Symbol> {
        match self.op(term) {
            Op::Apply(symbol) => Some(symbol),
            _ => None,
        }
    }

    pub fn is_opaque(&self, term: Term) -> bool {
        self.head(term)
            .is_some_and(|symbol| self.kind(symbol) == SymbolKind::Opaque)
    }

    /// Whether this is an uninterpreted constant.
    pub fn is_constant(&self, term: Term) -> bool {
        self.head(term).is_some() && self.args(term).is_empty()
    }

    /// Whether the term builds a formula from formulas.
    pub fn is_connective(&self, term: Term) -> bool {
        match self.op(term) {
            Op::True
            | Op::False
            | Op::Not
            | Op::And
            | Op::Or
            | Op::Implies
            | Op::Forall
            | Op::Exists => true,
            Op::Eq | Op::Ite => self.sort(self.args(term)[1]) == Sort::BOOL,
            _ => false,
        }
    }

    /// Whether a formula's truth value follows from those of its arguments.
    pub fn is_truth_functional(&self, term: Term) -> bool {
        self.is_connective(term) && !self.op(term).is_quantifier()
    }

    /// The variables and the body of a binder.
    pub fn binder_parts(&self, term: Term) -> (Args, Term) {
        let (&body, variables) = self.args(term).split_last().expect("a binder has a body");
        (Args::from_slice(variables), body)
    }

    /// A formula without its negation, if it has one, and whether it had none.
    pub fn signed_atom(&self, formula: Term) -> (Term, bool) {
        if self.op(formula) == Op::Not {
            (self.args(formula)[0], false)
        } else {
            (formula, true)
        }
    }

    pub fn numeral(&mut self, value: impl Into<Int>) -> Term {
        let (position, _) = self.numbers.insert_full(value.into());
        self.make(Op::Arith(ArithOp::Numeral(position as u32)), &[])
    }

    pub fn as_numeral(&self, term: Term) -> Option<&Int> {
        match self.op(term) {
            Op::Arith(ArithOp::Numeral(position)) => Some(&self.numbers[position as usize]),
            _ => None,
        }
    }

    pub fn real_numeral(&mut self, value: Rational) -> Term {
        let (position, _) = self.fractions.insert_full(value);
        self.make(Op::Real(RealOp::Numeral(position as u32)), &[])
    }

    pub fn as_real_numeral(&self, term: Term) -> Option<&Rational> {
        match self.op(term) {
            Op::Real(RealOp::Numeral(position)) => Some(&self.fractions[position as usize]),
            _ => None,
        }
    }

    /// The bit-vector numeral for `value` modulo `2^width`.
    pub fn word(&mut self, width: u32, value: impl Into<Int>) -> Term {
        let sort = self.word_sort(width);
        let (position, _) = self.numbers.insert_full(value.into().wrapped(width));
        self.make(Op::Bits(BitOp::Numeral(sort, position as u32)), &[])
    }

    /// The unsigned value of a bit-vector numeral.
    pub fn as_word(&self, term: Term) -> Option<&Int> {
        match self.op(term) {
            Op::Bits(BitOp::Numeral(_, position)) => Some(&self.numbers[position as usize]),
            _ => None,
        }
    }

    /// The member of a declared sort at this position in a model.
    pub fn member(&mut self, sort: Sort, position: Int) -> Term {
        let (place, _) = self.numbers.insert_full(position);
        self.make(Op::Member(sort, place as u32), &[])
    }

    /// The position of a member of a declared sort.
    pub fn as_member(&self, term: Term) -> Option<&Int> {
        match self.op(term) {
            Op::Member(_, place) => Some(&self.numbers[place as usize]),
            _ => None,
        }
    }

    pub fn apply(&mut self, symbol: Symbol, args: &[Term]) -> Term {
        self.make(Op::Apply(symbol), args)
    }

    /// A variable that no term mentions yet.
    pub fn variable(&mut self, name: &str, sort: Sort) -> Term {
        let symbol = self.declare(name, &[], sort, SymbolKind::Fresh);
        self.make(Op::Variable(symbol), &[])
    }

    /// A new function symbol, applied to `args`.
    pub fn fresh(&mut self, hint: &str, args: &[Term], sort: Sort) -> Term {
        let parameters: Vec<Sort> = args.iter().map(|&arg| self.sort(arg)).collect();
        let symbol = self.declare(hint, &parameters, sort, SymbolKind::Fresh);
        self.apply(symbol, args)
    }

    /// A new function symbol, applied to the free variables of `term`.
    pub fn fresh_over(&mut self, hint: &str, term: Term, sort: Sort) -> Term {
        let variables = self.free_variables(term).to_vec();
        self.fresh(hint, &variables, sort)
    }
}
