//! The part of each joint's range in which it is at ease: clear of its stops and, for a knee or an elbow, of straight.

use handhold_robot::spatial::Vec3;
use handhold_robot::{Humanoid, Kinematics, Model};

/// A joint is strained within this distance of a stop, in radians, or within this share of its range if that is less.
const STOP_ZONE: f64 = 0.35;
const RANGE_SHARE: f64 = 0.3;
/// A knee or an elbow is strained this near to straight, in radians.
const STRAIGHT_ZONE: f64 = 0.5;
/// No zone takes up more than this share of the way to the standing posture, which is always at ease.
const STANDING_SHARE: f64 = 0.9;
/// A zone that is narrower than this is left out.
const NARROWEST: f64 = 1e-3;

/// One end of a joint's range.
#[derive(Clone, Copy, Debug)]
struct End {
    /// Where the strain begins.
    onset: f64,
    /// One over the way from there to the end.
    steepness: f64,
}

impl End {
    fn new(end: f64, zone: f64, standing: f64, outward: f64) -> Self {
        let zone = zone.min(STANDING_SHARE * outward * (end - standing));
        if end.is_finite() && zone > NARROWEST {
            Self { onset: end - outward * zone, steepness: 1.0 / zone }
        } else {
            Self { onset: standing, steepness: 0.0 }
        }
    }
}

/// A leg's knee.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Knee {
    pub joint: usize,
    /// Its position with the leg straight, and the turn that takes it there from standing.
    pub straight: f64,
    pub turn: f64,
}

#[derive(Debug)]
pub(crate) struct Ease {
    /// By joint: its lower and upper end.
    ends: Vec<[End; 2]>,
    pub knees: Vec<Knee>,
    /// The bodies that begin at an elbow.
    pub forearms: Vec<usize>,
}

impl Ease {
    pub fn new(model: &Model, humanoid: &Humanoid) -> Self {
        let (standing, kinematics) = (&humanoid.standing.joints, Kinematics::new(model, &humanoid.standing));
        let stops = model.joints.iter().zip(standing).map(|(joint, &standing)| {
            let zone = STOP_ZONE.min(RANGE_SHARE * (joint.upper - joint.lower));
            [End::new(joint.lower, zone, standing, -1.0), End::new(joint.upper, zone, standing, 1.0)]
        });
        let mut ends: Vec<[End; 2]> = stops.collect();
        let pairs = [humanoid.feet.each_ref().map(|foot| foot.link), humanoid.hands.map(|hand| hand.link)];
        let (mut knees, mut forearms) = (Vec::new(), Vec::new());
        for (are_legs, [left, right]) in
            [true, false].into_iter().zip(pairs.map(|links| links.map(|link| model.links[link.0].body)))
        {
            for (joint, turn) in [[left, right], [right, left]].iter().filter_map(|&[own, other]| {
                turn_to_straight(model, &kinematics, &model.branch(own, other).collect::<Vec<_>>())
            }) {
                knees.extend(are_legs.then_some(Knee { joint, straight: standing[joint] + turn, turn }));
                forearms.extend(model.bodies.iter().rposition(|body| body.joint == joint).filter(|_| !are_legs));
                let straight = End::new(standing[joint] + turn, STRAIGHT_ZONE, standing[joint], turn.signum());
                let end = &mut ends[joint][usize::from(turn > 0.0)];
                if straight.steepness > 0.0 && (end.steepness == 0.0 || (end.onset - straight.onset) * turn > 0.0) {
                    *end = straight;
                }
            }
        }
        Self { ends, knees, forearms }
    }

    /// 0 at ease, rising to 1 at the upper end and falling to -1 at the lower.
    #[inline]
    pub fn strain(&self, joint: usize, position: f64) -> f64 {
        let [lower, upper] = self.ends[joint];
        let (below, above) = ((position - lower.onset).min(0.0), (position - upper.onset).max(0.0));
        (below * lower.steepness + above * upper.steepness).clamp(-1.0, 1.0)
    }

    /// The highest strain of any joint, from 0 to 1.
    pub fn worst(&self, positions: &[f64]) -> f64 {
        positions.iter().enumerate().map(|(joint, &position)| self.strain(joint, position).abs()).fold(0.0, f64::max)
    }
}

/// A limb's knee or elbow, which is the joint that changes its length most, and the turn that makes it longest.
/// `bodies` runs from the limb's end to its root.
fn turn_to_straight(model: &Model, kinematics: &Kinematics, bodies: &[usize]) -> Option<(usize, f64)> {
    // A limb swings about its second joint: the first is often sunk in the trunk.
    let [end, middle @ .., root, _] = bodies else { return None };
    let bends = middle.iter().filter(|&&body| !model.bodies[body].prismatic).map(|&body| {
        let (pose, axis) = (&kinematics.poses[body], kinematics.screws[body].angular);
        let across = |lever: Vec3| lever - pose.rotation.column(2) * pose.rotation.column(2).dot(&lever);
        let inner = across(pose.origin - kinematics.poses[*root].origin);
        let outer = across(kinematics.poses[*end].origin - pose.origin);
        let turn = (outer.cross(&inner).dot(&axis) / axis.norm()).atan2(outer.dot(&inner)) / axis.norm();
        (inner.norm() * outer.norm(), model.bodies[body].joint, turn)
    });
    bends.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, joint, turn)| (joint, turn)).filter(|(_, turn)| turn.is_finite())
}
