//! Clause splitting on the CDCL solver (AVATAR; Voronkov, 2014).
//!
//! A clause whose parts share no variable holds exactly when one part does. Each part gets a label, and
//! the solver gets the disjunction of the labels. The prover works on the parts that the solver's model
//! makes true, and each contradiction goes back as a clause over labels.

use super::bank::Expr;
use super::clause::{Cause, ClauseId, Literal};
use super::cost;
use super::prover::Prover;
use super::unify::Side;
use crate::logic::{Budget, IdMap, Limited, hash_ids};
use crate::sat::{Lit, Outcome, Solver};

/// The number under which the prover knows a part.
pub const COMPONENT: u32 = u32::MAX;

pub struct Component {
    pub literals: Vec<Literal>,
    /// The age and lineage of the clause that it first came from.
    like: (u32, bool),
}

pub struct Splitter {
    pub solver: Solver,
    names: IdMap<Vec<(Expr, Expr, bool)>, Lit>,
    pub components: IdMap<Lit, Component>,
    /// For each of the solver's clauses, the first-order clause that it stands for.
    /// None for one that the ground theory gave.
    pub abstractions: Vec<Option<ClauseId>>,
    model: Vec<Lit>,
}

impl Splitter {
    pub fn new(seed: u64) -> Splitter {
        let (names, components) = Default::default();
        let mut solver = Solver::new(seed);
        solver.start_log();
        Splitter {
            solver,
            names,
            components,
            abstractions: Vec::new(),
            model: Vec::new(),
        }
    }

    /// Hands the clause to the solver if it has several parts.
    pub fn try_split(&mut self, prover: &mut Prover, clause: ClauseId) -> bool {
        let parts = parts(prover, clause);
        if parts.len() < 2 {
            return false;
        }
        let like = (
            prover.clauses[clause].lineage.depth,
            prover.clauses[clause].lineage.descends_from_goal,
        );
        let labels = parts
            .into_iter()
            .map(|part| self.name(prover, part, like))
            .collect();
        self.add(prover, clause, labels);
        true
    }

    /// Tells the solver of a ground unit too, so that the ground theory sees it. The prover keeps the clause.
    pub fn note_unit(&mut self, prover: &mut Prover, clause: ClauseId) -> bool {
        let own = prover.clauses[clause];
        let literals = prover.clauses.literals(clause).to_vec();
        if !matches!(literals[..], [only] if only.is_ground(&prover.bank))
            || own.cause == Cause::Given(COMPONENT)
        {
            return false;
        }
        let label = self.name(
            prover,
            literals,
            (own.lineage.depth, own.lineage.descends_from_goal),
        );
        self.add(prover, clause, vec![label]);
        true
    }

    /// The labels in the model that stand for ground literals, with those.
    pub fn ground_parts(&self, prover: &Prover) -> Vec<(Lit, Literal)> {
        let part = |label: &Lit| match self.components.get(label)?.literals[..] {
            [only] if only.is_ground(&prover.bank) => Some((*label, only)),
            _ => None,
        };
        self.model.iter().filter_map(part).collect()
    }

    /// Adds that these labels cannot all hold.
    pub fn exclude(&mut self, labels: impl Iterator<Item = Lit>) {
        self.solver
            .add_clause(&labels.map(|label| !label).collect::<Vec<Lit>>());
        self.abstractions.push(None);
    }

    /// Adds that one of `conclusions` holds if the labels of `clause` do.
    pub fn add(&mut self, prover: &Prover, clause: ClauseId, mut conclusions: Vec<Lit>) {
        conclusions.extend(
            prover
                .labels
                .members(prover.clauses[clause].labels)
                .iter()
                .map(|&label| !label),
        );
        self.solver.add_clause(&conclusions);
        self.abstractions.push(Some(clause));
    }

    /// The label of a part. Most variants get the same one, and a ground literal the negation of its complement's.
    fn name(&mut self, prover: &mut Prover, mut literals: Vec<Literal>, like: (u32, bool)) -> Lit {
        let Prover { bank, unifier, .. } = prover;
        let shape = |term: Expr| {
            (
                bank.size(term),
                bank.variable_occurrences(term),
                if term.is_variable() {
                    0
                } else {
                    bank.head(term)
                },
            )
        };
        for literal in literals.iter_mut().filter(|literal| literal.is_equation()) {
            (literal.left, literal.right) = literal
                .sides((shape(literal.left), literal.left) < (shape(literal.right), literal.right));
        }
        literals.sort_by_key(|literal| {
            hash_ids((literal.positive, shape(literal.left), shape(literal.right)))
        });
        unifier.clear();
        literals.iter_mut().for_each(|literal| {
            *literal = literal.map(|term| unifier.apply(bank, term, Side::First))
        });
        let key = |literals: &[Literal]| {
            literals
                .iter()
                .map(|l| (l.left, l.right, l.positive))
                .collect::<Vec<_>>()
        };
        if let Some(&known) = self.names.get(&key(&literals)) {
            return known;
        }
        let mut label = self.solver.new_variable();
        let mut meanings = Vec::new();
        if let [only] = literals[..]
            && only.is_ground(bank)
        {
            label = label.signed(only.positive);
            meanings.push((
                !label,
                vec![Literal {
                    positive: !only.positive,
                    ..only
                }],
            ));
        }
        meanings.push((label, literals));
        for (label, literals) in meanings {
            self.names.insert(key(&literals), label);
            self.components.insert(label, Component { literals, like });
        }
        label
    }

    /// Finds a model and makes the prover follow it. Returns false if there is none.
    pub fn follow_model(&mut self, prover: &mut Prover, budget: &Budget) -> Limited<bool> {
        if self.solver.search(&mut (), &[], budget)? != Outcome::Assigned {
            return Ok(false);
        }
        let trail = self.solver.trail().literals();
        let unchanged = self
            .model
            .iter()
            .zip(trail)
            .take_while(|(old, new)| old == new)
            .count();
        self.model.truncate(unchanged);
        self.model.extend(&trail[unchanged..]);
        let changed = (trail.len() - unchanged) as u64;
        budget.spend(
            unchanged as u64 / cost::UNCHANGED_LABELS_PER_TICK + cost::CHANGED_LABEL * changed,
        )?;
        let stale: Vec<Lit> = trail[unchanged..]
            .iter()
            .map(|&lit| !lit)
            .filter(|&lit| prover.labels.holds(lit))
            .collect();
        prover.retract(&stale);
        for &label in &trail[unchanged..] {
            if !prover.labels.holds(label)
                && let Some(component) = self.components.get(&label)
            {
                prover.assume(label);
                prover.add(&component.literals, COMPONENT, Some(label), component.like);
            }
        }
        Ok(true)
    }
}

/// The literals of a clause, grouped so that no two groups share a variable.
fn parts(prover: &Prover, clause: ClauseId) -> Vec<Vec<Literal>> {
    let literals = prover.clauses.literals(clause);
    if literals.len() < 2 {
        return Vec::new();
    }
    let mut leaders: Vec<usize> = (0..literals.len()).collect();
    let find = |leaders: &[usize], mut position: usize| {
        while leaders[position] != position {
            position = leaders[position];
        }
        position
    };
    let mut first_user: IdMap<Expr, usize> = IdMap::default();
    for (position, literal) in literals.iter().enumerate() {
        for side in [literal.left, literal.right] {
            prover.bank.for_each_variable(side, |variable| {
                let (mine, theirs) = (
                    find(&leaders, position),
                    find(&leaders, *first_user.entry(variable).or_insert(position)),
                );
                leaders[mine.max(theirs)] = mine.min(theirs);
            });
        }
    }
    let mut groups = vec![Vec::new(); literals.len()];
    literals
        .iter()
        .enumerate()
        .for_each(|(position, &literal)| groups[find(&leaders, position)].push(literal));
    groups.retain(|group| !group.is_empty());
    groups
}
