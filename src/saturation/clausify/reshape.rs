//! Unfolding and flattening: two opposite ways to trade definitions against the size of terms.
//!
//! ```text
//! unfolding      double(X) = plus(X, X)      becomes      p(plus(a, a))
//!                p(double(a))
//!
//! flattening     p(f(g(a)))                  becomes      g(a) = c1
//!                                                         f(c1) = c2
//!                                                         p(c2)
//! ```
//!
//! Both keep satisfiability in both directions. Which of them helps depends on the problem, so each
//! strategy chooses a [`Shape`].

use super::definitions::has_form_of_definition;
use super::formula::{Formula, terms_of};
use crate::logic::{Budget, IdMap, IdSet, Limited, Op, Sort, Symbol, Term, Terms};
use crate::proof::{Derivation, Rule, StepId};

/// A round unfolds only definitions that do not depend on each other, so a chain takes several.
/// Each round can multiply the size of terms, which is why there are few.
const UNFOLDING_ROUNDS: usize = 6;

/// A definition whose body has more distinct subterms than this is kept: unfolding would copy the
/// body into every use.
const LARGEST_UNFOLDED_BODY: usize = 30;

/// The cost of rebuilding or naming one subterm.
const TICKS_PER_SUBTERM: u64 = 20;

/// The form in which a strategy wants its clauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// As clausification left them.
    AsGiven,
    /// Functions that a unit equation defines are replaced by their definitions.
    Unfolded,
    /// The ground subterms of the goals get names. Other terms are then rewritten to these small
    /// constants, which draws the search towards the goals.
    FlatGoals,
    /// All ground subterms get names. Saturation with the array axioms terminates on such clauses.
    Flat,
}

/// Brings the clauses into `shape`. Those that remain keep their order, and new ones go in front.
pub fn reshape(
    terms: &mut Terms,
    derivation: &mut Derivation,
    clauses: &mut Vec<Formula>,
    shape: Shape,
    budget: &Budget,
) -> Limited<()> {
    match shape {
        Shape::AsGiven => Ok(()),
        Shape::Unfolded => unfold(terms, derivation, clauses, budget),
        Shape::FlatGoals => flatten(terms, derivation, clauses, Flatten::Goals, budget),
        Shape::Flat => flatten(terms, derivation, clauses, Flatten::AllClauses, budget),
    }
}

/// A unit clause `f(X1, ..., Xn) = body`, where `f` does not occur in `body`.
#[derive(Clone, Copy)]
struct FunctionDefinition {
    /// The side `f(X1, ..., Xn)`.
    head: Term,
    body: Term,
    /// The proof step of the clause.
    step: StepId,
}

/// Definitions that can be unfolded in one pass, since no body has a symbol that one of them
/// defines.
#[derive(Default)]
struct IndependentDefinitions {
    by_symbol: IdMap<Symbol, FunctionDefinition>,
    symbols_in_bodies: IdSet<Symbol>,
}

impl IndependentDefinitions {
    /// Adds the clause if it is a definition, read either way round, that is independent of the
    /// others. Returns whether it was added.
    fn try_add(&mut self, terms: &Terms, clause: &Formula) -> bool {
        let (Op::Eq, &[left, right]) = (terms.op(clause.term), terms.args(clause.term)) else {
            return false;
        };
        for (head, body) in [(left, right), (right, left)] {
            let step = clause.step;
            if has_form_of_definition(terms, head, body)
                && self.add_if_independent(terms, FunctionDefinition { head, body, step })
            {
                return true;
            }
        }
        false
    }

    /// Adds a definition unless it is too large, recursive, or tied to another one. Returns whether
    /// it was added.
    fn add_if_independent(&mut self, terms: &Terms, definition: FunctionDefinition) -> bool {
        let Some(symbol) = terms.head(definition.head) else {
            return false;
        };
        let subterms = terms.subterms(&[definition.body]);
        let heads = subterms.iter().filter_map(|&term| terms.head(term));
        let used: Vec<Symbol> = heads.collect();

        let is_defined = |symbol: &Symbol| self.by_symbol.contains_key(symbol);
        let can_be_unfolded = subterms.len() <= LARGEST_UNFOLDED_BODY
            && !used.contains(&symbol)
            && !is_defined(&symbol)
            && !self.symbols_in_bodies.contains(&symbol)
            && !used.iter().any(is_defined);
        if can_be_unfolded {
            self.by_symbol.insert(symbol, definition);
            self.symbols_in_bodies.extend(used);
        }
        can_be_unfolded
    }

    /// The clause with each use of a defined symbol replaced by the body of its definition.
    fn unfold_in(
        &self,
        terms: &mut Terms,
        derivation: &mut Derivation,
        clause: Formula,
        budget: &Budget,
    ) -> Limited<Formula> {
        let mut used = Vec::new();
        let mut memo = IdMap::default();
        let unfolded = terms.transform(clause.term, &mut memo, |terms, term, args| {
            let symbol = terms.head(term);
            let Some(definition) = symbol.and_then(|symbol| self.by_symbol.get(&symbol)) else {
                return terms.with_args(term, args);
            };
            used.push(definition.step);
            let parameters = terms.owned_args(definition.head);
            terms.substitute(definition.body, &parameters, args)
        });
        budget.spend(TICKS_PER_SUBTERM * memo.len() as u64)?;

        used.sort_unstable();
        used.dedup();
        Ok(clause.derive_using(unfolded, Rule::Unfolding, &used, derivation))
    }
}

/// Takes function definitions out of the clauses, and unfolds them in all the others.
fn unfold(
    terms: &mut Terms,
    derivation: &mut Derivation,
    clauses: &mut Vec<Formula>,
    budget: &Budget,
) -> Limited<()> {
    for _ in 0..UNFOLDING_ROUNDS {
        let mut definitions = IndependentDefinitions::default();
        clauses.retain(|clause| !definitions.try_add(terms, clause));
        if definitions.by_symbol.is_empty() {
            break;
        }
        for clause in clauses.iter_mut() {
            *clause = definitions.unfold_in(terms, derivation, *clause, budget)?;
        }
    }
    Ok(())
}

/// Which clauses to flatten.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flatten {
    Goals,
    AllClauses,
}

/// Replaces each ground application of a function by a new constant, innermost first, and puts the
/// equations that define those constants in front of the clauses.
fn flatten(
    terms: &mut Terms,
    derivation: &mut Derivation,
    clauses: &mut Vec<Formula>,
    which: Flatten,
    budget: &Budget,
) -> Limited<()> {
    let is_chosen = |terms: &Terms, clause: &Formula| {
        (which == Flatten::AllClauses || clause.is_goal) && !is_flat_equation(terms, clause.term)
    };
    let mut chosen = clauses.clone();
    chosen.retain(|clause| is_chosen(terms, clause));

    // The flat form of each subterm. As the memo of `transform`, it acts as a substitution.
    let mut flat_forms = IdMap::default();
    let mut defining_steps = IdMap::default();
    let mut definitions = Vec::new();
    // Arguments are listed first, so those of a term have their names by the time it gets its own.
    for term in terms.subterms(&terms_of(&chosen)) {
        budget.spend(TICKS_PER_SUBTERM)?;
        let sort = terms.sort(term);
        if sort == Sort::BOOL || !terms.is_closed(term) || terms.args(term).is_empty() {
            continue;
        }
        let application = terms.transform(term, &mut flat_forms, Terms::with_args);
        let name = terms.name_for("c", application);
        flat_forms.insert(term, name);

        let equation = terms.make(Op::Eq, &[application, name]);
        let mut definition = Formula::introduce(equation, Rule::Definition, derivation);
        definition.is_goal = which == Flatten::Goals;
        defining_steps.insert(term, definition.step);
        definitions.push(definition);
    }

    for clause in clauses.iter_mut() {
        if !is_chosen(terms, clause) {
            continue;
        }
        let used: Vec<StepId> = terms
            .subterms(&[clause.term])
            .iter()
            .filter_map(|term| defining_steps.get(term).copied())
            .collect();
        budget.spend(TICKS_PER_SUBTERM * used.len() as u64)?;

        let flat = terms.transform(clause.term, &mut flat_forms, Terms::with_args);
        *clause = clause.derive_using(flat, Rule::Naming, &used, derivation);
    }
    clauses.splice(..0, definitions);
    Ok(())
}

/// Whether the clause is `f(a, b) = c` or `a = c` for constants, and so needs no flattening.
fn is_flat_equation(terms: &Terms, clause: Term) -> bool {
    let is_constant = |&term: &Term| terms.is_constant(term);
    let is_flat =
        |&side: &Term| !terms.is_variable(side) && terms.args(side).iter().all(is_constant);
    let sides = terms.args(clause);
    terms.op(clause) == Op::Eq && sides.iter().any(is_constant) && sides.iter().all(is_flat)
}

#[cfg(test)]
mod tests {
    use super::super::clausify_in_full;
    use super::super::testing::Problem;
    use super::*;
    use pretty_assertions::assert_eq;

    /// The clauses of the axioms in this shape. The last axiom is the goal.
    fn reshaped(shape: Shape, axioms: &[&str]) -> Vec<String> {
        let mut problem = Problem::of_axioms(axioms);
        problem.formulas.last_mut().unwrap().is_goal = true;
        problem.formulas = problem.run(clausify_in_full).clauses;
        let clauses = problem.run_in_place(|terms, derivation, clauses, budget| {
            reshape(terms, derivation, clauses, shape, budget)
        });
        problem.texts(&clauses)
    }

    #[test]
    fn a_chain_of_definitions_is_unfolded() {
        let axioms = ["![X]: f(X) = h(X, X)", "![X]: g(X) = f(f(X))", "p(g(a))"];
        let clauses = reshaped(Shape::Unfolded, &axioms);
        assert_eq!(clauses, ["p(h(h(a, a), h(a, a)))"]);
    }

    #[test]
    fn a_recursive_equation_is_not_unfolded() {
        let clauses = reshaped(Shape::Unfolded, &["![X]: f(X) = g(f(X))", "p(f(a))"]);
        assert_eq!(clauses, ["f(X) = g(f(X))", "p(f(a))"]);
    }

    #[test]
    fn flattening_names_ground_terms_in_the_chosen_clauses() {
        let axioms = ["p(f(a))", "q(g(b))"];
        let goals_only = ["c = g(b)", "p(f(a))", "q(c)"];
        assert_eq!(reshaped(Shape::FlatGoals, &axioms), goals_only);
        let all = ["c = f(a)", "c = g(b)", "p(c)", "q(c)"];
        assert_eq!(reshaped(Shape::Flat, &axioms), all);
    }

    #[test]
    fn flat_equations_and_terms_with_variables_get_no_names() {
        let clauses = reshaped(Shape::Flat, &["b = f(a)", "![X]: p(f(X))"]);
        assert_eq!(clauses, ["b = f(a)", "p(f(X))"]);
    }
}
