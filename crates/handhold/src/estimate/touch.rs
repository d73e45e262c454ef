//! Whether one limb bears load, from its force and its motion.

use crate::contact::{Limb, Phase, Touch};
use crate::math::low_pass;
use crate::settings::Settings;
use handhold_robot::spatial::Vec3;

/// What a limb feels in the air is taken for its zero, with this time constant, in seconds.
const TARE_TIME: f64 = 0.15;
/// While it approaches, the zero follows more slowly than a touch builds up.
const APPROACH_TARE_TIME: f64 = 1.0;
/// A limb that sets out for a surface feels its drives' friction change. So until it is where the surface may be, its
/// zero follows quickly, and a touch takes this many times the force.
const EARLY_TOUCH: f64 = 3.0;
const EARLY_TARE_TIME: f64 = 0.08;
/// A force must last this long to be a touch, and a switch must be open this long for a loss, in seconds.
const DWELL: f64 = 0.02;
const FOOT_DWELL: f64 = 0.05;
const OPEN_TIME: f64 = 0.1;
/// A limb that regains its contact is pressed on, and feels that force even in the air. So it must also stay within
/// this many metres, for as long as a foot's touch takes.
const STILL: f64 = 0.002;
/// A bearing limb that moves this far into or out of its surface is no longer on it, in metres.
const LOST_DEPTH: f64 = 0.02;
/// Motion that is slower than this is creep, and no slip, in seconds.
const CREEP_TIME: f64 = 1.0;

/// What is measured of a limb.
pub(super) struct Sensed {
    /// On the limb, in world axes.
    pub force: Vec3,
    pub tip: Vec3,
    pub switch: Option<bool>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Toucher {
    pub touch: Touch,
    /// The force that it feels with nothing there.
    pub tare: Vec3,
    /// Where it has lately been.
    settled: Vec3,
    /// For how long the evidence for a change has lasted.
    evidence: f64,
}

impl Toucher {
    /// `threshold` is the force that counts as a touch. The zero of a hand that is `closed` is kept, since it may carry.
    pub fn update(
        &mut self,
        limb: &Limb,
        sensed: &Sensed,
        closed: bool,
        threshold: f64,
        settings: &Settings,
        period: f64,
    ) {
        let normal = limb.anchor.normal;
        let mut lasts = |holds: bool, time: f64| {
            self.evidence = if holds { self.evidence + period } else { 0.0 };
            self.evidence >= time
        };
        if limb.phase.touches() {
            let moved = sensed.tip - self.settled;
            // A sole that rises is tipping. To take it out of the region would send the CoM the way that it falls.
            let depth = if limb.patch.is_sole() { -moved.dot(&normal) } else { moved.dot(&normal).abs() };
            let strayed = depth > LOST_DEPTH || moved.cross(&normal).norm() > settings.slip_distance;
            // A foot that is rightly light may open its switch, so only a hand's counts.
            let open = lasts(sensed.switch == Some(false) && !limb.patch.is_sole() && limb.load == 1.0, OPEN_TIME);
            self.touch = if self.touch != Touch::Clear && (strayed || open) { Touch::Lost } else { Touch::Bearing };
            self.settled = if self.touch == Touch::Lost || self.settled == Vec3::zeros() {
                sensed.tip
            } else {
                self.settled + moved * low_pass(period, CREEP_TIME)
            };
            return;
        }
        let approaching = limb.phase == Phase::Approaching;
        let early = approaching && !limb.is_seeking();
        let (threshold, dwell) = (
            threshold * if early { EARLY_TOUCH } else { 1.0 },
            if limb.patch.is_sole() || limb.regaining { FOOT_DWELL } else { DWELL },
        );
        let presses = sensed.switch.unwrap_or((sensed.force - self.tare).dot(&normal) > threshold);
        let stopped = !limb.regaining || (self.settled - sensed.tip).dot(&normal) < STILL;
        self.touch = if lasts(approaching && presses && stopped, dwell) { Touch::Bearing } else { Touch::Clear };
        if self.evidence == 0.0 || self.touch == Touch::Bearing {
            self.settled = sensed.tip;
        }
        if !closed && !limb.regaining {
            let time = if early {
                EARLY_TARE_TIME
            } else if approaching {
                APPROACH_TARE_TIME
            } else {
                TARE_TIME
            };
            self.tare += (sensed.force - self.tare) * low_pass(period, time);
        }
    }
}
