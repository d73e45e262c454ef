//! The factorisation `H = Uᵀ D U` of a positive definite matrix, with `U` unit upper triangular.

use crate::dense::{Lines, Packed, add_combination, add_scaled, blocks_for, dot, flat, flat_mut, scale};
use crate::simd::{Block, LANES, Simd};

#[derive(Clone, Debug)]
pub(crate) struct Cholesky {
    /// The upper triangle of `H` before [`Self::factor`]; then the rows of `U - I`, from the diagonal's block on.
    pub matrix: Lines,
    /// `D⁻¹`.
    pub inverse_diagonal: Packed,
    diagonal: Packed,
    weights: Packed,
    size: usize,
}

impl Cholesky {
    pub fn with_capacity(size: usize) -> Self {
        let padded = blocks_for(size).max(1) * LANES;
        let zeros = Packed::zeros(padded);
        let matrix = Lines::zeros(padded, padded);
        Self { matrix, inverse_diagonal: zeros.clone(), diagonal: zeros.clone(), weights: zeros, size: 0 }
    }

    #[inline(always)]
    pub fn add_to_diagonal(&mut self, index: usize, value: f64) {
        flat_mut(self.matrix.line_mut(index))[index] += value;
    }

    /// False if the matrix is not positive definite, or not finite.
    #[inline(always)]
    pub fn factor<S: Simd>(&mut self, simd: S, size: usize, scratch: &mut Packed) -> bool {
        self.size = size;
        for i in 0..size {
            let first = i / LANES;
            for (k, weight) in self.weights[..i].iter_mut().enumerate() {
                *weight = -self.matrix.at(k, i) * self.diagonal[k];
            }
            let row = &mut scratch.0[first..self.matrix.stride];
            for (copy, &block) in row.iter_mut().zip(&self.matrix.line(i)[first..]) {
                *copy = block;
            }
            add_combination(simd, row, &self.weights[..i], &self.matrix, first);
            let pivot = flat(row)[i % LANES];
            if !(pivot > 0.0 && pivot.is_finite()) {
                return false;
            }
            self.diagonal[i] = pivot;
            self.inverse_diagonal[i] = 1.0 / pivot;
            scale(simd, row, 1.0 / pivot);
            let past_diagonal = Block(std::array::from_fn(|lane| f64::from(lane > i % LANES)));
            row[0] = row[0] * past_diagonal;
            for (block, &copy) in self.matrix.line_mut(i)[first..].iter_mut().zip(row.iter()) {
                *block = copy;
            }
        }
        true
    }

    /// `vector ← U⁻ᵀ vector`.
    #[inline(always)]
    pub fn forward<S: Simd>(&self, simd: S, vector: &mut [Block]) {
        for i in 0..self.size {
            let value = flat(vector)[i];
            add_scaled(simd, &mut vector[i / LANES..], -value, &self.matrix.line(i)[i / LANES..]);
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
        for block in (0..blocks_for(self.size)).rev() {
            // The four unknowns of a block stay in registers: a vector load would stall on scalar stores.
            let mut solved = vector[block].0;
            for lane in (0..LANES).rev().filter(|lane| block * LANES + lane < self.size) {
                let row = &self.matrix.line(block * LANES + lane)[block..];
                let mut value = solved[lane] - dot(simd, &row[1..], &vector[block + 1..]);
                for (factor, later) in row[0].0[lane + 1..].iter().zip(&solved[lane + 1..]) {
                    value -= factor * later;
                }
                solved[lane] = value;
            }
            vector[block] = Block(solved);
        }
    }

    /// `vector ← H⁻¹ vector`.
    #[inline(always)]
    pub fn solve<S: Simd>(&self, simd: S, vector: &mut [Block]) {
        self.forward(simd, vector);
        self.divide(vector);
        self.backward(simd, vector);
    }
}
