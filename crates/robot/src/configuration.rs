//! Where a robot is: its base pose and joint positions.

use crate::spatial::{Quat, Transform, Vec3, to_quat};
use crate::{BASE, Error, check};
use nalgebra::Quaternion;
use serde::{Deserialize, Serialize};

/// A position and orientation in the world.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Pose {
    /// In metres.
    pub position: [f64; 3],
    /// The scalar part comes last. Any length but zero will do.
    pub quaternion_xyzw: [f64; 4],
}

impl Default for Pose {
    fn default() -> Self {
        Self { position: [0.0; 3], quaternion_xyzw: [0.0, 0.0, 0.0, 1.0] }
    }
}

#[doc(hidden)]
impl Pose {
    /// From a position and a rotation.
    pub fn new(position: Vec3, rotation: Quat) -> Self {
        Self { position: position.into(), quaternion_xyzw: rotation.coords.into() }
    }

    /// The normalised rotation.
    #[inline]
    pub fn rotation(&self) -> Quat {
        Quat::new_normalize(Quaternion::from(self.quaternion_xyzw))
    }

    /// As a transform.
    #[inline]
    pub fn transform(&self) -> Transform {
        Transform { rotation: self.rotation().to_rotation_matrix().into_inner(), origin: self.position.into() }
    }

    /// Whether the numbers are finite and the quaternion has a direction. It allocates nothing.
    pub fn is_sound(&self) -> bool {
        let mut numbers = self.position.iter().chain(&self.quaternion_xyzw);
        numbers.all(|value| value.abs() <= check::LARGEST) && self.quaternion_xyzw.iter().any(|q| q.abs() > 1e-9)
    }

    /// [`Self::is_sound`], with the cause.
    pub fn validate(&self) -> Result<(), Error> {
        check::finite("position", &self.position)?;
        check::finite("quaternion_xyzw", &self.quaternion_xyzw)?;
        let zero = || Error::at("quaternion_xyzw", "is zero; for no rotation write [0, 0, 0, 1]");
        self.is_sound().then_some(()).ok_or_else(zero)
    }
}

#[doc(hidden)]
impl From<&Transform> for Pose {
    fn from(transform: &Transform) -> Self {
        Self::new(transform.origin, to_quat(&transform.rotation))
    }
}

/// The pose of the root link, and one position for each of the robot's joints, in their order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Configuration {
    /// The root link's pose.
    pub base: Pose,
    /// In radians or metres.
    pub joints: Vec<f64>,
}

impl Configuration {
    /// From its parts.
    pub fn new(base: Pose, joints: Vec<f64>) -> Self {
        Self { base, joints }
    }

    /// Moves at a generalised velocity for a time: base linear, base angular (both in world axes), then the joints.
    /// Missing rates count as zero.
    pub fn integrate(&mut self, velocity: &[f64], seconds: f64) {
        let step = |index: usize| velocity.get(index).map_or(0.0, |rate| rate * seconds);
        let position = Vec3::from(self.base.position) + Vec3::new(step(0), step(1), step(2));
        let turn = Quat::from_scaled_axis(Vec3::new(step(3), step(4), step(5)));
        self.base = Pose::new(position, turn * self.base.rotation());
        for (index, joint) in self.joints.iter_mut().enumerate() {
            *joint += step(BASE + index);
        }
    }

    /// Copies another configuration of the same robot, with no allocation.
    #[doc(hidden)]
    pub fn copy_from(&mut self, other: &Self) {
        self.base = other.base;
        self.joints.clone_from(&other.joints);
    }

    /// Whether it has this many joints and every number can be used. It allocates nothing.
    #[doc(hidden)]
    pub fn is_sound(&self, joints: usize) -> bool {
        self.joints.len() == joints && self.base.is_sound() && self.joints.iter().all(|q| q.abs() <= check::LARGEST)
    }
}
