//! What the stand-ins of first-order form mean.
//!
//! ```text
//! read(write(A, I, E), $sum(J, 1)) = yes        means        select(store(A, I, E), J + 1) = true
//! ```
//!
//! Superposition's own steps hold whatever a stand-in means. The steps that bring stand-ins in are
//! true only of this meaning, so they are checked after the translation.

use super::{IdMap, IdSet, Op, Sort, Symbol, SymbolKind, Term, Terms};

/// The part of the term store that knows the stand-ins.
#[derive(Clone, Default)]
pub(super) struct StandIns {
    sorts: IdMap<Sort, Sort>,
    operators: IdMap<Symbol, Op>,
    /// The symbols that were made only as the meaning of another.
    twins: IdSet<Symbol>,
}

impl StandIns {
    /// Forgets all that mentions a symbol which `is_kept` refuses.
    pub(super) fn retain(&mut self, is_kept: impl Fn(Symbol) -> bool) {
        self.twins.retain(|&twin| is_kept(twin));
        self.operators.retain(|&symbol, op| match *op {
            Op::Apply(meant) | Op::Variable(meant) => is_kept(symbol) && is_kept(meant),
            _ => is_kept(symbol),
        });
    }
}

impl Terms {
    /// A term in first-order form, with each stand-in replaced by what it means.
    pub fn meaning(&mut self, root: Term) -> Term {
        let mut variables = IdSet::default();
        self.transform(root, &mut IdMap::default(), |terms, term, args| {
            let meaning = match terms.op(term) {
                Op::Apply(symbol) if let Some(value) = terms.arithmetic_value(symbol) => {
                    terms.numeral(value)
                }
                Op::Apply(symbol) | Op::Variable(symbol) => {
                    let op = terms.meant_operator(terms.op(term), symbol);
                    terms.make(op, args)
                }
                _ => terms.with_args(term, args),
            };
            // Two different variables must stay different.
            if terms.is_variable(term) && !variables.insert(meaning) {
                return terms.variable_like(meaning);
            }
            meaning
        })
    }

    pub fn note_stand_in_sort(&mut self, stand_in: Sort, meaning: Sort) {
        self.stand_ins.sorts.insert(stand_in, meaning);
    }

    /// Says what a new symbol or variable means.
    pub fn note_stand_in(&mut self, stand_in: Op, meaning: Op) {
        if let Op::Apply(symbol) | Op::Variable(symbol) = stand_in {
            self.stand_ins.operators.insert(symbol, meaning);
        }
    }

    /// Whether a translation fixes what a symbol is, so that no proof step may.
    pub fn is_translated(&self, symbol: Symbol) -> bool {
        self.stood_for(symbol).is_some() || self.stand_ins.twins.contains(&symbol)
    }

    /// The operator that `symbol` was made to stand in for.
    pub fn stood_for(&self, symbol: Symbol) -> Option<Op> {
        let op = *self.stand_ins.operators.get(&symbol)?;
        let is_twin = matches!(op, Op::Apply(meant) | Op::Variable(meant) if self.stand_ins.twins.contains(&meant));
        (!is_twin).then_some(op)
    }

    /// A symbol that stands for nothing, but is over the sorts of stand-ins, gets a twin over theirs.
    fn meant_operator(&mut self, own: Op, symbol: Symbol) -> Op {
        if let Some(known) =
            self.arithmetic_operation(symbol)
                .or(self.stand_ins.operators.get(&symbol).copied())
        {
            return known;
        }
        let meant = |sort: &Sort| *self.stand_ins.sorts.get(sort).unwrap_or(sort);
        let parameters: Vec<Sort> = self.parameters(symbol).iter().map(meant).collect();
        let result = meant(&self.result(symbol));
        if parameters == self.parameters(symbol) && result == self.result(symbol) {
            return own;
        }

        let name = self.name(symbol).to_owned();
        let twin = self.declare(&name, &parameters, result, SymbolKind::Fresh);
        let op = if own == Op::Apply(symbol) {
            Op::Apply(twin)
        } else {
            Op::Variable(twin)
        };
        self.stand_ins.twins.insert(twin);
        self.stand_ins.operators.insert(symbol, op);
        op
    }
}
