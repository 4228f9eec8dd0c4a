//! The relevant terms of one round, by class and operator, and the search for matches among them.
//!
//! The core makes no read of an array that is only written to. So the arrays that writes connect count
//! as one where they are read, and a write counts as a read of its cell.

use super::triggers::is_application;
use crate::logic::{
    Args, ArithOp, ArrayOp, Budget, IdMap, Int, Limited, Linear, Op, Sort, Term, Terms, hash_ids,
    walk,
};
use crate::model::Value;
use crate::smt::Candidate;

/// What a term is known to be: a number or a truth value in the model, or else its class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Known {
    Number(Int),
    Truth(bool),
    Class(Term),
}

#[derive(Default)]
pub struct Index {
    /// The term that stands for each one's class.
    classes: IdMap<Term, Term>,
    values: IdMap<Term, Known>,
    /// For a class of arrays, the way to one that stands for all that writes connect it with.
    relatives: IdMap<Term, Term>,
    pub by_operator: IdMap<Op, Vec<Term>>,
    by_class: IdMap<(Op, Term), Vec<Term>>,
    /// By operator, position and the class of the argument there.
    by_argument: IdMap<(Op, usize, Term), Vec<Term>>,
    applications: IdMap<(Op, Vec<Known>), Known>,
    /// For each class, a digest of its members.
    digests: IdMap<Term, u64>,
}

/// The bindings of a match under way.
pub type Bindings = Vec<(Term, Term)>;

/// What is left to match: a pattern, and the term whose class it must be in unless it is a root.
type Goals = Vec<(Term, Option<Term>)>;

impl Index {
    /// If `by_values`, integers that are equal in the model are in one class.
    pub fn new(candidate: &Candidate, relevant: &[Term], by_values: bool) -> Index {
        let (terms, mut index, mut leaders) =
            (&*candidate.terms, Index::default(), IdMap::default());
        for &term in relevant.iter().filter(|&&term| candidate.knows(term)) {
            let mut class = candidate.representative(term);
            let value = match terms.sort(term) {
                Sort::INT | Sort::BOOL => match candidate.value(term) {
                    Value::Int(number) => Known::Number(number),
                    truth => Known::Truth(truth.is_true()),
                },
                _ => Known::Class(class),
            };
            if by_values || terms.sort(term) == Sort::BOOL {
                class = *leaders.entry(value.clone()).or_insert(class);
            }
            *index.digests.entry(class).or_default() ^= hash_ids(term);
            index.classes.insert(term, class);
            index.values.insert(term, value);
        }
        for &write in relevant
            .iter()
            .filter(|&&term| terms.op(term) == Op::Array(ArrayOp::Store))
        {
            let ends = [write, terms.args(write)[0]].map(|end| index.family(end));
            index.relatives.extend(
                (ends[0] != ends[1]).then_some((ends[0].max(ends[1]), ends[0].min(ends[1]))),
            );
            index.relatives.extend(
                (index.class(write) != ends[0].min(ends[1]))
                    .then_some((index.class(write), ends[0].min(ends[1]))),
            );
        }
        let mut signatures = IdMap::default();
        for &term in relevant.iter().filter(|&&term| is_application(terms, term)) {
            let (op, args) = (terms.op(term), terms.args(term));
            if let (Some(args), Some(value)) = (
                args.iter()
                    .map(|arg| index.values.get(arg).cloned())
                    .collect(),
                index.values.get(&term),
            ) {
                index.applications.insert((op, args), value.clone());
            }
            if signatures
                .insert(
                    (
                        op,
                        args.iter().map(|&arg| index.class(arg)).collect::<Args>(),
                    ),
                    term,
                )
                .is_none()
            {
                index.enter(terms, op, term, term);
                if op == Op::Array(ArrayOp::Store) {
                    index.enter(terms, Op::Array(ArrayOp::Select), term, args[2]);
                }
            }
        }
        index
    }

    fn enter(&mut self, terms: &Terms, op: Op, term: Term, result: Term) {
        self.by_operator.entry(op).or_default().push(term);
        self.by_class
            .entry((op, self.class(result)))
            .or_default()
            .push(term);
        if terms.is_array_sort(terms.sort(result)) && self.family(result) != self.class(result) {
            self.by_class
                .entry((op, self.family(result)))
                .or_default()
                .push(term);
        }
        for (position, &arg) in terms.args(term).iter().enumerate() {
            self.by_argument
                .entry((op, position, self.key(op, position, arg)))
                .or_default()
                .push(term);
        }
    }

    pub fn class(&self, term: Term) -> Term {
        self.classes.get(&term).copied().unwrap_or(term)
    }

    fn family(&self, array: Term) -> Term {
        std::iter::successors(Some(self.class(array)), |class| {
            self.relatives.get(class).copied()
        })
        .last()
        .unwrap_or(array)
    }

    fn key(&self, op: Op, position: usize, term: Term) -> Term {
        if op == Op::Array(ArrayOp::Select) && position == 0 {
            self.family(term)
        } else {
            self.class(term)
        }
    }

    /// Changes when a match at this application could: when the class of an argument does.
    pub fn digest(&self, terms: &Terms, application: Term) -> u64 {
        let parts = terms
            .args(application)
            .iter()
            .map(|&arg| (self.digests.get(&self.class(arg)), self.family(arg)));
        parts.fold(0, |digest, part| hash_ids((digest, part)))
    }

    /// Calls `found` with the bindings, and the applications used, of each match of the trigger whose first term is at one of `roots`.
    pub fn matches(
        &self,
        terms: &mut Terms,
        trigger: &[Term],
        roots: &[Term],
        budget: &Budget,
        mut found: impl FnMut(&Bindings, &[Term]) -> bool,
    ) -> Limited<()> {
        let rest: Goals = trigger[1..]
            .iter()
            .rev()
            .map(|&part| (part, None))
            .collect();
        let mut states: Vec<(Term, Term, Goals, Bindings, Args)> = Vec::new();
        for &root in roots {
            states.push((trigger[0], root, rest.clone(), Vec::new(), Args::new()));
            while let Some((pattern, term, mut goals, mut bindings, mut used)) = states.pop() {
                budget.spend(25)?;
                if !self.descend(terms, pattern, term, &mut goals, &mut bindings) {
                    continue;
                }
                used.push(term);
                let Some((next, place)) = goals.pop() else {
                    if found(&bindings, &used) {
                        continue;
                    }
                    return Ok(());
                };
                for &choice in self.choices(terms, next, place, &bindings).iter().rev() {
                    budget.spend(10)?;
                    states.push((next, choice, goals.clone(), bindings.clone(), used.clone()));
                }
            }
        }
        Ok(())
    }

    /// The applications that a pattern may match: those in a class, or else those with an argument that is known.
    fn choices(
        &self,
        terms: &Terms,
        pattern: Term,
        place: Option<Term>,
        bindings: &Bindings,
    ) -> &[Term] {
        let op = terms.op(pattern);
        let with_argument = |(position, &arg): (usize, &Term)| {
            let known = if terms.is_closed(arg) {
                Some(arg).filter(|arg| self.classes.contains_key(arg))
            } else {
                bound(bindings, arg)
            };
            Some(
                self.by_argument
                    .get(&(op, position, self.key(op, position, known?)))
                    .map_or(&[][..], Vec::as_slice),
            )
        };
        match place {
            Some(class) => self.by_class.get(&(op, class)).map_or(&[], Vec::as_slice),
            None => {
                let narrowest = terms
                    .args(pattern)
                    .iter()
                    .enumerate()
                    .filter_map(with_argument)
                    .min_by_key(|list| list.len());
                narrowest.unwrap_or_else(|| self.by_operator.get(&op).map_or(&[], Vec::as_slice))
            }
        }
    }

    /// Compares the arguments. Those that are applications become goals.
    fn descend(
        &self,
        terms: &mut Terms,
        pattern: Term,
        term: Term,
        goals: &mut Goals,
        bindings: &mut Bindings,
    ) -> bool {
        let op = terms.op(pattern);
        if op == terms.op(term) && terms.args(pattern).len() != terms.args(term).len() {
            return false;
        }
        (0..terms.args(pattern).len()).all(|position| {
            let (part, mut arg) = (terms.args(pattern)[position], terms.args(term)[position]);
            if op == Op::Array(ArrayOp::Select)
                && position == 0
                && terms.op(term) == Op::Array(ArrayOp::Store)
            {
                arg = term;
            }
            if terms.sort(part) != terms.sort(arg) {
                return false;
            }
            let known = if terms.is_closed(part) {
                Some(part)
            } else {
                bound(bindings, part)
            };
            match known {
                Some(known)
                    if self.classes.contains_key(&known) || terms.args(known).is_empty() =>
                {
                    self.key(op, position, known) == self.key(op, position, arg)
                }
                None if terms.is_variable(part) => {
                    bindings.push((part, arg));
                    true
                }
                _ if is_application(terms, part) => {
                    goals.push((part, Some(self.key(op, position, arg))));
                    true
                }
                _ => terms.sort(part) == Sort::INT && self.solve(terms, part, arg, bindings),
            }
        })
    }

    /// Matches a sum: solves it for its one unbound variable, or compares its value if it has none.
    fn solve(&self, terms: &mut Terms, sum: Term, target: Term, bindings: &mut Bindings) -> bool {
        let unbound: Args = terms
            .free_variables(sum)
            .iter()
            .copied()
            .filter(|&free| bound(bindings, free).is_none())
            .collect();
        let [variable] = unbound[..] else {
            return unbound.is_empty()
                && self
                    .evaluate(terms, sum, bindings)
                    .is_some_and(|value| self.values.get(&target) == Some(&value));
        };
        let difference = terms.difference(sum, target);
        let Some(sign) = difference
            .coefficient(variable)
            .filter(|sign| sign.is_unit())
        else {
            return false;
        };
        let value = terms.sum(&Linear::of(variable).plus(&difference, &-sign));
        let value = terms.replace(value, bindings.iter().copied());
        bindings.push((variable, value));
        terms.is_closed(value)
    }

    /// The value of an instance, if the terms that the core has decide it.
    pub fn evaluate(&self, terms: &Terms, root: Term, bindings: &[(Term, Term)]) -> Option<Known> {
        let children = |_: &mut (), term, out: &mut Vec<Term>| match bound(bindings, term) {
            Some(value) => out.push(value),
            None if self.values.contains_key(&term) || terms.op(term).is_binder() => {}
            None => out.extend(terms.args(term)),
        };
        walk::fold(
            &mut (),
            root,
            &mut IdMap::default(),
            children,
            |_, term, args: &[Option<Known>]| {
                let number = |position: usize| {
                    if let Some(Known::Number(value)) = &args[position] {
                        Some(value)
                    } else {
                        None
                    }
                };
                let truth = |position: usize| {
                    args[position]
                        .as_ref()
                        .map(|value| *value == Known::Truth(true))
                };
                Some(match terms.op(term) {
                    _ if self.values.contains_key(&term) => self.values[&term].clone(),
                    Op::Variable(_) => args.first()?.clone()?,
                    op @ (Op::True | Op::False) => Known::Truth(op == Op::True),
                    Op::Arith(ArithOp::Numeral(_)) => {
                        Known::Number(terms.as_numeral(term)?.clone())
                    }
                    Op::Triggered => args[0].clone()?,
                    Op::Not => Known::Truth(!truth(0)?),
                    op @ (Op::And | Op::Or) if args.contains(&Some(Known::Truth(op == Op::Or))) => {
                        Known::Truth(op == Op::Or)
                    }
                    op @ (Op::And | Op::Or) => args
                        .iter()
                        .all(Option::is_some)
                        .then_some(Known::Truth(op == Op::And))?,
                    Op::Ite => args[if truth(0)? { 1 } else { 2 }].clone()?,
                    Op::Eq => Known::Truth(args[0].as_ref()? == args[1].as_ref()?),
                    Op::Arith(ArithOp::Le) => Known::Truth(number(0)? <= number(1)?),
                    Op::Arith(ArithOp::Add) => Known::Number(
                        (0..args.len())
                            .try_fold(Int::ZERO, |sum, position| Some(sum + number(position)?))?,
                    ),
                    Op::Arith(ArithOp::Mul) if terms.as_multiple(term).is_some() => {
                        Known::Number(number(0)? * number(1)?)
                    }
                    op => self
                        .applications
                        .get(&(op, args.iter().cloned().collect::<Option<_>>()?))?
                        .clone(),
                })
            },
        )
    }
}

pub fn bound(bindings: &[(Term, Term)], variable: Term) -> Option<Term> {
    bindings
        .iter()
        .find(|binding| binding.0 == variable)
        .map(|binding| binding.1)
}
