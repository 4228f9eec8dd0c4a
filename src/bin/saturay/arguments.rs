//! The command line.

use crate::batch::Batch;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use saturay::{DataModel, Engine, Language, Options};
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

/// A theorem prover for arrays.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, disable_help_subcommand = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A problem in SMT-LIB, TPTP or C; without one, or with `-`, SMT-LIB is read from standard input
    file: Option<PathBuf>,
    /// The language of the input [default: by extension, else by content]
    #[arg(long, value_enum, global = true)]
    lang: Option<LanguageName>,
    /// The widths of C's types
    #[arg(long, value_enum, default_value_t = DataModelName::Lp64, global = true)]
    data_model: DataModelName,
    /// Give up after this much wall time, for the whole run
    #[arg(long, value_name = "SECONDS", value_parser = seconds, global = true)]
    time_limit: Option<Duration>,
    /// Give up when the process holds this much memory
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..), global = true)]
    memory_limit: Option<u32>,
    /// Run unlike strategies side by side; the first answer stops the rest
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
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
    /// Replay each refutation before answering, and report what was checked to standard error
    #[arg(long)]
    check: bool,
    /// Instantiate quantifiers only by matching their patterns, as Boogie and Dafny expect
    #[arg(long)]
    triggers_only: bool,
    /// Print the procedure that answered, and counters, to standard error
    #[arg(long)]
    pub stats: bool,
    /// Look here for TPTP includes, before $TPTP; may be repeated
    #[arg(long, value_name = "DIR", global = true)]
    include_dir: Vec<PathBuf>,
    /// The flags above as they were given, for `batch` to pass on.
    #[arg(skip)]
    pub solving_flags: Vec<OsString>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Name the decidable fragment and its procedure, or point at what leaves every fragment
    Classify {
        /// A problem in SMT-LIB, TPTP or C
        file: PathBuf,
    },
    /// Solve many files, each in its own process, and write one JSON line for each
    Batch(Batch),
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

#[derive(Clone, Copy, ValueEnum)]
enum LanguageName {
    Smt2,
    Tptp,
    C,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    Auto,
    Superposition,
    Instantiation,
}

#[derive(Clone, Copy, ValueEnum)]
enum DataModelName {
    /// `long` and `size_t` have 64 bits
    Lp64,
    /// `long` and `size_t` have 32 bits
    Ilp32,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or("expected a positive number of seconds")
}

/// Whether the program was started through a link whose name begins with `z3`.
fn is_started_as_z3() -> bool {
    let path = PathBuf::from(std::env::args_os().next().unwrap_or_default());
    path.file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"z3"))
}

/// Every flag of the plain command is a flag for solving.
fn solving_flags() -> Vec<Arg> {
    Arguments::command()
        .get_arguments()
        .filter(|flag| !flag.is_positional())
        .cloned()
        .collect()
}

/// The words that give `flag` as it was given after the subcommand, or else before it.
fn words_of(flag: &Arg, matches: &ArgMatches) -> Vec<OsString> {
    let id = flag.get_id().as_str();
    let given = [matches.subcommand_matches("batch"), Some(matches)]
        .into_iter()
        .flatten()
        .find(|matches| matches.value_source(id) == Some(ValueSource::CommandLine));
    let word = |value| {
        let mut word = OsString::from(format!("--{}", flag.get_long().unwrap_or(id)));
        if flag.get_action().takes_values() {
            word.extend(["=".as_ref(), value]);
        }
        word
    };
    given
        .and_then(|matches| matches.get_raw(id))
        .into_iter()
        .flatten()
        .map(word)
        .collect()
}

impl Arguments {
    /// The whole grammar, in which `batch` takes every flag for solving.
    pub fn grammar() -> clap::Command {
        let flags = solving_flags()
            .into_iter()
            .filter(|flag| !flag.is_global_set());
        Arguments::command().mut_subcommand("batch", |batch| batch.args(flags))
    }

    /// Reads the command line. `-in` and `-smt2` are what clients of Z3 pass.
    pub fn from_command_line() -> Arguments {
        let mut is_path = false;
        let words = std::env::args_os().filter_map(|word| {
            is_path |= word == "--";
            match word.to_str() {
                Some("-in") if !is_path => None,
                Some("-smt2") if !is_path => Some("--lang=smt2".into()),
                _ => Some(word),
            }
        });
        let matches = Arguments::grammar().get_matches_from(words);
        let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        if let (Some(file), Some(command)) = (&arguments.file, matches.subcommand_name()) {
            let message = format!(
                "'{}' stands before '{command}', whose arguments follow it",
                file.display()
            );
            Arguments::grammar()
                .error(ErrorKind::ArgumentConflict, message)
                .exit();
        }
        let solving_flags = solving_flags()
            .iter()
            .flat_map(|flag| words_of(flag, &matches))
            .collect();
        Arguments {
            solving_flags,
            ..arguments
        }
    }

    /// The file to read, unless it is standard input.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref().filter(|path| *path != Path::new("-"))
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.time_limit = self.time_limit;
        options.memory_limit = self
            .memory_limit
            .map(|mebibytes| (mebibytes as usize).saturating_mul(1 << 20));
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
        options.print_model = self.model;
        options.print_proof = self.proof;
        options.check_proofs = self.check;
        options.print_statistics = self.stats;
        options.triggers_only = self.triggers_only;
        options.sets_are_arrays = is_started_as_z3();
        options.include_dirs = self
            .include_dir
            .iter()
            .cloned()
            .chain(std::env::var_os("TPTP").map(PathBuf::from))
            .collect();
        options.language = self.lang.map(|name| match name {
            LanguageName::Smt2 => Language::SmtLib,
            LanguageName::Tptp => Language::Tptp,
            LanguageName::C => Language::C,
        });
        options
    }
}
