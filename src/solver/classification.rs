//! Naming the fragment that a problem is in, by the same analysis and plan as the solver's.

use super::analysis::{Analysis, describe};
use super::features::{UNCONFINED, is_non_linear};
use super::plan::{Method, Placement, Plan};
use super::query::Query;
use super::state::Solver;
use crate::fragments::{Fragment, Macros, Outside, classify};
use crate::logic::{Budget, Limited, Term};

/// What `classify` says of a problem.
pub struct Classification {
    pub standing: Standing,
    /// The lanes that the solver would run.
    pub plan: String,
}

/// Whether a problem is in a decidable fragment.
pub enum Standing {
    Inside {
        fragment: &'static str,
        procedure: &'static str,
    },
    Outside {
        /// The subterm that leaves every fragment.
        culprit: Term,
        cause: String,
    },
}

impl Solver {
    pub fn classify(&mut self, budget: &Budget) -> Limited<Classification> {
        let mut query = self.query(&[], budget);
        if let Some(culprit) = query.features.opaque_set {
            let standing = Standing::Outside {
                culprit,
                cause: UNCONFINED.into(),
            };
            return Ok(Classification {
                standing,
                plan: Plan::default().to_string(),
            });
        }

        let analysis = Analysis::of(&mut query)?;
        let plan = Plan::of(&analysis.shape);
        let opening = Plan::opening(analysis.shape.mode, query.features);
        let leader = plan.lanes.first().map(|lane| lane.method);
        let procedure = leader.map_or("none", Method::name);
        let standing = match fragment_name(&mut query, analysis, leader)? {
            Ok(fragment) => Standing::Inside {
                fragment,
                procedure,
            },
            Err(outside) => Standing::Outside {
                culprit: outside.culprit,
                cause: describe(query.terms, &outside),
            },
        };
        Ok(Classification {
            standing,
            plan: Plan {
                lanes: [opening.lanes, plan.lanes].concat(),
            }
            .to_string(),
        })
    }
}

fn fragment_name(
    query: &mut Query,
    analysis: Analysis,
    leader: Option<Method>,
) -> Limited<Result<&'static str, Outside>> {
    if analysis.shape.placement == Placement::Skolem {
        return Ok(Ok("Skolem arithmetic"));
    }
    // The plan does not always need to know, so the analysis may not have looked.
    let problem = match analysis.normalised {
        Some(problem) => problem,
        None => {
            let formulas = query.witnessed()?;
            query.normalise(&formulas, Macros::Keep)?
        }
    };

    // The engines take products for functions with some lemmas, and so may fail on them.
    let mut subterms = query.terms.subterms(&problem.formulas).into_iter();
    if let Some(culprit) = subterms.find(|&term| is_non_linear(query.terms, term)) {
        let cause = "the term is not linear";
        return Ok(Err(Outside {
            culprit,
            cause,
            hint: None,
            lengths: Vec::new(),
        }));
    }

    let features = query.features;
    let verdict = classify(query.terms, &problem.formulas, query.budget)?;
    Ok(verdict.map(|fragment| match fragment {
        Fragment::Ground if features.sets && leader == Some(Method::Rewriting) => {
            "arrays with dimension and domain"
        }
        Fragment::Ground if features.needs_closures() => "arrays with dimension",
        _ => fragment.name(),
    }))
}
