//! The term bank: the hash-consed first-order terms of one prover.
//!
//! Each term is stored once, as a run of 32-bit cells: a header of cached facts, then its
//! arguments. So equality is a comparison of handles, and size, weight and groundness cost one
//! load.
//!
//! ```text
//! f(a, X0)   | head f | arity 2 | weight 3 | size 3 | variables 1 | ... | a | X0 |
//! ```
//!
//! The global term store is not used, because a run makes millions of short-lived terms. Here a
//! term lies next to its caches in memory, and all terms are freed when the run ends.

mod expr;
mod functor;

pub use expr::{ATOM_SORT, Expr, MOST_SORTS, MOST_VARIABLES, SortId};
pub use functor::{Functor, FunctorId, Meaning};

use super::cost;
use crate::logic::{IdMap, hash_ids};
use hashbrown::HashTable;
use smallvec::SmallVec;

// The cells of a term's header. The accessor of the same name says what each holds.
const HEAD: usize = 0;
const ARITY: usize = 1;
const WEIGHT: usize = 2;
const SIZE: usize = 3;
const VARIABLE_OCCURRENCES: usize = 4;
const GOAL_SYMBOLS: usize = 5;
const VARIABLE_MASK: usize = 6;
const NORMAL_AT: usize = 7;
const REWRITE_LINK_RESULT: usize = 8;
const REWRITE_LINK_CLAUSE: usize = 9;
const HEADER_LENGTH: usize = 10;

/// The bank counts as full well before handles run out, since that is checked only once for each
/// given clause, whose inferences must still find room.
const FULL_AT: usize = expr::MOST_CELLS / 4 * 3;

/// A point in a run's history: the number of rewrite rules that had been added by then.
pub type Date = u32;

/// A cached rewrite step at the top of a term.
#[derive(Clone, Copy)]
pub struct RewriteLink {
    pub result: Expr,
    /// The number of the unit equation that made the step. It may have been deleted since.
    pub clause: u32,
}

/// A task of a loop that transforms a term bottom-up, on an explicit stack since terms can be deep.
#[derive(Clone, Copy)]
pub enum Visit {
    /// Look at the term, and schedule its arguments if need be.
    Enter(Expr),
    /// The results for its arguments are ready for [`Bank::rebuild`].
    Leave(Expr),
}

/// A term in the hash table. Its hash is kept so that growing the table reads no term.
struct TableEntry {
    term: Expr,
    hash: u32,
}

/// Spreads a stored hash over 64 bits, since the table uses both the low and the top ones.
#[inline]
fn table_hash(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// The terms and functors of one prover. Nothing is ever removed.
pub struct Bank {
    /// Headers and arguments. Header cells are plain numbers, wrapped so that arguments can be lent
    /// out as a slice of handles.
    cells: Vec<Expr>,
    /// Every application, exactly once.
    table: HashTable<TableEntry>,
    functors: Vec<Functor>,
    /// The sort of the integers, if this run interprets them.
    pub integers: Option<SortId>,
    /// The meaning of each functor. It may be shorter than `functors`; the rest have none.
    meanings: Vec<Option<Meaning>>,
    /// The inverse of `meanings`.
    interpreted_functors: IdMap<Meaning, FunctorId>,
    /// Work done on terms that has not yet been charged to a budget.
    pub ticks: u64,
}

impl Default for Bank {
    /// A bank that holds only [`Expr::TRUE`].
    fn default() -> Bank {
        let mut bank = Bank {
            cells: Vec::new(),
            table: HashTable::new(),
            functors: Vec::new(),
            integers: None,
            meanings: Vec::new(),
            interpreted_functors: IdMap::default(),
            ticks: 0,
        };
        let head = bank.add_functor(Functor::auxiliary(ATOM_SORT, 0));
        let truth = bank.make(head, &[]);
        debug_assert_eq!(truth, Expr::TRUE);
        bank
    }
}

/// Functors and their meanings.
impl Bank {
    pub fn add_functor(&mut self, functor: Functor) -> FunctorId {
        debug_assert!(functor.weight >= 1);
        self.functors.push(functor);
        self.functors.len() as FunctorId - 1
    }

    #[inline]
    pub fn functor(&self, head: FunctorId) -> &Functor {
        &self.functors[head as usize]
    }

    /// Every functor but the head of [`Expr::TRUE`].
    pub fn heads(&self) -> std::ops::Range<FunctorId> {
        1..self.functors.len() as FunctorId
    }

    /// Moves a functor in the precedence. Allowed only before any terms are compared.
    pub fn set_rank(&mut self, head: FunctorId, rank: u64) {
        self.functors[head as usize].rank = rank;
    }

    /// The precedence: a total order on functors, by rank and then by age.
    #[inline]
    pub fn precedes(&self, smaller: FunctorId, larger: FunctorId) -> bool {
        (self.functor(smaller).rank, smaller) < (self.functor(larger).rank, larger)
    }

    /// Makes `head` the functor that stands for `meaning`.
    pub fn interpret(&mut self, head: FunctorId, meaning: Meaning) {
        self.meanings.resize(self.functors.len(), None);
        self.meanings[head as usize] = Some(meaning.clone());
        self.interpreted_functors.insert(meaning, head);
    }

    /// The meaning of the term's head, if that is interpreted.
    #[inline]
    pub fn meaning(&self, term: Expr) -> Option<&Meaning> {
        if term.is_variable() {
            return None;
        }
        self.meanings.get(self.head(term) as usize)?.as_ref()
    }

    /// Whether the term has the sort of the integers, and this run interprets them.
    #[inline]
    pub fn is_integer(&self, term: Expr) -> bool {
        self.integers.is_some_and(|sort| self.sort(term) == sort)
    }

    /// Whether the term is a numeral, or has an operation such as `+` at its top.
    pub fn is_arithmetic(&self, term: Expr) -> bool {
        self.meaning(term).is_some_and(Meaning::is_integer_valued)
    }

    /// Whether the term has an operation such as `+` at its top.
    pub fn is_operation(&self, term: Expr) -> bool {
        self.meaning(term).is_some_and(Meaning::is_operation)
    }
}

/// Making terms.
impl Bank {
    /// The application of `head` to `args`.
    pub fn make(&mut self, head: FunctorId, args: &[Expr]) -> Expr {
        self.ticks += cost::TERM_LOOKUP;
        let hash = hash_ids((head, args)) as u32;
        let is_wanted = |entry: &TableEntry| {
            entry.hash == hash && self.head(entry.term) == head && self.args(entry.term) == args
        };
        if let Some(known) = self.table.find(table_hash(hash), is_wanted) {
            return known.term;
        }

        self.ticks += cost::NEW_TERM;
        let term = Expr(self.cells.len() as u32);
        let header = self.header(head, args);
        self.cells.extend(header.map(Expr));
        self.cells.extend_from_slice(args);
        let rehash = |entry: &TableEntry| table_hash(entry.hash);
        self.table
            .insert_unique(table_hash(hash), TableEntry { term, hash }, rehash);
        term
    }

    /// The header of a new term. Counts saturate, since sharing lets a term be exponentially large.
    #[inline]
    fn header(&self, head: FunctorId, args: &[Expr]) -> [u32; HEADER_LENGTH] {
        let functor = self.functor(head);
        let mut header = [0; HEADER_LENGTH];
        header[HEAD] = head;
        header[ARITY] = args.len() as u32;
        header[WEIGHT] = functor.weight;
        header[SIZE] = 1;
        header[GOAL_SYMBOLS] = u32::from(functor.is_in_goal);

        for &arg in args {
            let mut add = |cell: usize, count| header[cell] = header[cell].saturating_add(count);
            add(WEIGHT, self.weight(arg));
            add(SIZE, self.size(arg));
            add(VARIABLE_OCCURRENCES, self.variable_occurrences(arg));
            add(GOAL_SYMBOLS, self.goal_symbols(arg));
            header[VARIABLE_MASK] |= self.variable_mask(arg);
        }
        header
    }

    /// The application of the functor for `meaning`. If the input had no such functor, one is made
    /// with the lowest rank, so that other terms rewrite to it.
    pub fn make_interpreted(&mut self, meaning: Meaning, args: &[Expr]) -> Expr {
        if let Some(&head) = self.interpreted_functors.get(&meaning) {
            return self.make(head, args);
        }
        let sort = match self.integers {
            Some(integers) if meaning.is_integer_valued() => integers,
            _ => ATOM_SORT,
        };
        let head = self.add_functor(Functor::auxiliary(sort, 0));
        self.interpret(head, meaning);
        self.make(head, args)
    }

    /// Pops one value for each argument of `term`, and pushes the term with those arguments.
    #[inline]
    pub fn rebuild(&mut self, term: Expr, values: &mut Vec<Expr>) {
        let old_args = self.args(term);
        let start = values.len() - old_args.len();
        let new_args = &values[start..];
        let is_unchanged = old_args.iter().zip(new_args).all(|(old, new)| old == new);
        let rebuilt = if is_unchanged {
            term
        } else {
            self.make(self.head(term), new_args)
        };
        values.truncate(start);
        values.push(rebuilt);
    }

    /// Whether handles are about to run out.
    pub fn is_full(&self) -> bool {
        self.cells.len() > FULL_AT
    }
}

/// Reading terms.
impl Bank {
    #[inline]
    fn cell(&self, application: Expr, cell: usize) -> u32 {
        self.cells[application.offset() + cell].0
    }

    /// A cell of the header, or `for_variable` if the term is a variable and so has no header.
    #[inline]
    fn cell_or(&self, term: Expr, cell: usize, for_variable: u32) -> u32 {
        if term.is_variable() {
            for_variable
        } else {
            self.cell(term, cell)
        }
    }

    /// The functor of a term that is not a variable.
    #[inline]
    pub fn head(&self, term: Expr) -> FunctorId {
        self.cell(term, HEAD)
    }

    /// The arguments of a term that is not a variable.
    #[inline]
    pub fn args(&self, term: Expr) -> &[Expr] {
        let arity = self.cell(term, ARITY) as usize;
        &self.cells[term.offset() + HEADER_LENGTH..][..arity]
    }

    #[inline]
    pub fn sort(&self, term: Expr) -> SortId {
        if term.is_variable() {
            term.variable_sort()
        } else {
            self.functor(self.head(term)).sort
        }
    }

    /// The weight in the Knuth-Bendix ordering: that of all functors, and 1 for each variable.
    #[inline]
    pub fn weight(&self, term: Expr) -> u32 {
        self.cell_or(term, WEIGHT, 1)
    }

    /// The number of functors and variables in the term, written out as a tree.
    #[inline]
    pub fn size(&self, term: Expr) -> u32 {
        self.cell_or(term, SIZE, 1)
    }

    /// How much of the size is due to variables.
    #[inline]
    pub fn variable_occurrences(&self, term: Expr) -> u32 {
        self.cell_or(term, VARIABLE_OCCURRENCES, 1)
    }

    /// How much of the size is due to functors that occur in the conjecture.
    #[inline]
    pub fn goal_symbols(&self, term: Expr) -> u32 {
        self.cell_or(term, GOAL_SYMBOLS, 0)
    }

    /// A summary of the term's variables: bit `n % 32` is set for each variable number `n`.
    #[inline]
    pub fn variable_mask(&self, term: Expr) -> u32 {
        self.cell_or(term, VARIABLE_MASK, 1 << (term.number() % 32))
    }

    #[inline]
    pub fn is_ground(&self, term: Expr) -> bool {
        self.variable_mask(term) == 0
    }

    /// False only if `part` has a variable that `whole` lacks. Decided by the masks alone.
    #[inline]
    pub fn may_have_variables_of(&self, whole: Expr, part: Expr) -> bool {
        self.variable_mask(part) & !self.variable_mask(whole) == 0
    }

    /// Calls `visit` on each occurrence of a subterm, in prefix order. The walk goes below a
    /// subterm only if `visit` returns true for it.
    #[inline]
    pub fn walk(&self, root: Expr, mut visit: impl FnMut(Expr) -> bool) {
        // Room enough for ordinary terms, so that a walk does not allocate.
        let mut pending = SmallVec::<[Expr; 32]>::new();
        pending.push(root);
        while let Some(term) = pending.pop() {
            if visit(term) && !term.is_variable() {
                for &arg in self.args(term).iter().rev() {
                    pending.push(arg);
                }
            }
        }
    }

    /// Calls `visit` on each occurrence of a variable, from left to right.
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
            !found && self.may_have_variables_of(term, variable)
        });
        found
    }
}

/// What demodulation caches in terms.
impl Bank {
    /// No rewrite rule of this date or older applies to the term or to a subterm.
    #[inline]
    pub fn normal_at(&self, term: Expr) -> Date {
        self.cell_or(term, NORMAL_AT, Date::MAX)
    }

    #[inline]
    pub fn set_normal_at(&mut self, term: Expr, date: Date) {
        self.cells[term.offset() + NORMAL_AT] = Expr(date);
    }

    /// The step by which the term was last rewritten at its top, if it ever was.
    #[inline]
    pub fn rewrite_link(&self, term: Expr) -> Option<RewriteLink> {
        // The cell starts as zero, which is `TRUE`. Atoms are not rewritten, so that is no result.
        let result = Expr(self.cell(term, REWRITE_LINK_RESULT));
        if result == Expr::TRUE {
            return None;
        }
        let clause = self.cell(term, REWRITE_LINK_CLAUSE);
        Some(RewriteLink { result, clause })
    }

    pub fn set_rewrite_link(&mut self, term: Expr, link: RewriteLink) {
        debug_assert_ne!(link.result, Expr::TRUE);
        self.cells[term.offset() + REWRITE_LINK_RESULT] = link.result;
        self.cells[term.offset() + REWRITE_LINK_CLAUSE] = Expr(link.clause);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_are_shared_and_know_their_measures() {
        let mut bank = Bank::default();
        let heavy = Functor {
            weight: 5,
            is_in_goal: true,
            ..Functor::auxiliary(1, 0)
        };
        let f = bank.add_functor(heavy);
        let x = Expr::variable(0, 1);
        let inner = bank.make(f, &[x, x]);
        let outer = bank.make(f, &[inner, x]);

        assert_eq!(bank.make(f, &[x, x]), inner);
        assert_eq!(bank.size(outer), 5);
        assert_eq!(bank.weight(outer), 13);
        assert_eq!(bank.variable_occurrences(outer), 3);
        assert_eq!(bank.goal_symbols(outer), 2);
        // Variables 0 and 32 have the same bit in the mask.
        assert!(bank.contains_variable(outer, x));
        assert!(!bank.contains_variable(outer, Expr::variable(32, 1)));
    }
}
