//! What weights and multipliers prove about a program, from its own entries.

use super::program::Program;
use super::shape::{Shaped, add_columns, add_lines, room_for};
use crate::dense::{Lines, Packed, flat};
use crate::simd::{LANES, Vector};

/// A fault this small is not worth measuring against the size of its terms, which could only lower it.
const SLIGHT: f64 = 1e-9;

/// Vast weights shrink a row's fault by no more than this, or any point could be reached with them.
const MOST_EXCUSED: f64 = 1e3;

#[derive(Debug)]
pub(super) struct Scratch {
    /// By row, and by column.
    values: Packed,
    gains: Packed,
    zeros: Packed,
    /// Rows with their shares.
    combination: Vec<(f64, usize)>,
    /// The program's rows, of which only those that are `copied` are up to date.
    rows: Lines,
    copied: Vec<bool>,
}

impl Scratch {
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        let (height, width) = room_for(rows, columns);
        Self {
            values: Packed::zeros(height * LANES),
            gains: Packed::zeros(width * LANES),
            zeros: Packed::zeros(width * LANES),
            combination: Vec::with_capacity(rows + 2),
            rows: Lines::zeros(rows, width * LANES),
            copied: vec![false; rows],
        }
    }

    /// Forgets the last program's rows.
    pub fn begin(&mut self, program: &Program) {
        self.copied.fill(false);
        self.rows.stride = program.shape().1;
    }
}

/// What multipliers prove.
pub(super) struct Proof {
    /// The upper bound on `direction·point`.
    pub bound: f64,
    /// How far they are from proving it.
    pub residual: f64,
    /// Huge multipliers mean that the bound itself moves with the last digits of the data. Its gap is divided by this.
    pub leverage: f64,
}

impl Scratch {
    /// How far weights are from being feasible, and from reaching a point.
    #[inline(always)]
    pub fn primal_fault<S: Shaped>(
        &mut self,
        simd: S,
        program: &Program,
        point: [f64; 2],
        weights: impl Iterator<Item = (usize, f64)> + Clone,
    ) -> f64 {
        let height = simd.height(program.matrix.stride);
        let (values, terms) = (&mut self.values.0[..height], weights.clone().map(|(column, weight)| (weight, column)));
        add_columns(simd, values, &program.constant.0, terms, &program.matrix.data);
        let (mut excess, mut sum) = (simd.splat(0.0), simd.splat(0.0));
        let bounds = program.lower.0[..height].iter().zip(&program.upper.0[..height]);
        for (&value, (&lower, &upper)) in values.iter().zip(bounds) {
            let value = simd.load(value);
            (excess, sum) = (excess.max((simd.load(lower) - value).max(value - simd.load(upper))), sum + value);
        }
        let (excess, sum) = (excess.spread_max().block().0[0], sum.sum());
        if !sum.is_finite() {
            return f64::INFINITY;
        }
        let values = &flat(values)[..program.rows];
        let miss = |row: usize| point.get(row).map_or(0.0, |coordinate| (values[row] - coordinate).abs());
        let unscaled = excess.max(miss(0)).max(miss(1));
        if unscaled < SLIGHT && weights.clone().all(|(_, weight)| weight > -SLIGHT) {
            return unscaled;
        }
        let (lowest, highest) = weights.clone().fold((0f64, 1f64), |(low, high), (_, x)| (low.min(x), high.max(x)));
        let scaled = |(row, &value): (usize, &f64)| {
            let terms = weights.clone().map(|(column, weight)| program.matrix.at(column, row) * weight);
            miss(row).max(program.lower[row] - value).max(value - program.upper[row]) / size(terms).min(MOST_EXCUSED)
        };
        values.iter().enumerate().map(scaled).fold(-lowest / highest, f64::max)
    }

    #[inline(always)]
    pub fn dual_bound<S: Shaped>(
        &mut self,
        simd: S,
        program: &Program,
        direction: [f64; 2],
        multipliers: impl Iterator<Item = (usize, f64)>,
    ) -> Proof {
        let Self { combination, rows, copied, .. } = self;
        combination.clear();
        combination.extend([(direction[0], 0), (direction[1], 1)]);
        let (mut bound, mut largest) = (0.0, 0.0);
        for (row, rate) in multipliers {
            let limit = if rate > 0.0 { program.upper[row] } else { program.lower[row] };
            if limit.is_finite() && rate != 0.0 {
                combination.push((-rate, row));
                bound += rate * limit;
                largest = if rate.abs() > largest { rate.abs() } else { largest };
            }
        }
        for &(share, row) in combination.iter() {
            bound += share * program.constant[row];
            if !std::mem::replace(&mut copied[row], true) {
                program.copy_row(row, rows.cleared(row, program.columns));
            }
        }
        let (gains, terms) = (&mut self.gains.0[..simd.width(rows.stride)], combination.iter().copied());
        add_lines(simd, gains, Some(&self.zeros.0), terms, &rows.data);
        let mut most = simd.splat(0.0);
        for &gain in gains.iter() {
            most = most.max(simd.load(gain));
        }
        let mut residual = most.spread_max().block().0[0];
        if residual > SLIGHT {
            let scaled = |(column, gain): (usize, &f64)| {
                gain / size(combination.iter().map(|&(share, row)| share * rows.at(row, column)))
            };
            residual = flat(gains).iter().enumerate().map(scaled).fold(0.0, f64::max);
        }
        let residual = if bound.is_finite() { residual } else { f64::INFINITY };
        Proof { bound, residual, leverage: (1e-3 * largest).max(1.0) }
    }
}

/// The largest term, or 1.
fn size(terms: impl Iterator<Item = f64>) -> f64 {
    terms.fold(1.0, |size, term| size.max(term.abs()))
}
