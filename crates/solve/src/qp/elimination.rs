//! Solves the equalities for some unknowns in terms of the rest, by Gauss-Jordan elimination.

use super::{Capacity, Failure, Problem};
use crate::dense::{Lines, Packed, add_combination, add_scaled, flat, flat_mut, largest, scale};
use crate::simd::{Block, Simd};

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
    pub solved: Vec<usize>,
    pub rates: Lines,
    pub offsets: Vec<f64>,
    rows: Lines,
    row: Packed,
    weights: Vec<f64>,
}

impl Elimination {
    pub fn new(capacity: Capacity) -> Self {
        let Capacity { unknowns, equalities, .. } = capacity;
        Self {
            places: vec![Place::Free(0); unknowns],
            free: Vec::with_capacity(unknowns),
            solved: Vec::with_capacity(equalities),
            rates: Lines::zeros(equalities, unknowns),
            offsets: vec![0.0; equalities],
            rows: Lines::zeros(equalities, unknowns),
            row: Packed::zeros(unknowns),
            weights: vec![0.0; equalities],
        }
    }

    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, problem: &Problem) -> Result<(), Failure> {
        self.solved.clear();
        for (index, &target) in problem.equalities.iter().enumerate() {
            let given = problem.equality_rows.line(index);
            let count = self.solved.len();
            let mut target = target;
            for (i, &unknown) in self.solved.iter().enumerate() {
                self.weights[i] = -flat(given)[unknown];
                target += self.weights[i] * self.offsets[i];
            }
            self.row.0.copy_from_slice(given);
            add_combination(simd, &mut self.row.0, &self.weights[..count], &self.rows, 0);
            let size = largest(simd, given, 0.0).map_or(0.0, |(_, size)| size);
            let Some((unknown, _)) = largest(simd, &self.row.0, DEPENDENT * size) else {
                if target.abs() <= CONSISTENT {
                    continue;
                }
                return Err(Failure::Infeasible);
            };
            let inverse = 1.0 / self.row[unknown];
            scale(simd, &mut self.row.0, inverse);
            for i in 0..count {
                let factor = self.rows.at(i, unknown);
                if factor != 0.0 {
                    add_scaled(simd, self.rows.line_mut(i), -factor, &self.row.0);
                    self.offsets[i] -= factor * target * inverse;
                }
            }
            self.rows.line_mut(count).copy_from_slice(&self.row.0);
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
        self.rates.set_len(self.free.len());
        for i in 0..self.solved.len() {
            let row = flat(self.rows.line(i));
            for (rate, &unknown) in self.rates.cleared(i, self.free.len()).iter_mut().zip(&self.free) {
                *rate = -row[unknown];
            }
        }
        Ok(())
    }

    /// Writes `row·x` as `reduced·y + constant`, and returns the constant.
    #[inline(always)]
    pub fn reduce<S: Simd>(&mut self, simd: S, row: &[Block], reduced: &mut [Block]) -> f64 {
        let row = flat(row);
        if let Some(padded) = reduced.last_mut() {
            *padded = Block::default();
        }
        for (entry, &unknown) in flat_mut(reduced).iter_mut().zip(&self.free) {
            *entry = row[unknown];
        }
        let mut constant = 0.0;
        for ((weight, &unknown), offset) in self.weights.iter_mut().zip(&self.solved).zip(&self.offsets) {
            *weight = row[unknown];
            constant += *weight * offset;
        }
        add_combination(simd, reduced, &self.weights[..self.solved.len()], &self.rates, 0);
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
                reduced.copy_from_slice(self.rates.line(index));
                self.offsets[index]
            }
        }
    }
}
