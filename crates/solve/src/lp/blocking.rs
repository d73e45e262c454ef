//! The ratio test: which slot of the tableau ends a step, and how long that step is.

use super::shape::Shaped;
use super::tableau::{PRIMAL_TOLERANCE, Tableau};
use crate::arg_max::{ArgMax, RESOLUTION};
use crate::simd::{LANES, Vector};
use std::ops::Range;

impl Tableau {
    /// The slot that first meets a bound as the followed column moves. Near-ties go to the larger rate (Harris's rule).
    ///
    /// It is mostly a weight, whose rate is known early. So the rows are only checked at first, which the processor does
    /// not wait for.
    #[inline(always)]
    pub fn blocking_slot<S: Shaped>(&self, simd: S) -> Option<usize> {
        let (height, mut best) = (self.height(simd), ArgMax::above(simd, 0.0));
        for blocks in self.weight_blocks(simd) {
            self.race(
                simd,
                blocks,
                #[inline(always)]
                |speed, room| best.push(speed / room),
            );
        }
        let weight = best.finish().map(|(index, score)| (height * LANES + index, score));
        if let Some((slot, score)) = weight
            && self.rows_allow(simd, 1.0 / score)
        {
            return Some(slot);
        }
        let mut best = ArgMax::above(simd, 0.0);
        self.race(
            simd,
            0..height,
            #[inline(always)]
            |speed, room| best.push(speed / room),
        );
        let row = best.finish().filter(|row| weight.is_none_or(|weight| row.1 >= weight.1));
        row.or(weight).map(|(slot, _)| slot)
    }

    /// Whether a step of this length leaves every row within the tolerance of its bounds.
    #[inline(always)]
    fn rows_allow<S: Shaped>(&self, simd: S, step: f64) -> bool {
        let (height, mut worst) = (self.height(simd), simd.splat(0.0));
        let (rate, value) = (&self.rate.0[..height], &self.value.0[..height]);
        let (lower, upper) = (&self.lower.0[..height], &self.upper.0[..height]);
        for block in 0..height {
            let value = simd.load(rate[block]).mul_add(simd.splat(step), simd.load(value[block]));
            worst = (simd.load(lower[block]) - value).max(value - simd.load(upper[block])).max(worst);
        }
        !worst.any_above(simd.splat(PRIMAL_TOLERANCE))
    }

    /// Whether [`Self::blocking_slot`] would give this slot, or one that ties with it.
    #[inline(always)]
    pub fn blocks_first<S: Shaped>(&self, simd: S, slot: usize) -> bool {
        if slot >= self.first_weight + self.basic.len() {
            return false;
        }
        let (rate, value) = (self.rate[slot], self.value[slot]);
        let room = if rate > 0.0 { self.upper[slot] - value } else { value - self.lower[slot] };
        let score = rate.abs() / (room.max(0.0) + PRIMAL_TOLERANCE);
        let (bar, mut worst) = (simd.splat(-score * (1.0 + 2.0 * RESOLUTION)), simd.splat(0.0));
        let [usual, rest] = self.weight_blocks(simd);
        for blocks in [0..usual.end, rest] {
            self.race(
                simd,
                blocks,
                #[inline(always)]
                |speed, room| worst = bar.mul_add(room, speed).max(worst),
            );
        }
        rate.abs() > self.negligible && score > 0.0 && !worst.any_above(simd.splat(0.0))
    }

    /// Block by block: the slots' speeds toward their bounds, and the room that they have.
    #[inline(always)]
    fn race<S: Shaped>(&self, simd: S, blocks: Range<usize>, mut take: impl FnMut(S::Vector, S::Vector)) {
        if blocks.is_empty() {
            return;
        }
        let (zero, slack, negligible) = (simd.splat(0.0), simd.splat(PRIMAL_TOLERANCE), simd.splat(self.negligible));
        let (rate, value) = (&self.rate.0[blocks.clone()], &self.value.0[blocks.clone()]);
        let (lower, upper) = (&self.lower.0[blocks.clone()], &self.upper.0[blocks]);
        for block in 0..rate.len() {
            let (rate, value) = (simd.load(rate[block]), simd.load(value[block]));
            let room = rate.if_negative(value - simd.load(lower[block]), simd.load(upper[block]) - value);
            take(rate.abs().above_or_zero(negligible), room.max(zero) + slack);
        }
    }

    /// How far the followed column can move before `slot` meets a bound.
    #[inline(always)]
    pub fn room(&self, slot: usize) -> f64 {
        let rate = self.rate[slot];
        let bound = if rate > 0.0 { self.upper[slot] } else { self.lower[slot] };
        ((bound - self.value[slot]) / rate).max(0.0)
    }
}
