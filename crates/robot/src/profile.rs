//! The robot profile file: what a URDF does not say about a humanoid.

use crate::description::LinkSpec;
use crate::files::Arguments;
use crate::{Error, check};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// The newest version of the format.
pub const VERSION: u32 = 1;

/// The version of a stored file that states none.
pub fn first_version() -> u32 {
    1
}

fn one() -> f64 {
    1.0
}

/// One of something for each side of the body.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pair<T> {
    /// The left one.
    pub left: T,
    /// The right one.
    pub right: T,
}

/// A foot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FootSpec {
    /// The link that stands on the ground.
    pub link: String,
    /// The sole's corners, in that link's frame.
    pub sole: Vec<[f64; 3]>,
}

/// A hand.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HandSpec {
    /// The last link of the arm.
    pub link: String,
    /// The point that touches and grasps, in that link's frame.
    pub tip: [f64; 3],
    /// The way it points, in that link's frame. By default, from the link's origin to the tip.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub direction: Option<[f64; 3]>,
}

/// A collision capsule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CapsuleSpec {
    /// The link that carries it.
    pub link: String,
    /// One end of its axis, in that link's frame.
    pub from: [f64; 3],
    /// The other end.
    pub to: [f64; 3],
    /// Its radius.
    pub radius: f64,
}

/// What a data sheet says of one joint's motor, and the gains of its drive. Each replaces a default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MotorSpec {
    /// In N·m/rad.
    pub stiffness: Option<f64>,
    /// In N·m·s/rad.
    pub damping: Option<f64>,
    /// At the joint, in kg·m².
    pub rotor_inertia: Option<f64>,
    /// The speeds at which its torque starts to fall, and at which it reaches zero.
    pub speeds: Option<[f64; 2]>,
    /// The temperatures at which it starts to be spared, and at which the robot stops, in degrees Celsius.
    pub temperatures: Option<[f64; 2]>,
}

impl MotorSpec {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        let numbers = [("stiffness", self.stiffness), ("damping", self.damping), ("rotor_inertia", self.rotor_inertia)];
        numbers.into_iter().try_for_each(|(key, number)| check::within(key, number.unwrap_or(0.0), 0.0, 1e6))?;
        for (key, pair) in [("speeds", self.speeds), ("temperatures", self.temperatures)] {
            if pair.is_some_and(|[low, high]| !(0.0 <= low && low < high && high < 1e6)) {
                return Err(Error::at(key, "needs two numbers that are not negative, the lower one first"));
            }
        }
        Ok(())
    }
}

/// A profile, key for key. `docs/your-robot.md` describes it for users.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Profile {
    /// The format's version.
    #[serde(default = "first_version", deserialize_with = "crate::files::whole_number")]
    pub version: u32,
    /// The name to show.
    #[serde(default)]
    pub name: String,
    /// The URDF, xacro or MJCF file, unless `links` is given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub urdf: Option<PathBuf>,
    /// Values for that file's arguments.
    #[serde(default, skip_serializing_if = "Arguments::is_empty")]
    pub xacro_arguments: Arguments,
    /// The pelvis link.
    pub pelvis: String,
    /// The chest link. Without a waist, it is the pelvis.
    pub chest: String,
    /// The feet.
    pub feet: Pair<FootSpec>,
    /// The hands.
    pub hands: Pair<HandSpec>,
    /// Joint positions of the standing posture. The rest stand at 0, or at their limit nearest to 0.
    #[serde(default)]
    pub standing: BTreeMap<String, f64>,
    /// The root link's roll, pitch and yaw when standing.
    #[serde(default)]
    pub standing_rpy_deg: [f64; 3],
    /// Joints that stay at their standing positions.
    #[serde(default)]
    pub locked: Vec<String>,
    /// Torque limits that replace the URDF's.
    #[serde(default)]
    pub torque_limits: BTreeMap<String, f64>,
    /// Multiplies every torque limit.
    #[serde(default = "one")]
    pub derating: f64,
    /// The link that carries the IMU. By default the root.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub imu: Option<String>,
    /// By joint.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub motors: BTreeMap<String, MotorSpec>,
    /// The settings that suit this robot. A scene's come on top.
    #[serde(default, skip_serializing_if = "serde_json::Map::is_empty")]
    pub settings: serde_json::Map<String, serde_json::Value>,
    /// The collision capsules.
    #[serde(default)]
    pub capsules: Vec<CapsuleSpec>,
    /// Pairs of links whose capsules may overlap.
    #[serde(default)]
    pub ignore_collisions: Vec<[String; 2]>,
    /// The links, in place of a URDF.
    #[serde(default)]
    pub links: Vec<LinkSpec>,
}
