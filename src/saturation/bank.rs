//! The shared first-order terms of one prover.
//!
//! A run makes millions of short-lived terms. They live here, not in the global store, so that a term
//! and its caches share a cache line and all of them go when the run ends.

use crate::logic::{IdMap, Int, Symbol, hash_ids};
use hashbrown::HashTable;

/// A variable (top bit set, then its sort, then its number) or the offset of a term's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Expr(u32);

const VARIABLE: u32 = 1 << 31;
const NUMBER_BITS: u32 = 17;
pub const MOST_SORTS: usize = 1 << (31 - NUMBER_BITS);
/// An inference joins two clauses, and its result must have room for the variables of both.
pub const MOST_VARIABLES: usize = 1 << (NUMBER_BITS - 1);
/// The sort of atoms, which no variable has.
pub const ATOM_SORT: u32 = 0;

impl Expr {
    /// The right side of every literal that is not an equation.
    pub const TRUE: Expr = Expr(0);

    #[inline]
    pub fn variable(number: usize, sort: u32) -> Expr {
        Expr(VARIABLE | sort << NUMBER_BITS | number as u32)
    }

    #[inline]
    pub fn is_variable(self) -> bool {
        self.0 & VARIABLE != 0
    }

    /// The number of a variable.
    #[inline]
    pub fn number(self) -> usize {
        (self.0 & ((1 << NUMBER_BITS) - 1)) as usize
    }
}

#[derive(Clone, Debug)]
pub struct Functor {
    /// What it stands for in the global store; nothing for the head of [`Expr::TRUE`].
    pub symbol: Option<Symbol>,
    pub sort: u32,
    /// At least 1.
    pub weight: u32,
    /// The place in the precedence. Ties go to the later functor.
    pub rank: u64,
    pub is_in_goal: bool,
}

/// What a functor stands for in arithmetic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    Numeral(Int),
    Sum,
    Product,
    Quotient,
    Remainder,
    AtMost,
}

// The cells of a term, before its arguments.
const HEAD: usize = 0;
const ARITY: usize = 1;
const WEIGHT: usize = 2;
const SIZE: usize = 3;
const VARIABLES: usize = 4;
const GOAL_SYMBOLS: usize = 5;
const VARIABLE_MASK: usize = 6;
const NORMAL_AT: usize = 7;
const REWRITES_TO: usize = 8;
const REWRITTEN_BY: usize = 9;
const HEADER: usize = 10;

pub struct Bank {
    cells: Vec<Expr>,
    /// Each term with its hash, so that growing the table touches no term.
    table: HashTable<(Expr, u32)>,
    functors: Vec<Functor>,
    /// The sort of the integers, if they are interpreted.
    pub integers: Option<u32>,
    /// By functor, as far as any has one.
    meanings: Vec<Option<Meaning>>,
    interpreted: IdMap<Meaning, u32>,
    /// Work done on terms since the prover last reported to its budget.
    pub ticks: u64,
}

impl Default for Bank {
    fn default() -> Bank {
        let mut bank = Bank {
            cells: Vec::new(),
            table: HashTable::new(),
            functors: Vec::new(),
            integers: None,
            meanings: Vec::new(),
            interpreted: IdMap::default(),
            ticks: 0,
        };
        let truth = bank.add_functor(Functor {
            symbol: None,
            sort: ATOM_SORT,
            weight: 1,
            rank: 0,
            is_in_goal: false,
        });
        bank.make(truth, &[]);
        bank
    }
}

#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Bank {
    pub fn add_functor(&mut self, functor: Functor) -> u32 {
        self.functors.push(functor);
        self.functors.len() as u32 - 1
    }

    #[inline]
    pub fn functor(&self, head: u32) -> &Functor {
        &self.functors[head as usize]
    }

    /// Every functor but the head of [`Expr::TRUE`].
    pub fn heads(&self) -> std::ops::Range<u32> {
        1..self.functors.len() as u32
    }

    /// Only before any terms are compared.
    pub fn set_rank(&mut self, head: u32, rank: u64) {
        self.functors[head as usize].rank = rank;
    }

    #[inline]
    pub fn precedes(&self, smaller: u32, larger: u32) -> bool {
        (self.functor(smaller).rank, smaller) < (self.functor(larger).rank, larger)
    }

    pub fn interpret(&mut self, head: u32, meaning: Meaning) {
        self.meanings.resize(self.functors.len(), None);
        self.meanings[head as usize] = Some(meaning.clone());
        self.interpreted.insert(meaning, head);
    }

    /// A term of arithmetic. Its functor is made if the input had none, and is then below all others.
    pub fn interpreted(&mut self, meaning: Meaning, args: &[Expr]) -> Expr {
        if !self.interpreted.contains_key(&meaning) {
            let sort = self
                .integers
                .filter(|_| meaning != Meaning::AtMost)
                .unwrap_or(ATOM_SORT);
            let head = self.add_functor(Functor {
                symbol: None,
                sort,
                weight: 1,
                rank: 0,
                is_in_goal: false,
            });
            self.interpret(head, meaning.clone());
        }
        self.make(self.interpreted[&meaning], args)
    }

    #[inline]
    pub fn meaning(&self, term: Expr) -> Option<&Meaning> {
        if term.is_variable() {
            None
        } else {
            self.meanings.get(self.head(term) as usize)?.as_ref()
        }
    }

    #[inline]
    pub fn is_integer(&self, term: Expr) -> bool {
        self.integers.is_some_and(|sort| self.sort(term) == sort)
    }

    /// Whether this is a numeral, or an operation on integers.
    pub fn is_arithmetic(&self, term: Expr) -> bool {
        self.meaning(term)
            .is_some_and(|meaning| *meaning != Meaning::AtMost)
    }

    pub fn is_operation(&self, term: Expr) -> bool {
        self.meaning(term)
            .is_some_and(|meaning| !matches!(meaning, Meaning::AtMost | Meaning::Numeral(_)))
    }

    /// Whether offsets are about to run out.
    pub fn is_full(&self) -> bool {
        self.cells.len() > VARIABLE as usize / 4 * 3
    }

    pub fn make(&mut self, head: u32, args: &[Expr]) -> Expr {
        self.ticks += 4;
        let hash = hash_ids((head, args)) as u32;
        let is_same = |&(term, other): &(Expr, u32)| {
            other == hash && self.head(term) == head && self.args(term) == args
        };
        if let Some(&(known, _)) = self.table.find(widen(hash), is_same) {
            return known;
        }
        let functor = self.functor(head);
        let mut header = [
            head,
            args.len() as u32,
            functor.weight,
            1,
            0,
            functor.is_in_goal.into(),
            0,
            0,
            0,
            0,
        ];
        for &arg in args {
            for (field, of_variable) in [(WEIGHT, 1), (SIZE, 1), (VARIABLES, 1), (GOAL_SYMBOLS, 0)]
            {
                header[field] = header[field].saturating_add(self.measure(arg, field, of_variable));
            }
            header[VARIABLE_MASK] |= self.variable_mask(arg);
        }
        let term = Expr(self.cells.len() as u32);
        self.cells.extend(header.map(Expr));
        self.cells.extend_from_slice(args);
        self.table
            .insert_unique(widen(hash), (term, hash), |entry| widen(entry.1));
        self.ticks += 8;
        term
    }

    #[inline]
    fn cell(&self, term: Expr, field: usize) -> u32 {
        self.cells[term.0 as usize + field].0
    }

    #[inline]
    fn measure(&self, term: Expr, field: usize, of_variable: u32) -> u32 {
        if term.is_variable() {
            of_variable
        } else {
            self.cell(term, field)
        }
    }

    /// The functor of a term that is not a variable.
    #[inline]
    pub fn head(&self, term: Expr) -> u32 {
        self.cell(term, HEAD)
    }

    /// The arguments of a term that is not a variable.
    #[inline]
    pub fn args(&self, term: Expr) -> &[Expr] {
        &self.cells[term.0 as usize + HEADER..][..self.cell(term, ARITY) as usize]
    }

    #[inline]
    pub fn sort(&self, term: Expr) -> u32 {
        if term.is_variable() {
            (term.0 & !VARIABLE) >> NUMBER_BITS
        } else {
            self.functor(self.head(term)).sort
        }
    }

    /// The weight under the Knuth-Bendix ordering.
    #[inline]
    pub fn weight(&self, term: Expr) -> u32 {
        self.measure(term, WEIGHT, 1)
    }

    /// The number of symbols and variables, written out.
    #[inline]
    pub fn size(&self, term: Expr) -> u32 {
        self.measure(term, SIZE, 1)
    }

    #[inline]
    pub fn variable_occurrences(&self, term: Expr) -> u32 {
        self.measure(term, VARIABLES, 1)
    }

    #[inline]
    pub fn goal_symbols(&self, term: Expr) -> u32 {
        self.measure(term, GOAL_SYMBOLS, 0)
    }

    /// Bit `n % 32` is set for each variable `n` in the term.
    #[inline]
    pub fn variable_mask(&self, term: Expr) -> u32 {
        self.measure(term, VARIABLE_MASK, 1 << (term.0 % 32))
    }

    #[inline]
    pub fn is_ground(&self, term: Expr) -> bool {
        self.variable_mask(term) == 0
    }

    /// No rewrite rule of this date or older applies to the term or below it.
    #[inline]
    pub fn normal_at(&self, term: Expr) -> u32 {
        self.measure(term, NORMAL_AT, u32::MAX)
    }

    #[inline]
    pub fn set_normal_at(&mut self, term: Expr, date: u32) {
        self.cells[term.0 as usize + NORMAL_AT] = Expr(date);
    }

    /// What the term was last rewritten to at its top, and the number of the clause that did it.
    #[inline]
    pub fn rewrite_link(&self, term: Expr) -> Option<(Expr, u32)> {
        let target = Expr(self.cell(term, REWRITES_TO));
        (target != Expr::TRUE).then(|| (target, self.cell(term, REWRITTEN_BY)))
    }

    pub fn set_rewrite_link(&mut self, term: Expr, target: Expr, clause: u32) {
        self.cells[term.0 as usize + REWRITES_TO] = target;
        self.cells[term.0 as usize + REWRITTEN_BY] = Expr(clause);
    }

    /// Calls `visit` on each occurrence of a subterm, in prefix order, going below it if told so.
    #[inline]
    pub fn walk(&self, root: Expr, mut visit: impl FnMut(Expr) -> bool) {
        let mut pending = smallvec::SmallVec::<[Expr; 32]>::new();
        pending.push(root);
        while let Some(term) = pending.pop() {
            if visit(term) && !term.is_variable() {
                self.args(term)
                    .iter()
                    .rev()
                    .for_each(|&arg| pending.push(arg));
            }
        }
    }

    /// Calls `visit` on each occurrence of a variable.
    #[inline]
    pub fn for_each_variable(&self, root: Expr, mut visit: impl FnMut(Expr)) {
        self.walk(root, |term| {
            if term.is_variable() {
                visit(term);
            }
            !self.is_ground(term)
        });
    }

    pub fn contains_variable(&self, root: Expr, variable: Expr) -> bool {
        let mut found = false;
        self.walk(root, |term| {
            found |= term == variable;
            !found && self.variable_mask(term) & self.variable_mask(variable) != 0
        });
        found
    }
}
