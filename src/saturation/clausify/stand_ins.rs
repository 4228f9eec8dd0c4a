//! The uninterpreted sorts and symbols that stand in for built-in ones in first-order form.
//!
//! Superposition knows sorts, symbols and equality, and nothing else. So each built-in gets a
//! *stand-in*, made on first use and the same ever after:
//!
//! ```text
//! Bool, as the sort of a term      the sort 'bool, with the constants no and yes
//! (Array I E)                      a sort such as 'array0
//! select, store, const             read, write, constant: one symbol for each sort of arrays
//! +, <=, 7                         $sum, $lesseq, a constant named 7
//! f: (Array I E) -> E              a new f: 'array0 -> E
//! ```
//!
//! `Int` stays as it is, so that the strategies which evaluate integers can recognise it.

use crate::logic::{
    ARITHMETIC_SYMBOLS, ArrayOp, DataOp, IdMap, Op, Sort, Symbol, SymbolKind, Term, Terms,
};

/// The two constants of the sort `'bool`.
#[derive(Clone, Copy)]
pub struct TruthValues {
    /// Stands for `false`.
    pub no: Term,
    /// Stands for `true`.
    pub yes: Term,
}

/// An operator at particular sorts. `select`, for one, has a symbol for each sort of arrays.
#[derive(PartialEq, Eq, Hash)]
struct Overload {
    op: Op,
    /// The sorts of the arguments, which are in first-order form already.
    parameters: Vec<Sort>,
}

/// The stand-ins that have been made for one problem.
#[derive(Default)]
pub struct StandIns {
    sorts: IdMap<Sort, Sort>,
    /// For the variables whose sort has a stand-in.
    variables: IdMap<Term, Term>,
    symbols: IdMap<Overload, Symbol>,
    truth_values: Option<TruthValues>,
}

impl StandIns {
    /// The sort that a term of `sort` has in first-order form. Formulas keep the sort `Bool`, so
    /// this is not for them.
    pub fn sort(&mut self, terms: &mut Terms, sort: Sort) -> Sort {
        if sort == Sort::INT || terms.is_declared_sort(sort) {
            return sort;
        }
        if let Some(&stand_in) = self.sorts.get(&sort) {
            return stand_in;
        }

        let name = if sort == Sort::BOOL {
            "'bool".to_owned()
        } else if terms.is_array_sort(sort) {
            format!("'array{}", self.sorts.len())
        } else {
            format!("'sort{}", self.sorts.len())
        };
        let stand_in = terms.declare_sort(&name, &[]);
        terms.note_stand_in_sort(stand_in, sort);
        self.sorts.insert(sort, stand_in);
        stand_in
    }

    /// The sort `'bool`, if any truth value has been used as a term so far.
    pub fn sort_of_truth_values(&self) -> Option<Sort> {
        self.sorts.get(&Sort::BOOL).copied()
    }

    /// The terms that stand for `false` and `true`.
    pub fn truth_values(&mut self, terms: &mut Terms) -> TruthValues {
        let sort = self.sort(terms, Sort::BOOL);
        *self.truth_values.get_or_insert_with(|| {
            let [no, yes] = ["no", "yes"].map(|name| terms.fresh(name, &[], sort));
            terms.note_stand_in(terms.op(no), Op::False);
            terms.note_stand_in(terms.op(yes), Op::True);
            TruthValues { no, yes }
        })
    }

    /// The variable itself, or one of the sort that stands in for its sort.
    pub fn variable(&mut self, terms: &mut Terms, variable: Term) -> Term {
        let original_sort = terms.sort(variable);
        let sort = self.sort(terms, original_sort);
        if sort == original_sort {
            return variable;
        }
        *self.variables.entry(variable).or_insert_with(|| {
            let stand_in = terms.variable("X", sort);
            terms.note_stand_in(terms.op(stand_in), terms.op(variable));
            stand_in
        })
    }

    /// The symbol for the operator at the top of `original`, when it is applied to `args` and gives
    /// a `result`. Those two are in first-order form already.
    pub fn symbol(
        &mut self,
        terms: &mut Terms,
        original: Term,
        args: &[Term],
        result: Sort,
    ) -> Symbol {
        let overload = Overload {
            op: terms.op(original),
            parameters: args.iter().map(|&arg| terms.sort(arg)).collect(),
        };
        *self
            .symbols
            .entry(overload)
            .or_insert_with_key(|key| choose_symbol(terms, original, &key.parameters, result))
    }
}

/// Finds or declares the symbol for the operator at the top of `original`.
fn choose_symbol(terms: &mut Terms, original: Term, parameters: &[Sort], result: Sort) -> Symbol {
    let op = terms.op(original);

    // The prover recognises numerals and arithmetic operations by these symbols, which the term
    // store keeps by name.
    if let Some(value) = terms.as_numeral(original) {
        let digits = value.to_string();
        return terms.arithmetic_symbol(&digits);
    }
    if let Some((_, name)) = ARITHMETIC_SYMBOLS.iter().find(|(known, _)| *known == op) {
        return terms.arithmetic_symbol(name);
    }

    let name = match op {
        Op::Apply(symbol) => {
            if terms.parameters(symbol) == parameters && terms.result(symbol) == result {
                return symbol;
            }
            terms.name(symbol)
        }
        Op::Array(ArrayOp::Select) => "read",
        Op::Array(ArrayOp::Store) => "write",
        Op::Array(ArrayOp::ConstArray(_)) => "constant",
        Op::Data(DataOp::Construct(constructor)) => &terms.constructor(constructor).name,
        Op::Data(DataOp::Select(field)) => &terms.field(field).name,
        // Any other operator gets no axioms either. That is sound for refutations, and the list in
        // `axiomatised.rs` keeps a saturation from counting as a model.
        _ => "operator",
    };
    let name = name.to_owned();
    let symbol = terms.declare(&name, parameters, result, SymbolKind::Fresh);
    terms.note_stand_in(Op::Apply(symbol), op);
    symbol
}
