//! What a robot reports in one cycle.

use crate::math::sound;
use handhold_robot::spatial::{Quat, Vec3, to_quat};
use handhold_robot::{Configuration, Error, GRAVITY, Kinematics, Robot};
use serde::{Deserialize, Serialize};

/// One reading of a robot's sensors. The IMU is on the profile's `imu` link, by default the root, and in its axes.
///
/// The last three lists are left empty by a robot that has no such sensors.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Observation {
    /// By joint.
    pub positions: Vec<f64>,
    /// By joint.
    pub rates: Vec<f64>,
    /// By joint: the drive's own estimate of its torque.
    pub torques: Vec<f64>,
    /// The angular velocity, in rad/s.
    pub gyroscope: [f64; 3],
    /// The specific force, in m/s². At rest it points up.
    pub accelerometer: [f64; 3],
    /// The IMU's own orientation in a world with z up. Its heading may be any, and may drift.
    pub quaternion_xyzw: [f64; 4],
    /// The time since this reading was new, in seconds. Give the last one again, older, when no new one has come.
    #[serde(default)]
    pub age: f64,
    /// Whether the left and right foot touch something, and then perhaps the left and right hand.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub switches: Vec<bool>,
    /// In the same order: the force on each, in its link's axes, in newtons.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub forces: Vec<[f64; 3]>,
    /// By joint: its motor's winding, in degrees Celsius.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub temperatures: Vec<f64>,
}

handhold_solve::copy_in_place!(pub Observation {
    plain: positions, rates, torques, gyroscope, accelerometer, quaternion_xyzw, age, switches, forces, temperatures;
});

impl Observation {
    /// What perfect sensors read while the robot is still in a configuration, with no torque. It has room for every
    /// list, so filling it allocates nothing.
    pub fn at_rest(robot: &Robot, configuration: &Configuration) -> Result<Self, Error> {
        let (model, joints) = (robot.model(), robot.joints().len());
        crate::stability::stance::validate_configuration(model, configuration)?;
        let rotation = to_quat(&Kinematics::new(model, configuration).link_pose(model, robot.humanoid()?.imu).rotation);
        Ok(Self {
            positions: configuration.joints.clone(),
            rates: vec![0.0; joints],
            torques: vec![0.0; joints],
            gyroscope: [0.0; 3],
            accelerometer: (rotation.inverse() * Vec3::z() * GRAVITY).into(),
            quaternion_xyzw: rotation.coords.into(),
            age: 0.0,
            switches: Vec::with_capacity(4),
            forces: Vec::with_capacity(4),
            temperatures: Vec::with_capacity(joints),
        })
    }

    /// The first key whose list has the wrong length, or that holds a number that cannot be used.
    pub fn malformed(&self, joints: usize) -> Option<&'static str> {
        let fits = |values: &[f64]| values.len() == joints && sound(values);
        let checks = [
            ("positions", fits(&self.positions)),
            ("rates", fits(&self.rates)),
            ("torques", fits(&self.torques)),
            ("gyroscope", sound(&self.gyroscope)),
            ("accelerometer", sound(&self.accelerometer)),
            (
                "quaternion_xyzw",
                sound(&self.quaternion_xyzw) && self.quaternion_xyzw.iter().any(|part| part.abs() > 1e-6),
            ),
            ("age", sound(&[self.age]) && self.age >= 0.0),
            ("switches", matches!(self.switches.len(), 0 | 2 | 4)),
            ("forces", matches!(self.forces.len(), 0 | 2 | 4) && sound(self.forces.as_flattened())),
            ("temperatures", self.temperatures.is_empty() || fits(&self.temperatures)),
        ];
        checks.into_iter().find_map(|(key, good)| (!good).then_some(key))
    }

    pub(crate) fn rotation(&self) -> Quat {
        Quat::new_normalize(self.quaternion_xyzw.into())
    }
}
