//! The steps that say what the new symbols in a conclusion are.
//!
//! ```text
//! conclusion   p(k) and n = 3
//! steps        (exists x. p(x)) => p(k)        n = f(a)
//! ```

use crate::logic::{
    Budget, IdMap, IdSet, Introduction, Limited, Op, Symbol, SymbolKind, Term, Terms,
};
use crate::proof::{Derivation, Rule, StepId};

/// Those of one derivation.
pub struct Introductions {
    /// The symbols of the inputs, which are not new here even if some pass has once made them up.
    given: IdSet<Symbol>,
    /// By the first new term of an introduction: the steps that state it.
    steps: IdMap<Term, Vec<StepId>>,
}

impl Introductions {
    pub fn new(terms: &Terms, inputs: &[Term]) -> Introductions {
        Introductions {
            given: terms.symbols_in(inputs).collect(),
            steps: IdMap::default(),
        }
    }

    /// The introductions of the symbols that `conclusion` has and the formulas `known` lack, and of those
    /// in what they stand for.
    pub fn needed(&self, terms: &Terms, conclusion: Term, known: &[Term]) -> Vec<Introduction> {
        let mut pending = self.new_symbols(terms, &[conclusion]);
        if pending.is_empty() {
            return Vec::new();
        }
        let mut known: IdSet<Symbol> = self.new_symbols(terms, known).into_iter().collect();
        let mut found = Vec::new();
        while let Some(symbol) = pending.pop() {
            if let Some(introduction) = terms.introduction_of(symbol)
                && !known.contains(&symbol)
            {
                known.extend(
                    introduction
                        .new_terms()
                        .iter()
                        .filter_map(|&term| terms.head(term)),
                );
                pending.extend(self.new_symbols(terms, &[introduction.subject()]));
                found.push(introduction.clone());
            }
        }
        found
    }

    /// Whether the premises speak of each new symbol in the conclusion. Only then must it follow from them.
    pub fn explain_all(&self, terms: &Terms, conclusion: Term, premises: &[Term]) -> bool {
        let known: IdSet<Symbol> = self.new_symbols(terms, premises).into_iter().collect();
        self.new_symbols(terms, &[conclusion])
            .iter()
            .all(|symbol| known.contains(symbol))
    }

    /// A stand-in counts as the symbol that it stands for.
    fn new_symbols(&self, terms: &Terms, roots: &[Term]) -> Vec<Symbol> {
        let meant = terms
            .symbols_in(roots)
            .filter_map(|symbol| match terms.stood_for(symbol) {
                None => Some(symbol),
                Some(Op::Apply(meant)) => Some(meant),
                Some(_) => None,
            });
        meant
            .filter(|&symbol| {
                terms.kind(symbol) == SymbolKind::Fresh && !self.given.contains(&symbol)
            })
            .collect()
    }

    /// The steps that state an introduction. They are added on its first use.
    pub fn steps(
        &mut self,
        terms: &mut Terms,
        introduction: &Introduction,
        derivation: &mut Derivation,
        budget: &Budget,
    ) -> Limited<Vec<StepId>> {
        let key = introduction.new_terms()[0];
        if let Some(known) = self.steps.get(&key) {
            return Ok(known.clone());
        }
        let steps = match introduction {
            &Introduction::Name { name, meaning } => {
                vec![derivation.add(terms.make(Op::Eq, &[name, meaning]), Rule::Abbreviation, [])]
            }
            Introduction::Witnesses {
                quantified,
                witnesses,
            } => witness_steps(terms, *quantified, witnesses, derivation, budget)?,
        };
        Ok(self.steps.entry(key).or_insert(steps).clone())
    }
}

fn witness_steps(
    terms: &mut Terms,
    quantified: Term,
    witnesses: &[Term],
    derivation: &mut Derivation,
    budget: &Budget,
) -> Limited<Vec<StepId>> {
    let body = terms.instantiate_with_witnesses(quantified, witnesses);
    let sides = if terms.op(quantified) == Op::Exists {
        [quantified, body]
    } else {
        [body, quantified]
    };
    let lemma = terms.make(Op::Implies, &sides);
    let lemma = terms.simplify(lemma, &mut IdMap::default(), budget)?;
    let mut steps = Vec::new();
    for clause in terms.clauses(&[lemma]) {
        let step = derivation.add(clause, Rule::Witness, []);
        derivation[step].evidence.terms = [&[quantified], witnesses].concat();
        steps.push(step);
    }
    Ok(steps)
}
