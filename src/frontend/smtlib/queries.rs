//! The commands that leave the assertions as they are.

use super::session::{Response, Session};
use crate::fragments::{Checker, with_universes};
use crate::frontend::simplify::simplify;
use crate::logic::{Budget, Term};
use crate::model::Model;
use crate::solver::{Answer, Reason, Refutation, UNCONFINED};
use crate::syntax::smtlib::{Expr, Printer, model_text, string_literal, symbol_text, value_text};
use crate::syntax::{Flaw, Read};

fn list(items: impl Iterator<Item = impl AsRef<str>>, separator: &str) -> String {
    format!(
        "({})",
        items
            .map(|item| item.as_ref().to_owned())
            .collect::<Vec<_>>()
            .join(separator)
    )
}

impl Session {
    pub(super) fn inquire(
        &mut self,
        name: &str,
        command: Expr,
        reading: &Budget,
    ) -> Read<Response> {
        let refuse = |message: &str| Flaw::invalid(command.span(), message);
        if matches!(name, "get-model" | "get-value" | "eval" | "get-assignment") {
            let budget = self.query_budget();
            if let Some((answer, _)) = &mut self.last {
                self.solver.seek_own_model(answer, &budget);
            }
        }
        Ok(Response::Text(match name {
            "set-logic" => {
                self.solver.has_horn_clauses = command.names_horn_logic();
                return Ok(Response::Success);
            }
            "set-info" => return Ok(Response::Success),
            "set-option" => return self.set_option(command),
            "get-option" => return self.get_option(command),
            "exit" => return Ok(Response::Exit),
            "echo" => string_literal(&command.exactly::<2>("(echo string)")?[1].string()?),
            "get-info" => self.info(command)?,
            "get-assertions" => list(self.asserted.iter().map(|asserted| &asserted.text), "\n "),
            "get-model" => model_text(
                &self.solver.terms,
                model_of(&self.last, command)?,
                self.environment.symbols(),
            ),
            "get-value" => {
                let exprs: Vec<Expr> = command.exactly::<2>("(get-value (term ...))")?[1]
                    .list("a list of terms")?
                    .collect();
                let terms = exprs
                    .iter()
                    .map(|&expr| self.reader(reading).term(expr))
                    .collect::<Read<Vec<Term>>>()?;
                let values = self.values(&terms, command)?;
                let pair = |n: usize| format!("({} {})", exprs[n].text(), values[n]);
                list((0..terms.len()).map(pair), " ")
            }
            "eval" => {
                // Z3's attributes may follow. They ask for a total model, and every model is one.
                let expr = command
                    .items()
                    .nth(1)
                    .ok_or_else(|| command.expected("(eval term)"))?;
                command.items().nth(2).map(Expr::keyword).transpose()?;
                let term = self.reader(reading).term(expr)?;
                self.values(&[term], command)?.remove(0)
            }
            "simplify" => simplify(
                &mut self.reader(reading),
                command.exactly::<2>("(simplify term)")?[1],
            )?,
            "get-assignment" => {
                let (names, formulas): (Vec<String>, Vec<Term>) = self
                    .environment
                    .named_formulas(&self.solver.terms)
                    .map(|(name, formula)| (symbol_text(name).into_owned(), formula))
                    .unzip();
                let values = self.values(&formulas, command)?;
                list(
                    names
                        .iter()
                        .zip(values)
                        .map(|(name, value)| format!("({name} {value})")),
                    " ",
                )
            }
            "get-unsat-core" if !self.settings.produce_unsat_cores => {
                return Err(refuse("set :produce-unsat-cores before the assertions"));
            }
            "get-unsat-core" => {
                let (refutation, assumptions) = self.refutation(command)?;
                let names = refutation
                    .assertions
                    .iter()
                    .filter_map(|&position| self.asserted[position].name.as_ref());
                list(
                    names.chain(
                        refutation
                            .assumptions
                            .iter()
                            .map(|&position| &assumptions[position]),
                    ),
                    " ",
                )
            }
            "get-unsat-assumptions" => {
                let (refutation, assumptions) = self.refutation(command)?;
                list(
                    refutation
                        .assumptions
                        .iter()
                        .map(|&position| &assumptions[position]),
                    " ",
                )
            }
            "get-proof" => {
                self.refutation(command)?;
                let proof = self.last.as_ref().and_then(|last| self.proof_text(&last.0));
                proof.ok_or_else(|| refuse("set :produce-proofs before the first query"))?
            }
            _ => return Ok(Response::unsupported()),
        }))
    }

    fn info(&self, command: Expr) -> Read<String> {
        let keyword = command.exactly::<2>("(get-info keyword)")?[1].keyword()?;
        let value = match (keyword, &self.last) {
            (":name", _) => string_literal(env!("CARGO_PKG_NAME")),
            (":version", _) => string_literal(env!("CARGO_PKG_VERSION")),
            (":authors", _) => string_literal("the saturay authors"),
            (":error-behavior", _) => "continued-execution".into(),
            (":assertion-stack-levels", _) => self.depth().to_string(),
            (
                ":reason-unknown",
                Some((Answer::Unknown(reason @ (Reason::Time | Reason::Memory)), _)),
            ) => reason.to_string(),
            (":reason-unknown", Some((Answer::Unknown(reason @ Reason::TriggersExhausted), _))) => {
                format!("({reason})")
            }
            (":reason-unknown", Some((Answer::Unknown(reason), _))) => {
                string_literal(&reason.to_string())
            }
            (":reason-unknown", _) => {
                return Err(Flaw::invalid(
                    command.span(),
                    "the last answer was not unknown",
                ));
            }
            (":all-statistics", _) => {
                let counts = self
                    .solver
                    .statistics
                    .counts()
                    .map(|(name, count)| format!(":{} {count}", name.replace([' ', '_'], "-")));
                return Ok(list(
                    std::iter::once(format!(":assertions {}", self.asserted.len())).chain(counts),
                    " ",
                ));
            }
            _ => return Ok("unsupported".into()),
        };
        Ok(format!("({keyword} {value})"))
    }

    /// The value of each term, as text. An array that is given by a formula is printed as one.
    fn values(&mut self, asked: &[Term], command: Expr) -> Read<Vec<String>> {
        let (model, budget) = (
            model_of(&self.last, command)?,
            self.limits.with_grace().budget(None),
        );
        let terms = &mut self.solver.terms;
        if terms
            .subterms(asked)
            .into_iter()
            .any(|part| terms.is_opaque(part))
        {
            return Err(Flaw::invalid(command.span(), UNCONFINED));
        }
        let model = with_universes(terms, model, self.environment.symbols(), asked, &budget)?;
        let mut checker = Checker::new(&model, &budget);
        let text = |&term: &Term| match checker.value(terms, term) {
            Ok(value) => Some(value_text(terms, &value, terms.sort(term))),
            Err(_) if terms.is_array_sort(terms.sort(term)) => checker
                .specialise(terms, term)
                .ok()
                .map(|array| Printer::new(terms, &[array]).term(array)),
            Err(_) => None,
        };
        asked
            .iter()
            .map(text)
            .collect::<Option<_>>()
            .ok_or_else(|| Flaw::invalid(command.span(), "a term could not be evaluated"))
    }

    fn refutation(&self, command: Expr) -> Read<(&Refutation, &[String])> {
        match &self.last {
            Some((Answer::Refuted(refutation), assumptions)) => Ok((refutation, assumptions)),
            _ => Err(Flaw::invalid(
                command.span(),
                "the last answer was not unsat",
            )),
        }
    }

    pub(super) fn proof_text(&self, answer: &Answer) -> Option<String> {
        let Answer::Refuted(Refutation {
            proof: Some(proof), ..
        }) = answer
        else {
            return None;
        };
        Some(format!(
            "(proof\n{})",
            Printer::derivation(&self.solver.terms, &proof.derivation, proof.last)
        ))
    }

    /// What the command line asks to see after `sat`.
    pub(super) fn evidence_for_sat(&self, answer: &Answer) -> Option<String> {
        let (terms, options) = (&self.solver.terms, &self.solver.options);
        match answer {
            Answer::Satisfied(model) if options.print_model => {
                Some(model_text(terms, model, self.environment.symbols()))
            }
            Answer::Saturated(clauses) if options.print_model || options.print_proof => {
                let mut printer = Printer::new(terms, clauses);
                Some(list(
                    std::iter::once("saturated".to_owned())
                        .chain(clauses.iter().map(|&clause| printer.closed_formula(clause))),
                    "\n  ",
                ))
            }
            _ => None,
        }
    }
}

fn model_of<'a>(last: &'a Option<(Answer, Vec<String>)>, command: Expr) -> Read<&'a Model> {
    last.as_ref()
        .map_or(Err(Answer::UNCHECKED), |last| last.0.model())
        .map_err(|message| Flaw::invalid(command.span(), message))
}
