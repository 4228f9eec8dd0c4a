//! Looks at a query: finds its [`Shape`] for the plan, and keeps the work for the engines.
//!
//! A ground query costs nothing here. One with binders is normalised and shown to the classifier.

use super::features::Features;
use super::plan::{Mode, Placement, Shape};
use super::query::Query;
use crate::fragments::{Axiomatised, Definitions, Macros, Normalised, Outside, Skolem, classify};
use crate::logic::{IdSet, Limited, Op, Term, Terms};
use crate::syntax::smtlib::Printer;

/// Relations are in no fragment, and with more axioms than this, E-matching drowns in instances. To
/// normalise them would only delay superposition.
const MOST_MATCHED_AXIOMS: usize = 1000;
/// A culprit is cut off after this many characters, which fill two or three lines.
const LONGEST_CULPRIT: usize = 200;

/// Invariant: a field is set whenever `shape` calls for an engine that needs it.
#[derive(Default)]
pub struct Analysis {
    pub shape: Shape,
    pub array_axioms: Option<Axiomatised>,
    pub skolem: Option<Skolem>,
    pub normalised: Option<Normalised>,
    pub outside: Option<Outside>,
    pub definitions: Option<Definitions>,
    pub decidable_part: Option<Normalised>,
}

impl Analysis {
    pub fn of(query: &mut Query) -> Limited<Analysis> {
        let features = query.features;
        let mut analysis = Analysis::default();
        analysis.shape.features = features;
        analysis.shape.mode = Mode::of(query.options, features);
        if analysis.shape.mode == Mode::SuperpositionOnly {
            return Ok(analysis);
        }

        if features.products {
            let formulas = query.witnessed()?;
            analysis.skolem = Skolem::recognise(query.terms, &formulas, query.budget)?;
        }
        if analysis.skolem.is_some() {
            analysis.shape.placement = Placement::Skolem;
        } else if features.has_binders() {
            analysis.look_for_array_axioms(query)?;
            analysis.shape.placement = analysis.place(query)?;
        }
        Ok(analysis)
    }

    fn look_for_array_axioms(&mut self, query: &mut Query) -> Limited<()> {
        // Reading is a relation. Distinct objects would be lost in the translation to sorts.
        let features = query.features;
        if !features.relations || features.objects {
            return Ok(());
        }
        let formulas = query.formulas();
        // With integers, only a model is looked for, and that needs a few axioms and no others.
        let quantified = formulas
            .iter()
            .filter(|&&formula| query.terms.has_binder(formula));
        let is_pure_but_for_integers = Features {
            integers: false,
            ..features
        }
        .is_pure_logic()
            && !features.products;
        let may_have_model = self.shape.mode == Mode::Automatic
            && is_pure_but_for_integers
            && Axiomatised::may_be_laws(quantified.count());
        if self.shape.suits_superposition() || may_have_model {
            self.array_axioms = Axiomatised::recognise(query.terms, &formulas, query.budget)?;
            self.shape.has_array_axioms = self.array_axioms.is_some();
        }
        Ok(())
    }

    fn place(&mut self, query: &mut Query) -> Limited<Placement> {
        let is_large = query.stack.assertions.len() > MOST_MATCHED_AXIOMS;
        let is_in_no_fragment = query.features.relations || query.features.objects;
        if self.shape.suits_superposition() && is_large && is_in_no_fragment {
            return Ok(Placement::LargeTheory);
        }

        let formulas = query.witnessed()?;
        let obeys_triggers = self.shape.mode == Mode::TriggersOnly;
        let is_barred = |terms: &Terms| {
            terms.has_patterns(&formulas)
                || query.options.speaks_as_z3 && bounds_a_sort(terms, &formulas)
        };
        self.shape.bars_procedures = obeys_triggers && is_barred(query.terms);
        let problem = self
            .normalised
            .insert(query.normalise(&formulas, Macros::Keep)?);
        let outside = match classify(query.terms, &problem.formulas, query.budget)? {
            Ok(fragment) => return Ok(Placement::Inside(fragment)),
            Err(outside) => self.outside.insert(outside),
        };

        if !obeys_triggers && !self.shape.suits_superposition() {
            self.decidable_part = decidable_part(query, problem)?;
            self.definitions = Definitions::recognise(query.terms, &formulas);
            self.shape.has_recursion = self.definitions.is_some();
        }
        Ok(Placement::Outside {
            has_ranges: !outside.lengths.is_empty(),
            has_decidable_part: self.decidable_part.is_some(),
        })
    }
}

/// Whether a variable of a declared sort is only ever compared, so that no trigger can have it.
/// Boogie keeps the values of many types in one sort, and counts on such axioms lying unused.
fn bounds_a_sort(terms: &Terms, formulas: &[Term]) -> bool {
    let parts = terms.subterms(formulas);
    let applications = parts
        .iter()
        .filter(|&&term| matches!(terms.op(term), Op::Apply(_) | Op::Array(_) | Op::Data(_)));
    let arguments: IdSet<Term> = applications
        .flat_map(|&term| terms.args(term))
        .copied()
        .collect();
    parts.iter().any(|&term| {
        terms.is_variable(term)
            && terms.is_declared_sort(terms.sort(term))
            && !arguments.contains(&term)
    })
}

/// The problem without the clauses that are outside on their own, if the rest has quantifiers and
/// is inside.
fn decidable_part(query: &mut Query, problem: &Normalised) -> Limited<Option<Normalised>> {
    let terms = &mut *query.terms;
    let mut part = problem.clone();
    for formula in &mut part.formulas {
        let mut clauses = terms.clauses(&[*formula]);
        for clause in &mut clauses {
            if terms.has_binder(*clause) && classify(terms, &[*clause], query.budget)?.is_err() {
                *clause = Term::TRUE;
            }
        }
        *formula = terms.and(&clauses);
    }
    let has_quantifiers = part
        .formulas
        .iter()
        .any(|&formula| terms.has_binder(formula));
    let is_useful = has_quantifiers && classify(terms, &part.formulas, query.budget)?.is_ok();
    Ok(is_useful.then_some(part))
}

/// Tells a user why a problem is in no fragment.
pub fn describe(terms: &Terms, outside: &Outside) -> String {
    let text = Printer::new(terms, &[outside.culprit]).term(outside.culprit);
    let culprit: String = text.chars().take(LONGEST_CULPRIT).collect();
    match outside.hint {
        Some(hint) => format!("at {culprit}, {} (hint: {hint})", outside.cause),
        None => format!("at {culprit}, {}", outside.cause),
    }
}
