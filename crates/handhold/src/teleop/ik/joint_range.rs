//! The joints' limits on position, speed and acceleration, as hard bounds on their rates.
//!
//! ```text
//! |v_j| ≤ min(speed limit, gain · gap, √(a · gap / 2)),    |v_j - last v_j| ≤ a · period      [rad/s]
//! ```
//!
//! `gap` is the way left to the stop that the joint is heading for, and `a` is `max_joint_acceleration`. The solver
//! writes these anew when it has to brake harder, so they are not in the list of tasks.

use crate::settings::Settings;
use crate::teleop::notice::{Notice, note};
use handhold_robot::{BASE, Joint, Model};
use handhold_solve::qp::Problem;

/// A joint closes on its limit at this rate, per second.
const GAIN: f64 = 10.0;
/// It stops this far short, or by this share of its range if that is less. The real joint strays a little, and an ankle
/// on its stop tips the foot.
const INSET: f64 = 0.015;
const INSET_SHARE: f64 = 0.03;
/// The solver's error adds up to less than this.
const ERROR: f64 = 1e-6;
/// A joint this near to where it stops is reported as at its limit.
const NEAR: f64 = 0.01;

fn inset(joint: &Joint) -> f64 {
    INSET.min(INSET_SHARE * (joint.upper - joint.lower)) + ERROR
}

/// `braking` multiplies the acceleration limit toward rest.
pub(super) fn bound(
    model: &Model,
    positions: &[f64],
    velocity: &[f64],
    braking: f64,
    settings: &Settings,
    problem: &mut Problem,
) {
    let (acceleration, change) = (settings.max_joint_acceleration, settings.max_joint_acceleration * settings.period);
    for (index, ((joint, position), &last)) in model.joints.iter().zip(positions).zip(&velocity[BASE..]).enumerate() {
        let speed = joint.speed_limit.min(settings.max_joint_speed) - ERROR;
        // The speed from which a quarter of the acceleration limit stops it within the gap.
        let allowed = |gap: f64| {
            let gap = (gap - inset(joint)).max(0.0);
            speed.min(GAIN * gap).min((0.5 * acceleration * gap).sqrt()).max(0.0)
        };
        let lower = (last - change).min((last - braking * change).max(0.0));
        let upper = (last + change).max((last + braking * change).min(0.0));
        let (lowest, highest) = (-allowed(position - joint.lower), allowed(joint.upper - position));
        problem.bound(BASE + index, lower.max(lowest).min(highest), upper.max(lowest).min(highest));
    }
}

pub(super) fn report(model: &Model, positions: &[f64], active: impl Iterator<Item = usize>, notices: &mut Vec<Notice>) {
    for index in active.filter_map(|unknown| unknown.checked_sub(BASE)) {
        let Some((joint, position)) = model.joints.get(index).zip(positions.get(index)) else { continue };
        if (0.0..inset(joint) + NEAR).contains(&(position - joint.lower).min(joint.upper - position)) {
            note(notices, Notice::AtJointLimit(index));
        }
    }
}
