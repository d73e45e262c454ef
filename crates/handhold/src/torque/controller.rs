//! One control step, from the desired and the measured state to torques.

use super::effort::Effort;
use super::friction;
use super::friction::Reserve;
use super::goal::Goal;
use super::grip::Grip;
use super::period::validate_period;
use super::support::Support;
use super::tracking::Tracking;
use crate::math::sound;
use crate::teleop::State;
use handhold_robot::spatial::Vec3;
use handhold_robot::{Configuration, Dynamics, Error, GRAVITY, Kinematics, Robot};
use handhold_solve::qp::{Capacity, Problem, Solver};

/// How a control step went. The torques are finite and within their limits in every case, but anything other than
/// `Tracking` that lasts means that the robot is not doing what was asked, and should be stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub enum ControlStatus {
    /// The torques track the desired state.
    Tracking,
    /// The desired state is of another robot, or holds a number that cannot be used. The last good one is held.
    InvalidDesired,
    /// The same of the measured state. The torques are those that the robot would need if it were where it should be.
    InvalidMeasured,
    /// A loaded hand has found no surface. Until it is unloaded it bears nothing, and the CoM keeps to the region that
    /// the other contacts give.
    HandMissed,
    /// The QP was not solved. The torques are the last ones.
    Unsolved,
}

/// A whole-body controller for a torque-controlled humanoid: one inverse-dynamics QP for each step.
///
/// It keeps to the friction pyramids, force caps and torque limits that the region is computed from, and carries the
/// stance's loads. A step allocates nothing, cannot panic, and has a bounded iteration count.
///
/// ```
/// use handhold::{ControlStatus, Controller, Estimator, Input, Robot, Sensors, Setup, Teleop};
///
/// let robot = Robot::open("g1")?;
/// let mut teleop = Teleop::new(&robot, &Setup::default())?;
/// let mut estimator = Estimator::new(&robot, teleop.state(), 0.001)?;
/// let mut controller = Controller::new(&robot, teleop.state(), 0.001)?;
/// let sensors = Sensors::at_rest(&robot, teleop.state())?;
///
/// // Once a millisecond, after writing the robot's readings into `sensors`:
/// assert!(estimator.update(&sensors));
/// let desired = teleop.tick(&Input::default());
/// let status = controller.update(desired, estimator.configuration(), estimator.velocity());
/// assert_eq!(status, ControlStatus::Tracking);
/// assert_eq!(controller.torques().len(), robot.joints().len());
/// # Ok::<(), handhold::Error>(())
/// ```
#[derive(Debug)]
pub struct Controller {
    robot: Robot,
    period: f64,
    goal: Goal,
    support: Support,
    reserve: Reserve,
    kinematics: Kinematics,
    dynamics: Dynamics,
    mass_matrix: Vec<f64>,
    no_acceleration: Vec<f64>,
    effort: Effort,
    problem: Problem,
    solver: Solver,
    torques: Vec<f64>,
    forces: Vec<[f64; 3]>,
}

impl Controller {
    /// A controller that steps once every `period` seconds, at most 0.002, with the torques that hold `start`. The
    /// pyramids keep the number of edges that they have there.
    pub fn new(robot: &Robot, start: &State, period: f64) -> Result<Self, Error> {
        let (model, humanoid) = (robot.model(), robot.humanoid()?);
        validate_period(period)?;
        start.stance.validate(model)?;
        let goal = Goal::new(model, start, humanoid.hands.map(|hand| hand.link));
        let (dof, joints) = (model.dof(), model.joints.len());
        let (contacts, edges) = (goal.most_contacts, start.stance.cone_edges);
        let capacity = Capacity {
            unknowns: dof + 3 * contacts,
            tasks: Tracking::TASKS + joints,
            equalities: 6,
            limits: 2 * joints + 1 + Effort::limits(model, contacts, edges),
        };
        let support = Support::new(model, humanoid, &goal);
        let mut controller = Self {
            robot: robot.clone(),
            period,
            reserve: Reserve::new(model, support.size),
            support,
            kinematics: goal.kinematics.clone(),
            dynamics: Dynamics::new(model),
            mass_matrix: vec![0.0; dof * dof],
            no_acceleration: vec![0.0; dof],
            effort: Effort::new(model, contacts, edges),
            problem: Problem::new(capacity),
            solver: Solver::new(capacity),
            torques: vec![0.0; joints],
            forces: Vec::with_capacity(contacts),
            goal,
        };
        match controller.update(start, &start.stance.configuration, &start.velocity) {
            ControlStatus::Tracking => Ok(controller),
            _ => Err(Error::at("start", "is not a state that this robot can track")),
        }
    }

    /// Advances by one period. `velocity` is ordered as [`State::velocity`] is.
    ///
    /// `desired` may be renewed less often than this is called. If its time stands for 50 ms, it is held still.
    pub fn update(&mut self, desired: &State, configuration: &Configuration, velocity: &[f64]) -> ControlStatus {
        let Self { robot, goal, support, kinematics, dynamics, mass_matrix, effort, problem, solver, .. } = self;
        let (model, Ok(humanoid)) = (robot.model(), robot.humanoid()) else { return ControlStatus::Unsolved };
        let followed = goal.follow(model, desired, self.period);
        let measured = configuration.is_sound(model.joints.len()) && velocity.len() == model.dof() && sound(velocity);
        let (configuration, velocity) =
            if measured { (configuration, velocity) } else { (&goal.stance.configuration, &goal.velocity[..]) };

        kinematics.update(model, configuration);
        dynamics.update(model, kinematics);
        dynamics.mass_matrix(model, kinematics, mass_matrix);
        dynamics.inverse(model, kinematics, velocity, &self.no_acceleration, &mut effort.bias);
        let com_bias = Vec3::from_column_slice(&effort.bias[..3]) / model.mass - Vec3::z() * GRAVITY;
        support.update(model, humanoid, kinematics, goal, self.period);
        let threat = support.threat(model, humanoid, kinematics, velocity);
        let spare =
            threat.map_or(0.0, |threat| self.reserve.of_feet(model, humanoid, kinematics, &support.stance, &threat));
        friction::keep_reserve(model, humanoid, kinematics, dynamics, spare, &mut support.stance.contacts);
        effort.update(model, kinematics, mass_matrix, &support.stance);

        problem.clear();
        let mut tracking = Tracking { model, configuration, velocity, kinematics, dynamics, goal, support, problem };
        tracking.limbs(humanoid);
        tracking.com(com_bias);
        if let Some(threat) = &threat {
            tracking.edge(threat);
        }
        tracking.posture(mass_matrix, self.period);
        effort.add_torques(model, 2 * model.joints.len(), problem);
        effort.add_contacts(model, &humanoid.feet, &support.stance, 6 * model.joints.len(), problem);

        // A failure makes the solver forget its warm start, so the second try is a cold one.
        let solved = (0..2).any(|_| {
            let Ok(solution) = solver.solve(problem) else { return false };
            for ((torque, new), joint) in self.torques.iter_mut().zip(effort.torques(solution)).zip(&model.joints) {
                *torque = if new.is_finite() { new.clamp(-joint.torque_limit, joint.torque_limit) } else { *torque };
            }
            self.forces.clear();
            self.forces.extend(effort.forces(model, solution));
            true
        });
        self.forces.resize(goal.stance.contacts.len(), [0.0; 3]);
        match (measured, solved, followed) {
            (false, ..) => ControlStatus::InvalidMeasured,
            (_, false, _) => ControlStatus::Unsolved,
            (.., false) => ControlStatus::InvalidDesired,
            _ if support.grips.contains(&Grip::Missed) => ControlStatus::HandMissed,
            _ => ControlStatus::Tracking,
        }
    }

    /// By joint: the torque to command.
    pub fn torques(&self) -> &[f64] {
        &self.torques
    }

    /// By contact of the desired stance: the force on the robot that the torques count on, in world axes, in newtons.
    pub fn forces(&self) -> &[[f64; 3]] {
        &self.forces
    }
}
