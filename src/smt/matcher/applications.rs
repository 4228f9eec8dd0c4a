//! The relevant applications, indexed for matching: by operator, by class, and by the class of an
//! argument.
//!
//! Of several congruent applications one is enough, since all have the same matches. The others are
//! *shadowed*.

use super::agenda::Generation;
use crate::logic::{IdMap, Op, Sort, Term, Terms, hash_ids};
use crate::smt::core::Core;
use crate::smt::egraph::{EGraph, Node};
use smallvec::SmallVec;

/// An operator at one list of sorts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Head(u32);

/// One argument of a head.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    pub head: Head,
    pub position: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ApplicationId(u32);

pub struct Application {
    pub head: Head,
    pub node: Node,
    pub arguments: SmallVec<[Node; 4]>,
    pub generation: Generation,
    is_shadowed: bool,
}

enum Change {
    Added,
    Shadowed(ApplicationId),
    Signed(u64),
}

/// What is known of one node.
#[derive(Clone, Default)]
struct Entry {
    own: Option<ApplicationId>,
    /// The applications that have this very node as an argument.
    users: Vec<ApplicationId>,
}

/// The answer to a lookup.
pub type Found = SmallVec<[ApplicationId; 8]>;

#[derive(Default)]
pub struct Applications {
    all: Vec<Application>,
    /// By operator, sort of the first argument, and number of arguments.
    heads: IdMap<(Op, Sort, usize), Head>,
    by_head: Vec<Vec<ApplicationId>>,
    by_node: Vec<Entry>,
    /// By a hash of the head and the classes of the arguments.
    signatures: IdMap<u64, ApplicationId>,
    /// For each closed term of a trigger, the places where it stands.
    expected: IdMap<Node, Vec<Place>>,
    changes: Vec<Change>,
    /// Work that has not been charged to a budget yet.
    pub ticks: std::cell::Cell<u64>,
}

impl std::ops::Index<ApplicationId> for Applications {
    type Output = Application;

    fn index(&self, id: ApplicationId) -> &Application {
        &self.all[id.0 as usize]
    }
}

/// Adding and removing.
impl Applications {
    /// The head of a term or a pattern that has arguments.
    pub fn head(&mut self, terms: &Terms, term: Term) -> Head {
        let args = terms.args(term);
        let key = (terms.op(term), terms.sort(args[0]), args.len());
        *self.heads.entry(key).or_insert_with(|| {
            self.by_head.push(Vec::new());
            Head(self.by_head.len() as u32 - 1)
        })
    }

    /// Adds a term that is an application in the e-graph.
    pub fn add(
        &mut self,
        core: &Core,
        terms: &Terms,
        term: Term,
        generation: Generation,
    ) -> ApplicationId {
        let id = ApplicationId(self.all.len() as u32);
        let application = Application {
            head: self.head(terms, term),
            node: core.node(term),
            arguments: terms.args(term).iter().map(|&arg| core.node(arg)).collect(),
            generation,
            is_shadowed: false,
        };
        self.by_node.resize(core.graph.count(), Entry::default());
        self.by_node[application.node.index()].own = Some(id);
        for argument in &application.arguments {
            self.by_node[argument.index()].users.push(id);
        }
        self.by_head[application.head.0 as usize].push(id);
        self.all.push(application);
        self.changes.push(Change::Added);
        id
    }

    /// Notes that some trigger has a closed term in this place.
    pub fn expect(&mut self, node: Node, place: Place) {
        let places = self.expected.entry(node).or_default();
        if !places.contains(&place) {
            places.push(place);
        }
    }

    /// Shadows an application if another one is congruent to it. Returns whether it is shadowed.
    pub fn shadow_if_congruent(&mut self, graph: &EGraph, id: ApplicationId) -> bool {
        if self[id].is_shadowed {
            return true;
        }
        let classes = |application: &Application| -> SmallVec<[Node; 4]> {
            application
                .arguments
                .iter()
                .map(|&argument| graph.root(argument))
                .collect()
        };
        let own = classes(&self[id]);
        let signature = hash_ids((self[id].head, &own));
        let other = *self.signatures.entry(signature).or_insert_with(|| {
            self.changes.push(Change::Signed(signature));
            id
        });
        let is_congruent = self[other].head == self[id].head && classes(&self[other]) == own;
        // One of a later generation must not stand in for this one, or its matches would wait.
        if other == id
            || !is_congruent
            || self[other].is_shadowed
            || self[other].generation > self[id].generation
        {
            return false;
        }
        self.all[id.0 as usize].is_shadowed = true;
        self.changes.push(Change::Shadowed(id));
        true
    }

    pub fn mark(&self) -> usize {
        self.changes.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        for change in self.changes.drain(mark..).rev() {
            match change {
                Change::Shadowed(id) => self.all[id.0 as usize].is_shadowed = false,
                Change::Signed(signature) => drop(self.signatures.remove(&signature)),
                Change::Added => {
                    let application = self.all.pop().expect("it was added");
                    self.by_head[application.head.0 as usize].pop();
                    self.by_node[application.node.index()].own = None;
                    for argument in application.arguments {
                        self.by_node[argument.index()].users.pop();
                    }
                }
            }
        }
    }
}

/// Lookups. Each walks round a class or along the list of a head, whichever is shorter.
impl Applications {
    pub fn of_node(&self, node: Node) -> Option<ApplicationId> {
        self.by_node.get(node.index())?.own
    }

    /// The applications that may match anew, now that a node has joined another class: its own
    /// users, and those of the class that have it where a trigger has the node.
    pub fn affected_by_move(&self, graph: &EGraph, node: Node) -> Found {
        let mut affected = Found::from_slice(self.users_of_node(node));
        for &place in self.expected.get(&node).into_iter().flatten() {
            affected.extend(self.using(graph, place, node));
        }
        affected
    }

    fn users_of_node(&self, node: Node) -> &[ApplicationId] {
        self.by_node
            .get(node.index())
            .map_or(&[], |entry| &entry.users)
    }

    pub fn with_head(&self, head: Head) -> Found {
        self.visible(self.by_head[head.0 as usize].iter().copied(), |_| true)
    }

    /// The applications of `head` in the class of `member`.
    pub fn in_class(&self, graph: &EGraph, head: Head, member: Node) -> Found {
        let listed = &self.by_head[head.0 as usize];
        let root = graph.root(member);
        if listed.len() < graph.weight(root) {
            return self.visible(listed.iter().copied(), |application| {
                graph.root(application.node) == root
            });
        }
        let members = graph.class(root).filter_map(|node| self.of_node(node));
        self.visible(members, |application| application.head == head)
    }

    /// The applications that have the class of `member` in this place.
    pub fn using(&self, graph: &EGraph, place: Place, member: Node) -> Found {
        let listed = &self.by_head[place.head.0 as usize];
        let root = graph.root(member);
        let fits = |application: &Application| {
            application.head == place.head
                && graph.root(application.arguments[place.position]) == root
        };
        if listed.len() < graph.weight(root) {
            return self.visible(listed.iter().copied(), fits);
        }
        self.visible(
            graph
                .class(root)
                .flat_map(|node| self.users_of_node(node))
                .copied(),
            fits,
        )
    }

    fn visible(
        &self,
        ids: impl Iterator<Item = ApplicationId>,
        fits: impl Fn(&Application) -> bool,
    ) -> Found {
        let mut looks = 1;
        let found = ids
            .inspect(|_| looks += 1)
            .filter(|&id| !self[id].is_shadowed && fits(&self[id]))
            .collect();
        self.ticks.set(self.ticks.get() + looks);
        found
    }
}
