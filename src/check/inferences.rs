//! The rules of superposition and of clause splitting.
//!
//! A generating step is replayed in every way that its premises allow, until a result subsumes the
//! conclusion. Orderings play no part: they matter to completeness only. Labels are ordinary literals.

use super::closure::Closure;
use super::matching::{Unifier, readings};
use super::{Checker, Literal, disjuncts, has, is_tautology, negated};
use crate::logic::{IdMap, Limited, Op, Term};
use crate::proof::Rule;

fn without(clause: &[Literal], position: usize) -> Vec<Literal> {
    [&clause[..position], &clause[position + 1..]].concat()
}

impl Checker<'_> {
    /// The literals of a clause, sorted. To superposition numerals and objects are plain constants, so only `t = t` is decided.
    pub(super) fn written(&mut self, formula: Term) -> Vec<Literal> {
        let mut literals = Vec::new();
        for part in disjuncts(self.terms, formula) {
            let (atom, positive) = self.terms.signed_atom(part);
            literals.push(match (self.terms.op(atom), self.terms.args(atom)) {
                (Op::Eq, &[left, right]) if left != right => (
                    self.terms.make(Op::Eq, &[left.min(right), left.max(right)]),
                    positive,
                ),
                _ => self.literal(part),
            });
        }
        literals.retain(|&literal| literal != (Term::TRUE, false));
        literals.sort_unstable();
        literals.dedup();
        literals
    }

    /// The literals as they were written, `t != t` included, with new variables.
    fn renamed(&mut self, formula: Term) -> Vec<Literal> {
        let variables = self.terms.free_variables(formula).to_vec();
        let fresh: Vec<Term> = variables
            .iter()
            .map(|&variable| self.terms.variable_like(variable))
            .collect();
        let copy = self.terms.substitute(formula, &variables, &fresh);
        disjuncts(self.terms, copy)
            .into_iter()
            .map(|literal| self.terms.signed_atom(literal))
            .collect()
    }

    /// Whether the instance of `kept` and `rewritten`, with the replacement made in the latter, subsumes the conclusion.
    fn gives(
        &mut self,
        pair: (Term, Term),
        kept: &[Literal],
        rewritten: Option<(&[Literal], Term, Term)>,
        conclusion: &[Literal],
    ) -> Limited<bool> {
        for abstracts in [false, true] {
            self.budget.spend(50)?;
            let mut constraints = Vec::new();
            let Some(unifier) =
                Unifier::of(self.terms, pair, abstracts.then_some(&mut constraints))
            else {
                continue;
            };
            let replaced =
                rewritten.map(|(_, old, new)| (old, unifier.apply(self.terms, new, None)));
            let mut literals: Vec<_> = constraints
                .into_iter()
                .map(|(a, b)| ((self.terms.make(Op::Eq, &[a, b]), false), None))
                .collect();
            literals.extend(kept.iter().map(|&literal| (literal, None)));
            literals.extend(
                rewritten
                    .iter()
                    .flat_map(|part| part.0)
                    .map(|&literal| (literal, replaced)),
            );
            let mut result = Vec::new();
            for ((atom, positive), replaced) in literals {
                let instance = unifier.apply(self.terms, atom, replaced);
                let instance = self.terms.signed(instance, positive);
                result.extend(self.written(instance));
            }
            if self.subsumes(&result, conclusion)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn is_inferred(
        &mut self,
        rule: Rule,
        conclusion: &[Literal],
        premises: &[Term],
    ) -> Limited<bool> {
        let (Some(&first), Some(&last)) = (premises.first(), premises.last()) else {
            return Ok(false);
        };
        let (first, second) = (self.renamed(first), self.renamed(last));
        let targets = self
            .terms
            .subterms(&second.iter().map(|literal| literal.0).collect::<Vec<_>>());
        for (position, &(atom, positive)) in first.iter().enumerate() {
            let (rest, is_equation) = (without(&first, position), self.terms.op(atom) == Op::Eq);
            for [left, right] in readings(self.terms, atom) {
                let mut found = false;
                match rule {
                    Rule::EqualityResolution if is_equation && !positive => {
                        found = self.gives((left, right), &rest, None, conclusion)?
                    }
                    Rule::Superposition if is_equation && positive => {
                        for &target in &targets {
                            let may_unify = !self.terms.is_variable(target)
                                && (self.terms.is_variable(left)
                                    || self.terms.op(left) == self.terms.op(target));
                            found = found
                                || may_unify
                                    && self.gives(
                                        (left, target),
                                        &rest,
                                        Some((&second, target, right)),
                                        conclusion,
                                    )?;
                        }
                    }
                    Rule::Resolution if !is_equation => {
                        for other in (0..second.len()).filter(|&other| second[other].1 != positive)
                        {
                            found = found
                                || self.gives(
                                    (atom, second[other].0),
                                    &[&rest[..], &without(&second, other)].concat(),
                                    None,
                                    conclusion,
                                )?;
                        }
                    }
                    Rule::Factoring | Rule::EqualityFactoring if positive => {
                        for [twin, opposite] in rest
                            .iter()
                            .filter(|other| other.1)
                            .flat_map(|other| readings(self.terms, other.0))
                            .collect::<Vec<_>>()
                        {
                            if self.terms.sort(right) == self.terms.sort(opposite) {
                                let condition =
                                    (self.terms.make(Op::Eq, &[right, opposite]), false);
                                found = found
                                    || self.gives(
                                        (left, twin),
                                        &[&rest[..], &[condition]].concat(),
                                        None,
                                        conclusion,
                                    )?;
                            }
                        }
                    }
                    _ => {}
                }
                if found {
                    return Ok(true);
                }
            }
        }
        Ok(is_tautology(conclusion))
    }

    /// Whether a side premise shows that `literal` holds wherever the conclusion is false.
    pub(super) fn is_supplied(
        &mut self,
        literal: Literal,
        sides: &[Term],
        conclusion: &[Literal],
    ) -> Limited<bool> {
        let widened = [conclusion, &[literal]].concat();
        for &side in sides {
            let side = self.written(side);
            if self.subsumes(&side, &widened)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The evidence lists each term that was rewritten, followed by its result.
    pub(super) fn is_rewritten(
        &mut self,
        conclusion: &[Literal],
        premises: &[Term],
        evidence: &[Term],
    ) -> Limited<bool> {
        let [rewritten, rules @ ..] = premises else {
            return Ok(false);
        };
        let before = self.written(*rewritten);
        let atoms: Vec<Term> = before
            .iter()
            .chain(conclusion)
            .map(|literal| literal.0)
            .chain(evidence.iter().copied())
            .collect();
        let mut closure = Closure::new(self.terms, &atoms);
        for pair in evidence.chunks_exact(2) {
            let equation = self.terms.make(Op::Eq, pair);
            if !self.is_supplied((equation, true), rules, conclusion)? {
                return Ok(false);
            }
            closure.merge(pair[0], pair[1]);
        }
        closure.close(self.terms, self.budget)?;
        let after: Vec<Literal> = conclusion
            .iter()
            .chain([&(Term::TRUE, false), &(Term::FALSE, true)])
            .map(|&(atom, positive)| (closure.class(atom), positive))
            .collect();
        Ok(closure.is_contradictory()
            || is_tautology(conclusion)
            || before
                .iter()
                .all(|&(atom, positive)| after.contains(&(closure.class(atom), positive))))
    }

    /// Each literal of the first premise that is gone must be contradicted by another premise.
    pub(super) fn is_shortened(
        &mut self,
        conclusion: &[Literal],
        premises: &[Term],
    ) -> Limited<bool> {
        let [shortened, sides @ ..] = premises else {
            return Ok(false);
        };
        for mut literal in self
            .written(*shortened)
            .into_iter()
            .filter(|&literal| !has(conclusion, literal))
        {
            while !self.is_supplied(negated(literal), sides, conclusion)? {
                // Terms that differ in one argument are equal if those arguments are.
                let ([left, right], terms) = (readings(self.terms, literal.0)[0], &*self.terms);
                let mut differing = terms
                    .args(left)
                    .iter()
                    .zip(terms.args(right))
                    .filter(|pair| pair.0 != pair.1);
                let (Some((&a, &b)), None, true) = (
                    differing.next(),
                    differing.next(),
                    !literal.1 && terms.head(left).is_some() && terms.op(left) == terms.op(right),
                ) else {
                    return Ok(false);
                };
                literal = (self.terms.make(Op::Eq, &[a, b]), false);
            }
        }
        Ok(true)
    }

    /// Each label of these definitions with the clause that it stands for. The negation of a ground literal has one too.
    fn meanings(&mut self, definitions: &[Term]) -> Vec<(Literal, Vec<Literal>)> {
        let mut meanings = Vec::new();
        for &definition in definitions {
            if let (Op::Eq, &[label, body]) =
                (self.terms.op(definition), self.terms.args(definition))
            {
                let matrix = if self.terms.op(body) == Op::Forall {
                    self.terms.binder_parts(body).1
                } else {
                    body
                };
                let clause = self.written(matrix);
                meanings.extend(
                    (matrix == body && clause.len() == 1)
                        .then(|| ((label, false), vec![negated(clause[0])])),
                );
                meanings.push(((label, true), clause));
            }
        }
        meanings
    }

    pub(super) fn is_component(
        &mut self,
        conclusion: &[Literal],
        definitions: &[Term],
    ) -> Limited<bool> {
        for (label, meaning) in self.meanings(definitions) {
            if has(conclusion, negated(label)) && self.subsumes(&meaning, conclusion)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Each part of the clause that shares no variable with the rest must imply one of the conclusion's labels.
    pub(super) fn is_split(&mut self, conclusion: &[Literal], premises: &[Term]) -> Limited<bool> {
        let [whole, definitions @ ..] = premises else {
            return Ok(false);
        };
        let (literals, mut groups) = (self.written(*whole), Closure::new(self.terms, &[]));
        for &(atom, _) in &literals {
            self.terms
                .free_variables(atom)
                .iter()
                .for_each(|&variable| groups.merge(atom, variable));
        }
        let mut parts: IdMap<Term, Vec<Literal>> = IdMap::default();
        literals
            .iter()
            .filter(|&&literal| !has(conclusion, literal))
            .for_each(|&literal| {
                parts
                    .entry(groups.class(literal.0))
                    .or_default()
                    .push(literal)
            });
        let meanings = self.meanings(definitions);
        'parts: for part in parts.values() {
            for (_, meaning) in meanings.iter().filter(|entry| has(conclusion, entry.0)) {
                if self.subsumes(part, meaning)? {
                    continue 'parts;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }
}
