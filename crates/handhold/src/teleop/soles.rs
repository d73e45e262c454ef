//! How the feet lie on the ground, and where the robot rests above them.

use super::body::Body;
use crate::contact::{Anchor, Limb, Planted, Side};
use crate::math::capped;
use handhold_robot::spatial::{Quat, Vec3, swing_between};
use handhold_robot::{Humanoid, Kinematics};
use std::f64::consts::{PI, TAU};

/// The rest follows the feet at this rate, per second, and at no more than these speeds, in m/s and rad/s.
const GAIN: f64 = 5.0;
const TOP_SPEED: f64 = 0.25;
const TOP_SPIN: f64 = 0.5;

/// A robot that leaves a foot behind sinks by this share of that distance more, since its hips move further than its CoM.
const CROUCH: f64 = 0.2;
/// It does so by no more than this share of its height.
const MOST_CROUCH: f64 = 0.055;

/// An angle, brought to within half a turn.
pub(crate) fn wrapped(angle: f64) -> f64 {
    (angle + PI).rem_euclid(TAU) - PI
}

pub(crate) fn about_z(angle: f64) -> Quat {
    Quat::from_scaled_axis(Vec3::z() * angle)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Soles {
    /// By foot, standing on the flat: its body's pose, with the origin measured from the sole's middle.
    flat: [Planted; 2],
    /// By foot: from the point between the feet to its sole's middle, and from there to the CoM, facing along x.
    pub spread: [Vec3; 2],
    pub com: Vec3,
    /// The heading of the robot's rest.
    heading: f64,
}

impl Soles {
    pub fn new(body: &Body, humanoid: &Humanoid) -> Self {
        let (model, feet) = (body.model(), body.limbs.feet());
        let standing = Kinematics::new(model, &humanoid.standing);
        let middles = [0, 1].map(|foot| standing.link_point(model, feet[foot].link, &feet[foot].patch.middle));
        let flat = [0, 1].map(|foot| {
            let pose = Planted::new(feet[foot].body, &standing.poses[feet[foot].body]);
            Planted { origin: pose.origin - middles[foot], ..pose }
        });
        let between = 0.5 * (middles[0] + middles[1]);
        let mut soles =
            Self { flat, spread: middles.map(|middle| middle - between), com: standing.com - between, heading: 0.0 };
        let pelvis = &body.rest.trunk[1];
        let forward = pelvis.orientation * (standing.poses[pelvis.body].rotation.transpose() * Vec3::x());
        soles.heading = forward.y.atan2(forward.x);
        soles
    }

    /// A foot's anchor with its sole's middle at a point of some ground.
    pub fn anchor(&self, side: Side, point: Vec3, yaw: f64, normal: Vec3, friction: f64) -> Anchor {
        let (flat, turn) =
            (&self.flat[side as usize], Quat::from_scaled_axis(swing_between(&Vec3::z(), &normal)) * about_z(yaw));
        let pose =
            Planted { body: flat.body, origin: point + turn * flat.origin, orientation: turn * flat.orientation };
        Anchor { point, normal, friction, pose }
    }

    /// The heading of a foot's anchor.
    pub fn yaw(&self, side: Side, anchor: &Anchor) -> f64 {
        let turn = anchor.pose.orientation * self.flat[side as usize].orientation.inverse();
        let forward = Quat::from_scaled_axis(swing_between(&(turn * Vec3::z()), &Vec3::z())) * turn * Vec3::x();
        forward.y.atan2(forward.x)
    }

    /// The corners of a foot's sole on an anchor.
    pub fn corners<'a>(&self, body: &'a Body, foot: &'a Limb, anchor: &'a Anchor) -> impl Iterator<Item = Vec3> + 'a {
        let placement = &body.model().links[foot.link.0].placement;
        foot.patch.corners().iter().map(|corner| anchor.pose.origin + anchor.pose.orientation * placement.point(corner))
    }

    /// The point between two anchors, and their mean heading.
    pub fn between(&self, [left, right]: &[Anchor; 2]) -> (Vec3, f64) {
        let (first, second) = (self.yaw(Side::Left, left), self.yaw(Side::Right, right));
        (0.5 * (left.point + right.point), first + 0.5 * wrapped(second - first))
    }

    /// Where the CoM rests on two anchors.
    pub fn rest_on(&self, anchors: &[Anchor; 2]) -> Vec3 {
        let (between, heading) = self.between(anchors);
        between + about_z(heading) * self.com
    }

    /// Moves the robot's rest by one tick toward a place over the ground. It is as high as lets the legs reach both
    /// anchors with their usual length. `behind` is a foot that the CoM is leaving. Returns whether it is there.
    pub fn carry_rest(&mut self, body: &mut Body, over: Vec3, anchors: &[Anchor; 2], behind: Option<usize>) -> bool {
        let (heading, period) = (self.between(anchors).1, body.settings.period);
        let height = |foot: usize| {
            let aside = (anchors[foot].point - over - about_z(heading) * (self.spread[foot] - self.com)).xy().norm();
            anchors[foot].point.z + (self.com.z.powi(2) - aside * aside).max(0.25 * self.com.z.powi(2)).sqrt()
                - (CROUCH * aside).min(MOST_CROUCH * self.com.z) * f64::from(behind == Some(foot))
        };
        let (way, turn) =
            (Vec3::new(over.x, over.y, height(0).min(height(1))) - body.rest.com, wrapped(heading - self.heading));
        let share = (GAIN * period).min(1.0);
        let turned = (turn * share).clamp(-TOP_SPIN * period, TOP_SPIN * period);
        body.rest.carry(&capped(way * share, TOP_SPEED * period), &about_z(turned));
        self.heading = wrapped(self.heading + turned);
        way.norm() + turn.abs() < 1e-6
    }
}
