//! The model's errors that matter for balance: its mass, its CoM and what the hands carry.
//!
//! Each is an integral of what the limbs feel beyond the model, which already holds the last estimate. The CoM's error
//! comes from the moment about the ankles, which the drives' errors of torque hardly touch.

use crate::math::{capped, low_pass};
use crate::stability::Load;
use handhold_robot::spatial::{Spatial, Vec3};
use handhold_robot::{GRAVITY, Kinematics, LinkId, Model};

/// The time constants of the estimates, in seconds.
const COM_TIME: f64 = 1.5;
const MASS_TIME: f64 = 3.0;
const PAYLOAD_TIME: f64 = 0.2;
/// At the start, when nothing is known, they are this much quicker. That fades over `COM_TIME` of learning.
const HEAD_START: f64 = 3.0;
/// A push is no error of the model, so the CoM's counts for no more than this at a time, in metres.
const MOST_SURPRISE: f64 = 0.01;
/// The legs' torques weigh the robot only about as well as the model knows it, so the model keeps this much of a say.
const MASS_PRIOR: f64 = 0.5;
/// The most that is put down to the model: shares of the robot's mass, and metres of its CoM.
const MOST_MASS: f64 = 0.3;
const MOST_PAYLOAD: f64 = 0.25;
const MOST_OFFSET: f64 = 0.06;
/// The errors are taken to lie in a part of the chest with this share of the robot's mass.
const TRUNK_SHARE: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Errors {
    /// In kilograms.
    pub mass: f64,
    /// Of the whole robot's CoM, in the chest link's axes, in metres.
    pub offset: Vec3,
    /// By hand: what it carries beyond what the loop was told, in kilograms.
    pub payloads: [f64; 2],
    /// For how long the trunk has been weighed, in seconds.
    weighed: f64,
    chest: LinkId,
    /// Of the chest's mass, in its link's frame.
    centre: Vec3,
}

impl Errors {
    pub fn new(model: &Model, chest: LinkId) -> Self {
        let link = &model.links[chest.0];
        let centre = link.placement.local(&model.bodies[link.body].com);
        Self { mass: 0.0, offset: Vec3::zeros(), payloads: [0.0; 2], weighed: 0.0, chest, centre }
    }

    /// `excess` is the wrench that the feet bear beyond the model's, about a point between the ankles.
    pub fn weigh_trunk(&mut self, model: &Model, kinematics: &Kinematics, excess: &Spatial, period: f64) {
        self.weighed += period;
        let period = period * (1.0 + HEAD_START * COM_TIME / (COM_TIME + self.weighed).powi(2));
        let more = excess.linear.z / GRAVITY - MASS_PRIOR * self.mass;
        self.mass =
            (self.mass + more * low_pass(period, MASS_TIME)).clamp(-MOST_MASS * model.mass, MOST_MASS * model.mass);
        let shift = capped(Vec3::z().cross(&excess.angular) / (model.mass * GRAVITY), MOST_SURPRISE)
            * low_pass(period, COM_TIME);
        self.offset =
            capped(self.offset + kinematics.link_pose(model, self.chest).rotation.tr_mul(&shift), MOST_OFFSET);
    }

    /// `force` is what a closed hand feels beyond the model, and `None` for an open one. `told` is its known payload.
    pub fn weigh_hand(&mut self, model: &Model, side: usize, force: Option<Vec3>, told: f64, period: f64) {
        let payload = &mut self.payloads[side];
        let more = force.map_or(-*payload, |force| -force.z / GRAVITY);
        *payload = (*payload + more * low_pass(period, PAYLOAD_TIME)).max(-told).min(MOST_PAYLOAD * model.mass);
        *payload = if payload.abs() < 1e-9 { 0.0 } else { *payload };
    }

    /// Two weights that make up the errors of mass and CoM: a part of the chest is taken away, and put back changed.
    pub fn bias(&self, model: &Model) -> [Load; 2] {
        let (taken, given) = (TRUNK_SHARE * model.mass, TRUNK_SHARE * model.mass + self.mass);
        let weight = |mass: f64, point: Vec3| Load::new(self.chest, point.into(), [0.0, 0.0, -mass * GRAVITY]);
        [weight(-taken, self.centre), weight(given, self.centre + self.offset * (model.mass / given))]
    }
}
