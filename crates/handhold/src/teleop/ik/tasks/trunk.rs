//! The chest and the pelvis turn back to their orientations at rest, plus the `paper` law's offsets.
//!
//! ```text
//! J_ω v ≈ offset's rate + cap(gain · error)      [rad/s, in world axes]
//! ```

use crate::rows::AXES;
use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer, give_back};
use handhold_robot::Humanoid;

pub(super) const WEIGHT: f64 = 10.0;

#[derive(Debug)]
pub(super) struct Trunk;

impl Task for Trunk {
    const NEED: Need = Need::tasks(2 * 3);

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let View { body, retargeter, .. } = *view;
        for (part, offset) in body.rest.trunk.iter().zip(&retargeter.paper.offsets.trunk).filter(|_| !body.held) {
            let velocity = offset.rate + give_back(part.error(&body.kinematics).1 + offset.value, &body.settings);
            out.rows.turn(part.body, &AXES, &velocity, WEIGHT);
        }
    }
}
