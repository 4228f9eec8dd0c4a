//! A sparse tableau over the integers, with the current assignment.
//!
//! A row says `scale · basic = Σ coefficient · variable`, with `scale > 0` and no common factor. The other
//! variables have integer values, so the basic one's is `total / scale`.

use super::{Form, Var};
use crate::logic::Int;

pub struct Row {
    pub basic: Var,
    pub scale: Int,
    /// Sorted by variable.
    pub entries: Vec<(Var, Int)>,
    /// The value of the right side.
    pub total: Int,
}

impl Row {
    #[inline]
    pub fn coefficient(&self, variable: Var) -> Option<&Int> {
        self.entries
            .binary_search_by_key(&variable, |entry| entry.0)
            .ok()
            .map(|position| &self.entries[position].1)
    }

    pub fn is_integral(&self) -> bool {
        self.scale.is_one() || self.scale.divides(&self.total)
    }

    fn reduce(&mut self) {
        let mut divisor = self.scale.clone();
        for (_, coefficient) in &self.entries {
            if divisor.is_one() {
                return;
            }
            divisor = coefficient.gcd(&divisor);
        }
        for number in self
            .entries
            .iter_mut()
            .map(|entry| &mut entry.1)
            .chain([&mut self.scale, &mut self.total])
        {
            *number = number.div_euclid(&divisor);
        }
    }
}

#[derive(Default)]
pub struct Tableau {
    pub rows: Vec<Row>,
    row_of: Vec<Option<u32>>,
    /// Meaningful for the variables that are not basic.
    values: Vec<Int>,
    /// The rows that have each variable. It may list a row that has lost it, or list one twice.
    columns: Vec<Vec<u32>>,
    is_column_exact: Vec<bool>,
    merged: Vec<(Var, Int)>,
    pub ticks: u64,
}

impl Tableau {
    pub fn variable_count(&self) -> usize {
        self.values.len()
    }

    pub fn add_variable(&mut self) -> Var {
        self.row_of.push(None);
        self.values.push(Int::ZERO);
        self.columns.push(Vec::new());
        self.is_column_exact.push(true);
        Var(self.values.len() as u32 - 1)
    }

    /// A positive scale, and that multiple of a sum's monomials over the variables that are not basic.
    pub fn without_basic_variables(&mut self, sum: &Form) -> (Int, Vec<(Var, Int)>) {
        let scale = sum
            .monomials
            .iter()
            .filter_map(|monomial| self.row(monomial.0))
            .fold(Int::ONE, |scale, row| scale.lcm(&row.scale));
        let mut entries = Vec::new();
        for (variable, coefficient) in &sum.monomials {
            match self.row(*variable) {
                None => entries.push((*variable, coefficient * &scale)),
                Some(row) => {
                    let factor = scale.div_euclid(&row.scale) * coefficient;
                    entries.extend(
                        row.entries
                            .iter()
                            .map(|(inner, value)| (*inner, value * &factor)),
                    );
                }
            }
        }
        self.ticks += 4 * entries.len() as u64;
        (scale, Form::new(entries, Int::ZERO).monomials)
    }

    /// A new basic variable that equals a sum without a constant.
    pub fn add_row(&mut self, sum: &Form) -> Var {
        let (scale, entries) = self.without_basic_variables(sum);
        let total = entries
            .iter()
            .fold(Int::ZERO, |total, (variable, coefficient)| {
                total + coefficient * &self.values[variable.index()]
            });
        let (basic, position) = (self.add_variable(), self.rows.len() as u32);
        entries
            .iter()
            .for_each(|entry| self.columns[entry.0.index()].push(position));
        self.row_of[basic.index()] = Some(position);
        self.rows.push(Row {
            basic,
            scale,
            entries,
            total,
        });
        self.rows[position as usize].reduce();
        basic
    }

    #[inline]
    pub fn position(&self, variable: Var) -> Option<u32> {
        self.row_of[variable.index()]
    }

    #[inline]
    pub fn row(&self, variable: Var) -> Option<&Row> {
        self.position(variable)
            .map(|position| &self.rows[position as usize])
    }

    /// The value, as a numerator and a positive denominator.
    #[inline]
    pub fn fraction(&self, variable: Var) -> (&Int, &Int) {
        const ONE: &Int = &Int::ONE;
        self.row(variable)
            .map_or((&self.values[variable.index()], ONE), |row| {
                (&row.total, &row.scale)
            })
    }

    /// The value, rounded down.
    #[inline]
    pub fn floor(&self, variable: Var) -> Int {
        let (numerator, denominator) = self.fraction(variable);
        if denominator.is_one() {
            numerator.clone()
        } else {
            numerator.div_euclid(denominator)
        }
    }

    pub fn column_length(&self, variable: Var) -> usize {
        self.columns[variable.index()].len()
    }

    /// Makes [`Tableau::column`] exact.
    pub fn tidy_column(&mut self, variable: Var) {
        if !std::mem::replace(&mut self.is_column_exact[variable.index()], true) {
            let column = &mut self.columns[variable.index()];
            self.ticks += 3 * column.len() as u64;
            column.retain(|&position| self.rows[position as usize].coefficient(variable).is_some());
            column.sort_unstable();
            column.dedup();
        }
    }

    pub fn column(&self, variable: Var) -> &[u32] {
        &self.columns[variable.index()]
    }

    /// Moves a variable that is not basic. The rows of its column change with it.
    pub fn assign(&mut self, variable: Var, value: Int) {
        self.tidy_column(variable);
        let change = &value - &self.values[variable.index()];
        self.ticks += 3 * self.column_length(variable) as u64;
        for &position in &self.columns[variable.index()] {
            let row = &mut self.rows[position as usize];
            row.total += &row
                .coefficient(variable)
                .map_or(Int::ZERO, |coefficient| coefficient * &change);
        }
        self.values[variable.index()] = value;
    }

    /// Makes `entering` basic in a row, whose basic variable leaves with `value`. The changed rows are
    /// then the leaving variable's column.
    pub fn pivot(&mut self, position: u32, entering: Var, value: Int) {
        self.tidy_column(entering);
        let row = &mut self.rows[position as usize];
        let (leaving, mut entries) = (row.basic, std::mem::take(&mut row.entries));
        let coefficient = entries
            .remove(entries.partition_point(|entry| entry.0 < entering))
            .1;
        let old_value = self.values[entering.index()].clone();
        let mut total = &row.total - &(&coefficient * &old_value) - &row.scale * &value;
        entries.insert(
            entries.partition_point(|entry| entry.0 < leaving),
            (leaving, -&row.scale),
        );
        if coefficient.is_positive() {
            entries
                .iter_mut()
                .map(|entry| &mut entry.1)
                .chain([&mut total])
                .for_each(|number| *number = -&*number);
        }
        let solved = Row {
            basic: entering,
            scale: coefficient.abs(),
            entries,
            total,
        };
        (self.row_of[leaving.index()], self.row_of[entering.index()]) = (None, Some(position));
        self.values[leaving.index()] = value;
        self.columns[leaving.index()].push(position);
        let mut column = std::mem::take(&mut self.columns[entering.index()]);
        for other in column.drain(..).filter(|&other| other != position) {
            self.eliminate(other, &solved, &old_value);
        }
        self.columns[entering.index()] = column;
        for (variable, _) in &solved.entries {
            if self.column_length(*variable) > 2 * self.rows.len() {
                let mut column = std::mem::take(&mut self.columns[variable.index()]);
                column.sort_unstable();
                column.dedup();
                self.columns[variable.index()] = column;
            }
        }
        self.rows[position as usize] = solved;
    }

    /// Replaces the basic variable of `solved`, which had `old_value`, in another row.
    fn eliminate(&mut self, position: u32, solved: &Row, old_value: &Int) {
        let row = &mut self.rows[position as usize];
        let mut factor = row
            .entries
            .remove(row.entries.partition_point(|entry| entry.0 < solved.basic))
            .1;
        row.total -= &(&factor * old_value);
        if !solved.scale.is_one() {
            let common = factor.gcd(&solved.scale);
            let stretch = solved.scale.div_euclid(&common);
            factor = factor.div_euclid(&common);
            row.entries
                .iter_mut()
                .map(|entry| &mut entry.1)
                .chain([&mut row.scale, &mut row.total])
                .for_each(|number| *number *= &stretch);
        }
        row.total += &(&factor * &solved.total);
        let words = 1 + row.scale.bits() as u64 / 16;
        self.ticks += 8 + (row.entries.len() + solved.entries.len()) as u64 * words;
        let mut own = row.entries.drain(..).peekable();
        for (variable, coefficient) in &solved.entries {
            while let Some(entry) = own.next_if(|entry| entry.0 < *variable) {
                self.merged.push(entry);
            }
            let mut sum = coefficient * &factor;
            match own.next_if(|entry| entry.0 == *variable) {
                Some(entry) => sum += &entry.1,
                None => self.columns[variable.index()].push(position),
            }
            if sum.is_zero() {
                self.is_column_exact[variable.index()] = false;
            } else {
                self.merged.push((*variable, sum));
            }
        }
        self.merged.extend(own);
        row.entries.append(&mut self.merged);
        if !row.scale.is_one() {
            row.reduce();
        }
    }
}
