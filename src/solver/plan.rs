//! The plan: which engines get a query, in which order, and with what share of the ticks.
//!
//! ```text
//! a ground formula                    cdcl(t)
//! sortedness, with quantifiers        index set instantiation
//! group theory                        superposition (share 48), e-matching (share 3), finite models (share 3)
//! ```
//!
//! [`Plan::of`] is a pure function of the query's [`Shape`]. `classify` prints the same plan that
//! the solver runs, so the two cannot disagree.

use super::features::Features;
use super::options::{Engine, Options};
use crate::fragments::Fragment;
use crate::logic::Portion;
use crate::logic::scheduler::Quota;
use std::fmt;

/// The first turn, for each unit of a share. A round then takes about ten milliseconds.
const FIRST_TURN: u64 = 62_500;
/// The longest turn, for each unit. A round then takes about a second, so that a time limit of a
/// few seconds still gives each lane near its share.
const LONGEST_TURN: u64 = 8_000_000;
/// A lane that starts afresh in each turn is dropped after this many. Its turns cannot be capped,
/// and would crowd out the others.
pub const MOST_RESTARTS: u32 = 10;
/// What the rewriting procedure may spend before the core takes over. It needs far less on problems
/// that suit it.
const TICKS_FOR_REWRITING: u64 = 30_000_000;

/// What E-matching may spend before a query with patterns is analysed: about a tenth of a second.
const TICKS_FOR_THE_OPENING: u64 = 20_000_000;

/// Which engines the user allows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Automatic,
    SuperpositionOnly,
    InstantiationOnly,
    TriggersOnly,
}

impl Mode {
    pub fn of(options: &Options, features: Features) -> Mode {
        match options.engine {
            _ if options.triggers_only && features.quantifiers => Mode::TriggersOnly,
            Engine::Auto => Mode::Automatic,
            Engine::Superposition => Mode::SuperpositionOnly,
            Engine::Instantiation => Mode::InstantiationOnly,
        }
    }
}

/// Where a query stands among the decidable fragments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Placement {
    /// It was not looked at: it has no binder, or the user has chosen superposition.
    #[default]
    Unplaced,
    Skolem,
    Inside(Fragment),
    Outside {
        /// Some universal that is outside has a range whose length could be bounded.
        has_ranges: bool,
        /// The assertions that are inside, taken alone, have quantifiers.
        has_decidable_part: bool,
    },
    /// Pure logic with so many axioms that only superposition, which selects among them, can cope.
    LargeTheory,
}

/// All that the plan depends on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    pub mode: Mode,
    pub features: Features,
    pub placement: Placement,
    /// Some of its own axioms say that two symbols are `select` and `store`.
    pub has_array_axioms: bool,
    /// Some of its axioms look like a recursive definition.
    pub has_recursion: bool,
    /// Under `TriggersOnly`: some quantifier has a `:pattern`, or may for another reason be used
    /// only through triggers.
    pub bars_procedures: bool,
}

impl Shape {
    /// Whether the query is superposition's home ground.
    pub fn suits_superposition(&self) -> bool {
        self.mode == Mode::Automatic && self.features.is_pure_logic()
    }
}

/// A way to work on a query. Each has an engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// CDCL(T), on the core that outlives the query.
    Core,
    /// The same, with the instantiation closures for `FinArray`s.
    Closures,
    Rewriting,
    ArrayAxioms,
    Skolem,
    /// The decision procedures for quantifiers.
    Decide(Fragment),
    /// The same, but a refutation does not count.
    DecideForModel(Fragment),
    /// E-matching inside the search, on a core that outlives the query.
    Matcher,
    /// E-matching and no other instances, beside the procedures for sets and `FinArray`s.
    Triggers,
    /// E-matching, with the decision procedures between its rounds.
    Matching,
    /// Model-based instantiation, with the lengths of ranges bounded.
    BoundedModels,
    Models,
    DecidablePart,
    /// E-matching, with lemmas for induction.
    Induction,
    /// Models in which recursive functions are their definitions.
    Unfolding,
    FiniteModels,
    Superposition,
}

impl Method {
    /// The name in the `procedure` line of `--stats`.
    pub fn name(self) -> &'static str {
        match self {
            Method::Core => "cdcl(t)",
            Method::Closures => "instantiation",
            Method::Rewriting => "rewriting",
            Method::ArrayAxioms => "cdcl(t) over the input's array axioms",
            Method::Skolem => "power structures",
            Method::Decide(fragment) | Method::DecideForModel(fragment) => fragment.procedure(),
            Method::Matcher => "e-matching",
            Method::Triggers | Method::Matching => "e-matching on models",
            Method::BoundedModels | Method::Models => "model-based instantiation",
            Method::DecidablePart => "decidable part",
            Method::Induction => "induction",
            Method::Unfolding => "unfolding",
            Method::FiniteModels => "finite models",
            Method::Superposition => "superposition",
        }
    }
}

/// How much of the work a lane gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Share {
    /// All of it, until it ends. Only then do later lanes start.
    Whole,
    /// One turn of so many ticks.
    Once(u64),
    /// This weight in each round. It goes on where it was paused.
    Resuming(u64),
    /// This weight in each round. It starts afresh each time.
    Restarting(u64),
}

impl Share {
    pub fn quota(self) -> Quota {
        match self {
            Share::Whole => Quota::doubling(u64::MAX),
            Share::Once(ticks) => Quota {
                rounds: 1,
                ..Quota::doubling(ticks)
            },
            Share::Resuming(weight) => Quota {
                longest: weight * LONGEST_TURN,
                ..Quota::doubling(weight * FIRST_TURN)
            },
            Share::Restarting(weight) => Quota {
                rounds: MOST_RESTARTS,
                ..Quota::doubling(weight * FIRST_TURN)
            },
        }
    }
}

/// A method with its share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lane {
    pub method: Method,
    pub share: Share,
}

/// The lanes, in the order of their turns. With none, the answer is `unknown`.
#[derive(Debug, Default)]
pub struct Plan {
    pub lanes: Vec<Lane>,
}

impl Plan {
    /// The lanes that run before the query is analysed. Analysis reads every axiom, and a verifier
    /// sends hundreds, of which a query needs a few.
    pub fn opening(mode: Mode, features: Features) -> Plan {
        let mut plan = Plan::default();
        match mode {
            Mode::TriggersOnly => plan.add(Method::Matcher, Share::Whole),
            Mode::Automatic | Mode::InstantiationOnly => plan.add_if(
                features.patterns,
                Method::Matcher,
                Share::Once(TICKS_FOR_THE_OPENING),
            ),
            Mode::SuperpositionOnly => {}
        }
        plan
    }

    /// The table. Its weights were tuned on the suites that `docs/guide/performance.md` lists.
    pub fn of(shape: &Shape) -> Plan {
        use Method::*;
        use Share::{Once, Restarting, Resuming, Whole};

        let Shape {
            mode,
            features,
            placement,
            ..
        } = *shape;
        let may_rewrite = features.obstacle_to_rewriting().is_none();
        let may_saturate = mode == Mode::Automatic && features.is_first_order();
        let last_word = if features.needs_procedures() {
            Triggers
        } else {
            Matcher
        };
        let mut plan = Plan::default();
        // The core handles `select` and `store` far better than superposition does their axioms.
        plan.add_if(shape.has_array_axioms, ArrayAxioms, Whole);

        match (mode, placement) {
            // Plain superposition lacks complete axioms for integers, `FinArray`s and sets.
            (Mode::SuperpositionOnly, _)
                if may_rewrite && (features.integers || !features.is_first_order()) =>
            {
                plan.add(Rewriting, Whole)
            }
            (Mode::SuperpositionOnly, _) => {
                plan.add_if(features.is_first_order(), Superposition, Whole)
            }

            // Inside a fragment, its procedure is complete, and others would only slow it.
            (_, Placement::Skolem) => plan.add(Skolem, Whole),
            (_, Placement::Inside(fragment)) if !shape.bars_procedures => {
                plan.add(Decide(fragment), Whole)
            }

            // A model is right whatever the triggers are, but a refutation must obey them.
            (_, Placement::Inside(fragment)) => {
                plan.add(DecideForModel(fragment), Whole);
                plan.add(last_word, Whole);
            }
            (Mode::TriggersOnly, _) => plan.add(last_word, Whole),

            (_, Placement::Unplaced) => {
                // Rewriting is quickest on small problems about sets, and the core on large ones.
                let leads = mode == Mode::Automatic && may_rewrite && features.sets;
                plan.add_if(leads, Rewriting, Once(TICKS_FOR_REWRITING));
                plan.add(
                    if features.needs_closures() {
                        Closures
                    } else {
                        Core
                    },
                    Whole,
                );
            }

            // Superposition proves nearly all that is proved here. The others get a sixteenth of
            // its ticks: enough for wide ground problems, and for small finite models.
            (_, Placement::LargeTheory | Placement::Outside { .. })
                if shape.suits_superposition() =>
            {
                plan.add(Superposition, Resuming(48));
                plan.add_if(placement != Placement::LargeTheory, Matching, Resuming(3));
                plan.add_if(features.quantified_sorts, FiniteModels, Resuming(3));
            }
            (_, Placement::LargeTheory) => unreachable!("a large theory suits superposition"),

            (
                _,
                Placement::Outside {
                    has_ranges,
                    has_decidable_part,
                },
            ) => {
                // Verifiers write their axioms for E-matching, so it goes first, with a large
                // share.
                plan.add(Matcher, Resuming(16));
                // This one also matches inferred triggers beside the given ones, and calls on the
                // decision procedures.
                plan.add(Matching, Resuming(16));
                // An induction that works at all tends to need few instances.
                plan.add_if(shape.has_recursion, Induction, Resuming(4));
                // No other lane has a model of a recursive definition. But those that it finds are
                // small, and most large problems with recursion are to be refuted.
                plan.add_if(shape.has_recursion, Unfolding, Restarting(4));
                // A counterexample tends to exist on short arrays already.
                plan.add_if(has_ranges, BoundedModels, Restarting(6));
                // This finds the models that need long arrays, and the instances that no trigger
                // does.
                plan.add(Models, Restarting(8));
                // Often the axioms that are outside have nothing to do with the goal.
                plan.add_if(has_decidable_part, DecidablePart, Resuming(8));
                // A model with small sorts is found early or not at all.
                plan.add_if(features.quantified_sorts, FiniteModels, Resuming(3));
                // It divides its share among many strategies, and is last since it is slow to
                // start.
                plan.add_if(may_saturate, Superposition, Resuming(20));
            }
        }
        plan
    }

    fn add(&mut self, method: Method, share: Share) {
        self.lanes.push(Lane { method, share });
    }

    fn add_if(&mut self, applies: bool, method: Method, share: Share) {
        if applies {
            self.add(method, share);
        }
    }

    /// The lanes of one thread among several.
    pub fn for_thread(mut self, portion: Portion) -> Plan {
        // Superposition divides its strategies itself, and a whole lane differs by the thread's
        // seed.
        let is_divided = |lane: &Lane| match lane.share {
            Share::Whole | Share::Once(_) => false,
            Share::Resuming(_) | Share::Restarting(_) => lane.method != Method::Superposition,
        };
        let divided_count = self.lanes.iter().filter(|lane| is_divided(lane)).count();
        let mut divided_so_far = 0;
        self.lanes.retain(|lane| {
            if is_divided(lane) {
                divided_so_far += 1;
                portion.includes(divided_so_far - 1, divided_count)
            } else {
                portion.position == 0
                    || lane.share == Share::Whole
                    || lane.method == Method::Superposition
            }
        });
        self
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.lanes.is_empty() {
            return out.write_str("none");
        }
        for (position, lane) in self.lanes.iter().enumerate() {
            if position > 0 {
                out.write_str(", ")?;
            }
            if lane.method == Method::BoundedModels {
                out.write_str("bounded ")?;
            }
            out.write_str(lane.method.name())?;
            match lane.share {
                Share::Whole => {}
                Share::Once(ticks) => write!(out, " (for {ticks} ticks)")?,
                Share::Resuming(weight) | Share::Restarting(weight) => {
                    write!(out, " (share {weight})")?
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outside(mode: Mode) -> Shape {
        Shape {
            mode,
            features: Features {
                quantifiers: true,
                quantified_sorts: true,
                integers: true,
                ..Features::default()
            },
            placement: Placement::Outside {
                has_ranges: true,
                has_decidable_part: true,
            },
            ..Shape::default()
        }
    }

    fn methods(plan: Plan) -> Vec<Method> {
        plan.lanes.iter().map(|lane| lane.method).collect()
    }

    #[test]
    fn the_mode_rules_engines_out() {
        let of = |mode| methods(Plan::of(&outside(mode)));
        assert!(of(Mode::Automatic).contains(&Method::Superposition));
        assert!(!of(Mode::InstantiationOnly).contains(&Method::Superposition));
        assert_eq!(of(Mode::SuperpositionOnly), [Method::Superposition]);
        assert_eq!(of(Mode::TriggersOnly), [Method::Matcher]);
    }

    #[test]
    fn threads_leave_no_lane_out() {
        let shape = outside(Mode::Automatic);
        for count in 1..8 {
            let part = |position| methods(Plan::of(&shape).for_thread(Portion { position, count }));
            let all: Vec<Method> = (0..count).flat_map(part).collect();
            assert!(
                methods(Plan::of(&shape))
                    .iter()
                    .all(|method| all.contains(method))
            );
        }
    }
}
