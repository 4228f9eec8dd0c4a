//! The named strategies, and the clause queues that they use.
//!
//! Each strategy is written as its differences from [`BASE`]. They are meant to be unlike each
//! other, so that a problem that defeats one may be easy for the next.

use super::settings::Strategy;
use crate::saturation::clausify::{Reach, Shape};
use crate::saturation::order::{OrderKind, Precedence, Weights};
use crate::saturation::passive::{Prices, Priority, QueuePlan, WHOLE};
use crate::saturation::select::Selection;

/// Every symbol and variable costs the same. The other prices are relative to these.
const SIZE: Prices = Prices {
    symbol: 2,
    goal_symbol: 2,
    variable: 2,
    positive_halves: WHOLE,
    axiom_halves: WHOLE,
};
/// Prefers clauses with variables, which subsume more.
const GENERAL: Priority = Priority::Weight(Prices {
    variable: 1,
    ..SIZE
});
/// Strongly prefers clauses made of the symbols of the conjecture.
const GOAL_SYMBOLS: Priority = Priority::Weight(Prices {
    symbol: 10,
    goal_symbol: 2,
    variable: 10,
    positive_halves: 3,
    ..SIZE
});
/// Strongly prefers the descendants of the conjecture.
const GOAL_LINEAGE: Priority = Priority::Weight(Prices {
    symbol: 3,
    goal_symbol: 2,
    positive_halves: 3,
    axiom_halves: 20,
    ..SIZE
});
/// Mildly prefers both the symbols and the descendants of the conjecture.
const NEAR_GOAL: Priority = Priority::Weight(Prices {
    symbol: 4,
    goal_symbol: 2,
    variable: 3,
    axiom_halves: 3,
    ..SIZE
});

type Queues = &'static [QueuePlan];

const fn queue(turns: u32, priority: Priority) -> QueuePlan {
    QueuePlan { turns, priority }
}

const SMALL_FIRST: Queues = &[queue(5, Priority::Weight(SIZE)), queue(1, Priority::Depth)];
pub const SMALLEST_FIRST: Queues = &[
    queue(20, Priority::Weight(SIZE)),
    queue(1, Priority::Arrival),
];
const BREADTH: Queues = &[queue(1, Priority::Weight(SIZE)), queue(1, Priority::Depth)];
const MIXED: Queues = &[
    queue(4, GOAL_SYMBOLS),
    queue(4, GOAL_LINEAGE),
    queue(2, GENERAL),
    queue(1, Priority::Arrival),
];
const TOWARDS_GOAL: Queues = &[queue(6, NEAR_GOAL), queue(1, Priority::Depth)];
const FROM_GOAL: Queues = &[
    queue(3, GOAL_LINEAGE),
    queue(1, NEAR_GOAL),
    queue(1, Priority::Depth),
];

/// The all-rounder: the clauses as they are, small ones first, with splitting.
pub const BASE: Strategy = Strategy {
    name: "base",
    share: 2,
    relevance: None,
    shape: Shape::AsGiven,
    order: OrderKind::Kbo,
    precedence: Precedence::Arity,
    weights: Weights::Uniform,
    ranks_predicates: false,
    selection: Selection::MaximalNegative,
    queues: SMALL_FIRST,
    splits: true,
    interprets_integers: false,
    has_order_axioms: false,
    drops_joinable: false,
};

/// The rewriting approach: under a path ordering, flat literals saturate with the array axioms.
pub const FLAT_PATHS: Strategy = Strategy {
    name: "flat paths",
    share: 8,
    shape: Shape::Flat,
    order: OrderKind::Lpo,
    precedence: Precedence::Arrays,
    selection: Selection::Maximal,
    queues: SMALLEST_FIRST,
    ..BASE
};

/// Flat literals under the Knuth-Bendix ordering, with the names of terms as the least symbols.
pub const FLAT_WEIGHTS: Strategy = Strategy {
    name: "flat weights",
    shape: Shape::Flat,
    precedence: Precedence::Occurrence,
    ..BASE
};

/// A path ordering without selection, under which rewriting may unfold and distribute.
pub const PATHS: Strategy = Strategy {
    name: "paths",
    order: OrderKind::Lpo,
    selection: Selection::Maximal,
    ..BASE
};

/// Works back from the conjecture. It is not complete.
pub const BACKWARD: Strategy = Strategy {
    name: "backward",
    selection: Selection::MostSpecific,
    queues: FROM_GOAL,
    ..BASE
};

/// Keeps only the axioms that a few steps of shared symbols link to the conjecture.
pub const RELEVANT: Strategy = Strategy {
    name: "relevant axioms",
    relevance: Some(Reach {
        tolerance_tenths: 20,
        depth: 6,
    }),
    precedence: Precedence::Rarity,
    selection: Selection::Largest,
    queues: MIXED,
    splits: false,
    ..BASE
};

/// Like [`RELEVANT`] but stricter, for problems with many axioms.
pub const CLOSEST: Strategy = Strategy {
    name: "closest axioms",
    share: 1,
    relevance: Some(Reach {
        tolerance_tenths: 12,
        depth: 3,
    }),
    selection: Selection::GroundFirst,
    queues: TOWARDS_GOAL,
    ..BASE
};

/// Names the conjecture's ground terms, so that clauses that mention them become light.
pub const NAMED_GOAL: Strategy = Strategy {
    name: "named goal",
    shape: Shape::FlatGoals,
    precedence: Precedence::Rarity,
    queues: TOWARDS_GOAL,
    ..BASE
};

/// Unfolds definitions, and makes rare symbols heavy so that they are rewritten away.
pub const UNFOLDED: Strategy = Strategy {
    name: "unfolded",
    shape: Shape::Unfolded,
    precedence: Precedence::Rarity,
    weights: Weights::Rarity,
    queues: MIXED,
    splits: false,
    ..BASE
};

/// Resolves the predicates away one after another, in the order of the precedence.
pub const LAYERED: Strategy = Strategy {
    name: "layered predicates",
    share: 1,
    ranks_predicates: true,
    selection: Selection::Largest,
    queues: FROM_GOAL,
    ..BASE
};

/// Gives shallow clauses as many turns as small ones, for short proofs with large steps.
pub const BROAD: Strategy = Strategy {
    name: "broad",
    share: 1,
    precedence: Precedence::Rarity,
    selection: Selection::UnlessPositiveLeads,
    queues: BREADTH,
    splits: false,
    ..BASE
};

/// A path ordering that pushes unary functions, such as inverses, inwards.
pub const UNARY_PATHS: Strategy = Strategy {
    name: "unary paths",
    share: 1,
    order: OrderKind::Lpo,
    precedence: Precedence::UnaryFirst,
    ranks_predicates: true,
    queues: TOWARDS_GOAL,
    ..BASE
};

/// Two more for problems with integers, most of whose other strategies are left out.
pub const INTEGERS: Strategy = Strategy {
    name: "integers",
    ..BASE
};

pub const INTEGERS_UNSPLIT: Strategy = Strategy {
    name: "integers, unsplit",
    splits: false,
    queues: TOWARDS_GOAL,
    ..BASE
};
