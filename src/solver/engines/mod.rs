//! The engines: one for each method that a plan can name.

mod array_axioms;
mod ground;
mod induction;
mod instantiation;
mod interface;
mod matcher;
mod models;
mod recursion;
mod skolem;
mod superposition;

pub use interface::Engine;

use super::analysis::Analysis;
use super::plan::Method;
use super::query::Query;
use instantiation::{Instantiation, Purpose};

/// The engine for a method. It takes what it needs from the analysis, and does no work yet.
pub fn start(method: Method, analysis: &mut Analysis, query: &Query) -> Box<dyn Engine> {
    fn take<T>(finding: &mut Option<T>) -> T {
        finding.take().expect("the plan follows the analysis")
    }
    let instantiation = |problem, purpose| Box::new(Instantiation::new(query, problem, purpose));
    match method {
        Method::Core | Method::Closures => Box::new(ground::Incremental),
        Method::Rewriting => Box::new(ground::Rewrite),
        Method::ArrayAxioms => {
            Box::new(array_axioms::ArrayAxioms(take(&mut analysis.array_axioms)))
        }
        Method::Skolem => Box::new(skolem::SkolemArithmetic(take(&mut analysis.skolem))),
        Method::Decide(_) => instantiation(take(&mut analysis.normalised), Purpose::Decide),
        Method::DecideForModel(_) => {
            instantiation(take(&mut analysis.normalised), Purpose::DecideForModel)
        }
        Method::Matching => instantiation(take(&mut analysis.normalised), Purpose::Match),
        Method::DecidablePart => {
            instantiation(take(&mut analysis.decidable_part), Purpose::DecidePart)
        }
        Method::Matcher => Box::new(matcher::Matcher),
        Method::Triggers => Box::new(instantiation::Triggers),
        Method::BoundedModels => Box::new(models::ModelBased::bounding(
            take(&mut analysis.outside).lengths,
        )),
        Method::Models => Box::new(models::ModelBased::bounding(Vec::new())),
        Method::Induction => {
            // The lane for unfolding comes later, and needs the definitions too.
            let mut copy = analysis.definitions.clone();
            Box::new(induction::Induction::new(take(&mut copy)))
        }
        Method::Unfolding => Box::new(recursion::Recursion::new(take(&mut analysis.definitions))),
        Method::FiniteModels => Box::new(models::FiniteModels::default()),
        Method::Superposition => Box::new(superposition::Superposition::default()),
    }
}
