//! Splitting ground formulas into a skeleton over Booleans and integers, and flat clauses about the
//! rest.
//!
//! A Boolean or an integer stays a term of the skeleton, and gets a shared constant where an array
//! or a function uses it. Every other term becomes a constant, defined by a flat equation.
//!
//! ```text
//! a[i + 1] < dim(a)      skeleton   n < d
//!                        clauses    read(ca, c1) = c2
//!                        shared     c1 for i + 1,  c2 for n;  d is the dimension of ca
//! ```

use crate::fragments::dimension::closures::axioms;
use crate::logic::{
    Args, ArrayOp, Budget, IdMap, Limited, Op, OrderedMap, OrderedSet, Sort, SortKind, Symbol,
    SymbolKind, Term, Terms,
};

/// Integers get one sort as indexes and another as values, so only those in the same use are
/// arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Use {
    Index,
    Value,
}

/// The symbols for one sort of arrays or sets.
#[derive(Clone, Copy)]
pub struct ArraySymbols {
    pub original: Sort,
    pub read: Symbol,
    write: Symbol,
    /// The constant for what is held where nothing is stored, if the sort has one.
    pub blank: Option<Term>,
}

/// A `FinArray`'s constant, and the skeleton's integer for its dimension.
#[derive(Clone, Copy)]
pub struct Dimension {
    pub array: Term,
    pub length: Term,
}

/// The constants for a `FinArray` and for its domain.
#[derive(Clone, Copy)]
pub struct Domain {
    pub array: Term,
    pub set: Term,
}

/// An application of a declared symbol, or an undefined element, with the constants for its parts.
pub struct Application {
    pub term: Term,
    pub args: Args,
    pub result: Term,
}

/// All of the input but the skeleton.
pub struct Purified {
    pub clauses: Vec<Term>,
    pub constants: Vec<Term>,
    /// For the term order: arrays are above elements, and those above integer indexes.
    pub ranks: IdMap<Sort, u64>,
    /// The constants for false and true.
    pub truth_values: [Term; 2],
    /// For a term of the skeleton, its constant.
    pub shared: OrderedMap<(Term, Use), Term>,
    /// For an equation between constants, the skeleton's atom.
    pub equations: OrderedMap<Term, Term>,
    /// The constants at which an array is read or written.
    pub indexes: OrderedSet<Term>,
    pub dimensions: Vec<Dimension>,
    pub domains: Vec<Domain>,
    /// The `FinArray`s that are not made from others.
    pub finite_arrays: Vec<Term>,
    /// By the purified sort.
    pub arrays: IdMap<Sort, ArraySymbols>,
    pub applications: Vec<Application>,
    /// What each term of the input has become.
    images: IdMap<Term, Term>,
    sorts: IdMap<(Sort, Use), Sort>,
    functions: IdMap<Symbol, Symbol>,
    /// What the skeleton says of conditional terms.
    conditions: Vec<Term>,
}

/// Whether the core deals with terms of this sort. Saturation knows nothing of the others but the
/// axioms of arrays.
fn stays_in_skeleton(terms: &Terms, sort: Sort) -> bool {
    match terms.sort_kind(sort) {
        SortKind::Bool | SortKind::Int => true,
        SortKind::Real | SortKind::BitVector(_) | SortKind::Data(_) => {
            unreachable!("the plan gives these to the closures")
        }
        SortKind::Declared(_)
        | SortKind::Array(..)
        | SortKind::FinArray(_)
        | SortKind::Set(_)
        | SortKind::Bag(_) => false,
    }
}

/// Names the last cell of each dimension (Definition 4.2 (2)), and for each equation between arrays
/// an index at which they differ if it is false (Definitions 4.1 and 5.3).
fn add_witnesses(terms: &mut Terms, formulas: &mut Vec<Term>) {
    for term in terms.subterms(formulas) {
        if terms.op(term) == Op::Array(ArrayOp::Dimension) {
            formulas.push(axioms::last_cell(terms, term));
        } else if let (Op::Eq, &[left, right]) = (terms.op(term), terms.args(term))
            && let Some((index, _)) = terms.array_parts(terms.sort(left))
        {
            let witness = terms.fresh("diff", &[], index);
            let cells = [left, right].map(|array| terms.select(array, witness));
            let agree = terms.eq(cells[0], cells[1]);
            formulas.push(terms.implies(agree, term));
        }
    }
}

impl Purified {
    /// Also gives the skeleton of each formula, followed by the formulas that purification adds.
    pub fn new(
        terms: &mut Terms,
        input: &[Term],
        budget: &Budget,
    ) -> Limited<(Purified, Vec<Term>)> {
        let mut memo = IdMap::default();
        let mut formulas = input
            .iter()
            .map(|&formula| terms.simplify_to_pairs(formula, &mut memo, budget))
            .collect::<Limited<Vec<Term>>>()?;
        add_witnesses(terms, &mut formulas);
        let truth_sort = terms.declare_sort("truth", &[]);
        let truth_values = ["no", "yes"].map(|name| terms.fresh(name, &[], truth_sort));
        let mut problem = Purified {
            clauses: vec![terms.ne(truth_values[0], truth_values[1])],
            constants: Vec::new(),
            sorts: IdMap::from_iter([((Sort::BOOL, Use::Value), truth_sort)]),
            truth_values,
            ranks: IdMap::default(),
            shared: OrderedMap::default(),
            equations: OrderedMap::default(),
            indexes: OrderedSet::default(),
            dimensions: Vec::new(),
            domains: Vec::new(),
            finite_arrays: Vec::new(),
            applications: Vec::new(),
            conditions: Vec::new(),
            arrays: IdMap::default(),
            images: IdMap::default(),
            functions: IdMap::default(),
        };
        for term in terms.subterms(&formulas) {
            budget.spend(100)?;
            problem.image(terms, term);
        }
        let skeletons = formulas
            .iter()
            .map(|formula| problem.images[formula])
            .chain(problem.conditions.iter().copied())
            .collect();
        Ok((problem, skeletons))
    }

    pub fn is_array(&self, sort: Sort) -> bool {
        self.arrays.contains_key(&sort)
    }

    /// The clause that an array's cell is blank.
    pub fn is_undefined(&self, terms: &mut Terms, array: Term, index: Term) -> Term {
        let symbols = self.arrays[&terms.sort(array)];
        let cell = terms.apply(symbols.read, &[array, index]);
        terms.eq(cell, symbols.blank.unwrap_or(cell))
    }

    /// The purified sort. The symbols and axioms of an array sort are made on its first use.
    fn sort(&mut self, terms: &mut Terms, sort: Sort, usage: Use) -> Sort {
        let usage = if sort == Sort::INT { usage } else { Use::Value };
        let key = (sort, usage);
        if let Some(&known) = self.sorts.get(&key) {
            return known;
        }
        let own = if terms.is_declared_sort(sort) {
            sort
        } else {
            terms.declare_sort("purified", &[])
        };
        self.sorts.insert(key, own);
        let rank = match usage {
            _ if terms.is_array_sort(sort) => 2,
            Use::Value => 1,
            Use::Index => 0,
        };
        self.ranks.insert(own, rank);
        if let Some((index, element)) = terms.array_parts(sort) {
            let index = self.sort(terms, index, Use::Index);
            let element = self.sort(terms, element, Use::Value);
            self.declare_arrays(terms, sort, [own, index, element]);
        }
        own
    }

    /// Axioms (7) and (8); for sets, (16) and (17).
    fn declare_arrays(
        &mut self,
        terms: &mut Terms,
        original: Sort,
        [array, index, element]: [Sort; 3],
    ) {
        let read = terms.declare("read", &[array, index], element, SymbolKind::Fresh);
        let write = terms.declare("write", &[array, index, element], array, SymbolKind::Fresh);
        let blank = terms
            .has_finite_support(original)
            .then(|| terms.blank(original))
            .map(|blank| self.constant(terms, blank, Use::Value));
        self.arrays.insert(
            array,
            ArraySymbols {
                original,
                read,
                write,
                blank,
            },
        );
        let [a, i, j, e] = [array, index, index, element].map(|sort| terms.variable("X", sort));
        let written = terms.apply(write, &[a, i, e]);
        let [here, elsewhere, before] =
            [[written, i], [written, j], [a, j]].map(|args| terms.apply(read, &args));
        let cases = [terms.eq(i, j), terms.eq(elsewhere, before)];
        self.clauses.extend([terms.eq(here, e), terms.or(&cases)]);
    }

    fn new_constant(&mut self, terms: &mut Terms, sort: Sort, usage: Use) -> Term {
        let sort = self.sort(terms, sort, usage);
        let constant = terms.fresh("c", &[], sort);
        self.constants.push(constant);
        constant
    }

    /// The constant for a term whose arguments have their images.
    fn constant(&mut self, terms: &mut Terms, term: Term, usage: Use) -> Term {
        let image = self.image(terms, term);
        let constant = match (terms.sort(term), image) {
            (_, Term::TRUE | Term::FALSE) => self.truth_values[usize::from(image == Term::TRUE)],
            (Sort::INT, _) => self.share(terms, image, usage),
            (Sort::BOOL, _) => self.share(terms, image, Use::Value),
            _ => image,
        };
        if usage == Use::Index {
            self.indexes.insert(constant);
        }
        constant
    }

    /// The constant for a term of the skeleton.
    fn share(&mut self, terms: &mut Terms, outer: Term, usage: Use) -> Term {
        if !self.shared.contains_key(&(outer, usage)) {
            let constant = self.new_constant(terms, terms.sort(outer), usage);
            self.shared.insert((outer, usage), constant);
        }
        self.shared[&(outer, usage)]
    }

    /// The skeleton's atom for an equation between terms that have constants.
    fn equation(&mut self, terms: &mut Terms, left: Term, right: Term) -> Term {
        let equation = terms.eq(self.images[&left], self.images[&right]);
        let meaning = terms.eq(left, right);
        if equation == Term::TRUE {
            equation
        } else {
            *self
                .equations
                .entry(equation)
                .or_insert_with(|| terms.name_for("same", meaning))
        }
    }

    /// A term of the skeleton for a Boolean or an integer, and a constant for anything else.
    fn image(&mut self, terms: &mut Terms, term: Term) -> Term {
        if let Some(&known) = self.images.get(&term) {
            return known;
        }
        let op = terms.op(term);
        let sort = terms.sort(term);
        let args = terms.owned_args(term);
        let images: Args = args.iter().map(|arg| self.images[arg]).collect();
        let is_named = matches!(
            op,
            Op::Array(ArrayOp::Select) | Op::Array(ArrayOp::Dimension)
        ) || matches!(op, Op::Apply(_)) && !args.is_empty();
        let image = match op {
            _ if !stays_in_skeleton(terms, sort) => self.new_constant(terms, sort, Use::Value),
            _ if is_named => terms.name_for("named", term),
            Op::Eq if !stays_in_skeleton(terms, terms.sort(args[0])) => {
                self.equation(terms, args[0], args[1])
            }
            _ => terms.build(op, &images),
        };
        self.images.insert(term, image);
        if is_named || !stays_in_skeleton(terms, sort) {
            self.define(terms, term, image, &args);
        }
        image
    }

    /// Says what the new name of a term stands for.
    fn define(&mut self, terms: &mut Terms, term: Term, image: Term, args: &[Term]) {
        let op = terms.op(term);
        let flat = self.flat_arguments(terms, op, args);
        if op == Op::Array(ArrayOp::Dimension) {
            self.dimensions.push(Dimension {
                array: flat[0],
                length: image,
            });
            return;
        }
        let own = self.constant(terms, term, Use::Value);
        match op {
            Op::Array(access @ (ArrayOp::Select | ArrayOp::Store)) => {
                let ArraySymbols { read, write, .. } = self.arrays[&terms.sort(flat[0])];
                let symbol = if access == ArrayOp::Select {
                    read
                } else {
                    write
                };
                let definition = terms.apply(symbol, &flat);
                self.clauses.push(terms.eq(definition, own));
            }
            Op::Ite => {
                let then = self.equation(terms, term, args[1]);
                let otherwise = self.equation(terms, term, args[2]);
                let condition = self.images[&args[0]];
                self.conditions.push(terms.ite(condition, then, otherwise));
            }
            Op::Array(ArrayOp::ConstArray(_) | ArrayOp::Domain) => {
                self.define_cells(terms, op, own, flat[0])
            }
            _ => self.define_application(
                terms,
                Application {
                    term,
                    args: flat,
                    result: own,
                },
            ),
        }
    }

    /// The constants for the arguments. The condition of a conditional stays in the skeleton.
    fn flat_arguments(&mut self, terms: &mut Terms, op: Op, args: &[Term]) -> Args {
        let is_access = matches!(op, Op::Array(ArrayOp::Select | ArrayOp::Store));
        let args = if op == Op::Ite { &args[1..] } else { args };
        let mut flat = Args::new();
        for (position, &arg) in args.iter().enumerate() {
            let usage = if is_access && position == 1 {
                Use::Index
            } else {
                Use::Value
            };
            flat.push(self.constant(terms, arg, usage));
        }
        flat
    }

    /// A declared function gets a copy over the purified sorts. A constant needs no clause.
    fn define_application(&mut self, terms: &mut Terms, application: Application) {
        let Application {
            term,
            ref args,
            result,
        } = application;
        debug_assert!(
            matches!(
                terms.op(term),
                Op::Apply(_) | Op::Array(ArrayOp::Undefined(_))
            ),
            "an interpreted operator would be taken for a free one"
        );
        if terms.finite_array_element(terms.sort(term)).is_some() {
            self.finite_arrays.push(result);
        }
        if let Some(symbol) = terms.head(term)
            && !args.is_empty()
        {
            let sorts: Vec<Sort> = args.iter().map(|&arg| terms.sort(arg)).collect();
            let declare = || terms.declare("f", &sorts, terms.sort(result), SymbolKind::Fresh);
            let copy = *self.functions.entry(symbol).or_insert_with(declare);
            let definition = terms.apply(copy, args);
            self.clauses.push(terms.eq(definition, result));
        }
        self.applications.push(application);
    }

    /// Axiom (15) for an empty array or set, and the partial instances of (20) (Definition 6.1) for
    /// a domain.
    fn define_cells(&mut self, terms: &mut Terms, op: Op, own: Term, argument: Term) {
        let read = self.arrays[&terms.sort(own)].read;
        let index = terms.variable("X", terms.parameters(read)[1]);
        if op != Op::Array(ArrayOp::Domain) {
            self.clauses.push(self.is_undefined(terms, own, index));
            return;
        }
        let membership = terms.apply(read, &[own, index]);
        let cases = [
            self.is_undefined(terms, argument, index),
            terms.eq(membership, self.truth_values[1]),
        ];
        let negations = cases.map(|case| terms.not(case));
        self.clauses
            .extend([terms.or(&cases), terms.or(&negations)]);
        self.domains.push(Domain {
            array: argument,
            set: own,
        });
    }
}
