//! Unit propagation, and the clauses that spell out what one operator means.

use super::{Checker, Literal, arithmetic, has, is_tautology, negated};
use crate::logic::{ArithOp, IdSet, Limited, Op, Sort, Term};

impl Checker<'_> {
    /// Whether the negation of the clause leads to a conflict by unit propagation over the premises.
    pub(super) fn propagates(&mut self, clause: &[Literal], premises: &[Term]) -> Limited<bool> {
        let mut falsified: IdSet<Literal> = clause.iter().copied().collect();
        let mut waiting: Vec<Vec<Literal>> = premises
            .iter()
            .map(|&premise| self.clause(premise))
            .collect();
        let mut is_refuted = is_tautology(clause);
        while !is_refuted {
            let count = waiting.len();
            self.budget
                .spend(waiting.iter().map(|premise| 5 * premise.len() as u64).sum())?;
            waiting.retain(|premise| {
                let mut open = premise
                    .iter()
                    .filter(|literal| !falsified.contains(literal));
                match (open.next().copied(), open.next()) {
                    (None, _) => is_refuted = true,
                    (Some(unit), None) => falsified.extend([negated(unit)]),
                    _ => return true,
                }
                false
            });
            if waiting.len() == count {
                break;
            }
        }
        Ok(is_refuted)
    }

    /// The truth of a formula where the clause is false, if the clause mentions it.
    fn truth(&mut self, clause: &[Literal], formula: Term) -> Option<bool> {
        let literal = self.literal(formula);
        [false, true]
            .into_iter()
            .find(|&truth| has(clause, if truth { negated(literal) } else { literal }))
    }

    /// Whether the clause holds by the meaning of the operator at the top of one atom, or of one term in an atom.
    pub(super) fn spells_out_operator(&mut self, clause: &[Literal]) -> bool {
        is_tautology(clause)
            || clause.iter().any(|&literal| {
                self.value_by_arguments(clause, literal.0) == Some(literal.1)
                    || self.relates_equation_to_bounds(clause, literal)
                    || self.holds_in_its_case(clause, literal)
                    || clause.len() == 1 && arithmetic::defines_division(self.terms, literal)
            })
            || self.fixes_arguments(clause)
    }

    /// What a connective comes to where the clause is false.
    fn value_by_arguments(&mut self, clause: &[Literal], atom: Term) -> Option<bool> {
        self.terms.is_connective(atom).then_some(())?;
        // The clause for one operand of a long junction is looked at from that operand instead.
        (self.terms.args(atom).len() <= 4 * clause.len() + 64).then_some(())?;
        let values: Vec<Option<bool>> = self
            .terms
            .owned_args(atom)
            .into_iter()
            .map(|arg| self.truth(clause, arg))
            .collect();
        match (self.terms.op(atom), &values[..]) {
            (op @ (Op::And | Op::Or), _) if values.contains(&Some(op == Op::Or)) => {
                Some(op == Op::Or)
            }
            (op @ (Op::And | Op::Or), _) => {
                values.iter().all(Option::is_some).then_some(op == Op::And)
            }
            (Op::Eq, &[left, right]) => Some(left? == right?),
            (Op::Ite, &[condition, then, otherwise]) => {
                if condition? {
                    then
                } else {
                    otherwise
                }
            }
            _ => None,
        }
    }

    /// A true conjunction makes each operand true, and a false disjunction each operand false.
    fn fixes_arguments(&mut self, clause: &[Literal]) -> bool {
        clause.iter().any(|&(atom, positive)| {
            self.terms.op(atom) == if positive { Op::Or } else { Op::And }
                && (0..self.terms.args(atom).len()).any(|position| {
                    self.truth(clause, self.terms.args(atom)[position]) == Some(positive)
                })
        })
    }

    /// An equation between integers is its two bounds.
    fn relates_equation_to_bounds(
        &mut self,
        clause: &[Literal],
        (atom, positive): Literal,
    ) -> bool {
        let (Op::Eq, &[left, right]) = (self.terms.op(atom), self.terms.args(atom)) else {
            return false;
        };
        if self.terms.sort(left) != Sort::INT {
            return false;
        }
        let bounds = [(left, right), (right, left)].map(|(low, high)| {
            let bound = self.terms.le(low, high);
            self.truth(clause, bound)
        });
        if positive {
            bounds == [Some(true); 2]
        } else {
            bounds.contains(&Some(false))
        }
    }

    /// Whether a literal about a conditional term holds for each branch that the clause leaves open.
    fn holds_in_its_case(&mut self, clause: &[Literal], (atom, positive): Literal) -> bool {
        let (op @ (Op::Eq | Op::Arith(ArithOp::Le)), &[left, right]) =
            (self.terms.op(atom), self.terms.args(atom))
        else {
            return false;
        };
        let difference =
            (self.terms.sort(left) == Sort::INT).then(|| self.terms.difference(left, right));
        let parts = difference.as_ref().map_or(vec![left, right], |sum| {
            sum.monomials.iter().map(|monomial| monomial.0).collect()
        });
        parts.into_iter().any(|part| {
            let (Op::Ite, &[condition, then, otherwise]) =
                (self.terms.op(part), self.terms.args(part))
            else {
                return false;
            };
            let decided = self.truth(clause, condition);
            [(true, then), (false, otherwise)]
                .into_iter()
                .filter(|case| decided != Some(!case.0))
                .all(|(_, branch)| match &difference {
                    Some(sum) => {
                        arithmetic::constant_truth(
                            op,
                            &sum.clone().substituted(part, &self.terms.linear(branch)),
                        ) == Some(positive)
                    }
                    None => positive && branch == if part == left { right } else { left },
                })
        })
    }
}
