//! Annotated formulas and `include` directives.

use super::formula::FormulaReader;
use super::lexer::{Kind, Lexer, Token};
use super::signature::Scope;
use super::types::read_declaration;
use super::{Dialect, Statement};
use crate::logic::{Budget, Terms};
use crate::syntax::compression::{Format, UnpackError};
use crate::syntax::source::FileError;
use crate::syntax::{Flaw, InputError, InputErrorKind, Read, Source, Span};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Includes are read by recursion, which this bounds.
const DEEPEST_INCLUDE: usize = 64;

const ROLES: [&str; 17] = [
    "axiom",
    "hypothesis",
    "definition",
    "assumption",
    "lemma",
    "theorem",
    "corollary",
    "conjecture",
    "negated_conjecture",
    "question",
    "plain",
    "type",
    "interpretation",
    "fi_domain",
    "fi_functors",
    "fi_predicates",
    "unknown",
];

const FORMULA_NAMES: [Kind; 3] = [Kind::LowerWord, Kind::SingleQuoted, Kind::Integer];

/// Reads a problem with its includes. These are looked up beside the including file, in
/// `include_dirs`, and then in the folders above the including file.
pub fn read(
    terms: &mut Terms,
    source: &Source,
    include_dirs: &[PathBuf],
    budget: &Budget,
) -> Read<Vec<Statement>> {
    let (mut signature, mut outer) = Default::default();
    let scope = Scope::new(terms, &mut signature, &mut outer);
    read_in(terms, scope, source, include_dirs, budget)
}

/// Like [`read`], among names that are there already. After a failure the caller restores the signature.
pub fn read_in(
    terms: &mut Terms,
    scope: Scope,
    source: &Source,
    include_dirs: &[PathBuf],
    budget: &Budget,
) -> Read<Vec<Statement>> {
    let start = scope.signature.mark();
    let mut reader = Reader {
        terms,
        scope,
        include_dirs,
        budget,
        open_files: Vec::new(),
        selections: Vec::new(),
        unselected_types: UnselectedTypes::NoneSeen,
        scratch: None,
        statements: Vec::new(),
    };
    let mut result = reader.problem(source);
    if result.as_ref().is_err_and(is_invalid) && reader.unselected_types == UnselectedTypes::Skipped
    {
        reader.scope.signature.restore(start);
        reader.unselected_types = UnselectedTypes::Read;
        result = reader.problem(source);
    }
    result.map(|()| reader.statements)
}

fn is_invalid(flaw: &Flaw) -> bool {
    matches!(
        flaw,
        Flaw::At(_, InputErrorKind::Invalid, _)
            | Flaw::Located(InputError {
                kind: InputErrorKind::Invalid,
                ..
            })
    )
}

/// What becomes of the type declarations that a selection leaves out. By the standard they have no effect. But
/// people list only the axioms that they want, so a problem that is ill-typed without them is read again with them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum UnselectedTypes {
    NoneSeen,
    Skipped,
    Read,
}

/// The names that an `include` lists, each with whether a formula of that name has been found.
type Selection = HashMap<String, bool>;

struct Reader<'r, 's> {
    terms: &'r mut Terms,
    scope: Scope<'s>,
    include_dirs: &'r [PathBuf],
    budget: &'r Budget,
    open_files: Vec<PathBuf>,
    /// Those of the includes that are being read, innermost last.
    selections: Vec<Selection>,
    unselected_types: UnselectedTypes,
    /// Where unselected formulas are built, to check their syntax.
    scratch: Option<Terms>,
    statements: Vec<Statement>,
}

impl Reader<'_, '_> {
    fn problem(&mut self, source: &Source) -> Read<()> {
        self.open_files = source
            .path()
            .and_then(|path| path.canonicalize().ok())
            .into_iter()
            .collect();
        self.selections.clear();
        self.statements.clear();
        self.file(source)
    }

    fn file(&mut self, source: &Source) -> Read<()> {
        let mut lexer = Lexer::new(source.text())?;
        let file: Arc<str> = source.name().into();
        while lexer.next.kind != Kind::End {
            self.budget.spend(100)?;
            if !matches!(
                lexer.next.text,
                "include" | "cnf" | "fof" | "tff" | "tcf" | "thf" | "tpi"
            ) {
                return Err(lexer.unexpected("cnf, fof, tff or include"));
            }
            let keyword = lexer.advance()?;
            lexer.expect("(")?;
            if keyword.text == "include" {
                self.include(&mut lexer, source)?;
            } else {
                self.annotated(&mut lexer, keyword, &file)?;
            }
            lexer.expect(")")?;
            lexer.expect(".")?;
        }
        Ok(())
    }

    /// Whether every open `include` lets this formula through. An outer one sees only what the inner ones do.
    fn select(&mut self, name: &str) -> bool {
        self.selections
            .iter_mut()
            .rev()
            .all(|names| names.get_mut(name).map(|found| *found = true).is_some())
    }

    fn annotated(&mut self, lexer: &mut Lexer, keyword: Token, file: &Arc<str>) -> Read<()> {
        let name = lexer
            .expect_kind(&FORMULA_NAMES, "the formula's name")?
            .name()
            .into_owned();
        lexer.expect(",")?;
        let role = lexer.expect_kind(&[Kind::LowerWord], "a role")?;
        // In `axiom-1` the dash is read as the sign of the number.
        if lexer.eat("-")? || lexer.next.text.starts_with('-') {
            lexer.skip_item("a subrole")?;
        }
        lexer.expect(",")?;
        if self.select(&name) {
            let dialect = dialect(keyword)?;
            check_role(role, dialect)?;
            if role.text == "type" {
                read_declaration(self.terms, &mut self.scope, lexer)?;
            } else {
                let formula = FormulaReader::new(self.terms, &mut self.scope, lexer, dialect)
                    .read(self.budget)?;
                self.statements.push(Statement {
                    name,
                    role: role.text.into(),
                    dialect,
                    file: file.clone(),
                    formula,
                });
            }
        } else {
            match dialect(keyword) {
                Ok(Dialect::Tff) if role.text == "type" => {
                    self.unselected_declaration(lexer.clone())
                }
                Ok(dialect @ (Dialect::Cnf | Dialect::Fof)) => {
                    self.check_syntax(lexer.clone(), dialect)?
                }
                // The typed languages have many extensions whose grammar the reader does not know.
                _ => {}
            }
            lexer.skip_item("a formula")?;
        }
        if lexer.eat(",")? {
            lexer.skip_to_closing()?;
        }
        Ok(())
    }

    fn unselected_declaration(&mut self, mut lexer: Lexer) {
        if self.unselected_types == UnselectedTypes::Read {
            // One that cannot be read was not asked for, so it is no error.
            let _ = read_declaration(self.terms, &mut self.scope, &mut lexer);
        } else {
            self.unselected_types = UnselectedTypes::Skipped;
        }
    }

    /// Reads an unselected formula by itself, as far as it has a meaning there.
    fn check_syntax(&mut self, mut lexer: Lexer, dialect: Dialect) -> Read<()> {
        let terms = self.scratch.get_or_insert_default();
        let (mut signature, mut outer) = Default::default();
        let mut scope = Scope::new(terms, &mut signature, &mut outer);
        match FormulaReader::new(terms, &mut scope, &mut lexer, dialect).read(self.budget) {
            Err(flaw @ (Flaw::At(_, InputErrorKind::Syntax, _) | Flaw::Interrupted(_))) => {
                Err(flaw)
            }
            Ok(_) if !matches!(lexer.next.text, "," | ")") => Err(lexer.unexpected("')'")),
            _ => Ok(()),
        }
    }

    fn include(&mut self, lexer: &mut Lexer, including: &Source) -> Read<()> {
        let file = lexer.expect_kind(&[Kind::SingleQuoted], "a file name in single quotes")?;
        let listed = if lexer.eat(",")? {
            selection(lexer)?
        } else {
            None
        };
        let path = self.find(&file.name(), including, file.span)?;
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        if self.open_files.contains(&identity) {
            return Err(Flaw::invalid(
                file.span,
                format!("include cycle: {} is already being read", file.text),
            ));
        } else if self.open_files.len() >= DEEPEST_INCLUDE {
            return Err(Flaw::invalid(
                file.span,
                format!("includes may be nested at most {DEEPEST_INCLUDE} deep"),
            ));
        }
        let source = Source::read_within(&path, self.budget).map_err(|error| match error {
            FileError::Packed(UnpackError::Interrupted(interrupt)) => Flaw::Interrupted(interrupt),
            _ => Flaw::invalid(file.span, format!("{}: {error}", path.display())),
        })?;
        self.open_files.push(identity);
        if let Some(names) = &listed {
            self.selections.push(
                names
                    .iter()
                    .map(|name| (name.name().into_owned(), false))
                    .collect(),
            );
        }
        let located = |flaw| {
            source
                .explain(flaw)
                .map_or_else(Flaw::Interrupted, Flaw::Located)
        };
        self.file(&source).map_err(located)?;
        self.open_files.pop();
        if let Some(names) = listed
            && let Some(found) = self.selections.pop()
            && let Some(missing) = names.iter().find(|name| !found[&*name.name()])
        {
            return Err(Flaw::invalid(
                missing.span,
                format!("{} has no formula {}", file.text, missing.text),
            ));
        }
        Ok(())
    }

    fn find(&self, name: &str, including: &Source, span: Span) -> Read<PathBuf> {
        let beside = including
            .path()
            .and_then(Path::parent)
            .unwrap_or(Path::new(""));
        let absolute = Path::new(".")
            .join(beside)
            .canonicalize()
            .unwrap_or_default();
        let given = self.include_dirs.iter().map(PathBuf::as_path);
        let folders = std::iter::once(beside)
            .chain(given)
            .chain(absolute.ancestors().skip(1));
        // A library that was packed file by file still includes the plain names.
        let packed = Format::ALL.map(|format| format!("{name}.{}", format.extension()));
        let names = || std::iter::once(name).chain(packed.iter().map(String::as_str));
        folders
            .flat_map(|folder| names().map(|name| folder.join(name)))
            .find(|path| path.is_file())
            .ok_or_else(|| {
                Flaw::invalid(
                    span,
                    format!("cannot find '{name}'; name its root with --include-dir or $TPTP"),
                )
            })
    }
}

fn dialect(keyword: Token) -> Read<Dialect> {
    match keyword.text {
        "cnf" => Ok(Dialect::Cnf),
        "fof" => Ok(Dialect::Fof),
        "tff" | "tcf" => Ok(Dialect::Tff),
        "thf" => Err(Flaw::unsupported(
            keyword.span,
            "higher-order formulas (THF)",
        )),
        _ => Err(Flaw::unsupported(
            keyword.span,
            "process instructions (TPI)",
        )),
    }
}

fn check_role(role: Token, dialect: Dialect) -> Read<()> {
    if role.text == "logic" {
        Err(Flaw::unsupported(role.span, "non-classical logics"))
    } else if !ROLES.contains(&role.text) || (role.text == "type" && dialect != Dialect::Tff) {
        Err(Flaw::invalid(
            role.span,
            format!("'{}' is not a role of this language", role.text),
        ))
    } else {
        Ok(())
    }
}

/// Reads `[name, ...]`, or `*` for everything.
fn selection<'a>(lexer: &mut Lexer<'a>) -> Read<Option<Vec<Token<'a>>>> {
    if lexer.eat("*")? {
        return Ok(None);
    }
    lexer.expect("[")?;
    let mut names = vec![lexer.expect_kind(&FORMULA_NAMES, "a formula's name")?];
    while lexer.eat(",")? {
        names.push(lexer.expect_kind(&FORMULA_NAMES, "a formula's name")?);
    }
    lexer.expect("]")?;
    Ok(Some(names))
}
