//! Support for the unit tests of clausification: problems from TPTP text, and formulas as text.

use super::formula::Formula;
use crate::logic::{ArrayOp, Budget, IdMap, Limited, Op, Term, Terms};
use crate::proof::{Derivation, Rule};
use crate::syntax::{Source, tptp};

/// Formulas, with the stores that a pass needs.
#[derive(Default)]
pub struct Problem {
    pub terms: Terms,
    pub derivation: Derivation,
    pub formulas: Vec<Formula>,
}

impl Problem {
    /// The simplified formulas of a TPTP file. None of them is a goal.
    pub fn read(text: &str) -> Problem {
        let mut problem = Problem::default();
        let source = Source::from_text("test.p", text);
        let budget = Budget::default();
        let Ok(statements) = tptp::read(&mut problem.terms, &source, &[], &budget) else {
            panic!("not TPTP: {text}");
        };
        for statement in statements {
            let memo = &mut IdMap::default();
            let simplified = problem.terms.simplify(statement.formula, memo, &budget);
            problem.assert(simplified.unwrap());
        }
        problem
    }

    /// A problem with these formulas, in the syntax of TPTP's `fof`.
    pub fn of_axioms(axioms: &[&str]) -> Problem {
        let mut text = String::new();
        for (number, axiom) in axioms.iter().enumerate() {
            text += &format!("fof(a{number}, axiom, {axiom}).");
        }
        Problem::read(&text)
    }

    /// Adds an input formula.
    pub fn assert(&mut self, formula: Term) {
        let rule = Rule::Input(self.formulas.len() as u32);
        let input = Formula::introduce(formula, rule, &mut self.derivation);
        self.formulas.push(input);
    }

    /// The result of a pass over the formulas.
    pub fn run<T>(
        &mut self,
        pass: impl FnOnce(&mut Terms, &mut Derivation, &[Formula], &Budget) -> Limited<T>,
    ) -> T {
        let budget = Budget::default();
        pass(
            &mut self.terms,
            &mut self.derivation,
            &self.formulas,
            &budget,
        )
        .unwrap()
    }

    /// A copy of the formulas, after a pass has changed it.
    pub fn run_in_place(
        &mut self,
        pass: impl FnOnce(&mut Terms, &mut Derivation, &mut Vec<Formula>, &Budget) -> Limited<()>,
    ) -> Vec<Formula> {
        let mut formulas = self.formulas.clone();
        let budget = Budget::default();
        pass(
            &mut self.terms,
            &mut self.derivation,
            &mut formulas,
            &budget,
        )
        .unwrap();
        formulas
    }

    /// The formulas as text. The operands of `&`, `|` and `=` are sorted, so that the text does not
    /// depend on the order in which terms were made.
    pub fn texts(&self, formulas: &[Formula]) -> Vec<String> {
        let text = |formula: &Formula| self.text(formula.term);
        formulas.iter().map(text).collect()
    }

    fn text(&self, term: Term) -> String {
        let args = self.terms.args(term);
        let op = self.terms.op(term);
        if let Some(separator) = infix(op) {
            let mut operands: Vec<String> = args.iter().map(|&arg| self.operand(arg)).collect();
            operands.sort();
            return operands.join(separator);
        }

        let name = match op {
            Op::Not => return format!("~{}", self.operand(args[0])),
            Op::Apply(symbol) | Op::Variable(symbol) => self.terms.name(symbol).to_owned(),
            Op::Array(ArrayOp::Select) => "select".to_owned(),
            _ => format!("{op:?}").to_lowercase(),
        };
        if args.is_empty() {
            return name;
        }
        let args: Vec<String> = args.iter().map(|&arg| self.text(arg)).collect();
        format!("{name}({})", args.join(", "))
    }

    /// The text of a term, in parentheses if it has an infix operator.
    fn operand(&self, term: Term) -> String {
        match infix(self.terms.op(term)) {
            Some(_) => format!("({})", self.text(term)),
            None => self.text(term),
        }
    }
}

/// What is written between the operands, if the operator is an infix one.
fn infix(op: Op) -> Option<&'static str> {
    match op {
        Op::And => Some(" & "),
        Op::Or => Some(" | "),
        Op::Eq => Some(" = "),
        _ => None,
    }
}
