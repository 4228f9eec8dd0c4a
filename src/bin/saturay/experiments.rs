//! The `saturate` and `terminate` commands: their arguments, and the plot of growth.
//!
//! Both study how superposition behaves on a set of axioms. The work is done by
//! [`saturay::termination`]. The doc comments on the flags are the text of `--help`.

use crate::watchdog::{LastWords, Output, Watchdog};
use clap::{Args, ValueEnum};
use plotters::prelude::*;
use saturay::termination::{
    self, Ending, Experiment, ExperimentError, Order, Saturation, Selection,
};
use saturay::{Error, Options, Source};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The width and the height of a plot, in pixels.
const PLOT_SIZE: (u32, u32) = (800, 500);

/// What both commands take.
#[derive(Args)]
pub struct Theory {
    /// A file in TPTP
    file: PathBuf,
    /// The term ordering [default: lpo; without this and --precedence, `terminate` tries others too]
    #[arg(long, value_enum)]
    order: Option<OrderName>,
    /// Symbols to put above all others, greatest first, as in `store,select`
    #[arg(long, value_name = "SYMBOLS")]
    precedence: Option<String>,
    /// Stop after this many given, or schematic, clauses
    #[arg(long, value_name = "N", default_value_t = Experiment::default().clause_limit)]
    clause_limit: usize,
}

#[derive(Args)]
pub struct Saturate {
    #[command(flatten)]
    theory: Theory,
    /// Which negative literal inferences must use
    #[arg(long, value_enum, default_value_t = SelectionName::None)]
    selection: SelectionName,
    /// Print each given clause
    #[arg(long)]
    trace: bool,
    /// Draw the growth by rule
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

/// The values of `--order`.
#[derive(Clone, Copy, ValueEnum)]
enum OrderName {
    Kbo,
    Lpo,
}

/// The values of `--selection`.
#[derive(Clone, Copy, ValueEnum)]
enum SelectionName {
    None,
    Largest,
    Maximal,
    Ground,
}

impl Theory {
    fn experiment(&self) -> Experiment {
        let mut experiment = Experiment::default();
        experiment.order = match self.order {
            Some(OrderName::Kbo) => Order::Kbo,
            Some(OrderName::Lpo) | None => Order::Lpo,
        };
        let names = self
            .precedence
            .iter()
            .flat_map(|list| list.split([',', '>']));
        experiment.precedence = names.map(|name| name.trim().to_owned()).collect();
        experiment.clause_limit = self.clause_limit;
        experiment.searches_orderings = self.order.is_none() && self.precedence.is_none();
        experiment
    }
}

/// Settings that do not fit are a usage error, and end the process as those do.
fn explain(error: ExperimentError) -> Error {
    match error {
        ExperimentError::Input(error) => error.into(),
        other => {
            clap::Error::raw(clap::error::ErrorKind::InvalidValue, format!("{other}\n")).exit()
        }
    }
}

pub fn terminate(theory: &Theory, options: Options) -> Result<(), Error> {
    Watchdog::guard(
        LastWords::always("unknown"),
        &theory.file,
        options,
        |source, options, output| {
            let result =
                termination::terminate(source, &theory.experiment(), options).map_err(explain)?;
            Ok(output.write_all(result.to_string().as_bytes())?)
        },
    )
}

pub fn saturate(arguments: &Saturate, options: Options) -> Result<(), Error> {
    let last_words = LastWords {
        at_time_limit: Ending::TimeLimit.to_string(),
        at_memory_limit: Ending::MemoryLimit.to_string(),
        at_signal: Ending::Cancelled.to_string(),
    };
    Watchdog::guard(
        last_words,
        &arguments.theory.file,
        options,
        |source, options, output| report_saturation(arguments, source, options, output),
    )
}

fn report_saturation(
    arguments: &Saturate,
    source: &Source,
    options: &Options,
    output: &mut Output,
) -> Result<(), Error> {
    let mut experiment = arguments.theory.experiment();
    experiment.selection = match arguments.selection {
        SelectionName::None => Selection::None,
        SelectionName::Largest => Selection::Largest,
        SelectionName::Maximal => Selection::Maximal,
        SelectionName::Ground => Selection::Ground,
    };
    let run = termination::saturate(source, &experiment, options).map_err(explain)?;
    // The plot comes first, so that it is there even if the reader of the text leaves early.
    let plotted = match &arguments.plot {
        Some(path) => write_plot(path, &run, &arguments.theory.file),
        None => Ok(()),
    };
    let text = if arguments.trace {
        format!("{run:#}")
    } else {
        run.to_string()
    };
    // In one piece, so that a limit cannot leave half of a saturated set.
    output.write_all(text.as_bytes())?;
    Ok(plotted?)
}

/// Writes to `path` the plot of a run on the axioms in `problem`.
fn write_plot(path: &Path, run: &Saturation, problem: &Path) -> io::Result<()> {
    let failure = |cause: &dyn std::error::Error| {
        io::Error::other(format!("cannot write {}: {cause}", path.display()))
    };
    let name = problem.file_name().unwrap_or_default().to_string_lossy();
    // The backend escapes markup, but XML has no way to write control characters.
    let name = name.replace(char::is_control, " ");
    let title = format!("{name}: {}", run.ending);
    let mut svg = String::new();
    draw(&mut svg, run, &title).map_err(|cause| failure(&*cause))?;
    std::fs::write(path, svg).map_err(|cause| failure(&cause))
}

/// Draws a line for each rule: how many clauses it had added after each given clause.
fn draw(svg: &mut String, run: &Saturation, title: &str) -> Result<(), Box<dyn std::error::Error>> {
    let area = SVGBackend::with_string(svg, PLOT_SIZE).into_drawing_area();
    area.fill(&WHITE)?;
    let final_totals = run.growth.iter().filter_map(|growth| growth.totals.last());
    let most = final_totals.copied().max().unwrap_or(0);
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 22))
        .margin(16)
        .x_label_area_size(40)
        .y_label_area_size(70)
        .build_cartesian_2d(0..run.given.len().max(1), 0..most + 1)?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .x_desc("given clauses")
        .y_desc("clauses added")
        .draw()?;
    for (number, growth) in run.growth.iter().enumerate() {
        let style = Palette99::pick(number).stroke_width(2);
        let totals = std::iter::once(0).chain(growth.totals.iter().copied());
        chart
            .draw_series(LineSeries::new(totals.enumerate(), style))?
            .label(growth.rule)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .background_style(WHITE)
        .draw()?;
    area.present()?;
    Ok(())
}
