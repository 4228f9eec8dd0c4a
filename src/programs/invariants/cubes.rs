//! Cubes: conjunctions of literals over a predicate's parameters and a few *indexes*.
//!
//! ```text
//! cube     0 <= k,   k < i,   a[k] != 0            stands for the states in which there is such a k
//! lemma    forall k. 0 <= k < i => a[k] = 0        says that there are none
//! ```

use crate::logic::{ArithOp, ArrayOp, Int, Linear, Op, OrderedSet, Sort, Term, Terms};
use crate::programs::Substitution;
use crate::programs::clauses::constants_in;

/// Sortedness needs two, and a matrix with a pivot three. Instances grow with this power.
const MOST_INDEXES: usize = 3;

/// The literals are sorted.
pub type Cube = Vec<Term>;

/// The constants that all cubes use for their indexes.
#[derive(Clone, Copy)]
pub struct Indexes(pub [Term; MOST_INDEXES]);

impl Indexes {
    pub fn new(terms: &mut Terms) -> Indexes {
        Indexes(["k", "l", "m"].map(|name| terms.fresh(name, &[], Sort::INT)))
    }

    /// Those that occur in some terms.
    pub fn within(self, terms: &Terms, roots: &[Term]) -> Vec<Term> {
        let mut constants = constants_in(terms, roots);
        constants.retain(|constant| self.0.contains(constant));
        constants
    }

    /// The cube in which each of the integers `leftovers` has become an index. There must be enough of
    /// those. Where it can, an index is just what an array is read at.
    pub fn cube(self, terms: &mut Terms, literals: &[Term], leftovers: &[Term]) -> Cube {
        let unused = self
            .0
            .into_iter()
            .filter(|index| !leftovers.contains(index));
        let others = leftovers
            .iter()
            .copied()
            .filter(|variable| !self.0.contains(variable));
        let mut literals = Substitution::new(others.zip(unused)).apply_all(terms, literals);
        for index in self.within(terms, &literals) {
            let reads = read_indexes(terms, &literals);
            if reads.contains(&index) {
                continue;
            }
            let plain = terms.fresh("plain", &[], Sort::INT);
            let mut own = reads
                .into_iter()
                .filter(|&read| self.within(terms, &[read]) == [index])
                .collect::<Vec<_>>()
                .into_iter();
            if let Some(value) =
                own.find_map(|read| solution(terms, &terms.difference(read, plain), index))
            {
                let value = terms.replace(value, [(plain, index)]);
                literals = Substitution::new([(index, value)]).apply_all(terms, &literals);
            }
        }
        normalised(terms, &literals)
    }

    /// The values for `index` at which a read in `formula` is at one of `targets`.
    pub fn matches(
        self,
        terms: &mut Terms,
        formula: Term,
        index: Term,
        targets: &[Term],
    ) -> Vec<Term> {
        let mut values = OrderedSet::from_iter([index]);
        let mut has_trigger = false;
        for read in read_indexes(terms, &[formula]) {
            let form = terms.linear(read);
            let Some(stride) = form.coefficient(index).cloned() else {
                continue;
            };
            let offset = form.substituted(index, &Linear::default());
            let offset = terms.sum(&offset);
            if !self.within(terms, &[offset]).is_empty() {
                continue;
            }
            has_trigger = true;
            let stride = terms.numeral(stride);
            for &target in targets {
                let distance = terms.sum(&terms.difference(target, offset));
                values.insert(terms.divide(Op::Arith(ArithOp::Div), distance, stride));
            }
        }
        if !has_trigger {
            values.extend(targets);
        }
        values.into_iter().collect()
    }
}

/// The terms at which arrays are read or written.
pub fn read_indexes(terms: &Terms, roots: &[Term]) -> OrderedSet<Term> {
    let accesses = terms
        .subterms(roots)
        .into_iter()
        .filter(|&term| matches!(terms.op(term), Op::Array(ArrayOp::Select | ArrayOp::Store)));
    accesses.map(|access| terms.args(access)[1]).collect()
}

/// Sorts the literals, with each equation between numbers as two bounds, so that one can be dropped.
pub fn normalised(terms: &mut Terms, literals: &[Term]) -> Cube {
    let mut cube = Vec::new();
    for literal in terms.clauses(literals) {
        match (terms.op(literal), terms.args(literal)) {
            (Op::Eq, &[left, right])
                if terms.sort(left).is_number()
                    && !is_remainder(terms, left)
                    && !is_remainder(terms, right) =>
            {
                cube.extend([terms.at_most(left, right), terms.at_most(right, left)]);
            }
            _ => cube.push(literal),
        }
    }
    cube.sort_unstable();
    cube.dedup();
    cube
}

fn is_remainder(terms: &Terms, term: Term) -> bool {
    terms.op(term) == Op::Arith(ArithOp::Mod)
}

/// The cube without the bounds that a tighter one on the same sum implies.
pub fn tightened(terms: &Terms, cube: &[Term]) -> Cube {
    let bounds: Vec<Option<Linear>> = cube
        .iter()
        .map(|&literal| as_bound(terms, literal))
        .collect();
    let is_implied = |bound: &Linear| {
        bounds
            .iter()
            .flatten()
            .any(|other| other.constant > bound.constant && other.monomials == bound.monomials)
    };
    let kept = cube
        .iter()
        .zip(&bounds)
        .filter(|(_, bound)| !bound.as_ref().is_some_and(is_implied));
    kept.map(|(&literal, _)| literal).collect()
}

/// If the literal compares integers, the sum that it says is at most zero.
pub fn as_bound(terms: &Terms, literal: Term) -> Option<Linear> {
    let (atom, is_positive) = terms.signed_atom(literal);
    let (Op::Arith(ArithOp::Le), &[left, right]) = (terms.op(atom), terms.args(atom)) else {
        return None;
    };
    if is_positive {
        return Some(terms.difference(left, right));
    }
    let mut form = terms.difference(right, left);
    form.constant += &Int::ONE;
    Some(form)
}

/// The negation of a cube, as a formula.
pub fn denial(terms: &mut Terms, cube: &[Term]) -> Term {
    let negations: Vec<Term> = cube.iter().map(|&literal| terms.not(literal)).collect();
    terms.or(&negations)
}

/// A cube without `variable` that follows from the literals (Fourier and Motzkin). A literal that has the
/// variable, and is no bound on it, is dropped.
pub fn eliminated(terms: &mut Terms, literals: &[Term], variable: Term) -> Cube {
    let mut kept = Vec::new();
    let mut bounds = Vec::new();
    for &literal in literals {
        let has_it = |term: Term| terms.subterms(&[term]).contains(&variable);
        if !has_it(literal) {
            kept.push(literal);
        } else if let Some(bound) = as_bound(terms, literal)
            && bound
                .monomials
                .iter()
                .all(|&(summand, _)| summand == variable || !has_it(summand))
            && let Some(coefficient) = bound.coefficient(variable).cloned()
        {
            bounds.push((coefficient, bound));
        }
    }
    for (rise, upper) in bounds
        .iter()
        .filter(|(coefficient, _)| coefficient.is_positive())
    {
        for (fall, lower) in bounds
            .iter()
            .filter(|(coefficient, _)| coefficient.is_negative())
        {
            kept.push(terms.at_most_zero(upper.scaled(&-fall).plus(lower, rise)));
            // Two opposite bounds are an equation, which has a whole solution.
            if upper.scaled(&Int::MINUS_ONE) == *lower {
                let rest = terms.sum(&upper.clone().substituted(variable, &Linear::default()));
                let [divisor, zero] = [rise.clone(), Int::ZERO].map(|number| terms.numeral(number));
                let remainder = terms.divide(Op::Arith(ArithOp::Mod), rest, divisor);
                kept.push(terms.eq(remainder, zero));
            }
        }
    }
    normalised(terms, &kept)
}

/// What `variable` is if `form` is zero, unless that takes a division or the variable itself.
pub fn solution(terms: &mut Terms, form: &Linear, variable: Term) -> Option<Term> {
    let sign = form.coefficient(variable).filter(|sign| sign.is_unit())?;
    let value = terms.sum(&Linear::of(variable).plus(form, &-sign));
    (!terms.subterms(&[value]).contains(&variable)).then_some(value)
}

/// For the log.
pub fn text(terms: &Terms, cube: &[Term]) -> String {
    let literals: Vec<String> = cube
        .iter()
        .map(|&literal| terms.display(literal).to_string())
        .collect();
    literals.join(", ")
}
