//! The one review of a robot, whose warnings every command gives.

use crate::draft::{Anatomy, anatomy};
use crate::mesh_path;
use handhold_robot::description::{LinkSpec, Solid};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Configuration, GRAVITY, Joint, Kinematics, Pose, Robot, listed};
use std::collections::BTreeSet;
use std::f64::consts::PI;

/// A torque limit is absurd above this multiple of the robot's weight times its size. Humanoids have about 0.3.
const STRONGEST: f64 = 2.5;
/// A leg's joint is absurdly weak below this share of the same. An ankle has about 0.07.
const WEAKEST_IN_A_LEG: f64 = 0.01;
/// Any joint is, if it holds less than this share of what it carries when its axis is level.
const WEAKEST: f64 = 0.25;
const OVERSTATED: &str = "margins are overstated, up to where the region is clipped at 10 m";

/// One sentence for each kind of thing that a robot's owner should look at. It starts with [`Robot::warnings`].
pub fn review(robot: &Robot) -> Vec<String> {
    let Anatomy { leg_joints, disagreements } = anatomy(robot);
    let mut warnings = robot.warnings().to_vec();
    warnings.extend((robot.mass() == 0.0).then(|| "the robot has no mass: no link has an <inertial>".to_owned()));
    warnings.extend([torques(robot, &leg_joints), ranges(robot), inertias(robot)].into_iter().flatten().flatten());
    warnings.extend(disagreements);
    let shapes = robot.link_specs().iter().flat_map(|link| link.visuals.iter().chain(&link.collisions));
    let meshes = shapes.filter_map(|shape| if let Solid::Mesh(name, _) = &shape.solid { Some(&**name) } else { None });
    let mut missing: BTreeSet<&str> = meshes.collect();
    missing.retain(|name| robot.urdf_path().is_some() && mesh_path(robot, name).is_none());
    warnings.extend(listed("meshes not found, which only drawing and `init` use", &Vec::from_iter(missing)));
    warnings
}

fn joints(robot: &Robot, finding: &str, test: impl Fn(usize, &Joint) -> bool) -> Option<String> {
    let found = robot.joints().iter().enumerate().filter(|(index, joint)| test(*index, joint));
    listed(finding, &found.map(|(_, joint)| &joint.name).collect::<Vec<_>>())
}

fn torques(robot: &Robot, leg_joints: &[String]) -> Vec<Option<String>> {
    let model = robot.model();
    let at = Kinematics::new(model, &Configuration::new(Pose::default(), vec![0.0; model.joints.len()]));
    let centres: Vec<Vec3> = model.bodies.iter().zip(&at.poses).map(|(body, pose)| pose.point(&body.com)).collect();
    let heavy = || centres.iter().zip(&model.bodies).filter(|(_, body)| body.mass > 0.0).map(|(centre, _)| centre);
    let size = heavy().flat_map(|a| heavy().map(move |b| (a - b).norm())).fold(0.0, f64::max);
    // A slide is compared as if it worked a lever a tenth of that size.
    let scale = |joint: &Joint| robot.mass() * GRAVITY * if joint.prismatic { 10.0 } else { size };
    let (mut moments, mut loads) = (vec![Vec3::zeros(); centres.len()], vec![0.0; model.joints.len()]);
    for (index, body) in model.bodies.iter().enumerate().skip(1).rev() {
        let moment = moments[index] + centres[index] * body.mass;
        moments[body.parent] += moment;
        let lever = at.poses[index].rotation.tr_mul(&(moment - at.poses[index].origin * body.carried_mass));
        loads[body.joint] += if body.prismatic { 0.0 } else { GRAVITY * lever.xy().norm() * body.multiplier.abs() };
    }
    let is_weak = |index: usize, joint: &Joint| {
        joint.torque_limit < WEAKEST * loads[index]
            || (leg_joints.contains(&joint.name) && joint.torque_limit < WEAKEST_IN_A_LEG * scale(joint))
    };
    let is_strong = |_, joint: &Joint| {
        scale(joint) > 0.0 && joint.torque_limit.is_finite() && joint.torque_limit > STRONGEST * scale(joint)
    };
    let mass = format!("a robot of {:.1} kg", robot.mass());
    vec![
        joints(robot, &format!("no torque limit, or one of zero, so taken as unlimited; {OVERSTATED}"), |_, joint| {
            joint.torque_limit.is_infinite()
        }),
        joints(robot, &format!("torque limits that are absurdly high for {mass}; {OVERSTATED}"), is_strong),
        joints(robot, &format!("torque limits that are absurdly low for {mass}; check both units"), is_weak),
    ]
}

fn ranges(robot: &Robot) -> Vec<Option<String>> {
    // More than a turn each way is meant only as a number of half turns, or as a stand-in for no limit.
    let is_half_turns = |limit: f64| limit.fract() != 0.0 && (limit - PI * (limit / PI).round()).abs() <= 0.02;
    let is_degrees = |limit: f64| (7.0..=720.0).contains(&limit.abs()) && !is_half_turns(limit);
    let is_narrow =
        |joint: &Joint| !joint.prismatic && (1e-9..7f64.to_radians()).contains(&(joint.upper - joint.lower));
    let are_narrow = 2 * robot.joints().iter().filter(|joint| is_narrow(joint)).count() > robot.joints().len();
    vec![
        joints(robot, "no speed limit, so taken as unlimited", |_, joint| joint.speed_limit.is_infinite()),
        joints(robot, "no room between the position limits", |_, joint| joint.lower == joint.upper),
        joints(robot, "position limits that look like degrees, not radians", |_, joint| {
            !joint.prismatic && (is_degrees(joint.lower) || is_degrees(joint.upper))
        }),
        joints(robot, "position limits so narrow that they look like radians, read as degrees", |_, joint| {
            are_narrow && is_narrow(joint)
        }),
    ]
}

fn inertias(robot: &Robot) -> Vec<Option<String>> {
    let model = robot.model();
    let links = |finding: &str, test: &dyn Fn(&LinkSpec, f64) -> bool| {
        let found =
            robot.link_specs().iter().zip(&model.links).filter(|(spec, link)| test(spec, model.bodies[link.body].mass));
        listed(finding, &found.map(|(spec, _)| &spec.name).collect::<Vec<_>>())
    };
    let carrying: BTreeSet<usize> =
        model.bodies[1..].iter().filter(|body| body.carried_mass > 0.0).map(|body| body.joint).collect();
    vec![
        joints(robot, "joints that carry no mass", |index, _| !carrying.contains(&index)),
        links("links with a shape, but no mass or inertia", &|link, of_body| {
            of_body == 0.0 && link.visuals.len() + link.collisions.len() > 0
        }),
        links("links with a mass, but no inertia", &|link, of_body| {
            link.mass > (0.1 * of_body).max(1e-3 * robot.mass()) && link.inertia == [0.0; 6]
        }),
        links("an inertia that no solid has", &|link, _| !is_physical(link)),
    ]
}

/// No principal moment is negative or over the sum of the other two, up to the rounding in a file.
fn is_physical(link: &LinkSpec) -> bool {
    let moments = link.inertia_matrix().symmetric_eigenvalues();
    moments.min() >= -1e-3 * moments.amax() && moments.max() <= 0.505 * moments.sum()
}
