//! One simplex step, and the rules that keep steps of no length from cycling.

use super::failure::Failure;
use super::shape::Shaped;
use super::tableau::Tableau;
use crate::arg_max::ArgMax;
use crate::dense::flat;

/// A pivot this large cancels as many digits, so the tableau is then rebuilt from the program.
const LARGE_PIVOT: f64 = 1e5;
/// A pivot this small, or as large as its inverse, magnifies the rounding and the tolerances by as many digits.
const SMALL_PIVOT: f64 = 3e-4;
/// So does a step this long, in the values.
const LONG_STEP: f64 = 1e4;
/// After this many steps of no length, Bland's rule chooses the pivots until one moves.
const STALL: usize = 24;
/// Stands for a column or a slot where none is expected. It is past the end of both.
pub(super) const UNKNOWN: usize = usize::MAX;

/// What a step leaves of the tableau's digits.
#[derive(Clone, Copy, PartialEq, Eq)]
#[must_use]
pub(super) enum Digits {
    Enough,
    /// It must be rebuilt from the program.
    Cancelled,
}

impl<S: Shaped> Tableau<'_, S> {
    /// Moves `column` as far as it can go. `likely` is the slot that is expected to block, and becomes the one that did.
    /// `before` sees the tableau before it changes, with the length of the step. `FEASIBLE` promises that no bound is violated.
    #[inline(always)]
    pub fn step<const FEASIBLE: bool>(
        &mut self,
        column: usize,
        likely: &mut usize,
        before: impl FnOnce(&Self, f64),
    ) -> Result<Digits, Failure> {
        self.tally.pivots += 1;
        if self.tally.pivots > self.tally.pivot_limit {
            return Err(Failure::PivotLimit);
        }
        self.follow(column);
        let mut slot = if self.blocks_first(*likely) { Some(*likely) } else { self.blocking_slot::<FEASIBLE>() };
        *likely = slot.unwrap_or(UNKNOWN);
        let mut room = f64::INFINITY;
        if let Some(slot) = &mut slot {
            if self.is_stalled() {
                *slot = self.first_slot(*slot);
            }
            room = self.room(*slot);
        }
        let rest = self.resting[column];
        let span = (rest.far - rest.value) * rest.sign;
        let length = if room < span { room } else { span };
        if length > LONG_STEP {
            if length == f64::INFINITY {
                // The plane's rows are bounded, so an endless ray does not move the point: its heading was rounding.
                self.drop_heading(column);
                return Ok(Digits::Enough);
            }
            self.tally.doubtful = true;
        }
        self.tally.stalled = if length > 1e-12 { 0 } else { self.tally.stalled + 1 };
        before(self, length);
        self.advance(column, length);
        let Some(slot) = slot.filter(|_| room < span) else {
            self.turn_round(column);
            return Ok(Digits::Enough);
        };
        let size = flat(self.rate)[slot].abs();
        self.pivot(slot, column);
        if (SMALL_PIVOT..1.0 / SMALL_PIVOT).contains(&size) {
            return Ok(Digits::Enough);
        }
        self.tally.doubtful = true;
        Ok(if size > LARGE_PIVOT { Digits::Cancelled } else { Digits::Enough })
    }

    /// The column that raises the [cost](Self::cost) fastest, if any does so faster than `tolerance`.
    #[inline(always)]
    pub fn improving_column(&self, tolerance: f64) -> Option<usize> {
        if self.is_stalled() {
            let cost = flat(self.cost);
            return self.first_column(|column| cost[column] > tolerance);
        }
        let mut best = ArgMax::above(self.simd, tolerance);
        for (&cost, &movable) in self.cost.iter().zip(&*self.movable) {
            best.push(self.simd.load(cost) * self.simd.load(movable));
        }
        best.finish().map(|(column, _)| column)
    }

    #[inline(always)]
    pub fn is_stalled(&self) -> bool {
        self.tally.stalled > STALL
    }

    /// Bland's entering rule: of the eligible columns, the one whose variable comes first.
    #[inline(always)]
    pub fn first_column(&self, eligible: impl Fn(usize) -> bool) -> Option<usize> {
        let (movable, resting) = (flat(self.movable), &*self.resting);
        let rank = |column: usize| (movable[column] > 0.0 && eligible(column)).then(|| resting[column].variable);
        lowest(self.tally.columns, &rank)
    }

    /// Bland's leaving rule, among the slots that block at once with a sound pivot.
    #[inline(always)]
    fn first_slot(&self, usual: usize) -> usize {
        let sound = (1e-3 * flat(self.rate)[usual].abs()).max(self.tally.negligible);
        let mut first = (usize::MAX, usual);
        for slot in 0..self.first_weight() + self.tally.count {
            if flat(self.rate)[slot].abs() > sound && self.room(slot) < 1e-13 {
                first = first.min((self.variable(slot), slot));
            }
        }
        first.1
    }
}

/// Of the numbers below `end` that have a rank, the one whose rank is lowest.
#[cold]
fn lowest(end: usize, rank: &dyn Fn(usize) -> Option<usize>) -> Option<usize> {
    (0..end).filter_map(|index| Some((rank(index)?, index))).min().map(|(_, index)| index)
}
