//! Fewer and simpler clauses with the same verdict.
//!
//! ```text
//! P(x) => Q(x + 1),   Q(y) and y < 9 => P(y)          becomes          P(x) and x < 8 => P(x + 1)
//! ```
//!
//! Predicates are *inlined* for as long as that does not multiply the clauses much. A loop then has one
//! predicate, and a clause for each way round it.

use super::{Application, Clause, PredicateId, System, constant_like, slice};
use crate::logic::{Budget, IdMap, Limited, Op, OrderedSet, Term, Terms};
use crate::programs::{Substitution, is_linear_operation};
use crate::smt::Preprocessor;

/// Inlining may turn some clauses into this many, if that is more than there were. Each clause has a
/// solver of its own, so the paths through a long row of branches are better kept apart.
const MOST_PRODUCTS: usize = 12;
/// Nor may it give a clause more premises than this, unless one has as many already.
const MOST_PREMISES: usize = 4;
/// The cost of an argument or a subterm in a clause that is rebuilt.
const TICKS_FOR_A_TERM: u64 = 30;

/// Which clauses of the original system one stands for: a tree in preorder, in which each clause is
/// followed by what derives its premises. `None` is a premise that is left.
pub type Outline = Vec<Option<usize>>;

/// What has become of a predicate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Kept,
    Inlined,
    /// No derivation concludes it.
    Underivable,
    /// The error does not depend on it.
    Irrelevant,
}

pub struct Reduced {
    /// It has the same predicates, with some of their parameters. Each clause has variables of its own.
    pub system: System,
    /// By clause.
    pub outlines: Vec<Outline>,
    /// By predicate.
    pub fates: Vec<Fate>,
    /// By predicate: what holds of the parameters that were dropped for having only one value.
    pub constants: Vec<Term>,
    /// The inlined predicates, each after those that its clauses have as premises.
    pub inlined: Vec<PredicateId>,
}

#[derive(Clone)]
struct Entry {
    clause: Clause,
    outline: Outline,
}

struct Inliner<'a> {
    terms: &'a mut Terms,
    budget: &'a Budget,
    /// Those that have been replaced are `None`.
    entries: Vec<Option<Entry>>,
    /// By predicate, the positions of the entries with it as the head, and of those with it as a premise.
    producers: Vec<OrderedSet<usize>>,
    consumers: Vec<OrderedSet<usize>>,
}

pub fn reduce(terms: &mut Terms, original: &System, budget: &Budget) -> Limited<Reduced> {
    let mut fates = fates(original);
    let count = original.predicates.len();
    let mut inliner = Inliner {
        terms,
        budget,
        entries: Vec::new(),
        producers: vec![OrderedSet::default(); count],
        consumers: vec![OrderedSet::default(); count],
    };
    for (position, clause) in original.clauses.iter().enumerate() {
        if clause
            .applications()
            .all(|application| fates[application.predicate] == Fate::Kept)
        {
            let outline = std::iter::once(Some(position))
                .chain(clause.premises.iter().map(|_| None))
                .collect();
            let copy = clause.renamed(inliner.terms);
            let clause = solved(inliner.terms, &copy, budget)?;
            inliner.add(Entry { clause, outline });
        }
    }

    // The cheapest go first, so that of a cycle it is the head that stays.
    let mut limit = 1;
    while limit <= MOST_PRODUCTS {
        let mut has_inlined = false;
        for (predicate, fate) in fates.iter_mut().enumerate().skip(1) {
            let may_go = *fate == Fate::Kept && original.predicates[predicate].head_of.is_none();
            if may_go && inliner.is_worth_inlining(predicate, limit) {
                inliner.inline(predicate)?;
                *fate = Fate::Inlined;
                has_inlined = true;
            }
        }
        limit = if has_inlined { 1 } else { limit + 1 };
    }

    let mut system = System {
        predicates: original.predicates.clone(),
        clauses: Vec::new(),
    };
    let mut outlines = Vec::new();
    for Entry { clause, outline } in inliner.entries.into_iter().flatten() {
        system.clauses.push(solved(terms, &clause, budget)?);
        outlines.push(outline);
    }
    let constants = slice::propagate_constants(terms, &mut system, budget)?;
    for clause in &mut system.clauses {
        let linear = linearised(terms, clause);
        *clause = solved(terms, &linear, budget)?;
    }
    slice::drop_unused_parameters(terms, &mut system);
    let inlined = in_order(original, &fates);
    Ok(Reduced {
        system,
        outlines,
        fates,
        constants,
        inlined,
    })
}

/// Tells the predicates that matter from the others, by the graph alone.
fn fates(system: &System) -> Vec<Fate> {
    let mut fates = vec![Fate::Underivable; system.predicates.len()];
    let consumers = system.consumers();
    let is_usable = |clause: &Clause, fates: &[Fate]| {
        clause
            .premises
            .iter()
            .all(|premise| fates[premise.predicate] != Fate::Underivable)
    };
    let mut pending: Vec<usize> = (0..system.clauses.len()).collect();
    while let Some(position) = pending.pop() {
        let clause = &system.clauses[position];
        if fates[clause.head.predicate] == Fate::Underivable && is_usable(clause, &fates) {
            fates[clause.head.predicate] = Fate::Irrelevant;
            pending.extend(&consumers[clause.head.predicate]);
        }
    }

    let producers = system.producers();
    let mut needed = vec![System::ERROR];
    while let Some(predicate) = needed.pop() {
        if std::mem::replace(&mut fates[predicate], Fate::Kept) != Fate::Kept {
            let clauses = producers[predicate]
                .iter()
                .map(|&position| &system.clauses[position]);
            let premises = clauses
                .filter(|clause| is_usable(clause, &fates))
                .flat_map(|clause| &clause.premises);
            needed.extend(premises.map(|premise| premise.predicate));
        }
    }
    fates
}

/// The inlined predicates in topological order. A cycle among them has a clause that can never apply,
/// and is cut anywhere.
fn in_order(system: &System, fates: &[Fate]) -> Vec<PredicateId> {
    let producers = system.producers();
    let mut is_visited: Vec<bool> = fates.iter().map(|&fate| fate != Fate::Inlined).collect();
    let mut order = Vec::new();
    let mut pending: Vec<(PredicateId, bool)> = (0..fates.len())
        .map(|predicate| (predicate, false))
        .collect();
    while let Some((predicate, is_done)) = pending.pop() {
        if is_done {
            order.push(predicate);
        } else if !std::mem::replace(&mut is_visited[predicate], true) {
            pending.push((predicate, true));
            let premises = producers[predicate]
                .iter()
                .flat_map(|&position| &system.clauses[position].premises);
            pending.extend(premises.map(|premise| (premise.predicate, false)));
        }
    }
    order
}

impl Inliner<'_> {
    fn add(&mut self, entry: Entry) {
        if entry.clause.constraint == Term::FALSE {
            return;
        }
        let position = self.entries.len();
        self.producers[entry.clause.head.predicate].insert(position);
        for premise in &entry.clause.premises {
            self.consumers[premise.predicate].insert(position);
        }
        self.entries.push(Some(entry));
    }

    fn take(&mut self, position: usize) -> Entry {
        let entry = self.entries[position]
            .take()
            .expect("the lists have only live entries");
        self.producers[entry.clause.head.predicate].swap_remove(&position);
        for premise in &entry.clause.premises {
            self.consumers[premise.predicate].swap_remove(&position);
        }
        entry
    }

    fn premises(&self, position: usize) -> &[Application] {
        self.entries[position]
            .as_ref()
            .map_or(&[], |entry| &entry.clause.premises)
    }

    fn is_worth_inlining(&self, predicate: PredicateId, limit: usize) -> bool {
        let (producers, consumers) = (&self.producers[predicate], &self.consumers[predicate]);
        if !producers.is_disjoint(consumers) {
            return false;
        }
        let widest = producers
            .iter()
            .map(|&position| self.premises(position).len())
            .max()
            .unwrap_or(0);
        let mut products = 0usize;
        for &position in consumers {
            let premises = self.premises(position);
            let uses = premises
                .iter()
                .filter(|premise| premise.predicate == predicate)
                .count();
            if premises.len() - uses + uses * widest > MOST_PREMISES.max(premises.len()).max(widest)
            {
                return false;
            }
            products = products.saturating_add(producers.len().saturating_pow(uses as u32));
        }
        products <= limit
            || (limit == MOST_PRODUCTS && products < producers.len() + consumers.len())
    }

    fn inline(&mut self, predicate: PredicateId) -> Limited<()> {
        let producers: Vec<Entry> = self.producers[predicate]
            .clone()
            .into_iter()
            .map(|position| self.take(position))
            .collect();
        // Along a chain each clause is used once, and to copy the growing one would be quadratic.
        let mut needs_copies = producers.len() > 1;
        while let Some(&position) = self.consumers[predicate].last() {
            let consumer = self.take(position);
            let is_last = self.consumers[predicate].is_empty();
            let uses = consumer
                .clause
                .premises
                .iter()
                .filter(|premise| premise.predicate == predicate)
                .count();
            needs_copies |= !is_last || uses > 1;
            for producer in &producers {
                let mut resolvent = self.resolve(producer, &consumer, needs_copies)?;
                if needs_copies {
                    resolvent.clause = resolvent.clause.renamed(self.terms);
                }
                self.add(resolvent);
            }
        }
        Ok(())
    }

    /// `consumer`, with `producer` in place of the first premise that this concludes.
    fn resolve(&mut self, producer: &Entry, consumer: &Entry, needs_copy: bool) -> Limited<Entry> {
        let terms = &mut *self.terms;
        let known = terms.count();
        let source = if needs_copy {
            producer.clause.renamed(terms)
        } else {
            producer.clause.clone()
        };
        let premises = &consumer.clause.premises;
        let slot = premises
            .iter()
            .position(|premise| premise.predicate == source.head.predicate)
            .expect("it is a consumer");

        let mut images = IdMap::default();
        let mut unmatched = Vec::new();
        for (&arg, &value) in premises[slot].args.iter().zip(&source.head.args) {
            if terms.is_constant(arg) && !images.contains_key(&arg) {
                images.insert(arg, value);
            } else {
                unmatched.push([arg, value]);
            }
        }
        let mut substitution = Substitution { images };
        let mut clause = consumer.clause.map(|term| substitution.apply(terms, term));
        let mut conjuncts = vec![source.constraint, clause.constraint];
        for [arg, value] in unmatched {
            let arg = substitution.apply(terms, arg);
            conjuncts.push(terms.eq(arg, value));
        }
        clause.constraint = terms.and(&conjuncts);
        clause.premises.splice(slot..=slot, source.premises);

        let mut outline = consumer.outline.clone();
        let holes = outline
            .iter()
            .enumerate()
            .filter(|(_, node)| node.is_none());
        let hole = holes
            .map(|(position, _)| position)
            .nth(slot)
            .expect("each premise has a hole");
        outline.splice(hole..=hole, producer.outline.iter().copied());
        self.budget.spend(
            TICKS_FOR_A_TERM * (substitution.images.len() + terms.count() - known) as u64
                + outline.len() as u64,
        )?;
        Ok(Entry { clause, outline })
    }
}

/// The clause without the variables that its constraint defines. The arguments of its premises stay
/// variables, since statements about a predicate are read off them.
fn solved(terms: &mut Terms, clause: &Clause, budget: &Budget) -> Limited<Clause> {
    let mut clause = Clause {
        inputs: Vec::new(),
        ..clause.clone()
    };
    let mut conjuncts = vec![clause.constraint];
    let mut frozen = OrderedSet::default();
    for arg in clause
        .premises
        .iter_mut()
        .flat_map(|premise| &mut premise.args)
    {
        if !terms.is_constant(*arg) || frozen.contains(arg) {
            let variable = constant_like(terms, *arg);
            conjuncts.push(terms.make(Op::Eq, &[variable, *arg]));
            *arg = variable;
        }
        frozen.insert(*arg);
    }

    let mut solver = Preprocessor::default();
    loop {
        let known = solver.definition_count();
        conjuncts = solver.run(
            terms,
            &conjuncts,
            &|constant| frozen.contains(&constant),
            budget,
        )?;
        if solver.definition_count() == known {
            break;
        }
    }
    clause.constraint = terms.and(&conjuncts);
    for arg in &mut clause.head.args {
        *arg = solver.simplify(terms, *arg, budget)?;
    }
    Ok(clause)
}

/// The clause with a new variable for each operation outside linear arithmetic and arrays. That only
/// adds derivations, and a counterexample is replayed on the original clauses.
fn linearised(terms: &mut Terms, clause: &Clause) -> Clause {
    let mut images = IdMap::default();
    clause.map(|root| linear_form(terms, root, &mut images))
}

/// The same for a term. `images` has what its parts have become.
pub fn linear_form(terms: &mut Terms, root: Term, images: &mut IdMap<Term, Term>) -> Term {
    terms.transform(root, images, |terms, term, args| {
        if is_linear_operation(terms, term) {
            terms.with_args(term, args)
        } else {
            terms.fresh("result", &[], terms.sort(term))
        }
    })
}
