//! The rule `array_axioms`: built-in arrays in place of those that a problem axiomatises itself.
//!
//! ```text
//! premises     get(put(A, I, E), I) = E,   I = J or get(put(A, I, E), J) = get(A, J),   get(a, i) != e
//! conclusion   select(a', i') != e'        over new symbols and new sorts
//! ```
//!
//! To *erase* a formula is to put the old symbols back. If the conclusion erases to premises, a model
//! of those gives one of it, with a copy of its domain for each new sort. But built-in arrays are
//! equal once their cells are, and the old ones need not be. So one of these must hold too:
//!
//! - Arrays are only asserted to be equal, and no function takes one. Then those with equal cells
//!   can be identified.
//! - The premises have the three laws of writes. Then arrays that writes connect are equal once their
//!   cells are, and the others can be told apart at new indexes (Christ and Hoenicke, 2015).

use super::clause::Clause;
use super::context::Context;
use super::error::{Checked, Flaw, require};
use super::subsumption::subsumes;
use super::witnesses::WitnessRegistry;
use crate::logic::polarity::{POSITIVE, polarities};
use crate::logic::{ArrayOp, IdMap, IdSet, Op, Sort, SortKind, Term, Terms, walk};

/// The old symbols for arrays, applied to variables for an array, an index and an element.
struct Vocabulary {
    variables: [Term; 3],
    read: Term,
    write: Term,
}

impl Vocabulary {
    fn read(&self, terms: &mut Terms, array: Term, index: Term) -> Term {
        terms.substitute(self.read, &self.variables[..2], &[array, index])
    }

    fn write(&self, terms: &mut Terms, operands: [Term; 3]) -> Term {
        terms.substitute(self.write, &self.variables, &operands)
    }

    /// The two axioms of reading a write, and then the three laws of writes.
    fn axioms(&self, terms: &mut Terms) -> [Term; 5] {
        let [a, i, e] = self.variables;
        let [j, f] = [i, e].map(|variable| terms.variable_like(variable));
        let written = self.write;
        let other = self.write(terms, [a, j, f]);
        let sides = [
            [self.read(terms, written, i), e],
            [self.read(terms, written, j), self.read(terms, a, j)],
            [self.write(terms, [a, i, self.read]), a],
            [
                self.write(terms, [written, i, f]),
                self.write(terms, [a, i, f]),
            ],
            [
                self.write(terms, [written, j, f]),
                self.write(terms, [other, i, e]),
            ],
        ];
        let [here, elsewhere, write_back, overwrite, commute] =
            sides.map(|sides| terms.make(Op::Eq, &sides));
        let is_same_index = terms.make(Op::Eq, &[i, j]);
        let [elsewhere, commute] =
            [elsewhere, commute].map(|equation| terms.make(Op::Or, &[is_same_index, equation]));
        [here, elsewhere, write_back, overwrite, commute]
    }
}

/// The way back from the new symbols to the old ones.
pub struct Erasure {
    vocabulary: Vocabulary,
    /// By new symbol: the term that it replaces, or an application of the symbol that it is a copy of.
    originals: IdMap<Op, Term>,
}

impl Erasure {
    /// The evidence is the three variables, a read and a write, and then for each new symbol an
    /// application of it and the term that this erases to.
    pub fn of(terms: &Terms, evidence: &[Term]) -> Option<Erasure> {
        let &[array, index, element, read, write, ref pairs @ ..] = evidence else {
            return None;
        };
        let vocabulary = Vocabulary {
            variables: [array, index, element],
            read,
            write,
        };
        let mut variables = vocabulary.variables;
        variables.sort_unstable();
        let reads_two = terms.free_variables(read) == [array.min(index), array.max(index)];
        let originals = pairs
            .as_chunks()
            .0
            .iter()
            .map(|&[copy, original]| (terms.op(copy), original))
            .collect();
        (reads_two && terms.free_variables(write) == variables).then_some(Erasure {
            vocabulary,
            originals,
        })
    }

    /// Gives a constant that was made for an index, after the translation, a counterpart of the old sort.
    pub fn add_index(&mut self, terms: &mut Terms, constant: Term) {
        let sort = terms.sort(self.vocabulary.variables[1]);
        self.originals
            .entry(terms.op(constant))
            .or_insert_with(|| terms.fresh("diff", &[], sort));
    }

    /// Whether a term applies the old symbol for writing.
    pub fn is_write(&self, terms: &Terms, term: Term) -> bool {
        terms.op(term) == terms.op(self.vocabulary.write)
    }

    /// Nothing, if the term has an operator that the translation does not make.
    pub fn erase(&self, terms: &mut Terms, root: Term) -> Option<Term> {
        let children = |terms: &mut Terms, term, out: &mut Vec<Term>| out.extend(terms.args(term));
        let erased = walk::try_fold(
            terms,
            root,
            &mut IdMap::default(),
            children,
            |terms, term, args| {
                Ok(
                    match (terms.op(term), args, self.originals.get(&terms.op(term))) {
                        (Op::Array(ArrayOp::Select), &[array, index], _) => {
                            self.vocabulary.read(terms, array, index)
                        }
                        (Op::Array(ArrayOp::Store), &[array, index, element], _) => {
                            self.vocabulary.write(terms, [array, index, element])
                        }
                        (Op::Apply(_), [], Some(&original)) if terms.is_closed(original) => {
                            original
                        }
                        (Op::Apply(_), [_, ..], Some(&original))
                            if terms.head(original).is_some() =>
                        {
                            terms.with_args(original, args)
                        }
                        (
                            Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::Ite | Op::Eq,
                            ..,
                        ) => terms.with_args(term, args),
                        _ => return Err(()),
                    },
                )
            },
        );
        erased.ok()
    }
}

/// The evidence is that of an [`Erasure`].
pub fn check(
    context: &mut Context,
    witnesses: &mut WitnessRegistry,
    conclusion: Term,
    premises: &[Term],
    evidence: &[Term],
) -> Checked {
    let erasure = Erasure::of(context.terms, evidence).ok_or(Flaw::Malformed)?;
    let copies: Vec<Term> = evidence[5..].iter().copied().step_by(2).collect();
    witnesses.reserve(&copies, context.terms)?;

    let mut simplified = Vec::new();
    for &premise in premises {
        simplified.push(context.simplify(premise)?);
    }
    let given: IdSet<Term> = context.terms.clauses(&simplified).into_iter().collect();
    let erased = erasure
        .erase(context.terms, conclusion)
        .ok_or(Flaw::Malformed)?;
    for clause in context.terms.clauses(&[erased]) {
        let simplified = context.simplify(clause)?;
        let parts = context.terms.clauses(&[simplified]);
        require(
            given.contains(&clause) || parts.iter().all(|part| given.contains(part)),
            Flaw::LostLiteral(clause),
        )?;
    }

    let needed = if only_equates_arrays(context.terms, conclusion) {
        2
    } else {
        5
    };
    let universals = universal_clauses(context, &given);
    for &axiom in &erasure.vocabulary.axioms(context.terms)[..needed] {
        let wanted = context.syntactic_clause(axiom);
        let mut is_given = false;
        for universal in &universals {
            is_given = is_given || subsumes(context, universal, &wanted)?;
        }
        require(is_given, Flaw::UnjustifiedEquation(axiom))?;
    }
    Ok(())
}

/// Checks for new declared sorts, and at most one sort of arrays over these.
pub fn check_sorts(terms: &Terms, conclusion: Term, problem: &[Term]) -> Checked {
    let sorts_in = |roots: &[Term]| -> IdSet<Sort> {
        terms
            .subterms(roots)
            .into_iter()
            .flat_map(|term| terms.sorts_within(terms.sort(term)))
            .collect()
    };
    let old = sorts_in(problem);
    let is_new = |sort: Sort| terms.is_declared_sort(sort) && !old.contains(&sort);
    let mut others = sorts_in(&[conclusion]);
    others.retain(|&sort| sort != Sort::BOOL && !is_new(sort));
    let is_array = |&sort: &Sort| matches!(terms.sort_kind(sort), SortKind::Array(index, element) if is_new(index) && is_new(element));
    require(
        others.len() <= 1 && others.iter().all(is_array),
        Flaw::Malformed,
    )
}

/// Whether arrays are only read, written, chosen between and asserted to be equal.
fn only_equates_arrays(terms: &Terms, formula: Term) -> bool {
    polarities(terms, [(formula, POSITIVE)])
        .into_iter()
        .all(|(term, polarity)| {
            let takes_array = terms
                .args(term)
                .iter()
                .any(|&arg| terms.is_array_sort(terms.sort(arg)));
            match terms.op(term) {
                Op::Eq => !takes_array || polarity == POSITIVE,
                Op::Apply(_) => !takes_array,
                _ => true,
            }
        })
}

fn universal_clauses(context: &mut Context, formulas: &IdSet<Term>) -> Vec<Clause> {
    let terms = &mut *context.terms;
    let universals = formulas
        .iter()
        .filter(|&&formula| terms.op(formula) == Op::Forall);
    let bodies: Vec<Term> = universals
        .map(|&formula| terms.binder_parts(formula).1)
        .collect();
    let clauses = terms.clauses(&bodies);
    clauses
        .into_iter()
        .map(|clause| context.syntactic_clause(clause))
        .collect()
}
