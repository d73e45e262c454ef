//! Whole-body IK: one QP in the generalised velocity and the rate of the margin.
//!
//! Contacts are equalities and joint limits are bounds. The margin and the clearances are stiff penalties, so they
//! never make it infeasible. The tasks' weights are far enough apart to act as priorities.

pub(super) mod collision;
mod joints;
pub(super) mod margin;
pub(crate) mod rows;
pub(super) mod strength;
pub(super) mod tasks;

use super::notice::note;
use super::{Notice, Settings};
use handhold_robot::{BASE, Model};
use handhold_solve::qp::{Capacity, Problem, Solver};

/// The first keys of each kind of inequality, by which the solver knows them from tick to tick.
pub(super) mod key {
    pub const MARGIN: usize = 0;
    pub const MAXIMIN: usize = 10;
    pub const DEVIATION: usize = MAXIMIN + 2 * crate::teleop::retarget::cuts::CUTS;
    pub const COLLISION: usize = DEVIATION + 6;
    pub const STRENGTH: usize = usize::MAX / 2;
}

/// The weight of a change of velocity, per second of the period. It smooths the motions that the tasks leave free.
const INERTIA: f64 = 0.5;

#[derive(Debug)]
pub(super) struct Ik {
    pub problem: Problem,
    pub solver: Solver,
}

impl Ik {
    pub fn new(model: &Model) -> Self {
        let limits = key::COLLISION + collision::MOST_ROWS + strength::MOST_ROWS;
        let capacity = Capacity { unknowns: model.dof() + 1, tasks: 21, equalities: 18, limits };
        let mut problem = Problem::new(capacity);
        problem.share_first(BASE);
        Self { problem, solver: Solver::new(capacity) }
    }

    /// Adds the joints' limits to the problem, and replaces the last velocity with its solution.
    pub fn solve(
        &mut self,
        model: &Model,
        positions: &[f64],
        settings: &Settings,
        velocity: &mut [f64],
        notices: &mut Vec<Notice>,
    ) {
        for (index, &last) in velocity.iter().enumerate() {
            self.problem.prefer(index, last, INERTIA / settings.period);
        }
        self.problem.prefer(velocity.len(), 0.0, 1e-3);
        joints::recover(model, positions, &mut self.problem, notices);
        // The last velocity may be one from which the contacts cannot be kept within the acceleration limits.
        for braking in [1.0, 4.0, f64::INFINITY] {
            joints::bound(model, positions, velocity, braking, settings, &mut self.problem);
            if let Ok(solution) = self.solver.solve(&self.problem) {
                // What is left of a motion that has died away would otherwise become subnormal, and slow.
                velocity
                    .iter_mut()
                    .zip(solution)
                    .for_each(|(rate, &new)| *rate = if new.abs() < 1e-14 { 0.0 } else { new });
                return joints::report(model, positions, self.solver.active_bounds(), notices);
            }
            note(notices, Notice::Braking);
        }
        velocity.fill(0.0);
    }
}
