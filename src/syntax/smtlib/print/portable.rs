//! Formulas in the words that every SMT solver knows, and the axioms for those that it does not.
//!
//! ```text
//! (fa.dim a)        (dim a)                          0 <= dim(a),  forall i. i < dim(a) or a[i] = undef
//! (set.card s)      (sum (lambda ((x T)) ...))       the laws of sums that the proof uses
//! ```

use crate::check::axioms_about;
use crate::logic::{
    ArrayOp, Budget, IdMap, Int, Op, OrderedSet, Sort, Symbol, SymbolKind, Term, Terms,
};
use crate::proof::{Rule, Step};
use crate::syntax::smtlib::names::{is_own, is_writable};
use std::collections::HashSet;

/// Translates the formulas of one script.
#[derive(Default)]
pub struct Portable {
    unsealed: IdMap<Term, Term>,
    translated: IdMap<Term, Term>,
    /// For each operator at some sorts, the symbol that is printed.
    symbols: IdMap<(Op, Vec<Sort>), Symbol>,
    /// The names of the input that have been printed for some symbol.
    names: HashSet<String>,
}

impl Portable {
    pub fn formula(&mut self, terms: &mut Terms, formula: Term) -> Term {
        let unsealed = terms.without_seals(formula, &mut self.unsealed);
        let meaning = terms.meaning(unsealed);
        let mut translated = std::mem::take(&mut self.translated);
        let result = terms.transform(meaning, &mut translated, |terms, term, args| {
            match terms.op(term) {
                Op::Sum => {
                    let body = terms.make(Op::Lambda, args);
                    self.application(terms, term, &[body])
                }
                op if matches!(op, Op::Apply(_)) || name_of_own(op).is_some() => {
                    self.application(terms, term, args)
                }
                _ => terms.with_args(term, args),
            }
        });
        self.translated = translated;
        result
    }

    fn application(&mut self, terms: &mut Terms, term: Term, args: &[Term]) -> Term {
        let parameters = args.iter().map(|&arg| terms.sort(arg)).collect();
        let symbol = *self
            .symbols
            .entry((terms.op(term), parameters))
            .or_insert_with_key(|(op, parameters)| {
                let Op::Apply(symbol) = *op else {
                    return terms.declare(
                        name_of_own(*op).unwrap_or("sum"),
                        parameters,
                        terms.sort(term),
                        SymbolKind::Fresh,
                    );
                };
                let name = terms.name(symbol).to_owned();
                let is_generated = terms.kind(symbol) == SymbolKind::Fresh;
                let is_number = Int::parse(&name).is_some() && !terms.sort(term).is_number();
                if is_writable(&name)
                    && !is_number
                    && !name.starts_with("set.")
                    && (is_generated || (!is_own(&name) && self.names.insert(name.clone())))
                {
                    return symbol;
                }
                let hint: String = name.chars().filter(char::is_ascii_alphabetic).collect();
                terms.declare(
                    &format!("c_{hint}"),
                    parameters,
                    terms.sort(term),
                    SymbolKind::Fresh,
                )
            });
        terms.apply(symbol, args)
    }
}

/// The name for an operator that only saturay has.
fn name_of_own(op: Op) -> Option<&'static str> {
    let Op::Array(op) = op else { return None };
    Some(match op {
        ArrayOp::Select | ArrayOp::Store | ArrayOp::ConstArray(_) => return None,
        ArrayOp::Undefined(_) => "undef",
        ArrayOp::Dimension => "dim",
        ArrayOp::Domain => "dom",
        ArrayOp::Injective => "inj",
        ArrayOp::Sorted => "sorted",
        ArrayOp::Precedes => "le",
        ArrayOp::Prefix => "prefix",
        ArrayOp::MapDefined => "mapped",
    })
}

/// Whether a step is itself one of the axioms for saturay's own operators.
pub fn is_axiom(rule: Rule) -> bool {
    matches!(rule, Rule::Summation | Rule::Finiteness | Rule::Universe)
}

/// Adds the axioms for own operators that a step rests on, or any step of its subproof.
pub fn add_axioms(terms: &mut Terms, step: &Step, axioms: &mut OrderedSet<Term>) {
    if let Some(subproof) = &step.evidence.subproof {
        for id in subproof.derivation.ancestors(&[subproof.last]) {
            let inner = &subproof.derivation[id];
            let witnesses_own = inner.rule == Rule::Witness
                && name_of_own(terms.op(inner.evidence.terms[0])).is_some();
            if is_axiom(inner.rule) || witnesses_own {
                axioms.insert(inner.formula);
            }
            add_axioms(terms, inner, axioms);
        }
    }
    match (step.rule, &step.evidence.terms[..]) {
        (Rule::Instance, &[read])
            if step.premises.is_empty() && terms.op(read) == Op::Array(ArrayOp::Select) =>
        {
            // A subproof has witnesses of its own, so the axiom is stated for all indexes.
            let (array, index) = (terms.args(read)[0], terms.args(read)[1]);
            let variable = terms.variable("i", terms.sort(index));
            let any_read = terms.make(Op::Array(ArrayOp::Select), &[array, variable]);
            axioms.extend(axioms_about(terms, any_read, &[]));
        }
        (Rule::Instance, &[subject, ref indexes @ ..]) if step.premises.is_empty() => {
            let op = terms.op(subject);
            let is_collection = |term: Term| terms.has_finite_support(terms.sort(term));
            let is_about_own =
                name_of_own(op).is_some() || (is_collection(subject) && !op.is_lambda());
            if op == Op::Sum {
                axioms.insert(step.formula);
            } else if is_about_own || terms.finite_array_element(terms.sort(subject)).is_some() {
                let variables: Vec<Term> = indexes
                    .iter()
                    .map(|&index| terms.variable("i", terms.sort(index)))
                    .collect();
                axioms.extend(axioms_about(terms, subject, &variables));
            }
        }
        (Rule::TotalOrder, _) => {
            let parts = terms.subterms(&[step.formula]).into_iter();
            let orders = parts.filter(|&part| terms.op(part) == Op::Array(ArrayOp::Precedes));
            let sorts: OrderedSet<Sort> = orders
                .map(|order| terms.sort(terms.args(order)[0]))
                .collect();
            for sort in sorts {
                axioms.extend(order_axioms(terms, sort));
            }
        }
        _ => {}
    }
}

/// That a sum of zeros is zero, for each sum in the formulas that simplification takes for one.
pub fn empty_sums(terms: &mut Terms, formulas: &[Term]) -> Vec<Term> {
    let zero = terms.numeral(0);
    let mut simplified = IdMap::default();
    let mut axioms = Vec::new();
    for part in terms.subterms(formulas) {
        if terms.op(part) == Op::Sum
            && terms.simplify(part, &mut simplified, &Budget::default()) == Ok(zero)
        {
            let (variables, summand) = terms.binder_parts(part);
            let is_zero = terms.make(Op::Eq, &[summand, zero]);
            let sides = [
                terms.make(Op::Forall, &[variables[0], is_zero]),
                terms.make(Op::Eq, &[part, zero]),
            ];
            axioms.push(terms.make(Op::Implies, &sides));
        }
    }
    axioms
}

/// Totality, antisymmetry and transitivity.
fn order_axioms(terms: &mut Terms, sort: Sort) -> [Term; 3] {
    let [x, y, z] = ["x", "y", "z"].map(|name| terms.variable(name, sort));
    let [up, down, further, across] = [[x, y], [y, x], [y, z], [x, z]]
        .map(|pair| terms.make(Op::Array(ArrayOp::Precedes), &pair));
    let [both_ways, chain] = [terms.and(&[up, down]), terms.and(&[up, further])];
    let are_equal = terms.eq(x, y);
    [
        terms.or(&[up, down]),
        terms.implies(both_ways, are_equal),
        terms.implies(chain, across),
    ]
}
