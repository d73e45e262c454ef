//! The factorisation `H = Uᵀ D U` of a positive definite matrix, with `U` unit upper triangular.
//!
//! It works on four rows at a time. The rows that pad the matrix to whole blocks are the identity's.

use crate::dense::{Lines, Packed, add_products, blocks_for, flat_mut};
use crate::simd::{Block, LANES, Simd, Vector};

#[derive(Clone, Debug)]
pub(crate) struct Cholesky {
    /// The upper triangle of `H` before [`Self::factor`]; then the rows of `U - I`, from the diagonal's block on.
    pub matrix: Lines,
    /// The rows of `-D U`, after the diagonal's block.
    scaled: Lines,
    inverse_diagonal: Packed,
}

crate::copy_in_place!(pub Cholesky { deep: matrix, scaled, inverse_diagonal; });

/// The four lines of a block row.
#[inline(always)]
fn four(data: &[Block], stride: usize) -> [&[Block]; LANES] {
    let ((first, second), (third, rest)) = (data[..2 * stride].split_at(stride), data[2 * stride..].split_at(stride));
    [first, &second[..stride], third, &rest[..stride]]
}

#[inline(always)]
fn four_mut(data: &mut [Block], stride: usize) -> [&mut [Block]; LANES] {
    let (first, rest) = data.split_at_mut(stride);
    let (second, rest) = rest.split_at_mut(stride);
    let (third, rest) = rest.split_at_mut(stride);
    [first, second, third, &mut rest[..stride]]
}

impl Cholesky {
    pub fn with_capacity(size: usize) -> Self {
        let padded = blocks_for(size).max(1) * LANES;
        let matrix = Lines::zeros(padded, padded);
        Self { scaled: matrix.clone(), matrix, inverse_diagonal: Packed::zeros(padded) }
    }

    #[inline(always)]
    pub fn add_to_diagonal(&mut self, index: usize, value: f64) {
        flat_mut(self.matrix.line_mut(index))[index] += value;
    }

    /// False if the matrix is not positive definite, or not finite.
    #[inline(always)]
    pub fn factor<S: Simd>(&mut self, simd: S, size: usize) -> bool {
        let stride = self.matrix.stride;
        (size..stride * LANES).for_each(|padding| self.add_to_diagonal(padding, 1.0));
        for block in 0..stride {
            let (earlier, own) = self.matrix.data.split_at_mut(block * LANES * stride);
            let (scaled_earlier, scaled) = self.scaled.data.split_at_mut(block * LANES * stride);
            add_products(simd, own, [scaled_earlier, earlier], block, stride, true);
            let (rows, scaled) = (four_mut(own, stride), four_mut(scaled, stride));

            let mut corner = [rows[0][block].0, rows[1][block].0, rows[2][block].0, rows[3][block].0];
            let (mut unit, mut inverse) = ([[0.0; LANES]; LANES], [0.0; LANES]);
            for i in 0..LANES {
                if !(corner[i][i] > 0.0 && corner[i][i].is_finite()) {
                    return false;
                }
                inverse[i] = 1.0 / corner[i][i];
                for j in i + 1..LANES {
                    unit[i][j] = corner[i][j] * inverse[i];
                    (j..LANES).for_each(|k| corner[j][k] -= unit[i][j] * corner[i][k]);
                }
                rows[i][block] = Block(unit[i]);
            }
            self.inverse_diagonal.0[block] = Block(inverse);
            for later in block + 1..stride {
                let mut negated = [simd.splat(0.0); LANES];
                for i in 0..LANES {
                    let mut entry = simd.load(rows[i][later]);
                    for k in 0..i {
                        entry = simd.splat(unit[k][i]).mul_add(negated[k], entry);
                    }
                    negated[i] = simd.splat(0.0) - entry;
                    (rows[i][later], scaled[i][later]) = ((entry * simd.splat(inverse[i])).block(), negated[i].block());
                }
            }
        }
        true
    }

    /// Appends up to a block of rows that have only these diagonal entries. False unless they are positive and finite.
    #[inline(always)]
    pub fn extend(&mut self, diagonal: impl Iterator<Item = f64>) -> bool {
        let Some(block) = self.inverse_diagonal.0.get_mut(self.matrix.stride) else { return true };
        let mut entries = [1.0; LANES];
        entries.iter_mut().zip(diagonal).for_each(|(entry, given)| *entry = given);
        *block = Block([1.0; LANES]) / Block(entries);
        entries.iter().all(|&entry| entry > 0.0 && entry.is_finite())
    }

    /// `vector ← U⁻ᵀ vector`, for a vector that is zero before block `first`.
    #[inline(always)]
    pub fn forward<S: Simd>(&self, simd: S, vector: &mut [Block], first: usize) {
        let stride = self.matrix.stride;
        let vector = &mut vector[..stride];
        for block in first..stride {
            let (rows, mut solved) = (four(&self.matrix.data[block * LANES * stride..], stride), vector[block].0);
            for i in 0..LANES {
                (i + 1..LANES).for_each(|j| solved[j] -= rows[i][block].0[j] * solved[i]);
            }
            vector[block] = Block(solved);
            for later in block + 1..stride {
                let mut entry = simd.load(vector[later]);
                for (row, value) in rows.iter().zip(solved) {
                    entry = simd.splat(-value).mul_add(simd.load(row[later]), entry);
                }
                vector[later] = entry.block();
            }
        }
    }

    /// `vector ← D⁻¹ vector`.
    #[inline(always)]
    pub fn divide(&self, vector: &mut [Block]) {
        for (block, &inverse) in vector.iter_mut().zip(&self.inverse_diagonal.0) {
            *block = *block * inverse;
        }
    }

    /// `vector ← U⁻¹ vector`.
    #[inline(always)]
    pub fn backward<S: Simd>(&self, simd: S, vector: &mut [Block]) {
        let stride = self.matrix.stride;
        let vector = &mut vector[..stride];
        for block in (0..stride).rev() {
            let (rows, mut solved) = (four(&self.matrix.data[block * LANES * stride..], stride), vector[block].0);
            let mut known = [simd.splat(0.0); LANES];
            for later in (block + 1..stride).rev() {
                for (sum, row) in known.iter_mut().zip(rows) {
                    *sum = simd.load(row[later]).mul_add(simd.load(vector[later]), *sum);
                }
            }
            for i in (0..LANES).rev() {
                solved[i] -= known[i].sum();
                (i + 1..LANES).for_each(|j| solved[i] -= rows[i][block].0[j] * solved[j]);
            }
            vector[block] = Block(solved);
        }
    }

    /// `vector ← H⁻¹ vector`.
    #[inline(always)]
    pub fn solve<S: Simd>(&self, simd: S, vector: &mut [Block]) {
        self.forward(simd, vector, 0);
        self.divide(vector);
        self.backward(simd, vector);
    }
}
