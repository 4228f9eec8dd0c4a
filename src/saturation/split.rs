//! Clause splitting on the CDCL solver (AVATAR; Voronkov, 2014).
//!
//! A clause whose components share no variable holds exactly when one of them does. Each component
//! gets a label, and the solver gets the disjunction of the labels:
//!
//! ```text
//! p(X) | q(Y)                      solver: a | b      where a stands for p(X), and b for q(Y)
//! the model makes a true           prover: p(X) under {a}
//! the empty clause under {a}       solver: ~a         so the next model makes b true
//! ```
//!
//! The prover thus works on short clauses, and the solver does the case analysis. The problem is
//! refuted when the solver has no model left.

use super::bank::{Bank, Expr, FunctorId};
use super::clause::{Cause, ClauseId, Lineage, Literal};
use super::cost;
use super::prover::Prover;
use super::unify::Side;
use crate::logic::{Budget, IdMap, Limited, hash_ids};
use crate::sat::{Lit, Outcome, Solver};

/// The number under which the prover knows every component. No input clause has it.
pub const COMPONENT: u32 = u32::MAX;

/// What a label stands for.
pub struct Component {
    pub literals: Vec<Literal>,
    /// That of the clause that it first came from, but for the uses of order axioms.
    lineage: Lineage,
}

/// Why the solver has a clause.
#[derive(Clone, Copy)]
pub enum Origin {
    /// It is this first-order clause, with labels for its components.
    Clause(ClauseId),
    /// The ground theory has found that the literals of its labels cannot all hold.
    Theory,
}

/// The solver, and what its variables and clauses stand for.
pub struct Splitter {
    pub solver: Solver,
    /// By the canonical form of a component. The inverse of `components`.
    labels: IdMap<Vec<Literal>, Lit>,
    pub components: IdMap<Lit, Component>,
    /// For each clause that was added to the solver, in order.
    pub origins: Vec<Origin>,
    /// The solver's trail when the prover last followed it.
    model: Vec<Lit>,
}

impl Splitter {
    pub fn new(seed: u64) -> Splitter {
        let mut solver = Solver::new(seed);
        solver.start_log();
        Splitter {
            solver,
            labels: IdMap::default(),
            components: IdMap::default(),
            origins: Vec::new(),
            model: Vec::new(),
        }
    }

    /// Hands the clause to the solver if it has several components, and says whether it did.
    pub fn try_split(&mut self, prover: &mut Prover, clause: ClauseId) -> bool {
        let literals = prover.clauses.literals(clause);
        if literals.len() < 2 {
            return false;
        }
        let components = components(&prover.bank, literals);
        if components.len() < 2 {
            return false;
        }
        let labels = components
            .into_iter()
            .map(|component| self.label(prover, component, clause))
            .collect();
        self.add(prover, clause, labels);
        true
    }

    /// Tells the solver of the clause if it is a ground unit, so that the ground theory sees it,
    /// and says whether it did. The prover keeps the clause.
    pub fn note_ground_unit(&mut self, prover: &mut Prover, clause: ClauseId) -> bool {
        let Some(unit) = ground_unit(&prover.bank, prover.clauses.literals(clause)) else {
            return false;
        };
        if prover.clauses[clause].cause == Cause::Given(COMPONENT) {
            return false;
        }
        let label = self.label(prover, vec![unit], clause);
        self.add(prover, clause, vec![label]);
        true
    }

    /// The labels in the model that stand for ground literals, each with its literal.
    pub fn ground_literals(&self, bank: &Bank) -> impl Iterator<Item = (Lit, Literal)> {
        self.model.iter().filter_map(|&label| {
            let component = self.components.get(&label)?;
            Some((label, ground_unit(bank, &component.literals)?))
        })
    }

    /// Adds that, by the ground theory, these labels cannot all hold.
    pub fn exclude(&mut self, labels: impl Iterator<Item = Lit>) {
        let negations: Vec<Lit> = labels.map(|label| !label).collect();
        self.solver.add_clause(&negations);
        self.origins.push(Origin::Theory);
    }

    /// Adds that one of `conclusions` holds if the labels of `clause` do.
    pub fn add(&mut self, prover: &Prover, clause: ClauseId, mut conclusions: Vec<Lit>) {
        let conditions = prover.labels.members(prover.clauses[clause].labels);
        conclusions.extend(conditions.iter().map(|&label| !label));
        self.solver.add_clause(&conclusions);
        self.origins.push(Origin::Clause(clause));
    }

    /// The label of a component of `clause`. Most variants get the same one.
    fn label(&mut self, prover: &mut Prover, mut literals: Vec<Literal>, clause: ClauseId) -> Lit {
        canonicalise(prover, &mut literals);
        if let Some(&known) = self.labels.get(&literals) {
            return known;
        }
        let lineage = Lineage {
            order_axiom_uses: 0,
            ..prover.clauses[clause].lineage
        };
        let mut label = self.solver.new_variable();
        // Only a ground literal has a negation that is a clause too. The two share a variable.
        if let Some(unit) = ground_unit(&prover.bank, &literals) {
            label = label.signed(unit.positive);
            self.define(!label, vec![unit.negated()], lineage);
        }
        self.define(label, literals, lineage);
        label
    }

    fn define(&mut self, label: Lit, literals: Vec<Literal>, lineage: Lineage) {
        self.labels.insert(literals.clone(), label);
        self.components
            .insert(label, Component { literals, lineage });
    }

    /// Finds a model and makes the prover follow it. Returns false if there is none.
    pub fn follow_model(&mut self, prover: &mut Prover, budget: &Budget) -> Limited<bool> {
        if self.solver.search(&mut (), &[], budget)? != Outcome::Assigned {
            return Ok(false);
        }
        // Successive trails tend to start alike, and only the rest needs a look.
        let trail = self.solver.trail().literals();
        let pairs = self.model.iter().zip(trail);
        let unchanged = pairs.take_while(|(old, new)| old == new).count();
        let changed = &trail[unchanged..];
        self.model.truncate(unchanged);
        self.model.extend(changed);
        let skipping = unchanged as u64 / cost::UNCHANGED_LABELS_PER_TICK;
        budget.spend(skipping + cost::CHANGED_LABEL * changed.len() as u64)?;

        let falsified = changed.iter().map(|&label| !label);
        let stale: Vec<Lit> = falsified
            .filter(|&label| prover.labels.holds(label))
            .collect();
        prover.retract(&stale);
        for &label in changed {
            if !prover.labels.holds(label)
                && let Some(component) = self.components.get(&label)
            {
                prover.assume(label);
                prover.add(
                    &component.literals,
                    COMPONENT,
                    Some(label),
                    component.lineage,
                );
            }
        }
        Ok(true)
    }
}

fn ground_unit(bank: &Bank, literals: &[Literal]) -> Option<Literal> {
    match *literals {
        [unit] if unit.is_ground(bank) => Some(unit),
        _ => None,
    }
}

/// Facts about a term that do not depend on the names of its variables.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Outline {
    size: u32,
    variable_occurrences: u32,
    /// 0 for a variable.
    head: FunctorId,
}

impl Outline {
    fn of(bank: &Bank, term: Expr) -> Outline {
        Outline {
            size: bank.size(term),
            variable_occurrences: bank.variable_occurrences(term),
            head: if term.is_variable() {
                0
            } else {
                bank.head(term)
            },
        }
    }
}

/// Orders sides and literals by their outlines, and then renumbers the variables. Where outlines
/// tie, variants may stay different, which costs only a needless label.
fn canonicalise(prover: &mut Prover, literals: &mut [Literal]) {
    let Prover { bank, unifier, .. } = prover;
    let outline = |term| Outline::of(bank, term);
    let rank = |side| (outline(side), side);
    for literal in literals.iter_mut() {
        if literal.is_equation() && rank(literal.left) < rank(literal.right) {
            *literal = literal.flipped();
        }
    }
    literals.sort_by_key(|literal| {
        hash_ids((
            literal.positive,
            outline(literal.left),
            outline(literal.right),
        ))
    });
    unifier.clear();
    for literal in literals {
        *literal = literal.map(|term| unifier.apply(bank, term, Side::First));
    }
}

/// The literals, grouped as finely as possible so that no two groups share a variable.
fn components(bank: &Bank, literals: &[Literal]) -> Vec<Vec<Literal>> {
    // A union-find over positions. The root of a group is its first literal.
    let mut parents: Vec<usize> = (0..literals.len()).collect();
    let root = |parents: &[usize], mut position: usize| {
        while parents[position] != position {
            position = parents[position];
        }
        position
    };
    let mut first_positions: IdMap<Expr, usize> = IdMap::default();
    for (position, literal) in literals.iter().enumerate() {
        literal.for_each_variable(bank, |variable| {
            let first_position = *first_positions.entry(variable).or_insert(position);
            let own = root(&parents, position);
            let other = root(&parents, first_position);
            parents[own.max(other)] = own.min(other);
        });
    }

    let mut groups = vec![Vec::new(); literals.len()];
    for (position, &literal) in literals.iter().enumerate() {
        groups[root(&parents, position)].push(literal);
    }
    groups.retain(|group| !group.is_empty());
    groups
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::testing::{ORDERED, Workbench};

    fn component_count(clause: &str) -> usize {
        let bench = Workbench::new(ORDERED, &[clause]);
        components(&bench.prover.bank, &bench.clauses[0]).len()
    }

    #[test]
    fn a_chain_of_shared_variables_holds_a_component_together() {
        assert_eq!(component_count("p(X) | q(Y) | r(a, a)"), 3);
        assert_eq!(component_count("p(X) | q(Y) | r(X, Y)"), 1);
    }

    #[test]
    fn variants_share_a_label_and_ground_complements_a_variable() {
        let mut bench = Workbench::new(ORDERED, &["p(X) | q(a)", "~q(a) | p(Y)", "~p(X) | q(a)"]);
        let mut splitter = Splitter::new(0);
        let label_counts = [0, 1, 2].map(|number| {
            let clause = bench.add(number, None);
            assert!(splitter.try_split(&mut bench.prover, clause));
            splitter.components.len()
        });
        // `p(X)`, `q(a)` and `~q(a)` come with the first clause, and `~p(X)` with the last.
        assert_eq!(label_counts, [3, 3, 4]);
    }
}
