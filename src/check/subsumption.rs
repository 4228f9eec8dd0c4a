//! Matching, unification and subsumption on shared terms, written for plainness and not for speed.

use super::{Checker, Literal};
use crate::logic::{IdMap, IdSet, Limited, Op, OrderedMap, Sort, Term, Terms, walk};

/// The ways to read an atom as a list of terms: an equation has two.
pub fn readings(terms: &Terms, atom: Term) -> Vec<[Term; 2]> {
    match (terms.op(atom), terms.args(atom)) {
        (Op::Eq, &[left, right]) => vec![[left, right], [right, left]],
        _ => vec![[atom, Term::TRUE]],
    }
}

/// Extends the bindings so that the patterns become the targets, whose variables are rigid.
fn extend_match(
    terms: &Terms,
    patterns: [Term; 2],
    targets: [Term; 2],
    bindings: &mut OrderedMap<Term, Term>,
) -> bool {
    let (mut pending, mut seen) = (
        Vec::from_iter(patterns.into_iter().zip(targets)),
        IdSet::default(),
    );
    while let Some((pattern, target)) = pending.pop() {
        let fits = match terms.op(pattern) {
            _ if terms.is_closed(pattern) => pattern == target,
            Op::Variable(_) => {
                terms.sort(pattern) == terms.sort(target)
                    && *bindings.entry(pattern).or_insert(target) == target
            }
            op => {
                if seen.insert((pattern, target)) {
                    pending.extend(
                        terms
                            .args(pattern)
                            .iter()
                            .copied()
                            .zip(terms.args(target).iter().copied()),
                    );
                }
                op == terms.op(target) && terms.args(pattern).len() == terms.args(target).len()
            }
        };
        if !fits {
            return false;
        }
    }
    true
}

/// A substitution whose values may mention its other variables.
#[derive(Default)]
pub struct Unifier(IdMap<Term, Term>);

impl Unifier {
    /// With `constraints`, integer terms below the top that only arithmetic could make equal are listed there instead.
    pub fn of(
        terms: &mut Terms,
        top: (Term, Term),
        mut constraints: Option<&mut Vec<(Term, Term)>>,
    ) -> Option<Unifier> {
        let (mut unifier, mut seen, mut pending) =
            (Unifier::default(), IdSet::default(), vec![top]);
        let is_operation = |terms: &Terms, term| {
            terms
                .head(term)
                .is_some_and(|symbol| terms.arithmetic_operation(symbol).is_some())
        };
        let is_numeral = |terms: &Terms, term| {
            terms
                .head(term)
                .is_some_and(|symbol| terms.arithmetic_value(symbol).is_some())
        };
        while let Some(pair) = pending.pop() {
            let [a, b] = [pair.0, pair.1].map(|term| {
                std::iter::successors(Some(term), |term| unifier.0.get(term).copied())
                    .last()
                    .unwrap_or(term)
            });
            let (a, b) = if terms.is_variable(a) { (a, b) } else { (b, a) };
            if a == b || !seen.insert((a, b)) {
                continue;
            }
            (terms.sort(a) == terms.sort(b)).then_some(())?;
            let postponed = constraints
                .as_mut()
                .filter(|_| pair != top && terms.sort(a) == Sort::INT);
            if terms.is_variable(a) {
                let value = unifier.apply(terms, b, None);
                if terms.has_free(value, a) {
                    postponed.filter(|_| is_operation(terms, b))?.push((a, b));
                } else {
                    unifier.0.insert(a, value);
                }
            } else if let Some(list) = postponed
                && (is_operation(terms, a)
                    || is_operation(terms, b)
                    || is_numeral(terms, a) != is_numeral(terms, b))
            {
                list.push((a, b));
            } else {
                (terms.op(a) == terms.op(b) && terms.args(a).len() == terms.args(b).len())
                    .then_some(())?;
                pending.extend(
                    terms
                        .args(a)
                        .iter()
                        .copied()
                        .zip(terms.args(b).iter().copied()),
                );
            }
        }
        Some(unifier)
    }

    /// The instance of `root`, in which each occurrence of `replaced.0` in `root` itself gives way to `replaced.1`.
    pub fn apply(&self, terms: &mut Terms, root: Term, replaced: Option<(Term, Term)>) -> Term {
        let children =
            |terms: &mut Terms, (term, is_own): (Term, bool), out: &mut Vec<_>| match self
                .0
                .get(&term)
            {
                Some(&value) => out.push((value, false)),
                None if is_own || !terms.is_closed(term) => {
                    out.extend(terms.args(term).iter().map(|&arg| (arg, is_own)))
                }
                None => {}
            };
        let mut memo = IdMap::from_iter(replaced.map(|(old, new)| ((old, true), new)));
        walk::fold(
            terms,
            (root, replaced.is_some()),
            &mut memo,
            children,
            |terms, (term, _), args| match args {
                [] => term,
                _ if terms.is_variable(term) => args[0],
                _ => terms.with_args(term, args),
            },
        )
    }
}

impl Checker<'_> {
    /// Whether some instance of `general` has only literals that are in `special`.
    pub(super) fn subsumes(&mut self, general: &[Literal], special: &[Literal]) -> Limited<bool> {
        let (terms, mut bindings, mut choices) = (&*self.terms, OrderedMap::default(), Vec::new());
        for &(atom, positive) in general {
            self.budget.spend(30 * special.len() as u64)?;
            let pattern = readings(terms, atom)[0];
            let mut images: Vec<[Term; 2]> = special
                .iter()
                .filter(|other| other.1 == positive)
                .flat_map(|other| readings(terms, other.0))
                .collect();
            images.retain(|&image| extend_match(terms, pattern, image, &mut OrderedMap::default()));
            if images.is_empty() {
                return Ok(false);
            }
            choices.push((pattern, images));
        }
        choices.sort_by_key(|choice| choice.1.len());
        // For each literal that is placed, and the next one: its next image, and the bindings before it.
        let mut path = vec![(0, 0)];
        while let Some((next, mark)) = path.pop() {
            self.budget.spend(30)?;
            let Some((pattern, images)) = choices.get(path.len()) else {
                return Ok(true);
            };
            bindings.truncate(mark);
            if let Some(&image) = images.get(next) {
                path.push((next + 1, mark));
                if extend_match(terms, *pattern, image, &mut bindings) {
                    path.push((0, bindings.len()));
                }
            }
        }
        Ok(false)
    }
}
