//! One capsule each for the pelvis, chest and head, and three for each limb.

use super::bulk::{Bulk, bounds};
use super::limbs::Limb;
use super::skeleton::{Skeleton, leg_joints};
use super::{round, round_point};
use handhold_robot::distance::{Segment, between_segments};
use handhold_robot::profile::{CapsuleSpec, FootSpec, HandSpec};
use handhold_robot::spatial::{Mat3, Vec3, tangents};
use handhold_robot::{Kinematics, LinkId};

/// Capsules that stand closer than this share of a leg's length would block the first motion, and are not kept apart.
const CLEARANCE: f64 = 0.02;

/// A capsule in the world, and the index of the part that it folds against.
struct Part {
    link: LinkId,
    ends: Segment,
    radius: f64,
    joins: Option<usize>,
}

struct Fitter<'a> {
    skeleton: &'a Skeleton<'a>,
    bulk: &'a Bulk,
    at: &'a Kinematics,
    parts: Vec<Part>,
}

/// The capsules, and the pairs of links to let overlap.
pub(super) fn fit(
    skeleton: &Skeleton,
    bulk: &Bulk,
    at: &Kinematics,
    feet: &[FootSpec; 2],
    hands: &[HandSpec; 2],
    scale: f64,
) -> (Vec<CapsuleSpec>, Vec<[String; 2]>) {
    if scale == 0.0 {
        return Default::default();
    }
    let mut fitter = Fitter { skeleton, bulk, at, parts: Vec::new() };
    fitter.trunk();
    for side in 0..2 {
        fitter.leg(&skeleton.legs[side], &feet[side]);
        fitter.arm(&skeleton.arms[side], &hands[side]);
    }
    let name = |part: &Part| skeleton.robot.link_name(part.link).to_owned();
    let (mut capsules, mut ignored) = (Vec::new(), Vec::new());
    for (index, part) in fitter.parts.iter().enumerate() {
        let pose = at.link_pose(skeleton.robot.model(), part.link);
        let [from, to] = part.ends.map(|end| round_point(pose.local(&end)));
        capsules.push(CapsuleSpec { link: name(part), from, to, radius: round(part.radius * scale, 4).max(1e-4) });
        for (earlier, other) in fitter.parts[..index].iter().enumerate() {
            let (a, b) = between_segments(&part.ends, &other.ends);
            let is_close = (a - b).norm() - scale * (part.radius + other.radius) < CLEARANCE * skeleton.leg_length;
            let pair = [name(other), name(part)];
            if (is_close || part.joins == Some(earlier)) && other.link != part.link && !ignored.contains(&pair) {
                ignored.push(pair);
            }
        }
    }
    (capsules, ignored)
}

impl Fitter<'_> {
    fn origin(&self, body: usize) -> Vec3 {
        self.at.poses[body].origin
    }

    /// Adds a capsule parallel to `axis` and no longer, as thick as the points up to a share of a leg's length.
    fn wrap(&mut self, link: LinkId, points: &[Vec3], axis: Segment, thickest: f64, joins: Option<usize>) -> usize {
        let along = (axis[1] - axis[0]).try_normalize(1e-9).unwrap_or(Vec3::z());
        let (first, second) = tangents(&along);
        let (frame, scale) = (Mat3::from_columns(&[first, second, along]), self.skeleton.leg_length);
        let [low, high] = bounds(points.iter().map(|point| frame.tr_mul(&(point - axis[0]))));
        let radius = (0.9 * (high - low).xy().mean() / 2.0).clamp(0.02 * scale, thickest * scale);
        let shift = ((low + high) / 2.0).xy().cap_magnitude(radius);
        let length = (axis[1] - axis[0]).norm();
        let inset = radius.min(length / 2.0);
        let ends = [inset, length - inset].map(|height| axis[0] + frame * shift.push(height));
        self.parts.push(Part { link, ends, radius, joins });
        self.parts.len() - 1
    }

    /// Adds a capsule along the longer of the points' width and height.
    fn wrap_block(&mut self, link: LinkId, points: &[Vec3], thickest: f64) {
        let [low, high] = bounds(points.iter().copied());
        let longer = if (high - low).y > (high - low).z { 1 } else { 2 };
        let half = Vec3::ith(longer, (high - low)[longer] / 2.0);
        self.wrap(link, points, [(low + high) / 2.0 - half, (low + high) / 2.0 + half], thickest, None);
    }

    /// Parts 0 and 1 are the pelvis and the chest. The head is what the chest carries above its shoulders.
    fn trunk(&mut self) {
        let Skeleton { legs, arms, robot, links, leg_length, .. } = self.skeleton;
        let [pelvis, chest] = [legs, arms].map(|limbs| robot.model().bodies[limbs[0].bodies[0]].parent);
        let in_limbs: Vec<usize> =
            legs.iter().chain(arms).flat_map(|limb| self.skeleton.carried_by(limb.bodies[0])).collect();
        let trunk = (0..links.len()).filter(|body| !in_limbs.contains(body));
        // Each body speaks for itself here, as a trunk often has a shape on only one of its bodies.
        let points: Vec<Vec3> = trunk.flat_map(|body| self.bulk.points(self.at, body..=body)).collect();
        let hip = self.origin(leg_joints(self.at, &legs[0])[0]);
        let shoulder = self.origin(arms[0].bodies[arms[0].middle.saturating_sub(2)]);
        let (waist, neck) = (hip.z + 0.3 * (shoulder.z - hip.z), shoulder.z + 0.1 * leg_length);
        let slice = |low: f64, high: f64| points.iter().copied().filter(move |point| (low..high).contains(&point.z));
        let centre_line = |point: Vec3, height: f64| Vec3::new(point.x, self.at.com.y, height);
        let hips: Vec<Vec3> = slice(f64::MIN, waist).chain([hip.z, waist].map(|z| centre_line(hip, z))).collect();
        let spine = [centre_line(shoulder, waist), centre_line(shoulder, neck)];
        let ribs: Vec<Vec3> = slice(waist, neck).chain(spine).collect();
        let crown = bounds(points.iter().copied())[1].z;
        // The tops of the shoulders often reach just above the neck.
        let head: Vec<Vec3> = slice(neck + 0.3 * (crown - neck), f64::MAX).chain([spine[1]]).collect();
        self.wrap_block(links[pelvis], &hips, 0.13);
        self.wrap(links[chest], &ribs, spine, (0.6 * (shoulder.y - spine[0].y).abs() / leg_length).max(0.03), Some(0));
        if crown > neck + 0.1 * leg_length {
            self.wrap_block(links[chest], &head, 0.13);
        }
    }

    /// Adds a capsule for the bodies of one bone. The last of them turns with it.
    fn bone(&mut self, bodies: &[usize], axis: Segment, thickest: f64, joins: Option<usize>) -> usize {
        let points = self.bulk.points(self.at, bodies.iter().copied());
        self.wrap(self.skeleton.links[bodies[bodies.len() - 1]], &points, axis, thickest, joins)
    }

    fn leg(&mut self, leg: &Limb, foot: &FootSpec) {
        let [hip, knee, ankle] = leg_joints(self.at, leg).map(|body| self.origin(body));
        let thigh = self.bone(&leg.bodies[leg.middle - 1..leg.middle], [knee, knee.lerp(&hip, 0.85)], 0.1, Some(0));
        let shin = self.bone(&leg.bodies[leg.middle..=leg.middle], [knee, ankle], 0.08, Some(thigh));
        let on_floor = |corner: &[f64; 3]| self.at.link_point(self.skeleton.robot.model(), leg.link, &(*corner).into());
        let [low, high] = bounds(foot.sole.iter().map(on_floor));
        let radius = 0.4 * (high - low).xy().min();
        let ends =
            [low.x + radius, high.x - radius].map(|x| Vec3::new(x, (low.y + high.y) / 2.0, low.z + 1.05 * radius));
        self.parts.push(Part { link: leg.link, ends, radius, joins: Some(shin) });
    }

    fn arm(&mut self, arm: &Limb, hand: &HandSpec) {
        let (shoulder, elbow) = (arm.middle.saturating_sub(2), self.origin(arm.bodies[arm.middle]));
        let upper =
            self.bone(&arm.bodies[shoulder..arm.middle], [elbow, self.origin(arm.bodies[shoulder])], 0.07, None);
        let tip = self.at.link_point(self.skeleton.robot.model(), arm.link, &hand.tip.into());
        // The tip must reach a surface before any capsule does.
        let short_of_tip = |from: Vec3| tip + (from - tip).cap_magnitude(0.04 * self.skeleton.leg_length);
        let wrist = self.origin(arm.end());
        if (wrist - elbow).norm() < 0.1 * self.skeleton.leg_length {
            self.bone(&arm.bodies[arm.middle..], [elbow, short_of_tip(elbow)], 0.06, Some(upper));
            return;
        }
        // A forearm's capsule rides on the elbow's link, which the wrist's joints do not swing.
        let forearm: Vec<usize> = arm.bodies[arm.middle..arm.bodies.len() - 1].iter().rev().copied().collect();
        let has_hand = (tip - wrist).norm() > 0.1 * self.skeleton.leg_length;
        let forearm =
            self.bone(&forearm, [elbow, if has_hand { wrist } else { short_of_tip(elbow) }], 0.06, Some(upper));
        if has_hand {
            let points = self.bulk.points(self.at, self.skeleton.carried_by(arm.end()));
            let palm = (tip - wrist).norm() / self.skeleton.leg_length;
            self.wrap(arm.link, &points, [wrist, short_of_tip(wrist)], (0.2 * palm).clamp(0.02, 0.05), Some(forearm));
        }
    }
}
