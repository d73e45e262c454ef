//! Drafts a profile from a robot's tree and geometry. Names play no part.
//!
//! The steps: find the limbs, find which way is up and forward, measure the soles and hands, solve a standing posture,
//! and wrap that posture in capsules.

mod bulk;
mod capsules;
mod limbs;
mod posture;
mod skeleton;
mod soles;
mod text;
mod tips;

use bulk::Bulks;
use handhold_robot::files::Arguments;
use handhold_robot::profile::{self, Pair, Profile};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Error, Kinematics, Robot, check};
use skeleton::Skeleton;
use std::path::Path;

/// The review looks for limbs in a robot of up to this many joints.
const MOST_JOINTS: usize = 200;
const SIDES: [&str; 2] = ["left", "right"];

/// What the user says in place of a guess. Arrays of two are left, then right. Errors name `handhold init`'s flags.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// The feet's links.
    pub feet: [Option<String>; 2],
    /// The hands' links.
    pub hands: [Option<String>; 2],
    /// The chest's link.
    pub chest: Option<String>,
    /// The pelvis's link.
    pub pelvis: Option<String>,
    /// How far a sole reaches behind and ahead of its link's origin, its width, and its depth below that origin.
    pub sole: Option<[f64; 4]>,
    /// The hands' tips, in their links' frames.
    pub tips: [Option<[f64; 3]>; 2],
    /// The root link's roll, pitch and yaw when standing.
    pub rpy_deg: Option<[f64; 3]>,
    /// Standing positions that the rest of the posture is solved around.
    pub standing: Vec<(String, f64)>,
    /// More joints to lock.
    pub lock: Vec<String>,
    /// Joints to leave free.
    pub unlock: Vec<String>,
    /// Multiplies the capsules' radii. At 0 there are no capsules.
    pub capsule_scale: Option<f64>,
    /// The arguments that the robot's file was read with, for the profile to repeat.
    pub arguments: Arguments,
}

/// A drafted profile, which is known to load.
#[derive(Clone, Debug)]
pub struct Draft {
    /// The commented TOML.
    pub text: String,
    /// The robot that it describes.
    pub robot: Robot,
    /// One line for each part: what was chosen, and on what evidence.
    pub guesses: Vec<String>,
    /// What came out badly, and needs the user's attention.
    pub warnings: Vec<String>,
}

/// Drafts a profile for a robot from [`Robot::from_urdf`], to be saved in `folder`.
pub fn draft(robot: &Robot, hints: &Hints, folder: &Path) -> Result<Draft, Error> {
    let urdf = robot.urdf_path().ok_or_else(|| Error::new("a profile is drafted from a URDF or MJCF file"))?;
    let (mut profile, guesses, mut warnings) = guess(robot, hints).map_err(|error| error.in_file(urdf))?;
    let robot = robot.clone().with_profile(profile.clone()).map_err(|error| error.in_file(urdf))?;
    warnings.extend(stance_faults(&robot)?);
    profile.xacro_arguments = hints.arguments.clone();
    profile.urdf = Some(text::path_from(folder, urdf)?);
    Ok(Draft { text: text::write(&profile, &guesses, &warnings), robot, guesses, warnings })
}

/// What the review needs to know of a robot's limbs. It is empty if they cannot be found.
#[derive(Default)]
pub(crate) struct Anatomy {
    pub leg_joints: Vec<String>,
    /// A warning for each sole or tip that the collision and the visual shapes put in different places.
    pub disagreements: Vec<String>,
}

/// Takes the limbs that a robot's profile names, or else guesses them.
pub(crate) fn anatomy(robot: &Robot) -> Anatomy {
    let Some(bare) = robot.without_profile().ok().filter(|bare| bare.joints().len() <= MOST_JOINTS) else {
        return Anatomy::default();
    };
    let name = |link| Some(robot.link_name(link).to_owned());
    let hints = robot.humanoid().map_or_else(
        |_| Hints::default(),
        |humanoid| {
            let (feet, hands) =
                (humanoid.feet.each_ref().map(|foot| name(foot.link)), humanoid.hands.map(|hand| name(hand.link)));
            Hints { feet, hands, ..Hints::default() }
        },
    );
    let Ok(mut skeleton) = Skeleton::new(&bare, &hints, &mut Vec::new()) else { return Anatomy::default() };
    let bulks = Bulks::new(&skeleton, false, &mut Vec::new());
    soles::level(&mut skeleton, &bulks);
    let checks = [soles::disagreement, tips::disagreement];
    let disagreements = checks.iter().flat_map(|check| [0, 1].map(|side| check(&skeleton, &bulks, side))).flatten();
    let legs = skeleton.legs.iter().flat_map(|leg| &leg.bodies);
    let leg_joints = legs.map(|&body| bare.joints()[bare.model().bodies[body].joint].name.clone()).collect();
    Anatomy { leg_joints, disagreements: disagreements.collect() }
}

fn guess(robot: &Robot, hints: &Hints) -> Result<(Profile, Vec<String>, Vec<String>), Error> {
    if robot.mass() == 0.0 {
        return Err(Error::new("the robot has no mass; its links need <inertial> elements"));
    }
    let capsule_scale = hints.capsule_scale.unwrap_or(1.0);
    check::within("--capsule-scale", capsule_scale, 0.0, 10.0)?;
    let (mut guesses, mut warnings) = (Vec::new(), Vec::new());
    let mut skeleton = Skeleton::new(robot, hints, &mut guesses)?;
    let bulks = Bulks::new(&skeleton, true, &mut warnings);
    warnings.extend(soles::level(&mut skeleton, &bulks));
    let feet = soles::feet(&skeleton, &bulks, hints, &mut guesses)?;
    let (hands, bulk) = (tips::hands(&skeleton, &bulks, hints, &mut guesses)?, bulks.felt);
    let standing = posture::solve(&skeleton, &feet, &hands, hints)?;
    guesses.push("Standing: knees and elbows bent, soles flat, and the centre of mass over their middle.".into());
    let kinematics = Kinematics::new(robot.model(), &standing);
    let is_straight = |leg| {
        let [hip, knee, ankle] = skeleton::leg_joints(&kinematics, leg).map(|body| kinematics.poses[body].origin);
        (knee - hip).xz().angle(&(ankle - knee).xz()) < 0.2
    };
    if skeleton.legs.iter().any(is_straight) {
        warnings.push(
            "a knee stands nearly straight, so the robot can hardly shift its weight; check the legs' limits".into(),
        );
    }
    let (capsules, ignore_collisions) = capsules::fit(&skeleton, &bulk, &kinematics, &feet, &hands, capsule_scale);
    guesses.push(format!("Capsules: {}, from {}.", capsules.len(), bulk.source(0..robot.model().bodies.len())));
    let locked = locked(&skeleton, hints)?;
    guesses.push(format!(
        "Locked: {} of {} joints; a guess locks those that move no hand or foot.",
        locked.len(),
        robot.joints().len()
    ));
    let positions = robot.joints().iter().zip(&standing.joints);
    let positions = positions.map(|(joint, &at)| (joint.name.clone(), round(at, 6).clamp(joint.lower, joint.upper)));
    let pair = |[left, right]: [_; 2]| Pair { left, right };
    let [left, right] = hands;
    let profile = Profile {
        version: profile::VERSION,
        name: robot.name().to_owned(),
        urdf: None,
        xacro_arguments: Default::default(),
        pelvis: robot.link_name(skeleton.pelvis).to_owned(),
        chest: robot.link_name(skeleton.chest).to_owned(),
        feet: pair(feet),
        hands: Pair { left, right },
        standing: positions.filter(|(_, position)| *position != 0.0).collect(),
        standing_rpy_deg: skeleton.rpy_deg,
        locked,
        torque_limits: Default::default(),
        derating: 1.0,
        capsules,
        ignore_collisions,
        imu: None,
        motors: Default::default(),
        settings: Default::default(),
        links: Vec::new(),
    };
    Ok((profile, guesses, warnings))
}

fn locked(skeleton: &Skeleton, hints: &Hints) -> Result<Vec<String>, Error> {
    let model = skeleton.robot.model();
    let mut free = vec![false; model.joints.len()];
    for limb in skeleton.legs.iter().chain(&skeleton.arms) {
        model.chain(limb.end()).for_each(|body| free[model.bodies[body].joint] = true);
    }
    for (flag, names, value) in [("--unlock", &hints.unlock, true), ("--lock", &hints.lock, false)] {
        for name in names {
            free[model.joint(name).map_err(|error| error.under(flag))?] = value;
        }
    }
    Ok(model.joints.iter().zip(free).filter(|(_, free)| !free).map(|(joint, _)| joint.name.clone()).collect())
}

/// Judges the standing posture as a scene will load it.
fn stance_faults(robot: &Robot) -> Result<Vec<String>, Error> {
    let kinematics = &Kinematics::new(robot.model(), &robot.standing());
    let corners =
        robot.humanoid()?.feet.iter().flat_map(|foot| {
            foot.sole.iter().map(move |corner| kinematics.link_point(robot.model(), foot.link, corner))
        });
    let [low, high] = bulk::bounds(corners);
    let off_centre = (kinematics.com - (low + high) / 2.0).abs();
    let mut faults = Vec::new();
    if high.z > 1e-3 {
        faults.push(format!("a sole is {:.0} mm off the floor when standing; mend [standing]", high.z * 1e3));
    }
    if (0..2).any(|axis| off_centre[axis] > 0.25 * (high - low)[axis]) {
        let distance = off_centre.xy().norm() * 1e3;
        faults
            .push(format!("the centre of mass stands {distance:.0} mm from the middle of the soles; mend [standing]"));
    }
    Ok(faults)
}

/// Rounds for people to read. Adding 0 clears a negative zero.
fn round(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0
}

fn round_point(point: Vec3) -> [f64; 3] {
    point.map(|value| round(value, 4)).into()
}
