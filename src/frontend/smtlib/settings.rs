//! What a script has set by `set-option`, and the channels to which it sends its output.
//!
//! Responses go to the *regular* channel, and remarks to the *diagnostic* one. Each is `stdout`,
//! `stderr` or a file.

use crate::syntax::smtlib::Expr;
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

/// With this unit for `:rlimit`, a limit that was chosen for Z3 allows about as much time.
pub const TICKS_PER_RESOURCE_UNIT: u64 = 100;

#[derive(Default)]
pub struct Settings {
    pub print_success: bool,
    pub global_declarations: bool,
    pub produce_unsat_cores: bool,
    /// Models are printed in Z3's older form.
    pub prints_tables: bool,
    /// For one query, in milliseconds; zero means none.
    pub timeout: usize,
    /// For one query, in units of [`TICKS_PER_RESOURCE_UNIT`]; zero means none.
    pub resource_limit: usize,
    /// The ticks of the queries since the start or the last `reset`.
    pub ticks: u64,
    pub verbosity: usize,
    /// What the script has set the options of [`ALWAYS_ON`] to.
    switches: [bool; ALWAYS_ON.len()],
    pub regular: Option<Channel>,
    pub diagnostic: Option<Channel>,
}

pub struct Channel {
    pub name: String,
    /// None for the two standard streams.
    file: Option<File>,
}

impl Channel {
    pub fn open(value: Expr) -> Read<Channel> {
        let name = value.string()?;
        if name == "stdout" || name == "stderr" {
            return Ok(Channel { name, file: None });
        }
        let file = File::options().create(true).append(true).open(&name);
        let file = file.map_err(|cause| {
            Flaw::invalid(value.span(), format!("cannot open the channel: {cause}"))
        })?;
        Ok(Channel {
            name,
            file: Some(file),
        })
    }
}

impl Settings {
    /// The value of an option that has no effect, if `keyword` is one.
    pub fn idle_switch(&mut self, keyword: &str) -> Option<&mut bool> {
        let position = ALWAYS_ON.iter().position(|&known| known == keyword)?;
        Some(&mut self.switches[position])
    }

    /// Says `success`, if the script has asked for that.
    pub fn acknowledge(&mut self, output: &mut dyn Write) -> io::Result<()> {
        if self.print_success {
            self.respond("success", output)?;
        }
        Ok(())
    }

    /// Whether responses go anywhere but to standard output.
    pub fn is_redirected(&self) -> bool {
        self.regular
            .as_ref()
            .is_some_and(|channel| channel.name != "stdout")
    }

    /// Writes a line to the regular channel.
    pub fn respond(&mut self, text: &str, output: &mut dyn Write) -> io::Result<()> {
        write_line(self.regular.as_mut(), text, output)
    }

    /// Writes `lines` to the diagnostic channel. If that is standard error they are returned
    /// instead, for the caller of the library to print.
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
