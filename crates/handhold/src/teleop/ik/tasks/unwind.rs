//! Gives a bracing arm back after `maximin`, which may have wound it to where it could not follow the operator home.
//!
//! ```text
//! v_j ≈ cap(gain · way from q_j to the span between its rest and where it was)      [rad/s]
//! ```
//!
//! It acts as the law ends, and as the law gives way to a hand. It fights neither a hand that stays at its surface nor one that goes home.

use crate::math::toward;
use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use handhold_robot::{BASE, Humanoid};

/// The pull fades over this time, in seconds.
const TIME: f64 = 4.0;
const WEIGHT: f64 = 10.0;
/// Its gain per second, and its highest speed in rad/s.
const GAIN: f64 = 3.0;
const SPEED: f64 = 1.5;

#[derive(Debug)]
pub(super) struct Unwind {
    /// The joints as they were when the law last began.
    before: Vec<f64>,
    /// By hand: 1 while the law works on it, and then falling to 0.
    wound: [f64; 2],
}

impl Task for Unwind {
    const NEED: Need = Need::NONE;

    fn new(body: &Body, _: &Humanoid) -> Self {
        Self { before: body.positions().to_vec(), wound: [0.0; 2] }
    }

    fn copy(&mut self, other: &Self) {
        self.before.clone_from(&other.before);
        self.wound = other.wound;
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let (body, strength) = (view.body, view.retargeter.maximin.strength);
        let release = 1.0 - strength * view.retargeter.maximin.leeway;
        let positions = body.positions();
        if self.wound == [0.0; 2] {
            self.before.copy_from_slice(positions);
        }
        for (wound, hand) in self.wound.iter_mut().zip(body.limbs.hands()) {
            *wound = toward(*wound, 0.0, body.settings.period / TIME).max(strength * f64::from(hand.phase.touches()));
            if *wound == 0.0 || release < 1e-3 || body.held {
                continue;
            }
            for joint in body.arm(hand.side) {
                let (before, rest) = (self.before[joint], body.rest.joints[joint]);
                let error = positions[joint].min(before.max(rest)).max(before.min(rest)) - positions[joint];
                let weight = WEIGHT * *wound * release * error.abs().min(1.0);
                out.rows.problem.prefer(BASE + joint, (GAIN * error).clamp(-SPEED, SPEED), weight);
            }
        }
    }
}
