//! The model check for quantifiers: put the model into a formula, and decide the Presburger
//! sentence that is left.
//!
//! ```text
//! formula       forall i. 0 <= i < n  =>  a[i] > 0
//! model         n = 3,  a = lambda i. if i <= 2 then 1 else 0
//! specialised   forall i. 0 <= i < 3  =>  (if i <= 2 then 1 else 0) > 0         which is true
//! ```
//!
//! Members of declared sorts become their positions. Sums and quantifiers over arrays are
//! eliminated where that is possible. If something else is left, the check says which subterm.

mod array_variables;
mod collections;
mod definitions;
mod runs;
pub mod solved_words;
mod specialise;
mod sums;
#[cfg(test)]
mod tests;
mod words;

pub use collections::runs_of;
pub use definitions::close_definitions;
pub use runs::{Run, index_at};

use super::presburger::{Game, is_presburger_operation};
use super::universals::words::is_word_operation;
use crate::logic::{Args, Budget, IdMap, IdSet, Limited, Op, Sort, Term, Terms};
use crate::model::{Evaluator, Model, Obstacle, Value};
use array_variables::is_array_variable;

/// Evaluates terms with binders. It remembers what it has worked out, so it serves one model only.
pub struct Checker<'a> {
    model: &'a Model,
    budget: &'a Budget,
    evaluator: Evaluator,
    specialised: IdMap<Term, Term>,
    /// How many checks of mapped functions are under way around this one.
    depth: usize,
}

/// What the search for values that make a formula true has found.
pub enum Search {
    Found(Vec<Value>),
    None,
    /// With the model put in, this subterm is still not Presburger arithmetic.
    Undecided(Term),
}

impl<'a> Checker<'a> {
    pub fn new(model: &'a Model, budget: &'a Budget) -> Self {
        Self {
            model,
            budget,
            evaluator: Evaluator::default(),
            specialised: IdMap::default(),
            depth: 0,
        }
    }

    /// The value of a closed term, if it is one that can be listed.
    pub fn value(&mut self, terms: &mut Terms, term: Term) -> Result<Value, Obstacle> {
        match self.evaluator.value(terms, self.model, term, self.budget) {
            Err(Obstacle::Binder(_)) => {}
            known => return known,
        }
        // No search finds the value of a list, but to unfold the model's definitions may.
        if terms.datatype(terms.sort(term)).is_some()
            && let Ok(unfolded) = self.specialise(terms, term)
            && let Ok(value) = self
                .evaluator
                .value(terms, self.model, unfolded, self.budget)
        {
            return Ok(value);
        }
        let result = terms.variable("result", terms.sort(term));
        let claim = if terms.sort(term) == Sort::BOOL {
            term
        } else {
            terms.make(Op::Eq, &[result, term])
        };
        let variables = terms.free_variables(claim).to_vec();
        match self.search(terms, &variables, claim)? {
            Search::Found(mut values) => Ok(values.pop().unwrap_or(Value::Bool(true))),
            Search::None => Ok(Value::Bool(false)),
            Search::Undecided(culprit) => Err(Obstacle::Binder(culprit)),
        }
    }

    /// Looks for values of the free `variables` that make `formula` true.
    pub fn search(
        &mut self,
        terms: &mut Terms,
        variables: &[Term],
        formula: Term,
    ) -> Limited<Search> {
        let (constants, sentence) = match self.without_symbols(terms, variables, formula)? {
            Ok(translated) => translated,
            Err(culprit) => return Ok(Search::Undecided(culprit)),
        };
        if first_word(terms, &constants, sentence).is_some() {
            return words::search(terms, &constants, sentence, self.budget);
        }
        let mut game = Game::new(terms, sentence, &constants, self.budget)?;
        let Some(win) = game.play(terms, &[], self.budget)? else {
            return Ok(Search::None);
        };
        let value = |&constant: &Term| win.model.constant(terms, constant);
        Ok(Search::Found(constants.iter().map(value).collect()))
    }

    /// `formula` in the model as Presburger arithmetic, with a constant for each variable; or the
    /// subterm that prevents that.
    pub fn in_arithmetic(
        &mut self,
        terms: &mut Terms,
        variables: &[Term],
        formula: Term,
    ) -> Limited<Result<(Vec<Term>, Term), Term>> {
        let translated = self.without_symbols(terms, variables, formula)?;
        Ok(translated.and_then(|(constants, sentence)| {
            match first_word(terms, &constants, sentence) {
                Some(word) => Err(word),
                None => Ok((constants, sentence)),
            }
        }))
    }

    /// As [`Checker::in_arithmetic`], but the result may have words too.
    fn without_symbols(
        &mut self,
        terms: &mut Terms,
        variables: &[Term],
        formula: Term,
    ) -> Limited<Result<(Vec<Term>, Term), Term>> {
        let formula = terms.simplify(formula, &mut IdMap::default(), self.budget)?;
        let formula = terms.without_array_variables(formula, self.budget)?;
        let formula = terms.without_datatype_variables(formula, |_, _| false, self.budget)?;
        let specialised = self.specialise(terms, formula)?;
        let mut specialised = self.without_datatypes(terms, specialised)?;
        if foreign_subterm(terms, &[specialised]).is_some() {
            // What cannot be evaluated may still stand on both sides of an equation, as in a
            // definition.
            specialised = terms.with_canonical_binders(specialised);
            specialised = self.without_array_quantifiers(terms, specialised)?;
        }
        let mut images = IdMap::default();
        let mut constants = Vec::new();
        let mut conjuncts = Vec::new();
        for &variable in variables {
            let sort = terms.sort(variable);
            let numbered_sort = if terms.is_declared_sort(sort) {
                Sort::INT
            } else {
                sort
            };
            let constant = terms.fresh("x", &[], numbered_sort);
            constants.push(constant);
            conjuncts.push(self.range(terms, constant, sort));
            images.insert(variable, constant);
        }
        if let Some(culprit) = foreign_subterm(terms, &[variables, &[specialised]].concat()) {
            return Ok(Err(culprit));
        }
        let numbered = terms.transform(specialised, &mut images, |terms, term, args| {
            self.number_members(terms, term, args)
        });
        conjuncts.push(numbered);
        Ok(Ok((constants, terms.and(&conjuncts))))
    }

    /// Once the model is put in, a term of a datatype is a choice among constructions. Each round
    /// moves the operations on it into the choices, where they meet the constructors and take one
    /// level off.
    fn without_datatypes(&mut self, terms: &mut Terms, mut root: Term) -> Limited<Term> {
        let is_data = |terms: &Terms, term: Term| terms.datatype(terms.sort(term)).is_some();
        while terms
            .subterms(&[root])
            .into_iter()
            .any(|term| is_data(terms, term))
        {
            let opened = terms.with_data_in_branches(root, self.budget)?;
            if opened == root {
                break;
            }
            root = self.specialise(terms, opened)?;
        }
        Ok(root)
    }

    /// Replaces each quantifier over an array by its cases, where there are finitely many.
    fn without_array_quantifiers(&mut self, terms: &mut Terms, mut root: Term) -> Limited<Term> {
        let mut refused = IdSet::default();
        loop {
            // Subterms come arguments first, so this is an innermost quantifier.
            let next = terms.subterms(&[root]).into_iter().find_map(|term| {
                if !terms.op(term).is_quantifier() {
                    return None;
                }
                let variable = terms.args(term).iter().copied().find(|&variable| {
                    is_array_variable(terms, variable) && !refused.contains(&(term, variable))
                })?;
                Some((term, variable))
            });
            let Some((quantified, variable)) = next else {
                return Ok(root);
            };
            let op = terms.op(quantified);
            let (variables, body) = terms.binder_parts(quantified);
            let cases = array_variables::cases(terms, self.model, op, variable, body, self.budget)?;
            let Some(cases) = cases else {
                refused.insert((quantified, variable));
                continue;
            };
            let junction = if op == Op::Forall { Op::And } else { Op::Or };
            let body = terms.junction(junction, &cases);
            let expanded = terms.quantify(op, &variables, body);
            let expanded = self.specialise(terms, expanded)?;
            root = terms.replace(root, [(quantified, expanded)]);
        }
    }

    /// That an integer is the position of a member of `sort`, if that is a declared one.
    fn range(&self, terms: &mut Terms, position: Term, sort: Sort) -> Term {
        if !terms.is_declared_sort(sort) {
            return Term::TRUE;
        }
        let [zero, size] = [terms.numeral(0), terms.numeral(self.model.size(sort))];
        let bounds = [terms.le(zero, position), terms.lt(position, size)];
        terms.and(&bounds)
    }

    /// One step of turning the members of declared sorts into their positions.
    fn number_members(&self, terms: &mut Terms, term: Term, args: &[Term]) -> Term {
        match (terms.op(term), args) {
            (Op::Position, &[member]) => member,
            _ if let Some(position) = terms.as_member(term).cloned() => terms.numeral(position),
            (Op::Variable(_), _) if terms.is_declared_sort(terms.sort(term)) => {
                terms.variable("x", Sort::INT)
            }
            (op @ (Op::Forall | Op::Exists), [variables @ .., body]) => {
                let sorts: Vec<Sort> = terms
                    .args(term)
                    .iter()
                    .map(|&old| terms.sort(old))
                    .collect();
                let ranges: Args = variables
                    .iter()
                    .zip(sorts)
                    .map(|(&variable, sort)| self.range(terms, variable, sort))
                    .collect();
                let guard = terms.and(&ranges);
                let body = if op == Op::Forall {
                    terms.implies(guard, *body)
                } else {
                    terms.and(&[guard, *body])
                };
                terms.quantify(op, variables, body)
            }
            (op, _) => terms.build(op, args),
        }
    }
}

fn first_word(terms: &Terms, constants: &[Term], sentence: Term) -> Option<Term> {
    let parts = terms.subterms(&[constants, &[sentence]].concat());
    parts.into_iter().find(|&part| terms.is_word(part))
}

/// A subterm that is neither about words nor Presburger arithmetic, even with the members of declared sorts as numbers.
fn foreign_subterm(terms: &Terms, roots: &[Term]) -> Option<Term> {
    let is_allowed = |term: Term| {
        let op = terms.op(term);
        let is_member = terms.is_declared_sort(terms.sort(term))
            && matches!(op, Op::Variable(_) | Op::Member(..) | Op::Ite);
        is_member
            || is_word_operation(terms, term)
            || matches!(op, Op::Forall | Op::Exists | Op::Eq | Op::Position)
            || is_presburger_operation(terms, term)
    };
    terms
        .subterms(roots)
        .into_iter()
        .find(|&term| !is_allowed(term))
}
