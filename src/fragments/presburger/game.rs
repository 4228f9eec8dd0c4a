//! Quantifiers as a game (Bjørner and Janota, 2015).
//!
//! One player wants the matrix true and the other false, and they choose the blocks of the prefix in
//! turn. A player sees earlier moves only as the truth values of atoms. One who cannot move projects the
//! reason past the opponent's last block, and avoids that region from then on.

use super::cube::project;
use crate::logic::{Args, Budget, IdMap, Limited, Op, OrderedMap, Sort, Term, Terms, walk};
use crate::model::{Evaluator, Model};
use crate::smt::{Assertion, Context, Outcome};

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
        Ok(
            match self
                .context
                .check(terms, &self.assertions, assumptions, &mut [], budget)?
            {
                Outcome::Model(model) => Ok(model),
                Outcome::Refuted {
                    assumptions: needed,
                    ..
                } => Err(needed
                    .into_iter()
                    .map(|position| assumptions[position])
                    .collect()),
                Outcome::GaveUp(_) => unreachable!("only procedures give up"),
            },
        )
    }
}

/// A win for the player who wants the formula true.
pub struct Win {
    /// A condition on the formula's constants that suffices for it.
    pub region: Term,
    /// The first move, in which the constants have the values that were asked for.
    pub model: Model,
}

pub struct Game {
    /// The constants that stand for the variables of each level. Odd levels are existential, and level 0 is fixed.
    blocks: Vec<Vec<Term>>,
    levels: IdMap<Term, usize>,
    /// Each atom with the deepest level in it.
    atoms: OrderedMap<Term, usize>,
    /// By the parity of the levels that they choose.
    players: [Player; 2],
}

impl Game {
    /// For a simplified Presburger formula. The constants in `chosen` count as existentially quantified.
    pub fn new(
        terms: &mut Terms,
        formula: Term,
        chosen: &[Term],
        budget: &Budget,
    ) -> Limited<Game> {
        let lifted = lift_quantifiers_out_of_atoms(terms, formula, budget)?;
        let normal = terms.negation_normal_form(lifted, &mut IdMap::default(), budget)?;
        let mut blocks = vec![Vec::new(), chosen.to_vec()];
        let children = |terms: &mut Terms,
                        (formula, level): (Term, usize),
                        out: &mut Vec<(Term, usize)>| match terms.op(formula)
        {
            op @ (Op::Forall | Op::Exists) => {
                let level = level + usize::from((op == Op::Exists) != (level % 2 == 1));
                let constants: Args = terms
                    .binder_parts(formula)
                    .0
                    .into_iter()
                    .map(|bound| terms.fresh("x", &[], terms.sort(bound)))
                    .collect();
                blocks.resize(blocks.len().max(level + 1), Vec::new());
                blocks[level].extend(&constants);
                out.push((terms.instantiate(formula, &constants), level));
            }
            _ => out.extend(
                terms
                    .args(formula)
                    .iter()
                    .filter(|_| terms.has_binder(formula))
                    .map(|&part| (part, level)),
            ),
        };
        let matrix = walk::try_fold(
            terms,
            (normal, 1),
            &mut IdMap::default(),
            children,
            |terms, (formula, _), parts| {
                budget.spend(200).map(|()| match parts {
                    [] => formula,
                    [only] => *only,
                    _ => terms.junction(terms.op(formula), parts),
                })
            },
        )?;
        let matrix = terms.simplify(matrix, &mut IdMap::default(), budget)?;
        let levels = blocks
            .iter()
            .enumerate()
            .flat_map(|(level, block)| block.iter().map(move |&constant| (constant, level)))
            .collect();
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
            let mut seen = valuation.to_vec();
            if let Some(last) = moves.last() {
                let mut evaluator = Evaluator::default();
                seen.clear();
                for (&atom, _) in self.atoms.iter().filter(|entry| *entry.1 < level) {
                    let holds = evaluator.ground_value(terms, last, atom, budget)?.is_true();
                    seen.push(terms.signed(atom, holds));
                }
            }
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
            if moves.pop().is_none() {
                return Ok(Some(Win { region, model }));
            }
            self.players[level % 2].avoid(terms, region);
            self.note_atoms(terms, region);
        }
    }
}

/// Splits on each quantified condition inside an atom, so that only connectives stand above quantifiers.
fn lift_quantifiers_out_of_atoms(terms: &mut Terms, root: Term, budget: &Budget) -> Limited<Term> {
    let children = |terms: &mut Terms, formula: Term, out: &mut Vec<Term>| {
        if terms.has_binder(formula) && terms.is_connective(formula) {
            out.extend(terms.args(formula));
        } else if terms.has_binder(formula) {
            let inside = terms.subterms_where(&[formula], |term| !terms.op(term).is_binder());
            for quantified in inside
                .into_iter()
                .filter(|&term| terms.op(term).is_binder())
                .take(1)
                .collect::<Vec<_>>()
            {
                out.push(quantified);
                out.extend(
                    [Term::TRUE, Term::FALSE]
                        .map(|truth| terms.replace(formula, [(quantified, truth)])),
                );
            }
        }
    };
    walk::try_fold(
        terms,
        root,
        &mut IdMap::default(),
        children,
        |terms, formula, parts| {
            let op = if terms.is_connective(formula) {
                terms.op(formula)
            } else {
                Op::Ite
            };
            budget.spend(50).map(|()| {
                if parts.is_empty() {
                    formula
                } else {
                    terms.build(op, parts)
                }
            })
        },
    )
}
