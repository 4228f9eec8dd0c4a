//! Terms with wildcards, and what is certain about all their instances.
//!
//! Orderings are monotonic. So each instance of a term lies between two extremes: the term with a
//! least constant for every wildcard, and with a greatest one. `s` is always at least `t` if its
//! least instance is at least the greatest of `t`. That holds for `f(_)` and `_`, but not for
//! `f(_)` and `f(_)`, whose wildcards may be different constants.

use super::schema::{Schema, is_same_literal};
use crate::logic::{IdMap, hash_ids};
use crate::saturation::bank::{ATOM_SORT, Bank, Expr, Functor};
use crate::saturation::clause::Literal;
use crate::saturation::order::Order;
use crate::saturation::termination::constants::{is_constant, map_constants};
use crate::saturation::unify::{Matcher, Side, Unifier};
use std::cmp::Reverse;

/// The cost of starting a match.
const TICKS_PER_MATCH: u64 = 2;
/// The cost of normalising one symbol of a schema, which is walked several times.
const TICKS_PER_SYMBOL: u64 = 4;

/// Two terms between which all instances of another lie.
#[derive(Clone, Copy)]
struct Range {
    least: Expr,
    greatest: Expr,
}

/// A key for sorting terms that ignores the names of variables, and puts larger terms first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Shape {
    size: Reverse<u32>,
    hash: u64,
}

/// What a literal adds to a schema.
enum Contribution {
    /// It is false, or is there already.
    Nothing,
    /// It makes every instance that has it a tautology.
    Tautology,
    Literal,
}

/// Terms whose constants are wildcards, one for each sort, or else named ones.
pub struct Algebra {
    pub bank: Bank,
    pub unifier: Unifier,
    pub matcher: Matcher,
    /// By sort.
    wildcards: Vec<Expr>,
    /// Marks the places that a superposition replaces.
    pub hole: Expr,
    /// Constants that stand for themselves. A wildcard stands for all the others, which are
    /// greater.
    pub named: Vec<Expr>,
    order: Order,
    /// A constant below, and one above, all that a wildcard stands for.
    extremes: Range,
    /// A cache for [`Algebra::range`].
    ranges: IdMap<Expr, Range>,
}

impl Algebra {
    pub fn new(mut bank: Bank, order: Order, sorts: u32) -> Algebra {
        let mut constant = |sort| {
            let head = bank.add_functor(Functor {
                symbol: None,
                sort,
                weight: 1,
                rank: 0,
                is_in_goal: false,
            });
            bank.make(head, &[])
        };
        // Of two symbols of one rank the later is the greater, so the order matters here.
        let wildcards = (0..sorts).map(&mut constant).collect();
        let [hole, least, greatest] = [ATOM_SORT; 3].map(constant);

        Algebra {
            bank,
            unifier: Unifier::default(),
            matcher: Matcher::default(),
            wildcards,
            hole,
            named: Vec::new(),
            order,
            extremes: Range { least, greatest },
            ranges: IdMap::default(),
        }
    }

    /// All the constants that a schema can have: the named ones, and the wildcards.
    pub fn constants(&self) -> Vec<Expr> {
        // The first sort is that of atoms, which has no constants.
        [&self.named, &self.wildcards[1..]].concat()
    }

    /// Puts wildcards for the constants that are not named.
    pub fn generalise(&mut self, literal: Literal) -> Literal {
        let wildcard = |bank: &Bank, constant| {
            if self.named.contains(&constant) {
                constant
            } else {
                self.wildcards[bank.sort(constant) as usize]
            }
        };
        literal.map(|side| map_constants(&mut self.bank, side, wildcard))
    }

    fn is_wildcard(&self, term: Expr) -> bool {
        self.wildcards[self.bank.sort(term) as usize] == term
    }

    /// The number of occurrences of wildcards.
    pub fn wildcards_in(&self, literal: Literal) -> usize {
        let sides = [literal.left, literal.right];
        sides
            .iter()
            .flat_map(|&side| self.subterms(side))
            .filter(|&term| self.is_wildcard(term))
            .count()
    }

    /// The occurrences of subterms that are not variables.
    pub fn subterms(&self, root: Expr) -> Vec<Expr> {
        let mut subterms = Vec::new();
        self.bank.walk(root, |term| {
            if !term.is_variable() {
                subterms.push(term);
            }
            true
        });
        subterms
    }

    /// The least and the greatest instance.
    fn range(&mut self, term: Expr) -> Range {
        if let Some(&range) = self.ranges.get(&term) {
            return range;
        }
        let range = Range {
            least: self.fill_wildcards(term, self.extremes.least),
            greatest: self.fill_wildcards(term, self.extremes.greatest),
        };
        self.ranges.insert(term, range);
        range
    }

    fn fill_wildcards(&mut self, term: Expr, value: Expr) -> Expr {
        map_constants(&mut self.bank, term, |_, constant| {
            if self.named.contains(&constant) {
                constant
            } else {
                value
            }
        })
    }

    /// Whether the term has no wildcard, so that two occurrences of it are equal in every instance.
    pub fn is_exact(&mut self, term: Expr) -> bool {
        self.range(term).least == term
    }

    /// Whether every instance of `s` is at least as great as every instance of `t`.
    pub fn is_always_at_least(&mut self, s: Expr, t: Expr) -> bool {
        let s = self.range(s).least;
        let t = self.range(t).greatest;
        self.order.is_at_least(&mut self.bank, s, t)
    }

    /// Whether no literal that `rest` must have is greater in every instance.
    pub fn may_be_maximal(&mut self, literal: Literal, rest: &Schema) -> bool {
        let greatest = literal.map(|side| self.range(side).greatest);
        !rest.once.iter().any(|other| {
            let least = other.map(|side| self.range(side).least);
            self.order
                .literal_is_greater(&mut self.bank, least, greatest)
        })
    }

    /// Whether the patterns match the targets. The bindings stay in the matcher.
    pub fn matches(&mut self, patterns: &[Expr], targets: &[Expr]) -> bool {
        self.matcher.undo(0);
        self.bank.ticks += TICKS_PER_MATCH;
        patterns
            .iter()
            .zip(targets)
            .all(|(&pattern, &target)| self.matcher.extend(&self.bank, pattern, target))
    }

    /// Whether the atom of `general` matches this one, either way round.
    pub fn matches_atom(&mut self, general: Literal, (left, right): (Expr, Expr)) -> bool {
        let patterns = [general.left, general.right];
        self.matches(&patterns, &[left, right]) || self.matches(&patterns, &[right, left])
    }

    /// Whether two terms unify, each with the variables of its side. The unifier keeps the result.
    pub fn unify(&mut self, first: (Expr, Side), second: (Expr, Side)) -> bool {
        self.unifier.unify(&mut self.bank, first, second)
    }

    /// Applies the last unifier to a literal.
    pub fn apply_to(&mut self, literal: Literal, side: Side) -> Literal {
        literal.map(|term| self.unifier.apply(&mut self.bank, term, side))
    }

    /// Applies the last unifier to a schema.
    pub fn apply(&mut self, schema: &Schema, side: Side) -> Schema {
        let mut apply = |literals: &[Literal]| {
            literals
                .iter()
                .map(|&literal| self.apply_to(literal, side))
                .collect()
        };
        Schema {
            once: apply(&schema.once),
            repeated: apply(&schema.repeated),
        }
    }

    fn shape(&self, term: Expr) -> Shape {
        let mut hash = 0;
        self.bank.walk(term, |part| {
            let head = if part.is_variable() {
                u32::MAX
            } else {
                self.bank.head(part)
            };
            hash = hash_ids((hash, head));
            true
        });
        Shape {
            size: Reverse(self.bank.size(term)),
            hash,
        }
    }

    /// A schema in a standard form, for at least the instances that are not tautologies. Nothing,
    /// if all are.
    ///
    /// This is schematic deletion: literals that differ only in their constants, and literals
    /// between constants, do not lengthen a schema. They become repeated, so that the schema still
    /// stands for them.
    pub fn normalise(&mut self, schema: &Schema) -> Option<Schema> {
        let is_unit = schema.literals().count() == 1;
        let mut normal = Schema::default();
        for (position, mut literal) in schema.literals().enumerate() {
            self.bank.ticks += TICKS_PER_SYMBOL * u64::from(literal.size(&self.bank));
            if literal.is_equation() && self.shape(literal.right) < self.shape(literal.left) {
                std::mem::swap(&mut literal.left, &mut literal.right);
            }
            let is_once = schema.is_once(position);
            match self.contribution(literal, &normal.once) {
                Contribution::Tautology if is_once => return None,
                Contribution::Tautology | Contribution::Nothing => continue,
                Contribution::Literal => {}
            }
            let has_twin = normal.once.iter().any(|&old| is_same_literal(old, literal));
            let piles_up = has_twin || (!is_unit && self.is_between_constants(literal));
            if is_once && !piles_up {
                normal.once.push(literal);
            } else {
                normal.repeated.push(literal);
            }
        }

        let key = |literal: &Literal| {
            (
                self.shape(literal.left),
                self.shape(literal.right),
                literal.positive,
            )
        };
        normal.once.sort_by_cached_key(key);
        normal.repeated.sort_by_cached_key(key);
        // The empty unifier renumbers the variables in the order in which they occur.
        self.unifier.clear();
        Some(self.apply(&normal, Side::First))
    }

    /// What `literal` adds to a clause that has the literals `present`.
    fn contribution(&mut self, literal: Literal, present: &[Literal]) -> Contribution {
        // With a wildcard, two terms that look the same may differ, so nothing is certain.
        if !(self.is_exact(literal.left) && self.is_exact(literal.right)) {
            return Contribution::Literal;
        }
        let is_present_as = |positive: bool| {
            present
                .iter()
                .any(|other| other.atom() == literal.atom() && other.positive == positive)
        };
        let has_equal_sides = literal.left == literal.right;
        if is_present_as(!literal.positive) || (has_equal_sides && literal.positive) {
            Contribution::Tautology
        } else if is_present_as(literal.positive) || has_equal_sides {
            Contribution::Nothing
        } else {
            Contribution::Literal
        }
    }

    fn is_between_constants(&self, literal: Literal) -> bool {
        literal.is_equation()
            && is_constant(&self.bank, literal.left)
            && is_constant(&self.bank, literal.right)
    }
}
