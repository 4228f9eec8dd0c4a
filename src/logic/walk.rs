//! The one walker. It keeps its stack on the heap, and visits a shared node once.
//!
//! Input may be nested a million deep, so nothing may recurse over it. A function that would is
//! split in two: one part lists a term's children, and the other makes its result from theirs.
//!
//! ```text
//! height(t) = 1 + max(height(a) for a in args(t))     children: args(t)     build: 1 + max(results)
//! ```

use super::{IdMap, IdSet, Op, Symbol, Term, Terms};
use std::convert::Infallible;
use std::hash::Hash;

struct Task<K> {
    key: K,
    /// Once its children are listed, how many they are. Their values will be the last on the stack.
    waiting_for: Option<usize>,
}

/// Computes the value of `root` from the values of the keys that it depends on.
///
/// `children` lists those keys, and `build` gets their values in the same order. Keys need not be
/// terms, but their dependencies must be acyclic. `memo` may be kept between calls.
pub fn try_fold<C, K: Copy + Eq + Hash, V: Clone, E>(
    context: &mut C,
    root: K,
    memo: &mut IdMap<K, V>,
    mut children: impl FnMut(&mut C, K, &mut Vec<K>),
    mut build: impl FnMut(&mut C, K, &[V]) -> Result<V, E>,
) -> Result<V, E> {
    if let Some(value) = memo.get(&root) {
        return Ok(value.clone());
    }
    let mut tasks = vec![Task {
        key: root,
        waiting_for: None,
    }];
    let mut values: Vec<V> = Vec::new();
    let mut listed = Vec::new();
    while let Some(Task { key, waiting_for }) = tasks.pop() {
        if let Some(count) = waiting_for {
            let start = values.len() - count;
            let value = build(context, key, &values[start..])?;
            values.truncate(start);
            memo.insert(key, value.clone());
            values.push(value);
        } else if let Some(value) = memo.get(&key) {
            values.push(value.clone());
        } else {
            children(context, key, &mut listed);
            tasks.push(Task {
                key,
                waiting_for: Some(listed.len()),
            });
            tasks.extend(listed.drain(..).rev().map(|key| Task {
                key,
                waiting_for: None,
            }));
        }
    }
    Ok(values.pop().expect("the root leaves its value"))
}

/// [`try_fold`] for work that cannot fail.
pub fn fold<C, K: Copy + Eq + Hash, V: Clone>(
    context: &mut C,
    root: K,
    memo: &mut IdMap<K, V>,
    children: impl FnMut(&mut C, K, &mut Vec<K>),
    mut build: impl FnMut(&mut C, K, &[V]) -> V,
) -> V {
    let build =
        |context: &mut C, key, values: &[V]| Ok::<V, Infallible>(build(context, key, values));
    let Ok(value) = try_fold(context, root, memo, children, build);
    value
}

/// The `children` of a fold that changes only binders. A term that has none is a leaf.
pub fn towards_binders(terms: &mut Terms, term: Term, out: &mut Vec<Term>) {
    if terms.has_binder(term) {
        out.extend(terms.args(term));
    }
}

impl Terms {
    /// The distinct subterms of `roots`, arguments first, without going below a term that `enter`
    /// refuses.
    pub fn subterms_where(&self, roots: &[Term], mut enter: impl FnMut(Term) -> bool) -> Vec<Term> {
        let mut seen = IdSet::default();
        let mut found: Vec<Term> = roots
            .iter()
            .copied()
            .filter(|&root| seen.insert(root))
            .collect();
        let mut next = 0;
        while let Some(&term) = found.get(next) {
            next += 1;
            if enter(term) {
                found.extend(self.args(term).iter().filter(|&&arg| seen.insert(arg)));
            }
        }
        found.sort_unstable();
        found
    }

    /// The distinct subterms of `roots`, arguments first.
    pub fn subterms(&self, roots: &[Term]) -> Vec<Term> {
        self.subterms_where(roots, |_| true)
    }

    /// The symbols that are applied in `roots`, once for each application.
    pub fn symbols_in(&self, roots: &[Term]) -> impl Iterator<Item = Symbol> + use<'_> {
        self.subterms(roots)
            .into_iter()
            .filter_map(|term| self.head(term))
    }

    /// The operands of nested applications of the associative operator `op`.
    pub fn flattened(&self, op: Op, roots: &[Term]) -> Vec<Term> {
        let mut parts = self.subterms_where(roots, |term| self.op(term) == op);
        parts.retain(|&term| self.op(term) != op);
        parts
    }

    /// Rebuilds `root` from the leaves up: `build` gets each subterm with its new arguments.
    pub fn transform(
        &mut self,
        root: Term,
        memo: &mut IdMap<Term, Term>,
        build: impl FnMut(&mut Terms, Term, &[Term]) -> Term,
    ) -> Term {
        fold(
            self,
            root,
            memo,
            |terms, term, out| out.extend(terms.args(term)),
            build,
        )
    }

    /// `term` with other arguments, and nothing simplified.
    pub fn with_args(&mut self, term: Term, args: &[Term]) -> Term {
        if self.args(term) == args {
            term
        } else {
            self.make(self.op(term), args)
        }
    }
}
