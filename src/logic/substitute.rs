//! Substitution that avoids capture.
//!
//! To put `y` for `x` in `exists y. x < y` must not give `exists y. y < y`. So whenever a value is
//! open, each binder on the way gets new variables: `exists y'. y < y'`.

use super::{IdMap, Op, Term, Terms, walk};

struct Substitution<'a> {
    terms: &'a mut Terms,
    /// By variable. Renamed bound variables are added on the way.
    images: IdMap<Term, Term>,
    may_capture: bool,
}

impl Substitution<'_> {
    /// Lists the arguments of a term, if it has a variable to replace.
    fn enter(&mut self, term: Term, out: &mut Vec<Term>) {
        let free = self.terms.free_variables(term);
        if !free
            .iter()
            .any(|variable| self.images.contains_key(variable))
        {
            return;
        }
        if self.may_capture && self.terms.op(term).is_binder() {
            let (variables, _) = self.terms.binder_parts(term);
            for bound in variables {
                self.images
                    .entry(bound)
                    .or_insert_with(|| self.terms.variable_like(bound));
            }
        }
        out.extend(self.terms.args(term));
    }

    fn rebuild(&mut self, term: Term, args: &[Term]) -> Term {
        match args {
            [] => self.images.get(&term).copied().unwrap_or(term),
            _ => self.terms.with_args(term, args),
        }
    }
}

impl Terms {
    /// Replaces free variables, and simplifies nothing.
    pub fn substitute(&mut self, root: Term, variables: &[Term], values: &[Term]) -> Term {
        let may_capture = values.iter().any(|&value| !self.is_closed(value));
        let pairs = variables.iter().copied().zip(values.iter().copied());
        let mut substitution = Substitution {
            terms: self,
            images: pairs.collect(),
            may_capture,
        };
        walk::fold(
            &mut substitution,
            root,
            &mut IdMap::default(),
            Substitution::enter,
            Substitution::rebuild,
        )
    }

    /// The body of a binder, with `values` for its variables.
    pub fn instantiate(&mut self, binder: Term, values: &[Term]) -> Term {
        let (variables, body) = self.binder_parts(binder);
        self.substitute(body, &variables, values)
    }

    /// The body of a quantifier with `witnesses` for its variables. An inner binder is renamed only if one
    /// would capture a variable, so the result is nearly always the same each time.
    pub fn instantiate_with_witnesses(&mut self, quantified: Term, witnesses: &[Term]) -> Term {
        let (variables, body) = self.binder_parts(quantified);
        let binds_one_again = self.subterms(&[body]).into_iter().any(|term| {
            let is_in_witness = |bound: &Term| {
                witnesses
                    .iter()
                    .any(|&witness| self.has_free(witness, *bound))
            };
            self.op(term).is_binder() && self.binder_parts(term).0.iter().any(is_in_witness)
        });
        let images = variables
            .into_iter()
            .zip(witnesses.iter().copied())
            .collect();
        let mut substitution = Substitution {
            terms: self,
            images,
            may_capture: binds_one_again,
        };
        walk::fold(
            &mut substitution,
            body,
            &mut IdMap::default(),
            Substitution::enter,
            Substitution::rebuild,
        )
    }

    /// The same term with its bound variables chosen by sort, place and height. Subterms that
    /// differed only in those become one, so an equation between them becomes true.
    pub fn with_canonical_binders(&mut self, root: Term) -> Term {
        // How deep binders are nested in each result. An inner binder is lower, so it captures
        // nothing.
        let mut heights: IdMap<Term, usize> = IdMap::default();
        let mut canonical = IdMap::default();
        self.transform(root, &mut IdMap::default(), |terms, term, args| {
            let mut height = args.iter().map(|arg| heights[arg]).max().unwrap_or(0);
            let mut rebuilt = terms.build(terms.op(term), args);
            if terms.op(term).is_binder() && terms.op(rebuilt).is_binder() {
                height += 1;
                let (variables, body) = terms.binder_parts(rebuilt);
                let mut renamed = Vec::new();
                for (place, &variable) in variables.iter().enumerate() {
                    let key = (height, place, terms.sort(variable));
                    let name = canonical
                        .entry(key)
                        .or_insert_with(|| terms.variable_like(variable));
                    renamed.push(*name);
                }
                let body = terms.replace(body, variables.into_iter().zip(renamed.iter().copied()));
                renamed.push(body);
                rebuilt = terms.make(terms.op(rebuilt), &renamed);
            }
            let known = heights.entry(rebuilt).or_default();
            *known = height.max(*known);
            rebuilt
        })
    }

    pub fn variable_name(&self, variable: Term) -> &str {
        let Op::Variable(symbol) = self.op(variable) else {
            unreachable!("binders bind variables")
        };
        self.name(symbol)
    }

    /// A new variable with the name and sort of `variable`.
    pub fn variable_like(&mut self, variable: Term) -> Term {
        let name = self.variable_name(variable).to_owned();
        let copy = self.variable(&name, self.sort(variable));
        self.origins.insert(copy, self.origin(variable));
        copy
    }
}

#[cfg(test)]
mod tests {
    use super::super::Sort;
    use super::*;
    use pretty_assertions::assert_eq;

    #[test]
    fn a_binder_does_not_capture_what_is_put_below_it() {
        let mut terms = Terms::default();
        let [x, y] = ["x", "y"].map(|name| terms.variable(name, Sort::INT));
        let less = terms.make(Op::Arith(crate::logic::ArithOp::Lt), &[x, y]);
        let unbounded = terms.make(Op::Exists, &[y, less]);
        let instance = terms.substitute(unbounded, &[x], &[y]);
        assert_eq!(terms.free_variables(instance), [y]);
    }
}
