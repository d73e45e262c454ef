//! Where a limb or a body is held.

use handhold_robot::Kinematics;
use handhold_robot::spatial::{Quat, Transform, Vec3, to_quat, turn_between};

/// A body that is held at a pose.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Planted {
    pub body: usize,
    pub origin: Vec3,
    pub orientation: Quat,
}

impl Planted {
    pub fn new(body: usize, pose: &Transform) -> Self {
        Self { body, origin: pose.origin, orientation: to_quat(&pose.rotation) }
    }

    /// The shift and the turn that take the body back to its pose.
    pub fn error(&self, kinematics: &Kinematics) -> (Vec3, Vec3) {
        let pose = &kinematics.poses[self.body];
        (self.origin - pose.origin, turn_between(&to_quat(&pose.rotation), &self.orientation))
    }
}

/// Where a limb bears. It is a copy, so that a surface that moves or vanishes cannot move a loaded limb.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Anchor {
    /// Of the hand's tip, or of the sole's middle.
    pub point: Vec3,
    /// Out of the surface.
    pub normal: Vec3,
    pub friction: f64,
    /// Of the limb's body. Only a sole is held to it.
    pub pose: Planted,
}

impl Anchor {
    /// Turns it about its point by a rotation vector, and moves it.
    pub fn displace(&mut self, shift: &Vec3, turn: &Vec3) {
        let turn = Quat::from_scaled_axis(*turn);
        self.pose.origin = self.point + shift + turn * (self.pose.origin - self.point);
        self.pose.orientation = turn * self.pose.orientation;
        self.point += shift;
    }
}
