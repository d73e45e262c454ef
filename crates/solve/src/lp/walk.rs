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
use super::simplex::{ATTEMPTS, Basis, Solver, bulk};
use super::step::{Digits, UNKNOWN};
use crate::dense::flat;

/// The loop's time is bounded, so a warm walk gets only this many attempts.
const WARM_ATTEMPTS: usize = 3;
/// The tolerance lets the objective overshoot a normal, so the next may lie behind it. A step that lies further
/// behind than this much slope only repairs the basis.
const BACKLASH: f64 = 1e-9;
/// A sound walk ends this close to where it began.
const CLOSURE: f64 = 1e-7;

/// A walk that is under way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Course {
    /// Where it began.
    first: [f64; 2],
    first_sector: usize,
    first_slope: f64,
    /// How far the objective has turned, and the steps that this took.
    sector: usize,
    reached: f64,
    taken: usize,
    /// Whether it tries the last walk's steps first.
    warm: bool,
    /// Whether it notes its bases for retracing.
    noting: bool,
}

impl Solver {
    /// Finds the polygon. With `warm`, the search for the first vertex starts from the last walk's, which is checked
    /// and repaired. A walk that fails is retried cold from another direction. Without `warm`, so is one that fails
    /// its certificate, which is checked after an extreme pivot and for an answer with no area or a sharp end.
    pub fn walk(&mut self, program: &Program, warm: bool, boundary: &mut Boundary) -> Result<(), Failure> {
        (self.precise, self.store.paused) = (false, None);
        if warm {
            if self.retracer.retrace(program, boundary).is_some() {
                self.store.tally.pivots = 0;
                return Ok(());
            }
            self.retracer.begin(program);
        }
        let (noting, mut outcome) = (warm && self.retracer.takes_notes(program), Err(Failure::Numerical));
        let attempts = &ATTEMPTS[..if warm { WARM_ATTEMPTS } else { ATTEMPTS.len() }];
        for (attempt, &manner) in attempts.iter().enumerate() {
            let resumed = warm && attempt == 0 && self.start.size == program.size();
            outcome = self
                .set_out(program, manner, resumed, boundary)
                .and_then(|course| self.go_on(program, Course { noting, ..course }, usize::MAX, boundary).map(drop));
            if outcome.is_ok() || (outcome == Err(Failure::Infeasible) && !resumed) {
                let trusted = warm || (attempt == 0 && !self.store.tally.doubtful && !boundary.is_sharp());
                if trusted || fault(program, self, boundary) < CERTIFIED {
                    break;
                }
                outcome = Err(Failure::Numerical);
            }
        }
        if outcome.is_err() {
            self.start.size = (0, 0);
            boundary.clear();
        }
        if warm {
            self.retracer.end(boundary);
        }
        outcome
    }

    /// Does the next part of a warm walk: the search for its first vertex, or so many steps. The call that ends the walk
    /// gives its outcome. Until then the program and the boundary must be left alone, unless [`Self::walk`] takes over.
    pub fn walk_a_part(
        &mut self,
        program: &Program,
        steps: usize,
        boundary: &mut Boundary,
    ) -> Option<Result<(), Failure>> {
        self.precise = false;
        let rest = match self.store.paused.take() {
            Some(course) => self.go_on(program, course, steps, boundary),
            None => self.set_out(program, ATTEMPTS[0], self.start.size == program.size(), boundary).map(Some),
        };
        let Ok(rest) = rest else { return Some(self.walk(program, true, boundary)) };
        self.store.paused = rest;
        rest.is_none().then_some(Ok(()))
    }

    /// Gives up a walk that [`Self::walk_a_part`] has begun.
    pub fn abandon(&mut self) {
        self.store.paused = None;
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

    /// Goes to the vertex at which the walk begins, and remembers it. With `warm` the search starts from the last one.
    fn set_out(
        &mut self,
        program: &Program,
        (first_slope, negligible): (f64, f64),
        warm: bool,
        boundary: &mut Boundary,
    ) -> Result<Course, Failure> {
        boundary.clear();
        let start = std::mem::replace(&mut self.start, Basis::with_capacity(0));
        let feasible = self.find_feasible(program, warm.then_some(&start), negligible);
        self.start = start;
        feasible?;
        if !warm {
            self.start.sector = shaped!(program, |simd| self.store.open(simd, program).nearest_sector());
        }
        let sector = self.start.sector;
        let first = self.extreme(program, turned([1.0, first_slope], sector))?;
        let vertex = self.store.vertex();
        self.start.save(vertex);
        boundary.begin(first, vertex.weights());
        Ok(Course {
            first,
            first_sector: sector,
            first_slope,
            sector,
            reached: first_slope,
            taken: 0,
            warm,
            noting: false,
        })
    }

    /// Takes up to so many steps. Returns the rest of the walk, unless that has ended.
    #[inline(never)]
    fn go_on(
        &mut self,
        program: &Program,
        course: Course,
        steps: usize,
        boundary: &mut Boundary,
    ) -> Result<Option<Course>, Failure> {
        shaped!(program, |simd| self.go_on_with(simd, program, course, steps, boundary))
    }

    #[inline(always)]
    fn go_on_with<S: Shaped>(
        &mut self,
        simd: S,
        program: &Program,
        course: Course,
        steps: usize,
        boundary: &mut Boundary,
    ) -> Result<Option<Course>, Failure> {
        let Course { first, first_sector, first_slope, mut reached, mut taken, warm, noting, .. } = course;
        let (mut tableau, pause) = (self.store.open(simd, program), taken.saturating_add(steps));
        for sector in course.sector..first_sector + 5 {
            let last_slope = if sector == first_sector + 4 { first_slope } else { 1.0 };
            let [axis, across] = [turned([1.0, 0.0], sector), turned([0.0, 1.0], sector)];
            loop {
                if taken == pause {
                    return Ok(Some(Course { sector, reached, taken, ..course }));
                }
                let [likely, mut slot] = self.route.get(taken).filter(|_| warm).copied().unwrap_or([UNKNOWN; 2]);
                let Some((column, [facing, passed_at])) = tableau.next_column(sector, last_slope, likely) else {
                    break;
                };
                // The basis is optimal from the slope reached to the one at which the column enters. The piece's normal is
                // kept between them, since a slow column's own heading could be mostly rounding.
                let slope = if facing > reached { facing } else { reached };
                let slope = if slope < passed_at { slope } else { passed_at.max(-2.0) };
                let repair = passed_at < reached - BACKLASH;
                reached = if slope > reached { slope } else { reached };
                let mut begun = None;
                let digits = tableau.step::<true>(
                    column,
                    &mut slot,
                    #[inline(always)]
                    |tableau, length| {
                        let (x, y) = (flat(tableau.heading(0))[column], flat(tableau.heading(1))[column]);
                        if length * (x.abs() + y.abs()) > 0.5 * SHORTEST {
                            let inverse = 1.0 / (1.0 + slope * slope).sqrt();
                            let normal = [0, 1].map(|part| (axis[part] + slope * across[part]) * inverse);
                            let vertex = tableau.vertex();
                            begun = Some(boundary.prepare(tableau.tally.point, normal, vertex.multipliers(normal)));
                            if noting {
                                self.retracer.note(boundary.pieces().len(), vertex, column);
                            }
                        }
                    },
                )?;
                if digits == Digits::Cancelled {
                    self.rebuild(program)?;
                    tableau = self.store.open(simd, program);
                }
                if let Some(step) = self.route.get_mut(taken) {
                    *step = [column, slot];
                }
                taken += 1;
                if let Some(begun) = begun
                    && boundary.record(begun, tableau.tally.point, tableau.vertex().weights(), repair)?
                    && repair
                {
                    tableau.tally.doubtful = true;
                }
            }
            reached = -1.0;
        }
        let last = tableau.tally.point;
        let closed = (last[0] - first[0]).abs() + (last[1] - first[1]).abs() < CLOSURE;
        if closed { Ok(None) } else { Err(Failure::Numerical) }
    }
}
