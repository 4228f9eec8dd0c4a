//! Recognising the axioms of arrays, whatever their symbols are called and however their arguments are ordered.

use crate::logic::{ArrayOp, Op, Symbol, Term, Terms};

/// The input's symbols, and where each has its array, its index and its element.
#[derive(Clone, Copy, PartialEq)]
pub struct Vocabulary {
    pub read: (Symbol, [usize; 2]),
    pub write: (Symbol, [usize; 3]),
}

fn sides(terms: &Terms, equation: Term) -> impl Iterator<Item = [Term; 2]> + use<> {
    let operands = (terms.op(equation) == Op::Eq).then(|| terms.operands::<2>(equation));
    operands
        .into_iter()
        .flat_map(|[left, right]| [[left, right], [right, left]])
}

/// For a read, at a variable, of a write of three variables: its symbol, the order of its arguments, the write and the index.
fn as_read_of_write(terms: &Terms, read: Term) -> Option<(Symbol, [usize; 2], Term, Term)> {
    let &[first, second] = terms.args(read) else {
        return None;
    };
    let (order, write, index) = if terms.is_variable(second) {
        ([0, 1], first, second)
    } else {
        ([1, 0], second, first)
    };
    let is_plain = terms.args(write).len() == 3
        && terms.free_variables(write).len() == 3
        && terms.args(write).iter().all(|&arg| terms.is_variable(arg));
    (is_plain && terms.is_variable(index) && terms.head(write).is_some()).then_some((
        terms.head(read)?,
        order,
        write,
        index,
    ))
}

/// From `read(write(A, I, E), I) = E`.
pub fn from_same_index(terms: &Terms, clause: Term) -> Option<Vocabulary> {
    sides(terms, clause).find_map(|[read, element]| {
        let (symbol, order, write, index) = as_read_of_write(terms, read)?;
        let [at_index, at_element] =
            [index, element].map(|wanted| terms.args(write).iter().position(|&arg| arg == wanted));
        let (at_index, at_element) = at_index.zip(at_element).filter(|(a, b)| a != b)?;
        Some(Vocabulary {
            read: (symbol, order),
            write: (
                terms.head(write)?,
                [3 - at_index - at_element, at_index, at_element],
            ),
        })
    })
}

/// Whether the clause is `I = J | read(write(A, I, E), J) = read(A, J)`.
pub fn is_other_index(terms: &Terms, clause: Term, words: Vocabulary) -> bool {
    let (Op::Or, &[first, second]) = (terms.op(clause), terms.args(clause)) else {
        return false;
    };
    [(first, second), (second, first)]
        .into_iter()
        .any(|(same, kept)| {
            sides(terms, kept).any(|[new, old]| {
                as_read_of_write(terms, new).is_some_and(|(symbol, order, write, read_at)| {
                    let [array, written_at, _] =
                        words.write.1.map(|position| terms.args(write)[position]);
                    ((symbol, order), terms.head(write)) == (words.read, Some(words.write.0))
                        && !terms.has_free(write, read_at)
                        && terms.head(old) == Some(symbol)
                        && order.map(|position| terms.args(old)[position]) == [array, read_at]
                        && sides(terms, same).any(|pair| pair == [written_at, read_at])
                })
            })
        })
}

/// Which of the three laws a sorted clause is, in its most general form.
pub fn law_of_writes(terms: &Terms, clause: Term) -> Option<usize> {
    let write = |term: Term| {
        (terms.op(term) == Op::Array(ArrayOp::Store)).then(|| terms.operands::<3>(term))
    };
    let are_all = |variables: &[Term]| {
        variables.iter().all(|&own| terms.is_variable(own))
            && terms.free_variables(clause).len() == variables.len()
    };
    let (conditions, equations): (Vec<Term>, Vec<Term>) = terms
        .flattened(Op::Or, &[clause])
        .into_iter()
        .partition(|&literal| {
            terms
                .args(literal)
                .iter()
                .all(|&side| terms.is_variable(side))
        });
    let [equation] = equations[..] else {
        return None;
    };
    sides(terms, equation).find_map(|[left, right]| {
        let [below, j, f] = write(left)?;
        let Some([a, i, e]) = write(below) else {
            let is_kept = terms.op(f) == Op::Array(ArrayOp::Select)
                && terms.args(f) == [below, j]
                && right == below;
            return (conditions.is_empty() && is_kept && are_all(&[below, j])).then_some(0);
        };
        match conditions[..] {
            [] => (i == j && write(right)? == [a, i, f] && are_all(&[a, i, e, f])).then_some(1),
            [same] => {
                let [inner, last_index, last_value] = write(right)?;
                let is_swapped = write(inner)? == [a, j, f] && [last_index, last_value] == [i, e];
                (is_swapped
                    && sides(terms, same).any(|pair| pair == [i, j])
                    && are_all(&[a, i, e, j, f]))
                .then_some(2)
            }
            _ => None,
        }
    })
}
