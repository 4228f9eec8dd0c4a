//! Formula renaming, after Nonnengart and Weidenbach (2001): names for the subformulas that
//! distribution would multiply.
//!
//! Distributing a disjunction of `n` conjunctions of two atoms gives `2^n` clauses. With a new
//! predicate, a *name*, in place of a conjunction, it gives half as many, and two for the
//! definition:
//!
//! ```text
//! (p1 & q1) | ... | (p5 & q5)        32 clauses
//!
//! (p1 & q1) | ... | def              16 clauses
//! def => p5 & q5                      2 clauses
//! ```
//!
//! A name is defined only in the directions in which it is used (Plaisted and Greenbaum, 1986).
//!
//! Tseitin's transformation would name every subformula. That is linear too, but each name is one
//! more predicate to resolve away, so we count clauses first and name only where the count is high.

use super::formula::{Formula, terms_of};
use crate::logic::polarity::{BOTH, NEGATIVE, POSITIVE, Polarity, polarities};
use crate::logic::{Budget, IdMap, IdSet, Limited, Op, Term, Terms, walk};
use crate::proof::{Derivation, Rule, StepId};
use std::cmp::Reverse;

/// Distribution at one connective may give this many clauses before its operands get names. A lower
/// limit gives fewer clauses but more predicates, and so longer proofs.
const MOST_DISTRIBUTED_CLAUSES: u64 = 24;

/// A subformula that occurs more than once is named if it has more atoms than this. Otherwise each
/// occurrence gets a copy, and nested sharing makes that exponential.
const MOST_ATOMS_IF_SHARED: u64 = 40;

/// Any subformula with more atoms than this is named. Each level of a formula copies the clauses of
/// the level below, which is quadratic in a deep one.
const MOST_ATOMS: u64 = 1000;

/// The cost of estimating the clauses of one operand of a connective.
const TICKS_PER_OPERAND: u64 = 20;

/// Replaces the costly subformulas by names. Each formula comes after the definitions of the names
/// that it is the first to use. The formulas must be simplified.
pub fn name_subformulas(
    terms: &mut Terms,
    derivation: &mut Derivation,
    formulas: &[Formula],
    budget: &Budget,
) -> Limited<Vec<Formula>> {
    let asserted = formulas.iter().map(|formula| (formula.term, POSITIVE));
    let polarity_of = polarities(terms, asserted);
    let chosen = choose_subformulas(terms, formulas, &polarity_of, budget)?;

    let mut namer = Namer {
        terms,
        derivation,
        polarity_of,
        chosen,
        output: Vec::new(),
    };
    let mut memo = IdMap::default();
    for &formula in formulas {
        namer.rename(formula, &mut memo);
    }
    Ok(namer.output)
}

/// How large the clause form of a formula would be.
#[derive(Clone, Copy)]
struct Cost {
    /// The number of clauses for the formula.
    positive: u64,
    /// The number of clauses for its negation.
    negative: u64,
    /// The number of atoms in the formula when it is written out.
    atoms: u64,
}

impl Cost {
    /// The cost of an atom, and so of a subformula that has been named.
    const ATOM: Cost = Cost {
        positive: 1,
        negative: 1,
        atoms: 1,
    };

    /// The cost of a connective or a quantifier, from the costs of its subformulas.
    ///
    /// A conjunction has the clauses of all its operands. A disjunction has one for each way to
    /// choose a clause from every operand.
    fn of(connective: Op, parts: &[Cost]) -> Cost {
        let positives = parts.iter().map(|part| part.positive);
        let negatives = parts.iter().map(|part| part.negative);
        let (positive, negative) = match (connective, parts) {
            (Op::Not, [inner]) => (inner.negative, inner.positive),
            (Op::And, _) => (sum(positives), product(negatives)),
            (Op::Or, _) => (product(positives), sum(negatives)),
            // `a <=> b` is `ite(a, b, ~b)`.
            (Op::Eq, [a, b]) => (
                a.clauses_of_cases(b.positive, b.negative),
                a.clauses_of_cases(b.negative, b.positive),
            ),
            (Op::Ite, [condition, then, otherwise]) => (
                condition.clauses_of_cases(then.positive, otherwise.positive),
                condition.clauses_of_cases(then.negative, otherwise.negative),
            ),
            // A quantifier costs what its body does.
            _ => (product(positives), product(negatives)),
        };
        Cost {
            positive,
            negative,
            atoms: parts.iter().map(|part| part.atoms).sum(),
        }
    }

    /// The number of clauses of `(~self | then) & (self | otherwise)`, given those of the two
    /// cases.
    fn clauses_of_cases(self, then: u64, otherwise: u64) -> u64 {
        let if_true = self.negative.saturating_mul(then);
        let if_false = self.positive.saturating_mul(otherwise);
        if_true.saturating_add(if_false)
    }

    /// Whether a formula of this cost gives too many clauses, with a sign that it occurs with.
    fn is_excessive(self, polarity: Polarity) -> bool {
        (polarity & POSITIVE != 0 && self.positive > MOST_DISTRIBUTED_CLAUSES)
            || (polarity & NEGATIVE != 0 && self.negative > MOST_DISTRIBUTED_CLAUSES)
    }
}

fn sum(counts: impl Iterator<Item = u64>) -> u64 {
    counts.fold(0, u64::saturating_add)
}

fn product(counts: impl Iterator<Item = u64>) -> u64 {
    counts.fold(1, u64::saturating_mul)
}

/// The operands of a connective, or the body of a quantifier. An atom has none.
fn subformulas(terms: &Terms, formula: Term) -> &[Term] {
    let args = terms.args(formula);
    if terms.op(formula).is_binder() {
        &args[args.len() - 1..]
    } else if terms.is_connective(formula) {
        args
    } else {
        &[]
    }
}

/// Decides which subformulas get names. It goes from the atoms upwards, so that a subformula which
/// has been chosen counts as an atom in those around it.
fn choose_subformulas(
    terms: &Terms,
    formulas: &[Formula],
    polarity_of: &IdMap<Term, Polarity>,
    budget: &Budget,
) -> Limited<IdSet<Term>> {
    // These are listed with each subformula before the formulas that contain it.
    let mut compounds = terms.subterms_where(&terms_of(formulas), |term| terms.is_connective(term));
    compounds.retain(|&term| !subformulas(terms, term).is_empty());

    let mut uses: IdMap<Term, u32> = IdMap::default();
    for &compound in &compounds {
        for &part in subformulas(terms, compound) {
            *uses.entry(part).or_default() += 1;
        }
    }

    let mut chosen = IdSet::default();
    // For the compound subformulas that have been visited and not chosen.
    let mut costs: IdMap<Term, Cost> = IdMap::default();
    for &compound in &compounds {
        let connective = terms.op(compound);
        let parts = subformulas(terms, compound);
        budget.spend(TICKS_PER_OPERAND * parts.len() as u64)?;

        // First choose the parts that are too large in themselves.
        let mut part_costs = Vec::with_capacity(parts.len());
        for part in parts {
            let is_shared = uses[part] > 1;
            let most_atoms = if is_shared {
                MOST_ATOMS_IF_SHARED
            } else {
                MOST_ATOMS
            };
            if costs.get(part).is_some_and(|cost| cost.atoms > most_atoms) {
                chosen.insert(*part);
                costs.remove(part);
            }
            part_costs.push(costs.get(part).copied().unwrap_or(Cost::ATOM));
        }

        // Then those that this connective would multiply too often. A literal gains nothing by a
        // name.
        for position in multiplied_parts(connective, polarity_of[&compound], &part_costs) {
            if part_costs[position].atoms > 1 {
                chosen.insert(parts[position]);
                costs.remove(&parts[position]);
            }
            part_costs[position] = Cost::ATOM;
        }
        costs.insert(compound, Cost::of(connective, &part_costs));
    }
    Ok(chosen)
}

/// The positions of the operands to name, so that distribution at this connective stays small.
fn multiplied_parts(connective: Op, polarity: Polarity, parts: &[Cost]) -> Vec<usize> {
    match connective {
        Op::Or if polarity & POSITIVE != 0 => factors_beyond_limit(parts, |part| part.positive),
        // A negated conjunction is a disjunction of negations.
        Op::And if polarity & NEGATIVE != 0 => factors_beyond_limit(parts, |part| part.negative),
        Op::Eq | Op::Ite => largest_parts_until_cheap(connective, polarity, parts),
        _ => Vec::new(),
    }
}

/// Multiplies the parts' numbers of `clauses`, smallest first, and gives the positions of those
/// that no longer fit under the limit.
fn factors_beyond_limit(parts: &[Cost], clauses: impl Fn(Cost) -> u64) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..parts.len()).collect();
    positions.sort_by_key(|&position| clauses(parts[position]));

    let mut beyond = Vec::new();
    let mut product = 1u64;
    for position in positions {
        product = product.saturating_mul(clauses(parts[position]));
        if product > MOST_DISTRIBUTED_CLAUSES {
            beyond.push(position);
        }
    }
    beyond
}

/// Takes the parts of an equivalence or a conditional, costliest first, until what is left of it
/// gives few enough clauses. Returns their positions.
fn largest_parts_until_cheap(connective: Op, polarity: Polarity, parts: &[Cost]) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..parts.len()).collect();
    positions.sort_by_key(|&position| {
        let part = parts[position];
        Reverse(part.positive.max(part.negative))
    });

    let mut remaining = parts.to_vec();
    let mut taken = Vec::new();
    for position in positions {
        if !Cost::of(connective, &remaining).is_excessive(polarity) {
            break;
        }
        remaining[position] = Cost::ATOM;
        taken.push(position);
    }
    taken
}

/// A subformula with names in place of its chosen parts.
#[derive(Clone)]
struct Renamed {
    formula: Term,
    /// The proof steps that define the names in `formula`.
    definitions: Vec<StepId>,
}

/// Puts names in place of the subformulas that have been chosen.
struct Namer<'a> {
    terms: &'a mut Terms,
    derivation: &'a mut Derivation,
    /// The signs with which each subformula occurs in the whole problem.
    polarity_of: IdMap<Term, Polarity>,
    chosen: IdSet<Term>,
    /// The renamed formulas and the definitions so far.
    output: Vec<Formula>,
}

impl Namer<'_> {
    /// Outputs the definitions that `formula` needs and then the formula itself. With one `memo`
    /// for all formulas, a subformula that they share gets only one name.
    fn rename(&mut self, formula: Formula, memo: &mut IdMap<Term, Renamed>) {
        let list_operands = |namer: &mut Self, term, operands: &mut Vec<Term>| {
            if namer.terms.is_connective(term) {
                operands.extend(namer.terms.args(term));
            }
        };
        let first_definition = self.output.len();
        let renamed = walk::fold(self, formula.term, memo, list_operands, Self::rename_top);
        for definition in &mut self.output[first_definition..] {
            definition.is_goal = formula.is_goal;
        }

        self.output.push(formula.derive_using(
            renamed.formula,
            Rule::Naming,
            &renamed.definitions,
            self.derivation,
        ));
    }

    /// Rebuilds `subformula` from its renamed `operands`, and names it if it was chosen.
    fn rename_top(&mut self, subformula: Term, operands: &[Renamed]) -> Renamed {
        let body = if operands.is_empty() {
            subformula
        } else {
            let args: Vec<Term> = operands.iter().map(|operand| operand.formula).collect();
            self.terms.with_args(subformula, &args)
        };
        if self.chosen.contains(&subformula) {
            return self.define_name(body, self.polarity_of[&subformula]);
        }

        let definitions = operands.iter().flat_map(|operand| &operand.definitions);
        Renamed {
            formula: body,
            definitions: definitions.copied().collect(),
        }
    }

    /// Makes a name for `body`, over its free variables, and outputs the directions of the
    /// definition that occurrences with this `polarity` need.
    fn define_name(&mut self, body: Term, polarity: Polarity) -> Renamed {
        let name = self.terms.name_for("def", body);
        let definition = match polarity {
            BOTH => self.terms.make(Op::Eq, &[name, body]),
            POSITIVE => self.terms.implies(name, body),
            _ => self.terms.implies(body, name),
        };
        let closed = self.terms.universal_closure(definition);
        let definition = Formula::introduce(closed, Rule::Definition, self.derivation);
        self.output.push(definition);
        Renamed {
            formula: name,
            definitions: vec![definition.step],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::Problem;
    use super::*;
    use pretty_assertions::assert_eq;

    /// `(p1 & q1) | ... | (pn & qn)`.
    fn disjunction_of_pairs(count: usize) -> String {
        let pairs: Vec<String> = (1..=count).map(|n| format!("(p{n} & q{n})")).collect();
        pairs.join(" | ")
    }

    /// The definitions that renaming adds to one formula.
    fn definitions_for(formula: &str) -> Vec<String> {
        let mut problem = Problem::of_axioms(&[formula]);
        let mut formulas = problem.run(name_subformulas);
        formulas.pop();
        problem.texts(&formulas)
    }

    #[test]
    fn a_small_product_is_left_to_distribution() {
        assert!(definitions_for(&disjunction_of_pairs(4)).is_empty());
    }

    #[test]
    fn a_positive_subformula_is_defined_in_one_direction() {
        let definitions = definitions_for(&disjunction_of_pairs(5));
        assert_eq!(definitions, ["(p5 & q5) | ~def"]);
    }

    #[test]
    fn a_negated_disjunction_multiplies_nothing() {
        assert!(definitions_for(&format!("~({})", disjunction_of_pairs(9))).is_empty());
    }

    #[test]
    fn an_operand_of_an_equivalence_is_defined_in_both_directions() {
        let definitions = definitions_for(&format!("r <=> ({})", disjunction_of_pairs(5)));
        assert_eq!(definitions, ["(p5 & q5) = def"]);
    }
}
