//! The dual active-set iteration.

use super::elimination::Elimination;
use super::working_set::{Constraint, Member, WorkingSet};
use super::{Capacity, Failure, Problem};
use crate::cholesky::Cholesky;
use crate::dense::{Lines, Packed, add_combination, dot, gram, largest, scale, set_scaled};
use crate::simd::{LANES, Simd, Vector, dispatch};

/// A constraint violated by less than this is satisfied.
const TOLERANCE: f64 = 1e-9;
/// A solution that misses a hard constraint of its own working set by more than this is not returned.
const ACCURACY: f64 = 1e-5;

/// The workspace for one [`Problem`]. It starts each solve from the constraints that were active in the last.
#[derive(Debug)]
pub struct Solver {
    elimination: Elimination,
    weighted: Lines,
    targets: Vec<f64>,
    hessian: Cholesky,
    set: WorkingSet,
    /// The active constraints of the last solution, with limits by key instead of position.
    remembered: Vec<Constraint>,
    /// `D⁻¹ U⁻ᵀ` times the cost's pull: the unconstrained minimum, half solved.
    unconstrained: Packed,
    reduced: Packed,
    direction: Vec<f64>,
    solution: Packed,
    iterations: usize,
}

crate::copy_in_place!(pub Solver {
    plain: remembered;
    scratch: elimination, weighted, targets, hessian, set, unconstrained, reduced, direction, solution, iterations;
});

impl Solver {
    /// A solver for problems of this capacity.
    pub fn new(capacity: Capacity) -> Self {
        let Capacity { unknowns, tasks, equalities, limits } = capacity;
        let members = unknowns + limits + 1;
        Self {
            elimination: Elimination::new(capacity),
            weighted: Lines::zeros(tasks + equalities, unknowns),
            targets: vec![0.0; tasks + equalities],
            hessian: Cholesky::with_capacity(unknowns),
            set: WorkingSet::new(members, unknowns),
            remembered: Vec::with_capacity(members),
            unconstrained: Packed::zeros(unknowns),
            reduced: Packed::zeros(unknowns),
            direction: vec![0.0; members],
            solution: Packed::zeros(unknowns),
            iterations: 0,
        }
    }

    /// The minimiser.
    pub fn solve(&mut self, problem: &Problem) -> Result<&[f64], Failure> {
        let outcome = dispatch!(|simd| match self.prepare(simd, problem) {
            Ok(()) => self.iterate(simd, problem),
            failure => failure,
        });
        self.remembered.clear();
        outcome?;
        self.remembered.extend(self.set.members.iter().map(|member| match member.constraint {
            Constraint::Limit(index) => Constraint::Limit(problem.limits[index].key),
            bound => bound,
        }));
        Ok(&self.solution[..problem.capacity.unknowns])
    }

    /// The iterations of the last solve.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The keys of the limits that bind the last solution.
    pub fn active_limits(&self) -> impl Iterator<Item = usize> + '_ {
        self.remembered.iter().filter_map(|&c| if let Constraint::Limit(key) = c { Some(key) } else { None })
    }

    /// The unknowns that are on a bound in the last solution.
    pub fn active_bounds(&self) -> impl Iterator<Item = usize> + '_ {
        self.remembered.iter().filter_map(|&constraint| match constraint {
            Constraint::Lower(unknown) | Constraint::Upper(unknown) => Some(unknown),
            Constraint::Limit(_) => None,
        })
    }

    /// Eliminates the equalities, and factors the Hessian of what is left.
    #[inline(always)]
    fn prepare<S: Simd>(&mut self, simd: S, problem: &Problem) -> Result<(), Failure> {
        let elimination = &mut self.elimination;
        elimination.run(simd, problem)?;
        let size = elimination.coupled;
        self.weighted.set_len(size);
        self.set.directions.set_len(elimination.free.len());
        let tasks = problem.tasks.len();
        let count = tasks + elimination.solved.len();
        for index in 0..count {
            let line = self.weighted.line_mut(index);
            let (weight, root, pull) = if let Some(&(target, weight)) = problem.tasks.get(index) {
                let (constant, root) = (elimination.reduce(simd, problem.task_rows.line(index), line), weight.sqrt());
                scale(simd, line, root);
                (weight, root, weight * (target - constant))
            } else {
                let unknown = elimination.solved[index - tasks];
                let (weight, root) = (problem.diagonal[unknown], problem.diagonal[unknown].sqrt());
                set_scaled(simd, line, root, elimination.rates.line(index - tasks));
                (weight, root, problem.pull[unknown] - weight * elimination.offsets[index - tasks])
            };
            self.targets[index] = if weight == 0.0 { 0.0 } else { pull / root };
        }
        gram(simd, &mut self.hessian.matrix, &self.weighted, count);
        self.unconstrained.fill(0.0);
        for (index, &unknown) in elimination.free.iter().enumerate() {
            if index < size {
                self.hessian.add_to_diagonal(index, problem.diagonal[unknown]);
            }
            self.unconstrained[index] = problem.pull[unknown];
        }
        let pull = &mut self.unconstrained.0[..self.set.directions.stride];
        add_combination(simd, pull, &self.targets[..count], &self.weighted);
        let apart = elimination.free[size..].iter().map(|&unknown| problem.diagonal[unknown]);
        if !self.hessian.factor(simd, size) || !self.hessian.extend(apart) {
            return Err(Failure::Numerical);
        }
        self.hessian.forward(simd, pull, 0);
        self.hessian.divide(pull);
        Ok(())
    }

    #[inline(always)]
    fn iterate<S: Simd>(&mut self, simd: S, problem: &Problem) -> Result<(), Failure> {
        self.set.members.clear();
        self.set.singular = false;
        for index in 0..self.remembered.len() {
            let constraint = match self.remembered[index] {
                Constraint::Limit(key) => problem.limits.iter().position(|l| l.key == key).map(Constraint::Limit),
                bound => Some(bound),
            };
            let Some(constraint) = constraint.filter(|&c| !self.is_member(c)) else { continue };
            self.add(problem, constraint);
            if self.set.singular || self.set.members.last().is_some_and(|member| !member.excess.is_finite()) {
                self.set.remove(self.set.members.len() - 1);
            }
        }
        for iteration in 1..=20 + 6 * (problem.capacity.unknowns + problem.limits.len()) {
            self.iterations = iteration;
            let mut step = self.set.search_direction(&mut self.direction);
            let mut blocking = None;
            for (index, (member, &rate)) in self.set.members.iter().zip(&self.direction).enumerate() {
                if rate < 0.0 && member.multiplier < -rate * step {
                    (step, blocking) = (member.multiplier / -rate, Some(index));
                }
            }
            if step.is_infinite() {
                return Err(Failure::Infeasible);
            }
            for (member, rate) in self.set.members.iter_mut().zip(&self.direction) {
                member.multiplier = (member.multiplier + step * rate).max(0.0);
            }
            if let Some(index) = blocking {
                self.set.remove(index);
                continue;
            }
            self.recover(simd);
            match self.most_violated(simd, problem)? {
                None => return Ok(()),
                Some(_) if self.set.is_full() => break,
                Some(constraint) => self.add(problem, constraint),
            }
        }
        Err(Failure::IterationLimit)
    }

    fn is_member(&self, constraint: Constraint) -> bool {
        self.set.members.iter().any(|member| member.constraint == constraint)
    }

    #[inline(never)]
    fn add(&mut self, problem: &Problem, constraint: Constraint) {
        dispatch!(|simd| {
            let row = &mut self.reduced.0[..self.set.directions.stride];
            let (room, softness) = match constraint {
                Constraint::Upper(unknown) => {
                    (problem.upper[unknown] - self.elimination.reduce_unit(unknown, row), 0.0)
                }
                Constraint::Lower(unknown) => {
                    let constant = self.elimination.reduce_unit(unknown, row);
                    scale(simd, row, -1.0);
                    (constant - problem.lower[unknown], 0.0)
                }
                Constraint::Limit(index) => {
                    let constant = self.elimination.reduce(simd, problem.limit_rows.line(index), row);
                    (problem.limits[index].bound - constant, 1.0 / problem.limits[index].weight)
                }
            };
            // What the equalities leave of a row that they already decide is rounding, and points nowhere.
            let size = match constraint {
                Constraint::Limit(index) => largest(simd, problem.limit_rows.line(index), 0.0).map_or(0.0, |l| l.1),
                _ => 1.0,
            };
            if largest(simd, row, 1e-11 * size).is_none() {
                row.fill(Default::default());
            }
            // Most constraints are on a few unknowns, and the zeros before those stay zeros.
            let first = row.iter().take_while(|&&block| !simd.load(block).abs().any_above(simd.splat(0.0))).count();
            self.hessian.forward(simd, row, first);
            let direction = self.set.directions.line_mut(self.set.members.len());
            direction.copy_from_slice(row);
            self.hessian.divide(direction);
            let excess = dot(simd, row, &self.unconstrained.0) - room;
            self.set.push(simd, Member { constraint, excess, multiplier: 0.0, softness }, row, first);
        });
    }

    /// The point that goes with the multipliers.
    #[inline(always)]
    fn recover<S: Simd>(&mut self, simd: S) {
        let stride = self.set.directions.stride;
        for (weight, member) in self.direction.iter_mut().zip(&self.set.members) {
            *weight = -member.multiplier;
        }
        let reduced = &mut self.reduced.0[..stride];
        reduced.copy_from_slice(&self.unconstrained.0[..stride]);
        add_combination(simd, reduced, &self.direction[..self.set.members.len()], &self.set.directions);
        self.hessian.backward(simd, reduced);
        let elimination = &self.elimination;
        for (index, &unknown) in elimination.solved.iter().enumerate() {
            self.solution[unknown] = elimination.offsets[index] + dot(simd, elimination.rates.line(index), reduced);
        }
        for (&unknown, &value) in elimination.free.iter().zip(self.reduced.iter()) {
            self.solution[unknown] = value;
        }
    }

    #[inline(always)]
    fn most_violated<S: Simd>(&self, simd: S, problem: &Problem) -> Result<Option<Constraint>, Failure> {
        let (mut worst, mut found) = (TOLERANCE, None);
        let mut sound = dot(simd, &self.solution.0, &self.solution.0).is_finite();
        let mut consider = |constraint: Constraint, excess: f64, hard: bool| {
            if excess > TOLERANCE && self.is_member(constraint) {
                sound &= !hard || excess < ACCURACY;
            } else if excess > worst {
                (worst, found) = (excess, Some(constraint));
            }
        };
        let bounds = problem.lower.0.iter().zip(&problem.upper.0);
        for (block, (&values, (&lower, &upper))) in self.solution.0.iter().zip(bounds).enumerate() {
            let (below, above) = (simd.load(lower) - simd.load(values), simd.load(values) - simd.load(upper));
            if below.any_above(simd.splat(TOLERANCE)) || above.any_above(simd.splat(TOLERANCE)) {
                for lane in 0..LANES {
                    consider(Constraint::Lower(block * LANES + lane), below.block().0[lane], true);
                    consider(Constraint::Upper(block * LANES + lane), above.block().0[lane], true);
                }
            }
        }
        for (index, limit) in problem.limits.iter().enumerate() {
            let excess = dot(simd, problem.limit_rows.line(index), &self.solution.0) - limit.bound;
            if excess.is_nan() {
                return Err(Failure::Numerical);
            }
            if excess > TOLERANCE {
                consider(Constraint::Limit(index), excess, limit.weight.is_infinite());
            }
        }
        if sound || found.is_some() { Ok(found) } else { Err(Failure::Numerical) }
    }
}
