//! The shift of a hand along its surface, before it is loaded.

use crate::Gradient;
use crate::stability::engine::{Edge, Engine};
use crate::teleop::brace::Hand;
use crate::teleop::{Settings, Surface, capped, low_pass};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Kinematics, Model};

/// A shift waits while its hand is further than this from where it should be, in metres.
const MOST_LAG: f64 = 0.004;

/// The likely leans end this many times as far from the CoM as the preview's centroid.
const LEAN: f64 = 1.25;
/// They are spread sideways by this much, in metres.
const SOFTNESS: f64 = 0.02;
/// A margin's gradient is scaled by this length, in metres, so that one gain serves it and an area's.
const AIM_SCALE: f64 = 5.0;
/// The time constant over which the leans are averaged, in seconds.
const AIM_TIME: f64 = 0.05;

/// The `paper` law's aim: the gradient of the preview's area in its last contact's position.
pub(crate) fn toward_area(
    preview: &mut Engine,
    model: &Model,
    kinematics: &Kinematics,
    gradient: &mut Gradient,
) -> Vec3 {
    preview.area_gradient(model, kinematics, false, gradient);
    gradient.contacts().last().map_or(Vec3::zeros(), |&rates| rates.into())
}

/// The `maximin` law's aim: the gradient of the mean margin over the leans that the brace makes possible.
///
/// Each tick takes one lean from an even sequence, and a low-pass filter averages them. The arm's Jacobian is held:
/// counting its motion too draws the hand after wrist alignments that the posture law finds anyway.
#[derive(Debug)]
pub(crate) struct Leans {
    count: u32,
    edges: Vec<Edge>,
}

impl Leans {
    pub fn new() -> Self {
        Self { count: 0, edges: Vec::with_capacity(1) }
    }

    pub fn aim(&mut self, last: Vec3, preview: &mut Engine, gradient: &mut Gradient, settings: &Settings) -> Vec3 {
        self.count = self.count.wrapping_add(1);
        let [along, across] =
            [0.754_877_666_246_692_7, 0.569_840_290_998_053_2].map(|step| (f64::from(self.count) * step).fract());
        let (mut area, mut moment) = (0.0, Vec3::zeros());
        for piece in preview.boundary.pieces() {
            let ([ax, ay], [bx, by]) = (piece.start, piece.end);
            let twice = ax * by - ay * bx;
            (area, moment) = (area + twice, moment + Vec3::new(ax + bx, ay + by, 0.0) * twice);
        }
        let centroid = moment / (3.0 * area);
        let side = Vec3::z().cross(&centroid) / centroid.norm().max(1e-3);
        let lean = centroid * (LEAN * along) + side * (SOFTNESS * (2.0 * across - 1.0));
        preview.nearest_edges([lean.x, lean.y], 1, &mut self.edges);
        let Some(edge) = self.edges.first() else { return last };
        preview.contact_gradient(edge.spot, gradient);
        let now = gradient.contacts().last().map_or(Vec3::zeros(), |&rates| rates.into()) * AIM_SCALE;
        last.lerp(&now, low_pass(settings.period, AIM_TIME))
    }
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
