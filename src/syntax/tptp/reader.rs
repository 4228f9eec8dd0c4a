//! A whole problem: annotated formulas and `include` directives.
//!
//! `include('sets.ax', [union, subset])` reads a file, and *selects* two of its formulas. The
//! others have no effect, but their syntax is checked as far as the reader knows it.

use super::formula::FormulaReader;
use super::includes::{FORMULA_NAMES, Selection, find, read_selected_names};
use super::lexer::{Kind, Lexer, Token};
use super::signature::{Scope, Signature};
use super::types::read_declaration;
use super::{Dialect, Statement};
use crate::logic::{Budget, Terms};
use crate::syntax::compression::UnpackError;
use crate::syntax::smtlib::Environment;
use crate::syntax::source::FileError;
use crate::syntax::{Flaw, InputError, InputErrorKind, Read, Source};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Includes are read by recursion, which this bounds.
const DEEPEST_INCLUDE: usize = 64;

/// The cost of a statement, apart from its formula.
const TICKS_PER_STATEMENT: u64 = 100;

const KEYWORDS: [&str; 7] = ["include", "cnf", "fof", "tff", "tcf", "thf", "tpi"];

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

/// Reads a problem with its includes. These are looked up beside the including file, in
/// `include_dirs`, and then in the folders above the including file.
pub fn read(
    terms: &mut Terms,
    source: &Source,
    include_dirs: &[PathBuf],
    budget: &Budget,
) -> Read<Vec<Statement>> {
    let mut signature = Signature::default();
    let mut outer = Environment::default();
    let scope = Scope::new(terms, &mut signature, &mut outer);
    read_in(terms, scope, source, include_dirs, budget)
}

/// Like [`read`], among names that are there already. After a failure the caller restores the
/// signature.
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
    let has_skipped_types = reader.unselected_types == UnselectedTypes::Skipped;
    if has_skipped_types && result.as_ref().is_err_and(is_invalid) {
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

/// What becomes of the type declarations that a selection leaves out. By the standard they have no
/// effect. But people list only the axioms that they want, so a problem that is ill-typed without
/// them is read again with them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum UnselectedTypes {
    NoneSeen,
    Skipped,
    Read,
}

struct Reader<'r, 's> {
    terms: &'r mut Terms,
    scope: Scope<'s>,
    include_dirs: &'r [PathBuf],
    budget: &'r Budget,
    /// The canonical paths of the files that are being read, to notice a cycle.
    open_files: Vec<PathBuf>,
    /// The selections of the includes that are being read, innermost last.
    selections: Vec<Selection>,
    unselected_types: UnselectedTypes,
    /// Where unselected formulas are built, to check their syntax.
    scratch: Option<Terms>,
    statements: Vec<Statement>,
}

impl Reader<'_, '_> {
    fn problem(&mut self, source: &Source) -> Read<()> {
        let identity = source.path().and_then(|path| path.canonicalize().ok());
        self.open_files = Vec::from_iter(identity);
        self.selections.clear();
        self.statements.clear();
        self.file(source)
    }

    fn file(&mut self, source: &Source) -> Read<()> {
        let mut lexer = Lexer::new(source.text())?;
        let file: Arc<str> = source.name().into();
        while lexer.next.kind != Kind::End {
            self.budget.spend(TICKS_PER_STATEMENT)?;
            if !KEYWORDS.contains(&lexer.next.text) {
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

    /// Whether every open `include` lets this formula through. An outer one sees only what the
    /// inner ones do.
    fn select(&mut self, name: &str) -> bool {
        let mut from_inside = self.selections.iter_mut().rev();
        from_inside.all(|selection| selection.admit(name))
    }

    /// Reads `name, role, formula`, and skips any annotations after it.
    fn annotated(&mut self, lexer: &mut Lexer, keyword: Token, file: &Arc<str>) -> Read<()> {
        let name = lexer.expect_kind(&FORMULA_NAMES, "the formula's name")?;
        let name = name.name().into_owned();
        lexer.expect(",")?;
        let role = read_role(lexer)?;
        lexer.expect(",")?;
        if self.select(&name) {
            let dialect = dialect(keyword)?;
            check_role(role, dialect)?;
            if role.text == "type" {
                read_declaration(self.terms, &mut self.scope, lexer)?;
            } else {
                let reader = FormulaReader::new(self.terms, &mut self.scope, lexer, dialect);
                let formula = reader.read(self.budget)?;
                self.statements.push(Statement {
                    name,
                    role: role.text.into(),
                    dialect,
                    file: file.clone(),
                    formula,
                });
            }
        } else {
            self.skip_unselected(lexer, keyword, role)?;
        }
        if lexer.eat(",")? {
            lexer.skip_to_closing()?;
        }
        Ok(())
    }

    fn skip_unselected(&mut self, lexer: &mut Lexer, keyword: Token, role: Token) -> Read<()> {
        match dialect(keyword) {
            Ok(Dialect::Tff) if role.text == "type" => self.unselected_declaration(lexer.clone()),
            Ok(dialect @ (Dialect::Cnf | Dialect::Fof)) => {
                self.check_syntax(lexer.clone(), dialect)?
            }
            // The typed languages have many extensions whose grammar the reader does not know.
            Ok(Dialect::Tff) | Err(_) => {}
        }
        lexer.skip_item("a formula")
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
        let mut signature = Signature::default();
        let mut outer = Environment::default();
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
        let listed = read_selected_names(lexer)?;
        let Some(path) = find(&file.name(), including, self.include_dirs) else {
            let name = file.name();
            let message =
                format!("cannot find '{name}'; name its root with --include-dir or $TPTP");
            return Err(Flaw::invalid(file.span, message));
        };
        let source = self.open(&path, file)?;
        if let Some(names) = &listed {
            self.selections.push(Selection::of(names));
        }
        // A span means something only in its own file, so the error is located before it leaves.
        self.file(&source)
            .map_err(|flaw| match source.explain(flaw) {
                Ok(error) => Flaw::Located(error),
                Err(interrupt) => Flaw::Interrupted(interrupt),
            })?;
        self.open_files.pop();
        if let Some(names) = listed
            && let Some(selection) = self.selections.pop()
            && let Some(missing) = names.iter().find(|name| !selection.has_found(name))
        {
            let message = format!("{} has no formula {}", file.text, missing.text);
            return Err(Flaw::invalid(missing.span, message));
        }
        Ok(())
    }

    /// Loads the included file that the token `file` names, and notes that it is being read.
    fn open(&mut self, path: &Path, file: Token) -> Read<Source> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if self.open_files.contains(&identity) {
            let message = format!("include cycle: {} is already being read", file.text);
            return Err(Flaw::invalid(file.span, message));
        }
        if self.open_files.len() >= DEEPEST_INCLUDE {
            let message = format!("includes may be nested at most {DEEPEST_INCLUDE} deep");
            return Err(Flaw::invalid(file.span, message));
        }
        let source = Source::read_within(path, self.budget).map_err(|error| match error {
            FileError::Packed(UnpackError::Interrupted(interrupt)) => Flaw::Interrupted(interrupt),
            _ => Flaw::invalid(file.span, format!("{}: {error}", path.display())),
        })?;
        self.open_files.push(identity);
        Ok(source)
    }
}

/// Reads a role, and skips its subrole.
fn read_role<'a>(lexer: &mut Lexer<'a>) -> Read<Token<'a>> {
    let role = lexer.expect_kind(&[Kind::LowerWord], "a role")?;
    // In `axiom-1` the dash is read as the sign of the number.
    if lexer.eat("-")? || lexer.next.text.starts_with('-') {
        lexer.skip_item("a subrole")?;
    }
    Ok(role)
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
