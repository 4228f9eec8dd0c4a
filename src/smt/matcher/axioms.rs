//! Axioms: universal statements with their compiled triggers, and the lemmas that they give.
//!
//! Besides the input's quantifiers there is one axiom for each sort of arrays. The theory of arrays
//! makes no new reads, but a trigger may be waiting for one:
//!
//! ```text
//! i = j  or  store(a, i, v)[j] = a[j]        where either read exists
//! ```

use super::agenda::Generation;
use super::applications::Applications;
use super::paths::{Paths, Stop};
use super::program::{Compiler, Program, is_matchable};
use crate::logic::{ArrayOp, Budget, Limited, Op, Term, Terms};
use crate::smt::quantifiers::{Quantifier, Trigger, open_subterms, triggers};
use crate::smt::state::State;

/// What an axiom says.
pub enum Statement {
    /// Its body is the sealed one, which is what a proof instantiates.
    Universal(Quantifier),
    /// Its variables are `a`, `i`, `v` and `j`.
    ReadOverWrite,
}

/// A program, with the vertices of the path index that lead to it.
pub struct Entry {
    pub program: Program,
    pub stops: Vec<Stop>,
}

pub struct Axiom {
    pub statement: Statement,
    pub variables: Vec<Term>,
    pub triggers: Vec<Trigger>,
    /// What an instance adds to the generation of its match.
    pub weight: Generation,
    pub entries: Vec<Entry>,
    /// While it is active: the generation at which it became relevant.
    pub generation: Generation,
}

impl Axiom {
    /// The axiom that `literal`, a true `forall` or a false `exists`, states.
    pub fn universal(terms: &mut Terms, literal: Term) -> Axiom {
        let stated = Quantifier::as_it_stands(terms, literal);
        let annotation = terms.annotation(stated.variables[0]);
        let weight = annotation.map_or(0, |annotation| annotation.weight).max(1);

        // Triggers are found in the body as it was written.
        let (_, sealed_body) = terms.binder_parts(stated.atom);
        let sealed = terms.unsealed(sealed_body);
        let body = stated.body;
        let mut quantifier = Quantifier {
            body: sealed.as_ref().map_or(sealed_body, |sealed| sealed.body),
            ..stated
        };
        let variables = quantifier.variables.clone();
        let patterns = sealed.map(|sealed| sealed.patterns).unwrap_or_default();
        let triggers = triggers::of_sealed(terms, &quantifier, &patterns);
        quantifier.body = body;
        Axiom {
            statement: Statement::Universal(quantifier),
            variables,
            triggers,
            weight,
            entries: Vec::new(),
            generation: 0,
        }
    }

    /// The axiom for the sort of this write.
    pub fn read_over_write(terms: &mut Terms, write: Term) -> Axiom {
        let [array, index, value] = terms.operands(write);
        let variables =
            [array, index, value, index].map(|part| terms.variable("x", terms.sort(part)));
        let [after, before] = reads_around_write(terms, variables);
        let write = terms.args(after)[0];
        Axiom {
            statement: Statement::ReadOverWrite,
            variables: variables.to_vec(),
            triggers: vec![vec![after], vec![write, before]],
            // Its instances are finitely many, so they need not age.
            weight: 0,
            entries: Vec::new(),
            generation: 0,
        }
    }

    pub fn compile(
        &mut self,
        state: &mut State,
        terms: &mut Terms,
        applications: &mut Applications,
        paths: &mut Paths,
        budget: &Budget,
    ) -> Limited<()> {
        for trigger in &self.triggers {
            if !trigger.iter().all(|&part| is_matchable(terms, part)) {
                continue;
            }
            let closed = closed_arguments(terms, trigger);
            state.encoder(terms, budget).encode_with_nodes(&closed)?;
            for (position, &start) in trigger.iter().enumerate() {
                let mut others = trigger.clone();
                others.remove(position);
                if let Some((program, own_paths)) =
                    Compiler::new(&state.core, terms, applications, start).finish(others)
                {
                    let stops = own_paths.iter().map(|path| paths.end_of(path)).collect();
                    self.entries.push(Entry { program, stops });
                }
            }
        }
        Ok(())
    }
}

/// `store(a, i, v)[j]` and `a[j]`, which are not simplified.
pub fn reads_around_write(terms: &mut Terms, [array, index, value, other]: [Term; 4]) -> [Term; 2] {
    let write = terms.make(Op::Array(ArrayOp::Store), &[array, index, value]);
    [write, array].map(|read| terms.make(Op::Array(ArrayOp::Select), &[read, other]))
}

/// The closed terms that a match compares with.
fn closed_arguments(terms: &Terms, trigger: &[Term]) -> Vec<Term> {
    let mut applications = trigger.to_vec();
    applications.extend(trigger.iter().flat_map(|&part| open_subterms(terms, part)));
    applications.retain(|&term| is_matchable(terms, term));
    let arguments = applications
        .iter()
        .flat_map(|&application| terms.args(application));
    arguments
        .copied()
        .filter(|&argument| terms.is_closed(argument))
        .collect()
}
