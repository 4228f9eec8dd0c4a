//! Linear Horn clauses as an automaton: a predicate is a point, and a clause an edge.
//!
//! The `k`th argument of a sort is the same variable in every predicate. A clause's own variables are
//! the inputs of its edge, except those that are arguments of the predicate in its body.

use super::Hindrance;
use crate::logic::{Args, Budget, IdMap, IdSet, Limited, Op, Sort, SortKind, Symbol, Term, Terms};
use crate::programs::program::{Edge, Point, Program, Site};

/// A clause with its variables replaced by constants.
#[derive(Clone, Default)]
struct Clause {
    inputs: Vec<Term>,
    constraints: Vec<Term>,
    body: Vec<Term>,
    head: Option<Term>,
}

#[derive(Default)]
struct Builder {
    program: Program,
    points: IdMap<Symbol, Point>,
    variables: IdMap<Sort, Vec<Term>>,
}

/// The automaton whose sites are the positions of the formulas, or the first formula that is no linear clause.
pub fn from_clauses(
    terms: &mut Terms,
    formulas: &[Term],
    budget: &Budget,
) -> Limited<Result<Program, Hindrance>> {
    let mut builder = Builder::default();
    for (position, &formula) in formulas.iter().enumerate() {
        let site = Site(position);
        let clauses = match check_vocabulary(terms, formula) {
            Ok(()) => take_apart(terms, formula, budget)?,
            Err(cause) => Err(cause),
        };
        match clauses {
            Ok(clauses) => clauses
                .into_iter()
                .for_each(|clause| builder.add(terms, clause, site)),
            Err(cause) => return Ok(Err(Hindrance { site, cause })),
        }
    }
    Ok(Ok(builder.program))
}

fn check_vocabulary(terms: &Terms, formula: Term) -> Result<(), &'static str> {
    let is_scalar = |sort| matches!(sort, Sort::INT | Sort::BOOL);
    for term in terms.subterms(&[formula]) {
        let sort = terms.sort(term);
        let is_array = matches!(terms.sort_kind(sort), SortKind::Array(Sort::INT, element) if is_scalar(element));
        if !is_scalar(sort) && !is_array {
            return Err(
                "programs have only integers, truth values and one-dimensional arrays of these",
            );
        } else if terms.head(term).is_some() && sort != Sort::BOOL {
            return Err("a Horn clause may have no declared function other than predicates");
        } else if terms.op(term).is_binder() && !terms.op(term).is_quantifier() {
            return Err("a Horn clause may have no lambda");
        }
    }
    Ok(())
}

/// Reads a formula as a conjunction of clauses, by listing what must hold for it to fail.
fn take_apart(
    terms: &mut Terms,
    formula: Term,
    budget: &Budget,
) -> Limited<Result<Vec<Clause>, &'static str>> {
    let (mut open, mut clauses) = (
        vec![(Clause::default(), vec![(formula, false)])],
        Vec::new(),
    );
    // The subterms that have a predicate or a quantifier. The others are constraints.
    let mut structured = IdSet::default();
    let note = |terms: &Terms, structured: &mut IdSet<Term>, root: Term, inputs: &[Term]| {
        for term in terms.subterms(&[root]) {
            let is_predicate = terms.head(term).is_some()
                && terms.sort(term) == Sort::BOOL
                && !inputs.contains(&term);
            if is_predicate
                || terms.has_binder(term)
                || terms.args(term).iter().any(|arg| structured.contains(arg))
            {
                structured.insert(term);
            }
        }
    };
    note(terms, &mut structured, formula, &[]);
    'clauses: while let Some((mut clause, mut pending)) = open.pop() {
        while let Some((part, holds)) = pending.pop() {
            budget.spend(50)?;
            let args = terms.owned_args(part);
            let signed = |op| {
                args.iter()
                    .enumerate()
                    .map(move |(n, &arg)| (arg, holds != (op == Op::Implies && n == 0)))
            };
            match (terms.op(part), holds) {
                _ if !structured.contains(&part) => {
                    clause.constraints.push(terms.signed(part, holds))
                }
                (Op::Not, _) => pending.push((args[0], !holds)),
                (op @ Op::And, true) | (op @ (Op::Or | Op::Implies), false) => {
                    pending.extend(signed(op))
                }
                (op @ (Op::And | Op::Or | Op::Implies), _) => {
                    for case in signed(op) {
                        budget.spend(10 * (pending.len() + clause.constraints.len()) as u64)?;
                        open.push((clause.clone(), [&pending[..], &[case]].concat()));
                    }
                    continue 'clauses;
                }
                (Op::Exists, true) | (Op::Forall, false) => {
                    let constants: Args = terms
                        .binder_parts(part)
                        .0
                        .into_iter()
                        .map(|bound| input_for(terms, bound))
                        .collect();
                    clause.inputs.extend(&constants);
                    let instance = terms.instantiate(part, &constants);
                    note(terms, &mut structured, instance, &clause.inputs);
                    pending.push((instance, holds));
                }
                (Op::Forall | Op::Exists, _) => {
                    return Ok(Err("the clause has a universal quantifier in its body"));
                }
                (Op::Apply(_), _) if !args.iter().any(|arg| structured.contains(arg)) => {
                    if holds && !clause.body.contains(&part) {
                        clause.body.push(part);
                    } else if !holds && clause.head.replace(part).is_some_and(|other| other != part)
                    {
                        return Ok(Err(
                            "the formula is no Horn clause: it concludes one of two predicates",
                        ));
                    }
                }
                _ => {
                    return Ok(Err(
                        "the formula is no Horn clause: a predicate or a quantifier is inside a term",
                    ));
                }
            }
        }
        if clause.body.len() > 1 {
            return Ok(Err(
                "the clause is not linear: its body has more than one predicate",
            ));
        }
        clauses.push(clause);
    }
    Ok(Ok(clauses))
}

fn input_for(terms: &mut Terms, variable: Term) -> Term {
    let Op::Variable(symbol) = terms.op(variable) else {
        unreachable!("binders bind variables")
    };
    let name = terms.name(symbol).to_owned();
    terms.fresh(&name, &[], terms.sort(variable))
}

impl Builder {
    /// The point of a predicate, and each of its variables with the argument in this application.
    fn place(&mut self, terms: &mut Terms, application: Term) -> (Point, Vec<(Term, Term)>) {
        let symbol = terms.head(application).expect("a predicate is applied");
        let point = *self
            .points
            .entry(symbol)
            .or_insert_with(|| self.program.new_point());
        let (arguments, mut used) = (
            terms.owned_args(application),
            IdMap::<Sort, usize>::default(),
        );
        let pair = |argument: Term| {
            let sort = terms.sort(argument);
            let (variables, next) = (
                self.variables.entry(sort).or_default(),
                used.entry(sort).or_default(),
            );
            if *next == variables.len() {
                variables.push(terms.fresh("x", &[], sort));
            }
            *next += 1;
            (variables[*next - 1], argument)
        };

        (point, arguments.into_iter().map(pair).collect())
    }

    fn add(&mut self, terms: &mut Terms, mut clause: Clause, site: Site) {
        let (from, ties) = clause
            .body
            .first()
            .map_or((Program::ENTRY, Vec::new()), |&body| {
                self.place(terms, body)
            });
        let (to, mut updates) = clause
            .head
            .map_or((Program::ERROR, Vec::new()), |head| self.place(terms, head));
        // An argument that is a variable of the clause is that of the program.
        let mut renamed = IdMap::default();
        for (variable, argument) in ties {
            match clause.inputs.iter().position(|&input| input == argument) {
                Some(position) => drop(renamed.insert(clause.inputs.remove(position), variable)),
                None => clause
                    .constraints
                    .push(terms.make(Op::Eq, &[variable, argument])),
            }
        }
        let mut guard = terms.and(&clause.constraints);
        for term in updates
            .iter_mut()
            .map(|update| &mut update.1)
            .chain([&mut guard])
        {
            *term = terms.transform(*term, &mut renamed, Terms::with_args);
        }
        self.program.edges.push(Edge {
            from,
            to,
            inputs: clause.inputs,
            guard,
            defined: Term::TRUE,
            updates,
            site,
        });
    }
}
