//! An arm can follow its hand round into a twisted solution, from which no motion that keeps the hand still leads back.
//! Once such a hand is home, it is let go while its joints return to rest.

use super::body::Body;
use crate::contact::Side;

/// An arm with a joint this far from rest is twisted, and with none this far it is back, in radians.
const TWISTED: f64 = 1.0;
const BACK: f64 = 0.15;
/// Further than this from rest, the CoM itself may be why the arm is far from it, in metres.
const LEANING: f64 = 0.08;
/// The arm has this long at home to come back by itself, and then at most this long to be led back, in seconds.
const PATIENCE: f64 = 0.7;
const LONGEST: f64 = 5.0;

/// It acts once for each stay at home, so an arm that is blocked does not try for ever.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tangle {
    /// For how long the hand has been home.
    home_for: f64,
    /// Whether the joints are being led back.
    pub undoing: bool,
}

impl Tangle {
    /// `is_home` says that the hand is free and empty, and is asked to be at home.
    pub fn update(&mut self, body: &Body, side: Side, is_home: bool) {
        let (before, is_upright) = (self.home_for, (body.kinematics.com - body.rest.com).norm() < LEANING);
        self.home_for = if is_home && (is_upright || self.undoing) { before + body.settings.period } else { 0.0 };
        let twist = || {
            let turns = body.arm(side).map(|joint| (body.positions()[joint] - body.rest.joints[joint]).abs());
            turns.fold(0.0, f64::max)
        };
        self.undoing = (PATIENCE..PATIENCE + LONGEST).contains(&self.home_for)
            && if before < PATIENCE { twist() > TWISTED } else { self.undoing && twist() > BACK };
    }
}
