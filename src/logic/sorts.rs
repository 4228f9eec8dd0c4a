//! The sorts of a store: making them, and asking about them.

use super::sort::SortName;
use super::{OrderedSet, Sort, SortKind, Terms};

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
            SortKind::Real => ("Real", Vec::new()),
            SortKind::BitVector(_) => ("BitVec", Vec::new()),
            SortKind::Data(position) => {
                let name = &self.datatypes[position as usize].name;
                (&name.constructor, name.arguments.to_vec())
            }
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
            SortKind::Bool | SortKind::Int | SortKind::Real | SortKind::BitVector(_) => None,
            SortKind::Declared(_) | SortKind::Data(_) => None,
        }
    }

    /// How many values the sort has if each declared sort has one. `usize::MAX` stands for any
    /// more.
    pub fn least_size(&self, sort: Sort) -> usize {
        let (index, element) = match self.sort_kind(sort) {
            SortKind::Bool => return 2,
            SortKind::BitVector(width) => return 2usize.saturating_pow(width),
            SortKind::Int | SortKind::Real => return usize::MAX,
            SortKind::Data(position) => return self.datatypes[position as usize].least_size,
            SortKind::Declared(_) => return 1,
            SortKind::Array(index, element) => (index, element),
            SortKind::FinArray(element) => (Sort::INT, element),
            SortKind::Set(member) => (member, Sort::BOOL),
            SortKind::Bag(member) => (member, Sort::INT),
        };
        let cells = u32::try_from(self.least_size(index)).unwrap_or(u32::MAX);
        self.least_size(element).saturating_pow(cells)
    }

    /// The sorts of the indexes and elements, or of the fields.
    pub fn sort_parts(&self, sort: Sort) -> Vec<Sort> {
        match self.array_parts(sort) {
            Some((index, element)) => vec![index, element],
            None => self
                .fields_of(sort)
                .map(|field| self.field(field).sort)
                .collect(),
        }
    }

    /// A sort, its parts, their parts, and so on.
    pub fn sorts_within(&self, sort: Sort) -> OrderedSet<Sort> {
        let mut found = OrderedSet::from_iter([sort]);
        let mut next = 0;
        while let Some(&sort) = found.get_index(next) {
            found.extend(self.sort_parts(sort));
            next += 1;
        }
        found
    }

    /// Orders sorts so that the values of each are made of those of lower strata. Only datatypes,
    /// whose strata are odd, may have parts in their own.
    pub fn stratum(&self, sort: Sort) -> usize {
        match (self.datatype(sort), self.array_parts(sort)) {
            (Some(datatype), _) => datatype.stratum,
            (_, Some((index, element))) => (self.stratum(index).max(self.stratum(element)) | 1) + 1,
            _ => 0,
        }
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
