//! Arrays that a first-order problem axiomatises itself, recognised up to names and the order of
//! arguments.
//!
//! The sorts are inferred: two positions get one sort only if a term or an equation links them. So
//! every instance over the sorted terms is an instance of the input's axioms.
//!
//! **Refutations.** The input need not have extensionality. But if arrays are only ever asserted to
//! be equal, and no function takes one, then identifying arrays with equal cells turns any model
//! into an extensional one. So the other uses are weakened away, and a refutation of the rest is
//! one of the input.
//!
//! If the input has the three laws of writes (a write of what is there, two writes at one index,
//! and two at different ones), instances of them show that arrays which writes connect are equal
//! once their cells are. Ground formulas need no more of extensionality (Christ and Hoenicke,
//! 2015), so then nothing is weakened.
//!
//! **Models.** Extend each sort of an extensional model to a countably infinite one: indexes and
//! elements by new members, and arrays to all that are constant almost everywhere, the old ones
//! agreeing at new indexes. Ground clauses stay true, and so does a universal that holds of all
//! arrays. That may have inner quantifiers over indexes and elements, as extensionality does, or a Skolem
//! function for one. The sorts can then be identified by bijections. Integers stay as they are.

mod laws;
mod sorts;

use super::normalise::{Macros, Normalised};
use super::quantified::Properties;
use crate::logic::polarity::{NEGATIVE, POSITIVE, polarities};
use crate::logic::{Args, Budget, IdMap, IdSet, Limited, Op, Sort, Symbol, Term, Terms};
use crate::smt::{Assertion, Context, Outcome};
use laws::{Law, Vocabulary, from_same_index, is_other_index, law_of_writes};
use sorts::Sorting;

/// A problem with more quantified clauses has others than the laws of arrays.
const MOST_LAWS: usize = 32;
/// A law of arrays needs an instance or two.
const ROUNDS_FOR_A_LAW: usize = 8;

/// A first-order problem with the two read-over-write axioms, over built-in arrays.
pub struct Axiomatised {
    /// The ground formulas, over sorted copies of their symbols and built-in arrays.
    pub ground: Vec<Term>,
    /// Consequences of those, whose refutation needs only as much extensionality as the input has.
    pub weakened: Vec<Term>,
    /// Whether the input has the three laws of writes.
    pub is_extensional: bool,
    /// The other formulas, likewise sorted, without their outer universal quantifiers. None, if some
    /// fit no sorts.
    universals: Option<Vec<Term>>,
    /// The sorted copies of the symbols that neither read nor write.
    pub symbols: Vec<Symbol>,
    /// What the checker needs to follow the way to `weakened`.
    pub evidence: Vec<Term>,
}

fn matrix(terms: &Terms, formula: Term) -> Term {
    if terms.op(formula) == Op::Forall {
        let (_, body) = terms.binder_parts(formula);
        body
    } else {
        formula
    }
}

/// The first symbols for which both read-over-write axioms are among the clauses.
fn find_vocabulary(terms: &Terms, clauses: &[Term]) -> Option<Vocabulary> {
    let has_both = |words: &Vocabulary| {
        clauses
            .iter()
            .any(|&clause| is_other_index(terms, clause, *words))
    };
    clauses
        .iter()
        .filter_map(|&clause| from_same_index(terms, clause))
        .find(has_both)
}

/// Sorts for all the formulas, or else for those without inner quantifiers, which may still be refuted.
/// Gives the universals that fit them, and whether those are all.
fn sorted(
    terms: &mut Terms,
    ground: &[Term],
    mut universals: Vec<Term>,
    words: Vocabulary,
    budget: &Budget,
) -> Limited<Option<(Sorting, Vec<Term>, bool)>> {
    let count = universals.len();
    if count > MOST_LAWS {
        universals.retain(|&clause| !terms.has_binder(clause));
    }
    loop {
        let all = terms.subterms(&[ground, &universals].concat());
        budget.spend(60 * all.len() as u64)?;
        if let Some(sorting) = Sorting::infer(terms, &all, words) {
            let is_whole = universals.len() == count;
            return Ok(Some((sorting, universals, is_whole)));
        }
        if !universals.iter().any(|&clause| terms.has_binder(clause)) {
            return Ok(None);
        }
        universals.retain(|&clause| !terms.has_binder(clause));
    }
}

/// A clause with an existential in place of each Skolem function: one that only this clause has, always
/// applied to all its variables.
fn without_skolem_functions(terms: &mut Terms, clause: Term, others: &[Term]) -> Term {
    let elsewhere: IdSet<Symbol> = terms.symbols_in(others).collect();
    let variables = terms.free_variables(clause).to_vec();
    let parts = terms.subterms(&[clause]);
    let is_skolem_term = |&part: &Term| {
        let Some(symbol) = terms.head(part) else {
            return false;
        };
        let is_sole_use = parts
            .iter()
            .all(|&other| other == part || terms.head(other) != Some(symbol));
        let takes_all = terms.args(part).iter().all(|arg| variables.contains(arg))
            && terms.free_variables(part) == variables;
        is_sole_use && takes_all && !elsewhere.contains(&symbol) && terms.sort(part) != Sort::BOOL
    };
    let skolem_terms: Vec<Term> = parts.iter().copied().filter(is_skolem_term).collect();
    let chosen: Vec<Term> = skolem_terms
        .iter()
        .map(|&term| terms.variable("chosen", terms.sort(term)))
        .collect();
    let body = terms.replace(clause, skolem_terms.into_iter().zip(chosen.iter().copied()));
    terms.quantify(Op::Exists, &chosen, body)
}

/// Whether a formula holds for all values of its free variables, and whatever its symbols mean.
fn is_valid(terms: &mut Terms, law: Term, budget: &Budget) -> Limited<bool> {
    let variables = terms.free_variables(law).to_vec();
    let constants: Vec<Term> = variables
        .iter()
        .map(|&variable| terms.fresh("any", &[], terms.sort(variable)))
        .collect();
    let instance = terms.substitute(law, &variables, &constants);
    // The model has only some arrays, so it may lack one that the core would find.
    if terms
        .subterms(&[instance])
        .iter()
        .any(|&part| terms.is_variable(part) && terms.is_array_sort(terms.sort(part)))
    {
        return Ok(false);
    }
    let exception = terms.not(instance);
    let problem = Normalised::new(terms, &[exception], |_| false, Macros::Keep, budget)?;
    let assertions: Vec<Assertion> = problem.formulas.into_iter().map(Assertion::plain).collect();
    let mut procedure = Properties::attempting(ROUNDS_FOR_A_LAW);
    let outcome =
        Context::auxiliary().check(terms, &assertions, &[], &mut [&mut procedure], budget)?;
    Ok(matches!(outcome, Outcome::Refuted { .. }))
}

impl Axiomatised {
    /// For formulas over declared sorts, integers and plain symbols.
    pub fn recognise(
        terms: &mut Terms,
        formulas: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Axiomatised>> {
        let mut memo = IdMap::default();
        let mut parts = Vec::new();
        for &formula in formulas {
            parts.push(terms.simplify(formula, &mut memo, budget)?);
        }
        let (open, ground): (Vec<Term>, Vec<Term>) = terms
            .clauses(&parts)
            .into_iter()
            .partition(|&part| terms.has_binder(part));
        let matrices: Vec<Term> = open.iter().map(|&part| matrix(terms, part)).collect();
        let universals = terms.clauses(&matrices);
        let Some(words) = find_vocabulary(terms, &universals) else {
            return Ok(None);
        };
        let Some((mut sorting, universals, is_whole)) =
            sorted(terms, &ground, universals, words, budget)?
        else {
            return Ok(None);
        };
        let ground = sorting.copy_all(terms, &ground);
        let universals = sorting.copy_all(terms, &universals);
        let symbols = sorting.symbols();
        let laws: IdSet<Law> = universals
            .iter()
            .filter_map(|&clause| law_of_writes(terms, clause))
            .collect();
        let is_extensional = Law::ALL.iter().all(|law| laws.contains(law));
        let mut names = Vec::new();
        let weakened = if is_extensional {
            ground.clone()
        } else {
            weaken(terms, &ground, &mut names)
        };
        let evidence = sorting.evidence(terms, &names);
        Ok(Some(Axiomatised {
            weakened,
            ground,
            is_extensional,
            universals: is_whole.then_some(universals),
            symbols,
            evidence,
        }))
    }

    /// Whether so many quantified formulas may all be laws of arrays.
    pub fn may_be_laws(count: usize) -> bool {
        count <= MOST_LAWS
    }

    /// Whether all the other formulas hold of extensional arrays, whatever their other symbols
    /// mean.
    pub fn has_only_array_laws(&self, terms: &mut Terms, budget: &Budget) -> Limited<bool> {
        let Some(universals) = &self.universals else {
            return Ok(false);
        };
        for (position, &clause) in universals.iter().enumerate() {
            if is_valid(terms, clause, budget)? {
                continue;
            }
            let others = [
                &self.ground[..],
                &universals[..position],
                &universals[position + 1..],
            ]
            .concat();
            let law = without_skolem_functions(terms, clause, &others);
            if law == clause || !is_valid(terms, law, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// A function of arrays becomes a constant, and an equation between arrays that may be false only
/// implies itself. `names` gets each new constant with the term that it replaces.
fn weaken(terms: &mut Terms, formulas: &[Term], names: &mut Vec<[Term; 2]>) -> Vec<Term> {
    let signs = polarities(terms, formulas.iter().map(|&formula| (formula, POSITIVE)));
    let mut memo = IdMap::default();
    let mut definitions = Vec::new();
    let mut step = |terms: &mut Terms, term: Term, args: &[Term]| {
        let has_arrays = args.iter().any(|&arg| terms.is_array_sort(terms.sort(arg)));
        let rebuilt = terms.with_args(term, args);
        match terms.op(term) {
            Op::Apply(_) if has_arrays => {
                let name = terms.fresh("opaque", &[], terms.sort(term));
                names.push([name, term]);
                name
            }
            Op::Eq if has_arrays && signs[&term] & NEGATIVE != 0 => {
                let name = terms.fresh("same", &[], Sort::BOOL);
                names.push([name, term]);
                definitions.push(terms.implies(name, rebuilt));
                name
            }
            _ => rebuilt,
        }
    };
    let weakened: Args = formulas
        .iter()
        .map(|&formula| terms.transform(formula, &mut memo, &mut step))
        .collect();
    weakened.into_iter().chain(definitions).collect()
}
