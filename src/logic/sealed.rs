//! Sealed quantifiers, whose bodies only an instance can open.
//!
//! `forall x. B` with the pattern `f(x)` becomes `forall x. triggered(triggered(B, f(x)), x)`. No
//! pass looks inside `triggered`, and rewriting drops it once it has no variable left. The outer
//! layer holds the variables, so that none is dropped as unused. Patterns that stand in the term
//! take part in every substitution, as those of a nested quantifier must.

use super::{Budget, IdMap, Limited, Op, Term, Terms, walk};

/// The cost of rebuilding a term.
const TICKS_FOR_A_TERM: u64 = 20;

/// What a seal holds.
pub struct Sealed {
    pub body: Term,
    pub patterns: Vec<Vec<Term>>,
}

impl Terms {
    /// Seals each quantifier of the input.
    pub fn with_sealed_quantifiers(&mut self, root: Term, budget: &Budget) -> Limited<Term> {
        walk::try_fold(
            self,
            root,
            &mut IdMap::default(),
            walk::towards_binders,
            |terms, term, args| {
                budget.spend(TICKS_FOR_A_TERM)?;
                Ok(match args {
                    [] => term,
                    [variables @ .., body]
                        if terms.op(term).is_quantifier() && !terms.spells_operator(term) =>
                    {
                        let sealed = terms.seal(*body, variables);
                        terms.with_args(term, &[variables, &[sealed]].concat())
                    }
                    _ => terms.with_args(term, args),
                })
            },
        )
    }

    /// A term with the body in place of each seal.
    pub fn without_seals(&mut self, root: Term, memo: &mut IdMap<Term, Term>) -> Term {
        self.transform(root, memo, |terms, term, args| match terms.op(term) {
            Op::Triggered => args[0],
            _ => terms.with_args(term, args),
        })
    }

    /// The contents of a quantifier's body, if that is sealed.
    pub fn unsealed(&self, outer_layer: Term) -> Option<Sealed> {
        let (Op::Triggered, &[mut body, ..]) = (self.op(outer_layer), self.args(outer_layer))
        else {
            return None;
        };
        let mut patterns = Vec::new();
        while let (Op::Triggered, [inner, pattern @ ..]) = (self.op(body), self.args(body)) {
            patterns.insert(0, pattern.to_vec());
            body = *inner;
        }
        Some(Sealed { body, patterns })
    }

    fn seal(&mut self, body: Term, variables: &[Term]) -> Term {
        let patterns = self
            .annotation(variables[0])
            .map(|annotation| annotation.patterns.clone());
        let mut sealed = body;
        for pattern in patterns.unwrap_or_default() {
            let parts = pattern
                .into_iter()
                .map(|part| self.in_present_terms(part, variables, body));
            if let Some(parts) = parts.collect::<Option<Vec<Term>>>() {
                sealed = self.make(Op::Triggered, &[&[sealed], &parts[..]].concat());
            }
        }
        self.make(Op::Triggered, &[&[sealed], variables].concat())
    }

    /// A part of a pattern, which is kept as it was written, over the variables that the quantifier
    /// has now.
    fn in_present_terms(&mut self, part: Term, variables: &[Term], body: Term) -> Option<Term> {
        let present = [variables, self.free_variables(body)].concat();
        let origins: Vec<Term> = present
            .iter()
            .map(|&variable| self.origin(variable))
            .collect();
        let renamed = self.substitute(part, &origins, &present);
        let is_in_scope = |term| {
            self.free_variables(term)
                .iter()
                .all(|free| present.contains(free))
        };
        if is_in_scope(renamed) {
            return Some(renamed);
        }
        // The other variables are parameters of an unfolded definition. The body shows what they
        // became.
        let mut subterms = self.subterms(&[body]).into_iter();
        subterms.find(|&term| is_in_scope(term) && self.is_instance(renamed, term, &present))
    }

    /// Whether `special` is `general` with terms for its variables, other than the `fixed` ones.
    pub fn is_instance(&self, general: Term, special: Term, fixed: &[Term]) -> bool {
        let mut images: IdMap<Term, Term> =
            fixed.iter().map(|&variable| (variable, variable)).collect();
        let mut pending = vec![(general, special)];
        while let Some((general, special)) = pending.pop() {
            match images.insert(general, special) {
                Some(known) if known != special => return false,
                Some(_) => {}
                None if self.is_variable(general) => {}
                None if !self.have_same_head(general, special) => return false,
                None => pending.extend(self.argument_pairs(general, special)),
            }
        }
        true
    }
}
