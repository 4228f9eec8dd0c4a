//! Reading terms and checking their sorts, with an explicit stack of tasks.

use super::builtins::Call;
use super::comprehension::comprehension;
use super::environment::{Environment, Function};
use super::locals::Locals;
use super::names::is_own;
use super::print::sort_text;
use super::sexp::{Expr, Kind};
use super::sorts::{LARGEST_SORT, too_large, unknown};
use crate::logic::{Annotation, Budget, Op, Sort, Term, Terms};
use crate::syntax::{Flaw, Read, check_variable_count, read_integer};

const COMPREHENSION: &str = "(set.comprehension ((name sort) ...) formula term)";

/// Turns s-expressions into sorts, terms and declarations.
pub struct Reader<'r> {
    pub terms: &'r mut Terms,
    pub environment: &'r mut Environment,
    pub budget: &'r Budget,
}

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
    /// The last values are these variables, then this body.
    Close(Op, Expr<'a>, Expr<'a>),
    /// The last values are the variables, the condition and the member of this comprehension.
    Collect(Expr<'a>),
    /// The last values are the term, and then the terms of its attributes: so many for each.
    Annotate(Expr<'a>, Vec<usize>, Position),
}

/// The attributes of `(! term attribute ...)`, each with its value.
fn attributes(annotated: Expr) -> impl Iterator<Item = (Expr, Option<Expr>)> {
    let mut items = annotated.items().skip(2).peekable();
    std::iter::from_fn(move || {
        Some((
            items.next()?,
            items.next_if(|next| next.kind() != Kind::Keyword),
        ))
    })
}

impl Reader<'_> {
    pub fn term(&mut self, expr: Expr) -> Read<Term> {
        self.term_with(expr, &mut Locals::default())
    }

    pub fn formula(&mut self, expr: Expr) -> Read<Term> {
        let term = self.term(expr)?;
        self.expect_sort(term, Sort::BOOL, expr)
    }

    pub(super) fn expect_sort(&self, term: Term, sort: Sort, place: Expr) -> Read<Term> {
        if self.terms.sort(term) == sort {
            Ok(term)
        } else {
            Err(self.mismatch(term, &sort_text(self.terms, sort), place))
        }
    }

    pub(super) fn mismatch(&self, term: Term, expected: &str, place: Expr) -> Flaw {
        let found = sort_text(self.terms, self.terms.sort(term));
        Flaw::invalid(
            place.span(),
            format!("expected a term of sort {expected}, found one of sort {found}"),
        )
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
        let mut tasks = vec![Task::Read(root, Position::Other)];
        let mut values: Vec<Term> = Vec::new();
        while let Some(task) = tasks.pop() {
            self.budget.spend(20)?;
            match task {
                Task::Read(expr, position) if expr.kind() == Kind::List => {
                    self.open(expr, position, locals, &mut tasks, &mut values)?
                }
                Task::Read(expr, _) => values.push(self.atom(expr, locals)?),
                Task::Apply(expr) => {
                    let start = values.len() + 1 - expr.items().count();
                    let head = expr.items().next().unwrap_or(expr);
                    locals.expect_function(head)?;
                    let term = self.call(head, expr, &values[start..], locals)?;
                    self.environment.note_place(term, expr.span());
                    values.truncate(start);
                    values.push(term);
                }
                Task::Bind(bindings) => {
                    let start = values.len() - bindings.items().count();
                    locals.bind(bindings, &values[start..])?;
                    values.truncate(start);
                }
                Task::Unbind(bindings) => locals.unbind(bindings),
                Task::Close(op, variables, body) => {
                    let count = variables.items().count();
                    locals.unbind(variables);
                    locals.variables -= count;
                    let args = values.split_off(values.len() - count - 1);
                    if op != Op::Lambda {
                        self.expect_sort(args[count], Sort::BOOL, body)?;
                    }
                    if let Some(annotation) = locals.annotations.pop().flatten() {
                        self.terms.annotate(&args[..count], annotation);
                    }
                    let binder = match op {
                        Op::Lambda => args[..count]
                            .iter()
                            .rev()
                            .fold(args[count], |inner, &variable| {
                                self.terms.make(op, &[variable, inner])
                            }),
                        _ => self.terms.make(op, &args),
                    };
                    self.check_sort_size(self.terms.sort(binder), body)?;
                    self.environment.note_place(binder, variables.span());
                    values.push(binder);
                }
                Task::Collect(expr) => {
                    let set = self.collect(expr, locals, &mut values)?;
                    values.push(set);
                }
                Task::Annotate(expr, counts, position) => {
                    let patterns = values.split_off(values.len() - counts.iter().sum::<usize>());
                    let mut unused = Annotation::default();
                    let annotation = match (position, locals.annotations.last_mut()) {
                        (Position::BinderBody, Some(own)) => own.get_or_insert_default(),
                        _ => &mut unused,
                    };
                    let term = values[values.len() - 1];
                    self.annotate(expr, term, &patterns, &counts, annotation)?;
                }
            }
        }
        Ok(values[0])
    }

    fn open<'a>(
        &mut self,
        expr: Expr<'a>,
        position: Position,
        locals: &mut Locals<'a>,
        tasks: &mut Vec<Task<'a>>,
        values: &mut Vec<Term>,
    ) -> Read<()> {
        let operand = |expr| Task::Read(expr, Position::Other);
        let mut items = expr.items();
        let head = items.next().ok_or_else(|| expr.expected("a term"))?;
        let first_child = match head.text() {
            "let" => {
                let [_, bindings, body] = expr.exactly("(let ((name term) ...) term)")?;
                tasks.extend([
                    Task::Unbind(bindings),
                    Task::Read(body, position),
                    Task::Bind(bindings),
                ]);
                let first_child = tasks.len();
                for binding in bindings.list("a list of bindings")? {
                    tasks.push(operand(binding.exactly::<2>("(name term)")?[1]));
                }
                first_child
            }
            binder @ ("forall" | "exists" | "lambda" | "@lambda")
                if !binder.ends_with("lambda") || !self.is_taken(binder, locals) =>
            {
                let [_, variables, body] =
                    expr.exactly("a binder, its sorted variables and a term")?;
                values.extend(self.open_binder(variables, locals)?);
                let op = match binder {
                    "forall" => Op::Forall,
                    "exists" => Op::Exists,
                    _ => Op::Lambda,
                };
                if op == Op::Lambda && variables.items().nth(LARGEST_SORT).is_some() {
                    return Err(too_large(variables));
                }
                locals.annotations.push(None);
                tasks.push(Task::Close(op, variables, body));
                tasks.push(Task::Read(body, Position::BinderBody));
                return Ok(());
            }
            name @ ("set.comprehension" | "comprehension") if !self.is_taken(name, locals) => {
                let [_, variables, condition, member] = expr.exactly(COMPREHENSION)?;
                values.extend(self.open_binder(variables, locals)?);
                tasks.extend([Task::Collect(expr), operand(member), operand(condition)]);
                return Ok(());
            }
            "!" => {
                let annotated = items
                    .next()
                    .ok_or_else(|| expr.expected("(! term attribute ...)"))?;
                let patterns: Vec<Vec<Expr>> = attributes(expr)
                    .map(|(keyword, value)| self.pattern_terms(keyword, value, locals))
                    .collect();
                tasks.push(Task::Annotate(
                    expr,
                    patterns.iter().map(Vec::len).collect(),
                    position,
                ));
                let first_child = tasks.len();
                tasks.push(Task::Read(annotated, position));
                tasks.extend(patterns.concat().into_iter().map(operand));
                first_child
            }
            "as" | "_" => {
                return self
                    .call(expr, expr, &[], locals)
                    .map(|term| values.push(term));
            }
            "match" => return Err(unknown("binder", "match", head)),
            _ => {
                tasks.push(Task::Apply(expr));
                let first_child = tasks.len();
                tasks.extend(items.map(operand));
                first_child
            }
        };
        tasks[first_child..].reverse();
        Ok(())
    }

    /// Whether the script has given a meaning of its own to a name.
    fn is_taken(&self, name: &str, locals: &Locals) -> bool {
        locals.get(name).is_some() || self.environment.has_function(name)
    }

    fn open_binder<'a>(&mut self, variables: Expr<'a>, locals: &mut Locals<'a>) -> Read<Vec<Term>> {
        if variables.items().next().is_none() {
            return Err(variables.expected("at least one sorted variable"));
        }
        self.bind_variables(variables, locals)
    }

    /// Makes a comprehension of the last values.
    fn collect<'a>(
        &mut self,
        expr: Expr<'a>,
        locals: &mut Locals<'a>,
        values: &mut Vec<Term>,
    ) -> Read<Term> {
        let [_, declarations, condition_place, _] = expr.exactly(COMPREHENSION)?;
        let count = declarations.items().count();
        locals.unbind(declarations);
        locals.variables -= count;
        let parts = values.split_off(values.len() - count - 2);
        let condition = self.expect_sort(parts[count], Sort::BOOL, condition_place)?;
        let set = comprehension(
            self.terms,
            &parts[..count],
            condition,
            parts[count + 1],
            self.budget,
        )?;
        self.check_sort_size(self.terms.sort(set), expr)?;
        self.environment.note_place(set, expr.span());
        Ok(set)
    }

    /// The terms in an attribute. A `:pattern` is a list of terms, though many write a lone term, as after
    /// `:no-pattern`. So `(a b)` is one term if `a` is a function, and else two.
    fn pattern_terms<'a>(
        &self,
        keyword: Expr,
        value: Option<Expr<'a>>,
        locals: &Locals,
    ) -> Vec<Expr<'a>> {
        let Some(value) = value.filter(|_| matches!(keyword.text(), ":pattern" | ":no-pattern"))
        else {
            return Vec::new();
        };
        let items: Vec<Expr> = value.items().collect();
        if items.len() > 1 && self.is_function(items[0], locals) {
            vec![value]
        } else {
            items
        }
    }

    /// Whether `head` can only be the start of a term, and no term by itself.
    fn is_function(&self, head: Expr, locals: &Locals) -> bool {
        let Some(name) = head.as_symbol() else {
            let mut words = head.items().map(Expr::text);
            return matches!(
                (words.next(), words.next()),
                (Some("_"), _) | (Some("as"), Some("const"))
            );
        };
        locals.get(name).is_none()
            && match self.environment.functions.get(name) {
                Some(Function::Declared(symbol)) => !self.terms.parameters(*symbol).is_empty(),
                Some(Function::Defined(parameters, _)) => !parameters.is_empty(),
                Some(Function::Label(_)) => false,
                None => !matches!(name, "true" | "false"),
            }
    }

    fn atom(&mut self, expr: Expr, locals: &Locals) -> Read<Term> {
        match expr.kind() {
            Kind::Numeral => Ok(self.terms.numeral(read_integer(expr.text(), expr.span())?)),
            Kind::Decimal if expr.text().parse::<f64>().is_ok() => {
                Err(Flaw::unsupported(expr.span(), "reals"))
            }
            Kind::BitVector => Err(Flaw::unsupported(expr.span(), "bit-vectors")),
            Kind::String => Err(Flaw::unsupported(expr.span(), "strings")),
            Kind::Symbol | Kind::QuotedSymbol => self.call(expr, expr, &[], locals),
            _ => Err(expr.expected("a term")),
        }
    }

    fn annotate(
        &mut self,
        expr: Expr,
        term: Term,
        mut patterns: &[Term],
        counts: &[usize],
        annotation: &mut Annotation,
    ) -> Read<()> {
        for ((attribute, value), &count) in attributes(expr).zip(counts) {
            let own = patterns.split_off(..count).unwrap_or_default();
            match attribute.keyword()? {
                ":named" => {
                    let name = value.ok_or_else(|| attribute.expected("a name after :named"))?;
                    if !self.terms.is_closed(term) {
                        return Err(Flaw::invalid(
                            name.span(),
                            "a named term must have no free variables",
                        ));
                    }
                    self.introduce(name, Function::Label(term))?;
                }
                ":pattern" if count > 0 => annotation.patterns.push(own.to_vec()),
                ":no-pattern" => annotation.excluded.extend(own),
                ":qid" => {
                    annotation.name =
                        value.map(|name| name.as_symbol().unwrap_or(name.text()).to_owned())
                }
                ":weight" => {
                    annotation.weight = value
                        .and_then(|weight| weight.text().parse().ok())
                        .unwrap_or(0)
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Applies an identifier, which may be indexed and may be qualified by a sort.
    fn call(&mut self, mut head: Expr, whole: Expr, args: &[Term], locals: &Locals) -> Read<Term> {
        let mut qualifier = None;
        if head
            .items()
            .next()
            .is_some_and(|first| first.text() == "as")
        {
            let [_, identifier, sort] = head.exactly("(as identifier sort)")?;
            (head, qualifier) = (identifier, Some(self.sort(sort)?));
        }
        let mut parts = head.items();
        let name = match parts.next() {
            Some(first) if first.text() == "_" => parts
                .next()
                .ok_or_else(|| head.expected("(_ symbol index ...)"))?,
            _ => head,
        };
        let indexes: Vec<Expr> = parts.collect();
        let call = Call {
            name: name.symbol()?,
            head,
            whole,
            indexes: &indexes,
            qualifier,
            args,
        };
        let known = match indexes[..] {
            // Only the built-in can be meant by `((as const sort) value)`.
            [] if call.name == "const" && !args.is_empty() => {
                self.environment.functions.get("const").cloned()
            }
            [] if args.is_empty() => {
                let local = locals.get(call.name).map(Function::Label);
                local.or_else(|| self.environment.functions.get(call.name).cloned())
            }
            [] => {
                locals.expect_function(name)?;
                self.environment.functions.get(call.name).cloned()
            }
            [function] if matches!(call.name, "map" | "fa.map") => {
                locals.expect_function(function.items().next().unwrap_or(function))?;
                None
            }
            _ => None,
        };
        let term = match known {
            Some(function) => self.apply(&function, &call)?,
            // After `@`, a built-in is meant even if the script has taken its name.
            None if call.name.starts_with('@') && is_own(call.name.trim_start_matches('@')) => self
                .builtin(&Call {
                    name: call.name.trim_start_matches('@'),
                    ..call
                })?,
            None => self.builtin(&call)?,
        };
        qualifier.map_or(Ok(term), |sort| self.expect_sort(term, sort, whole))
    }

    pub(super) fn apply(&mut self, function: &Function, call: &Call) -> Read<Term> {
        match function {
            Function::Declared(symbol) => {
                self.expect_arguments(call, self.terms.parameters(*symbol))?;
                Ok(self.terms.apply(*symbol, call.args))
            }
            Function::Label(term) => self.expect_arguments(call, &[]).map(|()| *term),
            Function::Defined(parameters, body) => {
                let sorts: Vec<Sort> = parameters
                    .iter()
                    .map(|&parameter| self.terms.sort(parameter))
                    .collect();
                self.expect_arguments(call, &sorts)?;
                if self.terms.is_closed(*body) {
                    return Ok(*body);
                }
                let size_before = self.terms.count();
                let expansion = self
                    .environment
                    .expansions
                    .entry((*body, call.args.to_vec()));
                let expansion = *expansion
                    .or_insert_with(|| self.terms.substitute(*body, parameters, call.args));
                self.budget
                    .spend(50 * (self.terms.count() - size_before) as u64)?;
                Ok(expansion)
            }
        }
    }
}
