//! A joint that started outside its limits returns.
//!
//! ```text
//! v_j ≈ -sign(excess) · min(most, least + gain · |excess|)      [rad/s]
//! ```

use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use crate::teleop::notice::{Notice, note};
use handhold_robot::{BASE, Humanoid};

const LEAST_SPEED: f64 = 0.02;
const MOST_SPEED: f64 = 0.4;
const GAIN: f64 = 10.0;
const WEIGHT: f64 = 1e4;

#[derive(Debug)]
pub(super) struct Recovery;

impl Task for Recovery {
    const NEED: Need = Need::NONE;

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        for (index, (joint, position)) in view.body.model().joints.iter().zip(view.body.positions()).enumerate() {
            let excess = position - position.max(joint.lower).min(joint.upper);
            if excess.abs() > 1e-9 {
                let speed = MOST_SPEED.min(LEAST_SPEED + GAIN * excess.abs());
                out.rows.problem.prefer(BASE + index, -speed.copysign(excess), WEIGHT);
                note(view.notices, Notice::OutsideJointLimit(index));
            }
        }
    }
}
