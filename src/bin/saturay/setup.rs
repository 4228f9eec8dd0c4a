//! `saturay setup`: makes the installed program a prover of Why3, Boogie or Dafny.

use clap::{Args, ValueEnum};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const WHY3_PROVERS: &str = include_str!("../../../integrations/why3/provers.conf");
const WHY3_DRIVERS: [(&str, &str); 2] = [
    (
        "saturay.drv",
        include_str!("../../../integrations/why3/saturay.drv"),
    ),
    (
        "saturay_counterexamples.drv",
        include_str!("../../../integrations/why3/saturay_counterexamples.drv"),
    ),
];

/// Why3 ignores a configuration without this number of its format.
const EMPTY_WHY3_CONFIGURATION: &str = "[main]\nmagic = 14\n";

#[derive(Args)]
pub struct Setup {
    /// The verifier that is to use saturay
    client: Client,
    /// Where to put the files [default: saturay in $XDG_DATA_HOME, or in ~/.local/share]
    #[arg(long, value_name = "DIR")]
    into: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Client {
    /// Writes two drivers, and adds two provers to $WHY3CONFIG or ~/.why3.conf
    Why3,
    /// Makes a link named z3
    Boogie,
    /// Makes a link named z3
    Dafny,
}

impl Setup {
    /// Returns the command with which to use the result.
    pub fn run(&self) -> io::Result<String> {
        let folder = match (&self.into, variable("XDG_DATA_HOME")) {
            (Some(folder), _) => std::path::absolute(folder)?,
            (None, Some(data)) => data.join("saturay"),
            (None, None) => home()?.join(".local/share/saturay"),
        };
        fs::create_dir_all(&folder).map_err(at(&folder))?;
        let program = env::current_exe()?;
        // Why3 needs it too, since it reads counterexamples in Z3's form.
        let link = link_as_z3(&program, &folder)?;
        Ok(match self.client {
            Client::Why3 => {
                configure_why3(&program, &link, &folder)?;
                "why3 prove -P saturay -a split_vc FILE.mlw".to_owned()
            }
            Client::Boogie => format!("boogie {} FILE.bpl", flag(&link)),
            Client::Dafny => format!("dafny {} FILE.dfy", flag(&link)),
        })
    }
}

fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name)
        .filter(|value| !value.is_empty())
        .map(PathBuf::from)
}

fn home() -> io::Result<PathBuf> {
    env::home_dir().ok_or_else(|| io::Error::other("there is no home folder"))
}

/// Adds the path to an error.
fn at(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

fn link_as_z3(program: &Path, folder: &Path) -> io::Result<PathBuf> {
    let link = folder.join(format!("z3{}", env::consts::EXE_SUFFIX));
    // An earlier link is replaced. Anything else may be Z3 itself, and makes the linking fail.
    let is_ours = |target: PathBuf| target.file_name() == program.file_name();
    if fs::read_link(&link).is_ok_and(is_ours) {
        fs::remove_file(&link).map_err(at(&link))?;
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink(program, &link).map_err(at(&link))?;
    #[cfg(not(unix))]
    fs::hard_link(program, &link).map_err(at(&link))?;
    Ok(link)
}

/// What tells Boogie and Dafny to start the link, as a shell reads it.
fn flag(link: &Path) -> String {
    let flag = format!("/z3exe:{}", link.display());
    if flag.contains(' ') {
        format!("'{flag}'")
    } else {
        flag
    }
}

fn configure_why3(program: &Path, link: &Path, folder: &Path) -> io::Result<()> {
    let drivers = quoted(&why3_data()?.join("drivers"));
    for (name, text) in WHY3_DRIVERS {
        let path = folder.join(name);
        fs::write(&path, text.replace("@DRIVERS@", &drivers)).map_err(at(&path))?;
    }
    let path = match variable("WHY3CONFIG") {
        Some(path) => path,
        None => home()?.join(".why3.conf"),
    };
    let old = match fs::read_to_string(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => String::new(),
        other => other.map_err(at(&path))?,
    };
    let provers = WHY3_PROVERS
        .replace("@BINARY@", &quoted(program).replace('%', "%%"))
        .replace("@LINK@", &quoted(link).replace('%', "%%"))
        .replace("@FOLDER@", &quoted(folder))
        .replace("@VERSION@", env!("CARGO_PKG_VERSION"));
    let others = if old.trim().is_empty() {
        EMPTY_WHY3_CONFIGURATION.to_owned()
    } else {
        without_our_provers(&old)
    };
    fs::write(&path, format!("{}\n\n{provers}", others.trim_end())).map_err(at(&path))
}

/// A configuration without the sections that an earlier setup has added.
fn without_our_provers(configuration: &str) -> String {
    let mut sections = vec![String::new()];
    for line in configuration.split_inclusive('\n') {
        if line.starts_with('[') {
            sections.push(String::new());
        }
        *sections.last_mut().expect("there is a first one") += line;
    }
    sections.retain(|section| {
        !(section.starts_with("[prover]")
            && section
                .lines()
                .any(|line| line.trim() == "name = \"saturay\""))
    });
    sections.concat()
}

/// Where Why3 keeps its own drivers, which ours import.
fn why3_data() -> io::Result<PathBuf> {
    let output = std::process::Command::new("why3")
        .arg("--print-datadir")
        .output()
        .map_err(at(Path::new("why3")))?;
    match String::from_utf8_lossy(&output.stdout).trim() {
        "" => Err(io::Error::other("why3 --print-datadir has printed nothing")),
        folder => Ok(folder.into()),
    }
}

/// A path as it stands between double quotes in Why3's files.
fn quoted(path: &Path) -> String {
    path.display()
        .to_string()
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
}
