//! From stored terms back to the operators of the input language.
//!
//! The reader has expanded `let` and definitions and resolved every name. It has also spelt the
//! operations on collections as binders over one member, and that is undone here:
//!
//! ```text
//! stored                                              lifted
//! the set of x with  select(s, x) or select(t, x)     (set.union s t)
//! forall x. select(s, x) => select(t, x)              (set.subset s t)
//! ```
//!
//! A term `select(s, x)` at that member is called a *cell* of `s`.

use super::language::{ASSOCIATIVE, Expression, FINITE_STORE, Head, NESTED_CARD, Node};
use crate::logic::{
    ArithOp, ArrayOp, IdMap, Int, Interrupt, Limited, Op, Sort, SortKind, Term, Terms, walk,
};
use crate::syntax::smtlib::{Reader, operator_name};
use egg::Id;

/// The cost of finding the view of a part, not counting its arguments.
const TICKS_PER_PART: u64 = 50;

/// What becomes one node of the expression.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Whole(Term),
    /// The collection of this sort that has this value at the variable of the binder around it.
    Cells(Term, Sort),
    Sort(Sort),
}

/// The top of a part, as a script writes it.
struct View {
    head: Head,
    args: Vec<Part>,
}

impl View {
    fn new(head: Head, args: &[Term]) -> View {
        let args = args.iter().copied().map(Part::Whole).collect();
        View { head, args }
    }

    fn builtin(name: &'static str, args: &[Term]) -> View {
        View::new(Head::Builtin(name), args)
    }

    /// A built-in that is written `(as name sort)`.
    fn qualified(name: &'static str, sort: Sort, args: &[Term]) -> View {
        let mut view = View::builtin(name, args);
        view.args.insert(0, Part::Sort(sort));
        view
    }
}

/// Why a term was not lifted.
enum Failure {
    NoSpelling,
    Interrupted(Interrupt),
}

/// The term over the operators of the input language. Nothing, if some part has no spelling.
pub fn lift(reader: &Reader, root: Term) -> Limited<Option<Expression>> {
    let list_args = |_: &mut Expression, part, out: &mut Vec<Part>| {
        if let Some(view) = view(reader, part) {
            out.extend(view.args);
        }
    };
    let build = |expression: &mut Expression, part, args: &[Id]| -> Result<Id, Failure> {
        let ticks = TICKS_PER_PART + args.len() as u64;
        reader.budget.spend(ticks).map_err(Failure::Interrupted)?;
        let head = view(reader, part).ok_or(Failure::NoSpelling)?.head;
        let sort = match part {
            Part::Whole(term) => Some(reader.terms.sort(term)),
            Part::Cells(_, sort) => Some(sort),
            Part::Sort(_) => None,
        };
        Ok(push_application(expression, head, args, sort))
    };

    let mut expression = Expression::default();
    let mut memo = IdMap::default();
    match walk::try_fold(
        &mut expression,
        Part::Whole(root),
        &mut memo,
        list_args,
        build,
    ) {
        Ok(_) => Ok(Some(expression)),
        Err(Failure::NoSpelling) => Ok(None),
        Err(Failure::Interrupted(interrupt)) => Err(interrupt),
    }
}

/// Adds `head` applied to `args`. An associative operator is nested to the left.
fn push_application(
    expression: &mut Expression,
    head: Head,
    args: &[Id],
    sort: Option<Sort>,
) -> Id {
    let is_associative = matches!(head, Head::Builtin(name) if ASSOCIATIVE.contains(&name));
    if !is_associative || args.is_empty() {
        return expression.push(Node::new(head, args), sort);
    }
    let mut left = args[0];
    for &right in &args[1..] {
        left = expression.push(Node::new(head.clone(), &[left, right]), sort);
    }
    left
}

fn view(reader: &Reader, part: Part) -> Option<View> {
    match part {
        Part::Whole(term) => view_term(reader, term),
        Part::Cells(body, sort) => view_collection(reader.terms, body, sort),
        Part::Sort(sort) => Some(View::new(Head::Sort(sort), &[])),
    }
}

fn view_term(reader: &Reader, term: Term) -> Option<View> {
    let terms = &*reader.terms;
    let args = terms.args(term);
    Some(match terms.op(term) {
        Op::Array(ArrayOp::Select) => view_select(terms, args[0], args[1]),
        Op::Array(ArrayOp::Store) => view_store(terms, args[0], args[1], args[2])?,
        Op::Array(ArrayOp::ConstArray(sort)) => view_constant_array(terms, sort, args[0]),
        Op::Array(ArrayOp::Undefined(sort)) => View::qualified("fa.undef", sort, &[]),
        Op::Array(ArrayOp::MapDefined) => {
            let name = mapped_name(reader, args[0])?;
            View::new(Head::Map(name), &args[1..])
        }
        Op::Arith(ArithOp::Numeral(_)) => {
            View::new(Head::Numeral(terms.as_numeral(term)?.clone()), &[])
        }
        Op::Apply(_) if terms.is_universe(term) => {
            View::qualified("set.universe", terms.sort(term), &[])
        }
        Op::Apply(symbol) => View::new(Head::Declared(symbol), args),
        Op::Variable(_) => View::new(Head::Variable(term), &[]),
        Op::Collection(sort) => view_collection(terms, args[1], sort)?,
        Op::Sum => view_cardinality(terms, args[0], args[1])?,
        Op::Forall => {
            view_inclusion(terms, term).unwrap_or_else(|| view_binder(terms, "forall", term))
        }
        Op::Exists => view_binder(terms, "exists", term),
        Op::Lambda => view_binder(terms, "lambda", term),
        // The rules for sums and comparisons hold for integers only.
        Op::Real(_) | Op::Bits(_) | Op::Data(_) => return None,
        op => View::builtin(operator_name(op)?, args),
    })
}

fn view_select(terms: &Terms, array: Term, index: Term) -> View {
    match terms.sort_kind(terms.sort(array)) {
        SortKind::Set(_) => View::builtin("set.member", &[index, array]),
        SortKind::Bag(_) => View::builtin("bag.count", &[index, array]),
        SortKind::Array(..) | SortKind::FinArray(_) => View::builtin("select", &[array, index]),
        SortKind::Bool
        | SortKind::Int
        | SortKind::Real
        | SortKind::BitVector(_)
        | SortKind::Data(_)
        | SortKind::Declared(_) => unreachable!("not an array"),
    }
}

fn view_store(terms: &Terms, array: Term, index: Term, value: Term) -> Option<View> {
    // For bags and `FinArray`s, what the script wrote is the last case of a conditional that
    // guards it.
    let written = terms.args(value).last().copied();
    Some(match terms.sort_kind(terms.sort(array)) {
        SortKind::Set(_) => View::builtin("set.insert", &[index, array]),
        SortKind::Bag(_) => View::builtin("bag", &[index, written?]),
        SortKind::FinArray(_) => View::builtin(FINITE_STORE, &[array, index, written?]),
        SortKind::Array(..) => View::builtin("store", &[array, index, value]),
        SortKind::Bool
        | SortKind::Int
        | SortKind::Real
        | SortKind::BitVector(_)
        | SortKind::Data(_)
        | SortKind::Declared(_) => unreachable!("not an array"),
    })
}

fn view_constant_array(terms: &Terms, sort: Sort, value: Term) -> View {
    match terms.sort_kind(sort) {
        SortKind::Set(_) => View::qualified("set.empty", sort, &[]),
        SortKind::Bag(_) => View::qualified("bag.empty", sort, &[]),
        SortKind::FinArray(_) => View::qualified("fa.empty", sort, &[]),
        SortKind::Array(..) => View::qualified("const", sort, &[value]),
        SortKind::Bool
        | SortKind::Int
        | SortKind::Real
        | SortKind::BitVector(_)
        | SortKind::Data(_)
        | SortKind::Declared(_) => unreachable!("not an array"),
    }
}

/// The name of the function that `fa.map` stores as this lambda.
fn mapped_name(reader: &Reader, lambda: Term) -> Option<Box<str>> {
    if let Some(name) = reader.environment.name_of_mapped(lambda) {
        return Some(name.into());
    }
    // A declared function `f` is stored as `lambda x. f(x)`.
    let terms = &*reader.terms;
    let (variables, body) = terms.binder_parts(lambda);
    if terms.args(body) != &variables[..1] {
        return None;
    }
    Some(terms.name(terms.head(body)?).into())
}

/// The size of a collection, which is stored as a sum over `member`.
fn view_cardinality(terms: &Terms, member: Term, summand: Term) -> Option<View> {
    // A bag's cells are summed as they are, and a set's as `ite(cell, 1, 0)`.
    let Some([cell, _, _]) = operands(terms, summand, Op::Ite) else {
        let [bag, _] = cell_parts(terms, summand)?;
        return Some(View::builtin("bag.card", &[bag]));
    };
    let [set, _] = cell_parts(terms, cell)?;
    let is_nested = terms.is_array_sort(terms.sort(member));
    let name = if is_nested { NESTED_CARD } else { "set.card" };
    Some(View::builtin(name, &[set]))
}

fn view_binder(terms: &Terms, name: &'static str, binder: Term) -> View {
    let (variables, body) = terms.binder_parts(binder);
    View::new(Head::Binder(name, variables[..].into()), &[body])
}

/// The predicates on collections that are stored as universal formulas.
fn view_inclusion(terms: &Terms, formula: Term) -> Option<View> {
    let [member, body] = operands(terms, formula, Op::Forall)?;
    let name = match terms.op(body) {
        Op::Not => "set.is_empty",
        Op::Implies => "set.subset",
        Op::Arith(ArithOp::Le) => "bag.subbag",
        _ => return None,
    };
    let mut collections = Vec::new();
    for &cell in terms.args(body) {
        let [collection, index] = cell_parts(terms, cell)?;
        let kind = terms.sort_kind(terms.sort(collection));
        let is_collection = matches!(kind, SortKind::Set(_) | SortKind::Bag(_));
        if !is_collection || index != member || terms.has_free(collection, member) {
            return None;
        }
        collections.push(collection);
    }
    Some(View::builtin(name, &collections))
}

/// The operation whose value at one member is `body`. Only the reader makes these, so the shapes
/// are few.
fn view_collection(terms: &Terms, body: Term, sort: Sort) -> Option<View> {
    let of_cells = |name, cells: &[Term]| View {
        head: Head::Builtin(name),
        args: cells
            .iter()
            .map(|&cell| operand(terms, cell, sort))
            .collect(),
    };
    let is_numeral = |term, value: Int| terms.as_numeral(term) == Some(&value);
    Some(match (terms.op(body), terms.args(body)) {
        (Op::Or, cells) => of_cells("set.union", cells),
        (Op::Arith(ArithOp::Add), cells) => of_cells("bag.union_disjoint", cells),
        (Op::And, &[left, right]) => match (operand(terms, left, sort), terms.op(right)) {
            // low <= x and x <= high
            (_, Op::Arith(ArithOp::Le)) => {
                View::builtin("set.range", &[terms.args(left)[0], terms.args(right)[1]])
            }
            (Part::Whole(set), Op::Not) if terms.is_universe(set) => {
                of_cells("set.complement", terms.args(right))
            }
            (_, Op::Not) => of_cells("set.minus", &[left, terms.args(right)[0]]),
            (Part::Whole(predicate), _) if terms.sort(predicate) != sort => {
                of_cells("set.filter", &[left, right])
            }
            _ => of_cells("set.inter", &[left, right]),
        },
        // The other operations on bags are told apart by their condition, `low < high`.
        (Op::Ite, &[condition, then, otherwise]) => {
            let [low, high] = operands(terms, condition, Op::Arith(ArithOp::Lt))?;
            if is_numeral(low, Int::ZERO) {
                of_cells("bag.difference_remove", &[otherwise, high])
            } else if is_numeral(high, Int::ONE) {
                of_cells("bag.setof", &[low])
            } else if is_numeral(high, Int::ZERO) {
                let [left, negated] = operands(terms, low, Op::Arith(ArithOp::Add))?;
                let [_, right] = operands(terms, negated, Op::Arith(ArithOp::Mul))?;
                of_cells("bag.difference_subtract", &[left, right])
            } else if then == low {
                of_cells("bag.inter_min", &[low, high])
            } else {
                of_cells("bag.union_max", &[low, high])
            }
        }
        _ => return None,
    })
}

/// The collection whose value at one member is `value`: a stored term, or a nested operation.
fn operand(terms: &Terms, value: Term, sort: Sort) -> Part {
    match cell_parts(terms, value) {
        Some([collection, _]) => Part::Whole(collection),
        None => Part::Cells(value, sort),
    }
}

/// The collection and the member of a cell.
fn cell_parts(terms: &Terms, cell: Term) -> Option<[Term; 2]> {
    operands(terms, cell, Op::Array(ArrayOp::Select))
}

/// The arguments of `term`, if it applies `op` to `N` of them.
fn operands<const N: usize>(terms: &Terms, term: Term, op: Op) -> Option<[Term; N]> {
    if terms.op(term) != op {
        return None;
    }
    terms.args(term).try_into().ok()
}
