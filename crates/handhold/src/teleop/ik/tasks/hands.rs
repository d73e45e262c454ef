//! Each hand follows its reference: in orientation always, and in position while it is free.
//!
//! ```text
//! J v ≈ reference's velocity + cap(gain · error)      [m/s and rad/s, in world axes]
//! ```
//!
//! The cap bounds the pull of a target that is out of reach, and the weight falls as the error grows. A hand that braces
//! has only a posture's weight on its orientation.

use crate::contact::{Limb, Phase};
use crate::math::capped;
use crate::rows::AXES;
use crate::teleop::body::Body;
use crate::teleop::hand::Hand;
use crate::teleop::ik::task::{GAIN, HALF_WEIGHT_DISTANCE, Need, Task, View, Writer, give_back};
use crate::teleop::notice::{Notice, note};
use crate::teleop::retarget::paper::Offset;
use handhold_robot::Humanoid;
use handhold_robot::spatial::tangents;

const POINT_WEIGHT: f64 = 2e4;
/// Over its last millimetres to a surface a tip weighs this many times more, so that no strain keeps it from touching.
const LANDING: f64 = 20.0;
const AIM_WEIGHT: f64 = 400.0;
const BRACING_AIM_WEIGHT: f64 = 3.0;
/// The caps on the correction of a point, in m/s, and of an orientation, in rad/s.
const MOST_SPEED: f64 = 0.4;
const MOST_SPIN: f64 = 1.2;
/// An orientation with this error has half its weight, in radians.
const HALF_WEIGHT_ANGLE: f64 = 0.1;
/// A hand this far from its reference, or at this angle, is reported, in metres and radians.
const OUT_OF_REACH: f64 = 0.02;
const ASKEW: f64 = 0.2;

#[derive(Debug)]
pub(super) struct Hands;

impl Task for Hands {
    const NEED: Need = Need::tasks(2 * 6);

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let View { body, hands, retargeter, .. } = *view;
        for ((hand, limb), offset) in hands.iter().zip(body.limbs.hands()).zip(&retargeter.paper.offsets.hands) {
            if hand.tangle.undoing {
                continue;
            }
            if !limb.phase.touches() {
                let askew = hand.slack == 0.0 && hand.aim_error.norm() > ASKEW;
                if askew || (hand.position.position - limb.tip).norm() > OUT_OF_REACH {
                    note(view.notices, Notice::OutOfReach(hand.side));
                }
                if !body.held {
                    reach(hand, limb, out);
                }
            }
            if !body.held {
                aim(body, hand, limb, offset, out);
            }
        }
    }
}

fn reach(hand: &Hand, limb: &Limb, out: &mut Writer) {
    let (error, velocity) = (hand.position.position - limb.tip, hand.position.velocity);
    let (correction, failure) = (capped(error * GAIN, MOST_SPEED), error.norm() / HALF_WEIGHT_DISTANCE);
    let asked = correction.norm() + velocity.norm() * failure / (2.0 + failure);
    let weight = out.yielding(POINT_WEIGHT, failure, asked);
    let landing = if limb.phase == Phase::Approaching { LANDING / (1.0 + failure * failure) } else { 0.0 };
    out.rows.move_point(limb.body, &limb.tip, &(velocity + correction), weight * (1.0 + landing));
}

fn aim(body: &Body, hand: &Hand, limb: &Limb, offset: &Offset, out: &mut Writer) {
    let error = hand.aim_error + offset.value;
    let (firm, slack) = (capped(error * GAIN, MOST_SPIN), give_back(error, &body.settings));
    // The weights are orders of magnitude apart, so the firm one fades as a high power.
    let firm_weight =
        out.yielding(AIM_WEIGHT * (1.0 - hand.slack).powi(4), error.norm() / HALF_WEIGHT_ANGLE, firm.norm());
    let weight = firm_weight + BRACING_AIM_WEIGHT;
    let velocity = hand.turner.velocity + offset.rate + slack.lerp(&firm, firm_weight / weight);
    if hand.turner.rolls_freely {
        let (first, second) = tangents(&(limb.orientation * limb.patch.axis));
        out.rows.turn(limb.body, &[first, second], &velocity, weight);
    } else {
        out.rows.turn(limb.body, &AXES, &velocity, weight);
    }
}
