//! Witnesses for outer existentials.
//!
//! A verifier writes its goal as `(not (forall ((a ...) (n Int)) P))`. With new constants for `a`
//! and `n` that becomes `(not P)`, which has a model exactly if the goal does, and implies it. So a
//! model can be checked on the new formula, where it could not search all arrays for a value of
//! `a`.

use super::{Args, Budget, IdMap, Limited, Op, Symbol, Term, Terms, walk};

/// The cost of visiting a subformula.
const TICKS_FOR_A_FORMULA: u64 = 10;

/// A subformula, and whether it stands under an even number of negations.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Occurrence {
    formula: Term,
    is_positive: bool,
}

/// The witnesses of one query.
#[derive(Clone, Default)]
pub struct Witnesses {
    /// The new constants. Each has the name of its variable.
    pub symbols: Vec<Symbol>,
    replaced: IdMap<Occurrence, Term>,
}

impl Witnesses {
    /// `formula` with constants for each existential that depends on no variable.
    pub fn put_into(&mut self, terms: &mut Terms, formula: Term, budget: &Budget) -> Limited<Term> {
        let witnessed = self.replace_existentials(terms, formula, budget)?;
        if !quantifies_arrays(terms, witnessed) {
            return Ok(witnessed);
        }
        // Moving quantifiers inwards may free an existential of the variables around it. That is
        // worth the loss of the formula's form only for arrays, whose values the model check cannot
        // search.
        let simplified = terms.simplify(witnessed, &mut IdMap::default(), budget)?;
        let narrowed = terms.negation_normal_form(simplified, &mut IdMap::default(), budget)?;
        let known = self.symbols.len();
        let further = self.replace_existentials(terms, narrowed, budget)?;
        if self.symbols[known..]
            .iter()
            .any(|&symbol| terms.is_array_sort(terms.result(symbol)))
        {
            return Ok(further);
        }
        self.symbols.truncate(known);
        self.replaced = IdMap::default();
        Ok(witnessed)
    }

    fn replace_existentials(
        &mut self,
        terms: &mut Terms,
        root: Term,
        budget: &Budget,
    ) -> Limited<Term> {
        let children = |terms: &mut Terms, occurrence: Occurrence, out: &mut Vec<Occurrence>| {
            if needs_witnesses(terms, occurrence) {
                let constants = new_constants(terms, occurrence.formula, &mut self.symbols);
                let formula = terms.instantiate(occurrence.formula, &constants);
                out.push(Occurrence {
                    formula,
                    ..occurrence
                });
            } else {
                out.extend(signed_parts(terms, occurrence));
            }
        };
        let rebuild = |terms: &mut Terms, occurrence: Occurrence, parts: &[Term]| {
            budget.spend(TICKS_FOR_A_FORMULA)?;
            if needs_witnesses(terms, occurrence) {
                return Ok(parts[0]);
            }
            // The parts with a sign are the last arguments.
            let args = terms.args(occurrence.formula);
            let args = [&args[..args.len() - parts.len()], parts].concat();
            Ok(terms.with_args(occurrence.formula, &args))
        };
        let root = Occurrence {
            formula: root,
            is_positive: true,
        };
        walk::try_fold(terms, root, &mut self.replaced, children, rebuild)
    }
}

fn needs_witnesses(
    terms: &Terms,
    Occurrence {
        formula,
        is_positive,
    }: Occurrence,
) -> bool {
    let existential = if is_positive { Op::Exists } else { Op::Forall };
    terms.op(formula) == existential && terms.is_closed(formula) && !terms.spells_operator(formula)
}

fn new_constants(terms: &mut Terms, quantified: Term, symbols: &mut Vec<Symbol>) -> Args {
    let mut constants = Args::new();
    for variable in terms.binder_parts(quantified).0 {
        let name = terms.variable_name(variable).to_owned();
        let constant = terms.fresh(&name, &[], terms.sort(variable));
        symbols.extend(terms.head(constant));
        constants.push(constant);
    }
    terms.note_witnesses(quantified, &constants);
    constants
}

/// The arguments that have one sign. A condition, or a side of an equivalence, has both.
fn signed_parts(
    terms: &Terms,
    Occurrence {
        formula,
        is_positive,
    }: Occurrence,
) -> Vec<Occurrence> {
    let same = |formula| Occurrence {
        formula,
        is_positive,
    };
    let opposite = |formula| Occurrence {
        formula,
        is_positive: !is_positive,
    };
    match (terms.op(formula), terms.args(formula)) {
        _ if !terms.has_binder(formula) => Vec::new(),
        (Op::Not, &[inner]) => vec![opposite(inner)],
        (Op::Implies, &[premise, conclusion]) => vec![opposite(premise), same(conclusion)],
        (Op::And | Op::Or, parts) => parts.iter().copied().map(same).collect(),
        (Op::Ite, &[_, then, otherwise]) => vec![same(then), same(otherwise)],
        (Op::Forall | Op::Exists, &[.., body]) => vec![same(body)],
        _ => Vec::new(),
    }
}

fn quantifies_arrays(terms: &Terms, formula: Term) -> bool {
    let parts = terms.subterms_where(&[formula], |term| terms.has_binder(term));
    parts
        .into_iter()
        .any(|term| terms.is_variable(term) && terms.is_array_sort(terms.sort(term)))
}
