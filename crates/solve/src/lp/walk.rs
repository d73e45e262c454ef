//! The boundary walk: parametric simplex with the shadow-vertex rule.
//!
//! The objective turns once round, through four sectors. In each it is `axis + slope·across` with the slope running
//! from -1 to 1, where `across` is `axis` turned a quarter anticlockwise. A column enters when the objective passes its
//! normal, and the step that it takes is a piece of the boundary.
//!
//! A warm call first tries to [retrace](super::retrace) the last walk. Failing that, it mostly takes the same steps
//! again. So each is tried first, and checked by the rule that would have chosen it. The check needs no search, and the
//! processor runs on into the pivot without waiting for it.

use super::boundary::{Boundary, SHORTEST, turned};
use super::certificate::{CERTIFIED, fault};
use super::failure::Failure;
use super::precise::{Precise, manners};
use super::program::Program;
use super::shape::{ANY, Shaped, shaped};
use super::simplex::{ATTEMPTS, Basis, DUAL_TOLERANCE, Solver, UNKNOWN, bulk};
use crate::arg_max::ArgMax;
use crate::dense::{dot, flat};
use crate::simd::Vector;

/// The loop's time is bounded, so a warm walk gets only this many attempts.
const WARM_ATTEMPTS: usize = 3;
/// The tolerance lets the objective overshoot a normal, so the next may lie behind it. A step that lies further
/// behind than this much slope only repairs the basis.
const BACKLASH: f64 = 1e-9;
/// A column that was expected to enter does, unless another improves the objective faster by this much.
const TIE: f64 = 1e-13;
/// A sound walk ends this close to where it began.
const CLOSURE: f64 = 1e-7;

impl Solver {
    /// Finds the polygon. With `warm`, the search for the first vertex starts from the last walk's, which is checked
    /// and repaired. A walk that fails is retried cold from another direction. Without `warm`, so is one that fails
    /// its certificate, which is checked after an extreme pivot and for an answer with no area or a sharp end.
    pub fn walk(&mut self, program: &Program, warm: bool, boundary: &mut Boundary) -> Result<(), Failure> {
        self.precise = false;
        if warm {
            if self.retracer.retrace(program, boundary).is_some() {
                self.pivots = 0;
                return Ok(());
            }
            self.retracer.begin(program);
        }
        let mut start = std::mem::replace(&mut self.start, Basis::with_capacity(0));
        let mut outcome = Err(Failure::Numerical);
        self.noting = warm && self.retracer.takes_notes(program);
        let attempts = &ATTEMPTS[..if warm { WARM_ATTEMPTS } else { ATTEMPTS.len() }];
        for (attempt, &manner) in attempts.iter().enumerate() {
            let resumed = warm && attempt == 0 && start.size == program.size();
            boundary.clear();
            outcome = shaped!(program, |simd| self.walk_with(simd, program, manner, resumed, &mut start, boundary));
            if outcome.is_ok() || (outcome == Err(Failure::Infeasible) && !resumed) {
                let trusted = warm || (attempt == 0 && !self.doubtful && !boundary.is_sharp());
                if trusted || fault(program, self, boundary) < CERTIFIED {
                    break;
                }
                outcome = Err(Failure::Numerical);
            }
        }
        if outcome.is_err() {
            start.size = (0, 0);
            boundary.clear();
        }
        if warm {
            self.retracer.end(boundary);
        }
        self.start = start;
        outcome
    }

    /// Finds the polygon in extended precision, with a certificate. This is for a program on which [`Self::walk`] has
    /// failed: it takes milliseconds, and allocates.
    pub fn walk_precisely(&mut self, program: &Program, boundary: &mut Boundary) -> Result<(), Failure> {
        self.precise = true;
        for manner in manners().filter(|_| bulk(ANY, program).is_some()) {
            boundary.clear();
            let outcome = Precise::new(program, manner).walk(boundary, &mut self.refutation);
            if matches!(outcome, Ok(()) | Err(Failure::Infeasible)) && fault(program, self, boundary) < CERTIFIED {
                return outcome;
            }
        }
        boundary.clear();
        Err(Failure::Numerical)
    }

    #[inline(always)]
    fn walk_with<S: Shaped>(
        &mut self,
        simd: S,
        program: &Program,
        (first_slope, negligible): (f64, f64),
        warm: bool,
        start: &mut Basis,
        boundary: &mut Boundary,
    ) -> Result<(), Failure> {
        self.find_feasible(program, warm.then_some(start), negligible)?;
        if !warm {
            start.sector = self.nearest_sector(simd);
        }
        let first_sector = start.sector;
        self.extreme(program, turned([1.0, first_slope], first_sector))?;
        start.save(&self.tableau);
        boundary.begin(self.tableau.point, self.tableau.weights());
        let (first, mut taken, noting) = (self.tableau.point, 0, self.noting);
        for sector in first_sector..first_sector + 5 {
            let mut reached = if sector == first_sector { first_slope } else { -1.0 };
            let last_slope = if sector == first_sector + 4 { first_slope } else { 1.0 };
            loop {
                let [likely, mut slot] = self.route.get(taken).filter(|_| warm).copied().unwrap_or([UNKNOWN; 2]);
                let Some((column, [facing, passed_at])) = self.next_column(simd, sector, last_slope, likely) else {
                    break;
                };
                // The basis is optimal from the slope reached to the one at which the column enters. The piece's normal is
                // kept between them, since a slow column's own heading could be mostly rounding.
                let slope = if facing > reached { facing } else { reached };
                let slope = if slope < passed_at { slope } else { passed_at.max(-2.0) };
                let repair = passed_at < reached - BACKLASH;
                reached = if slope > reached { slope } else { reached };
                let mut moves = false;
                self.step_with(
                    simd,
                    program,
                    column,
                    &mut slot,
                    #[inline(always)]
                    |tableau, retracer, length| {
                        let [x, y] = [0, 1].map(|axis| flat(tableau.heading(simd, axis))[column]);
                        moves = length * (x.abs() + y.abs()) > 0.5 * SHORTEST;
                        if moves {
                            let inverse = 1.0 / (1.0 + slope * slope).sqrt();
                            let normal = turned([inverse, slope * inverse], sector);
                            boundary.prepare(tableau.point, normal, tableau.multipliers(simd, normal));
                            if noting {
                                retracer.note(boundary.pieces().len(), tableau, column);
                            }
                        }
                    },
                )?;
                if let Some(step) = self.route.get_mut(taken) {
                    *step = [column, slot];
                }
                taken += 1;
                if moves && boundary.record(self.tableau.point, self.tableau.weights(), repair)? && repair {
                    self.doubtful = true;
                }
            }
        }
        let last = self.tableau.point;
        let closed = (last[0] - first[0]).abs() + (last[1] - first[1]).abs() < CLOSURE;
        if closed { Ok(()) } else { Err(Failure::Numerical) }
    }

    /// The sector whose extreme point is likely to be the fewest steps away: that which most columns lead away from.
    #[inline(always)]
    fn nearest_sector<S: Shaped>(&self, simd: S) -> usize {
        let [x, y] = [0, 1].map(|axis| dot(simd, self.tableau.heading(simd, axis), &self.tableau.movable.0));
        if x.abs() >= y.abs() { 2 * usize::from(x > 0.0) } else { 1 + 2 * usize::from(y > 0.0) }
    }

    /// The column whose normal the objective passes next, if that is before `last_slope`, with the slopes at which the
    /// objective faces that normal and is past it by the tolerance. Near-ties go to the column that moves the point
    /// fastest, so that one whose heading is only rounding never enters.
    #[inline(always)]
    fn next_column<S: Shaped>(
        &self,
        simd: S,
        sector: usize,
        last_slope: f64,
        likely: usize,
    ) -> Option<(usize, [f64; 2])> {
        let tableau = &self.tableau;
        let (axis, across) = (tableau.heading(simd, sector % 2), tableau.heading(simd, 1 - sector % 2));
        let (axis_sign, across_sign) = [(1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0)][sector % 4];
        let (zero, never) = (simd.splat(0.0), simd.splat(f64::NEG_INFINITY));
        let blocks = || axis.iter().zip(across).zip(&tableau.movable.0[..axis.len()]);
        let (column, score) = 'found: {
            if likely < tableau.columns {
                // It is next if no other column improves the objective at the slope where it does.
                let sideways = flat(across)[likely] * across_sign * tableau.movable[likely];
                let (score, mut worst) = ((flat(axis)[likely] * axis_sign - DUAL_TOLERANCE) / sideways, zero);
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
                best.push(sideways.if_above(zero, along / sideways, never));
            }
            best.finish()?
        };
        let (axis, across) = (flat(axis), flat(across));
        let slopes = [-(axis[column] * axis_sign) / (across[column] * across_sign), -score];
        if !self.is_stalled() {
            return Some((column, slopes));
        }
        let tied = |other: usize| {
            let sideways = across[other] * across_sign;
            sideways > 1e-9 && axis[other] * axis_sign - score * sideways > -DUAL_TOLERANCE
        };
        Some((self.first_column(tied).unwrap_or(column), slopes))
    }
}
