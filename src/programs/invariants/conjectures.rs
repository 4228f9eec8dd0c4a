//! Conjectures: an obligation that has come round a loop once, for any number of times round.
//!
//! ```text
//! later        j < n,       a[j] != 0
//! earlier      j + 1 < n,   a[j + 1] != 0                one iteration before, in which j goes up by 1
//! conjecture   j < k < n,   a[k] != 0                    any number of iterations before
//! ```
//!
//! Without this the search would go back one iteration for each level. It is acceleration, backwards and
//! without side conditions: a conjecture may turn out to be reachable, and is then dropped.

use super::cubes::{Cube, Indexes, eliminated, normalised, read_indexes};
use super::implicant::Implicant;
use crate::logic::{Int, Limited, Linear, Op, Sort, Term, Terms};
use crate::programs::Substitution;

/// An argument is followed through this many equations, as through the copies that compilers make.
const LONGEST_CHAIN: usize = 16;

/// That a parameter of a clause's head is one of its premise, plus a constant.
#[derive(Clone)]
pub struct Shift {
    pub source: usize,
    pub distance: Int,
}

/// By parameter of the head.
pub type Shifts = Vec<Option<Shift>>;

/// How the arguments `head` come from the variables `premise`, in the case that the model takes.
pub fn shifts(
    implicant: &mut Implicant,
    constraint: Term,
    premise: &[Term],
    head: &[Term],
) -> Limited<Shifts> {
    let mut equations = Vec::new();
    for literal in implicant.of(&[constraint])? {
        if let (Op::Eq, &[left, right]) =
            (implicant.terms.op(literal), implicant.terms.args(literal))
            && implicant.terms.sort(left) == Sort::INT
        {
            equations.push(implicant.terms.difference(left, right));
        }
    }
    let mut shifts = Vec::new();
    for &arg in head {
        shifts.push(match implicant.terms.sort(arg) {
            Sort::INT => {
                let arg = implicant.term(arg)?;
                follow(implicant.terms.linear(arg), premise, &equations)
            }
            _ => None,
        });
    }
    Ok(shifts)
}

fn follow(mut form: Linear, premise: &[Term], equations: &[Linear]) -> Option<Shift> {
    let mut unused: Vec<&Linear> = equations.iter().collect();
    for _ in 0..LONGEST_CHAIN {
        let [(variable, factor)] = &form.monomials[..] else {
            return None;
        };
        if let Some(source) = premise.iter().position(|arg| arg == variable) {
            return factor.is_one().then_some(Shift {
                source,
                distance: form.constant,
            });
        }
        let is_copy = |equation: &&Linear| {
            equation.monomials.len() == 2
                && equation.coefficient(*variable).is_some_and(Int::is_unit)
        };
        let equation = unused.swap_remove(unused.iter().position(is_copy)?);
        let multiple = -(factor * equation.coefficient(*variable)?);
        form = form.plus(equation, &multiple);
    }
    None
}

/// The shifts of a step that is followed by another.
pub fn composed(first: &Shifts, second: &Shifts) -> Shifts {
    let through_both = |later: &Option<Shift>| {
        let later = later.as_ref()?;
        let earlier = first[later.source].as_ref()?;
        Some(Shift {
            source: earlier.source,
            distance: &earlier.distance + &later.distance,
        })
    };
    second.iter().map(through_both).collect()
}

/// The conjecture for `earlier`, from which a way round a loop with these shifts leads to `later`.
pub fn conjecture(
    terms: &mut Terms,
    indexes: Indexes,
    parameters: &[Term],
    shifts: &Shifts,
    earlier: &[Term],
    later: &[Term],
) -> Option<Cube> {
    let count = terms.fresh("count", &[], Sort::INT);
    let mut once = Substitution::default();
    let mut often = Substitution::default();
    for (position, (&parameter, shift)) in parameters.iter().zip(shifts).enumerate() {
        if let Some(Shift { distance, .. }) =
            shift.as_ref().filter(|shift| shift.source == position)
        {
            once.images
                .insert(parameter, terms.offset(parameter, distance.clone()));
            let moved = Linear::of(parameter).plus(&Linear::of(count), distance);
            often.images.insert(parameter, terms.sum(&moved));
        }
    }
    let mut literals = often.apply_all(terms, earlier);
    if literals == earlier {
        return None;
    }

    // What the iteration itself needs of the counters must hold in the first one too.
    let inherited = once.apply_all(terms, later);
    let guards = earlier.iter().filter(|&&literal| {
        !inherited.contains(&literal) && read_indexes(terms, &[literal]).is_empty()
    });
    literals.extend(guards);
    let zero = terms.numeral(0);
    literals.push(terms.le(zero, count));

    let reads: Vec<Term> = read_indexes(terms, &literals).into_iter().collect();
    if !terms.subterms(&reads).contains(&count) {
        let bounds = normalised(terms, &literals);
        return Some(eliminated(terms, &bounds, count));
    }
    let mut leftovers = indexes.within(terms, &literals);
    leftovers.push(count);
    (leftovers.len() <= indexes.0.len()).then(|| indexes.cube(terms, &literals, &leftovers))
}
