//! The shift of a hand along its surface, before it is loaded.

use crate::stability::engine::Engine;
use crate::teleop::brace::Hand;
use crate::teleop::{Settings, Surface, capped};
use crate::{Gradient, Outcome};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Kinematics, Model};

/// A shift waits while its hand is further than this from where it should be, in metres.
const MOST_LAG: f64 = 0.004;

/// The direction in which the preview's last contact should move, scaled as the gradient of an area.
pub(crate) fn aim(preview: &mut Engine, model: &Model, kinematics: &Kinematics, gradient: &mut Gradient) -> Vec3 {
    if preview.region.outcome() != Outcome::Polygon {
        return Vec3::zeros();
    }
    preview.area_gradient(model, kinematics, false, gradient);
    gradient.contacts().last().map_or(Vec3::zeros(), |&rates| rates.into())
}

/// Moves an engaged hand's shift along the surface, within its limits.
pub(crate) fn shift(hand: &mut Hand, aim: Vec3, surface: &Surface, settings: &Settings) {
    let along = |vector: Vec3| vector - surface.normal * surface.normal.dot(&vector);
    // What the arm fails to reach is taken back out of the shift.
    let lag = hand.position.position - hand.tip;
    let failing = (lag.norm() / MOST_LAG - 1.0).clamp(0.0, 1.0);
    let wanted = capped(along(aim) * settings.contact_gain, settings.shift_speed);
    let velocity = wanted.lerp(&capped(-hand.shift * 10.0, settings.shift_speed), failing);
    let mut shift = along(hand.shift + velocity * settings.period);

    // The shift may not take the hand nearer to the rim than the inset, or than the operator does.
    let room = |(inward, depth): (Vec3, f64)| (inward, (depth - settings.rim_inset).max(0.0));
    let sides = || surface.depths(hand.gate.goal.position).map(room);
    for (inward, room) in sides() {
        shift -= inward * (room + inward.dot(&shift)).min(0.0);
    }
    let share = |(inward, room): (Vec3, f64)| (room + 1e-9) / (-inward.dot(&shift)).max(1e-12);
    hand.shift = capped(shift * sides().map(share).fold(1.0, f64::min), settings.max_shift);
}

/// Gives a shift back.
pub(crate) fn unshift(hand: &mut Hand, settings: &Settings) {
    hand.shift -= capped(hand.shift, settings.shift_speed * settings.period);
}
