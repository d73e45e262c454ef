//! Velocity dampers that keep capsules clear of each other, the surfaces and the floor.
//!
//! ```text
//! -n·(J_a - J_b) v ≤ gain · room / (1 - room / influence)      [m/s]
//! ```
//!
//! `n` is the way out of a gap, and `room` is its width less the clearance. A pair is measured again only once its
//! capsules have travelled far enough to have come near. Between sweeps, only those that could have are looked at.

use super::gaps::{capsule_gaps, finger_gaps};
use crate::contact::surface::{BULK, MOST_CORNERS, MOST_SURFACES};
use crate::contact::{Limb, Phase, Surface};
use crate::teleop::body::Body;
use crate::teleop::hand::Hand;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use crate::teleop::notice::Notice;
use handhold_robot::distance::{Segment, between_segments, nearest_on_segment};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Capsule, Humanoid, Kinematics};

const MOST_ROWS: usize = 48;
/// A gap that is wider than the clearance by this much is free, in metres.
const INFLUENCE: f64 = 0.06;
/// A narrow gap closes at this rate, per second.
const GAIN: f64 = 10.0;
/// Capsules that overlap part at this speed, in m/s.
const PARTING_SPEED: f64 = 0.05;
const WEIGHT: f64 = 1e6;
/// An approaching tip would come to rest this far past its surface, so that it gets there soon, in metres.
const APPROACH_DEPTH: f64 = 7e-4;
/// A capsule of an arm that comes within this share of the arm's length of the tip is of the forearm.
const FOREARM: f64 = 0.45;
/// On a robot, a surface that a tip touches may be turned from where it is thought to be by this much, in radians.
const SLANT: f64 = 0.09;
/// The gaps of one pair: to a surface, there is one for each end of the axis and each side of the rim.
const PARTS: usize = 2 + MOST_CORNERS;

/// Every pair is looked at once the fastest capsules have travelled this far, in metres.
const SWEEP: f64 = 0.01;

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
pub(super) struct Collisions {
    /// The profile's, then each hand's finger: a line from its last joint to its tip.
    capsules: Vec<Capsule>,
    /// Each with the clearance that it keeps: the setting, or less for a pair that is nearer than that at rest.
    pairs: Vec<([usize; 2], f64)>,
    /// By capsule: the gap that its axis keeps from a surface. A hand's leaves room for its tip to touch.
    thicknesses: Vec<f64>,
    /// By capsule: the hand whose arm it is on, if it is near that hand's tip. It must touch when the hand does.
    forearms: Vec<Option<usize>>,
    segments: Vec<Segment>,
    /// By capsule: no point of its axis has travelled further than this.
    travelled: Vec<f64>,
    /// By pair, then by surface and capsule: the travel at which it must be measured again.
    due: Vec<f64>,
    /// The pairs, and the surfaces with their capsules, that may fall due before the next sweep. The floor is surface 0.
    near_pairs: Vec<usize>,
    near_surfaces: Vec<[usize; 2]>,
    /// The travel that is left until then.
    sweep_in: f64,
    gaps: Vec<Gap>,
    /// Of the surfaces that were last measured.
    surfaces_version: u64,
}

handhold_solve::copy_in_place!(Collisions {
    plain: segments, travelled, due, near_pairs, near_surfaces, sweep_in, gaps, surfaces_version;
    scratch: capsules, pairs, thicknesses, forearms;
});

impl Task for Collisions {
    const NEED: Need = Need::limits(MOST_ROWS);

    fn new(body: &Body, humanoid: &Humanoid) -> Self {
        let (model, Body { kinematics, settings, .. }) = (body.model(), body);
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
        let thickness = |capsule: &Capsule| {
            let tips = fingers.iter().filter(|finger| finger.body == capsule.body).map(|finger| finger.ends[0]);
            let rooms = tips.map(|tip| (nearest_on_segment(&capsule.ends, &tip) - tip).norm() - capsule.radius);
            capsule.radius + rooms.fold(settings.clearance, |clearance, room| clearance.min(0.5 * room.max(0.0)))
        };
        let forearm = |capsule: &Capsule| {
            body.limbs.hands().iter().position(|hand| {
                let in_arm = model.branch(hand.body, body.rest.trunk[0].body).any(|part| part == capsule.body);
                let ends = capsule.segment(kinematics).map(|end| (end - hand.tip).norm());
                in_arm && ends[0].min(ends[1]) < FOREARM * body.arm_length
            })
        };
        Self {
            forearms: capsules.iter().map(forearm).collect(),
            thicknesses: capsules.iter().map(thickness).collect(),
            pairs: humanoid.pairs.iter().map(|&pair| (pair, clearance(pair.map(|index| &capsules[index])))).collect(),
            surfaces_version: body.surfaces_version,
            segments: capsules.iter().map(|capsule| capsule.segment(kinematics)).collect(),
            travelled: vec![0.0; capsules.len()],
            due: vec![0.0; humanoid.pairs.len() + (MOST_SURFACES + 1) * capsules.len()],
            near_pairs: Vec::with_capacity(humanoid.pairs.len()),
            near_surfaces: Vec::with_capacity((MOST_SURFACES + 1) * capsules.len()),
            sweep_in: 0.0,
            gaps: Vec::with_capacity(MOST_ROWS),
            capsules,
        }
    }

    fn copy(&mut self, other: &Self) {
        self.copy_from(other);
    }

    fn measure(&mut self, body: &Body, hands: &[Hand; 2]) {
        if body.settings.avoid_collisions {
            self.gaps.clear();
            self.follow(body);
            self.measure_pairs();
            self.measure_surfaces(body, hands);
        }
    }

    fn write(&mut self, _: &mut View, out: &mut Writer) {
        for gap in &self.gaps {
            // The bound grows without end toward the edge of the influence, so that it switches on unnoticed.
            let bound = (GAIN * gap.room / (1.0 - gap.room.max(0.0) / INFLUENCE)).max(-PARTING_SPEED);
            let (limit, rows) = (out.limit(gap.key, bound, WEIGHT), &mut out.rows);
            let (row, push) = (rows.problem.limit(limit), rows.kinematics.force_at(gap.away, &gap.point));
            rows.kinematics.add_generalised_force(rows.model, self.capsules[gap.capsule].body, &(push * -1.0), row);
            if let Some(other) = gap.other {
                rows.kinematics.add_generalised_force(rows.model, self.capsules[other].body, &push, row);
            }
        }
    }

    /// What is held apart, if its gap has all but closed.
    fn binds(&self, _: &View, key: usize) -> Option<Notice> {
        let gap = self.gaps.iter().find(|gap| gap.key == key && gap.room < 0.1 * INFLUENCE)?;
        Some(Notice::Avoiding(self.capsules[gap.capsule].link, gap.other.map(|other| self.capsules[other].link)))
    }
}

impl Collisions {
    /// Moves the capsules to where the robot is, and sweeps if it is time to.
    fn follow(&mut self, body: &Body) {
        let mut furthest = 0.0;
        for ((capsule, segment), travelled) in self.capsules.iter().zip(&mut self.segments).zip(&mut self.travelled) {
            let now = capsule.segment(&body.kinematics);
            let [first, second] = [0, 1].map(|end| (now[end] - segment[end]).norm_squared());
            let step = if first > second { first } else { second }.sqrt();
            furthest = if step > furthest { step } else { furthest };
            (*segment, *travelled) = (now, *travelled + step);
        }
        self.sweep_in -= furthest;
        if std::mem::replace(&mut self.surfaces_version, body.surfaces_version) != body.surfaces_version {
            self.due[self.pairs.len()..].fill(0.0);
            self.sweep_in = 0.0;
        }
        if self.sweep_in <= 0.0 {
            self.sweep(body);
        }
    }

    fn sweep(&mut self, body: &Body) {
        let ((by_pair, by_surface), travelled) = (self.due.split_at(self.pairs.len()), &self.travelled);
        // The rest is for rounding.
        self.sweep_in = 0.99 * SWEEP;
        self.near_pairs.clear();
        for (index, (&([a, b], _), &due)) in self.pairs.iter().zip(by_pair).enumerate() {
            self.near_pairs.extend((travelled[a] + travelled[b] + 2.0 * SWEEP >= due).then_some(index));
        }
        self.near_surfaces.clear();
        for (number, dues) in by_surface.chunks_exact(travelled.len()).enumerate().take(1 + body.surfaces.len()) {
            for (capsule, &due) in dues.iter().enumerate() {
                let is_foot = || body.limbs.feet().iter().any(|foot| foot.body == self.capsules[capsule].body);
                self.near_surfaces
                    .extend((travelled[capsule] + SWEEP >= due && !is_foot()).then_some([number, capsule]));
            }
        }
    }

    fn measure_pairs(&mut self) {
        for &index in &self.near_pairs {
            let ([a, b], clearance) = self.pairs[index];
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
    }

    fn measure_surfaces(&mut self, body: &Body, hands: &[Hand; 2]) {
        let (Body { rest, surfaces, limbs, .. }, doubt, drift) = (body, body.doubt(), body.drift());
        let (count, first_finger) = (self.capsules.len(), self.capsules.len() - 2);
        // A hand and its forearm keep as much further off a doubtful surface as its tip now does, and more toward the elbow.
        let spare = |capsule: usize, surface: usize, point: &Vec3| match self.forearms[capsule] {
            _ if surface == 0 || doubt + drift == 0.0 || capsule >= first_finger => 0.0,
            Some(side) => hands[side].tip_clearance.max(SLANT * (point - limbs.hands()[side].tip).norm()).min(doubt),
            None => doubt + drift,
        };
        for (capsule, hand) in (first_finger..).zip(limbs.hands()).filter(|(_, hand)| hand.phase == Phase::Approaching)
        {
            // Its own surface may have moved since, so it keeps in front of the plane that it was sent to.
            let (key, away) = (PARTS * (self.pairs.len() + capsule) + 1, hand.anchor.normal);
            let room = away.dot(&(hand.tip - hand.anchor.point)) + APPROACH_DEPTH;
            keep(&mut self.gaps, Gap { key, capsule, other: None, point: hand.tip, away, room });
        }
        for &[number, capsule] in &self.near_surfaces {
            let index = self.pairs.len() + number * count + capsule;
            let surface = surfaces.get(number.wrapping_sub(1)).unwrap_or(&rest.floor);
            let hand = capsule.checked_sub(first_finger).map(|side| (&hands[side], &limbs.hands()[side]));
            if self.travelled[capsule] < self.due[index] || hand.is_some_and(|(_, limb)| may_touch(limb, surface)) {
                continue;
            }
            let (segment, mut least) = (&self.segments[capsule], f64::INFINITY);
            let mut found = |part: usize, point: Vec3, away: Vec3, room: f64| {
                least = least.min(room - doubt - drift);
                let room = room - spare(capsule, number, &point);
                keep(&mut self.gaps, Gap { key: PARTS * index + part, capsule, other: None, point, away, room });
            };
            match hand {
                Some((hand, _)) => finger_gaps(segment, hand.tip_clearance, surface, &mut found),
                None => capsule_gaps(segment, self.thicknesses[capsule], surface, &mut found),
            }
            self.due[index] = self.travelled[capsule] + least - INFLUENCE;
        }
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
fn may_touch(hand: &Limb, surface: &Surface) -> bool {
    let is_its_own = || (surface.nearest(&hand.anchor.point) - hand.anchor.point).norm() < 2.0 * BULK;
    hand.phase.touches() || hand.phase == Phase::Approaching && is_its_own()
}
