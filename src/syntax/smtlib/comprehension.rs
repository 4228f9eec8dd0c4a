//! `(set.comprehension ((x T) ...) condition member)`: the members for all values that meet the condition.
//!
//! Sets are finite, and every procedure relies on it. So a comprehension gets its meaning only if the
//! condition visibly *confines* the member's variables to finitely many values, as in
//!
//! ```text
//! (and (set.member x s) (<= 0 i j) (< j n) (p x i j))
//! ```
//!
//! Any other one is an opaque set, about which no query is answered.

use crate::logic::{
    ArithOp, ArrayOp, Budget, IdMap, Limited, Op, Sort, SortKind, SymbolKind, Term, Terms, walk,
};

pub fn comprehension(
    terms: &mut Terms,
    variables: &[Term],
    condition: Term,
    member: Term,
    budget: &Budget,
) -> Limited<Term> {
    let sort = terms.intern_sort(SortKind::Set(terms.sort(member)));
    let is_finite =
        Confinement::find(terms, variables, condition, budget)?.of_term(member) == Bounds::BOTH;
    let (candidate, mut claim) = if variables.contains(&member) {
        (member, condition)
    } else {
        let candidate = terms.variable("y", terms.sort(member));
        let is_member = terms.make(Op::Eq, &[candidate, member]);
        (candidate, terms.make(Op::And, &[condition, is_member]))
    };
    let mut operands: Vec<Term> = variables
        .iter()
        .copied()
        .filter(|&other| other != candidate)
        .collect();
    if !operands.is_empty() {
        operands.push(claim);
        claim = terms.make(Op::Exists, &operands);
    }
    let predicate = terms.make(Op::Lambda, &[candidate, claim]);
    if !is_finite {
        return Ok(opaque_set(terms, predicate, sort));
    }
    // `simplify` knows the other operations by the shape of their bodies, which the claim itself might have.
    let index = terms.variable("x", terms.sort(member));
    let cell = terms.make(Op::Array(ArrayOp::Select), &[predicate, index]);
    Ok(terms.make(Op::Collection(sort), &[index, cell]))
}

/// A set that depends on the same variables as `predicate`.
fn opaque_set(terms: &mut Terms, predicate: Term, sort: Sort) -> Term {
    let variables = terms.free_variables(predicate).to_vec();
    let sorts: Vec<Sort> = variables
        .iter()
        .map(|&variable| terms.sort(variable))
        .collect();
    let symbol = terms.declare("set.comprehension", &sorts, sort, SymbolKind::Opaque);
    terms.apply(symbol, &variables)
}

/// On which sides a term's values are bounded. In any sort, both together mean finitely many values.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Bounds {
    below: bool,
    above: bool,
}

impl Bounds {
    const NONE: Bounds = Bounds {
        below: false,
        above: false,
    };
    const BOTH: Bounds = Bounds {
        below: true,
        above: true,
    };

    fn all_or_none(is_finite: bool) -> Bounds {
        if is_finite {
            Bounds::BOTH
        } else {
            Bounds::NONE
        }
    }

    fn in_conjunction(self, other: Bounds) -> Bounds {
        Bounds {
            below: self.below || other.below,
            above: self.above || other.above,
        }
    }

    fn in_disjunction(self, other: Bounds) -> Bounds {
        Bounds {
            below: self.below && other.below,
            above: self.above && other.above,
        }
    }
}

/// A formula that is known to hold, or to fail.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Fact {
    formula: Term,
    holds: bool,
}

/// What a condition is known to say of each variable of a comprehension.
struct Confinement<'a> {
    terms: &'a Terms,
    known: IdMap<Term, Bounds>,
}

impl<'a> Confinement<'a> {
    /// Repeats until nothing is new, because one variable may bound another.
    fn find(
        terms: &'a Terms,
        variables: &[Term],
        condition: Term,
        budget: &Budget,
    ) -> Limited<Self> {
        let by_sort = |&variable: &Term| {
            (
                variable,
                Bounds::all_or_none(terms.sort(variable) == Sort::BOOL),
            )
        };
        let mut confinement = Confinement {
            terms,
            known: variables.iter().map(by_sort).collect(),
        };
        loop {
            let mut has_grown = false;
            for &variable in variables {
                let before = confinement.known[&variable];
                let after =
                    before.in_conjunction(confinement.by_formula(variable, condition, budget)?);
                confinement.known.insert(variable, after);
                has_grown |= after != before;
            }
            if !has_grown {
                return Ok(confinement);
            }
        }
    }

    fn of_term(&self, term: Term) -> Bounds {
        let is_fixed = |free| {
            self.known
                .get(free)
                .is_none_or(|&bounds| bounds == Bounds::BOTH)
        };
        let by_variables =
            || Bounds::all_or_none(self.terms.free_variables(term).iter().all(is_fixed));
        self.known.get(&term).copied().unwrap_or_else(by_variables)
    }

    fn by_formula(&self, variable: Term, formula: Term, budget: &Budget) -> Limited<Bounds> {
        let terms = self.terms;
        let parts =
            |_: &mut (), Fact { formula, holds }, out: &mut Vec<Fact>| match terms.op(formula) {
                Op::Not => out.push(Fact {
                    formula: terms.args(formula)[0],
                    holds: !holds,
                }),
                Op::And | Op::Or => out.extend(
                    terms
                        .args(formula)
                        .iter()
                        .map(|&formula| Fact { formula, holds }),
                ),
                _ => {}
            };
        let root = Fact {
            formula,
            holds: true,
        };
        walk::try_fold(
            &mut (),
            root,
            &mut IdMap::default(),
            parts,
            |_, fact, parts: &[Bounds]| {
                budget.spend(20)?;
                Ok(match (terms.op(fact.formula), fact.holds) {
                    (Op::Not, _) => parts[0],
                    (Op::And, true) | (Op::Or, false) => parts
                        .iter()
                        .copied()
                        .fold(Bounds::NONE, Bounds::in_conjunction),
                    (Op::And | Op::Or, _) => parts
                        .iter()
                        .copied()
                        .fold(Bounds::BOTH, Bounds::in_disjunction),
                    _ => self.by_atom(variable, fact),
                })
            },
        )
    }

    fn by_atom(&self, variable: Term, Fact { formula, holds }: Fact) -> Bounds {
        let terms = self.terms;
        let &[left, right] = terms.args(formula) else {
            return Bounds::NONE;
        };
        match terms.op(formula) {
            Op::Array(ArrayOp::Select) if holds => self.by_membership(variable, formula),
            Op::Eq if holds && left == variable => self.of_term(right),
            Op::Eq if holds && right == variable => self.of_term(left),
            // This is how `bag.member` is stored.
            Op::Arith(ArithOp::Lt)
                if holds && self.is_zero(left) && terms.op(right) == Op::Array(ArrayOp::Select) =>
            {
                self.by_membership(variable, right)
            }
            Op::Arith(ArithOp::Le) | Op::Arith(ArithOp::Lt) => {
                let (smaller, larger) = if holds { (left, right) } else { (right, left) };
                Bounds {
                    below: larger == variable && self.of_term(smaller).below,
                    above: smaller == variable && self.of_term(larger).above,
                }
            }
            _ => Bounds::NONE,
        }
    }

    /// What follows if `cell` is true or positive.
    fn by_membership(&self, variable: Term, cell: Term) -> Bounds {
        let [collection, index] = self.terms.operands(cell);
        let kind = self.terms.sort_kind(self.terms.sort(collection));
        let is_collection = matches!(kind, SortKind::Set(_) | SortKind::Bag(_));
        Bounds::all_or_none(
            is_collection && index == variable && self.of_term(collection) == Bounds::BOTH,
        )
    }

    fn is_zero(&self, term: Term) -> bool {
        self.terms
            .as_numeral(term)
            .is_some_and(|value| value.is_zero())
    }
}
