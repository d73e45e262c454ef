//! The shadow-vertex rule: which column enters as the objective of a [walk](super::walk) turns.

use super::shape::Shaped;
use super::simplex::DUAL_TOLERANCE;
use super::tableau::Tableau;
use crate::arg_max::ArgMax;
use crate::dense::{dot, flat};
use crate::simd::Vector;

/// A column that was expected to enter does, unless another improves the objective faster by this much.
const TIE: f64 = 1e-13;
/// By sector: the signs of the headings that its axis and the direction across it are.
static SIGNS: [(f64, f64); 4] = [(1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0)];

impl<S: Shaped> Tableau<'_, S> {
    /// The sector whose extreme point is likely to be the fewest steps away: that which most columns lead away from.
    #[inline(always)]
    pub fn nearest_sector(&self) -> usize {
        let (x, y) = (dot(self.simd, self.heading(0), self.movable), dot(self.simd, self.heading(1), self.movable));
        if x.abs() >= y.abs() { 2 * usize::from(x > 0.0) } else { 1 + 2 * usize::from(y > 0.0) }
    }

    /// The column whose normal the objective passes next, if that is before `last_slope`, with the slopes at which the
    /// objective faces that normal and is past it by the tolerance. Near-ties go to the column that moves the point
    /// fastest, so that one whose heading is only rounding never enters.
    #[inline(always)]
    pub fn next_column(&self, sector: usize, last_slope: f64, likely: usize) -> Option<(usize, [f64; 2])> {
        let (simd, axis, across) = (self.simd, self.heading(sector % 2), self.heading(1 - sector % 2));
        let (axis_sign, across_sign) = SIGNS[sector % 4];
        let blocks = || axis.iter().zip(across).zip(&*self.movable);
        let (column, score) = 'found: {
            if likely < self.tally.columns {
                // It is next if no other column improves the objective at the slope where it does.
                let sideways = flat(across)[likely] * across_sign * flat(self.movable)[likely];
                let (score, mut worst) =
                    ((flat(axis)[likely] * axis_sign - DUAL_TOLERANCE) / sideways, simd.splat(0.0));
                let objective = (simd.splat(axis_sign), simd.splat(-score * across_sign));
                for ((&along, &sideways), &movable) in blocks() {
                    let rate = simd.load(sideways).mul_add(objective.1, simd.load(along) * objective.0);
                    worst = (rate * simd.load(movable)).max(worst);
                }
                if sideways > 0.0 && score > -last_slope && !worst.any_above(simd.splat(DUAL_TOLERANCE + TIE)) {
                    break 'found (likely, score);
                }
            }
            let mut best = ArgMax::above(simd, -last_slope);
            for ((&along, &sideways), &movable) in blocks() {
                let along = simd.load(along).mul_add(simd.splat(axis_sign), simd.splat(-DUAL_TOLERANCE));
                let sideways = simd.load(sideways) * (simd.load(movable) * simd.splat(across_sign));
                best.push_quotients(along, sideways);
            }
            best.finish()?
        };
        let (axis, across) = (flat(axis), flat(across));
        let slopes = [-(axis[column] * axis_sign) / (across[column] * across_sign), -score];
        if !self.is_stalled() {
            return Some((column, slopes));
        }
        let tied = move |other: usize| {
            let sideways = across[other] * across_sign;
            sideways > 1e-9 && axis[other] * axis_sign - score * sideways > -DUAL_TOLERANCE
        };
        Some((self.first_column(tied).unwrap_or(column), slopes))
    }
}
