//! Recognising the axioms of arrays, whatever their symbols are called and however their arguments
//! are ordered.
//!
//! `get(I, put(E, I, A)) = E` shows that `get` reads and `put` writes, and where each has its
//! array.

use crate::logic::{ArrayOp, Op, Symbol, Term, Terms};

/// The input's symbols for reading and writing.
#[derive(Clone, Copy, PartialEq)]
pub struct Vocabulary {
    pub read: Read,
    pub write: Write,
}

/// A symbol that reads, and the positions of its arguments.
#[derive(Clone, Copy, PartialEq)]
pub struct Read {
    pub symbol: Symbol,
    pub array: usize,
    pub index: usize,
}

/// A symbol that writes, and the positions of its arguments.
#[derive(Clone, Copy, PartialEq)]
pub struct Write {
    pub symbol: Symbol,
    pub array: usize,
    pub index: usize,
    pub element: usize,
}

/// The laws that together are as good as extensionality for ground formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Law {
    /// `write(A, I, read(A, I)) = A`
    WriteBack,
    /// `write(write(A, I, E), I, F) = write(A, I, F)`
    Overwrite,
    /// `I = J | write(write(A, I, E), J, F) = write(write(A, J, F), I, E)`
    Commute,
}

impl Law {
    pub const ALL: [Law; 3] = [Law::WriteBack, Law::Overwrite, Law::Commute];
}

/// A read, at a variable, of a write of three different variables.
struct ReadOfWrite {
    read: Read,
    write: Term,
    index: Term,
}

/// The sides of an equation in both orders, and nothing for another formula.
fn sides(terms: &Terms, equation: Term) -> Vec<[Term; 2]> {
    match (terms.op(equation), terms.args(equation)) {
        (Op::Eq, &[left, right]) => vec![[left, right], [right, left]],
        _ => Vec::new(),
    }
}

fn are_variables(terms: &Terms, list: &[Term]) -> bool {
    list.iter().all(|&term| terms.is_variable(term))
}

fn as_read_of_write(terms: &Terms, term: Term) -> Option<ReadOfWrite> {
    let args @ &[_, second] = terms.args(term) else {
        return None;
    };
    let array = if terms.is_variable(second) { 0 } else { 1 };
    let read = Read {
        symbol: terms.head(term)?,
        array,
        index: 1 - array,
    };
    let write = args[read.array];
    let index = args[read.index];
    let is_plain_write = terms.head(write).is_some()
        && terms.args(write).len() == 3
        && terms.free_variables(write).len() == 3
        && are_variables(terms, terms.args(write));
    (is_plain_write && terms.is_variable(index)).then_some(ReadOfWrite { read, write, index })
}

/// From `read(write(A, I, E), I) = E`.
pub fn from_same_index(terms: &Terms, clause: Term) -> Option<Vocabulary> {
    sides(terms, clause).into_iter().find_map(|[left, right]| {
        let ReadOfWrite { read, write, index } = as_read_of_write(terms, left)?;
        let position = |wanted| terms.args(write).iter().position(|&arg| arg == wanted);
        let index = position(index)?;
        let element = position(right)?;
        if index == element {
            return None;
        }
        // The three positions add up to 3.
        let array = 3 - index - element;
        let write = Write {
            symbol: terms.head(write)?,
            array,
            index,
            element,
        };
        Some(Vocabulary { read, write })
    })
}

/// Whether the clause is `I = J | read(write(A, I, E), J) = read(A, J)`.
pub fn is_other_index(terms: &Terms, clause: Term, words: Vocabulary) -> bool {
    let (Op::Or, &[first, second]) = (terms.op(clause), terms.args(clause)) else {
        return false;
    };
    let fits = |same_index: Term, [new, old]: [Term; 2]| {
        let Some(ReadOfWrite { read, write, index }) = as_read_of_write(terms, new) else {
            return false;
        };
        let array = terms.args(write)[words.write.array];
        let written_at = terms.args(write)[words.write.index];
        read == words.read
            && terms.head(write) == Some(words.write.symbol)
            && !terms.has_free(write, index)
            && terms.head(old) == Some(read.symbol)
            && terms.args(old)[read.array] == array
            && terms.args(old)[read.index] == index
            && sides(terms, same_index).contains(&[written_at, index])
    };
    let either_way = |same_index, equation| {
        sides(terms, equation)
            .into_iter()
            .any(|reads| fits(same_index, reads))
    };
    either_way(first, second) || either_way(second, first)
}

/// Which law a sorted clause is, if it is one in its most general form.
pub fn law_of_writes(terms: &Terms, clause: Term) -> Option<Law> {
    let write = |term: Term| {
        (terms.op(term) == Op::Array(ArrayOp::Store)).then(|| terms.operands::<3>(term))
    };
    let is_general = |variables: &[Term]| {
        are_variables(terms, variables) && terms.free_variables(clause).len() == variables.len()
    };
    let literals = terms.flattened(Op::Or, &[clause]);
    let is_condition = |&literal: &Term| are_variables(terms, terms.args(literal));
    let (conditions, equations): (Vec<Term>, Vec<Term>) =
        literals.into_iter().partition(is_condition);
    let [equation] = equations[..] else {
        return None;
    };
    sides(terms, equation)
        .into_iter()
        .find_map(|[left, right]| {
            let [below, j, f] = write(left)?;
            let (law, fits) = match (write(below), &conditions[..]) {
                (None, []) => {
                    let is_read =
                        terms.op(f) == Op::Array(ArrayOp::Select) && terms.args(f) == [below, j];
                    (
                        Law::WriteBack,
                        is_read && right == below && is_general(&[below, j]),
                    )
                }
                (Some([a, i, e]), []) => {
                    let is_overwritten = i == j && write(right)? == [a, i, f];
                    (Law::Overwrite, is_overwritten && is_general(&[a, i, e, f]))
                }
                (Some([a, i, e]), &[same_index]) => {
                    let [inner, last_index, last_value] = write(right)?;
                    let is_swapped =
                        write(inner)? == [a, j, f] && [last_index, last_value] == [i, e];
                    let is_guarded = sides(terms, same_index).contains(&[i, j]);
                    (
                        Law::Commute,
                        is_swapped && is_guarded && is_general(&[a, i, e, j, f]),
                    )
                }
                _ => return None,
            };
            fits.then_some(law)
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::testing::Fixture;

    fn law(text: &str) -> Option<Law> {
        let mut terms = Fixture::default();
        let clause = terms.read(text);
        law_of_writes(&terms, clause)
    }

    #[test]
    fn a_law_counts_only_in_its_most_general_form() {
        assert_eq!(law("(= A (store A x (select A x)))"), Some(Law::WriteBack));
        assert_eq!(law("(= A (store A i (select A i)))"), None);
        assert_eq!(
            law("(= (store (store A x y) x z) (store A x z))"),
            Some(Law::Overwrite)
        );
        assert_eq!(law("(= (store (store A x y) x y) (store A x y))"), None);
    }

    #[test]
    fn writes_commute_only_at_different_indexes() {
        let swap = "(= (store (store A x z) y z2) (store (store A y z2) x z))";
        assert_eq!(law(&format!("(or (= x y) {swap})")), Some(Law::Commute));
        assert_eq!(law(&format!("(or (= x z) {swap})")), None);
        assert_eq!(law(swap), None);
    }
}
