//! A foot that is off the ground follows its reference, with more weight than any hand.
//!
//! ```text
//! J v ≈ reference's velocity + cap(gain · error)      [m/s and rad/s, in world axes]
//! ```

use crate::math::capped;
use crate::rows::AXES;
use crate::teleop::body::Body;
use crate::teleop::ik::task::{GAIN, Need, Task, View, Writer};
use handhold_robot::Humanoid;
use handhold_robot::spatial::{to_quat, turn_between};

const POINT_WEIGHT: f64 = 2e5;
const TURN_WEIGHT: f64 = 5e3;
/// The caps on the corrections, in m/s and rad/s.
const MOST_SPEED: f64 = 0.2;
const MOST_SPIN: f64 = 1.0;

#[derive(Debug)]
pub(super) struct Feet;

impl Task for Feet {
    const NEED: Need = Need::tasks(2 * 6);

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let View { body, stride, .. } = *view;
        for (foot, reference) in
            body.limbs.feet().iter().zip(&stride.references).filter(|(foot, _)| !foot.phase.touches())
        {
            let velocity = reference.velocity + capped((reference.position - foot.tip) * GAIN, MOST_SPEED);
            out.rows.move_point(foot.body, &foot.tip, &velocity, POINT_WEIGHT);
            let turn = turn_between(&to_quat(&body.kinematics.poses[foot.body].rotation), &reference.orientation);
            out.rows.turn(foot.body, &AXES, &(reference.spin + capped(turn * GAIN, MOST_SPIN)), TURN_WEIGHT);
        }
    }
}
