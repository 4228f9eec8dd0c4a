//! Each reader alone, on any bytes: the entry points of the fuzzers.
//!
//! A reader may reject its input, but must not panic, and its error must point into the text.
//! Nothing is solved, no file is opened, and no process is started.

use crate::logic::{Budget, Terms};
use crate::syntax::smtlib::{Environment, Printer, Reader, Tree, next_command};
use crate::syntax::tptp::Tstp;
use crate::syntax::{self, Read, Source};

/// Ends the work on a short input that rightly stands for a huge one.
const MOST_TICKS: u64 = 2_000_000;

/// Panics if the error that `reader` reports cannot be shown.
fn read_with(bytes: &[u8], reader: impl FnOnce(&mut Terms, &Source, &Budget) -> Read<()>) {
    let source = Source::from_bytes("input", bytes);
    let budget = Budget::default();
    let _ = budget.within(MOST_TICKS, || {
        if let Err(flaw) = reader(&mut Terms::default(), &source, &budget) {
            let place = source
                .explain(flaw)?
                .location
                .expect("an error has a place");
            assert!(place.excerpt.get(place.highlight).is_some());
        }
        Ok(())
    });
}

/// Cuts a script into commands, and reads and prints its declarations and assertions.
pub fn smtlib(bytes: &[u8]) {
    let mut stream = bytes;
    while next_command(&mut stream).is_ok_and(|command| !command.is_empty()) {}
    read_with(bytes, |terms, source, budget| {
        let mut tree = Tree::new(source.text());
        let environment = &mut Environment::default();
        let mut reader = Reader {
            terms,
            environment,
            budget,
        };
        while let Some(command) = tree.read(budget)? {
            let name = command
                .items()
                .next()
                .ok_or_else(|| command.expected("a command"))?
                .symbol()?;
            // The commands that declare or define something.
            if name.starts_with("de") {
                reader.declaration(name, command)?;
            } else if matches!(name, "assert" | "simplify") {
                let term = reader.term(command.exactly::<2>("a term")?[1])?;
                let text = Printer::new(reader.terms, &[term]).term(term);
                assert!(Tree::new(&text).read(&Budget::default()).is_ok(), "{text}");
            }
        }
        Ok(())
    });
}

/// Reads and prints a problem that includes no file.
pub fn tptp(bytes: &[u8]) {
    read_with(bytes, |terms, source, budget| {
        if !source.text().contains("include") {
            let statements = syntax::tptp::read(terms, source, &[], budget)?;
            let formulas: Vec<_> = statements
                .iter()
                .map(|statement| statement.formula)
                .collect();
            Tstp::new(terms, &statements).formulas(&formulas);
        }
        Ok(())
    });
}

/// Translates a program that needs no preprocessor.
pub fn c(bytes: &[u8]) {
    read_with(bytes, |terms, source, budget| {
        if !crate::programs::c::needs_preprocessor(source.text()) {
            crate::programs::c::read(
                terms,
                source,
                crate::programs::c::Semantics::default(),
                budget,
            )?;
        }
        Ok(())
    });
}
