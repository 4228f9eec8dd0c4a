//! Relevancy (de Moura and Bjørner, 2007): the terms that the truth of the assertions rests on.
//!
//! ```text
//! p(f(a))  or  q(g(b))      with p(f(a)) true:  f(a) is relevant, and g(b) is not
//! ```
//!
//! Only relevant terms are matched. Relevancy also leads the search: a relevant formula that has no
//! value yet, or no part that accounts for its value, is a *goal*, and each decision serves the
//! oldest goal. Everything else stays unassigned.

use super::agenda::{Agenda, Generation};
use crate::logic::{IdMap, Op, Sort, Term, Terms};
use crate::sat::Lit;
use crate::smt::core::Core;

/// The cost of looking at a term, and at each of its arguments.
const TICKS_FOR_A_LOOK: u64 = 8;

/// A term, with the generation of the formula that it is relevant for.
#[derive(Clone, Copy)]
pub struct Dated {
    pub term: Term,
    pub generation: Generation,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    #[default]
    Irrelevant,
    /// It is relevant, and it is not yet known which of its arguments are.
    Open,
    /// Likewise, but it is a clause, which is true without a literal to say so.
    Claimed,
    Settled,
}

enum Change {
    Status {
        term: Term,
        before: Status,
    },
    /// The variable at this position got a watcher.
    Watched(usize),
}

/// Whether a formula is being looked at for the first time, and so has no watches yet.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Look {
    First,
    Again,
}

/// A point to come back to.
#[derive(Clone, Copy)]
pub struct Mark {
    changes: usize,
    goals: usize,
    settled: usize,
    read: usize,
}

#[derive(Default)]
pub struct Relevancy {
    /// By term.
    statuses: Vec<Status>,
    /// By variable: the open terms that wait for its value.
    watchers: Vec<Vec<Dated>>,
    /// The clauses and terms that are relevant whenever a literal is true.
    roots: IdMap<Lit, Vec<Dated>>,
    goals: Agenda<Term>,
    changes: Vec<Change>,
    pending: Vec<(Dated, Look)>,
    /// How much of the trail has been read.
    read: usize,
    /// The relevant terms other than connectives, oldest first. Each atom among them has a value.
    pub settled: Vec<Dated>,
    /// Work that has not been charged to a budget yet.
    pub ticks: u64,
}

/// Adding to what is relevant.
impl Relevancy {
    /// Makes a clause true, or a term relevant, each time that `lit` is put on the trail.
    pub fn add_root(&mut self, lit: Lit, root: Dated) {
        self.roots.entry(lit).or_default().push(root);
    }

    /// Takes in a clause that the SAT solver has, or any term that is not a disjunction.
    pub fn claim(&mut self, terms: &Terms, root: Dated) {
        if terms.op(root.term) == Op::Or {
            self.raise(root, Status::Claimed);
        } else {
            self.add(terms, root.term, root.generation);
        }
    }

    /// Makes an encoded term relevant.
    pub fn add(&mut self, terms: &Terms, term: Term, generation: Generation) {
        let (term, _) = terms.signed_atom(term);
        self.raise(Dated { term, generation }, Status::Open);
    }

    fn raise(&mut self, dated: Dated, status: Status) {
        if self.status(dated.term) < status {
            self.set_status(dated.term, status);
            self.pending.push((dated, Look::First));
        }
    }

    fn status(&self, term: Term) -> Status {
        self.statuses.get(term.index()).copied().unwrap_or_default()
    }

    pub fn has(&self, term: Term) -> bool {
        self.status(term) != Status::Irrelevant
    }

    fn set_status(&mut self, term: Term, status: Status) {
        if self.statuses.len() <= term.index() {
            self.statuses.resize(term.index() + 1, Status::Irrelevant);
        }
        let before = std::mem::replace(&mut self.statuses[term.index()], status);
        self.changes.push(Change::Status { term, before });
    }
}

/// Following the assignment.
impl Relevancy {
    /// Passes relevancy down as far as the assignment allows. It may assign literals that are forced.
    pub fn propagate(&mut self, core: &mut Core, terms: &Terms) {
        loop {
            // In the order of arrival, so that goals are served in the order of the input.
            let mut next = 0;
            while let Some(&(dated, look)) = self.pending.get(next) {
                next += 1;
                if self.status(dated.term) != Status::Settled {
                    self.look_at(core, terms, dated, look);
                }
            }
            self.pending.clear();
            let Some(&lit) = core.sat.trail().literals().get(self.read) else {
                return;
            };
            self.read += 1;
            let watchers = self.watchers.get(lit.var().index()).into_iter().flatten();
            self.pending
                .extend(watchers.map(|&dated| (dated, Look::Again)));
            for root in self.roots.get(&lit).cloned().unwrap_or_default() {
                self.claim(terms, root);
            }
        }
    }

    fn look_at(&mut self, core: &mut Core, terms: &Terms, dated: Dated, look: Look) {
        let Dated { term, generation } = dated;
        let (op, args) = (terms.op(term), terms.args(term));
        self.ticks += TICKS_FOR_A_LOOK * (1 + args.len() as u64);
        if let Some(lit) = self.missing_value(core, terms, term) {
            // For a conditional formula, that may be its own and then its condition's.
            self.watch(lit, dated);
            return self.goals.push(generation, term);
        }
        match op {
            Op::And | Op::Or if self.needs_one_part(core, terms, term) => {
                return self.seek_deciding_part(core, terms, dated, look);
            }
            Op::Ite => {
                let taken = if core.sat.holds(core.lits[&args[0]]) {
                    args[1]
                } else {
                    args[2]
                };
                self.add(terms, args[0], generation);
                self.add(terms, taken, generation);
            }
            _ if op.is_binder() => {}
            _ => args
                .iter()
                .for_each(|&arg| self.add(terms, arg, generation)),
        }
        if op == Op::Eq && !core.sat.holds(core.lits[&term]) {
            // Arithmetic hears that numbers differ only through one of the equation's bounds.
            core.sat.wake_companions(core.lits[&term]);
        }
        self.set_status(term, Status::Settled);
        if !terms.is_truth_functional(term) {
            self.settled.push(dated);
        }
    }

    /// The literal that must have a value before anything can be said of the arguments of `term`.
    fn missing_value(&self, core: &Core, terms: &Terms, term: Term) -> Option<Lit> {
        let has_literal = terms.sort(term) == Sort::BOOL && self.status(term) != Status::Claimed;
        let own = has_literal.then_some(term);
        let condition = (terms.op(term) == Op::Ite).then(|| terms.args(term)[0]);
        let mut lits = own
            .into_iter()
            .chain(condition)
            .map(|formula| core.lits[&formula]);
        lits.find(|lit| !core.sat.trail().is_assigned(lit.var()))
    }

    /// Whether a junction is a true disjunction or a false conjunction.
    fn needs_one_part(&self, core: &Core, terms: &Terms, junction: Term) -> bool {
        self.status(junction) == Status::Claimed
            || core.sat.holds(core.lits[&junction]) == (terms.op(junction) == Op::Or)
    }

    fn seek_deciding_part(&mut self, core: &mut Core, terms: &Terms, dated: Dated, look: Look) {
        let Dated { term, generation } = dated;
        let trail = core.sat.trail();
        let deciding = ways_to_decide(core, terms, term).filter(|way| trail.is_true(way.lit));
        if let Some(way) = deciding.min_by_key(|way| !self.has(terms.signed_atom(way.part).0)) {
            self.set_status(term, Status::Settled);
            return self.add(terms, way.part, generation);
        }
        let open = ways_to_decide(core, terms, term).filter(|way| !trail.is_false(way.lit));
        let open: smallvec::SmallVec<[Lit; 8]> = open.map(|way| way.lit).collect();
        if let [only] = open[..]
            && core.sat.imply_if_forced(only)
        {
            return self.pending.push((dated, look));
        }
        // A junction that has waited for its own value has no watches on its parts yet.
        let is_watched = |lit: &Lit| {
            let watchers = self.watchers.get(lit.var().index());
            watchers.is_some_and(|watchers| watchers.iter().rev().any(|other| other.term == term))
        };
        if look == Look::First || !open.first().is_some_and(is_watched) {
            open.into_iter().for_each(|lit| self.watch(lit, dated));
            self.goals.push(generation, term);
        }
    }

    fn watch(&mut self, lit: Lit, dated: Dated) {
        let position = lit.var().index();
        if self.watchers.len() <= position {
            self.watchers.resize(position + 1, Vec::new());
        }
        self.watchers[position].push(dated);
        self.changes.push(Change::Watched(position));
    }

    /// A decision that serves the first goal, if any goal is left.
    pub fn next_decision(&mut self, core: &Core, terms: &Terms) -> Option<Lit> {
        while let Some(&goal) = self.goals.first() {
            if self.status(goal) != Status::Settled {
                if let Some(lit) = self.missing_value(core, terms, goal) {
                    return Some(lit.signed(core.sat.preferred(lit)));
                }
                let lits = ways_to_decide(core, terms, goal).map(|way| way.lit);
                let open = lits.filter(|&lit| !core.sat.trail().is_assigned(lit.var()));
                let by_activity = |&first: &Lit, &second: &Lit| {
                    core.sat
                        .activity(second)
                        .total_cmp(&core.sat.activity(first))
                };
                if let Some(lit) = open.min_by(by_activity) {
                    return Some(lit);
                }
            }
            self.goals.take_first();
        }
        None
    }

    pub fn mark(&self) -> Mark {
        Mark {
            changes: self.changes.len(),
            goals: self.goals.mark(),
            settled: self.settled.len(),
            read: self.read,
        }
    }

    pub fn undo_to(&mut self, mark: Mark) {
        for change in self.changes.drain(mark.changes..).rev() {
            match change {
                Change::Status { term, before } => self.statuses[term.index()] = before,
                Change::Watched(position) => drop(self.watchers[position].pop()),
            }
        }
        self.goals.undo_to(mark.goals);
        self.settled.truncate(mark.settled);
        self.read = mark.read;
        self.pending.clear();
    }
}

/// A part of a junction, with the literal that lets it decide the whole.
struct Way {
    part: Term,
    lit: Lit,
}

fn ways_to_decide<'a>(
    core: &'a Core,
    terms: &'a Terms,
    junction: Term,
) -> impl Iterator<Item = Way> + 'a {
    let is_disjunction = terms.op(junction) == Op::Or;
    terms.args(junction).iter().map(move |&part| Way {
        part,
        lit: core.lits[&part].signed(is_disjunction),
    })
}
