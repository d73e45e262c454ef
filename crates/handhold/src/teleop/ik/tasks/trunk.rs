//! The chest and the pelvis turn back to their orientations at rest, plus the `paper` law's offsets.
//!
//! ```text
//! J_ω v ≈ offset's rate + cap(gain · error)      [rad/s, in world axes]
//! ```
//!
//! The weight grows with the square of the error. What is added asks for the last velocity too, unless that leads back,
//! so that it pulls as a spring and does not slow a reach.

use crate::rows::AXES;
use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer, give_back};
use handhold_robot::Humanoid;

pub(super) const WEIGHT: f64 = 10.0;
/// At this turn the weight has doubled, in radians.
const DOUBLING_TURN: f64 = 0.3;

#[derive(Debug)]
pub(super) struct Trunk;

impl Task for Trunk {
    const NEED: Need = Need::tasks(2 * 3);

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let View { body, retargeter, .. } = *view;
        let parts = body.rest.trunk.iter().zip(&body.trunk_errors);
        for ((part, error), offset) in parts.zip(&retargeter.paper.offsets.trunk).filter(|_| !body.held) {
            let error = error + offset.value;
            let stiffening = error.norm_squared() / (DOUBLING_TURN * DOUBLING_TURN);
            let last = body.kinematics.twist(body.model(), part.body, &body.state.velocity).angular - offset.rate;
            let back = error.try_normalize(1e-9).unwrap_or_default();
            let aside = (last - back * last.dot(&back).max(0.0)) * (stiffening / (1.0 + stiffening));
            let velocity = offset.rate + give_back(error, &body.settings) + aside;
            out.rows.turn(part.body, &AXES, &velocity, WEIGHT * (1.0 + stiffening));
        }
    }
}
