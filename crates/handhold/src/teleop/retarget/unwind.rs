//! Gives a bracing arm back after `maximin`, which may have wound it to where it could not follow the operator home.

use crate::teleop::brace::Hand;
use crate::teleop::ik::rows::Rows;
use crate::teleop::{Settings, toward};
use handhold_robot::BASE;

/// The pull fades over this time, in seconds.
const TIME: f64 = 4.0;
const WEIGHT: f64 = 10.0;
/// Its gain per second, and its highest speed in rad/s.
const GAIN: f64 = 3.0;
const SPEED: f64 = 1.5;

#[derive(Debug)]
pub(crate) struct Unwind {
    /// The joints as they were when the law last began.
    before: Vec<f64>,
    /// By hand: 1 while the law works on it, and then falling to 0.
    wound: [f64; 2],
}

impl Unwind {
    pub fn new(joints: usize) -> Self {
        Self { before: vec![0.0; joints], wound: [0.0; 2] }
    }

    /// `strength` is the law's.
    pub fn advance(&mut self, strength: f64, hands: &[Hand; 2], positions: &[f64], settings: &Settings) {
        if self.wound == [0.0; 2] {
            self.before.copy_from_slice(positions);
        }
        for (wound, hand) in self.wound.iter_mut().zip(hands) {
            *wound = toward(*wound, 0.0, settings.period / TIME).max(strength * f64::from(hand.phase.touches()));
        }
    }

    /// Pulls each joint of the arm toward the span between its rest and where it was. So it fights neither a hand that
    /// stays at its surface nor one that goes home.
    pub fn add_rows(
        &self,
        rows: &mut Rows,
        strength: f64,
        hands: &[Hand; 2],
        chest: usize,
        [rest, positions]: [&[f64]; 2],
    ) {
        let model = rows.model;
        for (hand, wound) in hands.iter().zip(self.wound).filter(|&(_, wound)| wound > 0.0 && strength < 1.0) {
            for joint in model.branch(hand.body, chest).map(|body| model.bodies[body].joint) {
                let (before, rest) = (self.before[joint], rest[joint]);
                let error = positions[joint].min(before.max(rest)).max(before.min(rest)) - positions[joint];
                let weight = WEIGHT * wound * (1.0 - strength) * error.abs().min(1.0);
                rows.problem.prefer(BASE + joint, (GAIN * error).clamp(-SPEED, SPEED), weight);
            }
        }
    }
}
