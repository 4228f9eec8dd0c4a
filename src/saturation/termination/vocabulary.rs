//! The symbols of an experiment's input: their names, for printing, and which are schematic.
//!
//! A *schematic constant* has a name that starts with `$$`. Its clause stands for the instances
//! with any constant of that sort: over `a` and `b`, `p($$x, $$x)` is `p(a, a)` and `p(b, b)`.

use super::constants::{is_constant, map_constants};
use super::results::Clause;
use crate::logic::{Budget, IdMap, Limited, OrderedSet, Sort, Symbol, SymbolKind, Term, Terms};
use crate::saturation::bank::{ATOM_SORT, Bank, Expr};
use crate::saturation::clause::Literal;
use crate::syntax::names::Names;
use crate::syntax::tptp::word;

/// The cost of looking through one literal for a schematic constant, and rebuilding it.
const TICKS_PER_LITERAL: u64 = 100;

/// Whether a symbol stands for any constant.
pub fn is_schematic(terms: &Terms, symbol: Symbol) -> bool {
    terms.name(symbol).starts_with("$$")
}

/// What is known of one symbol.
pub struct Entry {
    /// As TPTP writes it.
    pub name: String,
    /// The bank's numbers for the sorts of its arguments.
    pub parameters: Vec<u32>,
    pub is_constant: bool,
    pub is_schematic: bool,
    /// Clausification made it up.
    pub is_fresh: bool,
}

/// The symbols of the input, by their heads in the bank. Heads that are added later, such as
/// wildcards, have no entry.
pub struct Vocabulary {
    pub entries: IdMap<u32, Entry>,
}

impl Vocabulary {
    /// Describes the heads of a bank that was made for `formulas`, with these sorts.
    pub fn new(
        terms: &Terms,
        formulas: &[Term],
        bank: &Bank,
        sorts: &OrderedSet<Sort>,
    ) -> Vocabulary {
        let mut names = Names::reserving(terms, formulas);
        let mut entries = IdMap::default();
        for head in bank.heads() {
            let functor = bank.functor(head);
            let Some(symbol) = functor.symbol else {
                continue;
            };
            let mut name = names.of(terms, symbol);
            // The name of a distinct object has its quotes already.
            if terms.kind(symbol) != SymbolKind::DistinctObject {
                name = word(&name).into_owned();
            }
            let number = |sort| Some(sorts.get_index_of(sort)? as u32);
            let parameters: Vec<u32> = terms.parameters(symbol).iter().filter_map(number).collect();
            let entry = Entry {
                name,
                is_constant: parameters.is_empty() && functor.sort != ATOM_SORT,
                is_schematic: is_schematic(terms, symbol),
                is_fresh: terms.kind(symbol) == SymbolKind::Fresh,
                parameters,
            };
            entries.insert(head, entry);
        }
        Vocabulary { entries }
    }

    /// The wanted constants that are not schematic, in the order of their first mention.
    pub fn constants(&self, bank: &mut Bank, is_wanted: impl Fn(&Entry) -> bool) -> Vec<Expr> {
        let fits = |entry: &Entry| entry.is_constant && !entry.is_schematic && is_wanted(entry);
        bank.heads()
            .filter(|head| self.entries.get(head).is_some_and(fits))
            .map(|head| bank.make(head, &[]))
            .collect()
    }

    /// The clauses, with each of `values` for each schematic constant of its sort.
    pub fn instances(
        &self,
        bank: &mut Bank,
        clauses: &[Vec<Literal>],
        values: &[Expr],
        budget: &Budget,
    ) -> Limited<Vec<Vec<Literal>>> {
        let mut done = Vec::new();
        // Everything is pushed in reverse, so that the results come in the order of the input.
        let mut pending: Vec<Vec<Literal>> = clauses.iter().rev().cloned().collect();
        while let Some(clause) = pending.pop() {
            budget.spend(TICKS_PER_LITERAL * clause.len() as u64)?;
            let Some(schematic) = self.schematic_constant_in(bank, &clause) else {
                done.push(clause);
                continue;
            };
            for &value in values.iter().rev() {
                if bank.sort(value) != bank.sort(schematic) {
                    continue;
                }
                let fill = |_: &Bank, old| if old == schematic { value } else { old };
                let instance =
                    |literal: &Literal| literal.map(|side| map_constants(bank, side, fill));
                pending.push(clause.iter().map(instance).collect());
            }
        }
        Ok(done)
    }

    fn schematic_constant_in(&self, bank: &Bank, clause: &[Literal]) -> Option<Expr> {
        let is_schematic = |term| {
            let entry = self.entries.get(&bank.head(term));
            entry.is_some_and(|entry| entry.is_schematic)
        };
        let mut found = None;
        for literal in clause {
            for side in [literal.left, literal.right] {
                bank.walk(side, |term| {
                    if is_constant(bank, term) && is_schematic(term) {
                        found = Some(term);
                    }
                    found.is_none()
                });
            }
        }
        found
    }

    /// A clause as text. A constant that is not from the input is printed as a schematic one, with
    /// a new number for each occurrence.
    pub fn clause(&self, bank: &Bank, literals: &[Literal], repeated: &[Literal]) -> Clause {
        let mut constants = 0;
        let mut text = |literal: &Literal| {
            let left = self.term(bank, literal.left, &mut constants);
            match (literal.is_equation(), literal.positive) {
                (false, true) => left,
                (false, false) => format!("~ {left}"),
                (true, positive) => {
                    let sign = if positive { "=" } else { "!=" };
                    let right = self.term(bank, literal.right, &mut constants);
                    format!("{left} {sign} {right}")
                }
            }
        };
        Clause {
            literals: literals.iter().map(&mut text).collect(),
            repeated: repeated.iter().map(text).collect(),
        }
    }

    /// A term as text. `constants` counts the schematic names that have been used.
    fn term(&self, bank: &Bank, root: Expr, constants: &mut usize) -> String {
        let mut text = String::new();
        // For each open application, the number of arguments still to come.
        let mut open = Vec::new();
        bank.walk(root, |term| {
            if term.is_variable() {
                text += &format!("X{}", term.number());
            } else if let Some(entry) = self.entries.get(&bank.head(term)) {
                text += &entry.name;
                if !entry.parameters.is_empty() {
                    text.push('(');
                    open.push(entry.parameters.len());
                    return true;
                }
            } else {
                *constants += 1;
                text += &format!("$$c{constants}");
            }
            // A leaf ends each application of which it is in the last argument.
            while open.pop_if(|left| *left == 1).is_some() {
                text.push(')');
            }
            if let Some(left) = open.last_mut() {
                *left -= 1;
                text += ", ";
            }
            false
        });
        text
    }
}
