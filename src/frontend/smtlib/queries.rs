//! The commands that leave the assertions as they are.
//!
//! Most ask about the last answer, as `get-model` and `get-unsat-core` do. They fail once the
//! assertions have changed.

use super::answers::proof_text;
use super::session::{LastQuery, Response, Session};
use super::settings::TICKS_PER_RESOURCE_UNIT;
use crate::fragments::{Checker, with_universes};
use crate::frontend::simplify::simplify;
use crate::logic::{Budget, Term};
use crate::model::Model;
use crate::solver::{Answer, Candidate, Options, Reason, Refutation, UNCONFINED};
use crate::syntax::smtlib::{
    Expr, Printer, model_text, string_literal, symbol_text, value_text, z3_model_text,
    z3_table_text,
};
use crate::syntax::{Flaw, Read};

impl Session {
    pub(super) fn inquire(
        &mut self,
        name: &str,
        command: Expr,
        reading: &Budget,
    ) -> Read<Response> {
        if matches!(name, "get-model" | "get-value" | "eval" | "get-assignment") {
            let budget = self.query_budget();
            if let Some(last) = &mut self.last {
                self.solver.seek_own_model(&mut last.answer, &budget);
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
            "echo" => {
                let [_, text] = command.exactly("(echo string)")?;
                string_literal(&text.string()?)
            }
            "simplify" => {
                let [_, term] = command.exactly("(simplify term)")?;
                simplify(&mut self.reader(reading), term)?
            }
            "get-model" => {
                let (terms, candidate) = self.solver.terms_and_candidate();
                let model = model_of(&self.last, candidate, &self.options, command)?;
                let symbols = self.environment.symbols();
                if self.settings.prints_tables {
                    z3_table_text(terms, model, symbols)
                } else if self.options.speaks_as_z3 {
                    z3_model_text(terms, model, symbols)
                } else {
                    model_text(terms, model, symbols)
                }
            }
            "labels" => self.labels(reading)?,
            "get-info" => self.info(command)?,
            "get-assertions" => list(self.asserted.iter().map(|asserted| &asserted.text), "\n "),
            "get-value" => self.get_value(command, reading)?,
            "eval" => self.eval(command, reading)?,
            "get-assignment" => self.assignment(command)?,
            "get-unsat-core" => self.unsat_core(command)?,
            "get-unsat-assumptions" => list(self.used_assumptions(command)?, " "),
            "get-proof" => {
                self.refutation(command)?;
                let proof = match self.last.as_ref().map(|last| &last.answer) {
                    Some(Answer::Refuted(refutation)) => proof_text(
                        &mut self.solver.terms,
                        &self.environment,
                        &self.options,
                        refutation,
                    ),
                    _ => None,
                };
                proof
                    .ok_or_else(|| refusal(command, "set :produce-proofs before the first query"))?
            }
            _ => return Ok(Response::unsupported()),
        }))
    }

    fn info(&self, command: Expr) -> Read<String> {
        let [_, keyword] = command.exactly("(get-info keyword)")?;
        let keyword = keyword.keyword()?;
        let value = match keyword {
            ":name" => string_literal(env!("CARGO_PKG_NAME")),
            ":version" => string_literal(env!("CARGO_PKG_VERSION")),
            ":authors" => string_literal("the saturay authors"),
            ":error-behavior" => "continued-execution".into(),
            ":assertion-stack-levels" => self.depth().to_string(),
            ":rlimit" => (self.settings.ticks / TICKS_PER_RESOURCE_UNIT).to_string(),
            ":reason-unknown" if self.options.speaks_as_z3 => {
                string_literal(z3_reason(self.last_answer()))
            }
            ":reason-unknown" => self.reason_unknown(command)?,
            ":all-statistics" => return Ok(self.statistics_text()),
            _ => return Ok("unsupported".into()),
        };
        Ok(format!("({keyword} {value})"))
    }

    fn reason_unknown(&self, command: Expr) -> Read<String> {
        let Some(Answer::Unknown(reason)) = self.last_answer() else {
            return Err(refusal(command, "the last answer was not unknown"));
        };
        Ok(match reason {
            Reason::Time | Reason::Memory => reason.to_string(),
            Reason::TriggersExhausted => format!("({reason})"),
            _ => string_literal(&reason.to_string()),
        })
    }

    fn statistics_text(&self) -> String {
        let mut entries = vec![format!(":assertions {}", self.asserted.len())];
        for (name, count) in self.solver.statistics.counts() {
            entries.push(format!(":{} {count}", name.replace([' ', '_'], "-")));
        }
        list(entries, " ")
    }

    fn get_value(&mut self, command: Expr, reading: &Budget) -> Read<String> {
        let [_, exprs] = command.exactly("(get-value (term ...))")?;
        let mut terms = Vec::new();
        for expr in exprs.list("a list of terms")? {
            terms.push(self.reader(reading).term(expr)?);
        }
        let values = self.values(&terms, command)?;
        Ok(pairs(exprs.items().map(Expr::text), values))
    }

    fn eval(&mut self, command: Expr, reading: &Budget) -> Read<String> {
        let mut args = command.items().skip(1);
        let expr = args.next().ok_or_else(|| command.expected("(eval term)"))?;
        // Z3's attributes may follow. They ask for a total model, and every model is one.
        if let Some(attribute) = args.next() {
            attribute.keyword()?;
        }
        let term = self.reader(reading).term(expr)?;
        Ok(self.values(&[term], command)?.remove(0))
    }

    fn assignment(&mut self, command: Expr) -> Read<String> {
        let mut names = Vec::new();
        let mut formulas = Vec::new();
        for (name, formula) in self.environment.named_formulas(&self.solver.terms) {
            names.push(symbol_text(name).into_owned());
            formulas.push(formula);
        }
        let values = self.values(&formulas, command)?;
        Ok(pairs(names.iter().map(String::as_str), values))
    }

    /// The value of each term, as text. An array that is given by a formula is printed as one.
    fn values(&mut self, asked: &[Term], command: Expr) -> Read<Vec<String>> {
        let (terms, candidate) = self.solver.terms_and_candidate();
        let model = model_of(&self.last, candidate, &self.options, command)?;
        let budget = self.limits.with_grace().budget(None);
        let parts = terms.subterms(asked);
        if parts.into_iter().any(|part| terms.is_opaque(part)) {
            return Err(refusal(command, UNCONFINED));
        }
        let model = with_universes(terms, model, self.environment.symbols(), asked, &budget)?;
        let mut checker = Checker::new(&model, &budget);
        let mut texts = Vec::new();
        for &term in asked {
            let sort = terms.sort(term);
            if let Ok(value) = checker.value(terms, term) {
                texts.push(value_text(terms, &value, sort));
            } else if terms.is_array_sort(sort)
                && let Ok(array) = checker.specialise(terms, term)
            {
                texts.push(Printer::new(terms, &[array]).term(array));
            } else {
                return Err(refusal(command, "a term could not be evaluated"));
            }
        }
        Ok(texts)
    }

    /// The named assertions that the refutation uses, and then the assumptions.
    fn unsat_core(&self, command: Expr) -> Read<String> {
        if !self.settings.produce_unsat_cores {
            let message = "set :produce-unsat-cores before the assertions";
            return Err(refusal(command, message));
        }
        let used = self.refutation(command)?.assertions.iter();
        let names = used.filter_map(|&position| self.asserted[position].name.as_ref());
        Ok(list(names.chain(self.used_assumptions(command)?), " "))
    }

    fn used_assumptions(&self, command: Expr) -> Read<Vec<&String>> {
        let used = self.refutation(command)?.assumptions.iter();
        let last = self.last.as_ref().expect("a refutation answers a query");
        Ok(used.map(|&position| &last.assumptions[position]).collect())
    }

    fn last_answer(&self) -> Option<&Answer> {
        self.last.as_ref().map(|last| &last.answer)
    }

    fn refutation(&self, command: Expr) -> Read<&Refutation> {
        match self.last_answer() {
            Some(Answer::Refuted(refutation)) => Ok(refutation),
            _ => Err(refusal(command, "the last answer was not unsat")),
        }
    }
}

/// The model of the last query, or else the candidate that E-matching has ended with.
fn model_of<'a>(
    last: &'a Option<LastQuery>,
    candidate: Option<&'a Candidate>,
    options: &Options,
    command: Expr,
) -> Read<&'a Model> {
    let model = match (last.as_ref().map(|last| &last.answer), candidate) {
        (Some(Answer::Unknown(_)), Some(candidate)) => Ok(&candidate.model),
        (Some(answer), _) => answer.model(),
        (None, _) => Err(Answer::UNCHECKED),
    };
    model.map_err(|message| {
        refusal(
            command,
            if options.speaks_as_z3 {
                "model is not available"
            } else {
                message
            },
        )
    })
}

/// Boogie throws on any text that is not in its list.
fn z3_reason(answer: Option<&Answer>) -> &'static str {
    let Some(Answer::Unknown(reason)) = answer else {
        return "";
    };
    match reason.limit() {
        Reason::Time => "timeout",
        Reason::Memory => "memout",
        Reason::Cancelled => "canceled",
        Reason::Resources => "max. resource limit exceeded",
        _ => "(incomplete quantifiers)",
    }
}

fn refusal(command: Expr, message: &str) -> Flaw {
    Flaw::invalid(command.span(), message)
}

fn list(items: impl IntoIterator<Item = impl Into<String>>, separator: &str) -> String {
    let items: Vec<String> = items.into_iter().map(Into::into).collect();
    format!("({})", items.join(separator))
}

/// `((name value) ...)`
fn pairs<'a>(names: impl Iterator<Item = &'a str>, values: Vec<String>) -> String {
    let pair = |(name, value)| format!("({name} {value})");
    list(names.zip(values).map(pair), " ")
}
