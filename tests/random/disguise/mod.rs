//! Other ways to write a script, all with its answer.
//!
//! A grammar writes each problem in one way, and users write it in many. So every problem is drawn with some
//! disguises, which rewrite its script just before the prover reads it. The oracles see the plain formulas.

mod annotations;
mod definitions;
mod lets;
mod names;
mod outer;
mod scopes;
mod varying;

use crate::common::Dice;
use crate::families::{Family, Form};
use crate::setting;
use crate::sexp::Sexp;

/// The kinds are applied in this order, so that each meets what the earlier ones wrote.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    VaryingArrays,
    OuterQuantifier,
    Annotations,
    Definitions,
    Lets,
    Recursion,
    Scopes,
}

/// Each kind, and how many problems in 12 get it. Those that may leave a fragment are rarer, since they excuse `unknown`.
const SHARES: [(Kind, usize); 7] = [
    (Kind::VaryingArrays, 3),
    (Kind::OuterQuantifier, 4),
    (Kind::Annotations, 6),
    (Kind::Definitions, 4),
    (Kind::Lets, 6),
    (Kind::Recursion, 1),
    (Kind::Scopes, 6),
];

#[derive(Clone, Copy)]
pub struct Disguise {
    pub kind: Kind,
    choices: Choices,
}

/// Choices that depend on nothing but their subject, so that shrinking one part leaves the disguise of the others.
#[derive(Clone, Copy)]
struct Choices(u64);

impl Choices {
    fn overall(self) -> Dice {
        Dice(self.0)
    }

    fn about(self, subject: &Sexp) -> Dice {
        let mix = |hash: u64, byte: u8| hash.wrapping_mul(31).wrapping_add(byte.into());
        Dice(subject.to_string().bytes().fold(self.0, mix))
    }
}

impl Disguise {
    pub fn draw(family: &Family, dice: &mut Dice) -> Vec<Disguise> {
        let wanted: Option<String> = setting("RANDOM_DISGUISES");
        let mut drawn = Vec::new();
        for (kind, share) in SHARES {
            // These two would write assertions that are not Horn clauses.
            let is_unfit = family.form == Form::Horn
                && matches!(kind, Kind::OuterQuantifier | Kind::Recursion);
            let (is_lucky, choices) = (dice.roll(12) < share, Choices(dice.roll(1 << 30) as u64));
            let is_chosen = wanted
                .as_ref()
                .map_or(is_lucky, |list| list.contains(&format!("{kind:?}")));
            if is_chosen && !is_unfit {
                drawn.push(Disguise { kind, choices });
            }
        }
        drawn
    }

    /// Whether a problem that lies in a decidable fragment is sure to stay there.
    pub fn keeps_fragment(self) -> bool {
        !matches!(self.kind, Kind::VaryingArrays | Kind::Recursion)
    }

    /// Rewrites a script that sets a logic, and then only declares, defines and asserts.
    pub fn apply(self, script: Vec<Sexp>) -> Vec<Sexp> {
        let rewrite = match self.kind {
            Kind::VaryingArrays => varying::vary_arrays,
            Kind::OuterQuantifier => outer::bind_constants,
            Kind::Annotations => annotations::annotate,
            Kind::Definitions => definitions::define_formulas,
            Kind::Lets => lets::add_lets,
            Kind::Recursion => definitions::define_recursively,
            Kind::Scopes => scopes::add_scopes,
        };
        rewrite(script, self.choices)
    }
}
