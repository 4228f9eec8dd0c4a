//! From stored terms back to the operators of the input language.
//!
//! The reader has expanded `let` and definitions and resolved every name. It has also spelt the
//! operations on collections as binders over one member, and that is undone here.

use super::language::{ASSOCIATIVE, Expression, FINITE_STORE, Head, NESTED_CARD, Node};
use crate::logic::{
    ArithOp, ArrayOp, IdMap, Int, Interrupt, Limited, Op, Sort, SortKind, Term, Terms, walk,
};
use crate::syntax::smtlib::{Reader, operator_name};
use egg::Id;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Whole(Term),
    /// The collection of this sort that has this value at the variable of the binder around it.
    Cells(Term, Sort),
    Sort(Sort),
}

type View = (Head, Vec<Part>);

/// Nothing, if some part has no spelling.
pub fn lift(reader: &Reader, root: Term) -> Limited<Option<Expression>> {
    let (terms, mut expression) = (&*reader.terms, Expression::default());
    let result = walk::try_fold(
        &mut expression,
        Part::Whole(root),
        &mut IdMap::default(),
        |_, part, out| out.extend(view(reader, part).into_iter().flat_map(|view| view.1)),
        |expression, part, args: &[Id]| -> Result<Id, Option<Interrupt>> {
            reader.budget.spend(50 + args.len() as u64)?;
            let head = view(reader, part).ok_or(None)?.0;
            let sort = match part {
                Part::Whole(term) => Some(terms.sort(term)),
                Part::Cells(_, sort) => Some(sort),
                Part::Sort(_) => None,
            };
            let is_associative = matches!(head, Head::Builtin(name) if ASSOCIATIVE.contains(&name));
            let mut add = |args: &[Id]| {
                expression.push(
                    Node {
                        head: head.clone(),
                        args: args.into(),
                    },
                    sort,
                )
            };
            Ok(match args {
                [first, rest @ ..] if is_associative => {
                    rest.iter().fold(*first, |left, &right| add(&[left, right]))
                }
                _ => add(args),
            })
        },
    );
    match result {
        Ok(_) => Ok(Some(expression)),
        Err(interrupt) => interrupt.map_or(Ok(None), Err),
    }
}

fn view(reader: &Reader, part: Part) -> Option<View> {
    match part {
        Part::Whole(term) => whole(reader, term),
        Part::Cells(body, sort) => collection(reader.terms, body, sort),
        Part::Sort(sort) => Some((Head::Sort(sort), Vec::new())),
    }
}

fn builtin(name: &'static str, args: &[Term]) -> Option<View> {
    Some((
        Head::Builtin(name),
        args.iter().copied().map(Part::Whole).collect(),
    ))
}

fn qualified(name: &'static str, sort: Sort, args: &[Term]) -> Option<View> {
    let (head, mut parts) = builtin(name, args)?;
    parts.insert(0, Part::Sort(sort));
    Some((head, parts))
}

fn whole(reader: &Reader, term: Term) -> Option<View> {
    let terms = &*reader.terms;
    let (args, kind) = (terms.args(term), |term| terms.sort_kind(terms.sort(term)));
    let with_head = |head, args: &[Term]| Some((head, builtin("", args)?.1));
    let name = match terms.op(term) {
        Op::Array(ArrayOp::Select) => match kind(args[0]) {
            SortKind::Set(_) => return builtin("set.member", &[args[1], args[0]]),
            SortKind::Bag(_) => return builtin("bag.count", &[args[1], args[0]]),
            _ => "select",
        },
        Op::Array(ArrayOp::Store) => {
            // What the script wrote is the last case of the conditional that guards it.
            let written = terms.args(args[2]).last().copied();
            return match kind(term) {
                SortKind::Set(_) => builtin("set.insert", &[args[1], args[0]]),
                SortKind::Bag(_) => builtin("bag", &[args[1], written?]),
                SortKind::FinArray(_) => builtin(FINITE_STORE, &[args[0], args[1], written?]),
                _ => builtin("store", args),
            };
        }
        Op::Array(ArrayOp::ConstArray(sort)) => {
            return match kind(term) {
                SortKind::Set(_) => qualified("set.empty", sort, &[]),
                SortKind::Bag(_) => qualified("bag.empty", sort, &[]),
                SortKind::FinArray(_) => qualified("fa.empty", sort, &[]),
                _ => qualified("const", sort, args),
            };
        }
        Op::Array(ArrayOp::Undefined(sort)) => return qualified("fa.undef", sort, &[]),
        Op::Arith(ArithOp::Numeral(_)) => {
            return with_head(Head::Numeral(terms.as_numeral(term)?.clone()), &[]);
        }
        Op::Apply(_) if terms.is_universe(term) => {
            return qualified("set.universe", terms.sort(term), &[]);
        }
        Op::Apply(symbol) => return with_head(Head::Declared(symbol), args),
        Op::Variable(_) => return with_head(Head::Variable(term), &[]),
        Op::Array(ArrayOp::MapDefined) => {
            let body = terms.binder_parts(args[0]).1;
            let is_plain = terms.args(body) == &terms.args(args[0])[..1];
            let declared = terms
                .head(body)
                .filter(|_| is_plain)
                .map(|symbol| terms.name(symbol));
            let name = reader.environment.name_of_mapped(args[0]).or(declared)?;
            return with_head(Head::Map(name.into()), &args[1..]);
        }
        Op::Collection(sort) => return collection(terms, args[1], sort),
        Op::Sum => {
            let name = if terms.is_array_sort(terms.sort(args[0])) {
                NESTED_CARD
            } else {
                "set.card"
            };
            return match operands(terms, args[1], Op::Ite) {
                Some([cell, _, _]) => builtin(
                    name,
                    &[operands::<2>(terms, cell, Op::Array(ArrayOp::Select))?[0]],
                ),
                None => builtin(
                    "bag.card",
                    &[operands::<2>(terms, args[1], Op::Array(ArrayOp::Select))?[0]],
                ),
            };
        }
        op @ (Op::Forall | Op::Exists | Op::Lambda) => {
            let (variables, body) = terms.binder_parts(term);
            let name = match op {
                Op::Forall => "forall",
                Op::Exists => "exists",
                _ => "lambda",
            };
            return inclusion(terms, term)
                .or_else(|| with_head(Head::Binder(name, variables[..].into()), &[body]));
        }
        op => operator_name(op)?,
    };
    builtin(name, args)
}

fn operands<const N: usize>(terms: &Terms, term: Term, op: Op) -> Option<[Term; N]> {
    terms
        .args(term)
        .try_into()
        .ok()
        .filter(|_| terms.op(term) == op)
}

/// The predicates on collections that are stored as universal formulas.
fn inclusion(terms: &Terms, formula: Term) -> Option<View> {
    let [member, body] = operands(terms, formula, Op::Forall)?;
    let name = match terms.op(body) {
        Op::Not => "set.is_empty",
        Op::Implies => "set.subset",
        Op::Arith(ArithOp::Le) => "bag.subbag",
        _ => return None,
    };
    let collection = |&cell: &Term| {
        let [collection, index] = operands(terms, cell, Op::Array(ArrayOp::Select))?;
        let is_collection = matches!(
            terms.sort_kind(terms.sort(collection)),
            SortKind::Set(_) | SortKind::Bag(_)
        );
        (is_collection && index == member && !terms.has_free(collection, member))
            .then_some(collection)
    };
    builtin(
        name,
        &terms
            .args(body)
            .iter()
            .map(collection)
            .collect::<Option<Vec<Term>>>()?,
    )
}

/// The operation whose value at one member is `body`. Only the reader makes these, so the shapes are few.
fn collection(terms: &Terms, body: Term, sort: Sort) -> Option<View> {
    let part = |&cell: &Term| {
        operands(terms, cell, Op::Array(ArrayOp::Select))
            .map_or(Part::Cells(cell, sort), |[operand, _]| Part::Whole(operand))
    };
    let of = |name, cells: &[Term]| Some((Head::Builtin(name), cells.iter().map(part).collect()));
    let is = |term, value: Int| terms.as_numeral(term) == Some(&value);
    match (terms.op(body), terms.args(body)) {
        (Op::Or, cells) => of("set.union", cells),
        (Op::Arith(ArithOp::Add), cells) => of("bag.union_disjoint", cells),
        (Op::And, &[left, right]) => match (terms.op(right), part(&left)) {
            (Op::Arith(ArithOp::Le), _) => {
                builtin("set.range", &[terms.args(left)[0], terms.args(right)[1]])
            }
            (Op::Not, Part::Whole(set)) if terms.is_universe(set) => {
                of("set.complement", terms.args(right))
            }
            (Op::Not, _) => of("set.minus", &[left, terms.args(right)[0]]),
            (_, Part::Whole(predicate)) if terms.sort(predicate) != sort => {
                of("set.filter", &[left, right])
            }
            _ => of("set.inter", &[left, right]),
        },
        (Op::Ite, &[condition, then, otherwise]) => {
            match operands(terms, condition, Op::Arith(ArithOp::Lt))? {
                [low, high] if is(low, Int::ZERO) => {
                    of("bag.difference_remove", &[otherwise, high])
                }
                [low, high] if is(high, Int::ONE) => of("bag.setof", &[low]),
                [low, high] if is(high, Int::ZERO) => {
                    let [left, negated] = operands(terms, low, Op::Arith(ArithOp::Add))?;
                    of(
                        "bag.difference_subtract",
                        &[
                            left,
                            operands::<2>(terms, negated, Op::Arith(ArithOp::Mul))?[1],
                        ],
                    )
                }
                [low, high] => of(
                    if then == low {
                        "bag.inter_min"
                    } else {
                        "bag.union_max"
                    },
                    &[low, high],
                ),
            }
        }
        _ => None,
    }
}
