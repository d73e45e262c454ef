//! Whether one limb bears load, from its force and its motion.

use crate::contact::{Limb, Phase, Touch};
use crate::math::{capped, low_pass};
use crate::settings::Settings;
use handhold_robot::spatial::Vec3;

/// What a limb feels in the air is taken for its zero, with this time constant, in seconds.
const TARE_TIME: f64 = 0.15;
/// While it approaches, the zero follows more slowly than a touch builds up.
const APPROACH_TARE_TIME: f64 = 4.0;
/// A limb that sets out for a surface feels its drives' friction change. So until it is where the surface may be, its
/// zero follows quickly, and a hand's or a foot's touch takes this many times the force.
const EARLY_TOUCH: f64 = 1.5;
const EARLY_LANDING: f64 = 3.0;
const EARLY_TARE_TIME: f64 = 0.08;
/// In an approach a hand's zero moves by no more than this many times the force of a touch, so that it hides none.
const MOST_TARE_CHANGE: f64 = 0.75;
/// A force must last this long to be a touch, and a switch must be open this long for a loss, in seconds. A step's
/// foot must be heard sooner, since it tips the robot meanwhile.
const DWELL: f64 = 0.05;
const LANDING_DWELL: f64 = 0.02;
const OPEN_TIME: f64 = 0.1;
/// A hand feels as much when it speeds up, and a limb that regains its contact is pressed on. So those must also stay
/// within this many metres meanwhile.
const STILL: f64 = 0.002;
/// A bearing limb that moves this far into or out of its surface is no longer on it, in metres.
const LOST_DEPTH: f64 = 0.02;
/// A sole is sliding once it has gone this share of `slip_distance`.
const SOLE_SLIP: f64 = 0.2;
/// Motion that is slower than this is creep, and no slip, in seconds.
const CREEP_TIME: f64 = 1.0;

/// What is measured of a limb.
pub(super) struct Sensed {
    /// On the limb, in world axes.
    pub force: Vec3,
    pub tip: Vec3,
    pub switch: Option<bool>,
    /// Whether a switch or a force sensor is there, which no motion deceives.
    pub is_direct: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Toucher {
    pub touch: Touch,
    /// The force that it feels with nothing there.
    pub tare: Vec3,
    /// That, when it was last free.
    free_tare: Vec3,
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
            let (slid, is_sole) = (moved.cross(&normal).norm() / settings.slip_distance, limb.patch.is_sole());
            let strayed = depth > LOST_DEPTH || slid > 1.0 && !is_sole;
            // A foot that is rightly light may open its switch, so only a hand's counts.
            let open = lasts(sensed.switch == Some(false) && !limb.patch.is_sole() && limb.load == 1.0, OPEN_TIME);
            self.touch = match self.touch {
                Touch::Clear => Touch::Bearing,
                _ if strayed || open => Touch::Lost,
                // A sole that slides still bears the robot, which would fall if it were let go.
                _ if is_sole && slid > SOLE_SLIP => Touch::Sliding,
                _ => Touch::Bearing,
            };
            self.settled = if self.touch != Touch::Bearing || self.settled == Vec3::zeros() {
                sensed.tip
            } else {
                self.settled + moved * low_pass(period, CREEP_TIME)
            };
            return;
        }
        let approaching = limb.phase == Phase::Approaching;
        let (early, most_change) = (approaching && !limb.is_seeking(), MOST_TARE_CHANGE * threshold);
        let early_touch = if limb.patch.is_sole() { EARLY_LANDING } else { EARLY_TOUCH };
        let threshold = threshold * if early { early_touch } else { 1.0 };
        let dwell = if limb.leaving && !early { LANDING_DWELL } else { DWELL };
        let presses = sensed.switch.unwrap_or((sensed.force - self.tare).dot(&normal) > threshold);
        let stopped = (limb.patch.is_sole() || sensed.is_direct) && !limb.regaining
            || (self.settled - sensed.tip).dot(&normal) < STILL;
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
            if approaching && !limb.patch.is_sole() {
                self.tare = self.free_tare + capped(self.tare - self.free_tare, most_change);
            } else {
                self.free_tare = self.tare;
            }
        }
    }
}
