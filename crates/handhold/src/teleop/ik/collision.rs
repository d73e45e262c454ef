//! Velocity dampers that keep capsules clear of each other, the surfaces and the floor.
//!
//! A pair is measured again only once its capsules have travelled far enough to have come near.

use super::key;
use super::rows::Rows;
use crate::teleop::brace::Hand;
use crate::teleop::surface::{BULK, MOST_CORNERS};
use crate::teleop::{Notice, Phase, Settings, Surface};
use handhold_robot::distance::{Segment, between_segments, sides};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Capsule, Humanoid, Kinematics, Model};
use handhold_solve::qp::Limit;

pub(super) const MOST_ROWS: usize = 48;
pub(crate) const MOST_SURFACES: usize = 64;
/// A gap that is wider than the clearance by this much is free, in metres.
const INFLUENCE: f64 = 0.06;
/// A narrow gap closes at this rate, per second.
const GAIN: f64 = 10.0;
/// Capsules that overlap part at this speed, in m/s.
const PARTING_SPEED: f64 = 0.05;
const WEIGHT: f64 = 1e6;
/// An approaching tip would come to rest this far past its surface, so that it gets there soon, in metres.
const APPROACH_DEPTH: f64 = 7e-4;
/// The gaps of one pair: to a surface, there is one for each end of the axis and each side of the rim.
const PARTS: usize = 2 + MOST_CORNERS;

/// A narrow gap.
#[derive(Clone, Copy, Debug)]
struct Gap {
    key: usize,
    capsule: usize,
    other: Option<usize>,
    /// The nearest point of the capsule's axis.
    point: Vec3,
    /// The direction in which that point should move.
    away: Vec3,
    /// The width, less the clearance.
    room: f64,
}

#[derive(Debug)]
pub(crate) struct Collisions {
    /// The profile's, then each hand's finger: a line from its last joint to its tip.
    capsules: Vec<Capsule>,
    /// Each with the clearance that it keeps: the setting, or less for a pair that is nearer than that at rest.
    pairs: Vec<([usize; 2], f64)>,
    feet: [usize; 2],
    segments: Vec<Segment>,
    /// By capsule: no point of its axis has travelled further than this.
    travelled: Vec<f64>,
    /// By pair, then by surface and capsule: the travel at which it must be measured again.
    due: Vec<f64>,
    gaps: Vec<Gap>,
}

impl Collisions {
    pub fn new(model: &Model, humanoid: &Humanoid, kinematics: &Kinematics, settings: &Settings) -> Self {
        let fingers = humanoid.hands.map(|hand| {
            let link = &model.links[hand.link.0];
            let ends = [link.placement.point(&hand.tip), Vec3::zeros()];
            Capsule { link: hand.link, body: link.body, ends, radius: 0.0 }
        });
        let capsules: Vec<Capsule> = humanoid.capsules.iter().copied().chain(fingers).collect();
        let standing = Kinematics::new(model, &humanoid.standing);
        let clearance = |[a, b]: [&Capsule; 2]| {
            let (on_a, on_b) = between_segments(&a.segment(&standing), &b.segment(&standing));
            settings.clearance.min(0.5 * ((on_a - on_b).norm() - a.radius - b.radius))
        };
        Self {
            pairs: humanoid.pairs.iter().map(|&pair| (pair, clearance(pair.map(|index| &capsules[index])))).collect(),
            feet: humanoid.feet.each_ref().map(|foot| model.links[foot.link.0].body),
            segments: capsules.iter().map(|capsule| capsule.segment(kinematics)).collect(),
            travelled: vec![0.0; capsules.len()],
            due: vec![0.0; humanoid.pairs.len() + (MOST_SURFACES + 1) * capsules.len()],
            gaps: Vec::with_capacity(MOST_ROWS),
            capsules,
        }
    }

    /// Measures everything again, because the surfaces have changed.
    pub fn forget_surfaces(&mut self) {
        self.due[self.pairs.len()..].fill(0.0);
    }

    pub fn measure(
        &mut self,
        kinematics: &Kinematics,
        floor: &Surface,
        surfaces: &[Surface],
        hands: &[Hand; 2],
        settings: &Settings,
    ) {
        self.gaps.clear();
        for ((capsule, segment), travelled) in self.capsules.iter().zip(&mut self.segments).zip(&mut self.travelled) {
            let now = capsule.segment(kinematics);
            *travelled += (now[0] - segment[0]).norm_squared().max((now[1] - segment[1]).norm_squared()).sqrt();
            *segment = now;
        }
        for (index, &([a, b], clearance)) in self.pairs.iter().enumerate() {
            let travelled = self.travelled[a] + self.travelled[b];
            if travelled < self.due[index] {
                continue;
            }
            let (point, other) = between_segments(&self.segments[a], &self.segments[b]);
            let width = (point - other).norm();
            let room = width - self.capsules[a].radius - self.capsules[b].radius - clearance;
            self.due[index] = travelled + room - INFLUENCE;
            let away = (point - other) / width.max(1e-12);
            keep(&mut self.gaps, Gap { key: PARTS * index, capsule: a, other: Some(b), point, away, room });
        }
        let (count, first_finger) = (self.capsules.len(), self.capsules.len() - 2);
        for (capsule, hand) in (first_finger..).zip(hands).filter(|(_, hand)| hand.phase == Phase::Approaching) {
            // Its own surface may have moved since, so it keeps in front of the plane that it was sent to.
            let (key, away) = (PARTS * (self.pairs.len() + capsule) + 1, hand.hold.normal);
            let room = away.dot(&(hand.tip - hand.hold.point)) + APPROACH_DEPTH;
            keep(&mut self.gaps, Gap { key, capsule, other: None, point: hand.tip, away, room });
        }
        for (number, surface) in [floor].into_iter().chain(surfaces).enumerate() {
            for (capsule, &Capsule { body, radius, .. }) in self.capsules.iter().enumerate() {
                let index = self.pairs.len() + number * count + capsule;
                let hand = capsule.checked_sub(first_finger).map(|side| &hands[side]);
                let exempt = self.feet.contains(&body) || hand.is_some_and(|hand| may_touch(hand, surface));
                if self.travelled[capsule] < self.due[index] || exempt {
                    continue;
                }
                let (segment, mut least) = (&self.segments[capsule], f64::INFINITY);
                let mut found = |part: usize, point: Vec3, away: Vec3, room: f64| {
                    least = least.min(room);
                    keep(&mut self.gaps, Gap { key: PARTS * index + part, capsule, other: None, point, away, room });
                };
                match hand {
                    Some(hand) => finger_gaps(segment, hand.tip_clearance, surface, &mut found),
                    None => capsule_gaps(segment, radius + settings.clearance, surface, &mut found),
                }
                self.due[index] = self.travelled[capsule] + least - INFLUENCE;
            }
        }
    }

    pub fn add_rows(&self, rows: &mut Rows) {
        for gap in &self.gaps {
            // The bound grows without end toward the edge of the influence, so that it switches on unnoticed.
            let bound = (GAIN * gap.room / (1.0 - gap.room.max(0.0) / INFLUENCE)).max(-PARTING_SPEED);
            let row = rows.problem.limit(Limit { key: key::COLLISION + gap.key, bound, weight: WEIGHT });
            let push = rows.kinematics.force_at(gap.away, &gap.point);
            rows.kinematics.add_generalised_force(rows.model, self.capsules[gap.capsule].body, &(push * -1.0), row);
            if let Some(other) = gap.other {
                rows.kinematics.add_generalised_force(rows.model, self.capsules[other].body, &push, row);
            }
        }
    }

    /// What an active inequality holds apart, if it is one of these and its gap has all but closed.
    pub fn notice(&self, key: usize) -> Option<Notice> {
        let gap = self.gaps.iter().find(|gap| key::COLLISION + gap.key == key && gap.room < 0.1 * INFLUENCE)?;
        Some(Notice::Avoiding(self.capsules[gap.capsule].link, gap.other.map(|other| self.capsules[other].link)))
    }
}

/// Keeps the narrowest gaps.
fn keep(gaps: &mut Vec<Gap>, gap: Gap) {
    if gap.room >= 0.99 * INFLUENCE {
    } else if gaps.len() < MOST_ROWS {
        gaps.push(gap);
    } else if let Some(widest) = gaps.iter_mut().max_by(|a, b| a.room.total_cmp(&b.room)).filter(|w| w.room > gap.room)
    {
        *widest = gap;
    }
}

/// Whether a hand's finger is excused from keeping clear of a surface.
fn may_touch(hand: &Hand, surface: &Surface) -> bool {
    let is_its_own = || (surface.nearest(&hand.hold.point) - hand.hold.point).norm() < 2.0 * BULK;
    hand.phase.touches() || hand.phase == Phase::Approaching && is_its_own()
}

/// Takes a gap's number within its pair, its point, the way out and the room.
trait Found: FnMut(usize, Vec3, Vec3, f64) {}
impl<F: FnMut(usize, Vec3, Vec3, f64)> Found for F {}

/// The way out from a surface's point, and the width of the gap.
fn way_out(point: &Vec3, nearest: &Vec3, surface: &Surface) -> (Vec3, f64) {
    let width = (point - nearest).norm();
    // A tip that has just been unloaded lies in its surface, and must leave by the front.
    (if width > 1e-3 { (point - nearest) / width } else { surface.normal }, width)
}

/// Each side of the rim has its own gap, since a gap to the nearest side alone would flip about in a corner.
fn capsule_gaps(axis: &Segment, thickness: f64, surface: &Surface, found: &mut impl Found) {
    let mut gap = |part: usize, point: Vec3, nearest: Vec3| {
        let (away, width) = way_out(&point, &nearest, surface);
        found(part, point, away, width - surface.bulk(&away) - thickness);
    };
    axis.iter().enumerate().for_each(|(part, end)| gap(part, *end, surface.nearest(end)));
    if axis.iter().all(|end| surface.covers(end)) {
        return;
    }
    for (side, (point, nearest)) in sides(surface.rim()).map(|side| between_segments(axis, &side)).enumerate() {
        if axis.iter().all(|end| (end - point).norm_squared() > 1e-12) {
            gap(2 + side, point, nearest);
        }
    }
}

/// The tip keeps off the face, and the whole finger keeps wide of the rim. Otherwise the rim could slip in between the
/// tip and the wrist, and the hand would be caught with the surface through it.
fn finger_gaps(finger: &Segment, clearance: f64, surface: &Surface, found: &mut impl Found) {
    let ([tip, wrist], [low, high]) = (finger, finger.map(|end| surface.height(&end)));
    // A surface that has moved may have passed the tip, which must then be drawn back out.
    let is_through = low < 0.0 && high > 0.0 && surface.covers(&tip.lerp(wrist, low / (low - high)));
    let (away, width) = if is_through { (surface.normal, low) } else { way_out(tip, &surface.nearest(tip), surface) };
    found(0, *tip, away, width - surface.bulk(&away) - clearance);
    for (side, (point, nearest)) in sides(surface.rim()).map(|side| between_segments(finger, &side)).enumerate() {
        let (away, width) = way_out(&point, &nearest, surface);
        found(2 + side, point, away, width - BULK - clearance);
    }
}
