//! Making sorts and terms. The reader of SMT-LIB checks the sorts, so that both agree on the
//! language.

use super::{ApiError, Function, IndexedOperator, Inner, Operator, Solver, Sort, Term};
use crate::logic::{self, Args, Budget, Op, SortKind};
use crate::syntax::smtlib::{Printer, sort_text};

impl Inner {
    pub(super) fn expect_sort(&self, term: logic::Term, sort: logic::Sort) -> Result<(), ApiError> {
        let terms = &self.solver.terms;
        if terms.sort(term) == sort {
            return Ok(());
        }
        let [expected, found] = [sort, terms.sort(term)].map(|sort| sort_text(terms, sort));
        Err(ApiError::IllSorted(format!(
            "expected a term of sort {expected}, found one of sort {found}"
        )))
    }

    /// The sort, if the language has it.
    fn checked_sort(&mut self, kind: SortKind) -> Result<Sort, ApiError> {
        let sort = self.solver.terms.intern_sort(kind);
        match self.reader(&Budget::default()).sort_defect(sort) {
            Some(defect) => Err(ApiError::IllSorted(defect)),
            None => Ok(self.handles.sort(sort)),
        }
    }

    fn declare(
        &mut self,
        name: &str,
        parameters: &[Sort],
        result: Sort,
    ) -> Result<logic::Symbol, ApiError> {
        let parameters = parameters
            .iter()
            .map(|&sort| self.handles.resolve_sort(sort))
            .collect::<Result<Vec<_>, _>>()?;
        let result = self.handles.resolve_sort(result)?;
        let symbol = self
            .environment
            .declare(&mut self.solver.terms, name, &parameters, result);
        self.solver.keep_terms();
        symbol.ok_or_else(|| ApiError::BadName(name.to_owned()))
    }

    /// Applies the built-in that has this name in SMT-LIB.
    fn operation(
        &mut self,
        name: &str,
        qualifier: Option<Sort>,
        args: &[Term],
    ) -> Result<Term, ApiError> {
        let args = self.handles.resolve_all(args)?;
        let qualifier = qualifier
            .map(|sort| self.handles.resolve_sort(sort))
            .transpose()?;
        let term = self
            .reader(&Budget::default())
            .operation(name, qualifier, &args)
            .map_err(ApiError::ill_sorted)?;
        Ok(self.export(term))
    }

    fn bind(&mut self, op: Op, variables: &[Term], body: Term) -> Result<logic::Term, ApiError> {
        let variables = self.handles.resolve_all(variables)?;
        let body = self.handles.resolve(body)?;
        if op != Op::Lambda {
            self.expect_sort(body, logic::Sort::BOOL)?;
        }
        let terms = &mut self.solver.terms;
        if !variables.iter().all(|&term| terms.is_variable(term)) {
            return Err(ApiError::IllSorted("only variables can be bound".into()));
        }
        // The caller may go on using the variables, and none may be both free and bound in one
        // term.
        let mut args: Args = variables
            .iter()
            .map(|&variable| terms.variable_like(variable))
            .collect();
        args.push(terms.substitute(body, &variables, &args));
        Ok(if variables.is_empty() {
            body
        } else {
            terms.make(op, &args)
        })
    }
}

/// Sorts and terms. Each of these calls fails if an argument has the wrong sort, belongs to another
/// solver or has expired.
impl Solver {
    /// A new uninterpreted sort. It is not empty, and may be finite.
    pub fn declare_sort(&self, name: &str) -> Result<Sort, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        let sort = inner
            .environment
            .declare_sort(&mut inner.solver.terms, name);
        sort.map(|sort| inner.handles.sort(sort))
            .ok_or_else(|| ApiError::BadName(name.to_owned()))
    }

    /// `(_ BitVec width)`.
    pub fn bit_vector_sort(&self, width: u32) -> Result<Sort, ApiError> {
        self.inner
            .borrow_mut()
            .checked_sort(SortKind::BitVector(width))
    }

    /// `(Array index element)`.
    pub fn array_sort(&self, index: Sort, element: Sort) -> Result<Sort, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        inner.checked_sort(SortKind::Array(
            inner.handles.resolve_sort(index)?,
            inner.handles.resolve_sort(element)?,
        ))
    }

    fn sort_over(
        &self,
        constructor: fn(logic::Sort) -> SortKind,
        part: Sort,
    ) -> Result<Sort, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        inner.checked_sort(constructor(inner.handles.resolve_sort(part)?))
    }

    /// `(FinArray element)`: arrays with a length.
    pub fn finite_array_sort(&self, element: Sort) -> Result<Sort, ApiError> {
        self.sort_over(SortKind::FinArray, element)
    }

    /// `(Set member)`: finite sets.
    pub fn set_sort(&self, member: Sort) -> Result<Sort, ApiError> {
        self.sort_over(SortKind::Set, member)
    }

    /// `(Bag member)`: finite multisets.
    pub fn bag_sort(&self, member: Sort) -> Result<Sort, ApiError> {
        self.sort_over(SortKind::Bag, member)
    }

    /// The sort of a term.
    pub fn sort_of(&self, term: Term) -> Result<Sort, ApiError> {
        let inner = self.inner.borrow();
        let term = inner.handles.resolve(term)?;
        Ok(inner.handles.sort(inner.solver.terms.sort(term)))
    }

    /// `true` or `false`.
    pub fn boolean(&self, value: bool) -> Term {
        self.inner.borrow_mut().export(logic::Term::truth(value))
    }

    /// A numeral. [`Solver::parse_term`] reads larger ones.
    pub fn integer(&self, value: i64) -> Term {
        let inner = &mut *self.inner.borrow_mut();
        let numeral = inner.solver.terms.numeral(value);
        inner.export(numeral)
    }

    /// The real numeral `numerator / denominator`.
    pub fn real(&self, numerator: i64, denominator: std::num::NonZeroU32) -> Term {
        let inner = &mut *self.inner.borrow_mut();
        let value = logic::Rational::new(numerator.into(), i64::from(denominator.get()).into());
        let numeral = inner.solver.terms.real_numeral(value);
        inner.export(numeral)
    }

    /// The bit-vector numeral for `value` modulo `2^width`. [`Solver::parse_term`] reads larger
    /// ones.
    pub fn bit_vector(&self, value: u64, width: u32) -> Result<Term, ApiError> {
        self.inner
            .borrow_mut()
            .operation(&format!("(_ bv{value} {width})"), None, &[])
    }

    /// The constant with this name and sort, which is declared if it is new. Fails if the name
    /// means something else.
    pub fn constant(&self, name: &str, sort: Sort) -> Result<Term, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        let symbol = inner.declare(name, &[], sort)?;
        let constant = inner.solver.terms.apply(symbol, &[]);
        Ok(inner.export(constant))
    }

    /// A new constant that has no name.
    pub fn fresh_constant(&self, sort: Sort) -> Result<Term, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        let sort = inner.handles.resolve_sort(sort)?;
        let constant = inner.solver.terms.fresh("c", &[], sort);
        Ok(inner.export(constant))
    }

    /// The function with this name and these sorts, which is declared if it is new. Fails if the
    /// name means something else.
    pub fn function(
        &self,
        name: &str,
        parameters: &[Sort],
        result: Sort,
    ) -> Result<Function, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        inner
            .declare(name, parameters, result)
            .map(|symbol| inner.handles.function(symbol))
    }

    /// An uninterpreted function, applied.
    pub fn call(&self, function: Function, args: &[Term]) -> Result<Term, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        let symbol = inner.handles.resolve_function(function)?;
        let args = inner.handles.resolve_all(args)?;
        let name = inner.solver.terms.name(symbol);
        let parameters = inner.solver.terms.parameters(symbol);
        if parameters.len() != args.len() {
            return Err(ApiError::IllSorted(format!(
                "'{name}' takes {} argument(s), not {}",
                parameters.len(),
                args.len()
            )));
        }
        for (&arg, &sort) in args.iter().zip(parameters) {
            inner.expect_sort(arg, sort)?;
        }
        let application = inner.solver.terms.apply(symbol, &args);
        Ok(inner.export(application))
    }

    /// A built-in operation, applied.
    pub fn apply(&self, operator: Operator, args: &[Term]) -> Result<Term, ApiError> {
        self.inner
            .borrow_mut()
            .operation(operator.name(), None, args)
    }

    /// A built-in operation that takes numbers, applied.
    pub fn apply_indexed(&self, operator: IndexedOperator, arg: Term) -> Result<Term, ApiError> {
        self.inner
            .borrow_mut()
            .operation(&operator.identifier(), None, &[arg])
    }

    /// The array of this sort that holds `value` everywhere.
    pub fn constant_array(&self, sort: Sort, value: Term) -> Result<Term, ApiError> {
        self.inner
            .borrow_mut()
            .operation("const", Some(sort), &[value])
    }

    /// The empty set, multiset or `FinArray` of this sort.
    pub fn empty(&self, sort: Sort) -> Result<Term, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        let resolved = inner.handles.resolve_sort(sort)?;
        let name = match inner.solver.terms.sort_kind(resolved) {
            SortKind::FinArray(_) => "fa.empty",
            SortKind::Bag(_) => "bag.empty",
            // The reader rejects this for any sort but one of sets.
            _ => "set.empty",
        };
        inner.operation(name, Some(sort), &[])
    }

    /// `set.universe`, for a sort of sets.
    pub fn universe(&self, sort: Sort) -> Result<Term, ApiError> {
        self.inner
            .borrow_mut()
            .operation("set.universe", Some(sort), &[])
    }

    /// `fa.undef`, for a sort of elements.
    pub fn undefined(&self, sort: Sort) -> Result<Term, ApiError> {
        self.inner
            .borrow_mut()
            .operation("fa.undef", Some(sort), &[])
    }

    /// A new variable, to be bound by a quantifier or a lambda. Its name is only for display.
    pub fn variable(&self, name: &str, sort: Sort) -> Result<Term, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        let sort = inner.handles.resolve_sort(sort)?;
        let variable = inner.solver.terms.variable(name, sort);
        Ok(inner.export(variable))
    }

    /// That `body` holds for all values of the variables.
    pub fn forall(&self, variables: &[Term], body: Term) -> Result<Term, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        inner
            .bind(Op::Forall, variables, body)
            .map(|formula| inner.export(formula))
    }

    /// That `body` holds for some values of the variables.
    pub fn exists(&self, variables: &[Term], body: Term) -> Result<Term, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        inner
            .bind(Op::Exists, variables, body)
            .map(|formula| inner.export(formula))
    }

    /// The array that holds `body` at each value of the variable. It also serves as the predicate
    /// of [`Operator::Filter`].
    pub fn lambda(&self, variable: Term, body: Term) -> Result<Term, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        let lambda = inner.bind(Op::Lambda, &[variable], body)?;
        let terms = &inner.solver.terms;
        let kind = terms.sort_kind(terms.sort(lambda));
        inner.checked_sort(kind)?;
        Ok(inner.export(lambda))
    }

    /// `fa.map`: a function from elements to elements, applied to the defined cells of a
    /// `FinArray`.
    pub fn map_defined(&self, function: Function, array: Term) -> Result<Term, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        let symbol = inner.handles.resolve_function(function)?;
        let array = inner.handles.resolve(array)?;
        let identifier = format!("(_ fa.map |{}|)", inner.solver.terms.name(symbol));
        let mapped = inner
            .reader(&Budget::default())
            .operation(&identifier, None, &[array])
            .map_err(ApiError::ill_sorted)?;
        Ok(inner.export(mapped))
    }

    /// A term as an s-expression, for reading. Operations on sets show as the lambdas that they are
    /// kept as.
    pub fn display(&self, term: Term) -> Result<String, ApiError> {
        let inner = self.inner.borrow();
        inner
            .handles
            .resolve(term)
            .map(|term| Printer::new(&inner.solver.terms, &[term]).term(term))
    }
}
