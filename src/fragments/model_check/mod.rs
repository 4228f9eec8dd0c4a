//! The model check for quantifiers: put the model into a formula, and decide the Presburger sentence that is left.

mod array_variables;
mod runs;
mod sums;

use super::presburger::{Game, is_presburger_operation};
use crate::logic::{
    Args, ArithOp, ArrayOp, Budget, IdMap, IdSet, Int, Limited, Op, Sort, SortKind, Term, Terms,
    walk,
};
use crate::model::{Definition, Evaluator, Model, Obstacle, Value};
use array_variables::{as_key_test, is_array_variable};
use runs::runs;
use sums::closed_form;

/// Mapped functions are checked by recursion, which this keeps within the stack.
const DEEPEST_MAP: usize = 32;
/// A longer range of members is better left as a formula than listed.
const LONGEST_LISTED_RUN: i64 = 256;

/// Remembers what it has worked out, so it serves one model only.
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
        let (constants, sentence) = match self.in_arithmetic(terms, variables, formula)? {
            Ok(translated) => translated,
            Err(culprit) => return Ok(Search::Undecided(culprit)),
        };
        let Some(win) =
            Game::new(terms, sentence, &constants, self.budget)?.play(terms, &[], self.budget)?
        else {
            return Ok(Search::None);
        };
        Ok(Search::Found(
            constants
                .iter()
                .map(|&constant| win.model.constant(terms, constant))
                .collect(),
        ))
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
        let mut specialised = self.specialise(terms, formula)?;
        if foreign_subterm(terms, &[specialised]).is_some() {
            // What cannot be evaluated may still stand on both sides of an equation, as in a definition.
            specialised = terms.with_canonical_binders(specialised);
            specialised = self.without_array_quantifiers(terms, specialised)?;
        }
        let (mut memo, mut constants) = (IdMap::default(), Vec::new());
        let mut conjuncts = Vec::new();
        for &variable in variables {
            constants.push(terms.fresh(
                "x",
                &[],
                if terms.is_declared_sort(terms.sort(variable)) {
                    Sort::INT
                } else {
                    terms.sort(variable)
                },
            ));
            conjuncts.push(self.range(terms, constants[constants.len() - 1], terms.sort(variable)));
            memo.insert(variable, constants[constants.len() - 1]);
        }
        if let Some(culprit) = foreign_subterm(terms, &[variables, &[specialised]].concat()) {
            return Ok(Err(culprit));
        }
        conjuncts.push(
            terms.transform(specialised, &mut memo, |terms, term, args| {
                self.number_members(terms, term, args)
            }),
        );
        Ok(Ok((constants, terms.and(&conjuncts))))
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

    /// A term with the same meaning in the model that mentions none of its symbols.
    pub fn specialise(&mut self, terms: &mut Terms, root: Term) -> Limited<Term> {
        let (model, budget) = (self.model, self.budget);
        let children = |terms: &mut Terms, term, out: &mut Vec<Term>| {
            out.extend(terms.args(term));
            out.extend(
                model
                    .definition(terms.op(term))
                    .map(|definition| definition.body),
            );
        };
        let root = terms.simplify(root, &mut IdMap::default(), budget)?;
        walk::try_fold(
            terms,
            root,
            &mut self.specialised,
            children,
            |terms, term, args| {
                budget.spend(50)?;
                let op = terms.op(term);
                if let (Some(Definition { parameters, .. }), [args @ .., body]) =
                    (model.definition(op), args)
                {
                    let instance = terms.substitute(*body, parameters, args);
                    return by_cells(terms, instance, budget);
                }
                let args = &with_listed_contents(terms, model, op, args, budget)?[..];
                let mut built = terms.build(op, args);
                if let Some(size) = size_by_ranges(terms, model, built, budget)? {
                    return Ok(terms.numeral(size));
                } else if let Some(sum) = symbolic_sum(terms, model, built, budget)? {
                    return Ok(sum);
                } else if let Some(array) = mapped_cells(terms, model, built, self.depth, budget)? {
                    return Ok(array);
                } else if op == Op::Ite && terms.is_closed(args[0]) && !terms.is_connective(term) {
                    let condition = decide_conditions(terms, model, args[0], budget)?;
                    built = terms.ite(condition, args[1], args[2]);
                }
                let is_by_zero = matches!(op, Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod))
                    && terms
                        .as_numeral(args[1])
                        .is_some_and(|divisor| divisor.is_zero());
                if terms.is_closed(built)
                    && (!terms.is_array_sort(terms.sort(term))
                        || !matches!(
                            op,
                            Op::Array(ArrayOp::Store) | Op::Array(ArrayOp::ConstArray(_))
                        ))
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
                    None if matches!(op, Op::Apply(_)) || is_by_zero => model
                        .default_value(terms, terms.sort(term))
                        .to_term(terms, terms.sort(term)),
                    _ => built,
                };
                let is_about_arrays = args.iter().any(|&arg| terms.is_array_sort(terms.sort(arg)))
                    && !terms.is_array_sort(terms.sort(term));
                if !is_about_arrays {
                    return Ok(expanded);
                }
                // Reading a domain brings in the undefined element.
                let cells = by_cells(terms, expanded, budget)?;
                let undefined: Vec<Term> = terms
                    .subterms(&[cells])
                    .into_iter()
                    .filter(|&part| matches!(terms.op(part), Op::Array(ArrayOp::Undefined(_))))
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
            },
        )
    }
}

/// Pushes reads through, and states equations between arrays cell by cell. An equation between an
/// array variable and a value stays whole, since that is the form in which the variable is eliminated.
fn by_cells(terms: &mut Terms, term: Term, budget: &Budget) -> Limited<Term> {
    terms.expand_reads(
        term,
        |terms, part| as_key_test(terms, part).is_none(),
        budget,
    )
}

/// A subterm that is not Presburger arithmetic, even with the members of declared sorts as numbers.
fn foreign_subterm(terms: &Terms, roots: &[Term]) -> Option<Term> {
    terms.subterms(roots).into_iter().find(|&term| {
        let is_member = terms.is_declared_sort(terms.sort(term))
            && matches!(terms.op(term), Op::Variable(_) | Op::Member(..) | Op::Ite);
        !(is_member
            || terms.op(term).is_quantifier()
            || matches!(terms.op(term), Op::Eq | Op::Position)
            || is_presburger_operation(terms, term))
    })
}

/// The specialised arguments of an operation. A collection that is put into an array, or indexes one, is
/// listed member by member if it can be, since only then does the outer array have a value.
fn with_listed_contents(
    terms: &mut Terms,
    model: &Model,
    op: Op,
    args: &[Term],
    budget: &Budget,
) -> Limited<Args> {
    let mut args = Args::from_slice(args);
    let first_content = match op {
        Op::Array(ArrayOp::Select) | Op::Array(ArrayOp::Store) => 1,
        Op::Array(ArrayOp::ConstArray(_)) => 0,
        _ => args.len(),
    };
    for content in &mut args[first_content..] {
        let sort = terms.sort(*content);
        if !(terms.has_finite_support(sort)
            && terms.has_binder(*content)
            && terms.is_closed(*content))
        {
            continue;
        }
        let mut listed = model.default_value(terms, sort).as_array().clone();
        let index_sort = terms.array_parts(sort).expect("a collection is an array").0;
        let cells = as_lambda(terms, *content, index_sort, budget)?;
        let Some(runs) = runs_of(terms, model, cells, listed.default_value(), budget)? else {
            continue;
        };
        if runs
            .iter()
            .any(|(first, last, _)| last - first > Int::from(LONGEST_LISTED_RUN))
        {
            continue;
        }
        for (mut position, last, element) in runs {
            while position <= last {
                let is_truth = index_sort == Sort::BOOL;
                let index = if is_truth {
                    Value::Bool(position.is_one())
                } else {
                    Value::Int(position.clone())
                };
                listed.set(index, element.clone());
                position += &Int::ONE;
            }
        }
        *content = Value::from(listed).to_term(terms, sort);
    }
    Ok(args)
}

fn as_lambda(terms: &mut Terms, array: Term, index_sort: Sort, budget: &Budget) -> Limited<Term> {
    let index = terms.variable("i", index_sort);
    let cell = terms.read_through(array, index);
    let cell = terms.simplify(cell, &mut IdMap::default(), budget)?;
    Ok(terms.make(Op::Lambda, &[index, cell]))
}

/// A specialised sum as a term over its free variables, if it has such a form.
fn symbolic_sum(
    terms: &mut Terms,
    model: &Model,
    sum: Term,
    budget: &Budget,
) -> Limited<Option<Term>> {
    if terms.op(sum) != Op::Sum {
        return Ok(None);
    }
    let Some(form) = closed_form(terms, model, sum, budget)? else {
        return Ok(None);
    };
    let variables = terms.free_variables(form.is_infinite).to_vec();
    let is_finite = matches!(
        Checker::new(model, budget).search(terms, &variables, form.is_infinite)?,
        Search::None
    );
    Ok(is_finite.then_some(form.value))
}

/// The value of `fa.map` over a specialised array that can be listed. The function may have quantifiers.
fn mapped_cells(
    terms: &mut Terms,
    model: &Model,
    map: Term,
    depth: usize,
    budget: &Budget,
) -> Limited<Option<Term>> {
    if terms.op(map) != Op::Array(ArrayOp::MapDefined)
        || !terms.is_closed(map)
        || depth >= DEEPEST_MAP
    {
        return Ok(None);
    }
    let [function, array] = terms.operands(map);
    let element_sort = terms.sort(terms.args(function)[0]);
    let mut checker = Checker {
        depth: depth + 1,
        ..Checker::new(model, budget)
    };
    let mut map_cells = || {
        let given = checker.evaluator.value(terms, model, array, budget)?;
        let mut mapped = given.as_array().clone();
        for (index, element) in given.as_array().cells() {
            let element = element.to_term(terms, element_sort);
            let image = terms.instantiate(function, &[element]);
            mapped.set(index.clone(), checker.value(terms, image)?);
        }
        Ok(Value::from(mapped))
    };
    match map_cells() {
        Ok(mapped) => Ok(Some(mapped.to_term(terms, terms.sort(map)))),
        Err(Obstacle::Interrupted(interrupt)) => Err(interrupt),
        Err(_) => Ok(None),
    }
}

/// Puts truth values for the closed quantified conditions of a specialised term, which evaluation cannot work out.
fn decide_conditions(
    terms: &mut Terms,
    model: &Model,
    root: Term,
    budget: &Budget,
) -> Limited<Term> {
    let mut decided = Vec::new();
    for term in terms.subterms_where(&[root], |term| terms.has_binder(term)) {
        // Without sizes inside, the check of a condition does not come back here.
        let is_size =
            |&part: &Term| matches!(terms.op(part), Op::Sum | Op::Array(ArrayOp::Dimension));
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
    Ok(if decided.is_empty() {
        root
    } else {
        terms.replace(root, decided)
    })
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
fn size_by_ranges(
    terms: &mut Terms,
    model: &Model,
    term: Term,
    budget: &Budget,
) -> Limited<Option<Int>> {
    Ok(match (terms.op(term), terms.args(term)) {
        _ if !terms.is_closed(term) => None,
        (Op::Sum, _) => runs_of(terms, model, term, &Value::Int(Int::ZERO), budget)?.map(|runs| {
            runs.into_iter()
                .fold(Int::ZERO, |sum, (first, last, weight)| {
                    sum + (last - first + Int::ONE) * weight.as_int()
                })
        }),
        (Op::Array(ArrayOp::Dimension), &[array]) if terms.has_binder(array) => {
            let empty = model.default_value(terms, terms.sort(array));
            let lambda = as_lambda(terms, array, Sort::INT, budget)?;
            runs_of(
                terms,
                model,
                lambda,
                empty.as_array().default_value(),
                budget,
            )?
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
    args.iter()
        .fold(curried, |array, &arg| terms.read_through(array, arg))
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
        closed.push((
            op,
            value,
            Definition {
                parameters: definition.parameters.clone(),
                body,
            },
        ));
    }
    for (op, value, definition) in closed {
        match value {
            Some(value) => model.define(op, value),
            None => {
                if terms.sort_kind(terms.sort(definition.body)) == SortKind::Set(Sort::INT)
                    && terms.op(definition.body).is_lambda()
                    && definition.parameters.is_empty()
                    && let Some(runs) =
                        runs_of(terms, model, definition.body, &Value::Bool(false), budget)?
                {
                    let mut ranges: Vec<(Int, Int)> =
                        runs.into_iter().map(|run| (run.0, run.1)).collect();
                    ranges.dedup_by(|next, kept| {
                        (&kept.1 + &Int::ONE == next.0)
                            .then(|| kept.1 = next.1.clone())
                            .is_some()
                    });
                    model.set_ranges(op, ranges);
                }
                model.define_by_formula(op, definition);
            }
        }
    }
    Ok(())
}
