//! The lemmas about one term of a datatype.
//!
//! ```text
//! for cons(x, l)      head(cons(x, l)) = x      tail(cons(x, l)) = l      is-cons(cons(x, l))
//! for nil             not is-cons(nil)
//! for any other t     t = nil or is-cons(t)     is-cons(t) => t = cons(head(t), tail(t))
//! ```
//!
//! They are built without simplification, which would reduce most of them to `true`.

use crate::logic::{Constructor, DataOp, Op, Term, Terms};
use crate::proof::Rule;
use crate::smt::record::Record;
use crate::smt::theories::interface::Request;

pub fn about(terms: &mut Terms, term: Term) -> Request {
    let clauses = match terms.as_construction(term) {
        Some(constructor) => about_construction(terms, term, constructor),
        None => case_split(terms, term),
    };
    Request::Formula {
        clauses,
        record: Record::lemma(Rule::Datatype, vec![term]),
    }
}

fn about_construction(terms: &mut Terms, term: Term, own: Constructor) -> Vec<Term> {
    let mut clauses = Vec::new();
    for (selection, field) in terms
        .selections(own, term)
        .into_iter()
        .zip(terms.owned_args(term))
    {
        clauses.push(terms.make(Op::Eq, &[field, selection]));
    }
    // Constructors without fields need no tester to clash: the e-graph knows them as values.
    let constructors = terms.constructors_of(terms.sort(term));
    let has_tester =
        |&each: &Constructor| constructors.len() > 1 && !terms.constructor(each).fields.is_empty();
    let tested: Vec<Constructor> = constructors.iter().copied().filter(has_tester).collect();
    for constructor in tested {
        let test = terms.make(Op::Data(DataOp::Test(constructor)), &[term]);
        clauses.push(terms.signed(test, constructor == own));
    }
    clauses
}

fn case_split(terms: &mut Terms, term: Term) -> Vec<Term> {
    let mut clauses = Vec::new();
    let mut cases = Vec::new();
    let constructors = terms.constructors_of(terms.sort(term)).to_vec();
    for &constructor in &constructors {
        let fields = terms.selections(constructor, term);
        let rebuilt = terms.construct(constructor, &fields);
        let equation = terms.make(Op::Eq, &[term.min(rebuilt), term.max(rebuilt)]);
        if fields.is_empty() || constructors.len() == 1 {
            cases.push(equation);
        } else {
            let test = terms.tester(constructor, term);
            let other_case = terms.not(test);
            cases.push(test);
            clauses.push(terms.clause(&[other_case, equation]));
        }
    }
    clauses.push(terms.clause(&cases));
    clauses
}
