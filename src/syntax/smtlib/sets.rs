//! The function symbols of finite sets, in the spellings of cvc5, Z3 and CVC4.

use super::builtins::Call;
use super::terms::Reader;
use crate::logic::{Op, Sort, SortKind, Term};
use crate::syntax::Read;

impl Reader<'_> {
    /// Nothing, if the name is not that of a set operation.
    pub(super) fn set_operation(&mut self, call: &Call) -> Read<Option<Term>> {
        Ok(Some(match call.name {
            "set.empty" | "emptyset" => {
                let sort =
                    call.qualifier.filter(|&sort| matches!(self.terms.sort_kind(sort), SortKind::Set(_)));
                let sort = sort.ok_or_else(|| call.whole.expected("(as set.empty (Set T))"))?;
                call.operands::<0>().map(|_| self.terms.empty(sort))?
            }
            "set.singleton" | "singleton" => {
                let [member] = call.operands()?;
                let sort = self.terms.intern_sort(SortKind::Set(self.terms.sort(member)));
                self.check_sort_size(sort, call.whole)?;
                let empty = self.terms.empty(sort);
                self.terms.make(Op::Store, &[empty, member, Term::TRUE])
            }
            "set.insert" | "insert" => {
                let (set, members) = self.members_and_set(call)?;
                members
                    .iter()
                    .rev()
                    .fold(set, |set, &member| self.terms.make(Op::Store, &[set, member, Term::TRUE]))
            }
            "set.member" | "set.in" | "member" => {
                let [member, _] = call.operands()?;
                let set = self.members_and_set(call)?.0;
                self.terms.make(Op::Select, &[set, member])
            }
            _ => return Ok(None),
        }))
    }

    /// Checks that the last argument is a set, and that the others could be its members.
    fn members_and_set<'c>(&self, call: &Call<'c>) -> Read<(Term, &'c [Term])> {
        let (&set, members) = call
            .args
            .split_last()
            .filter(|split| !split.1.is_empty())
            .ok_or_else(|| call.wrong_count("at least 2"))?;
        let SortKind::Set(member) = self.terms.sort_kind(self.terms.sort(set)) else {
            return Err(self.mismatch(set, "(Set _)", call.place(members.len())));
        };
        let sorts: Vec<Sort> = members.iter().map(|_| member).chain([self.terms.sort(set)]).collect();
        self.expect_arguments(call, &sorts).map(|()| (set, members))
    }
}
