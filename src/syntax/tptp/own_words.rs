//! A refutation in the problem's own words, in which each step names all that it follows from.
//!
//! The core knows two things that a reader of TSTP may not: built-in arrays, and that distinct objects
//! differ. So reads and writes get the problem's symbols back, and the axioms become parents.
//!
//! ```text
//! $select($store(a, i, e), i) = e         becomes        get(put(a, i, e), i) = e,  from the axioms
//! ```

use crate::check::Erasure;
use crate::logic::{IdMap, Op, SymbolKind, Term, Terms};
use crate::proof::{Derivation, Rule, Step, StepId};

/// Among more objects than this, a step relies on the reader's knowing that they differ. The
/// disequations would outweigh the proof.
const MOST_OBJECTS: usize = 64;

/// What a translation to built-in arrays has left to undo.
struct Arrays {
    erasure: Erasure,
    /// The steps for the inputs that have a quantifier, among which are the axioms.
    axioms: Vec<StepId>,
}

/// The copy of the steps that `root` rests on, and the position of `root` in it.
pub fn in_own_words(
    terms: &mut Terms,
    derivation: &Derivation,
    root: StepId,
) -> (Derivation, StepId) {
    let mut copy = Derivation::default();
    let mut copies: IdMap<StepId, StepId> = IdMap::default();
    let mut arrays = None;
    let mut disequations = IdMap::default();
    for id in derivation.ancestors(&[root]) {
        let mut step = derivation[id].clone();
        for premise in &mut step.premises {
            *premise = copies[premise];
        }
        if step.rule == Rule::ArrayAxioms {
            let axioms = step
                .premises
                .iter()
                .copied()
                .filter(|&premise| terms.has_binder(copy[premise].formula))
                .collect();
            arrays =
                Erasure::of(terms, &step.evidence.terms).map(|erasure| Arrays { erasure, axioms });
        }
        if let Some(arrays) = &mut arrays {
            arrays.restore(terms, &copy, &mut step);
        }
        if let Some(formula) = objects_differ(terms, &copy, &step) {
            step.premises.push(
                *disequations
                    .entry(formula)
                    .or_insert_with(|| copy.add(formula, Rule::TheoryAxiom, [])),
            );
        }
        copies.insert(id, copy.add(step.formula, step.rule, step.premises));
    }
    (copy, copies[&root])
}

impl Arrays {
    fn restore(&mut self, terms: &mut Terms, copy: &Derivation, step: &mut Step) {
        let parts = terms.subterms(&[step.formula]);
        for &part in &parts {
            if terms.is_constant(part)
                && terms
                    .head(part)
                    .is_some_and(|symbol| terms.kind(symbol) == SymbolKind::Fresh)
            {
                self.erasure.add_index(terms, part);
            }
        }
        let Some(erased) = self.erasure.erase(terms, step.formula) else {
            return;
        };
        step.formula = erased;
        match step.rule {
            Rule::ReadOverWrite => step.premises.extend(&self.axioms),
            // Rewriting may use laws of writes that the problem lacks, so it only keeps a model.
            Rule::Rewriting if self.rewrites_arrays(terms, copy, step) => {
                step.rule = Rule::Preprocessing;
                step.premises.extend(&self.axioms);
            }
            _ => {}
        }
    }

    fn rewrites_arrays(&self, terms: &Terms, copy: &Derivation, step: &Step) -> bool {
        let premises: Vec<Term> = step
            .premises
            .iter()
            .map(|&premise| copy[premise].formula)
            .collect();
        terms
            .subterms(&premises)
            .into_iter()
            .any(|term| self.erasure.is_write(terms, term))
    }
}

/// That the distinct objects in a step differ, if its rule may have used that.
fn objects_differ(terms: &mut Terms, copy: &Derivation, step: &Step) -> Option<Term> {
    let simplifies = matches!(
        step.rule,
        Rule::Instance
            | Rule::Rewriting
            | Rule::Simplification
            | Rule::Unfolding
            | Rule::Unit
            | Rule::UnitPropagation
            | Rule::LearnDiamonds
    );
    if !simplifies || step.premises.is_empty() {
        return None;
    }
    let mut roots: Vec<Term> = step
        .premises
        .iter()
        .map(|&premise| copy[premise].formula)
        .collect();
    roots.extend(&step.evidence.terms);
    let mut objects = terms.subterms(&roots);
    objects.retain(|&term| {
        terms.head(term).is_some() && terms.is_value(term) && !terms.sort(term).is_number()
    });
    if objects.len() > MOST_OBJECTS {
        return None;
    }

    let mut differences = Vec::new();
    for (position, &later) in objects.iter().enumerate() {
        for &earlier in &objects[..position] {
            if terms.sort(earlier) == terms.sort(later) {
                let equation = terms.make(Op::Eq, &[earlier, later]);
                differences.push(terms.not(equation));
            }
        }
    }
    (!differences.is_empty()).then(|| terms.and(&differences))
}
