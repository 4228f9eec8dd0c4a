//! Arithmetic in first-order form, where numerals and operations are plain symbols.

use super::{ArithOp, IdMap, Int, Op, Sort, Symbol, SymbolKind, Term, Terms};

/// The name of the plain symbol that stands for an operation on integers in first-order form.
pub const ARITHMETIC_SYMBOLS: [(Op, &str); 5] = [
    (Op::Arith(ArithOp::Add), "$sum"),
    (Op::Arith(ArithOp::Mul), "$product"),
    (Op::Arith(ArithOp::Div), "$quotient_e"),
    (Op::Arith(ArithOp::Mod), "$remainder_e"),
    (Op::Arith(ArithOp::Le), "$lesseq"),
];

impl Terms {
    /// The operation on integers that a symbol of the first-order form stands for.
    pub fn arithmetic_operation(&self, symbol: Symbol) -> Option<Op> {
        let own = ARITHMETIC_SYMBOLS.iter().find(|entry| {
            self.kind(symbol) == SymbolKind::Interpreted && entry.1 == self.name(symbol)
        });
        own.map(|entry| entry.0)
    }

    /// The integer that a constant of the first-order form stands for.
    pub fn arithmetic_value(&self, symbol: Symbol) -> Option<Int> {
        (self.kind(symbol) == SymbolKind::DistinctObject && self.result(symbol) == Sort::INT)
            .then(|| Int::parse(self.name(symbol)))?
    }

    /// A term in first-order form with its arithmetic interpreted again, and simplified.
    pub fn with_arithmetic(&mut self, root: Term, memo: &mut IdMap<Term, Term>) -> Term {
        self.transform(root, memo, |terms, term, args| match terms.head(term) {
            Some(symbol) if let Some(value) = terms.arithmetic_value(symbol) => {
                terms.numeral(value)
            }
            head => terms.build(
                head.and_then(|symbol| terms.arithmetic_operation(symbol))
                    .unwrap_or(terms.op(term)),
                args,
            ),
        })
    }

    /// The one symbol of this name in first-order form: a numeral, or one of [`ARITHMETIC_SYMBOLS`].
    pub fn arithmetic_symbol(&mut self, name: &str) -> Symbol {
        if let Some(&known) = self.arithmetic_symbols.get(name) {
            return known;
        }
        let symbol = match ARITHMETIC_SYMBOLS.iter().find(|entry| entry.1 == name) {
            Some(&(op, _)) => self.declare(
                name,
                &[Sort::INT; 2],
                if op == Op::Arith(ArithOp::Le) {
                    Sort::BOOL
                } else {
                    Sort::INT
                },
                SymbolKind::Interpreted,
            ),
            None => self.declare(name, &[], Sort::INT, SymbolKind::DistinctObject),
        };
        *self.arithmetic_symbols.entry(name.into()).or_insert(symbol)
    }
}
