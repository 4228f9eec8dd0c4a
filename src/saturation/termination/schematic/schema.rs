//! Schematic clauses, and what is certain about all their instances.

use crate::logic::{IdMap, hash_ids};
use crate::saturation::bank::{ATOM_SORT, Bank, Expr, Functor};
use crate::saturation::clause::Literal;
use crate::saturation::order::Order;
use crate::saturation::termination::setup::{is_constant, map_constants};
use crate::saturation::unify::{Matcher, Side, Unifier};

/// Stands for the clauses that have one instance of each literal in `once`, and any number of instances
/// of those in `repeated`. An instance has some constant for each occurrence of a wildcard.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Schema {
    pub once: Vec<Literal>,
    pub repeated: Vec<Literal>,
}

impl Schema {
    pub fn literals(&self) -> impl Iterator<Item = Literal> {
        self.once.iter().chain(&self.repeated).copied()
    }

    /// Each literal, with what is left of the clause without one instance of it.
    pub fn choices(&self) -> impl Iterator<Item = (Literal, Schema)> {
        self.literals().enumerate().map(|(position, literal)| {
            let mut rest = self.clone();
            if position < rest.once.len() {
                rest.once.remove(position);
            }
            (literal, rest)
        })
    }

    /// The literals that may be a whole instance.
    pub fn units(&self) -> &[Literal] {
        match self.once.len() {
            0 => &self.repeated,
            1 => &self.once,
            _ => &[],
        }
    }

    pub fn with(mut self, literal: Literal) -> Schema {
        self.once.push(literal);
        self
    }

    pub fn join(mut self, other: &Schema) -> Schema {
        self.once.extend(&other.once);
        self.repeated.extend(&other.repeated);
        self
    }

    pub fn size(&self, bank: &Bank) -> u32 {
        self.literals()
            .fold(0, |sum, literal| sum.saturating_add(literal.size(bank)))
    }
}

/// Terms whose constants are wildcards, one for each sort, or else named ones.
pub struct Algebra {
    pub bank: Bank,
    pub unifier: Unifier,
    pub matcher: Matcher,
    /// By sort.
    pub wildcards: Vec<Expr>,
    /// Marks the places that a superposition replaces.
    pub hole: Expr,
    /// Constants that stand for themselves. A wildcard stands for all the others, which are greater.
    pub named: Vec<Expr>,
    order: Order,
    /// A constant below, and one above, all that a wildcard stands for.
    extremes: [Expr; 2],
    extreme_instances: IdMap<Expr, [Expr; 2]>,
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
        let wildcards = (0..sorts).map(&mut constant).collect();
        let [hole, least, greatest] = [ATOM_SORT; 3].map(constant);
        let (unifier, matcher, extreme_instances) = Default::default();
        Algebra {
            bank,
            unifier,
            matcher,
            wildcards,
            hole,
            named: Vec::new(),
            order,
            extremes: [least, greatest],
            extreme_instances,
        }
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

    pub fn is_wildcard(&self, term: Expr) -> bool {
        self.wildcards[self.bank.sort(term) as usize] == term
    }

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
            subterms.extend((!term.is_variable()).then_some(term));
            true
        });
        subterms
    }

    /// The least and the greatest instance. Orderings are monotonic, so all others lie between them.
    fn range(&mut self, term: Expr) -> [Expr; 2] {
        *self.extreme_instances.entry(term).or_insert_with(|| {
            self.extremes.map(|extreme| {
                map_constants(&mut self.bank, term, |_, constant| {
                    if self.named.contains(&constant) {
                        constant
                    } else {
                        extreme
                    }
                })
            })
        })
    }

    /// Whether the term has no wildcard, so that two occurrences of it are equal in every instance.
    pub fn is_exact(&mut self, term: Expr) -> bool {
        self.range(term)[0] == term
    }

    pub fn is_always_at_least(&mut self, s: Expr, t: Expr) -> bool {
        let (s, t) = (self.range(s)[0], self.range(t)[1]);
        self.order.is_at_least(&mut self.bank, s, t)
    }

    pub fn may_be_maximal(&mut self, literal: Literal, rest: &Schema) -> bool {
        let greatest = literal.map(|side| self.range(side)[1]);
        !rest.once.iter().any(|other| {
            let least = other.map(|side| self.range(side)[0]);
            self.order
                .literal_is_greater(&mut self.bank, least, greatest)
        })
    }

    pub fn matches(&mut self, patterns: &[Expr], targets: &[Expr]) -> bool {
        self.matcher.undo(0);
        self.bank.ticks += 2;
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

    pub fn apply_to(&mut self, literal: Literal, side: Side) -> Literal {
        literal.map(|term| self.unifier.apply(&mut self.bank, term, side))
    }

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

    /// A key that ignores the names of variables, and puts larger terms first.
    fn shape(&self, term: Expr) -> (std::cmp::Reverse<u32>, u64) {
        let mut hash = 0;
        self.bank.walk(term, |part| {
            hash = hash_ids((
                hash,
                if part.is_variable() {
                    u32::MAX
                } else {
                    self.bank.head(part)
                },
            ));
            true
        });
        (std::cmp::Reverse(self.bank.size(term)), hash)
    }

    /// A schema, in a standard form, for at least the instances that are not tautologies; if there are any.
    ///
    /// This is schematic deletion: literals that differ only in their constants, and literals between
    /// constants, do not lengthen a schema. They become repeated, so that the schema still stands for them.
    pub fn normalise(&mut self, schema: &Schema) -> Option<Schema> {
        let is_unit = schema.literals().count() == 1;
        let mut normal = Schema::default();
        for (position, mut literal) in schema.literals().enumerate() {
            let is_once = position < schema.once.len();
            self.bank.ticks += 4 * u64::from(literal.size(&self.bank));
            if literal.is_equation() && self.shape(literal.right) < self.shape(literal.left) {
                (literal.left, literal.right) = literal.sides(true);
            }
            let is_exact = self.is_exact(literal.left) && self.is_exact(literal.right);
            let twin = normal
                .once
                .iter()
                .find(|other| other.atom() == literal.atom() && other.positive == literal.positive);
            let is_opposed = normal
                .once
                .iter()
                .any(|other| other.atom() == literal.atom() && other.positive != literal.positive);
            let is_trivial = literal.left == literal.right;
            if is_exact && (is_opposed || is_trivial && literal.positive) {
                if is_once {
                    return None;
                }
            } else if !(is_exact && (is_trivial || twin.is_some())) {
                let joins_constants = !is_unit
                    && literal.is_equation()
                    && [literal.left, literal.right]
                        .iter()
                        .all(|&side| is_constant(&self.bank, side));
                let stays_once = is_once && twin.is_none() && !joins_constants;
                if stays_once {
                    &mut normal.once
                } else {
                    &mut normal.repeated
                }
                .push(literal);
            }
        }
        for literals in [&mut normal.once, &mut normal.repeated] {
            literals.sort_by_cached_key(|literal| {
                (
                    self.shape(literal.left),
                    self.shape(literal.right),
                    literal.positive,
                )
            });
        }
        self.unifier.clear();
        Some(self.apply(&normal, Side::First))
    }
}
