//! The posture law of McCrory et al.: the setpoints climb the margin's gradient, in one of three modes.

use crate::math::{capped, low_pass};
use crate::settings::Settings;
use crate::stability::sensitivity::PostureSpace;
use crate::teleop::body::Body;
use crate::teleop::state::Mode;
use handhold_robot::spatial::Vec3;
use handhold_robot::{BASE, Model};

/// The error gain of the posture, per second.
pub(crate) const POSTURE_GAIN: f64 = 4.0;
/// A joint this near a limit is not asked to go further, in radians.
const NEAR_LIMIT: f64 = 0.05;
/// A sensitivity below this counts as zero.
const NO_SENSITIVITY: f64 = 1e-6;
/// A frozen posture moves again only at this many times the threshold, about which the sensitivity may hover.
const THAW: f64 = 1.25;
/// A mode lasts at least this long, in seconds.
const DWELL: f64 = 0.3;
/// The time constant with which the gradient is low-passed, in seconds. It jumps where two edges tie.
const GRADIENT_TIME: f64 = 0.1;
/// No setpoint turns faster than this, in rad/s.
const TOP_SPEED: f64 = 1.0;

/// What one posture task aims for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Offset {
    /// From the nominal setpoint, as a rotation vector or a displacement.
    pub value: Vec3,
    pub rate: Vec3,
}

/// The setpoints' offsets from nominal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Offsets {
    /// The chest, then the pelvis.
    pub trunk: [Offset; 2],
    pub hands: [Offset; 2],
    pub height: Offset,
}

#[derive(Debug)]
pub(crate) struct Paper {
    pub offsets: Offsets,
    pub mode: Mode,
    in_mode: f64,
    /// `k_q N ∇m`, low-passed.
    motion: Vec<f64>,
}

handhold_solve::copy_in_place!(pub Paper { plain: offsets, mode, in_mode, motion; });

/// Cancels the entries of a margin gradient that drive a joint into a limit, projects it, and returns `s_q`.
pub(crate) fn sensitivity(model: &Model, positions: &[f64], space: &mut PostureSpace, gradient: &mut [f64]) -> f64 {
    for ((joint, position), rate) in model.joints.iter().zip(positions).zip(&mut gradient[BASE..]) {
        if (if *rate > 0.0 { joint.upper - position } else { position - joint.lower }) < NEAR_LIMIT {
            *rate = 0.0;
        }
    }
    space.project(gradient)
}

impl Paper {
    pub fn new(model: &Model) -> Self {
        Self { offsets: Offsets::default(), mode: Mode::Nominal, in_mode: DWELL, motion: vec![0.0; model.dof()] }
    }

    /// `braced` holds the margin, the sensitivity and the projected gradient, if this law is at work.
    pub fn choose_mode(&mut self, braced: Option<(f64, f64, &[f64])>, settings: &Settings) {
        self.in_mode += settings.period;
        let Some((margin, sensitivity, gradient)) = braced else {
            self.mode = Mode::Nominal;
            return self.motion.fill(0.0);
        };
        let threshold = settings.sensitivity_threshold * if self.mode == Mode::Freeze { THAW } else { 1.0 };
        let mode = if sensitivity < NO_SENSITIVITY || settings.upper_margin.is_some_and(|upper| margin > upper) {
            Mode::Nominal
        } else if sensitivity > threshold {
            Mode::Retarget
        } else {
            Mode::Freeze
        };
        if mode != self.mode && self.in_mode >= DWELL {
            (self.mode, self.in_mode) = (mode, 0.0);
        }
        let (gain, share) =
            (f64::from(self.mode == Mode::Retarget) * settings.posture_gain, low_pass(settings.period, GRADIENT_TIME));
        for (rate, slope) in self.motion.iter_mut().zip(gradient) {
            *rate = if rate.abs() < 1e-12 { 0.0 } else { *rate } * (1.0 - share) + gain * slope * share;
        }
    }

    /// Moves the offsets on by one tick.
    pub fn step(&mut self, body: &Body) {
        if self.mode == Mode::Nominal && self.offsets == Offsets::default() {
            return;
        }
        let (model, Body { kinematics, settings, .. }, trunk) = (body.model(), body, &body.rest.trunk);
        let (nominal, period) = (self.mode == Mode::Nominal, settings.period);
        // Each setpoint slows as it nears its limit, or nominal.
        let advance = |offset: &mut Offset, rate: Vec3, confine: &dyn Fn(Vec3) -> Vec3| {
            offset.rate = (confine(offset.value + rate / POSTURE_GAIN) - offset.value) * POSTURE_GAIN;
            offset.value += offset.rate * period;
            if rate.amax() < 1e-9 && offset.value.amax() < 1e-9 {
                *offset = Offset::default();
            }
        };
        let turn = |offset: &mut Offset, body: usize, returns: bool, most_deg: f64| {
            let rate = if returns {
                capped(-offset.value * POSTURE_GAIN, settings.return_speed_deg.to_radians())
            } else {
                capped(kinematics.twist(model, body, &self.motion).angular, TOP_SPEED)
            };
            advance(offset, rate, &|value| capped(value, most_deg.to_radians()));
        };
        for (side, (hand, part)) in body.limbs.hands().iter().zip(trunk).enumerate() {
            turn(&mut self.offsets.trunk[side], part.body, nominal, settings.max_trunk_turn_deg);
            turn(
                &mut self.offsets.hands[side],
                hand.body,
                nominal || !hand.phase.touches(),
                settings.max_hand_turn_deg,
            );
        }
        let height = &mut self.offsets.height;
        let climb = if nominal { -height.value.z * POSTURE_GAIN } else { kinematics.com_velocity(&self.motion).z };
        let confine = |value: Vec3| Vec3::z() * value.z.min(settings.max_com_rise).max(-settings.max_com_drop);
        advance(height, capped(Vec3::z() * climb, settings.height_speed), &confine);
    }
}
