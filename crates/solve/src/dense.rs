//! Aligned, zero-padded vectors and matrices, and the kernels on them.

use crate::simd::{ArgMax, Block, LANES, Simd, Vector};
use std::ops::{Deref, DerefMut};

#[inline(always)]
pub(crate) fn blocks_for(len: usize) -> usize {
    len.div_ceil(LANES)
}

#[inline(always)]
pub(crate) fn flat(blocks: &[Block]) -> &[f64] {
    bytemuck::cast_slice(blocks)
}

#[inline(always)]
pub(crate) fn flat_mut(blocks: &mut [Block]) -> &mut [f64] {
    bytemuck::cast_slice_mut(blocks)
}

/// A vector that reads as scalars, and as blocks through `.0`.
#[derive(Clone, Debug)]
pub(crate) struct Packed(pub Vec<Block>);

impl Packed {
    pub fn zeros(len: usize) -> Self {
        Self(vec![Block::default(); blocks_for(len)])
    }
}

impl Deref for Packed {
    type Target = [f64];
    #[inline(always)]
    fn deref(&self) -> &[f64] {
        flat(&self.0)
    }
}

impl DerefMut for Packed {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        flat_mut(&mut self.0)
    }
}

/// Contiguous lines (rows or columns, as the owner sees them) of `stride` blocks each.
#[derive(Clone, Debug)]
pub(crate) struct Lines {
    pub data: Vec<Block>,
    pub stride: usize,
}

impl Lines {
    pub fn zeros(lines: usize, len: usize) -> Self {
        let stride = blocks_for(len).max(1);
        Self { data: vec![Block::default(); lines * stride], stride }
    }

    /// Reuses the storage for shorter lines. The contents become meaningless.
    #[inline(always)]
    pub fn set_len(&mut self, len: usize) {
        self.stride = blocks_for(len).max(1);
    }

    #[inline(always)]
    pub fn line(&self, index: usize) -> &[Block] {
        &self.data[index * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn line_mut(&mut self, index: usize) -> &mut [Block] {
        &mut self.data[index * self.stride..][..self.stride]
    }

    /// Zeroes a line and returns its first `len` scalars.
    #[inline(always)]
    pub fn cleared(&mut self, index: usize, len: usize) -> &mut [f64] {
        let line = self.line_mut(index);
        line.fill(Block::default());
        &mut flat_mut(line)[..len]
    }

    #[inline(always)]
    pub fn at(&self, line: usize, position: usize) -> f64 {
        flat(&self.data)[line * self.stride * LANES + position]
    }
}

#[inline(always)]
pub(crate) fn dot<S: Simd>(simd: S, a: &[Block], b: &[Block]) -> f64 {
    let mut sum = simd.splat(0.0);
    for (&a, &b) in a.iter().zip(b) {
        sum = sum + simd.load(a) * simd.load(b);
    }
    sum.sum()
}

/// `target += scale * source`.
#[inline(always)]
pub(crate) fn add_scaled<S: Simd>(simd: S, target: &mut [Block], scale: f64, source: &[Block]) {
    let scale = simd.splat(scale);
    for (target, &source) in target.iter_mut().zip(source) {
        *target = (simd.load(*target) + scale * simd.load(source)).block();
    }
}

#[inline(always)]
pub(crate) fn scale<S: Simd>(simd: S, target: &mut [Block], factor: f64) {
    let factor = simd.splat(factor);
    for target in target {
        *target = (simd.load(*target) * factor).block();
    }
}

/// The position and size of the entry of largest magnitude, if that is above `floor`.
#[inline(always)]
pub(crate) fn largest<S: Simd>(simd: S, line: &[Block], floor: f64) -> Option<(usize, f64)> {
    let mut best = ArgMax::above(simd, floor);
    for &block in line {
        best.push(simd.load(block).abs());
    }
    best.finish()
}

/// Runs `$body` with `$count` as a constant, so that a short line stays in registers; or `$other` for a long line.
macro_rules! with_fixed_length {
    ($len:expr, |$count:ident| $body:expr, $other:expr) => {
        with_fixed_length!(@ $len, $count, $body, $other, 1 2 3 4 5 6 7 8 9 10)
    };
    (@ $len:expr, $count:ident, $body:expr, $other:expr, $($n:literal)*) => {
        match $len {
            $($n => {
                const $count: usize = $n;
                $body
            })*
            _ => $other,
        }
    };
}
pub(crate) use with_fixed_length;

/// `target += Σ weights[i] * lines[i][first..]`, over the length of `target`.
#[inline(always)]
pub(crate) fn add_combination<S: Simd>(simd: S, target: &mut [Block], weights: &[f64], lines: &Lines, first: usize) {
    #[inline(always)]
    fn fixed<S: Simd, const N: usize>(simd: S, target: &mut [Block], weights: &[f64], lines: &Lines, first: usize) {
        let mut sums = [simd.splat(0.0); N];
        for (sum, &block) in sums.iter_mut().zip(&target[..N]) {
            *sum = simd.load(block);
        }
        let mut start = first;
        for &weight in weights {
            let weight = simd.splat(weight);
            for (sum, &block) in sums.iter_mut().zip(&lines.data[start..start + N]) {
                *sum = *sum + weight * simd.load(block);
            }
            start += lines.stride;
        }
        for (block, sum) in target[..N].iter_mut().zip(sums) {
            *block = sum.block();
        }
    }
    with_fixed_length!(target.len(), |N| fixed::<S, N>(simd, target, weights, lines, first), {
        for (i, &weight) in weights.iter().enumerate() {
            add_scaled(simd, target, weight, &lines.line(i)[first..]);
        }
    });
}

/// The upper triangle of `Σ lineᵀ line` over the first `count` lines. `product` needs a whole number of blocks of lines.
#[inline(always)]
pub(crate) fn gram<S: Simd>(simd: S, product: &mut Lines, lines: &Lines, count: usize) {
    let stride = lines.stride;
    product.stride = stride;
    let data = &lines.data[..count * stride];
    for i in 0..stride {
        for j in i..stride {
            let mut tile = [simd.splat(0.0); LANES];
            let mut rest = data;
            while let Some((line, after)) = rest.split_at_checked(stride) {
                let right = simd.load(line[j]);
                for (sum, &left) in tile.iter_mut().zip(&line[i].0) {
                    *sum = *sum + simd.splat(left) * right;
                }
                rest = after;
            }
            for (lane, sum) in tile.into_iter().enumerate() {
                product.data[(i * LANES + lane) * stride + j] = sum.block();
            }
        }
    }
}
