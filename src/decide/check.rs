//! The model check for quantifiers: put the model into a formula, and decide the Presburger sentence that is left.

use super::presburger::{Game, is_presburger_operation};
use super::runs::runs;
use crate::logic::{Args, Budget, IdMap, Int, Limited, Op, Sort, SortKind, Term, Terms, walk};
use crate::model::{Definition, Evaluator, Model, Obstacle, Value};

/// Remembers what it has worked out, so it serves one model only.
pub struct Checker<'a> {
    model: &'a Model,
    budget: &'a Budget,
    evaluator: Evaluator,
    specialised: IdMap<Term, Term>,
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
        Self { model, budget, evaluator: Evaluator::default(), specialised: IdMap::default() }
    }

    /// The value of a closed term, if it is one that can be listed.
    pub fn value(&mut self, terms: &mut Terms, term: Term) -> Result<Value, Obstacle> {
        match self.evaluator.value(terms, self.model, term, self.budget) {
            Err(Obstacle::Binder(_)) => {}
            known => return known,
        }
        let result = terms.variable("result", terms.sort(term));
        let claim = if terms.sort(term) == Sort::BOOL { term } else { terms.make(Op::Eq, &[result, term]) };
        let variables = terms.free_variables(claim).to_vec();
        match self.search(terms, &variables, claim)? {
            Search::Found(mut values) => Ok(values.pop().unwrap_or(Value::Bool(true))),
            Search::None => Ok(Value::Bool(false)),
            Search::Undecided(culprit) => Err(Obstacle::Binder(culprit)),
        }
    }

    /// Looks for values of the free `variables` that make `formula` true.
    pub fn search(&mut self, terms: &mut Terms, variables: &[Term], formula: Term) -> Limited<Search> {
        let (constants, sentence) = match self.in_arithmetic(terms, variables, formula)? {
            Ok(translated) => translated,
            Err(culprit) => return Ok(Search::Undecided(culprit)),
        };
        let Some(win) = Game::new(terms, sentence, &constants, self.budget)?.play(terms, &[], self.budget)?
        else {
            return Ok(Search::None);
        };
        Ok(Search::Found(constants.iter().map(|&constant| win.model.constant(terms, constant)).collect()))
    }

    /// `formula` in the model as Presburger arithmetic, with a constant for each variable; or the subterm that prevents that.
    pub fn in_arithmetic(
        &mut self,
        terms: &mut Terms,
        variables: &[Term],
        formula: Term,
    ) -> Limited<Result<(Vec<Term>, Term), Term>> {
        let formula = terms.simplify(formula, &mut IdMap::default(), self.budget)?;
        let formula = terms.without_array_variables(formula, self.budget)?;
        let specialised = self.specialise(terms, formula)?;
        let (mut memo, mut constants) = (IdMap::default(), Vec::new());
        let mut conjuncts = Vec::new();
        for &variable in variables {
            constants.push(terms.fresh(
                "x",
                &[],
                if terms.is_declared_sort(terms.sort(variable)) { Sort::INT } else { terms.sort(variable) },
            ));
            conjuncts.push(self.range(terms, constants[constants.len() - 1], terms.sort(variable)));
            memo.insert(variable, constants[constants.len() - 1]);
        }
        let is_foreign = |terms: &Terms, term: Term| {
            let is_member = terms.is_declared_sort(terms.sort(term))
                && matches!(terms.op(term), Op::Variable(_) | Op::Member(..) | Op::Ite);
            !(is_member
                || terms.op(term).is_quantifier()
                || matches!(terms.op(term), Op::Eq | Op::Position)
                || is_presburger_operation(terms, term))
        };
        if let Some(&culprit) = terms
            .subterms(&[variables, &[specialised]].concat())
            .iter()
            .find(|&&term| is_foreign(terms, term))
        {
            return Ok(Err(culprit));
        }
        conjuncts.push(
            terms.transform(specialised, &mut memo, |terms, term, args| {
                self.number_members(terms, term, args)
            }),
        );
        Ok(Ok((constants, terms.and(&conjuncts))))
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
            (Op::Member(_, position), _) => terms.numeral(i64::from(position)),
            (Op::Variable(_), _) if terms.is_declared_sort(terms.sort(term)) => {
                terms.variable("x", Sort::INT)
            }
            (op @ (Op::Forall | Op::Exists), [variables @ .., body]) => {
                let sorts: Vec<Sort> = terms.args(term).iter().map(|&old| terms.sort(old)).collect();
                let ranges: Args = variables
                    .iter()
                    .zip(sorts)
                    .map(|(&variable, sort)| self.range(terms, variable, sort))
                    .collect();
                let guard = terms.and(&ranges);
                let body =
                    if op == Op::Forall { terms.implies(guard, *body) } else { terms.and(&[guard, *body]) };
                terms.quantify(op, variables, body)
            }
            (op, _) => terms.build(op, args),
        }
    }

    /// A term with the same meaning in the model that mentions none of its symbols.
    pub fn specialise(&mut self, terms: &mut Terms, root: Term) -> Limited<Term> {
        let (model, budget) = (self.model, self.budget);
        let children = |terms: &mut Terms, term, out: &mut Vec<Term>| {
            out.extend(terms.args(term));
            out.extend(model.definition(terms.op(term)).map(|definition| definition.body));
        };
        let root = terms.simplify(root, &mut IdMap::default(), budget)?;
        walk::try_fold(terms, root, &mut self.specialised, children, |terms, term, args| {
            budget.spend(50)?;
            let op = terms.op(term);
            if let (Some(Definition { parameters, .. }), [args @ .., body]) = (model.definition(op), args) {
                let instance = terms.substitute(*body, parameters, args);
                return terms.pointwise(instance, budget);
            }
            let built = terms.build(op, args);
            if let Some(size) = size_by_ranges(terms, model, built, budget)? {
                return Ok(terms.numeral(size));
            }
            let is_by_zero = matches!(op, Op::Div | Op::Mod)
                && terms.as_numeral(args[1]).is_some_and(|divisor| divisor.is_zero());
            if terms.is_closed(built)
                && (!terms.is_array_sort(terms.sort(term)) || !matches!(op, Op::Store | Op::ConstArray(_)))
            {
                match self.evaluator.value(terms, model, built, budget) {
                    Ok(value) => return Ok(value.to_term(terms, terms.sort(term))),
                    Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                    Err(_) => {}
                }
            }
            let expanded = match model.function(op) {
                Some(table) if matches!(op, Op::Apply(_)) || is_by_zero => {
                    lookup(terms, table, args, terms.sort(term))
                }
                None if matches!(op, Op::Apply(_)) || is_by_zero => {
                    model.default_value(terms, terms.sort(term)).to_term(terms, terms.sort(term))
                }
                _ => built,
            };
            let is_about_arrays = args.iter().any(|&arg| terms.is_array_sort(terms.sort(arg)))
                && !terms.is_array_sort(terms.sort(term));
            if !is_about_arrays {
                return Ok(expanded);
            }
            // Reading a domain brings in the undefined element.
            let cells = terms.pointwise(expanded, budget)?;
            let undefined: Vec<Term> = terms
                .subterms(&[cells])
                .into_iter()
                .filter(|&part| matches!(terms.op(part), Op::Undefined(_)))
                .collect();
            let values: Vec<Term> = undefined
                .iter()
                .map(|&part| model.constant(terms, part).to_term(terms, terms.sort(part)))
                .collect();
            Ok(if undefined.is_empty() {
                cells
            } else {
                terms.replace(cells, undefined.into_iter().zip(values))
            })
        })
    }
}

/// Puts truth values for the closed quantified conditions of a specialised term, which evaluation cannot work out.
fn decide_conditions(terms: &mut Terms, model: &Model, root: Term, budget: &Budget) -> Limited<Term> {
    let mut decided = Vec::new();
    for term in terms.subterms(&[root]) {
        // Without sizes inside, the check of a condition does not come back here.
        let is_size = |&part: &Term| matches!(terms.op(part), Op::Sum | Op::Dimension);
        if terms.op(term).is_quantifier()
            && terms.is_closed(term)
            && !terms.subterms(&[term]).iter().any(is_size)
        {
            match Checker::new(model, budget).search(terms, &[], term)? {
                Search::Found(_) => decided.push((term, Term::TRUE)),
                Search::None => decided.push((term, Term::FALSE)),
                Search::Undecided(_) => {}
            }
        }
    }
    Ok(if decided.is_empty() { root } else { terms.replace(root, decided) })
}

/// The runs of a closed lambda or sum, if they can be listed.
fn runs_of(
    terms: &mut Terms,
    model: &Model,
    binder: Term,
    blank: &Value,
    budget: &Budget,
) -> Limited<Option<Vec<(Int, Int, Value)>>> {
    let [variable, body] = terms.operands(binder);
    let body = decide_conditions(terms, model, body, budget)?;
    match runs(terms, model, variable, body, blank, budget) {
        Err(Obstacle::Interrupted(interrupt)) => Err(interrupt),
        runs => Ok(runs.ok()),
    }
}

/// The value of a specialised sum, or of the dimension of an array that is given by a formula.
fn size_by_ranges(terms: &mut Terms, model: &Model, term: Term, budget: &Budget) -> Limited<Option<Int>> {
    Ok(match (terms.op(term), terms.args(term)) {
        _ if !terms.is_closed(term) => None,
        (Op::Sum, _) => runs_of(terms, model, term, &Value::Int(Int::ZERO), budget)?.map(|runs| {
            runs.into_iter().fold(Int::ZERO, |sum, (first, last, weight)| {
                sum + (last - first + Int::ONE) * weight.as_int()
            })
        }),
        (Op::Dimension, &[array]) if terms.has_binder(array) => {
            let (index, empty) =
                (terms.variable("i", Sort::INT), model.default_value(terms, terms.sort(array)));
            let cell = terms.read_through(array, index);
            let operands = [index, terms.simplify(cell, &mut IdMap::default(), budget)?];
            let lambda = terms.make(Op::Lambda, &operands);
            runs_of(terms, model, lambda, empty.as_array().default_value(), budget)?
                .map(|runs| runs.last().map_or(Int::ZERO, |last| &last.1 + &Int::ONE))
        }
        _ => None,
    })
}

/// A function's table as cases on its arguments.
pub fn lookup(terms: &mut Terms, table: &Value, args: &[Term], result: Sort) -> Term {
    let mut arrays = vec![result];
    args.iter().rev().for_each(|&arg| {
        arrays.push(terms.intern_sort(SortKind::Array(terms.sort(arg), arrays[arrays.len() - 1])))
    });
    let curried = table.to_term(terms, arrays[args.len()]);
    args.iter().fold(curried, |array, &arg| terms.read_through(array, arg))
}

/// Makes each definition by a formula independent of the other symbols, and a plain value where it can be.
pub fn close_definitions(terms: &mut Terms, model: &mut Model, budget: &Budget) -> Limited<()> {
    let (mut checker, mut closed) = (Checker::new(model, budget), Vec::new());
    for (op, definition) in model.definitions() {
        let body = checker.specialise(terms, definition.body)?;
        let is_scalar = definition.parameters.is_empty() && !terms.is_array_sort(terms.sort(body));
        let value = if is_scalar || definition.parameters.is_empty() && !terms.has_binder(body) {
            checker.value(terms, body).ok()
        } else {
            None
        };
        closed.push((op, value, Definition { parameters: definition.parameters.clone(), body }));
    }
    for (op, value, definition) in closed {
        match value {
            Some(value) => model.define(op, value),
            None => {
                if terms.sort_kind(terms.sort(definition.body)) == SortKind::Set(Sort::INT)
                    && terms.op(definition.body).is_lambda()
                    && definition.parameters.is_empty()
                    && let Some(runs) = runs_of(terms, model, definition.body, &Value::Bool(false), budget)?
                {
                    let mut ranges: Vec<(Int, Int)> = runs.into_iter().map(|run| (run.0, run.1)).collect();
                    ranges.dedup_by(|next, kept| {
                        (&kept.1 + &Int::ONE == next.0).then(|| kept.1 = next.1.clone()).is_some()
                    });
                    model.set_ranges(op, ranges);
                }
                model.define_by_formula(op, definition);
            }
        }
    }
    Ok(())
}
