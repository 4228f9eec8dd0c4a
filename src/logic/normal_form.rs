//! Negation normal form, with quantifiers pushed as far in as they go.

use super::{Args, Budget, IdMap, IdSet, Limited, Op, Term, Terms, walk};

/// The dual of a junction or a quantifier, if `positive` is not set.
fn signed_op(op: Op, positive: bool) -> Op {
    match op {
        _ if positive => op,
        Op::And => Op::Or,
        Op::Or => Op::And,
        Op::Forall => Op::Exists,
        _ => Op::Forall,
    }
}

impl Terms {
    /// A simplified formula as junctions and quantifiers over literals.
    pub fn negation_normal_form(
        &mut self,
        root: Term,
        memo: &mut IdMap<(Term, bool), Term>,
        budget: &Budget,
    ) -> Limited<Term> {
        let children =
            |terms: &mut Terms, (formula, positive): (Term, bool), out: &mut Vec<(Term, bool)>| {
                match (terms.op(formula), terms.args(formula)) {
                    _ if !terms.is_connective(formula) => {}
                    (Op::Not, &[inner]) => out.push((inner, !positive)),
                    (Op::Forall | Op::Exists, &[.., body]) => out.push((body, positive)),
                    (Op::Eq, &[left, right]) => out.extend([
                        (left, false),
                        (right, positive),
                        (left, true),
                        (right, !positive),
                    ]),
                    (Op::Ite, &[condition, then, otherwise]) => {
                        out.extend([
                            (condition, false),
                            (then, positive),
                            (condition, true),
                            (otherwise, positive),
                        ]);
                    }
                    (_, parts) => out.extend(parts.iter().map(|&part| (part, positive))),
                }
            };
        walk::try_fold(
            self,
            (root, true),
            memo,
            children,
            |terms, (formula, positive), parts| {
                budget.spend(20)?;
                Ok(match terms.op(formula) {
                    _ if parts.is_empty() => terms.signed(formula, positive),
                    Op::Not => parts[0],
                    Op::Eq | Op::Ite => {
                        let cases = [terms.or(&parts[..2]), terms.or(&parts[2..])];
                        terms.and(&cases)
                    }
                    op @ (Op::Forall | Op::Exists) => {
                        let mut variables = terms.binder_parts(formula).0.into_iter().rev();
                        variables.try_fold(parts[0], |body, bound| {
                            terms.push_in(signed_op(op, positive), bound, body, budget)
                        })?
                    }
                    op => terms.junction(signed_op(op, positive), parts),
                })
            },
        )
    }

    /// Splits simplified formulas into conjuncts, and writes a negated conjunction among them as a disjunction.
    pub fn clauses(&mut self, formulas: &[Term]) -> Vec<Term> {
        let mut pending: Vec<(Term, bool)> = formulas
            .iter()
            .rev()
            .map(|&formula| (formula, true))
            .collect();
        let (mut seen, mut clauses) = (IdSet::default(), Vec::new());
        while let Some((formula, positive)) = pending.pop() {
            match (self.op(formula), positive) {
                _ if !seen.insert((formula, positive)) => {}
                (Op::True, true) | (Op::False, false) => {}
                (Op::Not, _) => pending.push((self.args(formula)[0], !positive)),
                (Op::And, true) | (Op::Or, false) => pending.extend(
                    self.args(formula)
                        .iter()
                        .rev()
                        .map(|&part| (part, positive)),
                ),
                (Op::And, false) => {
                    let negations: Args = self
                        .owned_args(formula)
                        .into_iter()
                        .map(|part| self.not(part))
                        .collect();
                    pending.push((self.or(&negations), true));
                }
                _ => clauses.push(self.signed(formula, positive)),
            }
        }
        clauses
    }

    /// Quantifies `variable` over the smallest parts of `root` that it can.
    fn push_in(
        &mut self,
        quantifier: Op,
        variable: Term,
        root: Term,
        budget: &Budget,
    ) -> Limited<Term> {
        let distributes_over = if quantifier == Op::Forall {
            Op::And
        } else {
            Op::Or
        };
        let parts_with = |terms: &Terms, formula: Term, wanted: bool| -> Args {
            terms
                .args(formula)
                .iter()
                .copied()
                .filter(|&part| terms.has_free(part, variable) == wanted)
                .collect()
        };
        let children = |terms: &mut Terms, formula, out: &mut Vec<Term>| {
            if matches!(terms.op(formula), Op::And | Op::Or) {
                let parts = parts_with(terms, formula, true);
                if parts.len() == 1 || terms.op(formula) == distributes_over {
                    out.extend(parts);
                }
            }
        };
        walk::try_fold(
            self,
            root,
            &mut IdMap::default(),
            children,
            |terms, formula, quantified: &[Term]| {
                budget.spend(20 + terms.args(formula).len() as u64)?;
                let op @ (Op::And | Op::Or) = terms.op(formula) else {
                    return Ok(terms.quantify(quantifier, &[variable], formula));
                };
                let mut parts = parts_with(terms, formula, false);
                parts.extend_from_slice(quantified);
                if quantified.is_empty() {
                    let scope = terms.junction(op, &parts_with(terms, formula, true));
                    parts.push(terms.quantify(quantifier, &[variable], scope));
                }
                Ok(terms.junction(op, &parts))
            },
        )
    }
}
