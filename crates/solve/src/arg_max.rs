//! The position of the largest of a run of scores, without branching.

use crate::simd::{Block, LANES, Simd, Vector};

/// The most scores in a [short](Simd::SHORT) run. Their positions take seven bits.
const MOST: usize = 128;
const POSITION_BITS: u64 = MOST as u64 - 1;
/// Scores of a short run tie if they differ by less than this share.
pub(crate) const RESOLUTION: f64 = MOST as f64 * f64::EPSILON;

/// By block: its positions, as the bits of numbers. They are inverted, so the first of equal positive scores wins.
const POSITIONS: [Block; MOST / LANES] = {
    let (mut blocks, mut position) = ([Block([0.0; LANES]); MOST / LANES], 0);
    while position < MOST {
        blocks[position / LANES].0[position % LANES] = f64::from_bits(POSITION_BITS - position as u64);
        position += 1;
    }
    blocks
};

/// In a short run each score carries its position in its last bits, so one maximum finds both.
pub(crate) struct ArgMax<S: Simd> {
    simd: S,
    floor: f64,
    blocks: usize,
    best: S::Vector,
    best_index: S::Vector,
    index: S::Vector,
}

impl<S: Simd> ArgMax<S> {
    /// Only scores above `floor` count.
    #[inline(always)]
    pub fn above(simd: S, floor: f64) -> Self {
        let (index, best) = (simd.load(Block([0.0, 1.0, 2.0, 3.0])), if S::SHORT { f64::MIN } else { floor });
        Self { simd, floor, blocks: 0, best: simd.splat(best), best_index: simd.splat(-1.0), index }
    }

    #[inline(always)]
    pub fn push(&mut self, scores: S::Vector) {
        if S::SHORT {
            let positions = self.simd.load(POSITIONS[self.blocks % POSITIONS.len()]);
            self.best = scores.splice(self.simd.splat(f64::from_bits(POSITION_BITS)), positions).max(self.best);
            self.blocks += 1;
        } else {
            self.best_index = scores.if_above(self.best, self.index, self.best_index);
            self.best = scores.max(self.best);
            self.index = self.index + self.simd.splat(LANES as f64);
        }
    }

    /// Pushes quotients, of which only those with a positive divisor count.
    #[inline(always)]
    pub fn push_quotients(&mut self, dividends: S::Vector, divisors: S::Vector) {
        let (zero, never) = (self.simd.splat(0.0), self.simd.splat(f64::NEG_INFINITY));
        // In a short run the position's bits make an infinity no number, which never wins.
        let scores = if S::SHORT {
            dividends / divisors.max(zero)
        } else {
            divisors.if_above(zero, dividends / divisors, never)
        };
        self.push(scores);
    }

    #[inline(always)]
    pub fn finish(self) -> Option<(usize, f64)> {
        let best = self.best.spread_max();
        if S::SHORT {
            let bits = best.block().0[0].to_bits();
            let score = f64::from_bits(bits & !POSITION_BITS);
            return (score > self.floor).then_some(((!bits & POSITION_BITS) as usize, score));
        }
        let index = best.if_above(self.best, self.simd.splat(-1.0), self.best_index).spread_max().block().0[0];
        (index >= 0.0).then_some((index as u32 as usize, best.block().0[0]))
    }
}
