//! Annotated formulas and `include` directives.

use super::builtins::Builtins;
use super::formula::FormulaReader;
use super::lexer::{Kind, Lexer, Token};
use super::signature::Signature;
use super::{Dialect, Statement};
use crate::logic::{Budget, Terms};
use crate::syntax::compression::{Format, UnpackError};
use crate::syntax::source::FileError;
use crate::syntax::{Flaw, Read, Source, Span};
use std::collections::HashSet;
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
    let signature = Signature::new(terms);
    let mut reader = Reader {
        terms,
        signature,
        builtins: Builtins::default(),
        include_dirs,
        budget,
        open_files: source.path().and_then(|path| path.canonicalize().ok()).into_iter().collect(),
        statements: Vec::new(),
    };
    reader.file(source)?;
    Ok(reader.statements)
}

struct Reader<'r> {
    terms: &'r mut Terms,
    signature: Signature,
    builtins: Builtins,
    include_dirs: &'r [PathBuf],
    budget: &'r Budget,
    open_files: Vec<PathBuf>,
    statements: Vec<Statement>,
}

impl Reader<'_> {
    /// Returns the names of the type declarations that were read, which a selection may list too.
    fn file(&mut self, source: &Source) -> Read<Vec<String>> {
        let mut lexer = Lexer::new(source.text())?;
        let file: Arc<str> = source.name().into();
        let mut declarations = Vec::new();
        while lexer.next.kind != Kind::End {
            self.budget.spend(100)?;
            let dialect = match lexer.next.text {
                "include" => None,
                "cnf" => Some(Dialect::Cnf),
                "fof" => Some(Dialect::Fof),
                "tff" | "tcf" => Some(Dialect::Tff),
                "thf" => return Err(Flaw::unsupported(lexer.next.span, "higher-order formulas (THF)")),
                "tpi" => return Err(Flaw::unsupported(lexer.next.span, "process instructions (TPI)")),
                _ => return Err(lexer.unexpected("cnf, fof, tff or include")),
            };
            lexer.advance()?;
            lexer.expect("(")?;
            match dialect {
                Some(dialect) => declarations.extend(self.annotated(&mut lexer, dialect, &file)?),
                None => declarations.extend(self.include(&mut lexer, source)?),
            }
            lexer.expect(")")?;
            lexer.expect(".")?;
        }
        Ok(declarations)
    }

    /// Returns the statement's name if it declares a type.
    fn annotated(&mut self, lexer: &mut Lexer, dialect: Dialect, file: &Arc<str>) -> Read<Option<String>> {
        let name = lexer.expect_kind(&FORMULA_NAMES, "the formula's name")?.name().into_owned();
        lexer.expect(",")?;
        let role = lexer.expect_kind(&[Kind::LowerWord], "a role")?;
        if role.text == "logic" {
            return Err(Flaw::unsupported(role.span, "non-classical logics"));
        } else if !ROLES.contains(&role.text) || (role.text == "type" && dialect != Dialect::Tff) {
            return Err(Flaw::invalid(role.span, format!("'{}' is not a role of this language", role.text)));
        }
        if lexer.eat("-")? {
            lexer.expect_kind(&FORMULA_NAMES, "a subrole")?;
        }
        lexer.expect(",")?;
        let declaration = if role.text == "type" {
            self.signature.read_declaration(self.terms, lexer)?;
            Some(name)
        } else {
            let reader =
                FormulaReader::new(self.terms, &mut self.signature, &mut self.builtins, lexer, dialect);
            let formula = reader.read(self.budget)?;
            self.statements.push(Statement {
                name,
                role: role.text.into(),
                dialect,
                file: file.clone(),
                formula,
            });
            None
        };
        if lexer.eat(",")? {
            lexer.skip_to_closing()?;
        }
        Ok(declaration)
    }

    fn include(&mut self, lexer: &mut Lexer, including: &Source) -> Read<Vec<String>> {
        let file = lexer.expect_kind(&[Kind::SingleQuoted], "a file name in single quotes")?;
        let selection = if lexer.eat(",")? { selection(lexer)? } else { None };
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
        let first = self.statements.len();
        self.open_files.push(identity);
        let located = |flaw| source.explain(flaw).map_or_else(Flaw::Interrupted, Flaw::Located);
        let declarations = self.file(&source).map_err(located)?;
        self.open_files.pop();
        if let Some(selection) = selection {
            let included = self.statements.split_off(first);
            let present: HashSet<&str> =
                included.iter().map(|s| &s.name).chain(&declarations).map(|n| &**n).collect();
            if let Some(missing) = selection.iter().find(|name| !present.contains(&*name.name())) {
                return Err(Flaw::invalid(
                    missing.span,
                    format!("{} has no formula {}", file.text, missing.text),
                ));
            }
            let wanted: HashSet<_> = selection.iter().map(Token::name).collect();
            self.statements
                .extend(included.into_iter().filter(|statement| wanted.contains(&*statement.name)));
        }
        Ok(declarations)
    }

    fn find(&self, name: &str, including: &Source, span: Span) -> Read<PathBuf> {
        let beside = including.path().and_then(Path::parent).unwrap_or(Path::new(""));
        let absolute = Path::new(".").join(beside).canonicalize().unwrap_or_default();
        let given = self.include_dirs.iter().map(PathBuf::as_path);
        let folders = std::iter::once(beside).chain(given).chain(absolute.ancestors().skip(1));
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
