//! Formulas as people write them, brought into the shapes that the fragments are defined on.
//!
//! ```text
//! forall j. b[j] = a[j] + 1               is inlined:  b := lambda j. a[j] + 1
//! forall i. 0 <= i < n => b[i + m] > 0    becomes  forall k. m <= k < n + m => a[k] >= 0
//! ```
//!
//! First definitions are taken out: of functions by `macros`, and of arrays by `definitions`
//! and `copies`. Then
//! in each formula the binders inside terms get names, and `reshape` rewrites the quantifiers.

mod copies;
mod definitions;
mod indexes;
mod macros;
mod records;
mod reshape;
mod short_sums;

use crate::logic::{
    Args, ArrayOp, Budget, IdMap, Limited, Op, OrderedMap, SymbolKind, Term, Terms,
};
use crate::model::Definition;
pub use short_sums::{UnknownLength, points_of_range};

/// The formula with its counts over ranges written out.
pub fn with_short_counts(
    terms: &mut Terms,
    formula: Term,
    unknown: UnknownLength,
    budget: &Budget,
) -> Limited<Term> {
    if !has_count(terms, formula) {
        return Ok(formula);
    }
    let simplified = terms.simplify(formula, &mut IdMap::default(), budget)?;
    let expanded = terms.expand_reads(simplified, has_lambda_argument, budget)?;
    short_sums::write_out(terms, expanded, unknown, budget)
}

pub fn has_count(terms: &Terms, formula: Term) -> bool {
    let is_count = |&part: &Term| terms.op(part) == Op::Sum;
    terms.has_binder(formula) && terms.subterms(&[formula]).iter().any(is_count)
}

/// What becomes of a function that a universal defines, as `forall x. f(x) = x + 1` does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Macros {
    Keep,
    /// Its uses are replaced by its definition. A count over a short range is written out too.
    Unfold,
}

/// A model of `formulas`, extended by `inlined`, is one of the input.
#[derive(Clone)]
pub struct Normalised {
    /// One for each formula given, then `axioms`, then the definitions of new names.
    pub formulas: Vec<Term>,
    /// The arrays and the macros that were inlined.
    pub inlined: OrderedMap<Op, Definition>,
    /// What the language says of `set.universe`. A model must satisfy them as it must the input.
    pub axioms: Vec<Term>,
}

impl Normalised {
    /// A definition is inlined only if `may_vanish` says so of the position of its formula.
    pub fn new(
        terms: &mut Terms,
        input: &[Term],
        may_vanish: impl Fn(usize) -> bool,
        macros: Macros,
        budget: &Budget,
    ) -> Limited<Normalised> {
        let mut formulas = Vec::new();
        let mut simplified = IdMap::default();
        for &formula in input {
            formulas.push(terms.simplify(formula, &mut simplified, budget)?);
        }
        let mut inlined = records::take_apart(terms, &mut formulas, budget)?;
        if macros == Macros::Unfold {
            inlined.extend(macros::unfold(terms, &mut formulas, &may_vanish, budget)?);
        }
        let mut arrays = definitions::take(terms, &mut formulas, &may_vanish, budget)?;
        if terms.has_words() {
            copies::take(terms, &mut formulas, may_vanish, &mut arrays, budget)?;
        }
        for (&array, &body) in &arrays {
            let parameters = Vec::new();
            inlined.insert(terms.op(array), Definition { parameters, body });
        }
        let axioms = universe_axioms(terms, input);
        formulas.extend(&axioms);

        let arrays = arrays.into_iter().collect();
        let mut with_arrays = IdMap::default();
        let mut normal_forms = IdMap::default();
        let mut names = Names::default();
        // The list grows by the definitions of names, which are normalised in their turn.
        let mut next = 0;
        while let Some(&formula) = formulas.get(next) {
            let mut formula = terms.simplify_under(&arrays, formula, &mut with_arrays, budget)?;
            // Cases would lose a quantifier its patterns.
            formula = terms.without_datatype_variables(formula, has_triggers, budget)?;
            if terms.has_binder(formula) {
                formula = terms.without_array_variables(formula, budget)?;
                formula = terms.expand_reads(formula, has_lambda_argument, budget)?;
                if macros == Macros::Unfold {
                    formula = short_sums::write_out(terms, formula, UnknownLength::Keep, budget)?;
                }
                let sums = if next < input.len() {
                    Sums::Name
                } else {
                    Sums::Keep
                };
                formula = names.name_inner_binders(terms, formula, sums);
                formulas.append(&mut names.new_definitions);
                formula = terms.negation_normal_form(formula, &mut normal_forms, budget)?;
                formula = reshape::quantifiers(terms, formula, budget)?;
            }
            formulas[next] = formula;
            next += 1;
        }
        Ok(Normalised {
            formulas,
            inlined,
            axioms,
        })
    }
}

fn has_triggers(terms: &Terms, quantified: Term) -> bool {
    let (_, body) = terms.binder_parts(quantified);
    terms.has_own_patterns(quantified) || terms.op(body) == Op::Triggered
}

/// That the universe holds every declared set. A function is empty where it is not applied, but the
/// cells of an array of sets need a quantifier.
fn universe_axioms(terms: &mut Terms, formulas: &[Term]) -> Vec<Term> {
    let subterms = terms.subterms(formulas);
    let universes: Vec<Term> = subterms
        .iter()
        .copied()
        .filter(|&term| terms.is_universe(term))
        .collect();
    let mut declared = subterms;
    declared.retain(|&term| {
        terms
            .head(term)
            .is_some_and(|symbol| terms.kind(symbol) != SymbolKind::Fresh)
    });

    let mut axioms = Vec::new();
    for universe in universes {
        for mut cell in declared.iter().copied() {
            while let Some((index_sort, _)) = terms.array_parts(terms.sort(cell)) {
                let is_set = terms.sort(cell) == terms.sort(universe);
                let variable = terms.variable("x", index_sort);
                cell = terms.select(cell, variable);
                if is_set {
                    let is_in_universe = terms.select(universe, variable);
                    let inclusion = terms.implies(cell, is_in_universe);
                    axioms.push(terms.universal_closure(inclusion));
                }
            }
        }
    }
    axioms
}

/// Whether an argument is a lambda, or an array that may be built on one.
fn has_lambda_argument(terms: &Terms, term: Term) -> bool {
    terms.args(term).iter().any(|&arg| {
        let op = terms.op(arg);
        terms.has_binder(arg)
            && terms.is_array_sort(terms.sort(arg))
            && matches!(
                op,
                Op::Lambda | Op::Collection(_) | Op::Array(ArrayOp::Store) | Op::Ite
            )
    })
}

/// Whether sums get names. Those of the input do: an index or a bound must have a value before any
/// array has. In the definition of such a name, the sum has to stay.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sums {
    Name,
    Keep,
}

/// Constants that stand for terms with binders.
#[derive(Default)]
struct Names {
    by_term: IdMap<Term, Term>,
    /// The equations `name = term` that are not among the formulas yet.
    new_definitions: Vec<Term>,
}

impl Names {
    /// Names the closed lambdas, quantified formulas and sums that are arguments of terms.
    fn name_inner_binders(&mut self, terms: &mut Terms, root: Term, sums: Sums) -> Term {
        terms.transform(root, &mut IdMap::default(), |terms, term, args| {
            let op = terms.op(term);
            if terms.is_connective(term) || op.is_binder() || op == Op::Array(ArrayOp::MapDefined) {
                return terms.with_args(term, args);
            }
            let args: Args = args
                .iter()
                .map(|&arg| self.name_if_binder(terms, arg, sums))
                .collect();
            terms.with_args(term, &args)
        })
    }

    fn name_if_binder(&mut self, terms: &mut Terms, term: Term, sums: Sums) -> Term {
        let needs_name = terms.op(term).is_lambda()
            || (terms.is_connective(term) && terms.has_binder(term))
            || (terms.op(term) == Op::Sum && sums == Sums::Name);
        if !needs_name || !terms.is_closed(term) {
            return term;
        }
        *self.by_term.entry(term).or_insert_with(|| {
            let name = terms.name_for("named", term);
            self.new_definitions.push(terms.eq(name, term));
            name
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::testing::Fixture;

    fn normalised(terms: &mut Fixture, texts: &[&str]) -> Normalised {
        let formulas: Vec<Term> = texts.iter().map(|text| terms.read(text)).collect();
        let budget = Budget::new(None, None);
        Normalised::new(terms, &formulas, |_| true, Macros::Unfold, &budget).unwrap()
    }

    fn count_inlined(texts: &[&str]) -> usize {
        normalised(&mut Fixture::default(), texts).inlined.len()
    }

    #[test]
    fn a_defined_array_is_replaced_everywhere() {
        let texts = ["(forall x (= (select a x) (+ x 1)))", "(= (select a 3) 5)"];
        let result = normalised(&mut Fixture::default(), &texts);
        assert_eq!(result.formulas, [Term::TRUE, Term::FALSE]);
    }

    #[test]
    fn a_cyclic_or_conditional_definition_stays() {
        assert_eq!(
            count_inlined(&["(forall x (= (select a x) (select a (* 2 x))))"]),
            0
        );
        assert_eq!(count_inlined(&["(or p (forall x (= (select a x) 0)))"]), 0);
    }

    #[test]
    fn a_macro_may_not_depend_on_itself() {
        assert_eq!(count_inlined(&["(forall u (= (f u) c))"]), 1);
        assert_eq!(count_inlined(&["(forall u (= (f u) (f c)))"]), 0);
        let mutual = ["(forall u (= (f u) (f2 c)))", "(forall u (= (f2 u) (f d)))"];
        assert_eq!(count_inlined(&mutual), 1);
    }

    #[test]
    fn a_guard_that_is_an_equation_is_substituted() {
        let terms = &mut Fixture::default();
        let texts = [
            "(forall x (=> (= x i) (<= 0 (select a x))))",
            "(<= 0 (select a i))",
        ];
        let formulas = normalised(terms, &texts).formulas;
        assert_eq!(formulas[0], formulas[1]);
    }
}
