//! Saturay beside the peers that are on the path, on a folder of problems: a table, and a cactus plot.
//!
//! ```sh
//! cargo bench --bench compare -- FOLDER [SECONDS [PLOT.svg]]
//! ```

use plotters::prelude::*;
use std::error::Error;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

/// Below this many seconds, a time is that of starting a process.
const FLOOR: f64 = 0.01;

/// A name, the command, and the extensions that it reads.
type Prover = (
    &'static str,
    &'static [&'static str],
    &'static [&'static str],
);

const PROVERS: [Prover; 6] = [
    (
        "saturay",
        &[env!("CARGO_BIN_EXE_saturay")],
        &["smt2", "p", "c"],
    ),
    ("Z3", &["z3"], &["smt2"]),
    ("cvc5", &["cvc5", "--incremental"], &["smt2"]),
    ("Yices", &["yices-smt2"], &["smt2"]),
    ("E", &["eprover", "--auto", "--silent"], &["p"]),
    ("Vampire", &["vampire", "--mode", "casc"], &["p"]),
];

/// Whether each query is satisfiable, and the seconds taken.
type Solved = (Vec<bool>, f64);

fn is_read_by(path: &Path, (_, _, extensions): Prover) -> bool {
    extensions
        .iter()
        .any(|&extension| path.extension().is_some_and(|own| own == extension))
}

fn problems(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let (mut pending, mut found) = (vec![folder.to_owned()], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() && !(path.is_symlink() && path != folder) {
            pending.extend(path.read_dir()?.flatten().map(|entry| entry.path()));
        } else if is_read_by(&path, PROVERS[0]) {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

/// Nothing, unless every query was answered, with no error before the first answer.
fn answers(output: &str) -> Option<Vec<bool>> {
    let mut answers = Vec::new();
    for line in output.lines() {
        match line
            .split_once("SZS status ")
            .map_or(line, |status| status.1.split(' ').next().unwrap_or(""))
        {
            "sat" | "safe" | "Satisfiable" | "CounterSatisfiable" => answers.push(true),
            "unsat" | "unsafe" | "Theorem" | "Unsatisfiable" | "ContradictoryAxioms" => {
                answers.push(false)
            }
            "unknown" => return None,
            error if error.starts_with("(error") && answers.is_empty() => return None,
            _ => {}
        }
    }
    (!answers.is_empty()).then_some(answers)
}

fn run(command: &[&str], problem: &Path, limit: Duration) -> std::io::Result<Option<Solved>> {
    let start = Instant::now();
    let mut child = Command::new(command[0])
        .args(&command[1..])
        .arg(problem)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let (mut stdout, (sender, receiver)) =
        (child.stdout.take().expect("it is piped"), mpsc::channel());
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        stdout.read_to_end(&mut bytes).map(|_| sender.send(bytes))
    });
    let (output, seconds) = (receiver.recv_timeout(limit), start.elapsed().as_secs_f64());
    child.kill().and_then(|()| child.wait())?;
    Ok(output
        .ok()
        .and_then(|bytes| answers(&String::from_utf8_lossy(&bytes)))
        .map(|answers| (answers, seconds.max(FLOOR))))
}

fn plot(
    path: &str,
    results: &[(&str, Vec<Option<Solved>>)],
    limit: f64,
) -> Result<(), Box<dyn Error>> {
    let area = SVGBackend::new(path, (720, 420)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut builder = ChartBuilder::on(&area);
    let builder = builder
        .margin(15)
        .x_label_area_size(40)
        .y_label_area_size(55);
    let seconds = (FLOOR..limit.max(10.0 * FLOOR)).log_scale();
    let mut chart = builder.build_cartesian_2d(0..results[0].1.len(), seconds)?;
    // Hidden rather than absent: plotters searches for ever for a mesh with no light lines.
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .x_desc("problems solved")
        .y_desc("seconds for each")
        .draw()?;
    for ((name, runs), colour) in results.iter().zip([BLUE, RED, BLACK, MAGENTA, GREEN, CYAN]) {
        let mut times: Vec<f64> = runs.iter().flatten().map(|solved| solved.1).collect();
        times.sort_by(f64::total_cmp);
        let line = chart.draw_series(LineSeries::new((1..).zip(times), colour.stroke_width(2)))?;
        line.label(*name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .background_style(WHITE)
        .border_style(BLACK)
        .draw()?;
    Ok(area.present()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with("--"))
        .collect();
    let Some(folder) = arguments.first() else {
        println!("usage: cargo bench --bench compare -- FOLDER [SECONDS [PLOT.svg]]");
        return Ok(());
    };
    let (limit, problems) = (
        arguments
            .get(1)
            .map_or(Ok(5.0), |seconds| seconds.parse())?,
        problems(Path::new(folder))?,
    );
    if problems.is_empty() {
        return Err(format!("{folder} has no .smt2, .p or .c file").into());
    }
    let (duration, mut results) = (Duration::try_from_secs_f64(limit)?, Vec::new());
    for prover in PROVERS
        .into_iter()
        .filter(|&prover| problems.iter().any(|problem| is_read_by(problem, prover)))
    {
        let attempt = |problem: &PathBuf| {
            if is_read_by(problem, prover) {
                run(prover.1, problem, duration)
            } else {
                Ok(None)
            }
        };
        match problems
            .iter()
            .map(attempt)
            .collect::<std::io::Result<Vec<Option<Solved>>>>()
        {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                eprintln!("{} is not on the path", prover.0)
            }
            runs => results.push((prover.0, runs?)),
        }
    }
    println!(
        "| prover | solved of {} | PAR-2 | saturay's time, where both solve | disagreements |\n| --- | --- | --- | --- | --- |",
        problems.len()
    );
    for (name, runs) in &results {
        let both: Vec<(&Solved, &Solved)> = results[0]
            .1
            .iter()
            .zip(runs)
            .filter_map(|(own, other)| own.as_ref().zip(other.as_ref()))
            .collect();
        let log_sum: f64 = both.iter().map(|(own, other)| (own.1 / other.1).ln()).sum();
        let ratio = match both.len() {
            0 => "none in common".to_owned(),
            count => format!("x{:.2}", (log_sum / count as f64).exp()),
        };
        let par2: f64 = runs
            .iter()
            .map(|run| run.as_ref().map_or(2.0 * limit, |solved| solved.1))
            .sum();
        let disagreements = both
            .iter()
            .filter(|(own, other)| own.0.iter().zip(&other.0).any(|(a, b)| a != b))
            .count();
        println!(
            "| {name} | {} | {par2:.1} s | {ratio} | {disagreements} |",
            runs.iter().flatten().count()
        );
    }
    plot(
        arguments.get(2).map_or("cactus.svg", String::as_str),
        &results,
        limit,
    )
}
