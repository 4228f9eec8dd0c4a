//! Terms as short text, for logs and internal errors.
//!
//! The form resembles SMT-LIB, but cannot be read back: names are not quoted or made unique, and a
//! large term is cut off with `..`. The printers for users are in `syntax`.

use super::{ArithOp, ArrayOp, DataOp, Op, Term, Terms};
use std::fmt;

/// Enough to recognise a term by. It also bounds the recursion, and the text for a term whose
/// shared subterms would be exponentially many when written out.
const MOST_SHOWN_SUBTERMS: usize = 100;

impl Terms {
    /// A term for use in `format!` and the macros of `log`, such as `(or p (<= x 1))`.
    pub fn display(&self, term: Term) -> impl fmt::Display {
        fmt::from_fn(move |out| {
            let mut allowance = MOST_SHOWN_SUBTERMS;
            write_term(self, term, &mut allowance, out)
        })
    }
}

/// Writes a term, and takes one from `allowance` for each subterm that is shown.
fn write_term(
    terms: &Terms,
    term: Term,
    allowance: &mut usize,
    out: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    *allowance -= 1;
    if terms.args(term).is_empty() {
        return write_head(terms, term, out);
    }

    out.write_str("(")?;
    write_head(terms, term, out)?;
    for &arg in terms.args(term) {
        if *allowance == 0 {
            out.write_str(" ..")?;
            break;
        }
        out.write_str(" ")?;
        write_term(terms, arg, allowance, out)?;
    }
    out.write_str(")")
}

fn write_head(terms: &Terms, term: Term, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    if let Some(value) = terms.as_number(term) {
        return write!(out, "{value}");
    }
    if let Some(value) = terms.as_word(term) {
        return write!(out, "#x{}", value.digits(16));
    }
    let name = match terms.op(term) {
        Op::Apply(symbol) | Op::Variable(symbol) => {
            return write!(out, "{}", terms.name(symbol).escape_debug());
        }
        Op::Eq => "=",
        Op::Implies => "=>",
        Op::Arith(ArithOp::Add) => "+",
        Op::Arith(ArithOp::Mul) => "*",
        Op::Arith(ArithOp::Le) => "<=",
        Op::Arith(ArithOp::Lt) => "<",
        Op::Array(ArrayOp::ConstArray(_)) => "const",
        // Any other operator goes by the name of its variant.
        Op::Arith(op) => &format!("{op:?}").to_lowercase(),
        Op::Bits(op) => &format!("bv{op:?}").to_lowercase(),
        Op::Real(op) => &format!("{op:?}").to_lowercase(),
        Op::Data(DataOp::Construct(constructor)) => &terms.constructor(constructor).name,
        Op::Data(DataOp::Select(field)) => &terms.field(field).name,
        Op::Array(op) => &format!("{op:?}").to_lowercase(),
        op => &format!("{op:?}").to_lowercase(),
    };
    out.write_str(name)
}

#[cfg(test)]
mod tests {
    use crate::logic::Op;
    use crate::logic::testing::Fixture;

    #[test]
    fn a_small_term_is_whole_and_a_huge_one_is_cut_off() {
        let mut terms = Fixture::default();
        let text = "(or (not p) (<= (select a i) -1))";
        let mut term = terms.read(text);
        assert_eq!(terms.display(term).to_string(), text);

        for _ in 0..200 {
            term = terms.make(Op::And, &[term, term]);
        }
        assert!(terms.display(term).to_string().ends_with(" ..)"));
    }
}
