//! The options that a script can set and ask for.

use super::session::{Response, Session};
use crate::syntax::smtlib::{Expr, string_literal};
use crate::syntax::{Flaw, Read};
use std::fs::File;
use std::io::{self, Write};

/// Options that may be set and read back, but change nothing: what they turn on is always on.
const ALWAYS_ON: [&str; 5] = [
    ":produce-models",
    ":produce-assignments",
    ":produce-unsat-assumptions",
    ":produce-assertions",
    ":interactive-mode",
];

#[derive(Default)]
pub struct Settings {
    pub print_success: bool,
    pub global_declarations: bool,
    pub produce_unsat_cores: bool,
    /// For one query, in milliseconds; zero means none.
    pub timeout: usize,
    verbosity: usize,
    switches: [bool; ALWAYS_ON.len()],
    regular: Option<Channel>,
    diagnostic: Option<Channel>,
}

struct Channel {
    name: String,
    file: Option<File>,
}

impl Channel {
    fn open(value: Expr) -> Read<Channel> {
        let name = value.string()?;
        let file = (name != "stdout" && name != "stderr")
            .then(|| File::options().create(true).append(true).open(&name));
        let file = file.transpose().map_err(|cause| {
            Flaw::invalid(value.span(), format!("cannot open the channel: {cause}"))
        })?;
        Ok(Channel { name, file })
    }
}

impl Settings {
    pub fn is_redirected(&self) -> bool {
        self.regular
            .as_ref()
            .is_some_and(|channel| channel.name != "stdout")
    }

    /// Writes a line to the regular channel.
    pub fn respond(&mut self, text: &str, output: &mut dyn Write) -> io::Result<()> {
        write_line(self.regular.as_mut(), text, output)
    }

    /// Writes `lines` to the diagnostic channel. If that is standard error they are returned instead, for the
    /// caller of the library to print.
    pub fn diagnose(
        &mut self,
        lines: Vec<String>,
        output: &mut dyn Write,
    ) -> io::Result<Vec<String>> {
        let Some(channel) = self
            .diagnostic
            .as_mut()
            .filter(|channel| channel.name != "stderr")
        else {
            return Ok(lines);
        };
        for line in lines {
            write_line(Some(channel), &line, output)?;
        }
        Ok(Vec::new())
    }
}

/// Writes a line and flushes it. `output` is what the script calls `stdout`.
fn write_line(channel: Option<&mut Channel>, text: &str, output: &mut dyn Write) -> io::Result<()> {
    let line = format!("{text}\n");
    match channel {
        Some(Channel {
            file: Some(file), ..
        }) => file.write_all(line.as_bytes()),
        Some(Channel { name, .. }) if name == "stderr" => io::stderr().write_all(line.as_bytes()),
        _ => output
            .write_all(line.as_bytes())
            .and_then(|()| output.flush()),
    }
}

/// The name of an option, which is matched in any letter case.
fn option_name(keyword: Expr) -> Read<String> {
    keyword.keyword().map(str::to_ascii_lowercase)
}

fn truth_value(value: Expr) -> Read<bool> {
    value
        .text()
        .to_ascii_lowercase()
        .parse()
        .map_err(|_| value.expected("true or false"))
}

impl Session {
    fn switch(&mut self, keyword: &str) -> Option<&mut bool> {
        Some(match keyword {
            ":print-success" => &mut self.settings.print_success,
            ":global-declarations" | ":global-decls" => &mut self.settings.global_declarations,
            ":produce-unsat-cores" => &mut self.settings.produce_unsat_cores,
            ":produce-proofs" => &mut self.solver.records_proofs,
            _ => {
                &mut self.settings.switches[ALWAYS_ON.iter().position(|&known| known == keyword)?]
            }
        })
    }

    pub(super) fn set_option(&mut self, command: Expr) -> Read<Response> {
        let keyword = command
            .items()
            .nth(1)
            .ok_or_else(|| command.expected("(set-option keyword value)"))?;
        let value = || {
            command
                .exactly::<3>("(set-option keyword value)")
                .map(|parts| parts[2])
        };
        match option_name(keyword)?.as_str() {
            ":smt.mbqi" | ":mbqi" => self.solver.options.triggers_only = !truth_value(value()?)?,
            ":random-seed" => self.solver.options.seed = value()?.count()? as u64,
            ":timeout" => self.settings.timeout = value()?.count()?,
            ":verbosity" => self.settings.verbosity = value()?.count()?,
            ":regular-output-channel" => self.settings.regular = Some(Channel::open(value()?)?),
            ":diagnostic-output-channel" => {
                self.settings.diagnostic = Some(Channel::open(value()?)?)
            }
            keyword => {
                let Some(switch) = self.switch(keyword) else {
                    return Ok(Response::unsupported());
                };
                *switch = truth_value(value()?)?;
            }
        }
        Ok(Response::Success)
    }

    pub(super) fn get_option(&mut self, command: Expr) -> Read<Response> {
        let channel = |channel: &Option<Channel>, default| {
            string_literal(channel.as_ref().map_or(default, |channel| &channel.name))
        };
        Ok(Response::Text(
            match option_name(command.exactly::<2>("(get-option keyword)")?[1])?.as_str() {
                ":smt.mbqi" | ":mbqi" => (!self.solver.options.triggers_only).to_string(),
                ":random-seed" => self.solver.options.seed.to_string(),
                ":timeout" => self.settings.timeout.to_string(),
                ":verbosity" => self.settings.verbosity.to_string(),
                ":regular-output-channel" => channel(&self.settings.regular, "stdout"),
                ":diagnostic-output-channel" => channel(&self.settings.diagnostic, "stderr"),
                keyword => {
                    return Ok(self
                        .switch(keyword)
                        .map_or_else(Response::unsupported, |switch| {
                            Response::Text(switch.to_string())
                        }));
                }
            },
        ))
    }
}
