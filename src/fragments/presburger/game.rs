//! Quantifiers as a game (Bjørner and Janota, 2015).
//!
//! One player wants the matrix true and the other false, and they choose the blocks of the prefix
//! in turn. A player sees earlier moves only as the truth values of atoms. One who cannot move
//! projects the reason past the opponent's last block, and avoids that region from then on.
//!
//! In `exists y. forall x. x <= y`, the first player picks `y`, and the second an `x` above it. The
//! first now cannot move, because of `x > y`. Without `x` that reason is `true`: no `y` is better,
//! so the sentence is false.

use super::cube::project;
use crate::logic::{Args, Budget, IdMap, Limited, Op, OrderedMap, Sort, Term, Terms, walk};
use crate::model::{Evaluator, Model};
use crate::smt::{Assertion, Context, Outcome};

/// The cost of a subformula under a quantifier, which is copied with constants for its variables.
const TICKS_FOR_A_STRIPPED_FORMULA: u64 = 200;
/// The cost of looking for quantifiers in a subformula.
const TICKS_FOR_A_LIFTED_FORMULA: u64 = 50;

/// A ground solver whose assertions only grow.
pub struct Player {
    context: Context,
    assertions: Vec<Assertion>,
}

impl Player {
    pub fn new(formula: Term) -> Player {
        Player {
            context: Context::auxiliary(),
            assertions: vec![Assertion::plain(formula)],
        }
    }

    /// Rules out the moves that satisfy `region`.
    pub fn avoid(&mut self, terms: &mut Terms, region: Term) {
        self.assertions.push(Assertion::plain(terms.not(region)));
    }

    /// A model, or else some of the assumptions that leave none.
    pub fn choose(
        &mut self,
        terms: &mut Terms,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Result<Model, Vec<Term>>> {
        let outcome = self
            .context
            .check(terms, &self.assertions, assumptions, &mut [], budget)?;
        Ok(match outcome {
            Outcome::Model(model) => Ok(model),
            Outcome::Refuted {
                assumptions: needed,
                ..
            } => Err(needed
                .iter()
                .map(|&position| assumptions[position])
                .collect()),
            Outcome::GaveUp(_) => unreachable!("only procedures give up"),
        })
    }
}

/// A win for the player who wants the formula true.
pub struct Win {
    /// A condition on the formula's constants that suffices for it.
    pub region: Term,
    /// The first move, in which the constants have the values that were asked for.
    pub model: Model,
}

/// A formula in prenex form, with what both players have learned about it.
pub struct Game {
    /// The constants that stand for the variables of each level. Odd levels are existential, and
    /// level 0 is fixed.
    blocks: Vec<Vec<Term>>,
    /// For each term that has been noted, the deepest level of a constant in it.
    levels: IdMap<Term, usize>,
    /// Each atom with the deepest level in it.
    atoms: OrderedMap<Term, usize>,
    /// By the parity of the levels that they choose.
    players: [Player; 2],
}

impl Game {
    /// For a simplified Presburger formula. The constants in `chosen` count as existentially
    /// quantified.
    pub fn new(
        terms: &mut Terms,
        formula: Term,
        chosen: &[Term],
        budget: &Budget,
    ) -> Limited<Game> {
        let lifted = lift_quantifiers_out_of_atoms(terms, formula, budget)?;
        let normal = terms.negation_normal_form(lifted, &mut IdMap::default(), budget)?;
        let mut blocks = vec![Vec::new(), chosen.to_vec()];
        let matrix = strip_quantifiers(terms, normal, &mut blocks, budget)?;
        let matrix = terms.simplify(matrix, &mut IdMap::default(), budget)?;
        let mut levels = IdMap::default();
        for (level, block) in blocks.iter().enumerate() {
            levels.extend(block.iter().map(|&constant| (constant, level)));
        }
        let players = [Player::new(terms.not(matrix)), Player::new(matrix)];
        let mut game = Game {
            blocks,
            levels,
            atoms: OrderedMap::default(),
            players,
        };
        game.note_atoms(terms, matrix);
        Ok(game)
    }

    /// Makes the atoms of a formula part of what later players see.
    fn note_atoms(&mut self, terms: &Terms, formula: Term) {
        for term in terms.subterms(&[formula]) {
            let deepest = terms
                .args(term)
                .iter()
                .map(|arg| self.levels[arg])
                .max()
                .unwrap_or(0);
            let level = *self.levels.entry(term).or_insert(deepest);
            if terms.sort(term) == Sort::BOOL && !terms.is_connective(term) {
                self.atoms.insert(term, level);
            }
        }
    }

    /// Decides the formula where `valuation`, a literal for each of its constants, holds.
    pub fn play(
        &mut self,
        terms: &mut Terms,
        valuation: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Win>> {
        let mut moves: Vec<Model> = Vec::new();
        loop {
            let level = moves.len() + 1;
            let seen = match moves.last() {
                Some(last) => self.visible_literals(terms, last, level, budget)?,
                None => valuation.to_vec(),
            };
            let reasons = match self.players[level % 2].choose(terms, &seen, budget)? {
                Ok(model) => {
                    moves.push(model);
                    continue;
                }
                Err(reasons) => reasons,
            };
            let Some(model) = moves.pop() else {
                return Ok(None);
            };
            let block = self.blocks.get(level - 1).map_or(&[][..], Vec::as_slice);
            let region = project(terms, &reasons, block, &model, false, budget)?.formula;
            // The loser takes back its own last move too. If it has none, the game is over.
            if moves.pop().is_none() {
                return Ok(Some(Win { region, model }));
            }
            self.players[level % 2].avoid(terms, region);
            self.note_atoms(terms, region);
        }
    }

    /// What the player at `level` sees of the earlier moves, the last of which is `model`.
    fn visible_literals(
        &self,
        terms: &mut Terms,
        model: &Model,
        level: usize,
        budget: &Budget,
    ) -> Limited<Vec<Term>> {
        let mut evaluator = Evaluator::default();
        let mut literals = Vec::new();
        for (&atom, &deepest) in &self.atoms {
            if deepest < level {
                let holds = evaluator
                    .ground_value(terms, model, atom, budget)?
                    .is_true();
                literals.push(terms.signed(atom, holds));
            }
        }
        Ok(literals)
    }
}

/// A subformula, with the level of the innermost quantifier around it.
type AtLevel = (Term, usize);

/// The matrix of a formula in negation normal form. Each variable becomes a constant in `blocks`,
/// at the first level of its kind that is not before the quantifiers around it.
fn strip_quantifiers(
    terms: &mut Terms,
    root: Term,
    blocks: &mut Vec<Vec<Term>>,
    budget: &Budget,
) -> Limited<Term> {
    let children = |terms: &mut Terms, (formula, outer): AtLevel, out: &mut Vec<AtLevel>| {
        let op = terms.op(formula);
        if op.is_quantifier() {
            let is_same_player = (op == Op::Exists) == (outer % 2 == 1);
            let level = if is_same_player { outer } else { outer + 1 };
            let (variables, _) = terms.binder_parts(formula);
            let constant = |variable| terms.fresh("x", &[], terms.sort(variable));
            let constants: Args = variables.into_iter().map(constant).collect();
            blocks.resize(blocks.len().max(level + 1), Vec::new());
            blocks[level].extend(&constants);
            out.push((terms.instantiate(formula, &constants), level));
        } else if terms.has_binder(formula) {
            out.extend(terms.args(formula).iter().map(|&part| (part, outer)));
        }
    };
    let combine = |terms: &mut Terms, (formula, _): AtLevel, parts: &[Term]| {
        budget.spend(TICKS_FOR_A_STRIPPED_FORMULA)?;
        Ok(match parts {
            [] => formula,
            [only] => *only,
            _ => terms.junction(terms.op(formula), parts),
        })
    };
    walk::try_fold(terms, (root, 1), &mut IdMap::default(), children, combine)
}

/// Splits on each quantified condition inside an atom, so that only connectives stand above
/// quantifiers.
fn lift_quantifiers_out_of_atoms(terms: &mut Terms, root: Term, budget: &Budget) -> Limited<Term> {
    let children = |terms: &mut Terms, formula: Term, out: &mut Vec<Term>| {
        if !terms.has_binder(formula) {
            return;
        }
        if terms.is_connective(formula) {
            out.extend(terms.args(formula));
            return;
        }
        let is_binder = |term| terms.op(term).is_binder();
        let inside = terms.subterms_where(&[formula], |term| !is_binder(term));
        if let Some(condition) = inside.into_iter().find(|&term| is_binder(term)) {
            out.push(condition);
            out.push(terms.replace(formula, [(condition, Term::TRUE)]));
            out.push(terms.replace(formula, [(condition, Term::FALSE)]));
        }
    };
    let combine = |terms: &mut Terms, formula, parts: &[Term]| {
        budget.spend(TICKS_FOR_A_LIFTED_FORMULA)?;
        Ok(if parts.is_empty() {
            formula
        } else if terms.is_connective(formula) {
            terms.build(terms.op(formula), parts)
        } else {
            terms.build(Op::Ite, parts)
        })
    };
    walk::try_fold(terms, root, &mut IdMap::default(), children, combine)
}
