//! Projection into the null space of a set of rows.

use crate::cholesky::Cholesky;
use crate::dense::{Lines, Packed, add_combination, flat, flat_mut, gram, scale};
use crate::simd::{Simd, dispatch};

/// The damped projector `I - Jᵀ (J Jᵀ + damping·I)⁻¹ J`. Damping keeps it continuous where `J` loses rank.
#[derive(Clone, Debug)]
pub struct NullSpace {
    len: usize,
    count: usize,
    rows: Lines,
    columns: Lines,
    factors: Cholesky,
    short: Packed,
    long: Packed,
}

crate::copy_in_place!(pub NullSpace { plain: len, count; deep: rows, columns, factors; scratch: short, long; });

impl NullSpace {
    /// Room for `rows` rows of `len` entries.
    pub fn with_capacity(rows: usize, len: usize) -> Self {
        Self {
            len,
            count: 0,
            rows: Lines::zeros(rows, len),
            columns: Lines::zeros(len, rows),
            factors: Cholesky::with_capacity(rows),
            short: Packed::zeros(rows.max(1)),
            long: Packed::zeros(len.max(1)),
        }
    }

    /// Forgets the rows.
    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Adds rows of zeros, for the caller to fill in.
    pub fn rows<const N: usize>(&mut self) -> [&mut [f64]; N] {
        self.count += N;
        self.rows.all_cleared(self.count - N, self.len)
    }

    /// Prepares [`Self::project`]. False if a row is not finite.
    pub fn factor(&mut self, damping: f64) -> bool {
        self.columns.set_len(self.count);
        self.columns.data[..self.len * self.columns.stride].fill(Default::default());
        let width = flat(self.columns.line(0)).len();
        for i in 0..self.count {
            let column = flat_mut(&mut self.columns.data)[i..].iter_mut().step_by(width);
            for (entry, &value) in column.zip(&flat(self.rows.line(i))[..self.len]) {
                *entry = value;
            }
        }
        dispatch!(|simd| {
            gram(simd, &mut self.factors.matrix, &self.columns, self.len);
            for i in 0..self.count {
                self.factors.add_to_diagonal(i, damping);
            }
            self.factors.factor(simd, self.count)
        })
    }

    /// Projects `vector` in place.
    pub fn project(&mut self, vector: &mut [f64]) {
        dispatch!(|simd| self.project_with(simd, vector));
    }

    #[inline(always)]
    fn project_with<S: Simd>(&mut self, simd: S, vector: &mut [f64]) {
        let short = &mut self.short.0[..self.columns.stride];
        short.fill(Default::default());
        add_combination(simd, short, vector, &self.columns);
        self.factors.solve(simd, short);
        scale(simd, short, -1.0);
        self.long[..self.len].copy_from_slice(vector);
        add_combination(simd, &mut self.long.0, &self.short[..self.count], &self.rows);
        vector.copy_from_slice(&self.long[..self.len]);
    }
}
