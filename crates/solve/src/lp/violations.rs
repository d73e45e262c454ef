//! The objective that leads to a feasible basis: the sum of the violations.

use super::shape::Shaped;
use super::tableau::{FREE, Tableau};
use crate::dense::{add_scaled, flat};
use crate::simd::{LANES, Vector};

/// A slot further than this from its bounds is violated.
pub(super) const FEASIBILITY: f64 = 1e-9;

/// Which slots are violated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Violated {
    Nothing,
    Rows,
    /// Rows may be too.
    Weights,
}

impl<S: Shaped> Tableau<'_, S> {
    /// Makes the cost the rate at which the violations shrink, and lets each violated slot block only where it would be
    /// satisfied. The violated `rows` are listed with their signs. What the last call found says which bounds to put back.
    #[inline(always)]
    pub fn price_violations(&mut self, before: Violated, rows: &mut Vec<(usize, f64)>) -> Violated {
        let (first_weight, count) = (self.first_weight(), self.tally.count);
        for (row, _) in rows.drain(..) {
            // One that has become tight stays free.
            if (flat(self.lower)[row], flat(self.upper)[row]) != FREE {
                self.set_bounds(row, self.bounds(self.tally.columns + row));
            }
        }
        if before == Violated::Weights {
            for slot in first_weight..first_weight + count {
                self.set_bounds(slot, (0.0, f64::INFINITY));
            }
        }
        self.cost.fill(Default::default());
        let (mut violated, mut from) = (Violated::Nothing, 0);
        while let Some(slot) = self.first_violation(from) {
            let (lower, upper) = (flat(self.lower)[slot], flat(self.upper)[slot]);
            let is_low = flat(self.value)[slot] < lower;
            let (wanted, bounds) = if is_low { (1.0, (FREE.0, lower)) } else { (-1.0, (upper, FREE.1)) };
            self.set_bounds(slot, bounds);
            self.spell_out(slot);
            add_scaled(self.simd, self.cost, wanted, self.line);
            (violated, from) = (Violated::Weights, slot + 1);
            if slot < first_weight {
                rows.push((slot, -wanted));
                violated = Violated::Rows;
            }
        }
        violated
    }

    /// The first violated slot that is not before `from`.
    #[inline(always)]
    fn first_violation(&self, from: usize) -> Option<usize> {
        let (simd, end) = (self.simd, self.first_weight() + self.tally.count);
        for block in from / LANES..end.div_ceil(LANES).min(self.value.len()) {
            let value = simd.load(self.value[block]);
            let excess = (simd.load(self.lower[block]) - value).max(value - simd.load(self.upper[block]));
            if excess.any_above(simd.splat(FEASIBILITY)) {
                let mut slots = (block * LANES..).zip(excess.block().0);
                if let Some((slot, _)) = slots.find(|&(slot, excess)| excess > FEASIBILITY && slot >= from) {
                    return (slot < end).then_some(slot);
                }
            }
        }
        None
    }
}
