//! Leads a twisted arm's joints back to rest, all arriving together. `tangle.rs` says when.
//!
//! ```text
//! v_j ≈ (rest_j - q_j) · min(gain, speed / max_k |rest_k - q_k|)      [rad/s]
//! ```

use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use handhold_robot::{BASE, Humanoid};

const WEIGHT: f64 = 5.0;
/// Per second, and in rad/s.
const GAIN: f64 = 3.0;
const SPEED: f64 = 1.5;

#[derive(Debug)]
pub(super) struct Untangle;

impl Task for Untangle {
    const NEED: Need = Need::NONE;

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let body = view.body;
        let way = |joint: usize| body.rest.joints[joint] - body.positions()[joint];
        for hand in view.hands.iter().filter(|hand| hand.tangle.undoing && !body.held) {
            let gain = GAIN.min(SPEED / body.arm(hand.side).map(|joint| way(joint).abs()).fold(0.0, f64::max));
            body.arm(hand.side).for_each(|joint| out.rows.problem.prefer(BASE + joint, gain * way(joint), WEIGHT));
        }
    }
}
