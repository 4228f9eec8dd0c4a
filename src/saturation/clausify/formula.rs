//! What the passes of clausification take and give: formulas that carry their proofs, and sets of
//! clauses.

use crate::logic::{IdMap, Sort, Term};
use crate::proof::{Derivation, Rule, StepId};

/// A formula or a clause, with the proof step that derives it.
#[derive(Clone, Copy, Debug)]
pub struct Formula {
    /// The formula. Its free variables count as universally quantified.
    pub term: Term,
    /// The step of the [`Derivation`] whose conclusion is `term`.
    pub step: StepId,
    /// Whether it stems from the negated conjecture. That only guides the search, which favours
    /// such clauses; it never changes what the formula means.
    pub is_goal: bool,
}

impl Formula {
    /// Records a formula that needs no premise, such as a definition or an axiom of a theory.
    pub(super) fn introduce(term: Term, rule: Rule, derivation: &mut Derivation) -> Formula {
        Formula {
            term,
            step: derivation.add(term, rule, []),
            is_goal: false,
        }
    }

    /// Records that `rule` derives `conclusion` from this formula alone.
    pub(super) fn derive(
        self,
        conclusion: Term,
        rule: Rule,
        derivation: &mut Derivation,
    ) -> Formula {
        self.derive_using(conclusion, rule, &[], derivation)
    }

    /// Records that `rule` derives `conclusion` from this formula and some `definitions`.
    /// No step is added if the conclusion is the formula itself.
    pub(super) fn derive_using(
        self,
        conclusion: Term,
        rule: Rule,
        definitions: &[StepId],
        derivation: &mut Derivation,
    ) -> Formula {
        if conclusion == self.term {
            return self;
        }
        let premises = [&[self.step], definitions].concat();
        Formula {
            term: conclusion,
            step: derivation.add(conclusion, rule, premises),
            is_goal: self.is_goal,
        }
    }
}

/// The formulas without their proofs.
pub fn terms_of(formulas: &[Formula]) -> Vec<Term> {
    formulas.iter().map(|formula| formula.term).collect()
}

/// The result of clausification.
#[derive(Clone, Debug)]
pub struct ClauseSet {
    /// Disjunctions of literals. They are built from variables, applications of symbols and
    /// equality: no operator of a theory and no quantifier is left.
    pub clauses: Vec<Formula>,
    /// Whether a model of the clauses gives one of the whole input, so that a saturated set shows
    /// satisfiability. A refutation is valid either way.
    ///
    /// Clausification sets it only if every sort and operator of the input is on the list in
    /// [`super::axiomatised`]. Whoever clausifies only some of the formulas must clear it.
    pub is_faithful: bool,
    /// A hint for the precedence: the symbols of a sort with a higher rank should be greater.
    /// Arrays rank above their elements. A sort without an entry, such as one of indexes, has rank
    /// 0.
    pub sort_ranks: IdMap<Sort, u64>,
}
