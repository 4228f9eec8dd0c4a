//! Two ways to make indexes plain variables, which is all that the fragments allow.
//!
//! ```text
//! a shift    a[i + m] < b[i + m]                  a[k] < b[k],  with k - m for i
//! a chain    lo <= i <= hi => a[i] <= a[i + 1]    lo <= i <= j <= hi + 1 => a[i] <= a[j]
//! ```
//!
//! A chain needs a reflexive and transitive relation, and a link at every index of one interval.

use crate::fragments::universals::words::is_shifted_variable;
use crate::fragments::universals::{Base, is_arithmetic, open_subterms};
use crate::logic::{ArithOp, Int, Linear, Op, Sort, Term, Terms};

pub struct Substitution {
    pub variable: Term,
    pub value: Term,
}

/// A change of some variable that makes its index plain.
pub fn shift(terms: &mut Terms, body: Term) -> Option<Substitution> {
    let variables = terms.free_variables(body).to_vec();
    variables.into_iter().find_map(|variable| {
        if terms.is_word(variable) {
            shift_word(terms, body, variable)
        } else {
            shift_variable(terms, body, variable)
        }
    })
}

/// For a word that is read only at one address, such as `p + i`. Addition wraps, so each word is
/// that address for just one `i`.
fn shift_word(terms: &mut Terms, body: Term, variable: Term) -> Option<Substitution> {
    let reads = open_subterms(terms, body)
        .into_iter()
        .filter_map(|term| Base::of(terms, term));
    let mut addresses: Vec<Term> = reads
        .map(|(_, index)| index)
        .filter(|&index| terms.has_free(index, variable) && is_shifted_variable(terms, index))
        .collect();
    addresses.dedup();
    let [address] = addresses[..] else {
        return None;
    };
    if address == variable {
        return None;
    }
    let plain = terms.variable_like(variable);
    let value = terms.isolate(address, plain, &Terms::is_variable)?.value;
    // Rewriting looks only so deep, and if it leaves the address as a sum, shifting would never end.
    (terms.replace(address, [(variable, value)]) == plain)
        .then_some(Substitution { variable, value })
}

/// For a variable that is read only at one index `±i + t`, or at that and its successor.
fn shift_variable(terms: &mut Terms, body: Term, variable: Term) -> Option<Substitution> {
    let index = match indexes_with(terms, body, variable)[..] {
        [only] => only,
        [a, b] if is_successor(terms, a, b) => a,
        [a, b] if is_successor(terms, b, a) => b,
        _ => return None,
    };
    let linear = terms.linear(index);
    let sign = linear.coefficient(variable)?.clone();
    if index == variable || !sign.is_unit() || !is_closed_but_for(terms, &linear, variable) {
        return None;
    }
    let offset = linear.substituted(variable, &Linear::default());
    let plain = terms.variable_like(variable);
    let value = terms.sum(
        &Linear::of(plain)
            .plus(&offset, &Int::MINUS_ONE)
            .scaled(&sign),
    );
    Some(Substitution { variable, value })
}

/// If `body`, which has these `disjuncts`, relates neighbours in a chain: the same for all pairs.
pub fn chain_neighbours(terms: &mut Terms, body: Term, disjuncts: &[Term]) -> Option<Term> {
    let &[variable] = terms.free_variables(body) else {
        return None;
    };
    let [index, successor] = indexes_with(terms, body, variable)[..] else {
        return None;
    };
    if index != variable || !is_successor(terms, index, successor) {
        return None;
    }
    let reads = two_reads_of_one_array(terms, body)?;
    let (guards, relations): (Vec<Term>, Vec<Term>) = disjuncts
        .iter()
        .partition(|&&part| is_arithmetic(terms, part));
    let relation = terms.or(&relations);
    if !preorders(terms, reads).contains(&relation) {
        return None;
    }

    let later = terms.end_of_chain();
    let minus_one = terms.numeral(-1);
    let last_link = terms.add(&[later, minus_one]);
    let related = terms.replace(relation, [(successor, later)]);
    let mut chained = vec![related, terms.lt(later, variable)];
    // The links from `i` to `j - 1` are all in the interval if the first and the last are.
    for guard in guards {
        chained.push(match end_of_interval(terms, guard, variable)? {
            End::Lower | End::Neither => guard,
            End::Upper => terms.replace(guard, [(variable, last_link)]),
        });
    }
    Some(terms.or(&chained))
}

/// The end of an interval beyond which a disjunct excuses the indexes.
enum End {
    Lower,
    Upper,
    /// It is closed, so it excuses all or none.
    Neither,
}

/// `None` for any other guard, which could leave a gap in the chain.
fn end_of_interval(terms: &Terms, disjunct: Term, variable: Term) -> Option<End> {
    if terms.is_closed(disjunct) {
        return Some(End::Neither);
    }
    let (atom, is_positive) = terms.signed_atom(disjunct);
    let (Op::Arith(ArithOp::Le), &[sum, _]) = (terms.op(atom), terms.args(atom)) else {
        return None;
    };
    let linear = terms.linear(sum);
    if !is_closed_but_for(terms, &linear, variable) {
        return None;
    }
    let excuses_large = linear.coefficient(variable)?.is_negative() == is_positive;
    Some(if excuses_large {
        End::Upper
    } else {
        End::Lower
    })
}

/// The open reads of a body, if they are just that.
fn two_reads_of_one_array(terms: &Terms, body: Term) -> Option<[Term; 2]> {
    let mut reads = open_subterms(terms, body);
    reads.retain(|&term| Base::of(terms, term).is_some());
    let [first, second] = reads[..] else {
        return None;
    };
    let (base, _) = Base::of(terms, first)?;
    let (other_base, _) = Base::of(terms, second)?;
    // If the array changed with the index, a link would not end where the next one starts.
    (base == other_base && base.is_closed(terms)).then_some([first, second])
}

/// The atoms `=`, `<=` and `>=` between two reads, in normal form.
fn preorders(terms: &mut Terms, [first, second]: [Term; 2]) -> Vec<Term> {
    let mut atoms = vec![terms.eq(first, second)];
    if !terms.is_array_sort(terms.sort(first)) {
        for [smaller, larger] in [[first, second], [second, first]] {
            let order = terms.element_order(smaller, larger);
            atoms.push(terms.build(terms.op(order), &[smaller, larger]));
        }
    }
    atoms
}

/// The distinct indexes of reads that have `variable` as a summand, oldest first.
fn indexes_with(terms: &Terms, body: Term, variable: Term) -> Vec<Term> {
    let mut indexes = Vec::new();
    for term in open_subterms(terms, body) {
        if let Some((_, index)) = Base::of(terms, term)
            && terms.sort(index) == Sort::INT
            && terms.linear(index).coefficient(variable).is_some()
        {
            indexes.push(index);
        }
    }
    indexes.sort_unstable();
    indexes.dedup();
    indexes
}

fn is_successor(terms: &Terms, index: Term, next: Term) -> bool {
    terms.difference(next, index) == Linear::new(Vec::new(), Int::ONE)
}

fn is_closed_but_for(terms: &Terms, linear: &Linear, variable: Term) -> bool {
    linear
        .monomials
        .iter()
        .all(|&(summand, _)| summand == variable || terms.is_closed(summand))
}
