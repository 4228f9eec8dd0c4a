//! Formulas as Horn clauses, and linear clauses as an automaton: a predicate is a point, and a clause an edge.
//!
//! ```text
//! P(0)                               ENTRY --[ x := 0 ]-->              P
//! P(i) and i < 9  =>  P(i + 1)       P     --[ x < 9,  x := x + 1 ]-->  P
//! P(i) and i > 9  =>  false          P     --[ x > 9 ]-->               ERROR
//! ```
//!
//! In the automaton, the `k`th argument of a sort is the same variable in every predicate. A clause's own
//! variables are the inputs of its edge, except those that are arguments of its premise.

use super::Hindrance;
use super::clauses::{Application, Clause, Predicate, PredicateId, System};
use crate::logic::{Args, Budget, IdMap, IdSet, Limited, Op, Sort, SortKind, Symbol, Term, Terms};
use crate::programs::program::{Edge, Point, Program, Site};

/// A clause with its variables replaced by constants.
#[derive(Clone, Default)]
struct Draft {
    inputs: Vec<Term>,
    constraints: Vec<Term>,
    body: Vec<Term>,
    head: Option<Term>,
}

/// Why a formula is not a conjunction of Horn clauses.
type Cause = &'static str;

const UNIVERSAL_IN_BODY: Cause = "the clause has a universal quantifier in its body";
const TWO_HEADS: Cause = "the formula is no Horn clause: it concludes one of two predicates";
const INSIDE_A_TERM: Cause =
    "the formula is no Horn clause: a predicate or a quantifier is inside a term";
const NOT_LINEAR: Cause = "the clause is not linear: its body has more than one predicate";

/// One way in which a formula can fail, while it is taken apart.
struct Branch {
    clause: Draft,
    /// Subformulas that are still to be looked at, each with the truth value that it must have.
    pending: Vec<(Term, bool)>,
}

/// The clauses whose sites are the positions of the formulas, or the first formula that is no clause.
pub fn read_clauses(
    terms: &mut Terms,
    formulas: &[Term],
    budget: &Budget,
) -> Limited<Result<System, Hindrance>> {
    let mut system = System::default();
    let mut predicates: IdMap<Symbol, PredicateId> = IdMap::default();
    for (position, &formula) in formulas.iter().enumerate() {
        let site = Site(position);
        let drafts = match check_vocabulary(terms, formula) {
            Ok(()) => take_apart(terms, formula, budget)?,
            Err(cause) => Err(cause),
        };
        let drafts = match drafts {
            Ok(drafts) => drafts,
            Err(cause) => return Ok(Err(Hindrance { site, cause })),
        };
        for Draft {
            inputs,
            constraints,
            body,
            head,
        } in drafts
        {
            let mut application = |atom: Term| {
                let symbol = terms.head(atom).expect("a predicate is applied");
                let predicate = *predicates.entry(symbol).or_insert_with(|| {
                    let parameters = terms
                        .parameters(symbol)
                        .to_vec()
                        .into_iter()
                        .map(|sort| terms.fresh("x", &[], sort))
                        .collect();
                    system.predicates.push(Predicate {
                        parameters,
                        symbol: Some(symbol),
                        head_of: None,
                    });
                    system.predicates.len() - 1
                });
                Application {
                    predicate,
                    args: terms.args(atom).to_vec(),
                }
            };
            let premises = body.into_iter().map(&mut application).collect();
            let head = head.map_or_else(Application::error, application);
            system.clauses.push(Clause {
                premises,
                constraint: terms.and(&constraints),
                head,
                inputs,
                site,
            });
        }
    }
    Ok(Ok(system))
}

/// The automaton of the clauses, or the first one that acceleration cannot take.
pub fn automaton_of(terms: &mut Terms, system: &System) -> Result<Program, Hindrance> {
    let mut builder = Builder::default();
    for clause in &system.clauses {
        let is_scalar = |sort| matches!(sort, Sort::INT | Sort::BOOL);
        let is_fit = |part: Term| {
            is_scalar(terms.sort(part))
                || matches!(terms.sort_kind(terms.sort(part)), SortKind::Array(Sort::INT, element) if is_scalar(element))
        };
        let cause = if clause.premises.len() > 1 {
            NOT_LINEAR
        } else if !terms.subterms(&clause.roots()).into_iter().all(is_fit) {
            "acceleration takes only integers, truth values and one-dimensional arrays of these"
        } else {
            builder.add(terms, clause);
            continue;
        };
        return Err(Hindrance {
            site: clause.site,
            cause,
        });
    }
    Ok(builder.program)
}

#[derive(Default)]
struct Builder {
    program: Program,
    points: IdMap<PredicateId, Point>,
    /// By sort, the variables for the first argument of that sort, the second, and so on.
    variables: IdMap<Sort, Vec<Term>>,
}

fn is_data(terms: &Terms, sort: Sort) -> bool {
    match terms.sort_kind(sort) {
        SortKind::Array(index, element) => {
            (index == Sort::INT || terms.is_array_sort(index))
                && is_data(terms, index)
                && is_data(terms, element)
        }
        _ => sort.is_number() || sort == Sort::BOOL,
    }
}

fn check_vocabulary(terms: &Terms, formula: Term) -> Result<(), Cause> {
    for term in terms.subterms(&[formula]) {
        let sort = terms.sort(term);
        if !is_data(terms, sort) {
            return Err("programs have only numbers, truth values, and arrays of these");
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
) -> Limited<Result<Vec<Draft>, Cause>> {
    let mut open = vec![Branch {
        clause: Draft::default(),
        pending: vec![(formula, false)],
    }];
    let mut clauses = Vec::new();
    let mut structured = IdSet::default();
    mark_structured(terms, &mut structured, formula, &[]);
    'branches: while let Some(Branch {
        mut clause,
        mut pending,
    }) = open.pop()
    {
        while let Some((part, holds)) = pending.pop() {
            budget.spend(50)?;
            if !structured.contains(&part) {
                clause.constraints.push(terms.signed(part, holds));
                continue;
            }
            let args = terms.owned_args(part);
            let op = terms.op(part);
            let signed_args = args.iter().enumerate().map(|(position, &arg)| {
                let is_premise = op == Op::Implies && position == 0;
                (arg, holds != is_premise)
            });
            match (op, holds) {
                (Op::Not, _) => pending.push((args[0], !holds)),
                (Op::And, true) | (Op::Or | Op::Implies, false) => pending.extend(signed_args),
                (Op::And, false) | (Op::Or | Op::Implies, true) => {
                    for case in signed_args {
                        budget.spend(10 * (pending.len() + clause.constraints.len()) as u64)?;
                        open.push(Branch {
                            clause: clause.clone(),
                            pending: [&pending[..], &[case]].concat(),
                        });
                    }
                    continue 'branches;
                }
                (Op::Exists, true) | (Op::Forall, false) => {
                    let (variables, _) = terms.binder_parts(part);
                    let constants: Args = variables
                        .into_iter()
                        .map(|bound| input_for(terms, bound))
                        .collect();
                    clause.inputs.extend(&constants);
                    let instance = terms.instantiate(part, &constants);
                    mark_structured(terms, &mut structured, instance, &clause.inputs);
                    pending.push((instance, holds));
                }
                (Op::Exists, false) | (Op::Forall, true) => return Ok(Err(UNIVERSAL_IN_BODY)),
                (Op::Apply(_), _) if !args.iter().any(|arg| structured.contains(arg)) => {
                    if holds {
                        if !clause.body.contains(&part) {
                            clause.body.push(part);
                        }
                    } else if *clause.head.get_or_insert(part) != part {
                        return Ok(Err(TWO_HEADS));
                    }
                }
                _ => return Ok(Err(INSIDE_A_TERM)),
            }
        }

        clauses.push(clause);
    }
    Ok(Ok(clauses))
}

/// Adds the subterms of `root` that have a predicate or a quantifier. The others are constraints.
fn mark_structured(terms: &Terms, structured: &mut IdSet<Term>, root: Term, inputs: &[Term]) {
    for term in terms.subterms(&[root]) {
        let is_predicate =
            terms.head(term).is_some() && terms.sort(term) == Sort::BOOL && !inputs.contains(&term);
        let has_structured_arg = terms.args(term).iter().any(|arg| structured.contains(arg));
        if is_predicate || terms.has_binder(term) || has_structured_arg {
            structured.insert(term);
        }
    }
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
    fn place(
        &mut self,
        terms: &mut Terms,
        application: &Application,
    ) -> (Point, Vec<(Term, Term)>) {
        let point = *self
            .points
            .entry(application.predicate)
            .or_insert_with(|| self.program.new_point());
        let mut used: IdMap<Sort, usize> = IdMap::default();
        let mut pairs = Vec::new();
        for &argument in &application.args {
            let sort = terms.sort(argument);
            let variables = self.variables.entry(sort).or_default();
            let next = used.entry(sort).or_default();
            if *next == variables.len() {
                variables.push(terms.fresh("x", &[], sort));
            }
            pairs.push((variables[*next], argument));
            *next += 1;
        }
        (point, pairs)
    }

    fn add(&mut self, terms: &mut Terms, clause: &Clause) {
        let mut inputs = clause.inputs.clone();
        let mut constraints = vec![clause.constraint];
        let (from, ties) = match clause.premises.first() {
            Some(premise) => self.place(terms, premise),
            None => (Program::ENTRY, Vec::new()),
        };
        let (to, mut updates) = match clause.head.predicate {
            System::ERROR => (Program::ERROR, Vec::new()),
            _ => self.place(terms, &clause.head),
        };
        // An argument that is a variable of the clause is that of the program.
        let mut renamed = IdMap::default();
        for (variable, argument) in ties {
            match inputs.iter().position(|&input| input == argument) {
                Some(position) => {
                    inputs.remove(position);
                    renamed.insert(argument, variable);
                }
                None => constraints.push(terms.make(Op::Eq, &[variable, argument])),
            }
        }
        let guard = terms.and(&constraints);
        for (_, value) in &mut updates {
            *value = terms.transform(*value, &mut renamed, Terms::with_args);
        }
        let guard = terms.transform(guard, &mut renamed, Terms::with_args);
        self.program.edges.push(Edge {
            from,
            to,
            inputs,
            guard,
            defined: Term::TRUE,
            updates,
            site: clause.site,
        });
    }
}
