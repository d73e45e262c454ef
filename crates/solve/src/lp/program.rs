//! The data of a linear program.

use super::shape::{Shaped, room_for, shape_for, shaped};
use crate::dense::{Lines, Packed, flat, flat_mut};
use crate::simd::{Block, LANES, Simd, Vector};

/// How many columns others can be combined from: a wrench has six components.
const GENERATORS: usize = 6;

/// Rows `lower ≤ constant + a·x ≤ upper` on weights `x ≥ 0`, stored by column.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) rows: usize,
    pub(super) columns: usize,
    /// The blocks to which a row is padded.
    width: usize,
    /// A column of zeros follows the last.
    pub(super) matrix: Lines,
    pub(super) constant: Packed,
    pub(super) lower: Packed,
    pub(super) upper: Packed,
    generators: Lines,
}

crate::copy_in_place!(pub Program { plain: rows, columns, width; deep: matrix, constant, lower, upper, generators; });

impl Program {
    /// An empty program with room for this many rows, the plane's two included, and columns.
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        let (height, width) = room_for(rows, columns);
        let (rows, zeros) = (height * LANES, Packed::zeros(height * LANES));
        let matrix = Lines::zeros(width * LANES + 1, rows);
        let (constant, lower, upper) = (zeros.clone(), zeros.clone(), zeros);
        Self {
            rows: 0,
            columns: 0,
            width: 0,
            matrix,
            constant,
            lower,
            upper,
            generators: Lines::zeros(GENERATORS, rows),
        }
    }

    /// Starts a program of this size, within the capacity. All coefficients are zero and all rows are free.
    pub fn reset(&mut self, rows: usize, columns: usize) {
        self.reset_after(0, rows, columns);
    }

    /// The same, but the first columns are left as they are, for [`Self::set_columns`] to fill.
    pub fn reset_after(&mut self, first: usize, rows: usize, columns: usize) {
        (self.rows, self.columns) = (rows, columns);
        (self.matrix.stride, self.width) = shape_for(rows, columns);
        self.matrix.data[first * self.matrix.stride..(columns + 1) * self.matrix.stride].fill(Default::default());
        let height = self.matrix.stride;
        self.constant.0[..height].fill(Block::default());
        self.lower.0[..height].fill(Block([f64::NEG_INFINITY; LANES]));
        self.upper.0[..height].fill(Block([f64::INFINITY; LANES]));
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

    /// The same of every row.
    #[inline(always)]
    pub(super) fn each_row(&self) -> impl Iterator<Item = (f64, f64, f64)> + '_ {
        let bounds = self.lower.iter().zip(self.upper.iter());
        self.constant[..self.rows].iter().zip(bounds).map(|(&constant, (&lower, &upper))| (constant, lower, upper))
    }

    /// Whether every constant is finite, and every pair of bounds in order.
    #[inline(always)]
    pub(super) fn has_sound_rows(&self) -> bool {
        self.each_row().fold(true, |sound, (constant, lower, upper)| sound & constant.is_finite() & (lower <= upper))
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

    /// The blocks to which a column and a row are padded.
    #[inline(always)]
    pub(super) fn shape(&self) -> (usize, usize) {
        (self.matrix.stride, self.width)
    }

    #[inline]
    pub(super) fn copy_row(&self, row: usize, out: &mut [f64]) {
        let entries = flat(&self.matrix.data)[row..].iter().step_by(self.matrix.stride * LANES);
        out.iter_mut().zip(entries).for_each(|(copy, &entry)| *copy = entry);
    }

    /// Room for [`Self::set_columns`] to take its generators from, all zero.
    #[inline]
    pub fn generators(&mut self) -> [&mut [f64]; GENERATORS] {
        self.generators.stride = self.matrix.stride;
        self.generators.all_cleared(0, self.rows)
    }

    /// Sets consecutive columns to combinations of the [generators](Self::generators).
    pub fn set_columns(&mut self, first: usize, combinations: &[[f64; GENERATORS]]) {
        shaped!(self, |simd| {
            let height = simd.height(self.matrix.stride);
            let columns = &mut self.matrix.data[first * height..self.columns * height];
            let generators = &self.generators.data[..GENERATORS * height];
            for (column, shares) in columns.chunks_exact_mut(height).zip(combinations) {
                let mut held = [simd.splat(0.0); GENERATORS];
                held.iter_mut().zip(shares).for_each(|(held, &share)| *held = simd.splat(share));
                for (block, entries) in column.iter_mut().enumerate() {
                    let mut sum = held[0] * simd.load(generators[block]);
                    for (index, share) in held.iter().enumerate().skip(1) {
                        sum = share.mul_add(simd.load(generators[index * height + block]), sum);
                    }
                    *entries = sum.block();
                }
            }
        });
    }

    /// The numbers of rows and columns.
    pub fn size(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }
}
