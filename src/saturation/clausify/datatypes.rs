//! First-order axioms for the datatypes of a problem.
//!
//! ```text
//! injectivity      head(cons(X, L)) = X            tail(cons(X, L)) = L
//! distinctness     nil != cons(X, L)               is-cons(cons(X, L))        not is-cons(nil)
//! exhaustiveness   T = nil  or  T = cons(head(T), tail(T))
//! acyclicity       inside(L, cons(X, L))           inside is transitive and irreflexive
//! ```
//!
//! They leave out induction, so a saturation is no proof of satisfiability. Only a field of the
//! datatype's own sort counts for `inside`, so a cycle through another datatype is left to the
//! core.

use crate::logic::{Constructor, DataOp, Op, OrderedSet, Sort, SymbolKind, Term, Terms};

/// Distinctness is quadratic in the constructors, and superposition is lost among more clauses
/// anyway.
const MOST_CONSTRUCTORS: usize = 32;

pub fn axioms(terms: &mut Terms, formulas: &[Term]) -> Vec<Term> {
    if !terms.has_datatypes() {
        return Vec::new();
    }
    let sorts: OrderedSet<Sort> = terms
        .subterms(formulas)
        .into_iter()
        .map(|term| terms.sort(term))
        .collect();
    let mut axioms = Vec::new();
    for sort in sorts {
        let constructors = terms.constructors_of(sort).to_vec();
        if (1..=MOST_CONSTRUCTORS).contains(&constructors.len()) {
            let patterns: Vec<Term> = constructors
                .iter()
                .map(|&each| pattern(terms, each))
                .collect();
            add_laws(terms, &constructors, &patterns, &mut axioms);
            axioms.push(exhaustiveness(terms, sort, &constructors));
            add_acyclicity(terms, sort, &patterns, &mut axioms);
        }
    }
    axioms
        .into_iter()
        .map(|axiom| terms.universal_closure(axiom))
        .collect()
}

/// The constructor, applied to new variables.
fn pattern(terms: &mut Terms, constructor: Constructor) -> Term {
    let fields = terms.constructor(constructor).fields.clone();
    let variables: Vec<Term> = fields
        .into_iter()
        .map(|field| terms.variable("X", terms.field(field).sort))
        .collect();
    terms.construct(constructor, &variables)
}

/// Nothing here may be simplified, which would make it `true`.
fn add_laws(
    terms: &mut Terms,
    constructors: &[Constructor],
    patterns: &[Term],
    axioms: &mut Vec<Term>,
) {
    for (position, (&own, &pattern)) in constructors.iter().zip(patterns).enumerate() {
        for (selection, field) in terms
            .selections(own, pattern)
            .into_iter()
            .zip(terms.owned_args(pattern))
        {
            axioms.push(terms.make(Op::Eq, &[selection, field]));
        }
        for &earlier in &patterns[..position] {
            let equation = terms.make(Op::Eq, &[earlier, pattern]);
            axioms.push(terms.not(equation));
        }
        for &tested in constructors {
            let test = terms.tester(tested, pattern);
            if terms.op(test) == Op::Data(DataOp::Test(tested)) {
                axioms.push(terms.signed(test, tested == own));
            }
        }
    }
}

fn exhaustiveness(terms: &mut Terms, sort: Sort, constructors: &[Constructor]) -> Term {
    let variable = terms.variable("T", sort);
    let mut cases = Vec::new();
    for &constructor in constructors {
        let fields = terms.selections(constructor, variable);
        let rebuilt = terms.construct(constructor, &fields);
        cases.push(terms.make(Op::Eq, &[variable, rebuilt]));
    }
    terms.or(&cases)
}

fn add_acyclicity(terms: &mut Terms, sort: Sort, patterns: &[Term], axioms: &mut Vec<Term>) {
    let mut parts = Vec::new();
    for &pattern in patterns {
        let fields = terms.args(pattern).iter();
        parts.extend(
            fields
                .filter(|&&field| terms.sort(field) == sort)
                .map(|&field| [field, pattern]),
        );
    }
    if parts.is_empty() {
        return;
    }
    let inside = terms.declare("inside", &[sort; 2], Sort::BOOL, SymbolKind::Fresh);
    axioms.extend(parts.iter().map(|pair| terms.apply(inside, pair)));

    let [x, y, z] = ["X", "Y", "Z"].map(|name| terms.variable(name, sort));
    let [own, first, second, across] =
        [[x, x], [x, y], [y, z], [x, z]].map(|pair| terms.apply(inside, &pair));
    let both = terms.and(&[first, second]);
    axioms.extend([terms.not(own), terms.implies(both, across)]);
}
