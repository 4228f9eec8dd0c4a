//! The logger behind `--verbose`: it writes what the library tells the `log` crate to standard
//! error.
//!
//! A record takes one line, with the seconds since the start, the level and the module:
//!
//! ```text
//! [  0.001 info saturay] reading copy.c
//! ```
//!
//! `-v` shows engines, rounds and restarts. `-vv` and `-vvv` add lemmas, instances and decisions,
//! most of which only a debug build reports.

use log::{LevelFilter, Log, Metadata, Record};
use std::io::{self, Write};
use std::time::Instant;

/// The library and the binary are both crates of this name.
const OWN_CRATE: &str = "saturay";

/// Writes saturay's own records. Those of its dependencies, such as egg, are dropped.
struct Logger {
    start: Instant,
}

/// Starts to log in as much detail as `verbosity`, the number of `-v`s, asks for.
pub fn install(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => LevelFilter::Info,
        2 => LevelFilter::Debug,
        _ => LevelFilter::Trace,
    };
    let logger = Box::new(Logger {
        start: Instant::now(),
    });
    if log::set_logger(Box::leak(logger)).is_ok() {
        log::set_max_level(level);
    }
}

impl Log for Logger {
    /// The macros of `log` have already compared the level.
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().split("::").next() == Some(OWN_CRATE)
    }

    fn log(&self, record: &Record) {
        if !self.enabled(record.metadata()) {
            return;
        }
        let seconds = self.start.elapsed().as_secs_f64();
        let level = record.level().as_str().to_ascii_lowercase();
        let target = record.target();
        let module = target.split_once("::").map_or(target, |(_, inner)| inner);
        let line = format!("[{seconds:7.3} {level} {module}] {}\n", record.args());
        // One write keeps the lines of two threads apart. A log that is lost is no reason to stop.
        let _ = io::stderr().write_all(line.as_bytes());
    }

    /// Standard error is not buffered.
    fn flush(&self) {}
}
