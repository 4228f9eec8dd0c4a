//! Asks whether superposition stops on two theories, and watches it diverge on the second.

use saturay::termination::{Ending, Experiment, ExperimentError, saturate, terminate};
use saturay::{Options, Source};

const PAIRS: &str = "
    cnf(first, axiom, first(pair(X, Y)) = X).
    cnf(second, axiom, second(pair(X, Y)) = Y).";

const ASSOCIATIVITY: &str = "cnf(associativity, axiom, join(join(X, Y), Z) = join(X, join(Y, Z))).";

fn main() -> Result<(), ExperimentError> {
    let (mut experiment, options) = (Experiment::default(), Options::default());
    experiment.clause_limit = 40;

    let pairs = terminate(&Source::from_text("pairs.ax", PAIRS), &experiment, &options)?;
    println!("{pairs}");
    assert!(pairs.terminates() && pairs.is_variable_inactive());
    let bound = pairs.bound.expect("a theory that terminates has a bound");
    assert!(bound.exponent.is_empty(), "the bound is a polynomial");

    // So this run, with three constants, has to stop, and within the bound.
    let facts =
        format!("{PAIRS} cnf(one, axiom, pair(a, b) = c). cnf(two, axiom, pair(b, a) = c).");
    let run = saturate(&Source::from_text("pairs.p", facts), &experiment, &options)?;
    println!("{run}");
    assert_eq!(run.ending, Ending::Saturated);
    assert!(run.clauses.len() as f64 <= bound.at(3));

    let semigroups = terminate(
        &Source::from_text("join.ax", ASSOCIATIVITY),
        &experiment,
        &options,
    )?;
    println!("{semigroups}");
    assert!(!semigroups.terminates());

    // `unknown` proves nothing, but here a few flat literals really do diverge: they say aba = bab.
    let facts = format!(
        "{ASSOCIATIVITY} cnf(ab, axiom, join(a, b) = c).
         cnf(aba, axiom, join(c, a) = d). cnf(bab, axiom, join(b, c) = d)."
    );
    let run = saturate(&Source::from_text("braids.p", facts), &experiment, &options)?;
    println!("{run}");
    assert_eq!(run.ending, Ending::ClauseLimit);
    assert!(run.family.len() >= 3);
    Ok(())
}
