//! Each joint's motor: its gains, and the torque that it can give.

use crate::settings::Settings;
use handhold_robot::{BASE, Dynamics, Error, GRAVITY, Kinematics, Robot};

/// No joint's gains count on more torque than the robot's weight has on this lever, as a share of its CoM's height.
const LONGEST_LEVER: f64 = 0.7;
/// No drive damps its joint more than this share of critical.
const DAMPING_RATIO: f64 = 1.0;
/// A motor at its highest temperature is planned with this share of its torque.
const HOT_SHARE: f64 = 0.5;
/// However fast it turns, it is counted on for this share.
const LEAST_SHARE: f64 = 0.05;

/// One joint's motor, from the profile's `motors` or else from the model and the settings.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Motor {
    /// The joint's torque limit, or a stand-in from the robot's weight where that is missing or absurd.
    pub rating: f64,
    /// The drive's stiffness, in N·m/rad.
    pub stiffness: f64,
    /// The drive's damping, in N·m·s/rad.
    pub damping: f64,
    /// The rotor's inertia at the joint, in kg·m².
    pub rotor_inertia: f64,
    limit: f64,
    /// The speeds at which its torque starts to fall, and reaches zero.
    speeds: Option<[f64; 2]>,
    /// The temperatures at which it starts to be spared, and at which the robot stops.
    pub(crate) temperatures: [f64; 2],
}

impl Motor {
    /// By joint.
    pub fn all(robot: &Robot, settings: &Settings) -> Result<Vec<Self>, Error> {
        let (model, humanoid) = (robot.model(), robot.humanoid()?);
        let (kinematics, mut dynamics) = (Kinematics::new(model, &humanoid.standing), Dynamics::new(model));
        let mut masses = vec![0.0; model.dof() * model.dof()];
        dynamics.update(model, &kinematics);
        dynamics.mass_matrix(model, &kinematics, &mut masses);
        let (weight, height) = (model.mass * GRAVITY, kinematics.com.z);
        let feet = humanoid.feet.each_ref().map(|foot| model.links[foot.link.0].body);
        let motors = model.joints.iter().enumerate().map(|(index, joint)| {
            let given = humanoid.profile.motors.get(&joint.name).copied().unwrap_or_default();
            let rating = joint.torque_limit.min(weight * if joint.prismatic { 2.0 } else { LONGEST_LEVER * height });
            let rotor_inertia = given.rotor_inertia.unwrap_or(settings.rotor_inertia * rating);
            let stiffness = given.stiffness.unwrap_or(settings.drive_stiffness * rating);
            // A leg's joint moves the whole robot, and any other only what it carries.
            let in_leg = feet.iter().flat_map(|&foot| model.chain(foot)).any(|body| model.bodies[body].joint == index);
            let inertia =
                if in_leg { model.mass * height * height } else { masses[(BASE + index) * (model.dof() + 1)] };
            let critical = 2.0 * (stiffness * (inertia + rotor_inertia)).sqrt();
            Self {
                rating,
                stiffness,
                damping: given.damping.unwrap_or((settings.drive_damping * rating).min(DAMPING_RATIO * critical)),
                rotor_inertia,
                limit: joint.torque_limit,
                speeds: given.speeds,
                temperatures: given.temperatures.unwrap_or([settings.warm_temperature, settings.max_temperature]),
            }
        });
        Ok(motors.collect())
    }

    /// The torque that it can give at a speed.
    pub fn available(&self, rate: f64) -> f64 {
        let share = self.speeds.map_or(1.0, |[full, none]| (none - rate.abs()) / (none - full));
        self.limit * share.clamp(LEAST_SHARE, 1.0)
    }

    /// The share of that which is planned with at a temperature.
    pub(crate) fn spared(&self, temperature: f64) -> f64 {
        let [warm, most] = self.temperatures;
        1.0 - (1.0 - HOT_SHARE) * ((temperature - warm) / (most - warm).max(1e-9)).clamp(0.0, 1.0)
    }
}
