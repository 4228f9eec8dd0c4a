//! Applying constructors and selectors. A name serves all instances of its datatype, and the sorts
//! of the arguments say which is meant: `(cons 1 l)` makes a `(List Int)`. Where they do not, as
//! for `nil`, the script must write `(as nil (List Int))`.

use super::call::Call;
use super::reader::Reader;
use crate::logic::{Constructor, DataOp, IdMap, Op, Sort, Term};
use crate::syntax::smtlib::environment::NamedConstructor;
use crate::syntax::smtlib::sexp::Expr;
use crate::syntax::{Flaw, Read};

impl Reader<'_> {
    /// The constructor in the instance that `operand` is of.
    pub(super) fn constructor_for(
        &self,
        named: NamedConstructor,
        operand: Term,
        place: Expr,
    ) -> Read<Constructor> {
        self.constructor_in(named, self.terms.sort(operand))
            .ok_or_else(|| {
                self.mismatch(
                    operand,
                    &self.environment.templates[&named.datatype].name,
                    place,
                )
            })
    }

    pub(super) fn constructor_in(
        &self,
        named: NamedConstructor,
        sort: Sort,
    ) -> Option<Constructor> {
        let is_instance = self.environment.constructor_of.get(&sort) == Some(&named.datatype);
        is_instance.then(|| self.terms.constructors_of(sort)[named.position])
    }

    pub(super) fn apply_selector(
        &mut self,
        named: NamedConstructor,
        position: usize,
        call: &Call,
    ) -> Read<Term> {
        let [operand] = call.operands()?;
        let constructor = self.constructor_for(named, operand, call.place(0))?;
        let field = self.terms.constructor(constructor).fields[position];
        Ok(self.terms.make(Op::Data(DataOp::Select(field)), &[operand]))
    }

    pub(super) fn apply_constructor(&mut self, named: NamedConstructor, call: &Call) -> Read<Term> {
        let qualified = call
            .qualifier
            .and_then(|sort| self.constructor_in(named, sort));
        let constructor = match qualified {
            Some(constructor) => constructor,
            None => {
                let sort = self.infer_instance(named, call)?;
                self.terms.constructors_of(sort)[named.position]
            }
        };
        let fields = self.terms.constructor(constructor).fields.iter();
        let sorts: Vec<Sort> = fields.map(|&field| self.terms.field(field).sort).collect();
        let args = self.convert_arguments(call, &sorts)?;
        Ok(self.terms.construct(constructor, &args))
    }

    fn infer_instance(&mut self, named: NamedConstructor, call: &Call) -> Read<Sort> {
        let template = self.environment.templates[&named.datatype].clone();
        let fields = &template.constructors[named.position].fields;
        if fields.len() != call.args.len() {
            return Err(call.wrong_count(fields.len()));
        }

        // Later fields win, so that in `(cons 1 reals)` the list decides and the integer is
        // converted.
        let mut bound: IdMap<Sort, Sort> = IdMap::default();
        if !template.placeholders.is_empty() {
            for (&(_, generic), &arg) in fields.iter().zip(call.args) {
                self.match_sorts(generic, self.terms.sort(arg), &mut bound);
            }
        }
        let args = template
            .placeholders
            .iter()
            .map(|placeholder| bound.get(placeholder).copied());
        let Some(args) = args.collect::<Option<Vec<Sort>>>() else {
            let message = format!(
                "the sort of '{0}' is ambiguous: write (as {0} sort)",
                call.name
            );
            return Err(Flaw::invalid(call.head.span(), message));
        };
        let sort = self
            .environment
            .declared_sort(self.terms, named.datatype, &template.name, args);
        self.complete_sorts(call.whole)?;
        Ok(sort)
    }

    /// Notes what stands in `actual` at the place of each part of `generic`. The sorts are checked
    /// later.
    fn match_sorts(&self, generic: Sort, actual: Sort, bound: &mut IdMap<Sort, Sort>) {
        bound.insert(generic, actual);
        let (_, generic_parts) = self.terms.sort_outline(generic);
        let (_, actual_parts) = self.terms.sort_outline(actual);
        for (generic, actual) in generic_parts.into_iter().zip(actual_parts) {
            self.match_sorts(generic, actual, bound);
        }
    }
}
