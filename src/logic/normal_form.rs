//! Negation normal form, with quantifiers pushed as far in as they go (miniscoping).
//!
//! ```text
//! not exists x. (p or q(x))        becomes        not p  and  forall x. not q(x)
//! ```
//!
//! Negations end up on atoms, and equivalences and conditionals are written out. Small scopes give
//! Skolem functions few arguments, and give the decision procedures one universal at a time.

use super::{Args, Budget, IdMap, IdSet, Limited, Op, Term, Terms, walk};

/// The cost of rebuilding a formula.
const TICKS_FOR_A_FORMULA: u64 = 20;

/// A formula, and whether it is meant as it stands or negated.
type Signed = (Term, bool);

/// What a junction or a quantifier becomes when a negation moves through it.
fn dual(op: Op) -> Op {
    match op {
        Op::And => Op::Or,
        Op::Or => Op::And,
        Op::Forall => Op::Exists,
        Op::Exists => Op::Forall,
        _ => unreachable!("{op:?} has no dual"),
    }
}

/// The parts of a formula, each with the sign in which its normal form is needed.
///
/// An equivalence or a conditional has four, `a b c d`, and is `(a or b) and (c or d)`.
fn signed_parts(terms: &mut Terms, (formula, is_positive): Signed, out: &mut Vec<Signed>) {
    match (terms.op(formula), terms.args(formula)) {
        _ if !terms.is_connective(formula) => {}
        (Op::Not, &[inner]) => out.push((inner, !is_positive)),
        (Op::Forall | Op::Exists, &[.., body]) => out.push((body, is_positive)),
        (Op::Eq, &[left, right]) => {
            out.extend([(left, false), (right, is_positive)]);
            out.extend([(left, true), (right, !is_positive)]);
        }
        (Op::Ite, &[condition, then, otherwise]) => {
            out.extend([(condition, false), (then, is_positive)]);
            out.extend([(condition, true), (otherwise, is_positive)]);
        }
        (_, parts) => out.extend(parts.iter().map(|&part| (part, is_positive))),
    }
}

impl Terms {
    /// A simplified formula as junctions and quantifiers over literals.
    pub fn negation_normal_form(
        &mut self,
        root: Term,
        memo: &mut IdMap<Signed, Term>,
        budget: &Budget,
    ) -> Limited<Term> {
        let rebuild = |terms: &mut Terms, (formula, is_positive): Signed, parts: &[Term]| {
            budget.spend(TICKS_FOR_A_FORMULA)?;
            let signed = |op| if is_positive { op } else { dual(op) };
            Ok(match terms.op(formula) {
                _ if parts.is_empty() => terms.signed(formula, is_positive),
                Op::Not => parts[0],
                Op::Eq | Op::Ite => {
                    let cases = [terms.or(&parts[..2]), terms.or(&parts[2..])];
                    terms.and(&cases)
                }
                op @ (Op::Forall | Op::Exists) => {
                    let (variables, _) = terms.binder_parts(formula);
                    let mut body = parts[0];
                    for variable in variables.into_iter().rev() {
                        body = terms.push_in(signed(op), variable, body, budget)?;
                    }
                    body
                }
                op => terms.junction(signed(op), parts),
            })
        };
        walk::try_fold(self, (root, true), memo, signed_parts, rebuild)
    }

    /// Splits simplified formulas into conjuncts, and writes a negated conjunction among them as a
    /// disjunction. Nothing is distributed, so the literals of a clause may be any formulas.
    pub fn clauses(&mut self, formulas: &[Term]) -> Vec<Term> {
        let mut pending: Vec<Signed> = formulas
            .iter()
            .rev()
            .map(|&formula| (formula, true))
            .collect();
        let mut seen = IdSet::default();
        let mut clauses = Vec::new();
        while let Some((formula, is_positive)) = pending.pop() {
            if !seen.insert((formula, is_positive)) {
                continue;
            }
            match (self.op(formula), is_positive) {
                (Op::True, true) | (Op::False, false) => {}
                (Op::Not, _) => pending.push((self.args(formula)[0], !is_positive)),
                (Op::And, true) | (Op::Or, false) => {
                    let parts = self.args(formula).iter().rev();
                    pending.extend(parts.map(|&part| (part, is_positive)));
                }
                (Op::And, false) => {
                    let parts = self.owned_args(formula).into_iter();
                    let negations: Args = parts.map(|part| self.not(part)).collect();
                    pending.push((self.or(&negations), true));
                }
                _ => clauses.push(self.signed(formula, is_positive)),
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
        // The operands that mention the variable, and the others.
        let split = |terms: &Terms, junction: Term| -> (Args, Args) {
            let parts = terms.args(junction).iter();
            parts
                .copied()
                .partition(|&part| terms.has_free(part, variable))
        };
        let children = |terms: &mut Terms, formula, out: &mut Vec<Term>| {
            if matches!(terms.op(formula), Op::And | Op::Or) {
                let (open, _) = split(terms, formula);
                if open.len() == 1 || terms.op(formula) == distributes_over {
                    out.extend(open);
                }
            }
        };
        let rebuild = |terms: &mut Terms, formula, quantified: &[Term]| {
            budget.spend(TICKS_FOR_A_FORMULA + terms.args(formula).len() as u64)?;
            let op @ (Op::And | Op::Or) = terms.op(formula) else {
                return Ok(terms.quantify(quantifier, &[variable], formula));
            };
            let (open, mut parts) = split(terms, formula);
            if quantified.is_empty() {
                // The quantifier can go no further in.
                let scope = terms.junction(op, &open);
                parts.push(terms.quantify(quantifier, &[variable], scope));
            }
            parts.extend_from_slice(quantified);
            Ok(terms.junction(op, &parts))
        };
        walk::try_fold(self, root, &mut IdMap::default(), children, rebuild)
    }
}
