//! The boundary walk: parametric simplex with the shadow-vertex rule.
//!
//! The objective turns once round, through four sectors. In each it is `axis + slope·across` with the slope running
//! from -1 to 1, where `across` is `axis` turned a quarter anticlockwise. A column enters when the objective passes its
//! normal, and the step that it takes is a piece of the boundary.

use super::simplex::DUAL_TOLERANCE;
use super::{Basis, Boundary, Failure, Program, Solver};
use crate::dense::blocks_for;
use crate::simd::{ArgMax, Simd, Vector, dispatch};

/// Slopes of the first objective, which no edge is likely to face. The later ones are for retries.
const FIRST_SLOPES: [f64; 3] = [0.301_637_594_172_83, -0.577_215_664_901_53, 0.739_085_133_215_16];
/// A sound walk ends this close to where it began.
const CLOSURE: f64 = 1e-7;

impl Solver {
    /// Finds the polygon. With `warm`, the search for the first vertex starts from the last walk's, which is checked
    /// and repaired. A walk that fails is retried cold from another direction.
    pub fn walk(&mut self, program: &Program, warm: bool, boundary: &mut Boundary) -> Result<(), Failure> {
        let mut start = std::mem::replace(&mut self.start, Basis::with_capacity(0));
        let warm = warm && start.size == program.size();
        let mut outcome = Err(Failure::Numerical);
        for (attempt, slope) in FIRST_SLOPES.into_iter().enumerate() {
            let warm = warm && attempt == 0;
            outcome = dispatch!(|simd| self.walk_with(simd, program, slope, warm, &mut start, boundary));
            if outcome.is_ok() || (outcome == Err(Failure::Infeasible) && !warm) {
                break;
            }
        }
        if outcome.is_err() {
            start.size = (0, 0);
            boundary.clear();
        }
        self.start = start;
        outcome
    }

    #[inline(always)]
    fn walk_with<S: Simd>(
        &mut self,
        simd: S,
        program: &Program,
        first_slope: f64,
        warm: bool,
        start: &mut Basis,
        boundary: &mut Boundary,
    ) -> Result<(), Failure> {
        self.begin_with(simd, program, warm.then_some(start))?;
        self.maximise(simd, program, [1.0, first_slope])?;
        start.save(&self.tableau);
        boundary.begin(&self.tableau);
        let first = self.tableau.point;
        for sector in 0..5 {
            let last_slope = if sector == 4 { first_slope } else { 1.0 };
            while let Some(column) = self.next_column(simd, sector, last_slope) {
                boundary.prepare(&self.tableau, column);
                self.step_with(simd, program, column)?;
                boundary.record(&self.tableau)?;
            }
        }
        let last = self.tableau.point;
        let closed = (last[0] - first[0]).abs() + (last[1] - first[1]).abs() < CLOSURE;
        if closed { Ok(()) } else { Err(Failure::Numerical) }
    }

    /// The column whose normal the objective passes next, if that is before `last_slope`. Near-ties go to the column
    /// that moves the point fastest, so that one whose heading is only rounding never enters.
    #[inline(always)]
    fn next_column<S: Simd>(&self, simd: S, sector: usize, last_slope: f64) -> Option<usize> {
        let tableau = &self.tableau;
        let (axis, across) = (&tableau.heading[sector % 2], &tableau.heading[1 - sector % 2]);
        let (axis_sign, across_sign) = [(1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0)][sector % 4];
        let (zero, never) = (simd.splat(0.0), simd.splat(f64::NEG_INFINITY));
        let mut best = ArgMax::above(simd, -last_slope);
        let movable = &tableau.movable.0[..blocks_for(tableau.columns)];
        for ((&along, &sideways), &movable) in axis.0.iter().zip(&across.0).zip(movable) {
            let along = simd.load(along) * simd.splat(axis_sign) - simd.splat(DUAL_TOLERANCE);
            let sideways = simd.load(sideways) * (simd.load(movable) * simd.splat(across_sign));
            best.push(sideways.if_above(zero, along / sideways, never));
        }
        let (column, score) = best.finish()?;
        if !self.is_stalled() {
            return Some(column);
        }
        let tied = |other: usize| {
            let sideways = across[other] * across_sign;
            sideways > 1e-9 && axis[other] * axis_sign - score * sideways > -DUAL_TOLERANCE
        };
        self.first_column(tied).or(Some(column))
    }
}
