//! The command line: its grammar, and the library's [`Options`] that it stands for.
//!
//! The doc comments on the flags and the subcommands are the text of `--help`.

use crate::batch::Batch;
use crate::z3;
use clap::builder::RangedI64ValueParser;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, CommandFactory, FromArgMatches};
use clap::{Parser, Subcommand, ValueEnum};
use saturay::{DataModel, Engine, Language, Options, ProofFormat};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  saturay query.smt2 --time-limit 5         carry out an SMT-LIB script within five seconds
  saturay problem.p --proof                 prove a TPTP problem and print the refutation
  saturay program.c                         verify a C program
  echo '(simplify (+ 1 2))' | saturay       answer SMT-LIB commands as they arrive
  saturay classify query.smt2               say which procedure decides it, or why none does
  saturay batch problems -j 4 -o run.jsonl  solve a folder, four files at a time
  source <(saturay completions bash)        complete these commands in this shell";

const MEBIBYTE: usize = 1 << 20;

/// A theorem prover for arrays.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, disable_help_subcommand = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A problem in SMT-LIB, TPTP or C; without one, or with `-`, SMT-LIB is read from standard
    /// input
    file: Option<PathBuf>,
    /// The language of the input [default: by extension, else by content]
    #[arg(long, value_enum, global = true)]
    lang: Option<LanguageName>,
    /// The widths of C's types
    #[arg(long, value_enum, default_value_t = DataModelName::Lp64, global = true)]
    data_model: DataModelName,
    /// In C, take undefined behaviour for an error too
    #[arg(long, global = true)]
    safety: bool,
    /// Give up after this much wall time, for the whole run
    #[arg(long, value_name = "SECONDS", value_parser = seconds, global = true)]
    time_limit: Option<Duration>,
    /// Give up when the process holds this much memory
    #[arg(long, value_name = "MIB", value_parser = positive(), global = true)]
    memory_limit: Option<u32>,
    /// Run unlike strategies side by side; the first answer stops the rest
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = positive())]
    threads: u32,
    /// Vary the search; the same seed gives the same output
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Which engine reasons about arrays, sets and equality
    #[arg(long, value_enum, default_value_t = EngineName::Auto)]
    engine: EngineName,
    /// Print a model after a satisfiable answer
    #[arg(long)]
    model: bool,
    /// Print the refutation, or the saturated set
    #[arg(long)]
    proof: bool,
    /// How --proof prints the refutation of an SMT-LIB script
    #[arg(long, value_enum, default_value_t = ProofFormatName::Native)]
    proof_format: ProofFormatName,
    /// Replay each refutation before answering, and report what was checked to standard error
    #[arg(long)]
    check: bool,
    /// Instantiate quantifiers only by matching their patterns, as Boogie and Dafny expect
    #[arg(long)]
    triggers_only: bool,
    /// Set an SMT-LIB option before the script starts, as in `rlimit=1000000`; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
    option: Vec<(String, String)>,
    /// Print the procedure that answered, and counters, to standard error
    #[arg(long)]
    pub stats: bool,
    /// Report engines, rounds and restarts to standard error; `-vv` and `-vvv` show more
    #[arg(short, long, action = ArgAction::Count, global = true)]
    pub verbose: u8,
    /// Look here for TPTP includes, before $TPTP; may be repeated
    #[arg(long, value_name = "DIR", global = true)]
    include_dir: Vec<PathBuf>,
    /// The flags above as they were given, for `batch` to pass on.
    #[arg(skip)]
    pub solving_flags: Vec<OsString>,
}

/// What to do in place of solving one problem.
#[derive(Subcommand)]
pub enum Command {
    /// Name the decidable fragment and its procedure, or point at what leaves every fragment
    Classify {
        /// A problem in SMT-LIB, TPTP or C
        file: PathBuf,
    },
    /// Solve many files, each in its own process, and write one JSON line for each
    Batch(Batch),
    /// Make this program a prover of Why3, Boogie or Dafny
    Setup(crate::setup::Setup),
    /// Print the script that makes a shell complete these commands
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Run superposition alone, and print the saturated set and its growth
    Saturate(crate::experiments::Saturate),
    /// Find out whether superposition stops on these axioms with any ground flat literals
    Terminate(crate::experiments::Theory),
}

/// The values of `--lang`.
#[derive(Clone, Copy, ValueEnum)]
enum LanguageName {
    Smt2,
    Tptp,
    C,
}

/// The values of `--engine`.
#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    Auto,
    Superposition,
    Instantiation,
}

/// The values of `--proof-format`.
#[derive(Clone, Copy, ValueEnum)]
enum ProofFormatName {
    /// Steps with their rules and premises
    Native,
    /// A script in which any SMT solver should answer `unsat` to each step
    Steps,
}

/// The values of `--data-model`.
#[derive(Clone, Copy, ValueEnum)]
enum DataModelName {
    /// `long` and `size_t` have 64 bits
    Lp64,
    /// `long` and `size_t` have 32 bits
    Ilp32,
}

/// Reads a whole number above zero.
fn positive() -> RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(1..)
}

/// Reads a positive number of seconds, which may have a fraction.
fn seconds(text: &str) -> Result<Duration, &'static str> {
    const COMPLAINT: &str = "expected a positive number of seconds";
    let seconds: f64 = text.parse().map_err(|_| COMPLAINT)?;
    match Duration::try_from_secs_f64(seconds) {
        Ok(duration) if !duration.is_zero() => Ok(duration),
        _ => Err(COMPLAINT),
    }
}

/// Reads `KEY=VALUE`.
fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
    Ok((key.trim_start_matches(':').to_owned(), value.to_owned()))
}

/// The flags for solving, which are all the flags of the plain command.
fn solving_flags() -> Vec<Arg> {
    Arguments::command()
        .get_arguments()
        .filter(|flag| !flag.is_positional())
        .cloned()
        .collect()
}

/// The words that give `flag` again as it was given after `batch`, or else before it.
fn words_of(flag: &Arg, matches: &ArgMatches) -> Vec<OsString> {
    let id = flag.get_id().as_str();
    let has_flag = |place: &&ArgMatches| place.value_source(id) == Some(ValueSource::CommandLine);
    let places = [matches.subcommand_matches("batch"), Some(matches)];
    let Some(place) = places.into_iter().flatten().find(has_flag) else {
        return Vec::new();
    };
    let name = OsString::from(format!("--{}", flag.get_long().unwrap_or(id)));
    if matches!(flag.get_action(), ArgAction::Count) {
        return vec![name; place.get_count(id).into()];
    }
    let mut words = Vec::new();
    for value in place.get_raw(id).into_iter().flatten() {
        let mut word = name.clone();
        if flag.get_action().takes_values() {
            word.push("=");
            word.push(value);
        }
        words.push(word);
    }
    words
}

impl Arguments {
    /// The whole grammar, in which `batch` takes every flag for solving.
    pub fn grammar() -> clap::Command {
        let local_flags = solving_flags()
            .into_iter()
            .filter(|flag| !flag.is_global_set());
        Arguments::command().mut_subcommand("batch", |batch| batch.args(local_flags))
    }

    /// Reads the command line. A usage error, `--help` and `--version` end the process.
    pub fn from_command_line() -> Arguments {
        let matches =
            Arguments::grammar().get_matches_from(z3::translated_words(&Arguments::grammar()));
        let mut arguments =
            Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        if let (Some(file), Some(command)) = (&arguments.file, matches.subcommand_name()) {
            let message = format!(
                "'{}' stands before '{command}', whose arguments follow it",
                file.display()
            );
            Arguments::grammar()
                .error(ErrorKind::ArgumentConflict, message)
                .exit();
        }
        for flag in solving_flags() {
            arguments.solving_flags.extend(words_of(&flag, &matches));
        }
        arguments
    }

    /// The file to read, unless it is standard input.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// What the flags, `$TPTP` and the name of the program ask of the library.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.time_limit = self.time_limit;
        options.memory_limit = self
            .memory_limit
            .map(|mebibytes| (mebibytes as usize).saturating_mul(MEBIBYTE));
        options.seed = self.seed;
        options.threads = self.threads as usize;
        options.engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Superposition => Engine::Superposition,
            EngineName::Instantiation => Engine::Instantiation,
        };
        options.data_model = match self.data_model {
            DataModelName::Lp64 => DataModel::Lp64,
            DataModelName::Ilp32 => DataModel::Ilp32,
        };
        options.checks_safety = self.safety;
        options.print_model = self.model;
        options.print_proof = self.proof;
        options.proof_format = match self.proof_format {
            ProofFormatName::Native => ProofFormat::Native,
            ProofFormatName::Steps => ProofFormat::Steps,
        };
        options.check_proofs = self.check;
        options.print_statistics = self.stats;
        options.triggers_only = self.triggers_only;
        options.sets_are_arrays = z3::is_started_as_z3();
        options.speaks_as_z3 = z3::is_started_as_z3();
        options.script_options = self.option.clone();
        options.include_dirs = self.include_dir.clone();
        if let Some(library) = std::env::var_os("TPTP") {
            options.include_dirs.push(library.into());
        }
        options.language = self.lang.map(|name| match name {
            LanguageName::Smt2 => Language::SmtLib,
            LanguageName::Tptp => Language::Tptp,
            LanguageName::C => Language::C,
        });
        options
    }
}
