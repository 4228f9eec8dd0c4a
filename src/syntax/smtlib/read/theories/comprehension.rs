//! `(set.comprehension ((x T) ...) condition member)`: the members that meet a condition.
//!
//! Sets are finite, and every procedure relies on it. So a comprehension gets its meaning only if
//! the condition visibly *confines* the member's variables to finitely many values, as in
//!
//! ```text
//! (and (set.member x s) (<= 0 i j) (< j n) (p x i j))
//! ```
//!
//! Any other one is an opaque set, about which no query is answered.

use crate::logic::{
    ArithOp, ArrayOp, Budget, IdMap, Limited, Op, Sort, SortKind, SymbolKind, Term, Terms, walk,
};

/// The cost of looking at one part of the condition, for one variable.
const TICKS_PER_FACT: u64 = 20;

pub fn comprehension(
    terms: &mut Terms,
    variables: &[Term],
    condition: Term,
    member: Term,
    budget: &Budget,
) -> Limited<Term> {
    let sort = terms.intern_sort(SortKind::Set(terms.sort(member)));
    let confinement = Confinement::find(terms, variables, condition, budget)?;
    let is_finite = confinement.of_term(member) == Bounds::BOTH;
    let predicate = membership(terms, variables, condition, member);
    if !is_finite {
        return Ok(opaque_set(terms, predicate, sort));
    }
    // `simplify` knows the other operations by the shape of their bodies. The predicate's own body
    // might have such a shape, so it stays behind a read.
    let index = terms.variable("x", terms.sort(member));
    let cell = terms.make(Op::Array(ArrayOp::Select), &[predicate, index]);
    Ok(terms.make(Op::Collection(sort), &[index, cell]))
}

/// `lambda y. exists variables. condition and y = member`. A member that is a variable is the `y`.
fn membership(terms: &mut Terms, variables: &[Term], condition: Term, member: Term) -> Term {
    let mut candidate = member;
    let mut claim = condition;
    if !variables.contains(&member) {
        candidate = terms.variable("y", terms.sort(member));
        let is_member = terms.make(Op::Eq, &[candidate, member]);
        claim = terms.make(Op::And, &[condition, is_member]);
    }
    let mut operands = variables.to_vec();
    operands.retain(|&other| other != candidate);
    if !operands.is_empty() {
        operands.push(claim);
        claim = terms.make(Op::Exists, &operands);
    }
    terms.make(Op::Lambda, &[candidate, claim])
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

/// On which sides a term's values are bounded. In any sort, both mean finitely many values.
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
                let found = confinement.by_formula(variable, condition, budget)?;
                let after = before.in_conjunction(found);
                confinement.known.insert(variable, after);
                has_grown |= after != before;
            }
            if !has_grown {
                return Ok(confinement);
            }
        }
    }

    /// A compound term has finitely many values if all its variables have.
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
        let root = Fact {
            formula,
            holds: true,
        };
        let parts = |_: &mut (), fact, out: &mut Vec<Fact>| self.push_parts(fact, out);
        let combine = |_: &mut (), fact, parts: &[Bounds]| {
            budget.spend(TICKS_PER_FACT)?;
            Ok(self.by_parts(variable, fact, parts))
        };
        walk::try_fold(&mut (), root, &mut IdMap::default(), parts, combine)
    }

    fn push_parts(&self, Fact { formula, holds }: Fact, out: &mut Vec<Fact>) {
        let holds = match self.terms.op(formula) {
            Op::Not => !holds,
            Op::And | Op::Or => holds,
            _ => return,
        };
        for &formula in self.terms.args(formula) {
            out.push(Fact { formula, holds });
        }
    }

    /// What a fact says of `variable`, given what its parts say.
    fn by_parts(&self, variable: Term, fact: Fact, parts: &[Bounds]) -> Bounds {
        let each = parts.iter().copied();
        match (self.terms.op(fact.formula), fact.holds) {
            (Op::Not, _) => parts[0],
            (Op::And, true) | (Op::Or, false) => each.fold(Bounds::NONE, Bounds::in_conjunction),
            (Op::And, false) | (Op::Or, true) => each.fold(Bounds::BOTH, Bounds::in_disjunction),
            _ => self.by_atom(variable, fact),
        }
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
            // Only between two integers are there finitely many values.
            Op::Arith(ArithOp::Le | ArithOp::Lt) if terms.sort(left) == Sort::INT => {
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
