//! Arithmetic in first-order form, where numerals and operations are plain symbols.
//!
//! Superposition knows only symbols. To it, `x + 1 <= y` is `$lesseq($sum(x, "1"), y)`, in which
//! `"1"` is a distinct object. This file makes those symbols, and reads them back.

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
        if self.kind(symbol) != SymbolKind::Interpreted {
            return None;
        }
        operation_named(self.name(symbol))
    }

    /// The integer that a constant of the first-order form stands for.
    pub fn arithmetic_value(&self, symbol: Symbol) -> Option<Int> {
        if self.kind(symbol) != SymbolKind::DistinctObject || self.result(symbol) != Sort::INT {
            return None;
        }
        Int::parse(self.name(symbol))
    }

    /// A term in first-order form with its arithmetic interpreted again, and simplified.
    pub fn with_arithmetic(&mut self, root: Term, memo: &mut IdMap<Term, Term>) -> Term {
        self.transform(root, memo, |terms, term, args| match terms.head(term) {
            Some(symbol) if let Some(value) = terms.arithmetic_value(symbol) => {
                terms.numeral(value)
            }
            Some(symbol) if let Some(op) = terms.arithmetic_operation(symbol) => {
                terms.build(op, args)
            }
            _ => terms.build(terms.op(term), args),
        })
    }

    /// The one symbol of this name in first-order form: a numeral, or one of
    /// [`ARITHMETIC_SYMBOLS`].
    pub fn arithmetic_symbol(&mut self, name: &str) -> Symbol {
        if let Some(&known) = self.arithmetic_symbols.get(name) {
            return known;
        }
        let operands = [Sort::INT; 2];
        let symbol = match operation_named(name) {
            Some(Op::Arith(ArithOp::Le)) => {
                self.declare(name, &operands, Sort::BOOL, SymbolKind::Interpreted)
            }
            Some(_) => self.declare(name, &operands, Sort::INT, SymbolKind::Interpreted),
            None => self.declare(name, &[], Sort::INT, SymbolKind::DistinctObject),
        };
        self.arithmetic_symbols.insert(name.into(), symbol);
        symbol
    }
}

fn operation_named(name: &str) -> Option<Op> {
    let (op, _) = ARITHMETIC_SYMBOLS
        .into_iter()
        .find(|&(_, own)| own == name)?;
    Some(op)
}
