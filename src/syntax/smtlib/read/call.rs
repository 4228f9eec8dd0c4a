//! An application whose arguments have been read: checking them, and applying a script's function.

use super::reader::Reader;
use crate::logic::{Args, Sort, Term};
use crate::syntax::smtlib::environment::Function;
use crate::syntax::smtlib::sexp::Expr;
use crate::syntax::{Flaw, Read};
use smallvec::SmallVec;

/// The cost of each term that the expansion of a definition makes. Nested definitions can stand for
/// exponentially many, so the budget has to see them.
const TICKS_PER_EXPANDED_TERM: u64 = 50;

/// An application, such as `((_ divisible 3) x)`. A constant is one without arguments.
pub struct Call<'c> {
    /// `divisible`
    pub name: &'c str,
    /// `(_ divisible 3)`
    pub head: Expr<'c>,
    pub whole: Expr<'c>,
    /// `3`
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
        let name = self.name;
        let found = self.args.len();
        let message = format!("'{name}' takes {expected} argument(s), not {found}");
        Flaw::invalid(self.whole.span(), message)
    }

    /// The arguments, if there are exactly `N`.
    pub fn operands<const N: usize>(&self) -> Read<[Term; N]> {
        self.args.try_into().map_err(|_| self.wrong_count(N))
    }
}

impl Reader<'_> {
    /// Checks for one argument of each of these sorts.
    pub(super) fn expect_arguments(&self, call: &Call, sorts: &[Sort]) -> Read<()> {
        if call.args.len() != sorts.len() {
            return Err(call.wrong_count(sorts.len()));
        }
        self.expect_each(call, |position| sorts[position])
    }

    /// As [`Reader::expect_arguments`], but integers are converted where reals are expected.
    pub(super) fn convert_arguments(&mut self, call: &Call, sorts: &[Sort]) -> Read<Args> {
        let mut args = Args::from_slice(call.args);
        for (arg, &sort) in args.iter_mut().zip(sorts) {
            if sort == Sort::REAL && self.terms.sort(*arg) == Sort::INT {
                *arg = self.terms.as_real(*arg);
            }
        }
        self.expect_arguments(
            &Call {
                args: &args,
                ..*call
            },
            sorts,
        )?;
        Ok(args)
    }

    /// Checks for at least `least` arguments, all of `sort`.
    pub(super) fn expect_all(&self, call: &Call, least: usize, sort: Sort) -> Read<()> {
        if call.args.len() < least {
            return Err(call.wrong_count(format_args!("at least {least}")));
        }
        self.expect_each(call, |_| sort)
    }

    /// Checks for at least two arguments, all of the first one's sort.
    pub(super) fn expect_alike(&self, call: &Call) -> Read<()> {
        match call.args.first() {
            Some(&first) => self.expect_all(call, 2, self.terms.sort(first)),
            None => Err(call.wrong_count("at least 2")),
        }
    }

    fn expect_each(&self, call: &Call, sort_at: impl Fn(usize) -> Sort) -> Read<()> {
        for (position, &arg) in call.args.iter().enumerate() {
            // Finding an argument's place takes linear time, so it is done only for an error.
            if self.terms.sort(arg) != sort_at(position) {
                self.expect_sort(arg, sort_at(position), call.place(position))?;
            }
        }
        Ok(())
    }

    /// Applies a function that the script has introduced.
    pub(super) fn apply(&mut self, function: &Function, call: &Call) -> Read<Term> {
        match function {
            Function::Declared(symbol) => {
                let sorts: SmallVec<[Sort; 4]> = self.terms.parameters(*symbol).into();
                let args = self.convert_arguments(call, &sorts)?;
                Ok(self.terms.apply(*symbol, &args))
            }
            Function::Constructor(named) => self.apply_constructor(*named, call),
            Function::Selector(named, position) => self.apply_selector(*named, *position, call),
            Function::Label(term) => {
                self.expect_arguments(call, &[])?;
                Ok(*term)
            }
            Function::Defined { parameters, body } => self.expand(parameters, *body, call),
        }
    }

    fn expand(&mut self, parameters: &[Term], body: Term, call: &Call) -> Read<Term> {
        let sort_of = |&parameter: &Term| self.terms.sort(parameter);
        let sorts: Vec<Sort> = parameters.iter().map(sort_of).collect();
        let args = self.convert_arguments(call, &sorts)?;
        if self.terms.is_closed(body) {
            return Ok(body);
        }
        let count_before = self.terms.count();
        let key = (body, args.to_vec());
        let known = self.environment.expansions.entry(key);
        let expansion = *known.or_insert_with(|| self.terms.substitute(body, parameters, &args));
        let new_terms = (self.terms.count() - count_before) as u64;
        self.budget.spend(TICKS_PER_EXPANDED_TERM * new_terms)?;
        Ok(expansion)
    }
}
