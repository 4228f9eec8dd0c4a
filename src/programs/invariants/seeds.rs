//! Invariants that can be had before the search: guesses, filtered to those that are inductive together
//! (Houdini: Flanagan and Leino, 2001), and the affine equations among each predicate's integers (Karr, 1976).
//!
//! Each predicate starts as `false`. While some clause concludes a state outside what is claimed, the guesses
//! that fail in that state are dropped, and the equations are weakened just enough to take it in:
//!
//! ```text
//! x = 0, y = 0        and the state x = 1, y = 2        give        y = 2x
//! ```

use super::cubes::{Cube, normalised};
use crate::logic::{ArithOp, Budget, Int, Limited, Linear, Op, OrderedSet, Sort, Term, Terms};
use crate::model::{Evaluator, Model};
use crate::programs::Substitution;
use crate::programs::clauses::{Application, System, constants_in};
use crate::smt::{Assertion, Context, Outcome};

/// Among more integers than this, the pairs are too many to compare.
const MOST_PAIRED: usize = 12;
/// The same for triples.
const MOST_IN_DIFFERENCES: usize = 4;
/// A predicate gets no more of the clauses' own atoms than this.
const MOST_ATOMS: usize = 40;
/// An atom is carried over this many clauses, from the predicate that it was found at.
const FURTHEST_CARRY: usize = 3;

/// What is claimed of one predicate.
#[derive(Default)]
struct Claims {
    is_derived: bool,
    guesses: Vec<Term>,
    /// Each is zero.
    equations: Vec<Linear>,
}

pub struct Seeds {
    claims: Vec<Claims>,
    /// By clause.
    contexts: Vec<Context>,
    consumers: Vec<Vec<usize>>,
    /// The clauses that may conclude something outside the claims.
    pending: OrderedSet<usize>,
}

impl Seeds {
    pub fn new(terms: &mut Terms, system: &System) -> Seeds {
        let atoms = atoms_of_clauses(terms, system);
        let claims = system
            .predicates
            .iter()
            .zip(atoms)
            .map(|(predicate, atoms)| Claims {
                guesses: guesses(terms, &predicate.parameters, atoms),
                ..Claims::default()
            });
        Seeds {
            claims: claims.collect(),
            contexts: system
                .clauses
                .iter()
                .map(|_| Context::auxiliary())
                .collect(),
            consumers: system.consumers(),
            pending: (0..system.clauses.len()).rev().collect(),
        }
    }

    /// By predicate, cubes in which it has no state. After a limit, another call goes on.
    pub fn run(
        &mut self,
        terms: &mut Terms,
        system: &System,
        budget: &Budget,
    ) -> Limited<Vec<Vec<Cube>>> {
        while let Some(&position) = self.pending.last() {
            let clause = &system.clauses[position];
            let mut assumptions = Vec::new();
            for premise in &clause.premises {
                let claims = self.claims[premise.predicate].formulas(terms);
                assumptions.extend(system.at(premise).apply_all(terms, &claims));
            }
            let claims = self.claims[clause.head.predicate].formulas(terms);
            let claims = system.at(&clause.head).apply_all(terms, &claims);
            let all = terms.and(&claims);
            assumptions.push(terms.not(all));
            budget.spend(TICKS_FOR_A_CLAIM * (assumptions.len() + claims.len()) as u64)?;

            let constraint = [Assertion::plain(clause.constraint)];
            if let Outcome::Model(model) =
                self.contexts[position].check(terms, &constraint, &assumptions, &mut [], budget)?
            {
                self.take_in(terms, system, &clause.head, &model, budget)?;
                self.pending.extend(&self.consumers[clause.head.predicate]);
            } else {
                self.pending.pop();
            }
        }
        self.claims
            .iter()
            .map(|claims| essential(terms, claims, budget))
            .collect()
    }

    /// Weakens the claims about a predicate so that they hold of its arguments in the model.
    fn take_in(
        &mut self,
        terms: &mut Terms,
        system: &System,
        head: &Application,
        model: &Model,
        budget: &Budget,
    ) -> Limited<()> {
        let parameters = &system.predicates[head.predicate].parameters;
        let (mut outer, mut state) = (Evaluator::default(), Model::default());
        for (&parameter, &arg) in parameters.iter().zip(&head.args) {
            state.define(
                terms.op(parameter),
                outer.ground_value(terms, model, arg, budget)?,
            );
        }
        let claims = &mut self.claims[head.predicate];
        let mut evaluator = Evaluator::default();
        let mut kept = Vec::new();
        for &guess in &claims.guesses {
            if evaluator
                .ground_value(terms, &state, guess, budget)?
                .is_true()
            {
                kept.push(guess);
            }
        }
        claims.guesses = kept;

        let value = |parameter: Term| state.constant(terms, parameter).as_int().clone();
        if std::mem::replace(&mut claims.is_derived, true) {
            join(&mut claims.equations, value);
            return Ok(());
        }
        let integers = parameters
            .iter()
            .copied()
            .filter(|&parameter| terms.sort(parameter) == Sort::INT);
        claims.equations = integers
            .map(|parameter| Linear::new(vec![(parameter, Int::ONE)], -value(parameter)))
            .collect();
        // A counter stays on one side of where it starts.
        for equation in &claims.equations {
            claims.guesses.extend(
                [Int::ONE, Int::MINUS_ONE].map(|sign| terms.at_most_zero(equation.scaled(&sign))),
            );
        }
        Ok(())
    }
}

/// The cost of putting arguments into a claim.
const TICKS_FOR_A_CLAIM: u64 = 100;

impl Claims {
    fn formulas(&self, terms: &mut Terms) -> Vec<Term> {
        if !self.is_derived {
            return vec![Term::FALSE];
        }
        let mut formulas = Vec::new();
        for equation in &self.equations {
            formulas.extend(
                [Int::ONE, Int::MINUS_ONE].map(|sign| terms.at_most_zero(equation.scaled(&sign))),
            );
        }
        formulas.extend(&self.guesses);
        formulas
    }
}

/// Keeps the combinations of the equations that hold at these values.
fn join(equations: &mut Vec<Linear>, value: impl Fn(Term) -> Int) {
    let violated =
        (0..equations.len()).filter(|&position| !equations[position].evaluate(&value).is_zero());
    let Some(position) = violated.min_by_key(|&position| {
        (
            equations[position].evaluate(&value).abs(),
            equations[position].monomials.len(),
        )
    }) else {
        return;
    };
    let pivot = equations.remove(position);
    let excess = pivot.evaluate(&value);
    for equation in equations {
        let own = equation.evaluate(&value);
        if !own.is_zero() {
            *equation = equation.scaled(&excess).plus(&pivot, &-own);
            equation.divide_rounding_up(&equation.content());
        }
    }
}

/// The negations of the claims that the others do not imply.
fn essential(terms: &mut Terms, claims: &Claims, budget: &Budget) -> Limited<Vec<Cube>> {
    let mut formulas = claims.formulas(terms);
    let mut context = Context::auxiliary();
    for position in (2 * claims.equations.len()..formulas.len()).rev() {
        let mut assumptions = formulas.clone();
        assumptions[position] = terms.not(formulas[position]);
        if let Outcome::Refuted { .. } = context.check(terms, &[], &assumptions, &mut [], budget)? {
            formulas.remove(position);
        }
    }
    let cube_against = |formula: Term| {
        let negation = terms.not(formula);
        normalised(terms, &[negation])
    };
    Ok(formulas.into_iter().map(cube_against).collect())
}

/// By predicate: the atoms of the clauses that can be said of its parameters.
fn atoms_of_clauses(terms: &mut Terms, system: &System) -> Vec<OrderedSet<Term>> {
    let mut atoms = vec![OrderedSet::default(); system.predicates.len()];
    for round in 0..FURTHEST_CARRY {
        for clause in &system.clauses {
            let mut found = Vec::new();
            if round == 0 {
                found = terms.subterms(&clause.roots());
                found.retain(|&part| {
                    terms.sort(part) == Sort::BOOL
                        && !terms.is_connective(part)
                        && !terms.is_constant(part)
                });
            }
            for application in clause.applications() {
                let known = Vec::from_iter(atoms[application.predicate].iter().copied());
                let is_copied = |atom: &Term| {
                    let parameters = &system.predicates[application.predicate].parameters;
                    let used = constants_in(terms, &[*atom]);
                    parameters
                        .iter()
                        .zip(&application.args)
                        .all(|(parameter, &arg)| {
                            terms.is_constant(arg) || !used.contains(parameter)
                        })
                };
                let copied: Vec<Term> = known.into_iter().filter(is_copied).collect();
                found.extend(system.at(application).apply_all(terms, &copied));
            }
            for application in clause.applications() {
                let pairs = application.args.iter().copied().zip(
                    system.predicates[application.predicate]
                        .parameters
                        .iter()
                        .copied(),
                );
                let mut back = Substitution::new(pairs.filter(|&(arg, _)| terms.is_constant(arg)));
                for &atom in &found {
                    let is_about_it = constants_in(terms, &[atom])
                        .iter()
                        .all(|variable| application.args.contains(variable));
                    if is_about_it && atoms[application.predicate].len() < MOST_ATOMS {
                        let atom = back.apply(terms, atom);
                        atoms[application.predicate].insert(terms.signed_atom(atom).0);
                    }
                }
            }
        }
    }
    atoms
}

/// Those that come first are preferred to those that they make redundant.
fn guesses(terms: &mut Terms, parameters: &[Term], atoms: OrderedSet<Term>) -> Vec<Term> {
    let of_sort = |terms: &Terms, sort: Sort| {
        Vec::from_iter(
            parameters
                .iter()
                .copied()
                .filter(|&parameter| terms.sort(parameter) == sort),
        )
    };
    let mut atoms: Vec<Term> = of_sort(terms, Sort::BOOL)
        .into_iter()
        .chain(atoms)
        .collect();
    let [zero, two] = [0, 2].map(|number| terms.numeral(number));
    let integers = of_sort(terms, Sort::INT);
    for (position, &later) in integers.iter().enumerate() {
        atoms.extend([terms.le(later, zero), terms.lt(later, zero)]);
        if integers.len() <= MOST_PAIRED {
            for &earlier in &integers[..position] {
                atoms.extend([terms.le(earlier, later), terms.le(later, earlier)]);
            }
            let parity = terms.divide(Op::Arith(ArithOp::Mod), later, two);
            atoms.push(terms.eq(parity, zero));
        }
    }
    for (position, &later) in parameters.iter().enumerate() {
        for &earlier in &parameters[..position] {
            if terms.sort(earlier) == terms.sort(later) && terms.is_array_sort(terms.sort(later)) {
                atoms.push(terms.eq(earlier, later));
            }
        }
    }

    let mut guesses = OrderedSet::default();
    for atom in atoms {
        let is_array_equation =
            terms.op(atom) == Op::Eq && terms.is_array_sort(terms.sort(terms.args(atom)[0]));
        guesses.insert(atom);
        if !is_array_equation {
            guesses.insert(terms.not(atom));
        }
        if let (Op::Arith(ArithOp::Le) | Op::Eq, &[left, right]) =
            (terms.op(atom), terms.args(atom))
            && terms.sort(left) == Sort::INT
        {
            // A bound is overshot by the last step.
            let difference = terms.difference(left, right);
            for (sign, slack) in [(1, 0), (1, 1), (-1, 0)] {
                let mut bound = difference.scaled(&Int::from(sign));
                bound.constant -= &Int::from(slack);
                guesses.insert(terms.at_most_zero(bound));
            }
        }
    }
    if integers.len() <= MOST_IN_DIFFERENCES {
        guesses.extend(differences(terms, &integers));
    }
    guesses.into_iter().collect()
}

/// `x - y <= z` and `x - y >= z`, unless `z` is negative. A function that recurses on `z` often has both, and
/// no affine equation, since it does nothing below zero.
fn differences(terms: &mut Terms, integers: &[Term]) -> Vec<Term> {
    let zero = terms.numeral(0);
    let mut guesses = Vec::new();
    for &z in integers {
        let is_negative = terms.lt(z, zero);
        for &x in integers.iter().filter(|&&x| x != z) {
            for &y in integers.iter().filter(|&&y| y != z && y != x) {
                let sum = terms.add(&[y, z]);
                for bound in [terms.le(x, sum), terms.le(sum, x)] {
                    guesses.push(terms.or(&[is_negative, bound]));
                }
            }
        }
    }
    guesses
}
