//! Substitution that avoids capture.

use super::{IdMap, Op, Term, Terms, walk};

impl Terms {
    /// Replaces free variables, and simplifies nothing.
    pub fn substitute(&mut self, root: Term, variables: &[Term], values: &[Term]) -> Term {
        let may_capture = values.iter().any(|&value| !self.is_closed(value));
        let images: IdMap<Term, Term> = variables
            .iter()
            .copied()
            .zip(values.iter().copied())
            .collect();
        walk::fold(
            &mut (self, images),
            root,
            &mut IdMap::default(),
            |(terms, images), term, out| {
                if !terms
                    .free_variables(term)
                    .iter()
                    .any(|free| images.contains_key(free))
                {
                    return;
                }
                if may_capture && terms.op(term).is_binder() {
                    for bound in terms.binder_parts(term).0 {
                        images
                            .entry(bound)
                            .or_insert_with(|| terms.variable_like(bound));
                    }
                }
                out.extend(terms.args(term));
            },
            |(terms, images), term, args| match args {
                [] => images.get(&term).copied().unwrap_or(term),
                _ => terms.with_args(term, args),
            },
        )
    }

    /// The body of a binder, with `values` for its variables.
    pub fn instantiate(&mut self, binder: Term, values: &[Term]) -> Term {
        let (variables, body) = self.binder_parts(binder);
        self.substitute(body, &variables, values)
    }

    /// The same term with its bound variables chosen by sort, place and height. Subterms that differed only
    /// in those become one, so an equation between them becomes true.
    pub fn with_canonical_binders(&mut self, root: Term) -> Term {
        // How deep binders are nested in each result. An inner binder is lower, so it captures nothing.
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
                    renamed.push(
                        *canonical
                            .entry(key)
                            .or_insert_with(|| terms.variable_like(variable)),
                    );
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
