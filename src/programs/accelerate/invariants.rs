//! Bounds and linear equalities that a loop keeps, found by dropping candidates until the rest are
//! inductive (Houdini: Flanagan and Leino, 2001).
//!
//! For `if (a[t] > 0) k++` from `k = 0`, the candidates include `k <= 0`, `0 <= k`, `k <= t` and
//! `t <= k`. All hold on entry. An iteration can break the first and the last, which leaves
//! `0 <= k <= t`.

use super::{Accelerator, Body, Changing};
use crate::logic::{ArithOp, Budget, Int, Limited, Op, OrderedSet, Sort, Term, Terms};
use crate::model::Evaluator;
use crate::programs::{Substitution, open_reads};
use crate::smt::{Assertion, Context, Outcome};

/// After this, the loop does without invariants: they are a help, and must not take the whole turn.
const TICKS_FOR_INVARIANTS: u64 = 20_000_000;
/// Pairs are formed among this many integers.
const MOST_PAIRED: usize = 10;

/// Formulas over the `before` constants and the iteration that hold at the start of each iteration,
/// and after the last.
pub(super) fn infer(accelerator: &mut Accelerator, unsolved: &[Changing]) -> Limited<Vec<Term>> {
    let now = accelerator.terms.fresh("now", &[], Sort::INT);
    let premises = known_in_iteration(accelerator, now);
    inductive(
        accelerator.terms,
        accelerator.body,
        unsolved,
        now,
        &premises,
        accelerator.budget,
    )
}

/// The guesses about `subjects` that are invariants, if `premises` hold in an iteration `now` that comes
/// round.
pub(super) fn inductive(
    terms: &mut Terms,
    body: &Body,
    subjects: &[Changing],
    now: Term,
    premises: &[Term],
    budget: &Budget,
) -> Limited<Vec<Term>> {
    let zero = terms.numeral(0);
    let mut candidates = candidates(terms, body, subjects, zero);
    let state = |iteration, value: fn(&Changing) -> Term| {
        let variables = body
            .changing
            .iter()
            .map(|changing| (changing.before, value(changing)));
        Substitution::new(variables.chain([(body.iteration, iteration)]))
    };
    let mut on_entry = state(zero, |changing| changing.entry);
    let mut before = state(now, |changing| changing.before);
    let mut after = state(terms.offset(now, 1), |changing| changing.after);
    let work = || {
        sift(
            terms,
            &body.facts,
            &mut candidates,
            None,
            &mut on_entry,
            budget,
        )?;
        sift(
            terms,
            premises,
            &mut candidates,
            Some(&mut before),
            &mut after,
            budget,
        )
    };
    Ok(match budget.within(TICKS_FOR_INVARIANTS, work)? {
        Some(()) => candidates,
        None => Vec::new(),
    })
}

/// What holds in an iteration `now` that comes round: the closed forms, the guards and the facts.
fn known_in_iteration(accelerator: &mut Accelerator, now: Term) -> Vec<Term> {
    let Accelerator { body, range, .. } = *accelerator;
    let terms = &mut *accelerator.terms;
    let mut known = vec![terms.le(range.start, now)];
    for changing in &body.changing {
        if accelerator.open.contains(&changing.before) {
            continue;
        }
        let value = range.at(terms, accelerator.solved[&changing.before], now);
        if !terms.has_binder(value) {
            known.push(terms.eq(changing.before, value));
        }
    }
    known.extend(body.guards.iter().chain(&body.facts));
    known
}

/// Guesses that speak of an unsolved variable.
fn candidates(terms: &mut Terms, body: &Body, unsolved: &[Changing], zero: Term) -> Vec<Term> {
    let mut guesses = Guesses {
        terms,
        found: OrderedSet::default(),
    };
    guesses.add_bounds(body, unsolved, zero);
    for &hint in &body.hints {
        guesses.add_hint(hint);
    }
    guesses.add_equalities(unsolved);

    let Guesses { terms, found } = guesses;
    let is_useful = |&candidate: &Term| {
        let parts = terms.subterms(&[candidate]);
        let occurs = |changing: &Changing| parts.binary_search(&changing.before).is_ok();
        !terms.has_binder(candidate) && unsolved.iter().any(occurs)
    };
    found.into_iter().filter(is_useful).collect()
}

struct Guesses<'a> {
    terms: &'a mut Terms,
    found: OrderedSet<Term>,
}

impl Guesses<'_> {
    /// Both inequalities. If both survive, they are an equality.
    fn compare(&mut self, left: Term, right: Term) {
        self.found.insert(self.terms.le(left, right));
        self.found.insert(self.terms.le(right, left));
    }

    /// Compares the integers with each other, and the distances that they have moved since entry.
    fn add_bounds(&mut self, body: &Body, unsolved: &[Changing], zero: Term) {
        let is_integer = |changing: &&Changing| self.terms.sort(changing.before) == Sort::INT;
        let integers: Vec<&Changing> = unsolved.iter().filter(is_integer).collect();
        let partners: Vec<&Changing> = body.changing.iter().filter(is_integer).collect();
        let mut distances = vec![body.iteration];
        for changing in integers {
            let distance = self
                .terms
                .sum(&self.terms.difference(changing.before, changing.entry));
            self.compare(changing.before, zero);
            self.compare(distance, zero);
            for &other in distances.iter().take(MOST_PAIRED) {
                let sum = self.terms.add(&[distance, other]);
                self.compare(distance, other);
                self.compare(sum, zero);
            }
            distances.push(distance);
            for other in partners.iter().take(MOST_PAIRED) {
                self.compare(changing.before, other.before);
            }
            self.add_step_bounds(changing, distance, body.iteration);
        }
    }

    /// A constant step that is sometimes taken may bound the whole distance.
    fn add_step_bounds(&mut self, changing: &Changing, distance: Term, iteration: Term) {
        let is_conditional = |term| self.terms.op(term) == Op::Ite;
        for branch in self.terms.subterms_where(&[changing.after], is_conditional) {
            if self.terms.sort(branch) != Sort::INT {
                continue;
            }
            let step = self.terms.difference(branch, changing.before);
            if step.is_constant() {
                let line = self.terms.combination([(iteration, step.constant)]);
                let line = self.terms.sum(&line);
                self.compare(distance, line);
            }
        }
    }

    /// A condition of the program, its negation, and the bounds that are near to it.
    fn add_hint(&mut self, hint: Term) {
        let terms = &mut *self.terms;
        let (atom, _) = terms.signed_atom(hint);
        self.found.extend([atom, terms.not(atom)]);
        if let (Op::Arith(ArithOp::Le) | Op::Eq, &[left, right]) =
            (terms.op(atom), terms.args(atom))
            && terms.sort(left) == Sort::INT
        {
            // A bound is overshot by the last step.
            let difference = terms.difference(left, right);
            for (sign, slack) in [(1, 0), (1, 1), (-1, 0), (-1, 1)] {
                let mut bound = difference.scaled(&Int::from(sign));
                bound.constant -= &Int::from(slack);
                self.found.insert(terms.at_most_zero(bound));
            }
        }
    }

    /// What is no integer may stay equal to another variable, or to its value on entry.
    fn add_equalities(&mut self, unsolved: &[Changing]) {
        for (position, changing) in unsolved.iter().enumerate() {
            let sort = self.terms.sort(changing.before);
            if sort == Sort::INT {
                continue;
            }
            for other in &unsolved[..position] {
                if self.terms.sort(other.before) == sort {
                    self.found
                        .insert(self.terms.eq(changing.before, other.before));
                }
            }
            self.found
                .insert(self.terms.eq(changing.before, changing.entry));
        }
    }
}

/// A candidate in the state where it is assumed, and in the state where it has to be shown.
struct Obligation {
    candidate: Term,
    hypothesis: Term,
    claim: Term,
}

/// Keeps the candidates that follow, in the state `claimed`, from the premises and from all of them
/// in the state `assumed`.
pub(super) fn sift(
    terms: &mut Terms,
    premises: &[Term],
    candidates: &mut Vec<Term>,
    mut assumed: Option<&mut Substitution>,
    claimed: &mut Substitution,
    budget: &Budget,
) -> Limited<()> {
    let mut assertions = Vec::new();
    for &premise in premises {
        assertions.push(Assertion::plain(open_reads(terms, premise, budget)?));
    }
    let mut context = Context::auxiliary();
    let mut queue = Vec::new();
    for &candidate in candidates.iter() {
        let hypothesis = match &mut assumed {
            Some(state) => state.apply(terms, candidate),
            None => Term::TRUE,
        };
        let claim = claimed.apply(terms, candidate);
        queue.push(Obligation {
            candidate,
            hypothesis: open_reads(terms, hypothesis, budget)?,
            claim: open_reads(terms, claim, budget)?,
        });
    }
    // How many at the end of the queue have been shown since one was last dropped.
    let mut shown = 0;
    while shown < queue.len() {
        let claim = queue[0].claim;
        let mut assumptions: Vec<Term> = queue.iter().map(|other| other.hypothesis).collect();
        assumptions.push(terms.not(claim));
        if claim != Term::TRUE
            && let Outcome::Model(model) =
                context.check(terms, &assertions, &assumptions, &mut [], budget)?
        {
            // One counterexample often breaks many claims.
            let mut evaluator = Evaluator::default();
            queue.remove(0);
            queue.retain(|other| {
                let value = evaluator.value(terms, &model, other.claim, budget);
                value.map_or(true, |value| value.is_true())
            });
            shown = 0;
        } else {
            queue.rotate_left(1);
            shown += 1;
        }
    }
    *candidates = queue.iter().map(|kept| kept.candidate).collect();
    Ok(())
}
