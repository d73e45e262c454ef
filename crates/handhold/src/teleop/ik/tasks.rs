//! The contacts, and the tasks for the hands, the CoM and the posture.
//!
//! Each task asks for its reference's velocity plus a capped multiple of its error. The cap keeps the pull of a target
//! that is out of reach bounded, and makes the posture's pull a constant price.

use super::rows::{AXES, EXACT, Rows};
use crate::teleop::brace::Hand;
use crate::teleop::footing::Planted;
use crate::teleop::{Settings, capped};
use handhold_robot::BASE;
use handhold_robot::spatial::{Vec3, tangents};

/// The error gain of the contacts, the hands and the CoM, per second.
pub(crate) const GAIN: f64 = 20.0;
/// The error gain of the posture, per second.
pub(crate) const POSTURE_GAIN: f64 = 4.0;
pub(crate) const TRUNK_WEIGHT: f64 = 10.0;
const POINT_WEIGHT: f64 = 2e4;
const COM_WEIGHT: f64 = 2e4;
const AIM_WEIGHT: f64 = 400.0;
const BRACING_AIM_WEIGHT: f64 = 3.0;
const HEIGHT_WEIGHT: f64 = 100.0;
const JOINT_WEIGHT: f64 = 0.5;
/// Every motion has at least this much damping.
const DAMPING: f64 = 1.0;
/// The caps on the correction of a point, in m/s, and of an orientation, in rad/s.
const MOST_CORRECTION: (f64, f64) = (0.4, 1.2);
/// A task with this error, in metres and in radians, has half its weight, so that it gives way to those that succeed.
const HALF_WEIGHT_AT: (f64, f64) = (0.005, 0.1);
/// No correction drives a joint faster than about this, in rad/s, however near the limb is to straight.
const SINGULAR_SPEED: f64 = 1.0;

/// What one posture task aims for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Offset {
    /// From the nominal setpoint, as a rotation vector or a displacement.
    pub value: Vec3,
    pub rate: Vec3,
}

/// Collects the tasks, with the damping that their errors call for.
pub(crate) struct Tasks<'a, 'b> {
    pub rows: &'b mut Rows<'a>,
    pub settings: &'b Settings,
    pub damping: f64,
}

impl Tasks<'_, '_> {
    pub fn contacts(&mut self, feet: &[Planted; 2], hands: &[Hand; 2]) {
        for foot in feet {
            let (shift, turn) = foot.error(self.rows.kinematics);
            self.rows.move_point(foot.body, &self.rows.kinematics.poses[foot.body].origin, &(shift * GAIN), EXACT);
            self.rows.turn(foot.body, &AXES, &(turn * GAIN), EXACT);
        }
        for hand in hands.iter().filter(|hand| hand.phase.touches()) {
            self.rows.move_point(hand.body, &hand.tip, &((hand.hold.point - hand.tip) * GAIN), EXACT);
        }
    }

    /// Lowers a weight as its task fails, and adds Levenberg-Marquardt damping for the velocity that it asks in vain.
    fn yielding(&mut self, weight: f64, failure: f64, asked: f64) -> f64 {
        let weight = weight / (1.0 + failure.min(20.0));
        self.damping += weight * (0.5 * asked / SINGULAR_SPEED).powi(2);
        weight
    }

    /// The velocity and the weight for a point that is `error` short of a reference.
    fn chase(&mut self, error: Vec3, reference_velocity: &Vec3) -> (Vec3, f64) {
        let (correction, failure) = (capped(error * GAIN, MOST_CORRECTION.0), error.norm() / HALF_WEIGHT_AT.0);
        let asked = correction.norm() + reference_velocity.norm() * failure / (2.0 + failure);
        (reference_velocity + correction, self.yielding(POINT_WEIGHT, failure, asked))
    }

    pub fn hand(&mut self, hand: &Hand, offset: &Offset) {
        if !hand.phase.touches() {
            let (velocity, weight) = self.chase(hand.position.position - hand.tip, &hand.position.velocity);
            self.rows.move_point(hand.body, &hand.tip, &velocity, weight);
        }
        let error = hand.turner.error(&hand.part.direction, &hand.orientation) + offset.value;
        let (firm, slack) = (capped(error * GAIN, MOST_CORRECTION.1), self.give_back(error));
        // The weights are orders of magnitude apart, so the firm one fades as a high power.
        let firm_weight =
            self.yielding(AIM_WEIGHT * (1.0 - hand.slack).powi(4), error.norm() / HALF_WEIGHT_AT.1, firm.norm());
        let weight = firm_weight + BRACING_AIM_WEIGHT;
        let velocity = hand.turner.velocity + offset.rate + slack.lerp(&firm, firm_weight / weight);
        if hand.turner.rolls_freely {
            let (first, second) = tangents(&(hand.orientation * hand.part.direction));
            self.rows.turn(hand.body, &[first, second], &velocity, weight);
        } else {
            self.rows.turn(hand.body, &AXES, &velocity, weight);
        }
    }

    fn give_back(&self, error: Vec3) -> Vec3 {
        capped(error * POSTURE_GAIN, self.settings.return_speed_deg.to_radians())
    }

    pub fn trunk(&mut self, part: &Planted, offset: &Offset) {
        let velocity = offset.rate + self.give_back(part.error(self.rows.kinematics).1 + offset.value);
        self.rows.turn(part.body, &AXES, &velocity, TRUNK_WEIGHT);
    }

    /// `level` is the horizontal velocity. `climb` is the reference's vertical velocity, and `below` its error.
    pub fn com(&mut self, level: Vec3, last: &Vec3, climb: f64, below: f64) {
        // The CoM's error may be the margin's doing, so its failure is judged by its velocity.
        let unmet = (level - last).xy().norm();
        let weight = self.yielding(COM_WEIGHT, unmet / (GAIN * HALF_WEIGHT_AT.0), unmet);
        let most = self.settings.height_speed;
        let velocity = Vec3::new(level.x, level.y, climb + (below * POSTURE_GAIN).min(most).max(-most));
        self.rows.move_com(&velocity, [weight, weight, HEIGHT_WEIGHT]);
    }

    pub fn joints(&mut self, rest: &[f64], positions: &[f64]) {
        for (index, (rest, position)) in rest.iter().zip(positions).enumerate() {
            self.rows.problem.prefer(BASE + index, (rest - position).clamp(-1.0, 1.0), JOINT_WEIGHT);
        }
    }

    pub fn finish(self) {
        (0..self.rows.model.dof()).for_each(|index| self.rows.problem.prefer(index, 0.0, DAMPING + self.damping));
    }
}
