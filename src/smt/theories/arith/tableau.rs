//! The sparse tableau of the simplex, free of fractions, with the current assignment.
//!
//! Each row defines one *basic* variable by *non-basic* ones, which no row defines. A *pivot* swaps
//! a basic variable for a non-basic one, and substitutes the result in the other rows:
//!
//! ```text
//! s = 2x + 3y        pivot s and x        2x = s - 3y
//! t =  x -  y        ------------>        2t = s - 5y
//! ```
//!
//! A row has integer coefficients and one common denominator, its *scale*. A fraction for each
//! coefficient would cost a gcd in every operation; this way there is at most one pass for a row,
//! and none while the scale is 1.
//!
//! The value of a non-basic variable is always a [`Limit`], so only a basic one can be fractional.
//! The tableau knows nothing of bounds.

use super::variable::{Form, Limit, Side, Var};
use crate::logic::Int;
use std::cmp::Ordering;
use std::mem::take;

/// The cost of multiplying and sorting an entry of a new row, in ticks of about one memory access.
const TICKS_PER_NEW_ENTRY: u64 = 4;
/// The cost of finding a variable in a row of its column.
const TICKS_PER_COLUMN_ENTRY: u64 = 3;
/// The cost of adding one row to another, apart from that of the entries.
const TICKS_PER_ROW_ADDITION: u64 = 8;
/// An entry costs one tick, and one more for this many bits of the row's scale, which stands in for
/// the size of the row's numbers.
const BITS_PER_TICK: u64 = 16;
/// A column with this many entries for each row is at least half repeats, and is worth a sort.
const MOST_COLUMN_ENTRIES_PER_ROW: usize = 2;

/// A row, by its position. A pivot changes what the row says, but not where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RowId(u32);

impl RowId {
    /// The position in a table that has an entry for each row.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The product `coefficient · variable` in a row. The coefficient is not zero.
pub struct Entry {
    pub variable: Var,
    pub coefficient: Int,
}

/// The equation `scale · basic = Σ entries`. The scale and the coefficients have no common factor.
pub struct Row {
    /// The variable that the row defines. It occurs in no other row.
    pub basic: Var,
    /// The common denominator, which is positive.
    pub scale: Int,
    /// The right side, sorted by variable.
    pub entries: Vec<Entry>,
    /// The current value of the right side, so that the basic variable's is `total / scale`.
    pub total: Int,
    /// The multiple of δ that belongs to `total`. It is zero unless there are strict bounds.
    pub drift: Int,
}

impl Row {
    /// The coefficient of a non-basic variable, if the row has it.
    #[inline]
    pub fn coefficient(&self, variable: Var) -> Option<&Int> {
        let position = self.search(variable).ok()?;
        Some(&self.entries[position].coefficient)
    }

    /// Whether the basic variable's value is an integer.
    pub fn is_integral(&self) -> bool {
        self.drift.is_zero() && (self.scale.is_one() || self.scale.divides(&self.total))
    }

    /// The value of the basic variable.
    #[inline]
    pub fn value(&self) -> Fraction<'_> {
        Fraction {
            numerator: &self.total,
            drift: &self.drift,
            denominator: &self.scale,
        }
    }

    /// The left side moved to the right. Together with `entries`, it sums to zero.
    pub fn basic_entry(&self) -> Entry {
        Entry {
            variable: self.basic,
            coefficient: -&self.scale,
        }
    }

    /// The position of a variable's entry, or else the position at which it would belong.
    #[inline]
    fn search(&self, variable: Var) -> Result<usize, usize> {
        self.entries
            .binary_search_by_key(&variable, |entry| entry.variable)
    }

    /// Removes the entry of a variable that the row has, and returns its coefficient.
    #[inline]
    fn remove(&mut self, variable: Var) -> Int {
        let position = self.search(variable).expect("the row has the variable");
        self.entries.remove(position).coefficient
    }

    /// Applies `change` to the scale, the coefficients and the total alike.
    #[inline]
    fn update_numbers(&mut self, change: impl Fn(&Int) -> Int) {
        for entry in &mut self.entries {
            entry.coefficient = change(&entry.coefficient);
        }
        self.scale = change(&self.scale);
        self.total = change(&self.total);
        if !self.drift.is_zero() {
            self.drift = change(&self.drift);
        }
    }

    /// Divides the row by the gcd of its numbers, which keeps them from growing with each pivot.
    fn cancel_common_factor(&mut self) {
        let mut divisor = self.scale.clone();
        for entry in &self.entries {
            if divisor.is_one() {
                return;
            }
            divisor = entry.coefficient.gcd(&divisor);
        }
        self.update_numbers(|number| number.div_euclid(&divisor));
    }
}

/// The value of a variable: `(numerator + drift · δ) / denominator`. It need not be in lowest
/// terms, and the denominator is positive.
#[derive(Clone, Copy)]
pub struct Fraction<'a> {
    pub numerator: &'a Int,
    pub drift: &'a Int,
    pub denominator: &'a Int,
}

impl Fraction<'_> {
    /// The greatest integer that is not above the value.
    #[inline]
    pub fn floor(self) -> Int {
        if self.drift.is_negative() {
            (self.numerator - &Int::ONE).div_euclid(self.denominator)
        } else if self.denominator.is_one() {
            self.numerator.clone()
        } else {
            self.numerator.div_euclid(self.denominator)
        }
    }

    /// The nearest integer, and the greater one in a tie.
    pub fn round(self) -> Int {
        let two = Int::from(2);
        (self.numerator * &two + self.denominator).div_euclid(&(self.denominator * &two))
    }

    #[inline]
    pub fn compare(self, limit: &Limit) -> Ordering {
        let by_drift = || self.drift.cmp(&(limit.drift() * self.denominator));
        self.numerator
            .cmp(&(&limit.value * self.denominator))
            .then_with(by_drift)
    }

    /// Whether the value is exactly this limit.
    #[inline]
    pub fn equals(self, limit: &Limit) -> bool {
        self.compare(limit).is_eq()
    }

    /// Whether a bound of `limit` on this side rules out the value.
    #[inline]
    pub fn violates(self, side: Side, limit: &Limit) -> bool {
        match side {
            Side::Lower => self.compare(limit).is_lt(),
            Side::Upper => self.compare(limit).is_gt(),
        }
    }
}

/// A sum written in the non-basic variables: `scale · sum = Σ entries`, with a positive scale.
pub struct Expansion {
    pub scale: Int,
    /// Sorted by variable.
    pub entries: Vec<Entry>,
}

/// The rows, and for each variable its value and its *column*: the rows on whose right side it is.
#[derive(Default)]
pub struct Tableau {
    rows: Vec<Row>,
    /// By variable: the row that defines it, if it is basic.
    row_of: Vec<Option<RowId>>,
    /// By variable: its value, if it is non-basic. The entry of a basic one is stale.
    values: Vec<Limit>,
    /// By variable: its column. When a coefficient cancels, the row is not searched for and
    /// removed, so a column may list a row that has lost the variable, or list a row twice.
    columns: Vec<Vec<RowId>>,
    /// By variable: whether its column is free of such stale entries.
    is_column_exact: Vec<bool>,
    /// A buffer for the sum of two rows, which is empty between calls.
    merged: Vec<Entry>,
    /// Work that the simplex has yet to charge to the budget.
    pub ticks: u64,
}

impl std::ops::Index<RowId> for Tableau {
    type Output = Row;

    #[inline]
    fn index(&self, id: RowId) -> &Row {
        &self.rows[id.index()]
    }
}

impl Tableau {
    /// The number of variables, basic or not.
    pub fn variable_count(&self) -> usize {
        self.values.len()
    }

    /// All rows, in the order of their ids.
    #[inline]
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The ids of all rows. The tableau may be changed while they are listed.
    pub fn row_ids(&self) -> impl Iterator<Item = RowId> + use<> {
        (0..self.rows.len() as u32).map(RowId)
    }

    /// The id of the row that defines a variable, if it is basic.
    #[inline]
    pub fn row_id(&self, variable: Var) -> Option<RowId> {
        self.row_of[variable.index()]
    }

    /// The row that defines a variable, if it is basic.
    #[inline]
    pub fn row(&self, variable: Var) -> Option<&Row> {
        self.row_id(variable).map(|id| &self[id])
    }

    /// The current value of any variable.
    #[inline]
    pub fn value(&self, variable: Var) -> Fraction<'_> {
        const ONE: &Int = &Int::ONE;
        match self.row(variable) {
            Some(row) => row.value(),
            None => Fraction {
                numerator: &self.values[variable.index()].value,
                drift: self.values[variable.index()].drift(),
                denominator: ONE,
            },
        }
    }

    /// The value of a non-basic variable.
    #[inline]
    pub fn position(&self, variable: Var) -> &Limit {
        debug_assert!(self.row_id(variable).is_none());
        &self.values[variable.index()]
    }

    /// The rows on whose right side a variable is. Unless [`Tableau::clean_column`] has just been
    /// called, there may be others among them, and repeats.
    #[inline]
    pub fn column(&self, variable: Var) -> &[RowId] {
        &self.columns[variable.index()]
    }

    /// Removes the stale entries from a variable's column.
    pub fn clean_column(&mut self, variable: Var) {
        if self.is_column_exact[variable.index()] {
            return;
        }
        self.is_column_exact[variable.index()] = true;

        let column = &mut self.columns[variable.index()];
        self.ticks += TICKS_PER_COLUMN_ENTRY * column.len() as u64;
        column.retain(|id| self.rows[id.index()].coefficient(variable).is_some());
        column.sort_unstable();
        column.dedup();
    }

    /// A new non-basic variable with the value 0.
    pub fn add_variable(&mut self) -> Var {
        let variable = Var::numbered(self.variable_count());
        self.row_of.push(None);
        self.values.push(Limit::default());
        self.columns.push(Vec::new());
        self.is_column_exact.push(true);
        variable
    }

    /// A new basic variable that equals `sum`, which has no constant.
    pub fn add_row(&mut self, sum: &Form) -> Var {
        debug_assert!(sum.constant.is_zero());
        let Expansion { scale, entries } = self.expand(sum);
        let id = RowId(self.rows.len() as u32);
        let mut total = Int::ZERO;
        let mut drift = Int::ZERO;
        for entry in &entries {
            let value = &self.values[entry.variable.index()];
            total += &(&entry.coefficient * &value.value);
            drift += &(&entry.coefficient * value.drift());
            self.columns[entry.variable.index()].push(id);
        }

        let basic = self.add_variable();
        let mut row = Row {
            basic,
            scale,
            entries,
            total,
            drift,
        };
        row.cancel_common_factor();
        self.rows.push(row);
        self.row_of[basic.index()] = Some(id);
        basic
    }

    /// Replaces the basic variables of `sum` by their rows. The constant of `sum` is ignored.
    pub fn expand(&mut self, sum: &Form) -> Expansion {
        let mut scale = Int::ONE;
        for (variable, _) in &sum.monomials {
            if let Some(row) = self.row(*variable) {
                scale = scale.lcm(&row.scale);
            }
        }

        let mut monomials = Vec::new();
        for (variable, coefficient) in &sum.monomials {
            let Some(row) = self.row(*variable) else {
                monomials.push((*variable, coefficient * &scale));
                continue;
            };
            let factor = scale.div_euclid(&row.scale) * coefficient;
            let scaled = |entry: &Entry| (entry.variable, &entry.coefficient * &factor);
            monomials.extend(row.entries.iter().map(scaled));
        }
        self.ticks += TICKS_PER_NEW_ENTRY * monomials.len() as u64;

        // `Form::new` sorts the monomials, and adds up those of one variable.
        let collected = Form::new(monomials, Int::ZERO).monomials.into_iter();
        let entries = collected.map(|(variable, coefficient)| Entry {
            variable,
            coefficient,
        });
        Expansion {
            scale,
            entries: entries.collect(),
        }
    }

    /// Sets the value of a non-basic variable. The basic variables of its column change with it.
    pub fn assign(&mut self, variable: Var, value: Limit) {
        debug_assert!(self.row_id(variable).is_none());
        self.clean_column(variable);
        let old = &self.values[variable.index()];
        let change = &value.value - &old.value;
        let change_of_drift = value.drift() - old.drift();
        self.values[variable.index()] = value;

        let column = &self.columns[variable.index()];
        self.ticks += TICKS_PER_COLUMN_ENTRY * column.len() as u64;
        for id in column {
            let row = &mut self.rows[id.index()];
            let coefficient = row.coefficient(variable).expect("the column is exact");
            let drift = (!change_of_drift.is_zero()).then(|| coefficient * &change_of_drift);
            row.total += &(coefficient * &change);
            if let Some(drift) = drift {
                row.drift += &drift;
            }
        }
    }

    /// Makes `entering` the basic variable of row `id`. The old one becomes non-basic, with the
    /// value `leaving_value`. Afterwards, its column lists all the rows whose values have changed.
    pub fn pivot(&mut self, id: RowId, entering: Var, leaving_value: Limit) {
        self.clean_column(entering);
        let leaving = self[id].basic;
        let entering_value = self.values[entering.index()].clone();
        let solved = self.take_solved_row(id, entering, &leaving_value);

        self.row_of[entering.index()] = Some(id);
        self.row_of[leaving.index()] = None;
        self.values[leaving.index()] = leaving_value;
        self.columns[leaving.index()].push(id);

        // A basic variable is on no right side, so its column ends up empty. It keeps its memory.
        let mut column = take(&mut self.columns[entering.index()]);
        for other in column.drain(..) {
            if other != id {
                self.substitute(other, &solved, &entering_value);
            }
        }
        self.columns[entering.index()] = column;

        // A variable that cancels and comes back in pivot after pivot would grow its column for
        // ever.
        for entry in &solved.entries {
            let column = &mut self.columns[entry.variable.index()];
            if column.len() > MOST_COLUMN_ENTRIES_PER_ROW * self.rows.len() {
                column.sort_unstable();
                column.dedup();
            }
        }
        self.rows[id.index()] = solved;
    }

    /// Row `id` solved for `entering`, with its total for the case that the old basic variable has
    /// `leaving_value`. The row in the tableau is left without entries, for the caller to replace.
    fn take_solved_row(&mut self, id: RowId, entering: Var, leaving_value: &Limit) -> Row {
        // From `scale · leaving = a · entering + rest` follows
        // `-a · entering = rest - scale · leaving`.
        let row = &mut self.rows[id.index()];
        let coefficient = row.remove(entering);
        let entering_value = &self.values[entering.index()];
        let rest = &row.total - &(&coefficient * &entering_value.value);
        let rest_of_drift = &row.drift - &(&coefficient * entering_value.drift());
        let (Ok(position) | Err(position)) = row.search(row.basic);
        row.entries.insert(position, row.basic_entry());

        let mut solved = Row {
            basic: entering,
            scale: -coefficient,
            entries: take(&mut row.entries),
            total: rest - &row.scale * &leaving_value.value,
            drift: rest_of_drift - &row.scale * leaving_value.drift(),
        };
        if solved.scale.is_negative() {
            solved.update_numbers(|number| -number);
        }
        solved
    }

    /// Replaces the basic variable of `solved` by its right side in row `id`, whose total still
    /// counts that variable with `old_value`.
    fn substitute(&mut self, id: RowId, solved: &Row, old_value: &Limit) {
        let row = &mut self.rows[id.index()];
        let mut factor = row.remove(solved.basic);
        row.total -= &(&factor * &old_value.value);
        if old_value.delta != 0 {
            row.drift -= &(&factor * old_value.drift());
        }

        // The row is multiplied just enough that a whole multiple of `solved` can be added to it.
        if !solved.scale.is_one() {
            let common = factor.gcd(&solved.scale);
            let multiplier = solved.scale.div_euclid(&common);
            factor = factor.div_euclid(&common);
            row.update_numbers(|number| number * &multiplier);
        }
        row.total += &(&factor * &solved.total);
        if !solved.drift.is_zero() {
            row.drift += &(&factor * &solved.drift);
        }

        let ticks_per_entry = 1 + row.scale.bits() as u64 / BITS_PER_TICK;
        let entry_count = (row.entries.len() + solved.entries.len()) as u64;
        self.ticks += TICKS_PER_ROW_ADDITION + entry_count * ticks_per_entry;

        // Both lists are sorted, so one merge adds `factor · solved.entries` to the row's own.
        let mut own_entries = row.entries.drain(..).peekable();
        for added in &solved.entries {
            let variable = added.variable;
            while let Some(own) = own_entries.next_if(|own| own.variable < variable) {
                self.merged.push(own);
            }

            let mut coefficient = &added.coefficient * &factor;
            match own_entries.next_if(|own| own.variable == variable) {
                Some(own) => coefficient += &own.coefficient,
                None => self.columns[variable.index()].push(id),
            }
            if coefficient.is_zero() {
                self.is_column_exact[variable.index()] = false;
            } else {
                self.merged.push(Entry {
                    variable,
                    coefficient,
                });
            }
        }
        self.merged.extend(own_entries);
        row.entries.append(&mut self.merged);

        if !row.scale.is_one() {
            row.cancel_common_factor();
        }
        debug_assert!(row.scale.is_positive());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::smt::theories::arith::tests::form;

    #[test]
    fn a_pivot_rewrites_the_other_rows_and_their_values() {
        let mut tableau = Tableau::default();
        let [x, y] = [(); 2].map(|()| tableau.add_variable());
        let s = tableau.add_row(&form(&[(2, x), (3, y)], 0));
        let t = tableau.add_row(&form(&[(1, x), (-1, y)], 0));

        tableau.pivot(tableau.row_id(s).unwrap(), x, Int::from(7).into());

        let row = tableau.row(t).unwrap();
        assert_eq!(row.scale, Int::from(2));
        assert_eq!(row.coefficient(s), Some(&Int::ONE));
        assert_eq!(row.coefficient(y), Some(&Int::from(-5)));
        assert!(!row.is_integral());

        tableau.assign(y, Int::ONE.into());
        assert!(tableau.value(x).equals(&Int::from(2).into()));
        assert!(tableau.value(t).equals(&Int::ONE.into()));
    }
}
