//! Reading terms and checking their sorts, as a stack machine.
//!
//! Generated scripts nest deeper than the call stack allows, so nothing here recurses. There is a
//! stack of *tasks*, and a stack of the terms read so far, the *values*. For `(f a b)`:
//!
//! ```text
//! tasks, the next one last       values
//! Read (f a b)
//! Apply f, Read b, Read a
//! Apply f                        a, b
//!                                f(a, b)
//! ```
//!
//! A `let` makes no term: its names stand for the values, which the term store shares.

use super::locals::Locals;
use super::patterns::Case;
use super::reader::{LARGEST_SORT, Reader, too_large};
use super::theories::comprehension;
use crate::logic::{Annotation, Op, Sort, Term};
use crate::syntax::smtlib::sexp::{Expr, Kind};
use crate::syntax::{Read, check_variable_count};

const COMPREHENSION: &str = "(set.comprehension ((name sort) ...) formula term)";
/// The cost of one task, which mostly looks up a name and makes a term.
const TICKS_PER_TASK: u64 = 20;

/// Where a term stands, which decides whose attributes those of a `!` are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// It is the body of the innermost binder, but for any `let` and `!` in between.
    BinderBody,
    Other,
}

enum Task<'a> {
    Read(Expr<'a>, Position),
    /// The arguments of this application are the last values.
    Apply(Expr<'a>),
    /// The last values are the right-hand sides of these `let` bindings; the body is next.
    Bind(Expr<'a>),
    Unbind(Expr<'a>),
    /// The last value is the subject of this `match`.
    Match(Expr<'a>),
    BindName(&'a str, Term),
    UnbindName(&'a str),
    /// The last values are the bodies of these cases.
    Choose(Vec<Case<'a>>),
    /// The last values are these variables, then this body.
    Close {
        op: Op,
        variables: Expr<'a>,
        body: Expr<'a>,
    },
    /// The last values are the variables, the condition and the member of this comprehension.
    Collect(Expr<'a>),
    /// The last values are the term, and then the terms of its attributes: `counts` for each.
    Annotate {
        expr: Expr<'a>,
        counts: Vec<usize>,
        position: Position,
    },
}

/// The state of reading one term, whose text lives for `'a`.
struct Machine<'m, 'r, 'a> {
    reader: &'m mut Reader<'r>,
    locals: &'m mut Locals<'a>,
    tasks: Vec<Task<'a>>,
    values: Vec<Term>,
}

impl Reader<'_> {
    pub fn term(&mut self, expr: Expr) -> Read<Term> {
        self.term_with(expr, &mut Locals::default())
    }

    pub fn formula(&mut self, expr: Expr) -> Read<Term> {
        let term = self.term(expr)?;
        self.expect_sort(term, Sort::BOOL, expr)
    }

    /// Reads `((name sort) ...)` and puts the variables in scope.
    pub(super) fn bind_variables<'a>(
        &mut self,
        list: Expr<'a>,
        locals: &mut Locals<'a>,
    ) -> Read<Vec<Term>> {
        let mut variables = Vec::new();
        for declaration in list.list("a list of sorted variables")? {
            let [name, sort] = declaration.exactly("(name sort)")?;
            let sort = self.sort(sort)?;
            variables.push(self.terms.variable(name.symbol()?, sort));
        }
        locals.variables += variables.len();
        check_variable_count(locals.variables, list.span())?;
        locals.bind(list, &variables)?;
        Ok(variables)
    }

    pub(super) fn term_with<'a>(&mut self, root: Expr<'a>, locals: &mut Locals<'a>) -> Read<Term> {
        let mut machine = Machine {
            reader: self,
            locals,
            tasks: vec![Task::Read(root, Position::Other)],
            values: Vec::new(),
        };
        while let Some(task) = machine.tasks.pop() {
            machine.reader.budget.spend(TICKS_PER_TASK)?;
            machine.carry_out(task)?;
        }
        debug_assert_eq!(machine.values.len(), 1);
        Ok(machine.values[0])
    }
}

impl<'a> Machine<'_, '_, 'a> {
    fn carry_out(&mut self, task: Task<'a>) -> Read<()> {
        match task {
            Task::Read(expr, position) => match expr.kind() {
                Kind::List => self.open(expr, position),
                Kind::Symbol | Kind::QuotedSymbol => self.constant(expr),
                _ => {
                    self.values.push(self.reader.literal(expr)?);
                    Ok(())
                }
            },
            Task::Apply(expr) => self.apply(expr),
            Task::Bind(bindings) => {
                let start = self.values.len() - bindings.items().count();
                self.locals.bind(bindings, &self.values[start..])?;
                self.values.truncate(start);
                Ok(())
            }
            Task::Unbind(bindings) => {
                self.locals.unbind(bindings);
                Ok(())
            }
            Task::Close {
                op,
                variables,
                body,
            } => self.close_binder(op, variables, body),
            Task::Match(expr) => self.open_cases(expr),
            Task::BindName(name, value) => {
                self.locals.bind_name(name, value);
                Ok(())
            }
            Task::UnbindName(name) => {
                self.locals.unbind_name(name);
                Ok(())
            }
            Task::Choose(cases) => {
                let bodies = self.take(cases.len());
                self.values.push(self.reader.choose_case(&cases, &bodies)?);
                Ok(())
            }
            Task::Collect(expr) => self.close_comprehension(expr),
            Task::Annotate {
                expr,
                counts,
                position,
            } => self.annotate(expr, &counts, position),
        }
    }

    /// Schedules the parts of a list, and what is to be done with them.
    fn open(&mut self, expr: Expr<'a>, position: Position) -> Read<()> {
        let mut items = expr.items();
        let head = items.next().ok_or_else(|| expr.expected("a term"))?;
        // The binders that the standard does not reserve give way to the script's names.
        let is_free = |name| !self.reader.is_taken(name, self.locals);
        match head.text() {
            "let" => self.open_let(expr, position),
            "forall" => self.open_binder(Op::Forall, expr),
            "exists" => self.open_binder(Op::Exists, expr),
            name @ ("lambda" | "@lambda") if is_free(name) => self.open_binder(Op::Lambda, expr),
            name @ ("set.comprehension" | "comprehension") if is_free(name) => {
                self.open_comprehension(expr)
            }
            "!" => self.open_annotation(expr, position),
            "as" | "_" => self.constant(expr),
            "match" => {
                self.tasks.push(Task::Match(expr));
                self.read_in_order([items
                    .next()
                    .ok_or_else(|| expr.expected("a term to match"))?]);
                Ok(())
            }
            _ => {
                self.tasks.push(Task::Apply(expr));
                self.read_in_order(items);
                Ok(())
            }
        }
    }

    /// Schedules `operands` so that the first is read first.
    fn read_in_order(&mut self, operands: impl IntoIterator<Item = Expr<'a>>) {
        let start = self.tasks.len();
        for operand in operands {
            self.tasks.push(Task::Read(operand, Position::Other));
        }
        self.tasks[start..].reverse();
    }

    /// Takes the last `count` values off the stack.
    fn take(&mut self, count: usize) -> Vec<Term> {
        self.values.split_off(self.values.len() - count)
    }

    fn constant(&mut self, identifier: Expr) -> Read<()> {
        let term = self.reader.call(identifier, identifier, &[], self.locals)?;
        self.values.push(term);
        Ok(())
    }

    fn apply(&mut self, expr: Expr) -> Read<()> {
        let head = expr.items().next().unwrap_or(expr);
        self.locals.expect_function(head)?;
        let arity = expr.items().count() - 1;
        let start = self.values.len() - arity;
        let term = self
            .reader
            .call(head, expr, &self.values[start..], self.locals)?;
        self.reader.environment.note_place(term, expr.span());
        self.values.truncate(start);
        self.values.push(term);
        Ok(())
    }

    /// The bindings are parallel: all right-hand sides are read before any name is in scope.
    fn open_let(&mut self, expr: Expr<'a>, position: Position) -> Read<()> {
        let [_, bindings, body] = expr.exactly("(let ((name term) ...) term)")?;
        self.tasks.push(Task::Unbind(bindings));
        self.tasks.push(Task::Read(body, position));
        self.tasks.push(Task::Bind(bindings));
        let start = self.tasks.len();
        for binding in bindings.list("a list of bindings")? {
            let [_, value] = binding.exactly("(name term)")?;
            self.tasks.push(Task::Read(value, Position::Other));
        }
        self.tasks[start..].reverse();
        Ok(())
    }

    fn open_cases(&mut self, expr: Expr<'a>) -> Read<()> {
        let subject = self.take(1)[0];
        let cases = self.reader.match_cases(expr, subject)?;
        let mut in_order = Vec::new();
        for case in &cases {
            in_order.extend(
                case.bindings
                    .iter()
                    .map(|&(name, value)| Task::BindName(name, value)),
            );
            in_order.push(Task::Read(case.body, Position::Other));
            in_order.extend(
                case.bindings
                    .iter()
                    .map(|&(name, _)| Task::UnbindName(name)),
            );
        }
        in_order.push(Task::Choose(cases));
        self.tasks.extend(in_order.into_iter().rev());
        Ok(())
    }

    /// Puts a binder's variables in scope, and on the stack of values.
    fn enter_scope(&mut self, declarations: Expr<'a>) -> Read<()> {
        if declarations.items().next().is_none() {
            return Err(declarations.expected("at least one sorted variable"));
        }
        let variables = self.reader.bind_variables(declarations, self.locals)?;
        self.values.extend(variables);
        Ok(())
    }

    /// Returns how many variables go out of scope.
    fn leave_scope(&mut self, declarations: Expr<'a>) -> usize {
        let count = declarations.items().count();
        self.locals.unbind(declarations);
        self.locals.variables -= count;
        count
    }

    fn open_binder(&mut self, op: Op, expr: Expr<'a>) -> Read<()> {
        let [_, variables, body] = expr.exactly("a binder, its sorted variables and a term")?;
        self.enter_scope(variables)?;
        // Each variable of a lambda nests its sort deeper, and measuring that sort recurses.
        if op == Op::Lambda && variables.items().nth(LARGEST_SORT).is_some() {
            return Err(too_large(variables));
        }
        self.locals.annotations.push(None);
        self.tasks.push(Task::Close {
            op,
            variables,
            body,
        });
        self.tasks.push(Task::Read(body, Position::BinderBody));
        Ok(())
    }

    fn close_binder(&mut self, op: Op, declarations: Expr<'a>, body_place: Expr) -> Read<()> {
        let count = self.leave_scope(declarations);
        let args = self.take(count + 1);
        let variables = &args[..count];
        let body = args[count];
        let reader = &mut *self.reader;
        if op != Op::Lambda {
            reader.expect_sort(body, Sort::BOOL, body_place)?;
        }
        if let Some(annotation) = self.locals.annotations.pop().flatten() {
            reader.terms.annotate(variables, annotation);
        }
        let binder = if op == Op::Lambda {
            // A lambda binds one variable, so several make an array of arrays.
            let bind = |inner, &variable| reader.terms.make(op, &[variable, inner]);
            variables.iter().rev().fold(body, bind)
        } else {
            reader.terms.make(op, &args)
        };
        reader.check_sort_size(reader.terms.sort(binder), body_place)?;
        reader.environment.note_place(binder, declarations.span());
        self.values.push(binder);
        Ok(())
    }

    fn open_comprehension(&mut self, expr: Expr<'a>) -> Read<()> {
        let [_, variables, condition, member] = expr.exactly(COMPREHENSION)?;
        self.enter_scope(variables)?;
        self.tasks.push(Task::Collect(expr));
        self.read_in_order([condition, member]);
        Ok(())
    }

    fn close_comprehension(&mut self, expr: Expr<'a>) -> Read<()> {
        let [_, declarations, condition_place, _] = expr.exactly(COMPREHENSION)?;
        let count = self.leave_scope(declarations);
        let parts = self.take(count + 2);
        let reader = &mut *self.reader;
        let variables = &parts[..count];
        let condition = reader.expect_sort(parts[count], Sort::BOOL, condition_place)?;
        let member = parts[count + 1];
        let set = comprehension(reader.terms, variables, condition, member, reader.budget)?;
        reader.check_sort_size(reader.terms.sort(set), expr)?;
        reader.environment.note_place(set, expr.span());
        self.values.push(set);
        Ok(())
    }

    fn open_annotation(&mut self, expr: Expr<'a>, position: Position) -> Read<()> {
        let Some(annotated) = expr.items().nth(1) else {
            return Err(expr.expected("(! term attribute ...)"));
        };
        let patterns = self.reader.attribute_terms(expr, self.locals);
        let counts = patterns.iter().map(Vec::len).collect();
        self.tasks.push(Task::Annotate {
            expr,
            counts,
            position,
        });
        self.read_in_order(patterns.concat());
        self.tasks.push(Task::Read(annotated, position));
        Ok(())
    }

    fn annotate(&mut self, expr: Expr, counts: &[usize], position: Position) -> Read<()> {
        let patterns = self.take(counts.iter().sum());
        let term = self.values[self.values.len() - 1];
        // Anywhere but on a binder's body, the attributes of quantifiers have no effect.
        let mut unused = Annotation::default();
        let annotation = match (position, self.locals.annotations.last_mut()) {
            (Position::BinderBody, Some(own)) => own.get_or_insert_default(),
            _ => &mut unused,
        };
        self.reader
            .annotate(expr, term, &patterns, counts, annotation)
    }
}
