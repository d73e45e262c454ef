//! The ratio test: which slot of the tableau ends a step, and how long that step is.

use super::shape::Shaped;
use super::tableau::{PRIMAL_TOLERANCE, Tableau};
use crate::arg_max::{ArgMax, RESOLUTION};
use crate::dense::flat;
use crate::simd::{LANES, Vector};
use std::ops::Range;
use std::sync::atomic::{Ordering, compiler_fence};

impl<S: Shaped> Tableau<'_, S> {
    /// The slot that first meets a bound as the followed column moves. Near-ties go to the larger rate (Harris's rule).
    ///
    /// It is mostly a weight, whose rate is known early. So the rows are only checked at first, which the processor does
    /// not wait for.
    #[inline(always)]
    pub fn blocking_slot<const FEASIBLE: bool>(&self) -> Option<usize> {
        let (simd, height) = (self.simd, self.height);
        let mut best = ArgMax::above(simd, 0.0);
        for blocks in self.weight_blocks() {
            if FEASIBLE {
                // The only bound of a weight is then zero.
                let (zero, slack) = (simd.splat(0.0), simd.splat(PRIMAL_TOLERANCE));
                for block in blocks {
                    let speed = (zero - simd.load(self.rate[block])).above_or_zero(simd.splat(self.tally.negligible));
                    best.push(speed / (simd.load(self.value[block]).max(zero) + slack));
                }
            } else {
                self.race(
                    blocks,
                    #[inline(always)]
                    |speed, room| best.push(speed / room),
                );
            }
        }
        let weight = best.finish().map(|(index, score)| (height * LANES + index, score));
        if let Some((slot, score)) = weight
            && self.rows_allow(1.0 / score)
        {
            return Some(slot);
        }
        // Or else the compiler saves all that the check has loaded, in every step.
        compiler_fence(Ordering::SeqCst);
        let mut best = ArgMax::above(simd, 0.0);
        self.race(
            0..height,
            #[inline(always)]
            |speed, room| best.push(speed / room),
        );
        let row = best.finish().filter(|row| weight.is_none_or(|weight| row.1 >= weight.1));
        row.or(weight).map(|(slot, _)| slot)
    }

    /// Whether a step of this length leaves every row within the tolerance of its bounds.
    #[inline(always)]
    fn rows_allow(&self, step: f64) -> bool {
        let (simd, height) = (self.simd, self.height);
        let mut worst = simd.splat(0.0);
        let (rate, value) = (&self.rate[..height], &self.value[..height]);
        let (lower, upper) = (&self.lower[..height], &self.upper[..height]);
        for block in 0..height {
            let value = simd.load(rate[block]).mul_add(simd.splat(step), simd.load(value[block]));
            worst = (simd.load(lower[block]) - value).max(value - simd.load(upper[block])).max(worst);
        }
        !worst.any_above(simd.splat(PRIMAL_TOLERANCE))
    }

    /// Whether [`Self::blocking_slot`] would give this slot, or one that ties with it.
    #[inline(always)]
    pub fn blocks_first(&self, slot: usize) -> bool {
        if slot >= self.first_weight() + self.tally.count {
            return false;
        }
        let (simd, rate, value) = (self.simd, flat(self.rate)[slot], flat(self.value)[slot]);
        let room = if rate > 0.0 { flat(self.upper)[slot] - value } else { value - flat(self.lower)[slot] };
        let score = rate.abs() / (room.max(0.0) + PRIMAL_TOLERANCE);
        let (bar, mut worst) = (simd.splat(-score * (1.0 + 2.0 * RESOLUTION)), simd.splat(0.0));
        let [usual, rest] = self.weight_blocks();
        for blocks in [0..usual.end, rest] {
            self.race(
                blocks,
                #[inline(always)]
                |speed, room| worst = bar.mul_add(room, speed).max(worst),
            );
        }
        rate.abs() > self.tally.negligible && score > 0.0 && !worst.any_above(simd.splat(0.0))
    }

    /// Block by block: the slots' speeds toward their bounds, and the room that they have.
    #[inline(always)]
    fn race(&self, blocks: Range<usize>, mut take: impl FnMut(S::Vector, S::Vector)) {
        if blocks.is_empty() {
            return;
        }
        let simd = self.simd;
        let (zero, slack, negligible) =
            (simd.splat(0.0), simd.splat(PRIMAL_TOLERANCE), simd.splat(self.tally.negligible));
        let (rate, value) = (&self.rate[blocks.clone()], &self.value[blocks.clone()]);
        let (lower, upper) = (&self.lower[blocks.clone()], &self.upper[blocks]);
        for block in 0..rate.len() {
            let (rate, value) = (simd.load(rate[block]), simd.load(value[block]));
            let room = rate.if_negative(value - simd.load(lower[block]), simd.load(upper[block]) - value);
            take(rate.abs().above_or_zero(negligible), room.max(zero) + slack);
        }
    }

    /// How far the followed column can move before `slot` meets a bound.
    #[inline(always)]
    pub fn room(&self, slot: usize) -> f64 {
        let rate = flat(self.rate)[slot];
        let bound = if rate > 0.0 { flat(self.upper)[slot] } else { flat(self.lower)[slot] };
        ((bound - flat(self.value)[slot]) / rate).max(0.0)
    }
}
