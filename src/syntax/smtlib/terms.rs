//! Reading terms and checking their sorts, with an explicit stack of tasks.

use super::builtins::Call;
use super::environment::{Environment, Function};
use super::names::is_own;
use super::print::sort_text;
use super::sexp::{Expr, Kind};
use super::sorts::{LARGEST_SORT, too_large, unknown};
use crate::logic::{Annotation, Budget, Op, Sort, Term, Terms};
use crate::syntax::{Flaw, Read, Span, check_variable_count, read_integer};
use std::collections::{HashMap, HashSet};

/// Turns s-expressions into sorts, terms and declarations.
pub struct Reader<'r> {
    pub terms: &'r mut Terms,
    pub environment: &'r mut Environment,
    pub budget: &'r Budget,
}

enum Task<'a> {
    Read(Expr<'a>),
    /// The arguments of this application are the last values.
    Apply(Expr<'a>),
    /// The last values are the right-hand sides of these `let` bindings; the body is next.
    Bind(Expr<'a>),
    Unbind(Expr<'a>),
    /// The last values are these variables, then this body.
    Close(Op, Expr<'a>, Expr<'a>),
    /// The last values are the term, and then the terms of its patterns.
    Annotate(Expr<'a>),
}

/// What `let` and binders have put in scope: for each name its meanings, innermost last.
#[derive(Default)]
pub(super) struct Locals<'a> {
    meanings: HashMap<&'a str, Vec<Term>>,
    variables: usize,
    /// The annotation of the term that was read last, for the quantifier whose body it is.
    annotation: Option<(Span, Annotation)>,
}

impl<'a> Locals<'a> {
    fn bind(&mut self, bindings: Expr<'a>, values: &[Term]) -> Read<()> {
        let mut seen = HashSet::new();
        for (binding, &value) in bindings.items().zip(values) {
            let name = binding.items().next().unwrap_or(binding).symbol()?;
            if values.len() > 1 && !seen.insert(name) {
                return Err(Flaw::invalid(binding.span(), format!("'{name}' is bound twice")));
            }
            self.meanings.entry(name).or_default().push(value);
        }
        Ok(())
    }

    fn unbind(&mut self, bindings: Expr<'a>) {
        for name in bindings.items().filter_map(|binding| binding.items().next()?.as_symbol()) {
            self.meanings.get_mut(name).and_then(Vec::pop);
        }
    }

    fn get(&self, name: &str) -> Option<Term> {
        self.meanings.get(name)?.last().copied()
    }
}

/// The attributes of `(! term attribute ...)`, each with its value.
fn attributes(annotated: Expr) -> impl Iterator<Item = (Expr, Option<Expr>)> {
    let mut items = annotated.items().skip(2).peekable();
    std::iter::from_fn(move || Some((items.next()?, items.next_if(|next| next.kind() != Kind::Keyword))))
}

/// A `:pattern` is a list of terms, though many write a lone term, as after `:no-pattern`.
fn terms_of_attribute<'a>((keyword, value): (Expr<'a>, Option<Expr<'a>>)) -> impl Iterator<Item = Expr<'a>> {
    let value = value.filter(|value| {
        matches!(keyword.text(), ":pattern" | ":no-pattern") && value.items().next().is_some()
    });
    let is_list = value
        .and_then(|value| value.items().next())
        .is_some_and(|first| first.kind() == Kind::List || value.is_some_and(|all| all.items().count() == 1));
    value.filter(|_| is_list).into_iter().flat_map(Expr::items).chain(value.filter(|_| !is_list))
}

fn pattern_terms(annotated: Expr) -> impl Iterator<Item = Expr> {
    attributes(annotated).flat_map(terms_of_attribute)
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
        Flaw::invalid(place.span(), format!("expected a term of sort {expected}, found one of sort {found}"))
    }

    /// Reads `((name sort) ...)` and puts the variables in scope.
    pub(super) fn bind_variables<'a>(&mut self, list: Expr<'a>, locals: &mut Locals<'a>) -> Read<Vec<Term>> {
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
        let mut tasks = vec![Task::Read(root)];
        let mut values: Vec<Term> = Vec::new();
        while let Some(task) = tasks.pop() {
            self.budget.spend(20)?;
            match task {
                Task::Read(expr) if expr.kind() == Kind::List => {
                    self.open(expr, locals, &mut tasks, &mut values)?
                }
                Task::Read(expr) => values.push(self.atom(expr, locals)?),
                Task::Apply(expr) => {
                    let start = values.len() + 1 - expr.items().count();
                    let head = expr.items().next().unwrap_or(expr);
                    if head.as_symbol().is_some_and(|name| locals.get(name).is_some()) {
                        return Err(Flaw::invalid(
                            head.span(),
                            format!("'{}' is not a function", head.text()),
                        ));
                    }
                    let term = self.call(head, expr, &values[start..])?;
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
                    if let Some((_, annotation)) =
                        locals.annotation.take().filter(|inner| inner.0 == body.span())
                    {
                        self.terms.annotate(&args[..count], annotation);
                    }
                    let binder = match op {
                        Op::Lambda => args[..count]
                            .iter()
                            .rev()
                            .fold(args[count], |inner, &variable| self.terms.make(op, &[variable, inner])),
                        _ => self.terms.make(op, &args),
                    };
                    self.check_sort_size(self.terms.sort(binder), body)?;
                    self.environment.note_place(binder, variables.span());
                    values.push(binder);
                }
                Task::Annotate(expr) => {
                    let patterns = values.split_off(values.len() - pattern_terms(expr).count());
                    let inner = locals
                        .annotation
                        .take()
                        .filter(|inner| expr.items().nth(1).is_some_and(|body| body.span() == inner.0));
                    let mut annotation = inner.map(|inner| inner.1).unwrap_or_default();
                    self.annotate(expr, values[values.len() - 1], &patterns, &mut annotation)?;
                    locals.annotation = Some((expr.span(), annotation));
                }
            }
        }
        Ok(values[0])
    }

    fn open<'a>(
        &mut self,
        expr: Expr<'a>,
        locals: &mut Locals<'a>,
        tasks: &mut Vec<Task<'a>>,
        values: &mut Vec<Term>,
    ) -> Read<()> {
        let mut items = expr.items();
        let head = items.next().ok_or_else(|| expr.expected("a term"))?;
        let first_child = match head.text() {
            "let" => {
                let [_, bindings, body] = expr.exactly("(let ((name term) ...) term)")?;
                tasks.extend([Task::Unbind(bindings), Task::Read(body), Task::Bind(bindings)]);
                let first_child = tasks.len();
                for binding in bindings.list("a list of bindings")? {
                    tasks.push(Task::Read(binding.exactly::<2>("(name term)")?[1]));
                }
                first_child
            }
            binder @ ("forall" | "exists" | "lambda" | "@lambda")
                if !binder.ends_with("lambda") || !self.environment.functions.contains_key(binder) =>
            {
                let [_, variables, body] = expr.exactly("a binder, its sorted variables and a term")?;
                if variables.items().next().is_none() {
                    return Err(variables.expected("at least one sorted variable"));
                }
                values.extend(self.bind_variables(variables, locals)?);
                let op = match binder {
                    "forall" => Op::Forall,
                    "exists" => Op::Exists,
                    _ => Op::Lambda,
                };
                if op == Op::Lambda && variables.items().nth(LARGEST_SORT).is_some() {
                    return Err(too_large(variables));
                }
                tasks.extend([Task::Close(op, variables, body), Task::Read(body)]);
                return Ok(());
            }
            "!" => {
                let annotated = items.next().ok_or_else(|| expr.expected("(! term attribute ...)"))?;
                tasks.push(Task::Annotate(expr));
                let first_child = tasks.len();
                tasks.extend(std::iter::once(annotated).chain(pattern_terms(expr)).map(Task::Read));
                first_child
            }
            "as" | "_" => return self.call(expr, expr, &[]).map(|term| values.push(term)),
            "match" => return Err(unknown("binder", "match", head)),
            _ => {
                tasks.push(Task::Apply(expr));
                let first_child = tasks.len();
                tasks.extend(items.map(Task::Read));
                first_child
            }
        };
        tasks[first_child..].reverse();
        Ok(())
    }

    fn atom(&mut self, expr: Expr, locals: &Locals) -> Read<Term> {
        match expr.kind() {
            Kind::Numeral => Ok(self.terms.numeral(read_integer(expr.text(), expr.span())?)),
            Kind::Decimal if expr.text().parse::<f64>().is_ok() => {
                Err(Flaw::unsupported(expr.span(), "reals"))
            }
            Kind::BitVector => Err(Flaw::unsupported(expr.span(), "bit-vectors")),
            Kind::String => Err(Flaw::unsupported(expr.span(), "strings")),
            _ => {
                let name = expr.as_symbol().ok_or_else(|| expr.expected("a term"))?;
                locals.get(name).map_or_else(|| self.call(expr, expr, &[]), Ok)
            }
        }
    }

    fn annotate(
        &mut self,
        expr: Expr,
        term: Term,
        mut patterns: &[Term],
        annotation: &mut Annotation,
    ) -> Read<()> {
        for (attribute, value) in attributes(expr) {
            let count = terms_of_attribute((attribute, value)).count();
            let own = patterns.split_off(..count).unwrap_or_default();
            match attribute.keyword()? {
                ":named" => {
                    let name = value.ok_or_else(|| attribute.expected("a name after :named"))?;
                    if !self.terms.is_closed(term) {
                        return Err(Flaw::invalid(name.span(), "a named term must have no free variables"));
                    }
                    self.introduce(name, Function::Label(term))?;
                }
                ":pattern" if count > 0 => annotation.patterns.push(own.to_vec()),
                ":no-pattern" => annotation.excluded.extend(own),
                ":qid" => {
                    annotation.name = value.map(|name| name.as_symbol().unwrap_or(name.text()).to_owned())
                }
                ":weight" => {
                    annotation.weight = value.and_then(|weight| weight.text().parse().ok()).unwrap_or(0)
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Applies an identifier, which may be indexed and may be qualified by a sort.
    fn call(&mut self, mut head: Expr, whole: Expr, args: &[Term]) -> Read<Term> {
        let mut qualifier = None;
        if head.items().next().is_some_and(|first| first.text() == "as") {
            let [_, identifier, sort] = head.exactly("(as identifier sort)")?;
            (head, qualifier) = (identifier, Some(self.sort(sort)?));
        }
        let mut parts = head.items();
        let name = match parts.next() {
            Some(first) if first.text() == "_" => {
                parts.next().ok_or_else(|| head.expected("(_ symbol index ...)"))?
            }
            _ => head,
        };
        let indexes: Vec<Expr> = parts.collect();
        let call = Call { name: name.symbol()?, head, whole, indexes: &indexes, qualifier, args };
        let known =
            if indexes.is_empty() { self.environment.functions.get(call.name).cloned() } else { None };
        let term = match known {
            Some(function) => self.apply(&function, &call)?,
            // After `@`, a built-in is meant even if the script has taken its name.
            None if call.name.starts_with('@') && is_own(call.name.trim_start_matches('@')) => {
                self.builtin(&Call { name: call.name.trim_start_matches('@'), ..call })?
            }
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
                let sorts: Vec<Sort> =
                    parameters.iter().map(|&parameter| self.terms.sort(parameter)).collect();
                self.expect_arguments(call, &sorts)?;
                if self.terms.is_closed(*body) {
                    return Ok(*body);
                }
                let size_before = self.terms.count();
                let expansion = self.environment.expansions.entry((*body, call.args.to_vec()));
                let expansion =
                    *expansion.or_insert_with(|| self.terms.substitute(*body, parameters, call.args));
                self.budget.spend(50 * (self.terms.count() - size_before) as u64)?;
                Ok(expansion)
            }
        }
    }
}
