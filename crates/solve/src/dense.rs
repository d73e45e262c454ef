//! Aligned, zero-padded vectors and matrices, and the kernels on them.

use crate::arg_max::ArgMax;
use crate::simd::{Block, LANES, Simd, Vector};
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

    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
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

crate::copy_in_place!(pub Lines { plain: data, stride; });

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
        let [line] = self.all_cleared(index, len);
        line
    }

    /// The same for several lines in a row.
    #[inline(always)]
    pub fn all_cleared<const N: usize>(&mut self, first: usize, len: usize) -> [&mut [f64]; N] {
        self.data[first * self.stride..][..N * self.stride].fill(Block::default());
        self.several(first, len)
    }

    #[inline(always)]
    pub fn clear_first(&mut self, count: usize) {
        self.data[..count * self.stride].fill(Block::default());
    }

    /// The first `len` scalars of several lines in a row.
    #[inline(always)]
    pub fn several<const N: usize>(&mut self, first: usize, len: usize) -> [&mut [f64]; N] {
        let mut rest = flat_mut(&mut self.data[first * self.stride..][..N * self.stride]);
        std::array::from_fn(|_| {
            let (line, after) = std::mem::take(&mut rest).split_at_mut(self.stride * LANES);
            rest = after;
            &mut line[..len]
        })
    }

    #[inline(always)]
    pub fn at(&self, line: usize, position: usize) -> f64 {
        flat(&self.data)[line * self.stride * LANES + position]
    }
}

/// Sets one entry by rewriting its whole block, since a vector load that follows a scalar store has to wait for it.
/// It multiplies and does not blend: a blend is compiled to a masked store, which is slow on AMD's processors.
#[derive(Clone, Copy)]
pub(crate) struct Entry<S: Simd> {
    simd: S,
    block: usize,
    /// 1 in its lane, and 0 in the others.
    lane: S::Vector,
    others: S::Vector,
}

impl<S: Simd> Entry<S> {
    #[inline(always)]
    pub fn at(simd: S, position: usize) -> Self {
        const UNITS: [Block; LANES] = [
            Block([1.0, 0.0, 0.0, 0.0]),
            Block([0.0, 1.0, 0.0, 0.0]),
            Block([0.0, 0.0, 1.0, 0.0]),
            Block([0.0, 0.0, 0.0, 1.0]),
        ];
        let lane = simd.load(UNITS[position % LANES]);
        Self { simd, block: position / LANES, lane, others: simd.splat(1.0) - lane }
    }

    #[inline(always)]
    pub fn set(self, line: &mut [Block], value: S::Vector) {
        let block = &mut line[self.block];
        *block = self.simd.load(*block).mul_add(self.others, value * self.lane).block();
    }
}

#[inline(always)]
pub(crate) fn dot<S: Simd>(simd: S, a: &[Block], b: &[Block]) -> f64 {
    let mut sum = simd.splat(0.0);
    for (&a, &b) in a.iter().zip(b) {
        sum = simd.load(a).mul_add(simd.load(b), sum);
    }
    sum.sum()
}

/// `target += scale * source`.
#[inline(always)]
pub(crate) fn add_scaled<S: Simd>(simd: S, target: &mut [Block], scale: f64, source: &[Block]) {
    let scale = simd.splat(scale);
    for (target, &source) in target.iter_mut().zip(source) {
        *target = scale.mul_add(simd.load(source), simd.load(*target)).block();
    }
}

/// `target = factor * source`.
#[inline(always)]
pub(crate) fn set_scaled<S: Simd>(simd: S, target: &mut [Block], factor: f64, source: &[Block]) {
    for (target, &source) in target.iter_mut().zip(source) {
        *target = (simd.load(source) * simd.splat(factor)).block();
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

/// `target += Σ weights[i] * lines[i]`.
#[inline(always)]
pub(crate) fn add_combination<S: Simd>(simd: S, target: &mut [Block], weights: &[f64], lines: &Lines) {
    add_rows(simd, target, None, weights.iter().copied().zip(0..), lines);
}

/// `target = start + Σ share * lines[index]` over the terms. Without `start`, the sum is added to `target`.
#[inline(always)]
pub(crate) fn add_rows<S: Simd>(
    simd: S,
    target: &mut [Block],
    start: Option<&[Block]>,
    terms: impl Iterator<Item = (f64, usize)>,
    lines: &Lines,
) {
    with_fixed_length!(lines.stride, |N| add_short::<S, N>(simd, target, start, terms, &lines.data), {
        add_long(simd, target, start, terms, &lines.data, lines.stride)
    });
}

/// [`add_rows`] for lines of any length, which begin `stride` blocks apart.
#[inline(always)]
pub(crate) fn add_long<S: Simd>(
    simd: S,
    target: &mut [Block],
    start: Option<&[Block]>,
    terms: impl Iterator<Item = (f64, usize)>,
    lines: &[Block],
    stride: usize,
) {
    if let Some(start) = start {
        target.copy_from_slice(&start[..target.len()]);
    }
    for (share, index) in terms {
        add_scaled(simd, target, share, &lines[index * stride..][..stride]);
    }
}

/// [`add_rows`] for lines of `N` blocks, whose sums stay in registers.
#[inline(always)]
pub(crate) fn add_short<S: Simd, const N: usize>(
    simd: S,
    target: &mut [Block],
    start: Option<&[Block]>,
    terms: impl Iterator<Item = (f64, usize)>,
    lines: &[Block],
) {
    let (lines, mut sums) = (lines.as_chunks::<N>().0, [simd.splat(0.0); N]);
    for (sum, &block) in sums.iter_mut().zip(&start.unwrap_or(target)[..N]) {
        *sum = simd.load(block);
    }
    for (share, index) in terms {
        for (sum, &block) in sums.iter_mut().zip(&lines[index]) {
            *sum = simd.splat(share).mul_add(simd.load(block), *sum);
        }
    }
    for (block, sum) in target[..N].iter_mut().zip(sums) {
        *block = sum.block();
    }
}

/// The upper triangle of `Σ lineᵀ line` over the first `count` lines. `product` needs a whole number of blocks of lines.
#[inline(always)]
pub(crate) fn gram<S: Simd>(simd: S, product: &mut Lines, lines: &Lines, count: usize) {
    let (stride, data) = (lines.stride, &lines.data[..count * lines.stride]);
    product.stride = stride;
    for block in 0..stride {
        add_products(simd, &mut product.data[block * LANES * stride..], [data, data], block, stride, false);
    }
}

/// Four lines of `leftᵀ right`, those of one block of `left`, from that block on. They are added to `target`'s first
/// four with `keep`, and otherwise replace them. All lines are `stride` long.
#[inline(always)]
pub(crate) fn add_products<S: Simd>(
    simd: S,
    target: &mut [Block],
    [left, right]: [&[Block]; 2],
    block: usize,
    stride: usize,
    keep: bool,
) {
    #[inline(always)]
    fn tile<S: Simd, const N: usize>(simd: S, target: &mut [Block], sides: [&[Block]; 2], stride: usize, keep: bool) {
        let mut sums = [[simd.splat(0.0); N]; LANES];
        for (lane, sums) in sums.iter_mut().enumerate().filter(|_| keep) {
            sums.iter_mut().zip(&target[lane * stride..][..N]).for_each(|(sum, &block)| *sum = simd.load(block));
        }
        let ([left, right], mut start) = (sides, 0);
        while let (Some(left), Some(right)) = (left.get(start), right.get(start..start + N)) {
            for (sums, &factor) in sums.iter_mut().zip(&left.0) {
                for (sum, &block) in sums.iter_mut().zip(right) {
                    *sum = simd.splat(factor).mul_add(simd.load(block), *sum);
                }
            }
            start += stride;
        }
        for (lane, sums) in sums.into_iter().enumerate() {
            target[lane * stride..][..N].iter_mut().zip(sums).for_each(|(block, sum)| *block = sum.block());
        }
    }
    for first in (block..stride).step_by(3) {
        let sides = [left.get(block..).unwrap_or_default(), right.get(first..).unwrap_or_default()];
        match stride - first {
            1 => tile::<S, 1>(simd, &mut target[first..], sides, stride, keep),
            2 => tile::<S, 2>(simd, &mut target[first..], sides, stride, keep),
            _ => tile::<S, 3>(simd, &mut target[first..], sides, stride, keep),
        }
    }
}
