//! The parts of a model that a profile names: feet, hands, chest, pelvis, standing posture and capsules.

use crate::profile::{self, Profile};
use crate::spatial::{Vec3, from_rpy, to_quat};
use crate::{Configuration, Error, Kinematics, LinkId, Model, Pose, check, distance};

const MOST_CAPSULES: usize = 200;
const MOST_SOLE_CORNERS: usize = 32;

/// A foot's link, and its sole's corners in that link's frame.
#[derive(Clone, Debug)]
pub struct Foot {
    /// The link.
    pub link: LinkId,
    /// The corners.
    pub sole: Vec<Vec3>,
}

impl Foot {
    /// The mean of the sole's corners.
    pub fn middle(&self) -> Vec3 {
        self.sole.iter().sum::<Vec3>() / self.sole.len() as f64
    }
}

/// A hand's link, with its tip and unit pointing direction in that link's frame.
#[derive(Clone, Copy, Debug)]
pub struct Hand {
    /// The link.
    pub link: LinkId,
    /// The tip.
    pub tip: Vec3,
    /// The direction.
    pub direction: Vec3,
}

/// A collision capsule, in its body's frame.
#[derive(Clone, Copy, Debug)]
pub struct Capsule {
    /// The link that it was given on.
    pub link: LinkId,
    /// That link's body.
    pub body: usize,
    /// The ends of its axis.
    pub ends: distance::Segment,
    /// Its radius.
    pub radius: f64,
}

impl Capsule {
    /// Its axis in the world.
    #[inline]
    pub fn segment(&self, kinematics: &Kinematics) -> distance::Segment {
        let pose = &kinematics.poses[self.body];
        [pose.point(&self.ends[0]), pose.point(&self.ends[1])]
    }
}

/// A profile, resolved against its model. Arrays of two are left, then right.
#[derive(Clone, Debug)]
pub struct Humanoid {
    /// The feet.
    pub feet: [Foot; 2],
    /// The hands.
    pub hands: [Hand; 2],
    /// The chest.
    pub chest: LinkId,
    /// The pelvis.
    pub pelvis: LinkId,
    /// The link that carries the IMU.
    pub imu: LinkId,
    /// Standing with the root link over the origin and the soles on z = 0.
    pub standing: Configuration,
    /// The collision capsules.
    pub capsules: Vec<Capsule>,
    /// The pairs of capsules to keep apart: all that are on different bodies, not ignored, and clear when standing.
    pub pairs: Vec<[usize; 2]>,
    /// The profile, without its links.
    pub profile: Profile,
}

impl Humanoid {
    /// The point about which the left (0) or right (1) arm swings, and how far from there it can put its tip.
    pub fn shoulder_and_reach(&self, model: &Model, kinematics: &Kinematics, side: usize) -> (Vec3, f64) {
        let (hand, body) = (&self.hands[side], |side: usize| model.links[self.hands[side].link.0].body);
        let mut points = vec![kinematics.link_point(model, hand.link, &hand.tip)];
        points.extend(model.branch(body(side), body(1 - side)).map(|body| kinematics.poses[body].origin));
        // An arm swings about its second joint: the first is often sunk in the chest.
        points.truncate(points.len().saturating_sub(1).max(2));
        let (tip, shoulder) = (points[0], points[points.len() - 1]);
        (shoulder, points.iter().map(|elbow| (elbow - tip).norm() + (elbow - shoulder).norm()).fold(0.0, f64::max))
    }

    pub(crate) fn new(model: &Model, profile: Profile, standing: Vec<f64>) -> Result<Self, Error> {
        let link = |key: &str, name: &str| model.link(name).map_err(|error| error.under(key));
        let foot = |side: &str, spec: &profile::FootSpec| {
            let key = format!("feet.{side}.sole");
            check::finite(&key, spec.sole.as_flattened())?;
            if !(3..=MOST_SOLE_CORNERS).contains(&spec.sole.len()) {
                return Err(Error::at(key, format_args!("needs from 3 to {MOST_SOLE_CORNERS} corners")));
            }
            let sole = spec.sole.iter().map(|&corner| corner.into()).collect();
            Ok(Foot { link: link(&format!("feet.{side}.link"), &spec.link)?, sole })
        };
        let hand = |side: &str, spec: &profile::HandSpec| -> Result<Hand, Error> {
            check::finite(&format!("hands.{side}.tip"), &spec.tip)?;
            let direction = check::direction(&format!("hands.{side}.direction"), spec.direction.unwrap_or(spec.tip))?;
            Ok(Hand { link: link(&format!("hands.{side}.link"), &spec.link)?, tip: spec.tip.into(), direction })
        };
        let feet = [foot("left", &profile.feet.left)?, foot("right", &profile.feet.right)?];
        let hands = [hand("left", &profile.hands.left)?, hand("right", &profile.hands.right)?];

        check::finite("standing_rpy_deg", &profile.standing_rpy_deg)?;
        let upright = to_quat(&from_rpy(profile.standing_rpy_deg.map(f64::to_radians)));
        let mut standing = Configuration::new(Pose::new(Vec3::zeros(), upright), standing);
        let kinematics = Kinematics::new(model, &standing);
        let height = |foot: &Foot, corner| kinematics.link_point(model, foot.link, corner).z;
        let heights = feet.iter().flat_map(|foot| foot.sole.iter().map(move |corner| height(foot, corner)));
        standing.base.position[2] = -heights.fold(f64::INFINITY, f64::min);

        let capsules = capsules(model, &profile)?;
        let mut ignored = Vec::new();
        for [first, second] in &profile.ignore_collisions {
            let (first, second) = (link("ignore_collisions", first)?, link("ignore_collisions", second)?);
            ignored.extend([[first, second], [second, first]]);
        }
        let can_collide = |&[first, second]: &[usize; 2]| {
            let (a, b) = (&capsules[first], &capsules[second]);
            let (on_a, on_b) = distance::between_segments(&a.segment(&kinematics), &b.segment(&kinematics));
            a.body != b.body && !ignored.contains(&[a.link, b.link]) && (on_a - on_b).norm() > a.radius + b.radius
        };
        let pairs = (0..capsules.len()).flat_map(|b| (0..b).map(move |a| [a, b])).filter(can_collide).collect();
        let (chest, pelvis) = (link("chest", &profile.chest)?, link("pelvis", &profile.pelvis)?);
        let imu = profile.imu.as_ref().map_or(Ok(model.root), |name| link("imu", name))?;
        for (name, motor) in profile.motors.iter().filter(|(name, _)| !profile.locked.contains(name)) {
            model
                .joint(name)
                .and(motor.validate().map_err(|error| error.under(name)))
                .map_err(|error| error.under("motors"))?;
        }
        Ok(Self { feet, hands, chest, pelvis, imu, standing, capsules, pairs, profile })
    }
}

fn capsules(model: &Model, profile: &Profile) -> Result<Vec<Capsule>, Error> {
    if profile.capsules.len() > MOST_CAPSULES {
        return Err(Error::at("capsules", format_args!("there are more than {MOST_CAPSULES}")));
    }
    let resolve = |spec: &profile::CapsuleSpec| -> Result<Capsule, Error> {
        check::finite("from", &spec.from)?;
        check::finite("to", &spec.to)?;
        check::within("radius", spec.radius, 1e-4, 10.0)?;
        let link = model.link(&spec.link).map_err(|error| error.under("link"))?;
        let frame = &model.links[link.0];
        let ends = [spec.from, spec.to].map(|end| frame.placement.point(&end.into()));
        Ok(Capsule { link, body: frame.body, ends, radius: spec.radius })
    };
    let numbered = profile.capsules.iter().enumerate();
    numbered
        .map(|(index, spec)| resolve(spec).map_err(|error| error.under(format_args!("capsules[{index}]"))))
        .collect()
}
