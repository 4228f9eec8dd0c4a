//! What kinds of term a problem has, which decides who solves it.

use crate::logic::{Op, Sort, SymbolKind, Term, Terms};

#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub quantifiers: bool,
    pub integers: bool,
    pub products: bool,
    pub objects: bool,
}

pub fn is_object(terms: &Terms, term: Term) -> bool {
    terms.head(term).is_some_and(|symbol| terms.kind(symbol) == SymbolKind::DistinctObject)
}

impl Features {
    /// These features, and those of `formulas`.
    pub fn with(mut self, terms: &Terms, formulas: &[Term]) -> Features {
        for term in terms.subterms(formulas) {
            let is_unknown = |arg: &&Term| terms.as_numeral(**arg).is_none();
            match terms.op(term) {
                Op::Forall | Op::Exists => self.quantifiers = true,
                Op::Mul => self.products |= terms.args(term).iter().filter(is_unknown).count() > 1,
                Op::Div | Op::Mod => self.products |= is_unknown(&&terms.args(term)[1]),
                _ => self.objects |= is_object(terms, term),
            }
            self.integers |= terms.sort(term) == Sort::INT;
        }
        self
    }
}
