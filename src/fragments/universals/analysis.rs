//! What one universal statement looks like: its reads, its guards, and the fragment that it is in.

use super::completion::takes_arrays;
use crate::fragments::presburger::is_presburger_operation;
use crate::logic::polarity::{NEGATIVE, POSITIVE, polarities};
use crate::logic::{
    Args, ArithOp, ArrayOp, Budget, IdMap, Int, Limited, Linear, Op, OrderedSet, Sort, Term, Terms,
    walk,
};
use crate::model::Value;
use crate::smt::Candidate;
use crate::smt::quantifiers::Quantifier;
pub use crate::smt::quantifiers::open_subterms;
use std::sync::Arc;

/// What is read at a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Base {
    Array(Term),
    Function(Op),
}

impl Base {
    /// The base and the index of a read.
    pub fn of(terms: &Terms, read: Term) -> Option<(Base, Term)> {
        match (terms.op(read), terms.args(read)) {
            (Op::Array(ArrayOp::Select), &[array, index]) => Some((Base::Array(array), index)),
            (op @ Op::Apply(_), &[index]) => Some((Base::Function(op), index)),
            _ => None,
        }
    }

    pub fn read(self, terms: &mut Terms, index: Term) -> Term {
        match self {
            Base::Array(array) => terms.select(array, index),
            Base::Function(op) => terms.make(op, &[index]),
        }
    }

    /// The sorts of its indexes and its elements.
    pub fn sorts(self, terms: &Terms) -> (Sort, Sort) {
        match self {
            Base::Array(array) => terms
                .array_parts(terms.sort(array))
                .expect("a base is read"),
            Base::Function(Op::Apply(symbol)) => {
                (terms.parameters(symbol)[0], terms.result(symbol))
            }
            Base::Function(_) => unreachable!("only declared functions are bases"),
        }
    }

    /// The value of a cell in the core's model.
    pub fn cell(self, candidate: &Candidate, position: &Int) -> Value {
        let (terms, index) = (&*candidate.terms, Value::Int(position.clone()));
        match self {
            Base::Function(op) => {
                candidate
                    .model
                    .apply(terms, op, &[index], self.element_sort(terms))
            }
            Base::Array(array) => candidate.value(array).as_array().get(&index),
        }
    }

    /// Whether all but finitely many cells are blank.
    pub fn is_finite(self, terms: &Terms) -> bool {
        matches!(self, Base::Array(array) if terms.has_finite_support(terms.sort(array)))
    }

    pub fn element_sort(self, terms: &Terms) -> Sort {
        self.sorts(terms).1
    }
}

/// A subterm that leaves every fragment, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Departure {
    pub culprit: Term,
    pub cause: &'static str,
    pub hint: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Nothing is read at a variable.
    Presburger,
    /// Every atom is about one index, or about elements only, or is a guard `i <= j` or `i = j`.
    Separated,
    /// One variable, which an atom may relate to the elements at it.
    Mixed,
    Outside(Departure),
}

#[derive(Clone, Copy)]
struct StrictGuard {
    atom: Term,
    variables: [Term; 2],
}

pub struct Property {
    /// The quantified formula, and the literal over it that says "for all".
    pub atom: Term,
    pub literal: Term,
    /// What the statistics call it.
    pub name: Arc<str>,
    /// It is no statement but a sum, with an integer for its body.
    pub is_sum: bool,
    pub variables: Vec<Term>,
    pub body: Term,
    pub class: Class,
    /// The patterns of a sealed universal, which nothing but a match may instantiate.
    pub sealed_patterns: Option<Vec<Vec<Term>>>,
    /// The largest closed subterms, other than sums and connectives.
    pub parameters: Vec<Term>,
    pub bases: OrderedSet<Base>,
    /// Guards change their truth only between one of these terms and its successor, or with the residue.
    pub cuts: OrderedSet<Term>,
    pub period: Int,
    /// A guard that orders two variables.
    pub ordering: Option<Term>,
    /// The comparisons of two variables that only hold if the variables differ.
    strict_guards: Vec<StrictGuard>,
    /// An operation on elements that Presburger arithmetic does not have.
    pub foreign: Option<Term>,
}

/// The variables and the body of a formula in negation normal form, with inner universals pulled out.
pub fn pull_universals(terms: &mut Terms, root: Term) -> (Vec<Term>, Term) {
    let mut variables = Vec::new();
    let children = |terms: &mut Terms, formula, out: &mut Vec<Term>| match terms.op(formula) {
        Op::Forall => {
            let fresh: Args = terms
                .binder_parts(formula)
                .0
                .into_iter()
                .map(|bound| terms.variable_like(bound))
                .collect();
            variables.extend(&fresh);
            out.push(terms.instantiate(formula, &fresh));
        }
        Op::And | Op::Or if terms.has_binder(formula) => out.extend(terms.args(formula)),
        _ => {}
    };
    let body = walk::fold(
        terms,
        root,
        &mut IdMap::default(),
        children,
        |terms, formula, parts| match parts {
            [] => formula,
            [only] => *only,
            _ => terms.junction(terms.op(formula), parts),
        },
    );
    (variables, body)
}

pub fn parameters_of(terms: &Terms, body: Term) -> Vec<Term> {
    let is_transparent = |term| {
        !terms.is_closed(term)
            || is_presburger_operation(terms, term)
                && !matches!(terms.op(term), Op::Forall | Op::Exists)
    };
    let mut parameters = terms.subterms_where(&[body], is_transparent);
    parameters.retain(|&term| !is_transparent(term));
    parameters
}

/// For a comparison of one variable with a closed term: the terms just after which it changes its truth.
pub fn cuts_of(terms: &mut Terms, atom: Term) -> Option<Vec<Term>> {
    let (op @ (Op::Arith(ArithOp::Le) | Op::Eq), &[left, right]) =
        (terms.op(atom), terms.args(atom))
    else {
        return None;
    };
    let difference = (terms.sort(left) == Sort::INT).then(|| terms.difference(left, right))?;
    let (open, closed): (Vec<_>, Vec<_>) = difference
        .monomials
        .into_iter()
        .partition(|monomial| !terms.is_closed(monomial.0));
    let [(variable, factor)] = &open[..] else {
        return None;
    };
    terms.is_variable(*variable).then_some(())?;
    let bound = Linear::new(closed, difference.constant).scaled(&-factor.div_euclid(&factor.abs()));
    let [root, size, minus_one] = [
        terms.sum(&bound),
        terms.numeral(factor.abs()),
        terms.numeral(-1),
    ];
    let ends = [
        (root, factor.is_positive()),
        (terms.add(&[root, minus_one]), factor.is_negative()),
    ];
    Some(
        ends.into_iter()
            .filter(|end| end.1 || op == Op::Eq)
            .map(|end| terms.divide(Op::Arith(ArithOp::Div), end.0, size))
            .collect(),
    )
}

impl Property {
    pub fn quantifier(&self) -> Quantifier {
        Quantifier {
            atom: self.atom,
            literal: self.literal,
            name: self.name.clone(),
            variables: self.variables.clone(),
            body: self.body,
            sealed_patterns: self.sealed_patterns.clone(),
        }
    }

    pub fn of(terms: &mut Terms, literal: Term, budget: &Budget) -> Limited<Property> {
        let (atom, positive) = terms.signed_atom(literal);
        let (variables, body) = terms.binder_parts(atom);
        let (mut variables, mut body) = (variables.to_vec(), terms.signed(body, positive));
        let is_arithmetic = |terms: &Terms, body| {
            open_subterms(terms, body)
                .into_iter()
                .all(|term| is_presburger_operation(terms, term))
        };
        let is_sum = terms.op(atom) == Op::Sum;
        let (outer_layer, is_asserted) = terms.signed_atom(body);
        let sealed = terms.unsealed(outer_layer);
        if let Some(sealed) = &sealed {
            body = terms.signed(sealed.body, is_asserted);
        } else if !is_arithmetic(terms, body) {
            body = terms.expand_reads(body, |terms, term| !terms.is_closed(term), budget)?;
            if terms.has_binder(body) && !is_sum {
                let normal = terms.negation_normal_form(body, &mut IdMap::default(), budget)?;
                let inner;
                (inner, body) = pull_universals(terms, normal);
                variables.extend(inner);
                body = terms.simplify(body, &mut IdMap::default(), budget)?;
            }
        }
        variables.retain(|&variable| is_sum || sealed.is_some() || terms.has_free(body, variable));
        let (parameters, (bases, cuts)) = (parameters_of(terms, body), Default::default());
        let name = terms
            .annotation(terms.args(atom)[0])
            .and_then(|annotation| annotation.name.as_deref())
            .unwrap_or("other quantifiers")
            .into();
        let mut property = Property {
            name,
            atom,
            literal,
            is_sum,
            variables,
            body,
            class: Class::Presburger,
            sealed_patterns: sealed.map(|sealed| sealed.patterns),
            parameters,
            bases,
            cuts,
            period: Int::ONE,
            ordering: None,
            strict_guards: Vec::new(),
            foreign: None,
        };
        let is_scalar = |&term: &Term| matches!(terms.sort(term), Sort::INT | Sort::BOOL);
        if property.sealed_patterns.is_some() {
            property.leave(atom, "only triggers may instantiate the quantifier", None);
        } else if is_sum
            || !(is_arithmetic(terms, body) && property.parameters.iter().all(is_scalar))
        {
            property.class = Class::Separated;
            property.study(terms);
        }
        Ok(property)
    }

    fn leave(&mut self, culprit: Term, cause: &'static str, hint: Option<&'static str>) {
        if !matches!(self.class, Class::Outside(_)) {
            self.class = Class::Outside(Departure {
                culprit,
                cause,
                hint,
            });
        }
    }

    fn study(&mut self, terms: &mut Terms) {
        let signs = polarities(terms, [(self.body, POSITIVE)]);
        // For each term: whether it has a variable outside reads and conditions, and whether it has a read.
        let mut kinds: IdMap<Term, (bool, bool)> = IdMap::default();
        for term in open_subterms(terms, self.body) {
            let parts = terms
                .args(term)
                .iter()
                .filter(|&&arg| terms.sort(arg) != Sort::BOOL)
                .filter_map(|arg| kinds.get(arg));
            let mut kind = parts.fold((terms.is_variable(term), false), |all, part| {
                (all.0 || part.0, all.1 || part.1)
            });
            match (terms.op(term), Base::of(terms, term)) {
                (Op::Variable(_), _) if terms.is_array_sort(terms.sort(term)) => {
                    self.leave(term, "the variable is an array or a set", None)
                }
                (op, _) if op.is_binder() => self.leave(
                    term,
                    "a quantifier alternates with a universal over array indexes",
                    None,
                ),
                (_, Some((base, index)))
                    if terms.is_variable(index)
                        && !matches!(base, Base::Array(array) if !terms.is_closed(array)) =>
                {
                    self.bases.insert(base);
                    kind = (false, true);
                }
                (Op::Array(ArrayOp::Select), _) => self.leave_at_read(terms, term, kind.1),
                (Op::Apply(_), _) if takes_arrays(terms, term) => self.leave(
                    term,
                    "a function of arrays is applied under a quantifier",
                    None,
                ),
                (Op::Apply(_), _) if kind.0 => self.leave_at_read(terms, term, kind.1),
                _ if is_presburger_operation(terms, term) => {}
                (
                    Op::Arith(ArithOp::Mul) | Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod),
                    _,
                ) => self.leave(term, "the term is not linear", None),
                (Op::Apply(_) | Op::Eq | Op::Ite | Op::Variable(_), _) => self.foreign = Some(term),
                _ => self.leave(
                    term,
                    "the operation is applied to a term with a quantified variable",
                    None,
                ),
            }
            if matches!(terms.op(term), Op::Arith(ArithOp::Le) | Op::Eq)
                && terms.sort(terms.args(term)[0]) == Sort::INT
                && kind.0
            {
                self.study_guard(terms, term, kind.1, signs[&term]);
            }
            kinds.insert(term, kind);
        }
        let needed = self
            .strict_guards
            .iter()
            .find(|guard| !self.holds_on_diagonal(terms, guard.variables));
        if let Some(&StrictGuard { atom, .. }) = needed {
            self.leave_at_comparison(atom);
        }
    }

    fn leave_at_comparison(&mut self, atom: Term) {
        self.leave(
            atom,
            "two quantified indexes are compared, and not by a guard <= or =",
            Some("guard with i <= j, if the property also holds for i = j"),
        );
    }

    fn leave_at_read(&mut self, terms: &Terms, read: Term, has_inner_read: bool) {
        match Base::of(terms, read) {
            _ if has_inner_read => self.leave(read, "a read at a quantified index is used as an index", None),
            None => {
                self.leave(read, "a function of several arguments is applied to a quantified variable", None)
            }
            Some(_) => self.leave(
                read,
                "the index is not a plain variable",
                Some("neighbours may be related by <=, >= or = over one interval; otherwise bound the range"),
            ),
        }
    }

    /// An atom over integers that has a variable outside reads.
    fn study_guard(&mut self, terms: &mut Terms, atom: Term, has_read: bool, polarity: u8) {
        let [left, right] = terms.operands(atom);
        let difference = terms.difference(left, right);
        let (open, closed): (Vec<_>, Vec<_>) = difference
            .monomials
            .into_iter()
            .partition(|monomial| !terms.is_closed(monomial.0));
        let (rest, is_equation) = (
            Linear::new(closed, difference.constant),
            terms.op(atom) == Op::Eq,
        );
        let period = |terms: &Terms, term: Term| {
            let (Op::Arith(ArithOp::Mod), &[dividend, divisor]) =
                (terms.op(term), terms.args(term))
            else {
                return None;
            };
            let is_linear = terms
                .linear(dividend)
                .monomials
                .iter()
                .all(|monomial| terms.is_variable(monomial.0) || terms.is_closed(monomial.0));
            terms
                .as_numeral(divisor)
                .filter(|divisor| is_linear && divisor.is_positive())
                .cloned()
        };
        let is_monic = terms.free_variables(atom).len() == 1 && !has_read;
        match &open[..] {
            [(variable, _)] if terms.is_variable(*variable) => {
                self.cuts.extend(cuts_of(terms, atom).unwrap_or_default())
            }
            _ if is_monic
                && open
                    .iter()
                    .all(|monomial| period(terms, monomial.0).is_some()) =>
            {
                self.period = open
                    .iter()
                    .filter_map(|monomial| period(terms, monomial.0))
                    .fold(self.period.clone(), |all, own| all.lcm(&own));
            }
            _ if self.variables.len() == 1 => {
                self.class = if self.class == Class::Separated {
                    Class::Mixed
                } else {
                    self.class
                }
            }
            [(first, a), (second, b)]
                if terms.is_variable(*first)
                    && terms.is_variable(*second)
                    && a.is_unit()
                    && (a + b).is_zero()
                    && rest.is_constant() =>
            {
                // In normal form `i <= j` is `i - j <= 0`, and `j <= i` the negation of `i - j <= -1`.
                let is_guard = rest.constant.is_zero() && polarity == NEGATIVE
                    || !is_equation && rest.constant.is_one() && polarity == POSITIVE;
                let is_near = rest.constant.is_zero() || rest.constant.is_one() && !is_equation;
                if !is_near {
                    return self.leave_at_comparison(atom);
                } else if !is_guard {
                    self.strict_guards.push(StrictGuard {
                        atom,
                        variables: [*first, *second],
                    });
                }
                self.ordering = self.ordering.or((!is_equation).then_some(atom));
            }
            _ if has_read => self.leave(
                atom,
                "an index is related to elements under several variables",
                Some("with one variable this is decidable"),
            ),
            _ => self.leave(atom, "the guard has several variables", None),
        }
    }

    /// Whether the body holds where two variables are equal, so that a strict guard on them is as good as a
    /// weak one. No strict guard may help to show that, or two of them would excuse each other.
    fn holds_on_diagonal(&self, terms: &mut Terms, [first, second]: [Term; 2]) -> bool {
        let mut images = vec![(second, first)];
        for guard in &self.strict_guards {
            images.push((guard.atom, terms.fresh("guard", &[], Sort::BOOL)));
        }
        terms.replace(self.body, images) == Term::TRUE
    }
}
