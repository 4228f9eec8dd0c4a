//! The cases of a `match`, which is read as conditionals over testers and selectors.
//!
//! ```text
//! (match l ((nil 0) ((cons h t) h)))        (ite (= l nil) 0 (head l))
//! ```

use super::reader::Reader;
use crate::logic::{Constructor, Op, Sort, Term};
use crate::syntax::smtlib::environment::Function;
use crate::syntax::smtlib::sexp::{Expr, Kind};
use crate::syntax::{Flaw, Read};

/// One case, before its body is read.
pub struct Case<'a> {
    /// Whether the pattern fits.
    pub condition: Term,
    /// The variables of the pattern, each with what it stands for.
    pub bindings: Vec<(&'a str, Term)>,
    pub body: Expr<'a>,
}

impl Reader<'_> {
    /// The cases of `(match subject cases)`, which must cover every constructor.
    pub(super) fn match_cases<'a>(&mut self, expr: Expr<'a>, subject: Term) -> Read<Vec<Case<'a>>> {
        let [_, subject_place, list] = expr.exactly("(match term ((pattern term) ...))")?;
        let mut uncovered = self
            .terms
            .constructors_of(self.terms.sort(subject))
            .to_vec();
        if uncovered.is_empty() {
            return Err(self.mismatch(subject, "some datatype", subject_place));
        }

        let mut cases = Vec::new();
        for case in list.list("a list of cases")? {
            let [pattern, body] = case.exactly("(pattern term)")?;
            let head = pattern.items().next().unwrap_or(pattern);
            let Some(constructor) = self.pattern_constructor(head, subject)? else {
                if pattern.kind() == Kind::List {
                    return Err(head.expected("a constructor of the matched term's sort"));
                }
                uncovered.clear();
                cases.push(Case {
                    condition: Term::TRUE,
                    bindings: vec![(head.symbol()?, subject)],
                    body,
                });
                continue;
            };
            uncovered.retain(|&other| other != constructor);
            let bindings = self.pattern_bindings(pattern, constructor, subject)?;
            cases.push(Case {
                condition: self.terms.tester(constructor, subject),
                bindings,
                body,
            });
        }

        match uncovered.first() {
            None => Ok(cases),
            Some(&missing) => {
                let message = format!(
                    "the match has no case for '{}'",
                    self.terms.constructor(missing).name
                );
                Err(Flaw::invalid(list.span(), message))
            }
        }
    }

    /// Nothing, if the name is none of the subject's constructors.
    fn pattern_constructor(&self, name: Expr, subject: Term) -> Read<Option<Constructor>> {
        let sort = self.terms.sort(subject);
        Ok(match self.environment.functions.get(name.symbol()?) {
            Some(&Function::Constructor(named)) => self.constructor_in(named, sort),
            None if name.text() == "tuple" && self.terms.is_tuple(sort) => {
                Some(self.terms.constructors_of(sort)[0])
            }
            _ => None,
        })
    }

    fn pattern_bindings<'a>(
        &mut self,
        pattern: Expr<'a>,
        constructor: Constructor,
        subject: Term,
    ) -> Read<Vec<(&'a str, Term)>> {
        let fields = self.terms.selections(constructor, subject);
        let variables: Vec<Expr> = pattern.items().skip(1).collect();
        if variables.len() != fields.len() {
            let message = format!(
                "the constructor has {} field(s), not {}",
                fields.len(),
                variables.len()
            );
            return Err(Flaw::invalid(pattern.span(), message));
        }
        let mut bindings = Vec::new();
        for (variable, field) in variables.into_iter().zip(fields) {
            let name = variable.symbol()?;
            if name != "_" && bindings.iter().any(|&(earlier, _)| earlier == name) {
                return Err(Flaw::invalid(
                    variable.span(),
                    format!("'{name}' is bound twice"),
                ));
            }
            bindings.push((name, field));
        }
        Ok(bindings)
    }

    /// The value of the first case that fits. Some case does, so the last needs no test.
    pub(super) fn choose_case(&mut self, cases: &[Case], bodies: &[Term]) -> Read<Term> {
        let has_real = bodies
            .iter()
            .any(|&body| self.terms.sort(body) == Sort::REAL);
        let sort = if has_real {
            Sort::REAL
        } else {
            self.terms.sort(bodies[0])
        };
        let mut chosen = None;
        for (case, &body) in cases.iter().zip(bodies).rev() {
            let body = self.convert(body, sort, case.body)?;
            chosen = Some(match chosen {
                Some(later) => self.terms.make(Op::Ite, &[case.condition, body, later]),
                None => body,
            });
        }
        Ok(chosen.expect("a datatype has a constructor to cover"))
    }
}
