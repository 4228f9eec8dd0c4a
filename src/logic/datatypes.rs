//! Declaring datatypes, and building their terms.
//!
//! Datatypes may mention each other, so they are declared in three steps: first the sorts, then the
//! constructors, and last [`Terms::complete_datatypes`], which checks the group as a whole.

use super::datatype::{ConstructorInfo, FieldInfo};
use super::sort::SortName;
use super::{
    Args, Constructor, DataOp, Datatype, Field, IdMap, IdSet, Op, Sort, SortKind, Term, Terms,
};
use std::collections::VecDeque;

/// The simplest value of a sort is built by recursion, which this bounds.
const GREATEST_HEIGHT: usize = 200;

/// Why a group of datatypes is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DatatypeFlaw {
    /// Each constructor of this sort needs a value that cannot be built before it.
    NoFiniteValue(Sort),
    /// This sort occurs in an array, a set or a multiset inside itself.
    RecursiveThroughArray(Sort),
    TooDeep(Sort),
}

/// Declaring.
impl Terms {
    /// A new datatype, as yet without constructors.
    pub fn declare_datatype(&mut self, name: &str, arguments: &[Sort]) -> Sort {
        self.datatypes.push(Datatype {
            name: SortName {
                constructor: name.into(),
                arguments: arguments.into(),
            },
            constructors: Vec::new(),
            base: None,
            height: 0,
            cycle: Vec::new(),
            least_size: usize::MAX,
            stratum: 1,
        });
        let sort = self.intern_sort(SortKind::Data(self.datatypes.len() as u32 - 1));
        self.incomplete.push(sort);
        sort
    }

    /// The one sort of tuples with these members. If it is new, it has to be completed.
    pub fn tuple_sort(&mut self, members: &[Sort]) -> Sort {
        if let Some(&known) = self.tuples.get(members) {
            return known;
        }
        let sort = self.declare_datatype("Tuple", members);
        let fields: Vec<(&str, Sort)> = members
            .iter()
            .map(|&member| ("tuple.select", member))
            .collect();
        self.add_constructor(sort, "tuple", &fields);
        self.tuples.insert(members.to_vec(), sort);
        sort
    }

    pub fn is_tuple(&self, sort: Sort) -> bool {
        self.datatype(sort)
            .is_some_and(|datatype| self.tuples.get(&datatype.name.arguments[..]) == Some(&sort))
    }

    /// Gives up the datatypes that have not been completed, and returns them. They must not be
    /// used.
    pub fn abandon_datatypes(&mut self) -> Vec<Sort> {
        self.tuples
            .retain(|_, sort| !self.incomplete.contains(sort));
        std::mem::take(&mut self.incomplete)
    }

    /// Adds a constructor, given the name and the sort of each field.
    pub fn add_constructor(
        &mut self,
        datatype: Sort,
        name: &str,
        fields: &[(&str, Sort)],
    ) -> Constructor {
        let constructor = Constructor(self.constructors.len() as u32);
        let mut ids = Vec::new();
        for (position, &(name, sort)) in fields.iter().enumerate() {
            ids.push(Field(self.fields.len() as u32));
            self.fields.push(FieldInfo {
                name: name.into(),
                constructor,
                position,
                sort,
            });
        }
        self.constructors.push(ConstructorInfo {
            name: name.into(),
            datatype,
            fields: ids,
        });
        self.datatype_mut(datatype).constructors.push(constructor);
        constructor
    }

    /// Checks the new datatypes, whose constructors have all been added. If that fails, they must
    /// be abandoned.
    pub fn complete_datatypes(&mut self) -> Result<(), DatatypeFlaw> {
        let group = &self.incomplete.clone();
        for &sort in group {
            if self.is_inside_own_array(sort) {
                return Err(DatatypeFlaw::RecursiveThroughArray(sort));
            }
        }
        for &sort in group {
            self.datatype_mut(sort).cycle = self.shortest_cycle(sort);
        }
        self.find_simplest_values(group)?;

        // Sizes fall and strata rise until nothing changes. A recursive sort stays infinite.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &sort in group {
                let least_size = self.count_values(sort);
                let parts = self.sort_parts(sort).into_iter();
                let stratum = parts.map(|part| self.stratum(part)).max().unwrap_or(0) | 1;
                let datatype = self.datatype_mut(sort);
                has_changed |= datatype.least_size != least_size || datatype.stratum != stratum;
                datatype.least_size = least_size;
                datatype.stratum = stratum;
            }
        }
        self.incomplete.clear();
        Ok(())
    }

    fn datatype_mut(&mut self, sort: Sort) -> &mut Datatype {
        let SortKind::Data(position) = self.sort_kind(sort) else {
            unreachable!("the sort is a datatype")
        };
        &mut self.datatypes[position as usize]
    }

    fn is_inside_own_array(&self, sort: Sort) -> bool {
        let mut arrays = self
            .sorts_within(sort)
            .into_iter()
            .filter(|&part| self.is_array_sort(part));
        arrays.any(|array| self.sorts_within(array).contains(&sort))
    }

    /// A breadth-first search along fields, from a sort back to itself.
    fn shortest_cycle(&self, start: Sort) -> Vec<Field> {
        let mut reached_by: IdMap<Sort, Field> = IdMap::default();
        let mut queue = VecDeque::from([start]);
        while let Some(sort) = queue.pop_front() {
            for field in self.fields_of(sort) {
                reached_by
                    .entry(self.field(field).sort)
                    .or_insert_with_key(|&next| {
                        queue.push_back(next);
                        field
                    });
            }
        }

        let mut cycle = Vec::new();
        let mut sort = start;
        while let Some(field) = reached_by.remove(&sort) {
            cycle.push(field);
            sort = self.constructor(self.field(field).constructor).datatype;
        }
        cycle.reverse();
        cycle
    }

    /// In each round, a sort gets its base if some constructor needs only sorts that have theirs.
    fn find_simplest_values(&mut self, group: &[Sort]) -> Result<(), DatatypeFlaw> {
        let mut waiting = group.to_vec();
        while let Some(&first) = waiting.first() {
            let count = waiting.len();
            for sort in std::mem::take(&mut waiting) {
                let constructors = self.constructors_of(sort).iter();
                let buildable =
                    constructors.filter_map(|&each| Some((self.constructor_height(each)?, each)));
                match buildable.min() {
                    None => waiting.push(sort),
                    Some((height, _)) if height > GREATEST_HEIGHT => {
                        return Err(DatatypeFlaw::TooDeep(sort));
                    }
                    Some((height, base)) => {
                        self.datatype_mut(sort).base = Some(base);
                        self.datatype_mut(sort).height = height;
                    }
                }
            }
            if waiting.len() == count {
                return Err(DatatypeFlaw::NoFiniteValue(first));
            }
        }
        Ok(())
    }

    fn constructor_height(&self, constructor: Constructor) -> Option<usize> {
        let mut tallest = 0;
        for &field in &self.constructor(constructor).fields {
            tallest = tallest.max(self.sort_height(self.field(field).sort)?);
        }
        Some(tallest + 1)
    }

    /// How deep the simplest value of a sort is, if it has one yet.
    fn sort_height(&self, sort: Sort) -> Option<usize> {
        match (self.datatype(sort), self.array_parts(sort)) {
            (Some(datatype), _) => datatype.base.map(|_| datatype.height),
            (_, Some((index, element))) => {
                Some(1 + self.sort_height(index)?.max(self.sort_height(element)?))
            }
            _ => Some(0),
        }
    }

    fn count_values(&self, sort: Sort) -> usize {
        let count_with = |&constructor: &Constructor| {
            let fields = self.constructor(constructor).fields.iter();
            fields
                .map(|&field| self.least_size(self.field(field).sort))
                .fold(1, usize::saturating_mul)
        };
        self.constructors_of(sort)
            .iter()
            .map(count_with)
            .fold(0, usize::saturating_add)
    }
}

/// Looking up.
impl Terms {
    /// Whether any datatype has been declared.
    pub fn has_datatypes(&self) -> bool {
        !self.datatypes.is_empty()
    }

    pub fn datatype(&self, sort: Sort) -> Option<&Datatype> {
        match self.sort_kind(sort) {
            SortKind::Data(position) => Some(&self.datatypes[position as usize]),
            _ => None,
        }
    }

    /// How many values the sort has, if it is a datatype without fields.
    pub fn enumeration_size(&self, sort: Sort) -> Option<usize> {
        let size = self.datatype(sort)?.constructors.len();
        self.fields_of(sort).next().is_none().then_some(size)
    }

    pub fn constructor(&self, constructor: Constructor) -> &ConstructorInfo {
        &self.constructors[constructor.0 as usize]
    }

    pub fn field(&self, field: Field) -> &FieldInfo {
        &self.fields[field.0 as usize]
    }

    /// None, if the sort is no datatype.
    pub fn constructors_of(&self, sort: Sort) -> &[Constructor] {
        self.datatype(sort)
            .map_or(&[], |datatype| &datatype.constructors)
    }

    /// The fields of all constructors of a sort.
    pub fn fields_of(&self, sort: Sort) -> impl Iterator<Item = Field> {
        let constructors = self.constructors_of(sort).iter();
        constructors
            .flat_map(|&constructor| &self.constructor(constructor).fields)
            .copied()
    }

    /// The constructor at the head of a term.
    pub fn as_construction(&self, term: Term) -> Option<Constructor> {
        match self.op(term) {
            Op::Data(DataOp::Construct(constructor)) => Some(constructor),
            _ => None,
        }
    }
}

/// Building terms.
impl Terms {
    pub fn construct(&mut self, constructor: Constructor, fields: &[Term]) -> Term {
        self.make(Op::Data(DataOp::Construct(constructor)), fields)
    }

    /// That `term` is built by this constructor. It is not simplified, but a tester is used only
    /// where no plainer formula will do.
    pub fn tester(&mut self, constructor: Constructor, term: Term) -> Term {
        if self.constructors_of(self.sort(term)).len() == 1 {
            Term::TRUE
        } else if self.constructor(constructor).fields.is_empty() {
            let constant = self.construct(constructor, &[]);
            self.make(Op::Eq, &[term.min(constant), term.max(constant)])
        } else {
            self.make(Op::Data(DataOp::Test(constructor)), &[term])
        }
    }

    /// The selectors of a constructor, each applied to `term`, with nothing simplified.
    pub fn selections(&mut self, constructor: Constructor, term: Term) -> Args {
        let fields = self.constructor(constructor).fields.clone();
        fields
            .into_iter()
            .map(|field| self.make(Op::Data(DataOp::Select(field)), &[term]))
            .collect()
    }

    /// `term` with `value` in one field. A value of another constructor stays as it is.
    pub fn update_field(&mut self, field: Field, term: Term, value: Term) -> Term {
        let FieldInfo {
            constructor,
            position,
            ..
        } = *self.field(field);
        let mut fields = self.selections(constructor, term);
        fields[position] = value;
        let cases = [
            self.tester(constructor, term),
            self.construct(constructor, &fields),
            term,
        ];
        self.make(Op::Ite, &cases)
    }

    /// `op(args)`, simplified at the top.
    pub(super) fn build_data(&mut self, op: DataOp, args: &[Term]) -> Term {
        let built_by = args.first().and_then(|&first| self.as_construction(first));
        match (op, built_by) {
            (DataOp::Test(tested), Some(actual)) => Term::truth(tested == actual),
            (DataOp::Select(field), Some(actual)) if self.field(field).constructor == actual => {
                self.args(args[0])[self.field(field).position]
            }
            _ => self.make(Op::Data(op), args),
        }
    }

    /// The equation between two terms of one constructor, field by field.
    pub(super) fn equal_fields(&mut self, left: Term, right: Term) -> Term {
        let mut pending = vec![(left, right)];
        let mut seen = IdSet::default();
        let mut equations = Vec::new();
        while let Some((left, right)) = pending.pop() {
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            if self.have_same_constructor(left, right) {
                pending.extend(self.argument_pairs(left, right));
            } else {
                equations.push(self.eq(left, right));
            }
        }
        self.and(&equations)
    }

    pub(super) fn have_same_constructor(&self, left: Term, right: Term) -> bool {
        self.as_construction(left).is_some() && self.op(left) == self.op(right)
    }
}
