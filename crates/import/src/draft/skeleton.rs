//! Which limb is which, and how the root link must turn for the robot to stand upright and face along x.

use super::limbs::{Limb, Tree, carries};
use super::{Hints, round};
use handhold_robot::spatial::{Mat3, Vec3, from_rpy, to_quat, to_rpy};
use handhold_robot::{Configuration, Error, Kinematics, LinkId, Pose, Robot, check};

/// Arrays of two are left, then right.
pub(super) struct Skeleton<'a> {
    pub robot: &'a Robot,
    pub legs: [Limb; 2],
    pub arms: [Limb; 2],
    pub pelvis: LinkId,
    pub chest: LinkId,
    /// By body: the link that stands for it.
    pub links: Vec<LinkId>,
    pub rpy_deg: [f64; 3],
    /// Upright, with every joint at 0.
    pub zero: Configuration,
    /// The same, but the feet may since have been turned to lie flat.
    pub at_zero: Kinematics,
    /// From hip to knee to ankle. Guessed sizes are bounded by shares of it.
    pub leg_length: f64,
}

impl<'a> Skeleton<'a> {
    pub fn new(robot: &'a Robot, hints: &Hints, guesses: &mut Vec<String>) -> Result<Self, Error> {
        let (model, links) = (robot.model(), body_links(robot));
        let mut zero = robot.standing();
        let unturned = Kinematics::new(model, &zero);
        let [mut legs, mut arms] = Tree { model, at: &unturned, links: &links }.limbs(hints)?;
        let turn = upright(robot, &unturned, &legs, &arms, hints)?;
        let rpy_deg = hints.rpy_deg.unwrap_or(to_rpy(&turn).map(|angle| round(angle.to_degrees(), 4)));
        check::finite("--rpy-deg", &rpy_deg)?;
        zero.base = Pose::new(Vec3::zeros(), to_quat(&from_rpy(rpy_deg.map(f64::to_radians))));
        let at_zero = Kinematics::new(model, &zero);
        for (pair, named, part) in [(&mut legs, &hints.feet, "foot"), (&mut arms, &hints.hands, "hand")] {
            if across(&at_zero, pair).y < 0.0 {
                if named.iter().any(Option::is_some) {
                    return Err(Error::new(format_args!(
                        "by the other flags, the left {part} is on the robot's right"
                    )));
                }
                pair.swap(0, 1);
            }
        }
        let trunk = |flag: &str, name: &Option<String>, limb: &Limb| match name {
            Some(name) => model.link(name).map_err(|error| error.under(flag)),
            None => Ok(links[model.bodies[limb.bodies[0]].parent]),
        };
        let (pelvis, chest) = (trunk("--pelvis", &hints.pelvis, &legs[0])?, trunk("--chest", &hints.chest, &arms[0])?);
        let [hip, knee, ankle] = leg_joints(&at_zero, &legs[0]).map(|body| at_zero.poses[body].origin);
        let leg_length = (hip - knee).xz().norm() + (knee - ankle).xz().norm();
        if leg_length < 0.01 || legs.iter().any(|leg| leg.middle + 1 == leg.bodies.len()) {
            return Err(Error::new("each leg needs a hip, a knee and an ankle, some way apart"));
        }
        let skeleton = Self { robot, legs, arms, pelvis, chest, links, rpy_deg, zero, at_zero, leg_length };
        guesses.extend(skeleton.describe(hints));
        Ok(skeleton)
    }

    fn describe(&self, hints: &Hints) -> [String; 4] {
        let name = |link| self.robot.link_name(link);
        let source = |hint: bool| if hint { "given" } else { "guessed" };
        let ends = |limbs: &[Limb; 2], named: &[Option<String>; 2]| {
            let [left, right] = [0, 1].map(|side| {
                let (limb, source) = (&limbs[side], source(named[side].is_some()));
                format!("`{}` ({source}; {} joints)", name(limb.link), limb.bodies.len())
            });
            format!("left {left}, right {right}")
        };
        let axis = |row: usize| {
            let direction = self.at_zero.poses[0].rotation.row(row).transpose();
            format!(
                "{}{}",
                if direction[direction.iamax()] < 0.0 { "-" } else { "+" },
                ["x", "y", "z"][direction.iamax()]
            )
        };
        let (pelvis, chest) = (source(hints.pelvis.is_some()), source(hints.chest.is_some()));
        [
            format!("Feet: {}.", ends(&self.legs, &hints.feet)),
            format!("Hands: {}.", ends(&self.arms, &hints.hands)),
            format!("Pelvis: `{}` ({pelvis}). Chest: `{}` ({chest}).", name(self.pelvis), name(self.chest)),
            format!("Facing: the root link's {}, with {} up ({}).", axis(0), axis(2), source(hints.rpy_deg.is_some())),
        ]
    }

    /// A body and all that it carries.
    pub fn carried_by(&self, top: usize) -> impl Iterator<Item = usize> + Clone + '_ {
        let model = self.robot.model();
        (top..model.bodies.len()).take_while(move |&body| carries(model, top, body))
    }
}

/// The bodies whose joints swing the thigh, the shin and the foot.
pub(super) fn leg_joints(at: &Kinematics, leg: &Limb) -> [usize; 3] {
    let knee = leg.bodies[leg.middle];
    let parallel = |body: &&usize| at.poses[**body].rotation.column(2).dot(&at.poses[knee].rotation.column(2)).abs();
    let most_parallel = |bodies: &[usize]| bodies.iter().max_by(|a, b| parallel(a).total_cmp(&parallel(b))).copied();
    [most_parallel(&leg.bodies[..leg.middle]), None, most_parallel(&leg.bodies[leg.middle + 1..])]
        .map(|body| body.unwrap_or(knee))
}

/// The coordinate axis that a direction is within 25° of, or else the direction.
pub(super) fn snap(direction: Vec3) -> Option<Vec3> {
    let unit = direction.try_normalize(1e-6)?;
    Some(if unit.amax() > 0.9 { Vec3::ith(unit.iamax(), unit[unit.iamax()].signum()) } else { unit })
}

/// Each joint's own link, and the root body's heaviest link, which passes over a massless `world`.
fn body_links(robot: &Robot) -> Vec<LinkId> {
    let (model, specs) = (robot.model(), robot.link_specs());
    let on_root = (0..specs.len()).rev().filter(|&index| model.links[index].body == 0);
    let root = on_root.max_by(|&a, &b| specs[a].mass.total_cmp(&specs[b].mass)).unwrap_or(0);
    let mut links = vec![LinkId(root); model.bodies.len()];
    (0..specs.len())
        .filter(|&index| specs[index].moves())
        .for_each(|index| links[model.links[index].body] = LinkId(index));
    links
}

/// From the second limb's knee or elbow to the first's.
fn across(at: &Kinematics, [first, second]: &[Limb; 2]) -> Vec3 {
    at.poses[first.bodies[first.middle]].origin - at.poses[second.bodies[second.middle]].origin
}

fn upright(robot: &Robot, at: &Kinematics, legs: &[Limb; 2], arms: &[Limb; 2], hints: &Hints) -> Result<Mat3, Error> {
    let rise = legs.iter().map(|leg| at.poses[leg.bodies[0]].origin - at.poses[leg.end()].origin).sum();
    let axes = snap(rise).and_then(|up| Some((up, snap(across(at, legs) - up * up.dot(&across(at, legs)))?)));
    let (up, side) = axes.ok_or_else(|| Error::new("the legs do not hang side by side when every joint is at 0"))?;
    let forward = side.cross(&up).normalize();
    // Knees and hips bend much further one way than the other. Without that, ROS's convention decides.
    let bend = |body: usize| {
        let joint = &robot.joints()[robot.model().bodies[body].joint];
        let bias = (joint.upper + joint.lower) / (joint.upper - joint.lower);
        if bias.is_finite() { bias * at.screws[body].angular.dot(&side) } else { 0.0 }
    };
    let evidence = legs.iter().map(|leg| leg_joints(at, leg)).map(|[hip, knee, _]| bend(knee) - 0.5 * bend(hip));
    let vote = if hints.feet.iter().any(Option::is_some) {
        1.0
    } else if hints.hands.iter().any(Option::is_some) {
        across(at, arms).dot(&side)
    } else {
        evidence.sum::<f64>() / 2.0 + 0.6 * forward.x
    };
    let forward = forward * vote.signum();
    Ok(Mat3::from_columns(&[forward, up.cross(&forward), up]).transpose())
}
