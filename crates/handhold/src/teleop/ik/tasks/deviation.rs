//! While `maximin` works, the chest, the pelvis, the loaded hands and the CoM's height stay within their deviations.
//!
//! ```text
//! rate of the deviation ≤ gain · (most - deviation)      [rad/s or m/s]
//! ```
//!
//! They bind the law alone: they fade with its drive, and for a hand that needs the trunk to go further.

use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use crate::teleop::retarget::paper::POSTURE_GAIN;
use handhold_robot::Humanoid;
use handhold_robot::spatial::Vec3;

const TURN_WEIGHT: f64 = 2e3;
const HEIGHT_WEIGHT: f64 = 5e4;
/// The limits are soft, so they are set this far inside the settings, in degrees and metres.
const TURN_INSET_DEG: f64 = 0.5;
const HEIGHT_INSET: f64 = 1e-3;
/// What is past its limit is asked back no faster than this, in rad/s and m/s.
const TURN_RETURN: f64 = 0.04;
const HEIGHT_RETURN: f64 = 0.01;

#[derive(Debug)]
pub(super) struct Deviation;

impl Task for Deviation {
    const NEED: Need = Need::limits(4 + 2);

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let View { body, hands, com, retargeter, .. } = *view;
        let (Body { kinematics, settings, .. }, law) = (body, &retargeter.maximin);
        let strength = law.strength * law.drive * law.leeway.powi(4);
        if strength == 0.0 || body.held {
            return;
        }
        let trunk = body
            .rest
            .trunk
            .iter()
            .zip(body.trunk_errors)
            .map(|(part, error)| Some((part.body, error, settings.max_trunk_turn_deg)));
        let hands = hands.iter().zip(body.limbs.hands()).map(|(hand, limb)| {
            limb.phase.touches().then_some((limb.body, hand.aim_error, settings.max_hand_turn_deg))
        });
        for (index, part) in trunk.chain(hands).enumerate() {
            let Some((body, error, most_deg)) = part.filter(|(_, error, _)| error.norm() > 1e-6) else { continue };
            let bound = (((most_deg - TURN_INSET_DEG).to_radians() - error.norm()) * POSTURE_GAIN).max(-TURN_RETURN);
            out.rows.limit_turn(body, -error.normalize(), out.limit(index, bound, TURN_WEIGHT * strength));
        }
        let above = kinematics.com.z - com.reference.position.z;
        for (index, sign, room) in [(4, 1.0, settings.max_com_rise - above), (5, -1.0, settings.max_com_drop + above)] {
            let speed = ((room - HEIGHT_INSET) * POSTURE_GAIN).min(0.95 * settings.height_speed).max(-HEIGHT_RETURN);
            let limit = out.limit(index, speed + sign * com.reference.velocity.z, HEIGHT_WEIGHT * strength);
            out.rows.limit_com(&(Vec3::z() * sign), limit);
        }
    }
}
