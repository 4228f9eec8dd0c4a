//! Splitting ground formulas into a skeleton over Booleans and integers, and flat clauses about the rest.
//!
//! A Boolean or an integer stays a term of the skeleton, and gets a shared constant where an array or a
//! function uses it. Every other term becomes a constant, defined by a flat equation.

use crate::fragments::dimension::closures::axioms;
use crate::logic::{
    Args, ArrayOp, Budget, IdMap, Limited, Op, OrderedMap, OrderedSet, Sort, Symbol, SymbolKind,
    Term, Terms,
};

/// Integers get one sort as indexes and another as values, so only those in the same use are arranged.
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

pub struct Purified {
    pub clauses: Vec<Term>,
    pub constants: Vec<Term>,
    pub ranks: IdMap<Sort, u64>,
    /// The constants for false and true.
    pub truth_values: [Term; 2],
    /// For a term of the skeleton, its constant.
    pub shared: OrderedMap<(Term, Use), Term>,
    /// For an equation between constants, the skeleton's atom.
    pub equations: OrderedMap<Term, Term>,
    pub indexes: OrderedSet<Term>,
    /// Arrays with the skeleton's integers for their dimensions, and with the constants for their domains.
    pub dimensions: Vec<(Term, Term)>,
    pub domains: Vec<(Term, Term)>,
    /// The `FinArray`s that are not made from others.
    pub finite_arrays: Vec<Term>,
    pub arrays: IdMap<Sort, ArraySymbols>,
    /// For each application of a declared symbol or undefined element: its arguments' constants, and its own.
    pub applications: Vec<(Term, Args, Term)>,
    /// What each term of the input has become.
    images: IdMap<Term, Term>,
    sorts: IdMap<(Sort, Use), Sort>,
    functions: IdMap<Symbol, Symbol>,
    /// What the skeleton says of conditional terms.
    conditions: Vec<Term>,
}

pub fn stays_in_skeleton(sort: Sort) -> bool {
    sort == Sort::BOOL || sort == Sort::INT
}

impl Purified {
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
        // Definitions 4.1 and 5.3, and 4.2 (2).
        for term in terms.subterms(&formulas) {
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
        let truth_sort = terms.declare_sort("truth", &[]);
        let truth_values = ["no", "yes"].map(|name| terms.fresh(name, &[], truth_sort));
        let (shared, equations, indexes, dimensions, domains, finite_arrays) = Default::default();
        let (ranks, arrays, applications, images, functions, conditions) = Default::default();
        let mut problem = Purified {
            clauses: vec![terms.ne(truth_values[0], truth_values[1])],
            constants: Vec::new(),
            sorts: IdMap::from_iter([((Sort::BOOL, Use::Value), truth_sort)]),
            ranks,
            truth_values,
            shared,
            equations,
            indexes,
            dimensions,
            domains,
            finite_arrays,
            arrays,
            applications,
            images,
            functions,
            conditions,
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

    fn sort(&mut self, terms: &mut Terms, sort: Sort, usage: Use) -> Sort {
        let key = (sort, if sort == Sort::INT { usage } else { Use::Value });
        if let Some(&known) = self.sorts.get(&key) {
            return known;
        }
        let own = if terms.is_declared_sort(sort) {
            sort
        } else {
            terms.declare_sort("purified", &[])
        };
        self.sorts.insert(key, own);
        self.ranks.insert(
            own,
            if terms.is_array_sort(sort) {
                2
            } else {
                u64::from(key.1 == Use::Value)
            },
        );
        if let Some((index, element)) = terms.array_parts(sort) {
            let (index, element) = (
                self.sort(terms, index, Use::Index),
                self.sort(terms, element, Use::Value),
            );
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
        self.constants.push(terms.fresh("c", &[], sort));
        self.constants[self.constants.len() - 1]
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
        self.indexes
            .extend((usage == Use::Index).then_some(constant));
        constant
    }

    fn share(&mut self, terms: &mut Terms, outer: Term, usage: Use) -> Term {
        if !self.shared.contains_key(&(outer, usage)) {
            let constant = self.new_constant(terms, terms.sort(outer), usage);
            self.shared.insert((outer, usage), constant);
        }
        self.shared[&(outer, usage)]
    }

    fn equation(&mut self, terms: &mut Terms, left: Term, right: Term) -> Term {
        let equation = terms.eq(left, right);
        if equation == Term::TRUE {
            equation
        } else {
            *self
                .equations
                .entry(equation)
                .or_insert_with(|| terms.fresh("same", &[], Sort::BOOL))
        }
    }

    fn image(&mut self, terms: &mut Terms, term: Term) -> Term {
        if let Some(&known) = self.images.get(&term) {
            return known;
        }
        let (op, sort, args) = (terms.op(term), terms.sort(term), terms.owned_args(term));
        let images: Args = args.iter().map(|arg| self.images[arg]).collect();
        let is_named = matches!(
            op,
            Op::Array(ArrayOp::Select) | Op::Array(ArrayOp::Dimension)
        ) || matches!(op, Op::Apply(_)) && !args.is_empty();
        let image = match op {
            _ if !stays_in_skeleton(sort) => self.new_constant(terms, sort, Use::Value),
            _ if is_named => terms.fresh("named", &[], sort),
            Op::Eq if !stays_in_skeleton(terms.sort(args[0])) => {
                self.equation(terms, images[0], images[1])
            }
            _ => terms.build(op, &images),
        };
        self.images.insert(term, image);
        if is_named || !stays_in_skeleton(sort) {
            self.define(terms, term, image, &args);
        }
        image
    }

    /// Says what the new name of a term stands for.
    fn define(&mut self, terms: &mut Terms, term: Term, image: Term, args: &[Term]) {
        let op = terms.op(term);
        let mut flat = Args::new();
        for (position, &arg) in args.iter().enumerate().skip(usize::from(op == Op::Ite)) {
            flat.push(self.constant(
                terms,
                arg,
                if position == 1
                    && matches!(op, Op::Array(ArrayOp::Select) | Op::Array(ArrayOp::Store))
                {
                    Use::Index
                } else {
                    Use::Value
                },
            ));
        }
        if op == Op::Array(ArrayOp::Dimension) {
            return self.dimensions.push((flat[0], image));
        }
        let own = self.constant(terms, term, Use::Value);
        let definition = match op {
            Op::Array(ArrayOp::Select) => {
                terms.apply(self.arrays[&terms.sort(flat[0])].read, &flat)
            }
            Op::Array(ArrayOp::Store) => {
                terms.apply(self.arrays[&terms.sort(flat[0])].write, &flat)
            }
            Op::Ite => {
                let cases = [flat[0], flat[1]].map(|branch| self.equation(terms, own, branch));
                return self
                    .conditions
                    .push(terms.ite(self.images[&args[0]], cases[0], cases[1]));
            }
            Op::Array(ArrayOp::ConstArray(_)) | Op::Array(ArrayOp::Domain) => {
                return self.define_cells(terms, op, own, flat[0]);
            }
            _ => {
                self.finite_arrays
                    .extend(terms.finite_array_element(terms.sort(term)).map(|_| own));
                self.applications.push((term, flat.clone(), own));
                let Some(symbol) = terms.head(term).filter(|_| !args.is_empty()) else {
                    return;
                };
                let sorts: Vec<Sort> = flat.iter().map(|&arg| terms.sort(arg)).collect();
                let plain = *self.functions.entry(symbol).or_insert_with(|| {
                    terms.declare("f", &sorts, terms.sort(own), SymbolKind::Fresh)
                });
                terms.apply(plain, &flat)
            }
        };
        self.clauses.push(terms.eq(definition, own));
    }

    /// Axiom (15) for an empty array or set, and the partial instances of (20) (Definition 6.1) for a domain.
    fn define_cells(&mut self, terms: &mut Terms, op: Op, own: Term, argument: Term) {
        let read = self.arrays[&terms.sort(own)].read;
        let index = terms.variable("X", terms.parameters(read)[1]);
        if op != Op::Array(ArrayOp::Domain) {
            return self.clauses.push(self.is_undefined(terms, own, index));
        }
        let membership = terms.apply(read, &[own, index]);
        let cases = [
            self.is_undefined(terms, argument, index),
            terms.eq(membership, self.truth_values[1]),
        ];
        let negations = cases.map(|case| terms.not(case));
        self.clauses
            .extend([terms.or(&cases), terms.or(&negations)]);
        self.domains.push((argument, own));
    }
}
