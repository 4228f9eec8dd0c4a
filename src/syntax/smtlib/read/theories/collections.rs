//! What the readers of sets and of multisets share.
//!
//! Both kinds of *collection* are stored as arrays. The *cell* of a member is a truth value in a
//! set, and a count in a multiset. Most operations are *pointwise*: they are given by what they do
//! to the cells of an arbitrary member `x`.
//!
//! ```text
//! (set.union a b)      the collection whose cell at x is  a[x] or b[x]
//! (set.subset a b)     for all x,  a[x] => b[x]
//! (bag.card a)         the sum over all x of  a[x]
//! ```

use super::theory::left_associative;
use crate::logic::{ArrayOp, Op, Sort, SortKind, Term, Terms};
use crate::syntax::Read;
use crate::syntax::smtlib::environment::CollectionCall;
use crate::syntax::smtlib::read::{call::Call, reader::Reader};

/// Reads an operation once for each list of arguments. Each reading binds a variable of its own,
/// so equal uses would otherwise be different terms. `name` is the same for all its spellings.
pub fn read_once(
    reader: &mut Reader,
    name: &str,
    call: &Call,
    read: impl FnOnce(&mut Reader) -> Read<Option<Term>>,
) -> Read<Option<Term>> {
    let key = CollectionCall {
        name: name.to_owned(),
        qualifier: call.qualifier,
        args: call.args.to_vec(),
    };
    if let Some(&known) = reader.environment.collections.get(&key) {
        return Ok(Some(known));
    }
    let Some(term) = read(reader)? else {
        return Ok(None);
    };
    reader.environment.collections.insert(key, term);
    reader.check_sort_size(reader.terms.sort(term), call.whole)?;
    Ok(Some(term))
}

pub fn cell(terms: &mut Terms, collection: Term, member: Term) -> Term {
    terms.make(Op::Array(ArrayOp::Select), &[collection, member])
}

/// A kind of collection. Its methods check the arguments of the operations of that kind.
#[derive(Clone, Copy)]
pub enum Collection {
    Set,
    Bag,
}

impl Collection {
    fn members_of(self, terms: &Terms, sort: Sort) -> Option<Sort> {
        match (self, terms.sort_kind(sort)) {
            (Self::Set, SortKind::Set(member)) | (Self::Bag, SortKind::Bag(member)) => Some(member),
            _ => None,
        }
    }

    /// The member sort of the argument at `position`, which must be a collection of this kind.
    pub fn member_sort(self, reader: &Reader, call: &Call, position: usize) -> Read<Sort> {
        let Some(&argument) = call.args.get(position) else {
            return Err(call.wrong_count(position + 1));
        };
        let expected = match self {
            Self::Set => "(Set _)",
            Self::Bag => "(Bag _)",
        };
        self.members_of(reader.terms, reader.terms.sort(argument))
            .ok_or_else(|| reader.mismatch(argument, expected, call.place(position)))
    }

    /// The sort of a constant such as `(as set.empty (Set Int))`.
    pub fn constant_sort(self, reader: &Reader, name: &str, call: &Call) -> Read<Sort> {
        let is_fit = |&sort: &Sort| self.members_of(reader.terms, sort).is_some();
        let Some(sort) = call.qualifier.filter(is_fit) else {
            let form = format!("(as {name} sort), with the sort of the collection");
            return Err(call.whole.expected(&form));
        };
        reader.expect_arguments(call, &[])?;
        Ok(sort)
    }

    /// The collection whose only cell that is not empty is that of `member`.
    pub fn singleton(self, terms: &mut Terms, member: Term, value: Term) -> Term {
        let sort = terms.intern_sort(match self {
            Self::Set => SortKind::Set(terms.sort(member)),
            Self::Bag => SortKind::Bag(terms.sort(member)),
        });
        let empty = terms.empty(sort);
        terms.make(Op::Array(ArrayOp::Store), &[empty, member, value])
    }

    /// Checks for `count` members and then a collection.
    pub fn expect_members(self, reader: &Reader, call: &Call, count: usize) -> Read<()> {
        let mut sorts = vec![self.member_sort(reader, call, count)?; count];
        sorts.push(reader.terms.sort(call.args[count]));
        reader.expect_arguments(call, &sorts)
    }

    /// The cell that a call such as `(set.member x a)` asks about.
    pub fn lookup(self, reader: &mut Reader, call: &Call) -> Read<Term> {
        self.expect_members(reader, call, 1)?;
        let [member, collection] = call.operands()?;
        // Zero comes before the cell in the order of terms, whether or not they are compared.
        reader.terms.numeral(0);
        Ok(cell(reader.terms, collection, member))
    }

    /// Starts a pointwise operation on one collection.
    pub fn unary(self, reader: &mut Reader, call: &Call) -> Read<Pointwise> {
        let member = self.member_sort(reader, call, 0)?;
        let [only] = call.operands()?;
        let sort = reader.terms.sort(only);
        Ok(Pointwise::new(reader.terms, sort, member, call.args))
    }

    /// Starts a pointwise operation on exactly two collections of one sort.
    pub fn binary(self, reader: &mut Reader, call: &Call) -> Read<Pointwise> {
        call.operands::<2>()?;
        self.variadic(reader, call)
    }

    /// Combines two or more collections of one sort, cell by cell and from the left.
    pub fn combine(
        self,
        reader: &mut Reader,
        call: &Call,
        on_cells: impl Fn(&mut Terms, Term, Term) -> Term,
    ) -> Read<Term> {
        let at = self.variadic(reader, call)?;
        let cell = left_associative(reader.terms, &at.cells, on_cells);
        Ok(at.collect(reader.terms, cell))
    }

    fn variadic(self, reader: &mut Reader, call: &Call) -> Read<Pointwise> {
        reader.expect_alike(call)?;
        let member = self.member_sort(reader, call, 0)?;
        let sort = reader.terms.sort(call.args[0]);
        Ok(Pointwise::new(reader.terms, sort, member, call.args))
    }
}

/// What the body of a pointwise operation is made of.
pub struct Pointwise {
    /// The sort of the collections.
    pub sort: Sort,
    /// The variable `x`.
    pub member: Term,
    /// The cell of each operand at `x`.
    pub cells: Vec<Term>,
    pub zero: Term,
    pub one: Term,
}

impl Pointwise {
    pub fn new(terms: &mut Terms, sort: Sort, member_sort: Sort, operands: &[Term]) -> Self {
        let member = terms.variable("x", member_sort);
        let zero = terms.numeral(0);
        let one = terms.numeral(1);
        let cell_of = |&operand| cell(terms, operand, member);
        let cells = operands.iter().map(cell_of).collect();
        Pointwise {
            sort,
            member,
            cells,
            zero,
            one,
        }
    }

    /// The collection that has `cell` at each `x`.
    pub fn collect(&self, terms: &mut Terms, cell: Term) -> Term {
        terms.spell_operator(Op::Collection(self.sort), self.member, cell)
    }

    pub fn for_all(&self, terms: &mut Terms, claim: Term) -> Term {
        terms.spell_operator(Op::Forall, self.member, claim)
    }

    pub fn sum(&self, terms: &mut Terms, summand: Term) -> Term {
        terms.spell_operator(Op::Sum, self.member, summand)
    }
}
