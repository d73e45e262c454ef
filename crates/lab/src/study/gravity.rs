//! The paper's appendix: how much of a change in margin comes through the contact Jacobians, the LP's matrix `A`, and
//! how much through the gravity torques, its vector `b`. It needs no physics.

use fastrand::Rng;
use handhold::{Analyzer, Contact, Error, Limiter, LinkId, Load, Pose, Robot, Stance};
use handhold_robot::spatial::{Quat, Spatial, Vec3, tangents};
use handhold_robot::{Humanoid, Kinematics, Model};
use handhold_solve::NullSpace;
use serde::Serialize;

/// The length of the change in posture, in radians.
const STEP: f64 = 1e-5;
/// The search gives up after this many draws for each sample that is wanted.
const PATIENCE: usize = 2_000;

/// The rates of the margin along one change of posture, in metres per radian.
#[derive(Clone, Debug, Serialize)]
pub struct Sample {
    /// The robot's name.
    pub robot: String,
    /// Before the change, in metres.
    pub margin: f64,
    /// With everything changing.
    pub true_rate: f64,
    /// With only the gravity torques changing.
    pub a_fixed_rate: f64,
    /// With only the contact Jacobians changing.
    pub b_fixed_rate: f64,
}

/// The mean error with `A` fixed and with `b` fixed, each over the mean size of the true rate.
pub fn errors(samples: &[Sample]) -> [f64; 2] {
    let sum = |of: fn(&Sample) -> f64| samples.iter().map(|sample| of(sample).abs()).sum::<f64>();
    [sum(|at| at.a_fixed_rate - at.true_rate), sum(|at| at.b_fixed_rate - at.true_rate)]
        .map(|error| error / sum(|at| at.true_rate))
}

/// Draws braced stances, and keeps those that hold the CoM with a torque limit at the nearest edge. In any other, the
/// posture has no effect to divide.
pub fn run(robot: &Robot, count: usize, seed: u64) -> Result<Vec<Sample>, Error> {
    let (model, humanoid) = (robot.model(), robot.humanoid()?);
    let (mut random, mut analyzer, mut samples) = (Rng::with_seed(seed), Analyzer::new(robot), Vec::new());
    for _ in 0..count * PATIENCE {
        let bracing = random.usize(..2);
        let stance = draw(model, humanoid, bracing, &mut random);
        let Some(margin) = analyzer.solve(&stance)?.margin().filter(|&margin| margin > 0.0) else { continue };
        if !analyzer.limited_by().iter().any(|limiter| matches!(limiter, Limiter::Torque(_))) {
            continue;
        }
        let (before, mut moved) = (Kinematics::new(model, &stance.configuration), stance.clone());
        moved.configuration.integrate(&posture_change(model, humanoid, &before, bracing, &mut random), STEP);
        let after = Kinematics::new(model, &moved.configuration);
        let mut rate = |stance: &Stance, loads: Vec<Load>| {
            let mut stance = stance.clone();
            stance.loads = loads;
            Ok::<_, Error>((analyzer.solve(&stance)?.margin().unwrap_or(f64::NAN) - margin) / STEP)
        };
        samples.push(Sample {
            robot: robot.name().to_owned(),
            margin,
            true_rate: rate(&moved, Vec::new())?,
            a_fixed_rate: rate(&stance, swap_gravity(model, &before, &after))?,
            b_fixed_rate: rate(&moved, swap_gravity(model, &after, &before))?,
        });
        if samples.len() == count {
            return Ok(samples);
        }
    }
    Err(Error::new(format_args!("too few random stances of {} are bounded by a torque limit", robot.name())))
}

fn signed(random: &mut Rng) -> f64 {
    2.0 * random.f64() - 1.0
}

/// The legs are near standing, and the other joints anywhere within 1.5 rad of it. Each foot has a foothold that fits
/// its sole, and one hand a surface that roughly faces it.
fn draw(model: &Model, humanoid: &Humanoid, bracing: usize, random: &mut Rng) -> Stance {
    let mut configuration = humanoid.standing.clone();
    let upright = Kinematics::new(model, &configuration);
    let links = [humanoid.feet[0].link, humanoid.feet[1].link, humanoid.chest];
    let bearing = links.map(|link| model.chain(model.links[link.0].body).map(|body| model.bodies[body].joint));
    let bearing: Vec<usize> = bearing.into_iter().flatten().collect();
    for (index, (position, joint)) in configuration.joints.iter_mut().zip(&model.joints).enumerate() {
        let range = if bearing.contains(&index) { 0.25 } else { 1.5 };
        let (lowest, highest) = (joint.lower.max(*position - range), joint.upper.min(*position + range));
        *position = lowest + (highest - lowest) * random.f64();
    }
    let tilt = Quat::from_scaled_axis(Vec3::from_fn(|_, _| 0.2 * signed(random)));
    configuration.base = Pose::new(configuration.base.position.into(), tilt * configuration.base.rotation());
    let (kinematics, friction) = (Kinematics::new(model, &configuration), 0.5 + 0.5 * random.f64());
    let mut contacts = Vec::new();
    for foot in &humanoid.feet {
        let [now, standing] = [&kinematics, &upright].map(|at| at.link_pose(model, foot.link).rotation);
        let normal = now * standing.tr_mul(&Vec3::z());
        contacts
            .extend(foot.sole.iter().map(|&corner| Contact::new(foot.link, corner.into(), normal.into(), friction)));
    }
    let hand = &humanoid.hands[bracing];
    let normal =
        Vec3::from_fn(|_, _| 0.5 * signed(random)) - kinematics.link_pose(model, hand.link).rotation * hand.direction;
    contacts.push(Contact::new(hand.link, hand.tip.into(), normal.into(), friction));
    Stance::new(configuration, contacts)
}

/// A random unit velocity that keeps the feet, the bracing tip, the other hand and the CoM's x and y still.
fn posture_change(
    model: &Model,
    humanoid: &Humanoid,
    kinematics: &Kinematics,
    bracing: usize,
    random: &mut Rng,
) -> Vec<f64> {
    let mut space = NullSpace::with_capacity(23, model.dof());
    let mut hold = |link: LinkId, wrench: Spatial| {
        let mut row = vec![0.0; model.dof()];
        kinematics.add_generalised_force(model, model.links[link.0].body, &wrench, &mut row);
        space.rows::<1>()[0].copy_from_slice(&row);
    };
    let hand = &humanoid.hands[bracing];
    for axis in [Vec3::x(), Vec3::y(), Vec3::z()] {
        hold(hand.link, kinematics.force_at(axis, &kinematics.link_point(model, hand.link, &hand.tip)));
        for link in [humanoid.feet[0].link, humanoid.feet[1].link, humanoid.hands[1 - bracing].link] {
            hold(link, Spatial { linear: axis, angular: Vec3::zeros() });
            hold(link, Spatial { linear: Vec3::zeros(), angular: axis });
        }
    }
    for axis in 0..2 {
        space.rows::<1>()[0].iter_mut().zip(&kinematics.com_jacobian).for_each(|(entry, column)| *entry = column[axis]);
    }
    let mut change: Vec<f64> = (0..model.dof()).map(|_| signed(random)).collect();
    if space.factor(1e-12) {
        space.project(&mut change);
    }
    let length = change.iter().map(|rate| rate * rate).sum::<f64>().sqrt();
    change.iter().map(|rate| rate / length).collect()
}

/// Loads that give a robot at `own` the gravity torques of `other`. They act across each joint, equal and opposite, so
/// they change `b` in that joint's row alone.
fn swap_gravity(model: &Model, own: &Kinematics, other: &Kinematics) -> Vec<Load> {
    let (mut loads, mut done) = (Vec::new(), vec![false; model.joints.len()]);
    for (index, body) in model.bodies.iter().enumerate().skip(1) {
        if body.multiplier == 0.0 || std::mem::replace(&mut done[body.joint], true) {
            continue;
        }
        let relief =
            (own.gravity_torque(model, body.joint) - other.gravity_torque(model, body.joint)) / body.multiplier;
        let (axis, origin) = (own.poses[index].rotation * Vec3::z(), own.poses[index].origin);
        let across = tangents(&axis).0;
        let turning = axis.cross(&across) * relief;
        let forces = if body.prismatic {
            vec![(axis * relief, origin)]
        } else {
            vec![(turning, origin + across), (-turning, origin)]
        };
        for (on, sign) in [(index, 1.0), (body.parent, -1.0)] {
            let Some(link) = model.links.iter().position(|link| link.body == on).map(LinkId) else { continue };
            let pose = own.link_pose(model, link);
            loads
                .extend(forces.iter().map(|(force, at)| Load::new(link, pose.local(at).into(), (force * sign).into())));
        }
    }
    loads
}
