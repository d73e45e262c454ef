//! The data of a linear program.

use crate::dense::{Lines, Packed, flat, flat_mut};

/// Rows `lower ≤ constant + a·x ≤ upper` on weights `x ≥ 0`, stored by column.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) matrix: Lines,
    pub(super) constant: Packed,
    pub(super) lower: Packed,
    pub(super) upper: Packed,
}

impl Program {
    /// An empty program with room for this many rows, the plane's two included, and columns.
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        let zeros = Packed::zeros(rows);
        let matrix = Lines::zeros(columns, rows);
        Self { rows: 0, columns: 0, matrix, constant: zeros.clone(), lower: zeros.clone(), upper: zeros }
    }

    /// Starts a program of this size, within the capacity. All coefficients are zero and all rows are free.
    pub fn reset(&mut self, rows: usize, columns: usize) {
        (self.rows, self.columns) = (rows, columns);
        self.matrix.set_len(rows);
        self.matrix.data[..columns * self.matrix.stride].fill(Default::default());
        self.constant.fill(0.0);
        self.lower.fill(f64::NEG_INFINITY);
        self.upper.fill(f64::INFINITY);
    }

    /// Sets a row's constant term and bounds. Equal bounds make it an equality.
    #[inline]
    pub fn set_row(&mut self, row: usize, constant: f64, lower: f64, upper: f64) {
        (self.constant[row], self.lower[row], self.upper[row]) = (constant, lower, upper);
    }

    /// A row's constant term, lower bound and upper bound.
    pub fn row(&self, row: usize) -> (f64, f64, f64) {
        (self.constant[row], self.lower[row], self.upper[row])
    }

    /// One weight's coefficient in every row.
    #[inline]
    pub fn column(&self, column: usize) -> &[f64] {
        &flat(self.matrix.line(column))[..self.rows]
    }

    /// One weight's coefficient in every row.
    #[inline]
    pub fn column_mut(&mut self, column: usize) -> &mut [f64] {
        &mut flat_mut(self.matrix.line_mut(column))[..self.rows]
    }

    /// The numbers of rows and columns.
    pub fn size(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }
}
