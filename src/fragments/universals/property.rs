//! One universal statement, or one sum over all indexes, made ready for the procedures.

use super::body::{is_arithmetic, parameters_of, pull_universals};
use super::shape::{Class, Departure, Shape};
use crate::logic::{Budget, IdMap, Limited, Op, Sort, Term, Terms};
use crate::smt::quantifiers::Quantifier;
use std::sync::Arc;

/// Unless it is a sum, `literal` implies `body` at all values of `variables`.
pub struct Property {
    /// The quantified formula, or the sum.
    pub atom: Term,
    /// The atom or its negation, whichever says "for all".
    pub literal: Term,
    /// What the statistics call it.
    name: Arc<str>,
    /// It is no statement but a sum, with one variable and an integer for its body.
    pub is_sum: bool,
    pub variables: Vec<Term>,
    pub body: Term,
    /// The patterns of a sealed universal, which nothing but a match may instantiate.
    sealed_patterns: Option<Vec<Vec<Term>>>,
    /// The closed terms on whose values the body depends: see [`parameters_of`].
    pub parameters: Vec<Term>,
    pub shape: Shape,
}

impl Property {
    /// `literal` is a `forall`, a negated `exists`, or a sum.
    pub fn of(terms: &mut Terms, literal: Term, budget: &Budget) -> Limited<Property> {
        let (atom, is_positive) = terms.signed_atom(literal);
        let is_sum = terms.op(atom) == Op::Sum;
        let (variables, body) = terms.binder_parts(atom);
        let mut variables = variables.to_vec();
        let mut body = terms.signed(body, is_positive);

        let (outer_layer, is_asserted) = terms.signed_atom(body);
        let sealed = terms.unsealed(outer_layer);
        if let Some(sealed) = &sealed {
            body = terms.signed(sealed.body, is_asserted);
        } else if !is_arithmetic(terms, body) {
            body = terms.expand_reads(body, |terms, term| !terms.is_closed(term), budget)?;
            if terms.has_binder(body) && !is_sum {
                let normal = terms.negation_normal_form(body, &mut IdMap::default(), budget)?;
                let (inner_variables, inner_body) = pull_universals(terms, normal);
                variables.extend(inner_variables);
                body = terms.simplify(inner_body, &mut IdMap::default(), budget)?;
            }
        }
        if !is_sum && sealed.is_none() {
            variables.retain(|&variable| terms.has_free(body, variable));
        }

        let parameters = parameters_of(terms, body);
        let is_scalar =
            |&term: &Term| matches!(terms.sort(term), Sort::INT | Sort::REAL | Sort::BOOL);
        let shape = if sealed.is_some() {
            let cause = "only triggers may instantiate the quantifier";
            Shape::bare(Class::Outside(Departure::new(atom, cause)))
        } else if !is_sum && is_arithmetic(terms, body) && parameters.iter().all(is_scalar) {
            Shape::bare(Class::Presburger)
        } else {
            Shape::of(terms, &variables, body)
        };

        let annotation = terms.annotation(terms.args(atom)[0]);
        let name = annotation.and_then(|annotation| annotation.name.as_deref());
        Ok(Property {
            atom,
            literal,
            name: name.unwrap_or("other quantifiers").into(),
            is_sum,
            variables,
            body,
            sealed_patterns: sealed.map(|sealed| sealed.patterns),
            parameters,
            shape,
        })
    }

    /// Whether only its triggers may instantiate it.
    pub fn is_sealed(&self) -> bool {
        self.sealed_patterns.is_some()
    }

    /// The form in which it is matched and instantiated.
    pub fn quantifier(&self) -> Quantifier {
        debug_assert!(!self.is_sum, "a sum has no instances");
        Quantifier {
            atom: self.atom,
            literal: self.literal,
            name: self.name.clone(),
            variables: self.variables.clone(),
            body: self.body,
            sealed_patterns: self.sealed_patterns.clone(),
        }
    }
}
