//! The QP's costs on motion: each part is asked for the desired acceleration, plus a spring and damper on its error.
//!
//! A weight of 1 is the price of accelerating the robot's whole mass.

use super::goal::Goal;
use super::grip::{Grip, SEEK_SPEED};
use super::support::{Support, Threat};
use crate::math::capped;
use crate::rows::{AXES, Rows};
use handhold_robot::spatial::{Vec3, to_quat, turn_between};
use handhold_robot::{BASE, Configuration, Dynamics, GRAVITY, Humanoid, Kinematics, Model};
use handhold_solve::qp::{Limit, Problem};

/// A spring and a damper, per unit of mass, and the price of missing what they ask.
#[derive(Clone, Copy)]
struct Servo {
    stiffness: f64,
    damping: f64,
    weight: f64,
}

const FOOT: Servo = Servo { stiffness: 1200.0, damping: 150.0, weight: 100.0 };
const BEARING_HAND: Servo = Servo { stiffness: 400.0, damping: 150.0, weight: 1e3 };
const FREE_HAND: Servo = Servo { stiffness: 400.0, damping: 40.0, weight: 0.1 };
const SEEKING_HAND: Servo = Servo { stiffness: 0.0, damping: 50.0, weight: 10.0 };
const COM: Servo = Servo { stiffness: 90.0, damping: 26.0, weight: 30.0 };
const EDGE: Servo = Servo { stiffness: 900.0, damping: 60.0, weight: 30.0 };
/// The price is low: a joint that is stopped hard throws the whole body about, and it has its own stop.
const JOINT_STOP: Servo = Servo { stiffness: 1600.0, damping: 80.0, weight: 0.01 };
/// The posture's natural frequency lies between these, in rad/s. Light joints get the higher, to be stiff enough.
const LEAST_FREQUENCY: f64 = 16.0;
const MOST_FREQUENCY: f64 = 120.0;
/// Within that range, a joint asks for all its torque at this error, in radians.
const FULL_TORQUE_ERROR: f64 = 1.0;
/// A contact that has slid is pulled back as if by no more than this, in metres or radians: friction holds it there.
const CONTACT_PULL: f64 = 0.005;
/// A foot that has tilted or turned is pulled back as if by no more than this, in radians.
const FOOT_TURN: f64 = 0.03;
/// An edge is pushed back once it has come in by the first of these, and the rest counts up to the second, in metres.
const LEAST_EDGE_LOSS: f64 = 0.01;
const MOST_EDGE_LOSS: f64 = 0.08;
/// A free hand's error counts up to this, in metres.
const HAND_PULL: f64 = 0.05;
/// Every joint has the first weight beside that of its inertia, so that light ones are not flung about for a trifle.
/// A loaded arm's have the second: under load, an arm that gives way buckles.
const JOINT_WEIGHT: f64 = 2e-4;
const BRACED_JOINT_WEIGHT: f64 = 0.1;
/// A joint's error counts up to this, in metres or radians.
const LARGEST_ERROR: f64 = 0.3;
/// The CoM's acceleration is fed forward up to the first, and asked for up to the second, in m/s².
const MOST_FED_FORWARD: f64 = 0.3;
const MOST_COM_ACCELERATION: f64 = 8.0;

impl Servo {
    fn ask(&self, error: Vec3, rate_error: Vec3) -> Vec3 {
        error * self.stiffness + rate_error * self.damping
    }
}

/// The robot as it is measured. Its `dynamics` hold the accelerations that its velocity alone causes.
pub(super) struct Tracking<'a> {
    pub model: &'a Model,
    pub configuration: &'a Configuration,
    pub velocity: &'a [f64],
    pub kinematics: &'a Kinematics,
    pub dynamics: &'a Dynamics,
    pub goal: &'a Goal,
    pub support: &'a mut Support,
    pub problem: &'a mut Problem,
}

impl Tracking<'_> {
    /// The task rows that [`Self::limbs`] and [`Self::com`] add.
    pub const TASKS: usize = 21;

    /// Keeps the feet and the touching hands still, and moves the free hands.
    pub fn limbs(&mut self, humanoid: &Humanoid) {
        for foot in &humanoid.feet {
            let link = &self.model.links[foot.link.0];
            let middle = foot.middle();
            self.point(link.body, &link.placement.point(&middle), FOOT, CONTACT_PULL, [Vec3::zeros(); 2]);
            self.turn(link.body, FOOT, FOOT_TURN);
        }
        for (hand, grip) in humanoid.hands.iter().zip(self.support.grips) {
            let link = &self.model.links[hand.link.0];
            let (servo, pull, extra) = match grip {
                Grip::Bearing { normal, depth } => (BEARING_HAND, CONTACT_PULL, [normal * -depth, Vec3::zeros()]),
                Grip::Seeking { normal, .. } => (SEEKING_HAND, CONTACT_PULL, [Vec3::zeros(), normal * -SEEK_SPEED]),
                Grip::Free | Grip::Missed => (FREE_HAND, HAND_PULL, [Vec3::zeros(); 2]),
            };
            self.point(link.body, &link.placement.point(&hand.tip), servo, pull, extra);
        }
    }

    /// Moves the CoM. `bias` is its acceleration from the velocity alone.
    ///
    /// The servo drives the point at which the CoM can come to rest toward that of the desired motion. That motion is
    /// quasi-static, and may stop faster than a real robot can, so its point is confined to the region first.
    pub fn com(&mut self, bias: Vec3) {
        let Self { kinematics, goal, .. } = *self;
        let lead = COM.damping / COM.stiffness;
        let wanted = goal.kinematics.com - kinematics.com + goal.kinematics.com_velocity(&goal.velocity) * lead;
        let aim = self.support.confine(wanted, goal.margin);
        let forward = capped(goal.kinematics.com_velocity(&goal.acceleration), MOST_FED_FORWARD);
        let feedback = (aim - kinematics.com_velocity(self.velocity) * lead) * COM.stiffness;
        let asked = capped(forward + feedback, MOST_COM_ACCELERATION) - bias;
        self.rows().move_com(&asked, [COM.weight; 3]);
    }

    /// Resists the retreat of the edge that the CoM is heading for. A push that bends a bracing arm out of line shrinks
    /// the region faster than it moves the CoM.
    pub fn edge(&mut self, threat: &Threat) {
        let Self { model, kinematics, goal, velocity, .. } = *self;
        let loss = goal.margin - threat.distance - threat.normal.dot(&(kinematics.com - goal.kinematics.com));
        // No posture makes up for a hand that is not on its surface.
        let mut touching = self.support.grips.iter().filter(|&&grip| grip != Grip::Free).peekable();
        if loss < LEAST_EDGE_LOSS || touching.peek().is_none() || !touching.all(|grip| grip.bears()) {
            return;
        }
        let gradient = self.support.gradient(model, kinematics, threat);
        let retreats =
            || gradient.iter().zip(&kinematics.com_jacobian).map(|(rate, com)| -rate - threat.normal.dot(com));
        let strays = velocity.iter().zip(&goal.velocity).map(|(measured, desired)| measured - desired);
        let speed: f64 = retreats().zip(strays).map(|(retreat, stray)| retreat * stray).sum();
        let bound = -EDGE.stiffness * (loss - LEAST_EDGE_LOSS).min(MOST_EDGE_LOSS) - EDGE.damping * speed;
        let row = self.problem.limit(Limit { key: usize::MAX / 2, bound, weight: EDGE.weight });
        row.iter_mut().zip(retreats()).for_each(|(entry, retreat)| *entry = retreat);
    }

    /// Moves the root link and the joints, each with the weight of its own inertia, and stops joints at their limits.
    pub fn posture(&mut self, mass_matrix: &[f64], period: f64) {
        let Self { model, configuration, velocity, goal, .. } = *self;
        let desired = &goal.stance.configuration;
        let turn = turn_between(&configuration.base.rotation(), &desired.base.rotation());
        let (slowest, fastest) = (LEAST_FREQUENCY, MOST_FREQUENCY.min(0.15 / period));
        for index in 3..model.dof() {
            let inertia = mass_matrix[index * (model.dof() + 1)].max(1e-6);
            let (error, frequency) = match index.checked_sub(BASE) {
                None => (turn[index - 3], slowest),
                Some(joint) => {
                    let stiffness = model.joints[joint].torque_limit.min(model.mass * GRAVITY) / FULL_TORQUE_ERROR;
                    (desired.joints[joint] - configuration.joints[joint], (stiffness / inertia).sqrt())
                }
            };
            let (error, frequency) = (error.clamp(-LARGEST_ERROR, LARGEST_ERROR), frequency.clamp(slowest, fastest));
            let feedback = frequency * (frequency * error + 2.0 * (goal.velocity[index] - velocity[index]));
            let braced = index >= BASE && self.support.braced[index - BASE];
            let weight = inertia / model.mass + if braced { BRACED_JOINT_WEIGHT } else { JOINT_WEIGHT };
            self.problem.prefer(index, goal.acceleration[index] + feedback, weight);
        }
        for (index, (joint, position)) in model.joints.iter().zip(&configuration.joints).enumerate() {
            for (side, sign, room) in [(0, 1.0, joint.upper - position), (1, -1.0, position - joint.lower)] {
                let speed = sign * velocity[BASE + index];
                let bound = JOINT_STOP.stiffness * room.max(-CONTACT_PULL) - JOINT_STOP.damping * speed;
                if bound < 500.0 {
                    self.problem.limit(Limit { key: 2 * index + side, bound, weight: JOINT_STOP.weight })
                        [BASE + index] = sign;
                }
            }
        }
    }

    /// `shift` is added to the desired position, and `drift` to the desired velocity.
    fn point(&mut self, body: usize, local: &Vec3, servo: Servo, pull: f64, [shift, drift]: [Vec3; 2]) {
        let motion = |kinematics: &Kinematics, dynamics: &Dynamics| {
            let point = kinematics.poses[body].point(local);
            let velocity = dynamics.twists[body].velocity_at(&(point - kinematics.com));
            (point, velocity, dynamics.point_acceleration(kinematics, body, &point))
        };
        let (point, velocity, bias) = motion(self.kinematics, self.dynamics);
        let desired = motion(&self.goal.kinematics, &self.goal.dynamics);
        let asked = desired.2 + servo.ask(capped(desired.0 + shift - point, pull), desired.1 + drift - velocity) - bias;
        self.rows().move_point(body, &point, &asked, servo.weight);
    }

    fn turn(&mut self, body: usize, servo: Servo, pull: f64) {
        let [now, desired] = [self.kinematics, &self.goal.kinematics].map(|at| to_quat(&at.poses[body].rotation));
        let rate_error = self.goal.dynamics.twists[body].angular - self.dynamics.twists[body].angular;
        let asked = servo.ask(capped(turn_between(&now, &desired), pull), rate_error)
            - self.dynamics.accelerations[body].angular;
        self.rows().turn(body, &AXES, &asked, servo.weight);
    }

    /// An acceleration has the rows of a velocity.
    fn rows(&mut self) -> Rows<'_> {
        Rows { model: self.model, kinematics: self.kinematics, problem: self.problem }
    }
}
