//! The path of a foot through the air: up, across, and then down onto its anchor.

use crate::contact::Anchor;
use crate::math::capped;
use crate::settings::Settings;
use handhold_robot::spatial::{Quat, Vec3, turn_between};

/// No part of the path takes less than this, in seconds.
const LEAST_TIME: f64 = 0.25;
/// A foot turns this many radians in the time that it may move a metre.
const TURN_PER_METRE: f64 = 3.0;
/// It comes down at this rate, per second, and at no more than this share of `step_speed`.
const DESCENT_GAIN: f64 = 15.0;
const DESCENT_SHARE: f64 = 0.5;

/// Where a foot should be: its sole's middle, and its body's orientation.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reference {
    pub position: Vec3,
    pub orientation: Quat,
    pub velocity: Vec3,
    pub spin: Vec3,
}

impl Reference {
    pub fn at(anchor: &Anchor) -> Self {
        Self { position: anchor.point, orientation: anchor.pose.orientation, ..Self::default() }
    }

    /// Moves by one tick down toward an anchor.
    pub fn descend(&mut self, anchor: &Anchor, settings: &Settings) {
        self.position += self.velocity * settings.period;
        let wanted = capped((anchor.point - self.position) * DESCENT_GAIN, DESCENT_SHARE * settings.step_speed);
        self.velocity += capped(wanted - self.velocity, 4.0 * settings.step_speed / LEAST_TIME * settings.period);
        (self.orientation, self.spin) = (anchor.pose.orientation, Vec3::zeros());
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Swing {
    from: Reference,
    /// The whole of each motion, and when it starts and how long it takes.
    rise: (Vec3, [f64; 2]),
    across: (Vec3, [f64; 2]),
    turn: Vec3,
}

/// The eased share of a motion that is done at a time, and its rate.
fn eased([start, length]: [f64; 2], time: f64) -> (f64, f64) {
    let part = ((time - start) / length).clamp(0.0, 1.0);
    (part * part * (3.0 - 2.0 * part), 6.0 * part * (1.0 - part) / length)
}

impl Swing {
    /// To above an anchor, with the sole's middle at the height `apex` on the way.
    pub fn new(from: Reference, to: &Anchor, apex: f64, settings: &Settings) -> Self {
        let rise = Vec3::z() * (apex - from.position.z).max(0.0);
        let mut across = to.point - from.position;
        across.z = 0.0;
        let turn = turn_between(&from.orientation, &to.pose.orientation);
        // An eased motion's highest speed is half as much again as its mean.
        let time = |length: f64| (1.5 * length / settings.step_speed).max(LEAST_TIME);
        let (rising, crossing) = (time(rise.z), time(across.norm().max(turn.norm() / TURN_PER_METRE)));
        let clear = 1.0 - 0.5 * (settings.step_height / rise.z.max(1e-9)).min(1.0);
        Self { from, rise: (rise, [0.0, rising]), across: (across, [clear * rising, crossing]), turn }
    }

    pub fn duration(&self) -> f64 {
        self.across.1[0] + self.across.1[1]
    }

    pub fn at(&self, time: f64) -> Reference {
        let (up, along) = (eased(self.rise.1, time), eased(self.across.1, time));
        Reference {
            position: self.from.position + self.rise.0 * up.0 + self.across.0 * along.0,
            orientation: Quat::from_scaled_axis(self.turn * along.0) * self.from.orientation,
            velocity: self.rise.0 * up.1 + self.across.0 * along.1,
            spin: self.turn * along.1,
        }
    }
}
