//! The shift of a hand along its surface, before it is loaded.

use crate::contact::{Limb, Phase, Surface};
use crate::math::{capped, low_pass};
use crate::settings::{Law, Settings};
use crate::stability::engine::{Edge, Engine};
use crate::stability::{Gradient, Outcome};
use crate::teleop::body::Body;
use crate::teleop::hand::Hand;
use crate::teleop::regions::Regions;
use handhold_robot::spatial::Vec3;

/// A shift that the arm fails to reach is taken back at this rate, per second.
const RETREAT_GAIN: f64 = 10.0;
/// A shift waits while its hand is further than this from where it should be, in metres.
const MOST_LAG: f64 = 0.004;
/// Under `maximin` it also gives way once a joint is this strained,
const MOST_STRAIN: f64 = 0.3;
/// and as the trunk turns further than this, over this span, in radians.
const UPRIGHT: f64 = 0.25;
const STOOP_SPAN: f64 = 0.2;

/// The likely leans end this many times as far from the CoM as the preview's centroid.
const LEAN: f64 = 1.25;
/// They are spread sideways by this much, in metres.
const SOFTNESS: f64 = 0.02;
/// A margin's gradient is scaled by this length, in metres, so that one gain serves it and an area's.
const AIM_SCALE: f64 = 5.0;
/// The time constant over which the leans are averaged, in seconds.
const AIM_TIME: f64 = 0.05;

/// The stage that previews a brace, and shifts the hand that is about to make it.
#[derive(Debug)]
pub(crate) struct Shifter {
    /// By hand: where its shift is heading.
    aims: [Vec3; 2],
    leans: Leans,
}

handhold_solve::copy_in_place!(pub Shifter { plain: aims; deep: leans; });

impl Shifter {
    pub fn new() -> Self {
        Self { aims: [Vec3::zeros(); 2], leans: Leans { count: 0, edges: Vec::with_capacity(1) } }
    }

    /// A `busy` tick has other work that most ticks do not.
    pub fn update(&mut self, body: &Body, hands: &mut [Hand; 2], regions: &mut Regions, busy: bool) {
        let Body { settings, surfaces, .. } = body;
        let steers = |hand: &Hand| hand.engaged && settings.shifts_contact();
        let distance = |hand: &&Hand| hand.candidate.map_or(f64::INFINITY, |(_, distance)| distance);
        let nearest =
            hands.iter().filter(|hand| hand.candidate.is_some()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        // Two hands that both steer take turns.
        let turn = (body.ticks % 2) as usize;
        let chosen = [&hands[turn], &hands[1 - turn]].into_iter().find(|hand| steers(hand)).or(nearest);
        if let Some((hand, (surface, _))) = chosen.and_then(|hand| Some((hand, hand.candidate?))) {
            let (limb, surface) = (body.limbs.hand(hand.side), &surfaces[surface]);
            if steers(hand) {
                regions.solve_preview(body, limb, surface);
                let (aim, Regions { preview, gradient, .. }) = (&mut self.aims[hand.side as usize], &mut *regions);
                *aim = match (preview.region.outcome(), settings.law) {
                    (Outcome::Polygon, Law::Paper) => toward_area(preview, body, gradient),
                    (Outcome::Polygon, Law::Maximin) => self.leans.aim(*aim, preview, gradient, settings),
                    _ => Vec3::zeros(),
                };
            } else if regions.shown {
                regions.refresh_preview(body, limb, surface, busy);
            }
        }
        regions.previewing = regions.previewing.filter(|&side| hands[side as usize].candidate.is_some());
        for ((hand, limb), &aim) in hands.iter_mut().zip(body.limbs.hands()).zip(&self.aims) {
            match hand.candidate {
                _ if body.held || limb.phase != Phase::Free => {}
                Some((surface, _)) if steers(hand) => shift(hand, limb, aim, &surfaces[surface], body),
                _ => hand.shift -= capped(hand.shift, settings.shift_speed * settings.period),
            }
        }
    }
}

/// The `paper` law's aim: the gradient of the preview's area in its last contact's position.
fn toward_area(preview: &mut Engine, body: &Body, gradient: &mut Gradient) -> Vec3 {
    preview.area_gradient(body.model(), &body.kinematics, false, gradient);
    gradient.contacts().last().map_or(Vec3::zeros(), |&rates| rates.into())
}

/// The `maximin` law's aim: the gradient of the mean margin over the leans that the brace makes possible.
///
/// Each tick takes one lean from an even sequence, and a low-pass filter averages them. The arm's Jacobian is held:
/// counting its motion too draws the hand after wrist alignments that the posture law finds anyway.
#[derive(Debug)]
struct Leans {
    count: u32,
    edges: Vec<Edge>,
}

handhold_solve::copy_in_place!(Leans { plain: count; scratch: edges; });

impl Leans {
    fn aim(&mut self, last: Vec3, preview: &mut Engine, gradient: &mut Gradient, settings: &Settings) -> Vec3 {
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
        preview.nearest_edges::<1>([lean.x, lean.y], &mut self.edges);
        let Some(edge) = self.edges.first() else { return last };
        preview.contact_gradient(edge.spot, gradient);
        let now = gradient.contacts().last().map_or(Vec3::zeros(), |&rates| rates.into()) * AIM_SCALE;
        last.lerp(&now, low_pass(settings.period, AIM_TIME))
    }
}

/// Where a shift away from the chest has begun to drag the trunk after it, that part of it is turned back.
fn without_stooping(velocity: Vec3, hand: &Hand, limb: &Limb, surface: &Surface, body: &Body) -> Vec3 {
    let turn = body.trunk_errors.iter().map(Vec3::norm).fold(0.0, f64::max);
    let stoop = ((turn - UPRIGHT) / STOOP_SPAN).clamp(0.0, 1.0);
    let lever = limb.tip - body.shoulder(hand.side);
    let outward = (lever - surface.normal * surface.normal.dot(&lever)).try_normalize(1e-6).unwrap_or_default();
    let back = (RETREAT_GAIN * outward.dot(&hand.shift)).clamp(0.0, body.settings.shift_speed);
    velocity - outward * (stoop * (outward.dot(&velocity).max(0.0) + back))
}

/// Moves an engaged hand's shift along the surface, within its limits.
fn shift(hand: &mut Hand, limb: &Limb, aim: Vec3, surface: &Surface, body: &Body) {
    let settings = &body.settings;
    let along = |vector: Vec3| vector - surface.normal * surface.normal.dot(&vector);
    // What the arm fails to reach is taken back out of the shift.
    let lag = hand.position.position - limb.tip;
    let strain = if settings.law == Law::Maximin { body.ease.worst(body.positions()) } else { 0.0 };
    let failing = ((lag.norm() / MOST_LAG).max(strain / MOST_STRAIN) - 1.0).clamp(0.0, 1.0);
    let wanted = capped(along(aim) * settings.contact_gain, settings.shift_speed);
    let wanted =
        if settings.law == Law::Maximin { without_stooping(wanted, hand, limb, surface, body) } else { wanted };
    let velocity = wanted.lerp(&capped(-hand.shift * RETREAT_GAIN, settings.shift_speed), failing);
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
