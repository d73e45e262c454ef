//! Solves the equalities for some unknowns in terms of the rest, by Gauss-Jordan elimination.

use super::{Capacity, Failure, Problem};
use crate::arg_max::ArgMax;
use crate::dense::{Lines, Packed, add_rows, add_scaled, blocks_for, flat, flat_mut, set_scaled};
use crate::simd::{Block, LANES, Simd, Vector};

/// An equality that shrinks to this fraction of its size repeats the earlier ones.
const DEPENDENT: f64 = 1e-9;
/// A repeated equality may disagree with the earlier ones by this much.
const CONSISTENT: f64 = 1e-7;

/// Where an unknown went.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Free(usize),
    Solved(usize),
}

/// `x[solved[i]] = offsets[i] + rates[i]·y` and `x[free[j]] = y[j]`.
#[derive(Debug)]
pub(super) struct Elimination {
    pub places: Vec<Place>,
    pub free: Vec<usize>,
    /// The free unknowns after this many are in no task or equality, so the rates and the Hessian leave them out.
    pub coupled: usize,
    pub solved: Vec<usize>,
    pub rates: Lines,
    pub offsets: Vec<f64>,
    /// By block of the free unknowns: which they are, and 1 for each. The padding has 0.
    gathers: Vec<([usize; LANES], Block)>,
    rows: Lines,
    row: Packed,
    /// The rows to add to one, each with its share.
    terms: Vec<(f64, usize)>,
}

impl Elimination {
    pub fn new(capacity: Capacity) -> Self {
        let Capacity { unknowns, equalities, .. } = capacity;
        Self {
            places: vec![Place::Free(0); unknowns],
            free: Vec::with_capacity(unknowns),
            coupled: 0,
            solved: Vec::with_capacity(equalities),
            rates: Lines::zeros(equalities, unknowns),
            offsets: vec![0.0; equalities],
            gathers: Vec::with_capacity(blocks_for(unknowns).max(1)),
            rows: Lines::zeros(equalities, unknowns),
            row: Packed::zeros(unknowns),
            terms: Vec::with_capacity(equalities),
        }
    }

    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, problem: &Problem) -> Result<(), Failure> {
        self.solved.clear();
        for (index, &target) in problem.equalities.iter().enumerate() {
            let given = problem.equality_rows.line(index);
            let (count, mut target) = (self.solved.len(), target);
            self.terms.clear();
            for (i, (&unknown, offset)) in self.solved.iter().zip(&self.offsets).enumerate() {
                let entry = flat(given)[unknown];
                if entry != 0.0 {
                    self.terms.push((-entry, i));
                    target -= entry * offset;
                }
            }
            add_rows(simd, &mut self.row.0, Some(given), self.terms.iter().copied(), &self.rows);
            let (mut size, mut best) = (simd.splat(0.0), ArgMax::above(simd, 0.0));
            for ((&given, &entry), &liking) in given.iter().zip(&self.row.0).zip(&problem.liking.0) {
                size = size.max(simd.load(given).abs());
                best.push(simd.load(entry).abs() * simd.load(liking));
            }
            let floor = DEPENDENT * size.spread_max().block().0[0];
            let Some((unknown, _)) = best.finish().filter(|&(unknown, _)| self.row[unknown].abs() > floor) else {
                if target.abs() <= CONSISTENT {
                    continue;
                }
                return Err(Failure::Infeasible);
            };
            let (inverse, stride) = (1.0 / self.row[unknown], self.rows.stride);
            let (earlier, own) = self.rows.data[..(count + 1) * stride].split_at_mut(count * stride);
            set_scaled(simd, own, inverse, &self.row.0);
            for (row, offset) in earlier.chunks_exact_mut(stride).zip(&mut self.offsets) {
                let factor = flat(row)[unknown];
                if factor != 0.0 {
                    add_scaled(simd, row, -factor, own);
                    *offset -= factor * target * inverse;
                }
            }
            self.offsets[count] = target * inverse;
            self.solved.push(unknown);
        }

        self.places.fill(Place::Free(0));
        for (i, &unknown) in self.solved.iter().enumerate() {
            self.places[unknown] = Place::Solved(i);
        }
        self.free.clear();
        for (unknown, place) in self.places.iter_mut().enumerate() {
            if let Place::Free(index) = place {
                *index = self.free.len();
                self.free.push(unknown);
            }
        }
        let blocks = blocks_for(self.free.len()).max(1);
        let (before, last) = self.free.split_at((blocks - 1) * LANES);
        let is_apart = !before.is_empty() && last.iter().all(|&unknown| !problem.couples(unknown));
        self.coupled = if is_apart { before.len() } else { self.free.len() };
        self.rates.set_len(self.coupled);
        self.gathers.clear();
        self.gathers.extend((0..blocks).map(|block| {
            let unknown = |lane: usize| self.free.get(block * LANES + lane).copied();
            let used = Block(std::array::from_fn(|lane| f64::from(unknown(lane).is_some())));
            (std::array::from_fn(|lane| unknown(lane).unwrap_or(0)), used)
        }));
        for i in 0..self.solved.len() {
            gather(simd, self.rates.line_mut(i), -1.0, flat(self.rows.line(i)), &self.gathers);
        }
        Ok(())
    }

    /// Writes `row·x` as `reduced·y + constant`, and returns the constant.
    #[inline(always)]
    pub fn reduce<S: Simd>(&self, simd: S, row: &[Block], reduced: &mut [Block]) -> f64 {
        if self.solved.is_empty() {
            reduced.copy_from_slice(&row[..reduced.len()]);
            return 0.0;
        }
        let row = flat(row);
        gather(simd, reduced, 1.0, row, &self.gathers);
        let mut constant = 0.0;
        let shares = self.solved.iter().map(|&unknown| row[unknown]).zip(&self.offsets).zip(0..);
        let terms = shares.filter(|((share, _), _)| *share != 0.0).map(|((share, offset), index)| {
            constant += share * offset;
            (share, index)
        });
        add_rows(simd, reduced, None, terms, &self.rates);
        constant
    }

    /// The same for the row that picks out one unknown.
    #[inline(always)]
    pub fn reduce_unit(&self, unknown: usize, reduced: &mut [Block]) -> f64 {
        match self.places[unknown] {
            Place::Free(index) => {
                reduced.fill(Block::default());
                flat_mut(reduced)[index] = 1.0;
                0.0
            }
            Place::Solved(index) => {
                let (coupled, apart) = reduced.split_at_mut(self.rates.stride);
                coupled.copy_from_slice(self.rates.line(index));
                apart.first_mut().into_iter().for_each(|block| *block = Block::default());
                self.offsets[index]
            }
        }
    }
}

/// Writes a multiple of a row's free entries. Each block is stored whole, since it will soon be loaded whole.
#[inline(always)]
fn gather<S: Simd>(simd: S, target: &mut [Block], factor: f64, row: &[f64], gathers: &[([usize; LANES], Block)]) {
    for (block, &([a, b, c, d], used)) in target.iter_mut().zip(gathers) {
        let entries = simd.load(Block([row[a], row[b], row[c], row[d]]));
        *block = (entries * (simd.load(used) * simd.splat(factor))).block();
    }
}
