//! Systems of Horn clauses, the form in which the search for invariants sees any program.
//!
//! ```text
//! x = 0                              =>  P(x)
//! P(x)  and  F(x, y)                 =>  P(y)         two premises: the clause is *non-linear*
//! P(x)  and  x < 0                   =>  ERROR
//! ```
//!
//! A system is *safe* if no derivation concludes the error. A clause's variables are uninterpreted
//! constants, and stand for any values.

mod of_program;
mod reduce;
mod slice;

pub use of_program::of_program;
pub use reduce::{Fate, Outline, Reduced, linear_form, reduce};

use super::Substitution;
use super::program::Site;
use crate::logic::{Symbol, Term, Terms};

/// A position in [`System::predicates`].
pub type PredicateId = usize;

#[derive(Clone, Debug, Default)]
pub struct Predicate {
    /// The constants in which statements about it are made.
    pub parameters: Vec<Term>,
    /// The input's own symbol for it.
    pub symbol: Option<Symbol>,
    /// The loop at whose head it holds, in a program that has statements.
    pub head_of: Option<Site>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Application {
    pub predicate: PredicateId,
    pub args: Vec<Term>,
}

/// The premises and the constraint imply the head.
#[derive(Clone, Debug)]
pub struct Clause {
    pub premises: Vec<Application>,
    pub constraint: Term,
    pub head: Application,
    /// The variables whose values a counterexample shows.
    pub inputs: Vec<Term>,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub struct System {
    pub predicates: Vec<Predicate>,
    pub clauses: Vec<Clause>,
}

impl Default for System {
    fn default() -> System {
        System {
            predicates: vec![Predicate::default()],
            clauses: Vec::new(),
        }
    }
}

impl System {
    /// It has no parameters, and is no premise.
    pub const ERROR: PredicateId = 0;

    /// Puts the arguments of an application for the parameters of its predicate.
    pub(super) fn at(&self, application: &Application) -> Substitution {
        let parameters = self.predicates[application.predicate]
            .parameters
            .iter()
            .copied();
        Substitution::new(parameters.zip(application.args.iter().copied()))
    }

    /// By predicate, the positions of the clauses that conclude it.
    pub fn producers(&self) -> Vec<Vec<usize>> {
        let mut producers = vec![Vec::new(); self.predicates.len()];
        for (position, clause) in self.clauses.iter().enumerate() {
            producers[clause.head.predicate].push(position);
        }
        producers
    }

    /// By predicate, the positions of the clauses that have it as a premise.
    pub fn consumers(&self) -> Vec<Vec<usize>> {
        let mut consumers = vec![Vec::new(); self.predicates.len()];
        for (position, clause) in self.clauses.iter().enumerate() {
            for premise in &clause.premises {
                consumers[premise.predicate].push(position);
            }
        }
        consumers
    }
}

impl Application {
    pub fn error() -> Application {
        Application {
            predicate: System::ERROR,
            args: Vec::new(),
        }
    }
}

impl Clause {
    /// The premises, and then the head.
    pub fn applications(&self) -> impl Iterator<Item = &Application> {
        self.premises.iter().chain([&self.head])
    }

    /// The constraint and all arguments.
    pub fn roots(&self) -> Vec<Term> {
        let args = self
            .applications()
            .flat_map(|application| &application.args);
        args.copied().chain([self.constraint]).collect()
    }

    pub fn variables(&self, terms: &Terms) -> Vec<Term> {
        constants_in(terms, &self.roots())
    }

    /// The clause with `change` applied to each of its terms.
    pub fn map(&self, mut change: impl FnMut(Term) -> Term) -> Clause {
        let mut copy = self.clone();
        let applications = copy.premises.iter_mut().chain([&mut copy.head]);
        let args = applications.flat_map(|application| &mut application.args);
        for term in args.chain(&mut copy.inputs).chain([&mut copy.constraint]) {
            *term = change(*term);
        }
        copy
    }

    /// A copy with new variables, in which nothing is simplified.
    pub fn renamed(&self, terms: &mut Terms) -> Clause {
        let variables = self.variables(terms).into_iter();
        let mut copies = variables
            .map(|variable| (variable, constant_like(terms, variable)))
            .collect();
        self.map(|term| terms.transform(term, &mut copies, Terms::with_args))
    }
}

/// The uninterpreted constants in some terms, in ascending order.
pub fn constants_in(terms: &Terms, roots: &[Term]) -> Vec<Term> {
    let mut parts = terms.subterms(roots);
    parts.retain(|&part| terms.is_constant(part));
    parts
}

pub fn name_of(terms: &Terms, constant: Term) -> String {
    terms
        .head(constant)
        .map_or("x", |symbol| terms.name(symbol))
        .to_owned()
}

/// A new constant with the name and the sort of another.
pub fn constant_like(terms: &mut Terms, constant: Term) -> Term {
    terms.fresh(&name_of(terms, constant), &[], terms.sort(constant))
}
