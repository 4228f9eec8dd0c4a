//! The way between the global store and a prover's bank, and the choice of precedence and weights.

use super::bank::{ATOM_SORT, Bank, Expr, Functor, MOST_SORTS, Meaning};
use super::clause::Literal;
use super::clausify::ClauseSet;
use super::strategy::Strategy;
use crate::logic::{
    ARITHMETIC_SYMBOLS, ArithOp, IdMap, Op, OrderedMap, OrderedSet, Random, Sort, Symbol,
    SymbolKind, Term, Terms, walk,
};

/// Heavy enough that `f(X) = X + 2` rewrites from left to right.
const INTEGER_FUNCTION_WEIGHT: u32 = 8;

const OPERATIONS: [(Op, Meaning); 5] = [
    (Op::Arith(ArithOp::Add), Meaning::Sum),
    (Op::Arith(ArithOp::Mul), Meaning::Product),
    (Op::Arith(ArithOp::Div), Meaning::Quotient),
    (Op::Arith(ArithOp::Mod), Meaning::Remainder),
    (Op::Arith(ArithOp::Le), Meaning::AtMost),
];

/// Which symbols are the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precedence {
    /// Those with more arguments, then the rarer.
    Arity,
    /// The rarer, but constants are least.
    Rarity,
    /// Unary ones, then those with more arguments.
    UnaryFirst,
    /// Those that the input mentions later.
    Occurrence,
    /// Functions, then arrays, elements and indexes. With flat literals this makes saturation with the
    /// array axioms terminate (Armando, Bonacina, Ranise and Schulz, 2009).
    Arrays,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weights {
    Uniform,
    /// The rarer a function, the heavier.
    Rarity,
}

#[derive(Default)]
pub struct Signature {
    heads: IdMap<Symbol, u32>,
    /// A sort's position here is its number in the bank. `Bool`, the sort of atoms, comes first.
    sorts: OrderedSet<Sort>,
    imported: IdMap<Term, Expr>,
    exported: IdMap<Expr, Term>,
}

impl Signature {
    /// A bank with the symbols of `clauses`, unless they have more sorts than a bank can number.
    pub fn for_clauses(
        terms: &Terms,
        clauses: &ClauseSet,
        strategy: &Strategy,
        seed: u64,
    ) -> Option<(Signature, Bank)> {
        let mut signature = Signature::default();
        signature.sorts.insert_full(Sort::BOOL);
        let mut uses: OrderedMap<Symbol, (u64, bool)> = OrderedMap::default();
        for clause in &clauses.clauses {
            for term in terms.subterms(&[clause.term]) {
                signature.sorts.insert(terms.sort(term));
                if let Some(symbol) = terms.head(term) {
                    let (count, is_in_goal) = uses.entry(symbol).or_default();
                    (*count, *is_in_goal) = (*count + 1, *is_in_goal || clause.is_goal);
                }
            }
        }
        uses.sort_keys();
        if seed != 0 {
            let mut random = Random::new(seed);
            uses.values_mut()
                .for_each(|(count, _)| *count = 4 * *count + random.below(4) as u64);
        }
        let mut counts: Vec<u64> = uses.values().map(|usage| usage.0).collect();
        counts.sort_unstable();
        counts.dedup();
        let mut bank = Bank::default();
        for (&symbol, &(count, is_in_goal)) in &uses {
            let arity = terms.parameters(symbol).len() as u64;
            let rarity = (counts.len() - counts.partition_point(|&other| other < count)) as u64;
            let (class, within) = match strategy.precedence {
                Precedence::Arity => (arity, rarity),
                Precedence::Rarity => (arity.min(1), rarity),
                Precedence::UnaryFirst => {
                    (if arity == 1 { u32::MAX.into() } else { arity }, rarity)
                }
                Precedence::Occurrence => (
                    arity.min(1),
                    u64::from(arity == 0 && terms.kind(symbol) != SymbolKind::Fresh),
                ),
                Precedence::Arrays => (
                    arity,
                    clauses
                        .sort_ranks
                        .get(&terms.result(symbol))
                        .copied()
                        .unwrap_or(0),
                ),
            };
            // Numerals and sums are what other terms should be rewritten to.
            let is_arithmetic = terms.arithmetic_operation(symbol).is_some()
                || terms.arithmetic_value(symbol).is_some();
            let (class, within) = if strategy.interprets_integers && is_arithmetic {
                (0, 0)
            } else {
                (class, within)
            };
            let weight = if strategy.interprets_integers
                && !is_arithmetic
                && arity > 0
                && terms.result(symbol) == Sort::INT
            {
                INTEGER_FUNCTION_WEIGHT
            } else if strategy.weights == Weights::Rarity && arity > 0 {
                rarity.min(1000) as u32
            } else {
                1
            };
            signature.declare(
                terms,
                &mut bank,
                symbol,
                weight,
                class << 32 | within,
                is_in_goal,
            );
        }
        if strategy.interprets_integers {
            signature.interpret_integers(terms, &mut bank);
        }
        (signature.sorts.len() <= MOST_SORTS).then_some((signature, bank))
    }

    fn interpret_integers(&mut self, terms: &Terms, bank: &mut Bank) {
        bank.integers = Some(self.sorts.insert_full(Sort::INT).0 as u32);
        for (&symbol, &head) in &self.heads {
            let operation = OPERATIONS
                .iter()
                .find(|entry| terms.arithmetic_operation(symbol) == Some(entry.0));
            if let Some(meaning) = operation
                .map(|entry| entry.1.clone())
                .or(terms.arithmetic_value(symbol).map(Meaning::Numeral))
            {
                bank.interpret(head, meaning);
            }
        }
    }

    fn declare(
        &mut self,
        terms: &Terms,
        bank: &mut Bank,
        symbol: Symbol,
        weight: u32,
        rank: u64,
        is_in_goal: bool,
    ) {
        let sort = self.sorts.insert_full(terms.result(symbol)).0 as u32;
        self.heads.insert(
            symbol,
            bank.add_functor(Functor {
                symbol: Some(symbol),
                sort,
                weight,
                rank,
                is_in_goal,
            }),
        );
    }

    /// The sorts, by their numbers in the bank.
    pub fn sorts(&self) -> &OrderedSet<Sort> {
        &self.sorts
    }

    /// The literals of a clause in first-order form.
    pub fn import(&mut self, terms: &Terms, bank: &mut Bank, clause: Term) -> Vec<Literal> {
        let variables = terms.free_variables(clause);
        // Variables are numbered clause by clause, so only a ground clause can share its translations.
        let mut own = IdMap::default();
        let memo = if variables.is_empty() {
            &mut self.imported
        } else {
            &mut own
        };
        let mut import = |root: Term| {
            let build = |bank: &mut Bank, term, args: &[Expr]| match terms.head(term) {
                Some(symbol) => bank.make(self.heads[&symbol], args),
                None => {
                    let sort = self
                        .sorts
                        .get_index_of(&terms.sort(term))
                        .map_or(ATOM_SORT, |sort| sort as u32);
                    Expr::variable(variables.partition_point(|&other| other < term), sort)
                }
            };
            walk::fold(
                bank,
                root,
                memo,
                |_, term, out| out.extend(terms.args(term)),
                build,
            )
        };
        let literals = terms
            .flattened(Op::Or, &[clause])
            .into_iter()
            .filter(|&literal| literal != Term::FALSE);
        let literals = literals.map(|literal| terms.signed_atom(literal));
        literals
            .map(
                |(atom, positive)| match (terms.op(atom), terms.args(atom)) {
                    (Op::Eq, &[left, right]) => Literal::new(import(left), import(right), positive),
                    _ => Literal::new(import(atom), Expr::TRUE, positive),
                },
            )
            .collect()
    }

    pub fn export(&mut self, terms: &mut Terms, bank: &Bank, literals: &[Literal]) -> Vec<Term> {
        let mut export = |literal: &Literal| {
            let [left, right] =
                [literal.left, literal.right].map(|side| self.export_term(terms, bank, side));
            let atom = if literal.is_equation() {
                terms.make(Op::Eq, &[left, right])
            } else {
                left
            };
            terms.signed(atom, literal.positive)
        };
        literals.iter().map(&mut export).collect()
    }

    pub fn export_term(&mut self, terms: &mut Terms, bank: &Bank, root: Expr) -> Term {
        let children = |_: &mut Terms, term: Expr, out: &mut Vec<Expr>| {
            if !term.is_variable() {
                out.extend(bank.args(term));
            }
        };
        walk::fold(
            terms,
            root,
            &mut self.exported,
            children,
            |terms, term, args| {
                if term.is_variable() {
                    return terms.variable(
                        &format!("X{}", term.number()),
                        self.sorts[bank.sort(term) as usize],
                    );
                }
                let symbol = match bank.meaning(term) {
                    None => bank.functor(bank.head(term)).symbol,
                    Some(Meaning::Numeral(value)) => {
                        Some(terms.arithmetic_symbol(&value.to_string()))
                    }
                    Some(meaning) => {
                        let op = OPERATIONS
                            .iter()
                            .find(|entry| entry.1 == *meaning)
                            .map(|entry| entry.0);
                        ARITHMETIC_SYMBOLS
                            .iter()
                            .find(|entry| Some(entry.0) == op)
                            .map(|entry| terms.arithmetic_symbol(entry.1))
                    }
                };
                symbol.map_or(Term::TRUE, |symbol| terms.apply(symbol, args))
            },
        )
    }
}
