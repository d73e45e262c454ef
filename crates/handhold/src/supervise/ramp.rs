//! Brings the joints from where they hang to the standing posture, on the drives' stiffness alone.

use crate::drives::{JointCommand, Motor};

/// The ramp takes at least this long, in seconds, and longer if a joint would pass this speed, in rad/s.
const LEAST_TIME: f64 = 2.0;
const FASTEST: f64 = 1.0;
/// The highest speed of the smooth step `3s² - 2s³`, over its mean speed.
const PEAK: f64 = 1.5;

#[derive(Debug)]
pub(crate) struct Ramp {
    from: Vec<f64>,
    /// From 0 to 1.
    progress: f64,
}

handhold_solve::copy_in_place!(pub Ramp { plain: from, progress; });

impl Ramp {
    pub fn new(positions: &[f64]) -> Self {
        Self { from: positions.to_vec(), progress: 0.0 }
    }

    pub fn start_from(&mut self, positions: &[f64]) {
        self.from.copy_from_slice(positions);
    }

    pub fn is_done(&self) -> bool {
        self.progress >= 1.0
    }

    /// Advances by `elapsed` seconds, which is 0 for a ramp that is held.
    pub fn command(&mut self, goal: &[f64], motors: &[Motor], elapsed: f64, command: &mut JointCommand) {
        let furthest = goal.iter().zip(&self.from).fold(0.0, |most: f64, (to, from)| most.max((to - from).abs()));
        let duration = (PEAK * furthest / FASTEST).max(LEAST_TIME);
        self.progress = (self.progress + elapsed / duration).min(1.0);
        let s = self.progress;
        let (share, pace) = (s * s * (3.0 - 2.0 * s), 6.0 * s * (1.0 - s) / duration * f64::from(elapsed > 0.0));
        for (joint, ((to, from), motor)) in goal.iter().zip(&self.from).zip(motors).enumerate() {
            (command.positions[joint], command.rates[joint]) = (from + (to - from) * share, (to - from) * pace);
            (command.stiffness[joint], command.damping[joint]) = (motor.stiffness, motor.damping);
        }
        command.torques.fill(0.0);
    }
}
