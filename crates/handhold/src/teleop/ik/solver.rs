//! The stage that gathers the tasks and solves for the velocity.

use super::joint_range;
use super::task::{Need, View, Writer};
use super::tasks::List;
use crate::rows::Rows;
use crate::teleop::body::Body;
use crate::teleop::hand::Hand;
use crate::teleop::notice::{Notice, note};
use handhold_robot::{BASE, Humanoid};
use handhold_solve::qp::{Capacity, Problem, Solver};

/// The multiples of the acceleration limit that are tried in turn. The last velocity may be one from which the
/// contacts cannot be kept within that limit.
const BRAKING: [f64; 3] = [1.0, 4.0, f64::INFINITY];
/// A small price on the margin's rate, so that the QP is strictly convex when no task uses it.
const RATE_WEIGHT: f64 = 1e-3;

#[derive(Debug)]
pub(crate) struct Ik {
    /// The last solution.
    pub velocity: Vec<f64>,
    tasks: List,
    problem: Problem,
    solver: Solver,
}

handhold_solve::copy_in_place!(pub Ik { deep: tasks, solver; scratch: velocity, problem; });

impl Ik {
    pub fn new(body: &Body, humanoid: &Humanoid) -> Self {
        let (Need { tasks, equalities, limits }, dof) = (List::NEED, body.model().dof());
        let capacity = Capacity { unknowns: dof + 1, tasks, equalities, limits };
        let mut problem = Problem::new(capacity);
        problem.share_first(BASE);
        Self { velocity: vec![0.0; dof], tasks: List::new(body, humanoid), problem, solver: Solver::new(capacity) }
    }

    /// Lets the tasks look at the robot.
    pub fn measure(&mut self, body: &Body, hands: &[Hand; 2]) {
        self.tasks.measure(body, hands);
    }

    pub fn solve(&mut self, mut view: View) {
        let (body, model) = (view.body, view.body.model());
        self.problem.clear();
        let rows = Rows { model, kinematics: &body.kinematics, problem: &mut self.problem };
        self.tasks.write(&mut view, &mut Writer { rows, damping: 0.0, first_key: 0 });
        self.problem.prefer(model.dof(), 0.0, RATE_WEIGHT);
        for braking in BRAKING {
            joint_range::bound(
                model,
                body.positions(),
                &body.state.velocity,
                braking,
                &body.settings,
                &mut self.problem,
            );
            if let Ok(solution) = self.solver.solve(&self.problem) {
                // What is left of a motion that has died away would otherwise become subnormal, and slow.
                for (rate, &new) in self.velocity.iter_mut().zip(solution) {
                    *rate = if new.abs() < 1e-14 { 0.0 } else { new };
                }
                joint_range::report(model, body.positions(), self.solver.active_bounds(), view.notices);
                for key in self.solver.active_limits() {
                    self.tasks.binds(&view, key).into_iter().for_each(|notice| note(view.notices, notice));
                }
                return;
            }
            note(view.notices, Notice::Braking);
        }
        self.velocity.fill(0.0);
    }
}
