//! Naming the fragment that a problem is in, and the procedure that decides it.

use super::{Solver, UNCONFINED};
use crate::fragments::{Fragment, Outside, Skolem, classify};
use crate::logic::{ArithOp, Budget, Limited, Op, Term};

pub enum Classification {
    Inside {
        fragment: &'static str,
        procedure: &'static str,
    },
    /// The subterm that leaves every fragment, and a description of it.
    Outside(Term, String),
}

impl Solver {
    pub fn classify(&mut self, budget: &Budget) -> Limited<Classification> {
        self.forget_witnesses();
        let (features, problem) = (self.features(&[]), self.normalised(&[], false, budget)?);
        if let Some(set) = features.opaque_set {
            return Ok(Classification::Outside(set, UNCONFINED.into()));
        }
        let formulas = self.witnessed(&[], budget)?;
        if features.products && Skolem::recognise(&mut self.terms, &formulas, budget)?.is_some() {
            return Ok(Classification::Inside {
                fragment: "Skolem arithmetic",
                procedure: "power structures",
            });
        }
        let is_nonlinear = |&term: &Term| match (self.terms.op(term), self.terms.args(term)) {
            (Op::Arith(ArithOp::Mul), _) => self.terms.as_multiple(term).is_none(),
            (Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod), &[_, divisor]) => {
                self.terms.as_numeral(divisor).is_none()
            }
            _ => false,
        };
        let verdict = match self
            .terms
            .subterms(&problem.formulas)
            .into_iter()
            .find(is_nonlinear)
        {
            Some(culprit) => Err(Outside {
                culprit,
                cause: "the term is not linear",
                hint: None,
                lengths: Vec::new(),
            }),
            None => classify(&mut self.terms, &problem.formulas, budget)?,
        };
        let (fragment, procedure) = match verdict {
            Err(outside) => {
                return Ok(Classification::Outside(
                    outside.culprit,
                    self.describe(&outside),
                ));
            }
            Ok(Fragment::Ground) if features.leads_with_rewriting() => {
                ("arrays with dimension and domain", "rewriting")
            }
            Ok(Fragment::Ground) if features.needs_closures() => {
                ("arrays with dimension", "instantiation")
            }
            Ok(fragment) => (fragment.name(), fragment.procedure()),
        };
        Ok(Classification::Inside {
            fragment,
            procedure,
        })
    }
}
