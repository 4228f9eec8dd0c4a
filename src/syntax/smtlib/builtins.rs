//! The function symbols of Core, Ints and ArraysEx.

use super::sexp::{Expr, Tree};
use super::sorts::unknown;
use super::terms::Reader;
use crate::logic::{ArithOp, ArrayOp, Op, Sort, Term};
use crate::syntax::{Flaw, Read, read_integer};

/// An application whose arguments have been read.
pub struct Call<'c> {
    pub name: &'c str,
    pub head: Expr<'c>,
    pub whole: Expr<'c>,
    pub indexes: &'c [Expr<'c>],
    /// The sort in `(as name sort)`.
    pub qualifier: Option<Sort>,
    pub args: &'c [Term],
}

impl<'c> Call<'c> {
    /// The text of an argument.
    pub fn place(&self, position: usize) -> Expr<'c> {
        self.whole.items().nth(position + 1).unwrap_or(self.whole)
    }

    pub fn wrong_count(&self, expected: impl std::fmt::Display) -> Flaw {
        let message = format!(
            "'{}' takes {expected} argument(s), not {}",
            self.name,
            self.args.len()
        );
        Flaw::invalid(self.whole.span(), message)
    }

    pub fn operands<const N: usize>(&self) -> Read<[Term; N]> {
        self.args.try_into().map_err(|_| self.wrong_count(N))
    }
}

impl Reader<'_> {
    pub(super) fn expect_arguments(&self, call: &Call, sorts: &[Sort]) -> Read<()> {
        if call.args.len() != sorts.len() {
            return Err(call.wrong_count(sorts.len()));
        }
        self.expect_each(call, |position| sorts[position])
    }

    fn expect_each(&self, call: &Call, sort_at: impl Fn(usize) -> Sort) -> Read<()> {
        match (0..call.args.len())
            .find(|&position| self.terms.sort(call.args[position]) != sort_at(position))
        {
            Some(position) => self
                .expect_sort(call.args[position], sort_at(position), call.place(position))
                .map(drop),
            None => Ok(()),
        }
    }

    /// Checks for at least `least` arguments, all of `sort` or else all of the first one's.
    pub(super) fn expect_uniform(&self, call: &Call, least: usize, sort: Option<Sort>) -> Read<()> {
        if call.args.len() < least {
            return Err(call.wrong_count(format_args!("at least {least}")));
        }
        self.expect_each(call, |_| {
            sort.unwrap_or_else(|| self.terms.sort(call.args[0]))
        })
    }

    /// Applies a built-in, whatever has been declared under its name. The identifier may be indexed.
    pub fn operation(
        &mut self,
        identifier: &str,
        qualifier: Option<Sort>,
        args: &[Term],
    ) -> Read<Term> {
        let mut tree = Tree::new(identifier);
        let head = tree.read(self.budget)?.expect("an identifier is not empty");
        let (name, indexes): (_, Vec<Expr>) = (
            head.items().nth(1).unwrap_or(head),
            head.items().skip(2).collect(),
        );
        self.builtin(&Call {
            name: name.symbol()?,
            head,
            whole: head,
            indexes: &indexes,
            qualifier,
            args,
        })
    }

    pub(super) fn builtin(&mut self, call: &Call) -> Read<Term> {
        if !call.indexes.is_empty() {
            return self.indexed(call);
        }
        let args = call.args;
        Ok(match call.name {
            "true" | "false" => call
                .operands::<0>()
                .map(|_| Term::truth(call.name == "true"))?,
            "not" => {
                self.expect_arguments(call, &[Sort::BOOL])?;
                self.terms.make(Op::Not, args)
            }
            "and" | "or" => {
                self.expect_uniform(call, 0, Some(Sort::BOOL))?;
                self.variadic(if call.name == "and" { Op::And } else { Op::Or }, args)
            }
            "=>" | "implies" => {
                self.expect_uniform(call, 2, Some(Sort::BOOL))?;
                let implies =
                    |conclusion, premise| self.terms.make(Op::Implies, &[premise, conclusion]);
                args.iter()
                    .copied()
                    .rev()
                    .reduce(implies)
                    .unwrap_or(Term::TRUE)
            }
            "xor" => {
                self.expect_uniform(call, 2, Some(Sort::BOOL))?;
                args[1..].iter().fold(args[0], |left, &right| {
                    let same = self.terms.make(Op::Eq, &[left, right]);
                    self.terms.not(same)
                })
            }
            "=" | "distinct" => {
                self.expect_uniform(call, 2, None)?;
                if call.name == "=" {
                    self.chain(Op::Eq, args, false)
                } else {
                    self.terms.make(Op::Distinct, args)
                }
            }
            "ite" => {
                let sort = self.terms.sort(call.operands::<3>()?[1]);
                self.expect_arguments(call, &[Sort::BOOL, sort, sort])?;
                self.terms.make(Op::Ite, args)
            }
            "select" | "store" | "const" => self.array_operation(call)?,
            name if name.starts_with("fa.") => self.finite_array_operation(call)?,
            _ => match self.collection_operation(call)? {
                Some(term) => term,
                None => self.integer_operation(call)?,
            },
        })
    }

    fn integer_operation(&mut self, call: &Call) -> Read<Term> {
        let args = call.args;
        match call.name {
            "+" | "*" | "-" => self.expect_uniform(call, 1, Some(Sort::INT))?,
            "<=" | "<" | ">=" | ">" | "div" => self.expect_uniform(call, 2, Some(Sort::INT))?,
            "mod" => self.expect_arguments(call, &[Sort::INT; 2])?,
            "abs" => self.expect_arguments(call, &[Sort::INT])?,
            // Not in the standard, but many generators write `-1`.
            name if args.is_empty()
                && name
                    .strip_prefix('-')
                    .is_some_and(|rest| rest.bytes().all(|b| b.is_ascii_digit())) =>
            {
                return Ok(self.terms.numeral(read_integer(name, call.head.span())?));
            }
            name => {
                return Err(unknown(
                    if args.is_empty() {
                        "constant"
                    } else {
                        "function"
                    },
                    name,
                    call.head,
                ));
            }
        }
        Ok(match (call.name, args) {
            ("+", _) => self.variadic(Op::Arith(ArithOp::Add), args),
            ("*", _) => self.variadic(Op::Arith(ArithOp::Mul), args),
            ("-", &[only]) => self.terms.negative(only),
            ("-", _) => {
                let mut summands = vec![args[0]];
                summands.extend(args[1..].iter().map(|&arg| self.terms.negative(arg)));
                self.terms.make(Op::Arith(ArithOp::Add), &summands)
            }
            ("div", _) => args[1..].iter().fold(args[0], |left, &right| {
                self.terms.make(Op::Arith(ArithOp::Div), &[left, right])
            }),
            ("mod", _) => self.terms.make(Op::Arith(ArithOp::Mod), args),
            ("abs", _) => self.terms.absolute(args[0]),
            (name, _) => self.chain(
                if name.ends_with('=') {
                    Op::Arith(ArithOp::Le)
                } else {
                    Op::Arith(ArithOp::Lt)
                },
                args,
                name.starts_with('>'),
            ),
        })
    }

    fn array_operation(&mut self, call: &Call) -> Read<Term> {
        if let Some(term) = self.set_as_array(call)? {
            return Ok(term);
        }
        if call.name == "const" {
            let parts = call
                .qualifier
                .filter(|&sort| !self.terms.has_finite_support(sort))
                .and_then(|sort| Some((sort, self.terms.array_parts(sort)?.1)));
            let (sort, element) =
                parts.ok_or_else(|| call.head.expected("(as const (Array index element))"))?;
            self.expect_arguments(call, &[element])?;
            return Ok(self
                .terms
                .make(Op::Array(ArrayOp::ConstArray(sort)), call.args));
        }
        let (op, arity) = if call.name == "select" {
            (Op::Array(ArrayOp::Select), 2)
        } else {
            (Op::Array(ArrayOp::Store), 3)
        };
        let &array = call.args.first().ok_or_else(|| call.wrong_count(arity))?;
        let holds_arrays = self
            .terms
            .array_parts(self.terms.sort(array))
            .is_some_and(|parts| self.terms.is_array_sort(parts.1));
        if call.args.len() > arity && holds_arrays {
            // Several indexes: the operation is carried out on the row at the first.
            let row = self.array_operation(&Call {
                name: "select",
                args: &call.args[..2],
                ..*call
            })?;
            let inner = self.array_operation(&Call {
                args: &[&[row], &call.args[2..]].concat(),
                ..*call
            })?;
            return Ok(if op == Op::Array(ArrayOp::Select) {
                inner
            } else {
                self.terms.make(op, &[array, call.args[1], inner])
            });
        }
        let sort = self.terms.sort(array);
        let is_finite = self.terms.finite_array_element(sort).is_some();
        let parts = self
            .terms
            .array_parts(sort)
            .filter(|_| is_finite || !self.terms.has_finite_support(sort));
        let (index, element) = parts.ok_or_else(|| {
            self.mismatch(array, "(Array _ _), (FinArray _) or (Set _)", call.place(0))
        })?;
        self.expect_arguments(call, &[sort, index, element][..arity])?;
        Ok(match *call.args {
            [array, index, value] if is_finite => self.terms.finite_store(array, index, value),
            _ => self.terms.make(op, call.args),
        })
    }

    fn indexed(&mut self, call: &Call) -> Read<Term> {
        match (call.name, call.indexes) {
            ("divisible", &[index]) => {
                let divisor = read_integer(index.text(), index.span())?;
                if !divisor.is_positive() {
                    return Err(index.expected("a positive numeral"));
                }
                self.expect_arguments(call, &[Sort::INT])?;
                let operands = [call.args[0], self.terms.numeral(divisor)];
                let sides = [
                    self.terms.make(Op::Arith(ArithOp::Mod), &operands),
                    self.terms.numeral(0),
                ];
                Ok(self.terms.make(Op::Eq, &sides))
            }
            ("map", &[function]) => self.map_cells(call, function),
            ("fa.map", &[function]) => self.map_defined(call, function),
            (name, _) => Err(unknown("indexed function", name, call.head)),
        }
    }

    /// `(_ map f)`, where `f` may come with its signature, is a lambda.
    fn map_cells(&mut self, call: &Call, function: Expr) -> Read<Term> {
        let name = function.items().next().unwrap_or(function).symbol()?;
        let index_of = |array: &Term| {
            Some(self.terms.sort(*array))
                .filter(|&sort| !self.terms.has_finite_support(sort))
                .and_then(|sort| self.terms.array_parts(sort))
                .map(|parts| parts.0)
        };
        let first = call
            .args
            .first()
            .ok_or_else(|| call.wrong_count("at least 1"))?;
        let odd = call
            .args
            .iter()
            .position(|array| index_of(array).is_none() || index_of(array) != index_of(first));
        let (None, Some(index)) = (odd, index_of(first)) else {
            let position = odd.unwrap_or(0);
            return Err(self.mismatch(
                call.args[position],
                "(Array I _), with one I for all",
                call.place(position),
            ));
        };
        let index = self.terms.variable("i", index);
        let cells: Vec<Term> = call
            .args
            .iter()
            .map(|&array| self.terms.make(Op::Array(ArrayOp::Select), &[array, index]))
            .collect();
        let inner = Call {
            name,
            head: function,
            indexes: &[],
            qualifier: None,
            args: &cells,
            ..*call
        };
        let body = match self.environment.functions.get(name).cloned() {
            Some(known) => self.apply(&known, &inner)?,
            None => self.builtin(&inner)?,
        };
        Ok(self.terms.make(Op::Lambda, &[index, body]))
    }

    fn variadic(&mut self, op: Op, args: &[Term]) -> Term {
        match args {
            [] => Term::truth(op == Op::And),
            [only] => *only,
            _ => self.terms.make(op, args),
        }
    }

    /// The conjunction of a relation between neighbours.
    fn chain(&mut self, op: Op, args: &[Term], reversed: bool) -> Term {
        let link = |pair: &[Term]| {
            self.terms.make(
                op,
                &if reversed {
                    [pair[1], pair[0]]
                } else {
                    [pair[0], pair[1]]
                },
            )
        };
        let links: crate::logic::Args = args.windows(2).map(link).collect();
        self.variadic(Op::And, &links)
    }
}
