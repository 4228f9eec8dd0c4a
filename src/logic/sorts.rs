//! The sorts of a store: making them, and asking about them.

use super::sort::SortName;
use super::{Sort, SortKind, Terms};

impl Terms {
    pub fn intern_sort(&mut self, kind: SortKind) -> Sort {
        Sort(self.sorts.insert_full(kind).0 as u32)
    }

    /// A new uninterpreted sort, different from every other one whatever its name.
    pub fn declare_sort(&mut self, name: &str, arguments: &[Sort]) -> Sort {
        self.sort_names.push(SortName {
            constructor: name.into(),
            arguments: arguments.into(),
        });
        self.intern_sort(SortKind::Declared(self.sort_names.len() as u32 - 1))
    }

    pub fn rename_sort(&mut self, sort: Sort, name: &str) {
        if let SortKind::Declared(position) = self.sort_kind(sort) {
            self.sort_names[position as usize].constructor = name.into();
        }
    }

    pub fn sort_kind(&self, sort: Sort) -> SortKind {
        self.sorts[sort.0 as usize]
    }

    /// The name of a sort's constructor, and the sorts that it is applied to.
    pub fn sort_outline(&self, sort: Sort) -> (&str, Vec<Sort>) {
        match self.sort_kind(sort) {
            SortKind::Bool => ("Bool", Vec::new()),
            SortKind::Int => ("Int", Vec::new()),
            SortKind::Array(index, element) => ("Array", vec![index, element]),
            SortKind::FinArray(element) => ("FinArray", vec![element]),
            SortKind::Set(member) => ("Set", vec![member]),
            SortKind::Bag(member) => ("Bag", vec![member]),
            SortKind::Declared(position) => {
                let name = &self.sort_names[position as usize];
                (&name.constructor, name.arguments.to_vec())
            }
        }
    }

    pub fn is_declared_sort(&self, sort: Sort) -> bool {
        matches!(self.sort_kind(sort), SortKind::Declared(_))
    }

    /// The index and element sorts of a sort whose values can be read and written.
    pub fn array_parts(&self, sort: Sort) -> Option<(Sort, Sort)> {
        match self.sort_kind(sort) {
            SortKind::Array(index, element) => Some((index, element)),
            SortKind::FinArray(element) => Some((Sort::INT, element)),
            SortKind::Set(member) => Some((member, Sort::BOOL)),
            SortKind::Bag(member) => Some((member, Sort::INT)),
            SortKind::Bool | SortKind::Int | SortKind::Declared(_) => None,
        }
    }

    /// How many values the sort has if each declared sort has one. `usize::MAX` stands for any
    /// more.
    pub fn least_size(&self, sort: Sort) -> usize {
        let (index, element) = match self.sort_kind(sort) {
            SortKind::Bool => return 2,
            SortKind::Int => return usize::MAX,
            SortKind::Declared(_) => return 1,
            SortKind::Array(index, element) => (index, element),
            SortKind::FinArray(element) => (Sort::INT, element),
            SortKind::Set(member) => (member, Sort::BOOL),
            SortKind::Bag(member) => (member, Sort::INT),
        };
        let cells = u32::try_from(self.least_size(index)).unwrap_or(u32::MAX);
        self.least_size(element).saturating_pow(cells)
    }

    /// The element sort of a `FinArray`.
    pub fn finite_array_element(&self, sort: Sort) -> Option<Sort> {
        if let SortKind::FinArray(element) = self.sort_kind(sort) {
            Some(element)
        } else {
            None
        }
    }

    /// Whether all but finitely many cells of this sort's values are blank: undefined, false or
    /// zero.
    pub fn has_finite_support(&self, sort: Sort) -> bool {
        matches!(
            self.sort_kind(sort),
            SortKind::FinArray(_) | SortKind::Set(_) | SortKind::Bag(_)
        )
    }

    pub fn is_array_sort(&self, sort: Sort) -> bool {
        self.array_parts(sort).is_some()
    }
}
