//! What the name at the head of an application means.
//!
//! An *identifier* is a symbol `f`, or an indexed one `(_ f 3)`. Either may be *qualified* by the
//! sort of the result, as in `(as f Int)`. A local name hides the script's declarations, which hide
//! the built-ins. After an `@`, as in `(@select a i)`, the built-in is meant even if it is hidden.

use super::call::Call;
use super::locals::Locals;
use super::reader::Reader;
use crate::logic::{Sort, Term};
use crate::syntax::Read;
use crate::syntax::smtlib::environment::Function;
use crate::syntax::smtlib::names::is_own;
use crate::syntax::smtlib::sexp::{Expr, Tree};

impl Reader<'_> {
    /// Applies a built-in, whatever has been declared under its name. It may be indexed.
    pub fn operation(
        &mut self,
        identifier: &str,
        qualifier: Option<Sort>,
        args: &[Term],
    ) -> Read<Term> {
        let mut tree = Tree::new(identifier);
        let head = tree.read(self.budget)?.expect("an identifier is not empty");
        let name = head.items().nth(1).unwrap_or(head);
        let indexes: Vec<Expr> = head.items().skip(2).collect();
        self.builtin(&Call {
            name: name.symbol()?,
            head,
            whole: head,
            indexes: &indexes,
            qualifier,
            args,
        })
    }

    /// Applies an identifier as a script would, outside all binders.
    pub fn application(&mut self, identifier: Expr, args: &[Term]) -> Read<Term> {
        self.call(identifier, identifier, args, &Locals::default())
    }

    /// Applies the identifier `head`, which may be qualified. Errors point into `whole`.
    pub(super) fn call(
        &mut self,
        mut head: Expr,
        whole: Expr,
        args: &[Term],
        locals: &Locals,
    ) -> Read<Term> {
        let mut qualifier = None;
        if head.items().next().map(Expr::text) == Some("as") {
            let [_, identifier, sort] = head.exactly("(as identifier sort)")?;
            head = identifier;
            qualifier = Some(self.sort(sort)?);
        }
        let mut parts = head.items();
        let name = match parts.next().map(Expr::text) {
            Some("_") => parts
                .next()
                .ok_or_else(|| head.expected("(_ symbol index ...)"))?,
            _ => head,
        };
        let indexes: Vec<Expr> = parts.collect();
        let mut call = Call {
            name: name.symbol()?,
            head,
            whole,
            indexes: &indexes,
            qualifier,
            args,
        };
        let term = match self.meaning_in_script(name, &call, locals)? {
            Some(function) => self.apply(&function, &call)?,
            None => {
                call.name = unescaped(call.name);
                self.builtin(&call)?
            }
        };
        match qualifier {
            Some(sort) => self.expect_sort(term, sort, whole),
            None => Ok(term),
        }
    }

    /// Whether the script has given a meaning of its own to a name.
    pub(super) fn is_taken(&self, name: &str, locals: &Locals) -> bool {
        locals.get(name).is_some() || self.environment.has_function(name)
    }

    /// Nothing, if only a built-in can be meant.
    fn meaning_in_script(
        &self,
        name: Expr,
        call: &Call,
        locals: &Locals,
    ) -> Read<Option<Function>> {
        let declared = || {
            self.environment
                .function_for(self.terms, call.name, call.args)
        };
        Ok(match call.indexes {
            [] if call.args.is_empty() => {
                let local = locals.get(call.name).map(Function::Label);
                local.or_else(declared)
            }
            // A variable named `const` is not in the way of `((as const sort) value)`.
            [] if call.name == "const" => declared(),
            [] => {
                locals.expect_function(name)?;
                declared()
            }
            // The index names a function, and the theories do not see local names.
            &[function] if matches!(call.name, "map" | "fa.map") => {
                locals.expect_function(function.items().next().unwrap_or(function))?;
                None
            }
            _ => None,
        })
    }
}

/// Takes off the `@`s that the printer puts before a hidden built-in.
fn unescaped(name: &str) -> &str {
    let bare = name.trim_start_matches('@');
    if bare != name && is_own(bare) {
        bare
    } else {
        name
    }
}
