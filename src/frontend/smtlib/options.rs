//! `set-option` and `get-option`. To an option that it does not know, each answers `unsupported`.

use super::session::{Response, Session};
use super::settings::Channel;
use crate::logic::Budget;
use crate::syntax::smtlib::{Expr, Tree, string_literal};
use crate::syntax::{InputError, Read, Source};

const SET_OPTION: &str = "(set-option keyword value)";

impl Session {
    /// Sets the options that came with the command line.
    pub(super) fn set_first_options(&mut self) -> Result<(), InputError> {
        for (name, value) in self.options.script_options.clone() {
            let source = Source::from_text("<options>", format!("(set-option :{name} {value})"));
            let mut tree = Tree::new(source.text());
            let command = tree.read(&Budget::default());
            if let Err(flaw) = command
                .and_then(|command| command.map(|command| self.set_option(command)).transpose())
            {
                return Err(source.explain(flaw).expect("there is no limit"));
            }
        }
        Ok(())
    }

    pub(super) fn set_option(&mut self, command: Expr) -> Read<Response> {
        let Some(keyword) = command.items().nth(1) else {
            return Err(command.expected(SET_OPTION));
        };
        // Only a known option needs exactly one value.
        let value = || command.exactly(SET_OPTION).map(|[_, _, value]| value);
        let is_z3 = self.options.speaks_as_z3;
        let settings = &mut self.settings;
        match option_name(keyword)?.as_str() {
            ":smt.mbqi" | ":mbqi" => self.solver.options.triggers_only = !truth_value(value()?)?,
            ":random-seed" | ":random_seed" | ":smt.random_seed" | ":smt.random-seed" => {
                self.solver.options.seed = value()?.count()? as u64
            }
            ":rlimit" | ":reproducible-resource-limit" => {
                settings.resource_limit = value()?.count()?
            }
            ":smt.qi.eager_threshold" | ":smt.qi.eager-threshold" => {
                self.solver.patience = Some(whole_part(value()?)?)
            }
            ":timeout" => settings.timeout = value()?.count()?,
            ":verbosity" => settings.verbosity = value()?.count()?,
            ":regular-output-channel" => settings.regular = Some(Channel::open(value()?)?),
            ":diagnostic-output-channel" => settings.diagnostic = Some(Channel::open(value()?)?),
            keyword => match self.switch(keyword) {
                Some(switch) => *switch = truth_value(value()?)?,
                // Clients tune Z3 with dozens of options, and take any reply for an error.
                None if is_z3 => {}
                None => return Ok(Response::unsupported()),
            },
        }
        Ok(Response::Success)
    }

    pub(super) fn get_option(&mut self, command: Expr) -> Read<Response> {
        let [_, keyword] = command.exactly("(get-option keyword)")?;
        let channel = |channel: &Option<Channel>, default| {
            string_literal(channel.as_ref().map_or(default, |channel| &channel.name))
        };
        let value = match option_name(keyword)?.as_str() {
            ":smt.mbqi" | ":mbqi" => (!self.solver.options.triggers_only).to_string(),
            ":random-seed" => self.solver.options.seed.to_string(),
            ":timeout" => self.settings.timeout.to_string(),
            ":rlimit" | ":reproducible-resource-limit" => self.settings.resource_limit.to_string(),
            ":verbosity" => self.settings.verbosity.to_string(),
            ":regular-output-channel" => channel(&self.settings.regular, "stdout"),
            ":diagnostic-output-channel" => channel(&self.settings.diagnostic, "stderr"),
            keyword => match self.switch(keyword) {
                Some(switch) => switch.to_string(),
                None => return Ok(Response::unsupported()),
            },
        };
        Ok(Response::Text(value))
    }

    /// Where the value of a Boolean option is kept.
    fn switch(&mut self, keyword: &str) -> Option<&mut bool> {
        Some(match keyword {
            ":print-success" => &mut self.settings.print_success,
            ":global-declarations" | ":global-decls" => &mut self.settings.global_declarations,
            ":produce-unsat-cores" => &mut self.settings.produce_unsat_cores,
            ":model.v2" if self.options.speaks_as_z3 => &mut self.settings.prints_tables,
            ":produce-proofs" => &mut self.solver.records_proofs,
            _ => self.settings.idle_switch(keyword)?,
        })
    }
}

/// The name of an option, which is matched in any letter case.
fn option_name(keyword: Expr) -> Read<String> {
    keyword.keyword().map(str::to_ascii_lowercase)
}

fn truth_value(value: Expr) -> Read<bool> {
    let text = value.text().to_ascii_lowercase();
    text.parse().map_err(|_| value.expected("true or false"))
}

/// A number that may have a fraction, and bars around it.
fn whole_part(value: Expr) -> Read<u32> {
    let number: f64 = value
        .text()
        .trim_matches('|')
        .parse()
        .map_err(|_| value.expected("a number"))?;
    Ok(number as u32)
}
