//! A condensed simplex tableau for bounded variables.
//!
//! Variables `0..columns` are the weights, and `columns + r` is the value of row `r`. Each tableau row holds a basic
//! variable. Each tableau column holds a variable at rest on a bound, and gives the rate of every basic variable as
//! that one leaves its bound. Columns are contiguous, which suits both the ratio test and the pivot.

use super::Program;
use crate::dense::{Lines, Packed, add_scaled, blocks_for, flat, flat_mut, with_fixed_length};
use crate::simd::{ArgMax, Block, LANES, Simd, Vector};

/// How far a step may carry a basic variable past its bound, in order to pivot on a larger entry.
pub(super) const PRIMAL_TOLERANCE: f64 = 1e-11;
/// Rates below this are rounding, unless a retry says otherwise.
pub(super) const NEGLIGIBLE_RATE: f64 = 1e-11;

/// A variable at rest.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rest {
    pub variable: usize,
    /// On its bound, to within the tolerance.
    pub value: f64,
    /// +1 on the lower bound, -1 on the upper.
    pub sign: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Tableau {
    pub rows: usize,
    pub columns: usize,
    pub rates: Lines,
    pub basic: Vec<u32>,
    pub value: Packed,
    pub lower: Packed,
    pub upper: Packed,
    pub resting: Vec<Rest>,
    /// By column: 0 for an equality, which never leaves its bound, and otherwise 1.
    pub movable: Packed,
    /// The columns in which a row, not a weight, rests.
    pub tight: Vec<usize>,
    /// By axis and column: the rate of the point in the plane.
    pub heading: [Packed; 2],
    pub point: [f64; 2],
    /// No row blocks with a smaller rate than this.
    pub negligible: f64,
    pivot_column: Packed,
    pivot_row: Packed,
}

impl Tableau {
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        let (by_row, by_column) = (Packed::zeros(rows), Packed::zeros(columns));
        Self {
            rows: 0,
            columns: 0,
            rates: Lines::zeros(columns, rows),
            basic: vec![0; by_row.len()],
            value: by_row.clone(),
            lower: by_row.clone(),
            upper: by_row.clone(),
            resting: vec![Rest::default(); columns],
            movable: by_column.clone(),
            tight: Vec::with_capacity(rows),
            heading: [by_column.clone(), by_column.clone()],
            point: [0.0; 2],
            negligible: NEGLIGIBLE_RATE,
            pivot_column: by_row,
            pivot_row: by_column,
        }
    }

    /// The basis in which every weight is zero.
    #[inline(always)]
    pub fn load(&mut self, program: &Program) {
        let (rows, columns) = program.size();
        (self.rows, self.columns) = (rows, columns);
        self.rates.stride = program.matrix.stride;
        let used = columns * self.rates.stride;
        self.rates.data[..used].copy_from_slice(&program.matrix.data[..used]);
        self.value.copy_from_slice(&program.constant);
        self.lower.copy_from_slice(&program.lower);
        self.upper.copy_from_slice(&program.upper);
        for (row, basic) in self.basic.iter_mut().enumerate() {
            *basic = (columns + row) as u32;
        }
        for (variable, rest) in self.resting[..columns].iter_mut().enumerate() {
            *rest = Rest { variable, value: 0.0, sign: 1.0 };
        }
        self.movable.fill(0.0);
        self.movable[..columns].fill(1.0);
        self.pivot_row.fill(0.0);
        for (axis, heading) in self.heading.iter_mut().enumerate() {
            heading.fill(0.0);
            for (column, rate) in heading[..columns].iter_mut().enumerate() {
                *rate = program.matrix.at(column, axis);
            }
        }
        self.tight.clear();
        self.point = [program.constant[0], program.constant[1]];
    }

    #[inline(always)]
    pub fn bounds(&self, program: &Program, variable: usize) -> (f64, f64) {
        match variable.checked_sub(self.columns) {
            Some(row) => (program.lower[row], program.upper[row]),
            None => (0.0, f64::INFINITY),
        }
    }

    #[inline(always)]
    pub fn heading_of(&self, column: usize) -> [f64; 2] {
        [self.heading[0][column], self.heading[1][column]]
    }

    /// Each tight row, with the rate of the point along `direction` as that row's bounds rise.
    #[inline(always)]
    pub fn multipliers(&self, direction: [f64; 2]) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.tight.iter().map(move |&tight| {
            let ([x, y], rest) = (self.heading_of(tight), self.resting[tight]);
            (rest.variable - self.columns, rest.sign * (direction[0] * x + direction[1] * y))
        })
    }

    /// The row that first meets a bound as `column` moves. Near-ties go to the larger rate (Harris's rule).
    #[inline(always)]
    pub fn blocking_row<S: Simd>(&self, simd: S, column: usize) -> Option<usize> {
        let (zero, slack, negligible) = (simd.splat(0.0), simd.splat(PRIMAL_TOLERANCE), simd.splat(self.negligible));
        let mut best = ArgMax::above(simd, 0.0);
        let bounds = self.lower.0.iter().zip(&self.upper.0);
        for ((&rate, &value), (&lower, &upper)) in self.rates.line(column).iter().zip(&self.value.0).zip(bounds) {
            let (rate, value) = (simd.load(rate), simd.load(value));
            let room = rate.if_above(zero, simd.load(upper) - value, value - simd.load(lower));
            let speed = rate.abs();
            best.push(speed.if_above(negligible, speed, zero) / (room.max(zero) + slack));
        }
        best.finish().map(|(row, _)| row)
    }

    /// How far `column` can move before `row` meets a bound.
    #[inline(always)]
    pub fn room(&self, row: usize, column: usize) -> f64 {
        let rate = self.rates.at(column, row);
        let bound = if rate > 0.0 { self.upper[row] } else { self.lower[row] };
        ((bound - self.value[row]) / rate).max(0.0)
    }

    /// Moves the variable of `column` off its bound by `step`.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, column: usize, step: f64) {
        add_scaled(simd, &mut self.value.0, step, self.rates.line(column));
        let heading = self.heading_of(column);
        self.point = [self.point[0] + step * heading[0], self.point[1] + step * heading[1]];
        let rest = &mut self.resting[column];
        rest.value += rest.sign * step;
    }

    /// Notes that the variable of `column` has crossed to its other bound.
    #[inline(always)]
    pub fn turn_round(&mut self, column: usize) {
        self.resting[column].sign *= -1.0;
        for rate in flat_mut(self.rates.line_mut(column)) {
            *rate = -*rate;
        }
        self.heading[0][column] *= -1.0;
        self.heading[1][column] *= -1.0;
    }

    /// Makes the variable of `column` basic, and rests that of `row` on the side that `sign` names.
    #[inline(always)]
    pub fn pivot<S: Simd>(&mut self, simd: S, program: &Program, row: usize, column: usize, sign: f64) {
        let entering = self.resting[column];
        let inverse = 1.0 / self.rates.at(column, row);
        let heading = self.heading_of(column);
        let stride = self.rates.stride;

        // With this entry in the pivot row, one rank-one update also rewrites that row for the entering variable.
        let own_rate = entering.sign * inverse;
        let mut position = simd.load(Block([0.0, 1.0, 2.0, 3.0])) - simd.splat(row as f64);
        for (scaled, &rates) in self.pivot_column.0.iter_mut().zip(self.rates.line(column)) {
            let elsewhere = simd.load(rates) * simd.splat(inverse);
            *scaled = position.abs().if_above(simd.splat(0.5), elsewhere, simd.splat(1.0 + own_rate)).block();
            position = position + simd.splat(LANES as f64);
        }
        let rates = &mut self.rates.data[..self.columns * stride];
        let (scaled, saved_row) = (&self.pivot_column.0[..stride], &mut self.pivot_row[..]);
        with_fixed_length!(stride, |N| eliminate::<S, N>(simd, rates, scaled, row, saved_row), {
            for (line, saved) in rates.chunks_exact_mut(stride).zip(saved_row) {
                *saved = flat(line)[row];
                if *saved != 0.0 {
                    add_scaled(simd, line, -*saved, scaled);
                }
            }
        });
        let line = self.rates.line_mut(column);
        for (rates, &scaled) in line.iter_mut().zip(scaled) {
            *rates = (simd.load(scaled) * simd.splat(sign)).block();
        }
        flat_mut(line)[row] = own_rate * sign;
        let blocks = blocks_for(self.columns);
        for (rates, along) in self.heading.iter_mut().zip(heading) {
            add_scaled(simd, &mut rates.0[..blocks], -along * inverse, &self.pivot_row.0);
            rates[column] = along * inverse * sign;
        }

        let leaving = self.basic[row] as usize;
        self.resting[column] = Rest { variable: leaving, value: self.value[row], sign };
        let (lower, upper) = self.bounds(program, leaving);
        self.movable[column] = f64::from(upper > lower);
        self.basic[row] = entering.variable as u32;
        self.value[row] = entering.value;
        (self.lower[row], self.upper[row]) = self.bounds(program, entering.variable);
        match (entering.variable >= self.columns, leaving >= self.columns) {
            (false, true) => self.tight.push(column),
            (true, false) => self.tight.retain(|&other| other != column),
            _ => {}
        }
    }
}

/// Subtracts from each column its entry in `row` times `scaled`, and saves those entries.
#[inline(always)]
fn eliminate<S: Simd, const N: usize>(simd: S, rates: &mut [Block], scaled: &[Block], row: usize, saved: &mut [f64]) {
    let mut held = [simd.splat(0.0); N];
    for (held, &block) in held.iter_mut().zip(&scaled[..N]) {
        *held = simd.load(block);
    }
    let row = row.min(N * LANES - 1);
    for (line, saved) in rates.as_chunks_mut::<N>().0.iter_mut().zip(saved) {
        *saved = flat(line)[row];
        let factor = simd.splat(*saved);
        for (block, &held) in line.iter_mut().zip(&held) {
            *block = (simd.load(*block) - factor * held).block();
        }
    }
}
