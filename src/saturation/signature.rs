//! Translation between the global term store and a prover's bank.
//!
//! Each symbol of the clauses becomes a functor, with the rank and the weight that the strategy
//! gives it. Variables are numbered clause by clause, and get names again on the way back:
//!
//! ```text
//! (or (p y) (not (= (f x) y)))   import ->   p(X1) | f(X0) != X1   export ->   terms over X0, X1
//! ```

use super::bank::{ATOM_SORT, Bank, Expr, Functor, FunctorId, MOST_SORTS, Meaning, SortId};
use super::clause::Literal;
use super::clausify::ClauseSet;
use super::order::SymbolProfile;
use super::strategy::Strategy;
use crate::logic::{
    ARITHMETIC_SYMBOLS, ArithOp, IdMap, Op, OrderedMap, OrderedSet, Random, Sort, Symbol,
    SymbolKind, Term, Terms, walk,
};

/// Heavy enough that `f(X) = X + 2` rewrites from left to right.
const INTEGER_FUNCTION_WEIGHT: u32 = 8;
/// A seed spreads equally frequent symbols over this many rarities, to vary the precedence.
const TIE_BREAKS: u64 = 4;

const OPERATIONS: [(Op, Meaning); 5] = [
    (Op::Arith(ArithOp::Add), Meaning::Sum),
    (Op::Arith(ArithOp::Mul), Meaning::Product),
    (Op::Arith(ArithOp::Div), Meaning::Quotient),
    (Op::Arith(ArithOp::Mod), Meaning::Remainder),
    (Op::Arith(ArithOp::Le), Meaning::AtMost),
];

/// How the clauses use one symbol.
#[derive(Default)]
struct Usage {
    /// The number of its different applications, summed over the clauses.
    count: u64,
    is_in_goal: bool,
}

/// What the symbols and sorts of the global store are called in one bank.
#[derive(Default)]
pub struct Signature {
    heads: IdMap<Symbol, FunctorId>,
    /// A sort's position here is its number in the bank. `Bool`, the sort of atoms, comes first.
    sorts: OrderedSet<Sort>,
    /// The translations of the terms of ground clauses.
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
        signature.sort_id(Sort::BOOL);
        let mut usages = signature.survey(terms, clauses);
        if seed != 0 {
            let mut random = Random::new(seed);
            for usage in usages.values_mut() {
                usage.count = TIE_BREAKS * usage.count + random.below(TIE_BREAKS as usize) as u64;
            }
        }
        let mut counts: Vec<u64> = usages.values().map(|usage| usage.count).collect();
        counts.sort_unstable();
        counts.dedup();

        let mut bank = Bank::default();
        for (&symbol, usage) in &usages {
            let result = terms.result(symbol);
            let lower_counts = counts.partition_point(|&other| other < usage.count);
            let profile = SymbolProfile {
                arity: terms.parameters(symbol).len() as u64,
                rarity: (counts.len() - lower_counts) as u64,
                is_fresh: terms.kind(symbol) == SymbolKind::Fresh,
                sort_rank: clauses.sort_ranks.get(&result).copied().unwrap_or(0),
            };
            let mut functor = Functor {
                symbol: Some(symbol),
                sort: signature.sort_id(result),
                weight: strategy.weights.weight(&profile),
                rank: strategy.precedence.rank(&profile),
                is_in_goal: usage.is_in_goal,
            };
            if strategy.interprets_integers {
                // Numerals and sums are what other terms should be rewritten to.
                if meaning_of(terms, symbol).is_some() {
                    functor.rank = 0;
                } else if profile.arity > 0 && result == Sort::INT {
                    functor.weight = INTEGER_FUNCTION_WEIGHT;
                }
            }
            signature.heads.insert(symbol, bank.add_functor(functor));
        }
        if strategy.interprets_integers {
            signature.interpret_integers(terms, &mut bank);
        }
        (signature.sorts.len() <= MOST_SORTS).then_some((signature, bank))
    }

    /// Numbers the sorts of the clauses, and lists their symbols in the order of declaration.
    fn survey(&mut self, terms: &Terms, clauses: &ClauseSet) -> OrderedMap<Symbol, Usage> {
        let mut usages: OrderedMap<Symbol, Usage> = OrderedMap::default();
        for clause in &clauses.clauses {
            for term in terms.subterms(&[clause.term]) {
                self.sorts.insert(terms.sort(term));
                if let Some(symbol) = terms.head(term) {
                    let usage = usages.entry(symbol).or_default();
                    usage.count += 1;
                    usage.is_in_goal |= clause.is_goal;
                }
            }
        }
        usages.sort_keys();
        usages
    }

    /// The number of a sort, which gets one if it is new.
    fn sort_id(&mut self, sort: Sort) -> SortId {
        let (position, _) = self.sorts.insert_full(sort);
        position as SortId
    }

    fn interpret_integers(&mut self, terms: &Terms, bank: &mut Bank) {
        bank.integers = Some(self.sort_id(Sort::INT));
        for (&symbol, &head) in &self.heads {
            if let Some(meaning) = meaning_of(terms, symbol) {
                bank.interpret(head, meaning);
            }
        }
    }

    /// The sorts, by their numbers in the bank.
    pub fn sorts(&self) -> &OrderedSet<Sort> {
        &self.sorts
    }

    /// The literals of a clause in first-order form.
    pub fn import(&mut self, terms: &Terms, bank: &mut Bank, clause: Term) -> Vec<Literal> {
        let variables = terms.free_variables(clause);
        // Variables are numbered clause by clause, so only ground clauses can share translations.
        let mut own_memo = IdMap::default();
        let memo = if variables.is_empty() {
            &mut self.imported
        } else {
            &mut own_memo
        };
        let children = |_: &mut Bank, term, out: &mut Vec<Term>| out.extend(terms.args(term));
        let build = |bank: &mut Bank, term, args: &[Expr]| match terms.head(term) {
            Some(symbol) => bank.make(self.heads[&symbol], args),
            None => {
                let number = variables.partition_point(|&other| other < term);
                let sort = self.sorts.get_index_of(&terms.sort(term));
                Expr::variable(number, sort.map_or(ATOM_SORT, |sort| sort as SortId))
            }
        };
        let mut import = |root: Term| walk::fold(bank, root, memo, children, build);

        let mut literals = Vec::new();
        for literal in terms.flattened(Op::Or, &[clause]) {
            if literal == Term::FALSE {
                continue;
            }
            let (atom, positive) = terms.signed_atom(literal);
            literals.push(match (terms.op(atom), terms.args(atom)) {
                (Op::Eq, &[left, right]) => Literal::new(import(left), import(right), positive),
                _ => Literal::new(import(atom), Expr::TRUE, positive),
            });
        }
        literals
    }

    /// The literals as terms of the global store, still in first-order form.
    pub fn export(&mut self, terms: &mut Terms, bank: &Bank, literals: &[Literal]) -> Vec<Term> {
        let export = |literal: &Literal| {
            let left = self.export_term(terms, bank, literal.left);
            let right = self.export_term(terms, bank, literal.right);
            let atom = if literal.is_equation() {
                terms.make(Op::Eq, &[left, right])
            } else {
                left
            };
            terms.signed(atom, literal.positive)
        };
        literals.iter().map(export).collect()
    }

    pub fn export_term(&mut self, terms: &mut Terms, bank: &Bank, root: Expr) -> Term {
        let children = |_: &mut Terms, term: Expr, out: &mut Vec<Expr>| {
            if !term.is_variable() {
                out.extend(bank.args(term));
            }
        };
        let build = |terms: &mut Terms, term: Expr, args: &[Term]| {
            if term.is_variable() {
                let sort = self.sorts[bank.sort(term) as usize];
                return terms.variable(&format!("X{}", term.number()), sort);
            }
            let symbol = match bank.meaning(term) {
                Some(meaning) => symbol_for(terms, meaning),
                None => bank.functor(bank.head(term)).symbol,
            };
            // Of the functors without a symbol, only that of `Expr::TRUE` is in any clause.
            symbol.map_or(Term::TRUE, |symbol| terms.apply(symbol, args))
        };
        walk::fold(terms, root, &mut self.exported, children, build)
    }
}

/// What a symbol of the first-order form stands for in integer arithmetic, if anything.
fn meaning_of(terms: &Terms, symbol: Symbol) -> Option<Meaning> {
    if let Some(value) = terms.arithmetic_value(symbol) {
        return Some(Meaning::Numeral(value));
    }
    let operation = terms.arithmetic_operation(symbol)?;
    let (_, meaning) = OPERATIONS.iter().find(|(op, _)| *op == operation)?;
    Some(meaning.clone())
}

/// The inverse of [`meaning_of`]. The symbol is declared if the input did not have it.
fn symbol_for(terms: &mut Terms, meaning: &Meaning) -> Option<Symbol> {
    if let Meaning::Numeral(value) = meaning {
        return Some(terms.arithmetic_symbol(&value.to_string()));
    }
    let (operation, _) = OPERATIONS.iter().find(|(_, own)| own == meaning)?;
    let (_, name) = ARITHMETIC_SYMBOLS.iter().find(|(op, _)| op == operation)?;
    Some(terms.arithmetic_symbol(name))
}
