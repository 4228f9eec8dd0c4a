//! The generating rules of the superposition calculus (Bachmair and Ganzinger, 1994).
//!
//! ```text
//! superposition         C | l = r,  D[l']   =>  (C | D[r])σ            σ = mgu(l, l')
//! resolution            C | p,  D | ~p'     =>  (C | D)σ               σ = mgu(p, p')
//! factoring             C | p | p'          =>  (C | p)σ               σ = mgu(p, p')
//! equality resolution   C | s != s'         =>  Cσ                     σ = mgu(s, s')
//! equality factoring    C | s = t | s' = u  =>  (C | t != u | s' = u)σ σ = mgu(s, s')
//! ```
//!
//! The literals shown are eligible, and the positive ones still maximal under σ. `l'` is no
//! variable and lies in a side that is not the smaller; `lσ` is not below `rσ`, nor `sσ` below
//! `tσ`. Superposition is simultaneous: it replaces every occurrence of `l'`, which saves the steps
//! in between. Its first premise is called the source, and its second the target:
//!
//! ```text
//! source f(X, a) = X,  target p(f(b, Y), Y)   =>   p(b, a)       σ = {X -> b, Y -> a}
//! ```

use crate::logic::{Budget, Limited};
use crate::proof::Rule;
use crate::saturation::active::{Occurrence, for_each_target};
use crate::saturation::bank::Expr;
use crate::saturation::clause::{Cause, Clause, ClauseId, Direction, Lineage, Literal};
use crate::saturation::cost;
use crate::saturation::index::{Candidate, Relation};
use crate::saturation::state::Prover;
use crate::saturation::unify::Side::{self, First, Second};
use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;

/// The order axioms apply to their own conclusions without end, so their uses are limited.
const MOST_ORDER_AXIOM_USES: u8 = 4;

/// What the given clause looks for among the active ones.
#[derive(Clone, Copy)]
enum Partner {
    /// A predicate literal of this sign, to resolve with.
    Atom { positive: bool },
    /// A subterm to superpose into.
    Target,
    /// An equation to superpose from.
    Source,
}

/// The inferences of one given clause. Its methods work under the prover's current unifier.
struct Generator<'a> {
    prover: &'a mut Prover,
    given: ClauseId,
    arena: &'a Bump,
    budget: &'a Budget,
    /// The literals of the conclusion so far.
    conclusion: ArenaVec<'a, Literal>,
    /// Empty between searches, and kept for its capacity.
    partners: Vec<Candidate<Occurrence>>,
}

impl Prover {
    /// Draws all inferences between the active clause `given` and the active clauses.
    pub fn generate(&mut self, given: ClauseId, budget: &Budget) -> Limited<()> {
        let mut arena = std::mem::take(&mut self.arena);
        let outcome = Generator {
            prover: self,
            given,
            arena: &arena,
            budget,
            conclusion: ArenaVec::new_in(&arena),
            partners: Vec::new(),
        }
        .run();
        arena.reset();
        self.arena = arena;
        outcome
    }

    /// Stores a conclusion, and queues it if it survives. A rule with one premise names it twice.
    fn add_inferred(
        &mut self,
        literals: &[Literal],
        rule: Rule,
        parents: [ClauseId; 2],
        budget: &Budget,
    ) -> Limited<()> {
        self.counts.generated += 1;
        self.bank.ticks += cost::GENERATED_CLAUSE;
        let premises = if parents[0] == parents[1] {
            &parents[..1]
        } else {
            &parents[..]
        };
        let Some(lineage) = self.inherited_lineage(premises) else {
            return Ok(());
        };
        let [first, second] = parents.map(|parent| self.clauses[parent].labels);
        let clause = Clause {
            cause: Cause::Inferred(rule),
            labels: self.labels.union(first, second),
            lineage,
            parents: Some(parents),
        };
        let id = self.clauses.add(clause, literals, premises.iter().copied());
        self.admit(id, budget)
    }

    /// The lineage of a conclusion, unless it owes too much to the order axioms. To skip it costs
    /// no answer, since no saturation with integers counts as a model.
    fn inherited_lineage(&self, premises: &[ClauseId]) -> Option<Lineage> {
        let mut lineage = Lineage::input(false);
        let mut is_from_order_axioms_alone = true;
        for &premise in premises {
            let inherited = self.clauses[premise].lineage;
            lineage.depth = lineage.depth.max(inherited.depth + 1);
            lineage.descends_from_goal |= inherited.descends_from_goal;
            lineage.order_axiom_uses += inherited.order_axiom_uses;
            is_from_order_axioms_alone &= inherited.is_order_axiom();
        }
        if is_from_order_axioms_alone || lineage.order_axiom_uses > MOST_ORDER_AXIOM_USES {
            return None;
        }
        Some(lineage)
    }
}

/// Finding the premises.
impl Generator<'_> {
    fn run(mut self) -> Limited<()> {
        // A copy, because the store grows meanwhile.
        let literals = &*self
            .arena
            .alloc_slice_copy(self.prover.clauses.literals(self.given));
        for (position, &literal) in (0..).zip(literals) {
            if !literal.eligible {
                continue;
            }
            for direction in literal.decreasing_directions() {
                let here = Occurrence {
                    clause: self.given,
                    literal: position,
                    direction,
                };
                self.infer_from(here)?;
                self.superpose_into(here)?;
                if literal.positive {
                    self.factor(here, literals)?;
                } else if literal.is_equation() && direction == Direction::LeftToRight {
                    // The rule is symmetric, so one direction is enough.
                    self.resolve_equality(here)?;
                }
            }
        }
        Ok(())
    }

    /// Resolution on the atom at `here`, or superposition from the equation there.
    fn infer_from(&mut self, here: Occurrence) -> Limited<()> {
        let literal = self.literal(here);
        if !literal.is_equation() {
            let partner = Partner::Atom {
                positive: !literal.positive,
            };
            self.for_each_partner(literal.left, partner, |generator, atom| {
                generator.resolve(here, atom.occurrence)
            })?;
        } else if literal.positive {
            self.for_each_partner(literal.left, Partner::Target, |generator, target| {
                generator.superpose(here, target.occurrence, target.term)
            })?;
        }
        Ok(())
    }

    /// Superposition from the other active clauses into the side at `here`.
    fn superpose_into(&mut self, here: Occurrence) -> Limited<()> {
        let literal = self.literal(here);
        let mut subterms = ArenaVec::new_in(self.arena);
        for_each_target(&self.prover.bank, literal, literal.left, |term| {
            subterms.push(term);
            true
        });
        subterms.sort_unstable();
        subterms.dedup();
        for subterm in subterms {
            self.for_each_partner(subterm, Partner::Source, |generator, source| {
                generator.superpose(source.occurrence, here, subterm)
            })?;
        }
        Ok(())
    }

    /// Calls `infer` on each partner that unifies with `query`, under that unifier and with an
    /// empty conclusion.
    fn for_each_partner(
        &mut self,
        query: Expr,
        kind: Partner,
        mut infer: impl FnMut(&mut Self, Candidate<Occurrence>) -> Limited<()>,
    ) -> Limited<()> {
        let mut partners = std::mem::take(&mut self.partners);
        self.retrieve(query, kind, &mut partners);
        // The source of a superposition is always the first premise.
        let (query_side, partner_side) = match kind {
            Partner::Atom { .. } | Partner::Target => (First, Second),
            Partner::Source => (Second, First),
        };
        // One unifier serves all occurrences of a term.
        for occurrences in partners.chunk_by(|a, b| a.term == b.term) {
            self.prover.report_work(self.budget)?;
            let Prover { unifier, bank, .. } = self.prover;
            if !unifier.unify(
                bank,
                (query, query_side),
                (occurrences[0].term, partner_side),
            ) {
                continue;
            }
            for &partner in occurrences {
                self.prover.unifier.start_clause();
                self.conclusion.clear();
                infer(self, partner)?;
            }
        }
        partners.clear();
        self.partners = partners;
        Ok(())
    }

    /// Lists the partners that may unify with `query`.
    fn retrieve(&mut self, query: Expr, kind: Partner, partners: &mut Vec<Candidate<Occurrence>>) {
        let Prover {
            active,
            bank,
            clauses,
            ..
        } = self.prover;
        let index = match kind {
            Partner::Atom { positive } => active.atoms.get_mut(positive),
            Partner::Target => &mut active.targets,
            Partner::Source => &mut active.sources,
        };
        let is_live = |there: Occurrence| clauses.is_active(there.clause);
        index.candidates(bank, query, Relation::Unifiable, is_live, partners);
        if let Partner::Source = kind {
            // The given clause meets itself once, when it looks for targets.
            partners.retain(|partner| partner.occurrence.clause != self.given);
        }
    }
}

/// The rules.
impl Generator<'_> {
    /// `replaced` is the subterm of the target that has been unified with the source's side.
    fn superpose(&mut self, source: Occurrence, target: Occurrence, replaced: Expr) -> Limited<()> {
        // An equation whose side is an integer variable would rewrite every integer term.
        let pattern = self.literal(source).left;
        if pattern.is_variable() && self.prover.bank.is_integer(pattern) {
            return Ok(());
        }
        let Some(equation) = self.ordered_instance(source, First) else {
            return Ok(());
        };
        let is_target_ordered =
            self.literal(target).oriented || self.ordered_instance(target, Second).is_some();
        if !is_target_ordered || !self.add_others(source, First, Some(equation)) {
            return Ok(());
        }

        let Prover {
            unifier,
            bank,
            clauses,
            ..
        } = self.prover;
        let replacement = Some((replaced, equation.right));
        for literal in clauses.literals(target.clause) {
            let rewritten =
                literal.map(|term| unifier.instantiate(bank, term, Second, replacement));
            self.conclusion.push(rewritten);
        }
        self.conclude(Rule::Superposition, [source.clause, target.clause])
    }

    fn resolve(&mut self, first: Occurrence, second: Occurrence) -> Limited<()> {
        for (place, side) in [(first, First), (second, Second)] {
            // The instance of the resolved literal is made only if it has to be compared.
            let is_unit = self.prover.clauses.literals(place.clause).len() == 1;
            let leader = if self.literal(place).positive && !is_unit {
                self.ordered_instance(place, side)
            } else {
                None
            };
            if !self.add_others(place, side, leader) {
                return Ok(());
            }
        }
        self.conclude(Rule::Resolution, [first.clause, second.clause])
    }

    fn resolve_equality(&mut self, here: Occurrence) -> Limited<()> {
        let literal = self.literal(here);
        if self.unify_within(literal.left, literal.right) && self.add_others(here, First, None) {
            self.conclude(Rule::EqualityResolution, [here.clause; 2])?;
        }
        Ok(())
    }

    /// Factoring and equality factoring of the positive literal at `here`, with each other one.
    fn factor(&mut self, here: Occurrence, literals: &[Literal]) -> Limited<()> {
        let is_equation = self.literal(here).is_equation();
        for (position, other) in (0..).zip(literals) {
            if position != here.literal && other.positive && other.is_equation() == is_equation {
                for direction in other.symmetric_directions() {
                    self.factor_with(here, other.read(direction))?;
                }
            }
        }
        Ok(())
    }

    /// Unifies the side at `here` with the left side of `other`, which stays in the conclusion.
    fn factor_with(&mut self, here: Occurrence, other: Literal) -> Limited<()> {
        if !self.unify_within(self.literal(here).left, other.left) {
            return Ok(());
        }
        let Some(instance) = self.ordered_instance(here, First) else {
            return Ok(());
        };
        if !self.add_others(here, First, Some(instance)) {
            return Ok(());
        }
        if !other.is_equation() {
            return self.conclude(Rule::Factoring, [here.clause; 2]);
        }
        let Prover { unifier, bank, .. } = self.prover;
        let other_right = unifier.apply(bank, other.right, First);
        self.conclusion
            .push(Literal::new(instance.right, other_right, false));
        self.conclude(Rule::EqualityFactoring, [here.clause; 2])
    }
}

/// Building a conclusion.
impl Generator<'_> {
    /// The literal at `place`, with the side that `place` names on the left.
    fn literal(&self, place: Occurrence) -> Literal {
        let literals = self.prover.clauses.literals(place.clause);
        literals[place.literal as usize].read(place.direction)
    }

    /// Begins an inference with one premise, by unifying two of its terms.
    fn unify_within(&mut self, s: Expr, t: Expr) -> bool {
        self.conclusion.clear();
        let Prover { unifier, bank, .. } = self.prover;
        unifier.unify(bank, (s, First), (t, First))
    }

    /// The instance of the literal at `place`, unless the side that it names is then no longer
    /// able to be the greater.
    fn ordered_instance(&mut self, place: Occurrence, side: Side) -> Option<Literal> {
        let literal = self.literal(place);
        let Prover {
            unifier,
            bank,
            order,
            ..
        } = self.prover;
        let instance = literal.map(|term| unifier.apply(bank, term, side));
        if !literal.oriented && order.is_at_least(bank, instance.right, instance.left) {
            return None;
        }
        Some(instance)
    }

    /// Adds the instances of a premise's literals other than that at `place`. Fails if one is
    /// greater than `leader`, the instance of that literal, which has to stay maximal.
    fn add_others(&mut self, place: Occurrence, side: Side, leader: Option<Literal>) -> bool {
        let Prover {
            unifier,
            bank,
            order,
            clauses,
            strategy,
            ..
        } = self.prover;
        // A literal that may have been selected need not be maximal.
        let leader = leader.filter(|leader| leader.positive && strategy.selection.is_complete());
        for (position, literal) in (0..).zip(clauses.literals(place.clause)) {
            if position == place.literal {
                continue;
            }
            let instance = literal.map(|term| unifier.apply(bank, term, side));
            if leader.is_some_and(|leader| order.literal_is_greater(bank, instance, leader)) {
                return false;
            }
            self.conclusion.push(instance);
        }
        true
    }

    /// Hands the conclusion to the prover, with a disequality for each pair of integer terms that
    /// the unifier has left for arithmetic to make equal.
    fn conclude(&mut self, rule: Rule, parents: [ClauseId; 2]) -> Limited<()> {
        let Prover { unifier, bank, .. } = self.prover;
        for position in 0..unifier.constraints.len() {
            let pair = unifier.constraints[position];
            let [left, right] = pair.map(|sided| unifier.apply(bank, sided.term, sided.side));
            self.conclusion.push(Literal::new(left, right, false));
        }
        self.prover
            .add_inferred(&self.conclusion, rule, parents, self.budget)
    }
}
