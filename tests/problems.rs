//! Every problem in `tptp/` and `smt2/` gets the answer that it declares.

mod common;

use common::{declared, files, options, output, status_of};
use pretty_assertions::assert_eq;
use saturay::{Engine, Source};

fn check_scripts(folder: &str, engine: Engine) {
    for path in files(folder, "smt2") {
        let output = output(&Source::from_file(&path).unwrap(), &options(engine));
        assert_eq!(
            output.lines().next(),
            Some(&*declared(&path, ":status")),
            "{}",
            path.display()
        );
    }
}

#[test]
fn tptp_problems() {
    for path in files("tptp", "p") {
        let status = status_of(&Source::from_file(&path).unwrap(), Engine::Auto);
        assert_eq!(status, declared(&path, "% Status :"), "{}", path.display());
    }
}

#[test]
fn smtlib_problems() {
    check_scripts("smt2", Engine::Auto);
}

#[test]
fn array_problems_by_superposition_alone() {
    check_scripts("smt2/arrays", Engine::Superposition);
    check_scripts("smt2/dimension", Engine::Superposition);
}

#[test]
fn dimension_problems_by_instantiation_alone() {
    check_scripts("smt2/dimension", Engine::Instantiation);
}

#[test]
fn a_refutation_is_tptp_that_leads_from_the_input_to_false() {
    let mut options = options(Engine::Auto);
    options.print_proof = true;
    for path in files("tptp", "p")
        .into_iter()
        .filter(|path| declared(path, "% Status :") == "Theorem")
    {
        let source = Source::from_file(&path).unwrap();
        let proof = output(&source, &options);
        assert_eq!(
            proof,
            output(&source, &options),
            "the same input gives the same output"
        );
        let steps: Vec<&str> = proof
            .lines()
            .filter(|line| line[4..].starts_with('s') && !line.contains(", type,"))
            .filter(|line| !line.starts_with('%'))
            .collect();
        assert!(
            steps[steps.len() - 1].contains(", $false, inference("),
            "{proof}"
        );
        assert!(
            steps
                .iter()
                .any(|step| step.contains(", conjecture, ") && step.contains("file('")),
            "{proof}"
        );
        for (number, step) in (1..)
            .zip(&steps)
            .filter(|(_, step)| step.contains("inference("))
        {
            let premises = step
                .rsplit_once('[')
                .unwrap()
                .1
                .trim_end_matches("])).")
                .split(", ");
            assert!(
                premises
                    .map(|name| name[1..].parse::<usize>().unwrap())
                    .all(|premise| premise < number),
                "{step}"
            );
        }
        let read_back = status_of(&Source::from_text("proof.p", proof), Engine::Auto);
        assert!(
            ["Theorem", "ContradictoryAxioms"].contains(&&*read_back),
            "{read_back}"
        );
    }
}
