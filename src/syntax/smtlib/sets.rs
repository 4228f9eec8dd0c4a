//! The function symbols of finite sets, in the spellings of cvc5, Z3 and CVC4, and of multisets.
//!
//! An operation on collections is the collection of its value at each member, and a size is a sum.

use super::builtins::Call;
use super::terms::Reader;
use crate::logic::{ArithOp, ArrayOp, Op, Sort, SortKind, Term, Terms};
use crate::syntax::{Flaw, Read};

/// The operations that, as in Z3, also take an `(Array T Bool)` for a set.
const ON_ARRAYS: [&str; 5] = ["union", "intersection", "setminus", "complement", "subset"];

/// The name that cvc5 has for an operation.
fn canonical(name: &str) -> &str {
    match name {
        "emptyset" => "set.empty",
        "univset" => "set.universe",
        "singleton" => "set.singleton",
        "insert" => "set.insert",
        "set.in" | "member" => "set.member",
        "subset" => "set.subset",
        "union" => "set.union",
        "set.intersect" | "intersection" => "set.inter",
        "set.difference" | "setminus" => "set.minus",
        "complement" => "set.complement",
        "set.size" | "card" => "set.card",
        _ => name,
    }
}

impl Reader<'_> {
    /// Nothing, if the name is not that of such an operation.
    pub(super) fn collection_operation(&mut self, call: &Call) -> Read<Option<Term>> {
        let name = canonical(call.name);
        if !(name.starts_with("set.") || name.starts_with("bag.") || name == "bag") {
            return Ok(None);
        }
        // Each use binds a variable of its own, so equal uses would otherwise be different terms.
        let is_on_arrays = ON_ARRAYS.contains(&call.name)
            && call
                .args
                .first()
                .is_some_and(|&first| self.members_of_array(first).is_some());
        let key = (
            if is_on_arrays { call.name } else { name }.to_owned(),
            call.qualifier,
            call.args.to_vec(),
        );
        if let Some(&known) = self.environment.collections.get(&key) {
            return Ok(Some(known));
        }
        let term = match self.literal_operation(name, call)? {
            None if is_on_arrays => Some(self.array_as_set(name, call)?),
            None => self.pointwise_operation(name, call)?,
            literal => literal,
        };
        self.environment
            .collections
            .extend(term.map(|term| (key, term)));
        term.map_or(Ok(()), |term| {
            self.check_sort_size(self.terms.sort(term), call.whole)
        })
        .map(|()| term)
    }

    /// The `T` of a term of sort `(Array T Bool)`.
    fn members_of_array(&self, array: Term) -> Option<Sort> {
        match self.terms.sort_kind(self.terms.sort(array)) {
            SortKind::Array(member, Sort::BOOL) => Some(member),
            _ => None,
        }
    }

    /// An operation of [`ON_ARRAYS`]. Such a set may be infinite, so a complement holds all other values.
    fn array_as_set(&mut self, name: &str, call: &Call) -> Read<Term> {
        match name {
            "set.complement" => self.expect_arguments(call, &[self.terms.sort(call.args[0])])?,
            "set.subset" => self.expect_arguments(call, &[self.terms.sort(call.args[0]); 2])?,
            _ => self.expect_uniform(call, 2, None)?,
        }
        let member = self
            .members_of_array(call.args[0])
            .expect("the caller has checked the sort");
        let terms = &mut *self.terms;
        let variable = terms.variable("x", member);
        let cells: Vec<Term> = call
            .args
            .iter()
            .map(|&arg| terms.make(Op::Array(ArrayOp::Select), &[arg, variable]))
            .collect();
        let (binder, body) = match name {
            "set.complement" => (Op::Lambda, terms.not(cells[0])),
            "set.subset" => (Op::Forall, terms.make(Op::Implies, &cells)),
            _ => (
                Op::Lambda,
                cells[1..]
                    .iter()
                    .fold(cells[0], |left, &right| combine(terms, name, left, right)),
            ),
        };
        Ok(terms.spell_operator(binder, variable, body))
    }

    /// `select`, `store` or `const` on a finite set. Nothing, if the call is about another sort.
    pub(super) fn set_as_array(&mut self, call: &Call) -> Read<Option<Term>> {
        let first = call.args.first().map(|&first| self.terms.sort(first));
        let Some(sort) = (if call.name == "const" {
            call.qualifier
        } else {
            first
        }) else {
            return Ok(None);
        };
        let SortKind::Set(member) = self.terms.sort_kind(sort) else {
            return Ok(None);
        };
        Ok(Some(match call.name {
            "const" if call.operands()? == [Term::FALSE] => self.terms.empty(sort),
            "const" => {
                let message = "a set is finite, so the only constant one is that of false; use (Array _ Bool)";
                return Err(Flaw::invalid(call.place(0).span(), message));
            }
            "select" => {
                self.expect_arguments(call, &[sort, member])?;
                self.terms.make(Op::Array(ArrayOp::Select), call.args)
            }
            _ => {
                self.expect_arguments(call, &[sort, member, Sort::BOOL])?;
                self.store_in_set(call)?
            }
        }))
    }

    /// The only write that a set has as a term is an insertion, so a removal is a difference.
    fn store_in_set(&mut self, call: &Call) -> Read<Term> {
        let [set, member, is_inside] = call.operands()?;
        let inserted = self
            .terms
            .make(Op::Array(ArrayOp::Store), &[set, member, Term::TRUE]);
        if is_inside == Term::TRUE {
            return Ok(inserted);
        }
        let singleton = self.singleton(SortKind::Set(self.terms.sort(member)), member, Term::TRUE);
        let removed = self.builtin(&Call {
            name: "set.minus",
            args: &[set, singleton],
            ..*call
        })?;
        Ok(self.terms.ite(is_inside, inserted, removed))
    }

    /// The member sort of the argument at `position`, which must be a collection of the operation's kind.
    fn member_sort(&self, name: &str, call: &Call, position: usize) -> Read<Sort> {
        let &argument = call
            .args
            .get(position)
            .ok_or_else(|| call.wrong_count(position + 1))?;
        let expected = if name.starts_with("bag") {
            "(Bag _)"
        } else {
            "(Set _)"
        };
        self.members_of(name, self.terms.sort(argument))
            .ok_or_else(|| self.mismatch(argument, expected, call.place(position)))
    }

    fn members_of(&self, name: &str, sort: Sort) -> Option<Sort> {
        match (self.terms.sort_kind(sort), name.starts_with("bag")) {
            (SortKind::Set(member), false) | (SortKind::Bag(member), true) => Some(member),
            _ => None,
        }
    }

    /// The operations that name members one by one.
    fn literal_operation(&mut self, name: &str, call: &Call) -> Read<Option<Term>> {
        Ok(Some(match name {
            "set.empty" | "bag.empty" | "set.universe" => {
                let sort = call
                    .qualifier
                    .filter(|&sort| self.members_of(name, sort).is_some());
                let sort = sort.ok_or_else(|| {
                    call.whole.expected(&format!(
                        "(as {name} sort), with the sort of the collection"
                    ))
                })?;
                call.operands::<0>()?;
                if name == "set.universe" {
                    self.terms.universe(sort)
                } else {
                    self.terms.empty(sort)
                }
            }
            "set.singleton" => {
                let [member] = call.operands()?;
                self.singleton(SortKind::Set(self.terms.sort(member)), member, Term::TRUE)
            }
            "bag" => {
                let [member, count] = call.operands()?;
                self.expect_sort(count, Sort::INT, call.place(1))?;
                let zero = self.terms.numeral(0);
                let count = greater(self.terms, count, zero);
                self.singleton(SortKind::Bag(self.terms.sort(member)), member, count)
            }
            "set.insert" | "set.member" | "bag.count" | "bag.member" => {
                let last = if name == "set.insert" {
                    call.args.len().max(2) - 1
                } else {
                    1
                };
                let mut sorts = vec![self.member_sort(name, call, last)?; last];
                sorts.push(self.terms.sort(call.args[last]));
                self.expect_arguments(call, &sorts)?;
                if name == "set.insert" {
                    let insert = |set, &member| {
                        self.terms
                            .make(Op::Array(ArrayOp::Store), &[set, member, Term::TRUE])
                    };
                    return Ok(Some(
                        call.args[..last].iter().rev().fold(call.args[last], insert),
                    ));
                }
                let sides = [
                    self.terms.numeral(0),
                    self.terms
                        .make(Op::Array(ArrayOp::Select), &[call.args[1], call.args[0]]),
                ];
                if name == "bag.member" {
                    self.terms.make(Op::Arith(ArithOp::Lt), &sides)
                } else {
                    sides[1]
                }
            }
            _ => return Ok(None),
        }))
    }

    fn singleton(&mut self, kind: SortKind, member: Term, value: Term) -> Term {
        let sort = self.terms.intern_sort(kind);
        let empty = self.terms.empty(sort);
        self.terms
            .make(Op::Array(ArrayOp::Store), &[empty, member, value])
    }

    fn pointwise_operation(&mut self, name: &str, call: &Call) -> Read<Option<Term>> {
        let (member, sort) = match name {
            "set.range" => {
                self.expect_arguments(call, &[Sort::INT; 2])?;
                (Sort::INT, self.terms.intern_sort(SortKind::Set(Sort::INT)))
            }
            "set.filter" => {
                let (member, [_, set]) = (self.member_sort(name, call, 1)?, call.operands()?);
                let predicate = self.terms.intern_sort(SortKind::Array(member, Sort::BOOL));
                self.expect_arguments(call, &[predicate, self.terms.sort(set)])
                    .map(|()| (member, self.terms.sort(set)))?
            }
            "set.card" | "set.is_empty" | "set.complement" | "bag.card" | "bag.setof" => (
                self.member_sort(name, call, 0)?,
                self.terms.sort(call.operands::<1>()?[0]),
            ),
            "set.union"
            | "set.inter"
            | "set.minus"
            | "set.subset"
            | "bag.subbag"
            | "bag.union_disjoint"
            | "bag.union_max"
            | "bag.inter_min"
            | "bag.difference_subtract"
            | "bag.difference_remove" => {
                if name.contains(".sub") {
                    call.operands::<2>()?;
                }
                self.expect_uniform(call, 2, None)?;
                (
                    self.member_sort(name, call, 0)?,
                    self.terms.sort(call.args[0]),
                )
            }
            _ => return Ok(None),
        };
        let terms = &mut *self.terms;
        let (variable, [zero, one]) = (
            terms.variable("x", member),
            [0, 1].map(|value| terms.numeral(value)),
        );
        let cells: Vec<Term> = call
            .args
            .iter()
            .map(|&arg| {
                if name == "set.range" {
                    arg
                } else {
                    terms.make(Op::Array(ArrayOp::Select), &[arg, variable])
                }
            })
            .collect();
        let (binder, body) = match name {
            "set.range" => {
                let bounds = [
                    terms.make(Op::Arith(ArithOp::Le), &[cells[0], variable]),
                    terms.make(Op::Arith(ArithOp::Le), &[variable, cells[1]]),
                ];
                (Op::Collection(sort), terms.make(Op::And, &bounds))
            }
            "set.card" => (Op::Sum, terms.make(Op::Ite, &[cells[0], one, zero])),
            "bag.card" => (Op::Sum, cells[0]),
            "set.is_empty" => (Op::Forall, terms.not(cells[0])),
            "set.subset" => (Op::Forall, terms.make(Op::Implies, &cells)),
            "bag.subbag" => (Op::Forall, terms.make(Op::Arith(ArithOp::Le), &cells)),
            "set.complement" => {
                let universe = terms.universe(sort);
                let is_inside = terms.make(Op::Array(ArrayOp::Select), &[universe, variable]);
                (
                    Op::Collection(sort),
                    combine(terms, "set.minus", is_inside, cells[0]),
                )
            }
            "bag.setof" => (
                Op::Collection(sort),
                combine(terms, "bag.inter_min", cells[0], one),
            ),
            _ => (
                Op::Collection(sort),
                cells[1..]
                    .iter()
                    .fold(cells[0], |left, &right| combine(terms, name, left, right)),
            ),
        };
        Ok(Some(terms.spell_operator(binder, variable, body)))
    }
}

fn greater(terms: &mut Terms, a: Term, b: Term) -> Term {
    let is_less = terms.make(Op::Arith(ArithOp::Lt), &[a, b]);
    terms.make(Op::Ite, &[is_less, b, a])
}

/// What a binary operation does at one member.
fn combine(terms: &mut Terms, name: &str, left: Term, right: Term) -> Term {
    let zero = terms.numeral(0);
    match name {
        "set.union" => terms.make(Op::Or, &[left, right]),
        "set.inter" | "set.filter" => terms.make(Op::And, &[left, right]),
        "set.minus" => {
            let is_absent = terms.not(right);
            terms.make(Op::And, &[left, is_absent])
        }
        "bag.union_disjoint" => terms.make(Op::Arith(ArithOp::Add), &[left, right]),
        "bag.union_max" => greater(terms, left, right),
        "bag.difference_subtract" => {
            let difference = terms.minus(left, right);
            greater(terms, difference, zero)
        }
        "bag.inter_min" => {
            let is_less = terms.make(Op::Arith(ArithOp::Lt), &[left, right]);
            terms.make(Op::Ite, &[is_less, left, right])
        }
        _ => {
            let is_present = terms.make(Op::Arith(ArithOp::Lt), &[zero, right]);
            terms.make(Op::Ite, &[is_present, zero, left])
        }
    }
}
