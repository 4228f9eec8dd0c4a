//! What both experiments start from: clauses in a bank, an ordering, and names to print.

use super::results::{Clause, Ending, Order, Ordering};
use crate::logic::{
    Budget, IdMap, IdSet, Interrupt, Limited, OrderedSet, Sort, Symbol, SymbolKind, Term, Terms,
};
use crate::proof::{Derivation, Rule};
use crate::saturation::bank::{ATOM_SORT, Bank, Expr};
use crate::saturation::clause::Literal;
use crate::saturation::clausify::{ClauseSet, Formula, clausify_in_full};
use crate::saturation::order::OrderKind;
use crate::saturation::signature::Signature;
use crate::saturation::strategy::{BASE, FLAT_PATHS, Strategy};
use crate::syntax::names::Names;
use crate::syntax::tptp::word;

/// Whether a symbol stands for any constant.
pub fn is_schematic(terms: &Terms, symbol: Symbol) -> bool {
    terms.name(symbol).starts_with("$$")
}

impl From<Interrupt> for Ending {
    fn from(interrupt: Interrupt) -> Ending {
        match interrupt {
            Interrupt::Time => Ending::TimeLimit,
            Interrupt::Cancelled => Ending::Cancelled,
            Interrupt::Memory => Ending::MemoryLimit,
            Interrupt::Share => Ending::ClauseLimit,
        }
    }
}

pub(super) struct Entry {
    pub name: String,
    pub parameters: Vec<u32>,
    pub is_constant: bool,
    pub is_schematic: bool,
    /// Clausification made it up.
    pub is_fresh: bool,
}

/// The symbols of the input, by their heads in the bank.
pub(super) struct Vocabulary(pub IdMap<u32, Entry>);

pub struct Setup {
    pub(super) bank: Bank,
    pub(super) clauses: Vec<Vec<Literal>>,
    pub(super) vocabulary: Vocabulary,
    pub(super) sorts: u32,
    pub(super) strategy: Strategy,
    pub(super) is_faithful: bool,
    order: Order,
}

impl Setup {
    /// Symbols with more arguments are the greater, and then those that are mentioned later.
    /// There is no setup if the formulas have more sorts than a bank can number.
    pub fn new(
        terms: &mut Terms,
        formulas: &[Term],
        order: Order,
        budget: &Budget,
    ) -> Limited<Option<Setup>> {
        let mut derivation = Derivation::default();
        let input = |(number, &term)| Formula {
            term,
            step: derivation.add(term, Rule::Input(number), []),
            is_goal: false,
        };
        let inputs: Vec<Formula> = (0..).zip(formulas).map(input).collect();
        let set = clausify_in_full(terms, &mut derivation, &inputs, budget)?;
        let kind = if order == Order::Lpo {
            OrderKind::Lpo
        } else {
            OrderKind::Kbo
        };
        let strategy = Strategy {
            order: kind,
            queues: BASE.queues,
            splits: false,
            ..FLAT_PATHS
        };
        let mut mentioned = set.clone();
        for term in lost_vocabulary(terms, formulas, &set) {
            // The signature looks only at the symbols and sorts in these, so they need not be clauses.
            mentioned.clauses.push(Formula {
                term,
                step: derivation.add(term, Rule::Definition, []),
                is_goal: false,
            });
        }
        let Some((mut signature, mut bank)) =
            Signature::for_clauses(terms, &mentioned, &strategy, 0)
        else {
            return Ok(None);
        };
        let mut clauses = Vec::new();
        for clause in &set.clauses {
            clauses.push(signature.import(terms, &mut bank, clause.term));
            budget.spend(100 + std::mem::take(&mut bank.ticks))?;
        }
        let (mut names, sorts) = (Names::reserving(terms, formulas), signature.sorts());
        let entry = |head| {
            let symbol = bank.functor(head).symbol?;
            let name = names.of(terms, symbol);
            let is_verbatim = terms.kind(symbol) == SymbolKind::DistinctObject;
            let numbers = terms
                .parameters(symbol)
                .iter()
                .filter_map(|sort| sorts.get_index_of(sort));
            let parameters: Vec<u32> = numbers.map(|number| number as u32).collect();
            Some((
                head,
                Entry {
                    name: if is_verbatim {
                        name
                    } else {
                        word(&name).into_owned()
                    },
                    is_constant: parameters.is_empty() && bank.functor(head).sort != ATOM_SORT,
                    is_schematic: is_schematic(terms, symbol),
                    is_fresh: terms.kind(symbol) == SymbolKind::Fresh,
                    parameters,
                },
            ))
        };
        let vocabulary = Vocabulary(bank.heads().filter_map(entry).collect());
        let (sorts, is_faithful) = (sorts.len() as u32, set.is_faithful);
        Ok(Some(Setup {
            bank,
            clauses,
            vocabulary,
            sorts,
            strategy,
            is_faithful,
            order,
        }))
    }

    /// Puts these symbols above all others, the first one highest. Fails with what is wrong with them.
    pub fn raise(&mut self, names: &[String], allows_constants: bool) -> Result<(), String> {
        let mut raised = Vec::new();
        for (name, rank) in names.iter().zip((0..u64::MAX).rev()) {
            let is_named = |head: &u32| {
                let entry = &self.vocabulary.0[head];
                !entry.is_schematic && (entry.name == *name || entry.name == word(name))
            };
            let Some(head) = self.bank.heads().find(is_named) else {
                return Err(format!(
                    "the precedence names '{name}', which is no symbol of the clauses"
                ));
            };
            if raised.contains(&head) {
                return Err(format!("the precedence names '{name}' twice"));
            } else if self.vocabulary.0[&head].is_constant && !allows_constants {
                return Err(format!(
                    "the precedence names the constant '{name}', but constants must be least"
                ));
            }
            raised.push(head);
            self.bank.set_rank(head, rank);
        }
        Ok(())
    }

    pub(super) fn ordering(&self, lists_constants: bool) -> Ordering {
        let mut heads: Vec<u32> = self.bank.heads().collect();
        heads.sort_by_key(|&head| (self.bank.functor(head).rank, head));
        let entries = heads.iter().rev().map(|head| &self.vocabulary.0[head]);
        let listed =
            entries.filter(|entry| !entry.is_schematic && (lists_constants || !entry.is_constant));
        Ordering {
            order: self.order,
            least: Vec::new(),
            precedence: listed.map(|entry| entry.name.clone()).collect(),
        }
    }
}

/// A term for each uninterpreted symbol and sort of `formulas` that is in no clause. `f(X) = f(X)` leaves no
/// clause, yet the flat literals that are added to a theory may use `f`.
fn lost_vocabulary(terms: &mut Terms, formulas: &[Term], set: &ClauseSet) -> Vec<Term> {
    let clauses: Vec<Term> = set.clauses.iter().map(|clause| clause.term).collect();
    let kept: IdSet<Symbol> = terms
        .subterms(&clauses)
        .into_iter()
        .filter_map(|term| terms.head(term))
        .collect();
    let parts = terms.subterms(formulas);
    let mut sorts: OrderedSet<Sort> = parts
        .iter()
        .map(|&part| terms.sort(part))
        .filter(|&sort| terms.is_declared_sort(sort))
        .collect();
    let mut symbols: OrderedSet<Symbol> =
        parts.iter().filter_map(|&part| terms.head(part)).collect();
    symbols.retain(|&symbol| {
        let result = terms.result(symbol);
        !kept.contains(&symbol)
            && terms
                .parameters(symbol)
                .iter()
                .all(|sort| sorts.contains(sort))
            && (result == Sort::BOOL || sorts.contains(&result))
    });
    if sorts.is_empty() && symbols.is_empty() && kept.is_empty() {
        // Even the empty theory has equations between constants.
        sorts.insert(terms.declare_sort("$i", &[]));
    }
    let mut lost: Vec<Term> = sorts
        .into_iter()
        .map(|sort| terms.variable("X", sort))
        .collect();
    for symbol in symbols {
        let parameters = terms.parameters(symbol).to_vec();
        let args: Vec<Term> = parameters
            .into_iter()
            .map(|sort| terms.variable("X", sort))
            .collect();
        lost.push(terms.apply(symbol, &args));
    }
    lost
}

impl Vocabulary {
    /// The wanted constants that are not schematic, in the order of their first mention.
    pub fn constants(&self, bank: &mut Bank, is_wanted: impl Fn(&Entry) -> bool) -> Vec<Expr> {
        let fits = |entry: &Entry| entry.is_constant && !entry.is_schematic && is_wanted(entry);
        bank.heads()
            .filter(|head| self.0.get(head).is_some_and(fits))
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
        let (mut done, mut pending) = (Vec::new(), Vec::from_iter(clauses.iter().rev().cloned()));
        while let Some(clause) = pending.pop() {
            budget.spend(100 * clause.len() as u64)?;
            let mut place = None;
            for side in clause
                .iter()
                .flat_map(|literal| [literal.left, literal.right])
            {
                bank.walk(side, |term| {
                    if is_constant(bank, term)
                        && self
                            .0
                            .get(&bank.head(term))
                            .is_some_and(|entry| entry.is_schematic)
                    {
                        place = Some(term);
                    }
                    place.is_none()
                });
            }
            let Some(place) = place else {
                done.push(clause);
                continue;
            };
            for &value in values.iter().rev() {
                if bank.sort(value) == bank.sort(place) {
                    let fill =
                        |_: &Bank, constant| if constant == place { value } else { constant };
                    pending.push(
                        clause
                            .iter()
                            .map(|literal| literal.map(|side| map_constants(bank, side, fill)))
                            .collect(),
                    );
                }
            }
        }
        Ok(done)
    }

    /// A constant that is not from the input is printed as a schematic one, each occurrence by itself.
    pub fn clause(&self, bank: &Bank, literals: &[Literal], repeated: &[Literal]) -> Clause {
        let mut constants = 0;
        let mut text = |literal: &Literal| {
            let left = self.term(bank, literal.left, &mut constants);
            match (literal.is_equation(), literal.positive) {
                (false, true) => left,
                (false, false) => format!("~ {left}"),
                (true, positive) => {
                    let right = self.term(bank, literal.right, &mut constants);
                    format!("{left} {} {right}", if positive { "=" } else { "!=" })
                }
            }
        };
        Clause {
            literals: literals.iter().map(&mut text).collect(),
            repeated: repeated.iter().map(text).collect(),
        }
    }

    fn term(&self, bank: &Bank, root: Expr, constants: &mut usize) -> String {
        // For each open application, the number of arguments still to come.
        let (mut text, mut open) = (String::new(), Vec::new());
        bank.walk(root, |term| {
            if term.is_variable() {
                text += &format!("X{}", term.number());
            } else if let Some(entry) = self.0.get(&bank.head(term)) {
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

/// Rebuilds a term with `change` applied to its constants.
pub(super) fn map_constants(
    bank: &mut Bank,
    root: Expr,
    change: impl Fn(&Bank, Expr) -> Expr,
) -> Expr {
    let children = |bank: &mut Bank, term: Expr, out: &mut Vec<Expr>| {
        if !term.is_variable() {
            out.extend(bank.args(term));
        }
    };
    crate::logic::walk::fold(
        bank,
        root,
        &mut IdMap::default(),
        children,
        |bank, term, args| match args {
            [] if term.is_variable() || bank.sort(term) == ATOM_SORT => term,
            [] => change(bank, term),
            _ => bank.make(bank.head(term), args),
        },
    )
}

/// Whether a clause is an equation without constants, or says that two constants differ.
/// A run activates these laws before all other clauses.
pub(super) fn is_law(bank: &Bank, literals: &[Literal]) -> bool {
    let &[only] = literals else { return false };
    let mut is_law = only.is_equation();
    for side in [only.left, only.right] {
        bank.walk(side, |term| {
            is_law &= is_constant(bank, term) != only.positive;
            is_law
        });
    }
    is_law
}

pub(super) fn is_constant(bank: &Bank, term: Expr) -> bool {
    !term.is_variable() && bank.args(term).is_empty()
}
