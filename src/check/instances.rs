//! Instances and witnesses: of quantifiers, and of the axioms for arrays with dimension, which are stated here afresh.

use super::{Checker, Literal, has, is_tautology};
use crate::logic::{ArithOp, ArrayOp, IdMap, Limited, Op, Sort, SortKind, Term, Terms};

/// What an operator says of the cells at some indexes: always for a function, and when it is true for a predicate.
fn statement(terms: &mut Terms, owner: Term, indexes: &[Term]) -> Option<Term> {
    if terms.op(owner).is_quantifier() {
        let sorts = |list: &[Term]| {
            list.iter()
                .map(|&term| terms.sort(term))
                .collect::<Vec<Sort>>()
        };
        return (sorts(&terms.binder_parts(owner).0) == sorts(indexes))
            .then(|| terms.instantiate(owner, indexes));
    }
    let (op, args) = (terms.op(owner), terms.owned_args(owner));
    if op == Op::Distinct {
        let &[value] = indexes else { return None };
        (terms.sort(value) == terms.sort(args[0])).then_some(())?;
        let collision = terms.occurs_twice(value, &args);
        return Some(terms.not(collision));
    }
    let array = *args
        .iter()
        .find(|&&arg| terms.finite_array_element(terms.sort(arg)).is_some())?;
    indexes
        .iter()
        .all(|&index| terms.sort(index) == Sort::INT)
        .then_some(())?;
    let (i, undefined) = (*indexes.first()?, terms.blank(terms.sort(array)));
    let at =
        |terms: &mut Terms, array, index| terms.make(Op::Array(ArrayOp::Select), &[array, index]);
    let cell = at(terms, array, i);
    let is_undefined = terms.make(Op::Eq, &[cell, undefined]);
    let alternatives = match op {
        Op::Array(ArrayOp::Dimension) => vec![
            terms.make(Op::Arith(ArithOp::Lt), &[i, owner]),
            is_undefined,
        ],
        Op::Array(ArrayOp::Domain) => {
            let is_member = at(terms, owner, i);
            vec![terms.make(Op::Distinct, &[is_member, is_undefined])]
        }
        Op::Array(ArrayOp::Injective) | Op::Array(ArrayOp::Sorted) => {
            let j = *indexes.get(1)?;
            let other = at(terms, array, j);
            let relation = if op == Op::Array(ArrayOp::Sorted) {
                terms.element_order(cell, other)
            } else {
                terms.make(Op::Distinct, &[cell, other])
            };
            vec![
                terms.make(Op::Arith(ArithOp::Le), &[j, i]),
                is_undefined,
                terms.make(Op::Eq, &[other, undefined]),
                relation,
            ]
        }
        Op::Array(ArrayOp::Prefix) => {
            let (length, other) = (
                terms.make(Op::Array(ArrayOp::Dimension), &[array]),
                at(terms, args[1], i),
            );
            vec![
                terms.make(Op::Arith(ArithOp::Le), &[length, i]),
                terms.make(Op::Eq, &[cell, other]),
            ]
        }
        Op::Array(ArrayOp::MapDefined) => {
            let image = terms.instantiate(args[0], &[cell]);
            let sides = [
                at(terms, owner, i),
                terms.make(Op::Ite, &[is_undefined, cell, image]),
            ];
            vec![terms.make(Op::Eq, &sides)]
        }
        _ => return None,
    };
    Some(terms.make(Op::Or, &alternatives))
}

/// All the axioms about a term, at these indexes.
fn axioms(terms: &mut Terms, owner: Term, indexes: &[Term]) -> Vec<Term> {
    let (zero, mut axioms) = (terms.numeral(0), Vec::new());
    if let Some(body) = statement(terms, owner, indexes).filter(|_| terms.op(owner) != Op::Exists) {
        axioms.push(if terms.sort(owner) == Sort::BOOL {
            terms.make(Op::Implies, &[owner, body])
        } else {
            body
        });
    }
    let is_undefined = |terms: &mut Terms, array, index| {
        let sides = [
            terms.make(Op::Array(ArrayOp::Select), &[array, index]),
            terms.blank(terms.sort(array)),
        ];
        terms.make(Op::Eq, &sides)
    };
    match (terms.op(owner), terms.args(owner), indexes) {
        (_, _, &[index])
            if terms.finite_array_element(terms.sort(owner)).is_some()
                && terms.sort(index) == Sort::INT =>
        {
            let cases = [
                terms.make(Op::Arith(ArithOp::Le), &[zero, index]),
                is_undefined(terms, owner, index),
            ];
            axioms.push(terms.make(Op::Or, &cases));
        }
        (Op::Distinct, operands, &[a, b])
            if a != b && operands.contains(&a) && operands.contains(&b) =>
        {
            let implication = [owner, terms.make(Op::Distinct, &[a, b])];
            axioms.push(terms.make(Op::Implies, &implication));
        }
        (Op::Array(ArrayOp::Dimension), &[array], []) => {
            let last = terms.offset(owner, -1);
            let implication = [
                is_undefined(terms, array, last),
                terms.make(Op::Arith(ArithOp::Le), &[owner, zero]),
            ];
            axioms.extend([
                terms.make(Op::Arith(ArithOp::Le), &[zero, owner]),
                terms.make(Op::Implies, &implication),
            ]);
        }
        (Op::Array(ArrayOp::Select), &[bag, _], [])
            if matches!(terms.sort_kind(terms.sort(bag)), SortKind::Bag(_)) =>
        {
            axioms.push(terms.make(Op::Arith(ArithOp::Le), &[zero, owner]))
        }
        _ => {}
    }
    axioms
}

impl Checker<'_> {
    /// Whether the clause is one of those that the formulas simplify to.
    fn is_part_of(&mut self, clause: &[Literal], formulas: &[Term]) -> Limited<bool> {
        let mut memo = IdMap::default();
        let simplified = formulas
            .iter()
            .map(|&formula| self.terms.simplify(formula, &mut memo, self.budget))
            .collect::<Limited<Vec<Term>>>()?;
        let parts = self.terms.clauses(&simplified);
        Ok(is_tautology(clause)
            || parts.into_iter().any(|part| {
                self.clause(part)
                    .into_iter()
                    .all(|literal| has(clause, literal))
            }))
    }

    /// With a premise, the evidence is a term for each of its variables. Without one, it is a term and indexes for its axioms.
    pub(super) fn is_instance(
        &mut self,
        clause: &[Literal],
        premises: &[Term],
        evidence: &[Term],
    ) -> Limited<bool> {
        let formulas = match (premises, evidence) {
            (&[schema], _) => {
                let variables = self.terms.free_variables(schema).to_vec();
                if !variables
                    .iter()
                    .map(|&own| self.terms.sort(own))
                    .eq(evidence.iter().map(|&value| self.terms.sort(value)))
                {
                    return Ok(false);
                }
                vec![self.terms.substitute(schema, &variables, evidence)]
            }
            ([], [owner, indexes @ ..]) => axioms(self.terms, *owner, indexes),
            _ => Vec::new(),
        };
        self.is_part_of(clause, &formulas)
    }

    /// The evidence is a statement about all indexes or an existential, and the new constants that decide it.
    pub(super) fn is_witness(&mut self, clause: &[Literal], evidence: &[Term]) -> Limited<bool> {
        let [owner, constants @ ..] = evidence else {
            return Ok(false);
        };
        let Some(body) = statement(self.terms, *owner, constants)
            .filter(|_| self.terms.sort(*owner) == Sort::BOOL)
        else {
            return Ok(false);
        };
        let implication = if self.terms.op(*owner) == Op::Exists {
            [*owner, body]
        } else {
            [body, *owner]
        };
        let formula = self.terms.make(Op::Implies, &implication);
        Ok(self.adopt_witnesses(constants, *owner, &[*owner])
            && self.is_part_of(clause, &[formula])?)
    }

    /// Whether the formula says that a universal implies its body.
    pub(super) fn opens_universal(&mut self, formula: Term) -> bool {
        let (Op::Implies, &[universal, claim]) = (self.terms.op(formula), self.terms.args(formula))
        else {
            return false;
        };
        let (atom, positive) = self.terms.signed_atom(universal);
        self.terms.op(atom) == if positive { Op::Forall } else { Op::Exists }
            && claim == self.terms.signed(self.terms.binder_parts(atom).1, positive)
    }
}
