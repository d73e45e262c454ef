//! A foot or a hand, and the one routine by which either is loaded and unloaded:
//!
//! ```text
//! Free → Approaching → Loading ⇄ Loaded → Unloading → Free
//! ```

use super::anchor::Anchor;
use super::felt::{Felt, Touch};
use super::patch::Patch;
use super::side::Side;
use crate::math::{capped, toward};
use crate::settings::Settings;
use crate::stability::{Contact, Load};
use handhold_robot::spatial::{Quat, Vec3, to_quat};
use handhold_robot::{GRAVITY, Kinematics, LinkId, Model};
use serde::{Deserialize, Serialize};
use std::fmt;

/// An approaching tip this near its anchor touches it, in metres.
pub(crate) const TOUCH: f64 = 2e-4;
/// An approach that makes no headway for this long has failed, in seconds.
const APPROACH_TIME: f64 = 2.0;
/// The force cap halfway through a ramp, as a share of the robot's weight.
const HALFWAY_CAP: f64 = 0.25;
/// While a limb feels for its surface, its anchor leads it by no more than this, in metres.
const SEEK_LEAD: f64 = 0.015;
/// A foot feels at this share of a hand's speed, since a leg is stiffer and the robot stands on the other.
const FOOT_SEEK: f64 = 0.4;
/// An anchor follows a limb that is measured further from it than this, in metres and in radians. What is left winds the
/// drives up against each other, and that force makes a light foot creep.
const SHIFT_SLACK: f64 = 0.0015;
const TURN_SLACK: f64 = 0.004;
/// Along its surface a tip has more, so that its drives resist first. A light one would otherwise lead its anchor away.
const TIP_SLACK: f64 = 0.02;
/// A leg is so stiff along its length that a millimetre moves a tenth of the weight, so a sole's height has little.
const HEIGHT_SLACK: f64 = 2e-4;
/// It closes the rest of the gap at this rate, per second, and at no more than this speed, in m/s or rad/s.
const FOLLOW_GAIN: f64 = 3.0;
const FOLLOW_SPEED: f64 = 0.05;
/// A limb that regains a lost contact is loaded again from here, since the robot may be leaning on it.
const REGAINED_LOAD: f64 = 0.5;

/// Each time that a sole slides, it loses this share of its friction, down to this. It would win all back in this time.
const TRACTION_LOSS: f64 = 0.15;
const LEAST_TRACTION: f64 = 0.55;
const TRACTION_TIME: f64 = 60.0;
/// On a robot, a sole and a tip press with at least these shares of the weight, since small errors in a light contact's
/// force make it slide or lift.
const SOLE_PRELOAD: f64 = 0.08;
const TIP_PRELOAD: f64 = 0.03;

/// A foot or a hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LimbKind {
    /// It stands on a sole.
    Foot,
    /// It pushes with its tip, or grips.
    Hand,
}

impl fmt::Display for LimbKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["foot", "hand"][*self as usize])
    }
}

/// How far a limb is into bearing load.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Phase {
    /// It follows the operator.
    #[default]
    Free,
    /// It is closing the gap to its surface.
    Approaching,
    /// It touches, and its force cap is rising.
    Loading,
    /// It bears all that it can.
    Loaded,
    /// It touches, and its force cap is falling.
    Unloading,
}

impl Phase {
    /// Whether the limb is a contact.
    pub fn touches(self) -> bool {
        matches!(self, Self::Loading | Self::Loaded | Self::Unloading)
    }
}

/// What went wrong in a tick of the routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mishap {
    /// It could not reach its surface, or found none. It is free again.
    GaveUp,
    /// It has lost its contact, and feels for it anew.
    Lost,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limb {
    pub kind: LimbKind,
    pub side: Side,
    pub link: LinkId,
    pub body: usize,
    pub patch: Patch,
    /// Where the patch's middle is, and how the link is turned.
    pub tip: Vec3,
    pub orientation: Quat,
    pub phase: Phase,
    pub anchor: Anchor,
    /// How far its force cap has ramped, from 0 to 1.
    pub load: f64,
    /// The mass that the loop is told it carries, in kilograms.
    pub payload: f64,
    /// Whether it approaches because it has lost its contact.
    pub regaining: bool,
    /// Whether it is a foot whose step has begun, and not yet ended.
    pub leaving: bool,
    /// The share of its anchor's friction that is counted on, and whether it slid in the last tick.
    traction: f64,
    slid: bool,
    /// How far its preload has ramped, from 0 to 1.
    pressing: f64,
    /// While it approaches: for how long it has made no headway, and how much further it may feel.
    waited: f64,
    depth_left: f64,
    /// The height along the normal at which its surface may begin.
    brink: f64,
}

impl Limb {
    /// A free limb. It must be located before it is used.
    pub fn new(kind: LimbKind, side: Side, model: &Model, link: LinkId, patch: Patch) -> Self {
        let (tip, orientation, phase, anchor, load, payload, regaining, waited, depth_left) = Default::default();
        let body = model.links[link.0].body;
        Self {
            kind,
            side,
            link,
            body,
            patch,
            tip,
            orientation,
            phase,
            anchor,
            load,
            payload,
            regaining,
            leaving: false,
            traction: 1.0,
            slid: false,
            pressing: 0.0,
            waited,
            depth_left,
            brink: 0.0,
        }
    }

    pub fn locate(&mut self, model: &Model, kinematics: &Kinematics) {
        let pose = kinematics.link_pose(model, self.link);
        (self.tip, self.orientation) = (pose.point(&self.patch.middle), to_quat(&pose.rotation));
    }

    /// Sets out for an anchor. The surface may be nearer by `doubt`, so it feels its way from there.
    pub fn approach(&mut self, anchor: Anchor, doubt: f64, settings: &Settings) {
        (self.anchor, self.phase, self.regaining) = (anchor, Phase::Approaching, false);
        (self.waited, self.depth_left) = (0.0, doubt + settings.seek_depth);
        if doubt > 0.0 {
            self.anchor.displace(&(anchor.normal * doubt), &Vec3::zeros());
        }
        self.brink = anchor.normal.dot(&self.anchor.point);
    }

    /// Whether it approaches, and has come to where its surface may be.
    pub fn is_seeking(&self) -> bool {
        self.phase == Phase::Approaching && (self.regaining || self.anchor.normal.dot(&self.tip) < self.brink)
    }

    /// Moves the routine on by one tick. With no robot to feel, a limb touches within `touch` of its anchor.
    pub fn advance(&mut self, felt: Option<&Felt>, held: bool, touch: f64, settings: &Settings) -> Option<Mishap> {
        let step = settings.period / settings.load_ramp;
        let stays = !matches!(self.phase, Phase::Free | Phase::Unloading) && !self.leaving;
        self.pressing = toward(self.pressing, f64::from(stays && self.patch.grip.is_none()), step);
        if let Some(felt) = felt.filter(|_| self.phase.touches()) {
            if felt.touch == Touch::Lost && self.phase != Phase::Unloading {
                self.anchor.displace(&felt.shift, &felt.turn);
                self.approach(self.anchor, 0.0, settings);
                (self.load, self.regaining) = (0.0, true);
                return Some(Mishap::Lost);
            }
            let slides = felt.touch == Touch::Sliding && !self.leaving;
            let more = settings.period / TRACTION_TIME - f64::from(slides && !self.slid) * TRACTION_LOSS;
            (self.traction, self.slid) = ((self.traction + more).clamp(LEAST_TRACTION, 1.0), slides);
            self.follow(felt, settings);
        }
        match (self.phase, felt) {
            (Phase::Approaching, None) if (self.tip - self.anchor.point).norm() < touch => self.phase = Phase::Loading,
            (Phase::Approaching, Some(felt @ Felt { touch: Touch::Bearing, .. })) => {
                // A foot draws back to where it has landed, or it would go on tipping the robot.
                let above = self.anchor.normal.dot(&felt.shift).max(0.0) * f64::from(self.patch.is_sole());
                self.anchor.displace(&(self.tip - self.anchor.point + self.anchor.normal * above), &Vec3::zeros());
                self.load = if std::mem::take(&mut self.regaining) { REGAINED_LOAD } else { 0.0 };
                self.phase = Phase::Loading;
            }
            (Phase::Approaching, _) if !held => {
                if felt.is_some() && (self.tip - self.anchor.point).norm() < SEEK_LEAD {
                    let depth =
                        settings.seek_speed * settings.period * if self.patch.is_sole() { FOOT_SEEK } else { 1.0 };
                    self.anchor.displace(&(self.anchor.normal * -depth), &Vec3::zeros());
                    self.depth_left -= depth;
                } else {
                    self.waited += settings.period;
                }
                // A soft limb lags its anchor, and it is the limb that must have gone the whole way.
                let lag = felt.map_or(0.0, |felt| self.anchor.normal.dot(&felt.shift).clamp(0.0, settings.seek_depth));
                if self.waited > APPROACH_TIME || self.depth_left + lag < -SEEK_LEAD {
                    (self.phase, self.regaining) = (Phase::Free, false);
                    return Some(Mishap::GaveUp);
                }
            }
            (Phase::Loading, _) => {
                self.load = toward(self.load, 1.0, step);
                self.phase = if self.load == 1.0 { Phase::Loaded } else { Phase::Loading };
            }
            (Phase::Unloading, _) => {
                self.load = toward(self.load, 0.0, step);
                self.phase = if self.load == 0.0 { Phase::Free } else { Phase::Unloading };
            }
            _ => {}
        }
        None
    }

    /// Draws the anchor after a limb that has crept from it.
    fn follow(&mut self, felt: &Felt, settings: &Settings) {
        let beyond =
            |gap: Vec3, slack: f64| capped((gap - capped(gap, slack)) * FOLLOW_GAIN, FOLLOW_SPEED) * settings.period;
        let (rise, turn) = (self.anchor.normal * self.anchor.normal.dot(&felt.shift), beyond(felt.turn, TURN_SLACK));
        let shift = if self.patch.is_sole() {
            beyond(felt.shift - rise, SHIFT_SLACK) + beyond(rise, HEIGHT_SLACK)
        } else {
            // Along a strut it has no slack.
            let (strut, aside) = (felt.excess.try_normalize(1e-9).unwrap_or_default(), felt.shift - rise);
            let relief = strut * (strut.dot(&aside).max(0.0) * felt.strut_share(&self.anchor.normal));
            beyond(aside, TIP_SLACK) + beyond(rise, SHIFT_SLACK) + beyond(relief, 0.0)
        };
        if shift != Vec3::zeros() || turn != Vec3::zeros() {
            self.anchor.displace(&shift, &turn);
        }
    }

    /// The largest force along the normal, while it ramps.
    pub fn force_cap(&self, weight: f64) -> Option<f64> {
        (self.load < 1.0).then(|| HALFWAY_CAP * weight * self.load / (1.0 - self.load))
    }

    /// The least force along the normal that it presses with on a robot, or soon will, as a share of the weight.
    pub fn full_preload(&self) -> f64 {
        self.pressing * if self.patch.is_sole() { SOLE_PRELOAD } else { TIP_PRELOAD }
    }

    /// That, as far as its ramp allows.
    pub fn preload(&self) -> f64 {
        self.full_preload().min(self.force_cap(0.5).filter(|_| !self.regaining).unwrap_or(f64::INFINITY))
    }

    /// The friction that it is counted on for.
    pub fn friction(&self) -> f64 {
        self.anchor.friction * self.traction
    }

    /// What its grip can give along each axis, while it has one.
    pub fn grip(&self, weight: f64) -> Option<f64> {
        self.patch.grip.map(|strength| strength.min(self.force_cap(weight).unwrap_or(f64::INFINITY)))
    }

    /// The contacts that it is, on its anchor and with this share of the friction there.
    pub fn contacts(&self, weight: f64, friction_share: f64) -> impl Iterator<Item = Contact> + '_ {
        let max_force = self.force_cap(weight).map(|cap| cap / self.patch.corners().len() as f64);
        let contacts = self.contacts_on(self.anchor.normal, self.friction() * friction_share);
        // All that a grip gives counts against its strength, so its cone gives nothing.
        let grip = self.grip(weight);
        contacts.map(move |contact| Contact { max_force: grip.map(|_| 0.0).or(max_force), grip, ..contact })
    }

    /// The contacts that it would be, where it is, on a surface with this normal and friction.
    pub fn contacts_on(&self, normal: Vec3, friction: f64) -> impl Iterator<Item = Contact> + '_ {
        self.patch.corners().iter().map(move |&corner| Contact::new(self.link, corner.into(), normal.into(), friction))
    }

    /// The weight of its payload, with `extra` kilograms more.
    pub fn burden(&self, extra: f64) -> Option<Load> {
        let mass = self.payload + extra;
        (mass > 0.0).then(|| Load::new(self.link, self.patch.middle.into(), [0.0, 0.0, -mass * GRAVITY]))
    }
}
