//! Z3's commands for Horn clauses.
//!
//! ```text
//! (declare-rel p (Int))            a predicate
//! (declare-var x Int)              a constant, which stands for any value in each rule
//! (rule (=> (p x) (p (+ x 1))))    forall x. p(x) => p(x + 1)
//! (query p)                        forall x. not p(x), which fails if p is reachable
//! ```

use super::Reader;
use crate::logic::{Op, Sort, Term};
use crate::syntax::Read;
use crate::syntax::smtlib::Expr;
use crate::syntax::smtlib::environment::Function;

impl Reader<'_> {
    pub(super) fn declare_relation(&mut self, command: Expr) -> Read<()> {
        // What follows the sorts chooses among Z3's data structures.
        let [_, name, sorts, ..] = command.items().collect::<Vec<_>>()[..] else {
            return Err(command.expected("(declare-rel name (sort ...))"));
        };
        let parameters = sorts
            .list("a list of sorts")?
            .map(|sort| self.sort(sort))
            .collect::<Read<Vec<Sort>>>()?;
        self.declare_symbol(name, &parameters, Sort::BOOL).map(drop)
    }

    pub(super) fn declare_rule_variable(&mut self, command: Expr) -> Read<()> {
        let [_, name, sort] = command.exactly("(declare-var name sort)")?;
        let sort = self.sort(sort)?;
        let symbol = self.declare_symbol(name, &[], sort)?;
        self.environment.rule_variables.insert(symbol);
        Ok(())
    }

    /// The clause that a `rule` states. It may have a name, which nothing refers to.
    pub fn rule(&mut self, command: Expr) -> Read<Term> {
        let ([_, body] | [_, body, _]) = command.items().collect::<Vec<_>>()[..] else {
            return Err(command.expected("(rule term)"));
        };
        let body = self.formula(body)?;
        Ok(self.close_rule(body))
    }

    /// The clause that denies what a `query` asks for: a relation by its name, or a formula.
    pub fn denied_query(&mut self, command: Expr) -> Read<Term> {
        let Some(subject) = command.items().nth(1) else {
            return Err(command.expected("(query relation)"));
        };
        let meaning = subject
            .symbol()
            .ok()
            .and_then(|name| self.environment.functions.get(name));
        let (variables, goal) = match meaning {
            Some(&Function::Declared(relation)) if self.terms.result(relation) == Sort::BOOL => {
                let sorts = self.terms.parameters(relation).to_vec();
                let variables: Vec<Term> = sorts
                    .into_iter()
                    .map(|sort| self.terms.variable("x", sort))
                    .collect();
                let goal = self.terms.apply(relation, &variables);
                (variables, goal)
            }
            _ => (Vec::new(), self.formula(subject)?),
        };
        let denial = self.terms.make(Op::Implies, &[goal, Term::FALSE]);
        let denial = self.terms.quantify(Op::Forall, &variables, denial);
        Ok(self.close_rule(denial))
    }

    fn close_rule(&mut self, body: Term) -> Term {
        let terms = &mut *self.terms;
        let mut replacements = Vec::new();
        for part in terms.subterms(&[body]) {
            if let Some(symbol) = terms
                .head(part)
                .filter(|symbol| self.environment.rule_variables.contains(symbol))
            {
                let name = terms.name(symbol).to_owned();
                replacements.push((part, terms.variable(&name, terms.sort(part))));
            }
        }
        let variables: Vec<Term> = replacements.iter().map(|&(_, variable)| variable).collect();
        let body = terms.transform(
            body,
            &mut replacements.into_iter().collect(),
            |terms, term, args| terms.with_args(term, args),
        );
        terms.quantify(Op::Forall, &variables, body)
    }
}
