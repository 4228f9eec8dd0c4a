//! Strategies, and which of them suit a problem.

use crate::logic::{Op, Sort, Term, Terms};
use crate::saturation::clausify::{ClauseSet, Reach, Shape};
use crate::saturation::order::OrderKind;
use crate::saturation::order::{Precedence, Weights};
use crate::saturation::passive::{Prices, Priority};
use crate::saturation::select::Selection;

#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    pub name: &'static str,
    /// Its part of the time, relative to the other strategies of a schedule.
    pub share: u64,
    /// How far from the conjecture axioms are kept, if not all are.
    pub relevance: Option<Reach>,
    pub shape: Shape,
    pub order: OrderKind,
    pub precedence: Precedence,
    pub weights: Weights,
    pub ranks_predicates: bool,
    pub selection: Selection,
    /// Each queue with the number of clauses that it gives in a row.
    pub queues: &'static [(u32, Priority)],
    pub splits: bool,
    /// Integer terms are evaluated, unified by abstraction, and checked by the ground theory.
    pub interprets_integers: bool,
    pub has_order_axioms: bool,
    /// Equations whose instances join are dropped, which may cost completeness.
    pub drops_joinable: bool,
}

const SIZE: Prices = Prices {
    symbol: 2,
    goal_symbol: 2,
    variable: 2,
    positive_halves: 2,
    axiom_halves: 2,
};
const GENERAL: Priority = Priority::Weight(Prices {
    variable: 1,
    ..SIZE
});
const GOAL_SYMBOLS: Priority = Priority::Weight(Prices {
    symbol: 10,
    goal_symbol: 2,
    variable: 10,
    positive_halves: 3,
    ..SIZE
});
const GOAL_LINEAGE: Priority = Priority::Weight(Prices {
    symbol: 3,
    goal_symbol: 2,
    positive_halves: 3,
    axiom_halves: 20,
    ..SIZE
});
const NEAR_GOAL: Priority = Priority::Weight(Prices {
    symbol: 4,
    goal_symbol: 2,
    variable: 3,
    axiom_halves: 3,
    ..SIZE
});

type Queues = &'static [(u32, Priority)];

const SMALL_FIRST: Queues = &[(5, Priority::Weight(SIZE)), (1, Priority::Depth)];
const SMALLEST_FIRST: Queues = &[(20, Priority::Weight(SIZE)), (1, Priority::Arrival)];
const BREADTH: Queues = &[(1, Priority::Weight(SIZE)), (1, Priority::Depth)];
const MIXED: Queues = &[
    (4, GOAL_SYMBOLS),
    (4, GOAL_LINEAGE),
    (2, GENERAL),
    (1, Priority::Arrival),
];
const TOWARDS_GOAL: Queues = &[(6, NEAR_GOAL), (1, Priority::Depth)];
const FROM_GOAL: Queues = &[(3, GOAL_LINEAGE), (1, NEAR_GOAL), (1, Priority::Depth)];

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

/// The rewriting approach: flat literals and a path ordering, under which the array axioms saturate.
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

const FLAT_WEIGHTS: Strategy = Strategy {
    name: "flat weights",
    shape: Shape::Flat,
    precedence: Precedence::Occurrence,
    ..BASE
};

const PATHS: Strategy = Strategy {
    name: "paths",
    order: OrderKind::Lpo,
    selection: Selection::Maximal,
    ..BASE
};

const BACKWARD: Strategy = Strategy {
    name: "backward",
    selection: Selection::MostSpecific,
    queues: FROM_GOAL,
    ..BASE
};

const RELEVANT: Strategy = Strategy {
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

const CLOSEST: Strategy = Strategy {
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

const NAMED_GOAL: Strategy = Strategy {
    name: "named goal",
    shape: Shape::FlatGoals,
    precedence: Precedence::Rarity,
    queues: TOWARDS_GOAL,
    ..BASE
};

const UNFOLDED: Strategy = Strategy {
    name: "unfolded",
    shape: Shape::Unfolded,
    precedence: Precedence::Rarity,
    weights: Weights::Rarity,
    queues: MIXED,
    splits: false,
    ..BASE
};

const LAYERED: Strategy = Strategy {
    name: "layered predicates",
    share: 1,
    ranks_predicates: true,
    selection: Selection::Largest,
    queues: FROM_GOAL,
    ..BASE
};

const BROAD: Strategy = Strategy {
    name: "broad",
    share: 1,
    precedence: Precedence::Rarity,
    selection: Selection::UnlessPositiveLeads,
    queues: BREADTH,
    splits: false,
    ..BASE
};

const UNARY_PATHS: Strategy = Strategy {
    name: "unary paths",
    share: 1,
    order: OrderKind::Lpo,
    precedence: Precedence::UnaryFirst,
    ranks_predicates: true,
    queues: TOWARDS_GOAL,
    ..BASE
};

/// With fewer formulas than this, pruning them is not worth a strategy of its own.
const MANY_FORMULAS: usize = 100;

pub fn schedule_for(terms: &Terms, set: &ClauseSet, formulas: usize) -> Vec<Strategy> {
    let clauses: Vec<Term> = set.clauses.iter().map(|clause| clause.term).collect();
    let (ground, open): (Vec<Term>, Vec<Term>) = terms
        .subterms(&clauses)
        .into_iter()
        .partition(|&term| terms.is_closed(term));
    let is_equation = |&literal: &Term| terms.op(terms.signed_atom(literal).0) == Op::Eq;
    let is_equational = terms.flattened(Op::Or, &clauses).iter().all(is_equation);
    let mut schedule = if clauses.iter().all(is_equation) {
        vec![
            UNFOLDED,
            NAMED_GOAL,
            PATHS,
            Strategy {
                queues: SMALLEST_FIRST,
                ..NAMED_GOAL
            },
            BASE,
            UNARY_PATHS,
        ]
    } else {
        vec![
            BASE,
            PATHS,
            BACKWARD,
            RELEVANT,
            NAMED_GOAL,
            LAYERED,
            BROAD,
            UNFOLDED,
            UNARY_PATHS,
        ]
    };
    if formulas >= MANY_FORMULAS
        && set.clauses.iter().any(|clause| clause.is_goal)
        && !is_equational
    {
        schedule.insert(1, CLOSEST);
    }
    // A few axioms over many ground equations: what the rewriting approach is for.
    if !set.sort_ranks.is_empty() || is_equational && ground.len() >= open.len() {
        schedule.iter_mut().for_each(|strategy| strategy.share = 1);
        schedule.splice(..0, [FLAT_PATHS, FLAT_WEIGHTS]);
    }
    // One strategy for each ordering stays complete.
    for strategy in schedule.iter_mut().filter(|strategy| {
        ![BASE, PATHS, FLAT_PATHS, FLAT_WEIGHTS]
            .iter()
            .any(|kept| kept.name == strategy.name)
    }) {
        strategy.drops_joinable = true;
    }
    if ground
        .iter()
        .chain(&open)
        .any(|&term| terms.sort(term) == Sort::INT)
    {
        schedule.retain(|strategy| {
            strategy.shape == Shape::AsGiven && strategy.share > 1 || strategy.relevance.is_some()
        });
        schedule.extend([
            Strategy {
                name: "integers",
                ..BASE
            },
            Strategy {
                name: "integers, unsplit",
                splits: false,
                queues: TOWARDS_GOAL,
                ..BASE
            },
        ]);
        // Every other strategy goes without the axioms of order, and one without any arithmetic.
        for (position, strategy) in schedule.iter_mut().enumerate() {
            (strategy.interprets_integers, strategy.has_order_axioms) =
                (position != 1, position % 2 == 0);
        }
    }
    schedule
}
