//! What both experiments start from: clauses in a bank, an ordering, and names to print.

use super::results::{Order, Ordering};
use super::vocabulary::Vocabulary;
use crate::logic::{Budget, IdSet, Limited, OrderedSet, Sort, Symbol, Term, Terms};
use crate::proof::{Derivation, Rule};
use crate::saturation::bank::Bank;
use crate::saturation::clause::Literal;
use crate::saturation::clausify::{ClauseSet, Formula, clausify_in_full};
use crate::saturation::order::OrderKind;
use crate::saturation::signature::Signature;
use crate::saturation::strategy::{BASE, FLAT_PATHS, Strategy};
use crate::syntax::tptp::word;

/// The cost of copying one clause into a bank, a prover or a schema.
pub const TICKS_PER_CLAUSE: u64 = 100;

/// What an experiment is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Runs {
    /// The run on the input as it is.
    One,
    /// The runs on a theory with any flat literals. Their constants are not known beforehand, so
    /// the precedence has all constants at the bottom.
    All,
}

/// A clausified input, with the strategy and the precedence of an experiment.
pub struct Setup {
    pub(super) bank: Bank,
    pub(super) clauses: Vec<Vec<Literal>>,
    pub(super) vocabulary: Vocabulary,
    /// The number of sorts, that of atoms included.
    pub(super) sorts: u32,
    pub(super) strategy: Strategy,
    /// See [`ClauseSet::is_faithful`].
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
        let mut inputs = Vec::new();
        for (number, &term) in (0..).zip(formulas) {
            inputs.push(assumed(term, Rule::Input(number), &mut derivation));
        }
        let set = clausify_in_full(terms, &mut derivation, &inputs, budget)?;

        // The signature looks only at symbols and sorts, so what is added need not be clauses.
        let mut mentioned = set.clone();
        for term in lost_vocabulary(terms, formulas, &set) {
            mentioned
                .clauses
                .push(assumed(term, Rule::Definition, &mut derivation));
        }
        let strategy = plain_strategy(order);
        let Some((mut signature, mut bank)) =
            Signature::for_clauses(terms, &mentioned, &strategy, 0)
        else {
            return Ok(None);
        };

        let mut clauses = Vec::new();
        for clause in &set.clauses {
            clauses.push(signature.import(terms, &mut bank, clause.term));
            budget.spend(TICKS_PER_CLAUSE + std::mem::take(&mut bank.ticks))?;
        }
        let sorts = signature.sorts();
        Ok(Some(Setup {
            vocabulary: Vocabulary::new(terms, formulas, &bank, sorts),
            bank,
            clauses,
            sorts: sorts.len() as u32,
            strategy,
            is_faithful: set.is_faithful,
            order,
        }))
    }

    /// Puts these symbols above all others, the first one highest. Fails with what is wrong with
    /// them.
    pub fn raise(&mut self, names: &[String], runs: Runs) -> Result<(), String> {
        let entries = &self.vocabulary.entries;
        let mut raised = Vec::new();
        for (name, rank) in names.iter().zip((0..u64::MAX).rev()) {
            let is_named = |head: &u32| {
                let entry = &entries[head];
                !entry.is_schematic && (entry.name == *name || entry.name == word(name))
            };
            let Some(head) = self.bank.heads().find(is_named) else {
                return Err(format!(
                    "the precedence names '{name}', which is no symbol of the clauses"
                ));
            };
            if raised.contains(&head) {
                return Err(format!("the precedence names '{name}' twice"));
            }
            if entries[&head].is_constant && runs == Runs::All {
                return Err(format!(
                    "the precedence names the constant '{name}', but constants must be least"
                ));
            }
            raised.push(head);
            self.bank.set_rank(head, rank);
        }
        Ok(())
    }

    /// The ordering, to be reported. It lists constants only for a single run.
    pub(super) fn ordering(&self, runs: Runs) -> Ordering {
        let mut heads: Vec<u32> = self.bank.heads().collect();
        heads.sort_by_key(|&head| (self.bank.functor(head).rank, head));
        let mut precedence = Vec::new();
        for head in heads.iter().rev() {
            let entry = &self.vocabulary.entries[head];
            if !entry.is_schematic && (runs == Runs::One || !entry.is_constant) {
                precedence.push(entry.name.clone());
            }
        }
        Ordering {
            order: self.order,
            least: Vec::new(),
            precedence,
        }
    }
}

fn assumed(term: Term, rule: Rule, derivation: &mut Derivation) -> Formula {
    Formula {
        term,
        step: derivation.add(term, rule, []),
        is_goal: false,
    }
}

/// A strategy without splitting, which schematic saturation does not model.
fn plain_strategy(order: Order) -> Strategy {
    Strategy {
        order: match order {
            Order::Lpo => OrderKind::Lpo,
            Order::Kbo => OrderKind::Kbo,
        },
        queues: BASE.queues,
        splits: false,
        ..FLAT_PATHS
    }
}

/// A term for each uninterpreted symbol and sort of `formulas` that is in no clause. `f(X) = f(X)`
/// leaves no clause, yet the flat literals that are added to a theory may use `f`.
fn lost_vocabulary(terms: &mut Terms, formulas: &[Term], set: &ClauseSet) -> Vec<Term> {
    let clauses: Vec<Term> = set.clauses.iter().map(|clause| clause.term).collect();
    let in_clauses = terms.subterms(&clauses).into_iter();
    let kept: IdSet<Symbol> = in_clauses.filter_map(|term| terms.head(term)).collect();

    let mut sorts: OrderedSet<Sort> = OrderedSet::default();
    let mut symbols: OrderedSet<Symbol> = OrderedSet::default();
    for part in terms.subterms(formulas) {
        if terms.is_declared_sort(terms.sort(part)) {
            sorts.insert(terms.sort(part));
        }
        symbols.extend(terms.head(part));
    }
    symbols.retain(|&symbol| {
        let result = terms.result(symbol);
        let takes_declared = terms
            .parameters(symbol)
            .iter()
            .all(|sort| sorts.contains(sort));
        let gives_declared = result == Sort::BOOL || sorts.contains(&result);
        !kept.contains(&symbol) && takes_declared && gives_declared
    });
    if sorts.is_empty() && symbols.is_empty() && kept.is_empty() {
        // Even the empty theory has equations between constants.
        sorts.insert(terms.declare_sort("$i", &[]));
    }

    let mut lost = variables(terms, sorts);
    for symbol in symbols {
        let args = variables(terms, terms.parameters(symbol).to_vec());
        lost.push(terms.apply(symbol, &args));
    }
    lost
}

fn variables(terms: &mut Terms, sorts: impl IntoIterator<Item = Sort>) -> Vec<Term> {
    sorts
        .into_iter()
        .map(|sort| terms.variable("X", sort))
        .collect()
}
