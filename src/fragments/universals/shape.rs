//! How the body of a property uses its variables, which decides the fragments that it can be in.
//!
//! ```text
//! i <= j => a[i] <= a[j]      separated: atoms are about indexes or about elements, never both
//! i < a[i]                    mixed: an atom relates the one index to its element
//! a[i] < a[i + 1]             outside: an index is not a plain variable
//! ```
//!
//! Only what is listed here is inside. Any other operation on a variable is a [`Departure`].

use super::base::{Base, takes_arrays};
use super::body::{Difference, cuts_of};
use super::words;
use crate::fragments::presburger::is_presburger_operation;
use crate::logic::polarity::{NEGATIVE, POSITIVE, Polarity, polarities};
use crate::logic::{
    ArithOp, ArrayOp, BitOp, IdMap, Int, Op, OrderedSet, RealOp, Sort, SortKind, Term, Terms,
};
use crate::smt::quantifiers::open_subterms;

/// A subterm that leaves every fragment, and why, in words for the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Departure {
    pub culprit: Term,
    pub cause: &'static str,
    /// How the problem might be restated.
    pub hint: Option<&'static str>,
}

impl Departure {
    pub fn new(culprit: Term, cause: &'static str) -> Departure {
        Departure {
            culprit,
            cause,
            hint: None,
        }
    }

    fn with_hint(self, hint: &'static str) -> Departure {
        Departure {
            hint: Some(hint),
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Nothing is read at a variable.
    Presburger,
    /// Every atom is about one index, or about elements only, or is a guard `i <= j` or `i = j`.
    Separated,
    /// One variable, which an atom may relate to the elements at it.
    Mixed,
    /// With the first departure that was found.
    Outside(Departure),
}

pub struct Shape {
    pub class: Class,
    /// What is read at a plain variable.
    pub bases: OrderedSet<Base>,
    /// Guards change their truth only between a cut and its successor, or with the residue.
    pub cuts: OrderedSet<Term>,
    /// The modulus of those residues: the least common multiple of the divisors in guards.
    pub period: Int,
    /// A guard that orders two variables.
    pub ordering: Option<Term>,
    /// An operation on elements that Presburger arithmetic does not have.
    pub non_arithmetic: Option<Term>,
}

impl Shape {
    /// Without reads and guards.
    pub fn bare(class: Class) -> Shape {
        Shape {
            class,
            bases: OrderedSet::default(),
            cuts: OrderedSet::default(),
            period: Int::ONE,
            ordering: None,
            non_arithmetic: None,
        }
    }

    /// For a body that is not just Presburger arithmetic.
    pub fn of(terms: &mut Terms, variables: &[Term], body: Term) -> Shape {
        let polarities = polarities(terms, [(body, POSITIVE)]);
        let mut survey = Survey {
            shape: Shape::bare(Class::Separated),
            has_one_variable: variables.len() == 1,
            dependences: IdMap::default(),
            strict_guards: Vec::new(),
        };
        for term in open_subterms(terms, body) {
            let dependence = survey.visit(terms, term);
            if dependence.on_index
                && let Some(difference) = Difference::of(terms, term)
            {
                survey.visit_guard(terms, term, &difference, dependence, polarities[&term]);
            }
            if dependence.on_index && words::compares_words(terms, term) {
                survey.visit_word_guard(terms, term, polarities[&term]);
            }
            survey.dependences.insert(term, dependence);
        }
        if let Some(guard) = survey.essential_strict_guard(terms, body) {
            survey.leave(bad_comparison(guard));
        }
        survey.shape
    }

    pub fn departure(&self) -> Option<Departure> {
        match self.class {
            Class::Outside(departure) => Some(departure),
            Class::Presburger | Class::Separated | Class::Mixed => None,
        }
    }
}

/// How a term depends on the variables, other than through the formulas inside it.
#[derive(Clone, Copy)]
struct Dependence {
    /// It has a variable outside reads.
    on_index: bool,
    /// It has a read at a variable.
    on_element: bool,
}

/// A comparison of two variables that excuses the body where they are equal, as in `i < j => p`.
struct StrictGuard {
    atom: Term,
    variables: [Term; 2],
}

/// A walk over the open subterms of a body, arguments first.
struct Survey {
    shape: Shape,
    has_one_variable: bool,
    dependences: IdMap<Term, Dependence>,
    strict_guards: Vec<StrictGuard>,
}

impl Survey {
    fn leave(&mut self, departure: Departure) {
        if self.shape.departure().is_none() {
            self.shape.class = Class::Outside(departure);
        }
    }

    /// Notes what the operation at the top of `term` means for the shape.
    fn visit(&mut self, terms: &Terms, term: Term) -> Dependence {
        if let Some((base, index)) = Base::of(terms, term)
            && terms.is_variable(index)
            && base.is_closed(terms)
        {
            self.shape.bases.insert(base);
            return Dependence {
                on_index: false,
                on_element: true,
            };
        }

        let mut dependence = Dependence {
            on_index: terms.is_variable(term),
            on_element: false,
        };
        for arg in terms.args(term) {
            if terms.sort(*arg) != Sort::BOOL
                && let Some(inner) = self.dependences.get(arg)
            {
                dependence.on_index |= inner.on_index;
                dependence.on_element |= inner.on_element;
            }
        }
        if let Some(departure) = departure_at(terms, term, dependence) {
            self.leave(departure);
        } else if !is_presburger_operation(terms, term) {
            self.shape.non_arithmetic = Some(term);
        } else if dependence.on_index && terms.op(term) == Op::Real(RealOp::FromInt) {
            // A comparison of reals has no cuts, so it is no guard.
            self.relate_index_to_elements(term);
        }
        dependence
    }

    fn relate_index_to_elements(&mut self, term: Term) {
        if !self.has_one_variable {
            self.leave(Departure::new(
                term,
                "an index is used as a number under several variables",
            ));
        } else if self.shape.class == Class::Separated {
            self.shape.class = Class::Mixed;
        }
    }

    /// Notes a comparison of integers that has a variable outside reads.
    fn visit_guard(
        &mut self,
        terms: &mut Terms,
        atom: Term,
        difference: &Difference,
        dependence: Dependence,
        polarity: Polarity,
    ) {
        let is_about_one_index = terms.free_variables(atom).len() == 1 && !dependence.on_element;
        if matches!(difference.open[..], [(only, _)] if terms.is_variable(only)) {
            self.shape
                .cuts
                .extend(cuts_of(terms, atom).unwrap_or_default());
        } else if is_about_one_index && let Some(period) = period_of(terms, difference) {
            self.shape.period = self.shape.period.lcm(&period);
        } else if self.has_one_variable {
            self.relate_index_to_elements(atom);
        } else if let Some(variables) = compared_variables(terms, difference) {
            self.visit_comparison(
                terms,
                atom,
                variables,
                &difference.closed.constant,
                polarity,
            );
        } else if dependence.on_element {
            let cause = "an index is related to elements under several variables";
            let hint = "with one variable this is decidable";
            self.leave(Departure::new(atom, cause).with_hint(hint));
        } else {
            self.leave(Departure::new(atom, "the guard has several variables"));
        }
    }

    /// Notes a comparison of words that has a variable outside reads.
    fn visit_word_guard(&mut self, terms: &mut Terms, atom: Term, polarity: Polarity) {
        let sides: [Term; 2] = terms.operands(atom);
        if let Some(cuts) = words::cuts_of(terms, atom) {
            self.shape.cuts.extend(cuts);
        } else if sides.iter().all(|&side| terms.is_variable(side)) {
            if terms.op(atom) == Op::Bits(BitOp::SignedAtMost) {
                self.shape
                    .cuts
                    .insert(words::sign_cut(terms, terms.width(sides[0])));
            }
            if polarity != NEGATIVE {
                self.strict_guards.push(StrictGuard {
                    atom,
                    variables: sides,
                });
            }
        } else {
            self.leave(Departure::new(atom, "an index that is a bit-vector is compared, and not with a ground term or another index"));
        }
    }

    /// Notes `i - j + offset <= 0`, or the same with `=`.
    fn visit_comparison(
        &mut self,
        terms: &Terms,
        atom: Term,
        variables: [Term; 2],
        offset: &Int,
        polarity: Polarity,
    ) {
        let is_ordering = terms.op(atom) != Op::Eq;
        // In normal form `i <= j` is `i - j <= 0`, and `j <= i` the negation of `i - j + 1 <= 0`.
        let polarity_of_weak_premise = if offset.is_zero() {
            NEGATIVE
        } else if offset.is_one() && is_ordering {
            POSITIVE
        } else {
            return self.leave(bad_comparison(atom));
        };
        if polarity != polarity_of_weak_premise {
            self.strict_guards.push(StrictGuard { atom, variables });
        }
        if is_ordering {
            self.shape.ordering.get_or_insert(atom);
        }
    }

    /// A strict guard that cannot be read as a weak one. It can if the body holds anyway where the
    /// two variables are equal. No strict guard may help to show that, or two would excuse each
    /// other.
    fn essential_strict_guard(&self, terms: &mut Terms, body: Term) -> Option<Term> {
        for guard in &self.strict_guards {
            let [first, second] = guard.variables;
            let mut images = vec![(second, first)];
            for hidden in &self.strict_guards {
                images.push((hidden.atom, terms.fresh("guard", &[], Sort::BOOL)));
            }
            if terms.replace(body, images) != Term::TRUE {
                return Some(guard.atom);
            }
        }
        None
    }
}

/// Why an open term that is no plain read is in no fragment, if it is in none.
fn departure_at(terms: &Terms, term: Term, dependence: Dependence) -> Option<Departure> {
    let cause = match terms.op(term) {
        Op::Variable(_) => match terms.sort_kind(terms.sort(term)) {
            SortKind::Bool | SortKind::Int | SortKind::BitVector(_) | SortKind::Declared(_) => {
                return None;
            }
            SortKind::Real => "a real variable stands beside a read or a function at a variable",
            SortKind::Data(_) => {
                "the variable is of a datatype that is recursive or has too many cases"
            }
            SortKind::Array(..) | SortKind::FinArray(_) | SortKind::Set(_) | SortKind::Bag(_) => {
                "the variable is an array or a set"
            }
        },
        op if op.is_binder() => "a quantifier alternates with a universal over array indexes",
        Op::Array(ArrayOp::Select) => return Some(bad_read(terms, term, dependence)),
        Op::Apply(_) if takes_arrays(terms, term) => {
            "a function of arrays is applied under a quantifier"
        }
        Op::Apply(_) if dependence.on_index => return Some(bad_read(terms, term, dependence)),
        Op::Apply(_) | Op::Eq | Op::Ite => return None,
        Op::Data(_) if dependence.on_index => "a quantified index is put into a datatype",
        Op::Data(_) => return None,
        // These may be parts of a guard, which is looked at as a whole.
        Op::Bits(BitOp::Not | BitOp::Add | BitOp::Sub | BitOp::AtMost | BitOp::SignedAtMost) => {
            return None;
        }
        Op::Bits(_) if dependence.on_index => {
            "a quantified index is used as bits, and not just compared"
        }
        Op::Bits(_) => return None,
        _ if is_presburger_operation(terms, term) => return None,
        Op::Arith(ArithOp::Mul | ArithOp::Div | ArithOp::Mod)
        | Op::Real(RealOp::Mul | RealOp::Divide) => "the term is not linear",
        _ => "the operation is applied to a term with a quantified variable",
    };
    Some(Departure::new(term, cause))
}

fn bad_read(terms: &Terms, read: Term, dependence: Dependence) -> Departure {
    if dependence.on_element {
        Departure::new(read, "a read at a quantified index is used as an index")
    } else if Base::of(terms, read).is_none() {
        Departure::new(
            read,
            "a function of several arguments is applied to a quantified variable",
        )
    } else {
        let hint = "neighbours may be related by <=, >= or = over one interval; \
                    otherwise bound the range";
        Departure::new(read, "the index is not a plain variable").with_hint(hint)
    }
}

fn bad_comparison(atom: Term) -> Departure {
    let cause = "two quantified indexes are compared, and not by a guard <= or =";
    let hint = "guard with i <= j, if the property also holds for i = j";
    Departure::new(atom, cause).with_hint(hint)
}

/// The period of a guard in which each open summand is a linear term modulo a numeral.
fn period_of(terms: &Terms, difference: &Difference) -> Option<Int> {
    let is_plain =
        |&(summand, _): &(Term, Int)| terms.is_variable(summand) || terms.is_closed(summand);
    let mut period = Int::ONE;
    for &(summand, _) in &difference.open {
        if terms.op(summand) != Op::Arith(ArithOp::Mod) {
            return None;
        }
        let [dividend, divisor] = terms.operands(summand);
        let divisor = terms.as_numeral(divisor)?;
        if !divisor.is_positive() || !terms.linear(dividend).monomials.iter().all(is_plain) {
            return None;
        }
        period = period.lcm(divisor);
    }
    Some(period)
}

/// The variables of a difference `±(i - j) + numeral`.
fn compared_variables(terms: &Terms, difference: &Difference) -> Option<[Term; 2]> {
    let [(first, first_factor), (second, second_factor)] = &difference.open[..] else {
        return None;
    };
    let are_variables = terms.is_variable(*first) && terms.is_variable(*second);
    let are_opposite = first_factor.is_unit() && (first_factor + second_factor).is_zero();
    (are_variables && are_opposite && difference.closed.is_constant()).then_some([*first, *second])
}
